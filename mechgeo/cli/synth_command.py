"""`mechgeo synth`: find a mechanism for a path, a function or a motion."""

from argparse import Namespace

from mechgeo.check.rows import MEASURED
from mechgeo.check.shown import ShownUnits
from mechgeo.check.verdict import MEASURED_MEANS, UNCHECKED
from mechgeo.cli.exit_codes import AGREED, BAD_INPUT
from mechgeo.cli.text import (
    PLACES,
    cell,
    columns_text,
    places_for,
    print_json,
    printable,
    report_written,
    table,
    warn,
    with_unit,
)
from mechgeo.errors import InputError
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.synthesis.design import ENDINGS, Synthesis, source_paths, synthesise
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.offer import Design

MOST_ROWS = 40
"""The rows of a longer target are listed only by `--json`."""

ROW_NOUNS = {"path": "points", "function": "pairs", "motion": "poses"}
"""What the rows of each kind of target are called."""

VERDICT = "Each was run through both sides, which agree. None has a branch or an order defect."


def main(arguments: Namespace) -> int:
    """Print the mechanisms that are found, write the chosen one, and return the exit code."""
    # A bad file name or choice is refused before the search, which can be long.
    sources = source_paths(arguments.file, arguments.template)
    output_paths(arguments.outputs, ENDINGS, sources)
    if not 1 <= arguments.pick <= max(arguments.best, 1):
        raise InputError(f"--pick counts from 1 up to --best, which is {arguments.best}")

    synthesis = synthesise(
        arguments.kind,
        arguments.file,
        template=arguments.template,
        template_output=arguments.output,
        crank=arguments.crank,
        transmission=arguments.transmission,
        time_ratio=arguments.time_ratio,
        size=arguments.size,
        tolerance=arguments.tolerance,
        angle_tolerance=arguments.angle_tolerance,
        search=arguments.search,
        effort=arguments.effort,
        seed=arguments.seed,
        best=arguments.best,
    )

    if arguments.json:
        print_json(synthesis.as_json())
    elif synthesis.designs:
        pick = min(arguments.pick, len(synthesis.designs))
        print(_text(synthesis, pick, arguments.units))

    if not synthesis.designs:
        for note in synthesis.notes:
            warn(note)
        warn(synthesis.reason)
        return BAD_INPUT
    report_written(synthesis.export(*arguments.outputs, pick=arguments.pick))
    return AGREED


def _text(synthesis: Synthesis, pick: int, chosen: str | None) -> str:
    """Return the report: all the mechanisms, and then the errors of number `pick`, from 1.

    It is in the `chosen` units, or else in the template's.
    """
    stored: dict[str, str] = {}
    for design in synthesis.designs:
        stored |= design.model.parameter_units()
    shown = ShownUnits.of(stored, stored, synthesis.request.bare, chosen)

    blocks = [_heading(synthesis, shown), _comparison_table(synthesis, shown)]
    if len(synthesis.request.target) <= MOST_ROWS:
        errors = _error_table(synthesis.designs[pick - 1], shown)
        blocks.append(f"Mechanism {pick} at the target:\n{errors}")
    blocks.append(printable("\n".join([*synthesis.notes, *_what_was_checked(synthesis)])))
    return "\n\n".join(blocks)


def _what_was_checked(synthesis: Synthesis) -> list[str]:
    """Say what the runs through both sides cover, and what they leave."""
    verdicts = [design.result.verdict for design in synthesis.designs if design.result]
    compared = sum(verdict.compared for verdict in verdicts)
    lines = [
        VERDICT,
        f"Those runs compared {compared} values. The errors, the figures of merit and the test "
        f"for defects come from the analytic side, and are {UNCHECKED}.",
    ]
    if any(verdict.measured for verdict in verdicts):
        lines.append(f"The rows are {MEASURED}: {MEASURED_MEANS}.")
    return lines


def _heading(synthesis: Synthesis, shown: ShownUnits) -> str:
    target = synthesis.request.target
    heading = f"{target.kind}: {len(target)} {ROW_NOUNS[target.kind]}"
    if target.size:
        heading += f", {shown.text(target.size, MILLIMETRES)} across"
    return f"{heading}; by {synthesis.designs[0].method}, seed {synthesis.seed}"


def _comparison_table(synthesis: Synthesis, shown: ShownUnits) -> str:
    """Return a column for each mechanism, with its figures of merit and then its dimensions."""
    designs = synthesis.designs
    numbers = range(1, len(designs) + 1)
    lines = [["mechanism", *map(str, numbers)]]

    figures = [_figures(synthesis, design, shown) for design in designs]
    for name in figures[0]:
        cells = [of_design[name] for of_design in figures]
        if any(cells):
            lines.append([name, *cells])

    for name in dict.fromkeys(name for design in designs for name in design.parameters):
        values = shown.value(name, [design.parameters.get(name, 0.0) for design in designs])
        cells = [f"{value:.6g}" for value in values]
        lines.append([with_unit(name, shown.unit(name)), *cells])
    return table(lines, "l" + "r" * len(designs))


def _figures(synthesis: Synthesis, design: Design, shown: ShownUnits) -> dict[str, str]:
    """Return one mechanism's figures of merit, by heading. One that does not apply is ""."""
    request = synthesis.request
    percent = None
    if design.error is not None:
        percent = 100 * design.error / request.target.size
    scope = " over the turn" if request.constraints.crank else ""
    length, per_mm = shown.in_place_of(MILLIMETRES)
    angle, per_degree = shown.in_place_of(DEGREES)
    transmission = design.transmission and design.transmission * per_degree
    places = 1 + places_for(per_degree) - PLACES

    return {
        f"greatest error [{length}]": _error_cell(design.error, per_mm),
        "of the target's size [%]": _error_cell(percent),
        f"greatest error [{angle}]": _error_cell(design.angle_error, per_degree),
        "turns fully": cell(design.turns_fully),
        f"least transmission angle{scope} [{angle}]": cell(transmission, places),
        "time ratio": cell(design.time_ratio, places=3),
        f"longest link [{length}]": f"{design.size * per_mm:.6g}",
    }


def _error_table(design: Design, shown: ShownUnits) -> str:
    """Return a mechanism's inputs and errors at each row of the target."""
    columns = {}
    for name, values in shown.values(design.inputs).items():
        columns[with_unit(name, shown.unit(name))] = [cell(value) for value in values.tolist()]
    for errors, stored in ((design.errors, MILLIMETRES), (design.angle_errors, DEGREES)):
        if errors is not None:
            unit, factor = shown.in_place_of(stored)
            columns[f"error [{unit}]"] = [_error_cell(error, factor) for error in errors]

    count = max(map(len, columns.values()), default=0)
    return columns_text({"row": range(1, count + 1), **columns})


def _error_cell(error: float | None, factor: float = 1.0) -> str:
    return "" if error is None else f"{error * factor:.3g}"
