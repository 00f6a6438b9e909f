"""Find points where two faces are tangent: they touch there, or their common curve crosses itself.

The kernel places such a point only roughly, and may stop a curve short of it or cut the corner.
"""

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge, is_local_minimum
from mechgeo.kernel.face import Face
from mechgeo.kernel.occ import Native, pnt, to_vector
from mechgeo.kernel.shape import EXACT_SLACK, VERTEX_SLACK, Tolerances
from mechgeo.vectors import Vector

REACH = 0.05
"""How far a point of contact may be from its rough place, as a fraction of the faces' size."""

UNRELIABLE = 5e-3
"""Within this fraction of the faces' size from a double point, the kernel's spline is not sound."""

GRID_SIZE = 10
"""A face is searched for points of contact at this many values of each parameter."""

NEAR_FACE = 0.1
"""The search goes on from points within this fraction of that face's size from the other."""

STARTS = 3
"""It takes this many of them, at which the two normals are most nearly parallel."""

RESIDUAL_PER_REACH = 4
"""Newton's method is not started where the residuals exceed this many times its reach."""

NEWTON_ITERATIONS = 10
"""The most steps that it takes."""

DIFFERENCE_STEP = 1e-5
"""The fraction of the faces' size by which its Jacobian is taken by central differences."""

SINGULAR_RATIO = 1e-5
"""The Jacobian's singular values below this fraction of the greatest count as zero."""

TOUCHING_SINE = 1e-3
"""Faces touch all along a spline if the sine of the angle between them stays below this."""

NEARER_TO_BOUNDARY = 100
"""A curve truly ends where it is this many times nearer to a boundary than to a double point."""


def contacts(faces: tuple[Face, Face], tolerances: Tolerances) -> list[Vector]:
    """Search for points of contact, from where the smaller curved face is nearest to touching."""
    searched = min(faces, key=lambda face: (face.flat, face.ball[1]))
    other = faces[1] if searched is faces[0] else faces[0]

    fractions = [(step + 0.5) / GRID_SIZE for step in range(GRID_SIZE)]
    grid = [searched.point_at(u, v) for u, v in product(fractions, fractions)]
    near = [point for point in grid if other.deviation(point) < NEAR_FACE * searched.ball[1]]
    near.sort(key=lambda point: sine_between(faces, point))

    found = []
    for start in near[:STARTS]:
        contact = contact_near(to_vector(start), faces, tolerances, reach=1.0)
        if contact is not None:
            found.append(contact)
    return found


def contact_near(
    rough: Vector, faces: tuple[Face, Face], tolerances: Tolerances, reach: float = REACH
) -> Vector | None:
    """Refine a point by Newton's method, to where it is on both faces and they share a normal.

    Args:
        rough: The point to start from.
        faces: The two faces.
        tolerances: Those for the two together.
        reach: How far the point may move, as a fraction of the faces' size.

    Returns:
        The point of contact, or `None` if there is none within reach.
    """
    first, second = faces
    size = _size(faces)

    def point_at(offset: NDArray[np.float64]) -> Vector:
        return rough + Vector(*offset.tolist()) * size

    def residuals(offset: NDArray[np.float64]) -> NDArray[np.float64]:
        point = pnt(point_at(offset))
        distance, normal = first.signed_distance.at(point)
        tilt = normal.Crossed(second.gradient(point))
        return np.array([distance / size, *tilt.Coord()])

    offset = np.zeros(3)
    if np.linalg.norm(residuals(offset)) > RESIDUAL_PER_REACH * reach:
        return None

    for _ in range(NEWTON_ITERATIONS):
        columns = []
        for change in np.eye(3) * DIFFERENCE_STEP:
            difference = residuals(offset + change) - residuals(offset - change)
            columns.append(difference / (2 * DIFFERENCE_STEP))
        jacobian = np.column_stack(columns)
        step = np.linalg.lstsq(jacobian, -residuals(offset), rcond=SINGULAR_RATIO)[0]
        offset += step
        if np.linalg.norm(offset) > reach:
            return None
        if np.linalg.norm(step) * size <= tolerances.on:
            break
    else:
        return None

    point = point_at(offset)
    is_tangent = np.linalg.norm(residuals(offset)) * size <= EXACT_SLACK * tolerances.on
    if is_tangent and all(face.holds(pnt(point), tolerances.on) for face in faces):
        return point
    return None


def cut_at_double_points(
    edge: Edge, faces: tuple[Face, Face], tolerances: Tolerances
) -> list[Edge]:
    """Redraw a spline of two faces' common curve in pieces that end at double points and poles."""
    if edge.kind != "spline":
        return [edge]
    refined = Edge(edge.curve, edge.first, edge.last, faces)
    points = [refined.point(t) for t in edge.parameters(2 * edge.pieces)]
    sines = [sine_between(faces, pnt(point)) for point in points]
    if max(sines) < TOUCHING_SINE and edge.ball[1] > UNRELIABLE * _size(faces):
        return [edge]  # the faces touch all along it

    cuts = set()
    for double in _double_points(points, sines, faces, tolerances):
        for index in _samples_to_snap(double, points, faces, tolerances):
            points[index] = double
            cuts.add(index)
    if not cuts:
        return [edge]

    pieces = []
    for first, last in pairwise(sorted({0, *cuts, len(points) - 1})):
        run = points[first : last + 1]
        if len(run) > 2 or not curves.same_place(*run):
            pieces += curves.spline(run).edges
    return pieces


def _double_points(
    points: list[Vector], sines: list[float], faces: tuple[Face, Face], tolerances: Tolerances
) -> list[Vector]:
    """Return the points at which two faces' common curve may cross itself or have a corner.

    They are the points of contact near the curve, and each face's poles that lie on the other.

    Args:
        points: Samples along the curve.
        sines: At each, the sine of the angle between the faces.
        faces: The two faces.
        tolerances: Those for the two together.
    """
    doubles = []
    for index, point in enumerate(points):
        if is_local_minimum(sines, index):
            contact = contact_near(point, faces, tolerances)
            if contact is not None:
                doubles.append(contact)
    for face, other in (faces, faces[::-1]):
        doubles += [to_vector(pole) for pole in face.poles if other.holds(pole, tolerances.on)]
    return doubles


def _samples_to_snap(
    double: Vector, points: list[Vector], faces: tuple[Face, Face], tolerances: Tolerances
) -> list[int]:
    """Return the indices of the samples of a curve that are to be moved onto a double point.

    They are those so near to it that the kernel's spline is not sound, and the nearest one wherever
    the curve passes within a step of it. An end of the curve stays if it is on a face's boundary
    and clear of the double point, since the curve does stop there.

    Args:
        double: The point at which the curve crosses itself or has a corner.
        points: The samples, in order along the curve.
        faces: The two faces that meet in the curve.
        tolerances: Those for the two together.
    """
    unreliable = UNRELIABLE * _size(faces)
    boundary = faces[0].boundary + faces[1].boundary
    distances = [(point - double).length for point in points]

    def ends_on_boundary(point: Vector, distance: float) -> bool:
        if distance <= VERTEX_SLACK * tolerances.on:
            return False
        return any(edge.distance(pnt(point)) < distance / NEARER_TO_BOUNDARY for edge in boundary)

    found = []
    for index, (point, distance) in enumerate(zip(points, distances, strict=True)):
        if index in (0, len(points) - 1):
            if distance < unreliable and not ends_on_boundary(point, distance):
                found.append(index)
            continue
        step = (points[index + 1] - point).length
        passes_by = distance <= step and is_local_minimum(distances, index)
        if distance < unreliable or passes_by:
            found.append(index)
    return found


def sine_between(faces: tuple[Face, Face], point: Native) -> float:
    """Return the sine of the angle between two faces' normals at a `gp_Pnt`."""
    first, second = faces
    return float(first.gradient(point).CrossMagnitude(second.gradient(point)))


def _size(faces: tuple[Face, Face]) -> float:
    """Return the radius of the smaller face that is not endless."""
    return min(face.ball[1] for face in faces if not face.endless)
