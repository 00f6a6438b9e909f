"""What the graphical side finds at one position: each assembly, or the reason for none."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from mechgeo import kernel
from mechgeo.drawing.entities import Contact
from mechgeo.graphical.pairs import LOCI, arm_angle
from mechgeo.graphical.rigid_group import Poses, composed
from mechgeo.linkage.geometry import Linkage
from mechgeo.linkage.pairs import ArmAngle
from mechgeo.linkage.postures import set_directions
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector

SAME_POINTS = 100 * LENGTH
"""Named points that agree to this fraction of the size do not tell two assemblies apart."""


class ConstructedAssembly:
    """One way in which a linkage assembles at one position.

    Attributes:
        linkage: The mechanism.
        poses: The pose of every link.
        contact: How the loci met on the way to it.
        sides: For each dyad, 1 or -1 for which of two points it took, or 0 if there were not two.
        points: Each named point, in the world.
    """

    def __init__(
        self,
        linkage: Linkage,
        poses: Poses,
        contact: Contact = Contact.CROSSING,
        sides: tuple[int, ...] = (),
    ) -> None:
        self.linkage = linkage
        self.poses = poses
        self.contact = contact
        self.sides = sides
        self.points = {name: self._point(name) for name in linkage.points}

    def joint_frame(self, link: str, name: str) -> Frame:
        """Return in the world the frame that a link has at a joint or a named point."""
        return composed(self.poses[link], self.linkage.links[link][name])

    def _point(self, name: str) -> Vector:
        joint = self.linkage.joints.get(name)
        if joint is None or joint.record.follows_second:
            link = self.linkage.points[name]
            local = self.linkage.links[link][name].origin
            return self.poses[link].to_world(local)

        # The point is fixed on neither link, as where two bars touch.
        first, second = joint.links
        return LOCI[joint.kind].point(self.joint_frame(first, name), self.joint_frame(second, name))

    @cached_property
    def joint_values(self) -> dict[str, tuple[float, float]]:
        """The angle in degrees and the slide in mm of each joint that has either.

        The one that a joint lacks is 0.
        """
        values = {}
        for name, joint in self.linkage.joints.items():
            outputs = joint.record.outputs
            if not outputs:
                continue
            first = self.joint_frame(joint.links[0], name)
            second = self.joint_frame(joint.links[1], name)
            loci = LOCI[joint.kind]
            angle = loci.angle(first, second) if "angle" in outputs else 0.0
            slide = loci.slide(first, second) if "slide" in outputs else 0.0
            values[name] = (angle, slide)
        return values

    def arm_angle(self, name: str, which: ArmAngle) -> float:
        """Measure one of the two angles of a universal joint, in degrees."""
        first, second = self.linkage.joints[name].links
        return arm_angle(which, self.joint_frame(first, name), self.joint_frame(second, name))

    def table_angle(self, name: str) -> float:
        """Measure the degrees about a loop's joint from one common perpendicular to the next."""
        place = self.linkage.joints[name].in_loop
        assert place
        onward = self.joint_frame(place.after, place.next_joint).x
        return kernel.measure.angle_about_z(self.joint_frame(place.before, name), onward)

    @cached_property
    def directions(self) -> list[Vector]:
        """In the world, the directions in the links that no idle spin moves."""
        directions = set_directions(self.linkage)
        return [self.poses[link].direction_to_world(own) for link, own in directions]

    def unlike(self, other: ConstructedAssembly) -> float:
        """Return the most that a point or a direction differs in another, in sizes and radians."""
        pairs = zip(self.directions, other.directions, strict=True)
        turns = [(mine - theirs).length for mine, theirs in pairs]
        return max([self.apart(other.points) / self.linkage.size, *turns])

    def apart(self, points: Mapping[str, Vector]) -> float:
        """Return the furthest, in mm, that one of these points is from the assembly's own."""
        distances = [(self.points[name] - point).length for name, point in points.items()]
        return max(distances, default=0.0)


@dataclass
class ConstructedAssemblies:
    """All that a construction finds at one position.

    Attributes:
        assemblies: The assemblies, in the order by which branches are numbered.
        contact: How the loci met. It is coincident if any loci were, even where others cross.
        misses: Functions that say why some loci did not meet, in the order of the groups.
    """

    assemblies: list[ConstructedAssembly]
    contact: Contact
    misses: list[Callable[[], str]] = field(default_factory=list)

    def nearest(
        self,
        points: Mapping[str, Vector],
        further: Callable[[ConstructedAssembly], list[float]] = lambda assembly: [],
    ) -> ConstructedAssembly:
        """Return the first assembly with the least sum of squared distances from these points.

        `further` gives any other distances of an assembly that count, in mm.
        """
        distances = []
        for assembly in self.assemblies:
            offsets = [assembly.points[name] - point for name, point in points.items()]
            distances.append(math.hypot(*(offset.length for offset in offsets), *further(assembly)))

        as_near = min(distances) + LENGTH * self.assemblies[0].linkage.size
        ranked = zip(self.assemblies, distances, strict=True)
        return next(assembly for assembly, distance in ranked if distance <= as_near)

    @cached_property
    def reason(self) -> str:
        """Why there is no assembly. It is empty if there is one."""
        if self.assemblies:
            return ""
        if self.contact == Contact.COINCIDENT:
            return "the loci coincide, so only continuity can place the joint"
        if self.misses:
            return self.misses[-1]()
        return "the construction has no solution"
