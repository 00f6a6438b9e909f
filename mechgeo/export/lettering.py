"""Names, units and numbers as they are lettered on a drawing."""

import math
import re
import unicodedata
from collections.abc import Mapping

from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.notation import GREEK

LETTERS = {
    name: letter for letter, name in GREEK.items() if letter.islower() or letter in "ΓΔΘΛΞΠΣΦΨΩ"
} | {"lam": "λ"}
"""Each Greek letter by its name, but for the capitals that look Latin."""

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def one_line(text: str) -> str:
    """Text from a user's file, with no line break and no control character."""
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(character if character.isprintable() else "\ufffd" for character in spaced)


def symbol(name: str) -> str:
    """The name of a quantity in the field's notation: `alpha1` is α₁, and `psi_max` is ψ max."""
    words = " ".join(map(_lettered, one_line(name).split("_"))).strip()
    return (
        re.sub(r"(?<=\b\w) (\d+)\b", lambda index: index[1].translate(SUBSCRIPTS), words)
        if "_" in name
        else words
    )


def _lettered(word: str) -> str:
    stem = word.rstrip("0123456789")
    if stem not in LETTERS and not (len(stem) == 1 and stem.isalpha()):
        return word
    return LETTERS.get(stem, stem) + word.removeprefix(stem).translate(SUBSCRIPTS)


def prose(sentence: str) -> str:
    """A step of a construction, lettered as the tables are: "by phi2 = -30°" is "by φ₂ = −30°"."""
    # A name such as C1 or C_1 is a point's, which is labelled as it is spelt.
    lettered = re.sub(
        r"\b(?![A-Z][\d_])[^\W_]\w*", lambda word: symbol(word[0]), one_line(sentence)
    )
    return re.sub(r"(?:(?<=[ (=])|(?<=\de))-(?=\d)", "−", lettered)


def unit_symbol(unit: str) -> str:
    return one_line(unit).replace("^2", "²").replace("^3", "³")


def headed(text: str, unit: str | None) -> str:
    return f"{text} [{unit_symbol(unit)}]" if unit else text


def number(value: float, digits: int = 6) -> str:
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def quantity(value: float, unit: str | None, digits: int = 6) -> str:
    return number(value, digits) + (
        "°" if unit == DEGREES else f" {unit_symbol(unit)}" if unit else ""
    )


def speed(rate: float, unit: str | None) -> str:
    """The speed of an input that is measured in `unit`."""
    return quantity(rate, "mm/s") if unit == MILLIMETRES else quantity(math.radians(rate), "rad/s")


def settings(values: Mapping[str, float], units: Mapping[str, str]) -> str:
    """Such as "φ = 30°, r = 45 mm"."""
    return ", ".join(
        f"{symbol(name)} = {quantity(value, units.get(name))}" for name, value in values.items()
    )
