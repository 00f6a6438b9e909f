"""A design against its target: the mechanism with its curve and the wanted rows, and the error of each row."""

from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechgeo.analytic.tape.kernels import Array
from mechgeo.export.charts import INKS, Chart, Series
from mechgeo.export.diagram import STYLE, WIDTH, draw_chart
from mechgeo.export.figures import save
from mechgeo.export.lettering import headed, one_line, settings, symbol
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.synthesis.offer import Design
from mechgeo.synthesis.target import Goal, Target
from mechgeo.synthesis.template import BranchCurve

FOUND, WANTED, LINKS, GROUND = INKS[0], INKS[1], INKS[-1], "#c4cacd"
PLANES = ((0, 1), (0, 2), (1, 2))

Places = Mapping[str, Array]
"""The outputs of a design at each row of its target."""


def write_picture(design: Design, target: Target, path: Path) -> None:
    branch = design.model.with_dimensions({}).motion.branch()
    assert branch
    curve = BranchCurve(branch, target)
    x = next(iter(design.inputs.values()))
    whole = curve.samples(720) if curve.path else x
    worked = np.linspace(x.min(), x.max(), 361) if curve.path else x
    places = design.model.solve(design.inputs, paired=True)
    views = list(_views(design, target, places, curve.read(whole)))
    goals = list(zip(target.goals, curve.read(worked), strict=True))
    graphs = [
        _graph(design, goal, worked, values) for goal, values in goals if goal.kind != "point"
    ]
    errors = [
        _errors(e, unit)
        for e, unit in ((design.errors, MILLIMETRES), (design.angle_errors, DEGREES))
        if e is not None
    ]
    if target.kind == "function":
        rows = views + graphs, errors
    else:
        rows = [*views, _close_up(*goals[0])] if len(views) == 1 else views, graphs + errors
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, 7.5), layout="constrained")
        figure.suptitle(
            f"{one_line(design.model.title)[:100]}, by {design.method}", size=12, parse_math=False
        )
        grid = figure.add_gridspec(2, 1, height_ratios=(2, 1))
        for down, charts in enumerate(rows):
            cells = grid[down].subgridspec(1, len(charts))
            for across, chart in enumerate(charts):
                draw_chart(figure.add_subplot(cells[across]), chart)
        for axes, plane in zip(figure.axes[: len(views)], PLANES, strict=False):
            _name_points(axes, design, places, plane)
        for axes in figure.axes[-len(errors) :]:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        save(figure, path, dpi=150)


def _name_points(axes: Axes, design: Design, places: Places, plane: tuple[int, int]) -> None:
    """Those that fall together in this view share a label."""
    together: dict[tuple[float, ...], list[str]] = {}
    for name in design.model.file.default.points:
        together.setdefault(tuple((places[name][0, plane] / design.size).round(2)), []).append(name)
    for names in together.values():
        text, at = ", ".join(map(symbol, names)), tuple(places[names[0]][0, plane])
        axes.annotate(text, at, (0, 5), textcoords="offset points", ha="center", parse_math=False)
    axes.margins(0.08)


def _strokes(ends: list[tuple[Array, Array]]) -> Array:
    return np.array([point for a, b in ends for point in (a, b, a * np.nan)]).reshape(-1, 3)


def _views(design: Design, target: Target, found: Places, readings: list[Array]) -> Iterator[Chart]:
    """The mechanism at the first row, in each coordinate plane that it needs."""
    linkage, fixed = design.model.file.default, design.model.with_dimensions({}).plan.fixed
    pivots = [found[name][0] for name in linkage.links[FRAME] if name in fixed]
    guides = [
        each for name in linkage.links[FRAME] if name not in fixed for each in pairwise(found[name])
    ]
    moving = [seats for link, seats in linkage.links.items() if link != FRAME]
    bars = [(found[a][0], found[b][0]) for seats in moving for a, b in combinations(seats, 2)]
    lines = [
        (FRAME, _strokes([*combinations(pivots, 2), *guides]), GROUND, False),
        ("links", _strokes(bars), LINKS, False),
    ]
    lines.append(("", np.array([found[name][0] for name in linkage.joints]), LINKS, True))
    for goal, values in zip(target.goals, readings, strict=True):
        if goal.kind == "point":
            lines += [("found", values, FOUND, False), ("target", goal.values, WANTED, True)]
        elif goal.kind == "heading":
            for angles, origins, ink in (
                (goal.values, target.goals[0].values, WANTED),
                (goal.read(found), found[goal.name], FOUND),
            ):
                reach = target.size / (5 if ink == WANTED else 8)
                arrows = reach * np.column_stack(
                    (np.cos(np.radians(angles)), np.sin(np.radians(angles)), 0 * angles)
                )
                lines.append(
                    ("", _strokes(list(zip(origins, origins + arrows, strict=True))), ink, False)
                )
    title = "At " + settings(
        {name: each[0] for name, each in design.inputs.items()}, _units(design)
    )
    for across, up in PLANES[: 1 if linkage.space == Space.PLANAR else 3]:
        series = [
            Series(label, points[:, across], points[:, up], ink, dots)
            for label, points, ink, dots in lines
        ]
        yield Chart(f"{'xyz'[across]} [mm]", f"{'xyz'[up]} [mm]", series, equal=True, title=title)


def _close_up(goal: Goal, values: Array) -> Chart:
    """The path alone, since the links may be many times its size."""
    series = [
        Series("found", values[:, 0], values[:, 1], FOUND),
        Series("target", goal.values[:, 0], goal.values[:, 1], WANTED, dots=True),
    ]
    return Chart("x [mm]", "y [mm]", series, equal=True, title="From the first row to the last")


def _units(design: Design) -> dict[str, str]:
    return {name: each.unit.symbol for name, each in design.model.parameters.items() if each.unit}


def _graph(design: Design, goal: Goal, x: Array, values: Array) -> Chart:
    name, at = next(iter(design.inputs.items()))
    wanted = goal.values
    if goal.turns:
        values, order = np.unwrap(values, period=360), np.argsort(x)
        values = values + 360 * np.rint(
            (wanted[0] - np.interp(at[0], x[order], values[order])) / 360
        )
        wanted = wanted + 360 * np.rint((np.interp(at, x[order], values[order]) - wanted) / 360)
    label = headed(
        "angle" if goal.kind == "heading" else symbol(goal.name),
        DEGREES if goal.turns else MILLIMETRES,
    )
    series = [Series("found", x, values, FOUND), Series("target", at, wanted, WANTED, dots=True)]
    return Chart(headed(symbol(name), _units(design)[name]), label, series)


def _errors(errors: Array, unit: str) -> Chart:
    series = Series("", np.arange(1.0, len(errors) + 1), errors, FOUND, dots=True)
    top = float(errors.max()) or 1.0
    return Chart(
        "row of the target", headed("error", unit), [series], y_range=(-0.05 * top, 1.1 * top)
    )
