"""Make curves."""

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
from mechgeo.kernel.transform import Bench
from mechgeo.tolerance import LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector


def same_place(a: Vector, b: Vector) -> bool:
    return (b - a).length <= ROUNDING * a.length


@guarded
def line(origin: Vector, along: Vector, first: float = -math.inf, last: float = math.inf) -> Wire:
    """The line through `origin`, between two distances from it."""
    return Wire([Edge(Geom_Line(ax1(origin, along.unit())), first, last)])


@guarded
def polyline(points: Sequence[Vector]) -> Wire:
    """Straight pieces through the points. A point that repeats the one before is passed over."""
    edges = []
    for a, b in pairwise(points):
        along = b - a
        if (length := along.length) > ROUNDING * a.length:
            edges.append(edge := Edge(Geom_Line(pnt(a), direction(along / length)), 0.0, length))
            edge.ends, edge.ball = (
                (a, b),
                (a + along * 0.5, length / 2),
            )  # known, so they need not be read back
    if not edges:
        raise InputError("a line needs two different points")
    return Wire(edges)


def joined(wires: Sequence[Wire]) -> Wire:
    return Wire(edge for wire in wires for edge in wire.edges)


def _turn(start: float, end: float) -> tuple[float, float]:
    """Radians from `start` anticlockwise to `end`, given in degrees. Equal ends mean a whole turn."""
    first = math.radians(start % 360)
    return first, first + math.radians((end - start) % 360 or 360)


@guarded
def circle(frame: Frame, radius: float, start: float = 0, end: float = 360) -> Wire:
    edge = Edge(Geom_Circle(ax2(frame), radius), *_turn(start, end))
    edge.frame, edge.ball = frame, (frame.origin, radius)  # known, so they need not be read back
    if end - start == 360:
        edge.closed = True
    return Wire([edge])


@guarded
def arc_through(start: Vector, middle: Vector, end: Vector, closed: bool = False) -> Wire:
    """The arc from `start` by way of `middle` to `end`, or with `closed` its whole circle."""
    normal = Frame.through(start, middle, end).z
    bench = Bench([(point, 0.0) for point in (start, middle, end)])
    made = GC_MakeCircle(*(pnt(bench.take(point)) for point in (start, middle, end))).Value()
    centre = bench.give_back(to_vector(made.Location()))
    whole = circle(Frame.on_axis(centre, normal, start - centre), made.Radius() / bench.factor)
    edge = whole.edges[0]
    return whole if closed else Wire([edge.between(0.0, edge.nearest(pnt(end)))])


def great_arc(centre: Vector, start: Vector, end: Vector) -> Wire:
    """The shorter arc about `centre` from `start` toward `end`, and then straight out or in to reach it."""
    first, second = start - centre, end - centre
    normal = first.cross(second)
    if normal.length <= LENGTH * first.length * second.length:
        if first.dot(second) >= 0:
            return polyline([start, end])
        normal = Frame.on_axis(centre, first).x  # between opposite points any half circle will do
    edge = circle(Frame.on_axis(centre, normal, first), first.length).edges[0]
    arc = edge.between(0.0, edge.nearest(pnt(end)))
    level = abs(first.length - second.length) <= LENGTH * first.length
    return Wire([arc] if level else [arc, *polyline([arc.point(arc.last), end]).edges])


@guarded
def ellipse(
    frame: Frame, along_x: float, along_y: float, start: float = 0, end: float = 360
) -> Wire:
    """The ellipse with these half-axes, between two values of its parameter."""
    if along_x < along_y:  # the kernel wants the major axis on X
        return ellipse(
            Frame(frame.origin, frame.y, -frame.x, frame.z), along_y, along_x, start - 90, end - 90
        )
    return Wire([Edge(Geom_Ellipse(ax2(frame), along_x, along_y), *_turn(start, end))])


@guarded
def parabola(vertex: Vector, axis: Vector, through: Vector, half: bool = False) -> Wire:
    """The parabola that opens along `axis` and ends at `through` and its mirror image, or at the vertex."""
    frame = Frame.through(vertex, vertex + axis.unit() * (through - vertex).length, through)
    depth, width, _ = frame.from_world(through)
    if depth <= 0:
        raise InputError(
            "a parabola's point must lie beyond its vertex, in the direction of its axis"
        )
    return Wire(
        [Edge(Geom_Parabola(ax2(frame), width**2 / (4 * depth)), 0.0 if half else -width, width)]
    )


@guarded
def spline(
    points: Sequence[Vector], closed: bool = False, tangents: tuple[Vector, Vector] | None = None
) -> Wire:
    """The cubic spline through the points, with chord lengths for its parameter."""
    if closed and len(points) > 1 and same_place(points[0], points[-1]):
        points = points[:-1]
    if len(points) < 2 + closed or any(same_place(a, b) for a, b in pairwise(points)):
        raise InputError(
            f"a spline needs {2 + closed} or more points, each different from the one before"
        )
    bench = Bench([enclosing([(point, 0.0) for point in points])])
    nodes = _array(TColgp_HArray1OfPnt, [pnt(bench.take(point)) for point in points])
    fit = GeomAPI_Interpolate(nodes, closed, 1e-13)
    if tangents:
        fit.Load(gp_Vec(*tangents[0].unit()), gp_Vec(*tangents[1].unit()), False)
    fit.Perform()
    curve = fit.Curve()
    return bench.give_back(Wire([Edge(curve, curve.FirstParameter(), curve.LastParameter())]))


class Nurbs(NamedTuple):
    degree: int
    poles: list[Vector]
    weights: list[float]
    knots: list[float]


@guarded
def nurbs(edge: Edge) -> Nurbs:
    """A bounded edge as a clamped B-spline, which is exact for conics too."""
    curve = GeomConvert.CurveToBSplineCurve_s(Geom_TrimmedCurve(edge.curve, edge.first, edge.last))
    if curve.IsPeriodic():
        curve.SetNotPeriodic()
        curve.Segment(curve.FirstParameter(), curve.LastParameter())
    poles, knots = range(1, curve.NbPoles() + 1), range(1, curve.NbKnots() + 1)
    return Nurbs(
        curve.Degree(),
        [to_vector(curve.Pole(index)) for index in poles],
        [curve.Weight(index) for index in poles],
        [curve.Knot(index) for index in knots for _ in range(curve.Multiplicity(index))],
    )


@guarded
def from_nurbs(spline: Nurbs) -> Wire:
    """The B-spline with these poles, weights and knots."""
    knots = Counter(spline.knots)
    curve = Geom_BSplineCurve(
        _array(TColgp_Array1OfPnt, [pnt(pole) for pole in spline.poles]),
        _array(TColStd_Array1OfReal, spline.weights),
        _array(TColStd_Array1OfReal, list(knots)),
        _array(TColStd_Array1OfInteger, list(knots.values())),
        spline.degree,
    )
    return Wire([Edge(curve, curve.FirstParameter(), curve.LastParameter())])


def _array(kind: Native, values: Sequence[Any]) -> Native:
    array = kind(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array
