"""The branch of a linkage of dyads with one input, in closed form.

Each dyad keeps the sign of its square root, except that it may flip at a change point. A dyad's
discriminant is a smooth function of the input. Where it crosses zero there is a dead point. Where
it only touches zero the two solutions cross, and the smooth way on is by the other sign.

Several dyads may have one change point, as all the stages of a scissor lift do. The first locates
it. Each later one is only asked whether its own discriminant is zero there too.
"""

import math
from collections.abc import Callable

import numpy as np

from mechgeo.analytic.chain import DyadChain
from mechgeo.analytic.dyads import DISCRIMINANT_NOISE
from mechgeo.analytic.motion.branch import BranchPath
from mechgeo.analytic.motion.positions import ChainVariables
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import Linkage
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import TOUCH

SAME_CHANGE_POINT = 1e-5
"""Change points within this many steps of the input are one."""

ROOT_TOLERANCE = 1e-14
"""To how many steps a dead point or a change point is located."""

DIP_ALLOWANCE = 4
"""A dip between two samples is at most this times their distance, times their change of slope."""

ESCAPE_PROBES = np.array([1e-6, 1e-3, 2e-3])
"""Where the points are read, in steps beyond a place at which two guides are parallel."""

ESCAPE_RATIO = 100
"""They go to infinity if they move so many times further between the first two than the last."""

ORDER_PROBE = 0.02
"""The order of a discriminant's zero is judged at this many steps from it, and at twice as many."""

DOUBLE_ZERO_RATIO = 8
"""Twice the distance gives 4 times the value at a double zero, and 16 times at a fourfold one."""


class SignPath(BranchPath):
    """A branch that is given by the sign of the square root in each dyad.

    Attributes:
        signs: The sign of each dyad at the start.
        flips: For each dyad, the inputs at which its sign flips, in rising order.
    """

    chain: DyadChain

    def __init__(
        self,
        linkage: Linkage,
        plan: SolutionPlan,
        numbers: Array,
        start: float,
        signs: tuple[float, ...],
    ) -> None:
        super().__init__(linkage, plan, numbers, start)
        self.chain = plan.dyad_chain
        self.signs = signs
        self.survey()

    def state(self, x: Array) -> ChainVariables:
        state: ChainVariables = {self.name: x}
        for k, (sign, flips) in enumerate(zip(self.signs, self.flips, strict=True)):
            if flips:
                below_start = np.searchsorted(flips, self.start)
                passed = np.searchsorted(flips, self.in_period(x)) - below_start
                is_odd = passed & 1
                state["sign", k] = np.where(is_odd, -sign, sign)
            else:
                state["sign", k] = sign
        return state

    def survey(self) -> None:
        self.low = -math.inf
        self.high = math.inf
        self.period = self.turn
        self.change_points = {}
        self.infinite_ends = []
        self.quick_places = []
        self.flips: list[list[float]] = [[] for _ in self.signs]

        last = len(self.signs) - 1
        for k in range(len(self.signs)):
            self._survey_dyad(k)
            if self.change_points:
                points = self.plan.points if k == last else self._points_up_to(k)
                self.choose_widths(points)

    def _points_up_to(self, k: int) -> tuple[Output, ...]:
        """Return the named points that are placed once dyad k is."""
        groups = self.plan.groups
        next_group = groups.index(self.chain.dyads[k].group) + 1
        placed = set(self.linkage.links)
        for group in groups[next_group:]:
            placed.difference_update(group.links)
        return tuple(
            point for point in self.plan.points if self.linkage.has_placed(point.subject, placed)
        )

    def _discriminants(self, k: int, x: Array) -> Array:
        """Return three rows for dyad k: its discriminant, the slack of that, and its slope."""
        keys = (("discriminant", k),)
        positions = self.within(x)
        rows = positions.read(keys)

        # Next to an earlier dyad's change point, the links before this one are known to `TOUCH`.
        # The discriminant is a square, so it has that error times twice its root.
        for close, nodes, _ in positions.interpolations:
            greatest = np.abs(nodes.read(keys)[0]).max()
            if rows.flags.writeable:  # or else it is a constant
                rows[1, close] += 2 * TOUCH * math.sqrt(greatest)
        return rows

    def _discriminant(self, k: int, x: float) -> float:
        value = float(self._discriminants(k, np.array([x]))[0, 0])
        return -1.0 if math.isnan(value) else value  # where a law has no value, nothing closes

    def _slope(self, k: int, x: float) -> float:
        return float(self._discriminants(k, np.array([x]))[2, 0])

    def _survey_dyad(self, k: int) -> None:
        """Add the change points of dyad k, and end the branch where that dyad cannot close."""
        x = self.samples()
        values, slacks, slopes = self._discriminants(k, x)
        if np.abs(values).max() <= slacks.max():
            return  # it is stretched out all the way

        closes = values >= -np.maximum(slacks, DISCRIMINANT_NOISE)
        barriers = x[~closes].tolist()  # inputs that the branch cannot pass
        infinite_ends = []
        touches = []
        falling = closes & (slopes < 0)
        rising = closes & (slopes >= 0)
        has_minimum = falling[:-1] & rising[1:]
        for i in np.flatnonzero(has_minimum).tolist():
            # A zero can hide between two samples only if their tangents come near zero.
            spacing = x[i + 1] - x[i]
            deepest_dip = DIP_ALLOWANCE * (slopes[i + 1] - slopes[i]) * spacing
            if not min(values[i], values[i + 1]) <= deepest_dip + slacks[i]:
                continue

            bracket = (x[i], slopes[i], x[i + 1], slopes[i + 1])
            bottom = self._root(lambda at: self._slope(k, at), *bracket)
            bottom = self._shared_change_point(k, bottom)
            least, slack, _ = self._discriminants(k, np.array([bottom]))[:, 0].tolist()
            noise = max(slack, DISCRIMINANT_NOISE)
            if least < -noise:
                barriers.append(bottom)
            elif least > noise:
                self.quick_places.append(bottom)
            elif len(self.chain.dyads[k].signs) == 1 and self._escapes_at(k, bottom):
                infinite_ends.append(bottom)
            else:
                touches.append(bottom)

        for touch in touches:
            self._add_change_point(k, touch)

        def end_before(barrier: float, direction: int) -> float:
            if barrier in infinite_ends:
                return barrier
            return self._dead_point(k, x, values, barrier, direction)

        if barriers or infinite_ends:
            self._end_branch(barriers + infinite_ends, infinite_ends, end_before)
        if self.period and len(self.flips[k]) % 2:
            # The dyad comes back with the other sign, so the motion takes twice as long to repeat.
            self._repeat(self.period)
            self.period *= 2

    def _shared_change_point(self, k: int, bottom: float) -> float:
        """Return the known change point at which dyad k has this minimum, or else the minimum."""
        for known, width in self.change_points.items():
            if abs(known - bottom) < width:
                value, slack, _ = self._discriminants(k, np.array([known]))[:, 0]
                if abs(value) <= slack:
                    return known
        return bottom

    def _dead_point(self, k: int, x: Array, values: Array, barrier: float, direction: int) -> float:
        """Return the last input at which dyad k closes, on the way to one at which it does not.

        Args:
            k: The number of the dyad.
            x: The inputs at which it was sampled.
            values: Its discriminants there.
            barrier: The input at which it does not close.
            direction: 1 if the input rises toward the barrier, and -1 if it falls.
        """
        if direction > 0:
            last = int(np.searchsorted(x, barrier, "left")) - 1
        else:
            last = int(np.searchsorted(x, barrier, "right"))
        last = min(max(last, 0), len(x) - 1)

        at_barrier = self._discriminant(k, barrier)
        if not values[last] > 0 > at_barrier:
            return float(x[last])
        bracket = (x[last], values[last], barrier, at_barrier)
        return self._root(lambda at: self._discriminant(k, at), *bracket)

    def _root(self, f: Callable[[float], float], a: float, fa: float, b: float, fb: float) -> float:
        """Return the input between a and b at which `f` is zero, given its values at both."""
        rounding = math.ulp(max(abs(a), abs(b)))
        tolerance = max(ROOT_TOLERANCE * self.step, rounding)
        return bracketed_root(f, float(a), float(fa), float(b), float(fb), tolerance)

    def _escapes_at(self, k: int, x: float) -> bool:
        """Whether dyad k's two guides are apart when parallel, so that their crossing runs off."""
        points = self.within(x + self.step * ESCAPE_PROBES).read(self._points_up_to(k))
        first_move, second_move = np.abs(np.diff(points)).max(axis=0)
        return bool(first_move > ESCAPE_RATIO * second_move)

    def _add_change_point(self, k: int, x: float) -> None:
        """Note an input at which the discriminant of dyad k touches zero."""
        for known in self.change_points:
            if abs(known - x) <= SAME_CHANGE_POINT * self.step:
                x = known
                break

        def on_both_sides(distance: float) -> float:
            return self._discriminant(k, x - distance) + self._discriminant(k, x + distance)

        # The square root changes sign at a double zero, but not at a fourfold one.
        near = on_both_sides(ORDER_PROBE * self.step)
        far = on_both_sides(2 * ORDER_PROBE * self.step)
        is_double = far < DOUBLE_ZERO_RATIO * near and near > DISCRIMINANT_NOISE
        if is_double and x not in self.flips[k]:
            self.flips[k] = sorted([*self.flips[k], x])

        self.change_points.setdefault(x, 0.0)
        self.quick_places.append(x)

    def _repeat(self, shift: float) -> None:
        """Add a shifted copy of every flip, change point and quick place."""
        for flips in self.flips:
            flips.extend([x + shift for x in flips])
            flips.sort()
        self.change_points |= {x + shift: width for x, width in self.change_points.items()}
        self.quick_places += [x + shift for x in self.quick_places]

    def _end_branch(
        self,
        barriers: list[float],
        infinite_ends: list[float],
        end_before: Callable[[float, int], float],
    ) -> None:
        """End the branch before the nearest barrier on either side of the start.

        Args:
            barriers: Inputs that the branch cannot pass.
            infinite_ends: Those of them at which a slide goes to infinity.
            end_before: Gives the end for a barrier, and the direction in which that is met.
        """
        # A motion that has repeated so far was sampled over one period, from the start upward.
        period = self.period or 0.0
        above = [x for x in barriers if x > self.start]
        if above:
            self.high = end_before(min(above), 1)
        below = [x for x in barriers if x - period < self.start]
        if below:
            self.low = end_before(max(below), -1) - period

        for x in infinite_ends:
            self.infinite_ends += [x, x - period]
        if self.period:
            self._repeat(-period)
            self.period = None
        self._forget_beyond_ends()

    def _forget_beyond_ends(self) -> None:
        """Drop the change points, flips and infinite ends beyond the ends of the branch."""
        margin = SAME_CHANGE_POINT * self.step
        low = self.low + margin
        high = self.high - margin
        self.change_points = {x: width for x, width in self.change_points.items() if low < x < high}
        for k, flips in enumerate(self.flips):
            self.flips[k] = [x for x in flips if low < x < high]
        self.infinite_ends = [x for x in self.infinite_ends if x in (self.low, self.high)]
