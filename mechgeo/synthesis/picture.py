"""Draw a design against its target: the mechanism, its curve, the wanted rows and their errors."""

from collections.abc import Iterable, Mapping
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechgeo.analytic.tape.kernels import Array
from mechgeo.check.shown import ShownUnits
from mechgeo.export.charts import INKS, Chart, Series
from mechgeo.export.diagram import STYLE, WIDTH, draw_chart
from mechgeo.export.figures import save
from mechgeo.export.lettering import one_line, settings, symbol, with_unit
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.synthesis.offer import Design
from mechgeo.synthesis.target import Goal, Target
from mechgeo.synthesis.template import BranchCurve

FOUND_COLOUR = INKS[0]
WANTED_COLOUR = INKS[1]
LINK_COLOUR = INKS[-1]
FRAME_COLOUR = "#c4cacd"

PLANES = ((0, 1), (0, 2), (1, 2))
"""The axes that run across and up in each view. A planar mechanism has only the first."""

HEIGHT = 7.5
"""The picture's height in inches."""

LONGEST_TITLE = 100

CURVE_STEPS = 720
"""The steps in which the whole branch is drawn."""

GRAPH_POINTS = 361
"""The points of a graph from the target's first row to its last."""

# The target's size is so many times the stroke that shows the angle of a pose.
WANTED_HEADING_DIVISOR = 5
FOUND_HEADING_DIVISOR = 8

Outputs = Mapping[str, Array]
"""The outputs of a design at each row of its target, by name."""


class _SpatialSeries(NamedTuple):
    """A line or some dots in space, from which each view takes two coordinates."""

    label: str
    points: Array
    colour: str
    dots: bool = False


def write_picture(design: Design, target: Target, path: Path) -> None:
    """Write the picture, in the format that the path's ending names."""
    branch = design.model.with_dimensions({}).motion.branch()
    assert branch
    curve = BranchCurve(branch, target)
    x = next(iter(design.model.for_linkage(design.inputs).values()))
    whole_range = x
    working_range = x
    if curve.path:
        whole_range = curve.samples(CURVE_STEPS)
        working_range = np.linspace(x.min(), x.max(), GRAPH_POINTS)

    outputs = design.model.solve(design.inputs, paired=True)
    views = _views(design, target, outputs, curve.read(whole_range))
    readings = curve.read(working_range)
    graphs = []
    for goal, values in zip(target.goals, readings, strict=True):
        if goal.kind != "point":
            graphs.append(_graph(design, goal, working_range, values))
    errors = _error_charts(design)

    if target.kind == "function":
        upper = views + graphs
        lower = errors
    else:
        upper = list(views)
        lower = graphs + errors
        if len(views) == 1:
            upper.append(_close_up(target.goals[0], readings[0]))

    with matplotlib.rc_context(STYLE):
        title = one_line(design.model.title)[:LONGEST_TITLE]
        figure = _figure(f"{title}, by {design.method}", [upper, lower])
        for axes, plane in zip(figure.axes[: len(views)], PLANES, strict=False):
            _label_points(axes, design, outputs, plane)
        for axes in figure.axes[-len(errors) :]:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        save(figure, path, dpi=150)


def _figure(title: str, rows: list[list[Chart]]) -> Figure:
    """Lay out two rows of charts, the upper twice as high as the lower."""
    figure = Figure(figsize=(WIDTH, HEIGHT), layout="constrained")
    figure.suptitle(title, size=12, parse_math=False)
    grid = figure.add_gridspec(2, 1, height_ratios=(2, 1))
    for row, charts in enumerate(rows):
        cells = grid[row].subgridspec(1, len(charts))
        for column, chart in enumerate(charts):
            draw_chart(figure.add_subplot(cells[column]), chart)
    return figure


def _label_points(axes: Axes, design: Design, outputs: Outputs, plane: tuple[int, int]) -> None:
    """Name the mechanism's points in a view. Those that coincide there share a label."""
    coincident: dict[tuple[float, ...], list[str]] = {}
    for name in design.model.file.default.points:
        relative = outputs[name][0, plane] / design.size
        coincident.setdefault(tuple(relative.round(2)), []).append(name)

    for names in coincident.values():
        text = ", ".join(map(symbol, names))
        at = tuple(outputs[names[0]][0, plane])
        axes.annotate(text, at, (0, 5), textcoords="offset points", ha="center", parse_math=False)
    axes.margins(0.08)


def _views(design: Design, target: Target, outputs: Outputs, readings: list[Array]) -> list[Chart]:
    """Return the mechanism at the first row with its curves, in each plane that it needs."""
    lines = _mechanism_lines(design, outputs)
    for goal, values in zip(target.goals, readings, strict=True):
        if goal.kind == "point":
            lines.append(_SpatialSeries("found", values, FOUND_COLOUR))
            lines.append(_SpatialSeries("target", goal.values, WANTED_COLOUR, dots=True))
        elif goal.kind == "heading":
            length = target.size / WANTED_HEADING_DIVISOR
            lines.append(_headings(target.goals[0].values, goal.values, length, WANTED_COLOUR))
            length = target.size / FOUND_HEADING_DIVISOR
            lines.append(_headings(outputs[goal.name], goal.read(outputs), length, FOUND_COLOUR))

    first_inputs = {name: values[0] for name, values in design.inputs.items()}
    title = "At " + settings(
        first_inputs, ShownUnits(design.model.parameter_units(), design.model.bare_units)
    )
    planes = PLANES[:1] if design.model.file.default.space == Space.PLANAR else PLANES
    views = []
    for across, up in planes:
        series = [
            Series(label, points[:, across], points[:, up], colour, dots)
            for label, points, colour, dots in lines
        ]
        x_label = f"{'xyz'[across]} [mm]"
        y_label = f"{'xyz'[up]} [mm]"
        views.append(Chart(x_label, y_label, series, equal=True, title=title))
    return views


def _mechanism_lines(design: Design, outputs: Outputs) -> list[_SpatialSeries]:
    """Return the frame, the moving links and the joints, at the first row."""
    linkage = design.model.file.default
    fixed = design.model.with_dimensions({}).plan.fixed

    pivots = []
    guides: list[tuple[Array, Array]] = []
    for name in linkage.links[FRAME]:
        if name in fixed:
            pivots.append(outputs[name][0])
        else:  # it slides on the frame, so its track shows the guide
            guides += pairwise(outputs[name])

    bars: list[tuple[Array, Array]] = []
    for link, names in linkage.links.items():
        if link != FRAME:
            bars += combinations([outputs[name][0] for name in names], 2)

    joints = np.array([outputs[name][0] for name in linkage.joints])
    return [
        _SpatialSeries(FRAME, _segments([*combinations(pivots, 2), *guides]), FRAME_COLOUR),
        _SpatialSeries("links", _segments(bars), LINK_COLOUR),
        _SpatialSeries("", joints, LINK_COLOUR, dots=True),
    ]


def _headings(origins: Array, angles: Array, length: float, colour: str) -> _SpatialSeries:
    """Return a stroke from the origin of each pose, in the direction of its angle."""
    radians = np.radians(angles)
    directions = np.column_stack((np.cos(radians), np.sin(radians), np.zeros(len(angles))))
    tips = origins + length * directions
    return _SpatialSeries("", _segments(zip(origins, tips, strict=True)), colour)


def _segments(ends: Iterable[tuple[Array, Array]]) -> Array:
    """Return separate segments as one line, which NaN breaks between them."""
    points = []
    for start, end in ends:
        points += [start, end, np.full(3, np.nan)]
    return np.array(points).reshape(-1, 3)


def _close_up(goal: Goal, values: Array) -> Chart:
    """Return the path alone, since the links may be many times its size."""
    series = [
        Series("found", values[:, 0], values[:, 1], FOUND_COLOUR),
        Series("target", goal.values[:, 0], goal.values[:, 1], WANTED_COLOUR, dots=True),
    ]
    return Chart("x [mm]", "y [mm]", series, equal=True, title="From the first row to the last")


def _graph(design: Design, goal: Goal, x: Array, values: Array) -> Chart:
    """Return an angle or a slide against the first input, with the wanted values as dots."""
    input_name, row_inputs = next(iter(design.model.for_linkage(design.inputs).items()))
    wanted = goal.values
    if goal.is_angle:
        # Add whole turns, so that the curve meets the first row and each row lies by the curve.
        order = np.argsort(x)
        values = np.unwrap(values, period=360)
        at_first_row = np.interp(row_inputs[0], x[order], values[order])
        values = values + 360 * np.rint((wanted[0] - at_first_row) / 360)
        at_rows = np.interp(row_inputs, x[order], values[order])
        wanted = wanted + 360 * np.rint((at_rows - wanted) / 360)

    name = "angle" if goal.kind == "heading" else symbol(goal.name)
    unit = DEGREES if goal.is_angle else MILLIMETRES
    series = [
        Series("found", x, values, FOUND_COLOUR),
        Series("target", row_inputs, wanted, WANTED_COLOUR, dots=True),
    ]
    x_label = with_unit(symbol(input_name), design.model.file.default.drives[input_name].unit)
    return Chart(x_label, with_unit(name, unit), series)


def _error_charts(design: Design) -> list[Chart]:
    """Return the error of each row: a chart for lengths, one for angles, or both."""
    charts = []
    for errors, unit in ((design.errors, MILLIMETRES), (design.angle_errors, DEGREES)):
        if errors is None:
            continue
        rows = np.arange(1.0, len(errors) + 1)
        series = Series("", rows, errors, FOUND_COLOUR, dots=True)
        top = float(errors.max()) or 1.0
        y_range = (-0.05 * top, 1.1 * top)
        charts.append(
            Chart("row of the target", with_unit("error", unit), [series], y_range=y_range)
        )
    return charts
