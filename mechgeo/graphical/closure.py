"""Place the links in the kernel, and measure how well each joint closes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.graphical.pairs import LOCI
from mechgeo.graphical.rigid_group import Poses
from mechgeo.linkage.geometry import Joint, Linkage
from mechgeo.vectors import Frame

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body


def misclosure(joint: Joint, first: Frame, second: Frame) -> tuple[float, float]:
    """The gap in millimetres and the angle in degrees by which two joint frames fail to form a joint."""
    loci = LOCI[joint.kind]
    return loci.gap(joint, first, second), loci.tilt(first, second)


def _turn_and_slide(first: Frame, second: Frame) -> tuple[float, float]:
    return kernel.measure.turn(first, second.x), first.from_world(second.origin).z


class ClosureCheck:
    """Each link as solids: a pin that stands on each of its seats. A seat is read back from its pin's base."""

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self._pins: dict[tuple[str, str], tuple[Body, int]] = {}
        for name, joint in linkage.joints.items():
            for link in joint.links:
                seat = linkage.links[link][name]
                pin = kernel.solids.cylinder(seat, linkage.size / 40, linkage.size / 10)
                rims = [(edge.frame, index) for index, edge in enumerate(pin.edges) if edge.frame]
                self._pins[link, name] = (
                    pin,
                    min(((rim.origin - seat.origin).length, index) for rim, index in rims)[1],
                )

    def measure(self, inputs: Mapping[str, float], poses: Poses) -> tuple[float, float]:
        """The worst gap and the worst angle, of the joints and of the drives' settings."""
        seats = {}
        for (link, name), (pin, base) in self._pins.items():
            rim = (
                kernel.transform.transformed(pin, kernel.transform.placement(poses[link]))
                .edges[base]
                .frame
            )
            assert rim
            seats[link, name] = rim
        errors = [
            _joint_error(joint, seats[joint.links[0], name], seats[link, name])
            for name, joint in self.linkage.joints.items()
            for link in joint.links[1:]
        ]
        for drive in self.linkage.drives.values():
            first, second = seats[drive.first, drive.joint], seats[drive.second, drive.joint]
            if first.z.dot(second.z) < 0.5:  # so far out that the joint's own error tells
                continue
            (turn, slide), value = _turn_and_slide(first, second), drive.value(inputs)
            if drive.motion == "slide":
                errors.append((abs(slide - value), 0.0))
            else:
                pitch = self.linkage.joints[drive.joint].pitch
                advance = abs(slide - pitch * value / 360) if pitch else 0.0
                errors.append((advance, abs(math.remainder(turn - value, 360))))
        return max(gap for gap, _ in errors), max(angle for _, angle in errors)


def _joint_error(joint: Joint, first: Frame, second: Frame) -> tuple[float, float]:
    gap, angle = misclosure(joint, first, second)
    if joint.pitch and angle < 60:
        turn, slide = _turn_and_slide(first, second)
        gap = max(gap, abs(math.remainder(slide - joint.pitch * turn / 360, joint.pitch)))
    return gap, angle
