"""The operations that return plain arrays.

An array does not know its transform, so give the same one to every step of a calculation. The name
"data" would be fitted anew in each: fit it once, with `transform_matrix`.
"""

from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, as_tensor, as_tensors, empty_tubes
from ._axes import Axes
from ._calls import Transform, check_counts, native
from ._inputs import Inputs
from ._native import DEFAULT_TRANSFORM


def product(
    a: ArrayLike,
    b: ArrayLike,
    transform: Transform = DEFAULT_TRANSFORM,
    *,
    axes: Axes | None = None,
) -> Array:
    """The t-product A∗B of an m×p×n3 and a p×n×n3 tensor. With `axes`, it has those of A."""
    if axes is None:
        left, right = as_tensors(a, b)
        return _native.product(left, right, native(transform))
    inputs = Inputs([a, b], axes)
    left, right = inputs.tensors
    return inputs.unfold(_native.product(left, right, inputs.native(transform)))


def adjoint(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """Aᴴ, whose transformed slices are the conjugate transposes of A's."""
    return _native.adjoint(as_tensor(a), native(transform))


def identity(
    n: int, n3: int, transform: Transform = DEFAULT_TRANSFORM, dtype: DTypeLike = float
) -> Array:
    """The n×n×n3 tensor I with I∗A = A."""
    check_counts(n=n, n3=n3)
    return _native.identity(n, empty_tubes(n3, dtype), native(transform))


def inverse(
    a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM, *, rank_cutoff: float | None = None
) -> Array:
    """A⁻¹. A singular tensor is refused. `rank_cutoff` is as in `pinv`."""
    return _native.inverse(as_tensor(a), native(transform), rank_cutoff)


def pinv(
    a: ArrayLike,
    transform: Transform = DEFAULT_TRANSFORM,
    *,
    axes: Axes | None = None,
    rank_cutoff: float | None = None,
) -> Array:
    """The pseudoinverse A†. Singular values up to `rank_cutoff` times A's scale count as zero."""
    if axes is None:
        return _native.pinv(as_tensor(a), native(transform), rank_cutoff)
    inputs = Inputs([a], axes)
    return inputs.unfold(_native.pinv(inputs.tensors[0], inputs.native(transform), rank_cutoff))


def solve(
    a: ArrayLike,
    b: ArrayLike,
    transform: Transform = DEFAULT_TRANSFORM,
    *,
    rank_cutoff: float | None = None,
) -> Array:
    """The X with A∗X = B. A singular A is refused. `rank_cutoff` is as in `pinv`."""
    left, right = as_tensors(a, b)
    return _native.solve(left, right, native(transform), rank_cutoff)


def least_squares(
    a: ArrayLike,
    b: ArrayLike,
    transform: Transform = DEFAULT_TRANSFORM,
    *,
    rank_cutoff: float | None = None,
) -> Array:
    """A†∗B. `rank_cutoff` is as in `pinv`."""
    left, right = as_tensors(a, b)
    return _native.least_squares(left, right, native(transform), rank_cutoff)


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


def determinant(a: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> Array:
    """The 1×1×n3 tube whose transform has the determinant of each transformed slice."""
    return _native.determinant(as_tensor(a), native(transform))


def block_circulant(a: ArrayLike) -> Array:
    """The n1·n3 × n2·n3 matrix bcirc(A). Under "dft", the t-product is the product of those."""
    return _native.block_circulant(as_tensor(a))[:, :, 0]


def block_diagonal(a: ArrayLike) -> Array:
    """The matrix with the frontal slices along its diagonal. Give it `forward(a)` for bdiag(Â)."""
    return _native.block_diagonal(as_tensor(a))[:, :, 0]
