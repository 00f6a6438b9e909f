"""Two bodies between placed links, or one: open a joint, and intersect the loci that its point has from each side.

Planar, spherical and spatial dyads are all this one construction. Where the middle joint has no point to open, an
outer one is opened and the mechanism is inverted: the body opposite to it is held still, and the rest is moved.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import Circle, Cylinder, Line, Locus, Plane, Spot, meet, missed
from mechgeo.graphical.rigid_group import (
    End,
    Option,
    Outcome,
    Poses,
    RigidGroup,
    carried,
    seen_from,
)
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Frame, Vector

PLACED = "\0"
"""Stands for all the bodies that are placed before a stage, as one."""

CROSSES = tuple(name for name, kind in KINDS.items() if kind.crossed)


class DyadSide(NamedTuple):
    """A body, and the number of the tie on which it hangs."""

    body: str
    tie: int


def end_on(rig: RigidGroup, tie: int, body: str, placed: Poses) -> End:
    ends = rig.ties[tie].ends
    if body != PLACED:
        return ends[body]
    holder = next(name for name in ends if name in placed)
    return End(carried(placed[holder], ends[holder].seat), ends[holder].link)


def hung(
    rig: RigidGroup, side: DyadSide, fixed: Frame, opened: int, placed: Poses, height: float = 0.0
) -> Arm:
    """A side as an arm, whose point is `height` along the axis of the opened joint."""
    tie, own = rig.ties[side.tie], end_on(rig, side.tie, side.body, placed)
    seat = end_on(rig, opened, side.body, placed).seat
    point = seat.origin + seat.z * height if height else seat.origin
    names = own.link, tie.name, rig.ties[opened].name
    return Arm(tie.kind, fixed, own.seat, point, *names, rig.size, rig.space == Space.SPHERICAL)


def heights(rig: RigidGroup, opened: int) -> tuple[float, ...]:
    """The points of a joint that may be used. Any on a pin's axis will do, where its own is on another axis."""
    free = rig.ties[opened].kind == "R" and rig.space != Space.PLANAR
    return (0.0, rig.size, -0.7 * rig.size) if free else (0.0,)


class Spin(NamedTuple):
    """A body's last turn about a line, which the two square axes of a universal or pinned ball joint settle."""

    arm: Arm
    plane: Plane

    @staticmethod
    def of(
        rig: RigidGroup,
        name: str,
        link: str,
        centre: Vector,
        axis: Vector,
        own: Vector,
        other: Vector,
    ) -> Spin:
        about = Frame.on_axis(centre, axis)
        arm = Arm(
            "R",
            about,
            about,
            centre + own * (rig.size / 4),
            link,
            "the spin axis",
            f"{name}′",
            rig.size,
        )
        return Spin(arm, Plane(f"plane of {name}′", Frame.on_axis(centre, other)))

    def draw(self, d: Drawing) -> None:
        arm, name = self.arm, self.arm.tip[:-1]
        with d.step(
            f"Spin {arm.link} until its axis at {name} is square to the other one: "
            f"the circle of the axis's tip {arm.tip} meets the plane square to that"
        ):
            arm.locus().draw(d)
            self.plane.draw(d)
            d.line(arm.fixed.origin, d.point(arm.point, arm.tip))


def spin_of(
    rig: RigidGroup, arm: Arm, pose: Frame, opened: int, seat: Frame, other: Frame
) -> Spin | None:
    """How to settle an arm's spin. `seat` is its own at the opened joint, and `other` the placed one there."""
    target = pose.to_world(arm.point)
    if (axis := arm.spin_axis(target)) is None:
        return None
    if rig.ties[opened].kind in CROSSES:
        return Spin.of(
            rig, arm.tip, arm.link, target, axis, pose.direction_to_world(seat.z), other.z
        )
    if arm.kind in CROSSES:
        return Spin.of(
            rig,
            arm.pivot,
            arm.link,
            arm.fixed.origin,
            axis,
            pose.direction_to_world(arm.own.z),
            arm.fixed.z,
        )
    return None


def spun(
    rig: RigidGroup, body: str, arm: Arm, pose: Frame, spin: Spin | None, outcome: Outcome
) -> list[tuple[Frame, bool]]:
    """The poses of a settled arm with its spin settled too, each with whether loci only touched."""
    if spin is None:
        if arm.pointless and body not in rig.idle:
            outcome.coincident = True
            return []
        return [(pose, False)]
    circle = spin.arm.locus()
    cut = meet(circle, spin.plane, rig.size)
    if cut.coincident or (cut.points and isinstance(circle, Spot)):
        outcome.coincident |= body not in rig.idle
        return [(pose, False)] if body in rig.idle else []
    if not cut.points:
        outcome.miss = missed(circle, spin.plane)
    return [(spin.arm.settled(point).compose(pose), touching) for point, touching in cut.points]


@dataclass(frozen=True)
class Dyad:
    """`base` is held still, and the two `sides` hang on it and share the tie `opened`. The first gives a curve."""

    base: str
    sides: tuple[DyadSide, DyadSide]
    opened: int

    @property
    def bodies(self) -> tuple[str, ...]:
        return tuple(
            body for body in (self.base, *(side.body for side in self.sides)) if body != PLACED
        )

    def _arms(self, rig: RigidGroup, placed: Poses, base: Frame = WORLD) -> list[Arm]:
        seats = [
            carried(base, end_on(rig, side.tie, self.base, placed).seat) for side in self.sides
        ]
        for height in heights(rig, self.opened):
            arms = [
                hung(rig, s, seat, self.opened, placed, height)
                for s, seat in zip(self.sides, seats, strict=True)
            ]
            if rig.space == Space.PLANAR or all(
                arm.kind == "P" or arm.radius > rig.size / 1000 for arm in arms
            ):
                break
        if arms[1].kind == "C" and rig.ties[self.opened].kind == "R":
            # A pin that keeps its direction settles the C pair's turn. The cylinder might only graze the curve.
            first, second = (
                end_on(rig, self.opened, side.body, placed).seat.z for side in self.sides
            )
            if arms[0].kind == "P" or first.cross(arms[0].own.z).length <= LENGTH:
                arms = [
                    hung(rig, s, seat, self.opened, placed)
                    for s, seat in zip(self.sides, seats, strict=True)
                ]
                arms[1] = arms[1].turned(second, arms[0].carry(first))
        return arms

    @staticmethod
    def _loci(arms: list[Arm]) -> tuple[Locus, Locus]:
        curve, other = arms[0].locus(), arms[1].locus()
        return curve, other.around(curve) if isinstance(other, Cylinder) else other

    def _spin(
        self, rig: RigidGroup, placed: Poses, arms: list[Arm], poses: list[Frame], index: int
    ) -> Spin | None:
        if rig.ties[self.opened].kind not in CROSSES and arms[index].kind not in CROSSES:
            return None
        own, other = (
            end_on(rig, self.opened, self.sides[k].body, placed).seat for k in (index, 1 - index)
        )
        return spin_of(
            rig, arms[index], poses[index], self.opened, own, poses[1 - index].compose(other)
        )

    def place(self, rig: RigidGroup, poses: Poses) -> Outcome:
        """In a plane or on a sphere, each of two options keeps its place in the list as the bodies move."""
        arms = self._arms(rig, poses)
        loci = self._loci(arms)
        points, coincident = meet(*loci, rig.size)
        outcome = Outcome(
            coincident=coincident, miss=None if points or coincident else missed(*loci)
        )
        if len(points) == 2 and rig.space != Space.SPATIAL:
            circle, _, toward = _facing(loci)
            if (points[0][0] - points[1][0]).dot(circle.frame.z.cross(toward)) < 0:
                points.reverse()
        first, second = (side.body for side in self.sides)
        for index, (point, touching) in enumerate(points):
            side = 1 - 2 * index if len(points) == 2 else 0
            settled = [arm.settled(point) for arm in arms]
            spin = (
                self._spin(rig, poses, arms, settled, 0)
                if rig.ties[self.opened].kind in CROSSES
                else None
            )
            for one, touched in spun(rig, first, arms[0], settled[0], spin, outcome):
                spin = self._spin(rig, poses, arms, [one, settled[1]], 1)
                for two, grazed in spun(rig, second, arms[1], settled[1], spin, outcome):
                    found = seen_from(PLACED, {self.base: WORLD, first: one, second: two})
                    del found[PLACED]
                    outcome.options.append(
                        Option({**poses, **found}, touching or touched or grazed, (side,))
                    )
        return outcome

    def overlap(self, rig: RigidGroup, poses: Poses) -> float:
        """For a planar or spherical dyad: a length that changes smoothly, and is zero where it comes apart.

        A circle meets the other locus while its nearest and furthest points lie on opposite sides of that.
        """
        arms = self._arms(rig, poses)
        loci = self._loci(arms)
        if isinstance(loci[0], Line) and isinstance(loci[1], Line):
            normal = arms[0].carry(end_on(rig, self.opened, self.sides[0].body, poses).seat.z)
            return loci[0].direction.cross(loci[1].direction).dot(normal) * rig.size
        if any(isinstance(locus, Spot) for locus in loci):
            return -(kernel.measure.distance(loci[0].shape, loci[1].shape) ** 2) / rig.size
        circle, other, toward = _facing(loci)
        centre, axis = circle.frame.origin, circle.frame.z
        spoke = axis.cross(toward).cross(axis)
        spoke = (spoke.unit() if spoke.length else circle.frame.x) * circle.radius
        return -other.gap(centre + spoke, axis) * other.gap(centre - spoke, axis) / rig.size

    def draw(self, d: Drawing, rig: RigidGroup, poses: Poses) -> None:
        placed = {body: pose for body, pose in poses.items() if body not in self.bodies}
        final = {**poses, PLACED: WORLD}
        arms = self._arms(rig, placed, final[self.base])
        settled, loci = [final[side.body] for side in self.sides], self._loci(arms)
        lead = ""
        if self.base != PLACED:
            held = rig.ties[self.sides[0].tie].ends[self.base].link
            lead = f"Invert the mechanism: hold {held} still (it is drawn where it ends up). "
        for arm, locus in zip(arms, loci, strict=True):
            with d.step(lead + arm.sentence(locus)):
                locus.draw(d)
            lead = ""
        points, coincident = meet(*loci, rig.size)
        tip, where = arms[0].tip, settled[0].to_world(arms[0].point)
        text = f"{tip} is where the two loci {'touch' if any(touching for _, touching in points) else 'cross'}"
        if coincident:
            text = f"The two loci coincide, so {tip} is placed by continuity"
        elif len(points) > 1:
            text += f"; this assembly takes one of the {len(points)} points"
        if self.base != PLACED:
            text += ". Carry the links back, as one, until the fixed ones are in their place"
        with d.step(text):
            on_seat = (
                arms[0].point == end_on(rig, self.opened, self.sides[0].body, placed).seat.origin
            )
            d.point(where, tip if on_seat else f"{tip}′")
        for index in range(2):
            if spin := self._spin(rig, placed, arms, settled, index):
                spin.draw(d)


def _facing(loci: tuple[Locus, Locus]) -> tuple[Circle, Circle | Line, Vector]:
    """A circle among two loci, the other one, and the direction about which their common points lie evenly."""
    circle, other = loci if isinstance(loci[0], Circle) else loci[::-1]
    assert isinstance(circle, Circle)
    assert isinstance(other, Circle | Line)
    return circle, other, other.across(circle.frame.origin, circle.frame.z)


@dataclass(frozen=True)
class Brace:
    """One body that hangs on a placed link, and has a point at another joint with one. It need not reach."""

    side: DyadSide
    opened: int

    @property
    def bodies(self) -> tuple[str, ...]:
        return (self.side.body,)

    def _arm(self, rig: RigidGroup, placed: Poses) -> tuple[Arm, Frame, Vector]:
        """The arm, the placed seat of the opened joint, and the place that the arm's point must reach."""
        fixed, other = (
            end_on(rig, tie, PLACED, placed).seat for tie in (self.side.tie, self.opened)
        )
        for height in heights(rig, self.opened):
            if not (arm := hung(rig, self.side, fixed, self.opened, placed, height)).pointless:
                break
        return arm, other, other.origin + other.z * height

    def _spin(self, rig: RigidGroup, arm: Arm, pose: Frame, other: Frame) -> Spin | None:
        return spin_of(
            rig, arm, pose, self.opened, rig.ties[self.opened].ends[self.side.body].seat, other
        )

    def place(self, rig: RigidGroup, poses: Poses) -> Outcome:
        arm, other, target = self._arm(rig, poses)
        outcome, pose = Outcome(), arm.settled(target)
        for each, touching in spun(
            rig, self.side.body, arm, pose, self._spin(rig, arm, pose, other), outcome
        ):
            outcome.options.append(Option({**poses, self.side.body: each}, touching))
        return outcome

    def draw(self, d: Drawing, rig: RigidGroup, poses: Poses) -> None:
        arm, other, target = self._arm(
            rig, {name: pose for name, pose in poses.items() if name != self.side.body}
        )
        locus = arm.locus()
        with d.step(f"{arm.sentence(locus)}. {arm.tip} is placed already, and lies there"):
            (locus.around(Spot("", target)) if isinstance(locus, Cylinder) else locus).draw(d)
        if spin := self._spin(rig, arm, poses[self.side.body], other):
            spin.draw(d)
