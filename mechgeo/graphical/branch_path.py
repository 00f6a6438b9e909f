"""Follow one branch along a straight line of the inputs, by constructing at nearby positions.

At each step the next assembly is predicted from the last two, and each stage takes its nearest
option. The step is shortened wherever there is doubt which option comes next.

Distances along the line are those of the fastest drive, in radians or in fractions of the size.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from types import MappingProxyType
from typing import NamedTuple

from mechgeo.graphical.leaps import SIDE, Leap, leap_over
from mechgeo.graphical.rigid_group import Inputs, Poses, with_measured
from mechgeo.graphical.stations import (
    Ending,
    PathEnd,
    Station,
    distance_to_meeting,
    end_ahead,
    lagrange_weights,
    predicted,
)
from mechgeo.graphical.stepping import Configuration, Placement, StageChoice, Stepper, norm
from mechgeo.linkage.gearing import counted_joints
from mechgeo.vectors import Vector

FIRST_STEP = 2e-5
"""The first step, which only finds which way the branch is heading."""

SECOND_STEP = 0.05
"""The step after that."""

LONGEST_STEP = 0.3
"""No step of a drive that turns is longer."""

SHORTEST_STEP = 1e-8
"""Where a step of this length fails, the branch ends or is at a change point."""

LENGTHEN = 1.8
"""The factor by which the step grows after a success."""

SHORTEN = 2.5
"""The factor by which it shrinks after a failure."""

APPROACH = 0.65
"""No step is more than this part of the distance at which two options would meet."""

STEP_ERROR = 0.04
"""The most by which a step may miss its prediction."""

NEAR_OPTION = 0.3
"""Another option that is nearer than this must be kept in view from step to step."""

OPTION_DRIFT = 0.6
"""The most that the offset to that option may change in a step, over its length."""

LOCKED = 1e-4
"""A branch that can neither step nor leap as far as this from its start is locked."""

BESIDE_CHANGE = 1e-5
"""This near to a change point, a link that misfits only by the square of the distance closes."""

LOOK_AHEAD = 1e-3
"""A branch is followed this far beyond a position, which a leap there would span."""

MOST_STATIONS = 20_000
"""A branch is not followed for more steps than this."""

MOST_WHOLE_TRACES = 8
"""Nor for more steps than this at which the whole of a locus has to be traced, which is slow."""

SHALLOW_BARS = 0.01
"""Nor is it followed to where the sine between crossed bars is less than this."""


NO_COUNTS: Inputs = MappingProxyType({})


class Reached(NamedTuple):
    """A position that a branch gets to.

    Attributes:
        poses: Those of the links.
        by_continuity: Whether they are interpolated across a change point, and not constructed.
        counts: The angles whose whole turns matter to a law, as at a station close by.
    """

    poses: Poses
    by_continuity: bool = False
    counts: Inputs = NO_COUNTS


class ConstructedPath:
    """The branch as the inputs leave the start in one direction.

    Its stations do not depend on which positions are asked for, and so neither do its answers.

    Args:
        stepper: Constructs the linkage.
        inputs_at: Gives the inputs at a distance from the start.
        start: The assembly at the start.
        slides: Whether every drive that moves is a slide, so that steps may grow with the distance.
        counts: The angles at the start whose whole turns matter to a law.

    Attributes:
        stations: The positions that are known so far, in order.
        leaps: The change points among them.
        end: Where the branch ends, once that is known.
    """

    def __init__(
        self,
        stepper: Stepper,
        inputs_at: Callable[[float], Inputs],
        start: Placement,
        slides: bool,
        counts: Inputs,
    ) -> None:
        self._stepper = stepper
        self.linkage = stepper.linkage
        self.inputs_at = inputs_at
        self._counted = counted_joints(self.linkage)
        self._counted_at = [(0.0, counts)]
        self._slides = slides
        self._step = FIRST_STEP
        self._whole_traces = 0
        self.stations = [Station(0.0, start)]
        self.leaps: list[Leap] = []
        self.end: PathEnd | None = None if start.poses else PathEnd(0.0, Ending.LOST)

    def at(self, along: float) -> Reached | None:
        """Return the position on the branch, or None if it ends first or cannot be constructed."""
        self.extend(max(along, LOCKED) + LOOK_AHEAD)
        return self.known_at(along)

    def known_at(self, along: float) -> Reached | None:
        """Return the same, from the stations that there are so far."""
        for leap in self.leaps:
            if leap.spans(along):
                return Reached(
                    leap.poses_at(self.linkage, along),
                    by_continuity=True,
                    counts=self._counts(along),
                )

        if along <= self.stations[-1].along:
            placement = self._behind(along)
        elif self.end and self.end.ending != Ending.LOST and along <= self.end.along:
            last = self.stations[-1].placement
            placement = self._stepper.on_same_sides(self._position(along), last)
        else:
            return None
        return Reached(placement.poses, counts=self._counts(along)) if placement.poses else None

    def _counts(self, along: float) -> Inputs:
        """Return the counted angles at the last station that is not beyond a place."""
        if not self._counted:
            return {}
        index = bisect_right(self._counted_at, along, key=lambda entry: entry[0])
        return self._counted_at[max(index - 1, 0)][1]

    def _count(self, station: Station) -> None:
        """Measure those angles at a new station. No step turns a joint by half a turn."""
        if self._counted and station.placement.poses:
            before = self._counted_at[-1][1]
            counts = with_measured(self.linkage, self._counted, station.placement.poses, before)
            self._counted_at.append((station.along, counts))

    def _position(self, along: float) -> Inputs:
        """Return the inputs at a place, and the rough values of any counted angles."""
        return {**self.inputs_at(along), **self._counts(along)}

    def extend(self, along: float) -> None:
        """Add stations until they are beyond `along`, or the branch ends."""
        while self.end is None and self.stations[-1].along <= along:
            traced_before = self._stepper.whole_traces
            if self._step < SHORTEST_STEP:
                self._leap_or_end()
            elif station := self._try_step():
                self._add(station)
            else:
                self._step /= SHORTEN

            self._whole_traces += self._stepper.whole_traces - traced_before
            if self._whole_traces > MOST_WHOLE_TRACES and self.end is None:
                self.end = PathEnd(self.stations[-1].along, Ending.LOST)

    def _construct(self, along: float, stations: Sequence[Station]) -> Placement:
        """Construct the assembly that some stations predict."""
        weights = lagrange_weights([station.along for station in stations], along)
        ranked = sorted(
            zip(stations, weights, strict=True), key=lambda pair: abs(pair[0].along - along)
        )
        near = [(station.placement, weight) for station, weight in ranked]
        return self._stepper.nearest(self._position(along), predicted(stations, along), near)

    def _behind(self, along: float) -> Placement:
        """Construct at a place that the stations have passed, or just before the start."""
        index = bisect_left(self.stations, along, key=lambda station: station.along)
        if self.stations[index].along == along:
            return self.stations[index].placement
        first = max(index - 1, 0)
        around = self.stations[first : first + 2]
        placement = self._construct(along, around)

        # A short piece of a locus may have missed the assembly, which the whole locus then has.
        expected = predicted(around, along)
        stages = zip(placement.choices, expected, strict=False)
        missed = any(norm(each.configuration - due) > each.searched / 4 for each, due in stages)
        if self._stepper.is_slow and (missed or placement.poses is None):
            return self._stepper.nearest(self._position(along), expected)
        return placement

    def _try_step(self) -> Station | None:
        """Return the next station, or None if the step is too long to be sure of it."""
        last = self.stations[-1]
        along = last.along + self._step
        placement = self._construct(along, self.stations[-2:])
        if placement.poses is None:
            return None

        expected = predicted(self.stations[-2:], along)
        stages = zip(last.choices, placement.choices, expected, strict=True)
        if not all(_follows_on(*stage) for stage in stages):
            return None

        # No step may take crossed bars through parallel.
        station = Station(along, placement)
        normals = zip(self._bar_normals(last), self._bar_normals(station), strict=True)
        return station if all(then.dot(now) > 0 for then, now in normals) else None

    def _add(self, station: Station) -> None:
        """Add a station, and choose the next step."""
        before = self.stations[-1]
        self.stations.append(station)
        self._count(station)

        longest = LONGEST_STEP * max(1.0, station.along) if self._slides else LONGEST_STEP
        longer = SECOND_STEP if len(self.stations) == 2 else LENGTHEN * self._step
        self._step = min(longer, longest, APPROACH * distance_to_meeting(before, station))

        self.end = end_ahead(self.stations)
        if len(self.stations) > MOST_STATIONS or self._has_shallow_bars(station):
            self.end = PathEnd(station.along, Ending.LOST)

    def _bar_normals(self, station: Station) -> list[Vector]:
        """Return for each pair of crossed bars their common normal, as long as their sine."""
        linkage = self.linkage
        poses = station.placement.poses or {}
        normals = []
        for name, joint in linkage.joints.items():
            if not joint.record.follows_second:
                first, second = (
                    poses[link].direction_to_world(linkage.links[link][name].z)
                    for link in joint.links
                )
                normals.append(first.cross(second))
        return normals

    def _has_shallow_bars(self, station: Station) -> bool:
        """Return whether crossed bars are all but parallel, and so have no sure contact."""
        return any(normal.length < SHALLOW_BARS for normal in self._bar_normals(station))

    def _leap_or_end(self) -> None:
        """Where no step is sure, find whether the branch ends or goes on through a change point."""
        self.end = end_ahead(self.stations, stalled=True)
        if self.end:
            return

        here = self.stations[-1].along
        leap = leap_over(here, self._behind, self._construct)
        if leap is None:
            self.end = PathEnd(here, Ending.LOST)
            if here < LOCKED and self._may_be_locked():
                del self.stations[1:]
                self.end = PathEnd(0.0, Ending.LOCKED)
            return
        if any(map(self._has_shallow_bars, leap.stations)):
            self.end = PathEnd(here, Ending.LOST)
            return

        if self._has_redundant_link() and self._rules_out_other_way(leap):
            leap = leap._replace(change_point=None)

        # The stations that crept up to the place are the least exact, and make way for the leap's.
        taken_from = max(leap.stations[SIDE - 1].along, 0.0)
        kept = [station for station in self.stations[1:] if station.along < taken_from]
        added = [station for station in leap.stations[SIDE - 1 :] if station.along > 0]
        self.stations = [self.stations[0], *kept, *added]
        self.leaps.append(leap)
        self._step = self.stations[-1].along - self.stations[-2].along

    def _has_redundant_link(self) -> bool:
        return any(group.redundant for group in self._stepper.construction.groups)

    def _rules_out_other_way(self, leap: Leap) -> bool:
        """Return whether a redundant link keeps a dyad from its other option at a change point.

        So does a third parallel crank, if its pivot is out of line with the other two.
        """
        if leap.change_point is None:
            return False
        along = leap.change_point - BESIDE_CHANGE
        choices = self._construct(along, leap.stations).choices
        expected = predicted(leap.stations, along)
        for number, choice in enumerate(choices):
            if choice.separation < NEAR_OPTION:
                expected[number] = choice.configuration + choice.others[0]
                other_way = self._stepper.nearest(self._position(along), expected)
                return other_way.poses is None and not other_way.coincident
        return False

    def _may_be_locked(self) -> bool:
        """Return whether the start closes only by special dimensions, or with loci that touch."""
        touching = any(choice.touching for choice in self.stations[0].choices)
        return touching or self._stepper.is_overconstrained


def _follows_on(last: StageChoice, choice: StageChoice, expected: Configuration) -> bool:
    """Return whether a stage's choice is surely the one that follows on from its last."""
    if choice.touching and not last.touching:
        return False
    # Only a leap may change sides: what looks like a kite's straight course may be a quick swing.
    if choice.has_changed_sides(last):
        return False

    separation = min(last.separation, choice.separation)
    clear = min(separation, choice.searched)
    allowed = min(STEP_ERROR, clear / 4)
    if norm(choice.configuration - expected) > allowed:
        return False
    if separation >= NEAR_OPTION or math.isinf(last.separation):
        return True

    # The nearest other option may have ended, while this one has hardly moved.
    move = norm(choice.configuration - last.configuration)
    if len(choice.others) < len(last.others) and move <= last.separation / 4:
        return True

    # Else it must still be on the same side.
    drifts = [norm(other - last.others[0]) for other in choice.others]
    return min(drifts, default=math.inf) <= OPTION_DRIFT * last.separation
