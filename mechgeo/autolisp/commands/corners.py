"""FILLET and CHAMFER, which cut the corner between two curves, and the circle that touches two."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from mechgeo import kernel
from mechgeo.autolisp.commands.machine import command
from mechgeo.autolisp.commands.prompts import Ask, Cancelled, Dialogue
from mechgeo.autolisp.database import LAYER, Item
from mechgeo.autolisp.figures import Arc, Figure, Line, Polyline, arc_between, object_angle, outline
from mechgeo.autolisp.tangency import Touching, beside, lie_flat, to_the_left, touching_circles
from mechgeo.autolisp.values import NoValue, Unsupported
from mechgeo.errors import InputError
from mechgeo.quantities import positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

Setbacks = Callable[[float], tuple[float, float]]
"""How far a corner is cut back before and after it, given the radians by which the outline turns there."""


class Picked(NamedTuple):
    """A line or an arc, which may be a piece of a polyline, and the world point at which it was picked."""

    item: Item
    edge: Edge
    at: Vector


def _picked(item: Item, at: Vector | None) -> Picked:
    edges = outline(item.figure).edges
    if (
        item.figure.type in ("3DSOLID", "REGION")
        or not edges
        or edges[0].kind not in ("line", "circle")
    ):
        raise Unsupported(f"doing this to a {item.figure.type}")
    if at is None:
        if not edges[0].bounded or len(edges) > 1:
            raise InputError("a name does not say which part is meant; give (list name point)")
        at = edges[0].point((edges[0].first + edges[0].last) / 2)
    return Picked(
        item,
        min(edges, key=lambda edge: kernel.measure.distance(at, kernel.shape.Wire([edge]))),
        at,
    )


def _circles(ask: Ask, pair: tuple[Picked, Picked], radius: float) -> list[Touching]:
    """Those that touch both curves, first the one that does so nearest to the picks."""
    ask.session.spend(1000)
    if not lie_flat([each.edge for each in pair], ask.db.ucs.z):
        raise InputError(
            "the two curves must lie in one plane, parallel to the XY plane of the UCS"
        )
    found = list(touching_circles(pair[0].edge, pair[1].edge, radius, ask.db.ucs.z))
    if not found:
        if all(each.edge.kind == "line" for each in pair):
            raise Unsupported("doing this to parallel lines")
        raise NoValue(f"no circle of radius {radius:g} touches both curves")
    return sorted(
        found,
        key=lambda circle: sum((f - p.at).length for f, p in zip(circle.feet, pair, strict=True)),
    )


def tangent_circle(ask: Ask) -> Dialogue[tuple[Vector, float]]:
    """The centre in the UCS and the radius of the circle that CIRCLE's option Ttr gives."""
    first = _picked(*(yield from ask.entity("Specify point on object for first tangent")))
    second = _picked(*(yield from ask.entity("Specify point on object for second tangent")))
    radius = positive(
        "a radius", (yield from ask.distance("Specify radius", default=ask.variables["CIRCLERAD"]))
    )
    return ask.db.ucs.from_world(_circles(ask, (first, second), radius)[0].center), radius


def _direction(ask: Ask, curve: Picked, foot: Vector, toward: Vector) -> Vector:
    """The curve's tangent at `foot`, in the sense that is nearer to `toward`."""
    tangent = kernel.measure.direction_at(foot, beside(curve.edge, 0.0, ask.db.ucs.z))
    return tangent * math.copysign(1, tangent.dot(toward))


def _ended_at(figure: Figure, foot: Vector, kept: Vector) -> Figure:
    """A line or an arc that is trimmed or extended to `foot`, from where it runs in the direction `kept`."""
    if isinstance(figure, Line):
        forward = (figure.end - figure.start).dot(kept) > 0
        if ((figure.end if forward else figure.start) - foot).dot(kept) < -LENGTH * (
            figure.end - figure.start
        ).length:
            raise NoValue("the radius or distance is too large for the line")
        return Line(foot, figure.end) if forward else Line(figure.start, foot)
    if isinstance(figure, Arc):
        angle = object_angle(foot - figure.center, figure.normal)
        forward = figure.normal.cross(foot - figure.center).dot(kept) > 0
        past_end, before_start = (angle - figure.end) % math.tau, (figure.start - angle) % math.tau
        if past_end + before_start < math.tau and (past_end < before_start) == forward:
            raise NoValue("the radius is too large for the arc")
        return replace(figure, start=angle) if forward else replace(figure, end=angle)
    if figure.type != "CIRCLE":  # which stays whole
        raise Unsupported(f"joining a {figure.type} to another entity")
    return figure


def _cut_between(
    ask: Ask, pair: tuple[Picked, Picked], feet: Any, kept: list[Vector], bridge: Figure | None
) -> None:
    """End two curves at their feet, and draw what leads from one to the other."""
    if ask.variables["TRIMMODE"]:
        ended = [
            _ended_at(curve.item.figure, *end) for curve, *end in zip(pair, feet, kept, strict=True)
        ]
        for curve, figure in zip(pair, ended, strict=True):
            ask.db.change(curve.item, figure)
    if bridge:
        first, second = (curve.item.properties for curve in pair)
        ask.db.add(bridge, first if first[LAYER] == second[LAYER] else None)


def _fillet_between(ask: Ask, pair: tuple[Picked, Picked], radius: float) -> None:
    normal = ask.db.ucs.z

    def wrong_sides(circle: Touching) -> int:
        """The centre belongs on that side of each curve on which the other was picked."""
        sides = (
            [to_the_left(p, a.edge, normal) for p in (circle.center, b.at)]
            for a, b in (pair, pair[::-1])
        )
        return sum(centre * pick < 0 for centre, pick in sides) if radius else 0

    center, (start, end) = min(_circles(ask, pair, radius), key=wrong_sides)
    arc, ways = None, [curve.at - center for curve in pair]
    if (end - start).length > LENGTH * radius > 0:
        sweep = math.atan2(
            (start - center).cross(end - center).dot(normal), (start - center).dot(end - center)
        )
        arc, ways = arc_between(start, end, sweep, normal), [start - end, end - start]
    kept = [_direction(ask, *each) for each in zip(pair, (start, end), ways, strict=True)]
    _cut_between(ask, pair, (start, end), kept, arc)


def _chamfer_between(ask: Ask, pair: tuple[Picked, Picked], sizes: tuple[float, float]) -> None:
    if any(curve.edge.kind != "line" for curve in pair):
        raise InputError("only lines can be chamfered")
    corner = _circles(ask, pair, 0.0)[0].center
    kept = [_direction(ask, curve, corner, curve.at - corner) for curve in pair]
    feet = [corner + way * size for way, size in zip(kept, sizes, strict=True)]
    _cut_between(ask, pair, feet, kept, Line(*feet) if any(sizes) else None)


def _cut_corners(
    ask: Ask, item: Item, corners: Iterable[int], setbacks: Setbacks, rounded: bool
) -> None:
    """Cut those of these vertices of a polyline at which two straight pieces meet."""
    line = item.figure
    if not isinstance(line, Polyline) or line.normal is None:
        raise InputError(f"a {line.type} is not a 2D polyline")
    if not ask.variables["TRIMMODE"]:
        raise Unsupported("doing this to a polyline with TRIMMODE 0")
    count, name = len(line.vertices), ask.session.command_line.name
    runs = [
        [pair] for pair in zip(line.vertices, line.bulges, strict=True)
    ]  # what takes the place of each vertex
    for index in corners:
        (before, bulge), (corner, own_bulge), after = (
            runs[index - 1][-1],
            runs[index][0],
            runs[(index + 1) % count][0],
        )
        arriving, leaving = corner - before, after[0] - corner
        turn = math.atan2(arriving.cross(leaving).dot(line.normal), arriving.dot(leaving))
        at_an_end = not line.closed and index in (0, count - 1)
        if (bulge or own_bulge) and not at_an_end:
            ask.session.note(
                f"{name} left the polyline's arcs as they were, where AutoCAD may replace them"
            )
        if at_an_end or bulge or own_bulge or not abs(math.sin(turn)) > LENGTH:
            continue
        back, on = setbacks(abs(turn))
        if back > arriving.length * (1 + LENGTH) or on > leaving.length * (1 + LENGTH):
            ask.session.note(f"{name} left a corner as it was, since a side is too short")
        elif back or on:
            start, end = corner - arriving.unit() * back, corner + leaving.unit() * on
            runs[index] = [(start, math.tan(turn / 4) if rounded else 0.0), (end, 0.0)]
    vertices, bulges = zip(*(pair for run in runs for pair in run), strict=True)
    ask.db.change(item, replace(line, vertices=vertices, bulges=bulges))


def _shared_vertex(pair: tuple[Picked, Picked]) -> tuple[int, bool]:
    """The vertex between two pieces of a polyline, and whether the first piece leads to it."""
    line, (first, second) = pair[0].item.figure, (curve.edge for curve in pair)
    if isinstance(line, Polyline) and first.kind == second.kind == "line":
        for before, after in ((first, second), (second, first)):
            if line.geometry.joins(before, after):
                gaps = [(vertex - after.ends[0]).length for vertex in line.vertices]
                return gaps.index(min(gaps)), before is first
    raise Unsupported("doing this to pieces of one entity that are not adjoining lines")


def _choose(ask: Ask, option: str, sizes: tuple[str, ...]) -> Dialogue[Any]:
    """A polyline, or two picked curves. `option` sets the variables `sizes`, and that ends the command."""
    while isinstance(
        first := (yield from _first(ask, f"{option} Polyline Trim !Multiple !Angle !mEthod")), str
    ):
        if first == "polyline":
            return (yield from ask.entity("Select 2D polyline"))[0]
        if first == "trim":
            ask.variables["TRIMMODE"] = int(
                (yield from ask.keyword("Enter trim mode", "Trim No", "trim")) == "trim"
            )
            continue
        size = ask.variables[sizes[0]]
        for name in sizes:
            size = yield from ask.distance(f"Specify {option.lower()}", default=size)
            ask.variables[name] = size and positive(f"a {option.lower()}", size)
        raise Cancelled
    return _picked(*first), _picked(*(yield from ask.entity("Select second object")))


def _first(ask: Ask, options: str) -> Dialogue[Any]:
    if (first := (yield from ask.entity("Select first object", options, None))) is None:
        raise Cancelled
    return first


@command("FILLET")
def _fillet(ask: Ask) -> Dialogue[None]:
    chosen = yield from _choose(ask, "Radius", ("FILLETRAD",))
    radius = ask.variables["FILLETRAD"]

    def setbacks(turn: float) -> tuple[float, float]:
        return radius * math.tan(turn / 2), radius * math.tan(turn / 2)

    if isinstance(chosen, Item):
        _cut_corners(
            ask, chosen, range(len(getattr(chosen.figure, "vertices", ()))), setbacks, rounded=True
        )
    elif chosen[0].item is chosen[1].item:
        _cut_corners(ask, chosen[0].item, [_shared_vertex(chosen)[0]], setbacks, rounded=True)
    else:
        _fillet_between(ask, chosen, radius)


@command("CHAMFER")
def _chamfer(ask: Ask) -> Dialogue[None]:
    chosen = yield from _choose(ask, "Distance", ("CHAMFERA", "CHAMFERB"))
    sizes = ask.variables["CHAMFERA"], ask.variables["CHAMFERB"]
    if isinstance(chosen, Item):
        _cut_corners(
            ask,
            chosen,
            range(len(getattr(chosen.figure, "vertices", ()))),
            lambda _: sizes,
            rounded=False,
        )
    elif chosen[0].item is chosen[1].item:
        index, in_order = _shared_vertex(chosen)
        _cut_corners(
            ask,
            chosen[0].item,
            [index],
            lambda _: sizes if in_order else sizes[::-1],
            rounded=False,
        )
    else:
        _chamfer_between(ask, chosen, sizes)
