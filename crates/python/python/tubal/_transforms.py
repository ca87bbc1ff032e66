"""Transforms on their own: their matrices, and their laws."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, as_array, as_tensor, as_tensors, empty_tubes
from ._calls import Transform, check_counts, from_native, native
from ._native import TubalError


def transform_matrix(
    transform: Transform, n3: int, seed: int | None = None, *, data: Sequence[ArrayLike] = ()
) -> Array:
    """The n3×n3 matrix M by which the transform multiplies a real tube.

    "random" takes the `seed`, which is 0 by default. "data" is fitted to the tensors that are
    listed in `data`, and is then a transform of tubes of their type.
    """
    check_counts(n3=n3, seed=seed)
    if not isinstance(data, Sequence):
        raise TubalError("data is a list of tensors; write data=[x]")
    tensors = as_tensors(*data) if data else [empty_tubes(n3, float)]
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


def graph_fourier(adjacency: ArrayLike) -> Array:
    """The matrix of the Fourier transform on a graph, whose nodes are the places of a tube."""
    weights = as_array(adjacency)
    if weights.ndim != 2:
        raise TubalError(f"an array of shape {weights.shape} is no matrix")
    return np.asarray(from_native(_native.graph_fourier(as_tensor(weights))))


def omega_circulant(n3: int, omega: complex) -> Array:
    """The matrix of the transform under which tubes multiply as polynomials modulo zⁿ³ − ω."""
    check_counts(n3=n3)
    return np.asarray(from_native(_native.omega_circulant(as_tensor(np.full((1, 1, n3), omega)))))


def check_laws(
    transform: Transform, n3: int, *, dtype: DTypeLike = float, cases: int = 8, seed: int = 0
) -> None:
    """Tests every law of the algebra on seeded inputs.

    Raises `TubalError` with the law that fails, the smallest input and the residual.
    """
    check_counts(n3=n3, cases=cases, seed=seed)
    _native.check_laws(empty_tubes(n3, dtype), native(transform), cases, seed or 0)
