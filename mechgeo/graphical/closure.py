"""Measure in the kernel how well each joint of a linkage closes, given the poses of its links.

This is the graphical check for a mechanism that has no construction. Gaps are in mm, and angles in
degrees.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from mechgeo import kernel
from mechgeo.graphical.pairs import LOCI
from mechgeo.graphical.rigid_group import Inputs, Poses, with_measured
from mechgeo.linkage.geometry import Drive, Joint, Linkage
from mechgeo.vectors import Frame

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

SIZE_PER_PIN_RADIUS = 40
"""The mechanism's size over the radius of a measuring pin."""

SIZE_PER_PIN_HEIGHT = 10
"""The mechanism's size over the height of a measuring pin."""

WORST_TILT = 60
"""Between axes that are out by more degrees, no turn is measured: the tilt itself is the error."""

WORST_TILT_COSINE = 0.5
"""The cosine of that angle."""


def misclosure(joint: Joint, first: Frame, second: Frame) -> tuple[float, float]:
    """Return the gap and the angle by which two joint frames fail to form a joint."""
    loci = LOCI[joint.kind]
    return loci.gap(joint, first, second), loci.tilt(first, second)


class ClosureCheck:
    """Each link as solids: a pin that stands on each of its joint frames.

    The kernel moves the pins to the link's pose. Each joint frame is then read back from the base
    rim of its pin.
    """

    def __init__(self, linkage: Linkage) -> None:
        self.linkage = linkage
        self._pins: dict[tuple[str, str], tuple[Body, int]] = {}
        for name, joint in linkage.joints.items():
            for link in joint.links:
                self._pins[link, name] = _pin_on(linkage.links[link][name], linkage.size)

    def measure(self, inputs: Inputs, poses: Poses) -> tuple[float, float]:
        """Return the worst gap and the worst angle, of the joints and of the drives' settings."""
        frames = self._joint_frames(poses)
        inputs = with_measured(self.linkage, self.linkage.followed, poses, inputs)

        errors = []
        for name, joint in self.linkage.joints.items():
            first = frames[joint.links[0], name]
            for link in joint.links[1:]:
                errors.append(_joint_error(joint, first, frames[link, name]))

        for drive in self.linkage.drives.values():
            first = frames[drive.first, drive.joint]
            second = frames[drive.second, drive.joint]
            if first.z.dot(second.z) < WORST_TILT_COSINE:
                continue
            pitch = self.linkage.joints[drive.joint].pitch
            errors.append(_drive_error(drive, drive.value(inputs), pitch, first, second))

        worst_gap = max(gap for gap, _ in errors)
        worst_angle = max(angle for _, angle in errors)
        return worst_gap, worst_angle

    def _joint_frames(self, poses: Poses) -> dict[tuple[str, str], Frame]:
        """Move the pins, and return the frame of each base rim, by its link and its joint."""
        frames = {}
        for (link, name), (pin, base) in self._pins.items():
            placement = kernel.transform.placement(poses[link])
            moved_pin = kernel.transform.transformed(pin, placement)
            frame = moved_pin.edges[base].frame
            assert frame
            frames[link, name] = frame
        return frames


def _pin_on(frame: Frame, size: float) -> tuple[Body, int]:
    """Return a pin that stands on a joint frame, and the index of its base rim among its edges."""
    pin = kernel.solids.cylinder(frame, size / SIZE_PER_PIN_RADIUS, size / SIZE_PER_PIN_HEIGHT)

    rim_heights = {}
    for index, edge in enumerate(pin.edges):
        if edge.frame:
            rim_heights[index] = (edge.frame.origin - frame.origin).length
    return pin, min(rim_heights, key=lambda index: rim_heights[index])


def _turn_and_slide(first: Frame, second: Frame) -> tuple[float, float]:
    """Measure how far the second frame is turned about the first one's axis, and slid along it."""
    turn = kernel.measure.angle_about_z(first, second.x)
    slide = first.from_world(second.origin).z
    return turn, slide


def _joint_error(joint: Joint, first: Frame, second: Frame) -> tuple[float, float]:
    """Return a joint's gap and angle. A screw's gap includes how far it is off its thread."""
    gap, angle = misclosure(joint, first, second)
    if joint.pitch and angle < WORST_TILT:
        turn, slide = _turn_and_slide(first, second)
        off_thread = math.remainder(slide - joint.pitch * turn / 360, joint.pitch)
        gap = max(gap, abs(off_thread))
    return gap, angle


def _drive_error(
    drive: Drive, value: float, pitch: float, first: Frame, second: Frame
) -> tuple[float, float]:
    """Return the length and the angle by which a driven joint is off its set `value`."""
    turn, slide = _turn_and_slide(first, second)
    if drive.motion == "slide":
        return abs(slide - value), 0.0

    advance_error = 0.0
    if pitch:
        advance_error = abs(slide - pitch * value / 360)
    return advance_error, abs(math.remainder(turn - value, 360))
