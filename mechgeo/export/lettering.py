"""Names, units and numbers as they are lettered on a drawing."""

import math
import re
import unicodedata
from collections.abc import Mapping

from mechgeo.check.result import ResultData
from mechgeo.check.shown import ShownUnits
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.notation import GREEK

DISTINCT_CAPITALS = "ΓΔΘΛΞΠΣΦΨΩ"
"""The Greek capitals that do not look Latin."""

LETTERS = {
    name: letter
    for letter, name in GREEK.items()
    if letter.islower() or letter in DISTINCT_CAPITALS
}
"""Each Greek letter by its name, but for the capitals that look Latin."""
LETTERS["lam"] = "λ"

DIGITS = "0123456789"
SUBSCRIPTS = str.maketrans(DIGITS, "₀₁₂₃₄₅₆₇₈₉")

INDEX_AFTER_LETTER = re.compile(r"(?<=\b\w) (\d+)\b")
"""A space and a number that follow a lone letter."""

WORD_BUT_NOT_POINT = re.compile(r"\b(?![A-Z][\d_])[^\W_]\w*")
"""A word, but not a name such as C1 or C_1. That is a point's, and is labelled as it is spelt."""

HYPHEN_AS_MINUS = re.compile(r"(?:(?<=[ (=])|(?<=\de))-(?=\d)")
"""The sign of a number or of its exponent."""


def one_line(text: str) -> str:
    """Return text from a user's file with no line break and no control character in it."""
    words = unicodedata.normalize("NFC", text).split()
    spaced = " ".join(words)
    return "".join(character if character.isprintable() else "\ufffd" for character in spaced)


def symbol(name: str) -> str:
    """Return a quantity's name in the field's notation: `alpha1` is α₁, and `psi_max` is ψ max."""
    words = [_lettered(word) for word in one_line(name).split("_")]
    text = " ".join(words).strip()
    if "_" in name:
        text = INDEX_AFTER_LETTER.sub(lambda index: index[1].translate(SUBSCRIPTS), text)
    return text


def _lettered(word: str) -> str:
    """Write a letter and its index as a symbol, and leave any other word as it is."""
    stem = word.rstrip(DIGITS)
    is_one_letter = len(stem) == 1 and stem.isalpha()
    if stem not in LETTERS and not is_one_letter:
        return word
    index = word.removeprefix(stem)
    return LETTERS.get(stem, stem) + index.translate(SUBSCRIPTS)


def prose(sentence: str) -> str:
    """Letter a step of a construction as the tables are: "by phi2 = -30°" is "by φ₂ = −30°"."""
    lettered = WORD_BUT_NOT_POINT.sub(lambda word: symbol(word[0]), one_line(sentence))
    return HYPHEN_AS_MINUS.sub("−", lettered)


def unit_symbol(unit: str) -> str:
    """Return a unit with its powers raised, such as mm/s²."""
    return one_line(unit).replace("^2", "²").replace("^3", "³")


def with_unit(text: str, unit: str | None) -> str:
    """Return the heading of a column or an axis, such as "s [mm]"."""
    if not unit:
        return text
    return f"{text} [{unit_symbol(unit)}]"


def number(value: float, digits: int = 6) -> str:
    """Return a number to so many significant digits, with a true minus sign."""
    value = value + 0.0  # which turns −0 into 0
    return f"{value:.{digits}g}".replace("-", "−")


def quantity(value: float, unit: str | None, digits: int = 6) -> str:
    """Return a number with its unit, such as "30°" or "45 mm"."""
    text = number(value, digits)
    if unit == DEGREES:
        return f"{text}°"
    if unit:
        return f"{text} {unit_symbol(unit)}"
    return text


def speed(result: ResultData, name: str) -> str:
    """Return the speed of an input: of a slide in the shown unit a second, and else in rad/s."""
    rate = result.speeds.get(name, math.nan)
    if result.units.get(name) == result.bare_units.length:
        return quantity(*result.shown.amount(rate, f"{MILLIMETRES}/s"))
    return quantity(math.radians(rate), "rad/s")


def acceleration(result: ResultData, name: str) -> str:
    """Return the acceleration of an input, in the unit of its speed a second."""
    rate = result.accelerations[name]
    if result.units.get(name) == result.bare_units.length:
        return quantity(*result.shown.amount(rate, f"{MILLIMETRES}/s²"))
    return quantity(math.radians(rate), "rad/s²")


def settings(values: Mapping[str, float], shown: ShownUnits) -> str:
    """Return named values as one line, such as "φ = 30°, r = 45 mm"."""
    equations = []
    for name, value in shown.values(values).items():
        equations.append(f"{symbol(name)} = {quantity(value, shown.unit(name))}")
    return ", ".join(equations)


def verdict_sentences(result: ResultData, brief: bool) -> list[str]:
    """Return a verdict with its names and differences lettered as in the tables."""

    def amount(size: float, unit: str) -> str:
        return quantity(*result.shown.amount(size, unit), digits=2)

    return result.verdict.sentences(brief, symbol, amount)
