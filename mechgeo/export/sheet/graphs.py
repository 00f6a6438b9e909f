"""The motion diagrams on a sheet: the first output and, if there is room, its rates of change.

Lengths are in millimetres of paper.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from mechgeo.check.verdict import UNCHECKED
from mechgeo.export.charts import Chart, Series, charts, steady_speed
from mechgeo.export.lettering import number
from mechgeo.export.motion import Array
from mechgeo.export.sheet.marks import Box, Lettering, PaperPolyline, circle, line, polygon
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, wrapped
from mechgeo.export.sheet.plan import FEWEST_PATH_ROWS, PositionPlan
from mechgeo.export.sheet.position import kept_runs
from mechgeo.export.sheet.tables import BLOCK_WIDTH, HEADING_HEIGHT, draw_heading

# The height of one graph, with the gap under it.
LEAST_HEIGHT = 30.0
MOST_HEIGHT = 55.0

GRAPH_GAP = 4.0

FOOT_HEIGHT = 9.0
"""The room for the lettering under the last graph."""

LEFT_MARGIN = 21
"""The room for the lettering to the left of a graph."""

RIGHT_MARGIN = 4
"""The room to the right of a graph, which says there if it is unchecked."""

GRID_COLOUR = "#cccccc"

ZERO_LINE = 1e-6
"""A grid line this near to zero is the axis, and is drawn black."""

EDGE_TOLERANCE = 0.01
"""A point of a curve that is no further than this outside its graph is drawn."""

# The most spaces between grid lines.
MOST_X_INTERVALS = 12
MOST_Y_INTERVALS = 5

# The multiples of a power of ten that may be the step between two grid lines.
DECIMAL_STEPS = (1, 2, 2.5, 5, 10)
DEGREE_STEPS = (1, 1.5, 3, 6, 9, 10)


class _GraphAxis(NamedTuple):
    """One axis of a graph: the values at its grid lines, and the millimetres for each unit."""

    ticks: list[float]
    scale: float


def draw(paper: Paper, plan: PositionPlan, room: Box) -> None:
    """Draw as many diagrams as fit in a room, one under another."""
    free_height = room.size.imag - HEADING_HEIGHT - FOOT_HEIGHT
    chosen = _charts_that_fit(plan, free_height)
    if not chosen:
        return

    title = "Diagram" if len(chosen) == 1 else f"Diagrams ({steady_speed(plan.scene)})"
    draw_heading(paper, room.upper_left, title)

    height = min(MOST_HEIGHT, free_height / len(chosen))
    for index, chart in enumerate(chosen):
        top = room.upper_left - 1j * (HEADING_HEIGHT + 2 + index * height)
        low = top + LEFT_MARGIN - 1j * (height - GRAPH_GAP)
        high = top + BLOCK_WIDTH - RIGHT_MARGIN
        _draw_graph(paper, chart, Box(low, high), is_last=chart is chosen[-1])


def _charts_that_fit(plan: PositionPlan, free_height: float) -> list[Chart]:
    """Return the first output's chart and, for a mechanism, those of its speed and acceleration."""
    motion = plan.scene.motion
    if free_height < LEAST_HEIGHT or motion.input_name not in plan.result.inputs:
        return []
    if not motion.moving or len(motion.dense.rows) < FEWEST_PATH_ROWS:
        return []

    count = int(free_height // LEAST_HEIGHT) if plan.bold.links else 1
    of_first_output = charts(plan.scene, plan.outputs[:1])[0]
    return [chart for chart in of_first_output[:count] if _has_values(chart)]


def _has_values(chart: Chart) -> bool:
    """Return whether a chart has any point that can be drawn."""
    return any(np.isfinite(series.y).any() for series in chart.series)


def _range_of(values: Array) -> tuple[float, float]:
    """Return the least and the greatest of the values that are not NaN."""
    return float(np.nanmin(values)), float(np.nanmax(values))


def _axis(value_range: tuple[float, float], length: float, locator: MaxNLocator) -> _GraphAxis:
    """Return an axis of a given length, with round ticks that take in a range of values."""
    low, high = value_range
    ticks = [float(tick) for tick in locator.tick_values(low, high)]
    return _GraphAxis(ticks, length / (ticks[-1] - ticks[0]))


def _draw_graph(paper: Paper, chart: Chart, box: Box, is_last: bool) -> None:
    """Draw one chart in a box. Only the last of several has its X axis lettered."""
    x = np.concatenate([series.x for series in chart.series])
    x_steps = DEGREE_STEPS if chart.in_turns else DECIMAL_STEPS
    x_locator = MaxNLocator(MOST_X_INTERVALS, steps=x_steps)
    x_axis = _axis(_range_of(x), box.size.real, x_locator)

    y = np.concatenate([series.y for series in chart.series])
    y_locator = MaxNLocator(MOST_Y_INTERVALS, steps=DECIMAL_STEPS)
    y_axis = _axis(chart.y_range or _range_of(y), box.size.imag, y_locator)

    _draw_grid(paper, box, x_axis, y_axis, is_last)

    y_label_lines = wrapped(chart.y_label, box.size.imag + 2)
    for from_axis, text in enumerate(reversed(y_label_lines)):
        at = complex(box.low.real - 15.5 - 4 * from_axis, box.centre.imag)
        paper.add("tables", Lettering(text, at, angle=90))
    if chart.unchecked:
        at = complex(box.high.real + RIGHT_MARGIN / 2, box.centre.imag)
        paper.add("tables", Lettering(UNCHECKED, at, angle=90))
    if is_last:
        at = complex(box.centre.real, box.low.imag - 7.9)
        paper.add("tables", Lettering(chart.x_label, at))

    for series in chart.series:
        _draw_series(paper, series, box, x_axis, y_axis)


def _draw_grid(
    paper: Paper,
    box: Box,
    x_axis: _GraphAxis,
    y_axis: _GraphAxis,
    number_x: bool,
) -> None:
    """Draw a graph's grid lines with their values, and its outline."""
    for tick in x_axis.ticks:
        at = box.low + x_axis.scale * (tick - x_axis.ticks[0])
        paper.add("tables", line(at, at + 1j * box.size.imag), colour=GRID_COLOUR)
        if number_x:
            paper.add("tables", Lettering(number(tick), at - 3.4j))

    for tick in y_axis.ticks:
        at = box.low + 1j * y_axis.scale * (tick - y_axis.ticks[0])
        colour = GRID_COLOUR if abs(tick) * y_axis.scale > ZERO_LINE else None
        paper.add("tables", line(at, at + box.size.real), colour=colour)
        paper.add("tables", Lettering(number(round(tick, 12)), at - 1.2, align="right"))

    paper.add("title", polygon(box.corners))


def _draw_series(
    paper: Paper,
    series: Series,
    box: Box,
    x_axis: _GraphAxis,
    y_axis: _GraphAxis,
) -> None:
    """Draw what is inside a graph of one series: as dots, or as a curve with its label."""
    across = x_axis.scale * (series.x - x_axis.ticks[0])
    up = y_axis.scale * (series.y - y_axis.ticks[0])
    places = box.low + across + 1j * up
    with_edge = box.grown(EDGE_TOLERANCE)
    inside = np.array([with_edge.contains(place) for place in places])
    shown = places[inside]

    if series.dots:
        for place in shown:
            paper.add("graphs", circle(place, 0.6), colour=series.colour)
        return

    for run in kept_runs(places, inside):
        if len(run) > 1:
            paper.add("graphs", PaperPolyline(run), colour=series.colour)

    if series.label and len(shown):
        step = max(1, len(shown) // 16)
        paper.label(
            "graphs",
            shortened(series.label, 40),
            shown[::step].tolist(),
            box,
            height=2.5,
            gaps=(1, 2.5),
            colour=series.colour,
        )
