"""Choose where to construct along a motion, so that no place is missed at which a measured gap is zero.

Positions are constructed in runs of thirteen. The polynomial through a run shows whether the gap could reach zero
unseen between them. If it could, the run is halved. It only chooses trial positions: every gap is a measured one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, TOUCH

DEGREE = 12
NODES = chebyshev.chebpts2(DEGREE + 1)
FIT = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE))
GRID = chebyshev.chebpts2(8 * DEGREE + 1)

ROUGH = 0.01
"""The roughness of a run, in radians or in fractions of the size, above which a quick swing may hide in it."""

MARGIN = 30
"""How many times its roughness a run must keep clear of zero, or be steeper than level where it does not."""

NARROWEST, MOST_RUNS = 1e-8, 120

Reading = Callable[[float], Sequence[float]]
"""From a fraction of the motion to the gap there, followed by numbers that show how the links have moved."""


@dataclass
class Zeros:
    """`crossings` are pairs of fractions between which the gap changes sign once; `ends` are zero at 0 or 1.

    `least` is the nearest that the gap comes to zero. `doubtful` means that some run was never made smooth.
    """

    gaps: dict[float, float] = field(default_factory=dict)
    crossings: list[tuple[float, float]] = field(default_factory=list)
    touches: list[float] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)
    least: float = np.inf
    everywhere: bool = False
    doubtful: bool = False


def find_zeros(read: Reading, runs: int) -> Zeros:
    found, waiting = Zeros(), [(k / runs, (k + 1) / runs, np.inf, np.inf) for k in range(runs)]
    for count, (low, high, parent, grandparent) in enumerate(
        waiting
    ):  # the list grows as runs are halved
        places = [low, *(low + (high - low) * (NODES[1:-1] + 1) / 2).tolist(), high]
        readings = np.array([read(place) for place in places])
        found.gaps.update(zip(places, readings[:, 0].tolist(), strict=True))
        if high - low > 0.05 and np.abs(readings[1:-1, 0]).max() <= LENGTH:
            return Zeros(found.gaps, least=0.0, everywhere=True)
        series = FIT @ readings
        roughness = np.abs(series[-3:]).sum(axis=0)
        turns = _turns(series[:, 0])
        if roughness.max() > ROUGH or _unclear(series[:, 0], turns, roughness[0]):
            noisy = (
                grandparent / 2 < roughness[0] < LIMIT_LENGTH and roughness.max() <= ROUGH
            )  # halving is no help
            if high - low > NARROWEST and count < MOST_RUNS and not noisy:
                waiting += [
                    (*half, roughness[0], parent)
                    for half in pairwise((low, (low + high) / 2, high))
                ]
                continue
            found.doubtful = True
        for turn, expected in zip(
            turns.tolist(), chebyshev.chebval(turns, series[:, 0]).tolist(), strict=True
        ):
            index = min(int(np.searchsorted(NODES, turn)), DEGREE)
            found.least = min(found.least, abs(expected))
            if (
                abs(expected) < 1e-6
                or (readings[max(index - 1, 0) : index + 1, 0] * expected <= 0).any()
            ):
                place = low + (high - low) * (turn + 1) / 2
                found.gaps[place] = read(place)[0]
    _sort_out(found)
    return found


def _turns(series: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where the polynomial is level, between -1 and 1."""
    roots = chebyshev.chebroots(chebyshev.chebtrim(chebyshev.chebder(series), 1e-15))
    return np.asarray(roots.real[(np.abs(roots.imag) < 1e-6) & (np.abs(roots.real) < 1)])


def _unclear(series: NDArray[np.float64], turns: NDArray[np.float64], roughness: float) -> bool:
    if roughness <= TOUCH / 4:
        return False
    places = np.concatenate([GRID, turns])
    gaps, slopes = (chebyshev.chebval(places, each) for each in (series, chebyshev.chebder(series)))
    low = np.abs(gaps) < MARGIN * roughness
    low[: len(GRID) - 1] |= gaps[: len(GRID) - 1] * gaps[1 : len(GRID)] < 0
    return bool((low & (np.abs(slopes) < MARGIN * DEGREE * roughness)).any())


def _sort_out(found: Zeros) -> None:
    gaps = found.gaps
    found.least = min(found.least, *map(abs, gaps.values()))
    runs = [
        (s, list(run))
        for s, run in groupby(sorted(gaps), lambda at: (gaps[at] > TOUCH) - (gaps[at] < -TOUCH))
    ]
    for index, (sign, run) in enumerate(runs):
        if sign:
            if index and runs[index - 1][0]:
                found.crossings.append((runs[index - 1][1][-1], run[0]))
        elif index in (0, len(runs) - 1):
            found.ends.append(run[-1] if index else run[0])
        elif runs[index - 1][0] != runs[index + 1][0]:
            found.crossings.append((runs[index - 1][1][-1], runs[index + 1][1][0]))
        else:
            found.touches.append(run[len(run) // 2])


def narrowed(read: Reading, low: float, high: float) -> float:
    """Construct again and again between two fractions, until the gap is zero to rounding."""

    def gap(place: float) -> float:
        measured = read(place)[0]
        return measured if abs(measured) > 2e-16 else 0.0

    return bracketed_root(gap, low, gap(low), high, gap(high), 2e-16)
