"""The prompts with which a command asks for entities: one by a pick, or many by a selection."""

from __future__ import annotations

from functools import partial
from typing import Any

from mechgeo.autolisp import picking
from mechgeo.autolisp.commands.costs import PICK_STEPS, SEARCH_STEPS
from mechgeo.autolisp.commands.prompts import (
    ENTER,
    REQUIRED,
    Ask,
    Cancelled,
    Dialogue,
    Prompt,
    option,
)
from mechgeo.autolisp.database import FROZEN, LOCKED, DbObject, Selection
from mechgeo.autolisp.values import show
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

SELECTION_OPTIONS = (
    "Last Previous ALL Window Crossing BOX Fence WPolygon CPolygon "
    "Add Remove SIngle Multiple AUto !Group !Undo NONe"
)

POLYGON_MODES = {"fence": "F", "wpolygon": "WP", "cpolygon": "CP"}
"""The options that select by a series of points, each with its code for `picking.in_area`."""

PICK_POINT_NEEDED = "a name does not say which part is meant; give (list name point)"
"""The error of a command that is given an entity's name where it needs a point on the entity."""


def ask_entity(ask: Ask, text: str, options: str = "", default: Any = REQUIRED) -> Dialogue[Any]:
    """Ask for one entity.

    Returns:
        The entity and the world point at which it was picked, which is `None` if it was given
        only by its name. Or else an option's name, or the default.
    """
    read = partial(_read_pick, ask)
    found: Any = "none"
    while found == "none":  # the object snap NONe changes nothing
        found = yield from ask.answer(Prompt(text), f"{options} NONe", default, read)

    if isinstance(found, tuple):
        item, _ = found
        if item.deleted or not item.figure:
            raise InputError(f"{item} has been erased")
    return found


def ask_selection(
    ask: Ask,
    text: str = "Select objects",
    options: str = "",
    *,
    single: bool = False,
    locked: bool = False,
) -> Dialogue[Any]:
    """Ask for entities until Enter.

    Args:
        ask: The session's prompts.
        text: The prompt.
        options: The command's own options. One of them ends the selection.
        single: Whether the first selection ends it, with no Enter.
        locked: Whether entities on locked layers can be selected.

    Returns:
        The entities in the order in which they were selected, or the name of one of `options`.
    """
    all_options = f"{options} {SELECTION_OPTIONS}"
    read = partial(_read_items, ask)
    chosen: dict[DbObject, None] = {}  # a set that keeps its order
    adding = True

    while True:
        entry = yield from ask.answer(Prompt(text), all_options, ENTER, read)
        if entry == ENTER:
            break
        if entry in options.lower().split():
            return entry

        if entry in ("add", "remove"):
            adding = entry == "add"
        elif entry == "single":
            single = True
        elif entry not in ("multiple", "auto", "none"):  # these change nothing for a script
            items = entry
            if isinstance(entry, str):
                items = yield from _select_by_mode(ask, entry)
            ask.session.count_steps(len(items))

            for item in items:
                if not adding:
                    chosen.pop(item, None)
                elif _is_selectable(ask, item, locked):
                    chosen[item] = None
            if single:
                break

    if chosen:
        ask.db.previous = list(chosen)
    return list(chosen)


def ask_objects(
    ask: Ask, text: str = "Select objects", *, locked: bool = False
) -> Dialogue[list[DbObject]]:
    """Ask for entities as `ask_selection` does. With none the command ends, as in AutoCAD."""
    items: list[DbObject] = yield from ask_selection(ask, text, locked=locked)
    if not items:
        raise Cancelled
    return items


def _read_pick(ask: Ask, token: Any) -> tuple[DbObject, Vector | None] | None:
    """Return the entity that an entry names or points at, and the world point of the pick."""
    if isinstance(token, DbObject):
        return token.owner or token, None
    if isinstance(token, Selection) and token.items:
        return token.items[0], None
    if option(token, "Last") and ask.db.last:
        return ask.db.last, None

    point = ask.typed.point(token)
    if point is None:
        return None
    if isinstance(token, tuple) and isinstance(token[0], DbObject):  # a name with a point
        return token[0], ask.world(point)

    ask.session.count_steps(PICK_STEPS)
    found = picking.pick(ask.db, point)
    if found is None:
        raise InputError(f"there is nothing to select at {show(tuple(point))}")
    return found


def _read_items(ask: Ask, token: Any) -> list[DbObject] | None:
    """Return the entities of a selection set, or the one that an entry names or points at."""
    if isinstance(token, Selection):
        return token.items
    found = _read_pick(ask, token)
    if found is None:
        return None
    item, _ = found
    return [item]


def _is_selectable(ask: Ask, item: DbObject, locked: bool) -> bool:
    if not item.figure or item.deleted:
        return False
    return locked or not ask.db.layer_is(item, LOCKED)


def _select_by_mode(ask: Ask, mode: str) -> Dialogue[list[DbObject]]:
    """Return the entities that an option such as Last or Window selects."""
    db = ask.db
    if mode == "previous":
        return db.previous
    if mode == "last":
        return [db.last] if db.last else []
    if mode == "all":
        return [item for item in reversed(db.entities) if not db.layer_is(item, FROZEN)]

    ask.session.count_steps(SEARCH_STEPS)
    if mode in POLYGON_MODES:
        points = yield from ask.points("Specify next point")
        return picking.in_area(db, POLYGON_MODES[mode], points)

    first = yield from ask.point("Specify first corner")
    opposite = yield from ask.point("Specify opposite corner")
    if mode == "box":  # a box that is drawn from right to left is a crossing window
        crossing = opposite.x < first.x
    else:
        crossing = mode == "crossing"
    return picking.in_area(db, "C" if crossing else "W", [first, opposite])
