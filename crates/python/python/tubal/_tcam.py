"""Tensor component analysis as a scikit-learn transformer."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from . import _native
from ._arrays import Array, as_samples, as_tensors
from ._calls import Transform, check_counts, kept, native
from ._labels import Labels
from ._native import TubalError
from ._recovery import complete


class TCAM(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """The tensor PCA of Mor and others, on samples × features × time.

    `n_components` is a count, a share of the variance to exceed, or None for all. `tube_transform`
    acts along time, and must keep real data real.

    NaN marks what was not measured, such as a whole time point. The gaps of the training data are
    completed first. Those of a new sample get their expected values given the training data, which
    the estimator therefore keeps. So a sample's scores do not depend on the rest of its batch.

    New samples in a `DataFrame` or a `DataArray` are put in the order of the training data, by the
    names of their dimensions, features and times.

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
        x, size = as_samples(X), self.n_components
        count, share = (int(size), None) if isinstance(size, Integral) else (None, size)
        check_counts(n_components=count)
        training = complete(x).completed if np.isnan(x).any() else x.copy()
        found = _native.tcam(training, count, share, native(self.tube_transform))
        self.training_: Array = training
        self.transform_ = kept(self.tube_transform, found["transform"])
        self.mean_, self.loadings_ = found["mean"][0], found["loadings"][:, :, 0]
        self.slices_ = np.array(found["slices"])
        self.singular_values_ = np.array(found["singular_values"])
        self.explained_variance_ratio_ = np.array(found["explained_variance_ratio"])
        self.n_components_ = self._n_features_out = len(self.slices_)
        self.n_features_in_ = x.shape[1]
        self._labels = Labels.of(X)
        self._labels.name_features(self)
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> Array:
        """Finds the components, and returns the samples' scores."""
        return self.fit(X)._scores(self.training_)

    def transform(self, X: ArrayLike) -> Array:
        """The scores, as samples × components."""
        check_is_fitted(self)
        # An estimator from an older pickle has no labels.
        x = as_samples(getattr(self, "_labels", Labels()).arrange(X))
        if x.shape[1] != self.n_features_in_:
            raise TubalError(
                f"X has {x.shape[1]} features, but TCAM is expecting {self.n_features_in_} "
                "features as input. Reshape your data to samples × features × time"
            )
        if x.shape[1:] != self.mean_.shape:
            raise TubalError(f"the samples have the shape {x.shape[1:]}, not {self.mean_.shape}")
        if np.isnan(x).any():
            x, training = as_tensors(x, self.training_)
            x = _native.complete_samples(x, training)
        return self._scores(x)

    def inverse_transform(self, X: ArrayLike) -> Array:
        """The samples that have these scores and nothing else."""
        check_is_fitted(self)
        mean, loadings, scores = as_tensors(self.mean_[None], self.loadings_, X)
        slices, transform = self.slices_.tolist(), native(self.transform_)
        return _native.tcam_samples(mean, loadings, slices, transform, scores)

    def _scores(self, x: Array) -> Array:
        mean, loadings, samples = as_tensors(self.mean_[None], self.loadings_, x)
        slices, transform = self.slices_.tolist(), native(self.transform_)
        return _native.tcam_scores(mean, loadings, slices, transform, samples)[:, :, 0]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = tags.input_tags.allow_nan = True
        return tags
