"""Where two surfaces, or the skins of two solids, meet."""

import math
from itertools import pairwise, product

from OCP.BRep import BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Section
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pln, gp_Vec
from OCP.IntAna import IntAna_QuadQuadGeo
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_VERTEX
from OCP.TopoDS import TopoDS

from mechgeo.errors import InputError, KernelError
from mechgeo.kernel import curves
from mechgeo.kernel.booleans import ATTEMPTS, divided, run
from mechgeo.kernel.coaxial import coaxial_section, lengthwise_section
from mechgeo.kernel.contact import contact_near, contacts, cut_at_double_points
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.intersect import Hit, Meeting, intersect, with_face
from mechgeo.kernel.occ import Native, direction, guarded, parts, pnt, to_vector
from mechgeo.kernel.shape import Body, Tolerances, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, Bench
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector

ASTRAY = 5e-3
WITNESS_LINES = 17
PROBES = ((0.13, 0.21), (0.82, 0.34), (0.47, 0.88), (0.29, 0.57), (0.64, 0.09), (0.93, 0.76))


@guarded
def section(a: Body, b: Body) -> Meeting:
    """The curves along which two bodies meet, joined end to end, and the lone points at which they touch."""
    if a.plane and b.plane:
        return _planes(a.plane, b.plane)
    if not a.faces or not b.faces:
        return Meeting()
    tolerances = Tolerances.around(a.ball, b.ball)
    meeting, on_rim = Meeting(tangent_edges=True), False
    for face, other in product(a.faces, b.faces):
        if _clear(face, other, tolerances) or _clear(other, face, tolerances):
            continue
        found = (
            coaxial_section(face, other, tolerances)
            or lengthwise_section(face, other, tolerances)
            or _general(face, other, tolerances)
        )
        for edge in found.edges:
            new = _uncovered(edge, meeting.edges, tolerances) if meeting.edges else [edge]
            meeting.edges += new
            on_rim |= not new
        meeting.hits += found.hits
        meeting.coincident |= found.coincident
        meeting.tangent_edges &= found.tangent_edges
    if (
        on_rim and meeting.contact == "crossing"
    ):  # a skin may turn back at a rim, though both its faces there cross
        meeting.tangent_edges = all(_turns_back(edge, a, b, tolerances) for edge in meeting.edges)
    meeting.edges = Wire(_mended(meeting.edges, tolerances)).chained().edges
    meeting.hits = _lone(meeting.hits, meeting.edges, tolerances)
    return meeting


def _turns_back(edge: Edge, a: Body, b: Body, tolerances: Tolerances) -> bool:
    """Whether one skin stays on one side of the other, as a small ring round their common edge meets them."""
    t = edge.parameters(7)[3]
    ring = curves.circle(Frame.on_axis(edge.point(t), edge.tangent(t)), 1e-4 * tolerances.size)
    first, second = (sorted(hit.t for hit in intersect(ring, body).hits) for body in (a, b))
    return (
        len(first) == len(second) == 2 and sum(first[0] < each < first[1] for each in second) != 1
    )


def _general(face: Face, other: Face, tolerances: Tolerances) -> Meeting:
    """The kernel's own section of two faces, made exact."""
    centre, radius = (other if face.endless else face).ball
    bodies = [Body(each.topods, each.plane).near(centre, 1.5 * radius) for each in (face, other)]
    bench = Bench([body.ball for body in bodies])
    first, second = (bench.take(body).topods for body in bodies)
    coincident = _same_surface(face, other, tolerances) and bool(
        parts(run(BRepAlgoAPI_Common(), first, second).Shape(), TopAbs_FACE)
    )
    witnesses = _witnesses(face, other, tolerances) + _witnesses(other, face, tolerances)
    faces = face, other
    corners = [
        at for a, b in (faces, faces[::-1]) for at in a.corners if b.holds(at, tolerances.on)
    ]
    # Where the curve has a double point the kernel can drop a branch; cut up otherwise, it often does not.
    for splits, fuzz in ATTEMPTS:
        rough, points = _cut(divided(first, splits), divided(second, splits), fuzz)
        edges = [
            _exact(piece, faces, tolerances)
            for edge in bench.give_back(Wire(rough)).edges
            # The kernel can take a seam for part of the curve, if both its ends are on that.
            if not _strays(
                [edge.kernel_point(t) for t in edge.parameters(3)], faces, ASTRAY * tolerances.size
            )
            for piece in cut_at_double_points(edge, faces, tolerances)
        ]
        edges = [
            edge
            for edge in edges
            if not (_short(edge, 1e3 * tolerances.on) and _tangent(edge, face, other))
        ]
        if coincident:  # the kernel also reports the seams within the shared patch
            rims = face.boundary + other.boundary
            edges = [edge for edge in edges if any(_covers(rim, edge, tolerances) for rim in rims)]
        if all(
            any(edge.distance(point) <= 10 * tolerances.on for edge in edges) for point in witnesses
        ):
            touches = [
                contact_near(point, faces, tolerances) or point
                for point in map(bench.give_back, points)
            ]
            if not (edges or touches or coincident):
                touches = contacts(faces, tolerances)
            hits = (
                []
                if coincident
                else [Hit(0, 0.0, 0, point) for point in (*map(to_vector, corners), *touches)]
            )
            return Meeting(
                hits, edges, coincident, all(_tangent(edge, face, other) for edge in edges)
            )
    raise KernelError(
        "OpenCascade lost part of the curve in which two surfaces meet; they may be tangent somewhere"
    )


def _witnesses(face: Face, other: Face, tolerances: Tolerances) -> list[Native]:
    """Points that the common curve must have: where some of one face's parameter lines clearly cross the other."""
    if isinstance(face.wall.quadric, gp_Pln):
        return []
    crossings = [
        line.evaluate(root.t)
        for line in face.parameter_lines(WITNESS_LINES)
        for root in with_face(line, other, tolerances)[0]
    ]
    return [
        point
        for point, velocity in crossings
        if abs(other.wall.gap(point)[1].Dot(velocity)) > 0.05 * velocity.Magnitude()
        and all(
            edge.distance(point) > 1e4 * tolerances.on for edge in face.boundary + other.boundary
        )
        and all(
            corner.Distance(point) > 1e4 * tolerances.on for corner in face.corners + other.corners
        )
        and face.contains(point, tolerances.on)
    ]


def _planes(a: Frame, b: Frame) -> Meeting:
    on = Tolerances.around((a.origin, 0.0), (b.origin, 0.0)).on
    if a.z.cross(b.z).length <= LENGTH:
        return Meeting(coincident=abs((b.origin - a.origin).dot(a.z)) <= on)
    planes = (gp_Pln(pnt(plane.origin), direction(plane.z)) for plane in (a, b))
    common = IntAna_QuadQuadGeo(*planes, LENGTH / 2, on).Line(1)
    return Meeting(
        edges=curves.line(to_vector(common.Location()), to_vector(common.Direction())).edges
    )


def _clear(face: Face, other: Face, tolerances: Tolerances) -> bool:
    """Whether a cheap test shows that `face` stays away from `other`."""
    if face.endless:
        return False
    centre, radius = face.ball
    if not other.wall.quadric:
        return (centre - other.ball[0]).length > radius + other.ball[1] + tolerances.on
    gap, normal = other.wall.gap(pnt(centre))
    if isinstance(face.wall.quadric, gp_Pln) and isinstance(other.wall.quadric, gp_Pln):
        radius *= normal.CrossMagnitude(gp_Vec(face.wall.quadric.Axis().Direction()))
    return bool(abs(gap) > radius + 100 * tolerances.on)


def _same_surface(face: Face, other: Face, tolerances: Tolerances) -> bool:
    return any(
        all(abs(second.wall.gap(first.probe(*probe))[0]) <= tolerances.on for probe in PROBES)
        for first, second in ((face, other), (other, face))
    )


def _cut(face: Native, other: Native, fuzz: float) -> tuple[list[Edge], list[Vector]]:
    """The kernel's section of two faces; or where there is none, the points at which they touch."""
    algorithm = BRepAlgoAPI_Section()
    algorithm.Approximation(True)
    if not run(algorithm, face, other, fuzz).IsDone():
        raise KernelError("OpenCascade could not intersect two faces")
    found = map(TopoDS.Edge, parts(algorithm.Shape(), TopAbs_EDGE))
    if edges := [Edge.of(edge) for edge in found if not BRep_Tool.Degenerated_s(edge)]:
        return edges, []
    # The section can overlook a point of contact, and places one only roughly.
    nearest = BRepExtrema_DistShapeShape(face, other)
    if nearest.IsDone() and nearest.Value() <= KERNEL_TOLERANCE:
        return [], [
            to_vector(nearest.PointOnShape1(index + 1)) for index in range(nearest.NbSolution())
        ]
    vertices = map(TopoDS.Vertex, parts(algorithm.Shape(), TopAbs_VERTEX))
    return [], [to_vector(BRep_Tool.Pnt_s(vertex)) for vertex in vertices]


def _strays(points: list[Native], faces: tuple[Face, Face], tolerance: float) -> bool:
    return any(abs(face.wall.gap(point)[0]) > tolerance for face in faces for point in points)


def _exact(edge: Edge, faces: tuple[Face, Face], tolerances: Tolerances) -> Edge:
    """The edge if it lies on both faces; else the line or circle that it stands for, or the edge on carriers."""
    stations = edge.parameters(7 if edge.kind == "spline" else 3)
    if edge.kind != "spline" and not _strays(
        [edge.kernel_point(t) for t in stations], faces, tolerances.touch
    ):
        return edge
    carried = Edge(edge.curve, edge.first, edge.last, faces)
    points = [carried.point(t) for t in carried.parameters(7)]
    closed = (points[0] - points[-1]).length <= 1e4 * tolerances.on
    try:
        simple = curves.arc_through(points[0], points[3], points[5 if closed else 7], closed).edges[
            0
        ]
    except (InputError, KernelError):  # the points are in a line
        simple = carried if closed else curves.polyline([points[0], points[-1]]).edges[0]
    fits = all(simple.distance(pnt(point)) <= 10 * tolerances.touch for point in points[1:-1])
    return simple if fits else carried


def _short(edge: Edge, reach: float) -> bool:
    return (edge.point((edge.first + edge.last) / 2) - edge.ends[0]).length <= reach


def _tangent(edge: Edge, face: Face, other: Face) -> bool:
    points = [edge.kernel_point(t) for t in edge.parameters(5)[1:3]]
    return all(
        face.wall.gap(point)[1].CrossMagnitude(other.wall.gap(point)[1]) < 1e-5 for point in points
    )


def _covers(edge: Edge, other: Edge, tolerances: Tolerances) -> bool:
    return all(
        edge.distance(other.kernel_point(t)) <= 100 * tolerances.on for t in other.parameters(4)
    )


def _uncovered(edge: Edge, seen: list[Edge], tolerances: Tolerances) -> list[Edge]:
    """The stretches of an edge that are new. A curve along a rim is found on the faces to both sides of it."""
    near = 100 * tolerances.on
    seen = [
        each for each in seen if (each.ball[0] - edge.ball[0]).length <= each.ball[1] + edge.ball[1]
    ]
    ends = (
        pnt(end)
        for each in seen
        for end in each.ends
        if all((end - own).length > near for own in edge.ends)
    )
    stops = sorted(
        {edge.first, edge.last, *(edge.nearest(end) for end in ends if edge.distance(end) <= near)}
    )
    stretches: list[Edge] = []
    for first, last in pairwise(stops):
        follows = bool(stretches) and stretches[-1].last == first
        piece = edge.between(first, last)
        if (
            follows
            if _short(piece, near)
            else not any(_covers(each, piece, tolerances) for each in seen)
        ):
            stretches.append(edge.between(stretches.pop().first if follows else first, last))
    return stretches


def _mended(edges: list[Edge], tolerances: Tolerances) -> list[Edge]:
    """Rejoin the pieces into which seams cut a circle or an ellipse."""
    mended: list[Edge] = []
    for edge in edges:
        for seen in list(mended):
            if whole := _rejoined(seen, edge, tolerances):
                mended.remove(seen)
                edge = whole
        mended.append(edge)
    return mended


def _rejoined(edge: Edge, other: Edge, tolerances: Tolerances) -> Edge | None:
    if not (
        edge.kind == other.kind
        and edge.kind in ("circle", "ellipse")
        and edge.frame
        and other.frame
    ):
        return None
    whole = edge.between(edge.first, edge.first + math.tau)
    if not _covers(whole, other, tolerances):
        return None
    if edge.frame.z.dot(other.frame.z) < 0:
        other = other.reversed()
    start, extent = whole.nearest(other.kernel_point(other.first)), other.last - other.first
    follows, leads = abs(start - edge.last) < 1e-6, abs(start + extent - whole.last) < 1e-6
    if follows and leads:
        return edge.between(0.0, math.tau)
    if follows or leads:
        return (
            edge.between(edge.first, start + extent)
            if follows
            else edge.between(start - math.tau, edge.last)
        )
    return None


def _lone(hits: list[Hit], edges: list[Edge], tolerances: Tolerances) -> list[Hit]:
    lone: list[Hit] = []
    near = 1e4 * tolerances.on
    for hit in hits:
        if all(edge.distance(pnt(hit.point)) > near for edge in edges) and all(
            (seen.point - hit.point).length > near for seen in lone
        ):
            lone.append(hit)
    return sorted(lone, key=lambda hit: tuple(hit.point))
