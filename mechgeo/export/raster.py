"""Shaded pictures of triangles, made with no display and no graphics card."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit
from mechgeo.export.motion import Array
from mechgeo.export.solids.space import across, unit

LIGHT = unit(np.array([-0.35, 0.55, 0.76]))
"""Right, up and toward the viewer."""
CREASE = 0.8
"""Faces whose normals have a smaller cosine than this meet in a visible edge."""


@dataclass(frozen=True)
class Camera:
    """A parallel view. The rows of `axes` are right, up and toward the viewer."""

    axes: Array
    centre: Array
    scale: float
    width: int
    height: int

    @staticmethod
    def showing(points: Array, eye: Array, up: Array, width: int, height: int) -> Camera:
        up = across(unit(eye), up)
        axes = np.array([np.cross(up, unit(eye)), up, unit(eye)])
        low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
        spans = np.maximum(high - low, 1e-6 * (np.max(high - low) or 1e6))
        return Camera(
            axes,
            (low + high) / 2,
            0.86 * float(min(width / spans[0], height / spans[1])),
            width,
            height,
        )

    def pixels(self, points: Array) -> Array:
        """Across, down and toward the viewer."""
        seen = (points @ self.axes.T - self.centre) * self.scale
        return np.asarray(seen * (1, -1, 1) + (self.width / 2, self.height / 2, 0))


def corner_normals(triangles: Array) -> Array:
    """A normal at each corner of each triangle: the mean of those around it that it joins smoothly."""
    from scipy.sparse import csr_array

    faces = unit(
        np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    ).repeat(3, axis=0)
    size = float(np.ptp(triangles.reshape(-1, 3), axis=0).max())
    nodes = np.unique(
        (triangles.reshape(-1, 3) / size).round(7) + 0.0, axis=0, return_inverse=True
    )[1].ravel()
    at = csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
    mine, others = (at @ at.T).nonzero()
    smooth = np.einsum("ki,ki->k", faces[mine], faces[others]) > CREASE
    sides = [unit(np.roll(triangles, k, axis=1) - triangles).reshape(-1, 3) for k in (1, 2)]
    spans = np.arccos(np.clip(np.einsum("ki,ki->k", *sides), -1, 1))
    sums = np.zeros_like(faces)
    np.add.at(sums, mine[smooth], (faces * spans[:, None])[others[smooth]])
    return unit(sums + 1e-9 * LIGHT).reshape(-1, 3, 3)


@njit
def _fill(corners: Array, colours: Array, image: Array, depth: Array) -> None:
    for n in range(len(corners)):
        a, b, c = corners[n, 0], corners[n, 1], corners[n, 2]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
        if area == 0:
            continue
        left, right = (
            max(0, int(min(a[0], b[0], c[0]))),
            min(depth.shape[1], int(max(a[0], b[0], c[0])) + 1),
        )
        for y in range(
            max(0, int(min(a[1], b[1], c[1]))), min(depth.shape[0], int(max(a[1], b[1], c[1])) + 1)
        ):
            for x in range(left, right):
                v = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area
                w = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area
                z = a[2] + v * (b[2] - a[2]) + w * (c[2] - a[2])
                if v >= -1e-9 and w >= -1e-9 and v + w <= 1 + 1e-9 and z > depth[y, x]:
                    depth[y, x] = z
                    for k in range(3):
                        image[y, x, k] = (
                            (1 - v - w) * colours[n, 0, k]
                            + v * colours[n, 1, k]
                            + w * colours[n, 2, k]
                        )


class Canvas:
    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        self.image = np.ones((camera.height, camera.width, 3))
        self.depth = np.full((camera.height, camera.width), -np.inf)

    def shade(
        self, triangles: Array, normals: Array, colour: Sequence[float], opacity: float = 1.0
    ) -> None:
        """A body that is not opaque hides nothing, so it is drawn last."""
        seen = normals @ self.camera.axes.T
        lit = np.maximum(0, seen * np.sign(seen[..., 2:] + 0.2) @ LIGHT)[..., None]
        colours = np.array(colour) * (0.45 + 0.6 * lit) + 0.16 * lit**24
        image, depth = (
            (self.image, self.depth) if opacity == 1 else (self.image.copy(), self.depth.copy())
        )
        _fill(self.camera.pixels(triangles), colours, image, depth)
        if opacity < 1:
            self.image += opacity * (image - self.image)

    def stroke(self, points: Array, colour: Sequence[float], thickness: float) -> None:
        """A polyline, `thickness` pixels wide, which is broken at each NaN."""
        seen = self.camera.pixels(points) + np.array([0, 0, thickness])
        start, end = seen[:-1], seen[1:]
        along = unit((end - start) * (1, 1, 0)) * thickness / 2
        side = along[:, [1, 0, 2]] * (1, -1, 0)
        start, end = start - along / 2, end + along / 2
        quads = np.stack(
            [start - side, start + side, end + side, start - side, end + side, end - side], axis=1
        )
        corners = quads[np.isfinite(quads).all(axis=(1, 2))].reshape(-1, 3, 3)
        _fill(
            corners,
            np.tile(np.array(colour, dtype=float), (len(corners), 3, 1)),
            self.image,
            self.depth,
        )

    def bytes(self) -> NDArray[np.uint8]:
        return (np.clip(self.image, 0, 1) * 255).astype(np.uint8)
