"""Call a script's construction or its formula at one position, and read what comes back."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from mechgeo.check.continuity import APPROACH, WEIGHTS, extrapolated
from mechgeo.check.rows import SideResult, Status, Value, Values
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Contact, Point
from mechgeo.errors import InputError, KernelError, Undetermined, Unreachable
from mechgeo.models.user_code import locating_errors
from mechgeo.quantities import MILLIMETRES, Measure

NUDGE = 1e-8
"""How far from a limit, in the input's unit, a side that just misses it is asked again."""

DOMAIN_ERRORS = ("math domain error", "expected a number in range", "expected a nonneg")
"""How `math.acos` and `math.sqrt` say that there is no solution, in old and new Pythons."""


class ScriptFunction:
    """A function of a script. It is passed those of the values that it names.

    If it `draws`, its first argument is the drawing, and no parameter.
    """

    def __init__(self, function: Callable[..., Any], draws: bool) -> None:
        if not inspect.isfunction(function):
            raise InputError(f"expected a function, not {function!r}")
        self.function = function
        self.filename = function.__code__.co_filename
        self.line = function.__code__.co_firstlineno

        arguments = list(inspect.signature(function).parameters.values())
        if draws:
            arguments = arguments[1:]
        gathering = (inspect.Parameter.VAR_KEYWORD, inspect.Parameter.VAR_POSITIONAL)
        self.arguments = [each for each in arguments if each.kind not in gathering]
        self.takes_all = any(each.kind == each.VAR_KEYWORD for each in arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # On the way to a worker the code loses its file's name, by which its mistakes are traced.
        self.function.__code__ = self.function.__code__.replace(co_filename=self.filename)

    def __call__(self, values: Mapping[str, Any], *first: Any) -> Any:
        named = {}
        if self.takes_all:
            named = {name: value for name, value in values.items() if name != "speed"}
        for argument in self.arguments:
            if argument.name in values:
                named[argument.name] = values[argument.name]
        return self.function(*first, **named)

    def locating_errors(self) -> AbstractContextManager[None]:
        """Within the block, an exception is reported at its line of this function's file."""
        return locating_errors(self.filename, self.line)


def read_value(name: str, value: Any) -> Value:
    """An output as a float, or as a point with three coordinates in the world."""
    if isinstance(value, Point):
        value = value.world
    try:
        if isinstance(value, str):
            raise TypeError
        if isinstance(value, float) or np.ndim(value) == 0:
            return float(value)
        coordinates = [float(each) for each in value]
        if len(coordinates) == 2:
            coordinates.append(0.0)
        x, y, z = coordinates
    except (TypeError, ValueError):
        raise InputError(f"the output {name} must be a number or a point, not {value!r}") from None
    return x, y, z


class Side(ABC):
    """One side of a script. It adds the outputs that it sees to `outputs` and `points`."""

    def __init__(
        self, function: ScriptFunction, outputs: dict[str, str | None], points: set[str]
    ) -> None:
        self.function = function
        self.outputs = outputs
        self.points = points

    @abstractmethod
    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        """What the function gives. If the loci coincide it is singular, with no solutions."""

    def find(self, values: Mapping[str, Any], along: str | None) -> SideResult:
        """The solutions at a position, by continuity along the input `along` where need be."""
        result = self.attempt(values)
        if result.status == Status.SINGULAR:
            return self.approach(values, along, result.reason)
        return result

    def approach(self, values: Mapping[str, Any], along: str | None, cause: str) -> SideResult:
        """Extrapolate a quartic through five positions just before this one, or else just after."""
        if along:
            for step in (-APPROACH, APPROACH):
                solutions = self._extrapolated(values, along, step)
                if solutions:
                    return SideResult(solutions, Status.SINGULAR)
        reason = f"{cause or 'the loci coincide'}, and no one position follows"
        return SideResult([], Status.UNREACHABLE, reason)

    def _extrapolated(
        self, values: Mapping[str, Any], along: str, step: float
    ) -> list[Values | None]:
        """The solutions from those some steps away. Empty unless all steps have the same ones."""
        near = [
            self.attempt({**values, along: values[along] + count * step})
            for count in range(1, len(WEIGHTS) + 1)
        ]
        numbers = near[0].found.keys()
        if not numbers or any(each.found.keys() != numbers for each in near):
            return []
        solutions: list[Values | None] = [None] * len(near[0].solutions)
        for number in numbers:
            series = [each.found[number] for each in near]
            solutions[number - 1] = extrapolated(series, self.outputs)
        return solutions

    def nudged(self, values: Mapping[str, Any], along: str) -> SideResult | None:
        """The solutions at the nearest input that has any, within `NUDGE`.

        Rounding can leave one side just short of a limit that the other reaches.
        """
        for power in range(8, -1, -1):
            for sign in (-1, 1):
                step = sign * NUDGE / 4**power
                result = self.attempt({**values, along: values[along] + step})
                if result.found:
                    return SideResult(result.solutions, Status.LIMIT)
        return None

    def _read(self, returned: Any) -> list[Values | None]:
        if returned is None:
            raise InputError(
                "the function returned nothing; return a list of solutions, or [] if there is none"
            )
        if isinstance(returned, Mapping) or not isinstance(returned, Iterable):
            returned = [returned]
        return [None if each is None else self._solution(each) for each in returned]

    def _solution(self, solution: Any) -> Values | None:
        """One solution's outputs, or `None` if any of them is not finite."""
        if not isinstance(solution, Mapping) or not all(isinstance(key, str) for key in solution):
            raise InputError(
                f"a solution is a dict of outputs, such as {{'C': C}}, not {solution!r}"
            )
        values = Values()
        total = 0.0
        for name, given in solution.items():
            value = values[name] = read_value(name, given)
            if isinstance(value, tuple):
                self.points.add(name)
                unit: str | None = MILLIMETRES
                total += sum(value)
            else:
                unit = given.unit if isinstance(given, Measure) else None
                total += value
            if self.outputs.get(name) is None:
                self.outputs[name] = unit
        return values if math.isfinite(total) else None


class GraphicalSide(Side):
    """A script's construction."""

    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        _, result = self.construct(values, shown=False)
        return result

    def construct(
        self, values: Mapping[str, Any], shown: bool = True
    ) -> tuple[Drawing, SideResult]:
        """The drawing, and what was read off it. The status comes from how its loci met."""
        drawing = Drawing(shown)
        solutions: list[Values | None] = []
        reason = ""
        try:
            with self.function.locating_errors():
                solutions = self._read(self.function(values, drawing))
        except Unreachable as error:
            reason = str(error)
        except Undetermined as error:
            return drawing, SideResult([], Status.SINGULAR, str(error))
        except KernelError as error:
            return drawing, SideResult([], Status.FAILED, str(error))
        except InputError as error:
            # The usual slip is to take a point from an intersection that has none.
            took_none = type(error.__cause__) in (IndexError, ValueError)
            if took_none and Contact.MISSING in drawing.contacts:
                remedy = f"{drawing.why_missed()}, so return [] where the loci do not meet"
                raise InputError(f"{error}; {remedy}") from error.__cause__
            raise

        result = SideResult(solutions)
        if result.found:
            result.status = Status.LIMIT if Contact.TOUCHING in drawing.contacts else Status.OK
        elif Contact.COINCIDENT in drawing.contacts and not reason:
            result.status = Status.SINGULAR
        else:
            result.status = Status.UNREACHABLE
            result.reason = reason or drawing.why_missed()
        return drawing, result


class AnalyticSide(Side):
    """A script's formula."""

    def attempt(self, values: Mapping[str, Any]) -> SideResult:
        try:
            with self.function.locating_errors(), np.errstate(all="ignore"):
                result = SideResult(self._read(self._call(values)))
        except Unreachable as error:
            return SideResult([], Status.UNREACHABLE, str(error))
        except Undetermined as error:
            return SideResult([], Status.SINGULAR, str(error))
        if not result.found:
            return SideResult([], Status.UNREACHABLE, "the formula has no real solution")
        return result

    def _call(self, values: Mapping[str, Any]) -> Any:
        try:
            returned = self.function(values)
            return list(returned) if inspect.isgenerator(returned) else returned
        except ValueError as error:
            if str(error).startswith(DOMAIN_ERRORS):
                return []
            raise
