"""The t-SVD and CUR of Dask arrays, in any chunking. No process holds the whole tensor.

Each pass over the tensor is one Dask graph: a task for each block, and a tree that merges their
results. The thin factors stay in the calling process.
"""

from collections.abc import Sequence
from itertools import accumulate, product
from typing import Any

import dask
import dask.array
import numpy as np

from . import _native
from ._arrays import Array, as_array, scalar_of, three_axes
from ._calls import Algebra, Sketching, Slices, Transform, check_counts, kept, native
from ._native import DEFAULT_PASSES, DEFAULT_SELECTOR, DEFAULT_TRANSFORM, TubalError
from ._results import Cur, Tsvd

__all__ = ["cur", "cur_pair", "tsvd"]

FAN_IN = 4


def _fold(algebra: Algebra, goal: str, left: Any, right: Any, corner: Any, block: Array) -> Any:
    return _native.fold(algebra, goal, left, right, corner, np.asarray(block, algebra.scalar))


def _merge(algebra: Algebra, *partials: Any) -> Any:
    return _native.merge(algebra, list(partials))


def _shared(value: Any) -> Any:
    """One copy in the graph, however many tasks take it."""
    return None if value is None else dask.delayed(value, traverse=False)


class _Blocks:
    """What the native driver calls for each pass."""

    def __init__(self, x: Any, algebra: Algebra) -> None:
        self.x, self.algebra = x, algebra

    def _chunked(self, whole_rows: bool) -> Any:
        whole = [1, 2] if whole_rows else [2]
        if all(self.x.numblocks[axis] == 1 for axis in whole):
            return self.x
        # Joining chunks makes them larger, so they are cut along the other axes to keep their size.
        sizes = {axis: -1 if axis in whole else "auto" for axis in range(3)}
        return self.x.rechunk(sizes, block_size_limit=self.x.itemsize * np.prod(self.x.chunksize))

    def grid(self, whole_rows: bool) -> list[list[int]]:
        """The edges of the blocks along the rows and the columns, without empty ones."""
        return [sorted({0, *accumulate(sides)}) for sides in self._chunked(whole_rows).chunks[:2]]

    def run(self, whole_rows: bool, goal: str, lefts: list[Any], rights: list[Any]) -> Any:
        edges = self.grid(whole_rows)
        sides = tuple(tuple(np.diff(each).tolist()) for each in edges)
        blocks = self._chunked(whole_rows).rechunk((*sides, -1)).to_delayed()
        places = list(product(range(len(lefts)), range(len(rights))))
        # Blocks that add to the same band are merged first, which keeps what moves small.
        if rights[0] is None:
            places.sort(key=lambda place: place[1])
        algebra, lefts, rights = (
            _shared(self.algebra),
            [*map(_shared, lefts)],
            [*map(_shared, rights)],
        )
        fold, merge = dask.delayed(_fold), dask.delayed(_merge)
        level = [
            fold(algebra, goal, lefts[i], rights[j], (edges[0][i], edges[1][j]), blocks[i, j, 0])
            for i, j in places
        ]
        while len(level) > 1:
            level = [
                merge(algebra, *level[at : at + FAN_IN]) for at in range(0, len(level), FAN_IN)
            ]
        return level[0].compute()

    def slices(self, axis: int, indices: list[int]) -> Array:
        order = np.argsort(indices)
        rising = dask.array.take(self.x, np.array(indices)[order], axis).compute()
        return np.asarray(np.take(rising, np.argsort(order), axis), self.algebra.scalar)


def _as_lazy_tensor(x: Any) -> Any:
    """A Dask array of three axes, with NaN for whatever is masked."""
    if isinstance(x, Sequence) and any(dask.is_dask_collection(item) for item in x):
        return three_axes(dask.array.stack([_without_masks(item) for item in x]))
    return three_axes(_without_masks(x))


def _without_masks(x: Any) -> Any:
    lazy = dask.array.asanyarray(as_array(x) if isinstance(x, Sequence) else x)
    if np.isnan(lazy.shape).any():
        raise TubalError("the array's chunks are of unknown size; call compute_chunk_sizes()")
    # Only a block itself can tell whether it has a mask: that of a NetCDF variable comes with one.
    scalar = scalar_of([lazy.dtype])
    return lazy.map_blocks(_plain_block, scalar, meta=np.empty((0,) * lazy.ndim, scalar))


def _plain_block(block: Any, scalar: Any) -> Array:
    return np.asarray(as_array(block), scalar)


def _remote(
    arrays: Sequence[Any], transform: Transform, seed: int | None
) -> tuple[list[Any], Algebra]:
    """Each array as the native driver takes it, and their algebra."""
    tensors = [_as_lazy_tensor(x) for x in arrays]
    scalar, n3 = scalar_of([x.dtype for x in tensors]), tensors[0].shape[2]
    algebra = Algebra(scalar.name, n3, native(transform), seed or 0)
    return [(_Blocks(x, algebra), x.shape) for x in tensors], algebra


def _fields(found: dict[str, Any], transform: Transform) -> list[dict[str, Any]]:
    own = kept(transform, found["transform"])
    return [
        it["parts"] | {"transform": own, "measured_error": it["error"]} for it in found["results"]
    ]


def tsvd(
    x: Any,
    rank: int,
    *,
    transform: Transform = DEFAULT_TRANSFORM,
    passes: int = DEFAULT_PASSES,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Tsvd:
    """The randomized t-SVD, which `tubal.tsvd` gives with the same options."""
    check_counts(rank=rank)
    sketching = Sketching(passes, oversampling, seed).checked()
    (remote,), algebra = _remote([x], transform, seed)
    return Tsvd(**_fields(_native.streamed_tsvd(remote, algebra, rank, sketching), transform)[0])


def _curs(
    arrays: Sequence[Any], slices: Slices, transform: Transform, sketching: Sketching
) -> list[Cur]:
    remotes, algebra = _remote(arrays, transform, sketching.checked().seed)
    found = _native.streamed_cur(remotes, algebra, slices.checked(), sketching)
    return [Cur(**each) for each in _fields(found, transform)]


def cur(
    x: Any,
    rank: int,
    *,
    transform: Transform = DEFAULT_TRANSFORM,
    select: str = DEFAULT_SELECTOR,
    stable: bool = False,
    passes: int | None = DEFAULT_PASSES,
    oversampling: int | None = None,
    seed: int | None = None,
) -> Cur:
    """The CUR from a sketch. With `passes=None` it is exact, which suits a tall tensor."""
    slices, sketching = Slices(rank, None, select, stable), Sketching(passes, oversampling, seed)
    return _curs([x], slices, transform, sketching)[0]


def cur_pair(
    x: Any,
    y: Any,
    rank: int,
    *,
    transform: Transform = DEFAULT_TRANSFORM,
    select: str = DEFAULT_SELECTOR,
    stable: bool = False,
) -> tuple[Cur, Cur]:
    """The exact CURs of a tall pair. Each task holds an n2×n2×n3 triangle."""
    of_x, of_y = _curs([x, y], Slices(rank, None, select, stable), transform, Sketching())
    return of_x, of_y
