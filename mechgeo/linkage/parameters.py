"""The `[parameters]` of a mechanism file: their values, their order and their units."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mechgeo.errors import InputError
from mechgeo.limits import PARAMETERS
from mechgeo.linkage.fields import (
    BY_HAND,
    IN_A_LENGTH,
    Numbers,
    Uses,
    at_key,
    converted_by_hand,
    learn_uses,
    table,
    text,
)
from mechgeo.quantities import bounded
from mechgeo.readers.expression import CONSTANTS, Expression, parse
from mechgeo.readers.units import BASE, QUANTITIES, SIZES, Units, read_value, split_unit, unit_named


@dataclass(frozen=True)
class Dimension:
    """A parameter of the file. Its numbers are in its own unit.

    Attributes:
        value: A number, or an expression of other parameters.
        unit: The unit that the file states, if it does.
        low: The least value that a synthesis may give it.
        high: The greatest.
    """

    value: float | str
    unit: str | None = None
    low: float | None = None
    high: float | None = None

    @property
    def formula(self) -> Expression | None:
        """Its expression without any unit at the end, if it follows from other parameters."""
        if not isinstance(self.value, str):
            return None
        number, _ = split_unit(self.value)
        return parse(number)


class Parameters:
    """The parameters of a file, each of which has its value in a unit of its own.

    That is the unit which the file states, or else the file's unit for what its use shows it to be.

    Attributes:
        dimensions: Each parameter, as the file gives it.
        bare: The units of the file's bare numbers.
        units: The unit of each parameter, as far as its uses have been learnt.
        order: Their names, each after those that its expression has.
    """

    def __init__(self, given: Any, bare: Units) -> None:
        self.dimensions = _dimensions(given)
        self.bare = bare
        self.units = {name: dimension.unit for name, dimension in self.dimensions.items()}
        self.order = _evaluation_order(self.dimensions)
        self._uses: Uses = {}

    def numbers(self, given: Mapping[str, float]) -> Numbers:
        """What reads the file's numbers, with `given` in place of the parameters' own values."""
        values: dict[str, float] = {}
        for name in self.order:
            value = given.get(name, self.dimensions[name].value)
            with at_key(f"parameters.{name}"):
                values[name] = _evaluated(value, self.units[name], values, self.units, self.bare)
        return Numbers(values, self.units, self.bare)

    def learn(self, uses: Uses) -> bool:
        """Take the units from these uses too. Return whether that may change any number."""
        for name, kinds in uses.items():
            self._uses[name] = [*self._uses.get(name, []), *kinds]
        for name in reversed(self.order):
            dimension = self.dimensions[name]
            if dimension.formula and dimension.unit is None and name in self._uses:
                learn_uses(self._uses, dimension.formula.tree, self._uses[name][0])

        before = self.units
        self.units = dict.fromkeys(before)
        for name in self.order:
            self.units[name] = self._unit(name)
        is_stated = any(dimension.unit in SIZES for dimension in self.dimensions.values())
        return is_stated and self.units != before

    @property
    def misused(self) -> list[str]:
        """Those that state a length's unit and serve only as angles, or the other way round."""
        return [name for name in self.dimensions if self._is_misused(name)]

    @property
    def notes(self) -> list[str]:
        """A warning for each stated unit that cannot be converted, or perhaps should not be."""
        notes = []
        by_hand = self._converted_by_hand()
        for name, dimension in self.dimensions.items():
            stated = dimension.unit
            if self._is_misused(name):
                used_as = QUANTITIES[self._measures(name)[0]]
                notes.append(
                    f"parameters.{name}: it is used as {used_as}, which cannot be in {stated}, "
                    f"so its number is taken in {self.units[name]}"
                )
            elif IN_A_LENGTH in self._uses.get(name, []):
                notes.append(
                    f"parameters.{name}: an expression for a length takes it in degrees; "
                    f"for the length of an arc, write radians({name})"
                )
            elif stated and name in by_hand:
                notes.append(
                    f"parameters.{name}: it is converted from {stated} already, and an expression "
                    "seems to convert it again; if so, leave out that factor or the `unit`"
                )
            elif stated and stated not in SIZES:
                notes.append(
                    f"parameters.{name}: {stated!r} is no unit that mechgeo converts "
                    f"({', '.join(SIZES)}), so its number is used as it stands"
                )
        return notes

    def _measures(self, name: str) -> list[str]:
        """Its uses as a length or as an angle."""
        return [kind for kind in self._uses.get(name, []) if kind in QUANTITIES]

    def _converted_by_hand(self) -> set[str]:
        """Those that some expression multiplies by the millimetres in their unit."""
        names = {name for name, kinds in self._uses.items() if BY_HAND in kinds}
        for dimension in self.dimensions.values():
            if dimension.formula:
                names.update(converted_by_hand(dimension.formula.tree, self.units))
        return names

    def _is_misused(self, name: str) -> bool:
        stated = self.dimensions[name].unit
        kinds = self._measures(name)
        return stated in SIZES and bool(kinds) and BASE.in_place_of(stated) not in kinds

    def _unit(self, name: str) -> str | None:
        dimension = self.dimensions[name]
        if self._is_misused(name):
            return self.bare.in_place_of(self._measures(name)[0])
        if dimension.unit is not None:
            return dimension.unit
        if name in self._uses:
            return self.bare.in_place_of(self._uses[name][0])
        if dimension.formula:
            return self._unit_of_terms(dimension.formula)
        return None

    def _unit_of_terms(self, formula: Expression) -> str | None:
        """The file's unit for an expression such as `2*r`, if that of its terms is known."""
        terms: Uses = {}
        result = "result"
        learn_uses(terms, formula.tree, result)
        for name, kinds in terms.items():
            if result in kinds and self.units.get(name) in SIZES:
                return self.bare.in_place_of(self.units[name])
        return None


def _evaluated(
    value: Any,
    unit: str | None,
    values: Mapping[str, float],
    units: Mapping[str, str | None],
    bare: Units,
) -> float:
    """A parameter's number or expression, in its own `unit`."""
    if not isinstance(value, str):
        return Numbers({}).number(value, None)
    return bounded(repr(value), read_value(value, unit, units, bare).number(values))


def _dimensions(parameters: Any) -> dict[str, Dimension]:
    with at_key("parameters"):
        count = len(table(parameters))
        if count > PARAMETERS:
            raise InputError(f"a mechanism may have {PARAMETERS} parameters, and this has {count}")

    dimensions = {}
    for name, value in parameters.items():
        with at_key(f"parameters.{name}"):
            dimensions[name] = _dimension(name, value)
    return dimensions


def _dimension(name: str, given: Any) -> Dimension:
    if not name.isidentifier():
        raise InputError("a parameter's name is letters, digits and _, and starts with a letter")
    if name in CONSTANTS:
        raise InputError(f"{name} is a constant; give the parameter another name")
    if not isinstance(given, Mapping):
        given = {"value": given}
    table(given, ["value", "unit", "min", "max"], required=["value"])

    value = given["value"]
    number, unit = split_unit(value) if isinstance(value, str) else (value, None)
    if "unit" in given:
        unit = unit_named(text(given["unit"])) or given["unit"]

    def constant(key: str) -> float:
        return _evaluated(given[key], unit, {}, {}, BASE)

    low = constant("min") if "min" in given else None
    high = constant("max") if "max" in given else None
    if low is not None and high is not None and low >= high:
        raise InputError("`min` must be less than `max`")

    is_derived = isinstance(number, str) and parse(number).names
    return Dimension(value if is_derived else constant("value"), unit, low, high)


def _evaluation_order(dimensions: Mapping[str, Dimension]) -> list[str]:
    """The parameters, each after those that its expression names."""
    needs = {
        name: dimension.formula.names if dimension.formula else ()
        for name, dimension in dimensions.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise InputError(
            f"parameters.{cycle[0]} is defined by itself: {' -> '.join(cycle)}"
        ) from None
    return [name for name in order if name in dimensions]
