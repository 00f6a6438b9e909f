"""Run a model, and keep what it constructs as plain numbers, for every position and branch.

This is "the geometry" that a formula or a table is compared with.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechgeo.check.compare import Tolerance, difference, place
from mechgeo.check.rows import MEASURED, Status, Values
from mechgeo.check.shown import ShownUnits
from mechgeo.errors import InputError
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.model import Model
from mechgeo.models.options import Options
from mechgeo.models.result import Result
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.units import LENGTHS
from mechgeo.verify.rates import Neighbourhood

Numbers = dict[str, float]
"""Numbers by name. The point `C` is three of them: `C.x`, `C.y` and `C.z`."""

Speeds = Mapping[str, float | str]
"""The speed of each input, as `Model.run` takes them."""

NOT_CONVERGED = "the differences of constructed positions do not settle there, as near a dead point"
"""The reason that a message gives for a rate that could not be found."""


def coordinates(point: str) -> list[str]:
    """Return the names of a point's three coordinates."""
    return [f"{point}.{axis}" for axis in "xyz"]


def flattened(values: Values | None) -> Numbers:
    """Return a row's values, with each point split into its coordinates."""
    numbers: Numbers = {}
    for name, value in (values or {}).items():
        if isinstance(value, tuple):
            numbers.update(zip(coordinates(name), value, strict=True))
        else:
            numbers[name] = value
    return numbers


def speed_names(model: Model) -> dict[str, str]:
    """Return what a formula calls the speed of each input, unless the model uses that name."""
    taken = model.parameters.keys() | model.outputs.keys()
    return {name: f"{name}_speed" for name in model.inputs if f"{name}_speed" not in taken}


def lists_in(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the user's values that are several numbers, as arrays."""
    lists = {}
    for name, numbers in model.read_values(values, Options()).items():
        if isinstance(numbers, np.ndarray) and len(numbers) > 1:
            lists[name] = numbers
    return lists


def first_values(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the user's values, with each list replaced by its first number."""
    firsts = {name: float(numbers[0]) for name, numbers in lists_in(model, values).items()}
    return {**values, **firsts}


def output_units(model: Model, values: Mapping[str, Any]) -> dict[str, str | None]:
    """Return the unit of every number that the model gives, rates too."""
    # A script's outputs are known only once it has assembled.
    for attempt in (first_values(model, values), {}):
        try:
            result = model.run(attempt, method="graphical", summary=False)
        except InputError:
            # It may only lack a table's columns. If not, the run that counts will report it.
            continue
        if result.assembled:
            break

    with_speeds = Options(speed=model.speeds(Options()))
    units: dict[str, str | None] = {}
    for name, unit in model.reported(with_speeds).items():
        if name in model.points:
            units |= dict.fromkeys(coordinates(name), unit)
        else:
            units[name] = unit
    return units


@dataclass
class Position:
    """What a model gives at one position.

    Attributes:
        at: The inputs, and any dimensions that vary in the run.
        graphical: The constructed outputs of each branch that gets here.
        analytic: The analytic side's outputs for those branches.
        status: The status of its last row that is not simply OK, if there is one.
        reason: The reason for that status.
        margins: By branch and name, the tolerance of each rate that was found by differences.
        unconverged: By branch and name, the rates that differences cannot give here.
    """

    at: Numbers
    graphical: dict[int, Numbers] = field(default_factory=dict)
    analytic: dict[int, Numbers] = field(default_factory=dict)
    status: Status = Status.OK
    reason: str = ""
    margins: dict[tuple[int, str], float] = field(default_factory=dict)
    unconverged: set[tuple[int, str]] = field(default_factory=set)

    def gives(self, name: str) -> bool:
        """Tell whether any branch has this output here."""
        return any(name in outputs for outputs in self.graphical.values())


@dataclass
class Geometry:
    """The positions of one run.

    Attributes:
        dimensions: The dimensions that all positions share, with the speeds if they matter.
        positions: The positions, whether they assemble or not.
        tolerance: The tolerances of a comparison, with the unit of each name.
        disagreements: The mismatches between the model's own two sides.
        measured: Whether the kernel only measured computed assemblies, for lack of a construction.
        in_formula: Converts values to the units of the model's file, in which a formula is written.
    """

    dimensions: Numbers
    positions: list[Position]
    tolerance: Tolerance
    disagreements: list[str]
    measured: bool
    in_formula: ShownUnits

    @property
    def assembled(self) -> list[Position]:
        """The positions that some branch reaches."""
        return [position for position in self.positions if position.graphical]

    @property
    def branches(self) -> list[int]:
        """The numbers of the branches that reach some position."""
        branches: set[int] = set()
        for position in self.positions:
            branches.update(position.graphical)
        return sorted(branches)

    def unit(self, name: str) -> str | None:
        """Return the unit of an input, a dimension or an output, if it has declared one."""
        return self.tolerance.units.get(name)

    def on_branch(self, branch: int) -> str:
        """Return the opening of a sentence about one branch, or nothing if there is no other."""
        return f"On branch {branch}, " if len(self.branches) > 1 else ""

    def error(self, name: str, claimed: float, true: float) -> float:
        """Return claimed less true, for an angle the short way round. Infinite for no number."""
        if not math.isfinite(claimed):
            return math.inf
        return difference(claimed, true, self.unit(name))

    def allowed(self, position: Position, branch: int, name: str) -> float:
        """Return the greatest error in an output that still counts as agreement."""
        if margin := position.margins.get((branch, name)):
            return margin
        tolerance = self.tolerance
        if position.status != Status.OK:
            tolerance = tolerance.loosened()
        return tolerance.allowed(name, position.graphical[branch][name])

    def gives(self, name: str) -> bool:
        """Tell whether the construction has this output at any position."""
        return any(position.gives(name) for position in self.positions)

    def require_outputs(self, names: Iterable[str]) -> None:
        """Raise `InputError` unless something assembles, and each name is given somewhere."""
        if not self.assembled:
            first = self.positions[0]
            where = f"at {place(first.at)}, " if first.at else ""
            cause = first.reason.removeprefix("nothing assembles here: ")
            raise InputError(
                f"nothing assembles, so there is nothing to compare with: {where}{cause}"
            )

        for name in names:
            if self.gives(name):
                continue
            for position in self.positions:
                if any((branch, name) in position.unconverged for branch in position.graphical):
                    raise InputError(
                        f"{name} cannot be tested at any of these positions: {NOT_CONVERGED}"
                    )
            raise InputError(
                f"the construction gives no {name} to compare with; "
                "`run` shows what each side gives"
            )


@dataclass(frozen=True)
class Subject:
    """The model under test, with the branch and the speeds that the user chose, if any."""

    model: Model
    branch: int | None = None
    speed: Speeds = field(default_factory=dict)

    def construct(
        self, values: Mapping[str, Any], wanted: Collection[str], paired: bool = True
    ) -> Geometry:
        """Run the model. Both sides run, so that the branches are numbered as in `Model.run`.

        Args:
            values: The positions and the dimensions, as for `Model.run`.
            wanted: The names that will be read. Rates and speeds are found only if they are here.
            paired: Whether lists are taken in step, and not in every combination.
        """
        model = self.model
        needing_speed = self._needing_speed(wanted)
        speed = self.speed
        if needing_speed and not speed:
            speed = _default_speeds(model, values)
        result = model.run(
            values,
            branch=self.branch,
            all_branches=not self.branch,
            paired=paired,
            summary=False,
            speed=speed,
        )

        has_rates = bool(speed) or any("/s" in result.units.get(name, "") for name in wanted)
        if has_rates and (result.accelerations or len(result.speeds) < len(model.inputs)):
            ties = ", ".join(f"{name}={text}" for name, text in result.ties.items())
            raise InputError(f"rates are verified at steady speeds, which {ties} does not give")

        positions = _positions(result)
        if needing_speed and isinstance(model, Mechanism):
            for position in positions:
                if position.graphical:
                    _add_rates(model, result, position, needing_speed)

        dimensions = dict(result.parameters)
        units = dict(result.units)
        for point in result.points:
            units |= dict.fromkeys(coordinates(point), result.units.get(point, ""))
        if has_rates:
            for input_name, speed_name in speed_names(model).items():
                dimensions[speed_name] = result.speeds[input_name] / result.input_size(input_name)
                units[speed_name] = f"{units.get(input_name, DEGREES)}/s"

        tolerance = Tolerance(_size(dimensions, positions, units), units)
        measured = any(row.method == MEASURED for row in result.rows)
        # A script's formula takes each name as the script itself does.
        in_formula = ShownUnits(units if isinstance(model, Mechanism) else {}, model.bare_units)
        return Geometry(
            dimensions, positions, tolerance, result.disagreements, measured, in_formula
        )

    def _needing_speed(self, wanted: Collection[str]) -> set[str]:
        """Return the wanted names that exist only with a speed. A coordinate gives its vector."""
        vectors: dict[str, str] = {}
        for point in self.model.points:
            vectors |= dict.fromkeys(coordinates(point), point)
        names = {vectors.get(name, name) for name in wanted}
        return names - self.model.outputs.keys()


def _default_speeds(model: Model, values: Mapping[str, Any]) -> Speeds:
    """Return each free input's speed when it is given none, as a user would give it."""
    speeds = model.speeds(Options(ties=model.ties(values)))
    size = LENGTHS[model.bare_units.length]
    for name in speeds:
        if model.parameters[name].symbol == model.bare_units.length:
            speeds[name] /= size
    return speeds


def _size(dimensions: Numbers, positions: list[Position], units: Mapping[str, str]) -> float:
    """Return the greatest length among the dimensions and the outputs, or 1 if there is none."""
    named = list(dimensions.items())
    for position in positions:
        for outputs in position.graphical.values():
            named += outputs.items()
    lengths = [abs(value) for name, value in named if units.get(name) == MILLIMETRES]
    return max(lengths, default=0) or 1.0


def _positions(result: Result) -> list[Position]:
    """Gather the rows of a result by position."""
    positions: dict[tuple[float, ...], Position] = {}
    for row in result.rows:
        position = positions.setdefault(tuple(row.at.values()), Position(row.at))
        if row.status != Status.OK:
            position.status = row.status
            position.reason = row.reason
        if row.graphical:
            position.graphical[row.branch] = flattened(row.graphical)
            position.analytic[row.branch] = flattened(row.analytic)
    return list(positions.values())


def _add_rates(
    model: Mechanism, result: Result, position: Position, names: Collection[str]
) -> None:
    """Add the named rates to a position, from differences of the constructed positions nearby.

    A mechanism's construction gives no rates of its own.
    """
    mechanism = model.with_dimensions(result.parameters | position.at)
    if mechanism.plan.has_too_many or not mechanism.construction.constructible:
        return  # its positions are only measured, and not constructed
    inputs = model.for_linkage({name: position.at[name] for name in model.inputs})
    neighbourhood = Neighbourhood(mechanism, inputs, result.speeds)

    for name, output in mechanism.plan.outputs.items():
        if name not in names or not output.order:
            continue
        parts = coordinates(name) if output.is_vector else [name]
        for branch, values in position.graphical.items():
            keys = [(branch, part) for part in parts]
            if rate := neighbourhood.rate(output, values):
                values |= flattened({name: rate.value})
                position.margins |= dict.fromkeys(keys, rate.allowed)
            else:
                position.unconverged.update(keys)


def disagreement_notes(geometries: Iterable[Geometry]) -> list[str]:
    """Return a note if the model's own two sides disagree in any of these runs."""
    mismatches = []
    for geometry in geometries:
        mismatches += geometry.disagreements
    if not mismatches:
        return []
    return [f"the model's own run is at fault: {mismatches[0]} ({len(mismatches)} in all)"]
