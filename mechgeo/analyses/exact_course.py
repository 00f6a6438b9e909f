"""A mechanism's branch as the analytic side knows it: with its ends, period and exact slopes."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mechgeo.analyses.corners import beyond_corners, corners
from mechgeo.analyses.course import Course, Track, distinct_change_points
from mechgeo.check.compare import Tolerance
from mechgeo.check.continuity import WEIGHTS
from mechgeo.check.findings import Extreme, InputRange
from mechgeo.quantities import wrapped
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LOCATED

if TYPE_CHECKING:
    from mechgeo.analytic.motion.branch import Asymptote, BranchPath
    from mechgeo.analytic.motion.positions import Positions

CONTENDING = 0.1
"""A peak is located only if it is within this part of the output's range of the best sample."""

ROOT_WIDTH = LOCATED / 1e4

NEAR_LIMIT = 1e-4
NEAR_INFINITE_END = 1e-3
"""The first of the distances, in steps, from which an end of the branch is approached."""

EXTRAPOLATED = 10 * LOCATED
"""How well an end is located that a traced branch stops short of."""

SMOOTH = 100
"""A fourth difference of up to so many tolerances shows that a quartic fits."""


class ExactCourse(Course):
    def __init__(self, path: BranchPath) -> None:
        self.path = path
        units = {name: output.unit for name, output in path.plan.outputs.items()}
        units[path.name] = path.linkage.drives[path.name].unit
        self.tolerance = Tolerance(path.linkage.size, units)
        ends = [path.asymptotes[x].at if x in path.asymptotes else x for x in (path.low, path.high)]
        ends = [self.reported(end) for end in ends if math.isfinite(end)]
        if len(ends) == 2 and abs(ends[1] - ends[0]) <= LOCATED:
            del ends[1]  # the branch is locked, or its ends are whole turns apart
        change_points, blur = distinct_change_points(path.change_points, path.step, path.period)
        self.input_range = InputRange(
            path.name,
            limits=sorted(ends),
            turns_fully=not ends if path.turn else None,
            period=path.period,
            change_points=tuple(sorted(map(self.reported, change_points))),
            blur=blur,
            uncertainty=EXTRAPOLATED if path.asymptotes else LOCATED,
        )
        self._sampled: dict[str, tuple[Track, NDArray[np.float64]]] = {}

    @property
    def assembles(self) -> bool:
        return True

    def reported(self, x: float) -> float:
        whole = self.path.period or self.path.turn
        if not whole:
            return x
        turned = x % whole
        return 0.0 if turned > whole - LOCATED or turned < LENGTH else turned

    def tracks(self, output: str) -> list[Track]:
        path = self.path
        if not path.period and math.isinf(path.high - path.low):
            return []
        track, _ = self._with_slopes(output)
        return [track] if len(track.inputs) else []

    def turns_fully(self, output: str, tracks: list[Track]) -> bool | None:
        if not self.path.period:
            return None
        values = tracks[0].values
        return bool(abs(values[-1] - values[0]) > 180)

    def peaks(self, output: str, track: Track, sign: int) -> list[Extreme]:
        inputs, values = track.inputs.tolist(), track.values.tolist()
        top = int((sign * track.values).argmax())
        best_sample = Extreme(inputs[top], values[top])
        if math.isinf(best_sample.value):
            return [best_sample]

        noise = self.tolerance.allowed(output, values[top])
        spread = float(np.ptp(track.values))
        peaks = []
        if spread > noise:
            _, slopes = self._with_slopes(output)
            turning = (sign * slopes[:-1] >= 0) & (sign * slopes[1:] < 0)
            turning &= np.isfinite(slopes[:-1] + slopes[1:])
            turning &= sign * (values[top] - track.values[:-1]) <= CONTENDING * spread
            located = (
                self._level_place(output, index) for index in np.flatnonzero(turning).tolist()
            )
            peaks = [peak for peak in located if peak]
        if not any(sign * (peak.value - values[top]) >= -noise for peak in peaks):
            is_end = top in (0, len(values) - 1) and not self.path.period
            peaks = [] if is_end else [best_sample]
        corner_samples = np.flatnonzero(np.isin(track.inputs, self.corners)).tolist()
        at_corners = [Extreme(inputs[index], values[index]) for index in corner_samples]
        peaks = beyond_corners(peaks, at_corners, sign, noise)
        if not self.path.period:
            doubt = self.input_range.uncertainty
            peaks += [Extreme(inputs[end], values[end], doubt) for end in (0, -1)]
        return peaks

    def _level_place(self, output: str, index: int) -> Extreme | None:
        """Where the slope is zero, between a sample and the next."""
        (inputs, values), slopes = self._with_slopes(output)
        at = bracketed_root(
            lambda x: self._read(output, x, order=1),
            inputs[index],
            slopes[index],
            inputs[index + 1],
            slopes[index + 1],
            ROOT_WIDTH,
        )
        rise = self._read(output, at, order=0) - values[index]
        if not math.isfinite(rise):
            return None
        if self.path.plan.outputs[output].kind == "angle":
            rise = wrapped(rise)
        return Extreme(float(at), float(values[index] + rise))

    def _read(self, output: str, x: float, order: int) -> float:
        wanted = replace(self.path.plan.outputs[output], order=order)
        return float(self.path.within(np.array([x])).read((wanted,), {self.path.name: 1.0})[0, 0])

    @cached_property
    def corners(self) -> list[float]:
        path = self.path

        def variables_at(x: float) -> dict[str, float]:
            variables = {path.name: x}
            if path.linkage.followed:
                followed = path.within(np.array([x])).followed(path.linkage)
                variables |= {name: float(values[0]) for name, values in followed.items()}
            return variables

        return corners(path.linkage, path.samples().tolist(), variables_at)

    @cached_property
    def _samples(self) -> tuple[NDArray[np.float64], Positions]:
        inputs = np.union1d(self.path.samples(), [*self.path.change_points, *self.corners])
        return inputs, self.path.within(inputs)

    def _with_slopes(self, name: str) -> tuple[Track, NDArray[np.float64]]:
        """An output and its slope, at the samples where it has a value."""
        if name in self._sampled:
            return self._sampled[name]
        path, output = self.path, self.path.plan.outputs[name]
        inputs, positions = self._samples
        values, slopes = positions.read((output, replace(output, order=1)), {path.name: 1.0})
        known = np.isfinite(values)
        values = values[known]
        if output.kind == "angle":
            values = np.unwrap(values, period=360)
        track = Track(inputs[known], values)
        if known.any() and not (path.period or path.locked):
            self._extend_to_end(name, track, 0, path.low, inward=1)
            self._extend_to_end(name, track, -1, path.high, inward=-1)
        if output.kind == "pressure":
            track.values.clip(0, 90, out=track.values)
        self._sampled[name] = track, slopes[known]
        return self._sampled[name]

    def _extend_to_end(self, name: str, track: Track, index: int, end: float, inward: int) -> None:
        """Move the first or the last sample to that end of the branch.

        Rounding spoils a direct reading there. But an output is a smooth function of the square
        root of the distance from the end, unless it runs off to infinity.
        """
        path, output = self.path, self.path.plan.outputs[name]
        if end in path.stops:
            return  # the links are at no dead point there
        if end in path.asymptotes:
            self._extend_to_asymptote(name, track, index, path.asymptotes[end])
            return

        noise = self.tolerance.allowed(name, 0.0)
        step = inward * min(path.step, path.high - path.low)
        is_infinite = end in path.infinite_ends
        if is_infinite and output.kind == "slide":
            decades = end + step * NEAR_INFINITE_END * np.array([1, 10, 100])
            last, before = np.diff(np.interp(decades, track.inputs, track.values))
            if abs(last) > abs(before) + noise:
                track.values[index] = math.copysign(math.inf, -last)
                return

        first = step * (NEAR_INFINITE_END if is_infinite else NEAR_LIMIT)
        inside = end + first * np.arange(1, len(WEIGHTS) + 1) ** 2
        near = path.within(inside).read((output,))[0] - track.values[index]
        if output.kind == "angle":
            near = (near + 180) % 360 - 180
        roughness = abs(np.diff(near, 4)[0])
        if roughness <= (math.inf if is_infinite else SMOOTH * noise):
            track.inputs[index] = end
            track.values[index] += near @ WEIGHTS

    def _extend_to_asymptote(self, name: str, track: Track, index: int, way: Asymptote) -> None:
        """The same for an end that the branch stops short of."""
        output = self.path.plan.outputs[name]
        near = self.path.within(way.inputs).read((output,))[0] - track.values[index]
        if output.kind == "angle":
            near = (near + 180) % 360 - 180
        before, last = np.diff(near[-3:]) / np.diff(np.log(way.slides[-3:]))
        runs_off = abs(last) > abs(before) + self.tolerance.allowed(name, 0.0)
        track.inputs[index] = way.at
        if output.kind == "slide" and runs_off:
            track.values[index] = math.copysign(math.inf, last)
        else:
            track.values[index] += near @ way.weights
