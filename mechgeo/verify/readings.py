"""A formula's values beside the geometry's, for one set of dimensions."""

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
"""From the known names and the sign of ±, to the names that a formula assigns."""


class Outcome(StrEnum):
    """From the best to the worst."""

    HOLDS = "holds"
    WHOLE_TURN = "is off by whole turns"
    HALF_TURN = "is off by 180"
    OTHER_BRANCH = "gives another branch"
    WRONG = "is wrong"
    NO_VALUE = "has no real value"


RANK = {outcome: rank for rank, outcome in enumerate(Outcome)}


@dataclass
class Reading:
    """At one position and on one branch, the tested output that fares worst."""

    position: Position
    branch: int
    name: str
    claimed: float
    true: float
    error: float
    allowed: float
    outcome: Outcome
    variables: Numbers
    """What the formula assigned."""

    @property
    def at(self) -> Numbers:
        return self.position.at

    @property
    def outputs(self) -> Numbers:
        return self.position.graphical[self.branch]

    @property
    def holds(self) -> bool:
        return self.outcome == Outcome.HOLDS

    @property
    def badness(self) -> tuple[int, float]:
        return RANK[self.outcome], abs(self.error) / self.allowed


def _reading(
    formula: Formula,
    evaluate: Evaluator,
    geometry: Geometry,
    position: Position,
    branch: int,
    sign: float,
) -> Reading | None:
    outputs = position.graphical[branch]
    if not all(name in outputs for name in formula.needed):
        return None
    variables = evaluate(
        {name: outputs[name] for name in formula.borrowed} | geometry.dimensions | position.at, sign
    )
    readings = []
    for name in formula.tested:
        claimed, true = variables[name], outputs[name]
        error, allowed = (
            geometry.error(name, claimed, true),
            geometry.allowed(position, branch, name),
        )
        outcome = _outcome(error, allowed, geometry.gauge.units.get(name))
        readings.append(
            Reading(position, branch, name, claimed, true, error, allowed, outcome, variables)
        )
    return max(readings, key=lambda each: each.badness)


def _outcome(error: float, allowed: float, unit: str | None) -> Outcome:
    if not math.isfinite(error):
        return Outcome.NO_VALUE
    if abs(error) <= allowed:
        return Outcome.HOLDS
    if unit in (DEGREES, None) and abs(error) < 1000:
        if abs(wrapped(error)) <= allowed:
            return Outcome.WHOLE_TURN
        if abs(wrapped(error + 180)) <= allowed:
            return Outcome.HALF_TURN
    return Outcome.WRONG


def by_branch(
    formula: Formula, evaluate: Evaluator, geometry: Geometry, sign: float
) -> list[dict[int, Reading]]:
    """For each position that assembles, the reading on each of its branches."""
    table = []
    for position in geometry.assembled:
        found = (
            _reading(formula, evaluate, geometry, position, branch, sign)
            for branch in position.graphical
        )
        table.append({each.branch: each for each in found if each})
    return [row for row in table if row]


def compared(
    formula: Formula, evaluate: Evaluator, geometry: Geometry, one_branch: bool
) -> list[Reading]:
    """The readings along the branch that fits best.

    With ±, each sign has only to give some assembly at each position; or for `one_branch`, one of them must give it.
    """
    tables = [by_branch(formula, evaluate, geometry, sign) for sign in formula.signs]
    if len(tables) > 1:
        groups = [
            [each for row in rows for each in row.values()] for rows in zip(*tables, strict=True)
        ]
        groups = groups if one_branch else [list(row.values()) for table in tables for row in table]
        return [min(group, key=lambda each: each.badness) for group in groups]
    table = tables[0]

    def misfit(branch: int) -> tuple[int, int, int, float]:
        along = [row[branch] for row in table if branch in row]
        near = sum(RANK[each.outcome] <= RANK[Outcome.HALF_TURN] for each in along)
        errors = [0.0 if each.holds else each.badness[1] for each in along]
        # A branch that shows at a position or two says little, however well it fits.
        return (
            -near,
            -sum(each.holds for each in along),
            3 * len(along) < len(table),
            statistics.median(errors),
        )

    if not table:
        return []
    best = min(sorted({branch for row in table for branch in row}), key=misfit)
    for row in table:
        if best in row and not row[best].holds and any(each.holds for each in row.values()):
            row[best].outcome = Outcome.OTHER_BRANCH
    return [row[best] for row in table if best in row]
