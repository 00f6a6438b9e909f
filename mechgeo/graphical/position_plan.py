"""Draw an assembly's links, joints and named points."""

from __future__ import annotations

from collections.abc import Iterable

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Mark
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.linkage.outline import outline
from mechgeo.tolerance import LIMIT_LENGTH
from mechgeo.vectors import ORIGIN


def draw_links(
    d: Drawing, assembly: ConstructedAssembly, links: Iterable[str], before: Iterable[str]
) -> None:
    """Draw some links, with the points and the joints that they complete after the links `before`."""
    linkage, new = assembly.linkage, list(links)
    done = {*new, *before}
    marked = {entity.name: entity.geometry for entity in d.entities if isinstance(entity, Mark)}
    for name, link in linkage.points.items():
        point = assembly.points[name]
        holders = linkage.joints[name].links if name in linkage.joints else (link,)
        there = any(
            holder in new
            and (assembly.joint_frame(holder, name).origin - point).length
            <= LIMIT_LENGTH * linkage.size
            for holder in holders
        )
        if name in linkage.joints and not linkage.joints[name].record.follows_second:
            there = done.issuperset(holders)
        if there and name not in marked:
            d.point(point, name)
    for link in new:
        if link != FRAME:
            _draw_link(d, assembly, link)
    for name, joint in linkage.joints.items():
        if done.issuperset(joint.links) and any(link in new for link in joint.links):
            first, second = (assembly.joint_frame(link, name) for link in joint.links[:2])
            with d.ucs(first.at(assembly.points[name])):
                d.joint(
                    name,
                    joint.kind,
                    ORIGIN,
                    joint.links,
                    second_axis=first.direction_from_world(second.z),
                )


def _draw_link(d: Drawing, assembly: ConstructedAssembly, link: str) -> None:
    linkage = assembly.linkage
    corners = map(assembly.poses[link].to_world, outline(linkage, link))
    d.link(link, *corners, about=ORIGIN if linkage.space == Space.SPHERICAL else None)
    for name in linkage.links[link]:
        own, reach = assembly.joint_frame(link, name), assembly.points[name]
        if name in linkage.joints and not linkage.joints[name].record.follows_second:
            reach = own.origin + own.z * own.from_world(reach).z
        if (reach - own.origin).length > LIMIT_LENGTH * linkage.size:
            d.link(link, own.origin, reach)  # a guide reaches as far as what slides on it
