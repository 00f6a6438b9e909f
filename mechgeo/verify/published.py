"""Run the catalogue, and set what the papers print beside both sides."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from mechgeo.check.compare import Tolerance, difference
from mechgeo.errors import InputError, MechgeoError
from mechgeo.models.loading import Target, catalogue, model_of
from mechgeo.models.model import Model
from mechgeo.models.user_code import CATALOGUE
from mechgeo.readers.expression import parse
from mechgeo.readers.notation import read_numeral
from mechgeo.readers.tables import parse_table
from mechgeo.verify.geometry import Subject, output_units
from mechgeo.verify.tables import Entry, TableReport, Verdict, column_names, compare_table

PAPERS = CATALOGUE / "published"

Item = dict[str, Any]


@dataclass
class Remark:
    """A misprinted formula, or a table that cannot be reproduced."""

    source: str
    text: str


@dataclass
class Checked:
    """One model: whether its sides agree, and what has been published about it."""

    name: str
    rows: int = 0
    disagreements: list[str] = field(default_factory=list)
    tables: list[TableReport] = field(default_factory=list)
    misprints: list[Remark] = field(default_factory=list)

    @property
    def agrees(self) -> bool:
        return not self.disagreements and all(table.agrees for table in self.tables)


@dataclass(repr=False)
class PublishedReport:
    models: list[Checked]
    unreproducible: list[Remark]

    def __repr__(self) -> str:
        return f"<PublishedReport: agrees={self.agrees}>"

    @property
    def agrees(self) -> bool:
        return all(each.agrees for each in self.models)

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""
        models = [
            asdict(m) | {"agrees": m.agrees, "tables": [t.as_json() for t in m.tables]}
            for m in self.models
        ]
        return {"format": 1, "agrees": self.agrees, **asdict(self), "models": models}


def verify_published(
    target: Target | None = None,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    branch: int | None = None,
    progress: bool = False,
    **named: Any,
) -> PublishedReport:
    """Check a model, or the whole catalogue, against itself and against what the papers print.

    Values and `branch` apply to the comparison of the two sides. A published table has its own.
    """
    given = {**(values or {}), **named}
    if target is not None:
        model = model_of(target)
        if not model.checked:
            raise InputError(
                f"{model.name} has no analytic side to compare with: give it a formula or a table"
            )
        name = model.name if any(path.parent == CATALOGUE for path in model.sources) else ""
        return PublishedReport(
            [_checked(model, name, given, branch)], _remarks("unreproducible", name)
        )
    if given or branch:
        raise InputError("values and a branch need a target to apply to")
    from tqdm import tqdm

    models = []
    for name in tqdm(catalogue(), disable=not progress, leave=False, unit=" models"):
        try:
            models.append(_checked(model_of(name), name, {}, None))
        except MechgeoError as error:  # one entry's fault must not hide the rest
            models.append(Checked(name, disagreements=[str(error)]))
    return PublishedReport(models, _remarks("unreproducible", None))


def _items(kind: str, name: str | None) -> Iterator[Item]:
    """The papers' items of one kind about a catalogue entry, or about any, each with its source."""
    for path in sorted(PAPERS.glob("*.toml")):
        paper = tomllib.loads(path.read_text(encoding="utf-8"))
        for item in paper.get(kind, ()):
            if name is None or item.get("model") == name:
                yield item | {"source": f"{paper['source']}, {item['where']}"}


def _remarks(kind: str, name: str | None) -> list[Remark]:
    return [Remark(item["source"], item["text"]) for item in _items(kind, name)]


def _checked(model: Model, name: str, given: Mapping[str, Any], branch: int | None) -> Checked:
    result = model.run(given, branch=branch, summary=False)
    if not (result.assembled or result.disagreements):
        raise InputError(f"{model.name}: {result.rows[0].reason}")
    tables = [_table(model, item) for item in _items("tables", name)]
    tables += [_figures(model, item) for item in _items("figures", name)]
    faults = result.disagreements + [note for table in tables for note in table.notes]
    return Checked(model.name, len(result.rows), faults, tables, _remarks("misprints", name))


def _table(model: Model, item: Item) -> TableReport:
    given = item.get("given", {})
    outputs = output_units(model, given)

    def compared(text: str) -> TableReport:
        table = parse_table(text, item["source"], column_names(model, outputs))
        for column in table.columns:
            column.values[:] += item.get("shift", {}).get(column.name, 0)
            if item.get("exact"):
                column.steps[:] = 0
        return compare_table(Subject(model, item.get("branch")), table, outputs, given)

    report = compared(item["printed"])
    report.findings = [item["text"]] if "text" in item else []
    entries = {(entry.name, *entry.at.values()): entry for entry in report.entries}
    for erratum in item.get("errata", ()):
        for right in compared(erratum["right"]).entries:
            _correct(entries[right.name, *right.at.values()], right)
        report.findings.append(f"Erratum: {erratum['text']}")
    return report


def _correct(printed: Entry, right: Entry) -> None:
    """An erratum stands only if the printed value is wrong and the stated one is right."""
    printed.right = right.value
    if printed.verdict == Verdict.AGREES:
        printed.verdict, printed.remark = (
            Verdict.DIFFERS,
            "it is listed as an erratum, but is right",
        )
    elif right.verdict == Verdict.AGREES:
        printed.verdict, printed.remark = Verdict.ERRATUM, ""
    else:
        printed.remark = "its erratum is wrong too"


def _figures(model: Model, item: Item) -> TableReport:
    """Figures of the whole motion. One that is printed as an expression is exact."""
    result = model.run(item.get("given", {}))
    summary, gauge = (
        result.summaries[0],
        Tolerance(max(map(abs, result.parameters.values())), result.units),
    )

    def entry(name: str, text: str) -> Entry:
        numeral = read_numeral(text)
        value, step = numeral[:2] if numeral else (parse(text).number({}), 0.0)
        graphical, analytic = (
            (side or {}).get(name) for side in (summary.graphical, summary.analytic)
        )
        found = Entry(
            item["where"],
            {},
            name,
            value,
            step / 2,
            1,
            graphical,
            analytic,
            remark="" if numeral else text,
        )
        if graphical is not None:
            found.error = difference(value, graphical, result.units.get(name))
            if abs(found.error) <= step / 2 + gauge.allowed(name, graphical):
                found.verdict = Verdict.AGREES
        return found

    entries = {name: entry(name, text) for name, text in item["printed"].items()}
    units = {name: result.units[name] for name in entries if name in result.units}
    report = TableReport(
        model.name, item["source"], result.parameters, units, list(entries.values())
    )
    report.notes = result.disagreements
    for erratum in item.get("errata", ()):
        for name, text in erratum["right"].items():
            _correct(entries[name], entry(name, text))
        report.findings.append(f"Erratum: {erratum['text']}")
    return report
