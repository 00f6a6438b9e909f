"""Where a curve meets a curve, a surface or a solid's skin."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, guarded, pnt, to_vector
from mechgeo.kernel.scan import Root, Scan
from mechgeo.kernel.shape import Shape, Tolerances, Wire
from mechgeo.kernel.walls import Wall, fence, plane_wall, sleeve
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector

SIMPLEST_FIRST = ("line", "circle", "ellipse", "parabola", "hyperbola", "spline")


class Hit(NamedTuple):
    """A common point, on edge number `edge` at `t`. `sense` is -1 going in, 1 going out and 0 touching."""

    edge: int
    t: float
    sense: int
    point: Vector


@dataclass
class Meeting:
    """What two shapes share: single points, and curves. `coincident` if they share a stretch or a patch."""

    hits: list[Hit] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    coincident: bool = False
    tangent_edges: bool = False

    @property
    def contact(self) -> str:
        if self.coincident:
            return "coincident"
        if any(hit.sense for hit in self.hits) or (self.edges and not self.tangent_edges):
            return "crossing"
        return "touching" if self.hits or self.edges else "missing"


Found = tuple[list[Root], list[Edge]]
"""The single points and the shared stretches of one edge."""


@guarded
def intersect(wire: Wire, other: Shape) -> Meeting:
    """The points in order along `wire`. On a closed wire the order starts at a point where it goes in.

    That keeps each of two points in its place in the list as the shapes move, even past the wire's start.
    """
    if not wire.edges:
        return Meeting()
    tolerances = Tolerances.around(wire.ball, other.ball)
    meeting = Meeting()
    for index, edge in enumerate(wire.edges):
        if isinstance(other, Wire):
            plane = wire.frame or other.frame
            finds = [_with_edge(edge, each, plane, tolerances) for each in other.edges]
        else:
            finds = [with_face(edge, face, tolerances) for face in other.faces]
        for roots, stretches in finds:
            meeting.hits += [Hit(index, t, sense, edge.point(t)) for t, sense in roots]
            meeting.edges += stretches
    for stretch in meeting.edges:
        meeting.coincident = True
        meeting.hits = [
            hit for hit in meeting.hits if stretch.distance(pnt(hit.point)) > tolerances.on
        ]
    hits = meeting.hits = _once(sorted(meeting.hits, key=itemgetter(0, 1, 2)), tolerances)
    senses = [hit.sense for hit in hits]
    if -1 in senses and (start := senses.index(-1)) and wire.closed:
        meeting.hits = hits[start:] + hits[:start]
    return meeting


def _once(hits: list[Hit], tolerances: Tolerances) -> list[Hit]:
    """Merge the hits that neighbouring edges or faces both report. In by one and out by the other is a touch."""
    merged: list[Hit] = []
    for hit in hits:
        for index, seen in enumerate(merged):
            if (seen.point - hit.point).length <= 4 * tolerances.on:
                merged[index] = seen if seen.sense == hit.sense else seen._replace(sense=0)
                break
        else:
            merged.append(hit)
    return merged


def _apart(edge: Edge, centre: Vector, radius: float) -> bool:
    return edge.bounded and (edge.ball[0] - centre).length > 1.01 * (edge.ball[1] + radius)


def _within(edge: Edge, centre: Vector, radius: float) -> Edge:
    """A line cut down to where it passes a sphere, so that a scan's steps suit what it passes."""
    if edge.kind != "line":
        return edge
    t = edge.nearest(pnt(centre))
    return edge.between(max(edge.first, t - 1.1 * radius), min(edge.last, t + 1.1 * radius))


def _toward(line: Edge, walls: list[Wall], tolerances: Tolerances) -> Edge:
    """An endless line cut down to where it passes through the steepest of some planes."""
    if line.bounded:
        return line
    origin, velocity = line.evaluate(0.0)
    gap, gradient = max((wall.gap(origin) for wall in walls), key=lambda g: abs(g[1].Dot(velocity)))
    slope = gradient.Dot(velocity)
    t = -gap / slope if abs(slope) > LENGTH else 0.0
    return line.near(line.point(t), max(tolerances.size, abs(t) / 100))


def _out_to(part: Edge, tolerances: Tolerances) -> Tolerances:
    """Endless shapes may meet far beyond their origins, where there is more rounding."""
    rounding = ROUNDING * (part.ball[0].length + part.ball[1])
    return Tolerances(
        tolerances.size, max(tolerances.on, rounding), max(tolerances.touch, rounding)
    )


def with_face(edge: Edge, face: Face, tolerances: Tolerances) -> Found:
    """Where one edge meets one face."""
    if face.endless:
        part, detail = _toward(edge, [face.wall], tolerances), math.inf
        tolerances = tolerances if edge.bounded else _out_to(part, tolerances)
    elif _apart(edge, *face.ball):
        return [], []
    else:
        part, detail = _within(edge, *face.ball), face.ball[1] / (1 if face.wall.quadric else 6)
    scan = Scan(part, face.wall, tolerances, detail)
    if scan.lies_on_wall():
        if face.endless and scan.lies_on_wall(wholly=True):
            return [], [edge]
        cuts = [hit.t for hit in intersect(Wire([part]), Wire(face.boundary)).hits]
        cuts += [part.nearest(corner) for corner in face.corners]
        return _shared(part, cuts, lambda point: face.holds(point, tolerances.on), tolerances)
    # Only a quadric's gap is free of jumps, which a scan takes for roots.
    on_face = face.contains if face.wall.quadric else face.holds
    roots = [
        (t, sense) for t, sense in scan.roots() if on_face(part.kernel_point(t), tolerances.on)
    ]
    return [Root(t, sense * face.outward) for t, sense in roots], []


def _with_edge(edge: Edge, other: Edge, plane: Frame | None, tolerances: Tolerances) -> Found:
    """Scan the more intricate of two edges against walls that meet along the simpler one."""
    if other.bounded and _apart(edge, *other.ball):
        return [], []
    swap = _intricacy(edge) < _intricacy(other)
    runner, fixed = (other, edge) if swap else (edge, other)
    flat = (
        plane is not None
        and _in_plane(edge, plane, tolerances)
        and _in_plane(other, plane, tolerances)
    )
    walls = (
        [fence(fixed, plane.z)] if plane and flat and not fixed.carriers else _walls(fixed, runner)
    )
    part = _within(runner, *fixed.ball) if fixed.bounded else _toward(runner, walls, tolerances)
    tolerances = tolerances if fixed.bounded or runner.bounded else _out_to(part, tolerances)
    detail = math.inf if fixed.kind in ("line", "circle") else fixed.ball[1] * 4 / fixed.pieces
    scans = [Scan(part, walls[0], tolerances, detail)]
    if not scans[0].decisive:
        scans += [Scan(part, wall, tolerances, detail) for wall in walls[1:]]
    elif plane and flat and not swap and fixed.kind == "circle" and fixed.closed and fixed.frame:
        # Within its plane, a whole circle is all that there is of its fence, and runs round it one way.
        way = 1 if fixed.frame.z.dot(plane.z) > 0 else -1
        return [Root(t, sense * way) for t, sense in scans[0].roots()], []

    def on_other(point: Native) -> bool:
        return other.distance(point) <= tolerances.on

    if all(scan.lies_on_wall() for scan in scans):
        ends = [other.kernel_point(t) for t in (other.first, other.last) if math.isfinite(t)]
        shared = _shared(edge, [edge.nearest(end) for end in ends], on_other, tolerances)
        if shared[1] or fixed.kind != "spline":
            return shared
    scans = [scan for scan in scans if not scan.lies_on_wall(wholly=True)] or scans
    roots = []
    for t, sense in _best_roots(scans, tolerances):
        point = part.kernel_point(t)
        foot = fixed.nearest(point)
        if fixed.kernel_point(foot).Distance(point) > tolerances.on:
            continue
        here, there = (foot, t) if swap else (t, foot)
        if sense and plane and flat:
            twist = edge.evaluate(here)[1].Crossed(other.evaluate(there)[1])
            sense = 1 if plane.z.dot(to_vector(twist)) > 0 else -1
        elif sense and len(scans) > 1:
            sense = 1 if scans[0].node(t).slope > 0 else -1
        elif not sense and edge.tangent(here).cross(other.tangent(there)).length > 1e-3:
            sense = 1  # a sleeve's gap has no sign to change
        roots.append(Root(here, sense))
    return roots, []


def _intricacy(edge: Edge) -> tuple[bool, int, bool]:
    twisted = edge.kind == "spline" and not edge.carriers and edge.frame is None
    return twisted, SIMPLEST_FIRST.index(edge.kind), edge.bounded


def _in_plane(edge: Edge, plane: Frame, tolerances: Tolerances) -> bool:
    if edge.frame is plane:
        return True
    if edge.kind == "line":
        origin, tilt = edge.ball[0], abs(edge.tangent(0.0).dot(plane.z))
    elif edge.frame:
        origin, tilt = edge.frame.origin, edge.frame.z.cross(plane.z).length
    else:
        return False
    return abs((origin - plane.origin).dot(plane.z)) + tilt * tolerances.size <= tolerances.on


def _walls(edge: Edge, runner: Edge) -> list[Wall]:
    """Walls whose common curve is `edge`."""
    if edge.carriers:
        return [face.wall for face in edge.carriers]
    if edge.kind == "line":
        along = edge.tangent(0.0)
        across = along.cross(runner.tangent(0.0)) if runner.kind == "line" else None
        axes = Frame.on_axis(
            edge.ball[0], along, across if across and across.length > 1e-6 else None
        )
        return [plane_wall(axes.origin, axes.y), plane_wall(axes.origin, axes.x)]
    if edge.frame:
        return [plane_wall(edge.frame.origin, edge.frame.z), fence(edge, edge.frame.z)]
    return [sleeve(edge)]


def _best_roots(scans: list[Scan], tolerances: Tolerances) -> Iterator[Root]:
    """Each root once, from the wall that the edge leaves faster there and that so locates it better."""
    if len(scans) == 1:
        yield from scans[0].roots()
        return
    edge = scans[0].edge
    step = (edge.last - edge.first) / 1000

    def leaving(scan: Scan, t: float) -> float:
        return abs(scan.node(max(t - step, edge.first)).gap) + abs(
            scan.node(min(t + step, edge.last)).gap
        )

    first, second = (
        [root for root in scan.roots() if leaving(scan, root.t) >= leaving(rival, root.t) / 2]
        for scan, rival in (scans, scans[::-1])
    )
    yield from first
    for root in second:
        apart = ((edge.point(root.t) - edge.point(seen.t)).length for seen in first)
        if all(distance > LIMIT_LENGTH * tolerances.size for distance in apart):
            yield root


def _shared(
    edge: Edge, cuts: list[float], on_other: Callable[[Native], bool], tolerances: Tolerances
) -> Found:
    """The stretches between `cuts` that lie on the other shape, or failing that the cuts that do."""
    stops = sorted({edge.first, edge.last, *cuts})
    stretches: list[Edge] = []
    for a, b in pairwise(stops):
        inner = _inner_parameters(a, b, tolerances.size)
        points = [edge.kernel_point(t) for t in inner]
        if points[0].Distance(points[1]) > tolerances.on and all(map(on_other, points)):
            start = stretches.pop().first if stretches and stretches[-1].last == a else a
            stretches.append(edge.between(start, b))
    return [
        Root(t, 0) for t in stops if math.isfinite(t) and on_other(edge.kernel_point(t))
    ], stretches


def _inner_parameters(a: float, b: float, size: float) -> tuple[float, float]:
    if math.isinf(a):
        a = (b if math.isfinite(b) else 0.0) - size
    if math.isinf(b):
        b = a + size
    return a + 0.3 * (b - a), a + 0.7 * (b - a)
