"""The corners of a branch: the inputs at which some law changes its formula, as a dwell begins.

An output may be greatest at a corner without being level there, or be level all along a dwell.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from mechgeo.check.findings import Extreme
from mechgeo.linkage.geometry import Linkage

WIDTH = 1e-11
"""A corner is located to this part of the greatest distance between two samples."""

MOST_BETWEEN = 16
"""More corners than this between two samples are only rounding."""

Variables = Callable[[float], Mapping[str, float]]
"""Gives for a value of the input all that the laws read there, as one side knows it."""


def corners(linkage: Linkage, samples: Sequence[float], variables_at: Variables) -> list[float]:
    """The input just before and that just after each corner, among some rising `samples`."""
    switches = [each for law in linkage.laws for each in law.switches]
    if not switches:
        return []

    def piece(x: float) -> list[float]:
        variables = variables_at(x)
        return list(np.nan_to_num(np.floor([each.evaluate(variables) for each in switches])))

    width = WIDTH * float(np.diff(samples).max(initial=0.0))
    found: set[float] = set()
    for (low, here), (high, last) in pairwise((x, piece(x)) for x in samples):
        for _ in range(MOST_BETWEEN):
            if here == last:
                break
            after = high
            while after - low > width and low < (middle := (low + after) / 2) < after:
                if piece(middle) == here:
                    low = middle
                else:
                    after = middle
            # Both keep clear of the corner, so that no rounding takes them across a jump.
            found |= {max(low - width, samples[0]), min(after + width, samples[-1])}
            low, here = after, piece(after)
    return sorted(found)


def beyond_corners(
    peaks: list[Extreme], at_corners: list[Extreme], sign: int, noise: float
) -> list[Extreme]:
    """The values at corners, and the peaks that go further. So a dwell counts at its ends."""
    if not at_corners:
        return peaks
    best = max(sign * corner.value for corner in at_corners)
    return at_corners + [peak for peak in peaks if sign * peak.value > best + noise]
