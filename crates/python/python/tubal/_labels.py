"""The names along the axes of pandas and xarray input, by which new samples are put in order."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._warnings import warn


@dataclass(frozen=True)
class Labels:
    """Those of samples × features × time. What the input does not have is `None`."""

    dimensions: list[Any] | None = None
    features: list[Any] | None = None
    times: list[Any] | None = None

    @staticmethod
    def of(x: Any) -> "Labels":
        if hasattr(x, "dims") and hasattr(x, "indexes"):
            dimensions = list(x.dims)
            along = [list(x.indexes[it]) if it in x.indexes else None for it in dimensions[1:3]]
            return Labels(dimensions, *along)
        return Labels(features=list(x.columns)) if hasattr(x, "columns") else Labels()

    def name_features(self, estimator: Any) -> None:
        """Sets `feature_names_in_` as scikit-learn does: only if all names are strings."""
        if self.features is not None and all(isinstance(name, str) for name in self.features):
            estimator.feature_names_in_ = np.array(self.features, object)
        elif hasattr(estimator, "feature_names_in_"):
            del estimator.feature_names_in_

    def arrange(self, x: Any) -> Any:
        """X with its dimensions, features and times in this order, as far as their names tell."""
        own = Labels.of(x)
        if own.dimensions is not None and self.dimensions is not None:
            # The samples may go by any name.
            wanted = self.dimensions[1:]
            others = [it for it in own.dimensions if it not in wanted]
            if len(others) == 1 and len(own.dimensions) == len(self.dimensions):
                x = x.transpose(*others, *wanted)
            else:
                _warn_of("dimensions", own.dimensions, self.dimensions)
            own = Labels.of(x)
        if (order := _order("features", own.features, self.features)) is not None:
            x = x.iloc[:, order] if hasattr(x, "iloc") else x[:, order]
        if (order := _order("times", own.times, self.times)) is not None:
            x = x[:, :, order]
        return x


def _order(what: str, found: list[Any] | None, wanted: list[Any] | None) -> list[int] | None:
    """Where each wanted name is found, or `None` if nothing is to be moved."""
    if found is None or wanted is None or found == wanted or len(found) != len(wanted):
        return None
    places = {name: at for at, name in enumerate(found)}
    if len(places) == len(found) and places.keys() == set(wanted):
        return [places[name] for name in wanted]
    _warn_of(what, found, wanted)
    return None


def _warn_of(what: str, found: list[Any], wanted: list[Any]) -> None:
    pairs = ((new, old) for new, old in zip(found, wanted, strict=False) if new != old)
    new, old = next(pairs, (found, wanted))
    warn(f"the {what} differ from the first, which had {old!r} for {new!r}; they go by position")
