"""An Assur group at one position, as a construction sees it: rigid bodies and their joints.

Links that drives hold together count as one body, and so do all the links that were placed before
the group. A body's pose is the frame that its own coordinates have in the world.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from mechgeo.drawing import Drawing
from mechgeo.graphical.pairs import LOCI
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.laws import START_NEAR, JointValue
from mechgeo.vectors import WORLD, Frame

Poses = dict[str, Frame]
"""The pose of each body or link, by its name."""

Inputs = Mapping[str, float]
"""The value of each input, in degrees or mm, by its name.

It may have a rough value for an angle that a law follows, which says in which turn that is counted.
"""

GROUND = ""
"""The body made of all the links placed before the group. Its coordinates are the world's."""


class JointEnd(NamedTuple):
    """A joint frame in a body's coordinates, and the link of that body which has it."""

    frame: Frame
    link: str


class GroupJoint(NamedTuple):
    """A joint of a group. Every kind of pair here is the same seen from either end.

    Attributes:
        name: The joint's name in the mechanism.
        kind: The kind of pair that it acts as, once its drives are set.
        ends: Its end on each body that it joins.
        dimension: The length in mm that some kinds take.
    """

    name: str
    kind: str
    ends: dict[str, JointEnd]
    dimension: float = 0.0


@dataclass(slots=True)
class RigidGroup:
    """The bodies and joints of a group, with its drives set.

    Attributes:
        joints: The joints. A construction refers to each by its index here.
        links: For each link, its body and its pose in that body's coordinates.
        idle: The bodies that may spin without moving a named point.
        space: Whether the group is planar, spherical or spatial.
        size: The size of the whole mechanism, in mm.
        trial: Whether this position only leads to one that is reported, so that bare curves and
            surfaces may stand for the solids.
    """

    joints: list[GroupJoint]
    links: dict[str, tuple[str, Frame]]
    idle: frozenset[str]
    space: Space
    size: float
    trial: bool = False

    @property
    def bodies(self) -> list[str]:
        """The names of the bodies, with the ground among them."""
        ends: dict[str, JointEnd] = {}
        for joint in self.joints:
            ends.update(joint.ends)
        return list(ends)

    def joints_of(self, body: str) -> list[int]:
        """Return the indices of a body's joints."""
        return [index for index, joint in enumerate(self.joints) if body in joint.ends]


class Option(NamedTuple):
    """One way to place some bodies.

    Attributes:
        poses: Those of the bodies placed so far.
        touching: Whether some loci only touched on the way to it.
        sides: For each dyad, spin, sliding loop and resting bar, the side of the point that it
            took: 1 or -1, or 0 for a touch or an only point. A side keeps its sign as the mechanism
            moves, until two points merge. Where there are four points, two have each side.
    """

    poses: Poses
    touching: bool = False
    sides: tuple[int, ...] = ()

    def with_poses(self, poses: Poses) -> Option:
        """Return a copy with other poses. `_replace` would be too slow for every position."""
        return Option(poses, self.touching, self.sides)

    def after(self, before: Option) -> Option:
        """Return a copy that also records how the earlier stages were placed."""
        return Option(self.poses, before.touching or self.touching, before.sides + self.sides)


@dataclass
class StageResult:
    """What a stage of a construction finds.

    Attributes:
        options: Every way to place its bodies.
        coincident: Whether some loci coincided, and so could not place a joint.
        miss: Returns, when it is called, why some loci did not meet.
    """

    options: list[Option] = field(default_factory=list)
    coincident: bool = False
    miss: Callable[[], str] | None = None


class Stage(Protocol):
    """A part of a construction, which places some more bodies."""

    @property
    def bodies(self) -> tuple[str, ...]:
        """The bodies that it places."""

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place them. Each option has the given poses too."""

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the steps that lead to these poses, which are one of the options."""


def moved(frame: Frame, turn: float = 0.0, slide: float = 0.0) -> Frame:
    """Return a joint frame turned about its axis, in degrees, and slid along it, in mm."""
    if slide:
        frame = frame.at(frame.origin + frame.z * slide)
    angle = math.radians(turn % 360)
    return frame.spun(math.cos(angle), math.sin(angle))


def aligned(own: Frame, onto: Frame) -> Frame:
    """Return the pose that brings a body's own frame onto another frame."""
    if own is WORLD:
        return onto
    return onto.compose(own.inverse())


def composed(pose: Frame, local: Frame) -> Frame:
    """Return `pose.compose(local)`, without the arithmetic where either is the world's frame."""
    if pose is WORLD:
        return local
    if local is WORLD:
        return pose
    return pose.compose(local)


def seen_from(body: str, poses: Poses) -> Poses:
    """Return the poses in the coordinates of one of the bodies."""
    if poses[body] is WORLD:
        return poses

    inverse = poses[body].inverse()
    relative = {}
    for name, pose in poses.items():
        relative[name] = WORLD if name == body else composed(inverse, pose)
    return relative


def poses_apart(first: Poses, second: Poses, size: float) -> float:
    """Return how far a body of the `first` is from its other pose, in radians or sizes."""
    furthest = 0.0
    for body, pose in first.items():
        other = second[body]
        turn = max((pose.x - other.x).length, (pose.z - other.z).length)
        shift = (pose.origin - other.origin).length / size
        furthest = max(furthest, turn, shift)
    return furthest


def measured_value(linkage: Linkage, value: JointValue, poses: Poses) -> float:
    """Return a joint's angle or slide, as the kernel measures it between the posed links."""
    joint = linkage.joints[value.joint]
    first, second = (
        composed(poses[link], linkage.links[link][joint.name]) for link in joint.links[:2]
    )
    loci = LOCI[joint.kind]
    return loci.angle(first, second) if value.kind == "angle" else loci.slide(first, second)


def with_measured(
    linkage: Linkage, followed: Iterable[JointValue], poses: Poses, inputs: Inputs
) -> Inputs:
    """Return the inputs, with the values of some followed joints measured on the posed links."""
    measured = {}
    for value in followed:
        number = measured_value(linkage, value, poses)
        if value.kind == "angle":
            number += 360 * round((inputs.get(value.name, START_NEAR) - number) / 360)
        measured[value.name] = number
    return {**inputs, **measured} if measured else inputs


def unset_drive(linkage: Linkage, group: Group, placed: Poses, inputs: Inputs) -> str:
    """Return why a group cannot be placed, if the law of one of its drives has no value."""
    for drive in group.drives if linkage.laws else ():
        if math.isnan(drive.value(with_measured(linkage, drive.followed, placed, inputs))):
            return f"the law of {drive.name} has no value here"
    return ""


def driven_frame(linkage: Linkage, pair: Pair, inputs: Inputs) -> Frame:
    """Return the first link's joint frame, moved as far as the drives take the second's."""
    frame = linkage.links[pair.first][pair.joint]
    pitch = linkage.joints[pair.joint].pitch
    for drive in pair.drives:
        value = drive.value(inputs)
        if drive.motion == "turn":
            frame = moved(frame, turn=value, slide=pitch * value / 360)
        elif pitch:
            frame = moved(frame, turn=360 * value / pitch, slide=value)
        else:
            frame = moved(frame, slide=value)
    return frame


def driven_pose(linkage: Linkage, pair: Pair, link: str, poses: Poses, inputs: Inputs) -> Frame:
    """Return the pose of a driver's link, from those of the links that are placed before it."""
    followed = [value for drive in pair.drives for value in drive.followed]
    return _pose_across(linkage, pair, link, poses, with_measured(linkage, followed, poses, inputs))


def _pose_across(linkage: Linkage, pair: Pair, link: str, poses: Poses, inputs: Inputs) -> Frame:
    """Return the pose of one link of a fully driven pair, from that of the other."""
    first = driven_frame(linkage, pair, inputs)
    second = linkage.links[pair.second][pair.joint]
    if link == pair.second:
        return aligned(second, composed(poses[pair.first], first))
    return aligned(first, composed(poses[pair.second], second))


def make_rigid_group(
    linkage: Linkage, group: Group, idle: frozenset[str], placed: Poses, inputs: Inputs
) -> RigidGroup:
    """Return a group's bodies and joints at one position.

    Args:
        linkage: The mechanism.
        group: One of its Assur groups.
        idle: The links that have an idle spin.
        placed: The poses of the links before the group.
        inputs: The position.
    """
    if linkage.followed:
        followed = [value for drive in group.drives for value in drive.followed]
        inputs = with_measured(linkage, followed, placed, inputs)
    links = _links_in_bodies(linkage, group, inputs)

    def end(link: str, frame: Frame) -> dict[str, JointEnd]:
        body, pose = links.get(link) or (GROUND, placed[link])
        return {body: JointEnd(composed(pose, frame), link)}

    joints: dict[tuple[str, str], GroupJoint] = {}
    for pair in (*group.outer, *group.inner):
        name = pair.joint
        first = end(pair.first, driven_frame(linkage, pair, inputs))
        second = end(pair.second, linkage.links[pair.second][name])

        block = LOCI[pair.kind].block
        if block:
            body = f"\0{name}"  # no link can have this name
            in_guide = {body: JointEnd(WORLD, block.title)}
            on_follower = {body: JointEnd(block.joint_frame, block.title)}
            joints[name, "guide"] = GroupJoint(name, block.guide, first | in_guide)
            joints[name, ""] = GroupJoint(name, block.follower, on_follower | second)
            continue

        # The undriven pairs of a joint that several links share make one joint with several ends.
        drive = pair.drives[0].name if pair.drives else ""
        if (name, drive) not in joints:
            dimension = linkage.joints[name].dimension
            joints[name, drive] = GroupJoint(name, pair.acts_as, {}, dimension)
        joints[name, drive].ends.update(first | second)

    idle_bodies = frozenset(links[link][0] for link in links if link in idle)
    return RigidGroup(list(joints.values()), links, idle_bodies, group.space, linkage.size)


def _links_in_bodies(
    linkage: Linkage, group: Group, inputs: Inputs
) -> dict[str, tuple[str, Frame]]:
    """Return each link's body and its pose there. A body has its first link's name and axes."""
    links = {}
    poses: Poses = {}
    welds = iter(group.welds)
    for body, *others in group.bodies:
        poses[body] = WORLD
        links[body] = (body, WORLD)
        for link in others:
            poses[link] = _pose_across(linkage, next(welds), link, poses, inputs)
            links[link] = (body, poses[link])
    return links
