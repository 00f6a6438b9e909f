"""The five-bars of a planar or spherical linkage: where the middle joint can go, and whether both cranks turn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from mechgeo.analytic.straying import Measured
from mechgeo.linkage.aims import Range
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.structure import Group
from mechgeo.quantities import DEGREES, MILLIMETRES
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
            furthest = math.pi - max(low - opposite, opposite - high, 0.0) if self.spherical else high + side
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
        s, u, v, w = (max(math.sin(x) if self.spherical else x, 0.0) for x in (half, half - p, half - q, half - apart))
        at_p, at_q, at_rim = (
            2 * math.atan2(math.sqrt(b * c), math.sqrt(s * a)) for a, b, c in ((v, u, w), (u, v, w), (w, u, v))
        )
        if self.spherical:
            return 2 * (math.pi - at_rim - at_p * math.cos(p) - at_q * math.cos(q))
        return p * p * at_p + q * q * at_q - 2 * math.sqrt(s * u * v * w)

    def overlap(self, first: Range, second: Range, apart: float) -> float:
        """The area common to two rings."""
        parts = ((-1) ** (i + j) * self.lens(p, q, apart) for i, p in enumerate(first) for j, q in enumerate(second))
        return max(math.fsum(parts), 0.0)


@dataclass(frozen=True)
class _Arm:
    """Half a five-bar: a crank from `pivot` to `pin`, and a coupler from there to the middle joint."""

    pivot: str
    crank: str
    pin: str
    coupler: str


def _loops(linkage: Linkage, groups: list[Group]) -> Iterator[tuple[str, _Arm, _Arm]]:
    """Each dyad of pins between two cranks that are driven on the frame, with its middle joint."""
    pivots = {d.second: d.joint for d in linkage.drives.values() if d.first == FRAME and d.motion == "turn"}
    for group in groups:
        if len(group.links) != 2 or len(group.inner) != 1 or any(p.acts_as != "R" for p in group.outer + group.inner):
            continue
        arms = [
            _Arm(pivots[crank], crank, pair.joint, coupler)
            for pair in group.outer
            for crank, coupler in permutations(linkage.joints[pair.joint].links, 2)
            if crank in pivots and coupler in group.links and pair.joint != pivots[crank]
        ]
        if len(arms) == 2 and arms[0].crank != arms[1].crank:
            yield group.inner[0].joint, arms[0], arms[1]


def five_bars(linkage: Linkage, groups: list[Group]) -> Measured:
    """The figures of each five-bar, named after its middle joint."""
    found: Measured = {}
    for middle, first, second in _loops(linkage, groups) if linkage.space != Space.SPATIAL else ():
        found |= {f"{middle}_{name}": figure for name, figure in _figures(linkage, middle, first, second).items()}
    return found


def _figures(linkage: Linkage, middle: str, first: _Arm, second: _Arm) -> Measured:
    surface = _Surface(linkage.space == Space.SPHERICAL)
    frame = surface.distance(linkage, FRAME, first.pivot, second.pivot)
    a, d = (surface.distance(linkage, arm.crank, arm.pivot, arm.pin) for arm in (first, second))
    b, c = (surface.distance(linkage, arm.coupler, arm.pin, middle) for arm in (first, second))
    needed, span, rings = (surface.span(a, frame, d), surface.span(b, c), (surface.span(a, b), surface.span(d, c)))
    slack = LENGTH * (1.0 if surface.spherical else linkage.size)
    radius = linkage.links[first.coupler][middle].origin.length if surface.spherical else 1.0

    def shown(ends: Range) -> tuple[list[float], str]:
        return ([math.degrees(end) for end in ends], DEGREES) if surface.spherical else (list(ends), MILLIMETRES)

    return {
        "two_cranks": (span[0] <= needed[0] + slack and needed[1] <= span[1] + slack, ""),
        "span": shown(span),
        "span_needed": shown(needed),
        f"ring_{first.crank}": shown(rings[0]),
        f"ring_{second.crank}": shown(rings[1]),
        "region_area": (surface.overlap(*rings, frame) * radius**2, f"{MILLIMETRES}²"),
    }
