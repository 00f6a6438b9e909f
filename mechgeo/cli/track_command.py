"""`mechgeo track`: find the inputs that lead a point of a mechanism along a path."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from mechgeo.check.verdict import UNCHECKED
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import (
    SHOWN_DISAGREEMENTS,
    columns_text,
    places_for,
    print_json,
    printable,
    report_written,
    verdict_text,
    warn,
)
from mechgeo.quantities import MILLIMETRES
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tracking import ENDINGS, Tracking, track
from mechgeo.synthesis.tracking_search import Flags


def main(arguments: Namespace) -> int:
    """Print the inputs or write them to a file, and return the exit code."""
    files = [arguments.output] if arguments.output else []
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        sources = [Path(arguments.file), *model.sources]
        output_paths(files, ENDINGS, sources)  # refuses a bad name early
        tracking = track(
            model,
            arguments.point,
            arguments.file,
            assignments(arguments.values),
            branch=arguments.branch,
            tolerance=arguments.tolerance,
            progress=sys.stderr.isatty(),
        )
    tracking.result = tracking.result.shown_in(arguments.units)

    if arguments.json:
        print_json(tracking.as_json())
    else:
        if not files:
            places = places_for(tracking.result.shown.factor(tracking.point))
            print(columns_text(tracking.columns(), places=places) + "\n")
        print(printable("\n".join(_findings(tracking))))
        print(f"The inputs' rates are differences between the rows, and are {UNCHECKED}.")
        print(verdict_text(tracking.result))
    report_written(tracking.export(*files))

    disagreements = tracking.result.disagreements
    for disagreement in disagreements[:SHOWN_DISAGREEMENTS]:
        warn(disagreement)
    return DISAGREED if disagreements else AGREED


def _findings(tracking: Tracking) -> list[str]:
    """Say how closely the path is followed, and where it cannot be."""
    point = tracking.point
    out_of_reach = tracking.off
    shown = tracking.result.shown
    lines = []

    if tracking.error is not None:
        followed = "the points that it reaches" if out_of_reach.any() else "the path"
        how = "Replayed through the construction"
        if tracking.result.verdict.measured:
            how = "Replayed and measured by the kernel"
        error = shown.text(tracking.error, MILLIMETRES, digits=2)
        lines.append(f"{how}, {point} is within {error} of {followed}.")
    if out_of_reach.any():
        worst = shown.text(np.nanmax(tracking.distance, initial=0), MILLIMETRES)
        count = f"{out_of_reach.sum()} of {len(tracking.t)} points"
        times = _times(tracking, out_of_reach)
        lines.append(
            f"Out of reach, by up to {worst}: {count}, at {times}. "
            "Their rows have the nearest position."
        )
    if tracking.other_branch:
        lines.append(
            "Assembled another way, the mechanism gets there: "
            f"try --branch {tracking.other_branch}."
        )
    if tracking.singular.any():
        times = _times(tracking, tracking.singular)
        lines.append(f"Singular, so that the inputs lose their hold on {point}: {times}.")
    if tracking.jump.any():
        times = _times(tracking, tracking.jump)
        lines.append(f"The inputs jump, and {point} leaves the path to get there: {times}.")
    return lines


def _times(tracking: Tracking, flags: Flags) -> str:
    """Say when the flagged points are, as in "t = 1, 3 to 5 s"."""
    spans = []
    for start, end in tracking.stretches(flags):
        if start == end:
            spans.append(f"{start:g}")
        else:
            spans.append(f"{start:g} to {end:g}")
    return f"t = {', '.join(spans)} s"
