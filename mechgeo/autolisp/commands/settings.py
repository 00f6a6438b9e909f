"""The commands for layers, colours, linetypes, units and system variables, and the calculator."""

from __future__ import annotations

import math
from typing import Any

from mechgeo.autolisp import units
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import ENTER, Ask, Dialogue
from mechgeo.autolisp.database import COLOUR, FLAGS, FROZEN, LAYER, LINETYPE, LOCKED, Properties
from mechgeo.autolisp.functions.cal import calculate
from mechgeo.autolisp.values import Unsupported, brief
from mechgeo.autolisp.variables import colour_number, default
from mechgeo.autolisp.wildcards import matches
from mechgeo.errors import InputError

LAYER_OPTIONS = (
    "? Make Set New ON OFF Color Ltype LWeight Plot Freeze Thaw LOck Unlock "
    "!Rename !stAte !TRansparency"
)

LAST_DECIMAL_FORMAT = 3
"""The values of LUNITS above this show lengths as fractions."""

SWITCHES = {"ON": 1, "OFF": 0}
"""The words that may be entered for a system variable that is a number."""


def ask_colour(ask: Ask) -> Dialogue[int]:
    """Ask for a colour by its name or number, and return its number."""
    name = yield from ask.text("Enter color", "BYLAYER")
    number = colour_number(name)
    if number is None:
        raise Unsupported(f"the colour {name!r}")
    return number


def require_layer(ask: Ask, name: str) -> None:
    """Raise `InputError` unless there is a layer of this name."""
    if name.upper() not in ask.db.tables["LAYER"]:
        raise InputError(f"there is no layer {name!r}")


@command("LAYER")
def _layer(ask: Ask) -> Dialogue[None]:
    db = ask.db
    while action := (yield from ask.keyword("Enter an option", LAYER_OPTIONS, None)):
        value: Any = None
        if action == "color":
            value = yield from ask_colour(ask)
        elif action in ("ltype", "lweight", "plot"):
            value = yield from ask.text(f"Enter {action}", "Continuous")
        names = yield from ask.text("Enter layer names", db.current[LAYER])

        if action == "new":
            for name in names.split(","):
                db.record("LAYER", name.strip())
        elif action == "make":
            db.record("LAYER", names.strip())
        if action in ("make", "set"):
            require_layer(ask, names)
            ask.variables.write("CLAYER", names)
        yield from _change_layers(ask, names, action, value)


def _change_layers(ask: Ask, pattern: str, action: str, value: Any) -> Dialogue[None]:
    """Apply an option of LAYER to each layer whose name matches a pattern with wildcards."""
    for name, record in ask.db.tables["LAYER"].items():
        if not matches(name, pattern.upper()):
            continue
        is_current = name == ask.db.current[LAYER].upper()
        if is_current and action == "freeze":  # the current layer cannot be frozen
            continue
        if is_current and action == "off":
            confirmed = yield from ask.yes("Turn off the current layer?", False)
            if not confirmed:
                continue
        _change_layer(record.properties, action, value)


def _change_layer(layer: Properties, action: str, value: Any) -> None:
    """Apply an option of LAYER to one layer. A layer that is off has a negative colour."""
    if action == "on":
        layer[COLOUR] = int(abs(layer[COLOUR]))
    elif action == "off":
        layer[COLOUR] = -int(abs(layer[COLOUR]))
    elif action == "color":
        colour = value or layer[COLOUR]
        layer[COLOUR] = int(math.copysign(colour, layer[COLOUR]))
    elif action == "ltype":
        layer[LINETYPE] = value
    elif action == "freeze":
        layer[FLAGS] |= FROZEN
    elif action == "thaw":
        layer[FLAGS] &= ~FROZEN
    elif action == "lock":
        layer[FLAGS] |= LOCKED
    elif action == "unlock":
        layer[FLAGS] &= ~LOCKED


@command("COLOR", "COLOUR")
def _color(ask: Ask) -> Dialogue[None]:
    colour = yield from ask_colour(ask)
    ask.variables.write("CECOLOR", colour)


@command("LINETYPE")
def _linetype(ask: Ask) -> Dialogue[None]:
    """Set the current linetype, or load linetypes. Only their names are kept: no file is read."""
    while action := (yield from ask.keyword("Enter an option", "Load Set !Create", None)):
        names = yield from ask.text("Enter linetype", "ByLayer")
        if action == "set":
            ask.variables.write("CELTYPE", names)
            continue

        yield from ask.text("Enter name of linetype file", "")
        for name in names.replace("*", "").split(","):
            if name.upper() in ask.db.tables["LTYPE"]:
                yield from ask.optional("Reload it?", "Yes No")
            elif name:
                ask.db.record("LTYPE", name)


@command("LWEIGHT", "LINEWEIGHT")
def _lineweight(ask: Ask) -> Dialogue[None]:
    """Take a lineweight, which changes nothing."""
    yield from ask.text("Enter default lineweight", "")


@command("ELEV")
def _elev(ask: Ask) -> Dialogue[None]:
    for name in ("ELEVATION", "THICKNESS"):
        value = yield from ask.distance(f"Specify new {name.lower()}", default=ask.variables[name])
        ask.variables.write(name, value)


@command("UNITS")
def _units(ask: Ask) -> Dialogue[None]:
    """Set the formats and precisions of lengths and angles, and how angles are measured."""
    variables = ask.variables
    yield from _ask_menu_choice(ask, "LUNITS")
    if variables["LUNITS"] > LAST_DECIMAL_FORMAT:
        raise Unsupported("choosing fractions here, and not by LUNITS,")
    yield from _ask_menu_choice(ask, "LUPREC")
    yield from _ask_menu_choice(ask, "AUNITS", offset=1)  # its menu counts from 1, and it from 0
    yield from _ask_menu_choice(ask, "AUPREC")

    base = yield from ask.text("Enter direction for angle 0", None)
    if base is not None:
        degrees = units.read_angle(base, variables["AUNITS"])
        if degrees is not None:
            base = math.radians(degrees)
        variables.write("ANGBASE", base)  # this refuses text that is no angle

    clockwise = yield from ask.yes("Measure angles clockwise?", variables["ANGDIR"])
    variables.write("ANGDIR", int(clockwise))


def _ask_menu_choice(ask: Ask, variable: str, offset: int = 0) -> Dialogue[None]:
    """Set a system variable to the number that is entered, less `offset`. Enter leaves it."""
    choice = yield from ask.integer(f"Enter {variable}", default=None)
    if choice is not None:
        ask.variables.write(variable, choice - offset)


@command("SETVAR")
def _setvar(ask: Ask) -> Dialogue[None]:
    name = yield from ask.text("Enter variable name")
    name = name.upper().lstrip("_")
    entry = yield from ask.anything(f"Enter new value for {name}")
    if entry != ENTER:
        ask.variables.write(name, _variable_value(ask, name, entry))


def _variable_value(ask: Ask, name: str, entry: Any) -> Any:
    """Convert an entry to the type that a system variable has."""
    if name in ("ANGBASE", "SNAPANG"):  # typed in degrees, and kept in radians
        return math.radians(ask.typed.turn(entry) or 0.0)

    example = default(name)
    if isinstance(example, int | float) and isinstance(entry, str):
        word = entry.upper().lstrip("_")
        return SWITCHES.get(word, ask.typed.number(entry))
    if isinstance(example, tuple):
        point = ask.typed.point(entry)
        return tuple(point) if point else entry
    if isinstance(example, str) and not isinstance(entry, str):
        return brief(entry)
    return entry


@command("CAL")
def _cal(ask: Ask) -> Dialogue[None]:
    """Evaluate an expression with the geometry calculator, which may assign to a variable."""
    entry = yield from ask.anything("Expression")
    if isinstance(entry, str) and entry:
        calculate(ask.session, entry)
