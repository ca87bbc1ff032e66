import pickle
from pathlib import Path

import numpy as np
import pytest
import tubal
from packed_reader import unpack

FIXTURES = Path(__file__).parents[2] / "io" / "fixtures" / "version-4"
EPSILON = np.finfo(float).eps


def field(*shape: int) -> np.ndarray:
    places = np.indices(shape)
    noise = np.random.default_rng(0).normal(size=shape)
    return 3 + np.sin(0.1 * places[0] * (1 + places[-1]) + 0.2 * places[1]) + 0.02 * noise


def distance(near: np.ndarray, x: np.ndarray) -> float:
    return np.linalg.norm(near - x) / np.linalg.norm(x)


@pytest.mark.parametrize("transform", [None, "dft", np.triu(np.ones((6, 6)))])
@pytest.mark.parametrize("scalar", [np.float32, np.complex128])
def test_the_promise_survives_a_file_and_a_pickle(
    tmp_path: Path, transform: tubal.Transform | None, scalar: type
) -> None:
    x = field(20, 18, 6).astype(scalar)
    packed = tubal.compress(x, tol=0.004, pack=True, transform=transform)
    near = packed.reconstruct()
    assert near.dtype == scalar and 0.0035 < distance(near, x) <= 0.004
    assert packed.largest_error(x) == pytest.approx(abs(near - x).max(), rel=4e-7)
    for name in ("x.npz", "x.mat"):
        packed.save(tmp_path / name)
        assert (tmp_path / name).stat().st_size == packed.file_bytes(name)
        assert (tubal.load(tmp_path / name).reconstruct() == near).all()
    assert (pickle.loads(pickle.dumps(packed)).reconstruct() == near).all()
    assert "bits per entry" in packed._repr_html_()


def test_a_ratio_counts_the_bytes_of_the_input_with_its_axes() -> None:
    film = (40 * field(8, 30, 28, 3)).astype(np.uint8)
    packed = tubal.compress(film, 5, pack=True, axes=(1, 2, 0, 3))
    assert 0.95 * film.nbytes / 5 <= packed.file_bytes() <= film.nbytes / 5
    assert packed.reconstruct().shape == film.shape
    assert (tubal.dask.reconstruct(packed).compute() == packed.reconstruct()).all()
    with pytest.raises(tubal.TubalError, match="lower ratio"):
        tubal.compress(film, 50, pack=True, axes=(1, 2, 0, 3))


def test_empty_tubes_and_centring(tmp_path: Path) -> None:
    x = field(20, 18, 6)
    centred = tubal.compress(x, tol=0.01, pack=True, center=True)
    assert np.linalg.norm(centred.reconstruct() - x) <= 0.01 * np.linalg.norm(x - x.mean(0))
    x[:3, :5] = np.nan
    with pytest.raises(tubal.NonFiniteError, match="skip_empty_tubes"):
        tubal.compress(x, tol=0.01, pack=True)
    tubal.compress(x, tol=0.01, pack=True, skip_empty_tubes=True).save(tmp_path / "sea.npz")
    packed = tubal.load(tmp_path / "sea.npz")
    assert (np.isnan(packed.reconstruct()) == np.isnan(x)).all()
    assert packed.relative_error(x) <= 0.01 and packed.largest_error(x) < 0.5
    with pytest.raises(tubal.TubalError, match="memory limit"):
        tubal.load(tmp_path / "sea.npz", memory_limit=10_000)


def test_transforms_are_ranked_at_equal_bytes() -> None:
    x = field(20, 18, 6)
    with pytest.warns(tubal.TubalWarning, match="left out"):
        lines = tubal.compare(x, [6, 100], ["random", "dct"], pack=True)
    assert [line["name"] for line in lines] == ["dct", "random"]
    alone = tubal.compress(x, 6, pack=True, transform="dct")
    assert lines[0]["bytes"] == alone.file_bytes()
    assert lines[0]["relative_error"] == pytest.approx(alone.relative_error(x), rel=50 * EPSILON)


@pytest.mark.parametrize("name", ["dft", "data", "matrix", "complex"])
def test_a_reader_written_from_the_manual_agrees(name: str) -> None:
    ours = tubal.load(FIXTURES / f"{name}.npz").reconstruct()
    theirs = unpack(np.load(FIXTURES / f"{name}.npz")["packed"].tobytes())
    assert distance(ours, theirs) <= 40 * np.finfo(ours.dtype).eps
