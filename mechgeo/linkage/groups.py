"""An Assur group: links that can be placed together, once those before them are."""

from __future__ import annotations

from dataclasses import dataclass

from mechgeo.linkage.geometry import Drive, Space
from mechgeo.linkage.pairs import KINDS

Body = tuple[str, ...]
"""Links that drives hold rigidly together, each after the one that it is driven from.

It is usually one link. A hydraulic cylinder's barrel and piston are a body of two.
"""

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")


@dataclass(frozen=True)
class Pair:
    """A joint between two of its links, with the drives that act there.

    An idle turn is held at zero. That makes the `kind` of a C pair P, and an R pair `is_held`.
    """

    joint: str
    kind: str
    first: str
    second: str
    drives: tuple[Drive, ...] = ()
    is_held: bool = False

    @property
    def freedoms(self) -> int:
        """Those that the drives leave."""
        if self.is_held:
            return 0
        return KINDS[self.kind].freedoms - len(self.drives)

    @property
    def acts_as(self) -> str:
        """The kind of pair that the drives leave: a C pair with its turn driven acts as a P."""
        if not self.freedoms:
            return "fixed"
        if not self.drives:
            return self.kind
        return "P" if self.drives[0].motion == "turn" else "R"


@dataclass(frozen=True)
class Group:
    """Links whose poses follow, in a finite number of ways, from the inputs and the groups before.

    A driver is a group of one link, whose single outer pair is fully driven.

    Attributes:
        bodies: Its links.
        outer: The pairs that join them to links already placed.
        inner: The pairs that join its bodies to each other.
        welds: The fully driven pairs within each body.
        space: Planar or spherical wherever the group's own axes make it so. Its plane may be any,
            and its links may have any coordinates.
        redundant: The constraints beyond those needed. They hold only for special dimensions.
    """

    bodies: tuple[Body, ...]
    outer: tuple[Pair, ...]
    inner: tuple[Pair, ...]
    welds: tuple[Pair, ...]
    space: Space
    redundant: int = 0

    @property
    def links(self) -> tuple[str, ...]:
        return tuple(link for body in self.bodies for link in body)

    @property
    def drives(self) -> tuple[Drive, ...]:
        pairs = (*self.outer, *self.inner, *self.welds)
        return tuple(drive for pair in pairs for drive in pair.drives)

    @property
    def is_driver(self) -> bool:
        return len(self.outer) == 1 and not self.outer[0].freedoms

    @property
    def assur_class(self) -> int:
        """1 for a driver, 2 for a dyad, else the most inner pairs on a link or round a contour."""
        if self.is_driver:
            return 1
        neighbours = self._neighbours()
        highest = 2
        for body, others in enumerate(neighbours):
            highest = max(highest, len(others))
            for other in others:
                highest = max(highest, _shortest_contour(neighbours, body, other))
        return highest

    def _neighbours(self) -> list[set[int]]:
        """For each body, the numbers of those that an inner pair joins it to."""
        body_of = {link: number for number, body in enumerate(self.bodies) for link in body}
        neighbours: list[set[int]] = [set() for _ in self.bodies]
        for pair in self.inner:
            first = body_of[pair.first]
            second = body_of[pair.second]
            neighbours[first].add(second)
            neighbours[second].add(first)
        return neighbours

    def __str__(self) -> str:
        names = ", ".join(self.links)
        if self.is_driver and self.outer[0].is_held:
            return f"{names}: idle on {self.outer[0].joint}"
        if self.is_driver:
            drives = ", ".join(drive.name for drive in self.outer[0].drives)
            return f"{names}: driven by {drives}"
        pairs = (*self.outer[:1], *self.inner, *self.outer[1:])
        joints = ", ".join(f"{pair.joint} ({pair.kind})" for pair in pairs)
        return f"{names}: {self.space} {self._title()}, with {joints}"

    def _title(self) -> str:
        if len(self.bodies) == 1:
            return "single link"
        if self.space == Space.SPATIAL:
            return "dyad" if len(self.bodies) == 2 else "group"
        number = self.assur_class
        numeral = ROMAN[number - 1] if number <= len(ROMAN) else str(number)
        return f"class {numeral} group"


def _shortest_contour(neighbours: list[set[int]], a: int, b: int) -> int:
    """The number of pairs round the smallest closed contour through a–b, or 0 if there is none."""
    seen = {a}
    front = neighbours[a] - {b}
    length = 2
    while front:
        if b in front:
            return length
        seen |= front
        front = {other for each in front for other in neighbours[each]} - seen
        length += 1
    return 0
