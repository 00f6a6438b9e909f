"""`mechgeo verify`: test published values, or a user's formula or table, against the geometry."""

import sys
from argparse import Namespace
from collections.abc import Mapping
from contextlib import redirect_stdout

from mechgeo.check.shown import ShownUnits
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import print_json, printable, warn
from mechgeo.cli.verify_text import formula_text, published_text, table_text
from mechgeo.errors import InputError
from mechgeo.verify import verify_formula, verify_published, verify_table
from mechgeo.verify.formulas import FormulaReport
from mechgeo.verify.published import PublishedReport
from mechgeo.verify.tables import TableReport

Verified = tuple[FormulaReport | TableReport | PublishedReport, str, list[str]]
"""A report, its text for a terminal, and the warnings that go with it."""

SHOWN_PER_MODEL = 3
"""The most disagreements between the two sides that are printed for each published model."""


def main(arguments: Namespace) -> int:
    """Print the report, and return the exit code."""
    with redirect_stdout(sys.stderr):
        report, text, warnings = _verify(arguments)

    if arguments.json:
        print_json(report.as_json())
    else:
        print(printable(text), flush=True)
    for warning in warnings:
        warn(warning)
    return AGREED if report.agrees else DISAGREED


def _verify(arguments: Namespace) -> Verified:
    """Test the formula or the table that is given, or with neither, the published values."""
    formula = arguments.formula
    table = arguments.table
    if formula is not None and table is not None:
        raise InputError("test a formula or a table, not both at once")
    values = assignments(arguments.values)
    speed = assignments(arguments.speed)

    if formula is None and table is None:
        if speed:
            raise InputError(
                "--speed applies to a formula or a table; a published table has its own"
            )
        if arguments.units:
            raise InputError("--units applies to a formula or a table; a published one has its own")
        return _verify_published(arguments, values)

    if arguments.target is None:
        raise InputError(
            "name the mechanism to test against, as in `mechgeo verify rscr --table angles.csv`"
        )
    model = load_target(arguments)

    def shown(units: Mapping[str, str | None]) -> ShownUnits:
        stored = model.parameter_units() | {name: unit for name, unit in units.items() if unit}
        return ShownUnits.of(stored, model.parameters, model.bare_units, arguments.units)

    if formula is not None:
        formula_report = verify_formula(
            model,
            formula,
            values,
            branch=arguments.branch,
            speed=speed,
            seed=arguments.seed,
        )
        return (
            formula_report,
            formula_text(formula_report, shown(formula_report.outputs)),
            formula_report.notes,
        )

    table_report = verify_table(model, table, values, branch=arguments.branch, speed=speed)
    return table_report, table_text(table_report, shown(table_report.units)), table_report.notes


def _verify_published(arguments: Namespace, values: dict[str, str]) -> Verified:
    """Test the published values of the target, or of the whole catalogue if there is none."""
    target = None
    if arguments.target is not None:
        target = load_target(arguments)
    report = verify_published(target, values, branch=arguments.branch, progress=sys.stderr.isatty())

    warnings = []
    for model in report.models:
        for disagreement in model.disagreements[:SHOWN_PER_MODEL]:
            warnings.append(f"{model.name}: {disagreement}")
    return report, published_text(report), warnings
