"""The curves and surfaces on which a joint's point can lie, and where two of them meet.

Each locus has a `name` for steps and messages, and one `shape`, which is made as its step says.
That shape is the one that `meet` intersects and `draw_locus` puts in the drawing. Only in a `trial`
position does a bare circle or surface stand for a cone's rim, a sphere or a cylinder.

Lengths are in mm, and in the world's coordinates.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.drawing.record import add_shape
from mechgeo.errors import KernelError
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH
from mechgeo.vectors import WORLD, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body, Wire

CYLINDER_MARGIN = 1.2
"""A cylinder is made this many times as long as it needs to be, to keep its rims out of the way."""

NEEDLE = 0.02
"""A cone whose radius is less than this part of its height is a needle."""


@dataclass
class PointLocus:
    """A single point: what is left of a circle or a sphere that has no radius."""

    name: str
    shape: Vector


@dataclass
class LineLocus:
    """An endless line through `origin`, along the unit vector `direction`."""

    name: str
    origin: Vector
    direction: Vector

    @cached_property
    def shape(self) -> Wire:
        return kernel.curves.line(self.origin, self.direction)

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
    trial: bool = False

    @cached_property
    def chord(self) -> Wire:
        on_rim = self.frame.origin + self.frame.x * self.radius
        return kernel.curves.polyline([self.apex, on_rim])

    @cached_property
    def cone(self) -> Body | None:
        """The cone, or None if it is a needle that the kernel cannot make. Its rim then serves."""
        try:
            return kernel.solids.revolve(self.chord, self.apex, self.frame.z)
        except KernelError:
            if self.radius > NEEDLE * (self.apex - self.frame.origin).length:
                raise
            return None

    @cached_property
    def shape(self) -> Wire:
        if self.trial or self.cone is None:
            return kernel.curves.circle(self.frame, self.radius)
        return kernel.shape.Wire(edge for edge in self.cone.edges if edge.kind == "circle")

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


@dataclass
class SphereLocus:
    """The skin of a solid sphere."""

    name: str
    centre: Vector
    radius: float
    trial: bool = False

    @cached_property
    def shape(self) -> Body:
        frame = WORLD.at(self.centre)
        if self.trial:
            return kernel.solids.sphere_surface(frame, self.radius)
        return kernel.solids.sphere(frame, self.radius)


@dataclass
class CylinderLocus:
    """An endless cylinder about the Z axis of `frame`.

    Only the part within `half_length` of the frame's origin is made, by revolving a generator.
    """

    name: str
    frame: Frame
    radius: float
    half_length: float
    trial: bool = False

    @cached_property
    def generator(self) -> Wire:
        middle = self.frame.origin + self.frame.x * self.radius
        return kernel.curves.line(middle, self.frame.z, -self.half_length, self.half_length)

    @cached_property
    def shape(self) -> Body:
        if self.trial:
            return kernel.solids.cylinder_surface(self.frame, self.radius, self.half_length)
        return kernel.solids.revolve(self.generator, self.frame.origin, self.frame.z)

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
        return replace(self, frame=frame, half_length=CYLINDER_MARGIN * half_length)


Locus = PointLocus | LineLocus | CircleLocus | PlaneLocus | SphereLocus | CylinderLocus


def draw_locus(d: Drawing, locus: Locus) -> None:
    """Put a locus's shape in a drawing, after what it was made from."""
    if isinstance(locus, PointLocus):
        d.point(locus.shape)
        return

    # A revolved profile is consumed, as in a script.
    if isinstance(locus, RimLocus) and locus.cone is not None:
        d.erase(add_shape(d, locus.chord))
        add_shape(d, locus.cone, locus.name.replace("rim", "cone", 1))
    elif isinstance(locus, CylinderLocus):
        d.erase(add_shape(d, locus.generator))
    add_shape(d, locus.shape, locus.name, solid_kind="sphere")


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


def point_taken(meeting: CommonPoints, curve: Locus, rough: Vector, size: float) -> Vector:
    """Return the one of two loci's common points that an assembly has, given its `rough` place.

    Loci that coincide, or that only graze each other, may have no such point. It is then the
    nearest point of `curve`, which is one of them.
    """
    points = [common.point for common in meeting.points]
    nearest = min(points, key=lambda point: (point - rough).length, default=None)
    if nearest is not None and (nearest - rough).length <= LIMIT_LENGTH * size:
        return nearest
    return kernel.measure.foot(rough, curve.shape)


def _leftward(curve: Locus, other: Locus) -> Vector:
    """Return the direction from the second to the first of the two points that two curves share."""
    for locus in (curve, other):
        if isinstance(locus, LineLocus):
            return -locus.direction

    assert isinstance(curve, CircleLocus)
    assert isinstance(other, CircleLocus)
    axis = curve.frame.z
    along_both_planes = axis.cross(other.frame.z)
    across_centres = axis.cross(other.gradient(curve.frame.origin, axis))

    # Circles on one sphere draw together as their planes do, so a small tilt still tells the side.
    least_tilt = LIMIT_LENGTH * min(1.0, across_centres.length / curve.radius)
    return along_both_planes if along_both_planes.length > least_tilt else across_centres


def missed(first: Locus, second: Locus) -> Callable[[], str]:
    """Return a function that says by how much two loci miss each other.

    Measuring that is slow, so it waits until the reason is read.
    """

    def reason() -> str:
        distance = kernel.measure.distance(first.shape, second.shape)
        return f"the {first.name} misses the {second.name} by {distance:.6g} mm"

    return reason
