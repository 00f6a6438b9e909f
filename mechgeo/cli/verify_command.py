"""`mechgeo verify`"""

import sys
from argparse import Namespace
from contextlib import redirect_stdout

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


def main(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr):
        report, text, notes = _verified(arguments)
    if arguments.json:
        print_json(report.as_json())
    else:
        print(printable(text), flush=True)
    for note in notes:
        warn(note)
    return AGREED if report.agrees else DISAGREED


def _verified(
    arguments: Namespace,
) -> tuple[FormulaReport | TableReport | PublishedReport, str, list[str]]:
    formula, table, branch = arguments.formula, arguments.table, arguments.branch
    if formula is not None and table is not None:
        raise InputError("test a formula or a table, not both at once")
    values, speed = assignments(arguments.values), assignments(arguments.speed)
    if formula is None and table is None:
        if speed:
            raise InputError(
                "--speed applies to a formula or a table; a published table has its own"
            )
        target = None if arguments.target is None else load_target(arguments)
        published = verify_published(target, values, branch=branch, progress=sys.stderr.isatty())
        faults = [
            f"{model.name}: {fault}"
            for model in published.models
            for fault in model.disagreements[:3]
        ]
        return published, published_text(published), faults
    if arguments.target is None:
        raise InputError(
            "name the mechanism to test against, as in `mechgeo verify rscr --table angles.csv`"
        )
    if formula is not None:
        tested = verify_formula(
            load_target(arguments), formula, values, branch=branch, speed=speed, seed=arguments.seed
        )
        return tested, formula_text(tested), tested.notes
    compared = verify_table(load_target(arguments), table, values, branch=branch, speed=speed)
    return compared, table_text(compared), compared.notes
