"""One side's account of a branch of a single input, from which the extremes are surveyed."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import Tolerance
from mechgeo.check.findings import Extreme, InputRange


class Track(NamedTuple):
    """An output along an unbroken stretch of the input. An angle is unwrapped."""

    inputs: NDArray[np.float64]
    values: NDArray[np.float64]


class Course(ABC):
    """A branch as one side knows it: by exact slopes, or only by asking for positions."""

    tolerance: Tolerance
    input_range: InputRange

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
