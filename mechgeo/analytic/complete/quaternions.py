"""Dual quaternions, which stand for the motions of a rigid body.

A dual quaternion is an array whose last axis has the multiples of the eight units 1, i, j, k, ε,
εi, εj and εk. The first four are the rotation. Any multiple but zero is the same motion.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.vectors import Frame, Vector

Array = NDArray[Any]

UNITS = np.eye(8)
"""Each of the eight units, as a dual quaternion."""

CONJUGATE = np.array([1.0, -1, -1, -1, 1, -1, -1, -1])
"""Multiplying by this, item by item, gives the conjugate, which is the inverse motion."""

ROTATION_PART = np.array([1, 1, 1, 1, 0, 0, 0, 0])
"""Multiplying by this, item by item, leaves the rotation alone."""

_PRODUCT_SIGNS = (
    (1, 1, 1, 1),
    (1, -1, 1, -1),
    (1, -1, -1, 1),
    (1, 1, -1, -1),
)
"""The sign of the product of each two of 1, i, j and k."""


def _multiplication_table() -> Array:
    """Return a row for each unit, with its products with the eight units one after another."""
    table = np.zeros((8, 8, 8))
    for a, signs in enumerate(_PRODUCT_SIGNS):
        for b, sign in enumerate(signs):
            unit = a ^ b  # as i j = k is 1 ^ 2 = 3
            table[a, b, unit] = sign
            table[a + 4, b, unit + 4] = sign
            table[a, b + 4, unit + 4] = sign
    return table.reshape(8, 64)


_TABLE = _multiplication_table()


def times(a: Array, b: Array) -> Array:
    """Return the products of dual quaternions. The arrays are broadcast against each other."""
    left_multiplication = (a @ _TABLE).reshape(*a.shape, 8)
    products = b[..., None, :] @ left_multiplication
    return np.asarray(products[..., 0, :])


def of_frame(frame: Frame, size: float) -> list[float]:
    """Return the motion from the world's axes to a frame, with lengths in units of `size`."""
    x, y, z = frame.x, frame.y, frame.z

    # Four times the products of the rotation's parts, two by two.
    ww = 1 + x.x + y.y + z.z
    ii = 1 + x.x - y.y - z.z
    jj = 1 - x.x + y.y - z.z
    kk = 1 - x.x - y.y + z.z
    wi = y.z - z.y
    wj = z.x - x.z
    wk = x.y - y.x
    ij = x.y + y.x
    ik = z.x + x.z
    jk = y.z + z.y
    products = (
        (ww, wi, wj, wk),
        (wi, ii, ij, ik),
        (wj, ij, jj, jk),
        (wk, ik, jk, kk),
    )

    # Each row is a multiple of the rotation. The greatest is the least spoilt by rounding.
    squares = (ww, ii, jj, kk)
    row = products[squares.index(max(squares))]
    norm = math.hypot(*row)
    w, i, j, k = (part / norm for part in row)

    # The dual part is half the translation, times the rotation.
    a, b, c = frame.origin / (2 * size)
    dual = [
        -a * i - b * j - c * k,
        a * w + b * k - c * j,
        b * w + c * i - a * k,
        c * w + a * j - b * i,
    ]
    return [w, i, j, k, *dual]


def matrices(motions: Array, size: float) -> Array:
    """Return a matrix for each motion, whose rows are the origin and the axes of its frame.

    This is the inverse of `of_frame`.
    """
    motions = motions / np.linalg.norm(motions[..., :4], axis=-1, keepdims=True)
    inverse_rotations = motions * CONJUGATE * ROTATION_PART

    translations = times(motions, inverse_rotations)
    origins = translations[..., None, 5:] * (2 * size)

    half_turned = times(motions[..., None, :], UNITS[1:4])
    axes = times(half_turned, inverse_rotations[..., None, :])[..., 1:4]
    return np.concatenate((origins, axes), axis=-2)


def as_matrix(frame: Frame) -> list[list[float]]:
    """Return a frame's origin and axes as rows."""
    return [list(vector) for vector in (frame.origin, frame.x, frame.y, frame.z)]


def as_frame(rows: list[list[float]]) -> Frame:
    """Return the frame whose origin and axes are these rows."""
    origin, x, y, z = rows
    return Frame(Vector(*origin), Vector(*x), Vector(*y), Vector(*z))
