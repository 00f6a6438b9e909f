"""The least change of some numbers that puts the line of each ram through its balls."""

from collections.abc import Callable

import numpy as np

from mechgeo.analytic.least_change import bounded_step
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.rams import RamEnd
from mechgeo.tolerance import LENGTH

MOST_STEPS = 8

AIMED = LENGTH / 10_000
"""The miss that may be left, as a part of the size."""

DAMPING = 1e-5
"""This slight cost of a change picks the least among those that do equally well."""


def aiming_changes(
    ends: list[RamEnd], changed: Callable[[Array], Linkage], count: int
) -> Array | None:
    """Return the changes, each from −1 to 1, that leave no miss, or `None` if there are none.

    Args:
        ends: The balls that must come onto their slides' lines.
        changed: Gives the linkage with some changes.
        count: How many changes there are.
    """

    def misses(changes: Array) -> Array:
        linkage = changed(changes)
        return np.array([part / linkage.size for end in ends for part in end.offset(linkage)])

    # The changes are so small that one set of slopes serves for every step.
    slopes = np.array([(misses(step) - misses(-step)) / 2 for step in np.eye(count)]).T
    free = np.flatnonzero(np.abs(slopes).max(axis=0) > AIMED)
    if not free.size:
        return None

    changes = np.zeros(count)
    for _ in range(MOST_STEPS):
        left = misses(changes)
        worst = np.abs(left).max()
        if worst <= AIMED:
            return changes

        changes[free] += bounded_step(slopes[:, free], left, worst, changes[free], DAMPING)
        changes = changes.clip(-1, 1)
    return None
