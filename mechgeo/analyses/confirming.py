"""Confirm the figures of a summary, as printed, by constructing at and around what they claim.

Both sides' surveys go through the same code, so a fault in it gives one wrong figure twice. Nothing
here comes from that code.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mechgeo import tolerance
from mechgeo.analyses.course import ConstructedCourse
from mechgeo.analyses.probing import BREAK, OVERHANG, TURN, Probe, Probed, Stretches
from mechgeo.check.findings import Figures
from mechgeo.quantities import DEGREES, MILLIMETRES

CLOSE = 100
"""A value is confirmed to within so many tolerances of a position."""

MOVES = 1000
"""An output whose swing is more than so many tolerances surely has inputs at its extremes."""

NOISE = 0.01
"""The rounding in a constructed value, at most, as a part of its tolerance."""

BESIDE = 40 * tolerance.LOCATED
"""How closely an input is confirmed."""

BLURRED = 1000 * tolerance.LOCATED
"""The most that a survey's own uncertainty of an input counts for."""

TOUCHING = 0.05
"""This near to a limit or a change point, a value has the tolerance of loci that touch."""

RIPPLE = 0.01
"""A reversal by less than this part of an output's swing may lie between a survey's samples."""

CONTENDERS = 4
"""How many of the highest peaks are searched for a greatest value whose input is not printed."""

ENDS = {"min": -1, "max": 1}


@dataclass
class Claims:
    """The figures of one branch, and the course on which they are confirmed.

    Attributes:
        figures: As they will be printed.
        uncertainties: How well the surveys know those that they cannot locate closely.
        course: The graphical side's.
        surveyed: The outputs whose extremes are due.
        peaked: Those of which only the greatest value is due, without its input.
        of_linkage: Whether it is a mechanism file's. Then a time ratio is due, and a slide may run
            off to infinity.
    """

    figures: Figures
    uncertainties: Mapping[str, float]
    course: ConstructedCourse
    surveyed: Sequence[str]
    peaked: Sequence[str] = ()
    of_linkage: bool = False

    def __post_init__(self) -> None:
        self._input = self.course.input_range.subject
        self._limits: list[float] = self.figures.get(f"{self._input}_limits", [])
        self._stretches = Stretches(self.course)
        outputs = (*self.surveyed, *self.peaked)
        self._probes = {output: Probe(self._stretches, output) for output in outputs}

    def refuted(self) -> list[str]:
        """A sentence for each figure that the construction does not bear out, or that is absent."""
        may_be_endless = self.of_linkage and not self._stretches.period and len(self._limits) < 2
        if may_be_endless and not self._stretches.samples:
            return []  # an input that goes on for ever without repeating is not surveyed
        found = list(self._input_range())
        for output, probe in self._probes.items():
            if probe.pieces:
                found += self._peak(probe) if output in self.peaked else self._output_range(probe)
        if self.of_linkage and not found:
            found += self._time_ratio()
        return found

    def _but(self, name: str, fact: str) -> str:
        if name not in self.figures:
            return f"{name} is missing, but {fact}"
        value = self.figures[name]
        shown = f"{value:.12g}" if isinstance(value, float) else value
        return f"{name} is {shown}, but {fact}"

    def _at(self, x: float) -> str:
        return f"{self._input}={x:.12g}"

    def _tolerance(self, output: str, value: float, loose: bool = False) -> float:
        unit = self.course.tolerance.units.get(output)
        if unit == DEGREES:
            return tolerance.LIMIT_ANGLE if loose else tolerance.ANGLE
        scale = max(self.course.tolerance.size if unit == MILLIMETRES else 1.0, abs(value))
        return scale * (tolerance.LIMIT_LENGTH if loose else tolerance.LENGTH)

    def _allowed(self, output: str, name: str, x: float) -> float:
        """How far the figure `name` may be from the output at an input.

        A faulty survey may also overstate its uncertainty, so that counts only up to a point.
        """
        value = self.figures[name]
        loose = self._tolerance(output, value, loose=True)
        for touch in (*self._limits, *self.figures.get(f"{self._input}_change_points", ())):
            if abs(math.remainder(x - touch, self._stretches.repeat or math.inf)) <= TOUCHING:
                return loose
        uncertainty = min(self.uncertainties.get(name, 0.0), loose)
        return max(CLOSE * self._tolerance(output, value), uncertainty)

    # Where the input goes.

    def _input_range(self) -> Iterator[str]:
        samples = self._stretches.samples
        if not self.figures.get("assembles"):
            for inputs in samples:
                if inputs[-1] - inputs[0] > BLURRED:
                    yield self._but("assembles", f"it is constructed at {self._at(inputs[0])}")
                    break
            return
        if not samples:
            yield self._but("assembles", "no position is constructed")
            return

        yield from self._printed_limits()
        yield from self._missed_limits()
        name = f"{self._input}_turns_fully"
        is_crank = self.course.input_range.turns_fully is not None
        if is_crank and self.figures.get(name) != (not self._limits):
            yield self._but(name, f"the input has {len(self._limits)} limits")
        name = f"{self._input}_period"
        period = self._stretches.period
        if self.figures.get(name, TURN) != (period or TURN):
            yield self._but(name, f"the construction repeats after {period or math.inf:g}")

    def _printed_limits(self) -> Iterator[str]:
        name = f"{self._input}_limits"
        if name not in self.figures:
            yield self._but(name, "the branch assembles")
        repeat = self._stretches.repeat or math.inf
        for limit in self._limits:
            gaps = [abs(math.remainder(other - limit, repeat)) for other in self._limits]
            if sum(gap <= 2 * BESIDE for gap in gaps) > 1:
                continue  # no construction fits between the two
            if not any(self._is_limit(*place) for place in self._stretches.places(limit)):
                yield self._but(name, f"the construction does not end at {self._at(limit)}")

    def _is_limit(self, x: float, inputs: list[float]) -> bool:
        if any(abs(x - escape) <= BESIDE for escape in self.course.escapes):
            return True  # close to there, nothing can be constructed
        outward = BESIDE if inputs[-1] - x < x - inputs[0] else -BESIDE
        if self._stretches.is_reached_otherwise(x + outward, inputs):
            return min(abs(x - inputs[0]), abs(x - inputs[-1])) <= TOUCHING
        if self.course.reaches(x + outward):
            return False
        if inputs[-1] - inputs[0] <= BESIDE:
            return True  # it is locked
        return self.course.reaches(x - outward)

    def _missed_limits(self) -> Iterator[str]:
        name = f"{self._input}_limits"
        period = self._stretches.period
        if period:
            samples = self._stretches.samples
            following = samples[1][0] if len(samples) > 1 else samples[0][0] + period
            between = (samples[0][-1] + following) / 2
            if len(samples) > 1 or not self.course.reaches(between):
                yield self._but(name, f"the construction ends near {self._at(samples[0][-1])}")
            return
        if self.of_linkage and self.figures.get(f"{self._input}_turns_fully"):
            return

        printed = [x for limit in self._limits for x, _ in self._stretches.places(limit)]
        for inputs in self._stretches.samples:
            length = inputs[-1] - inputs[0]
            for end in (inputs[0], inputs[-1]) if length > BLURRED else ():
                stops = (*printed, *self.course.bounds)
                if min(abs(end - stop) for stop in stops) > OVERHANG * length + BLURRED:
                    yield self._but(name, f"the construction ends near {self._at(end)}")

    # Where an output goes.

    def _output_range(self, probe: Probe) -> Iterator[str]:
        output = probe.output
        if probe.is_angle:
            name = f"{output}_turns_fully"
            turns = self._turns_fully(probe)
            if turns is not None and self.figures.get(name) != turns:
                yield self._but(name, f"as constructed it {'does' if turns else 'does not'}")
                return
            if self.figures.get(name) and self._stretches.period:
                return

        for end, sign in ENDS.items():
            name = f"{output}_{end}"
            if name in self.figures:
                yield from self._extreme(probe, name, sign)
            elif not self._runs_off(probe, sign):
                yield self._but(name, f"{output} is constructed along the branch")
        yield from self._bounds(probe)

    def _turns_fully(self, probe: Probe) -> bool | None:
        """Whether an angle gains a turn in a cycle, if that can be told."""
        if not (probe.is_unbroken and self._stretches.repeat):
            return None
        gains = [probe.gain(piece) for piece in probe.pieces]
        if any(abs(gain) > TURN / 2 for gain in gains):
            return True
        return None if any(map(math.isnan, gains)) else False

    def _runs_off(self, probe: Probe, sign: int) -> bool:
        """Whether a slide has no extreme printed on one side, and is still going at a limit."""
        name = f"{probe.output}_{'max' if sign > 0 else 'min'}"
        if probe.is_angle or self._stretches.period or name in self.figures:
            return False
        return self.of_linkage and any(
            max(piece, key=lambda each: sign * each.value) in (piece[0], piece[-1])
            for piece in probe.pieces
        )

    def _extreme(self, probe: Probe, name: str, sign: int) -> Iterator[str]:
        """The output has this value at the input printed, and goes no further on either side."""
        value = self.figures[name]
        at = self.figures.get(f"{name}_at")
        if at is None:
            x, sample = probe.pieces[0][0]
            still = MOVES * self._tolerance(probe.output, value)
            if probe.swing > still + 2 * self._allowed(probe.output, name, x) * bool(self._limits):
                yield self._but(f"{name}_at", f"{probe.output} moves by {probe.swing:.6g}")
            elif abs(probe.apart(sample, value)) > still + self._allowed(probe.output, name, x):
                yield self._but(name, f"{probe.output} is constructed as {sample:.12g}")
            return

        faults = [self._fault(probe, name, sign, *place) for place in self._stretches.places(at)]
        if not faults:
            yield self._but(f"{name}_at", "the construction does not get there")
        elif all(faults):
            yield faults[0]

    def _fault(self, probe: Probe, name: str, sign: int, x: float, inputs: list[float]) -> str:
        """What is wrong with an extreme at one input, if anything."""
        output, value = probe.output, self.figures[name]
        allowed = self._allowed(output, name, x)
        if not probe.has_value(x, inputs, value, allowed):
            there = value + probe.rise(x, inputs, value)
            return self._but(name, f"at {self._at(x)} {output} is constructed as {there:.12g}")
        for rise in probe.neighbours(x, inputs, value, 1):
            is_jump = probe.is_angle and abs(rise) > TURN / 8
            if sign * rise > allowed and not is_jump:
                return self._but(name, f"{output} goes further beside {self._at(x)}")
        if any(abs(x - corner) <= BESIDE for corner in self.course.corners):
            return ""  # it need not be level at a corner of a law
        within = max(BESIDE, min(self.uncertainties.get(f"{name}_at", 0.0), BLURRED))
        if not probe.is_level(x, inputs, value, within, NOISE * self._tolerance(output, value)):
            return self._but(f"{name}_at", f"{output} does not turn back there")
        return ""

    def _bounds(self, probe: Probe) -> Iterator[str]:
        """No sample is beyond the extremes, and the range is the one between them."""
        output = probe.output
        least = self.figures.get(f"{output}_min", -math.inf)
        greatest = self.figures.get(f"{output}_max", math.inf)
        swing = greatest - least
        name = f"{output}_range"
        if math.isfinite(swing):
            if not abs(self.figures.get(name, math.inf) - swing) <= self._tolerance(output, swing):
                yield self._but(name, f"the extremes are {swing:.12g} apart")
            if probe.is_angle and abs(least) > TURN / 2 + tolerance.LIMIT_ANGLE:
                yield self._but(f"{output}_min", "an angle's least value is given within ±180")
            if probe.is_angle and swing > probe.widest() + BREAK:
                yield self._but(name, f"as constructed it is about {probe.widest():.6g} at most")
        elif probe.is_angle:
            return

        for piece in probe.pieces:
            ordered = sorted(piece, key=lambda each: each.value)
            turns = 0.0
            if probe.is_angle:
                off_centre = (least + greatest - ordered[0].value - ordered[-1].value) / 2
                turns = TURN * round(off_centre / TURN)
            for end, (x, sample) in (("min", ordered[0]), ("max", ordered[-1])):
                name = f"{output}_{end}"
                if name in self.figures:
                    beyond = ENDS[end] * (sample + turns - self.figures[name])
                    if beyond > self._allowed(output, name, x):
                        fact = f"at {self._at(x)} {output} is constructed as {sample + turns:.12g}"
                        yield self._but(name, fact)
                        return

    def _peak(self, probe: Probe) -> Iterator[str]:
        """A greatest value whose input is not printed is searched for."""
        output, name = probe.output, f"{probe.output}_max"
        if name not in self.figures:
            yield self._but(name, f"{output} is constructed along the branch")
            return
        claimed = self.figures[name]
        readings = [each for piece in probe.pieces for each in piece]
        highest = max(readings, key=lambda each: each.value)
        best = highest.value
        allowed = self._allowed(output, name, highest.x)
        for around in _peaks(readings, self._stretches.period)[:CONTENDERS]:
            best = max(best, probe.summit(around, claimed, allowed))
            if best >= claimed - allowed:
                break
        if abs(best - claimed) <= allowed:
            return
        if best < claimed:
            for touch in (*self._limits, *self.figures.get(f"{self._input}_change_points", ())):
                for x, inputs in self._stretches.places(touch):
                    if probe.has_value(x, inputs, claimed, self._allowed(output, name, x)):
                        return
        yield self._but(name, f"the greatest that is constructed is {best:.12g}")

    def _time_ratio(self) -> Iterator[str]:
        """It is that of the last output that goes once to and fro in a period."""
        period = None if self.course.corners else self._stretches.period
        possible: list[float | None] = []
        for output in reversed(self.surveyed if period else ()):
            probe = self._probes[output]
            inputs = [self.figures.get(f"{output}_{end}_at") for end in ENDS]
            if period is None or inputs[0] is None or inputs[1] is None:
                continue
            quick = abs(math.remainder(inputs[1] - inputs[0], period))
            values = [each.value for piece in probe.pieces for each in piece]
            if not quick or (probe.is_unbroken and _backslide(values) > RIPPLE * probe.swing):
                continue
            possible.append(period / quick - 1)
            if probe.is_unbroken and _backslide(values) <= self._tolerance(output, values[0]):
                break
        else:
            possible.append(None)

        claimed = self.figures.get("time_ratio")
        for ratio in possible:
            if ratio == claimed or (ratio and claimed and math.isclose(ratio, claimed)):
                return
        fact = "no output goes once to and fro"
        if possible[0]:
            fact = f"the inputs at the extremes make it {possible[0]:.12g}"
        yield self._but("time_ratio", fact)


def _peaks(readings: list[Probed], period: float | None) -> list[list[Probed]]:
    """Each reading that is no lower than its neighbours, between those. The highest come first."""
    if period:
        readings = [each for each in readings if each.x < readings[0].x + period - BESIDE]
        first, last = readings[0], readings[-1]
        readings = [last._replace(x=last.x - period), *readings, first._replace(x=first.x + period)]
    triples = [readings[index : index + 3] for index in range(len(readings) - 2)]
    peaks = [[a, b, c] for a, b, c in triples if a.value <= b.value >= c.value and a.x < b.x < c.x]
    return sorted(peaks, key=lambda peak: -peak[1].value)


def _backslide(values: list[float]) -> float:
    """The furthest that a cycle of values goes back on its way up, or on its way down."""
    bottom = values.index(min(values))
    cycle = values[bottom:] + values[: bottom + 1]
    top = cycle.index(max(cycle))
    furthest = 0.0
    for stroke in (cycle[: top + 1], cycle[top:][::-1]):
        reached = stroke[0]
        for value in stroke:
            reached = max(reached, value)
            furthest = max(furthest, reached - value)
    return furthest
