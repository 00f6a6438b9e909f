"""Every crank-rocker with a given angle θ between its coupler's extreme positions, in closed form.

The four-bar is ABCD, with the crank AB = l1, the coupler BC = l2, the rocker DC = l3 and the frame
AD = l0. C0 is where C is when the crank and the coupler are stretched out in line, and Cx is where
it is when they are folded.

This module is kept, with its names and signatures, for scripts that were copied from the catalogue
of release 0.1.
"""

import math
from collections.abc import Mapping

from numpy.polynomial import Polynomial

from mechgeo.analytic.trigonometry import acos, cos, sin, sqrt
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE

LINKS = ("l1", "l2", "l3", "l0")
"""The names of the lengths of the crank, the coupler, the rocker and the frame."""

SHORTEST_LINK = 1e-6
"""A link must be longer than this part of the longest one that is given."""

SAME_LENGTH = 100 * LENGTH
"""Two solutions are one if they differ by no more than this part of the longest given link."""

FALSE_ROOT_ERROR = 0.01
"""A root of the polynomial is false if it misses θ by so many degrees."""

THETA_TOLERANCE = ANGLE / 10
"""A refined root must give θ within so many degrees."""

NEWTON_STEPS = 8

DIFFERENCE_STEP = 10 * LENGTH
"""The step of a central difference, as a part of the length."""


def opposite(side: float, a: float, b: float) -> float:
    """Return an angle of a triangle, by the cosine rule.

    Args:
        side: The length of the side opposite the angle, in mm.
        a: The length of one side at the angle, in mm.
        b: The length of the other, in mm.

    Returns:
        The angle in degrees, or NaN if there is no such triangle.
    """
    if a > 0 and b > 0:
        return acos((a**2 + b**2 - side**2) / (2 * a * b))
    return math.nan


def signed_theta(l1: float, l2: float, l3: float, l0: float) -> float:
    """Return the angle between the coupler's extreme positions, with its sign.

    Args:
        l1: The length of the crank, in mm.
        l2: The length of the coupler, in mm.
        l3: The length of the rocker, in mm.
        l0: The length of the frame, in mm.

    Returns:
        ∠CxAD − ∠C0AD in degrees, or NaN unless l1 is a crank and l3 a rocker.
    """
    folded = opposite(l3, l2 - l1, l0)
    stretched = opposite(l3, l2 + l1, l0)
    return folded - stretched


def figures(l1: float, l2: float, l3: float, l0: float) -> dict[str, float]:
    """Return the angles by which a crank-rocker is judged.

    Args:
        l1: The length of the crank, in mm.
        l2: The length of the coupler, in mm.
        l3: The length of the rocker, in mm.
        l0: The length of the frame, in mm.

    Returns:
        In degrees: `theta`, the angle between the coupler's extreme positions; `mu_min`, the least
        transmission angle; and `swing`, the angle through which the rocker moves. A figure that the
        four-bar does not have may be NaN.
    """
    # The transmission angle is furthest from 90 when the crank lies along the frame.
    most_acute = opposite(l0 - l1, l2, l3)
    most_obtuse = opposite(l0 + l1, l2, l3)
    return {
        "theta": abs(signed_theta(l1, l2, l3, l0)),
        "mu_min": min(most_acute, 180 - most_obtuse),
        "swing": opposite(l2 + l1, l3, l0) - opposite(l2 - l1, l3, l0),
    }


def crank_rockers(theta: float, given: Mapping[str, float]) -> list[dict[str, float]]:
    """Return every crank-rocker that has a given θ and three given lengths.

    It is kept for scripts that were copied from release 0.1.

    Args:
        theta: The angle between the coupler's extreme positions, in degrees.
        given: Three of the lengths that `LINKS` names, in mm.

    Returns:
        The four lengths and the `figures` of each, in order of the length that is not given. One
        whose transmission angle falls to zero is left out.

    Raises:
        ValueError: Unless exactly one length is missing.
    """
    (unknown,) = [name for name in LINKS if name not in given]
    size = max(given.values())
    squares = _closure_polynomial(theta, given, size).roots().real.tolist()

    lengths: list[float] = []
    for target in {theta, -theta}:
        distinct: list[float] = []
        for square in squares:
            length = _refined_length(given, unknown, size * sqrt(square), target)
            is_new = all(abs(length - seen) > SAME_LENGTH * size for seen in distinct)
            if length > SHORTEST_LINK * size and is_new:
                distinct.append(length)
        lengths += distinct

    found = []
    for length in sorted(lengths):
        four_bar = {name: given.get(name, length) for name in LINKS}
        angles = figures(**four_bar)
        if angles["mu_min"] > LIMIT_ANGLE:
            found.append(four_bar | angles)
    return found


def _closure_polynomial(theta: float, given: Mapping[str, float], size: float) -> Polynomial:
    """Return a polynomial that is zero at the square of the unknown length, measured in `size`s.

    Put C0 and Cx on two rays θ apart, and D at l3 from both. That D is at l0 from A is then a
    quadratic in l0² or l3², and a cubic in l1² or l2². It has false roots too.
    """
    squares = []
    for name in LINKS:
        if name in given:
            squares.append(Polynomial([(given[name] / size) ** 2]))
        else:
            squares.append(Polynomial([0, 1]))
    crank, coupler, rocker, frame = squares

    half = (frame + crank + coupler - rocker) / 2
    if not theta:
        return half - coupler

    sine_squared = sin(theta / 2) ** 2
    cosine_squared = cos(theta / 2) ** 2
    return (
        coupler * (half - crank) ** 2 * sine_squared
        + crank * (half - coupler) ** 2 * cosine_squared
        - frame * sine_squared * cosine_squared * (coupler - crank) ** 2
    )


def _refined_length(given: Mapping[str, float], unknown: str, length: float, theta: float) -> float:
    """Return the length near a root at which the four-bar's own θ is `theta`, or NaN if none is.

    Roots that are close together come out of the polynomial inexactly, so Newton's method follows.
    """

    def error(trial: float) -> float:
        return signed_theta(**given, **{unknown: trial}) - theta

    if not abs(error(length)) < FALSE_ROOT_ERROR:
        return math.nan

    for _ in range(NEWTON_STEPS):
        step = DIFFERENCE_STEP * length
        slope = (error(length + step) - error(length - step)) / (2 * step)
        if not slope:
            break
        closer = length - error(length) / slope
        if abs(error(closer)) < abs(error(length)):
            length = closer

    if abs(error(length)) < THETA_TOLERANCE:
        return length
    return math.nan
