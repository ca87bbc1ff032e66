"""Reading the command's inputs."""

from collections.abc import Sequence
from os import fspath
from typing import Any

from . import _native
from ._calls import Reading, check_counts
from ._origin import Origin
from ._results import Path


def read(
    source: Path,
    *,
    keys: str | Sequence[str] = (),
    value: str | Sequence[str] = (),
    header: bool | None = None,
    label_columns: int | None = None,
    resize: tuple[int, int] | None = None,
    memory_limit: int | None = None,
    labelled: bool = False,
) -> Any:
    """Reads a file, a folder of frames or "PATH:NAME", as the command does, in double precision.

    `keys` and `value` name the columns of a long table, and `header` and `label_columns` settle a
    doubtful one. `resize` gives images a width and a height. Gaps are NaN. With `labelled` it gives
    a `DataArray`, with the file's names of dimensions, and its labels as text.
    """
    check_counts(label_columns=label_columns, memory_limit=memory_limit)
    key_names, value_names = ([it] if isinstance(it, str) else list(it) for it in (keys, value))
    reading = Reading(key_names, value_names, header, label_columns, resize, memory_limit)
    found = _native.read(fspath(source), reading)
    lengths, axes = found["lengths"], found["axes"]
    array = Origin(lengths, axes, []).unfold(found["tensor"]).reshape(lengths)
    if not labelled:
        return array

    import xarray

    names = found["dimensions"] or [f"dim_{axis}" for axis in range(len(lengths))]
    coordinates = {
        names[axis]: labels
        for axis, labels in zip(axes, found["labels"], strict=False)
        if labels is not None and axis < len(lengths) and len(labels) == lengths[axis]
    }
    return xarray.DataArray(array, coordinates, names, found["name"])
