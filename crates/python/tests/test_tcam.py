"""The scikit-learn transformer."""

import pickle

import numpy as np
import pytest
import tubal
from mprod.dimensionality_reduction import TCAM as TheirTcam
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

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


def test_it_works_in_a_pipeline_with_missing_time_points() -> None:
    labels, times = np.arange(24) % 2, np.linspace(0, 1, 6)
    x = labels[:, None, None] * np.outer(np.arange(5), times) + 0.1 * RNG.standard_normal(
        (24, 5, 6)
    )
    x[np.arange(0, 24, 2), :, np.arange(12) % 6] = np.nan
    model = make_pipeline(tubal.TCAM(n_components=2), LogisticRegression())
    assert cross_val_score(model, x, labels, cv=2).min() == 1
    assert model.fit(x, labels)[0].get_feature_names_out().tolist() == ["tcam0", "tcam1"]
