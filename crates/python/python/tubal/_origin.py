"""How an input array became the tensor that was factorised, and the way back."""

from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array


class Pixels(NamedTuple):
    """The form of an image: its white, and the frontal slices of one frame."""

    peak: int
    channels: int


@dataclass(frozen=True)
class Origin:
    """How the tensor that was factorised was made of the input array."""

    lengths: list[int]
    axes: list[int]
    standardization: list[Array]
    """The means and the divisors of the columns, or nothing."""
    pixel_format: Pixels | None = None
    empty_tubes: Array | None = None
    """A matrix that is true for each tube that is no part of the data, if any is none."""

    @property
    def _empty_tubes(self) -> bytes | None:
        return None if self.empty_tubes is None else self.empty_tubes.tobytes("F")

    def shape(self) -> tuple[int, int, int]:
        """That of the tensor."""
        rows, columns, *tubes = (self.unfolded_shape()[axis] for axis in self.axes)
        return rows, columns, prod(tubes)

    def unfolded_shape(self) -> list[int]:
        """That of the input, with at least three axes."""
        return [*self.lengths, *[1] * (3 - len(self.lengths))]

    def order(self) -> list[int]:
        """All axes of the array, in the order in which the tensor has them."""
        unnamed = (axis for axis in range(len(self.lengths)) if axis not in self.axes)
        return [*self.axes, *unnamed]

    def restore(self, x: Array) -> Array:
        """Gives a tensor the input's units, empty tubes and axes."""
        return self.unfold(self.restore_entries(x, slice(None), slice(None)))

    def restore_entries(self, block: Array, rows: slice, columns: slice) -> Array:
        """Gives a block of the tensor the input's units and empty tubes."""
        if self.empty_tubes is not None:
            block = np.where(self.empty_tubes[rows, columns, None], np.nan, block)
        if self.standardization:
            means, divisors = (it[:, columns] for it in self.standardization)
            block = block * divisors + means
        return block

    def standardized(self, x: Array) -> Array:
        """Gives a tensor in the input's units those in which it was factorised."""
        if not self.standardization:
            return x
        means, divisors = self.standardization
        return np.asarray((x - means) / divisors)

    def unfold(self, x: Array) -> Array:
        """Gives a tensor with any number of rows and columns the input's axes."""
        lengths, order = self.unfolded_shape(), self.order()
        lengths[self.axes[0]], lengths[self.axes[1]] = x.shape[:2]
        return x.reshape([lengths[axis] for axis in order]).transpose(np.argsort(order))

    def fold(self, array: Any) -> Any:
        """The tensor of an array with any number of columns, or `None` if its other axes differ."""
        lengths = self.unfolded_shape()
        shape = [*array.shape, *[1] * (len(lengths) - array.ndim)]
        lengths[self.axes[1]] = shape[self.axes[1]]
        return self.folded(array) if shape == lengths else None

    def folded(self, array: Any) -> Any:
        """The inverse of `unfold`. The array may be a lazy one."""
        order = self.order()
        turned = array[(..., *[None] * (len(order) - array.ndim))].transpose(order)
        return turned.reshape(*turned.shape[:2], prod(turned.shape[2:]))
