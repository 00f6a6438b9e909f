"""The rows of a script at one position. Its branches are numbered by the order of its solutions."""

from mechgeo.check.compare import Tolerance
from mechgeo.check.pairing import Match, Matcher, Solution, rows_of
from mechgeo.check.rows import Row, SideResult, Status


def script_rows(
    at: dict[str, float],
    graphical: SideResult | None,
    analytic: SideResult | None,
    tolerance: Tolerance,
    branch: int | None,
) -> list[Row]:
    """The row of one branch, or with no `branch` of each. A side that did not run is `None`."""
    sides = [side for side in (graphical, analytic) if side]
    if any(side.status == Status.FAILED for side in sides):
        return [Row(at, branch or 1, Status.FAILED, reason=sides[0].reason)]

    matches = numbered_matches(graphical, analytic, tolerance)
    if any(len(match.branches) > 1 for match in matches):
        for match in matches:
            if match.status == Status.OK:
                match.status = Status.LIMIT
    elif len(matches) == 1 and matches[0].status == Status.LIMIT:
        matches[0].branches.append(2)  # one touching point is where both branches are

    def why_none() -> str:
        return next((side.reason for side in sides if side.reason), "there is no solution")

    return rows_of(at, matches, branch, why_none)


def numbered_matches(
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
