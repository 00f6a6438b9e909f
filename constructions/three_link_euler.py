"""The cylinder, pinned ball, ball three-link of Chitaishvili's thesis, section 2.3.

`three_link_euler` constructs a position, measures the follower's Euler angles on it, and draws the
plans for the driver's slide. `position` finds the same by formula. `limits` and `limits_by_formula`
do likewise for the ends of the driver's range. Lengths are in mm, and angles in degrees.
"""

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
from mechgeo.tolerance import LENGTH

LEAST_SINE = 3e-3
"""Where two lines meet at a smaller sine, rounding decides what follows, so that is left out."""

LEAST_AREA = 1e-6
"""The fraction of R² by which O1 × A must also stand clear of zero, since O1 can come to O."""

OUTPUTS = {
    "S": Coordinate,
    "S_speed": Annotated[float, Unit("mm/s")],
    "S_acceleration": Annotated[float, Unit("mm/s^2")],
    "nutation": Angle,
    "precession": Angle,
    "spin": Angle,
    "zxz_precession": Angle,
    "zxz_spin": Angle,
    "X_m": Coordinate,
    "Y_m": Coordinate,
    "Z_m": Coordinate,
    "A": Coordinate,
}


def position(phi: float, R: float, r: float, e: float, speed: Mapping[str, float]) -> Solutions:
    """Return both assemblies by the thesis's equations (51) to (53) and (63).

    Arctangents stand for its arccosines, which lose precision near 0 and 180.
    """
    y = -(e + r * cos(phi))
    z = r * sin(phi)
    slant = acos(hypot(y, z) / R)  # the angle between OA and the plane YZ
    if not slant >= 0:  # NaN: the follower is too short
        raise Unreachable(f"the line of A is {hypot(y, z):.6g} from O, and R is {R:g}")

    omega = radians(speed["phi"])
    Q = R**2 - e**2 - r**2

    solutions = []
    for S in (R * sin(slant), -R * sin(slant)):
        from_Z = hypot(S, y)
        solution = {
            "S": S,
            "nutation": atan2(from_Z, z),
            "X_m": S,
            "Y_m": -z,
            "Z_m": -y,
            "A": (S, y, z),
        }

        if abs(S) > LEAST_SINE * R:  # not at a dead point
            factor = Q * cos(phi) - r * e * cos(phi) ** 2 - r * e
            solution["S_speed"] = omega * r * e * sin(phi) / S
            solution["S_acceleration"] = omega**2 * r * e * factor / S**3

        if from_Z > LEAST_SINE * R:  # there is a line of nodes
            solution["precession"] = atan2(abs(S), y)
            solution["zxz_precession"] = atan2(S, -y)

            if hypot(S, e * sin(phi)) > LEAST_SINE * hypot(S, e):  # O, A and O1 are not in line
                rise = sin(phi) * (S**2 - e * y)
                run = R * S * cos(phi)
                solution["spin"] = atan2(abs(rise), run)
                solution["zxz_spin"] = atan2(rise, -run)

        solutions.append(solution)
    return solutions


def pin_axis(A: Vector, O1: Vector) -> Vector:
    """Return the direction of the ball's pin, which is fixed on the follower.

    It is the normal of the plane of O, A and O1. When these three are in line, the pin can have any
    direction square to that line. X is one, as it is always square to O1A.
    """
    arm = A - O1
    normal = O1.cross(arm)
    if normal.length <= LENGTH * A.length * arm.length:
        return X
    return normal.unit()


def euler_angles(d: Drawing, A: Vector, O1: Vector) -> dict[str, float]:
    """Measure the thesis's three unsigned angles, and the standard ZXZ ones.

    An angle is left out where the line from which it counts has no direction.
    """
    angles = {"nutation": d.angle(Z, A)}

    nodes = A.cross(Z)
    if nodes.length <= LEAST_SINE * A.length:
        return angles
    d.line(ORIGIN, nodes.unit() * A.length / 2, "line of nodes")
    angles["precession"] = d.angle(X, nodes)
    angles["zxz_precession"] = d.angle(X, -nodes, about=Z)

    normal = O1.cross(A)
    least = LEAST_SINE * O1.length * (A - O1).length + LEAST_AREA * A.dot(A)
    if normal.length <= least:
        return angles
    x_axis = d.line(ORIGIN, normal.cross(A).unit() * A.length / 2, "X′")
    angles["spin"] = d.angle(nodes, x_axis)
    angles["zxz_spin"] = d.angle(-nodes, x_axis, about=A)
    return angles


def plan_of_A(by_driver: Vector, by_follower: Vector, A: Vector) -> Vector:
    """Draw a velocity or an acceleration plan, with its pole at the origin, and return A's vector.

    Args:
        by_driver: The part that the driver's turning gives. Its slide adds any length along X.
        by_follower: The part along OA. The follower's swing adds anything square to OA.
        A: The point A.
    """
    plan = Drawing()
    line = plan.xline(by_driver, X)
    plane = plan.plane(by_follower, A)
    (tip,) = plan.intersect(line, plane)
    return tip.world


def normal_acceleration(velocity: Vector, radius: Vector) -> Vector:
    """Return that of a point at the end of `radius`, which turns with this velocity."""
    return -radius * (velocity.dot(velocity) / radius.dot(radius))


def slide_rates(A: Vector, O1: Vector, omega: float) -> dict[str, float]:
    """Return the speed and acceleration of the driver's slide, or nothing at a dead point.

    They are what the plans need along X to keep A on its sphere. The plans are drawn for one radian
    a second, and scaled to the driver's `omega`.
    """
    if abs(A.x) <= LEAST_SINE * A.length:
        return {}

    arm = A - O1
    turning = arm.cross(X)
    velocity = plan_of_A(turning, ORIGIN, A)

    toward_O1 = normal_acceleration(turning, arm)
    toward_O = normal_acceleration(velocity, A)
    acceleration = plan_of_A(toward_O1, toward_O, A)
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
    """Spatial three-link (cylinder, pinned ball, ball), with the follower's Euler angles measured
    on the model.

    The driver O1A, of length r, turns by phi and slides by S on the line y = −e, z = 0. The
    follower OA, of length R, turns about the origin. X_m, Y_m and Z_m are A in the axes of the
    thesis's table.
    """
    O = d.point(ORIGIN, "O")

    with (
        d.step("Turn the driver by φ: as it slides, A runs along a line"),
        d.ucs(-e * Y, z=-X, x=-Y),
    ):
        driver_axis = d.xline(ORIGIN, Z, "driver's axis")
        line_of_A = d.xline(polar(r, phi), Z, "line of A")

    with d.step("A is also on the sphere of radius R about O"):
        sphere = d.sphere(O, R, "sphere")
        ends = d.intersect(line_of_A, sphere)

    solutions = []
    for end in d.assemblies(ends):
        with d.step("Drop a perpendicular from A to the driver's axis"):
            A = d.point(end, "A")
            O1 = d.project(A, driver_axis, "O1")
            d.link("driver", O1, A)
            d.link("follower", O, A)
            d.joint("O1", "C", O1, ["frame", "driver"], X)
            pin = pin_axis(A, O1)
            d.joint("A", "pinned-ball", A, ["driver", "follower"], A - O1, second_axis=pin)
            d.joint("O", "S", O, ["frame", "follower"])

        with d.step(
            "Z′ is OA, and X′ lies in the plane of O, A and O1: "
            "measure the angles from the line of nodes"
        ):
            angles = euler_angles(d, A, O1)

        rates = slide_rates(A, O1, radians(speed["phi"]))
        solution = {
            "S": O1.x,
            **rates,
            **angles,
            "X_m": A.x,
            "Y_m": -A.z,
            "Z_m": -A.y,
            "A": A,
        }
        solutions.append(solution)
    return solutions


def limits_by_formula(R: float, r: float, e: float) -> dict[str, Any]:
    """Return the driver's angles at which S is zero, so that the two assemblies merge."""

    def S_squared(phi: float) -> float:
        return R**2 - e**2 - r**2 - 2 * r * e * cos(phi)

    return {"phi_limits": harmonic_roots(S_squared, 1)}


@three_link_euler.summary(analytic=limits_by_formula)
def limits(d: Drawing, R: float, r: float, e: float) -> dict[str, Any]:
    """Construct the driver's angles at which the line of A touches the sphere.

    Seen along the driver's axis, A is then on the sphere's outline.
    """
    with d.ucs(z=-X, x=-Y):
        centre = e * X
        circle_of_A = d.circle(centre, r)
        outline = d.circle(ORIGIN, R)

        angles = []
        for A in d.intersect(circle_of_A, outline):
            angles.append(d.angle(X, A - centre, about=Z))
    return {"phi_limits": angles}
