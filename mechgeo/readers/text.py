"""The one place where a user's text file is read and decoded."""

import codecs
import logging
import re
from collections.abc import Callable
from pathlib import Path

from mechgeo.errors import InputError
from mechgeo.limits import FILE_BYTES

log = logging.getLogger(__name__)

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
DECLARED = re.compile(rb"(?:[^\n]*\n)?[ \t]*[#;][^\n]*?coding[:=][ \t]*([-\w.]+)")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    if len(data) > FILE_BYTES:
        raise InputError(f"{path} is larger than the {FILE_BYTES // 10**6} MB that mechgeo reads")
    return data


def read_text(path: Path) -> str:
    """The file's text, without a byte-order mark and with plain line ends."""
    return decode(read_bytes(path), str(path))


def decode(data: bytes, source: str) -> str:
    """Decode by a byte-order mark, as UTF-8, by a `coding:` comment, or by the likeliest code page, which is logged."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None) or _unmarked(
        data, source
    )
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{source} cannot be read as {encoding}: save it as UTF-8") from error
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    return text


def _unmarked(data: bytes, source: str) -> str:
    head = data.rstrip(b"\0")[:4000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        first = error.start
    else:
        return "utf-8"
    if declared := DECLARED.match(data):
        encoding = declared[1].decode()
        if not encoding.lower().startswith(
            "utf"
        ):  # an editor can change the encoding and leave the comment
            return encoding
    lines = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    encoding = max(CODE_PAGES, key=lambda name: _likelihood(lines, name))
    number = data.count(b"\n", 0, first) + 1
    sample = data[first : first + 24].splitlines()[0].decode(encoding, "ignore")
    log.warning(
        f"{source} is not UTF-8; reading it as {encoding}, so that line {number} has {sample!r}"
    )
    return encoding


def _likelihood(data: bytes, encoding: str) -> float:
    """How much like writing the characters beyond ASCII look in this code page.

    A library's statistics need more text than the odd label or comment that these files have.
    """
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        return float("-inf")
    signs = [c for c in text if not (c.isascii() or c.isalpha() or c > "\u2fff")]
    score = sum(2.5 if c == "°" else 0.8 if c in "±×·–—«»“”„’№²³" else -1 for c in signs)
    words = (word for word in re.findall(r"[^\W\d_²³]+", text) if not word.isascii())
    return score + sum(map(CODE_PAGES[encoding], words))


def _latin(word: str) -> float:
    accented = [c for c in word if not c.isascii()]
    if len(accented) > 0.7 * len(word) or not _evenly_cased(word):
        return -0.5 * len(accented)
    return sum(0.5 if c in "ðýþÐÝÞ" else 1.2 for c in accented)


def _alphabet(letters: str, frequent: str, alone: str) -> Callable[[str], float]:
    def score(word: str) -> float:
        if not (re.fullmatch(f"[{letters}]+", word) and _evenly_cased(word)):
            return -sum(not c.isascii() for c in word)
        if len(word) == 1:
            return 1.0 if word.lower() in alone else 0.0
        return sum(1.1 if c in frequent else 0.9 if c.lower() in frequent else 0.4 for c in word)

    return score


def _chinese(encoding: str, first: bytes, last: bytes, least_trail: int) -> Callable[[str], float]:
    """Each of these encodings keeps its everyday characters in one range."""

    def score(word: str) -> float:
        codes = (c.encode(encoding, "replace") for c in word if not c.isascii())
        return sum(
            2.0 if first <= code <= last and code[-1] >= least_trail else -1.0 for code in codes
        )

    return score


def _evenly_cased(word: str) -> bool:
    return word.isupper() or word[1:] == word[1:].lower()


CODE_PAGES: dict[str, Callable[[str], float]] = {
    "cp1252": _latin,
    "cp1254": _latin,
    "cp1251": _alphabet("Ѐ-ӿ", "оеаинтсрвлкмдпуяыьгзбч", "авикосуя"),
    "cp1253": _alphabet("Ά-ώ", "αοετινσςρπκμυληάέίόή", "αβγδθλμφψωη"),
    "gbk": _chinese("gbk", b"\xb0\xa1", b"\xd7\xf9", 0xA1),
    "cp950": _chinese("cp950", b"\xa4\x40", b"\xc6\x7e", 0x40),
}
"""Western, Turkish and Azerbaijani, Cyrillic, Greek, simplified and traditional (Big5) Chinese Windows."""
