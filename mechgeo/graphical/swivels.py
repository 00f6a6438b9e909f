"""Construct bodies that swivel about the line through two balls, as a wheel's upright does.

A first dyad places the two balls, and leaves the spin about their line open. That line is then a
hinge, and a second dyad finds the turn about it. In a suspension, the line is the steering axis,
and the second dyad has the tie rod.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from mechgeo.drawing import Drawing
from mechgeo.graphical.dyads import PLACED, Dyad
from mechgeo.graphical.rigid_group import (
    GROUND,
    GroupJoint,
    JointEnd,
    Poses,
    RigidGroup,
    StageResult,
    composed,
)
from mechgeo.graphical.sequence import take_in, without
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector


def swivelling(group: RigidGroup, dyad: Dyad) -> tuple[str, ...]:
    """Return the bodies that a dyad leaves between two balls, if it leaves any."""
    second = dyad.sides[1]
    if group.joints[second.joint].kind != "S" or group.joints[dyad.opened].kind != "S":
        return ()
    return (second.body,) if dyad.base == PLACED else dyad.bodies


def with_hinge(group: RigidGroup, name: str, body: str, own: Frame, fixed: Frame) -> RigidGroup:
    """Return a group with one more joint, the last: a revolute pair from the ground to a body."""
    link = group.joints[group.joints_of(body)[0]].ends[body].link
    ends = {GROUND: JointEnd(fixed, link), body: JointEnd(own, link)}
    return replace(group, joints=[*group.joints, GroupJoint(name, "R", ends)])


@dataclass(frozen=True)
class Swivel:
    """The stage that is made of those two dyads.

    Attributes:
        first: The dyad that places the balls.
        second: The one whose first side turns on the hinge, in the group `with_hinge`.
        spinning: The bodies between the balls. They turn as one.
    """

    first: Dyad
    second: Dyad
    spinning: tuple[str, ...]

    @property
    def bodies(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.first.bodies + self.second.bodies))

    @property
    def _hinged_body(self) -> str:
        return self.second.sides[0].body

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every way to place the bodies."""
        unspun = self.first.place(replace(group, idle=group.idle.union(self.spinning)), poses)
        result = replace(unspun, options=[])
        for earlier in unspun.options:
            start, end = self._balls(group, earlier.poses)
            if (end - start).length <= LENGTH * group.size:
                result.coincident = True
                continue

            hinged = self._hinged(group, earlier.poses)
            spun = self.second.place(hinged, without(earlier.poses, self.spinning))
            spun.options = [
                option.with_poses(self._carried(earlier.poses, option.poses))
                for option in spun.options
            ]
            take_in(result, spun, earlier)
        return result

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the first dyad's loci, the line through the balls, and the second dyad's loci."""
        self.first.draw(d, group, without(poses, [self.second.sides[1].body]))

        hinged = self._hinged(group, poses)
        hinge = hinged.joints[-1]
        link = hinge.ends[self._hinged_body].link
        with d.step(f"Draw the line {hinge.name}, about which {link} can still swivel"):
            start, end = self._balls(group, poses)
            d.line(start, end, f"axis {hinge.name}")
        self.second.draw(d, hinged, poses)

    def _ball_joints(self, group: RigidGroup) -> tuple[GroupJoint, GroupJoint]:
        return group.joints[self.first.sides[1].joint], group.joints[self.first.opened]

    def _balls(self, group: RigidGroup, poses: Poses) -> list[Vector]:
        """Return the centres of the two balls, once the first dyad is placed."""
        centres = []
        for joint in self._ball_joints(group):
            body = next(body for body in joint.ends if body in self.spinning)
            centres.append(poses[body].to_world(joint.ends[body].frame.origin))
        return centres

    def _hinged(self, group: RigidGroup, poses: Poses) -> RigidGroup:
        """Return the group with a hinge along the line through the balls."""
        start, end = self._balls(group, poses)
        fixed = Frame.on_axis(start, end - start)
        own = poses[self._hinged_body].inverse().compose(fixed)
        name = "–".join(joint.name for joint in self._ball_joints(group))
        return with_hinge(group, name, self._hinged_body, own, fixed)

    def _carried(self, unspun: Poses, spun: Poses) -> Poses:
        """Return the poses `spun`, with all the spinning bodies turned as the hinged one was."""
        turn = spun[self._hinged_body].compose(unspun[self._hinged_body].inverse())
        return {body: composed(turn, unspun[body]) for body in self.spinning} | spun
