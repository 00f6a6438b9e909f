"""`mechgeo info`"""

import sys
import textwrap
from argparse import Namespace
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

from mechgeo.cli.arguments import assignments
from mechgeo.cli.exit_codes import AGREED
from mechgeo.cli.target import load_target
from mechgeo.cli.text import cell, print_json, printable, table, titled


def main(arguments: Namespace) -> int:
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        dimensions = model.dimensions(assignments(arguments.values))
        sections = model.describe(dimensions)
    units = {name: p.unit.symbol if p.unit else "" for name, p in model.parameters.items()}
    parameters = {
        name: dimensions.get(name) for name in model.parameters if name not in model.inputs
    }
    if arguments.json:
        facts = {
            "name": model.name,
            "title": model.title,
            "checked": model.checked,
            "inputs": model.inputs,
        }
        units |= {name: unit or "" for name, unit in model.outputs.items()}
        print_json(
            facts
            | {"parameters": parameters, "outputs": list(model.outputs), "units": units}
            | sections
        )
        return AGREED
    print(
        printable(
            titled(model.name, model.title)
            + (f"\n\n{model.description}" if model.description else "")
        )
    )
    listed = {
        "inputs": {name: units[name] for name in model.inputs},
        "parameters": {
            n: "not given" if v is None else f"{v:.12g} {units[n]}" for n, v in parameters.items()
        },
        "outputs": {
            n: f"point, {u}" if n in model.points else u or "" for n, u in model.outputs.items()
        },
        **sections,
        "check": "against an analytic solution"
        if model.checked
        else "none: there is no analytic side",
    }
    for heading, content in listed.items():
        if content:
            print(
                f"\n{heading.replace('_', ' ').capitalize()}\n{textwrap.indent(_section(content), '  ')}"
            )
    return AGREED


def _section(content: Any) -> str:
    if isinstance(content, Mapping):
        return table([(name, cell(value)) for name, value in content.items()], "ll", headings=0)
    if isinstance(content, list):
        return table(
            [(f"{number}.", cell(line)) for number, line in enumerate(content, 1)], "rl", headings=0
        )
    return printable(cell(content))
