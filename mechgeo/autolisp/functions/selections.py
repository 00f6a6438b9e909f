"""AutoLISP's functions for selection sets, and the filter lists of `ssget`."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import codes, picking
from mechgeo.autolisp.database import FROZEN, DbObject, Selection
from mechgeo.autolisp.entity_lists import Group, groups_of
from mechgeo.autolisp.library import as_items, as_point, function
from mechgeo.autolisp.values import LispError, Unsupported, brief, car, cdr, is_number, is_point
from mechgeo.autolisp.wildcards import matches
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

Filter = Callable[[list[Group]], bool]
"""It tells whether the entity that has these groups is wanted."""

OPERATOR_CODE = -4
"""In a filter list, the code of a relation such as ">=", or of a bracket such as "<OR"."""

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "/=": operator.ne,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "*": lambda value, wanted: True,
    "&": lambda value, mask: int(value) & int(mask),  # any of the bits
    "&=": lambda value, mask: int(value) & int(mask) == mask,  # all of the bits
}

LOGIC: dict[str, Callable[[list[bool]], bool]] = {
    "AND": all,
    "OR": any,
    "XOR": lambda results: results.count(True) == 1,
    "NOT": lambda results: not all(results),
}
"""How each kind of bracket combines the results of the tests within it."""

ABSENT = {
    **codes.BY_LAYER,
    codes.THICKNESS: 0.0,
    codes.LINETYPE_SCALE: 1.0,
    codes.INVISIBLE: 0,
}
"""What a filter sees of a property that an entity does not list."""

FILTER_STEPS = 10
"""What filtering one entity counts against the limit on a script's steps."""

MEMBERS_PER_STEP = 100
"""Looking through this many members of a set counts as one step."""


@function("ssget")
def _ssget(session: Session, *arguments: Any) -> Selection | None:
    """Return a selection set, or nil if it would be empty.

    The arguments are a mode, its points and a filter list. Each may be left out.
    """
    remaining = [argument for argument in arguments if argument is not None]
    mode = ""
    if remaining and isinstance(remaining[0], str):
        mode = remaining.pop(0).upper().lstrip("_")

    selected = _select(session, mode, remaining)
    found = [item for item in selected if not item.deleted]
    if remaining:
        session.count_steps(FILTER_STEPS * len(found))
        entries = iter(as_items(remaining[0]))
        is_wanted = _read_filter(entries, "AND", nested=False)
        found = [item for item in found if is_wanted(_filtered_groups(item))]

    if not found:
        return None
    session.db.previous = found
    return session.db.selection(found)


def _select(session: Session, mode: str, arguments: list[Any]) -> list[DbObject]:
    """Return what a mode of `ssget` selects. The points that it uses are taken off `arguments`."""
    db = session.db
    if mode in ("W", "C") and len(arguments) > 1:  # a window, or a crossing window
        first_corner = as_point(arguments.pop(0))
        second_corner = as_point(arguments.pop(0))
        return picking.in_area(db, mode, [first_corner, second_corner])
    if mode in ("WP", "CP", "F") and arguments:  # the same for a polygon, or a fence
        corners = [as_point(corner) for corner in as_items(arguments.pop(0))]
        return picking.in_area(db, mode, corners)

    if mode == "X":  # the whole database
        return db.entities[::-1]
    if mode in ("A", "ALL"):
        return [item for item in reversed(db.entities) if not db.layer_is(item, FROZEN)]
    if mode == "L":
        last = db.last
        return [last] if last else []
    if mode == "P":
        return db.previous
    if mode == "I":  # what was selected before the script began
        return []

    # A mode that starts with a colon or a plus only changes how the user is asked.
    if mode and not mode.startswith((":", "+")):
        raise Unsupported(f"ssget with the mode {mode!r} and these arguments")
    if arguments and is_point(arguments[0]):
        picked = picking.pick(db, as_point(arguments.pop(0)))
        return [picked[0]] if picked else []
    return session.command_line.ask_selection(single=":S" in mode)


def _filtered_groups(item: DbObject) -> list[Group]:
    """Return what a filter sees of an entity: its groups, its applications and its defaults."""
    groups = groups_of(item)
    for data in as_items(item.properties.get(codes.EXTENDED_DATA)):
        groups.append((codes.EXTENDED_DATA, car(data)))
    for code, value in ABSENT.items():
        if code not in item.properties:
            groups.append((code, value))
    return groups


def _read_filter(entries: Iterator[Any], logic: str, nested: bool) -> Filter:
    """Read the entries of a filter list, and return their tests combined by one of `LOGIC`.

    If `nested`, reading stops after the closing bracket, such as "OR>".
    """
    tests = []
    relation = "="
    for entry in entries:
        code = car(entry)
        value = cdr(entry)
        word = str(value).upper() if code == OPERATOR_CODE else ""

        if not word:
            if code == codes.EXTENDED_DATA:
                value = car(car(value))  # the name of the application
            tests.append(_comparison(code, relation, value))
            relation = "="
        elif nested and word == f"{logic}>":
            break
        elif word.startswith("<") and word[1:] in LOGIC:
            tests.append(_read_filter(entries, word[1:], nested=True))
        elif all(part in RELATIONS for part in word.split(",")):
            relation = word
        else:
            raise LispError(f"bad SSGET list: {brief(entry)}")

    def combined(groups: list[Group]) -> bool:
        return LOGIC[logic]([test(groups) for test in tests])

    return combined


def _comparison(code: Any, relation: str, wanted: Any) -> Filter:
    """Return a test that some group of a code stands in a relation to the wanted value.

    A string is a wild-card pattern. A point may have a relation for each coordinate, as ">,>,*".
    """
    relations = [RELATIONS[part] for part in relation.split(",")]
    first_relation = relations[0]
    if len(relations) == 1:
        relations *= 3  # one serves for every coordinate

    def holds(value: Any) -> bool:
        if isinstance(wanted, str):
            fits = matches(str(value).upper(), wanted.upper())
            return not fits if first_relation is operator.ne else fits
        if is_point(wanted) and isinstance(value, Vector | tuple):
            coordinates = zip(relations, value, wanted, strict=False)
            return all(compare(a, b) for compare, a, b in coordinates)
        if is_number(value) and is_number(wanted):
            return bool(first_relation(value, wanted))
        return value is wanted

    def test(groups: list[Group]) -> bool:
        return any(holds(value) for each, value in groups if each == code)

    return test


@function("ssadd")
def _ssadd(
    session: Session, item: DbObject | None = None, selection: Selection | None = None
) -> Selection | None:
    """Add a main entity to a set, or to a new one. With no entity, return an empty set."""
    if item and not item.figure:
        return None
    if selection is None:
        selection = session.db.selection([])

    session.count_steps(len(selection.items) // MEMBERS_PER_STEP)
    if item and item not in selection.items:
        selection.items.append(item)
    return selection


@function("ssdel")
def _ssdel(item: DbObject, selection: Selection) -> Selection | None:
    """Take an entity out of a set. Return the set, or nil if the entity was not in it."""
    if item not in selection.items:
        return None
    selection.items.remove(item)
    return selection


@function("sslength")
def _sslength(selection: Selection) -> int:
    return len(selection.items)


@function("ssmemb")
def _ssmemb(item: DbObject, selection: Selection) -> DbObject | None:
    """Return an entity if it is in a set."""
    return item if item in selection.items else None


@function("ssname")
def _ssname(selection: Selection, index: float) -> DbObject | None:
    """Return the entity at an index of a set, from 0."""
    if 0 <= index < len(selection.items):
        return selection.items[int(index)]
    return None


@function("ssgetfirst")
def _ssgetfirst() -> list[None]:
    """Return the sets that are gripped and selected on the screen, of which there are none."""
    return [None, None]
