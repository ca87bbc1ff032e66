"""From Python's arguments to those of the native module."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._native import TubalError

Array = NDArray[Any]
OnTubes = Callable[[Array], ArrayLike]


class Callables(NamedTuple):
    """A transform given by two functions. Each takes and returns an array with a tube in each row.

    If the transform multiplies the length of every tube by one factor, give that as `gain`.
    """

    forward: OnTubes
    inverse: OnTubes
    gain: float | None = None


Transform = str | Array | Callables | tuple[OnTubes, OnTubes]
"""A name such as "dct", an n3×n3 matrix, or a pair of functions."""


def scalar_of(types: Sequence[DTypeLike]) -> np.dtype[Any]:
    """The type to compute in. It is single precision only if no input has more."""
    given = [np.dtype(each) for each in types]
    for each in given:
        if each.kind not in "biufc":
            raise TubalError(f"an array of {each} holds no numbers")
    is_single = all(each.char in "efF" for each in given)
    if any(each.kind == "c" for each in given):
        return np.dtype(np.complex64 if is_single else np.complex128)
    return np.dtype(np.float32 if is_single else np.float64)


def three_axes(x: Any) -> Any:
    if x.ndim > 3:
        raise TubalError(f"an array of shape {x.shape} has more than three axes; reshape it")
    return x[(..., *[None] * (3 - x.ndim))] if x.ndim < 3 else x


def as_tensors(arrays: Sequence[ArrayLike]) -> list[Array]:
    """Arrays of three axes and one type. Those that are so already are not copied."""
    given = [np.asanyarray(x) for x in arrays]
    scalar = scalar_of([x.dtype for x in given])
    # What a masked array hides is a gap, and must not pass for data.
    filled = [
        np.ma.filled(x.astype(scalar), np.nan) if np.ma.isMaskedArray(x) else x for x in given
    ]
    return [three_axes(np.asarray(x, scalar)) for x in filled]


def native_transform(transform: Transform) -> Any:
    if isinstance(transform, str):
        return transform
    if isinstance(transform, tuple | list) and transform and callable(transform[0]):
        return tuple(Callables(*transform))
    matrix = np.asarray(transform, dtype=np.complex128)
    if matrix.ndim != 2:
        raise TubalError("a transform is a name, a square matrix or a pair of functions")
    return matrix[:, :, None]


def python_transform(found: str | Array) -> str | Array:
    if isinstance(found, str):
        return found
    return found[:, :, 0] if found.imag.any() else found[:, :, 0].real.copy()


def given(options: dict[str, Any]) -> dict[str, Any]:
    for name, value in options.items():
        if isinstance(value, int | np.integer) and value < 0:
            raise TubalError(f"{name} is {value}, but must not be negative")
    return {"seed": 0} | {name: value for name, value in options.items() if value is not None}


def run(
    operation: str,
    arrays: Sequence[ArrayLike],
    transforms: Sequence[Transform],
    tube_len: int | None = None,
    **options: Any,
) -> Any:
    if not arrays:
        raise TubalError("give at least one tensor")
    tensors = as_tensors(arrays)
    length = tensors[0].shape[2] if tube_len is None else tube_len
    algebra = (tensors[0].dtype.name, length, [native_transform(each) for each in transforms])
    return _native.run(operation, tensors, algebra, given(options))


def settled(transform: Transform, arrays: Sequence[ArrayLike], seed: int = 0) -> Transform:
    """The transform in a form that means the same later, without these arrays or this seed."""
    if isinstance(transform, str) and transform in ("data", "random"):
        return python_transform(run("transform_matrix", arrays, [transform], seed=seed))
    return transform
