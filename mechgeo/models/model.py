"""The interface that every kind of model shares, and the loop that runs one."""

from __future__ import annotations

import math
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mechgeo.check.result import columns
from mechgeo.check.rows import Method, Row, Status, Summary
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.state import State
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array, Parameter, Sweep, read_values, sweep
from mechgeo.models.workers import Lost, Workers
from mechgeo.quantities import MILLIMETRES, bounded
from mechgeo.readers.expression import Expression, parse

Numbers = Mapping[str, float]

RATE_UNITS = {"rad/s": math.degrees(1), "rpm": 6.0, "deg/s": 1.0, "mm/s": 1.0, "": 1.0}


@dataclass(frozen=True)
class Options:
    """How to run. With `branch` unset the model's own first branch is followed."""

    method: Method = Method.BOTH
    branch: int | None = None
    all_branches: bool = False
    speed: Mapping[str, float] = field(default_factory=dict)
    """The speeds that the user gave, in degrees or millimetres a second."""


class Model(ABC):
    """Something that can be run. Get one from `mechgeo.load`.

    `run` and `solve` are for users. The other methods are how mechgeo's own parts work with a model, and may change.
    """

    name: str
    title: str
    description: str = ""
    parameters: dict[str, Parameter]
    """The dimensions and the inputs, by name."""
    inputs: tuple[str, ...]
    outputs: dict[str, str | None]
    """Each output known so far, with its unit if that is known."""
    points: set[str]
    """Those of the outputs that are points."""
    sources: tuple[Path, ...] = ()
    checked: bool = True
    """Whether there is an analytic side."""

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    def run(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        method: Method | str = Method.BOTH,
        branch: int | None = None,
        all_branches: bool = False,
        speed: Mapping[str, float | str] | None = None,
        paired: bool = False,
        summary: bool = True,
        jobs: int | None = None,
        cluster: Any = None,
        timeout: float = 60.0,
        progress: bool = False,
        **named: Any,
    ) -> Result:
        """Find each position on both sides, and compare them.

        A value is a number, several numbers, or text as on the command line. Several lists give every
        combination, or if `paired` are taken in step. A parameter that has the name of an option goes in
        `values`. `summary=False` leaves out the figures of the whole motion. `jobs` processes, or a Dask
        `cluster`, share the work; there a position that crashes, or takes over `timeout` seconds, fails alone.
        """
        given = {**(values or {}), **named}
        options = self._options(method, branch, all_branches, speed)
        positions = self._sweep(given, paired, options)
        workers = Workers(jobs, cluster, timeout)
        rows = self._rows(positions, options, workers, progress)
        summaries = self._summaries(positions, options, workers, progress) if summary else []
        units = {name: p.unit.symbol for name, p in self.parameters.items() if p.unit}
        outputs, points = self._outputs_of(rows, positions.fixed, options)
        units |= {name: unit for name, unit in outputs.items() if unit is not None}
        for each in summaries:
            units |= each.units
        same = {"method": method, "branch": branch, "all_branches": all_branches, "speed": speed}
        return Result(
            self.name,
            self.title,
            positions.fixed,
            self.inputs,
            options.method,
            rows,
            summaries,
            units,
            draw=partial(self.draw, positions.fixed, options),
            rerun=partial(self._rerun, given, same),
            state_of=partial(self.state, positions.fixed, options),
            outputs=tuple(outputs),
            points=tuple(name for name in outputs if name in points),
            sources=self.sources,
            speeds=self.speeds(options),
            notes=self.notes(rows, options),
        )

    def _rerun(
        self, given: dict[str, Any], options: dict[str, Any], values: Numbers, /, **changed: Any
    ) -> Result:
        return self.run({**given, **values}, **{**options, **changed})

    def solve(
        self,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        branch: int | None = None,
        speed: Mapping[str, float | str] | None = None,
        paired: bool = False,
        **named: Any,
    ) -> Mapping[str, Array]:
        """The analytic outputs along one branch, as arrays with NaN where it does not reach.

        This is the fast path: it never loads OpenCascade.
        """
        options = self._options(Method.ANALYTIC, branch, False, speed)
        return self._solve_sweep(self._sweep({**(values or {}), **named}, paired, options), options)

    def speeds(self, options: Options) -> dict[str, float]:
        """Each input's speed. The default is 1 rad/s, or for a slide 1 mm/s."""
        return {
            name: options.speed.get(name, 1.0 if self._slides(name) else math.degrees(1))
            for name in self.inputs
        }

    def branch_shown(self, options: Options) -> int | None:
        """`None` stands for every assembly, which is the default where there is no input."""
        if options.all_branches or (not self.inputs and options.branch is None):
            return None
        return options.branch or 1

    def _slides(self, name: str) -> bool:
        unit = self.parameters[name].unit
        return unit is not None and unit.symbol == MILLIMETRES

    def _options(
        self,
        method: Method | str,
        branch: int | None,
        all_branches: bool,
        speed: Mapping[str, Any] | None,
    ) -> Options:
        if method not in list(Method):
            raise unknown("method", str(method), [each.value for each in Method])
        if not self.checked and method == Method.ANALYTIC:
            raise InputError(f"{self.name} has no analytic side")
        if branch is not None and (not isinstance(branch, int | np.integer) or branch < 1):
            raise InputError(f"branches are numbered from 1, so there is no branch {branch!r}")
        if branch and all_branches:
            raise InputError("ask for one branch or for all of them, not both")
        if not isinstance(speed, Mapping | None):
            raise InputError(
                f"give each speed with its input, as in speed={{'phi': '60 rpm'}}, not {speed!r}"
            )
        rates = {name: self._rate(name, rate) for name, rate in (speed or {}).items()}
        return Options(
            Method(method) if self.checked else Method.GRAPHICAL, branch, all_branches, rates
        )

    def _rate(self, name: str, rate: float | str) -> float:
        if name not in self.inputs:
            raise unknown("input", name, self.inputs)
        what = f"the speed of {name}"
        if not isinstance(rate, str):
            return bounded(what, rate)
        number, unit = re.findall(r"(?s)^(.*?)\s*(rad/s|rpm|deg/s|mm/s|)$", rate.strip())[0]
        if unit and (unit == "mm/s") != self._slides(name):
            raise InputError(f"{what} cannot be in {unit}")
        try:
            value = parse(number).number({})
        except InputError as error:
            raise InputError(
                f"{what} is a number, perhaps with rad/s, rpm, deg/s or mm/s, not {rate!r}"
            ) from error
        return bounded(what, value * RATE_UNITS[unit])

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        for name in given:
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters)
        read = {name: read_values(name, values) for name, values in given.items()}
        if self.inputs and not any(isinstance(read.get(name), np.ndarray) for name in self.inputs):
            free = next((name for name in self.inputs if name not in read), None)
            if free:
                read[free] = self.default_positions(free, self._first_dimensions(read), options)
        return sweep(self.parameters, self.inputs, read, paired)

    def _first_dimensions(self, read: Mapping[str, Array | Expression]) -> dict[str, float]:
        firsts = {name: v[:1] if isinstance(v, np.ndarray) else v for name, v in read.items()}
        return sweep(self.parameters, self.inputs, firsts).fixed

    def dimensions(self, values: Mapping[str, Any]) -> dict[str, float]:
        """The value of each parameter that is not an input, with `values` in place of the defaults."""
        positions = self._sweep({**dict.fromkeys(self.inputs, 0.0), **values}, False, Options())
        if len(positions) > 1:
            raise InputError("give one value for each name here, not a list")
        return positions.fixed

    def _rows(
        self, positions: Sweep, options: Options, workers: Workers, progress: bool
    ) -> list[Row]:
        found = workers.map(
            self, "rows_at", lambda i: (positions.fixed, positions.at(i), options), len(positions)
        )
        rows: list[Row] = []
        for index, each in enumerate(
            _watched(found, len(positions), "positions") if progress else found
        ):
            lost = isinstance(each, Lost)
            rows += (
                [Row(positions.at(index), options.branch or 1, Status.FAILED, reason=each.reason)]
                if lost
                else each
            )
        return rows

    def _summaries(
        self, positions: Sweep, options: Options, workers: Workers, progress: bool
    ) -> list[Summary]:
        names = [name for name in positions.varied if name not in self.inputs]
        sets = dict.fromkeys(
            zip(*(positions.varied[name].tolist() for name in names), strict=True)
        ) or {(): None}
        if len(sets) > 1 and options.method == Method.BOTH:
            # Constructing the whole motion again for each set would cost far more than the rows asked for.
            options = replace(options, method=Method.ANALYTIC)
        places = [dict(zip(names, each, strict=True)) for each in sets]
        found = workers.map(
            self, "summarise", lambda i: ({**positions.fixed, **places[i]}, options), len(places)
        )
        return [
            Summary(at, disagreements=(each.reason,))
            if isinstance(each, Lost)
            else replace(each, at=at)
            for each, at in zip(
                _watched(found, len(places), "summaries") if progress else found,
                places,
                strict=True,
            )
        ]

    # What each kind of model supplies.

    @abstractmethod
    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        """Twelve values of an input, over its range."""

    @abstractmethod
    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        """The rows of one position. They must not depend on which positions were asked for before."""

    @abstractmethod
    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        """The figures of the whole motion."""

    @abstractmethod
    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        """The construction of one row, showing that row's assembly alone."""

    def state(self, fixed: Numbers, options: Options, row: Row) -> State | None:
        """The poses of the links in a row that assembles, if the model has links."""
        return row.state

    def _outputs_of(
        self, rows: list[Row], fixed: Numbers, options: Options
    ) -> tuple[dict[str, str | None], set[str]]:
        """The unit of each output of these rows, and those of the outputs that are points."""
        return self.reported(options), self.points

    def _solve_sweep(self, positions: Sweep, options: Options) -> Mapping[str, Array]:
        rows = [
            self.rows_at(positions.fixed, positions.at(index), options)[0]
            for index in range(len(positions))
        ]
        solutions = [row.analytic for row in rows]
        return columns(solutions) or columns(solutions, tuple(self.outputs), tuple(self.points))

    def reported(self, options: Options) -> dict[str, str | None]:
        """The outputs of a run with these options."""
        return self.outputs

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        """Further sections for `info`: under each heading a text, a list of lines or a mapping."""
        return {}

    def notes(self, rows: list[Row], options: Options) -> list[str]:
        """What a reader of these rows should be told."""
        notes = list(dict.fromkeys(note for row in rows for note in row.notes))
        if not self.checked:
            return [
                *notes,
                f"{self.name} names no analytic counterpart, so its results are unchecked",
            ]
        both = [row for row in rows if row.graphical and row.analytic]
        lone = dict.fromkeys(
            name for row in both for name in row.graphical or () if name not in (row.analytic or ())
        )
        if lone:
            notes.append(
                f"unchecked, since the analytic side does not give them: {', '.join(lone)}"
            )
        return notes


def _watched(items: Iterable[Any], count: int, what: str) -> Iterable[Any]:
    """The items, with a progress bar once they have taken a second."""
    from tqdm import tqdm

    return tqdm(items, total=count, delay=1, leave=False, unit=f" {what}", file=sys.stderr)
