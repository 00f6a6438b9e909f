"""The branch of a linkage with several inputs, or with none."""

from collections.abc import Iterator, Mapping
from itertools import islice, permutations, product

import numpy as np

from mechgeo.analytic.chain import LoopChain
from mechgeo.analytic.motion.branch import Branch, ChainVariables, Inputs, Positions, input_step
from mechgeo.analytic.motion.tracing import refine
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import LENGTH

MOST_ROUTES = 16


def _count(inputs: Inputs) -> int:
    return max(map(len, inputs.values()), default=1)


class SignRegion(Branch):
    """Every position at which the dyads close with the signs that they have at the start."""

    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, signs: tuple[float, ...]
    ) -> None:
        super().__init__(linkage, plan, numbers)
        self.chain = plan.dyad_chain
        self._signs: ChainVariables = {("sign", k): sign for k, sign in enumerate(signs)}

    def at(self, inputs: Inputs) -> Positions:
        positions = Positions(self.chain, self.numbers, {**inputs, **self._signs}, _count(inputs))
        missing = ~np.isfinite(positions.read((("closure", 0),))[0])
        positions.missing = missing if missing.any() else None
        return positions


class TracedRegion(Branch):
    """Each position is reached from the start by the first of a few routes that meets no singular position."""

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
        self.chain, self._coordinates = plan.loop_chain, coordinates[:, None]
        self._start = np.array([start[name] for name in linkage.inputs]).reshape(-1, 1)
        self._scales = np.array(
            [input_step(linkage, name) * RADIAN for name in linkage.inputs]
        ).reshape(-1, 1)

    def at(self, inputs: Inputs) -> Positions:
        count = _count(inputs)
        targets = np.array([inputs[name] for name in self.linkage.inputs]).reshape(-1, count)
        coordinates = np.full((len(self._coordinates), count), np.nan)
        for corners in islice(self._routes(targets), MOST_ROUTES):
            if not (left := np.flatnonzero(np.isnan(coordinates).any(axis=0))).size:
                break
            here, found = (
                self._start.repeat(len(left), axis=1),
                self._coordinates.repeat(len(left), axis=1),
            )
            for corner in corners:
                self._march(found, here, here := corner[:, left])
            coordinates[:, left] = found
        missing = np.isnan(coordinates).any(axis=0)
        return Positions(
            self.chain,
            self.numbers,
            self._state(targets, coordinates),
            count,
            missing if missing.any() else None,
        )

    def _state(self, inputs: Array, coordinates: Array) -> ChainVariables:
        return dict(
            zip((*self.linkage.inputs, *self.chain.unknowns), (*inputs, *coordinates), strict=True)
        )

    def _routes(self, targets: Array) -> Iterator[list[Array]]:
        """The corners of each route: straight the short way round, then other ways round, then one input at a time."""
        ways = []
        for name, start, target in zip(self.linkage.inputs, self._start, targets, strict=True):
            turn = self.plan.turns[name]
            short = target - turn * np.rint((target - start) / turn) if turn else target
            ways.append([short, short - np.copysign(turn, short - start)] if turn else [short])
        ends = [
            np.array(end).reshape(targets.shape) for end in islice(product(*ways), MOST_ROUTES // 4)
        ]
        yield from ([end] for end in ends)
        for end, order in product(ends, islice(permutations(range(len(ways))), 3)):
            yield [np.where(np.c_[order] <= k, end, self._start) for k in range(len(order))]

    def _march(self, coordinates: Array, start: Array, end: Array) -> None:
        """Carry the coordinates along straight lines, in place. A step is taken only if Newton's method is sure."""
        longest = 0.3 / np.maximum(np.linalg.norm((end - start) / self._scales, axis=0), 0.3)
        done, stride = np.zeros(len(longest)), longest / 2
        while (active := np.flatnonzero((done < 1) & ~np.isnan(coordinates).any(axis=0))).size:
            ahead = np.minimum(done[active] + stride[active], 1.0)
            inputs, trial, sizes = (
                start[:, active] + ahead * (end - start)[:, active],
                coordinates[:, active],
                [],
            )
            for _ in range(4):
                step = self.chain.run((("step", 0),), self.numbers, self._state(inputs, trial))
                trial = trial + step
                sizes.append(np.linalg.norm(np.broadcast_to(step, trial.shape), axis=0))
            gaps = np.abs(
                self.chain.run((("gaps", 0),), self.numbers, self._state(inputs, trial))
            ).max(axis=0)
            far = np.abs(trial[self.chain.sliding]).max(axis=0, initial=1.0)
            sure = (
                (sizes[0] < 0.5 * far)
                & (sizes[1] <= 0.15 * sizes[0] + 1e-12)
                & (gaps <= 10 * LENGTH)
            )
            coordinates[:, active[sure]], done[active[sure]] = trial[:, sure], ahead[sure]
            stride[active] = np.where(
                sure, np.minimum(1.5 * stride[active], longest[active]), stride[active] / 3
            )
            coordinates[:, (done < 1) & (stride < longest * (1e-10 + 1e-4 * (1 - done)))] = np.nan
        refine(
            self.chain, self.numbers, dict(zip(self.linkage.inputs, end, strict=True)), coordinates
        )
