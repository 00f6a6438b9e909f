"""The tables of the HTML report: the rows of a result, and the summary of its whole motion."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from mechgeo.check.compare import difference
from mechgeo.check.result import ResultData
from mechgeo.check.rows import CONSTRUCTED, Method, Row, Status, Summary
from mechgeo.check.verdict import UNCHECKED, figure_difference
from mechgeo.export.lettering import (
    number,
    one_line,
    settings,
    symbol,
    verdict_sentences,
    with_unit,
)

SIDES = ("graphical", "analytic")

MOST_CELLS = 20_000
"""The table of rows stops at about this many cells, once it has `FEWEST_ROWS` rows."""

FEWEST_ROWS = 12
MOST_SUMMARIES = 20
MOST_REMARKS = 20

SMALL = 1e-3
"""A smaller number than this is written with an exponent."""

NOISE = 1e-9
"""A number that is no larger than this is written as zero."""


def verdict(result: ResultData, preface: str = "") -> str:
    """Return a paragraph that says what was compared. The tables mark each unchecked value."""
    sentences = [preface, *verdict_sentences(result, brief=True)]
    return _cells([" ".join(sentences)], "p", 'class="checked"')


def rows(result: ResultData, first: Sequence[str] = ()) -> str:
    """Return a table with a line for each row: each output's two sides, and their difference.

    Args:
        result: The result.
        first: The names of the outputs that come before the others.
    """
    names = _output_names(result, first)
    sides = [side for side in SIDES if _has_side(result, side)]
    columns = list(sides)
    if len(sides) == 2:
        columns.append("difference")

    most_rows = max(FEWEST_ROWS, MOST_CELLS // (3 * len(names) + 1))
    shown = result.rows[:most_rows]
    has_branches = len(set(result.branch)) > 1
    has_remarks = any(_remark(row) for row in shown if row.values)

    leading = [_heading(result, name) for name in result.at]
    if has_branches:
        leading.append("assembly")
    if has_remarks:
        leading.append("status")
    headings = [_heading(result, name) for name in names]
    upper_head = _cells(leading, "th", 'rowspan="2"')
    upper_head += _cells(headings, "th", f'colspan="{len(columns)}" class="output"')
    lower_head = _cells(columns * len(names), "th")

    # The remark on a row that has no values spans all the columns after its inputs.
    remark_span = len(columns) * len(names)
    if has_remarks:
        remark_span += 1

    lines = []
    for row in shown:
        cells = _cells(map(number, result.shown.values(row.at).values()), "th")
        if has_branches:
            cells += _cells([row.branch], "th")
        if not row.values:
            cells += _cells([_remark(row)], "td", f'class="remark" colspan="{remark_span}"')
        else:
            if has_remarks:
                cells += _cells([_remark(row)], "td", 'class="remark"')
            cells += "".join(_output_cells(result, row, name, sides) for name in names)
        lines.append(f"<tr {_row_attributes(result, row)}>{cells}</tr>")

    html = _table(f"<tr>{upper_head}</tr><tr>{lower_head}</tr>", lines)
    left_out = len(result.rows) - len(shown)
    if left_out:
        html += f"<p>And {left_out} more rows: a CSV or JSON file has them all.</p>"
    return html


def summary(result: ResultData) -> str:
    """Return a section with the whole motion's figures, then the notes and the disagreements."""
    blocks = []
    for each in result.summaries[:MOST_SUMMARIES]:
        if each.figures:
            blocks.append(_summary_table(result, each))

    remarks = [*result.notes, *result.disagreements][:MOST_REMARKS]
    if remarks:
        blocks.append(f"<ul>{_cells(remarks, 'li')}</ul>")
    if not blocks:
        return ""
    return f'<section id="summary"><h2>Summary</h2>{"".join(blocks)}</section>'


def _summary_table(result: ResultData, summary: Summary) -> str:
    """Return one summary's figures: each side's that has any, and their difference."""
    sides = [side for side in SIDES if getattr(summary, side)]
    compared = result.method == Method.BOTH
    header = [settings(summary.at, result.shown), *sides]
    if compared:
        header.append("difference")

    lines = []
    for name in summary.figures:
        stored = [getattr(summary, side).get(name) for side in sides]
        values = [result.shown.value(name, each) for each in stored]
        if compared and name in summary.unchecked:
            values.append(UNCHECKED)
        elif compared:
            drawn, computed = stored
            apart = figure_difference(drawn, computed, result.units.get(name))
            values.append(_difference_text(result.shown.value(name, apart)))
        heading = _cells([_heading(result, name)], "th")
        lines.append(f"<tr>{heading}{_cells(values)}</tr>")
    return _table(f"<tr>{_cells(header, 'th')}</tr>", lines)


def _output_names(result: ResultData, first: Sequence[str]) -> list[str]:
    """Return the names of all the outputs that any row has, those in `first` leading."""
    every: dict[str, None] = {}
    for row in result.rows:
        every.update(dict.fromkeys(row.values))
    leading = [name for name in first if name in every]
    return list(dict.fromkeys([*leading, *every]))


def _has_side(result: ResultData, side: str) -> bool:
    """Return whether any row has values from a side: "graphical" or "analytic"."""
    return any(getattr(row, side) for row in result.rows)


def _table(head: str, lines: list[str]) -> str:
    """Return a table that scrolls, given the HTML of its head's rows and of its body's."""
    body = "".join(lines)
    return f'<div class="scroll"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _row_attributes(result: ResultData, row: Row) -> str:
    """Return the attributes by which the script finds a row's line, and a fault is shown."""
    at = escape(settings(row.at, result.shown))
    attributes = f'data-at="{at}" data-branch="{row.branch}"'
    if row.disagreements or row.status == Status.FAILED:
        attributes += ' class="fault"'
    return attributes


def _output_cells(result: ResultData, row: Row, name: str, sides: list[str]) -> str:
    """Return the cells of one output in one row: its value on each side, and their difference."""
    stored = [(getattr(row, side) or {}).get(name) for side in sides]
    values = [result.shown.value(name, each) for each in stored]
    if len(sides) == 2:
        drawn, computed = stored
        if drawn is None or computed is None:
            values.append(UNCHECKED if name in row.unchecked else "")
        else:
            apart = difference(drawn, computed, result.units.get(name))
            values.append(_difference_text(result.shown.value(name, apart)))
    return _cells(values[:1], "td", 'class="first"') + _cells(values[1:])


def _difference_text(error: float | None) -> str:
    """Return a difference between the two sides to two digits, or nothing if there is none."""
    if error is None:
        return ""
    if not error:
        return "0"
    return f"{error:.1e}".replace("-", "−")


def _remark(row: Row) -> str:
    """Return what is unusual in a row: its status, its disagreements, and how it was found."""
    parts = []
    if row.status != Status.OK:
        parts.append(f"{row.status}: {row.reason}" if row.reason else row.status)
    parts += row.disagreements
    if row.method != CONSTRUCTED:
        parts.append(row.method)
    return "; ".join(parts)


def _heading(result: ResultData, name: str) -> str:
    """Return the symbol of an input, an output or a figure, with its unit."""
    return with_unit(symbol(name), result.shown.unit(name))


def _cells(values: Iterable[Any], tag: str = "td", attributes: str = "") -> str:
    """Return one HTML element for each value, with the value's text escaped."""
    opening = f"{tag} {attributes}".strip()
    elements = []
    for value in values:
        text = escape(_text(value))
        elements.append(f"<{opening}>{text}</{tag}>")
    return "".join(elements)


def _text(value: Any) -> str:
    """Return a value as it is written in a cell."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return ", ".join(map(_text, value)) or "none"
    if not isinstance(value, float):
        return one_line(str(value))

    if NOISE < abs(value) < SMALL:
        text = f"{value:.4e}"
    else:
        text = f"{round(value, 6) + 0.0:.6f}"  # adding zero turns −0 into 0
    return text.replace("-", "−")
