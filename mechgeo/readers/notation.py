"""Names, units and numbers as people write them in tables and formulas."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon "
    "phi chi psi omega"
)
GREEK = {chr(ord("α") + index): name for index, name in enumerate(LETTERS.split())}
GREEK |= {letter.upper(): name.capitalize() for letter, name in GREEK.items()}
LOOKALIKES = dict(zip("АВЕКМНОРСТХУаеорсху", "ABEKMHOPCTXYaeopcxy", strict=True)) | {"ф": "phi"}
"""Cyrillic letters that pass for others."""
LATIN = str.maketrans(GREEK | LOOKALIKES)

SPELLINGS = {
    ("deg", 1.0): "deg deg. degree degrees ° º ˚ град град. градусы dərəcə derece grad",
    ("deg", math.degrees(1)): "rad radian radians рад",
    ("mm", 1.0): "mm millimetres millimeters мм",
    ("mm", 10.0): "cm см",
    ("mm", 1000.0): "m metres meters м",
    ("mm", 25.4): "in inch inches",
    ("s", 1.0): "s sec seconds с",
    ("s", 0.001): "ms мс",
    ("deg/s", 6.0): "rpm об/мин",
    ("", 1.0): "- – 1",
}
UNITS = {word: unit for unit, words in SPELLINGS.items() for word in words.split()}

SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑﹣－", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))
SIGNS |= str.maketrans("０１２３４５６７８９．", "0123456789.")
NUMBER = re.compile(
    r"([-+]?) ?([0-9.,][0-9.,'’ ]*?) ?(?:(?:[eE]|[×·*x] ?10\^?)([-+]?[0-9]{1,3}))?( ?[^0-9]*)"
)
SEXAGESIMAL = re.compile(
    r"([-+]?) ?([0-9]{1,6}) ?[°º] ?([0-5]?[0-9])['′’](?: ?([0-5]?[0-9](?:[.,][0-9]+)?)(?:[\"″”]|''))?"
)


def latin(name: str) -> str:
    """`α₁` as `alpha1`."""
    return unicodedata.normalize("NFKC", name).translate(LATIN)


def same_names(written: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that are `written`, but for its alphabet. Python scripts must spell λ as `lam`."""
    listed, plain = list(names), latin(written)
    return (
        [name for name in listed if name == written]
        or [name for name in listed if latin(name) == plain]
        or [name for name in listed if name == plain.replace("lambda", "lam")]
    )


def like_names(written: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that `written` may mean in a heading, where `PHI_1` is `phi1` and `xC` is `C.x`."""
    listed = list(names)
    if same := same_names(written, listed):
        return same

    def bare(name: str) -> str:
        return re.sub(r"[\s_.{}$\\]", "", latin(name)).replace("lambda", "lam")

    forms = {name: [bare(name), bare(re.sub(r"^(.+)\.([xyz])$", r"\2\1", name))] for name in listed}
    wanted = bare(written)
    return [name for name in listed if wanted in forms[name]] or [
        name
        for name in listed
        if wanted.lower().replace("lambda", "lam") in map(str.lower, forms[name])
    ]


def read_unit(text: str) -> tuple[str, float] | None:
    """mechgeo's unit for the same quantity, and how many of those make one of these."""
    word = "".join(text.lower().split())
    if word in UNITS:
        return UNITS[word]
    rate = re.fullmatch(r"(.+)/(?:s|sec|с)(\^?2|²)?", word)
    if not rate or rate[1] not in UNITS:
        return None
    unit, factor = UNITS[rate[1]]
    return f"{unit}/s{'^2' * bool(rate[2])}", factor


class Numeral(NamedTuple):
    """A number as it is written. `step` is what its last digit counts."""

    value: float
    step: float
    unit: str = ""
    mark: str = ""
    """Its decimal mark, if it has one."""
    doubtful: bool = False
    """Whether the mark may instead part the thousands, as in 1,234."""
    grouped: str = ""
    """What parts its thousands, if that is sure."""


def read_numeral(text: str) -> Numeral | None:
    text = " ".join(text.translate(SIGNS).split()).removeprefix("'")
    if len(text) > 100:
        return None
    if angle := SEXAGESIMAL.fullmatch(text):
        sign, degrees, minutes, seconds = angle.groups()
        exact = Decimal((seconds or "0").replace(",", "."))
        value = int(degrees) + int(minutes) / 60 + float(exact) / 3600
        return Numeral(
            -value if sign == "-" else value, _step(exact) / 3600 if seconds else 1 / 60, "deg"
        )
    plain = (
        re.sub("⁻?[⁰¹²³⁴-⁹]+$", lambda power: latin(power[0]).replace("−", "-"), text)
        if "10" in text
        else text
    )
    if not (found := NUMBER.fullmatch(plain)):
        return None
    sign, digits, exponent, unit = found[1], found[2].strip(), found[3], found[4].strip()
    if unit and not (read_unit(unit) or ("",))[0]:
        return None
    if simple := re.fullmatch(r"([0-9]*)(?:([.,])([0-9]*))?", digits):
        whole, mark, fraction, grouped = simple[1], simple[2] or "", simple[3] or "", ""
    elif parted := re.fullmatch(
        r"([1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?", digits
    ):
        whole, mark, fraction, grouped = (
            parted[1].replace(parted[2], ""),
            parted[3] or "",
            parted[4] or "",
            parted[2],
        )
    else:
        return None
    if not (whole or fraction):
        return None
    exact = Decimal(f"{sign}{whole or 0}.{fraction}e{exponent or 0}")
    doubtful = (
        len(fraction) == 3
        and not (grouped or exponent)
        and bool(re.fullmatch("[1-9][0-9]{0,2}", whole))
    )
    return (
        Numeral(float(exact), _step(exact), unit, mark, doubtful, grouped)
        if math.isfinite(exact)
        else None
    )


def _step(number: Decimal) -> float:
    return float(f"1e{number.as_tuple().exponent}")
