"""A law: how a drive's value follows from the inputs, and from joints that are placed before it.

Here is what a law's text alone tells: where it has corners, how it repeats, and how steep it is.
Each side evaluates it for itself, on its own values of the joints.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from mechgeo.errors import InputError
from mechgeo.readers.expression import FUNCTIONS, Call, Expression, Node, parse
from mechgeo.readers.units import BASE, Units

RISES = {
    "ramp": "part",
    "harmonic": "(1 - cos(180 * part)) / 2",
    "cycloidal": "part - sin(360 * part) / (2 * pi)",
}
"""The rises of a cam, each from 0 to 1 as the `part` of its stretch that is covered does so."""

PART = "min(max((x - start) / (end - start), 0), 1)"

SIGN = "(sign(x - 1e-12) + sign(x + 1e-12)) / 2"
"""A law's `sign`. It takes rounding as zero, so that `sign(sin(180))` is the same on each side."""

CYCLES = {"sin": 360.0, "cos": 360.0, "tan": 180.0, "cot": 180.0}
"""The change in its argument after which each of these functions repeats."""

MOST_TEETH = 100
"""A ratio repeats only if it is a fraction whose denominator is no greater than this."""

EXACT_RATIO = 1e-14
"""How closely the ratio must be that fraction."""

PROBED = np.arange(-720, 720, 0.25) + 0.1234
"""The values of a variable, of no special meaning, at which a law's slope is looked at."""

PROBE_STEP = 1e-6

STEEPEST = 50.0
"""A curved law counts as no steeper than this. Near a pole it would be without bound."""

START_NEAR = 1e-4
"""At the start a followed angle is within 180 degrees of this, so half a turn is never -180."""


class JointValue(NamedTuple):
    """The angle or the slide of a joint, from its first link to its second."""

    joint: str
    kind: Literal["angle", "slide"]

    @property
    def name(self) -> str:
        """That of the output, such as `D_angle`."""
        return f"{self.joint}_{self.kind}"


class Repetition(NamedTuple):
    """How a law goes on: every 360 × `turns` of a variable it is as before, plus `ratio` × that."""

    ratio: float
    turns: int = 1


@dataclass(frozen=True)
class Law:
    """An expression in mm and degrees, with numbers in place of the file's parameters.

    Attributes:
        expression: Its names are inputs, and the outputs that `joints` lists.
        joints: The values of undriven joints that it follows.
        written_in: The units of the numbers in its text.
    """

    expression: Expression
    joints: tuple[JointValue, ...] = ()
    written_in: Units = BASE

    def value(self, variables: Mapping[str, float]) -> float:
        """Its value, which is NaN where it has none."""
        value = float(self.expression.evaluate(variables))
        return value if math.isfinite(value) else math.nan

    @cached_property
    def switches(self) -> tuple[Expression, ...]:
        """Expressions whose whole parts change wherever the law has a corner or a jump."""
        trees = dict.fromkeys(filter(None, map(_switch, calls_in(self.expression.tree))))
        return tuple(expression_of(tree, self.expression.text) for tree in trees)

    def repetition(self, name: str) -> Repetition | None:
        """How it goes on as one variable grows, or None if it is not seen to repeat."""
        return _repetition(self.expression.tree, name)

    def steepness(self, name: str) -> float:
        """About the most that it changes for a change of 1 in one variable."""
        return self._steepness.get(name, 0.0)

    @cached_property
    def _steepness(self) -> dict[str, float]:
        # A ripple must be sampled closely however small it is, so the angles in it count too.
        tree = self.expression.tree
        angles = [call.arguments[0] for call in calls_in(tree) if call.function in CYCLES]
        return {
            name: max(_greatest_slope(each, name) for each in (tree, *angles))
            for name in self.expression.names
        }


def expression_of(tree: Node, text: str) -> Expression:
    """The expression that has this tree. `text` stands for it in messages."""
    return Expression(text, tree, frozenset(_names_in(tree)))


def _names_in(node: Node) -> set[str]:
    if isinstance(node, Call):
        return set().union(*map(_names_in, node.arguments))
    return {node} if isinstance(node, str) else set()


def calls_in(node: Node) -> Iterator[Call]:
    """Each function and operator in a tree."""
    if isinstance(node, Call):
        yield node
        for argument in node.arguments:
            yield from calls_in(argument)


def substituted(node: Node, trees: Mapping[str, Node]) -> Node:
    """A tree with others in place of some names, its rises written out, and its numbers combined.

    Raises:
        InputError: If a function is unknown, or has the wrong arguments.
    """
    if isinstance(node, str):
        return math.pi if node == "pi" else trees.get(node, node)
    if not isinstance(node, Call):
        return node

    arguments = tuple(substituted(argument, trees) for argument in node.arguments)
    if node.function in RISES:
        return _rise(node.function, arguments)
    call = Call(node.function, arguments)
    if all(isinstance(argument, float) for argument in arguments):
        return float(expression_of(call, node.function).evaluate({}))
    return call


def with_sure_signs(node: Node) -> Node:
    """A tree with `SIGN` in place of each `sign`."""
    if not isinstance(node, Call):
        return node
    arguments = tuple(map(with_sure_signs, node.arguments))
    if node.function == "sign" and len(arguments) == 1:
        return substituted(parse(SIGN).tree, {"x": arguments[0]})
    return Call(node.function, arguments)


def _rise(shape: str, arguments: tuple[Node, ...]) -> Node:
    if len(arguments) != 3:
        raise InputError(f"{shape} takes a value, and where the rise starts and ends")
    x, start, end = arguments
    if start == end:
        raise InputError(f"{shape} must end at another value than it starts at")
    part = substituted(parse(PART).tree, {"x": x, "start": start, "end": end})
    return substituted(parse(RISES[shape]).tree, {"part": part})


def _switch(call: Call) -> Node | None:
    """What changes its whole part where this call changes from one formula to another."""
    if call.function == "mod":
        return Call("/", call.arguments)
    if call.function in ("min", "max"):
        return Call("sign", (Call("-", call.arguments),))
    if call.function in ("abs", "sign", "atan2"):
        return Call("sign", call.arguments[:1])
    return None


def linear_ratio(node: Node, name: str) -> float | None:
    """The change in a tree for a change of 1 in a variable, if that is always the same."""
    for call in calls_in(node):
        if name in _names_in(call) and call.function not in ("+", "-", "negative", "*", "/"):
            return None
    repetition = _repetition(node, name)
    return repetition.ratio if repetition else None


def _repetition(node: Node, name: str) -> Repetition | None:
    if not isinstance(node, Call):
        return Repetition(1.0 if node == name else 0.0)
    parts = [part for each in node.arguments if (part := _repetition(each, name))]
    if len(parts) < len(node.arguments):
        return None

    ratios = [part.ratio for part in parts]
    turns = math.lcm(*(part.turns for part in parts))
    function = node.function
    first, last = node.arguments[0], node.arguments[-1]
    if not any(ratios):
        return Repetition(0.0, turns)
    if function in ("+", "-", "negative"):
        return Repetition(float(FUNCTIONS[function](*ratios)), turns)
    if function in ("*", "/") and isinstance(last, float) and last:
        return Repetition(float(FUNCTIONS[function](ratios[0], last)), turns)
    if function == "*" and isinstance(first, float):
        return Repetition(first * ratios[1], turns)
    if function in ("min", "max") and ratios[0] == ratios[1]:
        return Repetition(ratios[0], turns)

    cycle = last if function == "mod" else CYCLES.get(function)
    if isinstance(cycle, float) and cycle:
        own_turns = turns_to_repeat(ratios[0] * 360 / cycle)
        return Repetition(0.0, math.lcm(turns, own_turns)) if own_turns else None
    return None


def turns_to_repeat(ratio: float) -> int | None:
    """After how many turns of one wheel another has made whole turns too, if it ever has."""
    if not math.isfinite(ratio):
        return None
    teeth = Fraction(ratio).limit_denominator(MOST_TEETH)
    return teeth.denominator if abs(teeth - ratio) <= EXACT_RATIO else None


def _greatest_slope(tree: Node, name: str) -> float:
    ratio = linear_ratio(tree, name)
    if ratio is not None:
        return abs(ratio)

    # The other variables go through the same values, in orders of their own.
    expression = expression_of(tree, "")
    random = np.random.default_rng(0)
    values: dict[str, Any] = {each: random.permutation(PROBED) for each in sorted(expression.names)}
    before = expression.evaluate(values | {name: PROBED})
    after = expression.evaluate(values | {name: PROBED + PROBE_STEP})
    with np.errstate(invalid="ignore"):
        slopes = np.abs(after - before) / PROBE_STEP
    steepest = float(slopes[np.isfinite(slopes)].max(initial=0.0))
    return min(float(f"{steepest:.2g}"), STEEPEST)
