"""Lay out the result of `mechgeo run` as tables for a terminal."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from mechgeo.check.compare import difference
from mechgeo.check.rows import CONSTRUCTED, NO_ASSEMBLY, Method, Row, Status, Summary
from mechgeo.check.verdict import UNCHECKED, figure_difference
from mechgeo.cli.text import (
    COLUMN_GAP,
    cell,
    columns_text,
    places_for,
    printable,
    settings_text,
    table,
    titled,
    verdict_text,
    with_unit,
)
from mechgeo.models.result import Result
from mechgeo.quantities import MILLIMETRES

WIDTH = 120
"""Outputs that would make a table wider than this many characters go into another table."""

SMALL_LENGTH = 0.1
"""An output whose lengths are all under this many millimetres is shown to more decimals."""

NEGLIGIBLE_LENGTH = 1e-7
"""But lengths of no more than this many millimetres are taken for rounding noise."""

TextColumn = list[str]
"""Two lines of heading, and then a cell for each row."""


def result_text(result: Result, relative: bool = False) -> str:
    """Return the report of a run.

    It has tables of the outputs that vary and one of those that do not, then the summary, and
    then the verdict.

    Args:
        result: The result of the run.
        relative: Whether to add a table of the relative errors.
    """
    heading = (
        f"{titled(result.name, result.title)}\n{settings_text(result.shown, result.parameters)}"
    )
    blocks = [printable(heading.strip())]

    names = _all_keys(row.values for row in result.rows)
    constant = [name for name in names if _is_constant(result, name)]
    varying = [name for name in names if name not in constant]
    if varying or len(result.rows) > 1 or _remark(result.rows[0]):
        blocks += _output_tables(result, varying)
    if constant:
        blocks.append(_constant_table(result, constant))
    if relative and result.relative_errors:
        blocks.append(_relative_table(result))

    if len(result.summaries) == 1 and result.summary:
        blocks.append(_summary_table(result, result.summaries[0]))
    elif any(summary.figures for summary in result.summaries):
        blocks.append(_study_table(result))

    blocks.append(verdict_text(result))
    return "\n\n".join(blocks)


def _all_keys(mappings: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the keys of all the mappings, each once, in the order in which they first appear."""
    return list(dict.fromkeys(chain.from_iterable(mappings)))


def _heading(result: Result, name: str) -> str:
    return with_unit(name, result.shown.unit(name))


def _setting(result: Result, name: str, value: float) -> str:
    """Return the cell of an input or a dimension."""
    return f"{result.shown.value(name, value):.12g}"


def _sides(result: Result) -> list[str]:
    """Return the names of the sides that were run."""
    sides = (Method.GRAPHICAL, Method.ANALYTIC)
    return [side.value for side in sides if result.method in (side, Method.BOTH)]


def _side_value(result: Result, row: Row, side: str, name: str) -> Any:
    """Return one side's value of an output, or `None` if that side gave none."""
    values = getattr(row, side) or {}
    return result.shown.value(name, values.get(name))


def _places(result: Result, name: str, values: list[Any]) -> int:
    """Return the decimals for some stored values. A large unit or a small length needs more."""
    places = places_for(result.shown.factor(name))
    if result.units.get(name) != MILLIMETRES:
        return places

    numbers: list[Any] = []
    for value in values:
        if isinstance(value, tuple):
            numbers.extend(value)
        else:
            numbers.append(value)
    sizes = [abs(number) for number in numbers if isinstance(number, float)]
    largest = max(sizes, default=0.0)

    if NEGLIGIBLE_LENGTH < largest < SMALL_LENGTH:
        return places - math.floor(math.log10(largest))
    return places


def _output_places(result: Result, name: str, rows: Sequence[Row]) -> int:
    """Return the number of decimals for an output in these rows."""
    values = [row.values.get(name) for row in rows]
    return _places(result, name, values)


def _output_tables(result: Result, names: list[str]) -> list[str]:
    """Lay out the outputs in as many tables as they need.

    Only the first table has the rows that do not assemble, and the column of remarks.
    """
    remarks = [_remark(row) for row in result.rows]
    status_columns = []
    if any(remarks):
        status_columns.append(["", "status", *remarks])

    text, remaining = _output_table(result, result.rows, names, status_columns)
    tables = [text]
    while remaining:
        text, remaining = _output_table(result, result.assembled, remaining, [])
        tables.append(text)
    return tables


def _output_table(
    result: Result, rows: Sequence[Row], names: list[str], status_columns: list[TextColumn]
) -> tuple[str, list[str]]:
    """Return a table of as many outputs as fit (at least one), and the names that are left."""
    columns = _key_columns(result, rows)
    taken = 0
    for name in names:
        wider = columns + _output_columns(result, name, rows)
        if taken and _width(wider + status_columns) > WIDTH:
            break
        columns = wider
        taken += 1

    lines = list(zip(*columns, *status_columns, strict=True))
    align = "r" * len(columns) + "l" * len(status_columns)
    if taken:
        text = table(lines, align, headings=2)
    else:  # with no outputs, the upper line of the heading is empty
        text = table(lines[1:], align)
    return text, names[taken:]


def _width(columns: list[TextColumn]) -> int:
    widths = [max(map(len, column)) for column in columns]
    return sum(widths) + len(COLUMN_GAP) * len(columns)


def _key_columns(result: Result, rows: Sequence[Row]) -> list[TextColumn]:
    """Return the columns that tell the rows apart: what was varied, and the branch."""
    columns = []
    for name in rows[0].at:
        cells = [_setting(result, name, row.at[name]) for row in rows]
        columns.append(["", _heading(result, name), *cells])

    branches = {row.branch for row in result.rows}
    if len(branches) > 1:
        cells = [str(row.branch) for row in rows]
        columns.append(["", "branch", *cells])
    return columns


def _output_columns(result: Result, name: str, rows: Sequence[Row]) -> list[TextColumn]:
    """Return the columns of each side that gives an output, and their difference if both do."""
    places = _output_places(result, name, rows)
    unit = result.shown.unit(name)

    by_side = {}
    for side in _sides(result):
        values = [_side_value(result, row, side, name) for row in rows]
        if any(value is not None for value in values):
            by_side[side] = values
    labels = _coordinate_labels(name, chain.from_iterable(by_side.values()), places)

    mark = ""
    if result.method == Method.BOTH and len(by_side) == 1 and name in result.verdict.unchecked:
        mark = f", {UNCHECKED}"

    columns = []
    for side, values in by_side.items():
        for index, label in enumerate(labels):
            side_heading = side + mark if index == 0 else ""
            cells = [cell(_coordinate(value, index), places) for value in values]
            columns.append([side_heading, with_unit(label, unit), *cells])

    if len(by_side) == 2:
        unit_heading = f"[{unit}]" if unit else ""
        cells = [_difference(result, row, name) for row in rows]
        columns.append(["difference", unit_heading, *cells])
    return columns


def _coordinate_labels(name: str, values: Iterable[Any], places: int) -> list[str]:
    """Label an output's columns: one for a number, two for a point in the XY plane, else three."""
    heights = [value[2] for value in values if isinstance(value, tuple)]
    if not heights:
        return [name]
    leaves_plane = any(round(height, places) for height in heights)
    axes = "xyz" if leaves_plane else "xy"
    return [f"{name}.{axis}" for axis in axes]


def _coordinate(value: Any, index: int) -> Any:
    """Return one coordinate of a point. Any other value is returned as it is."""
    return value[index] if isinstance(value, tuple) else value


def _is_constant(result: Result, name: str) -> bool:
    """Return whether an output prints the same in every row, on each side."""
    rows = result.assembled
    places = _output_places(result, name, rows)
    for side in _sides(result):
        texts = {cell(_side_value(result, row, side, name), places) for row in rows}
        if len(texts) != 1:
            return False
    return True


def _constant_table(result: Result, names: list[str]) -> str:
    """Return a line for each constant output, with the greatest difference in any row."""
    rows = result.assembled
    first = rows[0]
    sides = _sides(result)
    compared = result.method == Method.BOTH

    scope = settings_text(result.shown, first.at) if len(rows) == 1 else "in every row"
    header = [scope, *sides]
    if compared:
        header.append("difference")

    lines = [header]
    for name in names:
        places = _output_places(result, name, [first])
        line = [_heading(result, name)]
        for side in sides:
            line.append(cell(_side_value(result, first, side, name), places))
        if compared:
            line.append(_greatest_difference(result, rows, name))
        lines.append(line)
    return table(lines, "l" + "r" * (len(header) - 1))


def _relative_table(result: Result) -> str:
    """Return the table of the relative errors, in per cent."""
    columns = {}
    for name, values in result.at.items():
        columns[_heading(result, name)] = [_setting(result, name, value) for value in values]
    if len(set(result.branch)) > 1:
        columns["branch"] = [str(branch) for branch in result.branch]

    for name, errors in result.relative_errors.items():
        if errors.ndim == 2:  # a point
            for axis, along_axis in zip("xyz", errors.T, strict=True):
                columns[f"{name}.{axis} [%]"] = _error_cells(along_axis)
        else:
            columns[f"{name} [%]"] = _error_cells(errors)
    return "relative errors\n" + columns_text(columns)


def _error_cells(errors: Iterable[float]) -> list[str]:
    return ["" if math.isnan(error) else f"{error:.1e}" for error in errors]


def _difference(result: Result, row: Row, name: str) -> str:
    """Return the difference between the two sides' values, or else why there is none."""
    graphical = row.graphical or {}
    analytic = row.analytic or {}
    if name not in graphical or name not in analytic:
        return UNCHECKED if name in row.unchecked else ""
    apart = difference(graphical[name], analytic[name], result.units.get(name))
    return f"{result.shown.value(name, apart):.1e}"


def _greatest_difference(result: Result, rows: Sequence[Row], name: str) -> str:
    differences = [_difference(result, row, name) for row in rows]
    if UNCHECKED in differences:
        return UNCHECKED
    return max(differences, key=lambda text: abs(float(text or 0)))


def _remark(row: Row) -> str:
    """Say what is special about a row, or return "" if nothing is."""
    words = []
    if row.disagreements:
        words.append("DISAGREES")
    if row.method != CONSTRUCTED:
        words.append(row.method)
    if row.status != Status.OK:
        reason = row.reason.removeprefix(NO_ASSEMBLY)
        words.append(f"{row.status}: {reason}" if reason else row.status)
    return ", ".join(words)


def _summary_table(result: Result, summary: Summary) -> str:
    """Return the figures of the whole motion: each side's that has any, and their difference."""
    sides = [side for side in _sides(result) if getattr(summary, side)]
    compared = result.method == Method.BOTH
    header = ["whole motion" if result.inputs else "summary", *sides]
    if compared:
        header.append("difference")

    lines = [header]
    for name, value in summary.figures.items():
        places = _places(result, name, [value])
        line = [_heading(result, name)]
        for side in sides:
            figures = getattr(summary, side)
            line.append(cell(result.shown.value(name, figures.get(name)), places))
        if compared:
            line.append(_figure_difference(result, summary, name))
        lines.append(line)
    return table(lines, "l" + "r" * (len(header) - 1))


def _figure_difference(result: Result, summary: Summary, name: str) -> str:
    """Return how far apart the sides are in a figure. Words and truth values have no difference."""
    if not (summary.graphical and summary.analytic) or name in summary.unchecked:
        return UNCHECKED
    unit = result.units.get(name)
    apart = figure_difference(summary.graphical[name], summary.analytic[name], unit)
    return "" if apart is None else f"{result.shown.value(name, apart):.1e}"


def _study_table(result: Result) -> str:
    """Return the figures of the whole motion, with a line for each set of dimensions."""
    dimensions = list(result.summaries[0].at)
    names = _all_keys(summary.figures for summary in result.summaries)
    header = [[_heading(result, name) for name in dimensions + names]]

    marks = [result.verdict.mark(name) for name in names]
    if result.method == Method.BOTH and any(marks):
        header.insert(0, [""] * len(dimensions) + marks)

    lines = list(header)
    for summary in result.summaries:
        given = [_setting(result, name, summary.at[name]) for name in dimensions]
        figures = result.shown.values(summary.figures)
        found = [cell(figures.get(name), _places(result, name, [])) for name in names]
        lines.append(given + found)
    return table(lines, "r" * len(header[0]), headings=len(header))
