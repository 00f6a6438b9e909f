"""The branch of a linkage that has several inputs, or none."""

from collections.abc import Iterator, Mapping
from itertools import islice, permutations, product

import numpy as np

from mechgeo.analytic.chain import CLOSURE, NEWTON_STEP, RESIDUALS, LoopChain
from mechgeo.analytic.motion.branch import Branch, input_step
from mechgeo.analytic.motion.curve import refine
from mechgeo.analytic.motion.positions import ChainVariables, Inputs, Mask, Positions, mask_if_any
from mechgeo.analytic.parallel_bars import NEARLY_PARALLEL_SINE
from mechgeo.analytic.placing import CLOSED
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.linkage.geometry import Linkage

MOST_WAYS_ROUND = 4
"""How many choices of the directions in which the cranks turn are tried, to reach a position."""

MOST_ORDERS = 3
"""In how many orders the inputs are moved one at a time, for each of those choices."""

LONGEST_STRIDE = 0.3
"""The most that the drives move in one stride, in radians."""

STRIDE_GROWTH = 1.5
"""A stride that succeeds is followed by one that is so many times as long."""

STRIDE_CUT = 3
"""A stride that fails is divided by this."""

SHORTEST_STRIDE = 1e-4
"""A route is given up if its stride falls below this part of the longest, times the part left."""

SHORTEST_LAST_STRIDE = 1e-10
"""This is added to that part, so that the strides are bounded at the very end too."""

CORRECTIONS = 4
"""The steps of Newton's method after each stride."""

LARGEST_CORRECTION = 0.5
"""The first of them must be less than this, in radians and sizes, or in the longest slide."""

CONTRACTION = 0.15
"""The second must be no more than this part of the first."""

CORRECTION_NOISE = 1e-12
"""What is allowed for rounding in that comparison."""


def _position_count(inputs: Inputs) -> int:
    return max(map(len, inputs.values()), default=1)


def _unsolved(coordinates: Array) -> Mask:
    """Return, for each column of coordinates, whether it has a NaN."""
    return np.asarray(np.isnan(coordinates).any(axis=0))


class SignRegion(Branch):
    """Every position at which the dyads close with the signs that they have at the start."""

    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, signs: tuple[float, ...]
    ) -> None:
        super().__init__(linkage, plan, numbers)
        self.chain = plan.dyad_chain
        self._signs: ChainVariables = {("sign", k): sign for k, sign in enumerate(signs)}

    def at(self, inputs: Inputs) -> Positions:
        variables = {**inputs, **self._signs}
        positions = Positions(self.chain, self.numbers, variables, _position_count(inputs))
        closure = positions.read((CLOSURE,))[0]
        positions.missing = mask_if_any(~np.isfinite(closure))
        return positions


class TracedRegion(Branch):
    """The positions of any linkage that Newton's method reaches from the start in small strides.

    Each position is reached by the first of a few routes that meets no singular position.

    Args:
        linkage: The linkage.
        plan: The plan for its structure.
        numbers: Its dimensions.
        start: The inputs at the start.
        coordinates: The unknowns of its loop-closure equations there.
    """

    chain: LoopChain

    def __init__(
        self,
        linkage: Linkage,
        plan: SolutionPlan,
        numbers: Array,
        start: Mapping[str, float],
        coordinates: Array,
    ) -> None:
        super().__init__(linkage, plan, numbers)
        self.chain = plan.loop_chain
        self._coordinates = coordinates[:, None]
        self._start = np.array([start[name] for name in linkage.inputs]).reshape(-1, 1)
        per_radian = [input_step(linkage, name) * RADIAN for name in linkage.inputs]
        self._input_per_radian = np.array(per_radian).reshape(-1, 1)

    def at(self, inputs: Inputs) -> Positions:
        count = _position_count(inputs)
        targets = np.array([inputs[name] for name in self.linkage.inputs]).reshape(-1, count)
        coordinates = np.full((len(self._coordinates), count), np.nan)

        for corners in self._routes(targets):
            unreached = np.flatnonzero(_unsolved(coordinates))
            if not unreached.size:
                break

            here = self._start.repeat(len(unreached), axis=1)
            carried = self._coordinates.repeat(len(unreached), axis=1)
            for corner in corners:
                there = corner[:, unreached]
                self._follow_lines(carried, here, there)
                here = there
            coordinates[:, unreached] = carried

        nearly_parallel = np.abs(self.chain.bar_sines(coordinates)) < NEARLY_PARALLEL_SINE
        coordinates[:, nearly_parallel.any(axis=0)] = np.nan

        variables = self._variables(targets, coordinates)
        missing = mask_if_any(_unsolved(coordinates))
        return Positions(self.chain, self.numbers, variables, count, missing)

    def _by_name(self, inputs: Array) -> ChainVariables:
        return dict(zip(self.linkage.inputs, inputs, strict=True))

    def _variables(self, inputs: Array, coordinates: Array) -> ChainVariables:
        return self.chain.variables(self._by_name(inputs), coordinates)

    def _routes(self, targets: Array) -> Iterator[list[Array]]:
        """Yield the corners of each route to the targets, which have a row for each input.

        The first goes straight, with each crank turning the short way round. The next go straight
        by other ways round. The last move one input at a time.
        """
        ways_round = []
        for name, start, target in zip(self.linkage.inputs, self._start, targets, strict=True):
            turn = self.plan.turns[name]
            if turn:
                # Where a joint's turns are counted, those of a crank are not to be saved.
                spare_turns = 0 if self.plan.counted else np.rint((target - start) / turn)
                short_way = target - turn * spare_turns
                long_way = short_way - np.copysign(turn, short_way - start)
                ways_round.append([short_way, long_way])
            else:
                ways_round.append([target])

        ends = []
        for rows in islice(product(*ways_round), MOST_WAYS_ROUND):
            ends.append(np.array(rows).reshape(targets.shape))
        for end in ends:
            yield [end]

        stages = range(len(targets))
        for end in ends:
            for order in islice(permutations(stages), MOST_ORDERS):
                stage_of_input = np.c_[order]
                yield [np.where(stage_of_input <= stage, end, self._start) for stage in stages]

    def _follow_lines(self, coordinates: Array, start: Array, end: Array) -> None:
        """Carry each column of coordinates along a straight line of the inputs, in place.

        A column that cannot get there becomes NaN. Strides are measured in parts of the line.
        """
        change = end - start
        lengths = np.linalg.norm(change / self._input_per_radian, axis=0)
        longest = LONGEST_STRIDE / np.maximum(lengths, LONGEST_STRIDE)
        stride = longest / 2
        done = np.zeros(len(longest))

        while True:
            active = np.flatnonzero((done < 1) & ~_unsolved(coordinates))
            if not active.size:
                break

            ahead = np.minimum(done[active] + stride[active], 1.0)
            inputs = start[:, active] + ahead * change[:, active]
            trial, converged = self._corrected(inputs, coordinates[:, active])
            coordinates[:, active[converged]] = trial[:, converged]
            done[active[converged]] = ahead[converged]

            longer = np.minimum(STRIDE_GROWTH * stride[active], longest[active])
            stride[active] = np.where(converged, longer, stride[active] / STRIDE_CUT)
            shortest = longest * (SHORTEST_LAST_STRIDE + SHORTEST_STRIDE * (1 - done))
            coordinates[:, (done < 1) & (stride < shortest)] = np.nan

        refine(self.chain, self.numbers, self._by_name(end), coordinates)

    def _corrected(self, inputs: Array, coordinates: Array) -> tuple[Array, Mask]:
        """Take a few steps of Newton's method at new inputs.

        Returns:
            The new coordinates, and for each column whether it converged so quickly that it has
            surely stayed on its branch.
        """
        sizes = []
        for _ in range(CORRECTIONS):
            variables = self._variables(inputs, coordinates)
            step = self.chain.run((NEWTON_STEP,), self.numbers, variables)
            coordinates = coordinates + step
            sizes.append(np.linalg.norm(np.broadcast_to(step, coordinates.shape), axis=0))

        variables = self._variables(inputs, coordinates)
        residuals = self.chain.run((RESIDUALS,), self.numbers, variables)
        longest_slide = np.abs(coordinates[self.chain.sliding]).max(axis=0, initial=1.0)

        began_close = sizes[0] < LARGEST_CORRECTION * longest_slide
        contracted = sizes[1] <= CONTRACTION * sizes[0] + CORRECTION_NOISE
        closed = np.abs(residuals).max(axis=0) <= CLOSED
        return coordinates, began_close & contracted & closed
