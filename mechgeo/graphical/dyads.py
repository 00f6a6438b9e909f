"""Construct a dyad, which is two bodies between placed links, or a single body between them.

One joint is opened. Its point has a locus from each side, and the two loci are intersected.
Planar, spherical and spatial dyads are all this one construction.

Where the middle joint has no point to open, an outer one is opened and the mechanism is inverted:
the body opposite to that joint is held still, and the rest is moved.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import (
    CircleLocus,
    CommonPoint,
    CommonPoints,
    CylinderLocus,
    LineLocus,
    Locus,
    PointLocus,
    draw_locus,
    meet,
    missed,
    point_taken,
)
from mechgeo.graphical.rigid_group import (
    JointEnd,
    Option,
    Poses,
    RigidGroup,
    StageResult,
    composed,
    seen_from,
)
from mechgeo.graphical.spins import CROSSES, SpinLoci, poses_with_spin, spin_loci
from mechgeo.linkage.geometry import Space
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH
from mechgeo.vectors import WORLD, Frame, Vector

PLACED = "\0"
"""The name that stands for all the bodies that are placed before a stage, as one."""

LAST_HEIGHT = -0.7
"""The last point that is tried on a revolute joint's axis, as a fraction of the size."""


class DyadSide(NamedTuple):
    """A body, and the index of the joint that holds it."""

    body: str
    joint: int


def end_on(group: RigidGroup, joint: int, body: str, placed: Poses) -> JointEnd:
    """Return a joint's end on a body. On `PLACED`, its frame is given in the world."""
    ends = group.joints[joint].ends
    if body != PLACED:
        return ends[body]

    for holder, end in ends.items():
        if holder in placed:
            return JointEnd(composed(placed[holder], end.frame), end.link)
    raise AssertionError("the joint is on no placed body")


def make_arm(
    group: RigidGroup, side: DyadSide, fixed: Frame, opened: int, placed: Poses, height: float = 0.0
) -> Arm:
    """Return one side of a dyad as an arm.

    Args:
        group: The group.
        side: The body, and the joint that is its pivot.
        fixed: The pivot's frame on the link that holds the body, in the world.
        opened: The index of the opened joint, which has the arm's point.
        placed: The poses of the bodies that are placed.
        height: How far along the opened joint's axis the point is taken, in mm.
    """
    pivot = group.joints[side.joint]
    at_pivot = end_on(group, side.joint, side.body, placed)
    at_tip = end_on(group, opened, side.body, placed).frame

    point = at_tip.origin
    if height:
        point = point + at_tip.z * height

    tip = group.joints[opened].name
    on_sphere = group.space == Space.SPHERICAL
    return Arm(
        pivot.kind,
        fixed,
        at_pivot.frame,
        point,
        at_pivot.link,
        pivot.name,
        tip,
        group.size,
        on_sphere,
        group.trial,
    )


def star_text(joint: str) -> str:
    """Return the sentence that brings in a point further along a joint's axis than its own."""
    return f"Take a point {joint}* on the axis of {joint}. "


def heights(group: RigidGroup, opened: int) -> tuple[float, ...]:
    """Return the points of an opened joint that may be used, as heights along its axis in mm.

    Any point on a revolute joint's axis will do. That helps where its own lies on another axis.
    """
    if group.joints[opened].kind == "R" and group.space != Space.PLANAR:
        return (0.0, group.size, LAST_HEIGHT * group.size)
    return (0.0,)


@dataclass(frozen=True)
class Dyad:
    """The stage that places two bodies by intersecting two loci.

    Attributes:
        base: The body that is held still. It is `PLACED` unless the mechanism is inverted.
        sides: The two bodies that are jointed to the base. The first gives a curve.
        opened: The index of the joint between these two.
    """

    base: str
    sides: tuple[DyadSide, DyadSide]
    opened: int

    @property
    def bodies(self) -> tuple[str, ...]:
        first, second = self.sides
        return tuple(body for body in (self.base, first.body, second.body) if body != PLACED)

    def is_two_lines(self, group: RigidGroup) -> bool:
        """Return whether both sides slide, so that their common point can run off to infinity."""
        return all(group.joints[side.joint].kind == "P" for side in self.sides)

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies.

        Each of two options keeps its place in the list as they move.
        """
        arms = self._arms(group, poses)
        loci = _loci(arms)
        points, coincident = meet(*loci, group.size)

        result = StageResult(coincident=coincident)
        if not points and not coincident:
            result.miss = missed(*loci)

        for common in points:
            self._add_options(result, group, poses, arms, common)
        return result

    def overlap(self, group: RigidGroup, poses: Poses) -> float:
        """Return a length that changes smoothly, and is zero where the dyad comes apart.

        It is for a planar or spherical dyad. A circle meets the other locus while its nearest and
        furthest points lie on opposite sides of that, and the length is then positive.
        """
        arms = self._arms(group, poses)
        first, second = _loci(arms)

        if isinstance(first, LineLocus) and isinstance(second, LineLocus):
            # Two lines meet unless they are parallel, so the measure is the sine between them.
            normal = arms[0].direction_to_world(self._opened_frame(group, poses, 0).z)
            return first.direction.cross(second.direction).dot(normal) * group.size

        if isinstance(first, PointLocus) or isinstance(second, PointLocus):
            distance = kernel.measure.distance(first.shape, second.shape)
            return -(distance**2) / group.size

        circle, other, toward = _circle_and_other((first, second))
        centre = circle.frame.origin
        axis = circle.frame.z
        radial = axis.cross(toward).cross(axis)
        radial = radial.unit() if radial.length else circle.frame.x
        radial = radial * circle.radius

        one_end = other.signed_distance(centre + radial, axis)
        other_end = other.signed_distance(centre - radial, axis)
        return -one_end * other_end / group.size

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the two loci, their common point, and the loci of any spins."""
        placed = {body: pose for body, pose in poses.items() if body not in self.bodies}
        final = {**poses, PLACED: WORLD}
        arms = self._arms(group, placed, final[self.base])
        arm_poses = [final[side.body] for side in self.sides]
        spins = [self._spin(group, placed, arms, arm_poses, index) for index in (0, 1)]

        opening = ""
        carry_back = ""
        if self.base != PLACED:
            held = group.joints[self.sides[0].joint].ends[self.base].link
            opening = f"Invert the mechanism: hold {held} still (it is drawn where it ends up). "
            carry_back = ". Carry the links back, as one, until the fixed ones are in their place"
        if arms[0].point != self._opened_frame(group, placed, 0).origin:
            opening += star_text(arms[0].tip)
            arms = arms[0].starred(), arms[1].starred()

        loci = _loci(arms)
        with d.step(opening + arms[0].step_text(loci[0])):
            draw_locus(d, loci[0])
        with d.step(arms[1].step_text(loci[1])):
            draw_locus(d, loci[1])

        arm = arms[0]
        meeting = meet(*loci, group.size)
        point = point_taken(meeting, loci[0], arm_poses[0].to_world(arm.point), group.size)

        # An inversion is undone last, when the spins are set too.
        last_spin = spins[1] or spins[0]
        with d.step(self._meeting_text(arm.tip, meeting) + ("" if last_spin else carry_back)):
            d.point(point, arm.tip)
        for side, spin in zip(self.sides, spins, strict=True):
            if spin:
                spin.draw(d, side.body == PLACED, carry_back if spin is last_spin else "")

    def _meeting_text(self, tip: str, meeting: CommonPoints) -> str:
        """Return the text of the step that marks the opened joint's point."""
        points, coincident = meeting
        if coincident:
            text = f"The two loci coincide, so {tip} is placed by continuity"
        else:
            touch = any(common.touching for common in points)
            text = f"{tip} is where the two loci {'touch' if touch else 'cross'}"
            if len(points) > 1:
                text += f"; this assembly takes one of the {len(points)} points"
        return text

    def _opened_frame(self, group: RigidGroup, placed: Poses, index: int) -> Frame:
        """Return the opened joint's frame on side 0 or 1, in that body's coordinates."""
        return end_on(group, self.opened, self.sides[index].body, placed).frame

    def _arms(self, group: RigidGroup, placed: Poses, base: Frame = WORLD) -> tuple[Arm, Arm]:
        """Return the two sides as arms, with the base at the pose `base`."""
        side_1, side_2 = self.sides
        fixed_1 = composed(base, end_on(group, side_1.joint, self.base, placed).frame)
        fixed_2 = composed(base, end_on(group, side_2.joint, self.base, placed).frame)

        tried = []
        for height in heights(group, self.opened):
            first = make_arm(group, side_1, fixed_1, self.opened, placed, height)
            second = make_arm(group, side_2, fixed_2, self.opened, placed, height)
            if group.space == Space.PLANAR:
                break
            if first.is_well_conditioned and second.is_well_conditioned:
                break
            tried.append((first, second))
        else:
            # A body's two axes are all but in line, so take the point that is furthest off.
            first, second = max(tried, key=lambda arms: min(arm.radius for arm in arms))

        # A revolute joint that keeps its direction fixes the turn of a cylindrical pair. That is
        # safer than the cylinder, which might only graze the curve.
        if second.kind == "C" and group.joints[self.opened].kind == "R":
            axis_1 = self._opened_frame(group, placed, 0).z
            axis_2 = self._opened_frame(group, placed, 1).z
            if first.kind == "P" or axis_1.cross(first.own.z).length <= LENGTH:
                first = make_arm(group, side_1, fixed_1, self.opened, placed)
                second = make_arm(group, side_2, fixed_2, self.opened, placed)
                second = second.with_turn_set(axis_2, first.direction_to_world(axis_1))
        return first, second

    def _spin(
        self,
        group: RigidGroup,
        placed: Poses,
        arms: tuple[Arm, Arm],
        arm_poses: list[Frame],
        index: int,
    ) -> SpinLoci | None:
        """Return the loci that fix the spin of side 0 or 1, if a joint of it has square axes."""
        arm = arms[index]
        if group.joints[self.opened].kind not in CROSSES and arm.kind not in CROSSES:
            return None

        opposite = 1 - index
        own = self._opened_frame(group, placed, index)
        other = arm_poses[opposite].compose(self._opened_frame(group, placed, opposite))
        return spin_loci(group, arm, arm_poses[index], self.opened, own, other)

    def _add_options(
        self,
        result: StageResult,
        group: RigidGroup,
        placed: Poses,
        arms: tuple[Arm, Arm],
        common: CommonPoint,
    ) -> None:
        """Add to `result` an option for each pair of poses with the opened joint at `common`."""
        arm_1, arm_2 = arms
        body_1 = self.sides[0].body
        body_2 = self.sides[1].body
        unspun_1 = arm_1.pose_at(common.point)
        unspun_2 = arm_2.pose_at(common.point)

        spin_1 = None
        if group.joints[self.opened].kind in CROSSES:
            spin_1 = self._spin(group, placed, arms, [unspun_1, unspun_2], 0)

        for first in poses_with_spin(group, body_1, arm_1, unspun_1, spin_1, result):
            spin_2 = self._spin(group, placed, arms, [first.pose, unspun_2], 1)
            for second in poses_with_spin(group, body_2, arm_2, unspun_2, spin_2, result):
                # Undo any inversion.
                held = {self.base: WORLD, body_1: first.pose, body_2: second.pose}
                found = seen_from(PLACED, held)
                del found[PLACED]

                touching = common.touching or first.touching or second.touching
                sides = (common.side, *first.sides, *second.sides)
                result.options.append(Option(placed | found, touching, sides))


def _loci(arms: tuple[Arm, Arm]) -> tuple[Locus, Locus]:
    """Return the loci of two arms. A cylinder is made long enough to meet the first."""
    curve = arms[0].locus()
    other = arms[1].locus()
    if isinstance(other, CylinderLocus):
        other = other.part_near(curve)
    return curve, other


def _locus_near(arm: Arm, point: Vector) -> Locus:
    """Return an arm's locus. Of a cylinder it is the part that is level with a point."""
    locus = arm.locus()
    if isinstance(locus, CylinderLocus):
        return locus.part_near(PointLocus("", point))
    return locus


def _circle_and_other(
    loci: tuple[Locus, Locus],
) -> tuple[CircleLocus, CircleLocus | LineLocus, Vector]:
    """Return a circle among two loci, the other one, and their direction of symmetry.

    Their two common points lie evenly about the line through the circle's centre in that direction.
    """
    circle, other = loci
    if not isinstance(circle, CircleLocus):
        circle, other = other, circle
    assert isinstance(circle, CircleLocus)
    assert isinstance(other, CircleLocus | LineLocus)
    return circle, other, other.gradient(circle.frame.origin, circle.frame.z)


@dataclass(frozen=True)
class SingleBody:
    """The stage that places one body which has two joints with placed links.

    The second joint's point must lie on the locus that the first allows. The body is aimed at it.

    Attributes:
        side: The body, and the joint that is its pivot.
        opened: The index of its other joint.
    """

    side: DyadSide
    opened: int

    @property
    def bodies(self) -> tuple[str, ...]:
        return (self.side.body,)

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the body."""
        body = self.side.body
        arm, other, target = self._arm(group, poses)
        result = StageResult()

        # This much is allowed since earlier loci may only have touched. `open_joint` knows better.
        on_locus = kernel.measure.foot(target, _locus_near(arm, target).shape)
        gap = (on_locus - target).length
        if gap > LIMIT_LENGTH * group.size:
            result.miss = lambda: f"the joint {arm.tip} stays open by {gap:.6g} mm"
            return result

        unspun = arm.pose_at(on_locus)
        spin = self._spin(group, arm, unspun, other)
        for pose, touching, sides in poses_with_spin(group, body, arm, unspun, spin, result):
            result.options.append(Option({**poses, body: pose}, touching, sides))
        return result

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the locus on which the placed point lies, and the loci of any spin."""
        body = self.side.body
        placed = {name: pose for name, pose in poses.items() if name != body}
        arm, other, target = self._arm(group, placed)

        locus = _locus_near(arm, target)
        text = f"{arm.step_text(locus)}. {arm.tip} is placed already, and lies there"
        if isinstance(locus, PointLocus):
            text = (
                f"{arm.tip} is placed already. It does not move as {arm.link} turns about "
                f"{arm.pivot}, so it does not set that turn"
            )
        with d.step(text):
            draw_locus(d, locus)

        spin = self._spin(group, arm, poses[body], other)
        if spin:
            spin.draw(d)

    def _arm(self, group: RigidGroup, placed: Poses) -> tuple[Arm, Frame, Vector]:
        """Return the arm, the opened joint's placed frame, and where the arm's point must go."""
        fixed = end_on(group, self.side.joint, PLACED, placed).frame
        other = end_on(group, self.opened, PLACED, placed).frame

        for height in heights(group, self.opened):
            arm = make_arm(group, self.side, fixed, self.opened, placed, height)
            if not arm.has_no_radius:
                break
        return arm, other, other.origin + other.z * height

    def _spin(self, group: RigidGroup, arm: Arm, pose: Frame, other: Frame) -> SpinLoci | None:
        own = group.joints[self.opened].ends[self.side.body].frame
        return spin_loci(group, arm, pose, self.opened, own, other)
