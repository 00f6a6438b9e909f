"""Match text against AutoCAD's wild-card patterns, by turning them into regular expressions.

`*` is any run of characters, `?` any one, `#` a digit, `@` a letter, and `.` one that is neither.
`[a-z]` is one of a set, and `[~a-z]` one that is not in it. A comma divides alternatives, a `~` at
the start of one negates it, and a reverse quote takes the next character as it stands.
"""

import re
from functools import lru_cache

PIECE = re.compile(r"`.|\[~?\]?[^\]]*\]|.", re.DOTALL)
"""One piece of a pattern: a quoted character, a set in brackets, or any other character."""

CLASSES = {"#": "[0-9]", "@": r"[^\W\d_]", ".": r"[\W_]", "?": "."}
"""The regular expression for each wild card that stands for one character."""

NEVER = "(?!)"
"""A regular expression that matches nothing."""


def matches(text: str, pattern: str) -> bool:
    """Tell whether the whole of some text matches a pattern. Letter case counts."""
    for negated, expression in _alternatives(pattern):
        fits = expression.fullmatch(text) is not None
        if fits != negated:
            return True
    return False


@lru_cache(maxsize=256)
def _alternatives(pattern: str) -> list[tuple[bool, re.Pattern[str]]]:
    """Return, for each alternative of a pattern, whether it is negated and its expression."""
    groups: list[list[str]] = [[]]
    for piece in PIECE.findall(pattern):
        if piece == ",":
            groups.append([])
        else:
            groups[-1].append(piece)

    alternatives = []
    for pieces in groups:
        negated = len(pieces) > 1 and pieces[0] == "~"
        if negated:
            del pieces[0]
        alternatives.append((negated, _compile(pieces)))
    return alternatives


def _compile(pieces: list[str]) -> re.Pattern[str]:
    """Return the regular expression for the pieces of one alternative."""
    runs = [""]  # the expressions for what stands between the stars
    for piece in pieces:
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += _one_character(piece)

    expression = runs[0]
    # Each run between stars keeps its first fit, so that many stars cannot make matching slow.
    for run in runs[1:-1]:
        expression += f"(?>.*?{run})"
    if len(runs) > 1:
        expression += f".*{runs[-1]}"
    return re.compile(expression, re.DOTALL)


def _one_character(piece: str) -> str:
    """Return the regular expression for a piece that matches one character."""
    if piece in CLASSES:
        return CLASSES[piece]
    if len(piece) == 1 or piece.startswith("`"):
        return re.escape(piece[-1])

    members = piece[1:-1]
    negated = members.startswith("~")
    ranges = ""
    for low, high in re.findall(r"(.)(?:-(.))?", members.removeprefix("~"), re.DOTALL):
        high = max(low, high)  # a single character, or a range that runs backward, is `low` alone
        ranges += f"{re.escape(low)}-{re.escape(high)}"

    if not ranges:
        return NEVER
    if negated:
        return f"[^{ranges}]"
    return f"[{ranges}]"
