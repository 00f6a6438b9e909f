"""The decorator that makes a model of a Python function that draws."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, overload

from mechgeo.models.script import Inputs, Script, ScriptModel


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
    """Make a `Model` of a function that constructs a position. Use it as a decorator.

    The function's first argument is a `Drawing`. The others are the model's parameters, each with
    a default and perhaps a type such as `Length` or `Angle`. It returns a list with a dict of
    outputs for each assembly. An output is a number or a point, in mm or degrees. Its docstring
    gives the model's title and description.

    Args:
        function: The construction, when the decorator is used with no arguments.
        analytic: A function that finds the same solutions by formula, from those of the parameters
            that it names. Without it the results are unchecked.
        sweep: The name of the input, or the names of several. Each is an angle that turns fully,
            unless it is given with its range, as in `{"z": (0, 20)}`. A range may also be a
            function of the parameters.
        outputs: The units of outputs, as in `{"psi": Angle}`. A point needs none, and nor does a
            result of `Drawing.distance` or `Drawing.angle`.
        extremes: The outputs whose least and greatest values the summary locates.

    Returns:
        The model, or with arguments a decorator that makes it.

    Raises:
        InputError: If a parameter has no default, or a name is not among the parameters.
    """
    surveyed = [extremes] if isinstance(extremes, str) else extremes

    def decorate(function: Script) -> ScriptModel:
        return ScriptModel(function, analytic, sweep, outputs or {}, surveyed)

    return decorate(function) if function else decorate
