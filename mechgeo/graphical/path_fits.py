"""Lay a line or a circle along the points of a path. Points are rows, in mm.

A symmetrical or a nearly round path has several fits that are as good as each other. So each
function returns the best fit first, and then its rivals.
"""

import math
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mechgeo.graphical.faired_curve import Array

MISSED = 1e-6
"""About this part of a peak of the deviation is missed between two points."""

RIVAL = 10 * MISSED
"""A fit that is worse than the best by no more than this part of it is a rival."""

TRIAL_POINTS = 120
"""The search for the right neighbourhood uses about this many of the points."""

PROMISING = 1.02
"""A trial fit is finished on all the points if it is within this factor of the best."""

SAME_TRIAL = 0.01
"""Trial fits are one if their directions, or their other numbers, differ by no more than this."""

SLENDER = 10
"""A path that is this many times as long as it is wide has just one best line."""

TRIAL_SOFTNESS = (1e-1, 1e-2, 1e-3)
CLOSE_SOFTNESS = (1e-3, 1e-4, RIVAL)
FINAL_SOFTNESS = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
"""The parts of the squared radius to which, in turn, the thinnest cylinder is found."""

MOST_RIVALS = 50
"""Of a flat path's rival lines, about this many stand for all."""

NEWTON_STEPS = 40
HALVINGS = 30

LEAST_GAIN = 0.01
"""Newton's method stops when it expects to gain less than this part of the softness."""

LEAST_CURVATURE = 1e-6
"""Newton's method takes the softened radius to curve at least this much in every direction."""

TRIAL_PLACES = (0.0, 0.2, 0.45, 0.7, 0.9)
"""Trial circles run through three of the points that are at these parts of the path."""

SOLVER_TOLERANCE = 1e-15


class FittedLine(NamedTuple):
    """A line through `origin`, along the unit vector `direction`."""

    origin: Array
    direction: Array

    def distances(self, points: Array) -> Array:
        """Return how far each point is from the line."""
        offsets = points - self.origin
        across = offsets - np.outer(offsets @ self.direction, self.direction)
        return np.asarray(np.linalg.norm(across, axis=1))


class FittedCircle(NamedTuple):
    """A circle about `centre`, square to the unit vector `axis`."""

    centre: Array
    axis: Array
    radius: float

    def distances(self, points: Array) -> Array:
        """Return how far each point is from the circle."""
        from_axis = FittedLine(self.centre, self.axis).distances(points)
        return np.asarray(np.hypot(from_axis - self.radius, (points - self.centre) @ self.axis))


class PathAxes:
    """Coordinates about the middle of some points, along their longest spread first.

    Attributes:
        middle: The mean of the points.
        axes: The three unit axes, as rows.
        local: The points in these coordinates.
        extents: How far the points reach along each axis.
        is_slender: Whether they reach much further along the first than across it.
    """

    def __init__(self, points: Array) -> None:
        self.middle = np.mean(points, axis=0)
        offsets = points - self.middle
        self.axes = np.linalg.svd(np.linalg.qr(offsets, mode="r")).Vh
        self.local = offsets @ self.axes.T
        self.extents = np.max(np.abs(self.local), axis=0)
        self.is_slender = self.extents[0] >= SLENDER * max(self.extents[1:])

    def direction(self, local: Array) -> Array:
        """Return in the world a direction that has two or three of these coordinates."""
        return np.asarray(local @ self.axes[: len(local)])

    def point(self, local: Array) -> Array:
        """Return in the world a point that has two or three of these coordinates."""
        return np.asarray(self.middle + self.direction(local))


def nearest_lines(path: PathAxes, noise: float, blur: float) -> list[FittedLine]:
    """Return the line whose greatest distance from the points is least, and its rivals.

    Args:
        path: The points.
        noise: A path is flat, or straight, if it leaves a plane or a line by no more, in mm.
        blur: How far the points may be out, in mm. A line that is no worse by more is a rival too.
    """
    if max(path.extents[1:]) <= noise:
        return [FittedLine(path.middle, path.axes[0])]
    if path.extents[2] <= noise:
        lines = _narrowest_bands(path.local[:, :2], blur)
    else:
        lines = _thinnest_cylinders(path, blur)
    return [FittedLine(path.point(origin), path.direction(along)) for origin, along in lines]


def _narrowest_bands(points: Array, blur: float) -> list[FittedLine]:
    """Return the middle lines of the narrowest bands that hold some points of a plane.

    One side of such a band lies along an edge of the convex hull, so calipers go round that.
    """
    from scipy.spatial import ConvexHull

    # The hull is the same at any scale of the axes, and a very slender one would be refused.
    corners = points[ConvexHull(points / np.ptp(points, axis=0)).vertices]
    edges = np.roll(corners, -1, axis=0) - corners
    along = edges / np.linalg.norm(edges, axis=1, keepdims=True)
    inward = along[:, ::-1] * [-1, 1]

    # The corner that is furthest from an edge is where the hull has turned half a turn from it.
    headings = np.unwrap(np.arctan2(along[:, 1], along[:, 0]))
    twice_round = np.concatenate((headings, headings + math.tau))
    opposite = np.searchsorted(twice_round, headings + math.pi) % len(corners)
    widths = np.sum((corners[opposite] - corners) * inward, axis=1)

    middles = corners + inward * widths[:, None] / 2
    narrow = _best_first(widths, 1 + RIVAL, 2 * blur)
    narrow = narrow[:: math.ceil(len(narrow) / MOST_RIVALS)]
    return [FittedLine(middles[edge], along[edge]) for edge in narrow]


def _best_first(misfits: Array | list[float], factor: float, slack: float = 0.0) -> list[int]:
    """Return the indices of the misfits up to `factor` × the least + `slack`, in rising order."""
    order: list[int] = np.argsort(misfits).tolist()
    bound = factor * misfits[order[0]] + slack
    return [order[0], *(index for index in order[1:] if misfits[index] <= bound)]


def _thinnest_cylinders(path: PathAxes, blur: float) -> list[FittedLine]:
    """Return the axes of the thinnest cylinders that hold a path in space, in its coordinates.

    A search cannot prove which is the thinnest, so every promising one is a rival.
    """
    points = path.local
    few = points[:: len(points) // TRIAL_POINTS]
    directions: list[tuple[int, ...]] = [(1, 0, 0)]
    if not path.is_slender:
        directions = [each for each in product((-1, 0, 1), repeat=3) if each > (0, 0, 0)]

    trials = []
    for direction in directions:
        start = FittedLine(np.zeros(3), np.array(direction) / math.hypot(*direction))
        trials.append(_tightened(few, start, TRIAL_SOFTNESS))

    distinct: list[FittedLine] = []
    for index in _best_first([line.distances(few).max() for line in trials], PROMISING):
        sines = [np.linalg.norm(np.cross(trials[index].direction, way)) for _, way in distinct]
        if min(sines, default=1) > SAME_TRIAL:
            distinct.append(trials[index])

    close = [_tightened(points, line, CLOSE_SOFTNESS) for line in distinct]
    final = [_tightened(points, line, FINAL_SOFTNESS) for line in close]
    radii = [line.distances(points).max() for line in final]

    lines = []
    for index in _best_first(radii, PROMISING):
        # Where few points touch the cylinder, its axis can move far and leave it almost as thin.
        radius = radii[index]
        sleeve = _Sleeve(points, close[index], RIVAL * radius**2)
        lines += [final[index], *sleeve.loose_axes(MISSED * radius**2 + 2 * radius * blur)]
    return lines


def _tightened(points: Array, line: FittedLine, softnesses: tuple[float, ...]) -> FittedLine:
    """Move a cylinder's axis until its radius is least, as an ever harder elastic sleeve would."""
    for softness in softnesses:
        give = softness * line.distances(points).max() ** 2
        for _ in range(NEWTON_STEPS):
            better = _Sleeve(points, line, give).tighter_axis()
            if better is None:
                break
            line = better
    return line


class _Sleeve:
    """A soft cylinder round some points. Its squared radius changes smoothly as its axis moves.

    A move of the axis is four numbers, in mm: its shift at its origin, and its further shift as far
    along as the points reach.

    Args:
        points: The points.
        axis: The cylinder's axis.
        give: Points whose squared distances are within about this of the greatest bear on it.
    """

    def __init__(self, points: Array, axis: FittedLine, give: float) -> None:
        self._give = give
        self._points = points
        self._axis = axis
        self._across = np.linalg.svd(axis.direction[None]).Vh[1:]
        heights = (points - axis.origin) @ axis.direction
        self._reach = np.abs(heights).max()
        self._radius_squared, shares = self._squeezed(axis)

        bearing = shares > 0
        shares = shares[bearing]
        offsets = (points[bearing] - axis.origin) @ self._across.T
        levers = np.column_stack((np.ones(len(shares)), heights[bearing] / self._reach))
        slopes = -2 * np.hstack((offsets, offsets * levers[:, 1:]))
        self._gradient = shares @ slopes

        scatter = slopes - self._gradient
        hessian = (scatter.T * shares) @ scatter / give
        hessian += 2 * np.kron((levers.T * shares) @ levers, np.eye(2))
        hessian[2:, 2:] -= 2 * (offsets.T * shares) @ offsets / self._reach**2
        curvatures, self._principal_moves = np.linalg.eigh(hessian)
        self._curvatures = np.maximum(np.abs(curvatures), LEAST_CURVATURE)

    def tighter_axis(self) -> FittedLine | None:
        """Return the axis after a step of Newton's method, or `None` if none is clearly better."""
        move = -self._principal_moves @ (self._gradient @ self._principal_moves / self._curvatures)
        if -move @ self._gradient <= LEAST_GAIN * self._give:
            return None
        for _ in range(HALVINGS):
            axis = self._moved(move)
            if self._squeezed(axis)[0] < self._radius_squared:
                return axis
            move /= 2
        return None

    def loose_axes(self, growth: float) -> list[FittedLine]:
        """Return how far the axis can go each way until the squared radius has grown so much."""
        lengths = np.minimum(np.sqrt(2 * growth / self._curvatures), self._reach)
        moves = (self._principal_moves * lengths).T
        return [self._moved(move) for move in (*moves, *-moves)]

    def _squeezed(self, axis: FittedLine) -> tuple[float, Array]:
        """Return the squared radius about an axis, and the share of each point in it."""
        squares = axis.distances(self._points) ** 2
        weights = np.exp((squares - squares.max()) / self._give)
        total = weights.sum()
        return squares.max() + self._give * math.log(total), weights / total

    def _moved(self, move: Array) -> FittedLine:
        origin = self._axis.origin + move[:2] @ self._across
        direction = self._axis.direction + move[2:] @ self._across / self._reach
        return FittedLine(origin, direction / np.linalg.norm(direction))


def nearest_circles(path: PathAxes) -> list[FittedCircle]:
    """Return the circle of least squared distances in the plane of a path, and its rivals.

    A circle is sought by its curvature, and by the direction and the distance of its nearest point
    to the path's middle. Unlike a centre, those stay finite as it flattens and bends the other way.
    """
    scale = path.extents[0]
    points = path.local[:, :2] / scale
    few = points[:: len(points) // TRIAL_POINTS]

    starts = [np.array([0, math.pi / 2, 0])]  # the longest axis
    for three in combinations(TRIAL_PLACES, 3):
        starts += _circle_through(few[[round(place * len(few)) for place in three]])
    trials = [_least_squares(few, start) for start in starts]

    distinct: list[Array] = []
    for index in _best_first([_misfit(each, few) for each in trials], PROMISING):
        residuals = np.abs(_residuals(trials[index], few))
        changes = [np.abs(residuals - np.abs(_residuals(each, few))).max() for each in distinct]
        if min(changes, default=math.inf) > SAME_TRIAL * residuals.max() + RIVAL:
            distinct.append(trials[index])

    finished = [_least_squares(points, trial) for trial in distinct]
    circles = []
    for index in _best_first([_misfit(each, points) for each in finished], 1 + RIVAL):
        curvature, heading, distance = finished[index]
        radius = 1 / (curvature or SOLVER_TOLERANCE)
        centre = (distance + radius) * np.array([math.cos(heading), math.sin(heading)])
        circles.append(FittedCircle(path.point(centre * scale), path.axes[2], abs(radius) * scale))
    return circles


def _circle_through(three: Array) -> list[Array]:
    """Return the numbers of the circle through three points, unless they are in a line."""
    chords = three[1:] - three[0]
    if abs(np.linalg.det(chords)) <= SOLVER_TOLERANCE:
        return []
    to_centre = np.linalg.solve(chords, np.sum(chords**2, axis=1) / 2)
    radius = math.hypot(*to_centre)
    x, y = three[0] + to_centre
    return [np.array([1 / radius, math.atan2(y, x), math.hypot(x, y) - radius])]


def _residuals(circle: Array, points: Array) -> Array:
    """Return the signed distance of each point from a circle, which may have no curvature."""
    curvature, heading, distance = circle
    normal = np.array([math.cos(heading), math.sin(heading)])
    offsets = points - distance * normal
    power = curvature * np.sum(offsets**2, axis=1) - 2 * offsets @ normal
    return np.asarray(power / (1 + np.linalg.norm(curvature * offsets - normal, axis=1)))


def _misfit(circle: Array, points: Array) -> float:
    return float(np.linalg.norm(_residuals(circle, points)))


def _least_squares(points: Array, start: Array) -> Array:
    """Return the numbers of the best circle that is downhill from `start`."""
    from scipy.optimize import least_squares

    tolerances = dict.fromkeys(("ftol", "xtol", "gtol"), SOLVER_TOLERANCE)
    found = least_squares(_residuals, start, "3-point", method="lm", args=(points,), **tolerances)
    return np.asarray(found.x)
