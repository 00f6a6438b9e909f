"""Interpolation across a change point, where a linkage's formulas are 0/0.

Close to such a singularity, the outputs are read from a polynomial through eight positions that
are far enough from it, four on each side. The "width" is the distance, in the input's unit, within
which that is done.
"""

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.tolerance import LENGTH

NODES = np.array([-4.0, -3, -2, -1, 1, 2, 3, 4])
"""Where the eight positions are, in widths from the change point."""

TEST_PLACES = np.array([-0.5, 0.5])
"""Where an interpolation is compared with the formulas, to choose its width."""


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
    differences = at_nodes - first
    values = first + (differences[:, :, None] * weights).sum(axis=1)

    extra_turns = np.ceil((values[angle_rows] - 180 - LENGTH) / 360)
    values[angle_rows] -= 360 * extra_turns
    return np.asarray(values)


def interpolation_error(values: Array) -> float:
    """Return the greatest error in some rows, given at the `NODES` and then the `TEST_PLACES`."""
    at_nodes = values[:, : len(NODES)]
    at_tests = values[:, len(NODES) :]
    return float(np.abs(at_nodes @ lagrange_weights(TEST_PLACES) - at_tests).max())
