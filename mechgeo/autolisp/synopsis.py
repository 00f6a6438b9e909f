"""What can be told of an AutoLISP script without running it.

That is its commands, the constants that serve as its parameters, the variables that serve as its
outputs, and what it needs that is not supported.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mechgeo.autolisp import reader
from mechgeo.autolisp.commands.command_line import is_command
from mechgeo.autolisp.functions import cal
from mechgeo.autolisp.host import COMPILED_SUFFIXES, find, find_script
from mechgeo.autolisp.interpreter import described, predefined
from mechgeo.autolisp.source_forms import (
    COMMAND_FUNCTIONS,
    computed_names,
    constant_value,
    entity_types,
    may_read,
    settings_of,
    shown_variables,
    started_commands,
)
from mechgeo.autolisp.values import LAMBDA, QUOTE, SLASH, Form, Items, Number, Symbol, symbol
from mechgeo.autolisp.variables import default
from mechgeo.errors import InputError
from mechgeo.readers.text import read_text

LOOPS = ("WHILE", "REPEAT", "FOREACH")

PRINTING = ("PRINT", "PRINC", "PRIN1", "PROMPT", "ALERT", "WRITE-LINE")

TAKING_FUNCTIONS = (
    "APPLY",
    "MAPCAR",
    "VL-CATCH-ALL-APPLY",
    "VL-SOME",
    "VL-EVERY",
    "VL-REMOVE-IF",
    "VL-REMOVE-IF-NOT",
)
"""The functions whose first argument is a function, which they call."""

ENTMAKE_TYPES = (
    "POINT",
    "LINE",
    "XLINE",
    "RAY",
    "CIRCLE",
    "ARC",
    "ELLIPSE",
    "TEXT",
    "LWPOLYLINE",
    "SPLINE",
    "POLYLINE",
    "VERTEX",
    "SEQEND",
    "LAYER",
    "LTYPE",
    "STYLE",
    "APPID",
)
"""The entities and the records that `entmake` can make."""

COUNTER_STARTS = (-1, 0, 1)
"""A variable that starts at one of these, and that a loop changes, is taken for a counter."""


@dataclass
class Scope:
    """What one function contains, or the top level of the files.

    Attributes:
        settings: Each variable that is set, with the expression that it is set to.
        mentions: The symbols that it uses, as the keys, in order.
        printed: The variables that it prints.
    """

    settings: list[tuple[Symbol, Any]] = field(default_factory=list)
    mentions: dict[Symbol, None] = field(default_factory=dict)
    printed: list[Symbol] = field(default_factory=list)


class Synopsis:
    """What the source of a script shows, with that of the neighbours that it loads by name.

    Args:
        script: The script's file.
        command: The command or the function that is to be run. None stands for every command.

    Attributes:
        files: The script, and the files that it loads.
        data_files: The files that it opens by name to read.
        spellings: The letter case in which each symbol is first written.
        commands: The script's own `c:` commands, in small letters.
    """

    def __init__(self, script: Path, command: str | None) -> None:
        self.script = script
        self.files: list[Path] = []
        self.data_files: list[Path] = []
        self.spellings: dict[Symbol, str] = {}
        self.commands: list[str] = []

        self._scopes: dict[Symbol | None, Scope] = {None: Scope()}  # None is the top level
        self._bound = set(predefined())  # every name that may have a value
        self._calls: list[tuple[Symbol, str]] = []  # each function that is called, and where
        self._lacks: list[tuple[str, str]] = []  # all else that is lacking, and where
        self._set_in_loops: set[Symbol] = set()
        self._read(script)

        commands = self.commands
        if command:
            commands = [command.lower().removeprefix("c:")]
        self._reached = self._reachable_scopes(commands)

    @cached_property
    def constants(self) -> dict[Symbol, list[tuple[Any, Number]]]:
        """Each variable that is set to a constant, with every such expression and its value."""
        found: dict[Symbol, list[tuple[Any, Number]]] = {}
        for name, form in self._settings():
            value = constant_value(form)
            if value is not None:
                found.setdefault(name, []).append((form, value))
        return found

    def default(self, name: Symbol) -> float | None:
        """Return a constant's value, if that is a dimension.

        Return None if it has several values, starts a counter, or is a placeholder: a zero that
        is later replaced without being used.
        """
        value, *others = {value for _, value in self.constants[name]}
        is_counter = value in COUNTER_STARTS and name in self._set_in_loops
        is_placeholder = value == 0 and self._is_replaced(name)
        if others or is_counter or is_placeholder:
            return None
        return float(value)

    def _is_replaced(self, name: Symbol) -> bool:
        """Tell whether a variable is ever worked out without the use of its earlier value."""
        for variable, form in self._settings():
            if variable is name and _is_computed(form) and not may_read(form, name):
                return True
        return False

    @property
    def variables(self) -> list[Symbol]:
        """The variables that are set to something other than a constant or nil, in order."""
        names = [name for name, form in self._settings() if _is_computed(form)]
        return list(dict.fromkeys(names))

    @property
    def printed(self) -> list[Symbol]:
        """Those of the `variables` that are printed, in order."""
        variables = set(self.variables)
        names = []
        for scope in self._reached:
            names += [name for name in scope.printed if name in variables]
        return list(dict.fromkeys(names))

    @property
    def unsupported(self) -> dict[str, str]:
        """What the files need that mechgeo lacks, and the place where each is first needed."""
        found: dict[str, str] = {}
        for name, place in self._calls:
            if name not in self._bound:
                found.setdefault(f"function {described(name)}", place)
        for what, place in self._lacks:
            found.setdefault(what, place)
        return found

    def _settings(self) -> Iterator[tuple[Symbol, Any]]:
        """Yield each variable that a run may set, with its expression."""
        for scope in self._reached:
            yield from scope.settings

    def _reachable_scopes(self, commands: list[str]) -> list[Scope]:
        """Return the top level, then some commands, and then the functions that they use."""
        names: list[Symbol | None] = [None]
        for command in commands:
            prefixed = symbol(f"c:{command}")
            names.append(prefixed if prefixed in self._scopes else symbol(command))

        reached = []
        for name in names:  # the list grows as more functions are found
            if name not in self._scopes:
                continue
            scope = self._scopes[name]
            reached.append(scope)
            for mentioned in scope.mentions:
                if mentioned in self._scopes and mentioned not in names:
                    names.append(mentioned)
        return reached

    def _read(self, path: Path) -> None:
        """Go through a file, unless that has been done."""
        if path.resolve() in [file.resolve() for file in self.files]:
            return
        self.files.append(path)

        forms = list(reader.read(read_text(path), str(path), self.spellings))
        if not forms and path == self.script:
            raise InputError(f"{path} has no AutoLISP in it")
        for form in forms:
            self._walk(form, self._scopes[None])

    def _walk(self, form: Any, scope: Scope) -> None:
        """Go through an expression and all within it, in the order in which they are written."""
        pending = [(form, scope)]
        while pending:
            form, scope = pending.pop()
            if isinstance(form, Symbol):
                scope.mentions[form] = None
            elif isinstance(form, Form):
                scope, inner = self._visit(form, scope)
                pending += [(part, scope) for part in reversed(inner)]

    def _visit(self, form: Form, scope: Scope) -> tuple[Scope, Items]:
        """Note one call. Return the scope of the expressions within it, and those expressions."""
        head = form[0]
        if not isinstance(head, Symbol):
            return scope, form

        self._calls.append((head, form.place))
        name = head.name
        arguments = form[1:]

        if head is QUOTE:
            return scope, _quoted_code(arguments)
        if name in ("DEFUN", "DEFUN-Q") and len(arguments) > 1 and isinstance(form[1], Symbol):
            self._bind(arguments[1])
            return self._define(form[1], form.file), arguments[2:]

        if name in LOOPS:
            self._set_in_loops.update(computed_names(form))
        if name in ("LAMBDA", "FOREACH") and arguments:
            self._bind(arguments[0])
            return scope, arguments[1:]

        if name == "COND":
            return scope, _clause_expressions(arguments)
        if name == "SETQ":
            for variable, expression in settings_of(form):
                if isinstance(variable, Symbol):
                    scope.settings.append((variable, expression))
                    self._bound.add(variable)
            return scope, arguments[1::2]

        if arguments:
            self._note_call(name, form, scope)
        return scope, form

    def _define(self, name: Symbol, file: str) -> Scope:
        """Note that a file defines a function, and return the function's new scope."""
        is_own_command = name.name.startswith("C:") and file == str(self.script)
        if is_own_command and name not in self._scopes:
            self.commands.append(name.name.removeprefix("C:").lower())

        self._bound.add(name)
        self._scopes[name] = Scope()
        return self._scopes[name]

    def _bind(self, names: Any) -> None:
        """Note a function's list of parameters and locals, or the one variable of a loop."""
        if not isinstance(names, tuple):
            names = (names,)
        for name in names:
            if isinstance(name, Symbol) and name is not SLASH:
                self._bound.add(name)

    def _note_call(self, name: str, form: Form, scope: Scope) -> None:
        """Note what a call with arguments prints, calls, reads, loads or lacks."""
        first = form[1]
        if name in PRINTING:
            scope.printed += shown_variables(first)
        elif name in COMMAND_FUNCTIONS:
            for command in started_commands(form):
                if not is_command(command):
                    self._lack(f"command {command}", form)
        elif name in TAKING_FUNCTIONS:
            if _is_quoted_name(first):
                self._calls.append((first[-1], form.place))
        elif name in ("ENTMAKE", "ENTMAKEX"):
            for kind in entity_types(first):
                if kind not in ENTMAKE_TYPES:
                    self._lack(f"entity {kind}", form)
        elif isinstance(first, str):
            self._note_call_with_text(name, first, form, scope)

    def _note_call_with_text(self, name: str, text: str, form: Form, scope: Scope) -> None:
        """Note a call whose first argument is written out as a string."""
        if name == "SETVAR":
            if default(text.upper()) is None:
                self._lack(f"system variable {text.upper()}", form)
        elif name in ("CAL", "C:CAL"):
            self._note_calculation(text, form, scope)
        elif name == "OPEN" and len(form) > 2 and form[2] in ("r", "R"):
            with suppress(InputError):  # a run says what is wrong, if it gets there
                path = find(self.script.parent, text)
                if path:
                    self.data_files.append(path)
        elif name == "LOAD":
            self._note_load(text, form)

    def _note_load(self, name: str, form: Form) -> None:
        """Go through a file that is loaded, or note that it is lacking."""
        has_fallback = len(form) > 2
        try:
            path = find_script(self.script.parent, name)
            if path and path.suffix.lower() not in COMPILED_SUFFIXES:
                self._read(path)
            elif path or not has_fallback:
                self._lack(f"file {name}", form)
        except InputError:  # a run says what is wrong with it, if it gets there
            self._lack(f"file {name}", form)

    def _note_calculation(self, text: str, form: Form, scope: Scope) -> None:
        """Note the variable that a CAL expression sets, and the functions that it lacks."""
        try:
            target, formula = cal.parse(text)
        except InputError:
            self._lack(f"CAL expression {text}", form)
            return

        if target:
            self.spellings.setdefault(symbol(target), target)
            scope.settings.append((symbol(target), text))
        for function in cal.lacking_functions(formula.tree):
            self._lack(f"CAL function {function}", form)

    def _lack(self, what: str, form: Form) -> None:
        """Note that a call needs something that is not supported."""
        self._lacks.append((what, form.place))


def _is_computed(form: Any) -> bool:
    """Tell whether an expression is neither nil nor a constant."""
    return form is not None and constant_value(form) is None


def _quoted_code(arguments: Items) -> Items:
    """Return the arguments of `quote` if they may be a function, or none if they are data."""
    if not arguments:
        return ()

    quoted = arguments[0]
    is_lambda = isinstance(quoted, Form) and quoted[0] is LAMBDA
    if isinstance(quoted, Symbol) or is_lambda:
        return arguments
    return ()


def _clause_expressions(clauses: Items) -> Items:
    """Return the expressions in the clauses of a `cond`. A clause itself is no call."""
    expressions: list[Any] = []
    for clause in clauses:
        if isinstance(clause, tuple):
            expressions += clause
    return tuple(expressions)


def _is_quoted_name(form: Any) -> bool:
    """Tell whether an expression is `'name` or `(function name)`."""
    if not isinstance(form, Form):
        return False
    return str(form[0]) in ("QUOTE", "FUNCTION") and isinstance(form[-1], Symbol)
