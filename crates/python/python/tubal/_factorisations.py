"""The t-SVD and its relatives, CUR, and compression."""

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_tensor, as_tensors
from ._calls import Sketching, Slices, Transform, check_counts, kept, native
from ._native import DEFAULT_SELECTOR, DEFAULT_TRANSFORM
from ._results import Compact, Cur, Gtsvd, Trsvd, Tsvd


def tsvd(
    x: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    full: bool = False,
    transform: Transform = DEFAULT_TRANSFORM,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Tsvd:
    """The t-SVD: thin, truncated to a tubal `rank` or to the relative error `tol`, or `full`.

    With `passes`, it is that of a random sketch that reads X so many times; 6 is usual. The sketch
    has `oversampling` more columns than the rank, 10 by default, and the `seed` is 0 by default.
    With a rank or `tol`, the transform "learned" is fitted to lower the error.
    """
    check_counts(rank=rank)
    sketching = Sketching(passes, oversampling, seed).checked()
    found = _native.tsvd(as_tensor(x), rank, tol, bool(full), native(transform), sketching)
    return Tsvd(**found["parts"], transform=kept(transform, found["transform"]))


def gtsvd(
    x: ArrayLike, y: ArrayLike, *, full: bool = False, transform: Transform = DEFAULT_TRANSFORM
) -> Gtsvd:
    """The generalized t-SVD of two tensors with the same number of columns."""
    first, second = as_tensors(x, y)
    found = _native.gtsvd(first, second, bool(full), native(transform))
    return Gtsvd(**found["parts"], transform=kept(transform, found["transform"]))


def trsvd(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    full: bool = False,
    transform: Transform = DEFAULT_TRANSFORM,
) -> Trsvd:
    """The restricted t-SVD. Y has X's number of rows, and Z has X's number of columns."""
    first, second, third = as_tensors(x, y, z)
    found = _native.trsvd(first, second, third, bool(full), native(transform))
    return Trsvd(**found["parts"], transform=kept(transform, found["transform"]))


def _curs(
    tensors: list[Array], slices: Slices, transform: Transform, sketching: Sketching
) -> list[Cur]:
    found = _native.cur(tensors, slices.checked(), native(transform), sketching.checked())
    transform = kept(transform, found["transform"])
    return [Cur(**parts, transform=transform) for parts in found["parts"]]


def cur(
    x: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    select: str = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Cur:
    """X ≈ C∗U∗R from `rank` of X's own lateral and horizontal slices.

    With `tol` in place of a rank, it takes the fewest that reach that relative error. `select`
    names the selector: "greedy" for the best fit, or another of the command's. `stable` keeps
    nearly all digits of a smooth tensor. The other options are those of `tsvd`.
    """
    slices, sketching = Slices(rank, tol, select, stable), Sketching(passes, oversampling, seed)
    return _curs(as_tensors(x), slices, transform, sketching)[0]


def cur_pair(
    x: ArrayLike,
    y: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    select: str = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
) -> tuple[Cur, Cur]:
    """CURs of X and Y from the same lateral slices: those that set X apart from Y. See `cur`."""
    slices, sketching = Slices(rank, tol, select, stable), Sketching(passes, oversampling, seed)
    of_x, of_y = _curs(as_tensors(x, y), slices, transform, sketching)
    return of_x, of_y


def cur_triplet(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    select: str = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
) -> tuple[Cur, Cur, Cur]:
    """CURs where X shares horizontal slices with Y, and lateral ones with Z. See `cur`."""
    slices, sketching = Slices(rank, tol, select, stable), Sketching(passes, oversampling, seed)
    of_x, of_y, of_z = _curs(as_tensors(x, y, z), slices, transform, sketching)
    return of_x, of_y, of_z


def compress(
    x: ArrayLike,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
) -> Compact:
    """The compact t-SVD, in 1/`ratio` of X's numbers at most, or to the relative error `tol`.

    The transform "learned" is fitted to that goal.
    """
    found = _native.compress(as_tensor(x), ratio, tol, native(transform))
    return Compact(**found["parts"], transform=kept(transform, found["transform"]))
