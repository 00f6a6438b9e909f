"""A single loop with three turns at most and three slides at most, such as RCCC: the turns first, then the slides.

Sliding turns no axis. So the axes' directions, drawn from one point, form a spherical dyad, which two cones solve.
The gap that is left in the loop is then the sum of three slides of known directions: a line meets a plane.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.loci import Line, Locus, Plane, Spot, meet, missed
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Outcome,
    Poses,
    RigidGroup,
    aligned,
    carried,
)
from mechgeo.linkage.pairs import KINDS
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH
from mechgeo.vectors import ORIGIN, WORLD, Frame, Vector

SLIDES = {kind: KINDS[kind].first_alone.slides for kind in ("R", "P", "C", "planar")}
"""The pairs that such a loop can have, each with the axes along which it slides."""

TURNING = [kind for kind in SLIDES if KINDS[kind].first_alone.spins]


class Slide(NamedTuple):
    """A direction in which the joint at `place` in the loop can slide."""

    place: int
    name: str
    direction: Vector


@dataclass(frozen=True)
class SlidingLoop:
    """`ties` lead from the ground through `bodies` and back. The loop is opened at the place `opened` among them."""

    ties: tuple[int, ...]
    bodies: tuple[str, ...]
    opened: int

    def _seats(self, rig: RigidGroup, poses: Poses, index: int) -> tuple[Frame, Frame]:
        """A joint's seats on the body before it and on the body after it."""
        ends, around = rig.ties[self.ties[index]].ends, (GROUND, *self.bodies, GROUND)
        before, after = (
            carried(poses[body], ends[body].seat) for body in around[index : index + 2]
        )
        return before, after

    def _halves(self) -> tuple[list[tuple[int, str, str]], list[tuple[int, str, str]]]:
        """From the ground to the opened joint both ways round: each joint, the body it is on and the one it holds."""
        around = (GROUND, *self.bodies, GROUND)
        forward = [(index, around[index], around[index + 1]) for index in range(self.opened)]
        return forward, [
            (index, around[index + 1], around[index])
            for index in range(len(self.bodies), self.opened, -1)
        ]

    def strung(self, rig: RigidGroup, turned: Poses | None = None) -> Poses:
        """The bodies hung one on another with no slide, and with no turn or else in the directions given."""
        poses = {GROUND: WORLD}
        for half in self._halves():
            for index, on, body in half:
                ends = rig.ties[self.ties[index]].ends
                seat = carried(poses[on], ends[on].seat)
                if turned:
                    seat = carried(turned[body], ends[body].seat).at(seat.origin)
                poses[body] = aligned(ends[body].seat, seat)
        return poses

    def pointers(self, rig: RigidGroup, poses: Poses) -> list[tuple[Arm | None, Vector, list[str]]]:
        """For each half: the arm that turns the opened joint's direction, if any; its tip; and the bodies turned."""
        centre, name = self._seats(rig, poses, 0)[0].origin, rig.ties[self.ties[self.opened]].name
        found = []
        for half, seat in zip(self._halves(), self._seats(rig, poses, self.opened), strict=True):
            arm, tip, bodies = None, centre + seat.z * (rig.size / 2), list[str]()
            for index, _, body in half:
                if (tie := rig.ties[self.ties[index]]).kind in TURNING:
                    about = self._seats(rig, poses, index)[0].at(centre)
                    arm = Arm(
                        "R",
                        about,
                        about,
                        tip,
                        tie.ends[body].link,
                        tie.name,
                        f"{name}′",
                        rig.size,
                        True,
                    )
                bodies += [body] if arm else []
            found.append((arm, tip, bodies))
        return found

    def place(self, rig: RigidGroup, poses: Poses) -> Outcome:
        loose = self.strung(rig)
        pointers = self.pointers(rig, loose)
        name = rig.ties[self.ties[self.opened]].name
        first, second = (
            arm.locus() if arm else Spot(f"direction of {name}", tip) for arm, tip, _ in pointers
        )
        tips, coincident = meet(first, second, rig.size)
        outcome = Outcome(coincident=coincident, miss=None if tips else missed(first, second))
        for tip, touching in tips:
            turned = dict(loose)
            for arm, _, bodies in pointers:
                turned.update(
                    {body: arm.settled(tip).compose(loose[body]) for body in bodies if arm}
                )
            if closed := self._slid(rig, self.strung(rig, turned), outcome):
                outcome.options.append(Option(closed, touching))
        return outcome

    def _slides(self, rig: RigidGroup, poses: Poses) -> list[Slide]:
        return [
            Slide(index, rig.ties[tie].name, getattr(self._seats(rig, poses, index)[0], axis))
            for index, tie in enumerate(self.ties)
            for axis in SLIDES[rig.ties[tie].kind]
        ]

    def _slid(self, rig: RigidGroup, poses: Poses, outcome: Outcome) -> Poses | None:
        """Close the gap at the opened joint by a polygon whose sides run along the slides."""
        before, after = self._seats(rig, poses, self.opened)
        if (
            rig.ties[self.ties[self.opened]].kind == "P"
            and (before.x - after.x).length > LIMIT_LENGTH
        ):
            outcome.miss = lambda: "the slides' directions do not fit together"
            return None
        corner, slides = before.origin, self._slides(rig, poses)
        shifts = dict.fromkeys(range(len(self.ties)), ORIGIN)
        for number, slide in enumerate(slides):
            line, rest, spare = _polygon_loci(corner, after.origin, slides[number:])
            points, coincident = meet(line, rest, rig.size)
            if coincident or (points and spare):
                outcome.coincident = True
                return None
            if not points:
                outcome.miss = missed(line, rest)
                return None
            shifts[slide.place] += points[0][0] - corner
            corner = points[0][0]
        closed = dict(poses)
        for half, sense in zip(self._halves(), (1, -1), strict=True):
            shift = ORIGIN
            for index, _, body in half:
                shift += shifts[index] * sense
                closed[body] = poses[body].at(poses[body].origin + shift)
        return closed

    def draw(self, d: Drawing, rig: RigidGroup, poses: Poses) -> None:
        loose, name = self.strung(rig, poses), rig.ties[self.ties[self.opened]].name
        pointers = self.pointers(rig, loose)
        if arms := [arm for arm, _, _ in pointers if arm]:
            cones = " and ".join(f"about that of {arm.pivot}" for arm in arms)
            with d.step(
                "Sliding turns no axis, so draw the axes' directions from one point. "
                f"That of {name} sweeps a cone {cones}"
            ):
                for arm in arms:
                    arm.locus().draw(d)
            with d.step(
                f"The direction of {name} is where the rims meet, which gives every link its direction"
            ):
                d.line(
                    arms[0].fixed.origin,
                    d.point(pointers[0][1], arms[0].tip),
                    f"direction of {name}",
                )
        corner, end = (seat.origin for seat in self._seats(rig, loose, self.opened))
        with d.step(
            f"Join the links in these directions with no slide. That leaves {name} open, from {name}₁ to {name}₂"
        ):
            d.point(corner, f"{name}₁")
            d.point(end, f"{name}₂")
        slides = self._slides(rig, poses)
        for number, slide in enumerate(slides):
            line, rest, _ = _polygon_loci(corner, end, slides[number:])
            before, after = self._seats(rig, poses, slide.place)
            length = (after.origin - before.origin).dot(slide.direction)
            goal = f"{name}₂" if isinstance(rest, Spot) else f"the {rest.name} through {name}₂"
            with d.step(
                f"Go on along the {line.name} as far as {goal}: that slide is {abs(length):.6g}"
            ):
                line.draw(d)
                if isinstance(rest, Plane):
                    rest.draw(d)
                corner += slide.direction * length
                d.point(corner)


def _polygon_loci(start: Vector, end: Vector, slides: list[Slide]) -> tuple[Line, Locus, bool]:
    """The first slide's line, all that the others reach back from the end, and whether they have one to spare."""
    first, *others = slides
    line = Line(f"line of the slide at {first.name}", start, first.direction)
    if not others:
        return line, Spot("other end of the loop", end), False
    names = " and ".join(dict.fromkeys(slide.name for slide in others))
    normal = others[0].direction.cross(others[-1].direction)
    if normal.length <= LENGTH:
        return (
            line,
            Line(f"line of the slide at {names}", end, others[0].direction),
            len(others) > 1,
        )
    return line, Plane(f"plane of the slides at {names}", Frame.on_axis(end, normal)), False


def sliding_loop(rig: RigidGroup) -> SlidingLoop | None:
    """The whole group as such a loop, if it is one."""
    if any(tie.kind not in SLIDES or len(tie.ends) != 2 for tie in rig.ties):
        return None
    if any(len(rig.ties_of(body)) != 2 for body in rig.bodies):
        return None
    ties, bodies = [rig.ties_of(GROUND)[0]], [GROUND]
    while (body := next(end for end in rig.ties[ties[-1]].ends if end != bodies[-1])) != GROUND:
        bodies.append(body)
        ties.append(next(tie for tie in rig.ties_of(body) if tie != ties[-1]))
    kinds = [rig.ties[tie].kind for tie in ties]
    turning = [index for index, kind in enumerate(kinds) if kind in TURNING]
    if len(turning) > 3 or sum(len(SLIDES[kind]) for kind in kinds) > 3:
        return None
    loop = SlidingLoop(
        tuple(ties), tuple(bodies[1:]), turning[len(turning) // 2] if turning else len(ties) - 1
    )
    # Parallel axes leave a turn that directions cannot tell.
    return (
        None
        if any(arm and arm.pointless for arm, _, _ in loop.pointers(rig, loop.strung(rig)))
        else loop
    )
