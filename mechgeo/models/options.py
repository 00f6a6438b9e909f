"""How a model is to be run: which sides, which branch, and at what speeds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from mechgeo.check.rows import Method
from mechgeo.errors import InputError
from mechgeo.quantities import bounded
from mechgeo.readers.expression import Expression, parse
from mechgeo.readers.units import BASE, LENGTHS, Units

Numbers = Mapping[str, float]
"""Values of parameters, by name."""

RADIAN_A_SECOND = math.degrees(1)

TURNING_SPEEDS = {"rad/s": RADIAN_A_SECOND, "rpm": 6.0, "deg/s": 1.0}
"""Each in degrees a second."""

SLIDING_SPEEDS = {f"{unit}/s": size for unit, size in LENGTHS.items()}
"""Each in millimetres a second."""

TURNING_ACCELERATIONS = {"rad/s2": RADIAN_A_SECOND, "rpm/s": 6.0, "deg/s2": 1.0}
"""Each in degrees a second squared."""

SLIDING_ACCELERATIONS = {f"{unit}/s2": size for unit, size in LENGTHS.items()}
"""Each in millimetres a second squared."""


@dataclass(frozen=True)
class Options:
    """How to run.

    Attributes:
        method: The sides to run.
        branch: The branch to follow. With `None`, the model's first.
        all_branches: Whether to list every assembly instead.
        speed: The speeds that the user gave, in degrees or millimetres a second.
        acceleration: The same for accelerations, in degrees or millimetres a second squared.
        ties: The expression of each input that was given in terms of others.
    """

    method: Method = Method.BOTH
    branch: int | None = None
    all_branches: bool = False
    speed: Numbers = field(default_factory=dict)
    acceleration: Numbers = field(default_factory=dict)
    ties: Mapping[str, Expression] = field(default_factory=dict)

    @property
    def wants_rates(self) -> bool:
        return bool(self.speed or self.acceleration)


def read_speed(name: str, speed: float | str, slides: bool, bare: Units = BASE) -> float:
    """The speed of an input, from a number or from text such as "60 rpm".

    It is in millimetres a second if the input `slides`, and else in degrees a second. A number with
    no unit is in the `bare` units a second.
    """
    sizes = SLIDING_SPEEDS if slides else TURNING_SPEEDS
    bare_unit = f"{bare.length if slides else bare.angle}/s"
    known = TURNING_SPEEDS | SLIDING_SPEEDS
    return _read_rate(f"the speed of {name}", speed, sizes, bare_unit, known)


def read_acceleration(name: str, given: float | str, slides: bool, bare: Units = BASE) -> float:
    """The same for an acceleration, such as "-40 rad/s2". The square may also be ² or ^2."""
    sizes = SLIDING_ACCELERATIONS if slides else TURNING_ACCELERATIONS
    bare_unit = f"{bare.length if slides else bare.angle}/s2"
    known = TURNING_ACCELERATIONS | SLIDING_ACCELERATIONS
    if isinstance(given, str):
        given = re.sub(r"/s(²|\^2|\*\*2)\s*$", "/s2", given)
    return _read_rate(f"the acceleration of {name}", given, sizes, bare_unit, known)


def _read_rate(
    what: str, given: float | str, sizes: Numbers, bare_unit: str, known: Numbers
) -> float:
    """A number, or a text that may end in one of the `known` units. Only those of `sizes` fit."""
    if not isinstance(given, str):
        return bounded(what, bounded(what, given) * sizes[bare_unit])

    number, unit = re.findall(rf"(?s)^(.*?)\s*({'|'.join(known)}|)$", given.strip())[0]
    if unit and unit not in sizes:
        raise InputError(f"{what} cannot be in {unit}")
    try:
        value = parse(number).number({})
    except InputError as error:
        *others, last = sizes
        raise InputError(
            f"{what} is a number, perhaps with {', '.join(others)} or {last}, not {given!r}"
        ) from error
    return bounded(what, value * sizes[unit or bare_unit])
