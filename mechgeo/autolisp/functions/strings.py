"""Strings, and conversions to and from them."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import reader, units
from mechgeo.autolisp.library import as_integer, as_number, as_string, function
from mechgeo.autolisp.values import Items, LispError, is_point, show
from mechgeo.autolisp.wildcards import matches

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session


@function("strcat")
def _strcat(*texts: str) -> str:
    return "".join(texts)


@function("strlen")
def _strlen(*texts: str) -> int:
    return sum(map(len, texts))


@function("strcase")
def _strcase(text: str, lower: Any = None) -> str:
    return text.upper() if lower is None else text.lower()


@function("substr")
def _substr(text: str, start: int, length: int | None = None) -> str:
    if start < 1:
        raise LispError(f"bad argument value: positive {start}")
    if length is not None and length < 0:
        raise LispError(f"bad argument value: non-negative {length}")
    return text[start - 1 :][:length]


@function("ascii")
def _ascii(text: str) -> int:
    return ord(text[0]) if text else 0


@function("chr")
def character(code: int) -> str:
    if not 0 <= code < 0x110000 or 0xD800 <= code < 0xE000:
        raise LispError(f"bad argument value: character code {code}")
    return chr(code) if code else ""


@function("itoa")
def _itoa(number: int) -> str:
    return str(number)


@function("atoi")
def _atoi(text: str) -> int:
    match = re.match(r"\s*[-+]?[0-9]+", text)
    return int(min(max(float(match[0]), -(2**31)), 2**31 - 1)) if match else 0


@function("atof")
def _atof(text: str) -> float:
    match = re.match(rf"\s*{reader.REAL}", text)
    return float(match[0]) if match else 0.0


@function("read")
def _read(session: Session, text: str = "") -> Any:
    try:
        return next(reader.read(text, f"{session.form.place}: in a string, line"), None)
    except reader.Malformed as error:
        raise LispError(str(error).split(": ", 2)[-1]) from None


@function("rtos")
def _rtos(
    session: Session, number: float, mode: int | None = None, precision: int | None = None
) -> str:
    setting = session.variables
    places = setting["LUPREC"] if precision is None else precision
    mode = setting["LUNITS"] if mode is None else mode
    return units.distance_text(number, mode, places, setting["DIMZIN"], bool(setting["UNITMODE"]))


@function("angtos")
def _angtos(
    session: Session, angle: float, mode: int | None = None, precision: int | None = None
) -> str:
    setting = session.variables
    places = setting["AUPREC"] if precision is None else precision
    mode = setting["AUNITS"] if mode is None else mode
    return units.angle_text(
        angle - setting["ANGBASE"], mode, places, setting["DIMZIN"], bool(setting["UNITMODE"])
    )


@function("distof")
def _distof(text: str, mode: int | None = None) -> float | None:
    return units.read_distance(text)


@function("angtof")
def _angtof(session: Session, text: str, mode: int | None = None) -> float | None:
    degrees = units.read_angle(text, session.variables["AUNITS"] if mode is None else mode)
    return (
        None
        if degrees is None
        else (math.radians(degrees) + session.variables["ANGBASE"]) % math.tau
    )


@function("cvunit")
def _cvunit(value: Any, source: str, target: str) -> Any:
    factor = units.factor(source, target)
    if factor is None:
        return None
    return [each * factor for each in value] if is_point(value) else as_number(value) * factor


@function("wcmatch")
def _wcmatch(text: str, pattern: str) -> bool:
    return matches(text, pattern)


@function("snvalid")
def valid_name(name: str, flag: Any = None) -> bool:
    return (
        bool(name.strip())
        and len(name) < 256
        and name.isprintable()
        and not set(name) & set('<>/\\":;?*|,=`')
    )


@function("acad_strlsort")
def _strlsort(texts: Items) -> list[str]:
    return sorted(map(as_string, texts), key=str.casefold)


@function("vl-princ-to-string")
def _princ_to_string(value: Any) -> str:
    return show(value, quoted=False)


@function("vl-prin1-to-string")
def _prin1_to_string(value: Any) -> str:
    return show(value)


@function("vl-string->list")
def _string_to_list(text: str) -> list[int]:
    return list(map(ord, text))


@function("vl-list->string")
def _list_to_string(codes: Items) -> str:
    return "".join(character(as_integer(code)) for code in codes)


@function("vl-string-elt")
def _string_elt(text: str, index: int) -> int:
    if not 0 <= index < len(text):
        raise LispError(f"bad argument value: string position out of range {index}")
    return ord(text[index])


@function("vl-string-search")
def _search(pattern: str, text: str, start: int | None = None) -> int | None:
    index = text.find(pattern, start)
    return index if index >= 0 else None


@function("vl-string-position")
def _string_position(
    code: int, text: str, start: int | None = None, from_end: Any = None
) -> int | None:
    index = (text.find if from_end is None else text.rfind)(character(code) or "\0", start)
    return index if index >= 0 else None


@function("vl-string-subst")
def _string_subst(new: str, pattern: str, text: str, start: int | None = None) -> str:
    return text[: start or 0] + text[start:].replace(pattern, new, 1)


@function("vl-string-translate")
def _translate(source: str, target: str, text: str) -> str:
    return text.translate({ord(a): b for a, b in reversed(list(zip(source, target, strict=False)))})


@function("vl-string-trim")
def _trim(characters: str, text: str) -> str:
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
    a, b = (text if any_case is None else text.lower() for text in (a[a_start:], b[b_start:]))
    return next(
        (index for index, (x, y) in enumerate(zip(a, b, strict=False)) if x != y),
        min(len(a), len(b)),
    )
