"""Selectors, given slices, the analysis of a CUR, and cross approximation."""

import subprocess
import sys
from collections.abc import Callable

import dask.array
import numpy as np
import pytest
import tubal
from helpers import Mine, assert_close, fail, normal, slices_of, tensor_of
from numpy.linalg import norm, pinv, svd

X, Y, Z = normal(10, 8, 4), normal(10, 9, 4), normal(11, 8, 4)


def assert_is_cur_of(cur: tubal.Cur, x: np.ndarray, lateral: list, horizontal: list) -> None:
    assert (cur.lateral, cur.horizontal) == (lateral, horizontal)
    a = slices_of(x)
    c, r = a[:, :, lateral], a[:, horizontal]
    assert_close(cur.reconstruct(), tensor_of(c @ pinv(c) @ a @ pinv(r) @ r))


def test_tdeim_of_a_matrix_is_deim() -> None:
    basis, wanted = normal(12, 4), []
    for j in range(4):
        fitted = basis[:, :j] @ np.linalg.solve(basis[wanted, :j], basis[wanted, j])
        wanted.append(int(np.argmax(abs(basis[:, j] - fitted))))
    assert tubal.tdeim(basis) == tubal.select(basis) == wanted


@pytest.mark.parametrize("name", ["tdeim", "qdeim", "ldeim", "maxvol", "leverage"])
def test_a_selector_chooses_from_a_basis_as_in_a_cur(name: str) -> None:
    basis = tubal.tsvd(X, 3, transform="dct").u
    wanted = tubal.cur(X, 3, transform="dct", select=name).horizontal
    assert tubal.select(basis, name, "dct") == wanted
    assert tubal.select(basis * [[9], [1e-3], [1]], name, "dct") == wanted


def test_a_count_may_differ_from_the_width_of_the_basis() -> None:
    basis = normal(12, 3, 4)
    assert tubal.select(basis, count=2) == tubal.tdeim(basis)[:2]
    for name in ["ldeim", "greedy", "uniform"]:
        assert len(set(tubal.select(basis, name, count=5))) == 5
    for count in (0, 4, 13):
        with pytest.raises(tubal.TubalError, match="out of range"):
            tubal.select(basis, count=count)


def test_the_projector_interpolates() -> None:
    basis = normal(10, 3, 4)
    rows = tubal.tdeim(basis)
    assert_close(tubal.product(tubal.interpolatory_projector(basis, rows), X)[rows], X[rows])


def test_given_indices_are_taken_by_one_two_and_three_tensors() -> None:
    assert_is_cur_of(
        tubal.cur(X, lateral=[5, 0], horizontal=np.array([7, 2, 3])), X, [5, 0], [7, 2, 3]
    )
    of_x, of_z = tubal.cur_pair(X, Z, lateral=range(2), horizontal=([1, 2, 3], [10, 0, 4]))
    assert_is_cur_of(of_x, X, [0, 1], [1, 2, 3])
    assert_is_cur_of(of_z, Z, [0, 1], [10, 0, 4])
    curs = tubal.cur_triplet(X, Y, Z, lateral=[[1], [8]], horizontal=[[2, 3], [10, 5]])
    assert_is_cur_of(curs[0], X, [1], [2, 3])
    assert_is_cur_of(curs[1], Y, [8], [2, 3])
    assert_is_cur_of(curs[2], Z, [1], [10, 5])


@pytest.mark.parametrize(
    "make",
    [
        lambda **options: [tubal.cur(X, **options)],
        lambda **options: tubal.cur_pair(X, Z, **options),
        lambda **options: tubal.cur_triplet(X, Y, Z, **options),
    ],
)
def test_unequal_counts_are_the_start_of_the_larger_choice(make: Callable) -> None:
    for cur, larger in zip(make(lateral=2, horizontal=5), make(rank=5), strict=True):
        assert (cur.lateral, cur.horizontal) == (larger.lateral[:2], larger.horizontal)


def test_one_side_may_be_given_or_left_whole() -> None:
    chosen = tubal.cur(X, 3)
    assert_is_cur_of(tubal.cur(X, lateral=[6], horizontal=3), X, [6], chosen.horizontal)
    assert_is_cur_of(tubal.cur(X, lateral=3, horizontal=[4, 1]), X, chosen.lateral, [4, 1])
    assert_is_cur_of(tubal.cur(X, lateral=3), X, chosen.lateral, [*range(10)])
    assert_is_cur_of(tubal.cur(X, lateral=[2, 7]), X, [2, 7], [*range(10)])
    with pytest.warns(tubal.TubalWarning, match="select has no effect"):
        tubal.cur(X, lateral=[1], horizontal=[1], select="greedy")


def test_the_columns_of_a_very_tall_table_multiply_out() -> None:
    table = normal(200_000, 2) @ normal(2, 3)
    cur = tubal.cur(table, lateral=2)
    assert_close(cur.reconstruct()[:, :, 0], table, 1)
    assert len(repr(cur)) < 200


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lateral": [1, 1]}, "distinct"),
        ({"lateral": [8]}, "below 8"),
        ({"lateral": [-1]}, "no index"),
        ({"lateral": [0.5]}, "no index"),
        ({"lateral": [True, False]}, "no index"),
        ({"lateral": []}, "out of range"),
        ({"lateral": 2.5}, "a count or a list"),
        ({"lateral": -2}, "negative"),
        ({"lateral": [[1], [2]]}, "one list"),
        ({"horizontal": 2}, "needs lateral"),
        ({"rank": 2, "lateral": 2}, "either"),
        ({"rank": 2, "select": 3}, "a name or a function"),
        ({"rank": 2, "select": lambda basis, count: None}, "list of indices"),
        ({"rank": 2, "select": lambda basis, count: [0]}, "2 distinct"),
    ],
)
def test_bad_slices_are_refused(options: dict, words: str) -> None:
    with pytest.raises(tubal.TubalError, match=words):
        tubal.cur(X, **options)


def test_a_pair_needs_two_lists_of_rows() -> None:
    for rows in ([1, 2], ([1, 2], [1, 2, 3])):
        with pytest.raises(tubal.TubalError, match="two equally long lists"):
            tubal.cur_pair(X, Z, lateral=2, horizontal=rows)


def test_a_function_selects_from_the_leading_vectors() -> None:
    own = tubal.cur_triplet(X, Y, Z, 3, select=lambda basis, count: tubal.tdeim(basis))
    for cur, wanted in zip(own, tubal.cur_triplet(X, Y, Z, 3), strict=True):
        assert (cur.lateral, cur.horizontal) == (wanted.lateral, wanted.horizontal)
    assert tubal.cur(X, tol=0.5, select=lambda _, count: range(count)).relative_error(X) <= 0.5
    tubal.check_selector(lambda basis, count: range(count), 3)
    with pytest.raises(tubal.TubalError, match="distinct"):
        tubal.check_selector(lambda basis, count: [0] * count, 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: tubal.cur(X, 2, select=fail),
        lambda: tubal.cur_pair(X, Z, tol=0.5, select=fail),
        lambda: tubal.cur(X, 2, select=fail, transform="learned"),
        lambda: tubal.cur(X, lateral=[1], horizontal=2, select=fail),
        lambda: tubal.select(X, fail),
        lambda: tubal.check_selector(fail, 2),
        lambda: tubal.cross(X, 2, select=fail),
        lambda: tubal.cross(lambda i, j, k: i if i.size == 1 else fail(), 2, shape=X.shape),
        lambda: tubal.compare_cur(X, rank=2, select=fail),
        lambda: tubal.dask.cur(X, 2, select=fail),
    ],
)
def test_an_exception_passes_through(call: Callable) -> None:
    with pytest.raises(Mine):
        call()


def test_a_selector_may_call_tubal_while_every_thread_is_in_one() -> None:
    script = """
import os
os.environ["RAYON_NUM_THREADS"] = "1"
import numpy as np, tubal
x = np.random.default_rng(0).random((200, 150, 8))
own = tubal.cur(x, 20, select=lambda basis, count: tubal.tsvd(x) and tubal.tdeim(basis))
assert own.lateral == tubal.cur(x, 20).lateral
"""
    # The limit only ends a hang.
    assert subprocess.run([sys.executable, "-c", script], timeout=300).returncode == 0


def test_the_analysis_follows_its_definitions() -> None:
    cur = tubal.cur(X, lateral=3, horizontal=4)
    found, (u, values, vh) = cur.analyze(X), svd(slices_of(X))
    rows = norm(pinv(u[:, cur.horizontal, :3]), 2, axis=(1, 2))
    columns = norm(pinv(vh[:, :3, cur.lateral]), 2, axis=(1, 2))
    tails = norm(values[:, 3:], axis=1) / norm(values)
    wanted = [cur.relative_error(X), columns.max(), rows.max(), norm(tails)]
    # The leading vectors are found to about √ε.
    assert [found.relative_error, found.eta_lateral, found.eta_horizontal, found.best_error] == (
        pytest.approx(wanted, rel=10 * np.finfo(float).eps ** 0.5)
    )
    assert found.bound == pytest.approx(norm(np.hypot(rows, columns) * tails))
    skewed = tubal.cur(X, 3, transform=np.tri(4)).analyze(X)
    assert skewed.best_error is None and skewed.bound is None and skewed.eta_lateral >= 1


def test_the_analysis_is_of_the_tensor_that_was_factorised() -> None:
    found = tubal.cur(50 + X.T, 3, axes=(2, 1, 0), center=True)
    wanted = tubal.cur(X - X.mean(axis=0), 3).analyze(X - X.mean(axis=0))
    assert found.analyze(50 + X.T).bound == pytest.approx(wanted.bound)
    with pytest.raises(tubal.TubalError, match="shape"):
        found.analyze(X)


def test_a_comparison_of_curs_agrees_with_them() -> None:
    select = {"first": lambda _, count: range(count), "q": "qdeim"}
    lines = tubal.compare_cur(X, Z, rank=[2, 4], transforms=["dct", np.tri(4)], select=select)
    assert [it["rank"] for it in lines] == [2] * 4 + [4] * 4
    (line,) = (it for it in lines if (it["name"], it["select"], it["rank"]) == ("dct", "q", 4))
    of_x, of_z = tubal.cur_pair(X, Z, 4, transform="dct", select="qdeim")
    assert_close(line["relative_errors"], [of_x.relative_error(X), of_z.relative_error(Z)])
    learned, plain = tubal.compare_cur(X, rank=2, transforms=["dct", "learned"], select="tdeim")
    assert learned["name"] == "learned" and learned["relative_error"] < plain["relative_error"]


def test_a_cross_of_a_function_counts_what_it_reads() -> None:
    is_read = np.zeros((200, 150, 3), bool)

    def entries(i: np.ndarray, j: np.ndarray, k: np.ndarray) -> np.ndarray:
        is_read[i, j, k] = True
        return 1 / (200 + i + j + k)

    found = tubal.cross(entries, tol=1e-9, shape=is_read.shape)
    # One entry tells the type.
    assert 0 <= is_read.sum() - found.entries_read <= 1 and found.entries_read < is_read.size / 2
    assert (
        max(found.estimated_error, found.relative_error(entries(*np.indices(is_read.shape)))) < 1e-9
    )


def test_a_cross_is_the_same_of_any_array() -> None:
    x = tubal.product(normal(30, 2, 6), normal(2, 20, 6))
    wanted = tubal.cross(x, 2, seed=1)
    assert (len(wanted.lateral), len(wanted.horizontal)) == (2, 4)
    assert_close(wanted.reconstruct(), x)
    for given, axes in [(x.tolist(), None), (dask.array.from_array(x, 7), None), (x.T, (2, 1, 0))]:
        found = tubal.cross(given, 2, seed=1, axes=axes)
        assert found.lateral == wanted.lateral and np.array_equal(found.r, wanted.r)
    assert len(tubal.cross(x, lateral=2, horizontal=3).horizontal) == 3


def test_a_cross_refuses_what_it_cannot_read() -> None:
    for call, words in [
        (lambda: tubal.cross(np.add, 2), "needs a shape"),
        (lambda: tubal.cross(X, 2, shape=X.shape), "for a function"),
        (lambda: tubal.cross(X, 2, transform="data"), "whole tensor"),
        (lambda: tubal.cross(X, lateral=[1], horizontal=2), "counts"),
        (lambda: tubal.cross(lambda i, j, k: np.ones(2), 2, shape=X.shape), "gives the shape"),
        (lambda: tubal.cross(lambda i, j, k: np.emath.sqrt(-i), 2, shape=X.shape), "complex"),
        (lambda: tubal.cross(np.full(X.shape, np.nan), 2), "NaN"),
    ]:
        with pytest.raises(tubal.TubalError, match=words):
            call()
