"""The reports of `verify`, for a terminal."""

import math
import textwrap
from collections import Counter

from mechgeo.check.compare import place
from mechgeo.cli.text import cell, table
from mechgeo.verify.formulas import FormulaReport
from mechgeo.verify.published import Checked, PublishedReport, Remark
from mechgeo.verify.tables import Entry, TableReport, Verdict

LONG_TABLE = 100
"""Of a table with more values, only those that differ are shown, and no more than this."""


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 110, subsequent_indent=indent, break_on_hyphens=False)


def _sentences(findings: list[str]) -> str:
    return "\n".join(_wrapped(each.rstrip(".") + ".") for each in findings)


def _blocks(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def _branches(numbers: list[int]) -> str:
    return f"{'branches' if len(numbers) > 1 else 'branch'} {', '.join(map(str, numbers))}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def formula_text(report: FormulaReport) -> str:
    given, others, names = report.trials[0], report.trials[1:], ", ".join(report.outputs)
    heading = f"{report.name}: the formula for {names} against the geometry\n{place(given.dimensions)}".strip()
    lines = [["dimensions", "branch", "positions", "failures", "worst error", "at"]]
    for number, trial in enumerate(report.trials):
        error = "no value" if trial.worst.error is None else f"{abs(trial.worst.error):.3g}"
        counts = ",".join(map(str, trial.branches)), str(trial.positions), str(trial.failures)
        lines.append(
            [f"varied {number}" if number else "given", *counts, error, place(trial.worst.at)]
        )
    varied = (
        _wrapped(f"Varied, with seed {report.seed}: {', '.join(report.varied)}.") if others else ""
    )
    failing = sum(trial.failures > 0 for trial in others)
    if report.agrees:
        scope = f", and at {_counted(len(others), 'other set')} of dimensions" if others else ""
        verdict = f"The formula agrees with the geometry, on {_branches(given.branches)}{scope}."
    elif given.failures:
        verdict = "The formula DISAGREES with the geometry."
    elif failing:
        verdict = (
            f"The formula DISAGREES with the geometry at {failing} of {len(others)} other sets of dimensions.\n"
            f"At the given ones it matches {_branches(given.branches)}."
        )
    else:
        verdict = "The formula is NOT CONFIRMED: the kernel failed at some positions."
    worst = _worst(report)
    return _blocks(
        heading,
        table(lines, "lrrrrl"),
        f"{varied}\n{worst}".strip(),
        _sentences(report.findings),
        verdict,
    )


def _worst(report: FormulaReport) -> str:
    worst = report.worst
    unit = f" {report.outputs[worst.name] or ''}".rstrip()
    changed = {
        name: value
        for name, value in worst.dimensions.items()
        if value != report.trials[0].dimensions[name]
    }
    where = f"at {place(worst.at | changed | {'branch': worst.branch})}"
    if worst.error is None:
        return _wrapped(
            f"Worst: {where}, the formula has no real value and the geometry has {worst.graphical:.9g}."
        )
    values = (
        f"the formula has {worst.name} = {worst.formula:.9g} and the geometry {worst.graphical:.9g}"
    )
    return _wrapped(
        f"Worst error: {abs(worst.error):.3g}{unit} ({worst.allowed:.2g} is allowed), {where}: {values}."
    )


def _places(entry: Entry) -> int:
    return (
        min(12, max(0, math.ceil(-math.log10(2 * entry.tolerance) - 1e-9)))
        if entry.tolerance
        else 6
    )


def _entries(report: TableReport, entries: list[Entry], whose: str) -> str:
    """Each value with the two sides, to its own digits."""

    def titled(name: str) -> str:
        return f"{name} [{report.units[name]}]" if report.units.get(name) else name

    def verdict(entry: Entry) -> str:
        if entry.verdict == Verdict.ERRATUM:
            return f"erratum: {cell(entry.right, _places(entry))} is right"
        if entry.verdict == Verdict.AGREES:
            return ", ".join(filter(None, ["ok", entry.remark]))
        off = "" if entry.error is None else f" by {entry.error:+.3g}"
        return "; ".join(filter(None, [f"DIFFERS{off} ({entry.place})", entry.remark]))

    columns = {
        titled(name): [f"{entry.at[name]:.12g}" for entry in entries] for name in entries[0].at
    }
    if len(report.branches) > 1:
        columns["branch"] = [cell(entry.branch) for entry in entries]
    align = "r" * len(columns) + "l"
    columns["output"] = [titled(entry.name) for entry in entries]
    for heading, field in ((whose, "value"), ("graphical", "graphical"), ("analytic", "analytic")):
        if any(getattr(entry, field) is not None for entry in entries):
            columns[heading] = [cell(getattr(entry, field), _places(entry)) for entry in entries]
            align += "r"
    columns[""] = [verdict(entry) for entry in entries]
    return table([list(columns), *zip(*columns.values(), strict=True)], align + "l")


def table_text(report: TableReport) -> str:
    heading = (
        f"{report.name}: {report.source} against the geometry\n{place(report.dimensions)}".strip()
    )
    differing = [entry for entry in report.entries if entry.verdict == Verdict.DIFFERS]
    shown = report.entries if len(report.entries) <= LONG_TABLE else differing[:LONG_TABLE]
    worst, count = report.worst, _counted(len(report.entries), "value")
    where = ", ".join(filter(None, [worst.place, place(worst.at)]))
    error = (
        []
        if worst.error is None
        else [f"Worst error: {abs(worst.error):.3g} in {worst.name}, at {where}"]
    )
    on = f", on {_branches(report.branches)}" if report.branches else ""
    verdict = (
        f"The table DISAGREES with the geometry in {len(differing)} of {count}{on}."
        if differing
        else f"The table agrees with the geometry in {count}, to the digits given{on}."
    )
    body = _entries(report, shown, "table") if shown else ""
    return _blocks(heading, body, _sentences(error + report.findings), verdict)


def _remarks(title: str, remarks: list[Remark]) -> str:
    items = [_wrapped(f"- {each.source}: {each.text}", "  ") for each in remarks]
    return "\n".join([title, *items]) if items else ""


def _overview(model: Checked) -> list[str]:
    counts = Counter(entry.verdict for each in model.tables for entry in each.entries)
    words = {Verdict.AGREES: "agree", Verdict.ERRATUM: "misprinted", Verdict.DIFFERS: "DIFFER"}
    published = ", ".join(
        f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]
    )
    return [model.name, str(model.rows), "DISAGREE" if model.disagreements else "agree", published]


def published_text(report: PublishedReport) -> str:
    blocks = []
    for model in report.models:
        for each in model.tables:
            blocks.append(f"{model.name}: {each.source}\n{place(each.dimensions)}")
            blocks += [_entries(each, each.entries, "published"), _sentences(each.findings)]
        blocks.append(_remarks(f"{model.name}: errata in the formulas", model.misprints))
    overview = table(
        [["model", "rows", "the two sides", "published values"], *map(_overview, report.models)],
        "lrll",
    )
    failed = ", ".join(model.name for model in report.models if not model.agrees)
    verdict = f"DISAGREEMENT in {failed}." if failed else "Everything agrees."
    return _blocks(
        *blocks,
        _remarks("Tables that cannot be reproduced", report.unreproducible),
        overview,
        verdict,
    )
