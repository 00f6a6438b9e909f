"""The method of loci, for planar and spherical groups of class III and above.

One link is taken off, which leaves a mechanism of dyads with one freedom. The point that the link held is traced
as that mechanism moves, and must also lie on the circle or the line that the link allows it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.arms import Arm
from mechgeo.graphical.dyads import Dyad, DyadSide, heights, hung
from mechgeo.graphical.loci import Circle, Line
from mechgeo.graphical.ranges import Course, OutOfRange, TrialMotion, reading, trial_course
from mechgeo.graphical.rigid_group import (
    GROUND,
    Option,
    Outcome,
    Poses,
    RigidGroup,
    carried,
    seen_from,
)
from mechgeo.graphical.zeros import Reading, Zeros, find_zeros, narrowed
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, TOUCH
from mechgeo.vectors import WORLD, Frame, Vector

DRAWN_POINTS = 48
"""Constructed points on each drawn piece of a locus, beside those that the search itself needed."""

DRAWN_REACH = 5
"""How many sizes from the assembly a locus is drawn. With slides it may be endless."""


@dataclass(frozen=True)
class Release:
    """The body of `link` is taken off. It hangs on `holder`, and its tie `freed` has a point on `carrier`.

    Then the body of `trial` moves on `base`, which is held still, and the dyads of `chain` follow.
    """

    link: DyadSide
    holder: str
    freed: int
    carrier: str
    base: str
    trial: DyadSide
    chain: tuple[Dyad, ...]


class Trace:
    """A release at one position. The freed point's locus, and its target, are in the holder's coordinates."""

    def __init__(self, rig: RigidGroup, release: Release) -> None:
        self.rig, self.release = rig, release
        for self.height in heights(rig, release.freed):
            self.arm = self.arm_on(WORLD)
            if self.arm.kind == "P" or self.arm.radius > rig.size / 1000:
                break
        ends = rig.ties[release.freed].ends
        self.point = ends[release.carrier].seat.to_world(Vector(0.0, 0.0, self.height))
        self.normal, self.target = self.arm.carry(ends[release.link.body].seat.z), self.arm.locus()
        trial = trial_course(rig, release.trial.tie, release.base, release.trial.body)
        self.motion = TrialMotion(rig, trial, release.chain)
        self.doubtful, self.least = self.motion.doubtful, float("inf")

    def arm_on(self, holder: Frame) -> Arm:
        link = self.release.link
        fixed = carried(holder, self.rig.ties[link.tie].ends[self.release.holder].seat)
        return hung(self.rig, link, fixed, self.release.freed, {}, self.height)

    def freed_point(self, poses: Poses) -> Vector:
        return poses[self.release.holder].from_world(
            poses[self.release.carrier].to_world(self.point)
        )

    def gap(self, poses: Poses) -> float:
        point = self.freed_point(poses)
        if isinstance(self.target, Circle | Line):
            return self.target.gap(point, self.normal)
        return kernel.measure.distance(point, self.target.shape)

    def outcome(self) -> Outcome:
        outcome, joining = Outcome(miss=self._reason), list[Option]()
        for course in self.motion.courses:
            try:
                read = reading(course, self.gap, self.rig.size)
                zeros = find_zeros(read, 2)
                self.least = min(self.least, zeros.least)
                self.doubtful |= zeros.doubtful or bool(zeros.ends)
                outcome.coincident |= zeros.everywhere
                crossings = [
                    self._crossing(course, read, zeros, *between) for between in zeros.crossings
                ]
                for place in (*crossings, *zeros.ends, *zeros.touches):
                    self.doubtful |= (gap := abs(read(place)[0])) > 2 * TOUCH
                    if gap <= LIMIT_LENGTH:
                        blunt = place in zeros.touches or gap > LENGTH / 10
                        option = Option(self._closed(course(place)), blunt)
                        (joining if place in zeros.ends else outcome.options).append(option)
            except OutOfRange:
                self.doubtful = True
        if not outcome.coincident:  # else they are where other courses join the continuum
            outcome.options += joining
        return outcome

    def _crossing(
        self, course: Course, read: Reading, zeros: Zeros, low: float, high: float
    ) -> float:
        """Cut the curve through the nearest constructed points with the target, construct there, and narrow in."""
        places = sorted(zeros.gaps)
        near = [*places[: places.index(low)][-1:], low, high, *places[places.index(high) + 1 :][:1]]
        points = [self.freed_point(course(place)) for place in near]
        start, end = (points[near.index(place)] for place in (low, high))
        if isinstance(self.target, Circle | Line) and len(spaced(points, self.rig.size)) == len(
            points
        ):
            for hit in kernel.intersect.intersect(
                kernel.curves.spline(points), self.target.shape
            ).hits:
                share = (hit.point - start).dot(end - start) / (end - start).dot(end - start)
                if 0 < share < 1:
                    cut = low + share * (high - low)
                    return narrowed(
                        read, *((low, cut) if read(low)[0] * read(cut)[0] <= 0 else (cut, high))
                    )
        return narrowed(read, low, high)

    def _closed(self, poses: Poses) -> Poses:
        """With the link put back, and with the fixed links in their place."""
        link = carried(poses[self.release.holder], self.arm.settled(self.freed_point(poses)))
        return seen_from(GROUND, {**poses, self.release.link.body: link})

    def _reason(self) -> str:
        if dyad := self.motion.stuck:
            return f"even without {self.arm.link}, the joint {self.rig.ties[dyad.opened].name} cannot be made"
        return f"the locus of {self.arm.tip} misses the {self.target.name} by {self.least * self.rig.size:.3g} mm"

    def loci(self, around: Vector) -> Iterator[list[Vector]]:
        """Constructed points along each piece of the locus that is near a point."""
        size = self.rig.size
        for course in self.motion.courses:
            with suppress(OutOfRange):
                places = {k / DRAWN_POINTS for k in range(DRAWN_POINTS + 1)}
                places.update(find_zeros(reading(course, self.gap, size), 2).gaps)
                points = [self.freed_point(course(place)) for place in sorted(places)]
                for near, run in groupby(
                    points, lambda point: (point - around).length <= DRAWN_REACH * size
                ):
                    if near and len(piece := spaced(list(run), size)) > 1:
                        yield piece


def spaced(points: list[Vector], size: float) -> list[Vector]:
    """Without those that crowd the one before, which would make a spline ripple."""
    kept = points[:1]
    for point in points[1:]:
        if (point - kept[-1]).length > size / 2000:
            kept.append(point)
    return kept


@dataclass(frozen=True)
class Tracing:
    """A whole group. Where one release leaves a doubt, as at a change point of its own dyads, the next is tried."""

    releases: tuple[Release, ...]
    bodies: tuple[str, ...]

    def place(self, rig: RigidGroup, poses: Poses) -> Outcome:
        gathered = Outcome()
        for release in self.releases:
            trace = Trace(rig, release)
            outcome = trace.outcome()
            if outcome.coincident or not trace.doubtful:
                gathered = outcome
                break
            gathered.options += outcome.options
            gathered.miss = gathered.miss or outcome.miss
        gathered.options = _distinct(
            sorted(gathered.options, key=lambda o: _worst_pin(rig, o.poses)), rig.size
        )
        return gathered

    def draw(self, d: Drawing, rig: RigidGroup, poses: Poses) -> None:
        release = self.releases[0]
        trace, holder, pivot = (
            Trace(rig, release),
            poses[release.holder],
            rig.ties[release.trial.tie],
        )
        arm = trace.arm_on(holder)
        tip, where = arm.tip, poses[release.carrier].to_world(trace.point)
        trial, base = pivot.ends[release.trial.body], pivot.ends[release.base]
        text = f"No two links can be placed alone. Release {tip} and take {arm.link} off, so that the rest can move. "
        if release.base != GROUND:
            text += f"Invert the mechanism: hold {base.link} still (it is drawn where it ends up). "
        how = f"turn {trial.link} about" if pivot.kind == "R" else f"slide {trial.link} along"
        with d.step(
            text + f"Then {how} {pivot.name} by trial steps, and construct each as follows"
        ):
            for tie in rig.ties_of(release.trial.body):
                if tie != release.trial.tie and rig.ties[tie].kind == "R":
                    hung(
                        rig, release.trial, carried(poses[release.base], base.seat), tie, {}
                    ).locus().draw(d)
        placed = [release.base, release.trial.body]
        for dyad in release.chain:
            placed += dyad.bodies
            dyad.draw(d, rig, {body: poses[body] for body in placed})
        seen = rig.ties[release.link.tie].ends[release.holder].link
        seen = "" if release.holder == GROUND else f", as seen from {seen}"
        with d.step(
            f"Mark {tip} in every trial, for each way that the links close, and join the marks{seen}"
        ):
            for points in trace.loci(holder.from_world(where)):
                d.spline(map(holder.to_world, points), f"locus of {tip}")
        with d.step(arm.sentence(target := arm.locus())):
            target.draw(d)
        with d.step(
            f"{tip} is where its locus meets that. Construct again on either side of it, to narrow in"
        ):
            d.point(where, f"{tip}′" if trace.height else tip)


def _worst_pin(rig: RigidGroup, poses: Poses) -> float:
    """The widest gap at a pin."""
    pins = (
        [poses[body].to_world(end.seat.origin) for body, end in t.ends.items()]
        for t in rig.ties
        if t.kind == "R"
    )
    return max(kernel.measure.distance(first, other) for first, *others in pins for other in others)


def _distinct(options: list[Option], size: float) -> list[Option]:
    """The first of each set that differ only by how exactly they were found."""

    def same(a: Option, b: Option) -> bool:
        near = LIMIT_LENGTH if a.touching or b.touching else 1000 * LENGTH
        pairs = ((pose, b.poses[body]) for body, pose in a.poses.items())
        return all(
            max((p.x - q.x).length, (p.z - q.z).length, (p.origin - q.origin).length / size) <= near
            for p, q in pairs
        )

    kept: list[Option] = []
    for option in options:
        if not any(same(option, other) for other in kept):
            kept.append(option)
    return kept
