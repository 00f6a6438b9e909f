"""Draw an assembly's links, joints and named points."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Mark
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.tolerance import LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, Vector


def draw_links(d: Drawing, assembly: ConstructedAssembly, links: Iterable[str], before: Iterable[str]) -> None:
    """Draw some links, with the points and the joints that they complete after the links `before`."""
    linkage, new = assembly.linkage, list(links)
    done = {*new, *before}
    marked = {entity.name: entity.geometry for entity in d.entities if isinstance(entity, Mark)}
    for name, link in linkage.points.items():
        point = assembly.points[name]
        holders = linkage.joints[name].links if name in linkage.joints else (link,)
        there = any(
            holder in new and (assembly.joint_frame(holder, name).origin - point).length <= LIMIT_LENGTH * linkage.size
            for holder in holders
        )
        if there and name not in marked:
            d.point(point, name)
    for link in new:
        if link != FRAME:
            _draw_link(d, assembly, link)
    for name, joint in linkage.joints.items():
        if done.issuperset(joint.links) and any(link in new for link in joint.links):
            with d.ucs(assembly.joint_frame(joint.links[0], name).at(assembly.points[name])):
                d.joint(name, joint.kind, ORIGIN, joint.links)


def _draw_link(d: Drawing, assembly: ConstructedAssembly, link: str) -> None:
    linkage = assembly.linkage
    near = LIMIT_LENGTH * linkage.size
    own = {name: assembly.joint_frame(link, name).origin for name in linkage.links[link]}
    corners: list[Vector] = []
    for point in own.values():
        if all((point - seen).length > near for seen in corners):
            corners.append(point)
    # A flat plate carries the traced points within it, so they need not be corners.
    kept = [point for name, point in own.items() if name in linkage.joints or linkage.space != Space.PLANAR]
    d.link(link, *_outline(d, corners, kept, near), about=ORIGIN if linkage.space == Space.SPHERICAL else None)
    for name, point in own.items():
        if (assembly.points[name] - point).length > near:  # a guide reaches as far as what slides on it
            d.link(link, point, assembly.points[name])


def _outline(d: Drawing, corners: list[Vector], kept: list[Vector], near: float) -> list[Vector]:
    """Points in a line from end to end, or else once round them back to the first. Only those `kept` may dent it."""
    if len(corners) < 3:
        return corners
    a, b = max(combinations(corners, 2), key=lambda ends: (ends[1] - ends[0]).length)
    along = (b - a).unit()
    normal = max((along.cross(corner - a) for corner in corners), key=lambda each: each.length)
    if normal.length <= near:
        return sorted(corners, key=along.dot)
    middle = sum(corners[1:], corners[0]) / len(corners)

    def bearing(corner: Vector) -> float:
        spoke = corner - middle
        return d.angle(along, spoke, about=normal) if spoke.cross(normal.unit()).length > near else 0.0

    ordered = sorted(corners, key=bearing)
    for before, corner, after in zip(ordered[-1:] + ordered[:-1], ordered, ordered[1:] + ordered[:1], strict=True):
        inside = (corner - before).cross(after - corner).dot(normal.unit()) < -near * (after - before).length
        if inside and all((corner - each).length > near for each in kept):
            return _outline(d, [each for each in corners if each is not corner], kept, near)
    return [*ordered, ordered[0]]
