"""Test a table of values against what the graphical side constructs, to the digits given."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from os import PathLike
from typing import Any

from mechgeo.check.rows import Status
from mechgeo.errors import InputError
from mechgeo.models.loading import Target, model_of
from mechgeo.models.model import Model
from mechgeo.readers.tables import Column, Table, read_table_in
from mechgeo.verify.geometry import (
    NOT_CONVERGED,
    Geometry,
    Numbers,
    Speeds,
    Subject,
    disagreement_notes,
    output_units,
)
from mechgeo.verify.table_columns import (
    BRANCH,
    column_names,
    radian_guesses,
    read_as_radians,
    split_columns,
)
from mechgeo.verify.table_rows import (
    ComparedRow,
    add_rounding_ends,
    construct_positions,
    likeliest_branches,
    slip_findings,
)

ON_OTHER_BRANCH = "it is on branch"
"""The start of the remark on a value that belongs to another assembly."""

LONGEST_LIST = 200
"""A note lists so many characters of the names that were not tested."""


class Verdict(StrEnum):
    """Whether a printed value is right. An erratum is a known misprint, and is no failure."""

    AGREES = "agrees"
    DIFFERS = "differs"
    ERRATUM = "erratum"


@dataclass
class Entry:
    """One number of a table, beside what the two sides give. Values are in the output's unit.

    Attributes:
        place: Where it is in its file or its paper.
        at: The inputs of its row, and any dimensions that differ between the rows.
        name: The output's name.
        value: The table's value.
        tolerance: Half a unit in its last digit.
        branch: The branch that it was compared with, or `None` if there was nothing to compare.
        graphical: The constructed value, or `None`.
        analytic: The analytic side's value, or `None`.
        error: The table's value less the constructed one, or `None`.
        verdict: Whether it agrees.
        remark: What more can be said of the verdict, if anything.
        right: For an erratum, what should have been printed.
    """

    place: str
    at: Numbers
    name: str
    value: float
    tolerance: float
    branch: int | None = None
    graphical: float | None = None
    analytic: float | None = None
    error: float | None = None
    verdict: Verdict = Verdict.DIFFERS
    remark: str = ""
    right: float | None = None


@dataclass(repr=False)
class TableReport:
    """What `verify_table` found.

    Attributes:
        name: The model's name.
        source: The table's file, or its place in a paper.
        dimensions: The dimensions that all rows share, each in its own unit.
        units: The unit of each input and column.
        entries: Each number that was tested.
        findings: Sentences that explain the differences, such as a wrong sign.
        notes: Remarks on what was assumed or not tested.
        measured: Whether the geometry is of computed assemblies, which the kernel only measured.
    """

    name: str
    source: str
    dimensions: Numbers
    units: dict[str, str]
    entries: list[Entry]
    findings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    measured: bool = False

    def __repr__(self) -> str:
        return f"<TableReport {self.name}: agrees={self.agrees}>"

    @property
    def agrees(self) -> bool:
        """Whether every entry agrees, or is a known erratum."""
        return all(entry.verdict != Verdict.DIFFERS for entry in self.entries)

    @property
    def branches(self) -> list[int]:
        """The branches that the entries were compared with."""
        return sorted({entry.branch for entry in self.entries if entry.branch})

    @property
    def worst(self) -> Entry:
        """The entry with the greatest error, of those that differ if any does."""

        def severity(entry: Entry) -> tuple[bool, float]:
            size = math.inf if entry.error is None else abs(entry.error)
            return entry.verdict == Verdict.DIFFERS, size

        return max(self.entries, key=severity)

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo verify --table --json` prints.

        Returns:
            The attributes, `agrees`, `branches` and `worst`, as plain Python values.
        """
        return {
            "format": 1,
            **asdict(self),
            "agrees": self.agrees,
            "branches": self.branches,
            "worst": asdict(self.worst),
        }


def verify_table(
    target: Target,
    table: str | PathLike[str],
    values: Mapping[str, Any] | None = None,
    /,
    *,
    branch: int | None = None,
    speed: Speeds | None = None,
    **named: Any,
) -> TableReport:
    """Test each output in a table against the graphical construction, to the digits given.

    A value that is wrong raises nothing: see `agrees`.

    Args:
        target: A model, the name of a catalogue entry, or a file.
        table: The table's file. A column that is headed with an input or a dimension says where its
            row is, one headed with an output is tested, and `branch` gives each row's branch.
            A parameter is in its own unit and an output in the file's, unless a heading has
            another unit, as `phi [rad]` does.
        values: One value, in its own unit, for any input or dimension that has no column. By
            default they are the model's own.
        branch: The branch that the table must match, from 1. By default whichever fits best.
        speed: The speed of each input in its unit a second, as for `Model.run`, to test a
            rate. By default 1 rad/s, or for a slide 1 mm/s.
        **named: More `values`, as keywords.

    Returns:
        A `TableReport`, with whether it `agrees`, and one of `entries` for each number.

    Raises:
        InputError: If the table cannot be read, has no input or has nothing that can be tested, a
            value is a list or is also a column, or nothing assembles.
    """
    model = model_of(target)
    given = {**(values or {}), **named}
    subject = Subject(model, branch, speed or {})
    outputs = output_units(model, given)
    units = column_names(model, outputs)
    parsed = read_table_in(model.bare_units, table, units, own=model.parameters)

    report = compare_table(subject, parsed, outputs, given)
    if report.agrees or report.findings:
        return report

    for names in radian_guesses(model, parsed, units):
        converted = read_as_radians(parsed, names)
        if compare_table(subject, converted, outputs, given).agrees:
            report.findings.append(
                f"It agrees with {' and '.join(names)} in radians: "
                f"say so in the heading, as {names[0]} [rad]"
            )
            break
    return report


def compare_table(
    subject: Subject, table: Table, outputs: Iterable[str], given: Mapping[str, Any]
) -> TableReport:
    """Compare a table that has been read with the geometry.

    Args:
        subject: The model, with the branch and the speeds that were chosen.
        table: The table.
        outputs: The names of the model's outputs.
        given: The values that the table has no column for.
    """
    model = subject.model
    settings, tested = split_columns(model, table, list(outputs), given)
    defaults = _default_inputs(model, table, [*settings, *given])
    given = {**given, **defaults}
    notes = [
        f"{table.source} has no column for {name}, so that is {value:g} throughout"
        for name, value in defaults.items()
    ]

    geometry, positions = construct_positions(subject, table, settings, given, tested)
    lacking = [column.name for column in tested if not geometry.gives(column.name)]
    tested = [column for column in tested if column.name not in lacking]
    geometry.require_outputs([] if tested else lacking)
    if lacking:
        listed = textwrap.shorten(", ".join(dict.fromkeys(lacking)), LONGEST_LIST)
        notes.append(f"not tested, as the construction lacks them: {listed}")
    tested_names = [column.name for column in tested]

    rows = []
    for index, position in enumerate(positions):
        row = ComparedRow(geometry, position, table, index, tested)
        if row.columns:
            rows.append(row)
    if not rows:
        raise InputError(f"{table.source} has no value of {', '.join(tested_names)} to test")
    add_rounding_ends(subject, table, settings, given, rows)

    if BRANCH in table and BRANCH not in settings:
        entries = _entries(rows, [int(table.numbers(BRANCH)[row.index]) for row in rows])
    else:
        entries = _entries(rows, likeliest_branches(model, geometry, rows))
    if not entries:
        raise InputError(
            f"no value of {table.source} can be tested at its position: {NOT_CONVERGED}"
        )
    count = sum(len(row.columns) for row in rows)
    if count > len(entries):
        notes.append(f"{count - len(entries)} of {count} values are left out: {NOT_CONVERGED}")

    shown = {*settings, *model.inputs, *tested_names}
    return TableReport(
        name=model.name,
        source=table.source,
        dimensions=geometry.dimensions,
        units={name: unit for name, unit in geometry.tolerance.units.items() if name in shown},
        entries=entries,
        findings=_findings(geometry, rows, entries),
        notes=notes + disagreement_notes([geometry]),
        measured=geometry.measured,
    )


def _default_inputs(model: Model, table: Table, known: list[str]) -> Numbers:
    """Return a value for each input that is not among the `known` names. At least one must be."""
    missing = [name for name in model.inputs if name not in known]
    if missing and len(missing) == len(model.inputs):
        raise InputError(f"{table.source} needs a column for the input {' or '.join(model.inputs)}")
    return {name: model.parameters[name].default or 0.0 for name in missing}


def _entries(rows: list[ComparedRow], branches: Iterable[int | None]) -> list[Entry]:
    """Judge every value that can be tested, with each row on its branch."""
    entries = []
    for row, branch in zip(rows, branches, strict=True):
        for column in row.testable(branch):
            entries.append(_entry(row, column, branch))
    return entries


def _entry(row: ComparedRow, column: Column, branch: int | None) -> Entry:
    """Judge one value against one branch."""
    name = column.name
    position = row.position
    value = float(column.values[row.index])
    last_digit = float(column.steps[row.index])
    entry = Entry(row.place, position.at, name, value, tolerance=last_digit / 2)

    pair = row.pair(column, branch) if branch else None
    if not branch or not pair:
        if not position.reason:
            entry.remark = f"branch {branch} has no {name} here"
        elif position.status == Status.FAILED:
            entry.remark = f"the kernel failed: {position.reason}"
        else:
            entry.remark = position.reason
        return entry

    entry.branch = branch
    entry.graphical = pair.true
    entry.analytic = position.analytic[branch].get(name)
    entry.error = row.geometry.error(name, value, pair.true)
    if abs(entry.error) <= pair.allowed:
        entry.verdict = Verdict.AGREES
        return entry
    if row.fits_rounded_settings(name, branch, pair):
        entry.verdict = Verdict.AGREES
        entry.remark = "within the rounding of its input"
        return entry

    nearest = row.nearest_branch()
    if nearest and nearest != branch and row.relative_error(nearest) < 1:
        entry.remark = f"{ON_OTHER_BRANCH} {nearest}"
    elif abs(entry.error) < last_digit:
        entry.remark = "its last digit"
        if abs(value) < abs(pair.true):
            entry.remark += " is cut off, not rounded"
    return entry


def _findings(geometry: Geometry, rows: list[ComparedRow], entries: list[Entry]) -> list[str]:
    """Return sentences that explain the entries that differ, where that can be done."""
    differing = [entry for entry in entries if entry.verdict == Verdict.DIFFERS]
    if not differing:
        return []
    if all(entry.remark.startswith(ON_OTHER_BRANCH) for entry in differing):
        return ["Every row is a true assembly, but the table does not keep to one branch"]
    return slip_findings(geometry, rows, {entry.name for entry in differing})
