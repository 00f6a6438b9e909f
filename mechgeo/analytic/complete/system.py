"""A group's loop equations: round each loop, a product of dual quaternions is a scalar.

Each factor is a "block": a linear space of motions, such as a + b k for a turn, carried to its
place by a frame. So the equations are linear in each block's homogeneous coordinates, and a half
turn is no special case. A "point" is a row with the coordinates of all the blocks.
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
"""The units that a block's coordinates multiply, with 1, i, j, k, ε, εi, εj, εk numbered 0 to 7."""

CONSTANT: Span = ()
"""A block that is just its frame. It has one coordinate, a factor of no effect."""

TURN: Span = (0, 3)
"""A turn about Z."""

SLIDE: Span = (0, 7)
"""A slide along Z."""

FLAT_SLIDE: Span = (0, 5)
"""A slide along X, which stays in the plane of a planar group."""

BALL: Span = (0, 1, 2, 3)
"""Any rotation about the origin."""

SWING: Span = (0, 1, 2)
"""A ball, less the spin about Z."""

PLANE: Span = (0, 3, 5, 6)
"""Any motion in the XY plane."""

GLIDE: Span = (0, 5, 6)
"""Any translation in the XY plane."""

SHIFT: Span = (0, 5, 6, 7)
"""Any translation."""

MOTIONS = {Space.PLANAR: PLANE, Space.SPHERICAL: BALL, Space.SPATIAL: tuple(range(8))}
"""The units that the motions of each kind of group can have."""

_SPACE_CODES = {
    Space.PLANAR: kernels.PLANAR,
    Space.SPHERICAL: kernels.SPHERICAL,
    Space.SPATIAL: kernels.SPATIAL,
}

LEAST_SCALE = 1e-100
"""Keeps the scale of an equation from being zero."""

Factors = tuple[tuple[int, int], ...]
"""Blocks by number, each with 1, or with -1 for its inverse."""

Homotopy = tuple[Array, Array]
"""The dimensions as polynomials in s: each coordinate's dual quaternion, and each squared rod."""


class LoopEquation(NamedTuple):
    """The equation of one loop.

    Attributes:
        factors: The blocks round the loop. The last is a constant of this loop alone.
        rod: Whether a rod closes the loop. Then only the distance that the product moves is set.
    """

    factors: Factors
    rod: bool = False


class SystemDimensions(NamedTuple):
    """The dimensions of a system, in units of the group's size. They may be complex.

    Attributes:
        frames: The frame of each block, as a dual quaternion.
        rods: For each loop, the square of its rod's length.
    """

    frames: Array
    rods: Array


@dataclass(frozen=True)
class System:
    """The loop equations without their dimensions. Groups of one structure share them.

    Attributes:
        space: Whether the group is planar, spherical or spatial.
        spans: The span of each block.
        loops: The equation of each loop.
    """

    space: Space
    spans: tuple[Span, ...]
    loops: tuple[LoopEquation, ...]

    @cached_property
    def starts(self) -> Array:
        """Where each block's coordinates begin, and where the last one's end."""
        counts = [len(span) or 1 for span in self.spans]
        return np.cumsum([0, *counts])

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
        """The unit that each coordinate multiplies."""
        units: list[int] = []
        for span in self.spans:
            units += span or (0,)
        return np.array(units)

    @cached_property
    def equations(self) -> int:
        """How many scalar equations there are."""
        return sum(1 if loop.rod else len(self._vanishing_units) for loop in self.loops)

    @cached_property
    def _vanishing_units(self) -> list[int]:
        """The units of which a closed loop's product has none: all but 1 and ε."""
        return [unit for unit in MOTIONS[self.space] if unit not in (0, 4)]

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array, int]:
        """The `factors`, `loops`, `parts` and `space` that the compiled functions take."""
        factors: list[tuple[int, int, int]] = []
        loops = []
        for loop in self.loops:
            first_factor = len(factors)
            for block, sign in loop.factors:
                factors.append((self.starts[block], self.starts[block + 1], sign))
            loops.append((first_factor, len(factors), loop.rod))
        parts = np.array(self._vanishing_units)
        return np.array(factors), np.array(loops), parts, _SPACE_CODES[self.space]

    @cached_property
    def _is_constant(self) -> Array:
        """A column that says, for each coordinate, whether its block is a constant."""
        return np.array([span == CONSTANT for span in self.spans])[self.owners, None]

    def _scratch(self) -> Array:
        """Return working space for the compiled functions."""
        most_factors = max(len(loop.factors) for loop in self.loops)
        return np.zeros((kernels.ROWS_PER_FACTOR * (most_factors + 1), 8), complex)

    def homotopy(self, end: SystemDimensions, start: SystemDimensions) -> Homotopy:
        """Return the homotopy that goes straight from `start` at s = 1 to `end` at s = 0."""
        frames = np.array([end.frames, start.frames - end.frames], complex)[:, self.owners]
        rods = np.array([end.rods, start.rods - end.rods], complex)

        # A coordinate multiplies its frame, times its unit, times the frame's conjugate.
        with_units = times(frames, UNITS[self.units])
        products = times(with_units[:, None], frames * CONJUGATE)
        linear = products[0, 1] + products[1, 0]
        moving = np.array([products[0, 0], linear, products[1, 1]])
        constant = [*frames, 0 * frames[0]]
        return np.where(self._is_constant, constant, moving), rods

    def normalised(self, points: Array) -> Array:
        """Return the points with each block at length 1, and its greatest coordinate positive."""
        greatest = (np.abs(points)[:, None, :] * self.members).argmax(axis=2)
        points = points / np.take_along_axis(points, greatest, axis=1)[:, self.owners]
        lengths = np.sqrt(np.abs(points) ** 2 @ self.members.T)
        return np.asarray(points / lengths[:, self.owners])

    def finiteness(self, points: Array) -> Array:
        """Return, for each normalised point, the least norm of any block's rotation.

        It is 1 for a real point with no slide, and falls to zero at infinity.
        """
        is_rotation = self.units < 4
        norms = (points**2 * is_rotation) @ self.members.T
        return np.asarray(np.abs(norms).min(axis=1))

    def distances(self, points: Array, others: Array) -> Array:
        """Return the distance of each normalised point from each of the others, to about 1e-8."""
        cosines = np.abs((points[:, None, :] * others.conj()) @ self.members.T)
        return np.asarray(np.sqrt(2 * np.abs(1 - cosines.min(axis=2))))

    def motions(self, basis: Array, points: Array) -> Array:
        """Return each block's dual quaternion at each point, given that of each coordinate."""
        return np.asarray(self.members @ (points[:, :, None] * basis))

    def linearised(self, homotopy: Homotopy, points: Array) -> tuple[Array, Array]:
        """Return each point's residuals at s = 0, in radians and sizes, and their Jacobian."""
        basis, rods = homotopy
        factors, loops, parts, space = self._tables
        width = points.shape[1]
        columns = np.arange(width)
        scratch = self._scratch()

        out = np.empty((len(points), self.equations, width + kernels.EXTRA_COLUMNS), complex)
        for point, rows in zip(np.ascontiguousarray(points, complex), out, strict=True):
            kernels.evaluate(
                basis, rods, factors, loops, parts, space, point, 0.0, columns, scratch, rows
            )

        scales = out[:, :, width + kernels.SCALE, None].real
        out /= scales + LEAST_SCALE
        return out[:, :, width + kernels.RESIDUAL], out[:, :, :width]

    def track(self, homotopy: Homotopy, points: Array, tolerance: float) -> tuple[Array, Array]:
        """Follow some zeros from s = 1 toward s = 0.

        Args:
            homotopy: How the dimensions change.
            points: The zeros at s = 1.
            tolerance: The size of correction that a step aims for.

        Returns:
            The normalised end of each path, and the s at which it stopped.
        """
        paths = np.zeros((len(points), kernels.PATH_ROWS, points.shape[1]), complex)
        paths[:, kernels.POINT] = points
        columns = np.empty(points.shape[1], np.int64)
        scratch = self._scratch()
        out = np.empty((self.equations, self.equations + kernels.EXTRA_COLUMNS), complex)

        equations = (*homotopy, *self._tables)
        stops = []
        for path in paths:
            stop = kernels.track(*equations, self.starts, tolerance, path, columns, scratch, out)
            stops.append(stop)
        return self.normalised(paths[:, kernels.POINT]), np.array(stops)


def product(motions: Array, factors: Factors) -> Array:
    """Return, for each point, the product of some of its blocks' `motions`."""
    whole = None
    for block, sign in factors:
        motion = motions[:, block]
        if sign < 0:
            motion = motion * CONJUGATE
        whole = motion if whole is None else times(whole, motion)

    if whole is None:
        return np.tile(UNITS[0], (len(motions), 1))
    return whole
