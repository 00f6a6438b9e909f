"""Find where one edge meets one other edge, and the steps which that shares with meeting a face.

The more complex of two edges is scanned against surfaces whose common curve is the simpler one.
"""

import math
from collections.abc import Callable
from itertools import pairwise

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.occ import Native, pnt, to_vector
from mechgeo.kernel.scan import Root, Scan
from mechgeo.kernel.shape import Tolerances
from mechgeo.kernel.signed_distance import SignedDistance, from_plane
from mechgeo.kernel.surfaces import from_extruded_edge, from_space_curve
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector

EdgeMeeting = tuple[list[Root], list[Edge]]
"""The single points, and the stretches, that one edge shares with another shape."""

SIMPLEST_FIRST = ("line", "circle", "ellipse", "parabola", "hyperbola", "spline")

BALL_MARGIN = 1.01
"""Bounding spheres are enlarged by this factor before they are found to be apart."""

LINE_MARGIN = 1.1
"""A line is scanned for this many radii each way from where it passes a bounding sphere."""

FAR_SCAN_RATIO = 100
"""An endless line is scanned each way from a plane for at least its distance there over this."""

PIECES_PER_BEND = 4
"""An edge's smallest bend is taken to be this many times its radius over its `pieces`."""

SKEW_SINE = 1e-6
"""Two lines at an angle with a greater sine have a common normal that can be relied on."""

CROSSING_SINE = 1e-3
"""Two edges that meet at an angle with a greater sine cross, and do not touch."""

STEPS_TO_COMPARE = 1000
"""Two surfaces are compared at one of this many steps along the edge to each side of a root."""

INNER_FRACTIONS = (0.3, 0.7)
"""Where a stretch is tested for lying on the other shape."""


def with_edge(edge: Edge, other: Edge, plane: Frame | None, tolerances: Tolerances) -> EdgeMeeting:
    """Find where one edge meets another.

    Args:
        edge: The edge whose parameters are reported.
        other: The other edge.
        plane: A frame whose XY plane may hold them both, which makes the search quicker.
        tolerances: Those for the two curves together.

    Returns:
        The single points, and the stretches of `edge` that lie along `other`. Within the plane a
        root's sense is 1 where `edge` crosses from the left of `other` to its right.
    """
    if other.bounded and misses_ball(edge, *other.ball):
        return [], []
    swapped = _complexity(edge) < _complexity(other)
    scanned, simpler = (other, edge) if swapped else (edge, other)

    # The normal of the plane, if it does hold both.
    normal = None
    if plane and _in_plane(edge, plane, tolerances) and _in_plane(other, plane, tolerances):
        normal = plane.z
    if normal is not None and not simpler.carriers:
        surfaces = [from_extruded_edge(simpler, normal)]
    else:
        surfaces = _surfaces_through(simpler, scanned)

    if simpler.bounded:
        part = near_ball(scanned, *simpler.ball)
    else:
        part = near_planes(scanned, surfaces, tolerances)
        if not scanned.bounded:
            tolerances = with_rounding_at(part, tolerances)
    if simpler.kind in ("line", "circle"):
        detail = math.inf
    else:
        detail = simpler.ball[1] * PIECES_PER_BEND / simpler.pieces

    scans = [Scan(part, surfaces[0], tolerances, detail)]
    if not scans[0].decisive:
        scans += [Scan(part, surface, tolerances, detail) for surface in surfaces[1:]]
    elif normal is not None and not swapped and other.kind == "circle" and other.closed:
        return _roots_on_whole_circle(scans[0], other, normal), []

    if all(scan.lies_on_surface() for scan in scans):
        roots, stretches = _shared_with_edge(edge, other, tolerances)
        if stretches or simpler.kind != "spline":
            return roots, stretches

    # A surface that holds the whole edge says nothing of where the roots are.
    scans = [scan for scan in scans if not scan.lies_on_surface(wholly=True)] or scans
    roots = []
    for t, sense in _best_roots(scans, tolerances):
        point = part.kernel_point(t)
        foot = simpler.nearest(point)
        if simpler.kernel_point(foot).Distance(point) > tolerances.on:
            continue

        on_edge, on_other = (foot, t) if swapped else (t, foot)
        if not sense:
            # The distance from a space curve has no sign to change, so ask the tangents.
            if edge.tangent(on_edge).cross(other.tangent(on_other)).length > CROSSING_SINE:
                sense = 1
        elif normal is not None:
            turn = edge.evaluate(on_edge)[1].Crossed(other.evaluate(on_other)[1])
            sense = 1 if normal.dot(to_vector(turn)) > 0 else -1
        elif len(scans) > 1:
            sense = 1 if scans[0].sample(t).slope > 0 else -1
        roots.append(Root(on_edge, sense))
    return roots, []


def _roots_on_whole_circle(scan: Scan, circle: Edge, normal: Vector) -> list[Root]:
    """Return the roots of a scan in a circle's plane against its cylinder, which are all on it."""
    assert circle.frame
    anticlockwise = circle.frame.z.dot(normal) > 0
    if anticlockwise:
        return scan.roots()
    return [Root(t, -sense) for t, sense in scan.roots()]


def _complexity(edge: Edge) -> tuple[bool, int, bool]:
    """Return a key that is least for the edge through which surfaces are most easily laid."""
    is_space_curve = edge.kind == "spline" and not edge.carriers and edge.frame is None
    return is_space_curve, SIMPLEST_FIRST.index(edge.kind), edge.bounded


def _in_plane(edge: Edge, plane: Frame, tolerances: Tolerances) -> bool:
    """Return whether an edge lies in the XY plane of a frame."""
    if edge.frame is plane:
        return True
    if edge.kind == "line":
        origin = edge.ball[0]
        tilt = abs(edge.tangent(0.0).dot(plane.z))
    elif edge.frame:
        origin = edge.frame.origin
        tilt = edge.frame.z.cross(plane.z).length
    else:
        return False
    height = abs((origin - plane.origin).dot(plane.z))
    return height + tilt * tolerances.size <= tolerances.on


def _surfaces_through(edge: Edge, scanned: Edge) -> list[SignedDistance]:
    """Return the surfaces whose common curve is `edge`, for `scanned` to be scanned against."""
    if edge.carriers:
        return [face.signed_distance for face in edge.carriers]

    if edge.kind == "line":
        along = edge.tangent(0.0)
        across = None
        if scanned.kind == "line":
            common_normal = along.cross(scanned.tangent(0.0))
            if common_normal.length > SKEW_SINE:
                across = common_normal
        axes = Frame.on_axis(edge.ball[0], along, across)
        return [from_plane(axes.origin, axes.y), from_plane(axes.origin, axes.x)]

    if edge.frame:
        normal = edge.frame.z
        return [from_plane(edge.frame.origin, normal), from_extruded_edge(edge, normal)]
    return [from_space_curve(edge)]


def _best_roots(scans: list[Scan], tolerances: Tolerances) -> list[Root]:
    """Return each root of one or two scans once, from the scan that places it better."""
    if len(scans) == 1:
        return scans[0].roots()

    first, second = scans
    edge = first.edge
    from_first = _well_placed_roots(first, rival=second)
    roots = list(from_first)
    for root in _well_placed_roots(second, rival=first):
        point = edge.point(root.t)
        distances = ((point - edge.point(seen.t)).length for seen in from_first)
        if all(distance > LIMIT_LENGTH * tolerances.size for distance in distances):
            roots.append(root)
    return roots


def _well_placed_roots(scan: Scan, rival: Scan) -> list[Root]:
    """Return the roots at which the edge leaves this surface at least half as fast as the rival."""
    return [root for root in scan.roots() if _rise(scan, root.t) >= _rise(rival, root.t) / 2]


def _rise(scan: Scan, t: float) -> float:
    """Return the sum of the distances from the surface, a short step to each side of `t`."""
    edge = scan.edge
    step = (edge.last - edge.first) / STEPS_TO_COMPARE
    before = scan.sample(max(t - step, edge.first))
    after = scan.sample(min(t + step, edge.last))
    return abs(before.distance) + abs(after.distance)


def _shared_with_edge(edge: Edge, other: Edge, tolerances: Tolerances) -> EdgeMeeting:
    """Return what two edges on one curve have in common."""

    def is_on_other(point: Native) -> bool:
        return other.distance(point) <= tolerances.on

    cuts = []
    for t in (other.first, other.last):
        if math.isfinite(t):
            cuts.append(edge.nearest(other.kernel_point(t)))
    return shared_parts(edge, cuts, is_on_other, tolerances)


def shared_parts(
    edge: Edge, cuts: list[float], is_on_other: Callable[[Native], bool], tolerances: Tolerances
) -> EdgeMeeting:
    """Find what an edge shares with a shape whose curve or surface it lies on.

    Args:
        edge: The edge.
        cuts: Its parameters at which it may enter or leave the other shape.
        is_on_other: Tells whether a `gp_Pnt` lies on the other shape.
        tolerances: Those for the two together.

    Returns:
        The cuts and ends that lie on the other shape, and the stretches between them that do.
    """
    stops = sorted({edge.first, edge.last, *cuts})
    stretches: list[Edge] = []
    for first, last in pairwise(stops):
        a, b = (edge.kernel_point(t) for t in _inner_parameters(first, last, tolerances.size))
        has_length = a.Distance(b) > tolerances.on
        if has_length and is_on_other(a) and is_on_other(b):
            if stretches and stretches[-1].last == first:
                first = stretches.pop().first
            stretches.append(edge.between(first, last))

    roots = []
    for t in stops:
        if math.isfinite(t) and is_on_other(edge.kernel_point(t)):
            roots.append(Root(t, 0))
    return roots, stretches


def _inner_parameters(first: float, last: float, size: float) -> list[float]:
    """Return two parameters inside a stretch. An endless one is first cut to `size`."""
    if math.isinf(first):
        first = last - size if math.isfinite(last) else -size
    if math.isinf(last):
        last = first + size
    return [first + fraction * (last - first) for fraction in INNER_FRACTIONS]


def misses_ball(edge: Edge, centre: Vector, radius: float) -> bool:
    """Return whether an edge's bounding sphere is clear of another sphere."""
    if not edge.bounded:
        return False
    own_centre, own_radius = edge.ball
    return (own_centre - centre).length > BALL_MARGIN * (own_radius + radius)


def near_ball(edge: Edge, centre: Vector, radius: float) -> Edge:
    """Cut a line down to where it passes a sphere, so that a scan's steps suit what it passes."""
    if edge.kind != "line":
        return edge
    t = edge.nearest(pnt(centre))
    reach = LINE_MARGIN * radius
    return edge.between(max(edge.first, t - reach), min(edge.last, t + reach))


def near_planes(edge: Edge, planes: list[SignedDistance], tolerances: Tolerances) -> Edge:
    """Cut an endless line down to where it passes through the steepest of some planes."""
    if edge.bounded:
        return edge
    origin, velocity = edge.evaluate(0.0)
    approaches = []
    for plane in planes:
        distance, gradient = plane.at(origin)
        approaches.append((distance, gradient.Dot(velocity)))
    distance, slope = max(approaches, key=lambda approach: abs(approach[1]))

    t = -distance / slope if abs(slope) > LENGTH else 0.0
    reach = max(tolerances.size, abs(t) / FAR_SCAN_RATIO)
    return edge.near(edge.point(t), reach)


def with_rounding_at(part: Edge, tolerances: Tolerances) -> Tolerances:
    """Widen tolerances to the rounding at `part`. Endless shapes may meet very far out."""
    centre, radius = part.ball
    rounding = ROUNDING * (centre.length + radius)
    on = max(tolerances.on, rounding)
    touch = max(tolerances.touch, rounding)
    return Tolerances(tolerances.size, on, touch)
