"""Compare graphical values with analytic ones, and say where they differ."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from mechgeo import tolerance
from mechgeo.check.findings import Figures
from mechgeo.check.rows import Value, Values
from mechgeo.linkage.geometry import Linkage
from mechgeo.quantities import DEGREES, MILLIMETRES, wrapped


def difference(graphical: Value, analytic: Value, unit: str | None) -> float:
    """Graphical minus analytic: for angles the short way round, and for points their distance."""
    if isinstance(graphical, tuple) and isinstance(analytic, tuple):
        return math.dist(graphical, analytic)
    if isinstance(graphical, tuple) or isinstance(analytic, tuple):
        return math.inf
    return wrapped(graphical - analytic) if unit == DEGREES else graphical - analytic


def shown(value: Any) -> str:
    """A number or a point as a message gives it."""
    if isinstance(value, tuple | list):
        return "(" + ", ".join(map(shown, value)) + ")"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def place(at: Mapping[str, float]) -> str:
    """A position as a message gives it, such as `phi=30, r=25`."""
    return ", ".join(f"{name}={value:.12g}" for name, value in at.items())


def linkage_place(linkage: Linkage, inputs: Mapping[str, float]) -> str:
    """The same for a linkage's own inputs. A slide says mm, since its file may have other units."""
    words = []
    for name, value in inputs.items():
        slides = linkage.drives[name].unit == MILLIMETRES
        words.append(place({name: value}) + (MILLIMETRES if slides else ""))
    return ", ".join(words)


@dataclass(frozen=True)
class Tolerance:
    """How closely the two sides must agree.

    Attributes:
        size: The model's size, in mm, which the tolerance of a length follows.
        units: The unit of each output, which says whether it is a length, an angle or neither.
        loose: Whether this is the wider tolerance of a position where loci touch.
    """

    size: float
    units: Mapping[str, str]
    loose: bool = False

    def loosened(self) -> "Tolerance":
        return Tolerance(self.size, self.units, loose=True)

    def allowed(self, name: str, value: Value) -> float:
        """The greatest difference in an output that has about this value."""
        unit = self.units.get(name)
        if unit == DEGREES:
            return tolerance.LIMIT_ANGLE if self.loose else tolerance.ANGLE
        magnitude = math.hypot(*value) if isinstance(value, tuple) else abs(value)
        scale = self.size if unit == MILLIMETRES else max(1.0, magnitude)
        fraction = tolerance.LIMIT_LENGTH if self.loose else tolerance.LENGTH
        return fraction * scale + tolerance.ROUNDING * magnitude

    def excess(self, name: str, graphical: Value, analytic: Value) -> float:
        """The difference, as a multiple of what is allowed."""
        apart = difference(graphical, analytic, self.units.get(name))
        return abs(apart) / self.allowed(name, analytic)

    def worst(self, first: Values, second: Values) -> float:
        """The greatest `excess` among the outputs that both have."""
        shared = (name for name in first if name in second)
        return max((self.excess(name, first[name], second[name]) for name in shared), default=0)

    def mismatches(self, graphical: Values, analytic: Values) -> list[str]:
        """A sentence for each output in which the sides differ. NaN differs from everything."""
        found = []
        for name, value in graphical.items():
            if name in analytic and not self.excess(name, value, analytic[name]) <= 1:
                found.append(self._mismatch(name, value, analytic[name]))
        return found

    def _mismatch(self, name: str, graphical: Value, analytic: Value) -> str:
        unit = self.units.get(name, "")
        apart = abs(difference(graphical, analytic, unit))
        off = f"{apart:.3g} {unit}".strip()
        return (
            f"{_both(name, graphical, analytic)}: "
            f"off by {off}, where {self.allowed(name, analytic):.2g} is allowed"
        )


def _both(name: str, graphical: Any, analytic: Any) -> str:
    return f"{name} is {shown(graphical)} graphically and {shown(analytic)} analytically"


def figure_mismatches(
    graphical: Figures,
    analytic: Figures,
    tolerance: Tolerance,
    uncertainties: Mapping[str, float],
    cycles: Mapping[str, float],
    due: Collection[str],
) -> list[str]:
    """A sentence for each figure in which two summaries differ.

    Args:
        graphical: The one side's figures.
        analytic: The other's.
        tolerance: How closely they must agree.
        uncertainties: Those of the figures that a search cannot locate to within the tolerance.
        cycles: For the figures of a survey, the change that makes no difference: a turn, a period,
            or infinity. Any other angle is a direction, and counts modulo 360.
        due: The figures that both sides must give.
    """

    def agree(name: str, a: Any, b: Any) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return lists_agree(name, a, b)
        if not (isinstance(a, float | tuple) and isinstance(b, float | tuple)):
            return bool(a == b)
        apart = difference(a, b, None if name in cycles else tolerance.units.get(name))
        if name in cycles and math.isfinite(apart):
            apart = math.remainder(apart, cycles[name])
        return abs(apart) <= max(tolerance.allowed(name, b), uncertainties.get(name, 0))

    def lists_agree(name: str, first: list[Any], second: list[Any]) -> bool:
        """Each has a partner of its own. A script may list its roots in any order."""
        left = list(second)
        for each in first:
            partners = [index for index, other in enumerate(left) if agree(name, each, other)]
            if not partners:
                return False
            del left[partners[0]]
        return not left

    found = []
    for name, value in {**analytic, **graphical}.items():
        if name in graphical and name in analytic:
            if not agree(name, value, analytic[name]):
                found.append(_both(name, value, analytic[name]))
        elif name in due:
            has, lacks = "graphically", "analytically"
            if name in analytic:
                has, lacks = lacks, has
            found.append(f"{name} is {shown(value)} {has}, and is not found {lacks}")
    return found
