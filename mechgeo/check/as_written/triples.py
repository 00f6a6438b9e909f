"""Points, directions and coordinate systems as plain tuples, apart from `mechgeo.vectors`."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

Triple: TypeAlias = tuple[float, float, float]

ZERO: Triple = (0.0, 0.0, 0.0)
ALONG_X: Triple = (1.0, 0.0, 0.0)
ALONG_Y: Triple = (0.0, 1.0, 0.0)
ALONG_Z: Triple = (0.0, 0.0, 1.0)


def triple(coordinates: Iterable[float]) -> Triple:
    x, y, z = coordinates
    return x, y, z


def minus(a: Triple, b: Triple) -> Triple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(a: Triple, factor: float) -> Triple:
    return a[0] * factor, a[1] * factor, a[2] * factor


def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def normalised(a: Triple) -> Triple:
    length = math.hypot(*a)
    return a[0] / length, a[1] / length, a[2] / length


def degrees_between(a: Triple, b: Triple) -> float:
    """The angle between two directions, from 0 to 180."""
    return math.degrees(math.atan2(math.hypot(*cross(a, b)), dot(a, b)))


def cos_sin(degrees: float) -> tuple[float, float]:
    radians = math.radians(math.remainder(degrees, 360))
    return math.cos(radians), math.sin(radians)


class Triad(NamedTuple):
    """A coordinate system: a link's pose, or the joint frame that a link has at a point."""

    origin: Triple = ZERO
    x: Triple = ALONG_X
    y: Triple = ALONG_Y
    z: Triple = ALONG_Z

    def direction(self, own: Triple) -> Triple:
        """A direction that is given along these axes, in the axes that they are given in."""
        _, x, y, z = self
        u, v, w = own
        return (
            u * x[0] + v * y[0] + w * z[0],
            u * x[1] + v * y[1] + w * z[1],
            u * x[2] + v * y[2] + w * z[2],
        )

    def point(self, own: Triple) -> Triple:
        """Likewise for a point."""
        u, v, w = self.direction(own)
        origin = self.origin
        return origin[0] + u, origin[1] + v, origin[2] + w

    def carry(self, own: "Triad") -> "Triad":
        """Likewise for a coordinate system."""
        origin = self.point(own.origin)
        if own.x == ALONG_X and own.z == ALONG_Z:
            return Triad(origin, self.x, self.y, self.z)
        return Triad(origin, self.direction(own.x), self.direction(own.y), self.direction(own.z))

    def components(self, direction: Triple) -> Triple:
        """A direction along these axes."""
        return dot(direction, self.x), dot(direction, self.y), dot(direction, self.z)

    def coordinates(self, point: Triple) -> Triple:
        """A point in this system."""
        return self.components(minus(point, self.origin))

    def turn_to(self, other: "Triad") -> float:
        """The degrees about this Z, from this X to the other's."""
        return math.degrees(math.atan2(dot(other.x, self.y), dot(other.x, self.x)))

    def slide_to(self, point: Triple) -> float:
        """How far along this Z a point is."""
        return dot(minus(point, self.origin), self.z)

    def off_axis(self, point: Triple) -> float:
        """How far from this Z a point is."""
        across_x, across_y, _ = self.coordinates(point)
        return math.hypot(across_x, across_y)


def triad_on(origin: Triple, axis: Triple, toward_x: Triple) -> Triad:
    """The system whose Z is along `axis`, and whose X is `toward_x` made square to that."""
    z = normalised(axis)
    y = normalised(cross(z, toward_x))
    return Triad(origin, cross(y, z), y, z)
