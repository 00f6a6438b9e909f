"""Test a table of values against the geometry, to the digits that it gives."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from os import PathLike
from typing import Any

import numpy as np

from mechgeo.check.rows import Status
from mechgeo.errors import InputError
from mechgeo.models.loading import Target, model_of
from mechgeo.models.model import Model
from mechgeo.quantities import DEGREES
from mechgeo.readers.tables import Column, Table, read_table
from mechgeo.verify.geometry import (
    UNSETTLED,
    Geometry,
    Numbers,
    Position,
    Speeds,
    Subject,
    lists_in,
    output_units,
    remarks_on,
)
from mechgeo.verify.likeness import RADIAN, Pair, slip

BRANCH = "branch"
TWO_TURNS = 12.6
"""In radians, rounded up."""


class Verdict(StrEnum):
    AGREES = "agrees"
    DIFFERS = "differs"
    ERRATUM = "erratum"


@dataclass
class Entry:
    """One number of a table, beside what the two sides give."""

    place: str
    at: Numbers
    name: str
    value: float
    tolerance: float
    """Half a unit in its last digit."""
    branch: int | None = None
    graphical: float | None = None
    analytic: float | None = None
    error: float | None = None
    verdict: Verdict = Verdict.DIFFERS
    remark: str = ""
    right: float | None = None
    """For an erratum, what should have been printed."""


@dataclass(repr=False)
class TableReport:
    name: str
    source: str
    dimensions: Numbers
    units: dict[str, str]
    entries: list[Entry]
    findings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<TableReport {self.name}: agrees={self.agrees}>"

    @property
    def agrees(self) -> bool:
        return all(entry.verdict != Verdict.DIFFERS for entry in self.entries)

    @property
    def branches(self) -> list[int]:
        return sorted({entry.branch for entry in self.entries if entry.branch})

    @property
    def worst(self) -> Entry:
        def badness(entry: Entry) -> tuple[bool, float]:
            return entry.verdict == Verdict.DIFFERS, math.inf if entry.error is None else abs(
                entry.error
            )

        return max(self.entries, key=badness)

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""
        summary = {"agrees": self.agrees, "branches": self.branches, "worst": asdict(self.worst)}
        return {"format": 1, **asdict(self), **summary}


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
    """Test each output in a table file. Its other columns, and `values`, give the inputs and the dimensions."""
    model, given = model_of(target), {**(values or {}), **named}
    subject, outputs = Subject(model, branch, speed or {}), output_units(model, given)
    names = column_names(model, outputs)
    read = read_table(table, names)
    report = compare_table(subject, read, outputs, given)
    if not (report.agrees or report.findings):
        for suspects in _maybe_radians(model, read, names):
            if compare_table(subject, _from_radians(read, suspects), outputs, given).agrees:
                listed = " and ".join(suspects)
                report.findings = [
                    f"It agrees with {listed} in radians: say so in the heading, as {suspects[0]} [rad]"
                ]
                break
    return report


def _maybe_radians(model: Model, table: Table, names: Mapping[str, str | None]) -> list[list[str]]:
    """The inputs whose numbers are small enough to be radians; and then those with the outputs that are."""
    small = [
        each.name
        for each in table.columns
        if names[each.name] in (DEGREES, None)
        and each.factor == 1
        and not (np.abs(each.values) > TWO_TURNS).any()
    ]
    inputs = [name for name in small if name in model.inputs]
    angles = inputs + [name for name in dict.fromkeys(small) if name not in model.parameters]
    return [] if not inputs else [inputs] if angles == inputs else [inputs, angles]


def _from_radians(table: Table, names: list[str]) -> Table:
    def converted(column: Column) -> Column:
        return replace(
            column, values=column.values * RADIAN, steps=column.steps * RADIAN, factor=RADIAN
        )

    return replace(
        table, columns=[converted(each) if each.name in names else each for each in table.columns]
    )


def column_names(model: Model, outputs: Mapping[str, str | None]) -> dict[str, str | None]:
    parameters = {
        name: each.unit.symbol if each.unit else outputs.get(name)
        for name, each in model.parameters.items()
    }
    outputs = {name: unit for name, unit in outputs.items() if name not in parameters}
    return {**parameters, **outputs, BRANCH: ""}


def compare_table(
    subject: Subject, table: Table, outputs: Iterable[str], given: Mapping[str, Any]
) -> TableReport:
    model = subject.model
    setting, tested = _roles(model, table, list(outputs), given)
    notes = []
    if model.inputs and not any(name in setting or name in given for name in model.inputs):
        raise InputError(f"{table.source} needs a column for the input {' or '.join(model.inputs)}")
    for name in (name for name in model.inputs if name not in setting and name not in given):
        given = {**given, name: model.parameters[name].default or 0.0}
        notes.append(
            f"{table.source} has no column for {name}, so that is {given[name]:g} throughout"
        )
    geometry, positions = _constructed(
        subject, {name: table.numbers(name) for name in setting}, given, tested
    )
    positions *= len(table) // len(positions)
    lacking = list(
        dict.fromkeys(column.name for column in tested if not geometry.gives(column.name))
    )
    tested = [column for column in tested if column.name not in lacking]
    geometry.require_assembly([] if tested else lacking)
    if lacking:
        notes.append(
            f"not tested, as the construction lacks them: {textwrap.shorten(', '.join(lacking), 200)}"
        )
    rows = [
        _Row(geometry, position, table, index, tested) for index, position in enumerate(positions)
    ]
    rows = [row for row in rows if row.columns]
    if not rows:
        raise InputError(
            f"{table.source} has no value of {', '.join(column.name for column in tested)} to test"
        )
    _allow_for_rounded_inputs(subject, table, setting, given, rows)
    if BRANCH in table and BRANCH not in setting:
        branches: list[int | None] = [int(table.numbers(BRANCH)[row.index]) for row in rows]
    else:
        branches = _likeliest_branches(model, geometry, rows)
    entries = [
        entry for row, branch in zip(rows, branches, strict=True) for entry in row.entries(branch)
    ]
    if not entries:
        raise InputError(f"no value of {table.source} can be tested at its position: {UNSETTLED}")
    if (count := sum(len(row.columns) for row in rows)) > len(entries):
        notes.append(f"{count - len(entries)} of {count} values are left out: {UNSETTLED}")
    names = {*setting, *model.inputs, *(column.name for column in tested)}
    units = {name: unit for name, unit in geometry.gauge.units.items() if name in names}
    report = TableReport(model.name, table.source, geometry.dimensions, units, entries)
    report.notes = notes + remarks_on([geometry])
    report.findings = [] if report.agrees else _findings(geometry, rows, entries)
    return report


def _roles(
    model: Model, table: Table, outputs: list[str], given: Mapping[str, Any]
) -> tuple[list[str], list[Column]]:
    """The names that say where a row is, and the columns to test.

    A design problem has names that may be given or found. If all of them seem given, the last is the one found.
    """
    for name in lists_in(given):
        raise InputError(f"with a table, give {name} one value, or a column of its own")
    setting = [
        each.name for each in table.columns if each.name in model.parameters and not each.side
    ]
    either = [
        name for name in setting if name in outputs and model.parameters[name].default is None
    ]
    tested = [
        each
        for each in table.columns
        if each.name in outputs and (each.side or each.name not in setting)
    ]
    if either and (
        not tested
        or _refused(model, {**given, **{name: table.numbers(name)[0] for name in setting}})
    ):
        setting.remove(either[-1])
        tested += [each for each in table.columns if each.name == either[-1] and not each.side]
    for name in (name for name in setting if name in given):
        raise InputError(f"{name} is given twice: as a value, and as a column of {table.source}")
    if not tested:
        raise InputError(
            f"{table.source} has no column to test; head one with an output: {', '.join(outputs[:20])}"
        )
    return setting, tested


def _refused(model: Model, values: Mapping[str, Any]) -> bool:
    try:
        model.run(values, method="graphical", summary=False)
    except InputError:
        return True
    return False


def _constructed(
    subject: Subject, columns: Mapping[str, Any], given: Mapping[str, Any], tested: list[Column]
) -> tuple[Geometry, list[Position]]:
    """The geometry, and the position of each row."""
    geometry = subject.construct({**given, **columns}, [each.name for each in tested])
    found = {
        tuple((geometry.dimensions | each.at)[name] for name in columns): each
        for each in geometry.positions
    }
    keys = zip(*(column.tolist() for column in columns.values()), strict=True) if columns else [()]
    return geometry, [found[key] for key in keys]


class _Row:
    def __init__(
        self, geometry: Geometry, position: Position, table: Table, index: int, tested: list[Column]
    ) -> None:
        self.geometry, self.position, self.index, self.place = (
            geometry,
            position,
            index,
            table.places[index],
        )
        self.columns = [column for column in tested if not math.isnan(column.values[index])]
        self.beside: list[Position] = []
        """The positions at the ends of the rounding of its input."""

    def pair(self, column: Column, branch: int | None) -> Pair | None:
        true = self.position.graphical.get(branch or 0, {}).get(column.name)
        if true is None or branch is None:
            return None
        allowed = column.steps[self.index] / 2 + self.geometry.allowed(
            self.position, branch, column.name
        )
        return Pair(float(column.values[self.index]), true, float(allowed))

    def testable(self, branch: int | None) -> list[Column]:
        return [
            column
            for column in self.columns
            if (branch, column.name) not in self.position.unsettled
        ]

    def excess(self, branch: int) -> float:
        """The worst error, as a multiple of what is allowed. With nothing to test, the branch just might fit."""
        pairs = ((column.name, self.pair(column, branch)) for column in self.testable(branch))
        excesses = (
            abs(self.geometry.error(name, *p[:2])) / p.allowed if p else math.inf
            for name, p in pairs
        )
        return max(excesses, default=1.0)

    def nearest(self) -> int | None:
        return min(self.position.graphical, key=self.excess, default=None)

    def entries(self, branch: int | None) -> list[Entry]:
        return [self._entry(column, branch) for column in self.testable(branch)]

    def _entry(self, column: Column, branch: int | None) -> Entry:
        name, position = column.name, self.position
        value, step = float(column.values[self.index]), float(column.steps[self.index])
        entry = Entry(self.place, position.at, name, value, step / 2)
        if not (branch and (pair := self.pair(column, branch))):
            failed = "the kernel failed: " if position.status == Status.FAILED else ""
            entry.remark = (
                failed + position.reason
                if position.reason
                else f"branch {branch} has no {name} here"
            )
            return entry
        entry.branch, entry.graphical, entry.analytic = (
            branch,
            pair.true,
            position.analytic[branch].get(name),
        )
        entry.error = error = self.geometry.error(name, value, pair.true)
        near = [
            each.graphical[branch] for each in self.beside if name in each.graphical.get(branch, ())
        ]
        errors = [error, *(self.geometry.error(name, value, each[name]) for each in near)]
        if abs(error) <= pair.allowed:
            entry.verdict = Verdict.AGREES
        elif (
            min(errors) <= pair.allowed
            and max(errors) >= -pair.allowed
            and max(errors) - min(errors) < 180
        ):
            entry.verdict, entry.remark = Verdict.AGREES, "within the rounding of its input"
        elif (other := self.nearest()) and other != branch and self.excess(other) < 1:
            entry.remark = f"it is on branch {other}"
        elif abs(error) < step:
            entry.remark = (
                "its last digit is cut off, not rounded"
                if abs(value) < abs(pair.true)
                else "its last digit"
            )
        return entry


def _likeliest_branches(model: Model, geometry: Geometry, rows: list[_Row]) -> list[int | None]:
    """For each row the one branch that fits the table best; or its nearest, if the table lists several assemblies."""

    def misfit(branch: int) -> tuple[int, float]:
        excesses = [row.excess(branch) for row in rows]
        return sum(each > 1 for each in excesses), float(np.median(np.minimum(excesses, 1e300)))

    distinct = {
        (id(row.position), *(column.values[row.index] for column in row.columns)) for row in rows
    }
    several = not model.inputs or len(distinct) > len({id(row.position) for row in rows})
    best = min(geometry.branches, key=misfit)
    return [
        best if best in row.position.graphical and not several else row.nearest() for row in rows
    ]


def _allow_for_rounded_inputs(
    subject: Subject, table: Table, setting: list[str], given: Mapping[str, Any], rows: list[_Row]
) -> None:
    """22.5 is taken as exact. An input such as 25.71 or 0.524 rad has been rounded, which moves the outputs too."""
    missed = [
        row for row in rows if not any(row.excess(each) <= 1 for each in row.position.graphical)
    ]
    for column in (each for each in table.columns if each.name in setting and not each.side):
        written = np.round(column.values / column.factor, 12)
        exact = (written * 4 % 1 == 0) | (np.round(written, 1) == written)
        for row in (row for row in missed if not exact[row.index]):
            ends = column.values[row.index] + column.steps[row.index] * np.array([-0.5, 0.5])
            at = {name: table.numbers(name)[row.index] for name in setting} | {column.name: ends}
            try:
                row.beside += subject.construct(
                    {**given, **at}, [each.name for each in row.columns]
                ).positions
            except InputError:
                continue  # a dimension that the model ties to others


def _findings(geometry: Geometry, rows: list[_Row], entries: list[Entry]) -> list[str]:
    differing = [entry for entry in entries if entry.verdict == Verdict.DIFFERS]
    if all(entry.remark.startswith("it is on branch") for entry in differing):
        return ["Every row is a true assembly, but the table does not keep to one branch"]
    findings = []
    for column in {each.name: each for row in rows for each in row.columns}.values():
        for branch in (
            geometry.branches if any(entry.name == column.name for entry in differing) else ()
        ):
            pairs = [
                row.pair(column, branch)
                for row in rows
                if any(each is column for each in row.testable(branch))
            ]
            if all(pairs) and (
                found := slip(list(filter(None, pairs)), geometry.gauge.units.get(column.name))
            ):
                lead = geometry.on_branch(branch)
                findings.append(lead + found.sentence(column.name, "the table's"))
                break
    return findings
