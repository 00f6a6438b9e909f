"""What the graphical side finds at one position."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mechgeo import kernel
from mechgeo.drawing.entities import Contact
from mechgeo.graphical.rigid_group import Poses, carried
from mechgeo.linkage.geometry import Linkage
from mechgeo.vectors import Frame, Vector

AXIAL = ("R", "P", "C", "screw")
"""The kinds that have a turn and a slide."""

SLOTS = ("pin-in-slot", "ball-in-tube")
"""The kinds that have a slide alone."""


class ConstructedAssembly:
    """Every link's pose. `contact` is how the loci met on the way to it, and `sides` which point each dyad took.

    `twins` have the same named points but other poses, such as a slotted link turned end for end.
    """

    def __init__(
        self, linkage: Linkage, poses: Poses, contact: Contact = Contact.CROSSING, sides: tuple[int, ...] = ()
    ) -> None:
        self.linkage, self.poses, self.contact, self.sides = linkage, poses, contact, sides
        self.points = {name: poses[on].to_world(linkage.links[on][name].origin) for name, on in linkage.points.items()}
        self.twins: list[ConstructedAssembly] = []

    def joint_frame(self, link: str, name: str) -> Frame:
        return carried(self.poses[link], self.linkage.links[link][name])

    @cached_property
    def joint_values(self) -> dict[str, tuple[float, float]]:
        """The turn and the slide of each pair with an axis, from its first link to its second; 0 for what it lacks."""
        values, seats = {}, self.linkage.links
        for name, joint in self.linkage.joints.items():
            if joint.kind in AXIAL or joint.kind in SLOTS:
                one, other = joint.links[0], joint.links[1]
                held, moving, first, second = (self.poses[one], self.poses[other], seats[one][name], seats[other][name])
                turn = slide = 0.0
                if joint.kind in AXIAL:
                    turn = kernel.measure.turn(first, held.direction_from_world(moving.direction_to_world(second.x)))
                if joint.kind != "R":
                    slide = first.from_world(held.from_world(moving.to_world(second.origin))).z
                values[name] = turn, slide
        return values

    def apart(self, points: Mapping[str, Vector]) -> float:
        """The furthest that one of these points is from the assembly's own."""
        return max([(self.points[name] - point).length for name, point in points.items()], default=0.0)


@dataclass
class Constructed:
    """The assemblies, in the stated order. `contact` is coincident if any loci were, even where others cross."""

    assemblies: list[ConstructedAssembly]
    contact: Contact
    misses: list[Callable[[], str]] = field(default_factory=list)

    def nearest(self, points: Mapping[str, Vector]) -> ConstructedAssembly:
        """The assembly with the least sum of squared distances from these points."""
        return min(self.assemblies, key=lambda a: sum((a.points[name] - at).length ** 2 for name, at in points.items()))

    @cached_property
    def reason(self) -> str:
        """Why there is no assembly, or nothing if there is one."""
        if self.assemblies:
            return ""
        if self.contact == Contact.COINCIDENT:
            return "the loci coincide, so only continuity can place the joint"
        return self.misses[-1]() if self.misses else "the construction has no solution"
