"""What each kind of pair is to a construction: the locus that it gives, and how it is measured.

The functions here take a joint's frames on its first and its second link, in the world. They
return mm or degrees.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mechgeo import kernel
from mechgeo.linkage.geometry import Joint
from mechgeo.linkage.pairs import ArmAngle
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

Measurement = Callable[[Frame, Frame], float]
"""Something that the kernel measures between a joint's two frames."""


class SlidingBlock(NamedTuple):
    """A guided pair is constructed as a block between two simpler pairs.

    Attributes:
        guide: The kind of pair in which the block moves on the first link.
        follower: The kind of pair by which it holds the second link.
        joint_frame: The frame of that second pair, in the block's coordinates.
        title: What the steps call the block.
    """

    guide: str
    follower: str
    joint_frame: Frame
    title: str


def _no_tilt(first: Frame, second: Frame) -> float:
    return 0.0


def _turn_about_axis(first: Frame, second: Frame) -> float:
    return kernel.measure.angle_about_z(first, second.x)


def _slide_along_axis(first: Frame, second: Frame) -> float:
    return first.from_world(second.origin).z


def _second_origin(first: Frame, second: Frame) -> Vector:
    return second.origin


@dataclass(frozen=True)
class PairLoci:
    """How the graphical side treats one kind of pair.

    Attributes:
        gap: The millimetres by which a joint of this kind is open.
        tilt: The degrees by which its axes are out.
        locus: What a point of a link lies on, when this pair alone holds that link.
        block: For a guided pair, the two pairs whose loci are used in its place.
        angle: The output `NAME_angle`, in degrees.
        slide: The output `NAME_slide`, in mm.
        point: The joint's named point.
    """

    gap: Callable[[Joint, Frame, Frame], float]
    tilt: Measurement = _no_tilt
    locus: Literal["circle", "line", "cylinder", "sphere", "plane"] | None = None
    block: SlidingBlock | None = None
    angle: Measurement = _turn_about_axis
    slide: Measurement = _slide_along_axis
    point: Callable[[Frame, Frame], Vector] = _second_origin


def _from_point(joint: Joint, first: Frame, second: Frame) -> float:
    """Return the distance of the second origin from the first."""
    return kernel.measure.distance(second.origin, first.origin)


def _from_axis(joint: Joint, first: Frame, second: Frame) -> float:
    """Return the distance of the second origin from the first frame's axis."""
    axis = kernel.curves.line(first.origin, first.z)
    return kernel.measure.distance(second.origin, axis)


def _from_plane(joint: Joint, first: Frame, second: Frame) -> float:
    """Return the distance of the second origin from the first frame's XY plane."""
    plane = kernel.shape.Body.endless(first)
    return kernel.measure.distance(second.origin, plane)


def _between_axes(first: Frame, second: Frame) -> float:
    """Return the angle between the two Z axes."""
    return kernel.measure.angle(first.z, second.z)


def _between_frames(first: Frame, second: Frame) -> float:
    """Return the greater of the angles between the Z axes and between the X axes."""
    twist = kernel.measure.angle(first.x, second.x)
    return max(_between_axes(first, second), twist)


def _out_of_square(first: Frame, second: Frame) -> float:
    """Return how far the two Z axes are from a right angle."""
    return abs(_between_axes(first, second) - 90)


def arm_angle(which: ArmAngle, first: Frame, second: Frame) -> float:
    """Return a universal joint's turn from the first X to the cross's normal, or on from there."""
    normal = second.z.cross(first.z)
    if which == "first_angle":
        return kernel.measure.angle_about_z(first, normal)
    return kernel.measure.angle_about_z(Frame.on_axis(second.origin, second.z, normal), second.x)


def _pin_to_guide_x(first: Frame, second: Frame) -> float:
    """Return the angle between a pin and the X axis of its guide."""
    return kernel.measure.angle(first.x, second.z)


def _pin_out_of_square(first: Frame, second: Frame) -> float:
    """Return how far that angle is from a right angle."""
    return abs(_pin_to_guide_x(first, second) - 90)


def _bars_apart(joint: Joint, first: Frame, second: Frame) -> float:
    """Return how far the distance between two bars' axes is from the joint's gap."""
    on_first, on_second = kernel.measure.common_perpendicular(first, second)
    distance = kernel.measure.distance(on_first, on_second)
    return abs(distance - joint.dimension)


def _contact(first: Frame, second: Frame) -> Vector:
    """Return the point of the second bar's axis that is nearest to the first's."""
    _, on_second = kernel.measure.common_perpendicular(first, second)
    return on_second


def _slide_of_contact(first: Frame, second: Frame) -> float:
    """Return how far along the first bar the two bars touch."""
    return first.from_world(_contact(first, second)).z


ALONG_X = Frame(ORIGIN, Y, Z, X)
"""A joint frame whose axis is the X of a guide."""

LOCI = {
    "R": PairLoci(gap=_from_point, tilt=_between_axes, locus="circle"),
    "P": PairLoci(gap=_from_axis, tilt=_between_frames, locus="line"),
    # A screw has no locus here: it is constructed only where it is driven.
    "screw": PairLoci(gap=_from_axis, tilt=_between_axes),
    "C": PairLoci(gap=_from_axis, tilt=_between_axes, locus="cylinder"),
    "universal": PairLoci(gap=_from_point, tilt=_out_of_square, locus="sphere"),
    "pinned-ball": PairLoci(gap=_from_point, tilt=_out_of_square, locus="sphere"),
    "pin-in-slot": PairLoci(
        gap=_from_axis,
        tilt=_pin_to_guide_x,
        block=SlidingBlock("P", "R", ALONG_X, "the pin"),
    ),
    "S": PairLoci(gap=_from_point, locus="sphere"),
    "planar": PairLoci(gap=_from_plane, tilt=_between_axes, locus="plane"),
    "pinned-ball-in-tube": PairLoci(
        gap=_from_axis,
        tilt=_pin_out_of_square,
        block=SlidingBlock("P", "pinned-ball", ALONG_X, "the ball"),
    ),
    "ball-in-tube": PairLoci(
        gap=_from_axis,
        block=SlidingBlock("P", "S", WORLD, "the ball"),
    ),
    "point-on-plane": PairLoci(
        gap=_from_plane,
        block=SlidingBlock("planar", "S", WORLD, "the point"),
    ),
    # Its construction is in `crossed_bars.py`.
    "crossed-bars": PairLoci(
        gap=_bars_apart,
        angle=_between_axes,
        slide=_slide_of_contact,
        point=_contact,
    ),
}
"""How each kind of pair is constructed and measured, by its name."""


def _kinds_with(*loci: str) -> tuple[str, ...]:
    return tuple(kind for kind, entry in LOCI.items() if entry.locus in loci)


CURVES = _kinds_with("circle", "line")
"""The kinds of pair that keep a point on a curve: revolute and prismatic."""

SURFACES = _kinds_with("cylinder", "sphere", "plane")
"""The kinds of pair that keep a point on a surface."""

BALLS = _kinds_with("sphere")
"""The kinds of pair that let a link swivel about a centre."""
