"""The commands that move, copy, rotate, scale and mirror entities."""

from __future__ import annotations

import math
from collections.abc import Iterable

from mechgeo.autolisp.commands.axes import AXES, Axis, ask_axis, ask_plane, axis_from, axis_of
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import TRANSFORM_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity, ask_objects
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Modelled
from mechgeo.autolisp.transformation import Transformation
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, Vector


def transform(
    ask: Ask, items: Iterable[DbObject], motion: Transformation, copy: bool = False
) -> None:
    """Apply a transformation to entities, or with `copy` to copies of them."""
    for item in items:
        if isinstance(item.figure, Modelled):
            ask.session.count_steps(TRANSFORM_STEPS)
        moved = item.figure.moved(motion)
        if copy:
            ask.db.add(moved, item.properties)
        else:
            ask.db.change(item, moved)


def translate(
    ask: Ask, items: Iterable[DbObject], displacement: Vector, copy: bool = False
) -> None:
    """Move entities, or with `copy` copies of them, by a displacement in the UCS."""
    motion = Transformation.translation(ask.db.ucs.direction_to_world(displacement))
    transform(ask, items, motion, copy)


@command("MOVE")
def _move(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    base = yield from ask.point("Specify base point", "Displacement", "displacement")
    if base == "displacement":
        displacement = yield from ask.point("Specify displacement", default=ORIGIN)
    else:  # Enter makes the base point itself the displacement
        target = yield from ask.point("Specify second point", default=base * 2)
        displacement = target - base
    translate(ask, items, displacement)


@command("COPY")
def _copy(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    multiple = False
    while True:
        options = "Displacement Multiple mOde"
        base = yield from ask.point("Specify base point", options, "displacement")
        if base == "multiple":
            multiple = True
        elif base == "mode":
            mode = yield from ask.keyword("Enter a mode", "Single Multiple", "")
            multiple = mode != "single"
        else:
            break

    if base == "displacement":
        displacement = yield from ask.point("Specify displacement", default=ORIGIN)
        translate(ask, items, displacement, copy=True)
        return

    text = "Specify second point"
    target = yield from ask.point(text, "!Array", base * 2)  # Enter is as for MOVE
    while isinstance(target, Vector):
        translate(ask, items, target - base, copy=True)
        if multiple:
            target = yield from ask.point(text, "Exit !Undo", None)
        else:  # only some releases go on asking
            target = yield from ask.optional(text)


@command("ROTATE")
def _rotate(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    base = yield from ask.point("Specify base point")
    angle, copy = yield from _ask_rotation(ask, base, "Copy Reference")
    transform(ask, items, Transformation.rotation(ask.world(base), ask.db.ucs.z, angle), copy)


@command("ROTATE3D")
def _rotate_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    origin, direction = yield from _ask_rotation_axis(ask)
    ask.memory["axis"] = (origin, direction)
    angle, _ = yield from _ask_rotation(ask, ask.db.ucs.from_world(origin), "Reference")
    transform(ask, items, Transformation.rotation(origin, direction, angle))


def _ask_rotation(ask: Ask, base: Vector, options: str) -> Dialogue[tuple[float, bool]]:
    """Ask for a rotation. Return its angle in degrees, and whether a copy is to be rotated."""
    copy = False
    while True:
        entry = yield from ask.angle("Specify rotation angle", base, options, 0.0, turn=True)
        if entry != "copy":
            break
        copy = True
    if entry != "reference":
        return entry, copy

    old_angle = yield from ask.angle("Specify the reference angle", default=0.0)
    new_angle = yield from ask.angle("Specify the new angle", base, "Points")
    if new_angle == "points":
        new_angle = yield from ask.angle("Specify first point")
    return new_angle - old_angle, copy


def _ask_rotation_axis(ask: Ask) -> Dialogue[Axis]:
    """Ask for an axis in any of the ways that ROTATE3D has."""
    text = "Specify first point on axis"
    entry = yield from ask.point(text, "Object Last !View Xaxis Yaxis Zaxis 2points", "2points")
    if isinstance(entry, Vector):
        return (yield from axis_from(ask, entry))
    if entry == "2points":
        return (yield from ask_axis(ask, text))

    if entry == "object":
        item, pick = yield from ask_entity(ask, "Select a line, circle or arc")
        return axis_of(item, pick)

    if entry == "last":
        if "axis" not in ask.memory:
            raise InputError("there is no last axis")
        last_axis: Axis = ask.memory["axis"]
        return last_axis

    origin = yield from ask.point("Specify a point on the axis", default=ORIGIN)
    direction = AXES[entry.removesuffix("axis")]
    return ask.world(origin), ask.db.ucs.direction_to_world(direction)


@command("SCALE")
def _scale(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    base = yield from ask.point("Specify base point")
    copy = False
    while True:
        factor = yield from ask.distance("Specify scale factor", base, "Copy Reference")
        if factor != "copy":
            break
        copy = True

    if factor == "reference":
        old_length = yield from ask.distance("Specify reference length", default=1.0)
        new_length = yield from ask.distance("Specify new length", base, "Points")
        if new_length == "points":
            new_length = yield from ask.distance("Specify first point")
        factor = new_length / old_length if old_length else math.nan  # NaN is refused below
    transform(ask, items, Transformation.scale(ask.world(base), factor), copy)


@command("MIRROR")
def _mirror(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    origin, along = yield from ask_axis(ask, "Specify first point of mirror line")
    erase = yield from ask.yes("Erase source objects?", False)
    normal = ask.db.ucs.z.cross(along)
    transform(ask, items, Transformation.mirror(origin, normal), copy=not erase)


@command("MIRROR3D")
def _mirror_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    plane = yield from ask_plane(ask, "Specify first point of mirror plane")
    erase = yield from ask.yes("Delete source objects?", False)
    transform(ask, items, Transformation.mirror(plane.origin, plane.z), copy=not erase)
