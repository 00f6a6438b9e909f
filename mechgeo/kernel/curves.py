"""Make lines, conics and splines. Lengths are in mm, and angles in degrees."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from OCP.GC import GC_MakeCircle
from OCP.Geom import (
    Geom_BSplineCurve,
    Geom_Circle,
    Geom_Ellipse,
    Geom_Line,
    Geom_Parabola,
    Geom_TrimmedCurve,
)
from OCP.GeomAPI import GeomAPI_Interpolate
from OCP.GeomConvert import GeomConvert
from OCP.gp import gp_Vec
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_HArray1OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

from mechgeo.errors import InputError
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.occ import Native, ax1, ax2, direction, guarded, pnt, to_vector
from mechgeo.kernel.shape import Wire, enclosing
from mechgeo.kernel.transform import WorkingCoordinates
from mechgeo.tolerance import LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector

LEAST_SPACING = 1e-13
"""The kernel refuses to interpolate points that are closer than this, in working coordinates."""


def same_place(a: Vector, b: Vector) -> bool:
    """Return whether two points differ by no more than rounding."""
    return (b - a).length <= ROUNDING * a.length


@guarded
def line(origin: Vector, along: Vector, first: float = -math.inf, last: float = math.inf) -> Wire:
    """Return a straight line, which is endless unless it is given ends.

    Args:
        origin: A point on it.
        along: Its direction, of any length.
        first: The signed distance from `origin` at which it starts. 0 gives a ray.
        last: The signed distance at which it ends.
    """
    curve = Geom_Line(ax1(origin, along.unit()))
    return Wire([Edge(curve, first, last)])


@guarded
def polyline(points: Sequence[Vector]) -> Wire:
    """Return straight pieces through the points, passing over any that repeats the one before."""
    edges = []
    for start, end in pairwise(points):
        along = end - start
        length = along.length
        if length > ROUNDING * start.length:
            curve = Geom_Line(pnt(start), direction(along / length))
            edge = Edge(curve, 0.0, length)
            # These are known, so they need not be read back from the kernel.
            edge.ends = (start, end)
            edge.ball = (start + along * 0.5, length / 2)
            edges.append(edge)
    if not edges:
        raise InputError("a line needs two different points")
    return Wire(edges)


def joined(wires: Sequence[Wire]) -> Wire:
    """Return one curve with the edges of several, in the order given."""
    edges = []
    for wire in wires:
        edges += wire.edges
    return Wire(edges)


def _parameter_range(start: float, end: float) -> tuple[float, float]:
    """Return the radians from `start` anticlockwise to `end`. Equal angles mean a whole turn."""
    first = math.radians(start % 360)
    sweep = (end - start) % 360
    if sweep == 0:
        sweep = 360
    return first, first + math.radians(sweep)


@guarded
def circle(frame: Frame, radius: float, start: float = 0, end: float = 360) -> Wire:
    """Return a circle or an arc, which runs anticlockwise.

    Args:
        frame: Has its origin at the centre, and Z on the axis.
        radius: The radius.
        start: The angle from the frame's X at which it starts.
        end: The angle at which it ends. Equal angles give the whole circle.
    """
    first, last = _parameter_range(start, end)
    edge = Edge(Geom_Circle(ax2(frame), radius), first, last)
    # These are known, so they need not be read back from the kernel.
    edge.frame = frame
    edge.ball = (frame.origin, radius)
    if end - start == 360:
        edge.closed = True
    return Wire([edge])


@guarded
def arc_through(start: Vector, middle: Vector, end: Vector, closed: bool = False) -> Wire:
    """Return the arc from `start` through `middle` to `end`, or with `closed` its whole circle."""
    points = (start, middle, end)
    normal = Frame.through(*points).z
    working = WorkingCoordinates([(point, 0.0) for point in points])
    scaled_points = [pnt(working.to_working(point)) for point in points]
    scaled_circle = GC_MakeCircle(*scaled_points).Value()

    centre = working.to_world(to_vector(scaled_circle.Location()))
    radius = scaled_circle.Radius() / working.factor
    whole = circle(Frame.on_axis(centre, normal, start - centre), radius)
    if closed:
        return whole
    return Wire([_arc_to(whole, end)])


def great_arc(centre: Vector, start: Vector, end: Vector) -> Wire:
    """Return the shorter arc about `centre` from `start` toward `end`.

    If `end` is at another distance from the centre, a radial line follows to reach it.
    """
    to_start = start - centre
    to_end = end - centre
    radius = to_start.length
    normal = to_start.cross(to_end)
    if normal.length <= LENGTH * radius * to_end.length:
        if to_start.dot(to_end) >= 0:
            return polyline([start, end])
        # Between opposite points any half circle will do.
        normal = Frame.on_axis(centre, to_start).x

    whole = circle(Frame.on_axis(centre, normal, to_start), radius)
    arc = _arc_to(whole, end)
    if abs(radius - to_end.length) <= LENGTH * radius:
        return Wire([arc])
    radial = polyline([arc.point(arc.last), end])
    return Wire([arc, *radial.edges])


def _arc_to(whole_circle: Wire, end: Vector) -> Edge:
    """Return the arc from a circle's start to its point that is nearest to `end`."""
    edge = whole_circle.edges[0]
    return edge.between(0.0, edge.nearest(pnt(end)))


@guarded
def ellipse(
    frame: Frame, along_x: float, along_y: float, start: float = 0, end: float = 360
) -> Wire:
    """Return the ellipse with these half-axes, between two eccentric angles from X."""
    if along_x < along_y:
        # The kernel wants the major axis on X.
        turned = Frame(frame.origin, frame.y, -frame.x, frame.z)
        return ellipse(turned, along_y, along_x, start - 90, end - 90)
    first, last = _parameter_range(start, end)
    return Wire([Edge(Geom_Ellipse(ax2(frame), along_x, along_y), first, last)])


@guarded
def parabola(vertex: Vector, axis: Vector, through: Vector, half: bool = False) -> Wire:
    """Return the parabola that opens along `axis` and ends at `through`.

    It starts at that point's mirror image, or with `half` at the vertex.
    """
    on_axis = vertex + axis.unit() * (through - vertex).length
    frame = Frame.through(vertex, on_axis, through)
    depth, width, _ = frame.from_world(through)
    if depth <= 0:
        raise InputError(
            "a parabola's point must lie beyond its vertex, in the direction of its axis"
        )

    focal_length = width**2 / (4 * depth)
    first = 0.0 if half else -width
    return Wire([Edge(Geom_Parabola(ax2(frame), focal_length), first, width)])


@guarded
def spline(
    points: Sequence[Vector], closed: bool = False, tangents: tuple[Vector, Vector] | None = None
) -> Wire:
    """Return the cubic spline through the points, with chord lengths for its parameter.

    Args:
        points: The points in order.
        closed: Whether it runs smoothly back to the first point, which may then be repeated.
        tangents: Its directions at the start and at the end. By default they are free.

    Raises:
        InputError: If there are too few points, or one repeats the one before.
    """
    if closed and len(points) > 1 and same_place(points[0], points[-1]):
        points = points[:-1]
    needed = 3 if closed else 2
    if len(points) < needed or any(same_place(a, b) for a, b in pairwise(points)):
        raise InputError(
            f"a spline needs {needed} or more points, each different from the one before"
        )

    working = WorkingCoordinates([enclosing([(point, 0.0) for point in points])])
    scaled_points = [pnt(working.to_working(point)) for point in points]
    fit = GeomAPI_Interpolate(_array(TColgp_HArray1OfPnt, scaled_points), closed, LEAST_SPACING)
    if tangents:
        at_start, at_end = tangents
        fit.Load(gp_Vec(*at_start.unit()), gp_Vec(*at_end.unit()), False)
    fit.Perform()
    return working.to_world(_whole(fit.Curve()))


class Nurbs(NamedTuple):
    """A rational B-spline, as DXF stores it.

    Attributes:
        degree: The degree of its polynomials.
        poles: Its control points.
        weights: A weight for each control point.
        knots: Each knot, repeated as often as its multiplicity.
    """

    degree: int
    poles: list[Vector]
    weights: list[float]
    knots: list[float]


@guarded
def nurbs(edge: Edge) -> Nurbs:
    """Return a bounded edge as a clamped B-spline, which is exact for conics too."""
    trimmed = Geom_TrimmedCurve(edge.curve, edge.first, edge.last)
    curve = GeomConvert.CurveToBSplineCurve_s(trimmed)
    if curve.IsPeriodic():
        curve.SetNotPeriodic()
        curve.Segment(curve.FirstParameter(), curve.LastParameter())

    pole_numbers = range(1, curve.NbPoles() + 1)
    poles = [to_vector(curve.Pole(number)) for number in pole_numbers]
    weights = [curve.Weight(number) for number in pole_numbers]
    knots = []
    for number in range(1, curve.NbKnots() + 1):
        knots += [curve.Knot(number)] * curve.Multiplicity(number)
    return Nurbs(curve.Degree(), poles, weights, knots)


@guarded
def from_nurbs(spline: Nurbs) -> Wire:
    """Return the B-spline with these control points, weights and knots."""
    multiplicities = Counter(spline.knots)
    curve = Geom_BSplineCurve(
        _array(TColgp_Array1OfPnt, [pnt(pole) for pole in spline.poles]),
        _array(TColStd_Array1OfReal, spline.weights),
        _array(TColStd_Array1OfReal, list(multiplicities)),
        _array(TColStd_Array1OfInteger, list(multiplicities.values())),
        spline.degree,
    )
    return _whole(curve)


def _whole(curve: Native) -> Wire:
    """Return all of a bounded kernel curve."""
    return Wire([Edge(curve, curve.FirstParameter(), curve.LastParameter())])


def _array(kind: Native, values: Sequence[Any]) -> Native:
    """Return values in a kernel array of this class, which counts from 1."""
    array = kind(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array
