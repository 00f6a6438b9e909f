"""The curves and surfaces on which a joint's point can lie, and where two of them meet.

Each locus has a `name` for steps and messages, a `shape` for the kernel to intersect, and a `draw`
method. Lengths are in mm, and in the world's coordinates.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body, Wire

CYLINDER_MARGIN = 1.2
"""A cylinder is made this many times as long as it needs to be, to keep its rims out of the way."""


@dataclass
class PointLocus:
    """A single point: what is left of a circle or a sphere that has no radius."""

    name: str
    shape: Vector

    def draw(self, d: Drawing) -> None:
        d.point(self.shape)


@dataclass
class LineLocus:
    """An endless line through `origin`, along the unit vector `direction`."""

    name: str
    origin: Vector
    direction: Vector

    @cached_property
    def shape(self) -> Wire:
        return kernel.curves.line(self.origin, self.direction)

    def draw(self, d: Drawing) -> None:
        d.xline(self.origin, self.direction, self.name)

    def gradient(self, point: Vector, normal: Vector) -> Vector:
        """Return the direction in which the signed distance grows.

        Args:
            point: Where it is wanted.
            normal: The normal of the plane of motion.
        """
        return normal.cross(self.direction)

    def signed_distance(self, point: Vector, normal: Vector) -> float:
        """Return the distance of a point in the plane of motion, which is positive on the left."""
        foot = kernel.measure.foot(point, self.shape)
        return (point - foot).dot(self.gradient(point, normal))


@dataclass
class CircleLocus:
    """A circle about the origin of `frame`, in its XY plane."""

    name: str
    frame: Frame
    radius: float

    @cached_property
    def shape(self) -> Wire:
        return kernel.curves.circle(self.frame, self.radius)

    def draw(self, d: Drawing) -> None:
        with d.ucs(self.frame):
            d.circle(ORIGIN, self.radius, self.name)

    def gradient(self, point: Vector, normal: Vector) -> Vector:
        """Return the direction in which the signed distance grows at a point."""
        return point - self.frame.origin

    def signed_distance(self, point: Vector, normal: Vector) -> float:
        """Return the distance of a point in the circle's plane, which is positive outside."""
        foot = kernel.measure.foot(point, self.shape)
        radial = foot - self.frame.origin
        return (point - foot).dot(radial) / self.radius


@dataclass
class RimLocus(CircleLocus):
    """A circle on a sphere.

    It is the base rim of the cone that a chord sweeps about the sphere's radius to `apex`.
    """

    apex: Vector

    def draw(self, d: Drawing) -> None:
        on_rim = self.frame.origin + self.frame.x * self.radius
        chord = d.line(self.apex, on_rim)
        cone_name = self.name.replace("rim", "cone", 1)
        d.revolve(chord, (self.apex, self.frame.z), cone_name)
        super().draw(d)

    def gradient(self, point: Vector, normal: Vector) -> Vector:
        """Return the direction in which the signed distance grows, which is the cone's axis."""
        return self.frame.z

    def signed_distance(self, point: Vector, normal: Vector) -> float:
        """Return the height of a point of the sphere above the rim."""
        foot = kernel.measure.foot(point, self.shape)
        return (point - foot).dot(self.frame.z)


@dataclass
class PlaneLocus:
    """The endless XY plane of `frame`."""

    name: str
    frame: Frame

    @cached_property
    def shape(self) -> Body:
        return kernel.shape.Body.endless(self.frame)

    def draw(self, d: Drawing) -> None:
        d.plane(self.frame.origin, self.frame.z, self.name)


@dataclass
class SphereLocus:
    """A sphere about the origin of `frame`."""

    name: str
    frame: Frame
    radius: float

    @cached_property
    def shape(self) -> Body:
        return kernel.solids.sphere_surface(self.frame, self.radius)

    def draw(self, d: Drawing) -> None:
        d.sphere(self.frame.origin, self.radius, self.name)


@dataclass
class CylinderLocus:
    """An endless cylinder about the Z axis of `frame`.

    Only the part within `half_length` of the frame's origin is made.
    """

    name: str
    frame: Frame
    radius: float
    half_length: float

    @cached_property
    def shape(self) -> Body:
        return kernel.solids.cylinder_surface(self.frame, self.radius, self.half_length)

    def draw(self, d: Drawing) -> None:
        bottom = (self.radius, 0, -self.half_length)
        top = (self.radius, 0, self.half_length)
        with d.ucs(self.frame):
            d.revolve(d.line(bottom, top), name=self.name)

    def part_near(self, curve: Locus) -> CylinderLocus:
        """Return a part that is long enough to hold all that the cylinder shares with a curve."""
        origin = self.frame.origin
        axis = self.frame.z

        half_length = self.radius
        if isinstance(curve, LineLocus):
            middle = curve.origin
            across = square_to(curve.direction, axis)
            if across.length > LENGTH:
                # Go to the line's nearest point to the axis. A slanting line stays inside longer.
                to_nearest = (origin - middle).dot(across) / across.dot(across)
                middle += curve.direction * to_nearest
                half_length /= across.length
        elif isinstance(curve, CircleLocus):
            middle = curve.frame.origin
            half_length = curve.radius
        else:
            assert isinstance(curve, PointLocus)
            middle = curve.shape

        on_axis = origin + axis * (middle - origin).dot(axis)
        frame = self.frame.at(on_axis)
        return CylinderLocus(self.name, frame, self.radius, CYLINDER_MARGIN * half_length)


Locus = PointLocus | LineLocus | CircleLocus | PlaneLocus | SphereLocus | CylinderLocus


class CommonPoint(NamedTuple):
    """A point that two loci share.

    Attributes:
        point: Where it is.
        touching: Whether the loci only touch there.
        side: 1 or -1, which the point keeps as the loci move, until it merges with another. On a
            surface it is 1 where the curve goes in. It is 0 for a touch or an only point.
    """

    point: Vector
    touching: bool = False
    side: int = 0


class CommonPoints(NamedTuple):
    """Where two loci meet.

    Attributes:
        points: The points. Of two, that of side 1 is the first.
        coincident: Whether they share a whole curve.
    """

    points: list[CommonPoint]
    coincident: bool = False


def meet(curve: Locus, other: Locus, size: float) -> CommonPoints:
    """Return the points that a curve shares with a curve or a surface.

    Either locus may be a single point, which then has to lie on the other to within the tolerance
    for a mechanism of this `size`.
    """
    if isinstance(other, PointLocus):
        curve, other = other, curve
    if isinstance(curve, PointLocus):
        distance = kernel.measure.distance(curve.shape, other.shape)
        if distance <= LENGTH * size:
            return CommonPoints([CommonPoint(curve.shape)])
        return CommonPoints([])

    assert isinstance(curve, LineLocus | CircleLocus)
    assert not isinstance(other, PointLocus)
    meeting = kernel.intersect.intersect(curve.shape, other.shape)
    hits = meeting.hits

    if len(hits) > 1 and not isinstance(other, LineLocus | CircleLocus):
        sides = [-hit.sense for hit in hits]
    elif len(hits) == 2:
        chord = hits[0].point - hits[1].point
        sides = [-1, 1] if chord.dot(_leftward(curve, other)) < 0 else [1, -1]
    else:
        sides = [0] * len(hits)

    points = []
    for hit, side in zip(hits, sides, strict=True):
        points.append(CommonPoint(hit.point, not hit.sense, side))
    if sides == [-1, 1]:
        points.reverse()
    return CommonPoints(points, meeting.coincident)


def _leftward(curve: Locus, other: Locus) -> Vector:
    """Return the direction from the second to the first of the two points that two curves share."""
    for locus in (curve, other):
        if isinstance(locus, LineLocus):
            return -locus.direction

    assert isinstance(curve, CircleLocus)
    assert isinstance(other, CircleLocus)
    axis = curve.frame.z
    along_both_planes = axis.cross(other.frame.z)
    if along_both_planes.length > LIMIT_LENGTH:
        return along_both_planes
    return axis.cross(other.gradient(curve.frame.origin, axis))


def missed(first: Locus, second: Locus) -> Callable[[], str]:
    """Return a function that says by how much two loci miss each other.

    Measuring that is slow, so it waits until the reason is read.
    """

    def reason() -> str:
        distance = kernel.measure.distance(first.shape, second.shape)
        return f"the {first.name} misses the {second.name} by {distance:.6g} mm"

    return reason
