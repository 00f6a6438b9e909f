"""The interface that every kind of model shares, and the loop that runs one."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mechgeo.check.result import columns
from mechgeo.check.rows import Method, Row, Status, Summary
from mechgeo.drawing import Drawing
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.speeds import Speeds
from mechgeo.linkage.state import State
from mechgeo.models.options import Numbers, Options, read_acceleration, read_speed
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array, Parameter, Sweep, formulas_in_order, sweep
from mechgeo.models.ties import InputMotion, constant, ties_among
from mechgeo.models.values import DEAD_CENTRES, ValueReader
from mechgeo.models.workers import Lost, Workers
from mechgeo.readers.expression import Expression
from mechgeo.readers.units import BASE, LENGTHS, Units, converted

DEFAULT_POSITIONS = 12
"""How many positions an input takes when it is given no values."""


class Model(ABC):
    """A construction script, a mechanism file or an AutoLISP script, ready to run.

    Get one from `mechgeo.load`. `run` and `solve` are for users. The other methods are how
    mechgeo's own parts work with a model, and may change.

    Attributes:
        name: Its name in the catalogue, or that of its file.
        title: One line on what it is.
        description: Further text, which may be empty.
        inputs: The names of the parameters that move the mechanism.
        parameters: The dimensions and the inputs by name, each with its `default` and `unit`.
        outputs: The unit of each output, or `None` if it has none. A script's outputs are all known
            only after a run.
        points: The names of the outputs that are points.
        sources: The files that it was read from.
        checked: Whether it has an analytic side.
        bare_units: The units of its file's bare numbers, in which its tables are shown by default.
    """

    name: str
    title: str
    description: str = ""
    inputs: tuple[str, ...]
    parameters: dict[str, Parameter]
    outputs: dict[str, str | None]
    points: set[str]
    sources: tuple[Path, ...] = ()
    checked: bool = True
    bare_units: Units = BASE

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
        """Find each position by construction and by formula, and compare the two.

        Args:
            values: Values of inputs and dimensions, as in `named`. It serves for a parameter that
                has the name of one of these options.
            method: "both", or "graphical" or "analytic" to run one side alone.
            branch: The branch to follow, from 1. By default the first.
            all_branches: Whether to list every assembly at each position instead.
            speed: The speed of inputs, as in `{"phi": "60 rpm"}`. A bare number is in the input's
                unit a second. With any speed, an input that is given none moves at 1 rad/s
                or 1 mm/s, and the rows have velocities and accelerations. Those are analytic
                alone, and so among `Result.unchecked`. A script has them only if both sides run
                and its recorded links and joints determine them. An input that is given as an
                expression of others, such as "2*phi", moves as that makes it.
            paired: Whether several lists of values are taken in step, not in every combination.
            summary: Whether to find the figures of the whole motion, such as limits and extremes.
            jobs: A number of processes to share the work among.
            cluster: A Dask client, or its scheduler's address, to share the work on.
            timeout: With `jobs` or a `cluster`, the seconds after which one position fails.
            progress: Whether to show a progress bar on stderr.
            **named: Values of inputs and dimensions, each in its own unit. Each is a number,
                several numbers, or text as on the command line, such as "0:360:30", "0.1m" or
                "2*phi". If no input has values, the first takes twelve positions over its range.
                Also `acceleration`, as in `{"phi": "-40 rad/s2"}`: that of inputs at every
                position, a bare number being in the input's unit a second squared. It gives rates,
                as a speed does. Unless it is such a dict, it is the parameter of that name.

        Returns:
            A row for each position, and the summary. That the sides differ, or that a position does
            not assemble, is no error: see `Result.verdict` and `Result.status`.

        Raises:
            InputError: If a name, a value or an option is wrong, or a script has a mistake.
        """
        given, acceleration = self._given(values, named)
        options = self._options(method, branch, all_branches, speed, acceleration)
        positions = self._sweep(given, paired, options)
        options, rates = self._with_ties(options, positions)
        workers = Workers(jobs, cluster, timeout)
        rows = self._rows(positions, options, workers, progress)
        summaries = self._summaries(positions, options, workers, progress) if summary else []

        outputs, points = self._outputs_of(rows, positions.fixed, options)
        units = self.parameter_units()
        units |= {name: unit for name, unit in outputs.items() if unit is not None}
        for each in summaries:
            units |= each.units
        notes = self.notes(rows, options)
        notes += [note for each in summaries for note in each.notes]
        notes += self._changing_dimensions(positions, options)
        same: dict[str, Any] = {"method": method, "branch": branch, "all_branches": all_branches}
        same |= {"speed": speed, "acceleration": acceleration}
        return Result(
            name=self.name,
            title=self.title,
            parameters=positions.fixed,
            inputs=self.inputs,
            method=options.method,
            rows=rows,
            summaries=summaries,
            units=units,
            draw=partial(self.draw, positions.fixed, options),
            rerun=partial(self._rerun, given, same),
            state_of=partial(self.state, positions.fixed, options),
            outputs=tuple(outputs),
            points=tuple(name for name in outputs if name in points),
            sources=self.sources,
            speeds=constant(rates),
            accelerations=constant(rates.accelerations),
            ties={name: tie.text for name, tie in options.ties.items()},
            notes=list(dict.fromkeys(notes)),
            bare_units=self.bare_units,
        )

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
        """Compute the analytic outputs along one branch, with no construction and no check.

        This is the fast path: it never loads OpenCascade. So a script gives the outputs of its
        formula alone, without the rates that `run` derives from its recorded joints.

        Args:
            values: As for `run`.
            branch: The branch to follow, from 1. By default the first.
            speed: As for `run`.
            paired: Whether several lists of values are taken in step, not in every combination.
            **named: Values of inputs and dimensions, and `acceleration`, as for `run`.

        Returns:
            An array for each output, with NaN where the branch does not reach. A point's array has
            three columns.

        Raises:
            InputError: If a name, a value or an option is wrong, or there is no analytic side.
        """
        given, acceleration = self._given(values, named)
        options = self._options(Method.ANALYTIC, branch, False, speed, acceleration)
        positions = self._sweep(given, paired, options)
        options, _ = self._with_ties(options, positions)
        return self._solve_sweep(positions, options)

    def _rerun(
        self, given: dict[str, Any], options: dict[str, Any], values: Numbers, /, **changed: Any
    ) -> Result:
        """Run again, with `values` in place of those `given`, and with some options `changed`."""
        return self.run({**given, **values}, **{**options, **changed})

    def input_motion(self, options: Options) -> InputMotion:
        """What gives the speed and the acceleration of each input, at any position."""
        slides = frozenset(filter(self._slides, self.inputs))
        length = LENGTHS[self.bare_units.length]
        sizes = {name: length if name in slides else 1.0 for name in self.inputs}
        return InputMotion(options, sizes, slides)

    def speeds(self, options: Options) -> dict[str, float]:
        """The speed of each input that is tied to no other."""
        return self.input_motion(options).free_speeds

    def ties(self, values: Mapping[str, Any]) -> dict[str, Expression]:
        """The inputs that a user's values tie to others, each with its expression."""
        read = self.read_values(values, Options())
        return ties_among(formulas_in_order(read), self.inputs)

    def _with_ties(self, options: Options, positions: Sweep) -> tuple[Options, Speeds]:
        """The options with the ties among the inputs, and the inputs' rates at all positions."""
        options = replace(options, ties=ties_among(positions.formulas, self.inputs))
        motion = self.input_motion(options)
        rates = motion.at({**positions.fixed, **positions.varied})
        motion.require_no_conflict(rates)
        return options, rates

    def _changing_dimensions(self, positions: Sweep, options: Options) -> list[str]:
        """A note for each dimension that follows an input, since the rates leave its change out."""
        if not options.wants_rates:
            return []
        return [
            f"{name} changes with an input, but the rates are those of rigid links"
            for name, formula in positions.formulas.items()
            if name not in self.inputs and formula.names.intersection(self.inputs)
        ]

    def _given(
        self, values: Mapping[str, Any] | None, named: Mapping[str, Any]
    ) -> tuple[dict[str, Any], Any]:
        """The parameters' values, and the accelerations. A parameter may have that name too."""
        named = dict(named)
        acceleration = named.pop("acceleration", None)
        if "acceleration" in self.parameters and not isinstance(acceleration, Mapping | None):
            named["acceleration"] = acceleration
            acceleration = None
        return {**(values or {}), **named}, acceleration

    def parameter_units(self) -> dict[str, str]:
        """The unit of each parameter that has one."""
        return {name: each.unit.symbol for name, each in self.parameters.items() if each.unit}

    def dimensions(self, values: Mapping[str, Any]) -> dict[str, float]:
        """The value of each parameter that is no input, with `values` in place of the defaults."""
        given = {**dict.fromkeys(self.inputs, 0.0), **values}
        positions = self._sweep(given, False, Options())
        if len(positions) > 1:
            raise InputError("give one value for each name here, not a list")
        return positions.fixed

    def branch_shown(self, options: Options) -> int | None:
        """`None` stands for every assembly, which is the default where there is no input."""
        if options.all_branches or (not self.inputs and options.branch is None):
            return None
        return options.branch or 1

    def _slides(self, name: str) -> bool:
        return self.parameters[name].symbol == self.bare_units.length

    def _options(
        self,
        method: Method | str,
        branch: int | None,
        all_branches: bool,
        speed: Mapping[str, Any] | None,
        acceleration: Mapping[str, Any] | None,
    ) -> Options:
        """A user's options, checked."""
        if method not in list(Method):
            raise unknown("method", str(method), [each.value for each in Method])
        if not self.checked and method == Method.ANALYTIC:
            raise InputError(f"{self.name} has no analytic side")
        if branch is not None and (not isinstance(branch, int | np.integer) or branch < 1):
            raise InputError(f"branches are numbered from 1, so there is no branch {branch!r}")
        if branch and all_branches:
            raise InputError("ask for one branch or for all of them, not both")
        speeds = self._rates("speed", speed, read_speed, "60 rpm")
        accelerations = self._rates("acceleration", acceleration, read_acceleration, "-40 rad/s2")
        sides = Method(method) if self.checked else Method.GRAPHICAL
        return Options(sides, branch, all_branches, speeds, accelerations)

    def _rates(self, what: str, given: Any, read: Callable[..., float], example: str) -> Numbers:
        """The speeds or the accelerations that a user gives, in degrees or mm and seconds."""
        if not isinstance(given, Mapping | None):
            usage = f"{what}={{'phi': {example!r}}}"
            raise InputError(f"give each {what} with its input, as in {usage}, not {given!r}")
        rates = {}
        for name, rate in (given or {}).items():
            if name not in self.inputs:
                raise unknown("input", name, self.inputs)
            rates[name] = read(name, rate, self._slides(name), self.bare_units)
        return rates

    def _sweep(self, given: Mapping[str, Any], paired: bool, options: Options) -> Sweep:
        """The positions that a user's values ask for."""
        for name in given:
            if name not in self.parameters:
                raise unknown("parameter", name, self.parameters)
        read = self.read_values(given, options)

        has_numbers = any(isinstance(read.get(name), np.ndarray) for name in self.inputs)
        free = [name for name in self.inputs if name not in read]
        if free and not has_numbers:
            read[free[0]] = self.default_positions(free[0], self._first_dimensions(read), options)
        return sweep(self.parameters, self.inputs, read, paired)

    def read_values(
        self, given: Mapping[str, Any], options: Options
    ) -> dict[str, Array | Expression]:
        """The numbers or the expression that a user gives for each name, in that name's unit."""
        dead_centre = partial(self._dead_centre, options)
        return ValueReader(self.parameters, self.inputs, self.bare_units, dead_centre).read(given)

    def _dead_centre(self, options: Options, figure: str, dimensions: dict[str, float]) -> float:
        """A figure such as `psi_max_at`, from the summary of the sides and the branch that run."""
        summary = self.summarise(dimensions, options)
        known = {
            name: value for name, value in summary.figures.items() if name.endswith(DEAD_CENTRES)
        }
        if figure not in known:
            raise unknown("dead centre", figure, known)
        for disagreement in summary.disagreements:
            if figure.removesuffix("_at") in disagreement:
                raise InputError(f"the sides disagree on this dead centre: {disagreement}")
        unit = self.parameters[self.inputs[0]].symbol
        return converted(known[figure], summary.units.get(figure, unit), unit)

    def _first_dimensions(self, read: Mapping[str, Array | Expression]) -> dict[str, float]:
        """The dimensions, with the first value of each that has several."""
        firsts = {
            name: values[:1] if isinstance(values, np.ndarray) else values
            for name, values in read.items()
        }
        return sweep(self.parameters, self.inputs, firsts).fixed

    def _rows(
        self, positions: Sweep, options: Options, workers: Workers, progress: bool
    ) -> list[Row]:
        def arguments(index: int) -> tuple[Any, ...]:
            return positions.fixed, positions.at(index), options

        outcomes: Iterable[Any] = workers.map(self, "rows_at", arguments, len(positions))
        if progress:
            outcomes = _with_progress(outcomes, len(positions), "positions")
        rows: list[Row] = []
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, Lost):
                at = positions.at(index)
                rows.append(Row(at, options.branch or 1, Status.FAILED, reason=outcome.reason))
            else:
                rows += outcome
        return rows

    def _summaries(
        self, positions: Sweep, options: Options, workers: Workers, progress: bool
    ) -> list[Summary]:
        """One for each set of dimensions."""
        varied = [dimensions for dimensions, _ in positions.dimension_sets(self.inputs)]

        def arguments(index: int) -> tuple[Any, ...]:
            return {**positions.fixed, **varied[index]}, options

        outcomes: Iterable[Any] = workers.map(self, "summarise", arguments, len(varied))
        if progress:
            outcomes = _with_progress(outcomes, len(varied), "summaries")
        summaries = []
        for outcome, at in zip(outcomes, varied, strict=True):
            if isinstance(outcome, Lost):
                summaries.append(Summary(at, disagreements=(outcome.reason,)))
            else:
                summaries.append(replace(outcome, at=at))
        return summaries

    # What each kind of model supplies.

    @abstractmethod
    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        """Twelve values of an input, over its range."""

    @abstractmethod
    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        """The rows of one position. They must not depend on which were asked for before."""

    @abstractmethod
    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        """The figures of the whole motion."""

    @abstractmethod
    def draw(self, fixed: Numbers, options: Options, row: Row) -> Drawing:
        """The construction of one row, showing that row's assembly alone."""

    def state(self, fixed: Numbers, options: Options, row: Row) -> State | None:
        """The poses of the links in a row that assembles, if the model has links."""
        return row.state

    def reported(self, options: Options) -> dict[str, str | None]:
        """The outputs of a run with these options, each with its unit."""
        return self.outputs

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        """Further sections for `info`: under each heading a text, a list of lines or a mapping."""
        return {}

    def notes(self, rows: list[Row], options: Options) -> list[str]:
        """What a reader of these rows should be told."""
        notes = list(dict.fromkeys(note for row in rows for note in row.notes))
        if not self.checked:
            notes.append(f"{self.name} names no analytic counterpart, so its results are unchecked")
            return notes

        lone: dict[str, None] = {}
        for row in rows:
            if row.graphical and row.analytic:
                lone |= dict.fromkeys(name for name in row.graphical if name not in row.analytic)
        if lone:
            names = ", ".join(lone)
            notes.append(f"unchecked, since the analytic side does not give them: {names}")
        return notes

    def _outputs_of(
        self, rows: list[Row], fixed: Numbers, options: Options
    ) -> tuple[dict[str, str | None], set[str]]:
        """The unit of each output of these rows, and those of the outputs that are points."""
        return self.reported(options), self.points

    def _solve_sweep(self, positions: Sweep, options: Options) -> Mapping[str, Array]:
        solutions = []
        for index in range(len(positions)):
            rows = self.rows_at(positions.fixed, positions.at(index), options)
            solutions.append(rows[0].analytic)
        return columns(solutions, tuple(self.outputs), tuple(self.points))


def _with_progress(items: Iterable[Any], count: int, what: str) -> Iterable[Any]:
    """The items, with a progress bar once they have taken a second."""
    from tqdm import tqdm

    return tqdm(items, total=count, delay=1, leave=False, unit=f" {what}", file=sys.stderr)
