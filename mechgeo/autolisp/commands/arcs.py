"""ARC and PLINE, which share the ways of giving an arc."""

from __future__ import annotations

import math
from typing import NamedTuple

from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.figures import Arc, Polyline, arc_between, bearing, object_angle
from mechgeo.errors import InputError
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import Vector, Z, polar


class Bend(NamedTuple):
    """An arc in the XY plane of the UCS, which turns by `sweep` radians. Its centre is kept if it was given."""

    start: Vector
    end: Vector
    sweep: float
    center: Vector | None = None


def _level(point: Vector, start: Vector) -> Vector:
    return Vector(point.x, point.y, start.z)


def _between(a: Vector, b: Vector) -> float:
    return math.atan2(a.cross(b).z, a.x * b.x + a.y * b.y)


def _through(start: Vector, middle: Vector, end: Vector) -> Bend:
    return Bend(start, _level(end, start), 2 * _between(middle - start, end - middle))


def _leaving(start: Vector, direction: Vector, end: Vector) -> Bend:
    return Bend(start, _level(end, start), 2 * _between(direction, end - start))


def _about(start: Vector, center: Vector, sweep: float) -> Bend:
    center = _level(center, start)
    radius = start - center
    return Bend(
        start, center + radius * math.cos(sweep) + Z.cross(radius) * math.sin(sweep), sweep, center
    )


def _chord_sweep(chord: float, radius: float) -> float:
    """A negative chord or radius asks for the longer arc."""
    if not 0 < abs(chord) <= 2 * abs(radius) * (1 + TOUCH):
        raise InputError(f"no arc of radius {abs(radius):g} has a chord of {abs(chord):g}")
    sweep = 2 * math.asin(min(abs(chord / radius) / 2, 1.0))
    return sweep if chord * radius > 0 else math.tau - sweep


def _with_radius(start: Vector, end: Vector, radius: float) -> Bend:
    end = _level(end, start)
    return Bend(start, end, _chord_sweep((end - start).length, radius))


def _with_chord(ask: Ask, start: Vector, radius: float, sweep: float) -> Dialogue[Bend]:
    direction = yield from ask.angle("Specify direction of chord", start)
    return Bend(start, start + polar(abs(2 * radius * math.sin(sweep / 2)), direction), sweep)


def _included(ask: Ask, base: Vector) -> Dialogue[float]:
    return math.radians((yield from ask.angle("Specify included angle", base, turn=True)))


def _from_center(ask: Ask, start: Vector, center: Vector) -> Dialogue[Bend]:
    end = yield from ask.point("Specify end point of arc", "Angle Length")
    if end == "angle":
        return _about(start, center, (yield from _included(ask, center)))
    if end == "length":
        chord = yield from ask.distance("Specify length of chord", start)
        return _about(start, center, _chord_sweep(chord, (_level(center, start) - start).length))
    return _about(start, center, (bearing(end - center) - bearing(start - center)) % math.tau)


def _from_end(ask: Ask, start: Vector, end: Vector) -> Dialogue[Bend]:
    center = yield from ask.point("Specify center point of arc", "Angle Direction Radius")
    if center == "angle":
        return Bend(start, _level(end, start), (yield from _included(ask, start)))
    if center == "direction":
        return _leaving(
            start, polar(1, (yield from ask.angle("Specify tangent direction", start))), end
        )
    if center == "radius":
        return _with_radius(start, end, (yield from ask.distance("Specify radius of arc", end)))
    return _about(start, center, (bearing(end - center) - bearing(start - center)) % math.tau)


def last_end(ask: Ask) -> tuple[Vector, Vector]:
    """Where the latest line or arc ended, and its direction there, in the UCS."""
    if "end" not in ask.memory:
        raise InputError("there is no line or arc to continue")
    point, direction = ask.memory["end"]
    return ask.db.ucs.from_world(point), ask.db.ucs.direction_from_world(direction)


def _heading(bend: Bend) -> Vector:
    return polar(1, math.degrees(bearing(bend.end - bend.start) + bend.sweep / 2))


def _remember_end(ask: Ask, point: Vector, direction: Vector) -> None:
    ask.db.last_point = ask.world(point)
    ask.memory["end"] = ask.db.last_point, ask.db.ucs.direction_to_world(direction)


@command("ARC")
def _arc(ask: Ask) -> Dialogue[None]:
    start = yield from ask.point("Specify start point of arc", "Center", None)
    if start is None:
        bend = _leaving(*last_end(ask), (yield from ask.point("Specify end point of arc")))
    elif start == "center":
        center = yield from ask.point("Specify center point of arc")
        bend = yield from _from_center(
            ask, (yield from ask.point("Specify start point of arc")), center
        )
    elif (
        second := (yield from ask.point("Specify second point of arc", "Center End"))
    ) == "center":
        bend = yield from _from_center(
            ask, start, (yield from ask.point("Specify center point of arc"))
        )
    elif second == "end":
        bend = yield from _from_end(ask, start, (yield from ask.point("Specify end point of arc")))
    else:
        bend = _through(start, second, (yield from ask.point("Specify end point of arc")))
    if abs(math.sin(bend.sweep / 2)) < 1e-12:
        raise InputError("these points give no arc")
    ends, normal = [ask.world(bend.start), ask.world(bend.end)], ask.db.ucs.z
    if bend.center:
        center = ask.world(bend.center)
        angles = [
            object_angle(end - center, normal) for end in (ends if bend.sweep > 0 else ends[::-1])
        ]
        ask.db.add(Arc(center, (bend.start - bend.center).length, normal, *angles))
    else:
        ask.db.add(arc_between(ends[0], ends[1], bend.sweep, normal))
    _remember_end(ask, bend.end, _heading(bend))


def _polyline_arc(ask: Ask, way: str, start: Vector) -> Dialogue[Bend]:
    if way == "center":
        return (
            yield from _from_center(
                ask, start, (yield from ask.point("Specify center point of arc"))
            )
        )
    if way == "direction":
        direction = polar(1, (yield from ask.angle("Specify tangent direction", start)))
        return _leaving(start, direction, (yield from ask.point("Specify endpoint of arc")))
    if way == "second":
        middle = yield from ask.point("Specify second point on arc")
        return _through(start, middle, (yield from ask.point("Specify end point of arc")))
    if way == "radius":
        radius = yield from ask.distance("Specify radius of arc")
        if (end := (yield from ask.point("Specify endpoint of arc", "Angle"))) == "angle":
            return (yield from _with_chord(ask, start, radius, (yield from _included(ask, start))))
        return _with_radius(start, end, radius)
    sweep = yield from _included(ask, start)
    if (end := (yield from ask.point("Specify endpoint of arc", "CEnter Radius"))) == "center":
        return _about(start, (yield from ask.point("Specify center point of arc")), sweep)
    if end == "radius":
        return (
            yield from _with_chord(
                ask, start, (yield from ask.distance("Specify radius of arc")), sweep
            )
        )
    return Bend(start, _level(end, start), sweep)


def add_polyline(ask: Ask, points: list[Vector], bulges: list[float], closed: bool) -> None:
    """Draw a flat polyline through points of the UCS, level with the first."""
    vertices = tuple(ask.world(_level(point, points[0])) for point in points)
    padded = (*bulges, *[0.0] * len(points))[: len(points)]
    ask.db.add(
        Polyline(vertices, padded, closed, ask.db.ucs.z, heavy=ask.variables["PLINETYPE"] == 0)
    )


@command("PLINE")
def _pline(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point(
        "Specify start point", default=ask.db.ucs.from_world(ask.db.last_point)
    )
    bends, arcs, closed = list[Bend](), False, False
    try:
        while not closed:
            here = bends[-1].end if bends else first
            heading = (
                _heading(bends[-1])
                if bends
                else last_end(ask)[1]
                if "end" in ask.memory
                else polar(1, 0)
            )
            options = (
                "Angle CEnter CLose Direction Line Radius Second" if arcs else "Arc Close Length"
            )
            entry = yield from ask.point(
                "Specify next point", f"{options} Halfwidth Undo Width", None
            )
            if entry is None:
                break
            if entry in ("arc", "line"):
                arcs = entry == "arc"
            elif entry in ("width", "halfwidth"):
                yield from ask.distance("Specify starting width", here, default=0)
                yield from ask.distance("Specify ending width", here, default=0)
            elif entry == "undo":
                del bends[-1:]
            elif entry == "length":
                length = yield from ask.distance("Specify length of line", here)
                bends.append(Bend(here, here + heading * length, 0.0))
            elif entry == "close" or isinstance(entry, Vector):
                end = first if (closed := entry == "close") else _level(entry, first)
                bends.append(_leaving(here, heading, end) if arcs else Bend(here, end, 0.0))
            else:
                bends.append((yield from _polyline_arc(ask, entry, here)))
            ask.db.last_point = ask.world(bends[-1].end if bends else first)
    except Cancelled:
        pass  # what has been drawn stays
    if any(abs(bend.sweep) > math.tau - 1e-9 for bend in bends):
        raise InputError("an arc of a polyline must turn by less than 360 degrees")
    if bends:
        points = [first, *(bend.end for bend in bends)][: len(bends) + (not closed)]
        add_polyline(ask, points, [math.tan(bend.sweep / 4) for bend in bends], closed)
        _remember_end(ask, bends[-1].end, _heading(bends[-1]))
