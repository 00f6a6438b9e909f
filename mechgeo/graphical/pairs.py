"""What each kind of pair is to a construction: the locus that it gives, and how it is measured."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mechgeo import kernel
from mechgeo.linkage.geometry import Joint
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector, X, Y, Z

Reading = Callable[[Frame, Frame], float]
"""Something that the kernel measures between a joint's two frames."""


class SlidingBlock(NamedTuple):
    """A guided pair is constructed as a block between two simpler pairs.

    The block moves in a pair of the kind `guide`. It holds the second link by a pair of the kind
    `follower`, at `joint_frame`. The steps call it by its `title`.
    """

    guide: str
    follower: str
    joint_frame: Frame
    title: str


def _no_tilt(first: Frame, second: Frame) -> float:
    return 0.0


def _turn_about_axis(first: Frame, second: Frame) -> float:
    return kernel.measure.turn(first, second.x)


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
        locus: What a point of a link lies on, when that link hangs on this pair alone.
        block: For a guided pair, the two pairs whose loci are used in its place.
        angle: The output `NAME_angle`, in degrees.
        slide: The output `NAME_slide`, in mm.
        point: The joint's named point.
    """

    gap: Callable[[Joint, Frame, Frame], float]
    tilt: Reading = _no_tilt
    locus: Literal["circle", "line", "cylinder", "sphere", "plane"] | None = None
    block: SlidingBlock | None = None
    angle: Reading = _turn_about_axis
    slide: Reading = _slide_along_axis
    point: Callable[[Frame, Frame], Vector] = _second_origin


def _from_point(joint: Joint, first: Frame, second: Frame) -> float:
    return kernel.measure.distance(second.origin, first.origin)


def _from_axis(joint: Joint, first: Frame, second: Frame) -> float:
    return kernel.measure.distance(second.origin, kernel.curves.line(first.origin, first.z))


def _from_plane(joint: Joint, first: Frame, second: Frame) -> float:
    return kernel.measure.distance(second.origin, kernel.shape.Body.endless(first))


def _between_axes(first: Frame, second: Frame) -> float:
    return kernel.measure.angle(first.z, second.z)


def _between_frames(first: Frame, second: Frame) -> float:
    return max(_between_axes(first, second), kernel.measure.angle(first.x, second.x))


def _out_of_square(first: Frame, second: Frame) -> float:
    return abs(_between_axes(first, second) - 90)


def _bars_apart(joint: Joint, first: Frame, second: Frame) -> float:
    return abs(
        kernel.measure.distance(*kernel.measure.common_perpendicular(first, second))
        - joint.dimension
    )


def _contact(first: Frame, second: Frame) -> Vector:
    return kernel.measure.common_perpendicular(first, second)[1]


ALONG_X = Frame(ORIGIN, Y, Z, X)
"""A joint frame whose axis is the X of a guide."""

LOCI = {
    "R": PairLoci(_from_point, _between_axes, locus="circle"),
    "P": PairLoci(_from_axis, _between_frames, locus="line"),
    # A screw has no locus here: it is constructed only where it is driven.
    "screw": PairLoci(_from_axis, _between_axes),
    "C": PairLoci(_from_axis, _between_axes, locus="cylinder"),
    "universal": PairLoci(_from_point, _out_of_square, locus="sphere"),
    "pinned-ball": PairLoci(_from_point, _out_of_square, locus="sphere"),
    "pin-in-slot": PairLoci(
        _from_axis,
        lambda first, second: kernel.measure.angle(first.x, second.z),
        block=SlidingBlock("P", "R", ALONG_X, "the pin"),
    ),
    "S": PairLoci(_from_point, locus="sphere"),
    "planar": PairLoci(_from_plane, _between_axes, locus="plane"),
    "pinned-ball-in-tube": PairLoci(
        _from_axis,
        lambda first, second: abs(kernel.measure.angle(first.x, second.z) - 90),
        block=SlidingBlock("P", "pinned-ball", ALONG_X, "the ball"),
    ),
    "ball-in-tube": PairLoci(_from_axis, block=SlidingBlock("P", "S", WORLD, "the ball")),
    "point-on-plane": PairLoci(_from_plane, block=SlidingBlock("planar", "S", WORLD, "the point")),
    # Its construction is in `crossed_bars.py`.
    "crossed-bars": PairLoci(
        _bars_apart,
        angle=_between_axes,
        slide=lambda first, second: first.from_world(_contact(first, second)).z,
        point=_contact,
    ),
}


def _kinds_with(*loci: str) -> tuple[str, ...]:
    return tuple(kind for kind, entry in LOCI.items() if entry.locus in loci)


CURVES = _kinds_with("circle", "line")
SURFACES = _kinds_with("cylinder", "sphere", "plane")
BALLS = _kinds_with("sphere")
