"""Place a link whose bar rests against the bar of a placed link, by the method of loci.

The link turns or slides by trial steps. At each, the point of its bar that is nearest to the other
bar is marked. The bars touch where the locus of those marks meets its target: a cylinder about the
other bar, whose radius is the gap between their axes.

The trials use a bare cylinder. A pose is kept only if the bar touches the revolved one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

from mechgeo import kernel
from mechgeo.drawing import Drawing
from mechgeo.graphical.dyads import PLACED, DyadSide, end_on
from mechgeo.graphical.loci import CylinderLocus, LineLocus, draw_locus, meet
from mechgeo.graphical.ranges import sampler, trial_pose
from mechgeo.graphical.rigid_group import Option, Poses, RigidGroup, StageResult
from mechgeo.graphical.tracing import mark_crossing, pieces_near
from mechgeo.graphical.zeros import find_zeros, refine_zero
from mechgeo.linkage.parallel_bars import PARALLEL_SINE, no_contact_reason
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH, ROUNDING
from mechgeo.vectors import Frame, Vector

SHALLOW_SINE = 0.1
"""Bars that turn to a smaller sine are tried more closely about the place where it is least."""

PARALLEL_TRIALS = (0.2, 0.5, 0.8)
"""Bars that are parallel at each of these fractions of the trial motion are so all along it."""

DRAWN_STEPS = 180
"""The trial positions through which the locus is drawn."""

DRAWN_REACH = 0.6
"""How many sizes from the point of contact the locus is drawn. It may be endless."""


class BarClearance(NamedTuple):
    """How the link's bar lies against the other bar, at one trial position.

    Attributes:
        sine: That of the angle between the bars.
        distances: The signed distance of its axis from each side of the cylinder, in mm along the
            common perpendicular. With no gap between the bars there is only one.
    """

    sine: float
    distances: tuple[float, ...]


def _crowded(fraction: float, sine: float) -> float:
    """Return a part of a turn from -1/4 to 3/4, whose steps crowd together about 0 and 1/2.

    The steps there are in proportion to `sine`. Each of those places takes half of the fractions.
    """
    centre = 0.0 if fraction < 0.5 else 0.5
    across = 4 * (fraction - centre) - 1  # from -1 to 1
    scale = sine / math.tau
    return centre + scale * math.sinh(across * math.asinh(0.25 / scale))


@dataclass(frozen=True)
class RestingBar:
    """The stage that places one body by the contact of two crossed bars.

    Attributes:
        side: The body, and its revolute or prismatic joint with a placed link.
        contact: The index of the joint at which the bars touch.
    """

    side: DyadSide
    contact: int

    @property
    def bodies(self) -> tuple[str, ...]:
        return (self.side.body,)

    def place(self, group: RigidGroup, poses: Poses) -> StageResult:
        """Return every pose at which the bars touch, on either side of each other."""
        body = self.side.body
        other_bar = end_on(group, self.contact, PLACED, poses).frame
        target = self._target(group, other_bar, trial=True)

        # Near parallel the gap turns sharply, and could hide two zeros between even trials.
        least_sine, nearest = self._nearest_to_parallel(group, poses, other_bar)
        is_shallow = PARALLEL_SINE < least_sine < SHALLOW_SINE
        runs = 4 if is_shallow else 2

        def course(fraction: float) -> Poses:
            if is_shallow:
                fraction = nearest + _crowded(fraction, least_sine)
            return {body: self._pose(group, poses, fraction)}

        @cache
        def clearance(pose: Frame) -> BarClearance:
            return self._clearance(group, other_bar, target, pose)

        def gap(index: int, trial: Poses) -> float:
            sine, distances = clearance(trial[body])
            if is_shallow:
                return distances[index]  # a small sine would sink it in rounding
            # The sine keeps this from jumping where the bars pass through parallel.
            return distances[index] * sine

        name = group.joints[self.contact].name
        result = StageResult()
        sines = [clearance(course(fraction)[body]).sine for fraction in PARALLEL_TRIALS]
        if max(sines) <= PARALLEL_SINE:
            result.miss = partial(no_contact_reason, name)
            return result

        least = math.inf
        sides = (1, -1) if isinstance(target, CylinderLocus) else (0,)
        for index, side in enumerate(sides):
            sample = sampler(course, partial(gap, index), group.size)
            zeros = find_zeros(sample, runs=runs)
            result.coincident |= zeros.everywhere
            for fraction in zeros.gaps:
                _, distances = clearance(course(fraction)[body])
                least = min(least, abs(distances[index]))

            crossings = [refine_zero(sample, low, high) for low, high in zeros.crossings]
            for fraction in (*crossings, *zeros.ends, *zeros.touches):
                trial = course(fraction)
                sine, distances = clearance(trial[body])
                left = abs(distances[index])
                if sine <= PARALLEL_SINE or left > LIMIT_LENGTH * group.size:
                    continue
                if group.trial or self._touches(group, other_bar, trial[body], left):
                    touching = fraction in zeros.touches
                    result.options.append(Option(poses | trial, touching, (side,)))

        reason = f"the locus of {name} misses the {target.name} by about {least:.3g} mm"
        if least_sine <= PARALLEL_SINE:
            reason += f"; at one angle {no_contact_reason(name)}"
        result.miss = lambda: reason
        return result

    def _touches(self, group: RigidGroup, other_bar: Frame, pose: Frame, left: float) -> bool:
        """Return whether the bar touches the target that is drawn, with the body at `pose`.

        `left` is the gap in mm at which the trials ended.
        """
        target, contact = self._contact(group, other_bar, pose)
        rounding = ROUNDING * contact.length
        gap = kernel.measure.distance(contact, target.shape)
        return gap <= left + LENGTH * group.size + rounding

    def _contact(
        self, group: RigidGroup, other_bar: Frame, pose: Frame
    ) -> tuple[CylinderLocus | LineLocus, Vector]:
        """Return the part of the target that is nearest to the bar, and the bar's nearest point."""
        foot, contact = kernel.measure.common_perpendicular(other_bar, self._bar(group, pose))
        return self._target(group, other_bar.at(foot), trial=False), contact

    def _nearest_to_parallel(
        self, group: RigidGroup, poses: Poses, other_bar: Frame
    ) -> tuple[float, float]:
        """Return the least sine between the bars as the body turns, and that fraction of a turn.

        A body that slides keeps its angle, so for it they are 1 and 0.
        """
        if group.joints[self.side.joint].kind != "R":
            return 1.0, 0.0

        def heading(fraction: float) -> Vector:
            return self._bar(group, self._pose(group, poses, fraction)).z

        # The cosine between the bars is a sinusoid of the turn, so four trials locate its extremes.
        cosines = [heading(quarter / 4).dot(other_bar.z) for quarter in range(4)]
        phase = math.atan2(cosines[1] - cosines[3], cosines[0] - cosines[2]) / math.tau
        extremes = (phase, phase + 0.5)
        return min((heading(extreme).cross(other_bar.z).length, extreme) for extreme in extremes)

    def _pose(self, group: RigidGroup, poses: Poses, fraction: float) -> Frame:
        """Return the body's pose at a fraction of a whole turn, or of an endless slide."""
        pivot = group.joints[self.side.joint]
        fixed = end_on(group, self.side.joint, PLACED, poses).frame
        own = pivot.ends[self.side.body].frame
        return trial_pose(pivot.kind, fixed, own, fraction, group.size)

    def _bar(self, group: RigidGroup, pose: Frame) -> Frame:
        """Return the frame of the body's bar in the world, with the body at `pose`."""
        return pose.compose(group.joints[self.contact].ends[self.side.body].frame)

    def _target(
        self, group: RigidGroup, other_bar: Frame, trial: bool
    ) -> CylinderLocus | LineLocus:
        """Return what the axis of the body's bar must touch. With no gap, it is the other axis."""
        joint = group.joints[self.contact]
        if joint.dimension <= LENGTH * group.size:
            name = f"axis of the other bar at {joint.name}"
            return LineLocus(name, other_bar.origin, other_bar.z)
        name = f"cylinder about the other bar at {joint.name}"
        return CylinderLocus(name, other_bar, joint.dimension, group.size / 4, trial)

    def _clearance(
        self, group: RigidGroup, other_bar: Frame, target: CylinderLocus | LineLocus, pose: Frame
    ) -> BarClearance:
        """Measure the body's bar against its target, with the body at `pose`."""
        bar = self._bar(group, pose)
        normal = other_bar.z.cross(bar.z)
        if normal.length <= ROUNDING:
            return BarClearance(0.0, (group.size, group.size))
        across = normal.unit()

        on_target = [other_bar.origin]
        if isinstance(target, CylinderLocus):
            # The cylinder is the same all along, so it is pierced level with its middle.
            line = LineLocus("common perpendicular", other_bar.origin, across)
            pierced = [common.point for common in meet(line, target, group.size).points]
            on_target = sorted(pierced, key=across.dot, reverse=True)

        distances = tuple((bar.origin - point).dot(across) for point in on_target)
        return BarClearance(normal.length, distances)

    def draw(self, d: Drawing, group: RigidGroup, poses: Poses) -> None:
        """Draw the target, the locus of the bar's nearest point, and where the two meet."""
        body = self.side.body
        joint = group.joints[self.contact]
        link = joint.ends[body].link
        placed = {name: pose for name, pose in poses.items() if name != body}
        other = end_on(group, self.contact, PLACED, placed)

        target, contact = self._contact(group, other.frame, poses[body])

        # The joint's own point is on its second link.
        _, second_body = joint.ends
        tip = joint.name if body == second_body else f"{joint.name}*"

        if isinstance(target, CylinderLocus):
            condition = f"touches a cylinder of radius {joint.dimension:.6g} about"
        else:
            condition = "meets that of"
        with d.step(f"The axis of the bar of {link} {condition} the bar of {other.link}"):
            draw_locus(d, target)

        pivot = group.joints[self.side.joint]
        how = f"Turn {link} about" if pivot.kind == "R" else f"Slide {link} along"
        with d.step(
            f"{how} {pivot.name} by trial steps. In each, mark the point {tip} of its bar "
            "that is nearest to the other bar, and join the marks"
        ):
            marks = self._marks(group, placed, other.frame)
            for points in pieces_near(marks, contact, DRAWN_REACH * group.size, group.size):
                d.spline(points, f"locus of {tip}")

        mark_crossing(d, kernel.measure.foot(contact, target.shape), tip, target)

    def _marks(self, group: RigidGroup, placed: Poses, other_bar: Frame) -> list[Vector]:
        """Return for each trial step the point of the body's bar that is nearest to the other."""
        marks = []
        for step in range(DRAWN_STEPS + 1):
            pose = self._pose(group, placed, step / DRAWN_STEPS)
            _, mark = kernel.measure.common_perpendicular(other_bar, self._bar(group, pose))
            marks.append(mark)
        return marks
