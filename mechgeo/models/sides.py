"""Call a script's construction or its formula at one position, and read what comes back."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from mechgeo.check.continuity import APPROACH, WEIGHTS, extrapolated
from mechgeo.check.rows import SideResult, Status, Value, Values
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Contact, Point
from mechgeo.errors import InputError, KernelError, Undetermined, Unreachable
from mechgeo.models.user_code import blaming
from mechgeo.quantities import MILLIMETRES, Measure


class ScriptFunction:
    """A function of a script. It is passed those of the values that it names."""

    def __init__(self, function: Callable[..., Any], draws: bool) -> None:
        if not inspect.isfunction(function):
            raise InputError(f"expected a function, not {function!r}")
        self.function = function
        self.filename, self.line = function.__code__.co_filename, function.__code__.co_firstlineno
        arguments = list(inspect.signature(function).parameters.values())[draws:]
        self.takes_all = any(each.kind == each.VAR_KEYWORD for each in arguments)
        self.arguments = [
            each for each in arguments if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        ]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # On the way to a worker the code loses its file's name, by which its mistakes are traced.
        self.function.__code__ = self.function.__code__.replace(co_filename=self.filename)

    def __call__(self, values: Mapping[str, Any], *first: Any) -> Any:
        named = {each.name: values[each.name] for each in self.arguments if each.name in values}
        if self.takes_all:
            named = {name: value for name, value in values.items() if name != "speed"} | named
        return self.function(*first, **named)


def read_value(name: str, value: Any) -> Value:
    if isinstance(value, Point):
        value = value.world
    try:
        if isinstance(value, str):
            raise TypeError
        if isinstance(value, float) or np.ndim(value) == 0:
            return float(value)
        x, y, z = (*map(float, value), 0.0) if len(value) == 2 else map(float, value)
    except (TypeError, ValueError):
        raise InputError(f"the output {name} must be a number or a point, not {value!r}") from None
    return x, y, z


class Side:
    """One side of a script. It adds the outputs that it sees to `outputs` and `points`."""

    def __init__(
        self, function: ScriptFunction, outputs: dict[str, str | None], points: set[str]
    ) -> None:
        self.function, self.outputs, self.points = function, outputs, points

    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        """What the function gives. The status is singular, with no solutions, if the loci coincide."""
        raise NotImplementedError

    def find(self, values: Mapping[str, Any], along: str | None) -> SideResult:
        """The solutions at a position, by continuity along the input `along` where need be."""
        finding = self.attempt(values)
        return (
            self.approach(values, along, finding.reason)
            if finding.status == Status.SINGULAR
            else finding
        )

    def approach(self, values: Mapping[str, Any], along: str | None, cause: str) -> SideResult:
        """Extrapolate a quartic through five positions just before this one, or else just after."""
        for step in (-APPROACH, APPROACH) if along else ():
            assert along
            near = [
                self.attempt({**values, along: values[along] + k * step})
                for k in range(1, len(WEIGHTS) + 1)
            ]
            if all(each.found and each.found.keys() == near[0].found.keys() for each in near):
                branches: Iterable[Any] = zip(*(each.solutions for each in near), strict=False)
                solutions = [
                    None if each[0] is None else extrapolated(each, self.outputs)
                    for each in branches
                ]
                return SideResult(solutions, Status.SINGULAR)
        return SideResult(
            [], Status.UNREACHABLE, f"{cause or 'the loci coincide'}, and no one position follows"
        )

    def _read(self, returned: Any) -> list[Values | None]:
        if returned is None:
            raise InputError(
                "the function returned nothing; return a list of solutions, or [] if there is none"
            )
        listed = (
            [returned]
            if isinstance(returned, Mapping) or not isinstance(returned, Iterable)
            else returned
        )
        return [None if each is None else self._solution(each) for each in listed]

    def _solution(self, solution: Any) -> Values | None:
        if not isinstance(solution, Mapping) or not all(isinstance(name, str) for name in solution):
            raise InputError(
                f"a solution is a dict of outputs, such as {{'C': C}}, not {solution!r}"
            )
        values = {name: read_value(name, value) for name, value in solution.items()}
        for name, value in values.items():
            if self.outputs.get(name) is None:
                given = solution[name]
                unit = given.unit if isinstance(given, Measure) else None
                self.outputs[name] = MILLIMETRES if isinstance(value, tuple) else unit
            if isinstance(value, tuple):
                self.points.add(name)
        total = sum(sum(value) if isinstance(value, tuple) else value for value in values.values())
        return values if math.isfinite(total) else None


class Graphical(Side):
    def construct(
        self, values: Mapping[str, Any], shown: bool = True
    ) -> tuple[Drawing, SideResult]:
        drawing, reason = Drawing(shown), ""
        try:
            with blaming(self.function.filename, self.function.line):
                solutions = self._read(self.function(values, drawing))
        except Unreachable as error:
            solutions, reason = [], str(error)
        except Undetermined as error:
            return drawing, SideResult([], Status.SINGULAR, str(error))
        except KernelError as error:
            return drawing, SideResult([], Status.FAILED, str(error))
        except InputError as error:
            # The usual slip: taking a point from an intersection that has none.
            if (
                type(error.__cause__) in (IndexError, ValueError)
                and Contact.MISSING in drawing.contacts
            ):
                remedy = f"{drawing.why_missed()}, so return [] where the loci do not meet"
                raise InputError(f"{error}; {remedy}") from error.__cause__
            raise
        finding = SideResult(solutions)
        if finding.found:
            finding.status = Status.LIMIT if Contact.TOUCHING in drawing.contacts else Status.OK
        elif Contact.COINCIDENT in drawing.contacts and not reason:
            finding.status = Status.SINGULAR
        else:
            finding.status, finding.reason = Status.UNREACHABLE, reason or drawing.why_missed()
        return drawing, finding

    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        return self.construct(values, shown=False)[1]


class Analytic(Side):
    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        try:
            with blaming(self.function.filename, self.function.line), np.errstate(all="ignore"):
                finding = SideResult(self._read(self._call(values)))
        except Unreachable as error:
            return SideResult([], Status.UNREACHABLE, str(error))
        except Undetermined as error:
            return SideResult([], Status.SINGULAR, str(error))
        return (
            finding
            if finding.found
            else SideResult([], Status.UNREACHABLE, "the formula has no real solution")
        )

    def _call(self, values: Mapping[str, Any]) -> Any:
        try:
            returned = self.function(values)
            return list(returned) if inspect.isgenerator(returned) else returned
        except ValueError as error:
            # How `math.acos` and `math.sqrt` say that there is no solution, in old and new Pythons.
            if str(error).startswith(
                ("math domain error", "expected a number in range", "expected a nonneg")
            ):
                return []
            raise
