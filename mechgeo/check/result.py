"""The numbers of a run, which are all that an exporter is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from mechgeo.check import stored
from mechgeo.check.compare import place
from mechgeo.check.findings import Figures, Finding
from mechgeo.check.rows import Method, Row, Status, Summary, Values
from mechgeo.check.shown import ShownUnits
from mechgeo.check.verdict import RunVerdict
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.state import State
from mechgeo.quantities import DEGREES
from mechgeo.readers.units import BASE, LENGTHS, Units, read_units
from mechgeo.tolerance import LENGTH

F = TypeVar("F", bound=Finding)

Columns = dict[str, NDArray[np.float64]]


def columns(
    solutions: Sequence[Values | None], names: Sequence[str] = (), points: Sequence[str] = ()
) -> Columns:
    """An array for each output, with NaN where a solution lacks it. A point's has three columns.

    If no solution has any output, the arrays are those of `names`, of which some are `points`.
    """
    is_point = {}
    for values in filter(None, solutions):
        for name, value in values.items():
            is_point[name] = isinstance(value, tuple)
    if not is_point:
        is_point = {name: name in points for name in names}

    arrays: Columns = {}
    for name in is_point:
        shape = (len(solutions), 3) if is_point[name] else (len(solutions),)
        arrays[name] = np.full(shape, np.nan)
    for index, solution in enumerate(solutions):
        for name, value in (solution or {}).items():
            arrays[name][index] = value
    return arrays


@dataclass(repr=False)
class ResultData:
    """The rows of a run from one side or both, their comparison, and the summary."""

    name: str
    title: str
    parameters: dict[str, float]
    """The dimensions that are the same in every row."""
    inputs: tuple[str, ...]
    method: Method
    """The sides that ran."""
    rows: list[Row]
    summaries: list[Summary]
    """One for each set of dimensions."""
    units: dict[str, str]
    draw: Callable[[Row], Drawing] = field(compare=False)
    """Constructs a row again, and gives its drawing. A run keeps no shapes."""
    rerun: Callable[..., ResultData] = field(compare=False)
    """Runs the same model, with the same options and values but for those given."""
    state_of: Callable[[Row], State | None] = field(default=attrgetter("state"), compare=False)
    """The poses in a row that assembles. A script's are read off its drawing."""
    outputs: tuple[str, ...] = ()
    points: tuple[str, ...] = ()
    """Those of the outputs that are points."""
    sources: tuple[Path, ...] = ()
    speeds: dict[str, float] = field(default_factory=dict)
    """Each input's speed, in degrees or millimetres a second, unless a tie makes it vary."""
    accelerations: dict[str, float] = field(default_factory=dict)
    """The same for the acceleration of each input that has one."""
    ties: dict[str, str] = field(default_factory=dict)
    """The expression of each input that was given in terms of others."""
    notes: list[str] = field(default_factory=list)
    bare_units: Units = field(default=BASE, compare=False)
    """The units of the model's file."""
    chosen_units: str | None = field(default=None, compare=False)
    """Those in which a user asked for it to be shown, such as "m,rad"."""

    def __repr__(self) -> str:
        return f"<Result {self.name}: {len(self.rows)} rows, agrees={self.agrees}>"

    @cached_property
    def shown(self) -> ShownUnits:
        """The units of its tables and sheets."""
        parameters = {*self.parameters, *self.at}
        return ShownUnits.of(self.units, parameters, self.bare_units, self.chosen_units)

    def shown_in(self, units: str | None) -> Self:
        """The same result, to be shown in units such as "m,rad". With `None`, it is as it is."""
        if units is None:
            return self
        read_units(units, self.bare_units)  # refuses a wrong one here, and not in an exporter

        def rerun(*arguments: Any, **options: Any) -> ResultData:
            return self.rerun(*arguments, **options).shown_in(units)

        return replace(self, rerun=rerun, chosen_units=units)

    def input_size(self, name: str) -> float:
        """The mm or degrees in 1 of the input `name`. Its speed and figures are in those."""
        slides = name in self.inputs and self.units.get(name) == self.bare_units.length
        return LENGTHS[self.bare_units.length] if slides else 1.0

    @cached_property
    def graphical(self) -> Columns:
        """An array for each constructed output, with NaN in the rows that lack it.

        A point's array has three columns. Empty if the graphical side did not run.
        """
        if self.method == Method.ANALYTIC:
            return {}
        return columns([row.graphical for row in self.rows], self.outputs, self.points)

    @cached_property
    def analytic(self) -> Columns:
        """An array for each computed output, as in `graphical`. Empty if that side did not run."""
        if self.method == Method.GRAPHICAL:
            return {}
        return columns([row.analytic for row in self.rows], self.outputs, self.points)

    @cached_property
    def relative_errors(self) -> Columns:
        """|graphical − analytic| in per cent of the analytic value, for each coordinate.

        It is NaN where the analytic value is about zero.
        """
        errors = {}
        for name, constructed in self.graphical.items():
            if name not in self.analytic:
                continue
            apart = np.abs(constructed - self.analytic[name])
            if self.units.get(name) == DEGREES:
                apart = np.minimum(apart % 360, 360 - apart % 360)
            magnitudes = np.abs(self.analytic[name])
            zero = LENGTH * np.nanmax(magnitudes, initial=0)
            errors[name] = 100 * apart / np.where(magnitudes > zero, magnitudes, np.nan)
        return errors

    @cached_property
    def at(self) -> Columns:
        """An array for each input, and for each dimension that varies."""
        return columns([dict(row.at) for row in self.rows])

    @property
    def status(self) -> NDArray[np.str_]:
        """Each row's status: "ok", "limit", "singular", "unreachable" or "failed"."""
        return np.array([row.status.value for row in self.rows])

    @property
    def branch(self) -> NDArray[np.int64]:
        """The number of each row's branch, from 1."""
        return np.array([row.branch for row in self.rows])

    @property
    def summary(self) -> Figures:
        """The figures of the whole motion. Empty if the dimensions vary: see `summaries`."""
        return self.summaries[0].figures if len(self.summaries) == 1 else {}

    @property
    def disagreements(self) -> list[str]:
        """Each way in which the sides differ or the kernel failed, with where."""
        found = []
        for row in self.rows:
            faults = (row.reason,) if row.status == Status.FAILED else row.disagreements
            found += [f"at {place({**row.at, 'branch': row.branch})}: {fault}" for fault in faults]
        for summary in self.summaries:
            where = f" at {place(summary.at)}" if summary.at else ""
            found += [f"in the summary{where}: {fault}" for fault in summary.disagreements]
        return found

    @property
    def agrees(self) -> bool | None:
        """Whether the sides agree in all that was compared. `None` if only one ran."""
        return not self.disagreements if self.method == Method.BOTH else None

    @cached_property
    def verdict(self) -> RunVerdict:
        """How many values were compared, how closely they agree, and what was not checked."""
        return RunVerdict.of(self.method, self.agrees, self.rows, self.summaries, self.units)

    @property
    def unchecked(self) -> list[str]:
        """The names of the outputs and summary figures of which only one side gave some value."""
        return list(self.verdict.unchecked)

    @property
    def assembled(self) -> list[Row]:
        """The rows that have values."""
        return [row for row in self.rows if row.status not in (Status.UNREACHABLE, Status.FAILED)]

    def findings(self, kind: type[F]) -> list[F]:
        """Return what `summary` says, as data of one kind. It is empty if the dimensions vary.

        Args:
            kind: A class of `mechgeo.check.findings`: `InputRange`, `OutputRange`, `TimeRatio`,
                `FiveBarRegion` or `PathDeviation`.
        """
        if len(self.summaries) != 1:
            return []
        return [each for each in self.summaries[0].findings if isinstance(each, kind)]

    def drawing(self, row: int | None = None) -> Drawing:
        """Construct a row again.

        Args:
            row: The row's number, from 0. By default the first that assembles.

        Returns:
            Its drawing. Each entity has a `shape`, which is a `cadquery.Shape`.

        Raises:
            InputError: If there is no such row, or no position assembles.
        """
        return self.draw(self._row(row))

    def state(self, row: int | None = None) -> State | None:
        """Give the poses of the links in a row, and their rates if the run was given a speed.

        Args:
            row: The row's number, from 0. By default the first that assembles.

        Returns:
            The state, or `None` if the row does not assemble or the model has no links and joints.

        Raises:
            InputError: If there is no such row, no position assembles, the result was read from a
                file, or the links that a script records are not rigid.
        """
        chosen = self._row(row)
        return self.state_of(chosen) if chosen.values else None

    @property
    def linkage(self) -> Linkage | None:
        """The links and joints, with the dimensions of the first row that assembles.

        `None` if no row has a `state`. It raises `InputError` where `state` does.
        """
        state = self.state() if self.assembled else None
        return state.linkage if state else None

    def _row(self, row: int | None) -> Row:
        if row is None:
            if not self.assembled:
                raise InputError("no position assembles, so there is nothing to draw")
            return self.assembled[0]
        if not -len(self.rows) <= row < len(self.rows):
            raise InputError(
                f"there is no row {row}: the rows are numbered from 0 to {len(self.rows) - 1}"
            )
        return self.rows[row]

    def as_json(self) -> dict[str, Any]:
        """Return what `--json` prints, as plain Python values."""
        return {
            "format": stored.FORMAT,
            "name": self.name,
            "parameters": self.parameters,
            "agrees": self.agrees,
            "unchecked": self.unchecked,
            "verdict": self.verdict.as_json(),
            "summary": stored.values_json(self.summary),
            "rows": [stored.row_json(row) for row in self.rows],
            "summaries": [stored.summary_json(summary) for summary in self.summaries],
            "title": self.title,
            "inputs": list(self.inputs),
            "sides": self.method.value,
            "speeds": self.speeds,
            "accelerations": self.accelerations,
            "ties": self.ties,
            "units": self.units,
            "notes": self.notes,
        }
