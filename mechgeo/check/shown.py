"""The units in which a result is shown in tables and on sheets. Its own numbers never change."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.readers.units import BASE, SIZES, Units, factor, read_units

COMPOUND = re.compile(r"(?P<unit>[a-z]+)(?P<rest>²|³|\^[23]|/s|/s²|/s\^2)?")
"""A unit such as `mm`, `mm²` or `deg/s^2`, whose first word may be converted."""

POWERS = {"²": 2, "^2": 2, "³": 3, "^3": 3}


@dataclass(frozen=True)
class ShownUnits:
    """Converts the numbers of a result for a reader.

    Attributes:
        stored: The unit of each name's values in the result.
        units: The units in which lengths and angles are shown.
        unconverted: The names that are shown in their stored unit all the same.
    """

    stored: Mapping[str, str]
    units: Units = BASE
    unconverted: Collection[str] = ()

    @staticmethod
    def of(
        stored: Mapping[str, str], parameters: Collection[str], bare: Units, chosen: str | None
    ) -> ShownUnits:
        """Show everything in the `chosen` units, such as "m,rad".

        With none, the outputs are in the file's `bare` units, and the `parameters` keep their own.
        """
        if chosen is not None:
            return ShownUnits(stored, read_units(chosen, bare))
        return ShownUnits(stored, bare, unconverted=stored if bare == BASE else parameters)

    def in_place_of(self, stored: str) -> tuple[str, float]:
        """The unit that is shown in place of a stored one, and how many of it make that."""
        parts = COMPOUND.fullmatch(stored)
        if not parts:
            return stored, 1.0
        shown = self.units.in_place_of(parts["unit"])
        size = factor(parts["unit"], shown) ** POWERS.get(parts["rest"], 1)
        return f"{shown}{parts['rest'] or ''}", size

    def unit(self, name: str) -> str | None:
        """The unit in which a name is shown, if it has one."""
        stored = self.stored.get(name)
        if stored is None or name in self.unconverted:
            return stored
        return self.in_place_of(stored)[0]

    def suffix(self, name: str) -> str:
        """The unit to write after a value of this name, or "" where it goes without saying."""
        unit = self.unit(name) or ""
        is_usual = unit in BASE and self.units == BASE
        return unit if unit in SIZES and not is_usual else ""

    def factor(self, name: str) -> float:
        """What a name's stored values are multiplied by."""
        if name in self.unconverted:
            return 1.0
        return self.in_place_of(self.stored.get(name, ""))[1]

    def value(self, name: str, value: Any) -> Any:
        """A number, a point, a list or an array, converted. Words and truth values stay."""
        size = self.factor(name)
        if size == 1 or isinstance(value, bool):
            return value
        if isinstance(value, tuple):
            return tuple(self.value(name, each) for each in value)
        if isinstance(value, list):
            return [self.value(name, each) for each in value]
        if isinstance(value, int | float | np.ndarray):
            return value * size
        return value

    def values(self, named: Mapping[str, Any]) -> dict[str, Any]:
        """Some named values, converted."""
        return {name: self.value(name, value) for name, value in named.items()}

    def amount(self, size: float, stored: str) -> tuple[float, str]:
        """A number in a stored unit, converted, with the unit that it is then in."""
        unit, ratio = self.in_place_of(stored)
        return size * ratio, unit

    def text(self, size: float, stored: str, digits: int = 6) -> str:
        """Such a number as words, such as "4 in"."""
        value, unit = self.amount(size, stored)
        return f"{value:.{digits}g} {unit}".strip()
