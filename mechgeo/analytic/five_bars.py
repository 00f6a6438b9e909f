"""Where the middle joint of a planar or spherical five-bar can go, and whether both cranks turn."""

import math
from dataclasses import dataclass

from mechgeo.linkage.aims import Range
from mechgeo.linkage.five_bars import FiveBar, Reach
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.tolerance import LENGTH


@dataclass(frozen=True)
class _SurfaceGeometry:
    """The geometry of the plane, or of the unit sphere, on which distances are arcs in radians."""

    spherical: bool

    def distance(self, linkage: Linkage, link: str, first: str, second: str) -> float:
        """Return the distance between two joints of a link."""
        a = linkage.links[link][first].origin
        b = linkage.links[link][second].origin
        if self.spherical:
            return math.atan2(a.cross(b).length, a.dot(b))
        return (b - a).length

    def span(self, first: float, *others: float) -> Range:
        """Return the least and the greatest distance between the ends of a chain of pinned links.

        The arguments are the lengths of the links.
        """
        least = first
        greatest = first
        for side in others:
            if self.spherical:
                # The end is furthest from the start when it is nearest to the opposite pole.
                supplement = math.pi - side
                furthest = math.pi - max(least - supplement, supplement - greatest, 0.0)
            else:
                furthest = greatest + side
            least = max(least - side, side - greatest, 0.0)
            greatest = furthest
        return least, greatest

    def disc_area(self, radius: float) -> float:
        """Return the area of a disc, which on the sphere is a cap."""
        if self.spherical:
            return 4 * math.pi * math.sin(radius / 2) ** 2
        return math.pi * radius**2

    def lens_area(self, p: float, q: float, apart: float) -> float:
        """Return the area common to two discs of radii p and q, whose centres are `apart`."""
        if apart >= p + q:
            return 0.0
        if apart <= abs(p - q):
            return self.disc_area(min(p, q))
        if self.spherical and p + q + apart >= 2 * math.pi:
            return self.disc_area(p) + self.disc_area(q) - 4 * math.pi  # they cover the sphere

        # The half-angle formulas, in the triangle of the centres and a point where the rims cross.
        half_perimeter = (p + q + apart) / 2
        whole = self._half_angle_factor(half_perimeter)
        less_p = self._half_angle_factor(half_perimeter - p)
        less_q = self._half_angle_factor(half_perimeter - q)
        less_apart = self._half_angle_factor(half_perimeter - apart)
        angle_at_p = 2 * math.atan2(math.sqrt(less_p * less_apart), math.sqrt(whole * less_q))
        angle_at_q = 2 * math.atan2(math.sqrt(less_q * less_apart), math.sqrt(whole * less_p))

        if self.spherical:
            at_rim = 2 * math.atan2(math.sqrt(less_p * less_q), math.sqrt(whole * less_apart))
            return 2 * (math.pi - at_rim - angle_at_p * math.cos(p) - angle_at_q * math.cos(q))
        triangle_area = math.sqrt(whole * less_p * less_q * less_apart)
        return p * p * angle_at_p + q * q * angle_at_q - 2 * triangle_area

    def _half_angle_factor(self, length: float) -> float:
        """Return a length as the half-angle formulas take it, which on the sphere is its sine."""
        return max(math.sin(length) if self.spherical else length, 0.0)

    def overlap_area(self, first: Range, second: Range, apart: float) -> float:
        """Return the area common to two rings, each given by its inner and its outer radius."""
        first_inner, first_outer = first
        second_inner, second_outer = second
        parts = (
            self.lens_area(first_inner, second_inner, apart),
            -self.lens_area(first_inner, second_outer, apart),
            -self.lens_area(first_outer, second_inner, apart),
            self.lens_area(first_outer, second_outer, apart),
        )
        return max(math.fsum(parts), 0.0)

    def reported(self, distances: Range) -> list[float]:
        """Return distances as they are reported: in mm, or on the sphere in degrees."""
        if self.spherical:
            return [math.degrees(arc) for arc in distances]
        return list(distances)


def reach(linkage: Linkage, five_bar: FiveBar) -> Reach:
    """Return the figures of one of a linkage's five-bars."""
    surface = _SurfaceGeometry(linkage.space == Space.SPHERICAL)
    first, second = five_bar.legs
    frame = surface.distance(linkage, FRAME, first.pivot, second.pivot)
    first_crank = surface.distance(linkage, first.crank, first.pivot, first.pin)
    second_crank = surface.distance(linkage, second.crank, second.pivot, second.pin)
    first_coupler = surface.distance(linkage, first.coupler, first.pin, five_bar.middle)
    second_coupler = surface.distance(linkage, second.coupler, second.pin, five_bar.middle)

    needed = surface.span(first_crank, frame, second_crank)
    span = surface.span(first_coupler, second_coupler)
    first_ring = surface.span(first_crank, first_coupler)
    second_ring = surface.span(second_crank, second_coupler)

    area = surface.overlap_area(first_ring, second_ring, frame)
    if surface.spherical:
        radius = linkage.links[first.coupler][five_bar.middle].origin.length
        area *= radius**2
        tolerance = LENGTH
    else:
        tolerance = LENGTH * linkage.size

    return Reach(
        rings={
            first.crank: surface.reported(first_ring),
            second.crank: surface.reported(second_ring),
        },
        area=area,
        span=surface.reported(span),
        span_needed=surface.reported(needed),
        two_cranks=span[0] <= needed[0] + tolerance and needed[1] <= span[1] + tolerance,
    )
