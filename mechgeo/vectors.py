"""Vectors and coordinate frames: plain numbers, with no knowledge of the kernel."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from mechgeo.errors import InputError

Coordinates: TypeAlias = Iterable[float]
"""Two or three numbers: a `Vector`, a tuple, a list or an array."""


PARALLEL = 1e-12
"""Directions at a smaller sine fix no plane."""

ARBITRARY_AXIS = 1 / 64
"""DXF's bound for a direction that counts as near Z."""


class Vector:
    """Three coordinates, of a point or of a direction.

    Vectors add and subtract, with each other or with tuples, and a number scales them. They can be
    unpacked and indexed like tuples.

    Args:
        x: The first coordinate, in mm if it is a point's.
        y: The second.
        z: The third. By default 0.
    """

    __slots__ = ("x", "y", "z")
    __array_priority__ = 1  # so that a numpy number times a Vector is a Vector

    def __init__(self, x: float, y: float, z: float = 0.0) -> None:
        self.x = x
        self.y = y
        self.z = z

    def __iter__(self) -> Iterator[float]:
        return iter((self.x, self.y, self.z))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, index: int) -> float:
        return (self.x, self.y, self.z)[index]

    def __repr__(self) -> str:
        return f"Vector({self.x:.12g}, {self.y:.12g}, {self.z:.12g})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Vector | tuple) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash((self.x, self.y, self.z))

    def __add__(self, other: Coordinates) -> Vector:
        b = other if type(other) is Vector else vector(other)
        return Vector(self.x + b.x, self.y + b.y, self.z + b.z)

    __radd__ = __add__

    def __sub__(self, other: Coordinates) -> Vector:
        b = other if type(other) is Vector else vector(other)
        return Vector(self.x - b.x, self.y - b.y, self.z - b.z)

    def __rsub__(self, other: Coordinates) -> Vector:
        return vector(other) - self

    def __mul__(self, factor: float) -> Vector:
        return Vector(self.x * factor, self.y * factor, self.z * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Vector:
        return Vector(self.x / divisor, self.y / divisor, self.z / divisor)

    def __neg__(self) -> Vector:
        return Vector(-self.x, -self.y, -self.z)

    def dot(self, other: Coordinates) -> float:
        """Return the scalar product with `other`, which is two or three coordinates."""
        b = other if type(other) is Vector else vector(other)
        return self.x * b.x + self.y * b.y + self.z * b.z

    def cross(self, other: Coordinates) -> Vector:
        """Return the vector product `self` × `other`, where that is two or three coordinates."""
        b = other if type(other) is Vector else vector(other)
        return Vector(
            self.y * b.z - self.z * b.y, self.z * b.x - self.x * b.z, self.x * b.y - self.y * b.x
        )

    @property
    def length(self) -> float:
        """The distance from the origin."""
        return math.hypot(self.x, self.y, self.z)

    def unit(self) -> Vector:
        """Return this direction at length 1.

        Raises:
            InputError: If it has no length.
        """
        x, y, z = self.x, self.y, self.z
        length = math.hypot(x, y, z)
        if length == 0:
            raise InputError("a direction cannot have zero length")
        return Vector(x / length, y / length, z / length)


ORIGIN = Vector(0.0, 0.0, 0.0)
X = Vector(1.0, 0.0, 0.0)
Y = Vector(0.0, 1.0, 0.0)
Z = Vector(0.0, 0.0, 1.0)


def vector(coordinates: Any) -> Vector:
    """A user's two or three numbers as a `Vector`."""
    if not isinstance(coordinates, str):
        try:
            made = Vector(*map(float, coordinates))
        except (TypeError, ValueError):
            pass
        else:
            if math.isfinite(made.x + made.y + made.z):
                return made
    raise InputError(f"expected two or three finite coordinates, not {coordinates!r}")


def polar(radius: float, angle: float, z: float = 0.0) -> Vector:
    """Give a point by its cylindrical coordinates.

    Args:
        radius: Its distance from the Z axis, in mm.
        angle: Degrees from X toward Y.
        z: Its height, in mm.

    Returns:
        Its x, y and z.
    """
    turn = math.radians(angle % 360)
    return Vector(radius * math.cos(turn), radius * math.sin(turn), z)


def square_to(direction: Vector, axis: Vector) -> Vector:
    """The part of `direction` that is square to the unit vector `axis`."""
    x, y, z = direction.x, direction.y, direction.z
    along = x * axis.x + y * axis.y + z * axis.z
    return Vector(x - axis.x * along, y - axis.y * along, z - axis.z * along)


@dataclass(slots=True, unsafe_hash=True)
class Frame:
    """A right-handed coordinate system: its origin and its three unit axes, in the world.

    Like a vector it is never changed. It is not frozen, as that would make it four times as slow
    to build. Its arithmetic is written out, since a construction spends much of its time here.
    """

    origin: Vector = ORIGIN
    x: Vector = X
    y: Vector = Y
    z: Vector = Z

    @staticmethod
    def on_axis(origin: Vector, z: Vector, x: Vector | None = None) -> Frame:
        """Return the frame that has a given Z axis.

        Args:
            origin: Its origin, in mm.
            z: The direction of its Z axis.
            x: A direction toward its X axis. By default DXF's arbitrary axis rule chooses X.

        Raises:
            InputError: If a direction is zero, or the two are parallel.
        """
        z = z.unit()
        if x is None:
            nearly_upright = abs(z.x) < ARBITRARY_AXIS and abs(z.y) < ARBITRARY_AXIS
            x = (Y if nearly_upright else Z).cross(z)
        y = z.cross(x.unit())
        if y.length < PARALLEL:
            raise InputError("the X and Z axes of a coordinate system cannot be parallel")
        x = y.cross(z).unit()
        return Frame(origin, x, z.cross(x), z)

    @staticmethod
    def through(origin: Vector, on_x: Vector, in_xy: Vector) -> Frame:
        """Return the frame that three points fix, as the UCS command does.

        Args:
            origin: Its origin, in mm.
            on_x: A point on +X.
            in_xy: A point of the XY plane, toward +Y.

        Raises:
            InputError: If the points are in a line.
        """
        x = on_x - origin
        other = in_xy - origin
        z = x.cross(other)
        if z.length <= PARALLEL * x.length * other.length:
            raise InputError("three points in a line do not fix a plane")
        return Frame.on_axis(origin, z, x)

    def axis(self, name: str) -> Vector:
        """Return one of the unit axes.

        Args:
            name: "x", "y" or "z".
        """
        return (self.x, self.y, self.z)["xyz".index(name)]

    def at(self, origin: Vector) -> Frame:
        """Return the same axes at another origin.

        Args:
            origin: The new origin, in the world, in mm.
        """
        return Frame(origin, self.x, self.y, self.z)

    def turned(self, axis: Vector, angle: float) -> Frame:
        """Return this frame, turned about a line through its origin.

        Args:
            axis: The line's direction, in the world.
            angle: The turn in degrees, by the right-hand rule.
        """
        about = Frame.on_axis(ORIGIN, axis)
        x = polar(1.0, angle)
        after = Frame.on_axis(ORIGIN, about.z, about.direction_to_world(x))
        axes = (
            after.direction_to_world(about.direction_from_world(v))
            for v in (self.x, self.y, self.z)
        )
        return Frame(self.origin, *axes)

    def spun(self, cos: float, sin: float) -> Frame:
        """Return this frame, turned about its own Z axis.

        Args:
            cos: The cosine of the turn.
            sin: Its sine.
        """
        x, y = self.x, self.y
        new_x = Vector(cos * x.x + sin * y.x, cos * x.y + sin * y.y, cos * x.z + sin * y.z)
        new_y = Vector(cos * y.x - sin * x.x, cos * y.y - sin * x.y, cos * y.z - sin * x.z)
        return Frame(self.origin, new_x, new_y, self.z)

    def compose(self, local: Frame) -> Frame:
        """Return in the world a frame that is given in this one.

        Args:
            local: The frame, in this one's coordinates.
        """
        origin = self.to_world(local.origin)
        x, z = local.x, local.z
        if x.x == 1 and z.z == 1 and not (x.y or x.z or z.x or z.y):
            return Frame(origin, self.x, self.y, self.z)  # most joint frames are not turned
        turn = self.direction_to_world
        return Frame(origin, turn(x), turn(local.y), turn(z))

    def inverse(self) -> Frame:
        """The world's axes, given in this frame."""
        x, y, z = self.x, self.y, self.z
        return Frame(
            self.from_world(ORIGIN),
            Vector(x.x, y.x, z.x),
            Vector(x.y, y.y, z.y),
            Vector(x.z, y.z, z.z),
        )

    def direction_to_world(self, local: Vector) -> Vector:
        """Return in the world a direction that is given in this frame.

        Args:
            local: Its components along this frame's axes.
        """
        x, y, z, a, b, c = self.x, self.y, self.z, local.x, local.y, local.z
        return Vector(
            x.x * a + y.x * b + z.x * c, x.y * a + y.y * b + z.y * c, x.z * a + y.z * b + z.z * c
        )

    def direction_from_world(self, world: Vector) -> Vector:
        """Return in this frame a direction that is given in the world.

        Args:
            world: Its components along the world's axes.
        """
        x, y, z, a, b, c = self.x, self.y, self.z, world.x, world.y, world.z
        return Vector(
            a * x.x + b * x.y + c * x.z, a * y.x + b * y.y + c * y.z, a * z.x + b * z.y + c * z.z
        )

    def to_world(self, local: Vector) -> Vector:
        """Return in the world a point that is given in this frame.

        Args:
            local: Its coordinates in this frame, in mm.
        """
        o, x, y, z, a, b, c = self.origin, self.x, self.y, self.z, local.x, local.y, local.z
        return Vector(
            o.x + (x.x * a + y.x * b + z.x * c),
            o.y + (x.y * a + y.y * b + z.y * c),
            o.z + (x.z * a + y.z * b + z.z * c),
        )

    def from_world(self, world: Vector) -> Vector:
        """Return in this frame a point that is given in the world.

        Args:
            world: Its coordinates in the world, in mm.
        """
        o, x, y, z = self.origin, self.x, self.y, self.z
        a, b, c = world.x - o.x, world.y - o.y, world.z - o.z
        return Vector(
            a * x.x + b * x.y + c * x.z, a * y.x + b * y.y + c * y.z, a * z.x + b * z.y + c * z.z
        )


WORLD = Frame()
