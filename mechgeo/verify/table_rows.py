"""Set each row of a table to be verified beside its constructed position, and find its branch."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mechgeo.errors import InputError
from mechgeo.models.model import Model
from mechgeo.readers.tables import Column, Table
from mechgeo.verify.geometry import Geometry, Position, Subject
from mechgeo.verify.likeness import ValuePair, find_slip

HUGE = 1e300
"""It stands for an infinite error where a median is taken."""

WRITTEN_PLACES = 12
"""Rounding to so many decimals undoes the noise of converting a column's unit and back."""


class ComparedRow:
    """One row of a table, with the position that was constructed for it.

    Attributes:
        geometry: The run that holds the position.
        position: The position.
        index: The row's number in the table, from 0.
        place: Where the row is in its file, for messages.
        columns: The tested columns that have a value in this row.
        rounding_ends: The positions at the ends of the rounding of its settings, if needed.
    """

    def __init__(
        self, geometry: Geometry, position: Position, table: Table, index: int, tested: list[Column]
    ) -> None:
        self.geometry = geometry
        self.position = position
        self.index = index
        self.place = table.places[index]
        self.columns = [column for column in tested if not math.isnan(column.values[index])]
        self.rounding_ends: list[Position] = []

    def testable(self, branch: int | None) -> list[Column]:
        """Return its columns, without the rates that cannot be found here on a branch."""
        unconverged = self.position.unconverged
        return [column for column in self.columns if (branch, column.name) not in unconverged]

    def pair(self, column: Column, branch: int) -> ValuePair | None:
        """Return the table's value and the geometry's, or `None` if the branch has none here.

        Half a unit in the table's last digit is added to the geometry's own tolerance.
        """
        true = self.position.graphical.get(branch, {}).get(column.name)
        if true is None:
            return None
        rounding = column.steps[self.index] / 2
        allowed = rounding + self.geometry.allowed(self.position, branch, column.name)
        return ValuePair(float(column.values[self.index]), true, float(allowed))

    def relative_error(self, branch: int) -> float:
        """Return its worst error on a branch, as a multiple of what is allowed.

        With nothing to test that is 1, since the branch just might fit.
        """
        errors = []
        for column in self.testable(branch):
            if pair := self.pair(column, branch):
                error = self.geometry.error(column.name, pair.claimed, pair.true)
                errors.append(abs(error) / pair.allowed)
            else:
                errors.append(math.inf)
        return max(errors, default=1.0)

    def nearest_branch(self) -> int | None:
        """Return the branch that fits this row best, or `None` if nothing assembles here."""
        return min(self.position.graphical, key=self.relative_error, default=None)

    def fits_some_branch(self) -> bool:
        """Tell whether all of its values agree with some one branch."""
        return any(self.relative_error(branch) <= 1 for branch in self.position.graphical)

    def fits_rounded_settings(self, name: str, branch: int, pair: ValuePair) -> bool:
        """Tell whether the geometry takes the table's value within the rounding of the settings."""
        true_values = [pair.true]
        for position in self.rounding_ends:
            outputs = position.graphical.get(branch, {})
            if name in outputs:
                true_values.append(outputs[name])

        errors = [self.geometry.error(name, pair.claimed, true) for true in true_values]
        least = min(errors)
        greatest = max(errors)
        # An angle's error also changes its sign where it wraps round, at 180.
        return least <= pair.allowed and greatest >= -pair.allowed and greatest - least < 180


def construct_positions(
    subject: Subject,
    table: Table,
    settings: list[str],
    given: Mapping[str, Any],
    tested: list[Column],
) -> tuple[Geometry, list[Position]]:
    """Run the model at a table's settings, and return that run and the position of each row."""
    columns = {name: table.numbers(name) for name in settings}
    geometry = subject.construct({**given, **columns}, [column.name for column in tested])

    by_settings = {}
    for position in geometry.positions:
        values = geometry.dimensions | position.at
        by_settings[tuple(values[name] for name in columns)] = position

    positions = []
    for index in range(len(table)):
        key = tuple(float(numbers[index]) for numbers in columns.values())
        positions.append(by_settings[key])
    return geometry, positions


def add_rounding_ends(
    subject: Subject,
    table: Table,
    settings: list[str],
    given: Mapping[str, Any],
    rows: list[ComparedRow],
) -> None:
    """Construct the `rounding_ends` of each row that fits no branch.

    A setting such as 25.71, or 0.524 rad, has been rounded, which moves the outputs too. One with a
    single decimal, or in quarters, is taken as exact.
    """
    missed = [row for row in rows if not row.fits_some_branch()]
    for column in table.columns:
        if column.name not in settings or column.side:
            continue
        written = np.round(column.values / column.factor, WRITTEN_PLACES)
        is_exact = (written * 4 % 1 == 0) | (np.round(written, 1) == written)

        for row in missed:
            if is_exact[row.index]:
                continue
            at = {name: table.numbers(name)[row.index] for name in settings}
            half_steps = column.steps[row.index] * np.array([-0.5, 0.5])
            at[column.name] = column.values[row.index] + half_steps
            try:
                ends = subject.construct({**given, **at}, [each.name for each in row.columns])
            except InputError:
                continue  # a dimension that must keep a relation to others
            row.rounding_ends += ends.positions


def likeliest_branches(
    model: Model, geometry: Geometry, rows: list[ComparedRow]
) -> list[int | None]:
    """Return for each row the one branch that fits the whole table best.

    A row gets its own nearest branch if that one does not reach it, or if the table lists several
    assemblies of a position.
    """
    if not model.inputs or _lists_several_assemblies(rows):
        return [row.nearest_branch() for row in rows]

    def rank(branch: int) -> tuple[int, float]:
        errors = [row.relative_error(branch) for row in rows]
        failures = sum(error > 1 for error in errors)
        return failures, float(np.median(np.minimum(errors, HUGE)))

    best = min(geometry.branches, key=rank)
    return [best if best in row.position.graphical else row.nearest_branch() for row in rows]


def _lists_several_assemblies(rows: list[ComparedRow]) -> bool:
    """Tell whether two rows of one position have different values."""
    first_values: dict[int, list[float]] = {}
    for row in rows:
        values = [column.values[row.index] for column in row.columns]
        if first_values.setdefault(id(row.position), values) != values:
            return True
    return False


def slip_findings(geometry: Geometry, rows: list[ComparedRow], names: set[str]) -> list[str]:
    """Return a sentence for each of the named columns that is wrong only by a simple slip."""
    columns: dict[str, Column] = {}
    for row in rows:
        columns |= {column.name: column for column in row.columns}

    findings = []
    for name, column in columns.items():
        if name not in names:
            continue
        for branch in geometry.branches:
            if slip := find_slip(_column_pairs(rows, column, branch), geometry.unit(name)):
                findings.append(geometry.on_branch(branch) + slip.sentence(name, "the table's"))
                break
    return findings


def _column_pairs(rows: list[ComparedRow], column: Column, branch: int) -> list[ValuePair]:
    """Return a column's values beside those of a branch, or none if the branch misses a row."""
    pairs = []
    for row in rows:
        if any(each is column for each in row.testable(branch)):
            pair = row.pair(column, branch)
            if pair is None:
                return []
            pairs.append(pair)
    return pairs
