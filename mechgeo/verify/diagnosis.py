"""Find out why a formula fails, and where it does hold.

First a simple slip is looked for, such as a sign or radians. Failing that, the failures are
described, and conditions are looked for under which the formula is right.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations, groupby
from typing import NamedTuple

from mechgeo.check.compare import place
from mechgeo.quantities import DEGREES
from mechgeo.readers.expression import FUNCTIONS, Functions
from mechgeo.readers.units import LENGTHS, RADIANS
from mechgeo.verify.geometry import Geometry, Numbers
from mechgeo.verify.likeness import RADIAN, Slip, ValuePair, find_slip
from mechgeo.verify.readings import (
    Agreement,
    Evaluator,
    Reading,
    all_hold,
    along_branch,
    compare_formula,
    is_rare,
    reading_table,
)
from mechgeo.verify.statements import IN_RADIANS, Formula
from mechgeo.verify.trials import Trials

CONFIRMATIONS = 4
"""On how many further sets of dimensions a guess must hold."""

SMALL_ERROR = 1e-3
"""An error within this fraction of the greatest true value counts as small."""

LISTED_RANGES = 6
"""So many ranges of the input in which the formula fails are listed."""

LEAST_EVIDENCE = 3
"""A rule of signs needs so many positions at which the formula holds, and as many failures."""

ADVICE = {
    Agreement.HALF_TURN: ": atan loses the quadrant, which atan2 keeps",
    Agreement.OTHER_BRANCH: ": that is a true assembly, but not the one that the motion leads to",
    Agreement.WHOLE_TURN: (
        ": if the output is an angle, declare it as one (for AutoLISP, --show NAME:deg)"
    ),
}

SPECIAL_VALUES = {DEGREES: (0.0, 90.0), RADIANS: (0.0, math.pi / 2)} | dict.fromkeys(
    [*LENGTHS, None], (0.0,)
)
"""By unit, the values of a dimension that a formula may have taken for granted."""


class FormulaRun(NamedTuple):
    """The geometry at one set of dimensions, and the formula's readings against it."""

    geometry: Geometry
    readings: list[Reading]


@dataclass
class Diagnosis:
    """What can be said of a formula that fails. `diagnose` fills in the last four attributes.

    Attributes:
        formula: The formula.
        trials: The source of further runs.
        runs: The runs so far, with the given dimensions first.
        findings: Sentences for the user.
        slip: The kind of slip that accounts for the failures, if one does.
        holds_when: Each set of values that makes the formula right.
        holds_where: The conditions on signs that together tell where it holds.
    """

    formula: Formula
    trials: Trials
    runs: list[FormulaRun]
    findings: list[str] = field(default_factory=list)
    slip: str | None = None
    holds_when: list[Numbers] = field(default_factory=list)
    holds_where: list[str] = field(default_factory=list)

    def diagnose(self) -> None:
        """Try each explanation, the simplest first."""
        if not all_hold(self.runs[0].readings):
            for explains in (self._find_speed_in_radians, self._find_slip, self._find_radians):
                if explains():
                    return

        self._describe_failures()
        self._describe_failing_ranges()
        self._find_assumed_dimensions()
        if not self.holds_when:
            self._find_sign_rule()
        if not self.holds_where:
            self._find_special_values()

    def _all_readings(self) -> list[Reading]:
        readings = []
        for run in self.runs:
            readings += run.readings
        return readings

    def _holds(self, geometry: Geometry, evaluate: Evaluator | None = None) -> bool:
        """Tell whether the formula, or a corrected form of it, holds throughout a run."""
        evaluate = evaluate or self.formula.evaluate
        one_branch = bool(self.trials.branch)
        readings = compare_formula(self.formula, evaluate, geometry, one_branch)
        return bool(readings) and all_hold(readings)

    # Slips. Each `_find` here returns whether it accounts for the failures.

    def _find_speed_in_radians(self) -> bool:
        """Try the formula with the speeds in rad/s, as textbooks have them."""
        trials = self.trials
        speeds = [name for name in trials.speeds if trials.unit(name) == f"{DEGREES}/s"]
        if not speeds:
            return False
        for result_factor, advice in (
            (1.0, ""),
            (RADIAN, ", and put degrees(...) round the result"),
        ):
            evaluate = self._converted(speeds, result_factor, FUNCTIONS)
            if self._holds(trials.given, evaluate):
                scope = self._adopt("radians", evaluate)
                self.findings.append(
                    f"It differs only in taking {speeds[0]} to be in rad/s{scope}. "
                    f"That is in deg/s: write radians({speeds[0]}){advice}"
                )
                return True
        return False

    def _find_radians(self) -> bool:
        """Try the formula with the trigonometry of most programming languages."""
        units = self.trials.given.tolerance.units
        angles = [name for name, unit in units.items() if unit.startswith(DEGREES)]
        # It may already convert the known angles, its result, both or neither.
        for converted, result_factor in (([], 1.0), ([], RADIAN), (angles, RADIAN), (angles, 1.0)):
            evaluate = self._converted(converted, result_factor, IN_RADIANS)
            if self._holds(self.trials.given, evaluate):
                scope = self._adopt("radians", evaluate)
                self.findings.append(
                    f"It differs only in being written for radians{scope}. Here sin, acos and the "
                    "rest work in degrees: drop the conversions, and write 180 for pi"
                )
                return True
        return False

    def _find_slip(self) -> bool:
        """Try a wrong sign, offset or factor in each tested output, on one branch after another."""
        given = self.trials.given
        table = reading_table(self.formula, self.formula.evaluate, given)
        for branch in given.branches:
            if is_rare(table, branch):
                continue
            slips = self._slips_in(along_branch(table, branch))
            evaluate = self._corrected(slips)
            if not slips or not self._holds(given, evaluate):
                continue

            first = next(iter(slips.values()))
            scope = self._adopt(first.kind, evaluate)
            for name, slip in slips.items():
                sentence = slip.sentence(name, "the formula's")
                self.findings.append(given.on_branch(branch) + sentence + scope)
            if any(slip.factor == 1 and abs(slip.offset) == 180 for slip in slips.values()):
                self.findings.append("That may be atan, which loses the quadrant that atan2 keeps")
            return True
        return False

    def _slips_in(self, readings: list[Reading]) -> dict[str, Slip]:
        """Return the slip of each tested output that has one, along a branch of the given run."""
        slips = {}
        for name in self.formula.tested:
            pairs = []
            for reading in readings:
                allowed = self.trials.given.allowed(reading.position, reading.branch, name)
                pairs.append(ValuePair(reading.variables[name], reading.outputs[name], allowed))
            if slip := find_slip(pairs, self.trials.unit(name)):
                slips[name] = slip
        return slips

    def _corrected(self, slips: dict[str, Slip]) -> Evaluator:
        """Return the formula with these slips of its outputs put right."""

        def evaluate(known: Numbers, sign: float) -> Numbers:
            values = self.formula.evaluate(known, sign)
            return values | {name: slip.corrected(values[name]) for name, slip in slips.items()}

        return evaluate

    def _converted(
        self, angles: Collection[str], result_factor: float, functions: Functions
    ) -> Evaluator:
        """Return the formula with other angular units.

        Args:
            angles: The known values that it is to be given in radians.
            result_factor: The factor on those of its results that may be angles.
            functions: The functions that it is to call.
        """
        results = []
        for name in self.formula.tested:
            unit = self.trials.unit(name)
            if unit is None or unit.startswith(DEGREES):
                results.append(name)

        def evaluate(known: Numbers, sign: float) -> Numbers:
            in_radians = {name: known[name] / RADIAN for name in known if name in angles}
            values = self.formula.evaluate(known | in_radians, sign, functions)
            return values | {name: values[name] * result_factor for name in results}

        return evaluate

    def _adopt(self, slip: str, corrected: Evaluator) -> str:
        """Accept a slip, and measure the errors anew from the branches that the correction gives.

        Returns:
            A clause for the finding if the correction fails at other dimensions, or else "".
        """
        self.slip = slip
        formula = self.formula
        if len(formula.signs) == 1:
            for geometry, readings in self.runs:
                branch = compare_formula(formula, corrected, geometry, one_branch=False)[0].branch
                table = reading_table(formula, formula.evaluate, geometry)
                readings[:] = along_branch(table, branch)

        if all(self._holds(run.geometry, corrected) for run in self.runs[1:]):
            return ""
        return ", at the given dimensions; at others it differs otherwise"

    # Descriptions of the failures.

    def _describe_failures(self) -> None:
        """Count each kind of failure, and remark on errors that are all small."""
        readings = self._all_readings()
        failed = [reading for reading in readings if not reading.holds]
        counts = Counter(reading.agreement for reading in failed)
        if list(counts) != [Agreement.WRONG]:  # that alone would say nothing new
            for agreement, count in counts.most_common():
                advice = ADVICE.get(agreement, "")
                self.findings.append(
                    f"It {agreement} at {count} of {len(readings)} positions{advice}"
                )

        small = SMALL_ERROR * max(abs(reading.true) for reading in readings)
        if all(abs(reading.error) <= small for reading in failed):
            self.findings.append(
                "The error is small everywhere, as from an approximation or a rounded constant"
            )

    def _describe_failing_ranges(self) -> None:
        """Say where along a single input it fails at the given dimensions, if it also holds."""
        readings = self.runs[0].readings
        failed = [reading for reading in readings if not reading.holds]
        moving = [name for name in readings[0].at if len(_values_of(name, readings)) > 1]
        if len(moving) != 1 or len(failed) in (0, len(readings)):
            return

        (name,) = moving
        failing = set(_values_of(name, failed))
        ranges = []
        for fails, group in groupby(_values_of(name, readings), key=lambda x: x in failing):
            if fails:
                first, *rest = group
                ranges.append(f"{first:.6g} to {rest[-1]:.6g}" if rest else f"{first:.6g}")
        if len(ranges) > LISTED_RANGES:
            ranges = [*ranges[:LISTED_RANGES], "..."]
        self.findings.append(f"At the given dimensions it fails for {name} = {', '.join(ranges)}")

    # Conditions under which it holds.

    def _find_assumed_dimensions(self) -> None:
        """Find the fewest dimensions that must keep their given values for it to hold."""
        trials = self.trials
        if not self._holds(trials.given):
            return
        assumed = self._blamed_dimensions()
        if not assumed:
            return

        others = [name for name in trials.free if name not in assumed]
        if others:
            for _ in range(CONFIRMATIONS):
                geometry = trials.run_varying(others, kept=assumed)
                if geometry and not self._holds(geometry):
                    return

        values = {name: value for name, value in trials.free.items() if name in assumed}
        self.holds_when.append(values)
        which = "that" if len(assumed) == 1 else "any of these"
        whatever = ", whatever the other dimensions" if others else ""
        self.findings.append(
            f"It is right at {place(values)}{whatever}, and wrong when {which} is changed"
        )

    def _blamed_dimensions(self) -> list[str]:
        """Return few dimensions of which each failing run has changed one, or none if that fails.

        A dimension that was changed in a run where the formula holds is not blamed.
        """
        trials = self.trials
        harmless: set[str] = set()
        failing: list[set[str]] = []
        for geometry in trials.runs_varying_singly() + [run.geometry for run in self.runs[1:]]:
            changed = set(trials.changes(geometry))
            if self._holds(geometry):
                harmless |= changed
            else:
                failing.append(changed)

        blamed = []
        while failing:
            fewest = min((changed - harmless for changed in failing), key=len)
            suspects = [name for name in trials.free if name in fewest]
            if not suspects:
                return []
            blamed.append(suspects[0])
            failing = [changed for changed in failing if suspects[0] not in changed]
        return blamed

    def _find_sign_rule(self) -> None:
        """Find one or two of its variables, or of the outputs, whose signs tell where it holds."""
        readings = self._all_readings()
        holding = {index for index, reading in enumerate(readings) if reading.holds}
        if min(len(holding), len(readings) - len(holding)) < LEAST_EVIDENCE:
            return

        conditions = self._necessary_conditions(readings, holding)
        for chosen in (*combinations(conditions, 1), *combinations(conditions, 2)):
            all_met = set.intersection(*[conditions[condition] for condition in chosen])
            if all_met == holding:
                self.holds_where = list(chosen)
                self.findings.append(
                    f"Of the positions tried, it holds at just those where {' and '.join(chosen)}"
                )
                return

    def _necessary_conditions(
        self, readings: list[Reading], holding: set[int]
    ) -> dict[str, set[int]]:
        """Return each condition, such as "x > 0", that is met wherever the formula holds.

        Each comes with the indices of the readings that meet it. One that all meet is left out.
        """
        # The formula's own variables come first, and hide any output of the same name.
        rows = [each.outputs | each.variables for each in readings]
        names = dict.fromkeys([*readings[0].variables, *readings[0].outputs])

        conditions = {}
        for name in names:
            if name in self.formula.tested:
                continue
            values = [row.get(name, math.nan) for row in rows]
            for relation, sign in ((">", 1), ("<", -1)):
                met = {index for index, value in enumerate(values) if sign * value > 0}
                if holding <= met and len(met) < len(readings):
                    conditions[f"{name} {relation} 0"] = met
        return conditions

    def _find_special_values(self) -> None:
        """Find single values, such as a right angle or no offset, that put its failures right."""
        trials = self.trials
        failing = [trials.changes(run.geometry) for run in self.runs if not all_hold(run.readings)]
        names = [name for name in trials.free if name not in trials.speeds]
        if len(trials.model.inputs) > 1:
            names += trials.swept

        for name in names:
            declared = trials.model.parameters[name].unit
            already_found = any(name in values for values in self.holds_when)
            if already_found or (declared and declared.positive):
                continue
            for value in SPECIAL_VALUES.get(trials.unit(name), ()):
                if self._puts_right(name, value, failing[:CONFIRMATIONS]):
                    also = "also " if self.holds_when else ""
                    self.findings.append(f"It is {also}right at {name}={value:g}")
                    self.holds_when.append({name: value})

    def _puts_right(self, name: str, value: float, failing: list[Numbers]) -> bool:
        """Tell whether one value makes it hold at each failing set of dimensions.

        A set that is no valid mechanism with that value is passed over, but the first must be one.
        """
        for index, changes in enumerate(failing):
            geometry = self.trials.run_with(changes | {name: value}, kept=[name])
            if geometry is None:
                if index == 0:
                    return False
            elif not self._holds(geometry):
                return False
        return bool(failing)


def _values_of(name: str, readings: list[Reading]) -> list[float]:
    """Return the different values that an input has in some readings, in rising order."""
    return sorted({reading.at[name] for reading in readings})
