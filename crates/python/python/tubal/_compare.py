"""Transforms ranked on given data: at equal storage, by their CURs, or by completion."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._axes import Axes
from ._calls import NativeTransform, Preparation, Sketching, Transform, check_counts
from ._inputs import Inputs
from ._native import DEFAULT_SELECTOR, TubalError
from ._recovery import Penalty, checked_penalty
from ._selection import Selector, native_selector

Entrant = TypeVar("Entrant")
Transforms = Sequence[Transform] | Mapping[str, Transform]
Line = dict[str, Any]

ORIENTATIONS = [[0, 1, 2], [0, 2, 1], [1, 2, 0]]


def _named(given: Sequence[Entrant] | Mapping[str, Entrant]) -> list[tuple[Any, Entrant]]:
    """Each with the caller's key, or else its own name or its position."""
    if isinstance(given, Mapping):
        return list(given.items())
    listed: list[Any] = [given] if isinstance(given, str) or callable(given) else list(given)
    return [(it if isinstance(it, str) else str(at), it) for at, it in enumerate(listed)]


class _Entrants:
    """The transforms of a comparison, with their names."""

    def __init__(self, transforms: Transforms, inputs: Inputs, only_names: bool = False) -> None:
        wanted = [it for it in _named(transforms) if isinstance(it[1], str) or not only_names]
        self._entrants = [(name, inputs.native(it)) for name, it in wanted]

    def native(self) -> list[tuple[str, NativeTransform]]:
        return [(str(name), transform) for name, transform in self._entrants]

    def named(self, line: Line) -> Line:
        """A line of the native module has a transform's position, or else a rival's name."""
        is_position = isinstance(line["name"], int)
        return line | {"name": self._entrants[line["name"]][0]} if is_position else line


def compare(
    x: ArrayLike,
    ratio: float | Sequence[float],
    transforms: Transforms = ("dft", "dct", "data"),
    *,
    pack: bool = False,
    orientations: bool = False,
    axes: Axes | None = None,
    seed: int | None = None,
    center: bool = False,
    standardize: bool = False,
) -> list[Line]:
    """Ranks transforms at equal storage, beside the HOSVD and the matrix SVD, best first.

    Each line has `name`, `ratio`, `relative_error` and `stored_numbers`, ready for
    `pandas.DataFrame`. A mapping gives the transforms names of your own. With `pack` the ratios
    count bytes, as in `compress`, and the lines are of transforms alone and have `bytes`. With
    `orientations` each of three axes is tried as the tubes, and each line has its `axes`. The other
    options are those of `tsvd`.
    """
    check_counts(seed=seed)
    inputs = Inputs([x], axes)
    inputs.prepare(Preparation(False, center, standardize))
    if orientations and len(inputs.tube_lengths) > 1:
        raise TubalError("orientations turns three axes, and there are more; try other axes")
    ratios, lines = np.atleast_1d(ratio).tolist(), []
    # What a file records of the input does not fit a turned tensor.
    packing = inputs.packing()._replace(origins=[]) if orientations else inputs.packing()
    for order in ORIENTATIONS if orientations else ORIENTATIONS[:1]:
        is_upright, tensor = order == ORIENTATIONS[0], inputs.tensors[0].transpose(order)
        # A matrix or a function belongs to the tubes as they are, so only names are turned.
        entrants = _Entrants(transforms, inputs, only_names=not is_upright)
        if pack:
            found = _native.compare_packing(tensor, ratios, entrants.native(), seed, packing)
        else:
            found = _native.compare_compression(tensor, ratios, entrants.native(), seed)
        turned = {"axes": [inputs.axis(0, it) for it in order]} if orientations else {}
        for line in found:
            if isinstance(line["name"], int):
                lines.append(entrants.named(line) | turned)
            elif is_upright:  # A rival has no orientation.
                lines.append(line)
    return sorted(lines, key=lambda it: (it["ratio"], it["relative_error"]))


def compare_cur(
    *tensors: ArrayLike,
    rank: int | Sequence[int],
    transforms: Transforms = ("dft", "dct", "data"),
    select: Selector | Sequence[Selector] | Mapping[str, Selector] = (DEFAULT_SELECTOR, "greedy"),
    axes: Axes | None = None,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
) -> list[Line]:
    """Ranks transforms and selectors by the CURs of one tensor, a pair or a triplet, best first.

    Each line has the transform's `name`, `select`, `rank`, `stored_numbers`, and `relative_errors`
    and `svd_errors`, which list those of each tensor's CUR and t-SVD. `relative_error` and
    `svd_error` are their root mean squares. The other options are those of `cur`.
    """
    ranks = np.atleast_1d(rank).tolist()
    for each in ranks:
        check_counts(rank=each)
    inputs = Inputs(tensors, axes)
    inputs.check_shared_labels()
    inputs.prepare(Preparation(False, center, standardize))
    entrants, selectors = _Entrants(transforms, inputs), _named(select)  # type: ignore[arg-type]
    found = _native.compare_cur(
        inputs.tensors,
        ranks,
        entrants.native(),
        [native_selector(it) for _, it in selectors],
        Sketching(passes, oversampling, seed).checked(),
        rank_cutoff,
    )
    lines = [entrants.named(it) | {"select": selectors[it["select"]][0]} for it in found]
    return sorted(lines, key=lambda it: (it["rank"], it["relative_error"]))


def compare_completion(
    x: ArrayLike,
    observed: float,
    transforms: Transforms = ("dft", "dct"),
    *,
    penalty: Penalty | None = None,
    axes: Axes | None = None,
    seed: int | None = None,
) -> list[Line]:
    """Keeps the share `observed` of the entries, and ranks transforms by the error on the rest.

    The penalty is "nuclear" by default. "learned" is refitted to the estimate as it improves.
    """
    check_counts(seed=seed)
    inputs = Inputs([x], axes)
    entrants = _Entrants(transforms, inputs)
    lines = _native.compare_completion(
        inputs.tensors[0], observed, entrants.native(), checked_penalty(penalty), seed
    )
    return sorted(map(entrants.named, lines), key=lambda it: it["rmse"])
