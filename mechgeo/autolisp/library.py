"""The table of built-in functions. A function's annotations say how its arguments are checked."""

from __future__ import annotations

import inspect
import math
import operator
from collections.abc import Callable
from itertools import chain, repeat
from typing import Any, TypeVar

from mechgeo.autolisp.database import Item, Selection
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


def _is(test: str, *classes: type) -> Check:
    def check(value: Any) -> Any:
        if type(value) not in classes:
            raise bad_type(test, value)
        return value

    return check


def as_items(value: Any) -> tuple[Any, ...]:
    if isinstance(value, tuple):
        return value
    if value is not None:
        raise (
            LispError(f"bad list: {brief(value)}")
            if isinstance(value, Dotted)
            else bad_type("listp", value)
        )
    return ()


def as_point(value: Any) -> Vector:
    if not is_point(value):
        raise bad_type("2D/3D point:", value)
    return vector(value)


as_number = _is("numberp:", int, float)
as_integer = _is("fixnump:", int)
as_string = _is("stringp", str)
as_symbol = _is("symbolp", Symbol)

CHECKS: dict[str, Check] = {
    "Any": lambda value: value,
    "Number": as_number,
    "float": lambda value: float(as_number(value)),
    "int": as_integer,
    "str": as_string,
    "Items": as_items,
    "Vector": as_point,
    "Symbol": as_symbol,
    "Item": _is("lentityp", Item),
    "Selection": _is("lselsetp", Selection),
    "File": _is("streamp", File),
}


def _check(annotation: str) -> Check:
    check = CHECKS[annotation.removesuffix(" | None")]
    return (
        (lambda value: None if value is None else check(value))
        if annotation.endswith("None")
        else check
    )


class Builtin(Opaque):
    """A function written in Python. It may return a truth value, a list or a `Vector`."""

    lisp_type = "SUBR"

    def __init__(self, name: str, body: Callable[..., Any]) -> None:
        self.name, self.body = name, body
        parameters = list(inspect.signature(body).parameters.values())
        self.wants_session = bool(parameters) and parameters[0].annotation == "Session"
        parameters = parameters[self.wants_session :]
        rest = (
            parameters.pop()
            if parameters and parameters[-1].kind == inspect.Parameter.VAR_POSITIONAL
            else None
        )
        self.checks = [_check(each.annotation) for each in parameters]
        self.rest = repeat(_check(rest.annotation)) if rest else None
        self.least = sum(each.default is each.empty for each in parameters)

    def __str__(self) -> str:
        return f"#<SUBR {self.name.upper()}>"

    def call(self, session: Any, arguments: list[Any]) -> Any:
        count, checks = len(arguments), self.checks
        if count < self.least or (count > len(checks) and not self.rest):
            raise LispError(
                f"too {'few' if count < self.least else 'many'} arguments to {self.name}"
            )
        checked = map(operator.call, chain(checks, self.rest or ()), arguments)
        if self.wants_session:
            session.command_line.settle()
        try:
            result = self.body(session, *checked) if self.wants_session else self.body(*checked)
        except ZeroDivisionError:
            raise NoValue("divide by zero") from None
        except OverflowError:
            return math.inf
        kind = type(result)
        if kind is bool:
            return T if result else None
        if kind is Vector:
            return float(result.x), float(result.y), float(result.z)
        return (tuple(result) or None) if kind is list or kind is tuple else result


BUILTINS: dict[Symbol, Builtin] = {}


def function(*names: str) -> Callable[[F], F]:
    """Make a function known to scripts by these names."""

    def register(body: F) -> F:
        BUILTINS.update({symbol(name): Builtin(name, body) for name in names})
        return body

    return register
