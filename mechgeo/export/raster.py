"""Shaded pictures of triangles and lines, made with no display and no graphics card."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit
from mechgeo.export.motion import Array
from mechgeo.export.solids.space import across, unit

LIGHT = unit(np.array([-0.35, 0.55, 0.76]))
"""The direction to the light: right, up and toward the viewer."""

# The terms of the shading.
AMBIENT = 0.45
DIFFUSE = 0.6
SPECULAR = 0.16
SHININESS = 24

BACK_FACE_COSINE = -0.2
"""A normal whose cosine with the view is below this belongs to a back face, and is reversed."""

CREASE_COSINE = 0.8
"""Faces whose normals have a smaller cosine than this meet in a visible edge."""

CORNER_DECIMALS = 7
"""Corners that agree to this many decimals of the mesh's size are one vertex."""

NORMAL_BIAS = 1e-9
"""So much of the light's direction is added to each normal, so that none is zero."""

EDGE_TOLERANCE = 1e-9
"""A pixel this far outside a triangle, in barycentric coordinates, is filled all the same."""

FILLED_FRACTION = 0.86
"""How much of the picture's width or height the subject takes up."""

THINNEST = 1e-6
"""A subject counts as at least this fraction as wide and high as its greatest extent."""

EXTENT_OF_A_POINT = 1e6
"""A subject of no extent is given this one, and so counts as 1 mm wide and high."""


@dataclass(frozen=True)
class Camera:
    """A parallel projection onto a picture.

    Attributes:
        axes: Its rows are the directions right, up and toward the viewer.
        centre: The point in the middle of the picture, along those axes.
        scale: Pixels to a millimetre.
        width: The picture's width in pixels.
        height: Its height in pixels.
    """

    axes: Array
    centre: Array
    scale: float
    width: int
    height: int

    @staticmethod
    def showing(points: Array, eye: Array, up: Array, width: int, height: int) -> Camera:
        """Return a camera that looks from the direction `eye`, and shows all these points."""
        eye = unit(eye)
        up = across(eye, up)
        axes = np.array([np.cross(up, eye), up, eye])

        seen = points @ axes.T
        low = seen.min(axis=0)
        high = seen.max(axis=0)
        extent = np.max(high - low) or EXTENT_OF_A_POINT
        spans = np.maximum(high - low, THINNEST * extent)
        scale = FILLED_FRACTION * float(min(width / spans[0], height / spans[1]))
        return Camera(axes, (low + high) / 2, scale, width, height)

    def pixels(self, points: Array) -> Array:
        """Return where points are in the picture: across, down and toward the viewer."""
        seen = (points @ self.axes.T - self.centre) * self.scale
        middle = (self.width / 2, self.height / 2, 0)
        return np.asarray(seen * (1, -1, 1) + middle)


def face_normals(triangles: Array) -> Array:
    """Return the unit normal of each triangle."""
    first_sides = triangles[:, 1] - triangles[:, 0]
    second_sides = triangles[:, 2] - triangles[:, 0]
    return unit(np.cross(first_sides, second_sides))


def corner_normals(triangles: Array) -> Array:
    """Return a normal at each corner of each triangle, for smooth shading.

    It is the mean of the normals of the faces that join it there smoothly, weighted by angle.
    """
    normals = face_normals(triangles).repeat(3, axis=0)
    corners, neighbours = _coincident_corners(triangles)
    cosines = np.einsum("ki,ki->k", normals[corners], normals[neighbours])
    is_smooth = cosines > CREASE_COSINE

    weighted = normals * _corner_angles(triangles)[:, None]
    sums = np.zeros_like(normals)
    np.add.at(sums, corners[is_smooth], weighted[neighbours[is_smooth]])
    return unit(sums + NORMAL_BIAS * LIGHT).reshape(-1, 3, 3)


def _coincident_corners(triangles: Array) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the indices of every two corners at one vertex. Each is also paired with itself."""
    from scipy.sparse import csr_array

    corners = triangles.reshape(-1, 3)
    size = float(np.ptp(corners, axis=0).max())
    rounded = (corners / size).round(CORNER_DECIMALS) + 0.0  # which turns −0 into 0
    _, vertices = np.unique(rounded, axis=0, return_inverse=True)

    count = len(corners)
    incidence = csr_array((np.ones(count), (np.arange(count), vertices.ravel())))
    first, second = (incidence @ incidence.T).nonzero()
    return first, second


def _corner_angles(triangles: Array) -> Array:
    """Return the angle in radians at every corner, as one list."""
    to_previous = unit(np.roll(triangles, 1, axis=1) - triangles).reshape(-1, 3)
    to_next = unit(np.roll(triangles, 2, axis=1) - triangles).reshape(-1, 3)
    cosines = np.einsum("ki,ki->k", to_previous, to_next)
    return np.asarray(np.arccos(np.clip(cosines, -1, 1)))


@njit
def _fill(triangles: Array, colours: Array, image: Array, depth: Array) -> None:
    """Paint triangles, given in pixels with a colour at each corner, where they are nearest."""
    height, width = depth.shape
    for n in range(len(triangles)):
        ax, ay, az = triangles[n, 0]
        bx, by, bz = triangles[n, 1]
        cx, cy, cz = triangles[n, 2]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0:
            continue
        left = max(0, int(min(ax, bx, cx)))
        right = min(width, int(max(ax, bx, cx)) + 1)
        top = max(0, int(min(ay, by, cy)))
        bottom = min(height, int(max(ay, by, cy)) + 1)

        for y in range(top, bottom):
            for x in range(left, right):
                # The barycentric coordinates of the pixel, toward b and toward c.
                v = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area
                w = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area
                z = az + v * (bz - az) + w * (cz - az)
                inside = v >= -EDGE_TOLERANCE and w >= -EDGE_TOLERANCE
                if inside and v + w <= 1 + EDGE_TOLERANCE and z > depth[y, x]:
                    depth[y, x] = z
                    for channel in range(3):
                        image[y, x, channel] = (
                            (1 - v - w) * colours[n, 0, channel]
                            + v * colours[n, 1, channel]
                            + w * colours[n, 2, channel]
                        )


class RasterImage:
    """A picture with a depth buffer, which starts white. Colours are red, green and blue to 1."""

    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        self.image = np.ones((camera.height, camera.width, 3))
        self.depth = np.full((camera.height, camera.width), -np.inf)

    def shade(
        self, triangles: Array, normals: Array, colour: Sequence[float], opacity: float = 1.0
    ) -> None:
        """Draw a lit mesh. One that is not opaque hides nothing, so it must be drawn last."""
        seen = normals @ self.camera.axes.T
        facing = seen * np.sign(seen[..., 2:] - BACK_FACE_COSINE)
        lit = np.maximum(0, facing @ LIGHT)[..., None]
        colours = np.array(colour) * (AMBIENT + DIFFUSE * lit) + SPECULAR * lit**SHININESS

        corners = self.camera.pixels(triangles)
        if opacity == 1:
            _fill(corners, colours, self.image, self.depth)
        else:
            painted = self.image.copy()
            _fill(corners, colours, painted, self.depth.copy())
            self.image += opacity * (painted - self.image)

    def stroke(self, points: Array, colour: Sequence[float], thickness: float) -> None:
        """Draw a polyline that is `thickness` pixels wide, and is broken at each NaN."""
        # It is brought forward, so that a surface that it lies on does not hide it.
        seen = self.camera.pixels(points) + np.array([0, 0, thickness])
        in_picture = np.diff(seen, axis=0) * (1, 1, 0)
        along = unit(in_picture) * thickness / 2
        side = along[:, [1, 0, 2]] * (1, -1, 0)
        start = seen[:-1] - along / 2
        end = seen[1:] + along / 2

        # Each segment is a rectangle of two triangles.
        first_half = [start - side, start + side, end + side]
        second_half = [start - side, end + side, end - side]
        rectangles = np.stack(first_half + second_half, axis=1)
        is_whole = np.isfinite(rectangles).all(axis=(1, 2))
        triangles = rectangles[is_whole].reshape(-1, 3, 3)

        colours = np.tile(np.array(colour, dtype=float), (len(triangles), 3, 1))
        _fill(triangles, colours, self.image, self.depth)

    def bytes(self) -> NDArray[np.uint8]:
        """Return the picture with channels from 0 to 255."""
        return (np.clip(self.image, 0, 1) * 255).astype(np.uint8)
