"""The inputs of a job as tensors, and what its result must know to give them back."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_array, as_tensors
from ._axes import Axes, origin_of, tube_lengths
from ._calls import NativeTransform, Packing, Preparation, Transform, native
from ._coordinates import Coordinates
from ._native import NonFiniteError
from ._origin import Origin
from ._warnings import warn

HORIZONTAL, LATERAL, TUBES = 0, 1, 2

# For a pair and a triplet: each companion, and the axis that it shares with X beside the tubes.
SHARED = {2: [(1, LATERAL)], 3: [(1, HORIZONTAL), (2, LATERAL)]}


class Layouts:
    """The axes and the labels of some inputs, which need not be in memory."""

    def __init__(self, given: Sequence[Any], shapes: Sequence[Any], axes: Axes | None) -> None:
        self.coordinates = [Coordinates.of(x) for x in given]
        self.origins: list[Origin | None] = [None] * len(given)
        """For each input, its origin if that is worth keeping."""
        if axes is not None:
            for at, (shape, labels) in enumerate(zip(shapes, self.coordinates, strict=True)):
                self.origins[at] = origin_of(
                    shape, labels.dimensions if labels else None, axes, is_x=at == 0
                )
        self.tube_lengths = tube_lengths([it for it in self.origins if it])

    def fold(self, at: int, array: Any) -> Any:
        origin = self.origins[at]
        return array if origin is None else origin.fold(array)

    def unfold(self, x: Array) -> Array:
        """Gives a tensor the axes of the first input."""
        return x if self.origins[0] is None else self.origins[0].unfold(x)

    def native(self, transform: Transform) -> NativeTransform:
        """A name acts along each axis of the tubes."""
        return native(transform, self.tube_lengths)

    def kept(self, *places: int) -> dict[str, Any]:
        """The fields of a result that stands for these inputs."""
        origins = [it for at in places if (it := self.origins[at])]
        return {"origins": origins, "coordinates": [self.coordinates[at] for at in places]}

    def axis(self, at: int, of_tensor: int) -> int:
        """The axis of an input that became this one of its tensor."""
        origin = self.origins[at]
        return of_tensor if origin is None else origin.axes[of_tensor]

    def index(self, at: int, of_tensor: int) -> Any:
        labels = self.coordinates[at]
        return None if labels is None else labels.index(self.axis(at, of_tensor))

    def check_shared_labels(self) -> None:
        """Warns if a pair or a triplet has the same labels in another order."""
        for at, shared in SHARED.get(len(self.origins), []):
            if self._is_reordered(at, shared) or self._is_reordered(at, TUBES):
                warn(
                    f"{'XYZ'[at]} has the dimensions or the labels of X in another order, and "
                    "they go by position; name the dimensions in axes, or reindex it like X"
                )

    def _is_reordered(self, at: int, of_tensor: int) -> bool:
        of_x, other = self.coordinates[0], self.coordinates[at]
        axes = self.axis(0, of_tensor), self.axis(at, of_tensor)
        if of_x is None or other is None or axes[0] >= len(of_x.shape):
            return False
        name = of_x.dimensions[axes[0]]
        if name in other.dimensions and other.dimensions.index(name) != axes[1]:
            return True
        first, second = of_x.index(axes[0]), other.index(axes[1])
        if first is None or second is None or first.equals(second):
            return False
        return len(first) == len(second) and set(first) == set(second)


def _bytes_of(given: Any, array: Array) -> int:
    """Those of an input in its own type, which a masked array loses when its gaps become NaN."""
    own = getattr(given, "dtype", None)
    return array.size * (own if isinstance(own, np.dtype) else array.dtype).itemsize


class Inputs(Layouts):
    """Tensors of one type, in memory."""

    def __init__(self, given: Sequence[ArrayLike], axes: Axes | None) -> None:
        arrays = [as_array(x) for x in given]
        super().__init__(given, [x.shape for x in arrays], axes)
        self.tensors = as_tensors(*(self.fold(at, x) for at, x in enumerate(arrays)))
        self._share, self._skips_empty_tubes = 1.0, False
        self._input_bytes = _bytes_of(given[0], arrays[0]) if arrays else 0

    def prepare(self, preparation: Preparation) -> None:
        """Fills the empty tubes smoothly and changes the units, as far as that is asked for."""
        if not any(preparation):
            return
        self._skips_empty_tubes = preparation.skip_empty_tubes
        for at, found in enumerate(_native.prepare(self.tensors, preparation.checked())):
            self.tensors[at], self._share = found["tensor"], min(self._share, found["share"])
            units, flags = found["standardization"], found["is_empty"]
            if units or flags is not None:
                origin = self.origins[at] or Origin(list(self.tensors[at].shape), [0, 1, 2], [])
                is_empty = None if flags is None else flags[:, :, 0] != 0
                self.origins[at] = replace(origin, standardization=units, empty_tubes=is_empty)

    def packing(self) -> Packing:
        """What a ratio in bytes needs to know of X."""
        return Packing(self._input_bytes, self.tube_lengths, self.kept(0)["origins"])

    def tol(self, tol: float | None) -> float | None:
        """The relative error to ask of the filled tensors, to reach `tol` on the inputs."""
        return None if tol is None else tol * self._share

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Adds the keyword to the refusal of a tensor that has empty tubes."""
        try:
            yield
        except NonFiniteError as error:
            has_empty_tubes = any(np.isnan(x).all(axis=2).any() for x in self.tensors)
            if has_empty_tubes and not self._skips_empty_tubes:
                remedy = "if the empty tubes are no part of the data, give skip_empty_tubes=True"
                raise NonFiniteError(f"{error}; {remedy}") from None
            raise
