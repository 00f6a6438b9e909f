"""Choose what a sheet dimensions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.drawing.entities import Curve
from mechgeo.export.sheet.plan import SAME, PositionPlan
from mechgeo.export.sheet.scenery import Scenery
from mechgeo.export.sheet.views import View
from mechgeo.quantities import MILLIMETRES
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

MOST_IN_A_VIEW = 6
"""With more link dimensions than this, the links are drawn apart, as a plate among other positions always is."""


@dataclass(frozen=True)
class Span:
    """A distance between two points: all of it, or its part along an axis."""

    start: Vector
    end: Vector
    axis: Vector | None = None
    outside: bool = False
    """Whether it belongs outside the figure, as the frame's dimensions do."""

    @property
    def vector(self) -> Vector:
        run = self.end - self.start
        return run if self.axis is None else self.axis * run.dot(self.axis)


@dataclass
class Dimensions:
    """What a sheet dimensions. `apart` are the bars and plates that no view shows true, or has room for."""

    spans: list[Span]
    circles: list[Edge]
    apart: list[list[Edge]]


def length(edge: Edge) -> float:
    return (edge.last - edge.first) * (edge.ball[1] if edge.kind == "circle" else 1.0)


def choose(scenery: Scenery, views: Sequence[View]) -> Dimensions:
    """Each rigid length of a link, the places of the fixed pivots, and whatever else measures a parameter."""
    plan, square = scenery.plan, [view for view in views if not view.pictorial]
    rigid = [
        (link, edges)
        for link in plan.bold.links
        if plan.centre is None and (edges := _rigid_edges(plan, link))
    ]
    crowded = (
        sum(len(edges) for link, edges in rigid if not (link.closed and plan.thin)) > MOST_IN_A_VIEW
    )
    chosen = Dimensions([], [], [[arc] for arc in _sides(plan)])
    for link, edges in rigid:
        spans = [Span(*edge.ends) for edge in edges if edge.kind == "line"]
        true = len(spans) == len(edges) and all(
            any(view.faces(span.vector) for view in square) for span in spans
        )
        if (
            true
            and not crowded
            and not (link.closed and plan.thin)
            and min(map(length, edges)) > 0.07 * plan.size
        ):
            chosen.spans += spans
        else:
            chosen.apart += (
                [edges]
                if _is_plate(link, edges) or _is_straight(plan, edges)
                else [[edge] for edge in edges]
            )
    chosen.spans = _distinct(plan, [*chosen.spans, *_frame_spans(scenery)])
    measured = [span.vector.length for span in chosen.spans] + [
        length(e) for edges in chosen.apart for e in edges
    ]
    # A distance within a link or within the frame follows from those, and to give it too would close a chain.
    for points in (
        scenery.pivots * (plan.centre is None),
        *([p for e in edges for p in e.ends] for _, edges in rigid),
    ):
        measured += [(b - a).length for a, b in combinations(points[:30], 2)]
    for value in parameters(plan, MILLIMETRES):
        if any(abs(value - each) <= SAME * plan.size for each in (0, *measured)):
            continue
        for candidate, size in _candidates(scenery):
            if abs(size - value) <= SAME * plan.size and any(
                shows(view, candidate) for view in square
            ):
                (chosen.spans if isinstance(candidate, Span) else chosen.circles).append(candidate)  # type: ignore[arg-type]
                measured.append(value)
                break
    return chosen


def _distinct(plan: PositionPlan, spans: list[Span]) -> list[Span]:
    """Each once, though two links lie on each other, or a link on the frame."""

    def twins(a: Span, b: Span) -> bool:
        parallel = any(plan.same(a.vector, b.vector * sign) for sign in (1, -1))
        return parallel and plan.same(a.start + a.vector / 2, b.start + b.vector / 2)

    return [
        span for k, span in enumerate(spans) if not any(twins(span, other) for other in spans[:k])
    ]


def parameters(plan: PositionPlan, unit: str) -> list[float]:
    result = plan.result
    values = {
        **result.parameters,
        **{name: x for name, x in plan.bold.row.at.items() if name not in result.inputs},
    }
    return [
        abs(value) for name, value in values.items() if result.units.get(name, MILLIMETRES) == unit
    ]


def shows(view: View, candidate: Span | Edge) -> bool:
    if isinstance(candidate, Span):
        return view.faces(candidate.vector)
    return bool(candidate.frame and abs(view.direction(candidate.frame.z)) < 1e-7)


def _rigid_edges(plan: PositionPlan, link: Curve) -> list[Edge]:
    """The edges that keep their length as the mechanism moves."""

    def kept(edge: Edge) -> bool:
        return all(
            any(
                abs(length(other) - length(edge)) <= 100 * SAME * plan.size
                for twin in pose.links
                if twin.name == link.name
                for other in twin.geometry.edges
            )
            for pose in plan.moved
        )

    edges = [
        edge for edge in link.geometry.edges if edge.kind in ("line", "circle") and not edge.closed
    ]
    if len(edges) > 6:  # the chords of a curve
        named = plan.bold.points.values()
        edges = [e for e in edges if all(any(plan.same(end, p) for p in named) for end in e.ends)]
    return [edge for edge in edges if kept(edge) and link.name != "frame"]


def _is_plate(link: Curve, edges: list[Edge]) -> bool:
    whole = len(edges) == len(link.geometry.edges) and all(edge.kind == "line" for edge in edges)
    return whole and link.closed and link.geometry.frame is not None


def _is_straight(plan: PositionPlan, edges: list[Edge]) -> bool:
    """Whether the edges go on from one another in one line."""
    reach = (edges[-1].ends[1] - edges[0].ends[0]).length
    return (
        all(edge.kind == "line" for edge in edges)
        and abs(sum(map(length, edges)) - reach) <= SAME * plan.size
    )


def _sides(plan: PositionPlan) -> Iterator[Edge]:
    """For a spherical mechanism, the great-circle arcs between the named points of each link."""
    if (centre := plan.centre) is None:
        return
    bold = plan.bold
    for name in dict.fromkeys(link for joint in bold.joints for link in joint.links):
        corners = [joint.frame.origin for joint in bold.joints if name in joint.links]
        tips = [
            end
            for link in bold.links
            if link.name == name
            for edge in link.geometry.edges
            for end in edge.ends
        ]
        corners += [p for p in bold.points.values() if any(plan.same(p, tip) for tip in tips)]
        corners = [
            p
            for k, p in enumerate(corners)
            if not any(plan.same(p, q) for q in (centre, *corners[:k]))
        ]
        for a, b in (
            pair
            for k in range(len(corners))
            for pair in ((q, corners[k]) for q in corners[: min(k, 2)])
        ):
            u, v = a - centre, b - centre
            if u.cross(v).length > 1e-6 * u.length * v.length:
                angle = math.degrees(math.atan2(u.cross(v).length, u.dot(v)))
                yield kernel.curves.circle(Frame.through(centre, a, b), u.length, 0, angle).edges[0]


def _frame_spans(scenery: Scenery) -> Iterator[Span]:
    """The coordinates of the fixed pivots: in space from the origin, and in a plane from the first of them."""
    plan, pivots = scenery.plan, scenery.pivots
    if plan.centre is not None or not pivots:
        return
    datum = ORIGIN if scenery.has_origin else pivots[0]
    if plan.normal is not None and len(pivots) == 2:
        known = [
            *parameters(plan, MILLIMETRES),
            *(x for x in plan.bold.row.values.values() if isinstance(x, float)),
        ]
        if any(
            abs((pivots[1] - pivots[0]).length - value) <= SAME * plan.size
            for value in known
            if value
        ):
            yield Span(pivots[0], pivots[1], outside=True)
            return
    for axis in (X, Y, Z):
        offsets = {
            round((pivot - datum).dot(axis) / plan.size, 6): pivot for pivot in reversed(pivots)
        }
        yield from (Span(datum, pivot, axis, True) for offset, pivot in offsets.items() if offset)


def _candidates(scenery: Scenery) -> Iterator[tuple[Span | Edge, float]]:
    """What a length parameter may be: a radius, a distance between named points, a line, or a coordinate."""
    plan = scenery.plan
    rims = [edge for body in scenery.skins for edge in body.geometry.edges]
    edges = [*rims, *(edge for _, edge in scenery.loci)]
    circles = [edge for edge in edges if edge.kind == "circle"]
    yield from ((edge, edge.ball[1]) for edge in circles)
    named = list(plan.bold.points.values())[:30]
    spans = [Span(a, b) for a, b in combinations(named, 2)]
    spans += [Span(*edge.ends) for edge in edges if edge.kind == "line"]
    if scenery.has_origin:
        fixed = [point for name, point in plan.bold.points.items() if name not in plan.moving]
        corners = [end for edge in rims if not edge.closed for end in edge.ends]
        spots = [*fixed, *(edge.ball[0] for edge in rims if edge.kind == "circle"), *corners]
        spans += [Span(ORIGIN, spot, axis, True) for spot in spots for axis in (X, Y, Z)]
    yield from ((span, span.vector.length) for span in spans)
