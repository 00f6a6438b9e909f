"""The values of one curve on a chart: an output or its rate, and the range in which to show it.

The order of a curve is 0 for an output, 1 for its speed and 2 for its acceleration.
"""

from __future__ import annotations

import numpy as np

from mechgeo.export.motion import RATES, Array, DenseMotion, Indices
from mechgeo.quantities import DEGREES

NEARLY_A_TURN = 359
"""An angle that spans this many degrees or more turns fully, and has no turn to be drawn in."""

VALUE_NOISE = 1e-10
"""The rounding noise in an output, as a fraction of its greatest value."""

CONSTANT = 1e-6
"""A curve that changes by no more than this fraction of its greatest value is constant."""

SPIKE_SHARE = 0.07
"""The fraction of a line, at each end, that a rate's spike takes up if the input has limits."""

SPIKE_POINTS = 10
"""At least so many points at each end of a line may be a spike."""

SPIKE_HEIGHT = 4
"""Spikes are cut off if they make the range more than this many times as wide."""

MARGIN = 0.25
"""The fraction of the remaining range that is then added above and below."""


def rate_name(name: str, order: int) -> str:
    """Return the name of an output's derivative, or for order 0 its own."""
    if order == 0:
        return name
    return name + RATES[order - 1]


def has_own_rate(motion: DenseMotion, name: str, order: int) -> bool:
    """Return whether the model itself gives this derivative, for the motion that is drawn."""
    if order == 0:
        return True
    return rate_name(name, order) in motion.values and motion.in_time


def on_axis(values: Array, axis: int | None) -> Array:
    """Return one coordinate of some points, or with no axis, the values as they are."""
    return values if axis is None else values[:, axis]


def curve(motion: DenseMotion, name: str, order: int, run: Indices, axis: int | None) -> Array:
    """Return an output or its rate over some rows. A rate is the model's own, if it gives one."""
    is_given = has_own_rate(motion, name, order)
    source = rate_name(name, order) if is_given else name
    values = on_axis(motion.values[source][run], axis)
    if motion.result.units.get(source) == DEGREES:
        values = _unwrapped(motion, name, values)
    if is_given:
        return values

    along = motion.input_name or ""
    derivative = _derivative(values, motion.dense.at[along][run], order)
    rate = derivative * motion.speed(along) ** order
    if order == 2 and motion.acceleration(along):
        rate += _derivative(values, motion.dense.at[along][run], 1) * motion.acceleration(along)
    return np.asarray(rate)


def _unwrapped(motion: DenseMotion, name: str, angles: Array) -> Array:
    """Make angles continuous, in the turn of the summary's extremes, or else that about zero."""
    angles = np.unwrap(angles, period=360)
    if np.ptp(angles) >= NEARLY_A_TURN:
        return angles
    middle = 0.0
    if name in motion.ranges:
        extremes = motion.ranges[name].extremes.values()
        middle = sum(extreme.value for extreme in extremes) / 2
    turns = np.round((np.median(angles) - middle) / 360)
    return np.asarray(angles - 360 * turns)


def _derivative(y: Array, x: Array, order: int) -> Array:
    """Differentiate by finite differences. It is NaN if x has too few values, or repeats one."""
    steps = np.diff(x)
    if len(x) < 3 or not steps.all():
        return np.full(len(x), np.nan)
    noise = VALUE_NOISE * np.abs(y).max() / np.median(steps) ** order
    for _ in range(order):
        y = np.gradient(y, x, edge_order=2)
    # Left in, the rounding noise of a rate that is zero would fill the chart.
    return np.where(np.abs(y) < noise, 0.0, y)


def joined(runs: list[Array]) -> Array:
    """Join runs of values into one array, with a NaN between each two."""
    if not runs:
        return np.empty(0)
    ended = [np.append(run, np.nan) for run in runs]
    return np.concatenate(ended)[:-1]


def y_range(lines: list[Array], order: int, has_limits: bool) -> tuple[float, float] | None:
    """Return the range in which to show some lines, or `None` if their own range will do."""
    about_constant = _range_about_constant(lines)
    if about_constant or order == 0:
        return about_constant
    return _range_without_spikes(lines, SPIKE_SHARE if has_limits else 0.0)


def _range_about_constant(lines: list[Array]) -> tuple[float, float] | None:
    """Return a range about a constant, whose rounding noise would otherwise fill the chart."""
    values = np.concatenate([np.empty(0), *lines])
    values = values[np.isfinite(values)]
    if not len(values) or np.ptp(values) > CONSTANT * np.abs(values).max():
        return None
    constant = float(values[0])
    margin = abs(constant) / 2 or 1.0
    return constant - margin, constant + margin


def _range_without_spikes(lines: list[Array], share: float) -> tuple[float, float] | None:
    """Return the range of all but the spikes, which take this `share` at each end of a run."""
    whole_runs: list[Array] = [np.empty(0)]
    middles: list[Array] = [np.empty(0)]
    for line in lines:
        for run in np.split(line, np.flatnonzero(np.isnan(line))):
            known = run[np.isfinite(run)]
            end = max(SPIKE_POINTS, round(share * len(known)))
            whole_runs.append(known)
            middles.append(known[end:-end])

    usual = np.concatenate(middles)
    if not len(usual):
        return None
    span = float(np.ptp(usual))
    has_spikes = np.ptp(np.concatenate(whole_runs)) > SPIKE_HEIGHT * span
    margin = MARGIN * span
    if not has_spikes or not margin:
        return None
    return float(usual.min()) - margin, float(usual.max()) + margin
