"""`mechgeo clearance`: measure the gaps between the links' solids over the motion."""

import sys
from argparse import Namespace
from contextlib import redirect_stdout

from mechgeo.check.compare import place
from mechgeo.check.verdict import UNCHECKED
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import cell, counted, print_json, printable, table
from mechgeo.errors import InputError
from mechgeo.export.solids.interference import Clearance, Gap

LAYER_DIGITS = 9
"""The most digits that a layer's number may have."""

FINE_FIT = 0.01
"""With a fit of less than this many millimetres, clearances are shown to more decimals."""

USUAL_PLACES = 3
FINE_PLACES = 8

AT_THE_JOINT = 0.999
"""A gap between joined links of more than this share of the fit is that of their pin and bore."""


def main(arguments: Namespace) -> int:
    """Print the clearances, and return the exit code. A collision counts as a disagreement."""
    values = assignments(arguments.values)
    layers = _layers(arguments.layer)

    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        method = "analytic" if model.checked else "graphical"
        result = model.run(values, branch=arguments.branch or 1, method=method)
        for name in result.at:
            if name not in result.inputs:
                raise InputError(f"a solid model has one set of dimensions; give {name} one value")

        positions_given = any(name in values for name in model.inputs)
        clearance = result.clearance(
            width=arguments.width,
            fit=arguments.fit,
            layers=layers,
            whole_motion=not positions_given,
        )

    if arguments.json:
        print_json(clearance.as_json())
    else:
        print(_text(clearance, method))
    return DISAGREED if clearance.collides else AGREED


def _layers(words: list[str]) -> dict[str, int]:
    """Read the `LINK=N` words of `--layer`."""
    layers = {}
    for link, layer in assignments(words).items():
        if not layer.isdecimal() or len(layer) > LAYER_DIGITS:
            raise InputError(
                f"a layer is a whole number from 1, as in --layer {link}=2, not {layer!r}"
            )
        layers[link] = int(layer)
    return layers


def _text(clearance: Clearance, side: str) -> str:
    """Return the report: a heading, a line for each pair of links, and the verdict."""
    places = USUAL_PLACES if clearance.fit >= FINE_FIT else FINE_PLACES

    lines = [["link", "link", "clearance [mm]", "at"]]
    for gap in clearance.gaps:
        lines.append([*gap.links, cell(gap.least, places), _where(gap, clearance.fit)])

    heading = printable(_heading(clearance))
    verdict = printable(_verdict(clearance, places))
    scope = (
        f"The positions come from the {side} side, and are {UNCHECKED}. "
        "Nothing was measured between them."
    )
    return "\n\n".join([heading, table(lines, "llrl"), f"{scope}\n{verdict}"])


def _heading(clearance: Clearance) -> str:
    positions = counted(clearance.positions, "position")
    sizes = f"bars {clearance.width:g} mm wide, fit {clearance.fit:g} mm"
    heading = f"{clearance.name}: {positions}, {sizes}"
    if clearance.layers:
        layers = [f"{link}={layer}" for link, layer in clearance.layers.items()]
        heading += "\nlayers: " + ", ".join(layers)
    return heading


def _verdict(clearance: Clearance, places: int) -> str:
    colliding = [" and ".join(gap.links) for gap in clearance.gaps if gap.collisions]
    if colliding:
        return f"COLLISION: {'; '.join(colliding)}."

    verdict = f"No link meets another. The least clearance is {cell(clearance.least, places)} mm"
    unjoined = [gap for gap in clearance.gaps if not gap.joined]
    if unjoined:
        verdict += f"; between links with no joint, {cell(unjoined[0].least, places)} mm"
    return verdict + "."


def _where(gap: Gap, fit: float) -> str:
    """Say at which inputs two links collide, or else where they are closest."""
    if gap.collisions:
        spans = []
        for first, last in gap.collisions:
            if first == last:
                spans.append(place(first))
            else:
                spans.append(f"{place(first)} to {place(last)}")
        return f"COLLIDE {', '.join(spans)}".strip()

    if gap.joined and gap.least > AT_THE_JOINT * fit:
        return "their joint"
    return place(gap.at)
