"""One side's account of a branch of a single input, from which the extremes are surveyed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import Tolerance
from mechgeo.check.findings import Extreme, InputRange

ONE_CHANGE_POINT = 0.25
"""Change points are reported as one if the fastest drive turns by fewer degrees between them."""


def distinct_change_points(
    places: Iterable[float], step: float, period: float | None
) -> tuple[list[float], float]:
    """The first of each set of change points that lie together, and the widest gap in such a set.

    `step` is the change in the input that turns its fastest drive by a degree.
    """
    kept: list[float] = []
    widest = 0.0
    for x in places:
        gaps = [abs(math.remainder(x - other, period or math.inf)) for other in kept]
        if min(gaps, default=math.inf) > ONE_CHANGE_POINT * step:
            kept.append(x)
        else:
            widest = max(widest, min(gaps))
    return kept, widest


class Track(NamedTuple):
    """An output along an unbroken stretch of the input. An angle is unwrapped."""

    inputs: NDArray[np.float64]
    values: NDArray[np.float64]


class Course(ABC):
    """A branch as one side knows it: by exact slopes, or only by asking for positions."""

    tolerance: Tolerance
    input_range: InputRange

    @property
    def corners(self) -> list[float]:
        """The input just before and that just after each place where a law changes its formula."""
        return []

    @property
    @abstractmethod
    def assembles(self) -> bool:
        """Whether the branch has any position."""

    @abstractmethod
    def tracks(self, output: str) -> list[Track]:
        """The output over one period, or else over each stretch between limits."""

    @abstractmethod
    def turns_fully(self, output: str, tracks: list[Track]) -> bool | None:
        """Whether an angle gains a whole turn in a cycle. `None` if this course cannot tell."""

    @abstractmethod
    def peaks(self, output: str, track: Track, sign: int) -> list[Extreme]:
        """Places on a track among which is its least (`sign` -1) or its greatest (1) value."""

    @abstractmethod
    def reported(self, x: float) -> float:
        """An input as it is reported: within its first turn or period, if it repeats."""


class ConstructedCourse(Course):
    """A branch that can be constructed at any input, so that a summary can be confirmed on it.

    Attributes:
        bounds: Where the course stops although the branch does not, such as the ends of a range
            that a script declares. They are no limits.
        escapes: The limits at which the course has seen a joint run off to infinity.
    """

    bounds: tuple[float, float] = (-math.inf, math.inf)
    escapes: tuple[float, ...] = ()

    @abstractmethod
    def reaches(self, x: float) -> bool:
        """Whether the branch assembles at an input."""

    @abstractmethod
    def constructed(self, output: str, x: float) -> float | None:
        """An output as it is read at an input. `None` if it has no value there on this branch."""

    @abstractmethod
    def sampled_inputs(self) -> list[list[float]]:
        """For each unbroken stretch, or for one period, rising inputs that are constructed already.

        A stretch runs to its limits. There is none if the input goes on for ever without repeating.
        """

    def ways_back(self, output: str, inputs: list[float]) -> list[list[float]]:
        """An output at these inputs on each other branch, by which a rocking input may return."""
        return []
