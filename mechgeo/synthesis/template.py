"""A mechanism file as a family: the parameters that have `min` and `max` vary, and the general solver moves it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.analyses.running import branch_figures
from mechgeo.analytic.assemblies import distance
from mechgeo.analytic.chain import LoopChain, dimensions
from mechgeo.analytic.motion.branch import Branch, BranchPath, Positions, input_reach
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.motion.tracing import refine
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.linkage.description import Description
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.synthesis.curve import Curve, Family, Member
from mechgeo.synthesis.request import Request
from mechgeo.synthesis.target import Target
from mechgeo.synthesis.writing import places_for, rounded
from mechgeo.vectors import Vector

MOST_BRANCHES = 8
"""Of one member, that are tried."""


class BranchCurve(Curve):
    """A branch from the general solver. With several inputs it is read at the target's own, whatever is asked."""

    def __init__(self, branch: Branch, target: Target) -> None:
        self.branch, self.target, self.size = branch, target, branch.linkage.size
        self.path = path = branch if isinstance(branch, BranchPath) else None
        self.low, self.high = path.window if path else (-math.inf, math.inf)
        self.period, self.turn = (path.period, path.turn) if path else (None, None)

    def _positions(self, x: Array) -> Positions:
        return self.path.within(x) if self.path else self.branch.at(self.target.inputs)

    def _outputs(self, positions: Positions, names: list[str]) -> dict[str, Array]:
        keys = [self.branch.plan.outputs[name] for name in names]
        rows = np.split(
            positions.read(tuple(keys)), np.cumsum([3 if key.is_vector else 1 for key in keys])
        )
        return {
            name: each.T if len(each) == 3 else each[0]
            for name, each in zip(names, rows, strict=False)
        }

    def _goals(self, positions: Positions) -> list[Array]:
        found = self._outputs(
            positions, [name for goal in self.target.goals for name in goal.outputs]
        )
        return [goal.read(found) for goal in self.target.goals]

    def read(self, x: Array) -> list[Array]:
        return self._goals(self._positions(x))

    def transmission(self, low: float, high: float) -> float | None:
        keys = tuple(each for each in self.branch.plan.outputs.values() if each.kind == "pressure")
        if not keys:
            return None
        angles = self._positions(np.linspace(low, high, 361)).read(keys)
        return 90 - float(np.where(np.isfinite(angles), angles, 90.0).max())

    def time_ratio(self) -> float | None:
        return branch_figures(self.path).get("time_ratio") if self.path and self.period else None


class TemplateCurve(BranchCurve, Member):
    def __init__(self, family: Template, values: Array, branch: Branch) -> None:
        super().__init__(branch, family.target)
        self.family, self.values = family, values

    def _place(self, x: Array, row: int) -> tuple[dict[str, float], dict[str, Vector]]:
        """The inputs of one row of the target, and the points there."""
        linkage = self.branch.linkage
        found = self._outputs(self._positions(x), list(linkage.points))
        inputs = {name: float(each[row]) for name, each in self.target.inputs.items()} | {
            linkage.inputs[0]: x[row]
        }
        return inputs, {name: Vector(*each[row].tolist()) for name, each in found.items()}

    def moved(self, values: Array, x: Array) -> Member | None:
        inputs, points = (
            self._place(x, len(x) // 2) if not self.path else self._place(np.array([x.mean()]), 0)
        )
        return next(self.family.curves(values, inputs, points), None)

    def nudged(self, values: Array, x: Array) -> list[Array] | None:
        """The same signs, or a Newton step from the same coordinates, spare following the branch again."""
        if not (linkage := self.family.linkage(values)):
            return None
        here, numbers = self._positions(x), dimensions(linkage)
        state = here.state
        if isinstance(chain := here.chain, LoopChain):
            coordinates = np.array([state[name] for name in chain.unknowns])
            refine(chain, numbers, {name: state[name] for name in linkage.inputs}, coordinates)
            state = state | dict(zip(chain.unknowns, coordinates, strict=True))
        return self._goals(replace(here, numbers=numbers, state=state, interpolations=[]))

    def tables(self, x: float) -> dict[str, Any]:
        file, linkage = self.family.file, self.branch.linkage
        parameters = dict(file.tables["parameters"])
        for name, value in zip(self.family.names, self.values.tolist(), strict=True):
            parameters[name] = {
                **parameters[name],
                "value": rounded(value, self.family.places[name]),
            }
        inputs, points = self._place(np.array([x]), 0)
        moving = [
            name for name in points if name in linkage.joints and name not in self.branch.plan.fixed
        ]
        moving += [name for goal in self.target.goals for name in goal.outputs if name in points]
        start = {
            name: list(points[name])[: 2 if linkage.space == Space.PLANAR else 3] for name in moving
        }
        return {**file.tables, "parameters": parameters, "start": inputs | start}


class Template(Family):
    floor = 2.0

    def __init__(self, file: Description, request: Request) -> None:
        self.file, self.target, self.title = (
            file,
            request.target,
            "mechanism within the template's bounds",
        )
        where = file.source or file.name
        for name, each in file.dimensions.items():
            if (each.low is None) != (each.high is None):
                raise InputError(
                    f"{where}: parameters.{name}: give both `min` and `max`, or to keep it fixed neither"
                )
        self.names = [name for name, each in file.dimensions.items() if each.low is not None]
        if not self.names:
            raise InputError(
                f"{where} has nothing to vary: bound some parameters, as in {{ value = 2, min = 1, max = 3 }}"
            )
        self.low, self.high = np.array(
            [(file.dimensions[n].low, file.dimensions[n].high) for n in self.names], float
        ).T
        self.scale = self.high - self.low
        self.places = dict(zip(self.names, map(places_for, self.scale), strict=True))
        own = file.values({})
        self.own = np.clip([own[name] for name in self.names], self.low, self.high)
        # A plan folds in dimensions such as 0 and 1, so the one that all members share is made from odd ones.
        odd = self.own + 1e-3 * (
            self.low + self.scale * np.random.default_rng(0).random(len(self.names)) - self.own
        )
        self.plan: SolutionPlan = Motion(self.linkage(odd) or file.default).plan
        self.share = 0.4 if self.plan.closed else 0.1
        self._require_measurable(request, where)

    def _require_measurable(self, request: Request, where: str) -> None:
        asked, (name, *others) = request.constraints, self.file.default.inputs
        if asked.crank and (others or not self.plan.turns[name]):
            raise InputError(
                f"{where}: a crank or a time ratio needs a mechanism with one input, which turns"
            )
        if asked.transmission and not any(
            each.kind == "pressure" for each in self.plan.outputs.values()
        ):
            raise InputError(
                f"{where} has no dyad with a transmission angle, so leave that constraint out"
            )

    def linkage(self, values: Array) -> Linkage | None:
        try:
            return self.file.linkage(dict(zip(self.names, values.tolist(), strict=True)))
        except InputError:  # such as a triangle that has no such sides
            return None

    def curves(
        self, values: Array, inputs: Mapping[str, float], near: Mapping[str, Vector] | None = None
    ) -> Iterator[Member]:
        """The branches through the assemblies at these inputs, or through the one that is nearest to some points."""
        if not (linkage := self.linkage(values)):
            return
        motion = Motion(linkage, self.plan)
        found = [each for each in motion.assemblies(inputs, near).assemblies if not each.touching]
        if near:
            found = sorted(found, key=lambda each: distance(each.points, near))[:1]
        for assembly in found[:MOST_BRANCHES]:
            try:
                curve = TemplateCurve(self, values, motion.branch_from(inputs, assembly))
            except InputError:  # it cannot be followed
                continue
            if curve.low < curve.high:
                yield curve

    def _members(self, values: Array, random: np.random.Generator, tries: int) -> Iterator[Member]:
        """The branches at the first of a few inputs that has any."""
        linkage, target = self.file.default, self.target
        for attempt in range(tries):
            if target.inputs:
                row = random.integers(len(target)) if attempt else len(target) // 2
                inputs = {name: float(each[row]) for name, each in target.inputs.items()}
            else:
                (name,) = linkage.inputs
                span = self.plan.turns[name] or input_reach(linkage, name) / len(linkage.links)
                start = linkage.start.inputs[name] if linkage.start else 0.0
                inputs = {name: start + span * random.uniform(-0.5, 0.5) * bool(attempt)}
            if curves := list(self.curves(values, inputs)):
                return iter(curves)
        return iter(())

    def first(self, random: np.random.Generator) -> Iterator[Member]:
        return self._members(self.own, random, 24)

    def scatter(self, random: np.random.Generator, count: int) -> Iterator[Member]:
        found = 0
        for _ in range(5 * count):  # many may not assemble
            curves = list(
                self._members(self.low + self.scale * random.random(len(self.names)), random, 2)
            )
            yield from curves
            if (found := found + bool(curves)) == count:
                return
