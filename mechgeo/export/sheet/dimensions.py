"""Choose what a drawing sheet dimensions: the links, the fixed pivots, and the other parameters.

Nothing is dimensioned twice, or where it follows from other dimensions. Lengths are in millimetres
of the model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.drawing.entities import Curve
from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.plan import CONSTANT, PositionPlan
from mechgeo.export.sheet.position import edges_of
from mechgeo.export.sheet.views import DIRECTION_TOLERANCE, View
from mechgeo.quantities import MILLIMETRES
from mechgeo.readers.units import BASE, factor
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

MOST_IN_THE_VIEWS = 6
"""With more lengths of links than this, the links are drawn separately, as details."""

SHORTEST_IN_A_VIEW = 0.07
"""A link with a shorter bar than this share of the plan's size is drawn separately."""

MOST_SIDES = 6
"""A link with more edges than this is taken to be a curve that is drawn as chords."""

MOST_POINTS = 30
"""The distances between at most this many points are compared with the parameters."""

LEAST_SINE = 1e-6
"""Two radii of a sphere are in line if the sine of the angle between them is no more than this."""


@dataclass(frozen=True)
class Span:
    """A distance to dimension.

    Attributes:
        start: The first point.
        end: The second point.
        axis: If it is given, only the part of the distance along this unit direction is meant.
        outside: Whether the dimension belongs outside the figure, as those of the frame do.
    """

    start: Vector
    end: Vector
    axis: Vector | None = None
    outside: bool = False

    @property
    def vector(self) -> Vector:
        """The vector whose length is dimensioned."""
        whole = self.end - self.start
        if self.axis is None:
            return whole
        return self.axis * whole.dot(self.axis)

    @property
    def middle(self) -> Vector:
        """The point half way along `vector` from `start`."""
        return self.start + self.vector / 2


@dataclass
class Dimensions:
    """What a sheet dimensions.

    Attributes:
        spans: The lengths that are dimensioned in the views.
        circles: The circles whose radii are dimensioned in the views.
        detailed: The edges of each bar, arc or plate that is drawn separately, since no view shows
            it true or has room for its dimensions.
    """

    spans: list[Span]
    circles: list[Edge]
    detailed: list[list[Edge]]


def length(edge: Edge) -> float:
    """Return the length of a straight line or of a circular arc."""
    if edge.kind == "circle":
        _, radius = edge.ball
        return (edge.last - edge.first) * radius
    return edge.last - edge.first


def parameter_values(plan: PositionPlan, unit: str) -> list[float]:
    """Return the magnitudes of the model's lengths in mm, or of its angles in degrees.

    `unit` says which. The inputs are left out.
    """
    result = plan.result
    values = dict(result.parameters)
    for name, value in plan.bold.row.at.items():
        if name not in result.inputs:
            values[name] = value

    magnitudes = []
    for name, value in values.items():
        own = result.units.get(name, result.bare_units.length)
        if BASE.in_place_of(own) == unit:
            magnitudes.append(abs(value) * factor(own, unit))
    return magnitudes


def shows_true(view: View, feature: Span | Edge) -> bool:
    """Return whether a view shows a distance in its true length, or a circle in its true shape."""
    if isinstance(feature, Span):
        return view.shows_true_length(feature.vector)
    if feature.frame is None:
        return False
    return abs(view.direction(feature.frame.z)) < DIRECTION_TOLERANCE


def choose_dimensions(contents: ViewContents, views: Sequence[View]) -> Dimensions:
    """Choose the links' rigid lengths, the fixed pivots, and whatever else measures a parameter."""
    plan = contents.plan
    orthographic = [view for view in views if not view.pictorial]
    rigid = _rigid_links(plan)

    spans, detailed = _link_dimensions(plan, rigid, orthographic)
    spans = _without_repeats(plan, spans + _frame_spans(contents))
    detailed += [[arc] for arc in _spherical_sides(plan)]
    chosen = Dimensions(spans, [], detailed)

    known = _known_lengths(contents, chosen, rigid)
    for value in parameter_values(plan, MILLIMETRES):
        if any(plan.same_length(value, each) for each in known):
            continue
        feature = _feature_that_measures(contents, value, orthographic)
        if feature is None:
            continue
        known.append(value)
        if isinstance(feature, Span):
            chosen.spans.append(feature)
        else:
            chosen.circles.append(feature)
    return chosen


def _rigid_links(plan: PositionPlan) -> list[tuple[Curve, list[Edge]]]:
    """Return each moving link that has edges of constant length, with those edges.

    There are none for a spherical mechanism, whose links are dimensioned by angles.
    """
    if plan.centre is not None:
        return []
    rigid = []
    for link in plan.bold.links:
        if link.name == "frame":
            continue
        edges = [edge for edge in _sides(plan, link) if _keeps_its_length(plan, link, edge)]
        if edges:
            rigid.append((link, edges))
    return rigid


def _sides(plan: PositionPlan, link: Curve) -> list[Edge]:
    """Return a link's lines and arcs. Of the chords of a curve, only those between named points."""
    edges = link.geometry.edges
    sides = [edge for edge in edges if edge.kind in ("line", "circle") and not edge.closed]
    if len(sides) <= MOST_SIDES:
        return sides

    def joins_named_points(edge: Edge) -> bool:
        return all(plan.is_among(end, plan.bold.points.values()) for end in edge.ends)

    return [edge for edge in sides if joins_named_points(edge)]


def _keeps_its_length(plan: PositionPlan, link: Curve, edge: Edge) -> bool:
    """Return whether the link has an edge of this length in every position."""
    own_length = length(edge)
    tolerance = CONSTANT * plan.size
    for position in plan.compared:
        lengths = map(length, position.link_edges(link.name))
        if not any(abs(other - own_length) <= tolerance for other in lengths):
            return False
    return True


def _link_dimensions(
    plan: PositionPlan,
    rigid: list[tuple[Curve, list[Edge]]],
    views: Sequence[View],
) -> tuple[list[Span], list[list[Edge]]]:
    """Return the lengths of links that go in the views, and the parts that are drawn separately."""

    def is_plate_among_others(link: Curve) -> bool:
        # The other positions leave no room round a plate for its dimensions.
        return link.closed and bool(plan.thin)

    count = sum(len(edges) for link, edges in rigid if not is_plate_among_others(link))
    crowded = count > MOST_IN_THE_VIEWS

    spans = []
    detailed = []
    for link, edges in rigid:
        has_room = not crowded and not is_plate_among_others(link)
        if has_room and all(_suits_a_view(plan, edge, views) for edge in edges):
            spans += [Span(*edge.ends) for edge in edges]
        elif _is_plate(link, edges) or _is_straight(plan, edges):
            detailed.append(edges)
        else:
            detailed += [[edge] for edge in edges]
    return spans, detailed


def _suits_a_view(plan: PositionPlan, edge: Edge, views: Sequence[View]) -> bool:
    """Return whether an edge is straight, not too short, and seen true in one of the views."""
    if edge.kind != "line" or length(edge) <= SHORTEST_IN_A_VIEW * plan.size:
        return False
    return any(shows_true(view, Span(*edge.ends)) for view in views)


def _is_plate(link: Curve, edges: list[Edge]) -> bool:
    """Return whether the edges are the whole outline of a flat polygon."""
    is_whole = len(edges) == len(link.geometry.edges)
    is_flat_outline = is_whole and link.closed and link.geometry.frame is not None
    return is_flat_outline and all(edge.kind == "line" for edge in edges)


def _is_straight(plan: PositionPlan, edges: list[Edge]) -> bool:
    """Return whether the edges go on from one another in one line."""
    if any(edge.kind != "line" for edge in edges):
        return False
    start, _ = edges[0].ends
    _, end = edges[-1].ends
    return plan.same_length(sum(map(length, edges)), (end - start).length)


def _without_repeats(plan: PositionPlan, spans: list[Span]) -> list[Span]:
    """Return each distance once, though two links lie on each other, or a link on the frame."""

    def coincide(a: Span, b: Span) -> bool:
        same_size = plan.is_among(a.vector, (b.vector, -b.vector))
        return same_size and plan.same(a.middle, b.middle)

    distinct = []
    for index, span in enumerate(spans):
        if not any(coincide(span, earlier) for earlier in spans[:index]):
            distinct.append(span)
    return distinct


def _spherical_sides(plan: PositionPlan) -> list[Edge]:
    """Return the great-circle arcs between the named points of a spherical mechanism's links."""
    centre = plan.centre
    if centre is None:
        return []

    arcs = []
    for link, joints in plan.bold.joints_by_link().items():
        ends: list[Vector] = []
        for edge in plan.bold.link_edges(link):
            ends += edge.ends
        points = [joint.frame.origin for joint in joints]
        points += [point for point in plan.bold.points.values() if plan.is_among(point, ends)]

        corners = []
        for index, point in enumerate(points):
            if not plan.is_among(point, [centre, *points[:index]]):
                corners.append(point)

        # Each corner is fixed by its arcs from the first two.
        for index, corner in enumerate(corners):
            for base in corners[: min(index, 2)]:
                arcs += _great_circle_arc(centre, base, corner)
    return arcs


def _great_circle_arc(centre: Vector, start: Vector, end: Vector) -> list[Edge]:
    """Return the arc about `centre` between two points, or nothing if they are on one diameter."""
    u = start - centre
    v = end - centre
    cross = u.cross(v).length
    if cross <= LEAST_SINE * u.length * v.length:
        return []
    angle = math.degrees(math.atan2(cross, u.dot(v)))
    arc = kernel.curves.circle(Frame.through(centre, start, end), u.length, 0, angle)
    return [arc.edges[0]]


def _frame_spans(contents: ViewContents) -> list[Span]:
    """Return the fixed pivots' coordinates: in space from the origin, in a plane from the first.

    Two pivots in a plane get the distance between them, if that is a parameter or an output.
    """
    plan = contents.plan
    pivots = contents.pivots
    if plan.centre is not None or not pivots:
        return []

    if plan.is_flat and len(pivots) == 2:
        between = Span(pivots[0], pivots[1], outside=True)
        values = parameter_values(plan, MILLIMETRES)
        values += [value for value in plan.bold.row.values.values() if isinstance(value, float)]
        if any(plan.same_length(between.vector.length, value) for value in values if value):
            return [between]

    datum = ORIGIN if contents.has_origin else pivots[0]
    spans = []
    for axis in (X, Y, Z):
        # Of pivots with the same coordinate, the first is dimensioned.
        by_coordinate = {}
        for pivot in reversed(pivots):
            coordinate = round((pivot - datum).dot(axis) / plan.size, 6)
            if coordinate:
                by_coordinate[coordinate] = pivot
        spans += [Span(datum, pivot, axis, outside=True) for pivot in by_coordinate.values()]
    return spans


def _known_lengths(
    contents: ViewContents,
    chosen: Dimensions,
    rigid: list[tuple[Curve, list[Edge]]],
) -> list[float]:
    """Return the lengths that need no dimension: zero, the chosen ones, and those that follow."""
    known = [0.0]
    known += [span.vector.length for span in chosen.spans]
    for edges in chosen.detailed:
        known += map(length, edges)

    # A distance within a link or within the frame follows. To give it too would close a chain.
    if contents.plan.centre is None:
        known += _distances_among(contents.pivots)
    for _, edges in rigid:
        ends: list[Vector] = []
        for edge in edges:
            ends += edge.ends
        known += _distances_among(ends)
    return known


def _distances_among(points: list[Vector]) -> list[float]:
    """Return the distance between each two of the first `MOST_POINTS` points."""
    return [(b - a).length for a, b in combinations(points[:MOST_POINTS], 2)]


def _feature_that_measures(
    contents: ViewContents,
    value: float,
    views: Sequence[View],
) -> Span | Edge | None:
    """Return the first distance or circle that has a given size and is seen true in a view."""
    for feature, size in _measurable_features(contents):
        if not contents.plan.same_length(size, value):
            continue
        if any(shows_true(view, feature) for view in views):
            return feature
    return None


def _measurable_features(contents: ViewContents) -> Iterator[tuple[Span | Edge, float]]:
    """Yield what a length parameter may be, each with its size.

    It may be a radius, a distance between named points, the length of a line, or a coordinate.
    """
    plan = contents.plan
    body_edges = edges_of(contents.meshes)
    edges = body_edges + [edge for _, edge in contents.loci]
    for edge in edges:
        if edge.kind == "circle":
            _, radius = edge.ball
            yield edge, radius

    named = list(plan.bold.points.values())[:MOST_POINTS]
    spans = [Span(a, b) for a, b in combinations(named, 2)]
    spans += [Span(*edge.ends) for edge in edges if edge.kind == "line"]

    if contents.has_origin:
        fixed = [point for name, point in plan.bold.points.items() if name not in plan.moving]
        fixed += [edge.ball[0] for edge in body_edges if edge.kind == "circle"]
        for edge in body_edges:
            if not edge.closed:
                fixed += edge.ends
        for point, axis in product(fixed, (X, Y, Z)):
            spans.append(Span(ORIGIN, point, axis, outside=True))

    for span in spans:
        yield span, span.vector.length
