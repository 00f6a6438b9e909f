"""The data that define each type of AutoCAD entity, and the kernel geometry that they give.

Points and directions are in world coordinates. The data are kept as they were given, so that a
script reads back exactly what it put in.

Angles are radians in the entity's object coordinate system (OCS). That has the world's origin, the
entity's normal as its Z, and an X that follows from the normal.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

from mechgeo import kernel
from mechgeo.autolisp.transformation import Transformation
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Frame, Vector, Z

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Body, Wire

WHOLE_TURN_ROUNDING = 1e-14
"""An angle that is this many radians short of a whole turn, or fewer, is taken for zero."""

STRAIGHT_BULGE = 1e-9
"""A piece of a polyline that bulges no more than this is a line."""

EDGE_ON_COSINE = 1e-9
"""Two normals whose cosine is no greater than this in size are square to each other."""

PARALLEL_SINE = 1e-12
"""Two normals whose sine is less than this differ only by rounding."""


def object_axes(normal: Vector) -> Frame:
    """Return the OCS of a flat entity."""
    return Frame.on_axis(ORIGIN, normal)


def bearing(direction: Vector) -> float:
    """Return a direction's angle from X toward Y, in radians from 0 up to a whole turn."""
    # Adding zero drops the sign of -0.0, which atan2 would heed.
    angle = math.atan2(direction.y + 0.0, direction.x + 0.0) % math.tau
    return angle if angle < math.tau - WHOLE_TURN_ROUNDING else 0.0


def object_angle(direction: Vector, normal: Vector) -> float:
    """Return the angle of a world direction in the OCS of a normal."""
    return bearing(object_axes(normal).direction_from_world(direction))


def unit_at_angle(angle: float, normal: Vector) -> Vector:
    """Return the world's unit vector at an angle in the OCS of a normal."""
    return object_axes(normal).direction_to_world(Vector(math.cos(angle), math.sin(angle)))


class Figure:
    """The geometric data of an entity. A figure never changes: an edit makes another."""

    @property
    def type(self) -> str:
        """The name of its type in DXF."""
        return self.__class__.__name__.removesuffix("Figure").upper()

    @cached_property
    def geometry(self) -> Any:
        """What `build` returns, built only once."""
        return self.build()

    def build(self) -> Wire | Body | Vector:
        """Return its curve, its body or its point in the kernel."""
        raise NotImplementedError

    def moved(self, motion: Transformation) -> Self:
        """Return the figure that a transformation makes of it."""
        raise NotImplementedError


@dataclass(frozen=True)
class PointFigure(Figure):
    """A point that is drawn."""

    at: Vector

    def build(self) -> Vector:
        return self.at

    def moved(self, motion: Transformation) -> Self:
        return replace(self, at=motion.point(self.at))


@dataclass(frozen=True)
class TextFigure(Figure):
    """One line of text. It is drawn from `at`, however it is justified."""

    at: Vector
    string: str
    height: float
    rotation: float
    normal: Vector
    justified: tuple[int, int] = (0, 0)
    """Horizontally and vertically: group codes 72 and 73."""

    def build(self) -> Vector:
        return self.at

    def moved(self, motion: Transformation) -> Self:
        normal = motion.vector(self.normal).unit()
        baseline = motion.vector(unit_at_angle(self.rotation, self.normal))
        rotation = object_angle(baseline, normal)
        if motion.mirrors and math.cos(rotation) < 0:  # mirrored text stays readable
            rotation = object_angle(-baseline, normal)

        at = motion.point(self.at)
        height = self.height * motion.factor
        return replace(self, at=at, height=height, rotation=rotation, normal=normal)


@dataclass(frozen=True)
class Line(Figure):
    """A straight line between two points."""

    start: Vector
    end: Vector

    def build(self) -> Wire:
        if kernel.curves.same_place(self.start, self.end):  # AutoCAD lets a line have no length
            return kernel.shape.Wire([])
        return kernel.curves.polyline([self.start, self.end])

    def moved(self, motion: Transformation) -> Self:
        return replace(self, start=motion.point(self.start), end=motion.point(self.end))


@dataclass(frozen=True)
class Xline(Figure):
    """A construction line, which is endless both ways."""

    base: Vector
    direction: Vector

    def build(self) -> Wire:
        return kernel.curves.line(self.base, self.direction)

    def moved(self, motion: Transformation) -> Self:
        base = motion.point(self.base)
        direction = motion.vector(self.direction).unit()
        return replace(self, base=base, direction=direction)


class Ray(Xline):
    """A line that starts at its base, and is endless one way."""

    def build(self) -> Wire:
        return kernel.curves.line(self.base, self.direction, 0.0)


@dataclass(frozen=True)
class Circle(Figure):
    """A whole circle."""

    center: Vector
    radius: float
    normal: Vector

    def build(self) -> Wire:
        frame = Frame.on_axis(self.center, self.normal)
        return kernel.curves.circle(frame, positive("a radius", self.radius))

    def moved(self, motion: Transformation) -> Self:
        center = motion.point(self.center)
        normal = motion.vector(self.normal).unit()
        return replace(self, center=center, radius=self.radius * motion.factor, normal=normal)


@dataclass(frozen=True)
class Arc(Circle):
    """The part of a circle from one angle to another, anticlockwise about its normal."""

    start: float
    end: float

    def build(self) -> Wire:
        frame = Frame.on_axis(self.center, self.normal)
        radius = positive("a radius", self.radius)
        return kernel.curves.circle(frame, radius, math.degrees(self.start), math.degrees(self.end))

    def moved(self, motion: Transformation) -> Self:
        arc = super().moved(motion)
        start = object_angle(motion.vector(unit_at_angle(self.start, self.normal)), arc.normal)
        end = object_angle(motion.vector(unit_at_angle(self.end, self.normal)), arc.normal)
        if motion.mirrors:  # the image runs clockwise
            start, end = end, start
        return replace(arc, start=start, end=end)


def arc_between(start: Vector, end: Vector, sweep: float, normal: Vector) -> Arc:
    """Return the arc from one point to another that turns by `sweep` radians, anticlockwise."""
    middle = (start + end) / 2
    center = middle + normal.cross(end - start) / (2 * math.tan(sweep / 2))
    radius = (start - center).length

    start_angle = object_angle(start - center, normal)
    end_angle = object_angle(end - center, normal)
    if sweep > 0:
        return Arc(center, radius, normal, start_angle, end_angle)
    return Arc(center, radius, normal, end_angle, start_angle)


@dataclass(frozen=True)
class Ellipse(Figure):
    """An ellipse, or the part of it between two values of its parameter.

    `major` runs from the centre to one end of the major axis. `ratio` is minor over major.
    """

    center: Vector
    major: Vector
    ratio: float
    normal: Vector
    start: float = 0.0
    end: float = math.tau

    def build(self) -> Wire:
        frame = Frame.on_axis(self.center, self.normal, self.major)
        major = self.major.length
        minor = positive("an ellipse's minor axis", major * self.ratio)
        start = math.degrees(self.start)
        end = math.degrees(self.end)
        return kernel.curves.ellipse(frame, major, minor, start, end)

    def moved(self, motion: Transformation) -> Self:
        center = motion.point(self.center)
        major = motion.vector(self.major)
        normal = motion.vector(self.normal).unit()
        ellipse = replace(self, center=center, major=major, normal=normal)
        if motion.mirrors:  # the image runs clockwise
            return replace(ellipse, start=math.tau - self.end, end=math.tau - self.start)
        return ellipse


@dataclass(frozen=True)
class Polyline(Figure):
    """A chain of lines and arcs.

    Attributes:
        vertices: Its corners, in order.
        bulges: For each vertex, the tangent of a quarter of the arc's angle to the next.
        closed: Whether it goes on from the last vertex to the first.
        normal: The normal of its plane, or None for a 3D polyline.
        heavy: Whether the vertices are entities of their own, as a 3D polyline's always are.
    """

    vertices: tuple[Vector, ...]
    bulges: tuple[float, ...]
    closed: bool
    normal: Vector | None
    heavy: bool = False

    @property
    def type(self) -> str:
        if self.heavy or self.normal is None:
            return "POLYLINE"
        return "LWPOLYLINE"

    @cached_property
    def segments(self) -> list[tuple[Line | Arc, bool]]:
        """Each piece, and whether the polyline runs through it backward."""
        corners = self.vertices
        if self.closed:
            corners += self.vertices[:1]

        segments: list[tuple[Line | Arc, bool]] = []
        for (start, end), bulge in zip(pairwise(corners), self.bulges, strict=False):
            is_curved = abs(bulge) > STRAIGHT_BULGE
            if is_curved and self.normal and not kernel.curves.same_place(start, end):
                arc = arc_between(start, end, 4 * math.atan(bulge), self.normal)
                segments.append((arc, bulge < 0))
            else:
                segments.append((Line(start, end), False))
        return segments

    def build(self) -> Wire:
        edges = []
        for piece, backward in self.segments:
            for edge in piece.geometry.edges:
                edges.append(edge.reversed() if backward else edge)
        return kernel.shape.Wire(edges)

    def moved(self, motion: Transformation) -> Self:
        bulges = self.bulges
        if motion.mirrors:
            bulges = tuple(0.0 - bulge for bulge in bulges)  # -bulge would give -0.0
        normal = motion.vector(self.normal).unit() if self.normal else None
        vertices = tuple(map(motion.point, self.vertices))
        return replace(self, vertices=vertices, bulges=bulges, normal=normal)


@dataclass(frozen=True)
class Spline(Figure):
    """Any other curve, with the points that it was fitted through if it has any."""

    wire: Wire
    fit: tuple[Vector, ...] = ()

    def build(self) -> Wire:
        return self.wire

    def moved(self, motion: Transformation) -> Self:
        wire = kernel.transform.transformed(self.wire, motion.whole)
        return replace(self, wire=wire, fit=tuple(map(motion.point, self.fit)))


@dataclass(frozen=True)
class Modelled(Figure):
    """A solid, a region or a surface.

    Attributes:
        name: The name of its type in DXF.
        body: Its shape in the kernel.
        normal: A region's normal, along which it is extruded.
        rim: A section's own outline. Unlike the edges of its region, it lies exactly on the solid.
    """

    name: str
    body: Body
    normal: Vector = Z
    rim: Wire | None = None

    @property
    def type(self) -> str:
        return self.name

    def build(self) -> Body:
        return self.body

    def moved(self, motion: Transformation) -> Self:
        body = kernel.transform.transformed(self.body, motion.whole)
        rim = self.rim
        if rim:
            rim = kernel.transform.transformed(rim, motion.whole)
        return replace(self, body=body, normal=motion.vector(self.normal).unit(), rim=rim)


def outline(figure: Figure) -> Wire:
    """Return a figure's curves: the edges of a solid or a region, and none for a point or text."""
    shape = getattr(figure, "rim", None) or figure.geometry
    if isinstance(shape, kernel.shape.Wire):
        return shape
    return kernel.shape.Wire(getattr(shape, "edges", ()))


def of_edge(edge: Edge, facing: Vector) -> Figure:
    """Return the figure of a kernel edge. A flat one has its normal on the side of `facing`."""
    if edge.kind == "line":
        if edge.bounded:
            return Line(edge.point(edge.first), edge.point(edge.last))
        if not math.isfinite(edge.first):
            edge = edge.reversed()
        return Ray(edge.point(edge.first), edge.tangent(edge.first))

    if edge.kind not in ("circle", "ellipse") or edge.frame is None:
        return Spline(kernel.shape.Wire([edge]))

    center = edge.frame.origin
    normal = edge.frame.z
    if normal.dot(facing) < -EDGE_ON_COSINE:
        return of_edge(edge.reversed(), facing)
    if normal.cross(facing).length < PARALLEL_SINE:
        normal = facing

    if edge.kind == "ellipse":
        return _ellipse_of_edge(edge, center, normal)

    _, radius = edge.ball
    if edge.closed:
        return Circle(center, radius, normal)
    start = object_angle(edge.point(edge.first) - center, normal)
    end = object_angle(edge.point(edge.last) - center, normal)
    return Arc(center, radius, normal, start, end)


def _ellipse_of_edge(edge: Edge, center: Vector, normal: Vector) -> Ellipse:
    major = edge.point(0.0) - center
    minor = edge.point(math.pi / 2) - center
    ratio = minor.length / major.length
    if edge.closed:
        return Ellipse(center, major, ratio, normal)
    return Ellipse(center, major, ratio, normal, edge.first % math.tau, edge.last % math.tau)


def of_chain(edges: list[Edge], normal: Vector | None, heavy: bool = False) -> Polyline:
    """Return the polyline along connected lines and arcs. With no normal it is a 3D polyline."""
    vertices = [edge.point(edge.first) for edge in edges]
    bulges = [_bulge(edge, normal) for edge in edges]

    closed = len(edges) > 1 and kernel.shape.Wire(edges).closed
    if not closed:
        last = edges[-1]
        vertices.append(last.point(last.last))
        bulges.append(0.0)
    return Polyline(tuple(vertices), tuple(bulges), closed, normal, heavy)


def _bulge(edge: Edge, normal: Vector | None) -> float:
    """Return the bulge of a line or an arc, which is positive if it turns anticlockwise."""
    if not edge.frame or not normal:
        return 0.0
    sweep = edge.last - edge.first
    return math.copysign(math.tan(sweep / 4), edge.frame.z.dot(normal))


def enclosed_area(wire: Wire) -> float:
    """Return the area within a flat curve. An open one is closed by a straight line."""
    if wire.frame is None:
        raise InputError("only a flat curve has an area")

    if not wire.closed:
        first = wire.edges[0]
        last = wire.edges[-1]
        chord = kernel.curves.polyline([last.point(last.last), first.point(first.first)])
        wire = kernel.curves.joined([wire, chord])
    return kernel.measure.area(kernel.solids.region(wire))
