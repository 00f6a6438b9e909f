"""The rods of a group: bodies between two balls, or between a ball and a universal joint.

A rod only keeps two points at a distance. So it is one equation, and it is placed last.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mechgeo.analytic.pairs import ACROSS
from mechgeo.analytic.placing import LinkageAtInputs, Poses, aligning_pose, place_body, screw_motion
from mechgeo.linkage.groups import Body, Group, Pair
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import Frame, Vector

SHORTEST_ROD = 1e-6
"""A rod must be longer than this part of the linkage's size, to have a direction."""


@dataclass(frozen=True)
class Rod:
    """One rod of a group.

    Attributes:
        setting: The linkage's dimensions and inputs.
        body: The poses of the rod's links, in the coordinates of the first.
        foot: The pair at one end, which is a ball or a universal joint.
        tip: The pair at the other end, which is a ball.
    """

    setting: LinkageAtInputs
    body: Poses
    foot: Pair
    tip: Pair

    def holder(self, pair: Pair) -> str:
        """Return the link that holds the rod at its foot or at its tip."""
        return pair.second if pair.first in self.body else pair.first

    @property
    def foot_to_tip(self) -> Vector:
        """The vector from its foot to its tip, in its own coordinates."""
        foot = self.setting.placed_frame(self.body, self.foot)
        tip = self.setting.placed_frame(self.body, self.tip)
        return tip.origin - foot.origin

    def placings(self, poses: Poses) -> list[Poses]:
        """Return each way to place its links between their holders, which are at these poses.

        There is one between two balls. A universal joint allows two at the most.
        """
        foot = self.setting.joint_frame(poses, self.holder(self.foot), self.foot.joint)
        tip = self.setting.joint_frame(poses, self.holder(self.tip), self.tip.joint)
        own_foot = self.setting.placed_frame(self.body, self.foot)
        to_tip = tip.origin - foot.origin

        if self.foot.kind == "S":
            in_world = Frame.on_axis(foot.origin, to_tip)
            own = Frame.on_axis(own_foot.origin, self.foot_to_tip)
            return [place_body(aligning_pose(in_world, own), self.body)]

        found = self._poses_on_cross(foot, own_foot, to_tip)
        return [place_body(pose, self.body) for pose in found]

    def _poses_on_cross(self, foot: Frame, own_foot: Frame, to_tip: Vector) -> list[Frame]:
        """Return the poses at which a rod on a universal joint points along `to_tip`.

        The joint's frame is `foot` on its holder, in the world, and `own_foot` on the rod.
        """
        # The cross turns about the holder's arm, until the tip is as far along the other arm as it
        # is on the rod.
        wanted = foot.direction_from_world(to_tip)
        own = own_foot.direction_from_world(self.foot_to_tip)
        radius = math.hypot(wanted.x, wanted.y)
        slack = TOUCH * to_tip.length
        if abs(own.z) > radius + slack:
            return []

        if abs(own.z) >= radius - slack:  # the two solutions are one
            turns = [math.acos(math.copysign(1.0, own.z))]
        else:
            opening = math.acos(own.z / radius)
            turns = [opening, -opening]

        poses = []
        for turn in turns:
            cross_turn = math.degrees(math.atan2(wanted.y, wanted.x) + turn)
            cross = foot.compose(screw_motion(cross_turn)).compose(ACROSS)
            seen = cross.direction_from_world(to_tip)
            swing = math.degrees(math.atan2(seen.y, seen.x) - math.atan2(own.y, own.x))
            poses.append(aligning_pose(cross.compose(screw_motion(swing)), own_foot))
        return poses


def split_rods(setting: LinkageAtInputs, group: Group) -> tuple[list[Rod], list[Pair]]:
    """Return a group's rods, of which no two are joined, and the pairs of its other links."""
    pairs = _pairs_with_hubs(setting, group)
    rods: list[Rod] = []
    rod_pairs: set[Pair] = set()
    rod_links: set[str] = set()
    for body in group.bodies:
        rod = _as_rod(setting, group, body, pairs)
        if rod and rod_pairs.isdisjoint((rod.foot, rod.tip)):
            rods.append(rod)
            rod_pairs.update((rod.foot, rod.tip))
            rod_links.update(rod.body)

    others = []
    for pair in (*group.welds, *pairs):
        if pair.first not in rod_links and pair.second not in rod_links:
            others.append(pair)
    return rods, others


def _as_rod(setting: LinkageAtInputs, group: Group, body: Body, pairs: list[Pair]) -> Rod | None:
    """Return a body of the group as a rod, or `None` if it is not one."""
    ends = [pair for pair in pairs if pair.first in body or pair.second in body]
    if len(ends) != 2:
        return None
    if any(pair.first in body and pair.second in body for pair in ends):
        return None

    foot, tip = sorted(ends, key=lambda pair: pair.kind == "S")
    foot_swivels = foot.kind == "S" or KINDS[foot.kind].crossed
    if tip.kind != "S" or not foot_swivels:
        return None

    rod = Rod(setting, setting.body_poses(group, body), foot, tip)
    return rod if rod.foot_to_tip.length > SHORTEST_ROD * setting.size else None


def _pairs_with_hubs(setting: LinkageAtInputs, group: Group) -> list[Pair]:
    """Return a group's outer and inner pairs, arranged so that as many legs as may be are rods.

    Where several links share a ball, each is paired with the one that has the most joints.
    """

    def joint_count(link: str) -> int:
        return len(setting.links[link].keys() & setting.joints.keys())

    by_joint: dict[str, list[Pair]] = {}
    for pair in group.inner:
        by_joint.setdefault(pair.joint, []).append(pair)

    pairs = list(group.outer)
    for shared in by_joint.values():
        if shared[0].kind != "S" or len(shared) == 1:
            pairs += shared
            continue

        links: list[str] = []
        for pair in shared:
            links += [link for link in (pair.first, pair.second) if link not in links]
        hub = max(links, key=joint_count)
        pairs += [replace(shared[0], first=hub, second=link) for link in links if link != hub]
    return pairs
