"""Construct a loop of six joints in which three axes in a row meet, as in a robot's wrist.

The point where they meet, the wrist's centre, is fixed in the body on either side of the wrist. So
the other three joints close a loop of their own, as if the wrist were a ball. This stage places
that loop. The two bodies within the wrist are then a dyad like any other.

Of the three joints, the middle one turns, and the last is parallel to it, meets it, or slides
square to it. Those two then keep the centre on a plane or a sphere, whatever they do.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import (
    CommonPoint,
    Locus,
    PlaneLocus,
    PointLocus,
    SphereLocus,
    draw_locus,
    meet,
    missed,
    point_taken,
)
from mechgeo.graphical.pairs import CURVES
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Poses,
    RigidGroup,
    StageResult,
    aligned,
    composed,
    seen_from,
)
from mechgeo.graphical.slides import walk_round
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.local import meeting_point
from mechgeo.tolerance import TOUCH
from mechgeo.vectors import WORLD, Frame, Vector, square_to

LOOP_JOINTS = 6
"""A loop of so many revolute and prismatic pairs is a spatial Assur group."""

CENTRE = "the wrist's centre"
"""What the steps call the point at which the three axes meet."""


@dataclass(frozen=True)
class WristCentre:
    """The stage that places the bodies outside a wrist.

    Attributes:
        joints: The indices of the joints round the loop. The last three are the wrist's.
        loop: The body before each of those joints. The last two are within the wrist.
    """

    joints: tuple[int, ...]
    loop: tuple[str, ...]

    @property
    def bodies(self) -> tuple[str, ...]:
        return tuple(body for body in self.loop[:4] if body != GROUND)

    def _frame(self, group: RigidGroup, joint: int, body: int) -> Frame:
        """Return a joint's frame on a body, given their places in the loop."""
        return group.joints[self.joints[joint]].ends[self.loop[body]].frame

    def _height(self, group: RigidGroup, joint: int, other: int, body: int) -> float | None:
        """Return how far along a joint's axis it meets another of one body, if it does exactly."""
        frame = self._frame(group, joint, body)
        other_frame = self._frame(group, other, body)
        point = meeting_point([frame, other_frame], group.size)
        if point is None:
            return None
        if square_to(point - other_frame.origin, other_frame.z).length > TOUCH * group.size:
            return None
        return frame.from_world(point).z

    def _keeps_a_plane(self, group: RigidGroup) -> bool:
        """Return whether the third joint moves the centre square to the second one's axis."""
        second = self._frame(group, 1, 2).z
        third = self._frame(group, 2, 2).z
        if group.joints[self.joints[2]].kind == "P":
            return abs(second.dot(third)) <= TOUCH
        return second.cross(third).length <= TOUCH

    def applies(self, group: RigidGroup) -> bool:
        """Return whether the group has the shape that this construction needs.

        The ground's shape changes with the inputs, so nothing may rest on that.
        """
        first, second, third, *wrist = (group.joints[index].kind for index in self.joints)
        if {second, *wrist} != {"R"} or not {first, third} <= set(CURVES):
            return False
        if GROUND in (self.loop[2], *self.loop[4:]):
            return False

        from_one_side = self._height(group, 4, 3, 4)
        from_other_side = self._height(group, 4, 5, 5)
        if from_one_side is None or from_other_side is None:
            return False
        if abs(from_one_side - from_other_side) > TOUCH * group.size:
            return False
        keeps_a_sphere = third == "R" and self._height(group, 1, 2, 2) is not None
        return keeps_a_sphere or self._keeps_a_plane(group)

    def _arm(self, group: RigidGroup, joint: int, body: int, fixed: Frame, centre: Vector) -> Arm:
        """Return a body as an arm on a joint, whose frame on the other body is `fixed`."""
        pivot = group.joints[self.joints[joint]]
        own, link = pivot.ends[self.loop[body]]
        size = group.size
        return Arm(
            pivot.kind, fixed, own, centre, link, pivot.name, CENTRE, size, trial=group.trial
        )

    def _centre(self, group: RigidGroup, joint: int, inside: int, outside: int) -> Vector:
        """Return the centre in a body next to the wrist, which one of its outer joints holds."""
        height = self._height(group, joint, 4, inside)
        assert height is not None
        frame = self._frame(group, joint, outside)
        return frame.origin + frame.z * height

    def _first_arm(self, group: RigidGroup, holder: Frame) -> Arm:
        """Return the first body as an arm on the second, which has the pose `holder`."""
        fixed = composed(holder, self._frame(group, 0, 1))
        return self._arm(group, 0, 0, fixed, self._centre(group, 5, 5, 0))

    def _last_arm(self, group: RigidGroup, holder: Frame) -> Arm:
        """Return the fourth body as an arm on the third, which has the pose `holder`."""
        fixed = composed(holder, self._frame(group, 2, 2))
        return self._arm(group, 2, 3, fixed, self._centre(group, 3, 4, 3))

    def _swing(self, group: RigidGroup, axis: Frame, point: Vector) -> Arm:
        """Return the turn of a point about the second joint's `axis`, in the world."""
        pivot = group.joints[self.joints[1]]
        link = pivot.ends[self.loop[2]].link
        return Arm("R", axis, axis, point, link, pivot.name, CENTRE, group.size, trial=group.trial)

    def _surface(self, group: RigidGroup, axis: Frame, last: Arm) -> Locus:
        """Return what the second and the third joint keep the centre on."""
        point = last.fixed.to_world(last.own.from_world(last.point))
        if self._keeps_a_plane(group):
            level = axis.at(axis.origin + axis.z * axis.from_world(point).z)
            return PlaneLocus(f"plane of {CENTRE}", level)

        height = self._height(group, 1, 2, 2)
        assert height is not None
        middle = axis.origin + axis.z * height
        return SphereLocus(f"sphere of {CENTRE}", middle, (point - middle).length, group.trial)

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies. The second is held still until the end."""
        axis = self._frame(group, 1, 1)
        unturned = aligned(self._frame(group, 1, 2), axis)
        first = self._first_arm(group, WORLD)
        last = self._last_arm(group, unturned)

        result = StageResult()
        for centre in _common_points(first, self._surface(group, axis, last), result):
            orbit = self._swing(group, axis, centre.point)
            for reach in _common_points(orbit, last.locus(), result):
                turn = self._swing(group, axis, reach.point).pose_at(centre.point)
                held = (
                    first.pose_at(centre.point),
                    WORLD,
                    turn.compose(unturned),
                    turn.compose(last.pose_at(reach.point)),
                )
                found = seen_from(GROUND, dict(zip(self.loop[:4], held, strict=True)))
                touching = centre.touching or reach.touching
                result.options.append(Option(poses | found, touching, (centre.side, reach.side)))
        return result

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the two pairs of loci that meet at the centre."""
        first = self._first_arm(group, poses[self.loop[1]])
        last = self._last_arm(group, poses[self.loop[2]])
        axis = composed(poses[self.loop[1]], self._frame(group, 1, 1))
        names = [group.joints[index].name for index in self.joints]
        held = [group.joints[self.joints[1]].ends[body].link for body in self.loop[1:3]]

        curve = first.locus()
        surface = self._surface(group, axis, last)
        rough = poses[self.loop[0]].to_world(first.point)
        centre = point_taken(meet(curve, surface, group.size), curve, rough, group.size)
        with d.step(
            f"The axes of {names[3]}, {names[4]} and {names[5]} meet at {CENTRE}. "
            f"Hold {held[0]} still (it is drawn where it ends up). {first.step_text(curve)}"
        ):
            draw_locus(d, curve)
        with d.step(
            f"Whatever {names[1]} and {names[2]} do, they keep to the {surface.name}. "
            f"The centre is where that meets the first locus, which sets {names[0]}"
        ):
            draw_locus(d, surface)
            d.point(centre)

        orbit = self._swing(group, axis, centre).locus()
        with d.step(f"Now hold {held[1]} still. The centre runs on a circle about {names[1]}"):
            draw_locus(d, orbit)
        with d.step(
            f"{last.step_text(last.locus())}. "
            f"Where the two loci meet, they set {names[1]} and {names[2]}"
        ):
            draw_locus(d, last.locus())


def _common_points(arm: Arm, other: Locus, result: StageResult) -> list[CommonPoint]:
    """Return where an arm's point meets a locus. If that sets no pose, `result` notes why."""
    curve = arm.locus()
    points, coincident = meet(curve, other, arm.size)
    is_on_an_axis = isinstance(curve, PointLocus) or isinstance(other, PointLocus)
    if coincident or (points and is_on_an_axis):
        result.coincident = True
        return []
    if not points:
        result.miss = missed(curve, other)
    return points


def wrist_centres(group: RigidGroup, placed: set[str]) -> Iterator[WristCentre]:
    """Yield the ways to start a group that is one loop with a wrist, if no body is `placed` yet."""
    if group.space != Space.SPATIAL or placed != {GROUND} or len(group.joints) != LOOP_JOINTS:
        return
    if any(len(joint.ends) != 2 for joint in group.joints):
        return
    if any(len(group.joints_of(body)) != 2 for body in group.bodies):
        return

    joints, moving = walk_round(group)
    forward = joints, [GROUND, *moving]
    backward = joints[::-1], [GROUND, *moving[::-1]]
    for start in range(len(joints)):
        for order, bodies in (forward, backward):
            stage = WristCentre(
                (*order[start:], *order[:start]), (*bodies[start:], *bodies[:start])
            )
            if len(order) == LOOP_JOINTS and stage.applies(group):
                yield stage
