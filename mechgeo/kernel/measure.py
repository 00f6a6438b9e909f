"""Distances, angles, lengths, areas and volumes, read from the kernel's shapes."""

import math
from itertools import pairwise

from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.GeomAdaptor import GeomAdaptor_Curve
from OCP.gp import gp_Dir2d, gp_Lin, gp_Pln
from OCP.IntAna import IntAna_IntConicQuad

from mechgeo.errors import InputError, KernelError
from mechgeo.kernel import mass
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.intersect import intersect
from mechgeo.kernel.occ import Native, compound, direction, guarded, pnt, to_vector
from mechgeo.kernel.shape import Body, Shape, Tolerances, Wire, enclosing, is_empty, to_topods
from mechgeo.kernel.transform import Bench
from mechgeo.quantities import wrapped
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector, square_to

FIRST_AXIS = gp_Dir2d(1.0, 0.0)


@guarded
def foot(point: Vector, shape: Shape | Vector) -> Vector:
    """The point of a curve, a surface or a solid's skin that is nearest to `point`."""
    if isinstance(shape, Vector):
        return shape
    if is_empty(shape):
        raise InputError("an empty shape has no nearest point")
    if isinstance(shape, Wire):
        feet = [edge.point(edge.nearest(pnt(point))) for edge in shape.edges]
    else:
        feet = [each for face in shape.faces for each in _feet_on_face(point, face)]
    return min(feet, key=lambda each: (each - point).length)


@guarded
def direction_at(point: Vector, shape: Shape) -> Vector:
    """The tangent of a curve, or the outward normal of a surface, at one of its points."""
    if isinstance(shape, Wire):
        edge = min(shape.edges, key=lambda edge: edge.distance(pnt(point)))
        return edge.tangent(edge.nearest(pnt(point)))
    face = min(
        shape.faces, key=lambda face: min((f - point).length for f in _feet_on_face(point, face))
    )
    return to_vector(face.wall.gap(pnt(point))[1]) * face.outward


def _feet_on_face(point: Vector, face: Face) -> list[Vector]:
    gap, gradient = face.wall.gap(pnt(point))
    if (
        gradient.Magnitude() < 0.5
    ):  # at a sphere's centre or on a cylinder's axis any direction will do
        gradient = face.wall.gap(face.probe(0.5, 0.5))[1]
    normal = to_vector(gradient)
    dropped = point - normal * gap
    on = Tolerances.around(face.ball, (point, 0.0)).on
    if face.holds(pnt(dropped), on):
        return [dropped]
    feet = [edge.point(edge.nearest(pnt(point))) for edge in face.boundary] + list(
        map(to_vector, face.corners)
    )
    if not face.wall.quadric:  # it may have another normal through the point, besides the shortest
        bench = Bench([face.ball, (point, 0.0)])
        nearest = _nearest(to_topods(bench.take(point)), bench.take(Body(face.topods)).topods)
        inner = pnt(bench.give_back(to_vector(nearest.PointOnShape2(1))))
        gap, gradient = face.wall.gap(inner)
        if face.holds(inner := inner.Translated(gradient * -gap), on):
            feet.append(to_vector(inner))
    return feet


def _nearest(a: Native, b: Native) -> Native:
    nearest = BRepExtrema_DistShapeShape(a, b)
    if not nearest.IsDone():
        raise KernelError("OpenCascade could not measure a distance")
    return nearest


@guarded
def distance(a: Shape | Vector, b: Shape | Vector) -> float:
    """The least distance between two things. For a solid it is measured to the skin."""
    if isinstance(a, Vector):
        return (foot(a, b) - a).length
    if isinstance(b, Vector) or (isinstance(a, Body) and isinstance(b, Wire)):
        return distance(b, a)
    if is_empty(a) or is_empty(b):
        raise InputError("an empty shape has no distance")
    if isinstance(a, Wire):
        if intersect(a, b).contact != "missing":
            return 0.0
        return min(_turning_distances(_finite(a, b), b))
    assert isinstance(b, Body)
    if a.plane and b.plane:
        return distance(a.plane.origin, b) if a.plane.z.cross(b.plane.z).length <= LENGTH else 0.0
    centre, radius = (b if a.plane else a).ball
    a, b = a.near(centre, 2 * radius), b.near(centre, 2 * radius)
    bench = Bench([a.ball, b.ball])
    skins = (compound([face.topods for face in bench.take(body).faces]) for body in (a, b))
    return float(_nearest(*skins).Value()) / bench.factor


@guarded
def common_perpendicular(first: Frame, second: Frame) -> tuple[Vector, Vector]:
    """The nearest points of the Z axes of two frames. Of parallel ones, those level with the second's origin."""
    across = first.z.cross(second.z)
    if across.length <= ROUNDING:
        return first.origin + first.z * first.from_world(second.origin).z, second.origin
    # The kernel's own extrema lose half the digits where the axes are nearly parallel.
    return _piercing(first, second, across), _piercing(second, first, across)


def _piercing(axis: Frame, other: Frame, across: Vector) -> Vector:
    """Where one axis meets the plane that holds the other and the direction `across` both."""
    line = gp_Lin(pnt(axis.origin), direction(axis.z))
    plane = gp_Pln(pnt(other.origin), direction(other.z.cross(across.unit())))
    return to_vector(IntAna_IntConicQuad(line, plane, ROUNDING / 100).Point(1))


@guarded
def greatest_distance(wire: Wire, other: Shape | Vector) -> float:
    """How far from `other` the curve gets."""
    if not wire.bounded or not wire.edges:
        raise InputError("only a curve with ends has a greatest distance")
    return max(_turning_distances(wire, other))


def _finite(wire: Wire, other: Shape) -> Wire:
    """A curve without the endless parts that only lead away from `other`."""
    if wire.bounded:
        return wire
    centre, radius = enclosing([wire.ball, other.ball])
    if isinstance(other, Wire) and not other.bounded:
        sine = wire.edges[0].tangent(0.0).cross(other.edges[0].tangent(0.0)).length
        radius /= sine if sine > LENGTH else 1.0
    return wire.near(centre, 4 * radius or 1.0)


def _turning_distances(wire: Wire, other: Shape | Vector) -> list[float]:
    """The distances from `other` along a curve, among them each at which it stops growing or shrinking."""
    return [each for edge in wire.edges for each in _edge_distances(edge, other)]


def _edge_distances(edge: Edge, other: Shape | Vector) -> list[float]:
    def away(t: float) -> Vector:
        point = edge.point(t)
        return point - foot(point, other)

    def rate(t: float) -> float:
        return away(t).dot(edge.tangent(t))

    stations = [(t, rate(t)) for t in edge.parameters(max(edge.pieces, 64))]
    width = ROUNDING * max(abs(edge.first), abs(edge.last))
    turns = [bracketed_root(rate, *a, *b, width) for a, b in pairwise(stations) if a[1] * b[1] < 0]
    return [away(t).length for t in (*turns, *(t for t, _ in stations))]


@guarded
def angle(first: Vector, second: Vector, about: Vector | None = None) -> float:
    """Degrees between two directions: 0 to 180, or seen along `about` and signed, above -180 up to 180."""
    a, b = first.unit(), second.unit()
    if about is None:
        return math.degrees(direction(a).Angle(direction(b)))
    axis = about.unit()
    a, b = square_to(a, axis), square_to(b, axis)
    if min(a.length, b.length) <= LENGTH:
        raise InputError("a direction along the axis makes no angle about it")
    return wrapped(math.degrees(direction(a).AngleWithRef(direction(b), direction(axis))))


@guarded
def turn(frame: Frame, spoke: Vector) -> float:
    """As `angle`, from the X axis of a frame about its Z, to a direction that is not along Z."""
    onto = gp_Dir2d(spoke.dot(frame.x), spoke.dot(frame.y))
    return wrapped(math.degrees(FIRST_AXIS.Angle(onto)))


@guarded
def length(wire: Wire) -> float:
    if not wire.bounded:
        return math.inf
    return math.fsum(_length(edge, 1e-12 * wire.ball[1]) for edge in wire.edges)


def _length(edge: Edge, precision: float) -> float:
    if not edge.carriers:
        return float(
            GCPnts_AbscissaPoint.Length_s(
                GeomAdaptor_Curve(edge.curve, edge.first, edge.last), precision
            )
        )

    # The spline is only near the true curve: add up ever shorter arcs through points settled onto that.
    def refined(first: float, last: float, three: list[Vector], depth: int) -> float:
        step = (last - first) / 4
        five = [three[0], edge.point(first + step), three[1], edge.point(last - step), three[2]]
        halves = _arc_length(*five[:3]) + _arc_length(*five[2:])
        if not depth or abs(halves - _arc_length(*three)) <= 10 * precision:
            return halves
        middle = (first + last) / 2
        return refined(first, middle, five[:3], depth - 1) + refined(
            middle, last, five[2:], depth - 1
        )

    steps = pairwise(edge.parameters(32))
    return math.fsum(
        refined(a, b, [edge.point(t) for t in (a, (a + b) / 2, b)], 8) for a, b in steps
    )


def _arc_length(start: Vector, middle: Vector, end: Vector) -> float:
    """The length of the circular arc through three points."""
    first, second = middle - start, end - middle
    bend = math.atan2(first.cross(second).length, first.dot(second))
    return (
        (end - start).length * bend / math.sin(bend)
        if 0 < bend < 1
        else first.length + second.length
    )


@guarded
def area(body: Body) -> float:
    return mass.area(body) if body.bounded else math.inf


@guarded
def volume(body: Body) -> float:
    return mass.volume(body) if body.solid else 0.0
