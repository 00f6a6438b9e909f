"""A screw's equation is no polynomial, so its assemblies are searched for, with no guarantee.

Taken as a cylindrical pair, a screw lets the group move along a curve. The complete method gives every point of
that at several turns and slides. From those the curve is walked, and each crossing of the thread is noted.
"""

from dataclasses import replace

import numpy as np

from mechgeo.analytic.complete.homotopy import ends_for
from mechgeo.analytic.complete.quaternions import Array
from mechgeo.analytic.complete.real import RealZeros
from mechgeo.analytic.complete.system import CONSTANT, SystemDimensions

HOLDS, HOLDS_OF_SEVERAL = 12, 64
"""At how many turns, and how many slides, one screw is held, and several."""
STRAY = 0.6
"""Complex points are taken too, since a small closed curve may lie between two holds."""
STRIDE, STRIDES = 0.04, 30
MOST_THREADS = 40
"""How many crossings are taken from one stride."""
FAR = 0.02
"""The finiteness of a slide that is some ten times the group's size."""


def near_threads(zeros: RealZeros, dimensions: SystemDimensions) -> Array:
    """Points close to the real zeros of a system with screws."""
    system, pitch = zeros.system, zeros.threads[-1].pitch
    holds = HOLDS if len(zeros.threads) == 1 else HOLDS_OF_SEVERAL
    shares = (
        np.arange(holds)[:, None] * 11 ** np.arange(len(zeros.threads)) % holds + 0.37
    ) / holds  # a lattice
    points = np.concatenate(
        [_held(zeros, dimensions, each, turn) for turn in (True, False) for each in shares]
    )
    found = [points]
    points, heading = np.concatenate((points, points)), None
    for _ in range(STRIDES):
        if not len(points):
            break
        gaps, slopes = zeros.linearised(points)
        left, strengths, right = np.linalg.svd(slopes[:, :-1])
        rank = min(points.shape[1] - 1, strengths.shape[1])
        weights = 1 / (strengths[:, None, :rank] + 1e-9)
        back = (gaps[:, None, :-1] @ left[:, :, :rank] * weights @ right[:, :rank])[:, 0]
        along = right[:, -1]
        senses = (
            np.repeat([1, -1], len(points) // 2)
            if heading is None
            else np.sign((along * heading).sum(axis=1))
        )
        heading, points = along * senses[:, None], points - back
        lead = (gaps[:, -1] - (slopes[:, -1] * back).sum(axis=1)) / pitch
        rate = (slopes[:, -1] * heading).sum(axis=1) / pitch
        with np.errstate(all="ignore"):
            distances = (np.arange(-MOST_THREADS, MOST_THREADS + 1) - lead[:, None]) / rate[:, None]
        walker, thread = np.nonzero(np.abs(distances) <= 0.75 * STRIDE)
        found.append(points[walker] + distances[walker, thread, None] * heading[walker])
        points = points + STRIDE * heading
        points /= np.sqrt(points**2 @ system.members.T)[:, system.owners]
        going = (system.finiteness(points) > FAR) & (np.linalg.norm(back, axis=1) < 1)
        points, heading = points[going], heading[going]
    return np.concatenate(found)


def _held(zeros: RealZeros, dimensions: SystemDimensions, shares: Array, turn: bool) -> Array:
    """The zeros when each screw has its turn held, or its slide, at a share of all the values that it can take."""
    system = zeros.system
    spans, frames, point = list(system.spans), dimensions.frames.copy(), np.zeros(len(system.units))
    for thread, share in zip(zeros.threads, shares, strict=True):
        block = thread.turn if turn else thread.slide
        angle = np.pi * (share - 0.5)
        own = system.owners == block
        point[own] = np.cos(angle), np.sin(angle)
        spans[block], frames[block] = CONSTANT, point[own] @ zeros.basis[own]
    held = replace(system, spans=tuple(spans))
    ends = ends_for(held, SystemDimensions(frames, dimensions.rods), STRAY).points
    points, same = (
        np.tile(point, (len(ends), 1)),
        np.equal([*map(len, spans)], [*map(len, system.spans)]),
    )
    points[:, same[system.owners]] = ends[:, same[held.owners]]
    return system.normalised(points)
