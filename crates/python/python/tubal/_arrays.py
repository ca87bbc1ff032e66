"""From anything that holds numbers to arrays of three axes and one type."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._native import TubalError

Array = NDArray[Any]
NUMBERS = (int, float, complex, np.number, np.bool_)
SCALARS = frozenset(map(np.dtype, "fdFD"))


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


def _is_of_optional_package(x: object, package: str, name: str) -> bool:
    """Nothing can be of a package that was never imported, so this imports none."""
    return isinstance(x, getattr(sys.modules.get(package), name, ()))


def is_data_array(x: object) -> bool:
    return _is_of_optional_package(x, "xarray", "DataArray")


def is_data_frame(x: object) -> bool:
    return _is_of_optional_package(x, "pandas", "DataFrame")


def _of_mixed_table(table: Any) -> Array:
    """NumPy makes objects of columns that can be missing, or that are of several kinds."""
    for name, dtype in table.dtypes.items():
        if dtype.kind not in "biufc" and dtype != np.dtype(object):
            raise TubalError(f"the column {name!r} is of {dtype}, which holds no numbers")
    if any(dtype.kind not in "biuf" for dtype in table.dtypes):
        return np.asarray(table)
    return np.asarray(table.to_numpy(float, na_value=np.nan))


def as_array(x: Any) -> Array:
    """A plain array, with NaN for whatever is masked. An array without a mask is not copied.

    NumPy's own conversions drop a mask that lies inside a sequence or a Dask array, and the fill
    values would then pass for data.
    """
    if type(x) is np.ndarray:
        return x
    if _is_of_optional_package(x, "xarray", "Dataset"):
        raise TubalError(f"a Dataset holds several arrays; give one of {list(x.data_vars)}")
    if hasattr(x, "__dask_graph__"):
        x = x.compute()
    if isinstance(x, Sequence) and not isinstance(x, str | bytes | memoryview):
        if not all(isinstance(item, NUMBERS) for item in x):
            x = [as_array(item) for item in x]
    array = np.asanyarray(x)
    if array.dtype == object and is_data_frame(x):
        return _of_mixed_table(x)
    if np.ma.isMaskedArray(array):
        return np.ma.filled(array.astype(scalar_of([array.dtype])), np.nan)
    return np.asarray(array)


def check_three_axes(shape: Sequence[int]) -> None:
    if len(shape) > 3:
        raise TubalError(
            f"an array of shape {shape} has more than three axes; "
            "say in axes which are the rows, the columns and the tubes, or reshape it"
        )


def three_axes(x: Any) -> Any:
    check_three_axes(x.shape)
    return x[(..., *[None] * (3 - x.ndim))] if x.ndim < 3 else x


def as_tensors(*arrays: ArrayLike) -> list[Array]:
    """Arrays of three axes and one type. Those that are so already are not copied."""
    ready = [x for x in arrays if type(x) is np.ndarray and x.ndim == 3]
    if len(ready) == len(arrays) > 0 and ready[0].dtype in SCALARS:
        if all(x.dtype == ready[0].dtype for x in ready):
            return ready
    given = [as_array(x) for x in arrays]
    scalar = scalar_of([x.dtype for x in given])
    return [three_axes(np.asarray(x, scalar)) for x in given]


def as_tensor(x: ArrayLike) -> Array:
    return as_tensors(x)[0]


def empty_tubes(n3: int, dtype: DTypeLike) -> Array:
    """It tells the native module the type and the length of the tubes."""
    return as_tensor(np.empty((0, 0, n3), dtype))


def as_samples(X: Any) -> Array:
    """As `as_tensor`, with what scikit-learn expects of sparse, empty and untyped input."""
    if hasattr(X, "toarray"):
        raise TubalError("sparse input is not supported; call toarray() first")
    array = as_array(X)
    x = as_tensor(array.astype(float) if array.dtype == object else array)
    if x.shape[1] == 0:
        raise TubalError(
            f"found 0 feature(s) (shape={array.shape}) while a minimum of 1 is required."
        )
    return x
