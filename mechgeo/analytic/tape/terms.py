"""Numbers that record the arithmetic done with them, and the derivatives of what was recorded.

A formula that is to be recorded may use `+`, `-`, `*`, `/`, `abs` and the functions of this module,
which take terms and plain floats alike. Anything else, such as `**`, `sum` or `math.sqrt`, reads
a term as NaN.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable

import numpy as np

from mechgeo.analytic import trigonometry
from mechgeo.quantities import wrapped

# The operations. `kernels.py` repeats the first thirteen, with the same numbers.
ADD = 0
SUBTRACT = 1
MULTIPLY = 2
NEGATE = 3
INVERT = 4
ROOT = 5
SIGN = 6
SINE = 7
COSINE = 8
ANGLE = 9
FLOOR = 10
EXPONENTIAL = 11
LOGARITHM = 12
CONSTANT = 13
VARIABLE = 14

RADIAN = math.degrees(1)
"""One radian, in degrees."""


class Tape:
    """A recording of arithmetic. The same operation on the same operands is recorded once."""

    def __init__(self) -> None:
        self.terms: list[Term] = []
        self._known: dict[Hashable, Term] = {}

    def record(self, operation: int, *operands: Term, label: Hashable = None) -> Term:
        """Return the term for the result of an operation, and record it if it is new."""
        key = (operation, label, *[operand.index for operand in operands])
        term = self._known.get(key)
        if term is not None:
            return term

        term = Term(math.nan)
        term.tape = self
        term.index = len(self.terms)
        term.operation = operation
        term.operands = operands
        term.label = label
        self._known[key] = term
        self.terms.append(term)
        return term

    def variable(self, name: Hashable) -> Term:
        """Return the term for a number that is given by name when the tape is replayed."""
        return self.record(VARIABLE, label=name)

    def term(self, value: float) -> Term:
        """Return a term as it is, and record a plain float as a constant."""
        if type(value) is Term:
            return value
        return self.record(CONSTANT, label=float(value))


class Term(float):
    """A number that is not known until its tape is replayed.

    As a float it is NaN, so arithmetic that escapes the tape shows in the result. The operators
    fold away zeros and ones, and move negations outward, where they cancel or become subtractions.

    Attributes:
        tape: The recording that it belongs to.
        index: Its place in that recording.
        operation: The operation of which it is the result.
        operands: The operands of that operation.
        label: The name of a variable, or the value of a constant.
    """

    __slots__ = ("index", "label", "operands", "operation", "tape")
    tape: Tape
    index: int
    operation: int
    operands: tuple[Term, ...]
    label: Hashable

    def _record_commutative(self, operation: int, other: Term) -> Term:
        """Record with the operands in a fixed order, so that a + b and b + a are one term."""
        if self.index < other.index:
            return self.tape.record(operation, self, other)
        return self.tape.record(operation, other, self)

    def __neg__(self) -> Term:
        if self.operation == NEGATE:
            return self.operands[0]
        return self.tape.record(NEGATE, self)

    def __add__(self, other: float) -> float:
        if other == 0:
            return self

        term = self.tape.term(other)
        if term.operation == NEGATE:
            return self - term.operands[0]
        if self.operation == NEGATE:
            return term - self.operands[0]
        return self._record_commutative(ADD, term)

    def __sub__(self, other: float) -> float:
        if other == 0:
            return self
        if other is self:
            return 0.0

        term = self.tape.term(other)
        if term.operation == NEGATE:
            return self + term.operands[0]
        if self.operation == NEGATE:
            return -(self.operands[0] + term)
        return self.tape.record(SUBTRACT, self, term)

    def __mul__(self, other: float) -> float:
        if other == 0:
            return 0.0
        if other == 1:
            return self
        if other == -1:
            return -self

        term = self.tape.term(other)
        if term.operation == NEGATE:
            return -(self * term.operands[0])
        if self.operation == NEGATE:
            return -(self.operands[0] * term)
        return self._record_commutative(MULTIPLY, term)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: float) -> float:
        return -self + other

    def __truediv__(self, other: float) -> float:
        return self * inverse(other)

    def __rtruediv__(self, other: float) -> float:
        return inverse(self) * other

    def __abs__(self) -> float:
        return self * sign(self)


def inverse(value: float) -> float:
    """Return 1 / value, which is infinite for zero."""
    if type(value) is Term:
        return value.tape.record(INVERT, value)
    return 1 / value if value else math.inf


def root(value: float, slack: float = math.inf) -> float:
    """Return the square root.

    It is zero for a value that is negative by no more than `slack`, and NaN below that.
    """
    for operand in (value, slack):
        if type(operand) is Term:
            tape = operand.tape
            return tape.record(ROOT, tape.term(value), tape.term(slack))
    if value >= -slack:
        return math.sqrt(max(value, 0.0))
    return math.nan


def sign(value: float) -> float:
    """Return 1 or -1, and never zero."""
    if type(value) is Term:
        return value.tape.record(SIGN, value)
    return math.copysign(1.0, value)


def sin(angle: float) -> float:
    """Return the sine of an angle in degrees."""
    if type(angle) is Term:
        return angle.tape.record(SINE, angle)
    return trigonometry.sin(angle) if math.isfinite(angle) else math.nan


def cos(angle: float) -> float:
    """Return the cosine of an angle in degrees."""
    if type(angle) is Term:
        return angle.tape.record(COSINE, angle)
    return trigonometry.cos(angle) if math.isfinite(angle) else math.nan


def atan2(y: float, x: float) -> float:
    """Return the direction of (x, y) in degrees, above -180 and up to 180."""
    for operand in (y, x):
        if type(operand) is Term:
            tape = operand.tape
            return tape.record(ANGLE, tape.term(y), tape.term(x))
    return wrapped(trigonometry.atan2(y, x))


def floor(a: float, b: float) -> float:
    """Return the greatest whole number that is no more than a / b."""
    for operand in (a, b):
        if type(operand) is Term:
            tape = operand.tape
            return tape.record(FLOOR, tape.term(a), tape.term(b))
    return float(np.floor(np.divide(a, b)))


def exp(value: float) -> float:
    """Return e to this power."""
    if type(value) is Term:
        return value.tape.record(EXPONENTIAL, value)
    return float(np.exp(value))


def ln(value: float) -> float:
    """Return the natural logarithm, which is NaN for a negative number."""
    if type(value) is Term:
        return value.tape.record(LOGARITHM, value)
    return float(np.log(value))


class Derivative:
    """A function that returns the derivative of a term, as a further term on the same tape.

    Args:
        rates: Some variables, each with its own derivative. Any other variable is constant.
    """

    def __init__(self, rates: Iterable[tuple[Term, float]]) -> None:
        self._known = {variable.index: rate for variable, rate in rates}

    def __call__(self, value: float) -> float:
        if type(value) is not Term:
            return 0.0

        # A recording can be too deep for recursion, so the operands wait on a stack.
        known = self._known
        pending = [value]
        while pending:
            term = pending.pop()
            if term.index in known:
                continue

            waiting = [operand for operand in term.operands if operand.index not in known]
            if waiting:
                pending += [term, *waiting]
                continue

            rates = [known[operand.index] for operand in term.operands]
            if any(rates):
                known[term.index] = _chain_rule(term, rates[0], rates[-1])
            else:
                known[term.index] = 0.0
        return known[value.index]


def _chain_rule(term: Term, da: float, db: float) -> float:
    """Return the derivative of a term, given those of its operands a and b."""
    operation = term.operation
    a = term.operands[0]
    b = term.operands[-1]
    if operation == MULTIPLY:
        return da * b + a * db
    if operation == ADD:
        return da + db
    if operation == SUBTRACT:
        return da - db
    if operation == NEGATE:
        return -da
    if operation == INVERT:
        return -(term * term) * da
    if operation == ROOT:
        return 0.5 / term * da
    if operation == SINE:
        return cos(a) * (da / RADIAN)
    if operation == COSINE:
        return -sin(a) * (da / RADIAN)
    if operation == ANGLE:
        return (b * da - a * db) * (RADIAN / (a * a + b * b))
    if operation == EXPONENTIAL:
        return term * da
    if operation == LOGARITHM:
        return da / a
    return 0.0  # a sign, or a whole number
