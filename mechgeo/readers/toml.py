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
"""The usual slips: what each looks like outside text and comments, and how it is mended."""


def read_toml(path: Path) -> dict[str, Any]:
    text = re.sub(
        "[\u00a0\u2009\u202f]", " ", read_text(path)
    )  # the spaces of text copied from a page
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}{_remedy(str(error), text)}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"{path}: this is not valid TOML: a value is too long, or nested too deeply"
        ) from error


def _remedy(complaint: str, text: str) -> str:
    """The line that the parser complains of, and how to mend it if that is plain."""
    if not (number := re.search(r"at line (\d+)", complaint)):
        return ""
    line = text.split("\n")[int(number[1]) - 1].strip()[:200]
    bare = re.sub(r'"[^"]*"|#.*', "", line)
    if complaint.startswith("Cannot"):  # overwrite a value, or declare a table twice
        return f" in `{line}`; each name stands once in its table"
    return f" in `{line}`" + next(
        (f"; {remedy}" for slip, remedy in REMEDIES if re.search(slip, bare)), ""
    )
