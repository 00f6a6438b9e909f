"""Commands that draw curves, points and text."""

from __future__ import annotations

import math
from contextlib import suppress

from mechgeo import kernel
from mechgeo.autolisp import figures
from mechgeo.autolisp.commands.arcs import add_polyline, last_end
from mechgeo.autolisp.commands.corners import tangent_circle
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import bearing, object_angle
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.vectors import Vector, X, Y, Z, polar

JUSTIFICATIONS = {
    "left": (0, 0),
    "center": (1, 0),
    "right": (2, 0),
    "align": (3, 0),
    "middle": (4, 0),
    "fit": (5, 0),
}
JUSTIFICATIONS |= {
    v + h: (across, up) for up, v in enumerate("bmt", 1) for across, h in enumerate("lcr")
}


@command("POINT")
def _point(ask: Ask) -> Dialogue[None]:
    ask.db.add(figures.Point(ask.world((yield from ask.point("Specify a point")))))


@command("LINE")
def _line(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point("Specify first point", default=None)
    points, drawn = [ask.world(first or last_end(ask)[0])], list[Item]()
    while entry := (yield from ask.point("Specify next point", "Close Undo", None)):
        if entry != "undo":
            points.append(points[0] if entry == "close" else ask.world(entry))
            drawn.append(ask.db.add(figures.Line(*points[-2:])))
            ask.memory["end"] = points[-1], points[-1] - points[-2]
        elif drawn:
            ask.db.delete(drawn.pop())
            points.pop()
        ask.db.last_point = points[-1]
        if entry == "close":
            return


@command("XLINE")
def _xline(ask: Ask) -> Dialogue[None]:
    base = yield from ask.point("Specify a point", "Hor Ver Ang !Bisect !Offset")
    along = {"hor": X, "ver": Y}.get(base)
    if base == "ang":
        along = polar(
            1, (yield from ask.angle("Enter angle of xline", options="!Reference", default=0.0))
        )
    while point := (yield from ask.point("Specify through point", default=None)):
        direction = ask.db.ucs.direction_to_world(along or point - base).unit()
        ask.db.add(figures.Xline(ask.world(point if along else base), direction))


@command("RAY")
def _ray(ask: Ask) -> Dialogue[None]:
    base = ask.world((yield from ask.point("Specify start point")))
    while point := (yield from ask.point("Specify through point", default=None)):
        ask.db.add(figures.Ray(base, (ask.world(point) - base).unit()))


@command("3DPOLY")
def _polyline_3d(ask: Ask) -> Dialogue[None]:
    points, entry = [ask.world((yield from ask.point("Specify start point of polyline")))], None
    with suppress(Cancelled):
        while (
            entry := (yield from ask.point("Specify endpoint of line", "Close Undo", None))
        ) not in (None, "close"):
            if entry != "undo":
                points.append(ask.world(entry))
            elif len(points) > 1:
                points.pop()
    if len(points) > 1:
        ask.db.add(figures.Polyline(tuple(points), (0.0,) * len(points), entry == "close", None))


def radius(ask: Ask, center: Vector, what: str = "radius", default: float = 0.0) -> Dialogue[float]:
    """A radius, or after the option Diameter twice that."""
    size = yield from ask.distance(f"Specify {what}", center, "Diameter", default)
    if size == "diameter":
        size = (yield from ask.distance("Specify diameter", center, default=2 * default)) / 2
    return positive("a radius", size)


def circle(ask: Ask, default: float = 0.0, others: str = "") -> Dialogue[tuple[Vector, float]]:
    """The centre and radius of a circle, in any of the ways that CIRCLE and the round solids share."""
    center = yield from ask.point("Specify center point", f"3P 2P Ttr {others}", Z * 0)
    if isinstance(center, Vector):
        return center, (yield from radius(ask, center, default=default))
    if center == "ttr":
        return (yield from tangent_circle(ask))
    points = []
    for _ in range(int(center[0])):
        points.append((yield from ask.point("Specify point on circle")))
    points = [Vector(point.x, point.y, points[0].z) for point in points]
    if len(points) == 2:
        return (points[0] + points[1]) / 2, (points[1] - points[0]).length / 2
    return kernel.curves.arc_through(points[0], points[1], points[2], closed=True).ball


@command("CIRCLE")
def _circle(ask: Ask) -> Dialogue[None]:
    center, size = yield from circle(ask, ask.variables["CIRCLERAD"])
    ask.db.add(figures.Circle(ask.world(center), size, ask.db.ucs.z))
    ask.variables["CIRCLERAD"], ask.db.last_point = size, ask.world(center)


@command("DONUT", "DOUGHNUT")
def _donut(ask: Ask) -> Dialogue[None]:
    inside, outside = ask.memory.get("donut", (0.5, 1.0))
    inside = yield from ask.distance("Specify inside diameter of donut", default=inside)
    outside = yield from ask.distance("Specify outside diameter of donut", default=outside)
    ask.memory["donut"], reach = (inside, outside), X * ((inside + outside) / 4)
    while center := (yield from ask.point("Specify center of donut", default=None)):
        add_polyline(ask, [center - reach, center + reach], [1.0, 1.0], closed=True)


@command("ELLIPSE")
def _ellipse(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point("Specify axis endpoint of ellipse", "Arc Center !Isocircle")
    if partial := first == "arc":
        first = yield from ask.point("Specify axis endpoint of elliptical arc", "Center")
    center = (yield from ask.point("Specify center of ellipse")) if first == "center" else None
    end = yield from ask.point("Specify endpoint of axis")
    center, end = (center, end) if center else ((first + end) / 2, first)
    axis = Vector(end.x - center.x, end.y - center.y)
    other = yield from ask.distance("Specify distance to other axis", center, "Rotation")
    if other == "rotation":
        tilt = yield from ask.angle("Specify rotation around major axis", center, turn=True)
        other = abs(polar(axis.length, tilt).x)
    ratio = positive("an axis", other) / positive("an axis", axis.length)
    major, ratio = (axis, ratio) if ratio <= 1 else (Z.cross(axis) * ratio, 1 / ratio)
    span = (yield from _elliptical_span(ask, center, major, ratio)) if partial else (0.0, math.tau)
    ucs = ask.db.ucs
    ask.db.add(
        figures.Ellipse(ask.world(center), ucs.direction_to_world(major), ratio, ucs.z, *span)
    )


def _elliptical_span(
    ask: Ask, center: Vector, major: Vector, ratio: float
) -> Dialogue[tuple[float, ...]]:
    """The parameters of an elliptical arc's ends. Its angles count from the major axis."""
    angles, ends, by_parameter, included = list[float](), list[float](), False, False
    while len(ends) < 2:
        entry = yield from ask.angle_or_point(
            "Specify angle", "Parameter Angle" + " Included" * len(ends)
        )
        if isinstance(entry, str):
            included = included or entry == "included"
            by_parameter = {"parameter": True, "angle": False}.get(entry, by_parameter)
            continue
        angle = (
            bearing(entry - center) - bearing(major)
            if isinstance(entry, Vector)
            else math.radians(entry)
        )
        angles.append(angle := angle + (angles[0] if included else 0))
        ends.append(
            bearing(Vector(math.cos(angle), math.sin(angle) / (1 if by_parameter else ratio)))
        )
    return tuple(ends)


@command("SPLINE")
def _spline(ask: Ask) -> Dialogue[None]:
    points = [(yield from ask.point("Specify first point", "!Method !Knots !Object"))]
    options = "Close Undo !Fit !Tangency !toLerance"
    while (entry := (yield from ask.point("Specify next point", options, None))) not in (
        None,
        "close",
    ):
        if entry != "undo":
            points.append(entry)
        elif len(points) > 1:
            points.pop()
    fit, tangents = tuple(map(ask.world, points)), None
    start = yield from ask.optional("Specify start tangent")
    end = start if entry else (yield from ask.optional("Specify end tangent"))
    if start or end:
        free = kernel.curves.spline(fit, bool(entry)).edges[0]
        # The point for the start lies back from the curve, and that for the end lies ahead of it.
        leaving = (
            (fit[0] - ask.world(start)) * (-1 if entry else 1)
            if start
            else free.tangent(free.first)
        )
        tangents = (
            leaving,
            leaving if entry else ask.world(end) - fit[-1] if end else free.tangent(free.last),
        )
    ask.db.add(figures.Spline(kernel.curves.spline(fit, bool(entry), tangents), fit))


@command("POLYGON")
def _polygon(ask: Ask) -> Dialogue[None]:
    sides = yield from ask.integer("Enter number of sides", default=ask.variables["POLYSIDES"])
    if not 3 <= sides <= 1024:
        raise InputError(f"a polygon has 3 to 1024 sides, not {sides}")
    ask.variables["POLYSIDES"], half = sides, math.pi / sides
    center = yield from ask.point("Specify center of polygon", "Edge")
    if center == "edge":
        first = yield from ask.point("Specify first endpoint of edge")
        side = (yield from ask.point("Specify second endpoint of edge")) - first
        center = first + Vector(side.x, side.y) / 2 + Z.cross(side) / (2 * math.tan(half))
        size, angle = (first - center).length, bearing(first - center)
    else:
        way = yield from ask.keyword(
            "Enter an option", "Inscribed Circumscribed", ask.memory.get("fit", "inscribed")
        )
        ask.memory["fit"], angle = way, -math.pi / 2 + half  # a number leaves the bottom edge level
        size = yield from ask.number_or_point("Specify radius of circle")
        if isinstance(size, Vector):
            size, angle = (
                (size - center).length,
                bearing(size - center) + (half if way == "circumscribed" else 0),
            )
        size /= math.cos(half) if way == "circumscribed" else 1
    corners = [
        center + polar(positive("a radius", size), math.degrees(angle + 2 * half * k))
        for k in range(sides)
    ]
    add_polyline(ask, corners, [], closed=True)


@command("RECTANG", "RECTANGLE")
def _rectangle(ask: Ask) -> Dialogue[None]:
    style = ask.memory.setdefault(
        "rectangle", {"cuts": (0.0, 0.0), "bulge": 0.0, "elevation": 0.0, "rotation": 0.0}
    )
    options = "Chamfer Elevation Fillet !Thickness Width"
    while isinstance(first := (yield from ask.point("Specify first corner point", options)), str):
        size = yield from ask.distance(f"Specify {first} for rectangles", default=0.0)
        if first == "chamfer":
            style.update(
                cuts=(size, (yield from ask.distance("Specify second chamfer", default=size))),
                bulge=0.0,
            )
        elif first == "fillet":
            style.update(cuts=(size, size), bulge=math.tan(math.pi / 8))
        else:
            style[first] = size
    sizes = None
    while isinstance(
        other := (yield from ask.point("Specify other corner point", "!Area Dimensions Rotation")),
        str,
    ):
        if other == "rotation":
            style["rotation"] = yield from ask.angle(
                "Specify rotation angle", first, "!Pick", style["rotation"]
            )
        else:
            sizes = (
                (yield from ask.distance("Specify length")),
                (yield from ask.distance("Specify width")),
            )
    x, y = polar(1, style["rotation"]), Z.cross(polar(1, style["rotation"]))
    length, width = (other - first).dot(x), (other - first).dot(y)
    if sizes:
        length, width = math.copysign(sizes[0], length), math.copysign(sizes[1], width)
    first += Z * style["elevation"]
    corners, bulges = (
        [first, first + x * length, first + x * length + y * width, first + y * width],
        [],
    )
    if min(style["cuts"]) > 0 and sum(style["cuts"]) <= min(abs(length), abs(width)):
        sides = [
            (a, b, (b - a).unit()) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
        ]
        corners = [
            p
            for a, b, along in sides
            for p in (a + along * style["cuts"][1], b - along * style["cuts"][0])
        ]
        bulges = [0.0, math.copysign(style["bulge"], length * width)] * 4
    add_polyline(ask, corners, bulges, closed=True)


@command("TEXT", "DTEXT")
def _text(ask: Ask) -> Dialogue[None]:
    ways, way = "Left Center Right Align Middle Fit TL TC TR ML MC MR BL BC BR", "left"
    while isinstance(
        at := (yield from ask.point("Specify start point of text", f"Justify Style {ways}", None)),
        str,
    ):
        if at == "style":
            ask.variables["TEXTSTYLE"] = yield from ask.text(
                "Enter style name", ask.variables["TEXTSTYLE"]
            )
        else:
            way = (yield from ask.keyword("Enter an option", ways)) if at == "justify" else at
    if at is None:  # the line under the last text
        if "text" not in ask.memory:
            raise InputError("there is no text to continue")
        at, height, angle = ask.memory["text"]
        at += polar(height * 5 / 3, angle - 90)
    else:
        end = (
            (yield from ask.point("Specify second endpoint of baseline"))
            if way in ("align", "fit")
            else None
        )
        style = ask.db.tables["STYLE"].get(ask.variables["TEXTSTYLE"].upper())
        height = style.properties[40] if style else 0.0
        if not height and way != "align":
            height = yield from ask.distance(
                "Specify height", at, default=ask.variables["TEXTSIZE"]
            )
            ask.variables["TEXTSIZE"] = height
        angle = (
            math.degrees(bearing(end - at))
            if end
            else (yield from ask.angle("Specify rotation", at, default=0.0))
        )
    if string := (yield from ask.text("Enter text", "")):
        height, ucs = height or ask.variables["TEXTSIZE"], ask.db.ucs
        rotation = object_angle(ucs.direction_to_world(polar(1, angle)), ucs.z)
        figure = figures.Text(ask.world(at), string, height, rotation, ucs.z, JUSTIFICATIONS[way])
        ask.db.add(figure, {**ask.db.current, 7: ask.variables["TEXTSTYLE"]})
        ask.memory["text"] = at, height, angle
