"""The operations that return plain arrays."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._calls import Array, Transform, python_transform, run


def _array(operation: str, transform: Transform, *arrays: ArrayLike) -> Array:
    result: Array = run(operation, arrays, [transform])
    return result


def _two(operation: str, transform: Transform, a: ArrayLike) -> tuple[Array, Array]:
    first, second = run(operation, [a], [transform])
    return first, second


def product(a: ArrayLike, b: ArrayLike, transform: Transform = "dft") -> Array:
    """The t-product A∗B of an m×p×n3 and a p×n×n3 tensor."""
    return _array("product", transform, a, b)


def adjoint(a: ArrayLike, transform: Transform = "dft") -> Array:
    """Aᴴ, whose transformed slices are the conjugate transposes of A's."""
    return _array("adjoint", transform, a)


def identity(n: int, n3: int, transform: Transform = "dft", dtype: DTypeLike = float) -> Array:
    """The n×n×n3 tensor I with I∗A = A."""
    result: Array = run("identity", [np.empty((0, 0, n3), dtype)], [transform], rank=n)
    return result


def inverse(a: ArrayLike, transform: Transform = "dft") -> Array:
    """A⁻¹. A singular tensor is refused."""
    return _array("inverse", transform, a)


def pinv(a: ArrayLike, transform: Transform = "dft") -> Array:
    """The pseudoinverse A†."""
    return _array("pinv", transform, a)


def solve(a: ArrayLike, b: ArrayLike, transform: Transform = "dft") -> Array:
    """The X with A∗X = B. A singular A is refused."""
    return _array("solve", transform, a, b)


def least_squares(a: ArrayLike, b: ArrayLike, transform: Transform = "dft") -> Array:
    """A†∗B."""
    return _array("least_squares", transform, a, b)


def texp(a: ArrayLike, transform: Transform = "dft") -> Array:
    """The exponential of a square tensor."""
    return _array("texp", transform, a)


def tqr(a: ArrayLike, transform: Transform = "dft") -> tuple[Array, Array]:
    """(Q, R) with A = Q∗R."""
    return _two("tqr", transform, a)


def tlu(a: ArrayLike, transform: Transform = "dft") -> tuple[Array, Array, Array]:
    """(P, L, U) with P∗A = L∗U."""
    permutation, lower, upper = run("tlu", [a], [transform])
    return permutation, lower, upper


def tcholesky(a: ArrayLike, transform: Transform = "dft") -> Array:
    """The L with A = L∗Lᴴ, for a positive definite A."""
    return _array("tcholesky", transform, a)


def teigh(a: ArrayLike, transform: Transform = "dft") -> tuple[Array, Array]:
    """(V, D) with A = V∗D∗Vᴴ, for a Hermitian A. The eigenvalues descend."""
    return _two("teigh", transform, a)


def teig(a: ArrayLike, transform: Transform = "dft") -> tuple[Array, Array]:
    """(V, D) with A∗V = V∗D. Both are complex128."""
    return _two("teig", transform, a)


def tpolar(a: ArrayLike, transform: Transform = "dft") -> tuple[Array, Array]:
    """(U, H) with A = U∗H, where U is orthonormal and H is Hermitian."""
    return _two("tpolar", transform, a)


def singular_values(a: ArrayLike, transform: Transform = "dft") -> Array:
    """The singular values, descending, with a row for each of the n3 transformed slices."""
    return np.array(run("singular_values", [a], [transform]))


def tubal_rank(a: ArrayLike, transform: Transform = "dft") -> int:
    """The largest numerical rank of a transformed slice."""
    return int(run("tubal_rank", [a], [transform]))


def transform_matrix(transform: Transform, n3: int, seed: int = 0) -> Array:
    """The n3×n3 matrix M by which the transform multiplies a real tube."""
    found = run("transform_matrix", [np.empty((0, 0, n3))], [transform], seed=seed)
    return np.asarray(python_transform(found))


def check_laws(
    transform: Transform, n3: int, *, dtype: DTypeLike = float, cases: int = 8, seed: int = 0
) -> None:
    """Tests every law of the algebra on seeded inputs.

    Raises `TubalError` with the law that fails, the smallest input and the residual.
    """
    run("check_laws", [np.empty((0, 0, n3), dtype)], [transform], steps=cases, seed=seed)
