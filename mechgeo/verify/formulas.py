"""Test a user's formula against what the graphical side constructs, and report how it fares."""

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
from mechgeo.models.model import Model
from mechgeo.verify.diagnosis import Diagnosis, FormulaRun
from mechgeo.verify.geometry import (
    NOT_CONVERGED,
    Geometry,
    Numbers,
    Speeds,
    Subject,
    disagreement_notes,
    output_units,
    speed_names,
)
from mechgeo.verify.readings import all_hold, compare_formula
from mechgeo.verify.statements import Formula, read_formula
from mechgeo.verify.trials import Trials


@dataclass
class Worst:
    """The position at which a formula's error is greatest. Values are in the output's unit.

    Attributes:
        name: The output's name.
        dimensions: The dimensions there, each in its own unit.
        at: The inputs there.
        branch: The branch that the formula was compared with.
        formula: The formula's value, or `None` if it has no real one.
        graphical: The constructed value.
        error: The formula's value less the constructed one, or `None` if it has no real one.
        allowed: The greatest error that counts as agreement.
    """

    name: str
    dimensions: Numbers
    at: Numbers
    branch: int
    formula: float | None
    graphical: float
    error: float | None
    allowed: float


@dataclass
class FormulaTrial:
    """How a formula fares at one set of dimensions.

    Attributes:
        dimensions: The dimensions in their own units, with the speeds if they matter.
        branches: The branches that the formula was compared with.
        positions: How many comparisons were made. With ±, each sign counts, unless a branch was
            chosen.
        failures: How many of those fail.
        left_out: How many further positions there are at which a rate could not be found.
        worst: The position with the greatest error, of those that fail if any does.
    """

    dimensions: Numbers
    branches: list[int]
    positions: int
    failures: int
    left_out: int
    worst: Worst


@dataclass(repr=False)
class FormulaReport:
    """What `verify_formula` found. Its explanations are evidence from the trials, and not proof.

    Attributes:
        name: The model's name.
        outputs: The outputs that were tested, with their units.
        agrees: Whether the formula holds in every trial, and the kernel failed at no position of
            the given dimensions.
        trials: How it fares at each set of dimensions, the given ones first.
        varied: The names of the dimensions and the speeds that were varied.
        seed: The seed of those variations.
        findings: Sentences that say how and why it fails.
        slip: A simple mistake that accounts for its failing at the given dimensions, or `None`:
            "sign", "offset", "sign and offset", "factor", "radians" or "degrees".
        holds_when: Sets of values, such as `{"alpha2": 90}`, each of which makes it right.
        holds_where: Conditions, such as "x > 0", that together tell at which positions it holds.
        notes: Remarks on what was not tested.
        measured: Whether the geometry is of computed assemblies, which the kernel only measured.
    """

    name: str
    outputs: dict[str, str | None]
    agrees: bool
    trials: list[FormulaTrial]
    varied: list[str]
    seed: int
    findings: list[str]
    slip: str | None
    holds_when: list[Numbers]
    holds_where: list[str]
    notes: list[str]
    measured: bool = False

    def __repr__(self) -> str:
        return f"<FormulaReport {self.name}: agrees={self.agrees}>"

    @property
    def branches(self) -> list[int]:
        """The branches that the formula was compared with at the given dimensions."""
        return self.trials[0].branches

    @property
    def worst(self) -> Worst:
        """The position with the greatest error in any trial, of those that fail if any does."""

        def severity(trial: FormulaTrial) -> tuple[bool, float]:
            error = trial.worst.error
            size = math.inf if error is None else abs(error)
            return trial.failures > 0, size

        return max(self.trials, key=severity).worst

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo verify --formula --json` prints.

        Returns:
            The attributes, `branches` and `worst`, as plain Python values.
        """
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
    """Test a formula against the graphical construction, and if it fails, look for the cause.

    It is tried at 36 positions over the input's range, and then at up to 12 other sets of
    dimensions with 12 positions each. A formula that is wrong raises nothing: see `agrees`.

    Args:
        target: A model, the name of a catalogue entry, or a file.
        formula: Assignments such as "B.z = zA + AB*cos(phi)", one to a line or parted by `;`, or a
            file of them. The last is to the output that is tested. Lengths are in mm, and angles
            and trigonometry in degrees. The speed of an input `phi` is `phi_speed`.
        values: Inputs and dimensions in their own units, as for `Model.run`. What is given is held,
            and is not varied. By default nothing is held.
        branch: The branch that it must match, from 1. By default whichever fits best.
        speed: The speed of each input in its own unit a second, as for `Model.run`, to test a
            rate. By default 1 rad/s, or for a slide 1 mm/s, and varied if the formula reads it.
        seed: The seed of the varied dimensions, a whole number from 0. By default 0.
        **named: More `values`, as keywords.

    Returns:
        A `FormulaReport`, with whether it `agrees`, its `worst` position, and the `findings`.

    Raises:
        InputError: If the formula cannot be read or does not end with an output, a value or the
            seed cannot be used, nothing assembles, or the construction lacks what is to be tested.
    """
    model = model_of(target)
    given = {**(values or {}), **named}
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    parsed = _read_for(model, formula, given)

    trials = Trials(Subject(model, branch, speed or {}), given, parsed, seed)
    trials.given.require_outputs(parsed.needed)
    geometries = [trials.given, *trials.varied_runs()]
    runs = _compare_all(parsed, geometries, one_branch=bool(branch))

    holds = all(all_hold(run.readings) for run in runs)
    kernel_failed = any(position.status == Status.FAILED for position in trials.given.positions)
    diagnosis = Diagnosis(parsed, trials, runs)
    if not holds:
        diagnosis.diagnose()

    summaries = [_summarised(run) for run in runs]
    varied = _varied_names(trials, runs)
    notes = _notes_on_scope(parsed, trials, varied)
    notes += _notes_on_rates(trials, summaries)
    notes += disagreement_notes(geometries)
    return FormulaReport(
        name=model.name,
        outputs={name: trials.unit(name) for name in parsed.tested},
        agrees=holds and not kernel_failed,
        trials=summaries,
        varied=varied,
        seed=seed,
        findings=diagnosis.findings,
        slip=diagnosis.slip,
        holds_when=diagnosis.holds_when,
        holds_where=diagnosis.holds_where,
        notes=notes,
        measured=trials.given.measured,
    )


def _read_for(model: Model, formula: str | PathLike[str], given: Mapping[str, Any]) -> Formula:
    """Read a formula that may use the model's speeds, outputs and parameters that have a value."""
    outputs = output_units(model, given)
    known = list(speed_names(model).values())
    for name, parameter in model.parameters.items():
        if parameter.default is not None or name in given:
            known.append(name)
    return read_formula(formula, known, outputs)


def _compare_all(
    formula: Formula, geometries: list[Geometry], one_branch: bool
) -> list[FormulaRun]:
    """Compare the formula with each geometry. Any but the first may have nothing to compare."""
    runs = []
    for geometry in geometries:
        readings = compare_formula(formula, formula.evaluate, geometry, one_branch)
        if readings:
            runs.append(FormulaRun(geometry, readings))
        elif geometry is geometries[0]:
            raise InputError(f"no position gives all of {', '.join(formula.needed)} at once")
    return runs


def _summarised(run: FormulaRun) -> FormulaTrial:
    """Return the counts and the worst position of one run."""
    geometry, readings = run
    branches = sorted({reading.branch for reading in readings})
    left_out = 0
    for position in geometry.positions:
        if any(branch in branches for branch, _ in position.unconverged):
            left_out += 1

    worst = max(readings, key=lambda reading: (not reading.holds, abs(reading.error)))
    has_value = math.isfinite(worst.error)
    return FormulaTrial(
        dimensions=geometry.dimensions,
        branches=branches,
        positions=len(readings),
        failures=sum(not reading.holds for reading in readings),
        left_out=left_out,
        worst=Worst(
            name=worst.name,
            dimensions=geometry.dimensions,
            at=worst.at,
            branch=worst.branch,
            formula=worst.claimed if has_value else None,
            graphical=worst.true,
            error=worst.error if has_value else None,
            allowed=worst.allowed,
        ),
    )


def _varied_names(trials: Trials, runs: list[FormulaRun]) -> list[str]:
    """Return the free dimensions that have another value in some run."""
    changed: set[str] = set()
    for run in runs:
        changed.update(trials.changes(run.geometry))
    return [name for name in trials.free if name in changed]


def _notes_on_scope(formula: Formula, trials: Trials, varied: list[str]) -> list[str]:
    """Say which outputs, inputs and dimensions the test does not cover."""
    model = trials.model
    notes = []
    if formula.untested:
        notes.append(
            f"only {', '.join(formula.tested)} is tested, not {', '.join(formula.untested)}"
        )
    if formula.borrowed:
        notes.append(f"the formula takes {', '.join(formula.borrowed)} from the geometry")
    if not model.inputs and not trials.lists and not model.checked:
        notes.append(
            f"{model.name} names no input; to sweep one of its constants, add NAME=0:360:30"
        )

    unvaried = [name for name in trials.free if name not in varied]
    if not trials.free:
        notes.append(
            "there is no dimension to vary, so the formula is tested for this one set only"
        )
    elif unvaried:
        notes.append(f"no valid mechanism was found with another {', '.join(unvaried)}")
    elif trials.interdependent:
        notes.append(
            "the dimensions depend on each other, so they were only scaled, or varied one at a time"
        )
    return notes


def _notes_on_rates(trials: Trials, summaries: list[FormulaTrial]) -> list[str]:
    """Say which speeds were not varied, and at how many positions a rate could not be found."""
    notes = []
    unread_names = set(speed_names(trials.model).values()) - trials.speeds.keys()
    unread = {name: x for name, x in summaries[0].dimensions.items() if name in unread_names}
    if unread:
        notes.append(
            f"the formula does not use {' or '.join(unread)}, "
            f"so it is tested at {place(unread)} only"
        )

    left_out = sum(summary.left_out for summary in summaries)
    if left_out:
        total = left_out + sum(summary.positions for summary in summaries)
        notes.append(f"{left_out} of {total} positions are left out: {NOT_CONVERGED}")
    return notes
