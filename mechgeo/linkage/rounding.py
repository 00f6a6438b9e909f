"""The numbers of a mechanism file that may have been rounded, and how far each may be off.

A number is rounded at its last decimal, so 141.421 stands for anything within 0.0005 of it. A whole
number, such as 100 or 100.0, is exact. So is zero, and so is a short factor in an expression.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from mechgeo.readers.toml import PaddedNumber
from mechgeo.vectors import Vector

GEOMETRY = ("parameters", "radius", "points", "links", "loop")
"""The keys of the file under which the links' dimensions stand."""

NOT_DIMENSIONS = ("min", "max", "pitch", "gap")
"""Keys under those whose numbers do not place a link's points."""

MOST_DIGITS = 12
"""A number with more significant digits was computed, and not typed."""

FEWEST_IN_EXPRESSION = 3
"""With fewer decimals, a number in an expression is an exact factor, as in `0.5*a`."""

DECIMAL = re.compile(r"(?<![\w.])\d*\.\d+(?:[eE][-+]?\d+)?")
LONE_DECIMAL = re.compile(rf"\s*[-+]?{DECIMAL.pattern}\s*[^\W\d]*°?\s*")
"""A text that is one number, perhaps with its unit."""

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class RoundedNumber:
    """One number of the file.

    Attributes:
        path: The keys and the indices that lead to it.
        value: The number as it was typed. In a text it has no sign.
        decimals: To how many decimals it was rounded.
        span: Where it begins and ends, if it stands in a text.
    """

    path: Path
    value: float
    decimals: int
    span: tuple[int, int] | None = None

    @property
    def rounding(self) -> float:
        """How far it may be from the true number: half a unit of its last decimal."""
        return 0.5 * 10.0**-self.decimals

    @property
    def key(self) -> str:
        """Its place, as an error would name it."""
        if self.path[0] == "loop":
            return f"{self.path[-1]} of the loop's row {int(self.path[1]) + 1}"
        if self.path[0] == "parameters":
            return str(self.path[1])
        return ".".join(step for step in self.path if isinstance(step, str))


def rounded_numbers(tables: Mapping[str, Any]) -> list[RoundedNumber]:
    """Return every dimension in a file's tables that may have been rounded."""
    found: list[RoundedNumber] = []
    for key in GEOMETRY:
        found += _numbers_in(tables.get(key), (key,))
    return found


def with_numbers(tables: Mapping[str, Any], values: Mapping[RoundedNumber, float]) -> Any:
    """Return the tables with these values in place of the typed ones."""
    changed = tables
    # The last of a text goes first, so that the others keep their places in it.
    for number in sorted(values, key=lambda number: number.span or (0, 0), reverse=True):
        changed = _replaced(changed, number.path, number.span, float(values[number]))
    return changed


def _replaced(node: Any, path: Path, span: tuple[int, int] | None, value: float) -> Any:
    if not path:
        return f"{node[: span[0]]}{value!r}{node[span[1] :]}" if span else value
    copied: Any = dict(node) if isinstance(node, Mapping) else list(node)
    copied[path[0]] = _replaced(copied[path[0]], path[1:], span, value)
    return copied


def _numbers_in(node: Any, path: Path) -> Iterator[RoundedNumber]:
    if isinstance(node, Mapping):
        for key, inner in node.items():
            if key not in NOT_DIMENSIONS or len(path) == 1:
                yield from _numbers_in(inner, (*path, key))
    elif isinstance(node, list | tuple | Vector | np.ndarray):
        numbers: list[RoundedNumber] = []
        for index, inner in enumerate(node):
            numbers += _numbers_in(inner, (*path, index))
        is_table = path == ("loop",)
        yield from numbers if is_table else _with_dropped_zeros(numbers)
    elif isinstance(node, str):
        yield from _numbers_in_text(node, path)
    elif isinstance(node, float | np.floating):
        typed = node.text if isinstance(node, PaddedNumber) else str(node)
        if decimals := _decimals(typed):
            yield RoundedNumber(path, float(node), decimals)


def _numbers_in_text(text: str, path: Path) -> Iterator[RoundedNumber]:
    fewest = 1 if LONE_DECIMAL.fullmatch(text) else FEWEST_IN_EXPRESSION
    for match in DECIMAL.finditer(text):
        decimals = _decimals(match[0])
        if decimals >= fewest:
            yield RoundedNumber(path, float(match[0]), decimals, match.span())


def _decimals(typed: str) -> int:
    """Return to how many decimals a number is rounded, or 0 if it is exact."""
    number = Decimal(typed)
    if not number or not number.is_finite():
        return 0
    _, digits, exponent = number.as_tuple()
    decimals = max(-int(exponent), 0)
    is_whole = decimals == 1 and digits[-1] == 0
    return 0 if is_whole or len(digits) > MOST_DIGITS else decimals


def _with_dropped_zeros(numbers: list[RoundedNumber]) -> Iterator[RoundedNumber]:
    """The numbers of a vector are copied together, so the 0.5 of [0.866025, 0.5] is 0.500000.

    They may have been copied to so many decimals, or to so many significant digits.
    """
    most_decimals = max((number.decimals for number in numbers), default=0)
    most_digits = max((number.decimals + _magnitude(number) for number in numbers), default=0)
    for number in numbers:
        decimals = min(most_decimals, most_digits - _magnitude(number))
        yield replace(number, decimals=max(decimals, number.decimals))


def _magnitude(number: RoundedNumber) -> int:
    return math.floor(math.log10(abs(number.value)))
