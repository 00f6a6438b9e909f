"""Lay out tables and values for a terminal."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any


def printable(text: str) -> str:
    """Text from a user's file, with nothing in it that a terminal would obey."""
    return "".join(
        c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text
    )


def _one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def warn(message: str) -> None:
    print(_one_line(f"mechgeo: {message}"), file=sys.stderr)


def titled(name: str, title: str) -> str:
    return name if title in (name, "") else f"{name}: {title}"


def print_json(value: Any) -> None:
    print(json.dumps(value, allow_nan=False))


def cell(value: Any, places: int = 6) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{round(value, places) + 0.0:.{places}f}"
    if isinstance(value, tuple):
        return "(" + ", ".join(cell(each, places) for each in value) + ")"
    if isinstance(value, list):
        return ", ".join(cell(each, places) for each in value) or "none"
    return "" if value is None else str(value)


def table(rows: Sequence[Sequence[str]], align: str, headings: int = 1) -> str:
    """Columns aligned left (l) or right (r), with a rule under the heading rows."""
    rows = [[_one_line(text) for text in row] for row in rows]
    widths = [max(len(row[index]) for row in rows) for index in range(len(align))]
    if headings:
        rows = [*rows[:headings], ["-" * width for width in widths], *rows[headings:]]
    lines = (
        "  ".join(
            text.ljust(w) if side == "l" else text.rjust(w)
            for text, w, side in zip(row, widths, align, strict=True)
        )
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def columns_text(columns: Mapping[str, Sequence[Any]]) -> str:
    """A table of columns under their headings. NaN is left empty."""
    cells = [
        ["" if value != value else cell(value) for value in values] for values in columns.values()
    ]
    return table([list(columns), *zip(*cells, strict=True)], "r" * len(columns))
