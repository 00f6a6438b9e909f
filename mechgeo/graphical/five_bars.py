"""Construct the rings and the spans of a planar or spherical five-bar, and their overlap.

The links are laid out along one line, or one great circle, and the circle of each is drawn. Two
circles are nearest and furthest where that line of centres cuts them, unless they meet.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

from mechgeo import kernel
from mechgeo.linkage.aims import Range
from mechgeo.linkage.five_bars import FiveBar, Reach
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import ORIGIN, Frame, Vector, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Wire

Circle: TypeAlias = "Wire | Vector"
"""A kernel circle, or the point to which it has shrunk."""

AREA_UNCERTAINTY = 10 * LENGTH
"""The kernel merges rims that nearly coincide, which loses this part of the size squared."""


def reach(linkage: Linkage, five_bar: FiveBar) -> Reach:
    """Return the figures of one of a linkage's five-bars.

    Raises:
        KernelError: If the kernel cannot intersect the two rings.
    """
    on_sphere = linkage.space == Space.SPHERICAL
    board = _Board(linkage.size, on_sphere)

    def side(link: str, start: str, end: str) -> float:
        joints = linkage.links[link]
        return board.distance(joints[start].origin, joints[end].origin)

    legs = five_bar.legs
    frame = side(FRAME, legs[0].pivot, legs[1].pivot)
    cranks = [side(leg.crank, leg.pivot, leg.pin) for leg in legs]
    couplers = [side(leg.coupler, leg.pin, five_bar.middle) for leg in legs]

    first_ring = board.between_circles(0, cranks[0], couplers[0])
    second_ring = board.between_circles(0, cranks[1], couplers[1])
    span = board.between_circles(0, couplers[0], couplers[1])
    needed = board.between_circles(cranks[0], frame, cranks[1])

    if on_sphere:
        middle = linkage.links[legs[0].coupler][five_bar.middle].origin
        radius = kernel.measure.distance(ORIGIN, middle)
        area = kernel.rings.common_area_on_sphere(first_ring, second_ring, frame) * radius**2
        tolerance = math.degrees(LENGTH)
    else:
        area = kernel.rings.common_area_in_plane(first_ring, second_ring, frame)
        tolerance = LENGTH * linkage.size

    spare = min(needed[0] - span[0], span[1] - needed[1])
    return Reach(
        rings={legs[0].crank: list(first_ring), legs[1].crank: list(second_ring)},
        area=area,
        span=list(span),
        span_needed=list(needed),
        two_cranks=spare >= -tolerance,
    )


def area_uncertainty(linkage: Linkage) -> float:
    """Return the mm² to which the kernel gives a region's area, even where rims nearly coincide."""
    return AREA_UNCERTAINTY * linkage.size**2


@dataclass(frozen=True)
class _Board:
    """The plane or the sphere on which the circles are drawn.

    Distances are in mm, or on the sphere are arcs in degrees. The line of centres lies in the XZ
    plane. It starts at the origin, or on the sphere at the pole.

    Attributes:
        size: The mechanism's size in mm, which is also the radius of the sphere.
        on_sphere: Whether it is the sphere.
    """

    size: float
    on_sphere: bool

    def distance(self, first: Vector, second: Vector) -> float:
        """Return the distance between two points."""
        if self.on_sphere:
            return kernel.measure.angle(first, second)
        return kernel.measure.distance(first, second)

    def between_circles(self, first_radius: float, apart: float, second_radius: float) -> Range:
        """Return the least and the greatest distance between the points of two circles."""
        first = self._circle(0, first_radius)
        second = self._circle(apart, second_radius)
        pairs = product(_on_line_of_centres(first), _on_line_of_centres(second))
        distances = [self.distance(*pair) for pair in pairs]

        if _cross(first, second):
            distances.append(0.0)
        if self.on_sphere and _cross(first, self._circle(apart + 180, second_radius)):
            distances.append(180.0)  # a point of one is opposite to a point of the other
        return min(distances), max(distances)

    def _point(self, along: float) -> Vector:
        """Return the point at a distance along the line of centres."""
        if self.on_sphere:
            turn = kernel.transform.rotation(ORIGIN, Y, along)
            return kernel.transform.transformed(Z * self.size, turn)
        return X * along

    def _circle(self, along: float, radius: float) -> Circle:
        """Return the circle about a point of the line of centres. With no radius it is a point."""
        centre = self._point(along)
        on_rim = self._point(along + radius)
        axis = Z
        if self.on_sphere:
            axis = centre
            centre = kernel.measure.foot(on_rim, kernel.curves.line(ORIGIN, axis))

        true_radius = kernel.measure.distance(centre, on_rim)
        if true_radius <= TOUCH * self.size:
            return on_rim
        return kernel.curves.circle(Frame.on_axis(centre, axis, Y), true_radius)


def _on_line_of_centres(circle: Circle) -> list[Vector]:
    """Return the points at which the line of centres cuts a circle."""
    if isinstance(circle, Vector):
        return [circle]
    plane = kernel.shape.Body.endless(Frame.on_axis(ORIGIN, Y))
    return [hit.point for hit in kernel.intersect.intersect(circle, plane).hits]


def _cross(first: Circle, second: Circle) -> bool:
    """Return whether two circles meet anywhere but on the line of centres."""
    if isinstance(first, Vector) or isinstance(second, Vector):
        return False
    return kernel.intersect.intersect(first, second).contact == "crossing"
