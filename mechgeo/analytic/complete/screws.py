"""The search for the assemblies of a group with a screw that no drive sets.

A screw's equation is no polynomial, so there is no guarantee that all are found.

Taken as a cylindrical pair, a screw lets the group move along a curve. Homotopy continuation gives
every point of that curve at several turns and slides. From those points the curve is walked, and
each crossing of the thread is noted.
"""

from dataclasses import replace

import numpy as np

from mechgeo.analytic.complete.homotopy import ends_for
from mechgeo.analytic.complete.quaternions import Array
from mechgeo.analytic.complete.real import RealZeros
from mechgeo.analytic.complete.system import CONSTANT, SystemDimensions

HOLDS = 12
"""At how many turns, and at how many slides, a single screw is held."""

HOLDS_OF_SEVERAL = 64
"""The same for a group with several screws."""

LATTICE_FACTOR = 11
"""Each screw goes through its holds this many times as fast as the one before, to spread them."""

LATTICE_OFFSET = 0.37
"""Moves the holds off round angles, at which a mechanism is often singular."""

MOST_IMAGINARY = 0.6
"""Complex points are taken too, since a small closed curve may lie between two holds."""

STRIDE = 0.04
"""The length of a stride along the curve."""

STRIDES = 30
"""How many strides are taken from each point, in each direction."""

CROSSING_REACH = 0.75 * STRIDE
"""A crossing is noted from a point that is within this distance of it."""

MOST_THREADS = 40
"""How many turns of the thread, on either side of such a point, are looked at."""

FAR = 0.02
"""A walk ends at this finiteness, which is that of a slide some ten times the group's size."""

OFF_CURVE = 1
"""It ends too at a point that is this far from the curve."""

LEAST_SINGULAR_VALUE = 1e-9
"""Keeps the step back to the curve finite where the Jacobian is singular."""


def near_threads(zeros: RealZeros, dimensions: SystemDimensions) -> Array:
    """Return points close to the real zeros of a system with screws.

    The curve is the one on which every thread but the last holds.
    """
    system = zeros.system
    pitch = zeros.threads[-1].pitch
    starts = _points_on_curve(zeros, dimensions)
    found = [starts]

    points = np.concatenate((starts, starts))  # one to walk in each direction
    headings = None
    for _ in range(STRIDES):
        if not len(points):
            break
        residuals, jacobian = zeros.linearised(points)
        corrections, tangents = _corrections_and_tangents(residuals[:, :-1], jacobian[:, :-1])
        points = points - corrections

        if headings is None:
            senses = np.repeat([1, -1], len(starts))
        else:
            senses = np.sign((tangents * headings).sum(axis=1))
        headings = tangents * senses[:, None]

        # How far the last screw is from its thread, in pitches, and how that changes on the way.
        gradients = jacobian[:, -1]
        offsets = (residuals[:, -1] - (gradients * corrections).sum(axis=1)) / pitch
        rates = (gradients * headings).sum(axis=1) / pitch
        found.append(_crossings(points, headings, offsets, rates))

        points = points + STRIDE * headings
        block_lengths = np.sqrt(points**2 @ system.members.T)
        points /= block_lengths[:, system.owners]
        near_curve = np.linalg.norm(corrections, axis=1) < OFF_CURVE
        going = (system.finiteness(points) > FAR) & near_curve
        points = points[going]
        headings = headings[going]
    return np.concatenate(found)


def _corrections_and_tangents(residuals: Array, jacobian: Array) -> tuple[Array, Array]:
    """Return what to subtract from each point to bring it to the curve, and the tangent there."""
    left, singular_values, right = np.linalg.svd(jacobian)
    rank = min(jacobian.shape[2] - 1, singular_values.shape[1])
    weights = 1 / (singular_values[:, None, :rank] + LEAST_SINGULAR_VALUE)
    components = residuals[:, None] @ left[:, :, :rank] * weights
    corrections = (components @ right[:, :rank])[:, 0]
    return corrections, right[:, -1]


def _crossings(points: Array, headings: Array, offsets: Array, rates: Array) -> Array:
    """Return the places, close to the points along their headings, where an offset is whole."""
    whole_numbers = np.arange(-MOST_THREADS, MOST_THREADS + 1)
    with np.errstate(all="ignore"):
        distances = (whole_numbers - offsets[:, None]) / rates[:, None]
    point, thread = np.nonzero(np.abs(distances) <= CROSSING_REACH)
    return np.asarray(points[point] + distances[point, thread, None] * headings[point])


def _points_on_curve(zeros: RealZeros, dimensions: SystemDimensions) -> Array:
    """Return the zeros with the screws held at each of a lattice of turns, and then of slides."""
    screws = len(zeros.threads)
    holds = HOLDS if screws == 1 else HOLDS_OF_SEVERAL
    lattice = np.arange(holds)[:, None] * LATTICE_FACTOR ** np.arange(screws) % holds
    all_shares = (lattice + LATTICE_OFFSET) / holds

    turns = [thread.turn for thread in zeros.threads]
    slides = [thread.slide for thread in zeros.threads]
    found = []
    for blocks in (turns, slides):
        for shares in all_shares:
            found.append(_zeros_when_held(zeros, dimensions, blocks, shares))
    return np.concatenate(found)


def _zeros_when_held(
    zeros: RealZeros, dimensions: SystemDimensions, blocks: list[int], shares: Array
) -> Array:
    """Return the zeros when some blocks are held, each at a share, from 0 to 1, of its range."""
    system = zeros.system
    spans = list(system.spans)
    frames = dimensions.frames.copy()
    held_coordinates = np.zeros(len(system.units))
    for block, share in zip(blocks, shares, strict=True):
        angle = np.pi * (share - 0.5)
        own = system.owners == block
        held_coordinates[own] = np.cos(angle), np.sin(angle)
        spans[block] = CONSTANT
        frames[block] = held_coordinates[own] @ zeros.basis[own]

    held_system = replace(system, spans=tuple(spans))
    ends = ends_for(held_system, SystemDimensions(frames, dimensions.rods), MOST_IMAGINARY).points

    is_free = np.ones(len(spans), bool)
    is_free[blocks] = False
    points = np.tile(held_coordinates, (len(ends), 1))
    points[:, is_free[system.owners]] = ends[:, is_free[held_system.owners]]
    return system.normalised(points)
