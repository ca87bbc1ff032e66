"""The CUR of one tensor, a pair or a triplet."""

from numpy.typing import ArrayLike

from . import _native
from ._axes import Axes
from ._calls import NativeSide, Preparation, Sketching, Slices, Transform, kept
from ._inputs import HORIZONTAL, LATERAL, Inputs, Layouts
from ._native import DEFAULT_SELECTOR, DEFAULT_TRANSFORM
from ._results import Cur
from ._selection import Selector, Side, native_selector, native_side


def native_sides(
    inputs: Layouts, lateral: Side | None, horizontal: Side | None
) -> tuple[NativeSide | None, NativeSide | None]:
    """A second list is for the tensor that does not share those slices with X."""
    count = len(inputs.origins)
    columns = [inputs.index(at, LATERAL) for at in ([0, 1] if count == 3 else [0])]
    rows = [inputs.index(at, HORIZONTAL) for at in (0, count - 1)]
    return native_side("lateral", lateral, columns), native_side("horizontal", horizontal, rows)


def _curs(
    inputs: Inputs,
    preparation: Preparation,
    slices: Slices,
    transform: Transform,
    sketching: Sketching,
) -> list[Cur]:
    inputs.check_shared_labels()
    with inputs.explaining():
        inputs.prepare(preparation)
        found = _native.cur(
            inputs.tensors,
            slices._replace(tol=inputs.tol(slices.tol)).checked(),
            inputs.native(transform),
            sketching.checked(),
            bool(preparation.standardize),
        )
    transform = kept(transform, found["transform"])
    each = enumerate(found["parts"])
    return [Cur(**parts, transform=transform, **inputs.kept(at)) for at, parts in each]


def cur(
    x: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    lateral: Side | None = None,
    horizontal: Side | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> Cur:
    """X ≈ C∗U∗R from `rank` of X's own lateral and horizontal slices.

    With `tol` in place of a rank, it takes the fewest that reach that relative error. Or give
    `lateral` and `horizontal`, each as a count or as a list of indices or labels. With `lateral`
    alone, R is all of X.

    `select` names the selector: "greedy" for the best fit, or another of the command's. Or it is a
    function `f(basis, count)`, which gives so many indices of the rows of a tensor of leading
    vectors. `stable` keeps nearly all digits of a smooth tensor. The other options are `tsvd`'s.
    """
    inputs = Inputs([x], axes)
    sides = native_sides(inputs, lateral, horizontal)
    slices = Slices(rank, tol, *sides, native_selector(select), stable, rank_cutoff)
    preparation = Preparation(skip_empty_tubes, center, standardize)
    sketching = Sketching(passes, oversampling, seed)
    return _curs(inputs, preparation, slices, transform, sketching)[0]


def cur_pair(
    x: ArrayLike,
    y: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    lateral: Side | None = None,
    horizontal: Side | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
    background_units: bool = False,
    skip_empty_tubes: bool = False,
) -> tuple[Cur, Cur]:
    """CURs of X and Y from the same lateral slices: those that set X apart from Y. See `cur`.

    Indices in `horizontal` are two lists: X's and Y's. `background_units` is as in `gtsvd`.
    """
    inputs = Inputs([x, y], axes)
    sides = native_sides(inputs, lateral, horizontal)
    slices = Slices(rank, tol, *sides, native_selector(select), stable, rank_cutoff)
    preparation = Preparation(skip_empty_tubes, center, standardize, background_units)
    sketching = Sketching(passes, oversampling, seed)
    of_x, of_y = _curs(inputs, preparation, slices, transform, sketching)
    return of_x, of_y


def cur_triplet(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    lateral: Side | None = None,
    horizontal: Side | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> tuple[Cur, Cur, Cur]:
    """CURs where X shares horizontal slices with Y, and lateral ones with Z. See `cur`.

    Indices are two lists of each kind: X's and Y's in `lateral`, and X's and Z's in `horizontal`.
    """
    inputs = Inputs([x, y, z], axes)
    sides = native_sides(inputs, lateral, horizontal)
    slices = Slices(rank, tol, *sides, native_selector(select), stable, rank_cutoff)
    preparation = Preparation(skip_empty_tubes, center, standardize)
    sketching = Sketching(passes, oversampling, seed)
    of_x, of_y, of_z = _curs(inputs, preparation, slices, transform, sketching)
    return of_x, of_y, of_z
