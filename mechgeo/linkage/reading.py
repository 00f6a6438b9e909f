"""Build a `Linkage` from a mechanism's description and the values of its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from mechgeo.errors import InputError
from mechgeo.limits import LINKS, POINTS
from mechgeo.linkage.constraints import turn_and_slide
from mechgeo.linkage.fields import Numbers, at_key, choice, items, table
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space, Start
from mechgeo.linkage.pairs import DIMENSIONS, KINDS, PairKind
from mechgeo.linkage.shorthands import expand_link, expand_loop
from mechgeo.linkage.state import State
from mechgeo.quantities import DEGREES, MILLIMETRES, positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Frame, X, Y, Z

DRAWN_CLOSED = 1000 * LENGTH
"""The misfit within which the pose that a file is drawn in counts as an assembly."""

Tables = dict[str, Mapping[str, Any]]


def read_linkage(description: Mapping[str, Any], numbers: Numbers) -> Linkage:
    with at_key("space"):
        space = Space(choice("space", description["space"], (each.value for each in Space)))
    points, joint_tables = _general_form(description, space, numbers)
    drive_tables = _tables(
        description, "drives", ["joint", "links", "motion", "follows", "ratio", "offset"]
    )
    joints = _joints(points, joint_tables, drive_tables, space, numbers)
    links: dict[str, dict[str, Frame]] = {link: {} for link in points}
    for link, seats in links.items():
        for name, given in points[link].items():
            with at_key(f"links.{link}.{name}"):
                seats[name] = _seat(given, space, joints.get(name), link, numbers)
    drives = {}
    for name in drive_tables:
        with at_key(f"drives.{name}"):
            drives[name] = _drive(name, drive_tables, joints, numbers)
    linkage = Linkage(
        space, _on_one_radius(links, joints) if space == Space.SPHERICAL else links, joints, drives
    )
    _require_sound(linkage)
    with at_key("start"):
        start = (
            _start(description["start"], linkage, numbers)
            if "start" in description
            else _drawn_start(linkage)
        )
    return replace(linkage, start=start)


def _tables(description: Mapping[str, Any], key: str, keys: list[str] | None = None) -> Tables:
    """The sub-tables under a key. Where they have fixed `keys`, a text stands for the first of those."""
    with at_key(key):
        outer = table(description.get(key, {}))
    found = {}
    for name, value in outer.items():
        with at_key(f"{key}.{name}"):
            found[name] = table(
                {keys[0]: value} if keys and isinstance(value, str) else value, keys
            )
    return found


def _general_form(
    description: Mapping[str, Any], space: Space, numbers: Numbers
) -> tuple[Tables, Tables]:
    points: Tables = {}
    joints: Tables = {}
    if "loop" in description:
        with at_key("loop"):
            if space != Space.SPATIAL:
                raise InputError('a Denavit–Hartenberg table needs space = "spatial"')
            loop_links, joints = expand_loop(description["loop"], numbers)
        points.update(loop_links)
    with at_key("radius"):
        radius = positive("the radius", numbers.number(description.get("radius", 100), MILLIMETRES))
    for name, link in _tables(description, "links").items():
        with at_key(f"links.{name}"):
            points[name] = {**points.get(name, {}), **expand_link(link, space, radius, numbers)}
    if FRAME not in points:
        raise InputError(f"there is no fixed link: name one {FRAME}, as in [links.{FRAME}]")
    if len(points) > LINKS or sum(map(len, points.values())) > POINTS:
        raise InputError(f"a mechanism may have {LINKS} links, with {POINTS} points among them")
    for name, joint in _tables(description, "joints", ["kind", "links", *DIMENSIONS]).items():
        joints[name] = {**joints.get(name, {}), **joint}
    return {FRAME: points.pop(FRAME), **points}, joints


def _joints(
    points: Tables, tables: Tables, drives: Tables, space: Space, numbers: Numbers
) -> dict[str, Joint]:
    holders: dict[str, list[str]] = {}
    for link, seats in points.items():
        for name in seats:
            holders.setdefault(name, []).append(link)
    for name in tables:
        with at_key(f"joints.{name}"):
            _require_joint(name, holders)
    for name, drive in drives.items():
        with at_key(f"drives.{name}"):
            _require_joint(table(drive, required=["joint"])["joint"], holders)
            if "links" in drive:
                _listed_links(drive["links"], holders[drive["joint"]], 2)
    joints = {}
    for name, links in holders.items():
        if len(links) > 1:
            said = next(
                (
                    {"links": d["links"]}
                    for d in drives.values()
                    if d["joint"] == name and "links" in d
                ),
                {},
            )
            with at_key(f"joints.{name}"):
                joints[name] = _joint(
                    name, links, {**said, **tables.get(name, {})}, points, space, numbers
                )
    return joints


def _require_joint(name: Any, holders: dict[str, list[str]]) -> None:
    if len(holders[choice("point", name, holders)]) < 2:
        raise InputError(
            f"{name} is on the link {holders[name][0]} alone; a joint's name stands on two or more"
        )


def _listed_links(value: Any, holders: list[str], *counts: int) -> list[str]:
    listed = [choice("link of this joint:", link, holders) for link in items(value, *counts)]
    if len(set(listed)) < len(listed):
        raise InputError("`links` names a link twice")
    return listed


def _joint(
    name: str,
    links: list[str],
    given: Mapping[str, Any],
    points: Tables,
    space: Space,
    numbers: Numbers,
) -> Joint:
    kind = KINDS[choice("pair", given.get("kind", "R"), KINDS)]
    if space not in kind.spaces:
        allowed = ", ".join(each.name for each in KINDS.values() if space in each.spaces)
        raise InputError(
            f'a {space} mechanism has no {kind.name} pair; use {allowed} or space = "spatial"'
        )
    if len(links) > 2 and not kind.shared:
        raise InputError(f"a {kind.name} pair joins two links, not {', '.join(links)}")

    first = _listed_links(given.get("links", []), links)
    if kind.guided and not first:
        first = [
            link
            for link in links
            if isinstance(points[link][name], Mapping) and "axis" in points[link][name]
        ]
    elif not kind.guided and FRAME in links:
        first.insert(0, FRAME)
    return Joint(
        name, kind.name, tuple(dict.fromkeys(first + links)), _dimension(kind, given, numbers)
    )


def _dimension(kind: PairKind, given: Mapping[str, Any], numbers: Numbers) -> float:
    """The one length that a joint of this kind takes, or zero if it takes none."""
    kind.require_dimension(given)
    if kind.dimension is None:
        return 0.0
    return kind.dimension.checked(numbers.number(given[kind.dimension.key], MILLIMETRES))


def _seat(given: Any, space: Space, joint: Joint | None, link: str, numbers: Numbers) -> Frame:
    given = (
        table(given, ["at", "axis", "x"], ["at"]) if isinstance(given, Mapping) else {"at": given}
    )
    at = numbers.vector(given["at"])
    axis, x = (
        numbers.vector(given[key], None).unit() if key in given else None for key in ("axis", "x")
    )
    if space == Space.PLANAR:
        if at.z:
            raise InputError('a planar mechanism has z = 0; otherwise say space = "spatial"')
        if joint and (joint.kind == "P" or (joint.record.guided and link == joint.links[0])):
            if (axis and abs(axis.z) > LENGTH) or (x and (x - Z).length > LENGTH):
                raise InputError("a planar guide's axis lies in the plane, and its x is Z")
            return Frame.on_axis(at, axis or X, Z)
        if axis and (axis - Z).length > LENGTH:
            raise InputError(
                'a planar pin\'s axis is Z; if this is a guide, give its joint the kind "P"'
            )
    if space == Space.SPHERICAL and joint:
        if not at.length:
            raise InputError("a spherical mechanism's joint cannot be at the centre")
        if axis and axis.cross(at.unit()).length > LENGTH:
            raise InputError("in a spherical mechanism an axis passes through the centre")
    axis = axis or (at.unit() if space == Space.SPHERICAL and at.length else Z)
    return Frame.on_axis(at, axis, x or (X if axis.cross(X).length > LENGTH else Y))


def _on_one_radius(
    links: dict[str, dict[str, Frame]], joints: dict[str, Joint]
) -> dict[str, dict[str, Frame]]:
    """On a sphere a joint is its axis. Put its point, on every link, as far out as on its second."""
    for name, joint in joints.items():
        second = links[joint.links[1]][name]
        for link in joint.links:
            seat = links[link][name]
            links[link][name] = seat.at(seat.z * second.origin.dot(second.z))
    return links


def _drive(name: str, tables: Tables, joints: dict[str, Joint], numbers: Numbers) -> Drive:
    given = tables[name]
    joint = joints[given["joint"]]
    motions = joint.record.drives
    if not motions:
        drivable = ", ".join(name for name, kind in KINDS.items() if kind.drives)
        raise InputError(f"{joint.name} is a {joint.kind} pair; only {drivable} can be driven")
    if len(joint.links) > 2 and "links" not in given:
        raise InputError(
            f"{joint.name} joins {', '.join(joint.links)}: say which two are driven, with links = [..]"
        )
    first, second = sorted(given.get("links", joint.links), key=lambda link: link != FRAME)
    turns = choice("motion", given.get("motion", motions[0]), motions) == "turn"
    drive = Drive(name, joint.name, first, second, "turn" if turns else "slide", name)
    if "follows" not in given:
        if "ratio" in given or "offset" in given:
            raise InputError("a geared drive names the one that it `follows`")
        return drive
    free = [other for other in tables if "follows" not in tables[other]]
    return replace(
        drive,
        input=choice("ungeared drive", given["follows"], free),
        ratio=numbers.number(given.get("ratio", 1), ""),
        offset=numbers.number(given.get("offset", 0), DEGREES if turns else MILLIMETRES),
    )


def _require_sound(linkage: Linkage) -> None:
    attached = {FRAME}
    for _ in linkage.links:
        attached.update(
            link
            for j in linkage.joints.values()
            if attached.intersection(j.links)
            for link in j.links
        )
    if loose := [link for link in linkage.links if link not in attached]:
        raise InputError(
            f"nothing joins {', '.join(loose)} to the frame; a joint has one name on both of its links"
        )
    if len(attached) == 1:
        raise InputError("there is no link but the frame")
    for link, seats in linkage.links.items() if linkage.space != Space.SPATIAL else ():
        pins = [
            name for name in seats if name in linkage.joints and linkage.joints[name].kind == "R"
        ]
        for a, b in combinations(pins, 2) if link != FRAME else ():
            if (apart := (seats[a].origin - seats[b].origin).length) <= LENGTH * linkage.size:
                where = (
                    f"{apart:g} apart in a mechanism of size {linkage.size:g}"
                    if apart
                    else "at one place"
                )
                raise InputError(
                    f"links.{link}: {a} and {b} are {where}, so the link has zero length there"
                )
    for name in linkage.drives:
        if name in linkage.points:
            raise InputError(f"drives.{name}: a point has this name too")


def _start(given: Any, linkage: Linkage, numbers: Numbers) -> Start:
    given = table(given, [*linkage.inputs, *linkage.points])
    units = {name: linkage.drives[name].unit for name in linkage.inputs}
    return Start(
        {name: numbers.number(given.get(name, 0), unit) for name, unit in units.items()},
        {name: numbers.vector(value) for name, value in given.items() if name in linkage.points},
    )


def _drawn_start(linkage: Linkage) -> Start | None:
    """The pose that the links are drawn in, if they all share their coordinates and it closes."""
    drawn = State.of(linkage, dict.fromkeys(linkage.links, WORLD))
    if any(drawn.misfit(name) > DRAWN_CLOSED for name in linkage.joints):
        return None
    links = linkage.links
    inputs = {}
    for name in linkage.inputs:
        drive = linkage.drives[name]
        turn, slide = turn_and_slide(
            links[drive.first][drive.joint], links[drive.second][drive.joint]
        )
        inputs[name] = turn if drive.motion == "turn" else slide
    return Start(inputs, drawn.points)
