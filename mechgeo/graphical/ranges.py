"""Find every position of a linkage that has had one link taken off, and so is free to move.

One link, the trial link, is driven through a whole turn or an endless slide. Each dyad (a pair of
links) that follows it assembles over only some ranges of that input, and has two branches in each.
The ends of the ranges are found by construction.

One branch over one range is called a course. It is a smooth function from a parameter, which runs
from 0 to 1, to the poses of the links. Near a dead point a dyad moves as the square root of its
input, so there the input is made to vary as the square of the parameter.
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
"""One branch over one range: a function from the parameter, 0 to 1, to the links' poses."""

ParameterMap = Callable[[float], float]
"""A function from a course's parameter to that of the earlier course, which drives its dyad."""

FIRST_ANGLE = 13.7
"""The degrees at which a trial link starts. A regular figure would have a solution at 0."""

SHORT_OF_INFINITY = 1e-6
"""How far short, in its parameter, a course stops of where a slide runs off to infinity."""

POINTER = Vector(0.48, 0.6, 0.64)
"""A unit vector fixed in each body, and sampled to show its turning. It is along no usual axis."""

GREATEST_GAP = 8
"""The bound on a sampled gap, as a multiple of the mechanism's size.

A slide's gap can grow without limit, so large gaps are compressed smoothly to stay below this.
"""

OFF_MIDDLE = 0.4
"""The fraction of a range at which its dyad is tested for assembly.

It is not a half, since a symmetric motion has a special position there.
"""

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
                to_earlier = _parameter_map(start, end, slow_start=False, slow_end=False)
                only_way, _ = self._two_ways(course, dyad, to_earlier)
                yield only_way
                continue

            inside = (1 - OFF_MIDDLE) * low + OFF_MIDDLE * high
            if zeros.everywhere or sample(inside)[0] > 0:
                to_earlier = _parameter_map(
                    low, high, slow_start=low in dead_points, slow_end=high in dead_points
                )
                yield from self._two_ways(course, dyad, to_earlier)

    def _two_ways(
        self, course: Course, dyad: Dyad, to_earlier: ParameterMap
    ) -> tuple[Course, Course]:
        """Return the courses of a dyad's first and last assembly over one range."""

        @cache
        def options(fraction: float) -> list[Option]:
            for step in INWARD_STEPS:
                inward = math.copysign(step, 0.5 - fraction)
                poses = course(to_earlier(fraction + inward))
                found = dyad.place(self.group, poses).options
                if found:
                    return found
            raise OutOfRange

        def first_way(fraction: float) -> Poses:
            return options(fraction)[0].poses

        def last_way(fraction: float) -> Poses:
            return options(fraction)[-1].poses

        return first_way, last_way


def _parameter_map(low: float, high: float, slow_start: bool, slow_end: bool) -> ParameterMap:
    """Return a map of 0 to 1 onto `low` to `high`, whose slope is zero at each slow end."""

    def to_earlier(fraction: float) -> float:
        angle = fraction * math.pi / 2
        if slow_start and slow_end:
            fraction = math.sin(angle) ** 2
        elif slow_start:
            fraction = 2 * math.sin(angle / 2) ** 2
        elif slow_end:
            fraction = math.sin(angle)
        return low * (1 - fraction) + high * fraction

    return to_earlier
