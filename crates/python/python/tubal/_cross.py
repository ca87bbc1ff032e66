"""Cross approximation: a CUR that reads only a few slices of an array or a function."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_array, check_three_axes, empty_tubes, scalar_of
from ._axes import Axes
from ._calls import Slices, Transform, check_counts, kept
from ._inputs import Layouts
from ._native import DEFAULT_SELECTOR, DEFAULT_TRANSFORM, TubalError
from ._origin import Origin
from ._results import Cur
from ._selection import Selector, native_selector


class _Formula:
    """A function of the indices, as an array of which some slices along one axis can be taken."""

    def __init__(self, entries: Callable[..., ArrayLike], shape: Any) -> None:
        is_list = isinstance(shape, Sequence | np.ndarray) and len(shape) > 0
        if not (is_list and all(isinstance(it, Integral) and int(it) > 0 for it in shape)):
            raise TubalError(f"a function needs a shape of lengths above 0, not {shape!r}")
        self._entries, self.shape = entries, tuple(map(int, shape))
        self.dtype = self._on_grid([np.zeros(1, int)] * len(self.shape)).dtype

    def __getitem__(self, places: tuple[Any, ...]) -> Array:
        each = zip(places, self.shape, strict=True)
        return self._on_grid([np.arange(n) if it == slice(None) else it for it, n in each])

    def _on_grid(self, lists: list[Any]) -> Array:
        shape = tuple(map(len, lists))
        found = as_array(self._entries(*(np.broadcast_to(it, shape) for it in np.ix_(*lists))))
        if found.shape not in (shape, ()):
            raise TubalError(f"the function gives the shape {found.shape} for indices of {shape}")
        return np.broadcast_to(found, shape)


class _Reader:
    """Gives slices of the tensor that an array is folded into, and reads no other entry."""

    def __init__(self, source: Any, origin: Origin) -> None:
        self._source, self._origin, self.scalar = source, origin, scalar_of([source.dtype])

    def __call__(self, of_tensor: int, indices: list[int]) -> Array:
        # Files are read in rising order only.
        axis, order = self._origin.axes[of_tensor], np.argsort(indices)
        rising = np.array(indices)[order].tolist()
        places = tuple(
            rising if it == axis else slice(None) for it in range(len(self._source.shape))
        )
        slices = self._origin.folded(as_array(self._source[places]))
        if np.iscomplexobj(slices) and self.scalar.kind != "c":
            raise TubalError("the first entry is real and others are complex; make all complex")
        return np.asarray(np.take(slices, np.argsort(order), of_tensor), self.scalar)


def _source(x: Any, shape: Sequence[int] | None) -> Any:
    if callable(x):
        return _Formula(x, shape)
    if shape is not None:
        raise TubalError("shape is for a function; an array has its own")
    source = x if hasattr(x, "dtype") and len(getattr(x, "shape", ())) > 1 else as_array(x)
    if np.isnan(source.shape).any():
        raise TubalError("the array's chunks are of unknown size; call compute_chunk_sizes()")
    return source


def cross(
    x: ArrayLike | Callable[..., ArrayLike],
    rank: int | None = None,
    *,
    tol: float | None = None,
    lateral: int | None = None,
    horizontal: int | None = None,
    shape: Sequence[int] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    axes: Axes | None = None,
    select: Selector = DEFAULT_SELECTOR,
    seed: int | None = None,
    rank_cutoff: float | None = None,
) -> Cur:
    """A CUR from a few slices of X, with `entries_read` and `estimated_error`.

    X is an array, of which nothing else is read if it is lazy or lies in a file. Or it is a
    function `f(i, j, k)` with a `shape`, which is given arrays of indices as by `np.fromfunction`.

    A `rank` takes so many lateral slices, and twice as many horizontal ones. The counts `lateral`
    and `horizontal` are kept as given. With `tol`, the rank grows until the estimate is well within
    that. A feature in no slice that was read is missed by the CUR and by the estimate alike.
    """
    if not all(it is None or isinstance(it, Integral) for it in (lateral, horizontal)):
        raise TubalError("a cross chooses its own slices, so lateral and horizontal are counts")
    check_counts(lateral=lateral, horizontal=horizontal, seed=seed)
    slices = Slices(rank, tol, lateral, horizontal, native_selector(select), False, rank_cutoff)
    source = _source(x, shape)
    layouts = Layouts([x], [source.shape], axes)
    if axes is None:
        check_three_axes(source.shape)
    origin = layouts.origins[0] or Origin(list(source.shape), [0, 1, 2], [])
    read, sides = _Reader(source, origin), origin.shape()
    like, given = empty_tubes(sides[2], read.scalar), layouts.native(transform)
    found = _native.cross(like, read, sides, slices.checked(), given, seed)
    transform = kept(transform, found.pop("transform"))
    return Cur(**found.pop("parts"), **found, transform=transform, **layouts.kept(0))
