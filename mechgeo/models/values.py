"""Read the values that a user gives a parameter: numbers, lists, ranges and expressions."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.models.sweep import Array, Parameter, require_few
from mechgeo.readers.expression import TOKEN, Expression
from mechgeo.readers.units import ANGLES, Units, read_value

STEPS_IN_A_TURN = 12
"""Those of a range that has neither an end nor a step."""

NOT_FINITE = {"nan", "NaN", "inf", "infinity"}
"""Words that would otherwise be taken for the names of parameters."""

LAST_STEP = 1e-9
"""A range includes its end if it falls short of it by less than this part of a step."""

MOST_DECIMALS = 10
"""A range is rounded to the decimals that it was typed with, if they are no more than these."""

DEAD_CENTRES = ("_min_at", "_max_at")
"""The endings of the summary's figures that give the input at which an output is at an extreme."""

RANGE_FORMS = "a range is START:END:STEP, such as 0:360:30"

DeadCentre = Callable[[str, dict[str, float]], float]
"""Gives such a figure, by its name and for some dimensions, in the input's unit."""

Run = list[Expression | None]
"""One value, or the start, the end and the step of a range. `None` is a part left empty."""


@dataclass(frozen=True)
class _Listed:
    """A list of values and ranges, whose names must be looked up before it can be counted out."""

    runs: list[Run]

    @property
    def names(self) -> list[str]:
        return sorted({name for run in self.runs for part in run if part for name in part.names})


class ValueReader:
    """Reads all the values that are given for one run. Each comes out in its parameter's unit.

    Args:
        parameters: The model's dimensions and inputs.
        inputs: The names of the inputs.
        bare: The units of the model's file.
        dead_centre: Looks up a figure such as `psi_max_at`.
    """

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        inputs: tuple[str, ...],
        bare: Units,
        dead_centre: DeadCentre,
    ) -> None:
        self._parameters = parameters
        self._inputs = inputs
        self._bare = bare
        self._dead_centre = dead_centre
        self._units = {name: each.symbol for name, each in parameters.items()}
        self._powers = {name: each.powers for name, each in parameters.items() if each.powers}
        self._typed: dict[str, Array | Expression | _Listed] = {}

    def read(self, given: Mapping[str, Any]) -> dict[str, Array | Expression]:
        """Numbers, from a number, a list, or text such as `45`, `0,0.1m` or `0:l:l/10`.

        A single value that names other parameters, such as `2*phi`, stays an expression.
        """
        read: dict[str, Array | Expression] = {}
        try:
            for name, values in given.items():
                self._typed[name] = self._parsed(name, values)
            for name, typed in self._typed.items():
                if isinstance(typed, _Listed):
                    read[name] = self._counted_out(name, typed, [name])
                else:
                    read[name] = typed
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        return read

    def _parsed(self, name: str, given: Any) -> Array | Expression | _Listed:
        if isinstance(given, Expression):  # from the file, which has converted its units
            return given
        if isinstance(given, str):
            return self._from_text(name, given)
        if isinstance(given, list | tuple) and any(isinstance(each, str) for each in given):
            texts = [each if isinstance(each, str) else _as_text(each) for each in given]
            return _Listed([run for text in texts for run in self._runs(name, text)])
        return _from_numbers(given)

    def _from_text(self, name: str, text: str) -> Expression | _Listed:
        listed = _Listed(self._runs(name, text))
        (first, *other_parts), *other_runs = listed.runs
        is_single = not other_parts and not other_runs
        if first and first.names and is_single and not any(map(self._is_figure, first.names)):
            return first
        return listed

    def _runs(self, name: str, text: str) -> list[Run]:
        runs = []
        for item in _split(text, ","):
            start, *others = _split(item, ":")
            run: Run = [self._expression(name, start)]
            run += [self._expression(name, part) if part.strip() else None for part in others]
            runs.append(run)
        return runs

    def _expression(self, name: str, text: str) -> Expression:
        units = self._units
        if self._inputs:  # a dead centre is a value of the input
            figures = filter(self._is_figure, _words(text))
            units = units | dict.fromkeys(figures, units[self._inputs[0]])
        expression = read_value(text, units.get(name), {**units, **self._powers}, self._bare)
        if expression.names & NOT_FINITE:
            raise InputError(f"expected a finite number, not {text!r}")
        return expression

    def _is_figure(self, name: str) -> bool:
        return name.endswith(DEAD_CENTRES) and name not in self._parameters

    def _counted_out(self, name: str, listed: _Listed, trail: list[str]) -> Array:
        known = {each: self._one_value(each, trail) for each in listed.names}
        runs = []
        for run in listed.runs:
            numbers = [part.number(known) if part else None for part in run]
            runs.append(_values_of(numbers, self._units.get(name)))
        require_few(sum(map(len, runs)))
        return np.concatenate(runs)

    def _one_value(self, name: str, trail: list[str]) -> float:
        """The value of a name in a list or a range. `trail` has those that wait for it."""
        if name in trail:
            raise InputError(f"{name} is defined by itself: {' -> '.join([*trail, name])}")
        trail = [*trail, name]
        if self._is_figure(name):
            return self._dead_centre(name, self._dimensions(trail))
        if name not in self._parameters:
            raise unknown("name", name, self._parameters)

        typed = self._typed.get(name)
        if typed is None:
            default = self._parameters[name].default
            if default is None or name in self._inputs:
                raise InputError(f"give {name} one value, since a list or a range depends on it")
            return default
        if isinstance(typed, Expression):
            return typed.number({each: self._one_value(each, trail) for each in typed.names})
        values = self._counted_out(name, typed, trail) if isinstance(typed, _Listed) else typed
        if len(values) > 1:
            raise InputError(f"{name} has several values, and a list or a range can depend on one")
        return float(values[0])

    def _dimensions(self, trail: list[str]) -> dict[str, float]:
        """The one value of each dimension that has any."""
        return {
            name: self._one_value(name, trail)
            for name, parameter in self._parameters.items()
            if name not in self._inputs and (name in self._typed or parameter.default is not None)
        }


def _words(text: str) -> list[str]:
    return [token["name"] for token in TOKEN.finditer(text) if token["name"]]


def _as_text(given: Any) -> str:
    return ",".join(map(repr, _from_numbers(given).tolist()))


def _from_numbers(given: Any) -> Array:
    if isinstance(given, range):
        require_few(len(given))
    try:
        numbers = given
        if hasattr(given, "__iter__") and not isinstance(given, np.ndarray):
            numbers = list(given)
        values = np.atleast_1d(np.asarray(numbers, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a number or a list of numbers, not {given!r}") from None
    if values.ndim != 1 or not values.size:
        raise InputError("expected a number or a flat list of at least one")
    return values


def _split(text: str, separator: str) -> list[str]:
    """Split at the separators that stand outside brackets."""
    pieces = [""]
    depth = 0
    for character in text:
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if character == separator and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return pieces


def _values_of(numbers: list[float | None], unit: str | None) -> Array:
    """The values of one item of a list, whose parts are these numbers."""
    match numbers:
        case [float(value)]:
            return np.array([value])
        case [float(start), float(end), float(step)]:
            return _range(start, end, step)
        case [float(start), None, step]:
            return _once_round(start, step, unit)
    raise InputError(RANGE_FORMS)


def _once_round(start: float, step: float | None, unit: str | None) -> Array:
    """A turn from `start`, without its end, which is the same position again."""
    if unit not in ANGLES:
        raise InputError(f"{RANGE_FORMS}; only an angle may leave out its END, to go once round")
    turn = 360 / ANGLES[unit]
    if step is None:
        step = turn / STEPS_IN_A_TURN
    values = _range(start, start + math.copysign(turn, step), step)
    is_back = len(values) > 1 and abs(values[-1] - start) > turn - LAST_STEP * abs(step)
    return values[:-1] if is_back else values


def _range(start: float, end: float, step: float) -> Array:
    if step == 0:
        raise InputError("the step of a range cannot be zero")
    steps = (end - start) / step
    if steps < 0:
        raise InputError(
            f"a step of {step:g} never gets from {start:g} to {end:g}; change its sign"
        )
    require_few(steps)

    values = start + step * np.arange(math.floor(steps + LAST_STEP) + 1, dtype=float)
    # Steps of 0.1 should give 0.3, not 0.30000000000000004.
    decimals = max(_decimals(start), _decimals(step))
    return values.round(decimals) if 0 < decimals <= MOST_DECIMALS else values


def _decimals(number: float) -> int:
    return -int(Decimal(repr(number)).as_tuple().exponent)
