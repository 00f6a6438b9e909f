"""The powers of length and of angle in an expression: `a * a` is an area if `a` is a length."""

from collections.abc import Mapping

from mechgeo.linkage.fields import KEEP_UNIT
from mechgeo.linkage.laws import expression_of
from mechgeo.readers.expression import Call, Node
from mechgeo.readers.units import ANGLES, INVERSE_TRIGONOMETRY, LENGTHS, Powers

PURE = Powers()

GREATEST_POWER = 50
"""A unit's size to a greater power could overflow, and no mechanism has such a quantity."""


def powers_of(
    node: Node, units: Mapping[str, str | Powers | None], values: Mapping[str, float]
) -> Powers:
    """The powers in a tree that has a value. A name with no known unit is a pure number."""
    if isinstance(node, str):
        unit = units.get(node)
        if isinstance(unit, Powers):
            return unit
        return Powers(float(unit in LENGTHS), float(unit in ANGLES))
    if not isinstance(node, Call):
        return PURE
    if node.function in (*INVERSE_TRIGONOMETRY, "degrees"):
        return Powers(angle=1.0)

    parts = [powers_of(argument, units, values) for argument in node.arguments]
    if node.function in (*KEEP_UNIT, "mod"):
        # A bare number in a sum is of the same kind as the other terms.
        return next((part for part in parts if part != PURE), PURE)
    if node.function == "*":
        return _times(parts[0], parts[1], 1)
    if node.function == "/":
        return _times(parts[0], parts[1], -1)
    if node.function == "sqrt":
        return _times(PURE, parts[0], 0.5)
    if node.function == "^":
        exponent = float(expression_of(node.arguments[1], "").evaluate(values))
        return _times(PURE, parts[0], exponent)
    if node.function == "radians":
        return Powers(length=parts[0].length)
    return PURE


def _times(first: Powers, second: Powers, exponent: float) -> Powers:
    """The powers in `first * second ^ exponent`."""
    found = Powers(first.length + second.length * exponent, first.angle + second.angle * exponent)
    return found if all(abs(power) <= GREATEST_POWER for power in found) else PURE
