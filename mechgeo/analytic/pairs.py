"""The equations of each kind of pair: its relative motion, its residuals and its outputs.

A pair has a joint frame on each of its two links, with Z along its axis. The residuals and the
outputs work on floats, and on the terms that a tape records.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from mechgeo.analytic.placing import length
from mechgeo.analytic.tape.terms import atan2, inverse
from mechgeo.linkage.geometry import Joint
from mechgeo.linkage.groups import Pair
from mechgeo.linkage.pairs import ArmAngle
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z


class Freedom(Enum):
    """An elementary motion, of which the relative motion of a pair is made.

    `TURN`, `SLIDE` and `SCREW` are about and along Z. `GLIDE` is a translation in the XY plane,
    `PLANE` is any motion in that plane, and `BALL` is any rotation about the origin.
    """

    TURN = ("turn", "t")
    SLIDE = ("slide", "s")
    SCREW = ("screw", "t")
    GLIDE = ("glide", "ss")
    PLANE = ("plane", "sst")
    BALL = ("ball", "qqqq")

    @property
    def coordinates(self) -> str:
        """A letter for each coordinate: `s` a slide, `t` a turn, `q` a part of a quaternion."""
        return self.value[1]


ACROSS = Frame(ORIGIN, Y, Z, X)
"""Turns a joint frame so that its axis lies along what was its X."""

Chain = tuple[Freedom | Frame, ...]
"""The motions from a pair's first joint frame to its second: free ones, and fixed ones between."""


def _turn_about_axis(first: Frame, second: Frame) -> float:
    """Return the turn from the first joint frame to the second, in degrees."""
    return atan2(second.x.dot(first.y), second.x.dot(first.x))


def _slide_along_axis(first: Frame, second: Frame) -> float:
    """Return how far the second joint frame is along the axis of the first, in mm."""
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


def _offset_from_point(first: Frame, offset: Vector) -> list[float]:
    return list(offset)


def _offset_from_axis(first: Frame, offset: Vector) -> list[float]:
    return [offset.dot(first.x), offset.dot(first.y)]


def _offset_from_plane(first: Frame, offset: Vector) -> list[float]:
    return [offset.dot(first.z)]


def _parallel_axes(first: Frame, second: Frame) -> list[float]:
    # Compared whole: an axis that is only perpendicular to two others could also be opposed.
    return list(first.z - second.z)


def _parallel_frames(first: Frame, second: Frame) -> list[float]:
    return [*(first.z - second.z), *(first.x - second.x)]


def _perpendicular_axes(first: Frame, second: Frame) -> list[float]:
    return [first.z.dot(second.z)]


def _pin_along_x(first: Frame, second: Frame) -> list[float]:
    """Return residuals that are zero when the second axis lies along the first frame's X."""
    return list(first.x - second.z)


def _pin_perpendicular_to_x(first: Frame, second: Frame) -> list[float]:
    """Return a residual that is zero when the second axis is perpendicular to the first's X."""
    return [first.x.dot(second.z)]


def _turn(motion: Frame) -> float:
    """Return the angle of a turn about Z, in radians."""
    return math.atan2(motion.x.y, motion.x.x)


def _cross_turns(motion: Frame) -> list[float]:
    """Return the turns about the two arms of a universal joint's cross, in radians."""
    about_first = math.atan2(motion.z.y, motion.z.x)
    about_second = math.atan2(motion.x.z, motion.y.z)
    return [about_first, about_second]


def arm_angle(which: ArmAngle, first: Frame, second: Frame) -> float:
    """Return one of a universal joint's two angles, in degrees.

    The first leads from the first frame's X to the normal of the cross, and the second from there
    to the second frame's X.
    """
    if which == "first_angle":
        return atan2(-second.z.dot(first.x), second.z.dot(first.y))
    return atan2(-first.z.dot(second.x), -first.z.dot(second.y))


def _slot_coordinates(joint: Joint, motion: Frame) -> list[float]:
    """Return the slide of a pin along its slot, and its turn."""
    turn = math.atan2(motion.x.z, motion.x.y)
    return [motion.origin.z, turn]


def _quaternion(motion: Frame) -> list[float]:
    """Return the unit quaternion of a motion's rotation.

    The rotation gives the products of the quaternion's parts, two by two. Each row of those is a
    multiple of the quaternion, and the row that is the least spoilt by rounding is taken.
    """
    x, y, z = motion.x, motion.y, motion.z
    skew = [y.z - z.y, z.x - x.z, x.y - y.x]
    trace = x.x + y.y + z.z
    rotation = np.array([list(x), list(y), list(z)])
    symmetric = rotation + rotation.T + (1 - trace) * np.eye(3)
    products = np.block([[1 + trace, *skew], [np.c_[skew], symmetric]])

    row = products[products.diagonal().argmax()]
    return list((row / np.linalg.norm(row)).tolist())


def _tilt_and_spin(motion: Frame, normal: Vector) -> tuple[float, float]:
    """Return the two turns of the chain `ACROSS, TURN, ACROSS, TURN`, in radians.

    The first is about a `normal` to both axes, and the second is about the second axis.
    """
    tilt = math.atan2(motion.z.z, motion.z.dot(Z.cross(normal)))
    spin = math.atan2(motion.x.dot(normal), motion.x.dot(normal.cross(motion.z)))
    return tilt, spin


def _bars_chain(joint: Joint) -> Chain:
    """Return the relative motion of crossed bars.

    It goes along the first bar, across the gap, about the common perpendicular, and along the
    second bar.
    """
    along_bar = (Freedom.TURN, Freedom.SLIDE)
    across_gap = WORLD.at(X * joint.dimension)
    about_perpendicular = (ACROSS, Freedom.TURN, ACROSS)
    return (*along_bar, across_gap, *about_perpendicular, *along_bar)


def _bars_coordinates(joint: Joint, motion: Frame) -> list[float]:
    """Return the five coordinates of crossed bars, in the order of their chain."""
    normal = Z.cross(motion.z).unit()
    if normal.dot(motion.origin) < 0:
        normal = -normal
    first_turn = math.atan2(normal.y, normal.x)
    tilt, second_turn = _tilt_and_spin(motion, normal)

    sideways = Z.cross(normal)
    second_slide = motion.origin.dot(sideways) / motion.z.dot(sideways)
    first_slide = motion.origin.z - second_slide * motion.z.z
    return [first_turn, first_slide, tilt, second_turn, second_slide]


def _contact(first: Frame, second: Frame) -> Vector:
    """Return the foot, on the second axis, of the common perpendicular of the two axes."""
    normal = first.z.cross(second.z)
    offset = second.origin - first.origin
    along_second = offset.cross(first.z).dot(normal) * inverse(normal.dot(normal))
    return second.origin + second.z * along_second


def _slide_to_contact(first: Frame, second: Frame) -> float:
    """Return how far along the first axis the common perpendicular is, in mm."""
    return (_contact(first, second) - first.origin).dot(first.z)


def _angle_between_axes(first: Frame, second: Frame) -> float:
    """Return the angle between the two axes, from 0 to 180 degrees."""
    sine = length(first.z.cross(second.z))
    return atan2(sine, first.z.dot(second.z))


_CROSS = PairEquations(
    chain=lambda joint: (Freedom.TURN, ACROSS, Freedom.TURN),
    coordinates=lambda joint, motion: _cross_turns(motion),
    offsets=_offset_from_point,
    tilts=_perpendicular_axes,
)

EQUATIONS = {
    "R": PairEquations(
        chain=lambda joint: (Freedom.TURN,),
        coordinates=lambda joint, motion: [_turn(motion)],
        offsets=_offset_from_point,
        tilts=_parallel_axes,
    ),
    "P": PairEquations(
        chain=lambda joint: (Freedom.SLIDE,),
        coordinates=lambda joint, motion: [motion.origin.z],
        offsets=_offset_from_axis,
        tilts=_parallel_frames,
    ),
    "screw": PairEquations(
        chain=lambda joint: (Freedom.SCREW,),
        coordinates=lambda joint, motion: [motion.origin.z / joint.dimension * math.tau],
    ),
    "C": PairEquations(
        chain=lambda joint: (Freedom.TURN, Freedom.SLIDE),
        coordinates=lambda joint, motion: [_turn(motion), motion.origin.z],
        offsets=_offset_from_axis,
        tilts=_parallel_axes,
    ),
    "universal": _CROSS,
    "pinned-ball": _CROSS,
    "pin-in-slot": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, ACROSS, Freedom.TURN),
        coordinates=_slot_coordinates,
        offsets=_offset_from_axis,
        tilts=_pin_along_x,
    ),
    "S": PairEquations(
        chain=lambda joint: (Freedom.BALL,),
        coordinates=lambda joint, motion: _quaternion(motion),
        offsets=_offset_from_point,
    ),
    "planar": PairEquations(
        chain=lambda joint: (Freedom.PLANE,),
        coordinates=lambda joint, motion: [motion.origin.x, motion.origin.y, _turn(motion)],
        offsets=_offset_from_plane,
        tilts=_parallel_axes,
    ),
    "pinned-ball-in-tube": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, ACROSS, Freedom.TURN, ACROSS, Freedom.TURN),
        coordinates=lambda joint, motion: [motion.origin.z, *_tilt_and_spin(motion, X)],
        offsets=_offset_from_axis,
        tilts=_pin_perpendicular_to_x,
    ),
    "ball-in-tube": PairEquations(
        chain=lambda joint: (Freedom.SLIDE, Freedom.BALL),
        coordinates=lambda joint, motion: [motion.origin.z, *_quaternion(motion)],
        offsets=_offset_from_axis,
    ),
    "point-on-plane": PairEquations(
        chain=lambda joint: (Freedom.GLIDE, Freedom.BALL),
        coordinates=lambda joint, motion: [motion.origin.x, motion.origin.y, *_quaternion(motion)],
        offsets=_offset_from_plane,
    ),
    "crossed-bars": PairEquations(
        chain=_bars_chain,
        coordinates=_bars_coordinates,
        angle=_angle_between_axes,
        slide=_slide_to_contact,
        point=_contact,
    ),
}
"""The equations of every kind of pair, by its name."""


def free_chain(joint: Joint, pair: Pair) -> Chain:
    """Return the part of a pair's relative motion that its drives leave free."""
    if not pair.freedoms:
        return ()
    return EQUATIONS[pair.acts_as].chain(joint)
