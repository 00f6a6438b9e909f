"""AutoLISP's data. nil is `None`, a proper list is a tuple that is never empty, and the rest are below."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeAlias

from mechgeo.errors import InputError

Number: TypeAlias = int | float
Items: TypeAlias = tuple[Any, ...]


class LispError(InputError):
    """An error that AutoCAD would raise too, and that a script may catch."""


class NoValue(LispError):
    """Arithmetic had no real result, or the script gave up: other dimensions may do better."""


class Unsupported(InputError):
    """Something that AutoCAD has and mechgeo lacks. No script can catch it."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not supported")


class Opaque:
    """A value that prints as a label."""

    lisp_type: ClassVar[str]


@dataclass(frozen=True, eq=False, slots=True)
class Symbol:
    name: str

    def __str__(self) -> str:
        return self.name


@cache
def _interned(name: str) -> Symbol:
    return Symbol(name)


def symbol(name: str) -> Symbol:
    return _interned(name.upper())


T, QUOTE, LAMBDA, SLASH = map(symbol, ("T", "QUOTE", "LAMBDA", "/"))


@dataclass(frozen=True, eq=False, slots=True)
class Dotted:
    """A list that ends in an atom other than nil."""

    items: Items
    tail: Any


class Form(tuple[Any, ...]):
    """A list that was read from a file."""

    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


def listed(items: Iterable[Any]) -> Items | None:
    return tuple(items) or None


def prepend(items: Items, rest: Any) -> Any:
    """`items` consed in front of `rest`."""
    if not items:
        return rest
    if rest is None or isinstance(rest, tuple):
        return items + (rest or ())
    return (
        Dotted(items + rest.items, rest.tail) if isinstance(rest, Dotted) else Dotted(items, rest)
    )


def car(value: Any) -> Any:
    if isinstance(value, tuple):
        return value[0]
    if isinstance(value, Dotted):
        return value.items[0]
    if value is not None:
        raise bad_type("consp", value)
    return None


def cdr(value: Any) -> Any:
    if isinstance(value, tuple):
        return value[1:] or None
    if isinstance(value, Dotted):
        return prepend(value.items[1:], value.tail)
    if value is not None:
        raise bad_type("consp", value)
    return None


def is_number(value: Any) -> bool:
    return type(value) is float or type(value) is int


def is_point(value: Any) -> bool:
    return isinstance(value, tuple) and 2 <= len(value) <= 3 and all(map(is_number, value))


def int32(value: int) -> int:
    return (value + 2**31) % 2**32 - 2**31


def equal(a: Any, b: Any, fuzz: float = 0.0) -> bool:
    pending = [(a, b)]
    while pending:
        a, b = pending.pop()
        if a is b:
            continue
        if isinstance(a, tuple):
            if not isinstance(b, tuple) or len(a) != len(b):
                return False
            pending += zip(a, b, strict=True)
        elif isinstance(a, Dotted) and isinstance(b, Dotted):
            pending += [(a.items, b.items), (a.tail, b.tail)]
        elif a != b and not (fuzz and is_number(a) and is_number(b) and abs(a - b) <= fuzz):
            return False
    return True


ESCAPES = {"\\": "\\", '"': '"', "e": "\x1b", "n": "\n", "r": "\r", "t": "\t"}
_ESCAPED = str.maketrans({character: "\\" + letter for letter, character in ESCAPES.items()})


def show(value: Any, quoted: bool = True, room: int = 10**7) -> str:
    """A value as `prin1` writes it, or unless `quoted`, as `princ` does. It is cut short after `room` characters."""
    pieces, pending = [], [(value, False)]
    while pending and room > 0:
        value, literal = pending.pop()
        if isinstance(value, tuple | Dotted):
            items = value if isinstance(value, tuple) else (*value.items, symbol("."), value.tail)
            pending.append((")", True))
            for item in reversed(items):
                pending += [(item, False), (" ", True)]
            pending[-1] = ("(", True)
        else:
            pieces.append(value if literal else _atom(value, quoted))
            room -= len(pieces[-1])
    return "".join(pieces) + "..." * bool(pending)


def _atom(value: Any, quoted: bool) -> str:
    if isinstance(value, float):
        digits, e, exponent = f"{value + 0.0:.6g}".partition("e")
        if digits[-1].isalpha():
            return {"inf": "1.#INF", "-inf": "-1.#INF"}.get(digits, "-1.#IND")
        return digits + ".0" * ("." not in digits) + e + exponent
    if isinstance(value, str):
        return f'"{value.translate(_ESCAPED)}"' if quoted else value
    return "nil" if value is None else str(value)


def brief(value: Any) -> str:
    """A value for a message."""
    return show(value, room=60)[:80]


def bad_type(test: str, value: Any) -> LispError:
    return LispError(f"bad argument type: {test} {brief(value)}")
