"""A whole shape: a curve of edges, or a surface or solid of faces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.gp import gp_Ax3, gp_Pln
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from mechgeo.kernel.edge import Edge, plane_through
from mechgeo.kernel.face import Face, ball_of
from mechgeo.kernel.occ import Native, ax2, compound, guarded, parts, pnt
from mechgeo.tolerance import LENGTH, ROUNDING, TOUCH
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

Ball = tuple[Vector, float]


def enclosing(balls: Sequence[Ball]) -> Ball:
    """A sphere round several."""
    if len(balls) < 2:
        return balls[0] if balls else (ORIGIN, 0.0)
    centres = [(centre.x, centre.y, centre.z) for centre, _ in balls]
    middle = [(min(each) + max(each)) / 2 for each in zip(*centres, strict=True)]
    return Vector(*middle), max(
        [math.dist(at, middle) + ball[1] for at, ball in zip(centres, balls, strict=True)]
    )


class Tolerances(NamedTuple):
    """The tolerances, in millimetres, for work on some shapes."""

    size: float
    on: float
    touch: float

    @staticmethod
    def around(*balls: Ball) -> Tolerances:
        reach = size = 0.0
        for centre, radius in balls:
            reach, size = max(reach, centre.length + radius), max(size, radius)
        # Endless shapes have no size of their own, and their origins may differ by rounding alone.
        size = size or max((balls[0][0] - balls[-1][0]).length, reach / 1000, 1e-3)
        return Tolerances(size, LENGTH * size + ROUNDING * reach, TOUCH * size + ROUNDING * reach)


class Wire:
    """A curve: edges in order, of which each usually starts where the last one ends."""

    def __init__(self, edges: Iterable[Edge]) -> None:
        self.edges = list(edges)

    @property
    def bounded(self) -> bool:
        return all(edge.bounded for edge in self.edges)

    @cached_property
    def ball(self) -> Ball:
        return (
            self.edges[0].ball
            if len(self.edges) == 1
            else enclosing([edge.ball for edge in self.edges])
        )

    @cached_property
    def topods(self) -> Native:
        return (
            self.edges[0].topods
            if len(self.edges) == 1
            else compound([e.topods for e in self.edges])
        )

    @cached_property
    def frame(self) -> Frame | None:
        """Axes in the curve's plane, if it lies in exactly one."""
        if len(self.edges) == 1:
            return self.edges[0].frame
        if not self.edges or not self.bounded:
            return None
        return plane_through(np.concatenate([edge.samples for edge in self.edges]))

    @cached_property
    def chains(self) -> list[list[Edge]]:
        """The runs of connected edges."""
        chains: list[list[Edge]] = []
        for edge in self.edges:
            if chains and self.joins(chains[-1][-1], edge):
                chains[-1].append(edge)
            else:
                chains.append([edge])
        return chains

    @cached_property
    def _on(self) -> float:
        return Tolerances.around(self.ball).on

    def joins(self, before: Edge, after: Edge) -> bool:
        """Whether `after` starts where `before` ends."""
        if not (before.bounded and after.bounded) or before.closed or after.closed:
            return False
        apart = (before.ends[1] - after.ends[0]).length
        # The ends of an approximated edge are only as good as the kernel's vertices.
        return apart <= self._on * (1e4 if before.carriers or after.carriers else 10)

    def chained(self) -> Wire:
        """The same edges, ordered and turned so that each follows the one that it adjoins."""
        left, ordered = list(self.edges), []

        def follower(edge: Edge) -> Edge | None:
            for other in left:
                for turned in (other, other.reversed()):
                    if self.joins(edge, turned):
                        left.remove(other)
                        return turned
            return None

        while left:
            chain = [left.pop(0)]
            while left and (after := follower(chain[-1])):
                chain.append(after)
            while left and (before := follower(chain[0].reversed())):
                chain.insert(0, before.reversed())
            ordered += chain
        return Wire(ordered)

    @cached_property
    def closed(self) -> bool:
        if len(self.edges) == 1 and self.edges[0].closed:
            return True
        return len(self.chains) == 1 and self.joins(self.edges[-1], self.edges[0])

    def near(self, centre: Vector, radius: float) -> Wire:
        """The curve with its endless lines cut down to where they pass a sphere."""
        return self if self.bounded else Wire(edge.near(centre, radius) for edge in self.edges)


class Body:
    """A surface or a solid. With a `plane` it is that whole plane, of which `topods` is a patch."""

    def __init__(self, topods: Native, plane: Frame | None = None) -> None:
        self.topods, self.plane = topods, plane

    @staticmethod
    def endless(plane: Frame) -> Body:
        return Sheet(Face(_patch(plane, 1.0), plane))

    @property
    def bounded(self) -> bool:
        return self.plane is None

    @cached_property
    def faces(self) -> list[Face]:
        return [Face(face, self.plane) for face in parts(self.topods, TopAbs_FACE)]

    @cached_property
    def edges(self) -> list[Edge]:
        """Every edge that has a length, seams too."""
        edges = map(TopoDS.Edge, parts(self.topods, TopAbs_EDGE))
        return [Edge.of(edge) for edge in edges if not BRep_Tool.Degenerated_s(edge)]

    @property
    def solid(self) -> bool:
        return bool(TopExp_Explorer(self.topods, TopAbs_SOLID).More())

    @cached_property
    def ball(self) -> Ball:
        if self.plane:
            return self.plane.origin, 0.0
        return ball_of(self.topods) if self.faces else (ORIGIN, 0.0)

    def near(self, centre: Vector, radius: float) -> Body:
        """A plane cut down to where it passes a sphere; any other body as it is."""
        if self.plane is None:
            return self
        foot = self.plane.origin + square_to(centre - self.plane.origin, self.plane.z)
        return Body(_patch(self.plane.at(foot), radius))


class Sheet(Body):
    """A body of one known face, which need not be read back from its topology."""

    def __init__(self, face: Face) -> None:
        self.faces, self.plane = [face], face.plane
        self.ball = (face.plane.origin, 0.0) if face.plane else face.ball

    @cached_property
    def topods(self) -> Native:
        return self.faces[0].topods


Shape = Wire | Body


def _patch(plane: Frame, half: float) -> Native:
    return BRepBuilderAPI_MakeFace(gp_Pln(gp_Ax3(ax2(plane))), -half, half, -half, half).Face()


def is_empty(shape: Shape) -> bool:
    return not (shape.edges if isinstance(shape, Wire) else shape.faces)


@guarded
def to_topods(shape: Shape | Vector) -> Native:
    return (
        BRepBuilderAPI_MakeVertex(pnt(shape)).Vertex()
        if isinstance(shape, Vector)
        else shape.topods
    )


def to_cadquery(shape: Shape | Vector) -> Native:
    """The `cadquery.Shape` of a point or a bounded shape."""
    import cadquery  # slow to import, and not needed to construct

    return cadquery.Shape.cast(to_topods(shape))
