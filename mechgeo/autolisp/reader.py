"""Read AutoLISP source text into numbers, strings, symbols and lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from mechgeo.autolisp.values import (
    DOT,
    ESCAPES,
    INTEGER_LIMIT,
    QUOTE,
    Form,
    LispError,
    Number,
    Symbol,
    prepend,
    symbol,
)

TOKEN = re.compile(
    r"(?P<skip>[\s\x00\x1a\ufeff]+|;\|.*?\|;|;(?!\|)[^\n]*)"  # white space, or a comment
    r'|(?P<string>"(?:[^"\\]|\\.)*+")'
    r"""|(?P<atom>[^\s()'";\x00\x1a]+)"""  # a number or a symbol
    r"|(?P<sign>.)",  # a parenthesis, a quote mark, or the start of what is never closed
    re.DOTALL,
)

ESCAPE = re.compile(r"\\(U\+[0-9A-Fa-f]{4}|[0-7]{1,3}|.)", re.DOTALL)
"""A backslash in a string, and then a Unicode number, an octal number or one character."""

REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
"""The pattern of a decimal number, which may have a sign, a point and an exponent."""

NESTING = 500
"""How deep the lists in a file may be nested."""


class Malformed(LispError):
    """Text that cannot be read. The message starts with the file and the line."""


@dataclass
class _Unclosed:
    """A list that is being read, or with `quote` a quote mark that awaits its expression."""

    line: int
    quote: bool = False
    items: list[Any] = field(default_factory=list)


def number(text: str) -> Number | None:
    """Return the number that some text spells, or None. An integer beyond 32 bits is a real."""
    if not re.fullmatch(REAL, text):
        return None

    value = float(text)
    is_whole = text.lstrip("+-").isdigit()
    if is_whole and abs(value) < INTEGER_LIMIT:
        return int(value)
    return value


def read(text: str, file: str, spellings: dict[Symbol, str] | None = None) -> Iterator[Any]:
    """Yield each expression of some source text in turn.

    Args:
        text: The source.
        file: The name that messages give as its origin.
        spellings: If given, it gains the letter case in which each symbol is first written.

    Raises:
        Malformed: If parentheses, quotes or dots are out of place.
    """
    line = 1
    stack: list[_Unclosed] = []
    for match in TOKEN.finditer(text):
        kind = match.lastgroup
        token = match.group()
        first_line = line
        line += token.count("\n")
        if kind == "skip":
            continue

        value: Any
        if kind == "string":
            value = ESCAPE.sub(_unescape, token[1:-1])
        elif kind == "atom":
            value = _atom(token, spellings)
        elif token in "('":
            stack.append(_Unclosed(line, quote=token == "'"))
            if len(stack) > NESTING:
                raise Malformed(f"{file}:{line}: lists are nested more than {NESTING} deep")
            continue
        elif token == ")":
            if not stack or stack[-1].quote:
                raise Malformed(f"{file}:{line}: extra right parenthesis")
            opened = stack.pop()
            value = _make_list(opened.items, file, opened.line)
        else:
            what = "string" if token == '"' else "comment"
            raise Malformed(f"{file}:{first_line}: the {what} that starts here is never closed")

        # 'x stands for (quote x).
        while stack and stack[-1].quote:
            mark = stack.pop()
            value = _make_list([QUOTE, value], file, mark.line)

        if stack:
            stack[-1].items.append(value)
        else:
            yield value

    if stack:
        raise Malformed(
            f"{file}:{stack[-1].line}: malformed list: the parenthesis opened here is never closed"
        )


def _atom(token: str, spellings: dict[Symbol, str] | None) -> Number | Symbol | None:
    """Return the number, the symbol or the nil that a word stands for."""
    value = number(token)
    if value is not None:
        return value
    if token.upper() == "NIL":
        return None

    name = symbol(token)
    if spellings is not None:
        spellings.setdefault(name, token)
    return name


def _make_list(items: list[Any], file: str, line: int) -> Any:
    """Return the list, the dotted list or the nil that stands between two parentheses."""
    if DOT in items:
        is_last_but_one = items.index(DOT) == len(items) - 2
        if len(items) < 3 or not is_last_but_one or items[-1] is DOT:
            raise Malformed(f"{file}:{line}: misplaced dot")
        *leading, _, tail = items
        return prepend(tuple(leading), tail)

    form = Form(items)
    form.file = file
    form.line = line
    return form or None


def _unescape(match: re.Match[str]) -> str:
    """Return the character that an escape sequence stands for."""
    code = match[1]
    if code.startswith("U+"):
        character = chr(int(code[2:], 16))
        return character.encode(errors="replace").decode()  # half a surrogate pair becomes "?"
    if code[0] in "01234567":
        return chr(int(code, 8))
    return ESCAPES.get(code, code)
