"""Measure how far a constructed point deviates from the line or the circle that it should follow.

A curve is faired through constructed points, and the line or the circle is laid along that. The
point is then constructed again wherever the curve is furthest off, and at the ends of the stroke.
The kernel measures those points against its own line or circle.
"""

import math
from typing import Any

import numpy as np

from mechgeo import kernel
from mechgeo.graphical.faired_curve import Array
from mechgeo.graphical.path_fits import (
    PROMISING,
    RIVAL,
    FittedCircle,
    FittedLine,
    PathAxes,
    nearest_circles,
    nearest_lines,
)
from mechgeo.graphical.stretch import PointPath, find_stretch
from mechgeo.linkage.aims import Aim, Range
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, LOCATED, ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector

__all__ = ["PointPath", "deviation"]

Dimensions = dict[str, Any]
"""The greatest deviation, and the dimensions of the line or the circle, in mm and by name."""

Uncertainties = dict[str, float]
"""How well each figure is known, by the same names."""

INTERVALS = (3600, 100_000)
"""The figures are of the path at the ends of at least, and at most, this many intervals."""

INTERVALS_PER_STEP = 10
"""Between those bounds there are this many to each step of the input."""

CURVE_TOLERANCE = LENGTH / 10
"""The curve is faired to this part of the mechanism's size."""

PEAKS = 8
"""The point is constructed again at up to this many of the deviation's highest peaks."""

MARGIN = 4
"""An uncertainty is this many times the error that is estimated."""

LOOSE = 0.1
"""The line of a stout path in space is fixed no better than to this part of the deviation."""

CIRCLE_PLAY = 1e-6
"""A sum of squares does not show a change in its terms of less than this part of them."""


def deviation(path: PointPath, aim: Aim) -> tuple[list[float], Dimensions, Uncertainties]:
    """Lay a line or a circle along the path of a constructed point, and measure the path from it.

    Args:
        path: The point on its branch.
        aim: The shape that it is meant to follow, and where.

    Returns:
        The two inputs between which it is measured, the figures, and the uncertainties of both.
        All are empty if the branch never gets there.

    Raises:
        Unreachable: If the point cannot be constructed over a part of the branch.
    """
    if aim.inputs:
        path = path.turned_toward(aim.inputs)
    stretch = find_stretch(path, aim)
    if stretch is None:
        return [], {}, {}

    measured = _MeasuredStretch(path, stretch)
    figures, uncertainties = measured.from_line() if aim.shape == "line" else measured.from_circle()
    if aim.box or measured.ends_at_limit:
        uncertainties["stretch"] = max(LOCATED * path.step, path.end_error)
    return list(stretch), figures, uncertainties


class _MeasuredStretch:
    """The path of a point between two inputs.

    Attributes:
        ends_at_limit: Whether the branch ends at one of the two.
    """

    def __init__(self, path: PointPath, stretch: Range) -> None:
        self._path = path
        self._curve = path.faired(stretch, CURVE_TOLERANCE)
        self._noise = LENGTH * path.size

        low, high = stretch
        wanted = INTERVALS_PER_STEP * math.ceil((high - low) / path.step)
        count = int(np.clip(wanted, *INTERVALS))
        # A circle is fitted at even steps. All else is at steps that shrink toward the ends.
        self._even_inputs = np.linspace(low, high, 2 * count + 1)[1::2]
        cosines = np.cos(np.linspace(0, math.pi, count + 1))
        self._inputs = np.interp(cosines, (-1, 1), (high, low))
        self._points = self._curve.points(self._inputs)

        # How far the points may be out, in mm: most of them, and the worst.
        self._blur = self._curve.error + TOUCH * path.size
        self._worst_blur = self._blur
        self.ends_at_limit = False
        for end, limit, inward in ((low, path.low, 1), (high, path.high, -1)):
            if abs(end - limit) <= LOCATED * path.step:
                self.ends_at_limit = True
                self._allow_for_limit(end, end + inward * min(path.end_error, high - low))

    def _allow_for_limit(self, limit: float, just_inside: float) -> None:
        """Widen the blurs, as an error in a limit moves the last point by about its square root."""
        size = self._path.size
        slip = (self._constructed(limit) - self._constructed(just_inside)).length
        self._worst_blur = max(self._worst_blur, slip, LIMIT_LENGTH * size / MARGIN)
        self._blur += slip**2 / size

    def from_line(self) -> tuple[Dimensions, Uncertainties]:
        """Return the figures of the line that is nearest to the path, and their uncertainties."""
        axes = PathAxes(self._points)
        best, *rivals = nearest_lines(axes, self._noise, self._worst_blur)
        line = kernel.curves.line(_vector(best.origin), _vector(best.direction))
        stray = max(kernel.measure.distance(point, line) for point in self._at_peaks(best))
        ends = [self._constructed(value) for value in self._inputs[self._ends(best)]]
        start, end = (kernel.measure.foot(point, line) for point in ends)
        figures = {
            "stray": stray,
            "stroke": kernel.measure.distance(start, end),
            "from": tuple(start),
            "to": tuple(end),
        }

        feet = self._feet(best)
        moves = [np.linalg.norm(self._feet(rival) - feet, axis=1).max() for rival in rivals]
        of_ends = MARGIN * float(self._worst_blur + max(moves, default=0))
        of_stray = MARGIN * self._worst_blur + (RIVAL * stray if rivals else 0.0)
        if axes.extents[2] > self._noise and not axes.is_slender:
            # The search may have taken two lines for one, or missed a slightly better one.
            of_ends += MARGIN * LOOSE * stray
            if max(moves) > LOOSE * stray:
                of_stray += (PROMISING - 1) * stray
        return figures, {"stray": of_stray, "stroke": 2 * of_ends, "from": of_ends, "to": of_ends}

    def from_circle(self) -> tuple[Dimensions, Uncertainties]:
        """Return the figures of the circle that fits the path best, and their uncertainties."""
        even = self._curve.points(self._even_inputs)
        axes = PathAxes(even)
        if axes.extents[1] <= self._noise:
            return {"radius": []}, {}

        best, *rivals = nearest_circles(axes)
        centre = _vector(best.centre)
        circle = kernel.curves.circle(Frame.on_axis(centre, _vector(best.axis)), best.radius)
        peaks = self._at_peaks(best)
        stray = max(kernel.measure.distance(point, circle) for point in peaks)
        radius = kernel.measure.distance(centre, kernel.measure.foot(peaks[0], circle))
        figures = {"stray": stray, "radius": radius, "centre": tuple(centre)}

        # A short arc says little of its centre: the radii to it must fan out to fix that.
        radii = even - best.centre
        fan = PathAxes(radii / np.linalg.norm(radii, axis=1, keepdims=True))
        leverage = 1 / max(fan.local[:, 1].std(), TOUCH**2)
        play = CIRCLE_PLAY * stray
        moves = [np.linalg.norm(rival.centre - best.centre) for rival in rivals]
        of_centre = MARGIN * float((self._blur + play) * leverage + max(moves, default=0))

        strays = [each.distances(self._points).max() for each in (best, *rivals)]
        of_stray = MARGIN * float(self._worst_blur + play + np.ptp(strays) + ROUNDING * radius)
        return figures, {"stray": of_stray, "radius": of_centre, "centre": of_centre}

    def _constructed(self, value: float) -> Vector:
        """Construct the point at an input. If that fails, as at a limit, take the curve's."""
        on_curve = _vector(self._curve.points(np.array([value]))[0])
        point = self._path.constructed(float(value))
        if point is None:
            return on_curve
        self._worst_blur = max(self._worst_blur, (point - on_curve).length)
        return point

    def _at_peaks(self, fit: FittedLine | FittedCircle) -> list[Vector]:
        """Construct the points at the highest peaks of the deviation from a line or a circle."""
        distances = fit.distances(self._points)
        padded = np.pad(distances, 1)
        peaks = np.flatnonzero((distances >= padded[:-2]) & (distances >= padded[2:]))
        highest = peaks[np.argsort(distances[peaks])[-PEAKS:]]
        return [self._constructed(value) for value in self._inputs[highest]]

    def _ends(self, line: FittedLine) -> list[int]:
        """Return the indices of the stroke's two ends, in the order in which they are reached."""
        heights = self._points @ line.direction
        ends = [int(heights.argmin()), int(heights.argmax())]

        def first_reached(end: int) -> int:
            return int(np.flatnonzero(np.abs(heights - heights[end]) <= self._noise)[0])

        return sorted(ends, key=first_reached)

    def _feet(self, line: FittedLine) -> Array:
        """Return the ends of the curve's stroke on a line."""
        heights = (self._points[self._ends(line)] - line.origin) @ line.direction
        return np.asarray(line.origin + np.outer(heights, line.direction))


def _vector(coordinates: Array) -> Vector:
    return Vector(*coordinates.tolist())
