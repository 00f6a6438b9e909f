"""The commands ARC and PLINE, which share the ways of giving an arc."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.figures import Arc, Polyline, arc_between, bearing, object_angle
from mechgeo.errors import InputError
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import Vector, Z, polar

LEAST_HALF_SWEEP_SINE = 1e-12
"""If the sine of half an arc's sweep is less, the arc is straight or a whole circle."""

FULL_TURN_MARGIN = 1e-9
"""An arc of a polyline must fall short of a full turn by this many radians."""

LINE_OPTIONS = "Arc Close Length Halfwidth Undo Width"
ARC_OPTIONS = "Angle CEnter CLose Direction Line Radius Second Halfwidth Undo Width"


class PlanarSegment(NamedTuple):
    """An arc or a straight line, in the UCS and parallel to its XY plane.

    Attributes:
        start: Where it begins.
        end: Where it ends.
        sweep: The radians by which it turns anticlockwise. A straight line has 0.
        center: The arc's centre, if that was given.
    """

    start: Vector
    end: Vector
    sweep: float
    center: Vector | None = None

    @property
    def end_direction(self) -> Vector:
        """The unit tangent at its end."""
        angle = bearing(self.end - self.start) + self.sweep / 2
        return polar(1, math.degrees(angle))


def level_with(point: Vector, reference: Vector) -> Vector:
    """Return the point, moved along Z to the height of `reference`."""
    return Vector(point.x, point.y, reference.z)


def last_end(ask: Ask) -> tuple[Vector, Vector]:
    """Return where the latest line or arc ended, and its direction there, in the UCS."""
    if "end" not in ask.memory:
        raise InputError("there is no line or arc to continue")
    point, direction = ask.memory["end"]
    ucs = ask.db.ucs
    return ucs.from_world(point), ucs.direction_from_world(direction)


def add_polyline(ask: Ask, points: list[Vector], bulges: list[float], closed: bool) -> None:
    """Draw a flat polyline.

    Args:
        ask: The session's prompts.
        points: Its vertices in the UCS. They are all put at the height of the first.
        bulges: For each vertex, the tangent of a quarter of the sweep to the next. Those that
            are left out are 0, which is a straight line.
        closed: Whether the last vertex is joined to the first.
    """
    levelled = [level_with(point, points[0]) for point in points]
    vertices = tuple(map(ask.world, levelled))
    straight = [0.0] * (len(points) - len(bulges))
    heavy = ask.variables["PLINETYPE"] == 0
    ask.db.add(Polyline(vertices, tuple(bulges + straight), closed, ask.db.ucs.z, heavy=heavy))


def _remember_end(ask: Ask, segment: PlanarSegment) -> None:
    """Keep a segment's end and its direction there, for a later command to continue from."""
    end = ask.world(segment.end)
    direction = ask.db.ucs.direction_to_world(segment.end_direction)
    ask.db.last_point = end
    ask.memory["end"] = (end, direction)


def _angle_between(first: Vector, second: Vector) -> float:
    """Return the radians anticlockwise from one direction to another, seen along Z."""
    sine = first.cross(second).z
    cosine = first.x * second.x + first.y * second.y
    return math.atan2(sine, cosine)


def _chord_sweep(chord: float, radius: float) -> float:
    """Return the sweep over a chord. A negative chord or radius asks for the longer arc."""
    longest_chord = 2 * abs(radius) * (1 + TOUCH)
    if not 0 < abs(chord) <= longest_chord:
        raise InputError(f"no arc of radius {abs(radius):g} has a chord of {abs(chord):g}")

    half_sweep_sine = min(abs(chord / radius) / 2, 1.0)
    sweep = 2 * math.asin(half_sweep_sine)
    if chord * radius > 0:
        return sweep
    return math.tau - sweep


def _arc_through(start: Vector, middle: Vector, end: Vector) -> PlanarSegment:
    sweep = 2 * _angle_between(middle - start, end - middle)
    return PlanarSegment(start, level_with(end, start), sweep)


def _arc_with_tangent(start: Vector, direction: Vector, end: Vector) -> PlanarSegment:
    sweep = 2 * _angle_between(direction, end - start)
    return PlanarSegment(start, level_with(end, start), sweep)


def _arc_with_radius(start: Vector, end: Vector, radius: float) -> PlanarSegment:
    end = level_with(end, start)
    chord = (end - start).length
    return PlanarSegment(start, end, _chord_sweep(chord, radius))


def _arc_about(start: Vector, center: Vector, sweep: float) -> PlanarSegment:
    center = level_with(center, start)
    radial = start - center
    end = center + radial * math.cos(sweep) + Z.cross(radial) * math.sin(sweep)
    return PlanarSegment(start, end, sweep, center)


def _arc_towards(start: Vector, center: Vector, end: Vector) -> PlanarSegment:
    """Return the arc that runs anticlockwise about the centre, up to the direction of `end`."""
    sweep = bearing(end - center) - bearing(start - center)
    return _arc_about(start, center, sweep % math.tau)


def _ask_sweep(ask: Ask, base: Vector) -> Dialogue[float]:
    """Ask for an arc's included angle, and return it in radians."""
    degrees = yield from ask.angle("Specify included angle", base, turn=True)
    return math.radians(degrees)


def _ask_tangent(ask: Ask, start: Vector) -> Dialogue[Vector]:
    degrees = yield from ask.angle("Specify tangent direction", start)
    return polar(1, degrees)


def _finish_by_chord(
    ask: Ask, start: Vector, radius: float, sweep: float
) -> Dialogue[PlanarSegment]:
    """Ask for the rest of an arc whose start, radius and sweep are known."""
    direction = yield from ask.angle("Specify direction of chord", start)
    chord = abs(2 * radius * math.sin(sweep / 2))
    return PlanarSegment(start, start + polar(chord, direction), sweep)


def _finish_from_center(ask: Ask, start: Vector, center: Vector) -> Dialogue[PlanarSegment]:
    """Ask for the rest of an arc whose start and centre are known."""
    end = yield from ask.point("Specify end point of arc", "Angle Length")
    if end == "angle":
        sweep = yield from _ask_sweep(ask, center)
        return _arc_about(start, center, sweep)
    if end == "length":
        chord = yield from ask.distance("Specify length of chord", start)
        radius = (level_with(center, start) - start).length
        return _arc_about(start, center, _chord_sweep(chord, radius))
    return _arc_towards(start, center, end)


def _finish_from_end(ask: Ask, start: Vector, end: Vector) -> Dialogue[PlanarSegment]:
    """Ask for the rest of an arc whose two ends are known."""
    center = yield from ask.point("Specify center point of arc", "Angle Direction Radius")
    if center == "angle":
        sweep = yield from _ask_sweep(ask, start)
        return PlanarSegment(start, level_with(end, start), sweep)
    if center == "direction":
        direction = yield from _ask_tangent(ask, start)
        return _arc_with_tangent(start, direction, end)
    if center == "radius":
        radius = yield from ask.distance("Specify radius of arc", end)
        return _arc_with_radius(start, end, radius)
    return _arc_towards(start, center, end)


def _ask_arc(ask: Ask) -> Dialogue[PlanarSegment]:
    """Ask for an arc in any of the ways that ARC has."""
    start = yield from ask.point("Specify start point of arc", "Center", None)
    if start is None:  # Enter continues the latest line or arc
        start, direction = last_end(ask)
        end = yield from ask.point("Specify end point of arc")
        return _arc_with_tangent(start, direction, end)
    if start == "center":
        center = yield from ask.point("Specify center point of arc")
        start = yield from ask.point("Specify start point of arc")
        return (yield from _finish_from_center(ask, start, center))

    second = yield from ask.point("Specify second point of arc", "Center End")
    if second == "center":
        center = yield from ask.point("Specify center point of arc")
        return (yield from _finish_from_center(ask, start, center))

    end = yield from ask.point("Specify end point of arc")
    if second == "end":
        return (yield from _finish_from_end(ask, start, end))
    return _arc_through(start, second, end)


def _arc_figure(ask: Ask, segment: PlanarSegment) -> Arc:
    """Return the arc in world coordinates. A centre that was given is kept exactly."""
    start = ask.world(segment.start)
    end = ask.world(segment.end)
    normal = ask.db.ucs.z
    if segment.center is None:
        return arc_between(start, end, segment.sweep, normal)

    if segment.sweep < 0:  # an ARC entity always runs anticlockwise
        start, end = end, start
    center = ask.world(segment.center)
    radius = (segment.start - segment.center).length
    start_angle = object_angle(start - center, normal)
    end_angle = object_angle(end - center, normal)
    return Arc(center, radius, normal, start_angle, end_angle)


@command("ARC")
def _arc(ask: Ask) -> Dialogue[None]:
    segment = yield from _ask_arc(ask)
    if abs(math.sin(segment.sweep / 2)) < LEAST_HALF_SWEEP_SINE:
        raise InputError("these points give no arc")
    ask.db.add(_arc_figure(ask, segment))
    _remember_end(ask, segment)


def _ask_polyline_arc(ask: Ask, option: str, start: Vector) -> Dialogue[PlanarSegment]:
    """Ask for an arc of a polyline, after the option Center, Direction, Second, Radius or Angle."""
    if option == "center":
        center = yield from ask.point("Specify center point of arc")
        return (yield from _finish_from_center(ask, start, center))

    if option == "direction":
        direction = yield from _ask_tangent(ask, start)
        end = yield from ask.point("Specify endpoint of arc")
        return _arc_with_tangent(start, direction, end)

    if option == "second":
        middle = yield from ask.point("Specify second point on arc")
        end = yield from ask.point("Specify end point of arc")
        return _arc_through(start, middle, end)

    if option == "radius":
        radius = yield from ask.distance("Specify radius of arc")
        end = yield from ask.point("Specify endpoint of arc", "Angle")
        if end == "angle":
            sweep = yield from _ask_sweep(ask, start)
            return (yield from _finish_by_chord(ask, start, radius, sweep))
        return _arc_with_radius(start, end, radius)

    sweep = yield from _ask_sweep(ask, start)
    end = yield from ask.point("Specify endpoint of arc", "CEnter Radius")
    if end == "center":
        center = yield from ask.point("Specify center point of arc")
        return _arc_about(start, center, sweep)
    if end == "radius":
        radius = yield from ask.distance("Specify radius of arc")
        return (yield from _finish_by_chord(ask, start, radius, sweep))
    return PlanarSegment(start, level_with(end, start), sweep)


def _onward_direction(ask: Ask, segments: list[PlanarSegment]) -> Vector:
    """Return the direction in which a polyline goes on, for a tangent arc or a given length."""
    if segments:
        return segments[-1].end_direction
    if "end" in ask.memory:
        _, direction = last_end(ask)
        return direction
    return polar(1, 0)


def _ask_segments(ask: Ask, first: Vector, segments: list[PlanarSegment]) -> Dialogue[bool]:
    """Append a polyline's segments until Enter or Close, and return whether it was Close."""
    here = first
    arc_mode = False
    closed = False
    while not closed:
        direction = _onward_direction(ask, segments)
        options = ARC_OPTIONS if arc_mode else LINE_OPTIONS
        entry = yield from ask.point("Specify next point", options, None)
        if entry is None:
            break

        if entry in ("arc", "line"):
            arc_mode = entry == "arc"
        elif entry in ("width", "halfwidth"):  # widths are not drawn
            yield from ask.distance("Specify starting width", here, default=0)
            yield from ask.distance("Specify ending width", here, default=0)
        elif entry == "undo":
            if segments:
                segments.pop()
        elif entry == "length":
            length = yield from ask.distance("Specify length of line", here)
            segments.append(PlanarSegment(here, here + direction * length, 0.0))
        elif entry == "close" or isinstance(entry, Vector):
            closed = entry == "close"
            end = first if closed else level_with(entry, first)
            if arc_mode:
                segments.append(_arc_with_tangent(here, direction, end))
            else:
                segments.append(PlanarSegment(here, end, 0.0))
        else:
            arc = yield from _ask_polyline_arc(ask, entry, here)
            segments.append(arc)

        here = segments[-1].end if segments else first
        ask.db.last_point = ask.world(here)
    return closed


@command("PLINE")
def _pline(ask: Ask) -> Dialogue[None]:
    last_point = ask.db.ucs.from_world(ask.db.last_point)
    first = yield from ask.point("Specify start point", default=last_point)

    segments: list[PlanarSegment] = []
    closed = False
    with suppress(Cancelled):  # what has been drawn stays
        closed = yield from _ask_segments(ask, first, segments)
    if not segments:
        return

    points = [first]
    bulges = []
    for segment in segments:
        if abs(segment.sweep) > math.tau - FULL_TURN_MARGIN:
            raise InputError("an arc of a polyline must turn by less than 360 degrees")
        points.append(segment.end)
        bulges.append(math.tan(segment.sweep / 4))
    if closed:
        points.pop()  # it is the first point again

    add_polyline(ask, points, bulges, closed)
    _remember_end(ask, segments[-1])
