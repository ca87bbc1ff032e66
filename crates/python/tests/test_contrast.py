"""Contrast, and its scikit-learn selector."""

import pickle

import numpy as np
import pandas as pd
import pytest
import tubal
from sklearn.base import clone
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

EPSILON = np.finfo(float).eps


def study(rows: int = 30) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.random.default_rng(0).standard_normal((2, rows, 8, 6))
    x[:, 5] *= 3
    return x, y


@pytest.mark.parametrize("transform", ["dft", "data", np.fft.fft(np.eye(6)) * np.arange(1, 7)])
def test_new_rows_are_scored_as_those_of_x_were(transform: object) -> None:
    x, y = study()
    found = pickle.loads(pickle.dumps(tubal.contrast(x, y, 2, transform=transform)))
    assert found.lateral[0] == 5 and found.p_values is None
    assert np.allclose(found.score(x), found.by_row.T, rtol=48 * EPSILON, atol=0)
    assert np.allclose(found.by_row.mean(1), found.scores, rtol=480 * EPSILON, atol=0)
    with pytest.raises(tubal.TubalError, match="shape"):
        found.score(x[:, :3])


def test_groups_may_be_words() -> None:
    x, y = study()
    people = np.arange(60) // 3
    by_number = tubal.contrast(x, y, 1, permutations=99, groups=people)
    by_word = tubal.contrast(x, y, 1, permutations=99, groups=[f"p{it}" for it in people])
    assert by_word.chance_level == by_number.chance_level and by_word.p_values[0] == 0.01
    with pytest.raises(tubal.TubalError, match="missing"):
        tubal.contrast(x, y, 1, groups=np.where(people > 0, people, np.nan))
    with pytest.warns(tubal.TubalWarning, match="seed"):
        tubal.contrast(x, y, 1, seed=1)


def test_named_columns_are_matched() -> None:
    x, y = (pd.DataFrame(it[:, :, 0], columns=list("abcdefgh")) for it in study())
    found = tubal.contrast(x, y[list("hgfedcba")], 1)
    assert found.lateral_names == ["f"]
    assert np.array_equal(found.scores, tubal.contrast(x, y, 1).scores)


def test_background_units_mend_a_pair_of_unequal_columns() -> None:
    x, y = (it * np.array([1e4, *[1] * 7])[:, None] for it in study())
    with pytest.warns(tubal.TubalWarning, match="tubal.background_units"):
        assert tubal.cur_pair(x, y, 1)[0].lateral == [0]
    first, second = tubal.background_units(x, y)
    wanted = (x - y.mean(0)) / (y - y.mean(0)).std((0, 2))[:, None]
    assert np.allclose(first, wanted, rtol=0, atol=180 * EPSILON)
    assert tubal.cur_pair(first, second, 1)[0].lateral == [5]


def test_the_selector_takes_its_background_from_the_labels() -> None:
    x, y = study()
    order = np.random.default_rng(1).permutation(60)
    samples, labels = np.concatenate([x, y])[order], np.repeat(["ill", "well"], 30)[order]
    selector = tubal.ContrastSelector(1, background="well", permutations=39)
    selector.fit(samples, labels, groups=order // 3)
    assert np.array_equal(selector.transform(samples), samples[:, [5]])
    assert selector.contrast_.p_values[0] == 1 / 40
    assert selector.inverse_transform(selector.transform(samples)).shape == samples.shape
    assert clone(selector).set_params(background=None).fit(samples, labels).scores_[5] < 1
    with pytest.raises(tubal.TubalError, match="two classes"):
        selector.fit(samples, np.arange(60) % 3)


def test_the_selector_works_in_a_grid_search() -> None:
    table = pd.DataFrame(np.concatenate(study(100))[:, :, 0], columns=list("abcdefgh"))
    pipeline = make_pipeline(tubal.ContrastSelector(), QuadraticDiscriminantAnalysis())
    grid = {"contrastselector__n_features_to_select": [1, 4]}
    search = GridSearchCV(pipeline, grid, error_score="raise").fit(table, np.repeat([1, 0], 100))
    assert "f" in search.best_estimator_[0].get_feature_names_out() and search.best_score_ > 0.65
