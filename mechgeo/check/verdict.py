"""What a run checked and what it did not, as one record that every table, sheet and page reads.

It is made from the rows and the summaries alone, so a result that was stored has one too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from mechgeo.check.compare import difference
from mechgeo.check.rows import MEASURED, Method, Row, Status, Summary
from mechgeo.quantities import DEGREES, MILLIMETRES

UNCHECKED = "unchecked"
"""The word that marks a number which only one side gave, wherever it is shown."""

MEASURED_MEANS = (
    "the kernel measured a computed assembly, "
    "and the branch and the count of assemblies were not checked"
)

RATE_ENDINGS = ("_velocity", "_acceleration")

MOST_NAMES = 8
"""A brief verdict that has more unchecked names than this counts the rates, and cuts the rest."""


class Difference(NamedTuple):
    """How far apart the sides are in one output or figure. `unit` is "" for a pure number."""

    size: float
    unit: str
    name: str
    at_limit: bool = False


def plain_amount(size: float, unit: str) -> str:
    """Return a difference to two digits with its unit, such as "1.4e-14 mm"."""
    return f"{size:.2g} {unit}".strip()


@dataclass(frozen=True)
class RunVerdict:
    """What was compared in a run, how closely it agreed, and what was not compared.

    `str` of it is the verdict as the command prints it. A point or a list counts as one value.

    Attributes:
        sides: The sides that ran.
        agrees: Whether no disagreement was found. `None` if only one side ran.
        outputs_compared: How many values of the rows both sides gave.
        figures_compared: How many figures of the summaries both sides gave.
        greatest: The greatest difference in each unit: lengths, angles, and then any other.
        unchecked: The outputs and figures of which only one side gave some value.
        checked: Those of which both sides gave every value.
        partly_checked: Those of `unchecked` that were compared in other rows or summaries.
        assembled: How many rows have values.
        measured: In how many of those the kernel only measured a computed assembly.
    """

    sides: Method
    agrees: bool | None
    outputs_compared: int
    figures_compared: int
    greatest: tuple[Difference, ...]
    unchecked: tuple[str, ...]
    checked: frozenset[str]
    partly_checked: frozenset[str]
    assembled: int
    measured: int

    @staticmethod
    def of(
        sides: Method,
        agrees: bool | None,
        rows: Sequence[Row],
        summaries: Sequence[Summary],
        units: Mapping[str, str],
    ) -> RunVerdict:
        """Count what both sides gave in some rows and summaries, and name what only one did."""
        in_rows = [each for row in rows for each in _row_differences(row, units)]
        in_summaries = [each for one in summaries for each in _figure_differences(one, units)]
        compared = {each.name for each in in_rows + in_summaries}

        unchecked: dict[str, None] = {}
        for row in rows:
            unchecked |= dict.fromkeys(row.unchecked)
        for summary in summaries:
            unchecked |= dict.fromkeys(summary.unchecked)

        assembled = [row for row in rows if row.graphical or row.analytic]
        return RunVerdict(
            sides=sides,
            agrees=agrees,
            outputs_compared=len(in_rows),
            figures_compared=len(in_summaries),
            greatest=_greatest_by_unit(in_rows + in_summaries),
            unchecked=tuple(unchecked),
            checked=frozenset(compared.difference(unchecked)),
            partly_checked=frozenset(compared.intersection(unchecked)),
            assembled=len(assembled),
            measured=sum(row.method == MEASURED for row in assembled),
        )

    @property
    def compared(self) -> int:
        """How many values were compared, in the rows and in the summaries."""
        return self.outputs_compared + self.figures_compared

    def mark(self, name: str) -> str:
        """Return the words for a heading over all of a name's values, or "" if all are checked."""
        if name in self.partly_checked:
            return f"partly {UNCHECKED}"
        return UNCHECKED if name in self.unchecked else ""

    def __str__(self) -> str:
        return " ".join(self.sentences())

    def sentences(
        self,
        brief: bool = False,
        letter: Callable[[str], str] = str,
        amount: Callable[[float, str], str] = plain_amount,
    ) -> list[str]:
        """Say the verdict: whether the sides agree, in what and how closely, and what is left.

        Args:
            brief: Whether a long list of unchecked names is shortened.
            letter: Writes the name of an output or a figure.
            amount: Writes a difference, given its size and its unit.
        """
        sentences = [
            self._opening(),
            self._count(),
            self._closeness(letter, amount),
            self._left_unchecked(brief, letter),
            self._only_measured(),
        ]
        return [sentence for sentence in sentences if sentence]

    def as_json(self) -> dict[str, Any]:
        """Return the counts, the greatest difference in each unit, and the words."""
        return {
            "compared": self.compared,
            "greatest_difference": {each.unit: each.size for each in self.greatest},
            "measured": self.measured,
            "text": str(self),
        }

    def _opening(self) -> str:
        if self.agrees is None:
            return f"Only the {self.sides} side was run, so these values are {UNCHECKED}."
        if not self.agrees:
            return "The two sides DISAGREE."
        if not self.outputs_compared:
            return "No row has a value to compare."
        return "The two sides agree."

    def _count(self) -> str:
        if not self.compared:
            return ""
        were = "1 value was" if self.compared == 1 else f"{self.compared} values were"
        if not self.figures_compared:
            return f"{were} compared, in the rows."
        if not self.outputs_compared:
            return f"{were} compared, in the summary."
        parts = f"{self.outputs_compared} in the rows and {self.figures_compared} in the summary"
        return f"{were} compared: {parts}."

    def _closeness(self, letter: Callable[[str], str], amount: Callable[[float, str], str]) -> str:
        """The name tells a located figure, which is known less closely, from a row's output."""
        amounts = []
        for each in self.greatest:
            text = amount(each.size, each.unit)
            if each.size or not each.unit:
                where = ", at a limit" if each.at_limit else ""
                text += f" ({letter(each.name)}{where})"
            amounts.append(text)
        return f"The greatest difference is {_listed(amounts)}." if amounts else ""

    def _left_unchecked(self, brief: bool, letter: Callable[[str], str]) -> str:
        if not self.unchecked or (brief and self.agrees is None):
            return ""

        names = list(self.unchecked)
        ending = []
        if brief and len(names) > MOST_NAMES:
            rates = [name for name in names if name.endswith(RATE_ENDINGS)]
            if len(rates) > 1:
                names = [name for name in names if name not in rates]
                ending.append(f"{len(rates)} rates")
            if len(names) > MOST_NAMES + 1:
                ending.append(f"{len(names) - MOST_NAMES} more")
                names = names[:MOST_NAMES]

        entries = []
        for name in names:
            scope = " (in part)" if name in self.partly_checked else ""
            entries.append(letter(name) + scope)
        lead = "They are" if self.agrees is None else f"Given by one side only, and so {UNCHECKED}"
        return f"{lead}: {_listed(entries + ending)}."

    def _only_measured(self) -> str:
        if not self.measured:
            return ""
        if self.measured == self.assembled:
            return f"Every row is {MEASURED}, not constructed: {MEASURED_MEANS}."
        share = f"{self.measured} of {self.assembled} rows"
        return f"In {share}, which say {MEASURED}, {MEASURED_MEANS}."


def figure_difference(graphical: Any, analytic: Any, unit: str | None) -> float | None:
    """Return how far apart two figures are, or `None` if they are not numbers of one shape.

    Each number of a list is held against the nearest in the other, since angles have no first.
    So is each coordinate of a point, which a stored result does not tell from a list.
    """
    if _is_number(graphical) and _is_number(analytic):
        return abs(difference(graphical, analytic, unit))
    if not (isinstance(graphical, list | tuple) and isinstance(analytic, list | tuple)):
        return None
    if len(graphical) != len(analytic):
        return None

    nearest = []
    for value in graphical:
        apart = [figure_difference(value, other, unit) for other in analytic]
        sizes = [size for size in apart if size is not None]
        if sizes:
            nearest.append(min(sizes))
    return max(nearest, default=None)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _row_differences(row: Row, units: Mapping[str, str]) -> Iterator[Difference]:
    """Yield one for each output that both sides gave."""
    if not (row.graphical and row.analytic):
        return
    for name, constructed in row.graphical.items():
        if name in row.analytic:
            unit = units.get(name, "")
            size = abs(difference(constructed, row.analytic[name], unit))
            yield Difference(size, unit, name, at_limit=row.status == Status.LIMIT)


def _figure_differences(summary: Summary, units: Mapping[str, str]) -> Iterator[Difference]:
    """Yield one for each figure that both sides gave. That of a word or a truth value is NaN."""
    if not (summary.graphical and summary.analytic):
        return
    for name, constructed in summary.graphical.items():
        if name in summary.analytic:
            unit = units.get(name, "")
            size = figure_difference(constructed, summary.analytic[name], unit)
            yield Difference(math.nan if size is None else size, unit, name)


def _greatest_by_unit(differences: list[Difference]) -> tuple[Difference, ...]:
    greatest: dict[str, Difference] = {}
    for each in differences:
        if not math.isfinite(each.size):
            continue
        if each.unit not in greatest or each.size > greatest[each.unit].size:
            greatest[each.unit] = each
    in_order = dict.fromkeys([MILLIMETRES, DEGREES, *greatest])
    return tuple(greatest[unit] for unit in in_order if unit in greatest)


def _listed(entries: list[str]) -> str:
    """Join some words as in "a, b and c"."""
    if len(entries) == 1:
        return entries[0]
    return f"{', '.join(entries[:-1])} and {entries[-1]}"
