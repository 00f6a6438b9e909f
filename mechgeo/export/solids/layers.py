"""Give each plate of a planar or spherical mechanism a layer, so that nothing ever collides.

Plates that pass over each other need different layers, and one that passes over a pin must lie
above or below all the plates on that pin. A link may have more plates on offer than it needs. The
search is simulated annealing, with a fixed seed and a fixed number of steps, so that a mechanism
always gets the same model.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit
from mechgeo.export.motion import Array

Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]

LEFT_OUT = -1
"""The layer of a plate that is not used."""

NOBODY = -1
"""The number that stands for no link, or no plate."""

FRAME_NUMBER = 0

BASE = 0
"""The layer under all that moves, in which nothing can collide."""

ABOVE_ALL = 1 << 30
"""A layer that is higher than any in use."""

# Costs, in a unit such that each layer of the stack costs 1.
RAISED_FRAME_COST = 0.5  # of each layer by which a plate of the frame leaves its base
STEP_COST = 2.0  # of each layer between two plates of one link
ALTERATION_COST = 1.0  # of a plate that is left out or added
HEIGHT_COST = 0.02  # of each layer under a moving plate
FAULT_COST = 25.0  # of a collision, during the search

FIRST_TEMPERATURE = 12.0
LAST_TEMPERATURE = 0.02

TRIES = 3
"""The search starts afresh so many times."""

STEPS = 2500
"""Each try takes so many steps for each plate."""

DRAWS = 5
"""A step takes so many random numbers: four for its change, and one to accept or reject it."""

# A random number from 0 to 1 chooses the first kind of change whose limit it is below.
LEAVE_OUT_BELOW = 0.1
SWAP_BELOW = 0.2
REVERSE_BELOW = 0.3
NEW_LAYER_BELOW = 0.7

WHOLE_LINK_CHANCE = 0.3
"""The chance that a plate takes the rest of its link with it to another layer."""


class LayerProblem(NamedTuple):
    """What the layers must satisfy. Plates, links and pins go by their numbers.

    A table of flags has a column for each plate.

    Attributes:
        links: The link of each plate. The plates of one link follow each other.
        lowest: The lowest layer that each plate may have.
        highest: The highest layer that each may have.
        extra: The plates that are left out unless they help.
        needs: Of the plates in each row, at least one is kept.
        overlaps: Each row is two plates that pass over each other.
        on_pin: For each pin, the plates that are on it.
        over_pin: For each pin, the plates of other links that pass over it.
        touching_pin: For each pin, the plates of its own links that lie over it. That does no harm
            if their link carries the pin.
        carriers: For each pin, the link that must carry it, or `NOBODY`.
    """

    links: Numbers
    lowest: Numbers
    highest: Numbers
    extra: Flags
    needs: Flags
    overlaps: Numbers
    on_pin: Flags
    over_pin: Flags
    touching_pin: Flags
    carriers: Numbers


class Stacking(NamedTuple):
    """The best layers that were found, and the faults that remain.

    Attributes:
        layers: The layer of each plate, or `LEFT_OUT`.
        struck: For each pin, the plates that strike it.
        clashing: The rows of `overlaps` whose plates share a layer.
    """

    layers: Numbers
    struck: Flags
    clashing: Numbers


def stacking(problem: LayerProblem) -> Stacking:
    """Find the layers that have the fewest faults, and of those the least cost."""
    # At the start each link has the layer of its own number, which puts the frame in the base.
    in_range = problem.links.clip(problem.lowest, problem.highest)
    start = np.where(problem.extra, LEFT_OUT, in_range)
    struck = np.zeros_like(problem.on_pin)

    draws = np.random.default_rng(0).random((TRIES, STEPS * len(start), DRAWS))
    tries = [_anneal(problem, start, each, struck) for each in draws]
    layers = min(tries, key=lambda each: _score(problem, each, struck))

    _score(problem, layers, struck)  # to mark the faults of these layers
    first, second = layers[problem.overlaps.T]
    clashing = problem.overlaps[(first == second) & (first > BASE)]
    return Stacking(layers, struck, clashing)


@njit
def _anneal(problem: LayerProblem, start: Numbers, draws: Array, struck: Flags) -> Numbers:
    """Take a step for each row of random numbers, and return the best layers that were met."""
    layers = best = start
    best_score = _score(problem, layers, struck)
    energy = FAULT_COST * best_score[0] + best_score[1]

    for step in range(len(draws)):
        trial = layers.copy()
        _change_at_random(problem, trial, draws[step])
        _remove_empty_layers(problem, trial)
        if not _holds_together(problem, trial):
            continue

        faults, cost = _score(problem, trial, struck)
        trial_energy = FAULT_COST * faults + cost
        progress = step / len(draws)
        temperature = FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** (progress**2)
        allowed_rise = -temperature * math.log(1 - draws[step, 4])
        if trial_energy < energy + allowed_rise:
            layers = trial
            energy = trial_energy
            if (faults, cost) < best_score:
                best = trial
                best_score = (faults, cost)
    return best


@njit
def _change_at_random(problem: LayerProblem, layers: Numbers, draws: Array) -> None:
    """Make one change to the layers, which is chosen by four random numbers."""
    kind = draws[0]
    plate = int(draws[1] * len(layers))
    target = int(draws[3] * (layers.max() + 2))
    current = layers[plate]

    if kind < LEAVE_OUT_BELOW:
        layers[plate] = LEFT_OUT
    elif kind < SWAP_BELOW:
        other = int(draws[2] * len(layers))
        layers[plate] = layers[other]
        layers[other] = current
    elif kind < REVERSE_BELOW:
        low = max(1, min(target, current))
        high = max(target, current)
        for k in range(len(layers)):
            if low <= layers[k] <= high:
                layers[k] = low + high - layers[k]
    else:  # move a plate, or all of its link, to a layer that is there or to a new one
        whole_link = draws[2] < WHOLE_LINK_CHANCE
        new_layer = kind < NEW_LAYER_BELOW and target > BASE
        link = problem.links[plate]
        for k in range(len(layers)):
            goes_too = whole_link and problem.links[k] == link and layers[k] != LEFT_OUT
            if k == plate or goes_too:
                layers[k] = target
            elif new_layer and layers[k] >= target:
                layers[k] += 1


@njit
def _remove_empty_layers(problem: LayerProblem, layers: Numbers) -> None:
    """Close up the layers, but for those under a given layer, and keep each plate in its range."""
    highest_given = BASE
    renumbered = np.zeros(layers.max() + 2, np.int64)
    for k in range(len(layers)):
        if problem.lowest[k] == problem.highest[k]:
            highest_given = max(highest_given, problem.lowest[k])
        if layers[k] > BASE:
            renumbered[layers[k]] = 1  # it is in use

    for layer in range(1, len(renumbered)):
        is_kept = renumbered[layer] > 0 or layer <= highest_given
        renumbered[layer] = renumbered[layer - 1]
        if is_kept:
            renumbered[layer] += 1

    for k in range(len(layers)):
        if layers[k] != LEFT_OUT:
            raised = max(renumbered[layers[k]], problem.lowest[k])
            layers[k] = min(raised, problem.highest[k])


@njit
def _holds_together(problem: LayerProblem, layers: Numbers) -> bool:
    """Return whether every link keeps enough of its plates to be one body."""
    for need in range(len(problem.needs)):
        for k in range(len(layers)):
            if problem.needs[need, k] and layers[k] != LEFT_OUT:
                break
        else:
            return False
    return True


@njit
def _score(problem: LayerProblem, layers: Numbers, struck: Flags) -> tuple[int, float]:
    """Return the number of faults, and the cost. Mark the plates that strike each pin.

    This is the inner loop of the search, so its stages are kept in one function.
    """
    links = problem.links
    cost = float(layers.max())
    for k in range(len(layers)):
        if problem.extra[k] != (layers[k] == LEFT_OUT):
            cost += ALTERATION_COST
        rate = RAISED_FRAME_COST if links[k] == FRAME_NUMBER else HEIGHT_COST
        cost += rate * max(BASE, layers[k])

    faults = 0
    for row in range(len(problem.overlaps)):
        first = layers[problem.overlaps[row, 0]]
        second = layers[problem.overlaps[row, 1]]
        if BASE < first == second:
            faults += 1

    for pin in range(len(problem.on_pin)):
        # Find the layers that the pin spans. Only its carrier can be on it in two layers.
        low = ABOVE_ALL
        high = BASE
        carrier = problem.carriers[pin]
        previous = NOBODY
        for k in range(len(layers)):
            struck[pin, k] = False
            if not problem.on_pin[pin, k] or layers[k] == LEFT_OUT:
                continue
            low = min(low, layers[k])
            high = max(high, layers[k])
            same_link = previous != NOBODY and links[previous] == links[k]
            if same_link and layers[previous] != layers[k]:
                cost += STEP_COST * abs(layers[previous] - layers[k])
                if carrier == NOBODY:
                    carrier = links[k]
                struck[pin, k] = carrier != links[k]
            previous = k

        # In those layers, only the carrier's plates can lie over it.
        for k in range(len(layers)):
            if max(low, 1) <= layers[k] <= high:
                if problem.touching_pin[pin, k]:
                    if carrier == NOBODY:
                        carrier = links[k]
                    struck[pin, k] = carrier != links[k]
                struck[pin, k] |= problem.over_pin[pin, k]
            faults += struck[pin, k]
    return faults, cost
