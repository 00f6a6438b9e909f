"""Whole shapes: a curve of edges, or a surface or a solid of faces, and the tolerances for them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.gp import gp_Pln
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer

from mechgeo.kernel.edge import Edge, edges_of, plane_through
from mechgeo.kernel.face import Face, ball_of
from mechgeo.kernel.occ import Native, ax3, guarded, one_shape, pnt, sub_shapes
from mechgeo.tolerance import LENGTH, ROUNDING, TOUCH
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

Ball = tuple[Vector, float]
"""The centre and the radius of a bounding sphere."""

LEAST_SIZE = 1e-3
"""Millimetres. Endless shapes are taken to be at least this large."""

REACH_PER_SIZE = 1000
"""They are also taken to be no more than this many sizes from the world's origin."""

EXACT_SLACK = 10
"""Exactly computed points that should coincide may be this many `Tolerances.on` apart."""

VERTEX_SLACK = 1e4
"""The same for the ends of an approximated edge, which are only as good as a kernel vertex."""


def enclosing(balls: Sequence[Ball]) -> Ball:
    """Return a sphere round several."""
    if not balls:
        return ORIGIN, 0.0
    if len(balls) == 1:
        return balls[0]

    centres = [(centre.x, centre.y, centre.z) for centre, _ in balls]
    middle = [(min(column) + max(column)) / 2 for column in zip(*centres, strict=True)]
    radius = 0.0
    for centre, ball in zip(centres, balls, strict=True):
        radius = max(radius, math.dist(centre, middle) + ball[1])
    return Vector(*middle), radius


class Tolerances(NamedTuple):
    """The tolerances for work on some shapes, in mm.

    Attributes:
        size: The size of the shapes, from which the tolerances follow.
        on: A point that is this near to a shape lies on it.
        touch: Shapes that overlap or miss by no more than this touch.
    """

    size: float
    on: float
    touch: float

    @staticmethod
    def around(*balls: Ball) -> Tolerances:
        """Return the tolerances for shapes with these bounding spheres."""
        reach = 0.0
        size = 0.0
        for centre, radius in balls:
            reach = max(reach, centre.length + radius)
            size = max(size, radius)

        if not size:
            # Endless shapes have no size of their own, and their origins may differ by rounding
            # alone.
            apart = (balls[0][0] - balls[-1][0]).length
            size = max(apart, reach / REACH_PER_SIZE, LEAST_SIZE)

        rounding = ROUNDING * reach
        return Tolerances(size, LENGTH * size + rounding, TOUCH * size + rounding)


class Wire:
    """A curve: edges in order, of which each usually starts where the one before it ends."""

    def __init__(self, edges: Iterable[Edge]) -> None:
        self.edges = list(edges)

    @property
    def bounded(self) -> bool:
        """Whether the curve is of finite length."""
        return all(edge.bounded for edge in self.edges)

    @cached_property
    def ball(self) -> Ball:
        """A sphere round the curve."""
        if len(self.edges) == 1:
            return self.edges[0].ball
        return enclosing([edge.ball for edge in self.edges])

    @cached_property
    def topods(self) -> Native:
        """The kernel's edge, or a compound of its edges."""
        return one_shape([edge.topods for edge in self.edges])

    @cached_property
    def frame(self) -> Frame | None:
        """Axes in the curve's plane, if it lies in exactly one."""
        if len(self.edges) == 1:
            return self.edges[0].frame
        if not self.edges or not self.bounded:
            return None
        samples = np.concatenate([edge.samples for edge in self.edges])
        return plane_through(samples)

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
    def closed(self) -> bool:
        """Whether the curve is one loop."""
        if len(self.edges) == 1 and self.edges[0].closed:
            return True
        return len(self.chains) == 1 and self.joins(self.edges[-1], self.edges[0])

    def joins(self, before: Edge, after: Edge) -> bool:
        """Return whether `after` starts where `before` ends."""
        if not (before.bounded and after.bounded):
            return False
        if before.closed or after.closed:
            return False
        apart = (before.ends[1] - after.ends[0]).length
        slack = VERTEX_SLACK if before.carriers or after.carriers else EXACT_SLACK
        return apart <= self._tolerance * slack

    def chained(self) -> Wire:
        """Return the same edges, ordered and reversed so that each follows the one it adjoins."""
        unused = list(self.edges)
        ordered = []
        while unused:
            chain = [unused.pop(0)]
            while unused:
                after = self._pop_follower(chain[-1], unused)
                if after is None:
                    break
                chain.append(after)
            while unused:
                before = self._pop_follower(chain[0].reversed(), unused)
                if before is None:
                    break
                chain.insert(0, before.reversed())
            ordered += chain
        return Wire(ordered)

    def near(self, centre: Vector, radius: float) -> Wire:
        """Return the curve with its endless lines cut down to where they pass a sphere."""
        if self.bounded:
            return self
        return Wire(edge.near(centre, radius) for edge in self.edges)

    @cached_property
    def _tolerance(self) -> float:
        return Tolerances.around(self.ball).on

    def _pop_follower(self, edge: Edge, unused: list[Edge]) -> Edge | None:
        """Take from `unused` an edge that can follow `edge`, reversed if it needs to be."""
        for other in unused:
            for candidate in (other, other.reversed()):
                if self.joins(edge, candidate):
                    unused.remove(other)
                    return candidate
        return None


class Body:
    """A surface or a solid.

    Attributes:
        topods: The kernel's shape. Of an endless plane it is only a patch.
        plane: For an endless plane, a frame whose XY plane it is.
    """

    def __init__(self, topods: Native, plane: Frame | None = None) -> None:
        self.topods = topods
        self.plane = plane

    @staticmethod
    def endless(plane: Frame) -> Body:
        """Return the whole XY plane of a frame."""
        patch = _square_patch(plane, 1.0)
        return OneFaceBody(Face(patch, plane))

    @property
    def bounded(self) -> bool:
        """Whether the body is anything but an endless plane."""
        return self.plane is None

    @cached_property
    def faces(self) -> list[Face]:
        """Every face. An empty body has none."""
        return [Face(face, self.plane) for face in sub_shapes(self.topods, TopAbs_FACE)]

    @cached_property
    def edges(self) -> list[Edge]:
        """Every edge that has a length, seams too."""
        return edges_of(self.topods)

    @property
    def solid(self) -> bool:
        """Whether the body is a solid, or several."""
        return bool(TopExp_Explorer(self.topods, TopAbs_SOLID).More())

    @cached_property
    def ball(self) -> Ball:
        """A sphere round the body. An endless or empty body's radius is 0."""
        if self.plane:
            return self.plane.origin, 0.0
        if not self.faces:
            return ORIGIN, 0.0
        return ball_of(self.topods)

    def near(self, centre: Vector, radius: float) -> Body:
        """Cut an endless plane down to where it passes a sphere. Return any other body as it is."""
        if self.plane is None:
            return self
        foot = self.plane.origin + square_to(centre - self.plane.origin, self.plane.z)
        return Body(_square_patch(self.plane.at(foot), radius))


class OneFaceBody(Body):
    """A body of one known face, which need not be read back from its topology."""

    def __init__(self, face: Face) -> None:
        self.faces = [face]
        self.plane = face.plane
        self.ball = (face.plane.origin, 0.0) if face.plane else face.ball

    @cached_property
    def topods(self) -> Native:
        return self.faces[0].topods


Shape = Wire | Body


def _square_patch(plane: Frame, half: float) -> Native:
    """Return the kernel face that reaches `half` each way along a frame's X and Y."""
    return BRepBuilderAPI_MakeFace(gp_Pln(ax3(plane)), -half, half, -half, half).Face()


def is_empty(shape: Shape) -> bool:
    """Return whether a curve has no edges, or a body no faces."""
    if isinstance(shape, Wire):
        return not shape.edges
    return not shape.faces


@guarded
def to_topods(shape: Shape | Vector) -> Native:
    """Return the `TopoDS_Shape` of a point or a bounded shape."""
    if isinstance(shape, Vector):
        return BRepBuilderAPI_MakeVertex(pnt(shape)).Vertex()
    return shape.topods


def to_cadquery(shape: Shape | Vector) -> Native:
    """Return the `cadquery.Shape` of a point or a bounded shape."""
    import cadquery  # slow to import, and not needed to construct

    return cadquery.Shape.cast(to_topods(shape))
