"""The least change of some dimensions that closes a linkage all along a motion that it nearly has.

Each change is a part of the most that is allowed, from −1 to 1. The conditions are many more than
the changes, and mostly repeat each other, so they are solved by Levenberg and Marquardt's method.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from mechgeo.analytic.chain import LoopChain, dimensions
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.near_motion import EXACT, LoopEquations
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage

MOST_STEPS = 14

STALLED = 0.9
"""The search is given up when a step leaves this part of the misfit."""

CLOSED = 4 * EXACT
"""The misfit that may be left."""

DAMPING = 0.03
"""Times the root of the misfit, this is the least singular value that a step heeds in full."""

PROBE = 1e-6
"""A derivative is taken over a change that moves the links' points by about this part of them."""

NEARLY_PARALLEL = 0.005
"""Two axes of a link within so many radians were probably meant to be parallel."""

Axes = tuple[str, str, str]
"""A link, and two of its joints."""


def nearly_parallel_axes(linkage: Linkage) -> list[Axes]:
    """Return the axes that should be made parallel, and not just made to meet far away."""
    found = []
    for link, frames in linkage.links.items():
        joints = [name for name in frames if name in linkage.joints]
        with_axes = [name for name in joints if linkage.joints[name].record.has_axes]
        for first, second in combinations(with_axes, 2):
            if frames[first].z.cross(frames[second].z).length <= NEARLY_PARALLEL:
                found.append((link, first, second))
    return found


def bounded_step(
    slopes: Array, misses: Array, misfit: float, changes: Array, damping: float
) -> Array:
    """Return the damped least-squares step that keeps each change between −1 and 1.

    Args:
        slopes: The derivative of each miss, with a column for each change.
        misses: What the step should remove.
        misfit: About how great those are.
        changes: The changes so far.
        damping: The cost of a step, against the greatest singular value of the slopes.
    """
    from scipy.optimize import lsq_linear  # slow to import, and seldom needed

    scale = np.linalg.norm(slopes, 2)
    matrix = np.vstack([slopes / scale, damping * np.eye(len(changes))])
    wanted = np.concatenate([-misses / misfit, np.zeros(len(changes))])

    # The step is found in units of its likely size, since the solver's tests are absolute.
    unit = misfit / scale
    room = (-1 - changes) / unit, (1 - changes) / unit
    return np.asarray(unit * lsq_linear(matrix, wanted, room, method="bvls").x)


class LeastChange:
    """The search for one set of changes.

    Args:
        motion: The linkage as it is.
        changed: Gives the linkage with some changes.
        relative: For each change, what part of its dimension a whole one is.
        parallel: Axes that must come out parallel.
    """

    def __init__(
        self,
        motion: Motion,
        changed: Callable[[Array], Linkage],
        relative: Array,
        parallel: list[Axes],
    ) -> None:
        self._motion = motion
        self._changed = changed
        self._probes = PROBE / relative
        self._parallel = parallel

    def closing(self, positions: Array) -> Array | None:
        """Return the changes that close the loops near all these positions, if there are any."""
        count = len(self._probes)
        changes = np.zeros(count)
        free = [number for number in range(count) if self._is_changeable(number)]
        if not free:
            return None
        equations = self._equations(free)

        before = np.inf
        for _ in range(MOST_STEPS):
            linkage = self._changed(changes)
            numbers = dimensions(linkage)
            positions = equations.nearest_closed(numbers, positions)

            # What is left of the residuals when the links have moved as best they can.
            left, _, _ = equations.decomposed(numbers, positions)
            unmet = left[:, :, equations.rank :]
            conditions = _Conditions(equations, positions, unmet, self._parallel)
            misses = conditions.misses(linkage)
            misfit = max(np.abs(misses).max(), equations.misfits(numbers, positions).max())
            if misfit <= EXACT or misfit > STALLED * before:
                return changes if misfit <= CLOSED else None
            before = misfit

            slopes = [self._slope(conditions, changes, k) for k in free]
            jacobian = np.array(slopes).T
            if not jacobian.any():
                return None
            damping = DAMPING * misfit**0.5
            changes[free] += bounded_step(jacobian, misses, misfit, changes[free], damping)
            changes = changes.clip(-1, 1)
        return None

    def _is_changeable(self, number: int) -> bool:
        """Whether a change alters the links, and leaves a file that is right."""
        step = np.zeros(len(self._probes))
        step[number] = max(self._probes[number], 1.0)
        try:
            above, below = self._changed(step), self._changed(-step)
        except InputError:
            return False
        return not np.array_equal(dimensions(above), dimensions(below))

    def _equations(self, free: list[int]) -> LoopEquations:
        """Return equations that take no dimension for a 0 or a 1 that a change could alter."""
        some_changes = np.zeros(len(self._probes))
        some_changes[free] = np.random.default_rng(0).uniform(0.5, 1, len(free))
        chain = LoopChain(self._changed(some_changes), self._motion.plan.groups)
        return replace(LoopEquations.of(self._motion), chain=chain)

    def _slope(self, conditions: "_Conditions", changes: Array, number: int) -> Array:
        step = np.zeros(len(changes))
        step[number] = self._probes[number]
        above = conditions.misses(self._changed(changes + step))
        below = conditions.misses(self._changed(changes - step))
        return np.asarray((above - below) / (2 * step[number]))


class _Conditions:
    """What the dimensions must meet. `unmet` has the residuals that no move of the links alters."""

    def __init__(
        self, equations: LoopEquations, positions: Array, unmet: Array, parallel: list[Axes]
    ) -> None:
        self._equations = equations
        self._positions = positions
        self._unmet = unmet
        self._parallel = parallel

    def misses(self, linkage: Linkage) -> Array:
        residuals = self._equations.residuals(dimensions(linkage), self._positions)
        misses = list(np.einsum("prk,pr->pk", self._unmet, residuals).ravel())
        for link, first, second in self._parallel:
            frames = linkage.links[link]
            misses += frames[first].z.cross(frames[second].z)
        return np.array(misses)
