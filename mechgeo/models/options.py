"""How a model is to be run: which sides, which branch, and at what speeds."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from mechgeo.check.rows import Method
from mechgeo.errors import InputError
from mechgeo.quantities import bounded
from mechgeo.readers.expression import parse
from mechgeo.readers.units import BASE, LENGTHS, Units

Numbers = Mapping[str, float]
"""Values of parameters, by name."""

RADIAN_A_SECOND = math.degrees(1)

TURNING_SPEEDS = {"rad/s": RADIAN_A_SECOND, "rpm": 6.0, "deg/s": 1.0}
"""Each in degrees a second."""

SLIDING_SPEEDS = {f"{unit}/s": size for unit, size in LENGTHS.items()}
"""Each in millimetres a second."""


@dataclass(frozen=True)
class Options:
    """How to run.

    Attributes:
        method: The sides to run.
        branch: The branch to follow. With `None`, the model's first.
        all_branches: Whether to list every assembly instead.
        speed: The speeds that the user gave, in degrees or millimetres a second.
    """

    method: Method = Method.BOTH
    branch: int | None = None
    all_branches: bool = False
    speed: Numbers = field(default_factory=dict)


def read_speed(name: str, speed: float | str, slides: bool, bare: Units = BASE) -> float:
    """The speed of an input, from a number or from text such as "60 rpm".

    It is in millimetres a second if the input `slides`, and else in degrees a second. A number with
    no unit is in the `bare` units a second.
    """
    what = f"the speed of {name}"
    sizes = SLIDING_SPEEDS if slides else TURNING_SPEEDS
    bare_unit = f"{bare.length if slides else bare.angle}/s"
    if not isinstance(speed, str):
        return bounded(what, bounded(what, speed) * sizes[bare_unit])

    known = "|".join(TURNING_SPEEDS | SLIDING_SPEEDS)
    number, unit = re.findall(rf"(?s)^(.*?)\s*({known}|)$", speed.strip())[0]
    if unit and unit not in sizes:
        raise InputError(f"{what} cannot be in {unit}")
    try:
        value = parse(number).number({})
    except InputError as error:
        *others, last = sizes
        raise InputError(
            f"{what} is a number, perhaps with {', '.join(others)} or {last}, not {speed!r}"
        ) from error
    return bounded(what, value * sizes[unit or bare_unit])
