"""The limits of a joint: the least and the greatest angle or slide that its stops allow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.linkage.laws import JointValue
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.tolerance import LENGTH

SLACK = LENGTH
"""A joint that is no further beyond a limit, in radians or sizes, is at it."""


@dataclass(frozen=True)
class JointLimits:
    """The range of one joint.

    Attributes:
        value: The angle or the slide that is limited.
        low: Its least value, in degrees or mm. That of a slide may be infinite.
        high: Its greatest.
        drive: For a range of a whole turn or more, the drive that counts the turns.
        share: The joint's angle for each unit of that drive.
    """

    value: JointValue
    low: float
    high: float
    drive: str = ""
    share: float = 1.0

    @property
    def unit(self) -> str:
        return DEGREES if self.value.kind == "angle" else MILLIMETRES

    def counted(self, number: Any) -> Any:
        """A value, or an array of them. An angle is taken in the turn nearest to the range."""
        if self.value.kind == "slide" or self.drive:
            return number
        return number - 360 * np.rint((number - (self.low + self.high) / 2) / 360)

    def clearance(self, number: Any, size: float) -> Any:
        """How far a value is from the nearer limit, in radians or sizes. It is negative beyond."""
        number = self.counted(number)
        scale = math.degrees(1) if self.value.kind == "angle" else size
        return np.minimum(number - self.low, self.high - number) / scale

    def nearer(self, number: float) -> str:
        """Words for the limit that a value is nearer to, such as "its max of 120 mm"."""
        number = self.counted(number)
        if number - self.low < self.high - number:
            return f"its min of {self.low:.9g} {self.unit}"
        return f"its max of {self.high:.9g} {self.unit}"


LimitedValues = Mapping[JointLimits, Any]
"""The value of each limited joint, or an array of its values, as one side has found it."""


def least_clearance(values: LimitedValues, size: float) -> Any:
    """The clearance of the joint that has least. A value that is not known counts as clear."""
    least = math.inf
    for limits, number in values.items():
        least = np.fmin(least, limits.clearance(number, size))
    return least


def _tightest(values: LimitedValues, size: float) -> JointLimits:
    return min(values, key=lambda limits: limits.clearance(values[limits], size))


def beyond_limit(values: LimitedValues, size: float) -> str:
    """Say which joint is beyond which limit. It is empty if none is."""
    if least_clearance(values, size) >= -SLACK:
        return ""
    limits = _tightest(values, size)
    number = values[limits]
    return (
        f"{limits.value.name} would be {limits.counted(number):.9g} {limits.unit}, "
        f"beyond {limits.nearer(number)}"
    )


def at_limit(values: LimitedValues, size: float) -> str:
    """Say which joint is at which limit, where one has stopped a branch."""
    limits = _tightest(values, size)
    return f"{limits.value.name} reaches {limits.nearer(values[limits])}"
