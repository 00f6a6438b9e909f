"""AutoLISP's functions of strings, and the conversions to and from them.

`substr` counts characters from 1. The `vl-string-` functions count them from 0.
"""

from __future__ import annotations

import math
import re
import sys
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import formatting, reader, units
from mechgeo.autolisp.database import is_valid_name
from mechgeo.autolisp.library import as_integer, as_number, as_string, function
from mechgeo.autolisp.values import INTEGER_LIMIT, LEAST_INTEGER, Items, LispError, is_point, show
from mechgeo.autolisp.wildcards import matches

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

SURROGATES = range(0xD800, 0xE000)
"""The Unicode numbers that are only halves of a character."""

LONGEST_NAME = 255
"""The most characters that `snvalid` allows in the name of a layer or another record."""


@function("strcat")
def _strcat(*texts: str) -> str:
    """Join some strings."""
    return "".join(texts)


@function("strlen")
def _strlen(*texts: str) -> int:
    """Return the total length of some strings."""
    return sum(map(len, texts))


@function("strcase")
def _strcase(text: str, lower: Any = None) -> str:
    """Return a string in capitals, or with `lower` in small letters."""
    if lower is None:
        return text.upper()
    return text.lower()


@function("substr")
def _substr(text: str, start: int, length: int | None = None) -> str:
    """Return the part of a string from `start`, for `length` characters or else to its end."""
    if start < 1:
        raise LispError(f"bad argument value: positive {start}")
    if length is not None and length < 0:
        raise LispError(f"bad argument value: non-negative {length}")

    rest = text[start - 1 :]
    return rest[:length]


@function("ascii")
def _ascii(text: str) -> int:
    """Return the code of a string's first character, or 0 if it is empty."""
    return ord(text[0]) if text else 0


@function("chr")
def character(code: int) -> str:
    """Return the character that has a code, or the empty string for 0."""
    if not 0 <= code <= sys.maxunicode or code in SURROGATES:
        raise LispError(f"bad argument value: character code {code}")
    return chr(code) if code else ""


@function("itoa")
def _itoa(number: int) -> str:
    """Return an integer as a string."""
    return str(number)


@function("atoi")
def _atoi(text: str) -> int:
    """Return the integer at the start of a string, or 0. One too large gives the nearest."""
    match = re.match(r"\s*[-+]?[0-9]+", text)
    if not match:
        return 0

    value = float(match[0])  # int() would refuse thousands of digits
    value = max(value, LEAST_INTEGER)
    return int(min(value, INTEGER_LIMIT - 1))


@function("atof")
def _atof(text: str) -> float:
    """Return the real at the start of a string, or 0.0."""
    match = re.match(rf"\s*{reader.REAL}", text)
    if not match:
        return 0.0
    return float(match[0])


@function("read")
def _read(session: Session, text: str = "") -> Any:
    """Return the first expression in a string, without evaluating it."""
    forms = reader.read(text, f"{session.form.place}: in a string, line")
    try:
        return next(forms, None)
    except reader.Malformed as error:
        # Drop the place in front, since the session puts its own there.
        *_, fault = str(error).split(": ", 2)
        raise LispError(fault) from None


@function("rtos")
def _rtos(
    session: Session, number: float, mode: int | None = None, precision: int | None = None
) -> str:
    """Return a distance as a string. The format and the precision default to the drawing's."""
    variables = session.variables
    if mode is None:
        mode = variables["LUNITS"]
    if precision is None:
        precision = variables["LUPREC"]

    as_typed = bool(variables["UNITMODE"])
    return formatting.distance_text(number, mode, precision, variables["DIMZIN"], as_typed)


@function("angtos")
def _angtos(
    session: Session, angle: float, mode: int | None = None, precision: int | None = None
) -> str:
    """Return an angle in radians as a string. Unit and precision default to the drawing's."""
    variables = session.variables
    if mode is None:
        mode = variables["AUNITS"]
    if precision is None:
        precision = variables["AUPREC"]

    from_base = angle - variables["ANGBASE"]
    as_typed = bool(variables["UNITMODE"])
    return formatting.angle_text(from_base, mode, precision, variables["DIMZIN"], as_typed)


@function("distof")
def _distof(text: str, mode: int | None = None) -> float | None:
    """Return the distance in a string, or nil. Every format is read, whatever `mode` is."""
    return units.read_distance(text)


@function("angtof")
def _angtof(session: Session, text: str, mode: int | None = None) -> float | None:
    """Return the angle in a string as radians, or nil. The unit defaults to the drawing's."""
    if mode is None:
        mode = session.variables["AUNITS"]

    degrees = units.read_angle(text, mode)
    if degrees is None:
        return None
    radians: float = math.radians(degrees) + session.variables["ANGBASE"]
    return radians % math.tau


@function("cvunit")
def _cvunit(value: Any, source: str, target: str) -> Any:
    """Convert a number or a point between units. Return nil if they measure different things."""
    factor = units.factor(source, target)
    if factor is None:
        return None
    if is_point(value):
        return [coordinate * factor for coordinate in value]
    return as_number(value) * factor


@function("wcmatch")
def _wcmatch(text: str, pattern: str) -> bool:
    """Tell whether a string matches a wild-card pattern."""
    return matches(text, pattern)


@function("snvalid")
def _snvalid(name: str, flag: Any = None) -> bool:
    """Tell whether a layer or another record may have a name. The flag is ignored."""
    return len(name) <= LONGEST_NAME and is_valid_name(name)


@function("acad_strlsort")
def _strlsort(texts: Items) -> list[str]:
    """Sort some strings, whatever their letter case."""
    return sorted(map(as_string, texts), key=str.casefold)


@function("vl-princ-to-string")
def _princ_to_string(value: Any) -> str:
    """Return a value as it is printed, with its strings bare."""
    return show(value, quoted=False)


@function("vl-prin1-to-string")
def _prin1_to_string(value: Any) -> str:
    """Return a value as it is printed, with its strings in quotes."""
    return show(value)


@function("vl-string->list")
def _string_to_list(text: str) -> list[int]:
    """Return the codes of a string's characters."""
    return list(map(ord, text))


@function("vl-list->string")
def _list_to_string(codes: Items) -> str:
    """Return the string whose characters have these codes."""
    return "".join(character(as_integer(code)) for code in codes)


@function("vl-string-elt")
def _string_elt(text: str, index: int) -> int:
    """Return the code of the character at an index."""
    if not 0 <= index < len(text):
        raise LispError(f"bad argument value: string position out of range {index}")
    return ord(text[index])


@function("vl-string-search")
def _search(pattern: str, text: str, start: int | None = None) -> int | None:
    """Return the first index from `start` at which one string stands in another, or nil."""
    index = text.find(pattern, start)
    return index if index >= 0 else None


@function("vl-string-position")
def _string_position(
    code: int, text: str, start: int | None = None, from_end: Any = None
) -> int | None:
    """Return the first index from `start` of the character that has a code, or the last one."""
    wanted = character(code) or "\0"
    if from_end is None:
        index = text.find(wanted, start)
    else:
        index = text.rfind(wanted, start)
    return index if index >= 0 else None


@function("vl-string-subst")
def _string_subst(new: str, pattern: str, text: str, start: int | None = None) -> str:
    """Put `new` in place of the first occurrence of `pattern` from `start`."""
    start = start or 0
    return text[:start] + text[start:].replace(pattern, new, 1)


@function("vl-string-translate")
def _translate(source: str, target: str, text: str) -> str:
    """Replace each character of `source` by the one at its first index in `target`."""
    table: dict[int, str] = {}
    for old, new in zip(source, target, strict=False):
        table.setdefault(ord(old), new)
    return text.translate(table)


@function("vl-string-trim")
def _trim(characters: str, text: str) -> str:
    """Take any of some characters off both ends of a string."""
    return text.strip(characters)


@function("vl-string-left-trim")
def _left_trim(characters: str, text: str) -> str:
    return text.lstrip(characters)


@function("vl-string-right-trim")
def _right_trim(characters: str, text: str) -> str:
    return text.rstrip(characters)


@function("vl-string-mismatch")
def _mismatch(
    a: str, b: str, a_start: int | None = None, b_start: int | None = None, any_case: Any = None
) -> int:
    """Return for how many characters two strings agree, each from its own start."""
    a = a[a_start:]
    b = b[b_start:]
    if any_case is not None:
        a = a.lower()
        b = b.lower()

    shorter = min(len(a), len(b))
    for index in range(shorter):
        if a[index] != b[index]:
            return index
    return shorter
