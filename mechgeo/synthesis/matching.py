"""Match points, in their order, to places along a polyline. Matched so, a result can have no order defect."""

import numpy as np

from mechgeo.analytic.compiled import njit
from mechgeo.analytic.tape.kernels import Array

STARTS = 3
"""On a closed line, how many of the places that pass nearest to the first point are tried."""


@njit
def match_in_order(line: Array, points: Array, closed: bool) -> Array:
    """The places, counted in segments, with the least sum of squared distances. Their segments rise or fall throughout.

    A closed line ends with its first vertex, and the places then go once round it at most.
    """
    count, segments = len(points), len(line) - 1
    costs, shares = np.empty((count, segments)), np.empty((count, segments))
    for i in range(count):
        for j in range(segments):
            along = length = square = 0.0
            for k in range(line.shape[1]):
                edge, offset = line[j + 1, k] - line[j, k], points[i, k] - line[j, k]
                along, length, square = (
                    along + edge * offset,
                    length + edge * edge,
                    square + offset * offset,
                )
            share = min(max(along / length, 0.0), 1.0) if length > 0 else 0.0
            costs[i, j], shares[i, j] = square - share * (2 * along - share * length), share
    width = segments + 1 if closed else segments
    best, places, tried = np.inf, np.zeros(count), np.zeros(segments)
    totals, before = np.empty(width), np.zeros((count, width), np.int64)
    for _ in range(STARTS if closed else 1):
        start = -1
        for j in range(segments):
            dip = costs[0, j] <= costs[0, j - 1] and costs[0, j] <= costs[0, (j + 1) % segments]
            if dip and not tried[j] and (start < 0 or costs[0, j] < costs[0, start]):
                start = j
        if closed and start < 0:
            break
        tried[start] = 1.0
        for way in (1, -1):
            first = start if closed else 0 if way > 0 else segments - 1
            for j in range(width):
                totals[j] = np.inf if closed and j else costs[0, (first + way * j) % segments]
            for i in range(1, count):
                least, at = np.inf, 0
                for j in range(width):
                    if totals[j] < least:
                        least, at = totals[j], j
                    totals[j], before[i, j] = least + costs[i, (first + way * j) % segments], at
            at = 0
            for j in range(width):
                at = j if totals[j] < totals[at] else at
            if totals[at] < best:
                best = totals[at]
                for i in range(count - 1, -1, -1):
                    places[i] = first + way * at + shares[i, (first + way * at) % segments]
                    at = before[i, at]
    return places
