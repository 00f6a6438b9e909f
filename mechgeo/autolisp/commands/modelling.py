"""The commands that combine, slice, section and measure solids and regions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from mechgeo import kernel
from mechgeo.autolisp.commands.axes import PLANE_OPTIONS, ask_plane, axis_from, plane_from
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import BOOLEAN_STEPS, SOLID_STEPS
from mechgeo.autolisp.commands.prompts import ENTER, Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity, ask_objects
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Modelled, enclosed_area, of_edge
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Contact, Curve, Solid, Surface
from mechgeo.errors import InputError
from mechgeo.vectors import Frame, Vector

ON_PLANE = 1e-12
"""A point is on a slicing plane if it is within this fraction of the solid's radius from it."""


@command("UNION")
def _union(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    _combine(ask, ask.db.drawing.union, items)


@command("INTERSECT")
def _intersect(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    _combine(ask, ask.db.drawing.common, items)


@command("SUBTRACT")
def _subtract(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask, "Select solids and regions to subtract from")
    subtracted = yield from ask_objects(ask, "Select solids and regions to subtract")
    _combine(ask, ask.db.drawing.union, items, subtracted)


def _combine(
    ask: Ask,
    operation: Callable[..., Surface],
    items: list[DbObject],
    subtracted: Sequence[DbObject] = (),
) -> None:
    """Apply a Boolean operation to `items`, and then remove `subtracted` from the result.

    Solids are combined with solids, and regions with regions. Curves are ignored, as in AutoCAD.
    """
    for item in [*items, *subtracted]:
        if item.figure.type.endswith("SURFACE"):
            raise Unsupported(f"a Boolean operation on a {item.figure.type}")

    combined = False
    for kind in ("3DSOLID", "REGION"):
        operands = [item for item in items if item.figure.type == kind]
        tools = [item for item in subtracted if item.figure.type == kind and item not in operands]
        count = len(operands) + len(tools)
        if not operands or count < 2:
            continue

        ask.session.count_steps(BOOLEAN_STEPS * count)
        result = operation(*(item.entity for item in operands))
        if tools:
            result = ask.db.drawing.subtract(result, *(item.entity for item in tools))
        for item in operands[1:] + tools:
            ask.db.delete(item)
        _take_result(ask, operands[0], result)
        combined = True

    if not combined:
        name = ask.session.command_line.name
        ask.session.note(f"{name} did nothing: it needs two solids or two regions")


def _take_result(ask: Ask, item: DbObject, result: Surface) -> None:
    """Give an entity the shape of a result under its own name, or delete it if that is empty."""
    ask.db.drawing.erase(result)  # the database draws it again
    if result:
        ask.db.change(item, Modelled(item.figure.type, result.geometry, item.figure.normal))
    else:
        ask.db.delete(item)
        ask.session.miss(f"{ask.session.command_line.name} left nothing")


@command("SLICE")
def _slice(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    plane, side = yield from _ask_slicing_plane(ask)
    for item in items:
        if item.figure.type.endswith("SURFACE"):
            raise Unsupported(f"slicing a {item.figure.type}")
        if item.figure.type == "3DSOLID":
            _slice_solid(ask, item, plane, side)


def _ask_slicing_plane(ask: Ask) -> Dialogue[tuple[Frame, Any]]:
    """Ask for the plane, and for the side to keep: a point of the UCS, or "both".

    Older releases want three points for the plane and later ones two, so the count decides.
    """
    side_text = "Specify a point on desired side"
    options = f"{PLANE_OPTIONS} !Surface"
    first = yield from ask.point("Specify start point of slicing plane", options, "3points")
    if isinstance(first, str):
        plane = yield from plane_from(ask, first)
        side = yield from ask.point(side_text, "Both", "both")
        return plane, side

    origin, along = yield from axis_from(ask, first)
    third = yield from ask.point(side_text, "Both", "both")
    fourth = None
    if isinstance(third, Vector):
        fourth = yield from ask.optional(side_text, "Both")

    if fourth is None:  # two points give a plane that stands upright on the UCS
        normal = ask.db.ucs.z.cross(along)
        return Frame.on_axis(origin, normal), third
    if fourth == ENTER:
        raise InputError(
            "three points and Enter mean another plane in each release; "
            "put the option 3points first"
        )
    return Frame.through(origin, origin + along, ask.world(third)), fourth


def _slice_solid(ask: Ask, item: DbObject, plane: Frame, side: Any) -> None:
    """Cut a solid by a plane, and keep the part on the side of a point, or "both" parts."""
    ask.session.count_steps(2 * BOOLEAN_STEPS)
    _, radius = item.entity.geometry.ball
    kept_height = radius
    if side != "both":
        height = plane.from_world(ask.world(side)).z
        if abs(height) <= ON_PLANE * radius:
            raise InputError("the point that picks a side lies on the slicing plane")
        kept_height = math.copysign(radius, height)

    drawing = ask.db.drawing
    with drawing.ucs(plane):
        kept = drawing.slice(item.entity, None, (0, 0, kept_height), keep=True)
        other = drawing.slice(item.entity, None, (0, 0, -kept_height), keep=True)
    drawing.erase(kept, other)
    if not kept or not other:
        ask.session.miss("the slicing plane misses the solid")
        return

    _take_result(ask, item, kept)
    if side == "both":
        ask.db.add(Modelled("3DSOLID", other.geometry), item.properties)


@command("SECTION")
def _section(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask, locked=True)
    plane = yield from ask_plane(ask, "Specify first point on section plane")
    for item in items:
        if isinstance(item.entity, Surface):
            _add_section(ask, item.entity, plane)


def _add_section(ask: Ask, body: Surface, plane: Frame) -> None:
    """Draw where a plane cuts a body: as a region for a solid, and otherwise as curves."""
    ask.session.count_steps(SOLID_STEPS)
    drawing = ask.db.drawing
    drawing.contacts.clear()
    with drawing.ucs(plane):
        section = drawing.section(body)
        drawing.erase(section)  # the database draws it again

    if not section:
        if Contact.TOUCHING in drawing.contacts:
            cause = "the plane only touches the solid"
        else:
            cause = drawing.why_missed()
        ask.session.miss(f"SECTION cut nothing: {cause}")
    elif isinstance(body, Solid) and all(piece.closed for piece in section.pieces):
        ask.db.add(Modelled("REGION", _filled(section), plane.z, section.geometry))
    else:
        for edge in section.geometry.edges:
            ask.db.add(of_edge(edge, plane.z))


def _filled(section: Curve) -> Any:
    """Return the region within a section's loops.

    A loop inside another is a hole, or an island in a hole.
    """
    faces = [kernel.solids.region(piece.geometry) for piece in section.pieces]
    faces.sort(key=kernel.measure.area)

    region = faces.pop()  # the largest
    for face in reversed(faces):
        overlap = kernel.booleans.boolean("common", region, face)
        if overlap.faces:
            region = kernel.booleans.boolean("subtract", region, face)
        else:
            region = kernel.booleans.boolean("union", region, face)
    return region


@command("AREA")
def _area(ask: Ask) -> Dialogue[None]:
    """Set the variables AREA and PERIMETER, for an entity or for a polygon of points."""
    options = "Object Entity !Add !Subtract"
    first = yield from ask.point("Specify first corner point", options, "object")
    shape: Any
    if isinstance(first, Vector):
        others = yield from ask.points("Specify next point")
        corners = [Vector(point.x, point.y) for point in (first, *others, first)]
        shape = kernel.curves.polyline(corners)
    else:
        item, _ = yield from ask_entity(ask, "Select objects")
        shape = item.figure.geometry
    if isinstance(shape, Vector):
        raise InputError("a point has no area")

    ask.session.count_steps(SOLID_STEPS)
    is_curve = isinstance(shape, kernel.shape.Wire)
    if is_curve:
        ask.variables["AREA"] = enclosed_area(shape)
    else:
        ask.variables["AREA"] = kernel.measure.area(shape)

    if is_curve or not shape.solid:
        ask.variables["PERIMETER"] = kernel.measure.length(kernel.shape.Wire(shape.edges))
    else:
        ask.variables["PERIMETER"] = 0.0


@command("DIST")
def _dist(ask: Ask) -> Dialogue[None]:
    """Set the variable DISTANCE to that between two points."""
    ask.variables["DISTANCE"] = yield from ask.distance("Specify first point")
