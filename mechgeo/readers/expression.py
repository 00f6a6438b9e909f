"""Parse and evaluate the arithmetic that users type, such as `2*r*sin(phi)`.

The text is parsed into a tree, and is never passed to Python's `eval`. Trigonometry works in
degrees, as in AutoCAD's calculator, and `^` and `**` are both powers. Names may stand for numpy
arrays.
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
"""The functions and operators that an expression may use, by name."""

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
"""A number, a name such as `phi` or `C.x`, or any other sign."""

SPELLINGS = {"**": "^", "−": "-", "·": "*", "×": "*"}
"""Other ways to write an operator."""

PRECEDENCE = {"<": 1, "+": 2, "-": 2, "*": 3, "/": 3, "&": 3, "^": 5}
"""How tightly each binary operator binds.

`<` and `&` mean something only in AutoCAD's calculator, whose table of functions has them.
"""

UNARY_PRECEDENCE = 4
"""A sign binds more tightly than a product and less than a power, so `-2^2` is -4."""

CACHED_EXPRESSIONS = 4096
"""How many parsed expressions are kept for reuse."""


class Call(NamedTuple):
    """A function or an operator with its arguments. `[a, b, c]` is the function "[]"."""

    function: str
    arguments: tuple[Node, ...]


Node = float | str | Call
"""A node of an expression's tree: a number, a name or a call."""


@dataclass(frozen=True)
class Expression:
    """A parsed expression, which can be evaluated many times.

    Attributes:
        text: The expression as it was typed.
        tree: Its root node.
        names: The variables that it reads.
    """

    text: str
    tree: Node
    names: frozenset[str]

    def evaluate(self, values: Mapping[str, Any], functions: Functions = FUNCTIONS) -> Any:
        """Return the value, which is NaN or infinite where there is no real one.

        Args:
            values: A number or a numpy array for each variable.
            functions: The functions and operators that may be used.

        Raises:
            InputError: A name is unknown, or a function has the wrong arguments.
        """
        with np.errstate(all="ignore"):
            return self._value(self.tree, values, functions)

    def number(self, values: Mapping[str, Any]) -> float:
        """Return the value as one number, and raise `InputError` if it is not finite."""
        value = float(self.evaluate(values))
        if not math.isfinite(value):
            raise InputError(f"{self.text!r} has no finite value")
        return value

    def _value(self, node: Node, values: Mapping[str, Any], functions: Functions) -> Any:
        """Evaluate one node of the tree, and those below it."""
        if isinstance(node, float):
            return node

        if isinstance(node, str):
            if node in values:
                return values[node]
            if node in CONSTANTS:
                return CONSTANTS[node]
            raise unknown("name", node, values)

        name = node.function
        if name not in functions:
            if not name[0].isalpha():
                raise InputError(f"{name!r} cannot stand in {self.text!r}")
            raise unknown("function", name, functions.keys() - OPERATORS.keys())

        arguments = [self._value(argument, values, functions) for argument in node.arguments]
        try:
            return functions[name](*arguments)
        except TypeError:
            raise InputError(f"wrong arguments for {name!r} in {self.text!r}") from None


@lru_cache(maxsize=CACHED_EXPRESSIONS)
def parse(text: str) -> Expression:
    """Parse an expression. Its names and functions are not looked up until it is evaluated.

    Raises:
        InputError: The text is no expression, is too long, or is nested too deeply.
    """
    if len(text) > EXPRESSION_LENGTH:
        raise InputError(
            f"an expression may have {EXPRESSION_LENGTH} characters; this has {len(text)}"
        )

    parser = _ExpressionParser(text)
    tree = parser.expression(precedence=0, depth=0)
    parser.expect("")

    variables = parser.names - CONSTANTS.keys()
    return Expression(text, tree, frozenset(variables))


def _tokenise(text: str) -> list[tuple[str | None, str]]:
    """Return each token's kind ("number", "name" or "sign") and its text."""
    tokens = []
    for match in TOKEN.finditer(text):
        written = match.group().strip()
        tokens.append((match.lastgroup, SPELLINGS.get(written, written)))
    return tokens


class _ExpressionParser:
    """Builds the tree of one expression by precedence climbing.

    Attributes:
        text: The whole expression, for messages.
        names: The names that have been read so far.
        tokens: The tokens that are still to be read, with the next one last.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.names: set[str] = set()
        self.tokens = _tokenise(text)
        self.tokens.reverse()

    def peek(self) -> str:
        """Return the next token without consuming it, or "" at the end."""
        if not self.tokens:
            return ""
        return self.tokens[-1][1]

    def syntax_error(self, wanted: str) -> InputError:
        """Return the error that says that the next token is not what was wanted."""
        found = repr(self.peek()) if self.tokens else "the end"
        return InputError(f"cannot read {self.text!r}: expected {wanted}, found {found}")

    def expect(self, token: str) -> None:
        """Consume this token, which must come next. "" stands for the end of the text."""
        if self.peek() != token:
            wanted = repr(token) if token else "an operator"
            raise self.syntax_error(wanted)
        if self.tokens:
            self.tokens.pop()

    def expression(self, precedence: int, depth: int) -> Node:
        """Read operands for as long as their operators bind more tightly than `precedence`."""
        left = self.operand(depth)
        while PRECEDENCE.get(self.peek(), 0) > precedence:
            _, operator = self.tokens.pop()
            depth += 1  # a long sum is a deep tree too
            if operator == "^":  # powers group from the right
                right = self.expression(UNARY_PRECEDENCE, depth)
            else:
                right = self.expression(PRECEDENCE[operator], depth)
            left = Call(operator, (left, right))
        return left

    def at_operand(self) -> bool:
        """Return whether the next token can begin an operand."""
        if not self.tokens:
            return False
        kind, token = self.tokens[-1]
        return kind != "sign" or token in "+-(["

    def operand(self, depth: int) -> Node:
        """Read a number, a name, a call, a signed operand, or something in brackets."""
        if depth > EXPRESSION_DEPTH:
            raise InputError(
                f"an expression may nest or chain {EXPRESSION_DEPTH} operations; split this one"
            )
        if not self.at_operand():
            raise self.syntax_error("a number, a name or '('")

        kind, token = self.tokens.pop()
        if kind == "number":
            return float(token)
        if token == "+":
            return self.expression(UNARY_PRECEDENCE, depth + 1)
        if token == "-":
            inner = self.expression(UNARY_PRECEDENCE, depth + 1)
            return Call("negative", (inner,))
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
        """Read expressions with commas between them, and then the closing bracket."""
        arguments = []
        if self.peek() != closing:
            arguments.append(self.expression(0, depth + 1))
        while self.peek() == ",":
            self.tokens.pop()
            arguments.append(self.expression(0, depth + 1))
        self.expect(closing)
        return tuple(arguments)
