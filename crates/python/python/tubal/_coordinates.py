"""The labels of a `DataArray` or a `DataFrame`, which a result keeps to give them back."""

from collections.abc import Hashable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from ._arrays import is_data_array, is_data_frame
from ._native import TubalError


def dimensions_of(x: Any) -> list[Hashable] | None:
    if is_data_array(x):
        return list(x.dims)
    if is_data_frame(x):
        names = [x.index.name or "index", x.columns.name or "columns"]
        return names if names[0] != names[1] else ["index", "columns"]
    return None


@dataclass(frozen=True, eq=False)
class Coordinates:
    """All lists are by the axes of the input, and not of its tensor."""

    dimensions: list[Hashable]
    shape: tuple[int, ...]
    indexes: list[Any]
    """A pandas `Index`, or `None` for an axis without labels."""
    attributes: dict[Hashable, Any]
    name: Hashable = None
    variables: Any = None
    """A `Dataset` with all coordinates of a `DataArray`, also those that are no index."""

    @staticmethod
    def of(x: Any) -> "Coordinates | None":
        dimensions = dimensions_of(x)
        if dimensions is None:
            return None
        if is_data_frame(x):
            indexes = [x.index.copy(), x.columns.copy()]
            return Coordinates(dimensions, x.shape, indexes, deepcopy(x.attrs))
        # They are loaded, since the file that they came from may be closed or replaced.
        variables = x.coords.to_dataset().copy(deep=True).load()
        variables.set_close(None)
        indexes = [variables.indexes.get(it) for it in dimensions]
        return Coordinates(dimensions, x.shape, indexes, deepcopy(x.attrs), x.name, variables)

    def index(self, axis: int) -> Any:
        return self.indexes[axis] if axis < len(self.indexes) else None

    def names(self, axis: int, positions: Sequence[int]) -> list[Any] | None:
        index = self.index(axis)
        return None if index is None else list(index[list(positions)])

    def arrange(self, x: Any) -> Any:
        """A `DataArray` with these dimensions is given their order."""
        if is_data_array(x) and set(x.dims) == set(self.dimensions):
            return x.transpose(*self.dimensions)
        return x


def to_xarray(array: Any, labels: Coordinates | None) -> Any:
    import xarray

    if labels is None:
        return xarray.DataArray(array)
    coordinates = labels.indexes if labels.variables is None else labels.variables.coords
    return xarray.DataArray(
        array.reshape(labels.shape),
        coordinates,
        labels.dimensions,
        labels.name,
        deepcopy(labels.attributes),
    )


def to_pandas(array: Any, labels: Coordinates | None) -> Any:
    import pandas

    if any(length != 1 for length in array.shape[2:]):
        raise TubalError(f"an array of shape {array.shape} is no table; use to_xarray")
    table = array.reshape(array.shape[:2])
    if labels is None:
        return pandas.DataFrame(table)
    frame = pandas.DataFrame(table, labels.index(0), labels.index(1))
    frame.attrs = deepcopy(labels.attributes)
    return frame
