"""Offsets of lines and arcs, and the circles that are tangent to two of them.

Left is as seen from the tip of `normal`, going along the curve.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Wire

SMOOTH = 1000 * LENGTH
"""Two pieces whose directions differ by no more radians than this join smoothly."""

FLATNESS_INTERVALS = 4
"""Into how many parts an edge is divided, to test whether it lies in a plane."""


class Touching(NamedTuple):
    """The centre of a tangent circle, and the point at which it touches each of two curves."""

    center: Vector
    tangent_points: tuple[Vector, Vector]


def leftward(heading: Vector, normal: Vector) -> Vector:
    """Return the unit vector that points to the left of a direction."""
    return normal.cross(heading).unit()


def offset_curve(edge: Edge, left: float, normal: Vector) -> Wire:
    """Return the endless line or the whole circle that is offset from a line or an arc.

    `left` is the signed distance to the left. If a circle shrinks to a point, the wire is empty.
    """
    if edge.frame is None:
        direction = edge.tangent(0.0)
        through = edge.point(0.0) + leftward(direction, normal) * left
        return kernel.curves.line(through, direction)

    _, radius = edge.ball
    inward = left * edge.frame.z.dot(normal)
    offset_radius = abs(radius - inward)
    if offset_radius > LENGTH * radius:
        return kernel.curves.circle(edge.frame, offset_radius)
    return kernel.shape.Wire([])


def signed_distance(point: Vector, edge: Edge, normal: Vector) -> float:
    """Return a point's signed distance to the left of a line or arc, were that endless or whole."""
    whole = offset_curve(edge, 0.0, normal)
    foot = kernel.measure.foot(point, whole)
    heading = kernel.measure.direction_at(foot, whole)
    return (point - foot).dot(leftward(heading, normal))


def meeting_points(first: Wire, second: Wire) -> list[Vector]:
    """Return the points at which two curves cross or touch."""
    if not second.edges:
        return []
    meeting = kernel.intersect.intersect(first, second)
    return [hit.point for hit in meeting.hits]


def _tangent_point(center: Vector, edge: Edge, left: float, normal: Vector) -> Vector:
    """Return where a circle touches a line or an arc, if its centre is `left` of that."""
    foot = kernel.measure.foot(center, offset_curve(edge, 0.0, normal))
    if not edge.frame:
        return foot

    arc_center, radius = edge.ball
    inward = left * edge.frame.z.dot(normal)
    if inward > radius:  # the circle encloses the arc's, and so touches it on the far side
        return arc_center * 2 - foot
    return foot


def touching_circles(
    first: Edge, second: Edge, radius: float, normal: Vector
) -> Iterator[Touching]:
    """Yield each circle of a radius that touches two lines or arcs, were they endless or whole.

    With a radius of zero, these are the points at which they cross.
    """
    for first_left, second_left in product({radius, -radius}, repeat=2):
        first_offset = offset_curve(first, first_left, normal)
        second_offset = offset_curve(second, second_left, normal)
        for center in meeting_points(first_offset, second_offset):
            on_first = _tangent_point(center, first, first_left, normal)
            on_second = _tangent_point(center, second, second_left, normal)
            yield Touching(center, (on_first, on_second))


def lie_flat(edges: list[Edge], normal: Vector) -> bool:
    """Tell whether some edges all lie in one plane that is square to `normal`."""
    centre, radius = kernel.shape.enclosing([edge.ball for edge in edges])
    size = radius or 1.0

    depths = []
    for edge in edges:
        nearby = edge.near(centre, size)  # a finite part, if the edge is endless
        for t in nearby.parameters(FLATNESS_INTERVALS):
            depths.append(edge.point(t).dot(normal))
    return max(depths) - min(depths) <= LENGTH * size
