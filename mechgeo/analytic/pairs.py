"""The equations of each kind of pair: its relative motion, its residuals and its outputs.

They work on floats, and on the terms that a tape records.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from mechgeo.analytic.placing import length
from mechgeo.analytic.tape.terms import atan2, inverse
from mechgeo.linkage.geometry import Joint
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z


class Freedom(Enum):
    """A motion about or along Z. Its value has a letter for each coordinate.

    The letters are `s` for a slide, `t` for a turn, and `q` for a part of a unit quaternion.
    """

    TURN = ("turn", "t")
    SLIDE = ("slide", "s")
    SCREW = ("screw", "t")
    GLIDE = ("glide", "ss")
    PLANE = ("plane", "sst")
    BALL = ("ball", "qqqq")

    @property
    def coordinates(self) -> str:
        return self.value[1]


ACROSS = Frame(ORIGIN, Y, Z, X)
"""Turns a joint frame so that its axis lies along what was its X."""

Chain = tuple[Freedom | Frame, ...]
"""The way from a pair's first joint frame to its second: free motions, and fixed ones between."""


def _turn_about_axis(first: Frame, second: Frame) -> float:
    return atan2(second.x.dot(first.y), second.x.dot(first.x))


def _slide_along_axis(first: Frame, second: Frame) -> float:
    return (second.origin - first.origin).dot(first.z)


def _second_origin(first: Frame, second: Frame) -> Vector:
    return second.origin


@dataclass(frozen=True)
class PairEquations:
    """How the analytic side treats one kind of pair.

    Attributes:
        chain: The relative motion of a joint of this kind.
        coordinates: The chain's coordinates, in mm and radians, when the second joint frame is at
            a given place in the first.
        offsets: Lengths that are zero when the joint is closed, given the first joint frame and
            the offset of the second's origin. Without them, a loop that is cut at this joint is
            closed through the chain.
        tilts: Pure numbers that are zero when the joint is closed, given the two joint frames.
        angle: The output `NAME_angle`, in degrees.
        slide: The output `NAME_slide`, in mm.
        point: The joint's named point.
    """

    chain: Callable[[Joint], Chain]
    coordinates: Callable[[Joint, Frame], list[float]]
    offsets: Callable[[Frame, Vector], list[float]] | None = None
    tilts: Callable[[Frame, Frame], list[float]] = lambda first, second: []
    angle: Callable[[Frame, Frame], float] = _turn_about_axis
    slide: Callable[[Frame, Frame], float] = _slide_along_axis
    point: Callable[[Frame, Frame], Vector] = _second_origin


def _from_point(first: Frame, offset: Vector) -> list[float]:
    return list(offset)


def _from_axis(first: Frame, offset: Vector) -> list[float]:
    return [offset.dot(first.x), offset.dot(first.y)]


def _from_plane(first: Frame, offset: Vector) -> list[float]:
    return [offset.dot(first.z)]


def _parallel_axes(first: Frame, second: Frame) -> list[float]:
    # Compared whole: an axis that is only square to two others could also be opposed.
    return list(first.z - second.z)


def _parallel_frames(first: Frame, second: Frame) -> list[float]:
    return [*(first.z - second.z), *(first.x - second.x)]


def _square_axes(first: Frame, second: Frame) -> list[float]:
    return [first.z.dot(second.z)]


def _turn(motion: Frame) -> float:
    return math.atan2(motion.x.y, motion.x.x)


def _cross_turns(motion: Frame) -> list[float]:
    """The turns about the two arms of a cross."""
    return [math.atan2(motion.z.y, motion.z.x), math.atan2(motion.x.z, motion.y.z)]


def _quaternion(motion: Frame) -> list[float]:
    """From the row of the quaternion's products that is the least blurred by rounding."""
    x, y, z = motion.x, motion.y, motion.z
    spin = [y.z - z.y, z.x - x.z, x.y - y.x]
    trace = x.x + y.y + z.z
    rotation = np.array([list(x), list(y), list(z)])
    symmetric = rotation + rotation.T + (1 - trace) * np.eye(3)
    products = np.block([[1 + trace, *spin], [np.c_[spin], symmetric]])
    row = products[products.diagonal().argmax()]
    return list((row / np.linalg.norm(row)).tolist())


def _tilt_and_spin(motion: Frame, normal: Vector) -> tuple[float, float]:
    """The turns of `ACROSS, TURN, ACROSS, TURN`: about a `normal` to both axes, then about the second."""
    tilt = math.atan2(motion.z.z, motion.z.dot(Z.cross(normal)))
    spin = math.atan2(motion.x.dot(normal), motion.x.dot(normal.cross(motion.z)))
    return tilt, spin


def _bars_chain(joint: Joint) -> Chain:
    """Along the first bar, across the gap, about their common perpendicular, and along the second."""
    along_bar = (Freedom.TURN, Freedom.SLIDE)
    return (*along_bar, WORLD.at(X * joint.dimension), ACROSS, Freedom.TURN, ACROSS, *along_bar)


def _bars_coordinates(joint: Joint, motion: Frame) -> list[float]:
    normal = Z.cross(motion.z).unit()
    if normal.dot(motion.origin) < 0:
        normal = -normal
    tilt, spin = _tilt_and_spin(motion, normal)
    sideways = Z.cross(normal)
    second_slide = motion.origin.dot(sideways) / motion.z.dot(sideways)
    first_slide = motion.origin.z - second_slide * motion.z.z
    return [math.atan2(normal.y, normal.x), first_slide, tilt, spin, second_slide]


def _contact(first: Frame, second: Frame) -> Vector:
    """The foot, on the second axis, of the common perpendicular."""
    normal = first.z.cross(second.z)
    reach = (second.origin - first.origin).cross(first.z).dot(normal) * inverse(normal.dot(normal))
    return second.origin + second.z * reach


def _between_axes(first: Frame, second: Frame) -> float:
    return atan2(length(first.z.cross(second.z)), first.z.dot(second.z))


_CROSS = PairEquations(
    chain=lambda joint: (Freedom.TURN, ACROSS, Freedom.TURN),
    coordinates=lambda joint, motion: _cross_turns(motion),
    offsets=_from_point,
    tilts=_square_axes,
)

EQUATIONS = {
    "R": PairEquations(
        chain=lambda joint: (Freedom.TURN,),
        coordinates=lambda joint, motion: [_turn(motion)],
        offsets=_from_point,
        tilts=_parallel_axes,
    ),
    "P": PairEquations(
        chain=lambda joint: (Freedom.SLIDE,),
        coordinates=lambda joint, motion: [motion.origin.z],
        offsets=_from_axis,
        tilts=_parallel_frames,
    ),
    "screw": PairEquations(
        chain=lambda joint: (Freedom.SCREW,),
        coordinates=lambda joint, motion: [motion.origin.z / joint.dimension * math.tau],
    ),
    "C": PairEquations(
        chain=lambda joint: (Freedom.TURN, Freedom.SLIDE),
        coordinates=lambda joint, motion: [_turn(motion), motion.origin.z],
        offsets=_from_axis,
        tilts=_parallel_axes,
    ),
    "universal": _CROSS,
    "pinned-ball": _CROSS,
    "pin-in-slot": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, ACROSS, Freedom.TURN),
        coordinates=lambda joint, motion: [motion.origin.z, math.atan2(motion.x.z, motion.x.y)],
        offsets=_from_axis,
        tilts=lambda first, second: list(first.x - second.z),
    ),
    "S": PairEquations(
        chain=lambda joint: (Freedom.BALL,),
        coordinates=lambda joint, motion: _quaternion(motion),
        offsets=_from_point,
    ),
    "planar": PairEquations(
        chain=lambda joint: (Freedom.PLANE,),
        coordinates=lambda joint, motion: [motion.origin.x, motion.origin.y, _turn(motion)],
        offsets=_from_plane,
        tilts=_parallel_axes,
    ),
    "pinned-ball-in-tube": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, ACROSS, Freedom.TURN, ACROSS, Freedom.TURN),
        coordinates=lambda joint, motion: [motion.origin.z, *_tilt_and_spin(motion, X)],
        offsets=_from_axis,
        tilts=lambda first, second: [first.x.dot(second.z)],
    ),
    "ball-in-tube": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, Freedom.BALL),
        coordinates=lambda joint, motion: [motion.origin.z, *_quaternion(motion)],
        offsets=_from_axis,
    ),
    "point-on-plane": PairEquations(
        chain=lambda joint: (Freedom.GLIDE, Freedom.BALL),
        coordinates=lambda joint, motion: [motion.origin.x, motion.origin.y, *_quaternion(motion)],
        offsets=_from_plane,
    ),
    "crossed-bars": PairEquations(
        chain=_bars_chain,
        coordinates=_bars_coordinates,
        angle=_between_axes,
        slide=lambda first, second: (_contact(first, second) - first.origin).dot(first.z),
        point=_contact,
    ),
}
