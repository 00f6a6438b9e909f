"""Vectors and line segments as numpy arrays, and the distances between segments."""

import math
from itertools import product

import numpy as np

from mechgeo.analytic.compiled import njit
from mechgeo.export.motion import Array

LEAST_DIVISOR = 1e-300
"""A zero vector is divided by this in place of its length, and so stays zero."""

PARALLEL_SINE = 1e-6
"""Directions are parallel if the sine of the angle between them is no more than this."""

LEAST_SQUARED_LENGTH = 1e-100
"""It is added to a segment's squared length, so that a segment may be a point."""

LEAST_SQUARED_SINE = 1e-14
"""The least that is assumed between two segments, so that they may be parallel."""


def norm(vector: Array) -> float:
    """Return the length of one vector."""
    return float(np.sqrt(vector @ vector))


def unit(vectors: Array) -> Array:
    """Scale one vector, or each of many, to a length of 1. A zero vector stays zero."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.maximum(lengths, LEAST_DIVISOR))


_CUBE_POINTS = np.array(list(product((0.0, 1.0, -1.0), repeat=3)))

CUBE_DIRECTIONS = unit(_CUBE_POINTS[1:])  # the first is the centre
"""The 26 directions from a cube's centre to its faces, edges and corners."""


def across(axis: Array, toward: Array | None = None) -> Array:
    """Return a unit vector that is perpendicular to the unit vector `axis`.

    It is the one nearest to `toward`, unless that is not given or is parallel to the axis.
    """
    if toward is not None:
        perpendicular = toward - axis * (toward @ axis)
        is_parallel = norm(perpendicular) <= PARALLEL_SINE * norm(toward)
        if not is_parallel:
            return unit(perpendicular)

    coordinate_axis = np.eye(3)[np.abs(axis).argmin()]
    return unit(coordinate_axis - axis * (coordinate_axis @ axis))


def angles(directions: Array, to: Array) -> Array:
    """Return the angles in degrees between some unit vectors and another."""
    cosines = np.clip(directions @ to, -1, 1)
    return np.asarray(np.degrees(np.arccos(cosines)))


def longest(vectors: Array) -> Array:
    """Return the longest of some vectors."""
    lengths = np.linalg.norm(vectors, axis=1)
    return np.asarray(vectors[lengths.argmax()])


def travel_ends(origin: Array, along: Array, slides: Array, overrun: float) -> Array:
    """Return the ends of a straight guide that is long enough for some slides.

    Args:
        origin: The point from which the slides are measured.
        along: The guide's direction, as a unit vector.
        slides: Distances along it, in mm.
        overrun: The length to spare at each end, in mm.
    """
    low = slides.min() - overrun
    high = slides.max() + overrun
    return np.asarray(origin + np.outer([low, high], along))


@njit
def _segment_distance(a: Array, b: Array) -> float:
    """Return the least distance between two segments, each given by its two ends."""
    # The dot products of u along a, v along b, and w from the start of b to the start of a.
    uu = vv = LEAST_SQUARED_LENGTH
    uv = uw = vw = 0.0
    for k in range(3):
        u = a[1, k] - a[0, k]
        v = b[1, k] - b[0, k]
        w = a[0, k] - b[0, k]
        uu += u * u
        vv += v * v
        uv += u * v
        uw += u * w
        vw += v * w

    # The nearest points are at the fraction s of a, and t of b.
    determinant = max(uu * vv - uv**2, LEAST_SQUARED_SINE * uu * vv)
    s = min(1.0, max(0.0, (uv * vw - uw * vv) / determinant))
    t = min(1.0, max(0.0, (uv * s + vw) / vv))
    s = min(1.0, max(0.0, (uv * t - uw) / uu))

    square = 0.0
    for k in range(3):
        on_a = a[0, k] + s * (a[1, k] - a[0, k])
        along_b = t * (b[1, k] - b[0, k])
        square += (on_a - b[0, k] - along_b) ** 2
    return math.sqrt(square)


@njit
def _distance_table(first: Array, second: Array) -> Array:
    """Do the work of `distances`. A set with one position is used for every position."""
    positions = max(len(first), len(second))
    table = np.empty((positions, first.shape[1], second.shape[1]))
    for position in range(positions):
        for i in range(first.shape[1]):
            for j in range(second.shape[1]):
                a = first[position % len(first), i]
                b = second[position % len(second), j]
                table[position, i, j] = _segment_distance(a, b)
    return table


def _with_positions(segment_set: Array) -> Array:
    """Give a set of segments the shape (positions, segments, 2, 3)."""
    if segment_set.ndim != 4:
        segment_set = segment_set.reshape(1, -1, 2, 3)
    return np.ascontiguousarray(segment_set)


def distances(first: Array, second: Array) -> Array:
    """Return the distance from each of one set of segments to each of another, in each position.

    A set has the shape (positions, segments, 2, 3), or lacks the positions if it does not move.
    A segment may be a point. The result has the shape (positions, first, second).
    """
    return _distance_table(_with_positions(first), _with_positions(second))


def distance(point: Array, to: Array) -> float:
    """Return the distance from a point to the nearest of some segments, or infinity if none."""
    table = distances(np.array([point, point]), to)
    return float(table.min(initial=np.inf))


def segments(points: Array) -> Array:
    """Return the segments of a polyline. A lone point is one segment."""
    if len(points) > 1:
        return np.stack([points[:-1], points[1:]], axis=1)
    return np.stack([points, points], axis=1)
