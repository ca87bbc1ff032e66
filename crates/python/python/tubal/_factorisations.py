"""The t-SVD and its relatives."""

from numpy.typing import ArrayLike

from . import _native
from ._axes import Axes
from ._calls import Extent, Generalized, Preparation, Sketching, Transform, kept
from ._inputs import Inputs
from ._native import DEFAULT_TRANSFORM
from ._results import Gtsvd, Trsvd, Tsvd


def tsvd(
    x: ArrayLike,
    rank: int | None = None,
    *,
    tol: float | None = None,
    energy: float | None = None,
    full: bool = False,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
    skip_empty_tubes: bool = False,
) -> Tsvd:
    """The t-SVD: thin, `full`, or truncated to a tubal `rank`, to the relative error `tol`, or to
    the largest values of any slices that hold the share `energy` of ‖X‖².

    `axes` lists the axes of the rows, the columns and the tubes, by number or by name. Several
    may make up the tubes; a transform's name then acts along each, and "dct+dft" gives each its
    own. With a rank or `tol`, the transform "learned" is fitted to lower the error.

    With `passes`, it is that of a random sketch that reads X so many times; 6 is usual. The sketch
    has `oversampling` more columns than the rank, 10 by default, and the `seed` is 0 by default.
    Singular values up to `rank_cutoff` times the tensor's scale count as zero.

    `center` takes each column's mean away first, and `standardize` also divides by its deviation.
    The factors and `tol` are then those of the new data. With `skip_empty_tubes`, tubes that are
    wholly NaN are no part of the data. They are filled smoothly for the factors, and left out of
    the error. `reconstruct` gives back the input's axes, units and empty tubes.
    """
    sketching, inputs = Sketching(passes, oversampling, seed).checked(), Inputs([x], axes)
    with inputs.explaining():
        inputs.prepare(Preparation(skip_empty_tubes, center, standardize))
        extent = Extent(rank, inputs.tol(tol), energy, full, rank_cutoff).checked()
        found = _native.tsvd(inputs.tensors[0], extent, inputs.native(transform), sketching)
    return Tsvd(**found["parts"], transform=kept(transform, found["transform"]), **inputs.kept(0))


def gtsvd(
    x: ArrayLike,
    y: ArrayLike,
    *,
    full: bool = False,
    balanced: bool = False,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    sketch_rank: int | None = None,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
    background_units: bool = False,
) -> Gtsvd:
    """The generalized t-SVD of two tensors with the same number of columns.

    `balanced` keeps X's units in c and Y's in s. With `passes`, X is replaced by a sketch of the
    rank `sketch_rank`. `background_units` takes Y's means from both, and divides each column by its
    one deviation in Y. The other options are those of `tsvd`.
    """
    shared = Generalized(full, rank_cutoff, sketch_rank, Sketching(passes, oversampling, seed))
    inputs = Inputs([x, y], axes)
    inputs.check_shared_labels()
    inputs.prepare(Preparation(False, center, standardize, background_units))
    (first, second), given = inputs.tensors, inputs.native(transform)
    found = _native.gtsvd(first, second, shared.checked(), bool(balanced), given, bool(standardize))
    transform = kept(transform, found["transform"])
    return Gtsvd(**found["parts"], transform=transform, **inputs.kept(0, 1))


def trsvd(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    full: bool = False,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    sketch_rank: int | None = None,
    passes: int | None = None,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
    center: bool = False,
    standardize: bool = False,
) -> Trsvd:
    """The restricted t-SVD. Y has X's number of rows, and Z has X's number of columns.

    The options are those of `gtsvd`.
    """
    shared = Generalized(full, rank_cutoff, sketch_rank, Sketching(passes, oversampling, seed))
    inputs = Inputs([x, y, z], axes)
    inputs.check_shared_labels()
    inputs.prepare(Preparation(False, center, standardize))
    first, second, third = inputs.tensors
    found = _native.trsvd(first, second, third, shared.checked(), inputs.native(transform))
    transform = kept(transform, found["transform"])
    return Trsvd(**found["parts"], transform=transform, **inputs.kept(0, 1, 2))
