"""Notice when values are wrong only in some simple way."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.quantities import DEGREES

RADIAN = math.degrees(1)


class Pair(NamedTuple):
    claimed: float
    true: float
    allowed: float


class Slip(NamedTuple):
    """The true value is `factor` times the claimed one, plus `offset`."""

    kind: str
    factor: float = 1.0
    offset: float = 0.0

    def mended(self, claimed: float) -> float:
        return self.factor * claimed + self.offset

    def sentence(self, name: str, whose: str) -> str:
        return {
            "sign": f"{name} differs only in sign: the geometry has minus {whose} value",
            "radians": f"{name} differs only in being in radians; mechgeo's angles are in degrees",
            "degrees": f"{name} differs only in being turned into degrees twice; acos and the rest give degrees",
            "offset": f"{name} differs only by a constant offset: the geometry has {whose} value "
            f"{'-' if self.offset < 0 else '+'} {abs(self.offset):.9g}",
            "sign and offset": f"{name} differs only in sign and by a constant offset: the geometry has "
            f"{self.offset:.9g} - {whose} value",
            "factor": f"{name} differs only by a constant factor: the geometry has "
            f"{self.factor:.9g} times {whose} value",
        }[self.kind]


def _candidates(pairs: Sequence[Pair], unit: str | None) -> Iterator[Slip]:
    yield Slip("sign", -1.0)
    if unit is None or unit.startswith(DEGREES):
        yield Slip("radians", RADIAN)
        yield Slip("degrees", 1 / RADIAN)
    # A constant can be fitted to anything that does not move.
    if len(pairs) < 3 or np.ptp([each.true for each in pairs]) < 10 * max(
        each.allowed for each in pairs
    ):
        return
    surest = min(pairs, key=lambda each: each.allowed)
    for kind, sign in (("offset", 1.0), ("sign and offset", -1.0)):
        offset = difference(surest.true, sign * surest.claimed, unit)
        yield Slip(kind, sign, _shortest(offset, surest.allowed))
    largest = max(pairs, key=lambda each: abs(each.claimed) / each.allowed)
    if largest.claimed:
        factor = largest.true / largest.claimed
        yield Slip(
            "factor",
            _shortest(factor, max(1.0, abs(factor)) * largest.allowed / abs(largest.claimed)),
        )


def _shortest(value: float, within: float) -> float:
    """The number with the fewest digits that is this near to the value."""
    roundings = (float(f"{value:.{digits}g}") for digits in range(1, 12))
    return next((each for each in roundings if abs(each - value) <= within), value)


def slip(pairs: Sequence[Pair], unit: str | None) -> Slip | None:
    """The slip that would account for every one of these values."""
    if not pairs or not all(math.isfinite(each.claimed * RADIAN) for each in pairs):
        return None

    def accounts(each: Slip, slack: float) -> bool:
        room = slack * max(1.0, abs(each.factor))
        return all(
            abs(difference(each.mended(c), true, unit)) <= room * allowed
            for c, true, allowed in pairs
        )

    if accounts(Slip(""), 2):  # too near to tell
        return None
    fitted = ("offset", "sign and offset", "factor")
    return next(
        (
            each
            for each in _candidates(pairs, unit)
            if accounts(each, 2 if each.kind in fitted else 1)
        ),
        None,
    )
