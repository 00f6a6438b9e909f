"""Evaluate a law on floats, or on the terms that a tape records and so differentiates exactly."""

import math
from collections.abc import Mapping

from mechgeo.analytic.tape.terms import (
    RADIAN,
    Term,
    atan2,
    cos,
    exp,
    floor,
    inverse,
    ln,
    root,
    sign,
    sin,
)
from mechgeo.linkage.geometry import Drive
from mechgeo.readers.expression import Expression, Functions

MOST_FACTORS = 64
"""A whole power up to this is a product, which a negative number has too."""

LEAST_FLOAT = math.ulp(0.0)


def _power(base: float, exponent: float) -> float:
    if type(exponent) is Term or exponent % 1 or abs(exponent) > MOST_FACTORS:
        return exp(exponent * ln(base))
    product = 1.0
    for _ in range(int(abs(exponent))):
        product = product * base
    return product if exponent >= 0 else inverse(product)


def _greater(a: float, b: float) -> float:
    """Return one of the two exactly, so that in a dwell nothing moves even by rounding."""
    takes_a = (sign(a - b) + 1) * 0.5
    return a * takes_a + b * (1 - takes_a)


def _other_side(value: float) -> float:
    """Return the cosine that goes with this sine, or the sine with this cosine."""
    return root((1 - value) * (1 + value), 0.0)


FUNCTIONS: Functions = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a * inverse(b),
    "^": _power,
    "negative": lambda value: -value,
    "sin": sin,
    "cos": cos,
    "tan": lambda angle: sin(angle) * inverse(cos(angle)),
    "cot": lambda angle: cos(angle) * inverse(sin(angle)),
    "asin": lambda value: atan2(value, _other_side(value)),
    "acos": lambda value: atan2(_other_side(value), value),
    "atan": lambda value: atan2(value, 1.0),
    "atan2": atan2,
    "hypot": lambda x, y, z=0.0: root(x * x + y * y + z * z),
    "sqrt": lambda value: root(value, 0.0),
    "abs": abs,
    "sign": lambda value: (sign(value - LEAST_FLOAT) + sign(value + LEAST_FLOAT)) * 0.5,
    "exp": exp,
    "ln": ln,
    "min": lambda a, b: -_greater(-a, -b),
    "max": _greater,
    "mod": lambda a, b: a - b * floor(a, b),
    "radians": lambda angle: angle * (1 / RADIAN),
    "degrees": lambda angle: angle * RADIAN,
}
"""The functions of `readers.expression`, in a form that can be recorded."""


def evaluated(expression: Expression, variables: Mapping[str, float]) -> float:
    """Return the value of an expression, which is not finite where it has none."""
    value: float = expression.evaluate(variables, FUNCTIONS)
    return value


def drive_value(drive: Drive, variables: Mapping[str, float]) -> float:
    """Return a drive's turn or slide, from the inputs and the joints that it follows."""
    if drive.law is None:
        return drive.value(variables)
    return evaluated(drive.law.expression, variables)
