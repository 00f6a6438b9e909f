"""Distances, angles, lengths, areas and volumes of shapes, in millimetres and degrees."""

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
from mechgeo.kernel.signed_distance import LEAST_GRADIENT
from mechgeo.kernel.transform import WorkingCoordinates
from mechgeo.quantities import wrapped
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector, square_to

X_AXIS_2D = gp_Dir2d(1.0, 0.0)

PARALLEL_ANGLE = ROUNDING / 100
"""Radians within which the kernel may take a line to be parallel to a plane."""

LEAST_STEPS = 64
"""An edge is searched for its extreme distances in at least this many steps."""

LENGTH_PRECISION = 1e-12
"""The error that is asked of a length, as a fraction of the curve's size."""

LENGTH_STEPS = 32
"""An approximated edge is first measured in this many steps."""

LENGTH_HALVINGS = 8
"""Each step is then halved at most this often."""

HALVING_SLACK = 10
"""Halving stops when it changes the length by no more than this many times the precision."""


@guarded
def foot(point: Vector, shape: Shape | Vector) -> Vector:
    """Return the point of a curve, a surface or a solid's skin that is nearest to `point`."""
    if isinstance(shape, Vector):
        return shape
    if is_empty(shape):
        raise InputError("an empty shape has no nearest point")

    if isinstance(shape, Wire):
        feet = _feet_on_edges(point, shape.edges)
    else:
        feet = []
        for face in shape.faces:
            feet += _feet_on_face(point, face)
    return min(feet, key=lambda each: (each - point).length)


@guarded
def direction_at(point: Vector, shape: Shape) -> Vector:
    """Return the tangent of a curve, or the outward normal of a surface, at one of its points."""
    at = pnt(point)
    if isinstance(shape, Wire):
        edge = min(shape.edges, key=lambda edge: edge.distance(at))
        return edge.tangent(edge.nearest(at))

    def distance_to(face: Face) -> float:
        return min((each - point).length for each in _feet_on_face(point, face))

    return min(shape.faces, key=distance_to).outward_normal(at)


def _feet_on_edges(point: Vector, edges: list[Edge]) -> list[Vector]:
    """Return the point of each edge that is nearest to `point`."""
    at = pnt(point)
    return [to_vector(edge.nearest_point(at)) for edge in edges]


def _feet_on_face(point: Vector, face: Face) -> list[Vector]:
    """Return some points of a face, among which is the nearest to `point`."""
    height, gradient = face.signed_distance.at(pnt(point))
    if gradient.Magnitude() < LEAST_GRADIENT:
        # At a sphere's centre or on a cylinder's axis any direction will do.
        gradient = face.gradient(face.point_at(0.5, 0.5))
    projected = point - to_vector(gradient) * height
    on = Tolerances.around(face.ball, (point, 0.0)).on
    if face.holds(pnt(projected), on):
        return [projected]

    feet = _feet_on_edges(point, face.boundary)
    feet += [to_vector(corner) for corner in face.corners]
    if face.quadric:
        return feet

    # Any other surface may have a second normal through the point, besides the shortest.
    working = WorkingCoordinates([face.ball, (point, 0.0)])
    nearest = _nearest(
        to_topods(working.to_working(point)), working.to_working(Body(face.topods)).topods
    )
    rough = pnt(working.to_world(to_vector(nearest.PointOnShape2(1))))
    height, gradient = face.signed_distance.at(rough)
    refined = rough.Translated(gradient * -height)
    if face.holds(refined, on):
        feet.append(to_vector(refined))
    return feet


def _nearest(a: Native, b: Native) -> Native:
    """Run the kernel's search for the nearest points of two shapes."""
    nearest = BRepExtrema_DistShapeShape(a, b)
    if not nearest.IsDone():
        raise KernelError("OpenCascade could not measure a distance")
    return nearest


@guarded
def distance(a: Shape | Vector, b: Shape | Vector) -> float:
    """Return the least distance between two things. For a solid it is measured to the skin."""
    if isinstance(a, Vector):
        return (foot(a, b) - a).length
    if isinstance(b, Vector) or (isinstance(a, Body) and isinstance(b, Wire)):
        return distance(b, a)
    if is_empty(a) or is_empty(b):
        raise InputError("an empty shape has no distance")

    if isinstance(a, Wire):
        if intersect(a, b).contact != "missing":
            return 0.0
        return min(_distances_along(_finite_part(a, b), b))
    assert isinstance(b, Body)
    return _between_bodies(a, b)


def _between_bodies(a: Body, b: Body) -> float:
    """Return the least distance between two bodies' skins."""
    if a.plane and b.plane:
        parallel = a.plane.z.cross(b.plane.z).length <= LENGTH
        return distance(a.plane.origin, b) if parallel else 0.0

    centre, radius = b.ball if a.plane else a.ball
    bodies = [body.near(centre, 2 * radius) for body in (a, b)]
    working = WorkingCoordinates([body.ball for body in bodies])
    skins = []
    for body in bodies:
        faces = working.to_working(body).faces
        skins.append(compound([face.topods for face in faces]))
    return float(_nearest(*skins).Value()) / working.factor


@guarded
def common_perpendicular(first: Frame, second: Frame) -> tuple[Vector, Vector]:
    """Return the nearest points of two frames' Z axes.

    Of parallel axes, they are the points that are level with the second frame's origin.
    """
    across = first.z.cross(second.z)
    if across.length <= ROUNDING:
        height = first.from_world(second.origin).z
        return first.origin + first.z * height, second.origin
    # The kernel's own extrema lose half the digits where the axes are nearly parallel.
    return _piercing(first, second, across), _piercing(second, first, across)


def _piercing(axis: Frame, other: Frame, across: Vector) -> Vector:
    """Return where one Z axis meets the plane that holds the other and the direction `across`."""
    line = gp_Lin(pnt(axis.origin), direction(axis.z))
    normal = other.z.cross(across.unit())
    plane = gp_Pln(pnt(other.origin), direction(normal))
    return to_vector(IntAna_IntConicQuad(line, plane, PARALLEL_ANGLE).Point(1))


@guarded
def greatest_distance(wire: Wire, other: Shape | Vector) -> float:
    """Return how far from `other` a curve gets."""
    if not wire.bounded or not wire.edges:
        raise InputError("only a curve with ends has a greatest distance")
    return max(_distances_along(wire, other))


def _finite_part(wire: Wire, other: Shape) -> Wire:
    """Return a curve without the endless parts that only lead away from `other`."""
    if wire.bounded:
        return wire
    centre, radius = enclosing([wire.ball, other.ball])
    if isinstance(other, Wire) and not other.bounded:
        # The more nearly parallel two lines are, the farther out they can be closest.
        sine = wire.edges[0].tangent(0.0).cross(other.edges[0].tangent(0.0)).length
        if sine > LENGTH:
            radius /= sine
    reach = 4 * radius if radius else 1.0
    return wire.near(centre, reach)


def _distances_along(wire: Wire, other: Shape | Vector) -> list[float]:
    """Return distances from `other` along a curve, among them every minimum and maximum."""
    distances = []
    for edge in wire.edges:
        distances += _distances_along_edge(edge, other)
    return distances


def _distances_along_edge(edge: Edge, other: Shape | Vector) -> list[float]:
    """Return the distances at equal steps along an edge, and at the extremes between them."""

    def away(t: float) -> Vector:
        point = edge.point(t)
        return point - foot(point, other)

    def slope(t: float) -> float:
        return away(t).dot(edge.tangent(t))

    grid = edge.parameters(max(edge.pieces, LEAST_STEPS))
    slopes = [(t, slope(t)) for t in grid]
    width = ROUNDING * max(abs(edge.first), abs(edge.last))
    extremes = []
    for (a, slope_a), (b, slope_b) in pairwise(slopes):
        if slope_a * slope_b < 0:
            extremes.append(bracketed_root(slope, a, slope_a, b, slope_b, width))
    return [away(t).length for t in extremes + grid]


@guarded
def angle(first: Vector, second: Vector, about: Vector | None = None) -> float:
    """Return the degrees between two directions, from 0 to 180.

    With `about` it is the signed turn about that axis, above -180 and up to 180.
    """
    a = first.unit()
    b = second.unit()
    if about is None:
        return math.degrees(direction(a).Angle(direction(b)))

    axis = about.unit()
    a = square_to(a, axis)
    b = square_to(b, axis)
    if min(a.length, b.length) <= LENGTH:
        raise InputError("a direction along the axis makes no angle about it")
    radians = direction(a).AngleWithRef(direction(b), direction(axis))
    return wrapped(math.degrees(radians))


@guarded
def angle_about_z(frame: Frame, spoke: Vector) -> float:
    """Return the signed degrees about a frame's Z, from its X to a direction not along Z."""
    projected = gp_Dir2d(spoke.dot(frame.x), spoke.dot(frame.y))
    return wrapped(math.degrees(X_AXIS_2D.Angle(projected)))


@guarded
def length(wire: Wire) -> float:
    """Return the length of a curve, which is infinite if it is endless."""
    if not wire.bounded:
        return math.inf
    precision = LENGTH_PRECISION * wire.ball[1]
    return math.fsum(_edge_length(edge, precision) for edge in wire.edges)


def _edge_length(edge: Edge, precision: float) -> float:
    """Return the length of an edge, to within about `precision` mm."""
    if not edge.carriers:
        curve = GeomAdaptor_Curve(edge.curve, edge.first, edge.last)
        return float(GCPnts_AbscissaPoint.Length_s(curve, precision))

    # The spline is only near the true curve, so add up ever shorter arcs through refined points.
    def by_halving(first: float, last: float, points: list[Vector], depth: int) -> float:
        start, middle, end = points
        quarter = (last - first) / 4
        first_half = [start, edge.point(first + quarter), middle]
        second_half = [middle, edge.point(last - quarter), end]
        halves = _arc_length(*first_half) + _arc_length(*second_half)
        if not depth or abs(halves - _arc_length(*points)) <= HALVING_SLACK * precision:
            return halves

        t = (first + last) / 2
        before = by_halving(first, t, first_half, depth - 1)
        after = by_halving(t, last, second_half, depth - 1)
        return before + after

    lengths = []
    for first, last in pairwise(edge.parameters(LENGTH_STEPS)):
        points = [edge.point(t) for t in (first, (first + last) / 2, last)]
        lengths.append(by_halving(first, last, points, LENGTH_HALVINGS))
    return math.fsum(lengths)


def _arc_length(start: Vector, middle: Vector, end: Vector) -> float:
    """Return the length of the arc through three points, or of its chords if it bends sharply."""
    first = middle - start
    second = end - middle
    bend = math.atan2(first.cross(second).length, first.dot(second))
    if 0 < bend < 1:
        return (end - start).length * bend / math.sin(bend)
    return first.length + second.length


@guarded
def area(body: Body) -> float:
    """Return the area of a body's faces, which is infinite for an endless plane."""
    return mass.area(body) if body.bounded else math.inf


@guarded
def volume(body: Body) -> float:
    """Return the volume of a body, which is 0 unless it is a solid."""
    return mass.volume(body) if body.solid else 0.0
