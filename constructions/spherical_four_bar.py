"""The spherical four-bar of Chitaishvili's thesis, section 2.4."""

from collections.abc import Mapping
from typing import Any

from mechgeo import (
    Angle,
    Coordinate,
    Drawing,
    InputError,
    Length,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    Y,
    construction,
)
from mechgeo.analytic import acos, atan2, cos, harmonic_roots, hypot, sin, wrapped
from mechgeo.graphical import cones
from mechgeo.tolerance import LENGTH


def arcs(
    alpha1: float, alpha2: float, alpha3: float, alpha4: float
) -> tuple[float, float, float, float]:
    for number, arc in enumerate((alpha1, alpha2, alpha3, alpha4), 1):
        if not (0 < arc < 180 or (number == 4 and arc == 180)):
            raise InputError(
                f"alpha{number} is a central angle, so it must be between 0 and 180, not {arc:g}"
            )
    return alpha1, alpha2, alpha3, alpha4


def position(
    phi: float, alpha1: float, alpha2: float, alpha3: float, alpha4: float, radius: float
) -> Solutions:
    """The cosine rule for the arc BC is a cos φ3 + b sin φ3 = c."""
    arcs(alpha1, alpha2, alpha3, alpha4)
    B = Vector(sin(alpha1) * cos(phi), sin(alpha1) * sin(phi), cos(alpha1))
    D, onward = Vector(sin(alpha4), 0, cos(alpha4)), Vector(cos(alpha4), 0, -sin(alpha4))
    versine = (B - D).dot(B - D) / 2  # 1 − cos BD, which stays sharp as B nears D
    a, b, c = B.dot(onward), B.y, (cos(alpha2) - cos(alpha3) + cos(alpha3) * versine) / sin(alpha3)
    if hypot(a, b, c) <= LENGTH:
        raise Undetermined("B is on the rocker's axis")
    spread = acos(c / hypot(a, b)) if a or b else float("nan")
    if not spread >= 0:
        raise Unreachable(
            f"the coupler and the rocker cannot span the arc BD of {acos(B.dot(D)):.6g}"
        )
    angles = [wrapped(atan2(b, a) + sign * spread) for sign in (-1, 1)]
    tips = [cos(alpha3) * D + sin(alpha3) * (cos(phi3) * onward + sin(phi3) * Y) for phi3 in angles]
    return [
        {"phi3": phi3, "C": radius * C, "B": radius * B}
        for phi3, C in zip(angles, tips, strict=True)
    ]


@construction(
    analytic=position,
    sweep="phi",
    outputs={"phi3": Angle, "C": Coordinate, "B": Coordinate},
    extremes="phi3",
)
def spherical_four_bar(
    d: Drawing,
    phi: Angle = 0,
    alpha1: Angle = 20,
    alpha2: Angle = 60,
    alpha3: Angle = 50,
    alpha4: Angle = 70,
    radius: Length = 100,
) -> Solutions:
    """Spherical four-bar, by the rims of two cones.

    The crank, coupler, rocker and frame subtend alpha1 to alpha4 at the origin. A is on Z, and D toward X from
    it. Seen from outside, phi turns anticlockwise from the arc AD, and phi3 from that arc's continuation.
    """
    assemblies = cones.four_bars(d, phi, arcs(alpha1, alpha2, alpha3, alpha4), radius)
    return [{"phi3": phi3, "C": C, "B": B} for B, C, _, phi3 in assemblies]


def limits_by_formula(
    alpha1: float, alpha2: float, alpha3: float, alpha4: float
) -> Mapping[str, Any]:
    def where_BD_is(arc: float) -> list[float]:
        along, across = cos(alpha1) * cos(alpha4), sin(alpha1) * sin(alpha4)
        return (
            harmonic_roots(lambda phi: along + across * cos(phi) - cos(arc), 1)
            if alpha4 < 180
            else []
        )

    return {"phi_limits": where_BD_is(alpha2 - alpha3) + where_BD_is(alpha2 + alpha3)}


@spherical_four_bar.summary(analytic=limits_by_formula)
def limits(
    d: Drawing, alpha1: float, alpha2: float, alpha3: float, alpha4: float, radius: float
) -> Mapping[str, Any]:
    return {"phi_limits": cones.limits(d, arcs(alpha1, alpha2, alpha3, alpha4), radius)}
