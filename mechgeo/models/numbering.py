"""The rows of a script at one position. Its branches are numbered by the order of its solutions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from mechgeo.check.compare import Tolerance
from mechgeo.check.pairing import Match, Matcher, Solution, rows_of
from mechgeo.check.rows import Row, SideResult, Status, Values

APART = 10
"""Solutions that differ by less than so many tolerances of a limit position are about to merge."""


@dataclass
class BothSides:
    """What a script's construction and formula give at one position, if they ran."""

    graphical: SideResult | None
    analytic: SideResult | None
    tolerance: Tolerance

    @cached_property
    def matches(self) -> list[Match]:
        matches = _numbered_matches(self.graphical, self.analytic, self.tolerance)
        if any(len(match.branches) > 1 for match in matches):
            for match in matches:
                if match.status == Status.OK:
                    match.status = Status.LIMIT
        elif len(matches) == 1 and matches[0].status == Status.LIMIT:
            matches[0].branches.append(2)  # one touching point is where both branches are
        return matches

    @cached_property
    def numbered(self) -> dict[int, Values]:
        """The construction's solutions, by the formula's numbers."""
        return {
            number: match.graphical.values
            for match in self.matches
            for number in match.branches
            if match.graphical
        }

    @cached_property
    def separate(self) -> dict[int, Values]:
        """Those of them that can be told from all the others, and so can be followed."""
        if any(match.status == Status.SINGULAR for match in self.matches):
            return {}
        loose = self.tolerance.loosened()
        separate = dict(self.numbered)
        for (one, first), (other, second) in combinations(self.numbered.items(), 2):
            if all(
                loose.excess(name, first[name], second[name]) < APART
                for name in first.keys() & second.keys()
            ):
                separate.pop(one, None)
                separate.pop(other, None)
        return separate

    @property
    def is_single(self) -> bool:
        """Whether neither side lists a second solution."""
        return all(len(side.solutions) < 2 for side in (self.graphical, self.analytic) if side)

    def rows(self, at: dict[str, float], branch: int | None) -> list[Row]:
        """The row of one branch, or with no `branch` of each."""
        sides = [side for side in (self.graphical, self.analytic) if side]
        if any(side.status == Status.FAILED for side in sides):
            return [Row(at, branch or 1, Status.FAILED, reason=sides[0].reason)]

        def why_none() -> str:
            return next((side.reason for side in sides if side.reason), "there is no solution")

        return rows_of(at, self.matches, branch, why_none)


def withheld(row: Row, positions: Iterable[BothSides]) -> list[str]:
    """A sentence for each output that only one side gives in a row, though the other has it too.

    It has it if it gives it at one of the `positions`. Where loci touch or coincide an output may
    well have no value, as a rate has none.
    """
    if not (row.status == Status.OK and row.graphical and row.analytic):
        return []
    lacking = {
        "construction": row.analytic.keys() - row.graphical.keys(),
        "formula": row.graphical.keys() - row.analytic.keys(),
    }
    sentences = []
    for position in positions if any(lacking.values()) else ():
        for side, result in zip(lacking, (position.graphical, position.analytic), strict=True):
            given = {name for values in result.found.values() for name in values} if result else ()
            for name in sorted(lacking[side].intersection(given)):
                sentences.append(f"the {side} gives {name} elsewhere, but not here")
                lacking[side].remove(name)
    return sentences


def _numbered_matches(
    graphical: SideResult | None, analytic: SideResult | None, tolerance: Tolerance
) -> list[Match]:
    """The solutions, paired and compared. The formula's order numbers them, if it ran."""
    statuses = {side.status for side in (graphical, analytic) if side and side.found}
    status = next((each for each in (Status.SINGULAR, Status.LIMIT) if each in statuses), Status.OK)
    same = tolerance.loosened() if status == Status.LIMIT else tolerance
    matcher = Matcher(tolerance)
    matches = matcher.pair(
        None if graphical is None else distinct(graphical, same),
        None if analytic is None else distinct(analytic, same),
    )

    spare = len(analytic.solutions) + 1 if analytic and analytic.found else 1
    for match in matches:
        match.status = status
        matcher.compare(match)
        numbering = match.graphical if analytic is None else match.analytic
        if numbering is not None and numbering.numbers:
            match.branches = list(numbering.numbers)
        else:
            match.branches = [spare]
            spare += 1
    return matches


def distinct(side: SideResult, tolerance: Tolerance) -> list[Solution]:
    """A side's solutions without repeats, each with all of its numbers."""
    solutions: list[Solution] = []
    for number, values in side.found.items():
        same = (each for each in solutions if tolerance.worst(values, each.values) <= 1)
        if (earlier := next(same, None)) is None:
            solutions.append(Solution(values, numbers=[number]))
        else:
            earlier.numbers.append(number)
    return solutions
