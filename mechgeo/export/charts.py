"""What the diagrams show, as numbers: each output and its rates, the paths, and the errors.

The order of a chart is 0 for an output, 1 for its speed and 2 for its acceleration. The axis of a
curve is 0, 1 or 2 for a point's x, y or z, and `None` for an output that is one number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.check.result import ResultData
from mechgeo.errors import unknown
from mechgeo.export.curves import curve, has_own_rate, joined, on_axis, rate_name, y_range
from mechgeo.export.lettering import acceleration, speed, symbol, with_unit
from mechgeo.export.motion import Array, DenseMotion, varies
from mechgeo.export.scene import NothingToShow, Scene
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.tolerance import LENGTH

INKS = ("#1f5fa8", "#c0392b", "#2e8b57", "#8e44ad", "#d98200", "#00838f", "#795548", "#5c6b73")

AXIS_NAMES = "xyz"
CHARTS_IN_A_ROW = 3

MOST_OUTPUTS = 24
"""No more outputs than this are charted, unless they are chosen by name."""

MOST_DOTS = 120
"""A result with more rows than this gets no dots on its curves."""

WIDE_ANGLE = 140
"""An axis that spans more degrees than this has ticks that divide a turn."""

FLAT = 1e-8
"""A motion is planar if one coordinate changes by no more than this fraction of the largest."""


@dataclass
class Series:
    """One set of points on a chart.

    Attributes:
        label: Its entry in the legend. Most have none.
        x: The points' x. A line is broken at each NaN.
        y: The points' y.
        colour: As `#rrggbb`.
        dots: Whether it is drawn as dots, as the constructed positions are, or else as a line.
    """

    label: str
    x: Array
    y: Array
    colour: str
    dots: bool = False


@dataclass
class Chart:
    """One pair of axes, and what is drawn on them.

    Attributes:
        x_label: The name and the unit of x.
        y_label: The name and the unit of y.
        series: Its lines and dots.
        equal: Whether both axes have one scale.
        y_range: The range of y to show, if it frames a constant or leaves out a rate's spikes.
        title: Its title, if it has one.
        unchecked: Whether it shows a quantity that the two sides did not both give in the rows.
    """

    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    equal: bool = False
    y_range: tuple[float, float] | None = None
    title: str = ""
    unchecked: bool = False

    def scaled(self, x_factor: float, y_factor: float) -> Chart:
        """Return the chart with its numbers converted to the units that its labels name."""
        series = [replace(each, x=each.x * x_factor, y=each.y * y_factor) for each in self.series]
        if self.y_range is None:
            return replace(self, series=series)
        low, high = self.y_range
        return replace(self, series=series, y_range=(low * y_factor, high * y_factor))

    @property
    def in_turns(self) -> bool:
        """Whether x is an angle that spans so much that its ticks should divide a turn."""
        x = np.concatenate([series.x for series in self.series])
        if not self.x_label.endswith("[deg]") or not len(x):
            return False
        return bool(np.nanmax(x) - np.nanmin(x) > WIDE_ANGLE)


def charts(scene: Scene, chosen: Sequence[str] = ()) -> list[list[Chart]]:
    """Return rows of up to three charts: of the outputs, and then of the paths and the errors.

    Args:
        scene: The result to chart.
        chosen: The names of the outputs. By default they are those that move.

    Raises:
        NothingToShow: If there is no output, or no input to draw it against.
        InputError: If a chosen name is not an output.
    """
    result = scene.result
    motion = scene.motion
    if not (
        motion.input_name and result.assembled and len(motion.dense.rows) > 1 and motion.values
    ):
        raise NothingToShow(f"{result.name} has no output to draw against an input")
    for name in chosen:
        if name not in motion.values:
            raise unknown("output", name, motion.values)
    names = list(chosen) or _distinct_outputs(motion)[:MOST_OUTPUTS]

    # Against a dimension there are no rates.
    orders = (0, 1, 2) if motion.input_name in result.inputs else (0,)
    of_outputs = []
    for name in names:
        for axes, order in product(_axes_by_chart(motion, name), orders):
            of_outputs.append(_output_chart(motion, name, axes, order))
    others = [*_path_charts(motion, names), *_error_charts(motion, names)]
    return _in_rows(of_outputs) + _in_rows(others)


def _in_rows(all_charts: list[Chart]) -> list[list[Chart]]:
    starts = range(0, len(all_charts), CHARTS_IN_A_ROW)
    return [all_charts[start : start + CHARTS_IN_A_ROW] for start in starts]


def _ink(number: int) -> str:
    return INKS[number % len(INKS)]


def _axes_by_chart(motion: DenseMotion, name: str) -> list[list[int | None]]:
    """Group an output's axes. They share a chart, unless the colours are needed for branches."""
    values = motion.values[name]
    if values.ndim == 1:
        return [[None]]
    axes: list[int | None] = [axis for axis in range(3) if varies(values[:, axis])]
    if not axes:
        axes = [0, 1, 2]
    if len(motion.branches) > 1:
        return [[axis] for axis in axes]
    return [axes]


def _distinct_outputs(motion: DenseMotion) -> list[str]:
    """Return the outputs that move, or if none does, all. A point with two names comes once."""
    names = motion.moving or list(motion.values)
    distinct = []
    for index, name in enumerate(names):
        values = motion.values[name]
        if not any(_same_point(values, motion.values[other]) for other in names[:index]):
            distinct.append(name)
    return distinct


def _same_point(a: Array, b: Array) -> bool:
    if a.ndim != 2 or b.ndim != 2:
        return False
    tolerance = LENGTH * np.nanmax(np.abs(a))
    return np.allclose(a, b, rtol=0, atol=tolerance, equal_nan=True)


def steady_speed(scene: Scene) -> str:
    """Say how the inputs move, such as "φ at a steady 1 rad/s, ψ held"."""
    result = scene.result
    along = scene.motion.input_name or ""
    held = []
    changing = []
    for name in result.inputs:
        if name == along:
            continue
        if np.ptp(result.at[name]):
            changing.append(symbol(name))
        else:
            held.append(symbol(name))

    text = f"{symbol(along)} at a steady {speed(result, along)}"
    if along in result.accelerations:
        text = f"{symbol(along)} at {speed(result, along)} and {acceleration(result, along)}"
    if held:
        text += f", {' and '.join(held)} held"
    if changing:
        text += f", {' and '.join(changing)} as in the rows"
    return text


def caption(scene: Scene, chosen: Sequence[str] = ()) -> str:
    """Say how to read the charts of the chosen outputs, or of those that move."""
    result = scene.result
    sentences = []
    if result.graphical and result.analytic:
        methods = sorted({row.method for row in result.assembled})
        sentences.append(f"Lines: analytic. Dots: {' or '.join(methods)}.")
    if scene.motion.input_name in result.inputs:
        sentences.append(f"{steady_speed(scene)}.")
    if not chosen:
        count = len(_distinct_outputs(scene.motion))
        if count > MOST_OUTPUTS:
            sentences.append(f"The first {MOST_OUTPUTS} of {count} outputs.")
    return " ".join(sentences)


def _input_label(motion: DenseMotion) -> str:
    along = motion.input_name or ""
    return with_unit(symbol(along), motion.result.shown.unit(along))


def _unit(motion: DenseMotion, name: str, order: int) -> str:
    """Return the unit of an output or of its rate."""
    units = motion.result.units
    if has_own_rate(motion, name, order):
        return units.get(rate_name(name, order), "")
    unit = units.get(name) or "1"
    return f"{unit}/s" if order == 1 else f"{unit}/s^2"


def _shown_unit(motion: DenseMotion, name: str, order: int) -> tuple[str, float]:
    """Return the unit in which an output or its rate is shown, and the factor that gives it."""
    shown = motion.result.shown
    stored = _unit(motion, name, order)
    return (stored, 1.0) if name in shown.unconverted else shown.in_place_of(stored)


def _input_factor(motion: DenseMotion) -> float:
    return motion.result.shown.factor(motion.input_name or "")


def _output_label(motion: DenseMotion, name: str, first_axis: int | None, order: int) -> str:
    """Return the label of a chart's y, such as "B.x velocity [mm/s]"."""
    label = symbol(name)
    if first_axis is not None and len(motion.branches) > 1:
        label += f".{AXIS_NAMES[first_axis]}"
    if order == 1:
        label += " speed" if first_axis is None else " velocity"
    elif order == 2:
        label += " acceleration"
    unit, _ = _shown_unit(motion, name, order)
    return with_unit(label, unit)


def _output_chart(motion: DenseMotion, name: str, axes: list[int | None], order: int) -> Chart:
    """Chart an output, or its first or second derivative in time."""
    inputs = motion.dense.at[motion.input_name or ""]
    lines = []
    inks = {}
    for number, branch in enumerate(motion.branches):
        runs = motion.stretches(motion.values[name], branch)
        for axis in axes:
            if axis is None or len(motion.branches) > 1:
                ink = _ink(number)
            else:
                ink = _ink(axis)
            inks[branch.label, axis] = ink
            axis_name = "" if axis is None else AXIS_NAMES[axis]
            x = joined([inputs[run] for run in runs])
            y = joined([curve(motion, name, order, run, axis) for run in runs])
            lines.append(Series(branch.label or axis_name, x, y, ink))

    all_dots = _constructed_dots(motion, name, axes, order, inks)
    if _unit(motion, name, order) == DEGREES:
        for dots in all_dots:
            same_colour = [line for line in lines if line.colour == dots.colour]
            if same_colour:
                _shift_onto(dots, same_colour[0])

    is_compared = rate_name(name, order) in motion.result.verdict.checked
    is_checked = is_compared and has_own_rate(motion, name, order)
    chart = Chart(
        x_label=_input_label(motion),
        y_label=_output_label(motion, name, axes[0], order),
        series=lines + all_dots,
        y_range=y_range([line.y for line in lines], order, has_limits=bool(motion.limits)),
        unchecked=not is_checked,
    )
    _, y_factor = _shown_unit(motion, name, order)
    return chart.scaled(_input_factor(motion), y_factor)


def _has_dots(result: ResultData, name: str) -> bool:
    return name in result.graphical and len(result.rows) <= MOST_DOTS


def _constructed_dots(
    motion: DenseMotion,
    name: str,
    axes: list[int | None],
    order: int,
    inks: dict[tuple[str, int | None], str],
) -> list[Series]:
    """Return the graphical values as dots, in the `inks` of their branch's label and axis."""
    result = motion.result
    output = rate_name(name, order)
    if not (has_own_rate(motion, name, order) and _has_dots(result, output)):
        return []

    all_dots = []
    for branch, axis in product(motion.branches_of(result), axes):
        x = result.at[motion.input_name or ""][branch.rows]
        y = on_axis(result.graphical[output][branch.rows], axis)
        ink = inks.get((branch.label, axis), INKS[0])
        all_dots.append(Series("", x, y, ink, dots=True))
    return all_dots


def _shift_onto(dots: Series, line: Series) -> None:
    """Count each angle in the same turn as the curve that it should lie on."""
    known = np.isfinite(line.y)
    if known.any():
        nearest = np.abs(line.x[known] - dots.x[:, None]).argmin(axis=1)
        turns = np.round((line.y[known][nearest] - dots.y) / 360)
        dots.y = dots.y + 360 * turns


def _planes_of(points: Array) -> list[tuple[int, int]]:
    """Return the axes of the coordinate plane that points move parallel to, or else all three."""
    noise = FLAT * np.nanmax(np.abs(points))
    planes = {2: (0, 1), 1: (0, 2), 0: (1, 2)}
    for normal, plane in planes.items():
        heights = points[:, normal]
        if np.nanmax(heights) - np.nanmin(heights) <= noise:
            return [plane]
    return list(planes.values())


def _path_charts(motion: DenseMotion, names: list[str]) -> Iterator[Chart]:
    """Yield the points' paths in each coordinate plane, or for a planar motion, in its own."""
    result = motion.result
    points = []
    for name in names:
        if motion.values[name].ndim == 2 and result.units.get(name) == MILLIMETRES:
            points.append(name)
    if not points:
        return

    all_paths = np.concatenate([motion.values[name] for name in points])
    unit, factor = result.shown.in_place_of(MILLIMETRES)
    for across, up in _planes_of(all_paths):
        x_label = with_unit(AXIS_NAMES[across], unit)
        y_label = with_unit(AXIS_NAMES[up], unit)
        chart = Chart(x_label, y_label, equal=True, title="Paths")
        chart.unchecked = not result.verdict.checked.issuperset(points)
        for number, name in enumerate(points):
            path = motion.values[name]
            runs = []
            for branch in motion.branches:
                runs += motion.stretches(path, branch)
            x = joined([path[run, across] for run in runs])
            y = joined([path[run, up] for run in runs])
            ink = _ink(number)
            chart.series.append(Series(symbol(name), x, y, ink))
            if _has_dots(result, name):
                dots = result.graphical[name]
                chart.series.append(Series("", dots[:, across], dots[:, up], ink, dots=True))
        yield chart.scaled(factor, factor)


def errors(result: ResultData, name: str) -> Array:
    """Return an output's graphical minus its analytic value in each row; for a point, the distance.

    It is in the unit in which the output is shown, and NaN where either method has no value.
    """
    unit = result.units.get(name)
    differences = []
    for row in result.rows:
        graphical = (row.graphical or {}).get(name)
        analytic = (row.analytic or {}).get(name)
        if graphical is None or analytic is None:
            differences.append(np.nan)
        else:
            differences.append(difference(graphical, analytic, unit))
    return np.asarray(np.multiply(differences, result.shown.factor(name)))


def _error_charts(motion: DenseMotion, names: list[str]) -> list[Chart]:
    """Chart the differences between the two methods, with a chart for each unit."""
    result = motion.result
    inputs = result.at[motion.input_name or ""] * _input_factor(motion)
    by_unit: dict[str, Chart] = {}
    for name in names:
        if name not in result.graphical or name not in result.analytic:
            continue
        unit = result.shown.unit(name) or ""
        if unit not in by_unit:
            y_label = with_unit("graphical − analytic", unit)
            by_unit[unit] = Chart(_input_label(motion), y_label, title="Error")

        series = by_unit[unit].series
        is_point = result.graphical[name].ndim == 2
        label = f"|{symbol(name)}|" if is_point else symbol(name)
        series.append(Series(label, inputs, errors(result, name), _ink(len(series)), dots=True))
    return list(by_unit.values())
