"""Loop equations: round each loop, a product of dual quaternions is a scalar.

Each factor is a block: a linear space of motions, such as a + b k for a turn, carried to its place by a frame.
So the equations are linear in each block's homogeneous coordinates, and a half turn is no special case.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete import kernels
from mechgeo.analytic.complete.quaternions import CONJUGATE, UNITS, Array, times
from mechgeo.linkage.geometry import Space

Span = tuple[int, ...]
"""The units that a block's coordinates multiply."""

CONSTANT: Span = ()
"""A block that is its frame."""
TURN: Span = (0, 3)
SLIDE: Span = (0, 7)
FLAT_SLIDE: Span = (0, 5)
BALL: Span = (0, 1, 2, 3)
SWING: Span = (0, 1, 2)
"""A ball, less the spin about Z."""
PLANE: Span = (0, 3, 5, 6)
GLIDE: Span = (0, 5, 6)
SHIFT: Span = (0, 5, 6, 7)

MOTIONS = {Space.PLANAR: PLANE, Space.SPHERICAL: BALL, Space.SPATIAL: tuple(range(8))}
_CODES = {
    Space.PLANAR: kernels.PLANAR,
    Space.SPHERICAL: kernels.SPHERICAL,
    Space.SPATIAL: kernels.SPATIAL,
}

Factors = tuple[tuple[int, int], ...]
"""Blocks by number, each with 1, or with -1 for its inverse."""


class LoopEquation(NamedTuple):
    """The last factor is a constant of this loop alone. With a `rod`, only the distance moved is set."""

    factors: Factors
    rod: bool = False


class SystemDimensions(NamedTuple):
    """The frame of each block, and for each loop the square of its rod."""

    frames: Array
    rods: Array


@dataclass(frozen=True)
class System:
    """The equations without their dimensions. Groups of one structure share it."""

    space: Space
    spans: tuple[Span, ...]
    loops: tuple[LoopEquation, ...]

    @cached_property
    def starts(self) -> Array:
        """Where each block's coordinates begin, and where the last one's end."""
        return np.cumsum([0, *(len(span) or 1 for span in self.spans)])

    @cached_property
    def owners(self) -> Array:
        """The block of each coordinate."""
        return np.repeat(np.arange(len(self.spans)), np.diff(self.starts))

    @cached_property
    def members(self) -> Array:
        """A row for each block, with ones at its coordinates."""
        return np.eye(len(self.spans))[self.owners].T.copy()

    @cached_property
    def units(self) -> Array:
        return np.array([unit for span in self.spans for unit in span or (0,)])

    @cached_property
    def equations(self) -> int:
        return sum(1 if loop.rod else len(self._tables[2]) for loop in self.loops)

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array, int]:
        factors = [
            (*self.starts[block : block + 2], sign)
            for loop in self.loops
            for block, sign in loop.factors
        ]
        ends = np.cumsum([len(loop.factors) for loop in self.loops])
        loops = [
            (end - len(loop.factors), end, loop.rod)
            for loop, end in zip(self.loops, ends, strict=True)
        ]
        parts = [unit for unit in MOTIONS[self.space] if unit % 4]
        return np.array(factors), np.array(loops), np.array(parts), _CODES[self.space]

    @cached_property
    def _constant(self) -> Array:
        return np.array([not span for span in self.spans])[self.owners, None]

    def _scratch(self) -> Array:
        return np.zeros((6 * max(len(loop.factors) for loop in self.loops) + 6, 8), complex)

    def homotopy(self, end: SystemDimensions, start: SystemDimensions) -> tuple[Array, Array]:
        """The blocks' bases and the rods as polynomials in s, when the dimensions go straight from s = 1 to 0."""
        line = np.array([end.frames, start.frames - end.frames], complex)[:, self.owners]
        products = times(times(line, UNITS[self.units])[:, None], line * CONJUGATE)
        basis = np.array([products[0, 0], products[0, 1] + products[1, 0], products[1, 1]])
        basis = np.where(self._constant, [*line, 0 * line[0]], basis)
        return basis, np.array([end.rods, start.rods - end.rods], complex)

    def normalised(self, points: Array) -> Array:
        """Each block at length 1, with its greatest coordinate real and positive."""
        tops = (np.abs(points)[:, None, :] * self.members).argmax(axis=2)
        points = points / np.take_along_axis(points, tops, axis=1)[:, self.owners]
        return np.asarray(points / np.sqrt(np.abs(points) ** 2 @ self.members.T)[:, self.owners])

    def finiteness(self, points: Array) -> Array:
        """For normalised points, the least norm of a block's rotation. It is zero at infinity."""
        return np.asarray(np.abs((points**2 * (self.units < 4)) @ self.members.T).min(axis=1))

    def apart(self, points: Array, others: Array) -> Array:
        """The distance of each normalised point from each of the others, to about 1e-8."""
        overlaps = np.abs((points[:, None, :] * others.conj()) @ self.members.T)
        return np.asarray(np.sqrt(2 * np.abs(1 - overlaps.min(axis=2))))

    def motions(self, basis: Array, points: Array) -> Array:
        """For each point, the dual quaternion of each block."""
        return np.asarray(self.members @ (points[:, :, None] * basis))

    def linearised(self, homotopy: tuple[Array, Array], points: Array) -> tuple[Array, Array]:
        """At s = 0: the gaps, in radians and sizes, and their slopes by every coordinate."""
        width = points.shape[1]
        out, columns, scratch = (
            np.empty((len(points), self.equations, width + 3), complex),
            np.arange(width),
            self._scratch(),
        )
        (basis, rods), (factors, loops, parts, space) = homotopy, self._tables
        for point, rows in zip(np.ascontiguousarray(points, complex), out, strict=True):
            kernels.evaluate(
                basis, rods, factors, loops, parts, space, point, 0.0, columns, scratch, rows
            )
        out /= out[:, :, -1:].real + 1e-100
        return out[:, :, -2], out[:, :, :width]

    def track(
        self, homotopy: tuple[Array, Array], points: Array, care: float
    ) -> tuple[Array, Array]:
        """The ends of the paths from these zeros at s = 1, and the s at which each stopped."""
        paths = np.zeros((len(points), 6, points.shape[1]), complex)
        paths[:, 0] = points
        out = np.empty((self.equations, self.equations + 3), complex)
        columns, scratch = np.empty(points.shape[1], np.int64), self._scratch()
        (basis, rods), (factors, loops, parts, space) = homotopy, self._tables
        stops = [
            kernels.track(
                basis,
                rods,
                factors,
                loops,
                parts,
                space,
                self.starts,
                care,
                path,
                columns,
                scratch,
                out,
            )
            for path in paths
        ]
        return self.normalised(paths[:, 0]), np.array(stops)


def product(motions: Array, factors: Factors) -> Array:
    """For each point, the product of some of its blocks' motions."""
    whole = None
    for block, sign in factors:
        motion = motions[:, block] if sign > 0 else motions[:, block] * CONJUGATE
        whole = motion if whole is None else times(whole, motion)
    return np.tile(UNITS[0], (len(motions), 1)) if whole is None else whole
