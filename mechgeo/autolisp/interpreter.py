"""Evaluation: dynamic scope, functions and the special forms."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from mechgeo.autolisp.library import BUILTINS, Builtin, as_integer, as_items, as_symbol
from mechgeo.autolisp.values import (
    LAMBDA,
    SLASH,
    Dotted,
    Form,
    Items,
    LispError,
    Number,
    Opaque,
    Symbol,
    T,
    brief,
    equal,
    symbol,
)
from mechgeo.errors import InputError, Unreachable
from mechgeo.limits import LISP_DEPTH, LISP_LENGTH, LISP_STEPS

FOREIGN = {
    "COM": ("VLA-", "VLAX-", "VLR-", "VLISP-"),
    "dialogs": (
        "LOAD_DIALOG",
        "NEW_DIALOG",
        "START_DIALOG",
        "DONE_DIALOG",
        "UNLOAD_DIALOG",
        "GETFILED",
        "ACAD_COLOR",
    ),
    "starting programs": ("STARTAPP",),
}
ERROR_HANDLER = symbol("*error*")
NUMBERS = (int, float)
SHORTCUTS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "=": operator.eq},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
"""Most calls in a loop are these on two numbers, and going round the library halves their cost."""


def described(name: Symbol) -> str:
    """A function that is not there, with the family that it belongs to."""
    family = next(
        (family for family, prefixes in FOREIGN.items() if name.name.startswith(prefixes)), None
    )
    return name.name.lower() + (f" ({family})" if family else "")


@dataclass(eq=False)
class Function(Opaque):
    """A function that a script defines."""

    lisp_type = "USUBR"
    name: str
    parameters: Items
    variables: Items
    """The parameters and the locals."""
    body: Items
    file: str
    called: bool = False

    def __str__(self) -> str:
        return f"#<USUBR {self.name}>"


@dataclass(eq=False)
class Special(Opaque):
    """A form that evaluates its own arguments."""

    lisp_type = "SUBR"
    name: str
    body: Callable[[Any, Items], Any]
    least: int
    most: float

    def __str__(self) -> str:
        return f"#<SUBR {self.name.upper()}>"


SPECIALS: dict[Symbol, Special] = {}


def special(
    *names: str, least: int = 0, most: float = math.inf
) -> Callable[[Callable[[Any, Items], Any]], Any]:
    def register(body: Callable[[Any, Items], Any]) -> Any:
        SPECIALS.update({symbol(name): Special(name, body, least, most) for name in names})
        return body

    return register


def predefined() -> dict[Symbol, Any]:
    return {**BUILTINS, **SPECIALS, T: T, symbol("pi"): math.pi, symbol("pause"): "\\"}


class Interpreter:
    def __init__(self, file: str) -> None:
        self.values = predefined()
        self.overrides: dict[Symbol, list[tuple[Any, Number]]] = {}
        """For a constant, each expression that sets it and the number to take instead."""
        self.overridden: dict[Symbol, set[str]] = {}
        """The expressions that have been replaced so far."""
        self.departed: dict[Symbol, Any] = {}
        """The last value of each variable that is out of scope or was cleared; None if it was worked out as nil."""
        self.form = Form()
        """The call that is under way."""
        self.form.file, self.form.line = file, 1
        self.catching = 0
        self._steps = self._depth = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > LISP_STEPS:
            raise InputError(
                f"the script was stopped at the limit of {LISP_STEPS:,} steps; is this loop endless?"
            )

    def evaluate(self, form: Any) -> Any:
        kind = type(form)
        if kind is Symbol:
            return self.values.get(form)
        if kind is not Form and kind is not tuple:
            if kind is Dotted:
                raise LispError(f"bad list: {brief(form)}")
            return form
        self._steps += 1
        place = self.form = form if kind is Form else self.form
        head = form[0]
        function = self.values.get(head) if type(head) is Symbol else self.evaluate(head)
        if type(function) is Special:
            if not function.least < len(form) <= function.most + 1:
                raise LispError(
                    f"syntax error: too {'few' if len(form) <= function.least else 'many'} arguments"
                )
            return function.body(self, form[1:])
        if type(function) is not Builtin and type(function) is not Function:
            function = self._callable(head if type(head) is Symbol else function)
        arguments = []
        for each in form[1:]:
            arguments.append(self.values.get(each) if type(each) is Symbol else self.evaluate(each))
        self.form = place
        if (
            len(arguments) == 2
            and type(function) is Builtin
            and (operation := SHORTCUTS.get(function.name))
        ):
            a, b = arguments
            if type(a) in NUMBERS and type(b) in NUMBERS:
                result = operation(a, b)
                if type(result) is bool:
                    return T if result else None
                if type(result) is float or -(2**31) <= result < 2**31:
                    return result
        return self.call(function, arguments)

    def sequence(self, forms: Sequence[Any]) -> Any:
        result = None
        for form in forms:
            result = self.evaluate(form)
        return result

    def call(self, function: Any, arguments: list[Any]) -> Any:
        if type(function) is Builtin:
            result = function.call(self, arguments)
            if (type(result) is tuple or type(result) is str) and len(result) > 100:
                if len(result) > LISP_LENGTH:
                    raise InputError(
                        f"a list or a string has grown past the limit of {LISP_LENGTH:,} items"
                    )
                self.spend(len(result) // (400 if type(result) is tuple else 4000))
            return result
        if type(function) is Function:
            return self._enter(function, arguments)
        if type(function) is Special:
            return self.evaluate(
                (function, *((SPECIALS[symbol("quote")], each) for each in arguments))
            )
        return self.call(self._callable(function), arguments)

    def _callable(self, value: Any) -> Builtin | Function | Special:
        found = self.values.get(value) if isinstance(value, Symbol) else value
        if isinstance(found, Builtin | Function | Special):
            return found
        if (
            isinstance(found, tuple)
            and len(found) > 1
            and (found[0] is LAMBDA or isinstance(found[0], tuple | None))
        ):
            return self.function("-lambda-", found[found[0] is LAMBDA :])
        if isinstance(value, Symbol) and value in BUILTINS:
            raise LispError(f"no function definition: {value}; a variable of that name hides it")
        if found is None and isinstance(value, Symbol):
            # Not a LispError: AutoCAD may well have the function, so a script must not carry on without it.
            raise InputError(
                f"the function {described(value)} is not supported, and the script does not define it"
            )
        raise LispError(f"bad function: {brief(found)}")

    def function(self, name: str, definition: Items) -> Function:
        names = tuple(map(as_symbol, as_items(definition[0])))
        parameters = names[: names.index(SLASH)] if SLASH in names else names
        variables = tuple(dict.fromkeys(each for each in names if each is not SLASH))
        return Function(name, parameters, variables, definition[1:], self.form.file)

    def _enter(self, function: Function, arguments: list[Any]) -> Any:
        if len(arguments) != len(function.parameters):
            amount = "few" if len(arguments) < len(function.parameters) else "many"
            raise LispError(f"too {amount} arguments to {function.name}")
        self._descend()
        values, function.called = self.values, True
        outer = [(name, values.pop(name, None)) for name in function.variables]
        values.update(zip(function.parameters, arguments, strict=True))
        try:
            return self.sequence(function.body)
        except LispError as error:
            self.handle_error(error)
            raise
        finally:
            self._depth -= 1
            for name, value in outer:
                self.assign(name, None)
                values[name] = value

    def _descend(self) -> None:
        if self._depth >= LISP_DEPTH:
            raise InputError(
                f"calls are nested past the limit of {LISP_DEPTH:,}; is the recursion endless?"
            )
        self.spend(1)
        self._depth += 1

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count a way of recursing that is no function call."""
        self._descend()
        try:
            yield
        finally:
            self._depth -= 1

    def assign(self, name: Symbol, value: Any) -> None:
        if value is None and (last := self.values.get(name)) is not None:
            self.departed[name] = last
        self.values[name] = value

    def last_value(self, name: Symbol) -> Any:
        """A variable's value now, or else the last that it had."""
        value = self.values.get(name)
        return self.departed.get(name) if value is None else value

    def handle_error(self, error: LispError) -> None:
        """Let the script's `*error*` tidy up, once, while its variables are still bound. The error stands."""
        handler, place = self.values.get(ERROR_HANDLER), self.form
        if handler is not None and not self.catching:
            self.catching += 1
            with suppress(InputError, Unreachable):
                self.call(handler, [str(error)])
            self.form = place


@special("quote", least=1, most=1)
def _quote(lisp: Interpreter, forms: Items) -> Any:
    return forms[0]


@special("function", least=1, most=1)
def _function(lisp: Interpreter, forms: Items) -> Any:
    return lisp.evaluate(forms[0]) if isinstance(forms[0], tuple) else forms[0]


@special("setq")
def _setq(lisp: Interpreter, forms: Items) -> Any:
    if len(forms) % 2:
        raise LispError("syntax error: setq needs a value for each name")
    value = None
    for index in range(0, len(forms), 2):
        name, expression = as_symbol(forms[index]), forms[index + 1]
        for constant, number in lisp.overrides.get(name, ()):
            if type(constant) is type(expression) and equal(constant, expression):
                expression = number
                lisp.overridden.setdefault(name, set()).add(brief(constant))
                break
        lisp.assign(name, value := lisp.evaluate(expression))
        if (
            value is None and expression is not None
        ):  # no mere tidying up: the earlier value is out of date
            lisp.departed[name] = None
    return value


@special("defun", least=2)
def _defun(lisp: Interpreter, forms: Items) -> Any:
    lisp.values[as_symbol(forms[0])] = lisp.function(forms[0].name, forms[1:])
    return forms[0]


@special("defun-q", least=2)
def _defun_q(lisp: Interpreter, forms: Items) -> Any:
    lisp.values[as_symbol(forms[0])] = forms[1:]
    return forms[0]


@special("lambda", least=1)
def _lambda(lisp: Interpreter, forms: Items) -> Any:
    return lisp.function("-lambda-", forms)


@special("progn")
def _progn(lisp: Interpreter, forms: Items) -> Any:
    return lisp.sequence(forms)


@special("if", least=2, most=3)
def _if(lisp: Interpreter, forms: Items) -> Any:
    if lisp.evaluate(forms[0]) is not None:
        return lisp.evaluate(forms[1])
    return lisp.evaluate(forms[2]) if len(forms) > 2 else None


@special("cond")
def _cond(lisp: Interpreter, forms: Items) -> Any:
    for clause in map(as_items, forms):
        if clause and (test := lisp.evaluate(clause[0])) is not None:
            return lisp.sequence(clause[1:]) if len(clause) > 1 else test
    return None


@special("and")
def _and(lisp: Interpreter, forms: Items) -> Any:
    for form in forms:
        if lisp.evaluate(form) is None:
            return None
    return T


@special("or")
def _or(lisp: Interpreter, forms: Items) -> Any:
    for form in forms:
        if lisp.evaluate(form) is not None:
            return T
    return None


def _turn(lisp: Interpreter, loop: Form, body: Items) -> Any:
    lisp.form = loop
    lisp.spend(1)
    return lisp.sequence(body)


@special("while", least=1)
def _while(lisp: Interpreter, forms: Items) -> Any:
    result, loop, body = None, lisp.form, forms[1:]
    while lisp.evaluate(forms[0]) is not None:
        result = _turn(lisp, loop, body)
    return result


@special("repeat", least=1)
def _repeat(lisp: Interpreter, forms: Items) -> Any:
    result, loop, body = None, lisp.form, forms[1:]
    for _ in range(as_integer(lisp.evaluate(forms[0]))):
        result = _turn(lisp, loop, body)
    return result


@special("foreach", least=2)
def _foreach(lisp: Interpreter, forms: Items) -> Any:
    result, loop, name = None, lisp.form, as_symbol(forms[0])
    items = as_items(lisp.evaluate(forms[1]))
    outer = lisp.values.get(name)
    try:
        for item in items:
            lisp.values[name] = item
            result = _turn(lisp, loop, forms[2:])
    finally:
        lisp.values[name] = outer
    return result
