"""The spectrum, functions of its values, and losses and penalties of one's own."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
import tubal
from helpers import Mine, assert_close, fail, normal, slices_of, tensor_of

X = normal(6, 5, 4)
LOW = tubal.product(normal(16, 2, 4), normal(2, 14, 4))
HOLED = np.where(np.indices(LOW.shape).T @ [1, 2, 3] % 7 == 0, np.nan, LOW.T).T


@pytest.mark.parametrize("dtype", [np.float32, float, np.complex64, complex])
def test_the_spectrum_is_the_matrix_times_each_tube_and_comes_back(dtype: Any) -> None:
    x, shuffled = normal(3, 4, 6, dtype=dtype), np.fft.fft(np.eye(6))[[1, 5, 0, 2, 3, 4]]
    sums = (lambda t: t.cumsum(axis=1), lambda t: np.diff(t, axis=1, prepend=0))
    named = [(name, tubal.transform_matrix(name, 6)) for name in ["dft", "dct", "skew"]]
    for transform, matrix in [*named, (shuffled, shuffled), (sums, np.tri(6))]:
        spectrum = tubal.forward(x, transform)
        assert np.iscomplexobj(spectrum) == np.iscomplexobj(x @ matrix.T)
        assert_close(spectrum, x @ matrix.T)
        back = tubal.to_tensor(spectrum, transform)
        assert back.dtype == dtype
        assert_close(back, x)
    assert np.iscomplexobj(tubal.to_tensor(tubal.forward(x), keep_complex=True))


def test_norms_ranks_and_maps_follow_the_singular_values() -> None:
    u, values, vh = np.linalg.svd(slices_of(X), full_matrices=False)
    assert_close([tubal.spectral_norm(X), tubal.nuclear_norm(X)], [values.max(), values.sum() / 4])
    assert tubal.multi_rank(LOW) == [2] * 3
    noisy = LOW + 1e-6 * normal(*LOW.shape)
    assert (tubal.tubal_rank(noisy), tubal.tubal_rank(noisy, rank_cutoff=1e-4)) == (14, 2)
    assert tubal.tubal_rank(tubal.pinv(noisy, rank_cutoff=1e-4)) == 2
    for found, new in [
        (tubal.threshold_singular_values(X, 3), np.maximum(values - 3, 0)),
        (tubal.map_singular_values(X, lambda it: it * np.arange(5)), values * np.arange(5)),
    ]:
        assert_close(found, tensor_of(u * new[:, None] @ vh))
    for function, words in [(np.negative, "at least 0"), (np.ravel, "shape")]:
        with pytest.raises(tubal.TubalError, match=words):
            tubal.map_singular_values(X, function)


def test_energy_keeps_the_fewest_values_that_hold_it() -> None:
    values = np.sort(tubal.singular_values(X, "dct").ravel())[::-1]
    shares = np.cumsum(values**2) / np.sum(values**2)
    error = tubal.tsvd(X, energy=0.8, transform="dct").relative_error(X)
    assert_close(1 - error**2, shares[shares >= 0.8][0])


def test_block_matrices_and_the_determinant() -> None:
    b = normal(5, 3, 4)
    assert_close(
        tubal.block_circulant(tubal.product(X, b)),
        tubal.block_circulant(X) @ tubal.block_circulant(b),
    )
    assert np.array_equal(tubal.block_circulant(X)[6:12, :5], X[:, :, 1])
    assert np.array_equal(
        tubal.block_diagonal(X)[6:12], np.hstack([X[:, :, 1] * (k == 1) for k in range(4)])
    )
    assert_close(np.fft.fft(tubal.determinant(X[:5]))[0, 0], np.linalg.det(slices_of(X[:5])))


def test_a_hermitian_tensor_has_a_square_root() -> None:
    gram = tubal.product(X, tubal.adjoint(X))
    root = tubal.map_eigenvalues(gram, np.sqrt)
    assert_close(tubal.product(root, root), gram)


def test_the_matrices_of_a_graph_and_of_a_twisted_product() -> None:
    path = np.eye(4, k=1) + np.eye(4, k=-1)
    m = tubal.graph_fourier(path)
    laplacian = np.diag(path.sum(axis=0)) - path
    assert_close(m @ laplacian @ m.T, np.diag(np.linalg.eigvalsh(laplacian)))
    shifted = tubal.product([[[1.0, 2, 3]]], [[[0.0, 1, 0]]], tubal.omega_circulant(3, -2))
    assert_close(shifted, [[[-6, 1, 2]]])


@pytest.mark.parametrize(("start", "dtype"), [("dct", float), ("dft", float), ("dft", complex)])
def test_a_loss_of_ones_own_is_lowered(start: str, dtype: Any) -> None:
    x, weights = normal(6, 5, 4, dtype=dtype), np.arange(4.0)

    def loss(spectra: list[np.ndarray]) -> tuple[float, list[np.ndarray]]:
        return np.sum(weights * abs(spectra[0]) ** 2) / 2, [weights * spectra[0]]

    learned = tubal.learn(x, goal=loss, starts=[start])
    assert learned.loss < learned.history[0] and learned.start == start
    assert_close(loss([tubal.forward(x, learned.transform)])[0], learned.loss, 120)
    with pytest.raises(tubal.TubalError, match="gradient is wrong"):
        tubal.learn(x, goal=lambda spectra: (loss(spectra)[0], spectra))
    with pytest.raises(tubal.TubalError, match="gradients"):
        tubal.learn(x, goal=lambda spectra: (1.0, []))


def test_a_penalty_may_be_a_function() -> None:
    def soft(value: float, threshold: float) -> float:
        return max(value - threshold, 0)

    tubal.check_penalty(soft)
    own, named = (tubal.complete(HOLED, penalty=it).completed for it in (soft, "nuclear"))
    assert np.array_equal(own, named)
    with pytest.raises(tubal.TubalError, match="from 0 to the value"):
        tubal.complete(HOLED, penalty=lambda value, threshold: 2 * value)
    with pytest.raises(tubal.TubalError, match="from 0 to the value"):
        tubal.check_penalty(lambda value, threshold: value - threshold)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tubal.complete(HOLED, penalty=fail),
        lambda: tubal.complete(HOLED, rank=3, select=fail),
        lambda: tubal.robust_pca(LOW, penalty=fail),
        lambda: tubal.compare_completion(LOW, 0.8, penalty=fail),
        lambda: tubal.check_penalty(fail),
        lambda: tubal.map_singular_values(X, fail),
        lambda: tubal.map_eigenvalues(tubal.identity(2, 3), fail),
        lambda: tubal.learn(X, goal=fail),
    ],
)
def test_an_exception_passes_through(call: Callable) -> None:
    with pytest.raises(Mine):
        call()


def test_the_other_ways_to_complete() -> None:
    by_cur = tubal.complete(HOLED, rank=4, select="qdeim")
    assert np.linalg.norm(by_cur.completed - LOW) < 0.1 * np.linalg.norm(LOW[np.isnan(HOLED)])
    cold = tubal.complete(HOLED, penalty="nuclear")
    warm = tubal.complete(HOLED, penalty="nuclear", warm_start=cold.low_rank)
    assert len(warm.history) < len(cold.history) and warm.transform == "dft"
    usual, other = (tubal.complete(HOLED, knee=it, transform="dft").history for it in (0.02, 0.5))
    assert usual == tubal.complete(HOLED, transform="dft").history != other
    assert_close(sum(it["weight"] for it in tubal.complete(HOLED).members), 1)
    for options in [
        {"rank": 2, "penalty": "log"},
        {"select": "qdeim"},
        {"penalty": max, "knee": 1},
    ]:
        with pytest.raises(tubal.TubalError, match="rank|knee"):
            tubal.complete(HOLED, **options)
