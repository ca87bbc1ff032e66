"""Progress, threads, and how results show themselves."""

import importlib.metadata
import io
import subprocess
import sys
import threading
from collections.abc import Callable
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import tubal
from helpers import Mine, fail, normal
from tubal import _progress

X = normal(30, 20, 8)
HOLED = np.where(X > 2, np.nan, 1 / (9 + np.indices(X.shape).sum(axis=0)))


@pytest.mark.parametrize(
    ("job", "stage"),
    [
        (lambda: tubal.cur(X, 3), "selection"),
        (lambda: tubal.learn(X, rank=2, steps=3), "learning"),
        (lambda: tubal.complete(HOLED[:9, :9]), "recovery"),
        (lambda: tubal.robust_pca(X), "recovery"),
        (lambda: tubal.dask.tsvd(X, 2), "pass"),
        (lambda: tubal.block_diagonal(X), "work"),
    ],
)
def test_progress_comes_on_the_callers_thread_and_ends_with_the_context(
    job: Callable, stage: str
) -> None:
    calls = []
    with tubal.config_context(
        progress=lambda *report: calls.append((*report, threading.get_ident()))
    ):
        job()
        heard = list(calls)
        with tubal.config_context(progress=False):
            job()
    job()
    assert calls == heard and stage in {it[0] for it in heard}
    assert all(0 <= done <= total and at == threading.get_ident() for _, done, total, at in heard)


def test_an_exception_in_progress_ends_the_work() -> None:
    with tubal.config_context(progress=fail), pytest.raises(Mine):
        tubal.complete(HOLED, penalty="nuclear", tol=0, steps=10**9)


def test_long_work_has_a_bar_on_a_terminal_only(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_progress, "SECONDS_BEFORE_BAR", 0)
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        bar = _progress.listener(is_brief=False)
        bar.hear([("selection", 1, 4)])
        bar.close([])
        assert ("selection 1/4" in stream.getvalue()) == is_terminal


def test_a_limit_keeps_the_work_to_one_thread_and_changes_no_result() -> None:
    x, threads = normal(300, 200, 8), set()

    def noted(tubes: np.ndarray) -> np.ndarray:
        threads.add(threading.get_ident())
        return tubes

    def select(basis: np.ndarray, count: int) -> list[int]:
        return tubal.tdeim(basis, (noted, noted))

    with tubal.config_context(threads=1), tubal.config_context(progress=False):
        limited = tubal.cur(x, 3, transform=(noted, noted), select=select)
    assert len(threads) == 1
    assert np.array_equal(limited.u, tubal.cur(x, 3, transform=(noted, noted), select=select).u)
    for bad in (0, -1, 1.5):
        with pytest.raises(tubal.TubalError, match="threads"), tubal.config_context(threads=bad):
            pass


def test_only_numpy_is_needed() -> None:
    script = """
import sys
sys.modules.update(dict.fromkeys(["dask", "pandas", "sklearn", "tqdm", "xarray"]))
import numpy as np, tubal, tubal._progress
tubal._progress.SECONDS_BEFORE_BAR = 0
tubal._progress.listener(is_brief=False).hear([("work", 0, 1)])
assert "<table" in tubal.cur(np.eye(3), 2, axes=(1, 0))._repr_html_()
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_every_result_has_a_short_table() -> None:
    long = normal(3000, 4, 2)
    results = [
        tubal.tsvd(X, transform="data"),
        tubal.tsvd(X, transform=(np.copy, np.copy)),
        tubal.gtsvd(X, X),
        tubal.trsvd(X, X, X),
        tubal.cur(long, lateral=2),
        tubal.cur(X, 2).analyze(X),
        tubal.cross(X, 2),
        tubal.compress(X, 3),
        tubal.contrast(long, long**2, 1),
        tubal.learn(X, rank=2, steps=2),
        tubal.complete(HOLED[:9, :9]),
        tubal.robust_pca(X),
    ]
    for result in results:
        page = result._repr_html_()
        table = ElementTree.fromstring(page)
        assert table[0].text.endswith(type(result).__name__) and 2 < len(table) and len(page) < 4000


def test_labels_stay_text() -> None:
    names = ["<script>x</script>", "a & b", "c" * 9999]
    table = pd.DataFrame(normal(5, 3), columns=pd.Index(names, name="<b>"))
    page = ElementTree.fromstring(tubal.cur(table, lateral=[0, 1, 2])._repr_html_())
    assert {it.tag for it in page.iter()} == {"table", "caption", "tr", "th", "td"}
    text = "".join(page.itertext())
    assert "<script>x</script>, a & b" in text and "<b>" in text and len(text) < 1000


def test_the_version_is_that_of_the_package() -> None:
    assert tubal.__version__ == importlib.metadata.version("tubal")
