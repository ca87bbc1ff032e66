"""Dask arrays on two worker processes, against the results in memory."""

import os
import pickle
from collections.abc import Iterator
from pathlib import Path

import dask.array
import numpy as np
import pytest
import tubal
import xarray as xr
from distributed import Client, LocalCluster, get_task_stream, wait
from helpers import assert_close, normal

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


def test_labelled_blocks_are_folded_where_they_are() -> None:
    film = xr.DataArray(normal(4, 30, 20, 3), dims=("t", "y", "x", "c"), coords={"x": range(5, 25)})
    options = {"rank": 3, "axes": ("y", "x", "t", "c"), "transform": "dct", "passes": 2}
    wanted = tubal.cur(film, **options)
    for chunks in ({"y": 11, "x": 7}, {"t": 1, "y": 11}):
        found = tubal.dask.cur(film.chunk(chunks), **options)
        assert found.lateral_names == wanted.lateral_names
        assert_close(found.to_xarray(), wanted.reconstruct())


def test_compression_meets_its_goal() -> None:
    compact = tubal.dask.compress(dask.array.from_array(X, 25), tol=0.01)
    assert_close(compact.measured_error, compact.relative_error(X), 1e4)
    assert compact.measured_error <= 0.01 and compact.stored_numbers < X.size / 3


def test_every_result_multiplies_out_lazily() -> None:
    sea = np.where((np.indices(X.shape)[:2] < 9).all(axis=0), np.nan, X)
    for result in [
        tubal.tsvd(X.astype("f4"), 3, standardize=True),
        tubal.cur(X, 3, stable=True, transform="data"),
        tubal.cur(X.T, 3, axes=(2, 1, 0)),
        tubal.compress(sea, 4, skip_empty_tubes=True),
        tubal.tsvd(normal(4, 30, 20, 3), 2, axes=(1, 2, 0, 3)),
    ]:
        wanted = result.reconstruct()
        for chunks in (None, 5):
            lazy = tubal.dask.reconstruct(
                result, chunks and (30, 21, *[chunks] * (wanted.ndim - 2))
            )
            found = lazy.compute()
            assert lazy.dtype == found.dtype == wanted.dtype
            assert np.array_equal(np.isnan(found), np.isnan(wanted))
            assert_close(np.nan_to_num(found), np.nan_to_num(wanted))
    for lazy, x in zip(
        tubal.dask.reconstruct(tubal.gtsvd(X, X[:55] ** 2), 31), (X, X[:55] ** 2), strict=True
    ):
        assert_close(lazy.compute(), x)


def test_a_matrix_takes_the_chunks_of_one() -> None:
    assert tubal.dask.reconstruct(tubal.tsvd(X[:, :, 0], 2), (20, 10)).chunksize == (20, 10, 1)


def test_a_lazy_result_holds_only_its_factors() -> None:
    left, right = normal(10**5, 1, 2), normal(10**5, 1, 2, seed=1)
    svd = tubal.Tsvd(left, tubal.identity(1, 2), right, transform="dft")
    lazy = tubal.dask.reconstruct(svd, (2000, 2000, 2))
    assert len(pickle.dumps(lazy)) < 3 * (left.nbytes + right.nbytes)
    assert_close(lazy[-3:, :4].compute(), tubal.product(left[-3:], tubal.adjoint(right[:4])))


def test_persisted_blocks_stay_on_their_worker(client: Client) -> None:
    # All lie on one worker, so the other is idle and would take tasks.
    home = min(client.nthreads())
    x, y = (
        dask.array.random.default_rng(seed).random((16000, 20, 4), chunks=(1000, 20, 4))
        for seed in (0, 1)
    )
    x, y = client.persist([x, y], workers=[home])
    wait([x, y])
    tubal.dask.cur(x, 3, passes=2)
    tubal.dask.cur_pair(x, y, 3)
    logs = client.run(lambda dask_worker: list(dask_worker.transfer_incoming_log))
    moved = {key[0] for log in logs.values() for entry in log for key in entry["keys"]}
    assert moved and not moved & {x.name, y.name}


def test_a_block_is_worked_on_in_the_task_that_reads_it(client: Client) -> None:
    x = dask.array.random.default_rng(2).random((16000, 20, 4), chunks=(1000, 20, 4))
    with get_task_stream(client) as stream:
        tubal.dask.cur(x, 3, passes=2)
    assert stream.data and x.blocks[0].nbytes not in {task["nbytes"] for task in stream.data}


def test_a_worker_with_persisted_blocks_may_end_midway(client: Client, tmp_path: Path) -> None:
    marker, own = tmp_path / "ended", os.getpid()

    def end_once(tubes: np.ndarray) -> np.ndarray:
        if os.getpid() != own and len(tubes) > 100:
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                return tubes
            os._exit(1)
        return tubes

    x = (dask.array.from_array(X, (15, 50, 6)) + 0).persist()
    svd = tubal.dask.tsvd(x, rank=3, passes=2, transform=(end_once, np.copy))
    assert marker.exists()
    assert_close(
        svd.reconstruct(), tubal.tsvd(X, 3, passes=2, transform="identity").reconstruct(), 300
    )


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
