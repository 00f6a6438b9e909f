"""Survey a motion through one side's answers alone: its limits, its extremes, and whether it turns fully."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from mechgeo import tolerance
from mechgeo.check.compare import Tolerance, difference
from mechgeo.check.rows import Figures, SideResult, Status, Values
from mechgeo.quantities import DEGREES, wrapped
from mechgeo.roots import bracketed_root

SAMPLES = 48
"""Steps over the whole range. They are halved wherever an angle moves by more than `STRIDE` degrees."""

STRIDE = 15


@dataclass(frozen=True)
class Span:
    """The range of an input. A `cyclic` one is a whole turn, whose ends are the same position."""

    name: str
    low: float = 0.0
    high: float = 360.0
    cyclic: bool = True

    def normal(self, value: float) -> float:
        turned = (value - self.low) % 360
        return value if not self.cyclic else self.low + (0.0 if turned > 360 - tolerance.LOCATED else turned)


@dataclass
class Survey:
    """The motion along one branch, from `find`, which gives one side's solutions at a value of the input.

    `slack` gets the tolerance of each figure that cannot be located as closely as a position.
    """

    find: Callable[[float], SideResult]
    span: Span
    branch: int
    gauge: Tolerance
    slack: dict[str, float] = field(default_factory=dict)
    _seen: dict[float, SideResult] = field(default_factory=dict)

    def _finding(self, x: float) -> SideResult:
        if x not in self._seen:
            self._seen[x] = self.find(x)
        return self._seen[x]

    def _values(self, x: float, branch: int | None = None) -> Values | None:
        finding = self._finding(x)
        found = finding.found
        if len(found) == 1 and finding.status == Status.LIMIT:
            return next(iter(found.values()))
        return found.get(branch or self.branch)

    def figures(self, outputs: Sequence[str], limits: Sequence[float] | None = None) -> Figures:
        """The figures for these outputs. `limits` are the inputs at which loci touch, if they are known."""
        name = self.span.name
        stretches = self._stretches(self._search_limits() if limits is None else sorted(limits))
        whole = stretches == [(self.span.low, self.span.high)]
        ends = {self.span.normal(x) for stretch in stretches for x in stretch}
        ends -= {self.span.low, self.span.high} if whole or not self.span.cyclic else set()
        figures: Figures = {"assembles": bool(stretches), f"{name}_limits": sorted(ends)}
        self.slack[f"{name}_limits"] = tolerance.LOCATED
        if self.span.cyclic and stretches:
            figures[f"{name}_turns_fully"] = whole
        for output in outputs if stretches else ():
            figures |= self._output_figures(output, stretches, whole)
        return figures

    def _grid(self, low: float, high: float) -> list[float]:
        count = max(8, math.ceil(SAMPLES * (high - low) / (self.span.high - self.span.low)))
        return [float(x) for x in np.linspace(low, high, count + 1)]

    def _search_limits(self) -> list[float]:
        limits = []
        for a, b in pairwise(self._grid(self.span.low, self.span.high)):
            if (self._values(a) is None) != (self._values(b) is None):
                inside, outside = (b, a) if self._values(a) is None else (a, b)
                for _ in range(40):
                    middle = (inside + outside) / 2
                    inside, outside = (inside, middle) if self._values(middle) is None else (middle, outside)
                limits.append(inside)
        return limits

    def _stretches(self, limits: list[float]) -> list[tuple[float, float]]:
        """The parts of the range that the branch reaches."""
        span = self.span
        stops = [*limits, limits[0] + 360] if span.cyclic and limits else [span.low, *limits, span.high]
        stretches: list[tuple[float, float]] = []
        for a, b in pairwise(stops):
            if b > a and self._values(a + 0.4871 * (b - a)) is not None:
                stretches.append((stretches.pop()[0] if stretches and stretches[-1][1] == a else a, b))
        if span.cyclic and stretches and stretches[0][0] == stops[0] and stretches[-1][1] == stops[-1]:
            if len(stretches) == 1:
                return [(span.low, span.high)]
            stretches = [*stretches[1:-1], (stretches[-1][0], stretches[0][1] + 360)]
        return stretches

    def _track(self, output: str, low: float, high: float, branch: int | None = None) -> list[tuple[float, float]]:
        """An output along a stretch; an angle is unwrapped."""
        unit = self.gauge.units.get(output)
        pending, track = self._grid(low, high)[::-1], list[tuple[float, float]]()
        while pending:
            value = (self._values(x := pending.pop(), branch) or {}).get(output)
            if not isinstance(value, float):
                continue
            if track:
                change = difference(value, track[-1][1], unit)
                middle = (track[-1][0] + x) / 2
                if unit == DEGREES and abs(change) > STRIDE and x - middle > 1e-3 and self._values(middle, branch):
                    pending += [x, middle]
                    continue
                value = track[-1][1] + change
            track.append((x, value))
        return track

    def _output_figures(self, output: str, stretches: list[tuple[float, float]], whole: bool) -> Figures:
        tracks = [track for stretch in stretches if (track := self._track(output, *stretch))]
        if not tracks:
            return {}
        figures: Figures = {}
        angle = self.gauge.units.get(output) == DEGREES
        if angle and self.span.cyclic:
            figures[f"{output}_turns_fully"] = any(self._winds(output, track, whole) for track in tracks)
            if whole and figures[f"{output}_turns_fully"]:
                return figures
        if angle:  # count every stretch's angles in the same turn
            tracks = [[(x, y - 360 * round((t[0][1] - tracks[0][0][1]) / 360)) for x, y in t] for t in tracks]
        (least_at, least), (most_at, most) = (self._extreme(output, tracks, whole, sign) for sign in (-1, 1))
        shift = wrapped(least) - least if angle else 0.0
        figures |= {f"{output}_min": least + shift, f"{output}_max": most + shift, f"{output}_range": most - least}
        self.slack[f"{output}_range"] = sum(self.slack[f"{output}_{end}"] for end in ("min", "max"))
        if most - least > 100 * self.gauge.allowed(output, most):
            figures |= {f"{output}_min_at": self.span.normal(least_at), f"{output}_max_at": self.span.normal(most_at)}
        return figures

    def _winds(self, output: str, track: list[tuple[float, float]], whole: bool) -> bool:
        """Whether an angle gains a turn in a cycle. A rocking input returns by the branch that it meets."""
        gained = track[-1][1] - track[0][1]
        if not whole:
            low, high = track[0][0], track[-1][0]
            others = self._finding(low + 0.4871 * (high - low)).found.keys() - {self.branch}
            backs = [back for other in others if (back := self._track(output, low, high, other))]
            meeting = [back for back in backs if all(abs(wrapped(back[i][1] - track[i][1])) < 1 for i in (0, -1))]
            if meeting:
                gained -= meeting[0][-1][1] - meeting[0][0][1]
        return abs(gained) > 359

    def _extreme(
        self, output: str, tracks: list[list[tuple[float, float]]], whole: bool, sign: int
    ) -> tuple[float, float]:
        """The input and the value at the least (-1) or greatest (1) of an output; of equal ones, the first."""
        peaks: list[tuple[float, float, float, float]] = []
        for track in tracks:
            if whole and self.span.cyclic:
                gained = track[-1][1] - track[0][1]
                track = [(track[-2][0] - 360, track[-2][1] - gained), *track]
            else:
                loose = self.gauge.loosened().allowed(output, track[0][1])
                peaks += [(*end, tolerance.LOCATED, loose) for end in (track[0], track[-1])]
                track = self._crowded(output, track)
            for before, here, after in zip(track, track[1:], track[2:], strict=False):
                if sign * (here[1] - before[1]) >= 0 and sign * (here[1] - after[1]) >= 0:
                    peaks.append(self._located(output, before, here, after, sign))
        best = max(sign * value for _, value, _, _ in peaks)
        tied = [peak for peak in peaks if best - sign * peak[1] <= self.gauge.allowed(output, best)]
        x, value, x_slack, value_slack = min(tied, key=lambda peak: self.span.normal(peak[0]))
        name = f"{output}_{'max' if sign > 0 else 'min'}"
        self.slack |= {name: value_slack, f"{name}_at": x_slack}
        return x, value

    def _near(self, output: str, x: float, reference: float) -> float:
        """The output at `x` less a value nearby; NaN if it has none there."""
        value = (self._values(x) or {}).get(output)
        return difference(value, reference, self.gauge.units.get(output)) if isinstance(value, float) else math.nan

    def _crowded(self, output: str, track: list[tuple[float, float]]) -> list[tuple[float, float]]:
        """A track with more samples toward its ends, where an output turns quickly before a limit."""
        extra = [
            (x := end[0] + (inner[0] - end[0]) / 4**k, inner[1] + self._near(output, x, inner[1]))
            for end, inner in ((track[:2], track[:-3:-1]) if len(track) > 1 else ())
            for k in range(1, 7)
        ]
        return sorted(track + [sample for sample in extra if not math.isnan(sample[1])])

    def _located(
        self, output: str, before: tuple[float, float], here: tuple[float, float], after: tuple[float, float], sign: int
    ) -> tuple[float, float, float, float]:
        """Where the slope changes sign about a sample: input and value, and how well each is known."""
        (low, _), (x, value), (high, _) = before, here, after
        allowed = self.gauge.allowed(output, value)
        if max(abs(value - before[1]), abs(value - after[1])) <= allowed:
            return x, value, math.inf, allowed
        h = min(x - low, high - x) / 200

        def slope(at: float) -> float:
            f = [self._near(output, at + k * h, value) for k in (-2, -1, 1, 2)]
            return (f[0] - 8 * f[1] + 8 * f[2] - f[3]) / (12 * h)

        start = slope(x)
        toward = high - 2 * h if sign * start > 0 else low + 2 * h
        end = slope(toward)
        if not start * end <= 0 or start == end:
            return x, value, high - low, abs(value - before[1]) + abs(value - after[1])
        top = bracketed_root(slope, x, start, toward, end, tolerance.LOCATED / 100)
        left, rise, right = (self._near(output, top + k * 2 * h, value) for k in (-1, 0, 1))
        bend = abs(left + right - 2 * rise)
        if bend > 0.1 * (abs(value - before[1]) + abs(value - after[1])):  # a jump, where the loci coincide
            return top, value + rise, 4 * h, self.gauge.loosened().allowed(output, value)
        # Rounding in the output blurs the place of a flat extreme.
        blur = 1e-5 * allowed * 4 * h / (bend or math.ulp(allowed))
        return top, value + rise, max(tolerance.LOCATED, blur), allowed


def figure_units(span: Span, units: Mapping[str, str], outputs: Sequence[str]) -> dict[str, str]:
    """The units of the figures that a survey gives."""
    along = units.get(span.name, "")
    found = {f"{span.name}_limits": along}
    for output in outputs:
        found |= {f"{output}_{figure}": units.get(output, "") for figure in ("min", "max", "range")}
        found |= {f"{output}_{end}_at": along for end in ("min", "max")}
    return found
