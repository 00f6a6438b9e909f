"""The plane or the sphere that a mechanism moves on, if it has one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.moving_links import RIGID, MovingLinks
from mechgeo.export.solids.space import across, angles, kept_directions, moved, norm, segments, unit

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

    def bar(self, start: Array, end: Array, height: float, width: float, thickness: float) -> pieces.Piece:
        beam = pieces.beam(start + height * self.normal, end + height * self.normal, self.normal, width, thickness)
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
        return np.asarray(self.origin + np.stack(np.meshgrid(*ticks), axis=-1).reshape(-1, 2) @ basis)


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

    def bar(self, start: Array, end: Array, height: float, width: float, thickness: float) -> pieces.Piece:
        ends = [point + height * self.up(point) for point in (start, end)]
        half = 0.4 * thickness  # so that it is not tangent to its bosses
        bow = pieces.bow(self.centre, ends[0], ends[1], width, 2 * half)
        return bow.between(HEIGHT, height - half, height + half + self.sag(width / 2, height + half))

    def sag(self, radius: float, height: float) -> float:
        return math.hypot(self.radius + height, radius) - (self.radius + height)

    def grid(self, points: Array, margin: float) -> Array:
        heights = np.linspace(-1, 1, 1202)[1:-1]
        turns = np.arange(len(heights)) * math.pi * (3 - 5**0.5)
        rings = np.sqrt(1 - heights**2)
        units = np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])
        return np.asarray(self.centre + self.radius * units)


Ground = PlaneGround | SphereGround


def ground_of(rig: MovingLinks) -> Ground | None:
    return _plane(rig) or _sphere(rig)


def _plane(rig: MovingLinks) -> PlaneGround | None:
    if any(pair.kind not in ("R", "P", "pin-in-slot") for pair in rig.pairs):
        return None
    pins, guides = ([pair.axis for pair in rig.pairs if pair.kind == kind] for kind in "RP")
    moves = np.concatenate(list(rig.moves.values()))
    kept = kept_directions(moves)
    squares = [np.cross(guides[0], guide) for guide in guides if abs(guide @ guides[0]) < 1 - RIGID]
    normal = unit(next(iter([*pins, *(kept if len(kept) == 1 else ()), *squares]), np.array([0.0, 0.0, 1.0])))
    normal = normal * np.sign(normal[np.abs(normal).argmax()])
    flat = all(abs(pin @ normal) > 1 - RIGID for pin in pins) and all(abs(g @ normal) < 10 * RIGID for g in guides)
    heights = (moved(moves, np.array([pair.at for pair in rig.pairs])) @ normal).T
    return PlaneGround(rig.pairs[0].at, normal) if flat and np.ptp(heights, axis=1).max() < 1e-4 * rig.size else None


def _sphere(rig: MovingLinks) -> SphereGround | None:
    if len(rig.pairs) < 2 or any(pair.kind != "R" for pair in rig.pairs):
        return None
    squares = np.concatenate([np.eye(3) - np.outer(pair.axis, pair.axis) for pair in rig.pairs])
    offsets = np.concatenate([pair.at - pair.axis * (pair.at @ pair.axis) for pair in rig.pairs])
    centre, _, rank, _ = np.linalg.lstsq(squares, offsets, rcond=1e-6)
    if rank < 3 or np.abs(squares @ centre - offsets).max() > RIGID * rig.size:
        return None
    radius = max(norm(pair.at - centre) for pair in rig.pairs)
    return SphereGround(centre, radius if radius > 1e-3 * rig.size else rig.size / 2)
