"""The method of loci, for planar and spherical groups of class III and above.

One link is taken off, which leaves a mechanism of dyads with one freedom. The point that the link
held is traced as that mechanism moves. It must also lie on its target, which is the circle or the
line that the link allows it.

The trial positions use bare curves. The one that is kept is constructed again, with its cones.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.dyads import Dyad, DyadSide, heights, make_arm, star_text
from mechgeo.graphical.loci import CircleLocus, LineLocus, Locus, draw_locus
from mechgeo.graphical.ranges import Course, OutOfRange, TrialMotion, sampler, trial_course
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Poses,
    RigidGroup,
    StageResult,
    composed,
    poses_apart,
    seen_from,
)
from mechgeo.graphical.zeros import Sampler, Zeros, find_zeros, refine_zero
from mechgeo.linkage.geometry import Space
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, TOUCH
from mechgeo.vectors import WORLD, Frame, Vector

DRAWN_POINTS = 48
"""Constructed points on each drawn course of a locus, beside those that the search needed."""

DRAWN_REACH = 5
"""How many sizes from the assembly a locus is drawn. With slides it may be endless."""

SIZE_PER_SPACING = 2000
"""The mechanism's size over the least distance between the points of a spline."""

CERTAIN_GAP = 2 * TOUCH
"""A zero that leaves a greater gap, as a fraction of the size, casts doubt on its release."""

PRECISE_GAP = LENGTH / 10
"""A zero that leaves a greater gap is only as precise as one at which the loci touch."""

SAME_POSE = 1000 * LENGTH
"""Two assemblies are one if their poses agree to this, in radians and fractions of the size."""


@dataclass(frozen=True)
class Release:
    """One way to take a link off a group, so that the rest can move.

    Attributes:
        link: The body that is taken off, and the joint by which it stays on `holder`.
        holder: The body that it stays on.
        freed: The index of its other joint, whose point is traced.
        carrier: The body that carries that point.
        base: The body that is held still.
        trial: The body that is moved by trial steps, and its joint with the base.
        chain: The dyads that place the other bodies, in order.
    """

    link: DyadSide
    holder: str
    freed: int
    carrier: str
    base: str
    trial: DyadSide
    chain: tuple[Dyad, ...]


class Trace:
    """The locus that one release gives at one position, in the coordinates of its holder.

    Attributes:
        group: The group.
        release: The release.
        height: How far along the freed joint's axis the traced point is, in mm.
        arm: The link that was taken off, as an arm on its holder.
        point: The traced point, in the carrier's coordinates.
        target: The locus that the link allows the point.
        normal: The direction of the freed joint's axis.
        doubtful: Whether an assembly could have been missed.
        least_gap: The nearest that the point comes to its target, as a fraction of the size.
    """

    def __init__(self, group: RigidGroup, release: Release) -> None:
        self.group = group
        self.release = release

        for height in heights(group, release.freed):
            self.height = height
            self.arm = self.arm_on(WORLD)
            if self.arm.is_well_conditioned:
                break

        ends = group.joints[release.freed].ends
        self.point = ends[release.carrier].frame.to_world(Vector(0.0, 0.0, self.height))
        self.target = self.arm.locus()
        self.normal = self.arm.direction_to_world(ends[release.link.body].frame.z)

        self.doubtful = False
        self.least_gap = float("inf")

    @cached_property
    def motion(self) -> TrialMotion:
        """The courses of the bodies that are left."""
        release = self.release
        trial = trial_course(self.group, release.trial.joint, release.base, release.trial.body)
        return TrialMotion(replace(self.group, trial=True), trial, release.chain)

    def arm_on(self, holder: Frame) -> Arm:
        """Return the link that was taken off as an arm, with its holder at this pose."""
        release = self.release
        pivot = self.group.joints[release.link.joint]
        fixed = composed(holder, pivot.ends[release.holder].frame)
        return make_arm(self.group, release.link, fixed, release.freed, {}, self.height)

    def traced_point(self, poses: Poses) -> Vector:
        """Return the traced point in the holder's coordinates."""
        in_world = poses[self.release.carrier].to_world(self.point)
        return poses[self.release.holder].from_world(in_world)

    def gap(self, poses: Poses) -> float:
        """Return the traced point's distance from its target, in mm. From a curve it is signed."""
        point = self.traced_point(poses)
        if isinstance(self.target, CircleLocus | LineLocus):
            return self.target.signed_distance(point, self.normal)
        return kernel.measure.distance(point, self.target.shape)

    def solve(self) -> StageResult:
        """Return every assembly of the group, which is wherever the locus meets its target."""
        result = StageResult(miss=self._reason)
        at_ends: list[Option] = []
        self.doubtful = self.motion.doubtful
        for course in self.motion.courses:
            try:
                self._search(course, result, at_ends)
            except OutOfRange:
                self.doubtful = True

        # If the locus runs along its target, these are only where other courses join that stretch.
        if not result.coincident:
            result.options += at_ends
        return result

    def _search(self, course: Course, result: StageResult, at_ends: list[Option]) -> None:
        """Add the assemblies within one course to `result`, and those at its ends to `at_ends`."""
        sample = sampler(course, self.gap, self.group.size)
        zeros = find_zeros(sample, runs=2)
        self.least_gap = min(self.least_gap, zeros.least)
        result.coincident |= zeros.everywhere
        if zeros.doubtful or zeros.ends:
            self.doubtful = True

        crossings = []
        for low, high in zeros.crossings:
            crossings.append(self._crossing(course, sample, zeros, low, high))

        for place in (*crossings, *zeros.ends, *zeros.touches):
            gap = abs(sample(place)[0])
            if gap > CERTAIN_GAP:
                self.doubtful = True
            if gap > LIMIT_LENGTH:
                continue

            poses = self._from_cones(course(place))
            if poses is None:
                self.doubtful = True
                continue

            touching = place in zeros.touches or gap > PRECISE_GAP
            option = Option(self.reassembled(poses), touching)
            if place in zeros.ends:
                at_ends.append(option)
            else:
                result.options.append(option)

    def _from_cones(self, trial: Poses) -> Poses | None:
        """Construct a trial position again from the rims of cones, if it is to be reported.

        Returns:
            Its poses, or None if the rims do not meet, or the traced point is then off its target.
        """
        if self.group.trial or self.group.space == Space.PLANAR:
            return trial  # in a plane, a trial has the very circles and lines that are drawn

        release = self.release
        poses = {body: trial[body] for body in (release.base, release.trial.body)}
        from_trial = partial(poses_apart, second=trial, size=self.group.size)
        for dyad in release.chain:
            options = dyad.place(self.group, poses).options
            if not options:
                return None
            poses = min((option.poses for option in options), key=from_trial)

        gap = kernel.measure.distance(self.traced_point(poses), self.target.shape)
        return poses if gap <= LIMIT_LENGTH * self.group.size else None

    def _crossing(
        self, course: Course, sample: Sampler, zeros: Zeros, low: float, high: float
    ) -> float:
        """Return the place between `low` and `high` at which the locus crosses its target.

        A spline through the nearest constructed points is cut with the target. The position is
        constructed there, and then refined.
        """
        places = sorted(zeros.gaps)
        earlier = places[: places.index(low)]
        later = places[places.index(high) + 1 :]
        nearest = [*earlier[-1:], low, high, *later[:1]]
        points = [self.traced_point(course(place)) for place in nearest]

        crowded = len(_spaced(points, self.group.size)) < len(points)
        if crowded or not isinstance(self.target, CircleLocus | LineLocus):
            return refine_zero(sample, low, high)

        start = points[nearest.index(low)]
        chord = points[nearest.index(high)] - start
        spline = kernel.curves.spline(points)
        for hit in kernel.intersect.intersect(spline, self.target.shape).hits:
            share = (hit.point - start).dot(chord) / chord.dot(chord)
            if 0 < share < 1:
                cut = low + share * (high - low)
                if sample(low)[0] * sample(cut)[0] <= 0:
                    return refine_zero(sample, low, cut)
                return refine_zero(sample, cut, high)
        return refine_zero(sample, low, high)

    def reassembled(self, poses: Poses) -> Poses:
        """Return the poses with the link put back, and with the fixed links in their place."""
        on_holder = self.arm.pose_at(self.traced_point(poses))
        link_pose = composed(poses[self.release.holder], on_holder)
        return seen_from(GROUND, {**poses, self.release.link.body: link_pose})

    def _reason(self) -> str:
        """Return why there is no assembly."""
        dyad = self.motion.failed_dyad
        if dyad:
            joint = self.group.joints[dyad.opened].name
            return f"even without {self.arm.link}, the joint {joint} cannot be made"
        distance = self.least_gap * self.group.size
        return f"the locus of {self.arm.tip} misses the {self.target.name} by {distance:.3g} mm"

    def pieces(self, around: Vector) -> Iterator[list[Vector]]:
        """Yield constructed points along each piece of the locus that is near a point."""
        size = self.group.size
        for course in self.motion.courses:
            places = {step / DRAWN_POINTS for step in range(DRAWN_POINTS + 1)}
            try:
                zeros = find_zeros(sampler(course, self.gap, size), runs=2)
                places.update(zeros.gaps)
                points = [self.traced_point(course(place)) for place in sorted(places)]
            except OutOfRange:
                continue
            yield from pieces_near(points, around, DRAWN_REACH * size, size)


def pieces_near(
    points: list[Vector], centre: Vector, reach: float, size: float
) -> Iterator[list[Vector]]:
    """Yield each run of a locus's points that stays within `reach` of `centre`, fit for a spline.

    `size` is that of the mechanism. Both lengths are in mm.
    """

    def is_near(point: Vector) -> bool:
        return (point - centre).length <= reach

    for near, run in groupby(points, is_near):
        if near:
            piece = _spaced(list(run), size)
            if len(piece) > 1:
                yield piece


def _spaced(points: list[Vector], size: float) -> list[Vector]:
    """Return the points without those that crowd the one before, and would make a spline ripple."""
    kept = points[:1]
    for point in points[1:]:
        if (point - kept[-1]).length > size / SIZE_PER_SPACING:
            kept.append(point)
    return kept


@dataclass(frozen=True)
class Tracing:
    """The stage that places a whole group by the method of loci.

    Attributes:
        releases: The ways to release it, the best first. Where one leaves a doubt, as at a change
            point of its own dyads, the next is tried.
        bodies: All the bodies of the group but the ground.
    """

    releases: tuple[Release, ...]
    bodies: tuple[str, ...]

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return what the first certain release finds, or else all that the doubtful ones do."""
        gathered = StageResult()
        for release in self.releases:
            trace = Trace(group, release)
            result = trace.solve()
            if result.coincident or not trace.doubtful:
                gathered = result
                break
            gathered.options += result.options
            gathered.miss = gathered.miss or result.miss

        best_first = sorted(gathered.options, key=lambda option: _widest_gap(group, option.poses))
        gathered.options = _distinct(best_first, group.size)
        return gathered

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the first release: its trial link and dyads, the locus, and the target."""
        release = self.releases[0]
        trace = Trace(group, release)
        holder = poses[release.holder]
        arm = trace.arm_on(holder)
        solution = poses[release.carrier].to_world(trace.point)

        with d.step(_release_text(group, release, arm)):
            _draw_trial_paths(d, group, release, poses[release.base])

        placed = [release.base, release.trial.body]
        for dyad in release.chain:
            placed += dyad.bodies
            dyad.draw(d, group, {body: poses[body] for body in placed})

        text = ""
        if trace.height:
            text = star_text(arm.tip)
            arm = arm.starred()
        tip = arm.tip
        text += f"Mark {tip} in every trial, for each way that the links close, and join the marks"
        if release.holder != GROUND:
            holding_link = group.joints[release.link.joint].ends[release.holder].link
            text += f", as seen from {holding_link}"
        with d.step(text):
            for points in trace.pieces(holder.from_world(solution)):
                d.spline(map(holder.to_world, points), f"locus of {tip}")

        target = arm.locus()
        with d.step(arm.step_text(target)):
            draw_locus(d, target)

        on_target = kernel.measure.foot(solution, target.shape)
        mark_crossing(d, on_target, tip, target)


def mark_crossing(d: Drawing, point: Vector, tip: str, target: Locus) -> None:
    """Draw the last step of the method of loci, which marks the point `tip`."""
    with d.step(
        f"{tip} is where its locus meets the {target.name}. "
        "Construct again on either side of it, to narrow in"
    ):
        d.point(point, tip)


def _release_text(group: RigidGroup, release: Release, arm: Arm) -> str:
    """Return the text of the step that takes the link off."""
    pivot = group.joints[release.trial.joint]
    trial_link = pivot.ends[release.trial.body].link

    text = (
        "No two links can be placed alone. "
        f"Release {arm.tip} and take {arm.link} off, so that the rest can move. "
    )
    if release.base != GROUND:
        held = pivot.ends[release.base].link
        text += f"Invert the mechanism: hold {held} still (it is drawn where it ends up). "

    how = f"turn {trial_link} about" if pivot.kind == "R" else f"slide {trial_link} along"
    return text + f"Then {how} {pivot.name} by trial steps, and construct each as follows"


def _draw_trial_paths(d: Drawing, group: RigidGroup, release: Release, base: Frame) -> None:
    """Draw the path of each other revolute joint of the trial body, with its base at `base`."""
    trial = release.trial
    fixed = composed(base, group.joints[trial.joint].ends[release.base].frame)
    for index in group.joints_of(trial.body):
        if index != trial.joint and group.joints[index].kind == "R":
            arm = make_arm(group, trial, fixed, index, {})
            # No point is read off this path, so it has no cone.
            draw_locus(d, replace(arm, on_sphere=False).locus())


def _widest_gap(group: RigidGroup, poses: Poses) -> float:
    """Return the widest gap at a revolute joint, in mm."""
    gaps = []
    for joint in group.joints:
        if joint.kind != "R":
            continue
        centres = [poses[body].to_world(end.frame.origin) for body, end in joint.ends.items()]
        for centre in centres[1:]:
            gaps.append(kernel.measure.distance(centres[0], centre))
    return max(gaps)


def _distinct(options: list[Option], size: float) -> list[Option]:
    """Return the first of each set of options that differ only by how exactly they were found."""
    kept: list[Option] = []
    for option in options:
        if not any(_same_assembly(option, other, size) for other in kept):
            kept.append(option)
    return kept


def _same_assembly(first: Option, second: Option, size: float) -> bool:
    allowed = LIMIT_LENGTH if first.touching or second.touching else SAME_POSE
    return poses_apart(first.poses, second.poses, size) <= allowed
