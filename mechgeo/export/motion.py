"""The motion between a result's rows, in steps fine enough to draw as curves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import place
from mechgeo.check.findings import InputRange, OutputRange
from mechgeo.check.result import Columns, ResultData
from mechgeo.check.rows import Method
from mechgeo.export.lettering import settings
from mechgeo.quantities import DEGREES

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

RATES = ("_velocity", "_acceleration")
"""How the names of an output's first and second derivatives end."""

MOST_CURVES = 12
"""With more values of the other inputs and dimensions than this, the rows are drawn as they are."""

# The steps in each turn of the input, or in its whole range if it is no angle.
GRAPHICAL_STEPS = 120
ANALYTIC_STEPS = 360

MOST_TURNS = 8
"""A motion of more turns than this gets no more steps."""

STEPS_FROM_LIMIT = np.array([1.5, 0.6, 0.2, 0.04, 1e-4])
"""Rows are added so many steps from a limit, toward which points move as the root of the input."""

SAME_ANGLE = 1e-6
"""Angles that differ by less than this many degrees are the same."""

SKIPPED_STEP = 1.5
"""A curve is broken at a step of the input that is this many times the usual one."""

# A point jumps if one stride exceeds the sum of these two.
JUMP_OVER_NEIGHBOURS = 8  # times the longer of the strides next to it
JUMP_OF_PATH = 0.02  # times the length of its whole path

# A value that changes by no more than the sum of these two is constant.
RELATIVE_NOISE = 1e-8
ABSOLUTE_NOISE = 1e-12


@dataclass(frozen=True)
class RowSeries:
    """The rows that make one curve, in the order of the input. `label` tells it from the others."""

    label: str
    rows: Indices


@dataclass
class DenseMotion:
    """A result as curves against one input. The model is run again only when they are needed."""

    result: ResultData

    @cached_property
    def input_name(self) -> str | None:
        """The input that takes the most values, or if there is no input, such a dimension."""
        counts = {name: len(np.unique(column)) for name, column in self.result.at.items()}
        candidates = self.result.inputs or counts
        return max(candidates, key=lambda name: counts[name], default=None)

    @cached_property
    def input_range(self) -> InputRange | None:
        """Where that input can go, if the summary says."""
        for finding in self.result.findings(InputRange):
            if finding.subject == self.input_name:
                return finding
        return None

    @property
    def limits(self) -> list[float]:
        """The values beyond which that input cannot go, as far as they are known."""
        return list(map(self.as_input, self.input_range.limits)) if self.input_range else []

    def as_input(self, figure: float) -> float:
        """Return a value of that input that the summary gives, in the input's own unit."""
        return figure / self.result.input_size(self.input_name or "")

    def speed(self, name: str) -> float:
        """Return an input's speed, in its own unit a second. It is NaN if it varies."""
        return self.result.speeds.get(name, np.nan) / self.result.input_size(name)

    def acceleration(self, name: str) -> float:
        """Return an input's acceleration, in its own unit a second squared."""
        return self.result.accelerations.get(name, 0.0) / self.result.input_size(name)

    @property
    def turning(self) -> bool:
        """Whether that input is an angle."""
        return self.result.units.get(self.input_name or "") == DEGREES

    @cached_property
    def ranges(self) -> dict[str, OutputRange]:
        """The range of each output that the summary surveys."""
        return {finding.subject: finding for finding in self.result.findings(OutputRange)}

    def has_greatest(self, output: str) -> bool:
        """Return whether the summary gives an output's greatest value."""
        return output in self.ranges and self.ranges[output].greatest is not None

    @cached_property
    def dense(self) -> ResultData:
        """The model run again in fine steps, or the result itself if that would not help."""
        result = self.result
        input_name = self.input_name
        if input_name is None or input_name not in result.inputs:
            return result
        if len(self._families(result)) > MOST_CURVES:
            return result

        method = Method.GRAPHICAL if result.method == Method.GRAPHICAL else Method.ANALYTIC
        if self._has_paired_lists(input_name, method):
            return result  # nothing says what lies between their rows

        given = result.at[input_name]
        low, high = self._range_to_draw(float(given.min()), float(given.max()))
        steps = GRAPHICAL_STEPS if method == Method.GRAPHICAL else ANALYTIC_STEPS
        if self.turning:
            turns = round((high - low) / 360)
            steps *= min(MOST_TURNS, max(1, turns))
        if low == high or len(np.unique(given)) > steps:
            return result

        inputs = self._fine_inputs(low, high, steps)
        return result.rerun({input_name: inputs}, method=method, summary=False)

    def _has_paired_lists(self, input_name: str, method: Method) -> bool:
        """Return whether several lists of values were taken in step, and not as a grid."""
        result = self.result
        varied = [column for column in result.at.values() if np.ptp(column) > 0]
        if len(varied) <= 1:
            return False
        again = result.rerun(
            {input_name: np.unique(result.at[input_name])}, method=method, summary=False
        )
        return {place(row.at) for row in again.rows} != {place(row.at) for row in result.rows}

    def _fine_inputs(self, low: float, high: float, steps: int) -> Array:
        """Return equal steps over a range, and closer ones toward each limit."""
        groups = [np.linspace(low, high, steps + 1)]
        offsets = (high - low) / steps * STEPS_FROM_LIMIT
        for limit in self._repeated_limits:
            groups += [limit - offsets, limit + offsets]
        inputs = np.unique(np.concatenate(groups))
        return np.asarray(inputs[(low <= inputs) & (inputs <= high)])

    @cached_property
    def _repeated_limits(self) -> list[float]:
        """The limits, and for an angle the same in the turns before and after."""
        shifts = (-720, -360, 0, 360) if self.turning else (0,)
        limits = []
        for limit in self.limits:
            limits += [limit + shift for shift in shifts]
        return sorted(limits)

    def _range_to_draw(self, low: float, high: float) -> tuple[float, float]:
        """Widen the rows' range of the input to the limits round it, or else to a whole cycle."""
        limits = self._repeated_limits
        before = [limit for limit in limits if limit < low]
        after = [limit for limit in limits if limit > high]
        all_assemble = len(self.result.assembled) == len(self.result.rows)
        if before and after and all_assemble:
            none_inside = len(before) + len(after) == len(limits)
            # Limits repeat in each turn, so a swing of more than a turn seems to have some inside.
            exceeds_a_turn = after[0] - before[-1] > 360 + SAME_ANGLE
            if none_inside or exceeds_a_turn:
                return before[-1], after[0]

        known = self.input_range
        period = known.period if known and known.period else 360.0
        is_cyclic = self.turning and (known is None or known.turns_fully is not None)
        if not is_cyclic or high - low >= period:
            return low, high
        for start in (0.0, -period / 2):
            if start <= low and high <= start + period:
                return start, start + period
        return low, low + period

    def as_drawn(self, x: float) -> float:
        """Return a value of the input, counted in the same turn as the rows."""
        drawn = self.dense.at[self.input_name or ""]
        if not self.turning or drawn.min() <= x <= drawn.max():
            return x
        middle = float(drawn.min() + drawn.max()) / 2
        return x + 360 * round((middle - x) / 360)

    @cached_property
    def values(self) -> Columns:
        """Each output in the rows of `dense`, by the analytic method where it has them."""
        return {**self.dense.graphical, **self.dense.analytic}

    @cached_property
    def branches(self) -> list[RowSeries]:
        """The curves of `dense`."""
        return self.branches_of(self.dense)

    def branches_of(self, result: ResultData) -> list[RowSeries]:
        """Return a result's curves: one for each branch and each value of whatever else varies."""
        if self.input_name is None:
            return []
        inputs = result.at[self.input_name]
        numbers = result.branch
        several_branches = len(np.unique(numbers)) > 1

        curves = []
        for held, family in self._families(result):
            for number in np.unique(numbers[family]).tolist():
                labels = []
                if held:
                    labels.append(settings(held, result.shown))
                if several_branches:
                    labels.append(f"branch {number}")
                rows = family[numbers[family] == number]
                order = np.argsort(inputs[rows], kind="stable")
                curves.append(RowSeries(", ".join(labels), rows[order]))
        return curves

    def _families(self, result: ResultData) -> list[tuple[dict[str, float], Indices]]:
        """Group the rows by the values of the columns that vary, but not with the input."""
        inputs = result.at[self.input_name or ""]
        at_first_input = inputs == inputs[0]
        names = [name for name, column in result.at.items() if np.ptp(column[at_first_input]) > 0]
        if not names:
            return [({}, np.arange(len(inputs)))]

        table = np.column_stack([result.at[name] for name in names])
        distinct, family_numbers = np.unique(table, axis=0, return_inverse=True)
        families = []
        for number, values in enumerate(distinct.tolist()):
            held = dict(zip(names, values, strict=True))
            families.append((held, np.flatnonzero(family_numbers == number)))
        return families

    @cached_property
    def moving(self) -> list[str]:
        """The outputs that change, numbers before points; but not rates, nor copies of an input."""
        rates = set()
        for name in self.values:
            rates.update([name + ending for ending in RATES])

        names = []
        for name, values in self.values.items():
            if name not in rates and varies(values) and not self._repeats_input(values):
                names.append(name)
        return sorted(names, key=lambda name: (self.values[name].ndim, not self.has_greatest(name)))

    def _repeats_input(self, values: Array) -> bool:
        """Return whether an output equals an input, but for whole turns."""
        if values.ndim > 1:
            return False
        for name in self.result.inputs:
            inputs = self.dense.at[name] * self.result.input_size(name)
            differences = (values - inputs + 180) % 360 - 180
            if np.nanmax(np.abs(differences)) < SAME_ANGLE:
                return True
        return False

    @cached_property
    def in_time(self) -> bool:
        """Whether the other inputs keep to their speeds, so that a model's own rates apply."""
        dense = self.dense
        input_name = self.input_name or ""
        others = [name for name in dense.inputs if name != input_name]
        if input_name in dense.ties:
            return False
        for name in others:
            if name in dense.ties:
                continue
            for branch in self.branches:
                steps = np.diff(dense.at[input_name][branch.rows])
                other_steps = np.diff(dense.at[name][branch.rows])
                if not np.allclose(other_steps * self.speed(input_name), steps * self.speed(name)):
                    return False
                gains = other_steps * self.acceleration(input_name), steps * self.acceleration(name)
                if not np.allclose(*gains):
                    return False
        return True

    def stretches(self, values: Array, branch: RowSeries) -> list[Indices]:
        """Return the unbroken runs of a branch's rows in which an output has values."""
        rows = branch.rows
        table = values[rows].reshape(len(rows), -1)
        present = np.isfinite(table.sum(axis=1))
        joined = present[:-1] & present[1:]

        if self.dense is not self.result and len(rows) > 3:
            # Listing every branch leaves out the rows that one does not reach, and may renumber
            # the branches that are left.
            steps = np.diff(self.dense.at[self.input_name or ""][rows])
            usual_step = np.percentile(steps, 75)
            joined &= steps < SKIPPED_STEP * usual_step
            if values.ndim == 2:
                joined &= _is_continuous(table)

        breaks = np.flatnonzero(~joined) + 1
        runs = np.split(np.arange(len(rows)), breaks)
        return [rows[run] for run in runs if present[run[0]]]


def _is_continuous(path: Array) -> NDArray[np.bool_]:
    """Return for each stride of a point's path whether it is motion, and not a jump."""
    strides = np.nan_to_num(np.linalg.norm(np.diff(path, axis=0), axis=1))
    following = np.append(strides[1:], 0)
    preceding = np.insert(strides[:-1], 0, 0)
    neighbours = np.maximum(following, preceding)
    return np.asarray(strides <= JUMP_OVER_NEIGHBOURS * neighbours + JUMP_OF_PATH * strides.sum())


def varies(values: Array) -> bool:
    """Return whether a column of numbers or points changes by more than rounding."""
    is_known = np.isfinite(values.reshape(len(values), -1)).all(axis=1)
    known = values[is_known]
    if not len(known):
        return False
    noise = RELATIVE_NOISE * np.abs(known).max() + ABSOLUTE_NOISE
    return bool(np.ptp(known, axis=0).max() > noise)
