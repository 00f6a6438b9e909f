"""Test a user's formula against the geometry."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any

from mechgeo.check.compare import place
from mechgeo.check.rows import Status
from mechgeo.errors import InputError
from mechgeo.models.loading import Target, model_of
from mechgeo.verify.diagnosis import Diagnosis
from mechgeo.verify.geometry import (
    UNSETTLED,
    Geometry,
    Numbers,
    Speeds,
    Subject,
    output_units,
    remarks_on,
    speed_names,
)
from mechgeo.verify.readings import Reading, compared
from mechgeo.verify.statements import Formula, read_formula
from mechgeo.verify.trials import Trials


@dataclass
class Worst:
    """The position at which the error is greatest. `formula` and `error` are `None` if it has no real value."""

    name: str
    dimensions: Numbers
    at: Numbers
    branch: int
    formula: float | None
    graphical: float
    error: float | None
    allowed: float


@dataclass
class Trial:
    """How the formula fares at one set of dimensions."""

    dimensions: Numbers
    branches: list[int]
    positions: int
    failures: int
    left_out: int
    """The further positions at which a rate could not be found."""
    worst: Worst


@dataclass(repr=False)
class FormulaReport:
    name: str
    outputs: dict[str, str | None]
    """Those that were tested, with their units."""
    agrees: bool
    trials: list[Trial]
    """The given dimensions come first."""
    varied: list[str]
    seed: int
    findings: list[str]
    slip: str | None
    holds_when: list[Numbers]
    holds_where: list[str]
    notes: list[str]

    def __repr__(self) -> str:
        return f"<FormulaReport {self.name}: agrees={self.agrees}>"

    @property
    def branches(self) -> list[int]:
        """Those that it was compared with at the given dimensions."""
        return self.trials[0].branches

    @property
    def worst(self) -> Worst:
        def badness(trial: Trial) -> tuple[bool, float]:
            return trial.failures > 0, math.inf if trial.worst.error is None else abs(
                trial.worst.error
            )

        return max(self.trials, key=badness).worst

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""
        return {"format": 1, **asdict(self), "branches": self.branches, "worst": asdict(self.worst)}


def verify_formula(
    target: Target,
    formula: str | PathLike[str],
    values: Mapping[str, Any] | None = None,
    /,
    *,
    branch: int | None = None,
    speed: Speeds | None = None,
    seed: int = 0,
    **named: Any,
) -> FormulaReport:
    """Test assignments, or a file of them, over the input's range and at varied dimensions.

    Values and `speed` are given as to `Model.run`, and what is given is not varied.
    """
    model, given = model_of(target), {**(values or {}), **named}
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    units = output_units(model, given)
    parameters = [
        name for name, each in model.parameters.items() if each.default is not None or name in given
    ]
    read = read_formula(formula, [*speed_names(model).values(), *parameters], units)
    trials = Trials(Subject(model, branch, speed or {}), given, read, seed)
    trials.given.require_assembly(read.needed)
    geometries = [trials.given, *trials.varied()]
    runs = [
        (each, found)
        for each in geometries
        if (found := compared(read, read.evaluate, each, bool(branch)))
    ]
    if not runs or runs[0][0] is not trials.given:
        raise InputError(f"no position gives all of {', '.join(read.needed)} at once")
    holds = all(each.holds for _, readings in runs for each in readings)
    diagnosis = Diagnosis(read, trials, runs)
    if not holds:
        diagnosis.make()
    tried = [_trial(*run) for run in runs]
    varied = [
        name
        for name in trials.free
        if any(name in trials.changes(geometry) for geometry, _ in runs)
    ]
    return FormulaReport(
        model.name,
        {name: trials.unit(name) for name in read.tested},
        holds and all(position.status != Status.FAILED for position in trials.given.positions),
        tried,
        varied,
        seed,
        diagnosis.findings,
        diagnosis.slip,
        diagnosis.holds_when,
        diagnosis.holds_where,
        _notes(read, trials, varied) + _notes_on_rates(trials, tried) + remarks_on(geometries),
    )


def _trial(geometry: Geometry, readings: list[Reading]) -> Trial:
    r = max(readings, key=lambda each: (not each.holds, abs(each.error)))
    claimed, error = (r.claimed, r.error) if math.isfinite(r.error) else (None, None)
    worst = Worst(r.name, geometry.dimensions, r.at, r.branch, claimed, r.true, error, r.allowed)
    branches, failures = (
        sorted({each.branch for each in readings}),
        sum(not each.holds for each in readings),
    )
    left_out = sum(
        any(branch in branches for branch, _ in each.unsettled) for each in geometry.positions
    )
    return Trial(geometry.dimensions, branches, len(readings), failures, left_out, worst)


def _notes(formula: Formula, trials: Trials, varied: list[str]) -> list[str]:
    notes = []
    if formula.untested:
        notes.append(
            f"only {', '.join(formula.tested)} is tested, not {', '.join(formula.untested)}"
        )
    if formula.borrowed:
        notes.append(f"the formula takes {', '.join(formula.borrowed)} from the geometry")
    if not trials.model.inputs and not trials.lists and not trials.model.checked:
        notes.append(
            f"{trials.model.name} names no input; to sweep one of its constants, add NAME=0:360:30"
        )
    if not trials.free:
        notes.append(
            "there is no dimension to vary, so the formula is tested for this one set only"
        )
    elif stuck := [name for name in trials.free if name not in varied]:
        notes.append(f"no valid mechanism was found with another {', '.join(stuck)}")
    elif trials.tied:
        notes.append(
            "the dimensions depend on each other, so they were only scaled, or varied one at a time"
        )
    return notes


def _notes_on_rates(trials: Trials, tried: list[Trial]) -> list[str]:
    notes, speeds = [], speed_names(trials.model).values()
    if unread := {
        name: x
        for name, x in tried[0].dimensions.items()
        if name in speeds and name not in trials.speeds
    }:
        notes.append(
            f"the formula does not use {' or '.join(unread)}, so it is tested at {place(unread)} only"
        )
    if count := sum(each.left_out for each in tried):
        notes.append(
            f"{count} of {count + sum(each.positions for each in tried)} positions are left out: {UNSETTLED}"
        )
    return notes
