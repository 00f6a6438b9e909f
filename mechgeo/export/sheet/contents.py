"""What a view shows of the construction round the bold position: which loci and bodies, how much.

Loci and auxiliary bodies can be far larger than the mechanism, or endless. They are cut short or
left out, so that the mechanism can be drawn at a useful scale.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Surface
from mechgeo.export.motion import Array
from mechgeo.export.sheet import two_cranks
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.position import SAME, as_array, edges_of, samples
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

# How far outside the figure's box each thing may be, as a fraction of the box's longest side.
WHOLE_LOCUS_MARGIN = 0.12  # a locus that is drawn whole
CUT_LOCUS_MARGIN = 0.05  # a locus that is cut short
ARC_END_MARGIN = 0.15  # an end of an arc
PLANE_MARGIN = 0.04  # the rectangle that stands for a plane
ORIGIN_MARGIN = 0.3  # the origin, if the coordinate axes are drawn from it
PIVOT_MARGIN = 0.5  # the point by which a guide is dimensioned

ON_SPLINE = 1e-3
"""A point within this fraction of the plan's size from a locus found by trials is on it."""

SPLINE_REACH = 0.3
"""How much of such a locus is drawn each side of a point, as a fraction of the plan's size."""

ARC_REACH = 0.15
"""How much of a circle is drawn each side of a point, as a fraction of the plan's size."""

MOST_ARC_REACH = 0.45
"""The most that `ARC_REACH` comes to, in radians."""


@dataclass
class ViewContents:
    """The loci, bodies, gears and regions that a view shows beside the mechanism.

    Attributes:
        plan: The position plan.
        allowance: A body is left out if, with it, the picture would be more than this many times
            the size of the mechanism.
    """

    plan: PositionPlan
    allowance: float

    @cached_property
    def meshes(self) -> dict[Surface, Array]:
        """The triangles of each body that is drawn."""
        plan = self.plan
        if not plan.bold.links:
            return plan.bold.meshes

        greatest_size = self.allowance * np.ptp(plan.cloud, axis=0).max()
        meshes = {}
        for body, triangles in plan.bold.meshes.items():
            points = np.concatenate([plan.cloud, triangles.reshape(-1, 3)])
            if np.ptp(points, axis=0).max() <= greatest_size:
                meshes[body] = triangles
        return meshes

    @cached_property
    def _uncut(self) -> Array:
        """Points all over what is never cut short."""
        bold = self.plan.bold
        parts = [self.plan.cloud]
        parts += [triangles.reshape(-1, 3) for triangles in self.meshes.values()]
        parts.append(as_array(text.geometry for text in bold.texts))
        if not bold.links:
            parts += [samples(edge) for edge in edges_of(bold.loci) if edge.bounded]
        points = np.concatenate(parts)
        if len(points) and np.ptp(points, axis=0).any():
            return points

        # That has no size, so take the box round the whole drawing.
        centre, radius = bold.drawing.extent
        half_diagonal = Vector(1, 1, 1) * radius
        corners = as_array([centre - half_diagonal, centre + half_diagonal])
        return np.concatenate([points, corners])

    @cached_property
    def _bounds(self) -> tuple[Array, Array]:
        """The least and the greatest coordinates of what is never cut short."""
        return self._uncut.min(axis=0), self._uncut.max(axis=0)

    def _is_near(self, points: Array, margin: float) -> bool:
        """Return whether all the points are in the figure's box, grown by a share of its size."""
        low, high = self._bounds
        distance = margin * float((high - low).max())
        above_low = points >= low - distance
        below_high = points <= high + distance
        return bool(np.all(above_low & below_high))

    @cached_property
    def loci(self) -> list[tuple[Curve, Edge]]:
        """Each piece of a locus that is drawn, with the curve that it is a piece of."""
        loci = []
        for locus in self.plan.bold.loci:
            if self._is_joint_axis(locus):
                continue
            for edge in locus.geometry.edges:
                loci += [(locus, piece) for piece in self._drawn_pieces(edge)]
        return loci

    @cached_property
    def axes(self) -> list[Edge]:
        """The drawn pieces of those endless lines that are the axes of joints."""
        axes = []
        for locus in self.plan.bold.loci:
            if self._is_joint_axis(locus):
                axes += self._drawn_pieces(locus.geometry.edges[0])
        return axes

    @cached_property
    def gears(self) -> list[two_cranks.Wheel]:
        """The gears between geared cranks."""
        return two_cranks.gears(self.plan)

    @cached_property
    def regions(self) -> list[tuple[str, Edge]]:
        """The arcs round what a five-bar's middle joint can reach, each with the joint's name."""
        return two_cranks.regions(self.plan)

    def _is_joint_axis(self, locus: Curve) -> bool:
        """Return whether a locus is an endless line along the axis of a joint."""
        if locus.geometry.bounded:
            return False

        edge = locus.geometry.edges[0]
        points = [edge.point(0), edge.point(self.plan.size)]
        for joint in self.plan.bold.joints:
            off_axis = [square_to(point - joint.frame.origin, joint.frame.z) for point in points]
            if all(self.plan.same(offset, ORIGIN) for offset in off_axis):
                return True
        return False

    def _drawn_pieces(self, edge: Edge) -> list[Edge]:
        """Return what is drawn of one edge of a locus.

        An edge near the mechanism is whole. Of a circle that goes far away, there are arcs through
        its marked points, and of any other curve, the parts that are near. An intricate mechanism
        has only the pieces at marked points, even of circles and splines that are near.
        """
        if self.plan.intricate and edge.kind == "spline":
            return self._pieces_at_points(edge)

        fits = edge.bounded and self._is_near(samples(edge), WHOLE_LOCUS_MARGIN)
        if fits and not self.plan.intricate:
            return [edge]

        arcs = self._compass_arcs(edge)
        if arcs:
            return arcs
        if fits:
            return [edge]
        return self._near_pieces(edge)

    def _near_pieces(self, edge: Edge) -> list[Edge]:
        """Return the parts of an edge that are in the figure's box or just outside it."""
        low, high = self._bounds
        centre = Vector(*((low + high) / 2).tolist())
        edge = edge.near(centre, float(np.linalg.norm(high - low)))
        if edge.first >= edge.last:
            return []

        def is_near(point: Vector) -> bool:
            return self._is_near(as_array([point]), CUT_LOCUS_MARGIN)

        return [piece for piece, near in kernel.hidden.stretches(edge, is_near, 64) if near]

    def _pieces_at_points(self, edge: Edge) -> list[Edge]:
        """Return, of a locus that was found by trials, the piece about each named point on it."""
        size = self.plan.size
        pieces = []
        for point in self.plan.bold.points.values():
            if _distance(edge, point) < ON_SPLINE * size:
                pieces += _piece_about(edge, point, SPLINE_REACH * size)
        return pieces

    def _compass_arcs(self, edge: Edge) -> list[Edge]:
        """Return the short arcs of a circle that a draughtsman would strike with compasses."""
        if edge.kind != "circle" or edge.frame is None:
            return []
        _, radius = edge.ball
        reach = min(MOST_ARC_REACH, ARC_REACH * self.plan.size / radius)

        if not edge.closed:
            # An arc is made for the sake of its ends.
            reach = min(1.5 * reach, (edge.last - edge.first) / 2)
            first = edge.between(edge.first, edge.first + reach)
            last = edge.between(edge.last - reach, edge.last)
            return [end for end in (first, last) if self._is_near(samples(end), ARC_END_MARGIN)]

        arcs = []
        for point in self.plan.bold.points.values():
            local = edge.frame.from_world(point)
            off_circle = math.hypot(math.hypot(local.x, local.y) - radius, local.z)
            if off_circle < SAME * self.plan.size:
                angle = math.atan2(local.y, local.x)
                arcs.append(edge.between(angle - reach, angle + reach))
        return arcs

    @cached_property
    def planes(self) -> list[tuple[Surface, list[Vector]]]:
        """Each endless plane, with the corners of the rectangle that stands for it."""
        if self.plan.is_flat:
            return []
        planes = []
        for body in self.plan.bold.bodies:
            frame = body.geometry.plane
            if frame:
                planes.append((body, self._rectangle_in(frame)))
        return planes

    def _rectangle_in(self, frame: Frame) -> list[Vector]:
        """Return the corners of a rectangle about the figure, in the XY plane of a frame."""
        offsets = self._uncut - tuple(frame.origin)
        local = offsets @ as_array([frame.x, frame.y]).T
        margin = PLANE_MARGIN * np.ptp(local, axis=0).max()
        left, bottom = (local.min(axis=0) - margin).tolist()
        right, top = (local.max(axis=0) + margin).tolist()
        corners = ((left, bottom), (right, bottom), (right, top), (left, top))
        return [frame.to_world(Vector(x, y)) for x, y in corners]

    @cached_property
    def has_origin(self) -> bool:
        """Whether the coordinate axes are drawn from the origin: in space, if that is near."""
        plan = self.plan
        if plan.is_flat:
            return False
        if plan.centre is not None and plan.same(plan.centre, ORIGIN):
            return True
        return self._is_near(as_array([ORIGIN]), ORIGIN_MARGIN)

    @cached_property
    def pivots(self) -> list[Vector]:
        """The places of the frame's joints, but for a guide that crosses its plane far away."""
        places = [place for _, place in self.plan.pivots]
        return [place for place in places if self._is_near(as_array([place]), PIVOT_MARGIN)]

    @cached_property
    def cloud(self) -> Array:
        """Points all over everything that is drawn."""
        points = []
        for _, corners in self.planes:
            points += corners
        points += self.pivots
        if self.has_origin:
            points.append(ORIGIN)
        if self.plan.centre is not None:
            points.append(self.plan.centre)

        edges = [edge for _, edge in self.loci]
        edges += [edge for _, edge in self.regions]
        edges += [gear.circle for gear in self.gears]
        return np.concatenate([self._uncut, as_array(points), *map(samples, edges)])


def _distance(edge: Edge, point: Vector) -> float:
    """Return the least distance between an edge and a point."""
    return kernel.measure.distance(kernel.shape.Wire([edge]), point)


def _piece_about(edge: Edge, point: Vector, reach: float) -> list[Edge]:
    """Return the nearest piece of an edge that is within `reach` of a point, if there is one."""
    stretches = kernel.hidden.stretches(edge, lambda other: (other - point).length < reach, 96)
    pieces = [piece for piece, near in stretches if near]
    pieces.sort(key=lambda piece: _distance(piece, point))
    return pieces[:1]
