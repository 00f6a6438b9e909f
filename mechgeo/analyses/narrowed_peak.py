"""Locate the top of a constructed curve, by constructing ever more closely about it."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial

from mechgeo.check.findings import Extreme
from mechgeo.tolerance import LOCATED

PLACES = np.linspace(-1, 1, 5)
"""Where the curve is constructed in each round, from one end of a stretch to the other."""

FIT = np.linalg.inv(np.vander(PLACES, increasing=True))
"""The matrix that turns the heights there into the coefficients of a quartic."""

NARROWING = 8
"""Each stretch is so many times shorter than the one before."""

MOST_ROUNDS = 24

NOISE = 1e-4
"""The rounding in a height, as a part of its tolerance."""

REAL_ROOT = 1e-9
"""A root with a smaller imaginary part is a real one."""


def narrowed_peak(
    height: Callable[[float], float],
    low: float,
    high: float,
    allowed: float,
    may_split: bool = True,
) -> Extreme:
    """Return where between two inputs `height` is greatest. `allowed` is a height's tolerance.

    A flat top may turn out to be two with a dip between, and `may_split` lets each be located.
    """
    middle = (low + high) / 2
    half = (high - low) / 2
    top = None
    for _ in range(MOST_ROUNDS):
        heights = np.array([height(x) for x in (middle + half * PLACES).tolist()])
        if np.ptp(heights) <= allowed:
            # Too flat to tell any more: the top is as well anywhere in this stretch.
            return Extreme(top.at if top else middle, float(heights.max()), 2 * half, allowed)

        quartic = Polynomial(FIT @ heights)
        turns = _level_places(quartic)
        if len(turns) == 3 and quartic.coef[-1] < 0 and may_split:
            dip = middle + half * turns[1]
            return _higher(
                narrowed_peak(height, middle - half, dip, allowed, may_split=False),
                narrowed_peak(height, dip, middle + half, allowed, may_split=False),
                allowed,
            )
        place = max((*turns, -1.0, 1.0), key=quartic)
        at = middle + half * place
        value = float(quartic(place))

        # Rounding in the heights blurs the place, the more so as the curve bends less.
        bend = abs(float(quartic.deriv(2)(place)))
        blur = half * min(1.0, NOISE * allowed / (bend or allowed * NOISE))
        if top is None or top.at is None:
            top = Extreme(at, value, half, float(np.ptp(heights)))
        else:
            top = Extreme(at, value, max(abs(at - top.at), blur, LOCATED), abs(value - top.value))
            if top.at_uncertainty <= max(blur, LOCATED) and top.value_uncertainty <= allowed:
                break

        # A top at the edge may lie beyond it, so the next stretch is only moved.
        if abs(place) < 1 or min(at - low, high - at) <= half:
            half /= NARROWING
        middle = min(max(at, low + half), high - half)
    assert top
    return top


def _level_places(quartic: Polynomial) -> list[float]:
    """Return where between -1 and 1 the polynomial is level, in order."""
    roots = quartic.deriv().trim().roots()
    level = roots[np.abs(roots.imag) < REAL_ROOT].real
    return sorted(level[np.abs(level) < 1].tolist())


def _higher(first: Extreme, second: Extreme, allowed: float) -> Extreme:
    """Return the higher of two tops. If they are equal, the input is as well that of either."""
    if abs(first.value - second.value) > allowed:
        return max(first, second, key=lambda top: top.value)
    apart = (second.at or 0.0) - (first.at or 0.0)
    return first._replace(at_uncertainty=apart + first.at_uncertainty + second.at_uncertainty)
