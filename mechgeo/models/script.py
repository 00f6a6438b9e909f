"""A model that is written as a construction script."""

from __future__ import annotations

import inspect
import io
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any, overload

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
from mechgeo.linkage.state import State
from mechgeo.models.adapter.recording import has_joints
from mechgeo.models.adapter.script_links import ScriptLinks
from mechgeo.models.model import Model, Numbers, Options
from mechgeo.models.numbering import distinct, numbered_matches, script_rows
from mechgeo.models.sides import Analytic, Graphical, ScriptFunction, Side, read_value
from mechgeo.models.sweep import Array, Parameter
from mechgeo.models.user_code import blaming
from mechgeo.quantities import DEGREES, MILLIMETRES, Measure, Unit, finite, unit_of

Script = Callable[..., Any]
Inputs = str | Sequence[str] | Mapping[str, tuple[float, float] | Script]

KEPT = 8
"""For how many branches and sets of dimensions the recorded links are remembered."""

NUDGE = 1e-8
"""How far to either side of a limit, in the input's unit, a side that just misses it is asked again."""


@overload
def construction(function: Script, /) -> ScriptModel: ...
@overload
def construction(
    *,
    analytic: Script | None = None,
    sweep: Inputs = (),
    outputs: Mapping[str, Any] | None = None,
    extremes: str | Sequence[str] = (),
) -> Callable[[Script], ScriptModel]: ...
def construction(
    function: Script | None = None,
    /,
    *,
    analytic: Script | None = None,
    sweep: Inputs = (),
    outputs: Mapping[str, Any] | None = None,
    extremes: str | Sequence[str] = (),
) -> Any:
    """Make a model of a function that draws on its first argument and returns a list of solutions.

    The other arguments, with their defaults, are the parameters. `analytic` finds the same solutions by
    formula, from those of the parameters that it names. `sweep` names the input or inputs: angles that turn
    fully, unless a range is given, as in `{"z": (0, 20)}`. `outputs` gives units, as in `{"psi": Angle}`.
    `extremes` names the outputs whose extreme values the summary locates.
    """

    def decorate(function: Script) -> ScriptModel:
        return ScriptModel(
            function,
            analytic,
            sweep,
            outputs or {},
            [extremes] if isinstance(extremes, str) else extremes,
        )

    return decorate(function) if function else decorate


class ScriptModel(Model):
    """Branch n is the n-th solution that the formula returns, or without one, that the construction does."""

    def __init__(
        self,
        function: Script,
        analytic: Script | None,
        sweep: Inputs,
        outputs: Mapping[str, Any],
        extremes: Sequence[str],
    ) -> None:
        drawn = ScriptFunction(function, draws=True)
        self.name = function.__name__.replace("_", "-")
        title, _, self.description = (inspect.getdoc(function) or self.name).partition("\n\n")
        self.title = " ".join(title.split()).rstrip(".")
        self.sources = (Path(drawn.filename),)
        self.inputs = (sweep,) if isinstance(sweep, str) else tuple(sweep)
        self._ranges = dict(sweep) if isinstance(sweep, Mapping) else {}
        self.parameters = _parameters(drawn, self.inputs, self._ranges)
        self.outputs = {name: _declared_unit(name, kind) for name, kind in outputs.items()}
        self.points = set()
        self._extremes = list(extremes)
        self.checked = analytic is not None
        self._graphical = Graphical(drawn, self.outputs, self.points)
        self._analytic = analytic and Analytic(
            self._counterpart(analytic), self.outputs, self.points
        )
        self._figures: dict[Method, ScriptFunction] = {}
        self._takes_speed = any(each.name == "speed" for each in drawn.arguments)
        self._links: dict[Hashable, ScriptLinks | None] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_links": {}}

    def _span(self, name: str, values: Mapping[str, Any]) -> InputSpan:
        unit = self.parameters[name].unit
        if name not in self._ranges:
            if unit and unit.symbol != DEGREES:
                raise InputError(
                    f"the input {name} is no angle, so give its range: sweep={{{name!r}: (0, 100)}}"
                )
            return InputSpan(name)
        ends = self._ranges[name]
        if callable(ends):
            function = self._counterpart(ends)
            with blaming(function.filename, function.line):
                ends = function(values)
        if np.shape(ends) != (2,):
            raise InputError(
                f"the range of {name} is its two ends, as in sweep={{{name!r}: (0, 100)}}, not {ends!r}"
            )
        low, high = (finite(f"the range of {name}", end) for end in ends)
        if not low < high:
            raise InputError(f"the range of {name} must run upward")
        return InputSpan(name, low, high, unit == Unit(DEGREES) and high - low == 360)

    def _counterpart(self, function: Script, draws: bool = False) -> ScriptFunction:
        made = ScriptFunction(function, draws)
        for argument in made.arguments:
            if argument.default is argument.empty and argument.name not in (
                *self.parameters,
                "speed",
            ):
                raise InputError(
                    f"{function.__name__} takes an {unknown('parameter', argument.name, self.parameters)}"
                )
        return made

    def summary(self, *, analytic: Script | None = None) -> Callable[[Script], Script]:
        """Decorate a second construction, which returns a dict of figures for the whole motion.

        If it gives `<input>_limits`, the inputs at which the loci touch, those are not searched for.
        """

        def decorate(function: Script) -> Script:
            self._figures[Method.GRAPHICAL] = self._counterpart(function, draws=True)
            if analytic:
                self._figures[Method.ANALYTIC] = self._counterpart(analytic)
            return function

        return decorate

    def default_positions(self, name: str, dimensions: Numbers, options: Options) -> Array:
        span = self._span(name, self._arguments(dimensions, options))
        return np.linspace(span.low, span.high, 12, endpoint=not span.cyclic)

    def _arguments(self, numbers: Numbers, options: Options) -> dict[str, Any]:
        return {"speed": self.speeds(options), **dict.fromkeys(self.parameters), **numbers}

    def _tolerance(
        self, values: Mapping[str, Any], findings: Sequence[SideResult | None] = ()
    ) -> Tolerance:
        """The model's size is its greatest length, or if it declares none, its greatest coordinate."""
        units = {name: p.unit.symbol for name, p in self.parameters.items() if p.unit}
        units |= {name: unit for name, unit in self.outputs.items() if unit is not None}
        lengths = [
            values[name] or 0
            for name, p in self.parameters.items()
            if p.unit == Unit(MILLIMETRES, True)
        ]
        if not any(lengths):
            solutions = [each for finding in findings if finding for each in finding.found.values()]
            lengths = [
                np.abs(v).max()
                for s in solutions
                for n, v in s.items()
                if units.get(n) == MILLIMETRES
            ]
        return Tolerance(float(max(lengths, default=0)) or 1.0, units)

    def rows_at(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        rows = self._position_rows(fixed, at, options)
        if options.speed:
            for row in rows:
                self._add_rates(fixed, options, row)
        return rows

    def _position_rows(self, fixed: Numbers, at: dict[str, float], options: Options) -> list[Row]:
        values = self._arguments({**fixed, **at}, options)
        along = self.inputs[0] if self.inputs else None
        drawn = computed = None
        if options.method != Method.ANALYTIC:
            drawn = self._graphical.find(values, along)
        if self._analytic and options.method != Method.GRAPHICAL:
            singular = drawn and drawn.status == Status.SINGULAR
            computed = (
                self._analytic.approach(values, along, "")
                if singular
                else self._analytic.find(values, along)
            )
        if drawn and computed and self._analytic:
            self._require_shared_output(drawn, computed)
            if along and drawn.status == Status.LIMIT and not computed.found:
                computed = _nudged(self._analytic, values, along) or computed
            elif along and not drawn.found and self._merging(computed, values):
                drawn = _nudged(self._graphical, values, along) or drawn
        tolerance = self._tolerance(values, (drawn, computed))
        return script_rows(at, drawn, computed, tolerance, self.branch_shown(options))

    def _merging(self, finding: SideResult, values: Mapping[str, Any]) -> bool:
        """Whether two solutions all but coincide, as they do at a limit."""
        return len(distinct(finding, self._tolerance(values, [finding]).loosened())) < len(
            finding.found
        )

    def _require_shared_output(self, drawn: SideResult, computed: SideResult) -> None:
        names = [
            {name for values in side.found.values() for name in values}
            for side in (drawn, computed)
        ]
        if all(names) and not names[0] & names[1]:
            mine, theirs = (", ".join(sorted(each)) for each in names)
            where = f"{self._graphical.function.filename}:{self._graphical.function.line}"
            raise InputError(
                f"{where}: nothing to compare: the construction gives {mine}, the formula {theirs}"
            )

    def draw(self, fixed: Numbers, options: Options, row: Row, shown: bool = True) -> Drawing:
        values = self._arguments({**fixed, **row.at}, options)
        if row.status == Status.SINGULAR:  # there is nothing to trim at the position itself
            values[self.inputs[0]] -= APPROACH / 100
        with redirect_stdout(io.StringIO()):
            drawing, finding = self._graphical.construct(values, shown)
        tolerance = self._tolerance(values, [finding])
        found = finding.found
        show_assembly(
            drawing,
            min(found, key=lambda number: tolerance.worst(found[number], row.values), default=1),
        )
        return drawing

    def state(self, fixed: Numbers, options: Options, row: Row) -> State | None:
        links = self._script_links(fixed, options, row)
        return links.state(row) if links else None

    def _script_links(self, fixed: Numbers, options: Options, row: Row) -> ScriptLinks | None:
        """The links that the script records with this row's dimensions and branch, if it records any."""
        dimensions = {name: x for name, x in {**fixed, **row.at}.items() if name not in self.inputs}
        key = (*sorted(dimensions.items()), row.branch, options.method == Method.GRAPHICAL)
        if key in self._links:
            return self._links[key]
        one_branch = replace(options, branch=row.branch, all_branches=False)

        def row_at(inputs: dict[str, float]) -> Row:
            with redirect_stdout(io.StringIO()):
                return self._position_rows(dimensions, inputs, one_branch)[0]

        def draw(row: Row, shown: bool) -> Drawing:
            return self.draw(dimensions, options, row, shown)

        links = None
        if has_joints(draw(row, False)) or has_joints(draw(row, True)):
            values = self._arguments({**fixed, **row.at}, options)
            spans = [self._span(name, values) for name in self.inputs]
            links = ScriptLinks(self.name, row, spans, row_at, draw, self._tolerance(values).units)
        if len(self._links) >= KEPT:
            del self._links[next(iter(self._links))]
        self._links[key] = links
        return links

    def _add_rates(self, fixed: Numbers, options: Options, row: Row) -> None:
        """Those of the recorded links. They take both sides: the one's links, and the other's equations."""
        if row.status != Status.OK:
            return
        cause = ""
        if options.method != Method.BOTH:
            cause = "a script's take its construction and its formula together"
        else:
            try:
                if links := self._script_links(fixed, options, row):
                    links.motion.add_rates(row, links.state(row), self.speeds(options))
            except InputError as error:
                cause = str(error)
        if cause and not self._takes_speed:
            row.notes = (f"there are no rates: {cause}",)

    def _outputs_of(
        self, rows: list[Row], fixed: Numbers, options: Options
    ) -> tuple[dict[str, str | None], set[str]]:
        outputs, points = dict(self.outputs), set(self.points)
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

    def summarise(self, dimensions: Numbers, options: Options) -> Summary:
        values = self._arguments(
            {**{n: self.parameters[n].default or 0.0 for n in self.inputs}, **dimensions}, options
        )
        sides, units = {}, dict[str, str]()
        with redirect_stdout(io.StringIO()):
            if self._analytic and options.method != Method.GRAPHICAL:
                sides[Method.ANALYTIC] = self._whole_motion(self._analytic, values, options, units)
            if options.method != Method.ANALYTIC:
                sides[Method.GRAPHICAL] = self._whole_motion(
                    self._graphical, values, options, units
                )
            return summarise(sides, self._tolerance(values).size, units)

    def _own_figures(self, side: Side, values: dict[str, Any], units: dict[str, str]) -> Figures:
        """Those that the script's `summary` gives. Their units are added to `units`."""
        draws = side is self._graphical
        function = self._figures.get(Method.GRAPHICAL if draws else Method.ANALYTIC)
        if function is None:
            return {}
        with blaming(function.filename, function.line):
            returned = function(values, Drawing(shown=False)) if draws else function(values)
            figures = {name: _figure(name, value) for name, value in returned.items()}
        units |= {
            name: value.unit for name, value in returned.items() if isinstance(value, Measure)
        }
        units |= {name: MILLIMETRES for name, value in figures.items() if isinstance(value, tuple)}
        return figures

    def _whole_motion(
        self, side: Side, values: dict[str, Any], options: Options, units: dict[str, str]
    ) -> WholeMotion:
        figures = self._own_figures(side, values, units)
        if len(self.inputs) != 1:
            return WholeMotion(own_figures=figures)
        span = self._span(self.inputs[0], values)

        def find(x: float) -> SideResult:
            return side.find({**values, span.name: x}, span.name)

        # One position that assembles tells the size, the outputs, and which solution is the branch.
        trials = np.linspace(span.low, span.high, 13)[1:].tolist()
        probe = next((x for x in trials if find(x).found), span.low)
        probed = find(probe)
        tolerance = self._tolerance(values, [probed])
        for name in self._extremes:
            if probed.found and (name not in self.outputs or name in self.points):
                raise unknown("output for `extremes`:", name, self.outputs.keys() - self.points)

        branch = options.branch or 1
        if side is self._graphical and self._analytic and options.method == Method.BOTH:
            computed = self._analytic.attempt({**values, span.name: probe})
            for match in numbered_matches(probed, computed, tolerance):
                if match.branches == [branch] and match.graphical:
                    branch = match.graphical.numbers[0]
                    break

        limits = figures.pop(f"{span.name}_limits", None)
        return WholeMotion(
            SampledCourse(find, span, branch, tolerance, limits), self._extremes, figures
        )

    def describe(self, dimensions: Numbers) -> dict[str, Any]:
        options = Options(Method.GRAPHICAL)
        starts = {name: self.parameters[name].default or 0.0 for name in self.inputs}
        with redirect_stdout(io.StringIO()):
            drawing, _ = self._graphical.construct(
                self._arguments({**starts, **dimensions}, options)
            )
        return {
            "steps": list(dict.fromkeys(step.text for step in drawing.steps)),
            **self._structure(dimensions, starts),
        }

    def _structure(self, dimensions: Numbers, starts: dict[str, float]) -> dict[str, Any]:
        """The mobility and the groups of the links that the script records, if it records any."""
        options = Options(Method.GRAPHICAL)
        places = [starts]
        for name in self.inputs[:1]:
            places += [
                {**starts, name: x}
                for x in self.default_positions(name, dimensions, options).tolist()
            ]
        with redirect_stdout(io.StringIO()):
            rows = (self._position_rows(dimensions, at, options)[0] for at in places)
            row = next((row for row in rows if row.values), None)
        try:
            links = self._script_links(dimensions, options, row) if row else None
        except InputError as error:
            return {"mobility": f"not found: {error}"}
        return links.describe() if links else {}


def _nudged(side: Side, values: dict[str, Any], along: str) -> SideResult | None:
    """Rounding can leave one side just short of a limit that the other reaches. The least step is taken."""
    for step in (sign * NUDGE / 4**k for k in range(8, -1, -1) for sign in (-1, 1)):
        finding = side.attempt({**values, along: values[along] + step})
        if finding.found:
            return SideResult(finding.solutions, Status.LIMIT)
    return None


def _parameters(
    function: ScriptFunction, inputs: tuple[str, ...], ranges: Mapping[str, Any]
) -> dict[str, Parameter]:
    annotations = inspect.get_annotations(function.function, eval_str=True)
    parameters = {}
    for argument in function.arguments:
        name, default = argument.name, argument.default
        if name == "speed" and default is argument.empty:
            continue
        if default is argument.empty:
            if name not in inputs:
                raise InputError(
                    f"the parameter {name} needs a default value, as in `{name}: Length = 10`"
                )
            default = ranges[name][0] if isinstance(ranges.get(name), tuple) else 0.0
        unit = unit_of(annotations.get(name)) or (
            Unit(DEGREES) if name in inputs and name not in ranges else None
        )
        parameters[name] = Parameter(
            name, None if default is None else finite(f"the default of {name}", default), unit
        )
        if default is not None:
            parameters[name].check(np.array([default], dtype=float))
    for name in inputs:
        if name not in parameters:
            raise unknown("input", name, parameters)
    return parameters


def _declared_unit(name: str, kind: Any) -> str:
    if (unit := unit_of(kind)) is None:
        raise InputError(
            f"declare the output {name} as Length, Coordinate, Angle or Ratio, not {kind!r}"
        )
    return unit.symbol


def _figure(name: str, value: Any) -> Any:
    if isinstance(value, str | bool | np.bool_):
        return value if isinstance(value, str) else bool(value)
    if isinstance(value, list):
        return [_figure(name, each) for each in value]
    figure = read_value(name, value)
    finite(f"the figure {name}", np.sum(figure))
    return figure
