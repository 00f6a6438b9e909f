"""Numerical inverse kinematics: the inputs that bring a point to a place, or nearest to it.

Inputs are scaled so that the range of each is 0 to 1, and their steps are in that measure.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.stats import qmc

from mechgeo.errors import InputError
from mechgeo.models.sweep import Array
from mechgeo.tolerance import LENGTH

Flags = NDArray[np.bool_]

DIFFERENCE_STEP = 1e-7
"""The step of a finite difference."""

LONGEST_STEP = 0.04
"""The longest step toward a place. It keeps a descent to one of several inverse solutions."""

SLIDE_STEP_GROWTH = 10
"""A slide's step may be longer by this factor for each workspace size that is left to go."""

JUMP = 0.1
"""A greater change of input between two points of a path, made only to reach one, is a jump."""

WORKSPACE_SAMPLES = 2048
"""At so many inputs the workspace is sampled."""

STARTS = 24
"""A global search descends from so many of the nearest of those samples."""

RESTARTS = 6
"""The same along a path, for a point that the inputs before it do not lead to."""

MOST_SOLUTIONS = 8
"""So many inverse solutions of one place are kept."""

SAME_INPUTS = 1e-3
"""Solutions whose inputs differ by no more than this are one."""

EQUALLY_NEAR = 100 * LENGTH
"""Solutions are equally good if their distances differ by this fraction of the workspace."""

# Levenberg–Marquardt. The damping is relative to the square of the workspace's size.
MOST_ITERATIONS = 150
FIRST_DAMPING = 1e-9
LEAST_DAMPING = 1e-14
DAMPING_DECREASE = 5
DAMPING_INCREASE = 10

REACHED = 1e-14
"""A descent ends at a distance of this fraction of the workspace's size."""

LEAST_ACCEPTED_STEP = 1e-12
"""It also ends after a step this short."""

LEAST_REJECTED_STEP = 1e-10
"""And it ends when a step this short brings the point no nearer."""

RANK_TOLERANCE = 1e-5
"""A singular value below this fraction of the greatest does not count toward the rank."""

SINGULAR_RATIO = 100
"""A position is singular if a singular value is so many times below or above the usual one."""

SCAN_STEP = 0.01
"""The longest step at which the motion between two points is scanned for a singularity."""


class Trajectory(NamedTuple):
    """One way to follow a path, with a row for each of its points.

    Attributes:
        inputs: The scaled inputs.
        distances: How far they leave the point from the path, in mm.
        jumps: Whether they are reached by a jump.
    """

    inputs: Array
    distances: Array
    jumps: Flags


@dataclass
class InverseKinematics:
    """Finds the inputs for places of one point of a mechanism.

    Attributes:
        forward: Maps rows of scaled inputs to the point's places, or to NaN where it has none.
        cyclic: Which inputs repeat after their range.
    """

    forward: Callable[[Array], Array]
    cyclic: Flags

    @cached_property
    def _samples(self) -> tuple[Array, KDTree]:
        """Evenly spread inputs at which the mechanism assembles, and a tree of their places."""
        inputs = qmc.Halton(len(self.cyclic), scramble=False).random(WORKSPACE_SAMPLES)
        points = self.forward(inputs)
        assembled = np.isfinite(points).all(axis=1)
        if not assembled.any():
            raise InputError(
                "this branch assembles at no input, so there is nothing to lead along the path"
            )
        return inputs[assembled], KDTree(points[assembled])

    @property
    def workspace(self) -> Array:
        """Places all over the region that the point reaches."""
        _, tree = self._samples
        return np.asarray(tree.data)

    @cached_property
    def size(self) -> float:
        """The diagonal of the box round the workspace, in mm."""
        return float(np.linalg.norm(np.ptp(self.workspace, axis=0)))

    def shortest_change(self, inputs: Array, other: Array) -> Array:
        """Return the change from `other` to `inputs`, the short way round for a cyclic input."""
        change = inputs - other
        return np.where(self.cyclic, change - np.round(change), change)

    def linearised(self, inputs: Array) -> tuple[Array, Array]:
        """Return the point and its 3 × n Jacobian, for each row of n inputs.

        The differences are central, or one-sided at a limit of the motion.
        """
        count, n = inputs.shape
        steps = DIFFERENCE_STEP * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        stepped = (inputs[:, None] + steps).reshape(-1, n)
        points = self.forward(stepped).reshape(count, len(steps), 3)

        here = points[:, :1]
        ahead = points[:, 1 : n + 1] - here
        behind = here - points[:, n + 1 :]
        differences = np.where(np.isnan(behind), ahead, (ahead + behind) / 2)
        differences = np.where(np.isnan(ahead), behind, differences)
        return points[:, 0], np.nan_to_num(differences).transpose(0, 2, 1) / DIFFERENCE_STEP

    def descend(self, inputs: Array, target: Array) -> tuple[Array, Array]:
        """Go from each row of inputs to the nearest approach to `target`, by Levenberg–Marquardt.

        Returns:
            The inputs that each row ends at, and their distances from `target`.
        """
        inputs = inputs.copy()
        points, jacobians = self.linearised(inputs)
        distances = np.nan_to_num(np.linalg.norm(points - target, axis=1), nan=np.inf)
        damping = np.full(len(inputs), FIRST_DAMPING)
        active = np.flatnonzero(np.isfinite(distances))

        for _ in range(MOST_ITERATIONS):
            active = active[distances[active] > REACHED * self.size]
            if not active.size:
                break

            steps = self._damped_steps(jacobians[active], target - points[active], damping[active])
            tried = inputs[active] + self._limited(steps, distances[active])
            new_points, new_jacobians = self.linearised(tried)
            new_distances = np.linalg.norm(new_points - target, axis=1)

            better = new_distances < distances[active]
            accepted = active[better]
            inputs[accepted] = tried[better]
            points[accepted] = new_points[better]
            jacobians[accepted] = new_jacobians[better]
            distances[accepted] = new_distances[better]
            damping[accepted] = np.maximum(damping[accepted] / DAMPING_DECREASE, LEAST_DAMPING)
            damping[active[~better]] *= DAMPING_INCREASE

            least_steps = np.where(better, LEAST_ACCEPTED_STEP, LEAST_REJECTED_STEP)
            active = active[np.abs(steps).max(axis=1) > least_steps]
        return inputs, distances

    def _damped_steps(self, jacobians: Array, residuals: Array, damping: Array) -> Array:
        """Solve the damped normal equations of each row."""
        transposed = jacobians.transpose(0, 2, 1)
        diagonal = (damping[:, None, None] * self.size**2) * np.eye(len(self.cyclic))
        normal_matrices = transposed @ jacobians + diagonal
        steps = np.linalg.solve(normal_matrices, transposed @ residuals[..., None])
        return np.asarray(steps[..., 0])

    def _limited(self, steps: Array, distances: Array) -> Array:
        """Shorten each step that is too long, and keep its direction."""
        # A slide may have no end, so its step grows with the distance that is left.
        growth = np.maximum(SLIDE_STEP_GROWTH * distances[:, None] / self.size, 1.0)
        longest = LONGEST_STEP * np.where(self.cyclic, 1.0, growth)
        excess = np.abs(steps / longest).max(axis=1, keepdims=True)
        return np.asarray(steps / np.maximum(excess, 1.0))

    def nearest(self, target: Array, starts: int = STARTS) -> tuple[Array, float]:
        """Return the different inputs that come nearest to `target` anywhere, and how near."""
        samples, tree = self._samples
        _, chosen = tree.query(target, k=min(starts, len(samples)))
        found, distances = self.descend(samples[np.atleast_1d(chosen)], target)
        least = float(distances.min())

        solutions: list[Array] = []
        for inputs in found[distances <= least + EQUALLY_NEAR * self.size]:
            changes = [self.shortest_change(inputs, other) for other in solutions]
            if all(np.abs(change).max() > SAME_INPUTS for change in changes):
                solutions.append(inputs)
        return np.array(solutions[:MOST_SOLUTIONS]), least

    def follow(self, path: Array, tolerance: float) -> list[Trajectory]:
        """Return a trajectory along the path from each inverse solution of its first point.

        A point counts as reached within `tolerance`, in mm.
        """
        starts, _ = self.nearest(path[0])
        count = len(starts)
        inputs = np.empty((len(path), *starts.shape))
        distances = np.empty((len(path), count))
        jumps = np.zeros((len(path), count), dtype=bool)

        for index, target in enumerate(path):
            last = inputs[index - 1] if index else starts
            # Going on as before carries the inputs smoothly through a singular position.
            trend = np.zeros(starts.shape)
            if index > 1:
                trend = np.clip(last - inputs[index - 2], -LONGEST_STEP, LONGEST_STEP)
                trend[jumps[index - 1]] = 0.0
            found, remaining = self._continued(last, trend, target, tolerance)

            # Where the point is still missed, another solution may reach it.
            if (remaining > tolerance).any():
                solutions, least = self.nearest(target, RESTARTS)
                for k in np.flatnonzero(remaining > least + tolerance):
                    changes = self.shortest_change(solutions, last[k])
                    sizes = np.abs(changes).max(axis=1)
                    found[k] = last[k] + changes[sizes.argmin()]
                    remaining[k] = least
                    jumps[index, k] = sizes.min() > JUMP

            inputs[index] = found
            distances[index] = remaining
        return [Trajectory(inputs[:, k], distances[:, k], jumps[:, k]) for k in range(count)]

    def _continued(
        self, last: Array, trend: Array, target: Array, tolerance: float
    ) -> tuple[Array, Array]:
        """Descend from the last inputs plus their trend, and where that misses, without it too."""
        found, distances = self.descend(last + trend, target)
        missed = distances > tolerance
        if missed.any():
            retried, new_distances = self.descend(last[missed], target)
            improved = new_distances < distances[missed]
            found[missed] = np.where(improved[:, None], retried, found[missed])
            distances[missed] = np.minimum(new_distances, distances[missed])
        return found, distances

    def singular(self, inputs: Array) -> Flags:
        """Flag the rows at a singular position, and those on either side of one that is passed."""
        _, jacobians = self.linearised(inputs)
        singular_values = np.linalg.svd(jacobians, compute_uv=False)
        ranks = (singular_values > RANK_TOLERANCE * singular_values[:, :1]).sum(axis=1)
        rank = max(int(ranks.max()), 1)

        greatest = singular_values[:, 0]
        least = singular_values[:, rank - 1]
        usual = np.median(greatest)
        flags = (least <= usual / SINGULAR_RATIO) | (greatest >= usual * SINGULAR_RATIO)

        if rank == inputs.shape[1] and len(inputs) > 1:
            before = self._reversals(inputs)
            flags[before] = True
            flags[before + 1] = True
        return np.asarray(flags)

    def _reversals(self, inputs: Array) -> NDArray[np.intp]:
        """Return the rows after which the Jacobian reverses its orientation, at a singularity.

        The motion is scanned in short steps, since over a long one a smooth surface can turn as
        far as that.
        """
        changes = np.abs(np.diff(inputs, axis=0)).max(axis=1)
        steps = np.ceil(changes / SCAN_STEP).clip(1, 1 / SCAN_STEP).astype(np.intp)
        row_places = np.append(0, steps.cumsum())
        places = np.arange(row_places[-1] + 1)
        scanned = np.column_stack([np.interp(places, row_places, column) for column in inputs.T])

        _, jacobians = self.linearised(scanned)
        reverses = np.linalg.det(jacobians[:-1].transpose(0, 2, 1) @ jacobians[1:]) < 0
        row_of_step = np.repeat(np.arange(len(steps)), steps)
        return np.asarray(row_of_step[reverses])
