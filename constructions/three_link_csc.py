"""The cylinder, ball, cylinder three-link of Chitaishvili's thesis, section 2.1."""

from collections.abc import Mapping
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
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import asin, cos, harmonic_roots, sin, tan


def require_crossed(gamma: float) -> None:
    if not 0 < gamma <= 90:
        raise InputError(
            f"gamma must be above 0 and at most 90, not {gamma:g}: it is the acute angle of the two axes"
        )


def position(phi: float, r: float, L: float, h: float, gamma: float) -> Solutions:
    """The thesis's equations (41) to (43)."""
    require_crossed(gamma)
    z = h + r * sin(phi)
    beta = asin(z / L)
    if not abs(beta) <= 90:
        raise Unreachable(
            f"the ball is {abs(z):.6g} from the level of the follower's axis, and L is {L:g}"
        )
    solutions = []
    for q in (L * cos(beta), -L * cos(beta)):
        S1, S2 = (
            r * cos(phi) / tan(gamma) - q / sin(gamma),
            r * cos(phi) / sin(gamma) - q / tan(gamma),
        )
        solutions.append({"S1": S1, "S2": S2, "beta": beta, "B": (q, S2, z)})
    return solutions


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

    The driver turns by phi and slides by S1 on a level axis at the height h and at gamma to Y. Its ball B, at r
    from that axis, is held at L from Y by the follower, which slides by S2 and rises by beta above the level.
    """
    require_crossed(gamma)
    u = polar(1, 90 + gamma)
    with d.step("Draw the two axes"):
        driver_axis, follower_axis = (
            d.xline(h * Z, u, "driver's axis"),
            d.xline(ORIGIN, Y, "follower's axis"),
        )
    with (
        d.ucs(h * Z, z=-u, x=polar(1, gamma)),
        d.step("Turn the driver by φ: as it slides, B runs along a line"),
    ):
        slide = d.xline(polar(r, phi), -Z, "line of B")
    with d.step("B is also on the cylinder of radius L about the follower's axis"):
        half = 1.1 * (L + r) / -u.x
        ends = d.intersect(
            slide, cylinder := d.revolve(d.line((L, -half), (L, half)), Y, "cylinder")
        )
    solutions = []
    for end in d.assemblies(ends):
        with d.step("Drop perpendiculars from B to the two axes"):
            B = d.point(end, "B")
            A, C = d.project(B, driver_axis, "A"), d.project(B, follower_axis, "C")
            if d.shown:  # the whole length would dwarf the mechanism
                d.erase(cylinder)
                d.revolve(d.line((L, C.y - L / 2), (L, C.y + L / 2)), Y, "cylinder")
            d.link("driver", A, B)
            d.link("follower", C, B)
            d.joint("A", "C", A, ["frame", "driver"], u)
            d.joint("B", "S", B, ["driver", "follower"])
            d.joint("C", "C", C, ["frame", "follower"], Y)
        solutions.append({"S1": A.dot(u), "S2": C.y, "beta": 90 - d.angle(Z, B - C), "B": B})
    return solutions


def strokes_by_formula(r: float, L: float, h: float, gamma: float) -> Mapping[str, Any]:
    """S1 is stationary at roots of the quartic (48) in sin φ; so is S2, with 1 / cos γ for cos γ."""
    limits = [phi for z in (-L, L) for phi in harmonic_roots(lambda phi: h + r * sin(phi) - z, 1)]  # noqa: B023
    if not r < L - abs(h):
        return {"crank": False, "phi_limits": limits}
    figures: dict[str, Any] = {"crank": True, "phi_limits": limits}
    for number, (p, q) in enumerate([(cos(gamma) ** 2, 1.0), (1.0, cos(gamma) ** 2)], 1):
        quartic = [
            r**2 * (q - p),
            2 * r * h * (q - p),
            L**2 * p + h**2 * (q - p) - r**2 * q,
            -2 * r * h * q,
            -q * h**2,
        ]
        angles = [90.0, -90.0, *(asin(root) for root in np.clip(np.roots(quartic).real, -1, 1))]
        positions = [
            position(phi, r, L, h, gamma)[0] for angle in angles for phi in (angle, 180 - angle)
        ]
        figures[f"stroke{number}"] = np.ptp([each[f"S{number}"] for each in positions if each])
    return figures


@three_link_csc.summary(analytic=strokes_by_formula)
def strokes(d: Drawing, r: float, L: float, h: float, gamma: float) -> Mapping[str, Any]:
    """B's path is where the cylinders about the two axes meet. Its depth along each axis is that link's stroke."""
    require_crossed(gamma)
    u, level = polar(1, 90 + gamma), polar(1, gamma)
    circle, half = d.circle(h * Z, r, axis=u), 1.1 * (L + r) / -u.x
    touches = [B for z in (-L, L) for B in d.intersect(circle, d.plane(z * Z))]
    crank = not touches and abs(h) < L
    figures = {"crank": crank, "phi_limits": [d.angle(level, B - h * Z, about=-u) for B in touches]}
    if crank:
        driver = d.revolve(d.line((h + r) * Z - half * u, (h + r) * Z + half * u), (h * Z, u))
        path = d.intersect(driver, d.revolve(d.line(L * Z - half * Y, L * Z + half * Y), Y)).curve
        loop = d.join(piece for piece in (path.pieces if path else []) if piece.start.x > 0)
        for name, axis in (("stroke1", u), ("stroke2", Y)):
            beyond = d.plane(half * axis, axis)
            figures[name] = d.greatest_distance(loop, beyond) - d.distance(loop, beyond)
    return figures
