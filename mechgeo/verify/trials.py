"""Choose the positions and the varied dimensions at which a formula is tried, and run them."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.errors import InputError
from mechgeo.models.options import Options
from mechgeo.models.sweep import Array
from mechgeo.readers.units import ANGLES, LENGTHS
from mechgeo.verify.geometry import Geometry, Numbers, Subject, first_values, lists_in, speed_names
from mechgeo.verify.statements import Formula

POSITIONS = 36
"""How many positions are tried at the given dimensions."""

FEW_POSITIONS = 12
"""How many are tried at each other set of dimensions."""

COMBINED_POSITIONS = 5
"""Fewer values for an input that is run in every combination with the user's lists."""

DEFAULT_POSITIONS = 12
"""How many values `Model.default_positions` gives an input."""

PHASE = 0.371
"""Positions are shifted by this odd fraction of a step, since at round angles 0/0 is common."""

WHOLE_TURN_TOLERANCE = 1e-9
"""A range within so many degrees of whole turns is taken to be whole turns."""

SETS = 12
"""How many other sets of dimensions are tried."""

SPREADS = (0.5, 0.5, 0.25, 0.1, 0.02)
"""How far dimensions are varied, in one attempt after another until the mechanism is valid.

A length changes by a factor of up to e to this power.
"""

ANGLE_SPREAD = 60
"""An angle changes by up to so many degrees times the spread."""

LEAST_CHANGE = 0.2
"""Each dimension changes by at least this fraction of the spread."""

SCALE = 1.5
"""The factor on all lengths, for a mechanism whose dimensions cannot be varied independently."""

# To see which others follow it, a dimension is scaled by the factor, or if zero set to the value.
PROBE_FACTOR = 0.999
PROBE_VALUE = 0.001

SAME_VALUE = 1e-9
"""A dimension within this fraction of its given value is unchanged."""

MOST_LOST_POSITIONS = 3
"""A varied mechanism may assemble at so many times fewer of its positions than the given one."""

MOST_LOST_TRAVEL = 10
"""Each of its inputs may have so many times less travel."""

SUGGESTION = re.compile(r"(\w+)=(-?\d+\.?\d*(?:e[-+]?\d+)?)")
"""A NAME=VALUE that a script's refusal offers."""

MOST_ATTEMPTS = 3
"""How often one set of dimensions is run, as such suggestions are taken up."""


class Trials:
    """The runs of a model against which a formula is tested. What the user gave is not varied.

    Attributes:
        given: The run at the model's own dimensions, and those that the user gave.
        free: The dimensions and the speeds that may be varied, with their values in that run.
        speeds: The speeds that the formula reads, each with the name of its input.
        lists: Those of the user's values that are several numbers.
        swept: The inputs that the user gave no value, which are taken over their range.
        interdependent: Whether the free dimensions turned out to depend on each other.
    """

    def __init__(
        self, subject: Subject, values: Mapping[str, Any], formula: Formula, seed: int
    ) -> None:
        self.subject = subject
        self.model = subject.model
        self.branch = subject.branch
        self.values = dict(values)
        self.wanted = formula.needed
        self.speeds: dict[str, str] = {}
        for input_name, speed_name in speed_names(self.model).items():
            if formula.reads(speed_name):
                self.speeds[speed_name] = input_name
        self.random = np.random.default_rng(seed)
        self.lists = lists_in(subject.model, values)
        self.swept = [name for name in self.model.inputs if name not in values]
        self.interdependent = False

        self.given = self._construct({}, POSITIONS)
        self.free = {name: self.given.dimensions[name] for name in self._independent_dimensions()}
        lengths = [abs(x) for name, x in self.free.items() if x and self.unit(name) not in ANGLES]
        self._typical_length = statistics.median(lengths or [1.0])
        for speed_name, input_name in self.speeds.items():
            if input_name not in subject.speed and input_name not in self.model.ties(values):
                self.free[speed_name] = self.given.dimensions[speed_name]

    def unit(self, name: str) -> str | None:
        """Return the unit of an input, a dimension or an output, if it has declared one."""
        return self.given.unit(name)

    def changes(self, geometry: Geometry) -> Numbers:
        """Return the free dimensions of a run that differ from the given ones."""
        changes = {}
        for name, given in self.free.items():
            value = geometry.dimensions[name]
            if not math.isclose(value, given, rel_tol=SAME_VALUE):
                changes[name] = value
        return changes

    def varied_runs(self) -> list[Geometry]:
        """Return runs with every free dimension changed.

        If no such mechanism is valid, they have all lengths scaled, or one dimension changed.
        """
        if not self.free:
            return []
        runs = []
        for attempt in range(SETS):
            if geometry := self.run_varying(self.free):
                runs.append(geometry)
            elif attempt > 0 and not runs:
                break
        if runs:
            return runs

        self.interdependent = True
        scaled = {name: SCALE * x for name, x in self.free.items() if self.unit(name) in LENGTHS}
        geometry = self.run_with(scaled) if scaled else None
        if geometry:
            runs.append(geometry)
        return runs + self.runs_varying_singly()

    def runs_varying_singly(self) -> list[Geometry]:
        """Return a run for each free dimension that can be varied, with that one changed."""
        runs = [self.run_varying([name], kept=[name]) for name in self.free]
        return [run for run in runs if run]

    def run_varying(self, names: Collection[str], kept: Collection[str] = ()) -> Geometry | None:
        """Return a valid run with random changes to some dimensions. `kept` is as in `run_with`."""
        for spread in SPREADS:
            changes = {name: self._random_value(name, spread) for name in names}
            if geometry := self.run_with(changes, kept):
                return geometry
        return None

    def run_with(self, changes: Numbers, kept: Collection[str] = ()) -> Geometry | None:
        """Return the run with these changes, if it is valid and much of its motion is left.

        A script may refuse its dimensions and suggest a NAME=VALUE, as for Bennett's condition.
        That is taken up, unless the name is one of those to be `kept`.
        """
        for _ in range(MOST_ATTEMPTS):
            try:
                geometry = self._construct(changes, FEW_POSITIONS)
            except InputError as refusal:
                suggestion = self._suggestion(str(refusal), changes, kept)
                if not suggestion:
                    return None
                changes = changes | suggestion
            else:
                return geometry if self._still_moves(geometry, changes) else None
        return None

    def _suggestion(self, refusal: str, changes: Numbers, kept: Collection[str]) -> Numbers:
        """Return the first new value that a refusal offers for a dimension that may change."""
        for name, text in SUGGESTION.findall(refusal):
            value = float(text)
            if name in self.free and name not in kept and changes.get(name) != value:
                return {name: value}
        return {}

    def _still_moves(self, geometry: Geometry, changes: Numbers) -> bool:
        """Tell whether a varied mechanism keeps enough of the given one's motion.

        A loop whose dimensions must fit each other may still close at one position if they do not.
        """
        if MOST_LOST_POSITIONS * _assembled_fraction(geometry) < _assembled_fraction(self.given):
            return False
        return all(
            MOST_LOST_TRAVEL * _travel(geometry, name) >= _travel(self.given, name)
            for name in self.model.inputs
            if name not in changes
        )

    def _random_value(self, name: str, spread: float) -> float:
        """Return a random value near a free dimension's own, rounded so that it is easy to type."""
        value = self.free[name]
        amount = spread * self.random.uniform(LEAST_CHANGE, 1) * self.random.choice((-1, 1))
        if degrees := ANGLES.get(self.unit(name) or ""):
            return float(round(value + ANGLE_SPREAD * amount / degrees, 2 if degrees == 1 else 4))
        if value:
            varied = value * math.exp(amount)
        else:
            varied = self._typical_length * amount / 2
        return float(f"{varied:.4g}")

    def _dimensions(self, changes: Numbers) -> Numbers:
        return self.model.dimensions(first_values(self.model, self.values) | changes)

    def _independent_dimensions(self) -> list[str]:
        """Return the dimensions that the user did not give, nor the model work out from others."""
        before = self._dimensions({})
        held = set(self.values)
        for name, value in before.items():
            try:
                after = self._dimensions({name: value * PROBE_FACTOR or PROBE_VALUE})
            except InputError:
                continue
            for other in before:
                if other != name and after[other] != before[other]:
                    held.add(other)

        # AutoLISP ignores case, so the user may have spelt a name in another one.
        respelt = {name.casefold() for name in held - self.model.parameters.keys()}
        return [name for name in before if name not in held and name.casefold() not in respelt]

    def _construct(self, changes: Numbers, count: int) -> Geometry:
        """Run the model with some dimensions or speeds changed, at about `count` positions."""
        subject = self.subject
        changes = dict(changes)
        for name in self.speeds.keys() & changes.keys():
            speed = {**subject.speed, self.speeds[name]: changes.pop(name)}
            subject = replace(subject, speed=speed)

        values: dict[str, Any] = self.values | changes
        if self.lists and count < POSITIONS:
            # Lists are run in every combination, so each is cut to its share of the positions.
            most = max(2, round(count ** (1 / len(self.lists))))
            for name, numbers in self.lists.items():
                values[name] = _thinned(numbers, most)
            count = COMBINED_POSITIONS
        values |= self._sweeps(changes, count)
        return subject.construct(values, [*self.wanted, *self.speeds], paired=not self.lists)

    def _sweeps(self, changes: Numbers, count: int) -> dict[str, Array]:
        """Return `count` values for each swept input that the changes do not set."""
        names = [name for name in self.swept if name not in changes]
        if not names:
            return {}
        dimensions = self._dimensions(changes)
        sweeps = {}
        for name in names:
            values = self._values_over_range(name, dimensions, count)
            if name != names[0]:  # so that the inputs do not all rise together
                values = self.random.permutation(values)
            if self.lists and len(self.model.inputs) > 1:
                values = _thinned(values, COMBINED_POSITIONS)
            sweeps[name] = values
        return sweeps

    def _values_over_range(self, name: str, dimensions: Numbers, count: int) -> Array:
        """Return evenly spaced values over an input's range, which avoid round angles."""
        defaults = self.model.default_positions(name, dimensions, Options(branch=self.branch))
        low = float(defaults[0])
        span = float(defaults[-1] - defaults[0])

        # Over whole turns, the default positions stop one step short of the end.
        steps = DEFAULT_POSITIONS - 1
        with_last_step = span * DEFAULT_POSITIONS / steps
        if abs(math.remainder(with_last_step, 360)) <= WHOLE_TURN_TOLERANCE:
            span *= DEFAULT_POSITIONS / steps

        step = span / count
        places = 2 - math.floor(math.log10(abs(step) or 1))  # three digits of the step
        return np.round(low + step * (np.arange(count) + PHASE), places)


def _thinned(values: Array, most: int) -> Array:
    """Return up to `most` of the values, at equal intervals from the first."""
    return values[:: math.ceil(len(values) / most)]


def _assembled_fraction(geometry: Geometry) -> float:
    return len(geometry.assembled) / len(geometry.positions)


def _travel(geometry: Geometry, name: str) -> float:
    """Return the range of an input over the positions that assemble."""
    return float(np.ptp([position.at[name] for position in geometry.assembled]))
