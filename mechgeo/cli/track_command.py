"""`mechgeo track`"""

import sys
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import columns_text, print_json, printable, warn
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tracking import ENDINGS, Tracking, track
from mechgeo.synthesis.tracking_search import Flags


def main(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        files = [arguments.output] if arguments.output else []
        output_paths(files, ENDINGS, [Path(arguments.file), *model.sources])
        options = {
            "branch": arguments.branch,
            "tolerance": arguments.tolerance,
            "progress": sys.stderr.isatty(),
        }
        found = track(
            model, arguments.point, arguments.file, assignments(arguments.values), **options
        )
    if arguments.json:
        print_json(found.as_json())
    else:
        if not files:
            print(columns_text(found.columns()) + "\n")
        print(printable("\n".join(_findings(found))))
    for path in found.export(*files):
        print(printable(f"wrote {path}"), file=sys.stderr)
    for fault in found.result.disagreements[:10]:
        warn(fault)
    return DISAGREED if found.result.disagreements else AGREED


def _findings(found: Tracking) -> list[str]:
    def when(flags: Flags) -> str:
        return (
            "t = "
            + ", ".join(
                f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in found.stretches(flags)
            )
            + " s"
        )

    lines = []
    if found.error is not None:
        which = "the points that it reaches" if found.off.any() else "the path"
        lines.append(
            f"Replayed through the construction, {found.point} is within {found.error:.2g} mm of {which}."
        )
    if found.off.any():
        worst = np.nanmax(found.distance, initial=0)
        lines.append(
            f"Out of reach, by up to {worst:.6g} mm: {found.off.sum()} of {len(found.t)} points, at {when(found.off)}. "
            "Their rows have the nearest position."
        )
    if found.other_branch:
        lines.append(
            f"Assembled another way, the mechanism gets there: try --branch {found.other_branch}."
        )
    if found.singular.any():
        lines.append(
            f"Singular, so that the inputs lose their hold on {found.point}: {when(found.singular)}."
        )
    if found.jump.any():
        lines.append(
            f"The inputs jump, and {found.point} leaves the path to get there: {when(found.jump)}."
        )
    return lines
