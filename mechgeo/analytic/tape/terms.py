"""Numbers that record what is done with them, and functions that take them or plain floats alike."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable

from mechgeo.analytic import trigonometry
from mechgeo.quantities import wrapped

ADD, SUBTRACT, MULTIPLY, NEGATE, INVERT, ROOT, SIGN, SINE, COSINE, ANGLE = range(10)
CONSTANT, VARIABLE = 10, 11

RADIAN = math.degrees(1)


class Tape:
    """A recording. The same operation on the same operands is recorded once."""

    def __init__(self) -> None:
        self.terms: list[Term] = []
        self._known: dict[Hashable, Term] = {}

    def record(self, operation: int, *operands: Term, label: Hashable = None) -> Term:
        key = (operation, label, *[each.index for each in operands])
        term = self._known.get(key)
        if term is None:
            term = self._known[key] = Term(math.nan)
            term.tape, term.index = self, len(self.terms)
            term.operation, term.operands, term.label = operation, operands, label
            self.terms.append(term)
        return term

    def variable(self, name: Hashable) -> Term:
        return self.record(VARIABLE, label=name)

    def term(self, value: float) -> Term:
        return value if type(value) is Term else self.record(CONSTANT, label=float(value))


class Term(float):
    """A number that is not known yet. As a float it is NaN, so arithmetic that escapes the tape cannot hide."""

    __slots__ = ("index", "label", "operands", "operation", "tape")
    tape: Tape
    index: int
    operation: int
    operands: tuple[Term, ...]
    label: Hashable

    def _commuting(self, operation: int, other: Term) -> Term:
        return self.tape.record(
            operation, *((self, other) if self.index < other.index else (other, self))
        )

    def __neg__(self) -> Term:
        return self.operands[0] if self.operation == NEGATE else self.tape.record(NEGATE, self)

    def __add__(self, other: float) -> float:
        if other == 0:
            return self
        term = self.tape.term(other)
        if term.operation == NEGATE:
            return self - term.operands[0]
        return term - self.operands[0] if self.operation == NEGATE else self._commuting(ADD, term)

    def __sub__(self, other: float) -> float:
        if other == 0:
            return self
        if other is self:
            return 0.0
        term = self.tape.term(other)
        if term.operation == NEGATE:
            return self + term.operands[0]
        return (
            -(self.operands[0] + term)
            if self.operation == NEGATE
            else self.tape.record(SUBTRACT, self, term)
        )

    def __mul__(self, other: float) -> float:
        if other in (0, 1, -1):
            return 0.0 if other == 0 else self if other == 1 else -self
        term = self.tape.term(other)
        if term.operation == NEGATE:
            return -(self * term.operands[0])
        return (
            -(self.operands[0] * term)
            if self.operation == NEGATE
            else self._commuting(MULTIPLY, term)
        )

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
    if type(value) is Term:
        return value.tape.record(INVERT, value)
    return 1 / value if value else math.inf


def root(value: float, slack: float = math.inf) -> float:
    """The square root; zero for a value that is negative by no more than `slack`, and NaN below that."""
    for each in (value, slack):
        if type(each) is Term:
            return each.tape.record(ROOT, each.tape.term(value), each.tape.term(slack))
    return math.sqrt(max(value, 0.0)) if value >= -slack else math.nan


def sign(value: float) -> float:
    return value.tape.record(SIGN, value) if type(value) is Term else math.copysign(1.0, value)


def sin(angle: float) -> float:
    return angle.tape.record(SINE, angle) if type(angle) is Term else trigonometry.sin(angle)


def cos(angle: float) -> float:
    return angle.tape.record(COSINE, angle) if type(angle) is Term else trigonometry.cos(angle)


def atan2(y: float, x: float) -> float:
    """Degrees, above -180 and up to 180."""
    for each in (y, x):
        if type(each) is Term:
            return each.tape.record(ANGLE, each.tape.term(y), each.tape.term(x))
    return wrapped(trigonometry.atan2(y, x))


class Derivative:
    """Differentiates terms, given the rates of some variables. Any other variable is steady."""

    def __init__(self, rates: Iterable[tuple[Term, float]]) -> None:
        self._known = {variable.index: rate for variable, rate in rates}

    def __call__(self, value: float) -> float:
        if type(value) is not Term:
            return 0.0
        known, pending = self._known, [value]
        while pending:
            term = pending.pop()
            if term.index not in known:
                if waiting := [each for each in term.operands if each.index not in known]:
                    pending += [term, *waiting]
                else:
                    rates = [known[each.index] for each in term.operands]
                    known[term.index] = (
                        _chain_rule(term, rates[0], rates[-1]) if any(rates) else 0.0
                    )
        return known[value.index]


def _chain_rule(term: Term, da: float, db: float) -> float:
    operation, a, b = term.operation, term.operands[0], term.operands[-1]
    if operation == MULTIPLY:
        return da * b + a * db
    if operation in (ADD, SUBTRACT):
        return da + db if operation == ADD else da - db
    if operation == NEGATE:
        return -da
    if operation == INVERT:
        return -(term * term) * da
    if operation == ROOT:
        return 0.5 / term * da
    if operation in (SINE, COSINE):
        return (cos(a) if operation == SINE else -sin(a)) * (da / RADIAN)
    if operation == ANGLE:
        return (b * da - a * db) * (RADIAN / (a * a + b * b))
    return 0.0  # a sign
