"""The t-SVD and its relatives, CUR, and compression."""

from collections.abc import Sequence
from typing import TypedDict, Unpack

from numpy.typing import ArrayLike

from ._calls import Transform, run, settled
from ._results import Compact, Cur, Gtsvd, Trsvd, Tsvd


def tsvd(
    x: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    full: bool = False,
    transform: Transform = "dft",
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int = 0,
) -> Tsvd:
    """The t-SVD: thin, truncated to a tubal `rank` or to the relative error `tol`, or `full`.

    With `passes`, it is that of a random sketch that reads X so many times; 6 is usual. The sketch
    has `oversampling` more columns than the rank, 10 by default.
    """
    transform = settled(transform, [x], seed)
    sketch = {"passes": passes, "oversampling": oversampling, "seed": seed}
    found = run("tsvd", [x], [transform], None, rank=rank, tol=tol, full=full, **sketch)
    return Tsvd(**found, transform=transform)


def gtsvd(x: ArrayLike, y: ArrayLike, *, full: bool = False, transform: Transform = "dft") -> Gtsvd:
    """The generalized t-SVD of two tensors with the same number of columns."""
    transform = settled(transform, [x, y])
    return Gtsvd(**run("gtsvd", [x, y], [transform], full=full), transform=transform)


def trsvd(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, *, full: bool = False, transform: Transform = "dft"
) -> Trsvd:
    """The restricted t-SVD. Y has X's number of rows, and Z has X's number of columns."""
    transform = settled(transform, [x, y, z])
    return Trsvd(**run("trsvd", [x, y, z], [transform], full=full), transform=transform)


class CurOptions(TypedDict, total=False):
    """The keywords of `cur`, `cur_pair` and `cur_triplet`."""

    tol: float
    transform: Transform
    select: str
    stable: bool
    passes: int
    oversampling: int
    seed: int


def _curs(tensors: Sequence[ArrayLike], rank: int | None, options: CurOptions) -> list[Cur]:
    for name in options.keys() - CurOptions.__optional_keys__:
        raise TypeError(f"a CUR has no option {name!r}")
    transform = settled(options.pop("transform", "dft"), tensors, options.get("seed", 0))
    found = run("cur", tensors, [transform], None, rank=rank, **options)
    return [Cur(**each, transform=transform) for each in found]


def cur(x: ArrayLike, rank: int | None = None, **options: Unpack[CurOptions]) -> Cur:
    """X ≈ C∗U∗R from `rank` of X's own lateral and horizontal slices.

    With `tol` in place of a rank, it takes the fewest that reach that relative error. `select`
    names the selector: "tdeim" by default, "greedy" for the best fit, or another of the command's.
    `stable` keeps nearly all digits of a smooth tensor. The other options are those of `tsvd`.
    """
    return _curs([x], rank, options)[0]


def cur_pair(
    x: ArrayLike, y: ArrayLike, rank: int | None = None, **options: Unpack[CurOptions]
) -> tuple[Cur, Cur]:
    """CURs of X and Y from the same lateral slices: those that set X apart from Y. See `cur`."""
    of_x, of_y = _curs([x, y], rank, options)
    return of_x, of_y


def cur_triplet(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, rank: int | None = None, **options: Unpack[CurOptions]
) -> tuple[Cur, Cur, Cur]:
    """CURs where X shares horizontal slices with Y, and lateral ones with Z. See `cur`."""
    of_x, of_y, of_z = _curs([x, y, z], rank, options)
    return of_x, of_y, of_z


def compress(
    x: ArrayLike,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    transform: Transform = "dft",
) -> Compact:
    """The compact t-SVD, in 1/`ratio` of X's numbers at most, or to the relative error `tol`."""
    transform = settled(transform, [x])
    return Compact(**run("compress", [x], [transform], ratio=ratio, tol=tol), transform=transform)
