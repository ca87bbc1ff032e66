"""Dask arrays on two worker processes, against the results in memory."""

import os
from collections.abc import Iterator
from pathlib import Path

import dask.array
import numpy as np
import pytest
import tubal
from distributed import Client, LocalCluster

RNG = np.random.default_rng(0)
X = 1 / (9 + np.indices((60, 50, 6)).sum(axis=0)) + 1e-4 * RNG.standard_normal((60, 50, 6))


@pytest.fixture(scope="module", autouse=True)
def client() -> Iterator[Client]:
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        with Client(cluster) as client:
            yield client


@pytest.mark.parametrize("chunks", [(25, 50, 6), (31, 17, 6), (60, 50, 2), ((20, 0, 40), 50, 6)])
def test_any_chunking_gives_the_result_in_memory(chunks: tuple) -> None:
    x, options = dask.array.from_array(X, chunks), {"transform": "dct", "passes": 2}
    svd, wanted = tubal.dask.tsvd(x, rank=3, **options), tubal.tsvd(X, rank=3, **options)
    assert svd.relative_error(wanted.reconstruct()) < 1e-12
    assert svd.measured_error == pytest.approx(wanted.relative_error(X), abs=1e-12)
    cur, wanted = tubal.dask.cur(x, rank=3, passes=1), tubal.cur(X, rank=3, passes=1)
    assert (cur.lateral, cur.horizontal) == (wanted.lateral, wanted.horizontal)
    assert cur.measured_error == pytest.approx(cur.relative_error(X), abs=1e-12)


def test_a_tall_pair_is_exact() -> None:
    x, y = RNG.standard_normal((300, 8, 3)), RNG.integers(0, 9, (200, 8, 3))
    found = tubal.dask.cur_pair(*(dask.array.from_array(it, (70, 5, 3)) for it in (x, y)), rank=3)
    for cur, wanted in zip(found, tubal.cur_pair(x, y, rank=3), strict=True):
        assert (cur.lateral, cur.horizontal) == (wanted.lateral, wanted.horizontal)
        assert cur.relative_error(wanted.reconstruct()) < 1e-12


def test_a_gap_is_named_by_its_place_in_the_whole() -> None:
    holed = X.copy()
    holed[41, 30, 2] = np.nan
    with pytest.raises(tubal.TubalError, match=r"\[41, 30, 2\]"):
        tubal.dask.tsvd(dask.array.from_array(holed, (25, 25, 6)), rank=2)


def test_a_masked_entry_is_a_gap() -> None:
    masked = np.ma.masked_array(X.copy())
    masked[41, 30, 2] = np.ma.masked
    lazy = dask.array.from_array(masked, (25, 25, 2))
    for given in [masked, list(masked), lazy]:
        with pytest.raises(tubal.TubalError, match=r"\[41, 30, 2\]"):
            tubal.dask.cur(given, rank=2)


def test_a_random_transform_is_kept_as_its_matrix() -> None:
    options = {"rank": 3, "transform": "random", "passes": 2, "seed": 5}
    svd, wanted = tubal.dask.tsvd(dask.array.from_array(X, 25), **options), tubal.tsvd(X, **options)
    assert np.array_equal(svd.transform, wanted.transform)
    assert svd.relative_error(wanted.reconstruct()) < 1e-12
    with pytest.warns(tubal.TubalWarning, match="oversampling"):
        tubal.dask.cur(X, 2, passes=None, oversampling=3)


def test_a_worker_may_end_midway(tmp_path: Path) -> None:
    marker, own = tmp_path / "ended", os.getpid()

    def end_once(block: np.ndarray, block_id: tuple = ()) -> np.ndarray:
        if block_id == (2, 0, 0) and os.getpid() != own and not marker.exists():
            marker.touch()
            os._exit(1)
        return block

    x = dask.array.from_array(X, (15, 50, 6)).map_blocks(end_once, meta=X[:0])
    svd = tubal.dask.tsvd(x, rank=3, passes=2)
    assert marker.exists()
    assert svd.relative_error(tubal.tsvd(X, rank=3, passes=2).reconstruct()) < 1e-12
