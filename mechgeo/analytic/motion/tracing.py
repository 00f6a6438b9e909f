"""The branch of any linkage with one input, by arc-length continuation.

The solutions of the loop-closure equations form a curve in the space of their unknowns and the
input. That curve is traced once. A position is then interpolated on it, and refined by Newton's
method. Lengths along the curve are in radians and in sizes of the linkage.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.analytic.assemblies import SAME_ASSEMBLY
from mechgeo.analytic.chain import NEWTON_STEP, POSES, RESIDUALS, LoopChain
from mechgeo.analytic.motion.branch import (
    SINGULARITY_CLEARANCE,
    Asymptote,
    BranchPath,
    ChainVariables,
)
from mechgeo.analytic.motion.interpolation import located_zero
from mechgeo.analytic.parallel_bars import FIRST_SLIDE, NEARLY_PARALLEL_SINE
from mechgeo.analytic.placing import CLOSED
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array, read_curve
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.errors import InputError
from mechgeo.linkage.gearing import is_as_before
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.postures import set_directions
from mechgeo.linkage.state import State
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LIMIT_LENGTH

LONGEST_STEP = 0.2
"""The longest step along the curve, while no slide is longer than the linkage's size."""

SHORTEST_STEP = 1e-6
"""Steps shrink toward a change point. When they are shorter than this, it is leapt over."""

LEAP = 1e-4
"""The length of that leap."""

SAME_CHANGE_POINT = 5 * LEAP
"""Rounding may stop the steps more than once. Leaps that are this close are over one place."""

CORNER_STEP = 1e-5
"""At a corner of a law the input steps on by this much, and the curve takes a new tangent."""

REGULAR = 1e-3
"""Where no singular value by the unknowns is less than this, only a corner shortens the steps."""

JACOBIAN_CHANGE = 0.25
"""The relative change of the Jacobian that a step aims for. Another branch is about four away."""

NO_JACOBIAN_CHANGE = 1e-9
"""Stands for a change of zero, so that it can be divided by."""

INFINITE_SLIDE = 1e4
"""A slide of this many sizes has gone to infinity."""

ESCAPING_SLIDE = 500
"""So has one of this many where the branch ends, since rounding may stop the tracing short."""

ASYMPTOTE_SLIDES = (40, 60, 100, 160, 280, 500)
"""That end is extrapolated from where the slide is about so many sizes long."""

ESCAPING_CONTACT = 100
"""A contact that is this many sizes along nearly parallel bars is on its way to infinity."""

MOST_TURNS = 32
"""Over how many turns of the input a period is looked for."""

MOST_NODES = 200_000
"""How many steps are tried in each direction."""

REFINING_STEPS = 12
"""The most steps that Newton's method takes at a position."""

CONVERGED_STEP = 1e-8
"""A step no greater than this is its last, since the next would be lost in rounding."""

CORRECTOR_STEPS = 20
"""The most corrections that bring a step along the tangent back to the curve."""

CORRECTOR_NOISE = 1e-14
"""The rounding in such a correction, for a point and an inverse Jacobian of size 1."""

CORRECTOR_TOLERANCE = 1e-12
"""The corrections end when they are within that noise plus this part of the step."""

RANK_TOLERANCE = 1e-13
"""A singular value of the Jacobian that is no more than this counts as zero."""

DEAD_POINT_TOLERANCE = 1e-11
"""How closely a dead point is located along the curve."""


def refine(chain: LoopChain, numbers: Array, inputs: ChainVariables, coordinates: Array) -> None:
    """Close the loops by Newton's method, in place.

    Args:
        chain: The loop-closure equations.
        numbers: The linkage's dimensions.
        inputs: For each input, its value at each position.
        coordinates: A row for each unknown, with a column for each position. Each column takes
            only the steps that it needs, and becomes NaN if it does not converge.
    """
    active: Any = slice(None)  # all the columns, with no copy
    for _ in range(REFINING_STEPS):
        active_inputs = {name: values[active] for name, values in inputs.items()}
        variables = chain.variables(active_inputs, coordinates[:, active])
        step = chain.run((NEWTON_STEP,), numbers, variables)
        coordinates[:, active] += step

        sizes = np.abs(step).max(axis=0)
        unconverged = sizes > CONVERGED_STEP
        active = np.arange(coordinates.shape[1])[active][unconverged]
        sizes = sizes[unconverged]
        if not sizes.size:
            return
    coordinates[:, active[sizes > LIMIT_LENGTH]] = np.nan


@dataclass(frozen=True)
class CurveNode:
    """A point of the traced curve.

    Attributes:
        point: The unknowns, and last the input, in radians of its fastest drive.
        tangent: The unit tangent, in the direction of tracing.
        jacobian: The derivatives of the residuals by the coordinates of the point.
        inverse: The pseudo-inverse of that.
    """

    point: Array
    tangent: Array
    jacobian: Array
    inverse: Array


class TracedPath(BranchPath):
    """A branch that is traced from its start in both directions, 1 and -1, as far as is needed.

    Args:
        linkage: The linkage.
        plan: The plan for its structure.
        numbers: Its dimensions.
        start: The input at the start.
        coordinates: The unknowns of its loop-closure equations there.
    """

    chain: LoopChain

    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, start: float, coordinates: Array
    ) -> None:
        super().__init__(linkage, plan, numbers, start)
        self.chain = plan.loop_chain
        self._input_per_radian = self.step * RADIAN

        first = np.append(coordinates, start / self._input_per_radian)
        rising_input = np.eye(len(first))[-1]
        self._leaps: list[float] = []
        self._curves: dict[int, list[CurveNode]] = {}
        self._tracers: dict[int, Iterator[CurveNode]] = {}
        for direction in (1, -1):
            self._curves[direction] = [self._node(first, direction * rising_input)]
            self._tracers[direction] = self._trace(direction)

        if self.turn:
            self._look_for_period(self.turn)
        self.survey()

    def survey(self) -> None:
        if not self.period:
            self._follow(1, self.extent)
            self._follow(-1, self.extent)

        hardly_moves = self.high - self.low < LEAP * self._input_per_radian
        if hardly_moves and any(group.redundant for group in self.plan.groups):
            # Redundant constraints that hold at one position alone let it move only by as much as
            # the tolerance allows.
            self.low = self.start
            self.high = self.start
            self._curves = {direction: curve[:1] for direction, curve in self._curves.items()}
            self._leaps = []

        self._tabulate()
        self.change_points = dict.fromkeys(self._located_change_points(), 0.0)
        self.quick_places = list(self.change_points)
        self.choose_widths(self.plan.points)

    def _located_change_points(self) -> list[float]:
        """Return each place that was leapt over, once. It is where the Jacobian loses rank."""
        same = SAME_CHANGE_POINT * self._input_per_radian
        places: list[float] = []
        for leap in self._leaps:
            if all(self._apart(leap, known) > same for known in places):
                places.append(leap)

        located = []
        for place in places:
            others = [self._apart(place, other) for other in places if other != place]
            clearance = min(place - self.low, self.high - place, *others)
            widest = min(self.step / 2, clearance / SINGULARITY_CLEARANCE)
            located.append(located_zero(self._determinants, place, widest))
        return [float(x) for x in self.in_period(np.array(located))]

    def _apart(self, first: float, second: float) -> float:
        """Return the distance between two inputs, less whole periods."""
        return abs(math.remainder(first - second, self.period or math.inf))

    def _determinants(self, x: Array) -> Array:
        """Return at each input the product of those singular values that are not always zero."""
        state = self.state(x)
        points = np.array([*(state[name] for name in self.chain.unknowns), x])
        points[-1] /= self._input_per_radian
        products = np.full(len(x), np.nan)
        for index, point in enumerate(points.T):
            if np.isfinite(point).all():
                singular_values = np.linalg.svd(self._jacobian(point), compute_uv=False)
                products[index] = singular_values[: self.chain.rank].prod()
        return products

    def samples(self) -> Array:
        """Return the usual samples, and also the input at each node of the curve."""
        low, high = self.window
        at_nodes = self._nodes[:, -1] * self._input_per_radian
        in_window = (at_nodes > low) & (at_nodes < high)
        return np.union1d(super().samples(), at_nodes[in_window])

    def state(self, x: Array) -> ChainVariables:
        x = self.in_period(x)
        radians = x / self._input_per_radian
        spans = np.searchsorted(self._nodes[1:-1, -1], radians)
        coordinates = np.empty((len(self.chain.unknowns), len(x)))
        read_curve(self._nodes, self._tangents, self._lengths, spans, radians, coordinates)

        inputs = {self.name: x}
        refine(self.chain, self.numbers, inputs, coordinates)
        return self.chain.variables(inputs, coordinates)

    def _look_for_period(self, turn: float) -> None:
        """Trace on, a turn at a time, until the linkage is as it was at the start."""
        for turns in range(1, MOST_TURNS + 1):
            self.extent = (turns + 1) * turn
            if not self._follow(1, turns * turn + self.step):
                self.extent = MOST_TURNS * turn
                return

            self._tabulate()
            if self._repeats_after(turns * turn):
                self.period = turns * turn
                return
        self.turn = None

    def _repeats_after(self, period: float) -> bool:
        """Whether every point and link is as at the start, when the input has moved this far."""
        outputs = [output for output in self.plan.outputs.values() if output.is_position]
        angles = tuple(output for output in outputs if output.wraps)
        lengths = tuple(output for output in outputs if not output.wraps)

        ends = self.within(self.start + np.array([0.0, period]))
        for name, (first, last) in ends.followed(self.linkage).items():
            if name in self.chain.counts and not is_as_before(self.linkage, name, last - first):
                return False
        moved = np.diff(ends.read(lengths)) / self.linkage.size
        turned = np.sin(np.diff(ends.read(angles)) / RADIAN / 2)  # zero for whole turns

        # A link may have rolled over with no joint's value to show it.
        first, last = (State(self.linkage, array("d", each), {}) for each in ends.read((POSES,)).T)
        for link, own in set_directions(self.linkage):
            swing = last.pose(link).direction_to_world(own) - first.pose(link).direction_to_world(
                own
            )
            if swing.length > LIMIT_LENGTH:
                return False
        return bool(np.abs(np.concatenate((moved, turned))).max() <= SAME_ASSEMBLY)

    def _follow(self, direction: int, distance: float) -> bool:
        """Trace on until the input is this far from the start. Return false if the branch ends."""
        curve = self._curves[direction]
        while direction * (self._input_at(curve[-1].point) - self.start) < distance:
            node = next(self._tracers[direction], None)
            if node is None:
                self._end_at(curve[-1], direction)
                return False
            curve.append(node)
        return True

    def _end_at(self, node: CurveNode, direction: int) -> None:
        """Note that the branch ends at this node."""
        end = self._input_at(node.point)
        if direction > 0:
            self.high = end
        else:
            self.low = end

        escapes = self._longest_slide(node) > ESCAPING_SLIDE
        parallel = self._least_sine(node, node) < NEARLY_PARALLEL_SINE
        if (escapes or parallel) and end not in self.infinite_ends:
            self.infinite_ends.append(end)
        if escapes and (asymptote := self._asymptote(self._curves[direction])):
            self.asymptotes[end] = asymptote

    def _asymptote(self, curve: list[CurveNode]) -> Asymptote | None:
        """Return how to extrapolate to where the slide that runs off along a curve is infinite.

        The input and the outputs are smooth functions of its reciprocal. The last nodes are too
        noisy to use.
        """
        longest = np.where(self.chain.sliding, np.abs(curve[-1].point[:-1]), 0.0).argmax()
        slides = np.array([abs(node.point[longest]) for node in curve])
        shorter = (np.flatnonzero(slides < most) for most in ASYMPTOTE_SLIDES)
        chosen = sorted({int(indices[-1]) for indices in shorter if indices.size})
        if len(chosen) < len(ASYMPTOTE_SLIDES):
            return None
        powers = np.vander(slides[chosen[0]] / slides[chosen], increasing=True)
        inputs = np.array([self._input_at(curve[index].point) for index in chosen])
        return Asymptote(inputs, np.linalg.inv(powers)[0], slides[chosen])

    def _tabulate(self) -> None:
        """Put the nodes of both directions into arrays for `read_curve`, with the input rising."""
        below = list(reversed(self._curves[-1][1:]))
        above = self._curves[1]
        if not below and len(above) == 1:
            above = above + above  # a curve needs one span at least

        self._nodes = np.array([node.point for node in below + above])
        tangents = [-node.tangent for node in below] + [node.tangent for node in above]
        self._tangents = np.array(tangents)
        self._lengths = np.linalg.norm(np.diff(self._nodes, axis=0), axis=1)

    def _input_at(self, point: Array) -> float:
        """Return the input at a point of the curve, in its own unit."""
        return float(point[-1]) * self._input_per_radian

    def _variables(self, point: Array) -> ChainVariables:
        return self.chain.variables({self.name: self._input_at(point)}, point[:-1].tolist())

    def _jacobian(self, point: Array) -> Array:
        """Return the derivatives of the residuals by the coordinates of a point."""
        _, jacobian = self.chain.linearised(self.numbers, self._variables(point))
        jacobian[:, -1] *= self._input_per_radian
        return jacobian

    def _node(self, point: Array, heading: Array) -> CurveNode:
        """Return the node at a point, with the tangent that is nearest to a heading."""
        jacobian = self._jacobian(point)
        left, singular_values, right = np.linalg.svd(jacobian)
        rank = min(self.chain.rank, int((singular_values > RANK_TOLERANCE).sum()))

        null_space = right[rank:]
        tangent = null_space.T @ (null_space @ heading)
        tangent = tangent / (np.linalg.norm(tangent) or 1.0)
        inverse = right[:rank].T / singular_values[:rank] @ left[:, :rank].T
        return CurveNode(point, tangent, jacobian, inverse)

    def _advance(self, node: CurveNode, length: float) -> CurveNode | None:
        """Step along the tangent, and go back to the curve at right angles to it.

        Returns:
            The new node, or `None` if the corrections do not converge or the loops stay open.
        """
        point = node.point + length * node.tangent
        if not self._is_defined(point):
            return None
        inverse = self._node(point, node.tangent).inverse
        inverse_size = max(1.0, np.abs(inverse).max())
        point_size = max(1.0, np.abs(point).max())
        noise = CORRECTOR_NOISE * inverse_size * point_size

        last_size = length
        for _ in range(CORRECTOR_STEPS):
            residuals = self.chain.run((RESIDUALS,), self.numbers, self._variables(point))[:, 0]
            correction = inverse @ residuals
            point = point - correction

            size = math.sqrt(correction @ correction)
            if size <= noise + CORRECTOR_TOLERANCE * length:
                allowed = CLOSED * max(1.0, self._longest_slide(node))
                if np.abs(residuals).max() <= allowed:
                    return self._node(point, node.tangent)
                return None
            if not size < last_size / 2:
                return None
            last_size = size
        return None

    def _longest_slide(self, node: CurveNode) -> float:
        """Return the longest slide at a node, in sizes of the linkage."""
        slides = node.point[:-1][self.chain.sliding]
        return float(np.abs(slides).max(initial=0.0))

    def _least_sine(self, node: CurveNode, ahead: CurveNode) -> float:
        """Return the least sine, at `ahead`, of the crossed bars that close up beyond `node`.

        It is negative if they pass through parallel between the two, and 1 if there are none. Bars
        whose contact is on its way to infinity are left out, since that ends the branch by itself.
        """
        if not self.chain.bar_starts.size:
            return 1.0

        before = self.chain.bar_sines(node.point)
        after = self.chain.bar_sines(ahead.point) * np.sign(before)
        slides = np.abs(node.point[self.chain.bar_starts + FIRST_SLIDE])
        closing = (after <= np.abs(before)) & (slides < ESCAPING_CONTACT)
        return float(after[closing].min(initial=1.0))

    def _jacobian_change(self, node: CurveNode, ahead: CurveNode) -> float:
        """Return the relative change of the Jacobian from one node to the next.

        Slides that have grown long are measured by their own length.
        """
        slide_scale = max(1.0, self._longest_slide(node))
        scales = np.append(np.where(self.chain.sliding, slide_scale, 1.0), 1.0)
        change = node.inverse @ (ahead.jacobian - node.jacobian)
        return float(np.linalg.norm(change * scales / scales[:, None]))

    def _trace(self, direction: int) -> Iterator[CurveNode]:
        """Yield the nodes from the start to the end of the branch, and note each change point.

        Raises:
            InputError: If that takes more than `MOST_NODES` steps.
        """
        node = self._curves[direction][0]
        length = LONGEST_STEP / 4
        # A slide that is driven may go on for ever, and other slides with it.
        slide_limit = INFINITE_SLIDE if self.turn else math.inf

        for _ in range(MOST_NODES):
            leaping = length < SHORTEST_STEP
            if leaping and (beyond := self._past_corner(node, direction)):
                node = beyond
                length = LEAP
                yield node
                continue

            stride = LEAP if leaping else length
            ahead = self._advance(node, stride)
            change = self._jacobian_change(node, ahead) if ahead else math.inf
            sine = self._least_sine(node, ahead) if ahead else 1.0
            too_parallel = sine < NEARLY_PARALLEL_SINE / 2
            if not leaping and (change > 2 * JACOBIAN_CHANGE or too_parallel):
                length /= 3
                continue

            if ahead is None or too_parallel:
                return
            if direction * ahead.tangent[-1] <= 0:  # the input has turned back
                yield self._dead_point(node, ahead, stride)
                return
            if leaping:
                change_point = node.point + length / JACOBIAN_CHANGE * node.tangent
                self._leaps.append(self._input_at(change_point))

            node = ahead
            yield node
            if sine < NEARLY_PARALLEL_SINE:
                return

            slide = self._longest_slide(node)
            input_has_stopped = abs(node.tangent[-1]) < 1 / INFINITE_SLIDE
            if slide > slide_limit or (slide > INFINITE_SLIDE and input_has_stopped):
                return

            if leaping:
                length = LEAP / 4
            else:
                growth = min(2.0, JACOBIAN_CHANGE / (change or NO_JACOBIAN_CHANGE))
                length = min(stride * growth, LONGEST_STEP * max(1.0, slide))

        reached = self._input_at(node.point)
        raise InputError(f"{self.name} cannot be followed beyond {reached:.6g}: that is too far")

    def _past_corner(self, node: CurveNode, direction: int) -> CurveNode | None:
        """Return the node just beyond a corner of a law, if that is what has stopped the steps."""
        if not any(law.switches for law in self.linkage.laws):
            return None
        singular_values = np.linalg.svd(node.jacobian[:, :-1], compute_uv=False)
        if singular_values[: self.chain.rank].min(initial=1.0) < REGULAR:
            return None

        heading = direction * np.eye(len(node.point))[-1]
        point = node.point + CORNER_STEP * heading
        inputs = {self.name: np.array([self._input_at(point)])}
        refine(self.chain, self.numbers, inputs, point[:-1, None])
        return self._node(point, heading) if self._is_defined(point) else None

    def _is_defined(self, point: Array) -> bool:
        """Whether every law has a value and a slope at a point."""
        return not self.linkage.laws or bool(np.isfinite(self._jacobian(point)).all())

    def _dead_point(self, node: CurveNode, beyond: CurveNode, stride: float) -> CurveNode:
        """Return the node at which the input turns back, between two that are a stride apart."""

        def input_rate(length: float) -> float:
            there = self._advance(node, length) or beyond
            return float(there.tangent[-1])

        rate_before = float(node.tangent[-1])
        rate_beyond = float(beyond.tangent[-1])
        if rate_before * rate_beyond >= 0:
            return node

        bracket = (0.0, rate_before, stride, rate_beyond)
        length = bracketed_root(input_rate, *bracket, DEAD_POINT_TOLERANCE)
        return self._advance(node, length) or node
