"""Time contenders against each other, and say what came of it."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.tolerance import LENGTH


@dataclass(frozen=True)
class Settings:
    """A `quick` run has a hundredth of the positions, and only shows that the rows work."""

    quick: bool = False
    clock: Callable[[], float] = time.perf_counter

    def many(self, count: int) -> int:
        return count // 100 if self.quick else count

    def timed(self, work: Callable[[], Any]) -> float:
        start = self.clock()
        work()
        return self.clock() - start

    def race(
        self, contenders: Mapping[str, Callable[[], Any]], rounds: int = 9
    ) -> dict[str, float]:
        """The best time of each. They take turns, so that a slow spell slows them all."""
        best = dict.fromkeys(contenders, math.inf)
        for _ in range(min(rounds, 3) if self.quick else rounds):
            for name, work in contenders.items():
                best[name] = min(best[name], self.timed(work))
        return best


@dataclass(frozen=True)
class Line:
    """A line of the table."""

    work: str
    ours: str
    theirs: str = ""
    ratio: str = ""
    required: str = ""
    aim: str = ""
    verdict: str = ""


SHORT = "**short**"


def _verdict(required: bool, aim: bool = False) -> str:
    return "aim met" if aim else "met" if required else SHORT


def duration(seconds: float) -> str:
    unit, factor = next(
        each for each in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)) if seconds * each[1] >= 1
    )
    return f"{float(f'{seconds * factor:.3g}'):g} {unit}"


def megabytes(count: float) -> str:
    return f"{float(f'{count / 1e6:.3g}'):g} MB"


def _others(times: Mapping[str, float], count: int) -> str:
    return ", ".join(
        f"{name} {duration(times[name] / count)}" for name in sorted(times, key=times.__getitem__)
    )


def faster(
    work: str,
    ours: float,
    theirs: Mapping[str, float],
    count: int = 1,
    required: float = 0,
    aim: float = 0,
) -> Line:
    """Against the fastest of `theirs`. Times are shown for each of `count` positions."""
    ratio = min(theirs.values()) / ours
    return Line(
        work,
        duration(ours / count),
        _others(theirs, count),
        f"{ratio:.3g}× as fast",
        *(f"{each:g}×" if each else "" for each in (required, aim)),
        _verdict(ratio >= required, 0 < aim <= ratio) if required else "",
    )


def within(
    work: str,
    ours: float,
    theirs: Mapping[str, float],
    count: int = 1,
    required: float = 0,
    aim: float = 0,
) -> Line:
    """Against the fastest of `theirs`, which mechgeo may trail by a factor."""
    ratio = ours / min(theirs.values())
    return Line(
        work,
        duration(ours / count),
        _others(theirs, count),
        f"{ratio:.3g}× as long",
        *(f"≤ {each:g}×" if each else "" for each in (required, aim)),
        _verdict(ratio <= required, ratio <= aim) if required else "",
    )


def at_most(work: str, value: float, limit: float, show: Callable[[float], str] = duration) -> Line:
    return Line(work, show(value), required=f"≤ {show(limit)}", verdict=_verdict(value <= limit))


def require(holds: bool, complaint: str) -> None:
    """A time means nothing if the work was not done."""
    if not holds:
        raise SystemExit(f"benchmarks: {complaint}")


def require_same(
    what: str, ours: ArrayLike, theirs: ArrayLike, size: float, tolerance: float = LENGTH
) -> None:
    require(
        np.shape(ours) == np.shape(theirs),
        f"{what} has shape {np.shape(theirs)}, and not {np.shape(ours)}",
    )
    error = np.abs(np.subtract(ours, theirs)).max()
    require(
        error <= tolerance * size,
        f"{what} is off by {error:.3g}, where {tolerance * size:.3g} is allowed",
    )
