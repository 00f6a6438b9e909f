"""Exact sections of two faces that lie specially to each other.

Surfaces of revolution about one axis meet in circles, through the points where their meridians
meet. That is exact, and tells touching from crossing where the kernel's general section cannot. So
are the meridians in a plane through the axis, and the lines in a plane along an extrusion or on two
cones with one apex.
"""

from typing import NamedTuple

from OCP.gp import gp_Pln, gp_Sphere, gp_Trsf

from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.intersect import Hit, Meeting, intersect, touch_at, with_face
from mechgeo.kernel.occ import ax3, pnt, to_frame, to_vector
from mechgeo.kernel.scan import Scan
from mechgeo.kernel.shape import Body, OneFaceBody, Tolerances, Wire
from mechgeo.kernel.surfaces import Meridian, extrusion_of
from mechgeo.kernel.transform import transformed
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Frame, Vector, Z, square_to

ALIGNED = 10
"""Axes, planes and apexes are aligned if they are within this many touching tolerances."""


class Generator(NamedTuple):
    """A curve that sweeps one surface and lies on another, and whether the two cross along it."""

    edge: Edge
    crosses: bool


def coaxial_section(a: Face, b: Face, tolerances: Tolerances) -> Meeting | None:
    """Return what two faces share, or `None` if they have no common axis or lie on one surface."""
    frame = _common_axis(a, b, tolerances)
    if frame is None:
        return None
    half_plane = _own_half_plane(a) or _own_half_plane(b) or frame
    meridians = _meridians_meet(a, b, half_plane)
    if meridians.coincident:
        return None

    meeting = Meeting(tangent_edges=True)
    for hit in meridians.hits:
        radius = (hit.point - half_plane.origin).dot(half_plane.x)
        centre = frame.origin + frame.z * (hit.point - frame.origin).dot(frame.z)
        if abs(radius) <= tolerances.on:
            meeting.hits.append(touch_at(centre))
        if radius <= tolerances.on:
            continue

        arcs = curves.circle(frame.at(centre), radius).edges
        for face in (a, b):
            if not _bounded_by_circles(face, frame, tolerances):
                arcs = _clipped(arcs, face, meeting.hits, tolerances)
            elif not _has_own_meridian(face):
                # One point speaks for the whole circle. A face with its own meridian needs no
                # test, since that ends where the face does.
                on_circle = pnt(centre + frame.x * radius)
                if not face.contains(on_circle, tolerances.on):
                    arcs = []
        meeting.edges += arcs
        if arcs and hit.sense:
            meeting.tangent_edges = False

    meeting.hits = _on_both(meeting.hits, a, b, tolerances)
    return meeting


def lengthwise_section(a: Face, b: Face, tolerances: Tolerances) -> Meeting | None:
    """Return what two faces share, if they can meet only in curves that sweep one of them.

    That holds for a plane through the axis of a surface of revolution, a plane along an extrusion,
    and a plane or a cone through a cone's apex. For any other faces the result is `None`.
    """
    swept, other = (b, a) if a.quadric else (a, b)
    if swept.quadric:
        return None

    generators = None
    if other.flat:
        plane = to_frame(other.quadric.Position())
        if swept.meridian:
            generators = _meridians_in(plane, swept.meridian, tolerances)
        else:
            generators = _rulings_in(plane, swept)
    if generators is None:
        generators = _cone_lines_on(other, swept, tolerances)
    if generators is None:
        return None

    poles = [touch_at(to_vector(pole)) for pole in swept.poles]
    meeting = Meeting(poles, tangent_edges=True)
    for edge, crosses in generators:
        on_a = _clipped([edge], a, meeting.hits, tolerances)
        on_both = _clipped(on_a, b, meeting.hits, tolerances)
        meeting.edges += on_both
        if on_both and crosses:
            meeting.tangent_edges = False
    meeting.hits = _on_both(meeting.hits, a, b, tolerances)
    return meeting


def _meridians_in(
    plane: Frame, meridian: Meridian, tolerances: Tolerances
) -> list[Generator] | None:
    """Return the two meridians in a plane, or `None` if it does not hold the axis."""
    axis = meridian.frame.z
    tilt = abs(plane.z.dot(axis))
    offset = abs(plane.from_world(meridian.frame.origin).z)
    if tilt * tolerances.size + offset > ALIGNED * tolerances.touch:
        return None
    halves = [_turned(meridian, axis.cross(normal)) for normal in (plane.z, -plane.z)]
    return [Generator(half.edges[0], crosses=True) for half in halves]


def _rulings_in(plane: Frame, face: Face) -> list[Generator] | None:
    """Return the lines of an extrusion in a plane, or `None` unless the plane runs along one."""
    extrusion = extrusion_of(face.adaptor)
    if extrusion is None or abs(extrusion.by.unit().dot(plane.z)) > ALIGNED * TOUCH:
        return None
    meeting = intersect(Wire([extrusion.profile]), Body.endless(plane))
    if meeting.coincident:
        return None
    return [_line(hit.point, hit.point + extrusion.by, hit.sense) for hit in meeting.hits]


def _cone_lines_on(other: Face, cone: Face, tolerances: Tolerances) -> list[Generator] | None:
    """Return the lines that a cone shares with a plane or a cone through its apex, else `None`."""
    apex = _apex(cone)
    if apex is None or cone.meridian is None:
        return None
    if other.flat:
        offset = other.deviation(pnt(apex))
    else:
        other_apex = _apex(other)
        if other_apex is None:
            return None
        offset = (other_apex - apex).length
    if offset > ALIGNED * tolerances.touch:
        return None

    # The lines run to where the cone's base circle meets the other surface.
    frame = cone.meridian.frame
    far_end = max(cone.meridian.edge.ends, key=lambda end: (end - apex).length)
    radius, _, height = frame.from_world(far_end)
    (base,) = curves.circle(frame.at(frame.origin + frame.z * height), radius).edges
    scan = Scan(base, other.signed_distance, tolerances)
    if scan.lies_on_surface():
        return None
    return [_line(apex, base.point(t), sense) for t, sense in scan.roots()]


def _line(start: Vector, end: Vector, sense: int) -> Generator:
    """Return a straight generator through a root with this sense."""
    (edge,) = curves.polyline([start, end]).edges
    return Generator(edge, crosses=sense != 0)


def _apex(face: Face) -> Vector | None:
    """Return where a cone's meridian, continued if need be, reaches its axis."""
    if face.quadric or not face.meridian or face.meridian.edge.kind != "line":
        return None
    start, end = face.meridian.edge.ends
    start_radius = face.meridian.frame.from_world(start).x
    end_radius = face.meridian.frame.from_world(end).x
    if start_radius == end_radius:
        return None
    return start + (start - end) * (start_radius / (end_radius - start_radius))


def _clipped(edges: list[Edge], face: Face, hits: list[Hit], tolerances: Tolerances) -> list[Edge]:
    """Return the stretches of edges on a face. If one has only points on it, they go to `hits`."""
    clipped = []
    for edge in edges:
        roots, stretches = with_face(edge, face, tolerances)
        if stretches:
            clipped += stretches
        else:
            hits += [touch_at(edge.point(root.t)) for root in roots]
    return clipped


def _on_both(hits: list[Hit], a: Face, b: Face, tolerances: Tolerances) -> list[Hit]:
    """Return the hits that lie on both faces."""
    kept = []
    for hit in hits:
        point = pnt(hit.point)
        if a.holds(point, tolerances.on) and b.holds(point, tolerances.on):
            kept.append(hit)
    return kept


def _has_own_meridian(face: Face) -> bool:
    """Return whether a face fixes its axis. A plane or a sphere can be swept about many."""
    return not isinstance(face.quadric, gp_Pln | gp_Sphere)


def _own_half_plane(face: Face) -> Frame | None:
    """Return the frame of a face's own meridian, in which that need not be turned."""
    if _has_own_meridian(face) and face.meridian:
        return face.meridian.frame
    return None


def _meridians_meet(a: Face, b: Face, frame: Frame) -> Meeting:
    """Intersect two faces' meridians in the XZ plane of `frame`."""
    for face, other in ((a, b), (b, a)):
        if other.endless and _has_own_meridian(face):
            # A plane cuts a meridian where its own meridian does, and more quickly.
            return intersect(_meridian(face, frame), OneFaceBody(other))
    return intersect(_meridian(a, frame), _meridian(b, frame))


def _bounded_by_circles(face: Face, frame: Frame, tolerances: Tolerances) -> bool:
    """Return whether a face is bounded only by whole circles about the Z axis of `frame`."""
    for edge in face.boundary:
        if edge.kind != "circle" or not edge.closed or edge.frame is None:
            return False
        offset = square_to(edge.frame.origin - frame.origin, frame.z).length
        tilt = edge.frame.z.cross(frame.z).length
        if offset > tolerances.on or tilt > LENGTH:
            return False
    return True


def _common_axis(a: Face, b: Face, tolerances: Tolerances) -> Frame | None:
    """Return a frame about whose Z both faces are swept, if there is one."""
    # What the axis must have. A plane leaves its point free, and a sphere its direction.
    points = []
    directions = []
    for face in (a, b):
        quadric = face.quadric
        if isinstance(quadric, gp_Pln):
            directions.append(to_vector(quadric.Axis().Direction()))
        elif isinstance(quadric, gp_Sphere):
            points.append(to_vector(quadric.Location()))
        elif face.meridian:
            points.append(face.meridian.frame.origin)
            directions.append(face.meridian.frame.z)
        else:
            return None
    if not points:
        return None

    apart = points[-1] - points[0]
    if not directions:
        # Two spheres have the line of their centres, and concentric ones any line.
        along = Z if apart.length <= tolerances.on else apart.unit()
        return Frame.on_axis(points[0], along)

    along = directions[0]
    tilt = along.cross(directions[-1]).length
    offset = square_to(apart, along).length
    if tilt * tolerances.size + offset > ALIGNED * tolerances.touch:
        return None
    return Frame.on_axis(points[0], along)


def _meridian(face: Face, frame: Frame) -> Wire:
    """Return the outline of a face's surface in the XZ plane of `frame`."""
    quadric = face.quadric
    if isinstance(quadric, gp_Pln):
        height = frame.from_world(to_vector(quadric.Location())).z
        return curves.line(frame.origin + frame.z * height, frame.x)
    if isinstance(quadric, gp_Sphere):
        centre = to_vector(quadric.Location())
        return curves.circle(Frame.on_axis(centre, frame.y), quadric.Radius())

    assert face.meridian
    if face.meridian.frame is frame:
        return Wire([face.meridian.edge])
    return _turned(face.meridian, frame.x)


def _turned(meridian: Meridian, outward: Vector) -> Wire:
    """Return a meridian turned about its axis, into the half-plane toward `outward`."""
    own = meridian.frame
    target = Frame.on_axis(own.origin, own.z, outward)
    turn = gp_Trsf()
    turn.SetDisplacement(ax3(own), ax3(target))
    return transformed(Wire([meridian.edge]), turn)
