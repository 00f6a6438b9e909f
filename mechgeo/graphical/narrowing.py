"""The method of loci near a known assembly: only a short piece of the locus is traced.

Between the rows of a run the group has hardly moved, so the trial link is tried only about where
it was, and each dyad is closed only in the way that it was.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from mechgeo import kernel
from mechgeo.graphical.dyads import Dyad
from mechgeo.graphical.ranges import Course, OutOfRange, sampler
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Poses,
    RigidGroup,
    StageResult,
    aligned,
    moved,
    poses_apart,
    seen_from,
)
from mechgeo.graphical.tracing import Release, Trace, Tracing
from mechgeo.graphical.zeros import find_zeros, refine_zero
from mechgeo.vectors import WORLD, Frame

REACHES = (0.25, 0.08, 0.025, 0.008)
"""How far the trial link may be moved each way, in radians or in fractions of the size."""

CLEARANCE = 1.6
"""The dyads must still close this many times as far out, or the locus would turn sharply."""

FURTHEST_SWING = 1.5
"""And no body may have moved by more than this there."""


class KnownPoses(NamedTuple):
    """The poses of a group's bodies at a position close by, and their weight in a prediction."""

    poses: Poses
    weight: float = 1.0


def place_near(
    stage: Tracing, group: RigidGroup, known: Sequence[KnownPoses]
) -> tuple[StageResult, float]:
    """Find the assemblies of a group about the one that the `known` poses predict.

    The first of those is the closest.

    Returns:
        The assemblies, and how far the bodies moved in the search, in radians and sizes.
    """
    # A group whose slides have run far is measured by its own length.
    near = known[0].poses
    ends = [each for joint in group.joints for each in joint.ends.items()]
    points = [near[body].to_world(end.frame.origin) for body, end in ends]
    length = max((point - points[0]).length for point in points)
    scale = max(group.size, length / 2)

    for reach, release in product(REACHES, stage.releases):
        seen = [KnownPoses(seen_from(release.base, poses), weight) for poses, weight in known]
        try:
            return _search(group, release, _short_course(group, release, seen, reach, scale), scale)
        except OutOfRange:
            continue
    return stage.place(group, {GROUND: WORLD}), math.inf


def _search(
    group: RigidGroup, release: Release, course: Course, scale: float
) -> tuple[StageResult, float]:
    """Return where a piece of one release's locus meets its target, and how long the piece is.

    Raises:
        OutOfRange: If the release is near a dead point of its own, or leaves a doubt.
    """

    def swing(fraction: float) -> float:
        return poses_apart(course(fraction), course(0.5), scale)

    if max(swing(0.5 - CLEARANCE / 2), swing(0.5 + CLEARANCE / 2)) > FURTHEST_SWING:
        raise OutOfRange

    trace = Trace(group, release)
    sample = sampler(course, trace.gap, scale)
    zeros = find_zeros(sample, runs=1)
    if zeros.doubtful or zeros.everywhere:
        raise OutOfRange

    result = StageResult()
    for low, high in zeros.crossings:
        result.options.append(Option(trace.reassembled(course(refine_zero(sample, low, high)))))
    for place in zeros.touches:
        result.options.append(Option(trace.reassembled(course(place)), touching=True))
    return result, min(swing(0.0), swing(1.0))


def _short_course(
    group: RigidGroup, release: Release, known: Sequence[KnownPoses], reach: float, scale: float
) -> Course:
    """Return the course on which the trial link moves so far either way from where it is due."""
    trial = release.trial.body
    pivot = group.joints[release.trial.joint]
    own = pivot.ends[trial].frame
    near = known[0].poses

    def shifted(frame: Frame, toward: Sequence[KnownPoses]) -> Frame:
        """Return a frame of the joint, turned or slid to the weighted mean of some known ones."""
        turn = 0.0
        slide = 0.0
        for poses, weight in toward:
            there = poses[trial].compose(own)
            if pivot.kind == "R":
                turn += weight * kernel.measure.angle_about_z(frame, there.x)
            else:
                slide += weight * frame.from_world(there.origin).z
        return moved(frame, turn, slide)

    # Go to the closest first, so that the other turns are small ones.
    closest = shifted(pivot.ends[release.base].frame, [KnownPoses(near)])
    middle = shifted(closest, known)

    def trial_poses(fraction: float) -> Poses:
        move = reach * (2 * fraction - 1)
        if pivot.kind == "R":
            frame = moved(middle, turn=math.degrees(move))
        else:
            frame = moved(middle, slide=move * scale)
        return {release.base: WORLD, trial: aligned(own, frame)}

    # In a plane or on a sphere, each option of a dyad keeps its place in the list.
    ways = []
    poses = trial_poses(0.5)
    for dyad in release.chain:
        options = _options(dyad, group, poses)
        distances = [poses_apart(option.poses, near, scale) for option in options]
        ways.append(distances.index(min(distances)))
        poses = options[ways[-1]].poses

    @cache
    def course(fraction: float) -> Poses:
        poses = trial_poses(fraction)
        for dyad, way in zip(release.chain, ways, strict=True):
            poses = _options(dyad, group, poses)[way].poses
        return poses

    return course


def _options(dyad: Dyad, group: RigidGroup, poses: Poses) -> list[Option]:
    """Return the ways in which a dyad closes, if its loci cross."""
    options = dyad.place(group, poses).options
    if not options or options[0].touching:
        raise OutOfRange
    return options
