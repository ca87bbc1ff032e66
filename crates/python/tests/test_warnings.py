"""Doubtful calls warn and run. That sound ones do not warn is checked by all the other tests."""

import warnings
from collections.abc import Callable

import numpy as np
import pytest
import tubal

RNG = np.random.default_rng(0)
X, A = RNG.standard_normal((8, 6, 3)), RNG.standard_normal((4, 4, 3))
LOW = tubal.product(RNG.standard_normal((14, 1, 4)), RNG.standard_normal((1, 12, 4)))
HOLED = np.where(RNG.random(LOW.shape) < 0.1, np.nan, LOW)
DCT = tubal.transform_matrix("dct", 3)
SQUEEZE = (lambda tubes: tubes * [1, 1, 1e-5], lambda tubes: tubes * [1, 1, 1e5])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tubal.tsvd(X, 2, oversampling=3), "^oversampling has no effect"),
        (lambda: tubal.cur(X, 2, seed=5), "^seed has no effect"),
        (lambda: tubal.cur(X, 2, select="greedy", passes=2), "^passes has no effect"),
        (lambda: tubal.learn(X, rank=2, select="greedy", steps=2), "^select has no effect"),
        (lambda: tubal.learn(X, rank=2, ratio=3, steps=2), "^ratio has no effect"),
        (lambda: tubal.complete(HOLED, penalty="nuclear", seed=1), "^seed has no effect"),
        (lambda: tubal.tsvd(X, transform=np.diag([1, 1, 1e-5])), "condition number 1.0e5"),
        (lambda: tubal.tsvd(X, transform=SQUEEZE), "condition number 1.0e5"),
        (lambda: tubal.cur(X, 2, transform=DCT.round(3)), "tubal.nearest_unitary"),
        (lambda: tubal.nearest_unitary(np.tri(3)), "far from"),
        (lambda: tubal.inverse(A, "data"), "fitted anew"),
        (lambda: tubal.tqr(A, "data"), "fitted anew"),
        (lambda: tubal.transform_matrix("data", 4), "no data"),
        (lambda: tubal.gtsvd(1e200 * X, 1e-200 * X), "balanced"),
        (lambda: tubal.complete(LOW), "no gaps"),
        (lambda: tubal.complete(HOLED, steps=2), "not converged.*raise steps or tol"),
        (lambda: tubal.robust_pca(np.where(np.arange(4) == 1, np.nan, LOW)), "1 of the frontal"),
    ],
)
def test_a_doubtful_call_warns_once_at_the_callers_line(call: Callable, words: str) -> None:
    with pytest.warns(tubal.TubalWarning, match=words) as caught:
        assert call() is not None
    assert [it.filename for it in caught] == [__file__]


def test_options_that_have_an_effect_pass() -> None:
    chosen = {tuple(tubal.cur(X, 2, select="uniform", seed=seed).lateral) for seed in range(4)}
    assert len(chosen) > 1
    first, second = (tubal.tsvd(X, transform="random", seed=seed).transform for seed in (1, 2))
    assert not np.allclose(first, second)
    narrow, wide = (tubal.tsvd(X, 2, passes=2, oversampling=it, seed=1) for it in (0, 4))
    assert wide.relative_error(X) < narrow.relative_error(X)


def test_the_remedies_work() -> None:
    fitted = tubal.transform_matrix("data", 3, data=[A])
    unit = tubal.product(A, tubal.inverse(A, fitted), fitted)
    assert np.allclose(unit, tubal.identity(4, 3, fitted), rtol=0, atol=1e-12)
    assert np.allclose(fitted, tubal.tsvd(A, transform="data").transform, rtol=0, atol=1e-15)
    for exact in [DCT, np.fft.fft(np.eye(3))]:
        mended = tubal.nearest_unitary(exact.round(3))
        assert np.allclose(mended, exact, rtol=0, atol=1e-3)
        assert tubal.tsvd(X, transform=mended).relative_error(X) < 1e-14


def test_a_comparison_never_fits_data_to_the_hidden_entries() -> None:
    x = LOW + 0.1 * RNG.standard_normal(LOW.shape)
    with pytest.warns(tubal.TubalWarning, match="fitted to the estimate"):
        data, learned = tubal.compare_completion(x, 0.6, ["data", "learned"])
    assert data["rmse"] == learned["rmse"]
    with pytest.warns(tubal.TubalWarning, match="transform mine: .* hidden entries"):
        tubal.compare_completion(x, 0.6, {"mine": tubal.transform_matrix("data", 4, data=[x])})


def test_a_cur_is_right_under_a_huge_gain() -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cur = tubal.cur(X, 6, transform=1e170 * DCT)
    assert any("U underflows" in str(it.message) for it in caught)
    assert cur.relative_error(X) < 1e-13
