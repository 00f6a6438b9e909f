"""Find where a curve meets a curve, a surface or a solid's skin."""

import math
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.edge_intersection import (
    EdgeMeeting,
    misses_ball,
    near_ball,
    near_planes,
    shared_parts,
    with_edge,
    with_rounding_at,
)
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, guarded, pnt
from mechgeo.kernel.scan import Root, Scan
from mechgeo.kernel.shape import Shape, Tolerances, Wire
from mechgeo.vectors import Vector

SAME_HIT = 4
"""Hits within this many `Tolerances.on` of each other are one."""

BENDS_PER_RADIUS = 6
"""On a face that is no quadric, the smallest bend is taken to be its radius over this."""


class Hit(NamedTuple):
    """A point that two shapes share.

    Attributes:
        edge: The number of the curve's edge that it is on.
        t: That edge's parameter there.
        sense: -1 where the curve goes into the other shape, 1 where it comes out, and 0 where it
            only touches.
        point: The point itself.
    """

    edge: int
    t: float
    sense: int
    point: Vector


def touch_at(point: Vector) -> Hit:
    """Return the hit for a point at which two surfaces touch, which is on no edge."""
    return Hit(0, 0.0, 0, point)


@dataclass
class Meeting:
    """What two shapes share.

    Attributes:
        hits: The single points.
        edges: The curves.
        coincident: Whether they share a stretch of a curve, or a patch of a surface.
        tangent_edges: Whether two surfaces only touch along all of `edges`.
    """

    hits: list[Hit] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    coincident: bool = False
    tangent_edges: bool = False

    @property
    def contact(self) -> str:
        """How the shapes lie: "coincident", "crossing", "touching" or "missing"."""
        if self.coincident:
            return "coincident"
        if any(hit.sense for hit in self.hits):
            return "crossing"
        if self.edges and not self.tangent_edges:
            return "crossing"
        if self.hits or self.edges:
            return "touching"
        return "missing"


@guarded
def intersect(wire: Wire, other: Shape) -> Meeting:
    """Return what a curve shares with another shape, with the points in order along the curve.

    On a closed curve the order starts at a point where it goes in. That keeps each of two points in
    its place in the list as the shapes move, even past the curve's start.
    """
    if not wire.edges:
        return Meeting()
    tolerances = Tolerances.around(wire.ball, other.ball)

    hits = []
    shared = []
    for index, edge in enumerate(wire.edges):
        if isinstance(other, Wire):
            plane = wire.frame or other.frame
            found = [with_edge(edge, each, plane, tolerances) for each in other.edges]
        else:
            found = [with_face(edge, face, tolerances) for face in other.faces]
        for roots, stretches in found:
            for t, sense in roots:
                hits.append(Hit(index, t, sense, edge.point(t)))
            shared += stretches

    for stretch in shared:
        hits = [hit for hit in hits if stretch.distance(pnt(hit.point)) > tolerances.on]
    hits.sort(key=itemgetter(0, 1, 2))  # by edge, parameter and sense
    hits = _merged(hits, tolerances)

    senses = [hit.sense for hit in hits]
    if -1 in senses:
        entry = senses.index(-1)
        if entry > 0 and wire.closed:
            hits = hits[entry:] + hits[:entry]
    return Meeting(hits, shared, coincident=bool(shared))


def _merged(hits: list[Hit], tolerances: Tolerances) -> list[Hit]:
    """Merge the hits that neighbouring edges or faces both report.

    A curve that goes in by one and out by the other only touches.
    """
    merged: list[Hit] = []
    for hit in hits:
        for index, seen in enumerate(merged):
            if (seen.point - hit.point).length <= SAME_HIT * tolerances.on:
                if seen.sense != hit.sense:
                    merged[index] = seen._replace(sense=0)
                break
        else:
            merged.append(hit)
    return merged


def with_face(edge: Edge, face: Face, tolerances: Tolerances) -> EdgeMeeting:
    """Find where one edge meets one face. A root's sense is 1 where the edge comes out."""
    surface = face.signed_distance
    if face.endless:
        part = near_planes(edge, [surface], tolerances)
        detail = math.inf
        if not edge.bounded:
            tolerances = with_rounding_at(part, tolerances)
    else:
        centre, radius = face.ball
        if misses_ball(edge, centre, radius):
            return [], []
        part = near_ball(edge, centre, radius)
        detail = radius if surface.quadric else radius / BENDS_PER_RADIUS

    scan = Scan(part, surface, tolerances, detail)
    if scan.lies_on_surface():
        if face.endless and scan.lies_on_surface(wholly=True):
            return [], [edge]
        return _shared_with_face(part, face, tolerances)

    # Only a quadric's signed distance is free of jumps, which a scan takes for roots.
    is_on_face = face.contains if surface.quadric else face.holds
    roots = []
    for t, sense in scan.roots():
        if is_on_face(part.kernel_point(t), tolerances.on):
            roots.append(Root(t, sense * face.outward))
    return roots, []


def _shared_with_face(edge: Edge, face: Face, tolerances: Tolerances) -> EdgeMeeting:
    """Return what a face has in common with an edge that lies on its surface."""

    def is_on_face(point: Native) -> bool:
        return face.holds(point, tolerances.on)

    crossings = intersect(Wire([edge]), Wire(face.boundary))
    cuts = [hit.t for hit in crossings.hits]
    cuts += [edge.nearest(corner) for corner in face.corners]
    return shared_parts(edge, cuts, is_on_face, tolerances)
