"""The commands ARRAY and 3DARRAY, which repeat entities in a grid or around an axis."""

from __future__ import annotations

import math
from itertools import product

from mechgeo.autolisp.commands.axes import Axis, ask_axis
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.moving import transform, translate
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_objects
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.transformation import Transformation
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, Vector, Z, polar

MOST_COPIES = 100_000
"""The most rows, columns, levels or items that may be asked for."""

WHOLE_STEPS = 1e-9
"""An angle to fill that is this close to a whole number of steps counts as that number."""


@command("ARRAY")
def _array(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    last_kind = ask.memory.get("array", "rectangular")
    kind = yield from ask.keyword("Enter the type of array", "Rectangular Polar", last_kind)
    ask.memory["array"] = kind
    if kind == "rectangular":
        yield from _rectangular_array(ask, items, ("rows", "columns"))
        return

    # Any two of the count, the angle to fill and the step give the third.
    center = yield from ask.point("Specify center point of array", "!Base")
    count = yield from _ask_count(ask, "items", default=None)
    fill = yield from ask.angle("Specify the angle to fill", center, default=360.0, turn=True)
    if count and fill:
        step = _step_to_fill(fill, count)
    else:
        step = yield from ask.angle("Angle between items", center, turn=True)
    if not count:
        if not step:
            raise InputError("the angle between items cannot be zero")
        step = math.copysign(step, fill)
        count = _count_to_fill(fill, step)

    rotate = yield from ask.yes("Rotate arrayed objects?", True)
    axis = (ask.world(center), ask.db.ucs.z)
    _polar_array(ask, items, axis, count, step, rotate)


@command("3DARRAY")
def _array_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    kind = yield from ask.keyword("Enter the type of array", "Rectangular Polar", "rectangular")
    if kind == "rectangular":
        yield from _rectangular_array(ask, items, ("rows", "columns", "levels"))
        return

    count = yield from _ask_count(ask, "items")
    fill = yield from ask.angle("Specify the angle to fill", default=360.0, turn=True)
    rotate = yield from ask.yes("Rotate arrayed objects?", True)
    axis = yield from ask_axis(ask, "Specify center point of array")
    _polar_array(ask, items, axis, count, _step_to_fill(fill, count), rotate)


def _ask_count(ask: Ask, noun: str, default: int | None = 1) -> Dialogue[int]:
    count: int = yield from ask.integer(f"Enter the number of {noun}", default=default)
    if count is not None and not 1 <= count <= MOST_COPIES:
        raise InputError(f"the number of {noun} must be from 1 to {MOST_COPIES:,}, not {count}")
    return count


def _rectangular_array(ask: Ask, items: list[DbObject], nouns: tuple[str, ...]) -> Dialogue[None]:
    """Ask for the rows, the columns and perhaps the levels, and copy the entities into them."""
    counts = []
    for noun in nouns:
        count = yield from _ask_count(ask, noun)
        counts.append(count)
    spacings = yield from _ask_spacings(ask, nouns, counts)

    along_row = polar(1, math.degrees(ask.variables["SNAPANG"]))
    directions = (Z.cross(along_row), along_row, Z)
    steps = []
    for direction, spacing in zip(directions, spacings, strict=False):
        steps.append(direction * spacing)

    for indices in product(*map(range, counts)):
        if not any(indices):  # the place of the originals
            continue
        displacement = ORIGIN
        for step, index in zip(steps, indices, strict=True):
            displacement += step * index
        translate(ask, items, displacement, copy=True)


def _ask_spacings(ask: Ask, nouns: tuple[str, ...], counts: list[int]) -> Dialogue[list[float]]:
    """Ask for the distance between rows, and so on, wherever there is more than one."""
    spacings = []
    for noun, count in zip(nouns, counts, strict=True):
        text = f"Specify the distance between {noun}"
        takes_unit_cell = noun == "rows" and "levels" not in nouns
        spacing: float | Vector
        if count == 1:
            spacing = 0.0
        elif takes_unit_cell:
            spacing = yield from ask.number_or_point(text)
        else:
            spacing = yield from ask.distance(text)

        if isinstance(spacing, Vector):  # the two corners of a cell give both spacings
            opposite = yield from ask.point("Specify opposite corner")
            cell = opposite - spacing
            return [cell.y, cell.x]
        spacings.append(spacing)
    return spacings


def _step_to_fill(fill: float, count: int) -> float:
    """Return the degrees between items. In a full turn, the last stops short of the first."""
    if abs(fill) >= 360:
        return fill / count
    return fill / max(count - 1, 1)


def _count_to_fill(fill: float, step: float) -> int:
    """Return how many items fill an angle at this step. Both are in degrees, with one sign."""
    if abs(fill) >= 360:
        return math.ceil(fill / step - WHOLE_STEPS)
    return math.floor(fill / step + WHOLE_STEPS) + 1


def _polar_array(
    ask: Ask, items: list[DbObject], axis: Axis, count: int, step: float, rotate: bool
) -> None:
    """Copy entities around an axis.

    Args:
        ask: The session's prompts.
        items: The entities.
        axis: The axis, in world coordinates.
        count: How many there are to be of each, with the original.
        step: The degrees from each to the next.
        rotate: Whether the copies turn too. If not, they follow a point of the last entity.
    """
    origin, direction = axis
    reference = ORIGIN if rotate else _reference_point(items[-1])
    for index in range(1, count):
        motion = Transformation.rotation(origin, direction, index * step)
        if not rotate:
            motion = Transformation.translation(motion.point(reference) - reference)
        transform(ask, items, motion, copy=True)


def _reference_point(item: DbObject) -> Vector:
    """Return the point that stands for an entity: its centre, its start or its first vertex."""
    figure = item.figure
    names = [name for name in ("center", "start", "at") if hasattr(figure, name)]
    if names:
        point: Vector = getattr(figure, names[0])
    elif getattr(figure, "vertices", None):
        point = figure.vertices[0]
    else:
        point, _ = figure.geometry.ball
    return point
