"""Axes, labels and units: how an input becomes a tensor, and comes back."""

import pickle
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tubal
import xarray as xr
from helpers import assert_close, normal

FILM, AXES = normal(4, 7, 6, 3), (1, 2, 0, 3)
NAMES = ("year", "station", "hour")


def folded(film: np.ndarray) -> np.ndarray:
    return film.transpose(AXES).reshape(*film.shape[1:3], -1)


def weather() -> xr.DataArray:
    labels = {"hour": range(4), "station": list("uvwxyz"), "year": range(2001, 2008)}
    x = xr.DataArray(normal(4, 6, 7), labels, name="wind", attrs={"units": "m/s"})
    return x.assign_coords(height=("station", np.arange(6.0)), level=10)


@pytest.mark.parametrize("name", ["dct", "dft", "dct+dft", "data", "data+dct"])
def test_a_name_acts_along_each_axis_of_the_tubes(name: str, tmp_path: Path) -> None:
    def factor(name: str, axis: int) -> np.ndarray:
        fibres = np.moveaxis(FILM, axis, -1).reshape(-1, 1, FILM.shape[axis])
        return tubal.transform_matrix(name, FILM.shape[axis], data=[fibres])

    slow, fast = (name.split("+") * 2)[:2]
    wanted = tubal.tsvd(folded(FILM), 2, transform=np.kron(factor(slow, 0), factor(fast, 3)))
    found = tubal.tsvd(FILM, 2, axes=AXES, transform=name)
    found.save(tmp_path / "film.npz")
    again = tubal.tsvd(FILM, 2, axes=AXES, transform=found.transform)
    for result in (found, again, tubal.load(tmp_path / "film.npz")):
        assert_close(folded(result.reconstruct()), wanted.reconstruct(), 300)


@pytest.mark.parametrize(
    "job",
    [
        lambda x, **options: tubal.cur(x, 3, **options).reconstruct(),
        lambda x, **options: tubal.cur_pair(x, x**2, 3, **options)[1].reconstruct(),
        lambda x, **options: tubal.cur_triplet(x, x**2, x**3, 3, **options)[2].reconstruct(),
        lambda x, **options: tubal.gtsvd(x, x**2, **options).reconstruct()[1],
        lambda x, **options: tubal.trsvd(x, x**2, x**3, **options).reconstruct()[2],
        lambda x, **options: tubal.compress(x, 3, **options).reconstruct(),
        lambda x, **options: tubal.cross(x, 3, **options).reconstruct(),
        lambda x, **options: tubal.product(x, tubal.pinv(x, **options), **options),
        lambda x, **options: tubal.robust_pca(x, **options).sparse,
        lambda x, **options: tubal.complete(np.ma.masked_greater(x, 2), **options).completed,
        lambda x, **options: tubal.dask.cur(x, 3, **options).reconstruct(),
    ],
)
def test_every_job_folds_and_unfolds(job: Callable) -> None:
    wanted = job(folded(FILM), transform="dct(4) x dct(3)")
    assert_close(folded(job(FILM, axes=AXES, transform="dct")), wanted, 300)


def test_jobs_that_give_no_array_fold_too() -> None:
    x, plain = folded(FILM), ["dct(4) x dct(3)"]
    assert tubal.compare(FILM, 3, {0: "dct"}, axes=AXES) == tubal.compare(x, 3, {0: plain[0]})
    assert_close(
        tubal.learn(FILM, rank=2, axes=AXES, steps=3).loss,
        tubal.learn(x, rank=2, starts=[*plain, "data"], steps=3).loss,
    )
    other = normal(4, 9, 6, 3)
    found = tubal.contrast(FILM, other, 2, axes=AXES, transform="dct")
    assert_close(found.scores, tubal.contrast(x, folded(other), 2, transform=plain[0]).scores)
    assert_close(found.score(FILM), found.by_row.T)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"axes": (0, 1, 2)}, "longer than 1 must be named"),
        ({"axes": (0, 1, 2, 2)}, "twice"),
        ({"axes": (0, 1, 2, 4)}, "does not exist"),
        ({"axes": (0, 1, 2, -5)}, "4 axes"),
        ({"axes": ("a", 1, 2, 3)}, "plain array"),
        ({"axes": "0123"}, "list those"),
        ({"axes": AXES, "transform": "dct+dct+dct"}, "3 factors"),
        ({"axes": AXES, "transform": "learned+dct"}, "no factor"),
    ],
)
def test_bad_axes_are_refused(options: dict, words: str) -> None:
    with pytest.raises(tubal.TubalError, match=words):
        tubal.tsvd(FILM, 2, **options)


def test_a_data_array_names_the_axes_and_the_slices() -> None:
    x = weather()
    found, plain = tubal.cur(x, 2, axes=NAMES), tubal.cur(x.values.T, 2)
    assert found.lateral_names == ["uvwxyz"[j] for j in plain.lateral]
    assert found.horizontal_names == [2001 + i for i in plain.horizontal]
    assert plain.lateral_names is None
    assert_close(found.relative_error(x.T), plain.relative_error(x.values.T))
    assert tubal.cur(x, lateral=["z", "u"], horizontal=2, axes=NAMES).lateral == [5, 0]
    assert tubal.cur(x, lateral=x.station[1:3], axes=NAMES).lateral == [1, 2]
    for call, words in [
        (lambda: tubal.cur(x, lateral=["a"], axes=NAMES), "'a', which names 0"),
        (lambda: tubal.cur(x, 2, axes=("yaer", "station", "hour")), "dimensions are"),
        (lambda: tubal.cur(x.to_dataset(), 2), "give one of .'wind'"),
    ]:
        with pytest.raises(tubal.TubalError, match=words):
            call()


def test_a_result_gives_the_labels_back() -> None:
    x = weather()
    result = pickle.loads(pickle.dumps(tubal.compress(x, 2, axes=NAMES)))
    xr.testing.assert_identical(result.to_xarray(), x.copy(data=result.reconstruct()))
    holed = x.where(x < 2)
    recovery = tubal.complete(holed, axes=NAMES, smooth="year", penalty="log")
    xr.testing.assert_identical(recovery.to_xarray().where(x < 2), holed)
    plain = tubal.complete(holed.values.T, smooth=0, penalty="log")
    assert_close(recovery.to_xarray("low_rank"), plain.low_rank.T)
    with pytest.raises(tubal.TubalError, match="no part 'sparse'"):
        recovery.to_xarray("sparse")


def test_a_companion_may_have_its_own_rows_and_order_of_dimensions() -> None:
    x, y = weather(), (weather() ** 2).rename(year="run").T
    for found, given in zip(tubal.gtsvd(x, y, axes=NAMES).to_xarray(), (x, y), strict=True):
        assert found.dims == given.dims
        assert_close(found, given)
    assert tubal.contrast(x, y, 1, axes=NAMES).horizontal_names[0] in x.year
    with pytest.warns(tubal.TubalWarning, match="another order"):
        tubal.cur_pair(x, y.sortby("station", ascending=False), 2, axes=NAMES)


def test_a_table_keeps_its_labels() -> None:
    days = pd.date_range("2020-01-01", periods=9, name="day")
    table = pd.DataFrame(normal(9, 4), days, list("abcd")).astype({"b": "Float64"})
    cur = tubal.cur(table, lateral=["c", "a"], horizontal=["2020-01-03", days[0]])
    assert (cur.lateral_names, cur.horizontal) == (["c", "a"], [2, 0])
    turned = tubal.cur(table, 4, axes=("columns", "day"))
    assert set(turned.lateral_names) < set(days)
    pd.testing.assert_frame_equal(turned.to_pandas(), table.astype(float))
    assert turned.to_xarray().dims == ("day", "columns")
    with pytest.raises(tubal.TubalError, match="column 'name'"):
        tubal.cur(table.assign(name="x"), 2)
    with pytest.raises(tubal.TubalError, match="no table"):
        tubal.tsvd(weather()).to_pandas()


def test_units_are_changed_for_the_factors_and_given_back(tmp_path: Path) -> None:
    x, y = 50 + normal(9, 6, 4) * np.arange(1, 7)[:, None], 40 + normal(12, 6, 4)
    means, deviations = x.mean(axis=0), x.std(axis=0, ddof=1)
    for options, divisors in [({"center": True}, 1), ({"standardize": True}, deviations)]:
        tubal.tsvd(x, 2, **options).save(tmp_path / "x.npz")
        wanted = tubal.tsvd((x - means) / divisors, 2).reconstruct() * divisors + means
        assert_close(tubal.load(tmp_path / "x.npz").reconstruct(), wanted)
    of_x, of_y = tubal.cur_pair(x, y, 6, background_units=True)
    assert_close(of_x.c, tubal.background_units(x, y)[0][:, of_x.lateral])
    assert_close(of_y.reconstruct(), y)
    for job in (tubal.gtsvd, lambda *both, **options: tubal.cur_pair(*both, 2, **options)):
        with pytest.warns(tubal.TubalWarning, match="own deviations"):
            job(x, y, standardize=True)


def test_a_gap_has_its_own_type_of_error() -> None:
    x = normal(5, 4, 3)
    x[3, 2] = np.nan
    for options in ({}, {"center": True}, {"transform": "data"}, {"transform": "learned"}):
        with pytest.raises(tubal.NonFiniteError, match=r"\[3, 2, 0\].*skip_empty_tubes"):
            tubal.tsvd(x, 2, **options)
    with pytest.raises(tubal.TubalError, match="NaN") as caught:
        tubal.tsvd(x, 2, transform="NaN")
    assert "skip_empty_tubes" not in str(caught.value)


def test_the_options_of_the_generalized_factorisations() -> None:
    x, y = tubal.product(normal(30, 2, 4), normal(2, 20, 4)), normal(25, 20, 4)
    assert tubal.gtsvd(1e6 * x, y, balanced=True).weights[0] > 1e3
    noisy = x + 1e-3 * normal(*x.shape)
    sketch = {"sketch_rank": 2, "passes": 4, "oversampling": 0}
    for result in (
        tubal.gtsvd(noisy, y, **sketch),
        tubal.trsvd(noisy, normal(30, 35, 4), y, **sketch),
    ):
        assert tubal.tubal_rank(result.reconstruct()[0], rank_cutoff=1e-10) == 2
    with pytest.raises(tubal.TubalError, match="sketch_rank"):
        tubal.gtsvd(x, y, passes=2)
