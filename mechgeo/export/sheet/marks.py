"""The marks that can be put on a drawing sheet: lines, conics, lettering, fills and dimensions.

A place on the paper is a complex number. Its real part is the millimetres to the right of the
sheet's lower left corner, and its imaginary part the millimetres above it. So multiplying a
direction by `1j` turns it a quarter turn anticlockwise.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.quantities import DEGREES

Places = NDArray[np.complex128]

SAME_PLACE = 1e-4
"""Places this close are one, in millimetres of paper."""

FULL_TURN_TOLERANCE = 1e-9
"""An arc that is within this many radians of a full turn is closed."""

FEWEST_TO_FIT = 12
"""No ellipse is fitted to fewer points than this."""

LEAST_DETERMINANT = 1e-9
"""A fitted conic whose quadratic form has a smaller determinant is a parabola or a hyperbola."""

LEAST_INVERSE_SQUARE = 1e-3
"""A fitted ellipse is refused if (size of the points / major half-axis)² is less than this."""

FIT_TOLERANCE = SAME_PLACE / 10
"""How far a point may lie from a fitted ellipse, in millimetres of paper."""


def dot(a: complex, b: complex) -> float:
    """Return the scalar product of two vectors on the paper."""
    return a.real * b.real + a.imag * b.imag


def unit_vector(degrees: float) -> complex:
    """Return the direction at an angle anticlockwise from the X axis."""
    return cmath.rect(1, math.radians(degrees))


def angle_of(direction: complex) -> float:
    """Return a direction's angle anticlockwise from the X axis, from −180 to 180 degrees."""
    return math.degrees(cmath.phase(direction))


def coordinates(places: Places) -> NDArray[np.float64]:
    """Return places as an array with a row of x and y for each."""
    return np.column_stack([places.real, places.imag])


class Box(NamedTuple):
    """An upright rectangle, given by its lower left and upper right corners."""

    low: complex
    high: complex

    @staticmethod
    def around(places: Iterable[complex] | Places) -> Box:
        """Return the smallest box that contains all the places."""
        if not isinstance(places, np.ndarray):
            places = np.array(list(places))
        low = complex(places.real.min(), places.imag.min())
        high = complex(places.real.max(), places.imag.max())
        return Box(low, high)

    @property
    def size(self) -> complex:
        """The width as the real part, and the height as the imaginary part."""
        return self.high - self.low

    @property
    def centre(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def lower_right(self) -> complex:
        return self.low + self.size.real

    @property
    def upper_left(self) -> complex:
        return self.high - self.size.real

    @property
    def corners(self) -> list[complex]:
        """The four corners, anticlockwise from the lower left."""
        return [self.low, self.lower_right, self.high, self.upper_left]

    def grown(self, by: float) -> Box:
        """Return the box with each side moved outward, or inward if `by` is negative."""
        step = complex(by, by)
        return Box(self.low - step, self.high + step)

    def contains(self, place: complex) -> bool:
        """Return whether a place is inside the box or on its edge."""
        return (
            self.low.real <= place.real <= self.high.real
            and self.low.imag <= place.imag <= self.high.imag
        )

    def contains_all(self, places: Iterable[complex]) -> bool:
        """Return whether every place is in the box. Given a box, it tests two corners."""
        return all(map(self.contains, places))

    def overlaps(self, other: Box) -> bool:
        """Return whether two boxes overlap or touch."""
        ahead = other.high - self.low
        behind = self.high - other.low
        return ahead.real >= 0 and ahead.imag >= 0 and behind.real >= 0 and behind.imag >= 0


class PaperPolyline:
    """Straight lines from corner to corner, and if it is `closed`, back to the first."""

    def __init__(self, corners: Iterable[complex] | Places, closed: bool = False) -> None:
        self.corners = np.array(list(corners), dtype=complex)
        self.closed = closed

    def places(self, step: float) -> Places:
        """Return points all along it, at most `step` millimetres apart."""
        corners = self.corners
        if self.closed:
            corners = np.append(corners, corners[0])

        lengths = np.abs(np.diff(corners))
        to_corners = np.append(0, np.cumsum(lengths))
        total = to_corners[-1]
        to_points = np.linspace(0, total, 2 + int(total / step))
        return np.asarray(np.interp(to_points, to_corners, corners))


def line(start: complex, end: complex) -> PaperPolyline:
    """Return the straight line between two places."""
    return PaperPolyline([start, end])


def centred_line(middle: complex, half: complex) -> PaperPolyline:
    """Return the straight line from `middle - half` to `middle + half`."""
    return line(middle - half, middle + half)


def polygon(corners: Iterable[complex] | Places) -> PaperPolyline:
    """Return the closed outline through some corners."""
    return PaperPolyline(corners, closed=True)


@dataclass(frozen=True)
class Conic:
    """A circle or an ellipse, or an arc of one: `centre` + `u` cos t + `v` sin t.

    The parameter t runs from `start` to `end`, in radians. `u` and `v` are conjugate half-axes,
    which need not be perpendicular.
    """

    centre: complex
    u: complex
    v: complex
    start: float = 0.0
    end: float = math.tau

    def at(self, t: float) -> complex:
        """Return the point at a value of the parameter."""
        return self.centre + self.u * math.cos(t) + self.v * math.sin(t)

    def places(self, step: float) -> Places:
        """Return points all along it, at most about `step` millimetres apart."""
        greatest_radius = math.hypot(abs(self.u), abs(self.v))
        greatest_length = (self.end - self.start) * greatest_radius
        t = np.linspace(self.start, self.end, 8 + int(greatest_length / step))
        return np.asarray(self.centre + self.u * np.cos(t) + self.v * np.sin(t))

    @property
    def closed(self) -> bool:
        """Whether it is a whole circle or ellipse."""
        return self.end - self.start > math.tau - FULL_TURN_TOLERANCE

    @property
    def is_circle(self) -> bool:
        """Whether it is a circle. This holds only for a conic that `principal` has returned."""
        return abs(self.u) - abs(self.v) < SAME_PLACE

    def principal(self) -> Conic:
        """Return the same curve with `u` as its major half-axis, and running anticlockwise."""
        difference_of_squares = abs(self.u) ** 2 - abs(self.v) ** 2
        t = 0.5 * math.atan2(2 * dot(self.u, self.v), difference_of_squares)
        major = self.at(t) - self.centre
        minor = self.at(t + math.pi / 2) - self.centre

        clockwise = dot(1j * major, minor) < 0
        if clockwise:
            return Conic(self.centre, major, -minor, t - self.end, t - self.start)
        return Conic(self.centre, major, minor, self.start - t, self.end - t)

    def simplified(self) -> Stroke:
        """Return the principal conic, or a straight line if the curve is seen edge on."""
        conic = self.principal()
        if abs(conic.v) >= SAME_PLACE:
            return conic

        # The line ends at an end of the arc, or where the arc passes an end of the major axis.
        first_vertex = math.ceil(conic.start / math.pi)
        last_vertex = math.floor(conic.end / math.pi)
        vertices = [k * math.pi for k in range(first_vertex, last_vertex + 1)]
        cosines = [math.cos(t) for t in (conic.start, conic.end, *vertices)]
        start = conic.centre + conic.u * min(cosines)
        end = conic.centre + conic.u * max(cosines)
        return line(start, end)


def circle(centre: complex, radius: float, start: float = 0, end: float = 360) -> Conic:
    """Return a circle, or its arc anticlockwise between two angles in degrees."""
    return Conic(centre, radius, 1j * radius, math.radians(start), math.radians(end))


Stroke = PaperPolyline | Conic


def curve_through(places: Places) -> Stroke:
    """Return the curve through a run of close points.

    It is a line, a circle or an ellipse if they lie on one, and otherwise a polyline.
    """
    middle = complex(places.mean())
    offsets = places - middle
    principal_angle = cmath.phase((offsets**2).sum()) / 2
    along = cmath.rect(1, principal_angle)
    local = offsets / along
    if np.abs(local.imag).max() < SAME_PLACE:
        start = middle + along * local.real.min()
        end = middle + along * local.real.max()
        return line(start, end)

    ellipse = _ellipse_through(places, middle)
    if ellipse is not None:
        return ellipse
    if abs(places[0] - places[-1]) < SAME_PLACE:
        return polygon(places[:-1])
    return PaperPolyline(places)


def _ellipse_through(places: Places, middle: complex) -> Conic | None:
    """Return the arc of an ellipse on which all the places lie, if there is one."""
    if len(places) < FEWEST_TO_FIT:
        return None
    ellipse = _fitted_ellipse(places, middle)
    if ellipse is None:
        return None

    # Measured in its half-axes, the ellipse is the unit circle.
    offsets = places - ellipse.centre
    local = (offsets / ellipse.u).real + 1j * (offsets / ellipse.v).real
    deviation = np.abs(np.abs(local) - 1).max() * abs(ellipse.v)
    if deviation > FIT_TOLERANCE:
        return None

    t = np.unwrap(np.angle(local))
    start = float(t.min())
    end = min(float(t.max()), start + math.tau)
    return Conic(ellipse.centre, ellipse.u, ellipse.v, start, end).principal()


def _fitted_ellipse(places: Places, middle: complex) -> Conic | None:
    """Fit ax² + bxy + cy² + dx + ey = 1 by least squares, and return it if it is an ellipse."""
    size = float(np.abs(places - middle).max())
    scaled = (places - middle) / size
    x = scaled.real
    y = scaled.imag
    terms = np.column_stack([x * x, x * y, y * y, x, y])
    coefficients = np.linalg.lstsq(terms, np.ones(len(x)))[0]
    a, b, c, d, e = coefficients

    form = np.array([[a, b / 2], [b / 2, c]])
    if np.linalg.det(form) < LEAST_DETERMINANT:
        return None
    centre = np.linalg.solve(form, [-d / 2, -e / 2])
    inverse_squares, axes = np.linalg.eigh(form / (1 + centre @ form @ centre))
    if inverse_squares[0] < LEAST_INVERSE_SQUARE:
        return None

    major = complex(*axes[:, 0]) * size / math.sqrt(inverse_squares[0])
    minor = complex(*axes[:, 1]) * size / math.sqrt(inverse_squares[1])
    return Conic(middle + complex(*centre) * size, major, minor)


@dataclass(frozen=True)
class Lettering:
    """One line of text.

    Attributes:
        text: What it says.
        at: Its left end, centre or right end, at half the height of its capitals.
        height: The height of its capitals, in millimetres of paper.
        align: Which of its points `at` is.
        angle: The slope of the line, in degrees anticlockwise.
    """

    text: str
    at: complex
    height: float = 2.5
    align: Literal["left", "centre", "right"] = "centre"
    angle: float = 0.0


@dataclass(frozen=True)
class Fill:
    """A polygon that is filled with the colour of its layer."""

    corners: list[complex]


@dataclass(frozen=True)
class Mask:
    """A polygon that blanks out what is under it."""

    corners: list[complex]


@dataclass(frozen=True)
class LinearDimension:
    """The dimension of a distance between two points.

    Attributes:
        start: The first point.
        end: The second point.
        along: The unit direction in which the distance is measured.
        base: A point on the dimension line.
        scale: Millimetres of paper for each unit of length in which the model is dimensioned.
        text_shift: How far the figures stand from the middle, in the direction `along`.
    """

    start: complex
    end: complex
    along: complex
    base: complex
    scale: float
    text_shift: float = 0.0

    @property
    def value(self) -> float:
        """The distance in the model, in that unit."""
        return abs(dot(self.end - self.start, self.along)) / self.scale


@dataclass(frozen=True)
class AngularDimension:
    """The dimension of an angle.

    Attributes:
        centre: The vertex of the angle.
        radius: How far from the vertex the extension lines start.
        start: The direction of the first side, in degrees.
        end: The direction of the second side, which is anticlockwise from the first.
        distance: The radius of the dimension arc.
        unit: That of its figures: "deg" or "rad".
    """

    centre: complex
    radius: float
    start: float
    end: float
    distance: float
    unit: str = DEGREES


@dataclass(frozen=True)
class RadialDimension:
    """The dimension of a radius.

    Attributes:
        centre: The centre of the circle.
        tip: The point of the circle that the arrow touches.
        text_at: Where the figures stand.
        scale: Millimetres of paper for each unit of length in which the model is dimensioned.
    """

    centre: complex
    tip: complex
    text_at: complex
    scale: float

    @property
    def value(self) -> float:
        """The radius in the model, in that unit."""
        return abs(self.tip - self.centre) / self.scale


Mark = Stroke | Lettering | Fill | Mask | LinearDimension | AngularDimension | RadialDimension
