"""Move, turn, mirror and scale shapes."""

import math
from collections.abc import Sequence
from typing import TypeVar

from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepLib import BRepLib
from OCP.gp import gp_Ax2, gp_Ax3, gp_Trsf, gp_Vec
from OCP.ShapeFix import ShapeFix_ShapeTolerance

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, ax1, ax2, direction, guarded, pnt, to_frame, to_vector
from mechgeo.kernel.shape import Ball, Body, Shape, Wire, enclosing
from mechgeo.vectors import ORIGIN, Frame, Vector

S = TypeVar("S", bound=Shape | Vector)

KERNEL_TOLERANCE = 1e-7


def translation(by: Vector) -> Native:
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(*by))
    return move


def rotation(origin: Vector, axis: Vector, angle: float) -> Native:
    move = gp_Trsf()
    move.SetRotation(ax1(origin, axis), math.radians(angle))
    return move


def reflection(origin: Vector, normal: Vector) -> Native:
    move = gp_Trsf()
    move.SetMirror(gp_Ax2(pnt(origin), direction(normal)))
    return move


def scaling(origin: Vector, factor: float) -> Native:
    move = gp_Trsf()
    move.SetScale(pnt(origin), factor)
    return move


def placement(frame: Frame) -> Native:
    """The move that takes the world's axes to `frame`."""
    move = gp_Trsf()
    move.SetDisplacement(gp_Ax3(), gp_Ax3(ax2(frame)))
    return move


@guarded
def transformed(shape: S, move: Native) -> S:
    moved: Shape | Vector
    if isinstance(shape, Vector):
        moved = to_vector(pnt(shape).Transformed(move))
    elif isinstance(shape, Wire):
        moved = Wire(_moved_edge(edge, move) for edge in shape.edges)
    elif shape.plane:
        moved = Body.endless(to_frame(ax2(shape.plane).Transformed(move)))
    else:
        moved = Body(BRepBuilderAPI_Transform(shape.topods, move, True).Shape())
    return moved  # type: ignore[return-value]


def _moved_edge(edge: Edge, move: Native) -> Edge:
    first, last = (
        edge.curve.TransformedParameter(t, move) if math.isfinite(t) else t
        for t in (edge.first, edge.last)
    )
    carriers = tuple(
        Face(BRepBuilderAPI_Transform(f.topods, move, True).Shape()) for f in edge.carriers
    )
    return Edge(edge.curve.Transformed(move), first, last, carriers)


class Bench:
    """A place to work on shapes at a size that suits the kernel, whose tolerances are absolute.

    Shapes of an ordinary size near the origin are worked on where they are.
    """

    def __init__(self, balls: Sequence[Ball]) -> None:
        centre, radius = enclosing(balls)
        self.factor, self._move = 1.0, None
        if not (25 <= radius <= 5000 and centre.length <= 20 * radius):
            self.factor = 2.0 ** round(
                math.log2(256 / radius)
            )  # a power of two scales without rounding
            self._move = scaling(ORIGIN, self.factor).Multiplied(translation(-centre))

    def take(self, shape: S) -> S:
        if self._move is None:
            return shape
        taken = transformed(shape, self._move)
        if isinstance(taken, Body):
            # Scaling also scaled the tolerances, which say nothing of how exact the shape is.
            ShapeFix_ShapeTolerance().SetTolerance(taken.topods, KERNEL_TOLERANCE)
            if any(edge.kind not in ("line", "circle") for edge in taken.edges):
                BRepLib.SameParameter_s(taken.topods, KERNEL_TOLERANCE, True)
        return taken

    def give_back(self, shape: S) -> S:
        return shape if self._move is None else transformed(shape, self._move.Inverted())
