"""Draw the construction in a view of a sheet: bodies and loci, seen or hidden, and centre lines."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from mechgeo import kernel
from mechgeo.drawing.entities import Surface
from mechgeo.export.motion import Array
from mechgeo.export.sheet import symbols
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import coordinates, curve_through, line, polygon
from mechgeo.export.sheet.pens import pen
from mechgeo.export.sheet.views import View
from mechgeo.vectors import Vector

CONVEX_TOLERANCE = 0.01
"""The fraction by which the area of a convex body's triangles may miss that of their hull."""

AXIS_END_ON = 1e-6
"""An axis of revolution within this many radians of the line of sight is seen as a point."""

# These are in millimetres of paper.
JOINT_AXIS_REACH = 12  # how far the axis of a joint is drawn on each side of it
OVERSHOOT = 3.0  # how far a centre line passes the outline
SHORTEST_LINE = 0.5
IN_LINE = 0.1  # centre lines are joined if they are this nearly in line,
WIDEST_JOINED_GAP = 2  # and leave a smaller gap than this


class _ChainLine(NamedTuple):
    """A chain line between two points, which passes each by `overshoot` millimetres of paper."""

    start: Vector
    end: Vector
    overshoot: float = 0.0


def draw(draft: Draft) -> None:
    """Draw the whole construction in a view."""
    _draw_curves(draft)
    _draw_planes(draft)
    if draft.view.pictorial:
        _shade_bodies(draft)
    _draw_centre_lines(draft)


def _draw_curves(draft: Draft) -> None:
    """Draw the loci and the outlines of the bodies, dashed where a body hides them.

    The bodies are only aids to construction, so they do not hide the links.
    """
    contents = draft.contents
    view = draft.view
    eye = view.frame.z

    # With no links and no bodies, the curves are the drawing itself and not aids to it.
    only_curves = not draft.plan.bold.links and not draft.plan.bold.bodies
    edges = []
    for locus, edge in contents.loci:
        layer = "outlines" if only_curves and locus.layer == "loci" else locus.layer
        edges.append((layer, edge))
    for body in contents.meshes:
        edges += [(body.layer, edge) for edge in kernel.hidden.contours(body.geometry, eye)]

    sight = kernel.hidden.Visibility([body.geometry for body in contents.meshes], eye)
    hidden_pieces = []
    for layer, edge in edges:
        for piece, hidden in sight.split(edge):
            if hidden:
                hidden_pieces.append((layer, piece))
            else:
                draft.draw_once(layer, view.stroke(piece), (layer,))

    # The hidden pieces come last, since none is drawn where a visible line lies over it.
    layers = tuple(dict.fromkeys(layer for layer, _ in edges))
    for layer, piece in hidden_pieces:
        draft.draw_once("hidden", view.stroke(piece), (*layers, "hidden"), pen(layer).colour)


def _draw_planes(draft: Draft) -> None:
    """Draw each plane as a line if it is edge on, and in the axonometric view as a rectangle."""
    view = draft.view
    for body, corners in draft.contents.planes:
        places = np.array([view.at(corner) for corner in corners])
        plane = body.geometry.plane
        if plane and view.shows_true_length(plane.z):
            draft.draw_once(body.layer, curve_through(places), (body.layer,))
        elif view.pictorial:
            draft.draw_once(body.layer, polygon(places), (body.layer,))


def _shade_bodies(draft: Draft) -> None:
    """Tint the bodies, if all of them can be."""
    silhouettes = [_silhouette(mesh, draft.view) for mesh in draft.contents.meshes.values()]
    if all(silhouettes):
        for silhouette in silhouettes:
            draft.paper.tint("shading", silhouette)


def _silhouette(triangles: Array, view: View) -> list[complex]:
    """Return the corners of the patch that a body covers, or none if that is not convex."""
    places = view.places(triangles.reshape(-1, 3))
    try:
        hull = ConvexHull(coordinates(places))
    except QhullError:
        return []

    a, b, c = places.reshape(-1, 3).T
    cross_products = ((b - a).conjugate() * (c - a)).imag
    area = np.abs(cross_products).sum() / 2

    # An open surface covers its hull once, and a solid twice. A flat hull's `volume` is its area.
    times_covered = area / hull.volume
    if any(abs(times_covered - times) < CONVEX_TOLERANCE for times in (1, 2)):
        return list(places[hull.vertices])
    return []


def _centre_lines(draft: Draft) -> Iterator[_ChainLine]:
    """Yield the axes of the joints, of the guides and of the bodies."""
    plan = draft.plan
    contents = draft.contents
    for joint in plan.bold.joints:
        if symbols.has_axis(joint) and not plan.is_flat:
            origin = joint.frame.origin
            reach = joint.frame.z * (JOINT_AXIS_REACH / draft.view.scale)
            yield _ChainLine(origin - reach, origin + reach)
            if plan.centre is not None:
                yield _ChainLine(plan.centre, origin)

    for joint, place in plan.pivots:
        if place in contents.pivots:
            yield _ChainLine(place, joint.frame.origin, OVERSHOOT)
    for edge in contents.axes:
        yield _ChainLine(edge.point(edge.first), edge.point(edge.last))
    for body in contents.meshes:
        yield from _body_centre_lines(body, draft.view)


def _body_centre_lines(body: Surface, view: View) -> Iterator[_ChainLine]:
    """Yield the axis of each face of revolution, and a cross where a body is seen as a circle."""
    if body.kind == "sphere" and not view.pictorial:
        centre, half_diagonal = body.geometry.ball  # of the cube round the sphere
        yield from _centre_cross(view, centre, half_diagonal / math.sqrt(3))

    for face in body.geometry.faces:
        if not face.meridian:
            continue
        edge, frame = face.meridian
        profile = [frame.from_world(edge.point(t)) for t in edge.parameters(16)]
        heights = [point.z for point in profile]
        bottom = frame.origin + frame.z * min(heights)
        top = frame.origin + frame.z * max(heights)
        yield _ChainLine(bottom, top, OVERSHOOT)
        if abs(view.direction(frame.z)) < AXIS_END_ON:
            yield from _centre_cross(view, frame.origin, max(point.x for point in profile))


def _centre_cross(view: View, centre: Vector, radius: float) -> Iterator[_ChainLine]:
    """Yield the level and the upright centre line of a circle."""
    for direction in (view.frame.x, view.frame.y):
        yield _ChainLine(centre - direction * radius, centre + direction * radius, OVERSHOOT)


def _draw_centre_lines(draft: Draft) -> None:
    """Draw the chain lines. Those that overlap are joined, or their dashes would fill the gaps."""
    lines: list[tuple[complex, complex]] = []
    for centre_line in _centre_lines(draft):
        start = draft.view.at(centre_line.start)
        end = draft.view.at(centre_line.end)
        if abs(end - start) < SHORTEST_LINE:
            continue
        along = (end - start) / abs(end - start)
        start -= centre_line.overshoot * along
        end += centre_line.overshoot * along

        for other in list(lines):
            joined = _joined(start, end, along, other)
            if joined:
                lines.remove(other)
                start, end = joined
        lines.append((start, end))

    for start, end in lines:
        draft.paper.add("axes", line(start, end))


def _joined(
    start: complex,
    end: complex,
    along: complex,
    other: tuple[complex, complex],
) -> tuple[complex, complex] | None:
    """Return the ends of a line joined with another, if the two are in line and meet or nearly do.

    `along` is the unit direction from `start` to `end`.
    """
    # Real parts are along the line from its start, and imaginary parts are across it.
    local = [(place - start) / along for place in other]
    first, last = sorted(local, key=lambda place: place.real)
    length = abs(end - start)
    if max(abs(first.imag), abs(last.imag)) >= IN_LINE:
        return None
    if first.real >= length + WIDEST_JOINED_GAP or last.real <= -WIDEST_JOINED_GAP:
        return None

    joined_start = start + along * min(0, first.real)
    joined_end = start + along * max(length, last.real)
    return joined_start, joined_end
