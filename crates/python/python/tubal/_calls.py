"""From Python's transforms and keywords to the arguments of the native module."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array
from ._native import TubalError
from ._origin import Origin

OnTubes = Callable[[Array], ArrayLike]


class Callables(NamedTuple):
    """A transform given by two functions. Each takes and returns an array with a tube in each row.

    If the transform multiplies the length of every tube by one factor, give that as `gain`. If
    the rows of its matrix are orthogonal but of unequal lengths, give the n3 lengths.
    """

    forward: OnTubes
    inverse: OnTubes
    gain: float | Sequence[float] | Array | None = None


Transform = str | Array | Callables | tuple[OnTubes, OnTubes]
"""A name such as "dct", an n3×n3 matrix, or a pair of functions."""


@dataclass(frozen=True)
class Named:
    """A name for tubes that are made of several axes."""

    text: str
    tube_lengths: Sequence[int]


NativeTransform = str | Named | Array | Callables
"""A transform, with a matrix as an n3×n3×1 array."""

NativeSelector = str | Callable[[Array, int], list[int]]
NativeSide = int | list[list[int]]
NativePenalty = str | Callable[[float, float], float]


def _is_functions(transform: Any) -> bool:
    return isinstance(transform, tuple | list) and len(transform) > 0 and callable(transform[0])


def native(transform: Any, tube_lengths: Sequence[int] = ()) -> NativeTransform:
    if isinstance(transform, str):
        return Named(transform, tube_lengths) if len(tube_lengths) > 1 else transform
    if _is_functions(transform):
        return Callables(*transform)
    matrix = np.asarray(as_array(transform), dtype=np.complex128)
    if matrix.ndim != 2:
        raise TubalError("a transform is a name, a square matrix or a pair of functions")
    return matrix[:, :, None]


def are_same(a: NativeTransform, b: NativeTransform) -> bool:
    if isinstance(a, Callables) and isinstance(b, Callables):
        return a[:2] == b[:2] and np.array_equal(np.asarray(a.gain), np.asarray(b.gain))
    if isinstance(a, Callables) or isinstance(b, Callables):
        return False
    return np.array_equal(np.asarray(a), np.asarray(b))


def from_native(found: str | Array) -> str | Array:
    if isinstance(found, str):
        return found
    return found[:, :, 0] if found.imag.any() else found[:, :, 0].real.copy()


def kept(given: Any, found: str | Array | None) -> Transform:
    """The transform that a result keeps. It shares nothing that the caller can change.

    `found` is what the native module made of a name, and `None` for anything else.
    """
    if found is not None:
        return from_native(found)
    if _is_functions(given):
        return given if isinstance(given, tuple) else Callables(*given)
    return as_array(given).copy()


def check_counts(**counts: int | None) -> None:
    """The native module takes these as unsigned, and its own error would not name the keyword."""
    for name, value in counts.items():
        if value is None:
            continue
        if not hasattr(value, "__index__"):
            raise TypeError(f"{name} is {value!r}, but must be a whole number")
        if value < 0:
            raise TubalError(f"{name} is {value}, but must not be negative")


class Sketching(NamedTuple):
    """The keywords of a sketch. There is one if `passes` is given."""

    passes: int | None = None
    oversampling: int | None = None
    seed: int | None = None

    def checked(self) -> "Sketching":
        check_counts(passes=self.passes, oversampling=self.oversampling, seed=self.seed)
        return self


class Preparation(NamedTuple):
    """The keywords that change the inputs' entries before they are factorised."""

    skip_empty_tubes: bool
    center: bool
    standardize: bool
    background_units: bool = False

    def checked(self) -> "Preparation":
        return Preparation(*map(bool, self))


class Extent(NamedTuple):
    """The keywords that say how much of a t-SVD is wanted."""

    rank: int | None
    tol: float | None
    energy: float | None
    full: bool
    rank_cutoff: float | None

    def checked(self) -> "Extent":
        check_counts(rank=self.rank)
        return self._replace(full=bool(self.full))


class Generalized(NamedTuple):
    """The keywords that the GTSVD and the restricted t-SVD share."""

    full: bool
    rank_cutoff: float | None
    sketch_rank: int | None
    sketching: Sketching

    def checked(self) -> "Generalized":
        check_counts(sketch_rank=self.sketch_rank)
        return self._replace(full=bool(self.full), sketching=self.sketching.checked())


class Slices(NamedTuple):
    """The keywords that say which slices a CUR takes."""

    rank: int | None
    tol: float | None = None
    lateral: NativeSide | None = None
    horizontal: NativeSide | None = None
    select: NativeSelector | None = None
    stable: bool = False
    rank_cutoff: float | None = None

    def checked(self) -> "Slices":
        check_counts(rank=self.rank)
        return self._replace(stable=bool(self.stable))


class Learning(NamedTuple):
    """The keywords of `learn`, and the lengths of the tubes' axes."""

    ratio: float | None
    tol: float | None
    select: NativeSelector | None
    starts: Sequence[NativeTransform]
    steps: int | None
    tube_lengths: Sequence[int]


class Method(NamedTuple):
    """The keywords that set up one run of the recovery's solver."""

    penalty: NativePenalty | None
    knee: float | None
    slices: Slices | None
    transform: NativeTransform | None
    noise: float | None
    tol: float | None
    steps: int | None


class Knowledge(NamedTuple):
    """What a recovery knows of the data, whatever the method."""

    smooth: Sequence[int] | None
    min: float | None
    max: float | None
    skip_empty_tubes: bool
    tube_lengths: Sequence[int]


class Permuting(NamedTuple):
    """The keywords of a test by permutation."""

    permutations: int
    groups: Sequence[int] | None
    seed: int | None


class CurLayout(NamedTuple):
    """What a CUR has beside its tensors."""

    lateral: Sequence[int]
    horizontal: Sequence[int]
    is_stable: bool


class CompactLayout(NamedTuple):
    """What a compact t-SVD has beside its factors."""

    shape: Sequence[int]
    multi_rank: Sequence[int]


class Algebra(NamedTuple):
    """What every process of a streamed job needs to make the same transform."""

    scalar: str
    tube_len: int
    transform: NativeTransform
    seed: int


class Packing(NamedTuple):
    input_bytes: int
    tube_lengths: Sequence[int]
    origins: Sequence[Origin]


class Reading(NamedTuple):
    keys: Sequence[str]
    values: Sequence[str]
    header: bool | None
    label_columns: int | None
    resize: tuple[int, int] | None
    memory_limit: int | None
