"""Questions about one expression of an AutoLISP script, answered without running the script."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from mechgeo.autolisp.commands.command_line import command_name
from mechgeo.autolisp.interpreter import Interpreter
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.values import Dotted, Items, Number, Symbol, car, cdr, is_number, symbol
from mechgeo.errors import InputError

PI = symbol("pi")
SETQ = symbol("setq")
CONS = symbol("cons")

ARITHMETIC = ("+", "-", "*", "/", "SQRT")
"""The functions that a constant may be worked out with."""

JOINING = ("STRCAT", "LIST")
"""The functions whose result, when printed, shows all their arguments."""

FORMATTING = ("RTOS", "ANGTOS", "ITOA", "VL-PRINC-TO-STRING")
"""The functions whose result shows their first argument."""

COMMAND_FUNCTIONS = ("COMMAND", "COMMAND-S", "VL-CMDF")
"""The functions that enter their arguments at the command line."""

SHORTEST_COMMAND = 3
"""A shorter word is taken for an option's abbreviation, or a point filter such as .XY."""

OTHER_COMMANDS = """
    3DFACE 3DMESH 3DMOVE 3DORBIT 3DROTATE ALIGN ARRAYPATH ARRAYPOLAR ARRAYRECT ATTDEF ATTEDIT BHATCH
    BLOCK BOUNDARY BPOLY DIM DIM1 DIMALIGNED DIMANGULAR DIMCONTINUE DIMDIAMETER DIMLINEAR
    DIMORDINATE DIMRADIUS DIVIDE DRAWORDER DVIEW DXFIN DXFOUT EDGESURF EXPORT FILLETEDGE GROUP HATCH
    HELIX INSERT INTERFERE JOIN LEADER LENGTHEN LIST LOFT MASSPROP MATCHPROP MEASURE MINSERT MLEADER
    MLINE MTEXT MVIEW PFACE PLOT PRESSPULL PYRAMID QLEADER QSAVE RENDER REVSURF RULESURF SAVEAS
    SCRIPT SHELL SOLID SOLIDEDIT STRETCH SWEEP TABSURF THICKEN TRACE VPORTS WBLOCK
""".split()  # noqa: SIM905
"""Common commands that are not supported. They are told from an answer even in mid-call."""

ANSWERS = """
    Add ALL Angle Axis Back Begin Both Bottom Center Circumscribed Close Crossing Cube Diameter
    Direction End Exit Extents Fence Freeze From Front Halfwidth Inscribed Join Justify Last Left
    Length Ltype Make Middle Multiple New None Object Off Open Origin Path Polar Previous Radius
    Rectangular Reference Remove Right Second Set Taper Thaw Top Width Window World Xaxis Yaxis Yes
    Zaxis 2points 3points Endpoint Midpoint Intersection Nearest
"""
"""The words with which a call may well go on with the command that is under way."""


def constant_value(form: Any) -> Number | None:
    """Return the finite value of a number, or of arithmetic on numbers and pi. Otherwise None."""
    if not _is_arithmetic(form):
        return None

    value: Number = form
    if not is_number(form):
        try:
            value = Interpreter("").evaluate(form)
        except InputError:
            return None
    return value if abs(value) < math.inf else None


def _is_arithmetic(form: Any) -> bool:
    """Tell whether an expression has only numbers, pi and the `ARITHMETIC` functions."""
    if not isinstance(form, tuple):
        return is_number(form) or form is PI

    head, *arguments = form
    if not isinstance(head, Symbol) or head.name not in ARITHMETIC:
        return False
    return all(map(_is_arithmetic, arguments))


def may_read(form: Any, name: Symbol) -> bool:
    """Tell whether an expression may read a variable. A string is taken for a CAL expression."""
    if isinstance(form, tuple):
        return any(may_read(part, name) for part in form)
    if isinstance(form, str):
        return name.name in form.upper()
    return form is name


def settings_of(setq: Items) -> list[tuple[Any, Any]]:
    """Return each name in a call of `setq`, with the expression that it is set to."""
    return list(zip(setq[1::2], setq[2::2], strict=False))


def computed_names(form: Any) -> Iterator[Any]:
    """Yield each name that a `setq` within an expression sets to other than a constant."""
    if not isinstance(form, tuple):
        return

    if form[0] is SETQ:
        for name, expression in settings_of(form):
            if constant_value(expression) is None:
                yield name
    for part in form:
        yield from computed_names(part)


def shown_variables(form: Any) -> Iterator[Symbol]:
    """Yield each variable whose value is shown when an expression is printed."""
    if isinstance(form, Symbol):
        yield form
    if not isinstance(form, tuple):
        return

    function = str(form[0])
    if function in JOINING:
        for argument in form[1:]:
            yield from shown_variables(argument)
    elif function in FORMATTING and len(form) > 1:
        yield from shown_variables(form[1])


def entity_types(form: Any) -> Iterator[str]:
    """Yield each type of entity that an expression has as `(0 . "TYPE")` or `(cons 0 "TYPE")`."""
    if isinstance(form, Dotted):
        if car(form) == 0 and isinstance(cdr(form), str):
            yield cdr(form).upper()
    elif not isinstance(form, tuple):
        return
    elif len(form) == 3 and form[0] is CONS and form[1] == 0:
        if isinstance(form[2], str):
            yield form[2].upper()
    else:
        for part in form:
            yield from entity_types(part)


def started_commands(call: Items) -> Iterator[str]:
    """Yield the name of each command that a call of `command` seems to start."""
    for before, token in pairwise(call):
        if _starts_command(before, token):
            yield command_name(token)


def _starts_command(before: Any, token: Any) -> bool:
    """Tell whether an argument of `command` is to be taken for a command, and not an answer."""
    if not isinstance(token, str):
        return False
    name = command_name(token)
    has_letter = any(character.isalpha() for character in token)
    if not name.isalnum() or not has_letter or len(name) < SHORTEST_COMMAND:
        return False

    # Only a command is written .LINE or _.LINE.
    if "." in token[:2]:
        return True

    is_first = isinstance(before, Symbol) and before.name in COMMAND_FUNCTIONS
    is_word = name[0].isalpha() and name[-1].isalpha()
    if is_first and is_word and not keyword(name, ANSWERS):
        return True

    if name not in OTHER_COMMANDS:
        return False
    return is_first or before == "" or token.startswith(("_", "-"))
