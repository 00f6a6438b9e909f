"""A mechanism as its user describes it, in a file or in Python: with parameters and expressions."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from mechgeo.errors import InputError
from mechgeo.limits import PARAMETERS
from mechgeo.linkage.aims import Aim, read_aims
from mechgeo.linkage.fields import Numbers, at_key, table, text
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.reading import read_linkage
from mechgeo.readers.expression import CONSTANTS, parse
from mechgeo.readers.toml import read_toml

FORMAT = 1
"""The version of the mechanism file."""

KEYS = [
    "format",
    "name",
    "description",
    "space",
    "radius",
    "parameters",
    "links",
    "loop",
    "joints",
    "drives",
    "start",
    "paths",
]
"""What can stand at the top of the file."""


@dataclass(frozen=True)
class Dimension:
    """A parameter of the file.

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


class Description:
    """The tables of a mechanism file, checked. They give a `Linkage` for any parameters' values.

    Attributes:
        tables: The tables, as they were given.
        source: What names the file in errors.
        name: The mechanism's name.
        text: Its description.
        dimensions: The parameters.
        units: The unit of each parameter, as stated or else as its use shows.
        default: The linkage with the file's own dimensions.
    """

    def __init__(self, tables: Mapping[str, Any], source: str = "") -> None:
        self.tables = copy.deepcopy(dict(tables))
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
        self.dimensions = _dimensions(self.tables.get("parameters", {}))
        self._order = _evaluation_order(self.dimensions)

        numbers = self._numbers({})
        self.default = read_linkage(self.tables, numbers)
        read_aims(self.tables.get("paths", {}), self.default, numbers)
        self.units: dict[str, str | None] = {}
        for name, dimension in self.dimensions.items():
            if name in self.default.drives:
                raise InputError(f"drives.{name}: a parameter has this name too")
            stated = dimension.unit
            self.units[name] = numbers.units.get(name) if stated is None else stated

    def _numbers(self, given: Mapping[str, float]) -> Numbers:
        numbers = Numbers({})
        for name in self._order:
            value = given.get(name, self.dimensions[name].value)
            with at_key(f"parameters.{name}"):
                numbers.values[name] = numbers.number(value, None)
        return numbers


def _require_known_format(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"format: expected a version number such as {FORMAT}, not {version!r}")
    if version > FORMAT:
        raise InputError(
            f"this file has format {version}, and this mechgeo reads up to {FORMAT}: "
            "upgrade mechgeo"
        )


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

    constants = Numbers({})
    low = constants.number(given["min"], None) if "min" in given else None
    high = constants.number(given["max"], None) if "max" in given else None
    if low is not None and high is not None and low >= high:
        raise InputError("`min` must be less than `max`")

    value = given["value"]
    is_derived = isinstance(value, str) and parse(value).names
    unit = text(given["unit"]) if "unit" in given else None
    if not is_derived:
        value = constants.number(value, None)
    return Dimension(value, unit, low, high)


def _evaluation_order(dimensions: Mapping[str, Dimension]) -> list[str]:
    """The parameters, each after those that its expression names."""
    needs = {
        name: parse(dimension.value).names if isinstance(dimension.value, str) else ()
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
