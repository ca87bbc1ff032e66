"""The keyword `axes`: which axes of an array are a tensor's rows, columns and tubes."""

from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from . import _native
from ._arrays import as_array, is_data_array, is_data_frame
from ._coordinates import dimensions_of
from ._native import TubalError
from ._origin import Origin

Axes = Sequence[Hashable]
"""Numbers or names of dimensions: the rows, the columns, and one or more for the tubes."""


def axis_number(axis: Any, ndim: int, dimensions: list[Hashable] | None, keyword: str) -> int:
    if isinstance(axis, Integral):
        if int(axis) < -ndim:
            raise TubalError(f"{keyword} names the axis {axis}, but the array has {ndim} axes")
        return int(axis) + ndim if int(axis) < 0 else int(axis)
    if dimensions is None:
        raise TubalError(f"{keyword} names {axis!r}, but the axes of a plain array are numbers")
    if axis not in dimensions:
        raise TubalError(f"{keyword} names {axis!r}, but the dimensions are {dimensions}")
    return dimensions.index(axis)


def _numbers(axes: Axes, ndim: int, dimensions: list[Hashable] | None, is_x: bool) -> list[int]:
    if isinstance(axes, str) or not isinstance(axes, Iterable):
        raise TubalError(f"axes is {axes!r}; list those of the rows, the columns and the tubes")
    given = list(axes)
    if dimensions is not None and not is_x:
        # The rows or the columns that a companion does not share may go by a name of their own.
        absent = [it for it in given[:2] if not isinstance(it, Integral) and it not in dimensions]
        unnamed = [it for it in dimensions if it not in given]
        if len(absent) == len(unnamed) == 1:
            given[given.index(absent[0])] = unnamed[0]
    numbers = [axis_number(it, ndim, dimensions, "axes") for it in given]
    return [*numbers, 2] if len(numbers) == ndim == 2 else numbers


def origin_of(
    shape: Sequence[int], dimensions: list[Hashable] | None, axes: Axes, *, is_x: bool = True
) -> Origin:
    """How to fold an array. Without `is_x` it is a later input of the same call."""
    origin = Origin(list(shape), _numbers(axes, len(shape), dimensions, is_x), [])
    tube_lengths([origin])
    return origin


def tube_lengths(origins: Sequence[Origin]) -> list[int]:
    """The lengths of the axes that are folded into the tubes, which all inputs must share."""
    found = [_native.tube_lengths(it.lengths, it.axes) for it in origins]
    if any(it != found[0] for it in found):
        raise TubalError(f"the axes of the inputs' tubes have different lengths: {found}")
    return found[0] if found else []


def turned(x: Any, axes: Axes | None, *, is_x: bool = True) -> Any:
    """X with the rows and the columns as its first axes, and with its labels if it has any."""
    if axes is None:
        return x
    dimensions = dimensions_of(x)
    array = as_array(x) if dimensions is None else x
    order = origin_of(array.shape, dimensions, axes, is_x=is_x).order()
    if order[-1] == array.ndim:
        order.pop()  # It is the tubes of a matrix.
    if len(order) == array.ndim and is_data_array(x):
        return x.transpose(*(x.dims[axis] for axis in order))
    if len(order) == array.ndim and is_data_frame(x):
        return x.T if order[0] == 1 else x
    array = as_array(array)
    return np.transpose(array[(..., *[None] * (len(order) - array.ndim))], order)
