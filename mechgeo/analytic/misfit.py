"""How near a group comes to closing, where it cannot close and has no closed form."""

import numpy as np

from mechgeo.analytic.chain import LoopChain
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.analytic.tape.kernels import Array

MOST_ASSEMBLIES_BEFORE = 8
"""How many assemblies of the earlier groups are tried."""

TRIES = 16
"""From how many random coordinates the descent starts, for each of those."""

STEPS = 40
"""How many steps each descent takes."""

FIRST_DAMPING = 0.1

LEAST_DAMPING = 1e-9

DAMPING_FALL = 3
"""The damping is divided by this after a step that lessens the residuals."""

DAMPING_RISE = 4
"""It is multiplied by this after a step that does not."""


def least_misfit(
    chain: LoopChain, numbers: Array, setting: LinkageAtInputs, group: int, before: list[Poses]
) -> tuple[float, Poses]:
    """Return the least norm of a group's residuals that Levenberg and Marquardt's method finds.

    It is in sizes of the linkage and in radians. The second result is the links' poses there.

    Args:
        chain: The linkage's loop-closure equations.
        numbers: Its dimensions.
        setting: The linkage at its inputs.
        group: The number of the group.
        before: The assemblies of the groups before it.
    """
    earlier = _earlier_coordinates(chain, setting, group, before)
    tries = earlier.shape[1]
    count = len(chain.loops[group].sliding)

    def linearised(coordinates: Array) -> Array:
        """Return a matrix for each try: a column of residuals, and then their Jacobian."""
        # The unknowns of later groups need no values.
        known = dict(zip(chain.unknowns, (*earlier, *coordinates.T), strict=False))
        rows = chain.run((("group", group),), numbers, {**setting.inputs, **known})
        rows = np.broadcast_to(rows, (len(rows), tries))
        return rows.reshape(count + 1, -1, tries).T.copy()

    coordinates = np.random.default_rng(0).uniform(-np.pi, np.pi, (tries, count))
    damping = np.full(tries, FIRST_DAMPING)
    best = linearised(coordinates)
    for _ in range(STEPS if count else 0):
        products = best.transpose(0, 2, 1) @ best
        sum_of_squares = products[:, 0, 0]
        gradient = products[:, 1:, :1]
        added_diagonal = damping[:, None, None] * np.eye(count)
        normal_matrix = products[:, 1:, 1:] + added_diagonal
        trial = coordinates - np.linalg.solve(normal_matrix, gradient)[:, :, 0]

        at_trial = linearised(trial)
        better = (at_trial[:, :, 0] ** 2).sum(axis=1) < sum_of_squares
        coordinates[better] = trial[better]
        best[better] = at_trial[better]

        lowered = np.maximum(damping / DAMPING_FALL, LEAST_DAMPING)
        damping = np.where(better, lowered, damping * DAMPING_RISE)

    residuals = best[:, :, 0]
    misfits = np.linalg.norm(residuals, axis=1)
    nearest = int(misfits.argmin())
    placed = before[nearest // TRIES]
    poses, _ = chain.loops[group].place(setting, placed, coordinates[nearest].tolist())
    return float(misfits[nearest]), poses


def _earlier_coordinates(
    chain: LoopChain, setting: LinkageAtInputs, group: int, before: list[Poses]
) -> Array:
    """Return the coordinates of the groups before one, with a column for each try."""
    columns = []
    for poses in before[:MOST_ASSEMBLIES_BEFORE]:
        coordinates = []
        for loops in chain.loops[:group]:
            coordinates += loops.coordinates(setting, poses)
        columns.append(coordinates)
    return np.array(columns).T.repeat(TRIES, axis=1)
