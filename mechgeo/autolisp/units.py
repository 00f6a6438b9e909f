"""Distances, angles and points as AutoCAD writes them and as a user types them."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from mechgeo.autolisp.reader import REAL
from mechgeo.autolisp.values import LispError, Unsupported, show
from mechgeo.vectors import Vector, polar

UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
FEET_AND_INCHES = re.compile(
    rf"([-+]?)(?:({UNSIGNED})'[- ]?)?(?:({UNSIGNED})(?![0-9./])[- ]?)?(?:([0-9]+)/(0*[1-9][0-9]*))?\"?"
)
DEGREES_MINUTES = re.compile(rf"([-+]?)({UNSIGNED})[d°](?:({UNSIGNED})')?(?:({UNSIGNED})\")?")
DEGREES_IN = {0: 1.0, 1: 1.0, 2: 0.9, 3: math.degrees(1), 4: 1.0}
"""For each value of AUNITS, the degrees in one unit."""

MEASURES = (
    {
        "millimeter millimetre mm": 1.0,
        "centimeter centimetre cm": 10.0,
        "meter metre m": 1e3,
        "kilometer kilometre km": 1e6,
        "inch inches in": 25.4,
        "foot feet ft": 304.8,
        "yard yd": 914.4,
        "mile mi": 1609344.0,
    },
    {"degree deg": 1.0, "radian rad": math.degrees(1), "grad": 0.9, "circle": 360.0},
    {"second sec": 1.0, "minute min": 60.0, "hour hr": 3600.0, "day": 86400.0},
)


def factor(source: str, target: str) -> float | None:
    """How many of one unit make another; None if they measure different things."""

    def find(name: str) -> tuple[int, float]:
        for kind, sizes in enumerate(MEASURES):
            for names, size in sizes.items():
                if {name.lower(), name.lower().removesuffix("s")} & set(
                    names.split()
                ) and name.lower() != "ms":
                    return kind, size
        raise Unsupported(f"the unit {name!r}")

    (kind, size), (other_kind, other_size) = find(source), find(target)
    return size / other_size if kind == other_kind else None


def _rounded(value: float, places: int) -> Decimal:
    return Decimal(repr(value)).quantize(
        Decimal(1).scaleb(-places), ROUND_HALF_UP, Context(prec=400)
    )


def _decimal(value: float | Decimal, places: int, zeros: int) -> str:
    number = _rounded(float(value), places)
    text = f"{number or abs(number):f}"
    if zeros & 8 and "." in text:
        text = text.rstrip("0").rstrip(".")
    return re.sub(r"^(-?)0\.", r"\1.", text) if zeros & 4 else text


def _mixed(value: Fraction, typed: bool) -> str:
    whole, part = divmod(value, 1)
    return f"{whole}{'-' if typed else ' '}{part}" if whole and part else str(value)


def distance_text(value: float, mode: int, places: int, zeros: int, typed: bool) -> str:
    """`mode`, `places`, `zeros` and `typed` are as LUNITS, LUPREC, DIMZIN and UNITMODE."""
    if not 1 <= mode <= 5 or places < 0:
        raise LispError(f"bad argument value: units {mode} with precision {places}")
    if not math.isfinite(value):
        return show(value)
    if mode == 1:
        digits, _, exponent = f"{value:.{min(places, 15)}E}".partition("E")
        return f"{_decimal(float(digits), min(places, 15), zeros & 8)}E{exponent}"
    if mode == 2:
        return _decimal(
            value, min(places, max(0, 16 - len(str(int(abs(value))).lstrip("0")))), zeros
        )
    places = min(places, 8)
    size = (
        Fraction(_rounded(abs(value), places))
        if mode == 3
        else Fraction(int(_rounded(abs(value) * 2**places, 0)), 2**places)
    )
    sign = "-" * (value < 0 and size > 0)
    if mode == 5:
        return sign + _mixed(size, typed)
    feet, inches = divmod(size, 12)
    text = _decimal(float(inches), places, zeros) if mode == 3 else _mixed(inches, typed)
    if not feet and zeros & 3 in (0, 3):
        return f'{sign}{text}"'
    if not inches and zeros & 3 in (0, 2):
        return f"{sign}{feet}'"
    whole = "0" + " -"[typed] if mode == 4 and 0 < inches < 1 else ""
    return f"{sign}{feet}'{'' if typed else '-'}{whole}{text}\""


def angle_text(radians: float, mode: int, places: int, zeros: int, typed: bool) -> str:
    """As `distance_text`, with `mode` as AUNITS."""
    if mode not in DEGREES_IN or places < 0 or not math.isfinite(radians):
        raise LispError(
            f"bad argument value: angle {show(radians)} in units {mode} with precision {places}"
        )
    degrees, places = math.degrees(radians) % 360, min(places, 14)
    if degrees > 360 - 1e-11:
        degrees = 0.0
    if mode == 1:
        return _sexagesimal(degrees, places)
    if mode == 4:
        north, east = degrees < 180, not 90 < degrees < 270
        bearing = _sexagesimal(abs(degrees - (90 if north else 270)), places)
        if bearing in (_sexagesimal(0, places), _sexagesimal(90, places)):
            return "ENWSE"[round(degrees / 90)]
        return ("" if typed else " ").join(["SN"[north], bearing, "WE"[east]])
    return _decimal(degrees / DEGREES_IN[mode], places, zeros) + {0: "", 2: "g", 3: "r"}[mode]


def _sexagesimal(degrees: float, places: int) -> str:
    if places == 0:
        return f"{_rounded(degrees, 0)}d"
    if places <= 2:
        return "{}d{}'".format(*divmod(_rounded(degrees * 60, 0), 60))
    minutes, seconds = divmod(_rounded(degrees * 3600, max(0, places - 4)), 60)
    return "{}d{}'{:f}\"".format(*divmod(minutes, 60), seconds)


def read_distance(text: str) -> float | None:
    """A decimal, a fraction, or feet and inches."""
    text = text.strip()
    if re.fullmatch(REAL, text):
        return float(text) if math.isfinite(float(text)) else None
    match = FEET_AND_INCHES.fullmatch(text)
    if not match or not any(match.groups()[1:]):
        return None
    feet, inches, above, below = (float(each or 0) for each in match.groups()[1:])
    return (12 * feet + inches + above / (below or 1)) * (-1 if match[1] == "-" else 1)


def read_angle(text: str, mode: int) -> float | None:
    """Degrees. A bare number is in the units of `mode`."""
    text = text.replace(" ", "").lower()
    if match := re.fullmatch(rf"({REAL})([gr]?)", text):
        degrees = float(match[1]) * DEGREES_IN.get({"g": 2, "r": 3, "": mode}[match[2]], 1.0)
        return degrees if math.isfinite(degrees) else None
    if match := DEGREES_MINUTES.fullmatch(text):
        size = sum(float(part or 0) / 60**index for index, part in enumerate(match.groups()[1:]))
        return -size if match[1] == "-" else size
    if text in ("e", "n", "w", "s"):
        return 90.0 * "enws".index(text)
    if (match := re.fullmatch(r"([ns])([0-9].*)([ew])", text)) and (
        bearing := read_angle(match[2], 0)
    ) is not None:
        return (90 if match[1] == "n" else 270) + (
            bearing if match[1] + match[3] in ("nw", "se") else -bearing
        )
    return None


def read_coordinates(
    text: str, mode: int, base: float = 0, sense: int = 1
) -> tuple[float, ...] | None:
    """Two or three numbers from `x,y`, `x,y,z`, `r<a`, `r<a,z` or `r<a<b`. Angles count from `base`."""
    first, *angles = text.split("<")
    if not angles:
        numbers = [read_distance(part) for part in text.split(",")]
        return (
            tuple(n for n in numbers if n is not None)
            if None not in numbers and 2 <= len(numbers) <= 3
            else None
        )
    turn, comma, height = angles[0].partition(",")
    radius, angle = read_distance(first), read_angle(turn, mode)
    z = read_distance(height) if comma else 0.0
    rise = read_angle(angles[1], mode) if len(angles) > 1 else 0.0
    if (
        radius is None
        or angle is None
        or z is None
        or rise is None
        or len(angles) + bool(comma) > 2
    ):
        return None
    point = spherical(radius, base + sense * angle, rise) + Vector(0, 0, z)
    return tuple(point)[: 1 + len(angles) + bool(comma)]


def spherical(radius: float, angle: float, rise: float) -> Vector:
    side = polar(radius, rise)
    return polar(side.x, angle, side.y)
