"""`mechgeo run`: find positions by construction and by formula, compare them, and write files."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout, suppress

from mechgeo.check.compare import place
from mechgeo.check.rows import NO_ASSEMBLY
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, BAD_INPUT, DISAGREED
from mechgeo.cli.result_text import result_text
from mechgeo.cli.target import load_target
from mechgeo.cli.text import SHOWN_DISAGREEMENTS, print_json, report_written, warn
from mechgeo.export import writers
from mechgeo.models.result import Result


def main(arguments: Namespace) -> int:
    """Run the model, print its result, write the files, and return the exit code."""
    # What a user's script prints must not get into the JSON.
    script_output = sys.stderr if arguments.json else sys.stdout
    with redirect_stdout(script_output):
        model = load_target(arguments)
        outputs = writers.plan(arguments.outputs, model.name, model.sources)
        result = model.run(
            assignments(arguments.values),
            method=arguments.method,
            branch=arguments.branch,
            all_branches=arguments.all_branches,
            speed=assignments(arguments.speed),
            acceleration=assignments(arguments.acceleration),
            summary=arguments.summary,
            jobs=arguments.jobs,
            cluster=arguments.cluster,
            timeout=arguments.timeout,
            progress=sys.stderr.isatty(),
        ).shown_in(arguments.units)

    with suppress(BrokenPipeError):  # `| head` must cost neither the files nor the exit code
        if arguments.json:
            print_json(result.as_json())
        else:
            print(result_text(result, arguments.relative), flush=True)

    code = _report_problems(result)
    if result.assembled:
        report_written(writers.write(result, outputs))
    return code


def _report_problems(result: Result) -> int:
    """Print the result's notes and anything that is wrong with it, and return the exit code."""
    for note in result.notes:
        warn(note)

    disagreements = result.disagreements
    if disagreements:
        for disagreement in disagreements[:SHOWN_DISAGREEMENTS]:
            warn(disagreement)
        not_shown = len(disagreements) - SHOWN_DISAGREEMENTS
        if not_shown > 0:
            warn(f"and {not_shown} more; --json lists them all")
        return DISAGREED

    if not result.assembled:
        warn(_why_nothing_assembles(result))
        return BAD_INPUT
    return AGREED


def _why_nothing_assembles(result: Result) -> str:
    """Explain a result in which no row has an assembly."""
    for row in result.rows:
        if not row.reason.startswith(NO_ASSEMBLY):  # it assembles, but not on this branch
            where = f"at {place(row.at)}, " if row.at else ""
            return f"{where}{row.reason}; --all-branches lists them"

    first = result.rows[0]
    cause = first.reason.removeprefix(NO_ASSEMBLY)
    if not first.at:
        return f"no solution: {cause}"

    if result.summary.get("assembles") is False:
        scope = "at any input"
    else:
        scope = "at the positions asked for"
    return f"nothing assembles {scope}: at {place(first.at)}, {cause}"
