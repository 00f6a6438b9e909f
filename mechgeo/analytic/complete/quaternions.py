"""Dual quaternions, as arrays whose last axis is 1, i, j, k, ε, εi, εj, εk. Any nonzero multiple is the same motion."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.vectors import Frame, Vector

Array = NDArray[Any]

UNITS = np.eye(8)
CONJUGATE = np.array([1.0, -1, -1, -1] * 2)


def _table() -> Array:
    table = np.zeros((8, 8, 8))
    for a, signs in enumerate(((1, 1, 1, 1), (1, -1, 1, -1), (1, -1, -1, 1), (1, 1, -1, -1))):
        for b, sign in enumerate(signs):
            table[a, b, a ^ b] = table[a + 4, b, (a ^ b) + 4] = table[a, b + 4, (a ^ b) + 4] = sign
    return table.reshape(8, 64)


_TABLE = _table()


def times(a: Array, b: Array) -> Array:
    return np.asarray((b[..., None, :] @ (a @ _TABLE).reshape(*a.shape, 8))[..., 0, :])


def of_frame(frame: Frame, size: float) -> list[float]:
    """The motion from the world's axes to the frame, with lengths in sizes."""
    x, y, z = frame.x, frame.y, frame.z
    products = (
        (1 + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x),
        (y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z),
        (z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y),
        (x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z),
    )
    row = products[max(range(4), key=lambda k: products[k][k])]
    norm = math.hypot(*row)
    w, i, j, k = (each / norm for each in row)
    a, b, c = frame.origin / (2 * size)
    return [
        w,
        i,
        j,
        k,
        -a * i - b * j - c * k,
        a * w + b * k - c * j,
        b * w + c * i - a * k,
        c * w + a * j - b * i,
    ]


def matrices(motions: Array, size: float) -> Array:
    """The inverse of `of_frame`: the rows are each frame's origin and axes."""
    motions = motions / np.linalg.norm(motions[..., :4], axis=-1, keepdims=True)
    back = motions * CONJUGATE * [1, 1, 1, 1, 0, 0, 0, 0]
    origin = times(motions, back)[..., None, 5:] * (2 * size)
    axes = times(times(motions[..., None, :], UNITS[1:4]), back[..., None, :])[..., 1:4]
    return np.concatenate((origin, axes), axis=-2)


def as_matrix(frame: Frame) -> list[list[float]]:
    return [[v.x, v.y, v.z] for v in (frame.origin, frame.x, frame.y, frame.z)]


def as_frame(rows: list[list[float]]) -> Frame:
    return Frame(Vector(*rows[0]), Vector(*rows[1]), Vector(*rows[2]), Vector(*rows[3]))
