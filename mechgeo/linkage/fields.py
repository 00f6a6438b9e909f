"""Read the values in the tables of a mechanism file, and name the key of any that is wrong."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.quantities import DEGREES, MILLIMETRES, bounded
from mechgeo.readers.expression import Call, Node, parse
from mechgeo.vectors import Vector

TRIGONOMETRY = ("sin", "cos", "tan", "cot")
"""The functions whose arguments are angles."""

KEEP_UNIT = ("+", "-", "negative", "abs", "hypot")
"""The operations whose arguments have the unit of their result."""

LONGEST_SHOWN = 60
"""A wrong value is shown in an error with up to so many characters."""

Tables = dict[str, Mapping[str, Any]]
Name = TypeVar("Name", bound=str)


class KeyedError(InputError):
    """An error that already says at which key it is."""


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Put `key` before the message of an `InputError`, unless it has a key already."""
    try:
        yield
    except KeyedError:
        raise
    except InputError as error:
        raise KeyedError(f"{key}: {error}") from error


def table(
    value: Any, keys: Iterable[str] | None = None, required: Iterable[str] = ()
) -> Mapping[str, Any]:
    """`value`, if it is a table with all the `required` keys, and with none but `keys`."""
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"expected a table of names and values, not {_brief(value)}")
    if keys is not None:
        allowed = list(keys)
        for key in value:
            if key not in allowed:
                raise unknown("key", key, allowed)
    for key in required:
        if key not in value:
            raise InputError(f"the key {key!r} is missing")
    return value


def sub_tables(outer: Mapping[str, Any], key: str, keys: list[str] | None = None) -> Tables:
    """The tables under a key. Where they have fixed `keys`, a text is short for the first."""
    with at_key(key):
        named = table(outer.get(key, {}))
    found = {}
    for name, value in named.items():
        if keys and isinstance(value, str):
            value = {keys[0]: value}
        with at_key(f"{key}.{name}"):
            found[name] = table(value, keys)
    return found


def items(value: Any, *counts: int) -> list[Any]:
    """`value`, if it is a list of one of these lengths, or of any if none is given."""
    is_list = isinstance(value, list | tuple | Vector)
    is_array = isinstance(value, np.ndarray) and value.ndim == 1
    if (is_list or is_array) and (not counts or len(value) in counts):
        return list(value)
    expected = "a list"
    if counts:
        expected += " of " + " or ".join(map(str, counts))
    raise InputError(f"expected {expected}, not {_brief(value)}")


def text(value: Any) -> str:
    """`value`, if it is text."""
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, not {_brief(value)}")
    return value


def choice(what: str, value: Any, known: Iterable[Name]) -> Name:
    """`value`, if it is among the `known` names. `what` says in an error what it was to name."""
    names = list(known)
    if text(value) not in names:
        raise unknown(what, value, names)
    return names[names.index(value)]


def _brief(value: Any) -> str:
    shown = repr(value)
    if len(shown) <= LONGEST_SHOWN:
        return shown
    return shown[: LONGEST_SHOWN - 3] + "..."


class Numbers:
    """Evaluates numbers and expressions, and learns from their use the unit of each parameter.

    Attributes:
        values: The parameters' values.
        units: The unit in which each was first used.
    """

    def __init__(self, values: dict[str, float]) -> None:
        self.values = values
        self.units: dict[str, str] = {}

    def number(self, value: Any, unit: str | None) -> float:
        """A number or an expression, evaluated. `unit` is that of its place, if it is known."""
        if isinstance(value, bool):
            raise InputError(f"expected a number, not {str(value).lower()}")
        if not isinstance(value, str):
            return bounded("a value", value)
        expression = parse(value)
        self._learn_units(expression.tree, unit)
        return bounded(repr(value), expression.number(self.values))

    def vector(self, value: Any, unit: str | None = MILLIMETRES) -> Vector:
        """Two or three numbers or expressions, evaluated."""
        return Vector(*(self.number(each, unit) for each in items(value, 2, 3)))

    def _learn_units(self, node: Node, unit: str | None) -> None:
        if isinstance(node, str) and unit is not None:
            self.units.setdefault(node, unit)
        elif isinstance(node, Call):
            for argument in node.arguments:
                self._learn_units(argument, _unit_of_arguments(node, unit))


def _unit_of_arguments(call: Call, unit: str | None) -> str | None:
    """The unit of the parameters in a call whose result has `unit`, if that follows."""
    if call.function in TRIGONOMETRY:
        return DEGREES
    if call.function in KEEP_UNIT:
        return unit
    if call.function in ("*", "/") and sum(map(_has_dimension, call.arguments)) == 1:
        return unit
    return None


def _has_dimension(node: Node) -> bool:
    if isinstance(node, Call):
        return node.function not in TRIGONOMETRY and any(map(_has_dimension, node.arguments))
    return isinstance(node, str)
