"""A mechanism with one set of dimensions: numbers only, and no position."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, cmp_to_key
from typing import Literal

from mechgeo.linkage.constraints import Load
from mechgeo.linkage.pairs import KINDS, PairKind
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector

FRAME = "frame"
"""The name of the fixed link."""


Segment = tuple[Vector, Vector]


class Space(StrEnum):
    PLANAR = "planar"
    SPHERICAL = "spherical"
    SPATIAL = "spatial"


@dataclass(frozen=True)
class Joint:
    """A name that stands on several links, and joins them by a pair of some kind.

    `dimension` is the one length that some kinds take, such as a screw's pitch.
    """

    name: str
    kind: str
    links: tuple[str, ...]
    dimension: float = 0.0

    @property
    def record(self) -> PairKind:
        return KINDS[self.kind]

    @property
    def pitch(self) -> float:
        """A screw's advance in one turn, right-handed if positive. Zero for any other pair."""
        return self.dimension if self.kind == "screw" else 0.0

    def misfit(self, first: Frame, second: Frame, size: float) -> float:
        """How far two joint frames are from forming this joint: a fraction of `size`, or radians."""
        return max(each.misfit(first, second, self.dimension, size) for each in self.record.holds)

    def loads(self, first: Frame, second: Frame) -> list[Load]:
        """Every load that the joint can pass, with its joint frames here, is a sum of these."""
        holds = self.record.holds
        return [load for each in holds for load in each.loads(first, second, self.dimension)]


@dataclass(frozen=True)
class Drive:
    """Sets the turn or the slide of a joint, from `first` to `second`, to `ratio` × `input` + `offset`.

    A drive that is not geared to another is its own input.
    """

    name: str
    joint: str
    first: str
    second: str
    motion: Literal["turn", "slide"]
    input: str
    ratio: float = 1.0
    offset: float = 0.0

    @property
    def unit(self) -> str:
        return DEGREES if self.motion == "turn" else MILLIMETRES

    def value(self, inputs: Mapping[str, float]) -> float:
        return self.ratio * inputs[self.input] + self.offset


@dataclass(frozen=True)
class Start:
    """Picks the branch: the assembly at `inputs` that is nearest to `points`, which may be rough or absent."""

    inputs: dict[str, float]
    points: dict[str, Vector]


@dataclass(frozen=True, eq=False)
class Linkage:
    """`links` gives each link's seats: for each named point, a frame in the link's own coordinates.

    A seat's Z is the axis of its pair. A link's pose is the `Frame` that its own axes have in the world.
    """

    space: Space
    links: dict[str, dict[str, Frame]]
    joints: dict[str, Joint]
    drives: dict[str, Drive]
    start: Start | None = None
    outlines: dict[str, list[Segment]] | None = None
    """The bars of each link as a script drew them. A file's follow from its points."""

    @cached_property
    def link_numbers(self) -> dict[str, int]:
        return {link: number for number, link in enumerate(self.links)}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(name for name, drive in self.drives.items() if drive.input == name)

    @cached_property
    def points(self) -> dict[str, str]:
        """Each named point, with the link on which it is reported: for a joint, its second."""
        holders = {point: link for link, seats in self.links.items() for point in seats}
        return {
            point: self.joints[point].links[1] if point in self.joints else link
            for point, link in holders.items()
        }

    def has_placed(self, point: str, links: Container[str]) -> bool:
        """Whether the poses of these links tell where a named point is."""
        joint = self.joints.get(point)
        if joint is None or joint.record.follows_second:
            return self.points[point] in links
        return all(link in links for link in joint.links)

    @cached_property
    def size(self) -> float:
        """The greatest distance between two points of one link, or on a sphere from the centre."""
        origins = [[seat.origin for seat in seats.values()] for seats in self.links.values()]
        spans = [(a - b).length for each in origins for a in each for b in each]
        if self.space == Space.SPHERICAL:
            spans += [origin.length for each in origins for origin in each]
        return max(spans, default=0.0) or 1.0


def in_stated_order(assemblies: Sequence[Mapping[str, Vector]], size: float) -> list[int]:
    """The indices of assemblies, by their points in the file's order: the greater x first, then y, then z."""

    same = 100 * LENGTH * size

    def compare(i: int, j: int) -> int:
        for name, mine in assemblies[i].items():
            other = assemblies[j][name]
            for step in (other.x - mine.x, other.y - mine.y, other.z - mine.z):
                if abs(step) > same:
                    return 1 if step > 0 else -1
        return 0

    return sorted(range(len(assemblies)), key=cmp_to_key(compare))
