"""A target with the constraints and the tolerances that go with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.errors import InputError
from mechgeo.quantities import finite, positive
from mechgeo.readers.notation import read_numeral
from mechgeo.synthesis.target import Target

RATIO_SLACK = 0.001
"""A single time ratio is met within this share of it."""

EXACT = 1e-3
"""Errors below this share of the usual tolerances count as none, so that the better mechanism comes first."""

USUAL_SHARE, USUAL_ANGLE = 0.05, 3.0
"""The usual tolerances: a share of the target's size, and the angle that is about as much of a radian."""


@dataclass(frozen=True)
class Constraints:
    crank: bool = False
    transmission: float | None = None
    time_ratio: tuple[float, float] | None = None
    size: float | None = None

    @staticmethod
    def read(
        crank: bool,
        transmission: float | None,
        time_ratio: float | str | Sequence[float] | None,
        size: float | None,
    ) -> Constraints:
        if (
            transmission is not None
            and not 0 <= finite("the transmission angle", transmission) < 90
        ):
            raise InputError(
                f"the smallest transmission angle is from 0 to below 90 degrees, not {transmission:g}"
            )
        ratios = None if time_ratio is None else _ratios(time_ratio)
        return Constraints(
            crank or bool(ratios),
            transmission,
            ratios,
            None if size is None else positive("size", size),
        )


def _number(what: str, value: float | str) -> float:
    numeral = read_numeral(value.strip()) if isinstance(value, str) else None
    return finite(what, numeral.value if numeral and not numeral.unit else value)


def _ratios(given: float | str | Sequence[float]) -> tuple[float, float]:
    parts = given.split(":") if isinstance(given, str) else np.ravel(given).tolist()
    ends = [_number("the time ratio", each) for each in parts]
    if len(ends) not in (1, 2) or not 1 <= ends[0] <= ends[-1]:
        raise InputError(
            f"a time ratio is 1 or more, as in 1.25, or a range such as 1.2:1.5, not {given!r}"
        )
    return (
        (ends[0], ends[-1])
        if ends[0] < ends[-1]
        else (ends[0] * (1 - RATIO_SLACK), ends[0] * (1 + RATIO_SLACK))
    )


def _length_tolerance(given: float | str, target: Target) -> float:
    """In millimetres, from those or from a percentage of the target's size."""
    if isinstance(given, str) and given.strip().endswith("%"):
        return (
            positive("the tolerance", _number("the tolerance", given.strip()[:-1]))
            / 100
            * target.size
        )
    return positive(
        "the tolerance",
        _number("the tolerance", given.removesuffix("mm") if isinstance(given, str) else given),
    )


@dataclass(frozen=True)
class Request:
    target: Target
    constraints: Constraints
    tolerance: float
    angle_tolerance: float

    @staticmethod
    def read(
        target: Target,
        constraints: Constraints,
        tolerance: float | str | None,
        angle_tolerance: float | None,
    ) -> Request:
        """A tolerance of the wrong kind is refused: passed over, it would let a coarser mechanism seem to meet it."""
        if tolerance is not None and all(goal.turns for goal in target.goals):
            raise InputError(
                f"this {target.kind} has only angles, so give --angle-tolerance instead of --tolerance"
            )
        if angle_tolerance is not None and not any(goal.turns for goal in target.goals):
            raise InputError(
                f"this {target.kind} has no angles to meet, so give --tolerance, not --angle-tolerance"
            )
        length = (
            USUAL_SHARE * target.size if tolerance is None else _length_tolerance(tolerance, target)
        )
        angle = (
            USUAL_ANGLE
            if angle_tolerance is None
            else positive("the angle tolerance", angle_tolerance)
        )
        return Request(target, constraints, length, angle)

    @cached_property
    def scales(self) -> tuple[float, float]:
        """The length and the angle that count as one in a search: in the tolerances' ratio, but of the usual size."""
        length, angle = USUAL_SHARE * self.target.size, USUAL_ANGLE
        if len({goal.turns for goal in self.target.goals}) == 1:
            return length, angle
        looser = max(self.tolerance / length, self.angle_tolerance / angle)
        return max(self.tolerance / looser, length / 30), max(
            self.angle_tolerance / looser, angle / 30
        )

    def embedded(self, readings: Sequence[Array]) -> Array:
        """A row for each position, in a space where distance is error. An angle is a point of a circle there."""
        (length, angle), columns = self.scales, []
        for goal, values in zip(self.target.goals, readings, strict=True):
            if goal.turns:
                turned, unit = np.radians(values), math.radians(angle)
                columns += [np.cos(turned) / unit, np.sin(turned) / unit]
            else:
                columns.append(values / length)
        return np.column_stack(columns)

    @cached_property
    def wanted(self) -> Array:
        return self.embedded([goal.values for goal in self.target.goals])
