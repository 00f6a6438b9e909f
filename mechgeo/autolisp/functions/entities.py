"""Read, make and change entities and table records."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import codes
from mechgeo.autolisp.codes import XDATA, Codes, Incomplete
from mechgeo.autolisp.database import FIRST_HANDLE, LOCKED, Item
from mechgeo.autolisp.figures import Modelled
from mechgeo.autolisp.library import as_items, as_string, function
from mechgeo.autolisp.values import Items, Unsupported, car
from mechgeo.autolisp.wildcards import matches

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

EMPTY_TABLES = ("BLOCK", "DIMSTYLE", "VIEW", "VPORT")


@function("entlast")
def _entlast(session: Session) -> Item | None:
    return session.db.last


@function("entnext")
def _entnext(session: Session, after: Item | None = None) -> Item | None:
    items, start = session.db.items, after.number + 1 if after else 0
    later = (items[number] for number in range(start, len(items)))
    found = next(
        (item for item in later if (main := item.owner or item).figure and not main.deleted), None
    )
    session.spend(((found.number if found else len(items)) - start) // 8)
    return found


@function("entget")
def _entget(session: Session, item: Item, applications: Items = ()) -> Items:
    if (item.owner or item).deleted:
        return ()
    session.spend(20)
    pattern = ",".join(map(as_string, applications)).upper()
    extended = [
        each
        for each in as_items(item.properties.get(XDATA))
        if matches(str(car(each)).upper(), pattern)
    ]
    return codes.entity_list(item) + (((XDATA, *extended),) if extended else ())


@function("handent")
def _handent(session: Session, handle: str) -> Item | None:
    try:
        number = int(handle, 16) - FIRST_HANDLE
    except ValueError:
        return None
    return session.db.items[number] if 0 <= number < len(session.db.items) else None


@function("entdel")
def _entdel(session: Session, item: Item) -> Item | None:
    if not item.figure or session.db.layer_is(item, LOCKED):
        return None
    (session.db.restore if item.deleted else session.db.delete)(item)
    return item


@function("entupd")
def _entupd(item: Item) -> Item:
    return item


@function("entmake")
def _entmake(session: Session, entries: Items = ()) -> Items:
    return entries if _make(session, entries) else ()


@function("entmakex")
def _entmakex(session: Session, entries: Items = ()) -> Item | None:
    made = _make(session, entries)
    return made if isinstance(made, Item) else None


def _make(session: Session, entries: Items) -> Item | bool:
    db, given, begun = session.db, Codes(entries), session.unfinished
    session.unfinished = []
    try:
        if not entries:
            return False
        if given.type in db.tables:
            return _set_record(db.record(given.type, given[2]), given)
        if given.type == "POLYLINE" or (given.type == "VERTEX" and begun):
            session.spend(20)
            session.unfinished = begun if given.type == "VERTEX" else []
            session.unfinished.append(given)
            return True
        if given.type == "SEQEND" and begun:
            return db.add(
                codes.heavy_polyline(begun[0], begun[1:]), begun[0].properties(db.current)
            )
        if given.type in ("VERTEX", "SEQEND"):
            raise Incomplete("no POLYLINE has been begun")
        return db.add(codes.figure_of(given), given.properties(db.current))
    except Incomplete as fault:
        session.note(f"entmake made nothing: {fault}")
        return False


def _set_record(record: Item, given: Codes) -> Item:
    record.properties |= {
        code: value for code, value in given.pairs if code not in (-1, 0, 2, 5, 100, 330)
    }
    return record


@function("entmod")
def _entmod(session: Session, entries: Items) -> Items:
    db, given = session.db, Codes(entries)
    item = given.get(-1)
    if not isinstance(item, Item) or (main := item.owner or item).deleted:
        return ()
    if not main.figure:
        _set_record(item, given)
        return entries
    if db.layer_is(main, LOCKED) or str(given.get(0, "")).upper() not in (
        "",
        dict(codes.pairs(item))[0],
    ):
        session.note("entmod changed nothing: the entity is on a locked layer, or of another type")
        return ()

    def updated(each: Item) -> Codes:
        changes = entries if each is item else ()
        changed = {car(entry) for entry in changes}
        return Codes(
            tuple(entry for entry in codes.entity_list(each) if car(entry) not in changed) + changes
        )

    figure, now = main.figure, updated(main)
    if main.parts:
        figure = codes.heavy_polyline(now, [updated(part) for part in main.parts[:-1]])
    elif not isinstance(figure, Modelled) and now.pairs != Codes(codes.entity_list(main)).pairs:
        shape_codes = [pair for pair in now.pairs if 10 <= pair[0] <= 41]
        unchanged = shape_codes == [pair for pair in codes.pairs(main) if 10 <= pair[0] <= 41]
        try:
            figure = figure if figure.type == "SPLINE" and unchanged else codes.figure_of(now)
        except Incomplete as fault:
            session.note(f"entmod changed nothing: {fault}")
            return ()
    main.properties = now.properties(main.properties)
    db.change(main, figure)
    return entries


def _table(session: Session, name: str) -> dict[str, Item]:
    if name.upper() not in (*session.db.tables, *EMPTY_TABLES):
        raise Unsupported(f"the table {name!r}")
    return session.db.tables.get(name.upper(), {})


@function("tblobjname")
def _tblobjname(session: Session, table: str, name: str) -> Item | None:
    return _table(session, table).get(name.upper())


@function("tblsearch")
def _tblsearch(session: Session, table: str, name: str, set_next: Any = None) -> Items:
    if table.upper() == "UCS":
        frame = session.db.named_ucs.get(name.upper())
        axes = [(10, frame.origin), (11, frame.x), (12, frame.y)] if frame else []
        return codes.association_list([(0, "UCS"), (2, name), (70, 0), *axes]) if frame else ()
    record = _tblobjname(session, table, name)
    if record and set_next is not None:
        session.table_places[table.upper()] = list(_table(session, table)).index(name.upper()) + 1
    return codes.association_list(list(record.properties.items())) if record else ()


@function("tblnext")
def _tblnext(session: Session, table: str, rewind: Any = None) -> Items:
    place = session.table_places.get(table.upper(), 0) if rewind is None else 0
    name = next(islice(_table(session, table), place, None), None)
    return _tblsearch(session, table, name, set_next=True) if name else ()


@function("regapp")
def _regapp(session: Session, name: str) -> str | None:
    known = name.upper() in session.db.tables["APPID"]
    session.db.record("APPID", name)
    return None if known else name
