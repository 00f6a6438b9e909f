"""The commands that draw points, lines, circles, ellipses and splines."""

from __future__ import annotations

import math
from contextlib import suppress

from mechgeo import kernel
from mechgeo.autolisp import figures
from mechgeo.autolisp.commands.arcs import add_polyline, last_end, level_with
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.corners import tangent_circle
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import bearing
from mechgeo.quantities import positive
from mechgeo.vectors import ORIGIN, Vector, X, Y, Z, polar

DONUT_DIAMETERS = (0.5, 1.0)
"""AutoCAD's first defaults for the inside and the outside diameter of a donut."""

SEMICIRCLE_BULGE = 1.0
"""The bulge of a polyline's segment that turns by 180 degrees."""


@command("POINT")
def _point(ask: Ask) -> Dialogue[None]:
    point = yield from ask.world_point("Specify a point")
    ask.db.add(figures.PointFigure(point))


@command("LINE")
def _line(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point("Specify first point", default=None)
    if first is None:  # Enter continues the latest line or arc
        first, _ = last_end(ask)

    points = [ask.world(first)]
    drawn: list[DbObject] = []
    while entry := (yield from ask.point("Specify next point", "Close Undo", None)):
        if entry != "undo":
            start = points[-1]
            end = points[0] if entry == "close" else ask.world(entry)
            points.append(end)
            drawn.append(ask.db.add(figures.Line(start, end)))
            ask.memory["end"] = (end, end - start)
        elif drawn:
            ask.db.delete(drawn.pop())
            points.pop()

        ask.db.last_point = points[-1]
        if entry == "close":
            return


@command("XLINE")
def _xline(ask: Ask) -> Dialogue[None]:
    """Draw endless lines: all through one point, or all in one direction."""
    entry = yield from ask.point("Specify a point", "Hor Ver Ang !Bisect !Offset")
    common_direction = None
    if entry == "hor":
        common_direction = X
    elif entry == "ver":
        common_direction = Y
    elif entry == "ang":
        angle = yield from ask.angle("Enter angle of xline", options="!Reference", default=0.0)
        common_direction = polar(1, angle)

    while point := (yield from ask.point("Specify through point", default=None)):
        if common_direction:
            base = point
            direction = common_direction
        else:
            base = entry
            direction = point - base
        world_direction = ask.db.ucs.direction_to_world(direction).unit()
        ask.db.add(figures.Xline(ask.world(base), world_direction))


@command("RAY")
def _ray(ask: Ask) -> Dialogue[None]:
    base = yield from ask.world_point("Specify start point")
    while point := (yield from ask.point("Specify through point", default=None)):
        direction = ask.world(point) - base
        ask.db.add(figures.Ray(base, direction.unit()))


def _ask_more_points(ask: Ask, points: list[Vector], text: str, options: str) -> Dialogue[bool]:
    """Append world points until Enter or Close, and return whether it was Close."""
    while entry := (yield from ask.point(text, options, None)):
        if entry == "close":
            return True
        if entry != "undo":
            points.append(ask.world(entry))
        elif len(points) > 1:
            points.pop()
    return False


@command("3DPOLY")
def _polyline_3d(ask: Ask) -> Dialogue[None]:
    first = yield from ask.world_point("Specify start point of polyline")
    points = [first]
    closed = False
    with suppress(Cancelled):  # what has been drawn stays
        closed = yield from _ask_more_points(ask, points, "Specify endpoint of line", "Close Undo")

    if len(points) > 1:
        bulges = (0.0,) * len(points)
        ask.db.add(figures.Polyline(tuple(points), bulges, closed, None))


@command("SPLINE")
def _spline(ask: Ask) -> Dialogue[None]:
    first = yield from ask.world_point("Specify first point", "!Method !Knots !Object")
    points = [first]
    options = "Close Undo !Fit !Tangency !toLerance"
    closed = yield from _ask_more_points(ask, points, "Specify next point", options)

    fit_points = tuple(points)
    tangents = yield from _ask_spline_tangents(ask, fit_points, closed)
    wire = kernel.curves.spline(fit_points, closed, tangents)
    ask.db.add(figures.Spline(wire, fit_points))


def _ask_spline_tangents(
    ask: Ask, fit_points: tuple[Vector, ...], closed: bool
) -> Dialogue[tuple[Vector, Vector] | None]:
    """Ask for a spline's tangents at its start and its end. Return `None` if both are free."""
    start = yield from ask.optional("Specify start tangent")
    end = None
    if not closed:
        end = yield from ask.optional("Specify end tangent")
    if not start and not end:
        return None

    free = kernel.curves.spline(fit_points, closed).edges[0]
    if closed:  # the one point lies ahead of the curve's start
        tangent = (fit_points[0] - ask.world(start)) * -1
        return tangent, tangent

    # The point for the start lies back from the curve, and that for the end lies ahead of it.
    if start:
        start_tangent = fit_points[0] - ask.world(start)
    else:
        start_tangent = free.tangent(free.first)
    if end:
        end_tangent = ask.world(end) - fit_points[-1]
    else:
        end_tangent = free.tangent(free.last)
    return start_tangent, end_tangent


def ask_radius(
    ask: Ask, center: Vector, noun: str = "radius", default: float = 0.0
) -> Dialogue[float]:
    """Ask for a radius, or after the option Diameter for a diameter, and return the radius."""
    radius = yield from ask.distance(f"Specify {noun}", center, "Diameter", default)
    if radius == "diameter":
        diameter = yield from ask.distance("Specify diameter", center, default=2 * default)
        radius = diameter / 2
    return positive("a radius", radius)


def ask_circle(
    ask: Ask, default_radius: float = 0.0, more_options: str = ""
) -> Dialogue[tuple[Vector, float]]:
    """Ask for a circle, as CIRCLE and the round solids do. Return its UCS centre and its radius."""
    entry = yield from ask.point("Specify center point", f"3P 2P Ttr {more_options}", ORIGIN)
    if isinstance(entry, Vector):
        radius = yield from ask_radius(ask, entry, default=default_radius)
        return entry, radius
    if entry == "ttr":
        return (yield from tangent_circle(ask))

    first = yield from ask.point("Specify point on circle")
    second = yield from ask.point("Specify point on circle")
    second = level_with(second, first)
    if entry == "2p":  # the ends of a diameter
        return (first + second) / 2, (second - first).length / 2

    third = yield from ask.point("Specify point on circle")
    third = level_with(third, first)
    return kernel.curves.arc_through(first, second, third, closed=True).ball


@command("CIRCLE")
def _circle(ask: Ask) -> Dialogue[None]:
    center, radius = yield from ask_circle(ask, ask.variables["CIRCLERAD"])
    world_center = ask.world(center)
    ask.db.add(figures.Circle(world_center, radius, ask.db.ucs.z))
    ask.variables["CIRCLERAD"] = radius
    ask.db.last_point = world_center


@command("DONUT", "DOUGHNUT")
def _donut(ask: Ask) -> Dialogue[None]:
    """Draw the middle circle of each ring, as a polyline of two semicircles."""
    inside, outside = ask.memory.get("donut", DONUT_DIAMETERS)
    inside = yield from ask.distance("Specify inside diameter of donut", default=inside)
    outside = yield from ask.distance("Specify outside diameter of donut", default=outside)
    ask.memory["donut"] = (inside, outside)

    mean_radius = (inside + outside) / 4
    radial = X * mean_radius
    while center := (yield from ask.point("Specify center of donut", default=None)):
        points = [center - radial, center + radial]
        add_polyline(ask, points, [SEMICIRCLE_BULGE, SEMICIRCLE_BULGE], closed=True)


@command("ELLIPSE")
def _ellipse(ask: Ask) -> Dialogue[None]:
    first = yield from ask.point("Specify axis endpoint of ellipse", "Arc Center !Isocircle")
    is_arc = first == "arc"
    if is_arc:
        first = yield from ask.point("Specify axis endpoint of elliptical arc", "Center")

    if first == "center":
        center = yield from ask.point("Specify center of ellipse")
        vertex = yield from ask.point("Specify endpoint of axis")
    else:
        vertex = first
        opposite = yield from ask.point("Specify endpoint of axis")
        center = (vertex + opposite) / 2
    semi_axis = Vector(vertex.x - center.x, vertex.y - center.y)
    major, ratio = yield from _ask_other_axis(ask, center, semi_axis)

    start = 0.0
    end = math.tau
    if is_arc:
        start, end = yield from _ask_elliptical_ends(ask, center, major, ratio)

    ucs = ask.db.ucs
    world_major = ucs.direction_to_world(major)
    ask.db.add(figures.Ellipse(ask.world(center), world_major, ratio, ucs.z, start, end))


def _ask_other_axis(ask: Ask, center: Vector, semi_axis: Vector) -> Dialogue[tuple[Vector, float]]:
    """Ask for an ellipse's second axis. Return the semi-major axis and the ratio minor / major."""
    other = yield from ask.distance("Specify distance to other axis", center, "Rotation")
    if other == "rotation":  # the ellipse is the view of a tilted circle
        tilt = yield from ask.angle("Specify rotation around major axis", center, turn=True)
        other = abs(polar(semi_axis.length, tilt).x)

    ratio = positive("an axis", other) / positive("an axis", semi_axis.length)
    if ratio <= 1:
        return semi_axis, ratio
    return Z.cross(semi_axis) * ratio, 1 / ratio


def _ask_elliptical_ends(
    ask: Ask, center: Vector, major: Vector, ratio: float
) -> Dialogue[list[float]]:
    """Ask for the two ends of an elliptical arc, and return their parameters in radians.

    Each is entered as an angle from the major axis, or after the option Parameter as a parameter.
    """
    angles: list[float] = []
    parameters = []
    by_parameter = False
    included = False
    while len(angles) < 2:
        options = "Parameter Angle Included" if angles else "Parameter Angle"
        entry = yield from ask.angle_or_point("Specify angle", options)
        if entry == "included":
            included = True
            continue
        if entry in ("parameter", "angle"):
            by_parameter = entry == "parameter"
            continue

        if isinstance(entry, Vector):
            angle = bearing(entry - center) - bearing(major)
        else:
            angle = math.radians(entry)
        if included:
            angle += angles[0]
        angles.append(angle)

        # The parameter is the angle that the point has once the ellipse is stretched to a circle.
        across = math.sin(angle)
        if not by_parameter:
            across /= ratio
        parameters.append(bearing(Vector(math.cos(angle), across)))
    return parameters
