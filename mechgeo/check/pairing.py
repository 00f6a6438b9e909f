"""Pair the assemblies that the two sides found at one position, compare them, and make the rows.

Scripts and mechanism files differ in how they find and number their assemblies. From there on, both
go through this module.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import Tolerance, shown
from mechgeo.check.rows import NO_ASSEMBLY, Row, Status, Value, Values
from mechgeo.linkage.postures import LinkDirection
from mechgeo.linkage.state import FRAME_NUMBERS, State
from mechgeo.quantities import DEGREES
from mechgeo.tolerance import LIMIT_LENGTH

OTHER_POSE = 0.01
"""A link whose axes differ by more radians than this has another pose, however loci touch.

It only tells assemblies apart. Each output of one assembly is compared to its own tolerance.
"""


@dataclass
class Solution:
    """One assembly, as one side has it. One with no values stands for an assembly that it lacks.

    Attributes:
        values: The outputs.
        status: How the loci meet there.
        numbers: Its places in the side's own order, from 1. At a limit it has several.
        state: The poses of the links, if the side knows them.
    """

    values: Values = field(default_factory=dict)
    status: Status = Status.OK
    numbers: list[int] = field(default_factory=list)
    state: State | None = None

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


Assemblies = Sequence[Solution | Match]


@dataclass(frozen=True)
class Matcher:
    """Tells which assemblies are the same.

    Attributes:
        tolerance: How closely their outputs must agree.
        identifying: The outputs that tell them apart. If there are none, all outputs do.
        directions: The directions in the links that tell them apart too. With any, each assembly
            needs a state.
    """

    tolerance: Tolerance
    identifying: Sequence[str] = ()
    directions: Sequence[LinkDirection] = ()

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

        partners = self.partners(analytic, graphical)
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
                if self.nearest(match, merging):
                    continue
                side = "latter" if index < len(analytic) else "former"
                match.mismatches.append(
                    f"{counts}; only the {side} has {self._brief(match.values)}"
                )
            kept.append(match)
        return kept

    def compare(self, match: Match) -> None:
        """Note each output in which the sides differ, or else a link that they pose differently."""
        if not (match.graphical and match.analytic):
            return
        tolerance = self.tolerance.loosened() if match.status == Status.LIMIT else self.tolerance
        mismatches = tolerance.mismatches(match.graphical.values, match.analytic.values)
        if not mismatches and (turned := self.turned_link(match.graphical, match.analytic)):
            mismatches.append(turned)
        match.mismatches += mismatches

    def agrees(self, match: Match) -> bool:
        """Whether the sides agree on an assembly. Nothing is noted in it."""
        trial = replace(match, mismatches=list(match.mismatches))
        self.compare(trial)
        return not trial.mismatches

    def turned_link(self, graphical: Solution, analytic: Solution) -> str:
        """A sentence that names a link to which the sides give different poses, if there is one."""
        if not self.directions:
            return ""
        one, other = self._directions_of([graphical, analytic])
        chords = np.linalg.norm(one - other, axis=1)
        if chords.max() <= OTHER_POSE:
            return ""
        link, _ = self.directions[int(chords.argmax())]
        angle = 2 * math.degrees(math.asin(min(chords.max() / 2, 1.0)))
        return f"the sides' poses of {link} are {angle:.3g} degrees apart"

    def nearest(self, assembly: Solution | Match, matches: Sequence[Match]) -> Match | None:
        """The match that is this assembly, as closely as one is known where loci touch."""
        if not matches:
            return None
        (distances,) = self._distances([assembly], matches)
        (turns,) = self._turns([assembly], matches)
        is_same = (distances <= 1) & (turns <= OTHER_POSE)
        ranks = np.where(is_same, np.maximum(distances, turns / LIMIT_LENGTH), np.inf)
        return matches[int(ranks.argmin())] if is_same.any() else None

    def partners(self, first: Assemblies, second: Assemblies) -> dict[int, int]:
        """For each of the first that has a partner, the index of that among the second."""
        partners: dict[int, int] = {}
        if not (first and second):
            return partners
        taken: set[int] = set()
        ranks = np.maximum(
            self._distances(first, second), self._turns(first, second) / LIMIT_LENGTH
        )
        for flat in np.argsort(ranks, axis=None, kind="stable").tolist():
            i, j = divmod(flat, len(second))
            if i not in partners and j not in taken:
                partners[i] = j
                taken.add(j)
            if len(partners) == min(len(first), len(second)):
                break
        return partners

    def _directions_of(self, assemblies: Assemblies) -> NDArray[np.float64]:
        """For each assembly, each of the `directions` in the world."""
        states = [each.state for each in assemblies if each.state]
        assert len(states) == len(assemblies)
        links = [states[0].linkage.link_numbers[link] for link, _ in self.directions]
        own = np.array([tuple(own) for _, own in self.directions])
        numbers = np.array([state.numbers for state in states])
        axes = numbers.reshape(len(states), -1, FRAME_NUMBERS // 3, 3)[:, links, 1:]
        return np.asarray(np.einsum("da,sdac->sdc", own, axes))

    def _turns(self, first: Assemblies, second: Assemblies) -> NDArray[np.float64]:
        """From each of the first to each of the second, the most that a direction differs."""
        if not self.directions:
            return np.zeros((len(first), len(second)))
        others = self._directions_of(second)
        turns = [np.abs(others - mine).max(axis=(1, 2)) for mine in self._directions_of(first)]
        return np.array(turns)

    def _distances(self, first: Assemblies, second: Assemblies) -> NDArray[np.float64]:
        """From each of the first to each of the second, in tolerances of a limit position."""
        typical = {name: value for each in second for name, value in each.values.items()}
        names = self.identifying or list(typical)
        loose = self.tolerance.loosened()
        allowed = np.array([loose.allowed(name, typical[name]) for name in names])
        angles = np.array([loose.units.get(name) == DEGREES for name in names], dtype=bool)

        def table(side: Assemblies) -> NDArray[np.float64]:
            numbers = [[_as_three(each.values.get(name)) for name in names] for each in side]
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
