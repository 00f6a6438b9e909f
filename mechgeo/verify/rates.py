"""A mechanism's velocities and accelerations, from differences of its constructed positions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo.check.rows import Value
from mechgeo.drawing.entities import Contact
from mechgeo.errors import InputError, KernelError
from mechgeo.linkage.local import idle_twists, turns_as
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, wrapped
from mechgeo.vectors import ORIGIN, X, Y, Z
from mechgeo.verify.likeness import RADIAN

if TYPE_CHECKING:
    from mechgeo.analytic.outputs import Output
    from mechgeo.graphical.assembly import ConstructedAssembly
    from mechgeo.models.mechanism.dimensioned import DimensionedMechanism

TOLERANCES = {1: 1e-8, 2: 1e-6}
"""Of a velocity and of an acceleration, as fractions of the rate itself or of a usual one, whichever is greater."""
SETTLED = 0.1
"""The part of the tolerance within which two step sizes must give the same rate."""
STEPS = [0.5**halvings for halvings in range(1, 12)]
"""In degrees of the fastest drive."""


class Rate(NamedTuple):
    value: Value
    allowed: float


class Neighbourhood:
    """The assemblies that the kernel constructs shortly before and after one position."""

    def __init__(
        self, sized: DimensionedMechanism, inputs: Mapping[str, float], speeds: Mapping[str, float]
    ) -> None:
        from mechgeo.analytic.motion.branch import (
            input_step,  # it loads numba, which a script does not need
        )

        if not any(speeds.values()):
            raise InputError(
                "nothing moves, so there is no rate to test: give an input a speed other than 0"
            )
        self.sized, self.inputs, self.speeds = sized, inputs, speeds
        self.tick = min(
            input_step(sized.linkage, name) / abs(speed) for name, speed in speeds.items() if speed
        )
        """The seconds in which the fastest drive moves by a degree."""
        self._constructed: dict[float, list[ConstructedAssembly]] = {}

    def rate(self, output: Output, values: Mapping[str, float]) -> Rate | None:
        """A rate of the assembly with these graphical values; `None` if the differences do not settle on one."""
        start = min(self._with_twins(), key=lambda each: _misfit(each, values), default=None)
        if start is None or start.contact != Contact.CROSSING:
            return None
        # Rates are per degree of the drive until the end. A usual one goes a radian, or the size, in a radian.
        usual = (
            RADIAN if output.unit.startswith(DEGREES) else self.sized.linkage.size
        ) / RADIAN**output.order
        quotients, seconds = list[Array](), self.tick**output.order
        for step in STEPS:
            ahead, behind = (
                self._change(output, start, self._followed(start, each)) for each in (step, -step)
            )
            quotients.append(
                (ahead - behind) / (2 * step) if output.order == 1 else (ahead + behind) / step**2
            )
            if len(quotients) < 3:
                continue
            # Richardson's extrapolation: two estimates of the fourth order, and from them one of the sixth.
            coarse, fine = (
                (4 * quotients[-2] - quotients[-3]) / 3,
                (4 * quotients[-1] - quotients[-2]) / 3,
            )
            allowed = TOLERANCES[output.order] * max(usual, math.hypot(*fine))
            if math.dist(fine, coarse) <= SETTLED * allowed:
                x, y, z = ((fine + (fine - coarse) / 15) / seconds).tolist()
                return Rate((x, y, z) if output.is_vector else z, allowed / seconds)
        return None

    def _assemblies(self, step: float) -> list[ConstructedAssembly]:
        if step not in self._constructed:
            inputs = {
                name: x + step * self.tick * self.speeds[name] for name, x in self.inputs.items()
            }
            try:
                self._constructed[step] = self.sized.construction.assemblies(inputs).assemblies
            except KernelError:
                self._constructed[step] = []
        return self._constructed[step]

    def _with_twins(self) -> Iterator[ConstructedAssembly]:
        """Each assembly of the position itself and its twins, such as a slotted lever that is turned end for end."""
        return (twin for each in self._assemblies(0) for twin in (each, *each.twins))

    def _followed(self, start: ConstructedAssembly, step: float) -> ConstructedAssembly | None:
        """What `start` has become, unless it has moved so far that it might be taken for another assembly."""
        nearest = min(
            self._assemblies(step), key=lambda each: each.apart(start.points), default=None
        )
        others = (
            each.apart(start.points)
            for each in self._assemblies(0)
            if start not in (each, *each.twins)
        )
        if nearest is None or 2 * nearest.apart(start.points) > min(others, default=math.inf):
            return None
        return min((nearest, *nearest.twins), key=lambda twin: _turned(start, twin))

    def _change(
        self, output: Output, start: ConstructedAssembly, moved: ConstructedAssembly | None
    ) -> Array:
        """How far the output's point, joint or link has gone. A single number is the third of three."""
        name = output.subject
        if moved is None:
            return np.full(3, np.nan)
        if output.kind == "point":
            return np.array(moved.points[name] - start.points[name])
        if output.kind == "spin":
            return _rotation(start, moved, name)
        turn, slide = np.subtract(moved.joint_values[name], start.joint_values[name])
        return np.array([0, 0, wrapped(turn) if output.kind == "angle" else slide])


def _misfit(assembly: ConstructedAssembly, values: Mapping[str, float]) -> float:
    """Zero for the very assembly that the values were read from."""
    misfit = sum(
        math.dist(point, [values[f"{name}.{axis}"] for axis in "xyz"])
        for name, point in assembly.points.items()
    )
    for joint, (turn, slide) in assembly.joint_values.items():
        misfit += abs(wrapped(turn - values.get(f"{joint}_angle", turn)))
        misfit += abs(slide - values.get(f"{joint}_slide", slide))
    return misfit


def _turned(start: ConstructedAssembly, moved: ConstructedAssembly) -> float:
    return sum((moved.poses[link].x - pose.x).length for link, pose in start.poses.items())


def _rotation(start: ConstructedAssembly, moved: ConstructedAssembly, link: str) -> Array:
    """A vector, in degrees, whose derivatives at the start are the link's angular velocity and acceleration."""
    linkage, link = start.linkage, turns_as(start.linkage, link)
    idle = [turn.unit() for turn, _ in idle_twists(linkage, link) if turn.length > 1e-6]
    if len(idle) > 1:
        return np.full(3, np.nan)
    # Of a rod that can spin idly, only the swing of its axis counts.
    axes, share = (idle, 1.0) if idle else ([X, Y, Z], 0.5)
    before, after = start.poses[link], moved.poses[link]
    swings = [
        before.direction_to_world(axis).cross(after.direction_to_world(axis)) for axis in axes
    ]
    return np.array(sum(swings, ORIGIN) * share * RADIAN)
