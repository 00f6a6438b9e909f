"""Links drawn apart, each in its true shape, with the dimensions that the views cannot carry."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.export.lettering import number
from mechgeo.export.sheet import symbols
from mechgeo.export.sheet.dimensioning import add_angular, add_linear, figure, with_room
from mechgeo.export.sheet.dimensions import length
from mechgeo.export.sheet.marks import Angular, Box, Linear, Text, bearing, dot
from mechgeo.export.sheet.paper import TAKEN, Paper, extent
from mechgeo.export.sheet.pens import shortened, width
from mechgeo.export.sheet.plan import SAME, PositionPlan, samples
from mechgeo.export.sheet.scales import ratio, scales_from
from mechgeo.export.sheet.tables import HEADING, LINE, WIDTH, Block, heading
from mechgeo.export.sheet.views import SQUARE_ON, View
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

OFFSET = 7.0
"""From a link to its dimension line."""

SMALLEST = 45.0
"""Links that would all be much shorter than this on paper are enlarged."""


@dataclass
class Part:
    """A bar, an arc or a plate, and a view square to it. `notes` give what its sides do not fix."""

    edges: list[Edge]
    points: list[Vector]
    view: View
    plate: bool
    notes: list[str]

    def bounds(self, scale: float) -> Box:
        """What it covers at a scale, with its dimensions and lettering."""
        box = Box.around(
            scale * self.view.places(np.concatenate([samples(edge) for edge in self.edges]))
        )
        box = (
            box.grown(OFFSET + 5)
            if self.plate
            else Box(box.low - complex(7, 8), box.high + complex(7, OFFSET + 6))
        )
        wider = max(0.0, max(map(width, self.notes), default=0.0) + 4 - box.size.real) / 2
        return Box(box.low - complex(wider, LINE * len(self.notes)), box.high + wider)


def _part(plan: PositionPlan, edges: list[Edge]) -> Part:
    """A plate stands on its longest side, with the same face up as in the plan; an arc stands on its chord."""
    corners = [edge.ends[0] for edge in edges]
    plate = plan.same(corners[0], last := edges[-1].ends[1])
    base = max(edges, key=lambda edge: round(length(edge) / length(edges[0]), 9))
    start, middle, end = (base.point(t) for t in base.parameters(2))
    x, y = (end - start).unit(), Frame.on_axis(ORIGIN, end - start).x
    if plate:
        y = max(
            (square_to(corner - start, x) for corner in corners), key=lambda offset: offset.length
        ).unit()
        if plan.normal is not None and x.cross(y).dot(SQUARE_ON[plan.normal].z) < 0:
            x = -x
        inner = _carried(plan, corners)
        unfixed = [*((corners[0], other) for other in corners[2:-1]), *product((start, end), inner)]
        points, notes = corners + inner, _distances(plan, unfixed)
    else:
        points = [*corners, last]
        twist = _twist(plan, points) if base.kind == "line" else 0.0
        notes = [f"twist {figure(twist)}°"] * bool(twist)
        y = (middle - (start + end) / 2).unit() if base.kind == "circle" else y
    return Part(edges, points, View("", Frame(ORIGIN, x, y, x.cross(y))), plate, notes)


def _carried(plan: PositionPlan, corners: list[Vector]) -> list[Vector]:
    """The traced points within a plate: those that keep their distances from its corners."""
    names, points = [_name_at(plan, corner) or "" for corner in corners], plan.bold.points

    def kept(a: str, b: str) -> bool:
        apart = [
            (pose.points[a] - pose.points[b]).length
            for pose in plan.moved
            if {a, b} <= pose.points.keys()
        ]
        return (
            len(apart) > 1
            and min(apart) > SAME * plan.size
            and np.ptp(apart) <= 100 * SAME * plan.size
        )

    return [points[name] for name in plan.traced if all(kept(name, corner) for corner in names)]


def _distances(plan: PositionPlan, pairs: list[tuple[Vector, Vector]]) -> list[str]:
    """Such as "BD = 52.1", for the pairs of points that have names."""
    named = [(_name_at(plan, a), _name_at(plan, b), (b - a).length) for a, b in pairs[:8]]
    return [shortened(f"{a}{b} = {number(value)}", 60) for a, b, value in named if a and b]


def _packed(parts: list[Part], scale: float) -> tuple[list[Box], float]:
    """A room for each part, in rows from the block's top left corner, and their height in all."""
    rows: list[list[complex]] = [[]]
    for part in parts:
        size = part.bounds(scale).size
        if rows[-1] and sum(each.real for each in rows[-1]) + size.real > WIDTH:
            rows.append([])
        rows[-1].append(size)
    rooms, top = [], -HEADING
    for row in rows:
        gap = (WIDTH - sum(size.real for size in row)) / (len(row) + 1)
        left, top = gap, top - max(size.imag for size in row)
        for size in row:
            rooms.append(Box(complex(left, top), complex(left, top) + size))
            left += size.real + gap
    return rooms, -top if all(room.low.real >= 0 for room in rooms) else math.inf


def details(plan: PositionPlan, apart: list[list[Edge]], scale: float, most: float) -> list[Block]:
    """The links at the sheet's scale, or the next that shows them and keeps them within a height of `most`."""
    parts = sorted((_part(plan, edges) for edges in apart[:30]), key=lambda part: not part.plate)
    if not parts:
        return []
    longest = max(length(edge) for part in parts for edge in part.edges)
    choices = scales_from(max(scale, SMALLEST / longest))[:5]
    scale = next((each for each in choices if _packed(parts, each)[1] <= most), choices[-1])
    rooms, height = _packed(parts, scale)
    title = "Links in their true shape"
    radii = (
        {figure(part.edges[0].ball[1], scale) for part in parts}
        if plan.centre is not None
        else set()
    )
    title += f", on a sphere of radius {min(radii)}" if len(radii) == 1 else ""

    def draw(paper: Paper, corner: complex) -> None:
        heading(paper, corner, title + ("" if scale == paper.scale else f" ({ratio(scale)})"))
        for part, room in zip(parts, rooms, strict=True):
            origin, room = (
                corner + room.low - part.bounds(scale).low,
                Box(room.low + corner, room.high + corner),
            )
            _draw(paper, plan, part, replace(part.view, scale=scale, origin=origin, room=room))

    return [Block(height, draw)]


def _draw(paper: Paper, plan: PositionPlan, part: Part, view: View) -> None:
    places = [view.at(point) for point in part.points]
    if part.plate:
        paper.tint("plates", places[: len(part.edges)])
    for edge in part.edges:
        paper.add("links", view.stroke(edge))
        _dimension(paper, view, edge, sum(places) / len(places))
    for k, note in enumerate(reversed(part.notes)):
        paper.add(
            "labels",
            Text(note, complex(view.room.centre.real, view.room.low.imag + LINE * (k + 0.7))),
        )
    for point, at in zip(part.points, places, strict=True):
        jointed = any(plan.same(point, joint.frame.origin) for joint in plan.bold.joints)
        symbols.ring(paper, at, symbols.PIN if jointed else 0.8, "pairs" if jointed else "points")
    for point, at in zip(part.points, places, strict=True):
        if name := shortened(_name_at(plan, point) or "", 14, 3.0):
            under = Text(name, at - 4.6j, 3.0)
            if part.plate or paper.clutter_in(extent(under)) >= TAKEN:
                paper.label(
                    "labels", name, [at], view.room.grown(1), height=3.0, gaps=(2.4, 3.2, 4.5)
                )
            else:
                paper.add("labels", under)


def _dimension(paper: Paper, view: View, edge: Edge, middle: complex) -> None:
    """Over a bar or an arc, and outside a plate whose centre is `middle`."""
    start, end = map(view.at, edge.ends)
    if edge.kind == "circle":
        centre, radius = view.at(edge.ball[0]), edge.ball[1] * view.scale
        first, angle = bearing(end - centre), math.degrees(edge.last - edge.first)
        add_angular(paper, Angular(centre, radius, first, first + angle, radius + OFFSET))
    else:
        along = (end - start) / abs(end - start)
        outward = -1j * along if dot(1j * along, middle - start) > 1e-6 else 1j * along
        add_linear(
            paper, with_room(Linear(start, end, along, start + outward * OFFSET, view.scale))
        )


def _name_at(plan: PositionPlan, corner: Vector) -> str | None:
    """On a sphere a point stands for its whole radius."""

    def way(point: Vector) -> Vector:
        return point if plan.centre is None else (point - plan.centre).unit() * plan.size

    points = {
        name: p
        for name, p in plan.bold.points.items()
        if plan.centre is None or not plan.same(p, plan.centre)
    }
    return next(
        (name for name, point in points.items() if plan.same(way(point), way(corner))), None
    )


def _twist(plan: PositionPlan, points: list[Vector]) -> float:
    """The angle between the axes at the ends of a bar that is square to both."""
    hinges = [joint.frame for joint in plan.bold.joints if joint.kind in ("R", "C")]
    axes = [
        frame.z
        for end in (points[0], points[-1])
        for frame in hinges
        if plan.same(frame.origin, end)
    ]
    if len(axes) != 2 or any(
        abs(axis.dot((points[-1] - points[0]).unit())) > 1e-7 for axis in axes
    ):
        return 0.0
    return (
        round(math.degrees(math.atan2(axes[0].cross(axes[1]).length, axes[0].dot(axes[1]))), 6)
        % 180
    )
