"""The command PEDIT, which joins lines and arcs into polylines, and opens or closes them."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, product
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import ADJOINING_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import ask_entity, ask_objects, ask_selection
from mechgeo.autolisp.database import DbObject
from mechgeo.autolisp.figures import Arc, Line, Polyline, of_chain, outline
from mechgeo.autolisp.tangency import lie_flat
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Wire

OPTIONS = "Close Open Join Width eXit !Edit !Fit !Spline !Decurve !Ltype !Reverse !Undo"


@command("PEDIT")
def _pedit(ask: Ask) -> Dialogue[None]:
    entry = yield from ask_entity(ask, "Select polyline", "Multiple")
    multiple = entry == "multiple"
    if multiple:
        items = yield from ask_objects(ask)
    else:
        item, _ = entry
        items = [item]

    if not all(isinstance(item.figure, Polyline) for item in items):
        if not ask.variables["PEDITACCEPT"]:
            convert = yield from ask.yes("Convert to polylines?", True)
            if not convert:
                return
        items = [_as_polyline(ask, item) for item in items]

    while True:
        action = yield from ask.keyword("Enter an option", OPTIONS, "exit")
        if action == "exit":
            return
        if action == "width":  # widths are not drawn
            yield from ask.distance("Specify new width")
        elif action == "join":
            yield from _ask_and_join(ask, items, multiple)
        else:
            _set_closed(ask, items, closed=action == "close")


def _as_polyline(ask: Ask, item: DbObject) -> DbObject:
    """Return the entity if it is a polyline. A line or an arc is replaced by a new polyline."""
    figure = item.figure
    if isinstance(figure, Polyline):
        return item
    if not isinstance(figure, Line | Arc) or not figure.geometry.edges:
        raise InputError(f"a {figure.type} cannot become a polyline")

    edges = figure.geometry.edges
    normal = getattr(figure, "normal", ask.db.ucs.z)
    if not lie_flat(edges, normal):
        raise InputError(
            "a line that is not parallel to the XY plane of the UCS cannot become a polyline"
        )
    ask.db.delete(item)
    return ask.db.add(of_chain(edges, normal), item.properties)


def _set_closed(ask: Ask, polylines: list[DbObject], closed: bool) -> None:
    for item in polylines:
        if not item.deleted:
            ask.db.change(item, replace(item.figure, closed=closed))


def _ask_and_join(ask: Ask, polylines: list[DbObject], multiple: bool) -> Dialogue[None]:
    """Join several polylines to each other, or one to the entities that are then selected."""
    if multiple:
        others = polylines
        fuzz = yield from ask.distance("Enter fuzz distance", options="!Jointype", default=0.0)
    else:
        others = yield from ask_selection(ask)
        fuzz = 0.0

    for item in polylines:
        if not item.deleted:  # it may have been joined to an earlier one
            _join(ask, item, others, fuzz)


def _join(ask: Ask, item: DbObject, others: list[DbObject], fuzz: float) -> None:
    """Lengthen a polyline by those of `others` that adjoin it in its plane, and delete them.

    Raises:
        Unsupported: A gap is left that is within `fuzz`, and that AutoCAD would close.
    """
    polyline = item.figure
    if polyline.normal is None or not outline(polyline).edges:
        raise Unsupported("joining to a 3D polyline, or to one of no length,")

    wire = outline(polyline)
    candidates = [other for other in others if _can_join(item, other)]
    while not wire.closed:
        ask.session.count_steps(ADJOINING_STEPS * len(candidates))
        for candidate in candidates:
            longer = _adjoined(wire, outline(candidate.figure))
            if longer:
                break
        else:  # none of them adjoins it
            break
        candidates.remove(candidate)
        ask.db.delete(candidate)
        wire = longer

    if fuzz and _has_gap_within(fuzz, wire, candidates):
        raise Unsupported("closing a gap by the fuzz distance")
    ask.db.change(item, of_chain(wire.edges, polyline.normal, polyline.heavy))


def _can_join(item: DbObject, other: DbObject) -> bool:
    """Return whether `other` is another line, arc or polyline in this polyline's plane."""
    if other is item or other.deleted or not isinstance(other.figure, Line | Arc | Polyline):
        return False
    edges = outline(other.figure).edges
    if not edges:
        return False
    first_edge = outline(item.figure).edges[0]
    return lie_flat([first_edge, *edges], item.figure.normal)


def _adjoined(wire: Wire, other: Wire) -> Wire | None:
    """Return the two wires as one, if they meet end to end. The first keeps its direction."""
    backward = [edge.reversed() for edge in reversed(other.edges)]
    for edges in (other.edges, backward):
        if wire.joins(wire.edges[-1], edges[0]):
            return kernel.shape.Wire(wire.edges + edges)
        if wire.joins(edges[-1], wire.edges[0]):
            return kernel.shape.Wire(edges + wire.edges)
    return None


def _has_gap_within(fuzz: float, wire: Wire, others: list[DbObject]) -> bool:
    """Return whether an end of the wire is within `fuzz` of its other end, or of another's."""
    own_ends = free_ends(wire)
    other_ends = []
    for other in others:
        other_ends += free_ends(outline(other.figure))

    pairs = [*product(own_ends, other_ends), *combinations(own_ends, 2)]
    return any((first - second).length <= fuzz for first, second in pairs)


def free_ends(wire: Wire) -> list[Vector]:
    """Return the start and the end of a wire, or nothing if it is closed."""
    if wire.closed:
        return []
    return [wire.edges[0].ends[0], wire.edges[-1].ends[1]]
