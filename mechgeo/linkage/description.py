"""A mechanism as its user describes it, in a file or in Python: with parameters and expressions."""

import copy
from collections.abc import Mapping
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

KEYS = ["format", "name", "description", "space", "radius", "parameters"]
KEYS += ["links", "loop", "joints", "drives", "start", "paths"]


@dataclass(frozen=True)
class Dimension:
    """A parameter of the file. `value` is a number, or an expression of others. The bounds are for synthesis."""

    value: float | str
    unit: str | None = None
    low: float | None = None
    high: float | None = None


class Description:
    """The tables of a mechanism file. `source` names it in errors."""

    def __init__(self, tables: Mapping[str, Any], source: str = "") -> None:
        self.tables, self.source = copy.deepcopy(dict(tables)), source
        try:
            self._read()
        except InputError as error:
            raise self._placed(error) from error

    @staticmethod
    def read(path: Path) -> "Description":
        return Description({"name": path.stem, **read_toml(path)}, str(path))

    def _placed(self, error: InputError) -> InputError:
        return InputError(f"{self.source}: {error}" if self.source else str(error))

    def _read(self) -> None:
        version = self.tables.get("format", FORMAT)
        if type(version) is not int or version < 1:
            raise InputError(f"format: expected a version number such as {FORMAT}, not {version!r}")
        if version > FORMAT:
            raise InputError(
                f"this file has format {version}, and this mechgeo reads up to {FORMAT}: upgrade mechgeo"
            )
        table(self.tables, KEYS, ["space"])
        with at_key("name"):
            self.name = text(self.tables.get("name", "mechanism"))
        with at_key("description"):
            self.text = text(self.tables.get("description", "")).strip()
        with at_key("parameters"):
            given = table(self.tables.get("parameters", {}))
            if len(given) > PARAMETERS:
                raise InputError(
                    f"a mechanism may have {PARAMETERS} parameters, and this has {len(given)}"
                )
        self.dimensions: dict[str, Dimension] = {}
        for name, value in given.items():
            with at_key(f"parameters.{name}"):
                self.dimensions[name] = _dimension(name, value)
        needs = {
            name: parse(d.value).names if isinstance(d.value, str) else ()
            for name, d in self.dimensions.items()
        }
        try:
            self._order = [
                name for name in TopologicalSorter(needs).static_order() if name in needs
            ]
        except CycleError as cycle:
            chain = cycle.args[1]
            raise InputError(
                f"parameters.{chain[0]} is defined by itself: {' -> '.join(chain)}"
            ) from None
        numbers = self._numbers({})
        self.default = read_linkage(self.tables, numbers)
        """The linkage with the file's own dimensions."""
        read_aims(self.tables.get("paths", {}), self.default, numbers)
        self.units = {
            name: numbers.units.get(name) if d.unit is None else d.unit
            for name, d in self.dimensions.items()
        }
        for name in self.default.drives.keys() & self.dimensions.keys():
            raise InputError(f"drives.{name}: a parameter has this name too")

    def _numbers(self, given: Mapping[str, float]) -> Numbers:
        numbers = Numbers({})
        for name in self._order:
            with at_key(f"parameters.{name}"):
                numbers.values[name] = numbers.number(
                    given.get(name, self.dimensions[name].value), None
                )
        return numbers

    def values(self, given: Mapping[str, float]) -> dict[str, float]:
        """Every parameter's value, with `given` in place of the file's own."""
        try:
            found = self._numbers(given).values
        except InputError as error:
            raise self._placed(error) from error
        return {name: found[name] for name in self.dimensions}

    def linkage(self, given: Mapping[str, float]) -> Linkage:
        try:
            return read_linkage(self.tables, self._numbers(given))
        except InputError as error:
            raise self._placed(error) from error

    def aims(self, given: Mapping[str, float]) -> list[Aim]:
        try:
            return read_aims(self.tables.get("paths", {}), self.default, self._numbers(given))
        except InputError as error:
            raise self._placed(error) from error


def _dimension(name: str, value: Any) -> Dimension:
    if not name.isidentifier():
        raise InputError("a parameter's name is letters, digits and _, and starts with a letter")
    if name in CONSTANTS:
        raise InputError(f"{name} is a constant; give the parameter another name")
    given = (
        table(value, ["value", "unit", "min", "max"], ["value"])
        if isinstance(value, Mapping)
        else {"value": value}
    )
    constants = Numbers({})
    low, high = (
        constants.number(given[key], None) if key in given else None for key in ("min", "max")
    )
    if low is not None and high is not None and low >= high:
        raise InputError("`min` must be less than `max`")
    derived = isinstance(given["value"], str) and parse(given["value"]).names
    unit = text(given["unit"]) if "unit" in given else None
    return Dimension(
        given["value"] if derived else constants.number(given["value"], None), unit, low, high
    )
