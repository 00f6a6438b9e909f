"""The commands that select, erase, restore and explode entities, and change their properties."""

from __future__ import annotations

from typing import Any

from mechgeo.autolisp.codes import by_layer_omitted
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_objects, ask_selection
from mechgeo.autolisp.commands.settings import ask_colour, require_layer
from mechgeo.autolisp.database import COLOUR, LAYER, LINETYPE, DbObject
from mechgeo.autolisp.figures import Figure, Polyline, of_edge, outline
from mechgeo.autolisp.values import Unsupported

EXPLODE_TAKES_MANY = 1
"""The bit of QAFLAGS without which a script's EXPLODE takes one selection, and no Enter."""

PROPERTY_OPTIONS = "Color LAyer LType ltScale LWeight !Thickness !Elev !TRansparency !Material"

PROPERTY_CODES = {"color": COLOUR, "layer": LAYER, "ltype": LINETYPE}
"""The group codes of the properties that are kept. A value for any other changes nothing."""


@command("ERASE")
def _erase(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    ask.memory["erased"] = items
    for item in items:
        ask.db.delete(item)


@command("SELECT")
def _select(ask: Ask) -> Dialogue[None]:
    """Make a selection, for a later command's option Previous."""
    yield from ask_selection(ask, locked=True)


@command("OOPS")
def _oops(ask: Ask) -> Dialogue[None]:
    """Restore what the latest ERASE removed."""
    yield from ()  # it has no prompts, but a command must be a generator
    for item in ask.memory.pop("erased", ()):
        ask.db.restore(item)


@command("EXPLODE")
def _explode(ask: Ask) -> Dialogue[None]:
    takes_many = ask.variables["QAFLAGS"] & EXPLODE_TAKES_MANY
    items = yield from ask_selection(ask, single=not takes_many)
    for item in items:
        pieces = _exploded(item.figure)
        ask.db.delete(item)
        ask.db.previous = [ask.db.add(piece, item.properties) for piece in pieces]


def _exploded(figure: Any) -> list[Figure]:
    """Return the separate curves of a polyline or a region."""
    if isinstance(figure, Polyline):
        return [piece for piece, _ in figure.segments]
    if figure.type == "REGION":
        return [of_edge(edge, figure.normal) for edge in outline(figure).edges]
    raise Unsupported(f"exploding a {figure.type}")


@command("CHPROP")
def _chprop(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    yield from _change_properties(ask, items)


@command("CHANGE")
def _change(ask: Ask) -> Dialogue[None]:
    items = yield from ask_objects(ask)
    entry = yield from ask.point("Specify change point", "Properties")
    if entry != "properties":
        raise Unsupported("a change point")
    yield from _change_properties(ask, items)


def _change_properties(ask: Ask, items: list[DbObject]) -> Dialogue[None]:
    """Ask for properties and their values until Enter, and give each to the entities."""
    while name := (yield from ask.keyword("Enter property to change", PROPERTY_OPTIONS, None)):
        value: Any
        if name == "color":
            value = yield from ask_colour(ask)
        else:
            value = yield from ask.text(f"Enter new {name}")
        if name == "layer":
            require_layer(ask, value)

        if name in PROPERTY_CODES:
            change = {PROPERTY_CODES[name]: value}
            for item in items:
                item.properties = by_layer_omitted(item.properties | change)
                ask.db.change(item, item.figure)
