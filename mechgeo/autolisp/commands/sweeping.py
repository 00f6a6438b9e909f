"""REGION, and the commands that sweep a profile into a solid or a surface."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from mechgeo import kernel
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.moving import AXES, axis_of, two_point_axis
from mechgeo.autolisp.commands.primitives import BOOLEAN_STEPS, SOLID_STEPS
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import Motion, outline
from mechgeo.autolisp.tangency import SMOOTH
from mechgeo.autolisp.values import Unsupported
from mechgeo.drawing.entities import Curve, Solid, Surface
from mechgeo.errors import InputError
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge
    from mechgeo.kernel.shape import Wire


def _consume(ask: Ask, item: Item) -> None:
    if ask.variables["DELOBJ"] > 0:
        ask.db.delete(item)


def _facing(ask: Ask, figure: Any, wire: Wire) -> Vector:
    """The normal of a flat figure. One that has none of its own faces as the UCS does."""
    normal: Vector | None = getattr(figure, "normal", None)
    if normal:
        return normal
    normal = wire.frame.z if wire.frame else ask.db.ucs.z
    return -normal if normal.dot(ask.db.ucs.z) < -1e-9 else normal


def _on_loops(pieces: list[Item]) -> list[Item]:
    """Those of some open curves that are left when all with a loose end have been taken away."""
    while pieces:
        wires = [item.entity.geometry for item in pieces]
        ends = np.array(
            [
                tuple(end)
                for wire in wires
                for end in (wire.edges[0].ends[0], wire.edges[-1].ends[1])
            ]
        )
        near = 10 * kernel.shape.Tolerances.around(*(wire.ball for wire in wires)).on
        meeting = np.array(
            [(np.linalg.norm(ends - end, axis=1) <= near).sum() for end in ends]
        ).reshape(-1, 2)
        if meeting.min() > 1:
            if meeting.max() > 2:
                raise Unsupported("a region from loops that share a point")
            break
        pieces = [item for item, counts in zip(pieces, meeting, strict=True) if counts.min() > 1]
    return pieces


@command("REGION")
def _region(ask: Ask) -> Dialogue[None]:
    d, items = ask.db.drawing, (yield from ask.objects())
    curves = [
        item
        for item in items
        if isinstance(item.entity, Curve) and item.entity and item.entity.geometry.bounded
    ]
    loops = [(item.entity.geometry, [item]) for item in curves if item.entity.closed]
    ask.session.spend((len(curves) - len(loops)) ** 2)
    pieces = _on_loops([item for item in curves if not item.entity.closed])
    for chain in kernel.curves.joined([item.entity.geometry for item in pieces]).chained().chains:
        if (loop := kernel.shape.Wire(chain)).closed:
            near = kernel.shape.Tolerances.around(loop.ball).on * 10
            loops.append(
                (
                    loop,
                    [
                        i
                        for i in pieces
                        if kernel.measure.distance(i.entity.at(0.3).world, loop) <= near
                    ],
                )
            )
    if not loops:
        ask.session.miss("REGION found no closed loop")
    for loop, used in loops:
        ask.session.spend(SOLID_STEPS)
        ask.db.adopt(
            "REGION", d.region(Curve(d, loop, "", "", "")), _facing(ask, used[0].figure, loop)
        )
        for item in used:
            _consume(ask, item)


def _profiles(ask: Ask) -> Dialogue[tuple[list[Item], bool]]:
    """What is to be swept, and whether a closed one gives a solid."""
    solid = True
    while (items := (yield from ask.selection("Select objects", "MOde"))) == "mode":
        solid = (
            yield from ask.keyword("Closed profiles creation mode", "SOlid SUrface", "solid")
        ) == "solid"
    if not items:
        raise Cancelled
    profiles = [
        item
        for item in items
        if item.entity and (isinstance(item.entity, Curve) or item.figure.type == "REGION")
    ]
    if not profiles:
        raise InputError(f"this {items[0].figure.type} cannot be swept")
    return profiles, solid


def _is_closed(profile: Item) -> bool:
    return bool(profile.figure.type == "REGION" or profile.entity.closed)


def _swept(ask: Ask, item: Item, made: Surface, surface: str) -> Item:
    ask.session.spend(SOLID_STEPS)
    _consume(ask, item)
    return ask.db.adopt("3DSOLID" if isinstance(made, Solid) else surface, made)


def _tapered(ask: Ask, item: Item, shift: Vector, degrees: float) -> Surface:
    """A circle that narrows as it is extruded, or for a negative angle widens."""
    if item.figure.type != "CIRCLE":
        raise Unsupported(f"a taper angle for a {item.figure.type}")
    top = item.figure.radius - shift.length * math.tan(math.radians(degrees))
    if top < -LENGTH * item.figure.radius:
        raise InputError("the circle tapers to a point before it reaches the height")
    top = top if top > LENGTH * item.figure.radius else 0.0
    return ask.db.drawing.cone(
        item.figure.center, item.figure.radius, shift.length, top_radius=top, axis=shift
    )


def _route(profile: Item, path: Item) -> list[Edge]:
    """The pieces of a path, from the end that is nearer to the profile."""
    wire = outline(path.figure)
    if not isinstance(path.entity, Curve) or not wire.edges or not wire.bounded:
        raise InputError(f"this {path.figure.type} cannot be a path")
    edges, centre = wire.edges, profile.entity.geometry.ball[0]
    if (edges[-1].ends[1] - centre).length < (edges[0].ends[0] - centre).length and not wire.closed:
        edges = [edge.reversed() for edge in reversed(edges)]
    if any(edge.kind not in ("line", "circle") for edge in edges):
        raise Unsupported(f"a {path.figure.type} as a path")
    bends = (a.tangent(a.last) - b.tangent(b.first) for a, b in pairwise(edges))
    if any(bend.length > SMOOTH for bend in bends):
        raise Unsupported("a path with a sharp corner")
    return edges


def _starts_square(edge: Edge, profile: Wire) -> bool:
    if (plane := profile.frame) is None:
        return False
    height, tilt = plane.from_world(edge.ends[0]).z, plane.z.cross(edge.tangent(edge.first)).length
    return max(abs(height) / edge.ball[1], tilt) <= SMOOTH


def _along(ask: Ask, item: Item, route: list[Edge], solid: bool) -> Surface:
    """The profile extruded along each line of a path, and revolved along each arc."""
    d, profile, parts = ask.db.drawing, item.entity, list[Surface]()
    if len(route) > 1 and not solid:
        raise Unsupported("a surface along a path of several pieces")
    if (
        any(edge.frame for edge in route)
        and not route[0].closed
        and not _starts_square(route[0], outline(item.figure))
    ):
        raise Unsupported(
            "a curved path that does not start in the profile's plane, and square to it,"
        )
    for edge in route:
        ask.session.spend(2 * BOOLEAN_STEPS * bool(parts))
        if edge.frame:
            axis, angle = (edge.frame.origin, edge.frame.z), math.degrees(edge.last - edge.first)
            parts.append(d.revolve(profile, axis, angle=angle, solid=solid, keep=True))
            profile = d.rotate(profile, angle, axis, keep=True)
        else:
            parts.append(
                d.extrude(profile, by := edge.ends[1] - edge.ends[0], solid=solid, keep=True)
            )
            profile = d.move(profile, by, keep=True)
        d.erase(profile)
    return d.union(*parts) if len(parts) > 1 else parts[0]


def _height(ask: Ask, profile: Item, point: Vector) -> Dialogue[float]:
    """Older releases want two points for a height, and later ones the top alone."""
    if second := (yield from ask.optional("Specify second point")):
        return float((second - point).length)
    wire = outline(profile.figure)
    return (ask.world(point) - wire.edges[0].point(wire.edges[0].first)).dot(
        _facing(ask, profile.figure, wire)
    )


@command("EXTRUDE")
def _extrude(ask: Ask) -> Dialogue[None]:
    items, solid = yield from _profiles(ask)
    taper, by, path = 0.0, None, None
    while (
        way := (
            yield from ask.number_or_point("Specify height of extrusion", "Direction Path Taper")
        )
    ) == "taper":
        taper = yield from ask.angle("Specify angle of taper", default=0.0, turn=True)
    if way == "direction":
        _, by = yield from two_point_axis(
            ask, (yield from ask.point("Specify start point of direction"))
        )
    elif way == "path":
        path, _ = yield from ask.entity("Select extrusion path")
    else:
        way = (yield from _height(ask, items[0], way)) if isinstance(way, Vector) else way
        taper = (
            ask.typed.turn((yield from ask.optional("Specify angle of taper", number=True)))
            or taper
        )
    if taper and (by or path or not solid):
        raise Unsupported("a taper angle for a surface, a direction or a path")
    for item in items:
        if path:
            made = _along(ask, item, _route(item, path), solid and _is_closed(item))
        else:
            shift = by or _facing(ask, item.figure, outline(item.figure)) * way
            if taper:
                made = _tapered(ask, item, shift, taper)
            else:
                made = ask.db.drawing.extrude(
                    item.entity, shift, solid=None if solid else False, keep=True
                )
        _swept(ask, item, made, "EXTRUDEDSURFACE")


@command("REVOLVE")
def _revolve(ask: Ask) -> Dialogue[None]:
    items, solid = yield from _profiles(ask)
    first = yield from ask.point("Specify axis start point", "Object X Y Z", "object")
    if isinstance(first, Vector):
        origin, axis = yield from two_point_axis(ask, first)
    elif first == "object":
        origin, axis = axis_of(*(yield from ask.entity("Select an object")))
    else:
        origin, axis = ask.db.ucs.origin, ask.db.ucs.direction_to_world(AXES[first])
    start, text = 0.0, "Specify angle of revolution"
    while isinstance(
        angle := (yield from ask.angle(text, None, "STart Reverse", 360.0, turn=True)), str
    ):
        if angle == "start":
            start = yield from ask.angle("Specify start angle", default=0.0, turn=True)
        else:
            axis = -axis
    for item in items:
        closed = solid and _is_closed(item)
        made = ask.db.drawing.revolve(
            item.entity, (origin, axis), angle=angle or 360, solid=closed, keep=True
        )
        result = _swept(ask, item, made, "REVOLVEDSURFACE")
        if start:
            ask.db.change(result, result.figure.moved(Motion.turn(origin, axis, start)))
