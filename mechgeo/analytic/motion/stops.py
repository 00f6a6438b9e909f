"""A branch within its joints' limits. It is the part of the free branch that they allow."""

import math
from typing import Any

import numpy as np

from mechgeo.analytic.motion.branch import Branch, BranchPath
from mechgeo.analytic.motion.positions import ChainVariables, Inputs, Positions, mask_if_any
from mechgeo.analytic.motion.signs import SAME_CHANGE_POINT
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.joint_limits import SLACK, at_limit, least_clearance
from mechgeo.linkage.joint_limits import JointLimits as Limits
from mechgeo.roots import bracketed_root

ROOT_TOLERANCE = 1e-14
"""To how many steps a stop is located."""

ZOOMS = 10
"""How many times the samples close in on a place where the clearance turns back."""

ZOOM_PLACES = np.linspace(0, 1, 17)

DIP_ALLOWANCE = 2
"""Between samples, the clearance goes on by at most this times its change to a neighbour."""


def limited_values(linkage: Linkage, positions: Positions, inputs: Inputs) -> dict[Limits, Array]:
    """Return the value of each limited joint, at the positions that these inputs give."""
    values = {}
    for limits in linkage.limits:
        if limits.drive:
            drive = linkage.drives[limits.drive]
            columns: Any = inputs
            set_to = drive.law.expression.evaluate(columns) if drive.law else drive.value(columns)
            values[limits] = np.broadcast_to(limits.share * set_to, positions.count)
        else:
            (values[limits],) = positions.read((Output(limits.value.kind, limits.value.joint),))
    return values


def within_limits(free: Branch) -> Branch | None:
    """Return what the joints' limits leave of a branch, or `None` if they leave nothing."""
    if not free.linkage.limits:
        return free
    if not isinstance(free, BranchPath):
        return LimitedRegion(free)
    path = LimitedPath(free)
    if path.is_empty:
        return None
    return free if free.period and not path.stops else path


class LimitedRegion(Branch):
    """Those positions of a branch of several inputs at which every joint is within its limits."""

    def __init__(self, free: Branch) -> None:
        super().__init__(free.linkage, free.plan, free.numbers)
        self.chain = free.chain
        self._free = free

    def at(self, inputs: Inputs) -> Positions:
        positions = self._free.at(inputs)
        values = limited_values(self.linkage, positions, inputs)
        beyond = least_clearance(values, self.linkage.size) < -SLACK
        if positions.missing is not None:
            beyond = beyond | positions.missing
        positions.missing = mask_if_any(np.broadcast_to(beyond, positions.count))
        return positions


class LimitedPath(BranchPath):
    """The stretch of a branch about its start in which every joint is within its limits.

    If the start is beyond them, it is the first such stretch above the start, or else below.

    Attributes:
        is_empty: Whether there is no such stretch.
    """

    def __init__(self, free: BranchPath) -> None:
        super().__init__(free.linkage, free.plan, free.numbers, free.start)
        self.chain = free.chain
        self.turn = free.period or free.turn  # the joints are as they were only after a period
        self.extent = free.extent
        self._free = free
        self.survey()

    def state(self, x: Array) -> ChainVariables:
        return self._free.state(x)

    def within(self, x: Array) -> Positions:
        return self._free.within(x)

    def samples(self) -> Array:
        low, high = self.window
        in_window = (self._searched > low) & (self._searched < high)
        return np.union1d(super().samples(), self._searched[in_window])

    def survey(self) -> None:
        free = self._free
        extent = self.extent + abs(self.start - free.start)
        if extent > free.extent and not free.period:
            free.extent = extent
            free.survey()

        # The stretch of a motion that repeats may begin a period before the start, or after it.
        shifts = [-free.period, 0.0, free.period] if free.period else [0.0]
        self._searched = np.unique(np.add.outer(shifts, np.append(free.samples(), free.start)))
        x = np.union1d(self._searched, self._turning_places(self._searched))
        clearances = self._clearance(x)
        allowed = clearances >= -SLACK
        self.is_empty = not allowed.any()
        if self.is_empty:
            return

        upward = np.flatnonzero(allowed & (x >= free.start))
        inside = upward[0] if upward.size else np.flatnonzero(allowed)[-1]
        barred = np.flatnonzero(~allowed)
        self.stops = {}
        self.low, self.high = free.low, free.high
        if (below := barred[barred < inside]).size:
            self.low = self._stop(x, clearances, below[-1] + 1, below[-1])
        if (above := barred[barred > inside]).size:
            self.high = self._stop(x, clearances, above[0] - 1, above[0])
        self.start = min(max(free.start, self.low), self.high)
        self._take_over(shifts)

    def _take_over(self, shifts: list[float]) -> None:
        """Keep what the free branch has found between this one's ends."""
        free = self._free
        margin = SAME_CHANGE_POINT * self.step
        self.change_points = {
            x + shift: width
            for x, width in free.change_points.items()
            for shift in shifts
            if self.low + margin < x + shift < self.high - margin
        }
        self.infinite_ends = [x for x in free.infinite_ends if x in (self.low, self.high)]
        self.asymptotes = free.asymptotes

    def _values(self, x: Array) -> dict[Limits, Array]:
        return limited_values(self.linkage, self.within(x), {self.name: x})

    def _clearance(self, x: Array) -> Array:
        return np.asarray(least_clearance(self._values(x), self.linkage.size))

    def _turning_places(self, x: Array) -> Array:
        """Return the places between samples at which the clearance may cross zero and come back."""
        clearances = self._clearance(x)
        heights = np.abs(clearances)
        with np.errstate(invalid="ignore"):
            here = heights[1:-1]
            rise = np.maximum(heights[:-2], heights[2:]) - here
            is_dip = (here <= heights[:-2]) & (here <= heights[2:]) & (here < DIP_ALLOWANCE * rise)
        dips = np.flatnonzero(is_dip) + 1
        if not dips.size:
            return x[:0]

        signs = np.where(clearances[dips] < -SLACK, -1.0, 1.0)[:, None]
        low, high = x[dips - 1], x[dips + 1]
        rows = np.arange(len(dips))
        for _ in range(ZOOMS):
            places = low[:, None] + np.outer(high - low, ZOOM_PLACES)
            least = (signs * self._clearance(places.ravel()).reshape(places.shape)).argmin(axis=1)
            low = places[rows, np.maximum(least - 1, 0)]
            high = places[rows, np.minimum(least + 1, len(ZOOM_PLACES) - 1)]
        return (low + high) / 2

    def _stop(self, x: Array, clearances: Array, inside: int, outside: int) -> float:
        """Return the input between two samples at which a joint meets its limit, and note why."""
        end = float(x[inside])
        if 0 < clearances[inside] < math.inf:
            end = bracketed_root(
                lambda at: float(self._clearance(np.array([at]))[0]),
                end,
                float(clearances[inside]),
                float(x[outside]),
                float(clearances[outside]),
                max(ROOT_TOLERANCE * self.step, math.ulp(abs(end) + self.step)),
            )
        there = {limits: each[0] for limits, each in self._values(np.array([end])).items()}
        self.stops[end] = at_limit(there, self.linkage.size)
        return end
