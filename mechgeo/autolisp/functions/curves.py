"""The `vlax-curve-` functions, which measure along a curve.

They take an entity name, and so need no COM. Their points are in world coordinates.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from mechgeo import kernel
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Polyline, enclosed_area
from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import LispError, Unsupported
from mechgeo.drawing.entities import Curve
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

ON_CURVE = 1e3 * LENGTH
"""A point this near a curve, as a fraction of the curve's size, lies on it."""


def _length_to(edge: Edge, t: float) -> float:
    """Return the length of an edge from its start to the kernel's parameter `t`."""
    if t > edge.first:
        part = edge.between(edge.first, t)
        return kernel.measure.length(kernel.shape.Wire([part]))
    return 0.0


def _edge_parameter_at(edge: Edge, distance: float, length: float) -> float:
    """Return the kernel's parameter at a distance along an edge of a known length."""
    extent = edge.last - edge.first
    has_even_speed = edge.kind in ("line", "circle")
    if has_even_speed or not 0 < distance < length:
        fraction = min(max(distance / length, 0), 1)
        return edge.first + fraction * extent

    def residual(t: float) -> float:
        return _length_to(edge, t) - distance

    return bracketed_root(
        residual, edge.first, -distance, edge.last, length - distance, TOUCH * extent
    )


class _EdgeRange(NamedTuple):
    """An edge, and the range of AutoCAD's parameter along it."""

    low: float
    high: float
    edge: Edge

    def to_kernel(self, parameter: float) -> float:
        """Convert AutoCAD's parameter to the edge's own."""
        edge = self.edge
        fraction = max(parameter - self.low, 0) / (self.high - self.low)
        return edge.first + fraction * (edge.last - edge.first)

    def from_kernel(self, t: float) -> float:
        """Convert the edge's own parameter to AutoCAD's."""
        edge = self.edge
        fraction = (t - edge.first) / (edge.last - edge.first)
        return self.low + fraction * (self.high - self.low)


class _ParametricCurve:
    """An entity's curve, by AutoCAD's parameter.

    For a polyline that counts the vertices, and for any other curve it is the kernel's own. Each
    method returns None for a place that is not on the curve.

    Attributes:
        wire: The curve in the kernel.
        ranges: Each of its edges, with the parameters at its ends.
        start: The least parameter.
        end: The greatest parameter.
    """

    def __init__(self, item: DbObject) -> None:
        entity = item.entity
        is_curve = isinstance(entity, Curve) and bool(entity)
        if item.deleted or not is_curve or not entity.geometry.bounded:
            raise LispError(f"bad argument value: AcDbCurve {item}")

        self.wire = item.figure.geometry
        self.ranges: list[_EdgeRange] = []
        if isinstance(item.figure, Polyline):
            # A piece with no length has no edge, but its vertex still counts.
            pieces = [piece for piece, _ in item.figure.segments]
            numbers = [number for number, piece in enumerate(pieces) if piece.geometry.edges]
            for number, edge in zip(numbers, self.wire.edges, strict=True):
                self.ranges.append(_EdgeRange(float(number), number + 1.0, edge))
        else:
            for edge in self.wire.edges:
                self.ranges.append(_EdgeRange(edge.first, edge.last, edge))

        self.start = self.ranges[0].low
        self.end = self.ranges[-1].high

    def _has(self, parameter: float) -> bool:
        """Tell whether a parameter is on the curve, to within rounding."""
        slack = TOUCH * (self.end - self.start)
        return self.start - slack <= parameter <= self.end + slack

    def _edge_index(self, parameter: float) -> int:
        """Return the index of the edge at a parameter. At a vertex it is the later edge."""
        for index, edge_range in enumerate(self.ranges):
            if parameter < edge_range.high:
                return index
        return len(self.ranges) - 1

    def point(self, parameter: float | None) -> Vector | None:
        """Return the point at a parameter."""
        if parameter is None or not self._has(parameter):
            return None
        edge_range = self.ranges[self._edge_index(parameter)]
        return edge_range.edge.point(edge_range.to_kernel(parameter))

    def distance(self, parameter: float | None) -> float | None:
        """Return the distance along the curve from its start to a parameter."""
        if parameter is None or not self._has(parameter):
            return None
        index = self._edge_index(parameter)
        edge_range = self.ranges[index]

        before = sum(_length_to(edge, edge.last) for edge in self.wire.edges[:index])
        return before + _length_to(edge_range.edge, edge_range.to_kernel(parameter))

    def derivative(self, parameter: float) -> Vector | None:
        """Return the rate at which the point moves with the parameter."""
        if not self._has(parameter):
            return None
        edge_range = self.ranges[self._edge_index(parameter)]
        low, high, edge = edge_range

        velocity = edge.evaluate(edge_range.to_kernel(parameter))[1]
        scale = (edge.last - edge.first) / (high - low)
        return Vector(*velocity.Coord()) * scale

    def parameter_at_distance(self, distance: float) -> float | None:
        """Return the parameter at a distance along the curve from its start."""
        for edge_range in self.ranges:
            edge = edge_range.edge
            length = _length_to(edge, edge.last)
            if -LENGTH * length <= distance <= length * (1 + LENGTH):
                return edge_range.from_kernel(_edge_parameter_at(edge, distance, length))
            distance -= length
        return None

    def parameter_at_point(self, point: Vector) -> float | None:
        """Return the first parameter at which the curve passes through a point."""
        _, size = self.wire.ball
        for edge_range in self.ranges:
            edge = edge_range.edge
            t = edge.nearest(kernel.occ.pnt(point))
            if (edge.point(t) - point).length <= ON_CURVE * size:
                return edge_range.from_kernel(t)
        return None

    def point_at_distance(self, distance: float) -> Vector | None:
        """Return the point at a distance along the curve from its start."""
        return self.point(self.parameter_at_distance(distance))

    def distance_at_point(self, point: Vector) -> float | None:
        """Return the distance along the curve from its start to a point of it."""
        return self.distance(self.parameter_at_point(point))

    def nearest_point(self, point: Vector) -> Vector:
        """Return the curve's point that is nearest to any other."""
        return kernel.measure.foot(point, self.wire)


@function("vlax-curve-getStartParam")
def _start_parameter(item: DbObject) -> float:
    return _ParametricCurve(item).start


@function("vlax-curve-getEndParam")
def _end_parameter(item: DbObject) -> float:
    return _ParametricCurve(item).end


@function("vlax-curve-getStartPoint")
def _start_point(item: DbObject) -> Vector | None:
    curve = _ParametricCurve(item)
    return curve.point(curve.start)


@function("vlax-curve-getEndPoint")
def _end_point(item: DbObject) -> Vector | None:
    curve = _ParametricCurve(item)
    return curve.point(curve.end)


@function("vlax-curve-isClosed")
def _is_closed(item: DbObject) -> Any:
    return _ParametricCurve(item).wire.closed


@function("vlax-curve-getArea")
def _area(item: DbObject) -> float:
    """Return the area within a flat curve. An open one is closed by a straight line."""
    return enclosed_area(_ParametricCurve(item).wire)


def _define_with_number(name: str, method: Callable[[_ParametricCurve, float], Any]) -> None:
    """Enter a function of a curve and a parameter or a distance."""

    @function(name)
    def call(item: DbObject, number: float) -> Any:
        if not math.isfinite(number):
            return None
        return method(_ParametricCurve(item), number)


def _define_with_point(name: str, method: Callable[[_ParametricCurve, Vector], Any]) -> None:
    """Enter a function of a curve and a point."""

    @function(name)
    def call(item: DbObject, point: Vector, extend: Any = None) -> Any:
        if extend is not None:
            raise Unsupported(f"{name} on the extended curve")
        return method(_ParametricCurve(item), point)


_define_with_number("vlax-curve-getPointAtParam", _ParametricCurve.point)
_define_with_number("vlax-curve-getDistAtParam", _ParametricCurve.distance)
_define_with_number("vlax-curve-getFirstDeriv", _ParametricCurve.derivative)
_define_with_number("vlax-curve-getParamAtDist", _ParametricCurve.parameter_at_distance)
_define_with_number("vlax-curve-getPointAtDist", _ParametricCurve.point_at_distance)
_define_with_point("vlax-curve-getParamAtPoint", _ParametricCurve.parameter_at_point)
_define_with_point("vlax-curve-getDistAtPoint", _ParametricCurve.distance_at_point)
_define_with_point("vlax-curve-getClosestPointTo", _ParametricCurve.nearest_point)
