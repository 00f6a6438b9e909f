"""The plane or the sphere that a mechanism moves on, which is here called its ground.

The two classes have the same methods, so that planar and spherical mechanisms are built alike.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.moving_links import MovingLinks
from mechgeo.export.solids.space import across, angles, segments, unit
from mechgeo.linkage.ground import MotionPlane, MotionSphere, ground_of
from mechgeo.linkage.moves import array

SMALLEST_SPHERE = 1e-3
"""Joints within this fraction of the size from the centre are given a larger sphere."""

HEIGHT = "height"
"""The name of the coordinate that is measured up from the ground."""

PLANE_GRID_SIDE = 36
"""The number of places along each side of a grid on a plane."""

SPHERE_GRID_POINTS = 1200
"""The number of places in a grid on a sphere."""

CURVED_BAR_HALF_THICKNESS = 0.4
"""As a fraction of a layer. It is under a half, so that a bar is not tangent to its bosses."""


@dataclass(frozen=True)
class PlaneGround:
    """The plane of a planar mechanism."""

    origin: Array
    normal: Array

    def onto(self, point: Array) -> Array:
        """Project a point onto the ground."""
        height = (point - self.origin) @ self.normal
        return np.asarray(point - self.normal * height)

    def up(self, point: Array) -> Array:
        """Return the ground's normal at a point."""
        return self.normal

    def line(self, start: Array, end: Array) -> Array:
        """Return the segments of the shortest way between two points."""
        return np.array([[start, end]])

    def bar(
        self, start: Array, end: Array, height: float, width: float, thickness: float
    ) -> pieces.Piece:
        """Return a bar whose centre line is `height` above two points of the ground."""
        lift = height * self.normal
        beam = pieces.beam(start + lift, end + lift, self.normal, width, thickness)
        return beam.between(HEIGHT, height - thickness / 2, height + thickness / 2)

    def sag(self, radius: float, height: float) -> float:
        """Return how far the rim of a flat disc at some height rises above its middle."""
        return 0.0

    def grid(self, points: Array, margin: float) -> Array:
        """Return places that cover these points, and a margin round them."""
        x = across(self.normal)
        basis = np.array([x, np.cross(self.normal, x)])
        flat = (points - self.origin) @ basis.T
        low = flat.min(axis=0) - margin
        high = flat.max(axis=0) + margin

        ticks = np.linspace(low, high, PLANE_GRID_SIDE).T
        places = np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2)
        return np.asarray(self.origin + places @ basis)


@dataclass(frozen=True)
class SphereGround:
    """The sphere of a spherical mechanism."""

    centre: Array
    radius: float

    def onto(self, point: Array) -> Array:
        """Project a point onto the sphere, from its centre."""
        return self.centre + self.radius * self.up(point)

    def up(self, point: Array) -> Array:
        """Return the outward normal at a point."""
        return unit(point - self.centre)

    def line(self, start: Array, end: Array) -> Array:
        """Return the chords of the great-circle arc between two points."""
        first = self.up(start)
        second = self.up(end)
        axis = np.cross(first, across(first, second))
        angle = float(angles(first, second))
        return segments(pieces.arc_points(self.centre, start, axis, angle))

    def bar(
        self, start: Array, end: Array, height: float, width: float, thickness: float
    ) -> pieces.Piece:
        """Return a curved bar whose centre line is `height` above two points of the sphere."""
        raised_start = start + height * self.up(start)
        raised_end = end + height * self.up(end)
        half = CURVED_BAR_HALF_THICKNESS * thickness
        beam = pieces.curved_beam(self.centre, raised_start, raised_end, width, 2 * half)
        top = height + half
        return beam.between(HEIGHT, height - half, top + self.sag(width / 2, top))

    def sag(self, radius: float, height: float) -> float:
        """Return how far the rim of a flat disc at some height rises above its middle."""
        from_centre = self.radius + height
        return math.hypot(from_centre, radius) - from_centre

    def grid(self, points: Array, margin: float) -> Array:
        """Return places spread evenly over the whole sphere, as a Fibonacci lattice."""
        heights = np.linspace(-1, 1, SPHERE_GRID_POINTS + 2)[1:-1]
        longitudes = np.arange(len(heights)) * math.pi * (3 - 5**0.5)
        radii = np.sqrt(1 - heights**2)
        x = radii * np.cos(longitudes)
        y = radii * np.sin(longitudes)
        return np.asarray(self.centre + self.radius * np.column_stack([x, y, heights]))


Ground = PlaneGround | SphereGround


def ground_under(mechanism: MovingLinks) -> Ground | None:
    """Return the plane or the sphere of a mechanism, or `None` if it is spatial."""
    ground = ground_of(mechanism.state)
    if isinstance(ground, MotionPlane):
        return PlaneGround(mechanism.pairs[0].at, array(ground.normal))
    if isinstance(ground, MotionSphere):
        has_room = ground.radius > SMALLEST_SPHERE * mechanism.size
        radius = ground.radius if has_room else mechanism.size / 2
        return SphereGround(array(ground.centre), radius)
    return None
