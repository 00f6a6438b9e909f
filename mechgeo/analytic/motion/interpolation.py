"""Interpolation across a change point, where a linkage's formulas are 0/0.

Close to such a singularity, the outputs are read from a polynomial through eight positions that
are far enough from it, four on each side. The "width" is the distance, in the input's unit, within
which that is done.
"""

import math
from collections.abc import Callable
from itertools import pairwise, product

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.tolerance import ANGLE, LENGTH

NODES = np.array([-4.0, -3, -2, -1, 1, 2, 3, 4])
"""Where the eight positions are, in widths from the change point."""

TEST_PLACES = np.array([-0.5, 0.5])
"""Where an interpolation is compared with the formulas, to choose its width."""

ROUGHNESS = np.array([[-1, 6, -14, 14, -14, 14, -6, 1], [2, -9, 14, -7, -7, 14, -9, 2]]) / 14
"""Two sets of weights of the nodes, which give zero for any polynomial of a degree under six."""

SMOOTH = 100 * ANGLE
"""An angle for which they give no more degrees than this has no kink among the nodes."""

LOCATING_WIDTHS = 3.0 ** -np.arange(4)
"""The widths from which a change point is located, as parts of the widest."""


def lagrange_weights(places: Array) -> Array:
    """Return the weights of the nodes: a row for each, with a column for each of the `places`."""
    all_but_one = [np.delete(NODES, k) for k in range(len(NODES))]
    other_nodes = np.array(all_but_one)[:, :, None]
    factors = (places - other_nodes) / (NODES[:, None, None] - other_nodes)
    return np.asarray(factors.prod(axis=1))


def interpolate(at_nodes: Array, weights: Array, angle_rows: list[int]) -> Array:
    """Return some rows of numbers at the places that the `weights` are for.

    Args:
        at_nodes: The rows, with a column for each node.
        weights: As `lagrange_weights` gives them.
        angle_rows: Which rows are angles in degrees, that may jump by a turn between two nodes.
    """
    at_nodes = np.array(at_nodes)
    at_nodes[angle_rows] = np.unwrap(at_nodes[angle_rows], period=360)

    # Working with differences keeps a constant exact.
    first = at_nodes[:, :1]
    with np.errstate(invalid="ignore"):  # a node with no finite value gives NaN
        differences = at_nodes - first
        values = first + (differences[:, :, None] * weights).sum(axis=1)

    extra_turns = np.ceil((values[angle_rows] - 180 - LENGTH) / 360)
    values[angle_rows] -= 360 * extra_turns
    return np.asarray(values)


def interpolate_acute(at_nodes: Array, weights: Array, direct: Array) -> Array:
    """Return an angle between two lines, from 0 to 90 degrees, at the places of the `weights`.

    It has a kink where it comes to 0 or 90, as it does where loci touch. No polynomial follows
    that, so the nodes beyond the kink are first reflected. If no reflection makes them smooth, the
    `direct` values are kept wherever they are finite.
    """
    unfolded = [at_nodes]
    for bound, kink in product((0.0, 90.0), NODES[1:]):
        unfolded.append(np.where(kink > NODES, at_nodes, 2 * bound - at_nodes))
    roughness = np.abs(np.array(unfolded) @ ROUGHNESS.T).max(axis=1)
    smoothest = int(roughness.argmin())

    angles = np.abs(unfolded[smoothest] @ weights)
    angles = np.minimum(angles, 180 - angles)
    if roughness[smoothest] <= SMOOTH:
        return np.asarray(angles)
    return np.where(np.isfinite(direct), direct, angles)


def interpolation_error(values: Array) -> float:
    """Return the greatest error in some rows, given at the `NODES` and then the `TEST_PLACES`."""
    at_nodes = values[:, : len(NODES)]
    at_tests = values[:, len(NODES) :]
    return float(np.abs(at_nodes @ lagrange_weights(TEST_PLACES) - at_tests).max())


def located_zero(measure: Callable[[Array], Array], rough: float, widest: float) -> float:
    """Return the input at which a measure is zero, from its values well away on both sides.

    Args:
        measure: Gives the measure at some inputs. Near its zero it must go as a whole power of the
            distance from there, and be positive on both sides.
        rough: An input that is much less than a width from the zero.
        widest: The greatest width that is clear of other singularities.
    """
    estimates = []
    for width in widest * LOCATING_WIDTHS:
        offset = _zero_among_nodes(measure(rough + width * NODES))
        if abs(offset) < 1:
            estimates.append(float(rough + width * offset))

    # A wide polynomial misses the curve, and a narrow one follows its rounding.
    if len(estimates) < 2:
        return rough
    _, best = min(pairwise(estimates), key=lambda pair: abs(pair[0] - pair[1]))
    return best


def _zero_among_nodes(values: Array) -> float:
    """Return where such a measure is zero, in widths, given its values at the `NODES`, or NaN."""
    if not (values > 0).all():
        return math.nan
    at_one = values[np.abs(NODES) == 1].prod()
    at_two = values[np.abs(NODES) == 2].prod()
    power = round(math.log2(at_two / at_one) / 2)
    if power < 1:
        return math.nan

    # This root goes straight through zero, so the input is a smooth function of it.
    roots = np.sign(NODES) * values ** (1 / power)
    if not (np.diff(roots) > 0).all():
        return math.nan
    return float(np.polynomial.Polynomial.fit(roots, NODES, len(NODES) - 1)(0.0))
