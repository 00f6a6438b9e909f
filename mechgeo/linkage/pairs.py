"""The kinds of kinematic pair: one record for each, which says what the pair is.

Five tables are keyed by the same names, and say how it is solved, checked and shown: `EQUATIONS` in
`analytic/pairs.py`, `LOCI` in `graphical/pairs.py`, `RULES` in `check/as_written/joints.py`,
`SYMBOLS` in `export/sheet/symbols.py` and `FITTINGS` in `export/solids/fittings.py`.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from mechgeo.errors import InputError
from mechgeo.linkage.constraints import (
    AxesApart,
    Constraint,
    Helix,
    NoOffset,
    NoTurn,
    Parallel,
    Square,
    nearest_on_second,
)
from mechgeo.vectors import Frame, Vector

ArmAngle = Literal["first_angle", "second_angle"]

ARM_ANGLES: tuple[ArmAngle, ArmAngle] = ("first_angle", "second_angle")
"""The turns of a universal joint, about the arms of its cross on its first and second links."""


class LoneMotion(NamedTuple):
    """The axes of its joint frame about which a link can spin, and along which it can slide.

    These are the motions that the pair allows it in every pose, while the other link is still.
    """

    spins: str = ""
    slides: str = ""


class PairDimension(NamedTuple):
    """The one length that a kind of pair takes.

    `key` names it in a file, and `rule` says which pairs have it. A value that is not `allowed` is
    refused with `refusal`.
    """

    key: str
    rule: str
    allowed: Callable[[float], bool]
    refusal: str

    def checked(self, value: float) -> float:
        if not self.allowed(value):
            raise InputError(self.refusal)
        return value


def _second_origin(first: Frame, second: Frame) -> Vector:
    return second.origin


@dataclass(frozen=True)
class PairKind:
    """What one kind of pair is.

    Attributes:
        name: Its name in a mechanism file.
        freedoms: How many relative motions it allows in space. Its class is six less this.
        holds: The conditions on its two joint frames. They give the loads that it passes too.
        first_alone: What the first link can do alone.
        second_alone: The same for the second link.
        outputs: The values that are reported, as `NAME_angle` and `NAME_slide`.
        arm_angles: The turns about the arms of a cross, if they are reported, as `NAME_first_angle`
            and `NAME_second_angle`.
        drives: The motions that a drive can set. The first is the default.
        dimension: The one length that it takes, if any.
        point: Where its named point is, given its two joint frames.
        spaces: The kinds of mechanism that can have it.
        shared: Whether more than two links can share it.
        guided: Whether the first link has a slot, a tube or a plane, in which the second moves.
    """

    name: str
    freedoms: int
    holds: tuple[Constraint, ...]
    first_alone: LoneMotion
    second_alone: LoneMotion
    outputs: tuple[Literal["angle", "slide"], ...] = ()
    arm_angles: tuple[ArmAngle, ...] = ()
    drives: tuple[Literal["turn", "slide"], ...] = ()
    dimension: PairDimension | None = None
    point: Callable[[Frame, Frame], Vector] = _second_origin
    spaces: tuple[str, ...] = ("spatial",)
    shared: bool = False
    guided: bool = False

    def require_dimension(self, keys: Container[str]) -> None:
        """Refuse a joint whose `keys` lack this kind's dimension, or have that of another kind."""
        for key, dimension in DIMENSIONS.items():
            if (key in keys) != (dimension is self.dimension):
                raise InputError(dimension.rule)

    @cached_property
    def values(self) -> tuple[Literal["angle", "slide"] | ArmAngle, ...]:
        """All that is reported of it. Each is named after the joint, as in `NAME_angle`."""
        return (*self.outputs, *self.arm_angles)

    @cached_property
    def centred(self) -> bool:
        """Whether its point is fixed on all of its links."""
        return set(self.holds).issuperset(SAME_POINT)

    @cached_property
    def coaxial(self) -> bool:
        """Whether the axes of its joint frames are one line."""
        return set(self.holds).issuperset(SAME_AXIS)

    @cached_property
    def has_axes(self) -> bool:
        """Whether it holds the axes of both its joint frames, and not just a point."""
        return not all(isinstance(each, NoOffset) for each in self.holds)

    @cached_property
    def crossed(self) -> bool:
        """Whether it keeps a point in place and two axes square, as a Cardan joint's cross does."""
        return self.centred and Square("z", "z") in self.holds

    @cached_property
    def follows_second(self) -> bool:
        """Whether its point is fixed on the second link."""
        return self.point is _second_origin


ON_AXIS = (NoOffset("x"), NoOffset("y"))
SAME_POINT = (*ON_AXIS, NoOffset("z"))
SAME_AXIS = (*ON_AXIS, Parallel("z", "z"))

_RECORDS = (
    PairKind(
        name="R",
        freedoms=1,
        holds=(*SAME_AXIS, NoOffset("z")),
        first_alone=LoneMotion(spins="z"),
        second_alone=LoneMotion(spins="z"),
        outputs=("angle",),
        drives=("turn",),
        spaces=("planar", "spherical", "spatial"),
        shared=True,
    ),
    PairKind(
        name="P",
        freedoms=1,
        holds=(*SAME_AXIS, NoTurn()),
        first_alone=LoneMotion(slides="z"),
        second_alone=LoneMotion(slides="z"),
        outputs=("slide",),
        drives=("slide",),
        spaces=("planar", "spatial"),
        shared=True,
    ),
    PairKind(
        name="screw",
        freedoms=1,
        holds=(*SAME_AXIS, Helix()),
        first_alone=LoneMotion(),
        second_alone=LoneMotion(),
        outputs=("angle", "slide"),
        drives=("turn", "slide"),
        dimension=PairDimension(
            key="pitch",
            rule="a screw, and only a screw, has a `pitch`: its advance in one turn",
            allowed=lambda pitch: pitch != 0,
            refusal="a screw's pitch cannot be zero; that is an R pair",
        ),
    ),
    PairKind(
        name="C",
        freedoms=2,
        holds=SAME_AXIS,
        first_alone=LoneMotion(spins="z", slides="z"),
        second_alone=LoneMotion(spins="z", slides="z"),
        outputs=("angle", "slide"),
        drives=("turn", "slide"),
        shared=True,
    ),
    PairKind(
        name="universal",
        freedoms=2,
        holds=(*SAME_POINT, Square("z", "z")),
        first_alone=LoneMotion(spins="z"),
        second_alone=LoneMotion(spins="z"),
        arm_angles=ARM_ANGLES,
    ),
    PairKind(
        name="pinned-ball",
        freedoms=2,
        holds=(*SAME_POINT, Square("z", "z")),
        first_alone=LoneMotion(spins="z"),
        second_alone=LoneMotion(spins="z"),
    ),
    PairKind(
        name="pin-in-slot",
        freedoms=2,
        holds=(*ON_AXIS, Parallel("x", "z")),
        first_alone=LoneMotion(slides="z"),
        second_alone=LoneMotion(spins="z"),
        outputs=("slide",),
        spaces=("planar", "spatial"),
        guided=True,
    ),
    PairKind(
        name="S",
        freedoms=3,
        holds=SAME_POINT,
        first_alone=LoneMotion(spins="xyz"),
        second_alone=LoneMotion(spins="xyz"),
        shared=True,
    ),
    PairKind(
        name="planar",
        freedoms=3,
        holds=(NoOffset("z"), Parallel("z", "z")),
        first_alone=LoneMotion(spins="z", slides="xy"),
        second_alone=LoneMotion(spins="z", slides="xy"),
    ),
    PairKind(
        name="pinned-ball-in-tube",
        freedoms=3,
        holds=(*ON_AXIS, Square("x", "z")),
        first_alone=LoneMotion(slides="z"),
        second_alone=LoneMotion(spins="z"),
        outputs=("slide",),
        guided=True,
    ),
    PairKind(
        name="ball-in-tube",
        freedoms=4,
        holds=ON_AXIS,
        first_alone=LoneMotion(spins="z", slides="z"),
        second_alone=LoneMotion(spins="xyz"),
        outputs=("slide",),
        guided=True,
    ),
    PairKind(
        name="point-on-plane",
        freedoms=5,
        holds=(NoOffset("z"),),
        first_alone=LoneMotion(spins="z", slides="xy"),
        second_alone=LoneMotion(spins="xyz"),
        guided=True,
    ),
    PairKind(
        name="crossed-bars",
        freedoms=5,
        holds=(AxesApart(),),
        first_alone=LoneMotion(spins="z", slides="z"),
        second_alone=LoneMotion(spins="z", slides="z"),
        outputs=("angle", "slide"),
        dimension=PairDimension(
            key="gap",
            rule="crossed bars, and only those, have a `gap`: the distance between their axes",
            allowed=lambda gap: gap >= 0,
            refusal="the gap between the axes of crossed bars cannot be negative",
        ),
        point=nearest_on_second,
    ),
)

KINDS = {kind.name: kind for kind in _RECORDS}
"""Every kind of pair, by its name."""

DIMENSIONS = {kind.dimension.key: kind.dimension for kind in _RECORDS if kind.dimension}
