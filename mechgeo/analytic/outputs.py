"""What is reported of a linkage, and how each output follows from the poses of its links.

The formulas work on floats, and on the terms that a tape records.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from mechgeo.analytic.pairs import EQUATIONS, arm_angle
from mechgeo.analytic.placing import LinkageAtInputs, Poses, length, unit
from mechgeo.analytic.tape.terms import RADIAN, atan2
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.joint_values import table_angles
from mechgeo.linkage.local import open_values
from mechgeo.linkage.pairs import ARM_ANGLES, ArmAngle
from mechgeo.linkage.transmissions import find_transmissions
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.vectors import Frame, Vector, square_to

RATES = ("", "_velocity", "_acceleration")
"""The ending of an output's name, by the order of its derivative."""

PER_TIME = ("", "/s", "/s²")
"""The ending of its unit."""


@dataclass(frozen=True)
class Output:
    """One quantity that can be computed at a position.

    Attributes:
        kind: `point` is a named point. `angle` and `slide` are the values of a joint, and
            `pressure` is the pressure angle at one. `spin` is the rotation of a link, so at order 1
            its angular velocity. `anchor` is the first point that a link has. `theta` is a joint's
            angle in a Denavit–Hartenberg table. `first_angle` and `second_angle` are the turns of
            a universal joint.
        subject: The name of the point, the joint or the link.
        order: How many times it is differentiated by time.
        is_vector: Whether it is three numbers, and not one.
    """

    kind: Literal["point", "angle", "slide", "spin", "anchor", "pressure", "theta"] | ArmAngle
    subject: str
    order: int = 0
    is_vector: bool = False

    @property
    def unit(self) -> str:
        """Its unit, as it is printed."""
        is_length = self.kind in ("point", "slide", "anchor")
        base = MILLIMETRES if is_length else DEGREES
        return base + PER_TIME[self.order]

    @property
    def wraps(self) -> bool:
        """Whether it is an angle that counts modulo a turn."""
        return self.unit == DEGREES and self.kind not in ("pressure", "spin")

    @property
    def is_position(self) -> bool:
        """Whether both sides give it. The other outputs are reported when a speed is given."""
        return not self.order and self.kind != "pressure"


def outputs(linkage: Linkage, groups: Sequence[Group]) -> dict[str, Output]:
    """Return every output of a linkage, by name. Of two with one name, the first is kept.

    A joint's value that an idle motion leaves open is no output.

    Args:
        linkage: The linkage.
        groups: Its groups, in the order in which they are placed.
    """
    found = {name: Output("point", name, is_vector=True) for name in linkage.points}
    left_open = open_values(linkage)
    for name, joint in linkage.reported_joints.items():
        for kind in joint.record.values:
            if f"{name}_{kind}" not in left_open:
                found.setdefault(f"{name}_{kind}", Output(kind, name))
    for name, subject in table_angles(linkage).items():
        found.setdefault(name, Output("theta", subject))

    with_rates = list(found.items())
    spin_is_vector = linkage.space != Space.PLANAR
    for link in linkage.links:
        if link != FRAME and link not in linkage.helper_links:
            with_rates.append((link, Output("spin", link, is_vector=spin_is_vector)))
    for name, output in with_rates:
        for order in (1, 2):
            found.setdefault(name + RATES[order], replace(output, order=order))

    for _, _, middle, _ in find_transmissions(groups):
        found.setdefault(f"{middle.joint}_pressure_angle", Output("pressure", middle.joint))
    return found


def position(
    setting: LinkageAtInputs, groups: Sequence[Group], poses: Poses, output: Output
) -> list[float]:
    """Return the one or three numbers of a point, a joint's value or a pressure angle.

    They are in mm and degrees. The output's order is not looked at.
    """
    name = output.subject
    if output.kind == "point":
        return list(_named_point(setting, poses, name))

    if output.kind == "anchor":
        first_frame = next(iter(setting.links[name].values()))
        return list(poses[name].to_world(first_frame.origin))

    if output.kind == "pressure":
        for group, pivot, middle, far in find_transmissions(groups):
            if middle.joint == name:
                return [_pressure_angle(setting, poses, group, pivot, middle, far)]

    if output.kind == "theta":
        return [_table_angle(setting, poses, name)]

    equations = EQUATIONS[setting.joints[name].kind]
    first, second = _joint_frames(setting, poses, name)
    if output.kind in ARM_ANGLES:
        return [arm_angle(output.kind, first, second)]
    if output.kind == "angle":
        return [equations.angle(first, second)]
    return [equations.slide(first, second)]


def _table_angle(setting: LinkageAtInputs, poses: Poses, name: str) -> float:
    """Return the turn about a loop's joint from one common perpendicular to the next."""
    place = setting.joints[name].in_loop
    assert place
    before = setting.joint_frame(poses, place.before, name)
    onward = setting.joint_frame(poses, place.after, place.next_joint).x
    return atan2(onward.dot(before.y), onward.dot(before.x))


def _joint_frames(setting: LinkageAtInputs, poses: Poses, name: str) -> tuple[Frame, Frame]:
    """Return the frames of a joint on its first two links."""
    first, second = setting.joints[name].links[:2]
    return setting.joint_frame(poses, first, name), setting.joint_frame(poses, second, name)


def _named_point(setting: LinkageAtInputs, poses: Poses, name: str) -> Vector:
    """Return where a point of a link is, or the point of a joint."""
    joint = setting.joints.get(name)
    if joint is None or joint.record.centred:
        # A pin is taken on the link placed first, which is cheapest and leaves a fixed point exact.
        link = next(link for link in poses if name in setting.links[link])
    elif joint.record.follows_second:
        link = joint.links[1]
    else:
        first, second = _joint_frames(setting, poses, name)
        return EQUATIONS[joint.kind].point(first, second)
    return poses[link].to_world(setting.links[link][name].origin)


def angular_velocity(
    pose: Frame, rate: Callable[[float], float], idle_axes: Sequence[Vector]
) -> Vector:
    """Return a link's angular velocity, in degrees a second.

    Args:
        pose: The link's pose.
        rate: Differentiates a number of the pose by time.
        idle_axes: Axes in the link's coordinates. Its spin about them is left out.
    """

    def swept(axis: Vector) -> Vector:
        return axis.cross(Vector(rate(axis.x), rate(axis.y), rate(axis.z)))

    velocity = (swept(pose.x) + swept(pose.y) + swept(pose.z)) * (RADIAN / 2)
    for axis in idle_axes:
        velocity = square_to(velocity, pose.direction_to_world(axis))
    return velocity


def _pressure_angle(
    setting: LinkageAtInputs, poses: Poses, group: Group, pivot: Pair, middle: Pair, far: Pair
) -> float:
    """Return the angle between the force on a dyad's output link and that point's velocity.

    It is in degrees, from 0 to 90.
    """
    pusher = far.first if far.first in group.links else far.second
    at_middle = setting.joint_frame(poses, pusher, middle.joint)
    at_far = setting.joint_frame(poses, pusher, far.joint)
    base = setting.placed_frame(poses, pivot)

    if group.space == Space.SPHERICAL:
        force = square_to(at_far.z, at_middle.z)
        velocity = base.z.cross(at_middle.z)
    else:
        if middle.kind in ("R", "S"):
            pin = at_middle
            force = _line_of_action(far.kind, at_far, pin)
        else:
            pin = at_far
            force = _line_of_action(middle.kind, at_middle, pin)

        if pivot.kind == "P":
            velocity = base.z
        else:
            velocity = base.z.cross(pin.origin - base.origin)

    direction = unit(force)
    return atan2(length(direction.cross(velocity)), abs(direction.dot(velocity)))


def _line_of_action(kind: str, guide: Frame, pin: Frame) -> Vector:
    """Return the direction of the force in a two-force member.

    Args:
        kind: The kind of the pair at `guide`.
        guide: The member's joint frame at that pair.
        pin: Its joint frame at the other pair, which is revolute or spherical.
    """
    if kind == "P":
        return guide.z.cross(pin.z)
    if kind == "planar":
        return guide.z

    along = guide.origin - pin.origin
    if kind == "S":
        return along
    return square_to(along, guide.z)  # revolute or cylindrical
