"""`CurSelector`, and what it shares with `ContrastSelector`."""

import numpy as np
import pandas as pd
import pytest
import tubal
from helpers import normal
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator


@pytest.mark.parametrize("estimator", [tubal.CurSelector(), tubal.ContrastSelector()], ids=repr)
def test_the_checks_of_scikit_learn_pass(estimator: object) -> None:
    assert len(check_estimator(estimator, on_skip=None)) > 30


def test_it_keeps_the_columns_of_the_cur() -> None:
    x, options = (
        normal(20, 7, 4) * np.arange(1, 8)[:, None],
        {"select": "greedy", "standardize": True},
    )
    selector = tubal.CurSelector(3, tube_transform="dct", **options).fit(x)
    wanted = tubal.cur(x, lateral=3, transform="dct", **options).lateral
    assert selector.lateral_.tolist() == wanted
    assert np.array_equal(selector.transform(x), x[:, sorted(wanted)])


def test_it_works_in_a_grid_search_and_gives_tables() -> None:
    table = pd.DataFrame(normal(60, 3) @ normal(3, 7), range(100, 160), list("abcdefg"))
    pipeline = make_pipeline(tubal.CurSelector(), LinearRegression()).set_output(transform="pandas")
    grid = {"curselector__n_features_to_select": [1, 3], "curselector__select": ["tdeim", "greedy"]}
    search = GridSearchCV(pipeline, grid, error_score="raise").fit(table, table.sum(axis=1))
    selector = search.best_estimator_[0]
    assert selector.n_features_to_select == 3
    wanted = table[selector.get_feature_names_out()]
    pd.testing.assert_frame_equal(selector.transform(table[list("gfedcba")]), wanted)
