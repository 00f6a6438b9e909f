"""Choose the one position of a mechanism that a sheet draws in full, with bold lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechgeo.check.findings import PathDeviation
from mechgeo.check.rows import Status
from mechgeo.export.motion import Array
from mechgeo.export.scene import Scene
from mechgeo.export.sheet.position import PlanPosition, link_clearance
from mechgeo.quantities import wrapped

BASE_SCORE = 0.01
"""Each score is raised by this share of the best, so that factors act even on a score of zero."""

NEAR_EXTREME = 0.16
"""A position within this share of the input's range from an extreme position would cover it."""

NEAR_EXTREME_DEGREES = 25
"""The most that `NEAR_EXTREME` comes to, for an input that is an angle."""

OFF_STRETCH_FACTOR = 0.4
"""The factor on a score where a point is off the line or the circle that it is meant to follow."""

SINGULAR_FACTOR = 0.01
"""The factor on the score of a position that is not regular, whose links lie on each other."""

GOOD_SCORE = 0.85
"""The share of the best score that is good enough."""


def choose_bold(
    scene: Scene,
    positions: Sequence[PlanPosition],
    extreme_inputs: Sequence[float],
) -> PlanPosition:
    """Return a position that is typical of the motion, and whose links lie well apart.

    Args:
        scene: The result and its motion.
        positions: The numbered positions, from which one is chosen.
        extreme_inputs: The values of the input at the extreme positions.
    """
    motion = scene.motion
    inputs = np.array([position.row.at[motion.input_name or ""] for position in positions])
    scores = np.array([_clearance_in_views(position) for position in positions])
    scores += BASE_SCORE * (scores.max() or 1.0)

    # It should not cover an extreme position. The factor is 0.2 there, and grows to 0.6.
    near = NEAR_EXTREME * np.ptp(inputs)
    if motion.turning:
        near = min(near, NEAR_EXTREME_DEGREES)
    to_extreme = np.full(len(inputs), np.inf)
    for extreme in extreme_inputs:
        to_extreme = np.minimum(to_extreme, _distances(inputs, extreme, motion.turning))
    covering = to_extreme < near
    scores[covering] *= 0.2 + 0.4 * to_extreme[covering] / near

    # A point that is meant to run straight should be doing so.
    for deviation in scene.result.findings(PathDeviation):
        if deviation.stretch:
            low, high = deviation.stretch
            to_middle = _distances(inputs, (low + high) / 2, motion.turning)
            scores[to_middle > (high - low) / 2] *= OFF_STRETCH_FACTOR

    singular = [position.row.status != Status.OK for position in positions]
    scores[singular] *= SINGULAR_FACTOR

    # Of the good ones, take the first of a full turn, and otherwise the nearest to the middle.
    good = np.flatnonzero(scores >= GOOD_SCORE * scores.max())
    if motion.turning and not motion.limits:
        return positions[int(good[0])]
    middle = (len(positions) - 1) / 2
    return positions[int(good[np.abs(good - middle).argmin()])]


def _clearance_in_views(position: PlanPosition) -> float:
    """Return the sum of the clearances between the links in the side, front and top views."""
    views = [np.delete(np.eye(3), axis, axis=0) for axis in range(3)]
    return sum(link_clearance(position, view_axes) for view_axes in views)


def _distances(inputs: Array, other: float, are_angles: bool) -> Array:
    """Return how far each input is from another. Angles are compared the shorter way round."""
    differences = inputs - other
    if are_angles:
        differences = np.array([wrapped(difference) for difference in differences])
    return np.abs(differences)
