"""Give each plate of a planar or spherical mechanism a layer, so that nothing meets in the whole motion.

Plates that pass over each other need different layers, and one that passes over a pin must lie above or below all
the plates on that pin. A link may have more plates on offer than it needs. The search is simulated annealing, with
a fixed seed and a fixed number of steps, so that a mechanism always gets the same model.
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

LEFT_OUT = NOBODY = -1
BASE = 0
"""The layer under all that moves, in which nothing can be struck."""

RAISED, STEP, ALTERED, HEIGHT = 0.5, 2.0, 1.0, 0.02
"""The costs of each layer by which the frame leaves its base, of each layer between two plates of one link, of a
plate that is left out or added, and of each layer under any plate. A layer of the stack costs 1."""
FAULT, HOT, COLD = 25.0, 12.0, 0.02
"""What a fault costs during the search, and the first and the last temperature."""
TRIES, STEPS = 3, 2500
"""The search starts afresh so many times, and each takes so many steps for each plate."""


class Puzzle(NamedTuple):
    """Plates, links and pins go by their numbers. The frame is link 0. A table's columns are the plates."""

    links: Numbers
    lowest: Numbers
    highest: Numbers
    extra: Flags
    """The plates that are left out unless they help."""
    needs: Flags
    """Of the plates in each row, at least one is kept."""
    overlaps: Numbers
    """Each row is two plates that pass over each other."""
    on_pin: Flags
    over_pin: Flags
    touching_pin: Flags
    """Plates of a pin's own links that lie over it, which does no harm to the link that carries it."""
    carriers: Numbers
    """For each pin, the link that must carry it, or `NOBODY`."""


class Stacking(NamedTuple):
    layers: Numbers
    struck: Flags
    """For each pin, the plates that strike it all the same."""
    clashing: Numbers
    """The rows of `overlaps` that share a layer all the same."""


def stacking(puzzle: Puzzle) -> Stacking:
    flat = np.where(puzzle.extra, LEFT_OUT, np.where(puzzle.links == 0, BASE, puzzle.links))
    start = np.where(flat == LEFT_OUT, flat, flat.clip(puzzle.lowest, puzzle.highest))
    struck = np.zeros_like(puzzle.on_pin)
    dice = np.random.default_rng(0).random((TRIES, STEPS * len(start), 5))
    tries = [_anneal(puzzle, start, throws, struck) for throws in dice]
    layers = min(tries, key=lambda each: _judge(puzzle, each, struck))
    _judge(puzzle, layers, struck)
    first, second = layers[puzzle.overlaps.T]
    return Stacking(layers, struck, puzzle.overlaps[(first == second) & (first > BASE)])


@njit
def _anneal(puzzle: Puzzle, start: Numbers, dice: Array, struck: Flags) -> Numbers:
    layers = best = start
    least = _judge(puzzle, layers, struck)
    energy = FAULT * least[0] + least[1]
    for step in range(len(dice)):
        trial = layers.copy()
        _change(puzzle, trial, dice[step])
        _close_up(puzzle, trial)
        if not _holds_together(puzzle, trial):
            continue
        faults, cost = _judge(puzzle, trial, struck)
        temperature = HOT * (COLD / HOT) ** ((step / len(dice)) ** 2)
        if FAULT * faults + cost < energy - temperature * math.log(1 - dice[step, 4]):
            layers, energy = trial, FAULT * faults + cost
            if (faults, cost) < least:
                best, least = trial, (faults, cost)
    return best


@njit
def _change(puzzle: Puzzle, layers: Numbers, dice: Array) -> None:
    """One random move."""
    kind, plate, other = dice[0], int(dice[1] * len(layers)), int(dice[2] * len(layers))
    level, was = int(dice[3] * (layers.max() + 2)), layers[plate]
    if kind < 0.1:
        layers[plate] = LEFT_OUT
    elif kind < 0.2:
        layers[plate], layers[other] = layers[other], was
    elif kind < 0.3:  # turn some layers over
        low, high = max(1, min(level, was)), max(level, was)
        for k in range(len(layers)):
            if low <= layers[k] <= high:
                layers[k] = low + high - layers[k]
    else:  # move a plate, or all of its link, to a layer that is there or to a new one
        whole_link, new_layer = dice[2] < 0.3, kind < 0.7 and level > BASE
        for k in range(len(layers)):
            if k == plate or (
                whole_link and puzzle.links[k] == puzzle.links[plate] and layers[k] != LEFT_OUT
            ):
                layers[k] = level
            elif new_layer and layers[k] >= level:
                layers[k] += 1


@njit
def _close_up(puzzle: Puzzle, layers: Numbers) -> None:
    """Take out the empty layers, but for those under a plate whose layer is given, and keep each plate in its range."""
    rank, given = np.zeros(layers.max() + 2, np.int64), BASE
    for k in range(len(layers)):
        if puzzle.lowest[k] == puzzle.highest[k]:
            given = max(given, puzzle.lowest[k])
        if layers[k] > BASE:
            rank[layers[k]] = 1
    for level in range(1, len(rank)):
        rank[level] = rank[level - 1] + (rank[level] > 0 or level <= given)
    for k in range(len(layers)):
        if layers[k] != LEFT_OUT:
            layers[k] = min(max(rank[layers[k]], puzzle.lowest[k]), puzzle.highest[k])


@njit
def _holds_together(puzzle: Puzzle, layers: Numbers) -> bool:
    for need in range(len(puzzle.needs)):
        for k in range(len(layers)):
            if puzzle.needs[need, k] and layers[k] != LEFT_OUT:
                break
        else:
            return False
    return True


@njit
def _judge(puzzle: Puzzle, layers: Numbers, struck: Flags) -> tuple[int, float]:
    """The number of faults, and the cost. The plates that strike each pin are marked in `struck`."""
    faults, cost = 0, float(layers.max())
    for k in range(len(layers)):
        cost += ALTERED * (puzzle.extra[k] != (layers[k] == LEFT_OUT))
        cost += (RAISED if puzzle.links[k] == 0 else HEIGHT) * max(BASE, layers[k])
    for row in range(len(puzzle.overlaps)):
        faults += BASE < layers[puzzle.overlaps[row, 0]] == layers[puzzle.overlaps[row, 1]]
    for pin in range(len(puzzle.on_pin)):
        low, high, carrier, before = 1 << 30, BASE, puzzle.carriers[pin], NOBODY
        for k in range(len(layers)):  # the plates of one link follow each other
            struck[pin, k] = False
            if puzzle.on_pin[pin, k] and layers[k] != LEFT_OUT:
                low, high = min(low, layers[k]), max(high, layers[k])
                if (
                    before != NOBODY
                    and puzzle.links[before] == puzzle.links[k]
                    and layers[before] != layers[k]
                ):
                    # Only the link that carries a pin can be on it in two layers.
                    cost += STEP * abs(layers[before] - layers[k])
                    carrier = puzzle.links[k] if carrier == NOBODY else carrier
                    struck[pin, k] = carrier != puzzle.links[k]
                before = k
        for k in range(len(layers)):
            if max(low, 1) <= layers[k] <= high:
                if puzzle.touching_pin[pin, k]:
                    carrier = puzzle.links[k] if carrier == NOBODY else carrier
                    struck[pin, k] = carrier != puzzle.links[k]
                struck[pin, k] |= puzzle.over_pin[pin, k]
            faults += struck[pin, k]
    return faults, cost
