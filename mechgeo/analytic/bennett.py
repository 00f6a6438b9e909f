"""Bennett's loop ABCD with both of the links at A driven, in closed form.

This module is kept, with its names and signatures, for scripts that were copied from the catalogue
of release 0.1.
"""

from math import degrees, radians

from mechgeo.analytic.trigonometry import atan2, cos, hypot, sin
from mechgeo.quantities import wrapped
from mechgeo.vectors import Vector, Z


def bennett_5r(
    phi: float,
    lam: float,
    l1: float,
    l2: float,
    alpha1: float,
    alpha2: float,
    offset: float,
    w1: float,
    w2: float,
) -> dict[str, float | Vector]:
    """Return the position and the rates of the 5R mechanism, whose cranks AB and AD turn about Z.

    It is kept for scripts that were copied from release 0.1. The dimensions must meet Bennett's
    condition, l1 / sin(alpha1) = l2 / sin(alpha2). That is not checked.

    Args:
        phi: The angle of AB from the Y axis, anticlockwise, in degrees.
        lam: The angle of AD from the Y axis, clockwise, in degrees.
        l1: The length of AB and of DC, in mm.
        l2: The length of BC and of AD, in mm.
        alpha1: The twist of AB and of DC, in degrees.
        alpha2: The twist of BC and of AD, in degrees.
        offset: The distance of the point O from C along the axis there, in mm.
        w1: The steady rate of `phi`, in degrees a second.
        w2: The steady rate of `lam`, in degrees a second.

    Returns:
        The outputs by name, in mm, degrees and seconds. `gamma` is the joint angle at B and at D,
        and `gamma_rate` its rate. `B`, `C`, `D` and `O` are points. `C_speed` and `C_acceleration`
        are magnitudes, as are `drum_speed` and `drum_acceleration`, for the middle of DC.
        `drum_omega` and `drum_epsilon` are the magnitudes of DC's angular velocity and angular
        acceleration.

    Raises:
        ZeroDivisionError: If the twists are equal and the cranks lie on one another, where the
            position is undetermined.
    """
    # The law in half-angles is tan(γ/2) = (p/m) tan(t/2). Unlike its whole-angle form, it holds for
    # equal links too.
    t = phi + lam
    p = sin((alpha2 + alpha1) / 2)
    m = sin((alpha2 - alpha1) / 2)
    numerator = p * sin(t / 2)
    denominator = m * cos(t / 2)
    gamma = wrapped(2 * atan2(numerator, denominator))

    # These rates are in radians.
    norm = denominator**2 + numerator**2
    lam_rate = radians(w2)
    t_rate = radians(w1 + w2)
    gamma_rate = t_rate * p * m / norm
    difference = p**2 - m**2
    gamma_acceleration = -(t_rate**2) * p * m * difference * sin(t) / (2 * norm**2)

    along_AB = Vector(-sin(phi), cos(phi))
    across_AB = Vector(cos(phi), sin(phi))
    axis_B = sin(alpha1) * across_AB + cos(alpha1) * Z
    sideways = cos(alpha1) * across_AB - sin(alpha1) * Z
    along_BC = cos(gamma) * along_AB + sin(gamma) * sideways
    axis_C = cos(alpha2) * axis_B + sin(alpha2) * along_BC.cross(axis_B)
    B = l1 * along_AB
    C = B + l2 * along_BC
    D = l2 * Vector(sin(lam), cos(lam))

    def speed_and_acceleration(distance: float) -> tuple[float, float]:
        """Return those of the point at this distance along DC, found in axes that turn with AD."""
        across = distance * sin(gamma)
        along = distance * cos(gamma)
        point = Vector(across * cos(alpha2), l2 + along, -across * sin(alpha2))
        by_gamma = Vector(along * cos(alpha2), -across, -along * sin(alpha2))

        transport_velocity = lam_rate * point.cross(Z)
        velocity = transport_velocity + gamma_rate * by_gamma

        from_D = point - (0, l2)
        relative = gamma_acceleration * by_gamma - gamma_rate**2 * from_D
        # The centripetal and the Coriolis acceleration, together.
        turning = lam_rate * (transport_velocity + 2 * gamma_rate * by_gamma).cross(Z)
        return velocity.length, (relative + turning).length

    C_speed, C_acceleration = speed_and_acceleration(l1)
    drum_speed, drum_acceleration = speed_and_acceleration(l1 / 2)
    drum_omega = hypot(gamma_rate * sin(alpha2), gamma_rate * cos(alpha2) + lam_rate)
    drum_epsilon = hypot(gamma_acceleration, lam_rate * gamma_rate * sin(alpha2))
    return {
        "gamma": gamma,
        "gamma_rate": degrees(gamma_rate),
        "C": C,
        "O": C + offset * axis_C,
        "B": B,
        "D": D,
        "C_speed": C_speed,
        "C_acceleration": C_acceleration,
        "drum_speed": drum_speed,
        "drum_acceleration": drum_acceleration,
        "drum_omega": degrees(drum_omega),
        "drum_epsilon": degrees(drum_epsilon),
    }
