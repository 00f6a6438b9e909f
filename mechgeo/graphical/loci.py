"""The curves and surfaces on which a joint can lie: each as a kernel shape, and as it is drawn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body, Wire


@dataclass
class Spot:
    """What is left of a circle or a sphere that has no radius."""

    name: str
    shape: Vector

    def draw(self, d: Drawing) -> None:
        d.point(self.shape)


@dataclass
class Line:
    name: str
    origin: Vector
    direction: Vector

    @cached_property
    def shape(self) -> Wire:
        return kernel.curves.line(self.origin, self.direction)

    def draw(self, d: Drawing) -> None:
        d.xline(self.origin, self.direction, self.name)

    def across(self, point: Vector, normal: Vector) -> Vector:
        """The way in which the gap grows at a point, in the plane square to `normal`."""
        return normal.cross(self.direction)

    def gap(self, point: Vector, normal: Vector) -> float:
        """The signed distance of a point in the same plane."""
        return (point - kernel.measure.foot(point, self.shape)).dot(self.across(point, normal))


@dataclass
class Circle:
    name: str
    frame: Frame
    radius: float

    @cached_property
    def shape(self) -> Wire:
        return kernel.curves.circle(self.frame, self.radius)

    def draw(self, d: Drawing) -> None:
        with d.ucs(self.frame):
            d.circle(ORIGIN, self.radius, self.name)

    def across(self, point: Vector, normal: Vector) -> Vector:
        return point - self.frame.origin

    def gap(self, point: Vector, normal: Vector) -> float:
        foot = kernel.measure.foot(point, self.shape)
        return (point - foot).dot(foot - self.frame.origin) / self.radius


@dataclass
class Rim(Circle):
    """A circle on a sphere: the base of the cone that a chord sweeps about the radius through its `apex`."""

    apex: Vector

    def draw(self, d: Drawing) -> None:
        chord = d.line(self.apex, self.frame.origin + self.frame.x * self.radius)
        d.revolve(chord, (self.apex, self.frame.z), self.name.replace("rim", "cone", 1))
        super().draw(d)

    def across(self, point: Vector, normal: Vector) -> Vector:
        return self.frame.z

    def gap(self, point: Vector, normal: Vector) -> float:
        """The height of a point of the sphere above the rim."""
        return (point - kernel.measure.foot(point, self.shape)).dot(self.frame.z)


@dataclass
class Plane:
    name: str
    frame: Frame

    @cached_property
    def shape(self) -> Body:
        return kernel.shape.Body.endless(self.frame)

    def draw(self, d: Drawing) -> None:
        d.plane(self.frame.origin, self.frame.z, self.name)


@dataclass
class Sphere:
    name: str
    frame: Frame
    radius: float

    @cached_property
    def shape(self) -> Body:
        return kernel.solids.globe(self.frame, self.radius)

    def draw(self, d: Drawing) -> None:
        d.sphere(self.frame.origin, self.radius, self.name)


@dataclass
class Cylinder:
    """An endless cylinder, of which the part within `half` of the frame's origin is made."""

    name: str
    frame: Frame
    radius: float
    half: float

    @cached_property
    def shape(self) -> Body:
        return kernel.solids.tube(self.frame, self.radius, self.half)

    def draw(self, d: Drawing) -> None:
        with d.ucs(self.frame):
            d.revolve(
                d.line((self.radius, 0, -self.half), (self.radius, 0, self.half)), name=self.name
            )

    def around(self, curve: Locus) -> Cylinder:
        """The part that is long enough to hold all that it shares with a curve."""
        origin, axis = self.frame.origin, self.frame.z
        if isinstance(curve, Line):
            flat, middle, half = square_to(curve.direction, axis), curve.origin, self.radius
            if flat.length > LENGTH:
                middle += curve.direction * ((origin - middle).dot(flat) / flat.dot(flat))
                half /= flat.length
        elif isinstance(curve, Circle):
            middle, half = curve.frame.origin, curve.radius
        else:
            assert isinstance(curve, Spot)
            middle, half = curve.shape, self.radius
        return Cylinder(
            self.name,
            self.frame.at(origin + axis * (middle - origin).dot(axis)),
            self.radius,
            1.2 * half,
        )


Locus = Spot | Line | Circle | Plane | Sphere | Cylinder


class Cut(NamedTuple):
    """Where two loci meet. Each point comes with whether they only touch there."""

    points: list[tuple[Vector, bool]]
    coincident: bool = False


def meet(curve: Locus, other: Locus, size: float) -> Cut:
    """The points that a curve shares with a curve or a surface."""
    if isinstance(other, Spot):
        curve, other = other, curve
    if isinstance(curve, Spot):
        on = kernel.measure.distance(curve.shape, other.shape) <= LENGTH * size
        return Cut([(curve.shape, False)] if on else [])
    assert isinstance(curve, Line | Circle)
    assert not isinstance(other, Spot)
    meeting = kernel.intersect.intersect(curve.shape, other.shape)
    return Cut([(hit.point, not hit.sense) for hit in meeting.hits], meeting.coincident)


def missed(first: Locus, second: Locus) -> Callable[[], str]:
    """The reason for two loci that do not meet. Measuring it is slow, so that waits until it is read."""

    def reason() -> str:
        distance = kernel.measure.distance(first.shape, second.shape)
        return f"the {first.name} misses the {second.name} by {distance:.6g} mm"

    return reason
