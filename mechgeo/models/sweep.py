"""Turn the values that a user gives into the positions to run."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.errors import InputError
from mechgeo.limits import POSITIONS
from mechgeo.quantities import Unit, bounded, positive
from mechgeo.readers.expression import Expression
from mechgeo.readers.units import Powers

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Parameter:
    """A dimension or an input of a model.

    Attributes:
        name: Its name.
        default: Its value unless one is given. With `None` it is optional.
        unit: Its unit, whose `symbol` is such as "mm" or "deg", if that is known.
        powers: For one with no unit that follows from others, its powers of the file's units.
    """

    name: str
    default: float | None
    unit: Unit | None = None
    powers: Powers | None = None

    @property
    def symbol(self) -> str | None:
        """The symbol of its unit, in which its values are given and reported."""
        return self.unit.symbol if self.unit else None

    def check(self, values: Array) -> None:
        """Raise `InputError` if one of the `values` is not allowed."""
        least = bounded(self.name, float(values.min()))
        bounded(self.name, float(values.max()))
        if self.unit and self.unit.positive:
            positive(self.name, least)


def require_few(count: float) -> None:
    if count > POSITIONS:
        raise InputError(f"that makes {count:.3g} positions; the limit is {POSITIONS:,}")


@dataclass(frozen=True)
class Sweep:
    """The positions of a run.

    Attributes:
        fixed: The dimensions that all positions share.
        varied: A column for each input, and for each dimension that varies.
        formulas: The expression of each that was given one, after those that it needs.
    """

    fixed: dict[str, float]
    varied: dict[str, Array]
    formulas: dict[str, Expression] = field(default_factory=dict)

    def __len__(self) -> int:
        return max(map(len, self.varied.values()), default=1)

    def at(self, index: int) -> dict[str, float]:
        """The values that vary, at one position."""
        return {name: float(column[index]) for name, column in self.varied.items()}

    def dimension_sets(
        self, inputs: Collection[str]
    ) -> list[tuple[dict[str, float], Sequence[int]]]:
        """Each set of values of the dimensions that vary, with the positions that have it."""
        names = [name for name in self.varied if name not in inputs]
        if not names:
            return [({}, range(len(self)))]
        positions: dict[tuple[float, ...], list[int]] = {}
        rows = zip(*(self.varied[name].tolist() for name in names), strict=True)
        for index, values in enumerate(rows):
            positions.setdefault(values, []).append(index)
        return [
            (dict(zip(names, values, strict=True)), indices)
            for values, indices in positions.items()
        ]


def sweep(
    parameters: Mapping[str, Parameter],
    inputs: tuple[str, ...],
    given: Mapping[str, Array | Expression],
    paired: bool = False,
) -> Sweep:
    """Every combination of the lists, with the inputs changing fastest.

    If `paired`, the lists are taken in step instead.
    """
    known: dict[str, Any] = {
        name: each.default for name, each in parameters.items() if each.default is not None
    }
    lists = {}
    for name, values in given.items():
        if isinstance(values, Expression):
            continue
        if len(values) == 1:
            known[name] = float(values[0])
        else:
            lists[name] = values

    known |= _combined(lists, inputs, paired)
    formulas = formulas_in_order(given)
    for name, formula in formulas.items():
        known[name] = formula.evaluate(known)
    for name in given:
        parameters[name].check(np.atleast_1d(known[name]))

    count = max((np.size(value) for value in known.values()), default=1)
    names = [name for name in parameters if name in known]
    varied = [name for name in names if name not in inputs and np.ndim(known[name])]
    varied += [name for name in names if name in inputs]
    return Sweep(
        fixed={name: float(known[name]) for name in names if name not in varied},
        varied={name: np.broadcast_to(known[name], count) for name in varied},
        formulas=formulas,
    )


def _combined(lists: dict[str, Array], inputs: tuple[str, ...], paired: bool) -> dict[str, Array]:
    """The lists as columns of one length."""
    order = sorted(lists, key=lambda name: name in inputs)
    lengths = [len(lists[name]) for name in order]
    if paired or len(order) < 2:
        if len(set(lengths)) > 1:
            raise InputError(
                f"paired lists must be equally long; {', '.join(order)} have {lengths} values"
            )
        return lists
    require_few(math.prod(lengths))
    grids = np.meshgrid(*(lists[name] for name in order), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(order, grids, strict=True)}


def formulas_in_order(given: Mapping[str, Array | Expression]) -> dict[str, Expression]:
    """The expressions among some values, each after those that it needs."""
    formulas = {name: each for name, each in given.items() if isinstance(each, Expression)}
    needs = {name: formula.names for name, formula in formulas.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise InputError(f"{cycle[0]} is defined by itself: {' -> '.join(cycle)}") from None
    return {name: formulas[name] for name in order if name in formulas}
