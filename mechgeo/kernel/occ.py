"""Conversions to and from OpenCascade: its value types, its topology, and its exceptions."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

from OCP.BRep import BRep_Builder
from OCP.gp import gp_Ax1, gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Compound
from OCP.TopTools import TopTools_IndexedMapOfShape

from mechgeo.errors import KernelError
from mechgeo.vectors import Frame, Vector

Native: TypeAlias = Any
"""An object of OCP, OpenCascade's Python binding, which ships no type information.

OCP tries a function's overloads in turn, slowly. Where time counts, pass floats for floats, or name
the arguments.
"""

P = ParamSpec("P")
R = TypeVar("R")


def guarded(operation: Callable[P, R]) -> Callable[P, R]:
    """Turn whatever OpenCascade throws in `operation` into a `KernelError`."""

    @wraps(operation)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return operation(*args, **kwargs)
        except Exception as error:
            # OCP's exceptions share no base class in Python.
            if not type(error).__module__.startswith("OCP"):
                raise
            cause = str(error).strip() or type(error).__name__
            raise KernelError(f"OpenCascade failed in {operation.__name__}: {cause}") from error

    return run


def pnt(point: Vector) -> Native:
    """Return a point as a `gp_Pnt`."""
    return gp_Pnt(point.x, point.y, point.z)


def direction(along: Vector) -> Native:
    """Return a direction as a `gp_Dir`, which has length 1."""
    return gp_Dir(along.x, along.y, along.z)


def ax1(origin: Vector, along: Vector) -> Native:
    """Return an axis as a `gp_Ax1`."""
    return gp_Ax1(pnt(origin), direction(along))


def ax2(frame: Frame) -> Native:
    """Return a frame as a `gp_Ax2`, which places curves and solids."""
    return gp_Ax2(pnt(frame.origin), direction(frame.z), direction(frame.x))


def ax3(frame: Frame) -> Native:
    """Return a frame as a `gp_Ax3`, which places surfaces."""
    return gp_Ax3(ax2(frame))


def to_vector(xyz: Native) -> Vector:
    """Return a kernel point, vector or direction as a `Vector`."""
    return Vector(*xyz.Coord())


def to_frame(axes: Native) -> Frame:
    """Return a `gp_Ax2` or a `gp_Ax3` as a right-handed `Frame`."""
    x = to_vector(axes.XDirection())
    z = to_vector(axes.Direction())
    return Frame(to_vector(axes.Location()), x, z.cross(x), z)


def sub_shapes(shape: Native, kind: Native) -> list[Native]:
    """Return each sub-shape of a kind, such as `TopAbs_FACE`, once, in the kernel's order."""
    found = TopTools_IndexedMapOfShape()
    TopExp.MapShapes_s(shape, kind, found)
    return [found.FindKey(index + 1) for index in range(found.Extent())]


def native_edges(shape: Native) -> list[Native]:
    """Return each `TopoDS_Edge` of a shape once, seams and degenerate edges too."""
    return [TopoDS.Edge(edge) for edge in sub_shapes(shape, TopAbs_EDGE)]


def compound(shapes: list[Native]) -> Native:
    """Group kernel shapes into one."""
    whole = TopoDS_Compound()
    builder = BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def one_shape(shapes: list[Native]) -> Native:
    """Return the only shape of a list, or else a compound of them all."""
    if len(shapes) == 1:
        return shapes[0]
    return compound(shapes)
