"""The conditions that a pair puts on its two joint frames, and the load that each can carry.

A joint frame is a coordinate system that a link has at a joint. Its Z is the pair's axis. Every
condition here takes the two frames in common coordinates, and the pair's dimension if it has one.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to


class Load(NamedTuple):
    """A force with its moment about the origin. Only its direction counts, not its size."""

    force: Vector
    moment: Vector


class Constraint(Protocol):
    """One condition of a pair."""

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        """How far the frames are from meeting it: a fraction of `size`, or radians."""

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        """The loads that it passes from link to link: one for each freedom that it takes away."""


@dataclass(frozen=True)
class NoOffset:
    """The second frame's origin is not offset along this axis of the first."""

    axis: str

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        offset = (second.origin - first.origin).dot(first.axis(self.axis))
        return abs(offset) / size

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        return [_force_through(second.origin, first.axis(self.axis))]


@dataclass(frozen=True)
class Parallel:
    """An axis of the first frame and one of the second point the same way."""

    first_axis: str
    second_axis: str

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        return (first.axis(self.first_axis) - second.axis(self.second_axis)).length

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        across = (name for name in "xyz" if name != self.first_axis)
        return [Load(ORIGIN, first.axis(name)) for name in across]


@dataclass(frozen=True)
class NoTurn:
    """Of two frames on one axis, the second is not turned about it."""

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        return (first.x - second.x).length

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        return [Load(ORIGIN, first.z)]


@dataclass(frozen=True)
class Square:
    """An axis of the first frame is at right angles to one of the second."""

    first_axis: str
    second_axis: str

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        return abs(first.axis(self.first_axis).dot(second.axis(self.second_axis)))

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        return [Load(ORIGIN, first.axis(self.first_axis).cross(second.axis(self.second_axis)))]


@dataclass(frozen=True)
class Helix:
    """The second frame advances along the axis by the pitch in each turn."""

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        turn, slide = turn_and_slide(first, second)
        if not dimension:  # a script may leave the pitch out
            return abs(slide) / size
        return abs(math.remainder(slide - dimension * turn / 360, dimension)) / size

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        thrust = _force_through(first.origin, first.z)
        return [Load(thrust.force, thrust.moment - first.z * (dimension / math.tau))]


@dataclass(frozen=True)
class AxesApart:
    """The two axes cross at a distance from each other, which is the pair's dimension."""

    def misfit(self, first: Frame, second: Frame, dimension: float, size: float) -> float:
        apart = square_to(nearest_on_second(first, second) - first.origin, first.z)
        return abs(apart.length - dimension) / size

    def loads(self, first: Frame, second: Frame, dimension: float) -> list[Load]:
        normal = first.z.cross(second.z)
        if normal.length <= LENGTH:
            normal = square_to(second.origin - first.origin, first.z)
        return [_force_through(nearest_on_second(first, second), normal)]


def nearest_on_second(first: Frame, second: Frame) -> Vector:
    """The point of the second axis that is nearest to the first, or if parallel, its origin."""
    lean = square_to(second.z, first.z)
    if lean.length <= LENGTH:
        return second.origin
    return second.origin + second.z * ((first.origin - second.origin).dot(lean) / lean.dot(lean))


def turn_and_slide(first: Frame, second: Frame) -> tuple[float, float]:
    """Degrees about, and millimetres along, the first frame's axis to the second frame."""
    turn = math.degrees(math.atan2(second.x.dot(first.y), second.x.dot(first.x)))
    slide = (second.origin - first.origin).dot(first.z)
    return turn, slide


def _force_through(point: Vector, direction: Vector) -> Load:
    return Load(direction, point.cross(direction))
