"""FILLET and CHAMFER, which cut the corner between two curves, and the circle tangent to two."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import SEARCH_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.commands.selecting import PICK_POINT_NEEDED, ask_entity
from mechgeo.autolisp.database import LAYER, DbObject
from mechgeo.autolisp.figures import Arc, Figure, Line, Polyline, arc_between, object_angle, outline
from mechgeo.autolisp.tangency import (
    Touching,
    lie_flat,
    offset_curve,
    signed_distance,
    touching_circles,
)
from mechgeo.autolisp.values import NoValue, Unsupported
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

Setbacks = Callable[[float], tuple[float, float]]
"""Gives how far a corner is cut back before and after it, from the radians by which it turns."""


class PickedCurve(NamedTuple):
    """A line or an arc that has been picked.

    Attributes:
        item: The entity.
        edge: The line or the arc, which for a polyline is one of its segments.
        at: The world point of the pick.
    """

    item: DbObject
    edge: Edge
    at: Vector


CurvePair = tuple[PickedCurve, PickedCurve]


def _picked_curve(item: DbObject, at: Vector | None) -> PickedCurve:
    """Find the edge nearest to a pick. With no pick, a single edge counts as picked halfway."""
    edges = outline(item.figure).edges
    is_body = item.figure.type in ("3DSOLID", "REGION")
    if is_body or not edges or edges[0].kind not in ("line", "circle"):
        raise Unsupported(f"doing this to a {item.figure.type}")

    if at is None:
        only = edges[0]
        if not only.bounded or len(edges) > 1:
            raise InputError(PICK_POINT_NEEDED)
        at = only.point((only.first + only.last) / 2)

    def distance(edge: Edge) -> float:
        return kernel.measure.distance(at, kernel.shape.Wire([edge]))

    return PickedCurve(item, min(edges, key=distance), at)


def _ask_curve(ask: Ask, text: str) -> Dialogue[PickedCurve]:
    item, at = yield from ask_entity(ask, text)
    return _picked_curve(item, at)


def _tangent_circles(ask: Ask, pair: CurvePair, radius: float) -> list[Touching]:
    """Return the circles tangent to both curves, first the one that touches nearest the picks."""
    ask.session.count_steps(SEARCH_STEPS)
    first, second = pair
    normal = ask.db.ucs.z
    if not lie_flat([first.edge, second.edge], normal):
        raise InputError(
            "the two curves must lie in one plane, parallel to the XY plane of the UCS"
        )

    circles = list(touching_circles(first.edge, second.edge, radius, normal))
    if not circles:
        if first.edge.kind == second.edge.kind == "line":
            raise Unsupported("doing this to parallel lines")
        raise NoValue(f"no circle of radius {radius:g} touches both curves")

    def distance_from_picks(circle: Touching) -> float:
        on_first, on_second = circle.tangent_points
        return (on_first - first.at).length + (on_second - second.at).length

    return sorted(circles, key=distance_from_picks)


def tangent_circle(ask: Ask) -> Dialogue[tuple[Vector, float]]:
    """Ask for CIRCLE's option Ttr, and return the circle's centre in the UCS and its radius."""
    first = yield from _ask_curve(ask, "Specify point on object for first tangent")
    second = yield from _ask_curve(ask, "Specify point on object for second tangent")
    radius = yield from ask.distance("Specify radius", default=ask.variables["CIRCLERAD"])
    radius = positive("a radius", radius)

    nearest = _tangent_circles(ask, (first, second), radius)[0]
    return ask.db.ucs.from_world(nearest.center), radius


def _tangent_at(ask: Ask, curve: PickedCurve, point: Vector, toward: Vector) -> Vector:
    """Return the curve's tangent at a point, in the sense that is nearer to `toward`."""
    whole_curve = offset_curve(curve.edge, 0.0, ask.db.ucs.z)
    tangent = kernel.measure.direction_at(point, whole_curve)
    return tangent * math.copysign(1, tangent.dot(toward))


def _ended_at(figure: Figure, point: Vector, kept: Vector) -> Figure:
    """Trim or extend a line or an arc to a point. What is left runs from there along `kept`."""
    if isinstance(figure, Line):
        return _line_ended_at(figure, point, kept)
    if isinstance(figure, Arc):
        return _arc_ended_at(figure, point, kept)
    if figure.type == "CIRCLE":  # a circle stays whole
        return figure
    raise Unsupported(f"joining a {figure.type} to another entity")


def _line_ended_at(line: Line, point: Vector, kept: Vector) -> Line:
    along = line.end - line.start
    if along.dot(kept) > 0:
        far_end = line.end
        ended = Line(point, far_end)
    else:
        far_end = line.start
        ended = Line(far_end, point)

    length_left = (far_end - point).dot(kept)
    if length_left < -LENGTH * along.length:
        raise NoValue("the radius or distance is too large for the line")
    return ended


def _arc_ended_at(arc: Arc, point: Vector, kept: Vector) -> Arc:
    radial = point - arc.center
    angle = object_angle(radial, arc.normal)
    moves_start = arc.normal.cross(radial).dot(kept) > 0

    # A point off the arc must be nearer to the end that moves than to the end that stays.
    past_end = (angle - arc.end) % math.tau
    before_start = (arc.start - angle) % math.tau
    off_arc = past_end + before_start < math.tau
    nearer_to_end = past_end < before_start
    if off_arc and nearer_to_end == moves_start:
        raise NoValue("the radius is too large for the arc")

    if moves_start:
        return replace(arc, start=angle)
    return replace(arc, end=angle)


def _connect(
    ask: Ask,
    pair: CurvePair,
    ends: Sequence[Vector],
    kept: Sequence[Vector],
    connection: Figure | None,
) -> None:
    """End two curves at a fillet or a chamfer, and draw it.

    Args:
        ask: The session's prompts.
        pair: The two curves. They are left as they are if TRIMMODE is 0.
        ends: The new end of each.
        kept: The direction in which each runs from its new end.
        connection: The arc or the line between those ends, or `None` for a sharp corner.
    """
    first = pair[0].item
    second = pair[1].item
    if ask.variables["TRIMMODE"]:
        # Either may fail, so neither is changed until both are known.
        first_figure = _ended_at(first.figure, ends[0], kept[0])
        second_figure = _ended_at(second.figure, ends[1], kept[1])
        ask.db.change(first, first_figure)
        ask.db.change(second, second_figure)

    if connection:
        same_layer = first.properties[LAYER] == second.properties[LAYER]
        ask.db.add(connection, first.properties if same_layer else None)


def _fillet_curves(ask: Ask, pair: CurvePair, radius: float) -> None:
    """Round the corner between two entities. A radius of 0 makes it sharp."""
    first, second = pair
    normal = ask.db.ucs.z

    def wrong_sides(circle: Touching) -> int:
        """Count the curves that have the centre on one side and the other's pick on the other."""
        if not radius:
            return 0
        count = 0
        for curve, other in ((first, second), (second, first)):
            center_side = signed_distance(circle.center, curve.edge, normal)
            pick_side = signed_distance(other.at, curve.edge, normal)
            if center_side * pick_side < 0:
                count += 1
        return count

    circle = min(_tangent_circles(ask, pair, radius), key=wrong_sides)
    center = circle.center
    start, end = circle.tangent_points

    arc = None
    if (end - start).length > LENGTH * radius > 0:
        sweep = _angle_about(normal, start - center, end - center)
        arc = arc_between(start, end, sweep, normal)
        first_toward = start - end
        second_toward = end - start
    else:
        first_toward = first.at - center
        second_toward = second.at - center

    kept = [
        _tangent_at(ask, first, start, first_toward),
        _tangent_at(ask, second, end, second_toward),
    ]
    _connect(ask, pair, (start, end), kept, arc)


def _chamfer_lines(ask: Ask, pair: CurvePair, distances: tuple[float, float]) -> None:
    """Bevel the corner between two entities, at these distances from where they meet."""
    if any(curve.edge.kind != "line" for curve in pair):
        raise InputError("only lines can be chamfered")
    corner = _tangent_circles(ask, pair, radius=0.0)[0].center

    kept = []
    ends = []
    for curve, distance in zip(pair, distances, strict=True):
        direction = _tangent_at(ask, curve, corner, curve.at - corner)
        kept.append(direction)
        ends.append(corner + direction * distance)

    bevel = Line(*ends) if any(distances) else None
    _connect(ask, pair, ends, kept, bevel)


def _angle_about(normal: Vector, first: Vector, second: Vector) -> float:
    """Return the radians from one direction to another, anticlockwise about a normal."""
    return math.atan2(first.cross(second).dot(normal), first.dot(second))


def _cut_polyline_corners(
    ask: Ask, item: DbObject, setbacks: Setbacks, *, rounded: bool, only: int | None = None
) -> None:
    """Cut the corners of a polyline at which two straight segments meet.

    Args:
        ask: The session's prompts.
        item: The polyline.
        setbacks: How far each corner is cut back.
        rounded: Whether the cut is an arc, and not a straight line.
        only: The index of the one vertex to cut. By default all are cut.
    """
    polyline = item.figure
    if not isinstance(polyline, Polyline) or polyline.normal is None:
        raise InputError(f"a {polyline.type} is not a 2D polyline")
    if not ask.variables["TRIMMODE"]:
        raise Unsupported("doing this to a polyline with TRIMMODE 0")

    name = ask.session.command_line.name
    count = len(polyline.vertices)
    # What takes the place of each vertex: itself or the two ends of its cut, with their bulges.
    replacements = [[vertex] for vertex in zip(polyline.vertices, polyline.bulges, strict=True)]

    indices = range(count) if only is None else [only]
    for index in indices:
        if not polyline.closed and index in (0, count - 1):
            continue
        before, arriving_bulge = replacements[index - 1][-1]
        corner, leaving_bulge = replacements[index][0]
        after, _ = replacements[(index + 1) % count][0]
        if arriving_bulge or leaving_bulge:
            ask.session.note(
                f"{name} left the polyline's arcs as they were, where AutoCAD may replace them"
            )
            continue

        arriving = corner - before
        leaving = after - corner
        turn = _angle_about(polyline.normal, arriving, leaving)
        is_corner = abs(math.sin(turn)) > LENGTH
        if not is_corner:
            continue

        back, onward = setbacks(abs(turn))
        if back > arriving.length * (1 + LENGTH) or onward > leaving.length * (1 + LENGTH):
            ask.session.note(f"{name} left a corner as it was, since a side is too short")
        elif back or onward:
            start = corner - arriving.unit() * back
            end = corner + leaving.unit() * onward
            bulge = math.tan(turn / 4) if rounded else 0.0
            replacements[index] = [(start, bulge), (end, 0.0)]

    vertices, bulges = zip(*chain.from_iterable(replacements), strict=True)
    ask.db.change(item, replace(polyline, vertices=vertices, bulges=bulges))


def _shared_vertex(pair: CurvePair) -> tuple[int, bool]:
    """Return the index of the vertex between two segments, and whether the first leads to it."""
    polyline = pair[0].item.figure
    first = pair[0].edge
    second = pair[1].edge
    if isinstance(polyline, Polyline) and first.kind == second.kind == "line":
        for before, after in ((first, second), (second, first)):
            if polyline.geometry.joins(before, after):
                corner = after.ends[0]
                distances = [(vertex - corner).length for vertex in polyline.vertices]
                return distances.index(min(distances)), before is first
    raise Unsupported("doing this to pieces of one entity that are not adjoining lines")


def _ask_what_to_cut(
    ask: Ask, size_option: str, size_variables: tuple[str, ...]
) -> Dialogue[DbObject | CurvePair]:
    """Ask for a whole polyline, or for two curves.

    Args:
        ask: The session's prompts.
        size_option: The option that sets the sizes. It also ends the command.
        size_variables: The system variables that hold the sizes.
    """
    options = f"{size_option} Polyline Trim !Multiple !Angle !mEthod"
    while True:
        entry = yield from ask_entity(ask, "Select first object", options, None)
        if entry != "trim":
            break
        mode = yield from ask.keyword("Enter trim mode", "Trim No", "trim")
        ask.variables["TRIMMODE"] = int(mode == "trim")

    if entry is None:
        raise Cancelled
    if entry == size_option.lower():
        yield from _ask_sizes(ask, entry, size_variables)
        raise Cancelled
    if entry == "polyline":
        picked: tuple[DbObject, Vector | None] = yield from ask_entity(ask, "Select 2D polyline")
        polyline, _ = picked
        return polyline

    first = _picked_curve(*entry)
    second = yield from _ask_curve(ask, "Select second object")
    return first, second


def _ask_sizes(ask: Ask, noun: str, variables: tuple[str, ...]) -> Dialogue[None]:
    """Ask for each of these variables. Each answer is the default for the next, and may be 0."""
    size = ask.variables[variables[0]]
    for name in variables:
        size = yield from ask.distance(f"Specify {noun}", default=size)
        ask.variables[name] = positive(f"a {noun}", size) if size else size


@command("FILLET")
def _fillet(ask: Ask) -> Dialogue[None]:
    chosen = yield from _ask_what_to_cut(ask, "Radius", ("FILLETRAD",))
    radius = ask.variables["FILLETRAD"]

    def setbacks(turn: float) -> tuple[float, float]:
        setback = radius * math.tan(turn / 2)
        return setback, setback

    if isinstance(chosen, DbObject):
        _cut_polyline_corners(ask, chosen, setbacks, rounded=True)
    elif chosen[0].item is chosen[1].item:
        index, _ = _shared_vertex(chosen)
        _cut_polyline_corners(ask, chosen[0].item, setbacks, rounded=True, only=index)
    else:
        _fillet_curves(ask, chosen, radius)


@command("CHAMFER")
def _chamfer(ask: Ask) -> Dialogue[None]:
    chosen = yield from _ask_what_to_cut(ask, "Distance", ("CHAMFERA", "CHAMFERB"))
    distances = (ask.variables["CHAMFERA"], ask.variables["CHAMFERB"])

    if isinstance(chosen, DbObject):
        _cut_polyline_corners(ask, chosen, lambda turn: distances, rounded=False)
    elif chosen[0].item is chosen[1].item:
        index, in_order = _shared_vertex(chosen)
        if not in_order:  # the first distance is on the segment that was picked first
            distances = distances[::-1]
        polyline = chosen[0].item
        _cut_polyline_corners(ask, polyline, lambda turn: distances, rounded=False, only=index)
    else:
        _chamfer_lines(ask, chosen, distances)
