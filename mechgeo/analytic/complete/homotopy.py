"""Every isolated zero of a group's loop equations, by homotopy continuation.

The zeros are followed from the same equations with general complex dimensions, the start system.
Those are found once for each structure, by monodromy. A loop's last constant follows from the
coordinates, so the zeros for all dimensions form one irreducible variety, and any one of them
leads to all the others.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.quaternions import CONJUGATE, UNITS, Array, times
from mechgeo.analytic.complete.system import (
    CONSTANT,
    MOTIONS,
    TURN,
    LoopEquation,
    System,
    SystemDimensions,
    product,
)

TRACKING_TOLERANCE = 0.02
"""The size of a step's correction, and the rate at which Newton's method must contract."""

QUIET_TRIPS = 8
"""Monodromy ends when so many trips in a row bring no new zero."""

QUIET_PATHS = 80
"""Those trips must have so many paths in all."""

MOST_PATHS = 4000
"""Monodromy is given up after so many paths."""

MOST_ZEROS = 200
"""It is also given up when it has found more zeros than this."""

ATTEMPTS = 4
"""How many times the paths are followed, while some are lost or jump to another."""

RANDOM_TRANSLATION = 0.4
"""The spread of the dual part of a random frame."""

RANDOM_REAL = 0.7
"""The spread of the real part of a random coordinate."""

RANDOM_IMAGINARY = 0.3j
"""The spread of the imaginary part of a random coordinate or frame."""

RANK_TOLERANCE = 1e-9
"""A singular value of the Jacobian, with rows of length 1, that is below this counts as zero."""

SAME_ZERO = 1e-6
"""About how close two estimates of one simple zero are."""

NEW_ZERO = 10 * SAME_ZERO
"""A zero that monodromy brings is new if it is further than this from all that are known."""

JUMPED = SAME_ZERO / 10
"""If two paths end closer than this at a simple zero, one of them has jumped to the other."""

FINITE_START = 1e-7
"""A zero of the start system must have a finiteness above this."""

FINITE_SIMPLE_END = 1e-6
"""So must the end of a path, to be taken for a simple zero."""

INFINITE = 1e-12
"""The finiteness of a slide that is a million sizes long."""

END_ZONES = ((1e-6, 1e-2), (1e-3, 1e-4), (3e-2, 0.0))
"""A path is lost if it stops above such an s, with at least such a finiteness.

The others that stop short end at a singular zero, or at infinity.
"""

CIRCULAR = 1e-3
"""A block is at a circular point if the sum of its squared coordinates is within this of zero."""

NEARLY_REAL = 1e-3
"""How far from real a simple zero may be, and still be worth refining."""


@dataclass(frozen=True)
class StartSystem:
    """A square system that stands for a group's own, with general dimensions and their zeros.

    A redundant constraint is relaxed by adding a revolute joint about an axis in general position.
    At the zeros of the group's own system, those joints do not turn.

    Attributes:
        system: The square system.
        kept: Which coordinates of the group's own system it has. They come first.
        added_frames: The frames of the blocks that were added.
        dimensions: The general complex dimensions.
        zeros: The zeros for those.
        complete: Whether those are all the zeros, and no coordinate had to be held.
    """

    system: System
    kept: Array
    added_frames: Array
    dimensions: SystemDimensions
    zeros: Array
    complete: bool


class Ends(NamedTuple):
    """The ends of the paths that may be real zeros.

    Attributes:
        points: Their real parts. A singular end may be any complex point of a continuum.
        complete: Whether it is guaranteed that every isolated real zero is among them.
    """

    points: Array
    complete: bool


def _random_frames(
    system: System, random: np.random.Generator, count: int, imaginary: complex
) -> Array:
    """Return motions in general position, kept well away from those of zero norm.

    They are real if the spread `imaginary` is 0.0.
    """
    units = list(MOTIONS[system.space])
    real_parts, imaginary_parts = random.normal(size=(2, count, len(units)))

    frames = np.zeros((count, 8), type(imaginary))
    frames[:, units] = real_parts
    frames[:, :4] /= np.linalg.norm(frames[:, :4], axis=1, keepdims=True)
    frames[:, 4:] *= RANDOM_TRANSLATION
    frames[:, units] += imaginary * imaginary_parts
    return frames


def _dimensions_with_zero(
    system: System, random: np.random.Generator
) -> tuple[SystemDimensions, Array]:
    """Return general complex dimensions, and one zero for them.

    The zero is a random point. Each loop is then closed by choosing its last constant, or its rod.
    """
    frames = _random_frames(system, random, len(system.spans), RANDOM_IMAGINARY)
    rods = np.zeros(len(system.loops), complex)
    dimensions = SystemDimensions(frames, rods)

    real_parts, imaginary_parts = random.normal(size=(2, 1, len(system.units)))
    coordinates = RANDOM_REAL * real_parts + RANDOM_IMAGINARY * imaginary_parts
    point = system.normalised(np.where(system.units == 0, 1, coordinates))
    basis, _ = system.homotopy(dimensions, dimensions)
    motions = system.motions(basis[0], point)

    for number, loop in enumerate(system.loops):
        known_factors = loop.factors if loop.rod else loop.factors[:-1]
        whole = product(motions, known_factors)[0]
        rotation = whole[:4]
        dual = whole[4:]
        norm = rotation @ rotation
        mixed = rotation @ dual
        if loop.rod:
            rods[number] = 4 * ((dual @ dual) / norm - (mixed / norm) ** 2)
        else:
            last_block, _ = loop.factors[-1]
            inverse = times(whole * CONJUGATE, UNITS[0] - UNITS[4] * mixed / norm)
            frames[last_block] = inverse / np.linalg.norm(rotation)
    return dimensions, point


def _determined_coordinates(system: System, random: np.random.Generator) -> list[int]:
    """Return as many coordinates as the equations determine, when the dimensions are general.

    The first coordinate of a block is never among them, since it only sets the block's scale.
    """
    dimensions, point = _dimensions_with_zero(system, random)
    _, jacobians = system.linearised(system.homotopy(dimensions, dimensions), point)
    jacobian = jacobians[0]
    jacobian /= np.linalg.norm(jacobian, axis=1, keepdims=True)

    determined: list[int] = []
    for column in np.flatnonzero(system.units).tolist():
        rank = np.linalg.matrix_rank(jacobian[:, [*determined, column]], RANK_TOLERANCE)
        if rank > len(determined):
            determined.append(column)
    return determined


def _square_system(system: System, random: np.random.Generator) -> tuple[System, Array, Array]:
    """Hold the coordinates that the equations leave free, and add a turn for each spare equation.

    Returns:
        The square system, the coordinates that it keeps, and the frames of the added blocks.
    """
    determined = _determined_coordinates(system, random)
    kept = np.union1d(system.starts[:-1], determined).astype(int)
    spans = []
    for block, span in enumerate(system.spans):
        if span == CONSTANT:
            spans.append(CONSTANT)
        else:
            own = kept[system.owners[kept] == block]
            spans.append(tuple(system.units[own].tolist()))

    turns = []
    for _ in range(system.equations - len(determined)):
        turns.append((len(spans), 1))
        spans.append(TURN)
    added_frames = [_random_frames(system, random, len(turns), 0.0)]

    # The turns act in every loop, since the dimensions decide which has the redundant constraint.
    # In each loop but the first, a constant carries them to a place of their own.
    loops = []
    for number, loop in enumerate(system.loops):
        added = turns
        if number and turns:
            carrier = len(spans)
            spans.append(CONSTANT)
            added_frames.append(_random_frames(system, random, 1, 0.0))
            added = [(carrier, 1), *turns, (carrier, -1)]
        *others, last = loop.factors
        loops.append(LoopEquation((*others, *added, last), loop.rod))

    square = System(system.space, tuple(spans), tuple(loops))
    return square, kept, np.concatenate(added_frames)


def _rephased(dimensions: SystemDimensions, random: np.random.Generator) -> SystemDimensions:
    """Return the same motions as other complex multiples, from which a line takes another way."""
    phases = np.exp(2j * np.pi * random.random((len(dimensions.frames), 1)))
    return SystemDimensions(dimensions.frames * phases, dimensions.rods)


def _with_new_zeros(system: System, zeros: Array, arrived: Array) -> Array:
    """Return the known zeros, followed by those that have arrived and are finite and new."""
    is_finite = system.finiteness(arrived) > FINITE_START
    for point in arrived[is_finite, None]:
        if system.distances(point, zeros).min() > NEW_ZERO:
            zeros = np.concatenate((zeros, point))
    return zeros


def _monodromy(system: System, random: np.random.Generator) -> tuple[SystemDimensions, Array, bool]:
    """Carry zeros to and fro between two sets of general dimensions, by a new way each time.

    Returns:
        One of those sets, its zeros, and whether new zeros had stopped coming.
    """
    here, zeros_here = _dimensions_with_zero(system, random)
    there, zeros_there = _dimensions_with_zero(system, random)
    quiet_trips = 0
    quiet_paths = 0
    all_paths = 0
    while True:
        homotopy = system.homotopy(there, _rephased(here, random))
        ends, stops = system.track(homotopy, zeros_here, TRACKING_TOLERANCE)
        all_paths += len(ends)
        arrived = ends[stops == 0]

        known = len(zeros_there)
        zeros_there = _with_new_zeros(system, zeros_there, arrived)
        if len(zeros_there) == known == len(zeros_here):
            quiet_trips += 1
            quiet_paths += len(arrived)
        else:
            quiet_trips = 0
            quiet_paths = 0

        finished = quiet_trips >= QUIET_TRIPS and quiet_paths >= QUIET_PATHS
        if finished or all_paths > MOST_PATHS or len(zeros_there) > MOST_ZEROS:
            return there, zeros_there, finished

        here, there = there, here
        zeros_here, zeros_there = zeros_there, zeros_here


@lru_cache(maxsize=64)
def start_for(original: System) -> StartSystem:
    """Return the start system for a group's loop equations. It is the same on every run."""
    random = np.random.default_rng(1)
    system, kept, added_frames = _square_system(original, random)
    dimensions, zeros, finished = _monodromy(system, random)
    complete = finished and len(kept) == len(original.units)
    return StartSystem(system, kept, added_frames, dimensions, zeros, complete)


def ends_for(
    original: System, dimensions: SystemDimensions, most_imaginary: float = NEARLY_REAL
) -> Ends:
    """Follow every zero of the start system to a group's own dimensions.

    If a path is lost, or two reach one simple zero, all are followed again by another way, with
    shorter steps.

    Args:
        original: The group's loop equations.
        dimensions: Its dimensions.
        most_imaginary: A simple zero is left out if it is further than this from being real.
    """
    start = start_for(original)
    system = start.system
    random = np.random.default_rng(2)
    frames = np.concatenate((dimensions.frames, start.added_frames))
    target = SystemDimensions(frames, dimensions.rods)

    attempts = ATTEMPTS
    if not start.complete:  # nothing is guaranteed then, so every end is worth refining
        attempts = 1
        most_imaginary = np.inf

    found = []
    for attempt in range(attempts):
        homotopy = system.homotopy(target, _rephased(start.dimensions, random))
        ends, stops = system.track(homotopy, start.zeros, TRACKING_TOLERANCE / 2**attempt)
        finiteness = system.finiteness(ends)

        wanted = _may_be_real(start, ends, stops, finiteness, most_imaginary)
        found.append(ends[wanted, : len(start.kept)].real)
        all_arrived = _all_arrived(system, ends, stops, finiteness)
        if all_arrived:
            break

    kept_coordinates = np.concatenate(found)
    points = np.zeros((len(kept_coordinates), len(original.units)))
    points[:, start.kept] = kept_coordinates
    return Ends(points, start.complete and all_arrived)


def _all_arrived(system: System, ends: Array, stops: Array, finiteness: Array) -> bool:
    """Whether no path was lost, and no two reached the same simple zero."""
    for s, least_finiteness in END_ZONES:
        if ((stops > s) & (finiteness >= least_finiteness)).any():
            return False

    simple = ends[(stops == 0) & (finiteness > FINITE_SIMPLE_END)]
    close_pairs = (system.distances(simple, simple) < JUMPED).sum()
    return bool(close_pairs <= len(simple))  # each is close to itself


def _may_be_real(
    start: StartSystem, ends: Array, stops: Array, finiteness: Array, most_imaginary: float
) -> Array:
    """Return, for the end of each path, whether it may lead to a real zero of the group's own."""
    system = start.system
    added = slice(len(start.kept), None)
    added_turns = np.abs(ends[:, added] * (system.units[added] > 0)).sum(axis=1)
    deviations = np.abs(ends.imag).max(axis=1) + added_turns
    is_singular = stops > 0

    # A circular point is far from any real motion, but a turn that is left free may end at one.
    sums_of_squares = (ends**2) @ system.members.T
    is_circular = np.abs(sums_of_squares).min(axis=1) <= CIRCULAR
    is_finite = np.where(is_circular, system.finiteness(ends.real), finiteness) > INFINITE
    return np.asarray(is_finite & (is_circular | is_singular | (deviations < most_imaginary)))
