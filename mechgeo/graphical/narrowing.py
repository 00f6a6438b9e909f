"""The method of loci near a known assembly: only a short piece of the locus is traced.

Between the rows of a run the group has hardly moved, so the trial link is tried only about where
it was, and each dyad is closed only in the way that it was.
"""

from __future__ import annotations

import math
from functools import cache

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
    seen_from,
)
from mechgeo.graphical.tracing import Release, Trace, Tracing
from mechgeo.graphical.zeros import find_zeros, refine_zero
from mechgeo.vectors import WORLD

REACH = 0.25
"""How far the trial link is moved each way, in radians or in fractions of the size."""

CLEARANCE = 1.6
"""The dyads must still close this many times as far out, or the locus would turn sharply."""

FURTHEST_SWING = 1.0
"""A release is of no use if some body moves by more than this while the trial link moves so far."""


def place_near(stage: Tracing, group: RigidGroup, near: Poses) -> StageResult:
    """Return the assemblies of a group that are close to the poses `near`, and perhaps others."""
    for release in stage.releases:
        try:
            return _search(group, release, seen_from(release.base, near))
        except OutOfRange:
            continue
    return stage.place(group, {GROUND: WORLD})


def _search(group: RigidGroup, release: Release, near: Poses) -> StageResult:
    """Return where a piece of one release's locus meets its target.

    Raises:
        OutOfRange: If the release is near a dead point of its own, or leaves a doubt.
    """
    course = _short_course(group, release, near)
    overshoot = (CLEARANCE - 1) / 2
    for fraction in (-overshoot, 1 + overshoot):
        if _apart(course(fraction), course(0.5), group.size) > CLEARANCE * FURTHEST_SWING:
            raise OutOfRange

    trace = Trace(group, release)
    sample = sampler(course, trace.gap, group.size)
    zeros = find_zeros(sample, runs=1)
    if zeros.doubtful or zeros.everywhere:
        raise OutOfRange

    result = StageResult()
    for low, high in zeros.crossings:
        result.options.append(Option(trace.reassembled(course(refine_zero(sample, low, high)))))
    for place in zeros.touches:
        result.options.append(Option(trace.reassembled(course(place)), touching=True))
    return result


def _short_course(group: RigidGroup, release: Release, near: Poses) -> Course:
    """Return the course on which the trial link moves a little either way from the poses `near`."""
    trial = release.trial.body
    pivot = group.joints[release.trial.joint]
    fixed = pivot.ends[release.base].frame
    own = pivot.ends[trial].frame
    was = near[trial].compose(own)
    if pivot.kind == "R":
        middle = moved(fixed, turn=kernel.measure.angle_about_z(fixed, was.x))
    else:
        middle = moved(fixed, slide=fixed.from_world(was.origin).z)

    def trial_poses(fraction: float) -> Poses:
        move = REACH * (2 * fraction - 1)
        if pivot.kind == "R":
            frame = moved(middle, turn=math.degrees(move))
        else:
            frame = moved(middle, slide=move * group.size)
        return {release.base: WORLD, trial: aligned(own, frame)}

    # In a plane or on a sphere, each option of a dyad keeps its place in the list.
    ways = []
    poses = trial_poses(0.5)
    for dyad in release.chain:
        options = _options(dyad, group, poses)
        distances = [_apart(option.poses, near, group.size) for option in options]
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


def _apart(first: Poses, second: Poses, size: float) -> float:
    """Return how far a body of the `first` is from its other pose, in radians or sizes."""
    furthest = 0.0
    for body, pose in first.items():
        other = second[body]
        turn = max((pose.x - other.x).length, (pose.z - other.z).length)
        shift = (pose.origin - other.origin).length / size
        furthest = max(furthest, turn, shift)
    return furthest
