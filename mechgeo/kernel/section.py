"""Find where two surfaces, or the skins of two solids, meet.

Each face of one is cut with each face of the other, exactly where they lie specially. The pieces
are then joined into whole curves.
"""

import math
from itertools import pairwise, product

from OCP.gp import gp_Pln, gp_Vec
from OCP.IntAna import IntAna_QuadQuadGeo

from mechgeo.kernel import curves
from mechgeo.kernel.coaxial import coaxial_section, lengthwise_section
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.general_section import SAME_CURVE, covers, general_section, is_short
from mechgeo.kernel.intersect import Hit, Meeting, intersect
from mechgeo.kernel.occ import direction, guarded, pnt, to_vector
from mechgeo.kernel.scan import CLEAR_MISS
from mechgeo.kernel.shape import VERTEX_SLACK, Body, Tolerances, Wire
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame

RING_RADIUS = 1e-4
"""The radius of the ring that tells how two skins lie at an edge, as a fraction of their size."""

ADJOINING_ANGLE = 1e-6
"""Two arcs of one circle or ellipse adjoin if their ends are within this many radians."""


@guarded
def section(a: Body, b: Body) -> Meeting:
    """Return the curves in which two bodies meet, end to end, and lone points where they touch."""
    if a.plane and b.plane:
        return _of_planes(a.plane, b.plane)
    if not a.faces or not b.faces:
        return Meeting()

    tolerances = Tolerances.around(a.ball, b.ball)
    meeting = Meeting(tangent_edges=True)
    along_an_edge = False
    for face, other in product(a.faces, b.faces):
        if _clearly_misses(face, other, tolerances) or _clearly_misses(other, face, tolerances):
            continue
        found = (
            coaxial_section(face, other, tolerances)
            or lengthwise_section(face, other, tolerances)
            or general_section(face, other, tolerances)
        )
        for edge in found.edges:
            new = _new_stretches(edge, meeting.edges, tolerances)
            meeting.edges += new
            if not new:
                along_an_edge = True
        meeting.hits += found.hits
        meeting.coincident |= found.coincident
        meeting.tangent_edges &= found.tangent_edges

    if along_an_edge and meeting.contact == "crossing":
        # A skin may turn back at one of its edges, though both its faces there cross the other.
        meeting.tangent_edges = all(_turns_back(edge, a, b, tolerances) for edge in meeting.edges)
    meeting.edges = Wire(_with_arcs_joined(meeting.edges, tolerances)).chained().edges
    meeting.hits = _lone_hits(meeting.hits, meeting.edges, tolerances)
    return meeting


def _of_planes(a: Frame, b: Frame) -> Meeting:
    """Return the line in which two endless planes meet, or whether parallel ones coincide."""
    on = Tolerances.around((a.origin, 0.0), (b.origin, 0.0)).on
    if a.z.cross(b.z).length <= LENGTH:
        apart = abs((b.origin - a.origin).dot(a.z))
        return Meeting(coincident=apart <= on)

    first = gp_Pln(pnt(a.origin), direction(a.z))
    second = gp_Pln(pnt(b.origin), direction(b.z))
    common = IntAna_QuadQuadGeo(first, second, LENGTH / 2, on).Line(1)
    line = curves.line(to_vector(common.Location()), to_vector(common.Direction()))
    return Meeting(edges=line.edges)


def _clearly_misses(face: Face, other: Face, tolerances: Tolerances) -> bool:
    """Return whether the sphere round `face` shows that it stays away from `other`."""
    if face.endless:
        return False
    centre, radius = face.ball
    if not other.quadric:
        other_centre, other_radius = other.ball
        return (centre - other_centre).length > radius + other_radius + tolerances.on

    distance, normal = other.signed_distance.at(pnt(centre))
    if face.flat and other.flat:
        # A flat face reaches toward a plane only as far as it is tilted to it.
        radius *= normal.CrossMagnitude(gp_Vec(face.quadric.Axis().Direction()))
    return abs(distance) > radius + CLEAR_MISS * tolerances.on


def _turns_back(edge: Edge, a: Body, b: Body, tolerances: Tolerances) -> bool:
    """Return whether one skin stays on one side of the other at their common edge.

    A small ring round the edge meets each skin twice. If the skins cross, those points alternate.
    """
    t = edge.parameters(7)[3]  # off the middle, where symmetry could put a seam
    frame = Frame.on_axis(edge.point(t), edge.tangent(t))
    ring = curves.circle(frame, RING_RADIUS * tolerances.size)
    on_a = sorted(hit.t for hit in intersect(ring, a).hits)
    on_b = [hit.t for hit in intersect(ring, b).hits]
    if len(on_a) != 2 or len(on_b) != 2:
        return False
    between = [angle for angle in on_b if on_a[0] < angle < on_a[1]]
    return len(between) != 1


def _new_stretches(edge: Edge, seen: list[Edge], tolerances: Tolerances) -> list[Edge]:
    """Return the stretches of an edge that are not among those seen.

    A curve along an edge of a body is found on the faces to both sides of that.
    """
    if not seen:
        return [edge]
    near = SAME_CURVE * tolerances.on
    centre, radius = edge.ball
    nearby = [each for each in seen if (each.ball[0] - centre).length <= each.ball[1] + radius]

    stops = {edge.first, edge.last}
    for each in nearby:
        for end in each.ends:
            is_inner = all((end - own).length > near for own in edge.ends)
            if is_inner and edge.distance(pnt(end)) <= near:
                stops.add(edge.nearest(pnt(end)))

    stretches: list[Edge] = []
    for first, last in pairwise(sorted(stops)):
        follows = bool(stretches) and stretches[-1].last == first
        piece = edge.between(first, last)
        if is_short(piece, near):
            is_new = follows  # too short to tell, so it goes with the piece before
        else:
            is_new = not any(covers(each, piece, tolerances) for each in nearby)
        if is_new:
            if follows:
                first = stretches.pop().first
            stretches.append(edge.between(first, last))
    return stretches


def _with_arcs_joined(edges: list[Edge], tolerances: Tolerances) -> list[Edge]:
    """Rejoin the pieces into which seams cut a circle or an ellipse."""
    joined: list[Edge] = []
    for edge in edges:
        for seen in list(joined):
            if longer := _joined_arcs(seen, edge, tolerances):
                joined.remove(seen)
                edge = longer
        joined.append(edge)
    return joined


def _joined_arcs(edge: Edge, other: Edge, tolerances: Tolerances) -> Edge | None:
    """Return one edge for two adjoining arcs of one circle or ellipse, or else `None`."""
    if edge.kind != other.kind or edge.kind not in ("circle", "ellipse"):
        return None
    whole = edge.between(edge.first, edge.first + math.tau)
    if not covers(whole, other, tolerances):
        return None
    assert edge.frame
    assert other.frame
    if edge.frame.z.dot(other.frame.z) < 0:
        other = other.reversed()

    # The other arc's ends, in this one's parameter.
    start = whole.nearest(other.kernel_point(other.first))
    end = start + (other.last - other.first)
    follows = abs(start - edge.last) < ADJOINING_ANGLE
    leads = abs(end - whole.last) < ADJOINING_ANGLE
    if follows and leads:
        return edge.between(0.0, math.tau)
    if follows:
        return edge.between(edge.first, end)
    if leads:
        return edge.between(start - math.tau, edge.last)
    return None


def _lone_hits(hits: list[Hit], edges: list[Edge], tolerances: Tolerances) -> list[Hit]:
    """Return the hits that are on none of the edges, each once, in order of their coordinates."""
    near = VERTEX_SLACK * tolerances.on
    lone: list[Hit] = []
    for hit in hits:
        is_apart = all(edge.distance(pnt(hit.point)) > near for edge in edges)
        if is_apart and all((seen.point - hit.point).length > near for seen in lone):
            lone.append(hit)
    return sorted(lone, key=lambda hit: tuple(hit.point))
