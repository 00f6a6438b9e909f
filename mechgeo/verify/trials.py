"""The positions and the varied dimensions at which a formula is tried."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from mechgeo.errors import InputError
from mechgeo.models.model import Options
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, MILLIMETRES
from mechgeo.verify.geometry import Geometry, Numbers, Subject, firsts, lists_in, speed_names
from mechgeo.verify.statements import Formula

POSITIONS, FEW_POSITIONS = 36, 12
"""For the given dimensions, and for each other set."""
SETS = 12
SPREADS = (0.5, 0.5, 0.25, 0.1, 0.02)
"""Lengths stray by up to e to this power, and angles by 60° times it. It narrows until the mechanism is valid."""
REMEDY = re.compile(r"(\w+)=(-?\d+\.?\d*(?:e[-+]?\d+)?)")


class Trials:
    """Runs of a model, with what the user gave held as it is. `given` is the run at the model's own dimensions."""

    def __init__(
        self, subject: Subject, values: Mapping[str, Any], formula: Formula, seed: int
    ) -> None:
        self.subject, self.model, self.branch = subject, subject.model, subject.branch
        self.values, self.wanted = dict(values), formula.needed
        self.speeds = {
            name: moved for moved, name in speed_names(self.model).items() if formula.reads(name)
        }
        """The speeds that the formula reads, each with its input. They are varied as dimensions are."""
        self.random = np.random.default_rng(seed)
        self.lists = lists_in(values)
        self.tied = False
        """Whether the dimensions turned out to depend on each other."""
        self.swept = [name for name in self.model.inputs if name not in values]
        self.given = self._construct({}, POSITIONS)
        self.free = {name: self.given.dimensions[name] for name in self._independent()}
        self._size = statistics.median(
            [abs(x) for n, x in self.free.items() if x and self.unit(n) != DEGREES] or [1.0]
        )
        self.free |= {
            name: self.given.dimensions[name]
            for name, moved in self.speeds.items()
            if moved not in subject.speed
        }

    def unit(self, name: str) -> str | None:
        return self.given.gauge.units.get(name)

    def _dimensions(self, changes: Numbers) -> Numbers:
        return self.model.dimensions(firsts(self.values) | changes)

    def _independent(self) -> list[str]:
        """The dimensions that the user did not give, nor the model work out from others."""
        before, held = self._dimensions({}), set(self.values)
        for name, value in before.items():
            with suppress(InputError):
                after = self._dimensions({name: value * 0.999 or 0.001})
                held |= {
                    other for other in before if other != name and after[other] != before[other]
                }
        respelt = {
            name.casefold() for name in held - self.model.parameters.keys()
        }  # AutoLISP ignores case
        return [name for name in before if name not in held and name.casefold() not in respelt]

    def _spread_over(self, name: str, dimensions: Numbers, count: int) -> Array:
        """Values over an input's range. They avoid round angles, where a sound formula may be 0/0."""
        twelve = self.model.default_positions(name, dimensions, Options(branch=self.branch))
        low, span = float(twelve[0]), float(twelve[-1] - twelve[0])
        if math.isclose(math.remainder(span * 12 / 11, 360), 0, abs_tol=1e-9):  # whole turns
            span *= 12 / 11
        step = span / count
        return np.round(
            low + step * (np.arange(count) + 0.371), 2 - math.floor(math.log10(abs(step) or 1))
        )

    def _construct(self, changes: Numbers, count: int) -> Geometry:
        subject, changes = self.subject, dict(changes)
        for name in self.speeds.keys() & changes.keys():
            subject = replace(
                subject, speed={**subject.speed, self.speeds[name]: changes.pop(name)}
            )
        values: dict[str, Any] = self.values | changes
        if count < POSITIONS:
            most = max(2, round(count ** (1 / max(1, len(self.lists)))))
            values |= {
                name: each[:: math.ceil(len(each) / most)] for name, each in self.lists.items()
            }
        swept = [name for name in self.swept if name not in changes]
        dimensions = self._dimensions(changes) if swept else {}
        for index, name in enumerate(swept):
            spread = self._spread_over(
                name, dimensions, 5 if self.lists and count < POSITIONS else count
            )
            values[name] = self.random.permutation(spread) if index else spread
            if self.lists and len(self.model.inputs) > 1:
                values[name] = values[name][:: math.ceil(len(spread) / 5)]
        return subject.construct(values, [*self.wanted, *self.speeds], paired=not self.lists)

    def at(self, changes: Numbers, kept: Collection[str] = ()) -> Geometry | None:
        """The run with these changes, if the mechanism is valid and much of its motion is left.

        A refusal that offers a NAME=VALUE, as for Bennett's condition, is taken up unless that name is `kept`.
        """
        for _ in range(3):
            try:
                geometry = self._construct(changes, FEW_POSITIONS)
            except InputError as refusal:
                offers = [
                    (n, float(x))
                    for n, x in REMEDY.findall(str(refusal))
                    if n in self.free and n not in kept
                ]
                if not (
                    new := [(name, value) for name, value in offers if changes.get(name) != value]
                ):
                    return None
                changes = changes | dict(new[:1])
            else:
                return geometry if self._moves(geometry, changes) else None
        return None

    def _moves(self, geometry: Geometry, changes: Numbers) -> bool:
        """A loop whose dimensions must fit each other may still close at one position when they do not."""
        both = (geometry, self.given)
        shares = [len(each.assembled) / len(each.positions) for each in both]
        if 3 * shares[0] < shares[1]:
            return False
        moved = [name for name in self.model.inputs if name not in changes]
        travels = (
            [np.ptp([p.at[name] for p in each.assembled]) for each in both] for name in moved
        )
        return all(10 * here >= given for here, given in travels)

    def _strayed(self, name: str, spread: float) -> float:
        value = self.free[name]
        amount = spread * self.random.uniform(0.2, 1) * self.random.choice((-1, 1))
        if self.unit(name) == DEGREES:
            return float(round(value + 60 * amount, 2))
        return float(f"{value * math.exp(amount) if value else self._size * amount / 2:.4g}")

    def varying(self, names: Collection[str], kept: Collection[str] = ()) -> Geometry | None:
        for spread in SPREADS:
            if geometry := self.at({name: self._strayed(name, spread) for name in names}, kept):
                return geometry
        return None

    def changes(self, geometry: Geometry) -> Numbers:
        found = geometry.dimensions
        return {
            name: found[name]
            for name, x in self.free.items()
            if not math.isclose(found[name], x, rel_tol=1e-9)
        }

    def varied(self) -> list[Geometry]:
        """Sets with every free dimension changed; or where the mechanism will not have that, what it will."""
        found: list[Geometry] = []
        for attempt in range(SETS if self.free else 0):
            if geometry := self.varying(self.free):
                found.append(geometry)
            elif attempt and not found:
                break
        self.tied = bool(self.free) and not found
        if self.tied:
            scaled = {
                name: 1.5 * value
                for name, value in self.free.items()
                if self.unit(name) == MILLIMETRES
            }
            found += filter(None, [self.at(scaled)] if scaled else [])
            found += filter(None, (self.varying([name], [name]) for name in self.free))
        return found
