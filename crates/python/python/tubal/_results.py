"""Results that can be multiplied out, saved and loaded. They hold plain arrays, so they pickle."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from os import PathLike
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._calls import Array, Transform, as_tensors, native_transform, python_transform, run
from ._native import TubalError

Path = str | PathLike[str]


class Brief:
    """Prints an array as its shape and type."""

    def __repr__(self) -> str:
        def shown(value: object) -> str:
            if isinstance(value, np.ndarray) and (value.ndim > 1 or value.size > 12):
                return f"<{'×'.join(map(str, value.shape))} {value.dtype}>"
            return repr(value.tolist() if isinstance(value, np.ndarray) else value)

        names = [each.name for each in fields(self) if each.repr]  # type: ignore[arg-type]
        parts = [(name, getattr(self, name)) for name in names]
        listed = ", ".join(f"{name}={shown(value)}" for name, value in parts if value is not None)
        return f"{type(self).__name__}({listed})"


@dataclass(frozen=True)
class Origin:
    """How the command made a tensor of its input array."""

    lengths: list[int]
    axes: list[int]
    standardization: list[Array]

    def restore(self, x: Array) -> Array:
        if self.standardization:
            means, divisors = self.standardization
            x = x * divisors + means
        lengths = [*self.lengths, *[1] * (3 - len(self.lengths))]
        order = [*self.axes, *(axis for axis in range(len(lengths)) if axis not in self.axes)]
        return x.reshape([lengths[axis] for axis in order]).transpose(np.argsort(order))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result(Brief):
    """Factors, with the transform under which they multiply."""

    transform: Transform
    measured_error: float | None = None
    """The relative error, where the method has measured it, as those of `tubal.dask` do."""
    origins: Sequence[Origin] = field(default=(), repr=False)
    kind: ClassVar[str]

    def _parts(self) -> tuple[list[Array], dict[str, Any]]:
        own = (getattr(self, each.name) for each in fields(self) if each.name != "transform")
        return [value for value in own if isinstance(value, np.ndarray)], {}

    def _restored(self, x: Array, at: int = 0) -> Array:
        return self.origins[at].restore(x) if self.origins else x

    def _multiplied(self, at: int, *factors: Array) -> Array:
        return self._restored(run("multiply_out", factors, [self.transform]), at)

    def save(self, path: Path) -> None:
        """Writes a .npz or .mat file that the command and `load` can read."""
        save(path, self)


class OfOne(Result):
    """The approximation of one tensor."""

    def reconstruct(self) -> Array:
        """Multiplies out the approximation."""
        raise NotImplementedError

    def relative_error(self, x: ArrayLike) -> float:
        """‖X − approximation‖ / ‖X‖, in the Frobenius norm."""
        near, x = self.reconstruct(), np.asanyarray(x)
        if near.ndim > 3 and near.shape == x.shape:
            near, x = near.ravel(), x.ravel()
        return float(run("relative_distance", [near, x], []))


@dataclass(frozen=True, repr=False, eq=False)
class Tsvd(OfOne):
    """X = u∗s∗vᴴ, or an approximation of that form."""

    u: Array
    s: Array
    v: Array
    kind = "svd"

    def reconstruct(self) -> Array:
        """Multiplies out u∗s∗vᴴ."""
        return self._multiplied(0, self.u, self.s, self.v)


@dataclass(frozen=True, repr=False, eq=False)
class Gtsvd(Result):
    """X = u∗c∗zᴴ and Y = v∗s∗zᴴ, with (c/a)² + (s/b)² = 1 for the weights a and b."""

    u: Array
    c: Array
    v: Array
    s: Array
    z: Array
    weights: list[float]
    kind = "gsvd"

    def _parts(self) -> tuple[list[Array], dict[str, Any]]:
        return super()._parts()[0], {"weights": self.weights}

    def reconstruct(self) -> tuple[Array, Array]:
        """Multiplies out X and Y."""
        x = self._multiplied(0, self.u, self.c, self.z)
        return x, self._multiplied(1, self.v, self.s, self.z)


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
    kind = "rsvd"

    def reconstruct(self) -> tuple[Array, Array, Array]:
        """Multiplies out X, Y and Z."""
        x = self._multiplied(0, self.l, self.d1, self.w)
        y = self._multiplied(1, self.l, self.d2, self.u)
        return x, y, self._multiplied(2, self.v, self.d3, self.w)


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
    kind = "cur"

    def _parts(self) -> tuple[list[Array], dict[str, Any]]:
        options = {"lists": [self.lateral, self.horizontal], "stable": bool(self.stable_form)}
        return [self.c, self.u, self.r, *self.stable_form], options

    def reconstruct(self) -> Array:
        """Multiplies out c∗u∗r."""
        tensors, options = self._parts()
        return self._restored(run("multiply_out_cur", tensors, [self.transform], **options))


@dataclass(frozen=True, repr=False, eq=False)
class Compact(OfOne):
    """A t-SVD in which each transformed slice keeps its own rank, and nothing else is stored."""

    shape: list[int]
    multi_rank: list[int] = field(repr=False)
    factors: Array = field(repr=False)
    stored_numbers: int
    kind = "compact"

    def _parts(self) -> tuple[list[Array], dict[str, Any]]:
        return [self.factors], {"lists": [self.shape, self.multi_rank], "tube_len": self.shape[2]}

    def reconstruct(self) -> Array:
        """Multiplies out the approximation."""
        tensors, options = self._parts()
        return self._restored(run("multiply_out_compact", tensors, [self.transform], **options))

    def project(self, y: ArrayLike) -> Array:
        """Projects new lateral slices on the left singular vectors that were kept."""
        (factors,), options = self._parts()
        (new,) = as_tensors([y])
        if np.iscomplexobj(new) and not np.iscomplexobj(factors):
            raise TubalError("a real compact t-SVD cannot project complex slices")
        result: Array = run("project", [factors, new], [self.transform], **options)
        return result


def save(path: Path, *results: Result) -> None:
    """Writes one result, or the CURs of a pair or triplet, as a .npz or .mat file."""
    if len(results) != 1 and not (results and all(isinstance(each, Cur) for each in results)):
        raise TubalError("a file holds one result, or the CURs of a pair or triplet")
    first, parts = results[0], [each._parts() for each in results]
    for other, (_, options) in zip(results[1:], parts[1:], strict=True):
        is_same = np.array_equal(*(native_transform(each.transform) for each in (first, other)))
        if not is_same or options["stable"] != parts[0][1]["stable"]:
            raise TubalError("the CURs differ in their transform or form; save each on its own")
    options = parts[0][1] | {"lists": [each for _, it in parts for each in it.get("lists", [])]}
    origins = [origin for each in results for origin in each.origins]
    columns = [x for origin in origins for x in origin.standardization]
    run(
        "save",
        [x for tensors, _ in parts for x in tensors] + columns,
        [first.transform],
        **options,
        kind=first.kind,
        foldings=[(origin.lengths, origin.axes) for origin in origins],
        standardized=len(columns),
        path=path,
    )


def load(path: Path) -> Any:
    """Reads what the command or `save` wrote.

    The CURs of a pair or triplet come as a tuple, and a product or pseudoinverse as an array.
    `reconstruct` gives the axes and the units of the command's input.
    """
    stored = _native.load(path)
    origins = [Origin(**origin) for origin in stored["origins"]]
    transform, parts = python_transform(stored["transform"]), stored["parts"]
    if stored["kind"] == "tensor":
        return origins[0].restore(parts[0]["result"])
    if len(parts) > 1:
        each = zip(parts, origins, strict=True)
        return tuple(Cur(**it, transform=transform, origins=[origin]) for it, origin in each)
    kinds: list[type[Result]] = [Tsvd, Gtsvd, Trsvd, Cur, Compact]
    (kind,) = (each for each in kinds if each.kind == stored["kind"])
    return kind(**parts[0], transform=transform, origins=origins)
