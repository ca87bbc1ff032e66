"""The scikit-learn transformer."""

import pickle

import numpy as np
import pandas
import pytest
import tubal
import xarray
from mprod.dimensionality_reduction import TCAM as TheirTcam
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

RNG = np.random.default_rng(0)


@pytest.mark.parametrize("n_components", [1, 7, 0.6])
def test_it_agrees_with_mprod_up_to_signs(n_components: float) -> None:
    x, new = RNG.standard_normal((14, 9, 5)), RNG.standard_normal((3, 9, 5))
    ours, theirs = tubal.TCAM(n_components).fit(x), TheirTcam(n_components=n_components).fit(x)
    scores, wanted = pickle.loads(pickle.dumps(ours)).transform(new), theirs.transform(new)
    for found, expected in [
        (scores * np.sign(scores[0] * wanted[0]), wanted),
        (ours.explained_variance_ratio_, theirs.explained_variance_ratio_),
        (ours.inverse_transform(scores), theirs.inverse_transform(wanted)),
    ]:
        assert np.allclose(found, expected, rtol=0, atol=1e-11)


def study() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Labels and samples, and those with a time missing from each, whatever its label."""
    rng, labels = np.random.default_rng(1), np.arange(24) % 2
    trend = np.outer(np.arange(5), np.linspace(0, 1, 6))
    x = 9 + labels[:, None, None] * trend + 0.1 * rng.standard_normal((24, 5, 6))
    holed = x.copy()
    holed[np.arange(24), :, np.arange(24) // 2 % 6] = np.nan
    return labels, x, holed


def test_it_works_in_a_pipeline_with_missing_time_points() -> None:
    labels, _, holed = study()
    model = make_pipeline(tubal.TCAM(n_components=2), LogisticRegression())
    assert cross_val_score(model, holed, labels, cv=2).min() == 1
    assert model.fit(holed, labels)[0].get_feature_names_out().tolist() == ["tcam0", "tcam1"]


def test_gaps_move_the_scores_far_less_than_a_fill_with_the_mean() -> None:
    _, x, holed = study()
    by_means = np.where(np.isnan(holed), x.mean(axis=0), holed)
    fitted = tubal.TCAM(2).fit(x[:12])
    for scores in [lambda it: fitted.transform(it[12:]), tubal.TCAM(2).fit_transform]:
        ours, plain = (np.linalg.norm(scores(it) - scores(x)) for it in (holed, by_means))
        assert ours < 0.4 * plain


def test_a_samples_scores_do_not_depend_on_its_batch() -> None:
    _, x, holed = study()
    model = tubal.TCAM(2).fit(x[:12])
    alone = np.concatenate([model.transform(sample[None]) for sample in holed[12:]])
    assert np.allclose(model.transform(holed[12:]), alone, rtol=0, atol=1e-13)


def test_named_input_is_put_in_the_order_of_the_training_data() -> None:
    table = pandas.DataFrame(RNG.standard_normal((9, 3)), columns=list("abc"))
    names = {"gene": list("wxyz"), "day": [0, 7, 14, 28]}
    cube = xarray.DataArray(RNG.standard_normal((9, 4, 4)), names, ("sample", "gene", "day"))
    for given, turned in [
        (table, table[list("cab")]),
        (cube, cube.transpose("day", "sample", "gene").rename(sample="patient")),
        (cube, cube.isel(gene=[2, 0, 3, 1], day=[3, 2, 1, 0])),
    ]:
        model = tubal.TCAM(2).fit(given)
        assert np.allclose(model.transform(turned), model.transform(given), rtol=0, atol=1e-13)
    for given, other, words in [
        (table, table.rename(columns={"b": "e"}), "'b' for 'e'"),
        (cube, cube.rename(day="week"), "dimensions"),
    ]:
        with pytest.warns(tubal.TubalWarning, match=words):
            tubal.TCAM(2).fit(given).transform(other)


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn() -> None:
    taken = dict.fromkeys(["check_complex_data", "check_fit1d"], "TCAM takes such input")
    assert len(check_estimator(tubal.TCAM(), expected_failed_checks=taken)) > 30
