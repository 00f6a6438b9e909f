"""Find the pose of one link from that of its neighbour.

A pose is a link's coordinate system, given in the world. A joint frame is the coordinate system
that a joint has on one of its links, with Z along the joint's axis.

All of this works on floats, and on the terms that a tape records.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from mechgeo.analytic.laws import drive_value
from mechgeo.analytic.tape.terms import cos, inverse, root, sin
from mechgeo.linkage.geometry import Joint, Linkage
from mechgeo.linkage.groups import Body, Group, Pair
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Frame, Vector, Z

Poses = dict[str, Frame]
"""The poses of some links, by their names."""

CLOSED = 10 * LENGTH
"""The misfit within which a joint, or a loop, is closed."""


def length(vector: Vector) -> float:
    """Return a vector's length. Unlike `Vector.length`, this can be recorded."""
    return root(vector.dot(vector))


def unit(vector: Vector) -> Vector:
    """Return a vector at length 1. Unlike `Vector.unit`, this can be recorded."""
    return vector * inverse(length(vector))


def about_z(cosine: float = 1.0, sine: float = 0.0, slide: float = 0.0) -> Frame:
    """Return a turn about Z, given by its cosine and sine, with a slide along Z in mm."""
    origin = Vector(0.0, 0.0, slide)
    x = Vector(cosine, sine, 0.0)
    y = Vector(-sine, cosine, 0.0)
    return Frame(origin, x, y, Z)


def screw_motion(turn: float, slide: float = 0.0) -> Frame:
    """Return a turn about Z in degrees, with a slide along Z in mm."""
    return about_z(cos(turn), sin(turn), slide)


def aligning_pose(world: Frame, own: Frame) -> Frame:
    """Return the pose of a link at which a frame of its `own` lies on a frame of the `world`."""
    x = world.direction_to_world(Vector(own.x.x, own.y.x, own.z.x))
    y = world.direction_to_world(Vector(own.x.y, own.y.y, own.z.y))
    z = world.direction_to_world(Vector(own.x.z, own.y.z, own.z.z))
    turned = Frame(world.origin, x, y, z)
    return turned.at(world.origin - turned.direction_to_world(own.origin))


def relative(first: Frame, second: Frame) -> Frame:
    """Return the second frame in the coordinates of the first."""
    return Frame(
        first.from_world(second.origin),
        first.direction_from_world(second.x),
        first.direction_from_world(second.y),
        first.direction_from_world(second.z),
    )


def place_body(pose: Frame, body: Poses) -> Poses:
    """Return the poses of a body's links in the world, given the body's pose and theirs in it."""
    poses = {}
    for link, within in body.items():
        poses[link] = pose if within is WORLD else pose.compose(within)
    return poses


@dataclass(frozen=True)
class LinkageAtInputs:
    """A linkage's dimensions together with the values of its inputs.

    Attributes:
        links: For each link, the frames of its joints and points, in its own coordinates.
        joints: The joints, by name.
        size: The linkage's size, in mm.
        inputs: The value of each input, in degrees or mm, and of any joints that laws follow.
    """

    links: Mapping[str, Mapping[str, Frame]]
    joints: Mapping[str, Joint]
    size: float
    inputs: Mapping[str, float]

    @staticmethod
    def of(linkage: Linkage, inputs: Mapping[str, float]) -> "LinkageAtInputs":
        """Return the setting of a linkage at these inputs."""
        return LinkageAtInputs(linkage.links, linkage.joints, linkage.size, inputs)

    def joint_frame(self, poses: Poses, link: str, name: str) -> Frame:
        """Return the frame that a joint or a point has on a link, when that is at its pose."""
        return poses[link].compose(self.links[link][name])

    def pair_frames(self, poses: Poses, pair: Pair) -> tuple[Frame, Frame]:
        """Return a pair's joint frames on its first link and on its second."""
        first = self.joint_frame(poses, pair.first, pair.joint)
        second = self.joint_frame(poses, pair.second, pair.joint)
        return first, second

    def placed_frame(self, poses: Poses, pair: Pair) -> Frame:
        """Return a pair's joint frame on whichever of its links has a pose here."""
        link = pair.first if pair.first in poses else pair.second
        return self.joint_frame(poses, link, pair.joint)

    def open_pair(self, poses: Poses, group: Group) -> Pair | None:
        """Return the first of a group's pairs that does not hold at these poses, if any."""
        for pair in group.outer + group.inner:
            first, second = self.pair_frames(poses, pair)
            misfit = self.joints[pair.joint].misfit(first, second, self.size)
            if not misfit <= CLOSED:
                return pair
        return None

    def driven_motion(self, pair: Pair) -> Frame:
        """Return a pair's second joint frame in its first, as far as its drives set it.

        What no drive sets is zero, except that a screw's turn and slide follow each other.
        """
        pitch = self.joints[pair.joint].pitch
        turn = 0.0
        slide = 0.0
        for drive in pair.drives:
            if drive.motion == "turn":
                turn = drive_value(drive, self.inputs)
            else:
                slide = drive_value(drive, self.inputs)
                if pitch:
                    turn = slide * (360 / pitch)

        if pitch:
            slide = turn * (pitch / 360)
        return screw_motion(turn, slide)

    def pose_across(self, poses: Poses, pair: Pair, motion: Frame) -> Poses:
        """Return the pose of the pair's link that has none yet.

        `motion` is the pair's second joint frame in its first.
        """
        if pair.first in poses:
            link = pair.second
        else:
            link = pair.first
            motion = motion.inverse()
        in_world = self.placed_frame(poses, pair).compose(motion)
        return {link: aligning_pose(in_world, self.links[link][pair.joint])}

    def body_poses(self, group: Group, body: Body) -> Poses:
        """Return the poses of links that drives hold together, in the coordinates of the first."""
        poses = {body[0]: WORLD}
        for weld in group.welds:
            if weld.first in body:
                poses |= self.pose_across(poses, weld, self.driven_motion(weld))
        return poses

    def driver_pose(self, poses: Poses, group: Group) -> Poses:
        """Return the pose of a driver: a group of one link, whose one pair is fully driven."""
        pair = group.outer[0]
        return self.pose_across(poses, pair, self.driven_motion(pair))
