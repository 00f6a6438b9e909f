"""The cylinder, ball, cylinder three-link of Chitaishvili's thesis, section 2.1.

`three_link_csc` constructs a position, and `position` finds the same one by formula. `strokes` and
`strokes_by_formula` do likewise for the figures of the whole motion. Lengths are in mm, and angles
in degrees.
"""

from typing import Any

import numpy as np

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    InputError,
    Length,
    Solutions,
    Unreachable,
    Vector,
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import asin, cos, harmonic_roots, sin, tan

CYLINDER_MARGIN = 1.1
"""A cylinder is made this many times as long as the furthest that B can slide."""


def require_crossed(gamma: float) -> None:
    """Refuse axes that are parallel, or whose angle is not given as the acute one."""
    if not 0 < gamma <= 90:
        raise InputError(
            f"gamma must be above 0 and at most 90, not {gamma:g}: "
            "it is the acute angle of the two axes"
        )


def position(phi: float, r: float, L: float, h: float, gamma: float) -> Solutions:
    """Return both assemblies by the thesis's equations (41) to (43)."""
    require_crossed(gamma)
    z = h + r * sin(phi)
    beta = asin(z / L)
    if not abs(beta) <= 90:  # NaN: the follower is too short
        raise Unreachable(
            f"the ball is {abs(z):.6g} from the level of the follower's axis, and L is {L:g}"
        )

    solutions = []
    for x in (L * cos(beta), -L * cos(beta)):
        S1 = r * cos(phi) / tan(gamma) - x / sin(gamma)
        S2 = r * cos(phi) / sin(gamma) - x / tan(gamma)
        solutions.append({"S1": S1, "S2": S2, "beta": beta, "B": (x, S2, z)})
    return solutions


def half_length(r: float, L: float, u: Vector) -> float:
    """Return half the length of a cylinder that holds B's path. `u` is the driver's direction."""
    return CYLINDER_MARGIN * (L + r) / -u.x


@construction(
    analytic=position,
    sweep="phi",
    outputs={"S1": Coordinate, "S2": Coordinate, "beta": Angle, "B": Coordinate},
    extremes=("S1", "S2", "beta"),
)
def three_link_csc(
    d: Drawing,
    phi: Angle = 0,
    r: Length = 20,
    L: Length = 70,
    h: Coordinate = 30,
    gamma: Angle = 60,
) -> Solutions:
    """Spatial three-link (cylinder, ball, cylinder), by a line and a cylinder.

    The driver turns by phi and slides by S1 on a level axis at the height h and at gamma to Y. Its
    ball B, at r from that axis, is held at L from Y by the follower, which slides by S2 and rises
    by beta above the level.
    """
    require_crossed(gamma)
    u = polar(1, 90 + gamma)  # along the driver's axis

    with d.step("Draw the two axes"):
        driver_axis = d.xline(h * Z, u, "driver's axis")
        follower_axis = d.xline(ORIGIN, Y, "follower's axis")

    with (
        d.step("Turn the driver by φ: as it slides, B runs along a line"),
        d.ucs(h * Z, z=-u, x=polar(1, gamma)),
    ):
        line_of_B = d.xline(polar(r, phi), -Z, "line of B")

    with d.step("B is also on the cylinder of radius L about the follower's axis"):
        # Only the part that the line passes through is made, with half a radius to spare.
        slope = u.y / u.x
        on_line = d.project(ORIGIN, line_of_B)
        middle = on_line.y - slope * on_line.x
        half = L * abs(slope) + L / 2
        generator = d.line((L, middle - half), (L, middle + half))
        cylinder = d.revolve(generator, Y, "cylinder")
        ends = d.intersect(line_of_B, cylinder)

    solutions = []
    for end in d.assemblies(ends):
        with d.step("Drop perpendiculars from B to the two axes"):
            B = d.point(end, "B")
            A = d.project(B, driver_axis, "A")
            C = d.project(B, follower_axis, "C")

            d.link("driver", A, B)
            d.link("follower", C, B)
            d.joint("A", "C", A, ["frame", "driver"], u)
            d.joint("B", "S", B, ["driver", "follower"])
            d.joint("C", "C", C, ["frame", "follower"], Y)

        beta = 90 - d.angle(Z, B - C)
        solutions.append({"S1": A.dot(u), "S2": C.y, "beta": beta, "B": B})
    return solutions


def stationary_angles(r: float, L: float, h: float, p: float, q: float) -> list[float]:
    """Return crank angles among which are all those at which a slide is extreme.

    They come from the thesis's quartic (48) in sin φ. For S1, p is cos² γ and q is 1. For S2 it is
    the other way round.
    """
    quartic = [
        r**2 * (q - p),
        2 * r * h * (q - p),
        L**2 * p + h**2 * (q - p) - r**2 * q,
        -2 * r * h * q,
        -q * h**2,
    ]
    roots = np.clip(np.roots(quartic).real, -1, 1)

    angles = []
    for sine in (1, -1, *roots):
        angle = asin(sine)
        angles += [angle, 180 - angle]
    return angles


def strokes_by_formula(r: float, L: float, h: float, gamma: float) -> dict[str, Any]:
    """Return the limits of φ by formula, and the two strokes if the driver is a crank."""

    def where_height_is(z: float) -> list[float]:
        return harmonic_roots(lambda phi: h + r * sin(phi) - z, 1)

    def stroke(slide: str, p: float, q: float) -> float:
        values = []
        for phi in stationary_angles(r, L, h, p, q):
            solution = position(phi, r, L, h, gamma)[0]
            if solution:
                values.append(solution[slide])
        return float(np.ptp(values))

    crank = r < L - abs(h)
    figures: dict[str, Any] = {
        "crank": crank,
        "phi_limits": where_height_is(-L) + where_height_is(L),
    }
    if crank:
        figures["stroke1"] = stroke("S1", p=cos(gamma) ** 2, q=1.0)
        figures["stroke2"] = stroke("S2", p=1.0, q=cos(gamma) ** 2)
    return figures


@three_link_csc.summary(analytic=strokes_by_formula)
def strokes(d: Drawing, r: float, L: float, h: float, gamma: float) -> dict[str, Any]:
    """Construct the limits of φ, and the two strokes if the driver is a crank.

    B's path is where the cylinders about the two axes meet. Its depth along each axis is that
    link's stroke.
    """
    require_crossed(gamma)
    u = polar(1, 90 + gamma)
    centre = h * Z

    # The line of B touches the follower's cylinder when B is L above or below Y.
    crank_circle = d.circle(centre, r, axis=u)
    limits = []
    for z in (-L, L):
        for B in d.intersect(crank_circle, d.plane(z * Z)):
            limits.append(d.angle(polar(1, gamma), B - centre, about=-u))

    crank = not limits and abs(h) < L
    figures: dict[str, Any] = {"crank": crank, "phi_limits": limits}
    if not crank:
        return figures

    half = half_length(r, L, u)
    top = (h + r) * Z
    driver_side = d.line(top - half * u, top + half * u)
    driver_cylinder = d.revolve(driver_side, (centre, u))
    follower_side = d.line((0, -half, L), (0, half, L))
    follower_cylinder = d.revolve(follower_side, Y)

    # The cylinders meet in one loop for each assembly.
    loops = d.intersect(driver_cylinder, follower_cylinder).curve
    pieces = loops.pieces if loops else []
    first_loop = [piece for piece in pieces if piece.start.x > 0]
    if not first_loop:
        return figures
    path = d.join(first_loop)

    for name, axis in (("stroke1", u), ("stroke2", Y)):
        beyond = d.plane(half * axis, axis)
        figures[name] = d.greatest_distance(path, beyond) - d.distance(path, beyond)
    return figures
