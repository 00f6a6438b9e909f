"""Lay out tables, values and warnings for a terminal."""

from __future__ import annotations

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mechgeo.check.result import ResultData
    from mechgeo.check.shown import ShownUnits

PLACES = 6
"""The usual number of decimals."""

COLUMN_GAP = "  "

SHOWN_DISAGREEMENTS = 10
"""The most disagreements between the two sides that are printed for one result."""


def printable(text: str) -> str:
    """Escape the characters in a user's text that a terminal would obey. Line ends are kept."""
    return "".join(map(_escaped, text))


def _escaped(character: str) -> str:
    if character.isprintable() or character == "\n":
        return character
    return character.encode("unicode_escape").decode()


def _one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def warn(message: str) -> None:
    """Print a warning or an error on stderr, as one line."""
    print(_one_line(f"mechgeo: {message}"), file=sys.stderr)


def report_written(paths: Iterable[Path]) -> None:
    """Say on stderr which files have been written."""
    for path in paths:
        print(printable(f"wrote {path}"), file=sys.stderr)


def print_json(value: Any) -> None:
    """Print a value as one line of strict JSON."""
    print(json.dumps(value, allow_nan=False))


def verdict_text(result: ResultData) -> str:
    """Return a verdict: for a program one line with every name, for a terminal a brief one."""
    in_terminal = sys.stdout.isatty()
    amount = partial(result.shown.text, digits=2)
    sentences = result.verdict.sentences(brief=in_terminal, amount=amount)
    if not in_terminal:
        return _one_line(" ".join(sentences))
    width = shutil.get_terminal_size().columns
    return "\n".join(textwrap.fill(_one_line(sentence), width) for sentence in sentences)


def titled(name: str, title: str) -> str:
    """Return a model's name, and its title if that says more."""
    if title in (name, ""):
        return name
    return f"{name}: {title}"


def with_unit(name: str, unit: str | None) -> str:
    """Return a heading such as `psi [deg]`, or the name alone if there is no unit."""
    return f"{name} [{unit}]" if unit else name


def settings_text(shown: ShownUnits, values: Mapping[str, float]) -> str:
    """Return values as they can be typed. Each has its unit, unless all is in mm and degrees."""
    words = []
    for name, value in shown.values(values).items():
        words.append(f"{name}={value:.12g}{shown.suffix(name)}")
    return ", ".join(words)


def places_for(factor: float) -> int:
    """Return the decimals for values that were converted by a factor, so that none is lost."""
    return PLACES + max(0, round(-math.log10(factor)))


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 value" or "2 values"."""
    if count == 1:
        return f"{count} {noun}"
    return f"{count} {noun}s"


def cell(value: Any, places: int = PLACES) -> str:
    """Return the text of a number, a truth value, a point or a list. `None` is left empty."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        rounded = round(value, places) + 0.0  # adding zero turns -0.0 into 0.0
        return f"{rounded:.{places}f}"
    if not isinstance(value, tuple | list):
        return str(value)

    parts = ", ".join(cell(part, places) for part in value)
    if isinstance(value, tuple):
        return f"({parts})"
    return parts or "none"


def table(rows: Sequence[Sequence[str]], align: str, headings: int = 1) -> str:
    """Lay out rows of text in aligned columns.

    Args:
        rows: The cells of each row, with the heading rows first.
        align: A letter for each column: "l" for left, or "r" for right.
        headings: How many rows are headings. A rule is drawn under them.
    """
    escaped = [list(map(_one_line, row)) for row in rows]
    widths = []
    for index in range(len(align)):
        widths.append(max(len(row[index]) for row in escaped))

    if headings:
        rule = ["-" * width for width in widths]
        escaped.insert(headings, rule)
    return "\n".join(_aligned_line(row, widths, align) for row in escaped)


def _aligned_line(row: list[str], widths: list[int], align: str) -> str:
    padded = []
    for text, width, side in zip(row, widths, align, strict=True):
        if side == "l":
            padded.append(text.ljust(width))
        else:
            padded.append(text.rjust(width))
    return COLUMN_GAP.join(padded).rstrip()


def columns_text(
    columns: Mapping[str, Sequence[Any]], align: str = "", places: int = PLACES
) -> str:
    """Lay out columns of values under their headings. NaN is left empty.

    Args:
        columns: The values of each column, by its heading.
        align: As for `table`. By default every column is aligned to the right.
        places: The decimals of a number.
    """
    cells = [[_cell_unless_nan(value, places) for value in values] for values in columns.values()]
    rows = zip(*cells, strict=True)
    return table([list(columns), *rows], align or "r" * len(columns))


def _cell_unless_nan(value: Any, places: int) -> str:
    if isinstance(value, float) and math.isnan(value):
        return ""
    return cell(value, places)
