"""Pair the assemblies that the two sides found at one position, compare them, and make the rows.

Scripts and mechanism files differ in how they find and number their assemblies. From there on, both
go through this module.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import Tolerance, shown
from mechgeo.check.rows import NO_ASSEMBLY, Row, Status, Value, Values
from mechgeo.linkage.state import State
from mechgeo.quantities import DEGREES


@dataclass
class Solution:
    """One assembly, as one side has it. One with no values stands for an assembly that it lacks.

    Attributes:
        values: The outputs.
        status: How the loci meet there.
        numbers: Its places in the side's own order, from 1. At a limit it has several.
        state: The poses of the links, if the side knows them.
        twins: Assemblies with the same named points, such as a slotted lever turned end for end.
    """

    values: Values = field(default_factory=dict)
    status: Status = Status.OK
    numbers: list[int] = field(default_factory=list)
    state: State | None = None
    twins: list[Solution] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.values)


@dataclass(eq=False)
class Match:
    """One assembly, as both sides have it. A side that did not run is `None`.

    `branches` are the numbers of the branches that are known to lead to it.
    """

    graphical: Solution | None = None
    analytic: Solution | None = None
    status: Status = Status.OK
    branches: list[int] = field(default_factory=list)
    mismatches: list[str] = field(default_factory=list)

    @property
    def values(self) -> Values:
        return (self.analytic or self.graphical or Solution()).values

    @property
    def state(self) -> State | None:
        return (self.analytic or self.graphical or Solution()).state


@dataclass(frozen=True)
class Matcher:
    """Tells which assemblies are the same, by the `identifying` outputs, or else by all outputs."""

    tolerance: Tolerance
    identifying: Sequence[str] = ()

    def pair(
        self, graphical: list[Solution] | None, analytic: list[Solution] | None
    ) -> list[Match]:
        """A match for each assembly, in the analytic side's order. The nearest are paired first.

        An assembly that only one of two sides has is a mismatch.
        """
        if graphical is None:
            return [Match(None, each, each.status) for each in analytic or ()]
        if analytic is None:
            return [Match(each, None, each.status) for each in graphical]

        partners = self.partners(
            [each.values for each in analytic], [each.values for each in graphical]
        )
        matches = [Match(Solution(), each, each.status) for each in analytic]
        for index, partner in partners.items():
            matches[index].graphical = graphical[partner]
            if graphical[partner].status == Status.LIMIT:
                matches[index].status = Status.LIMIT
        paired = set(partners.values())
        for index, each in enumerate(graphical):
            if index not in paired:
                matches.append(Match(each, Solution(), each.status))

        # Where loci all but touch, one side may see two assemblies and the other one.
        merging = [matches[index] for index in partners if matches[index].status == Status.LIMIT]
        counts = (
            f"the construction gives {len(graphical)} solution(s) and the formula {len(analytic)}"
        )
        kept = []
        for index, match in enumerate(matches):
            if index not in partners:
                if self.nearest(match.values, merging):
                    continue
                side = "latter" if index < len(analytic) else "former"
                match.mismatches.append(
                    f"{counts}; only the {side} has {self._brief(match.values)}"
                )
            kept.append(match)
        return kept

    def compare(self, match: Match) -> None:
        """Note each output in which the sides differ. Of twins, the nearest one is compared."""
        if not (match.graphical and match.analytic):
            return
        match.graphical = self.nearest_twin(match.graphical, match.analytic.values)
        tolerance = self.tolerance.loosened() if match.status == Status.LIMIT else self.tolerance
        match.mismatches += tolerance.mismatches(match.graphical.values, match.analytic.values)

    def nearest_twin(self, solution: Solution, values: Values) -> Solution:
        if not solution.twins:
            return solution
        return min(
            (solution, *solution.twins), key=lambda twin: self.tolerance.worst(twin.values, values)
        )

    def nearest(self, values: Values, matches: Sequence[Match]) -> Match | None:
        """The match that has these values, as closely as they are known where loci touch."""
        if not matches:
            return None
        distances = self._distances([values], [each.values for each in matches])[0]
        return matches[int(distances.argmin())] if distances.min() <= 1 else None

    def partners(self, first: Sequence[Values], second: Sequence[Values]) -> dict[int, int]:
        """For each of the first that has a partner, the index of that among the second."""
        partners: dict[int, int] = {}
        if not (first and second):
            return partners
        taken: set[int] = set()
        for flat in np.argsort(self._distances(first, second), axis=None, kind="stable").tolist():
            i, j = divmod(flat, len(second))
            if i not in partners and j not in taken:
                partners[i] = j
                taken.add(j)
        return partners

    def _distances(self, first: Sequence[Values], second: Sequence[Values]) -> NDArray[np.float64]:
        """From each of the first to each of the second, in tolerances of a limit position."""
        typical = {name: value for values in second for name, value in values.items()}
        names = self.identifying or list(typical)
        loose = self.tolerance.loosened()
        allowed = np.array([loose.allowed(name, typical[name]) for name in names])
        angles = np.array([loose.units.get(name) == DEGREES for name in names], dtype=bool)

        def table(side: Sequence[Values]) -> NDArray[np.float64]:
            numbers = [[_as_three(values.get(name)) for name in names] for values in side]
            return np.array(numbers).reshape(len(side), len(names), 3)

        others = table(second)
        distances = []
        for mine in table(first):
            apart = np.abs(others - mine).max(axis=2)
            apart[:, angles] = 180 - np.abs(apart[:, angles] % 360 - 180)
            # An output that one of the two lacks is NaN, which `fmax` passes over.
            distances.append(np.fmax.reduce(apart / allowed, axis=1, initial=0.0))
        return np.array(distances)

    def _brief(self, values: Values) -> str:
        names = self.identifying[-2:] or list(values)[:2]
        return ", ".join(f"{name} = {shown(values[name])}" for name in names)


def _as_three(value: Value | None) -> tuple[float, float, float]:
    if isinstance(value, tuple):
        return value
    return (np.nan if value is None else value), 0.0, 0.0


def rows_of(
    at: dict[str, float], matches: list[Match], branch: int | None, why_none: Callable[[], str]
) -> list[Row]:
    """The row of one branch at a position, or with no `branch` a row for each match.

    A mismatch in an assembly that is not shown is reported with the row that is. `why_none` is
    asked for the reason only if there is no match at all.
    """
    if not matches:
        return [Row(at, branch or 1, Status.UNREACHABLE, reason=NO_ASSEMBLY + why_none())]
    if branch is None:
        in_order = sorted(matches, key=lambda match: match.branches[0])
        return [_row(at, match.branches[0], match, []) for match in in_order]

    chosen = next((match for match in matches if branch in match.branches), None)
    elsewhere = []
    for match in matches:
        if match is not chosen:
            where = f"on branch {match.branches[0]}" if match.branches else "in another assembly"
            elsewhere += [f"{where}, {mismatch}" for mismatch in match.mismatches]
    if chosen is None:
        reason = f"branch {branch} does not get here, though {len(matches)} other(s) do"
        return [Row(at, branch, Status.UNREACHABLE, reason=reason, disagreements=tuple(elsewhere))]
    return [_row(at, branch, chosen, elsewhere)]


def _row(at: dict[str, float], branch: int, match: Match, elsewhere: list[str]) -> Row:
    return Row(
        at,
        branch,
        match.status,
        graphical=None if match.graphical is None else match.graphical.values,
        analytic=None if match.analytic is None else match.analytic.values,
        disagreements=(*match.mismatches, *elsewhere),
        state=match.state,
    )
