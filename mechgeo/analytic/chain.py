"""A linkage's formulas, recorded once for its structure and run with any dimensions.

`DyadChain` records the closed forms of a linkage of drivers and dyads. `LoopChain` records the
loop-closure equations of any linkage. Both give every output, with its velocity and acceleration.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from mechgeo.analytic.dyads import ClosedFormDyad, DyadSolution, closed_form
from mechgeo.analytic.followed import following
from mechgeo.analytic.loops import LeastSquares, Loops
from mechgeo.analytic.outputs import Output, angular_velocity, position
from mechgeo.analytic.parallel_bars import TILT
from mechgeo.analytic.placing import LinkageAtInputs, Poses
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.program import Program, Variables
from mechgeo.analytic.tape.terms import RADIAN, Derivative, Tape, Term
from mechgeo.linkage.geometry import FRAME, Linkage
from mechgeo.linkage.groups import Group
from mechgeo.linkage.local import idle_twists, unheld_motions
from mechgeo.vectors import WORLD, Frame, Vector

Key = Output | tuple[str, int]
"""What a chain can compute: an output, or a quantity of its own, by name and number."""

POSES = ("poses", 0)
"""The key for the twelve numbers of each link's pose."""

CLOSURE = ("closure", 0)
"""The key, in a `DyadChain`, for one number that is NaN where some dyad does not close."""

RESIDUALS = ("residuals", 0)
"""The key, in a `LoopChain`, for numbers that are all zero where the loops close."""

NEWTON_STEP = ("newton step", 0)
"""The key, in a `LoopChain`, for the correction that Newton's method makes to the unknowns."""

FOLDED = (0.0, 1.0, -1.0)
"""Dimensions with these values are folded into the recording. All others are its variables."""

LEAST_SPIN = 1e-6
"""A singular value of a link's idle angular velocities that is no more than this counts as zero."""


def frame_numbers(frames: Iterable[Frame]) -> list[float]:
    """Return twelve numbers for each frame: its origin, then its X, Y and Z axes."""
    numbers: list[float] = []
    for frame in frames:
        for vector in (frame.origin, frame.x, frame.y, frame.z):
            numbers += (vector.x, vector.y, vector.z)
    return numbers


def vectors_from(numbers: list[float]) -> Iterator[Vector]:
    """Make a vector of each three numbers."""
    return map(Vector, numbers[0::3], numbers[1::3], numbers[2::3])


def frames_from(numbers: list[float]) -> Iterator[Frame]:
    """Make a frame of each twelve numbers. This is the inverse of `frame_numbers`."""
    vectors = vectors_from(numbers)
    return map(Frame, vectors, vectors, vectors, vectors)


def dimensions(linkage: Linkage) -> Array:
    """Return a linkage's dimensions: the twelve numbers of each joint frame, then its size.

    Throughout this package, this array is called `numbers`.
    """
    numbers = []
    for joint_frames in linkage.links.values():
        numbers += frame_numbers(joint_frames.values())
    numbers.append(linkage.size)
    return np.array(numbers)


def idle_axes(linkage: Linkage) -> dict[str, tuple[tuple[float, ...], ...]]:
    """Return the idle freedoms of each link that has any.

    Each freedom is given as its axis of spin in the link's coordinates, or as zeros for a slide.
    """
    found = {}
    for link in list(linkage.links)[1:]:
        twists = idle_twists(linkage, link)
        if not twists:
            continue

        spins = np.array([list(spin) for spin, _ in twists])
        _, singular_values, directions = np.linalg.svd(spins, full_matrices=False)
        axes = [tuple(axis) for axis in directions[singular_values > LEAST_SPIN].tolist()]
        while len(axes) < len(twists):
            axes.append((0.0, 0.0, 0.0))
        found[link] = tuple(axes)
    return found


class RecordedChain:
    """A recording of how a linkage's outputs follow from its poses. A subclass records the poses.

    The variables are each input by its name, its speed as `("speed", name)`, and those that the
    subclass adds. If `("acceleration", name)` is given for every input, the speeds are not steady.
    `counts` names the variable that keeps up with each angle whose whole turns matter to a law.

    Args:
        linkage: Any linkage of this structure that has the same `FOLDED` dimensions.
        groups: Its groups, in the order in which they are placed.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        self.tape = Tape()
        self.groups = groups
        self.links = tuple(linkage.links)

        numbers = []
        for index, value in enumerate(dimensions(linkage).tolist()):
            numbers.append(value if value in FOLDED else self.tape.variable(index))
        size = numbers.pop()
        joint_frames = frames_from(numbers)
        links = {}
        for link, names in linkage.links.items():
            links[link] = {name: next(joint_frames) for name in names}

        self.inputs = {name: self.tape.variable(name) for name in linkage.inputs}
        self.setting = LinkageAtInputs(links, linkage.joints, size, self.inputs)
        self.idle = idle_axes(linkage)
        self.poses: Poses = {FRAME: WORLD}
        self.counts: dict[str, tuple[str, int]] = {}
        self._programs: dict[Hashable, Program] = {}

    def run(self, keys: tuple[Key, ...], numbers: Array, variables: Variables) -> Array:
        """Compute some quantities at any number of positions.

        Args:
            keys: What to compute.
            numbers: The linkage's `dimensions`.
            variables: For each variable a number, or an array with a number for each position.

        Returns:
            The rows of each key in turn, with a column for each position. If none of them varies,
            there is just one column.
        """
        varying = tuple(name for name, value in variables.items() if type(value) is np.ndarray)
        accelerated = any(("acceleration", name) in variables for name in self.inputs)
        program = self._programs.get((keys, varying, accelerated))
        if program is None:
            results = []
            for key in keys:
                results += self._terms(key, accelerated)
            program = Program(self.tape, results, varying)
            self._programs[keys, varying, accelerated] = program
        return program.run(numbers, variables)

    @cached_property
    def _time_derivative(self) -> Derivative:
        return Derivative(self._rates())

    @cached_property
    def _accelerated_derivative(self) -> Derivative:
        """The derivative by time when the speeds change too."""
        variable = self.tape.variable
        gains = [
            (variable(("speed", name)), variable(("acceleration", name))) for name in self.inputs
        ]
        return Derivative([*self._rates(), *gains])

    def _rates(self) -> list[tuple[Term, float]]:
        """Return each variable that changes with time, and its rate."""
        rates: list[tuple[Term, float]] = []
        for name, variable in self.inputs.items():
            rates.append((variable, self.tape.variable(("speed", name))))
        return rates

    def _terms(self, key: Key, accelerated: bool) -> list[float]:
        """Record the numbers that a key stands for."""
        if key == POSES:
            return frame_numbers(self.poses[link] for link in self.links)
        if not isinstance(key, Output):
            return self._own_terms(key)

        if key.kind == "spin":
            terms = self._angular_velocity(key)
            derivatives = key.order - 1
        else:
            terms = position(self.setting, self.groups, self.poses, key)
            derivatives = key.order
        for _ in range(derivatives):
            by_time = self._accelerated_derivative if accelerated else self._time_derivative
            terms = [by_time(term) for term in terms]
        return terms

    def _angular_velocity(self, output: Output) -> list[float]:
        """Record a link's angular velocity. In the plane it is one number, about Z."""
        link = output.subject
        axes = [Vector(*axis) for axis in self.idle.get(link, ())]
        velocity = angular_velocity(self.poses[link], self._time_derivative, axes)
        return list(velocity) if output.is_vector else [velocity.z]

    def _own_terms(self, key: tuple[str, int]) -> list[float]:
        """Record the numbers of a key that the subclass defines."""
        raise NotImplementedError


class DyadChain(RecordedChain):
    """The recording of a linkage that has only drivers and dyads with closed forms.

    The variable `("sign", k)` chooses the solution of dyad k.

    Its own keys are `CLOSURE` and `("discriminant", k)`. The latter gives three rows: the
    discriminant of dyad k, its slack, and its derivative by the first input.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        super().__init__(linkage, groups)
        self.dyads: list[ClosedFormDyad] = []
        self._solutions: list[DyadSolution] = []
        for group in groups:
            dyad = closed_form(group)
            setting = following(self.setting, self.poses, group.drives)
            if dyad:
                sign = self.tape.variable(("sign", len(self.dyads)))
                poses, solution = dyad.place(setting, self.poses, sign)
                self.dyads.append(dyad)
                self._solutions.append(solution)
            else:
                poses = setting.driver_pose(self.poses, group)
            self.poses |= poses

        first_input = list(self.inputs.values())[:1]
        self._by_first_input = Derivative([(variable, 1.0) for variable in first_input])

    def _own_terms(self, key: tuple[str, int]) -> list[float]:
        if key == CLOSURE:
            total = 0.0
            for solution in self._solutions:
                motion = solution.motion
                total = total + motion.x.x + motion.x.y + motion.origin.z
            return [total]

        _, number = key
        solution = self._solutions[number]
        slope = self._by_first_input(solution.discriminant)
        return [solution.discriminant, solution.slack, slope]


class LoopChain(RecordedChain):
    """The recording of any linkage, by the loop-closure equations of its groups.

    Its own keys are `RESIDUALS`, `NEWTON_STEP` and two more. `("jacobian", k)` is column k of the
    residuals' Jacobian, which has a column for each unknown and then for each input. `("group", k)`
    is the residuals of group k alone, then their derivatives by each of that group's unknowns.

    Attributes:
        loops: The loops of each group.
        unknowns: The names of the variables that are the coordinates of those loops.
        sliding: For each unknown, whether it is a slide.
        bar_starts: For each pair of crossed bars, the index of the first of its unknowns.
        rank: The rank of the Jacobian by the unknowns, at a regular position.
    """

    def __init__(self, linkage: Linkage, groups: Sequence[Group]) -> None:
        super().__init__(linkage, groups)
        self.loops = [Loops.of(group, linkage, groups[n:]) for n, group in enumerate(groups, 1)]
        sliding: list[bool] = []
        bar_starts = []
        for loops in self.loops:
            bar_starts += [len(sliding) + start for start in loops.bar_starts]
            sliding += loops.sliding
            for k, value in enumerate(loops.counted, len(sliding) - len(loops.counted)):
                self.counts[value.name] = ("coordinate", k)
        self.sliding = np.array(sliding, dtype=bool)
        self.bar_starts = np.array(bar_starts, dtype=np.intp)
        self.unknowns = [("coordinate", k) for k in range(len(sliding))]
        self.rank = len(self.unknowns) - len(unheld_motions(linkage))

        # The unknowns and the residuals of each group.
        self._blocks: list[tuple[list[Term], list[float]]] = []
        names = iter(self.unknowns)
        counts = {name: self.tape.variable(key) * RADIAN for name, key in self.counts.items()}
        setting = replace(self.setting, inputs={**self.inputs, **counts})
        for loops in self.loops:
            unknowns = [self.tape.variable(next(names)) for _ in loops.sliding]
            self.poses, residuals = loops.place(setting, self.poses, unknowns)
            self._blocks.append((unknowns, residuals))

        # The partial derivative for each column of the Jacobian.
        self._partials = []
        for name in (*self.unknowns, *self.inputs):
            self._partials.append(Derivative([(self.tape.variable(name), 1.0)]))

    def coordinates(self, setting: LinkageAtInputs, poses: Poses) -> Array:
        """Return the values of the unknowns when the links are at these poses."""
        coordinates = []
        for loops in self.loops:
            coordinates += loops.coordinates(setting, poses)
        return np.array(coordinates)

    def bar_sines(self, coordinates: Array) -> Array:
        """Return the sine between each two crossed bars. Its sign changes at parallel."""
        return np.cos(coordinates[self.bar_starts + TILT])

    def variables(self, inputs: Variables, coordinates: Iterable[Any]) -> dict[Any, Any]:
        """Return the variables for `run`, from the inputs and a value or row for each unknown."""
        variables = dict(inputs)
        variables.update(zip(self.unknowns, coordinates, strict=True))
        return variables

    def linearised(self, numbers: Array, variables: Variables) -> tuple[Array, Array]:
        """Return the residuals at one position, and their Jacobian by the unknowns and inputs."""
        values = self.run(self._linearised_keys, numbers, variables)
        by_key = values.reshape(len(self._linearised_keys), -1)
        return by_key[0], by_key[1:].T

    @cached_property
    def _linearised_keys(self) -> tuple[Key, ...]:
        columns = [("jacobian", k) for k in range(len(self._partials))]
        return (RESIDUALS, *columns)

    @cached_property
    def _solvers(self) -> list[LeastSquares]:
        """For each group, a solver for the Jacobian of its residuals by its own unknowns."""
        partials = iter(self._partials)
        solvers = []
        for unknowns, residuals in self._blocks:
            columns = []
            for _ in unknowns:
                partial = next(partials)
                columns.append([partial(residual) for residual in residuals])
            solvers.append(LeastSquares(columns))
        return solvers

    def _rates(self) -> list[tuple[Term, float]]:
        """Add the rates of the unknowns that keep the residuals at zero, group after group."""
        rates = super()._rates()
        for (unknowns, residuals), solver in zip(self._blocks, self._solvers, strict=True):
            change_so_far = Derivative(rates)
            right_side = [-change_so_far(residual) for residual in residuals]
            rates += zip(unknowns, solver.solve(right_side), strict=True)
        return rates

    def _newton_step(self) -> list[float]:
        """Record the correction of the unknowns. Each group allows for those of the ones before."""
        steps: list[tuple[Term, float]] = []
        for (unknowns, residuals), solver in zip(self._blocks, self._solvers, strict=True):
            change_so_far = Derivative(steps)
            right_side = [-residual - change_so_far(residual) for residual in residuals]
            steps += zip(unknowns, solver.solve(right_side), strict=True)
        return [step for _, step in steps]

    def _linearised_group(self, number: int) -> list[float]:
        """Record one group's residuals, then their derivatives by each of its unknowns."""
        unknowns, residuals = self._blocks[number]
        terms = list(residuals)
        for unknown in unknowns:
            partial = Derivative([(unknown, 1.0)])
            terms += [partial(residual) for residual in residuals]
        return terms

    def _own_terms(self, key: tuple[str, int]) -> list[float]:
        name, number = key
        if key == NEWTON_STEP:
            return self._newton_step()
        if name == "group":
            return self._linearised_group(number)

        every_residual = []
        for _, residuals in self._blocks:
            every_residual += residuals
        if key == RESIDUALS:
            return every_residual

        partial = self._partials[number]
        return [partial(residual) for residual in every_residual]
