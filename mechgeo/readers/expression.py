"""Arithmetic that users type: parsed into a tree, and never passed to Python's `eval`.

Trigonometry works in degrees, as in AutoCAD's calculator, and `^` and `**` are both powers. Names may stand
for numpy arrays.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.limits import EXPRESSION_DEPTH, EXPRESSION_LENGTH

Functions = Mapping[str, Callable[..., Any]]

CONSTANTS = {"pi": math.pi}

OPERATORS: Functions = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.float_power,
    "negative": np.negative,
}

FUNCTIONS: Functions = {
    **OPERATORS,
    "sin": lambda angle: np.sin(np.radians(np.fmod(angle, 360))),
    "cos": lambda angle: np.cos(np.radians(np.fmod(angle, 360))),
    "tan": lambda angle: np.tan(np.radians(np.fmod(angle, 180))),
    "cot": lambda angle: 1 / np.tan(np.radians(np.fmod(angle, 180))),
    "asin": lambda value: np.degrees(np.arcsin(value)),
    "acos": lambda value: np.degrees(np.arccos(value)),
    "atan": lambda value: np.degrees(np.arctan(value)),
    "atan2": lambda y, x: np.degrees(np.arctan2(y, x)),
    "hypot": lambda x, y, z=0.0: np.hypot(np.hypot(x, y), z),
    "sqrt": lambda value: np.sqrt(value),
    "abs": lambda value: np.abs(value),
    "sign": lambda value: np.sign(value),
    "exp": lambda value: np.exp(value),
    "ln": lambda value: np.log(value),
    "min": lambda a, b: np.minimum(a, b),
    "max": lambda a, b: np.maximum(a, b),
    "mod": lambda a, b: np.mod(a, b),
    "radians": lambda angle: np.radians(angle),
    "degrees": lambda angle: np.degrees(angle),
}

TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*(?:\.[^\W\d]\w*)*)|(?P<sign>\*\*|\S))"
)
SPELLINGS = {"**": "^", "−": "-", "·": "*", "×": "*"}
BINDING = {"<": 1, "+": 2, "-": 2, "*": 3, "/": 3, "&": 3, "^": 5}
"""`<` and `&` mean something only in AutoCAD's calculator, whose table of functions has them."""
UNARY_BINDING = 4


class Call(NamedTuple):
    """A function or an operator with its arguments. `[a, b, c]` is the function "[]"."""

    function: str
    arguments: tuple[Node, ...]


Node = float | str | Call
"""A number, a name or a call."""


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node
    names: frozenset[str]
    """The variables that it reads."""

    def evaluate(self, values: Mapping[str, Any], functions: Functions = FUNCTIONS) -> Any:
        """The value, which is NaN or infinite where there is no real one."""
        with np.errstate(all="ignore"):
            return self._value(self.tree, values, functions)

    def number(self, values: Mapping[str, Any]) -> float:
        """The value, which must be a finite number."""
        value = float(self.evaluate(values))
        if not math.isfinite(value):
            raise InputError(f"{self.text!r} has no finite value")
        return value

    def _value(self, node: Node, values: Mapping[str, Any], functions: Functions) -> Any:
        if isinstance(node, float):
            return node
        if isinstance(node, str):
            if node not in values and node not in CONSTANTS:
                raise unknown("name", node, values)
            return values[node] if node in values else CONSTANTS[node]
        if node.function not in functions:
            if not node.function[0].isalpha():
                raise InputError(f"{node.function!r} cannot stand in {self.text!r}")
            raise unknown("function", node.function, functions.keys() - OPERATORS.keys())
        arguments = [self._value(argument, values, functions) for argument in node.arguments]
        try:
            return functions[node.function](*arguments)
        except TypeError:
            raise InputError(f"wrong arguments for {node.function!r} in {self.text!r}") from None


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    if len(text) > EXPRESSION_LENGTH:
        raise InputError(
            f"an expression may have {EXPRESSION_LENGTH} characters; this has {len(text)}"
        )
    parser = _Parser(text)
    tree = parser.expression(0, 0)
    parser.expect("")
    return Expression(text, tree, frozenset(parser.names - CONSTANTS.keys()))


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.names: set[str] = set()
        found = ((match.lastgroup, match.group().strip()) for match in TOKEN.finditer(text))
        self.tokens = [(kind, SPELLINGS.get(token, token)) for kind, token in found][::-1]

    def peek(self) -> str:
        return self.tokens[-1][1] if self.tokens else ""

    def fault(self, wanted: str) -> InputError:
        found = repr(self.peek()) if self.tokens else "the end"
        return InputError(f"cannot read {self.text!r}: expected {wanted}, found {found}")

    def expect(self, token: str) -> None:
        if self.peek() != token:
            raise self.fault(repr(token) if token else "an operator")
        del self.tokens[-1:]

    def expression(self, binding: int, depth: int) -> Node:
        left = self.operand(depth)
        while BINDING.get(operator := self.peek(), 0) > binding:
            self.tokens.pop()
            depth += 1  # a long sum is a deep tree too
            right = self.expression(UNARY_BINDING if operator == "^" else BINDING[operator], depth)
            left = Call(operator, (left, right))
        return left

    def operand(self, depth: int) -> Node:
        if depth > EXPRESSION_DEPTH:
            raise InputError(
                f"an expression may nest or chain {EXPRESSION_DEPTH} operations; split this one"
            )
        if not self.tokens or (self.tokens[-1][0] == "sign" and self.peek() not in "+-(["):
            raise self.fault("a number, a name or '('")
        kind, token = self.tokens.pop()
        if kind == "number":
            return float(token)
        if token in ("+", "-"):
            inner = self.expression(UNARY_BINDING, depth + 1)
            return inner if token == "+" else Call("negative", (inner,))
        if token == "(":
            inner = self.expression(0, depth + 1)
            self.expect(")")
            return inner
        if token == "[":
            return Call("[]", self.arguments("]", depth))
        if self.peek() == "(":
            self.tokens.pop()
            return Call(token, self.arguments(")", depth))
        self.names.add(token)
        return token

    def arguments(self, closing: str, depth: int) -> tuple[Node, ...]:
        found = [] if self.peek() == closing else [self.expression(0, depth + 1)]
        while self.peek() == ",":
            self.tokens.pop()
            found.append(self.expression(0, depth + 1))
        self.expect(closing)
        return tuple(found)
