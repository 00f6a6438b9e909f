"""Choose where to construct along a motion, so that no zero of a measured gap is missed.

A place on the motion is a fraction of it, from 0 to 1. Positions are constructed in runs of
thirteen, at the Chebyshev points of an interval. The polynomial through a run shows whether the gap
could reach zero unseen between them. If it could, the interval is halved.

The polynomial only chooses trial positions: every gap is a measured one. Gaps are fractions of the
mechanism's size.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, TOUCH

DEGREE = 12
"""The degree of the polynomial through a run."""

NODES = chebyshev.chebpts2(DEGREE + 1)
"""The places of a run, on the polynomial's own interval from -1 to 1."""

FIT = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
"""The matrix that turns the values at those places into a Chebyshev series."""

GRID = chebyshev.chebpts2(8 * DEGREE + 1)
"""The places at which the polynomial is inspected."""

TAIL = 3
"""The sizes of this many of a series' last coefficients add up to its estimated error."""

LARGE_ERROR = 0.01
"""The error, in radians or fractions of the size, above which a quick swing may hide in a run."""

NEGLIGIBLE_ERROR = TOUCH / 4
"""The error below which the polynomial hides no zero."""

MARGIN = 30
"""By how many times its error a polynomial must keep clear of zero, or else be sloping."""

NARROWEST = 1e-8
"""An interval of this width is not halved."""

MOST_RUNS = 120
"""After this many runs no more intervals are halved."""

WIDE = 0.05
"""A gap that is zero over an interval wider than this is taken to be zero everywhere."""

NEAR_ZERO = 1e-6
"""An extreme of the polynomial that is this near to zero is constructed, to see if it touches."""

LEAST_COEFFICIENT = 1e-15
"""Smaller coefficients at the end of a series are rounding."""

REAL_ROOT = 1e-6
"""A root with a smaller imaginary part is a real one."""

RESOLUTION = 2e-16
"""The rounding of a place and of a gap, to which a zero is refined."""

Array = NDArray[np.float64]

Sampler = Callable[[float], Sequence[float]]
"""Returns the gap at a place, followed by numbers that show how the links have moved."""


@dataclass
class Zeros:
    """Where along a motion a gap is zero.

    Attributes:
        gaps: The measured gap at each place that was constructed.
        crossings: Pairs of places between which the gap changes sign once.
        touches: Places at which it is zero without changing sign.
        ends: Places at the start or the end of the motion at which it is zero.
        least: The nearest that it comes to zero.
        everywhere: Whether it is zero all along a part of the motion.
        doubtful: Whether some run never became smooth, so that a zero could be missing.
    """

    gaps: dict[float, float] = field(default_factory=dict)
    crossings: list[tuple[float, float]] = field(default_factory=list)
    touches: list[float] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)
    least: float = np.inf
    everywhere: bool = False
    doubtful: bool = False


class _RunInterval(NamedTuple):
    """The interval of one run, with the gap's errors in the two runs that it was halved from."""

    low: float
    high: float
    parent_error: float = np.inf
    grandparent_error: float = np.inf


def find_zeros(sample: Sampler, runs: int) -> Zeros:
    """Return the zeros of a gap. The motion is first cut into this many equal `runs`."""
    found = Zeros()
    waiting = deque(_RunInterval(k / runs, (k + 1) / runs) for k in range(runs))
    count = 0
    while waiting:
        low, high, parent_error, grandparent_error = waiting.popleft()
        count += 1

        width = high - low
        inner_places = low + width * (NODES[1:-1] + 1) / 2
        places = [low, *inner_places.tolist(), high]
        samples = np.array([sample(place) for place in places])
        gaps = samples[:, 0]
        found.gaps.update(zip(places, gaps.tolist(), strict=True))
        if width > WIDE and np.abs(gaps[1:-1]).max() <= LENGTH:
            return Zeros(found.gaps, least=0.0, everywhere=True)

        # There is one series for the gap, and one for each of the numbers that show the motion.
        all_series = FIT @ samples
        errors = np.abs(all_series[-TAIL:]).sum(axis=0)
        series = all_series[:, 0]
        error = errors[0]
        extremes = _extremes(series)

        rough = errors.max() > LARGE_ERROR
        if rough or _may_hide_zero(series, extremes, error):
            # A small error that two halvings have not halved is noise, which more will not cure.
            noisy = not rough and grandparent_error / 2 < error < LIMIT_LENGTH
            if width > NARROWEST and count <= MOST_RUNS and not noisy:
                middle = (low + high) / 2
                waiting.append(_RunInterval(low, middle, error, parent_error))
                waiting.append(_RunInterval(middle, high, error, parent_error))
                continue
            found.doubtful = True

        expected_gaps = chebyshev.chebval(extremes, series)
        for extreme, expected in zip(extremes.tolist(), expected_gaps.tolist(), strict=True):
            found.least = min(found.least, abs(expected))
            if _needs_constructing(extreme, expected, gaps):
                place = low + width * (extreme + 1) / 2
                found.gaps[place] = sample(place)[0]

    _classify(found)
    return found


def _extremes(series: Array) -> Array:
    """Return where the polynomial is level, between -1 and 1."""
    derivative = chebyshev.chebtrim(chebyshev.chebder(series), LEAST_COEFFICIENT)
    roots = chebyshev.chebroots(derivative)
    is_real = np.abs(roots.imag) < REAL_ROOT
    is_inside = np.abs(roots.real) < 1
    return np.asarray(roots.real[is_real & is_inside])


def _may_hide_zero(series: Array, extremes: Array, error: float) -> bool:
    """Return whether the polynomial is somewhere both near to zero and nearly level."""
    if error <= NEGLIGIBLE_ERROR:
        return False

    places = np.concatenate([GRID, extremes])
    gaps = chebyshev.chebval(places, series)
    slopes = chebyshev.chebval(places, chebyshev.chebder(series))

    near_zero = np.abs(gaps) < MARGIN * error
    on_grid = gaps[: len(GRID)]
    changes_sign = on_grid[:-1] * on_grid[1:] < 0
    near_zero[: len(changes_sign)] |= changes_sign

    nearly_level = np.abs(slopes) < MARGIN * DEGREE * error
    return bool((near_zero & nearly_level).any())


def _needs_constructing(extreme: float, expected: float, gaps: Array) -> bool:
    """Return whether an extreme of the polynomial reaches zero, or passes it between two nodes.

    Args:
        extreme: Its place, between -1 and 1.
        expected: The polynomial's value there.
        gaps: The measured gaps at the nodes.
    """
    if abs(expected) < NEAR_ZERO:
        return True
    after = min(int(np.searchsorted(NODES, extreme)), DEGREE)
    before = max(after - 1, 0)
    neighbours = gaps[before : after + 1]
    return bool((neighbours * expected <= 0).any())


def _classify(found: Zeros) -> None:
    """Fill in the crossings, touches and ends, from the signs of the measured gaps."""
    gaps = found.gaps
    found.least = min(found.least, *map(abs, gaps.values()))

    def sign_at(place: float) -> int:
        if gaps[place] > TOUCH:
            return 1
        if gaps[place] < -TOUCH:
            return -1
        return 0

    # Neighbouring places with one sign make a stretch.
    signs = []
    stretches = []
    for sign, places in groupby(sorted(gaps), sign_at):
        signs.append(sign)
        stretches.append(list(places))

    last = len(stretches) - 1
    for index, stretch in enumerate(stretches):
        if signs[index]:
            if index > 0 and signs[index - 1]:
                found.crossings.append((stretches[index - 1][-1], stretch[0]))
        elif index == 0:
            found.ends.append(stretch[0])
        elif index == last:
            found.ends.append(stretch[-1])
        elif signs[index - 1] != signs[index + 1]:
            found.crossings.append((stretches[index - 1][-1], stretches[index + 1][0]))
        else:
            found.touches.append(stretch[len(stretch) // 2])


def refine_zero(sample: Sampler, low: float, high: float) -> float:
    """Construct repeatedly between two places, and return where the gap is zero to rounding."""

    def gap(place: float) -> float:
        measured = sample(place)[0]
        return measured if abs(measured) > RESOLUTION else 0.0

    return bracketed_root(gap, low, gap(low), high, gap(high), RESOLUTION)
