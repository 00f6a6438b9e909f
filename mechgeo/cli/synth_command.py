"""`mechgeo synth`"""

import sys
from argparse import Namespace
from collections.abc import Callable

from mechgeo.cli.exit_codes import AGREED, BAD_INPUT
from mechgeo.cli.text import cell, print_json, printable, table, warn
from mechgeo.errors import InputError
from mechgeo.synthesis.design import ENDINGS, Synthesis, source_paths, synthesise
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.offer import Design

OPTIONS = "template crank transmission time_ratio size tolerance angle_tolerance search effort seed"

MOST_ROWS = 40
"""Of a longer target, only --json lists the rows."""


def main(arguments: Namespace) -> int:
    output_paths(arguments.outputs, ENDINGS, source_paths(arguments.file, arguments.template))
    if not 1 <= arguments.pick <= max(arguments.best, 1):
        raise InputError(f"--pick counts from 1 up to --best, which is {arguments.best}")
    options = {name: getattr(arguments, name) for name in OPTIONS.split()}
    found = synthesise(
        arguments.kind,
        arguments.file,
        template_output=arguments.output,
        best=arguments.best,
        **options,
    )
    if arguments.json:
        print_json(found.as_json())
    elif found.designs:
        print(_text(found, min(arguments.pick, len(found.designs))))
    if not found.designs:
        for line in (*found.notes, found.reason):
            warn(line)
        return BAD_INPUT
    for path in found.export(*arguments.outputs, pick=arguments.pick):
        print(printable(f"wrote {path}"), file=sys.stderr)
    return AGREED


def _small(error: float | None) -> str:
    return "" if error is None else f"{error:.3g}"


def _text(found: Synthesis, pick: int) -> str:
    target, designs = found.request.target, found.designs
    rows = {"path": "points", "function": "pairs", "motion": "poses"}[target.kind]
    heading = f"{target.kind}: {len(target)} {rows}"
    if target.size:
        heading += f", {target.size:.6g} mm across"
    heading += f"; by {designs[0].method}, seed {found.seed}"
    whole = " over the turn" if found.request.constraints.crank else ""
    figures: dict[str, Callable[[Design], str]] = {
        "greatest error [mm]": lambda each: _small(each.error),
        "of the target's size [%]": lambda each: (
            "" if each.error is None else _small(100 * each.error / target.size)
        ),
        "greatest error [deg]": lambda each: _small(each.angle_error),
        "turns fully": lambda each: cell(each.turns_fully),
        f"least transmission angle{whole} [deg]": lambda each: cell(each.transmission, 1),
        "time ratio": lambda each: cell(each.time_ratio, 3),
        "longest link [mm]": lambda each: f"{each.size:.6g}",
    }
    lines = [[name, *map(read, designs)] for name, read in figures.items()]
    units = {name: each.model.file.units[name] for each in designs for name in each.parameters}
    for name, unit in units.items():
        values = (f"{each.parameters.get(name, 0.0):.6g}" for each in designs)
        lines.append([f"{name} [{unit}]" if unit else name, *values])
    header = ["mechanism", *(str(number) for number in range(1, len(designs) + 1))]
    parts = [
        heading,
        table([header, *(line for line in lines if any(line[1:]))], "l" + "r" * len(designs)),
    ]
    if len(target) <= MOST_ROWS:
        parts.append(f"Mechanism {pick} at the target:\n{_rows(designs[pick - 1])}")
    verdict = "Each was run through both sides, which agree. None has a branch or an order defect."
    return "\n\n".join([*parts, printable("\n".join([*found.notes, verdict]))])


def _rows(design: Design) -> str:
    units = {name: design.model.parameters[name].unit for name in design.inputs}
    columns = {
        f"{name} [{unit and unit.symbol}]": list(map(cell, design.inputs[name].tolist()))
        for name, unit in units.items()
    }
    for name, errors in (("error [mm]", design.errors), ("error [deg]", design.angle_errors)):
        columns |= {} if errors is None else {name: list(map(_small, errors))}
    lines = [
        [str(number), *line] for number, line in enumerate(zip(*columns.values(), strict=True), 1)
    ]
    return table([["row", *columns], *lines], "r" * (len(columns) + 1))
