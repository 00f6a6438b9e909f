"""Follow one branch along a straight line of the inputs, by constructing at nearby positions.

At each step the next assembly is predicted from the last two, and the nearest constructed one is
taken. The step is shortened wherever there is doubt which assembly comes next.

Distances along the line are those of the fastest drive, in radians or in fractions of the size.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.drawing.entities import Contact
from mechgeo.graphical.assembly import ConstructedAssemblies, ConstructedAssembly
from mechgeo.linkage.geometry import Space
from mechgeo.vectors import ORIGIN, Frame, Vector

Configuration = NDArray[np.float64]
"""The numbers by which assemblies are compared. Their distance is the greatest difference."""

Ranked = list[tuple[ConstructedAssembly, Configuration]]
"""All the assemblies at one position, with the nearest to a prediction first."""

FIRST_STEP = 2e-5
"""The first step, which only finds which way the branch is heading."""

SECOND_STEP = 0.05
"""The step after that."""

LONGEST_STEP = 0.4
"""No step is longer."""

SHORTEST_STEP = 1e-6
"""Where a step of this length fails, the branch is at a change point or at a dead point."""

LENGTHEN = 1.8
"""The factor by which the step grows after a success."""

SHORTEN = 2.5
"""The factor by which it shrinks after a failure."""

STEP_ERROR = 0.04
"""The most by which a step may miss its prediction. It grows once the links have moved far."""

NEIGHBOUR_DRIFT = 0.6
"""The most that the offset to the nearest other assembly may change in a step, over its length."""

GONE = 3
"""The branch is gone when no assembly is within this many times its last offset to a neighbour."""

JUMP = 40 * SHORTEST_STEP
"""The step across a change point, within which the branches are too close to tell apart."""

JUMP_NOISE = 1e-7
"""What rounding may add to the distance by which that step misses its prediction."""

ON_BRANCH = 0.02
"""An assembly that is further than this from a close prediction is on another branch."""

SAME_CONFIGURATION = 1e-9
"""Two assemblies that are no further apart are one."""

INTERPOLATION_STEP = 1e-3
"""The spacing of the positions from which one with coincident loci is interpolated."""

CUBIC_WEIGHTS = (-1 / 6, 4 / 6, 4 / 6, -1 / 6)
"""The weights that give a cubic's value at 0 from its values at -2, -1, 1 and 2."""


class Station(NamedTuple):
    """A position that is known to be on the branch.

    Attributes:
        along: Its distance from the start.
        configuration: That of the branch's assembly there.
        to_neighbour: The offset from that to the nearest other assembly, if there is one.
        assembly_count: How many assemblies there are.
        sides: Which of its two points each dyad took.
    """

    along: float
    configuration: Configuration
    to_neighbour: Configuration | None
    assembly_count: int
    sides: tuple[int, ...]


class ConstructedPath:
    """The branch as the inputs leave the start in one direction.

    Its stations do not depend on which positions are asked for, and so neither do its answers.

    Args:
        construct: Returns every assembly at a distance from the start.
        start: The assembly at the start.
    """

    def __init__(
        self, construct: Callable[[float], ConstructedAssemblies], start: ConstructedAssembly
    ) -> None:
        self._construct = construct
        at_start = _ranked(construct(0.0), _configuration(start))
        self._stations = [_station(0.0, at_start)]
        self._step = FIRST_STEP
        self._ends_before = math.inf

    def at(self, along: float) -> ConstructedAssemblies | None:
        """Return the position on the branch, or None if a dead point comes first."""
        self._extend(along)
        stations = self._stations
        index = bisect_left(stations, along, key=lambda station: station.along)
        if index == len(stations) and along > stations[-1].along + JUMP:
            return None

        before = stations[max(index - 1, 0)]
        after = stations[min(index, len(stations) - 1)]
        expected = _predicted(before, after, along)
        allowed = ON_BRANCH + _norm(after.configuration - before.configuration) / 2

        found = self._construct(along)
        ranked = _ranked(found, expected)
        if ranked:
            assembly, configuration = ranked[0]
            if _norm(configuration - expected) <= allowed:
                return ConstructedAssemblies([assembly], assembly.contact)

        if found.contact == Contact.COINCIDENT:
            return self._interpolated(along, expected)
        return None

    def _interpolated(self, along: float, expected: Configuration) -> ConstructedAssemblies:
        """Return a position at which the loci coincide, from two positions on each side of it."""
        beside = []
        for steps in (-2, -1, 1, 2):
            found = self._construct(along + steps * INTERPOLATION_STEP)
            if not found.assemblies:
                return ConstructedAssemblies([], Contact.COINCIDENT)
            nearest, _ = _ranked(found, expected)[0]
            beside.append(nearest)
        return ConstructedAssemblies([_midway(beside)], Contact.COINCIDENT)

    def _extend(self, along: float) -> None:
        """Add stations until they reach `along`, or the branch is known to end before it."""
        while self._stations[-1].along < along < self._ends_before:
            jumping = self._step < SHORTEST_STEP
            station = self._try_jump() if jumping else self._try_step()

            if station:
                self._stations.append(station)
                if len(self._stations) == 2:
                    self._step = SECOND_STEP
                else:
                    longer = LENGTHEN * max(self._step, SHORTEST_STEP)
                    self._step = min(longer, LONGEST_STEP)
            elif jumping:
                self._ends_before = self._stations[-1].along
            else:
                self._step /= SHORTEN

    def _try_step(self) -> Station | None:
        """Return the next station, or None if the step is too long to be sure of it."""
        last = self._stations[-1]
        before = self._stations[-2] if len(self._stations) > 1 else last
        along = last.along + self._step
        expected = _predicted(before, last, along)

        found = self._construct(along)
        ranked = _ranked(found, expected)
        if found.contact != Contact.COINCIDENT and _has_ended(before, last, along, ranked):
            self._ends_before = min(self._ends_before, along)
        if not ranked:
            return None
        nearest, _ = ranked[0]
        if nearest.contact == Contact.TOUCHING:
            return None

        # Only a jump may change sides: what looks like a kite's straight course may be a quick
        # swing.
        station = _station(along, ranked)
        if any(now * then < 0 for now, then in zip(station.sides, last.sides, strict=True)):
            return None

        if _norm(station.configuration - expected) > self._allowed_error(last, station):
            return None
        if not _keeps_clear_of_neighbour(last, station, ranked):
            return None
        return station

    def _allowed_error(self, last: Station, station: Station) -> float:
        """Return how far a new station may be from its prediction: less near another assembly."""
        travelled = _norm(last.configuration - self._stations[0].configuration)
        allowed = STEP_ERROR * max(1.0, travelled)
        for offset in (last.to_neighbour, station.to_neighbour):
            if offset is not None:
                allowed = min(allowed, _norm(offset) / 4)
        return allowed

    def _try_jump(self) -> Station | None:
        """Return the station straight on through a change point. A dead point has none."""
        # The heading is taken from a station that is far enough back to give it precisely.
        last = self._stations[-1]
        before = self._stations[0]
        for station in reversed(self._stations):
            if station.along <= last.along - JUMP / 4:
                before = station
                break

        along = last.along + JUMP
        expected = _predicted(before, last, along)
        ranked = _ranked(self._construct(along), expected)
        if not ranked:
            return None

        allowed = ON_BRANCH
        if before is not last:
            move = _norm(expected - last.configuration)
            allowed = min(move / 4 + JUMP_NOISE, ON_BRANCH)

        _, nearest = ranked[0]
        if _norm(nearest - expected) <= allowed:
            return _station(along, ranked)
        return None


def _configuration(assembly: ConstructedAssembly) -> Configuration:
    """Return the named points, in fractions of the size, and the joints' axes.

    No idle spin moves any of these.
    """
    linkage = assembly.linkage
    size = linkage.size
    planar = linkage.space == Space.PLANAR

    numbers = []
    for point in assembly.points.values():
        numbers += [point.x / size, point.y / size, point.z / size]

    for name, joint in linkage.joints.items():
        if not joint.record.has_axes or (planar and joint.kind == "R"):
            continue
        links = joint.links[:1] if joint.record.coaxial else joint.links
        for link in links:
            axis = assembly.poses[link].direction_to_world(linkage.links[link][name].z)
            numbers += [axis.x / 2, axis.y / 2, axis.z / 2]
    return np.array(numbers)


def _norm(offset: Configuration) -> float:
    """Return the greatest magnitude among the numbers."""
    return max(map(abs, offset.tolist()), default=0.0)  # at this size, thrice as fast as numpy


def _ranked(found: ConstructedAssemblies, expected: Configuration) -> Ranked:
    """Return the assemblies and their twins, with the nearest to `expected` first."""
    every = []
    for assembly in found.assemblies:
        for each in (assembly, *assembly.twins):
            every.append((each, _configuration(each)))
    return sorted(every, key=lambda pair: _norm(pair[1] - expected))


def _station(along: float, ranked: Ranked) -> Station:
    """Return the station of the first of the assemblies."""
    assembly, own = ranked[0]
    offsets = []
    for _, other in ranked[1:]:
        offset = other - own
        if _norm(offset) > SAME_CONFIGURATION:
            offsets.append(offset)
    to_neighbour = min(offsets, key=_norm, default=None)
    return Station(along, own, to_neighbour, len(ranked), assembly.sides)


def _predicted(first: Station, second: Station, along: float) -> Configuration:
    """Return the configuration at `along` on the straight line through two stations."""
    if first is second:
        return second.configuration
    share = (along - first.along) / (second.along - first.along)
    return first.configuration + (second.configuration - first.configuration) * share


def _has_ended(before: Station, last: Station, along: float, ranked: Ranked) -> bool:
    """Return whether the branch plainly has a dead point between the last station and `along`.

    It has if it was due to meet its neighbour by then, and both are gone there.
    """
    if not ranked:
        return True
    if before.to_neighbour is None or last.to_neighbour is None:
        return False
    if len(ranked) > last.assembly_count - 2:
        return False

    # Toward a dead point, the square of the distance between the two falls steadily.
    distance = _norm(last.to_neighbour)
    fall = _norm(before.to_neighbour) ** 2 - distance**2
    last_step = last.along - before.along
    due = distance**2 * last_step < fall * (along - last.along)

    _, nearest = ranked[0]
    return due and _norm(nearest - last.configuration) > GONE * distance


def _keeps_clear_of_neighbour(last: Station, station: Station, ranked: Ranked) -> bool:
    """Return whether a step cannot have met the nearest other assembly, or all but met it."""
    if last.to_neighbour is None:
        return True
    distance = _norm(last.to_neighbour)

    # The neighbour may have ended, while this branch has hardly moved.
    move = _norm(station.configuration - last.configuration)
    if station.assembly_count < last.assembly_count and move <= distance / 4:
        return True

    # Else it must still be on the same side.
    for _, other in ranked[1:]:
        drift = other - station.configuration - last.to_neighbour
        if _norm(drift) <= NEIGHBOUR_DRIFT * distance:
            return True
    return False


def _midway(beside: list[ConstructedAssembly]) -> ConstructedAssembly:
    """Return the assembly midway along the cubic through two on each side of it."""

    def blend(vectors: list[Vector]) -> Vector:
        total = ORIGIN
        for vector, weight in zip(vectors, CUBIC_WEIGHTS, strict=True):
            total += vector * weight
        return total

    poses = {}
    for link in beside[0].poses:
        frames = [assembly.poses[link] for assembly in beside]
        origin = blend([frame.origin for frame in frames])
        z = blend([frame.z for frame in frames])
        x = blend([frame.x for frame in frames])
        poses[link] = Frame.on_axis(origin, z, x)
    return ConstructedAssembly(beside[0].linkage, poses, Contact.COINCIDENT)
