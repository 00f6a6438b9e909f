"""Directions and segments as arrays, and the distances between segments."""

import math
from itertools import product

import numpy as np

from mechgeo.analytic.compiled import njit
from mechgeo.export.motion import Array


def norm(vector: Array) -> float:
    return float(np.sqrt(vector @ vector))


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300))


COMPASS = unit(np.array([each for each in product((0.0, 1.0, -1.0), repeat=3) if any(each)]))
"""The directions to a cube's faces, edges and corners."""


def across(axis: Array, toward: Array | None = None) -> Array:
    """A unit vector square to the unit vector `axis`: as near to `toward` as can be, if that says anything."""
    if toward is None or norm(toward - axis * (toward @ axis)) <= 1e-6 * norm(toward):
        toward = np.eye(3)[np.abs(axis).argmin()]
    return unit(toward - axis * (toward @ axis))


def angles(directions: Array, to: Array) -> Array:
    """In degrees, between unit vectors."""
    return np.asarray(np.degrees(np.arccos(np.clip(directions @ to, -1, 1))))


@njit
def _apart(a: Array, b: Array) -> float:
    uu, vv, uv, uw, vw = 1e-100, 1e-100, 0.0, 0.0, 0.0
    for k in range(3):
        u, v, w = a[1, k] - a[0, k], b[1, k] - b[0, k], a[0, k] - b[0, k]
        uu, vv, uv, uw, vw = uu + u * u, vv + v * v, uv + u * v, uw + u * w, vw + v * w
    s = min(1.0, max(0.0, (uv * vw - uw * vv) / max(uu * vv - uv**2, 1e-14 * uu * vv)))
    t = min(1.0, max(0.0, (uv * s + vw) / vv))
    s, square = min(1.0, max(0.0, (uv * t - uw) / uu)), 0.0
    for k in range(3):
        square += (a[0, k] + s * (a[1, k] - a[0, k]) - b[0, k] - t * (b[1, k] - b[0, k])) ** 2
    return math.sqrt(square)


@njit
def _table(first: Array, second: Array) -> Array:
    found = np.empty((max(len(first), len(second)), first.shape[1], second.shape[1]))
    for t in range(len(found)):
        for i in range(first.shape[1]):
            for j in range(second.shape[1]):
                found[t, i, j] = _apart(first[t % len(first), i], second[t % len(second), j])
    return found


def distances(first: Array, second: Array) -> Array:
    """From each of one set of segments to each of another, in each position: (positions, first, second).

    A set has the shape (positions, segments, 2, 3), or without the positions if it does not move. A segment may be
    a point.
    """
    sets = (
        np.ascontiguousarray(each if each.ndim == 4 else each.reshape(1, -1, 2, 3))
        for each in (first, second)
    )
    return _table(*sets)


def distance(point: Array, to: Array) -> float:
    """From a point to the nearest of some segments."""
    return float(distances(np.array([point, point]), to).min(initial=np.inf))


def segments(points: Array) -> Array:
    """The segments of a polyline. A lone point is one segment."""
    return (
        np.stack([points[:-1], points[1:]], axis=1)
        if len(points) > 1
        else np.stack([points, points], axis=1)
    )
