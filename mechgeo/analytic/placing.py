"""Place one link from another. This works on floats and on recorded terms alike."""

from collections.abc import Mapping
from dataclasses import dataclass

from mechgeo.analytic.tape.terms import cos, inverse, root, sin
from mechgeo.linkage.geometry import Joint, Linkage
from mechgeo.linkage.structure import Body, Group, Pair
from mechgeo.vectors import WORLD, Frame, Vector, Z

Poses = dict[str, Frame]


def length(vector: Vector) -> float:
    return root(vector.dot(vector))


def unit(vector: Vector) -> Vector:
    return vector * inverse(length(vector))


def about_z(cosine: float = 1.0, sine: float = 0.0, slide: float = 0.0) -> Frame:
    return Frame(Vector(0.0, 0.0, slide), Vector(cosine, sine, 0.0), Vector(-sine, cosine, 0.0), Z)


def screwed(turn: float, slide: float = 0.0) -> Frame:
    return about_z(cos(turn), sin(turn), slide)


def seated(world: Frame, own: Frame) -> Frame:
    """The pose at which a link's own seat is this frame of the world."""
    x, y, z = (world.direction_to_world(Vector(own.x[k], own.y[k], own.z[k])) for k in range(3))
    turned = Frame(world.origin, x, y, z)
    return turned.at(world.origin - turned.direction_to_world(own.origin))


def relative(first: Frame, second: Frame) -> Frame:
    """The second frame, given in the first."""
    return Frame(
        first.from_world(second.origin),
        *map(first.direction_from_world, (second.x, second.y, second.z)),
    )


@dataclass(frozen=True)
class Setting:
    """A linkage's dimensions, and its inputs."""

    links: Mapping[str, Mapping[str, Frame]]
    joints: Mapping[str, Joint]
    size: float
    inputs: Mapping[str, float]

    @staticmethod
    def of(linkage: Linkage, inputs: Mapping[str, float]) -> "Setting":
        return Setting(linkage.links, linkage.joints, linkage.size, inputs)

    def joint_frame(self, poses: Poses, link: str, name: str) -> Frame:
        return poses[link].compose(self.links[link][name])

    def end(self, poses: Poses, pair: Pair) -> Frame:
        """The seat of a pair on whichever of its links has a pose here."""
        return self.joint_frame(
            poses, pair.first if pair.first in poses else pair.second, pair.joint
        )

    def turn_and_slide(self, pair: Pair, turn: float = 0.0, slide: float = 0.0) -> Frame:
        """A pair's second seat in its first: its drives set what they drive, and a screw's slide follows its turn."""
        pitch = self.joints[pair.joint].pitch
        for drive in pair.drives:
            if drive.motion == "turn":
                turn = drive.value(self.inputs)
            else:
                slide = drive.value(self.inputs)
                turn = slide * (360 / pitch) if pitch else turn
        return screwed(turn, turn * (pitch / 360) if pitch else slide)

    def across(self, poses: Poses, pair: Pair, motion: Frame) -> Poses:
        """The pose of the pair's link that has none yet, when its second seat is at `motion` in its first."""
        link, motion = (
            (pair.second, motion) if pair.first in poses else (pair.first, motion.inverse())
        )
        return {link: seated(self.end(poses, pair).compose(motion), self.links[link][pair.joint])}

    def body(self, group: Group, body: Body) -> Poses:
        """The poses of links that drives hold together, in the coordinates of the first."""
        poses = {body[0]: WORLD}
        for weld in group.welds:
            if weld.first in body:
                poses |= self.across(poses, weld, self.turn_and_slide(weld))
        return poses

    def driver(self, poses: Poses, group: Group) -> Poses:
        return self.across(poses, group.outer[0], self.turn_and_slide(group.outer[0]))


def carried(pose: Frame, body: Poses) -> Poses:
    return {
        link: pose if within is WORLD else pose.compose(within) for link, within in body.items()
    }
