"""Small tables with rounded numbers, which read the same under every library version."""

import html
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import sympy as sp

from .style import rounded


@dataclass(frozen=True, repr=False)
class Table:
    _header: list[str]
    _rows: list[list[Any]]
    _digits: int

    def _text(self, value: Any) -> str:
        if isinstance(value, date):
            return f"{value.day} {value:%b %Y}" if value == value else ""
        if isinstance(value, bool | str) or not isinstance(value, numbers.Complex | sp.Float):
            return "" if value is None else str(value)
        if isinstance(value, numbers.Integral):
            return f"{int(value):,}"
        number = complex(value)
        if number != number:
            return ""
        imaginary = f" {'-+'[number.imag > 0]} {rounded(abs(number.imag), self._digits)}i"
        return rounded(number.real, self._digits) + (imaginary if number.imag else "")

    def _cell(self, tag: str, value: Any) -> str:
        if isinstance(value, sp.Basic) and not isinstance(value, sp.Float | sp.Integer):
            return f"<{tag}>$\\displaystyle {html.escape(sp.latex(value))}$</{tag}>"
        return f'<{tag} class="tex2jax_ignore">{html.escape(self._text(value))}</{tag}>'

    def _repr_html_(self) -> str:
        head = "".join(self._cell("th", name) for name in self._header)
        body = "".join(f"<tr>{''.join(self._cell('td', v) for v in r)}</tr>" for r in self._rows)
        start = '<table style="font-size: inherit">'
        return f"{start}<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"

    def __repr__(self) -> str:
        lines = [[self._text(value) for value in row] for row in (self._header, *self._rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def table(rows: Any, *, digits: int = 4) -> Table:
    """A table from a list of dicts (one for each row) or from a DataFrame.

    Decimals are rounded to `digits` significant digits. Whole numbers and text stay as they are.
    """
    if hasattr(rows, "reset_index"):
        unnamed = rows.index.name is None
        numbered = unnamed and rows.ndim == 2 and rows.index.dtype.kind == "i"
        frame = rows if numbered else rows.rename_axis(rows.index.name or " ").reset_index()
        rows = frame.to_dict("records")
    rows = list(rows)
    if not all(isinstance(row, Mapping) for row in rows):
        raise TypeError('A table needs a list of dicts, such as [{"R0": 2, "peak": 0.15}].')
    header = list(dict.fromkeys(name for row in rows for name in row))
    return Table(header, [[row.get(name) for name in header] for row in rows], digits)
