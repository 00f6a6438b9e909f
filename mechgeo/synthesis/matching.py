"""Match points, in their order, to places along a polyline, by dynamic programming.

A design whose curve is matched to its target in this way can have no order defect. numba compiles
these functions, so they use plain loops.
"""

import numpy as np

from mechgeo.analytic.compiled import njit
from mechgeo.analytic.tape.kernels import Array

STARTS = 3
"""On a closed line, so many of the places that pass nearest to the first point are tried."""


@njit
def match_in_order(line: Array, points: Array, closed: bool) -> Array:
    """Find the places along a polyline, in order, with the least sum of squared distances.

    Args:
        line: The vertices. A closed line ends with its first vertex.
        points: The points to match.
        closed: Whether the line is closed. The places then go once round it at most.

    Returns:
        A place for each point, counted in segments from the first vertex. The numbers of their
        segments rise throughout, or fall throughout.
    """
    costs, fractions = _projections(line, points)
    segments = len(line) - 1
    tried = np.zeros(segments)
    least = np.inf
    places = np.zeros(len(points))

    for _ in range(STARTS if closed else 1):
        start = 0
        if closed:
            start = _nearest_untried(costs[0], tried)
            if start < 0:
                break
            tried[start] = 1.0

        for direction in (1, -1):
            if direction < 0 and not closed:
                start = segments - 1
            total, found = _match_from(start, direction, closed, costs, fractions)
            if total < least:
                least = total
                places = found
    return places


@njit
def _projections(line: Array, points: Array) -> tuple[Array, Array]:
    """Return each point's squared distance from each segment, and how far along that it lies."""
    segments = len(line) - 1
    costs = np.empty((len(points), segments))
    fractions = np.empty((len(points), segments))
    for i in range(len(points)):
        for j in range(segments):
            along = 0.0
            edge_squared = 0.0
            offset_squared = 0.0
            for k in range(line.shape[1]):
                edge = line[j + 1, k] - line[j, k]
                offset = points[i, k] - line[j, k]
                along += edge * offset
                edge_squared += edge * edge
                offset_squared += offset * offset

            fraction = 0.0
            if edge_squared > 0:
                fraction = min(max(along / edge_squared, 0.0), 1.0)
            costs[i, j] = offset_squared - fraction * (2 * along - fraction * edge_squared)
            fractions[i, j] = fraction
    return costs, fractions


@njit
def _nearest_untried(costs: Array, tried: Array) -> int:
    """Return the segment of a closed line at the lowest local minimum not yet tried, or -1."""
    nearest = -1
    for j in range(len(costs)):
        is_minimum = costs[j] <= costs[j - 1] and costs[j] <= costs[(j + 1) % len(costs)]
        if is_minimum and not tried[j] and (nearest < 0 or costs[j] < costs[nearest]):
            nearest = j
    return nearest


@njit
def _match_from(
    start: int, direction: int, closed: bool, costs: Array, fractions: Array
) -> tuple[float, Array]:
    """Return the cost and the places of the best match that runs one way from a segment.

    On a closed line the first point is held to that segment, and the last may come back to it.
    """
    count, segments = costs.shape
    steps = segments + 1 if closed else segments

    # `totals[j]` is the least cost of the points so far, with the latest j steps from the start.
    totals = np.full(steps, np.inf)
    for j in range(1 if closed else steps):
        totals[j] = costs[0, (start + direction * j) % segments]

    previous = np.zeros((count, steps), np.int64)
    for i in range(1, count):
        least = np.inf
        best = 0
        for j in range(steps):
            if totals[j] < least:
                least = totals[j]
                best = j
            totals[j] = least + costs[i, (start + direction * j) % segments]
            previous[i, j] = best

    best = 0
    for j in range(steps):
        if totals[j] < totals[best]:
            best = j
    total = totals[best]

    places = np.zeros(count)
    for i in range(count - 1, -1, -1):
        segment = start + direction * best
        places[i] = segment + fractions[i, segment % segments]
        best = previous[i, best]
    return total, places
