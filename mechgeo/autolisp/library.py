"""The table of AutoLISP's built-in functions, and the checks on their arguments.

A built-in function is a Python function under the `function` decorator. The annotation of each
parameter says how its argument is checked and converted: see `CHECKS`. If the first parameter is
annotated `Session`, it gets the running session. Annotations are read as text, so a module of
functions needs `from __future__ import annotations`.
"""

from __future__ import annotations

import inspect
import math
import operator
from collections.abc import Callable, Iterable
from itertools import chain, repeat
from typing import Any, TypeVar

from mechgeo.autolisp.database import DbObject, Selection
from mechgeo.autolisp.host import File
from mechgeo.autolisp.values import (
    Dotted,
    LispError,
    NoValue,
    Opaque,
    Symbol,
    T,
    bad_type,
    brief,
    is_point,
    symbol,
)
from mechgeo.vectors import Vector, vector

F = TypeVar("F", bound=Callable[..., Any])

Check = Callable[[Any], Any]
"""It returns an argument as the function wants it, or raises a `LispError`."""


def _type_check(test: str, *classes: type) -> Check:
    """Return a check that a value is of one of some classes. `test` names it in the error."""

    def check(value: Any) -> Any:
        if type(value) not in classes:
            raise bad_type(test, value)
        return value

    return check


as_number = _type_check("numberp:", int, float)
as_integer = _type_check("fixnump:", int)
as_string = _type_check("stringp", str)
as_symbol = _type_check("symbolp", Symbol)


def as_items(value: Any) -> tuple[Any, ...]:
    """Return the items of a proper list. nil has none."""
    if isinstance(value, tuple):
        return value
    if value is None:
        return ()
    if isinstance(value, Dotted):
        raise LispError(f"bad list: {brief(value)}")
    raise bad_type("listp", value)


def as_point(value: Any) -> Vector:
    """Return a list of two or three numbers as a vector."""
    if not is_point(value):
        raise bad_type("2D/3D point:", value)
    return vector(value)


CHECKS: dict[str, Check] = {
    "Any": lambda value: value,
    "Number": as_number,
    "float": lambda value: float(as_number(value)),
    "int": as_integer,
    "str": as_string,
    "Items": as_items,
    "Vector": as_point,
    "Symbol": as_symbol,
    "DbObject": _type_check("lentityp", DbObject),
    "Selection": _type_check("lselsetp", Selection),
    "File": _type_check("streamp", File),
}
"""The check for each annotation. With `| None` after it, nil is let through as well."""


def _check_for(annotation: str) -> Check:
    """Return the check that a parameter's annotation asks for."""
    check = CHECKS[annotation.removesuffix(" | None")]
    if not annotation.endswith("None"):
        return check

    def check_unless_nil(value: Any) -> Any:
        if value is None:
            return None
        return check(value)

    return check_unless_nil


class Builtin(Opaque):
    """A function of AutoLISP that is written in Python.

    Attributes:
        name: Its name in AutoLISP.
        body: The Python function. Besides AutoLISP's values it may return a bool, a list, an
            empty tuple or a `Vector`, which are converted.
        wants_session: Whether the body takes the session before the script's arguments.
        checks: The check for each named parameter.
        further_checks: Endless checks for the arguments after those, if it takes any.
        least: The fewest arguments that it takes.
    """

    lisp_type = "SUBR"

    def __init__(self, name: str, body: Callable[..., Any]) -> None:
        self.name = name
        self.body = body

        parameters = list(inspect.signature(body).parameters.values())
        self.wants_session = bool(parameters) and parameters[0].annotation == "Session"
        if self.wants_session:
            del parameters[0]

        self.further_checks: Iterable[Check] = ()
        if parameters and parameters[-1].kind == inspect.Parameter.VAR_POSITIONAL:
            starred = parameters.pop()
            self.further_checks = repeat(_check_for(starred.annotation))

        self.checks = [_check_for(parameter.annotation) for parameter in parameters]
        required = [parameter for parameter in parameters if parameter.default is parameter.empty]
        self.least = len(required)

    def __str__(self) -> str:
        return f"#<SUBR {self.name.upper()}>"

    def call(self, session: Any, arguments: list[Any]) -> Any:
        """Check the arguments, call the body, and return its result as an AutoLISP value."""
        count = len(arguments)
        if count < self.least:
            raise LispError(f"too few arguments to {self.name}")
        if count > len(self.checks) and not self.further_checks:
            raise LispError(f"too many arguments to {self.name}")

        # Each check is applied to its argument when the body is called.
        checked = map(operator.call, chain(self.checks, self.further_checks), arguments)
        if self.wants_session:
            # A command that awaits only optional answers ends before the drawing is looked at.
            session.command_line.skip_optional_prompts()

        try:
            if self.wants_session:
                result = self.body(session, *checked)
            else:
                result = self.body(*checked)
        except ZeroDivisionError:
            raise NoValue("divide by zero") from None
        except OverflowError:
            return math.inf

        kind = type(result)
        if kind is bool:
            return T if result else None
        if kind is Vector:
            return float(result.x), float(result.y), float(result.z)
        if kind is list or kind is tuple:
            return tuple(result) or None
        return result


BUILTINS: dict[Symbol, Builtin] = {}
"""The built-in functions. Importing `mechgeo.autolisp.functions` fills the table."""


def function(*names: str) -> Callable[[F], F]:
    """Return a decorator that makes a function known to scripts by these names."""

    def register(body: F) -> F:
        for name in names:
            BUILTINS[symbol(name)] = Builtin(name, body)
        return body

    return register
