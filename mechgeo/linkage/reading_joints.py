"""Read the joints of a mechanism file, and the joint frame that each link has at each point."""

from collections.abc import Mapping
from typing import Any

from mechgeo.errors import InputError
from mechgeo.linkage.fields import Numbers, Tables, at_key, choice, items, table
from mechgeo.linkage.geometry import FRAME, Joint, Space
from mechgeo.linkage.pairs import KINDS, PairKind
from mechgeo.quantities import MILLIMETRES
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector, X, Y, Z


def read_joints(
    points: Tables, tables: Tables, drives: Tables, space: Space, numbers: Numbers
) -> dict[str, Joint]:
    """A joint for each name that stands on several links.

    Args:
        points: The points of each link.
        tables: What `[joints]` says. A joint that it leaves out is revolute.
        drives: What `[drives]` says, which can set the order of a joint's links.
        space: The kind of mechanism.
        numbers: The parameters' values.
    """
    holders: dict[str, list[str]] = {}
    for link, names in points.items():
        for name in names:
            holders.setdefault(name, []).append(link)
    for name in tables:
        with at_key(f"joints.{name}"):
            _require_joint(name, holders)

    driven_links: Tables = {}
    for name, drive in drives.items():
        with at_key(f"drives.{name}"):
            joint = table(drive, required=["joint"])["joint"]
            _require_joint(joint, holders)
            if "links" in drive:
                _listed_links(drive["links"], holders[joint], 2)
                driven_links.setdefault(joint, {"links": drive["links"]})

    joints = {}
    for name, links in holders.items():
        if len(links) > 1:
            given = {**driven_links.get(name, {}), **tables.get(name, {})}
            with at_key(f"joints.{name}"):
                kind = _kind(given, links, space)
                order = _link_order(name, kind, links, given, points)
                joints[name] = Joint(name, kind.name, order, _dimension(kind, given, numbers))
    return joints


def _require_joint(name: Any, holders: dict[str, list[str]]) -> None:
    links = holders[choice("point", name, holders)]
    if len(links) < 2:
        raise InputError(
            f"{name} is on the link {links[0]} alone; a joint's name stands on two or more"
        )


def _listed_links(value: Any, holders: list[str], *counts: int) -> list[str]:
    listed = [choice("link of this joint:", link, holders) for link in items(value, *counts)]
    if len(set(listed)) < len(listed):
        raise InputError("`links` names a link twice")
    return listed


def _kind(given: Mapping[str, Any], links: list[str], space: Space) -> PairKind:
    kind = KINDS[choice("pair", given.get("kind", "R"), KINDS)]
    if space not in kind.spaces:
        allowed = ", ".join(each.name for each in KINDS.values() if space in each.spaces)
        raise InputError(
            f'a {space} mechanism has no {kind.name} pair; use {allowed} or space = "spatial"'
        )
    if len(links) > 2 and not kind.shared:
        raise InputError(f"a {kind.name} pair joins two links, not {', '.join(links)}")
    return kind


def _link_order(
    name: str, kind: PairKind, links: list[str], given: Mapping[str, Any], points: Tables
) -> tuple[str, ...]:
    """A guide comes first, or else the frame. Then those that `links` names, then the rest."""
    first = _listed_links(given.get("links", []), links)
    if kind.guided and not first:
        first = [link for link in links if _gives_axis(points[link][name])]
    elif not kind.guided and FRAME in links:
        first.insert(0, FRAME)
    return tuple(dict.fromkeys(first + links))


def _gives_axis(point: Any) -> bool:
    return isinstance(point, Mapping) and "axis" in point


def _dimension(kind: PairKind, given: Mapping[str, Any], numbers: Numbers) -> float:
    """The one length that a joint of this kind takes, or zero if it takes none."""
    kind.require_dimension(given)
    if kind.dimension is None:
        return 0.0
    length = numbers.number(given[kind.dimension.key], MILLIMETRES)
    return kind.dimension.checked(length)


def read_joint_frames(
    points: Tables, joints: dict[str, Joint], space: Space, numbers: Numbers
) -> dict[str, dict[str, Frame]]:
    """For each link, a frame at each of its points, in the link's own coordinates."""
    links: dict[str, dict[str, Frame]] = {}
    for link, named in points.items():
        links[link] = {}
        for name, given in named.items():
            with at_key(f"links.{link}.{name}"):
                links[link][name] = _joint_frame(given, space, joints.get(name), link, numbers)

    if space == Space.SPHERICAL:
        # On a sphere a joint is its axis. Put its point as far out on each link as on its second.
        for name, joint in joints.items():
            second = links[joint.links[1]][name]
            radius = second.origin.dot(second.z)
            for link in joint.links:
                frame = links[link][name]
                links[link][name] = frame.at(frame.z * radius)
    return links


def _joint_frame(
    given: Any, space: Space, joint: Joint | None, link: str, numbers: Numbers
) -> Frame:
    if not isinstance(given, Mapping):
        given = {"at": given}
    table(given, ["at", "axis", "x"], required=["at"])
    at = numbers.vector(given["at"])
    axis = numbers.vector(given["axis"], None).unit() if "axis" in given else None
    x = numbers.vector(given["x"], None).unit() if "x" in given else None

    if space == Space.PLANAR:
        if at.z:
            raise InputError('a planar mechanism has z = 0; otherwise say space = "spatial"')
        if joint and _is_guide(joint, link):
            return _planar_guide(at, axis or X, x or Z)
        if axis and (axis - Z).length > LENGTH:
            raise InputError(
                'a planar pin\'s axis is Z; if this is a guide, give its joint the kind "P"'
            )
    if space == Space.SPHERICAL and joint:
        if not at.length:
            raise InputError("a spherical mechanism's joint cannot be at the centre")
        if axis and axis.cross(at.unit()).length > LENGTH:
            raise InputError("in a spherical mechanism an axis passes through the centre")

    if axis is None:
        axis = at.unit() if space == Space.SPHERICAL and at.length else Z
    if x is None:
        x = X if axis.cross(X).length > LENGTH else Y
    return Frame.on_axis(at, axis, x)


def _is_guide(joint: Joint, link: str) -> bool:
    """Whether the link's axis at this joint is a direction of sliding."""
    return joint.kind == "P" or (joint.record.guided and link == joint.links[0])


def _planar_guide(at: Vector, axis: Vector, x: Vector) -> Frame:
    if abs(axis.z) > LENGTH or (x - Z).length > LENGTH:
        raise InputError("a planar guide's axis lies in the plane, and its x is Z")
    return Frame.on_axis(at, axis, Z)
