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

MOST_CURVES = 12
"""With more values of the other inputs and dimensions than this, the rows are drawn as they are."""

RATES = ("_velocity", "_acceleration")


@dataclass(frozen=True)
class RowSeries:
    """The rows that make one curve, in the order of the input. `label` tells it from the others."""

    label: str
    rows: NDArray[np.int64]


@dataclass
class DenseMotion:
    result: ResultData

    @cached_property
    def along(self) -> str | None:
        """The input that varies most, or if there is no input, such a dimension."""
        counts = {name: len(np.unique(column)) for name, column in self.result.at.items()}
        return max(self.result.inputs or counts, key=counts.__getitem__, default=None)

    @cached_property
    def input_range(self) -> InputRange | None:
        """Where that input can go, if the summary says."""
        return next(
            (each for each in self.result.findings(InputRange) if each.subject == self.along), None
        )

    @property
    def limits(self) -> list[float]:
        return self.input_range.limits if self.input_range else []

    @cached_property
    def ranges(self) -> dict[str, OutputRange]:
        """Those of the outputs that the summary surveys."""
        return {each.subject: each for each in self.result.findings(OutputRange)}

    def has_greatest(self, output: str) -> bool:
        return output in self.ranges and self.ranges[output].greatest is not None

    @cached_property
    def dense(self) -> ResultData:
        """The model run again in fine steps."""
        result, along = self.result, self.along
        if along not in result.inputs or along is None or len(self._families(result)) > MOST_CURVES:
            return result
        method = Method.GRAPHICAL if result.method == Method.GRAPHICAL else Method.ANALYTIC
        given = result.at[along]
        if sum(np.ptp(column) > 0 for column in result.at.values()) > 1:
            again = result.rerun({along: np.unique(given)}, method=method, summary=False)
            if {place(row.at) for row in again.rows} != {place(row.at) for row in result.rows}:
                return result  # lists taken in step: nothing says what lies between their rows
        low, high = self._range(float(given.min()), float(given.max()))
        turns = round((high - low) / 360) if self.turning else 1
        steps = (120 if method == Method.GRAPHICAL else 360) * min(8, max(1, turns))
        if low == high or len(np.unique(given)) > steps:
            return result
        # Toward a limit, points move as the root of the input.
        near = (high - low) / steps * np.array([1.5, 0.6, 0.2, 0.04, 1e-4])
        extra = [x + side * near for x in self._stops for side in (-1, 1)]
        values = np.unique(np.concatenate([np.linspace(low, high, steps + 1), *extra]))
        return result.rerun(
            {along: values[(low <= values) & (values <= high)]}, method=method, summary=False
        )

    @property
    def turning(self) -> bool:
        """Whether the input is an angle."""
        return self.result.units.get(self.along or "") == DEGREES

    @cached_property
    def _stops(self) -> list[float]:
        """The limits, and for an angle the same in the turns before and after."""
        return sorted(
            x + turn
            for x in self.limits
            for turn in ((-720, -360, 0, 360) if self.turning else (0,))
        )

    def _range(self, low: float, high: float) -> tuple[float, float]:
        """The range to draw, for rows from `low` to `high`: between the limits round them, or a whole cycle."""
        before, after = [x for x in self._stops if x < low], [x for x in self._stops if x > high]
        # Limits repeat in each turn, so a swing of more than a turn seems to have some inside it.
        swing = after[0] - before[-1] if before and after else 0.0
        unbroken = len(before) + len(after) == len(self._stops) or swing > 360 + 1e-6
        if swing and unbroken and len(self.result.assembled) == len(self.result.rows):
            return before[-1], after[0]
        known = self.input_range
        period = known.period if known and known.period else 360.0
        cyclic = self.turning and (known is None or known.turns_fully is not None)
        if cyclic and high - low < period:
            low = next(
                (start for start in (0.0, -period / 2) if start <= low and high <= start + period),
                low,
            )
            return low, low + period
        return low, high

    def as_drawn(self, x: float) -> float:
        """A value of the input, counted in the same turn as the rows."""
        drawn = self.dense.at[self.along or ""]
        if not self.turning or drawn.min() <= x <= drawn.max():
            return x
        return x + 360 * round((float(drawn.min() + drawn.max()) / 2 - x) / 360)

    @cached_property
    def values(self) -> Columns:
        """Each output in the rows of `dense`."""
        return {**self.dense.graphical, **self.dense.analytic}

    @cached_property
    def branches(self) -> list[RowSeries]:
        """The curves of `dense`."""
        return self.branches_of(self.dense)

    def branches_of(self, result: ResultData) -> list[RowSeries]:
        """The curves of a result: one for each branch and each value of whatever else varies."""
        if self.along is None:
            return []
        x, numbers, found = result.at[self.along], result.branch, []
        several = len(np.unique(numbers)) > 1
        for at, rows in self._families(result):
            for number in np.unique(numbers[rows]).tolist():
                chosen = rows[numbers[rows] == number]
                label = ", ".join(
                    filter(None, (settings(at, result.units), f"branch {number}" * several))
                )
                found.append(RowSeries(label, chosen[np.argsort(x[chosen], kind="stable")]))
        return found

    def _families(self, result: ResultData) -> list[tuple[dict[str, float], NDArray[np.int64]]]:
        """The rows for each value of the columns that vary, but not with the input."""
        x = result.at[self.along or ""]
        names = [name for name, column in result.at.items() if np.ptp(column[x == x[0]]) > 0]
        if not names:
            return [({}, np.arange(len(x)))]
        keys, groups = np.unique(
            np.column_stack([result.at[name] for name in names]), axis=0, return_inverse=True
        )
        return [
            (dict(zip(names, key, strict=True)), np.flatnonzero(groups == k))
            for k, key in enumerate(keys.tolist())
        ]

    @cached_property
    def moving(self) -> list[str]:
        """The outputs that change, numbers before points; but not the rates of others, nor copies of an input."""
        rates = {name + rate for name in self.values for rate in RATES}
        names = [
            name for name, values in self.values.items() if name not in rates and varies(values)
        ]
        names = [name for name in names if not self._repeats_input(name)]
        return sorted(names, key=lambda name: (self.values[name].ndim, not self.has_greatest(name)))

    def _repeats_input(self, name: str) -> bool:
        values = self.values[name]
        if values.ndim > 1:
            return False
        gaps = (values - self.dense.at[each] for each in self.result.inputs)
        return any(np.nanmax(np.abs((gap + 180) % 360 - 180)) < 1e-6 for gap in gaps)

    @cached_property
    def in_time(self) -> bool:
        """Whether the other inputs change between the rows as their speeds say, so that a model's own rates apply."""
        result, along = self.dense, self.along or ""
        others = [name for name in result.inputs if name != along]
        return all(
            np.allclose(
                np.diff(result.at[name][branch.rows]) * result.speeds[along],
                np.diff(result.at[along][branch.rows]) * result.speeds[name],
            )
            for name in others
            for branch in self.branches
        )

    def stretches(self, values: Array, branch: RowSeries) -> list[NDArray[np.int64]]:
        """The unbroken runs of a branch's rows in which an output has values."""
        rows = branch.rows
        column = values[rows].reshape(len(rows), -1)
        present = np.isfinite(column.sum(axis=1))
        joined = present[:-1] & present[1:]
        if self.dense is not self.result and len(rows) > 3:
            # Listing every branch leaves out the rows that one does not reach, and may renumber those that are left.
            gaps = np.diff(self.dense.at[self.along or ""][rows])
            joined &= gaps < 1.5 * np.percentile(gaps, 75)
            if values.ndim == 2:
                strides = np.nan_to_num(np.linalg.norm(np.diff(column, axis=0), axis=1))
                around = np.maximum(np.append(strides[1:], 0), np.insert(strides[:-1], 0, 0))
                joined &= strides <= 8 * around + 0.02 * strides.sum()
        return [
            rows[run]
            for run in np.split(np.arange(len(rows)), np.flatnonzero(~joined) + 1)
            if present[run[0]]
        ]


def varies(values: Array) -> bool:
    """Whether a column of numbers or points changes by more than rounding."""
    known = values[np.isfinite(values.reshape(len(values), -1)).all(axis=1)]
    return bool(len(known) and np.ptp(known, axis=0).max() > 1e-8 * np.abs(known).max() + 1e-12)
