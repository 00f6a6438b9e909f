"""The cylinder, pinned ball, ball three-link of Chitaishvili's thesis, section 2.3."""

from collections.abc import Mapping
from math import radians
from typing import Annotated, Any

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    Length,
    Solutions,
    Unit,
    Unreachable,
    Vector,
    X,
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import acos, atan2, cos, harmonic_roots, hypot, sin
from mechgeo.graphical.velocity_plan import DEAD, guided_tip, toward_centre, transmits

ANGLES = ("nutation", "precession", "spin", "zxz_precession", "zxz_spin")
OUTPUTS = {
    "S": Coordinate,
    "S_speed": Annotated[float, Unit("mm/s")],
    "S_acceleration": Annotated[float, Unit("mm/s^2")],
    **dict.fromkeys(ANGLES, Angle),
    **dict.fromkeys(("X_m", "Y_m", "Z_m", "A"), Coordinate),
}


def position(phi: float, R: float, r: float, e: float, speed: Mapping[str, float]) -> Solutions:
    """The thesis's (51) to (53) and (63), with arctangents for its arccosines, which are blunt near 0 and 180."""
    y, z, omega, Q = -(e + r * cos(phi)), r * sin(phi), radians(speed["phi"]), R**2 - e**2 - r**2
    slant = acos(hypot(y, z) / R)
    if not slant >= 0:
        raise Unreachable(f"the line of A is {hypot(y, z):.6g} from O, and R is {R:g}")
    solutions = []
    for S in (R * sin(slant), -R * sin(slant)):
        found = {
            "S": S,
            "nutation": atan2(hypot(S, y), z),
            "X_m": S,
            "Y_m": -z,
            "Z_m": -y,
            "A": (S, y, z),
        }
        if abs(S) > DEAD * R:
            found["S_speed"] = omega * r * e * sin(phi) / S
            found["S_acceleration"] = (
                omega**2 * r * e * (Q * cos(phi) - r * e * cos(phi) ** 2 - r * e) / S**3
            )
        if hypot(S, y) > DEAD * R:
            found |= {"precession": atan2(abs(S), y), "zxz_precession": atan2(S, -y)}
            if hypot(S, e * sin(phi)) > DEAD * hypot(S, e):
                rise, run = sin(phi) * (S**2 - e * y), R * S * cos(phi)
                found |= {"spin": atan2(abs(rise), run), "zxz_spin": atan2(rise, -run)}
        solutions.append(found)
    return solutions


def euler_angles(d: Drawing, A: Vector, O1: Vector) -> dict[str, float]:
    """The thesis's three unsigned angles, and the standard ZXZ ones. Those that have no axis here are left out."""
    angles, nodes, normal = {"nutation": d.angle(Z, A)}, A.cross(Z), O1.cross(A)
    if nodes.length > DEAD * A.length:
        d.line(ORIGIN, nodes.unit() * A.length / 2, "line of nodes")
        angles |= {"precession": d.angle(X, nodes), "zxz_precession": d.angle(X, -nodes, about=Z)}
        if normal.length > DEAD * O1.length * (A - O1).length + 1e-6 * A.dot(A):
            x_axis = d.line(ORIGIN, normal.cross(A).unit() * A.length / 2, "X′")
            angles |= {"spin": d.angle(nodes, x_axis), "zxz_spin": d.angle(-nodes, x_axis, about=A)}
    return angles


def slide_rates(A: Vector, O1: Vector, omega: float) -> dict[str, float]:
    """The driver's slide is what the plans need along X to keep A on its sphere."""
    if not transmits(X, A):
        return {}
    turning = (A - O1).cross(X)
    velocity = guided_tip(turning, X, A)
    acceleration = guided_tip(toward_centre(turning, A - O1), X, A, toward_centre(velocity, A))
    return {"S_speed": omega * velocity.x, "S_acceleration": omega**2 * acceleration.x}


@construction(analytic=position, sweep="phi", outputs=OUTPUTS, extremes="S")
def three_link_euler(
    d: Drawing,
    speed: Mapping[str, float],
    phi: Angle = 0,
    R: Length = 200,
    r: Length = 100,
    e: Coordinate = 94.276,
) -> Solutions:
    """Spatial three-link (cylinder, pinned ball, ball), with the follower's Euler angles measured on the model.

    The driver O1A, of length r, turns by phi and slides by S on the line y = −e, z = 0. The follower OA, of
    length R, turns about the origin. X_m, Y_m and Z_m are A in the axes of the thesis's table.
    """
    O = d.point(ORIGIN, "O")
    with (
        d.ucs(-e * Y, z=-X, x=-Y),
        d.step("Turn the driver by φ: as it slides, A runs along a line"),
    ):
        axis, slide = d.xline(ORIGIN, Z, "driver's axis"), d.xline(polar(r, phi), Z, "line of A")
    with d.step("A is also on the sphere of radius R about O"):
        ends = d.intersect(slide, d.sphere(O, R, "sphere"))
    solutions = []
    for end in d.assemblies(ends):
        with d.step("Drop a perpendicular from A to the driver's axis"):
            A = d.point(end, "A")
            O1 = d.project(A, axis, "O1")
            d.link("driver", O1, A)
            d.link("follower", O, A)
            d.joint("O1", "C", O1, ["frame", "driver"], X)
            d.joint("A", "pinned-ball", A, ["driver", "follower"], A - O1)
            d.joint("O", "S", O, ["frame", "follower"])
        with d.step(
            "Z′ is OA, and X′ lies in the plane of O, A and O1: measure the angles from the line of nodes"
        ):
            angles = euler_angles(d, A, O1)
        rates = slide_rates(A, O1, radians(speed["phi"]))
        solutions.append(
            {"S": O1.x, **rates, **angles, "X_m": A.x, "Y_m": -A.z, "Z_m": -A.y, "A": A}
        )
    return solutions


def limits_by_formula(R: float, r: float, e: float) -> Mapping[str, Any]:
    return {"phi_limits": harmonic_roots(lambda phi: R**2 - e**2 - r**2 - 2 * r * e * cos(phi), 1)}


@three_link_euler.summary(analytic=limits_by_formula)
def limits(d: Drawing, R: float, r: float, e: float) -> Mapping[str, Any]:
    """The line of A touches the sphere when, seen along X, A is on the sphere's outline."""
    with d.ucs(z=-X, x=-Y):
        touches = d.intersect(d.circle(e * X, r), d.circle(ORIGIN, R))
        return {"phi_limits": [d.angle(X, A - e * X, about=Z) for A in touches]}
