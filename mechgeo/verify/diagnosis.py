"""Find out why a formula fails, and where it does hold."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import combinations, groupby

from mechgeo.check.compare import place
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.expression import FUNCTIONS, Functions
from mechgeo.verify.geometry import Geometry, Numbers
from mechgeo.verify.likeness import RADIAN, Pair, Slip, slip
from mechgeo.verify.readings import Evaluator, Outcome, Reading, by_branch, compared
from mechgeo.verify.statements import IN_RADIANS, Formula
from mechgeo.verify.trials import Trials

CONFIRMATIONS = 4
"""On how many further sets of dimensions a guess must hold."""
NEARLY = 1e-3


@dataclass
class Diagnosis:
    formula: Formula
    trials: Trials
    runs: list[tuple[Geometry, list[Reading]]]
    """The given dimensions come first."""
    findings: list[str] = field(default_factory=list)
    slip: str | None = None
    holds_when: list[Numbers] = field(default_factory=list)
    holds_where: list[str] = field(default_factory=list)

    def make(self) -> None:
        fails_as_given = not all(each.holds for each in self.runs[0][1])
        if fails_as_given and (self._speed_in_radians() or self._slipped() or self._in_radians()):
            return
        self._describe_failures()
        self._failing_spans()
        self._pinned()
        if not self.holds_when:
            self._sign_rule()
        if not self.holds_where:
            self._special_values()

    def _holds(self, geometry: Geometry, evaluate: Evaluator | None = None) -> bool:
        readings = compared(
            self.formula, evaluate or self.formula.evaluate, geometry, bool(self.trials.branch)
        )
        return bool(readings) and all(each.holds for each in readings)

    def _adopt(self, evaluate: Evaluator) -> str:
        """Measure the errors from the branches that the mended formula gives, and say how far the mending goes."""
        for geometry, readings in self.runs if len(self.formula.signs) == 1 else ():
            branch = compared(self.formula, evaluate, geometry, False)[0].branch
            table = by_branch(self.formula, self.formula.evaluate, geometry, 1.0)
            readings[:] = [row[branch] for row in table if branch in row]
        everywhere = all(self._holds(geometry, evaluate) for geometry, _ in self.runs[1:])
        return "" if everywhere else ", at the given dimensions; at others it differs otherwise"

    def _slipped(self) -> bool:
        given = self.trials.given
        table = by_branch(self.formula, self.formula.evaluate, given, 1.0)
        for branch in given.branches:
            along, slips = [row[branch] for row in table if branch in row], dict[str, Slip]()
            for name in self.formula.tested if 3 * len(along) >= len(table) else ():
                allowed = [given.allowed(each.position, branch, name) for each in along]
                pairs = [
                    Pair(r.variables[name], r.outputs[name], a)
                    for r, a in zip(along, allowed, strict=True)
                ]
                if found := slip(pairs, self.trials.unit(name)):
                    slips[name] = found

            def evaluate(known: Numbers, sign: float, slips: dict[str, Slip] = slips) -> Numbers:
                values = self.formula.evaluate(known, sign)
                return values | {name: each.mended(values[name]) for name, each in slips.items()}

            if slips and self._holds(given, evaluate):
                lead, scope = given.on_branch(branch), self._adopt(evaluate)
                self.findings += [
                    lead + each.sentence(name, "the formula's") + scope
                    for name, each in slips.items()
                ]
                self.slip = next(iter(slips.values())).kind
                if any(each.factor == 1 and abs(each.offset) == 180 for each in slips.values()):
                    self.findings.append(
                        "That may be atan, which loses the quadrant that atan2 keeps"
                    )
                return True
        return False

    def _converted(
        self, angles: Collection[str], inward: float, outward: float, functions: Functions
    ) -> Evaluator:
        """The formula with these known `angles` divided by `inward`, and its angular results times `outward`."""
        units = {name: self.trials.unit(name) for name in self.formula.tested}
        results = [name for name, unit in units.items() if unit is None or unit.startswith(DEGREES)]

        def evaluate(known: Numbers, sign: float) -> Numbers:
            known = {
                name: value / inward if name in angles else value for name, value in known.items()
            }
            values = self.formula.evaluate(known, sign, functions)
            return values | {name: values[name] * outward for name in results}

        return evaluate

    def _speed_in_radians(self) -> bool:
        """Whether it holds with the speeds in rad/s, as textbooks have them."""
        speeds = [name for name in self.trials.speeds if self.trials.unit(name) == f"{DEGREES}/s"]
        for outward in (1.0, RADIAN) if speeds else ():
            evaluate = self._converted(speeds, RADIAN, outward, FUNCTIONS)
            if self._holds(self.trials.given, evaluate):
                self.slip, scope = "radians", self._adopt(evaluate)
                result = ", and put degrees(...) round the result" if outward != 1 else ""
                self.findings.append(
                    f"It differs only in taking {speeds[0]} to be in rad/s{scope}. That is in deg/s: "
                    f"write radians({speeds[0]}){result}"
                )
                return True
        return False

    def _in_radians(self) -> bool:
        """Whether it holds with the trigonometry of most programming languages."""
        angles = {
            name for name, unit in self.trials.given.gauge.units.items() if unit.startswith(DEGREES)
        }
        for inward, outward in ((1.0, 1.0), (1.0, RADIAN), (RADIAN, RADIAN), (RADIAN, 1.0)):
            evaluate = self._converted(angles, inward, outward, IN_RADIANS)
            if self._holds(self.trials.given, evaluate):
                self.slip, scope = "radians", self._adopt(evaluate)
                self.findings.append(
                    f"It differs only in being written for radians{scope}. Here sin, acos and the "
                    "rest work in degrees: drop the conversions, and write 180 for pi"
                )
                return True
        return False

    def _describe_failures(self) -> None:
        every = [each for _, readings in self.runs for each in readings]
        failed = [each for each in every if not each.holds]
        counts = Counter(each.outcome for each in failed)
        advice = {
            Outcome.HALF_TURN: ": atan loses the quadrant, which atan2 keeps",
            Outcome.OTHER_BRANCH: ": that is a true assembly, but not the one that the motion leads to",
            Outcome.WHOLE_TURN: ": if the output is an angle, declare it as one (for AutoLISP, --show NAME:deg)",
        }
        for outcome, count in counts.most_common():
            if outcome != Outcome.WRONG or len(counts) > 1:
                self.findings.append(
                    f"It {outcome} at {count} of {len(every)} positions{advice.get(outcome, '')}"
                )
        if all(abs(each.error) <= NEARLY * max(abs(r.true) for r in every) for each in failed):
            self.findings.append(
                "The error is small everywhere, as from an approximation or a rounded constant"
            )

    def _failing_spans(self) -> None:
        """Where along the one input it fails at the given dimensions, if it also holds somewhere."""
        given = self.runs[0][1]
        moving = [name for name in given[0].at if len({each.at[name] for each in given}) > 1]
        if len(moving) != 1 or len({each.holds for each in given}) != 2:
            return
        (name,) = moving
        failing = {each.at[name] for each in given if not each.holds}
        ordered = sorted({each.at[name] for each in given})
        stretches = [list(xs) for fails, xs in groupby(ordered, lambda x: x in failing) if fails]
        spans = [
            f"{xs[0]:.6g} to {xs[-1]:.6g}" if len(xs) > 1 else f"{xs[0]:.6g}" for xs in stretches
        ]
        listed = ", ".join(spans if len(spans) <= 6 else [*spans[:6], "..."])
        self.findings.append(f"At the given dimensions it fails for {name} = {listed}")

    def _pinned(self) -> None:
        """The fewest dimensions that must keep their given values for it to hold."""
        trials = self.trials
        if not self._holds(trials.given):
            return
        singles = filter(None, (trials.varying([name], [name]) for name in trials.free))
        failing, innocent = list[set[str]](), set[str]()
        for geometry in [*singles, *(geometry for geometry, _ in self.runs[1:])]:
            if self._holds(geometry):
                innocent |= trials.changes(geometry).keys()
            else:
                failing.append(set(trials.changes(geometry)))
        pinned: list[str] = []
        while failing:
            suspects = min((names - innocent for names in failing), key=len)
            if not suspects:
                return
            pinned.append(next(name for name in trials.free if name in suspects))
            failing = [names for names in failing if pinned[-1] not in names]
        rest = [name for name in trials.free if name not in pinned]
        others = filter(
            None, (trials.varying(rest, pinned) for _ in range(CONFIRMATIONS if rest else 0))
        )
        if pinned and all(map(self._holds, others)):
            values = {name: value for name, value in trials.free.items() if name in pinned}
            self.holds_when.append(values)
            which = "that" if len(pinned) == 1 else "any of these"
            whatever = ", whatever the other dimensions" if rest else ""
            self.findings.append(
                f"It is right at {place(values)}{whatever}, and wrong when {which} is changed"
            )

    def _sign_rule(self) -> None:
        """One or two of its variables, or of the outputs, whose signs tell just where it holds."""
        every = [each for _, readings in self.runs for each in readings]
        good = frozenset(index for index, each in enumerate(every) if each.holds)
        if min(len(good), len(every) - len(good)) < 3:
            return
        numbers = [
            each.variables | {n: x for n, x in each.outputs.items() if n not in each.variables}
            for each in every
        ]
        rules = {}
        for name in (name for name in numbers[0] if name not in self.formula.tested):
            for word, sign in ((">", 1), ("<", -1)):
                met = frozenset(
                    index
                    for index, each in enumerate(numbers)
                    if sign * each.get(name, math.nan) > 0
                )
                if good <= met and len(met) < len(every):
                    rules[f"{name} {word} 0"] = met
        for chosen in (*combinations(rules, 1), *combinations(rules, 2)):
            if frozenset.intersection(*map(rules.__getitem__, chosen)) == good:
                self.holds_where = list(chosen)
                self.findings.append(
                    f"Of the positions tried, it holds at just those where {' and '.join(chosen)}"
                )
                return

    def _special_values(self) -> None:
        """A single value, such as a right angle or no offset, that makes it hold where it did not."""
        trials = self.trials
        failing = [
            trials.changes(geometry)
            for geometry, readings in self.runs
            if not all(r.holds for r in readings)
        ]
        inputs = trials.swept if len(trials.model.inputs) > 1 else []
        for name in [*(name for name in trials.free if name not in trials.speeds), *inputs]:
            unit, declared = trials.unit(name), trials.model.parameters[name].unit
            if any(name in each for each in self.holds_when) or (declared and declared.positive):
                continue
            for value in (
                (0.0, 90.0) if unit == DEGREES else (0.0,) if unit in (MILLIMETRES, None) else ()
            ):
                if self._holds_with(name, value, failing[:CONFIRMATIONS]):
                    self.findings.append(
                        f"It is {'also ' if self.holds_when else ''}right at {name}={value:g}"
                    )
                    self.holds_when.append({name: value})

    def _holds_with(self, name: str, value: float, failing: list[Numbers]) -> bool:
        """Whether this value mends each of the `failing` sets that is valid with it. The first must be."""
        tried = (self.trials.at(changes | {name: value}, [name]) for changes in failing)
        first = next(tried, None)
        return (
            first is not None and self._holds(first) and all(map(self._holds, filter(None, tried)))
        )
