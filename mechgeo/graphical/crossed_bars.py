"""Place a link whose bar rests against the bar of a placed link, by the method of loci.

The link turns or slides by trial steps. At each, the point of its bar that is nearest to the other
bar is marked. The bars touch where the locus of those marks meets a cylinder about the other bar,
whose radius is the gap between their axes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.dyads import PLACED, DyadSide, end_on
from mechgeo.graphical.loci import Cylinder, Line, meet
from mechgeo.graphical.ranges import reading, trial_pose
from mechgeo.graphical.rigid_group import Option, Outcome, Poses, RigidGroup
from mechgeo.graphical.tracing import spaced
from mechgeo.graphical.zeros import find_zeros, narrowed
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, ROUNDING
from mechgeo.vectors import Frame

CROSSING = 1e-6
"""Bars at a smaller sine are parallel, and have no one point of contact."""

DRAWN_STEPS = 180
"""The trial positions through which the locus is drawn."""

DRAWN_REACH = 0.6
"""How many sizes from the point of contact the locus is drawn. It may be endless."""


class _Trial(NamedTuple):
    """One trial position.

    Attributes:
        sine: That of the angle between the bars.
        overshoots: How far the axis of the link's bar passes beyond the cylinder, on one side and on the other.
    """

    sine: float
    overshoots: tuple[float, ...]


@dataclass(frozen=True)
class RestingBar:
    """The body of `side` hangs on a placed link, and the joint `contact` rests it against one."""

    side: DyadSide
    contact: int

    @property
    def bodies(self) -> tuple[str, ...]:
        return (self.side.body,)

    def place(self, group: RigidGroup, poses: Poses) -> Outcome:
        body = self.side.body
        bar = end_on(group, self.contact, PLACED, poses).seat
        target = self._target(group, bar, group.size)
        trial = cache(lambda pose: self._trial(group, bar, target, pose))

        def course(fraction: float) -> Poses:
            return {body: self._pose(group, poses, fraction)}

        outcome, least = Outcome(), math.inf
        senses = (1, -1) if isinstance(target, Cylinder) else (0,)
        for index, sense in enumerate(senses):

            def gap(tried: Poses, index: int = index) -> float:
                # The sine keeps this from jumping where the bars pass through parallel.
                found = trial(tried[body])
                return found.overshoots[index] * found.sine

            read = reading(course, gap, group.size)
            zeros = find_zeros(read, 2)
            outcome.coincident |= zeros.everywhere
            least = min(
                least, *(abs(trial(course(each)[body]).overshoots[index]) for each in zeros.gaps)
            )
            crossings = [narrowed(read, *between) for between in zeros.crossings]
            for fraction in (*crossings, *zeros.ends, *zeros.touches):
                found = trial(course(fraction)[body])
                if (
                    found.sine > CROSSING
                    and abs(found.overshoots[index]) <= LIMIT_LENGTH * group.size
                ):
                    outcome.options.append(
                        Option(poses | course(fraction), fraction in zeros.touches, (sense,))
                    )

        name = group.ties[self.contact].name
        outcome.miss = lambda: (
            f"the locus of {name} misses the {target.name} by about {least:.3g} mm"
        )
        return outcome

    def _pose(self, group: RigidGroup, poses: Poses, fraction: float) -> Frame:
        """The body's pose at a fraction of a whole turn, or of an endless slide."""
        pivot = group.ties[self.side.tie]
        fixed = end_on(group, self.side.tie, PLACED, poses).seat
        return trial_pose(pivot.kind, fixed, pivot.ends[self.side.body].seat, fraction, group.size)

    def _target(self, group: RigidGroup, bar: Frame, half_length: float) -> Cylinder | Line:
        """What the axis of the body's bar must touch. With no gap, that is the other axis."""
        joint = group.ties[self.contact]
        if joint.dimension <= LENGTH * group.size:
            return Line(f"axis of the other bar at {joint.name}", bar.origin, bar.z)
        return Cylinder(
            f"cylinder about the other bar at {joint.name}", bar, joint.dimension, half_length
        )

    def _trial(self, group: RigidGroup, bar: Frame, target: Cylinder | Line, pose: Frame) -> _Trial:
        own = pose.compose(group.ties[self.contact].ends[self.side.body].seat)
        normal = bar.z.cross(own.z)
        if normal.length <= ROUNDING:
            return _Trial(0.0, (group.size, group.size))
        across = normal.unit()
        # The cylinder is the same all along, so it is pierced level with its middle.
        if isinstance(target, Cylinder):
            pierced = meet(
                Line("common perpendicular", bar.origin, across), target, group.size
            ).points
            walls = sorted((point for point, _ in pierced), key=across.dot, reverse=True)
        else:
            walls = [bar.origin]
        return _Trial(normal.length, tuple((own.origin - wall).dot(across) for wall in walls))

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        body, joint, pivot = self.side.body, group.ties[self.contact], group.ties[self.side.tie]
        placed = {name: pose for name, pose in poses.items() if name != body}
        other = end_on(group, self.contact, PLACED, placed)
        own = joint.ends[body]
        foot, where = kernel.measure.common_perpendicular(other.seat, poses[body].compose(own.seat))
        target = self._target(group, other.seat.at(foot), group.size / 4)
        # The joint's own point is on its second link.
        tip = joint.name if list(joint.ends)[1] == body else f"{joint.name}′"

        if isinstance(target, Cylinder):
            text = (
                f"touches a cylinder of radius {joint.dimension:.6g} about the bar of {other.link}"
            )
        else:
            text = f"meets that of the bar of {other.link}"
        with d.step(f"The axis of the bar of {own.link} {text}"):
            target.draw(d)

        how = f"Turn {own.link} about" if pivot.kind == "R" else f"Slide {own.link} along"
        with d.step(
            f"{how} {pivot.name} by trial steps. In each, mark the point {tip} of its bar "
            "that is nearest to the other bar, and join the marks"
        ):
            bars = (
                self._pose(group, placed, k / DRAWN_STEPS).compose(own.seat)
                for k in range(DRAWN_STEPS + 1)
            )
            marks = [kernel.measure.common_perpendicular(other.seat, bar)[1] for bar in bars]
            for near, run in groupby(
                marks, lambda mark: (mark - where).length <= DRAWN_REACH * group.size
            ):
                if near and len(points := spaced(list(run), group.size)) > 1:
                    d.spline(points, f"locus of {tip}")
        with d.step(
            f"{tip} is where its locus meets that. Construct again on either side of it, to narrow in"
        ):
            d.point(where, tip)
