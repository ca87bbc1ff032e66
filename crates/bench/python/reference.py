"""The paper's algorithms in tight NumPy: half the spectrum, LAPACK, and no step for safety.

A spectrum is a stack of slices, indexed (slice, row, column). Each function takes a `Mapper` that
runs a kernel over the slices, in turn or on threads.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
import scipy.linalg
from numpy.typing import NDArray

Array = NDArray[Any]
Mapper = Callable[..., Iterable[Any]]


def to_spectrum(x: Array) -> Array:
    return np.ascontiguousarray(scipy.fft.rfft(x, axis=2, workers=-1).transpose(2, 0, 1))


def to_tensor(spectrum: Array, n3: int) -> Array:
    return np.asarray(scipy.fft.irfft(spectrum.transpose(1, 2, 0), n=n3, axis=2, workers=-1))


def hermitian(a: Array) -> Array:
    return a.T.conj()


def each_slice(mapper: Mapper, kernel: Callable[..., Any], *spectra: Array) -> list[Array]:
    return [np.stack(factor) for factor in zip(*mapper(kernel, *spectra), strict=True)]


def svd(a: Array) -> tuple[Array, Array, Array]:
    u, values, vh = np.linalg.svd(a, full_matrices=False)
    return u, hermitian(vh), values


def leading_vectors(rank: int, a: Array) -> tuple[Array, Array]:
    """From a part of the Gram matrix's eigenvectors, which squares the condition."""
    n = a.shape[1]
    v = scipy.linalg.eigh(hermitian(a) @ a, subset_by_index=(n - rank, n - 1))[1][:, ::-1]
    return a @ v, v


def gsvd(a: Array, b: Array) -> tuple[Array, Array, Array, Array, Array]:
    """(u, z, v, c, s) from one QR and one SVD; v is wrong where the sines are small."""
    q, r = np.linalg.qr(np.concatenate([a, b]))
    u, w, cosines = svd(q[: a.shape[0]])
    v = q[a.shape[0] :] @ w
    sines = np.linalg.norm(v, axis=0).clip(np.finfo(a.dtype).tiny)
    return u, hermitian(r) @ w, v / sines, cosines, sines


def restricted_svd(a: Array, b: Array, c: Array) -> tuple[Array, Array, Array, Array]:
    """(l, w, u, v) from two GSVDs."""
    left, z, right, cosines, sines = gsvd(a, c)
    rotation, inner, u, _, _ = gsvd(np.diag(cosines / sines), hermitian(b) @ left)
    return left @ inner, (z * sines) @ rotation, u, right @ rotation


def tdeim(basis: Array, rank: int) -> list[int]:
    """A left-looking LU of all slices at once."""
    vectors = basis[:, :, :rank].transpose(0, 2, 1).copy()
    vectors /= np.linalg.norm(vectors, axis=2, keepdims=True).clip(1e-30)
    weights = np.zeros((len(vectors), rank, rank), vectors.dtype)
    chosen: list[int] = []
    for step in range(rank):
        done, later = vectors[:, :step], vectors[:, step + 1 :]
        vectors[:, step : step + 1] -= weights[:, step : step + 1, :step] @ done
        scores = np.square(np.abs(vectors[:, step])).sum(axis=0)
        scores[chosen] = -1
        row = int(np.argmax(scores))
        chosen.append(row)
        pivots = vectors[:, step, row]
        rest = later[:, :, row] - (weights[:, step + 1 :, :step] @ done[:, :, row, None])[..., 0]
        weights[:, step + 1 :, step] = rest / np.where(abs(pivots) < 1e-12, 1e30, pivots)[:, None]
    return chosen


def product(_: Mapper, tensors: Sequence[Array], __: int) -> object:
    a, b = map(to_spectrum, tensors)
    return to_tensor(a @ b, tensors[0].shape[2])


def tsvd(mapper: Mapper, tensors: Sequence[Array], _: int) -> object:
    u, v, values = each_slice(mapper, svd, to_spectrum(tensors[0]))
    return [to_tensor(factor, tensors[0].shape[2]) for factor in (u, values[:, :, None], v)]


def gtsvd(mapper: Mapper, tensors: Sequence[Array], _: int) -> object:
    factors = each_slice(mapper, gsvd, *map(to_spectrum, tensors))
    return [to_tensor(np.atleast_3d(factor), tensors[0].shape[2]) for factor in factors]


def cur(mapper: Mapper, tensors: Sequence[Array], rank: int, only_leading: bool = False) -> object:
    spectra = [to_spectrum(x) for x in tensors]
    single = partial(leading_vectors, rank) if only_leading else svd
    kernels: list[Callable[..., Any]] = [single, gsvd, restricted_svd]
    bases = each_slice(mapper, kernels[len(tensors) - 1], *spectra)[: len(tensors) + 1]
    sets = [tdeim(basis, rank) for basis in bases]
    # For each tensor, the positions in `sets` of its horizontal and lateral indices.
    uses = [[(0, 1)], [(0, 1), (2, 1)], [(0, 1), (0, 2), (3, 1)]][len(tensors) - 1]

    def assemble(x: Array, spectrum: Array, rows: list[int], columns: list[int]) -> object:
        def middle(a: Array) -> tuple[Array]:
            return (np.linalg.pinv(a[:, columns]) @ a @ np.linalg.pinv(a[rows]),)

        u = to_tensor(each_slice(mapper, middle, spectrum)[0], x.shape[2])
        return x[:, columns], u, x[rows]

    return [
        assemble(x, spectrum, sets[rows], sets[columns])
        for x, spectrum, (rows, columns) in zip(tensors, spectra, uses, strict=True)
    ]


METHODS: dict[str, Callable[[Mapper, Sequence[Array], int], object]] = {
    "product": product,
    "svd": tsvd,
    "gsvd": gtsvd,
    "cur": cur,
    "leading cur": partial(cur, only_leading=True),
}
