"""Boolean operations, slices, sections and areas."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from mechgeo import kernel
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.moving import PLANES, plane, two_point_axis
from mechgeo.autolisp.commands.primitives import BOOLEAN_STEPS, SOLID_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import Modelled, enclosed_area, of_edge
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Contact, Curve, Solid, Surface
from mechgeo.errors import InputError
from mechgeo.vectors import Frame, Vector


def _become(ask: Ask, item: Item, result: Surface) -> None:
    """The first operand takes the result, and keeps its name."""
    ask.db.drawing.erase(result)
    if result:
        ask.db.change(item, Modelled(item.figure.type, result.geometry, item.figure.normal))
    else:
        ask.db.delete(item)
        ask.session.miss(f"{ask.session.command_line.name} left nothing")


def _combine(
    ask: Ask,
    operation: Callable[..., Surface],
    items: list[Item],
    removed: list[Item] | None = None,
) -> None:
    """Solids are combined with solids and regions with regions. Curves are passed over, as in AutoCAD."""
    if surface := next(
        (i for i in items + (removed or []) if i.figure.type.endswith("SURFACE")), None
    ):
        raise Unsupported(f"a Boolean operation on a {surface.figure.type}")
    done = False
    for kind in ("3DSOLID", "REGION"):
        group, tools = (
            [item for item in each if item.figure.type == kind] for each in (items, removed or [])
        )
        tools = [item for item in tools if item not in group]
        if not group or len(group + tools) < 2:
            continue
        ask.session.spend(BOOLEAN_STEPS * len(group + tools))
        result, done = operation(*(item.entity for item in group)), True
        if tools:
            result = ask.db.drawing.subtract(result, *(item.entity for item in tools))
        for item in group[1:] + tools:
            ask.db.delete(item)
        _become(ask, group[0], result)
    if not done:
        ask.session.note(
            f"{ask.session.command_line.name} did nothing: it needs two solids or two regions"
        )


@command("UNION")
def _union(ask: Ask) -> Dialogue[None]:
    _combine(ask, ask.db.drawing.union, (yield from ask.objects()))


@command("INTERSECT")
def _intersect(ask: Ask) -> Dialogue[None]:
    _combine(ask, ask.db.drawing.common, (yield from ask.objects()))


@command("SUBTRACT")
def _subtract(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects("Select solids and regions to subtract from")
    _combine(
        ask,
        ask.db.drawing.union,
        items,
        (yield from ask.objects("Select solids and regions to subtract")),
    )


def _slicing_plane(ask: Ask) -> Dialogue[tuple[Frame, Any]]:
    """The plane and the side. Older releases want three points and later ones two, so the count decides."""
    text = "Specify a point on desired side"
    first = yield from ask.point(
        "Specify start point of slicing plane", f"{PLANES} !Surface", "3points"
    )
    if isinstance(first, str):
        return (yield from plane(ask, first)), (yield from ask.point(text, "Both", "both"))
    origin, along = yield from two_point_axis(ask, first)
    third = yield from ask.point(text, "Both", "both")
    if isinstance(third, Vector) and (side := (yield from ask.optional(text, "Both"))) is not None:
        if side == "":
            raise InputError(
                "three points and Enter mean another plane in each release; put the option 3points first"
            )
        return Frame.through(origin, origin + along, ask.world(third)), side
    return Frame.on_axis(origin, ask.db.ucs.z.cross(along)), third


@command("SLICE")
def _slice(ask: Ask) -> Dialogue[None]:
    d, items = ask.db.drawing, (yield from ask.objects())
    frame, side = yield from _slicing_plane(ask)
    for item in items:
        if item.figure.type.endswith("SURFACE"):
            raise Unsupported(f"slicing a {item.figure.type}")
        if item.figure.type != "3DSOLID":
            continue
        ask.session.spend(2 * BOOLEAN_STEPS)
        reach = item.entity.geometry.ball[1]
        sign = (
            1 if side == "both" else math.copysign(1, height := frame.from_world(ask.world(side)).z)
        )
        if side != "both" and abs(height) <= 1e-12 * reach:
            raise InputError("the point that picks a side lies on the slicing plane")
        with d.ucs(frame):
            kept, other = (
                d.slice(item.entity, None, (0, 0, way * reach), keep=True) for way in (sign, -sign)
            )
        d.erase(kept, other)
        if not (kept and other):
            ask.session.miss("the slicing plane misses the solid")
            continue
        _become(ask, item, kept)
        if side == "both":
            ask.db.add(Modelled("3DSOLID", other.geometry), item.properties)


@command("SECTION")
def _section(ask: Ask) -> Dialogue[None]:
    d, items = ask.db.drawing, (yield from ask.objects(locked=True))
    frame = yield from plane(
        ask, (yield from ask.point("Specify first point on section plane", PLANES, "3points"))
    )
    for item in items:
        if not isinstance(item.entity, Surface):
            continue
        ask.session.spend(SOLID_STEPS)
        d.contacts.clear()
        with d.ucs(frame):
            d.erase(curve := d.section(item.entity))
        if not curve:
            why = (
                "the plane only touches the solid"
                if Contact.TOUCHING in d.contacts
                else d.why_missed()
            )
            ask.session.miss(f"SECTION cut nothing: {why}")
        elif isinstance(item.entity, Solid) and all(piece.closed for piece in curve.pieces):
            ask.db.add(Modelled("REGION", _filled(curve), frame.z, curve.geometry))
        else:
            for edge in curve.geometry.edges:
                ask.db.add(of_edge(edge, frame.z))


def _filled(section: Curve) -> Any:
    """The region within the loops of a section. A loop inside another is a hole, or an island in a hole."""
    faces = sorted(
        (kernel.solids.region(piece.geometry) for piece in section.pieces), key=kernel.measure.area
    )
    region = faces.pop()
    for face in reversed(faces):
        inside = kernel.booleans.boolean("common", region, face).faces
        region = kernel.booleans.boolean("subtract" if inside else "union", region, face)
    return region


@command("AREA")
def _area(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point(
        "Specify first corner point", "Object Entity !Add !Subtract", "object"
    )
    if isinstance(first, Vector):
        corners = [first, *(yield from ask.points("Specify next point")), first]
        shape: Any = kernel.curves.polyline([Vector(corner.x, corner.y) for corner in corners])
    else:
        shape = (yield from ask.entity("Select objects"))[0].figure.geometry
    if isinstance(shape, Vector):
        raise InputError("a point has no area")
    ask.session.spend(SOLID_STEPS)
    curve = isinstance(shape, kernel.shape.Wire)
    ask.variables["AREA"] = enclosed_area(shape) if curve else kernel.measure.area(shape)
    ask.variables["PERIMETER"] = (
        0.0 if not curve and shape.solid else kernel.measure.length(kernel.shape.Wire(shape.edges))
    )


@command("DIST")
def _dist(ask: Ask) -> Dialogue[None]:
    ask.variables["DISTANCE"] = yield from ask.distance("Specify first point")
