"""Compression counted in bytes."""

from dataclasses import dataclass, field
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_tensors
from ._calls import native
from ._native import Approximation, TubalError
from ._results import OfOne, Path


@dataclass(frozen=True, repr=False, eq=False)
class Packed(OfOne):
    """A t-SVD that is rounded and entropy-coded. Its `transform` is only a name."""

    shape: list[int]
    dtype: np.dtype[Any]
    data: bytes = field(repr=False)
    """The coded tensor. A file has these bytes and some headers."""
    kind = "packed"

    def file_bytes(self, path: Path = "packed.npz") -> int:
        """The size of the file that `save` would write. Only the path's ending counts."""
        return _native.packed_file_bytes(path, self.data, self._like(), self.origins)

    def reconstruct(self) -> Array:
        """Multiplies out the approximation."""
        return self._restored(_native.unpack(self.data, self._like()))

    def largest_error(self, x: ArrayLike) -> float:
        """The largest error of one entry, without any tubes that were skipped."""
        near, x = self.reconstruct(), self._arranged(x)
        if np.squeeze(near).shape != np.squeeze(x).shape:
            raise TubalError(f"X has the shape {x.shape}, not {near.shape}")
        near, x = as_tensors(near.ravel(), x.ravel())
        return _native.largest_error(near, x)

    def _like(self) -> Array:
        return np.zeros((1, 1, 1), self.dtype)

    def _factors(self) -> list[Array]:
        return [self._like()]

    def _details(self) -> dict[str, Any]:
        size = self.file_bytes()
        return super()._details() | {"bytes": size, "bits per entry": 8 * size / prod(self.shape)}

    def _shape(self, at: int) -> tuple[int, int, int]:
        n1, n2, n3 = self.shape
        return n1, n2, n3

    def _approximation(self, at: int) -> Approximation:
        return Approximation.of_tensor(_native.unpack(self.data, self._like()), native("identity"))

    def _write(self, path: Path) -> None:
        _native.save_packed(path, self.data, self._like(), self.origins)


def from_parts(parts: dict[str, Any], **kept: Any) -> Packed:
    """Of the fields that the native module gives."""
    return Packed(dtype=parts.pop("like").dtype, **parts, **kept)
