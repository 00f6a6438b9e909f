"""The commands EXTRUDE and REVOLVE, which sweep a profile into a solid or a surface."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from mechgeo.autolisp.commands.axes import AXES, Axis, ask_axis, axis_from, axis_of
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import BOOLEAN_STEPS, SOLID_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.commands.regions import consume, profile_normal
from mechgeo.autolisp.commands.selecting import ask_entity, ask_selection
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import outline
from mechgeo.autolisp.tangency import SMOOTH
from mechgeo.autolisp.transformation import Transformation
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Curve, Solid, Surface
from mechgeo.errors import InputError
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Wire


def _ask_profiles(ask: Ask) -> Dialogue[tuple[list[DbObject], bool]]:
    """Ask what is to be swept. Return the profiles, and whether a closed one gives a solid."""
    solid = True
    while True:
        items = yield from ask_selection(ask, "Select objects", "MOde")
        if items != "mode":
            break
        mode = yield from ask.keyword("Closed profiles creation mode", "SOlid SUrface", "solid")
        solid = mode == "solid"
    if not items:
        raise Cancelled

    profiles = [item for item in items if _is_profile(item)]
    if not profiles:
        raise InputError(f"this {items[0].figure.type} cannot be swept")
    return profiles, solid


def _is_profile(item: DbObject) -> bool:
    if not item.entity:
        return False
    return isinstance(item.entity, Curve) or item.figure.type == "REGION"


def _is_closed(profile: DbObject) -> bool:
    return bool(profile.figure.type == "REGION" or profile.entity.closed)


def _add_swept(ask: Ask, profile: DbObject, swept: Surface, surface_type: str) -> DbObject:
    """Enter what a profile has swept in the database: as a 3DSOLID, or else as `surface_type`."""
    ask.session.count_steps(SOLID_STEPS)
    consume(ask, profile)
    entity_type = "3DSOLID" if isinstance(swept, Solid) else surface_type
    return ask.db.adopt(entity_type, swept)


@command("EXTRUDE")
def _extrude(ask: Ask) -> Dialogue[None]:
    profiles, solid = yield from _ask_profiles(ask)
    taper = 0.0
    while True:
        text = "Specify height of extrusion"
        entry = yield from ask.number_or_point(text, "Direction Path Taper")
        if entry != "taper":
            break
        taper = yield from ask.angle("Specify angle of taper", default=0.0, turn=True)

    # The extrusion is given by one of these three.
    displacement = None
    path = None
    height = 0.0
    if entry == "direction":
        _, displacement = yield from ask_axis(ask, "Specify start point of direction")
    elif entry == "path":
        path, _ = yield from ask_entity(ask, "Select extrusion path")
    else:
        height = entry
        if isinstance(entry, Vector):
            height = yield from _height_from_point(ask, profiles[0], entry)
        late_taper = yield from ask.optional("Specify angle of taper", number=True)
        taper = ask.typed.turn(late_taper) or taper
    if taper and (displacement or path or not solid):
        raise Unsupported("a taper angle for a surface, a direction or a path")

    for profile in profiles:
        if path:
            edges = _path_edges(profile, path)
            swept = _sweep_along(ask, profile, edges, solid and _is_closed(profile))
        elif displacement:
            swept = _extruded(ask, profile, displacement, taper, solid)
        else:
            normal = profile_normal(ask, profile.figure, outline(profile.figure))
            swept = _extruded(ask, profile, normal * height, taper, solid)
        _add_swept(ask, profile, swept, "EXTRUDEDSURFACE")


def _height_from_point(ask: Ask, profile: DbObject, point: Vector) -> Dialogue[float]:
    """Return the height that a point gives: older releases want two, and later ones the top."""
    second = yield from ask.optional("Specify second point")
    if second:
        return float((second - point).length)

    wire = outline(profile.figure)
    edge = wire.edges[0]
    from_profile = ask.world(point) - edge.point(edge.first)
    return from_profile.dot(profile_normal(ask, profile.figure, wire))


def _extruded(
    ask: Ask, profile: DbObject, displacement: Vector, taper: float, solid: bool
) -> Surface:
    """Extrude a profile in a straight line, with a taper angle in degrees that may be 0."""
    if taper:
        return _tapered(ask, profile, displacement, taper)
    as_solid = None if solid else False  # None makes a solid only of a closed profile
    return ask.db.drawing.extrude(profile.entity, displacement, solid=as_solid, keep=True)


def _tapered(ask: Ask, profile: DbObject, displacement: Vector, taper: float) -> Surface:
    """Extrude a circle so that it narrows by `taper` degrees, or widens if that is negative."""
    circle = profile.figure
    if circle.type != "CIRCLE":
        raise Unsupported(f"a taper angle for a {circle.type}")

    height = displacement.length
    top_radius = circle.radius - height * math.tan(math.radians(taper))
    tolerance = LENGTH * circle.radius
    if top_radius < -tolerance:
        raise InputError("the circle tapers to a point before it reaches the height")
    if top_radius <= tolerance:
        top_radius = 0.0
    return ask.db.drawing.cone(
        circle.center, circle.radius, height, top_radius=top_radius, axis=displacement
    )


def _path_edges(profile: DbObject, path: DbObject) -> list[Edge]:
    """Return the lines and arcs of a smooth path, from the end that is nearer to the profile."""
    wire = outline(path.figure)
    if not isinstance(path.entity, Curve) or not wire.edges or not wire.bounded:
        raise InputError(f"this {path.figure.type} cannot be a path")

    edges = wire.edges
    center, _ = profile.entity.geometry.ball
    to_start = (edges[0].ends[0] - center).length
    to_end = (edges[-1].ends[1] - center).length
    if to_end < to_start and not wire.closed:
        edges = [edge.reversed() for edge in reversed(edges)]

    if any(edge.kind not in ("line", "circle") for edge in edges):
        raise Unsupported(f"a {path.figure.type} as a path")
    for before, after in pairwise(edges):
        kink = before.tangent(before.last) - after.tangent(after.first)
        if kink.length > SMOOTH:
            raise Unsupported("a path with a sharp corner")
    return edges


def _starts_perpendicular(edge: Edge, profile: Wire) -> bool:
    """Return whether an edge starts in a profile's plane, and at a right angle to it."""
    plane = profile.frame
    if plane is None:
        return False
    height = plane.from_world(edge.ends[0]).z
    relative_height = abs(height) / edge.ball[1]
    tilt = plane.z.cross(edge.tangent(edge.first)).length
    return max(relative_height, tilt) <= SMOOTH


def _sweep_along(ask: Ask, profile: DbObject, edges: list[Edge], solid: bool) -> Surface:
    """Extrude a profile along each line of a path, and revolve it along each arc."""
    if len(edges) > 1 and not solid:
        raise Unsupported("a surface along a path of several pieces")
    first = edges[0]
    curved = any(edge.frame for edge in edges)
    if curved and not first.closed and not _starts_perpendicular(first, outline(profile.figure)):
        raise Unsupported(
            "a curved path that does not start in the profile's plane, and square to it,"
        )

    drawing = ask.db.drawing
    section = profile.entity  # the profile, moved to the start of each edge in turn
    parts: list[Surface] = []
    for edge in edges:
        if parts:  # each further part must be united with the rest
            ask.session.count_steps(2 * BOOLEAN_STEPS)
        if edge.frame:
            axis = (edge.frame.origin, edge.frame.z)
            angle = math.degrees(edge.last - edge.first)
            parts.append(drawing.revolve(section, axis, angle=angle, solid=solid, keep=True))
            section = drawing.rotate(section, angle, axis, keep=True)
        else:
            start, end = edge.ends
            parts.append(drawing.extrude(section, end - start, solid=solid, keep=True))
            section = drawing.move(section, end - start, keep=True)
        drawing.erase(section)

    if len(parts) == 1:
        return parts[0]
    return drawing.union(*parts)


@command("REVOLVE")
def _revolve(ask: Ask) -> Dialogue[None]:
    profiles, solid = yield from _ask_profiles(ask)
    origin, direction = yield from _ask_revolution_axis(ask)

    start_angle = 0.0
    while True:
        text = "Specify angle of revolution"
        entry = yield from ask.angle(text, options="STart Reverse", default=360.0, turn=True)
        if entry == "start":
            start_angle = yield from ask.angle("Specify start angle", default=0.0, turn=True)
        elif entry == "reverse":
            direction = -direction
        else:
            break
    angle = entry or 360

    for profile in profiles:
        swept = ask.db.drawing.revolve(
            profile.entity,
            (origin, direction),
            angle=angle,
            solid=solid and _is_closed(profile),
            keep=True,
        )
        item = _add_swept(ask, profile, swept, "REVOLVEDSURFACE")
        if start_angle:
            rotation = Transformation.rotation(origin, direction, start_angle)
            ask.db.change(item, item.figure.moved(rotation))


def _ask_revolution_axis(ask: Ask) -> Dialogue[Axis]:
    """Ask for an axis: by two points, by an entity, or as an axis of the UCS."""
    entry = yield from ask.point("Specify axis start point", "Object X Y Z", "object")
    if isinstance(entry, Vector):
        return (yield from axis_from(ask, entry))
    if entry == "object":
        item, pick = yield from ask_entity(ask, "Select an object")
        return axis_of(item, pick)
    ucs = ask.db.ucs
    return ucs.origin, ucs.direction_to_world(AXES[entry])
