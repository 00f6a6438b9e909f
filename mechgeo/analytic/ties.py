"""The rates of an input that an expression ties to others, as in `lam=2*phi`."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from mechgeo.analytic.laws import evaluated
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.program import Program
from mechgeo.analytic.tape.terms import Derivative, Tape
from mechgeo.readers.expression import Expression

REMEMBERED = 64
"""How many expressions are kept as programs."""


def tied_rates(
    tie: Expression,
    values: Mapping[str, Any],
    speeds: Mapping[str, float],
    accelerations: Mapping[str, float],
) -> Array:
    """Return two rows: the exact first and second derivatives of an expression by time.

    Args:
        tie: The expression.
        values: For each name in it a number, or an array with one for each position.
        speeds: The rate of each name that has one.
        accelerations: The rate of each of those speeds, where it is not zero.
    """
    variables: dict[Any, Any] = {}
    for name in tie.names:
        variables[name] = values[name]
        variables["speed", name] = speeds.get(name, 0.0)
        variables["acceleration", name] = accelerations.get(name, 0.0)
    varying = tuple(name for name in sorted(tie.names) if np.ndim(values[name]))
    moving = tuple(name for name in sorted(tie.names) if name in speeds)
    return _program(tie, varying, moving).run(np.empty(0), variables)


@lru_cache(maxsize=REMEMBERED)
def _program(tie: Expression, varying: tuple[str, ...], moving: tuple[str, ...]) -> Program:
    tape = Tape()
    rates = []
    for name in moving:
        speed = tape.variable(("speed", name))
        rates += [(tape.variable(name), speed), (speed, tape.variable(("acceleration", name)))]

    by_time = Derivative(rates)
    speed_of_tie = by_time(evaluated(tie, {name: tape.variable(name) for name in tie.names}))
    return Program(tape, [speed_of_tie, by_time(speed_of_tie)], varying)
