"""A mechanism's branch as the graphical side knows it: by positions constructed along it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechgeo.analyses.corners import beyond_corners, corners
from mechgeo.analyses.course import ConstructedCourse, Track, distinct_change_points
from mechgeo.analyses.narrowed_peak import narrowed_peak
from mechgeo.check.compare import Tolerance
from mechgeo.check.findings import Extreme, InputRange
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.graphical.following import MOST_TURNS, SingleInputBranch
from mechgeo.graphical.rigid_group import with_measured
from mechgeo.graphical.stations import END_STATIONS, Ending, polynomial_value
from mechgeo.graphical.stretch import PointPath
from mechgeo.quantities import DEGREES
from mechgeo.tolerance import LOCATED
from mechgeo.vectors import Vector

SPACING = 0.04
"""Samples are at most so many radians or sizes of the fastest drive apart."""

SLOW_SPACING = 0.12
"""The same, where each takes the method of loci."""

MOST_BETWEEN = 12
"""Two stations have at most so many steps between them."""

CONTENDING = 0.2
"""A peak is located only if it is within this part of the output's range of the best sample."""

END_DOUBT = 10
"""The uncertainty of a value at an end is so many times what one station less would change."""

END_ROUNDING = 100
"""And it is at least so many tolerances, since loci touch there."""

END_ERROR = 1e-12
"""To how many radians or sizes of the fastest drive a dead point is extrapolated."""

Reader = Callable[[ConstructedAssembly, str], float]
"""Measures the output of some name in an assembly."""


class BranchLost(Exception):
    """The construction cannot follow the whole branch. The message says where it stops."""


class FollowedCourse(ConstructedCourse):
    """The course of a branch that the construction has followed for itself.

    Args:
        branch: The branch.
        read: Measures an output.
        units: The unit of the input and of each output.
        extent: How far from its start an input that never repeats is followed.

    Raises:
        BranchLost: If the branch cannot be followed to its ends, or until it repeats.
    """

    def __init__(
        self, branch: SingleInputBranch, read: Reader, units: Mapping[str, str], extent: float
    ) -> None:
        self.branch = branch
        self.tolerance = Tolerance(branch.linkage.size, units)
        self.extent = extent
        self._read = read
        self._assemblies: dict[float, ConstructedAssembly | None] = {}
        self._tracks: dict[str, list[Track]] = {}

        self.period = branch.period
        self.turn = branch.turn
        self.low, self.high = -math.inf, math.inf
        if not self.period:
            reach = MOST_TURNS * self.turn if self.turn else extent
            self.high = self._end(1, reach)
            self.low = self._end(-1, extent if math.isinf(self.high) else reach)
            if math.isinf(self.low) and math.isinf(self.high):
                self.turn = None

        limits: list[float] = []
        for end in (self.low, self.high):
            if math.isfinite(end) and all(abs(self.reported(end) - x) > LOCATED for x in limits):
                limits.append(self.reported(end))
        step = math.radians(branch.unit)
        change_points, blur = distinct_change_points(self._change_points(extent), step, self.period)
        self.input_range = InputRange(
            branch.name,
            limits=sorted(limits),
            turns_fully=not limits if self.turn else None,
            period=self.period,
            change_points=tuple(sorted(map(self.reported, change_points))),
            blur=blur,
        )

    def _end(self, way: int, reach: float) -> float:
        """The input at which the branch ends one way, or infinity if not within `reach`."""
        path = self.branch.paths[way]
        path.extend(reach / self.branch.unit)
        if path.end is None or path.end.along > reach / self.branch.unit:
            return way * math.inf
        end = self.branch.input_at(way, path.end.along)
        if path.end.ending == Ending.LOST:
            raise BranchLost(f"{self.branch.name}={end:.6g}")
        if path.end.ending == Ending.ESCAPE:
            self.escapes += (end,)
        return end

    def _change_points(self, extent: float) -> list[float]:
        """Those of one period, or else of all that is followed."""
        branch = self.branch
        found: list[float] = []
        for way in (1,) if self.period else (1, -1):
            end = branch.paths[way].end
            furthest = self.period or (end.along * branch.unit if end else extent)
            for _, along in branch.paths[way].leaps:
                if along is not None and 0 <= along * branch.unit < furthest:
                    found.append(branch.input_at(way, along))
        return found

    @property
    def assembles(self) -> bool:
        return True

    def reported(self, x: float) -> float:
        whole = self.period or self.turn
        if not whole:
            return x
        within = x - whole * math.floor(x / whole)
        return 0.0 if min(within, whole - within) < LOCATED else within

    def assembly(self, x: float) -> ConstructedAssembly | None:
        """The assembly at an input, or at one that is whole turns away. None if there is none."""
        if x not in self._assemblies:
            self._assemblies[x] = self.branch.at({self.branch.name: x}).assembly
        return self._assemblies[x]

    def point_path(self, name: str) -> PointPath:
        """The path of a named point."""

        def point_at(x: float) -> Vector | None:
            assembly = self.assembly(x)
            return assembly.points[name] if assembly else None

        branch = self.branch
        return PointPath(
            point_at,
            self.low,
            self.high,
            branch.start,
            self.period,
            self.turn,
            step=math.radians(branch.unit),
            size=branch.linkage.size,
            extent=self.extent,
            escapes=self.escapes,
            end_error=END_ERROR * branch.unit,
        )

    def reaches(self, x: float) -> bool:
        return self.assembly(x) is not None

    def constructed(self, output: str, x: float) -> float | None:
        assembly = self.assembly(x)
        return self._read(assembly, output) if assembly else None

    def sampled_inputs(self) -> list[list[float]]:
        return [self._inputs] if self._inputs else []

    @cached_property
    def corners(self) -> list[float]:
        linkage = self.branch.linkage

        def variables_at(x: float) -> Mapping[str, float]:
            position = {self.branch.name: x}
            if not linkage.followed:
                return position
            destination = self.branch.at(position)
            if destination.assembly is None:
                raise BranchLost(f"{self.branch.name}={x:.6g}")
            poses = destination.assembly.poses
            return with_measured(
                linkage, linkage.followed, poses, {**position, **destination.counts}
            )

        return corners(linkage, self._regular_inputs, variables_at)

    @cached_property
    def _inputs(self) -> list[float]:
        return sorted({*self._regular_inputs, *self.corners})

    @cached_property
    def _regular_inputs(self) -> list[float]:
        """The inputs at the stations and between them, over one period or from end to end."""
        branch = self.branch
        if self.period:
            last = branch.start + self.period
            stations = [*(x for x in self._station_inputs(1) if x < last), last]
        elif math.isinf(self.high - self.low):
            return []
        else:
            stations = [*self._station_inputs(-1), *self._station_inputs(1)]

        spacing = branch.unit * (SLOW_SPACING if branch.stepper.is_slow else SPACING)
        inputs = {*stations, *self._change_points(math.inf)}
        for before, after in pairwise(sorted(inputs)):
            steps = min(math.ceil((after - before) / spacing), MOST_BETWEEN)
            inputs.update(np.linspace(before, after, steps + 1)[1:-1].tolist())
        return [x for x in sorted(inputs) if self.assembly(x)]

    def _station_inputs(self, way: int) -> list[float]:
        path = self.branch.paths[way]
        inputs = []
        stop = path.end.along if path.end and path.end.ending == Ending.STOP else math.inf
        if math.isfinite(stop):
            inputs.append(self.branch.input_at(way, stop))
        for station in path.stations:
            if station.along >= stop:
                break
            x = self.branch.input_at(way, station.along)
            assert station.placement.poses
            self._assemblies[x] = ConstructedAssembly(self.branch.linkage, station.placement.poses)
            inputs.append(x)
        return inputs

    def tracks(self, output: str) -> list[Track]:
        if not self._inputs:
            return []
        if output not in self._tracks:
            values = np.array([self.constructed(output, x) for x in self._inputs], dtype=float)
            if self.tolerance.units.get(output) == DEGREES:
                values = np.unwrap(values, period=360)
            self._tracks[output] = [Track(np.array(self._inputs), values)]
        return self._tracks[output]

    def turns_fully(self, output: str, tracks: list[Track]) -> bool | None:
        if not self.period:
            return None
        values = tracks[0].values
        return round(float(values[-1] - values[0]) / 360) != 0

    def peaks(self, output: str, track: Track, sign: int) -> list[Extreme]:
        inputs = track.inputs.tolist()
        values = track.values.tolist()
        noise = self.tolerance.allowed(output, values[0])
        ends = [] if self.period else [self._at_end(output, track, way) for way in (-1, 1)]
        if self.period:
            # The last sample is the first again, so the one before it comes before the first too.
            inputs.insert(0, inputs[-2] - self.period)
            values.insert(0, values[-2] - (values[-1] - values[0]))

        spread = max(values) - min(values)
        best = max(sign * value for value in values)
        peaks = []
        at_corners = [
            Extreme(x, y) for x, y in zip(inputs, values, strict=True) if x in self.corners
        ]
        for index in range(1, len(values) - 1):
            before, here, after = (sign * value for value in values[index - 1 : index + 2])
            if spread <= noise or best - here > CONTENDING * spread:
                continue
            low, x, high = inputs[index - 1 : index + 2]
            if x in self.corners:  # no curve is fitted across a corner
                sides = [((low, x), before), ((x, high), after)]
                brackets = [
                    each for each, beside in sides if beside < here and np.ptp(each) > LOCATED
                ]
            else:
                brackets = [(low, high)] if before <= here > after else []
            peaks += [self._peak(output, bracket, values[index], sign) for bracket in brackets]
        peaks = beyond_corners(peaks, at_corners, sign, noise)
        return peaks + ends or [Extreme(inputs[1], values[1], math.inf, noise)]

    def _peak(self, output: str, bracket: tuple[float, float], near: float, sign: int) -> Extreme:
        """The top between two inputs. An angle is counted in the same turn as the value `near`."""
        is_angle = self.tolerance.units.get(output) == DEGREES

        def height(x: float) -> float:
            value = self.constructed(output, x)
            if value is None:
                raise BranchLost(f"{self.branch.name}={x:.6g}")
            return sign * (math.remainder(value - near, 360) if is_angle else value - near)

        top = narrowed_peak(height, *bracket, self.tolerance.allowed(output, near))
        return top._replace(value=near + sign * top.value)

    def _at_end(self, output: str, track: Track, way: int) -> Extreme:
        """The value at an end of the branch, from the stations just before it."""
        path = self.branch.paths[way]
        assert path.end
        end = self.high if way > 0 else self.low
        allowed = self.tolerance.allowed(output, 0.0)
        if path.end.ending == Ending.STOP:
            return Extreme(end, float(track.values[-1 if way > 0 else 0]))
        if path.end.ending == Ending.LOCKED:
            loose = self.tolerance.loosened().allowed(output, 0.0)
            return Extreme(end, float(track.values[0]), LOCATED, loose)

        stations = path.stations[-END_STATIONS:]
        inputs = [self.branch.input_at(way, station.along) for station in stations]
        values = np.interp(inputs, track.inputs, track.values).tolist()
        places = [(path.end.along - station.along) ** path.end.power for station in stations]
        if path.end.ending == Ending.ESCAPE and self.tolerance.units.get(output) != DEGREES:
            # A slide that runs off gains ever faster.
            earlier, last = np.diff(values[-3:]) / np.abs(np.diff(np.log(places[-3:])))
            if abs(last) > abs(earlier) + allowed:
                return Extreme(end, math.copysign(math.inf, last))

        value = polynomial_value(places, values, 0.0)
        rougher = polynomial_value(places[1:], values[1:], 0.0)
        doubt = max(END_DOUBT * abs(value - rougher), END_ROUNDING * allowed)
        return Extreme(end, value, LOCATED, doubt)
