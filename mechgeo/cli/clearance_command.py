"""`mechgeo clearance`"""

import sys
from argparse import Namespace
from contextlib import redirect_stdout

from mechgeo.check.compare import place
from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED, DISAGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import cell, print_json, printable, table
from mechgeo.errors import InputError
from mechgeo.export.solids.interference import Clearance, Gap


def main(arguments: Namespace) -> int:
    values, layers = assignments(arguments.values), assignments(arguments.layer)
    for link, layer in layers.items():
        if not (layer.isdecimal() and len(layer) < 10):
            raise InputError(
                f"a layer is a whole number from 1, as in --layer {link}=2, not {layer!r}"
            )
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        method = "analytic" if model.checked else "graphical"
        result = model.run(values, branch=arguments.branch or 1, method=method)
        if several := [name for name in result.at if name not in result.inputs]:
            raise InputError(
                f"a solid model has one set of dimensions; give {several[0]} one value"
            )
        found = result.clearance(
            width=arguments.width,
            fit=arguments.fit,
            layers={link: int(layer) for link, layer in layers.items()},
            whole_motion=not values.keys() & set(model.inputs),
        )
    if arguments.json:
        print_json(found.as_json())
    else:
        print(_text(found))
    return DISAGREED if found.collides else AGREED


def _text(found: Clearance) -> str:
    positions = f"{found.positions} position{'s' * (found.positions != 1)}"
    heading = [f"{found.name}: {positions}, bars {found.width:g} mm wide, fit {found.fit:g} mm"]
    if found.layers:
        heading.append(
            "layers: " + ", ".join(f"{link}={layer}" for link, layer in found.layers.items())
        )
    places = 3 if found.fit >= 0.01 else 8
    lines = [[*gap.links, cell(gap.least, places), _when(gap, found.fit)] for gap in found.gaps]
    colliding = [" and ".join(gap.links) for gap in found.gaps if gap.collisions]
    verdict = f"No link meets another. The least clearance is {cell(found.least, places)} mm"
    if apart := [gap for gap in found.gaps if not gap.joined]:
        verdict += f"; between links with no joint, {cell(apart[0].least, places)} mm"
    verdict = f"COLLISION: {'; '.join(colliding)}" if colliding else verdict
    gaps = table([["link", "link", "clearance [mm]", "at"], *lines], "llrl")
    return "\n\n".join([printable("\n".join(heading)), gaps, printable(verdict + ".")])


def _when(gap: Gap, fit: float) -> str:
    if gap.collisions:
        spans = (
            place(first) + f" to {place(last)}" * (first != last) for first, last in gap.collisions
        )
        return f"COLLIDE {', '.join(spans)}".strip()
    return "their joint" if gap.joined and gap.least > 0.999 * fit else place(gap.at)
