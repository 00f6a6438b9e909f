"""Pack arrays of numbers as text, which the script of the HTML report unpacks.

Each text is one letter for the type of the numbers, and then their little-endian bytes in Base64.
"""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.export.motion import Array

TYPE_LETTERS = {"<f4": "f", "<f8": "d", "<u2": "s", "<u4": "u"}
"""The letter for each of NumPy's types."""

CORNER_DECIMALS = 6
"""Corners are the same if they agree to these decimals of the mesh's size."""

NORMAL_DECIMALS = 1
"""A surface is smooth at a corner if the normals there agree to these decimals."""


def _packed(values: NDArray[Any], dtype: str) -> str:
    """Return an array as text, with its numbers converted to a type in `TYPE_LETTERS`."""
    data = np.asarray(values, dtype).tobytes()
    return TYPE_LETTERS[dtype] + base64.b64encode(data).decode()


def floats(values: Array, precise: bool = False) -> str:
    """Pack numbers in single precision, or if they must be `precise`, in double precision."""
    return _packed(values, "<f8" if precise else "<f4")


def mesh(triangles: Array, normals: Array) -> dict[str, Any]:
    """Pack triangles as their "points", and "faces" that index those.

    Corners are shared only where the surface is smooth. So the viewer shades it smoothly there,
    and leaves its edges sharp.

    Args:
        triangles: The three corners of each triangle.
        normals: The unit normal of the surface at each of those corners.
    """
    corners = triangles.reshape(-1, 3)
    size = np.ptp(corners, axis=0).max()
    rounded_corners = (corners / size).round(CORNER_DECIMALS)
    rounded_normals = normals.reshape(-1, 3).round(NORMAL_DECIMALS)
    keys = np.column_stack([rounded_corners, rounded_normals]) + 0.0  # which turns −0 into 0
    _, distinct, faces = np.unique(keys, axis=0, return_index=True, return_inverse=True)

    index_type = "<u2" if len(distinct) < 2**16 else "<u4"
    return {"points": floats(corners[distinct]), "faces": _packed(faces, index_type)}
