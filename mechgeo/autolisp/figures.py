"""The data that define each type of entity, in world coordinates, and the kernel geometry that they give.

The data are kept as they were given, so that a script reads back exactly what it put in.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

from mechgeo import kernel
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Frame, Vector, Z

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Body, Wire


def object_axes(normal: Vector) -> Frame:
    """The object coordinate system of a flat entity."""
    return Frame.on_axis(ORIGIN, normal)


def bearing(direction: Vector) -> float:
    """Radians from X toward Y, from 0 up to a whole turn."""
    angle = math.atan2(direction.y + 0.0, direction.x + 0.0) % math.tau
    return angle if angle < math.tau - 1e-14 else 0.0


def object_angle(direction: Vector, normal: Vector) -> float:
    return bearing(object_axes(normal).direction_from_world(direction))


def spoke(angle: float, normal: Vector = Z) -> Vector:
    """The unit vector at an angle in an object coordinate system."""
    return object_axes(normal).direction_to_world(Vector(math.cos(angle), math.sin(angle)))


@dataclass(frozen=True)
class Motion:
    """A kernel transformation, and the same about the origin, which is what it does to directions."""

    whole: Any
    linear: Any
    mirrors: bool = False
    factor: float = 1.0

    @staticmethod
    def shift(by: Vector) -> Motion:
        return Motion(kernel.transform.translation(by), kernel.transform.translation(ORIGIN))

    @staticmethod
    def turn(origin: Vector, axis: Vector, degrees: float) -> Motion:
        return Motion(
            *(kernel.transform.rotation(at, axis.unit(), degrees) for at in (origin, ORIGIN))
        )

    @staticmethod
    def mirror(origin: Vector, normal: Vector) -> Motion:
        whole, linear = (kernel.transform.reflection(at, normal.unit()) for at in (origin, ORIGIN))
        return Motion(whole, linear, mirrors=True)

    @staticmethod
    def scale(origin: Vector, factor: float) -> Motion:
        whole, linear = (
            kernel.transform.scaling(at, positive("a scale factor", factor))
            for at in (origin, ORIGIN)
        )
        return Motion(whole, linear, factor=factor)

    def point(self, point: Vector) -> Vector:
        return kernel.transform.transformed(point, self.whole)

    def vector(self, vector: Vector) -> Vector:
        return kernel.transform.transformed(vector, self.linear)


class Figure:
    @property
    def type(self) -> str:
        """The DXF name."""
        return self.__class__.__name__.upper()

    @cached_property
    def geometry(self) -> Any:
        return self.build()

    def build(self) -> Wire | Body | Vector:
        raise NotImplementedError

    def moved(self, motion: Motion) -> Self:
        raise NotImplementedError


@dataclass(frozen=True)
class Point(Figure):
    at: Vector

    def build(self) -> Vector:
        return self.at

    def moved(self, motion: Motion) -> Self:
        return replace(self, at=motion.point(self.at))


@dataclass(frozen=True)
class Text(Figure):
    at: Vector
    string: str
    height: float
    rotation: float
    normal: Vector
    justified: tuple[int, int] = (0, 0)
    """Group codes 72 and 73. The text is drawn from `at` whatever they are."""

    def build(self) -> Vector:
        return self.at

    def moved(self, motion: Motion) -> Self:
        normal, along = (
            motion.vector(self.normal).unit(),
            motion.vector(spoke(self.rotation, self.normal)),
        )
        rotation = object_angle(along, normal)
        if motion.mirrors and math.cos(rotation) < 0:  # mirrored text stays readable
            rotation = object_angle(-along, normal)
        height = self.height * motion.factor
        return replace(
            self, at=motion.point(self.at), height=height, rotation=rotation, normal=normal
        )


@dataclass(frozen=True)
class Line(Figure):
    start: Vector
    end: Vector

    def build(self) -> Wire:
        if kernel.curves.same_place(self.start, self.end):  # AutoCAD lets a line have no length
            return kernel.shape.Wire([])
        return kernel.curves.polyline([self.start, self.end])

    def moved(self, motion: Motion) -> Self:
        return replace(self, start=motion.point(self.start), end=motion.point(self.end))


@dataclass(frozen=True)
class Xline(Figure):
    base: Vector
    direction: Vector

    def build(self) -> Wire:
        return kernel.curves.line(self.base, self.direction)

    def moved(self, motion: Motion) -> Self:
        return replace(
            self, base=motion.point(self.base), direction=motion.vector(self.direction).unit()
        )


class Ray(Xline):
    def build(self) -> Wire:
        return kernel.curves.line(self.base, self.direction, 0.0)


@dataclass(frozen=True)
class Circle(Figure):
    center: Vector
    radius: float
    normal: Vector

    def build(self) -> Wire:
        return kernel.curves.circle(
            Frame.on_axis(self.center, self.normal), positive("a radius", self.radius)
        )

    def moved(self, motion: Motion) -> Self:
        center, normal = motion.point(self.center), motion.vector(self.normal).unit()
        return replace(self, center=center, radius=self.radius * motion.factor, normal=normal)


@dataclass(frozen=True)
class Arc(Circle):
    """It runs anticlockwise about its normal. The angles are radians in the object coordinate system."""

    start: float
    end: float

    def build(self) -> Wire:
        frame, angles = (
            Frame.on_axis(self.center, self.normal),
            map(math.degrees, (self.start, self.end)),
        )
        return kernel.curves.circle(frame, positive("a radius", self.radius), *angles)

    def moved(self, motion: Motion) -> Self:
        arc = super().moved(motion)
        ends = [
            object_angle(motion.vector(spoke(each, self.normal)), arc.normal)
            for each in (self.start, self.end)
        ]
        return replace(arc, start=ends[motion.mirrors], end=ends[not motion.mirrors])


def arc_between(start: Vector, end: Vector, sweep: float, normal: Vector) -> Arc:
    """The arc that turns by `sweep` radians, anticlockwise if that is positive, from one point to the other."""
    center = (start + end) / 2 + normal.cross(end - start) / (2 * math.tan(sweep / 2))
    angles = [
        object_angle(point - center, normal)
        for point in ((start, end) if sweep > 0 else (end, start))
    ]
    return Arc(center, (start - center).length, normal, *angles)


@dataclass(frozen=True)
class Ellipse(Figure):
    center: Vector
    major: Vector
    ratio: float
    normal: Vector
    start: float = 0.0
    end: float = math.tau

    def build(self) -> Wire:
        frame, half = Frame.on_axis(self.center, self.normal, self.major), self.major.length
        minor = positive("an ellipse's minor axis", half * self.ratio)
        return kernel.curves.ellipse(
            frame, half, minor, math.degrees(self.start), math.degrees(self.end)
        )

    def moved(self, motion: Motion) -> Self:
        start, end = (
            (math.tau - self.end, math.tau - self.start)
            if motion.mirrors
            else (self.start, self.end)
        )
        center, major, normal = (
            motion.point(self.center),
            motion.vector(self.major),
            motion.vector(self.normal),
        )
        return replace(self, center=center, major=major, normal=normal.unit(), start=start, end=end)


@dataclass(frozen=True)
class Polyline(Figure):
    """A bulge is the tangent of a quarter of the turn to the next vertex. A 3D polyline has no normal."""

    vertices: tuple[Vector, ...]
    bulges: tuple[float, ...]
    closed: bool
    normal: Vector | None
    heavy: bool = False
    """Whether the vertices are entities of their own, as those of a 3D polyline always are."""

    @property
    def type(self) -> str:
        return "POLYLINE" if self.heavy or self.normal is None else "LWPOLYLINE"

    @cached_property
    def segments(self) -> list[tuple[Line | Arc, bool]]:
        """Each piece, and whether it is run through backward."""
        spans = pairwise(self.vertices + self.vertices[: self.closed])
        return [
            (arc_between(a, b, 4 * math.atan(bulge), self.normal), bulge < 0)
            if abs(bulge) > 1e-9 and self.normal and not kernel.curves.same_place(a, b)
            else (Line(a, b), False)
            for (a, b), bulge in zip(spans, self.bulges, strict=False)
        ]

    def build(self) -> Wire:
        edges = (
            (edge, backward) for piece, backward in self.segments for edge in piece.geometry.edges
        )
        return kernel.shape.Wire(edge.reversed() if backward else edge for edge, backward in edges)

    def moved(self, motion: Motion) -> Self:
        bulges = tuple(0.0 - bulge for bulge in self.bulges) if motion.mirrors else self.bulges
        normal = self.normal and motion.vector(self.normal).unit()
        return replace(
            self, vertices=tuple(map(motion.point, self.vertices)), bulges=bulges, normal=normal
        )


@dataclass(frozen=True)
class Spline(Figure):
    wire: Wire
    fit: tuple[Vector, ...] = ()

    def build(self) -> Wire:
        return self.wire

    def moved(self, motion: Motion) -> Self:
        wire = kernel.transform.transformed(self.wire, motion.whole)
        return replace(self, wire=wire, fit=tuple(map(motion.point, self.fit)))


@dataclass(frozen=True)
class Modelled(Figure):
    """A solid, a region or a surface."""

    name: str
    body: Body
    normal: Vector = Z
    """A region's, along which it is extruded."""
    rim: Wire | None = None
    """A section's own outline, which unlike the edges of its region lies exactly on the solid."""

    @property
    def type(self) -> str:
        return self.name

    def build(self) -> Body:
        return self.body

    def moved(self, motion: Motion) -> Self:
        body = kernel.transform.transformed(self.body, motion.whole)
        rim = self.rim and kernel.transform.transformed(self.rim, motion.whole)
        return replace(self, body=body, normal=motion.vector(self.normal).unit(), rim=rim)


def outline(figure: Figure) -> Wire:
    """A figure's curves: for a solid or a region its edges, and for a point or a text none."""
    shape = getattr(figure, "rim", None) or figure.geometry
    return (
        shape
        if isinstance(shape, kernel.shape.Wire)
        else kernel.shape.Wire(getattr(shape, "edges", ()))
    )


def of_edge(edge: Edge, facing: Vector) -> Figure:
    """The figure of a kernel edge. A flat one has its normal on the side of `facing`."""
    if edge.kind == "line":
        if edge.bounded:
            return Line(edge.point(edge.first), edge.point(edge.last))
        edge = edge if math.isfinite(edge.first) else edge.reversed()
        return Ray(edge.point(edge.first), edge.tangent(edge.first))
    if edge.kind not in ("circle", "ellipse") or edge.frame is None:
        return Spline(kernel.shape.Wire([edge]))
    if edge.frame.z.dot(facing) < -1e-9:
        return of_edge(edge.reversed(), facing)
    center, normal = (
        edge.frame.origin,
        facing if edge.frame.z.cross(facing).length < 1e-12 else edge.frame.z,
    )
    if edge.kind == "ellipse":
        major, minor = edge.point(0.0) - center, edge.point(math.pi / 2) - center
        span = (0.0, math.tau) if edge.closed else (edge.first % math.tau, edge.last % math.tau)
        return Ellipse(center, major, minor.length / major.length, normal, *span)
    if edge.closed:
        return Circle(center, edge.ball[1], normal)
    ends = (object_angle(edge.point(t) - center, normal) for t in (edge.first, edge.last))
    return Arc(center, edge.ball[1], normal, *ends)


def of_chain(edges: list[Edge], normal: Vector | None, heavy: bool = False) -> Polyline:
    """The polyline along connected lines and arcs."""
    closed = len(edges) > 1 and kernel.shape.Wire(edges).closed
    vertices = [edge.point(edge.first) for edge in edges] + [edges[-1].point(edges[-1].last)] * (
        not closed
    )
    bulges = [
        math.copysign(math.tan((e.last - e.first) / 4), e.frame.z.dot(normal))
        if e.frame and normal
        else 0.0
        for e in edges
    ]
    return Polyline(tuple(vertices), (*bulges, 0.0)[: len(vertices)], closed, normal, heavy)


def enclosed_area(wire: Wire) -> float:
    """The area within a flat curve. An open one is closed by a straight line."""
    if wire.frame is None:
        raise InputError("only a flat curve has an area")
    if not wire.closed:
        first, last = wire.edges[0], wire.edges[-1]
        wire = kernel.curves.joined(
            [wire, kernel.curves.polyline([last.point(last.last), first.point(first.first)])]
        )
    return kernel.measure.area(kernel.solids.region(wire))
