"""Read the values of a mechanism's description, and name the key of any that is wrong."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.quantities import DEGREES, MILLIMETRES, bounded
from mechgeo.readers.expression import Call, Node, parse
from mechgeo.vectors import Vector

TRIGONOMETRY = ("sin", "cos", "tan", "cot")


class KeyedError(InputError):
    """An error that already says at which key it is."""


@contextmanager
def at_key(key: str) -> Iterator[None]:
    try:
        yield
    except KeyedError:
        raise
    except InputError as error:
        raise KeyedError(f"{key}: {error}") from error


def table(
    value: Any, keys: Iterable[str] | None = None, required: Iterable[str] = ()
) -> Mapping[str, Any]:
    """A table that has no keys but `keys`."""
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"expected a table of names and values, not {_brief(value)}")
    allowed = None if keys is None else list(keys)
    for key in value:
        if allowed is not None and key not in allowed:
            raise unknown("key", key, allowed)
    for key in required:
        if key not in value:
            raise InputError(f"the key {key!r} is missing")
    return value


def items(value: Any, *counts: int) -> list[Any]:
    """A list of one of these lengths, or of any if none is given."""
    listed = isinstance(value, list | tuple | Vector) or (
        isinstance(value, np.ndarray) and value.ndim == 1
    )
    if not listed or (counts and len(value) not in counts):
        length = f" of {' or '.join(map(str, counts))}" if counts else ""
        raise InputError(f"expected a list{length}, not {_brief(value)}")
    return list(value)


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, not {_brief(value)}")
    return value


def choice(what: str, value: Any, known: Iterable[str]) -> str:
    names = list(known)
    if text(value) not in names:
        raise unknown(what, value, names)
    return str(value)


def _brief(value: Any) -> str:
    shown = repr(value)
    return shown if len(shown) <= 60 else shown[:57] + "..."


class Numbers:
    """Evaluates numbers and expressions, and notes from its use the unit of each parameter."""

    def __init__(self, values: dict[str, float]) -> None:
        self.values = values
        self.units: dict[str, str] = {}

    def number(self, value: Any, unit: str | None) -> float:
        if isinstance(value, bool):
            raise InputError(f"expected a number, not {str(value).lower()}")
        if not isinstance(value, str):
            return bounded("a value", value)
        expression = parse(value)
        self._note(expression.tree, unit)
        return bounded(repr(value), expression.number(self.values))

    def vector(self, value: Any, unit: str | None = MILLIMETRES) -> Vector:
        return Vector(*(self.number(each, unit) for each in items(value, 2, 3)))

    def _note(self, node: Node, unit: str | None) -> None:
        if isinstance(node, str) and unit is not None:
            self.units.setdefault(node, unit)
        elif isinstance(node, Call):
            inner = unit if node.function in ("+", "-", "negative", "abs", "hypot") else None
            if node.function in ("*", "/") and sum(map(_has_dimension, node.arguments)) == 1:
                inner = unit
            for argument in node.arguments:
                self._note(argument, DEGREES if node.function in TRIGONOMETRY else inner)


def _has_dimension(node: Node) -> bool:
    if isinstance(node, Call):
        return node.function not in TRIGONOMETRY and any(map(_has_dimension, node.arguments))
    return isinstance(node, str)
