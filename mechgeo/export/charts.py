"""What the diagrams show, as numbers: each output with its speed and acceleration, the paths, and the error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.check.result import ResultData
from mechgeo.errors import unknown
from mechgeo.export.lettering import headed, speed, symbol
from mechgeo.export.motion import RATES, Array, DenseMotion, varies
from mechgeo.export.scene import NothingToShow, Scene
from mechgeo.quantities import DEGREES, MILLIMETRES

INKS = ("#1f5fa8", "#c0392b", "#2e8b57", "#8e44ad", "#d98200", "#00838f", "#795548", "#5c6b73")

MOST_OUTPUTS = 24
MOST_DOTS = 120


@dataclass
class Series:
    """A line, broken at each NaN, or with `dots` the constructed positions. Most have no label."""

    label: str
    x: Array
    y: Array
    colour: str
    dots: bool = False


@dataclass
class Chart:
    """With `equal` both axes have one scale. `y_range` frames a constant, or leaves out a rate's spikes."""

    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    equal: bool = False
    y_range: tuple[float, float] | None = None
    title: str = ""

    @property
    def in_turns(self) -> bool:
        """Whether x is an angle that spans so much that its ticks should divide a turn."""
        x = np.concatenate([series.x for series in self.series])
        return self.x_label.endswith("[deg]") and bool(len(x) and np.nanmax(x) - np.nanmin(x) > 140)


def charts(scene: Scene, chosen: Sequence[str] = ()) -> list[list[Chart]]:
    """Rows of up to three charts: for each output chosen, or else each that moves; then the paths and the error."""
    result, motion = scene.result, scene.motion
    if not (motion.along and result.assembled and len(motion.dense.rows) > 1 and motion.values):
        raise NothingToShow(f"{result.name} has no output to draw against an input")
    for name in chosen:
        if name not in motion.values:
            raise unknown("output", name, motion.values)
    names = list(chosen) or _distinct(motion)[:MOST_OUTPUTS]
    orders = range(3 if motion.along in result.inputs else 1)
    subjects = [(name, parts) for name in names for parts in _parts(motion, name)]
    found = [
        _output_chart(motion, name, parts, order) for name, parts in subjects for order in orders
    ]
    return _rows_of(found) + _rows_of([*_path_charts(motion, names), *_error_charts(motion, names)])


def _parts(motion: DenseMotion, name: str) -> list[list[int | None]]:
    """What shares a chart: a point's coordinates do, unless the colours are needed for several branches."""
    values = motion.values[name]
    if values.ndim == 1:
        return [[None]]
    axes = [k for k in range(3) if varies(values[:, k])] or [0, 1, 2]
    return [[k] for k in axes] if len(motion.branches) > 1 else [[*axes]]


def _distinct(motion: DenseMotion) -> list[str]:
    """The outputs that move, or if none does, all; but a point once, though it has two names."""
    names, values = motion.moving or list(motion.values), motion.values

    def twins(a: Array, b: Array) -> bool:
        return a.ndim == b.ndim == 2 and np.allclose(
            a, b, 0, 1e-9 * np.nanmax(np.abs(a)), equal_nan=True
        )

    return [
        name
        for k, name in enumerate(names)
        if not any(twins(values[name], values[other]) for other in names[:k])
    ]


def steady_speed(scene: Scene) -> str:
    result, along = scene.result, scene.motion.along or ""
    held = [symbol(name) for name in result.inputs if name != along and not np.ptp(result.at[name])]
    text = f"{symbol(along)} at a steady {speed(result.speeds[along], result.units.get(along))}"
    led = [symbol(name) for name in result.inputs if name != along and symbol(name) not in held]
    return text + "".join(
        f", {' and '.join(names)} {how}"
        for names, how in ((held, "held"), (led, "as in the rows"))
        if names
    )


def caption(scene: Scene, chosen: Sequence[str] = ()) -> str:
    """How to read the diagrams."""
    result, motion = scene.result, scene.motion
    dots = " or ".join(sorted({row.method for row in result.assembled}))
    parts = [f"Lines: analytic. Dots: {dots}." if result.graphical and result.analytic else ""]
    parts += [f"{steady_speed(scene)}."] if motion.along in result.inputs else []
    if not chosen and (count := len(_distinct(motion))) > MOST_OUTPUTS:
        parts.append(f"The first {MOST_OUTPUTS} of {count} outputs.")
    return " ".join(filter(None, parts))


def _rows_of(found: list[Chart]) -> list[list[Chart]]:
    return [found[start : start + 3] for start in range(0, len(found), 3)]


def _input_label(motion: DenseMotion) -> str:
    return headed(symbol(motion.along or ""), motion.result.units.get(motion.along or ""))


def _given(motion: DenseMotion, name: str, order: int) -> bool:
    return not order or (name + RATES[order - 1] in motion.values and motion.in_time)


def _output_chart(motion: DenseMotion, name: str, parts: list[int | None], order: int) -> Chart:
    """An output, or its first or second derivative in time: the model's own if it gives one."""
    result, along = motion.result, motion.along or ""
    key, unit = name + ("", *RATES)[order], result.units.get(name, "")
    unit = (
        result.units.get(key, "")
        if _given(motion, name, order)
        else (unit or "1") + ("/s", "/s^2")[order - 1]
    )
    values, x = motion.values[name], motion.dense.at[along]
    rate = ("", " speed" if values.ndim == 1 else " velocity", " acceleration")[order]
    axes = {part: "" if part is None else "xyz"[part] for part in parts}
    alone = len(motion.branches) > 1 and axes[parts[0]]
    chart = Chart(
        _input_label(motion), headed(symbol(name) + (f".{alone}" if alone else "") + rate, unit)
    )
    inks = {}
    for number, branch in enumerate(motion.branches):
        for part in parts:
            inks[branch.label, part] = ink = INKS[
                (number if alone or part is None else part) % len(INKS)
            ]
            runs = [
                (x[run], _curve(motion, name, order, run, part))
                for run in motion.stretches(values, branch)
            ]
            chart.series.append(Series(branch.label or axes[part], *_joined(runs), ink))
    lines = list(chart.series)
    if _given(motion, name, order) and key in result.graphical and len(result.rows) <= MOST_DOTS:
        for branch in motion.branches_of(result):
            for part in parts:
                y = (
                    result.graphical[key][branch.rows]
                    if part is None
                    else result.graphical[key][branch.rows, part]
                )
                dots = Series(
                    "",
                    result.at[along][branch.rows],
                    y,
                    inks.get((branch.label, part), INKS[0]),
                    True,
                )
                if unit == DEGREES:
                    _turn_onto(dots, [line for line in lines if line.colour == dots.colour])
                chart.series.append(dots)
    spikes = _bounded_range(lines, 0.07 if motion.limits else 0.0) if order else None
    chart.y_range = _flat_range(lines) or spikes
    return chart


def _curve(
    motion: DenseMotion, name: str, order: int, run: np.typing.NDArray[np.int64], part: int | None
) -> Array:
    along, key = motion.along or "", name + ("", *RATES)[order]
    own = _given(motion, name, order)
    y = motion.values[key if own else name][run]
    y = y if part is None else y[:, part]
    if motion.result.units.get(key if own else name) == DEGREES:
        y = np.unwrap(y, period=360)
        # In the turn of the summary's extremes, or else of most of the rows.
        extremes = motion.ranges[name].extremes.values() if name in motion.ranges else ()
        middle = sum(extreme.value for extreme in extremes) / 2
        y -= 360 * np.round((np.median(y) - middle) / 360) * (np.ptp(y) < 359)
    if own:
        return y
    x = motion.dense.at[along][run]
    if len(run) < 3 or not np.diff(x).all():
        return np.full(len(run), np.nan)
    noise = 1e-10 * np.abs(y).max() / np.median(np.diff(x)) ** order
    for _ in range(order):
        y = np.gradient(y, x, edge_order=2)
    # Left in, the rounding noise of a rate that is zero would fill the chart.
    return np.asarray(np.where(np.abs(y) < noise, 0.0, y) * motion.result.speeds[along] ** order)


def _joined(runs: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    x, y = (
        np.concatenate([np.empty(0), *(np.append(run[k], np.nan) for run in runs)])[:-1]
        for k in (0, 1)
    )
    return x, y


def _turn_onto(dots: Series, lines: list[Series]) -> None:
    """Count each angle in the same turn as the curve that it should lie on."""
    for line in lines[:1]:
        if (known := np.isfinite(line.y)).any():
            nearest = np.abs(line.x[known] - dots.x[:, None]).argmin(axis=1)
            dots.y = dots.y + 360 * np.round((line.y[known][nearest] - dots.y) / 360)


def _flat_range(lines: list[Series]) -> tuple[float, float] | None:
    """A range about a constant, whose rounding noise would otherwise fill the chart."""
    y = np.concatenate([np.empty(0), *(line.y[np.isfinite(line.y)] for line in lines)])
    if not len(y) or np.ptp(y) > 1e-6 * np.abs(y).max():
        return None
    margin = abs(float(y[0])) / 2 or 1.0
    return float(y[0]) - margin, float(y[0]) + margin


def _bounded_range(lines: list[Series], share: float) -> tuple[float, float] | None:
    """The range of all but the spikes at the ends of a bounded motion, which take this `share` of each line."""
    every, inner = [np.empty(0)], [np.empty(0)]
    for line in lines:
        for run in np.split(line.y, np.flatnonzero(np.isnan(line.y))):
            every.append(known := run[np.isfinite(run)])
            end = max(10, round(share * len(known)))
            inner.append(known[end:-end])
    if not len(usual := np.concatenate(inner)) or np.ptp(np.concatenate(every)) <= 4 * np.ptp(
        usual
    ):
        return None
    margin = 0.25 * float(np.ptp(usual))
    return (float(usual.min()) - margin, float(usual.max()) + margin) if margin else None


def _path_charts(motion: DenseMotion, names: list[str]) -> Iterator[Chart]:
    """The points' paths in each coordinate plane; for a planar motion, in its own."""
    result = motion.result
    points = [
        name
        for name in names
        if motion.values[name].ndim == 2 and result.units.get(name) == MILLIMETRES
    ]
    if not points:
        return
    together = np.concatenate([motion.values[name] for name in points])
    flat = [
        k
        for k in (2, 1, 0)
        if np.nanmax(together[:, k]) - np.nanmin(together[:, k])
        <= 1e-8 * np.nanmax(np.abs(together))
    ]
    for across, up in ((0, 1), (0, 2), (1, 2)):
        if flat and flat[0] in (across, up):
            continue
        chart = Chart(f"{'xyz'[across]} [mm]", f"{'xyz'[up]} [mm]", equal=True, title="Paths")
        for number, name in enumerate(points):
            values, ink = motion.values[name], INKS[number % len(INKS)]
            runs = [
                values[run]
                for branch in motion.branches
                for run in motion.stretches(values, branch)
            ]
            chart.series.append(
                Series(symbol(name), *_joined([(run[:, across], run[:, up]) for run in runs]), ink)
            )
            if name in result.graphical and len(result.rows) <= MOST_DOTS:
                found = result.graphical[name]
                chart.series.append(Series("", found[:, across], found[:, up], ink, dots=True))
        yield chart


def errors(result: ResultData, name: str) -> Array:
    """Graphical minus analytic in each row, NaN where a side has no value; for a point, the distance."""
    pairs = (
        ((row.graphical or {}).get(name), (row.analytic or {}).get(name)) for row in result.rows
    )
    unit = result.units.get(name)
    return np.array(
        [np.nan if a is None or b is None else difference(a, b, unit) for a, b in pairs]
    )


def _error_charts(motion: DenseMotion, names: list[str]) -> Iterator[Chart]:
    result, by_unit = motion.result, dict[str, Chart]()
    for name in names:
        if name in result.graphical and name in result.analytic:
            unit = result.units.get(name, "")
            label = headed("graphical − analytic", unit)
            chart = by_unit.setdefault(unit, Chart(_input_label(motion), label, title="Error"))
            label = f"|{symbol(name)}|" if result.graphical[name].ndim == 2 else symbol(name)
            ink = INKS[len(chart.series) % len(INKS)]
            chart.series.append(
                Series(label, result.at[motion.along or ""], errors(result, name), ink, dots=True)
            )
    yield from by_unit.values()
