"""The commands POLYGON and RECTANG, which draw closed polylines."""

from __future__ import annotations

import math
from dataclasses import dataclass

from mechgeo.autolisp.commands.arcs import add_polyline
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.figures import bearing
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.vectors import Vector, Z, polar

MOST_SIDES = 1024
"""AutoCAD's limit for a polygon."""

QUARTER_CIRCLE_BULGE = math.tan(math.pi / 8)
"""The bulge of a polyline's segment that turns by 90 degrees."""


@command("POLYGON")
def _polygon(ask: Ask) -> Dialogue[None]:
    sides = yield from ask.integer("Enter number of sides", default=ask.variables["POLYSIDES"])
    if not 3 <= sides <= MOST_SIDES:
        raise InputError(f"a polygon has 3 to {MOST_SIDES} sides, not {sides}")
    ask.variables["POLYSIDES"] = sides
    half_angle = math.pi / sides  # half of what a side subtends at the centre

    center = yield from ask.point("Specify center of polygon", "Edge")
    if center == "edge":
        first = yield from ask.point("Specify first endpoint of edge")
        second = yield from ask.point("Specify second endpoint of edge")
        side = second - first
        midpoint = first + Vector(side.x, side.y) / 2
        center = midpoint + Z.cross(side) / (2 * math.tan(half_angle))
        radius = (first - center).length
        first_angle = bearing(first - center)
    else:
        radius, first_angle = yield from _ask_first_corner(ask, center, half_angle)

    radius = positive("a radius", radius)
    corners = []
    for index in range(sides):
        angle = first_angle + 2 * half_angle * index
        corners.append(center + polar(radius, math.degrees(angle)))
    add_polyline(ask, corners, [], closed=True)


def _ask_first_corner(ask: Ask, center: Vector, half_angle: float) -> Dialogue[tuple[float, float]]:
    """Ask for a polygon's circle. Return a corner's distance and radians from the centre."""
    last_fit = ask.memory.get("fit", "inscribed")
    fit = yield from ask.keyword("Enter an option", "Inscribed Circumscribed", last_fit)
    ask.memory["fit"] = fit

    entry = yield from ask.number_or_point("Specify radius of circle")
    if isinstance(entry, Vector):
        radius = (entry - center).length
        angle = bearing(entry - center)
        if fit == "circumscribed":  # the point is the middle of a side
            angle += half_angle
    else:  # a number leaves the bottom side level
        radius = entry
        angle = -math.pi / 2 + half_angle

    if fit == "circumscribed":
        radius /= math.cos(half_angle)
    return radius, angle


@dataclass
class _RectangleStyle:
    """The options of RECTANG, which hold for later rectangles too.

    Attributes:
        setbacks: How far each corner is cut back, before it and after it.
        bulge: The bulge of each cut: 0 for a chamfer.
        elevation: The height above the first corner point.
        rotation: The direction of the first side, in degrees.
    """

    setbacks: tuple[float, float] = (0.0, 0.0)
    bulge: float = 0.0
    elevation: float = 0.0
    rotation: float = 0.0


@command("RECTANG", "RECTANGLE")
def _rectangle(ask: Ask) -> Dialogue[None]:
    style = ask.memory.setdefault("rectangle", _RectangleStyle())
    first = yield from _ask_corner_and_style(ask, style)
    opposite, sizes = yield from _ask_opposite_corner(ask, style, first)

    along = polar(1, style.rotation)
    across = Z.cross(along)
    diagonal = opposite - first
    length = diagonal.dot(along)
    width = diagonal.dot(across)
    if sizes:  # the opposite corner then gives only the quadrant
        length = math.copysign(sizes[0], length)
        width = math.copysign(sizes[1], width)

    first += Z * style.elevation
    second = first + along * length
    corners = [first, second, second + across * width, first + across * width]
    bulges = []

    shorter_side = min(abs(length), abs(width))
    if min(style.setbacks) > 0 and sum(style.setbacks) <= shorter_side:
        corners = _cut_back(corners, style.setbacks)
        corner_bulge = math.copysign(style.bulge, length * width)
        bulges = [0.0, corner_bulge] * 4
    add_polyline(ask, corners, bulges, closed=True)


def _ask_corner_and_style(ask: Ask, style: _RectangleStyle) -> Dialogue[Vector]:
    """Ask for a rectangle's first corner, and put any options that come before it in `style`."""
    options = "Chamfer Elevation Fillet !Thickness Width"
    while True:
        entry: Vector | str = yield from ask.point("Specify first corner point", options)
        if not isinstance(entry, str):
            return entry

        # A width is asked for too, but is not drawn.
        size = yield from ask.distance(f"Specify {entry} for rectangles", default=0.0)
        if entry == "chamfer":
            second_size = yield from ask.distance("Specify second chamfer", default=size)
            style.setbacks = (size, second_size)
            style.bulge = 0.0
        elif entry == "fillet":
            style.setbacks = (size, size)
            style.bulge = QUARTER_CIRCLE_BULGE
        elif entry == "elevation":
            style.elevation = size


def _ask_opposite_corner(
    ask: Ask, style: _RectangleStyle, first: Vector
) -> Dialogue[tuple[Vector, tuple[float, float] | None]]:
    """Ask for a rectangle's opposite corner. Return it, and the length and width if given."""
    sizes = None
    while True:
        entry = yield from ask.point("Specify other corner point", "!Area Dimensions Rotation")
        if entry == "rotation":
            text = "Specify rotation angle"
            style.rotation = yield from ask.angle(text, first, "!Pick", style.rotation)
        elif entry == "dimensions":
            length = yield from ask.distance("Specify length")
            width = yield from ask.distance("Specify width")
            sizes = (length, width)
        else:
            return entry, sizes


def _cut_back(corners: list[Vector], setbacks: tuple[float, float]) -> list[Vector]:
    """Return the two ends of each side, once the corners have been cut off."""
    before_corner, after_corner = setbacks
    next_corners = corners[1:] + corners[:1]
    points = []
    for start, end in zip(corners, next_corners, strict=True):
        direction = (end - start).unit()
        points.append(start + direction * after_corner)
        points.append(end - direction * before_corner)
    return points
