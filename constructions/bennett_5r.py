"""The spatial 5R mechanism with two freedoms of Yarullin and Mingazov."""

from collections.abc import Mapping
from typing import Annotated

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    InputError,
    Length,
    Solutions,
    Unit,
    Z,
    construction,
)
from mechgeo.analytic import asin, sin, wrapped
from mechgeo.analytic.bennett import bennett_5r as closed_form
from mechgeo.graphical.bennett import Loop, rates

TYPED = 1e-7
"""Dimensions that miss Bennett's condition by no more than this fraction were only rounded when typed."""

OUTPUTS = {
    "gamma": Angle,
    "gamma_rate": Annotated[float, Unit("deg/s")],
    **dict.fromkeys(("C", "O", "B", "D"), Coordinate),
    **dict.fromkeys(("C_speed", "drum_speed"), Annotated[float, Unit("mm/s")]),
    **dict.fromkeys(("C_acceleration", "drum_acceleration"), Annotated[float, Unit("mm/s^2")]),
    "drum_omega": Annotated[float, Unit("deg/s")],
    "drum_epsilon": Annotated[float, Unit("deg/s^2")],
}


def bennett_length(l1: float, l2: float, alpha1: float, alpha2: float) -> float:
    """l2 without its rounding. With any other length the loop cannot move."""
    if min(abs(sin(alpha1)), abs(sin(alpha2))) < TYPED or sin(alpha1) * sin(alpha2) < 0:
        raise InputError(
            f"a Bennett loop needs twists of one hand, neither 0 nor 180, not {alpha1:g} and {alpha2:g}"
        )
    exact = l1 * sin(alpha2) / sin(alpha1)
    if abs(l2 - exact) > TYPED * exact:
        twist = asin(l2 * sin(alpha1) / l1)
        other = f", or alpha2={twist if abs(wrapped(alpha2)) <= 90 else wrapped(180 - twist):.12g}"
        raise InputError(
            f"Bennett's condition l1 / sin alpha1 = l2 / sin alpha2 is not met; it would be with l2={exact:.12g}"
            + (other if abs(twist) <= 90 and abs(l1 - l2) > TYPED * l1 else "")
        )
    if abs(sin((alpha2 - alpha1) / 2)) < TYPED:
        raise InputError(
            f"with equal twists the loop folds up and C stays at A; try alpha2={180 - alpha1:g}"
        )
    return exact


def position(
    phi: float,
    lam: float,
    l1: float,
    l2: float,
    alpha1: float,
    alpha2: float,
    offset: float,
    speed: Mapping[str, float],
) -> Solutions:
    l2 = bennett_length(l1, l2, alpha1, alpha2)
    return [closed_form(phi, lam, l1, l2, alpha1, alpha2, offset, speed["phi"], speed["lam"])]


@construction(analytic=position, sweep=("phi", "lam"), outputs=OUTPUTS)
def bennett_5r(
    d: Drawing,
    speed: Mapping[str, float],
    phi: Angle = 0,
    lam: Angle = 0,
    l1: Length = 100,
    l2: Length = 200,
    alpha1: Angle = 30,
    alpha2: Angle = 90,
    offset: Coordinate = 50,
) -> Solutions:
    """Bennett's loop with two inputs (5R), by two circles in space.

    AB turns by phi and AD by lam about Z, in opposite senses from +Y. AB and CD have the length l1 and the twist
    alpha1; BC and AD have l2 and alpha2. gamma is the angle at B, and O is on C's axis at offset from C. The
    mixer's drum is on CD. Pictures show the surface that C stays on, and its path at the speeds given.
    """
    loop = Loop(l1, bennett_length(l1, l2, alpha1, alpha2), alpha1, alpha2)
    A = d.point(ORIGIN, "A")
    pose = loop.pose(d, phi, lam)
    B, C, D = pose.B, pose.C, pose.D
    with d.step("Twist B's axis about BC by α2 to get C's axis, mark O on it, and join the loop"):
        O = d.point(C + offset * pose.axis_C, "O")
        for name, ends in {"AB": (A, B), "BC": (B, C), "CD": (D, C, O), "AD": (A, D)}.items():
            d.link(name, *ends)
        d.joint("A", "R", A, ["frame", "AB"], Z)
        d.joint("F", "R", A, ["frame", "AD"], -Z)
        d.joint("B", "R", B, ["AB", "BC"], pose.axis_B)
        d.joint("C", "R", C, ["BC", "CD"], pose.axis_C)
        d.joint("D", "R", D, ["AD", "CD"], pose.axis_D)
    if d.shown:
        with d.step(
            "Revolve the circle about D round Z: at any speeds, the path of C lies on this surface"
        ):
            d.revolve(pose.circle, Z, "surface of C", solid=False, keep=True)
            loop.draw_path(d, phi, lam, speed["phi"], speed["lam"])
    gamma = d.angle(B - A, C - B, about=-pose.axis_B)
    return [
        {"gamma": gamma, "C": C, "O": O, "B": B, "D": D, **rates(pose, speed["phi"], speed["lam"])}
    ]
