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
from ._calls import Array, Transform, given, native_transform, scalar_of, settled, three_axes
from ._native import TubalError
from ._results import Cur, Tsvd

__all__ = ["cur", "cur_pair", "tsvd"]

FAN_IN = 4
Algebra = tuple[str, int, Any]


def _fold(algebra: Algebra, goal: int, left: Any, right: Any, corner: Any, block: Array) -> Any:
    return _native.fold(algebra, goal, (left, right), corner, np.asarray(block, algebra[0]))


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

    def run(self, whole_rows: bool, goal: int, lefts: list[Any], rights: list[Any]) -> Any:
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
        return np.asarray(np.take(rising, np.argsort(order), axis), self.algebra[0])


def _stream(
    operation: str, arrays: Sequence[Any], transform: Transform, **options: Any
) -> list[dict[str, Any]]:
    tensors = [three_axes(dask.array.asarray(x)) for x in arrays]
    if any(np.isnan(x.shape).any() for x in tensors):
        raise TubalError("the array's chunks are of unknown size; call compute_chunk_sizes()")
    if isinstance(transform, str) and transform == "data":
        raise TubalError("the transform 'data' needs the whole tensor; fit it to a part")
    scalar, n3 = scalar_of([x.dtype for x in tensors]), tensors[0].shape[2]
    transform = settled(transform, [np.empty((0, 0, n3), scalar)], options.get("seed", 0))
    algebra = (scalar.name, n3, native_transform(transform))
    remotes = [(_Blocks(x, algebra), x.shape) for x in tensors]
    found = _native.stream(operation, remotes, algebra, given(options))
    return [it["parts"] | {"transform": transform, "measured_error": it["error"]} for it in found]


def tsvd(
    x: Any,
    rank: int,
    *,
    transform: Transform = "dft",
    passes: int = 6,
    oversampling: int | None = None,
    seed: int = 0,
) -> Tsvd:
    """The randomized t-SVD, which `tubal.tsvd` gives with the same options."""
    options = {"rank": rank, "passes": passes, "oversampling": oversampling, "seed": seed}
    return Tsvd(**_stream("tsvd", [x], transform, **options)[0])


def cur(
    x: Any,
    rank: int,
    *,
    transform: Transform = "dft",
    select: str = "tdeim",
    stable: bool = False,
    passes: int | None = 6,
    oversampling: int | None = None,
    seed: int = 0,
) -> Cur:
    """The CUR from a sketch. With `passes=None` it is exact, which suits a tall tensor."""
    options = {"rank": rank, "passes": passes, "oversampling": oversampling, "seed": seed}
    return Cur(**_stream("cur", [x], transform, select=select, stable=stable, **options)[0])


def cur_pair(
    x: Any,
    y: Any,
    rank: int,
    *,
    transform: Transform = "dft",
    select: str = "tdeim",
    stable: bool = False,
) -> tuple[Cur, Cur]:
    """The exact CURs of a tall pair. Each task holds an n2×n2×n3 triangle."""
    of_x, of_y = _stream("cur", [x, y], transform, rank=rank, select=select, stable=stable)
    return Cur(**of_x), Cur(**of_y)
