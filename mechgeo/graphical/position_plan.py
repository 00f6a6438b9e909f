"""Draw the position plan of an assembly: its links, joints and named points."""

from __future__ import annotations

from collections.abc import Iterable

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Mark
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.linkage.geometry import FRAME, Joint, Space
from mechgeo.linkage.outline import outline
from mechgeo.tolerance import LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, Vector


def draw_links(
    d: Drawing, assembly: ConstructedAssembly, links: Iterable[str], before: Iterable[str]
) -> None:
    """Draw some links, with the points and the joints that they complete.

    Args:
        d: The drawing.
        assembly: The assembly that they belong to.
        links: The names of the links to draw now.
        before: The names of those that are drawn already.
    """
    linkage = assembly.linkage
    new = list(links)
    done = {*new, *before}

    marked = {entity.name for entity in d.entities if isinstance(entity, Mark)}
    for name in linkage.points:
        if name not in marked and _is_located(assembly, name, new, done):
            d.point(assembly.points[name], name)

    for link in new:
        if link != FRAME:
            _draw_link(d, assembly, link)

    for joint in linkage.joints.values():
        if done.issuperset(joint.links) and any(link in new for link in joint.links):
            _draw_joint(d, assembly, joint)


def _is_located(assembly: ConstructedAssembly, name: str, new: list[str], done: set[str]) -> bool:
    """Return whether a named point can be marked with the `new` links, which are among `done`."""
    linkage = assembly.linkage
    joint = linkage.joints.get(name)
    if joint and not joint.record.follows_second:  # it is fixed on neither link, so it takes both
        return done.issuperset(joint.links)

    # A guide has the name too, but at a place of its own.
    holders = joint.links if joint else (linkage.points[name],)
    for holder in holders:
        if holder in new:
            offset = assembly.joint_frame(holder, name).origin - assembly.points[name]
            if offset.length <= LIMIT_LENGTH * linkage.size:
                return True
    return False


def _place(assembly: ConstructedAssembly, name: str) -> Vector:
    """Return where a named point is, or the joint of a helper link, which has no named point."""
    if name in assembly.points:
        return assembly.points[name]
    second = assembly.linkage.joints[name].links[1]
    return assembly.joint_frame(second, name).origin


def _draw_link(d: Drawing, assembly: ConstructedAssembly, link: str) -> None:
    """Draw a link's outline, and each of its guides as far as what slides on it."""
    linkage = assembly.linkage
    pose = assembly.poses[link]
    corners = [pose.to_world(corner) for corner in outline(linkage, link)]
    centre = ORIGIN if linkage.space == Space.SPHERICAL else None
    d.link(link, *corners, about=centre)

    for name in linkage.links[link]:
        frame = assembly.joint_frame(link, name)
        end = _place(assembly, name)
        joint = linkage.joints.get(name)
        if joint and not joint.record.follows_second:  # a bar goes as far as the contact
            end = frame.origin + frame.z * frame.from_world(end).z
        if (end - frame.origin).length > LIMIT_LENGTH * linkage.size:
            d.link(link, frame.origin, end)


def _draw_joint(d: Drawing, assembly: ConstructedAssembly, joint: Joint) -> None:
    """Record a joint at its named point, with the axes that its first two links have there."""
    first = assembly.joint_frame(joint.links[0], joint.name)
    second = assembly.joint_frame(joint.links[1], joint.name)
    second_axis = first.direction_from_world(second.z)
    with d.ucs(first.at(_place(assembly, joint.name))):
        d.joint(joint.name, joint.kind, ORIGIN, joint.links, second_axis=second_axis)
