"""What can be told of a script without running it: its commands, constants and variables, and what it needs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from mechgeo.autolisp import reader
from mechgeo.autolisp.commands.machine import command_name, known
from mechgeo.autolisp.functions import cal
from mechgeo.autolisp.host import find, find_script
from mechgeo.autolisp.interpreter import Interpreter, described, predefined
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.values import (
    LAMBDA,
    QUOTE,
    SLASH,
    Form,
    Number,
    Symbol,
    car,
    cdr,
    is_number,
    symbol,
)
from mechgeo.autolisp.variables import default
from mechgeo.errors import InputError
from mechgeo.readers.text import read_text

PI = symbol("pi")
ARITHMETIC = ("+", "-", "*", "/", "SQRT")
PRINTING = ("PRINT", "PRINC", "PRIN1", "PROMPT", "ALERT", "WRITE-LINE")
FORMATTING = ("STRCAT", "RTOS", "ANGTOS", "ITOA", "LIST", "VL-PRINC-TO-STRING")
TAKING_FUNCTIONS = (
    "APPLY",
    "MAPCAR",
    "VL-CATCH-ALL-APPLY",
    "VL-SOME",
    "VL-EVERY",
    "VL-REMOVE-IF",
    "VL-REMOVE-IF-NOT",
)
OTHER_COMMANDS = """
    3DFACE 3DMESH 3DMOVE 3DORBIT 3DROTATE ALIGN ARRAYPATH ARRAYPOLAR ARRAYRECT ATTDEF ATTEDIT BHATCH BLOCK BOUNDARY
    BPOLY DIM DIM1 DIMALIGNED DIMANGULAR DIMCONTINUE DIMDIAMETER DIMLINEAR DIMORDINATE DIMRADIUS DIVIDE DRAWORDER
    DVIEW DXFIN DXFOUT EDGESURF EXPORT FILLETEDGE GROUP HATCH HELIX INSERT INTERFERE JOIN LEADER LENGTHEN LIST LOFT
    MASSPROP MATCHPROP MEASURE MINSERT MLEADER MLINE MTEXT MVIEW PFACE PLOT PRESSPULL PYRAMID QLEADER QSAVE RENDER
    REVSURF RULESURF SAVEAS SCRIPT SHELL SOLID SOLIDEDIT STRETCH SWEEP TABSURF THICKEN TRACE VPORTS WBLOCK
""".split()  # noqa: SIM905
"""Common commands that are not supported, which can be told from an answer even in the middle of a call."""
ANSWERS = """
    Add ALL Angle Axis Back Begin Both Bottom Center Circumscribed Close Crossing Cube Diameter Direction End Exit
    Extents Fence Freeze From Front Halfwidth Inscribed Join Justify Last Left Length Ltype Make Middle Multiple New
    None Object Off Open Origin Path Polar Previous Radius Rectangular Reference Remove Right Second Set Taper Thaw Top
    Width Window World Xaxis Yaxis Yes Zaxis 2points 3points Endpoint Midpoint Intersection Nearest
"""
"""The words with which a call may well go on with the command that is under way."""

MADE = (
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
)
MADE_TOO = ("VERTEX", "SEQEND", "LAYER", "LTYPE", "STYLE", "APPID")


@dataclass
class Body:
    """What one function, or the top level of the files, contains."""

    settings: list[tuple[Symbol, Any]] = field(default_factory=list)
    mentions: dict[Symbol, None] = field(default_factory=dict)
    printed: list[Symbol] = field(default_factory=list)


class Synopsis:
    """The script and the neighbours that it loads by name."""

    def __init__(self, script: Path, command: str | None) -> None:
        self.script, self.files = script, list[Path]()
        self.data_files: list[Path] = []
        """Those that it opens by name to read."""
        self.spellings: dict[Symbol, str] = {}
        self.commands: list[str] = []
        self._bodies: dict[Symbol | None, Body] = {None: Body()}
        self._bound = set(predefined())
        self._calls: list[tuple[Symbol, str]] = []
        self._set_in_loops: set[Symbol] = set()
        self._lacks: list[tuple[str, str]] = []
        self._read(script)
        self._reached = self._reach(
            [command.lower().removeprefix("c:")] if command else self.commands
        )

    def _read(self, path: Path) -> None:
        if path.resolve() not in (each.resolve() for each in self.files):
            self.files.append(path)
            forms = list(reader.read(read_text(path), str(path), self.spellings))
            if not forms and path == self.script:
                raise InputError(f"{path} has no AutoLISP in it")
            for form in forms:
                self._walk(form, self._bodies[None])

    def _reach(self, commands: list[str]) -> list[Body]:
        """The top level, then the commands, then the functions that they use."""
        names: list[Symbol | None] = [None]
        for command in commands:
            names.append(
                symbol(f"c:{command}" if symbol(f"c:{command}") in self._bodies else command)
            )
        for name in names:
            mentioned = self._bodies[name].mentions if name in self._bodies else ()
            names += [each for each in mentioned if each in self._bodies and each not in names]
        return [self._bodies[name] for name in names if name in self._bodies]

    @cached_property
    def constants(self) -> dict[Symbol, list[tuple[Any, Number]]]:
        """Each variable that is set to a constant, with every such expression and its value."""
        found: dict[Symbol, list[tuple[Any, Number]]] = {}
        for name, form in (setting for body in self._reached for setting in body.settings):
            if (value := _constant(form)) is not None:
                found.setdefault(name, []).append((form, value))
        return found

    def default(self, name: Symbol) -> float | None:
        """A constant's value, if it is a dimension: not one of several, a counter's start or a placeholder."""
        value, *others = {value for _, value in self.constants[name]}
        forms = (
            form
            for body in self._reached
            for each, form in body.settings
            if each is name and form is not None
        )
        placeholder = value == 0 and any(
            _constant(form) is None and not _uses(form, name) for form in forms
        )
        counter = value in (-1, 0, 1) and name in self._set_in_loops
        return None if others or placeholder or counter else float(value)

    @property
    def variables(self) -> list[Symbol]:
        """Those that are set to something other than a constant."""
        settings = (setting for body in self._reached for setting in body.settings)
        return list(
            dict.fromkeys(
                name for name, form in settings if form is not None and _constant(form) is None
            )
        )

    @property
    def printed(self) -> list[Symbol]:
        variables = set(self.variables)
        return list(
            dict.fromkeys(
                name for body in self._reached for name in body.printed if name in variables
            )
        )

    @property
    def lacks(self) -> dict[str, str]:
        """What the files need that mechgeo lacks, and where each is first needed."""
        functions = [
            (f"function {described(name)}", place)
            for name, place in self._calls
            if name not in self._bound
        ]
        found: dict[str, str] = {}
        for what, place in functions + self._lacks:
            found.setdefault(what, place)
        return found

    def _walk(self, form: Any, body: Body) -> None:
        pending = [(form, body)]
        while pending:
            form, body = pending.pop()
            if isinstance(form, Symbol):
                body.mentions[form] = None
            elif isinstance(form, Form):
                body, inner = self._visit(form, body)
                pending += [(each, body) for each in reversed(inner)]

    def _visit(self, form: Form, body: Body) -> tuple[Body, tuple[Any, ...]]:
        """Note one call, and give the expressions within it."""
        if not isinstance(head := form[0], Symbol):
            return body, form
        name, rest = head.name, form[1:]
        self._calls.append((head, form.place))
        if head is QUOTE:
            data = rest[0] if rest else None
            return body, rest if isinstance(data, Symbol) or (
                isinstance(data, Form) and data[0] is LAMBDA
            ) else ()
        if name in ("DEFUN", "DEFUN-Q") and len(rest) > 1 and isinstance(rest[0], Symbol):
            self._bound.add(rest[0])
            if (
                rest[0].name.startswith("C:")
                and form.file == str(self.script)
                and rest[0] not in self._bodies
            ):
                self.commands.append(rest[0].name[2:].lower())
            body = self._bodies[rest[0]] = Body()
            name, rest = "LAMBDA", rest[1:]
        if name in ("WHILE", "REPEAT", "FOREACH"):
            self._set_in_loops.update(_changed(form))
        if name in ("LAMBDA", "FOREACH") and rest:
            names = rest[0] if isinstance(rest[0], tuple) else rest[:1]
            self._bound.update(
                each for each in names if isinstance(each, Symbol) and each is not SLASH
            )
            return body, rest[1:]
        if name == "COND":
            return body, tuple(
                each for clause in rest if isinstance(clause, tuple) for each in clause
            )
        if name == "SETQ":
            settings = [
                pair
                for pair in zip(rest[::2], rest[1::2], strict=False)
                if isinstance(pair[0], Symbol)
            ]
            body.settings += settings
            self._bound.update(variable for variable, _ in settings)
            return body, rest[1::2]
        if name in PRINTING:
            body.printed += _shown(rest[:1])
        elif rest:
            self._check(name, form, body)
        return body, form

    def _check(self, name: str, form: Form, body: Body) -> None:
        first, lacks = form[1], []
        if name in ("COMMAND", "COMMAND-S", "VL-CMDF"):
            names = [command_name(each) for before, each in pairwise(form) if _starts(before, each)]
            lacks = [f"command {each}" for each in names if not known(each)]
        elif name in TAKING_FUNCTIONS and isinstance(first, Form) and isinstance(first[-1], Symbol):
            self._calls += [(first[-1], form.place)] * (str(first[0]) in ("QUOTE", "FUNCTION"))
        elif name in ("ENTMAKE", "ENTMAKEX"):
            lacks = [
                f"entity {kind}" for kind in _entity_types(first) if kind not in MADE + MADE_TOO
            ]
        elif not isinstance(first, str):
            return
        elif name == "SETVAR" and default(first.upper()) is None:
            lacks = [f"system variable {first.upper()}"]
        elif name in ("CAL", "C:CAL"):
            lacks = self._calculation(first, body)
        elif name == "OPEN" and form[2:3] in (("r",), ("R",)):
            with suppress(InputError):  # a run says what is wrong, if it gets there
                self.data_files += filter(None, [find(self.script.parent, first)])
        elif name == "LOAD":
            try:
                path = find_script(self.script.parent, first)
                if path and path.suffix.lower() not in (".fas", ".vlx"):
                    self._read(path)
                elif path or len(form) == 2:
                    lacks = [f"file {first}"]
            except InputError:  # a run says what is wrong with it, if it gets there
                lacks = [f"file {first}"]
        self._lacks += [(what, form.place) for what in lacks]

    def _calculation(self, text: str, body: Body) -> list[str]:
        try:
            target, formula = cal.parsed(text)
        except InputError:
            return [f"CAL expression {text}"]
        if target:
            self.spellings.setdefault(symbol(target), target)
            body.settings.append((symbol(target), text))
        return [f"CAL function {name}" for name in cal.lacking_functions(formula.tree)]


def _starts(before: Any, token: Any) -> bool:
    """Whether an argument of `command` is to be taken for the name of a command."""
    if (
        not isinstance(token, str)
        or not command_name(token).isalnum()
        or not any(map(str.isalpha, token))
    ):
        return False
    first = isinstance(before, Symbol) and before.name in ("COMMAND", "COMMAND-S", "VL-CMDF")
    name = command_name(token)
    if len(name) < 3:  # an option's abbreviation, or a point filter such as .XY
        return False
    if "." in token[:2] or (
        first and name[-1].isalpha() and name[0].isalpha() and not keyword(name, ANSWERS)
    ):
        return True
    return name in OTHER_COMMANDS and (first or before == "" or token[0] in "_-")


def _uses(form: Any, name: Symbol) -> bool:
    """Whether an expression may read a variable. A string is taken for a CAL expression."""
    if isinstance(form, tuple):
        return any(_uses(each, name) for each in form)
    return form is name or (isinstance(form, str) and name.name in form.upper())


def _changed(form: Any) -> Iterator[Any]:
    """The names that any `setq` within an expression sets to something other than a constant."""
    if isinstance(form, tuple):
        if form[0] is symbol("setq"):
            yield from (
                name
                for name, value in zip(form[1::2], form[2::2], strict=False)
                if _constant(value) is None
            )
        for each in form:
            yield from _changed(each)


def _entity_types(form: Any) -> Iterator[str]:
    """The values that an expression writes out for group code 0."""
    if isinstance(form, tuple) and len(form) == 3 and form[0] is symbol("cons") and form[1] == 0:
        yield from [form[2].upper()] if isinstance(form[2], str) else ()
    elif isinstance(form, tuple):
        for each in form:
            yield from _entity_types(each)
    elif hasattr(form, "tail") and car(form) == 0 and isinstance(cdr(form), str):
        yield cdr(form).upper()


def _shown(forms: tuple[Any, ...]) -> Iterator[Symbol]:
    for form in forms:
        if isinstance(form, Symbol):
            yield form
        elif isinstance(form, tuple) and str(form[0]) in FORMATTING:
            yield from _shown(form[1:] if str(form[0]) in ("STRCAT", "LIST") else form[1:2])


def _is_arithmetic(form: Any) -> bool:
    if isinstance(form, tuple):
        return (
            isinstance(form[0], Symbol)
            and form[0].name in ARITHMETIC
            and all(map(_is_arithmetic, form[1:]))
        )
    return is_number(form) or form is PI


def _constant(form: Any) -> Number | None:
    """The value of a number, or of arithmetic on numbers and pi."""
    if not _is_arithmetic(form):
        return None
    try:
        value: Number = form if is_number(form) else Interpreter("").evaluate(form)
    except InputError:
        return None
    return value if abs(value) < float("inf") else None
