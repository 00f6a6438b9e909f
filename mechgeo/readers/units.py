"""The units of lengths and angles, and values that are typed with one, such as `0.1m`.

mechgeo works in millimetres and degrees. Any other unit is converted where it is read or shown.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from mechgeo.errors import InputError, unknown
from mechgeo.quantities import DEGREES, MILLIMETRES, finite
from mechgeo.readers.expression import TOKEN, Call, Expression, Node, parse
from mechgeo.readers.notation import read_numeral, read_unit

RADIANS = "rad"

LENGTHS = {MILLIMETRES: 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
"""The millimetres in each unit of length."""

ANGLES = {DEGREES: 1.0, RADIANS: math.degrees(1)}
"""The degrees in each unit of angle."""

SIZES = LENGTHS | ANGLES

QUANTITIES = {MILLIMETRES: "a length", DEGREES: "an angle"}
"""What each of mechgeo's own units measures."""

TRIGONOMETRY = ("sin", "cos", "tan", "cot")
"""The functions whose arguments are angles."""

INVERSE_TRIGONOMETRY = ("asin", "acos", "atan", "atan2")

SURE_DIGITS = 15
"""A converted number is rounded to these, so that 0.3 in is 7.62 mm and not 7.619999999999999."""

UnitsByName = Mapping[str, str | None]


class Units(NamedTuple):
    """A unit for lengths and one for angles."""

    length: str = MILLIMETRES
    angle: str = DEGREES

    def in_place_of(self, unit: str | None) -> str | None:
        """The one of these that measures the same as `unit`, or else `unit` itself."""
        if unit in LENGTHS:
            return self.length
        if unit in ANGLES:
            return self.angle
        return unit

    def including(self, unit: str | None) -> "Units":
        """These units, with `unit` in place of the one that measures the same."""
        if unit in LENGTHS:
            return Units(str(unit), self.angle)
        if unit in ANGLES:
            return Units(self.length, str(unit))
        return self


BASE = Units()
"""Millimetres and degrees."""


class Powers(NamedTuple):
    """The powers of length and of angle in a quantity, which is in a file's bare units."""

    length: float = 0.0
    angle: float = 0.0


def unit_named(word: str) -> str | None:
    """The symbol of the unit of length or angle that a word spells: "in" for "inches"."""
    known = read_unit(word)
    for symbol, size in SIZES.items():
        if known == (BASE.in_place_of(symbol), size):
            return symbol
    return None


def factor(unit: str | None, wanted: str | None) -> float:
    """How many of `wanted` make one `unit`. Any unit but a length or an angle counts as 1."""
    return SIZES.get(unit or "", 1.0) / SIZES.get(wanted or "", 1.0)


def converted(value: float, unit: str | None, wanted: str | None) -> float:
    """A value in `unit`, given in the `wanted` unit of the same quantity."""
    ratio = factor(unit, wanted)
    if ratio == 1:
        return value
    if unit in ANGLES:  # no decimal fraction survives a factor of pi, so all digits are kept
        return math.degrees(value) if unit == RADIANS else math.radians(value)
    return float(f"{value * ratio:.{SURE_DIGITS}g}")


def split_unit(text: str) -> tuple[str, str | None]:
    """Return a value without the unit that ends it, and that unit: `1/4in` gives `1/4` and "in".

    A word is a unit only where an operator is due, so `2*m` is twice the parameter m.
    """
    tokens = list(TOKEN.finditer(text))
    if len(tokens) < 2:
        return text, None
    before, last = tokens[-2:]
    is_after_operand = before["sign"] in (None, ")")
    unit = unit_named(last.group()) if is_after_operand else None
    return (text[: last.start()], unit) if unit else (text, None)


def require_convertible(text: str, unit: str, wanted: str | None) -> None:
    """Raise `InputError` unless the `unit` that ends a value measures the same as `wanted`."""
    base = BASE.in_place_of(unit) or ""
    if base == BASE.in_place_of(wanted):
        return
    if wanted in SIZES:
        remedy = f"and {QUANTITIES[BASE.in_place_of(wanted) or '']} is wanted here"
    elif wanted is None:
        remedy = "and no unit is known here, so give a bare number"
    else:
        remedy = f"and {f'a value in {wanted}' if wanted else 'a pure number'} is wanted here"
    raise InputError(f"{text.strip()!r} is {QUANTITIES[base]}, {remedy}")


def read_value(
    text: str, wanted: str | None, units: Mapping[str, str | Powers | None], bare: Units
) -> Expression:
    """Read a number or an expression, which may end in a unit.

    It is worked out in that unit, or else in the `wanted` one.

    Args:
        text: Such as "45", "0.1m" or "l/2 + 1".
        wanted: The unit of the result, if it is known.
        units: The unit of each name's value, or its powers of the `bare` units.
        bare: The unit of whichever of length and angle the result is not.

    Returns:
        An expression that takes each name in its own unit, and gives the `wanted` one.

    Raises:
        InputError: If the text is no expression, or its unit is of another quantity.
    """
    number, written = split_unit(text)
    if written:
        require_convertible(text, written, wanted)
    unit = written or wanted
    expression = parse(number)
    tree = _restated(expression.tree, units, bare, bare.including(unit))
    return replace(expression, tree=_scaled(tree, unit, wanted))


def _restated(
    node: Node, units: Mapping[str, str | Powers | None], bare: Units, working: Units
) -> Node:
    """The tree with each name converted to the `working` units, which its trigonometry takes."""
    if isinstance(node, str):
        unit = units.get(node)
        if isinstance(unit, Powers):
            ratio = factor(bare.length, working.length) ** unit.length
            ratio *= factor(bare.angle, working.angle) ** unit.angle
            return Call("*", (node, ratio))
        return _scaled(node, unit, working.in_place_of(unit))
    if not isinstance(node, Call):
        return node

    if node.function == "degrees":  # it converts what is in radians already
        units = {name: unit for name, unit in units.items() if unit != RADIANS}
    elif node.function == "radians":
        working = working.including(DEGREES)
    arguments = tuple(_restated(argument, units, bare, working) for argument in node.arguments)
    if node.function in TRIGONOMETRY:
        arguments = tuple(_scaled(angle, working.angle, DEGREES) for angle in arguments)
    call = Call(node.function, arguments)
    if node.function in INVERSE_TRIGONOMETRY:
        return _scaled(call, DEGREES, working.angle)
    return call


def _scaled(node: Node, unit: str | None, wanted: str | None) -> Node:
    ratio = factor(unit, wanted)
    if ratio == 1:
        return node
    if isinstance(node, float):
        return converted(node, unit, wanted)
    return Call("*", (node, ratio))


def read_units(text: str, default: Units) -> Units:
    """Read a choice of units, such as "m,rad" or "in". What it leaves out stays the `default`."""
    chosen: dict[str | None, str] = {}
    for word in text.split(","):
        unit = unit_named(word)
        if unit is None:
            raise unknown("unit", word.strip(), SIZES)
        other = chosen.setdefault(BASE.in_place_of(unit), unit)
        if other != unit:
            raise InputError(
                f"give one unit of length and one of angle, as in m,rad, not {other} and {unit}"
            )
    return Units(chosen.get(MILLIMETRES, default.length), chosen.get(DEGREES, default.angle))


def read_amount(what: str, given: float | str, base: str, bare: Units) -> float:
    """An option's length or angle in its `base` unit, which is mm or degrees.

    A number is in that unit already. Text is in the unit that ends it, or else in the `bare` one.
    """
    if not isinstance(given, str):
        return finite(what, given)
    number, unit = split_unit(given)
    numeral = read_numeral(number.strip())
    if not numeral or numeral.unit:
        raise InputError(f"{what} must be a finite number, not {given!r}")
    if unit:
        require_convertible(given, unit, base)
    return converted(numeral.value, unit or bare.in_place_of(base), base)
