"""Evaluate a formula at each position of one run, and set its values beside the geometry's."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from mechgeo.quantities import DEGREES, wrapped
from mechgeo.verify.geometry import Geometry, Numbers, Position
from mechgeo.verify.statements import Formula

Evaluator = Callable[[Numbers, float], Numbers]
"""Takes the known values and the sign of ±, and returns the values that a formula assigns."""

LARGEST_TURN_ERROR = 1000
"""An error of so many degrees or more is not put down to whole or half turns."""

RARE_BRANCH = 3
"""A branch that reaches fewer than one position in so many says little, however well it fits."""


class Agreement(StrEnum):
    """How a formula's value compares with the geometry's, from the best to the worst."""

    HOLDS = "holds"
    WHOLE_TURN = "is off by whole turns"
    HALF_TURN = "is off by 180"
    OTHER_BRANCH = "gives another branch"
    WRONG = "is wrong"
    NO_VALUE = "has no real value"


RANK = {agreement: rank for rank, agreement in enumerate(Agreement)}


@dataclass
class Reading:
    """The tested output that fares worst, at one position and on one branch.

    Attributes:
        position: The position.
        branch: The branch's number.
        name: The output's name.
        claimed: The formula's value of it.
        true: The geometry's value.
        error: The one less the other, or infinity if the formula has no real value.
        allowed: The greatest error that counts as agreement.
        agreement: The verdict.
        variables: All that the formula assigned.
    """

    position: Position
    branch: int
    name: str
    claimed: float
    true: float
    error: float
    allowed: float
    agreement: Agreement
    variables: Numbers

    @property
    def at(self) -> Numbers:
        """The inputs of its position."""
        return self.position.at

    @property
    def outputs(self) -> Numbers:
        """All of the geometry's outputs there."""
        return self.position.graphical[self.branch]

    @property
    def holds(self) -> bool:
        """Whether the formula agrees with the geometry there."""
        return self.agreement == Agreement.HOLDS

    @property
    def relative_error(self) -> float:
        """The error as a multiple of what is allowed."""
        return abs(self.error) / self.allowed


ReadingTable = list[dict[int, Reading]]
"""For each position that has any, the reading on each of its branches."""


def all_hold(readings: list[Reading]) -> bool:
    """Tell whether the formula agrees with the geometry in every one of the readings."""
    return all(reading.holds for reading in readings)


def along_branch(table: ReadingTable, branch: int) -> list[Reading]:
    """Return the readings on one branch, at the positions that it reaches."""
    return [row[branch] for row in table if branch in row]


def is_rare(table: ReadingTable, branch: int) -> bool:
    """Tell whether a branch reaches too few of the positions to judge a formula by."""
    return RARE_BRANCH * len(along_branch(table, branch)) < len(table)


def reading_table(
    formula: Formula, evaluate: Evaluator, geometry: Geometry, sign: float = 1.0
) -> ReadingTable:
    """Compare a formula with every branch at every position, for one sign of ±."""
    table = []
    for position in geometry.assembled:
        row = {}
        for branch, outputs in position.graphical.items():
            if not all(name in outputs for name in formula.needed):
                continue
            borrowed = {name: outputs[name] for name in formula.borrowed}
            known = geometry.in_formula.values(borrowed | geometry.dimensions | position.at)
            variables = evaluate(known, sign)
            for name in formula.tested:
                variables[name] /= geometry.in_formula.factor(name)
            readings = [
                _reading(geometry, position, branch, name, variables) for name in formula.tested
            ]
            row[branch] = max(readings, key=_severity)
        if row:
            table.append(row)
    return table


def compare_formula(
    formula: Formula, evaluate: Evaluator, geometry: Geometry, one_branch: bool
) -> list[Reading]:
    """Return the readings along the branch that fits a formula best.

    With ±, each sign has only to give some assembly at each position. If the user chose
    `one_branch`, one of the two signs must give that branch.
    """
    tables = [reading_table(formula, evaluate, geometry, sign) for sign in formula.signs]
    if len(tables) == 1:
        return _along_best_branch(tables[0])

    upper, lower = tables
    if one_branch:
        choices = [[*a.values(), *b.values()] for a, b in zip(upper, lower, strict=True)]
    else:
        choices = [list(row.values()) for row in upper + lower]
    return [min(readings, key=_severity) for readings in choices]


def _along_best_branch(table: ReadingTable) -> list[Reading]:
    """Return the readings of the best branch, marking those that another branch would satisfy."""
    if not table:
        return []
    branches = sorted(set().union(*table))
    best = min(branches, key=lambda branch: _branch_rank(table, branch))

    for row in table:
        some_hold = any(reading.holds for reading in row.values())
        if best in row and not row[best].holds and some_hold:
            row[best].agreement = Agreement.OTHER_BRANCH
    return along_branch(table, best)


def _branch_rank(table: ReadingTable, branch: int) -> tuple[int, int, bool, float]:
    """Return a sort key that is least for the branch which the formula most likely means."""
    readings = along_branch(table, branch)
    right_but_for_turns = sum(
        RANK[each.agreement] <= RANK[Agreement.HALF_TURN] for each in readings
    )
    right = sum(each.holds for each in readings)
    errors = [0.0 if each.holds else each.relative_error for each in readings]
    return -right_but_for_turns, -right, is_rare(table, branch), statistics.median(errors)


def _severity(reading: Reading) -> tuple[int, float]:
    return RANK[reading.agreement], reading.relative_error


def _reading(
    geometry: Geometry, position: Position, branch: int, name: str, variables: Numbers
) -> Reading:
    """Compare one of the formula's `variables` with the output of the same name."""
    claimed = variables[name]
    true = position.graphical[branch][name]
    error = geometry.error(name, claimed, true)
    allowed = geometry.allowed(position, branch, name)
    agreement = _agreement(error, allowed, geometry.unit(name))
    return Reading(position, branch, name, claimed, true, error, allowed, agreement, variables)


def _agreement(error: float, allowed: float, unit: str | None) -> Agreement:
    if not math.isfinite(error):
        return Agreement.NO_VALUE
    if abs(error) <= allowed:
        return Agreement.HOLDS
    if unit in (DEGREES, None) and abs(error) < LARGEST_TURN_ERROR:
        if abs(wrapped(error)) <= allowed:
            return Agreement.WHOLE_TURN
        if abs(wrapped(error + 180)) <= allowed:
            return Agreement.HALF_TURN
    return Agreement.WRONG
