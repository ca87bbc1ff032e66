"""The columns that set X apart from a background."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_tensors
from ._axes import Axes, turned
from ._calls import Permuting, Transform, check_counts, kept, native
from ._display import Brief
from ._inputs import HORIZONTAL, Inputs
from ._labels import Labels
from ._native import DEFAULT_TRANSFORM, TubalError


@dataclass(frozen=True, repr=False, eq=False)
class Contrast(Brief):
    """What `contrast` has found. An array has a row for each chosen column, unless it says not."""

    lateral: Array
    """The columns, in the order chosen."""
    lateral_names: list[Any] | None
    """Their names, if X was a `DataFrame` or a `DataArray` that has them."""
    scores: Array
    """As multiples of the background. The best of many columns lies above 1 by chance alone."""
    p_values: Array | None
    """With `permutations`. They allow for the search over the columns."""
    chance_level: float | None
    """The score that the first column must exceed for a p-value of at most 0.05."""
    all_scores: Array
    """The score of every column of X, before any was left out."""
    horizontal: Array
    """All rows of X, from the one that shows the contrast most."""
    horizontal_names: list[Any] | None = field(repr=False)
    """Their names, likewise."""
    by_row: Array
    """The score in each row of X."""
    by_slice: Array
    """The score in each stored slice. Under the DFT, slice k holds k cycles in a tube."""
    by_time: Array
    """How the score is spread over the entries of a tube."""
    transform: Transform
    _background: list[Array] = field(repr=False)
    _labels: Labels = field(repr=False)
    _axes: Axes | None = field(repr=False)

    def score(self, rows: ArrayLike) -> Array:
        """The scores of new rows against the fitted background, as rows × chosen columns."""
        arranged = self._labels.arrange(turned(rows, self._axes, is_x=False))
        (given,) = _in_order([arranged], self._axes).tensors
        means, divisors, packed = self._background
        if given.shape[1:] != means.shape[1:]:
            raise TubalError(f"the rows have the shape {given.shape[1:]}, not {means.shape[1:]}")
        if np.iscomplexobj(given) and not np.iscomplexobj(means):
            raise TubalError("the rows are complex, and the background is real")
        means, divisors, packed, given = as_tensors(means, divisors, packed, given)
        scores = _native.contrast_scores(means, divisors, packed, native(self.transform), given)
        return np.array(scores).reshape(len(given), len(self.lateral))


def _in_order(arrays: list[Any], axes: Axes | None) -> Inputs:
    """Arrays that were `turned`, of which only the tubes remain to be folded."""
    return Inputs(arrays, None if axes is None else range(max(3, np.ndim(arrays[0]))))


def numbered(labels: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    listed = np.asarray(labels).tolist() if hasattr(labels, "__array__") else list(labels)
    if any(isinstance(label, list) for label in listed):
        raise TubalError("the groups must be one list, with a label for each row")
    if any(label is None or label != label for label in listed):
        raise TubalError("a label of the groups is missing")
    return [numbers.setdefault(label, len(numbers)) for label in listed]


def contrast(
    x: ArrayLike,
    y: ArrayLike,
    count: int,
    *,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    permutations: int | None = None,
    groups: Iterable[Hashable] | None = None,
    seed: int | None = None,
) -> Contrast:
    """The `count` columns that most set X apart from a background Y. The rows of both are samples.

    A column's score is the energy in X of what the other columns would not predict of it, as a
    multiple of the background's. Units and offsets do not matter.

    With `permutations`, of which 999 are usual, it makes p-values. `groups` has a label for each
    row of X and then of Y, such as its person. Rows with one label stay together, or are permuted
    among themselves if every label is in both. Labelled columns of Y are put in X's order.
    """
    check_counts(count=count, permutations=permutations, seed=seed)
    x = turned(x, axes)
    labels = Labels.of(x)
    inputs = _in_order([x, labels.arrange(turned(y, axes, is_x=False))], axes)
    first, second = inputs.tensors
    permuting = Permuting(permutations or 0, None if groups is None else numbered(groups), seed)
    found = _native.contrast(first, second, count, permuting, inputs.native(transform))
    lists: dict[str, Any] = {
        name: None if values is None else np.array(values)
        for name, values in found["lists"].items()
    }
    names, rows = labels.features, inputs.index(0, HORIZONTAL)
    return Contrast(
        **lists,
        lateral_names=None if names is None else [names[at] for at in lists["lateral"]],
        horizontal_names=None if rows is None else list(rows[lists["horizontal"]]),
        chance_level=found["chance_level"],
        transform=kept(transform, found["transform"]),
        _background=found["background"],
        _labels=labels,
        _axes=None if axes is None else tuple(axes),
    )


def background_units(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """X and Y less Y's means, with each column divided by its one deviation in Y.

    Give them to `cur_pair` or `gtsvd` where the columns have different units.
    """
    first, second = _native.background_units(*as_tensors(x, y))
    return first, second
