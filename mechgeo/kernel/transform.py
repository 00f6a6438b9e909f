"""Move, turn, mirror and scale shapes. A move is the kernel's `gp_Trsf`."""

import math
from collections.abc import Sequence
from typing import TypeVar

from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepLib import BRepLib
from OCP.gp import gp_Ax2, gp_Ax3, gp_Trsf, gp_Vec
from OCP.ShapeFix import ShapeFix_ShapeTolerance

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, ax1, ax2, ax3, direction, guarded, pnt, to_frame, to_vector
from mechgeo.kernel.shape import Ball, Body, Shape, Wire, enclosing
from mechgeo.vectors import ORIGIN, Frame, Vector

S = TypeVar("S", bound=Shape | Vector)

KERNEL_TOLERANCE = 1e-7
"""The distance within which OpenCascade takes two points for one, whatever the shapes' size."""

LEAST_RADIUS = 25
"""Shapes suit the kernel if the sphere round them has at least this radius, in mm."""

GREATEST_RADIUS = 5000
"""And at most this radius."""

GREATEST_OFFSET = 20
"""And if its centre is no more than this many radii from the origin."""

WORKING_RADIUS = 256
"""Other shapes are scaled to about this radius."""


def translation(by: Vector) -> Native:
    """Return the move by a vector."""
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(*by))
    return move


def rotation(origin: Vector, axis: Vector, angle: float) -> Native:
    """Return the move that turns by `angle` degrees about an axis through `origin`."""
    move = gp_Trsf()
    move.SetRotation(ax1(origin, axis), math.radians(angle))
    return move


def reflection(origin: Vector, normal: Vector) -> Native:
    """Return the move that mirrors in a plane through `origin`."""
    move = gp_Trsf()
    move.SetMirror(gp_Ax2(pnt(origin), direction(normal)))
    return move


def scaling(origin: Vector, factor: float) -> Native:
    """Return the move that scales about `origin`."""
    move = gp_Trsf()
    move.SetScale(pnt(origin), factor)
    return move


def placement(frame: Frame) -> Native:
    """Return the move that takes the world's axes to `frame`."""
    move = gp_Trsf()
    move.SetDisplacement(gp_Ax3(), ax3(frame))
    return move


@guarded
def transformed(shape: S, move: Native) -> S:
    """Return a moved copy of a point, a curve or a body."""
    moved: Shape | Vector
    if isinstance(shape, Vector):
        moved = to_vector(pnt(shape).Transformed(move))
    elif isinstance(shape, Wire):
        moved = Wire(_moved_edge(edge, move) for edge in shape.edges)
    elif shape.plane:
        axes = ax2(shape.plane).Transformed(move)
        moved = Body.endless(to_frame(axes))
    else:
        moved = Body(_moved_copy(shape.topods, move))
    return moved  # type: ignore[return-value]


def _moved_copy(shape: Native, move: Native) -> Native:
    return BRepBuilderAPI_Transform(shape, move, True).Shape()


def _moved_edge(edge: Edge, move: Native) -> Edge:
    def moved_parameter(t: float) -> float:
        if math.isfinite(t):
            return float(edge.curve.TransformedParameter(t, move))
        return t

    first = moved_parameter(edge.first)
    last = moved_parameter(edge.last)
    carriers = tuple(Face(_moved_copy(face.topods, move)) for face in edge.carriers)
    return Edge(edge.curve.Transformed(move), first, last, carriers)


class WorkingCoordinates:
    """Working coordinates, in which some shapes have a size and a place that suit the kernel.

    The kernel's tolerances are absolute. So shapes are moved to the origin and scaled, worked on,
    and moved back. Those of an ordinary size near the origin are worked on where they are.

    Args:
        balls: The shapes' bounding spheres.

    Attributes:
        factor: A length in working coordinates over the same length in the world.
    """

    def __init__(self, balls: Sequence[Ball]) -> None:
        centre, radius = enclosing(balls)
        self.factor = 1.0
        self._move = None

        is_ordinary = LEAST_RADIUS <= radius <= GREATEST_RADIUS
        is_near = centre.length <= GREATEST_OFFSET * radius
        if not (is_ordinary and is_near):
            # A power of two scales without rounding.
            self.factor = 2.0 ** round(math.log2(WORKING_RADIUS / radius))
            self._move = scaling(ORIGIN, self.factor).Multiplied(translation(-centre))

    def to_working(self, shape: S) -> S:
        """Return a shape of the world in working coordinates."""
        if self._move is None:
            return shape
        taken = transformed(shape, self._move)
        if isinstance(taken, Body):
            # Scaling also scaled the tolerances, which say nothing of how exact the shape is.
            ShapeFix_ShapeTolerance().SetTolerance(taken.topods, KERNEL_TOLERANCE)
            if any(edge.kind not in ("line", "circle") for edge in taken.edges):
                BRepLib.SameParameter_s(taken.topods, KERNEL_TOLERANCE, True)
        return taken

    def to_world(self, shape: S) -> S:
        """Return a shape of the working coordinates in those of the world."""
        if self._move is None:
            return shape
        return transformed(shape, self._move.Inverted())
