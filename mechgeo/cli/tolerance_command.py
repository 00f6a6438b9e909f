"""`mechgeo tolerance`: find the band of an output under tolerances on the dimensions."""

import math
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from functools import partial

from mechgeo.check.verdict import UNCHECKED
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import (
    columns_text,
    places_for,
    print_json,
    printable,
    report_written,
    settings_text,
    warn,
)
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tolerances import ENDINGS, Band, tolerance_band


def main(arguments: Namespace) -> int:
    """Print the band, write the files, and return the exit code."""
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        output_paths(arguments.outputs, ENDINGS, model.sources)  # refuses a bad name early
        band = tolerance_band(
            model,
            arguments.output,
            assignments(arguments.tolerances),
            assignments(arguments.values),
            branch=arguments.branch,
            samples=arguments.samples,
            seed=arguments.seed,
        )
    band.nominal = band.nominal.shown_in(arguments.units)

    if arguments.json:
        print_json(band.as_json())
    else:
        print(_text(model.name, band))
    report_written(band.export(*arguments.outputs))

    for disagreement in band.result.disagreements:
        warn(disagreement)
    return DISAGREED if band.result.disagreements else AGREED


def _text(model_name: str, band: Band) -> str:
    """Return the report: the deviations, each dimension's share in them, and the worst case."""
    heading = f"{model_name}: deviations of {band.output}"
    blocks = [
        printable(heading),
        columns_text(band.columns(), places=places_for(band.shown_unit[1])),
        _shares_table(band),
        printable(_worst_case(band)),
    ]
    return "\n\n".join(blocks)


def _worst_case(band: Band) -> str:
    """Say where the worst case is, and what its run through both sides checked."""
    verdict = band.result.verdict
    shown = band.nominal.shown
    opening, *details = verdict.sentences(amount=partial(shown.text, digits=2))
    there = opening[0].lower() + opening[1:]
    lines = [
        f"The worst case is {settings_text(shown, band.worst_at)}; there {there}",
        *details,
        f"The rest of the band comes from the analytic side, and is {UNCHECKED}.",
    ]
    return "\n".join(lines)


def _shares_table(band: Band) -> str:
    """Return a line for each dimension, with how much it adds to the band."""
    shares = band.shares
    shown = band.nominal.shown
    effect_unit, size = band.shown_unit
    tolerances = []
    greatest_effects = []
    for name in shares:
        amount = shown.value(name, band.tolerances[name])
        tolerances.append(f"±{amount:g} {shown.unit(name) or ''}")

        effects = (size * band.effects[name]).tolist()
        sizes = [abs(effect) for effect in effects if not math.isnan(effect)]
        greatest_effects.append(max(sizes, default=math.nan))

    return columns_text(
        {
            "dimension": list(shares),
            "tolerance": tolerances,
            f"greatest effect [{effect_unit}]": greatest_effects,
            "share of variance [%]": [f"{100 * share:.1f}" for share in shares.values()],
        },
        places=places_for(size),
    )
