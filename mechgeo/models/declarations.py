"""What a script declares about itself: its parameters, the ranges of its inputs, and its units."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mechgeo.analyses.sampled_course import InputSpan
from mechgeo.errors import InputError, unknown
from mechgeo.models.sides import ScriptFunction, read_value
from mechgeo.models.sweep import Parameter
from mechgeo.quantities import DEGREES, Unit, finite, unit_of


def declared_parameters(
    function: ScriptFunction, inputs: tuple[str, ...], ranges: Mapping[str, Any]
) -> dict[str, Parameter]:
    """A construction's parameters, from its arguments, their defaults and their annotations."""
    annotations = inspect.get_annotations(function.function, eval_str=True)
    parameters = {}
    for argument in function.arguments:
        name = argument.name
        if name == "speed" and argument.default is argument.empty:
            continue
        unit = unit_of(annotations.get(name))
        if unit is None and name in inputs and name not in ranges:
            unit = Unit(DEGREES)
        default = _default(argument, inputs, ranges)
        parameters[name] = Parameter(name, default, unit)
        if default is not None:
            parameters[name].check(np.array([default]))

    for name in inputs:
        if name not in parameters:
            raise unknown("input", name, parameters)
    return parameters


def _default(
    argument: inspect.Parameter, inputs: tuple[str, ...], ranges: Mapping[str, Any]
) -> float | None:
    """An input that has no default starts at the beginning of its range."""
    name = argument.name
    default = argument.default
    if default is None:
        return None
    if default is argument.empty:
        if name not in inputs:
            raise InputError(
                f"the parameter {name} needs a default value, as in `{name}: Length = 10`"
            )
        default = ranges[name][0] if isinstance(ranges.get(name), tuple) else 0.0
    return finite(f"the default of {name}", default)


def taking_parameters(
    function: Callable[..., Any], parameters: Mapping[str, Parameter], draws: bool = False
) -> ScriptFunction:
    """A further function of a script, which may ask only for the construction's parameters."""
    made = ScriptFunction(function, draws)
    for argument in made.arguments:
        is_known = argument.name in parameters or argument.name == "speed"
        if argument.default is argument.empty and not is_known:
            error = unknown("parameter", argument.name, parameters)
            raise InputError(f"{function.__name__} takes an {error}")
    return made


def declared_span(parameter: Parameter, ends: Any) -> InputSpan:
    """The range of an input, from its two `ends`."""
    name = parameter.name
    if np.shape(ends) != (2,):
        raise InputError(
            f"the range of {name} is its two ends, as in sweep={{{name!r}: (0, 100)}}, not {ends!r}"
        )
    low, high = (finite(f"the range of {name}", end) for end in ends)
    if not low < high:
        raise InputError(f"the range of {name} must run upward")
    cyclic = parameter.unit == Unit(DEGREES) and high - low == 360
    return InputSpan(name, low, high, cyclic)


def whole_turn(parameter: Parameter) -> InputSpan:
    """The range of an input that declares none."""
    name = parameter.name
    if parameter.unit and parameter.unit.symbol != DEGREES:
        raise InputError(
            f"the input {name} is no angle, so give its range: sweep={{{name!r}: (0, 100)}}"
        )
    return InputSpan(name)


def declared_unit(name: str, kind: Any) -> str:
    """The unit of an output that is declared as `Length`, `Angle` or the like."""
    unit = unit_of(kind)
    if unit is None:
        raise InputError(
            f"declare the output {name} as Length, Coordinate, Angle or Ratio, not {kind!r}"
        )
    return unit.symbol


def read_figure(name: str, value: Any) -> Any:
    """A figure of a script's summary: a word, a truth value, a number, a point or a list."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, list):
        return [read_figure(name, each) for each in value]
    figure = read_value(name, value)
    finite(f"the figure {name}", np.sum(figure))
    return figure
