"""Recognise values that are wrong only by a slip: a sign, an offset, a factor or radians."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechgeo.check.compare import difference
from mechgeo.quantities import DEGREES

RADIAN = math.degrees(1)

FITTED_KINDS = ("offset", "sign and offset", "factor")
"""The slips whose constant is fitted to the values."""

FITTED_SLACK = 2
"""They are allowed so many tolerances, since the constant has an error of its own."""

LEAST_VALUES = 3
"""A constant is fitted to no fewer values than this."""

LEAST_RANGE = 10
"""The true values must also span so many tolerances, since a constant fits whatever is still."""

MOST_DIGITS = 11
"""A fitted constant is tried with up to so many significant digits."""


class ValuePair(NamedTuple):
    """A claimed value, the geometry's value, and the difference that is allowed between them."""

    claimed: float
    true: float
    allowed: float


class Slip(NamedTuple):
    """A simple mistake: the true value is `factor` times the claimed one, plus `offset`."""

    kind: str
    factor: float = 1.0
    offset: float = 0.0

    def corrected(self, claimed: float) -> float:
        """Return what a claimed value would be without the slip."""
        return self.factor * claimed + self.offset

    def sentence(self, name: str, whose: str) -> str:
        """Describe the slip in the output `name`. `whose` is "the formula's" or "the table's"."""
        sign = "-" if self.offset < 0 else "+"
        descriptions = {
            "sign": f"in sign: the geometry has minus {whose} value",
            "radians": "in being in radians; mechgeo's angles are in degrees",
            "degrees": "in being turned into degrees twice; acos and the rest give degrees",
            "offset": (
                "by a constant offset: "
                f"the geometry has {whose} value {sign} {abs(self.offset):.9g}"
            ),
            "sign and offset": (
                "in sign and by a constant offset: "
                f"the geometry has {self.offset:.9g} - {whose} value"
            ),
            "factor": (
                f"by a constant factor: the geometry has {self.factor:.9g} times {whose} value"
            ),
        }
        return f"{name} differs only {descriptions[self.kind]}"


def find_slip(pairs: Sequence[ValuePair], unit: str | None) -> Slip | None:
    """Return the simplest slip that accounts for every one of the values, if there is one."""
    if not pairs or not all(math.isfinite(pair.claimed * RADIAN) for pair in pairs):
        return None
    if _accounts_for(Slip("none"), pairs, unit, FITTED_SLACK):
        return None  # the values are too nearly right to tell

    for slip in _fixed_slips(unit) + _fitted_slips(pairs, unit):
        slack = FITTED_SLACK if slip.kind in FITTED_KINDS else 1
        if _accounts_for(slip, pairs, unit, slack):
            return slip
    return None


def _accounts_for(slip: Slip, pairs: Sequence[ValuePair], unit: str | None, slack: float) -> bool:
    """Tell whether each corrected value is within `slack` tolerances of the true one."""
    slack *= max(1.0, abs(slip.factor))
    return all(
        abs(difference(slip.corrected(claimed), true, unit)) <= slack * allowed
        for claimed, true, allowed in pairs
    )


def _fixed_slips(unit: str | None) -> list[Slip]:
    """Return the slips that have no constant to fit."""
    slips = [Slip("sign", -1.0)]
    if unit is None or unit.startswith(DEGREES):
        slips.append(Slip("radians", RADIAN))
        slips.append(Slip("degrees", 1 / RADIAN))
    return slips


def _fitted_slips(pairs: Sequence[ValuePair], unit: str | None) -> list[Slip]:
    """Return an offset with either sign, and a factor, each fitted to the value that says most."""
    if len(pairs) < LEAST_VALUES:
        return []
    true_range = np.ptp([pair.true for pair in pairs])
    if true_range < LEAST_RANGE * max(pair.allowed for pair in pairs):
        return []

    slips = []
    surest = min(pairs, key=lambda pair: pair.allowed)
    for kind, sign in (("offset", 1.0), ("sign and offset", -1.0)):
        offset = difference(surest.true, sign * surest.claimed, unit)
        slips.append(Slip(kind, sign, _shortest(offset, surest.allowed)))

    largest = max(pairs, key=lambda pair: abs(pair.claimed) / pair.allowed)
    if largest.claimed:
        factor = largest.true / largest.claimed
        uncertainty = max(1.0, abs(factor)) * largest.allowed / abs(largest.claimed)
        slips.append(Slip("factor", _shortest(factor, uncertainty)))
    return slips


def _shortest(value: float, within: float) -> float:
    """Return the number with the fewest digits that is within some distance of a value."""
    for digits in range(1, MOST_DIGITS + 1):
        rounded = float(f"{value:.{digits}g}")
        if abs(rounded - value) <= within:
            return rounded
    return value
