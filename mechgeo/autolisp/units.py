"""Read distances, angles and points as a user types them in AutoCAD, and convert between units."""

import math
import re

from mechgeo.autolisp.reader import REAL
from mechgeo.autolisp.values import Unsupported
from mechgeo.vectors import Vector, polar

UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
"""The pattern of a decimal number with no sign and no exponent."""

FEET_AND_INCHES = re.compile(
    r"([-+]?)"
    rf"(?:({UNSIGNED})'[- ]?)?"  # feet
    rf"(?:({UNSIGNED})(?![0-9./])[- ]?)?"  # inches
    r"(?:([0-9]+)/(0*[1-9][0-9]*))?"  # a fraction of an inch
    r"\"?"
)
"""A distance such as 1'-5 1/2", of which any part may be left out."""

DEGREES_MINUTES = re.compile(rf"([-+]?)({UNSIGNED})[d°](?:({UNSIGNED})')?(?:({UNSIGNED})\")?")
"""An angle such as 30d15'10", of which the minutes and the seconds may be left out."""

SURVEYORS_BEARING = re.compile(r"([ns])([0-9].*)([ew])")
"""An angle from north or south toward east or west, such as n45dw."""

INCHES_PER_FOOT = 12

# The units of angle, as the system variable AUNITS numbers them.
DEGREES = 0
DEGREES_MINUTES_SECONDS = 1
GRADS = 2
RADIANS = 3
SURVEYORS = 4

DEGREES_IN = {
    DEGREES: 1.0,
    DEGREES_MINUTES_SECONDS: 1.0,
    GRADS: 0.9,
    RADIANS: math.degrees(1),
    SURVEYORS: 1.0,
}
"""For each unit of angle, the degrees in one."""

SUFFIX_UNITS = {"g": GRADS, "r": RADIANS}
"""The unit that a letter after a number stands for."""

COMPASS = {"e": 0.0, "n": 90.0, "w": 180.0, "s": 270.0}

MEASURES = {
    "length": {
        "millimeter millimetre mm": 1.0,
        "centimeter centimetre cm": 10.0,
        "meter metre m": 1e3,
        "kilometer kilometre km": 1e6,
        "inch inches in": 25.4,
        "foot feet ft": 304.8,
        "yard yd": 914.4,
        "mile mi": 1609344.0,
    },
    "angle": {
        "degree deg": 1.0,
        "radian rad": math.degrees(1),
        "grad": 0.9,
        "circle": 360.0,
    },
    "time": {
        "second sec": 1.0,
        "minute min": 60.0,
        "hour hr": 3600.0,
        "day": 86400.0,
    },
}
"""The units that `cvunit` knows: the names of each, and its size in the first of its kind."""


def factor(source: str, target: str) -> float | None:
    """Return how many of `target` make one `source`, or None if they measure different things."""
    source_kind, source_size = _find_unit(source)
    target_kind, target_size = _find_unit(target)
    if source_kind != target_kind:
        return None
    return source_size / target_size


def _find_unit(name: str) -> tuple[str, float]:
    """Return what a unit measures, and its size. Its name may be in the plural."""
    word = name.lower()
    spellings = {word}
    if word != "ms":  # which is not the plural of m
        spellings.add(word.removesuffix("s"))

    for kind, sizes in MEASURES.items():
        for names, size in sizes.items():
            if spellings.intersection(names.split()):
                return kind, size
    raise Unsupported(f"the unit {name!r}")


def read_distance(text: str) -> float | None:
    """Return the value of a decimal, a fraction, or feet and inches as inches. Otherwise None."""
    text = text.strip()
    if re.fullmatch(REAL, text):
        value = float(text)
        return value if math.isfinite(value) else None

    match = FEET_AND_INCHES.fullmatch(text)
    if not match:
        return None
    sign, *parts = match.groups()
    if not any(parts):
        return None

    feet, inches, numerator, denominator = (float(part or 0) for part in parts)
    size = INCHES_PER_FOOT * feet + inches + numerator / (denominator or 1)
    return -size if sign == "-" else size


def read_angle(text: str, mode: int) -> float | None:
    """Return an angle in degrees, or None if the text is none.

    It may be written in any of AutoCAD's ways. A bare number is in the unit `mode`, as AUNITS.
    """
    text = text.replace(" ", "").lower()
    if match := re.fullmatch(rf"({REAL})([gr]?)", text):
        number, suffix = match.groups()
        unit = SUFFIX_UNITS.get(suffix, mode)
        degrees = float(number) * DEGREES_IN.get(unit, 1.0)
        return degrees if math.isfinite(degrees) else None

    if match := DEGREES_MINUTES.fullmatch(text):
        sign, *parts = match.groups()
        degrees, minutes, seconds = (float(part or 0) for part in parts)
        size = sum([degrees, minutes / 60, seconds / 3600])
        return -size if sign == "-" else size

    if text in COMPASS:
        return COMPASS[text]
    return _read_bearing(text)


def _read_bearing(text: str) -> float | None:
    """Return the degrees from east of a surveyor's bearing, or None if the text is none."""
    match = SURVEYORS_BEARING.fullmatch(text)
    if not match:
        return None
    start, angle, toward = match.groups()
    degrees = read_angle(angle, DEGREES)
    if degrees is None:
        return None

    is_anticlockwise = start + toward in ("nw", "se")
    if is_anticlockwise:
        return COMPASS[start] + degrees
    return COMPASS[start] - degrees


def read_coordinates(
    text: str, mode: int, base: float = 0, sense: int = 1
) -> tuple[float, ...] | None:
    """Return the two or three Cartesian coordinates of a typed point, or None if it is none.

    Args:
        text: `x,y` or `x,y,z`; polar `r<a`; cylindrical `r<a,z`; or spherical `r<a<b`.
        mode: The unit of a bare angle, as AUNITS.
        base: The direction from which the angle `a` counts, in degrees from X.
        sense: 1 if `a` is anticlockwise, and -1 if it is clockwise.
    """
    radius_text, *angle_texts = text.split("<")
    if not angle_texts:
        return _read_cartesian(text)

    angle_text, comma, height_text = angle_texts[0].partition(",")
    is_cylindrical = bool(comma)
    is_spherical = len(angle_texts) > 1
    if len(angle_texts) > 2 or (is_cylindrical and is_spherical):
        return None

    radius = read_distance(radius_text)
    angle = read_angle(angle_text, mode)
    height = read_distance(height_text) if is_cylindrical else 0.0
    rise = read_angle(angle_texts[1], mode) if is_spherical else 0.0
    if radius is None or angle is None or height is None or rise is None:
        return None

    point = spherical(radius, base + sense * angle, rise) + Vector(0, 0, height)
    if is_cylindrical or is_spherical:
        return tuple(point)
    return point.x, point.y


def _read_cartesian(text: str) -> tuple[float, ...] | None:
    """Return the numbers of `x,y` or `x,y,z`, or None."""
    parts = text.split(",")
    if len(parts) not in (2, 3):
        return None

    coordinates = []
    for part in parts:
        coordinate = read_distance(part)
        if coordinate is None:
            return None
        coordinates.append(coordinate)
    return tuple(coordinates)


def spherical(radius: float, angle: float, rise: float) -> Vector:
    """Return the point at a distance, `angle` degrees round from X and `rise` up from XY."""
    side_view = polar(radius, rise)
    return polar(side_view.x, angle, side_view.y)
