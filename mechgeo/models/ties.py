"""How the inputs move in time: as the user says, or as an expression ties them to others."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.errors import InputError
from mechgeo.linkage.laws import expression_of, substituted
from mechgeo.linkage.speeds import Speeds
from mechgeo.models.options import RADIAN_A_SECOND, Options
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.readers.expression import Expression, Node

SAME_RATE = 1e-9
"""Rates that differ by no more than this part of the greatest are the same."""


def ties_among(
    formulas: Mapping[str, Expression], inputs: tuple[str, ...]
) -> dict[str, Expression]:
    """The inputs whose formulas lead back to other inputs, each in the names that have no formula.

    Each of the `formulas` must come after those that it needs.
    """
    trees: dict[str, Node] = {}
    ties = {}
    for name, formula in formulas.items():
        tree = substituted(formula.tree, trees)
        tie = expression_of(tree, formula.text)
        if not tie.names.isdisjoint(inputs):
            trees[name] = tree
            if name in inputs:
                ties[name] = tie
    return ties


@dataclass(frozen=True)
class InputMotion:
    """The inputs of a model, and the options of a run, which say how they move.

    Attributes:
        options: The speeds and accelerations that were given, and the ties.
        sizes: For each input, the mm or degrees in 1 of its own unit.
        slides: The inputs that are lengths.
    """

    options: Options
    sizes: Mapping[str, float]
    slides: frozenset[str]

    @property
    def free_speeds(self) -> dict[str, float]:
        """The speed of each input that is tied to none. The default is 1 rad/s, or 1 mm/s."""
        speeds = {}
        for name in self.sizes:
            if name not in self.options.ties:
                default = 1.0 if name in self.slides else RADIAN_A_SECOND
                speeds[name] = self.options.speed.get(name, default)
        return speeds

    def at(self, values: Mapping[str, Any]) -> Speeds:
        """Every input's rates, where the parameters have these numbers or arrays of them."""
        speeds: dict[str, Any] = self.free_speeds
        accelerations = {name: self.options.acceleration.get(name, 0.0) for name in speeds}
        if not self.options.ties:
            return Speeds(speeds, accelerations)

        from mechgeo.analytic.ties import tied_rates  # it loads numba, which few scripts need

        # A tie is written in its inputs' own units.
        own_speeds = {name: rate / self.sizes[name] for name, rate in speeds.items()}
        own_gains = {name: rate / self.sizes[name] for name, rate in accelerations.items()}
        for name, tie in self.options.ties.items():
            rows = self.sizes[name] * tied_rates(tie, values, own_speeds, own_gains)
            speeds[name], accelerations[name] = map(_one_if_constant, rows)
        return Speeds({name: speeds[name] for name in self.sizes}, accelerations)

    def require_no_conflict(self, found: Speeds) -> None:
        """Raise `InputError` if a tied input was given a rate other than those `found` for it."""
        options = self.options
        for name, tie in options.ties.items():
            unit = MILLIMETRES if name in self.slides else DEGREES
            for what, per_time, given, due in (
                ("speed", "/s", options.speed.get(name), found[name]),
                (
                    "acceleration",
                    "/s²",
                    options.acceleration.get(name),
                    found.accelerations.get(name, 0.0),
                ),
            ):
                if given is None or np.allclose(due, given, rtol=SAME_RATE, atol=0):
                    continue
                makes = "vary" if np.ndim(due) else f"{due:.9g} {unit}{per_time}"
                leaders = " and ".join(sorted(tie.names & self.sizes.keys()))
                raise InputError(
                    f"the {what} of {name} cannot be {given:.9g} {unit}{per_time}, since "
                    f"{name}={tie.text} makes it {makes}; give that of {leaders} alone"
                )


def _one_if_constant(rates: Any) -> Any:
    """One number in place of an array of the same."""
    return float(rates[0]) if len(rates) == 1 or (rates == rates[0]).all() else rates


def constant(rates: Mapping[str, Any]) -> dict[str, float]:
    """Those of some rates that are one finite number at every position."""
    return {name: rate for name, rate in rates.items() if not np.ndim(rate) and np.isfinite(rate)}
