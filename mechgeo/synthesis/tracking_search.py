"""The inverse problem: the inputs that bring a point to a place, or as near to it as it gets."""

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

PROBE = 1e-7
"""The step of a difference, as a fraction of an input's range."""

STRIDE = 0.04
"""The longest step toward a place, in the same measure. It keeps a search on one sheet of the inputs."""

LEAP = 0.1
"""A change of input, from one point of a path to the next, that is made only to reach a place."""

LOOK = 0.01
"""The longest step at which the motion between two points of a path is searched for a singular position."""

SCATTER = 2048
SEEDS = 24


class Way(NamedTuple):
    """Inputs along a path, how far each leaves the point from it, and which are got to by a leap."""

    inputs: Array
    distances: Array
    leaps: Flags


@dataclass
class Inverse:
    """Works on inputs scaled so that each one's range is 0 to 1. `place` maps rows of them to points, or to NaN."""

    place: Callable[[Array], Array]
    cyclic: Flags
    """Which inputs repeat after their range."""

    @cached_property
    def _scatter(self) -> tuple[Array, KDTree]:
        inputs = qmc.Halton(len(self.cyclic), scramble=False).random(SCATTER)
        points = self.place(inputs)
        reached = np.isfinite(points).all(axis=1)
        if not reached.any():
            raise InputError(
                "this branch assembles at no input, so there is nothing to lead along the path"
            )
        return inputs[reached], KDTree(points[reached])

    @property
    def region(self) -> Array:
        """Places all over the region that the point reaches."""
        return np.asarray(self._scatter[1].data)

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.region, axis=0)))

    def slopes(self, inputs: Array) -> tuple[Array, Array]:
        """For each row of inputs the point, and its 3 × n derivative; by one-sided differences at a limit."""
        count, n = inputs.shape
        steps = PROBE * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        points = self.place((inputs[:, None] + steps).reshape(-1, n)).reshape(count, 2 * n + 1, 3)
        ahead, behind = points[:, 1 : n + 1] - points[:, :1], points[:, :1] - points[:, n + 1 :]
        both = np.where(
            np.isnan(ahead), behind, np.where(np.isnan(behind), ahead, (ahead + behind) / 2)
        )
        return points[:, 0], np.nan_to_num(both).transpose(0, 2, 1) / PROBE

    def descend(self, inputs: Array, target: Array) -> tuple[Array, Array]:
        """From each row of inputs to the nearest approach to `target`, by Levenberg–Marquardt; and the distances."""
        inputs = inputs.copy()
        points, slopes = self.slopes(inputs)
        distances = np.nan_to_num(np.linalg.norm(points - target, axis=1), nan=np.inf)
        damping, live = np.full(len(inputs), 1e-9), np.flatnonzero(np.isfinite(distances))
        for _ in range(150):
            if not (live := live[distances[live] > 1e-14 * self.size]).size:
                break
            across = slopes[live].transpose(0, 2, 1)
            normal = across @ slopes[live] + (damping[live, None, None] * self.size**2) * np.eye(
                inputs.shape[1]
            )
            step = np.linalg.solve(normal, across @ (target - points[live])[..., None])[..., 0]
            length = np.abs(step).max(axis=1)
            # A slide may have no end, so its stride grows with the way that is left.
            strides = STRIDE * np.where(
                self.cyclic, 1.0, np.maximum(10 * distances[live, None] / self.size, 1.0)
            )
            tried = inputs[live] + step / np.maximum(
                np.abs(step / strides).max(axis=1, keepdims=True), 1.0
            )
            there, slopes_there = self.slopes(tried)
            distance = np.linalg.norm(there - target, axis=1)
            better = distance < distances[live]
            kept = live[better]
            inputs[kept], points[kept], slopes[kept] = (
                tried[better],
                there[better],
                slopes_there[better],
            )
            distances[kept] = distance[better]
            damping[live] = np.where(
                better, np.maximum(damping[live] / 5, 1e-14), damping[live] * 10
            )
            live = live[length > np.where(better, 1e-12, 1e-10)]
        return inputs, distances

    def nearest(self, target: Array, seeds: int = SEEDS) -> tuple[Array, float]:
        """The different inputs that come nearest to `target` anywhere, and how near."""
        inputs, tree = self._scatter
        chosen = np.atleast_1d(tree.query(target, k=min(seeds, len(inputs)))[1])
        found, distances = self.descend(inputs[chosen], target)
        best: list[Array] = []
        for each in found[distances <= distances.min() + 100 * LENGTH * self.size]:
            if all(np.abs(self.apart(each, other)).max() > 1e-3 for other in best):
                best.append(each)
        return np.array(best[:8]), float(distances.min())

    def apart(self, inputs: Array, other: Array) -> Array:
        """The shortest change from `other` to `inputs`."""
        change = inputs - other
        return np.where(self.cyclic, change - np.round(change), change)

    def follow(self, path: Array, tolerance: float) -> list[Way]:
        """A way along the path from each set of inputs that reaches its first point."""
        starts, _ = self.nearest(path[0])
        ways = len(starts)
        inputs, distances = np.empty((len(path), *starts.shape)), np.empty((len(path), ways))
        leaps = np.zeros((len(path), ways), dtype=bool)
        for index, target in enumerate(path):
            last = inputs[index - 1] if index else starts
            # Going on as before carries the inputs smoothly through a singular position.
            trend = (
                np.clip(last - inputs[index - 2], -STRIDE, STRIDE) * ~leaps[index - 1, :, None]
                if index > 1
                else 0
            )
            found, left = self.descend(last + trend, target)
            if (stuck := left > tolerance).any():
                again, nearer = self.descend(last[stuck], target)
                improved = nearer < left[stuck]
                found[stuck], left[stuck] = (
                    np.where(improved[:, None], again, found[stuck]),
                    np.minimum(nearer, left[stuck]),
                )
            if (left > tolerance).any():
                others, least = self.nearest(target, seeds=6)
                for way in np.flatnonzero(left > least + tolerance):
                    changes = self.apart(others, last[way])
                    change = changes[np.abs(changes).max(axis=1).argmin()]
                    found[way], left[way] = last[way] + change, least
                    leaps[index, way] = np.abs(change).max() > LEAP
            inputs[index], distances[index] = found, left
        return [Way(inputs[:, way], distances[:, way], leaps[:, way]) for way in range(ways)]

    def singular(self, inputs: Array) -> Flags:
        """Where the inputs lose their hold on the point, or pass a position at which they do."""
        strengths = np.linalg.svd(self.slopes(inputs)[1], compute_uv=False)
        rank = int((strengths > 1e-5 * strengths[:, :1]).sum(axis=1).max()) or 1
        usual = np.median(strengths[:, 0])
        flags = (strengths[:, rank - 1] <= usual / 100) | (strengths[:, 0] >= usual * 100)
        if rank == inputs.shape[1] and len(inputs) > 1:
            passed = self._reversals(inputs)
            flags[passed] = flags[passed + 1] = True
        return np.asarray(flags)

    def _reversals(self, inputs: Array) -> NDArray[np.intp]:
        """The rows after which the point's motion turns inside out, as it does through a singular position.

        The steps must be short: over a long one a smooth surface can turn as far.
        """
        steps = (
            np.ceil(np.abs(np.diff(inputs, axis=0)).max(axis=1) / LOOK)
            .clip(1, 1 / LOOK)
            .astype(np.intp)
        )
        starts = np.append(0, steps.cumsum())
        dense = np.column_stack(
            [np.interp(np.arange(starts[-1] + 1), starts, each) for each in inputs.T]
        )
        slopes = self.slopes(dense)[1]
        flips = np.linalg.det(slopes[:-1].transpose(0, 2, 1) @ slopes[1:]) < 0
        return np.asarray(np.repeat(np.arange(len(steps)), steps)[flips])
