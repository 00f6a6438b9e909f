"""Random, directed and combined search. Each has a budget of trials, so a seed always gives the same results."""

import math
from collections.abc import Iterable
from itertools import chain

import numpy as np

from mechgeo.synthesis.curve import Family, Member
from mechgeo.synthesis.fitting import Fit, Fitter
from mechgeo.synthesis.request import EXACT

SEARCHES = ("random", "directed", "combined")

TRIALS = 600
"""Random members that are fitted to the target. A search that is only random takes five times as many."""

ROUNDS = ((64, 10, 5.0), (20, 25, 30.0), (12, 60, 1000.0))
"""How many of the best go on, for how many evaluations each, and how firmly the constraints are held."""

LEVELLED = 6
"""How many then have their greatest error lowered, at the cost of the mean."""

ALIKE = 0.03
"""Members nearer to each other than this are one."""


def distinct(family: Family, fits: Iterable[Fit], most: int) -> list[Fit]:
    kept: list[Fit] = []
    for fit in fits:
        if len(kept) == most:
            break
        if all(family.apart(fit.curve, other.curve) > ALIKE for other in kept):
            kept.append(fit)
    return kept


def search(
    fitter: Fitter, how: str, random: np.random.Generator, effort: float, hints: list[Member]
) -> list[Fit]:
    """The best members found. `hints` are further places for a combined search to start from."""
    family = fitter.family
    share = effort * family.share
    starts = list(family.first(random))
    if how != "directed":
        trials = math.ceil(TRIALS * share * (5 if how == "random" else 1))
        starts = list(
            chain(starts, hints if how == "combined" else (), family.scatter(random, trials))
        )
    fits = list(map(fitter.fit, starts))
    if how == "random":
        return sorted(fits, key=lambda fit: fit.cost(ROUNDS[-1][2]))[:50]
    for most, evaluations, firmness in ROUNDS:
        ranked = distinct(
            family, sorted(fits, key=lambda fit: fit.cost(firmness)), max(3, round(most * share))
        )
        fits = []
        for fit in ranked:
            fits.append(fitter.polish(fit, firmness, evaluations))
            if (
                sum(each.error < EXACT / 100 and not each.shortfalls.any() for each in fits)
                >= 8 * share
            ):
                break  # more could be no more exact
    ranked = distinct(family, sorted(fits, key=lambda fit: fit.cost(firmness)), len(fits))
    most = max(2, round(LEVELLED * share))
    return [
        fitter.levelled(f, firmness, 5, 6) if k < most and f.error > EXACT else f
        for k, f in enumerate(ranked)
    ]
