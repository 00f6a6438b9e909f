"""OFFSET, which draws a curve beside another."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.figures import Circle, Figure, Line, Motion, Polyline, Xline, of_chain
from mechgeo.autolisp.tangency import SMOOTH, beside, leftward, meeting_points, to_the_left
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Wire

BROKEN = (
    "an offset at which a piece of the polyline vanishes, parts from the next or crosses another"
)


def _away(point: Vector, wire: Wire, normal: Vector) -> float:
    """How far a point lies to the left of a curve. Beyond a corner, both pieces that meet there have a say."""
    foot, near = kernel.measure.foot(point, wire), 10 * LENGTH * wire.ball[1]
    edges = [
        edge
        for edge in wire.edges
        if kernel.measure.distance(foot, kernel.shape.Wire([edge])) <= near
    ]
    lefts = [to_the_left(point, edge, normal) for edge in edges or wire.edges]
    return math.copysign(max(map(abs, lefts)), sum(lefts))


def _moved_end(edge: Edge, t: float, left: float, normal: Vector) -> Vector:
    return edge.point(t) + leftward(edge.tangent(t), normal) * left


def _corner(before: Edge, after: Edge, left: float, normal: Vector) -> Vector:
    """Where the offsets of two adjoining pieces meet."""
    end, start = (
        _moved_end(before, before.last, left, normal),
        _moved_end(after, after.first, left, normal),
    )
    if (start - end).length <= SMOOTH * abs(left):
        return start
    points = meeting_points(beside(before, left, normal), beside(after, left, normal))
    if not points:
        raise Unsupported(BROKEN)
    return min(points, key=lambda point: (point - (start + end) / 2).length)


def _piece(edge: Edge, start: Vector, end: Vector, left: float, normal: Vector) -> Edge:
    """The offset of one piece, between its new ends."""
    if edge.frame is None:
        if (end - start).dot(edge.tangent(0.0)) <= 0:
            raise Unsupported(BROKEN)
        return kernel.curves.polyline([start, end]).edges[0]
    whole = kernel.curves.circle(edge.frame, edge.ball[1]).edges[0]
    first, last = (
        t + math.remainder(whole.nearest(kernel.occ.pnt(point)) - t, math.tau)
        for t, point in ((edge.first, start), (edge.last, end))
    )
    if last <= first or left * edge.frame.z.dot(normal) >= edge.ball[1] * (1 - LENGTH):
        raise Unsupported(BROKEN)
    return beside(edge, left, normal).edges[0].between(first, last)


def _offset_polyline(line: Polyline, left: float, normal: Vector) -> Polyline:
    wire = line.geometry
    edges = wire.edges
    points = [
        _corner(edges[index - 1], edges[index], left, normal)
        for index in range(not wire.closed, len(edges))
    ]
    if wire.closed:
        points.append(points[0])
    else:
        start, end = edges[0], edges[-1]
        points = [
            _moved_end(start, start.first, left, normal),
            *points,
            _moved_end(end, end.last, left, normal),
        ]
    pieces = [_piece(*each, left, normal) for each in zip(edges, points, points[1:], strict=False)]
    middles = [piece.point((piece.first + piece.last) / 2) for piece in pieces]
    if any(
        kernel.measure.distance(point, wire) < abs(left) * (1 - SMOOTH)
        for point in points + middles
    ):
        raise Unsupported(BROKEN)
    return of_chain(pieces, normal, line.heavy)


def _offset_figure(figure: Figure, side: Vector, distance: float | None, view: Vector) -> Figure:
    """With no distance, the offset passes through `side`."""
    normal = getattr(figure, "normal", view)
    if not isinstance(figure, Line | Xline | Circle | Polyline) or normal is None:
        raise Unsupported(f"offsetting a {figure.type}")
    if not (wire := figure.geometry).edges:
        raise InputError("a line of no length cannot be offset")
    left = _away(side, wire, normal)
    left = left if distance is None else math.copysign(distance, left)
    if isinstance(figure, Polyline):
        return _offset_polyline(figure, left, normal)
    if isinstance(figure, Circle):
        return replace(figure, radius=figure.radius - left)
    return figure.moved(Motion.shift(leftward(wire.edges[0].tangent(0.0), normal) * left))


@command("OFFSET")
def _offset(ask: Ask) -> Dialogue[None]:
    last = ask.variables["OFFSETDIST"]
    distance = yield from ask.distance(
        "Specify offset distance", None, "Through !Erase !Layer", last
    )
    ask.variables["OFFSETDIST"] = distance = -1.0 if distance == "through" else distance
    while isinstance(
        found := (yield from ask.entity("Select object to offset", "Exit !Undo", None)), tuple
    ):
        side = ask.world((yield from ask.point("Specify point on side to offset", "!Multiple")))
        ask.session.spend(len(getattr(found[0].figure, "vertices", ())) ** 2)
        figure = _offset_figure(
            found[0].figure, side, distance if distance >= 0 else None, ask.db.ucs.z
        )
        ask.db.add(figure, found[0].properties)
