"""A Dask array as the native driver of a streamed method reads it: in passes, and by slices."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate, product
from math import prod
from typing import Any

import dask
import dask.array
import numpy as np

from . import _native
from ._arrays import Array, as_array, is_data_array, is_data_frame, scalar_of
from ._calls import Algebra
from ._native import TubalError
from ._origin import Origin
from ._placement import over_blocks, shared
from ._progress import Listener

FAN_IN = 4


def as_lazy(x: Any) -> Any:
    """A Dask array. Its blocks may still have masks: those of a NetCDF variable come with one."""
    if isinstance(x, Sequence) and any(dask.is_dask_collection(item) for item in x):
        return dask.array.stack([_without_masks(as_lazy(item)) for item in x])
    if is_data_array(x):
        # One that is not chunked yet may lie in a file, and must not be loaded whole.
        x = x.data if x.chunks else x.variable.chunk("auto").data
    lazy = dask.array.asanyarray(as_array(x) if isinstance(x, Sequence) or is_data_frame(x) else x)
    if np.isnan(lazy.shape).any():
        raise TubalError("the array's chunks are of unknown size; call compute_chunk_sizes()")
    return lazy


def _without_masks(x: Any) -> Any:
    scalar = scalar_of([x.dtype])
    return x.map_blocks(_plain, scalar, meta=np.empty((0,) * x.ndim, scalar))


def _plain(block: Any, scalar: Any) -> Array:
    return np.asarray(as_array(block), scalar)


def _fold(algebra: Algebra, origin: Origin, goal: str, block: Any, rows: Any, columns: Any) -> Any:
    """`rows` and `columns` each have the block's first index, and its band of a factor."""
    tensor = origin.folded(_plain(block, algebra.scalar))
    return _native.fold(algebra, goal, rows[1], columns[1], (rows[0], columns[0]), tensor)


def _merge(algebra: Algebra, *partials: Any) -> Any:
    return _native.merge(algebra, list(partials))


def _take(axis: int, block: Any, indices: Array) -> Array:
    return np.take(as_array(block), indices, axis)


def _edges(x: Any, axis: int) -> list[int]:
    return [0, *accumulate(x.chunks[axis])]


class Blocks:
    """Each block is folded into a tensor by its own task, so the array itself is never turned."""

    def __init__(self, x: Any, origin: Origin, algebra: Algebra, listener: Listener | None) -> None:
        has_sides = max(origin.axes[:2]) < x.ndim
        self._x = x if has_sides else x[(..., *[None] * (3 - x.ndim))]
        # The tasks need only the order of the axes.
        self._origin, self._algebra = Origin(origin.lengths, origin.axes, []), algebra
        self._listener, self._passes = listener, 0

    def _chunked(self, whole_rows: bool) -> Any:
        x, cut = self._x, self._origin.axes[: 1 if whole_rows else 2]
        if all(x.numblocks[axis] == 1 for axis in range(x.ndim) if axis not in cut):
            return x
        # Joining chunks makes them larger, so they are cut along the other axes to keep their size.
        x, sizes = (
            _without_masks(x),
            {axis: "auto" if axis in cut else -1 for axis in range(x.ndim)},
        )
        return x.rechunk(sizes, block_size_limit=x.itemsize * prod(x.chunksize))

    def grid(self, whole_rows: bool) -> list[list[int]]:
        """The edges of the blocks along the rows and the columns."""
        x = self._chunked(whole_rows)
        return [_edges(x, axis) for axis in self._origin.axes[:2]]

    def run(self, whole_rows: bool, goal: str, lefts: list[Any], rights: list[Any]) -> Any:
        """One pass: a task for each block, and a tree that merges their results."""
        self._passes += 1
        if self._listener:
            self._listener.hear([("pass", self._passes, self._passes)])
        x, (down, across) = self._chunked(whole_rows), self._origin.axes[:2]
        places = [
            (i, j)
            for i, j in product(range(len(lefts)), range(len(rights)))
            if x.chunks[down][i] and x.chunks[across][j]
        ]
        # Blocks that add to the same band are merged first, which keeps what moves small.
        if rights[0] is None:
            places.sort(key=lambda place: place[1])

        def merged(results: Any) -> Any:
            grid, algebra = self._origin.folded(results), shared(self._algebra)
            level, merge = [grid[i, j, 0] for i, j in places], dask.delayed(_merge)
            while len(level) > 1:
                starts = range(0, len(level), FAN_IN)
                level = [merge(algebra, *level[at : at + FAN_IN]) for at in starts]
            return level[0]

        extras = {
            down: list(zip(_edges(x, down), lefts, strict=False)),
            across: list(zip(_edges(x, across), rights, strict=False)),
        }
        return over_blocks(x, partial(_fold, self._algebra, self._origin, goal), extras, merged)

    def slices(self, of_tensor: int, indices: list[int]) -> Array:
        """Each block gives its own part of them, and those are put together here."""
        x, axis, wanted = self._x, self._origin.axes[of_tensor], np.array(indices)
        edges = [_edges(x, it) for it in range(x.ndim)]
        holders = np.searchsorted(edges[axis], wanted, "right") - 1
        within = [wanted[holders == at] - start for at, start in enumerate(edges[axis][:-1])]
        places = [it for it in np.ndindex(x.numblocks) if len(within[it[axis]])]

        def listed(results: Any) -> Any:
            return dask.delayed([results[it] for it in places])

        parts = over_blocks(x, partial(_take, axis), {axis: within}, listed)
        shape = [len(wanted) if it == axis else length for it, length in enumerate(x.shape)]
        found = np.empty(shape, self._algebra.scalar)
        for place, part in zip(places, parts, strict=True):
            target: list[Any] = [
                slice(edges[it][at], edges[it][at + 1]) for it, at in enumerate(place)
            ]
            target[axis] = holders == place[axis]
            found[tuple(target)] = part
        tensor: Array = self._origin.folded(found)
        return tensor
