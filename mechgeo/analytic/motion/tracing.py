"""The branch of any linkage with one input, by arc-length continuation.

The solutions of the loop-closure equations form a curve in the space of their unknowns and the
input. That curve is traced once. A position is then interpolated on it, and refined by Newton's
method. Lengths along the curve are in radians and in sizes of the linkage.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator

import numpy as np

from mechgeo.analytic.assemblies import SAME_ASSEMBLY
from mechgeo.analytic.chain import POSES, LoopChain
from mechgeo.analytic.motion.branch import SINGULARITY_CLEARANCE, Asymptote, BranchPath
from mechgeo.analytic.motion.curve import CurveNode, LoopCurve, refine
from mechgeo.analytic.motion.interpolation import located_zero
from mechgeo.analytic.motion.positions import ChainVariables
from mechgeo.analytic.parallel_bars import NEARLY_PARALLEL_SINE
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array, read_curve
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.errors import InputError
from mechgeo.linkage.gearing import is_as_before
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.postures import set_directions
from mechgeo.linkage.state import State
from mechgeo.tolerance import LIMIT_LENGTH

LONGEST_STEP = 0.2
"""The longest step along the curve, while no slide is longer than the linkage's size."""

SHORTEST_STEP = 1e-6
"""Steps shrink toward a change point. When they are shorter than this, it is leapt over."""

LEAP = 1e-4
"""The length of that leap."""

SAME_CHANGE_POINT = 5 * LEAP
"""Rounding may stop the steps more than once. Leaps that are this close are over one place."""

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

MOST_TURNS = 32
"""Over how many turns of the input a period is looked for."""

MOST_NODES = 200_000
"""How many steps are tried in each direction."""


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
        self._curve = LoopCurve(linkage, self.chain, numbers, self.name, self._input_per_radian)

        first = np.append(coordinates, start / self._input_per_radian)
        rising_input = np.eye(len(first))[-1]
        self._leaps: list[float] = []
        self._traced: dict[int, list[CurveNode]] = {}
        self._tracers: dict[int, Iterator[CurveNode]] = {}
        for direction in (1, -1):
            self._traced[direction] = [self._curve.node(first, direction * rising_input)]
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
            self._traced = {direction: curve[:1] for direction, curve in self._traced.items()}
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
                singular_values = np.linalg.svd(self._curve.jacobian(point), compute_uv=False)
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
        curve = self._traced[direction]
        while direction * (self._curve.input_at(curve[-1].point) - self.start) < distance:
            node = next(self._tracers[direction], None)
            if node is None:
                self._end_at(curve[-1], direction)
                return False
            curve.append(node)
        return True

    def _end_at(self, node: CurveNode, direction: int) -> None:
        """Note that the branch ends at this node."""
        end = self._curve.input_at(node.point)
        if direction > 0:
            self.high = end
        else:
            self.low = end

        escapes = self._curve.longest_slide(node) > ESCAPING_SLIDE
        parallel = self._curve.least_sine(node, node) < NEARLY_PARALLEL_SINE
        if (escapes or parallel) and end not in self.infinite_ends:
            self.infinite_ends.append(end)
        if escapes and (asymptote := self._asymptote(self._traced[direction])):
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
        inputs = np.array([self._curve.input_at(curve[index].point) for index in chosen])
        return Asymptote(inputs, np.linalg.inv(powers)[0], slides[chosen])

    def _tabulate(self) -> None:
        """Put the nodes of both directions into arrays for `read_curve`, with the input rising."""
        below = list(reversed(self._traced[-1][1:]))
        above = self._traced[1]
        if not below and len(above) == 1:
            above = above + above  # a curve needs one span at least

        self._nodes = np.array([node.point for node in below + above])
        tangents = [-node.tangent for node in below] + [node.tangent for node in above]
        self._tangents = np.array(tangents)
        self._lengths = np.linalg.norm(np.diff(self._nodes, axis=0), axis=1)

    def _trace(self, direction: int) -> Iterator[CurveNode]:
        """Yield the nodes from the start to the end of the branch, and note each change point.

        Raises:
            InputError: If that takes more than `MOST_NODES` steps.
        """
        node = self._traced[direction][0]
        length = LONGEST_STEP / 4
        # A slide that is driven may go on for ever, and other slides with it.
        slide_limit = INFINITE_SLIDE if self.turn else math.inf

        for _ in range(MOST_NODES):
            leaping = length < SHORTEST_STEP
            if leaping and (beyond := self._curve.past_corner(node, direction)):
                node = beyond
                length = LEAP
                yield node
                continue

            stride = LEAP if leaping else length
            ahead = self._curve.advance(node, stride)
            change = self._curve.jacobian_change(node, ahead) if ahead else math.inf
            sine = self._curve.least_sine(node, ahead) if ahead else 1.0
            too_parallel = sine < NEARLY_PARALLEL_SINE / 2
            if not leaping and (change > 2 * JACOBIAN_CHANGE or too_parallel):
                length /= 3
                continue

            if ahead is None or too_parallel:
                return
            if direction * ahead.tangent[-1] <= 0:  # the input has turned back
                yield self._curve.dead_point(node, ahead, stride)
                return
            if leaping:
                change_point = node.point + length / JACOBIAN_CHANGE * node.tangent
                self._leaps.append(self._curve.input_at(change_point))

            node = ahead
            yield node
            if sine < NEARLY_PARALLEL_SINE:
                return

            slide = self._curve.longest_slide(node)
            input_has_stopped = abs(node.tangent[-1]) < 1 / INFINITE_SLIDE
            if slide > slide_limit or (slide > INFINITE_SLIDE and input_has_stopped):
                return

            if leaping:
                length = LEAP / 4
            else:
                growth = min(2.0, JACOBIAN_CHANGE / (change or NO_JACOBIAN_CHANGE))
                length = min(stride * growth, LONGEST_STEP * max(1.0, slide))

        reached = self._curve.input_at(node.point)
        raise InputError(f"{self.name} cannot be followed beyond {reached:.6g}: that is too far")
