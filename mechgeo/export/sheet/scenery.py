"""The construction round the bold position: which of its curves and bodies are drawn, and how much of each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Surface
from mechgeo.export.motion import Array
from mechgeo.export.sheet import two_cranks
from mechgeo.export.sheet.plan import SAME, PositionPlan, cloud, samples
from mechgeo.vectors import ORIGIN, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge


@dataclass
class Scenery:
    """A body is left out if with it the picture would be more than `allowance` times the size of the mechanism."""

    plan: PositionPlan
    allowance: float

    @cached_property
    def skins(self) -> dict[Surface, Array]:
        """The triangles of each body that is drawn."""
        plan = self.plan
        found = plan.bold.skins
        if not plan.bold.links:
            return found
        room = self.allowance * np.ptp(plan.core, axis=0).max()
        return {
            body: skin
            for body, skin in found.items()
            if np.ptp(np.concatenate([plan.core, skin.reshape(-1, 3)]), axis=0).max() <= room
        }

    @cached_property
    def _whole(self) -> Array:
        """Points all over what is never cut short."""
        bold = self.plan.bold
        parts = [self.plan.core, *(skin.reshape(-1, 3) for skin in self.skins.values())]
        parts.append(cloud(text.geometry for text in bold.texts))
        if not bold.links:
            parts += [
                samples(edge)
                for locus in bold.loci
                for edge in locus.geometry.edges
                if edge.bounded
            ]
        points = np.concatenate(parts)
        if not len(points) or not np.ptp(points, axis=0).any():
            centre, radius = bold.drawing.extent
            points = np.concatenate(
                [points, cloud(centre + Vector(k, k, k) * radius for k in (-1, 1))]
            )
        return points

    @cached_property
    def _bounds(self) -> tuple[Array, Array]:
        return self._whole.min(axis=0), self._whole.max(axis=0)

    def is_near(self, points: Array, margin: float) -> bool:
        low, high = self._bounds
        margin *= float((high - low).max())
        return bool((points >= low - margin).all() and (points <= high + margin).all())

    @cached_property
    def loci(self) -> list[tuple[Curve, Edge]]:
        curves = [locus for locus in self.plan.bold.loci if not self._is_axis(locus)]
        return [
            (locus, piece)
            for locus in curves
            for edge in locus.geometry.edges
            for piece in self._kept(edge)
        ]

    @cached_property
    def gears(self) -> list[two_cranks.Wheel]:
        return list(two_cranks.gears(self.plan))

    @cached_property
    def regions(self) -> list[tuple[str, Edge]]:
        return list(two_cranks.regions(self.plan))

    @cached_property
    def axes(self) -> list[Edge]:
        """The endless lines that are the axes of pairs."""
        return [
            piece
            for locus in self.plan.bold.loci
            if self._is_axis(locus)
            for piece in self._kept(locus.geometry.edges[0])
        ]

    def _is_axis(self, locus: Curve) -> bool:
        ends = (
            []
            if locus.geometry.bounded
            else [locus.geometry.edges[0].point(t) for t in (0, self.plan.size)]
        )
        return bool(ends) and any(
            all(
                self.plan.same(square_to(end - joint.frame.origin, joint.frame.z), ORIGIN)
                for end in ends
            )
            for joint in self.plan.bold.joints
        )

    def _kept(self, edge: Edge) -> Iterator[Edge]:
        """Of a curve that strays far, the parts near the mechanism; of a circle, arcs through its marked points."""
        if self.plan.intricate and edge.kind == "spline":
            yield from self._about_marks(edge)
            return
        if (
            edge.bounded
            and self.is_near(samples(edge), 0.12)
            and not (self.plan.intricate and self._compass_arcs(edge))
        ):
            yield edge
            return
        low, high = self._bounds
        edge = edge.near(Vector(*((low + high) / 2).tolist()), float(np.linalg.norm(high - low)))
        if arcs := self._compass_arcs(edge):
            yield from arcs
        elif edge.first < edge.last:
            pieces = kernel.hidden.stretches(
                edge, lambda point: self.is_near(cloud([point]), 0.05), 64
            )
            yield from (piece for piece, near in pieces if near)

    def _about_marks(self, edge: Edge) -> Iterator[Edge]:
        """Of a locus found by trials, only the stretches that lead to a point."""
        size = self.plan.size

        def gap(piece: Edge, mark: Vector) -> float:
            return kernel.measure.distance(kernel.shape.Wire([piece]), mark)

        def about(mark: Vector) -> list[Edge]:
            pieces = kernel.hidden.stretches(
                edge, lambda point: (point - mark).length < 0.3 * size, 96
            )
            return sorted(
                (piece for piece, near in pieces if near), key=lambda piece: gap(piece, mark)
            )[:1]

        for mark in self.plan.bold.points.values():
            if gap(edge, mark) < 1e-3 * size:
                yield from about(mark)

    def _compass_arcs(self, edge: Edge) -> list[Edge]:
        if edge.kind != "circle" or edge.frame is None:
            return []
        radius, size = edge.ball[1], self.plan.size
        reach = min(0.45, 0.15 * size / radius)
        if not edge.closed:  # an arc is made for the sake of its ends
            reach = min(1.5 * reach, (edge.last - edge.first) / 2)
            ends = [
                edge.between(edge.first, edge.first + reach),
                edge.between(edge.last - reach, edge.last),
            ]
            return [end for end in ends if self.is_near(samples(end), 0.15)]
        local = [edge.frame.from_world(point) for point in self.plan.bold.points.values()]
        on = [
            math.atan2(p.y, p.x)
            for p in local
            if math.hypot(math.hypot(p.x, p.y) - radius, p.z) < SAME * size
        ]
        return [edge.between(t - reach, t + reach) for t in on]

    @cached_property
    def planes(self) -> list[tuple[Surface, list[Vector]]]:
        """Each endless plane as a rectangle about the rest."""
        found = []
        for body in self.plan.bold.bodies if self.plan.normal is None else ():
            if frame := body.geometry.plane:
                local = (self._whole - tuple(frame.origin)) @ cloud([frame.x, frame.y]).T
                margin = 0.04 * np.ptp(local, axis=0).max()
                (x0, y0), (x1, y1) = (
                    (local.min(axis=0) - margin).tolist(),
                    (local.max(axis=0) + margin).tolist(),
                )
                found.append(
                    (
                        body,
                        [
                            frame.to_world(Vector(*c))
                            for c in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))
                        ],
                    )
                )
        return found

    @cached_property
    def has_origin(self) -> bool:
        """Whether the coordinate axes are drawn from the origin: in space, if that is near."""
        centred = self.plan.centre is not None and self.plan.same(self.plan.centre, ORIGIN)
        return self.plan.normal is None and (centred or self.is_near(np.zeros((1, 3)), 0.3))

    @cached_property
    def pivots(self) -> list[Vector]:
        """The places of the frame's pairs, but for a guide that crosses its coordinate plane far off."""
        return [place for _, place in self.plan.pivots if self.is_near(cloud([place]), 0.5)]

    @cached_property
    def cloud(self) -> Array:
        """Points all over all that is drawn."""
        spots = [*(corner for _, rectangle in self.planes for corner in rectangle), *self.pivots]
        spots += [ORIGIN] * self.has_origin + (
            [] if self.plan.centre is None else [self.plan.centre]
        )
        edges = [
            *(edge for _, edge in (*self.loci, *self.regions)),
            *(wheel.circle for wheel in self.gears),
        ]
        return np.concatenate([self._whole, cloud(spots), *map(samples, edges)])
