"""The t-SVD, CUR and compression of Dask arrays in any chunking, and results as Dask arrays.

No process holds the whole tensor. Each pass over it is one Dask graph: a task for each block, and a
tree that merges their results. The thin factors stay in the calling process.
"""

from collections.abc import Callable, Sequence
from typing import Any

from . import _native
from ._arrays import check_three_axes, scalar_of
from ._axes import Axes
from ._blocks import Blocks, as_lazy
from ._calls import Algebra, Sketching, Slices, Transform, check_counts, kept
from ._curs import native_sides
from ._inputs import Layouts
from ._lazy import lazy_array
from ._native import DEFAULT_PASSES, DEFAULT_SELECTOR, DEFAULT_TRANSFORM, TubalError
from ._origin import Origin
from ._progress import listener
from ._results import Compact, Cur, Result, Tsvd
from ._selection import Selector, Side, native_selector

__all__ = ["compress", "cur", "cur_pair", "reconstruct", "tsvd"]


class _Job(Layouts):
    """Some lazy inputs, and their algebra."""

    def __init__(
        self, given: Sequence[Any], axes: Axes | None, transform: Transform, seed: int | None
    ) -> None:
        self._arrays = [as_lazy(x) for x in given]
        super().__init__(given, [x.shape for x in self._arrays], axes)
        self.check_shared_labels()
        if axes is None:
            for x in self._arrays:
                check_three_axes(x.shape)
        each = zip(self._arrays, self.origins, strict=True)
        self._foldings = [origin or Origin(list(x.shape), [0, 1, 2], []) for x, origin in each]
        self.shape = self._foldings[0].shape()
        scalar = scalar_of([x.dtype for x in self._arrays])
        self._algebra = Algebra(scalar.name, self.shape[2], self.native(transform), seed or 0)
        self._transform = transform

    def run(self, drive: Callable[[list[Any], Algebra], dict[str, Any]]) -> list[dict[str, Any]]:
        """Runs a native driver, and returns the fields of each of its results."""
        hearer, found = listener(is_brief=False), None
        each = zip(self._arrays, self._foldings, strict=True)
        remotes = [(Blocks(x, it, self._algebra, hearer), it.shape()) for x, it in each]
        try:
            found = drive(remotes, self._algebra)
        finally:
            if hearer:
                hearer.close(None if found is None else [])
        transform = kept(self._transform, found["transform"])
        return [
            it["parts"] | {"transform": transform, "measured_error": it["error"]} | self.kept(at)
            for at, it in enumerate(found["results"])
        ]

    def curs(self, slices: Slices, sketching: Sketching) -> list[Cur]:
        slices = slices.checked()
        found = self.run(lambda xs, algebra: _native.streamed_cur(xs, algebra, slices, sketching))
        return [Cur(**it) for it in found]


def tsvd(
    x: Any,
    rank: int,
    *,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    passes: int = DEFAULT_PASSES,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Tsvd:
    """The randomized t-SVD, which `tubal.tsvd` gives with the same options."""
    check_counts(rank=rank)
    sketching = Sketching(passes, oversampling, seed).checked()
    job = _Job([x], axes, transform, seed)
    (found,) = job.run(lambda xs, algebra: _native.streamed_tsvd(xs[0], algebra, rank, sketching))
    return Tsvd(**found)


def compress(
    x: Any,
    ratio: float | None = None,
    *,
    tol: float | None = None,
    max_rank: int | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    passes: int = DEFAULT_PASSES,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Compact:
    """The compact t-SVD, from sketches that widen until they meet the `ratio` or `tol`.

    The calling process holds each sketch. `max_rank` limits its width, and so that memory.
    """
    check_counts(max_rank=max_rank)
    sketching = Sketching(passes, oversampling, seed).checked()
    job = _Job([x], axes, transform, seed)
    most = min(job.shape[:2]) if max_rank is None else max_rank
    (found,) = job.run(
        lambda xs, algebra: _native.streamed_compress(xs[0], algebra, ratio, tol, most, sketching)
    )
    return Compact(**found)


def cur(
    x: Any,
    rank: int | None = None,
    *,
    lateral: Side | None = None,
    horizontal: Side | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = DEFAULT_PASSES,
    oversampling: int | None = None,
    seed: int | None = None,
    rank_cutoff: float | None = None,
) -> Cur:
    """The CUR from a sketch. With `passes=None` it is exact, which suits a tall tensor."""
    sketching = Sketching(passes, oversampling, seed).checked()
    job = _Job([x], axes, transform, seed)
    sides = native_sides(job, lateral, horizontal)
    slices = Slices(rank, None, *sides, native_selector(select), stable, rank_cutoff)
    return job.curs(slices, sketching)[0]


def cur_pair(
    x: Any,
    y: Any,
    rank: int | None = None,
    *,
    lateral: Side | None = None,
    horizontal: Side | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    stable: bool = False,
    seed: int | None = None,
    rank_cutoff: float | None = None,
) -> tuple[Cur, Cur]:
    """The exact CURs of a tall pair. Each task holds an n2×n2×n3 triangle."""
    sketching = Sketching(seed=seed).checked()
    job = _Job([x, y], axes, transform, seed)
    sides = native_sides(job, lateral, horizontal)
    slices = Slices(rank, None, *sides, native_selector(select), stable, rank_cutoff)
    of_x, of_y = job.curs(slices, sketching)
    return of_x, of_y


def reconstruct(result: Result, chunks: Any = None) -> Any:
    """What `result.reconstruct()` gives, as a Dask array that holds only the factors.

    `chunks` is as in Dask, for the input's own axes. By default each block has whole tubes. A
    `Gtsvd` or a `Trsvd` gives a tuple.
    """
    if not isinstance(result, Result):
        raise TubalError(f"a {type(result).__name__} is no result with factors to multiply out")
    arrays = tuple(lazy_array(result, at, chunks) for at in range(result._tensor_count))
    return arrays if len(arrays) > 1 else arrays[0]
