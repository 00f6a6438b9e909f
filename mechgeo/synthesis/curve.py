"""What a search sees of mechanisms: a family with dimensions to vary, and one branch of one of its members."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from mechgeo.analytic.tape.kernels import Array

INSET = 1e-6
"""The share of a bounded range that is left out at each dead point."""


class Curve(ABC):
    """One branch, as a function of the first input. It repeats after `period`, or runs from `low` to `high`."""

    size: float
    low: float
    high: float
    period: float | None
    turn: float | None
    """The change in the input after which the drives are as they were."""

    @abstractmethod
    def read(self, x: Array) -> list[Array]:
        """What each goal of the target comes to, at inputs that the branch reaches."""

    @abstractmethod
    def transmission(self, low: float, high: float) -> float | None:
        """The smallest transmission angle between two inputs, if the mechanism has one."""

    @abstractmethod
    def time_ratio(self) -> float | None: ...

    def clipped(self, x: Array) -> Array:
        if self.period or math.isinf(self.high - self.low):
            return x
        inset = INSET * (self.high - self.low)
        return np.minimum(np.maximum(x, self.low + inset), self.high - inset)

    def shifted(self, x: Array) -> Array:
        """The inputs, all moved by the whole turns that bring them nearest to the branch."""
        if self.period or not self.turn:
            return x
        return x + self.turn * round(
            float(self.low + self.high - x.min() - x.max()) / 2 / self.turn
        )

    def samples(self, count: int) -> Array:
        """Inputs over the whole branch: so many to a turn, or in all and closer toward the dead points."""
        if self.period and self.turn:
            count *= min(round(self.period / self.turn), 8)
            return self.low + self.period / count * np.arange(count + 1)
        return self.clipped(
            self.low
            + (self.high - self.low) * np.sin(np.pi / 2 / count * np.arange(count + 1)) ** 2
        )


class Member(Curve):
    """A branch of a family's member, whose dimensions are `values`."""

    values: Array

    @abstractmethod
    def moved(self, values: Array, x: Array) -> Member | None:
        """The branch with other dimensions that is like this one at the inputs `x`."""

    def nudged(self, values: Array, x: Array) -> list[Array] | None:
        """What would be read with dimensions that hardly differ."""
        other = self.moved(values, x)
        return other.read(x) if other else None

    @abstractmethod
    def tables(self, x: float) -> dict[str, Any]:
        """The mechanism file, starting on this branch at the input `x`."""


class Family(ABC):
    """Mechanisms of one structure. Dimensions vary from `low` to `high`, and a change of `scale` is a large one."""

    title: str
    low: Array
    high: Array
    scale: Array
    share: float
    """How many trials it is given, against a planar four-bar, for what each costs."""
    floor: float
    """The transmission angle that a search keeps to if none is asked for."""

    @abstractmethod
    def first(self, random: np.random.Generator) -> Iterator[Member]:
        """Where a directed search starts."""

    @abstractmethod
    def scatter(self, random: np.random.Generator, count: int) -> Iterator[Member]:
        """About so many members, at random."""

    def apart(self, one: Member, other: Member) -> float:
        """How unlike two members are, as a share of `scale`."""
        return float(np.abs((one.values - other.values) / self.scale).max())

    def bulk(self, curve: Member) -> float:
        """How ungainly a member is, from about one upward."""
        return 1.0

    def textbook(self, curve: Member) -> bool:
        """Whether this is the answer that is expected, of several equally exact."""
        return False
