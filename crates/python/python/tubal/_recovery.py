"""Gaps and outliers."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_array, as_tensors
from ._axes import Axes, axis_number
from ._calls import Knowledge, Method, Slices, Transform, check_counts, kept
from ._coordinates import Coordinates, to_pandas, to_xarray
from ._display import Brief
from ._inputs import TUBES, Inputs
from ._native import DEFAULT_TRANSFORM, TubalError
from ._selection import Selector, native_selector

Penalty = Literal["nuclear", "log", "schatten"] | Callable[[float, float], float]
"""A name, or `f(value, threshold)`, which shrinks a singular value. See `check_penalty`."""

Part = Literal["completed", "low_rank", "sparse"]
PARTS = ("completed", "low_rank", "sparse")


@dataclass(frozen=True, repr=False, eq=False)
class Recovery(Brief):
    """A recovered tensor, and how it was found. The arrays have the input's axes."""

    completed: Array
    """The input with its gaps filled. The known entries are unchanged."""
    stop: str
    estimated_rmse: float | None = None
    low_rank: Array | None = None
    sparse: Array | None = None
    multi_rank: list[int] | None = field(default=None, repr=False)
    history: list[float] | None = field(default=None, repr=False)
    estimated_error: float | None = None
    """The blend's relative error on the entries that it held back."""
    members: list[dict[str, Any]] | None = field(default=None, repr=False)
    """The methods of a blend, each with its `weight`."""
    transform: Transform | None = field(default=None, repr=False)
    """That of the last step of a single method."""
    coordinates: Coordinates | None = field(default=None, repr=False)

    def to_xarray(self, part: Part = "completed") -> Any:
        """One of the arrays as a `DataArray`, with the input's labels and attributes."""
        return to_xarray(self._part(part), self.coordinates)

    def to_pandas(self, part: Part = "completed") -> Any:
        """One of the arrays of a table as a `DataFrame`, with the input's labels."""
        return to_pandas(self._part(part), self.coordinates)

    def _part(self, part: Part) -> Array:
        present = [it for it in PARTS if getattr(self, it) is not None]
        if part not in present:
            raise TubalError(f"there is no part {part!r}; this recovery has {', '.join(present)}")
        array: Array = getattr(self, part)
        return array

    def _details(self) -> dict[str, Any]:
        members = [f"{it['method']} {it['weight']:.2f}" for it in self.members or []] or None
        steps = self.history and len(self.history)
        return {"steps": steps, "multi_rank": self.multi_rank, "members": members}


def checked_penalty(penalty: Penalty | None) -> Penalty | None:
    if not (penalty is None or isinstance(penalty, str) or callable(penalty)):
        raise TubalError(f"penalty is {penalty!r}, but must be a name or a function")
    return penalty


def check_penalty(penalty: Callable[[float, float], float]) -> None:
    """Tests a function `f(value, threshold)`, and raises `TubalError` with what is wrong with it.

    Both arguments are shares of the largest singular value. It must give a number from 0 to the
    value, and 0 for every value below one that it makes 0, since those are not computed.
    """
    _native.check_penalty(penalty)


def _smooth_axes(inputs: Inputs, smooth: Any) -> list[int] | None:
    """From the array's axes to those of its tensor."""
    if smooth is None:
        return None
    given = np.ravel(np.array(smooth, object))
    (labels,), (origin,) = inputs.coordinates, inputs.origins
    order = [0, 1, 2] if origin is None else origin.axes
    found = []
    for axis in given:
        number = axis_number(axis, 0, labels.dimensions if labels else None, "smooth")
        if number not in order:
            raise TubalError(f"smooth names the axis {axis!r}, but the axes are {sorted(order)}")
        found.append(min(order.index(number), TUBES))
    return found


def _with_warm_start(inputs: Inputs, guess: ArrayLike | None) -> list[Array]:
    (x,), (labels,) = inputs.tensors, inputs.coordinates
    if guess is None:
        return [x]
    array = as_array(labels.arrange(guess) if labels else guess)
    folded = inputs.fold(0, array)
    if folded is None or (folded.dtype.kind == "c" and x.dtype.kind != "c"):
        raise TubalError(f"warm_start, {array.dtype} of shape {array.shape}, does not fit X")
    return [x, as_tensors(folded)[0].astype(x.dtype, copy=False)]


def _recovery(inputs: Inputs, found: dict[str, Any], transform: Transform | None) -> Recovery:
    for part in PARTS:
        if found.get(part) is not None:
            found[part] = inputs.unfold(found[part])
    for member in found.get("members", []):
        member["tube_axis"] = inputs.axis(0, member["tube_axis"])
        member["smooth_axes"] = [inputs.axis(0, it) for it in member["smooth_axes"]]
    if "transform" in found:
        found["transform"] = kept(transform, found["transform"])
    return Recovery(**found, coordinates=inputs.coordinates[0])


def complete(
    x: ArrayLike,
    *,
    penalty: Penalty | None = None,
    knee: float | None = None,
    rank: int | None = None,
    select: Selector | None = None,
    transform: Transform | None = None,
    axes: Axes | None = None,
    noise: float | None = None,
    tol: float | None = None,
    steps: int | None = None,
    warm_start: ArrayLike | None = None,
    seed: int | None = None,
    smooth: Hashable | Sequence[Hashable] = None,
    min: float | None = None,
    max: float | None = None,
    skip_empty_tubes: bool = False,
) -> Recovery:
    """Fills the gaps of X, which are NaN or masked.

    By default it tries several methods on entries that it holds back in the shape of the gaps,
    blends the best, and estimates its error. With `penalty`, `knee`, `rank`, `transform`, `noise`,
    `tol`, `steps` or `warm_start`, it runs one method, by default with the "log" penalty, which
    bends at the `knee`. A `rank` fills the gaps from a CUR, whose slices `select` chooses. The
    transform is "learned" for "log" and "schatten", and is refitted as it goes; otherwise it is
    "dft". `noise` is the deviation of the known entries, and `warm_start` a guess at the result.

    `smooth` names the array's axes along which neighbours are alike. Without it the blend finds
    them, and a single method assumes none. `min` and `max` bound the filled entries. With
    `skip_empty_tubes`, the tubes with no known entry are no part of the data, and stay NaN.
    """
    check_counts(steps=steps, seed=seed)
    if select is not None and rank is None:
        raise TubalError("select chooses the slices of a CUR; give its rank too")
    inputs = Inputs([x], axes)
    slices = None if rank is None else Slices(rank, select=native_selector(select)).checked()
    given = None if transform is None else inputs.native(transform)
    method = Method(checked_penalty(penalty), knee, slices, given, noise, tol, steps)
    smooth_axes = _smooth_axes(inputs, smooth)
    knowledge = Knowledge(smooth_axes, min, max, bool(skip_empty_tubes), inputs.tube_lengths)
    if all(option is None for option in method) and warm_start is None:
        found = _native.complete(inputs.tensors[0], knowledge, seed)
    else:
        tensors = _with_warm_start(inputs, warm_start)
        found = _native.complete_by_method(tensors, method, knowledge, seed)
    return _recovery(inputs, found, transform)


def robust_pca(
    x: ArrayLike,
    *,
    penalty: Penalty | None = None,
    knee: float | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    weight: float | None = None,
    noise: float | None = None,
    tol: float | None = None,
    steps: int | None = None,
    warm_start: ArrayLike | None = None,
    seed: int | None = None,
    smooth: Hashable | Sequence[Hashable] = None,
    skip_empty_tubes: bool = False,
) -> Recovery:
    """Splits X, gaps or not, into `low_rank` and `sparse`. More `weight` finds fewer outliers.

    The penalty is "nuclear" by default. The other options are those of `complete`.
    """
    check_counts(steps=steps, seed=seed)
    inputs = Inputs([x], axes)
    given, smooth_axes = inputs.native(transform), _smooth_axes(inputs, smooth)
    method = Method(checked_penalty(penalty), knee, None, given, noise, tol, steps)
    knowledge = Knowledge(smooth_axes, None, None, bool(skip_empty_tubes), inputs.tube_lengths)
    tensors = _with_warm_start(inputs, warm_start)
    return _recovery(
        inputs, _native.robust_pca(tensors, method, knowledge, weight, seed), transform
    )
