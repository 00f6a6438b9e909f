"""Hooke's joint, as the spherical four-bar with three right angles (Chitaishvili's thesis, section 2.4)."""

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    InputError,
    Length,
    Ratio,
    Solutions,
    Vector,
    Y,
    Z,
    construction,
)
from mechgeo.analytic import atan2, cos, sin, wrapped
from mechgeo.graphical import cones
from mechgeo.graphical.velocity_plan import guided_tip


def require_obtuse(alpha4: float) -> None:
    if not 90 < alpha4 <= 180:
        raise InputError(
            f"alpha4 must be above 90 and at most 180, not {alpha4:g}: shafts that are in line have 180"
        )


def position(phi: float, alpha4: float, radius: float) -> Solutions:
    """With the shafts β out of line, the output turns by ψ where tan ψ cos β = tan φ."""
    require_obtuse(alpha4)
    beta = 180 - alpha4
    psi = atan2(sin(phi), cos(phi) * cos(beta))
    shared = {"ratio": cos(beta) / (1 - (sin(beta) * cos(phi)) ** 2), "lead": wrapped(psi - phi)}
    B, C = Vector(cos(phi), sin(phi)), cos(psi) * Y - sin(psi) * Vector(cos(beta), 0, sin(beta))
    return [
        {"phi3": wrapped(sign * 90 - psi), **shared, "C": sign * radius * C, "B": radius * B}
        for sign in (1, -1)
    ]


@construction(
    analytic=position,
    sweep="phi",
    outputs={"phi3": Angle, "ratio": Ratio, "lead": Angle, "C": Coordinate, "B": Coordinate},
    extremes=("ratio", "lead"),
)
def hooke_joint(d: Drawing, phi: Angle = 0, alpha4: Angle = 165, radius: Length = 100) -> Solutions:
    """Hooke's joint, by two cones and a velocity plan.

    The shafts OA and OD meet at alpha4, and phi and phi3 count as in spherical-four-bar. ratio is the output
    shaft's speed over the input's, and lead is the angle by which the output is ahead.
    """
    require_obtuse(alpha4)
    solutions = []
    for B, C, D, phi3 in cones.four_bars(d, phi, (90, 90, 90, alpha4), radius):
        onward = C.cross(D).unit()
        ratio = guided_tip(ORIGIN, onward, C - B, Z.cross(B)).dot(onward) / radius
        lead = (180 - phi - phi3) % 180 - 90
        solutions.append({"phi3": phi3, "ratio": ratio, "lead": lead, "C": C, "B": B})
    return solutions
