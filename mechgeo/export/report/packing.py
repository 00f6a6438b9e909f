"""Arrays as the text that the page's script unpacks."""

import base64
from typing import Any

import numpy as np

from mechgeo.export.motion import Array


def floats(values: Array, precise: bool = False) -> str:
    """`f` or `d` for the size of a number, then its bytes."""
    return (
        "fd"[precise]
        + base64.b64encode(np.asarray(values, "<f8" if precise else "<f4").tobytes()).decode()
    )


def mesh(triangles: Array, normals: Array) -> dict[str, Any]:
    """Corners are shared where the surface is smooth, so that the viewer shades it so and leaves edges sharp."""
    corners = triangles.reshape(-1, 3)
    keys = np.column_stack(
        [(corners / np.ptp(corners, axis=0).max()).round(6), normals.reshape(-1, 3).round(1)]
    )
    _, first, faces = np.unique(keys + 0.0, axis=0, return_index=True, return_inverse=True)
    kind, code = ("<u2", "s") if len(first) < 2**16 else ("<u4", "u")
    return {
        "points": floats(corners[first]),
        "faces": code + base64.b64encode(faces.astype(kind).tobytes()).decode(),
    }
