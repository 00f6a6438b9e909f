"""Search a family of mechanisms for a target: at random, by descent, or by both.

Each search has a budget of trials and not of time, so a seed always gives the same results.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mechgeo.synthesis.curve import CandidateCurve, Family
from mechgeo.synthesis.fitting import Fit, Fitter
from mechgeo.synthesis.request import EXACT

SEARCHES = ("random", "directed", "combined")


class DescentRound(NamedTuple):
    """One round of descents.

    Attributes:
        starts: How many of the best fits go into it.
        evaluations: How many evaluations each descent may take.
        penalty: The weight of the constraints against the errors.
    """

    starts: int
    evaluations: int
    penalty: float


ROUNDS = (
    DescentRound(starts=64, evaluations=10, penalty=5.0),
    DescentRound(starts=20, evaluations=25, penalty=30.0),
    DescentRound(starts=12, evaluations=60, penalty=1000.0),
)
FINAL_PENALTY = ROUNDS[-1].penalty

LEAST_STARTS = 3
"""So many fits go into a round, however small the effort."""

TRIALS = 600
"""How many random candidates a combined search fits to the target."""

RANDOM_ONLY_FACTOR = 5
"""A search that is only random takes so many times more."""

RANDOM_RESULTS = 50
"""It returns so many of them."""

ENOUGH_EXACT = 8
"""A round ends once it has so many fits that could be no more exact."""

CONVERGED = EXACT / 100
"""The error below which a fit could be no more exact."""

MINIMAX_FITS = 6
"""So many of the best fits then have their greatest error lowered, at the cost of the mean."""

LEAST_MINIMAX_FITS = 2
MINIMAX_ROUNDS = 5
MINIMAX_EVALUATIONS = 6

ALIKE = 0.03
"""Candidates that are nearer to each other than this, by `Family.distance`, count as one."""


def run_search(
    fitter: Fitter,
    how: str,
    random: np.random.Generator,
    effort: float,
    hints: list[CandidateCurve],
) -> list[Fit]:
    """Return the best fits that a search finds.

    Args:
        fitter: The family and the request.
        how: One of `SEARCHES`.
        random: The source of random candidates.
        effort: A factor on the numbers of trials and of descents.
        hints: Further candidates for a combined search to start from.
    """
    family = fitter.family
    budget = effort * family.budget

    starts = list(family.starts(random))
    if how == "combined":
        starts += hints
        starts += family.sample(random, math.ceil(TRIALS * budget))
    elif how == "random":
        starts += family.sample(random, math.ceil(TRIALS * budget * RANDOM_ONLY_FACTOR))
    fits = [fitter.fit(start) for start in starts]
    if how == "random":
        return _by_cost(fits, FINAL_PENALTY)[:RANDOM_RESULTS]

    for descents in ROUNDS:
        fits = _descend_from_best(fitter, fits, descents, budget)

    fits = _distinct(family, _by_cost(fits, FINAL_PENALTY), len(fits))
    count = max(LEAST_MINIMAX_FITS, round(MINIMAX_FITS * budget))
    for index, fit in enumerate(fits[:count]):
        if fit.error > EXACT:
            fits[index] = fitter.minimax(fit, FINAL_PENALTY, MINIMAX_ROUNDS, MINIMAX_EVALUATIONS)
    return fits


def _descend_from_best(
    fitter: Fitter, fits: list[Fit], descents: DescentRound, budget: float
) -> list[Fit]:
    """Run one round, and return the improved fits."""
    count = max(LEAST_STARTS, round(descents.starts * budget))
    starts = _distinct(fitter.family, _by_cost(fits, descents.penalty), count)

    improved = []
    exact = 0
    for start in starts:
        fit = fitter.descend(start, descents.penalty, descents.evaluations)
        improved.append(fit)
        if fit.error < CONVERGED and not fit.violations.any():
            exact += 1
        if exact >= ENOUGH_EXACT * budget:
            break
    return improved


def _by_cost(fits: Iterable[Fit], penalty: float) -> list[Fit]:
    return sorted(fits, key=lambda fit: fit.cost(penalty))


def _distinct(family: Family, fits: Iterable[Fit], most: int) -> list[Fit]:
    """Return up to `most` of the fits, without any that is like an earlier one."""
    kept: list[Fit] = []
    for fit in fits:
        if len(kept) == most:
            break
        if all(family.distance(fit.curve, other.curve) > ALIKE for other in kept):
            kept.append(fit)
    return kept
