"""Draw the mechanism in a view: its positions, paths, gears and pairs, and the coordinate axes."""

from __future__ import annotations

import math
from itertools import combinations

from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet import drives, symbols
from mechgeo.export.sheet.draft import Draft
from mechgeo.export.sheet.marks import Box, circle, dot, line, through
from mechgeo.export.sheet.plan import PlanPosition
from mechgeo.vectors import X, Y, Z


def draw(draft: Draft) -> None:
    plan = draft.plan
    for run in (run for runs in plan.paths.values() for run in runs):
        # Where a path is itself the constructed curve, that shows which of it is hidden.
        under = ("paths",) if plan.bold.links else ("paths", "loci", "hidden")
        draft.once("paths", through(draft.view.places(run)), under)
    for wheel in draft.scenery.gears:
        draft.once("gears", draft.view.stroke(wheel.circle), ("gears",))
    for _, edge in draft.scenery.regions:
        draft.once("regions", draft.view.stroke(edge), ("regions",))
    _bold_links(draft)
    for layer, poses in (("extremes", plan.extremes), ("positions", plan.thin)):
        for pose in poses:
            _thin(draft, layer, pose)
    _pairs(draft)
    drives.draw(draft)
    _coordinates(draft)


def _bold_links(draft: Draft) -> None:
    for link in draft.plan.bold.links:
        strokes = [draft.view.stroke(edge) for edge in link.geometry.edges]
        if link.name == "frame":
            if draft.plan.normal is None:
                for stroke in strokes:
                    draft.once("frame", stroke, ("frame",))
            continue
        for stroke in strokes:
            draft.once("links", stroke, ("links",))
        edges = link.geometry.edges
        # A spherical plate with a longer side than a quarter circle may be seen folded over.
        if link.closed and all(
            e.kind == "line" or (e.kind == "circle" and e.last - e.first < 1.6) for e in edges
        ):
            rim = [
                e.point(t) for e in edges for t in e.parameters(1 if e.kind == "line" else 12)[:-1]
            ]
            draft.paper.tint("plates", list(map(draft.view.at, rim)))


def _thin(draft: Draft, layer: str, pose: PlanPosition) -> None:
    plan = draft.plan
    crowded = len(plan.poses) * len(pose.bars) > (60 if plan.normal is not None else 40)
    # In a crowded plan the traced corner of a plate is only marked on its path.
    spared = [pose.points[name] for name in plan.traced if crowded and name in pose.points]
    for link in (link for link in pose.links if link.name != "frame"):
        for edge in link.geometry.edges:
            if not (
                link.closed and any(plan.same(end, point) for end in edge.ends for point in spared)
            ):
                draft.once(layer, draft.view.stroke(edge), (layer, "links"))
    for name in draft.plan.moving:
        if name in pose.points:
            at = draft.view.at(pose.points[name])
            draft.paper.add(layer, circle(at, 0.6), level="paths")
            draft.paper.reserve(Box(at, at).grown(0.6), 6)


def _pairs(draft: Draft) -> None:
    plan, view, paper = draft.plan, draft.view, draft.paper
    # Larger symbols first, so that a pin shows on its slider; otherwise from the back.
    joints = sorted(
        [*plan.bold.joints, *(wheel.axle for wheel in draft.scenery.gears if wheel.axle)],
        key=lambda joint: (
            round(joint.frame.origin.dot(view.frame.z) / plan.size, 6),
            not symbols.slides(joint),
        ),
    )
    grounds: dict[str, complex] = {}
    held: list[complex] = []
    for joint in joints:
        if "frame" in joint.links:
            at = view.at(joint.frame.origin)
            start, end = (
                view.at(joint.frame.origin + joint.frame.z * reach) for reach in plan.travel(joint)
            )
            if abs(end - start) > 1:
                symbols.draw_guide(paper, start, end)
            elif all(abs(at - other) > 3 for other in held):
                grounds[joint.name] = symbols.draw_support(paper, joint, view)
                held.append(at)
    for joint in joints:
        symbols.draw_pair(paper, joint, view, grounds.get(joint.name) or _socket(draft, joint))
        if joint.kind == "R" and plan.normal is not None:
            _bridge(draft, joint)
    for mark in plan.bold.marks:
        at = view.at(mark.geometry)
        if all(abs(at - view.at(joint.frame.origin)) > 2 for joint in joints):
            symbols.ring(paper, at, 0.8, "points")


def _socket(draft: Draft, joint: DrawnJoint) -> complex:
    """The direction in which a pair's second link leaves it, or failing that, away from its first."""
    for link, sign in zip(reversed(joint.links), (1, -1), strict=False):
        for seen in map(draft.view.direction, draft.plan.leaving(link, joint.frame.origin)):
            if abs(seen) > 0.05:
                return sign * seen / abs(seen)
    return -1j


def _bridge(draft: Draft, joint: DrawnJoint) -> None:
    """Where a link runs straight through a pin, a half circle says that it does not bend there."""
    ways = {
        link: list(map(draft.view.direction, draft.plan.leaving(link, joint.frame.origin)))
        for link in joint.links
    }
    for link, own in ways.items():
        if along := next((a for a, b in combinations(own, 2) if abs(a + b) < 1e-6), None):
            others = sum(way for other in ways.keys() - {link} for way in ways[other])
            side = min((1j * along, -1j * along), key=lambda side: round(dot(side, others), 6))
            symbols.draw_bridge(draft.paper, draft.view.at(joint.frame.origin), side)


def _coordinates(draft: Draft) -> None:
    """The coordinate axes: from the origin in space, and otherwise small, in the view's corner."""
    view, paper, whole = draft.view, draft.paper, draft.scenery.has_origin
    axes = {
        name: axis
        for name, axis in zip("xyz", (X, Y, Z), strict=True)
        if abs(view.direction(axis)) > 0.01
    }
    spread = Box.around([0j, *(10 * view.direction(axis) for axis in axes.values())])
    corner = Box.around([draft.bounds.grown(28).low, view.room.grown(-5).low]).high
    start = view.origin if whole else corner - spread.low
    for name, axis in axes.items():
        way, length = view.direction(axis), 10.0
        beyond = (
            view.scale * float((draft.scenery.cloud @ tuple(axis)).max()) + 12
            if view.pictorial
            else math.inf
        )
        while whole and length < beyond and draft.bounds.grown(7).holds(start + way * length):
            length += 1
        paper.add("coordinates", line(start, tip := start + way * length))
        paper.arrowhead("coordinates", tip, way)
        paper.label("coordinates", name, [tip], view.room, height=3, gaps=(1, 2.5))
