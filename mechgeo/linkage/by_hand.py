"""Find where a mechanism file converts a unit for itself, as `r * 25.4` does with r in inches.

Each place where a parameter stands in another unit than its own either converts it by hand, or
relies on mechgeo to do so. In a ratio of like units it does neither.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

from mechgeo.errors import InputError
from mechgeo.linkage.laws import RISES
from mechgeo.linkage.powers import powers_of
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.expression import CONSTANTS, Call, Node
from mechgeo.readers.units import (
    ANGLES,
    INVERSE_TRIGONOMETRY,
    RADIANS,
    SIZES,
    TRIGONOMETRY,
    Units,
    UnitsByName,
    factor,
)

FOUND_ANGLE = "(angle)"
"""Stands among the names for an angle in degrees that a function such as `atan` gives."""

MOST_NUMBERS = 3
"""A conversion is written with up to so many numbers, as `360 / (2 * pi)` is."""

LONGEST_PRODUCT = 10
"""Among more numbers than these, some would give the size of a unit by chance."""

ROUNDED_PI = 1e-3
"""How closely an angle's factor must be that of its unit, so that 180 / 3.14 counts."""

ROUNDED_INCH = 1e-4
"""How closely a length's must, so that 1 / 0.03937 counts."""

EXACT = 1e-9
"""How closely a power of ten must."""

PARTS_OF_A_TURN = (90.0, 180.0, 360.0)
"""What is divided by one of these is meant to be in degrees."""


@dataclass
class Conversions:
    """What some expressions do with the names in them that have a unit.

    Attributes:
        by_hand: Those that are multiplied by the size of their unit, or give an arc's length.
        relied_on: Those that are right somewhere only if mechgeo converts them.
        pending: Those of which the expression around this one has yet to tell.
        arcs: The angles in radians that multiply what may be a radius.
    """

    by_hand: set[str] = field(default_factory=set)
    relied_on: set[str] = field(default_factory=set)
    pending: set[str] = field(default_factory=set)
    arcs: set[str] = field(default_factory=set)

    @staticmethod
    def of_all(parts: Iterable["Conversions"]) -> "Conversions":
        whole = Conversions()
        for part in parts:
            whole.by_hand |= part.by_hand
            whole.relied_on |= part.relied_on
            whole.pending |= part.pending
            whole.arcs |= part.arcs
        return whole


class ConversionFinder:
    """Looks through expressions that are worked out in one pair of units.

    Args:
        units: The unit of each parameter, input and joint's value.
        constants: The value of each parameter that is a plain number with no unit.
        formulas: The expression of each that states no unit, after those that it names.
        working: The units in which the expressions are worked out.

    Attributes:
        derived: What each of the `formulas` does.
    """

    def __init__(
        self,
        units: UnitsByName,
        constants: Mapping[str, float],
        formulas: Mapping[str, Node],
        working: Units,
    ) -> None:
        self._units = {**units, FOUND_ANGLE: DEGREES}
        self._constants = {**constants, **CONSTANTS}
        self._working = working
        self.derived: dict[str, Conversions] = {}
        for name, tree in formulas.items():
            self.derived[name] = self._within(tree)

    def at(self, tree: Node, place: str | None) -> Conversions:
        """What a whole expression does, at a place whose unit is mm, degrees or neither."""
        found = self._within(tree)
        if place == MILLIMETRES:
            arcs = found.pending & found.arcs
            found.by_hand |= arcs
            found.pending -= arcs
        self._rely_on(found, found.pending)
        return found

    def _within(self, node: Node) -> Conversions:
        if isinstance(node, str) and node in self.derived:
            return Conversions.of_all([self.derived[node]])
        if isinstance(node, str) and self._units.get(node) in SIZES:
            return Conversions(pending={node})
        if not isinstance(node, Call):
            return Conversions()
        if node.function in ("*", "/"):
            return self._product(node)

        parts = [self._within(argument) for argument in node.arguments]
        found = Conversions.of_all(parts)
        if node.function == "degrees":
            found.pending -= self._in(RADIANS, found.pending)
        if node.function == "atan2" and all(part.pending for part in parts):
            is_ratio = len({self._units[name] for name in found.pending}) == 1
            found.pending = set() if is_ratio else found.pending
        if node.function in (*TRIGONOMETRY, *INVERSE_TRIGONOMETRY, *RISES, "radians", "degrees"):
            self._rely_on(found, found.pending)
        if node.function in (*INVERSE_TRIGONOMETRY, "degrees"):
            found.pending.add(FOUND_ANGLE)
        return found

    def _product(self, product: Call) -> Conversions:
        factors = list(_factors(product, 1))
        parts = [(self._within(node), power) for node, power in factors]
        found = Conversions.of_all(part for part, _ in parts)
        constants = [(self._constant(node), power) for node, power in factors]
        numbers = {value if power > 0 else 1 / value for value, power in constants if value}

        for unit in SIZES:
            names = self._in(unit, found.pending)
            powers = [
                power * self._power_of(unit, node)
                for (part, power), (node, _) in zip(parts, factors, strict=True)
                if part.pending & names
            ]
            size = factor(unit, self._working.in_place_of(unit))
            if names and sum(powers) == 0:
                found.pending -= names
            elif (
                names
                and size != 1
                and _is_among(unit, size if sum(powers) > 0 else 1 / size, numbers)
            ):
                found.by_hand |= names
                found.pending -= names

        in_radians = self._in(RADIANS, found.pending)
        is_share_of_turn = any(1 / part in numbers for part in PARTS_OF_A_TURN)
        if is_share_of_turn or self._in(DEGREES, found.pending):
            self._rely_on(found, in_radians)
        elif any(self._may_be_radius(node) for node, _ in factors):
            found.arcs |= in_radians
        return found

    def _power_of(self, unit: str, node: Node) -> float:
        """The power of a unit in a factor that has it, as 2 in `a^2`. If in doubt it is 1."""
        having = {name: unit for name, each in self._units.items() if each == unit}
        try:
            return sum(powers_of(node, having, self._constants)) or 1.0
        except InputError:  # an exponent is no constant
            return 1.0

    def _constant(self, node: Node) -> float | None:
        if isinstance(node, str):
            return self._constants.get(node)
        return None if isinstance(node, Call) else node

    def _may_be_radius(self, node: Node) -> bool:
        return not isinstance(node, str) or self._units.get(node) not in ANGLES

    def _in(self, unit: str, names: set[str]) -> set[str]:
        return {name for name in names if self._units[name] == unit}

    def _rely_on(self, found: Conversions, names: set[str]) -> None:
        """Settle that these pending names are taken to be in the working units."""
        found.relied_on |= {name for name in names if self._units[name] not in self._working}
        found.pending = found.pending - names


def _factors(node: Node, power: int) -> Iterator[tuple[Node, int]]:
    """The factors of a product, each with 1 if it multiplies and -1 if it divides."""
    if isinstance(node, Call) and node.function in ("*", "/"):
        first, second = node.arguments
        yield from _factors(first, power)
        yield from _factors(second, power if node.function == "*" else -power)
    elif isinstance(node, Call) and node.function == "negative":
        yield from _factors(node.arguments[0], power)
    else:
        yield node, power


def _is_among(unit: str, size: float, numbers: set[float]) -> bool:
    """Whether some of a product's numbers make this size of a unit."""
    is_round = math.isclose(size, 10 ** round(math.log10(size)))  # as 20 * 50 is by chance
    most = 1 if is_round or len(numbers) > LONGEST_PRODUCT else MOST_NUMBERS
    closely = ROUNDED_PI if unit in ANGLES else ROUNDED_INCH
    if is_round:
        closely = EXACT
    return any(
        math.isclose(math.prod(chosen), size, rel_tol=closely)
        for count in range(1, most + 1)
        for chosen in combinations(numbers, count)
    )
