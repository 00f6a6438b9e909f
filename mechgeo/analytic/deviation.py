"""How far a point strays from the line or the circle that it is meant to follow."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.linkage.aims import Aim, Range
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LOCATED

if TYPE_CHECKING:
    from mechgeo.analytic.motion.branch import BranchPath

SAMPLES = 3600
"""Of a stretch, or ten to each step of the input if that is more. A peak between two is missed by about a millionth."""

MOST_SAMPLES = 100_000

FIGURES = {"line": ("stray", "stroke", "from", "to"), "circle": ("stray", "radius", "centre")}
"""What is reported for each shape, in millimetres. `stray` is the greatest deviation."""

Array = NDArray[np.float64]
Fit = dict[str, Any]


def deviation(path: BranchPath, aim: Aim) -> tuple[list[float], Fit]:
    """The stretch of the input that is measured, and the figures. Both are empty if the branch never gets there."""

    def trace(x: Array) -> Array:
        return path.at({path.name: x}).read((path.plan.outputs[aim.point],)).T

    stretch = _stretch(path, aim, trace)
    if not stretch:
        return [], {}
    low, high = stretch
    count = min(max(SAMPLES, 10 * math.ceil((high - low) / path.step)), MOST_SAMPLES)
    # Toward a dead point a point moves as the root of the input, so these crowd at the ends.
    close = _finite(trace(low + (high - low) * np.sin(np.linspace(0, math.pi / 2, count + 1)) ** 2))
    noise = LENGTH * path.linkage.size
    if aim.shape == "line":
        return [low, high], _line(close, noise)
    even = _finite(trace(low + (high - low) * (np.arange(count) + 0.5) / count))
    return [low, high], _circle(even, close, noise)


def _finite(points: Array) -> Array:
    return points[np.isfinite(points).all(axis=1)]


def _reached(path: BranchPath, wanted: Range | None) -> Range | None:
    """The part of a range of the input that the branch covers."""
    if wanted is None:
        return path.window
    low, high = wanted
    if path.period:
        return low, min(high, low + path.period)
    bounded = path.turn and math.isfinite(path.high - path.low)
    shift = (
        path.turn * round((low + high - path.low - path.high) / 2 / path.turn)
        if path.turn and bounded
        else 0.0
    )
    low, high = max(low, path.low + shift), min(high, path.high + shift)
    return (low, high) if low < high else None


def _stretch(path: BranchPath, aim: Aim, trace: Callable[[Array], Array]) -> Range | None:
    """Of the stretches that keep the point in its box, the one nearest to the start."""
    reached = _reached(path, aim.inputs)
    if reached is None or not aim.box:
        return reached

    def margin(x: Array) -> Array:
        points = trace(x).T
        sides = [
            np.minimum(points[axis] - low, high - points[axis])
            for axis, (low, high) in aim.box.items()
        ]
        return np.asarray(np.min(sides, axis=0))

    x = np.linspace(*reached, SAMPLES + 1)
    margins = margin(x)
    inside = margins >= 0

    def end(last: int, beyond: int) -> float:
        if not 0 <= beyond < len(x) or math.isnan(margins[beyond]):
            return float(x[last])
        ends = (x[last], margins[last], x[beyond], margins[beyond])
        return float(
            bracketed_root(lambda at: margin(np.array([at]))[0], *ends, LOCATED / 1e4 * path.step)
        )

    runs = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).tolist()
    stretches = [(end(first, first - 1), end(after - 1, after)) for first, after in runs]
    if (
        path.period
        and x[-1] >= x[0] + path.period
        and len(stretches) > 1
        and inside[0]
        and inside[-1]
    ):
        stretches[0] = stretches.pop()[0] - path.period, stretches[0][1]

    def distance(stretch: Range) -> float:
        (low, high), whole = stretch, path.period or path.turn
        apart = (low + high) / 2 - path.start
        return abs(math.remainder(apart, whole) if whole else apart) - (high - low) / 2

    return min(stretches, key=distance, default=None)


def _principal(points: Array) -> tuple[Array, Array]:
    """The centroid, and as rows the axes from the longest spread to the shortest."""
    centre = points.mean(axis=0)
    return centre, np.linalg.svd(points - centre, full_matrices=False)[2]


def _line(points: Array, noise: float) -> Fit:
    """The line whose greatest distance from the points is least."""
    centre, axes = _principal(points)
    reach, *spreads = np.abs((points - centre) @ axes.T).max(axis=0)
    across = axes[1:][np.array(spreads) > noise] * max(spreads)

    def line(moves: Array) -> tuple[Array, Array]:
        shift, tilt = moves.reshape(2, len(across)) @ across
        direction = axes[0] + tilt / max(reach, noise)
        return centre + shift, direction / np.linalg.norm(direction)

    def distances(moves: Array) -> Array:
        origin, direction = line(moves)
        return np.asarray(np.linalg.norm(np.cross(points - origin, direction), axis=1))

    moves = np.zeros(2 * len(across))
    if len(across):
        moves = _minimax(lambda moves: distances(moves) / max(spreads), moves)
    origin, direction = line(moves)
    way = (points - origin) @ direction
    ends = sorted((way.argmin(), way.argmax()))
    first, last = (_point(origin + way[index] * direction) for index in ends)
    return {
        "stray": float(distances(moves).max()),
        "stroke": float(np.ptp(way)),
        "from": first,
        "to": last,
    }


def _minimax(errors: Callable[[Array], Array], start: Array) -> Array:
    from scipy.optimize import minimize

    found = minimize(
        lambda v: v[-1],
        np.append(start, errors(start).max()),
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda v: v[-1] - errors(v[:-1])},
        options={"ftol": 1e-10, "eps": 1e-6},
    )
    return min(start, np.asarray(found.x[:-1]), key=lambda each: errors(each).max())


def _circle(even: Array, close: Array, noise: float) -> Fit:
    """The circle of least squares of radial distance from the `even` points; none if they lie on a line."""
    from scipy.optimize import least_squares

    origin, axes = _principal(even)
    flat = (even - origin) @ axes[:2].T
    if np.abs(flat[:, 1]).max() <= noise:
        return {"radius": []}

    def radii(centre: Array) -> Array:
        return np.asarray(np.linalg.norm(flat - centre, axis=1))

    def slopes(centre: Array) -> Array:
        inward = (centre - flat) / np.maximum(radii(centre), noise)[:, None]
        return np.asarray(inward - inward.mean(axis=0))

    algebraic = np.linalg.lstsq(2 * flat, (flat**2).sum(axis=1))[0]
    centre = least_squares(
        lambda c: radii(c) - radii(c).mean(), algebraic, slopes, method="lm", ftol=1e-15
    ).x
    radius = float(radii(centre).mean())
    x, y, z = ((close - origin) @ axes.T - [*centre, 0]).T
    stray = float(np.hypot(np.hypot(x, y) - radius, z).max())
    return {"stray": stray, "radius": radius, "centre": _point(origin + centre @ axes[:2])}


def _point(point: Array) -> tuple[float, ...]:
    return tuple((point + 0.0).tolist())
