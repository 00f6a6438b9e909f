"""`mechgeo run`"""

import sys
from argparse import Namespace
from contextlib import redirect_stdout, suppress

from mechgeo.check.compare import place
from mechgeo.check.rows import NO_ASSEMBLY
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, BAD_INPUT, DISAGREED
from mechgeo.cli.result_text import result_text
from mechgeo.cli.target import load_target
from mechgeo.cli.text import print_json, printable, warn
from mechgeo.export import writers
from mechgeo.models.result import Result

SHOWN_DISAGREEMENTS = 10


def main(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        model = load_target(arguments)
        outputs = writers.plan(arguments.outputs, model.name, model.sources)
        result = model.run(
            assignments(arguments.values),
            method=arguments.method,
            branch=arguments.branch,
            all_branches=arguments.all_branches,
            speed=assignments(arguments.speed),
            summary=arguments.summary,
            jobs=arguments.jobs,
            cluster=arguments.cluster,
            timeout=arguments.timeout,
            progress=sys.stderr.isatty(),
        )
    with suppress(BrokenPipeError):  # `| head` must cost neither the files nor the exit code
        if arguments.json:
            print_json(result.as_json())
        else:
            print(result_text(result, arguments.relative), flush=True)
    code = _verdict(result)
    if result.assembled:
        for path in writers.write(result, outputs):
            print(printable(f"wrote {path}"), file=sys.stderr)
    return code


def _verdict(result: Result) -> int:
    for note in result.notes:
        warn(note)
    if faults := result.disagreements:
        for fault in faults[:SHOWN_DISAGREEMENTS]:
            warn(fault)
        if len(faults) > SHOWN_DISAGREEMENTS:
            warn(f"and {len(faults) - SHOWN_DISAGREEMENTS} more; --json lists them all")
        return DISAGREED
    if not result.assembled:
        warn(_why_none(result))
        return BAD_INPUT
    return AGREED


def _why_none(result: Result) -> str:
    for row in result.rows:
        if not row.reason.startswith(NO_ASSEMBLY):
            return f"{f'at {place(row.at)}, ' if row.at else ''}{row.reason}; --all-branches lists them"
    first = result.rows[0]
    scope = (
        "at any input" if result.summary.get("assembles") is False else "at the positions asked for"
    )
    cause = first.reason.removeprefix(NO_ASSEMBLY)
    return (
        f"nothing assembles {scope}: at {place(first.at)}, {cause}"
        if first.at
        else f"no solution: {cause}"
    )
