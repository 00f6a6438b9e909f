"""The whole motion of a group that has had one link taken off, cut into smooth courses.

A trial link goes once round. Each dyad after it assembles over some ranges only, whose ends are
found by constructing, and in two ways over each. A course is one of those ways over one range.
Near the end of a range the dyad moves fast, so the course slows down there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise

from mechgeo.graphical.dyads import Dyad
from mechgeo.graphical.rigid_group import Option, Poses, RigidGroup, aligned, moved
from mechgeo.graphical.zeros import Sampler, find_zeros, refine_zero
from mechgeo.vectors import WORLD, Frame, Vector

Course = Callable[[float], Poses]
"""Returns the poses at a fraction of the way, from 0 to 1."""

Pace = Callable[[float], float]
"""Turns a fraction of a range into the fraction of the course that the range is part of."""

FIRST_ANGLE = 13.7
"""The degrees at which a trial link starts. A regular figure would have a solution at 0."""

SHORT_OF_INFINITY = 1e-6
"""The fraction by which a course stops short of where a slide runs off to infinity."""

POINTER = Vector(0.48, 0.6, 0.64)
"""A direction in each body that no usual axis has, so that it moves whenever the body turns."""

GREATEST_GAP = 8
"""The number of sizes within which a sampled gap is kept, since a slide's has no bound."""

INWARD_STEPS = (0.0, 1e-7, 1e-5, 1e-3)
"""The fractions of its range by which a dyad is moved inward until it assembles.

At the very end of a range, rounding may leave the loci apart, or they may coincide.
"""


class OutOfRange(Exception):
    """A dyad did not assemble within its range."""


def trial_course(group: RigidGroup, joint: int, base: str, trial: str) -> Course:
    """Return the course of the body `trial` as it turns once on `base`, or slides end to end."""
    pivot = group.joints[joint]
    fixed = pivot.ends[base].frame
    own = pivot.ends[trial].frame

    def course(fraction: float) -> Poses:
        return {base: WORLD, trial: trial_pose(pivot.kind, fixed, own, fraction, group.size)}

    return course


def trial_pose(kind: str, fixed: Frame, own: Frame, fraction: float, size: float) -> Frame:
    """Return the pose of a body at a fraction of a whole turn, or of an endless slide.

    Args:
        kind: "R" if its joint is revolute, and "P" if it is prismatic.
        fixed: The joint's frame on the still body.
        own: The joint's frame on this body, in its own coordinates.
        fraction: How far it has gone, from 0 to 1.
        size: The size of the mechanism, in mm.
    """
    if kind == "R":
        return aligned(own, moved(fixed, turn=360 * fraction + FIRST_ANGLE))
    angle = math.pi * (fraction - 0.5) * (1 - SHORT_OF_INFINITY)
    return aligned(own, moved(fixed, slide=size * math.tan(angle)))


def sampler(course: Course, gap: Callable[[Poses], float], size: float) -> Sampler:
    """Return the function that samples a gap, in mm, along a course. It remembers its samples."""

    @cache
    def sample(fraction: float) -> Sequence[float]:
        poses = course(fraction)
        relative = gap(poses) / size
        numbers = [relative / math.hypot(1, relative / GREATEST_GAP)]
        for pose in poses.values():
            numbers.extend(pose.direction_to_world(POINTER))
        return numbers

    return sample


class TrialMotion:
    """All the courses of a chain of dyads that a trial link drives.

    Attributes:
        group: The group.
        courses: The courses of the whole chain.
        doubtful: Whether the motion passes a position that could hide an assembly.
        failed_dyad: The dyad that never assembles, if there is one.
    """

    def __init__(self, group: RigidGroup, trial: Course, chain: Sequence[Dyad]) -> None:
        self.group = group
        self.courses: list[Course] = [cache(trial)]
        self.doubtful = False
        self.failed_dyad: Dyad | None = None

        for dyad in chain:
            earlier = self.courses
            self.courses = []
            for course in earlier:
                try:
                    self.courses += self._continued(course, dyad)
                except OutOfRange:
                    self.doubtful = True
            if not self.courses:
                self.failed_dyad = dyad
                break

    def _continued(self, course: Course, dyad: Dyad) -> Iterator[Course]:
        """Yield the courses that one more dyad makes of a course."""

        def overlap(poses: Poses) -> float:
            return dyad.overlap(self.group, poses)

        sample = sampler(course, overlap, self.group.size)
        zeros = find_zeros(sample, runs=3)
        if zeros.doubtful or zeros.everywhere or zeros.touches or zeros.ends:
            self.doubtful = True

        # The ranges end at dead points and at change points. Only at the first kind does the dyad
        # move ever faster.
        dead_points = set(zeros.ends)
        for low, high in zeros.crossings:
            dead_points.add(refine_zero(sample, low, high))
        limits = dead_points.union(zeros.touches)

        two_lines = dyad.is_two_lines(self.group)
        for low, high in pairwise(sorted({0.0, 1.0, *limits})):
            if two_lines:
                # They meet in one point, which is at infinity at each limit.
                start = low + SHORT_OF_INFINITY if low in limits else low
                end = high - SHORT_OF_INFINITY if high in limits else high
                pace = _pace(start, end, slow_start=False, slow_end=False)
                only_way, _ = self._two_ways(course, dyad, pace)
                yield only_way
                continue

            # Test off the middle, where a symmetric motion has its special position.
            inside = 0.6 * low + 0.4 * high
            if zeros.everywhere or sample(inside)[0] > 0:
                pace = _pace(low, high, slow_start=low in dead_points, slow_end=high in dead_points)
                yield from self._two_ways(course, dyad, pace)

    def _two_ways(self, course: Course, dyad: Dyad, pace: Pace) -> tuple[Course, Course]:
        """Return the courses of a dyad's first and last assembly over one range."""

        @cache
        def options(fraction: float) -> list[Option]:
            for step in INWARD_STEPS:
                inward = math.copysign(step, 0.5 - fraction)
                poses = course(pace(fraction + inward))
                found = dyad.place(self.group, poses).options
                if found:
                    return found
            raise OutOfRange

        def first_way(fraction: float) -> Poses:
            return options(fraction)[0].poses

        def last_way(fraction: float) -> Poses:
            return options(fraction)[-1].poses

        return first_way, last_way


def _pace(low: float, high: float, slow_start: bool, slow_end: bool) -> Pace:
    """Return a way to run from `low` to `high` that starts or ends at rest, as asked."""

    def pace(fraction: float) -> float:
        angle = fraction * math.pi / 2
        if slow_start and slow_end:
            fraction = math.sin(angle) ** 2
        elif slow_start:
            fraction = 2 * math.sin(angle / 2) ** 2
        elif slow_end:
            fraction = math.sin(angle)
        return low * (1 - fraction) + high * fraction

    return pace
