"""A synthesis request: a target, with the constraints and the tolerances that go with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.quantities import DEGREES, MILLIMETRES, finite, positive
from mechgeo.readers.notation import read_numeral
from mechgeo.readers.units import BASE, Units, read_amount
from mechgeo.synthesis.target import Target

TIME_RATIO_TOLERANCE = 0.001
"""A single time ratio is met within this fraction of it."""

EXACT = 1e-3
"""An error below this fraction of the default tolerances counts as none.

Such designs are then ranked by their other qualities.
"""

DEFAULT_TOLERANCE = 0.05
"""The default tolerance of a length, as a fraction of the target's size."""

DEFAULT_ANGLE_TOLERANCE = 3.0
"""The default tolerance of an angle, in degrees. It is about the same fraction of a radian."""

MOST_WEIGHT = 30
"""A tight tolerance makes an error weigh at most so many times more than by default."""


@dataclass(frozen=True)
class Constraints:
    """What a design must satisfy besides meeting its target. `None` means no constraint.

    Attributes:
        crank: Whether the input must turn fully.
        transmission: The smallest transmission angle, in degrees.
        time_ratio: The least and the greatest time ratio.
        size: The longest link, in mm.
    """

    crank: bool = False
    transmission: float | None = None
    time_ratio: tuple[float, float] | None = None
    size: float | None = None

    @staticmethod
    def read(
        crank: bool,
        transmission: float | str | None,
        time_ratio: float | str | Sequence[float] | None,
        size: float | str | None,
        bare: Units,
    ) -> Constraints:
        """Check the options of `synthesise` that have these names. A time ratio implies a crank.

        Text with no unit is in the `bare` units, which are the template's.
        """
        angle = None
        if transmission is not None:
            angle = read_amount("the transmission angle", transmission, DEGREES, bare)
            if not 0 <= angle < 90:
                raise InputError(
                    f"the smallest transmission angle is from 0 to below 90 degrees, not {angle:g}"
                )
        ratios = None if time_ratio is None else _time_ratio_range(time_ratio)
        if size is not None:
            size = positive("size", read_amount("size", size, MILLIMETRES, bare))
        return Constraints(crank or bool(ratios), angle, ratios, size)


@dataclass(frozen=True)
class Request:
    """All that is asked of a design.

    Attributes:
        target: The points, pairs or poses to meet.
        constraints: What else it must satisfy.
        tolerance: The greatest error in a length, in mm.
        angle_tolerance: The greatest error in an angle, in degrees.
        bare: The units of the template, in which a design is written.
    """

    target: Target
    constraints: Constraints
    tolerance: float
    angle_tolerance: float
    bare: Units = BASE

    @staticmethod
    def read(
        target: Target,
        constraints: Constraints,
        tolerance: float | str | None,
        angle_tolerance: float | str | None,
        bare: Units,
    ) -> Request:
        """Check the tolerances that were given to `synthesise`, and fill in the defaults.

        A tolerance of the wrong kind is refused. If it were ignored, a coarser mechanism would
        seem to meet it.
        """
        is_angle = [goal.is_angle for goal in target.goals]
        if tolerance is not None and all(is_angle):
            raise InputError(
                f"this {target.kind} has only angles, "
                "so give --angle-tolerance instead of --tolerance"
            )
        if angle_tolerance is not None and not any(is_angle):
            raise InputError(
                f"this {target.kind} has no angles to meet, "
                "so give --tolerance, not --angle-tolerance"
            )

        length = DEFAULT_TOLERANCE * target.size
        if tolerance is not None:
            length = _length_tolerance(tolerance, target, bare)
        angle = DEFAULT_ANGLE_TOLERANCE
        if angle_tolerance is not None:
            what = "the angle tolerance"
            angle = positive(what, read_amount(what, angle_tolerance, DEGREES, bare))
        return Request(target, constraints, length, angle, bare)

    @cached_property
    def scales(self) -> tuple[float, float]:
        """The length and the angle that count as an error of 1 in a search.

        They are in the ratio of the two tolerances, but about as large as the default ones.
        """
        length = DEFAULT_TOLERANCE * self.target.size
        angle = DEFAULT_ANGLE_TOLERANCE
        if len({goal.is_angle for goal in self.target.goals}) == 1:
            return length, angle

        looser = max(self.tolerance / length, self.angle_tolerance / angle)
        length_scale = max(self.tolerance / looser, length / MOST_WEIGHT)
        angle_scale = max(self.angle_tolerance / looser, angle / MOST_WEIGHT)
        return length_scale, angle_scale

    def scaled(self, readings: Sequence[Array]) -> Array:
        """Turn the outputs for the goals into points, between which distance measures error.

        Each position gives one row. An angle gives two columns, as a point on a circle.
        """
        length, angle = self.scales
        columns = []
        for goal, values in zip(self.target.goals, readings, strict=True):
            if goal.is_angle:
                radians = np.radians(values)
                unit = math.radians(angle)
                columns.append(np.cos(radians) / unit)
                columns.append(np.sin(radians) / unit)
            else:
                columns.append(values / length)
        return np.column_stack(columns)

    @cached_property
    def wanted(self) -> Array:
        """The target's own rows, as `scaled` gives them."""
        return self.scaled([goal.values for goal in self.target.goals])


def _number(what: str, value: float | str) -> float:
    """Read a finite number, or text that is one without a unit."""
    if isinstance(value, str):
        numeral = read_numeral(value.strip())
        if numeral and not numeral.unit:
            value = numeral.value
    return finite(what, value)


def _time_ratio_range(given: float | str | Sequence[float]) -> tuple[float, float]:
    """Return the least and the greatest time ratio, from one number, two, or `"LOW:HIGH"`."""
    if isinstance(given, str):
        parts = given.split(":")
    else:
        parts = np.ravel(given).tolist()
    ends = [_number("the time ratio", part) for part in parts]
    if len(ends) not in (1, 2) or not 1 <= ends[0] <= ends[-1]:
        raise InputError(
            f"a time ratio is 1 or more, as in 1.25, or a range such as 1.2:1.5, not {given!r}"
        )

    low, high = ends[0], ends[-1]
    if low < high:
        return low, high
    return low * (1 - TIME_RATIO_TOLERANCE), low * (1 + TIME_RATIO_TOLERANCE)


def _length_tolerance(given: float | str, target: Target, bare: Units) -> float:
    """Return a tolerance in mm, from a length or a percentage of the target's size."""
    what = "the tolerance"
    if isinstance(given, str) and given.strip().endswith("%"):
        percentage = _number(what, given.strip().removesuffix("%"))
        return positive(what, percentage) / 100 * target.size
    return positive(what, read_amount(what, given, MILLIMETRES, bare))
