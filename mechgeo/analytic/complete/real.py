"""From the ends of homotopy paths to the real zeros of a group's loop equations.

Each end is refined by Newton's method. A multiple zero is counted once, and is told from a point
on a continuum of zeros.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.complete.quaternions import Array
from mechgeo.analytic.complete.system import System, SystemDimensions
from mechgeo.tolerance import LENGTH, ROUNDING, TOUCH

REFINING_STEPS = 60
"""The most steps that Newton's method takes."""

PROGRESS = 0.9
"""A step makes progress if it brings the misfit below this part of the least so far."""

PATIENCE = 6
"""Newton's method stops after so many steps in a row without progress."""

WELL_CLOSED = TOUCH / 10
"""Below this misfit it stops after one such step."""

EXACTLY_CLOSED = ROUNDING / 2
"""At this misfit it stops at once."""

DIVERGED = 1e9
"""At this misfit it is given up."""

LEAST_DAMPING = 1e-22
"""The damping is the square of the misfit, plus this."""

SLIDE_WITHOUT_END = 1e-6
"""The square root of the finiteness of a slide that is a million sizes long."""

LEAST_DIVISOR = 1e-30
"""Stands for a coordinate that is zero, so that it can be divided by."""

SURELY_SAME = 1e-7
"""Zeros this close are one without a test."""

PERHAPS_SAME = 3e-3
"""Rounding scatters the copies of a multiple zero by less than this."""

NEARLY_SINGULAR = 1e-5
"""A singular value of the Jacobian below which a zero may lie on a continuum."""

PUSH = 0.03
"""How far a zero is pushed, to see whether it lies on a continuum."""

PUSH_SHARES = (1, -1, 0.5, -0.5)
"""The parts of that distance by which it is pushed in each direction."""

DISTINCT_DISTANCES = PUSH / 8
"""The pushed points have come to rest at different distances if those differ by more than this."""


class Thread(NamedTuple):
    """The thread of a screw, which couples the turn and the slide of a cylindrical pair.

    Attributes:
        turn: The number of the turn's block.
        slide: The number of the slide's block.
        pitch: The advance in one turn, in units of the group's size.
    """

    turn: int
    slide: int
    pitch: float


class RealZeros:
    """Finds the real zeros of a system that are near to some points.

    Args:
        system: The loop equations.
        dimensions: Their real dimensions.
        threads: The threads of the screws, which add an equation each.
        redundant: Whether the group has redundant constraints, which need hold less closely.

    Attributes:
        basis: The dual quaternion that each coordinate multiplies.
    """

    def __init__(
        self,
        system: System,
        dimensions: SystemDimensions,
        threads: Sequence[Thread],
        redundant: bool,
    ) -> None:
        self.system = system
        self.threads = threads
        self._constant_homotopy = system.homotopy(dimensions, dimensions)
        basis, _ = self._constant_homotopy
        self.basis = basis[0].real
        self._tolerance = LENGTH if redundant else TOUCH

    def linearised(self, points: Array) -> tuple[Array, Array]:
        """Return the residuals at each normalised point, and their Jacobian.

        The rows are those of the loops, then one that keeps the length of each block, then one for
        each thread.
        """
        residuals, jacobian = self.system.linearised(self._constant_homotopy, points)
        residuals = residuals.real
        jacobian = jacobian.real

        # Scaling a block moves nothing, so that part is taken out of the loops' rows.
        scalings = points[:, None, :] * self.system.members
        jacobian = jacobian - jacobian @ scalings.transpose(0, 2, 1) @ scalings
        all_residuals = [residuals, np.zeros(scalings.shape[:2])]
        all_rows = [jacobian, scalings]

        for thread in self.threads:
            residual, row = self._thread_equation(thread, points)
            all_residuals.append(residual[:, None])
            all_rows.append(row[:, None])
        return np.concatenate(all_residuals, axis=1), np.concatenate(all_rows, axis=1)

    def _thread_equation(self, thread: Thread, points: Array) -> tuple[Array, Array]:
        """Return how far a screw is from its thread at each point, and the gradient of that."""
        turn, slide = self.system.starts[[thread.turn, thread.slide]]
        coordinates = [turn, turn + 1, slide, slide + 1]

        # Half the turn has this cosine and sine. Half the slide is numerator / divisor.
        cosine, sine, divisor, numerator = points.T[coordinates]
        divisor = np.where(divisor == 0, LEAST_DIVISOR, divisor)
        advance = thread.pitch / math.pi  # for each radian of half the turn
        offset = 2 * numerator / divisor - advance * np.arctan2(sine, cosine)
        residual = offset - thread.pitch * np.rint(offset / thread.pitch)

        gradient = np.zeros_like(points)
        gradient[:, turn] = advance * sine
        gradient[:, turn + 1] = -advance * cosine
        gradient[:, slide] = -2 * numerator / divisor**2
        gradient[:, slide + 1] = 2 / divisor
        return residual, gradient

    def refined(self, points: Array) -> tuple[Array, Array]:
        """Return the best point that a damped Newton's method finds from each, and if it closes."""
        best = points.copy()
        least_misfits = np.full(len(points), np.inf)
        active = np.arange(len(points))
        idle_steps = np.zeros(len(points))
        for _ in range(REFINING_STEPS if len(points) else 0):
            points = self.system.normalised(points)
            residuals, jacobian = self.linearised(points)
            misfits = np.linalg.norm(residuals, axis=1)

            has_progressed = misfits < PROGRESS * least_misfits[active]
            idle_steps = np.where(has_progressed, 0, idle_steps + 1)
            better = misfits < least_misfits[active]
            best[active[better]] = points[better]
            least_misfits[active[better]] = misfits[better]

            patience = np.where(least_misfits[active] < WELL_CLOSED, 1, PATIENCE)
            going = (misfits > EXACTLY_CLOSED) & (misfits < DIVERGED) & (idle_steps < patience)
            if not going.any():
                break
            points = points[going] - _damped_step(residuals[going], jacobian[going], misfits[going])
            active = active[going]
            idle_steps = idle_steps[going]

        # A long slide magnifies rounding, and one without end closes nothing.
        shortness = np.sqrt(self.system.finiteness(best))
        closes = least_misfits * shortness <= self._tolerance
        return best, closes & (shortness > SLIDE_WITHOUT_END)

    def isolated(self, points: Array) -> tuple[Array, Array]:
        """Return the isolated real zeros that these points lead to.

        The second result is the zeros that they lead to on a continuum.
        """
        points, closes = self.refined(points)
        if not closes.any():
            return points[:0], points[:0]
        zeros = self._distinct(points[closes])

        _, jacobian = self.linearised(zeros)
        _, rows, columns = jacobian.shape
        if rows >= columns and np.linalg.svd(jacobian, compute_uv=False).min() >= NEARLY_SINGULAR:
            return zeros, zeros[:0]

        _, singular_values, directions = np.linalg.svd(jacobian)
        lacking = columns - singular_values.shape[1]
        is_free = np.pad(singular_values, ((0, 0), (0, lacking))) < NEARLY_SINGULAR
        on_continuum = np.zeros(len(zeros), bool)
        for index in np.flatnonzero(is_free.any(axis=1)):
            free_directions = directions[index, is_free[index]]
            on_continuum[index] = self._is_on_continuum(zeros[index], free_directions)
        return zeros[~on_continuum], zeros[on_continuum]

    def _is_on_continuum(self, zero: Array, directions: Array) -> bool:
        """Whether a zero can move in some of the directions in which its Jacobian is singular.

        Pushed along a continuum, a point stays where it is put. From a multiple zero it comes back.
        """
        diagonal = directions.sum(axis=0, keepdims=True) / len(directions) ** 0.5
        directions = np.concatenate((directions, diagonal))
        pushes = PUSH * np.concatenate([directions * share for share in PUSH_SHARES])
        ends, closes = self.refined(zero + pushes)

        stayed_near = self._distances_from(zero, ends) < 2 * PUSH
        ends = ends[closes & stayed_near]
        # A close neighbour may catch some of them, but not at two distances.
        distances = np.sort([0.0, *self._distances_from(zero, ends)])
        return bool((np.diff(distances) > DISTINCT_DISTANCES).sum() >= 2)

    def _distances_from(self, point: Array, others: Array) -> Array:
        return self.system.distances(others, point[None])[:, 0]

    def _distinct(self, zeros: Array) -> Array:
        """Return the zeros, with one estimate in place of the copies of each."""
        close_pairs = (self.system.distances(zeros, zeros) < PERHAPS_SAME).sum()
        if close_pairs == len(zeros):  # each is close to itself alone
            return zeros

        kept = []
        while len(zeros):
            estimate = zeros[0]
            distances = self._distances_from(estimate, zeros)
            is_other = distances > SURELY_SAME
            for index in np.flatnonzero(is_other & (distances < PERHAPS_SAME)):
                merged = self._merged(estimate, zeros[index])
                if merged is not None:
                    estimate = merged
                    is_other[index] = False
            kept.append(estimate)
            zeros = zeros[is_other]
        return np.array(kept)

    def _merged(self, one: Array, other: Array) -> Array | None:
        """Return one estimate for two zeros, or `None` if they are distinct.

        They are one if the loops close between them too. That point is then the better estimate.
        """
        block_signs = np.sign(self.system.members @ (one * other))
        other = other * block_signs[self.system.owners]
        chord = one - other
        length = np.linalg.norm(chord)
        if length < LENGTH:
            return one

        # Two steps of Newton's method from the middle, at right angles to the chord.
        middle = self.system.normalised((one + other)[None])
        for _ in range(2):
            (residuals,), (jacobian,) = self.linearised(middle)
            across = jacobian - np.outer(jacobian @ chord, chord) / length**2
            step = np.linalg.lstsq(across, residuals, rcond=NEARLY_SINGULAR)[0]
            middle = self.system.normalised(middle - step)

        residuals, _ = self.linearised(np.array([middle[0], one, other]))
        misfits = np.linalg.norm(residuals, axis=1)
        return middle[0] if misfits[0] <= TOUCH + misfits[1:].max() else None


def _damped_step(residuals: Array, jacobian: Array, misfits: Array) -> Array:
    """Return what Levenberg and Marquardt's method subtracts from each point."""
    left, singular_values, right = np.linalg.svd(jacobian, full_matrices=False)
    weights = singular_values / (singular_values**2 + misfits[:, None] ** 2 + LEAST_DAMPING)
    components = residuals[:, None] @ left * weights[:, None]
    return np.asarray((components @ right)[:, 0])
