"""What several test files need."""

from typing import Any

import numpy as np


def normal(*shape: int, seed: int = 0, dtype: Any = float) -> np.ndarray:
    real, imaginary = np.random.default_rng([seed, *shape]).standard_normal((2, *shape))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def assert_close(found: Any, wanted: Any, factor: float = 30) -> None:
    """Within factor·n·ε, where n is the longest side."""
    found, wanted = np.asarray(found), np.asarray(wanted)
    allowed = factor * max(wanted.shape, default=1) * np.finfo(found.dtype).eps
    assert found.shape == wanted.shape
    assert np.linalg.norm(found - wanted) <= allowed * np.linalg.norm(wanted)


def slices_of(x: np.ndarray) -> np.ndarray:
    """The DFT's slices, as a stack of matrices."""
    return np.fft.fft(x).transpose(2, 0, 1)


def tensor_of(slices: np.ndarray) -> np.ndarray:
    return np.fft.ifft(slices.transpose(1, 2, 0)).real


class Mine(Exception):
    """Raised by a test's own functions, to see that it passes through."""


def fail(*_: object) -> Any:
    raise Mine
