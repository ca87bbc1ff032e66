"""The CUR's columns, and those of a contrast, as scikit-learn selectors of features."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import ClassifierTags
from sklearn.utils.validation import check_is_fitted

from ._arrays import Array, as_array, as_samples
from ._calls import Transform, check_counts
from ._contrast import contrast, numbered
from ._curs import cur
from ._labels import Labels
from ._native import DEFAULT_SELECTOR, DEFAULT_TRANSFORM, NonFiniteError, TubalError
from ._selection import Selector


def _real_samples(X: Any) -> Array:
    """Samples as scikit-learn takes them: real, and with an axis of features."""
    x = as_samples(X)
    if np.iscomplexobj(x):
        raise TubalError("Complex data not supported by an estimator; use cur or contrast")
    if as_array(X).ndim < 2:
        raise TubalError("X has one axis. Reshape your data to samples × features")
    return x


class _FeatureSelector(SelectorMixin, BaseEstimator):
    """Keeps some features of samples × features × time."""

    n_features_to_select: int | None

    def _count(self, x: Array) -> int:
        count = self.n_features_to_select
        if not (count is None or isinstance(count, int | np.integer)):
            raise TubalError(f"n_features_to_select is {count!r}, but must be a count or None")
        check_counts(n_features_to_select=count)
        return max(1, x.shape[1] // 2) if count is None else count

    def _keep(self, X: Any, features: int, lateral: ArrayLike) -> Self:
        self.lateral_, self.n_features_in_ = np.array(lateral), features
        self._labels = Labels.of(X)
        self._labels.name_features(self)
        return self

    def transform(self, X: Any) -> Any:
        """The chosen features of these samples."""
        check_is_fitted(self)
        arranged = self._labels.arrange(X)
        x, samples = _real_samples(arranged), as_array(arranged)
        if x.shape[1] != self.n_features_in_:
            raise TubalError(
                f"X has {x.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input"
            )
        if not np.isfinite(x).all():
            raise NonFiniteError("X has an entry that is NaN or infinite")
        return samples[:, self._get_support_mask()]

    def inverse_transform(self, X: ArrayLike) -> Array:
        """Samples with these chosen features, and zeros for the others."""
        chosen, mask = as_array(X), self._get_support_mask()
        if chosen.ndim < 2 or chosen.shape[1] != mask.sum():
            raise TubalError(f"X has the shape {chosen.shape}, and not {mask.sum()} features")
        whole = np.zeros((len(chosen), len(mask), *chosen.shape[2:]), chosen.dtype)
        whole[:, mask] = chosen
        return whole

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.lateral_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


class CurSelector(_FeatureSelector):
    """Keeps the features that a CUR chooses to stand for all, in samples × features × time.

    It needs no labels. `n_features_to_select` is half of the features by default. The other
    parameters are those of `cur`; give `standardize` where the features have different units.

    After `fit`, `lateral_` has the features in the order chosen. `transform` keeps them in their
    own order and units, and any axis of time.
    """

    def __init__(
        self,
        n_features_to_select: int | None = None,
        *,
        select: Selector = DEFAULT_SELECTOR,
        tube_transform: Transform = DEFAULT_TRANSFORM,
        center: bool = False,
        standardize: bool = False,
        seed: int | None = None,
    ) -> None:
        self.n_features_to_select = n_features_to_select
        self.select = select
        self.tube_transform = tube_transform
        self.center = center
        self.standardize = standardize
        self.seed = seed

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Finds the features."""
        x = _real_samples(X)
        found = cur(
            x,
            lateral=self._count(x),
            transform=self.tube_transform,
            select=self.select,
            seed=self.seed,
            center=self.center,
            standardize=self.standardize,
        )
        return self._keep(X, x.shape[1], found.lateral)


class ContrastSelector(_FeatureSelector):
    """Keeps the features that set one class apart from the other, in samples × features × time.

    The labels have two values. The samples with the value `background` are the background, and by
    default that is the lower value, such as 0 or False. `n_features_to_select` is half of the
    features by default. The other parameters are those of `contrast`.

    After `fit`, `contrast_` is the `Contrast`, `scores_` has the score of every feature, and
    `lateral_` the features in the order chosen. `transform` keeps them in their own order, and
    any axis of time.
    """

    def __init__(
        self,
        n_features_to_select: int | None = None,
        *,
        background: Hashable = None,
        tube_transform: Transform = DEFAULT_TRANSFORM,
        permutations: int | None = None,
        seed: int | None = None,
    ) -> None:
        self.n_features_to_select = n_features_to_select
        self.background = background
        self.tube_transform = tube_transform
        self.permutations = permutations
        self.seed = seed

    def fit(self, X: ArrayLike, y: ArrayLike, groups: Iterable[Hashable] | None = None) -> Self:
        """Finds the features. `groups` has a label for each sample, such as its person."""
        x = _real_samples(X)
        is_background = self._is_background(y, len(x))
        if groups is not None:
            given = numbered(groups)
            if len(given) != len(x):
                raise TubalError(f"the groups have {len(given)} labels for {len(x)} samples")
            groups = [given[at] for at in np.argsort(is_background, kind="stable")]
        self.contrast_ = contrast(
            x[~is_background],
            x[is_background],
            self._count(x),
            transform=self.tube_transform,
            permutations=self.permutations,
            groups=groups,
            seed=self.seed,
        )
        self.scores_ = self.contrast_.all_scores
        return self._keep(X, x.shape[1], self.contrast_.lateral)

    def _is_background(self, y: ArrayLike | None, samples: int) -> Array:
        if y is None:
            raise TubalError("ContrastSelector requires y to be passed, but the target y is None")
        labels = np.asarray(y)
        if labels.shape not in [(samples,), (samples, 1)]:
            raise TubalError(f"y has the shape {labels.shape}; give a label for each of {samples}")
        classes = np.unique(labels).tolist()
        if len(classes) != 2 or any(label != label for label in classes):
            raise TubalError(f"y must have two classes, and has {len(classes)} class values")
        background = classes[0] if self.background is None else self.background
        if background not in classes:
            raise TubalError(f"the background {background!r} is not one of the classes {classes}")
        return np.asarray(labels.ravel() == background)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        # The only tag that says that the labels have two values.
        tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags
