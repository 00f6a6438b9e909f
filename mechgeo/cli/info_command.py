"""`mechgeo info`: show a model's parameters, outputs and structure."""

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
from mechgeo.models.model import Model

Parameters = Mapping[str, float | None]
"""The value of each parameter that is no input, or `None` if it has none."""


def main(arguments: Namespace) -> int:
    """Print what is known of the model, and return the exit code."""
    with redirect_stdout(sys.stderr):
        model = load_target(arguments)
        dimensions = model.dimensions(assignments(arguments.values))
        sections = model.describe(dimensions)

    names = [name for name in model.parameters if name not in model.inputs]
    parameters = {name: dimensions.get(name) for name in names}
    if arguments.json:
        print_json(_as_json(model, parameters, sections))
    else:
        _print_text(model, parameters, sections)
    return AGREED


def _parameter_units(model: Model) -> dict[str, str]:
    units = {}
    for name, parameter in model.parameters.items():
        units[name] = parameter.unit.symbol if parameter.unit else ""
    return units


def _as_json(model: Model, parameters: Parameters, sections: Mapping[str, Any]) -> dict[str, Any]:
    units = _parameter_units(model)
    for name, unit in model.outputs.items():
        units[name] = unit or ""

    return {
        "name": model.name,
        "title": model.title,
        "checked": model.checked,
        "inputs": model.inputs,
        "parameters": parameters,
        "outputs": list(model.outputs),
        "units": units,
        **sections,
    }


def _print_text(model: Model, parameters: Parameters, sections: Mapping[str, Any]) -> None:
    """Print the model's title and description, and then each section that is not empty."""
    print(printable(titled(model.name, model.title)))
    if model.description:
        print(printable(f"\n{model.description}"))

    all_sections = {**_quantity_sections(model, parameters), **sections}
    if model.checked:
        all_sections["check"] = "against an analytic solution"
    else:
        all_sections["check"] = "none: there is no analytic side"

    for name, content in all_sections.items():
        if content:
            heading = name.replace("_", " ").capitalize()
            body = textwrap.indent(_section_text(content), "  ")
            print(f"\n{heading}\n{body}")


def _quantity_sections(model: Model, parameters: Parameters) -> dict[str, Any]:
    """Return the sections that list the inputs, the parameters and the outputs, with units."""
    units = _parameter_units(model)
    inputs = {name: units[name] for name in model.inputs}

    values = {}
    for name, value in parameters.items():
        if value is None:
            values[name] = "not given"
        else:
            values[name] = f"{value:.12g} {units[name]}"

    outputs = {}
    for name, unit in model.outputs.items():
        if name in model.points:
            outputs[name] = f"point, {unit}"
        else:
            outputs[name] = unit or ""
    return {"inputs": inputs, "parameters": values, "outputs": outputs}


def _section_text(content: Any) -> str:
    """Lay out a mapping as two columns, a list as numbered lines, and anything else as it is."""
    if isinstance(content, Mapping):
        lines = [(name, cell(value)) for name, value in content.items()]
        return table(lines, "ll", headings=0)
    if isinstance(content, list):
        lines = [(f"{number}.", cell(line)) for number, line in enumerate(content, 1)]
        return table(lines, "rl", headings=0)
    return printable(cell(content))
