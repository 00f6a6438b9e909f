"""Run the catalogue on both sides, and set the values that the papers print beside the results.

Those values are in `constructions/published/`, with a TOML file for each paper.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from mechgeo.check.compare import Tolerance, difference
from mechgeo.errors import InputError, MechgeoError
from mechgeo.models.loading import Target, catalogue, model_of
from mechgeo.models.model import Model
from mechgeo.models.result import Result
from mechgeo.models.user_code import CATALOGUE
from mechgeo.readers.expression import parse
from mechgeo.readers.notation import read_numeral
from mechgeo.readers.tables import parse_table
from mechgeo.verify.geometry import Subject, output_units
from mechgeo.verify.table_columns import column_names
from mechgeo.verify.tables import Entry, TableReport, Verdict, compare_table

PAPERS = CATALOGUE / "published"

Item = dict[str, Any]
"""One item of a paper's file: a table, some figures, a misprint, or what cannot be reproduced."""


@dataclass
class Remark:
    """A misprinted formula, or a table that cannot be reproduced.

    Attributes:
        source: The paper, and the place in it.
        text: What is wrong there.
    """

    source: str
    text: str


@dataclass
class Checked:
    """Whether one model's two sides agree, and how what was published about it compares.

    Attributes:
        name: The model's name.
        rows: At how many rows the two sides were compared.
        disagreements: Their mismatches, and anything else that kept a check from being made.
        tables: The comparison of each published table, or set of figures.
        misprints: The known misprints in its papers' formulas.
        compared: How many values of those rows were compared. The summary is not run.
        unchecked: The outputs that only one side gave there.
        measured: Whether the kernel only measured computed assemblies, for lack of a construction.
    """

    name: str
    rows: int = 0
    disagreements: list[str] = field(default_factory=list)
    tables: list[TableReport] = field(default_factory=list)
    misprints: list[Remark] = field(default_factory=list)
    compared: int = 0
    unchecked: list[str] = field(default_factory=list)
    measured: bool = False

    @property
    def agrees(self) -> bool:
        """Whether the two sides agree, and every published value is right or a known erratum."""
        return not self.disagreements and all(table.agrees for table in self.tables)


@dataclass(repr=False)
class PublishedReport:
    """What `verify_published` found.

    Attributes:
        models: The checks of each model.
        unreproducible: The published tables that are known not to be reproducible.
    """

    models: list[Checked]
    unreproducible: list[Remark]

    def __repr__(self) -> str:
        return f"<PublishedReport: agrees={self.agrees}>"

    @property
    def agrees(self) -> bool:
        """Whether every one of the models agrees."""
        return all(model.agrees for model in self.models)

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo verify --json` prints.

        Returns:
            The attributes as plain Python values, with `agrees` for the whole and for each model.
        """
        models = []
        for model in self.models:
            fields = asdict(model)
            fields["tables"] = [table.as_json() for table in model.tables]
            fields["agrees"] = model.agrees
            models.append(fields)
        return {
            "format": 1,
            "agrees": self.agrees,
            "models": models,
            "unreproducible": [asdict(remark) for remark in self.unreproducible],
        }


def verify_published(
    target: Target | None = None,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    branch: int | None = None,
    progress: bool = False,
    **named: Any,
) -> PublishedReport:
    """Check a model's two sides against each other, and against the values that papers print.

    Only a catalogue entry has published values. A disagreement raises nothing: see `agrees`.

    Args:
        target: A model, the name of a catalogue entry, or a file. By default the whole catalogue.
        values: Inputs and dimensions in their units, as for `Model.run`, at which the two sides
            are compared. By default they are the model's own. A published table has its own.
        branch: The branch on which the two sides are compared, as for `Model.run`.
        progress: Whether to show a progress bar for the whole catalogue. By default there is none.
        **named: More `values`, as keywords.

    Returns:
        A `PublishedReport`, with whether everything `agrees`, and the checks of its `models`.

    Raises:
        InputError: If values or a branch are given without a target, or if the target cannot be
            loaded, has no analytic side or never assembles. For the whole catalogue, an entry's
            error is listed among its `disagreements` instead.
    """
    given = {**(values or {}), **named}
    if target is None:
        if given or branch:
            raise InputError("values and a branch need a target to apply to")
        return PublishedReport(_check_catalogue(progress), _remarks("unreproducible", None))

    model = model_of(target)
    if not model.checked:
        raise InputError(
            f"{model.name} has no analytic side to compare with: give it a formula or a table"
        )
    in_catalogue = any(path.parent == CATALOGUE for path in model.sources)
    name = model.name if in_catalogue else ""
    checked = _check_model(model, name, given, branch)
    return PublishedReport([checked], _remarks("unreproducible", name))


def _check_catalogue(progress: bool) -> list[Checked]:
    from tqdm import tqdm

    models = []
    for name in tqdm(catalogue(), disable=not progress, leave=False, unit=" models"):
        try:
            models.append(_check_model(model_of(name), name, {}, None))
        except MechgeoError as error:  # one entry's fault must not hide the rest
            models.append(Checked(name, disagreements=[str(error)]))
    return models


def _check_model(model: Model, name: str, given: Mapping[str, Any], branch: int | None) -> Checked:
    """Check one model. `name` is that of its catalogue entry, or "" if it has none."""
    result = model.run(given, branch=branch, summary=False)
    if not (result.assembled or result.disagreements):
        raise InputError(f"{model.name}: {result.rows[0].reason}")

    tables = [_check_table(model, item) for item in _items("tables", name)]
    tables += [_check_figures(model, item) for item in _items("figures", name)]
    faults = list(result.disagreements)
    for table in tables:
        faults += table.notes
    return Checked(
        name=model.name,
        rows=len(result.rows),
        disagreements=faults,
        tables=tables,
        misprints=_remarks("misprints", name),
        compared=result.verdict.compared,
        unchecked=result.unchecked,
        measured=bool(result.verdict.measured),
    )


def _items(kind: str, name: str | None) -> Iterator[Item]:
    """Give the papers' items of one kind, each with its `source`.

    They are those about the catalogue entry `name`, or about any if that is `None`.
    """
    for path in sorted(PAPERS.glob("*.toml")):
        paper = tomllib.loads(path.read_text(encoding="utf-8"))
        for item in paper.get(kind, ()):
            if name is None or item.get("model") == name:
                yield item | {"source": f"{paper['source']}, {item['where']}"}


def _remarks(kind: str, name: str | None) -> list[Remark]:
    return [Remark(item["source"], item["text"]) for item in _items(kind, name)]


def _check_table(model: Model, item: Item) -> TableReport:
    """Compare a published table, and its errata, with the geometry."""
    given = item.get("given", {})
    shifts = item.get("shift", {})
    outputs = output_units(model, given)
    subject = Subject(model, item.get("branch"))

    def compare(text: str) -> TableReport:
        table = parse_table(text, item["source"], column_names(model, outputs))
        for column in table.columns:
            column.values[:] += shifts.get(column.name, 0)
            if item.get("exact"):
                column.steps[:] = 0
        return compare_table(subject, table, outputs, given)

    report = compare(item["printed"])
    report.findings = [item["text"]] if "text" in item else []
    printed = {(entry.name, *entry.at.values()): entry for entry in report.entries}
    for erratum in item.get("errata", ()):
        for right in compare(erratum["right"]).entries:
            _apply_erratum(printed[right.name, *right.at.values()], right)
        report.findings.append(f"Erratum: {erratum['text']}")
    return report


def _check_figures(model: Model, item: Item) -> TableReport:
    """Compare published figures of the whole motion, and their errata, with the model's summary."""
    result = model.run(item.get("given", {}))
    where = item["where"]
    printed = {name: _figure(result, where, name, text) for name, text in item["printed"].items()}

    findings = []
    for erratum in item.get("errata", ()):
        for name, text in erratum["right"].items():
            _apply_erratum(printed[name], _figure(result, where, name, text))
        findings.append(f"Erratum: {erratum['text']}")

    return TableReport(
        name=model.name,
        source=item["source"],
        dimensions=result.parameters,
        units={name: result.units[name] for name in printed if name in result.units},
        entries=list(printed.values()),
        findings=findings,
        notes=result.disagreements,
    )


def _figure(result: Result, where: str, name: str, text: str) -> Entry:
    """Judge one figure that is printed as `text`. An expression is taken as exact."""
    if numeral := read_numeral(text):
        entry = Entry(where, {}, name, numeral.value, tolerance=numeral.step / 2)
    else:
        entry = Entry(where, {}, name, parse(text).number({}), tolerance=0.0, remark=text)

    summary = result.summaries[0]
    entry.branch = 1
    entry.graphical = (summary.graphical or {}).get(name)
    entry.analytic = (summary.analytic or {}).get(name)
    if entry.graphical is None:
        return entry

    size = max(map(abs, result.parameters.values()))
    allowed = entry.tolerance + Tolerance(size, result.units).allowed(name, entry.graphical)
    entry.error = difference(entry.value, entry.graphical, result.units.get(name))
    if abs(entry.error) <= allowed:
        entry.verdict = Verdict.AGREES
    return entry


def _apply_erratum(printed: Entry, right: Entry) -> None:
    """Mark a printed value as an erratum, but only if it is wrong and its correction is right."""
    printed.right = right.value
    if printed.verdict == Verdict.AGREES:
        printed.verdict = Verdict.DIFFERS
        printed.remark = "it is listed as an erratum, but is right"
    elif right.verdict == Verdict.AGREES:
        printed.verdict = Verdict.ERRATUM
        printed.remark = ""
    else:
        printed.remark = "its erratum is wrong too"
