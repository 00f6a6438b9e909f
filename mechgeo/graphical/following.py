"""Follow one branch by constructing at nearer and nearer inputs, wherever there is doubt which assembly comes next."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import Constructed, ConstructedAssembly
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.vectors import ORIGIN, Frame, Vector

Inputs = Mapping[str, float]
Shape = NDArray[np.float64]

LONGEST, SHORTEST = 0.4, 1e-6
"""The steps of the fastest drive, in radians or in fractions of the size."""

FIRST, SECOND = 2e-5, 0.05
"""The first step only finds which way the branch is heading."""

LEAP = 40 * SHORTEST
"""The step across a change point, within which the branches are too close to tell apart."""

BESIDE = 1e-3
"""How far to each side of coincident loci the positions are constructed that continuity is taken from."""


class Station(NamedTuple):
    """The branch at `along` from the start. `rival` leads from its shape to that of the nearest other assembly."""

    along: float
    shape: Shape
    rival: Shape | None
    among: int
    """How many assemblies there are."""
    sides: tuple[int, ...]


def _shape(assembly: ConstructedAssembly) -> Shape:
    """The named points and the joints' axes, in fractions of the size. No idle spin moves them."""
    linkage, numbers = assembly.linkage, []
    size, flat = linkage.size, linkage.space == Space.PLANAR
    for point in assembly.points.values():
        numbers += [point.x / size, point.y / size, point.z / size]
    for name, joint in linkage.joints.items():
        if joint.record.has_axes and not (flat and joint.kind == "R"):
            for link in joint.links[:1] if joint.record.coaxial else joint.links:
                axis = assembly.poses[link].direction_to_world(linkage.links[link][name].z)
                numbers += [axis.x / 2, axis.y / 2, axis.z / 2]
    return np.array(numbers)


def _norm(shape: Shape) -> float:
    return max(map(abs, shape.tolist()), default=0.0)  # at this size, thrice as fast as numpy


def _ranked(found: Constructed, expected: Shape) -> list[tuple[ConstructedAssembly, Shape]]:
    every = [
        (each, _shape(each))
        for assembly in found.assemblies
        for each in (assembly, *assembly.twins)
    ]
    return sorted(every, key=lambda pair: _norm(pair[1] - expected))


def _station(along: float, ranked: list[tuple[ConstructedAssembly, Shape]]) -> Station:
    own = ranked[0][1]
    rivals = [shape - own for _, shape in ranked[1:] if _norm(shape - own) > 1e-9]
    return Station(
        along, own, min(rivals, key=_norm, default=None), len(ranked), ranked[0][0].sides
    )


def _on_line(a: Station, b: Station, along: float) -> Shape:
    return (
        b.shape
        if a is b
        else a.shape + (b.shape - a.shape) * ((along - a.along) / (b.along - a.along))
    )


def _has_ended(
    before: Station, last: Station, along: float, ranked: list[tuple[ConstructedAssembly, Shape]]
) -> bool:
    """Whether the branch was plainly due to meet its rival before `along`, and both are gone there."""
    if not ranked:
        return True
    if before.rival is None or last.rival is None or len(ranked) > last.among - 2:
        return False
    was, gap = _norm(before.rival), _norm(last.rival)
    # Toward a dead point, the square of the gap falls steadily.
    due = gap**2 * (last.along - before.along) < (was**2 - gap**2) * (along - last.along)
    return due and _norm(ranked[0][1] - last.shape) > 3 * gap


class _Ray:
    """The branch as the inputs leave the start in one direction. Its stations do not depend on what is asked."""

    def __init__(
        self, construct: Callable[[float], Constructed], start: ConstructedAssembly
    ) -> None:
        self.construct = construct
        self.stations = [_station(0.0, _ranked(construct(0.0), _shape(start)))]
        self.step = FIRST
        self.beyond = math.inf
        """The branch is known to end before this."""

    def extend(self, along: float) -> None:
        while self.stations[-1].along < along < self.beyond:
            station = self._next() if self.step >= SHORTEST else self._leap()
            if station:
                self.stations.append(station)
                self.step = (
                    SECOND
                    if len(self.stations) == 2
                    else min(1.8 * max(self.step, SHORTEST), LONGEST)
                )
            elif self.step < SHORTEST:
                self.beyond = self.stations[-1].along
            else:
                self.step /= 2.5

    def _next(self) -> Station | None:
        before, last = self.stations[-2:][0], self.stations[-1]
        along = last.along + self.step
        expected, found = _on_line(before, last, along), self.construct(along)
        ranked = _ranked(found, expected)
        if found.contact != Contact.COINCIDENT and _has_ended(before, last, along, ranked):
            self.beyond = min(self.beyond, along)
        if not ranked or ranked[0][0].contact == Contact.TOUCHING:
            return None
        station = _station(along, ranked)
        if any(now * then < 0 for now, then in zip(station.sides, last.sides, strict=True)):
            return None  # only a leap may change sides: what looks like a kite's straight course may be a quick swing
        error, move = _norm(station.shape - expected), _norm(station.shape - last.shape)
        gaps = [_norm(rival) for rival in (last.rival, station.rival) if rival is not None]
        if error > min(
            [
                0.04 * max(1.0, _norm(last.shape - self.stations[0].shape)),
                *(gap / 4 for gap in gaps),
            ]
        ):
            return None
        if last.rival is None or (station.among < last.among and move <= _norm(last.rival) / 4):
            return station
        # Else a step is safe only if the rival keeps to its side: the two may have met, or all but met.
        kept = (
            _norm(shape - station.shape - last.rival) <= 0.6 * _norm(last.rival)
            for _, shape in ranked[1:]
        )
        return station if any(kept) else None

    def _leap(self) -> Station | None:
        """Go straight on through a change point. Beyond a dead point nothing lies straight on."""
        last = self.stations[-1]
        before = next(
            (s for s in reversed(self.stations) if s.along <= last.along - LEAP / 4),
            self.stations[0],
        )
        along = last.along + LEAP
        expected = _on_line(before, last, along)
        if not (ranked := _ranked(self.construct(along), expected)):
            return None
        allowed = 0.02 if before is last else min(_norm(expected - last.shape) / 4 + 1e-7, 0.02)
        return _station(along, ranked) if _norm(ranked[0][1] - expected) <= allowed else None

    def at(self, along: float) -> Constructed | None:
        """The position on the branch, or None if a dead point comes first."""
        self.extend(along)
        index = bisect_left(self.stations, along, key=lambda station: station.along)
        if index == len(self.stations) and along > self.stations[-1].along + LEAP:
            return None
        around = self.stations[max(index - 1, 0) : index + 1]
        expected, found = _on_line(around[0], around[-1], along), self.construct(along)
        ranked = _ranked(found, expected)
        if (
            ranked
            and _norm(ranked[0][1] - expected)
            <= 0.02 + _norm(around[-1].shape - around[0].shape) / 2
        ):
            return Constructed([ranked[0][0]], ranked[0][0].contact)
        if found.contact != Contact.COINCIDENT:
            return None
        beside = [_ranked(self.construct(along + k * BESIDE), expected)[:1] for k in (-2, -1, 1, 2)]
        return Constructed(
            [_between([each[0][0] for each in beside])] if all(beside) else [], Contact.COINCIDENT
        )


def _between(four: list[ConstructedAssembly]) -> ConstructedAssembly:
    """The position midway along the cubic through two on each side."""

    def blend(vectors: Iterator[Vector]) -> Vector:
        return sum(
            (vector * (weight / 6) for vector, weight in zip(vectors, (-1, 4, 4, -1), strict=True)),
            ORIGIN,
        )

    poses = {
        link: Frame.on_axis(
            *(
                blend(getattr(each.poses[link], part) for each in four)
                for part in ("origin", "z", "x")
            )
        )
        for link in four[0].poses
    }
    return ConstructedAssembly(four[0].linkage, poses, Contact.COINCIDENT)


class FollowedBranch:
    """All that the inputs reach from an assembly, going straight, without passing a dead point."""

    def __init__(
        self, construct: Callable[[Inputs], Constructed], inputs: Inputs, start: ConstructedAssembly
    ) -> None:
        self.construct, self.inputs, self.start = construct, dict(inputs), start
        self._rays: dict[tuple[float, ...], _Ray] = {}

    def at(self, inputs: Inputs) -> Constructed:
        for target in _same_angles(self.start.linkage, self.inputs, inputs):
            if found := self._reach(target):
                return found
        there = self.construct(inputs)
        if not there.assemblies:
            return there
        return Constructed(
            [], Contact.MISSING, [lambda: "this branch ends at a dead point before it gets here"]
        )

    def _reach(self, target: Inputs) -> Constructed | None:
        linkage, origin = self.start.linkage, self.inputs
        moves = (
            abs(drive.value(target) - drive.value(origin))
            / (math.degrees(1) if drive.motion == "turn" else linkage.size)
            for drive in linkage.drives.values()
        )
        if not (length := max(moves, default=0.0)):
            return Constructed([self.start], self.start.contact)
        way = {name: (target[name] - origin[name]) / length for name in origin}
        key = tuple(round(rate, 11) for rate in way.values())
        if key not in self._rays:
            if len(self._rays) > 64:  # several inputs seldom take one direction twice
                self._rays.clear()
            self._rays[key] = _Ray(
                lambda s: self.construct({n: origin[n] + s * way[n] for n in way}), self.start
            )
        return self._rays[key].at(length)


def _same_angles(linkage: Linkage, start: Inputs, inputs: Inputs) -> Iterator[Inputs]:
    """The inputs as given, and then with whole turns taken off those that a whole turn leaves as they were."""
    yield inputs
    choices = []
    for name in linkage.inputs:
        geared = [drive for drive in linkage.drives.values() if drive.input == name]
        periodic = all(
            d.motion == "turn" and not d.ratio % 1 and not linkage.joints[d.joint].pitch
            for d in geared
        )
        nearest = start[name] + math.remainder(inputs[name] - start[name], 360)
        choices.append(
            [nearest, nearest - math.copysign(360, nearest - start[name])]
            if periodic
            else [inputs[name]]
        )
    for values in product(*choices):
        yield dict(zip(linkage.inputs, values, strict=True))
