"""Selectors, and the indices that take their place."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, as_tensor, empty_tubes
from ._calls import NativeSelector, NativeSide, Transform, check_counts, native
from ._native import DEFAULT_SELECTOR, DEFAULT_TRANSFORM, TubalError

Selector = str | Callable[[Array, int], Iterable[int]]
"""A name such as "qdeim", or `f(basis, count)`, which gives so many indices of the basis's rows."""

Side = int | Iterable[Hashable] | Iterable[Iterable[Hashable]]
"""A count of slices, or their indices or labels, or one such list for each of two tensors."""


def _is_index(item: object) -> bool:
    return isinstance(item, Integral) and not isinstance(item, bool)


def _is_list(given: Any) -> bool:
    is_scalar = isinstance(given, str | bytes) or getattr(given, "ndim", None) == 0
    return isinstance(given, Iterable) and not is_scalar


def _items(given: Any) -> list[Any]:
    """The items of a `DataArray` would be arrays themselves."""
    return list(given.to_numpy() if hasattr(given, "dims") else given)


def as_indices(what: str, given: Any) -> list[int]:
    if not _is_list(given):
        raise TubalError(f"{what} must be a list of indices, not {given!r}")
    items = _items(given)
    for item in items:
        if not _is_index(item) or not 0 <= item < 2**63:
            raise TubalError(f"{what} has {item!r}, which is no index; they count from 0")
    return [int(item) for item in items]


def native_selector(select: Selector | None) -> NativeSelector | None:
    if select is None or isinstance(select, str):
        return select
    if not callable(select):
        raise TubalError(f"select is {select!r}, but must be a name or a function")
    return lambda basis, count: as_indices("the selector's result", select(basis, count))


def native_side(keyword: str, given: Any, indexes: Sequence[Any]) -> NativeSide | None:
    """`indexes` has the labels, if there are any, of each tensor that can be given a list."""
    if given is None or _is_index(given):
        check_counts(**{keyword: given})
        return None if given is None else int(given)
    if not _is_list(given):
        raise TubalError(f"{keyword} is {given!r}, but must be a count or a list")
    items = _items(given)
    lists = [_items(it) for it in items] if items and all(map(_is_list, items)) else [items]
    labels = [*indexes, *[None] * len(lists)]
    return [_positions(keyword, it, index) for it, index in zip(lists, labels, strict=False)]


def _positions(keyword: str, items: list[Any], index: Any) -> list[int]:
    """Whole numbers are always positions, even where the labels are such numbers."""
    if index is None or all(isinstance(item, Integral | np.bool_) for item in items):
        return as_indices(keyword, items)
    positions = []
    for label in items:
        place = index.get_loc(label) if isinstance(label, Hashable) and label in index else None
        found = np.arange(len(index))[[] if place is None else place].ravel()
        if len(found) != 1:
            raise TubalError(f"{keyword} has the label {label!r}, which names {len(found)} slices")
        positions.append(int(found[0]))
    return positions


def tdeim(basis: ArrayLike, transform: Transform = DEFAULT_TRANSFORM) -> list[int]:
    """The R horizontal indices that TDEIM chooses for an n×R×n3 basis, in the order chosen."""
    return _native.tdeim(as_tensor(basis), native(transform))


def select(
    basis: ArrayLike,
    name: Selector = DEFAULT_SELECTOR,
    transform: Transform = DEFAULT_TRANSFORM,
    *,
    count: int | None = None,
    seed: int | None = None,
) -> list[int]:
    """The horizontal indices that a selector chooses for an n×R×n3 basis: R, or else `count`.

    A selector that reads the tensor, such as "greedy", takes the basis for it.
    """
    check_counts(count=count, seed=seed)
    tensor = as_tensor(basis)
    wanted = tensor.shape[1] if count is None else count
    return _native.select(tensor, native_selector(name), wanted, native(transform), seed)


def interpolatory_projector(
    basis: ArrayLike, indices: Iterable[int], transform: Transform = DEFAULT_TRANSFORM
) -> Array:
    """The projector P on the range of a basis with `(P∗G)[indices] = G[indices]` for every G."""
    rows = as_indices("indices", indices)
    return _native.interpolatory_projector(as_tensor(basis), rows, native(transform))


def check_selector(
    select: Selector, n3: int, transform: Transform = DEFAULT_TRANSFORM, *, dtype: DTypeLike = float
) -> None:
    """Tests a selector on small seeded tensors, pairs and triplets, some of low rank or zero.

    It must give distinct indices in range, and the same ones each time. Raises `TubalError` with
    the smallest input on which it does not.
    """
    check_counts(n3=n3)
    _native.check_selector(empty_tubes(n3, dtype), native_selector(select), native(transform))
