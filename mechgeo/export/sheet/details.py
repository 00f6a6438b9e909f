"""Links that a sheet draws separately, each in its true shape, with the dimensions of the link.

These are the links whose dimensions the views cannot carry. Sizes on the sheet are in millimetres
of paper.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from mechgeo.export.lettering import number
from mechgeo.export.sheet import symbols
from mechgeo.export.sheet.dimensioning import (
    add_angular,
    add_linear,
    angle_text,
    dimension_text,
    with_figures_fitted,
)
from mechgeo.export.sheet.dimensions import length
from mechgeo.export.sheet.marks import (
    AngularDimension,
    Box,
    Lettering,
    LinearDimension,
    angle_of,
    dot,
)
from mechgeo.export.sheet.paper import TAKEN, Paper, extent
from mechgeo.export.sheet.pens import shortened, text_width
from mechgeo.export.sheet.plan import CONSTANT, PositionPlan
from mechgeo.export.sheet.position import SAME, samples
from mechgeo.export.sheet.scales import scale_text, scales_from
from mechgeo.export.sheet.tables import (
    BLOCK_WIDTH,
    HEADING_HEIGHT,
    LINE_SPACING,
    Block,
    draw_heading,
)
from mechgeo.export.sheet.views import ALONG_AXIS, DIRECTION_TOLERANCE, View
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

DIMENSION_OFFSET = 7.0
"""The distance from a link to its dimension line."""

SMALLEST = 45.0
"""Links that would all be much shorter than this on paper are enlarged."""

ON_THE_EDGE = 1e-6
"""A link whose middle is no further than this from an edge is a straight bar."""

NAME_HEIGHT = 3.0
WIDEST_NAME = 14
WIDEST_NOTE = 60

MOST_DETAILS = 30
MOST_NOTES = 8
MOST_SCALES_TRIED = 5


@dataclass
class LinkDetail:
    """A bar, an arc or a plate that is drawn separately.

    Attributes:
        edges: Its edges.
        points: The ends of its edges, and then any tracing points within a plate.
        view: A view that shows it in its true shape.
        is_plate: Whether its edges form a closed outline.
        notes: The dimensions that the lengths of its sides do not fix.
    """

    edges: list[Edge]
    points: list[Vector]
    view: View
    is_plate: bool
    notes: list[str]

    def bounds(self, scale: float) -> Box:
        """Return the box that it covers at a scale, with its dimensions and lettering."""
        points = np.concatenate([samples(edge) for edge in self.edges])
        box = Box.around(scale * self.view.places(points))
        if self.is_plate:
            box = box.grown(DIMENSION_OFFSET + 5)
        else:
            # The names are under a bar, and its dimension is over it.
            low = box.low - complex(7, 8)
            high = box.high + complex(7, DIMENSION_OFFSET + 6)
            box = Box(low, high)

        notes_width = max(map(text_width, self.notes), default=0.0) + 4
        notes_height = LINE_SPACING * len(self.notes)
        overhang = max(0.0, notes_width - box.size.real) / 2
        return Box(box.low - complex(overhang, notes_height), box.high + overhang)


def details(
    plan: PositionPlan,
    detailed: list[list[Edge]],
    sheet_scale: float,
    most_height: float,
) -> list[Block]:
    """Return the block of separately drawn links, if there are any.

    Args:
        plan: The position plan.
        detailed: The edges of each bar, arc or plate.
        sheet_scale: The scale of the views. The links have it too, unless they are too small at
            that scale or take too much room.
        most_height: The height that the block should stay within.
    """
    links = [_link_detail(plan, edges) for edges in detailed[:MOST_DETAILS]]
    if not links:
        return []
    links.sort(key=lambda link: not link.is_plate)

    longest = max(max(map(length, link.edges)) for link in links)
    scales = scales_from(max(sheet_scale, SMALLEST / longest))
    for scale in scales[:MOST_SCALES_TRIED]:  # if none fits, the last is taken
        rooms, height = _packed(links, scale)
        if height <= most_height:
            break

    title = "Links in their true shape"
    if plan.centre is not None:
        unit = plan.length_unit
        radii = {dimension_text(link.edges[0].ball[1] / unit, scale * unit) for link in links}
        if len(radii) == 1:
            title += f", on a sphere of radius {radii.pop()}"
    if scale != sheet_scale:
        title += f" ({scale_text(scale)})"

    def draw(paper: Paper, corner: complex) -> None:
        draw_heading(paper, corner, title)
        for link, room in zip(links, rooms, strict=True):
            on_paper = Box(corner + room.low, corner + room.high)
            origin = on_paper.low - link.bounds(scale).low
            view = replace(link.view, scale=scale, origin=origin, room=on_paper)
            _draw_link(paper, plan, link, view)

    return [Block(height, draw)]


def _link_detail(plan: PositionPlan, edges: list[Edge]) -> LinkDetail:
    """Return the detail of a link, which stands on its longest side, or an arc on its chord."""
    corners = [edge.ends[0] for edge in edges]
    last = edges[-1].ends[1]

    # The lengths are rounded, so that noise does not choose between equal sides.
    first_length = length(edges[0])
    base = max(edges, key=lambda edge: round(length(edge) / first_length, 9))
    start, middle, end = map(base.point, base.parameters(2))
    if plan.same(corners[0], last):
        return _plate_detail(plan, edges, start, end)

    points = [*corners, last]
    notes = []
    if base.kind == "circle":
        up = (middle - (start + end) / 2).unit()
    else:
        up = Frame.on_axis(ORIGIN, end - start).x
        twist = _twist(plan, points[0], last)
        if twist:
            notes.append(f"twist {angle_text(twist, plan.units.angle)}")
    view = _view_with_axes((end - start).unit(), up)
    return LinkDetail(edges, points, view, is_plate=False, notes=notes)


def _plate_detail(plan: PositionPlan, edges: list[Edge], start: Vector, end: Vector) -> LinkDetail:
    """Return the detail of a plate that stands on the side from `start` to `end`.

    It has the same face up as in the plan.
    """
    corners = [edge.ends[0] for edge in edges]
    right = (end - start).unit()
    heights = [square_to(corner - start, right) for corner in corners]
    up = max(heights, key=lambda height: height.length).unit()
    if plan.normal_axis is not None:
        toward_eye = ALONG_AXIS[plan.normal_axis].z
        if right.cross(up).dot(toward_eye) < 0:
            right = -right

    # The sides do not fix the diagonals, or the points inside.
    inner = _inner_points(plan, corners)
    diagonals = [(corners[0], other) for other in corners[2:-1]]
    notes = _distance_notes(plan, [*diagonals, *product((start, end), inner)])
    view = _view_with_axes(right, up)
    return LinkDetail(edges, corners + inner, view, is_plate=True, notes=notes)


def _view_with_axes(right: Vector, up: Vector) -> View:
    """Return the view in which two perpendicular unit vectors point right and up."""
    return View("", Frame(ORIGIN, right, up, right.cross(up)))


def _inner_points(plan: PositionPlan, corners: list[Vector]) -> list[Vector]:
    """Return the tracing points of a plate: those that keep their distances from its corners."""
    corner_names = [_name_at(plan, corner) for corner in corners]
    inner = []
    for name in plan.traced:
        if all(_keep_their_distance(plan, name, corner) for corner in corner_names):
            inner.append(plan.bold.points[name])
    return inner


def _keep_their_distance(plan: PositionPlan, first: str, second: str) -> bool:
    """Return whether two named points are seen to stay at one distance, which is not zero."""
    distances = []
    for position in plan.compared:
        points = position.points
        if first in points and second in points:
            distances.append((points[first] - points[second]).length)
    if len(distances) < 2 or min(distances) <= SAME * plan.size:
        return False
    return max(distances) - min(distances) <= CONSTANT * plan.size


def _distance_notes(plan: PositionPlan, pairs: list[tuple[Vector, Vector]]) -> list[str]:
    """Return a note such as "BD = 52.1" for each pair of points that have names."""
    notes = []
    for start, end in pairs[:MOST_NOTES]:
        first = _name_at(plan, start)
        second = _name_at(plan, end)
        if first and second:
            note = f"{first}{second} = {number((end - start).length / plan.length_unit)}"
            notes.append(shortened(note, WIDEST_NOTE))
    return notes


def _name_at(plan: PositionPlan, place: Vector) -> str:
    """Return the name of the point at a place, or "". On a sphere a point stands for its radius."""
    centre = plan.centre
    if centre is not None:
        place = (place - centre).unit() * plan.size

    for name, point in plan.bold.points.items():
        if centre is not None:
            if plan.same(point, centre):
                continue
            point = (point - centre).unit() * plan.size
        if plan.same(point, place):
            return name
    return ""


def _twist(plan: PositionPlan, start: Vector, end: Vector) -> float:
    """Return the angle in degrees between the joint axes at the ends of a bar.

    It is zero unless there are two such axes, and the bar is perpendicular to both.
    """
    frames = [joint.frame for joint in plan.bold.joints if joint.kind in ("R", "C")]
    axes = []
    for point in (start, end):
        axes += [frame.z for frame in frames if plan.same(frame.origin, point)]
    if len(axes) != 2:
        return 0.0

    along = (end - start).unit()
    if any(abs(axis.dot(along)) > DIRECTION_TOLERANCE for axis in axes):
        return 0.0
    first, second = axes
    angle = math.atan2(first.cross(second).length, first.dot(second))
    return round(math.degrees(angle), 6) % 180


def _packed(links: list[LinkDetail], scale: float) -> tuple[list[Box], float]:
    """Pack the details in rows under the block's heading.

    Returns:
        The room of each, measured from the block's top left corner, and the block's height. That
        is infinite if a detail is wider than the block.
    """
    rows: list[list[complex]] = [[]]
    for link in links:
        size = link.bounds(scale).size
        used = sum(each.real for each in rows[-1])
        if rows[-1] and used + size.real > BLOCK_WIDTH:
            rows.append([])
        rows[-1].append(size)

    rooms = []
    bottom = -HEADING_HEIGHT
    for row in rows:
        bottom -= max(size.imag for size in row)
        spare = BLOCK_WIDTH - sum(size.real for size in row)
        gap = spare / (len(row) + 1)
        left = gap
        for size in row:
            low = complex(left, bottom)
            rooms.append(Box(low, low + size))
            left += size.real + gap

    if any(room.low.real < 0 for room in rooms):
        return rooms, math.inf
    return rooms, -bottom


def _draw_link(paper: Paper, plan: PositionPlan, link: LinkDetail, view: View) -> None:
    """Draw one detail: its dimensioned edges, its notes, and its named points."""
    places = [view.at(point) for point in link.points]
    if link.is_plate:
        paper.tint("plates", places[: len(link.edges)])

    middle = sum(places) / len(places)
    for edge in link.edges:
        paper.add("links", view.stroke(edge))
        _dimension_edge(paper, plan, view, edge, middle)

    for from_bottom, note in enumerate(reversed(link.notes)):
        y = view.room.low.imag + LINE_SPACING * (from_bottom + 0.7)
        paper.add("labels", Lettering(note, complex(view.room.centre.real, y)))

    for point, at in zip(link.points, places, strict=True):
        if plan.is_among(point, plan.bold.joint_points):
            symbols.draw_ring(paper, at, symbols.PIN_RADIUS)
        else:
            symbols.draw_ring(paper, at, symbols.POINT_RADIUS, "points")

    for point, at in zip(link.points, places, strict=True):
        name = shortened(_name_at(plan, point), WIDEST_NAME, NAME_HEIGHT)
        if not name:
            continue
        underneath = Lettering(name, at - 4.6j, NAME_HEIGHT)
        if link.is_plate or paper.clutter_in(extent(underneath)) >= TAKEN:
            room = view.room.grown(1)
            paper.label("labels", name, [at], room, height=NAME_HEIGHT, gaps=(2.4, 3.2, 4.5))
        else:
            paper.add("labels", underneath)


def _dimension_edge(
    paper: Paper, plan: PositionPlan, view: View, edge: Edge, middle: complex
) -> None:
    """Dimension an edge: over a bar or an arc, and outside a plate whose centre is `middle`."""
    start, end = map(view.at, edge.ends)
    if edge.kind == "circle":
        model_centre, model_radius = edge.ball
        centre = view.at(model_centre)
        radius = model_radius * view.scale
        first = angle_of(end - centre)
        last = first + math.degrees(edge.last - edge.first)
        distance = radius + DIMENSION_OFFSET
        add_angular(
            paper, AngularDimension(centre, radius, first, last, distance, plan.units.angle)
        )
        return

    along = (end - start) / abs(end - start)
    outward = 1j * along
    if dot(outward, middle - start) > ON_THE_EDGE:
        outward = -1j * along
    base = start + outward * DIMENSION_OFFSET
    mark = LinearDimension(start, end, along, base, view.scale * plan.length_unit)
    add_linear(paper, with_figures_fitted(mark))
