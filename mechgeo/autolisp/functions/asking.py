"""The functions that ask the user."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import picking, reader
from mechgeo.autolisp.figures import bearing
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.library import as_point, as_string, function
from mechgeo.autolisp.typed import Typed
from mechgeo.autolisp.values import is_number
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

NOT_EMPTY, NOT_ZERO, NOT_NEGATIVE, FLAT, ANY_TEXT = 1, 2, 4, 64, 128


@function("initget")
def _initget(session: Session, *arguments: Any) -> None:
    bits = next((each for each in arguments if type(each) is int), 0)
    session.input_rules = bits, next((each for each in arguments if isinstance(each, str)), "")


def _ask(session: Session, prompt: str | None, wanted: str, read: Callable[[str], Any]) -> Any:
    """An answer that AutoCAD would refuse stops the run, since the later answers would then be out of step."""
    (bits, options), session.input_rules = session.input_rules, (0, "")
    prompt = prompt or f"Enter {wanted}: "
    text = session.host.ask(prompt).strip()
    local, _, universal = (
        part.split() for part in re.split(r"((?:^|\s)_)", options + " _", maxsplit=1)
    )
    universal = [word for word in universal if word != "_"]
    if not text and not bits & NOT_EMPTY:
        return None
    if (value := read(text)) is None:
        if word := keyword(
            text, " ".join(universal if text.startswith("_") and universal else local)
        ):
            names = [each.partition(",")[0] for each in local]
            return dict(zip(names, universal, strict=False)).get(word, word).partition(",")[0]
        if bits & ANY_TEXT:
            return text
    elif is_number(value) and (
        (bits & NOT_ZERO and value == 0) or (bits & NOT_NEGATIVE and value < 0)
    ):
        wanted = f"a value that is not {'negative' if value else 'zero'}"
    else:
        return value
    choices = f" ({', '.join(local)})" if local else ""
    raise InputError(
        f"the answer {text!r} will not do for {prompt.strip()!r}, which needs {wanted}{choices}"
    )


def _base_and_prompt(arguments: tuple[Any, ...]) -> tuple[Vector | None, str | None]:
    given = [each for each in arguments if each is not None]
    base = next((as_point(each) for each in given if not isinstance(each, str)), None)
    return base, next((each for each in given if isinstance(each, str)), None)


@function("getint")
def _getint(session: Session, prompt: str | None = None) -> Any:
    def read(text: str) -> int | None:
        number = reader.number(text)
        return number if isinstance(number, int) and -32768 <= number <= 32767 else None

    return _ask(session, prompt, "an integer from -32768 to 32767", read)


@function("getreal")
def _getreal(session: Session, prompt: str | None = None) -> Any:
    return _ask(session, prompt, "a number", Typed(session).number)


@function("getkword")
def _getkword(session: Session, prompt: str | None = None) -> Any:
    return _ask(session, prompt, "a keyword", lambda text: None)


@function("getstring")
def _getstring(session: Session, *arguments: Any) -> str:
    session.input_rules = (0, "")
    prompt = arguments[-1] if arguments and isinstance(arguments[-1], str) else "Enter text: "
    return session.host.ask(as_string(prompt))


@function("getpoint", "getcorner")
def _getpoint(session: Session, *arguments: Any) -> Any:
    base, prompt = _base_and_prompt(arguments)
    if base:
        session.db.last_point = session.db.ucs.to_world(base)
    return _ask(session, prompt, "a point such as 10,20", Typed(session).point)


def _second_point(session: Session, base: Vector | None, text: str) -> Vector | None:
    """From the base point to the one that is typed; with no base, from that one to a second."""
    typed = Typed(session)
    if (point := typed.point(text)) is None:
        return None
    if base is None:
        base, point = point, _ask(session, "Specify second point: ", "a point", typed.point)
    return point and point - base


@function("getdist")
def _getdist(session: Session, *arguments: Any) -> Any:
    (base, prompt), flat = _base_and_prompt(arguments), session.input_rules[0] & FLAT

    def read(text: str) -> float | None:
        if offset := _second_point(session, base, text):
            return math.hypot(offset.x, offset.y, 0 if flat else offset.z)
        return Typed(session).number(text)

    return _ask(session, prompt, "a distance", read)


def _get_direction(session: Session, arguments: tuple[Any, ...], zero: float) -> Any:
    base, prompt = _base_and_prompt(arguments)

    def read(text: str) -> float | None:
        if offset := _second_point(session, base, text):
            return (bearing(offset) - zero) % math.tau
        degrees = Typed(session).direction(text)
        return None if degrees is None else (math.radians(degrees) - zero) % math.tau

    return _ask(session, prompt, "an angle", read)


@function("getangle")
def _getangle(session: Session, *arguments: Any) -> Any:
    return _get_direction(session, arguments, session.variables["ANGBASE"])


@function("getorient")
def _getorient(session: Session, *arguments: Any) -> Any:
    return _get_direction(session, arguments, 0.0)


@function("entsel", "nentsel")
def _entsel(session: Session, prompt: str | None = None) -> Any:
    def read(text: str) -> Any:
        if keyword(text, "Last") and (last := session.db.last):
            return last, tuple(session.db.ucs.from_world(session.db.last_point))
        point = Typed(session).point(text)
        picked = point and picking.pick(session.db, point)
        return (picked[0], tuple(point)) if point and picked else None

    return _ask(
        session, prompt or "Select object: ", "a point on an entity, or L for the last", read
    )
