"""Read the values in the tables of a mechanism file, and name the key of any that is wrong."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.quantities import DEGREES, MILLIMETRES, bounded
from mechgeo.readers.expression import Call, Node, parse
from mechgeo.readers.units import (
    BASE,
    TRIGONOMETRY,
    Units,
    UnitsByName,
    converted,
    factor,
    read_value,
    require_convertible,
    split_unit,
)
from mechgeo.vectors import Vector

KEEP_UNIT = ("+", "-", "negative", "abs", "hypot", "min", "max")
"""The operations whose arguments have the unit of their result."""

LONGEST_SHOWN = 60
"""A wrong value is shown in an error with up to so many characters."""

Tables = dict[str, Mapping[str, Any]]
Uses = dict[str, list[str]]
"""For each name, the unit of each place where it stands: "mm", "deg", or "" for a pure number."""
Places = dict[tuple[Node, str | None], UnitsByName]
"""Expressions with the unit of their place, and the units of any names that are no parameters."""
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
    """Evaluates the numbers and expressions of a file, and gives them in mm and degrees.

    An expression is worked out in the file's units, to which each parameter is converted.

    Attributes:
        values: The parameters' values, each in its own unit.
        units: The unit from which each is converted. One that has none is taken as it stands.
        bare: The units of the file's bare numbers.
        uses: What the places in which each parameter has stood so far show it to be.
        places: The expressions that have been read so far.
    """

    def __init__(
        self, values: dict[str, float], units: UnitsByName | None = None, bare: Units = BASE
    ) -> None:
        self.values = values
        self.units = units or {}
        self.bare = bare
        self.uses: Uses = {}
        self.places: Places = {}

    def number(self, value: Any, unit: str | None) -> float:
        """A number or an expression, evaluated. `unit` is that of its place, if it is known."""
        if isinstance(value, bool):
            raise InputError(f"expected a number, not {str(value).lower()}")
        written_in = self.bare.in_place_of(unit)
        if not isinstance(value, str):
            return bounded("a value", converted(bounded("a value", value), written_in, unit))

        number, suffix = split_unit(value)
        if suffix and parse(number).names:
            raise InputError(
                f"{value!r}: here only a plain number takes a unit; "
                "make this expression a parameter, or leave the unit out"
            )
        tree = parse(number).tree
        learn_uses(self.uses, tree, unit)
        self.places[tree, unit] = {}
        expression = read_value(value, suffix or written_in, self.units, self.bare)
        if suffix:
            require_convertible(value, suffix, unit)
        found = converted(expression.number(self.values), suffix or written_in, unit)
        return bounded(repr(value), found)

    def vector(self, value: Any, unit: str | None = MILLIMETRES) -> Vector:
        """Two or three numbers or expressions, evaluated. A `Vector` has been so already."""
        if isinstance(value, Vector):
            return Vector(*(bounded("a value", each) for each in value))
        return Vector(*(self.number(each, unit) for each in items(value, 2, 3)))

    def size(self, unit: str) -> float:
        """The mm or the degrees in a bare 1 of the file, at a place that has this `unit`."""
        return factor(self.bare.in_place_of(unit), unit)


def learn_uses(uses: Uses, node: Node, unit: str | None) -> None:
    """Add to `uses` the unit of each name in an expression whose result has `unit`, if it shows."""
    if isinstance(node, str) and unit is not None:
        uses.setdefault(node, []).append(unit)
    elif isinstance(node, Call):
        for argument in node.arguments:
            learn_uses(uses, argument, _unit_of_arguments(node, unit))


def _unit_of_arguments(call: Call, unit: str | None) -> str | None:
    """The unit of the parameters in a call whose result has `unit`, if that follows."""
    if call.function in TRIGONOMETRY:
        return DEGREES
    if call.function in KEEP_UNIT:
        return unit
    if call.function == "/" and _has_dimension(call.arguments[1]):
        return None
    if call.function in ("*", "/") and sum(map(_has_dimension, call.arguments)) == 1:
        return unit
    return None


def _has_dimension(node: Node) -> bool:
    if isinstance(node, Call):
        return node.function not in TRIGONOMETRY and any(map(_has_dimension, node.arguments))
    return isinstance(node, str)
