"""The table on a drawing sheet that compares the graphical values with the analytic ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.check.result import ResultData
from mechgeo.check.rows import Method, Row, Status
from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.charts import errors
from mechgeo.export.lettering import symbol, verdict_sentences, with_unit
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.tables import BLOCK_WIDTH, Block, SheetColumn, table

SIDES = ("graphical", "analytic")

NOISE = 1e-7
"""A column of values that are no larger than this is rounding noise, and gets no extra decimals."""

MOST_DECIMALS = 10

CONSTANT_COORDINATE = 1e-8
"""A coordinate that varies by no more than this fraction of the plan's size is not listed."""

MOST_ROWS = 40
"""Up to this many rows, those that do not assemble are listed too."""

MOST_OUTPUT_LINES = 24
"""Up to this many values, a result with one position has a line for each output."""

MOST_INPUT_COLUMNS = 4


def comparison(plan: PositionPlan) -> list[Block]:
    """Return the table of the drawn positions with as many outputs as fit, if there are outputs."""
    result = plan.result
    all_drawn = len(plan.positions) == len(result.assembled)
    if all_drawn and len(result.rows) <= MOST_ROWS:
        rows = result.rows
    else:
        rows = [position.row for position in plan.positions]
    title = "Graphical and analytic results" if result.method == Method.BOTH else "Results"

    one_position = len(result.rows) == 1 or not rows[0].at
    value_count = sum(len(row.values) for row in rows)
    if one_position and 0 < value_count <= MOST_OUTPUT_LINES:
        columns = _line_for_each_output(plan, numbered=len(rows) > 1)
        return [table(title, columns, _verdict(result))]

    columns = _line_for_each_row(plan, rows)
    if not columns:
        return []
    notes = _verdict(result)
    if len(rows) < len(result.rows):
        notes.append(f"{len(rows)} of the {len(result.rows)} rows are drawn and listed.")
    return [table(title, columns, notes)]


def _line_for_each_row(plan: PositionPlan, rows: list[Row]) -> list[SheetColumn]:
    """Return the columns of a table with a line for each row, or none if there are no outputs."""
    numbers = {id(position.row): position.label for position in plan.positions}
    leading = [SheetColumn("No.", [numbers.get(id(row), "–") for row in rows])]
    for name in list(rows[0].at)[-MOST_INPUT_COLUMNS:]:
        cells = _input_texts([plan.result.shown.value(name, row.at[name]) for row in rows])
        leading.append(SheetColumn(_heading(plan.result, name), cells))
    if len({row.branch for row in rows}) > 1:
        leading.append(SheetColumn("branch", [str(row.branch) for row in rows]))

    trailing = []
    remarks = [_remark(row) for row in rows]
    if any(remarks):
        trailing.append(SheetColumn("remark", remarks, align_left=True))

    # The first output is listed even if it must be squeezed.
    outputs: list[SheetColumn] = []
    for name in plan.outputs:
        more = _output_columns(plan, name, rows)
        width = sum(column.width for column in leading + outputs + more + trailing)
        if outputs and width > BLOCK_WIDTH:
            break
        outputs += more
    if not outputs:
        return []
    return leading + outputs + trailing


def _output_columns(plan: PositionPlan, name: str, rows: list[Row]) -> list[SheetColumn]:
    """Return the columns of one output: its values on each side, and how far those differ."""
    result = plan.result
    sides = {}
    is_point = False
    for side in SIDES:
        values = [result.shown.value(name, _value(row, side, name)) for row in rows]
        if any(value is not None for value in values):
            sides[side] = values
        if any(isinstance(value, tuple) for value in values):
            is_point = True

    differences = _difference_texts(result, name, rows)
    heading = _heading(result, name)
    compared = len(sides) == 2
    mark = ""
    if result.method == Method.BOTH and not compared and name in result.verdict.unchecked:
        mark = f", {UNCHECKED}"

    columns = []
    if is_point:
        axes = _listed_axes(plan, name)
        for side, axis in product(sides, axes):
            coordinates = [None if point is None else point[axis] for point in sides[side]]
            cells = _aligned_texts(coordinates, digits=6)
            group = f"{heading}, {side}{mark}"
            columns.append(SheetColumn("xyz"[axis], cells, group, group_size=len(axes)))
        if compared:
            columns.append(SheetColumn("distance", differences))
    else:
        group_size = 3 if compared else 1
        for side, values in sides.items():
            columns.append(SheetColumn(side + mark, _aligned_texts(values), heading, group_size))
        if compared:
            columns.append(SheetColumn("difference", differences, heading, group_size))
    return columns


def _difference_texts(result: ResultData, name: str, rows: list[Row]) -> list[str]:
    """Return how far the two sides differ in one output, for some of a result's rows."""
    every_error = errors(result, name).tolist()
    index_of = {id(row): index for index, row in enumerate(result.rows)}
    texts = []
    for row in rows:
        error = every_error[index_of[id(row)]]
        texts.append(UNCHECKED if name in row.unchecked else _difference_text(error))
    return texts


def _listed_axes(plan: PositionPlan, name: str) -> list[int]:
    """Return the axes along which a point moves, or if fewer than two, all those of the figure."""
    points = {**plan.result.graphical, **plan.result.analytic}[name]
    ranges = np.nanmax(points, axis=0) - np.nanmin(points, axis=0)
    varying = [axis for axis in range(3) if ranges[axis] > CONSTANT_COORDINATE * plan.size]
    if len(varying) > 1:
        return varying
    return [axis for axis in range(3) if axis != plan.normal_axis]


def _line_for_each_output(plan: PositionPlan, numbered: bool) -> list[SheetColumn]:
    """Return the columns of a table with a line for each output of each of a few positions."""
    result = plan.result
    numbers = []
    headings = []
    graphical = []
    analytic = []
    differences = []
    for position, name in product(plan.positions, plan.outputs):
        if name not in position.row.values:
            continue
        drawn = _value(position.row, "graphical", name)
        computed = _value(position.row, "analytic", name)
        numbers.append(position.label)
        headings.append(_heading(result, name))
        graphical.append(_value_text(result.shown.value(name, drawn)))
        analytic.append(_value_text(result.shown.value(name, computed)))
        if drawn is None or computed is None:
            is_marked = result.method == Method.BOTH and name in position.row.unchecked
            differences.append(UNCHECKED if is_marked else "")
        else:
            error = difference(drawn, computed, result.units.get(name))
            differences.append(_difference_text(result.shown.value(name, error)))

    columns = [
        SheetColumn("output", headings, align_left=True),
        SheetColumn("graphical", graphical),
        SheetColumn("analytic", analytic),
        SheetColumn("difference", differences),
    ]
    if numbered:
        columns.insert(0, SheetColumn("No.", numbers))
    return [column for column in columns if any(column.cells)]


def _verdict(result: ResultData) -> list[str]:
    """Return the verdict as several notes, since a long note is cut short."""
    sentences = verdict_sentences(result, brief=True)
    if result.agrees is False:
        # A sheet has no other place for the first disagreement.
        return [f"{sentences[0].removesuffix('.')}: {result.disagreements[0]}", *sentences[1:]]
    return [" ".join(sentences[:2]), *sentences[2:]]


def _heading(result: ResultData, name: str) -> str:
    """Return the symbol of an input or an output, with its unit."""
    return with_unit(symbol(name), result.shown.unit(name))


def _value(row: Row, side: str, name: str) -> Any:
    """Return the number or the point that one side gave for an output, or `None`."""
    values = getattr(row, side) or {}
    return values.get(name)


def _remark(row: Row) -> str:
    """Return what is unusual in a row, or "" if nothing is."""
    if row.disagreements:
        return "DISAGREES"
    return "" if row.status == Status.OK else row.status.value


def _aligned_texts(values: Sequence[float | None], digits: int = 7) -> list[str]:
    """Return numbers to the same decimal place, with about `digits` digits in the largest."""
    largest = max((abs(value) for value in values if value is not None), default=0.0)
    if NOISE < largest < 1:
        whole_digits = 3 + math.floor(math.log10(largest))
    else:
        whole_digits = max(3, len(f"{largest:.0f}"))
    places = min(MOST_DECIMALS, max(0, digits - whole_digits))

    texts = []
    for value in values:
        if value is None:
            texts.append("")
            continue
        # Rounded twice, so that noise does not tip 113.4375 down on one side and up on the other.
        rounded = round(round(value, places + 5), places)
        rounded += 0.0  # which turns −0 into 0
        texts.append(f"{rounded:.{places}f}".replace("-", "−"))
    return texts


def _input_texts(values: Sequence[float]) -> list[str]:
    """Return the values of an input, without the zeros that all of them end in."""
    texts = _aligned_texts(values, digits=6)
    while all("." in text and text[-1] in "0." for text in texts):
        texts = [text[:-1] for text in texts]
    return texts


def _value_text(value: float | tuple[float, ...] | None) -> str:
    """Return a number or a point that stands alone in its line."""
    if isinstance(value, tuple):
        return f"({', '.join(_aligned_texts(value))})"
    return _aligned_texts([value], digits=9)[0]


def _difference_text(value: float) -> str:
    """Return a difference to two digits, or nothing if it is not known."""
    if math.isnan(value):
        return ""
    if value == 0:
        return "0"
    return f"{value:.1e}".replace("-", "−")
