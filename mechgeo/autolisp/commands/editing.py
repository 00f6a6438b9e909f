"""Commands that erase, cut, extend and explode curves, and change their properties."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mechgeo import kernel
from mechgeo.autolisp import picking
from mechgeo.autolisp.codes import by_layer_omitted
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.settings import colour
from mechgeo.autolisp.database import COLOUR, LAYER, LINETYPE, Item
from mechgeo.autolisp.figures import Arc, Circle, Figure, Line, Polyline, of_chain, of_edge, outline
from mechgeo.autolisp.tangency import lie_flat
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Contact, Curve, Surface
from mechgeo.errors import InputError, Undetermined, Unreachable
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Wire
    from mechgeo.kernel.trim import Station


@command("ERASE")
def _erase(ask: Ask) -> Dialogue[None]:
    ask.memory["erased"] = yield from ask.objects()
    for item in ask.memory["erased"]:
        ask.db.delete(item)


@command("SELECT")
def _select(ask: Ask) -> Dialogue[None]:
    yield from ask.selection(locked=True)


@command("OOPS")
def _oops(ask: Ask) -> Dialogue[None]:
    yield from ()
    for item in ask.memory.pop("erased", ()):
        ask.db.restore(item)


def _extended(figure: Figure) -> Wire:
    """A line made endless, or an arc made whole."""
    if isinstance(figure, Line):
        return kernel.curves.line(figure.start, figure.end - figure.start)
    return outline(
        Circle(figure.center, figure.radius, figure.normal) if isinstance(figure, Arc) else figure
    )


def _cutters(ask: Ask, item: Item, edges: list[Item]) -> list[Curve | Surface]:
    """What cuts a curve. An edge in another plane cuts where it seems to, looking down the Z of the UCS."""
    drawing, wire, view = ask.db.drawing, outline(item.figure), ask.db.ucs.z
    cutters: list[Curve | Surface] = []
    for edge in edges:
        if edge is item or edge.deleted or edge.figure.type == "3DSOLID":
            continue
        cutter = _extended(edge.figure) if ask.variables["EDGEMODE"] else outline(edge.figure)
        if not cutter.edges:
            continue
        ask.session.spend(100)
        centre, radius = kernel.shape.enclosing([wire.ball, cutter.ball])
        pair = [each.near(centre, 4 * radius or 1.0) for each in (wire, cutter)]
        level = lie_flat(pair[0].edges + pair[1].edges, view)
        kind = edge.figure.type.lower()
        if level or not ask.variables["PROJMODE"] or kernel.curves.joined(pair).frame:
            cutters.append(Curve(drawing, cutter, kind, "", ""))
        else:
            lowered = kernel.transform.transformed(
                pair[1], kernel.transform.translation(view * (-8 * radius))
            )
            cutters.append(
                Surface(
                    drawing,
                    kernel.solids.extrude(lowered, view * (16 * radius), False),
                    kind,
                    "",
                    "",
                )
            )
    return cutters


def _pieces(figure: Figure, wire: Wire, facing: Vector) -> list[Figure]:
    """What is left of a figure, as figures of its own kind."""
    normal = getattr(figure, "normal", facing)
    if isinstance(figure, Polyline):
        return [of_chain(chain, normal, figure.heavy) for chain in wire.chains]
    pieces = [of_edge(edge, normal) for edge in wire.edges]
    if type(pieces[0]) is Circle:  # it was only touched, and now starts and ends there
        edge = wire.edges[0]
        arc = of_edge(edge.between(edge.first, edge.first + 1), normal)
        assert isinstance(arc, Arc)
        return [replace(arc, end=arc.start)]
    return pieces


def _replace(ask: Ask, item: Item, pieces: list[Figure]) -> None:
    ask.db.change(item, pieces[0])
    for piece in pieces[1:]:
        ask.db.add(piece, item.properties)


def _trim_one(ask: Ask, item: Item, pick: Vector, edges: list[Item]) -> None:
    if not (cutters := _cutters(ask, item, edges)):
        ask.session.miss("TRIM cut nothing: it has no cutting edge, and a solid cannot be one")
        return
    ask.db.drawing.contacts.clear()
    try:
        left = ask.db.drawing.trim(item.entity, cutters, pick)
    except (Unreachable, Undetermined) as miss:
        ask.session.miss(f"TRIM cut nothing: {miss}")
        return
    ask.db.drawing.erase(left)
    if left.closed and Contact.TOUCHING not in ask.db.drawing.contacts:
        ask.db.change(item, item.figure)
        ask.session.miss("TRIM cut nothing: a closed curve must be crossed twice")
        return
    ask.session.touched |= left.closed
    count = len(ask.db.items)
    _replace(ask, item, _pieces(item.figure, left.geometry, ask.db.ucs.z))
    if item in edges:
        edges += [piece for piece in ask.db.items[count:] if piece.figure]


def _extend_one(ask: Ask, item: Item, pick: Vector, edges: list[Item]) -> None:
    figure = item.figure
    if not isinstance(figure, Line | Arc):
        raise Unsupported(f"extending a {figure.type}")
    edge = figure.geometry.edges[0]
    if backward := (pick - edge.point(edge.first)).length < (pick - edge.point(edge.last)).length:
        edge = edge.reversed()
    onward = kernel.shape.Wire(
        [edge.between(edge.last, edge.first + math.tau if edge.frame else math.inf)]
    )
    beyond = edge.last + LENGTH * (edge.last - edge.first)
    hits = (
        hit.t
        for each in _cutters(ask, item, edges)
        for hit in kernel.intersect.intersect(onward, each.geometry).hits
    )
    if (stop := min((t for t in hits if t > beyond), default=None)) is None:
        ask.session.miss("EXTEND reached no boundary")
        return
    longer = edge.between(edge.first, stop)
    ask.db.change(
        item,
        of_edge(longer.reversed() if backward else longer, getattr(figure, "normal", ask.db.ucs.z)),
    )


def _against_edges(ask: Ask, act: Any) -> Dialogue[None]:
    db = ask.db
    edges = (yield from ask.selection("Select edges", locked=True)) or db.entities
    options = "Fence !Crossing Project Edge !eRase !Undo !mOde"
    while entry := (yield from ask.entity("Select object", options, None)):
        picks = [entry]
        if entry == "project":
            mode = yield from ask.keyword("Enter a projection option", "None Ucs !View", "ucs")
            ask.variables["PROJMODE"], picks = int(mode == "ucs"), []
        elif entry == "edge":
            mode = yield from ask.keyword("Enter an implied edge extension mode", "Extend No", "no")
            ask.variables["EDGEMODE"], picks = int(mode == "extend"), []
        elif entry == "fence":
            picks = picking.fence_picks(db, (yield from ask.points("Specify next fence point")))
        for each in picks:
            if found := picking.pick(db, each) if isinstance(each, Vector) else each:
                item, pick = found
                if not isinstance(item.entity, Curve) or not item.entity:
                    raise InputError(f"a {item.figure.type} is no curve")
                if pick is None:
                    raise InputError(
                        "a name does not say which part is meant; give (list name point)"
                    )
                act(ask, item, pick, edges)


@command("TRIM")
def _trim(ask: Ask) -> Dialogue[None]:
    return _against_edges(ask, _trim_one)


@command("EXTEND")
def _extend(ask: Ask) -> Dialogue[None]:
    return _against_edges(ask, _extend_one)


def _station(wire: Wire, point: Vector) -> Station:
    target = kernel.occ.pnt(point)
    index = min(range(len(wire.edges)), key=lambda each: wire.edges[each].distance(target))
    return index, wire.edges[index].nearest(target)


def _point_between(wire: Wire, first: Station, second: Station) -> Vector:
    """A point of the stretch that BREAK removes. On a circle that runs anticlockwise from the first station."""
    if (edge := wire.edges[0]).closed and second < first:
        return edge.point((first[1] + second[1] + edge.last - edge.first) / 2)
    (start, low), (end, high) = sorted((first, second))
    spans = [
        edge.between(low if index == start else edge.first, high if index == end else edge.last)
        for index, edge in enumerate(wire.edges[start : end + 1], start)
    ]
    longest = max(spans, key=lambda span: span.last - span.first)
    return longest.point((longest.first + longest.last) / 2)


@command("BREAK")
def _break(ask: Ask) -> Dialogue[None]:
    item, first = yield from ask.entity("Select object")
    if not isinstance(item.entity, Curve) or not item.entity:
        raise InputError(f"this {item.figure.type} is no curve")
    second = yield from ask.point(
        "Specify second break point" if first else "Specify first break point", "First"
    )
    if second == "first" or first is None:
        first = ask.world(
            (yield from ask.point("Specify first break point")) if second == "first" else second
        )
        second = yield from ask.point("Specify second break point")
    wire = item.entity.geometry
    cuts = [_station(wire, point) for point in (first, ask.world(second))]
    places = [wire.edges[index].point(t) for index, t in cuts]
    if (places[1] - places[0]).length > LENGTH * wire.ball[1]:
        picks = [_point_between(wire, *cuts)]
    elif wire.closed or not wire.bounded:
        raise Unsupported("breaking a closed or endless curve at one point")
    else:  # each of the two parts is what is left without the other
        cuts, picks = cuts[:1], [wire.edges[-1].ends[1], wire.edges[0].ends[0]]
    parts = [part for pick in picks if (part := kernel.trim.trim(wire, cuts, pick))]
    if parts:
        _replace(
            ask,
            item,
            [piece for part in parts for piece in _pieces(item.figure, part, ask.db.ucs.z)],
        )
    elif len(picks) == 1:  # the points are at its two ends, or beyond them
        ask.db.delete(item)


@command("EXPLODE")
def _explode(ask: Ask) -> Dialogue[None]:
    for item in (yield from ask.selection(single=not ask.variables["QAFLAGS"] & 1)):
        figure = item.figure
        if isinstance(figure, Polyline):
            pieces: list[Figure] = [piece for piece, _ in figure.segments]
        elif figure.type == "REGION":
            pieces = [of_edge(edge, figure.normal) for edge in outline(figure).edges]
        else:
            raise Unsupported(f"exploding a {figure.type}")
        ask.db.delete(item)
        ask.db.previous = [ask.db.add(piece, item.properties) for piece in pieces]


def _change_properties(ask: Ask, items: list[Item]) -> Dialogue[None]:
    options = "Color LAyer LType ltScale LWeight !Thickness !Elev !TRansparency !Material"
    while which := (yield from ask.keyword("Enter property to change", options, None)):
        value: Any = yield from (
            colour(ask) if which == "color" else ask.text(f"Enter new {which}")
        )
        if which == "layer" and value.upper() not in ask.db.tables["LAYER"]:
            raise InputError(f"there is no layer {value!r}")
        if code := {"color": COLOUR, "layer": LAYER, "ltype": LINETYPE}.get(which):
            for item in items:
                item.properties = by_layer_omitted({**item.properties, code: value})
                ask.db.change(item, item.figure)


@command("CHPROP")
def _chprop(ask: Ask) -> Dialogue[None]:
    yield from _change_properties(ask, (yield from ask.objects()))


@command("CHANGE")
def _change(ask: Ask) -> Dialogue[None]:
    items = yield from ask.objects()
    if (yield from ask.point("Specify change point", "Properties")) != "properties":
        raise Unsupported("a change point")
    yield from _change_properties(ask, items)
