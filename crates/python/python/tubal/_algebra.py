"""The operations that return plain arrays.

An array does not know its transform, so give the same one to every step of a calculation. The name
"data" would be fitted anew in each: fit it once, with `transform_matrix`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, as_array, as_tensor, as_tensors
from ._calls import Transform, check_counts, from_native, native
from ._native import DEFAULT_TRANSFORM, TubalError


def _empty(n3: int, dtype: DTypeLike) -> Array:
    """It tells the native module the type and the length of the tubes."""
    check_counts(n3=n3)
    return as_tensor(np.empty((0, 0, n3), dtype))


def product(a: ArrayLike, b: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The t-product A∗B of an m×p×n3 and a p×n×n3 tensor."""
    left, right = as_tensors(a, b)
    return _native.product(left, right, native(transform))


def adjoint(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """Aᴴ, whose transformed slices are the conjugate transposes of A's."""
    return _native.adjoint(as_tensor(a), native(transform))


def identity(
    n: int, n3: int, transform: Transform = DEFAULT_TRANSFORM, dtype: DTypeLike = float
) -> Array:
    """The n×n×n3 tensor I with I∗A = A."""
    check_counts(n=n)
    return _native.identity(n, _empty(n3, dtype), native(transform))


def inverse(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """A⁻¹. A singular tensor is refused."""
    return _native.inverse(as_tensor(a), native(transform))


def pinv(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The pseudoinverse A†."""
    return _native.pinv(as_tensor(a), native(transform))


def solve(a: ArrayLike, b: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The X with A∗X = B. A singular A is refused."""
    left, right = as_tensors(a, b)
    return _native.solve(left, right, native(transform))


def least_squares(a: ArrayLike, b: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """A†∗B."""
    left, right = as_tensors(a, b)
    return _native.least_squares(left, right, native(transform))


def texp(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The exponential of a square tensor."""
    return _native.texp(as_tensor(a), native(transform))


def tqr(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> tuple[Array, Array]:
    """(Q, R) with A = Q∗R."""
    q, r = _native.tqr(as_tensor(a), native(transform))
    return q, r


def tlu(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> tuple[Array, Array, Array]:
    """(P, L, U) with P∗A = L∗U."""
    permutation, lower, upper = _native.tlu(as_tensor(a), native(transform))
    return permutation, lower, upper


def tcholesky(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The L with A = L∗Lᴴ, for a positive definite A."""
    return _native.tcholesky(as_tensor(a), native(transform))


def teigh(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> tuple[Array, Array]:
    """(V, D) with A = V∗D∗Vᴴ, for a Hermitian A. The eigenvalues descend."""
    v, d = _native.teigh(as_tensor(a), native(transform))
    return v, d


def teig(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> tuple[Array, Array]:
    """(V, D) with A∗V = V∗D. Both are complex128."""
    v, d = _native.teig(as_tensor(a), native(transform))
    return v, d


def tpolar(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> tuple[Array, Array]:
    """(U, H) with A = U∗H, where U is orthonormal and H is Hermitian."""
    u, h = _native.tpolar(as_tensor(a), native(transform))
    return u, h


def singular_values(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The singular values, descending, with a row for each of the n3 transformed slices."""
    return np.array(_native.singular_values(as_tensor(a), native(transform)))


def tubal_rank(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> int:
    """The largest numerical rank of a transformed slice."""
    return _native.tubal_rank(as_tensor(a), native(transform))


def transform_matrix(
    transform: Transform, n3: int, seed: int | None = None, *, data: Sequence[ArrayLike] = ()
) -> Array:
    """The n3×n3 matrix M by which the transform multiplies a real tube.

    "random" takes the `seed`, which is 0 by default. "data" is fitted to the tensors that are
    listed in `data`, and is then a transform of tubes of their type.
    """
    check_counts(seed=seed)
    if not isinstance(data, Sequence):
        raise TubalError("data is a list of tensors; write data=[x]")
    tensors = as_tensors(*data) if data else [_empty(n3, float)]
    if tensors[0].shape[2] != n3:
        raise TubalError(f"the data has tubes of length {tensors[0].shape[2]}, not {n3}")
    return np.asarray(from_native(_native.transform_matrix(tensors, native(transform), seed)))


def nearest_unitary(matrix: ArrayLike) -> Array:
    """The multiple of a unitary matrix that is nearest to a transform's matrix.

    It mends one that was rounded. Pairs of conjugate rows may come back in another order, which
    changes no product.
    """
    given = np.asarray(as_array(matrix), np.complex128)
    if given.ndim != 2:
        raise TubalError(f"an array of shape {given.shape} is no matrix")
    return np.asarray(from_native(_native.nearest_unitary(as_tensor(given))))


def check_laws(
    transform: Transform, n3: int, *, dtype: DTypeLike = float, cases: int = 8, seed: int = 0
) -> None:
    """Tests every law of the algebra on seeded inputs.

    Raises `TubalError` with the law that fails, the smallest input and the residual.
    """
    check_counts(cases=cases, seed=seed)
    _native.check_laws(_empty(n3, dtype), native(transform), cases, seed or 0)
