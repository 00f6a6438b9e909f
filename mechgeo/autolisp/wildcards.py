"""AutoCAD's wild-card patterns."""

import re
from functools import lru_cache

PIECE = re.compile(r"`.|\[~?\]?[^\]]*\]|.", re.DOTALL)
CLASSES = {"#": "[0-9]", "@": r"[^\W\d_]", ".": r"[\W_]", "?": "."}


def matches(text: str, pattern: str) -> bool:
    return any(
        (expression.fullmatch(text) is None) == negated
        for negated, expression in _alternatives(pattern)
    )


@lru_cache(maxsize=256)
def _alternatives(pattern: str) -> list[tuple[bool, re.Pattern[str]]]:
    groups: list[list[str]] = [[]]
    for piece in PIECE.findall(pattern):
        if piece == ",":
            groups.append([])
        else:
            groups[-1].append(piece)
    return [
        (True, _compiled(g[1:])) if g[:1] == ["~"] and len(g) > 1 else (False, _compiled(g))
        for g in groups
    ]


def _compiled(pieces: list[str]) -> re.Pattern[str]:
    runs = [""]
    for piece in pieces:
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += _one(piece)
    # Each run between stars takes its first fit for good, so that many stars cannot make matching slow.
    middle = "".join(f"(?>.*?{run})" for run in runs[1:-1])
    return re.compile(runs[0] + middle + (f".*{runs[-1]}" if len(runs) > 1 else ""), re.DOTALL)


def _one(piece: str) -> str:
    if len(piece) == 1 or piece[0] == "`":
        return CLASSES.get(piece) or re.escape(piece[-1])
    negated = piece[1] == "~"
    ranges = re.findall(r"(.)(?:-(.))?", piece[1 + negated : -1], re.DOTALL)
    inside = "".join(f"{re.escape(low)}-{re.escape(max(low, high))}" for low, high in ranges)
    return f"[{'^' * negated}{inside}]" if inside else "(?!)"
