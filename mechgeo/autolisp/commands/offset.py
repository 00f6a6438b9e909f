"""The command OFFSET, which draws a curve at a constant distance from another.

An offset is a signed distance here: positive to the left of the curve, seen from the side to
which the plane's normal points.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity
from mechgeo.autolisp.figures import Circle, Figure, Line, Polyline, Xline, of_chain
from mechgeo.autolisp.tangency import (
    SMOOTH,
    leftward,
    meeting_points,
    offset_curve,
    signed_distance,
)
from mechgeo.autolisp.transformation import Transformation
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Wire

THROUGH = -1.0
"""The value of OFFSETDIST that stands for the option Through."""

ON_SEGMENT = 10 * LENGTH
"""A point is on a segment if it is within this fraction of the whole curve's radius from it."""

CHANGES_SHAPE = (
    "an offset at which a piece of the polyline vanishes, parts from the next or crosses another"
)


@command("OFFSET")
def _offset(ask: Ask) -> Dialogue[None]:
    distance = yield from ask.distance(
        "Specify offset distance",
        options="Through !Erase !Layer",
        default=ask.variables["OFFSETDIST"],
    )
    if distance == "through":
        distance = THROUGH
    ask.variables["OFFSETDIST"] = distance
    fixed_distance = distance if distance >= 0 else None

    while True:
        entry = yield from ask_entity(ask, "Select object to offset", "Exit !Undo", None)
        if entry in (None, "exit"):
            return
        item, _ = entry
        side = yield from ask.world_point("Specify point on side to offset", "!Multiple")

        # Each segment of a polyline is checked against every other.
        vertices = getattr(item.figure, "vertices", ())
        ask.session.count_steps(len(vertices) ** 2)
        figure = _offset_figure(item.figure, side, fixed_distance, ask.db.ucs.z)
        ask.db.add(figure, item.properties)


def _offset_figure(figure: Figure, side: Vector, distance: float | None, view: Vector) -> Figure:
    """Return the offset of a figure.

    Args:
        figure: A line, an arc, a circle or a flat polyline.
        side: A world point on the side of the offset.
        distance: How far it is offset. With `None`, it passes through `side`.
        view: The normal of the plane in which a line is offset.
    """
    normal = getattr(figure, "normal", view)
    if not isinstance(figure, Line | Xline | Circle | Polyline) or normal is None:
        raise Unsupported(f"offsetting a {figure.type}")
    wire = figure.geometry
    if not wire.edges:
        raise InputError("a line of no length cannot be offset")

    offset = _signed_distance(side, wire, normal)
    if distance is not None:
        offset = math.copysign(distance, offset)

    if isinstance(figure, Polyline):
        return _offset_polyline(figure, offset, normal)
    if isinstance(figure, Circle):  # it runs anticlockwise, so its centre is on its left
        return replace(figure, radius=figure.radius - offset)
    left = leftward(wire.edges[0].tangent(0.0), normal)
    return figure.moved(Transformation.translation(left * offset))


def _signed_distance(point: Vector, wire: Wire, normal: Vector) -> float:
    """Return how far a point lies to the left of a curve.

    Beyond a corner, both of the segments that meet there decide the side.
    """
    foot = kernel.measure.foot(point, wire)
    tolerance = ON_SEGMENT * wire.ball[1]
    nearest = []
    for edge in wire.edges:
        if kernel.measure.distance(foot, kernel.shape.Wire([edge])) <= tolerance:
            nearest.append(edge)

    distances = [signed_distance(point, edge, normal) for edge in nearest or wire.edges]
    return math.copysign(max(map(abs, distances)), sum(distances))


def _offset_polyline(polyline: Polyline, offset: float, normal: Vector) -> Polyline:
    """Return the offset of a polyline, which must have a segment for each of the original's."""
    wire = polyline.geometry
    vertices = _offset_vertices(wire, offset, normal)
    segments = []
    for edge, (start, end) in zip(wire.edges, pairwise(vertices), strict=True):
        segments.append(_offset_segment(edge, start, end, offset, normal))

    # A part that comes closer than the offset to the original is one that AutoCAD would remove.
    middles = [segment.point((segment.first + segment.last) / 2) for segment in segments]
    least_distance = abs(offset) * (1 - SMOOTH)
    for point in vertices + middles:
        if kernel.measure.distance(point, wire) < least_distance:
            raise Unsupported(CHANGES_SHAPE)
    return of_chain(segments, normal, polyline.heavy)


def _offset_vertices(wire: Wire, offset: float, normal: Vector) -> list[Vector]:
    """Return the vertices of the offset. That of a closed wire ends with its first one again."""
    first = wire.edges[0]
    last = wire.edges[-1]
    if wire.closed:
        start = _offset_corner(last, first, offset, normal)
        end = start
    else:
        start = _offset_point(first, first.first, offset, normal)
        end = _offset_point(last, last.last, offset, normal)

    vertices = [start]
    for before, after in pairwise(wire.edges):
        vertices.append(_offset_corner(before, after, offset, normal))
    vertices.append(end)
    return vertices


def _offset_point(edge: Edge, parameter: float, offset: float, normal: Vector) -> Vector:
    left = leftward(edge.tangent(parameter), normal)
    return edge.point(parameter) + left * offset


def _offset_corner(before: Edge, after: Edge, offset: float, normal: Vector) -> Vector:
    """Return where the offsets of two adjoining segments meet."""
    end = _offset_point(before, before.last, offset, normal)
    start = _offset_point(after, after.first, offset, normal)
    if (start - end).length <= SMOOTH * abs(offset):  # the segments are tangent
        return start

    crossings = meeting_points(
        offset_curve(before, offset, normal), offset_curve(after, offset, normal)
    )
    if not crossings:
        raise Unsupported(CHANGES_SHAPE)
    middle = (start + end) / 2
    return min(crossings, key=lambda crossing: (crossing - middle).length)


def _offset_segment(edge: Edge, start: Vector, end: Vector, offset: float, normal: Vector) -> Edge:
    """Return the offset of one line or arc, between its new ends."""
    if edge.frame is None:  # a line
        if (end - start).dot(edge.tangent(0.0)) <= 0:
            raise Unsupported(CHANGES_SHAPE)
        return kernel.curves.polyline([start, end]).edges[0]

    _, radius = edge.ball
    circle = kernel.curves.circle(edge.frame, radius).edges[0]
    first = _parameter_near(circle, start, edge.first)
    last = _parameter_near(circle, end, edge.last)
    inward_offset = offset * edge.frame.z.dot(normal)
    if last <= first or inward_offset >= radius * (1 - LENGTH):
        raise Unsupported(CHANGES_SHAPE)
    return offset_curve(edge, offset, normal).edges[0].between(first, last)


def _parameter_near(circle: Edge, point: Vector, reference: float) -> float:
    """Return a point's angle on a circle, in radians within half a turn of `reference`."""
    angle = circle.nearest(kernel.occ.pnt(point))
    return reference + math.remainder(angle - reference, math.tau)
