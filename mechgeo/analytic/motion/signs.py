"""The branch of a linkage of dyads: each keeps its sign, but for flipping it at a change point.

A dyad's discriminant is a smooth function of the input. Where it crosses zero there is a dead point. Where it only
touches zero the two solutions cross, and the smooth way on is by the other sign of the root.
"""

import math
from collections.abc import Callable

import numpy as np

from mechgeo.analytic.chain import DyadChain
from mechgeo.analytic.dyads import FLOOR
from mechgeo.analytic.motion.branch import BranchPath, ChainVariables
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import Linkage
from mechgeo.roots import bracketed_root

SAME = 1e-5
"""Change points within this many steps are one."""


class SignPath(BranchPath):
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
        self.chain, self.signs = plan.dyad_chain, signs
        self.survey()

    def state(self, x: Array) -> ChainVariables:
        state: ChainVariables = {self.name: x}
        for k, (sign, flips) in enumerate(zip(self.signs, self.flips, strict=True)):
            if flips:
                passed = np.searchsorted(flips, self.in_period(x)) - np.searchsorted(
                    flips, self.start
                )
                state["sign", k] = np.where(passed & 1, -sign, sign)
            else:
                state["sign", k] = sign
        return state

    def survey(self) -> None:
        self.low, self.high, self.period = -math.inf, math.inf, self.turn
        self.changes, self.escapes, self.crowds = {}, [], []
        self.flips: list[list[float]] = [[] for _ in self.signs]
        for k in range(len(self.signs)):
            self._survey_dyad(k)
            if self.changes:
                self.fit_bridges(
                    self._points_up_to(k) if k < len(self.signs) - 1 else self.plan.points
                )

    def _points_up_to(self, k: int) -> tuple[Output, ...]:
        later = self.plan.groups[self.plan.groups.index(self.chain.dyads[k].group) + 1 :]
        placed = self.linkage.links.keys() - {link for group in later for link in group.links}
        return tuple(
            each for each in self.plan.points if self.linkage.has_placed(each.subject, placed)
        )

    def _survey_dyad(self, k: int) -> None:
        def margin(x: float) -> list[float]:
            return list(self.within(np.array([x])).read((("margin", k),))[:, 0].tolist())

        x = self.samples()
        value, slack, slope = self.within(x).read((("margin", k),))
        if np.abs(value).max() <= slack.max():
            return  # it is stretched out all the way
        outside = ~(value >= -np.maximum(slack, FLOOR))
        barriers, touches, escapes = x[outside].tolist(), [], []
        # A dip can hide between two samples only if their tangents come near zero.
        dips = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0) & ~outside[:-1] & ~outside[1:])
        for i in dips.tolist():
            if (
                min(value[i], value[i + 1])
                <= 4 * (slope[i + 1] - slope[i]) * (x[i + 1] - x[i]) + slack[i]
            ):
                bottom = self._root(
                    lambda at: margin(at)[2], x[i], slope[i], x[i + 1], slope[i + 1]
                )
                depth, allowed, _ = margin(bottom)
                if abs(depth) > max(allowed, FLOOR):
                    (barriers if depth < 0 else self.crowds).append(bottom)
                elif len(self.chain.dyads[k].signs) == 1 and self._escapes_at(bottom, k):
                    escapes.append(bottom)
                else:
                    touches.append(bottom)
        for touch in touches:
            self._add_change(touch, k, lambda at: margin(at)[0])

        def end(barrier: float, way: int) -> float:
            if barrier in escapes:
                return barrier
            i = int(np.searchsorted(x, barrier, "left" if way > 0 else "right")) - (way > 0)
            i = min(max(i, 0), len(x) - 1)
            beyond = margin(barrier)[0]
            if not value[i] > 0 > beyond:
                return float(x[i])
            return self._root(lambda at: margin(at)[0], x[i], value[i], barrier, beyond)

        self._bound(barriers + escapes, escapes, end)
        if self.period and len(self.flips[k]) % 2:
            self._repeat(self.period)
            self.period *= 2

    def _root(self, f: Callable[[float], float], a: float, fa: float, b: float, fb: float) -> float:
        width = max(1e-14 * self.step, math.ulp(max(abs(a), abs(b))))
        return bracketed_root(f, float(a), float(fa), float(b), float(fb), width)

    def _escapes_at(self, x: float, k: int) -> bool:
        """Whether two guides that become parallel do so apart, so that their crossing runs off."""
        points = self.within(x + self.step * np.array([1e-6, 1e-3, 2e-3])).read(
            self._points_up_to(k)
        )
        near, far = np.abs(np.diff(points)).max(axis=0)
        return bool(near > 100 * far)

    def _add_change(self, x: float, k: int, discriminant: Callable[[float], float]) -> None:
        x = next((known for known in self.changes if abs(known - x) <= SAME * self.step), x)
        near, far = (
            discriminant(x - h) + discriminant(x + h) for h in (0.02 * self.step, 0.04 * self.step)
        )
        # The root is odd about a zero of order two, where doubling the distance gives four times the value.
        if far < 8 * near and near > FLOOR and x not in self.flips[k]:
            self.flips[k] = sorted([*self.flips[k], x])
        self.changes.setdefault(x, 0.0)
        self.crowds.append(x)

    def _repeat(self, shift: float) -> None:
        self.flips = [sorted([*flips, *(x + shift for x in flips)]) for flips in self.flips]
        self.changes |= {x + shift: width for x, width in self.changes.items()}
        self.crowds += [x + shift for x in self.crowds]

    def _bound(
        self, barriers: list[float], escapes: list[float], end: Callable[[float, int], float]
    ) -> None:
        """End the branch before the nearest inputs, on either side of the start, at which it cannot be."""
        if not barriers:
            return
        back = self.period or 0.0
        if above := [x for x in barriers if x > self.start]:
            self.high = end(min(above), 1)
        if below := [x for x in barriers if x - back < self.start]:
            self.low = end(max(below), -1) - back
        self.escapes += [x - shift for x in escapes for shift in (0.0, back)]
        if self.period:
            self._repeat(-back)
            self.period = None
        near = SAME * self.step
        self.changes = {
            x: width for x, width in self.changes.items() if self.low + near < x < self.high - near
        }
        self.flips = [
            [x for x in flips if self.low + near < x < self.high - near] for flips in self.flips
        ]
        self.escapes = [x for x in self.escapes if x in (self.low, self.high)]
