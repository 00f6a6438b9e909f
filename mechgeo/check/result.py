"""The numbers of a run, which is all that an exporter is given. `models/result.py` adds the exports."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mechgeo.check import stored
from mechgeo.check.compare import place
from mechgeo.check.findings import Figures, Finding
from mechgeo.check.rows import Method, Row, Status, Summary, Values
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.state import State
from mechgeo.quantities import DEGREES
from mechgeo.tolerance import LENGTH

F = TypeVar("F", bound=Finding)

Columns = dict[str, NDArray[np.float64]]


def columns(
    solutions: Sequence[Values | None], names: Sequence[str] = (), points: Sequence[str] = ()
) -> Columns:
    """An array for each output, with NaN where a solution lacks it. A point's has three columns."""
    shapes: dict[str, tuple[int, ...]] = {name: (3,) if name in points else () for name in names}
    for values in solutions:
        shapes.update(
            (name, (3,) if isinstance(value, tuple) else ())
            for name, value in (values or {}).items()
        )
    arrays = {name: np.full((len(solutions), *shape), np.nan) for name, shape in shapes.items()}
    for index, values in enumerate(solutions):
        for name, value in (values or {}).items():
            arrays[name][index] = value
    return arrays


@dataclass(repr=False)
class ResultData:
    """Rows of positions from one side or both, with their comparison and the figures of the whole motion."""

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
    """Each input's speed, in degrees or millimetres a second."""
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Result {self.name}: {len(self.rows)} rows, agrees={self.agrees}>"

    @cached_property
    def graphical(self) -> Columns:
        """An array for each output, NaN in rows without it. Empty if this side did not run."""
        return (
            {}
            if self.method == Method.ANALYTIC
            else self._columns([row.graphical for row in self.rows])
        )

    @cached_property
    def analytic(self) -> Columns:
        return (
            {}
            if self.method == Method.GRAPHICAL
            else self._columns([row.analytic for row in self.rows])
        )

    def _columns(self, solutions: list[Values | None]) -> Columns:
        return columns(solutions) or columns(solutions, self.outputs, self.points)

    @cached_property
    def relative_errors(self) -> Columns:
        """|graphical − analytic| in per cent of the analytic value, by coordinate; NaN where that is about zero."""
        errors = {}
        for name in (name for name in self.graphical if name in self.analytic):
            drawn, computed = self.graphical[name], self.analytic[name]
            apart = np.abs(drawn - computed)
            if self.units.get(name) == DEGREES:
                apart = np.minimum(apart % 360, 360 - apart % 360)
            zero = LENGTH * np.nanmax(np.abs(computed), initial=0)
            errors[name] = 100 * apart / np.where(np.abs(computed) > zero, np.abs(computed), np.nan)
        return errors

    @cached_property
    def at(self) -> Columns:
        """An array for each input, and for each dimension that varies."""
        return columns([dict(row.at) for row in self.rows])

    @property
    def status(self) -> NDArray[np.str_]:
        return np.array([row.status.value for row in self.rows])

    @property
    def branch(self) -> NDArray[np.int64]:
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
        """Whether the sides agree everywhere. `None` if only one ran."""
        return not self.disagreements if self.method == Method.BOTH else None

    @property
    def assembled(self) -> list[Row]:
        """The rows that have values."""
        return [row for row in self.rows if row.status not in (Status.UNREACHABLE, Status.FAILED)]

    def findings(self, kind: type[F]) -> list[F]:
        """What `summary` says, as data of one `kind`. Empty if the dimensions vary."""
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
            InputError: If there is no such row, no position assembles, or the links that a script
                records are not rigid.
        """
        chosen = self._row(row)
        return self.state_of(chosen) if chosen.values else None

    @property
    def linkage(self) -> Linkage | None:
        """The links and joints, with the dimensions of the first row that assembles. `None` if it has no state."""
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
        return stored.to_json(self)
