"""Read one output on a constructed branch, at and around the inputs that a summary names.

This checks the survey of extremes, so it uses none of that code, not even to wrap an angle.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mechgeo.analyses.course import ConstructedCourse
from mechgeo.quantities import DEGREES

TURN = 360.0

BREAK = 60.0
"""Between two samples whose angles differ by more than this, the way round is not known."""

NEIGHBOUR = 5e-5
"""How far the neighbours of an extreme are from it, as a part of its stretch."""

APPROACH = 1e-6
"""The first of the distances, as a part of the stretch, from which an input is approached."""

OVERHANG = 0.01
"""The part of its length by which the samples of a stretch may fall short of a limit."""

UNSAMPLED = 0.01
"""So far beyond its last sample, a branch may still be constructed."""

MOST_TRIALS = 60


class Probed(NamedTuple):
    x: float
    value: float


def short_way(angle: float) -> float:
    """An angle less its whole turns."""
    return angle - TURN * round(angle / TURN)


@dataclass
class Stretches:
    """The inputs that a branch covers, and which of them are the same position."""

    course: ConstructedCourse

    @cached_property
    def samples(self) -> list[list[float]]:
        return [inputs for inputs in self.course.sampled_inputs() if inputs]

    @property
    def period(self) -> float | None:
        return self.course.input_range.period

    @cached_property
    def repeat(self) -> float | None:
        """By how much an input may differ from the one that is printed for it."""
        is_crank = self.course.input_range.turns_fully is not None
        return self.period or (TURN if is_crank else None)

    def places(self, printed: float) -> list[tuple[float, list[float]]]:
        """Each input that a printed one may stand for, with the samples of its stretch."""
        places = []
        for inputs in self.samples:
            low, high = inputs[0], inputs[-1]
            if self.period:
                return [(low + (printed - low) % self.period, inputs)]
            margin = OVERHANG * (high - low) + APPROACH
            x = printed
            if self.repeat:
                x -= self.repeat * math.floor((printed - low + margin) / self.repeat)
            while low - margin <= x <= high + margin:
                places.append((x, inputs))
                x += self.repeat or math.inf
        return places

    def is_reached_otherwise(self, x: float, inputs: list[float]) -> bool:
        """Whether an input beyond its stretch is whole turns from one that the branch reaches."""
        if self.period or inputs[0] <= x <= inputs[-1]:
            return False
        return any(
            abs(each - x) > TURN / 2 and other[0] - UNSAMPLED <= each <= other[-1] + UNSAMPLED
            for each, other in self.places(x)
        )


@dataclass
class Probe:
    """One output along the stretches of a branch."""

    stretches: Stretches
    output: str

    @cached_property
    def is_angle(self) -> bool:
        return self.stretches.course.tolerance.units.get(self.output) == DEGREES

    def apart(self, value: float, reference: float) -> float:
        return short_way(value - reference) if self.is_angle else value - reference

    def rise(self, x: float, inputs: list[float], reference: float) -> float:
        """The output at an input of a stretch, less a value. NaN where it has none."""
        if self.stretches.is_reached_otherwise(x, inputs):
            return math.nan
        value = self.stretches.course.constructed(self.output, x)
        return math.nan if value is None else self.apart(value, reference)

    @cached_property
    def pieces(self) -> list[list[Probed]]:
        """The samples, in runs along which an angle can be counted on through whole turns."""
        pieces: list[list[Probed]] = []
        for inputs in self.stretches.samples:
            piece: list[Probed] = []
            for x in inputs:
                value = self.stretches.course.constructed(self.output, x)
                if value is None:
                    continue
                if piece and self.is_angle:
                    change = short_way(value - piece[-1].value)
                    if abs(change) > BREAK:
                        piece = []
                    else:
                        value = piece[-1].value + change
                if not piece:
                    pieces.append(piece)
                piece.append(Probed(x, value))
        return pieces

    @cached_property
    def swing(self) -> float:
        """The greatest within one piece."""
        runs = [[each.value for each in piece] for piece in self.pieces]
        return max((max(values) - min(values) for values in runs), default=0.0)

    @property
    def is_unbroken(self) -> bool:
        """Whether each stretch is one piece."""
        return len(self.pieces) == len(self.stretches.samples)

    def widest(self) -> float:
        """The greatest swing of an angle, if all stretches begin within half a turn of one."""
        if not self.is_unbroken:
            return math.inf
        widest = 0.0
        for reference in self.pieces:
            values = []
            for piece in self.pieces:
                offset = short_way(piece[0].value - reference[0].value)
                if abs(offset) > TURN / 2 - 1:
                    return math.inf
                values += [each.value - piece[0].value + offset for each in piece]
            widest = max(widest, max(values) - min(values))
        return widest

    def gain(self, piece: list[Probed]) -> float:
        """What an angle gains in a period, or there and back by another branch. NaN if unknown."""
        inputs = [each.x for each in piece]
        first, last = piece[0].value, piece[-1].value
        if period := self.stretches.period:
            closes = abs(self.rise(inputs[0] + period, inputs, first)) < 1
            return last - first if closes else math.nan
        for back in self.stretches.course.ways_back(self.output, inputs):
            steps = [short_way(b - a) for a, b in pairwise(back)]
            meets = max(abs(short_way(back[0] - first)), abs(short_way(back[-1] - last))) < 1
            if meets and all(abs(step) <= BREAK for step in steps):
                return last - first - sum(steps)
        return math.nan

    def has_value(self, x: float, inputs: list[float], value: float, allowed: float) -> bool:
        """Whether the output has a value at an input, or tends to it from one side.

        Where loci touch or coincide, the construction at the very input is blurred or fails. The
        output is then a smooth function of the square root of the distance.
        """
        if abs(self.rise(x, inputs, value)) <= allowed:
            return True
        for way in (1, -1):
            step = way * APPROACH * (inputs[-1] - inputs[0])
            a, b, c, d = (self.rise(x + step * k**2, inputs, value) for k in (1, 2, 3, 4))
            roughness = abs(a - 3 * b + 3 * c - d)
            if abs(4 * a - 6 * b + 4 * c - d) <= allowed + roughness:
                return True
        return False

    def neighbours(self, x: float, inputs: list[float], value: float, steps: int) -> list[float]:
        """The rises so many short steps before and after an input."""
        h = steps * NEIGHBOUR * (inputs[-1] - inputs[0])
        return [self.rise(x - h, inputs, value), self.rise(x + h, inputs, value)]

    def is_level(
        self, x: float, inputs: list[float], value: float, within: float, noise: float
    ) -> bool:
        """Whether the slope changes sign `within` so much of an input, as far as can be told."""
        before, after = self.neighbours(x, inputs, value, 1)
        here = self.rise(x, inputs, value)
        h = NEIGHBOUR * (inputs[-1] - inputs[0])
        if not h or math.isnan(before + here + after):
            return True
        slope = (after - before) / 2
        allowed = abs(before - 2 * here + after) * within / h + noise
        if abs(slope) <= allowed:
            return True

        # Higher differences tell a wrong input from a lopsided peak, a corner or a jump.
        first, last = self.neighbours(x, inputs, value, 2)
        third = (last - first) / 2 - 2 * slope
        fourth = first - 4 * before + 6 * here - 4 * after + last
        return not abs(slope - third / 6) > allowed + abs(fourth) + abs(third) / 10

    def summit(self, around: list[Probed], claimed: float, allowed: float) -> float:
        """The greatest value between three readings, of which the middle one is the highest.

        The search ends as soon as the `claimed` value is reached and little more is to be gained.
        """
        a, b, c = around
        for trial in range(MOST_TRIALS):
            rising = (b.value - a.value) / (b.x - a.x)
            falling = (c.value - b.value) / (c.x - b.x)
            bend = (rising - falling) / (c.x - a.x)
            slope = rising - bend * (b.x - a.x)
            step = slope / (2 * bend) if bend > 0 else 0.0
            if b.value >= claimed - allowed and slope * step <= allowed:
                break
            x = b.x + step
            if trial % 3 == 2 or x == b.x or not a.x < x < c.x:  # a parabola is slow at a corner
                x = (b.x + (a.x if b.x - a.x > c.x - b.x else c.x)) / 2
            value = self.stretches.course.constructed(self.output, x)
            if value is None or x in (a.x, b.x, c.x):
                break
            four = sorted([a, b, c, Probed(x, value)])
            a, b, c = four[:3] if four[1].value >= four[2].value else four[1:]
        return b.value
