"""How far a point deviates from the line or the circle that it is meant to follow."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.linkage.aims import Aim, Range
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LOCATED, TOUCH

if TYPE_CHECKING:
    from mechgeo.analytic.motion.branch import BranchPath

SAMPLES = 3600
"""The fewest samples of a stretch. A peak between two is missed by about a millionth."""

SAMPLES_PER_STEP = 10
"""A long stretch has so many samples to each step of the input."""

MOST_SAMPLES = 100_000

END_TOLERANCE = LOCATED / 1e4
"""To how many steps of the input the end of a stretch is located."""

MINIMAX_TOLERANCE = 1e-10
"""The fit of a line ends when its deviation changes by less than this part of the path's width."""

MINIMAX_DIFFERENCE_STEP = 1e-6
"""The step of that fit's finite differences, in the same measure."""

CIRCLE_TOLERANCE = 1e-15
"""The fit of a circle ends when its sum of squares changes by less than this part."""

SLENDER = 10
"""A path that is this many times as long as it is wide has one best line. Others have several
that are better than their neighbours, and the search must start near each."""

SCANNED_DIRECTIONS = 720
"""The width of a flat path is scanned in this many directions."""

MOST_STARTS = 8
"""At most this many of the best starts are followed up."""

SAME_START = math.cos(math.radians(0.5))
"""Starts whose directions have a greater cosine than this are one."""

THINNING = 30
"""Starts are compared on one sample in this many."""

NEAR_BEST = 1.02
"""A start is followed up if its deviation is within this factor of the best start's."""

TIE = 1e-8
"""A fit from a later start is taken only if it is better by more than this part."""

FIGURES = {"line": ("stray", "stroke", "from", "to"), "circle": ("stray", "radius", "centre")}
"""The names of what is reported for each shape, in mm. `stray` is the greatest deviation."""

Array = NDArray[np.float64]

Fit = dict[str, Any]
"""The `FIGURES` of a line or a circle, by name."""


def deviation(path: BranchPath, aim: Aim) -> tuple[list[float], Fit]:
    """Fit a line or a circle to the path of a point.

    Args:
        path: The branch along which the point moves.
        aim: The point, the shape that it is meant to follow, and where.

    Returns:
        The two inputs between which it is measured, and the figures. Both are empty if the branch
        never gets there.
    """
    stretch = _stretch(path, aim)
    if not stretch:
        return [], {}

    low, high = stretch
    width = high - low
    steps = math.ceil(width / path.step)
    count = min(max(SAMPLES, SAMPLES_PER_STEP * steps), MOST_SAMPLES)
    noise = LENGTH * path.linkage.size

    # Toward a dead point a point moves as the root of the input, so these crowd at the ends.
    fractions = np.sin(np.linspace(0, math.pi / 2, count + 1)) ** 2
    dense_at_ends = _finite(_points_at(path, aim, low + width * fractions))
    if aim.shape == "line":
        return [low, high], _fit_line(dense_at_ends, noise)

    even_inputs = low + width * (np.arange(count) + 0.5) / count
    even = _finite(_points_at(path, aim, even_inputs))
    return [low, high], _fit_circle(even, dense_at_ends, noise)


def _points_at(path: BranchPath, aim: Aim, inputs: Array) -> Array:
    """Return a row for each input, with the point there. It is NaN where the branch is not."""
    output = path.plan.outputs[aim.point]
    return path.at({path.name: inputs}).read((output,)).T


def _finite(points: Array) -> Array:
    return points[np.isfinite(points).all(axis=1)]


def _reached(path: BranchPath, wanted: Range | None) -> Range | None:
    """Return the part of a range of the input that the branch covers, or `None` if it has none."""
    if wanted is None:
        return path.window
    low, high = wanted
    if path.period:
        return low, min(high, low + path.period)

    # The branch's own range is moved by whole turns, to lie nearest to the wanted one.
    shift = 0.0
    if path.turn and math.isfinite(path.high - path.low):
        between_middles = (low + high - path.low - path.high) / 2
        shift = path.turn * round(between_middles / path.turn)

    low = max(low, path.low + shift)
    high = min(high, path.high + shift)
    return (low, high) if low < high else None


def _stretch(path: BranchPath, aim: Aim) -> Range | None:
    """Return the range of the input to measure over.

    Of several that keep the point in the aim's box, it is the one nearest to the start.
    """
    reached = _reached(path, aim.inputs)
    if reached is None or not aim.box:
        return reached

    def distance_from_start(stretch: Range) -> float:
        low, high = stretch
        to_middle = (low + high) / 2 - path.start
        cycle = path.period or path.turn
        if cycle:
            to_middle = math.remainder(to_middle, cycle)
        return abs(to_middle) - (high - low) / 2

    # Rounding must not choose between two that are equally near, so the first is taken.
    stretches = _stretches_in_box(path, aim, reached)
    near = min(map(distance_from_start, stretches), default=0) + LOCATED * path.step
    return next((each for each in stretches if distance_from_start(each) <= near), None)


def _depth_in_box(path: BranchPath, aim: Aim, inputs: Array) -> Array:
    """Return how far the point is inside the aim's box at each input. Outside, that is negative."""
    coordinates = _points_at(path, aim, inputs).T
    depths = []
    for axis, (low, high) in aim.box.items():
        depths.append(np.minimum(coordinates[axis] - low, high - coordinates[axis]))
    # A point that runs along a wall is inside, however it is rounded.
    return np.asarray(np.min(depths, axis=0) + TOUCH * path.linkage.size)


def _stretches_in_box(path: BranchPath, aim: Aim, reached: Range) -> list[Range]:
    """Return each part of a range of the input over which the point is in the aim's box."""
    inputs = np.linspace(*reached, SAMPLES + 1)
    depths = _depth_in_box(path, aim, inputs)
    inside = depths >= 0

    def depth_at(x: float) -> float:
        return float(_depth_in_box(path, aim, np.array([x]))[0])

    def crossing(last: int, beyond: int) -> float:
        """Return the input at which the point leaves the box, between two samples."""
        if not 0 <= beyond < len(inputs) or math.isnan(depths[beyond]):
            return float(inputs[last])
        bracket = (inputs[last], depths[last], inputs[beyond], depths[beyond])
        return float(bracketed_root(depth_at, *bracket, END_TOLERANCE * path.step))

    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    stretches = []
    for first, after in edges.reshape(-1, 2).tolist():
        stretches.append((crossing(first, first - 1), crossing(after - 1, after)))

    # Over a whole period, the last stretch may run on into the first.
    runs_on = len(stretches) > 1 and inside[0] and inside[-1]
    if runs_on and path.period and inputs[-1] >= inputs[0] + path.period:
        low, _ = stretches.pop()
        _, high = stretches[0]
        stretches[0] = (low - path.period, high)
    return stretches


def _principal_axes(points: Array) -> tuple[Array, Array]:
    """Return the centroid, and as rows the axes from the longest spread to the shortest."""
    centroid = points.mean(axis=0)
    _, _, axes = np.linalg.svd(points - centroid, full_matrices=False)
    return centroid, axes


def _fit_line(points: Array, noise: float) -> Fit:
    """Return the figures of the line whose greatest distance from the points is least.

    A spread of no more than `noise` mm counts as none.
    """
    centroid, axes = _principal_axes(points)
    offsets = points - centroid
    best = _line_near(offsets, axes, noise)
    for start in _other_starts(offsets, axes, noise):
        other = _line_near(offsets, start, noise)
        if other.stray < (1 - TIE) * best.stray:
            best = other

    origin = centroid + best.origin
    along = (points - origin) @ best.direction
    # The path may come to an end twice, as over a whole period. The first time counts.
    at_least = np.argmax(along <= along.min() + noise)
    at_most = np.argmax(along >= along.max() - noise)
    ends = [along.min(), along.max()]
    first, last = ends if at_least <= at_most else ends[::-1]
    return {
        "stray": best.stray,
        "stroke": float(np.ptp(along)),
        "from": _as_tuple(origin + first * best.direction),
        "to": _as_tuple(origin + last * best.direction),
    }


class _MinimaxLine(NamedTuple):
    """A line by a point and its unit direction, and the greatest distance of a path from it."""

    stray: float
    origin: Array
    direction: Array


def _other_starts(offsets: Array, axes: Array, noise: float) -> list[Array]:
    """Return axes along other directions than the longest spread, near which the best line may be.

    `offsets` are the points from their centroid, and `axes` their principal axes.
    """
    length, width, thickness = np.abs(offsets @ axes.T).max(axis=0)
    if max(width, thickness) <= max(noise, length / SLENDER):
        return []

    if thickness <= noise:
        angles = np.arange(SCANNED_DIRECTIONS) * math.pi / SCANNED_DIRECTIONS
        directions = np.column_stack((np.cos(angles), np.sin(angles))) @ axes[:2]
        normals = np.cross(axes[2], directions)
        widths = np.array([np.ptp(offsets @ normal) for normal in normals])
        is_dip = (widths <= np.roll(widths, 1)) & (widths <= np.roll(widths, -1))
        strays = np.where(is_dip, widths / 2, np.inf)
        starts = [np.array([*pair, axes[2]]) for pair in zip(directions, normals, strict=True)]
    else:
        # Toward the faces, the edges and the corners of a cube.
        corners = [each for each in product((0, 1), (-1, 0, 1), (-1, 0, 1)) if each > (0, 0, 0)]
        few = offsets[::THINNING]
        lines = [_line_near(few, _axes_along(corner @ axes), noise) for corner in corners]
        strays = np.array([line.stray for line in lines])
        starts = [_axes_along(line.direction) for line in lines]

    chosen: list[Array] = []
    for index in np.argsort(strays):
        start = starts[index]
        is_new = all(abs(start[0] @ other[0]) < SAME_START for other in chosen)
        if is_new and strays[index] <= NEAR_BEST * strays.min():
            chosen.append(start)
        if len(chosen) == MOST_STARTS:
            break
    return chosen


def _axes_along(direction: Array) -> Array:
    """Return as rows three square unit axes, of which the first lies along a direction."""
    return np.asarray(np.linalg.svd([direction])[2])


def _line_near(offsets: Array, axes: Array, noise: float) -> _MinimaxLine:
    """Return the best line that is reached from the first of three axes through the centroid."""
    half_length, *spreads = np.abs(offsets @ axes.T).max(axis=0)
    width = max(spreads)
    across = axes[1:][np.array(spreads) > noise] * width

    def line(moves: Array) -> tuple[Array, Array]:
        """Return a point and the direction of the first axis, shifted and tilted by `moves`."""
        shift, tilt = moves.reshape(2, len(across)) @ across
        direction = axes[0] + tilt / max(half_length, noise)
        return shift, direction / np.linalg.norm(direction)

    def distances(moves: Array) -> Array:
        origin, direction = line(moves)
        return np.asarray(np.linalg.norm(np.cross(offsets - origin, direction), axis=1))

    best = np.zeros(2 * len(across))
    if len(across):
        best = _minimax(lambda moves: distances(moves) / width, best)
    return _MinimaxLine(float(distances(best).max()), *line(best))


def _minimax(errors: Callable[[Array], Array], start: Array) -> Array:
    """Return the parameters that make the greatest of the errors least, or `start` if it is better.

    A bound on the errors is added as a last unknown, and that is minimised.
    """
    from scipy.optimize import minimize

    def bound(unknowns: Array) -> Any:
        return unknowns[-1]

    def room_below_bound(unknowns: Array) -> Any:
        return bound(unknowns) - errors(unknowns[:-1])

    result = minimize(
        bound,
        np.append(start, errors(start).max()),
        method="SLSQP",
        constraints={"type": "ineq", "fun": room_below_bound},
        options={"ftol": MINIMAX_TOLERANCE, "eps": MINIMAX_DIFFERENCE_STEP},
    )
    found = np.asarray(result.x[:-1])
    return min(start, found, key=lambda parameters: errors(parameters).max())


def _fit_circle(even: Array, dense_at_ends: Array, noise: float) -> Fit:
    """Return the figures of the circle with the least squares of radial distance from a path.

    Args:
        even: The points at evenly spaced inputs, to which the circle is fitted.
        dense_at_ends: The points over which the greatest deviation is taken.
        noise: If the points are within so many mm of a line, there is only an empty radius.
    """
    centroid, axes = _principal_axes(even)
    in_plane = (even - centroid) @ axes[:2].T
    if np.abs(in_plane[:, 1]).max() <= noise:
        return {"radius": []}

    # The algebraic fit is linear, and gives the start.
    squares = (in_plane**2).sum(axis=1)
    start = np.linalg.lstsq(2 * in_plane, squares)[0]
    centre, misfit = _centre_near(in_plane, start, noise)

    # A path that is far from round, such as an S, may have a better circle on some other side.
    length = np.abs(in_plane).max()
    sides = [length * np.array(side) for side in product((-1, 0, 1), repeat=2)]
    trials = [_centre_near(in_plane[::THINNING], side, noise) for side in sides]
    least = min(trial_misfit for _, trial_misfit in trials)
    for trial, trial_misfit in trials:
        if trial_misfit <= NEAR_BEST * least:
            other, other_misfit = _centre_near(in_plane, trial, noise)
            if other_misfit < (1 - TIE) * misfit - TIE * noise:
                centre, misfit = other, other_misfit
    radius = float(np.linalg.norm(in_plane - centre, axis=1).mean())

    from_centre = (dense_at_ends - centroid) @ axes.T - [*centre, 0]
    x, y, z = from_centre.T
    deviations = np.hypot(np.hypot(x, y) - radius, z)
    return {
        "stray": float(deviations.max()),
        "radius": radius,
        "centre": _as_tuple(centroid + centre @ axes[:2]),
    }


def _centre_near(points: Array, start: Array, noise: float) -> tuple[Array, float]:
    """Return the best centre that is reached from `start`, and the scatter of the radii from it."""
    from scipy.optimize import least_squares

    def radii(centre: Array) -> Array:
        return np.asarray(np.linalg.norm(points - centre, axis=1))

    def residuals(centre: Array) -> Array:
        distances = radii(centre)
        return np.asarray(distances - distances.mean())

    def jacobian(centre: Array) -> Array:
        inward = (centre - points) / np.maximum(radii(centre), noise)[:, None]
        return np.asarray(inward - inward.mean(axis=0))

    centre = least_squares(residuals, start, jacobian, method="lm", ftol=CIRCLE_TOLERANCE).x
    return centre, float(radii(centre).std())


def _as_tuple(point: Array) -> tuple[float, ...]:
    return tuple((point + 0.0).tolist())  # adding zero turns -0.0 into 0.0
