"""Areas and volumes.

Where a Boolean operation cut a face, its edge is a spline that is only near the true curve. So the
kernel's integral over each face is corrected by the thin strip between the two.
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
from mechgeo.kernel.occ import Native, native_edges, pnt, to_vector
from mechgeo.kernel.shape import Body
from mechgeo.vectors import Vector

PRECISION = 1e-12
"""The relative error that is asked of the kernel's integrals."""

GAUSS_NODES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
"""Ten-point Gauss-Legendre quadrature, from -1 to 1."""


class AreaElement(NamedTuple):
    """A very small piece of surface. Its area is negative where a face reaches too far."""

    at: Vector
    normal: Vector
    area: float


def area(body: Body) -> float:
    """Return the area of a bounded body's faces, in mm²."""
    integral = _integral(BRepGProp_Sinert, body)
    return integral + sum(element.area for element in _corrections(body))


def volume(body: Body) -> float:
    """Return the volume of a solid, in mm³."""
    centre, _ = body.ball
    integral = _integral(BRepGProp_Vinert, body)
    # Each element is the base of a pyramid with its apex at the centre.
    pyramids = []
    for element in _corrections(body):
        height = (element.at - centre).dot(element.normal)
        pyramids.append(height * element.area / 3)
    return integral + sum(pyramids)


def _integral(integrator: Native, body: Body) -> float:
    """Add up one of the kernel's integrals over the faces."""
    centre = pnt(body.ball[0])
    shares: list[float] = []
    for face in body.faces:
        surface = BRepGProp_Face(face.topods)
        domain = BRepGProp_Domain(face.topods)
        shares.append(integrator(surface, domain, centre, PRECISION).Mass())
    return sum(shares)


def _corrections(body: Body) -> Iterator[AreaElement]:
    """Yield what the kernel's integrals over the faces leave out."""
    # For each spline edge, the faces that end at it, each with the edge as that face has it.
    uses: dict[int, list[tuple[Face, Native]]] = {}
    for face in body.faces:
        for edge in native_edges(face.topods):
            has_length = not BRep_Tool.Degenerated_s(edge)
            if _is_boundary(edge) and has_length and Edge.of(edge).kind == "spline":
                uses.setdefault(hash(edge), []).append((face, edge))

    faces = []
    for sides in uses.values():
        faces += [face for face, _ in sides]
        if len(sides) == 2:
            (first, shared), (second, _) = sides
            true_curve = Edge.of(shared, carriers=(first, second))
            for face, edge in sides:
                yield from _strip(face, edge, true_curve)

    for face in dict.fromkeys(faces):
        yield from _missed_rows(face)


def _is_boundary(edge: Native) -> bool:
    """Return whether its face ends at an edge. Where solids touched, one is left inside a face."""
    return edge.Orientation() in (TopAbs_FORWARD, TopAbs_REVERSED)


def _strip(face: Face, edge: Native, true_curve: Edge) -> Iterator[AreaElement]:
    """Yield what lies between an edge, as the face has it, and the true curve."""
    on_face = BRepAdaptor_Curve(edge, face.topods)
    knot_array = TColStd_Array1OfReal(1, on_face.NbIntervals(GeomAbs_CN) + 1)
    on_face.Intervals(knot_array, GeomAbs_CN)
    knots = [knot_array.Value(index + 1) for index in range(knot_array.Length())]
    sense = -1 if edge.Orientation() == TopAbs_REVERSED else 1

    for t, weight in _quadrature(knots):
        point = gp_Pnt()
        velocity = gp_Vec()
        on_face.D1(t, point, velocity)
        at = to_vector(point)
        normal = face.outward_normal(point)

        true_point, _ = true_curve.refined(point, velocity)
        shortfall = to_vector(true_point) - at
        outward = to_vector(velocity).cross(normal)
        yield AreaElement(at, normal, shortfall.dot(outward) * sense * weight)


def _missed_rows(face: Face) -> Iterator[AreaElement]:
    """Yield the rows that the kernel misses where two edges of a face do not quite join.

    It integrates in rows of constant V, from the least U to the boundary.
    """
    starts, ends = _edge_ends(face)
    for end in ends:
        start = min(starts, key=end.Distance)
        starts.remove(start)
        width = start.Y() - end.Y()
        if width == 0:
            continue

        for u, weight in _quadrature([face.adaptor.FirstUParameter(), end.X()]):
            point = gp_Pnt()
            du, dv = gp_Vec(), gp_Vec()
            face.adaptor.D1(u, end.Y(), point, du, dv)
            missed = du.CrossMagnitude(dv) * weight * width
            yield AreaElement(to_vector(point), face.outward_normal(point), missed)


def _edge_ends(face: Face) -> tuple[list[Native], list[Native]]:
    """Return where each edge of a face's boundary starts, and where each ends, in U and V."""
    forward = TopoDS.Face(face.topods.Oriented(TopAbs_FORWARD))
    starts = []
    ends = []
    explorer = TopExp_Explorer(forward, TopAbs_EDGE)
    while explorer.More():
        edge = TopoDS.Edge(explorer.Current())
        if _is_boundary(edge):
            curve = BRepAdaptor_Curve2d(edge, forward)
            start = curve.Value(curve.FirstParameter())
            end = curve.Value(curve.LastParameter())
            if edge.Orientation() == TopAbs_REVERSED:
                start, end = end, start
            starts.append(start)
            ends.append(end)
        explorer.Next()
    return starts, ends


def _quadrature(stops: list[float]) -> Iterator[tuple[float, float]]:
    """Yield Gauss's nodes, with their weights, between each stop and the next."""
    for first, last in pairwise(stops):
        half = (last - first) / 2
        for node, weight in zip(GAUSS_NODES.tolist(), GAUSS_WEIGHTS.tolist(), strict=True):
            yield first + half * (1 + node), half * weight
