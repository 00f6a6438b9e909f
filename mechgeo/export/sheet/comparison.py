"""The table that compares the graphical values with the analytic ones."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.check.rows import Method, Row, Status
from mechgeo.export.charts import errors
from mechgeo.export.lettering import headed, quantity, symbol
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.tables import WIDTH, Block, Column, table
from mechgeo.quantities import DEGREES, MILLIMETRES


def _fixed(values: Sequence[float | None], digits: int = 7) -> list[str]:
    """Numbers to the same decimal place."""
    largest = max((abs(value) for value in values if value is not None), default=0.0)
    whole = (
        3 + math.floor(math.log10(largest)) if 1e-7 < largest < 1 else max(3, len(f"{largest:.0f}"))
    )
    places = min(10, max(0, digits - whole))
    # Rounded twice, so that noise does not tip 113.4375 down on one side and up on the other.
    rounded = (
        None if value is None else round(round(value, places + 5), places) + 0.0 for value in values
    )
    return ["" if value is None else f"{value:.{places}f}".replace("-", "−") for value in rounded]


def _given(values: Sequence[float]) -> list[str]:
    """The values of an input, without the zeros that all of them end in."""
    cells = _fixed(values, 6)
    while all("." in cell and cell[-1] in "0." for cell in cells):
        cells = [cell[:-1] for cell in cells]
    return cells


def _small(value: float) -> str:
    return "" if math.isnan(value) else "0" if value == 0 else f"{value:.1e}".replace("-", "−")


def _output_columns(plan: PositionPlan, name: str, rows: list[Row]) -> list[Column]:
    result = plan.result
    unit = result.units.get(name)
    sides = {
        side: [(getattr(row, side) or {}).get(name) for row in rows]
        for side in ("graphical", "analytic")
    }
    sides = {
        side: values for side, values in sides.items() if any(value is not None for value in values)
    }
    gaps = dict(zip(map(id, result.rows), errors(result, name).tolist(), strict=True))
    gap = [_small(gaps[id(row)]) for row in rows]
    if not sides:
        return []
    if not any(isinstance(value, tuple) for values in sides.values() for value in values):
        found = [
            Column(headed(symbol(name), unit), side, _fixed(values), sharing=2 * len(sides) - 1)
            for side, values in sides.items()
        ]
        return found + [Column(headed(symbol(name), unit), "difference", gap, sharing=3)] * (
            len(sides) == 2
        )
    column = {**result.graphical, **result.analytic}[name]
    axes = [
        k for k in range(3) if np.nanmax(column[:, k]) - np.nanmin(column[:, k]) > 1e-8 * plan.size
    ]
    axes = axes if len(axes) > 1 else [k for k in range(3) if k != plan.normal]
    found = [
        Column(
            f"{headed(symbol(name), unit)}, {side}",
            "xyz"[k],
            _fixed([v and v[k] for v in values], 6),
            sharing=len(axes),
        )
        for side, values in sides.items()
        for k in range(3)
        if k in axes
    ]
    return found + [Column("", "distance", gap)] * (len(sides) == 2)


def _verdict(plan: PositionPlan) -> str:
    result = plan.result
    if result.method != Method.BOTH:
        return f"Only the {result.method.value} side was run, so these values are unchecked."
    if not result.agrees:
        return f"The two sides DISAGREE: {result.disagreements[0]}"
    worst: dict[str | None, float] = {}
    for name in result.graphical:
        unit, gaps = result.units.get(name), np.abs(errors(result, name))
        if unit in (MILLIMETRES, DEGREES) and np.isfinite(gaps).any():
            worst[unit] = max(worst.get(unit, 0.0), float(np.nanmax(gaps)))
    greatest = " and ".join(quantity(gap, unit, 2) for unit, gap in worst.items())
    verdict = "The two sides agree in every output" + (
        f"; the greatest difference is {greatest}." if worst else "."
    )
    if any(row.method == "measured" for row in result.rows):
        return f"{verdict} Nothing was constructed: the graphical values are measured on the analytic pose."
    return verdict


def _by_output(plan: PositionPlan, rows: list[Row]) -> list[Column]:
    """A line for each output of each row, which suits a few rows."""
    lines = []
    for pose, name in (
        (pose, name) for pose in plan.poses for name in plan.outputs if name in pose.row.values
    ):
        unit, sides = (
            plan.result.units.get(name),
            [(side or {}).get(name) for side in (pose.row.graphical, pose.row.analytic)],
        )
        texts = [
            ""
            if v is None
            else f"({', '.join(_fixed(v))})"
            if isinstance(v, tuple)
            else _fixed([v], 9)[0]
            for v in sides
        ]
        gap = (
            ""
            if sides[0] is None or sides[1] is None
            else _small(difference(sides[0], sides[1], unit))
        )
        lines.append((pose.label, headed(symbol(name), unit), *texts, gap))
    heads = ("No.", "output", "graphical", "analytic", "difference")
    columns = [
        Column("", head, list(cells), head == "output")
        for head, cells in zip(heads, zip(*lines, strict=True), strict=True)
    ]
    return [column for column in columns[len(rows) == 1 :] if any(column.cells)]


def comparison(plan: PositionPlan) -> Iterator[Block]:
    """The drawn positions, with as many outputs as fit."""
    result = plan.result
    numbers = {id(pose.row): pose.label for pose in plan.poses}
    everything = len(plan.poses) == len(result.assembled) and len(result.rows) <= 40
    rows = result.rows if everything else [pose.row for pose in plan.poses]
    title = "Graphical and analytic results" if result.method == Method.BOTH else "Results"
    if (len(result.rows) == 1 or not rows[0].at) and 0 < sum(len(row.values) for row in rows) <= 24:
        yield table(title, _by_output(plan, rows), [_verdict(plan)])
        return
    columns = [Column("", "No.", [numbers.get(id(row), "–") for row in rows])]
    for name in list(rows[0].at)[-4:]:
        cells = _given([row.at[name] for row in rows])
        columns.append(Column("", headed(symbol(name), result.units.get(name)), cells))
    if len({row.branch for row in rows}) > 1:
        columns.append(Column("", "branch", [str(row.branch) for row in rows]))
    remarks = [
        "DISAGREES" if row.disagreements else "" if row.status == Status.OK else row.status.value
        for row in rows
    ]
    last = [Column("", "remark", remarks, left=True)] * any(remarks)
    keys = len(columns)
    for name in plan.outputs:
        more = _output_columns(plan, name, rows)
        if len(columns) > keys and sum(column.width for column in (*columns, *more, *last)) > WIDTH:
            break
        columns += more
    if len(columns) > keys:
        notes = [_verdict(plan)]
        if len(rows) < len(result.rows):
            notes.append(f"{len(rows)} of the {len(result.rows)} rows are drawn and listed.")
        yield table(title, [*columns, *last], notes)
