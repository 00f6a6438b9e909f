"""Build a `Linkage` from the tables of a mechanism file and the values of its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from mechgeo.errors import InputError
from mechgeo.limits import LINKS, POINTS
from mechgeo.linkage.constraints import turn_and_slide
from mechgeo.linkage.fields import Numbers, Tables, at_key, choice, sub_tables, table
from mechgeo.linkage.geometry import FRAME, Drive, Joint, Linkage, Space, Start
from mechgeo.linkage.joint_values import value_units
from mechgeo.linkage.one_pose import OnePose
from mechgeo.linkage.pairs import DIMENSIONS, KINDS
from mechgeo.linkage.point_drives import (
    POINT_DRIVE_KEYS,
    STROKE_KEYS,
    PointDrive,
    is_point_drive,
    read_point_drives,
    read_strokes,
    with_helpers,
)
from mechgeo.linkage.reading_joints import read_joint_frames, read_joints
from mechgeo.linkage.reading_laws import LAW_KEYS, with_laws
from mechgeo.linkage.reading_limits import LIMIT_KEYS, read_limits
from mechgeo.linkage.shorthands import expand_link, expand_loop, with_loop_places
from mechgeo.linkage.state import State
from mechgeo.quantities import MILLIMETRES, positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Vector

DRAWN_GAP = 0.002
"""A drawn pose may be open by this part of the size, as rounding to three digits can leave it."""

DRAWN_TILT = 0.02
"""Its axes may be off by so many radians, as those that are typed to two decimals are."""

DEFAULT_RADIUS = 100.0
"""That of a spherical mechanism, in mm."""

DRIVE_KEYS = ["joint", "links", "motion", *POINT_DRIVE_KEYS, *STROKE_KEYS, *LAW_KEYS]
JOINT_KEYS = ["kind", "links", *DIMENSIONS, *LIMIT_KEYS]


def read_linkage(description: Mapping[str, Any], numbers: Numbers) -> Linkage:
    """Raises `InputError`, with the key at which the description is wrong."""
    with at_key("space"):
        space = Space(choice("space", description["space"], [each.value for each in Space]))
    pose = OnePose(description, numbers)
    points, joint_tables = _without_shorthands(description, pose.links, space, numbers)
    drive_tables = sub_tables(description, "drives", DRIVE_KEYS)
    at_joints = {name: given for name, given in drive_tables.items() if not is_point_drive(given)}
    joints = read_joints(points, joint_tables, at_joints, space, numbers)
    joints = with_loop_places(joints, description)
    pose.require_own_axes(joints)
    links = read_joint_frames(points, joints, space, numbers)
    drives = {}
    for name, given in at_joints.items():
        with at_key(f"drives.{name}"):
            drives[name] = _drive(name, given, joints)

    own = Linkage(space, links, joints, drives)
    point_drives = read_point_drives(drive_tables, own, pose.loose)
    linkage = with_helpers(own, point_drives)
    drives = {name: linkage.drives[name] for name in drive_tables}
    drives = with_laws(drives, drive_tables, joints, numbers)
    limits = read_limits(joint_tables, joints, drives, numbers)
    limits += read_strokes(drive_tables, point_drives, numbers)
    linkage = replace(linkage, drives=drives, limits=limits)

    _require_connected(linkage)
    if space != Space.SPATIAL:
        _require_lengths(own)
    for name in drives:
        if name in linkage.points:
            raise InputError(f"drives.{name}: a point has this name too")

    drawn = State.of(own, dict.fromkeys(links, WORLD))
    if "start" in description:
        fixed = {name: frame.origin for name, frame in links[FRAME].items()}
        known = drawn.points | pose.loose if pose.is_whole else fixed
        with at_key("start"):
            start = _start(description["start"], linkage, point_drives, known, numbers)
        return replace(linkage, start=start)
    if pose.is_whole or all(_nearly_closes(own, joint) for joint in joints.values()):
        places = drawn.points | pose.loose
        return replace(linkage, start=_drawn_start(linkage, point_drives, places))
    return linkage


def _nearly_closes(linkage: Linkage, joint: Joint) -> bool:
    """Whether a joint is closed, but for rounding, if no link is moved."""
    first, *others = (linkage.links[link][joint.name] for link in joint.links)
    lever = linkage.size * DRAWN_GAP / DRAWN_TILT  # at which the one allowance is the other
    return all(joint.misfit(first, other, lever) <= DRAWN_TILT for other in others)


def _without_shorthands(
    description: Mapping[str, Any], link_tables: Tables, space: Space, numbers: Numbers
) -> tuple[Tables, Tables]:
    """The points of each link, with the frame first, and the table of each joint that has one."""
    points: Tables = {}
    joints: Tables = {}
    if "loop" in description:
        with at_key("loop"):
            if space != Space.SPATIAL:
                raise InputError('a Denavit–Hartenberg table needs space = "spatial"')
            loop_links, joints = expand_loop(description["loop"], numbers)
        points.update(loop_links)

    with at_key("radius"):
        radius = DEFAULT_RADIUS
        if "radius" in description:
            radius = positive("the radius", numbers.number(description["radius"], MILLIMETRES))
    for name, link in link_tables.items():
        with at_key(f"links.{name}"):
            expanded = expand_link(link, space, radius, numbers)
        points[name] = {**points.get(name, {}), **expanded}
    if FRAME not in points:
        raise InputError(f"there is no fixed link: name one {FRAME}, as in [links.{FRAME}]")
    if len(points) > LINKS or sum(map(len, points.values())) > POINTS:
        raise InputError(f"a mechanism may have {LINKS} links, with {POINTS} points among them")

    for name, joint in sub_tables(description, "joints", JOINT_KEYS).items():
        joints[name] = {**joints.get(name, {}), **joint}
    return {FRAME: points.pop(FRAME), **points}, joints


def _drive(name: str, given: Mapping[str, Any], joints: dict[str, Joint]) -> Drive:
    """A drive as if it were an input."""
    joint = joints[given["joint"]]
    if given.keys() & STROKE_KEYS:
        raise InputError(f"`min` and `max` belong to its joint: give them as joints.{joint.name}")
    motions = joint.record.drives
    if not motions:
        drivable = ", ".join(kind.name for kind in KINDS.values() if kind.drives)
        raise InputError(f"{joint.name} is a {joint.kind} pair; only {drivable} can be driven")
    if len(joint.links) > 2 and "links" not in given:
        raise InputError(
            f"{joint.name} joins {', '.join(joint.links)}: "
            "say which two are driven, with links = [..]"
        )

    first, second = given.get("links", joint.links)
    if second == FRAME:
        first, second = second, first
    motion = choice("motion", given.get("motion", motions[0]), motions)
    return Drive(name, joint.name, first, second, motion, input=name)


def _require_connected(linkage: Linkage) -> None:
    attached = {FRAME}
    for _ in linkage.links:
        for joint in linkage.joints.values():
            if attached.intersection(joint.links):
                attached.update(joint.links)
    loose = [link for link in linkage.links if link not in attached]
    if loose:
        raise InputError(
            f"nothing joins {', '.join(loose)} to the frame; "
            "a joint has one name on both of its links"
        )
    if len(attached) == 1:
        raise InputError("there is no link but the frame")


def _require_lengths(linkage: Linkage) -> None:
    """In a plane or on a sphere, no moving link may have two pins at one place."""
    pins = {name for name, joint in linkage.joints.items() if joint.kind == "R"}
    for link, frames in linkage.links.items():
        if link == FRAME:
            continue
        own_pins = [name for name in frames if name in pins]
        for a, b in combinations(own_pins, 2):
            apart = (frames[a].origin - frames[b].origin).length
            if apart > LENGTH * linkage.size:
                continue
            where = "at one place"
            if apart:
                where = f"{apart:g} apart in a mechanism of size {linkage.size:g}"
            raise InputError(
                f"links.{link}: {a} and {b} are {where}, so the link has zero length there"
            )


def _start(
    given: Any,
    linkage: Linkage,
    point_drives: Mapping[str, PointDrive],
    known: dict[str, Vector],
    numbers: Numbers,
) -> Start:
    """A distance or a coordinate that is left out is that of the rough points, or `known` ones."""
    others = [name for name in table(given) if name not in (*linkage.inputs, *linkage.points)]
    units = value_units(linkage) if others else {}
    table(given, [*linkage.inputs, *linkage.points, *units])
    points = {name: numbers.vector(given[name]) for name in given if name in linkage.points}
    inputs = {}
    for name in linkage.inputs:
        if name in point_drives and name not in given:
            inputs[name] = point_drives[name].value_at(known | points)
        else:
            inputs[name] = numbers.number(given.get(name, 0), linkage.drives[name].unit)
    values = {name: numbers.number(given[name], units[name]) for name in others}
    return Start(inputs, points, values)


def _drawn_start(
    linkage: Linkage, point_drives: Mapping[str, PointDrive], places: dict[str, Vector]
) -> Start:
    """The pose that the links are drawn in, in which the named points are at these `places`."""
    inputs = {}
    for name in linkage.inputs:
        if name in point_drives:
            inputs[name] = point_drives[name].value_at(places)
            continue
        drive = linkage.drives[name]
        first = linkage.links[drive.first][drive.joint]
        second = linkage.links[drive.second][drive.joint]
        turn, slide = turn_and_slide(first, second)
        inputs[name] = turn if drive.motion == "turn" else slide
    return Start(inputs, places)
