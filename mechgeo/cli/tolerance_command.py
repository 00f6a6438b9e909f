"""`mechgeo tolerance`"""

import math
import sys
from argparse import Namespace
from contextlib import redirect_stdout

from mechgeo.check.compare import place
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import columns_text, print_json, printable, warn
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tolerances import ENDINGS, Band, tolerance_band


def main(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        output_paths(arguments.outputs, ENDINGS, model.sources)
        options = {"branch": arguments.branch, "samples": arguments.samples, "seed": arguments.seed}
        tolerances, values = assignments(arguments.tolerances), assignments(arguments.values)
        band = tolerance_band(model, arguments.output, tolerances, values, **options)
    if arguments.json:
        print_json(band.as_json())
    else:
        verdict = "agree" if band.result.agrees else "DISAGREE"
        heading = f"{model.name}: deviations of {band.output}"
        worst = f"The worst case is {place(band.worst_at)}; there the two sides {verdict}."
        print(
            printable(heading),
            columns_text(band.columns()),
            _shares(band),
            printable(worst),
            sep="\n\n",
        )
    for path in band.export(*arguments.outputs):
        print(printable(f"wrote {path}"), file=sys.stderr)
    for fault in band.result.disagreements:
        warn(fault)
    return DISAGREED if band.result.disagreements else AGREED


def _shares(band: Band) -> str:
    shares = band.shares
    largest = [
        max((abs(x) for x in band.effects[name].tolist() if not math.isnan(x)), default=math.nan)
        for name in shares
    ]
    return columns_text(
        {
            "dimension": list(shares),
            "tolerance": [
                f"±{band.tolerances[name]:g} {band.nominal.units.get(name, '')}" for name in shares
            ],
            f"greatest effect [{band.unit}]": largest,
            "share of variance [%]": [f"{100 * share:.1f}" for share in shares.values()],
        }
    )
