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
    if isinstance(value, tuple | list):
        return "(" + ", ".join(map(shown, value)) + ")"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def place(at: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.12g}" for name, value in at.items())


@dataclass(frozen=True)
class Tolerance:
    """How closely values must agree, in a model of this size. `loose` is for where loci touch."""

    size: float
    units: Mapping[str, str]
    loose: bool = False

    def allowed(self, name: str, value: Value) -> float:
        unit = self.units.get(name)
        if unit == DEGREES:
            return tolerance.LIMIT_ANGLE if self.loose else tolerance.ANGLE
        magnitude = math.hypot(*value) if isinstance(value, tuple) else abs(value)
        scale = self.size if unit == MILLIMETRES else max(1.0, magnitude)
        return (
            tolerance.LIMIT_LENGTH if self.loose else tolerance.LENGTH
        ) * scale + tolerance.ROUNDING * magnitude

    def excess(self, name: str, graphical: Value, analytic: Value) -> float:
        """The difference as a multiple of what is allowed."""
        return abs(difference(graphical, analytic, self.units.get(name))) / self.allowed(
            name, analytic
        )

    def worst(self, first: Values, second: Values) -> float:
        return max(
            (self.excess(name, first[name], second[name]) for name in first if name in second),
            default=0,
        )

    def mismatches(self, graphical: Values, analytic: Values) -> list[str]:
        return [
            self._mismatch(name, value, analytic[name])
            for name, value in graphical.items()
            if name in analytic and not self.excess(name, value, analytic[name]) <= 1
        ]

    def _mismatch(self, name: str, graphical: Value, analytic: Value) -> str:
        unit = self.units.get(name, "")
        off = f"{abs(difference(graphical, analytic, unit)):.3g} {unit}".strip()
        return (
            f"{name} is {shown(graphical)} graphically and {shown(analytic)} analytically: "
            f"off by {off}, where {self.allowed(name, analytic):.2g} is allowed"
        )

    def loosened(self) -> "Tolerance":
        return Tolerance(self.size, self.units, loose=True)


def figure_mismatches(
    graphical: Figures, analytic: Figures, gauge: Tolerance, uncertainties: Mapping[str, float]
) -> list[str]:
    """Where two summaries differ. `uncertainties` holds the tolerances of figures that are located by search."""

    def agree(name: str, a: Any, b: Any) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return len(a) == len(b) and all(any(agree(name, x, y) for y in b) for x in a)
        if not (isinstance(a, float | tuple) and isinstance(b, float | tuple)):
            return bool(a == b)
        return abs(difference(a, b, gauge.units.get(name))) <= max(
            gauge.allowed(name, b), uncertainties.get(name, 0)
        )

    return [
        f"{name} is {shown(value)} graphically and {shown(analytic[name])} analytically"
        for name, value in graphical.items()
        if name in analytic and not agree(name, value, analytic[name])
    ]
