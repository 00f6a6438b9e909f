"""The whole turns of the joints that laws follow, as each side has counted them along a branch."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo.check.rows import Method, Row, Values
from mechgeo.models.options import Numbers
from mechgeo.tolerance import LIMIT_ANGLE

if TYPE_CHECKING:
    from mechgeo.models.mechanism.dimensioned import DimensionedMechanism


class Counts(NamedTuple):
    """Each side's value of the counted angles, by name. Where there is none, no turn is added."""

    graphical: Numbers
    analytic: Numbers

    def fit(self, values: Values) -> bool:
        """Whether an assembly has these angles, but for whole turns."""
        for name, count in (self.analytic or self.graphical).items():
            angle = values[name]
            if isinstance(angle, tuple) or abs(math.remainder(angle - count, 360)) > LIMIT_ANGLE:
                return False
        return True


UNCOUNTED = Counts({}, {})


def counts_on(
    mechanism: DimensionedMechanism, number: int, inputs: Numbers, method: Method
) -> Counts:
    """The counts at which a branch comes to a position, on the sides that are to run."""
    if not mechanism.plan.counted:
        return UNCOUNTED
    constructs = method != Method.ANALYTIC and mechanism.constructible
    alone = constructs and method == Method.GRAPHICAL

    computed = {}
    if not alone and (branch := mechanism.motion.branch(number)):
        positions = branch.at({name: np.array([x]) for name, x in inputs.items()})
        if positions.missing is None:
            followed = positions.followed(mechanism.linkage)
            computed = {each.name: float(followed[each.name][0]) for each in mechanism.plan.counted}

    if constructs and (own := mechanism.constructed_branches(alone).branch(number)):
        destination = own.at(inputs)
        if destination.assembly:
            return Counts(destination.counts, computed)
    return Counts(computed, computed)


def counts_on_each(
    mechanism: DimensionedMechanism, inputs: Numbers, method: Method
) -> list[Counts]:
    """The counts of each branch that comes to a position."""
    if not mechanism.plan.counted:
        return []
    numbers = range(1, mechanism.branch_count(method) + 1)
    every = [counts_on(mechanism, number, inputs, method) for number in numbers]
    return [counts for counts in every if counts != UNCOUNTED]


def counts_of_row(mechanism: DimensionedMechanism, row: Row) -> Numbers:
    """The counts with which the construction gives a row's assembly, so that it can be drawn."""
    if not (mechanism.plan.counted and row.state):
        return {}
    method = Method.BOTH if row.analytic else Method.GRAPHICAL
    inputs = {name: row.at[name] for name in mechanism.linkage.inputs}
    poses = row.state.poses

    def misfit(counts: Numbers) -> float:
        _, gap, angle = mechanism.construction.measure({**inputs, **counts}, poses)
        return gap / mechanism.linkage.size + math.radians(angle)

    every = (*counts_on_each(mechanism, inputs, method), UNCOUNTED)
    return min((counts.graphical for counts in every), key=misfit)
