"""The plane or the sphere that a mechanism moves on, if it has one."""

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
"""Joints within this part of the size of the centre are given a sphere to stand on."""

HEIGHT = "height"
"""The scale of a piece's level above the ground."""


@dataclass(frozen=True)
class PlaneGround:
    origin: Array
    normal: Array

    def onto(self, point: Array) -> Array:
        return np.asarray(point - self.normal * ((point - self.origin) @ self.normal))

    def up(self, point: Array) -> Array:
        return self.normal

    def line(self, start: Array, end: Array) -> Array:
        """The segments of the shortest way between two points."""
        return np.array([[start, end]])

    def bar(
        self, start: Array, end: Array, height: float, width: float, thickness: float
    ) -> pieces.Piece:
        beam = pieces.beam(
            start + height * self.normal, end + height * self.normal, self.normal, width, thickness
        )
        return beam.between(HEIGHT, height - thickness / 2, height + thickness / 2)

    def sag(self, radius: float, height: float) -> float:
        """How far the rim of a flat disc at some height rises above its middle."""
        return 0.0

    def grid(self, points: Array, margin: float) -> Array:
        """Places all over and around these points."""
        x = across(self.normal)
        basis = np.array([x, np.cross(self.normal, x)])
        flat = (points - self.origin) @ basis.T
        ticks = np.linspace(flat.min(axis=0) - margin, flat.max(axis=0) + margin, 36).T
        return np.asarray(
            self.origin + np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2) @ basis
        )


@dataclass(frozen=True)
class SphereGround:
    centre: Array
    radius: float

    def onto(self, point: Array) -> Array:
        return self.centre + self.radius * self.up(point)

    def up(self, point: Array) -> Array:
        return unit(point - self.centre)

    def line(self, start: Array, end: Array) -> Array:
        first, second = self.up(start), self.up(end)
        axis = np.cross(first, across(first, second))
        return segments(pieces.arc_points(self.centre, start, axis, float(angles(first, second))))

    def bar(
        self, start: Array, end: Array, height: float, width: float, thickness: float
    ) -> pieces.Piece:
        ends = [point + height * self.up(point) for point in (start, end)]
        half = 0.4 * thickness  # so that it is not tangent to its bosses
        bow = pieces.bow(self.centre, ends[0], ends[1], width, 2 * half)
        return bow.between(
            HEIGHT, height - half, height + half + self.sag(width / 2, height + half)
        )

    def sag(self, radius: float, height: float) -> float:
        return math.hypot(self.radius + height, radius) - (self.radius + height)

    def grid(self, points: Array, margin: float) -> Array:
        heights = np.linspace(-1, 1, 1202)[1:-1]
        turns = np.arange(len(heights)) * math.pi * (3 - 5**0.5)
        rings = np.sqrt(1 - heights**2)
        units = np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])
        return np.asarray(self.centre + self.radius * units)


Ground = PlaneGround | SphereGround


def ground_under(links: MovingLinks) -> Ground | None:
    """`None` for a spatial mechanism."""
    ground = ground_of(links.state)
    if isinstance(ground, MotionPlane):
        return PlaneGround(links.pairs[0].at, array(ground.normal))
    if isinstance(ground, MotionSphere):
        has_room = ground.radius > SMALLEST_SPHERE * links.size
        return SphereGround(array(ground.centre), ground.radius if has_room else links.size / 2)
    return None
