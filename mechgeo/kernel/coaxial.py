"""Surfaces of revolution about one axis meet in circles, through the points where their meridians meet.

That is exact, and tells touching from crossing where the kernel's general section cannot. So are the meridians
in a plane through the axis, and the lines in a plane along an extrusion or on two cones with one apex.
"""

import math

from OCP.gp import gp_Ax3, gp_Pln, gp_Sphere, gp_Trsf

from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.intersect import Hit, Meeting, intersect, with_face
from mechgeo.kernel.occ import ax2, pnt, to_frame, to_vector
from mechgeo.kernel.scan import Scan
from mechgeo.kernel.shape import Body, Sheet, Tolerances, Wire
from mechgeo.kernel.transform import transformed
from mechgeo.kernel.walls import Meridian, extrusion_of
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Frame, Vector, square_to


def coaxial_section(a: Face, b: Face, tolerances: Tolerances) -> Meeting | None:
    """What two faces share, or None if they have no common axis or lie on one surface."""
    frame = _common_axis(a, b, tolerances)
    if frame is None:
        return None
    # In a face's own meridian plane, its meridian need not be turned.
    half = next(
        (face.meridian.frame for face in (a, b) if _has_meridian(face) and face.meridian), frame
    )
    meridians = _meridians_meet(a, b, half)
    if meridians.coincident:
        return None
    meeting = Meeting(tangent_edges=True)
    for hit in meridians.hits:
        radius = (hit.point - half.origin).dot(half.x)
        centre = frame.origin + frame.z * (hit.point - frame.origin).dot(frame.z)
        if abs(radius) <= tolerances.on:
            meeting.hits.append(Hit(0, 0.0, 0, centre))
        if radius > tolerances.on:
            arcs = curves.circle(frame.at(centre), radius).edges
            for face in (a, b):
                if _round_about(face, frame, tolerances):
                    # Then one point speaks for the whole circle, and a face's own meridian ends where it does.
                    inside = _has_meridian(face) or face.contains(
                        pnt(centre + frame.x * radius), tolerances.on
                    )
                    arcs = arcs if inside else []
                else:
                    arcs = _kept(arcs, face, meeting.hits, tolerances)
            meeting.edges += arcs
            meeting.tangent_edges &= not (arcs and hit.sense)
    meeting.hits = _on_both(meeting.hits, a, b, tolerances)
    return meeting


def lengthwise_section(a: Face, b: Face, tolerances: Tolerances) -> Meeting | None:
    """What two faces share, if they can meet only in curves that sweep one of them."""
    swept, other = (b, a) if a.wall.quadric else (a, b)
    if swept.wall.quadric:
        return None
    found = None
    if isinstance(other.wall.quadric, gp_Pln):
        plane = to_frame(other.wall.quadric.Position())
        found = (
            _meridians_in(plane, swept.meridian, tolerances)
            if swept.meridian
            else _rulings_in(plane, swept)
        )
    found = _generators_on(other, swept, tolerances) if found is None else found
    if found is None:
        return None
    meeting = Meeting([Hit(0, 0.0, 0, to_vector(pole)) for pole in swept.poles], tangent_edges=True)
    for edge, crosses in found:
        kept = _kept(_kept([edge], a, meeting.hits, tolerances), b, meeting.hits, tolerances)
        meeting.edges += kept
        meeting.tangent_edges &= not (kept and crosses)
    meeting.hits = _on_both(meeting.hits, a, b, tolerances)
    return meeting


def _meridians_in(
    plane: Frame, meridian: Meridian, tolerances: Tolerances
) -> list[tuple[Edge, bool]] | None:
    """The two meridians in a plane through the axis, each with whether the plane crosses there."""
    origin, axis = meridian.frame.origin, meridian.frame.z
    if (
        abs(plane.z.dot(axis)) * tolerances.size + abs(plane.from_world(origin).z)
        > 10 * tolerances.touch
    ):
        return None
    return [
        (_turned(meridian, axis.cross(normal)).edges[0], True) for normal in (plane.z, -plane.z)
    ]


def _rulings_in(plane: Frame, face: Face) -> list[tuple[Edge, bool]] | None:
    """The lines of an extrusion in a plane along it, each with whether the plane crosses there."""
    extrusion = extrusion_of(face.adaptor)
    if extrusion is None or abs(extrusion[1].unit().dot(plane.z)) > 10 * TOUCH:
        return None
    profile, by = extrusion
    met = intersect(Wire([profile]), Body.endless(plane))
    rulings = [
        (curves.polyline([hit.point, hit.point + by]).edges[0], bool(hit.sense)) for hit in met.hits
    ]
    return None if met.coincident else rulings


def _generators_on(
    other: Face, cone: Face, tolerances: Tolerances
) -> list[tuple[Edge, bool]] | None:
    """The lines that a cone shares with a plane or another cone through its apex, each with whether they cross."""
    apex = _apex(cone)
    if apex is None or cone.meridian is None:
        return None
    if isinstance(other.wall.quadric, gp_Pln):
        apart = abs(other.wall.gap(pnt(apex))[0])
    else:
        apart = math.inf if (second := _apex(other)) is None else (second - apex).length
    if apart > 10 * tolerances.touch:
        return None
    frame = cone.meridian.frame
    rim = frame.from_world(max(cone.meridian.edge.ends, key=lambda end: (end - apex).length))
    (base,) = curves.circle(frame.at(frame.origin + frame.z * rim.z), rim.x).edges
    scan = Scan(base, other.wall, tolerances)
    if scan.lies_on_wall():
        return None
    return [
        (curves.polyline([apex, base.point(t)]).edges[0], bool(sense)) for t, sense in scan.roots()
    ]


def _apex(face: Face) -> Vector | None:
    """Where a cone's meridian, if need be continued, reaches its axis."""
    if face.wall.quadric or not face.meridian or face.meridian.edge.kind != "line":
        return None
    start, end = face.meridian.edge.ends
    inner, outer = (face.meridian.frame.from_world(point).x for point in (start, end))
    return start + (start - end) * (inner / (outer - inner)) if inner != outer else None


def _kept(edges: list[Edge], face: Face, hits: list[Hit], tolerances: Tolerances) -> list[Edge]:
    """The stretches of some edges that lie on a face. Where one has only points on it, they are added to `hits`."""
    stretches = []
    for edge in edges:
        roots, kept = with_face(edge, face, tolerances)
        hits += [Hit(0, 0.0, 0, edge.point(root.t)) for root in roots if not kept]
        stretches += kept
    return stretches


def _on_both(hits: list[Hit], a: Face, b: Face, tolerances: Tolerances) -> list[Hit]:
    return [
        hit for hit in hits if all(face.holds(pnt(hit.point), tolerances.on) for face in (a, b))
    ]


def _has_meridian(face: Face) -> bool:
    return not isinstance(face.wall.quadric, gp_Pln | gp_Sphere)


def _meridians_meet(a: Face, b: Face, frame: Frame) -> Meeting:
    for face, other in ((a, b), (b, a)):
        if other.endless and _has_meridian(
            face
        ):  # a plane cuts a meridian as its own does, and more quickly
            return intersect(_meridian(face, frame), Sheet(other))
    return intersect(_meridian(a, frame), _meridian(b, frame))


def _round_about(face: Face, frame: Frame, tolerances: Tolerances) -> bool:
    """Whether a face is bounded only by whole circles about the Z axis of `frame`."""
    return all(
        edge.kind == "circle"
        and edge.closed
        and edge.frame is not None
        and square_to(edge.frame.origin - frame.origin, frame.z).length <= tolerances.on
        and edge.frame.z.cross(frame.z).length <= LENGTH
        for edge in face.boundary
    )


def _axis(face: Face) -> tuple[Vector | None, Vector | None] | None:
    """A point and a direction that an axis must have. A plane leaves the one free, and a sphere the other."""
    quadric = face.wall.quadric
    if isinstance(quadric, gp_Pln):
        return None, to_vector(quadric.Axis().Direction())
    if isinstance(quadric, gp_Sphere):
        return to_vector(quadric.Location()), None
    return (face.meridian.frame.origin, face.meridian.frame.z) if face.meridian else None


def _common_axis(a: Face, b: Face, tolerances: Tolerances) -> Frame | None:
    first, second = _axis(a), _axis(b)
    if first is None or second is None:
        return None
    points, directions = (
        [each for each in pair if each is not None] for pair in zip(first, second, strict=True)
    )
    if not points:
        return None
    apart = points[-1] - points[0]
    if not directions and apart.length <= tolerances.on:
        apart = Vector(0.0, 0.0, 1.0)
    along = directions[0] if directions else apart.unit()
    tilt = along.cross(directions[-1]).length if directions else 0.0
    offset = square_to(apart, along).length if directions else 0.0
    return (
        Frame.on_axis(points[0], along)
        if tilt * tolerances.size + offset <= 10 * tolerances.touch
        else None
    )


def _meridian(face: Face, frame: Frame) -> Wire:
    """The surface's outline in the XZ plane of `frame`."""
    quadric = face.wall.quadric
    if isinstance(quadric, gp_Pln):
        height = frame.from_world(to_vector(quadric.Location())).z
        return curves.line(frame.origin + frame.z * height, frame.x)
    if isinstance(quadric, gp_Sphere):
        return curves.circle(
            Frame.on_axis(to_vector(quadric.Location()), frame.y), quadric.Radius()
        )
    assert face.meridian
    return (
        Wire([face.meridian.edge])
        if face.meridian.frame is frame
        else _turned(face.meridian, frame.x)
    )


def _turned(meridian: Meridian, outward: Vector) -> Wire:
    own, turn = meridian.frame, gp_Trsf()
    turn.SetDisplacement(gp_Ax3(ax2(own)), gp_Ax3(ax2(Frame.on_axis(own.origin, own.z, outward))))
    return transformed(Wire([meridian.edge]), turn)
