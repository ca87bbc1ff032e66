"""Reading a stored result."""

from typing import Any

from . import _native
from ._calls import check_counts, from_native
from ._origin import Origin, Pixels
from ._packing import from_parts
from ._results import Compact, Cur, Gtsvd, Path, Result, Trsvd, Tsvd


def _origin(stored: dict[str, Any]) -> Origin:
    pixels, flags = stored.pop("pixel_format"), stored.pop("empty_tubes")
    return Origin(
        **stored,
        pixel_format=None if pixels is None else Pixels(**pixels),
        empty_tubes=None if flags is None else flags[:, :, 0] != 0,
    )


def load(path: Path, *, memory_limit: int | None = None) -> Any:
    """Reads what the command or `save` wrote.

    The CURs of a pair or triplet come as a tuple, and a product or pseudoinverse as an array.
    `reconstruct` gives the axes and the units of the command's input. `memory_limit` refuses a
    result of more bytes. By default only a packed tensor has one, of 8 GiB.
    """
    check_counts(memory_limit=memory_limit)
    stored = _native.load(path, memory_limit)
    origins = [_origin(origin) for origin in stored["origins"]]
    if stored["kind"] == "packed":
        return from_parts(stored["parts"][0], origins=origins)
    transform, parts = from_native(stored["transform"]), stored["parts"]
    if stored["kind"] == "tensor":
        return origins[0].restore(parts[0]["result"])
    if len(parts) > 1:
        each = zip(parts, origins, strict=True)
        return tuple(Cur(**it, transform=transform, origins=[origin]) for it, origin in each)
    kinds: list[type[Result]] = [Tsvd, Gtsvd, Trsvd, Cur, Compact]
    (kind,) = (each for each in kinds if each.kind == stored["kind"])
    return kind(**parts[0], transform=transform, origins=origins)
