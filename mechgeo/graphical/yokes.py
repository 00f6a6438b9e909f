"""Construct a group that has a yoke, such as the output shaft behind a universal joint.

A yoke is a body that turns in a bearing, with its only other joint, the fork, centred on that
bearing's axis. Its turn does not move the fork's centre. So the rest of the group is constructed as
if the yoke could not turn and the fork were a ball. Then the yoke is turned until its fork fits.

The cross of a Cardan joint, where it is a link between two pins, is a yoke too. Its fork is taken
as a universal joint.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.graphical.dyads import DyadSide, SingleBody
from mechgeo.graphical.rigid_group import (
    GROUND,
    JointEnd,
    Option,
    Poses,
    RigidGroup,
    Stage,
    StageResult,
    aligned,
    composed,
)
from mechgeo.graphical.sequence import draw_in_turn, place_in_turn, take_in, without
from mechgeo.graphical.spins import CROSSES
from mechgeo.linkage.geometry import Space
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, square_to


class Yoke(NamedTuple):
    """A body that turns about an axis through its only other joint.

    Attributes:
        body: That body.
        bearing: The index of the R or C pair in which it turns.
        fork: The index of the other joint.
        holder: The body that has the other half of the bearing.
        is_cross: Whether both joints are revolute, and square to each other.
    """

    body: str
    bearing: int
    fork: int
    holder: str
    is_cross: bool

    def unturned_group(self, group: RigidGroup) -> RigidGroup:
        """Return the group in which the yoke cannot turn, and its fork swivels instead."""
        joints = list(group.joints)
        bearing = joints[self.bearing]
        ball = joints[self.fork]._replace(kind="universal" if self.is_cross else "S")
        if bearing.kind == "C":
            joints[self.fork] = ball
            joints[self.bearing] = bearing._replace(kind="P")
            return replace(group, joints=joints)

        # On a revolute pair it is then a part of its holder.
        ends = dict(ball.ends)
        frame, link = ends.pop(self.body)
        frame = bearing.ends[self.body].frame.at(frame.origin)
        within = aligned(bearing.ends[self.body].frame, bearing.ends[self.holder].frame)
        ends[self.holder] = JointEnd(composed(within, frame), link)
        joints[self.fork] = ball._replace(ends=ends)
        del joints[self.bearing]
        return replace(group, joints=joints)

    def unturned_pose(self, group: RigidGroup, poses: Poses) -> Frame:
        """Return the yoke's pose with its turn taken back, and any slide left as it is."""
        ends = group.joints[self.bearing].ends
        own = ends[self.body].frame
        on_holder = composed(poses[self.holder], ends[self.holder].frame)
        return aligned(own, on_holder.at(poses[self.body].to_world(own.origin)))


def find_yokes(group: RigidGroup) -> Iterator[Yoke]:
    """Yield the yokes of a spatial group."""
    if group.space != Space.SPATIAL:
        return
    for body in group.bodies:
        joints = group.joints_of(body)
        if body != GROUND and len(joints) == 2:
            for bearing, fork in permutations(joints):
                if yoke := _as_yoke(group, body, bearing, fork):
                    yield yoke


def _as_yoke(group: RigidGroup, body: str, bearing: int, fork: int) -> Yoke | None:
    """Return a body as a yoke with these two joints, or None if it is not one."""
    _, bearing_kind, bearing_ends, _ = group.joints[bearing]
    _, fork_kind, fork_ends, _ = group.joints[fork]
    if bearing_kind not in ("R", "C") or fork_kind not in ("R", *CROSSES):
        return None
    is_between_two = len(bearing_ends) == len(fork_ends) == 2 and len(bearing_ends | fork_ends) == 3
    if not is_between_two:
        return None

    axis = bearing_ends[body].frame
    pin = fork_ends[body].frame
    is_centred = square_to(pin.origin - axis.origin, axis.z).length <= LENGTH * group.size
    if not is_centred or pin.z.cross(axis.z).length <= LENGTH:
        return None

    (holder,) = bearing_ends.keys() - {body}
    is_cross = bearing_kind == fork_kind == "R" and abs(pin.z.dot(axis.z)) <= LENGTH
    return Yoke(body, bearing, fork, holder, is_cross)


@dataclass(frozen=True)
class YokeLast:
    """The stage that places a whole group, and turns a yoke of it last.

    Attributes:
        yoke: The yoke.
        stages: Those that place the group in which it cannot turn.
    """

    yoke: Yoke
    stages: tuple[Stage, ...]

    @property
    def bodies(self) -> tuple[str, ...]:
        placed = [body for stage in self.stages for body in stage.bodies]
        return tuple(dict.fromkeys([*placed, self.yoke.body]))

    @property
    def _turn(self) -> SingleBody:
        return SingleBody(DyadSide(self.yoke.body, self.yoke.bearing), self.yoke.fork)

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies."""
        unturned = place_in_turn(self.stages, self.yoke.unturned_group(group), Option(poses))
        result = replace(unturned, options=[])
        for earlier in unturned.options:
            others = without(earlier.poses, [self.yoke.body])
            take_in(result, self._turn.place(group, others), earlier)
        return result

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the construction of the rest, and then the loci that turn the yoke."""
        yoke = self.yoke
        bearing = group.joints[yoke.bearing]
        fork = group.joints[yoke.fork].name
        swivel = "a universal joint" if yoke.is_cross else "a ball"
        with d.step(
            f"{fork} is on the axis of {bearing.name}, so leave the turn of "
            f"{bearing.ends[yoke.body].link} there until last, and treat {fork} as {swivel}"
        ):
            pass

        unturned = {**poses, yoke.body: yoke.unturned_pose(group, poses)}
        draw_in_turn(d, self.stages, yoke.unturned_group(group), unturned)
        self._turn.draw(d, group, poses)
