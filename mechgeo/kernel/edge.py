"""One smooth piece of a curve: its points, its tangents, and its point nearest to another."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.ElCLib import ElCLib
from OCP.Geom import (
    Geom_Circle,
    Geom_Ellipse,
    Geom_Hyperbola,
    Geom_Line,
    Geom_Parabola,
    Geom_TrimmedCurve,
)
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopoDS import TopoDS

from mechgeo.kernel.occ import Native, native_edges, to_frame, to_vector
from mechgeo.kernel.signed_distance import SignedDistance
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector

KINDS = {
    Geom_Line: "line",
    Geom_Circle: "circle",
    Geom_Ellipse: "ellipse",
    Geom_Parabola: "parabola",
    Geom_Hyperbola: "hyperbola",
}
"""The name of each kind of curve. Any other is a "spline"."""

LINE_PIECES = 4
"""The number of steps in which a line is searched."""

CIRCLE_PIECES = 8
"""The same for a circle."""

CURVE_PIECES = 32
"""The same for any other conic, and the least for a spline."""

PIECES_PER_POLE = 3
"""A long spline has this many steps for each control point."""

PIECES_WITHOUT_POLES = 64
"""The number of steps for a free-form curve that has no control points."""

NEWTON_ITERATIONS = 12
"""The most steps that Newton's method takes to bring a point onto two faces."""

TANGENT_SINE_SQUARED = 1e-10
"""Faces are tangent where the squared sine of the angle between them is less than this."""

LAST_CORRECTION = 1e-8
"""After a step of this fraction of the edge's size, the error left is the square of it."""

RADIUS_PER_DIAGONAL = 0.51
"""A little over a half, since a curve can bulge out of the box round its samples."""

NEAREST_CANDIDATES = 4
"""How many of an edge's samples are refined in the search for its nearest point."""


class Carrier(Protocol):
    """What an edge needs of a face that it lies on."""

    @property
    def signed_distance(self) -> SignedDistance:
        """The signed distance from the face's surface."""

    @property
    def topods(self) -> Native:
        """The kernel's face."""


def untrimmed(curve: Native) -> Native:
    """Return the whole curve of which a kernel curve may be a trimmed part."""
    while isinstance(curve, Geom_TrimmedCurve):
        curve = curve.BasisCurve()
    return curve


class Edge:
    """A kernel curve between two of its parameters.

    Attributes:
        curve: The `Geom_Curve`.
        first: The parameter at the start. For a line it may be infinite.
        last: The same at the end.
        carriers: None or two faces. Where two faces meet, the kernel often gives only a spline near
            their common curve. Such an edge keeps the faces, and every point that is read from it
            is refined onto both.
        kind: What the curve is, such as "line", "circle" or "spline".
    """

    def __init__(
        self, curve: Native, first: float, last: float, carriers: tuple[Carrier, ...] = ()
    ) -> None:
        self.curve = curve
        self.first = first
        self.last = last
        self.carriers = carriers
        self.kind = KINDS.get(type(curve), "spline")

    @staticmethod
    def of(shape: Native, carriers: tuple[Carrier, ...] = ()) -> Edge:
        """Return the geometry of a topological edge."""
        edge = TopoDS.Edge(shape)
        first, last = BRep_Tool.Range_s(edge)
        curve = untrimmed(BRep_Tool.Curve_s(edge, 0.0, 0.0))
        return Edge(curve, first, last, carriers)

    @cached_property
    def topods(self) -> Native:
        """The kernel's topological edge."""
        return BRepBuilderAPI_MakeEdge(self.curve, self.first, self.last).Edge()

    @property
    def bounded(self) -> bool:
        """Whether the edge is of finite length."""
        return math.isfinite(self.last - self.first)

    @cached_property
    def closed(self) -> bool:
        """Whether the edge runs once round a periodic curve, so that it has no ends."""
        if not self.curve.IsPeriodic():
            return False
        return bool(self.last - self.first >= self.curve.Period() * (1 - TOUCH))

    def evaluate(self, t: float) -> tuple[Native, Native]:
        """Return the point at parameter `t` and the derivative there, as kernel values."""
        point = gp_Pnt()
        velocity = gp_Vec()
        self.curve.D1(t, point, velocity)
        if self.carriers:
            return self.refined(point, velocity)
        return point, velocity

    def refined(self, point: Native, velocity: Native) -> tuple[Native, Native]:
        """Move a point that is near both carriers onto them, in place, by Newton's method.

        Returns:
            The point, and the part of `velocity` that is along the carriers' common curve.
        """
        first, second = self.carriers
        for _ in range(NEWTON_ITERATIONS):
            distance1, normal1 = first.signed_distance.at(point)
            distance2, normal2 = second.signed_distance.at(point)
            along = normal1.Crossed(normal2)
            cosine = normal1.Dot(normal2)
            sine_squared = along.SquareMagnitude()
            if sine_squared < TANGENT_SINE_SQUARED:
                # Tangent faces fix no better point than the spline's.
                return point, velocity

            step1 = (cosine * distance2 - distance1) / sine_squared
            step2 = (cosine * distance1 - distance2) / sine_squared
            point.Translate(normal1 * step1 + normal2 * step2)
            if abs(distance1) + abs(distance2) < LAST_CORRECTION * sine_squared * self.ball[1]:
                break
        return point, along * (velocity.Dot(along) / sine_squared)

    def kernel_point(self, t: float) -> Native:
        """Return the point at parameter `t`, as a `gp_Pnt`."""
        if self.carriers:
            return self.evaluate(t)[0]
        return self.curve.Value(t)

    def point(self, t: float) -> Vector:
        """Return the point at parameter `t`."""
        return to_vector(self.kernel_point(t))

    @cached_property
    def ends(self) -> tuple[Vector, Vector]:
        """The first point and the last."""
        return self.point(self.first), self.point(self.last)

    def tangent(self, t: float) -> Vector:
        """Return the unit tangent at parameter `t`."""
        _, velocity = self.evaluate(t)
        return to_vector(velocity).unit()

    def between(self, first: float, last: float) -> Edge:
        """Return the same curve between two other parameters."""
        return Edge(self.curve, first, last, self.carriers)

    def reversed(self) -> Edge:
        """Return the same edge, running the other way."""
        first = self.curve.ReversedParameter(self.last)
        last = self.curve.ReversedParameter(self.first)
        return Edge(self.curve.Reversed(), first, last, self.carriers)

    def parameters(self, pieces: int) -> list[float]:
        """Return the parameters at the ends of `pieces` equal steps along the edge."""
        span = self.last - self.first
        return [self.first + span * k / pieces for k in range(pieces + 1)]

    @cached_property
    def pieces(self) -> int:
        """Into how many steps the edge must be cut for each to bend only a little."""
        if self.kind == "line":
            return LINE_PIECES
        if self.kind == "circle":
            return CIRCLE_PIECES
        if self.kind != "spline":
            return CURVE_PIECES
        if hasattr(self.curve, "NbPoles"):
            return max(CURVE_PIECES, PIECES_PER_POLE * int(self.curve.NbPoles()))
        return PIECES_WITHOUT_POLES

    @cached_property
    def samples(self) -> NDArray[np.float64]:
        """Points at equal steps along the curve, one to a row. They are not refined."""
        steps = 1 if self.kind == "line" else 2 * self.pieces
        return np.array([self.curve.Value(t).Coord() for t in self.parameters(steps)])

    @cached_property
    def ball(self) -> tuple[Vector, float]:
        """The centre and radius of a sphere round the edge. An endless line's radius is 0."""
        if self.kind == "circle":
            return to_vector(self.curve.Location()), self.curve.Radius()
        if not self.bounded:
            return self.point(0.0), 0.0
        if self.kind == "line":
            middle = self.curve.Value((self.first + self.last) / 2)
            return to_vector(middle), (self.last - self.first) / 2

        low = self.samples.min(axis=0)
        high = self.samples.max(axis=0)
        centre = (low + high) / 2
        diagonal = float(np.linalg.norm(high - low))
        return Vector(*centre.tolist()), RADIUS_PER_DIAGONAL * diagonal

    @cached_property
    def frame(self) -> Frame | None:
        """A conic's own axes, or axes in the plane of a flat spline. Other edges have none."""
        if self.kind == "line":
            return None
        if self.kind == "spline":
            return plane_through(self.samples)
        return to_frame(self.curve.Position())

    def near(self, centre: Vector, radius: float) -> Edge:
        """Cut an endless line down to where it passes a sphere. Return any other edge as it is."""
        if self.bounded:
            return self
        t = self.nearest(gp_Pnt(*centre))
        return self.between(max(self.first, t - radius), min(self.last, t + radius))

    def nearest(self, point: Native) -> float:
        """Return the parameter of the edge's point that is nearest to a `gp_Pnt`."""
        if self.kind == "line":
            t = float(ElCLib.Parameter_s(self.curve.Lin(), point))
            return min(max(t, self.first), self.last)
        if self.kind != "circle":
            return self._nearest_by_search(point)

        angle = float(ElCLib.Parameter_s(C=self.curve.Circ(), P=point))
        t = self.first + (angle - self.first) % math.tau
        if t <= self.last:
            return t
        past_end = t - self.last
        before_start = self.first + math.tau - t
        return self.last if past_end < before_start else self.first

    def nearest_point(self, point: Native) -> Native:
        """Return the edge's point that is nearest to a `gp_Pnt`, as another."""
        return self.kernel_point(self.nearest(point))

    def distance(self, point: Native) -> float:
        """Return the distance of a `gp_Pnt` from the edge, in mm."""
        return float(self.nearest_point(point).Distance(point))

    def _nearest_by_search(self, point: Native) -> float:
        """Refine the samples that are nearest to the point, and return the best parameter.

        The kernel's own projection works to absolute tolerances, which small models defeat.
        """
        offsets = self.samples - point.Coord()
        distance_array = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        is_close = distance_array <= distance_array.min() + self._longest_step
        close = np.flatnonzero(is_close).tolist()
        distances = distance_array.tolist()
        minima = [index for index in close if is_local_minimum(distances, index)]
        minima.sort(key=distances.__getitem__)

        step = (self.last - self.first) / (len(distances) - 1)
        feet = []
        for index in minima[:NEAREST_CANDIDATES]:
            t = min(self.first + index * step, self.last)
            feet.append(self._nearest_within_step(point, t, step))
        if len(feet) == 1:
            return feet[0]
        return min(feet, key=lambda t: float(self.kernel_point(t).Distance(point)))

    def _nearest_within_step(self, point: Native, t: float, step: float) -> float:
        """Return where the distance from a point is least within a step of `t`, or else `t`."""

        def slope_at(t: float) -> float:
            foot, velocity = self.evaluate(t)
            return float(gp_Vec(point, foot).Dot(velocity))

        slope = slope_at(t)
        downhill = t - math.copysign(step, slope)
        other = min(max(downhill, self.first), self.last)
        other_slope = slope_at(other)
        if slope * other_slope < 0:
            width = ROUNDING * (abs(t) + step)
            return bracketed_root(slope_at, t, slope, other, other_slope, width)
        return t

    @cached_property
    def _longest_step(self) -> float:
        """The greatest distance from one sample to the next."""
        steps = np.diff(self.samples, axis=0)
        return float(np.linalg.norm(steps, axis=1).max())


def edges_of(shape: Native) -> list[Edge]:
    """Return every edge of a kernel shape that has a length, seams too."""
    return [Edge.of(edge) for edge in native_edges(shape) if not BRep_Tool.Degenerated_s(edge)]


def is_local_minimum(values: list[float], index: int) -> bool:
    """Return whether a value is no greater than its neighbours."""
    neighbourhood = values[max(index - 1, 0) : index + 2]
    return values[index] <= min(neighbourhood)


def plane_through(points: NDArray[np.float64]) -> Frame | None:
    """Return axes in the one plane that holds all the points, if there is just one.

    Z is on the side from which the points run anticlockwise.
    """
    centre = points.mean(axis=0)
    offsets = points - centre
    _, extents, axes = np.linalg.svd(offsets, full_matrices=False)
    noise = TOUCH * extents[0] + ROUNDING * np.abs(points).max() * len(points) ** 0.5
    if len(extents) < 3 or extents[1] <= noise:
        return None  # they are in a line
    if extents[2] > noise:
        return None

    # The shoelace formula gives twice the signed area that the points enclose.
    x, y = axes[:2] @ offsets.T
    area = x[:-1] @ y[1:] - x[1:] @ y[:-1] + x[-1] * y[0] - x[0] * y[-1]
    first, second, normal = (Vector(*axis) for axis in axes.tolist())
    if area * first.cross(second).dot(normal) < 0:
        normal = -normal
    return Frame.on_axis(Vector(*centre.tolist()), normal)
