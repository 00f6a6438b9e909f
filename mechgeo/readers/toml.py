"""Read a TOML file, and explain a mistake in it to somebody who does not know TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from mechgeo.errors import InputError
from mechgeo.readers.text import read_text

REMEDIES = (
    (r"```", "remove the line"),
    (r"[“”„‘’«»]", 'use plain quotation marks, "'),
    (r"[−–]", "use a plain minus, -"),
    (
        r"^[^=]*[^\x00-\x7f]",
        'a name with letters beyond A to Z goes in quotation marks, as in [drives."φ"]',
    ),
    (r"=\s*\(", "a point goes in square brackets, as in [3, 2]"),
    (r"=\s*-?\d+,\d+\s*$", "a decimal has a point, as in 2.5"),
    (r"(?<![\w.])\.\d|\d\.(?!\d)", "a decimal has digits on both sides of its point, as in 0.5"),
    (r"\d\s*(mm|deg|°)", "a number has no unit: lengths are millimetres, and angles degrees"),
    (r"=[^{]*[A-Za-z*/]", 'a word or an expression goes in quotation marks, as in "2*r"'),
)
"""The usual mistakes: the pattern of each, outside strings and comments, and how to mend it."""

TYPOGRAPHIC_SPACE = re.compile("[\u00a0\u2009\u202f]")
"""The no-break and thin spaces in text that is copied from a web page."""

STRING_OR_COMMENT = re.compile(r'"[^"]*"|#.*')

QUOTED_CHARACTERS = 200
"""The most characters of a line that a message quotes."""


class PaddedNumber(float):
    """A number whose decimals end in zeros. Its `text` tells how finely it was rounded."""

    text: str


def read_toml(path: Path) -> dict[str, Any]:
    """Return the contents of a TOML file in any encoding.

    Raises:
        InputError: The file cannot be read, or is not valid TOML.
    """
    text = TYPOGRAPHIC_SPACE.sub(" ", read_text(path))
    try:
        return tomllib.loads(text, parse_float=_decimal_number)
    except tomllib.TOMLDecodeError as error:
        explanation = _explanation(str(error), text)
        raise InputError(f"{path}: this is not valid TOML: {error}{explanation}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"{path}: this is not valid TOML: a value is too long, or nested too deeply"
        ) from error


def _decimal_number(text: str) -> float:
    if not re.search(r"\.\d+0$", text):
        return float(text)
    number = PaddedNumber(text)
    number.text = text
    return number


def _explanation(message: str, text: str) -> str:
    """Quote the line that the parser's message names, and say how to mend it if that is plain."""
    located = re.search(r"at line (\d+)", message)
    if not located:
        return ""
    line_number = int(located[1])
    line = text.split("\n")[line_number - 1]
    line = line.strip()[:QUOTED_CHARACTERS]

    if message.startswith("Cannot"):  # overwrite a value, or declare a table twice
        return f" in `{line}`; each name stands once in its table"

    syntax = STRING_OR_COMMENT.sub("", line)
    for mistake, remedy in REMEDIES:
        if re.search(mistake, syntax):
            return f" in `{line}`; {remedy}"
    return f" in `{line}`"
