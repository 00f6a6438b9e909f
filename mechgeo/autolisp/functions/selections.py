"""Selection sets and their filters."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import codes, picking
from mechgeo.autolisp.database import FROZEN, Item, Selection
from mechgeo.autolisp.library import as_items, as_point, function
from mechgeo.autolisp.values import LispError, Unsupported, brief, car, cdr, is_number, is_point
from mechgeo.autolisp.wildcards import matches
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

Test = Callable[[list[codes.Pair]], bool]

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys(("!=", "/=", "<>"), operator.ne),
    **{"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{
        "*": lambda a, b: True,
        "&": lambda a, b: int(a) & int(b),
        "&=": lambda a, b: int(a) & int(b) == b,
    },
}
GROUPS: dict[str, Callable[[list[bool]], bool]] = {
    "AND": all,
    "OR": any,
    "XOR": lambda results: sum(results) == 1,
    "NOT": lambda results: not all(results),
}
ABSENT = {62: 256, 6: "BYLAYER", 39: 0.0, 370: -1, 48: 1.0, 60: 0}
"""What a filter sees of a property that an entity does not list."""


@function("ssget")
def _ssget(session: Session, *arguments: Any) -> Selection | None:
    db, rest = session.db, [each for each in arguments if each is not None]
    mode = rest.pop(0).upper().lstrip("_") if rest and isinstance(rest[0], str) else ""
    if mode in ("W", "C") and len(rest) > 1:
        found = picking.in_area(db, mode, [as_point(rest.pop(0)), as_point(rest.pop(0))])
    elif mode in ("WP", "CP", "F") and rest:
        found = picking.in_area(db, mode, list(map(as_point, as_items(rest.pop(0)))))
    elif mode in ("X", "A", "ALL"):
        found = [
            item for item in reversed(db.entities) if mode == "X" or not db.layer_is(item, FROZEN)
        ]
    elif mode in ("L", "P", "I"):
        found = {"L": [db.last] if db.last else [], "P": db.previous, "I": []}[mode]
    elif mode and mode[0] not in ":+":
        raise Unsupported(f"ssget with the mode {mode!r} and these arguments")
    elif rest and is_point(rest[0]):
        picked = picking.pick(db, as_point(rest.pop(0)))
        found = [picked[0]] if picked else []
    else:
        found = session.command_line.ask_selection(single=":S" in mode)
    found = [item for item in found if not item.deleted]
    if rest:
        session.spend(10 * len(found))
        test = _group(iter(as_items(rest[0])), "AND", nested=False)
        found = [item for item in found if test(_seen(item))]
    db.previous = found or db.previous
    return db.selection(found) if found else None


def _seen(item: Item) -> list[codes.Pair]:
    applications = [(codes.XDATA, car(each)) for each in as_items(item.properties.get(codes.XDATA))]
    return (
        codes.pairs(item)
        + applications
        + [pair for pair in ABSENT.items() if pair[0] not in item.properties]
    )


def _group(entries: Iterator[Any], name: str, nested: bool = True) -> Test:
    tests, relation = [], "="
    for entry in entries:
        code, value = car(entry), cdr(entry)
        word = str(value).upper() if code == -4 else ""
        if nested and word == f"{name}>":
            break
        if word[:1] == "<" and word[1:] in GROUPS:
            tests.append(_group(entries, word[1:]))
        elif word:
            if not all(part in RELATIONS for part in word.split(",")):
                raise LispError(f"bad SSGET list: {brief(entry)}")
            relation = word
        else:
            tests.append(
                _comparison(code, relation, car(car(value)) if code == codes.XDATA else value)
            )
            relation = "="
    return lambda found: GROUPS[name]([test(found) for test in tests])


def _comparison(code: Any, relation: str, wanted: Any) -> Test:
    relations = [RELATIONS[part] for part in relation.split(",")]

    def holds(value: Any) -> bool:
        if isinstance(wanted, str):
            return matches(str(value).upper(), wanted.upper()) != (relations[0] is operator.ne)
        if is_point(wanted) and isinstance(value, Vector | tuple):
            each = relations * 3 if len(relations) == 1 else relations
            return all(test(a, b) for test, a, b in zip(each, value, wanted, strict=False))
        return (
            bool(relations[0](value, wanted))
            if is_number(value) and is_number(wanted)
            else value is wanted
        )

    return lambda found: any(each == code and holds(value) for each, value in found)


@function("ssadd")
def _ssadd(
    session: Session, item: Item | None = None, selection: Selection | None = None
) -> Selection | None:
    if item and not item.figure:
        return None
    selection = selection or session.db.selection([])
    session.spend(len(selection.items) // 100)
    if item and item not in selection.items:
        selection.items.append(item)
    return selection


@function("ssdel")
def _ssdel(item: Item, selection: Selection) -> Selection | None:
    if item not in selection.items:
        return None
    selection.items.remove(item)
    return selection


@function("sslength")
def _sslength(selection: Selection) -> int:
    return len(selection.items)


@function("ssmemb")
def _ssmemb(item: Item, selection: Selection) -> Item | None:
    return item if item in selection.items else None


@function("ssname")
def _ssname(selection: Selection, index: float) -> Item | None:
    return selection.items[int(index)] if 0 <= index < len(selection.items) else None


@function("ssgetfirst")
def _ssgetfirst() -> list[None]:
    return [None, None]
