"""What a model gives at some positions, as plain numbers for every branch."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechgeo.check.compare import Tolerance, difference, place
from mechgeo.check.rows import Status, Values
from mechgeo.errors import InputError
from mechgeo.models.mechanism.model import Mechanism
from mechgeo.models.model import Model, Options
from mechgeo.models.result import Result
from mechgeo.models.sweep import read_values
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.verify.rates import Neighbourhood

Numbers = dict[str, float]
Speeds = Mapping[str, float | str]
"""By input, as `Model.run` takes them."""

UNSETTLED = "the differences of constructed positions do not settle there, as near a dead point"


def flattened(values: Values | None) -> Numbers:
    """With the point `C` as `C.x`, `C.y` and `C.z`."""
    numbers: Numbers = {}
    for name, value in (values or {}).items():
        numbers |= (
            dict(zip(coordinates(name), value, strict=True))
            if isinstance(value, tuple)
            else {name: value}
        )
    return numbers


def coordinates(point: str) -> list[str]:
    return [f"{point}.{axis}" for axis in "xyz"]


def speed_names(model: Model) -> dict[str, str]:
    """What a formula calls the speed of each input."""
    taken = model.parameters.keys() | model.outputs.keys()
    return {name: f"{name}_speed" for name in model.inputs if f"{name}_speed" not in taken}


def lists_in(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that are several numbers."""
    read = {name: read_values(name, given) for name, given in values.items()}
    return {
        name: each for name, each in read.items() if isinstance(each, np.ndarray) and len(each) > 1
    }


def firsts(values: Mapping[str, Any]) -> dict[str, Any]:
    return {**values, **{name: float(each[0]) for name, each in lists_in(values).items()}}


def output_units(model: Model, values: Mapping[str, Any]) -> dict[str, str | None]:
    """Every number that the model gives, rates too. A script's outputs are known only once it has assembled."""
    for attempt in (firsts(values), {}):
        try:
            if model.run(attempt, method="graphical", summary=False).assembled:
                break
        except InputError:
            continue  # the run that counts will report it, if it is not just for want of the table's columns
    units: dict[str, str | None] = {}
    for name, unit in model.reported(Options(speed=model.speeds(Options()))).items():
        units |= dict.fromkeys(coordinates(name) if name in model.points else [name], unit)
    return units


@dataclass
class Position:
    at: Numbers
    graphical: dict[int, Numbers] = field(default_factory=dict)
    """The outputs of each branch that gets here."""
    analytic: dict[int, Numbers] = field(default_factory=dict)
    status: Status = Status.OK
    reason: str = ""
    margins: dict[tuple[int, str], float] = field(default_factory=dict)
    """By branch and name, the tolerance of each rate that was found by differences."""
    unsettled: set[tuple[int, str]] = field(default_factory=set)
    """The rates that differences cannot give here, as near a dead point."""


@dataclass
class Geometry:
    """The positions of one run."""

    dimensions: Numbers
    """With the speeds, if they matter."""
    positions: list[Position]
    gauge: Tolerance
    disagreements: list[str]
    """Between the model's own two sides."""

    @property
    def assembled(self) -> list[Position]:
        return [position for position in self.positions if position.graphical]

    @property
    def branches(self) -> list[int]:
        return sorted({branch for position in self.positions for branch in position.graphical})

    def on_branch(self, branch: int) -> str:
        """The opening of a sentence about one branch, if there are others."""
        return f"On branch {branch}, " if len(self.branches) > 1 else ""

    def error(self, name: str, claimed: float, true: float) -> float:
        """Claimed less true, for an angle the short way round; infinite if the claim is no number."""
        return (
            difference(claimed, true, self.gauge.units.get(name))
            if math.isfinite(claimed)
            else math.inf
        )

    def allowed(self, position: Position, branch: int, name: str) -> float:
        gauge = self.gauge if position.status == Status.OK else self.gauge.loosened()
        return position.margins.get((branch, name)) or gauge.allowed(
            name, position.graphical[branch][name]
        )

    def gives(self, name: str) -> bool:
        return any(
            name in values for position in self.positions for values in position.graphical.values()
        )

    def require_assembly(self, names: Iterable[str]) -> None:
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
            if any(
                (branch, name) in each.unsettled
                for each in self.positions
                for branch in each.graphical
            ):
                raise InputError(f"{name} cannot be tested at any of these positions: {UNSETTLED}")
            raise InputError(
                f"the construction gives no {name} to compare with; `run` shows what each side gives"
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
        """The geometry with the `wanted` outputs and speeds. Both sides run, so that branches count as in `run`."""
        model, branch = self.model, self.branch
        points = {each: point for point in model.points for each in coordinates(point)}
        timed = {
            points.get(name, name) for name in wanted
        } - model.outputs.keys()  # known only with a speed
        speed = self.speed or (model.speeds(Options()) if timed else {})
        result = model.run(
            values,
            branch=branch,
            all_branches=not branch,
            paired=paired,
            summary=False,
            speed=speed,
        )
        positions, dimensions = _positions(result), dict(result.parameters)
        units = result.units | {
            x: result.units.get(point, "") for point in result.points for x in coordinates(point)
        }
        if timed and isinstance(model, Mechanism):
            for position in (each for each in positions if each.graphical):
                _add_rates(model, result, position, timed)
        if speed or any("/s" in units.get(name, "") for name in wanted):
            for moved, name in speed_names(model).items():
                dimensions[name], units[name] = (
                    result.speeds[moved],
                    f"{units.get(moved, DEGREES)}/s",
                )
        return Geometry(
            dimensions,
            positions,
            Tolerance(_size(dimensions, positions, units), units),
            result.disagreements,
        )


def _size(dimensions: Numbers, positions: list[Position], units: Mapping[str, str]) -> float:
    """The greatest length among the dimensions and the outputs."""
    numbers = [
        dimensions,
        *(each for position in positions for each in position.graphical.values()),
    ]
    lengths = [
        abs(x) for each in numbers for name, x in each.items() if units.get(name) == MILLIMETRES
    ]
    return max(lengths, default=0) or 1.0


def _positions(result: Result) -> list[Position]:
    positions: dict[tuple[float, ...], Position] = {}
    for row in result.rows:
        position = positions.setdefault(tuple(row.at.values()), Position(row.at))
        if row.status != Status.OK:
            position.status, position.reason = row.status, row.reason
        if row.graphical:
            position.graphical[row.branch] = flattened(row.graphical)
            position.analytic[row.branch] = flattened(row.analytic)
    return list(positions.values())


def _add_rates(
    model: Mechanism, result: Result, position: Position, names: Collection[str]
) -> None:
    """A mechanism's construction gives positions only, so its rates are found from those nearby."""
    sized = model.with_dimensions(result.parameters | position.at)
    if sized.plan.crowded or not sized.construction.constructible:
        return  # its positions are only measured
    around = Neighbourhood(sized, {name: position.at[name] for name in model.inputs}, result.speeds)
    rates = {
        name: output
        for name, output in sized.plan.outputs.items()
        if name in names and output.order
    }
    for branch, values in position.graphical.items():
        for name, output in rates.items():
            keys = [(branch, each) for each in (coordinates(name) if output.is_vector else [name])]
            if rate := around.rate(output, values):
                values |= flattened({name: rate.value})
                position.margins |= dict.fromkeys(keys, rate.allowed)
            else:
                position.unsettled.update(keys)


def remarks_on(geometries: Iterable[Geometry]) -> list[str]:
    faults = [fault for geometry in geometries for fault in geometry.disagreements]
    return (
        [f"the model's own run is at fault: {faults[0]} ({len(faults)} in all)"] if faults else []
    )
