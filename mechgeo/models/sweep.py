"""Turn the values that a user gives into the positions to run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.errors import InputError
from mechgeo.limits import POSITIONS
from mechgeo.quantities import Unit, bounded, positive
from mechgeo.readers.expression import Expression, parse

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Parameter:
    """A dimension or an input. One with no default is left out unless it is given."""

    name: str
    default: float | None
    unit: Unit | None = None

    def check(self, values: Array) -> None:
        least, _ = (bounded(self.name, float(end)) for end in (values.min(), values.max()))
        if self.unit and self.unit.positive:
            positive(self.name, least)


def read_values(name: str, given: Any) -> Array | Expression:
    """A number or numbers, or text as on the command line: `45`, `0,120,200`, `0:360:30` or `2*phi`."""
    try:
        return _from_text(given) if isinstance(given, str) else _from_numbers(given)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _from_numbers(given: Any) -> Array:
    if isinstance(given, range):
        _limit(len(given))
    try:
        listed = (
            given
            if isinstance(given, np.ndarray) or not hasattr(given, "__iter__")
            else list(given)
        )
        values = np.atleast_1d(np.asarray(listed, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a number or a list of numbers, not {given!r}") from None
    if values.ndim != 1 or not values.size:
        raise InputError("expected a number or a flat list of at least one")
    return values


def _split(text: str, separator: str) -> list[str]:
    """Split at the separators that stand outside brackets."""
    pieces, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == separator and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return pieces


def _from_text(text: str) -> Array | Expression:
    items = [_split(item, ":") for item in _split(text, ",")]
    if len(items) == len(items[0]) == 1 and (expression := parse(text)).names:
        if expression.names & {"nan", "NaN", "inf", "infinity"}:
            raise InputError(f"expected a finite number, not {text!r}")
        return expression
    runs = [_run([parse(part).number({}) for part in item]) for item in items]
    _limit(sum(map(len, runs)))
    return np.concatenate(runs)


def _run(numbers: list[float]) -> Array:
    if len(numbers) == 1:
        return np.array(numbers)
    if len(numbers) != 3:
        raise InputError("a range is START:END:STEP, such as 0:360:30")
    start, end, step = numbers
    if step == 0:
        raise InputError("the step of a range cannot be zero")
    steps = (end - start) / step
    if steps < 0:
        raise InputError(
            f"a step of {step:g} never gets from {start:g} to {end:g}; change its sign"
        )
    _limit(steps)
    values = start + step * np.arange(math.floor(steps + 1e-9) + 1, dtype=float)
    # Steps of 0.1 should give 0.3, not 0.30000000000000004.
    places = max(-int(Decimal(repr(number)).as_tuple().exponent) for number in (start, step))
    return values.round(places) if 0 < places <= 10 else values


def _limit(count: float) -> None:
    if count > POSITIONS:
        raise InputError(f"that makes {count:.3g} positions; the limit is {POSITIONS:,}")


@dataclass(frozen=True)
class Sweep:
    """The positions of a run: the values that all of them share, and a column for each of the rest."""

    fixed: dict[str, float]
    varied: dict[str, Array]

    def __len__(self) -> int:
        return max(map(len, self.varied.values()), default=1)

    def at(self, index: int) -> dict[str, float]:
        return {name: float(column[index]) for name, column in self.varied.items()}


def sweep(
    parameters: Mapping[str, Parameter],
    inputs: tuple[str, ...],
    given: Mapping[str, Array | Expression],
    paired: bool = False,
) -> Sweep:
    """Every combination of the lists, with the inputs changing fastest; or if `paired`, the lists in step."""
    lists = {name: values for name, values in given.items() if isinstance(values, np.ndarray)}
    order = sorted(
        (name for name in lists if len(lists[name]) > 1), key=lambda name: name in inputs
    )
    known: dict[str, Any] = {
        name: p.default for name, p in parameters.items() if p.default is not None
    }
    known |= {name: float(values[0]) for name, values in lists.items()}
    lengths = [len(lists[name]) for name in order]
    if paired or len(order) == 1:
        if len(set(lengths)) > 1:
            raise InputError(
                f"paired lists must be equally long; {', '.join(order)} have {lengths} values"
            )
        known |= {name: lists[name] for name in order}
    elif order:
        _limit(math.prod(lengths))
        grids = np.meshgrid(*(lists[name] for name in order), indexing="ij")
        known |= {name: grid.ravel() for name, grid in zip(order, grids, strict=True)}
    formulas = {name: each for name, each in given.items() if isinstance(each, Expression)}
    try:
        derived = list(
            TopologicalSorter({name: each.names for name, each in formulas.items()}).static_order()
        )
    except CycleError as cycle:
        raise InputError(
            f"{cycle.args[1][0]} is defined by itself: {' -> '.join(cycle.args[1])}"
        ) from None
    for name in filter(formulas.__contains__, derived):
        known[name] = formulas[name].evaluate(known)
    for name in given:
        parameters[name].check(np.atleast_1d(known[name]))
    count = max((np.size(value) for value in known.values()), default=1)
    columns = [
        name for name in parameters if name in known and (name in inputs or np.ndim(known[name]))
    ]
    columns.sort(key=lambda name: name in inputs)
    return Sweep(
        {name: float(known[name]) for name in parameters if name in known and name not in columns},
        {name: np.broadcast_to(known[name], count) for name in columns},
    )
