"""A result as tables for a terminal."""

import math
from collections.abc import Sequence
from typing import Any

from mechgeo.check.compare import difference, place
from mechgeo.check.rows import NO_ASSEMBLY, Method, Row, Status, Summary
from mechgeo.cli.text import cell, printable, table, titled
from mechgeo.models.result import Result
from mechgeo.quantities import MILLIMETRES

WIDTH = 120

Column = list[str]
"""Two lines of heading, and a cell for each row."""


def result_text(result: Result, relative: bool = False) -> str:
    """Tables of the outputs that move and one for those that do not, then the summary and the verdict."""
    blocks = [printable(f"{titled(result.name, result.title)}\n{place(result.parameters)}".strip())]
    names = list(dict.fromkeys(name for row in result.rows for name in row.values))
    still = [name for name in names if _is_still(result, name)]
    moving = [name for name in names if name not in still]
    if moving or len(result.rows) > 1 or _remark(result.rows[0]):
        blocks += _output_tables(result, moving)
    if still:
        blocks.append(_still_table(result, still))
    if relative and result.relative_errors:
        blocks.append(_relative_table(result))
    if len(result.summaries) == 1 and result.summary:
        blocks.append(_summary_table(result, result.summaries[0]))
    elif any(summary.figures for summary in result.summaries):
        blocks.append(_study_table(result))
    if result.agrees is not None and result.assembled:
        blocks.append("The two sides agree." if result.agrees else "The two sides DISAGREE.")
    return "\n\n".join(blocks)


def _with_unit(result: Result, name: str) -> str:
    unit = result.units.get(name)
    return f"{name} [{unit}]" if unit else name


def _sides(result: Result) -> list[str]:
    return [
        side.value
        for side in (Method.GRAPHICAL, Method.ANALYTIC)
        if result.method in (side, Method.BOTH)
    ]


def _places(result: Result, name: str, values: list[Any]) -> int:
    """Six decimals, or more for a model so small that they would show little."""
    parts = [part for value in values for part in (value if isinstance(value, tuple) else [value])]
    largest = max((abs(part) for part in parts if isinstance(part, float)), default=0.0)
    small = result.units.get(name) == MILLIMETRES and 1e-7 < largest < 0.1
    return 6 - math.floor(math.log10(largest)) if small else 6


def _output_tables(result: Result, names: list[str]) -> list[str]:
    """As many outputs side by side as fit. Only the first table has every row, and says what is special about it."""
    tables: list[str] = []
    while names or not tables:
        rows = result.assembled if tables else result.rows
        columns = _key_columns(result, rows)
        remarks = (
            [["", "status", *map(_remark, rows)]] if not tables and any(map(_remark, rows)) else []
        )
        taken = 0
        for name in names:
            more = _output_columns(result, name, rows)
            if (
                taken
                and sum(max(map(len, column)) + 2 for column in (*columns, *more, *remarks)) > WIDTH
            ):
                break
            columns, taken = columns + more, taken + 1
        lines = list(zip(*columns, *remarks, strict=True))[0 if taken else 1 :]
        tables.append(table(lines, "r" * len(columns) + "l" * len(remarks), 2 if taken else 1))
        names = names[taken:]
    return tables


def _key_columns(result: Result, rows: Sequence[Row]) -> list[Column]:
    columns = [
        ["", _with_unit(result, key), *(f"{row.at[key]:.12g}" for row in rows)]
        for key in rows[0].at
    ]
    if len({row.branch for row in result.rows}) > 1:
        columns.append(["", "branch", *(str(row.branch) for row in rows)])
    return columns


def _output_columns(result: Result, name: str, rows: Sequence[Row]) -> list[Column]:
    """Each side that gives an output, and their difference if both do."""
    places, heading = (
        _places(result, name, [row.values.get(name) for row in rows]),
        _with_unit(result, name),
    )
    readings = {
        side: [(getattr(row, side) or {}).get(name) for row in rows] for side in _sides(result)
    }
    readings = {
        side: values
        for side, values in readings.items()
        if any(value is not None for value in values)
    }
    axes = _axes([value for values in readings.values() for value in values], places)
    columns = [
        [
            "" if index else side,
            heading.replace(name, f"{name}.{axis}".rstrip("."), 1),
            *(
                cell(value[index] if isinstance(value, tuple) else value, places)
                for value in values
            ),
        ]
        for side, values in readings.items()
        for index, axis in enumerate(axes)
    ]
    if len(readings) == 2:
        differences = (_difference(row, name, result.units.get(name)) for row in rows)
        columns.append(["difference", heading.removeprefix(name).strip(), *differences])
    return columns


def _axes(values: list[Any], places: int) -> Sequence[str]:
    """The columns of an output: one for a number, and for a point that stays in the XY plane, two."""
    heights = [value[2] for value in values if isinstance(value, tuple)]
    return [""] if not heights else "xyz" if any(round(z, places) for z in heights) else "xy"


def _is_still(result: Result, name: str) -> bool:
    """Whether an output reads the same in every row, on each side."""
    rows = result.assembled
    places = _places(result, name, [row.values.get(name) for row in rows])
    readings = (
        {cell((getattr(row, side) or {}).get(name), places) for row in rows}
        for side in _sides(result)
    )
    return all(len(each) == 1 for each in readings)


def _still_table(result: Result, names: list[str]) -> str:
    """A line for each output, with the greatest difference of any row."""
    rows, sides = result.assembled, _sides(result)
    header = [place(rows[0].at) if len(rows) == 1 else "in every row", *sides]
    lines = []
    for name in names:
        places = _places(result, name, [rows[0].values.get(name)])
        lines.append(
            [
                _with_unit(result, name),
                *(cell((getattr(rows[0], s) or {}).get(name), places) for s in sides),
            ]
        )
        if result.method == Method.BOTH:
            differences = (_difference(row, name, result.units.get(name)) for row in rows)
            lines[-1].append(max(differences, key=lambda text: abs(float(text or 0))))
    header += ["difference"] * (result.method == Method.BOTH)
    return table([header, *lines], "l" + "r" * (len(header) - 1))


def _relative_table(result: Result) -> str:
    columns = {
        _with_unit(result, name): [f"{x:.12g}" for x in values]
        for name, values in result.at.items()
    }
    if len(set(result.branch)) > 1:
        columns["branch"] = [str(branch) for branch in result.branch]
    for name, errors in result.relative_errors.items():
        parts = (
            zip((f"{name}.{axis}" for axis in "xyz"), errors.T, strict=True)
            if errors.ndim == 2
            else [(name, errors)]
        )
        columns |= {
            f"{label} [%]": ["" if math.isnan(x) else f"{x:.1e}" for x in part]
            for label, part in parts
        }
    return "relative errors\n" + table(
        [list(columns), *zip(*columns.values(), strict=True)], "r" * len(columns)
    )


def _difference(row: Row, name: str, unit: str | None) -> str:
    if not (row.graphical and row.analytic and name in row.graphical and name in row.analytic):
        return ""
    return f"{difference(row.graphical[name], row.analytic[name], unit):.1e}"


def _remark(row: Row) -> str:
    words = ["DISAGREES"] * bool(row.disagreements) + [row.method] * (row.method != "constructed")
    if row.status != Status.OK:
        reason = row.reason.removeprefix(NO_ASSEMBLY)
        words.append(f"{row.status}: {reason}" if reason else row.status)
    return ", ".join(words)


def _summary_table(result: Result, summary: Summary) -> str:
    sides = {side: figures for side in _sides(result) if (figures := getattr(summary, side))}
    lines = [
        [
            _with_unit(result, name),
            *(cell(each.get(name), _places(result, name, [value])) for each in sides.values()),
        ]
        for name, value in summary.figures.items()
    ]
    return table(
        [["whole motion" if result.inputs else "summary", *sides], *lines], "l" + "r" * len(sides)
    )


def _study_table(result: Result) -> str:
    keys = list(result.summaries[0].at)
    names = list(dict.fromkeys(name for summary in result.summaries for name in summary.figures))
    lines = [
        [
            *(f"{summary.at[key]:.12g}" for key in keys),
            *(cell(summary.figures.get(name)) for name in names),
        ]
        for summary in result.summaries
    ]
    return table(
        [[_with_unit(result, name) for name in keys + names], *lines], "r" * len(keys + names)
    )
