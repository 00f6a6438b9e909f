"""The commands TRIM, EXTEND and BREAK, which shorten, lengthen and split curves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.autolisp import picking
from mechgeo.autolisp.commands.command_line import command
from mechgeo.autolisp.commands.costs import CUTTING_EDGE_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Dialogue
from mechgeo.autolisp.commands.selecting import PICK_POINT_NEEDED, ask_entity, ask_selection
from mechgeo.autolisp.database import DbObject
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

EdgeAction = Callable[[Ask, DbObject, Vector, list[DbObject]], None]
"""Trims or extends a curve, given the world point at which it is picked, and the edges."""

ENDLESS_CURVE_RADII = 4
"""An endless curve is cut off at this many radii of the sphere around a curve and its edge."""

PROJECTION_RADII = 8
"""An edge is projected up and down by this many radii of that sphere."""


def is_curve(item: DbObject) -> bool:
    """Return whether an entity is a curve, and has some length."""
    return isinstance(item.entity, Curve) and bool(item.entity)


@command("TRIM")
def _trim(ask: Ask) -> Dialogue[None]:
    return _ask_edges_and_curves(ask, _trim_curve)


@command("EXTEND")
def _extend(ask: Ask) -> Dialogue[None]:
    return _ask_edges_and_curves(ask, _extend_curve)


def _ask_edges_and_curves(ask: Ask, action: EdgeAction) -> Dialogue[None]:
    """Ask for the cutting or boundary edges, and then act on each curve that is picked."""
    edges = yield from ask_selection(ask, "Select edges", locked=True)
    if not edges:
        edges = ask.db.entities

    def act_on(item: DbObject, pick: Vector | None) -> None:
        if not is_curve(item):
            raise InputError(f"a {item.figure.type} is no curve")
        if pick is None:
            raise InputError(PICK_POINT_NEEDED)
        action(ask, item, pick, edges)

    options = "Fence !Crossing Project Edge !eRase !Undo !mOde"
    while entry := (yield from ask_entity(ask, "Select object", options, None)):
        if entry == "project":
            mode = yield from ask.keyword("Enter a projection option", "None Ucs !View", "ucs")
            ask.variables["PROJMODE"] = int(mode == "ucs")
        elif entry == "edge":
            mode = yield from ask.keyword("Enter an implied edge extension mode", "Extend No", "no")
            ask.variables["EDGEMODE"] = int(mode == "extend")
        elif entry == "fence":
            fence = yield from ask.points("Specify next fence point")
            for point in picking.fence_picks(ask.db, fence):
                found = picking.pick(ask.db, point)
                if found:
                    act_on(*found)
        else:
            act_on(*entry)


def _cutters(ask: Ask, item: DbObject, edges: list[DbObject]) -> list[Curve | Surface]:
    """Return the curves and the surfaces with which these edges cut an entity."""
    wire = outline(item.figure)
    cutters = []
    for edge in edges:
        if edge is item or edge.deleted or edge.figure.type == "3DSOLID":
            continue
        if ask.variables["EDGEMODE"]:
            edge_wire = _extended(edge.figure)
        else:
            edge_wire = outline(edge.figure)

        if edge_wire.edges:
            ask.session.count_steps(CUTTING_EDGE_STEPS)
            cutters.append(_cutter(ask, wire, edge_wire, edge.figure.type.lower()))
    return cutters


def _extended(figure: Figure) -> Wire:
    """Return a figure's curves, with a line made endless and an arc made a whole circle."""
    if isinstance(figure, Line):
        return kernel.curves.line(figure.start, figure.end - figure.start)
    if isinstance(figure, Arc):
        figure = Circle(figure.center, figure.radius, figure.normal)
    return outline(figure)


def _cutter(ask: Ask, wire: Wire, edge: Wire, kind: str) -> Curve | Surface:
    """Return what cuts a wire: the edge itself, or its projection.

    Unless PROJMODE is 0, an edge in another plane cuts where it seems to when one looks along
    the Z axis of the UCS. For that it is extruded along the axis into a surface.
    """
    drawing = ask.db.drawing
    view = ask.db.ucs.z
    center, radius = kernel.shape.enclosing([wire.ball, edge.ball])
    reach = ENDLESS_CURVE_RADII * radius or 1.0
    near_wire = wire.near(center, reach)
    near_edge = edge.near(center, reach)

    level = lie_flat(near_wire.edges + near_edge.edges, view)
    projects = ask.variables["PROJMODE"]
    if level or not projects or kernel.curves.joined([near_wire, near_edge]).frame:
        return Curve(drawing, edge, kind, "", "")

    depth = PROJECTION_RADII * radius
    lowering = kernel.transform.translation(view * -depth)
    lowered = kernel.transform.transformed(near_edge, lowering)
    surface = kernel.solids.extrude(lowered, view * (2 * depth), False)
    return Surface(drawing, surface, kind, "", "")


def _remaining_figures(figure: Figure, remainder: Wire, facing: Vector) -> list[Figure]:
    """Return what is left of a figure, as figures of its own kind.

    A figure with no normal of its own takes `facing`.
    """
    normal = getattr(figure, "normal", facing)
    if isinstance(figure, Polyline):
        return [of_chain(chain, normal, figure.heavy) for chain in remainder.chains]

    pieces = [of_edge(edge, normal) for edge in remainder.edges]
    if type(pieces[0]) is not Circle:
        return pieces

    # The circle was only touched, and becomes an arc that starts and ends there.
    edge = remainder.edges[0]
    arc = of_edge(edge.between(edge.first, edge.first + 1), normal)
    assert isinstance(arc, Arc)
    return [replace(arc, end=arc.start)]


def _replace_with(ask: Ask, item: DbObject, pieces: list[Figure]) -> None:
    """Put pieces in place of an entity. The first keeps its name."""
    ask.db.change(item, pieces[0])
    for piece in pieces[1:]:
        ask.db.add(piece, item.properties)


def _trim_curve(ask: Ask, item: DbObject, pick: Vector, edges: list[DbObject]) -> None:
    """Remove the picked part of a curve. If the curve is an edge, its new pieces join `edges`."""
    db = ask.db
    cutters = _cutters(ask, item, edges)
    if not cutters:
        ask.session.miss("TRIM cut nothing: it has no cutting edge, and a solid cannot be one")
        return

    db.drawing.contacts.clear()
    try:
        remainder = db.drawing.trim(item.entity, cutters, pick)
    except (Unreachable, Undetermined) as error:
        ask.session.miss(f"TRIM cut nothing: {error}")
        return
    db.drawing.erase(remainder)  # the database draws its pieces instead

    if remainder.closed:
        if Contact.TOUCHING not in db.drawing.contacts:
            db.change(item, item.figure)
            ask.session.miss("TRIM cut nothing: a closed curve must be crossed twice")
            return
        ask.session.touched = True

    first_new = len(db.items)
    pieces = _remaining_figures(item.figure, remainder.geometry, db.ucs.z)
    _replace_with(ask, item, pieces)
    if item in edges:
        edges.extend(piece for piece in db.items[first_new:] if piece.figure)


def _extend_curve(ask: Ask, item: DbObject, pick: Vector, edges: list[DbObject]) -> None:
    """Lengthen a line or an arc at the end nearer to the pick, up to the first edge."""
    figure = item.figure
    if not isinstance(figure, Line | Arc):
        raise Unsupported(f"extending a {figure.type}")

    curve = figure.geometry.edges[0]
    to_start = (pick - curve.point(curve.first)).length
    to_end = (pick - curve.point(curve.last)).length
    backward = to_start < to_end
    if backward:
        curve = curve.reversed()

    # An arc can go on until it is a whole circle.
    limit = curve.first + math.tau if curve.frame else math.inf
    continuation = kernel.shape.Wire([curve.between(curve.last, limit)])
    just_past_end = curve.last + LENGTH * (curve.last - curve.first)
    stops: list[float] = []
    for cutter in _cutters(ask, item, edges):
        hits = kernel.intersect.intersect(continuation, cutter.geometry).hits
        stops.extend(hit.t for hit in hits if hit.t > just_past_end)
    if not stops:
        ask.session.miss("EXTEND reached no boundary")
        return

    longer = curve.between(curve.first, min(stops))
    if backward:
        longer = longer.reversed()
    normal = getattr(figure, "normal", ask.db.ucs.z)
    ask.db.change(item, of_edge(longer, normal))


@command("BREAK")
def _break(ask: Ask) -> Dialogue[None]:
    item, pick = yield from ask_entity(ask, "Select object")
    if not is_curve(item):
        raise InputError(f"this {item.figure.type} is no curve")
    first, second = yield from _ask_break_points(ask, pick)

    wire = item.entity.geometry
    first_cut, first_point = _nearest_station(wire, first)
    second_cut, second_point = _nearest_station(wire, second)
    leaves_gap = (second_point - first_point).length > LENGTH * wire.ball[1]
    if leaves_gap:
        removed = _point_between(wire, first_cut, second_cut)
        parts = [kernel.trim.trim(wire, [first_cut, second_cut], removed)]
    elif wire.closed or not wire.bounded:
        raise Unsupported("breaking a closed or endless curve at one point")
    else:  # each of the two parts is what is left without the other
        start = wire.edges[0].ends[0]
        end = wire.edges[-1].ends[1]
        parts = [kernel.trim.trim(wire, [first_cut], removed) for removed in (end, start)]

    pieces = []
    for part in parts:
        if part:
            pieces += _remaining_figures(item.figure, part, ask.db.ucs.z)
    if pieces:
        _replace_with(ask, item, pieces)
    elif leaves_gap:  # the points are at its two ends, or beyond them
        ask.db.delete(item)


def _ask_break_points(ask: Ask, pick: Vector | None) -> Dialogue[tuple[Vector, Vector]]:
    """Ask for BREAK's two world points. The pick is the first, unless the option First is given."""
    text = "Specify second break point" if pick else "Specify first break point"
    entry = yield from ask.point(text, "First")
    if entry == "first":
        first = yield from ask.world_point("Specify first break point")
    elif pick is None:
        first = ask.world(entry)
    else:
        return pick, ask.world(entry)

    second = yield from ask.world_point("Specify second break point")
    return first, second


def _nearest_station(wire: Wire, point: Vector) -> tuple[Station, Vector]:
    """Return the place on a wire nearest to a point: its edge's index and parameter, and where."""
    target = kernel.occ.pnt(point)
    distances = [edge.distance(target) for edge in wire.edges]
    index = distances.index(min(distances))
    edge = wire.edges[index]
    parameter = edge.nearest(target)
    return (index, parameter), edge.point(parameter)


def _point_between(wire: Wire, first: Station, second: Station) -> Vector:
    """Return a point of the part that BREAK removes.

    On a circle, that part runs anticlockwise from the first station.
    """
    edge = wire.edges[0]
    if edge.closed and second < first:  # the part passes the circle's start
        middle = (first[1] + second[1] + edge.last - edge.first) / 2
        return edge.point(middle)

    start_index, start_parameter = min(first, second)
    end_index, end_parameter = max(first, second)
    spans = []
    for index in range(start_index, end_index + 1):
        edge = wire.edges[index]
        low = start_parameter if index == start_index else edge.first
        high = end_parameter if index == end_index else edge.last
        spans.append(edge.between(low, high))

    longest = max(spans, key=lambda span: span.last - span.first)
    return longest.point((longest.first + longest.last) / 2)
