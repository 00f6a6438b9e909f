"""The motion diagrams on a sheet: the first output, and if there is room its speed and acceleration."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from mechgeo.export.charts import Chart, charts, steady_speed
from mechgeo.export.lettering import number
from mechgeo.export.sheet.marks import Box, Polyline, Text, circle, line
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.pens import shortened, wrapped
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.tables import HEADING, WIDTH, heading

LEAST, MOST, FOOT, BETWEEN = 30.0, 55.0, 9.0, 4.0
"""The heights of a graph, of the lettering under the last, and of the gap between two."""


def draw(paper: Paper, plan: PositionPlan, room: Box) -> None:
    motion = plan.scene.motion
    free = room.size.imag - HEADING - FOOT
    if (
        free < LEAST
        or motion.along not in plan.result.inputs
        or not motion.moving
        or len(motion.dense.rows) < 24
    ):
        return
    row = charts(plan.scene, plan.outputs[:1])[0][: int(free // LEAST) if plan.bold.links else 1]
    row = [chart for chart in row if any(np.isfinite(series.y).any() for series in chart.series)]
    if not row:
        return
    height, corner = min(MOST, free / len(row)), room.corners[3]
    heading(paper, corner, "Diagram" if len(row) == 1 else f"Diagrams ({steady_speed(plan.scene)})")
    for k, chart in enumerate(row):
        top = corner - 1j * (HEADING + 2 + k * height)
        _graph(
            paper, chart, Box(top + 21 - 1j * (height - BETWEEN), top + WIDTH - 3), chart is row[-1]
        )


def _ticks(low: float, high: float, most: int, turning: bool = False) -> list[float]:
    locator = MaxNLocator(most, steps=[1, 1.5, 3, 6, 9, 10] if turning else [1, 2, 2.5, 5, 10])
    return [float(tick) for tick in locator.tick_values(low, high)]


def _graph(paper: Paper, chart: Chart, box: Box, last: bool) -> None:
    x, y = (np.concatenate([getattr(series, axis) for series in chart.series]) for axis in "xy")
    across = _ticks(np.nanmin(x), np.nanmax(x), 12, chart.in_turns)
    low, high = chart.y_range or (float(np.nanmin(y)), float(np.nanmax(y)))
    up = _ticks(low, high, 5)
    per = complex(box.size.real / (across[-1] - across[0]), box.size.imag / (up[-1] - up[0]))
    for tick in across:
        at = box.low + per.real * (tick - across[0])
        paper.add("tables", line(at, at + 1j * box.size.imag), colour="#cccccc")
        paper.add("tables", *[Text(number(tick), at - 3.4j)] * last)
    for tick in up:
        at = box.low + 1j * per.imag * (tick - up[0])
        paper.add(
            "tables",
            line(at, at + box.size.real),
            colour="#cccccc" if abs(tick) * per.imag > 1e-6 else None,
        )
        paper.add("tables", Text(number(round(tick, 12)), at - 1.2, align="right"))
    paper.add("title", Polyline(box.corners, closed=True))
    for k, text in enumerate(reversed(wrapped(chart.y_label, box.size.imag + 2))):
        paper.add(
            "tables", Text(text, complex(box.low.real - 15.5 - 4 * k, box.centre.imag), angle=90)
        )
    paper.add("tables", *[Text(chart.x_label, complex(box.centre.real, box.low.imag - 7.9))] * last)
    for series in chart.series:
        places = box.low + per.real * (series.x - across[0]) + 1j * per.imag * (series.y - up[0])
        shown = np.array([box.grown(0.01).holds(place) for place in places])
        if series.dots:
            paper.add(
                "graphs", *(circle(place, 0.6) for place in places[shown]), colour=series.colour
            )
            continue
        runs = [run[shown[run]] for run in np.split(np.arange(len(places)), np.flatnonzero(~shown))]
        paper.add(
            "graphs", *(Polyline(places[run]) for run in runs if len(run) > 1), colour=series.colour
        )
        if series.label and shown.any():
            anchors = places[shown][:: max(1, int(shown.sum()) // 16)].tolist()
            paper.label(
                "graphs",
                shortened(series.label, 40),
                anchors,
                box,
                height=2.5,
                gaps=(1, 2.5),
                colour=series.colour,
            )
