"""PEDIT, which joins lines and arcs into polylines."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, product
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import Arc, Line, Polyline, of_chain, outline
from mechgeo.autolisp.tangency import lie_flat
from mechgeo.autolisp.values import Unsupported
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Wire


def _as_polyline(ask: Ask, item: Item) -> Item:
    if isinstance(item.figure, Polyline):
        return item
    if not isinstance(item.figure, Line | Arc) or not item.figure.geometry.edges:
        raise InputError(f"a {item.figure.type} cannot become a polyline")
    normal = getattr(item.figure, "normal", ask.db.ucs.z)
    if not lie_flat(item.figure.geometry.edges, normal):
        raise InputError(
            "a line that is not parallel to the XY plane of the UCS cannot become a polyline"
        )
    ask.db.delete(item)
    return ask.db.add(of_chain(item.figure.geometry.edges, normal), item.properties)


def _join(ask: Ask, item: Item, others: list[Item], fuzz: float) -> None:
    """Lengthen a polyline by those of `others` that adjoin it, in its plane."""
    if item.figure.normal is None or not outline(item.figure).edges:
        raise Unsupported("joining to a 3D polyline, or to one of no length,")
    joinable = (
        each
        for each in others
        if isinstance(each.figure, Line | Arc | Polyline) and not each.deleted
    )
    left = [each for each in joinable if each is not item and outline(each.figure).edges]
    wire = outline(item.figure)
    left = [
        each
        for each in left
        if lie_flat([wire.edges[0], *outline(each.figure).edges], item.figure.normal)
    ]
    while not wire.closed:
        ask.session.spend(20 * len(left))
        longer = (
            (each, joined) for each in left if (joined := _adjoined(wire, outline(each.figure)))
        )
        if (found := next(longer, None)) is None:
            break
        left.remove(found[0])
        ask.db.delete(found[0])
        wire = found[1]
    loose = [end for each in left for end in _loose_ends(outline(each.figure))]
    own = _loose_ends(wire)
    if (
        any((a - b).length <= fuzz for a, b in [*product(own, loose), *combinations(own, 2)])
        and fuzz
    ):
        raise Unsupported("closing a gap by the fuzz distance")
    ask.db.change(item, of_chain(wire.edges, item.figure.normal, item.figure.heavy))


def _loose_ends(wire: Wire) -> list[Vector]:
    return [] if wire.closed else [wire.edges[0].ends[0], wire.edges[-1].ends[1]]


def _adjoined(wire: Wire, other: Wire) -> Wire | None:
    for edges in (other.edges, [edge.reversed() for edge in reversed(other.edges)]):
        for first, second in ((wire.edges, edges), (edges, wire.edges)):
            if wire.joins(first[-1], second[0]):
                return kernel.shape.Wire(first + second)
    return None


@command("PEDIT")
def _pedit(ask: Ask) -> Dialogue[None]:
    found = yield from ask.entity("Select polyline", "Multiple")
    items = (yield from ask.objects()) if found == "multiple" else [found[0]]
    if not all(isinstance(item.figure, Polyline) for item in items):
        if not (
            ask.variables["PEDITACCEPT"] or (yield from ask.yes("Convert to polylines?", True))
        ):
            return
        items = [_as_polyline(ask, item) for item in items]
    options = "Close Open Join Width eXit !Edit !Fit !Spline !Decurve !Ltype !Reverse !Undo"
    while (action := (yield from ask.keyword("Enter an option", options, "exit"))) != "exit":
        others, fuzz = items, 0.0
        if action == "width":
            yield from ask.distance("Specify new width")
        elif action == "join" and found == "multiple":
            fuzz = yield from ask.distance("Enter fuzz distance", options="!Jointype", default=0.0)
        elif action == "join":
            others = yield from ask.selection()
        for item in items:
            if action == "join" and not item.deleted:
                _join(ask, item, others, fuzz)
            elif action in ("close", "open") and not item.deleted:
                ask.db.change(item, replace(item.figure, closed=action == "close"))
