"""Lay out the reports of `mechgeo verify` for a terminal: on a formula, a table or a paper."""

import math
import textwrap
from collections import Counter
from dataclasses import replace

from mechgeo.check.compare import place
from mechgeo.check.rows import MEASURED
from mechgeo.check.shown import ShownUnits
from mechgeo.check.verdict import MEASURED_MEANS, UNCHECKED
from mechgeo.cli.text import PLACES, cell, columns_text, counted, settings_text, table, with_unit
from mechgeo.verify.formulas import FormulaReport
from mechgeo.verify.published import Checked, PublishedReport, Remark
from mechgeo.verify.tables import Entry, TableReport, Verdict

LONG_TABLE = 100
"""Of a table with more values, only those that differ are shown, and no more than this."""

PARAGRAPH_WIDTH = 110
"""Sentences are wrapped at this many characters."""

MOST_PLACES = 12
"""No value is shown to more decimals."""

LOGARITHM_ROUNDING = 1e-9
"""Keeps the rounding of a logarithm that should be a whole number from adding a decimal."""

IN_OUTPUT_UNIT = ("value", "tolerance", "graphical", "analytic", "error", "right")
"""The numbers of an `Entry`."""

VERDICT_WORDS = {Verdict.AGREES: "agree", Verdict.ERRATUM: "misprinted", Verdict.DIFFERS: "DIFFER"}
"""How the overview counts the published values with each verdict."""


def formula_text(report: FormulaReport, shown: ShownUnits) -> str:
    """Return the report on a formula: its trials, the worst error, the findings and the verdict."""
    outputs = ", ".join(report.outputs)
    dimensions = settings_text(shown, report.trials[0].dimensions)
    heading = f"{report.name}: the formula for {outputs} against the geometry\n{dimensions}"

    varied = ""
    if len(report.trials) > 1:
        varied = _wrapped(f"Varied, with seed {report.seed}: {', '.join(report.varied)}.")

    return _paragraphs(
        heading.strip(),
        _trials_table(report, shown),
        f"{varied}\n{_worst_of_formula(report, shown)}".strip(),
        _sentences(report.findings),
        _measured_remark(report.measured),
        _formula_verdict(report),
    )


def _trials_table(report: FormulaReport, shown: ShownUnits) -> str:
    """Return a line for the given dimensions, and one for each varied set."""
    lines = [["dimensions", "branch", "positions", "failures", "worst error", "at"]]
    for number, trial in enumerate(report.trials):
        label = f"varied {number}" if number else "given"
        branches = ",".join(map(str, trial.branches))
        worst = trial.worst
        apart = shown.value(worst.name, worst.error)
        error = "no value" if apart is None else f"{abs(apart):.3g}"
        at = settings_text(shown, worst.at)
        lines.append([label, branches, str(trial.positions), str(trial.failures), error, at])
    return table(lines, "lrrrrl")


def _formula_verdict(report: FormulaReport) -> str:
    given, *varied = report.trials
    branches = _branches(given.branches)

    if report.agrees:
        verdict = f"The formula agrees with the geometry, on {branches}"
        if varied:
            verdict += f", and at {counted(len(varied), 'other set')} of dimensions"
        return verdict + "."
    if given.failures:
        return "The formula DISAGREES with the geometry."

    failing = [trial for trial in varied if trial.failures]
    if failing:
        return (
            "The formula DISAGREES with the geometry "
            f"at {len(failing)} of {len(varied)} other sets of dimensions.\n"
            f"At the given ones it matches {branches}."
        )
    return "The formula is NOT CONFIRMED: the kernel failed at some positions."


def _worst_of_formula(report: FormulaReport, shown: ShownUnits) -> str:
    """Say where the formula is furthest from the geometry, and by how much."""
    worst = report.worst
    given = report.trials[0].dimensions
    changed = {name: value for name, value in worst.dimensions.items() if value != given[name]}
    where = settings_text(shown, worst.at | changed | {"branch": worst.branch})
    numbers = [worst.formula, worst.graphical, worst.error, worst.allowed]
    claimed, true, apart, allowed = shown.value(worst.name, numbers)

    if worst.error is None:
        return _wrapped(
            f"Worst: at {where}, the formula has no real value and the geometry has {true:.9g}."
        )

    unit = shown.unit(worst.name) or ""
    error = f"{abs(apart):.3g} {unit}".rstrip()
    return _wrapped(
        f"Worst error: {error} ({allowed:.2g} is allowed), at {where}: "
        f"the formula has {worst.name} = {claimed:.9g} "
        f"and the geometry {true:.9g}."
    )


def _converted(report: TableReport, shown: ShownUnits) -> TableReport:
    """Return a table's report with its entries in the units that are shown."""
    entries = []
    for entry in report.entries:
        numbers = {
            field: shown.value(entry.name, getattr(entry, field)) for field in IN_OUTPUT_UNIT
        }
        entries.append(replace(entry, at=shown.values(entry.at), **numbers))
    units = {name: shown.unit(name) or "" for name in report.units}
    return replace(report, entries=entries, units=units)


def table_text(stored: TableReport, units: ShownUnits) -> str:
    """Return the report on a table: its values, the worst error, the findings and the verdict."""
    report = _converted(stored, units)
    dimensions = settings_text(units, report.dimensions)
    heading = f"{report.name}: {report.source} against the geometry\n{dimensions}"

    differing = [entry for entry in report.entries if entry.verdict == Verdict.DIFFERS]
    shown = report.entries
    if len(shown) > LONG_TABLE:
        shown = differing[:LONG_TABLE]
    values = _entries_table(report, shown, "table") if shown else ""

    findings = list(report.findings)
    worst = report.worst
    if worst.error is not None:
        where = _joined(", ", worst.place, place(worst.at))
        findings.insert(0, f"Worst error: {abs(worst.error):.3g} in {worst.name}, at {where}")

    verdict = _table_verdict(report, len(differing))
    scope = _measured_remark(report.measured)
    return _paragraphs(heading.strip(), values, _sentences(findings), scope, verdict)


def _measured_remark(measured: bool) -> str:
    return _wrapped(f"The geometry is {MEASURED}: {MEASURED_MEANS}.") if measured else ""


def _table_verdict(report: TableReport, differing: int) -> str:
    count = counted(len(report.entries), "value")
    if differing:
        verdict = f"The table DISAGREES with the geometry in {differing} of {count}"
    else:
        verdict = f"The table agrees with the geometry in {count}, to the digits given"
    if report.branches:
        verdict += f", on {_branches(report.branches)}"
    return verdict + "."


def _entries_table(report: TableReport, entries: list[Entry], value_heading: str) -> str:
    """Return a line for each value, beside those of the two sides, all to its own decimals."""
    units = report.units
    columns = {}
    for name in entries[0].at:
        heading = with_unit(name, units.get(name))
        columns[heading] = [f"{entry.at[name]:.12g}" for entry in entries]
    if len(report.branches) > 1:
        columns["branch"] = [cell(entry.branch) for entry in entries]
    align = "r" * len(columns)

    columns["output"] = [with_unit(entry.name, units.get(entry.name)) for entry in entries]
    align += "l"

    places = [_places(entry) for entry in entries]
    compared: dict[str, list[float | None]] = {
        value_heading: [entry.value for entry in entries],
        "graphical": [entry.graphical for entry in entries],
        "analytic": [entry.analytic for entry in entries],
    }
    for heading, values in compared.items():
        if any(value is not None for value in values):
            columns[heading] = list(map(cell, values, places))
            align += "r"

    columns[""] = [_entry_verdict(entry) for entry in entries]
    align += "l"
    return columns_text(columns, align)


def _places(entry: Entry) -> int:
    """Return the decimals to which a value was given. Its tolerance is half of its last digit."""
    if not entry.tolerance:
        return PLACES
    last_digit = 2 * entry.tolerance
    places = math.ceil(-math.log10(last_digit) - LOGARITHM_ROUNDING)
    return min(MOST_PLACES, max(0, places))


def _entry_verdict(entry: Entry) -> str:
    if entry.verdict == Verdict.ERRATUM:
        return f"erratum: {cell(entry.right, _places(entry))} is right"
    if entry.verdict == Verdict.AGREES:
        return _joined(", ", "ok", entry.remark)

    verdict = "DIFFERS"
    if entry.error is not None:
        verdict += f" by {entry.error:+.3g}"
    return _joined("; ", f"{verdict} ({entry.place})", entry.remark)


def published_text(report: PublishedReport) -> str:
    """Return the report on published values: each table and erratum, an overview, the verdict."""
    blocks = []
    for model in report.models:
        for published in model.tables:
            blocks.append(f"{model.name}: {published.source}\n{place(published.dimensions)}")
            blocks.append(_entries_table(published, published.entries, "published"))
            blocks.append(_sentences(published.findings))
        blocks.append(_remarks(f"{model.name}: errata in the formulas", model.misprints))
    blocks.append(_remarks("Tables that cannot be reproduced", report.unreproducible))

    overview = [["model", "rows", "the two sides", "published values"]]
    for model in report.models:
        overview.append(_overview_line(model))
    blocks.append(table(overview, "lrll"))

    failed = ", ".join(model.name for model in report.models if not model.agrees)
    verdict = f"DISAGREEMENT in {failed}." if failed else "Everything agrees."
    compared = counted(sum(model.compared for model in report.models), "value")
    scope = f"The two sides were compared in {compared} of the rows; `run` compares the summary."
    if any(model.measured for model in report.models):
        scope += f" Where it says {MEASURED}, {MEASURED_MEANS}."
    return _paragraphs(*blocks, _wrapped(scope), verdict)


def _overview_line(model: Checked) -> list[str]:
    counts: Counter[Verdict] = Counter()
    for published in model.tables:
        counts.update(entry.verdict for entry in published.entries)

    tally = []
    for verdict, word in VERDICT_WORDS.items():
        if counts[verdict]:
            tally.append(f"{counts[verdict]} {word}")

    sides = "DISAGREE" if model.disagreements else "agree"
    if model.measured:
        sides += f", {MEASURED}"
    if model.unchecked:
        sides += f"; {UNCHECKED}: {', '.join(model.unchecked)}"
    return [model.name, str(model.rows), sides, ", ".join(tally)]


def _remarks(title: str, remarks: list[Remark]) -> str:
    """Return a list of remarks under a title, or "" if there are none."""
    if not remarks:
        return ""
    lines = [title]
    for remark in remarks:
        lines.append(_wrapped(f"- {remark.source}: {remark.text}", indent="  "))
    return "\n".join(lines)


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, PARAGRAPH_WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _sentences(findings: list[str]) -> str:
    """Start each finding on a new line, and end it with one full stop."""
    sentences = [finding.rstrip(".") + "." for finding in findings]
    return "\n".join(map(_wrapped, sentences))


def _joined(separator: str, *parts: str) -> str:
    """Join those of the parts that are not empty."""
    return separator.join(part for part in parts if part)


def _paragraphs(*blocks: str) -> str:
    return _joined("\n\n", *blocks)


def _branches(numbers: list[int]) -> str:
    noun = "branches" if len(numbers) > 1 else "branch"
    return f"{noun} {', '.join(map(str, numbers))}"
