"""Follow the solutions of a script's construction from the start, to check the formula's branches.

Branch n is the formula's n-th solution. The construction lists its own in any order, so each of
them is carried from one position to the next by continuity. The formula's order must keep to that.
Where a solution merges with another, or its loci coincide, or it does not exist, continuity says
nothing, and it goes on under the number that the formula gives it afterwards.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, pairwise
from typing import NamedTuple

from mechgeo.analyses.sampled_course import InputSpan
from mechgeo.check.compare import place
from mechgeo.check.rows import SideResult, Status, Values
from mechgeo.errors import InputError
from mechgeo.models.numbering import BothSides

Inputs = tuple[float, ...]
"""A value of each input."""

STEPS = 12
"""Steps over the range of an input. They are halved where the solutions could be confused."""

MOST_STEPS = 20 * STEPS
"""How far from the start an input is followed."""

SHORT = 1 / 8
"""Over more than this part of a step, a solution must move by less than it is from the others."""

SHORTEST = 2.0**-42
"""The part of a step to which a change of order is located. Loci that coincide are then met."""

MOST_HALVINGS = 400
"""In one step."""

MOST_KEPT = 5000
"""Positions."""


class Unfollowed(Exception):
    """The construction cannot be followed to a position. The message says why."""


class Descent(NamedTuple):
    """The number that a solution had earlier, and if that is another, where it first changed."""

    number: int
    jump: Inputs | None = None


Origins = dict[int, Descent]
"""By the formula's number at a position. A solution that has just begun has none."""


def _through(later: Origins, earlier: Origins) -> Origins:
    """The origins over two steps, of the solutions that last through both."""
    return {
        number: Descent(earlier[origin.number].number, earlier[origin.number].jump or origin.jump)
        for number, origin in later.items()
        if origin.number in earlier
    }


class ScriptBranches:
    """The branches of a script with one set of dimensions.

    The way to a position moves one input at a time, in steps that are counted from the start. So
    what is found there does not depend on what was asked before.

    Args:
        ask: Runs both sides at some inputs.
        start: The inputs at which the formula's order numbers the branches.
        span: Gives the range of an input.
    """

    def __init__(
        self,
        ask: Callable[[dict[str, float]], BothSides],
        start: dict[str, float],
        span: Callable[[str], InputSpan],
    ) -> None:
        self._ask = ask
        self._names = tuple(start)
        self._start = tuple(start.values())
        self._span = span
        self._positions: dict[Inputs, BothSides] = {}
        self._steps: dict[tuple[Inputs, Inputs], Origins] = {}

    def constructed(self, x: float) -> SideResult:
        """The construction's solutions at a value of the only input, in their branches' order."""
        here = self._position((x,))
        assert here.graphical
        try:
            moved = self._moved((x,), here)
        except Unfollowed:
            moved = {}
        found = {number: values for number, values in here.numbered.items() if number not in moved}
        found |= {origin.number: here.numbered[number] for number, origin in moved.items()}
        solutions = [found.get(number + 1) for number in range(max(found, default=0))]
        return SideResult(solutions, here.graphical.status, here.graphical.reason)

    def jumps(self, at: Mapping[str, float], here: BothSides) -> dict[int, str]:
        """A sentence for each branch on which the construction gets elsewhere than the formula.

        Raises:
            Unfollowed: If that cannot be told.
        """
        sentences: dict[int, str] = {}
        for number, origin in self._moved(tuple(at[name] for name in self._names), here).items():
            assert origin.jump
            where = {name: round(x, 6) for name, x in zip(self._names, origin.jump, strict=True)}
            sentence = (
                f"the formula jumps to another assembly at {place(where)}: the construction "
                f"follows branch {origin.number} to what is the formula's solution {number} here"
            )
            sentences[origin.number] = sentence
            sentences.setdefault(number, sentence)
        return sentences

    def over_range(self) -> Iterator[BothSides]:
        """Positions over the range of the first input, at which the script runs."""
        if not self._names:
            return
        try:
            span = self._range(0)
            for count in range(STEPS):
                x = span.low + count * (span.high - span.low) / STEPS
                yield self._waypoint((x, *self._start[1:]))
        except Unfollowed:
            return

    def _position(self, inputs: Inputs) -> BothSides:
        if inputs not in self._positions:
            if len(self._positions) >= MOST_KEPT:
                self._positions.clear()
                self._steps.clear()
            self._positions[inputs] = self._ask(dict(zip(self._names, inputs, strict=True)))
        return self._positions[inputs]

    def _waypoint(self, inputs: Inputs) -> BothSides:
        """A position that nobody asked for, so that a fault there must not stop the run."""
        try:
            position = self._position(inputs)
        except InputError as error:
            raise Unfollowed("the script fails on the way from the start") from error
        if position.graphical and position.graphical.status == Status.FAILED:
            raise Unfollowed("the kernel fails on the way from the start")
        return position

    def _range(self, index: int) -> InputSpan:
        try:
            return self._span(self._names[index])
        except InputError as error:
            raise Unfollowed(f"{self._names[index]} has no range to follow it over") from error

    def _origin_and_step(self, index: int) -> tuple[float, float]:
        span = self._range(index)
        return self._start[index], (span.high - span.low) / STEPS

    def _moved(self, inputs: Inputs, here: BothSides) -> Origins:
        """The solutions of a position that began under another number."""
        if not here.separate or inputs == self._start:
            return {}
        if here.is_single and self._waypoint(self._start).is_single:
            return {}

        *way, last = self._way(inputs)
        if not self._waypoint(last).separate:
            way, last = [], self._resumed(last, inputs)
        origins = self._carried(last, inputs, here) if last != inputs else {}
        traced = origins
        for earlier, later in reversed(list(pairwise([*way, last]))):
            if not traced:
                break
            if (earlier, later) not in self._steps:
                self._steps[earlier, later] = self._carried(earlier, later, self._waypoint(later))
            traced = _through(traced, self._steps[earlier, later])
            origins |= traced
        return {number: origin for number, origin in origins.items() if origin.number != number}

    def _way(self, inputs: Inputs) -> list[Inputs]:
        """The whole steps from the start up to a position, without that."""
        way = []
        for index, x in enumerate(inputs):
            if x == self._start[index]:
                continue
            origin, step = self._origin_and_step(index)
            count = math.ceil(abs(x - origin) / step)
            if count > MOST_STEPS:
                raise Unfollowed(f"{self._names[index]} is too far from the start")
            for steps in range(count):
                between = origin + math.copysign(steps * step, x - origin)
                if between != x:
                    way.append((*inputs[:index], between, *self._start[index + 1 :]))
        return way

    def _resumed(self, last: Inputs, inputs: Inputs) -> Inputs:
        """Where the solutions are numbered afresh, for a position after a step that has none.

        That is the next step, or else a point between the two. Its neighbours then share it.
        """
        index = _changing(last, inputs)
        _, step = self._origin_and_step(index)
        span = self._range(index)
        x = inputs[index]
        near = last[index]
        trial = far = near + math.copysign(step, x - near)
        while trial != x and abs(far - near) >= SHORT * step:
            there = _with(inputs, index, trial)
            if (span.cyclic or span.low <= trial <= span.high) and self._waypoint(there).separate:
                return there
            near, far = (near, trial) if (trial > x) == (far > near) else (trial, far)
            trial = (near + far) / 2
        return inputs

    def _carried(self, first: Inputs, last: Inputs, at_last: BothSides) -> Origins:
        """The origins at `first` of the solutions at `last`. They differ in one input."""
        index = _changing(first, last)
        origin, step = self._origin_and_step(index)
        a, before = first[index], self._waypoint(first)
        pending = [(last[index], at_last)]
        origins = {number: Descent(number) for number in before.separate}
        for _ in range(2 * MOST_HALVINGS):
            if not (pending and origins):
                return origins
            b, after = pending[-1]
            if abs(b - a) <= max(SHORTEST * step, 8 * math.ulp(b)):
                links = _same_assemblies(before, after, _with(last, index, b))
            elif _keeps_order(before, after, is_short=abs(b - a) <= SHORT * step):
                links = {number: Descent(number) for number in after.separate}
            else:
                middle = _round_middle(a, b, origin, step)
                pending.append((middle, self._waypoint(_with(last, index, middle))))
                continue
            origins = _through(links, origins)
            a, before = pending.pop()
        raise Unfollowed("its solutions cannot be told apart on the way from the start")


def _changing(first: Inputs, second: Inputs) -> int:
    return next(index for index, x in enumerate(first) if x != second[index])


def _with(inputs: Inputs, index: int, x: float) -> Inputs:
    return (*inputs[:index], x, *inputs[index + 1 :])


def _round_middle(a: float, b: float, origin: float, step: float) -> float:
    """A half, a quarter or a finer part of a step between two inputs, which other rows share."""
    middle = a
    while not min(a, b) < middle < max(a, b):
        step /= 2
        middle = origin + step * round(((a + b) / 2 - origin) / step)
    return middle


def _keeps_order(before: BothSides, after: BothSides, is_short: bool) -> bool:
    """Whether continuity takes each constructed solution to the one that has the same number."""
    old, new = before.separate, after.separate
    ended, begun = old.keys() - new.keys(), new.keys() - old.keys()
    if ended and begun:
        return False

    def moves(start: Values, end: Values) -> float:
        excess = after.tolerance.excess
        return sum(excess(name, start[name], end[name]) ** 2 for name in start if name in end)

    lasting = [number for number in old if number in new]
    kept = {number: moves(old[number], new[number]) for number in lasting}
    margin = 1.0 if is_short else 0.5
    for one, other in combinations(lasting, 2):
        swapped = moves(old[one], new[other]) + moves(old[other], new[one])
        if kept[one] + kept[other] > margin * swapped:
            return False
    for number in lasting:
        rivals = [moves(old[other], new[number]) for other in ended]
        rivals += [moves(old[number], new[other]) for other in begun]
        if kept[number] > margin * min(rivals, default=math.inf):
            return False
    return True


def _same_assemblies(before: BothSides, after: BothSides, inputs: Inputs) -> Origins:
    """The origins over a step so short that no solution moves in it."""
    loose = after.tolerance.loosened()
    return {
        number: Descent(earlier, None if earlier == number else inputs)
        for number, values in after.separate.items()
        for earlier, old in before.separate.items()
        if loose.worst(old, values) <= 1
    }
