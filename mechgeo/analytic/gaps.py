"""How near a group that has no closed form comes to closing, where it cannot."""

from collections.abc import Mapping

import numpy as np

from mechgeo.analytic.chain import LoopChain
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.analytic.tape.kernels import Array

TRIES = 16
STEPS = 40


def least_gap(
    chain: LoopChain, numbers: Array, setting: Setting, group: int, placings: list[Poses]
) -> float:
    """The least misfit of the group's loops that a descent from scattered poses finds, in sizes and radians.

    `placings` are the assemblies of the groups before it.
    """
    before = [
        [x for loops in chain.loops[:group] for x in loops.coordinates(setting, poses)]
        for poses in placings[:8]
    ]
    fixed = np.array(before).T.repeat(TRIES, axis=1)
    count, width = len(chain.loops[group].sliding), fixed.shape[1]
    inputs: Mapping[str, float] = setting.inputs

    def linearised(own: Array) -> Array:
        """For each try, a column of gaps and then their slopes."""
        state = dict(
            zip((*inputs, *chain.unknowns), (*inputs.values(), *fixed, *own.T), strict=False)
        )
        found = chain.run((("group", group),), numbers, state)
        return np.broadcast_to(found, (len(found), width)).reshape(count + 1, -1, width).T.copy()

    own, damping = (
        np.random.default_rng(0).uniform(-np.pi, np.pi, (width, count)),
        np.full(width, 0.1),
    )
    best = linearised(own)
    for _ in range(STEPS if count else 0):  # Levenberg and Marquardt's method
        products = best.transpose(0, 2, 1) @ best
        normal = products[:, 1:, 1:] + damping[:, None, None] * np.eye(count)
        trial = own - np.linalg.solve(normal, products[:, 1:, :1])[:, :, 0]
        there = linearised(trial)
        better = (there[:, :, 0] ** 2).sum(axis=1) < products[:, 0, 0]
        own[better], best[better] = trial[better], there[better]
        damping = np.where(better, np.maximum(damping / 3, 1e-9), damping * 4)
    return float(np.linalg.norm(best[:, :, 0], axis=1).min())
