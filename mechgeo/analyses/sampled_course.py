"""A branch that is known only by asking one side for positions, as a script's is."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mechgeo.analyses.course import ConstructedCourse, Track
from mechgeo.check.compare import Tolerance, difference
from mechgeo.check.findings import Extreme, InputRange
from mechgeo.check.rows import SideResult, Status, Values
from mechgeo.quantities import DEGREES, wrapped
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LOCATED

SAMPLES = 48
"""Steps over the whole range."""

SPOT_CHECKS = 12
"""Steps over the whole range at which a summary is confirmed, wherever the survey went."""

STRIDE = 15
"""A step is halved if an angle moves by more than so many degrees in it."""

SHORTEST_STEP = 1e-3
"""A step of the input that is not halved again."""

BISECTIONS = 40

INSIDE = 0.4871
"""Where a stretch is probed: near its middle, but not at a place of symmetry."""

SMOOTH = 1e-3
"""About a smooth extreme, the fourth difference is less than this part of the second."""

NOISE = 1e-5
"""The rounding in an output, as a part of its tolerance."""


@dataclass(frozen=True)
class InputSpan:
    """The range of an input. A `cyclic` one is a whole turn, whose ends are the same position."""

    name: str
    low: float = 0.0
    high: float = 360.0
    cyclic: bool = True

    def normal(self, value: float) -> float:
        """The same position, within the range."""
        if not self.cyclic:
            return value
        turned = (value - self.low) % 360
        return self.low + (0.0 if turned > 360 - LOCATED else turned)


class _Sample(NamedTuple):
    x: float
    value: float


class SampledCourse(ConstructedCourse):
    """`find` gives one side's solutions at a value of the input, of which `branch` is followed.

    `limits` are the inputs at which loci touch. If they are not given, they are searched for.
    """

    def __init__(
        self,
        find: Callable[[float], SideResult],
        span: InputSpan,
        branch: int,
        tolerance: Tolerance,
        limits: Sequence[float] | None = None,
    ) -> None:
        self._ask = find
        self._asked: dict[float, SideResult] = {}
        self.span = span
        if not span.cyclic:
            self.bounds = span.low, span.high
        self.branch = branch
        self.tolerance = tolerance
        stops = self._search_limits() if limits is None else sorted(map(span.normal, limits))
        self._stretches = self._reached(stops)
        if limits is None and span.cyclic:
            # Where loci touch at one input alone, the search finds only the width of rounding.
            self._stretches = [(a, b) for a, b in self._stretches if b - a > SHORTEST_STEP]

        whole = self._stretches == [(span.low, span.high)]
        ends = {span.normal(x) for stretch in self._stretches for x in stretch}
        if whole or not span.cyclic:
            ends -= {span.low, span.high}
        self.input_range = InputRange(
            span.name,
            limits=sorted(ends),
            turns_fully=whole if span.cyclic and self._stretches else None,
            period=360.0 if span.cyclic and whole else None,
        )

    @property
    def assembles(self) -> bool:
        return bool(self._stretches)

    def reported(self, x: float) -> float:
        return self.span.normal(x)

    def _find(self, x: float) -> SideResult:
        if x not in self._asked:
            self._asked[x] = self._ask(x)
        return self._asked[x]

    def _values(self, x: float, branch: int | None = None) -> Values | None:
        result = self._find(x)
        found = result.found
        if len(found) == 1 and result.status == Status.LIMIT:
            return next(iter(found.values()))
        return found.get(branch or self.branch)

    def _exists(self, x: float) -> bool:
        return self._values(x) is not None

    def _grid(self, low: float, high: float) -> list[float]:
        count = max(8, math.ceil(SAMPLES * (high - low) / (self.span.high - self.span.low)))
        return [float(x) for x in np.linspace(low, high, count + 1)]

    def _search_limits(self) -> list[float]:
        limits = []
        for a, b in pairwise(self._grid(self.span.low, self.span.high)):
            if self._exists(a) == self._exists(b):
                continue
            inside, outside = (a, b) if self._exists(a) else (b, a)
            for _ in range(BISECTIONS):
                middle = (inside + outside) / 2
                if self._exists(middle):
                    inside = middle
                else:
                    outside = middle
            limits.append(inside)
        return limits

    def _reached(self, limits: list[float]) -> list[tuple[float, float]]:
        """The stretches of the range that the branch reaches."""
        span = self.span
        if span.cyclic and limits:
            stops = [*limits, limits[0] + 360]
        else:
            stops = [span.low, *limits, span.high]
        stretches: list[tuple[float, float]] = []
        for low, high in pairwise(stops):
            if high > low and self._exists(low + INSIDE * (high - low)):
                if stretches and stretches[-1][1] == low:
                    low = stretches.pop()[0]
                stretches.append((low, high))

        joins_up = stretches and (stretches[0][0], stretches[-1][1]) == (stops[0], stops[-1])
        if not (span.cyclic and joins_up):
            return stretches
        if len(stretches) == 1:
            return [(span.low, span.high)]
        return [*stretches[1:-1], (stretches[-1][0], stretches[0][1] + 360)]

    def tracks(self, output: str) -> list[Track]:
        tracks: list[Track] = []
        for low, high in self._stretches:
            samples = self._follow(output, self._within(low, 1), self._within(high, -1))
            if not samples:
                continue
            inputs, values = np.array(samples).T
            if tracks and self.tolerance.units.get(output) == DEGREES:
                # Count every stretch's angles in the same turn.
                values -= 360 * round((values[0] - tracks[0].values[0]) / 360)
            tracks.append(Track(inputs, values))
        return tracks

    def _within(self, end: float, inward: int) -> float:
        """The end of a stretch, or just inside it if rounding has put it out of reach."""
        trials = [end, *(end + inward * LOCATED / 10**power for power in range(7, -1, -1))]
        return next((x for x in trials if self._values(x)), end)

    def _follow(
        self, output: str, low: float, high: float, branch: int | None = None
    ) -> list[_Sample]:
        """An output along a stretch. An angle is unwrapped."""
        unit = self.tolerance.units.get(output)
        pending = self._grid(low, high)[::-1]
        samples: list[_Sample] = []
        while pending:
            x = pending.pop()
            value = (self._values(x, branch) or {}).get(output)
            if not isinstance(value, float):
                continue
            if samples:
                change = difference(value, samples[-1].value, unit)
                middle = (samples[-1].x + x) / 2
                too_long = unit == DEGREES and abs(change) > STRIDE and x - middle > SHORTEST_STEP
                if too_long and self._values(middle, branch):
                    pending += [x, middle]
                    continue
                value = samples[-1].value + change
            samples.append(_Sample(x, value))
        return samples

    def turns_fully(self, output: str, tracks: list[Track]) -> bool | None:
        if not self.span.cyclic:
            return None
        return any(abs(self._gain(output, track)) > 359 for track in tracks)

    def _gain(self, output: str, track: Track) -> float:
        """What an angle gains in a cycle. A rocking input returns by the branch that it meets."""
        first, last = float(track.values[0]), float(track.values[-1])
        if self.input_range.period:
            return last - first
        low, high = float(track.inputs[0]), float(track.inputs[-1])
        for other in self._find(low + INSIDE * (high - low)).found.keys() - {self.branch}:
            back = self._follow(output, low, high, other)
            if (
                back
                and abs(wrapped(back[0].value - first)) < 1
                and abs(wrapped(back[-1].value - last)) < 1
            ):
                return (last - first) - (back[-1].value - back[0].value)
        return last - first

    def peaks(self, output: str, track: Track, sign: int) -> list[Extreme]:
        samples = list(map(_Sample, track.inputs.tolist(), track.values.tolist()))
        peaks = []
        if self.input_range.period:
            gained = samples[-1].value - samples[0].value
            samples.insert(0, _Sample(samples[-2].x - 360, samples[-2].value - gained))
        else:
            loose = self.tolerance.loosened().allowed(output, samples[0].value)
            peaks = [Extreme(end.x, end.value, LOCATED, loose) for end in (samples[0], samples[-1])]
            samples = self._crowded(output, samples)
        for before, here, after in zip(samples, samples[1:], samples[2:], strict=False):
            if sign * here.value >= max(sign * before.value, sign * after.value):
                peaks.append(self._level_place(output, before, here, after, sign))
        return peaks

    def _rise(self, output: str, x: float, reference: float) -> float:
        """The output at `x`, less a value nearby. NaN if it has none there."""
        value = (self._values(x) or {}).get(output)
        if not isinstance(value, float):
            return math.nan
        return difference(value, reference, self.tolerance.units.get(output))

    def _crowded(self, output: str, samples: list[_Sample]) -> list[_Sample]:
        """With more samples toward the ends, where an output turns quickly before a limit."""
        if len(samples) < 2:
            return samples
        extra = []
        for end, inner in ((samples[0], samples[1]), (samples[-1], samples[-2])):
            for power in range(1, 7):
                x = end.x + (inner.x - end.x) / 4**power
                rise = self._rise(output, x, inner.value)
                if not math.isnan(rise):
                    extra.append(_Sample(x, inner.value + rise))
        return sorted(samples + extra)

    def _level_place(
        self, output: str, before: _Sample, here: _Sample, after: _Sample, sign: int
    ) -> Extreme:
        """Where the slope, by central differences, changes sign about a sample."""
        allowed = self.tolerance.allowed(output, here.value)
        drops = abs(here.value - before.value), abs(here.value - after.value)
        if max(drops) <= allowed:
            return Extreme(here.x, here.value, math.inf, allowed)
        h = min(here.x - before.x, after.x - here.x) / 200

        def slope(x: float) -> float:
            rises = [self._rise(output, x + k * h, here.value) for k in (-2, -1, 1, 2)]
            return (rises[0] - 8 * rises[1] + 8 * rises[2] - rises[3]) / (12 * h)

        start = slope(here.x)
        toward = after.x - 2 * h if sign * start > 0 else before.x + 2 * h
        end = slope(toward)
        if not start * end <= 0 or start == end:
            return self._corner(output, before, here, after, sign)

        top = bracketed_root(slope, here.x, start, toward, end, LOCATED / 100)
        left, inner_left, rise, inner_right, right = (
            self._rise(output, top + k * h, here.value) for k in (-2, -1, 0, 1, 2)
        )
        bend = abs(left + right - 2 * rise)
        roughness = abs(left + right - 4 * (inner_left + inner_right) + 6 * rise)
        if not roughness <= SMOOTH * bend + allowed or sign * rise < -allowed:
            return self._corner(output, before, here, after, sign)
        # Rounding in the output blurs the place of a flat extreme.
        blur = NOISE * allowed * 4 * h / (bend or math.ulp(allowed))
        return Extreme(top, here.value + rise, max(LOCATED, blur), allowed)

    def _corner(
        self, output: str, before: _Sample, here: _Sample, after: _Sample, sign: int
    ) -> Extreme:
        """The extreme about a sample, where the output has no slope to go by.

        It has a corner at a change point, and a jump where the loci coincide.
        """
        best = here
        step = max(here.x - before.x, after.x - here.x)
        while step > LOCATED:
            step /= 2
            for x in (best.x - step, best.x + step):
                rise = self._rise(output, x, best.value) if before.x < x < after.x else math.nan
                is_jump = self.tolerance.units.get(output) == DEGREES and abs(rise) > 90
                if sign * rise > 0 and not is_jump:
                    best = _Sample(x, best.value + rise)
        loose = self.tolerance.loosened().allowed(output, best.value)
        return Extreme(best.x, best.value, (after.x - before.x) / 100 + SHORTEST_STEP, loose)

    # What the summary is confirmed by. None of the survey goes through it.

    def reaches(self, x: float) -> bool:
        return self.bounds[0] <= x <= self.bounds[1] and self._values(x) is not None

    def constructed(self, output: str, x: float) -> float | None:
        value = (self._values(x) or {}).get(output) if self.reaches(x) else None
        return value if isinstance(value, float) else None

    def sampled_inputs(self) -> list[list[float]]:
        # They are split where the side found nothing, and not at the limits, which they check.
        low, high = self.span.low, self.span.high
        inputs = set(np.linspace(low, high, SPOT_CHECKS + 1).tolist())
        gaps = [x for x in sorted({*inputs, *self._asked}) if low <= x <= high and self._is_gap(x)]
        if self.span.cyclic and gaps:
            inputs |= {x + 360 for x in inputs}
            low, high = gaps[0], gaps[0] + 360
        for first, last in self._stretches:
            inputs |= (
                {first + LOCATED, last - LOCATED} if gaps or self.input_range.limits else set()
            )

        stretches: list[list[float]] = [[]]
        for x in sorted(x for x in {*inputs, *self._asked} if low <= x <= high):
            if self.reaches(x):
                stretches[-1].append(x)
            elif stretches[-1] and self._is_gap(x):
                stretches.append([])
        # Loci may touch at one input and miss on both sides of it, which makes no stretch.
        return [
            each
            for each in stretches
            if each
            and (
                each[-1] - each[0] > SHORTEST_STEP
                or any(first <= each[0] <= last for first, last in self._stretches)
            )
        ]

    def _is_gap(self, x: float) -> bool:
        """Whether the branch is missing at an input, and not at that one alone."""
        if self.reaches(x):
            return False
        if any(abs(self.span.normal(x) - limit) <= LOCATED for limit in self.input_range.limits):
            return True
        return not (self.reaches(x - SHORTEST_STEP) and self.reaches(x + SHORTEST_STEP))

    def ways_back(self, output: str, inputs: list[float]) -> list[list[float]]:
        ways = []
        for other in self._find(inputs[len(inputs) // 2]).found.keys() - {self.branch}:
            values = [(self._values(x, other) or {}).get(output) for x in inputs]
            numbers = [value for value in values if isinstance(value, float)]
            if len(numbers) == len(values):
                ways.append(numbers)
        return ways
