"""Trigonometry in degrees. Where there is no real answer the result is NaN, which means no solution."""

import math
from collections.abc import Callable
from math import hypot as hypot

import numpy as np

from mechgeo.quantities import wrapped
from mechgeo.tolerance import LIMIT_ANGLE, ROUNDING, TOUCH


def sin(angle: float) -> float:
    return math.sin(math.radians(math.remainder(angle, 360)))


def cos(angle: float) -> float:
    return math.cos(math.radians(math.remainder(angle, 360)))


def tan(angle: float) -> float:
    return math.tan(math.radians(math.remainder(angle, 180)))


def _within_one(value: float) -> float:
    """At a limit position rounding leaves a sine or cosine on either side of ±1: put it there."""
    if abs(value) < 1 - ROUNDING:
        return value
    return math.copysign(1.0, value) if abs(value) <= 1 + TOUCH else math.nan


def asin(value: float) -> float:
    return math.degrees(math.asin(_within_one(value)))


def acos(value: float) -> float:
    return math.degrees(math.acos(_within_one(value)))


def atan(value: float) -> float:
    return math.degrees(math.atan(value))


def atan2(y: float, x: float) -> float:
    return math.degrees(math.atan2(y, x))


def sqrt(value: float) -> float:
    return math.sqrt(value) if value >= 0 else math.nan


def harmonic_roots(f: Callable[[float], float], order: int) -> list[float]:
    """Every angle from 0 up to 360 at which `f` is zero, a double root once.

    `f` must be a sum of sines and cosines of multiples of the angle, up to `order` times it.
    """
    count = 2 * order + 1
    values = [f(360 * k / count) for k in range(count)]
    harmonics = np.fft.fftshift(np.fft.fft(values)) / count
    scale = np.abs(harmonics).sum()
    harmonics[np.abs(harmonics) <= ROUNDING * scale] = 0
    # With z = exp(i angle), z**order * f is a polynomial in z, whose roots on the unit circle are wanted.
    candidates = [
        math.degrees(np.angle(z)) for z in np.roots(harmonics[::-1]) if abs(abs(z) - 1) < 1e-4
    ]
    roots: list[float] = []
    for angle in candidates:
        twin = next((root for root in roots if abs(wrapped(angle - root)) < LIMIT_ANGLE / 10), None)
        if twin is not None:
            roots[roots.index(twin)] = twin + wrapped(angle - twin) / 2
        else:
            roots.append(angle)
    return sorted(
        0.0 if abs(root) < 1e-9 else root % 360
        for root in roots
        if abs(f(root)) <= 100 * TOUCH * scale
    )
