"""A model that is described by its links and joints, in a file or in Python.

Nothing here loads numba or OpenCascade until a position is asked for.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechgeo.analyses.running import analysed_outputs, computed_motion, summarise
from mechgeo.check.rows import NO_ASSEMBLY, Method, Row, Status, Summary
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError
from mechgeo.linkage.description import Description
from mechgeo.models.model import Model, Numbers, Options
from mechgeo.models.sweep import Array, Parameter, Sweep
from mechgeo.quantities import Unit

if TYPE_CHECKING:
    from mechgeo.analytic.outputs import Output
    from mechgeo.models.mechanism.dimensioned import DimensionedMechanism

KEPT = 8
"""For how many sets of dimensions the branches are remembered."""


class Mechanism(Model):
    """A linkage from the tables of a mechanism file, as in `Mechanism(space="planar", links={...}, drives={...})`."""

    def __init__(self, **tables: Any) -> None:
        self._adopt(Description(tables))

    def _adopt(self, file: Description) -> None:
        self.file, linkage = file, file.default
        self.name = self.title = file.name
        self.description, self.inputs = file.text, linkage.inputs
        self.parameters = {}
        for name in self.inputs:
            unit = Unit(linkage.drives[name].unit)
            self.parameters[name] = Parameter(
                name, linkage.start.inputs[name] if linkage.start else 0.0, unit
            )
        self._defaults = file.values({})
        for name, value in self._defaults.items():
            symbol = file.units[name]
            self.parameters[name] = Parameter(name, value, None if symbol is None else Unit(symbol))
        self._derived = {
            name: d.value for name, d in file.dimensions.items() if isinstance(d.value, str)
        }
        self._sized: dict[tuple[float, ...], DimensionedMechanism] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_sized": {}}

    def with_dimensions(self, dimensions: Numbers) -> DimensionedMechanism:
        """The mechanism with these dimensions in place of the file's own."""
        from mechgeo.models.mechanism.dimensioned import DimensionedMechanism

        given = {name: dimensions[name] for name in self._defaults if name in dimensions}
        values = given if len(given) == len(self._defaults) else self.file.values(given)
        key = tuple(values.values())
        if key not in self._sized:
            linkage = self.file.default if values == self._defaults else self.file.linkage(values)
            try:
                made = DimensionedMechanism(linkage)
            except InputError as error:
                raise InputError(f"{self.file.source or self.name}: {error}") from error
            if len(self._sized) >= KEPT:
                del self._sized[next(iter(self._sized))]
            self._sized[key] = made
        return self._sized[key]

    @cached_property
    def _outputs(self) -> dict[str, Output]:
        return self.with_dimensions(self._defaults).motion.plan.outputs

    @cached_property
    def outputs(self) -> dict[str, str | None]:  # type: ignore[override]
        return self.reported(Options())

    @cached_property
    def points(self) -> set[str]:  # type: ignore[override]
        return {name for name, each in self._outputs.items() if each.is_vector}

    def reported(self, options: Options) -> dict[str, str | None]:
        mechanism = self.with_dimensions(self._defaults)
        outputs = mechanism.position_outputs
        if options.speed:
            outputs = outputs | analysed_outputs(mechanism.plan)
        return {name: each.unit for name, each in outputs.items()}

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        if not self.inputs and given.keys() - self.parameters.keys():
            self.with_dimensions({})  # a forgotten drive is a likelier cause than a wrong name
        return super()._sweep({**self._derived, **given}, paired, options)

    def _speeds_given(self, options: Options) -> dict[str, float] | None:
        return self.speeds(options) if options.speed else None

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        return self.with_dimensions(dimensions).default_positions(name, options)

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        from mechgeo.models.mechanism.position import MechanismPosition  # it loads numba

        try:
            mechanism = self.with_dimensions({**fixed, **at})
        except InputError as error:
            if len(at) == len(self.inputs):
                raise
            # One impossible set of dimensions should not cost a study its others.
            return [
                Row(at, options.branch or 1, Status.UNREACHABLE, reason=NO_ASSEMBLY + str(error))
            ]
        position = MechanismPosition(mechanism, at, options.method, self._speeds_given(options))
        return position.rows(self.branch_shown(options))

    def _solve_sweep(self, positions: Sweep, options: Options) -> Mapping[str, Array]:
        branch, speeds = options.branch or 1, self._speeds_given(options)
        names = [name for name in positions.varied if name not in self.inputs]
        if not names:
            return self.with_dimensions(positions.fixed).motion.solve(
                positions.varied, branch, speeds
            )
        shapes = {
            name: (len(positions), 3) if name in self.points else len(positions)
            for name in self.reported(options)
        }
        arrays = {name: np.full(shape, np.nan) for name, shape in shapes.items()}
        sets: dict[tuple[float, ...], list[int]] = {}
        for index, values in enumerate(
            zip(*(positions.varied[name].tolist() for name in names), strict=True)
        ):
            sets.setdefault(values, []).append(index)
        for values, indices in sets.items():
            try:
                motion = self.with_dimensions(
                    {**positions.fixed, **dict(zip(names, values, strict=True))}
                ).motion
            except InputError:
                continue  # no such linkage can be made, so its rows stay NaN
            solution = motion.solve(
                {name: positions.varied[name][indices] for name in self.inputs}, branch, speeds
            )
            for name in arrays.keys() & solution.keys():
                arrays[name][indices] = solution[name]
        return arrays

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        if options.method == Method.GRAPHICAL:
            return Summary()
        try:
            mechanism = self.with_dimensions(dimensions)
        except InputError:
            return Summary(analytic={"assembles": False})
        branch = mechanism.motion.branch(options.branch or 1)
        motion = computed_motion(
            mechanism.linkage, mechanism.plan, branch, self.file.aims(dimensions)
        )
        return summarise({Method.ANALYTIC: motion}, mechanism.linkage.size)

    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        return self.with_dimensions({**fixed, **row.at}).draw(row)

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        from mechgeo.models.structure import structure

        return structure(self.with_dimensions(dimensions).motion)


def read_mechanism(path: Path) -> Mechanism:
    model = Mechanism.__new__(Mechanism)
    model._adopt(Description.read(path))
    model.name, model.sources = path.stem, (path,)
    return model
