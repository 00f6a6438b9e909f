"""A user's formula: assignments, of which the last is to an output."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mechgeo.errors import InputError, unknown
from mechgeo.limits import EXPRESSION_LENGTH
from mechgeo.readers.expression import FUNCTIONS, Call, Expression, Functions, parse
from mechgeo.readers.notation import latin, same_names
from mechgeo.readers.text import read_text
from mechgeo.verify.geometry import Numbers, coordinates

MOST_STATEMENTS = 1000
SIGN = "_sign"
"""The name that ± is read as a multiple of."""

SYMBOLS = str.maketrans(
    {
        "–": "-",
        "−": "-",
        "—": "-",
        "⋅": "*",
        "∙": "*",
        "·": "*",
        "×": "*",
        "÷": "/",
        "²": "^2",
        "³": "^3",
        "°": " ",
    }
    | {"√": " sqrt", "π": " pi", "±": f"+{SIGN}*", "∓": f"-{SIGN}*", "\u200b": ""}
)
SYNONYMS = {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctg": "atan",
    "arctan2": "atan2",
}
SYNONYMS |= {"tg": "tan", "ctg": "cot"}
NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
POWERED = re.compile(r"(?i)\b(sin|cos|tan|cot|tg|ctg) ?\^ ?(\d+) ?(?=\()")

IN_RADIANS: Functions = {
    **FUNCTIONS,
    **{"sin": np.sin, "cos": np.cos, "tan": np.tan, "cot": lambda angle: 1 / np.tan(angle)},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2},
}


class Statement(NamedTuple):
    name: str
    expression: Expression


@dataclass(frozen=True)
class Formula:
    statements: list[Statement]
    tested: list[str]
    """The last output, and if that is a coordinate, the others of its point that are assigned."""
    borrowed: list[str]
    """The outputs that it reads from the geometry."""
    untested: list[str]
    """Other outputs that it assigns on the way."""

    @property
    def needed(self) -> list[str]:
        """The outputs that the geometry must give."""
        return self.tested + self.borrowed

    def reads(self, name: str) -> bool:
        return any(name in each.expression.names for each in self.statements)

    @property
    def signs(self) -> tuple[float, ...]:
        return (1.0, -1.0) if self.reads(SIGN) else (1.0,)

    def evaluate(
        self, known: Mapping[str, float], sign: float, functions: Functions = FUNCTIONS
    ) -> Numbers:
        """Each name that it assigns. A known name that is missing here has no value."""
        values, assigned = {**known, SIGN: sign}, Numbers()
        for name, expression in self.statements:
            values |= dict.fromkeys(expression.names - values.keys(), math.nan)
            values[name] = assigned[name] = float(expression.evaluate(values, functions))
        return assigned


def read_formula(
    formula: str | PathLike[str], parameters: Collection[str], outputs: Collection[str]
) -> Formula:
    """From its text, or from the file that it names."""
    if isinstance(formula, str) and "=" in formula and not _is_file(formula):
        text, source = formula, ""
    elif (
        isinstance(formula, str)
        and not _is_file(formula)
        and not re.search(r"\.[A-Za-z]{2,4}$", formula)
    ):
        raise InputError(
            f"{formula!r} is neither a file nor an assignment; write it as OUTPUT = ..."
        )
    else:
        text, source = read_text(Path(formula)), str(formula)
    statements: list[Statement] = []
    borrowed: list[str] = []
    where = ""
    for number, words in _pieces(text):
        where = f"{source}:{number}: " if source else ""
        try:
            assigned = [each.name for each in statements]
            for statement in _statements(words, [*assigned, *parameters, *outputs]):
                borrowed += sorted(statement.expression.names - {*assigned, *parameters, SIGN})
                statements.append(statement)
        except InputError as error:
            cause = str(error).replace(f"+{SIGN}*", "±").replace(f"-{SIGN}*", "∓")
            raise InputError(where + cause) from error
        if len(statements) > MOST_STATEMENTS:
            raise InputError(f"{where}a formula may have {MOST_STATEMENTS} assignments")
    if not statements:
        raise InputError(f"{source or 'the formula'} has no assignment; write it as OUTPUT = ...")
    last, names = (
        statements[-1].name,
        dict.fromkeys(each.name for each in statements if each.name in outputs),
    )
    if last not in outputs:
        raise InputError(
            f"{where}the last assignment must be to an output: {_unknown('output', last, outputs)}"
        )
    tested = [name for name in names if name == last or ("." in last and name[:-1] == last[:-1])]
    if circular := [name for name in tested if name in borrowed]:
        raise InputError(
            f"{where}the formula reads {circular[0]} before assigning it, so it would test nothing"
        )
    return Formula(
        statements,
        tested,
        list(dict.fromkeys(borrowed)),
        [name for name in names if name not in tested],
    )


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):  # too long for a name
        return False


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Each statement with its first line. A line with no `=` goes on with the statement before it."""
    start, words = 0, ""
    for number, line in enumerate(text.split("\n"), 1):
        for index, piece in enumerate(re.split(r"#|```", line)[0].split(";")):
            if words and (index or "=" in piece or len(words) > 2 * EXPRESSION_LENGTH):
                yield start, words
                words = ""
            start, words = start if words else number, f"{words} {piece}".strip()
    if words:
        yield start, words


def _unknown(what: str, name: str, known: Collection[str]) -> InputError:
    if f"{name}.x" in known:
        return InputError(
            f"{name} is a point: use {name}.x, {name}.y or {name}.z, or assign it [x, y, z]"
        )
    speeds = [each for each in known if each.endswith("_speed")]
    if name == "omega" and speeds:
        return InputError(
            f"omega has no value yet; for rad/s, begin with omega = radians({speeds[0]})"
        )
    return unknown(what, name, known)


def _powers_last(words: str) -> str:
    """`cos^2(phi)`, as papers write it, as `cos(phi)^2`."""
    while len(words) <= EXPRESSION_LENGTH and (found := POWERED.search(words)):
        rest = words[found.end() :]
        depths = accumulate((char == "(") - (char == ")") for char in rest)
        end = next((index for index, depth in enumerate(depths, 1) if not depth), len(rest))
        words = f"{words[: found.start()]}{found[1]}{rest[:end]}^{found[2]}{rest[end:]}"
    return words


def _statements(words: str, known: list[str]) -> list[Statement]:
    """One assignment, or for a point one for each coordinate, with its names as the model spells them."""

    def respelt(match: re.Match[str]) -> str:
        name, called = match.groups()
        if called:
            name = re.sub(r"^(math|np|numpy)\.", "", name).lower()
            return SYNONYMS.get(name, name) + called
        return next(iter(same_names(name, known)), latin(name))

    plain = re.sub(rf"(?<![\w.])({NAME})(\s*\()?", respelt, _powers_last(words.translate(SYMBOLS)))
    if not (found := re.fullmatch(rf"(?s)\s*({NAME})\s*:?=(.*)", plain)):
        raise InputError(f"expected NAME = EXPRESSION, not {words[:60]!r}; a comment starts with #")
    if re.search(rf"[/^]\s*[-+]{SIGN}|\*\*\s*[-+]{SIGN}", plain):
        raise InputError("put brackets round a divisor or a power that starts with ±")
    if not found[2].strip():
        raise InputError(f"nothing follows {found[1]} =")
    name, whole = found[1], parse(found[2].strip())
    for missing in sorted(whole.names - {*known, SIGN}):
        raise _unknown("name", missing, known)
    parts = {name: whole.tree}
    if (
        isinstance(whole.tree, Call)
        and whole.tree.function == "[]"
        and len(whole.tree.arguments) in (2, 3)
    ):
        parts = dict(zip(coordinates(name), whole.tree.arguments, strict=False))
    statements = [
        Statement(each, Expression(whole.text, tree, whole.names)) for each, tree in parts.items()
    ]
    for statement in statements:  # so that an unknown function is reported with its line
        statement.expression.evaluate(dict.fromkeys(whole.names, 1.0))
    return statements
