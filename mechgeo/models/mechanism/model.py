"""A model that is described by its links and joints, in a file or in Python.

Nothing here loads numba or OpenCascade until a position is asked for.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechgeo.analyses.running import analysed_outputs
from mechgeo.check.rows import NO_ASSEMBLY, Method, Row, Status, Summary
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError
from mechgeo.linkage.description import Description
from mechgeo.linkage.speeds import Speeds
from mechgeo.models.mechanism.turns import counts_of_row
from mechgeo.models.model import Model
from mechgeo.models.options import Numbers, Options
from mechgeo.models.sweep import Array, Parameter, Sweep
from mechgeo.quantities import Unit
from mechgeo.readers.expression import Expression
from mechgeo.readers.units import converted, factor

if TYPE_CHECKING:
    from mechgeo.models.mechanism.dimensioned import DimensionedMechanism
    from mechgeo.models.mechanism.rounded import PreparedMechanism

KEPT = 8
"""For how many sets of dimensions the branches are remembered."""


class Mechanism(Model):
    """A linkage that is given in Python, by the tables that a mechanism file would have.

    For example, a four-bar with the pins A, B, C and D:

        bars = {"frame": ("AD", 9), "crank": ("AB", 2), "coupler": ("BC", 7), "rocker": ("DC", 6)}
        links = {name: {"bar": list(ends), "length": size} for name, (ends, size) in bars.items()}
        Mechanism(space="planar", links=links, drives={"phi": {"joint": "A"}}).run(phi=30)

    Args:
        **tables: The keys of the file, with angles in degrees, and lengths in mm unless `units`
            says otherwise. `space` is "planar", "spherical" or "spatial". `links` gives the points
            of each link, of which one is "frame", or only their names if `points` gives one pose.
            Or else `loop` gives a Denavit–Hartenberg table. `joints` gives the kind of each pair
            that is not revolute, and `drives` the joint, distance or coordinate that each sets.
            `parameters`, `start`, `paths`, `radius`, `name`, `description` and `format` are
            optional.

    Raises:
        InputError: If a table is wrong. The message gives the key.
    """

    def __init__(self, **tables: Any) -> None:
        self._adopt(Description(tables))

    def _adopt(self, file: Description) -> None:
        linkage = file.default
        self.file = file
        self.name = file.name
        self.title = file.name
        self.description = file.text
        self.inputs = linkage.inputs
        self.bare_units = file.bare_units
        self._defaults = file.values({})
        worked_out = file.parameters.worked_out({})
        self._derived = worked_out.expressions
        self._dimensioned: dict[tuple[float, ...], PreparedMechanism] = {}

        self.parameters = {}
        for name in self.inputs:
            start = linkage.start.inputs[name] if linkage.start else 0.0
            base = linkage.drives[name].unit
            own = file.bare_units.in_place_of(base) or base
            self.parameters[name] = Parameter(name, converted(start, base, own), Unit(own))
        for name, value in self._defaults.items():
            symbol = file.units[name]
            unit = None if symbol is None else Unit(symbol)
            self.parameters[name] = Parameter(name, value, unit, powers=worked_out.powers.get(name))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_dimensioned": {}}

    def with_dimensions(self, dimensions: Numbers) -> DimensionedMechanism:
        """The mechanism with these dimensions in place of the file's own."""
        return self._prepared(dimensions).mechanism

    def _prepared(self, dimensions: Numbers) -> PreparedMechanism:
        values = {name: dimensions[name] for name in self._defaults if name in dimensions}
        if len(values) < len(self._defaults):
            values = self.file.values(values)
        key = tuple(values.values())
        if key not in self._dimensioned:
            made = self._make(values)
            if len(self._dimensioned) >= KEPT:
                oldest = next(iter(self._dimensioned))
                del self._dimensioned[oldest]
            self._dimensioned[key] = made
        return self._dimensioned[key]

    def _make(self, values: Numbers) -> PreparedMechanism:
        from mechgeo.models.mechanism.rounded import prepared

        linkage = self.file.default if values == self._defaults else self.file.linkage(values)
        try:
            return prepared(self.file, values, linkage)
        except InputError as error:
            raise InputError(f"{self.file.source or self.name}: {error}") from error

    @cached_property
    def outputs(self) -> dict[str, str | None]:  # type: ignore[override]
        """The unit of each named point and of each joint's value."""
        return self.reported(Options())

    @cached_property
    def points(self) -> set[str]:  # type: ignore[override]
        """The names of the outputs that have three coordinates."""
        outputs = self.with_dimensions(self._defaults).plan.outputs
        return {name for name, output in outputs.items() if output.is_vector}

    def reported(self, options: Options) -> dict[str, str | None]:
        mechanism = self.with_dimensions(self._defaults)
        outputs = mechanism.position_outputs
        if options.wants_rates:
            outputs = outputs | analysed_outputs(mechanism.plan)
        return {name: output.unit for name, output in outputs.items()}

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        if not self.inputs and given.keys() - self.parameters.keys():
            self.with_dimensions({})  # a forgotten drive is a likelier cause than a wrong name
        return super()._sweep(given, paired, options)

    def read_values(
        self, given: Mapping[str, Any], options: Options
    ) -> dict[str, Array | Expression]:
        return super().read_values({**self._derived, **given}, options)

    def _input_size(self, name: str) -> float:
        """The mm or the degrees in 1 of an input's own unit."""
        return factor(self.parameters[name].symbol, self.file.default.drives[name].unit)

    def for_linkage(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values, with those of the inputs in mm and degrees, as the `Linkage` takes them."""
        sizes = {name: self._input_size(name) for name in self.inputs}
        return {**values} | {name: values[name] * size for name, size in sizes.items() if size != 1}

    def notes(self, rows: list[Row], options: Options) -> list[str]:
        return self.file.parameters.notes + super().notes(rows, options)

    def _speeds_given(self, options: Options, values: Mapping[str, Any]) -> Speeds | None:
        """The inputs' rates at some positions, or `None` if the user wants no rates."""
        return self.input_motion(options).at(values) if options.wants_rates else None

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        positions = self.with_dimensions(dimensions).default_positions(name, options).tolist()
        base, own = self.file.default.drives[name].unit, self.parameters[name].symbol
        return np.array([converted(each, base, own) for each in positions])

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        from mechgeo.models.mechanism.position import MechanismPosition

        try:
            mechanism, notes = self._prepared({**fixed, **at})
        except InputError as error:
            if len(at) == len(self.inputs):
                raise
            # One impossible set of dimensions should not cost a study its others.
            reason = NO_ASSEMBLY + str(error)
            return [Row(at, options.branch or 1, Status.UNREACHABLE, reason=reason)]
        speeds = self._speeds_given(options, {**fixed, **at})
        position = MechanismPosition(mechanism, self.for_linkage(at), options.method, speeds)
        rows = position.rows(self.branch_shown(options))
        for row in rows:
            row.at = at
            row.notes = (*notes, *row.notes)
        return rows

    def _solve_sweep(self, positions: Sweep, options: Options) -> Mapping[str, Array]:
        branch = options.branch or 1
        speeds = self._speeds_given(options, {**positions.fixed, **positions.varied})
        varied = self.for_linkage(positions.varied)
        if len(varied) == len(self.inputs):
            motion = self.with_dimensions(positions.fixed).motion
            return motion.solve(varied, branch, speeds)

        arrays: dict[str, Array] = {}
        for name in self.reported(options):
            shape = (len(positions), 3) if name in self.points else (len(positions),)
            arrays[name] = np.full(shape, np.nan)
        for dimensions, indices in positions.dimension_sets(self.inputs):
            try:
                motion = self.with_dimensions({**positions.fixed, **dimensions}).motion
            except InputError:
                continue  # no such linkage can be made, so its rows stay NaN
            inputs = {name: varied[name][indices] for name in self.inputs}
            solved = motion.solve(inputs, branch, speeds and speeds.at(indices))
            for name in arrays.keys() & solved.keys():
                arrays[name][indices] = solved[name]
        return arrays

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        from mechgeo.models.mechanism.summary import mechanism_summary

        try:
            mechanism = self.with_dimensions(dimensions)
        except InputError:
            if options.method == Method.GRAPHICAL:
                return Summary()
            return Summary(analytic={"assembles": False})
        aims = self.file.aims(dimensions)
        return mechanism_summary(mechanism, aims, options.branch or 1, options.method)

    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        mechanism = self.with_dimensions({**fixed, **row.at})
        row = replace(row, at=self.for_linkage(row.at))
        return mechanism.draw(row, counts_of_row(mechanism, row))

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        from mechgeo.models.structure import structure

        mechanism, notes = self._prepared(dimensions)
        sections = structure(mechanism.motion)
        if notes:
            sections["rounding"] = list(notes)
        return sections


def read_mechanism(path: Path) -> Mechanism:
    """The model of a mechanism file. It takes its name from the file's."""
    model = Mechanism.__new__(Mechanism)
    model._adopt(Description.read(path))
    model.name = path.stem
    model.sources = (path,)
    return model
