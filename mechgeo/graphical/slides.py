"""Construct a single loop with at most three turns and three slides, such as RCCC.

The turns come first. Sliding turns no axis, so the axes' directions, drawn from one point, form a
spherical dyad, which two cones solve.

The slides come next. The gap that is left in the loop is the sum of three slides of known
directions, and a line and a plane find them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import (
    LineLocus,
    Locus,
    PlaneLocus,
    PointLocus,
    draw_locus,
    meet,
    missed,
    point_taken,
)
from mechgeo.graphical.rigid_group import (
    GROUND,
    GroupJoint,
    Option,
    Poses,
    RigidGroup,
    StageResult,
    aligned,
    composed,
)
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector

SLIDE_AXES = {kind: KINDS[kind].first_alone.slides for kind in ("R", "P", "C", "planar")}
"""The kinds of pair that such a loop can have, each with the axes along which it slides."""

TURNING = [kind for kind in SLIDE_AXES if KINDS[kind].first_alone.spins]
"""Those of them that turn."""


class LoopSlide(NamedTuple):
    """A direction in which the joint `name`, at `place` in the loop, can slide."""

    place: int
    name: str
    direction: Vector


class ChainStep(NamedTuple):
    """A step from the ground toward the opened joint: at `place`, `holder` holds `body`."""

    place: int
    holder: str
    body: str


class AxisDirection(NamedTuple):
    """The direction of the opened joint's axis, as one half of the loop gives it.

    Attributes:
        tip: The end of that direction, drawn from the point from which all of them are.
        arm: What swings the tip round a cone, if this half has a joint that turns.
        bodies: The bodies that turn with that arm.
    """

    tip: Vector
    arm: Arm | None
    bodies: list[str]

    def locus(self, joint: str) -> Locus:
        """Return all the places that the tip can reach. `joint` is the opened joint's name."""
        if self.arm:
            return self.arm.locus()
        return PointLocus(f"direction of {joint}", self.tip)


@dataclass(frozen=True)
class SlidingLoop:
    """The stage that places a whole group which is such a loop.

    Attributes:
        joints: The indices of the joints, in order from the ground through `bodies` and back. A
            joint's place in the loop is its position here.
        bodies: The moving bodies, in the same order.
        opened: The place at which the loop is opened.
    """

    joints: tuple[int, ...]
    bodies: tuple[str, ...]
    opened: int

    def _joint(self, group: RigidGroup, place: int) -> GroupJoint:
        return group.joints[self.joints[place]]

    def _neighbours(self, place: int) -> tuple[str, str]:
        """Return the body before the joint at a place, and the body after it."""
        around = (GROUND, *self.bodies, GROUND)
        return around[place], around[place + 1]

    def _frames(self, group: RigidGroup, poses: Poses, place: int) -> tuple[Frame, Frame]:
        """Return in the world a joint's frames on the body before it and on the body after it."""
        ends = self._joint(group, place).ends
        before, after = self._neighbours(place)
        return (
            composed(poses[before], ends[before].frame),
            composed(poses[after], ends[after].frame),
        )

    def _halves(self) -> tuple[list[ChainStep], list[ChainStep]]:
        """Return the two chains from the ground to the opened joint: forward, and backward."""
        forward = []
        for place in range(self.opened):
            before, after = self._neighbours(place)
            forward.append(ChainStep(place, holder=before, body=after))

        backward = []
        for place in range(len(self.bodies), self.opened, -1):
            before, after = self._neighbours(place)
            backward.append(ChainStep(place, holder=after, body=before))
        return forward, backward

    def unslid_poses(self, group: RigidGroup, turned: Poses | None = None) -> Poses:
        """Return the poses of the bodies when each is joined to the one before with no slide.

        They have the directions of the poses `turned`. Without those, no joint is turned either.
        """
        poses = {GROUND: WORLD}
        for half in self._halves():
            for place, holder, body in half:
                ends = self._joint(group, place).ends
                own = ends[body].frame
                frame = composed(poses[holder], ends[holder].frame)
                if turned:
                    frame = composed(turned[body], own).at(frame.origin)
                poses[body] = aligned(own, frame)
        return poses

    def axis_directions(self, group: RigidGroup, poses: Poses) -> list[AxisDirection]:
        """Return the direction of the opened joint's axis from each half of the loop."""
        first_frame, _ = self._frames(group, poses, 0)
        centre = first_frame.origin
        name = self._joint(group, self.opened).name
        opened_frames = self._frames(group, poses, self.opened)

        directions = []
        for half, opened_frame in zip(self._halves(), opened_frames, strict=True):
            tip = centre + opened_frame.z * (group.size / 2)
            arm = None
            bodies = []
            for place, _, body in half:
                joint = self._joint(group, place)
                if joint.kind in TURNING:
                    frame, _ = self._frames(group, poses, place)
                    axis = frame.at(centre)
                    arm = Arm(
                        kind="R",
                        fixed=axis,
                        own=axis,
                        point=tip,
                        link=joint.ends[body].link,
                        pivot=joint.name,
                        tip=f"{name}′",
                        size=group.size,
                        on_sphere=True,
                        trial=group.trial,
                    )
                if arm:
                    bodies.append(body)
            directions.append(AxisDirection(tip, arm, bodies))
        return directions

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies."""
        unturned = self.unslid_poses(group)
        directions = self.axis_directions(group, unturned)
        name = self._joint(group, self.opened).name

        first, second = (direction.locus(name) for direction in directions)
        tips, coincident = meet(first, second, group.size)

        result = StageResult(coincident=coincident)
        if not tips:
            result.miss = missed(first, second)

        for tip, touching, side in tips:
            turned = dict(unturned)
            for _, arm, bodies in directions:
                if arm:
                    turn = arm.pose_at(tip)
                    for body in bodies:
                        turned[body] = turn.compose(unturned[body])

            closed = self._closed(group, self.unslid_poses(group, turned), result)
            if closed:
                result.options.append(Option(closed, touching, (side,)))
        return result

    def _slides(self, group: RigidGroup, poses: Poses) -> list[LoopSlide]:
        """Return every direction in which a joint can slide, in order round the loop."""
        slides = []
        for place in range(len(self.joints)):
            joint = self._joint(group, place)
            for axis in SLIDE_AXES[joint.kind]:
                frame, _ = self._frames(group, poses, place)
                slides.append(LoopSlide(place, joint.name, frame.axis(axis)))
        return slides

    def _closed(self, group: RigidGroup, poses: Poses, result: StageResult) -> Poses | None:
        """Return the poses with the opened joint closed by sliding, or None if that fails.

        The gap is spanned by a polygon whose sides run along the slides. Why that fails is noted
        in `result`.
        """
        before, after = self._frames(group, poses, self.opened)
        is_prismatic = self._joint(group, self.opened).kind == "P"
        if is_prismatic and (before.x - after.x).length > LIMIT_LENGTH:
            result.miss = lambda: "the slides' directions do not fit together"
            return None

        slides = self._slides(group, poses)
        shifts = [ORIGIN] * len(self.joints)
        corner = before.origin
        for number, slide in enumerate(slides):
            line, rest, has_spare = _polygon_loci(corner, after.origin, slides[number:])
            points, coincident = meet(line, rest, group.size)
            if coincident or (points and has_spare):
                result.coincident = True
                return None
            if not points:
                result.miss = missed(line, rest)
                return None
            next_corner = points[0].point
            shifts[slide.place] += next_corner - corner
            corner = next_corner

        # Each body moves by all the slides between it and the ground.
        closed = dict(poses)
        for half, sense in zip(self._halves(), (1, -1), strict=True):
            shift = ORIGIN
            for place, _, body in half:
                shift += shifts[place] * sense
                closed[body] = poses[body].at(poses[body].origin + shift)
        return closed

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the cones that give the turns, and then the polygon of the slides."""
        name = self._joint(group, self.opened).name
        unslid = self.unslid_poses(group, poses)
        taken, _ = self.axis_directions(group, unslid)
        _draw_cones(d, name, self.axis_directions(group, self.unslid_poses(group)), taken.tip)

        before, after = self._frames(group, unslid, self.opened)
        corner = before.origin
        end = after.origin
        with d.step(
            "Join the links in these directions with no slide. "
            f"That leaves {name} open, from {name}₁ to {name}₂"
        ):
            d.point(corner, f"{name}₁")
            d.point(end, f"{name}₂")

        slides = self._slides(group, poses)
        for number, slide in enumerate(slides):
            line, rest, _ = _polygon_loci(corner, end, slides[number:])
            before, after = self._frames(group, poses, slide.place)
            slid = (after.origin - before.origin).dot(slide.direction)
            rough = corner + slide.direction * slid
            next_corner = point_taken(meet(line, rest, group.size), line, rough, group.size)
            length = (next_corner - corner).length
            corner = next_corner

            goal = f"{name}₂"
            if not isinstance(rest, PointLocus):
                goal = f"the {rest.name} through {goal}"
            with d.step(
                f"Go on along the {line.name} as far as {goal}: that slide is {length:.6g}"
            ):
                draw_locus(d, line)
                if not isinstance(rest, PointLocus):
                    draw_locus(d, rest)
                d.point(corner)


def _draw_cones(d: Drawing, name: str, directions: list[AxisDirection], rough: Vector) -> None:
    """Draw the cones that the axis of the opened joint `name` sweeps, if any joint turns it.

    Of their rims' common points, the one at `rough` is marked.
    """
    arms = [direction.arm for direction in directions if direction.arm]
    if not arms:
        return

    size = arms[0].size
    first, second = (direction.locus(name) for direction in directions)
    point = point_taken(meet(first, second, size), first, rough, size)

    cones = " and ".join(f"about that of {arm.pivot}" for arm in arms)
    with d.step(
        "Sliding turns no axis, so draw the axes' directions from one point. "
        f"That of {name} sweeps a cone {cones}"
    ):
        for locus in (first, second):
            if not isinstance(locus, PointLocus):
                draw_locus(d, locus)

    with d.step(
        f"The direction of {name} is where the rims meet, which gives every link its direction"
    ):
        tip = d.point(point, arms[0].tip)
        d.line(arms[0].fixed.origin, tip, f"direction of {name}")


def _polygon_loci(
    start: Vector, end: Vector, slides: list[LoopSlide]
) -> tuple[LineLocus, Locus, bool]:
    """Return the two loci of the next corner of the polygon that leads from `start` to `end`.

    Returns:
        The line of the first slide, all that the other slides reach back from the end, and whether
        those have one to spare because they are parallel.
    """
    first, *others = slides
    line = LineLocus(f"line of the slide at {first.name}", start, first.direction)
    if not others:
        return line, PointLocus("other end of the loop", end), False

    names = " and ".join(dict.fromkeys(slide.name for slide in others))
    direction = others[0].direction
    normal = direction.cross(others[-1].direction)
    if normal.length <= LENGTH:
        other_line = LineLocus(f"line of the slide at {names}", end, direction)
        return line, other_line, len(others) > 1

    plane = PlaneLocus(f"plane of the slides at {names}", Frame.on_axis(end, normal))
    return line, plane, False


def sliding_loop(group: RigidGroup) -> SlidingLoop | None:
    """Return the stage for a group that is such a loop, or None for any other group."""
    if any(joint.kind not in SLIDE_AXES or len(joint.ends) != 2 for joint in group.joints):
        return None
    if any(len(group.joints_of(body)) != 2 for body in group.bodies):
        return None

    joints, bodies = walk_round(group)
    kinds = [group.joints[index].kind for index in joints]
    turning = [place for place, kind in enumerate(kinds) if kind in TURNING]
    slide_count = sum(len(SLIDE_AXES[kind]) for kind in kinds)
    if len(turning) > 3 or slide_count > 3:
        return None

    # Open the middle one of the joints that turn, which leaves at most one in each half.
    opened = turning[len(turning) // 2] if turning else len(joints) - 1
    loop = SlidingLoop(tuple(joints), tuple(bodies), opened)

    # Parallel axes leave a turn that directions cannot tell.
    for direction in loop.axis_directions(group, loop.unslid_poses(group)):
        if direction.arm and direction.arm.has_no_radius:
            return None
    return loop


def walk_round(group: RigidGroup) -> tuple[list[int], list[str]]:
    """Return the joints and the moving bodies of a single loop, in order from the ground."""
    joints = [group.joints_of(GROUND)[0]]
    bodies: list[str] = []
    body = GROUND
    while True:
        (body,) = group.joints[joints[-1]].ends.keys() - {body}
        if body == GROUND:
            return joints, bodies
        (onward,) = set(group.joints_of(body)) - {joints[-1]}
        bodies.append(body)
        joints.append(onward)
