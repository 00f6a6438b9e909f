"""Numbers and comparisons. Integers have 32 bits, and stay integers until they meet a real."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import LispError, NoValue, Number, brief, equal, int32, is_number


def _fold(operation: Callable[[Any, Any], Any], numbers: tuple[Number, ...]) -> Number:
    total = numbers[0] if numbers else 0
    for number in numbers[1:]:
        total = operation(total, number)
        if type(total) is int:
            total = int32(total)
    return total


@function("+")
def _add(*numbers: Number) -> Number:
    return _fold(operator.add, numbers)


@function("-")
def _subtract(*numbers: Number) -> Number:
    return _fold(operator.sub, (0, *numbers) if len(numbers) == 1 else numbers)


@function("*")
def _multiply(*numbers: Number) -> Number:
    return _fold(operator.mul, numbers)


@function("/")
def _divide(*numbers: Number) -> Number:
    return _fold(lambda a, b: int(a / b) if type(a) is type(b) is int else a / b, numbers)


@function("rem")
def _rem(*numbers: Number) -> Number:
    if 0 in numbers[1:]:
        raise ZeroDivisionError
    return _fold(lambda a, b: type(a + b)(_real(math.fmod, a, b)), numbers)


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
    return _fold(lambda a, b: type(a + b)(min(a, b)), numbers)


@function("max")
def _max(*numbers: Number) -> Number:
    return _fold(lambda a, b: type(a + b)(max(a, b)), numbers)


@function("gcd")
def _gcd(a: int, b: int) -> int:
    return math.gcd(a, b)


@function("fix")
def _fix(number: Number) -> Number:
    return int(number) if -(2**31) <= number < 2**31 else math.modf(number)[1]


@function("float")
def _float(number: float) -> float:
    return number


def _real(operation: Callable[..., float], *numbers: Number) -> float:
    try:
        return operation(*numbers)
    except ValueError:
        raise NoValue(f"function undefined for argument: {brief(numbers[0])}") from None


def _define_real(operation: Callable[[float], float]) -> None:
    @function(operation.__name__)
    def apply(number: Number) -> float:
        return _real(operation, number)


for _operation in (math.sin, math.cos, math.sqrt, math.exp, math.log):
    _define_real(_operation)


@function("atan")
def _atan(y: float, x: float = 1.0) -> float:
    return math.atan2(y + 0.0, x + 0.0)


@function("expt")
def _expt(base: Number, power: Number) -> Number:
    if isinstance(base, int) and isinstance(power, int):
        return int32(pow(base, power, 2**32)) if power >= 0 else int(base**power)
    return _real(math.pow, base, power)


@function("~")
def _complement(number: int) -> int:
    return ~number


@function("logand")
def _logand(*numbers: int) -> Number:
    return _fold(operator.and_, numbers)


@function("logior")
def _logior(*numbers: int) -> Number:
    return _fold(operator.or_, numbers)


@function("lsh")
def _lsh(number: int, bits: int = 0) -> int:
    return int32(number << min(bits, 32) if bits >= 0 else number % 2**32 >> -bits)


@function("boole")
def _boole(table: int, first: int, *others: int) -> int:
    def combine(a: int, b: int) -> int:
        cases = (a & b, a & ~b, ~a & b, ~a & ~b)
        return reduce(operator.or_, (case for bit, case in enumerate(cases) if table >> bit & 1), 0)

    return reduce(combine, others, first)


@function("zerop")
def _zerop(number: Number) -> bool:
    return number == 0


@function("minusp")
def _minusp(number: Number) -> bool:
    return number < 0


@function("eq")
def eq(a: Any, b: Any) -> bool:
    return a is b or (isinstance(a, int | float | str) and type(a) is type(b) and a == b)


@function("equal")
def _equal(a: Any, b: Any, fuzz: float | None = None) -> bool:
    return equal(a, b, fuzz or 0.0)


def _same(a: Any, b: Any) -> bool:
    return a is b or (isinstance(a, int | float | str) and a == b)


def _ordered(test: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    def compare(a: Any, b: Any) -> bool:
        if (is_number(a) and is_number(b)) or type(a) is type(b) is str:
            return test(a, b)
        if a is None or b is None:  # nil comes before everything
            return test(a is not None, b is not None)
        raise LispError(f"bad argument type for compare: {brief(a)} {brief(b)}")

    return compare


def _define_comparison(name: str, test: Callable[[Any, Any], bool]) -> None:
    @function(name)
    def compare(first: Any, *others: Any) -> bool:
        if len(others) == 1:
            return test(first, others[0])
        return all(test(a, b) for a, b in pairwise((first, *others)))


_define_comparison("=", _same)
_define_comparison("/=", lambda a, b: not _same(a, b))
for _name, _test in {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}.items():
    _define_comparison(_name, _ordered(_test))
