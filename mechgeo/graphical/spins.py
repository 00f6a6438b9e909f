"""Construct the spin that a body still has, once two of its points are placed.

A universal joint or a pinned ball keeps an axis of the body square to an axis of the other link. As
the body spins, the tip of its axis runs on a circle. That circle is cut with the plane that is
square to the other axis.
"""

from __future__ import annotations

from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import PlaneLocus, PointLocus, draw_locus, meet, missed, point_taken
from mechgeo.graphical.rigid_group import RigidGroup, StageResult
from mechgeo.linkage.pairs import KINDS
from mechgeo.vectors import Frame

CROSSES = tuple(name for name, kind in KINDS.items() if kind.crossed)
"""The kinds of pair that keep two axes square, as the cross of a Cardan joint does."""


class SpinLoci(NamedTuple):
    """The two loci of the tip of a body's axis at a universal joint or a pinned ball.

    Attributes:
        joint: The joint's name.
        arm: The body as it spins, with the tip as its point. Its coordinates are the world's.
        plane: The plane that is square to the other link's axis.
    """

    joint: str
    arm: Arm
    plane: PlaneLocus

    def draw(self, d: Drawing, is_inverted: bool = False, ending: str = "") -> None:
        """Draw the two loci, and the axis to their common point. The body has its final spin.

        Args:
            d: The drawing.
            is_inverted: Whether the body is all that was placed before, which an inversion frees.
            ending: What the step's text ends with.
        """
        arm = self.arm
        circle = arm.locus()
        tip = point_taken(meet(circle, self.plane, arm.size), circle, arm.point, arm.size)
        spin = f"Spin {arm.link} until its axis"
        if is_inverted:
            spin = f"In the inversion, spin the fixed links, as one, until the axis of {arm.link}"
        with d.step(
            f"{spin} at {self.joint} is square to the other one: the circle of the axis's tip "
            f"{arm.tip} meets the plane square to the other axis{ending}"
        ):
            draw_locus(d, circle)
            draw_locus(d, self.plane)
            d.line(arm.fixed.origin, d.point(tip, arm.tip))


class SpunPose(NamedTuple):
    """An arm's pose, with its spin fixed.

    Attributes:
        pose: The pose.
        touching: Whether the loci of the spin only touched.
        sides: The side of their common point, or nothing if the arm has no such loci.
    """

    pose: Frame
    touching: bool = False
    sides: tuple[int, ...] = ()


def spin_loci(
    group: RigidGroup, arm: Arm, pose: Frame, opened: int, own: Frame, other: Frame
) -> SpinLoci | None:
    """Return the loci that fix an arm's spin, or None if it has none or no joint fixes it.

    Args:
        group: The group.
        arm: The arm.
        pose: Its pose, with its point in place and with any spin.
        opened: The index of the joint at its point.
        own: That joint's frame on the arm, in the arm's coordinates.
        other: That joint's frame on the other link, in the world.
    """
    target = pose.to_world(arm.point)
    spin_axis = arm.spin_axis(target)
    if spin_axis is None:
        return None

    if group.joints[opened].kind in CROSSES:
        joint = arm.tip
        centre = target
    elif arm.kind in CROSSES:
        joint = arm.pivot
        centre = arm.fixed.origin
        own = arm.own
        other = arm.fixed
    else:
        return None

    tip_name = f"{joint}*"
    about = Frame.on_axis(centre, spin_axis)
    tip = centre + pose.direction_to_world(own.z) * (group.size / 4)
    spinning = Arm(
        kind="R",
        fixed=about,
        own=about,
        point=tip,
        link=arm.link,
        pivot="the spin axis",
        tip=tip_name,
        size=group.size,
    )
    plane = PlaneLocus(f"plane of {tip_name}", Frame.on_axis(centre, other.z))
    return SpinLoci(joint, spinning, plane)


def poses_with_spin(
    group: RigidGroup, body: str, arm: Arm, pose: Frame, spin: SpinLoci | None, result: StageResult
) -> list[SpunPose]:
    """Return an arm's poses with its spin fixed too.

    An idle spin is left as it is. Loci that coincide or miss are noted in `result`.

    Args:
        group: The group.
        body: The arm's body.
        arm: The arm.
        pose: Its pose, with its point in place and with any spin.
        spin: The loci that fix the spin, if there are any.
        result: That of the stage which places the body.
    """
    if spin is None:
        if not arm.has_no_radius:
            return [SpunPose(pose)]
    else:
        circle = spin.arm.locus()
        points, coincident = meet(circle, spin.plane, group.size)
        on_spin_axis = bool(points) and isinstance(circle, PointLocus)
        if not (coincident or on_spin_axis):
            if not points:
                result.miss = missed(circle, spin.plane)
            spun = []
            for tip, touching, side in points:
                spun.append(SpunPose(spin.arm.pose_at(tip).compose(pose), touching, (side,)))
            return spun

    # Nothing fixes the spin.
    if body in group.idle:
        return [SpunPose(pose, sides=(0,) if spin else ())]
    result.coincident = True
    return []
