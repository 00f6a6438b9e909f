"""The whole motion of a released group, in courses along each of which every link moves smoothly.

A trial link goes once round. Each dyad after it assembles over some ranges only, whose ends are found by
constructing, and in two ways over each. Near such an end the dyad moves fast, so the course slows down there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise

from mechgeo.graphical.dyads import Dyad
from mechgeo.graphical.rigid_group import Option, Poses, RigidGroup, aligned, moved
from mechgeo.graphical.zeros import Reading, find_zeros, narrowed
from mechgeo.vectors import WORLD, Frame, Vector

Course = Callable[[float], Poses]
"""From a fraction of the way, 0 to 1, to the poses there."""

ENDLESS = 1e-6
"""How far short a course stops of where a slide runs off to infinity."""

POINTER = Vector(0.48, 0.6, 0.64)
"""A direction in each body that no usual axis has, so that it moves whenever the body turns."""


class OutOfRange(Exception):
    """A dyad did not assemble within its range."""


def trial_course(rig: RigidGroup, tie: int, base: str, trial: str) -> Course:
    """A body turned once round on a still one, or slid from end to end."""
    fixed, own = (rig.ties[tie].ends[body].seat for body in (base, trial))

    def poses(fraction: float) -> Poses:
        return {base: WORLD, trial: trial_pose(rig.ties[tie].kind, fixed, own, fraction, rig.size)}

    return poses


def trial_pose(kind: str, fixed: Frame, own: Frame, fraction: float, size: float) -> Frame:
    """The pose of a body on an R or a P pair, at a fraction of a turn or of an endless slide."""
    if kind == "R":
        return aligned(
            own, moved(fixed, 360 * fraction + 13.7)
        )  # not from 0, where a regular figure has its solutions
    return aligned(
        own, moved(fixed, 0.0, size * math.tan(math.pi * (fraction - 0.5) * (1 - ENDLESS)))
    )


def reading(course: Course, gap: Callable[[Poses], float], size: float) -> Reading:
    @cache
    def read(fraction: float) -> Sequence[float]:
        poses = course(fraction)
        value = gap(poses) / size
        pointers = (each for pose in poses.values() for each in pose.direction_to_world(POINTER))
        return (value / math.hypot(1, value / 8), *pointers)  # bounded, as a slide may not be

    return read


class TrialMotion:
    """The courses of a chain of dyads. `doubtful` is set if it passes a position that could hide an assembly."""

    def __init__(self, rig: RigidGroup, trial: Course, chain: Sequence[Dyad]) -> None:
        self.rig, self.doubtful = rig, False
        self.courses: list[Course] = [cache(trial)]
        self.stuck: Dyad | None = None
        """The dyad that never assembles, if there is one."""
        for dyad in chain:
            before, self.courses = self.courses, []
            for course in before:
                try:
                    self.courses += self._continued(course, dyad)
                except OutOfRange:
                    self.doubtful = True
            if not self.courses:
                self.stuck = dyad
                break

    def _continued(self, course: Course, dyad: Dyad) -> Iterator[Course]:
        read = reading(course, lambda poses: dyad.overlap(self.rig, poses), self.rig.size)
        zeros = find_zeros(read, 3)
        self.doubtful |= zeros.doubtful or zeros.everywhere or bool(zeros.touches or zeros.ends)
        dead = {*zeros.ends, *(narrowed(read, *between) for between in zeros.crossings)}
        limits = {
            *dead,
            *zeros.touches,
        }  # up to a change point, unlike a dead point, a dyad moves steadily
        straight = all(self.rig.ties[side.tie].kind == "P" for side in dyad.sides)
        for low, high in pairwise(sorted({0.0, 1.0, *limits})):
            if straight:
                span = (low + ENDLESS * (low in limits), high - ENDLESS * (high in limits))
                yield from self._ways(course, dyad, _pace(*span, False, False), 1)
            elif zeros.everywhere or read(0.6 * low + 0.4 * high)[0] > 0:
                yield from self._ways(course, dyad, _pace(low, high, low in dead, high in dead), 2)

    def _ways(
        self, course: Course, dyad: Dyad, pace: Callable[[float], float], count: int
    ) -> Iterator[Course]:
        @cache
        def options(fraction: float) -> list[Option]:
            # At the very end of a range, rounding may leave the loci apart, or they may coincide.
            for inward in (0.0, 1e-7, 1e-5, 1e-3):
                poses = course(pace(fraction + math.copysign(inward, 0.5 - fraction)))
                if found := dyad.place(self.rig, poses).options:
                    return found
            raise OutOfRange

        def way(index: int) -> Course:
            return lambda fraction: options(fraction)[index].poses

        yield from map(way, (0, -1)[:count])


def _pace(low: float, high: float, slow_start: bool, slow_end: bool) -> Callable[[float], float]:
    """From a fraction of a range to the fraction of the whole course."""

    def pace(fraction: float) -> float:
        quarter = fraction * math.pi / 2
        if slow_start and slow_end:
            fraction = math.sin(quarter) ** 2
        elif slow_start:
            fraction = 2 * math.sin(quarter / 2) ** 2
        elif slow_end:
            fraction = math.sin(quarter)
        return low * (1 - fraction) + high * fraction

    return pace
