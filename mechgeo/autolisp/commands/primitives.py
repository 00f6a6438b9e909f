"""The simple solids. They stand on the XY plane of the UCS."""

from __future__ import annotations

import math

from mechgeo.autolisp.commands.drawing import circle, radius
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.drawing.entities import Surface
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Vector, X, Z

SOLID_STEPS, BOOLEAN_STEPS = 2000, 10_000
"""What a solid, and each operand of a Boolean operation, count for against the limit on steps."""


def _add(ask: Ask, solid: Surface) -> None:
    ask.session.spend(SOLID_STEPS)
    ask.db.adopt("3DSOLID", solid)


def _height(ask: Ask, base: Vector, options: str = "") -> Dialogue[Vector | str]:
    """The way from the base to the top, or an option."""
    height = yield from ask.number_or_point("Specify height", f"2Point,2P {options}")
    if height == "2point":
        return Z * float((yield from ask.distance("Specify first point")))
    if height in ("axis", "center"):  # older releases say Apex, and Center of other end
        return (yield from ask.point("Specify axis endpoint")) - base  # type: ignore[no-any-return]
    if isinstance(height, Vector):
        height = math.copysign((height - base).length, height.z - base.z)
    return height if isinstance(height, str) else Z * float(height)


def _block(ask: Ask) -> Dialogue[tuple[Vector, Vector]]:
    """A corner, and the signed sizes from there."""
    first = yield from ask.point("Specify first corner", "Center", ORIGIN)
    if centred := first == "center":
        first = yield from ask.point("Specify center", default=ORIGIN)
    other = yield from ask.point("Specify other corner", "Cube Length")
    if isinstance(other, str):
        length = yield from ask.distance("Specify length", first)
        width = length if other == "cube" else (yield from ask.distance("Specify width", first))
        size = Vector(length, width, length if other == "cube" else 0.0)
    else:
        size = (other - first) * (2 if centred else 1)
    if abs(size.z) <= 1e-12 * size.length:
        size = Vector(size.x, size.y) + (yield from _height(ask, first))  # type: ignore[operator]
    return first - size / 2 if centred else first, size


@command("BOX")
def _box(ask: Ask) -> Dialogue[None]:
    corner, size = yield from _block(ask)
    with ask.db.drawing.ucs(ask.db.ucs):
        _add(ask, ask.db.drawing.box(corner + [min(side, 0) for side in size], map(abs, size)))


@command("WEDGE")
def _wedge(ask: Ask) -> Dialogue[None]:
    corner, size = yield from _block(ask)
    d = ask.db.drawing
    with d.ucs(ask.db.ucs):
        side = d.polyline([corner, corner + X * size.x, corner + Z * size.z], closed=True)
        _add(ask, d.extrude(side, (0, size.y, 0), solid=True))


@command("CYLINDER")
def _cylinder(ask: Ask) -> Dialogue[None]:
    base, size = yield from circle(ask, others="!Elliptical")
    axis = yield from _height(ask, base, "Axis Center")
    assert isinstance(axis, Vector)
    with ask.db.drawing.ucs(ask.db.ucs):
        _add(ask, ask.db.drawing.cylinder(base, size, positive("a height", axis.length), axis=axis))


@command("CONE")
def _cone(ask: Ask) -> Dialogue[None]:
    (base, size), top = (yield from circle(ask, others="!Elliptical")), 0.0
    while isinstance(axis := (yield from _height(ask, base, "Axis Top")), str):
        top = yield from ask.distance("Specify top radius", base, default=0.0)
    with ask.db.drawing.ucs(ask.db.ucs):
        _add(
            ask,
            ask.db.drawing.cone(
                base, size, positive("a height", axis.length), top_radius=top, axis=axis
            ),
        )


@command("SPHERE")
def _sphere(ask: Ask) -> Dialogue[None]:
    center, size = yield from circle(ask)
    with ask.db.drawing.ucs(ask.db.ucs):
        _add(ask, ask.db.drawing.sphere(center, size))


@command("TORUS")
def _torus(ask: Ask) -> Dialogue[None]:
    center, size = yield from circle(ask)
    tube = yield from radius(ask, center, "tube radius")
    with ask.db.drawing.ucs(ask.db.ucs):
        _add(ask, ask.db.drawing.torus(center, size, tube))
