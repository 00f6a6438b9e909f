"""Write distances and angles as AutoCAD does, for `rtos` and `angtos`."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from mechgeo.autolisp.units import (
    DEGREES,
    DEGREES_IN,
    DEGREES_MINUTES_SECONDS,
    GRADS,
    INCHES_PER_FOOT,
    RADIANS,
    SURVEYORS,
)
from mechgeo.autolisp.values import LispError, show

# The formats of a distance, as the system variable LUNITS numbers them.
SCIENTIFIC = 1  # 1.75E+01
DECIMAL = 2  # 17.50
ENGINEERING = 3  # 1'-5.50"
ARCHITECTURAL = 4  # 1'-5 1/2"
FRACTIONAL = 5  # 17 1/2

# The bits of the system variable DIMZIN, which says what zeros are left out.
FEET_AND_INCHES_BITS = 3
NO_LEADING_ZERO = 4
NO_TRAILING_ZEROS = 8

# The values of the first two bits for which 0' is left out, and those for which 0" is.
NO_ZERO_FEET = (0, 3)
NO_ZERO_INCHES = (0, 2)

SIGNIFICANT_DIGITS = 16
"""The most digits that a distance is given to."""

MOST_INCH_PLACES = 8
"""The greatest precision of inches: eight decimal places, or 1/256."""

MOST_ANGLE_PLACES = 14

EXACT_DIGITS = 400
"""Enough digits to hold the greatest real, with all its places."""

WHOLE_TURN_DEGREES = 1e-11
"""An angle that is less than this short of 360° is written as zero."""

MINUTE_PLACES = 2
"""The greatest precision at which an angle ends with its minutes."""

SECOND_PLACES = 4
"""The greatest precision at which an angle ends with whole seconds."""

ANGLE_SUFFIXES = {DEGREES: "", GRADS: "g", RADIANS: "r"}

COMPASS_POINTS = {0: "E", 90: "N", 180: "W", 270: "S", 360: "E"}
"""The letter of each direction, by its degrees anticlockwise from east."""


def _rounded(value: float, places: int) -> Decimal:
    """Round a real's shortest decimal form to some places, with halves away from zero."""
    last_place = Decimal(1).scaleb(-places)
    return Decimal(repr(value)).quantize(last_place, ROUND_HALF_UP, Context(prec=EXACT_DIGITS))


def _decimal_text(value: float, places: int, zeros: int) -> str:
    """Return a number to some decimal places, without the zeros that DIMZIN leaves out."""
    number = _rounded(float(value), places)
    if not number:
        number = abs(number)  # no minus sign on zero

    text = f"{number:f}"
    if zeros & NO_TRAILING_ZEROS and "." in text:
        text = text.rstrip("0").rstrip(".")
    if zeros & NO_LEADING_ZERO:
        text = re.sub(r"^(-?)0\.", r"\1.", text)
    return text


def _fraction_separator(as_typed: bool) -> str:
    """Return what stands between a whole number and its fraction. A space cannot be typed."""
    return "-" if as_typed else " "


def _mixed_number(value: Fraction, as_typed: bool) -> str:
    """Return a number as a whole part and a fraction, such as 5 1/2."""
    whole, part = divmod(value, 1)
    if whole and part:
        return f"{whole}{_fraction_separator(as_typed)}{part}"
    return str(value)


def distance_text(value: float, mode: int, places: int, zeros: int, as_typed: bool) -> str:
    """Return a distance as text.

    Args:
        value: The distance. For feet and inches it is taken as inches.
        mode: The format, as LUNITS.
        places: The precision, as LUPREC: decimal places, or the power of two of a denominator.
        zeros: The zeros to leave out, as DIMZIN.
        as_typed: Whether to write it as it would be typed, with no spaces, as UNITMODE.
    """
    if not SCIENTIFIC <= mode <= FRACTIONAL or places < 0:
        raise LispError(f"bad argument value: units {mode} with precision {places}")
    if not math.isfinite(value):
        return show(value)

    if mode == SCIENTIFIC:
        places = min(places, SIGNIFICANT_DIGITS - 1)
        mantissa, _, exponent = f"{value:.{places}E}".partition("E")
        digits = _decimal_text(float(mantissa), places, zeros & NO_TRAILING_ZEROS)
        return f"{digits}E{exponent}"

    if mode == DECIMAL:
        whole_digits = str(int(abs(value))).lstrip("0")
        spare_digits = max(0, SIGNIFICANT_DIGITS - len(whole_digits))
        return _decimal_text(value, min(places, spare_digits), zeros)

    places = min(places, MOST_INCH_PLACES)
    if mode == ENGINEERING:
        size = Fraction(_rounded(abs(value), places))
    else:
        denominator = 2**places
        numerator = int(_rounded(abs(value) * denominator, 0))
        size = Fraction(numerator, denominator)

    sign = "-" if value < 0 and size > 0 else ""
    if mode == FRACTIONAL:
        return sign + _mixed_number(size, as_typed)
    return sign + _feet_and_inches(size, mode, places, zeros, as_typed)


def _feet_and_inches(size: Fraction, mode: int, places: int, zeros: int, as_typed: bool) -> str:
    """Return a rounded number of inches in the engineering or the architectural format."""
    feet, inches = divmod(size, INCHES_PER_FOOT)
    if mode == ENGINEERING:
        inches_text = _decimal_text(float(inches), places, zeros)
    else:
        inches_text = _mixed_number(inches, as_typed)

    rule = zeros & FEET_AND_INCHES_BITS
    if not feet and rule in NO_ZERO_FEET:
        return f'{inches_text}"'
    if not inches and rule in NO_ZERO_INCHES:
        return f"{feet}'"

    if mode == ARCHITECTURAL and 0 < inches < 1:
        inches_text = "0" + _fraction_separator(as_typed) + inches_text
    dash = "" if as_typed else "-"
    return f"{feet}'{dash}{inches_text}\""


def angle_text(radians: float, mode: int, places: int, zeros: int, as_typed: bool) -> str:
    """Return an angle as text, within one turn.

    `mode` is the unit, as AUNITS. The other arguments are as for `distance_text`.
    """
    if mode not in DEGREES_IN or places < 0 or not math.isfinite(radians):
        raise LispError(
            f"bad argument value: angle {show(radians)} in units {mode} with precision {places}"
        )

    places = min(places, MOST_ANGLE_PLACES)
    degrees = math.degrees(radians) % 360
    if degrees > 360 - WHOLE_TURN_DEGREES:
        degrees = 0.0

    if mode == DEGREES_MINUTES_SECONDS:
        return _degrees_minutes_seconds(degrees, places)
    if mode == SURVEYORS:
        return _surveyors_bearing(degrees, places, as_typed)
    return _decimal_text(degrees / DEGREES_IN[mode], places, zeros) + ANGLE_SUFFIXES[mode]


def _degrees_minutes_seconds(degrees: float, places: int) -> str:
    """Return an angle such as 30d15'10". The precision says where it ends."""
    if places == 0:
        return f"{_rounded(degrees, 0)}d"

    if places <= MINUTE_PLACES:
        whole_degrees, minutes = divmod(_rounded(degrees * 60, 0), 60)
        return f"{whole_degrees}d{minutes}'"

    all_seconds = _rounded(degrees * 3600, max(0, places - SECOND_PLACES))
    all_minutes, seconds = divmod(all_seconds, 60)
    whole_degrees, minutes = divmod(all_minutes, 60)
    return f"{whole_degrees}d{minutes}'{seconds:f}\""


def _surveyors_bearing(degrees: float, places: int, as_typed: bool) -> str:
    """Return a direction such as N 45d W, or one letter for a point of the compass."""
    if degrees < 180:
        start = "N"
        from_start = abs(degrees - 90)
    else:
        start = "S"
        from_start = abs(degrees - 270)
    toward = "W" if 90 < degrees < 270 else "E"

    angle = _degrees_minutes_seconds(from_start, places)
    if angle in (_degrees_minutes_seconds(0, places), _degrees_minutes_seconds(90, places)):
        nearest_right_angle = 90 * round(degrees / 90)
        return COMPASS_POINTS[nearest_right_angle]

    separator = "" if as_typed else " "
    return separator.join([start, angle, toward])
