"""Units, and the kinds of number that a construction takes and gives."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

from mechgeo.errors import InputError
from mechgeo.limits import MAGNITUDE

MILLIMETRES = "mm"
DEGREES = "deg"

HALF_TURN_NOISE = 1e-12
"""An angle within so many degrees of -180 is reported as 180."""


@dataclass(frozen=True)
class Unit:
    """Marks a parameter or an output with its unit, as in `Annotated[float, Unit("mm/s")]`.

    `Length`, `Coordinate`, `Angle` and `Ratio` are the usual ones, ready made.

    Args:
        symbol: The unit as it is printed. A pure number has "".
        positive: Whether a parameter's value must be greater than zero.
    """

    symbol: str
    positive: bool = False


Length: TypeAlias = Annotated[float, Unit(MILLIMETRES, positive=True)]
"""Millimetres, greater than zero."""

Coordinate: TypeAlias = Annotated[float, Unit(MILLIMETRES)]
"""Millimetres, of either sign."""

Angle: TypeAlias = Annotated[float, Unit(DEGREES)]
"""Degrees."""

Ratio: TypeAlias = Annotated[float, Unit("")]
"""A pure number."""

Solutions: TypeAlias = Sequence[Mapping[str, Any] | None]
"""What a construction or its formula returns: for each assembly, its outputs by name."""


def unit_of(annotation: Any) -> Unit | None:
    """The unit in an annotation such as `Length` or `Length | None`."""
    for each in (annotation, *getattr(annotation, "__args__", ())):
        for mark in getattr(each, "__metadata__", ()):
            if isinstance(mark, Unit):
                return mark
    return None


class Measure(float):
    """A number that remembers its unit, also through sums, so that a table can name it.

    `Drawing.distance` and `Drawing.angle` return one. A script can give one as an output.

    Args:
        value: The number.
        unit: Its unit, such as "mm" or "deg".
    """

    unit: str

    def __new__(cls, value: float, unit: str = "") -> Measure:
        measure = super().__new__(cls, value)
        measure.unit = unit
        return measure

    def _keep(self, value: Any) -> Any:
        return value if value is NotImplemented else Measure(value, self.unit)

    def __add__(self, other: float) -> Any:
        return self._keep(super().__add__(other))

    __radd__ = __add__

    def __sub__(self, other: float) -> Any:
        return self._keep(super().__sub__(other))

    def __rsub__(self, other: float) -> Any:
        return self._keep(super().__rsub__(other))

    def __mod__(self, other: float) -> Any:
        return self._keep(super().__mod__(other))

    def __neg__(self) -> Any:
        return self._keep(-float(self))

    def __abs__(self) -> Any:
        return self._keep(abs(float(self)))


def finite(what: str, value: Any) -> float:
    """`value` as a float, or an error that names `what` it was meant to be."""
    try:
        number = math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    return number


def bounded(what: str, value: Any) -> float:
    """`value` as a float of a size that mechgeo takes on, or an error that names `what`."""
    number = finite(what, value)
    if abs(number) > MAGNITUDE:
        raise InputError(f"{what} must be within ±{MAGNITUDE:g}, not {number:g}")
    return number


def positive(what: str, value: Any) -> float:
    """`value` as a float that is greater than zero, or an error that names `what`."""
    number = finite(what, value)
    if number <= 0:
        raise InputError(f"{what} must be greater than zero, not {number:g}")
    return number


def wrapped(angle: float) -> float:
    """Bring an angle into one turn.

    Args:
        angle: In degrees.

    Returns:
        The same direction, above -180 and up to 180 degrees.
    """
    turn = math.remainder(angle, 360)
    return 180.0 if turn <= -180 + HALF_TURN_NOISE else turn
