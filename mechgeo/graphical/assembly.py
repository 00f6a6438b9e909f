"""What the graphical side finds at one position."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mechgeo.drawing.entities import Contact
from mechgeo.graphical.pairs import LOCI
from mechgeo.graphical.rigid_group import Poses, carried
from mechgeo.linkage.geometry import Linkage
from mechgeo.vectors import Frame, Vector


class ConstructedAssembly:
    """Every link's pose. `contact` is how the loci met on the way to it, and `sides` which point each dyad took.

    `twins` have the same named points but other poses, such as a slotted link turned end for end.
    """

    def __init__(
        self,
        linkage: Linkage,
        poses: Poses,
        contact: Contact = Contact.CROSSING,
        sides: tuple[int, ...] = (),
    ) -> None:
        self.linkage, self.poses, self.contact, self.sides = linkage, poses, contact, sides
        self.points = {name: self._point(name) for name in linkage.points}
        self.twins: list[ConstructedAssembly] = []

    def joint_frame(self, link: str, name: str) -> Frame:
        return carried(self.poses[link], self.linkage.links[link][name])

    def _point(self, name: str) -> Vector:
        joint = self.linkage.joints.get(name)
        if joint is None or joint.record.follows_second:
            link = self.linkage.points[name]
            return self.poses[link].to_world(self.linkage.links[link][name].origin)
        return LOCI[joint.kind].point(*(self.joint_frame(link, name) for link in joint.links))

    @cached_property
    def joint_values(self) -> dict[str, tuple[float, float]]:
        """The angle and the slide of each joint that has either; 0 for the one that it lacks."""
        values = {}
        for name, joint in self.linkage.joints.items():
            outputs = joint.record.outputs
            if not outputs:
                continue
            first = self.joint_frame(joint.links[0], name)
            second = self.joint_frame(joint.links[1], name)
            angle = LOCI[joint.kind].angle(first, second) if "angle" in outputs else 0.0
            slide = LOCI[joint.kind].slide(first, second) if "slide" in outputs else 0.0
            values[name] = angle, slide
        return values

    def apart(self, points: Mapping[str, Vector]) -> float:
        """The furthest that one of these points is from the assembly's own."""
        return max(
            [(self.points[name] - point).length for name, point in points.items()], default=0.0
        )


@dataclass
class Constructed:
    """The assemblies, in the stated order. `contact` is coincident if any loci were, even where others cross."""

    assemblies: list[ConstructedAssembly]
    contact: Contact
    misses: list[Callable[[], str]] = field(default_factory=list)

    def nearest(self, points: Mapping[str, Vector]) -> ConstructedAssembly:
        """The assembly with the least sum of squared distances from these points."""
        return min(
            self.assemblies,
            key=lambda a: sum((a.points[name] - at).length ** 2 for name, at in points.items()),
        )

    @cached_property
    def reason(self) -> str:
        """Why there is no assembly, or nothing if there is one."""
        if self.assemblies:
            return ""
        if self.contact == Contact.COINCIDENT:
            return "the loci coincide, so only continuity can place the joint"
        return self.misses[-1]() if self.misses else "the construction has no solution"
