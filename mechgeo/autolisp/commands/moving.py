"""Commands that move, turn, mirror, scale and repeat entities."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import product

from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import Line, Modelled, Motion, Xline, outline
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z, polar

MOST_COPIES = 100_000
AXES = {"x": X, "y": Y, "z": Z}
NORMALS = {"xy": Z, "yz": X, "zx": Y}


def _apply(ask: Ask, items: Iterable[Item], motion: Motion, copy: bool = False) -> None:
    for item in items:
        ask.session.spend(500 * isinstance(item.figure, Modelled))
        if copy:
            ask.db.add(item.figure.moved(motion), item.properties)
        else:
            ask.db.change(item, item.figure.moved(motion))


def _shift(ask: Ask, by: Vector) -> Motion:
    return Motion.shift(ask.db.ucs.direction_to_world(by))


def axis_of(item: Item, pick: Vector | None) -> tuple[Vector, Vector]:
    """A point and a direction in the world: along a line from the end that is picked, or through a circle's centre."""
    figure = item.figure
    if isinstance(figure, Line):
        near, far = sorted(
            (figure.start, figure.end), key=lambda end: (end - (pick or figure.start)).length
        )
        return near, far - near
    if isinstance(figure, Xline):
        return figure.base, figure.direction
    if figure.type in ("CIRCLE", "ARC"):
        return figure.center, figure.normal
    raise Unsupported(f"a {figure.type} as an axis")


def two_point_axis(ask: Ask, first: Vector) -> Dialogue[tuple[Vector, Vector]]:
    second = yield from ask.point("Specify second point on axis")
    return ask.world(first), ask.db.ucs.direction_to_world(second - first)


def plane(ask: Ask, first: Vector | str) -> Dialogue[Frame]:
    """A plane in the world, after the first answer to the prompt that `PLANES` are the options of."""
    ucs = ask.db.ucs
    if isinstance(first, str) and first in NORMALS:
        origin = yield from ask.point(
            f"Specify a point on the {first.upper()} plane", default=ORIGIN
        )
        return Frame.on_axis(ask.world(origin), ucs.direction_to_world(NORMALS[first]))
    if first == "zaxis":
        return Frame.on_axis(
            *(
                yield from two_point_axis(
                    ask, (yield from ask.point("Specify a point on the plane"))
                )
            )
        )
    if first == "object":
        item, _ = yield from ask.entity("Select a flat object")
        if (frame := outline(item.figure).frame) is None:
            raise InputError(f"the {item.figure.type} does not fix a plane")
        return frame
    points = [first] if isinstance(first, Vector) else []
    while len(points) < 3:
        points.append((yield from ask.point("Specify point on plane")))
    return Frame.through(*map(ask.world, points))


PLANES = "Object Zaxis !View XY YZ ZX 3points,3"


@command("MOVE")
def _move(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    base = yield from ask.point("Specify base point", "Displacement", "displacement")
    if base == "displacement":
        by = yield from ask.point("Specify displacement", default=ORIGIN)
    else:
        by = (yield from ask.point("Specify second point", default=base * 2)) - base
    _apply(ask, items, _shift(ask, by))


@command("COPY")
def _copy(ask: Ask) -> Dialogue[None]:
    items, many = (yield from ask.objects()), False
    options = "Displacement Multiple mOde"
    while (base := (yield from ask.point("Specify base point", options, "displacement"))) in (
        "multiple",
        "mode",
    ):
        many = (
            base == "multiple"
            or (yield from ask.keyword("Enter a mode", "Single Multiple", "")) != "single"
        )
    if base == "displacement":
        _apply(
            ask,
            items,
            _shift(ask, (yield from ask.point("Specify displacement", default=ORIGIN))),
            copy=True,
        )
        return
    to = yield from ask.point("Specify second point", "!Array", base * 2)
    while isinstance(to, Vector):
        _apply(ask, items, _shift(ask, to - base), copy=True)
        text = "Specify second point"
        to = yield from (ask.point(text, "Exit !Undo", None) if many else ask.optional(text))


def _rotation(ask: Ask, base: Vector, options: str) -> Dialogue[tuple[float, bool]]:
    """The angle, and whether a copy is turned."""
    copy = False
    while (
        angle := (yield from ask.angle("Specify rotation angle", base, options, 0.0, turn=True))
    ) == "copy":
        copy = True
    if angle == "reference":
        old = yield from ask.angle("Specify the reference angle", default=0.0)
        angle = yield from ask.angle("Specify the new angle", base, "Points")
        angle = (
            (yield from ask.angle("Specify first point")) if angle == "points" else angle
        ) - old
    return angle, copy


@command("ROTATE")
def _rotate(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    base = yield from ask.point("Specify base point")
    angle, copy = yield from _rotation(ask, base, "Copy Reference")
    _apply(ask, items, Motion.turn(ask.world(base), ask.db.ucs.z, angle), copy)


@command("ROTATE3D")
def _rotate_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    first = yield from ask.point(
        "Specify first point on axis", "Object Last !View Xaxis Yaxis Zaxis 2points", "2points"
    )
    if first == "2points":
        first = yield from ask.point("Specify first point on axis")
    if isinstance(first, Vector):
        ask.memory["axis"] = yield from two_point_axis(ask, first)
    elif first == "object":
        ask.memory["axis"] = axis_of(*(yield from ask.entity("Select a line, circle or arc")))
    elif first != "last":
        origin = yield from ask.point("Specify a point on the axis", default=ORIGIN)
        ask.memory["axis"] = ask.world(origin), ask.db.ucs.direction_to_world(AXES[first[0]])
    elif "axis" not in ask.memory:
        raise InputError("there is no last axis")
    origin, direction = ask.memory["axis"]
    angle, _ = yield from _rotation(ask, ask.db.ucs.from_world(origin), "Reference")
    _apply(ask, items, Motion.turn(origin, direction, angle))


@command("SCALE")
def _scale(ask: Ask) -> Dialogue[None]:
    items, copy = (yield from ask.objects()), False
    base = yield from ask.point("Specify base point")
    while (
        factor := (yield from ask.distance("Specify scale factor", base, "Copy Reference"))
    ) == "copy":
        copy = True
    if factor == "reference":
        old = yield from ask.distance("Specify reference length", default=1.0)
        new = yield from ask.distance("Specify new length", base, "Points")
        factor = ((yield from ask.distance("Specify first point")) if new == "points" else new) / (
            old or math.nan
        )
    _apply(ask, items, Motion.scale(ask.world(base), factor), copy)


@command("MIRROR")
def _mirror(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    origin, along = yield from two_point_axis(
        ask, (yield from ask.point("Specify first point of mirror line"))
    )
    erase = yield from ask.yes("Erase source objects?", False)
    _apply(ask, items, Motion.mirror(origin, ask.db.ucs.z.cross(along)), copy=not erase)


@command("MIRROR3D")
def _mirror_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    frame = yield from plane(
        ask, (yield from ask.point("Specify first point of mirror plane", PLANES, "3points"))
    )
    erase = yield from ask.yes("Delete source objects?", False)
    _apply(ask, items, Motion.mirror(frame.origin, frame.z), copy=not erase)


def _count(ask: Ask, what: str, default: int | None = 1) -> Dialogue[int]:
    count: int = yield from ask.integer(f"Enter the number of {what}", default=default)
    if count is not None and not 1 <= count <= MOST_COPIES:
        raise InputError(f"the number of {what} must be from 1 to {MOST_COPIES:,}, not {count}")
    return count


def _grid(ask: Ask, items: list[Item], names: tuple[str, ...]) -> Dialogue[None]:
    counts, gaps = [], list[float]()
    for name in names:
        counts.append((yield from _count(ask, name)))
    while len(gaps) < len(names):
        text = f"Specify the distance between {names[len(gaps)]}"
        if counts[len(gaps)] == 1:
            gaps.append(0.0)
        elif gaps or len(names) == 3:
            gaps.append((yield from ask.distance(text)))
        elif isinstance(gap := (yield from ask.number_or_point(text)), Vector):
            cell = (yield from ask.point("Specify opposite corner")) - gap
            gaps += [cell.y, cell.x]
        else:
            gaps.append(gap)
    across = polar(1, math.degrees(ask.variables["SNAPANG"]))
    steps = [axis * gap for axis, gap in zip((Z.cross(across), across, Z), gaps, strict=False)]
    for place in product(*map(range, counts)):
        if any(place):
            by = sum((step * k for step, k in zip(steps, place, strict=True)), ORIGIN)
            _apply(ask, items, _shift(ask, by), copy=True)


def _ring(
    ask: Ask, items: list[Item], axis: tuple[Vector, Vector], count: int, step: float, turn: bool
) -> None:
    reference = _reference_point(items[-1]) if not turn else ORIGIN
    for index in range(1, count):
        motion = Motion.turn(*axis, index * step)
        _apply(
            ask,
            items,
            motion if turn else Motion.shift(motion.point(reference) - reference),
            copy=True,
        )


def _reference_point(item: Item) -> Vector:
    figure = item.figure
    own = [getattr(figure, name) for name in ("center", "start", "at") if hasattr(figure, name)]
    point: Vector = (own or getattr(figure, "vertices", None) or figure.geometry.ball)[0]
    return point


def _step(fill: float, count: int) -> float:
    return fill / (count if abs(fill) >= 360 else max(count - 1, 1))


@command("ARRAY")
def _array(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    way = yield from ask.keyword(
        "Enter the type of array", "Rectangular Polar", ask.memory.get("array", "rectangular")
    )
    ask.memory["array"] = way
    if way == "rectangular":
        yield from _grid(ask, items, ("rows", "columns"))
        return
    center = yield from ask.point("Specify center point of array", "!Base")
    count = yield from _count(ask, "items", None)
    fill = yield from ask.angle("Specify the angle to fill", center, default=360.0, turn=True)
    if count and fill:
        step = _step(fill, count)
    else:
        step = yield from ask.angle("Angle between items", center, turn=True)
        if not count:
            if not step:
                raise InputError("the angle between items cannot be zero")
            step = math.copysign(step, fill)
            count = (
                math.ceil(fill / step - 1e-9)
                if abs(fill) >= 360
                else math.floor(fill / step + 1e-9) + 1
            )
    turn = yield from ask.yes("Rotate arrayed objects?", True)
    _ring(ask, items, (ask.world(center), ask.db.ucs.z), count, step, turn)


@command("3DARRAY")
def _array_3d(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    if (
        yield from ask.keyword("Enter the type of array", "Rectangular Polar", "rectangular")
    ) == "rectangular":
        yield from _grid(ask, items, ("rows", "columns", "levels"))
        return
    count = yield from _count(ask, "items")
    fill = yield from ask.angle("Specify the angle to fill", default=360.0, turn=True)
    turn = yield from ask.yes("Rotate arrayed objects?", True)
    axis = yield from two_point_axis(ask, (yield from ask.point("Specify center point of array")))
    _ring(ask, items, axis, count, _step(fill, count), turn)
