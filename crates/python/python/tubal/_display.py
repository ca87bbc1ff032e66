"""How a result shows itself: in one line, or as a small table in a notebook."""

from collections.abc import Iterator
from dataclasses import fields
from html import escape
from typing import Any

import numpy as np

MOST_ITEMS = 12
LONGEST_LIST = 100
MOST_CHARACTERS = 300


class Brief:
    """Prints an array as its shape and type."""

    def _shown(self) -> Iterator[tuple[str, Any]]:
        for each in fields(self):  # type: ignore[arg-type]
            if each.repr and getattr(self, each.name) is not None:
                yield each.name, getattr(self, each.name)

    def _details(self) -> dict[str, Any]:
        """What the table has beyond the line."""
        return {}

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={_in_a_line(value)}" for name, value in self._shown())
        return f"{type(self).__name__}({listed})"

    def _repr_html_(self) -> str:
        entries = dict(self._shown()) | self._details()
        # The classes keep a notebook from reading a label such as `$a$` as a formula.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>tubal.{escape(type(self).__name__)}</caption>"
            + "".join(_row(name, value) for name, value in entries.items() if value is not None)
            + "</table>"
        )


def _outline(array: Any) -> str:
    return f"{'×'.join(map(str, array.shape))} {array.dtype}"


def _in_a_line(value: object) -> str:
    if isinstance(value, np.ndarray) and (value.ndim > 1 or value.size > MOST_ITEMS):
        return f"<{_outline(value)}>"
    if isinstance(value, list) and len(value) > LONGEST_LIST:
        return f"<list of {len(value)}>"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def _row(name: str, value: object) -> str:
    text = _in_a_cell(value)
    if len(text) > MOST_CHARACTERS:
        text = text[:MOST_CHARACTERS] + "…"
    return f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(text)}</td></tr>'


def _in_a_cell(value: object) -> str:
    if isinstance(value, np.ndarray):
        return _in_a_cell(value.tolist()) if value.ndim < 2 else _outline(value)
    if isinstance(value, list):
        first, rest = ", ".join(map(_in_a_cell, value[:MOST_ITEMS])), len(value) - MOST_ITEMS
        return f"{first} and {rest} more" if rest > 0 else first
    return f"{value:.4g}" if isinstance(value, float) else str(value)
