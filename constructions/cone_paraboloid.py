"""Where a cone meets a paraboloid with a parallel axis, from Chitaishvili's thesis, section 1.1."""

from collections.abc import Mapping, Sequence
from typing import Any

from mechgeo import (
    Coordinate,
    Drawing,
    InputError,
    Length,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    Y,
    Z,
    construction,
)
from mechgeo.analytic import acos, sin, sqrt
from mechgeo.quantities import MILLIMETRES, Measure
from mechgeo.tolerance import LENGTH, TOUCH


def require_open(c: float, m: float) -> None:
    if m == c:
        raise InputError(f"the paraboloid's point must be off its axis, but m and c are both {c:g}")


def position(
    z: float, a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> Solutions:
    """Two circles in the plane at the height z. The thesis's (24) gives y."""
    require_open(c, m)
    R1, R2 = R * abs(z - h) / h, abs(m - c) * sqrt(z / g)
    if b == c and abs(R1 - R2) <= LENGTH * R:
        raise Undetermined("the two circles coincide")
    y = (R1**2 - R2**2) / (2 * (c - b)) + (b + c) / 2 if b != c else float("nan")
    radius, off = min((R1, y - b), (R2, y - c))
    x = (
        radius * sin(acos(off / radius))
        if radius
        else 0.0
        if abs(off) <= TOUCH * R
        else float("nan")
    )
    return [{"R1": R1, "R2": R2, "N": (a + sign * x, y, z)} for sign in (1, -1)]


def stretched(rim: Vector) -> Vector:
    """A point further up the same parabola, which has its vertex at the origin."""
    return Vector(0, 1.1 * rim.y, 1.21 * rim.z)


def outline_points(
    a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> list[Vector]:
    """The curve is highest and lowest where the outlines meet, in the common meridian plane."""
    d, rim = Drawing(), Vector(0, abs(m - c), g)
    sides = [d.xline((0, b - c, h), (0, side, h)) for side in (R, -R)]
    # Once the upper nappe holds the whole rim, the parabola never gets out of it again.
    while d.angle(Z, rim + abs(b - c) * Y - h * Z) >= d.angle(Z, sides[0]):
        rim = stretched(rim)
    parabola = d.parabola((0, 0), Z, stretched(rim))
    return [point + Vector(a, c) for side in sides for point in d.intersect(side, parabola)]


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

    The cone has the base centre (a, b, 0), the radius R and the height h; above h it is its upper nappe. The
    paraboloid has the vertex (a, c, 0) and passes through (a, m, g). The plane at the height z cuts them in
    circles of radii R1 and R2, which meet at N.
    """
    require_open(c, m)
    apex, vertex, rim = Vector(a, b, h), Vector(a, c), Vector(0, abs(m - c), g)
    if z < 0:
        raise Unreachable("the plane is below the paraboloid")
    ends = (
        [end for end in outline_points(a, b, R, h, c, m, g) if end.z <= h or z > h]
        if d.shown
        else []
    )
    while rim.z < max([z, *(1.02 * end.z for end in ends)]):
        rim = stretched(rim)
    with d.step("Stand the cone and the paraboloid on the XY plane"):
        paraboloid, nappes = (
            d.paraboloid(vertex, rim.y, rim.z, "paraboloid"),
            [d.cone((a, b), R, h, "cone")],
        )
        if z > h:
            upper = d.rotate(nappes[0], 180, (apex, Y), "upper nappe", keep=True)
            nappes.append(d.scale(upper, (1.05 * rim.z - h) / h, apex))
    if d.shown:
        with d.step("The whole curve is where the two solids' curved skins meet"), d.layer("paths"):
            skins = [curve for nappe in nappes if (curve := d.intersect(nappe, paraboloid).curve)]
            d.erase(*skins)
            # The paraboloid's lid cuts the cone too, but only because the solid has to end.
            if loops := [
                loop for skin in skins for loop in skin.pieces if loop.start.z < 0.999 * rim.z
            ]:
                d.join(loops, "whole curve")
        with d.step(
            "Its top and bottom points are where the outlines meet, in the common meridian plane"
        ):
            for number, end in enumerate(sorted(ends, key=lambda end: end.z), 1):
                d.point(end, f"E{number}")
    with d.ucs(z * Z), d.step("Cut both with the plane at the height z: the two circles meet at N"):
        first, second = (
            d.section(nappes[-1], name="circle of the cone"),
            d.section(paraboloid, name="circle of the paraboloid"),
        )
    if first and second:
        points: Sequence[Vector] = sorted(d.intersect(first, second), key=lambda N: -N.x)
    else:  # through the apex or the vertex, one circle is a point
        points = [vertex if first else apex]
        if (gap := d.distance(points[0], first or second)) > TOUCH * R:
            raise Unreachable(
                f"the {'vertex' if first else 'apex'} is {gap:.6g} from the other surface's circle"
            )
    radii = {"R1": first.radius if first else 0.0, "R2": second.radius if second else 0.0}
    with d.step("Mark N"):
        return [{**radii, "N": d.point(N, "N")} for N in points]


def span(points: list[Vector], h: float, coaxial: bool) -> Mapping[str, Any]:
    """The summary, from the points at which the outlines meet. Coaxial surfaces have circles for these."""
    points = sorted(points, key=lambda point: point.z)
    lower, upper = (
        [p for p in points if p.z <= h * (1 + LENGTH)],
        [p for p in points if p.z >= h * (1 - LENGTH)],
    )
    ends = {
        "bottom": lower[:1],
        "top": lower[-1:],
        "upper_bottom": upper[:1],
        "upper_top": upper[-1:],
    }
    figures: dict[str, Any] = {
        f"z_{name}": Measure(p.z, MILLIMETRES) for name, end in ends.items() for p in end
    }
    figures |= {name: point for name, end in ends.items() for point in end if not coaxial}
    return figures | {
        "z_limits": [point.z for point in lower if LENGTH * h < point.z < h * (1 - LENGTH)]
    }


def span_by_formula(
    a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> Mapping[str, Any]:
    """In the common meridian plane, z = g t² and y = c + (m − c) t; each side of the cone gives a quadratic in t."""
    require_open(c, m)
    roots = []
    for k in (R * g / h, -R * g / h):
        discriminant = (m - c) ** 2 + 4 * k * (k * h / g + c - b)
        root = sqrt(discriminant) if abs(discriminant) > TOUCH * (m - c) ** 2 else 0.0
        roots += [(m - c + signed) / (2 * k) for signed in {root, -root} if root >= 0]
    return span([Vector(a, c + (m - c) * t, g * t**2) for t in roots], h, b == c)


@cone_paraboloid.summary(analytic=span_by_formula)
def top_and_bottom(
    d: Drawing, a: float, b: float, R: float, h: float, c: float, m: float, g: float
) -> Mapping[str, Any]:
    require_open(c, m)
    return span(outline_points(a, b, R, h, c, m, g), h, b == c)
