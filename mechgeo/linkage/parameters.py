"""The `[parameters]` of a mechanism file: their values, their order and their units."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from mechgeo.errors import InputError
from mechgeo.limits import PARAMETERS
from mechgeo.linkage.by_hand import FOUND_ANGLE, ConversionFinder, Conversions
from mechgeo.linkage.fields import Numbers, Places, Uses, at_key, learn_uses, table, text
from mechgeo.linkage.powers import PURE, powers_of
from mechgeo.quantities import bounded
from mechgeo.readers.expression import CONSTANTS, Expression, parse
from mechgeo.readers.units import (
    BASE,
    QUANTITIES,
    RADIANS,
    SIZES,
    Powers,
    Units,
    UnitsByName,
    read_value,
    split_unit,
    unit_named,
)

DOUBTFUL_UNIT = "cm"
"""Ten times a length is too common to be taken for a conversion."""


@dataclass(frozen=True)
class Dimension:
    """A parameter of the file. Its numbers are in its own unit.

    Attributes:
        value: A number, or an expression of other parameters.
        unit: The unit that the file states, if it does.
        low: The least value that a synthesis may give it.
        high: The greatest.
        is_converted: Whether it is a constant whose text converts degrees to radians by hand.
    """

    value: float | str
    unit: str | None = None
    low: float | None = None
    high: float | None = None
    is_converted: bool = False

    @property
    def formula(self) -> Expression | None:
        """Its expression without any unit at the end, if it follows from other parameters."""
        if not isinstance(self.value, str):
            return None
        number, _ = split_unit(self.value)
        return parse(number)


class WorkedOut(NamedTuple):
    """The parameters of a file, worked out.

    Attributes:
        values: Each one's value, in its own unit.
        expressions: What gives that, for each that follows from others.
        powers: For such a one with no unit, its powers of the file's units, if it has any.
    """

    values: dict[str, float]
    expressions: dict[str, Expression]
    powers: dict[str, Powers]


class Parameters:
    """The parameters of a file, each of which has its value in a unit of its own.

    That is the unit which the file states, or else the file's unit for what its use shows it to be.

    Args:
        given: What `[parameters]` says.
        bare: The units of the file's bare numbers.
        states_units: Whether it has the key `units`. If not, it may convert units by hand.

    Attributes:
        dimensions: Each parameter, as the file gives it.
        bare: The units of the file's bare numbers.
        units: The unit of each parameter, as far as its uses have been learnt.
        order: Their names, each after those that its expression has.
    """

    def __init__(self, given: Any, bare: Units, states_units: bool) -> None:
        self.dimensions = _dimensions(given, states_units)
        self.bare = bare
        self.units = {name: dimension.unit for name, dimension in self.dimensions.items()}
        self.order = _evaluation_order(self.dimensions)
        self._states_units = states_units
        self._uses: Uses = {}
        self._places: Places = {}
        self._find_conversions()

    def numbers(self, given: Mapping[str, float]) -> Numbers:
        """What reads the file's numbers, with `given` in place of the parameters' own values."""
        return Numbers(self.worked_out(given).values, self._heeded_units(), self.bare)

    def worked_out(self, given: Mapping[str, float]) -> WorkedOut:
        """Work out each parameter in its turn, with `given` in place of their own values."""
        found = WorkedOut({}, {}, {})
        units: dict[str, str | Powers | None] = dict(self._heeded_units())
        for name in self.order:
            dimension = self.dimensions[name]
            value = given.get(name, dimension.value)
            with at_key(f"parameters.{name}"):
                if isinstance(value, str):
                    found.expressions[name] = expression = self._expression(name, value, units)
                    found.values[name] = bounded(repr(value), expression.number(found.values))
                else:
                    found.values[name] = Numbers({}).number(value, None)

            # With no unit it is worked out in the file's, and another may want it in others.
            if self.units[name] is None and dimension.formula:
                powers = powers_of(dimension.formula.tree, units, found.values)
                if powers != PURE:
                    found.powers[name] = units[name] = powers
        return found

    def _heeded_units(self) -> UnitsByName:
        return {**self.units, **dict.fromkeys(self._as_they_stand)}

    def _expression(
        self, name: str, written: str, units: Mapping[str, str | Powers | None]
    ) -> Expression:
        """What gives a parameter in its own unit, from the others in theirs."""
        unit = self.units[name]
        if name in self._self_converting and not self._states_units:
            others = {other: each for other, each in units.items() if each != unit}
            return read_value(split_unit(written)[0], None, others, self.bare)
        return read_value(written, unit, units, self.bare)

    def learn(self, uses: Uses, places: Places) -> bool:
        """Take the units from these uses too. Return whether that may change any number."""
        self._places |= places
        for name, kinds in uses.items():
            self._uses[name] = [*self._uses.get(name, []), *kinds]
        for name in reversed(self.order):
            dimension = self.dimensions[name]
            if dimension.formula and dimension.unit is None and name in self._uses:
                learn_uses(self._uses, dimension.formula.tree, self._uses[name][0])

        before = (self.units, self._as_they_stand, self._self_converting)
        self.units = dict.fromkeys(self.units)
        for name in self.order:
            self.units[name] = self._unit(name)
        self._find_conversions()
        is_stated = any(dimension.unit in SIZES for dimension in self.dimensions.values())
        return is_stated and (self.units, self._as_they_stand, self._self_converting) != before

    @property
    def unconverted(self) -> list[str]:
        """Those whose stated unit expressions do not heed. Each has a note that says so."""
        misused = [name for name in self.dimensions if self._is_misused(name)]
        return misused + self._as_they_stand

    @property
    def notes(self) -> list[str]:
        """A warning for each stated unit that cannot be converted, or perhaps should not be."""
        notes = []
        for name, dimension in self.dimensions.items():
            stated = dimension.unit
            if self._is_misused(name):
                used_as = QUANTITIES[self._measures(name)[0]]
                notes.append(
                    f"parameters.{name}: it is used as {used_as}, which cannot be in {stated}, "
                    f"so its number is taken in {self.units[name]}"
                )
            elif sentence := self._conversion_note(name):
                notes.append(f"parameters.{name}: {sentence}")
            elif stated and stated not in SIZES:
                notes.append(
                    f"parameters.{name}: {stated!r} is no unit that mechgeo converts "
                    f"({', '.join(SIZES)}), so its number is used as it stands"
                )
        return notes

    def _measures(self, name: str) -> list[str]:
        """Its uses as a length or as an angle."""
        return [kind for kind in self._uses.get(name, []) if kind in QUANTITIES]

    def _conversion_note(self, name: str) -> str | None:
        unit = self.units[name]
        if name in self._as_they_stand:
            return (
                f"the file converts from {unit} by hand, so expressions take its number as it "
                "stands; with the key `units` they would convert it"
            )
        if name in self._self_converting and not self._states_units:
            return f"its expression converts to {unit} by hand, so mechgeo does not"
        if name in self._self_converting:
            return f"its expression is worked out in {unit}, and seems to convert to that again"
        if name not in self._doubtful:
            return None
        if unit == RADIANS:
            return (
                "expressions take it in degrees, and one seems to take it for radians; "
                f"there write radians({name})"
            )
        return (
            f"expressions take it in mm, not {unit}; "
            f"if the factor {SIZES[unit or '']:g} is there to convert it, leave that out"
        )

    def _find_conversions(self) -> None:
        """Decide which conversions the file makes for itself, and which it only may."""
        self._as_they_stand: list[str] = []
        self._self_converting = [
            name for name, each in self.dimensions.items() if each.is_converted
        ]
        self._doubtful: list[str] = []
        # A factor such as 25.4 converts nothing in a file whose lengths are not in mm.
        suspects = [unit for unit in SIZES if unit not in BASE] if self.bare == BASE else [RADIANS]
        if not any(unit in suspects for unit in self.units.values()):
            return

        others = {name: unit for each in self._places.values() for name, unit in each.items()}
        finder = self._finder({**others, **self.units}, self.bare)
        parts = [finder.at(tree, place) for tree, place in self._places]
        parts += finder.derived.values()
        for name, dimension in self.dimensions.items():
            unit = self.units[name]
            if dimension.formula and dimension.unit is not None:
                own = self._finder(self.units, self.bare.including(unit))
                parts.append(own.at(dimension.formula.tree, BASE.in_place_of(unit)))
                if unit in suspects and self._converts_to(unit, parts[-1]):
                    self._self_converting.append(name)
        found = Conversions.of_all(parts)

        # Those of one unit go together, since they may stand in a ratio.
        for unit in suspects:
            names = [name for name, dimension in self.dimensions.items() if dimension.unit == unit]
            names = [name for name in names if not self._is_misused(name)]
            by_hand = [name for name in names if name in found.by_hand]
            is_always = bool(by_hand) and found.relied_on.isdisjoint(names)
            if unit == DOUBTFUL_UNIT:
                self._doubtful += by_hand if is_always else []
            elif is_always and not self._states_units:
                self._as_they_stand += names
            else:
                self._doubtful += by_hand

    def _converts_to(self, unit: str | None, found: Conversions) -> bool:
        """Whether an expression turns mm or degrees into this unit by hand."""
        units = {**self.units, FOUND_ANGLE: BASE.angle}
        base = BASE.in_place_of(unit)
        return unit != DOUBTFUL_UNIT and any(units[name] == base for name in found.by_hand)

    def _finder(self, units: UnitsByName, working: Units) -> ConversionFinder:
        constants = {}
        formulas = {}
        for name in self.order:
            dimension = self.dimensions[name]
            if dimension.formula and dimension.unit is None:
                formulas[name] = dimension.formula.tree
            elif not isinstance(dimension.value, str) and self.units[name] not in SIZES:
                constants[name] = dimension.value
        return ConversionFinder(units, constants, formulas, working)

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


def _constant(value: Any, unit: str | None) -> float:
    """A number, or an expression with no names, in a parameter's own `unit`."""
    if not isinstance(value, str):
        return Numbers({}).number(value, None)
    return bounded(repr(value), read_value(value, unit, {}, BASE).number({}))


def _dimensions(parameters: Any, states_units: bool) -> dict[str, Dimension]:
    with at_key("parameters"):
        count = len(table(parameters))
        if count > PARAMETERS:
            raise InputError(f"a mechanism may have {PARAMETERS} parameters, and this has {count}")

    dimensions = {}
    for name, value in parameters.items():
        with at_key(f"parameters.{name}"):
            dimensions[name] = _dimension(name, value, states_units)
    return dimensions


def _dimension(name: str, given: Any, states_units: bool) -> Dimension:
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

    low = _constant(given["min"], unit) if "min" in given else None
    high = _constant(given["max"], unit) if "max" in given else None
    if low is not None and high is not None and low >= high:
        raise InputError("`min` must be less than `max`")

    if isinstance(number, str) and parse(number).names:
        return Dimension(value, unit, low, high)
    if isinstance(number, str) and unit == RADIANS:  # such as "atan(3/4) * pi/180"
        finder = ConversionFinder({}, {}, {}, BASE.including(RADIANS))
        if finder.at(parse(number).tree, BASE.angle).by_hand:
            found = _constant(value, unit) if states_units else _constant(number, None)
            return Dimension(found, unit, low, high, is_converted=True)
    return Dimension(_constant(value, unit), unit, low, high)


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
