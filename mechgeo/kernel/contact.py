"""Points at which two faces are tangent: where they touch, or where their common curve crosses itself.

The kernel places such a point only roughly, and may stop a curve short of it or cut the corner there.
"""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from OCP.gp import gp_Pln

from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import pnt, to_vector
from mechgeo.kernel.shape import Tolerances
from mechgeo.vectors import Vector

REACH = 0.05
"""How far a point of contact may be from its rough place, as a fraction of the faces' size."""

BLUR = 5e-3
"""Within this fraction of the faces' size from a double point, the kernel's spline is not to be trusted."""


def contacts(faces: tuple[Face, Face], tolerances: Tolerances) -> list[Vector]:
    """Points of contact, sought from those places on the smaller face where it is nearest to touching."""
    small = min(faces, key=lambda face: (isinstance(face.wall.quadric, gp_Pln), face.ball[1]))
    other = faces[1] if small is faces[0] else faces[0]
    probes = [
        small.probe(*place)
        for place in product(((step + 0.5) / 10 for step in range(10)), repeat=2)
    ]
    near = [probe for probe in probes if abs(other.wall.gap(probe)[0]) < 0.1 * small.ball[1]]
    starts = sorted(map(to_vector, near), key=lambda point: _sine(point, faces))[:3]
    return [
        found
        for start in starts
        if (found := contact_near(start, faces, tolerances, 1.0)) is not None
    ]


def contact_near(
    rough: Vector, faces: tuple[Face, Face], tolerances: Tolerances, reach: float = REACH
) -> Vector | None:
    """The point near `rough` that is on both faces, and at which they have one normal; if there is one."""
    size = _size(faces)

    def misfit(offset: NDArray[np.float64]) -> NDArray[np.float64]:
        point = pnt(rough + Vector(*offset.tolist()) * size)
        (gap, normal), (_, other) = (face.wall.gap(point) for face in faces)
        return np.array([gap / size, *normal.Crossed(other).Coord()])

    offset = np.zeros(3)
    if np.linalg.norm(misfit(offset)) > 4 * reach:
        return None
    for _ in range(10):
        slopes = np.column_stack(
            [(misfit(offset + nudge) - misfit(offset - nudge)) / 2e-5 for nudge in np.eye(3) * 1e-5]
        )
        step = np.linalg.lstsq(slopes, -misfit(offset), rcond=1e-5)[0]
        offset += step
        if np.linalg.norm(offset) > reach:
            return None
        if np.linalg.norm(step) * size <= tolerances.on:
            point = rough + Vector(*offset.tolist()) * size
            parallel = np.linalg.norm(misfit(offset)) * size <= 10 * tolerances.on
            return (
                point
                if parallel and all(face.holds(pnt(point), tolerances.on) for face in faces)
                else None
            )
    return None


def cut_at_double_points(
    edge: Edge, faces: tuple[Face, Face], tolerances: Tolerances
) -> list[Edge]:
    """A spline of two faces' common curve, redrawn in pieces that end just at the double points and poles on it."""
    if edge.kind != "spline":
        return [edge]
    carried = Edge(edge.curve, edge.first, edge.last, faces)
    points = [carried.point(t) for t in edge.parameters(2 * edge.pieces)]
    sines = [_sine(point, faces) for point in points]
    blur = BLUR * _size(faces)
    if max(sines) < 1e-3 and edge.ball[1] > blur:  # the faces touch all along it
        return [edge]
    dips = [
        point for at, point in enumerate(points) if sines[at] <= min(sines[max(at - 1, 0) : at + 2])
    ]
    doubles = [found for dip in dips if (found := contact_near(dip, faces, tolerances)) is not None]
    doubles += [
        to_vector(pole)
        for a, b in (faces, faces[::-1])
        for pole in a.poles
        if b.holds(pole, tolerances.on)
    ]
    rims = [rim for face in faces for rim in face.boundary]
    for double in doubles:
        apart = [(point - double).length for point in points]
        for at, span in enumerate(apart):
            at_end = at in (0, len(points) - 1)
            if (
                at_end
                and span > 1e4 * tolerances.on
                and any(r.distance(pnt(points[at])) < span / 100 for r in rims)
            ):
                continue  # the curve does end here
            passes = not at_end and span <= min(
                apart[at - 1], apart[at + 1], (points[at + 1] - points[at]).length
            )
            if span < blur or passes:
                points[at] = double
    cuts = [at for at, point in enumerate(points) if any(point is double for double in doubles)]
    if not cuts:
        return [edge]
    runs = (
        points[first : last + 1] for first, last in pairwise(sorted({0, *cuts, len(points) - 1}))
    )
    return [
        curves.spline(run).edges[0] for run in runs if len(run) > 2 or not curves.same_place(*run)
    ]


def _sine(point: Vector, faces: tuple[Face, Face]) -> float:
    first, second = (face.wall.gap(pnt(point))[1] for face in faces)
    return float(first.CrossMagnitude(second))


def _size(faces: tuple[Face, Face]) -> float:
    return min(face.ball[1] for face in faces if not face.endless)
