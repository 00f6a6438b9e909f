"""A group at one position, as a construction sees it: rigid bodies, and the joints that tie them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from mechgeo.drawing import Drawing
from mechgeo.graphical.pairs import LOCI
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.structure import Group, Pair
from mechgeo.vectors import WORLD, Frame

Poses = dict[str, Frame]

GROUND = ""
"""The body made of all the links that are placed before the group. Its coordinates are the world's."""


class End(NamedTuple):
    """A joint's seat in a body's coordinates, and the link that has it."""

    seat: Frame
    link: str


class GroupJoint(NamedTuple):
    """A joint, with its end on each body that it joins. Every kind here is the same seen from either end."""

    name: str
    kind: str
    ends: dict[str, End]
    dimension: float = 0.0


@dataclass(slots=True)
class RigidGroup:
    """`links` gives each link's body and its pose there. An `idle` body may spin without moving a named point."""

    ties: list[GroupJoint]
    links: dict[str, tuple[str, Frame]]
    idle: frozenset[str]
    space: Space
    size: float

    @property
    def bodies(self) -> list[str]:
        return list(dict.fromkeys(body for tie in self.ties for body in tie.ends))

    def ties_of(self, body: str) -> list[int]:
        return [index for index, tie in enumerate(self.ties) if body in tie.ends]


class Option(NamedTuple):
    """One way to place some bodies, and whether loci only touched on the way to it.

    `sides` has, for each dyad, 1 or -1 for which of two points it took, and 0 where there were not two.
    """

    poses: Poses
    touching: bool = False
    sides: tuple[int, ...] = ()

    def with_poses(self, poses: Poses) -> Option:
        return Option(poses, self.touching, self.sides)  # `_replace` is too slow for every position

    def after(self, before: Option) -> Option:
        return Option(self.poses, before.touching or self.touching, before.sides + self.sides)


@dataclass
class Outcome:
    """What a stage finds. `miss` tells, when asked, why something that it tried did not meet."""

    options: list[Option] = field(default_factory=list)
    coincident: bool = False
    miss: Callable[[], str] | None = None


class Stage(Protocol):
    """A part of a construction, which places some more bodies."""

    @property
    def bodies(self) -> tuple[str, ...]: ...

    def place(self, rig: RigidGroup, poses: Poses) -> Outcome:
        """Every way to place them. Each option has the given poses too."""

    def draw(self, d: Drawing, rig: RigidGroup, poses: Poses) -> None:
        """Draw the steps that lead to these poses, which are one of the options."""


def moved(seat: Frame, turn: float = 0.0, slide: float = 0.0) -> Frame:
    """A seat turned about its axis and slid along it."""
    angle = math.radians(turn % 360)
    return (seat.at(seat.origin + seat.z * slide) if slide else seat).spun(
        math.cos(angle), math.sin(angle)
    )


def aligned(own: Frame, onto: Frame) -> Frame:
    """The pose that brings a frame of a body onto another frame."""
    return onto if own is WORLD else onto.compose(own.inverse())


def carried(pose: Frame, local: Frame) -> Frame:
    return local if pose is WORLD else pose if local is WORLD else pose.compose(local)


def seen_from(body: str, poses: Poses) -> Poses:
    """The poses in the coordinates of one of the bodies."""
    if poses[body] is WORLD:
        return poses
    back = poses[body].inverse()
    return {name: WORLD if name == body else carried(back, pose) for name, pose in poses.items()}


def driven_seat(linkage: Linkage, pair: Pair, inputs: Mapping[str, float]) -> Frame:
    """The first link's seat, moved as far as the pair's drives take the second's."""
    seat, pitch = linkage.links[pair.first][pair.joint], linkage.joints[pair.joint].pitch
    for drive in pair.drives:
        value = drive.value(inputs)
        if drive.motion == "turn":
            seat = moved(seat, value, pitch * value / 360)
        else:
            seat = moved(seat, 360 * value / pitch if pitch else 0.0, value)
    return seat


def driven_pose(
    linkage: Linkage, pair: Pair, link: str, poses: Poses, inputs: Mapping[str, float]
) -> Frame:
    """The pose of one link of a fully driven pair, from that of the other."""
    first, second = driven_seat(linkage, pair, inputs), linkage.links[pair.second][pair.joint]
    if link == pair.second:
        return aligned(second, carried(poses[pair.first], first))
    return aligned(first, carried(poses[pair.second], second))


def make_rig(
    linkage: Linkage, group: Group, idle: frozenset[str], placed: Poses, inputs: Mapping[str, float]
) -> RigidGroup:
    within: Poses = {}
    welds = iter(group.welds)
    for first, *others in group.bodies:
        within[first] = WORLD
        for link in others:
            within[link] = driven_pose(linkage, next(welds), link, within, inputs)
    links = {link: (body[0], within[link]) for body in group.bodies for link in body}

    def end(link: str, seat: Frame) -> dict[str, End]:
        body, pose = links.get(link) or (GROUND, placed[link])
        return {body: End(carried(pose, seat), link)}

    ties: dict[tuple[str, str], GroupJoint] = {}
    for pair in (*group.outer, *group.inner):
        name = pair.joint
        first_end = end(pair.first, driven_seat(linkage, pair, inputs))
        second_end = end(pair.second, linkage.links[pair.second][name])
        if sliding_block := LOCI[pair.kind].block:
            guide, follower, seat, called = sliding_block
            block = f"\0{name}"  # no link can have this name
            ties[name, "guide"] = GroupJoint(name, guide, {**first_end, block: End(WORLD, called)})
            ties[name, ""] = GroupJoint(name, follower, {block: End(seat, called), **second_end})
        else:
            key = (name, pair.drives[0].name if pair.drives else "")
            ties.setdefault(
                key, GroupJoint(name, pair.acts_as, {}, linkage.joints[name].dimension)
            ).ends.update({**first_end, **second_end})
    spinning = frozenset(body for link, (body, _) in links.items() if link in idle)
    return RigidGroup(list(ties.values()), links, spinning, group.space, linkage.size)
