"""What can be put on paper. A place is a complex number: millimetres right of and above the sheet's corner."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.complex128]

EXACT = 1e-4
"""Places this close are one, in millimetres of paper."""


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def turn(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))


def bearing(direction: complex) -> float:
    return math.degrees(cmath.phase(direction))


class Box(NamedTuple):
    low: complex
    high: complex

    @staticmethod
    def around(places: Iterable[complex] | Places) -> Box:
        z = places if isinstance(places, np.ndarray) else np.array(list(places))
        return Box(complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max()))

    @property
    def size(self) -> complex:
        return self.high - self.low

    @property
    def centre(self) -> complex:
        return (self.low + self.high) / 2

    @property
    def corners(self) -> list[complex]:
        return [self.low, self.low + self.size.real, self.high, self.high - self.size.real]

    def grown(self, by: float) -> Box:
        return Box(self.low - complex(by, by), self.high + complex(by, by))

    def holds(self, place: complex) -> bool:
        return (
            self.low.real <= place.real <= self.high.real
            and self.low.imag <= place.imag <= self.high.imag
        )

    def overlaps(self, other: Box) -> bool:
        ahead, behind = other.high - self.low, self.high - other.low
        return ahead.real >= 0 and ahead.imag >= 0 and behind.real >= 0 and behind.imag >= 0


class Polyline:
    def __init__(self, corners: Iterable[complex] | Places, closed: bool = False) -> None:
        self.corners, self.closed = np.array(list(corners), dtype=complex), closed

    def places(self, step: float) -> Places:
        """Points all along it, at most `step` apart."""
        corners = np.append(self.corners, self.corners[0]) if self.closed else self.corners
        run = np.append(0, np.cumsum(np.abs(np.diff(corners))))
        return np.asarray(np.interp(np.linspace(0, run[-1], 2 + int(run[-1] / step)), run, corners))


def line(start: complex, end: complex) -> Polyline:
    return Polyline([start, end])


@dataclass(frozen=True)
class Conic:
    """A circle or an ellipse, or an arc of one: `centre` + `u` cos t + `v` sin t."""

    centre: complex
    u: complex
    v: complex
    start: float = 0.0
    end: float = math.tau

    def at(self, t: float) -> complex:
        return self.centre + self.u * math.cos(t) + self.v * math.sin(t)

    def places(self, step: float) -> Places:
        t = np.linspace(
            self.start,
            self.end,
            8 + int((self.end - self.start) * math.hypot(abs(self.u), abs(self.v)) / step),
        )
        return np.asarray(self.centre + self.u * np.cos(t) + self.v * np.sin(t))

    @property
    def closed(self) -> bool:
        return self.end - self.start > math.tau - 1e-9

    @property
    def round(self) -> bool:
        """Of a principal conic: whether it is a circle."""
        return abs(self.u) - abs(self.v) < EXACT

    def principal(self) -> Conic:
        """The same curve with `u` its major half-axis, and running anticlockwise."""
        t = 0.5 * math.atan2(2 * dot(self.u, self.v), abs(self.u) ** 2 - abs(self.v) ** 2)
        u, v = self.at(t) - self.centre, self.at(t + math.pi / 2) - self.centre
        if dot(1j * u, v) < 0:
            return Conic(self.centre, u, -v, t - self.end, t - self.start)
        return Conic(self.centre, u, v, self.start - t, self.end - t)

    def simplified(self) -> Stroke:
        """Seen edge on, it is a line."""
        conic = self.principal()
        if abs(conic.v) >= EXACT:
            return conic
        turns = [
            k * math.pi
            for k in range(math.ceil(conic.start / math.pi), math.floor(conic.end / math.pi) + 1)
        ]
        reach = [math.cos(t) for t in (conic.start, conic.end, *turns)]
        return line(conic.centre + conic.u * min(reach), conic.centre + conic.u * max(reach))


def circle(centre: complex, radius: float, start: float = 0, end: float = 360) -> Conic:
    return Conic(centre, radius, 1j * radius, math.radians(start), math.radians(end))


Stroke = Polyline | Conic


def through(places: Places) -> Stroke:
    """The curve through a run of close points: a line, a circle or an ellipse if they lie on one."""
    middle = complex(places.mean())
    spread = places - middle
    along = cmath.rect(1, cmath.phase((spread**2).sum()) / 2)
    local = spread / along
    if np.abs(local.imag).max() < EXACT:
        return line(middle + along * local.real.min(), middle + along * local.real.max())
    closed = bool(abs(places[0] - places[-1]) < EXACT)
    return _ellipse_through(places, middle) or Polyline(places[:-1] if closed else places, closed)


def _ellipse_through(places: Places, middle: complex) -> Conic | None:
    size = float(np.abs(places - middle).max())
    x, y = ((places - middle) / size).real, ((places - middle) / size).imag
    if len(places) < 12:
        return None
    a, b, c, d, e = np.linalg.lstsq(np.column_stack([x * x, x * y, y * y, x, y]), np.ones(len(x)))[
        0
    ]
    form = np.array([[a, b / 2], [b / 2, c]])
    if np.linalg.det(form) < 1e-9:
        return None
    centre = np.linalg.solve(form, [-d / 2, -e / 2])
    inverse_squares, axes = np.linalg.eigh(form / (1 + centre @ form @ centre))
    if inverse_squares[0] < 1e-3:
        return None
    u, v = (complex(*axes[:, k]) * size / math.sqrt(inverse_squares[k]) for k in (0, 1))
    origin = middle + complex(*centre) * size
    unit = ((places - origin) / u).real + 1j * ((places - origin) / v).real
    if np.abs(np.abs(unit) - 1).max() * abs(v) > EXACT / 10:
        return None
    t = np.unwrap(np.angle(unit))
    return Conic(origin, u, v, float(t.min()), float(min(t.max(), t.min() + math.tau))).principal()


@dataclass(frozen=True)
class Text:
    """One line. `at` is at half the height of its capitals."""

    text: str
    at: complex
    height: float = 2.5
    align: Literal["left", "centre", "right"] = "centre"
    angle: float = 0.0


@dataclass(frozen=True)
class Fill:
    corners: list[complex]


@dataclass(frozen=True)
class Mask:
    """Blanks out what is under it."""

    corners: list[complex]


@dataclass(frozen=True)
class Linear:
    """The distance between two points, measured in the direction `along` on a line through `base`."""

    start: complex
    end: complex
    along: complex
    base: complex
    scale: float
    aside: float = 0.0
    """How far the figures stand from the middle, in the direction `along`."""

    @property
    def value(self) -> float:
        return abs(dot(self.end - self.start, self.along)) / self.scale


@dataclass(frozen=True)
class Angular:
    """The angle at `centre`, anticlockwise between two bearings. Its extension lines start at `radius`."""

    centre: complex
    radius: float
    start: float
    end: float
    distance: float


@dataclass(frozen=True)
class Radial:
    """The radius that ends at `tip`, with its figure at `figure`."""

    centre: complex
    tip: complex
    figure: complex
    scale: float

    @property
    def value(self) -> float:
        return abs(self.tip - self.centre) / self.scale


Mark = Stroke | Text | Fill | Mask | Linear | Angular | Radial
