"""From the ends of paths to real zeros: polish them, count a multiple one once, and tell it from a continuum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.quaternions import Array
from mechgeo.analytic.complete.system import System, SystemDimensions
from mechgeo.tolerance import LENGTH, ROUNDING, TOUCH

STEPS = 60
COPY = 1e-7
"""Zeros this close are one without a test."""
NEAR = 3e-3
"""Rounding scatters the copies of a multiple zero by less than this."""
WEAK = 1e-5
"""A singular value below which a zero may lie on a continuum."""
PROBE = 0.03


class Thread(NamedTuple):
    """Ties the blocks of a screw. Its pitch is in sizes."""

    turn: int
    slide: int
    pitch: float


class RealZeros:
    def __init__(
        self,
        system: System,
        dimensions: SystemDimensions,
        threads: Sequence[Thread],
        redundant: bool,
    ) -> None:
        self.system, self.threads = system, threads
        self._fixed = system.homotopy(dimensions, dimensions)
        self.basis = self._fixed[0][0].real
        self._tolerance = LENGTH if redundant else TOUCH

    def linearised(self, points: Array) -> tuple[Array, Array]:
        """The gaps and their slopes, then rows that keep each block's length, then a row for each thread."""
        system = self.system
        gaps, slopes = (each.real for each in system.linearised(self._fixed, points))
        lengths = points[:, None, :] * system.members
        slopes = slopes - slopes @ lengths.transpose(0, 2, 1) @ lengths
        all_gaps, all_slopes = [gaps, np.zeros(lengths.shape[:2])], [slopes, lengths]
        for thread in self.threads:
            i, j = system.starts[[thread.turn, thread.slide]]
            a, b, c, d = points.T[[i, i + 1, j, j + 1]]
            rise, c = thread.pitch / math.pi, np.where(c == 0, 1e-30, c)
            lead = 2 * d / c - rise * np.arctan2(b, a)
            row = np.zeros_like(points)
            row.T[[i, i + 1, j, j + 1]] = rise * b, -rise * a, -2 * d / c**2, 2 / c
            all_gaps.append((lead - thread.pitch * np.rint(lead / thread.pitch))[:, None])
            all_slopes.append(row[:, None])
        return np.concatenate(all_gaps, axis=1), np.concatenate(all_slopes, axis=1)

    def polished(self, points: Array) -> tuple[Array, Array]:
        """The best point that a damped Newton's method finds from each, and whether it closes."""
        best, least = points.copy(), np.full(len(points), np.inf)
        active, idle = np.arange(len(points)), np.zeros(len(points))
        for _ in range(STEPS if len(points) else 0):
            points = self.system.normalised(points)
            gaps, slopes = self.linearised(points)
            misses = np.linalg.norm(gaps, axis=1)
            idle = np.where(misses < 0.9 * least[active], 0, idle + 1)
            better = misses < least[active]
            best[active[better]], least[active[better]] = points[better], misses[better]
            going = (
                (misses > ROUNDING / 2)
                & (idle < np.where(least[active] < TOUCH / 10, 1, 6))
                & (misses < 1e9)
            )
            if not going.any():
                break
            left, strengths, right = np.linalg.svd(slopes[going], full_matrices=False)
            weights = strengths / (strengths**2 + misses[going, None] ** 2 + 1e-22)
            points = points[going] - (gaps[going, None] @ left * weights[:, None] @ right)[:, 0]
            active, idle = active[going], idle[going]
        # A long slide magnifies rounding, and one without end closes nothing.
        reach = np.sqrt(self.system.finiteness(best))
        return best, (least * reach <= self._tolerance) & (reach > 1e-6)

    def isolated(self, points: Array) -> tuple[Array, bool]:
        """The isolated real zeros that these points lead to, and whether any leads to a continuum."""
        points, closing = self.polished(points)
        if not closing.any():
            return points[:0], False
        points = self._distinct(points[closing])
        slopes = self.linearised(points)[1]
        if (
            slopes.shape[1] >= slopes.shape[2]
            and np.linalg.svd(slopes, compute_uv=False).min() >= WEAK
        ):
            return points, False
        _, strengths, directions = np.linalg.svd(slopes)
        weak = np.pad(strengths, ((0, 0), (0, points.shape[1] - strengths.shape[1]))) < WEAK
        moving = np.zeros(len(points), bool)
        for index in np.flatnonzero(weak.any(axis=1)):
            moving[index] = self._moves(points[index], directions[index, weak[index]])
        return points[~moving], bool(moving.any())

    def _moves(self, point: Array, directions: Array) -> bool:
        """Pushed along a continuum, a point stays where it is put. From a multiple zero, it comes back."""
        pushes = np.concatenate(
            (directions, directions.sum(axis=0, keepdims=True) / len(directions) ** 0.5)
        )
        ends, closing = self.polished(
            point + PROBE * np.concatenate([pushes * share for share in (1, -1, 0.5, -0.5)])
        )
        ends = ends[closing & (self.system.apart(ends, point[None])[:, 0] < 2 * PROBE)]
        # A close neighbour may catch some of them, but not at two distances.
        away = np.sort([0.0, *self.system.apart(ends, point[None])[:, 0]])
        return bool((np.diff(away) > PROBE / 8).sum() >= 2)

    def _distinct(self, points: Array) -> Array:
        if (self.system.apart(points, points) < NEAR).sum() == len(points):
            return points
        kept = points[:0].copy()
        while len(points):
            point, apart = points[0], self.system.apart(points, points[:1])[:, 0]
            others = apart > COPY
            for index in np.flatnonzero(others & (apart < NEAR)):
                if (middle := self._between(point, points[index])) is not None:
                    point, others[index] = middle, False
            kept, points = np.concatenate((kept, point[None])), points[others]
        return kept

    def _between(self, one: Array, other: Array) -> Array | None:
        """Two zeros are one if the loops close between them too. That point is then the better estimate."""
        other = other * np.sign(self.system.members @ (one * other))[self.system.owners]
        if (apart := np.linalg.norm(one - other)) < LENGTH:
            return one
        middle = self.system.normalised((one + other)[None])
        for _ in range(2):
            gaps, slopes = self.linearised(middle)
            across = slopes[0] - np.outer(slopes[0] @ (one - other), one - other) / apart**2
            middle = self.system.normalised(
                middle - np.linalg.lstsq(across, gaps[0], rcond=WEAK)[0]
            )
        misses = np.linalg.norm(self.linearised(np.array([middle[0], one, other]))[0], axis=1)
        return middle[0] if misses[0] <= TOUCH + misses[1:].max() else None
