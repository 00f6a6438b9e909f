"""A model that is written in Python, as a construction and a formula."""

from __future__ import annotations

import inspect
import io
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mechgeo.analyses.analysis import WholeMotion
from mechgeo.analyses.running import summarise
from mechgeo.analyses.sampled_course import InputSpan, SampledCourse
from mechgeo.check.compare import Tolerance
from mechgeo.check.continuity import APPROACH
from mechgeo.check.findings import Figures
from mechgeo.check.rows import Method, Row, SideResult, Status, Summary
from mechgeo.drawing import Drawing
from mechgeo.drawing.links import show_assembly
from mechgeo.errors import InputError, unknown
from mechgeo.linkage.speeds import Speeds
from mechgeo.linkage.state import State
from mechgeo.models import declarations
from mechgeo.models.adapter.recording import has_joints
from mechgeo.models.adapter.script_links import ScriptLinks
from mechgeo.models.model import DEFAULT_POSITIONS, Model
from mechgeo.models.numbering import BothSides, distinct, withheld
from mechgeo.models.options import Numbers, Options
from mechgeo.models.script_branches import ScriptBranches, Unfollowed
from mechgeo.models.sides import AnalyticSide, GraphicalSide, ScriptFunction, Side
from mechgeo.models.steady import note_left_out, take_out_accelerations
from mechgeo.models.sweep import Array, Sweep
from mechgeo.models.workers import Workers
from mechgeo.quantities import MILLIMETRES, Measure, Unit

Script = Callable[..., Any]
Inputs = str | Sequence[str] | Mapping[str, tuple[float, float] | Script]

Arguments = dict[str, Any]
"""What a script's functions can ask for: every parameter, and `speed`."""

KEPT = 8
"""For how many branches and sets of dimensions the links, and the ways from the start, are kept."""

BEFORE_SINGULAR = APPROACH / 100
"""Where loci coincide there is nothing to trim, so the drawing is made this much earlier."""


def _silenced() -> AbstractContextManager[Any]:
    """Within the block, a script prints nothing. It is run there at positions of our choosing."""
    return redirect_stdout(io.StringIO())


class ScriptModel(Model):
    """The model that `construction` makes. The arguments are those of `construction`.

    Branch n is the n-th solution that the formula returns, or without one, the construction.
    When both run, the construction is followed from the start, and must get to the same assembly.
    """

    def __init__(
        self,
        function: Script,
        analytic: Script | None,
        sweep: Inputs,
        outputs: Mapping[str, Any],
        extremes: Sequence[str],
    ) -> None:
        construction = ScriptFunction(function, draws=True)
        self.name = function.__name__.replace("_", "-")
        title, _, self.description = (inspect.getdoc(function) or self.name).partition("\n\n")
        self.title = " ".join(title.split()).rstrip(".")
        self.sources = (Path(construction.filename),)
        self.checked = analytic is not None

        self.inputs = (sweep,) if isinstance(sweep, str) else tuple(sweep)
        self._ranges = dict(sweep) if isinstance(sweep, Mapping) else {}
        self.parameters = declarations.declared_parameters(construction, self.inputs, self._ranges)
        self.outputs = {
            name: declarations.declared_unit(name, kind) for name, kind in outputs.items()
        }
        self.points = set()
        self._extremes = list(extremes)
        self._takes_speed = any(each.name == "speed" for each in construction.arguments)

        self._graphical = GraphicalSide(construction, self.outputs, self.points)
        self._analytic = None
        if analytic is not None:
            formula = declarations.taking_parameters(analytic, self.parameters)
            self._analytic = AnalyticSide(formula, self.outputs, self.points)
        self._figures: dict[Method, ScriptFunction] = {}
        self._links: dict[Hashable, ScriptLinks | None] = {}
        self._branches: dict[Hashable, ScriptBranches] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_links": {}, "_branches": {}}

    def summary(self, *, analytic: Script | None = None) -> Callable[[Script], Script]:
        """Decorate a second construction, which returns a dict of figures of the whole motion.

        Its first argument is a `Drawing`, and the others are parameters of the model. If it gives
        `NAME_limits`, the values of the input NAME at which loci touch, those are not searched for.

        Args:
            analytic: A function that finds the same figures by formula.

        Returns:
            The decorator. It leaves the function as it is.

        Raises:
            InputError: If a function takes a parameter that the model lacks.
        """

        def decorate(function: Script) -> Script:
            drawn = declarations.taking_parameters(function, self.parameters, draws=True)
            self._figures[Method.GRAPHICAL] = drawn
            if analytic:
                computed = declarations.taking_parameters(analytic, self.parameters)
                self._figures[Method.ANALYTIC] = computed
            return function

        return decorate

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        span = self._span(name, self._arguments(dimensions, options))
        return np.linspace(span.low, span.high, DEFAULT_POSITIONS, endpoint=not span.cyclic)

    def _span(self, name: str, arguments: Arguments) -> InputSpan:
        if name not in self._ranges:
            return declarations.whole_turn(self.parameters[name])
        ends = self._ranges[name]
        if callable(ends):
            function = declarations.taking_parameters(ends, self.parameters)
            with function.locating_errors():
                ends = function(arguments)
        return declarations.declared_span(self.parameters[name], ends)

    def _arguments(self, numbers: Numbers, options: Options) -> Arguments:
        return {
            "speed": self._speeds_at(numbers, options),
            **dict.fromkeys(self.parameters),
            **numbers,
        }

    def _speeds_at(self, numbers: Numbers, options: Options) -> Speeds:
        return self.input_motion(options).at({**self._default_inputs(), **numbers})

    def _default_inputs(self) -> dict[str, float]:
        return {name: self.parameters[name].default or 0.0 for name in self.inputs}

    def _tolerance(self, arguments: Arguments, *results: SideResult | None) -> Tolerance:
        """The size is the greatest `Length`, or without one the greatest coordinate found."""
        units = self.parameter_units()
        units |= {name: unit for name, unit in self.outputs.items() if unit is not None}
        lengths = [
            arguments[name] or 0
            for name, parameter in self.parameters.items()
            if parameter.unit == Unit(MILLIMETRES, positive=True)
        ]
        if not any(lengths):
            solutions = [each for result in results if result for each in result.found.values()]
            for values in solutions:
                in_mm = [value for name, value in values.items() if units.get(name) == MILLIMETRES]
                lengths += [np.abs(value).max() for value in in_mm]
        return Tolerance(float(max(lengths, default=0)) or 1.0, units)

    # The rows.

    def _rows(
        self, positions: Sweep, options: Options, workers: Workers, progress: bool
    ) -> list[Row]:
        self._branches.clear()  # a script may read things that have changed since the last run
        return super()._rows(positions, options, workers, progress)

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        numbers = {**fixed, **at}
        here = self._both_sides(numbers, options)
        rows = here.rows(at, self.branch_shown(options))
        if options.method == Method.BOTH:
            self._check_along_branches(rows, numbers, here, options)

        accelerated = self._takes_speed and self._speeds_at(numbers, options).accelerations
        for row in rows:
            steady = take_out_accelerations(row, self.outputs) if accelerated else []
            if options.wants_rates:
                self._add_rates(fixed, options, row)
            note_left_out(row, steady, self.points)
        return rows

    def _check_along_branches(
        self, rows: list[Row], numbers: Numbers, here: BothSides, options: Options
    ) -> None:
        """Add what is wrong with the rows of a position that only other positions can show."""
        branches = self._followed(numbers, options)
        jumps = {}
        try:
            jumps = branches.jumps(numbers, here)
        except Unfollowed as error:
            for row in rows:
                row.followed = False
                row.notes += (f"the branch is unchecked where {error}",)
        for row in rows:
            if row.branch in jumps:
                row.disagreements += (jumps[row.branch],)
            row.disagreements += tuple(withheld(row, chain([here], branches.over_range())))

    def _followed(self, numbers: Numbers, options: Options) -> ScriptBranches:
        """The branches with the dimensions among these numbers."""
        dimensions = {name: x for name, x in numbers.items() if name not in self.inputs}
        key = (*sorted(dimensions.items()), *options.speed.items())
        if key in self._branches:
            return self._branches[key]
        start = self._default_inputs()
        arguments = self._arguments({**start, **dimensions}, options)

        def ask(inputs: dict[str, float]) -> BothSides:
            with _silenced():
                return self._both_sides({**dimensions, **inputs}, options)

        @cache
        def span(name: str) -> InputSpan:
            with _silenced():
                return self._span(name, arguments)

        if len(self._branches) >= KEPT:
            self._branches.clear()
        self._branches[key] = ScriptBranches(ask, start, span)
        return self._branches[key]

    def _position_rows(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        return self._both_sides({**fixed, **at}, options).rows(at, self.branch_shown(options))

    def _both_sides(self, numbers: Numbers, options: Options) -> BothSides:
        arguments = self._arguments(numbers, options)
        along = self.inputs[0] if self.inputs else None
        drawn = None
        computed = None
        if options.method != Method.ANALYTIC:
            drawn = self._graphical.find(arguments, along)
        if self._analytic and options.method != Method.GRAPHICAL:
            if drawn and drawn.status == Status.SINGULAR:
                computed = self._analytic.approach(arguments, along, "")
            else:
                computed = self._analytic.find(arguments, along)

        if drawn and computed and self._analytic:
            self._require_shared_output(drawn, computed)
            if along and drawn.status == Status.LIMIT and not computed.found:
                computed = self._analytic.nudged(arguments, along) or computed
            elif along and not drawn.found and self._merging(computed, arguments):
                drawn = self._graphical.nudged(arguments, along) or drawn
        return BothSides(drawn, computed, self._tolerance(arguments, drawn, computed))

    def _merging(self, result: SideResult, arguments: Arguments) -> bool:
        """Whether two solutions all but coincide, as they do at a limit."""
        loose = self._tolerance(arguments, result).loosened()
        return len(distinct(result, loose)) < len(result.found)

    def _require_shared_output(self, drawn: SideResult, computed: SideResult) -> None:
        constructed = {name for values in drawn.found.values() for name in values}
        calculated = {name for values in computed.found.values() for name in values}
        if constructed and calculated and constructed.isdisjoint(calculated):
            function = self._graphical.function
            raise InputError(
                f"{function.filename}:{function.line}: nothing to compare: "
                f"the construction gives {', '.join(sorted(constructed))}, "
                f"the formula {', '.join(sorted(calculated))}"
            )

    def draw(self, fixed: Numbers, options: Options, row: Row, shown: bool = True) -> Drawing:
        arguments = self._arguments({**fixed, **row.at}, options)
        if row.status == Status.SINGULAR:
            arguments[self.inputs[0]] -= BEFORE_SINGULAR
        with _silenced():
            drawing, result = self._graphical.construct(arguments, shown)

        tolerance = self._tolerance(arguments, result)
        apart = {
            number: tolerance.worst(values, row.values) for number, values in result.found.items()
        }
        show_assembly(drawing, min(apart, key=apart.__getitem__, default=1))
        return drawing

    # What follows from the links and joints that the script records.

    def state(self, fixed: Numbers, options: Options, row: Row) -> State | None:
        links = self._script_links(fixed, options, row)
        return links.state(row) if links else None

    def _script_links(self, fixed: Numbers, options: Options, row: Row) -> ScriptLinks | None:
        """The links with this row's dimensions and branch, if the script records any."""
        numbers = {**fixed, **row.at}
        dimensions = {name: x for name, x in numbers.items() if name not in self.inputs}
        key = (*sorted(dimensions.items()), row.branch, options.method == Method.GRAPHICAL)
        if key in self._links:
            return self._links[key]
        one_branch = replace(options, branch=row.branch, all_branches=False)

        def row_at(inputs: dict[str, float]) -> Row:
            with _silenced():
                return self._position_rows(dimensions, inputs, one_branch)[0]

        def draw(row: Row, shown: bool) -> Drawing:
            return self.draw(dimensions, options, row, shown)

        links = None
        if has_joints(draw(row, False)) or has_joints(draw(row, True)):
            arguments = self._arguments(numbers, options)
            spans = [self._span(name, arguments) for name in self.inputs]
            units = self._tolerance(arguments).units
            links = ScriptLinks(self.name, row, spans, row_at, draw, units)
        if len(self._links) >= KEPT:
            oldest = next(iter(self._links))
            del self._links[oldest]
        self._links[key] = links
        return links

    def _add_rates(self, fixed: Numbers, options: Options, row: Row) -> None:
        """They take both sides: the links from the one, and the equations from the other."""
        if row.status != Status.OK:
            return
        cause = ""
        if options.method != Method.BOTH:
            cause = "a script has them only when both sides run"
        else:
            try:
                if links := self._script_links(fixed, options, row):
                    speeds = self._speeds_at({**fixed, **row.at}, options)
                    links.motion.add_rates(row, links.state(row), speeds)
            except InputError as error:
                cause = str(error)
        if cause and not self._takes_speed:
            row.notes += (f"there are no rates: {cause}",)

    def _outputs_of(
        self, rows: list[Row], fixed: Numbers, options: Options
    ) -> tuple[dict[str, str | None], set[str]]:
        outputs = dict(self.outputs)
        points = set(self.points)
        with_rates = {row.branch: row for row in rows if row.state}
        for row in with_rates.values():
            links = self._script_links(fixed, options, row)
            assert links
            for name, output in links.motion.outputs.items():
                if name not in outputs:
                    outputs[name] = output.unit
                    if output.is_vector:
                        points.add(name)
        return outputs, points

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        options = Options(Method.GRAPHICAL)
        arguments = self._arguments({**self._default_inputs(), **dimensions}, options)
        with _silenced():
            drawing, _ = self._graphical.construct(arguments)
            row = self._some_row(dimensions, options)
        sections = {"steps": list(dict.fromkeys(step.text for step in drawing.steps))}
        if row is None:
            return sections
        try:
            links = self._script_links(dimensions, options, row)
        except InputError as error:
            return {**sections, "mobility": f"not found: {error}"}
        return {**sections, **links.describe()} if links else sections

    def _some_row(self, dimensions: Numbers, options: Options) -> Row | None:
        """One that assembles: at the default inputs, or else at one of the default positions."""
        places = [self._default_inputs()]
        if self.inputs:
            name = self.inputs[0]
            for x in self.default_positions(name, dimensions, options).tolist():
                places.append({**places[0], name: x})
        for at in places:
            row = self._position_rows(dimensions, at, options)[0]
            if row.values:
                return row
        return None

    # The summary.

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        arguments = self._arguments({**self._default_inputs(), **dimensions}, options)
        sides: dict[Method, Side] = {}
        if self._analytic and options.method != Method.GRAPHICAL:
            sides[Method.ANALYTIC] = self._analytic
        if options.method != Method.ANALYTIC:
            sides[Method.GRAPHICAL] = self._graphical

        motions = {}
        units: dict[str, str] = {}
        with _silenced():
            for method, side in sides.items():
                figures = self._own_figures(method, arguments, units)
                motions[method] = self._whole_motion(side, dimensions, options, figures)
            return summarise(motions, self._tolerance(arguments).size, units)

    def _own_figures(self, side: Method, arguments: Arguments, units: dict[str, str]) -> Figures:
        """Those that the script's `summary` gives. Their units are added to `units`."""
        function = self._figures.get(side)
        if function is None:
            return {}
        figures = {}
        with function.locating_errors():
            if side == Method.GRAPHICAL:
                returned = function(arguments, Drawing(shown=False))
            else:
                returned = function(arguments)
            for name, value in returned.items():
                figures[name] = declarations.read_figure(name, value)
                if isinstance(value, Measure):
                    units[name] = value.unit
                elif isinstance(figures[name], tuple):
                    units[name] = MILLIMETRES
        return figures

    def _whole_motion(
        self, side: Side, dimensions: Numbers, options: Options, figures: Figures
    ) -> WholeMotion:
        if len(self.inputs) != 1:
            return WholeMotion(own_figures=figures)
        arguments = self._arguments({**self._default_inputs(), **dimensions}, options)
        span = self._span(self.inputs[0], arguments)

        def find(x: float) -> SideResult:
            if side is self._graphical and options.method == Method.BOTH:
                return self._followed(dimensions, options).constructed(x)
            return side.find({**arguments, span.name: x}, span.name)

        # One position that assembles tells the size and the outputs.
        trials = np.linspace(span.low, span.high, DEFAULT_POSITIONS + 1)[1:].tolist()
        probe = next((x for x in trials if find(x).found), span.low)
        probed = find(probe)
        tolerance = self._tolerance(arguments, probed)
        numbers = self.outputs.keys() - self.points
        for name in self._extremes:
            if probed.found and name not in numbers:
                raise unknown("output for `extremes`:", name, numbers)

        limits = figures.pop(f"{span.name}_limits", None)
        course = SampledCourse(find, span, options.branch or 1, tolerance, limits)
        return WholeMotion(course, self._extremes, figures)
