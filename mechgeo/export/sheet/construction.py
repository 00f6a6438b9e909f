"""Draw the construction in a view: bodies and loci, seen or hidden, and the axes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.sheet import symbols
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Polyline, line, through
from mechgeo.export.sheet.pens import pen
from mechgeo.export.sheet.views import View
from mechgeo.vectors import Vector


def draw(draft: Draft) -> None:
    _curves(draft)
    _axes(draft)


def _curves(draft: Draft) -> None:
    """Bodies hide each other and the loci. They are only aids, so they do not hide the links."""
    scenery, view = draft.scenery, draft.view
    eye = view.frame.z
    bold = draft.plan.bold
    plain = not (
        bold.links or bold.bodies
    )  # then the curves are the drawing itself, not aids to it
    edges = [
        ("outlines" if plain and locus.layer == "loci" else locus.layer, edge)
        for locus, edge in scenery.loci
    ]
    edges += [
        (body.layer, edge)
        for body in scenery.skins
        for edge in kernel.hidden.contours(body.geometry, eye)
    ]
    sight = kernel.hidden.Sight([body.geometry for body in scenery.skins], eye)
    pieces = [
        (hidden, layer, piece) for layer, edge in edges for piece, hidden in sight.split(edge)
    ]
    seen = tuple(dict.fromkeys(layer for _, layer, _ in pieces))
    for hidden, layer, piece in sorted(pieces, key=lambda each: each[0]):
        if hidden:
            draft.once("hidden", view.stroke(piece), (*seen, "hidden"), pen(layer).colour)
        else:
            draft.once(layer, view.stroke(piece), (layer,))
    for body, corners in scenery.planes:
        places = np.array([view.at(corner) for corner in corners])
        edge_on = body.geometry.plane and view.faces(body.geometry.plane.z)
        if edge_on or view.pictorial:
            draft.once(
                body.layer,
                through(places) if edge_on else Polyline(places, closed=True),
                (body.layer,),
            )
    shadows = [_shadow(skin, view) for skin in scenery.skins.values() if view.pictorial]
    for shadow in shadows if all(shadows) else ():
        draft.paper.tint("shading", shadow)


def _shadow(skin: Array, view: View) -> list[complex]:
    """The patch that a body covers, if it is convex."""
    places = view.places(skin.reshape(-1, 3))
    try:
        hull = ConvexHull(np.column_stack([places.real, places.imag]))
    except QhullError:
        return []
    a, b, c = places.reshape(-1, 3).T
    covered = np.abs(((b - a).conjugate() * (c - a)).imag).sum() / 2
    convex = min(abs(covered / hull.volume - layers) for layers in (1, 2)) < 0.01
    return list(places[hull.vertices]) if convex else []


def _axis_lines(draft: Draft) -> Iterator[tuple[Vector, Vector, float]]:
    """The ends of each axis, and by how much it overshoots them on paper."""
    plan, view = draft.plan, draft.view
    for joint in plan.bold.joints:
        origin, reach = joint.frame.origin, joint.frame.z * (12 / view.scale)
        if symbols.has_axis(joint) and plan.normal is None:
            yield origin - reach, origin + reach, 0.0
            yield plan.centre or origin, origin, 0.0
    yield from (
        (place, joint.frame.origin, 3.0)
        for joint, place in plan.pivots
        if place in draft.scenery.pivots
    )
    yield from ((edge.point(edge.first), edge.point(edge.last), 0.0) for edge in draft.scenery.axes)
    for body in draft.scenery.skins:
        if body.kind == "sphere" and not view.pictorial:
            centre, diagonal = body.geometry.ball
            yield from _cross(view, centre, diagonal / math.sqrt(3))
        for edge, frame in filter(None, (face.meridian for face in body.geometry.faces)):
            profile = [frame.from_world(edge.point(t)) for t in edge.parameters(16)]
            low, high = (
                frame.origin + frame.z * end(point.z for point in profile) for end in (min, max)
            )
            yield low, high, 3.0
            if abs(view.direction(frame.z)) < 1e-6:
                yield from _cross(view, frame.origin, max(point.x for point in profile))


def _cross(view: View, centre: Vector, radius: float) -> Iterator[tuple[Vector, Vector, float]]:
    """The centre lines of a circle."""
    return (
        (centre - way * radius, centre + way * radius, 3.0) for way in (view.frame.x, view.frame.y)
    )


def _axes(draft: Draft) -> None:
    """Chain lines. Those that overlap are joined, since their dashes would fill each other's gaps."""
    lines: list[tuple[complex, complex]] = []
    for start, end, over in _axis_lines(draft):
        a, b = draft.view.at(start), draft.view.at(end)
        if abs(b - a) < 0.5:
            continue
        along = (b - a) / abs(b - a)
        a, b = a - over * along, b + over * along
        for other in list(lines):
            p, q = sorted(((place - a) / along for place in other), key=lambda z: z.real)
            if max(abs(p.imag), abs(q.imag)) < 0.1 and p.real < abs(b - a) + 2 and q.real > -2:
                lines.remove(other)
                a, b = a + along * min(0, p.real), a + along * max(abs(b - a), q.real)
        lines.append((a, b))
    draft.paper.add("axes", *(line(*each) for each in lines))
