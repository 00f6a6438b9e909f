"""A linkage's formulas, recorded once for its structure and run with any dimensions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

import numpy as np

from mechgeo.analytic.dyads import ClosedFormDyad, DyadSolution, closed_form
from mechgeo.analytic.loops import LeastSquares, Loops
from mechgeo.analytic.outputs import Output, position, spin
from mechgeo.analytic.placing import Poses, Setting
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.program import Program, Variables
from mechgeo.analytic.tape.terms import Derivative, Tape, Term
from mechgeo.linkage.geometry import FRAME, Linkage
from mechgeo.linkage.local import idle_twists, turns_as
from mechgeo.linkage.structure import Group
from mechgeo.vectors import WORLD, Frame, Vector

Key = Output | tuple[str, int]
"""What a chain can compute: an output, or a quantity of its own by name and number."""

POSES = ("poses", 0)
"""The twelve numbers of each link's pose."""

EXACT = (0.0, 1.0, -1.0)
"""Dimensions with these values are folded into the recording."""


def dimensions(linkage: Linkage) -> Array:
    """Every seat's twelve numbers, then the size."""
    vectors = (
        v
        for seats in linkage.links.values()
        for s in seats.values()
        for v in (s.origin, s.x, s.y, s.z)
    )
    return np.array([*(each for v in vectors for each in (v.x, v.y, v.z)), linkage.size])


def frames(numbers: list[float]) -> Iterator[Frame]:
    """A frame of each twelve numbers."""
    vectors = map(Vector, numbers[0::3], numbers[1::3], numbers[2::3])
    return map(Frame, vectors, vectors, vectors, vectors)


def idle_axes(linkage: Linkage) -> dict[str, tuple[tuple[float, ...], ...]]:
    """For each link that can move alone, an item for each such freedom: its axis of spin, or zeros for a slide."""
    found = {}
    for link in list(linkage.links)[1:]:
        if twists := idle_twists(linkage, link):
            _, strengths, axes = np.linalg.svd(
                np.array([list(turn) for turn, _ in twists]), full_matrices=False
            )
            found[link] = (
                *map(tuple, axes[strengths > 1e-6].tolist()),
                *[(0.0, 0.0, 0.0)] * len(twists),
            )[: len(twists)]
    return found


class RecordedChain:
    """The variables are the inputs by name, ("speed", input), and those that a subclass adds."""

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        self.tape = tape = Tape()
        self.groups = groups
        self.links = tuple(linkage.links)
        numbers = [
            each if each in EXACT else tape.variable(i)
            for i, each in enumerate(dimensions(linkage).tolist())
        ]
        seats = frames(numbers[:-1])
        links = {
            link: {name: next(seats) for name in names} for link, names in linkage.links.items()
        }
        self.inputs = {name: tape.variable(name) for name in linkage.inputs}
        self.setting = Setting(links, linkage.joints, numbers[-1], self.inputs)
        self.idle = idle_axes(linkage)
        self._turns_as = {link: turns_as(linkage, link) for link in linkage.links}
        self.poses: Poses = {FRAME: WORLD}
        self._programs: dict[Hashable, Program] = {}

    def run(self, keys: tuple[Key, ...], numbers: Array, variables: Variables) -> Array:
        """The rows of each key in turn, with a column for each position, or just one if none of them varies."""
        varying = tuple(name for name, value in variables.items() if type(value) is np.ndarray)
        program = self._programs.get((keys, varying))
        if program is None:
            results = [each for key in keys for each in self._terms(key)]
            program = self._programs[keys, varying] = Program(self.tape, results, varying)
        return program.run(numbers, variables)

    @cached_property
    def _rate(self) -> Derivative:
        return Derivative(self._rates())

    def _rates(self) -> list[tuple[Term, float]]:
        return [
            (variable, self.tape.variable(("speed", name)))
            for name, variable in self.inputs.items()
        ]

    def _terms(self, key: Key) -> list[float]:
        if key == POSES:
            return [
                each
                for p in map(self.poses.__getitem__, self.links)
                for vector in (p.origin, p.x, p.y, p.z)
                for each in vector
            ]
        if not isinstance(key, Output):
            return self._own_terms(*key)
        if key.kind == "spin":
            link = self._turns_as[key.subject]
            axes = [Vector(*axis) for axis in self.idle.get(link, ())]
            terms = list(spin(self.poses[link], self._rate, axes))[0 if key.is_vector else 2 :]
        else:
            terms = position(self.setting, self.groups, self.poses, key)
        for _ in range(key.order - (key.kind == "spin")):
            terms = [self._rate(each) for each in terms]
        return terms

    def _own_terms(self, name: str, number: int) -> list[float]:
        raise NotImplementedError


class DyadChain(RecordedChain):
    """Drivers and closed forms alone. The variable ("sign", k) chooses the solution of dyad k.

    ("margin", k) is that dyad's discriminant, its slack, and its slope by the first input. ("closure", 0) is NaN
    where some dyad does not close.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        super().__init__(linkage, groups)
        self.dyads: list[ClosedFormDyad] = []
        self._roots: list[DyadSolution] = []
        for group in groups:
            if dyad := closed_form(group):
                poses, found = dyad.place(
                    self.setting, self.poses, self.tape.variable(("sign", len(self.dyads)))
                )
                self.dyads.append(dyad)
                self._roots.append(found)
            else:
                poses = self.setting.driver(self.poses, group)
            self.poses |= poses
        self._slope = Derivative([(variable, 1.0) for variable in list(self.inputs.values())[:1]])

    def _own_terms(self, name: str, number: int) -> list[float]:
        if name == "margin":
            found = self._roots[number]
            return [found.discriminant, found.slack, self._slope(found.discriminant)]
        total = 0.0
        for found in self._roots:
            total = total + found.motion.x.x + found.motion.x.y + found.motion.origin.z
        return [total]


class LoopChain(RecordedChain):
    """Every group by its loops. The variables in `unknowns` are their coordinates.

    ("gaps", 0) is zero where they close; ("slopes", k) is its derivative by unknown k, and after those by each
    input. ("step", 0) is Newton's correction of the unknowns. ("group", k) is the gaps of one group, then their
    derivatives by each of its own unknowns.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        super().__init__(linkage, groups)
        self.loops = [Loops.of(group, linkage) for group in groups]
        self.sliding = np.array(
            [each for loops in self.loops for each in loops.sliding], dtype=bool
        )
        self.unknowns = [("coordinate", k) for k in range(len(self.sliding))]
        self.rank = len(self.unknowns) - sum(map(len, self.idle.values()))
        """That of the slopes by the unknowns, at a regular position."""
        variables = (self.tape.variable(name) for name in self.unknowns)
        self._blocks: list[tuple[list[Term], list[float]]] = []
        for loops in self.loops:
            own = [next(variables) for _ in loops.sliding]
            self.poses, gaps = loops.place(self.setting, self.poses, own)
            self._blocks.append((own, gaps))
        self._by = [
            Derivative([(self.tape.variable(name), 1.0)]) for name in (*self.unknowns, *self.inputs)
        ]

    def coordinates(self, setting: Setting, poses: Poses) -> Array:
        return np.array(
            [each for loops in self.loops for each in loops.coordinates(setting, poses)]
        )

    @cached_property
    def _solvers(self) -> list[LeastSquares]:
        by = iter(self._by)
        return [
            LeastSquares([list(map(next(by), gaps)) for _ in own]) for own, gaps in self._blocks
        ]

    def _rates(self) -> list[tuple[Term, float]]:
        """The unknowns move so that the gaps stay shut, group after group."""
        rates = super()._rates()
        for (own, gaps), solver in zip(self._blocks, self._solvers, strict=True):
            opening = Derivative(rates)
            rates += zip(own, solver.solve([-opening(gap) for gap in gaps]), strict=True)
        return rates

    def _own_terms(self, name: str, number: int) -> list[float]:
        every = [gap for _, gaps in self._blocks for gap in gaps]
        if name == "group":
            own, gaps = self._blocks[number]
            return gaps + [
                each for variable in own for each in map(Derivative([(variable, 1.0)]), gaps)
            ]
        if name != "step":
            return every if name == "gaps" else list(map(self._by[number], every))
        steps: list[tuple[Term, float]] = []
        for (own, gaps), solver in zip(self._blocks, self._solvers, strict=True):
            opening = Derivative(steps)
            steps += zip(own, solver.solve([-gap - opening(gap) for gap in gaps]), strict=True)
        return [step for _, step in steps]

    def linearised(self, numbers: Array, variables: Variables) -> tuple[Array, Array]:
        """At one position: the gaps, and their derivatives by the unknowns and the inputs."""
        found = self.run(self._linear_keys, numbers, variables).reshape(len(self._by) + 1, -1)
        return found[0], found[1:].T

    @cached_property
    def _linear_keys(self) -> tuple[Key, ...]:
        return (("gaps", 0), *(("slopes", k) for k in range(len(self._by))))
