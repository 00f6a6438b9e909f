"""Guess the Windows code page of a text file that is not in Unicode.

The file is decoded in each code page, and the characters beyond ASCII are scored by how much
they look like writing. A library's statistics would need more text than the odd label or comment
that a table or a script has.
"""

import math
import re
from collections.abc import Callable

WordScore = Callable[[str], float]
"""Scores a word that has letters beyond ASCII. The likelier the word, the higher the score."""

SAMPLED_LINES = 500
"""The guess uses this many of the lines that have bytes beyond ASCII."""

WORD = re.compile(r"[^\W\d_²³]+")

LAST_SIGN = "\u2fff"
"""The characters after this are East Asian, and are not scored as signs."""

TECHNICAL_SIGNS = "±×·–—«»“”„’№²³"

ICELANDIC_LETTERS = "ðýþÐÝÞ"
"""The Western code page has these where the Turkish one has common letters."""

MOST_ACCENTED_SHARE = 0.7
"""A word in Latin letters has no greater share of accented ones."""

# The score of one character.
DEGREE_SIGN = 2.5
TECHNICAL_SIGN = 0.8
ACCENTED_LETTER = 1.2
ICELANDIC_LETTER = 0.5
MISPLACED_ACCENT = -0.5
FREQUENT_LETTER = 1.1
FREQUENT_CAPITAL = 0.9
RARE_LETTER = 0.4
ONE_LETTER_WORD = 1.0
EVERYDAY_CHINESE = 2.0
UNLIKELY = -1


def likeliest_code_page(data: bytes) -> str:
    """Return the name of the code page in which the data looks most like writing."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:SAMPLED_LINES])
    return max(CODE_PAGES, key=lambda encoding: _likelihood(sample, encoding))


def _likelihood(data: bytes, encoding: str) -> float:
    """Score the signs and the words that the data has in one code page."""
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return -math.inf

    signs = filter(_is_sign, text)
    words = [word for word in WORD.findall(text) if not word.isascii()]
    score_word = CODE_PAGES[encoding]
    return sum(map(_score_sign, signs)) + sum(map(score_word, words))


def _is_sign(character: str) -> bool:
    """Return whether a character is a symbol or a punctuation mark beyond ASCII."""
    return not character.isascii() and not character.isalpha() and character <= LAST_SIGN


def _score_sign(sign: str) -> float:
    if sign == "°":
        return DEGREE_SIGN
    if sign in TECHNICAL_SIGNS:
        return TECHNICAL_SIGN
    return UNLIKELY


def _beyond_ascii(word: str) -> list[str]:
    return [letter for letter in word if not letter.isascii()]


def _has_usual_case(word: str) -> bool:
    """Return whether a word is all capitals, or has none after its first letter."""
    rest = word[1:]
    return word.isupper() or rest == rest.lower()


def _score_latin(word: str) -> float:
    """Score a word as one in Latin letters, some of them accented."""
    accented = _beyond_ascii(word)
    if len(accented) > MOST_ACCENTED_SHARE * len(word) or not _has_usual_case(word):
        return MISPLACED_ACCENT * len(accented)
    return sum(
        ICELANDIC_LETTER if letter in ICELANDIC_LETTERS else ACCENTED_LETTER for letter in accented
    )


def _alphabet_scorer(letters: str, frequent: str, alone: str) -> WordScore:
    """Return the scorer of words in another alphabet.

    Args:
        letters: The alphabet, as a range in a regular expression.
        frequent: Its frequent small letters.
        alone: The small letters that can be a word or a symbol by themselves.
    """

    def score_letter(letter: str) -> float:
        if letter in frequent:
            return FREQUENT_LETTER
        if letter.lower() in frequent:
            return FREQUENT_CAPITAL
        return RARE_LETTER

    def score_word(word: str) -> float:
        in_alphabet = re.fullmatch(f"[{letters}]+", word)
        if not in_alphabet or not _has_usual_case(word):
            return UNLIKELY * len(_beyond_ascii(word))
        if len(word) == 1:
            return ONE_LETTER_WORD if word.lower() in alone else 0.0
        return sum(map(score_letter, word))

    return score_word


def _chinese_scorer(encoding: str, first: bytes, last: bytes, least_trail: int) -> WordScore:
    """Return the scorer for a Chinese encoding, which keeps its everyday characters in one range.

    Args:
        encoding: The encoding's name.
        first: The two bytes of the first everyday character.
        last: Those of the last one.
        least_trail: The least second byte of an everyday character.
    """

    def score_character(character: str) -> float:
        code = character.encode(encoding, "replace")
        if first <= code <= last and code[-1] >= least_trail:
            return EVERYDAY_CHINESE
        return UNLIKELY

    def score_word(word: str) -> float:
        return sum(map(score_character, _beyond_ascii(word)))

    return score_word


CODE_PAGES: dict[str, WordScore] = {
    # Western
    "cp1252": _score_latin,
    # Turkish and Azerbaijani
    "cp1254": _score_latin,
    # Cyrillic
    "cp1251": _alphabet_scorer("Ѐ-ӿ", "оеаинтсрвлкмдпуяыьгзбч", "авикосуя"),
    # Greek
    "cp1253": _alphabet_scorer("Ά-ώ", "αοετινσςρπκμυληάέίόή", "αβγδθλμφψωη"),
    # Simplified Chinese
    "gbk": _chinese_scorer("gbk", b"\xb0\xa1", b"\xd7\xf9", 0xA1),
    # Traditional Chinese (Big5)
    "cp950": _chinese_scorer("cp950", b"\xa4\x40", b"\xc6\x7e", 0x40),
}
"""The code pages that are tried, each with its scorer. In a draw, the first wins."""
