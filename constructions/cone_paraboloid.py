"""Where a cone meets a paraboloid with a parallel axis, from Chitaishvili's thesis, section 1.1.

`cone_paraboloid` constructs the points of the curve at one height, and `position` finds them by
formula. `top_and_bottom` and `span_by_formula` do likewise for the curve's ends. Lengths are in mm.
"""

from collections.abc import Sequence
from typing import Any

from mechgeo import (
    Coordinate,
    Drawing,
    InputError,
    Length,
    Measure,
    Solid,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    X,
    Y,
    Z,
    construction,
)
from mechgeo.analytic import acos, sin, sqrt
from mechgeo.tolerance import LENGTH, TOUCH

PARABOLOID_MARGIN = 1.02
"""The paraboloid is made at least this many times as high as the top of the curve."""

NAPPE_MARGIN = 1.05
"""The cone's upper nappe reaches this many times as high as the paraboloid."""

BELOW_LID = 0.999
"""A curve that starts above this fraction of the paraboloid's height lies on its flat lid."""


def require_off_axis(c: float, m: float) -> None:
    """Refuse a paraboloid that has no width."""
    if m == c:
        raise InputError(f"the paraboloid's point must be off its axis, but m and c are both {c:g}")


def position(
    z: float, a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> Solutions:
    """Return by formula the two points in which the circles at the height z meet.

    Where they do not meet, a coordinate is NaN, which stands for no solution.
    """
    require_off_axis(c, m)
    R1 = R * abs(z - h) / h
    R2 = abs(m - c) * sqrt(z / g)
    if b == c and abs(R1 - R2) <= LENGTH * R:
        raise Undetermined("the two circles coincide")

    y = float("nan")
    if b != c:  # the thesis's equation (24)
        y = (R1**2 - R2**2) / (2 * (c - b)) + (b + c) / 2

    # Half of the common chord, from the smaller circle. That may have shrunk to a point.
    radius, from_centre = min((R1, y - b), (R2, y - c))
    if radius:
        half_chord = radius * sin(acos(from_centre / radius))
    elif abs(from_centre) <= TOUCH * R:
        half_chord = 0.0
    else:
        half_chord = float("nan")

    return [
        {"R1": R1, "R2": R2, "N": (a + half_chord, y, z)},
        {"R1": R1, "R2": R2, "N": (a - half_chord, y, z)},
    ]


def further_up(rim: Vector) -> Vector:
    """Return a point further up the same parabola, which has its vertex at the origin.

    It is a tenth further from the axis, and so 1.1² times as high.
    """
    return Vector(0, 1.1 * rim.y, 1.21 * rim.z)


def outline_points(
    a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> list[Vector]:
    """Construct the points in which the two outlines meet, in the common meridian plane.

    The curve is highest and lowest there. The drawing has its origin at the paraboloid's vertex.
    """
    d = Drawing()
    apex = (0, b - c, h)
    sides = [d.xline(apex, (0, R, h)), d.xline(apex, (0, -R, h))]
    half_angle = d.angle(Z, sides[0])

    # Once the upper nappe holds the whole rim, the parabola never gets out of it again.
    rim = Vector(0, abs(m - c), g)
    while d.angle(Z, rim + abs(b - c) * Y - h * Z) >= half_angle:
        rim = further_up(rim)
    parabola = d.parabola((0, 0), Z, further_up(rim))

    points = []
    for side in sides:
        for point in d.intersect(side, parabola):
            points.append(point + Vector(a, c))
    return points


def draw_whole_curve(
    d: Drawing, nappes: list[Solid], paraboloid: Solid, lid_height: float, a: float
) -> None:
    """Draw the curve in which the solids meet, and mark its top and bottom points.

    The common meridian plane is at x = `a`.
    """
    with d.step("The whole curve is where the two solids' curved skins meet"), d.layer("paths"):
        curves = []
        ends: list[Vector] = []
        for nappe in nappes:
            meeting = d.intersect(nappe, paraboloid)
            # The curve may have shrunk to a point. The vertex on the flat base is no part of it.
            ends += [point for point in meeting if point.z > LENGTH * lid_height]
            if meeting.curve:
                curves.append(meeting.curve)
        d.erase(*curves)

        # The paraboloid's lid cuts the cone too, but only because the solid has to end.
        pieces = []
        for curve in curves:
            for piece in curve.pieces:
                if piece.start.z < BELOW_LID * lid_height:
                    pieces.append(piece)
        whole = d.join(pieces, "whole curve") if pieces else None

    with d.step("Its top and bottom points are where it passes through the common meridian plane"):
        if whole:
            meridian_plane = d.plane(a * X, X)
            ends += d.intersect(whole, meridian_plane)
            d.erase(meridian_plane)
        upward = sorted(ends, key=lambda end: end.z)
        for number, end in enumerate(upward, 1):
            d.point(end, f"E{number}")


@construction(
    analytic=position,
    sweep={"z": lambda h: (0, h)},
    outputs={"R1": Length, "R2": Length, "N": Coordinate},
)
def cone_paraboloid(
    d: Drawing,
    z: Coordinate = 8,
    a: Coordinate = 0,
    b: Coordinate = 5,
    R: Length = 10,
    h: Length = 20,
    c: Coordinate = 0,
    m: Coordinate = 8,
    g: Length = 16,
) -> Solutions:
    """Intersection of a cone and a paraboloid, by auxiliary planes.

    The cone has the base centre (a, b, 0), the radius R and the height h; above h it is its upper
    nappe. The paraboloid has the vertex (a, c, 0) and passes through (a, m, g). The plane at the
    height z cuts them in circles of radii R1 and R2, which meet at N.
    """
    require_off_axis(c, m)
    if z < 0:
        raise Unreachable("the plane is below the paraboloid")
    apex = Vector(a, b, h)
    vertex = Vector(a, c)

    # The paraboloid has to reach the plane and, in a picture, the top of the curve.
    height = z
    if d.shown:
        for end in outline_points(a, b, R, h, c, m, g):
            if end.z <= h or z > h:
                height = max(height, PARABOLOID_MARGIN * end.z)
    rim = Vector(0, abs(m - c), g)
    while rim.z < height:
        rim = further_up(rim)

    with d.step("Stand the cone and the paraboloid on the XY plane"):
        paraboloid = d.paraboloid(vertex, rim.y, rim.z, "paraboloid")
        cone = d.cone((a, b), R, h, "cone")
        nappes = [cone]
        if z > h:
            upper = d.rotate(cone, 180, (apex, Y), "upper nappe", keep=True)
            factor = (NAPPE_MARGIN * rim.z - h) / h
            nappes.append(d.scale(upper, factor, apex))

    if d.shown:
        draw_whole_curve(d, nappes, paraboloid, rim.z, a)

    with d.step("Cut both with the plane at the height z: the two circles meet at N"), d.ucs(z * Z):
        on_cone = d.section(nappes[-1], name="circle of the cone")
        on_paraboloid = d.section(paraboloid, name="circle of the paraboloid")

    points: Sequence[Vector]
    if on_cone and on_paraboloid:
        points = sorted(d.intersect(on_cone, on_paraboloid), key=lambda N: -N.x)
    else:
        # The plane passes through the vertex or the apex, so one of the circles is that point.
        name = "vertex" if on_cone else "apex"
        tip = vertex if on_cone else apex
        gap = d.distance(tip, on_cone or on_paraboloid)
        if gap > TOUCH * R:
            raise Unreachable(f"the {name} is {gap:.6g} from the other surface's circle")
        points = [tip]

    R1 = on_cone.radius if on_cone else 0.0
    R2 = on_paraboloid.radius if on_paraboloid else 0.0
    solutions = []
    with d.step("Mark N"):
        for point in points:
            N = d.point(point, "N")
            solutions.append({"R1": R1, "R2": R2, "N": N})
    return solutions


def span_figures(points: list[Vector], h: float, coaxial: bool) -> dict[str, Any]:
    """Return the summary, given the points in which the outlines meet.

    Coaxial surfaces meet in whole circles, so then only their heights are given.
    """
    points = sorted(points, key=lambda point: point.z)
    lower = [point for point in points if point.z <= h * (1 + LENGTH)]
    upper = [point for point in points if point.z >= h * (1 - LENGTH)]

    ends = {}
    if lower:
        ends["bottom"] = lower[0]
        ends["top"] = lower[-1]
    if upper:
        ends["upper_bottom"] = upper[0]
        ends["upper_top"] = upper[-1]

    figures: dict[str, Any] = {}
    for name, point in ends.items():
        figures[f"z_{name}"] = Measure(point.z, "mm")
    if not coaxial:
        figures.update(ends)

    # The base and the apex end the range of z in any case.
    figures["z_limits"] = [point.z for point in lower if LENGTH * h < point.z < h * (1 - LENGTH)]
    return figures


def span_by_formula(
    a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> dict[str, Any]:
    """Return the top and bottom points of the curve by formula.

    In the common meridian plane the parabola is z = g t², y = c + (m − c) t. Each side of the cone
    gives a quadratic in t.
    """
    require_off_axis(c, m)
    width = m - c

    roots = []
    for k in (R * g / h, -R * g / h):
        discriminant = width**2 + 4 * k * (k * h / g + c - b)
        if abs(discriminant) <= TOUCH * width**2:
            roots.append(width / (2 * k))
        elif discriminant > 0:
            roots.append((width + sqrt(discriminant)) / (2 * k))
            roots.append((width - sqrt(discriminant)) / (2 * k))

    points = [Vector(a, c + width * t, g * t**2) for t in roots]
    return span_figures(points, h, coaxial=b == c)


@cone_paraboloid.summary(analytic=span_by_formula)
def top_and_bottom(
    d: Drawing, a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> dict[str, Any]:
    """Construct the top and bottom points of the curve."""
    require_off_axis(c, m)
    points = outline_points(a, b, R, h, c, m, g)
    return span_figures(points, h, coaxial=b == c)
