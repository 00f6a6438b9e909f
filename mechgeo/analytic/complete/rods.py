"""A body between two balls, or a ball and a universal joint, only keeps two points apart. It is placed last."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mechgeo.analytic.pairs import ACROSS
from mechgeo.analytic.placing import Poses, Setting, carried, screwed, seated
from mechgeo.linkage.pairs import KINDS
from mechgeo.linkage.structure import Group, Pair
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Frame, Vector, square_to


@dataclass(frozen=True)
class Rod:
    """`body` has its links in the coordinates of the first. The pair at its `tip` is a ball."""

    setting: Setting
    body: Poses
    foot: Pair
    tip: Pair

    def holder(self, pair: Pair) -> str:
        return pair.second if pair.first in self.body else pair.first

    @property
    def reach(self) -> Vector:
        return (
            self.setting.end(self.body, self.tip).origin
            - self.setting.end(self.body, self.foot).origin
        )

    def placings(self, poses: Poses) -> list[Poses]:
        """Its poses between the links that hold it. A universal joint allows two at the most."""
        foot, tip = (
            self.setting.joint_frame(poses, self.holder(pair), pair.joint)
            for pair in (self.foot, self.tip)
        )
        own, span = self.setting.end(self.body, self.foot), tip.origin - foot.origin
        if self.foot.kind == "S":
            return [
                carried(
                    seated(Frame.on_axis(foot.origin, span), Frame.on_axis(own.origin, self.reach)),
                    self.body,
                )
            ]
        # The cross turns about the holder's arm until the tip is as far along the other arm as it is on the rod.
        wanted, mine = foot.direction_from_world(span), own.direction_from_world(self.reach)
        radius, slack = math.hypot(wanted.x, wanted.y), TOUCH * span.length
        if abs(mine.z) > radius + slack:
            return []
        touching = abs(mine.z) >= radius - slack
        opening = math.acos(math.copysign(1.0, mine.z) if touching else mine.z / radius)
        found = []
        for turn in (opening,) if touching else (opening, -opening):
            cross = foot.compose(
                screwed(math.degrees(math.atan2(wanted.y, wanted.x) + turn))
            ).compose(ACROSS)
            seen = cross.direction_from_world(span)
            swing = math.degrees(math.atan2(seen.y, seen.x) - math.atan2(mine.y, mine.x))
            found.append(carried(seated(cross.compose(screwed(swing)), own), self.body))
        return found if self._shows_spin() else found[:1]

    def _shows_spin(self) -> bool:
        setting, foot, along = (
            self.setting,
            self.setting.end(self.body, self.foot).origin,
            self.reach.unit(),
        )
        return any(
            square_to(setting.joint_frame(self.body, link, name).origin - foot, along).length
            > LENGTH * setting.size
            or (name in setting.joints and not set(setting.joints[name].links) <= set(self.body))
            for link in self.body
            for name in setting.links[link]
            if name not in (self.foot.joint, self.tip.joint)
        )


def split_rods(setting: Setting, group: Group) -> tuple[list[Rod], list[Pair]]:
    """The group's rods, no two of them joined, and the pairs of its other links."""
    pairs = _on_hubs(setting, group)
    rods: list[Rod] = []
    for body in group.bodies:
        ends = sorted(
            (p for p in pairs if p.first in body or p.second in body), key=lambda p: p.kind == "S"
        )
        if (
            len(ends) != 2
            or ends[1].kind != "S"
            or not (ends[0].kind == "S" or KINDS[ends[0].kind].crossed)
        ):
            continue
        rod = Rod(setting, setting.body(group, body), *ends)
        joined = any(end in (other.foot, other.tip) for other in rods for end in ends)
        within = any(end.first in body and end.second in body for end in ends)
        if not (joined or within) and rod.reach.length > 1e-6 * setting.size:
            rods.append(rod)
    taken = {link for rod in rods for link in rod.body}
    return rods, [pair for pair in (*group.welds, *pairs) if not {pair.first, pair.second} & taken]


def _on_hubs(setting: Setting, group: Group) -> list[Pair]:
    """Where several links share a ball, join each to the one with the most joints, so that legs stay rods."""
    pairs = list(group.outer)
    for name in dict.fromkeys(pair.joint for pair in group.inner):
        shared = [pair for pair in group.inner if pair.joint == name]
        if shared[0].kind == "S" and len(shared) > 1:
            links = list(
                dict.fromkeys(link for pair in shared for link in (pair.first, pair.second))
            )
            hub = max(
                links, key=lambda link: len(setting.links[link].keys() & setting.joints.keys())
            )
            shared = [replace(shared[0], first=hub, second=link) for link in links if link != hub]
        pairs += shared
    return pairs
