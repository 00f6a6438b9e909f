"""Draw the mechanism in one view of a sheet: its positions, paths, gears and joints, and the axes.

Lengths are in millimetres of paper.
"""

from __future__ import annotations

import math
from itertools import combinations
from typing import TYPE_CHECKING

from mechgeo.drawing.entities import Curve, DrawnJoint
from mechgeo.export.sheet import drives, supports, symbols
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Box, circle, curve_through, dot, line
from mechgeo.export.sheet.position import PlanPosition
from mechgeo.vectors import Vector, X, Y, Z

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

LONGEST_TINTED_ARC = 1.6
"""A spherical plate with a longer side than this, in radians, may be seen folded over."""

# With more bars than these in all its positions, a plan is crowded.
MOST_BARS_FLAT = 60
MOST_BARS_IN_SPACE = 40

DOT_RADIUS = 0.6
"""The radius of the dot at a moving point in a thin position."""

DOT_CLUTTER = 6

SHORTEST_TRAVEL = 1
"""A joint with the frame that is seen to slide further than this gets a guide."""

SHARED_SUPPORT = 3
"""Joints with the frame that are seen this close stand on one support."""

HIDDEN_BY_JOINT = 2
"""A marked point that is seen this close to a joint is not drawn."""

BAR_END_ON = 0.05
"""A bar that is foreshortened to this has no direction on the paper."""

AXIS_END_ON = 0.01
"""A coordinate axis that is foreshortened to this is not drawn."""

STRAIGHT = 1e-6
"""Two bars whose directions are opposite to within this many radians are in line."""

SHORT_AXIS = 10.0
"""The length of a coordinate axis in the corner of a view."""


def draw(draft: Draft) -> None:
    """Draw the whole mechanism in a view."""
    view = draft.view
    _draw_paths(draft)
    for gear in draft.contents.gears:
        draft.draw_once("gears", view.stroke(gear.circle), ("gears",))
    for _, edge in draft.contents.regions:
        draft.draw_once("regions", view.stroke(edge), ("regions",))

    _draw_bold_links(draft)
    for position in draft.plan.extremes:
        _draw_thin_position(draft, "extremes", position)
    for position in draft.plan.thin:
        _draw_thin_position(draft, "positions", position)

    _draw_joints(draft)
    drives.draw(draft)
    _draw_coordinate_axes(draft)


def _draw_paths(draft: Draft) -> None:
    """Draw the path of each moving point."""
    unless_on: tuple[str, ...] = ("paths",)
    if not draft.plan.bold.links:
        # Where a path is itself the constructed curve, that curve shows which of it is hidden.
        unless_on += ("loci", "hidden")

    for runs in draft.plan.paths.values():
        for run in runs:
            draft.draw_once("paths", curve_through(draft.view.places(run)), unless_on)


def _draw_bold_links(draft: Draft) -> None:
    """Draw the links of the bold position. In a flat figure the frame is shown by its supports."""
    for link in draft.plan.bold.links:
        is_frame = link.name == "frame"
        if is_frame and draft.plan.is_flat:
            continue
        layer = "frame" if is_frame else "links"
        for edge in link.geometry.edges:
            draft.draw_once(layer, draft.view.stroke(edge), (layer,))
        if link.closed and not is_frame:
            _tint_plate(draft, link)


def _tint_plate(draft: Draft, plate: Curve) -> None:
    """Fill a plate, if its sides are straight lines or short arcs."""
    outline: list[Vector] = []
    for edge in plate.geometry.edges:
        if edge.kind == "line":
            steps = 1
        elif edge.kind == "circle" and edge.last - edge.first < LONGEST_TINTED_ARC:
            steps = 12
        else:
            return
        parameters = edge.parameters(steps)[:-1]  # its end is the start of the next edge
        outline += map(edge.point, parameters)
    draft.paper.tint("plates", [draft.view.at(point) for point in outline])


def _draw_thin_position(draft: Draft, layer: str, position: PlanPosition) -> None:
    """Draw the links of a position that is not the bold one, with a dot at each moving point."""
    for edge in _thin_edges(draft, position):
        draft.draw_once(layer, draft.view.stroke(edge), (layer, "links"))

    for name in draft.plan.moving:
        if name in position.points:
            at = draft.view.at(position.points[name])
            draft.paper.add(layer, circle(at, DOT_RADIUS), level="paths")
            draft.paper.reserve(Box(at, at).grown(DOT_RADIUS), DOT_CLUTTER)


def _thin_edges(draft: Draft, position: PlanPosition) -> list[Edge]:
    """Return the edges that are drawn of a thin position.

    In a crowded plan the traced corner of a plate is only marked on its path, without its sides.
    """
    plan = draft.plan
    most_bars = MOST_BARS_FLAT if plan.is_flat else MOST_BARS_IN_SPACE
    if len(plan.positions) * len(position.bars) <= most_bars:
        return position.bars

    traced = [position.points[name] for name in plan.traced if name in position.points]
    edges = []
    for link in position.links:
        if link.name == "frame":
            continue
        for edge in link.geometry.edges:
            if link.closed and any(plan.is_among(end, traced) for end in edge.ends):
                continue
            edges.append(edge)
    return edges


def _draw_joints(draft: Draft) -> None:
    """Draw the supports, then the symbols of the joints, and then the other marked points."""
    plan = draft.plan
    view = draft.view

    def drawing_order(joint: DrawnJoint) -> tuple[float, bool]:
        # From the back. At one depth the larger symbol is first, so that a pin shows on its slider.
        toward_eye = joint.frame.origin.dot(view.frame.z) / plan.size
        return round(toward_eye, 6), not symbols.slides(joint)

    axles = [gear.axle for gear in draft.contents.gears if gear.axle]
    joints = sorted([*plan.bold.joints, *axles], key=drawing_order)

    toward_ground = _draw_supports(draft, joints)
    for joint in joints:
        socket = toward_ground.get(joint.name) or _socket_direction(draft, joint)
        symbols.draw_pair(draft.paper, joint, view, socket)
        if joint.kind == "R" and plan.is_flat:
            _mark_unbroken_links(draft, joint)

    joint_places = [view.at(joint.frame.origin) for joint in joints]
    for mark in plan.bold.marks:
        at = view.at(mark.geometry)
        if all(abs(at - place) > HIDDEN_BY_JOINT for place in joint_places):
            symbols.draw_ring(draft.paper, at, symbols.POINT_RADIUS, "points")


def _draw_supports(draft: Draft, joints: list[DrawnJoint]) -> dict[str, complex]:
    """Draw a guide or a support for each joint with the frame.

    Returns:
        The direction from each supported joint to its ground, by the joint's name.
    """
    view = draft.view
    toward_ground = {}
    supported: list[complex] = []
    for joint in joints:
        if "frame" not in joint.links:
            continue
        origin = joint.frame.origin
        at = view.at(origin)
        least, greatest = draft.plan.travel(joint)
        start = view.at(origin + joint.frame.z * least)
        end = view.at(origin + joint.frame.z * greatest)
        if abs(end - start) > SHORTEST_TRAVEL:
            supports.draw_guide(draft.paper, start, end)
        elif all(abs(at - other) > SHARED_SUPPORT for other in supported):
            toward_ground[joint.name] = supports.draw_support(draft.paper, joint, view)
            supported.append(at)
    return toward_ground


def _seen_bars(draft: Draft, link: str, joint: DrawnJoint) -> list[complex]:
    """Return the foreshortened directions in which a link's bars leave a joint."""
    directions = draft.plan.bar_directions(link, joint.frame.origin)
    return [draft.view.direction(direction) for direction in directions]


def _socket_direction(draft: Draft, joint: DrawnJoint) -> complex:
    """Return the direction in which a joint's second link leaves it.

    Failing that, it is away from the first link, and failing that too, downward.
    """
    for link, sign in zip(reversed(joint.links), (1, -1), strict=False):
        for seen in _seen_bars(draft, link, joint):
            if abs(seen) > BAR_END_ON:
                return sign * seen / abs(seen)
    return -1j


def _mark_unbroken_links(draft: Draft, joint: DrawnJoint) -> None:
    """Where a link runs straight through a pin, draw a half circle to say that it does not bend."""
    bars = {link: _seen_bars(draft, link, joint) for link in joint.links}
    for link, own in bars.items():
        along = _straight_through(own)
        if not along:
            continue

        # The half circle goes on the side away from the other links.
        toward_others = sum(sum(bars[other]) for other in bars if other != link)
        side = 1j * along
        if round(dot(side, toward_others), 6) > 0:
            side = -1j * along
        symbols.draw_half_circle(draft.paper, draft.view.at(joint.frame.origin), side)


def _straight_through(directions: list[complex]) -> complex | None:
    """Return one of two directions that are opposite, if there are two such."""
    for first, second in combinations(directions, 2):
        if abs(first + second) < STRAIGHT:
            return first
    return None


def _draw_coordinate_axes(draft: Draft) -> None:
    """Draw the coordinate axes: from the origin in space, and otherwise small, in a corner."""
    view = draft.view
    paper = draft.paper
    axes = {}
    for name, axis in (("x", X), ("y", Y), ("z", Z)):
        if abs(view.direction(axis)) > AXIS_END_ON:
            axes[name] = axis

    from_origin = draft.contents.has_origin
    if from_origin:
        start = view.origin
    else:
        # They go below and to the left of the figure, as far as its room allows.
        wanted = draft.bounds.grown(28).low
        limit = view.room.grown(-5).low
        corner = Box.around([wanted, limit]).high
        tips = [SHORT_AXIS * view.direction(axis) for axis in axes.values()]
        start = corner - Box.around([0j, *tips]).low

    for name, axis in axes.items():
        direction = view.direction(axis)
        length = _length_past_figure(draft, axis) if from_origin else SHORT_AXIS
        tip = start + direction * length
        paper.add("coordinates", line(start, tip))
        paper.arrowhead("coordinates", tip, direction)
        paper.label("coordinates", name, [tip], view.room, height=3, gaps=(1, 2.5))


def _length_past_figure(draft: Draft, axis: Vector) -> float:
    """Return the length, before foreshortening, that takes a coordinate axis past the figure."""
    view = draft.view
    longest = math.inf
    if view.pictorial:
        greatest_coordinate = float((draft.contents.cloud @ tuple(axis)).max())
        longest = view.scale * greatest_coordinate + 12

    around_figure = draft.bounds.grown(7)
    direction = view.direction(axis)
    length = SHORT_AXIS
    while length < longest and around_figure.contains(view.origin + direction * length):
        length += 1
    return length
