"""Results that can be multiplied out, saved and loaded. They hold plain arrays, so they pickle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_array, as_tensor, as_tensors
from ._calls import CompactLayout, CurLayout, Transform, are_same, native
from ._coordinates import Coordinates, to_pandas, to_xarray
from ._display import Brief
from ._native import Approximation, TubalError
from ._origin import Origin as Origin  # Older pickles look for it here.

Path = str | PathLike[str]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(Brief):
    """Factors, with the transform under which they multiply."""

    transform: Transform
    measured_error: float | None = None
    """The relative error, where the method has measured it, as those of `tubal.dask` do."""
    origins: Sequence[Origin] = field(default=(), repr=False)
    coordinates: Sequence[Coordinates | None] = field(default=(), repr=False)
    """The labels of each input. A file does not store them."""
    kind: ClassVar[str]
    _tensor_count: ClassVar[int] = 1

    def reconstruct(self) -> Any:
        """Multiplies out the input, or each input."""
        raise NotImplementedError

    def to_xarray(self) -> Any:
        """What `reconstruct` gives, as a `DataArray` with the input's labels and attributes."""
        return self._labelled(to_xarray)

    def to_pandas(self) -> Any:
        """What `reconstruct` gives of a table, as a `DataFrame` with the input's labels."""
        return self._labelled(to_pandas)

    def _labelled(self, label: Callable[[Array, Coordinates | None], Any]) -> Any:
        found = self.reconstruct()
        if not isinstance(found, tuple):
            return label(found, self._labels(0))
        return tuple(label(x, self._labels(at)) for at, x in enumerate(found))

    def _labels(self, at: int) -> Coordinates | None:
        return self.coordinates[at] if self.coordinates else None

    def _details(self) -> dict[str, Any]:
        labels = self._labels(0)
        if labels is None:
            return {}
        order = self.origins[0].order() if self.origins else range(3)
        return {"axes": [labels.dimensions[it] for it in order if it < len(labels.dimensions)]}

    def _products(self) -> list[tuple[Array, Array, Array]]:
        """Each input as the factors of left∗middle∗rightᴴ."""
        raise NotImplementedError

    def _shape(self, at: int) -> tuple[int, int, int]:
        """That of one input's tensor."""
        left, _, right = self._products()[at]
        return len(left), len(right), as_tensor(left).shape[2]

    def _approximation(self, at: int) -> Approximation:
        """One input's tensor, to be multiplied out a block at a time."""
        return Approximation.of_product(as_tensors(*self._products()[at]), native(self.transform))

    def _factors(self) -> list[Array]:
        own = (getattr(self, each.name) for each in fields(self) if each.name != "transform")
        return [value for value in own if isinstance(value, np.ndarray)]

    def _write(self, path: Path) -> None:
        factors, weights = as_tensors(*self._factors()), getattr(self, "weights", None)
        _native.save_factors(
            path, self.kind, factors, weights, native(self.transform), self.origins
        )

    def _restored(self, x: Array, at: int = 0) -> Array:
        return self.origins[at].restore(x) if self.origins else x

    def _multiplied(self, at: int) -> Array:
        left, middle, right = as_tensors(*self._products()[at])
        return self._restored(_native.multiply_out(left, middle, right, native(self.transform)), at)

    def save(self, path: Path) -> None:
        """Writes a .npz or .mat file that the command and `load` can read."""
        save(path, self)


class OfOne(Result):
    """The approximation of one tensor."""

    def reconstruct(self) -> Array:
        """Multiplies out the approximation."""
        raise NotImplementedError

    def _arranged(self, x: ArrayLike) -> Array:
        labels = self._labels(0)
        return as_array(labels.arrange(x) if labels else x)

    def relative_error(self, x: ArrayLike) -> float:
        """‖X − approximation‖ / ‖X‖, in the Frobenius norm, without any tubes that were skipped."""
        near, x = self.reconstruct(), self._arranged(x)
        if any(it.empty_tubes is not None for it in self.origins) and near.size == x.size:
            near, x = (near, x) if near.ndim > 3 else as_tensors(near, x)
            if near.shape == x.shape:
                near, x = near[~np.isnan(near)], x[~np.isnan(near)]
        if near.ndim > 3 and near.shape == x.shape:
            near, x = near.ravel(), x.ravel()
        near, x = as_tensors(near, x)
        return _native.relative_distance(near, x)


@dataclass(frozen=True, repr=False, eq=False)
class Tsvd(OfOne):
    """X = u∗s∗vᴴ, or an approximation of that form."""

    u: Array
    s: Array
    v: Array
    kind = "svd"

    def reconstruct(self) -> Array:
        """Multiplies out u∗s∗vᴴ."""
        return self._multiplied(0)

    def _products(self) -> list[tuple[Array, Array, Array]]:
        return [(self.u, self.s, self.v)]


@dataclass(frozen=True, repr=False, eq=False)
class Gtsvd(Result):
    """X = u∗c∗zᴴ and Y = v∗s∗zᴴ, with (c/a)² + (s/b)² = 1 for the weights a and b."""

    u: Array
    c: Array
    v: Array
    s: Array
    z: Array
    weights: list[float]
    ranks: list[list[int]] | None = field(default=None, repr=False)
    """For each stored slice, the ranks of X, of Y and of both together. A file has none."""
    kind = "gsvd"
    _tensor_count = 2

    def reconstruct(self) -> tuple[Array, Array]:
        """Multiplies out X and Y."""
        return self._multiplied(0), self._multiplied(1)

    def _products(self) -> list[tuple[Array, Array, Array]]:
        return [(self.u, self.c, self.z), (self.v, self.s, self.z)]


@dataclass(frozen=True, repr=False, eq=False)
class Trsvd(Result):
    """X = l∗d1∗wᴴ, Y = l∗d2∗uᴴ and Z = v∗d3∗wᴴ."""

    l: Array  # noqa: E741
    w: Array
    u: Array
    v: Array
    d1: Array
    d2: Array
    d3: Array
    ranks: list[list[int]] | None = field(default=None, repr=False)
    """For each stored slice, the ranks of X, Y and Z. A file has none, and no residual."""
    residual: float | None = None
    """The largest relative residual of any slice."""
    kind = "rsvd"
    _tensor_count = 3

    def reconstruct(self) -> tuple[Array, Array, Array]:
        """Multiplies out X, Y and Z."""
        return self._multiplied(0), self._multiplied(1), self._multiplied(2)

    def _products(self) -> list[tuple[Array, Array, Array]]:
        return [(self.l, self.d1, self.w), (self.l, self.d2, self.u), (self.v, self.d3, self.w)]


@dataclass(frozen=True, repr=False)
class ErrorAnalysis(Brief):
    """A CUR's error beside the least possible and the bound. What does not exist is `None`."""

    relative_error: float
    eta_lateral: float | None = None
    """How much the choice of columns can magnify the error: the largest η of any slice."""
    eta_horizontal: float | None = None
    """The same for the rows."""
    best_error: float | None = None
    """The error of the t-SVD at the smaller count, if the transform's rows are orthogonal."""
    bound: float | None = None
    """An upper bound on `relative_error`, where the theorem applies."""


@dataclass(frozen=True, repr=False, eq=False)
class Cur(OfOne):
    """X ≈ c∗u∗r, where c is X[:, lateral] and r is X[horizontal]."""

    c: Array
    u: Array
    r: Array
    lateral: list[int]
    horizontal: list[int]
    stable_form: list[Array] = field(repr=False)
    """The factors V and W, if the CUR is in the stable form. `reconstruct` then uses them."""
    entries_read: int | None = None
    """How many distinct entries `cross` has read."""
    estimated_error: float | None = None
    """The relative error, as `cross` estimates it from a few more slices."""
    kind = "cur"

    @property
    def lateral_names(self) -> list[Any] | None:
        """The labels of the chosen columns, if the input had any."""
        return self._names(1, self.lateral)

    @property
    def horizontal_names(self) -> list[Any] | None:
        """The labels of the chosen rows, if the input had any."""
        return self._names(0, self.horizontal)

    def _names(self, of_tensor: int, indices: list[int]) -> list[Any] | None:
        axis = self.origins[0].axes[of_tensor] if self.origins else of_tensor
        labels = self._labels(0)
        return None if labels is None else labels.names(axis, indices)

    def _details(self) -> dict[str, Any]:
        names = {"lateral_names": self.lateral_names, "horizontal_names": self.horizontal_names}
        return super()._details() | names | {"form": "stable" if self.stable_form else None}

    def _shape(self, at: int) -> tuple[int, int, int]:
        _, n2, n3 = as_tensor(self.r).shape
        return len(self.c), n2, n3

    def _approximation(self, at: int) -> Approximation:
        factors = as_tensors(*self._factors())
        return Approximation.of_cur(factors, self._layout(), native(self.transform))

    def analyze(self, x: ArrayLike) -> ErrorAnalysis:
        """The error, the constants η, the best error and the bound, for about the cost of a CUR.

        If X was centred or standardised, they are those of the new data. If empty tubes were
        skipped, there is only the error.
        """
        tensor = self._arranged(x)
        if self.origins:
            (origin,) = self.origins
            if origin.empty_tubes is not None:
                return ErrorAnalysis(self.relative_error(tensor))
            folded = origin.fold(tensor)
            if folded is None or folded.shape != origin.shape():
                raise TubalError(f"X has the shape {tensor.shape}, not {tuple(origin.lengths)}")
            tensor = origin.standardized(folded)
        tensors, transform = as_tensors(*self._factors(), tensor), native(self.transform)
        return ErrorAnalysis(**_native.analyze_cur(tensors, self._layout(), transform))

    def _factors(self) -> list[Array]:
        return [self.c, self.u, self.r, *self.stable_form]

    def _layout(self) -> CurLayout:
        return CurLayout(self.lateral, self.horizontal, is_stable=bool(self.stable_form))

    def _write(self, path: Path) -> None:
        _write_curs(path, [self])

    def reconstruct(self) -> Array:
        """Multiplies out c∗u∗r."""
        factors, transform = as_tensors(*self._factors()), native(self.transform)
        return self._restored(_native.multiply_out_cur(factors, self._layout(), transform))


@dataclass(frozen=True, repr=False, eq=False)
class Compact(OfOne):
    """A t-SVD in which each transformed slice keeps its own rank, and nothing else is stored."""

    shape: list[int]
    multi_rank: list[int] = field(repr=False)
    factors: Array = field(repr=False)
    stored_numbers: int
    kind = "compact"

    def _layout(self) -> CompactLayout:
        return CompactLayout(self.shape, self.multi_rank)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {"multi_rank": self.multi_rank}

    def _shape(self, at: int) -> tuple[int, int, int]:
        n1, n2, n3 = self.shape
        return n1, n2, n3

    def _approximation(self, at: int) -> Approximation:
        factors = as_tensor(self.factors)
        return Approximation.of_compact(factors, self._layout(), native(self.transform))

    def _write(self, path: Path) -> None:
        factors, transform = as_tensor(self.factors), native(self.transform)
        _native.save_compact(path, factors, self._layout(), transform, self.origins)

    def reconstruct(self) -> Array:
        """Multiplies out the approximation."""
        factors, transform = as_tensor(self.factors), native(self.transform)
        return self._restored(_native.multiply_out_compact(factors, self._layout(), transform))

    def project(self, y: ArrayLike) -> Array:
        """Projects new lateral slices on the left singular vectors that were kept.

        Y has the axes and the units of the input. If that was centred or standardised, so are Y's
        columns, by their own means and deviations.
        """
        array = self._arranged(y)
        if np.iscomplexobj(array) and not np.iscomplexobj(self.factors):
            raise TubalError("a real compact t-SVD cannot project complex slices")
        if not self.origins:
            return self._project(array, [])
        (origin,) = self.origins
        tensor = origin.fold(array)
        if tensor is None:  # It may be folded already.
            return self._project(array, origin.standardization)
        return origin.unfold(self._project(tensor, origin.standardization))

    def _project(self, y: Array, columns: list[Array]) -> Array:
        factors, y = as_tensors(self.factors, y)
        return _native.project(factors, self._layout(), native(self.transform), columns, y)


def save(path: Path, *results: Result) -> None:
    """Writes one result, or the CURs of a pair or triplet, as a .npz or .mat file."""
    curs = [each for each in results if isinstance(each, Cur)]
    if len(results) == 1:
        results[0]._write(path)
    elif curs and len(curs) == len(results):
        _write_curs(path, curs)
    else:
        raise TubalError("a file holds one result, or the CURs of a pair or triplet")


def _write_curs(path: Path, curs: list[Cur]) -> None:
    transform = native(curs[0].transform)
    if not all(are_same(transform, native(cur.transform)) for cur in curs):
        raise TubalError("the CURs differ in their transform; save each on its own")
    factors = as_tensors(*(factor for cur in curs for factor in cur._factors()))
    _native.save_curs(path, factors, [cur._layout() for cur in curs], transform, _origins(curs))


def _origins(curs: list[Cur]) -> list[Origin]:
    """One for each CUR. They go by position, so a CUR without one gets one that changes nothing."""
    is_any_standardized = any(it.standardization for cur in curs for it in cur.origins)
    origins = []
    for cur in curs:
        n1, n2, n3 = cur._shape(0)
        origin = cur.origins[0] if cur.origins else Origin([n1, n2, n3], [0, 1, 2], [])
        if is_any_standardized and not origin.standardization:
            origin = replace(origin, standardization=[np.zeros((1, n2, n3)), np.ones((1, n2, n3))])
        origins.append(origin)
    return origins
