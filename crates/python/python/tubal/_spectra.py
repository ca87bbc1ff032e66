"""The spectrum, and the singular values and eigenvalues of its slices."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_array, as_tensor
from ._calls import NativeTransform, Transform, native
from ._native import DEFAULT_TRANSFORM, TubalError


def _makes_complex(transform: NativeTransform, n3: int) -> bool:
    if isinstance(transform, str):
        return _native.has_complex_slices(transform, n3)
    return isinstance(transform, np.ndarray) and bool(transform.imag.any())


def _as_complex(x: Array) -> Array:
    return np.asarray(x, np.result_type(x, np.complex64))


def forward(x: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The spectrum, with all n3 slices: each tube times the transform's matrix.

    It is real if both are. Under "dft" it is `numpy.fft.fft(x)`.
    """
    tensor, given = as_tensor(x), native(transform)
    if _makes_complex(given, tensor.shape[2]):
        tensor = _as_complex(tensor)
    return _native.forward(tensor, given)


def to_tensor(
    spectrum: ArrayLike, transform: Transform = DEFAULT_TRANSFORM, *, keep_complex: bool = False
) -> Array:
    """The inverse of `forward`.

    Under a complex transform, the result is real if its imaginary part is mere round-off, unless
    you give `keep_complex`.
    """
    slices, given = as_tensor(spectrum), native(transform)
    makes_complex = _makes_complex(given, slices.shape[2])
    found = _native.to_tensor(_as_complex(slices) if makes_complex else slices, given)
    x: Array = found["tensor"]
    return x.real.copy("K") if makes_complex and found["is_real"] and not keep_complex else x


def singular_values(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The singular values, descending, with a row for each of the n3 transformed slices."""
    return np.array(_native.singular_values(as_tensor(a), native(transform)))


def tubal_rank(
    a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM, *, rank_cutoff: float | None = None
) -> int:
    """The largest numerical rank of a transformed slice. `rank_cutoff` is as in `pinv`."""
    return _native.tubal_rank(as_tensor(a), native(transform), rank_cutoff)


def multi_rank(
    a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM, *, rank_cutoff: float | None = None
) -> list[int]:
    """The numerical rank of each stored slice, of which a real tensor has n3/2 + 1 under "dft"."""
    return _native.multi_rank(as_tensor(a), native(transform), rank_cutoff)


def spectral_norm(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> float:
    """The largest singular value of any transformed slice."""
    return _native.spectral_norm(as_tensor(a), native(transform))


def nuclear_norm(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> float:
    """The sum of all singular values, divided by the squared gain of a unitary transform."""
    return _native.nuclear_norm(as_tensor(a), native(transform))


def threshold_singular_values(
    a: ArrayLike, threshold: float, transform: Transform = DEFAULT_TRANSFORM
) -> Array:
    """U∗max(S − threshold, 0)∗Vᴴ, the proximal step of the nuclear norm if M is unitary."""
    return _native.threshold_singular_values(as_tensor(a), threshold, native(transform))


def map_singular_values(
    a: ArrayLike, function: Callable[[Array], ArrayLike], transform: Transform = DEFAULT_TRANSFORM
) -> Array:
    """U∗f(S)∗Vᴴ.

    The function is called once, on an array with a descending row for each stored slice. It returns
    an array of that shape, with no entry below 0.
    """

    def on_lists(values: list[list[float]]) -> list[list[float]]:
        old = np.array(values)
        new = as_array(function(old))
        if new.shape != old.shape or new.dtype.kind not in "biuf":
            raise TubalError(
                f"the function gives {new.dtype} of shape {new.shape}, "
                f"and must give real numbers of shape {old.shape}"
            )
        return list(new.astype(float).tolist())

    return _native.map_singular_values(as_tensor(a), on_lists, native(transform))


def map_eigenvalues(
    a: ArrayLike, function: Callable[[float], float], transform: Transform = DEFAULT_TRANSFORM
) -> Array:
    """f(A) = V∗f(D)∗Vᴴ for a Hermitian A, such as its square root or its logarithm.

    The function is called on each eigenvalue. One that counts as zero is given as exactly 0.
    """
    return _native.map_eigenvalues(as_tensor(a), function, native(transform))
