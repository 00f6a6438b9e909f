"""Bennett's loop with both of the links at A driven, in closed form."""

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
    """The outputs, for dimensions that meet Bennett's condition and steady speeds in degrees a second.

    The law for γ is in half-angles, tan(γ/2) = (p/m) tan(t/2), which unlike its whole-angle form holds for
    equal links too.
    """
    t, p, m = phi + lam, sin((alpha2 + alpha1) / 2), sin((alpha2 - alpha1) / 2)
    gamma = wrapped(2 * atan2(p * sin(t / 2), m * cos(t / 2)))
    norm, spin, sweep = (m * cos(t / 2)) ** 2 + (p * sin(t / 2)) ** 2, radians(w2), radians(w1 + w2)
    rate, rate2 = sweep * p * m / norm, -(sweep**2) * p * m * (p**2 - m**2) * sin(t) / (2 * norm**2)

    along, across = Vector(-sin(phi), cos(phi)), Vector(cos(phi), sin(phi))
    axis_B, sideways = (
        sin(alpha1) * across + cos(alpha1) * Z,
        cos(alpha1) * across - sin(alpha1) * Z,
    )
    BC = cos(gamma) * along + sin(gamma) * sideways
    C, axis_C = l1 * along + l2 * BC, cos(alpha2) * axis_B + sin(alpha2) * BC.cross(axis_B)

    def speeds(k: float) -> tuple[float, float]:
        """Of the point at k along DC. The angle at D is γ too; the axes here turn with AD."""
        s, c = k * sin(gamma), k * cos(gamma)
        place = Vector(s * cos(alpha2), l2 + c, -s * sin(alpha2))
        slope = Vector(c * cos(alpha2), -s, -c * sin(alpha2))
        carried = spin * place.cross(Z)
        relative = rate2 * slope - rate**2 * (place - (0, l2))
        return (carried + rate * slope).length, (
            relative + spin * (carried + 2 * rate * slope).cross(Z)
        ).length

    found: dict[str, float | Vector] = {
        "gamma": gamma,
        "gamma_rate": degrees(rate),
        "C": C,
        "O": C + offset * axis_C,
    }
    found |= {"B": l1 * along, "D": l2 * Vector(sin(lam), cos(lam))}
    found["C_speed"], found["C_acceleration"] = speeds(l1)
    found["drum_speed"], found["drum_acceleration"] = speeds(l1 / 2)
    found["drum_omega"] = degrees(hypot(rate * sin(alpha2), rate * cos(alpha2) + spin))
    found["drum_epsilon"] = degrees(hypot(rate2, spin * rate * sin(alpha2)))
    return found
