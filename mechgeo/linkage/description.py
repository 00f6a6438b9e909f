"""A mechanism as its user describes it, in a file or in Python: with parameters and expressions."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.aims import Aim, read_aims
from mechgeo.linkage.fields import Numbers, at_key, choice, table, text
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.parameters import Parameters
from mechgeo.linkage.reading import read_linkage
from mechgeo.quantities import MILLIMETRES
from mechgeo.readers.toml import read_toml
from mechgeo.readers.units import LENGTHS, Units, unit_named
from mechgeo.vectors import Vector

FORMAT = 1
"""The version of the mechanism file."""

KEYS = [
    "format",
    "name",
    "description",
    "space",
    "units",
    "radius",
    "parameters",
    "points",
    "links",
    "loop",
    "joints",
    "drives",
    "start",
    "paths",
]
"""What can stand at the top of the file."""


class Description:
    """The tables of a mechanism file, checked. They give a `Linkage` for any parameters' values.

    Attributes:
        tables: The tables, as they were given.
        source: What names the file in errors.
        name: The mechanism's name.
        text: Its description.
        bare_units: The units of its bare numbers.
        parameters: Its parameters, with the notes on their units.
        dimensions: Each of those, as the file gives it.
        units: The unit of each parameter's value, as stated or else as its use shows.
        default: The linkage with the file's own dimensions.
    """

    def __init__(self, tables: Mapping[str, Any], source: str = "") -> None:
        self.tables = _copied(tables)
        self.source = source
        with self._naming_the_source():
            self._read()

    @staticmethod
    def read(path: Path) -> "Description":
        return Description({"name": path.stem, **read_toml(path)}, str(path))

    def values(self, given: Mapping[str, float]) -> dict[str, float]:
        """Every parameter's value, with `given` in place of the file's own."""
        with self._naming_the_source():
            found = self._numbers(given).values
        return {name: found[name] for name in self.dimensions}

    def linkage(self, given: Mapping[str, float]) -> Linkage:
        """The linkage, with `given` in place of the file's own values."""
        with self._naming_the_source():
            return read_linkage(self.tables, self._numbers(given))

    def aims(self, given: Mapping[str, float]) -> list[Aim]:
        """What `[paths]` asks for, with `given` in place of the file's own values."""
        with self._naming_the_source():
            return read_aims(self.tables.get("paths", {}), self.default, self._numbers(given))

    @contextmanager
    def _naming_the_source(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            prefix = f"{self.source}: " if self.source else ""
            raise InputError(f"{prefix}{error}") from error

    def _read(self) -> None:
        _require_known_format(self.tables.get("format", FORMAT))
        table(self.tables, KEYS, required=["space"])
        with at_key("name"):
            self.name = text(self.tables.get("name", "mechanism"))
        with at_key("description"):
            self.text = text(self.tables.get("description", "")).strip()
        self.bare_units = _bare_units(self.tables)
        given = self.tables.get("parameters", {})
        self.parameters = Parameters(given, self.bare_units, states_units="units" in self.tables)
        self.dimensions = self.parameters.dimensions
        while not self._read_with_units_so_far():
            pass
        self.units = self.parameters.units
        for name in self.dimensions:
            if name in self.default.drives:
                raise InputError(f"drives.{name}: a parameter has this name too")

    def _read_with_units_so_far(self) -> bool:
        """Read the linkage, which shows what each parameter is. Return whether that reading stands.

        It does not if a parameter has turned out to need another conversion.
        """
        numbers = self._numbers({})
        try:
            self._read_default(numbers)
        except InputError as error:
            if self.parameters.learn(numbers.uses, numbers.places):
                return False
            if notes := self.parameters.notes:  # a unit may be the cause
                raise InputError(f"{error} (note: {notes[0]})") from error
            raise
        return not self.parameters.learn(numbers.uses, numbers.places)

    def _read_default(self, numbers: Numbers) -> None:
        """Read all that has numbers, with the file's own values."""
        self.default = read_linkage(self.tables, numbers)
        read_aims(self.tables.get("paths", {}), self.default, numbers)

    def _numbers(self, given: Mapping[str, float]) -> Numbers:
        return self.parameters.numbers(given)


def _require_known_format(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected a version number such as {FORMAT}, not {version!r}")
    if version > FORMAT:
        raise InputError(
            f"this file has format {version}, and this mechgeo reads up to {FORMAT}: "
            "upgrade mechgeo"
        )


def _bare_units(tables: Mapping[str, Any]) -> Units:
    """The units of the file's bare numbers."""
    with at_key("units"):
        word = text(tables.get("units", MILLIMETRES))
        return Units(length=choice("unit of length", unit_named(word) or word, LENGTHS))


def _copied(value: Any) -> Any:
    """A deep copy of some tables, with lists for vectors, which would count as mm already."""
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | Vector):
        return [_copied(item) for item in value]
    if isinstance(value, tuple):
        return tuple(map(_copied, value))
    return copy.deepcopy(value)
