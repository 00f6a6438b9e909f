"""AutoLISP's data as Python values, and how they are compared and printed.

nil is `None`. Integers, reals and strings are Python's own. A proper list is a tuple, which is
never empty, since the empty list is nil. The other types are the classes here.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, TypeAlias

from mechgeo.errors import InputError

Number: TypeAlias = int | float
Items: TypeAlias = tuple[Any, ...]

INTEGER_BITS = 32
"""The size of an AutoLISP integer, which is signed."""

INTEGER_COUNT = 2**32
"""How many different integers there are."""

LEAST_INTEGER = -(2**31)

INTEGER_LIMIT = 2**31
"""One more than the greatest integer."""

PRINTED_LENGTH = 10**7
"""The characters after which a printed list is cut short."""

BRIEF_LIST_LENGTH = 60
"""The characters after which a list in a message is cut short."""

BRIEF_LENGTH = 80
"""The most characters that any value takes in a message."""

ESCAPES = {"\\": "\\", '"': '"', "e": "\x1b", "n": "\n", "r": "\r", "t": "\t"}
"""What each character stands for after a backslash in a string."""

_ESCAPED = str.maketrans({character: "\\" + letter for letter, character in ESCAPES.items()})

_NOT_FINITE = {"inf": "1.#INF", "-inf": "-1.#INF", "nan": "-1.#IND"}
"""How AutoCAD spells the reals that are not finite."""


class LispError(InputError):
    """An error that AutoCAD would raise too, and that a script may catch."""


class NoValue(LispError):
    """Arithmetic had no real result, or the script gave up. Other dimensions may do better."""


class Unsupported(InputError):
    """Something that AutoCAD has and mechgeo lacks. No script can catch it."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not supported")


class Opaque:
    """A value that prints as a label, such as a function or an entity name.

    Attributes:
        lisp_type: What AutoLISP's `type` calls it.
    """

    lisp_type: ClassVar[str]


@dataclass(frozen=True, eq=False, slots=True)
class Symbol:
    """A name, in capitals. Symbols are compared by identity, so get one from `symbol`."""

    name: str

    def __str__(self) -> str:
        return self.name


@cache
def _interned(name: str) -> Symbol:
    return Symbol(name)


def symbol(name: str) -> Symbol:
    """Return the one symbol of this name, whatever its letter case."""
    return _interned(name.upper())


T = symbol("T")
QUOTE = symbol("QUOTE")
LAMBDA = symbol("LAMBDA")
SLASH = symbol("/")
DOT = symbol(".")


@dataclass(frozen=True, eq=False, slots=True)
class Dotted:
    """A list that ends in an atom other than nil, such as `(0 . "LINE")`."""

    items: Items
    tail: Any


class Form(tuple[Any, ...]):
    """A list that was read from a file, and that knows where it starts."""

    file: str
    line: int

    @property
    def place(self) -> str:
        """The file and the line, as messages give them."""
        return f"{self.file}:{self.line}"


def listed(items: Iterable[Any]) -> Items | None:
    """Return the AutoLISP list of some items, which is nil if there are none."""
    return tuple(items) or None


def prepend(items: Items, rest: Any) -> Any:
    """Return `rest` with `items` put in front of it, as `cons` does with one item."""
    if not items:
        return rest
    if rest is None or isinstance(rest, tuple):
        return items + (rest or ())
    if isinstance(rest, Dotted):
        return Dotted(items + rest.items, rest.tail)
    return Dotted(items, rest)


def car(value: Any) -> Any:
    """Return the first item of a list, or nil for nil."""
    if isinstance(value, tuple):
        return value[0]
    if isinstance(value, Dotted):
        return value.items[0]
    if value is not None:
        raise bad_type("consp", value)
    return None


def cdr(value: Any) -> Any:
    """Return what follows the first item of a list, or nil for nil."""
    if isinstance(value, tuple):
        return value[1:] or None
    if isinstance(value, Dotted):
        return prepend(value.items[1:], value.tail)
    if value is not None:
        raise bad_type("consp", value)
    return None


def is_number(value: Any) -> bool:
    """Tell whether a value is an integer or a real."""
    return type(value) is float or type(value) is int


def is_point(value: Any) -> bool:
    """Tell whether a value is a list of two or three numbers."""
    return isinstance(value, tuple) and 2 <= len(value) <= 3 and all(map(is_number, value))


def int32(value: int) -> int:
    """Wrap an integer round into 32 bits, as AutoLISP does when one overflows."""
    return (value + INTEGER_LIMIT) % INTEGER_COUNT - INTEGER_LIMIT


def equal(a: Any, b: Any, fuzz: float = 0.0) -> bool:
    """Tell whether two values have the same contents. Numbers may differ by up to `fuzz`."""
    # A stack, since a script can nest lists deeper than Python can recurse.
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
            pending.append((a.items, b.items))
            pending.append((a.tail, b.tail))
        elif a != b:
            close = fuzz and is_number(a) and is_number(b) and abs(a - b) <= fuzz
            if not close:
                return False
    return True


def show(value: Any, quoted: bool = True, room: int = PRINTED_LENGTH) -> str:
    """Return a value as AutoLISP prints it.

    Args:
        value: Any AutoLISP value.
        quoted: Whether strings are quoted and escaped, as by `prin1`, or bare, as by `princ`.
        room: The characters after which the rest of a list is replaced by "...".
    """
    pieces = []
    pending = [(value, False)]  # what is still to print, last first, and whether it is punctuation
    while pending and room > 0:
        value, is_punctuation = pending.pop()
        if isinstance(value, Dotted):
            value = (*value.items, DOT, value.tail)

        if isinstance(value, tuple):
            pending.append((")", True))
            for item in reversed(value):
                pending.append((item, False))
                pending.append((" ", True))
            pending[-1] = ("(", True)  # in place of the space before the first item
        else:
            text = value if is_punctuation else _atom_text(value, quoted)
            pieces.append(text)
            room -= len(text)

    if pending:
        pieces.append("...")
    return "".join(pieces)


def _atom_text(value: Any, quoted: bool) -> str:
    """Return how a value that is no list is printed."""
    if isinstance(value, float):
        return _real_text(value)
    if isinstance(value, str) and quoted:
        return f'"{value.translate(_ESCAPED)}"'
    if value is None:
        return "nil"
    return str(value)


def _real_text(value: float) -> str:
    """Return a real to six significant digits, always with a decimal point."""
    text = f"{value + 0.0:.6g}"  # adding zero drops the sign of -0.0
    if text in _NOT_FINITE:
        return _NOT_FINITE[text]

    digits, letter, exponent = text.partition("e")
    if "." not in digits:
        digits += ".0"
    return digits + letter + exponent


def brief(value: Any) -> str:
    """Return a value as it is printed, cut short to fit in a message."""
    return show(value, room=BRIEF_LIST_LENGTH)[:BRIEF_LENGTH]


def bad_type(test: str, value: Any) -> LispError:
    """Return AutoCAD's error for an argument that fails a test such as `stringp`."""
    return LispError(f"bad argument type: {test} {brief(value)}")
