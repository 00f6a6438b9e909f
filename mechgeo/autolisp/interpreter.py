"""Evaluate AutoLISP expressions, within limits on steps, depth and length.

AutoLISP has dynamic scope: there is one table of variables, and a function's own variables hide
those of the same name until it returns.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from mechgeo.autolisp.library import BUILTINS, Builtin, as_items, as_symbol
from mechgeo.autolisp.values import (
    INTEGER_LIMIT,
    LAMBDA,
    LEAST_INTEGER,
    QUOTE,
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
    symbol,
)
from mechgeo.errors import InputError, Unreachable
from mechgeo.limits import LISP_DEPTH, LISP_LENGTH, LISP_STEPS

UNSUPPORTED_FAMILIES = {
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
"""The families of AutoCAD's functions that mechgeo lacks, and how their names begin."""

ERROR_HANDLER = symbol("*error*")

NUMBERS = (int, float)

SHORTCUTS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
"""Most calls in a loop are these on two numbers. Doing them directly halves their cost."""

FREE_LENGTH = 100
"""A list or a string no longer than this counts nothing against the limit on steps."""

ITEMS_PER_STEP = 400
"""Building this many items of a list counts as one step."""

CHARACTERS_PER_STEP = 4000
"""Building this many characters of a string counts as one step."""


def described(name: Symbol) -> str:
    """Return the name of an unsupported function for a message, with its family if it has one."""
    for family, prefixes in UNSUPPORTED_FAMILIES.items():
        if name.name.startswith(prefixes):
            return f"{name.name.lower()} ({family})"
    return name.name.lower()


@dataclass(eq=False)
class Function(Opaque):
    """A function that a script defines.

    Attributes:
        name: Its name in messages.
        parameters: The symbols that take its arguments.
        variables: The parameters and the local variables.
        body: The expressions that it evaluates.
        file: The file that defines it.
        called: Whether it has been called yet.
    """

    lisp_type = "USUBR"
    name: str
    parameters: Items
    variables: Items
    body: Items
    file: str
    called: bool = False

    def __str__(self) -> str:
        return f"#<USUBR {self.name}>"


SpecialBody = Callable[[Any, Items], Any]
"""It takes the interpreter and the arguments of a special form, which are not yet evaluated."""


@dataclass(eq=False)
class Special(Opaque):
    """A special form, such as `if` or `setq`, which evaluates its own arguments.

    Attributes:
        name: Its name in AutoLISP.
        body: The Python function that carries it out.
        least: The fewest arguments that it takes.
        most: The most arguments that it takes, which may be infinite.
    """

    lisp_type = "SUBR"
    name: str
    body: SpecialBody
    least: int
    most: float

    def __str__(self) -> str:
        return f"#<SUBR {self.name.upper()}>"


SPECIALS: dict[Symbol, Special] = {}
"""The special forms. Importing `mechgeo.autolisp.functions` fills the table."""


def special(name: str, least: int = 0, most: float = math.inf) -> Callable[[SpecialBody], Any]:
    """Return a decorator that enters a special form, with from `least` to `most` arguments."""

    def register(body: SpecialBody) -> Any:
        SPECIALS[symbol(name)] = Special(name, body, least, most)
        return body

    return register


def predefined() -> dict[Symbol, Any]:
    """Return the functions and the constants with which every script starts."""
    return {
        **BUILTINS,
        **SPECIALS,
        T: T,
        symbol("pi"): math.pi,
        symbol("pause"): "\\",
    }


class Interpreter:
    """The variables of a running script, and the rules by which its expressions are evaluated.

    Attributes:
        values: The value that each symbol has now.
        overrides: For each constant that the user has given, every expression that sets it, and
            the number to take instead.
        overridden: For each such constant, the expressions that have been replaced so far.
        last_values: The last value of each variable that has gone out of scope or was cleared. It
            is None if the variable was worked out as nil.
        form: The call that is under way, whose place messages give.
        catching: How many calls are under way that catch errors.
    """

    def __init__(self, file: str) -> None:
        self.values = predefined()
        self.overrides: dict[Symbol, list[tuple[Any, Number]]] = {}
        self.overridden: dict[Symbol, set[str]] = {}
        self.last_values: dict[Symbol, Any] = {}
        self.form = Form()
        self.form.file = file
        self.form.line = 1
        self.catching = 0
        self._steps = 0
        self._depth = 0

    def count_steps(self, steps: int) -> None:
        """Count work against the limit on steps. One step is about the cost of one call."""
        self._steps += steps
        if self._steps > LISP_STEPS:
            raise InputError(
                f"the script was stopped at the limit of {LISP_STEPS:,} steps; "
                "is this loop endless?"
            )

    def evaluate(self, form: Any) -> Any:
        """Return the value of an expression.

        A script spends most of its time here. So the stages are not methods of their own, and
        types are compared with `is`, which is quicker than `isinstance`.
        """
        kind = type(form)
        if kind is Symbol:
            return self.values.get(form)
        if kind is Form:
            self.form = form
        elif kind is Dotted:
            raise LispError(f"bad list: {brief(form)}")
        elif kind is not tuple:
            return form

        # A list is a call, and its first item gives the function.
        self._steps += 1
        place = self.form
        head = form[0]
        if type(head) is Symbol:
            function = self.values.get(head)
        else:
            function = self.evaluate(head)

        if type(function) is Special:
            operands = form[1:]
            if not function.least <= len(operands) <= function.most:
                amount = "few" if len(operands) < function.least else "many"
                raise LispError(f"syntax error: too {amount} arguments")
            return function.body(self, operands)
        if type(function) is not Builtin and type(function) is not Function:
            function = self._resolve(head if type(head) is Symbol else function)

        arguments = []
        for operand in form[1:]:
            if type(operand) is Symbol:
                arguments.append(self.values.get(operand))
            else:
                arguments.append(self.evaluate(operand))
        self.form = place

        # Two numbers need no checks. An integer that overflows is left to the built-in function.
        if len(arguments) == 2 and type(function) is Builtin and function.name in SHORTCUTS:
            a, b = arguments
            if type(a) in NUMBERS and type(b) in NUMBERS:
                result = SHORTCUTS[function.name](a, b)
                if type(result) is bool:
                    return T if result else None
                if type(result) is float or LEAST_INTEGER <= result < INTEGER_LIMIT:
                    return result

        return self.call(function, arguments)

    def sequence(self, forms: Sequence[Any]) -> Any:
        """Evaluate expressions in turn, and return the value of the last."""
        result = None
        for form in forms:
            result = self.evaluate(form)
        return result

    def call(self, function: Any, arguments: list[Any]) -> Any:
        """Call a function, or the one that a symbol or a list stands for, with some values."""
        if type(function) is Builtin:
            result = function.call(self, arguments)
            if (type(result) is tuple or type(result) is str) and len(result) > FREE_LENGTH:
                self._count_length(result)
            return result

        if type(function) is Function:
            return self._call_defined(function, arguments)

        if type(function) is Special:
            # The arguments are values already, so they must not be evaluated again.
            quoted = [(SPECIALS[QUOTE], argument) for argument in arguments]
            return self.evaluate((function, *quoted))

        return self.call(self._resolve(function), arguments)

    def _count_length(self, result: Items | str) -> None:
        """Count a long list or string against the limits on length and on steps."""
        length = len(result)
        if length > LISP_LENGTH:
            raise InputError(
                f"a list or a string has grown past the limit of {LISP_LENGTH:,} items"
            )
        if type(result) is tuple:
            self.count_steps(length // ITEMS_PER_STEP)
        else:
            self.count_steps(length // CHARACTERS_PER_STEP)

    def _resolve(self, value: Any) -> Builtin | Function | Special:
        """Return the function that a symbol names or a list defines."""
        found = value
        if isinstance(value, Symbol):
            found = self.values.get(value)
        if isinstance(found, Builtin | Function | Special):
            return found

        if isinstance(found, tuple) and len(found) > 1:
            if found[0] is LAMBDA:
                return self.function("-lambda-", found[1:])
            if isinstance(found[0], tuple | None):  # parameters and a body, as `defun-q` stores
                return self.function("-lambda-", found)

        if isinstance(value, Symbol) and value in BUILTINS:
            raise LispError(f"no function definition: {value}; a variable of that name hides it")
        if isinstance(value, Symbol) and found is None:
            # Not a LispError: AutoCAD may well have the function, so a script must not catch
            # this and carry on without it.
            raise InputError(
                f"the function {described(value)} is not supported, "
                "and the script does not define it"
            )
        raise LispError(f"bad function: {brief(found)}")

    def function(self, name: str, definition: Items) -> Function:
        """Make a function from `((parameter ... / local ...) expression ...)`."""
        names = tuple(map(as_symbol, as_items(definition[0])))
        parameters = names
        if SLASH in names:
            parameters = names[: names.index(SLASH)]

        variables = dict.fromkeys(names)  # in order, and each once
        variables.pop(SLASH, None)
        return Function(name, parameters, tuple(variables), definition[1:], self.form.file)

    def _call_defined(self, function: Function, arguments: list[Any]) -> Any:
        """Call a function of the script. Its variables hide the outer ones until it returns."""
        parameters = function.parameters
        if len(arguments) != len(parameters):
            amount = "few" if len(arguments) < len(parameters) else "many"
            raise LispError(f"too {amount} arguments to {function.name}")

        self._descend()
        function.called = True
        values = self.values
        hidden = [(name, values.pop(name, None)) for name in function.variables]
        values.update(zip(parameters, arguments, strict=True))

        try:
            return self.sequence(function.body)
        except LispError as error:
            self.handle_error(error)
            raise
        finally:
            self._depth -= 1
            for name, value in hidden:
                self.assign(name, None)  # keeps its last value, which may be an output
                values[name] = value

    def _descend(self) -> None:
        """Count one more level of calls against the limit on depth."""
        if self._depth >= LISP_DEPTH:
            raise InputError(
                f"calls are nested past the limit of {LISP_DEPTH:,}; is the recursion endless?"
            )
        self.count_steps(1)
        self._depth += 1

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count one more level while in the block. `eval` and `load` recurse with no call."""
        self._descend()
        try:
            yield
        finally:
            self._depth -= 1

    def assign(self, name: Symbol, value: Any) -> None:
        """Set a variable. If that clears it, its last value is kept in `last_values`."""
        if value is None:
            last = self.values.get(name)
            if last is not None:
                self.last_values[name] = last
        self.values[name] = value

    def last_value(self, name: Symbol) -> Any:
        """Return a variable's value now, or if that is nil the last that it had."""
        value = self.values.get(name)
        if value is None:
            return self.last_values.get(name)
        return value

    def handle_error(self, error: LispError) -> None:
        """Let the script's `*error*` function tidy up, while its variables are still bound.

        It is called only once in a run, and the error stands whatever it does.
        """
        handler = self.values.get(ERROR_HANDLER)
        if handler is None or self.catching:
            return

        place = self.form
        self.catching += 1  # never undone, so that the outer calls do not run the handler again
        with suppress(InputError, Unreachable):
            self.call(handler, [str(error)])
        self.form = place
