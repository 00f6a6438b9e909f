"""The one model of a mechanism: its links, joints and drives, with given dimensions."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import combinations
from typing import Literal

from mechgeo.linkage.constraints import Load
from mechgeo.linkage.joint_limits import JointLimits
from mechgeo.linkage.laws import JointValue, Law
from mechgeo.linkage.pairs import KINDS, PairKind
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.vectors import ORIGIN, Frame, Vector

FRAME = "frame"
"""The name of the fixed link."""


Segment = tuple[Vector, Vector]


class Space(StrEnum):
    """The kind of mechanism: its links move in one plane, on one sphere, or anyhow."""

    PLANAR = "planar"
    SPHERICAL = "spherical"
    SPATIAL = "spatial"


@dataclass(frozen=True)
class LoopPlace:
    """A joint's place in a Denavit–Hartenberg table.

    Attributes:
        before: The link of the row before, whose joint frame here has its X along that row's `a`.
        after: The link of its own row.
        next_joint: The joint at which that link ends, with its X along this row's `a`.
    """

    before: str
    after: str
    next_joint: str


@dataclass(frozen=True)
class Joint:
    """A name that stands on several links, and joins them by a pair of some kind.

    `dimension` is the one length that some kinds take, such as a screw's pitch. `in_loop` is
    given if it has an angle in a Denavit–Hartenberg table.
    """

    name: str
    kind: str
    links: tuple[str, ...]
    dimension: float = 0.0
    in_loop: LoopPlace | None = None

    @property
    def record(self) -> PairKind:
        """What its kind of pair is."""
        return KINDS[self.kind]

    @property
    def pitch(self) -> float:
        """A screw's advance in one turn, right-handed if positive. Zero for any other pair."""
        return self.dimension if self.kind == "screw" else 0.0

    def misfit(self, first: Frame, second: Frame, size: float) -> float:
        """How far two joint frames are from forming this joint: a part of `size`, or radians."""
        return max(each.misfit(first, second, self.dimension, size) for each in self.record.holds)

    def loads(self, first: Frame, second: Frame) -> list[Load]:
        """Every load that the joint can pass, with its joint frames here, is a sum of these."""
        holds = self.record.holds
        return [load for each in holds for load in each.loads(first, second, self.dimension)]


@dataclass(frozen=True)
class Drive:
    """Sets the turn or the slide of a joint to `ratio` × `input` + `offset`, or else by its `law`.

    Attributes:
        name: The drive's name.
        joint: The joint that it acts at.
        first: The link from which the value is measured.
        second: The link to which it is measured.
        motion: Whether the value is a turn, in degrees, or a slide, in mm.
        input: The input that it follows. A drive that is not geared to another is its own input.
        ratio: The change in its value for a change of 1 in the input.
        offset: Its value when the input is zero.
        law: What sets it, if that is not linear in one input. Then `input` is empty.
    """

    name: str
    joint: str
    first: str
    second: str
    motion: Literal["turn", "slide"]
    input: str
    ratio: float = 1.0
    offset: float = 0.0
    law: Law | None = None

    @property
    def unit(self) -> str:
        return DEGREES if self.motion == "turn" else MILLIMETRES

    @property
    def followed(self) -> tuple[JointValue, ...]:
        """The values of undriven joints that it follows."""
        return self.law.joints if self.law else ()

    def value(self, inputs: Mapping[str, float]) -> float:
        """The turn or the slide at these inputs, which include any `followed` values by name."""
        if self.law:
            return self.law.value(inputs)
        return self.ratio * inputs[self.input] + self.offset

    def share_of(self, joint: Joint, kind: str) -> float:
        """A joint's "angle" or "slide" for each unit of this drive. Zero if it is not set."""
        if joint.name != self.joint or {self.first, self.second} != set(joint.links[:2]):
            return 0.0
        sense = 1.0 if self.first == joint.links[0] else -1.0
        if (self.motion == "turn") == (kind == "angle"):
            return sense
        if not joint.pitch:
            return 0.0
        return sense * (joint.pitch / 360 if kind == "slide" else 360 / joint.pitch)


@dataclass(frozen=True)
class Start:
    """Picks the first branch: the assembly at `inputs` that is nearest to the rough `points`.

    `values` are rough angles and slides of joints, by the names of their outputs. They count too.
    """

    inputs: dict[str, float]
    points: dict[str, Vector]
    values: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Linkage:
    """The links, joints and drives of a mechanism, with given dimensions and no position.

    Get one from `Result.linkage`. A `State` puts it in a position.

    Attributes:
        space: "planar", "spherical" or "spatial".
        links: For each link, a joint frame at each of its named points, in the link's own
            coordinates, in mm. The frame's Z is the axis of the pair. The fixed link is "frame".
        joints: For each name that stands on several links, its `kind` and its `links`.
        drives: What sets the driven joints.
        start: What picks the first branch, if anything does.
        outlines: The bars of each link as a script drew them. A file's follow from its points.
        limits: The ranges of the joints that have a `min` or a `max`.
        helper_links: Those that a drive of a distance or of a coordinate stands for.
        helper_points: The names of the joints that such drives add. They are no named points.
    """

    space: Space
    links: dict[str, dict[str, Frame]]
    joints: dict[str, Joint]
    drives: dict[str, Drive]
    start: Start | None = None
    outlines: dict[str, list[Segment]] | None = None
    limits: tuple[JointLimits, ...] = ()
    helper_links: frozenset[str] = frozenset()
    helper_points: frozenset[str] = frozenset()

    @cached_property
    def link_numbers(self) -> dict[str, int]:
        """The place of each link in `links`, from 0."""
        return {link: number for number, link in enumerate(self.links)}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The names of the drives that follow no other."""
        return tuple(name for name, drive in self.drives.items() if drive.input == name)

    @cached_property
    def laws(self) -> tuple[Law, ...]:
        """Those of the drives that are neither inputs nor geared to one."""
        return tuple(drive.law for drive in self.drives.values() if drive.law)

    @cached_property
    def followed(self) -> tuple[JointValue, ...]:
        """The values of undriven joints that some law follows."""
        return tuple(dict.fromkeys(value for law in self.laws for value in law.joints))

    @cached_property
    def points(self) -> dict[str, str]:
        """Each named point, with the link on which it is reported: for a joint, its second."""
        holders = {point: link for link, frames in self.links.items() for point in frames}
        for name, joint in self.joints.items():
            holders[name] = joint.links[1]
        return {name: link for name, link in holders.items() if name not in self.helper_points}

    @cached_property
    def reported_joints(self) -> dict[str, Joint]:
        """The joints whose values are outputs. Of a helper link's, that is only its drive's."""
        return {
            name: joint
            for name, joint in self.joints.items()
            if name in self.drives or self.helper_links.isdisjoint(joint.links[:2])
        }

    def has_placed(self, point: str, links: Container[str]) -> bool:
        """Whether the poses of the `links` tell where the named `point` is."""
        joint = self.joints.get(point)
        if joint is None or joint.record.follows_second:
            return self.points[point] in links
        return all(link in links for link in joint.links)

    @cached_property
    def size(self) -> float:
        """The greatest distance between two points of one link, or on a sphere from the centre."""
        size = 0.0
        for frames in self.links.values():
            points = [frame.origin for frame in frames.values()]
            if self.space == Space.SPHERICAL:
                points.append(ORIGIN)
            for a, b in combinations(points, 2):
                size = max(size, (a - b).length)
        return size or 1.0
