"""Read a user's formula: a list of assignments, of which the last is to an output.

It may be written as a paper prints it, with signs such as √, ² and ±. It is parsed, and never run
as code.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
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

LONGEST_QUOTE = 60
"""A message quotes so many characters of a statement."""

SIGN = "_sign"
"""A hidden variable, 1 or -1. The sign ± is read as a multiple of it."""

PLUS_MINUS = f"+{SIGN}*"
MINUS_PLUS = f"-{SIGN}*"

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
        "√": " sqrt",
        "π": " pi",
        "±": PLUS_MINUS,
        "∓": MINUS_PLUS,
        "\u200b": "",
    }
)
"""What each printed sign is read as."""

SYNONYMS = {
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctg": "atan",
    "arctan2": "atan2",
    "tg": "tan",
    "ctg": "cot",
}
"""Other names of the functions."""

NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
"""A name, which may have dots in it, as `C.x` and `math.sin` do."""

NAME_OR_CALL = re.compile(rf"(?<![\w.])({NAME})(\s*\()?")
"""A name, with the opening bracket if it is called."""

ASSIGNMENT = re.compile(rf"(?s)\s*({NAME})\s*:?=(.*)")

POWER_OF_FUNCTION = re.compile(r"(?i)\b(sin|cos|tan|cot|tg|ctg) ?\^ ?(\d+) ?(?=\()")
"""The start of `cos^2(phi)`."""

UNBRACKETED_SIGN = re.compile(rf"[/^]\s*[-+]{SIGN}|\*\*\s*[-+]{SIGN}")
"""A divisor or a power that starts with ±, where a multiple of `SIGN` would bind wrongly."""

FILE_ENDING = re.compile(r"\.[A-Za-z]{2,4}$")

COMMENT = re.compile(r"#|```")
"""The start of a comment, or the fence of a pasted block of Markdown."""

IN_RADIANS: Functions = {
    **FUNCTIONS,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "cot": lambda angle: 1 / np.tan(angle),
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
}
"""The functions as most programming languages have them. The usual ones work in degrees."""


class Statement(NamedTuple):
    """The assignment of one number."""

    name: str
    expression: Expression


@dataclass(frozen=True)
class Formula:
    """A formula that has been read.

    Attributes:
        statements: Its assignments, in order.
        tested: The last output that it assigns. If that is a coordinate, the others of its point
            that are assigned are tested too.
        borrowed: The outputs that it reads from the geometry.
        untested: Other outputs that it assigns on the way.
    """

    statements: list[Statement]
    tested: list[str]
    borrowed: list[str]
    untested: list[str]

    @property
    def needed(self) -> list[str]:
        """The outputs that the geometry must give."""
        return self.tested + self.borrowed

    @property
    def signs(self) -> tuple[float, ...]:
        """The values of `SIGN` to evaluate it with: both if it has a ±."""
        return (1.0, -1.0) if self.reads(SIGN) else (1.0,)

    def reads(self, name: str) -> bool:
        """Tell whether any of its expressions uses a name."""
        return any(name in statement.expression.names for statement in self.statements)

    def evaluate(
        self, known: Mapping[str, float], sign: float, functions: Functions = FUNCTIONS
    ) -> Numbers:
        """Return the value of each name that it assigns.

        Args:
            known: The values of the names that it reads. One that is missing counts as NaN.
            sign: 1 for the upper signs of ± and ∓, or -1 for the lower.
            functions: The functions that it may call.
        """
        values = {**known, SIGN: sign}
        assigned = {}
        for name, expression in self.statements:
            for missing in expression.names - values.keys():
                values[missing] = math.nan
            assigned[name] = float(expression.evaluate(values, functions))
            values[name] = assigned[name]
        return assigned


def read_formula(
    formula: str | PathLike[str], parameters: Collection[str], outputs: Collection[str]
) -> Formula:
    """Read a formula for a model.

    Args:
        formula: Its text, or the file that holds it.
        parameters: The names of the model's inputs, dimensions and speeds.
        outputs: The names of the model's outputs, with a point as its coordinates.

    Raises:
        InputError: If it cannot be read, or would test nothing. For a file, the message gives the
            line.
    """
    text, source = _text_and_source(formula)
    statements: list[Statement] = []
    borrowed: list[str] = []
    where = ""
    for line, words in _split_statements(text):
        where = f"{source}:{line}: " if source else ""
        assigned = [statement.name for statement in statements]
        try:
            parsed = _parse_assignment(words, [*assigned, *parameters, *outputs])
        except InputError as error:
            cause = str(error).replace(PLUS_MINUS, "±").replace(MINUS_PLUS, "∓")
            raise InputError(where + cause) from error
        for statement in parsed:
            borrowed += sorted(statement.expression.names - {*assigned, *parameters, SIGN})
        statements += parsed
        if len(statements) > MOST_STATEMENTS:
            raise InputError(f"{where}a formula may have {MOST_STATEMENTS} assignments")
    if not statements:
        raise InputError(f"{source or 'the formula'} has no assignment; write it as OUTPUT = ...")

    tested, untested = _assigned_outputs(statements, outputs, where)
    for name in tested:
        if name in borrowed:
            raise InputError(
                f"{where}the formula reads {name} before assigning it, so it would test nothing"
            )
    return Formula(statements, tested, list(dict.fromkeys(borrowed)), untested)


def _text_and_source(formula: str | PathLike[str]) -> tuple[str, str]:
    """Return a formula's text, and the name of its file or "" if it has none."""
    if isinstance(formula, str) and not _is_file(formula):
        if "=" in formula:
            return formula, ""
        if not FILE_ENDING.search(formula):
            raise InputError(
                f"{formula!r} is neither a file nor an assignment; write it as OUTPUT = ..."
            )
    return read_text(Path(formula)), str(formula)


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):  # too long for a name
        return False


def _assigned_outputs(
    statements: list[Statement], outputs: Collection[str], where: str
) -> tuple[list[str], list[str]]:
    """Return the outputs that are assigned and tested, and those that are only assigned."""
    last = statements[-1].name
    if last not in outputs:
        cause = _unknown("output", last, outputs)
        raise InputError(f"{where}the last assignment must be to an output: {cause}")

    tested = []
    untested = []
    for name in dict.fromkeys(statement.name for statement in statements):
        if name not in outputs:
            continue
        of_same_point = "." in last and name[:-1] == last[:-1]
        if name == last or of_same_point:
            tested.append(name)
        else:
            untested.append(name)
    return tested, untested


def _split_statements(text: str) -> Iterator[tuple[int, str]]:
    """Give the number of each statement's first line, and its text without comments.

    A semicolon ends a statement. A line with no `=` goes on with the statement before it.
    """
    first_line = 0
    words = ""
    for number, line in enumerate(text.split("\n"), 1):
        code = COMMENT.split(line)[0]
        for index, piece in enumerate(code.split(";")):
            after_semicolon = index > 0
            too_long = len(words) > 2 * EXPRESSION_LENGTH  # it is refused, so gather no more
            if words and (after_semicolon or "=" in piece or too_long):
                yield first_line, words
                words = ""
            if not words:
                first_line = number
            words = f"{words} {piece}".strip()
    if words:
        yield first_line, words


def _parse_assignment(words: str, known: list[str]) -> list[Statement]:
    """Return the statement of one assignment, or for a point one for each coordinate."""
    plain = _in_plain_notation(words, known)
    match = ASSIGNMENT.fullmatch(plain)
    if not match:
        raise InputError(
            f"expected NAME = EXPRESSION, not {words[:LONGEST_QUOTE]!r}; a comment starts with #"
        )
    if UNBRACKETED_SIGN.search(plain):
        raise InputError("put brackets round a divisor or a power that starts with ±")
    name = match[1]
    right_side = match[2].strip()
    if not right_side:
        raise InputError(f"nothing follows {name} =")

    whole = parse(right_side)
    if missing := whole.names - {*known, SIGN}:
        raise _unknown("name", min(missing), known)

    tree = whole.tree
    parts = {name: tree}
    if isinstance(tree, Call) and tree.function == "[]" and len(tree.arguments) in (2, 3):
        parts = dict(zip(coordinates(name), tree.arguments, strict=False))

    statements = []
    for part_name, part in parts.items():
        expression = Expression(whole.text, part, whole.names)
        # Evaluate it once, so that an unknown function is reported with its line.
        expression.evaluate(dict.fromkeys(whole.names, 1.0))
        statements.append(Statement(part_name, expression))
    return statements


def _in_plain_notation(words: str, known: list[str]) -> str:
    """Rewrite a statement for the parser, with its names as the model spells them."""

    def respelt(match: re.Match[str]) -> str:
        name, bracket = match.groups()
        if bracket:
            function = re.sub(r"^(math|np|numpy)\.", "", name).lower()
            return SYNONYMS.get(function, function) + bracket
        spellings = list(same_names(name, known))
        return spellings[0] if spellings else latin(name)

    words = _with_powers_last(words.translate(SYMBOLS))
    return NAME_OR_CALL.sub(respelt, words)


def _with_powers_last(words: str) -> str:
    """Rewrite `cos^2(phi)`, as papers print it, as `cos(phi)^2`."""
    while len(words) <= EXPRESSION_LENGTH:
        match = POWER_OF_FUNCTION.search(words)
        if not match:
            break
        function, power = match.groups()
        before = words[: match.start()]
        argument, after = _split_bracket(words[match.end() :])
        words = f"{before}{function}{argument}^{power}{after}"
    return words


def _split_bracket(text: str) -> tuple[str, str]:
    """Split text that starts with a bracket after the one that closes it, or else at its end."""
    depth = 0
    for end, character in enumerate(text, 1):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if depth == 0:
            return text[:end], text[end:]
    return text, ""


def _unknown(what: str, name: str, known: Collection[str]) -> InputError:
    """Return the error for an unknown name, with advice for two common mistakes."""
    if f"{name}.x" in known:
        return InputError(
            f"{name} is a point: use {name}.x, {name}.y or {name}.z, or assign it [x, y, z]"
        )
    speeds = [other for other in known if other.endswith("_speed")]
    if name == "omega" and speeds:
        return InputError(
            f"omega has no value yet; for rad/s, begin with omega = radians({speeds[0]})"
        )
    return unknown(what, name, known)
