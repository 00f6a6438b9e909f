"""Construct one assembly, stage by stage, taking at each stage the option that was expected.

This is how a branch is followed. It costs far less than constructing every assembly, and it keeps
each stage's other options in view, so that it is known when two are about to meet.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.graphical.construction import Construction, body_poses, open_joint
from mechgeo.graphical.crossed_bars import RestingBar
from mechgeo.graphical.dyads import Dyad
from mechgeo.graphical.narrowing import KnownPoses, place_near
from mechgeo.graphical.rigid_group import (
    GROUND,
    GroupJoint,
    Inputs,
    Option,
    Poses,
    RigidGroup,
    Stage,
    composed,
    driven_pose,
    unset_drive,
)
from mechgeo.graphical.tracing import Tracing
from mechgeo.linkage.geometry import FRAME, Space
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Vector, X, Y

Configuration = NDArray[np.float64]
"""The numbers by which a stage's options are compared. Their distance is the greatest difference.

They are in radians and in fractions of the size, and no idle spin moves them. A coordinate counts
by its inverse hyperbolic sine, so that a joint which has slid far is judged by its distance.
"""

SAME_CONFIGURATION = 1e-9
"""Two options that are no further apart are one."""

FORWARD = Vector(0.5377, 0.8339, 0.1244)
"""Gives one sense to a line that is fixed in a body. No line that is drawn is square to it."""


class StageChoice(NamedTuple):
    """The option that one stage took.

    Attributes:
        configuration: That of the stage's bodies.
        others: The offset from that to each other option, with the nearest first.
        sides: Which of two points each intersection gave.
        touching: Whether its loci only touched.
        poses: Those of the bodies of its group, as far as they are placed.
        searched: How far about the option others were looked for.
    """

    configuration: Configuration
    others: list[Configuration]
    sides: tuple[int, ...]
    touching: bool
    poses: Poses
    searched: float = math.inf

    @property
    def separation(self) -> float:
        """The distance to the nearest other option. It is infinite if there is none."""
        return norm(self.others[0]) if self.others else math.inf

    @property
    def reach(self) -> float:
        """About how many sizes from the frame its furthest joint is."""
        return math.sinh(norm(self.configuration))

    def has_changed_sides(self, before: StageChoice) -> bool:
        return any(now * then < 0 for now, then in zip(self.sides, before.sides, strict=False))


class Placement(NamedTuple):
    """The stages of one assembly, as far as they could be placed.

    Attributes:
        choices: That of each stage.
        poses: Those of the links, or None if some stage had no option.
        coincident: Whether that stage had none because its loci coincided.
    """

    choices: list[StageChoice]
    poses: Poses | None = None
    coincident: bool = False


Neighbour = tuple[Placement, float]
"""A placement at a position close by, and its weight in a prediction."""

Preference = Callable[[int, Configuration, tuple[int, ...]], float]
"""Ranks an option, by its stage's number, its configuration and its sides. The least is taken."""


def norm(offset: Configuration) -> float:
    """Return the greatest magnitude among the numbers."""
    return max(map(abs, offset.tolist()), default=0.0)  # at this size, thrice as fast as numpy


class Stepper:
    """Constructs single assemblies of a linkage that has a construction."""

    def __init__(self, construction: Construction) -> None:
        self.construction = construction
        self.linkage = construction.linkage
        self._plans = [stages or [] for stages in construction.plans]
        self._anchor = next(iter(self.linkage.links[FRAME].values())).origin
        self.whole_traces = 0  # how often a piece of a locus would not do
        self.is_slow = not all(_is_quick(stage) for stages in self._plans for stage in stages)
        self.is_overconstrained = any(map(construction.is_overconstrained, construction.groups))

    def placement_of(self, inputs: Inputs, assembly: ConstructedAssembly) -> Placement:
        """Construct an assembly again, to learn what each of its stages chose."""
        expected = []
        known = []
        for group, stages in zip(self.construction.groups, self._plans, strict=True):
            for stage in stages:
                rigid = self.construction.rigid_group(group, assembly.poses, inputs)
                poses = body_poses(rigid, assembly.poses)
                expected.append(self._configuration(rigid, stage, poses))
                known.append([KnownPoses(poses)])
        return self._place(inputs, _nearest_to(expected), known)

    def nearest(
        self, inputs: Inputs, expected: Sequence[Configuration], near: Sequence[Neighbour] = ()
    ) -> Placement:
        """Take the options that are nearest to the `expected` ones.

        With some placements `near` by, the closest first, a locus is traced only about there.
        """
        return self._place(inputs, _nearest_to(expected), _known_poses(near))

    def on_same_sides(self, inputs: Inputs, like: Placement) -> Placement:
        """Take the options that bend the same way as in another placement, or else the nearest."""

        def preference(number: int, configuration: Configuration, sides: tuple[int, ...]) -> float:
            model = like.choices[number]
            distance = norm(configuration - model.configuration)
            changes = sum(a * b < 0 for a, b in zip(sides, model.sides, strict=False))
            return changes + distance / (1 + distance)

        return self._place(inputs, preference, [])

    def _place(
        self, inputs: Inputs, preference: Preference, known: list[list[KnownPoses]]
    ) -> Placement:
        """Place every stage. Any `known` poses are those of each stage at positions close by."""
        poses = {FRAME: WORLD}
        choices: list[StageChoice] = []
        for group, stages in zip(self.construction.groups, self._plans, strict=True):
            if unset_drive(self.linkage, group, poses, inputs):
                return Placement(choices)
            if group.is_driver:
                (link,) = group.links
                poses[link] = driven_pose(self.linkage, group.outer[0], link, poses, inputs)
                continue

            rigid = self.construction.rigid_group(group, poses, inputs, trial=True)
            bodies = {GROUND: WORLD}
            for stage in stages:
                number = len(choices)
                searched = math.inf
                if known and isinstance(stage, Tracing):
                    result, searched = place_near(stage, rigid, known[number])
                    self.whole_traces += math.isinf(searched)
                else:
                    result = stage.place(rigid, bodies)

                options = result.options
                if stage is stages[-1] and self.construction.is_overconstrained(group):
                    options = [option for option in options if not open_joint(rigid, option)]
                if not options:
                    return Placement(choices, coincident=result.coincident)
                choice = self._choice(rigid, stage, bodies, options, preference, number)
                choices.append(choice._replace(searched=searched))
                bodies = choice.poses

            for link, (body, within) in rigid.links.items():
                poses[link] = composed(bodies[body], within)
        return Placement(choices, poses)

    def _choice(
        self,
        group: RigidGroup,
        stage: Stage,
        before: Poses,
        options: list[Option],
        preference: Preference,
        number: int,
    ) -> StageChoice:
        """Return the preferred one of the options of the stage with this number."""
        configurations = [self._configuration(group, stage, option.poses) for option in options]
        ranks = [
            preference(number, configuration, option.sides)
            for configuration, option in zip(configurations, options, strict=True)
        ]
        best = ranks.index(min(ranks))
        option = options[best]

        offsets = [other - configurations[best] for other in configurations]
        others = sorted((each for each in offsets if norm(each) > SAME_CONFIGURATION), key=norm)

        sides = option.sides
        if isinstance(stage, Dyad) and group.space == Space.PLANAR and stage.is_two_lines(group):
            # Two lines have one common point, but they too change sides, by way of being parallel.
            sides = (1 if stage.overlap(group, before) > 0 else -1,)
        return StageChoice(configurations[best], others, sides, option.touching, option.poses)

    def _configuration(self, group: RigidGroup, stage: Stage, poses: Poses) -> Configuration:
        """Return where the joints of a stage's bodies are, their axes, and how each body points."""
        size = group.size
        numbers: list[float] = []
        for body in stage.bodies:
            pose = poses[body]
            first = None
            for joint in group.joints:
                if body not in joint.ends:
                    continue
                frame = joint.ends[body].frame
                numbers += map(math.asinh, (pose.to_world(frame.origin) - self._anchor) / size)

                directions = []
                if KINDS[joint.kind].has_axes and (
                    joint.kind != "R" or group.space != Space.PLANAR
                ):
                    directions.append(frame.z)
                if first is None:
                    first = joint
                elif body not in group.idle and _has_several_links(group, body):
                    # A drive may fold its joints onto each other and past, which is no half turn.
                    directions += [X, Y]
                elif _has_several_links(group, body):
                    # So may the balls of a ram, which stay on the axis of its idle spin.
                    heading = _heading(body, first, joint, size)
                    directions.append(heading if heading.dot(FORWARD) > 0 else -heading)
                else:
                    directions.append(_heading(body, first, joint, size))
                for direction in map(pose.direction_to_world, directions):
                    numbers += (direction.x / 2, direction.y / 2, direction.z / 2)
        return np.array(numbers)


def _heading(body: str, first: GroupJoint, second: GroupJoint, size: float) -> Vector:
    """Return the direction from one joint of a body to another, so that a short link's turn counts.

    It is zero where they are on one axis. That axis says as much, and a drive may slide them past
    each other along it.
    """
    offset = second.ends[body].frame.origin - first.ends[body].frame.origin
    apart = offset.length
    for joint in (first, second):
        if KINDS[joint.kind].coaxial:
            apart = min(apart, offset.cross(joint.ends[body].frame.z).length)
    return offset.unit() if apart > LIMIT_LENGTH * size else ORIGIN


def _has_several_links(group: RigidGroup, body: str) -> bool:
    return sum(holder == body for holder, _ in group.links.values()) > 1


def _is_quick(stage: Stage) -> bool:
    """Return whether a stage intersects ready loci, and so needs no trial positions."""
    return not isinstance(stage, Tracing | RestingBar)


def _known_poses(near: Sequence[Neighbour]) -> list[list[KnownPoses]]:
    """Return for each stage its poses in some placements."""
    by_placement = [
        [KnownPoses(choice.poses, weight) for choice in placement.choices]
        for placement, weight in near
    ]
    return [list(stage) for stage in zip(*by_placement, strict=True)]


def _nearest_to(expected: Sequence[Configuration]) -> Preference:
    return lambda number, configuration, sides: norm(configuration - expected[number])
