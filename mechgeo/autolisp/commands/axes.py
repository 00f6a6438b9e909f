"""The ways in which commands are given an axis or a plane. The results are in world coordinates."""

from __future__ import annotations

from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Line, Xline, outline
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z

Axis = tuple[Vector, Vector]
"""A point on an axis, and the axis's direction."""

AXES = {"x": X, "y": Y, "z": Z}
PLANE_NORMALS = {"xy": Z, "yz": X, "zx": Y}
PLANE_OPTIONS = "Object Zaxis !View XY YZ ZX 3points,3"


def nearer_end_first(start: Vector, end: Vector, pick: Vector | None) -> tuple[Vector, Vector]:
    """Return a curve's two ends, beginning with the one nearer to the pick, if there is one."""
    if pick and (end - pick).length < (start - pick).length:
        return end, start
    return start, end


def axis_of(item: DbObject, pick: Vector | None) -> Axis:
    """Return the axis along a line, from the end that is picked, or that of a circle or an arc."""
    figure = item.figure
    if isinstance(figure, Line):
        near, far = nearer_end_first(figure.start, figure.end, pick)
        return near, far - near
    if isinstance(figure, Xline):
        return figure.base, figure.direction
    if figure.type in ("CIRCLE", "ARC"):
        return figure.center, figure.normal
    raise Unsupported(f"a {figure.type} as an axis")


def axis_from(ask: Ask, first: Vector) -> Dialogue[Axis]:
    """Ask for the second point of an axis, whose first point in the UCS is known."""
    second = yield from ask.point("Specify second point on axis")
    return ask.world(first), ask.db.ucs.direction_to_world(second - first)


def ask_axis(ask: Ask, text: str) -> Dialogue[Axis]:
    """Ask for an axis by two points. `text` is the prompt for the first."""
    first = yield from ask.point(text)
    return (yield from axis_from(ask, first))


def ask_plane(ask: Ask, text: str) -> Dialogue[Frame]:
    """Ask for a plane, and return a frame that has it as its XY plane."""
    first = yield from ask.point(text, PLANE_OPTIONS, "3points")
    return (yield from plane_from(ask, first))


def plane_from(ask: Ask, first: Vector | str) -> Dialogue[Frame]:
    """Ask for the rest of a plane, after its first point or one of `PLANE_OPTIONS`."""
    if isinstance(first, str) and first in PLANE_NORMALS:
        text = f"Specify a point on the {first.upper()} plane"
        origin = yield from ask.point(text, default=ORIGIN)
        normal = ask.db.ucs.direction_to_world(PLANE_NORMALS[first])
        return Frame.on_axis(ask.world(origin), normal)

    if first == "zaxis":
        origin, normal = yield from ask_axis(ask, "Specify a point on the plane")
        return Frame.on_axis(origin, normal)

    if first == "object":
        item, _ = yield from ask_entity(ask, "Select a flat object")
        frame = outline(item.figure).frame
        if frame is None:
            raise InputError(f"the {item.figure.type} does not fix a plane")
        return frame

    points = []
    if isinstance(first, Vector):
        points.append(ask.world(first))
    while len(points) < 3:
        point = yield from ask.world_point("Specify point on plane")
        points.append(point)
    return Frame.through(*points)
