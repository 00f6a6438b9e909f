"""The commands that draw simple solids, which stand on the XY plane of the UCS."""

from __future__ import annotations

import math

from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import SOLID_STEPS
from mechgeo.autolisp.commands.drawing import ask_circle, ask_radius
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.drawing.entities import Surface
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Vector, X, Z

LEVEL_CORNERS = 1e-12
"""Two corners are level if their heights differ by no more than this fraction of the diagonal."""


def _add_solid(ask: Ask, solid: Surface) -> None:
    ask.session.count_steps(SOLID_STEPS)
    ask.db.adopt("3DSOLID", solid)


def _ask_height(ask: Ask, base: Vector, options: str = "") -> Dialogue[Vector | str]:
    """Ask for a solid's height. Return the vector from its base to its top, or the option Top."""
    entry = yield from ask.number_or_point("Specify height", f"2Point,2P {options}")
    if entry in ("axis", "center"):  # older releases say Apex, and Center of other end
        top: Vector = yield from ask.point("Specify axis endpoint")
        return top - base

    if entry == "2point":
        height = yield from ask.distance("Specify first point")
    elif isinstance(entry, str):
        return entry
    elif isinstance(entry, Vector):
        height = math.copysign((entry - base).length, entry.z - base.z)
    else:
        height = entry
    return Z * float(height)


def _ask_block(ask: Ask) -> Dialogue[tuple[Vector, Vector]]:
    """Ask for a box or a wedge. Return a corner, and the signed sizes along X, Y and Z from it."""
    first = yield from ask.point("Specify first corner", "Center", ORIGIN)
    centred = first == "center"
    if centred:
        first = yield from ask.point("Specify center", default=ORIGIN)

    other = yield from ask.point("Specify other corner", "Cube Length")
    if other == "cube":
        length = yield from ask.distance("Specify length", first)
        size = Vector(length, length, length)
    elif other == "length":
        length = yield from ask.distance("Specify length", first)
        width = yield from ask.distance("Specify width", first)
        size = Vector(length, width, 0.0)
    elif centred:
        size = (other - first) * 2
    else:
        size = other - first

    if abs(size.z) <= LEVEL_CORNERS * size.length:
        height = yield from _ask_height(ask, first)
        assert isinstance(height, Vector)
        size = Vector(size.x, size.y) + height

    if centred:
        return first - size / 2, size
    return first, size


@command("BOX")
def _box(ask: Ask) -> Dialogue[None]:
    corner, size = yield from _ask_block(ask)
    lowest_corner = corner + [min(side, 0) for side in size]
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        _add_solid(ask, drawing.box(lowest_corner, map(abs, size)))


@command("WEDGE")
def _wedge(ask: Ask) -> Dialogue[None]:
    corner, size = yield from _ask_block(ask)
    triangle = [corner, corner + X * size.x, corner + Z * size.z]
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        profile = drawing.polyline(triangle, closed=True)
        _add_solid(ask, drawing.extrude(profile, (0, size.y, 0), solid=True))


@command("CYLINDER")
def _cylinder(ask: Ask) -> Dialogue[None]:
    base, radius = yield from ask_circle(ask, more_options="!Elliptical")
    axis = yield from _ask_height(ask, base, "Axis Center")
    assert isinstance(axis, Vector)

    height = positive("a height", axis.length)
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        _add_solid(ask, drawing.cylinder(base, radius, height, axis=axis))


@command("CONE")
def _cone(ask: Ask) -> Dialogue[None]:
    base, radius = yield from ask_circle(ask, more_options="!Elliptical")
    top_radius = 0.0
    while True:
        axis = yield from _ask_height(ask, base, "Axis Top")
        if isinstance(axis, Vector):
            break
        top_radius = yield from ask.distance("Specify top radius", base, default=0.0)

    height = positive("a height", axis.length)
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        _add_solid(ask, drawing.cone(base, radius, height, top_radius=top_radius, axis=axis))


@command("SPHERE")
def _sphere(ask: Ask) -> Dialogue[None]:
    center, radius = yield from ask_circle(ask)
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        _add_solid(ask, drawing.sphere(center, radius))


@command("TORUS")
def _torus(ask: Ask) -> Dialogue[None]:
    center, radius = yield from ask_circle(ask)
    tube_radius = yield from ask_radius(ask, center, "tube radius")
    drawing = ask.db.drawing
    with drawing.ucs(ask.db.ucs):
        _add_solid(ask, drawing.torus(center, radius, tube_radius))
