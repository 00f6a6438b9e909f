"""AutoLISP's functions that ask the user: `getpoint`, `getreal`, `entsel` and the like."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mechgeo.autolisp import picking, reader
from mechgeo.autolisp.figures import bearing
from mechgeo.autolisp.keywords import keyword
from mechgeo.autolisp.library import as_point, function
from mechgeo.autolisp.typed import EntryReader
from mechgeo.autolisp.values import Items, is_number
from mechgeo.errors import InputError
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.autolisp.session import Session

# The bits of `initget`.
NOT_EMPTY = 1
NOT_ZERO = 2
NOT_NEGATIVE = 4
FLAT = 64  # a distance takes no account of Z
ANY_TEXT = 128

NO_RULES = (0, "")
"""The bits and the keywords of a prompt that no `initget` comes before."""

# `getint` takes only 16 bits.
LEAST_ANSWER = -32768
GREATEST_ANSWER = 32767


def _first_of_type(kind: type, arguments: Items, default: Any) -> Any:
    """Return the first argument of a type, or `default` if there is none."""
    for argument in arguments:
        if type(argument) is kind:
            return argument
    return default


@function("initget")
def _initget(session: Session, *arguments: Any) -> None:
    """Set the bits and the keywords for the next prompt. Either may be left out."""
    bits = _first_of_type(int, arguments, 0)
    options = _first_of_type(str, arguments, "")
    session.input_rules = (bits, options)


def _ask(session: Session, prompt: str | None, wanted: str, read: Callable[[str], Any]) -> Any:
    """Ask one question by the rules of `initget`, and return a value, a keyword or nil.

    Args:
        session: The run.
        prompt: The script's prompt, if it gives one.
        wanted: What is asked for, such as "a number".
        read: Returns the value of an answer, or None if it is not of the right kind.

    Raises:
        InputError: If AutoCAD would refuse the answer. To ask again would put the later answers
            out of step.
    """
    bits, options = session.input_rules
    session.input_rules = NO_RULES
    local, universal = _split_keywords(options)

    prompt = prompt or f"Enter {wanted}: "
    text = session.host.ask(prompt).strip()
    if not text and not bits & NOT_EMPTY:
        return None

    value = read(text)
    if value is None:
        word = _match_keyword(text, local, universal)
        if word is not None:
            return word
        if bits & ANY_TEXT:
            return text
    elif bits & NOT_ZERO and is_number(value) and value == 0:
        wanted = "a value that is not zero"
    elif bits & NOT_NEGATIVE and is_number(value) and value < 0:
        wanted = "a value that is not negative"
    else:
        return value

    if local:
        wanted += f" ({', '.join(local)})"
    raise InputError(
        f"the answer {text!r} will not do for {prompt.strip()!r}, which needs {wanted}"
    )


def _split_keywords(options: str) -> tuple[list[str], list[str]]:
    """Return the local keywords and the language-independent ones, as in "Ja Nein _Yes No"."""
    local, *after_underscore = re.split(r"(?:^|\s)_", options, maxsplit=1)
    universal = [word for word in "".join(after_underscore).split() if word != "_"]
    return local.split(), universal


def _match_keyword(text: str, local: list[str], universal: list[str]) -> str | None:
    """Return the keyword that an answer names, in its language-independent form if it has one."""
    options = local
    if text.startswith("_") and universal:
        options = universal
    word = keyword(text, " ".join(options))
    if not word:
        return None

    local_names = [option.partition(",")[0] for option in local]
    translations = dict(zip(local_names, universal, strict=False))
    return translations.get(word, word).partition(",")[0]


def _base_and_prompt(arguments: Items) -> tuple[Vector | None, str | None]:
    """Return the base point and the prompt among some arguments. Either may be left out."""
    prompt = _first_of_type(str, arguments, None)
    for argument in arguments:
        if argument is not None and not isinstance(argument, str):
            return as_point(argument), prompt
    return None, prompt


@function("getint")
def _getint(session: Session, prompt: str | None = None) -> Any:
    """Ask for an integer."""

    def read(text: str) -> int | None:
        number = reader.number(text)
        if isinstance(number, int) and LEAST_ANSWER <= number <= GREATEST_ANSWER:
            return number
        return None

    return _ask(session, prompt, f"an integer from {LEAST_ANSWER} to {GREATEST_ANSWER}", read)


@function("getreal")
def _getreal(session: Session, prompt: str | None = None) -> Any:
    """Ask for a number."""
    return _ask(session, prompt, "a number", EntryReader(session).number)


@function("getkword")
def _getkword(session: Session, prompt: str | None = None) -> Any:
    """Ask for one of the keywords that `initget` has set."""
    return _ask(session, prompt, "a keyword", lambda text: None)


@function("getstring")
def _getstring(session: Session, *arguments: Any) -> str:
    """Ask for text. The rules of `initget` are used up, but do not apply."""
    session.input_rules = NO_RULES
    prompt = "Enter text: "
    if arguments and isinstance(arguments[-1], str):
        prompt = arguments[-1]
    return session.host.ask(prompt)


@function("getpoint", "getcorner")
def _getpoint(session: Session, *arguments: Any) -> Any:
    """Ask for a point in the UCS. An answer with `@` counts from the base point."""
    base, prompt = _base_and_prompt(arguments)
    if base:
        session.db.last_point = session.db.ucs.to_world(base)
    return _ask(session, prompt, "a point such as 10,20", EntryReader(session).point)


def _typed_offset(session: Session, base: Vector | None, text: str) -> Vector | None:
    """Return the offset from a base point to the point that is typed, or None if it is no point.

    With no base, a second point is asked for, and the offset runs from the first to that.
    """
    typed = EntryReader(session)
    point = typed.point(text)
    if point is None:
        return None
    if base is not None:
        return point - base

    second: Vector | None = _ask(session, "Specify second point: ", "a point", typed.point)
    if second is None:
        return None
    return second - point


@function("getdist")
def _getdist(session: Session, *arguments: Any) -> Any:
    """Ask for a distance, as a number or between two points."""
    base, prompt = _base_and_prompt(arguments)
    bits, _ = session.input_rules

    def read(text: str) -> float | None:
        offset = _typed_offset(session, base, text)
        if offset is None:
            return EntryReader(session).number(text)
        height = 0 if bits & FLAT else offset.z
        return math.hypot(offset.x, offset.y, height)

    return _ask(session, prompt, "a distance", read)


def _ask_direction(session: Session, arguments: Items, zero: float) -> Any:
    """Ask for a direction, as an angle or by two points. Return its radians from `zero`."""
    base, prompt = _base_and_prompt(arguments)

    def read(text: str) -> float | None:
        offset = _typed_offset(session, base, text)
        if offset is not None:
            return (bearing(offset) - zero) % math.tau

        degrees = EntryReader(session).direction(text)
        if degrees is None:
            return None
        return (math.radians(degrees) - zero) % math.tau

    return _ask(session, prompt, "an angle", read)


@function("getangle")
def _getangle(session: Session, *arguments: Any) -> Any:
    """Ask for a direction, and return its radians from the base angle."""
    return _ask_direction(session, arguments, session.variables["ANGBASE"])


@function("getorient")
def _getorient(session: Session, *arguments: Any) -> Any:
    """Ask for a direction, and return its radians from X."""
    return _ask_direction(session, arguments, 0.0)


@function("entsel", "nentsel")
def _entsel(session: Session, prompt: str | None = None) -> Any:
    """Ask for one entity, and return it with the point at which it was picked."""
    db = session.db

    def read(text: str) -> Any:
        if keyword(text, "Last"):
            last = db.last
            if last:
                return last, tuple(db.ucs.from_world(db.last_point))

        point = EntryReader(session).point(text)
        if point is None:
            return None
        picked = picking.pick(db, point)
        if picked is None:
            return None
        item, _ = picked
        return item, tuple(point)

    wanted = "a point on an entity, or L for the last"
    return _ask(session, prompt or "Select object: ", wanted, read)
