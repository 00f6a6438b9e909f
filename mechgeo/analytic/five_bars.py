"""The five-bars of a planar or spherical linkage: where the middle joint can go, and whether both cranks turn."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mechgeo.linkage.aims import Range
from mechgeo.linkage.five_bars import FiveBar
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.tolerance import LENGTH


@dataclass(frozen=True)
class _Surface:
    """The plane, or the unit sphere, on which distances are arcs in radians."""

    spherical: bool

    def distance(self, linkage: Linkage, link: str, first: str, second: str) -> float:
        a, b = (linkage.links[link][name].origin for name in (first, second))
        return math.atan2(a.cross(b).length, a.dot(b)) if self.spherical else (b - a).length

    def span(self, first: float, *others: float) -> Range:
        """The least and the greatest distance between the ends of a chain of pinned links."""
        low = high = first
        for side in others:
            opposite = math.pi - side
            furthest = (
                math.pi - max(low - opposite, opposite - high, 0.0)
                if self.spherical
                else high + side
            )
            low, high = max(low - side, side - high, 0.0), furthest
        return low, high

    def disc(self, radius: float) -> float:
        return 4 * math.pi * math.sin(radius / 2) ** 2 if self.spherical else math.pi * radius**2

    def lens(self, p: float, q: float, apart: float) -> float:
        """The area common to two discs."""
        if apart >= p + q:
            return 0.0
        if apart <= abs(p - q):
            return self.disc(min(p, q))
        if self.spherical and p + q + apart >= 2 * math.pi:
            return self.disc(p) + self.disc(q) - 4 * math.pi
        half = (p + q + apart) / 2
        s, u, v, w = (
            max(math.sin(x) if self.spherical else x, 0.0)
            for x in (half, half - p, half - q, half - apart)
        )
        at_p, at_q, at_rim = (
            2 * math.atan2(math.sqrt(b * c), math.sqrt(s * a))
            for a, b, c in ((v, u, w), (u, v, w), (w, u, v))
        )
        if self.spherical:
            return 2 * (math.pi - at_rim - at_p * math.cos(p) - at_q * math.cos(q))
        return p * p * at_p + q * q * at_q - 2 * math.sqrt(s * u * v * w)

    def overlap(self, first: Range, second: Range, apart: float) -> float:
        """The area common to two rings."""
        parts = (
            (-1) ** (i + j) * self.lens(p, q, apart)
            for i, p in enumerate(first)
            for j, q in enumerate(second)
        )
        return max(math.fsum(parts), 0.0)


class Reach(NamedTuple):
    """The figures of a five-bar. On a sphere its distances are arcs, in degrees."""

    rings: dict[str, list[float]]
    area: float
    span: list[float]
    span_needed: list[float]
    two_cranks: bool


def reach(linkage: Linkage, five_bar: FiveBar) -> Reach:
    surface = _Surface(linkage.space == Space.SPHERICAL)
    first, second = five_bar.legs
    frame = surface.distance(linkage, FRAME, first.pivot, second.pivot)
    a, d = (surface.distance(linkage, leg.crank, leg.pivot, leg.pin) for leg in five_bar.legs)
    b, c = (
        surface.distance(linkage, leg.coupler, leg.pin, five_bar.middle) for leg in five_bar.legs
    )
    needed = surface.span(a, frame, d)
    span = surface.span(b, c)
    rings = surface.span(a, b), surface.span(d, c)
    slack, radius = LENGTH * linkage.size, 1.0
    if surface.spherical:
        slack, radius = LENGTH, linkage.links[first.coupler][five_bar.middle].origin.length

    def shown(ends: Range) -> list[float]:
        return [math.degrees(end) for end in ends] if surface.spherical else list(ends)

    return Reach(
        rings={first.crank: shown(rings[0]), second.crank: shown(rings[1])},
        area=surface.overlap(*rings, frame) * radius**2,
        span=shown(span),
        span_needed=shown(needed),
        two_cranks=span[0] <= needed[0] + slack and needed[1] <= span[1] + slack,
    )
