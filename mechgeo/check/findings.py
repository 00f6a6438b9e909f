"""What is found of a whole motion, as data. The summary lists each finding as named figures."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from mechgeo.linkage.five_bars import Reach
from mechgeo.tolerance import LOCATED

Figures: TypeAlias = dict[str, Any]
"""Figures of a whole motion, by name: numbers, lists of numbers, points, words or truth values."""


@dataclass(frozen=True)
class Finding(ABC):
    """`subject` names the input, the output or the point that it is about."""

    subject: str

    @abstractmethod
    def figures(self) -> Figures:
        """The figures that stand for it in the summary."""

    def uncertainties(self) -> dict[str, float]:
        """How well each figure is known that cannot be located as closely as a position."""
        return {}

    def undecided(self) -> list[str]:
        """The figures that this side leaves to the other, since it cannot fix them."""
        return []


@dataclass(frozen=True)
class InputRange(Finding):
    """Where an input can go on one branch.

    Attributes:
        limits: The inputs beyond which the branch does not go.
        turns_fully: Whether the input is a crank. `None` if it is no angle, or never assembles.
        period: The change in the input after which the motion repeats, if it does.
        change_points: The inputs at which the branch crosses another.
        uncertainty: How well those and the limits are known.
        blur: How far apart any change points are that are reported as one.
    """

    limits: list[float]
    turns_fully: bool | None = None
    period: float | None = None
    change_points: tuple[float, ...] = ()
    uncertainty: float = LOCATED
    blur: float = 0.0

    def figures(self) -> Figures:
        figures: Figures = {f"{self.subject}_limits": self.limits}
        if self.turns_fully is not None:
            figures[f"{self.subject}_turns_fully"] = self.turns_fully
        if self.period and self.period != 360:
            figures[f"{self.subject}_period"] = self.period
        if self.change_points:
            figures[f"{self.subject}_change_points"] = list(self.change_points)
        return figures

    def uncertainties(self) -> dict[str, float]:
        return {
            f"{self.subject}_limits": self.uncertainty,
            f"{self.subject}_change_points": self.uncertainty + self.blur,
        }


class Extreme(NamedTuple):
    """The least or the greatest value of an output, and the input there, each with its uncertainty.

    `at` is `None` where it is not reported, as for an output that does not move.
    """

    at: float | None
    value: float
    at_uncertainty: float = 0.0
    value_uncertainty: float = 0.0


@dataclass(frozen=True)
class OutputRange(Finding):
    """Where an output goes. An angle that turns fully, or a slide that runs off, lacks extremes."""

    turns_fully: bool | None = None
    least: Extreme | None = None
    greatest: Extreme | None = None

    @property
    def extremes(self) -> dict[str, Extreme]:
        """Those that it has, by the names of their figures."""
        named = {f"{self.subject}_min": self.least, f"{self.subject}_max": self.greatest}
        return {name: extreme for name, extreme in named.items() if extreme}

    def figures(self) -> Figures:
        figures: Figures = {}
        if self.turns_fully is not None:
            figures[f"{self.subject}_turns_fully"] = self.turns_fully
        for name, extreme in self.extremes.items():
            figures[name] = extreme.value
        if self.least and self.greatest:
            figures[f"{self.subject}_range"] = self.greatest.value - self.least.value
        for name, extreme in self.extremes.items():
            if extreme.at is not None:
                figures[f"{name}_at"] = extreme.at
        return figures

    def uncertainties(self) -> dict[str, float]:
        found = {name: extreme.value_uncertainty for name, extreme in self.extremes.items()}
        found[f"{self.subject}_range"] = sum(found.values())
        for name, extreme in self.extremes.items():
            found[f"{name}_at"] = extreme.at_uncertainty
        return found


@dataclass(frozen=True)
class TimeRatio(Finding):
    """The time of an output's slower stroke over that of its quicker one."""

    ratio: float
    uncertainty: float = 0.0

    def figures(self) -> Figures:
        return {"time_ratio": self.ratio}

    def uncertainties(self) -> dict[str, float]:
        return {"time_ratio": self.uncertainty}


@dataclass(frozen=True)
class FiveBarRegion(Finding):
    """Where the middle joint of a five-bar can go, and how well that area is known, in mm²."""

    reach: Reach
    area_uncertainty: float = 0.0

    def figures(self) -> Figures:
        reach = self.reach
        figures = {
            "two_cranks": reach.two_cranks,
            "span": reach.span,
            "span_needed": reach.span_needed,
            **{f"ring_{crank}": ring for crank, ring in reach.rings.items()},
            "region_area": reach.area,
        }
        return {f"{self.subject}_{name}": value for name, value in figures.items()}

    def uncertainties(self) -> dict[str, float]:
        return {f"{self.subject}_region_area": self.area_uncertainty}


@dataclass(frozen=True)
class PathDeviation(Finding):
    """How closely a point follows the line or the circle that it is meant to.

    Attributes:
        stretch: The inputs between which it was measured. Empty if the branch never gets there.
        fit: The greatest deviation, and the dimensions of the line or the circle, by name.
        doubts: How well any of those, or the stretch, is known, if not to the usual tolerance.
        vague: Those that the path hardly fixes, such as the centre of a nearly straight arc.
    """

    stretch: list[float]
    fit: Figures
    doubts: dict[str, float] = field(default_factory=dict)
    vague: tuple[str, ...] = ()

    def figures(self) -> Figures:
        figures = {"stretch": self.stretch, **self.fit}
        return {f"{self.subject}_{name}": value for name, value in figures.items()}

    def uncertainties(self) -> dict[str, float]:
        return {f"{self.subject}_{name}": value for name, value in self.doubts.items()}

    def undecided(self) -> list[str]:
        return [f"{self.subject}_{name}" for name in self.vague]
