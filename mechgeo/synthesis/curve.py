"""What a synthesis search needs to know of mechanisms, whatever their structure.

A `Family` is the set of mechanisms to search. A `CandidateCurve` is one branch of one of them.
The planar four-bar implements both in closed form, and a template file by the general solver.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from mechgeo.analytic.tape.kernels import Array

DEAD_POINT_INSET = 1e-6
"""The fraction of a bounded input range that is left out at each dead point."""

MOST_SAMPLED_TURNS = 8
"""A period of more turns than this is given no more samples."""


class MotionCurve(ABC):
    """The motion of one branch of a mechanism, as a function of its first input `x`.

    Attributes:
        size: The longest link, in mm.
        low: The input at which the branch starts.
        high: The input at which it ends, or starts to repeat.
        period: The change in the input after which the motion repeats, if it does.
        turn: The change in the input after which the drives are as they were, if there is one.
    """

    size: float
    low: float
    high: float
    period: float | None
    turn: float | None

    @abstractmethod
    def read(self, x: Array) -> list[Array]:
        """Return the output for each goal of the target, at inputs that the branch reaches."""

    @abstractmethod
    def transmission(self, low: float, high: float) -> float | None:
        """Return the smallest transmission angle between two inputs, if the mechanism has one."""

    @abstractmethod
    def time_ratio(self) -> float | None:
        """Return the time of the slower stroke over that of the quicker, if there are strokes."""

    def clipped(self, x: Array) -> Array:
        """Return the inputs, with those beyond a dead point moved to just inside it."""
        if self.period or math.isinf(self.high - self.low):
            return x
        inset = DEAD_POINT_INSET * (self.high - self.low)
        return np.minimum(np.maximum(x, self.low + inset), self.high - inset)

    def shifted(self, x: Array) -> Array:
        """Return the inputs, all moved by the whole turns that bring them nearest to the branch."""
        if self.period or not self.turn:
            return x
        between_middles = float(self.low + self.high - x.min() - x.max()) / 2
        return x + self.turn * round(between_middles / self.turn)

    def samples(self, count: int) -> Array:
        """Return inputs over the whole branch, with both of its ends.

        A periodic branch has `count` even steps in each turn. A bounded one has `count` steps in
        all, which grow shorter toward the dead points.
        """
        if self.period and self.turn:
            count *= min(round(self.period / self.turn), MOST_SAMPLED_TURNS)
            return self.low + self.period / count * np.arange(count + 1)
        fractions = np.sin(np.pi / 2 / count * np.arange(count + 1)) ** 2
        return self.clipped(self.low + (self.high - self.low) * fractions)


class CandidateCurve(MotionCurve):
    """One branch of one mechanism of a family.

    Attributes:
        values: The mechanism's dimensions, in the family's order.
    """

    values: Array

    @abstractmethod
    def with_values(self, values: Array, x: Array) -> CandidateCurve | None:
        """Return the branch with other dimensions that is like this one at the inputs `x`.

        The result is `None` if there is no such branch.
        """

    def read_perturbed(self, values: Array, x: Array) -> list[Array] | None:
        """Return what `read` would give with dimensions that hardly differ from these."""
        other = self.with_values(values, x)
        return other.read(x) if other else None

    @abstractmethod
    def file_tables(self, x: float) -> dict[str, Any]:
        """Return the tables of a mechanism file that starts on this branch at the input `x`."""


class Family(ABC):
    """The mechanisms of one structure, whose dimensions may vary between bounds.

    Attributes:
        title: What a message calls one of them.
        low: The lower bound of each dimension.
        high: The upper bound of each.
        scale: For each dimension, a change that counts as large.
        budget: How many trials it is given, relative to the planar four-bar. It is less where a
            trial costs more.
        default_transmission: The smallest transmission angle that a search keeps to if none is
            asked for, in degrees.
    """

    title: str
    low: Array
    high: Array
    scale: Array
    budget: float
    default_transmission: float

    @abstractmethod
    def starts(self, random: np.random.Generator) -> Iterator[CandidateCurve]:
        """Give the candidates from which a directed search starts."""

    @abstractmethod
    def sample(self, random: np.random.Generator, count: int) -> Iterator[CandidateCurve]:
        """Give about `count` random candidates."""

    def distance(self, one: CandidateCurve, other: CandidateCurve) -> float:
        """Return the greatest difference in a dimension, as a fraction of its `scale`."""
        return float(np.abs((one.values - other.values) / self.scale).max())

    def relative_size(self, curve: CandidateCurve) -> float:
        """Return how large a candidate is for its task, from about 1 upward."""
        return 1.0

    def is_textbook(self, curve: CandidateCurve) -> bool:
        """Tell whether this is the answer that a textbook gives, of several equally exact."""
        return False
