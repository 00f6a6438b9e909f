"""AutoLISP's functions that read, make and change entities and the records of tables."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import codes
from mechgeo.autolisp.codes import ENTITY_NAME, EXTENDED_DATA, Codes, Incomplete
from mechgeo.autolisp.database import (
    FIRST_HANDLE,
    FLAGS,
    LISTED_PER_STEP,
    LOCKED,
    NAME,
    TYPE,
    DbObject,
)
from mechgeo.autolisp.entity_lists import Group, association_list, entity_list, groups_of
from mechgeo.autolisp.figures import Figure, Modelled
from mechgeo.autolisp.library import as_items, as_string, function
from mechgeo.autolisp.values import Items, Unsupported, car
from mechgeo.autolisp.wildcards import matches

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

EMPTY_TABLES = ("BLOCK", "DIMSTYLE", "VIEW", "VPORT")
"""The tables that a script may search, but that never have a record."""

IDENTITY_CODES = (ENTITY_NAME, TYPE, NAME, codes.HANDLE, codes.SUBCLASS, codes.OWNER)
"""The group codes that say which record it is, and that a script cannot change."""

SPLINE_SHAPE_CODES = range(10, 42)
"""The group codes of a spline's points, tangents, knots and weights."""

ENTITY_LIST_STEPS = 20
"""What listing an entity, or keeping a vertex's list, counts against the limit on steps."""


@function("entlast")
def _entlast(session: Session) -> DbObject | None:
    """Return the latest main entity that is not erased."""
    return session.db.last


@function("entnext")
def _entnext(session: Session, after: DbObject | None = None) -> DbObject | None:
    """Return the first entity, or the one after another. The parts of a polyline count too."""
    items = session.db.items
    start = after.number + 1 if after else 0
    for number in range(start, len(items)):
        item = items[number]
        main = item.owner or item
        if main.figure and not main.deleted:
            session.count_steps((number - start) // LISTED_PER_STEP)
            return item

    session.count_steps((len(items) - start) // LISTED_PER_STEP)
    return None


@function("entget")
def _entget(session: Session, item: DbObject, applications: Items = ()) -> Items:
    """Return an entity's list, with the extended data of the applications that are named."""
    main = item.owner or item
    if main.deleted:
        return ()
    session.count_steps(ENTITY_LIST_STEPS)

    pattern = ",".join(map(as_string, applications)).upper()
    extended = []
    for data in as_items(item.properties.get(EXTENDED_DATA)):
        application = str(car(data)).upper()
        if matches(application, pattern):
            extended.append(data)

    entries = entity_list(item)
    if extended:
        return (*entries, (EXTENDED_DATA, *extended))
    return entries


@function("handent")
def _handent(session: Session, handle: str) -> DbObject | None:
    """Return the entity or the record that has a handle."""
    try:
        number = int(handle, 16) - FIRST_HANDLE
    except ValueError:
        return None

    items = session.db.items
    if 0 <= number < len(items):
        return items[number]
    return None


@function("entdel")
def _entdel(session: Session, item: DbObject) -> DbObject | None:
    """Erase an entity, or bring it back if it is erased. One on a locked layer is left alone."""
    db = session.db
    if not item.figure or db.layer_is(item, LOCKED):
        return None

    if item.deleted:
        db.restore(item)
    else:
        db.delete(item)
    return item


@function("entupd")
def _entupd(item: DbObject) -> DbObject:
    """Do nothing, since there is no screen on which to redraw an entity."""
    return item


@function("entmake")
def _entmake(session: Session, entries: Items = ()) -> Items:
    """Make an entity or a record from its list. Return the list, or nil if it will not do."""
    if _make(session, entries):
        return entries
    return ()


@function("entmakex")
def _entmakex(session: Session, entries: Items = ()) -> DbObject | None:
    """Make an entity or a record from its list, and return its name."""
    made = _make(session, entries)
    if isinstance(made, DbObject):
        return made
    return None


def _make(session: Session, entries: Items) -> DbObject | bool:
    """Return what an entity list makes, or else whether the list is accepted.

    An old-style polyline takes several calls: a POLYLINE, each VERTEX, and a SEQEND that makes
    it. Any other call in between drops it.
    """
    db = session.db
    given = Codes(entries)
    begun = session.unfinished
    session.unfinished = []
    if not entries:
        return False

    try:
        kind = given.type
        if kind in db.tables:
            record = db.record(kind, given[NAME])
            _update_record(record, given)
            return record

        if kind in ("VERTEX", "SEQEND") and not begun:
            raise Incomplete("no POLYLINE has been begun")
        if kind in ("POLYLINE", "VERTEX"):
            session.count_steps(ENTITY_LIST_STEPS)
            if kind == "VERTEX":
                session.unfinished = begun
            session.unfinished.append(given)
            return True
        if kind == "SEQEND":
            header, *vertices = begun
            polyline = codes.heavy_polyline(header, vertices)
            return db.add(polyline, header.properties(db.current))

        return db.add(codes.figure_of(given), given.properties(db.current))
    except Incomplete as fault:
        session.note(f"entmake made nothing: {fault}")
        return False


def _update_record(record: DbObject, given: Codes) -> None:
    """Give a record the values in a list, but for those that say which record it is."""
    for code, value in given.pairs:
        if code not in IDENTITY_CODES:
            record.properties[code] = value


@function("entmod")
def _entmod(session: Session, entries: Items) -> Items:
    """Change the entity or the record that a list names. Return the list, or nil if it fails.

    The list need only have the codes that change.
    """
    db = session.db
    given = Codes(entries)
    item = given.get(ENTITY_NAME)
    if not isinstance(item, DbObject):
        return ()

    main = item.owner or item
    if main.deleted:
        return ()
    if not main.figure:
        _update_record(item, given)
        return entries
    if db.layer_is(main, LOCKED) or _is_of_another_type(item, given):
        session.note("entmod changed nothing: the entity is on a locked layer, or of another type")
        return ()

    updated = _updated_codes(main, item, entries)
    if main.parts:
        vertices = [_updated_codes(vertex, item, entries) for vertex in main.parts[:-1]]
        figure = codes.heavy_polyline(updated, vertices)
    else:
        try:
            figure = _updated_figure(main, updated)
        except Incomplete as fault:
            session.note(f"entmod changed nothing: {fault}")
            return ()

    main.properties = updated.properties(main.properties)
    db.change(main, figure)
    return entries


def _is_of_another_type(item: DbObject, given: Codes) -> bool:
    """Tell whether a list gives a type that is not the entity's own."""
    own_type = dict(groups_of(item))[TYPE]
    given_type = str(given.get(TYPE, "")).upper()
    return given_type not in ("", own_type)


def _updated_codes(item: DbObject, target: DbObject, changes: Items) -> Codes:
    """Return an item's codes. If it is the `target`, the `changes` replace those of their codes."""
    entries = entity_list(item)
    if item is not target:
        return Codes(entries)

    changed_codes = {car(entry) for entry in changes}
    kept = [entry for entry in entries if car(entry) not in changed_codes]
    return Codes((*kept, *changes))


def _updated_figure(item: DbObject, updated: Codes) -> Figure:
    """Return an entity's figure for its new codes. Where it can be, the old one is kept exactly."""
    figure: Figure = item.figure
    if isinstance(figure, Modelled):  # its codes do not give its shape
        return figure
    if updated.pairs == Codes(entity_list(item)).pairs:
        return figure
    if figure.type == "SPLINE" and _spline_shape(updated.pairs) == _spline_shape(groups_of(item)):
        return figure
    return codes.figure_of(updated)


def _spline_shape(groups: list[Group]) -> list[Group]:
    """Return those of a spline's groups that fix its shape."""
    return [(code, value) for code, value in groups if code in SPLINE_SHAPE_CODES]


def _table(session: Session, name: str) -> dict[str, DbObject]:
    """Return the records of a table, by their names in capitals."""
    tables = session.db.tables
    if name.upper() in tables:
        return tables[name.upper()]
    if name.upper() in EMPTY_TABLES:
        return {}
    raise Unsupported(f"the table {name!r}")


@function("tblobjname")
def _tblobjname(session: Session, table: str, name: str) -> DbObject | None:
    """Return the entity name of a record."""
    return _table(session, table).get(name.upper())


@function("tblsearch")
def _tblsearch(session: Session, table: str, name: str, set_next: Any = None) -> Items:
    """Return the list of a record. With `set_next`, `tblnext` goes on from that record."""
    if table.upper() == "UCS":
        return _named_ucs_list(session, name)

    records = _table(session, table)
    record = records.get(name.upper())
    if record is None:
        return ()

    if set_next is not None:
        index = list(records).index(name.upper())
        session.table_places[table.upper()] = index + 1
    return association_list(list(record.properties.items()))


def _named_ucs_list(session: Session, name: str) -> Items:
    """Return a saved UCS as a record, with its origin and its X and Y, or nil."""
    frame = session.db.named_ucs.get(name.upper())
    if frame is None:
        return ()

    groups: list[Group] = [
        (TYPE, "UCS"),
        (NAME, name),
        (FLAGS, 0),
        (10, frame.origin),
        (11, frame.x),
        (12, frame.y),
    ]
    return association_list(groups)


@function("tblnext")
def _tblnext(session: Session, table: str, rewind: Any = None) -> Items:
    """Return the list of a table's next record, or with `rewind` of its first."""
    place = 0
    if rewind is None:
        place = session.table_places.get(table.upper(), 0)

    later_names = islice(_table(session, table), place, None)
    name = next(later_names, None)
    if name is None:
        return ()
    return _tblsearch(session, table, name, set_next=True)


@function("regapp")
def _regapp(session: Session, name: str) -> str | None:
    """Register an application for extended data. Return its name, or nil if it was there."""
    was_there = name.upper() in session.db.tables["APPID"]
    session.db.record("APPID", name)
    return None if was_there else name
