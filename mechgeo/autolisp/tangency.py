"""Curves that run beside lines and arcs, and circles that touch them. Left is as seen from the tip of `normal`."""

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


class Touching(NamedTuple):
    """A circle's centre, and where it touches each of two curves."""

    center: Vector
    feet: tuple[Vector, Vector]


def leftward(heading: Vector, normal: Vector) -> Vector:
    return normal.cross(heading).unit()


def beside(edge: Edge, left: float, normal: Vector) -> Wire:
    """The endless line, or the whole circle, that runs at a signed distance to the left of a line or an arc."""
    if edge.frame is None:
        return kernel.curves.line(
            edge.point(0.0) + leftward(edge.tangent(0.0), normal) * left, edge.tangent(0.0)
        )
    radius = abs(edge.ball[1] - left * edge.frame.z.dot(normal))
    return (
        kernel.curves.circle(edge.frame, radius)
        if radius > LENGTH * edge.ball[1]
        else kernel.shape.Wire([])
    )


def to_the_left(point: Vector, edge: Edge, normal: Vector) -> float:
    """How far a point lies to the left of a line or an arc, were that endless or whole."""
    whole = beside(edge, 0.0, normal)
    foot = kernel.measure.foot(point, whole)
    return (point - foot).dot(leftward(kernel.measure.direction_at(foot, whole), normal))


def meeting_points(first: Wire, second: Wire) -> list[Vector]:
    return (
        [hit.point for hit in kernel.intersect.intersect(first, second).hits]
        if second.edges
        else []
    )


def _foot(center: Vector, edge: Edge, left: float, normal: Vector) -> Vector:
    """Where a circle that is centred `left` of a curve touches it. One that encloses it does so on the far side."""
    foot = kernel.measure.foot(center, beside(edge, 0.0, normal))
    encloses = edge.frame and left * edge.frame.z.dot(normal) > edge.ball[1]
    return edge.ball[0] * 2 - foot if encloses else foot


def touching_circles(
    first: Edge, second: Edge, radius: float, normal: Vector
) -> Iterator[Touching]:
    """Each circle that touches two lines or arcs, were they endless or whole. With no radius, where they cross."""
    for left, other_left in product({radius, -radius}, repeat=2):
        for center in meeting_points(
            beside(first, left, normal), beside(second, other_left, normal)
        ):
            yield Touching(
                center,
                (_foot(center, first, left, normal), _foot(center, second, other_left, normal)),
            )


def lie_flat(edges: list[Edge], normal: Vector) -> bool:
    """Whether some edges all lie in one plane that is square to `normal`."""
    centre, radius = kernel.shape.enclosing([edge.ball for edge in edges])
    points = (
        edge.point(t) for edge in edges for t in edge.near(centre, radius or 1.0).parameters(4)
    )
    depths = [point.dot(normal) for point in points]
    return max(depths) - min(depths) <= LENGTH * (radius or 1.0)
