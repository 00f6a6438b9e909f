"""Areas and volumes.

Where a Boolean operation cut a face, its rim is a spline that is only near the true curve. So the kernel's
integral over each face is corrected by the thin strip between the two.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d
from OCP.BRepGProp import BRepGProp_Domain, BRepGProp_Face, BRepGProp_Sinert, BRepGProp_Vinert
from OCP.GeomAbs import GeomAbs_CN
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TColStd import TColStd_Array1OfReal
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, parts, pnt, to_vector
from mechgeo.kernel.shape import Body
from mechgeo.vectors import Vector

PRECISION = 1e-12
GAUSS = list(zip(*(column.tolist() for column in np.polynomial.legendre.leggauss(10)), strict=True))


class Patch(NamedTuple):
    """A speck of surface. Its area is negative where a face reaches too far."""

    at: Vector
    normal: Vector
    area: float


def area(body: Body) -> float:
    return _integral(BRepGProp_Sinert, body) + sum(patch.area for patch in _lacking(body))


def volume(body: Body) -> float:
    centre = body.ball[0]
    pyramids = ((patch.at - centre).dot(patch.normal) * patch.area / 3 for patch in _lacking(body))
    return _integral(BRepGProp_Vinert, body) + sum(pyramids)


def _integral(integrator: Native, body: Body) -> float:
    centre = pnt(body.ball[0])
    faces = (face.topods for face in body.faces)
    return sum(
        integrator(BRepGProp_Face(face), BRepGProp_Domain(face), centre, PRECISION).Mass()
        for face in faces
    )


def _lacking(body: Body) -> Iterator[Patch]:
    """What the kernel's integrals over the faces leave out."""
    sides: dict[int, list[tuple[Face, Native]]] = {}
    for face in body.faces:
        for rim in filter(_bounds, map(TopoDS.Edge, parts(face.topods, TopAbs_EDGE))):
            if not BRep_Tool.Degenerated_s(rim) and Edge.of(rim).kind == "spline":
                sides.setdefault(hash(rim), []).append((face, rim))
    for pair in sides.values():
        if len(pair) == 2:
            true = Edge.of(pair[0][1], (pair[0][0], pair[1][0]))
            for face, rim in pair:
                yield from _strip(face, rim, true)
    for face in dict.fromkeys(face for pair in sides.values() for face, _ in pair):
        yield from _slits(face)


def _bounds(edge: Native) -> bool:
    """Whether its face ends at an edge. Where solids only touched, the kernel leaves one in the face's middle."""
    return edge.Orientation() in (TopAbs_FORWARD, TopAbs_REVERSED)


def _strip(face: Face, rim: Native, true: Edge) -> Iterator[Patch]:
    """What lies between a rim, as the face has it, and the true curve."""
    on_face = BRepAdaptor_Curve(rim, face.topods)
    knots = TColStd_Array1OfReal(1, on_face.NbIntervals(GeomAbs_CN) + 1)
    on_face.Intervals(knots, GeomAbs_CN)
    sense = -1 if rim.Orientation() == TopAbs_REVERSED else 1
    for t, step in _nodes([knots.Value(index + 1) for index in range(knots.Length())]):
        point, velocity = gp_Pnt(), gp_Vec()
        on_face.D1(t, point, velocity)
        at, normal = to_vector(point), _normal(face, point)
        short = to_vector(true.settled(point, velocity)[0]) - at
        yield Patch(at, normal, short.dot(to_vector(velocity).cross(normal)) * sense * step)


def _slits(face: Face) -> Iterator[Patch]:
    """The kernel integrates in rows, from the least U to the rim. It misses those where two rims do not quite join."""
    forward = TopoDS.Face(face.topods.Oriented(TopAbs_FORWARD))
    starts, ends, explorer = [], [], TopExp_Explorer(forward, TopAbs_EDGE)
    while explorer.More():
        rim = BRepAdaptor_Curve2d(TopoDS.Edge(explorer.Current()), forward)
        first, last = (rim.Value(t) for t in (rim.FirstParameter(), rim.LastParameter()))
        backward = explorer.Current().Orientation() == TopAbs_REVERSED
        if _bounds(explorer.Current()):
            starts.append(last if backward else first)
            ends.append(first if backward else last)
        explorer.Next()
    for end in ends:
        starts.remove(start := min(starts, key=end.Distance))
        for u, step in _nodes(
            [face.adaptor.FirstUParameter(), end.X()] if start.Y() != end.Y() else []
        ):
            point, du, dv = gp_Pnt(), gp_Vec(), gp_Vec()
            face.adaptor.D1(u, end.Y(), point, du, dv)
            yield Patch(
                to_vector(point),
                _normal(face, point),
                du.CrossMagnitude(dv) * step * (start.Y() - end.Y()),
            )


def _normal(face: Face, point: Native) -> Vector:
    return to_vector(face.wall.gap(point)[1]) * face.outward


def _nodes(stops: list[float]) -> Iterator[tuple[float, float]]:
    """Gauss's nodes and weights between each stop and the next."""
    for first, last in pairwise(stops):
        half = (last - first) / 2
        yield from ((first + half * (1 + node), half * weight) for node, weight in GAUSS)
