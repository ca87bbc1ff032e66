"""Compression, learning, recovery, and stored results."""

from pathlib import Path

import numpy as np
import pytest
import tubal

RNG = np.random.default_rng(0)
FIXTURES = Path(__file__).parents[2] / "io" / "fixtures"
SMOOTH = 1 / (9 + np.indices((30, 24, 8)).sum(axis=0))


def low_rank(transform: tubal.Transform) -> np.ndarray:
    factors = RNG.standard_normal((30, 2, 4)), RNG.standard_normal((2, 30, 4))
    return tubal.product(*factors, transform=transform)


def test_a_learned_transform_is_a_matrix_that_works_anywhere() -> None:
    x = low_rank(tubal.transform_matrix("random", 4, seed=3))
    learned = tubal.learn(x, rank=2)
    assert tubal.tsvd(x, 2, transform=learned.transform).relative_error(x) < 1e-10
    for_cur = tubal.learn(x, goal="cur", rank=2, starts=["dct"])
    assert for_cur.curs[0].relative_error(x) == pytest.approx(for_cur.loss, abs=1e-12)


def test_a_comparison_agrees_with_compression() -> None:
    mine = tubal.learn(SMOOTH, ratio=10).transform
    lines = tubal.compare(SMOOTH, 10, {"plain": "dft", "mine": mine})
    assert {line["name"] for line in lines} == {"plain", "mine", "HOSVD", "matrix SVD"}
    (line,) = (line for line in lines if line["name"] == "mine")
    compact = tubal.compress(SMOOTH, 10, transform=mine)
    assert compact.stored_numbers == line["stored_numbers"] <= SMOOTH.size / 10
    assert compact.relative_error(SMOOTH) == pytest.approx(line["relative_error"], abs=1e-14)
    assert np.allclose(compact.project(SMOOTH), compact.reconstruct(), rtol=0, atol=1e-14)


def test_gaps_and_outliers_are_recovered() -> None:
    x = low_rank("dft")
    holed = np.ma.masked_array(x, RNG.random(x.shape) < 0.3)
    assert np.allclose(tubal.complete(holed, penalty="nuclear").completed, x, atol=1e-3)
    assert tubal.complete(holed).estimated_rmse < 0.1 * x.std()
    spoiled = x.copy()
    spoiled[3, 4, 1] += 99
    assert np.argwhere(tubal.robust_pca(spoiled).sparse).tolist() == [[3, 4, 1]]
    assert tubal.compare_completion(x, 0.7, ["dct", "dft"])[0]["name"] == "dft"
    with pytest.warns(RuntimeWarning, match="not converged"):
        tubal.complete(holed, penalty="log", steps=2)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("version-*/*")), ids=lambda path: path.name)
def test_the_commands_files_load_and_save_again(path: Path, tmp_path: Path) -> None:
    loaded = tubal.load(path)
    if isinstance(loaded, np.ndarray):
        assert loaded.ndim == 3 and np.isfinite(loaded).all()
        return
    results = loaded if isinstance(loaded, tuple) else (loaded,)
    tubal.save(tmp_path / "again.npz", *results)
    again = tubal.load(tmp_path / "again.npz")
    for first, second in zip(results, again if len(results) > 1 else (again,), strict=True):
        both = [result.reconstruct() for result in (first, second)]
        for a, b in zip(*(it if isinstance(it, tuple) else [it] for it in both), strict=True):
            assert np.linalg.norm(a - b) <= 1000 * np.finfo(a.dtype).eps * np.linalg.norm(a)


def test_a_loaded_result_has_the_inputs_own_axes_and_units() -> None:
    a, b, c, d = np.indices((4, 6, 5, 3))
    for name in ["compact.mat", "compact-learned.npz", "compact-matrix.npz", "folded-svd.npz"]:
        film = tubal.load(FIXTURES / "version-2" / name)
        assert film.relative_error(1 / (2 + a + b + c + 2 * d)) <= 1e-3
    table = tubal.load(FIXTURES / "version-2" / "standardized.npz")
    assert table.relative_error([[1, 30], [2, 10], [3, 50]]) < 1e-14
    with pytest.raises(FileNotFoundError, match="absent"):
        tubal.load("absent.npz")
