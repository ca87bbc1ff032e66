"""Compression, counted in numbers or in bytes."""

from typing import Literal, overload

from numpy.typing import ArrayLike

from . import _native
from ._axes import Axes
from ._calls import Preparation, Transform, kept
from ._inputs import Inputs
from ._native import DEFAULT_TRANSFORM
from ._packing import Packed, from_parts
from ._results import Compact


@overload
def compress(
    x: ArrayLike,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    pack: Literal[False] = False,
    transform: Transform | None = None,
    axes: Axes | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> Compact: ...
@overload
def compress(
    x: ArrayLike,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    pack: Literal[True],
    transform: Transform | None = None,
    axes: Axes | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> Packed: ...
def compress(
    x: ArrayLike,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    pack: bool = False,
    transform: Transform | None = None,
    axes: Axes | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> Compact | Packed:
    """The compact t-SVD, in 1/`ratio` of X's numbers at most, or to the relative error `tol`.

    With `pack` it is rounded and entropy-coded. The ratio then counts a whole .npz file against X's
    bytes in its own type, and `tol` holds for what is read back.

    The default transform is "dft", and with `pack` the better of "data" and "dct". The transform
    "learned" is fitted to the goal. The other options are those of `tsvd`.
    """
    inputs = Inputs([x], axes)
    with inputs.explaining():
        inputs.prepare(Preparation(skip_empty_tubes, center, standardize))
        tensor, tol = inputs.tensors[0], inputs.tol(tol)
        if pack:
            given = None if transform is None else inputs.native(transform)
            found = _native.pack(tensor, ratio, tol, given, inputs.packing())
            return from_parts(found, **inputs.kept(0))
        transform = DEFAULT_TRANSFORM if transform is None else transform
        found = _native.compress(tensor, ratio, tol, inputs.native(transform))
    transform = kept(transform, found["transform"])
    return Compact(**found["parts"], transform=transform, **inputs.kept(0))
