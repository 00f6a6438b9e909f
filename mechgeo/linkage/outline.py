"""The shape in which a link is shown: a bar through its points, or a plate round them."""

import math
from itertools import combinations, pairwise

from mechgeo.linkage.geometry import FRAME, Linkage, Segment, Space
from mechgeo.tolerance import LIMIT_LENGTH
from mechgeo.vectors import Vector, square_to

CHORDS = 4
"""How many straight bars stand for an arc."""


def outline(linkage: Linkage, link: str) -> list[Vector]:
    """A link's corners in its own coordinates: from end to end, or round and back to the first."""
    near = LIMIT_LENGTH * linkage.size
    points = {name: frame.origin for name, frame in linkage.links[link].items()}
    corners: list[Vector] = []
    for point in points.values():
        if all((point - seen).length > near for seen in corners):
            corners.append(point)
    # A flat plate carries the traced points within it, so they need not be corners.
    flat = linkage.space == Space.PLANAR
    kept = [point for name, point in points.items() if name in linkage.joints or not flat]
    return _in_order(corners, kept, near)


def bars(linkage: Linkage, link: str) -> list[Segment]:
    """A link's outline as straight segments, in its own coordinates."""
    if linkage.outlines is not None:
        return linkage.outlines[link]
    if link == FRAME:
        return []
    sides = list(pairwise(outline(linkage, link)))
    if linkage.space != Space.SPHERICAL:
        return sides
    return [chord for start, end in sides for chord in _chords(start, end)]


def _chords(start: Vector, end: Vector) -> list[Segment]:
    """Those of the arc about the origin."""
    onward = square_to(end, start.unit())
    if onward.length <= LIMIT_LENGTH * start.length:
        return [(start, end)]
    arc = math.atan2(start.cross(end).length, start.dot(end))
    points = []
    for step in range(CHORDS + 1):
        share = step / CHORDS
        direction = start.unit() * math.cos(arc * share) + onward.unit() * math.sin(arc * share)
        points.append(direction * (start.length + (end.length - start.length) * share))
    return list(pairwise(points))


def _in_order(corners: list[Vector], kept: list[Vector], near: float) -> list[Vector]:
    """Only the points that are `kept` may dent the outline."""
    if len(corners) < 3:
        return corners
    a, b = max(combinations(corners, 2), key=lambda ends: (ends[1] - ends[0]).length)
    along = (b - a).unit()
    normal = max((along.cross(corner - a) for corner in corners), key=lambda each: each.length)
    if normal.length <= near:
        return sorted(corners, key=along.dot)

    normal = normal.unit()
    middle = sum(corners[1:], corners[0]) / len(corners)

    def bearing(corner: Vector) -> float:
        spoke = square_to(corner - middle, normal)
        if spoke.length <= near:
            return 0.0
        return math.atan2(along.cross(spoke).dot(normal), along.dot(spoke))

    ordered = sorted(corners, key=bearing)
    for index, corner in enumerate(ordered):
        before, after = ordered[index - 1], ordered[(index + 1) % len(ordered)]
        bend = (corner - before).cross(after - corner).dot(normal)
        dents = bend < -near * (after - before).length
        if dents and all((corner - each).length > near for each in kept):
            return _in_order([each for each in corners if each is not corner], kept, near)
    return [*ordered, ordered[0]]
