"""One smooth piece of a curve."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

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

from mechgeo.kernel.occ import Native, to_frame, to_vector
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector

if TYPE_CHECKING:
    from mechgeo.kernel.face import Face

KINDS = {
    Geom_Line: "line",
    Geom_Circle: "circle",
    Geom_Ellipse: "ellipse",
    Geom_Parabola: "parabola",
    Geom_Hyperbola: "hyperbola",
}


def untrimmed(curve: Native) -> Native:
    while isinstance(curve, Geom_TrimmedCurve):
        curve = curve.BasisCurve()
    return curve


class Edge:
    """A kernel curve between two of its parameters, which for a line may be infinite.

    Where two faces meet, the kernel often gives only a spline near their common curve. Such an edge keeps
    the faces as its `carriers`, and every point read from it is settled onto both.
    """

    def __init__(
        self, curve: Native, first: float, last: float, carriers: tuple[Face, ...] = ()
    ) -> None:
        self.curve, self.first, self.last, self.carriers = curve, first, last, carriers
        self.kind = KINDS.get(type(curve), "spline")

    @staticmethod
    def of(shape: Native, carriers: tuple[Face, ...] = ()) -> Edge:
        """The geometry of a topological edge."""
        edge = TopoDS.Edge(shape)
        first, last = BRep_Tool.Range_s(edge)
        return Edge(untrimmed(BRep_Tool.Curve_s(edge, 0.0, 0.0)), first, last, carriers)

    @cached_property
    def topods(self) -> Native:
        return BRepBuilderAPI_MakeEdge(self.curve, self.first, self.last).Edge()

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.last - self.first)

    @cached_property
    def closed(self) -> bool:
        """Whether the edge runs once round a periodic curve, so that it has no ends."""
        return bool(
            self.curve.IsPeriodic() and self.last - self.first >= self.curve.Period() * (1 - TOUCH)
        )

    def evaluate(self, t: float) -> tuple[Native, Native]:
        """The point at `t` and the derivative there, as kernel values."""
        point, velocity = gp_Pnt(), gp_Vec()
        self.curve.D1(t, point, velocity)
        return self.settled(point, velocity) if self.carriers else (point, velocity)

    def settled(self, point: Native, velocity: Native) -> tuple[Native, Native]:
        """Move a point that is near both carriers onto them, and turn its velocity along their common curve."""
        for _ in range(12):
            (g1, n1), (g2, n2) = (face.wall.gap(point) for face in self.carriers)
            along, cosine = n1.Crossed(n2), n1.Dot(n2)
            sine2 = along.SquareMagnitude()
            if (
                sine2 < 1e-10
            ):  # the faces are tangent here, and fix no better point than the spline's
                return point, velocity
            point.Translate(n1 * ((cosine * g2 - g1) / sine2) + n2 * ((cosine * g1 - g2) / sine2))
            if (
                abs(g1) + abs(g2) < 1e-8 * sine2 * self.ball[1]
            ):  # what is left is the square of this
                break
        return point, along * (velocity.Dot(along) / sine2)

    def kernel_point(self, t: float) -> Native:
        return self.evaluate(t)[0] if self.carriers else self.curve.Value(t)

    def point(self, t: float) -> Vector:
        return to_vector(self.kernel_point(t))

    @cached_property
    def ends(self) -> tuple[Vector, Vector]:
        return self.point(self.first), self.point(self.last)

    def tangent(self, t: float) -> Vector:
        return to_vector(self.evaluate(t)[1]).unit()

    def between(self, first: float, last: float) -> Edge:
        return Edge(self.curve, first, last, self.carriers)

    def reversed(self) -> Edge:
        back = self.curve.ReversedParameter
        return Edge(self.curve.Reversed(), back(self.last), back(self.first), self.carriers)

    def parameters(self, pieces: int) -> list[float]:
        """The ends of `pieces` equal steps along the edge."""
        return [self.first + (self.last - self.first) * k / pieces for k in range(pieces + 1)]

    @cached_property
    def pieces(self) -> int:
        """Into how many steps the edge must be cut for each to bend only a little."""
        if self.kind == "spline":
            return max(32, 3 * self.curve.NbPoles()) if hasattr(self.curve, "NbPoles") else 64
        return {"line": 4, "circle": 8}.get(self.kind, 32)

    @cached_property
    def samples(self) -> NDArray[np.float64]:
        return np.array(
            [
                self.curve.Value(t).Coord()
                for t in self.parameters(1 if self.kind == "line" else 2 * self.pieces)
            ]
        )

    @cached_property
    def ball(self) -> tuple[Vector, float]:
        """The centre and radius of a sphere round the edge. An endless line gives its origin and 0."""
        if self.kind == "circle":
            return to_vector(self.curve.Location()), self.curve.Radius()
        if not self.bounded:
            return self.point(0.0), 0.0
        if self.kind == "line":
            return to_vector(self.curve.Value((self.first + self.last) / 2)), (
                self.last - self.first
            ) / 2
        low, high = self.samples.min(axis=0), self.samples.max(axis=0)
        return Vector(*((low + high) / 2).tolist()), 0.51 * float(np.linalg.norm(high - low))

    @cached_property
    def frame(self) -> Frame | None:
        """A conic's own axes, or axes in the plane of a flat spline."""
        if self.kind == "line":
            return None
        if self.kind != "spline":
            return to_frame(self.curve.Position())
        return plane_through(self.samples)

    def near(self, centre: Vector, radius: float) -> Edge:
        """An endless line cut down to where it passes a sphere; any other edge as it is."""
        if self.bounded:
            return self
        t = self.nearest(gp_Pnt(*centre))
        return self.between(max(self.first, t - radius), min(self.last, t + radius))

    def nearest(self, point: Native) -> float:
        """The parameter of the edge's point nearest to a kernel point."""
        if self.kind == "line":
            return min(
                max(float(ElCLib.Parameter_s(self.curve.Lin(), point)), self.first), self.last
            )
        if self.kind == "circle":
            t = (
                self.first
                + (float(ElCLib.Parameter_s(C=self.curve.Circ(), P=point)) - self.first) % math.tau
            )
            if t <= self.last:
                return t
            return self.last if t - self.last < self.first + math.tau - t else self.first
        return self._nearest_by_search(point)

    def _nearest_by_search(self, point: Native) -> float:
        # The kernel's own projection works to absolute tolerances, which small models defeat.
        def approach(t: float) -> float:
            foot, velocity = self.evaluate(t)
            return float(gp_Vec(point, foot).Dot(velocity))

        offsets = self.samples - point.Coord()
        distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        close = np.flatnonzero(distances <= distances.min() + self._longest_step).tolist()
        spans = distances.tolist()
        dips = [
            index for index in close if spans[index] <= min(spans[max(index - 1, 0) : index + 2])
        ]
        step = (self.last - self.first) / (len(spans) - 1)
        feet = []
        for index in sorted(dips, key=spans.__getitem__)[:4]:
            t = min(self.first + index * step, self.last)
            slope = approach(t)
            other = min(max(t - math.copysign(step, slope), self.first), self.last)
            if slope * (other_slope := approach(other)) < 0:
                t = bracketed_root(
                    approach, t, slope, other, other_slope, ROUNDING * (abs(t) + step)
                )
            feet.append(t)
        return (
            feet[0]
            if len(feet) == 1
            else min(feet, key=lambda t: float(self.kernel_point(t).Distance(point)))
        )

    @cached_property
    def _longest_step(self) -> float:
        return float(np.linalg.norm(np.diff(self.samples, axis=0), axis=1).max())

    def distance(self, point: Native) -> float:
        return float(self.kernel_point(self.nearest(point)).Distance(point))


def plane_through(points: NDArray[np.float64]) -> Frame | None:
    """Axes in the one plane that holds all of `points`, with Z on the side from which they run anticlockwise."""
    centre = points.mean(axis=0)
    spread = points - centre
    _, extents, axes = np.linalg.svd(spread, full_matrices=False)
    noise = TOUCH * extents[0] + ROUNDING * np.abs(points).max() * len(points) ** 0.5
    if len(extents) < 3 or extents[1] <= noise or extents[2] > noise:
        return None
    x, y = axes[:2] @ spread.T
    area = x[:-1] @ y[1:] - x[1:] @ y[:-1] + x[-1] * y[0] - x[0] * y[-1]
    first, second, normal = (Vector(*axis) for axis in axes.tolist())
    return Frame.on_axis(
        Vector(*centre.tolist()), normal if area * first.cross(second).dot(normal) >= 0 else -normal
    )
