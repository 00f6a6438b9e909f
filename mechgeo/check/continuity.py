"""Where the loci coincide, a position's values are extrapolated from those of positions nearby."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.check.pairing import Match, Matcher, Solution
from mechgeo.check.rows import Status, Values
from mechgeo.linkage.steadying import blended
from mechgeo.quantities import DEGREES, wrapped

APPROACH = 0.02
"""The step of the input, in degrees or its own unit, by which a singular position is approached."""

WEIGHTS = np.array([5.0, -10.0, 10.0, -5.0, 1.0])
"""They extrapolate a quartic from five equal steps away."""

ROUGHNESS = np.array([1.0, -4.0, 6.0, -4.0, 1.0])
"""They give the fourth difference of those five, which is next to nothing on one smooth branch."""


def extrapolated(near: Sequence[Values], units: Mapping[str, str | None]) -> Values:
    """The outputs at a position, from those that are one to five steps away."""
    values = Values()
    for name, nearest in near[0].items():
        series = [each[name] for each in near]
        if isinstance(nearest, tuple):
            change = WEIGHTS @ np.subtract(series, nearest)
            x, y, z = (nearest + change).tolist()
            values[name] = x, y, z
            continue
        unit = units.get(name)
        value = nearest + float(WEIGHTS @ [difference(each, nearest, unit) for each in series])
        # A script may count an angle beyond 180 degrees, and then it stays so.
        if unit == DEGREES and abs(nearest) <= 180:
            value = wrapped(value)
        values[name] = value
    return values


def by_continuity(matcher: Matcher, nearby: Callable[[int], list[Match]]) -> list[Match]:
    """The assemblies at a singular position. Each side's come from its own, some steps away.

    `nearby` lists the assemblies so many steps before (negative) or after the position.
    """
    best: list[list[Match]] = []
    for way in (-1, 1):
        runs = [[match] for match in nearby(way)]
        count = len(runs)
        for steps in range(2, len(WEIGHTS) + 1):
            if not runs:
                break
            there = nearby(way * steps)
            partners = matcher.partners([run[-1] for run in runs], there)
            runs = [
                [*run, there[partners[index]]]
                for index, run in enumerate(runs)
                if index in partners
            ]
        runs = [run for run in runs if _is_smooth(matcher, run)]
        best = max(best, runs, key=len)
        if runs and len(runs) == count:
            break
    return [_continued(matcher, run) for run in best]


def _is_smooth(matcher: Matcher, run: list[Match]) -> bool:
    """Whether some assemblies are of one branch. Those of two would blend into no assembly."""
    loose = matcher.tolerance.loosened()
    for name, nearest in run[0].values.items():
        if isinstance(nearest, tuple):
            roughness = ROUGHNESS @ np.array([match.values[name] for match in run])
            if not np.abs(roughness).max() <= loose.allowed(name, nearest):
                return False
    return True


def _continued(matcher: Matcher, run: list[Match]) -> Match:
    mismatches = [mismatch for match in run for mismatch in match.mismatches]
    return Match(
        _continued_side(matcher, [match.graphical for match in run]),
        _continued_side(matcher, [match.analytic for match in run]),
        Status.SINGULAR,
        mismatches=mismatches[:1],
    )


def _continued_side(matcher: Matcher, run: list[Solution | None]) -> Solution | None:
    if run[0] is None:
        return None
    near = [solution for solution in run if solution]
    if len(near) < len(run):
        return Solution()

    values = extrapolated([each.values for each in near], matcher.tolerance.units)
    states = [each.state for each in near if each.state]
    return Solution(values, Status.SINGULAR, state=blended(states, WEIGHTS))
