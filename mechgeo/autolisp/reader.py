"""Turn source text into lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from mechgeo.autolisp.values import ESCAPES, QUOTE, Form, LispError, Number, Symbol, prepend, symbol

TOKEN = re.compile(
    r"""(?P<skip>[\s\x00\x1a\ufeff]+|;\|.*?\|;|;(?!\|)[^\n]*)|(?P<string>"(?:[^"\\]|\\.)*+")"""
    r"""|(?P<atom>[^\s()'";\x00\x1a]+)|(?P<sign>.)""",
    re.DOTALL,
)
ESCAPE = re.compile(r"\\(U\+[0-9A-Fa-f]{4}|[0-7]{1,3}|.)", re.DOTALL)
REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
DOT = symbol(".")
NESTING = 500


class Malformed(LispError):
    """Text that cannot be read. The message has the place."""


@dataclass
class _Open:
    """A list that is being read, or with `quote` the place after a quote mark."""

    line: int
    quote: bool = False
    items: list[Any] = field(default_factory=list)


def number(text: str) -> Number | None:
    """The number that is spelled so. An integer too large for 32 bits is a real."""
    if not re.fullmatch(REAL, text):
        return None
    value = float(text)
    return int(value) if text.lstrip("+-").isdigit() and abs(value) < 2**31 else value


def read(text: str, file: str, spellings: dict[Symbol, str] | None = None) -> Iterator[Any]:
    """Each expression in turn. `spellings` gains the letter case in which each symbol is first written."""
    line, stack = 1, list[_Open]()
    for match in TOKEN.finditer(text):
        kind, token, start = match.lastgroup, match.group(), line
        line += token.count("\n")
        value: Any
        if kind == "skip":
            continue
        if kind == "string":
            value = ESCAPE.sub(_unescape, token[1:-1])
        elif kind == "atom":
            if (value := number(token)) is None and token.upper() != "NIL":
                value = symbol(token)
                if spellings is not None:
                    spellings.setdefault(value, token)
        elif token in "('":
            stack.append(_Open(line, token == "'"))
            if len(stack) > NESTING:
                raise Malformed(f"{file}:{line}: lists are nested more than {NESTING} deep")
            continue
        elif token != ")":
            what = "string" if token == '"' else "comment"
            raise Malformed(f"{file}:{start}: the {what} that starts here is never closed")
        elif not stack or stack[-1].quote:
            raise Malformed(f"{file}:{line}: extra right parenthesis")
        else:
            value = _closed(stack.pop(), file)
        while stack and stack[-1].quote:
            value = _closed(_Open(stack.pop().line, items=[QUOTE, value]), file)
        if stack:
            stack[-1].items.append(value)
        else:
            yield value
    if stack:
        raise Malformed(
            f"{file}:{stack[-1].line}: malformed list: the parenthesis opened here is never closed"
        )


def _closed(opened: _Open, file: str) -> Any:
    items = opened.items
    if DOT in items:
        if len(items) < 3 or items.index(DOT) != len(items) - 2 or items[-1] is DOT:
            raise Malformed(f"{file}:{opened.line}: misplaced dot")
        return prepend(tuple(items[:-2]), items[-1])
    form = Form(items)
    form.file, form.line = file, opened.line
    return form or None


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    if code.startswith("U+"):
        return chr(int(code[2:], 16)).encode(errors="replace").decode()
    return chr(int(code, 8)) if code[0] in "01234567" else ESCAPES.get(code, code)
