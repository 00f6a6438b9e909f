"""Rams whose line misses a ball. Only a ram that is aimed through its balls spins idly."""

from collections.abc import Iterator
from typing import NamedTuple

from mechgeo.linkage.geometry import FRAME, Joint, Linkage
from mechgeo.linkage.local import joints_around
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

NEAR_MISS = 0.05
"""A lone ball that is further from a C pair's line, as a part of the size, is meant to be so."""


class RamEnd(NamedTuple):
    """A `link` that has just two joints: a `slide` and a `ball`."""

    link: str
    slide: str
    ball: str

    def offset(self, linkage: Linkage) -> Vector:
        """From the slide's line to the ball, in mm, in the slide's joint frame."""
        frames = linkage.links[self.link]
        ball = frames[self.slide].from_world(frames[self.ball].origin)
        return Vector(ball.x, ball.y, 0.0)

    def is_missed(self, linkage: Linkage) -> bool:
        return self.offset(linkage).length > LENGTH * linkage.size


def ram_ends(linkage: Linkage) -> Iterator[RamEnd]:
    """The ends that would spin idly if their balls were on their slides' lines."""
    turned = {drive.joint for drive in linkage.drives.values() if drive.motion == "turn"}
    for joint in linkage.joints.values():
        if joint.kind not in ("P", "C") or joint.name in turned:
            continue
        ends = list(_ends_at(linkage, joint))
        if len(ends) == len(joint.links):
            yield from ends
        elif joint.kind == "C":
            yield from (
                end for end in ends if end.offset(linkage).length < NEAR_MISS * linkage.size
            )


def _ends_at(linkage: Linkage, slide: Joint) -> Iterator[RamEnd]:
    for link in slide.links:
        others = [name for name in joints_around(linkage, [link]) if name != slide.name]
        if link != FRAME and [linkage.joints[name].kind for name in others] == ["S"]:
            yield RamEnd(link, slide.name, others[0])
