"""Compression, learning, recovery, and stored results."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tubal
from tubal._results import Origin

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


def test_the_name_learned_fits_the_transform_to_the_job() -> None:
    x = low_rank(tubal.transform_matrix("random", 4, seed=3))
    assert tubal.tsvd(x, 2, transform="learned").relative_error(x) < 1e-10
    assert tubal.cur(x, 2, transform="learned").relative_error(x) < 1e-8
    (line, *_) = tubal.compare(x, 5, ["dct", "learned"])
    compact = tubal.compress(x, 5, transform="learned")
    assert line["name"] == "learned" and compact.stored_numbers == line["stored_numbers"]
    with pytest.raises(tubal.TubalError, match="an error to lower"):
        tubal.tsvd(x, transform="learned")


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
    is_spared = np.indices(x.shape).sum(axis=0) % 4 == 0  # No tube is left empty.
    holed = np.ma.masked_array(x, (RNG.random(x.shape) < 0.4) & ~is_spared)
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
        assert [it.pixel_format for it in first.origins] == [
            it.pixel_format for it in second.origins
        ]
        both = [result.reconstruct() for result in (first, second)]
        for a, b in zip(*(it if isinstance(it, tuple) else [it] for it in both), strict=True):
            assert np.array_equal(np.isnan(a), np.isnan(b))
            a, b = np.nan_to_num(a), np.nan_to_num(b)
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


def test_a_pixel_format_survives_saving_again(tmp_path: Path) -> None:
    np.savez(tmp_path / "picture.npz", **_entries(tmp_path), x_peak=65535, x_channels=3)
    tubal.load(tmp_path / "picture.npz").save(tmp_path / "again.npz")
    again = np.load(tmp_path / "again.npz")
    assert (again["x_peak"], again["x_channels"]) == (65535, 3)


def _entries(folder: Path) -> dict[str, np.ndarray]:
    tubal.tsvd(SMOOTH[:, :, :3], 2).save(folder / "plain.npz")
    return dict(np.load(folder / "plain.npz"))


@pytest.mark.parametrize("is_divided", [False, True])
def test_a_loaded_result_projects_in_the_inputs_axes_and_units(
    is_divided: bool, tmp_path: Path
) -> None:
    def folded(film: np.ndarray) -> np.ndarray:
        return film.transpose(1, 2, 0, 3).reshape(7, -1, 6)

    def columns(x: np.ndarray) -> list[np.ndarray]:
        deviations = x.std(axis=0, ddof=1, keepdims=True)
        return [x.mean(axis=0, keepdims=True), deviations if is_divided else deviations**0]

    film, new = 50 + RNG.standard_normal((3, 7, 8, 2)), 90 + RNG.standard_normal((3, 7, 4, 2))
    means, divisors = columns(folded(film))
    plain = tubal.compress((folded(film) - means) / divisors, 3)
    origin = Origin(list(film.shape), [1, 2, 0, 3], [means, divisors])
    replace(plain, origins=[origin]).save(tmp_path / "film.npz")
    loaded = tubal.load(tmp_path / "film.npz")
    assert np.allclose(loaded.project(film), loaded.reconstruct(), rtol=0, atol=1e-12)

    means, divisors = columns(folded(new))
    wanted = plain.project((folded(new) - means) / divisors) * divisors + means
    for found in [folded(loaded.project(new)), loaded.project(folded(new))]:
        assert np.allclose(found, wanted, rtol=0, atol=1e-12)


def test_each_saved_cur_keeps_its_own_origin(tmp_path: Path) -> None:
    plain = tubal.cur(SMOOTH, 2)
    shift = [np.full((1, 24, 8), 5.0), np.ones((1, 24, 8))]
    shifted = replace(plain, origins=[Origin([30, 24, 8], [0, 1, 2], shift)])
    tubal.save(tmp_path / "pair.npz", plain, shifted)
    for found, wanted in zip(tubal.load(tmp_path / "pair.npz"), [plain, shifted], strict=True):
        assert np.array_equal(found.reconstruct(), wanted.reconstruct())


@pytest.mark.parametrize("pack", [False, True])
def test_each_axis_is_tried_as_the_tubes(pack: bool) -> None:
    x = np.random.default_rng(0).normal(size=(14, 16, 18)).cumsum(axis=1)
    lines = tubal.compare(x, 8, {"dct": "dct", "own": np.eye(18)}, pack=pack, orientations=True)
    turned = [line for line in lines if line["name"] == "dct"]
    assert [line["axes"][2] for line in turned][0] == 1 and len(turned) == 3
    assert [line["axes"] for line in lines if line["name"] == "own"] == [[0, 1, 2]]
    for line in turned:
        alone = tubal.compare(x.transpose(line["axes"]), 8, ["dct"], pack=pack)
        assert line["relative_error"] in [it["relative_error"] for it in alone]


def test_generalized_results_tell_their_ranks() -> None:
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 6, 3)), rng.normal(size=(3, 6, 3))
    assert tubal.gtsvd(x, y).ranks == [[2, 3, 5]] * 2
    found = tubal.trsvd(x, rng.normal(size=(2, 4, 3)), y, transform="dct")
    assert found.ranks == [[2, 2, 3]] * 3 and found.residual <= 60 * np.finfo(float).eps
