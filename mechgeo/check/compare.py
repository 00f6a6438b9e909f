"""Compare graphical values with analytic ones, and say where they differ."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mechgeo import tolerance
from mechgeo.check.findings import Figures
from mechgeo.check.rows import Value, Values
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
    graphical: Figures, analytic: Figures, tolerance: Tolerance, uncertainties: Mapping[str, float]
) -> list[str]:
    """A sentence for each figure in which two summaries differ.

    `uncertainties` are those of the figures that a search cannot locate to within the tolerance.
    """

    def agree(name: str, a: Any, b: Any) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return len(a) == len(b) and all(is_among(name, each, b) for each in a)
        if not (isinstance(a, float | tuple) and isinstance(b, float | tuple)):
            return bool(a == b)
        allowed = max(tolerance.allowed(name, b), uncertainties.get(name, 0))
        return abs(difference(a, b, tolerance.units.get(name))) <= allowed

    def is_among(name: str, value: Any, others: list[Any]) -> bool:
        return any(agree(name, value, other) for other in others)

    return [
        _both(name, value, analytic[name])
        for name, value in graphical.items()
        if name in analytic and not agree(name, value, analytic[name])
    ]
