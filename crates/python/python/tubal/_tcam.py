"""Tensor component analysis as a scikit-learn transformer."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._calls import Array, Transform, as_tensors, run, settled
from ._native import TubalError
from ._research import complete


class TCAM(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """The tensor PCA of Mor and others, on samples × features × time.

    `n_components` is a count, a share of the variance to exceed, or None for all. `tube_transform`
    acts along time, and must keep real data real.

    NaN marks what was not measured, such as a whole time point. Those gaps are completed first, and
    a new sample's gaps together with the training data, which the estimator therefore keeps.

    After `fit` it has `n_components_`, `singular_values_`, `explained_variance_ratio_`, `mean_`,
    the features × components `loadings_`, and `slices_`, the transformed slice of each component.
    """

    def __init__(
        self, n_components: int | float | None = None, tube_transform: Transform = "dct"
    ) -> None:
        self.n_components = n_components
        self.tube_transform = tube_transform

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Finds the components."""
        (x,) = as_tensors([X])
        self.training_: Array = complete(x).completed if np.isnan(x).any() else x.copy()
        self.transform_ = settled(self.tube_transform, [self.training_])
        size = {"rank" if isinstance(self.n_components, Integral) else "share": self.n_components}
        found = run("tcam", [self.training_], [self.transform_], None, **size)
        self.mean_, self.loadings_ = found["mean"][0], found["loadings"][:, :, 0]
        self.slices_ = np.array(found["slices"])
        self.singular_values_ = np.array(found["singular_values"])
        self.explained_variance_ratio_ = np.array(found["explained_variance_ratio"])
        self.n_components_ = self._n_features_out = len(self.slices_)
        self.n_features_in_ = x.shape[1]
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> Array:
        """Finds the components, and returns the samples' scores."""
        return self.fit(X)._apply("tcam_scores", self.training_)

    def transform(self, X: ArrayLike) -> Array:
        """The scores, as samples × components."""
        check_is_fitted(self)
        (x,) = as_tensors([X])
        if x.shape[1:] != self.mean_.shape:
            raise TubalError(f"the samples have the shape {x.shape[1:]}, not {self.mean_.shape}")
        if np.isnan(x).any():
            x = complete(np.concatenate([x, self.training_])).completed[: len(x)]
        return self._apply("tcam_scores", x)

    def inverse_transform(self, X: ArrayLike) -> Array:
        """The samples that have these scores and nothing else."""
        check_is_fitted(self)
        return self._apply("tcam_samples", X)

    def _apply(self, operation: str, x: ArrayLike) -> Array:
        tensors, lists = [x, self.mean_[None], self.loadings_], [self.slices_.tolist()]
        found: Array = run(operation, tensors, [self.transform_], self.mean_.shape[1], lists=lists)
        return found[:, :, 0] if operation == "tcam_scores" else found

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = tags.input_tags.allow_nan = True
        return tags
