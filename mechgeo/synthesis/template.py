"""A mechanism file as a family to search.

The parameters that have `min` and `max` vary, and the general analytic solver moves each candidate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.analyses.running import branch_figures
from mechgeo.analytic.assemblies import distance
from mechgeo.analytic.chain import LoopChain, dimensions
from mechgeo.analytic.motion.branch import Branch, BranchPath, input_reach
from mechgeo.analytic.motion.curve import refine
from mechgeo.analytic.motion.positions import Positions
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.ordering import by_points
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.description import Description
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.joint_values import value_units
from mechgeo.synthesis.curve import CandidateCurve, Family, MotionCurve
from mechgeo.synthesis.request import Constraints, Request
from mechgeo.synthesis.target import Target
from mechgeo.synthesis.writing import places_for, rounded
from mechgeo.vectors import Vector

MOST_BRANCHES = 8
"""So many branches of one mechanism are tried."""

TRANSMISSION_SAMPLES = 361
"""At so many inputs the smallest transmission angle is looked for."""

GENERIC_SHIFT = 1e-3
"""To be generic, the template's own values move by this part of the way to random ones."""

CLOSED_FORM_BUDGET = 0.4
"""The `Family.budget` of a template that is solved in closed form."""

ITERATIVE_BUDGET = 0.1
"""That of one which needs iteration."""

OWN_INPUT_TRIES = 24
"""At so many inputs, at most, an assembly is looked for with the template's own values."""

RANDOM_INPUT_TRIES = 2
"""The same with random values."""

DRAWS_PER_CANDIDATE = 5
"""So many sets of values may be drawn for each that is wanted, since many may not assemble."""


class BranchCurve(MotionCurve):
    """A branch from the general solver.

    With several inputs it has no `path`, and is read at the target's inputs whatever `x` is.
    """

    def __init__(self, branch: Branch, target: Target) -> None:
        self.branch = branch
        self.target = target
        self.size = branch.linkage.size
        self.path = branch if isinstance(branch, BranchPath) else None
        if self.path:
            self.low, self.high = self.path.window
            self.period = self.path.period
            self.turn = self.path.turn
        else:
            self.low, self.high = -math.inf, math.inf
            self.period = None
            self.turn = None

    def read(self, x: Array) -> list[Array]:
        return self._read_goals(self._positions(x))

    def transmission(self, low: float, high: float) -> float | None:
        outputs = _pressure_angles(self.branch.plan)
        if not outputs:
            return None
        angles = self._positions(np.linspace(low, high, TRANSMISSION_SAMPLES)).read(outputs)
        angles = np.where(np.isfinite(angles), angles, 90.0)
        return 90 - float(angles.max())

    def time_ratio(self) -> float | None:
        if self.path and self.period:
            return branch_figures(self.path).get("time_ratio")
        return None

    def _positions(self, x: Array) -> Positions:
        if self.path:
            return self.path.within(x)
        return self.branch.at(self.target.inputs)

    def _read_outputs(self, positions: Positions, names: list[str]) -> dict[str, Array]:
        """Return the named outputs. A point has a row of x, y and z for each position."""
        outputs = tuple(self.branch.plan.outputs[name] for name in names)
        rows = positions.read(outputs)
        found = {}
        first = 0
        for name, output in zip(names, outputs, strict=True):
            if output.is_vector:
                found[name] = rows[first : first + 3].T
                first += 3
            else:
                found[name] = rows[first]
                first += 1
        return found

    def _read_goals(self, positions: Positions) -> list[Array]:
        found = self._read_outputs(positions, self.target.outputs)
        return [goal.read(found) for goal in self.target.goals]


class TemplateCurve(BranchCurve, CandidateCurve):
    """One branch of a template, with `values` for the parameters that vary."""

    def __init__(self, family: Template, values: Array, branch: Branch) -> None:
        super().__init__(branch, family.target)
        self.family = family
        self.values = values

    def with_values(self, values: Array, x: Array) -> CandidateCurve | None:
        if self.path:
            inputs, points = self._pose(np.array([x.mean()]), 0)
        else:
            inputs, points = self._pose(x, len(x) // 2)
        return next(self.family.curves(values, inputs, points), None)

    def read_perturbed(self, values: Array, x: Array) -> list[Array] | None:
        # The branch need not be traced again. A closed form keeps its signs, and a loop is refined
        # by Newton's method from the same coordinates.
        linkage = self.family.linkage(values)
        if not linkage:
            return None
        here = self._positions(x)
        numbers = dimensions(linkage)
        state = here.state
        chain = here.chain
        if isinstance(chain, LoopChain):
            coordinates = np.array([state[name] for name in chain.unknowns])
            inputs = {name: state[name] for name in linkage.inputs}
            refine(chain, numbers, inputs, coordinates)
            state = state | dict(zip(chain.unknowns, coordinates, strict=True))
        return self._read_goals(replace(here, numbers=numbers, state=state, interpolations=[]))

    def file_tables(self, x: float) -> dict[str, Any]:
        family = self.family
        parameters = dict(family.file.tables["parameters"])
        for name, value in zip(family.names, self.values.tolist(), strict=True):
            parameters[name] = {**parameters[name], "value": rounded(value, family.places[name])}
            if unit := family.file.dimensions[name].unit:  # the old value may have ended in it
                parameters[name].setdefault("unit", unit)
        return {**family.file.tables, "parameters": parameters, "start": self._start_table(x)}

    def _start_table(self, x: float) -> dict[str, Any]:
        """Return the `[start]` of a file: the inputs, the moving joints and the target's points."""
        linkage = self.branch.linkage
        fixed = self.branch.plan.fixed
        inputs, points = self._pose(np.array([x]), 0)
        joints = [name for name in points if name in linkage.joints and name not in fixed]
        traced = [name for name in self.target.outputs if name in points]

        axes = 2 if linkage.space == Space.PLANAR else 3
        start = inputs | {name: list(points[name])[:axes] for name in joints + traced}

        # Joints' values are given only where the points leave a choice.
        found = Motion(linkage, self.branch.plan).assemblies(inputs, points).assemblies
        if len(by_points([each.points for each in found], linkage.size)) == len(found):
            return start
        names = [name for name in value_units(linkage) if name not in (*points, *inputs)]
        values = self._read_outputs(self._positions(np.array([x])), names)
        return start | {name: float(column[0]) for name, column in values.items()}

    def _pose(self, x: Array, row: int) -> tuple[dict[str, float], dict[str, Vector]]:
        """Return the inputs at one row of `x`, and every point of the mechanism there."""
        linkage = self.branch.linkage
        inputs = self.target.inputs_at(row)
        inputs[linkage.inputs[0]] = x[row]
        found = self._read_outputs(self._positions(x), list(linkage.points))
        points = {name: Vector(*rows[row].tolist()) for name, rows in found.items()}
        return inputs, points


class Template(Family):
    """The mechanisms that a file describes, as its bounded parameters vary.

    Attributes:
        names: The parameters that vary.
        own: The file's own values of them, within their bounds.
        places: The decimal places to which each is written.
        plan: The solution plan that all of the mechanisms share.

    Raises:
        InputError: If nothing varies, a parameter has only one bound, or a constraint does not
            apply to this mechanism.
    """

    title = "mechanism within the template's bounds"
    default_transmission = 2.0

    def __init__(self, file: Description, request: Request) -> None:
        self.file = file
        self.target = request.target
        self.names = _bounded_parameters(file)
        self.low = np.array([file.dimensions[name].low for name in self.names], float)
        self.high = np.array([file.dimensions[name].high for name in self.names], float)
        self.scale = self.high - self.low
        self.places = dict(zip(self.names, map(places_for, self.scale), strict=True))
        defaults = file.values({})
        self.own = np.clip([defaults[name] for name in self.names], self.low, self.high)

        # A plan simplifies dimensions such as 0 and 1 away, so the shared one needs generic values.
        arbitrary = self._random_values(np.random.default_rng(0))
        generic = self.own + GENERIC_SHIFT * (arbitrary - self.own)
        self.plan: SolutionPlan = Motion(self.linkage(generic) or file.default).plan
        self.budget = CLOSED_FORM_BUDGET if self.plan.has_closed_form else ITERATIVE_BUDGET
        self._require_applicable(request.constraints)

    def _require_applicable(self, asked: Constraints) -> None:
        """Refuse a constraint on a figure that this mechanism does not have."""
        where = self.file.source or self.file.name
        first, *others = self.file.default.inputs
        if asked.crank and (others or not self.plan.turns[first]):
            raise InputError(
                f"{where}: a crank or a time ratio needs a mechanism with one input, which turns"
            )
        if asked.transmission and not _pressure_angles(self.plan):
            raise InputError(
                f"{where} has no dyad with a transmission angle, so leave that constraint out"
            )

    def linkage(self, values: Array) -> Linkage | None:
        """Return the linkage with these values, or `None` if they describe none."""
        try:
            return self.file.linkage(dict(zip(self.names, values.tolist(), strict=True)))
        except InputError:  # such as a triangle that has no such sides
            return None

    def curves(
        self, values: Array, inputs: Mapping[str, float], near: Mapping[str, Vector] | None = None
    ) -> Iterator[CandidateCurve]:
        """Give the branches through the assemblies at some inputs.

        With `near`, only the assembly whose points are nearest to those is taken.
        """
        linkage = self.linkage(values)
        if not linkage:
            return
        motion = Motion(linkage, self.plan)
        assemblies = motion.assemblies(inputs, near).assemblies
        assemblies = [assembly for assembly in assemblies if not assembly.touching]
        if near:
            assemblies.sort(key=lambda assembly: distance(assembly.points, near))
            assemblies = assemblies[:1]

        for assembly in assemblies[:MOST_BRANCHES]:
            try:
                curve = TemplateCurve(self, values, motion.branch_from(inputs, assembly))
            except InputError:  # the branch cannot be followed
                continue
            if curve.low < curve.high:
                yield curve

    def starts(self, random: np.random.Generator) -> Iterator[CandidateCurve]:
        return iter(self._branches(self.own, random, OWN_INPUT_TRIES))

    def sample(self, random: np.random.Generator, count: int) -> Iterator[CandidateCurve]:
        assembled = 0
        for _ in range(DRAWS_PER_CANDIDATE * count):
            curves = self._branches(self._random_values(random), random, RANDOM_INPUT_TRIES)
            yield from curves
            if curves:
                assembled += 1
            if assembled == count:
                return

    def _random_values(self, random: np.random.Generator) -> Array:
        return self.low + self.scale * random.random(len(self.names))

    def _branches(
        self, values: Array, random: np.random.Generator, tries: int
    ) -> list[CandidateCurve]:
        """Return the branches at the first of a few inputs at which there are any."""
        for attempt in range(tries):
            curves = list(self.curves(values, self._trial_inputs(random, attempt)))
            if curves:
                return curves
        return []

    def _trial_inputs(self, random: np.random.Generator, attempt: int) -> dict[str, float]:
        """Return inputs at which to assemble: the likeliest at attempt 0, and then random ones."""
        target = self.target
        if target.inputs:
            row = random.integers(len(target)) if attempt else len(target) // 2
            return target.inputs_at(int(row))

        linkage = self.file.default
        (name,) = linkage.inputs
        span = self.plan.turns[name] or input_reach(linkage, name) / len(linkage.links)
        start = linkage.start.inputs[name] if linkage.start else 0.0
        # This is drawn at attempt 0 too: without that, each seed would give other designs.
        shift = span * random.uniform(-0.5, 0.5)
        return {name: start + (shift if attempt else 0.0)}


def _bounded_parameters(file: Description) -> list[str]:
    """Return the names of the parameters that have both `min` and `max`."""
    where = file.source or file.name
    names = []
    for name, dimension in file.dimensions.items():
        if (dimension.low is None) != (dimension.high is None):
            raise InputError(
                f"{where}: parameters.{name}: "
                "give both `min` and `max`, or to keep it fixed neither"
            )
        if dimension.low is not None:
            names.append(name)
    if not names:
        raise InputError(
            f"{where} has nothing to vary: "
            "bound some parameters, as in { value = 2, min = 1, max = 3 }"
        )
    return names


def _pressure_angles(plan: SolutionPlan) -> tuple[Output, ...]:
    return tuple(output for output in plan.outputs.values() if output.kind == "pressure")
