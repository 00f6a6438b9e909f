"""Find a mechanism's velocities and accelerations from differences of its constructed positions.

The analytic side plays no part. A step is counted in degrees of the fastest drive.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo.check.rows import Value
from mechgeo.drawing.entities import Contact
from mechgeo.errors import InputError, KernelError
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.pairs import ARM_ANGLES
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, wrapped
from mechgeo.vectors import ORIGIN, X, Y, Z
from mechgeo.verify.likeness import RADIAN

if TYPE_CHECKING:
    from mechgeo.analytic.outputs import Output
    from mechgeo.graphical.assembly import ConstructedAssembly
    from mechgeo.models.mechanism.dimensioned import DimensionedMechanism

TOLERANCES = {1: 1e-8, 2: 1e-6}
"""The tolerance of a velocity and of an acceleration, by the order of the derivative.

Each is a fraction of the rate itself or of a typical one, whichever is greater.
"""

CONVERGED = 0.1
"""The fraction of the tolerance within which two step sizes must give the same rate."""

STEPS = [0.5**halvings for halvings in range(1, 12)]
"""The steps that are tried in turn. Each is half of the one before."""

LEAST_SPIN = 1e-6
"""An idle motion whose rotation is no greater than this is a pure slide."""


class Rate(NamedTuple):
    """A velocity or an acceleration, and the error that a claimed value of it is allowed."""

    value: Value
    allowed: float


class Neighbourhood:
    """The assemblies that the kernel constructs shortly before and after one position.

    Args:
        mechanism: The mechanism, with its dimensions.
        inputs: The position.
        speeds: The speed of each input, in degrees or mm a second.

    Raises:
        InputError: If every speed is zero.
    """

    def __init__(
        self,
        mechanism: DimensionedMechanism,
        inputs: Mapping[str, float],
        speeds: Mapping[str, float],
    ) -> None:
        # This import loads numba, which a script does not need.
        from mechgeo.analytic.motion.branch import input_step

        if not any(speeds.values()):
            raise InputError(
                "nothing moves, so there is no rate to test: give an input a speed other than 0"
            )
        self.mechanism = mechanism
        self.inputs = inputs
        self.speeds = speeds
        self.seconds_per_step = min(
            input_step(mechanism.linkage, name) / abs(speed)
            for name, speed in speeds.items()
            if speed
        )
        self._constructed: dict[float, list[ConstructedAssembly]] = {}

    def rate(self, output: Output, values: Mapping[str, float]) -> Rate | None:
        """Return a rate of the assembly that has these constructed values.

        The result is `None` at a dead point, or if the differences do not converge.
        """
        start = self._assembly_with(values)
        if start is None or start.contact != Contact.CROSSING:
            return None

        # Until the end, rates are per step. A typical one moves by a radian, or by the mechanism's
        # size, while the drive turns by a radian.
        travel = RADIAN if output.unit.startswith(DEGREES) else self.mechanism.linkage.size
        typical = travel / RADIAN**output.order
        duration = self.seconds_per_step**output.order

        quotients = []
        for step in STEPS:
            quotients.append(self._central_difference(output, start, step))
            if len(quotients) < 3:
                continue
            # Richardson's extrapolation: two estimates of the fourth order give one of the sixth.
            coarse = (4 * quotients[-2] - quotients[-3]) / 3
            fine = (4 * quotients[-1] - quotients[-2]) / 3
            allowed = TOLERANCES[output.order] * max(typical, math.hypot(*fine))
            if math.dist(fine, coarse) <= CONVERGED * allowed:
                extrapolated = fine + (fine - coarse) / 15
                x, y, z = (extrapolated / duration).tolist()
                return Rate((x, y, z) if output.is_vector else z, allowed / duration)
        return None

    def _central_difference(self, output: Output, start: ConstructedAssembly, step: float) -> Array:
        """Return the first or the second difference quotient, as the output's order asks."""
        ahead = _displacement(output, start, self._followed(start, step))
        behind = _displacement(output, start, self._followed(start, -step))
        if output.order == 1:
            return (ahead - behind) / (2 * step)
        return (ahead + behind) / step**2

    def _assemblies(self, step: float) -> list[ConstructedAssembly]:
        """Return the assemblies a step away from the position. Each step is constructed once."""
        if step not in self._constructed:
            seconds = step * self.seconds_per_step
            inputs = {name: x + seconds * self.speeds[name] for name, x in self.inputs.items()}
            try:
                self._constructed[step] = self.mechanism.construction.assemblies(inputs).assemblies
            except KernelError:
                self._constructed[step] = []
        return self._constructed[step]

    def _assembly_with(self, values: Mapping[str, float]) -> ConstructedAssembly | None:
        """Return the assembly at the position itself that the values were read from."""
        candidates = self._assemblies(0)
        return min(candidates, key=lambda assembly: _mismatch(assembly, values), default=None)

    def _followed(self, start: ConstructedAssembly, step: float) -> ConstructedAssembly | None:
        """Return what `start` has become after a step.

        The result is `None` if it has moved so far that it might be taken for another assembly.
        """
        nearest = min(self._assemblies(step), key=start.unlike, default=None)
        if nearest is None:
            return None
        others = [other for other in self._assemblies(0) if other is not start]
        if 2 * start.unlike(nearest) > min(map(start.unlike, others), default=math.inf):
            return None
        return nearest


def _mismatch(assembly: ConstructedAssembly, values: Mapping[str, float]) -> float:
    """Return how unlike some values an assembly is: zero for the one that they were read from."""
    distances = []
    for name, point in assembly.points.items():
        distances.append(math.dist(point, [values[f"{name}.{axis}"] for axis in "xyz"]))
    mismatch = sum(distances)
    for joint, (angle, slide) in assembly.joint_values.items():
        mismatch += abs(wrapped(angle - values.get(f"{joint}_angle", angle)))
        mismatch += abs(slide - values.get(f"{joint}_slide", slide))
    for name in assembly.linkage.joints:
        for which in assembly.linkage.joints[name].record.arm_angles:
            angle = assembly.arm_angle(name, which)
            mismatch += abs(wrapped(angle - values.get(f"{name}_{which}", angle)))
    return mismatch


def _displacement(
    output: Output, start: ConstructedAssembly, moved: ConstructedAssembly | None
) -> Array:
    """Return how far the output's point, link or joint has gone, or NaN if that is not known.

    It is always three numbers. The angle or the slide of a joint is the third.
    """
    if moved is None:
        return np.full(3, np.nan)
    name = output.subject
    if output.kind == "point":
        return np.array(moved.points[name] - start.points[name])
    if output.kind in ARM_ANGLES:
        turn = moved.arm_angle(name, output.kind) - start.arm_angle(name, output.kind)
        return np.array([0, 0, wrapped(turn)])
    if output.kind == "theta":
        return np.array([0, 0, wrapped(moved.table_angle(name) - start.table_angle(name))])
    if output.kind == "spin":
        return _rotation(start, moved, name)
    angle, slide = np.subtract(moved.joint_values[name], start.joint_values[name])
    return np.array([0, 0, wrapped(angle) if output.kind == "angle" else slide])


def _rotation(start: ConstructedAssembly, moved: ConstructedAssembly, link: str) -> Array:
    """Return a link's rotation as a vector, in degrees.

    Its derivatives at the start are the link's angular velocity and acceleration. It is NaN for a
    link that can spin idly about more than one axis.
    """
    twists = idle_twists(start.linkage, link)
    idle_axes = [spin.unit() for spin, _ in twists if spin.length > LEAST_SPIN]
    if len(idle_axes) > 1:
        return np.full(3, np.nan)

    if idle_axes:  # of a rod that can spin idly, only the swing of its axis counts
        axes = idle_axes
        weight = 1.0
    else:  # the swings of three square axes add up to twice the rotation
        axes = [X, Y, Z]
        weight = 0.5

    swings = []
    for axis in axes:
        before = start.poses[link].direction_to_world(axis)
        after = moved.poses[link].direction_to_world(axis)
        swings.append(before.cross(after))
    return np.array(sum(swings, ORIGIN) * weight * RADIAN)
