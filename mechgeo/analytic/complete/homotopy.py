"""Every isolated zero of a system, by continuation from the same system with general complex dimensions.

The zeros for those are found once for each structure, by monodromy. A loop's last constant follows from the
coordinates, so the zeros for all dimensions form one irreducible variety, and any one leads to all the others.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.quaternions import CONJUGATE, UNITS, Array, times
from mechgeo.analytic.complete.system import (
    MOTIONS,
    TURN,
    LoopEquation,
    System,
    SystemDimensions,
    product,
)

CARE = 0.02
"""The size of a step's correction, and the rate at which Newton's method must contract."""

QUIET_TRIPS, QUIET_PATHS = 8, 80
"""Monodromy ends when so many trips in a row, of so many paths in all, bring no new zero."""

MOST_PATHS = 4000
MOST_ZEROS = 200

ATTEMPTS = 4

SAME = 1e-6
END_ZONES = ((1e-6, 1e-2), (1e-3, 1e-4), (3e-2, 0.0))
"""A path is lost if it stops above such an s with such a finiteness. The others end at a singular zero or infinity."""
INFINITE = 1e-12
"""The finiteness of a slide a million sizes long."""


@dataclass(frozen=True)
class StartSystem:
    """A square system, with general dimensions and their zeros.

    It has the coordinates `kept` of the system that it stands for. A redundant one gets further turns about
    axes in general position, the `slack` frames, which are zero at its own zeros.
    """

    system: System
    kept: Array
    slack: Array
    dimensions: SystemDimensions
    zeros: Array
    complete: bool


class Ends(NamedTuple):
    """The paths' ends that may be real zeros. A singular one may be any complex point of a continuum."""

    points: Array
    complete: bool


def _frames(system: System, random: np.random.Generator, number: int, imaginary: complex) -> Array:
    """Motions in general position, kept well away from those of zero norm."""
    frames = np.zeros((number, 8), type(imaginary))
    units = list(MOTIONS[system.space])
    real, other = random.normal(size=(2, number, len(units)))
    frames[:, units] = real
    frames[:, :4] /= np.linalg.norm(frames[:, :4], axis=1, keepdims=True)
    frames[:, 4:] *= 0.4
    frames[:, units] += imaginary * other
    return frames


def _planted(system: System, random: np.random.Generator) -> tuple[SystemDimensions, Array]:
    """General dimensions with one zero: each loop is closed by its last constant, or by its rod."""
    frames, rods = (
        _frames(system, random, len(system.spans), 0.3j),
        np.zeros(len(system.loops), complex),
    )
    real, other = random.normal(size=(2, 1, len(system.units)))
    point = system.normalised(np.where(system.units == 0, 1, 0.7 * real + 0.3j * other))
    dimensions = SystemDimensions(frames, rods)
    motions = system.motions(system.homotopy(dimensions, dimensions)[0][0], point)
    for number, loop in enumerate(system.loops):
        whole = product(motions, loop.factors if loop.rod else loop.factors[:-1])[0]
        turn, shift = whole[:4], whole[4:]
        if loop.rod:
            rods[number] = 4 * (
                (shift @ shift) / (turn @ turn) - ((turn @ shift) / (turn @ turn)) ** 2
            )
        else:
            inverse = times(whole * CONJUGATE, UNITS[0] - UNITS[4] * (turn @ shift) / (turn @ turn))
            frames[loop.factors[-1][0]] = inverse / np.linalg.norm(turn)
    return dimensions, point


def _squared(system: System, random: np.random.Generator) -> tuple[System, Array, Array]:
    """Hold the coordinates that the equations leave free, and add a turn for each equation that is left over."""
    dimensions, point = _planted(system, random)
    slopes = system.linearised(system.homotopy(dimensions, dimensions), point)[1][0]
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True)
    free: list[int] = []
    for column in np.flatnonzero(system.units).tolist():
        if np.linalg.matrix_rank(slopes[:, [*free, column]], 1e-9) > len(free):
            free.append(column)
    kept = np.union1d(system.starts[:-1], free).astype(int)
    spans = [
        span and tuple(system.units[kept[system.owners[kept] == block]].tolist())
        for block, span in enumerate(system.spans)
    ]
    # The extra turns act in every loop, since the dimensions decide which loop has the redundant constraint.
    turns = range(len(spans), len(spans) + system.equations - len(free))
    spans += [TURN] * len(turns)
    loops, slack = [], [_frames(system, random, len(turns), 0.0)]
    for number, loop in enumerate(system.loops):
        extra = tuple((block, 1) for block in turns)
        if number and turns:
            extra = ((len(spans), 1), *extra, (len(spans), -1))
            spans.append(())
            slack.append(_frames(system, random, 1, 0.0))
        loops.append(LoopEquation((*loop.factors[:-1], *extra, loop.factors[-1]), loop.rod))
    return System(system.space, tuple(spans), tuple(loops)), kept, np.concatenate(slack)


def _rephased(dimensions: SystemDimensions, random: np.random.Generator) -> SystemDimensions:
    """The same motions by other complex multiples, from which a straight line takes another way."""
    return SystemDimensions(
        dimensions.frames * np.exp(2j * np.pi * random.random((len(dimensions.frames), 1))),
        dimensions.rods,
    )


@lru_cache(maxsize=64)
def start_for(original: System) -> StartSystem:
    random = np.random.default_rng(1)
    system, kept, slack = _squared(original, random)
    planted = _planted(system, random), _planted(system, random)
    places, zeros = [place for place, _ in planted], [zero for _, zero in planted]
    trips = paths = total = 0
    for trip in count():
        here, there = trip % 2, 1 - trip % 2
        ends, stops = system.track(
            system.homotopy(places[there], _rephased(places[here], random)), zeros[here], CARE
        )
        known, arrived = len(zeros[there]), ends[stops == 0]
        for end in arrived[system.finiteness(arrived) > 1e-7, None]:
            if system.apart(end, zeros[there]).min() > 10 * SAME:
                zeros[there] = np.concatenate((zeros[there], end))
        quiet = len(zeros[there]) == known == len(zeros[here])
        trips, paths, total = (trips + 1) * quiet, (paths + len(arrived)) * quiet, total + len(ends)
        settled = trips >= QUIET_TRIPS and paths >= QUIET_PATHS
        if settled or total > MOST_PATHS or len(zeros[there]) > MOST_ZEROS:
            break
    return StartSystem(
        system,
        kept,
        slack,
        places[there],
        zeros[there],
        settled and len(kept) == len(original.units),
    )


def ends_for(original: System, dimensions: SystemDimensions, stray: float = 1e-3) -> Ends:
    """Simple zeros are left out if they `stray` further from being real.

    If a path is lost, or two reach one simple zero, all are followed again another way, with shorter steps.
    """
    start, random = start_for(original), np.random.default_rng(2)
    system, width = start.system, len(start.kept)
    target = SystemDimensions(np.concatenate((dimensions.frames, start.slack)), dimensions.rods)
    found = []
    if not start.complete:  # nothing is guaranteed then, so every end is worth polishing
        stray = np.inf
    for attempt in range(ATTEMPTS if start.complete else 1):
        homotopy = system.homotopy(target, _rephased(start.dimensions, random))
        ends, stops = system.track(homotopy, start.zeros, CARE / 2**attempt)
        finiteness = system.finiteness(ends)
        simple = ends[(stops == 0) & (finiteness > 1e-6)]
        lost = np.any([(stops > s) & (finiteness >= least) for s, least in END_ZONES], axis=0)
        jumped = (system.apart(simple, simple) < SAME / 10).sum() > len(simple)
        strays = np.abs(ends.imag).max(axis=1) + np.abs(
            ends[:, width:] * (system.units[width:] > 0)
        ).sum(axis=1)
        # A circular point is far from any real motion, but it is where a turn that is left free may end.
        circular = np.abs((ends**2) @ system.members.T).min(axis=1) <= 1e-3
        finite = np.where(circular, system.finiteness(ends.real), finiteness) > INFINITE
        chosen = finite & (circular | (stops > 0) | (strays < stray))
        found.append(ends[chosen, :width].real)
        if sound := not (lost.any() or jumped):
            break
    points = np.zeros((sum(map(len, found)), len(original.units)))
    points[:, start.kept] = np.concatenate(found)
    return Ends(points, start.complete and sound)
