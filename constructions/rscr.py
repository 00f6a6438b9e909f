"""The spatial RSCR four-link of Mustafayev, Rahimova and Yahyayeva."""

from collections.abc import Mapping
from typing import Any

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    Length,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    X,
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import acos, atan2, cos, harmonic_roots, hypot, sin, wrapped
from mechgeo.tolerance import LENGTH


def crank_tip(phi: float, AB: float, alpha: float, xA: float, yA: float, zA: float) -> Vector:
    return Vector(xA, yA, zA) + AB * Vector(sin(phi) * sin(alpha), -sin(phi) * cos(alpha), cos(phi))


def position(phi: float, r: float, DC: float, xD: float, **crank: float) -> Solutions:
    """ψ from the triangle with sides l, r and DC, seen along the rocker's axis."""
    B = crank_tip(phi, **crank)
    l = hypot(B.y, B.z)
    if l + abs(DC - r) <= LENGTH * DC:
        raise Undetermined("B is on the rocker's axis and r equals DC")
    spread = acos((DC**2 + l**2 - r**2) / (2 * DC * l)) if l else float("nan")
    if not spread >= 0:
        raise Unreachable(
            f"B is {l:.6g} from the rocker's axis, outside {abs(DC - r):g} to {DC + r:g}"
        )
    angles = [wrapped(atan2(B.y, B.z) + sign * spread) for sign in (-1, 1)]
    tips = [(psi, DC * sin(psi), DC * cos(psi)) for psi in angles]
    return [{"psi": psi, "C": (xD, y, z), "B": B, "K": (B.x, y, z)} for psi, y, z in tips]


@construction(analytic=position, sweep="phi", outputs={"psi": Angle}, extremes="psi")
def rscr(
    d: Drawing,
    phi: Angle = 0,
    AB: Length = 30,
    r: Length = 45,
    DC: Length = 70,
    alpha: Angle = 30,
    xA: Coordinate = 0,
    yA: Coordinate = 40,
    zA: Coordinate = 50,
    xD: Coordinate = 100,
) -> Solutions:
    """Spatial RSCR four-link, by a cylinder, its section and a trimmed circle.

    The crank AB turns by phi about a level axis through A, at alpha to X. B is a ball joint. C is a
    cylindrical pair, parallel to X at r from B. The rocker DC turns by psi about X. Both angles count from +Z.
    """
    A, D = d.point((xA, yA, zA), "A"), d.point((xD, 0, 0), "D")
    with d.ucs(A, z=polar(1, alpha)), d.step("Turn the crank by φ to find B"):
        d.circle(ORIGIN, AB, "crank circle")
        B = d.point(polar(AB, 90 + phi), "B")
        d.link("crank", A, B)
        d.joint("A", "R", A, ["frame", "crank"])
    with (
        d.ucs(B),
        d.step("C lies on the cylinder of radius r about the line through B parallel to X"),
    ):
        generator = d.line((min(0, D.x) - r / 4, r), (max(0, D.x) + r / 4, r))
        cylinder = d.revolve(generator, X, "cylinder", solid=True)
    with d.ucs(D, z=-X), d.step("Section the cylinder with the rocker's plane"):
        section = d.section(cylinder, name="section")
    with (
        d.ucs(D, z=-X),
        d.step("Trim the rocker's circle by the section: the ends of the arc are C"),
    ):
        arc = d.trim(d.circle(ORIGIN, DC, "rocker circle"), section, pick=B)
    solutions = []
    for end in d.assemblies([arc.end, arc.start]):
        with d.step("Carry C along X to K, level with B, and join A, B, K, C and D"):
            C = d.point(end, "C")
            K = d.project(B, d.xline(C, X, "axis of C"), "K")
            if d.shown:
                d.link("coupler", B, K, C)
                d.link("rocker", D, C)
                d.joint("B", "S", B, ["crank", "coupler"])
                d.joint("C", "C", C, ["coupler", "rocker"], X)
                d.joint("D", "R", D, ["frame", "rocker"], -X)
        solutions.append({"psi": d.angle(Z, C - D, about=-X), "C": C, "B": B, "K": K})
    return solutions


def reach_by_formula(
    r: float, DC: float, AB: float, alpha: float, yA: float, zA: float
) -> Mapping[str, Any]:
    """l² is a sum of harmonics of φ up to the second, so its extremes and its levels are their roots."""

    def l(phi: float) -> float:
        return hypot(*list(crank_tip(phi, AB, alpha, 0, yA, zA))[1:])

    def slope(phi: float) -> float:
        B = crank_tip(phi, AB, alpha, 0, yA, zA)
        return B.y * cos(phi) * cos(alpha) + B.z * sin(phi)

    def levels(radius: float) -> list[float]:
        return harmonic_roots(lambda phi: l(phi) ** 2 - radius**2, 2) if radius else []

    distances = [l(phi) for phi in [0, *harmonic_roots(slope, 2)]]
    return {
        "l_min": min(distances),
        "l_max": max(distances),
        "phi_limits": levels(abs(DC - r)) + levels(DC + r),
    }


@rscr.summary(analytic=reach_by_formula)
def reach(
    d: Drawing, r: float, DC: float, AB: float, alpha: float, yA: float, zA: float
) -> Mapping[str, Any]:
    """The loci touch when B is on a cylinder of radius |DC − r| or DC + r about the rocker's axis."""
    A, crank_axis, rocker_axis = Vector(0, yA, zA), polar(1, alpha), d.xline(ORIGIN, X)
    circle = d.circle(A, AB, axis=crank_axis)
    tubes = [
        d.revolve(d.line(radius * Y - 2 * AB * X, radius * Y + 2 * AB * X), X)
        for radius in (abs(DC - r), DC + r)
        if radius
    ]
    return {
        "l_min": d.distance(circle, rocker_axis),
        "l_max": d.greatest_distance(circle, rocker_axis),
        "phi_limits": [
            d.angle(Z, B - A, about=crank_axis) for tube in tubes for B in d.intersect(circle, tube)
        ],
    }
