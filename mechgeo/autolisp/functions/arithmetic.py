"""AutoLISP's functions for numbers and comparisons.

Integers have 32 bits and wrap round. They stay integers until they meet a real.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import (
    INTEGER_BITS,
    INTEGER_COUNT,
    INTEGER_LIMIT,
    LEAST_INTEGER,
    LispError,
    NoValue,
    Number,
    brief,
    equal,
    int32,
    is_number,
)

Comparison = Callable[[Any, Any], bool]


def _fold(operation: Callable[[Any, Any], Any], numbers: tuple[Number, ...]) -> Number:
    """Apply an operation to some numbers from left to right. With no numbers, return 0."""
    if not numbers:
        return 0

    total = numbers[0]
    for number in numbers[1:]:
        total = operation(total, number)
        if type(total) is int:
            total = int32(total)
    return total


def _in_common_type(result: Number, a: Number, b: Number) -> Number:
    """Return a result as an integer if both operands are integers, and otherwise as a real."""
    if type(a) is int and type(b) is int:
        return int(result)
    return float(result)


@function("+")
def _add(*numbers: Number) -> Number:
    return _fold(operator.add, numbers)


@function("-")
def _subtract(*numbers: Number) -> Number:
    """Subtract the other numbers from the first, or negate a single one."""
    if len(numbers) == 1:
        numbers = (0, *numbers)
    return _fold(operator.sub, numbers)


@function("*")
def _multiply(*numbers: Number) -> Number:
    return _fold(operator.mul, numbers)


@function("/")
def _divide(*numbers: Number) -> Number:
    """Divide the first number by the others. The quotient of integers is cut toward zero."""
    return _fold(_quotient, numbers)


def _quotient(a: Number, b: Number) -> Number:
    if type(a) is int and type(b) is int:
        return int(a / b)
    return a / b


@function("rem")
def _rem(*numbers: Number) -> Number:
    """Return the remainder of a division, which has the sign of the dividend."""
    if 0 in numbers[1:]:
        raise ZeroDivisionError
    return _fold(_remainder, numbers)


def _remainder(a: Number, b: Number) -> Number:
    return _in_common_type(_real_result(math.fmod, a, b), a, b)


@function("1+")
def _increment(number: Number) -> Number:
    return _add(number, 1)


@function("1-")
def _decrement(number: Number) -> Number:
    return _add(number, -1)


@function("abs")
def _abs(number: Number) -> Number:
    return abs(number)


@function("min")
def _min(*numbers: Number) -> Number:
    """Return the least number, as a real if any of them is one."""
    return _fold(_lesser, numbers)


def _lesser(a: Number, b: Number) -> Number:
    return _in_common_type(min(a, b), a, b)


@function("max")
def _max(*numbers: Number) -> Number:
    """Return the greatest number, as a real if any of them is one."""
    return _fold(_greater, numbers)


def _greater(a: Number, b: Number) -> Number:
    return _in_common_type(max(a, b), a, b)


@function("gcd")
def _gcd(a: int, b: int) -> int:
    return math.gcd(a, b)


@function("fix")
def _fix(number: Number) -> Number:
    """Drop a number's fraction. The result stays a real if it is too large for an integer."""
    if LEAST_INTEGER <= number < INTEGER_LIMIT:
        return int(number)
    _, whole = math.modf(number)
    return whole


@function("float")
def _float(number: float) -> float:
    """Return a number as a real. The check on the argument has converted it."""
    return number


def _real_result(operation: Callable[..., float], *numbers: Number) -> float:
    """Apply a function of `math`, and raise `NoValue` where it has no real result."""
    try:
        return operation(*numbers)
    except ValueError:
        raise NoValue(f"function undefined for argument: {brief(numbers[0])}") from None


def _define_real(operation: Callable[[float], float]) -> None:
    """Enter a function of `math` under its own name."""

    @function(operation.__name__)
    def apply(number: Number) -> float:
        return _real_result(operation, number)


_define_real(math.sin)
_define_real(math.cos)
_define_real(math.sqrt)
_define_real(math.exp)
_define_real(math.log)


@function("atan")
def _atan(y: float, x: float = 1.0) -> float:
    """Return the angle of y / x in its own quadrant, in radians."""
    return math.atan2(y + 0.0, x + 0.0)  # adding zero drops the sign of -0.0


@function("expt")
def _expt(base: Number, power: Number) -> Number:
    """Raise a number to a power. Two integers give an integer."""
    if not (isinstance(base, int) and isinstance(power, int)):
        return _real_result(math.pow, base, power)
    if power < 0:
        return int(base**power)
    return int32(pow(base, power, INTEGER_COUNT))


@function("~")
def _complement(number: int) -> int:
    """Invert each bit of an integer."""
    return ~number


@function("logand")
def _logand(*numbers: int) -> Number:
    """Return the bits that all of the integers have."""
    return _fold(operator.and_, numbers)


@function("logior")
def _logior(*numbers: int) -> Number:
    """Return the bits that any of the integers has."""
    return _fold(operator.or_, numbers)


@function("lsh")
def _lsh(number: int, bits: int = 0) -> int:
    """Shift an integer left, or right if `bits` is negative. Zeros come in at either end."""
    if bits >= 0:
        return int32(number << min(bits, INTEGER_BITS))
    unsigned = number % INTEGER_COUNT
    return int32(unsigned >> -bits)


@function("boole")
def _boole(table: int, first: int, *others: int) -> int:
    """Combine integers bit by bit, by a truth table.

    The table's four bits give the result for: both set, the first only, the second only, neither.
    """
    result = first
    for other in others:
        cases = (result & other, result & ~other, ~result & other, ~result & ~other)
        result = 0
        for bit, case in enumerate(cases):
            if table & (1 << bit):
                result |= case
    return result


@function("zerop")
def _zerop(number: Number) -> bool:
    return number == 0


@function("minusp")
def _minusp(number: Number) -> bool:
    return number < 0


@function("eq")
def _eq(a: Any, b: Any) -> bool:
    """Tell whether two values are one object, or equal numbers or strings of one type."""
    return type(a) is type(b) and _same(a, b)


@function("equal")
def _equal(a: Any, b: Any, fuzz: float | None = None) -> bool:
    """Tell whether two values have the same contents. Numbers may differ by up to `fuzz`."""
    return equal(a, b, fuzz or 0.0)


def _same(a: Any, b: Any) -> bool:
    """Tell whether two values are one object, or equal numbers or strings."""
    if a is b:
        return True
    return isinstance(a, int | float | str) and a == b


def _different(a: Any, b: Any) -> bool:
    return not _same(a, b)


def _ordered(test: Comparison) -> Comparison:
    """Return a test of order that takes two numbers, two strings, or nil and anything."""

    def compare(a: Any, b: Any) -> bool:
        if is_number(a) and is_number(b):
            return test(a, b)
        if type(a) is str and type(b) is str:
            return test(a, b)
        if a is None or b is None:  # nil comes before everything
            return test(a is not None, b is not None)
        raise LispError(f"bad argument type for compare: {brief(a)} {brief(b)}")

    return compare


def _define_comparison(name: str, test: Comparison) -> None:
    """Enter a function that tells whether a test holds between each argument and the next."""

    @function(name)
    def compare(first: Any, *others: Any) -> bool:
        if len(others) == 1:  # the usual case, which is quicker so
            return test(first, others[0])
        return all(test(a, b) for a, b in pairwise((first, *others)))


_define_comparison("=", _same)
_define_comparison("/=", _different)
_define_comparison("<", _ordered(operator.lt))
_define_comparison("<=", _ordered(operator.le))
_define_comparison(">", _ordered(operator.gt))
_define_comparison(">=", _ordered(operator.ge))
