"""Decide what the columns of a table to be verified mean: settings of the model, or its outputs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.errors import InputError
from mechgeo.models.model import Model
from mechgeo.quantities import DEGREES
from mechgeo.readers.tables import Column, Table
from mechgeo.verify.geometry import lists_in
from mechgeo.verify.likeness import RADIAN

BRANCH = "branch"
"""The heading of a column that gives each row's branch."""

TWO_TURNS = 12.6
"""Two turns in radians, rounded up. A column with a larger number is not in radians."""

LISTED_OUTPUTS = 20
"""A message lists so many of a model's outputs."""


def column_names(model: Model, outputs: Mapping[str, str | None]) -> dict[str, str | None]:
    """Return the unit of each column that a table may have, given those of the model's outputs."""
    names = {}
    for name, parameter in model.parameters.items():
        names[name] = parameter.unit.symbol if parameter.unit else outputs.get(name)
    for name, unit in outputs.items():
        names.setdefault(name, unit)
    names[BRANCH] = ""
    return names


def split_columns(
    model: Model, table: Table, outputs: list[str], given: Mapping[str, Any]
) -> tuple[list[str], list[Column]]:
    """Return the names of the settings, which say where a row is, and the columns to test.

    A design problem has names that may be either given or found. If all of them seem to be given,
    the last is taken as the one found.

    Raises:
        InputError: If a given value is a list or is also a column, or there is nothing to test.
    """
    if lists := list(lists_in(model, given)):
        raise InputError(f"with a table, give {lists[0]} one value, or a column of its own")

    # A column that is headed with a side, as in an exported result, is always an output.
    settings = []
    tested = []
    for column in table.columns:
        if column.name in model.parameters and not column.side:
            settings.append(column.name)
    for column in table.columns:
        if column.name in outputs and (column.side or column.name not in settings):
            tested.append(column)

    either = [
        name for name in settings if name in outputs and model.parameters[name].default is None
    ]
    if either and (not tested or _refuses_first_row(model, table, settings, given)):
        found = either[-1]
        settings.remove(found)
        tested += [column for column in table.columns if column.name == found and not column.side]

    for name in settings:
        if name in given:
            raise InputError(
                f"{name} is given twice: as a value, and as a column of {table.source}"
            )
    if not tested:
        listed = ", ".join(outputs[:LISTED_OUTPUTS])
        raise InputError(f"{table.source} has no column to test; head one with an output: {listed}")
    return settings, tested


def _refuses_first_row(
    model: Model, table: Table, settings: list[str], given: Mapping[str, Any]
) -> bool:
    first_row = {name: table.numbers(name)[0] for name in settings}
    try:
        model.run({**given, **first_row}, method="graphical", summary=False)
    except InputError:
        return True
    return False


def radian_guesses(model: Model, table: Table, units: Mapping[str, str | None]) -> list[list[str]]:
    """Return the sets of columns that may be in radians without saying so.

    The first has the inputs whose numbers are small enough. The second adds such outputs.
    """
    small = []
    for column in table.columns:
        may_be_angle = units[column.name] in (DEGREES, None) and column.factor == 1
        if may_be_angle and not (np.abs(column.values) > TWO_TURNS).any():
            small.append(column.name)

    inputs = [name for name in small if name in model.inputs]
    outputs = [name for name in dict.fromkeys(small) if name not in model.parameters]
    if not inputs:
        return []
    if not outputs:
        return [inputs]
    return [inputs, inputs + outputs]


def read_as_radians(table: Table, names: list[str]) -> Table:
    """Return the table with the named columns converted from radians to degrees."""
    columns = []
    for column in table.columns:
        if column.name in names:
            values = column.values * RADIAN
            steps = column.steps * RADIAN
            column = replace(column, values=values, steps=steps, factor=RADIAN)
        columns.append(column)
    return replace(table, columns=columns)
