"""A linkage at one position: where its links are, and how fast they move."""

from __future__ import annotations

from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mechgeo.linkage.geometry import Linkage
from mechgeo.vectors import Frame, Vector

FRAME_NUMBERS = 12
"""A frame is an origin and three axes."""


class LinkRates(NamedTuple):
    """How a link moves, in the world's axes.

    Attributes:
        point: Where the link's first named point is, in mm.
        velocity: That point's velocity, in mm/s.
        acceleration: That point's acceleration, in mm/s².
        angular_velocity: In degrees a second, less any idle spin.
        angular_acceleration: In degrees a second squared.
    """

    point: Vector
    velocity: Vector
    acceleration: Vector
    angular_velocity: Vector
    angular_acceleration: Vector


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class State:
    """The pose of each link of a linkage at one position, with the rates where they are known.

    Get one from `Result.state`. An idle spin, as of a rod between two balls, is arbitrary.

    Attributes:
        linkage: The links and joints, with the dimensions that they have in this row.
        numbers: The poses, packed, since a result may hold millions.
        rates: The `LinkRates` of each moving link. Empty unless the run was given a speed.
    """

    linkage: Linkage
    numbers: array[float]
    rates: Mapping[str, LinkRates]

    @staticmethod
    def of(linkage: Linkage, poses: Mapping[str, Frame]) -> State:
        """The state in which the links of `linkage` have these poses, with no rates."""
        numbers = array("d")
        for link in linkage.links:
            pose = poses[link]
            for part in (pose.origin, pose.x, pose.y, pose.z):
                numbers.extend((part.x, part.y, part.z))
        return State(linkage, numbers, {})

    def __repr__(self) -> str:
        return f"<State of {', '.join(self.linkage.links)}>"

    @property
    def poses(self) -> dict[str, Frame]:
        """For each link, where its own origin and axes are in the world."""
        return {link: self.pose(link) for link in self.linkage.links}

    @property
    def points(self) -> dict[str, Vector]:
        """Each named point in the world, in mm."""
        return {name: self.point(name) for name in self.linkage.points}

    def pose(self, link: str) -> Frame:
        """Where the origin and the axes of `link` are in the world."""
        start = FRAME_NUMBERS * self.linkage.link_numbers[link]
        numbers = self.numbers[start : start + FRAME_NUMBERS]
        return Frame(*map(Vector, numbers[0::3], numbers[1::3], numbers[2::3]))

    def joint_frame(self, link: str, name: str) -> Frame:
        """In the world, the frame that `link` has at its point `name`. Z is the pair's axis."""
        return self.pose(link).compose(self.linkage.links[link][name])

    def point(self, name: str) -> Vector:
        """Where the point `name` is in the world, in mm."""
        joint = self.linkage.joints.get(name)
        if joint is None:
            return self.joint_frame(self.linkage.points[name], name).origin
        first, second = (self.joint_frame(link, name) for link in joint.links[:2])
        return joint.record.point(first, second)

    def misfit(self, name: str) -> float:
        """How far the joint `name` is from closing: a part of the linkage's size, or radians."""
        joint = self.linkage.joints[name]
        first, *others = (self.joint_frame(link, name) for link in joint.links)
        return max(joint.misfit(first, other, self.linkage.size) for other in others)
