"""A branch within its joints' limits, as the construction finds it by measuring those joints."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from mechgeo.graphical.branch_path import ConstructedPath, Reached
from mechgeo.graphical.following import ConstructedBranch, Destination, SingleInputBranch
from mechgeo.graphical.jumps import JumpingPath
from mechgeo.graphical.rigid_group import Inputs, Poses, measured_value
from mechgeo.graphical.stations import Ending, PathEnd
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.joint_limits import SLACK, JointLimits, at_limit, least_clearance
from mechgeo.roots import bracketed_root

SPACING = 0.05
"""The joints are measured at least this often, in radians or sizes of the fastest drive."""

MOST_BETWEEN = 12
"""But no more than so many times between two stations."""

STOP_WIDTH = 1e-14
"""How closely a stop is located, in the same measure."""

DIP_WIDTH = 1e-7
"""How closely a place is located at which the clearance turns back."""

DIP_ALLOWANCE = 2
"""Between readings, the clearance goes on by at most this times its change to a neighbour."""

GOLDEN = (3 - math.sqrt(5)) / 2

AT_LIMIT = 10 * SLACK
"""With so little clearance, or so little too few, it is left open whether a position is reached."""


class GaugeReading(NamedTuple):
    """The least clearance of the joints, at a distance `along` a path."""

    along: float
    clearance: float


def limited_values(linkage: Linkage, poses: Poses, inputs: Inputs) -> dict[JointLimits, float]:
    """Return the value of each limited joint, as it is set or as the kernel measures it."""
    values = {}
    for limits in linkage.limits:
        if limits.drive:
            values[limits] = limits.share * linkage.drives[limits.drive].value(inputs)
        else:
            values[limits] = measured_value(linkage, limits.value, poses)
    return values


def within_limits(free: ConstructedBranch, reach: float) -> ConstructedBranch | None:
    """Return what the joints' limits leave of a branch, or None if they leave nothing.

    If it has one input and starts beyond them, it is followed until it is within them: upward
    first, and by no more than `reach` if it does not repeat.
    """
    if not free.linkage.limits:
        return free
    if not isinstance(free, SingleInputBranch):
        return StoppedRegion(free)

    for way, path in free.paths.items():
        gauge = LimitGauge(path)
        along = 0.0
        if gauge.read(0.0).clearance < -SLACK:
            furthest = (free.period or reach) / free.unit
            entry = gauge.first_beyond(furthest, side=-1)
            if entry is None:
                continue
            along = entry[1].along
        start = free.straight_to(free.input_at(way, along))
        if start.assembly is None:
            return free  # it cannot be followed at all
        inputs = {free.name: free.input_at(way, along), **start.counts}
        limited = LimitedBranch(free.construction, inputs, start.assembly)
        limited.turn = free.period or free.turn  # the joints are as they were only after a period
        return limited
    return None


class LimitGauge:
    """Measures the limited joints along a path, and finds where their clearance changes sign."""

    def __init__(self, path: ConstructedPath) -> None:
        self._path = path
        self._readings: list[GaugeReading] = []

    def values(self, along: float) -> dict[JointLimits, float]:
        """Return the limited joints' values. There are none where nothing is constructed."""
        path = self._path
        reached = path.known_at(along)
        return limited_values(path.linkage, reached.poses, path.inputs_at(along)) if reached else {}

    def read(self, along: float) -> GaugeReading:
        values = self.values(along)
        clearance = float(least_clearance(values, self._path.linkage.size)) if values else math.nan
        return GaugeReading(along, clearance)

    def first_beyond(self, furthest: float, side: int) -> tuple[GaugeReading, GaugeReading] | None:
        """Follow the path until the clearance is no longer on one side of zero. See `crossing`."""
        path = self._path
        while True:
            crossing = self.crossing(side)
            if crossing or path.end or path.stations[-1].along > furthest:
                return crossing
            path.extend(path.stations[-1].along)

    def crossing(self, side: int) -> tuple[GaugeReading, GaugeReading] | None:
        """Read on as far as the path is known.

        Args:
            side: 1 if the joints are within their limits so far, and -1 if they are not.

        Returns:
            A reading before they first change from that, and one after. None if they do not.
        """
        readings = self._readings
        for along in self._unread():
            reading = self.read(along)
            if math.isnan(reading.clearance):
                continue
            readings.append(reading)
            if len(readings) > 2 and (dip := self._dip(side, *readings[-3:])):
                return readings[-3], dip
            if len(readings) > 1 and _has_crossed(reading, side):
                return readings[-2], reading
        return None

    def _unread(self) -> list[float]:
        path = self._path
        last = self._readings[-1].along if self._readings else 0.0
        places = [last, *(station.along for station in path.stations if station.along > last)]
        if path.end and path.end.ending == Ending.DEAD_POINT and path.end.along > places[-1]:
            places.append(path.end.along)

        unread = [] if self._readings else [0.0]
        for before, after in pairwise(places):
            steps = min(math.ceil((after - before) / SPACING), MOST_BETWEEN)
            unread += [before + (after - before) * step / steps for step in range(1, steps)]
            unread.append(after)
        return unread

    def _dip(
        self, side: int, low: GaugeReading, middle: GaugeReading, high: GaugeReading
    ) -> GaugeReading | None:
        """Return a reading that has crossed zero, if the clearance does so between three others."""
        before, here, after = (side * each.clearance for each in (low, middle, high))
        if not (before >= here <= after and here < DIP_ALLOWANCE * (max(before, after) - here)):
            return None

        while high.along - low.along > DIP_WIDTH * max(1.0, high.along):
            far = max(low, high, key=lambda each: abs(each.along - middle.along))
            trial = self.read(middle.along + GOLDEN * (far.along - middle.along))
            if _has_crossed(trial, side):
                return trial
            four = sorted([low, middle, trial, high])
            is_early = side * four[1].clearance < side * four[2].clearance
            low, middle, high = four[:3] if is_early else four[1:]
        return None


def _has_crossed(reading: GaugeReading, side: int) -> bool:
    return reading.clearance < -SLACK if side > 0 else reading.clearance >= -SLACK


class StoppedPath(JumpingPath):
    """A path that ends where a joint meets a limit.

    Attributes:
        why: Which joint meets which limit, once it has ended so.
    """

    why = ""
    _gauge: LimitGauge | None = None

    def at(self, along: float) -> Reached | None:
        reached = super().at(along)
        return None if self.end and self.why and along > self.end.along else reached

    def extend(self, along: float) -> None:
        self._gauge = gauge = self._gauge or LimitGauge(self)
        # A dip shows only in the reading after it, so the stations go one further.
        while self.end is None and self.stations[-2:][0].along <= along:
            super().extend(self.stations[-1].along)
            if crossing := gauge.crossing(side=1):
                stop = _zero(gauge.read, *crossing)
                self.why = at_limit(gauge.values(stop), self.linkage.size)
                self.end = PathEnd(stop, Ending.STOP)


def _zero(
    read: Callable[[float], GaugeReading], inside: GaugeReading, outside: GaugeReading
) -> float:
    if inside.clearance <= 0:
        return inside.along
    width = STOP_WIDTH * max(1.0, outside.along)
    return bracketed_root(lambda along: read(along).clearance, *inside, *outside, width)


class LimitedBranch(SingleInputBranch):
    """The branch of a linkage with one input, from a start that is within the joints' limits."""

    path_type = StoppedPath

    @property
    def stops(self) -> dict[float, str]:
        """For each end so far at which a joint meets a limit, which joint meets which."""
        return {
            self.input_at(way, path.end.along): path.why
            for way, path in self.paths.items()
            if isinstance(path, StoppedPath) and path.end and path.why
        }


class StoppedRegion(ConstructedBranch):
    """Those positions of a branch of several inputs at which every joint is within its limits."""

    def __init__(self, free: ConstructedBranch) -> None:
        super().__init__(free.construction, free.start_inputs, free.start_assembly)
        self._free = free

    def at(self, inputs: Inputs) -> Destination:
        destination = self._free.at(inputs)
        if destination.assembly is None:
            return destination
        values = limited_values(self.linkage, destination.assembly.poses, inputs)
        clearance = least_clearance(values, self.linkage.size)
        at_end = destination.at_end or -AT_LIMIT <= clearance <= -SLACK / 10
        if clearance < -SLACK:
            return Destination(None, destination.is_sure, at_end)
        return destination._replace(at_end=at_end)
