"""Trigonometry in degrees, for the formulas of scripts.

Where there is no real answer the result is NaN, which mechgeo reads as "no solution".
"""

import math
from collections.abc import Callable
from math import hypot as hypot

import numpy as np

from mechgeo.quantities import wrapped
from mechgeo.tolerance import LIMIT_ANGLE, ROUNDING, TOUCH

UNIT_CIRCLE_TOLERANCE = 1e-4
"""A complex root this close to the unit circle may stand for a real angle."""

DOUBLE_ROOT_ANGLE = LIMIT_ANGLE / 10
"""Roots within so many degrees are one double root, which rounding has split."""

ROOT_RESIDUAL = 100 * TOUCH
"""The most that a function may be at a root, as a part of the sum of its amplitudes."""

ZERO_ANGLE = 1e-9
"""A root within so many degrees of zero is given as 0, so that it never comes out near 360."""


def sin(angle: float) -> float:
    """Return the sine of an angle.

    Args:
        angle: The angle, in degrees.

    Returns:
        Its sine.

    Raises:
        ValueError: If the angle is infinite.
    """
    return math.sin(math.radians(math.remainder(angle, 360)))


def cos(angle: float) -> float:
    """Return the cosine of an angle.

    Args:
        angle: The angle, in degrees.

    Returns:
        Its cosine.

    Raises:
        ValueError: If the angle is infinite.
    """
    return math.cos(math.radians(math.remainder(angle, 360)))


def tan(angle: float) -> float:
    """Return the tangent of an angle.

    Args:
        angle: The angle, in degrees.

    Returns:
        Its tangent. At a right angle that is very large, but finite.

    Raises:
        ValueError: If the angle is infinite.
    """
    return math.tan(math.radians(math.remainder(angle, 180)))


def _clamped(value: float) -> float:
    """Return a sine or a cosine that is safe to invert, or NaN if it is well beyond ±1.

    At a limit position, rounding leaves the value on either side of ±1. It is then put at ±1.
    """
    if abs(value) < 1 - ROUNDING:
        return value
    if abs(value) <= 1 + TOUCH:
        return math.copysign(1.0, value)
    return math.nan


def asin(value: float) -> float:
    """Return the angle that has a given sine.

    Args:
        value: The sine. One that is beyond ±1 by no more than 1e-12 counts as ±1.

    Returns:
        The angle in degrees, from -90 to 90, or NaN if no angle has that sine.
    """
    return math.degrees(math.asin(_clamped(value)))


def acos(value: float) -> float:
    """Return the angle that has a given cosine.

    Args:
        value: The cosine. One that is beyond ±1 by no more than 1e-12 counts as ±1.

    Returns:
        The angle in degrees, from 0 to 180, or NaN if no angle has that cosine.
    """
    return math.degrees(math.acos(_clamped(value)))


def atan(value: float) -> float:
    """Return the angle that has a given tangent.

    Args:
        value: The tangent.

    Returns:
        The angle in degrees, from -90 to 90.
    """
    return math.degrees(math.atan(value))


def atan2(y: float, x: float) -> float:
    """Return the direction of the point (x, y) from the origin.

    Args:
        y: The point's second coordinate, in any unit.
        x: Its first coordinate, in the same unit.

    Returns:
        The angle from the X axis toward the Y axis, in degrees, from -180 to 180.
    """
    return math.degrees(math.atan2(y, x))


def sqrt(value: float) -> float:
    """Return the square root of a number.

    Args:
        value: The number.

    Returns:
        Its square root, or NaN if it is negative by however little.
    """
    return math.sqrt(value) if value >= 0 else math.nan


def harmonic_roots(f: Callable[[float], float], order: int) -> list[float]:
    """Return every root of a trigonometric polynomial, with no starting guess.

    Args:
        f: A function of an angle in degrees. It must be a constant plus sines and cosines of whole
            multiples of the angle, each times a constant. That is not checked.
        order: The greatest of those multiples. It is 1 for `a * cos(x) + b * sin(x) + c`, and 2
            where `f` has products of two sines or cosines.

    Returns:
        The angles at which `f` is zero, in degrees from 0 up to 360, in rising order. A double root
        is given once. The list is empty if there is no root, or if `f` is zero everywhere.

    Raises:
        numpy.linalg.LinAlgError: If `f` gives NaN.
    """
    count = 2 * order + 1
    values = [f(360 * k / count) for k in range(count)]
    harmonics = np.fft.fftshift(np.fft.fft(values)) / count
    scale = np.abs(harmonics).sum()
    harmonics[np.abs(harmonics) <= ROUNDING * scale] = 0

    # With z = exp(i angle), z**order * f is a polynomial. Its roots on the unit circle are wanted.
    candidates = []
    for z in np.roots(harmonics[::-1]):
        if abs(abs(z) - 1) < UNIT_CIRCLE_TOLERANCE:
            candidates.append(math.degrees(np.angle(z)))

    roots = []
    for angle in _merge_double_roots(candidates):
        if abs(f(angle)) <= ROOT_RESIDUAL * scale:
            roots.append(0.0 if abs(angle) < ZERO_ANGLE else angle % 360)
    return sorted(roots)


def _merge_double_roots(angles: list[float]) -> list[float]:
    """Replace two angles that nearly coincide by the one halfway between them."""
    merged: list[float] = []
    for angle in angles:
        for index, known in enumerate(merged):
            difference = wrapped(angle - known)
            if abs(difference) < DOUBLE_ROOT_ANGLE:
                merged[index] = known + difference / 2
                break
        else:
            merged.append(angle)
    return merged
