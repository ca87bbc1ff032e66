"""A result as a Dask array, each block of which is multiplied out when it is asked for."""

from dataclasses import replace
from functools import cached_property
from typing import Any
from uuid import uuid4

import dask.array
import numpy as np

from ._arrays import Array, scalar_of
from ._native import Approximation
from ._origin import Origin
from ._placement import shared
from ._results import Result


class _Source:
    """It travels as the result's factors, which each process transforms once."""

    def __init__(self, result: Result, at: int, origin: Origin) -> None:
        self._result, self._at, self._origin = result, at, origin

    def __reduce__(self) -> tuple[Any, ...]:
        return _Source, (self._result, self._at, self._origin)

    @cached_property
    def _approximation(self) -> Approximation:
        return self._result._approximation(self._at)

    def block(self, extents: list[tuple[int, int]]) -> Array:
        rows, columns = (extents[axis] for axis in self._origin.axes[:2])
        tensor = self._approximation.block(rows, columns)
        entries = self._origin.restore_entries(tensor, slice(*rows), slice(*columns))
        return self._origin.unfold(entries)


def _block(source: _Source, block_info: Any = None) -> Array:
    return np.asarray(source.block(block_info[None]["array-location"]), block_info[None]["dtype"])


def lazy_array(result: Result, at: int, chunks: Any) -> Any:
    """One of the result's inputs, in its own axes and units."""
    sides = result._shape(at)
    origin = result.origins[at] if result.origins else Origin(list(sides), [0, 1, 2], [])
    scalar = scalar_of([it.dtype for it in (*result._factors(), *origin.standardization)])
    shape, cut = origin.unfolded_shape(), origin.axes[:2]
    if chunks is None:
        chunks = {axis: "auto" if axis in cut else -1 for axis in range(len(shape))}
    elif isinstance(chunks, tuple | list) and len(chunks) == 2 and shape[2:] == [1]:
        chunks = (*chunks, 1)  # They are those of the matrix that went in.
    wanted = dask.array.core.normalize_chunks(chunks, shape, dtype=scalar)
    # A block is made of whole tubes, and is cut along them afterwards.
    made = tuple(wanted[axis] if axis in cut else (length,) for axis, length in enumerate(shape))
    source = shared(_Source(replace(result, coordinates=()), at, origin))
    name, meta = f"reconstruct-{uuid4().hex}", np.empty((0,) * len(shape), scalar)
    whole = dask.array.map_blocks(_block, source, chunks=made, name=name, dtype=scalar, meta=meta)
    return whole.rechunk(wanted)
