"""Read names, units and numbers as people write them in tables and formulas."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma sigma tau upsilon phi chi psi omega"
)
"""The Greek letters in Unicode's order, which has two forms of sigma."""

SMALL_GREEK = {chr(code): name for code, name in enumerate(GREEK_NAMES.split(), ord("α"))}
CAPITAL_GREEK = {letter.upper(): name.capitalize() for letter, name in SMALL_GREEK.items()}
GREEK = SMALL_GREEK | CAPITAL_GREEK
"""The name of each Greek letter."""

LOOKALIKES = dict(zip("АВЕКМНОРСТХУаеорсху", "ABEKMHOPCTXYaeopcxy", strict=True)) | {"ф": "phi"}
"""Cyrillic letters that pass for Latin or Greek ones."""

TO_LATIN = str.maketrans(GREEK | LOOKALIKES)

UNIT_SPELLINGS = {
    ("deg", 1.0): "deg deg. degree degrees ° º ˚ град град. градусы dərəcə derece grad",
    ("deg", math.degrees(1)): "rad radian radians рад",
    ("mm", 1.0): "mm millimetre millimetres millimeter millimeters мм",
    ("mm", 10.0): "cm centimetre centimetres centimeter centimeters см",
    ("mm", 1000.0): "m metre metres meter meters м",
    ("mm", 25.4): "in inch inches",
    ("mm", 304.8): "ft foot feet",
    ("s", 1.0): "s sec seconds с",
    ("s", 0.001): "ms мс",
    ("deg/s", 6.0): "rpm об/мин",
    ("", 1.0): "- – 1",
}
"""The ways to write each unit. A key is mechgeo's unit, and how many of it make the written one."""


def _units_by_spelling() -> dict[str, tuple[str, float]]:
    units = {}
    for unit, spellings in UNIT_SPELLINGS.items():
        for spelling in spellings.split():
            units[spelling] = unit
    return units


UNITS = _units_by_spelling()

RATE = re.compile(r"(?P<unit>.+)/(?:s|sec|с)(?P<squared>\^?2|²)?")
"""The unit of a velocity or an acceleration."""

DASHES = dict.fromkeys("−–—‒‐‑﹣－", "-")
INVISIBLE = dict.fromkeys("\u200b\u200e\u200f\ufeff")
FULL_WIDTH = str.maketrans("０１２３４５６７８９．", "0123456789.")
TO_PLAIN_SIGNS = str.maketrans(DASHES | INVISIBLE) | FULL_WIDTH

NUMBER = re.compile(
    r"([-+]?) ?"  # sign
    r"([0-9.,][0-9.,'’ ]*?) ?"  # digits, with any marks between them
    r"(?:(?:[eE]|[×·*x] ?10\^?)([-+]?[0-9]{1,3}))?"  # exponent
    r"( ?[^0-9]*)"  # unit
)
SEXAGESIMAL = re.compile(
    r"([-+]?) ?"  # sign
    r"([0-9]{1,6}) ?[°º] ?"  # degrees
    r"([0-5]?[0-9])['′’]"  # minutes
    r"(?: ?([0-5]?[0-9](?:[.,][0-9]+)?)(?:[\"″”]|''))?"  # seconds
)
PLAIN_DIGITS = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
GROUPED_DIGITS = re.compile(
    r"([1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)"  # whole part, and its thousands separator
    r"(?:(?!\2)([.,])([0-9]*))?"  # decimal mark and fraction
)
LEADING_GROUP = re.compile("[1-9][0-9]{0,2}")
"""The digits that can stand before the first thousands separator."""

SUPERSCRIPT_EXPONENT = re.compile("⁻?[⁰¹²³⁴-⁹]+$")

LONGEST_NUMERAL = 100
"""Text with more characters is not read as a number."""


def latin(name: str) -> str:
    """Spell a name in Latin letters and plain digits, so that `α₁` becomes `alpha1`."""
    return unicodedata.normalize("NFKC", name).translate(TO_LATIN)


def same_names(written: str, names: Iterable[str]) -> list[str]:
    """Return those of `names` that are `written`, apart from its alphabet.

    An exact match is preferred. `λ` also matches `lam`, as Python scripts must spell it.
    """
    names = list(names)
    exact = [name for name in names if name == written]
    if exact:
        return exact

    in_latin = latin(written)
    transliterated = [name for name in names if latin(name) == in_latin]
    if transliterated:
        return transliterated

    in_python = in_latin.replace("lambda", "lam")
    return [name for name in names if name == in_python]


def like_names(written: str, names: Iterable[str]) -> list[str]:
    """Return those of `names` that `written` may mean in a heading.

    There `PHI_1` means `phi1`, and `xC` means `C.x`. The closest kind of match is preferred.
    """
    names = list(names)
    same = same_names(written, names)
    if same:
        return same

    forms = {name: _heading_forms(name) for name in names}
    wanted = _without_punctuation(written)
    same_case = [name for name in names if wanted in forms[name]]
    if same_case:
        return same_case

    wanted = wanted.lower().replace("lambda", "lam")
    return [name for name in names if wanted in map(str.lower, forms[name])]


def _heading_forms(name: str) -> list[str]:
    """Return the ways to write a name without punctuation: `Cx` and `xC` for `C.x`."""
    axis_first = re.sub(r"^(.+)\.([xyz])$", r"\2\1", name)
    return [_without_punctuation(name), _without_punctuation(axis_first)]


def _without_punctuation(name: str) -> str:
    """Spell a name in Latin letters, without spaces, dots, underscores or TeX's marks."""
    letters = re.sub(r"[\s_.{}$\\]", "", latin(name))
    return letters.replace("lambda", "lam")


def read_unit(text: str) -> tuple[str, float] | None:
    """Return mechgeo's unit for the same quantity, and how many of it make the written unit.

    `cm` gives `("mm", 10.0)`. Text that is no known unit gives `None`.
    """
    word = "".join(text.lower().split())
    if word in UNITS:
        return UNITS[word]

    rate = RATE.fullmatch(word)
    if not rate or rate["unit"] not in UNITS:
        return None
    unit, factor = UNITS[rate["unit"]]
    if rate["squared"]:
        return f"{unit}/s^2", factor
    return f"{unit}/s", factor


def has_dimension(text: str) -> bool:
    """Return whether text is a known unit, other than the "-" or "1" of a pure number."""
    known = read_unit(text)
    if known is None:
        return False
    unit, _ = known
    return unit != ""


class Numeral(NamedTuple):
    """A number as it is written.

    Attributes:
        value: Its value, in the unit that is written with it.
        step: What its last digit counts: 0.01 for 1.25.
        unit: The unit that is written with it, if any.
        mark: Its decimal mark, if it has one.
        doubtful: Whether the mark may instead separate the thousands, as in 1,234.
        grouped: Its thousands separator, if it surely has one.
    """

    value: float
    step: float
    unit: str = ""
    mark: str = ""
    doubtful: bool = False
    grouped: str = ""


def read_numeral(text: str) -> Numeral | None:
    """Read a number such as `-1.5`, `1 234,5 mm`, `2×10⁻³` or `12°30′`, or return `None`."""
    words = text.translate(TO_PLAIN_SIGNS).split()
    text = " ".join(words).removeprefix("'")  # a spreadsheet's mark of a number kept as text
    if len(text) > LONGEST_NUMERAL:
        return None

    angle = SEXAGESIMAL.fullmatch(text)
    if angle:
        return _sexagesimal_numeral(*angle.groups())

    if "10" in text:
        text = SUPERSCRIPT_EXPONENT.sub(_plain_exponent, text)
    number = NUMBER.fullmatch(text)
    if number:
        sign, digits, exponent, unit = number.groups()
        return _decimal_numeral(sign, digits.strip(), exponent, unit.strip())
    return None


def _plain_exponent(superscript: re.Match[str]) -> str:
    return latin(superscript[0]).replace("−", "-")


def _sexagesimal_numeral(sign: str, degrees: str, minutes: str, seconds: str | None) -> Numeral:
    """Read an angle in degrees, minutes and perhaps seconds."""
    exact_seconds = Decimal((seconds or "0").replace(",", "."))
    value = int(degrees) + int(minutes) / 60 + float(exact_seconds) / 3600
    if sign == "-":
        value = -value

    if seconds:
        step = _last_digit_step(exact_seconds) / 3600
    else:
        step = 1 / 60
    return Numeral(value, step, "deg")


def _decimal_numeral(sign: str, digits: str, exponent: str | None, unit: str) -> Numeral | None:
    """Read a number from its parts, or return `None` if they make no finite number."""
    if unit and not has_dimension(unit):
        return None

    if plain := PLAIN_DIGITS.fullmatch(digits):
        whole, mark, fraction = plain.groups(default="")
        separator = ""
    elif grouped := GROUPED_DIGITS.fullmatch(digits):
        whole, separator, mark, fraction = grouped.groups(default="")
        whole = whole.replace(separator, "")
    else:
        return None
    if not whole and not fraction:
        return None

    exact = Decimal(f"{sign}{whole or 0}.{fraction}e{exponent or 0}")
    if not math.isfinite(exact):
        return None

    doubtful = False
    if len(fraction) == 3 and not separator and not exponent:
        doubtful = bool(LEADING_GROUP.fullmatch(whole))
    return Numeral(float(exact), _last_digit_step(exact), unit, mark, doubtful, separator)


def _last_digit_step(number: Decimal) -> float:
    """Return what the last digit of a number counts."""
    return float(f"1e{number.as_tuple().exponent}")
