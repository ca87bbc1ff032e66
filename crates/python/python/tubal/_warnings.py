"""Raises the library's warnings at the caller's own line."""

import inspect
import warnings

from ._native import TubalWarning


def warn(message: str) -> None:
    """Python shows a warning once for each line, so that line must not be one of this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TubalWarning, stacklevel=level)
