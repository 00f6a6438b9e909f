"""Pair the graphical solutions with the analytic ones, and say where they differ."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mechgeo import tolerance
from mechgeo.check.rows import NO_ASSEMBLY, Figures, Row, SideResult, Status, Value, Values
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
        return (tolerance.LIMIT_LENGTH if self.loose else tolerance.LENGTH) * scale + tolerance.ROUNDING * magnitude

    def excess(self, name: str, graphical: Value, analytic: Value) -> float:
        """The difference as a multiple of what is allowed."""
        return abs(difference(graphical, analytic, self.units.get(name))) / self.allowed(name, analytic)

    def worst(self, first: Values, second: Values) -> float:
        return max((self.excess(name, first[name], second[name]) for name in first if name in second), default=0)

    def complaints(self, graphical: Values, analytic: Values) -> list[str]:
        return [
            self._complaint(name, value, analytic[name])
            for name, value in graphical.items()
            if name in analytic and not self.excess(name, value, analytic[name]) <= 1
        ]

    def _complaint(self, name: str, graphical: Value, analytic: Value) -> str:
        unit = self.units.get(name, "")
        off = f"{abs(difference(graphical, analytic, unit)):.3g} {unit}".strip()
        return (
            f"{name} is {shown(graphical)} graphically and {shown(analytic)} analytically: "
            f"off by {off}, where {self.allowed(name, analytic):.2g} is allowed"
        )

    def loosened(self) -> "Tolerance":
        return Tolerance(self.size, self.units, loose=True)


@dataclass
class Pairing:
    """One assembly as both sides have it. `branches` are the numbers that lead to it: several, at a limit."""

    branches: list[int]
    assembly: int
    graphical: Values | None
    analytic: Values | None
    complaints: list[str] = field(default_factory=list)


def distinct(found: dict[int, Values], gauge: Tolerance) -> list[tuple[list[int], Values]]:
    """Solutions without repeats, each with all of its numbers."""
    groups: list[tuple[list[int], Values]] = []
    for number, values in found.items():
        twin = next((group for group in groups if gauge.worst(values, group[1]) <= 1), None)
        if twin:
            twin[0].append(number)
        else:
            groups.append(([number], values))
    return groups


def pair(graphical: SideResult, analytic: SideResult, gauge: Tolerance) -> list[Pairing]:
    """Match solutions by nearness. The analytic side's order numbers the branches."""
    drawn, computed = distinct(graphical.found, gauge), distinct(analytic.found, gauge)
    nearest = sorted((gauge.worst(g, a), i, j) for i, (_, g) in enumerate(drawn) for j, (_, a) in enumerate(computed))
    partner: dict[int, int] = {}
    for _, i, j in nearest:
        if j not in partner and i not in partner.values():
            partner[j] = i
    counts = f"the construction gives {len(drawn)} solution(s) and the formula {len(computed)}"
    pairings = []
    for j, (branches, values) in enumerate(computed):
        if j in partner:
            numbers, mine = drawn[partner[j]]
            pairings.append(Pairing(branches, numbers[0], mine, values, gauge.complaints(mine, values)))
        else:
            pairings.append(Pairing(branches, 0, {}, values, [f"{counts}; only the formula has {_brief(values)}"]))
    spare = (group for i, group in enumerate(drawn) if i not in partner.values())
    for branch, (numbers, mine) in enumerate(spare, len(analytic.solutions) + 1 if computed else 1):
        pairings.append(
            Pairing([branch], numbers[0], mine, {}, [f"{counts}; only the construction has {_brief(mine)}"])
        )
    return pairings


def _brief(values: Values) -> str:
    return ", ".join(f"{name} = {shown(value)}" for name, value in list(values.items())[:2])


def rows(
    at: dict[str, float],
    graphical: SideResult | None,
    analytic: SideResult | None,
    gauge: Tolerance,
    branch: int | None,
) -> list[Row]:
    """The row of one branch at a position, or with no `branch` those of all. Every solution is compared."""
    sides = [side for side in (graphical, analytic) if side]
    statuses = {side.status for side in sides if side.found or side.status == Status.FAILED}
    if Status.FAILED in statuses:
        return [Row(at, branch or 1, Status.FAILED, reason=sides[0].reason)]
    status = next((each for each in (Status.SINGULAR, Status.LIMIT) if each in statuses), Status.OK)
    if status == Status.LIMIT:
        gauge = gauge.loosened()
    if graphical and analytic:
        pairings = pair(graphical, analytic, gauge)
    else:
        pairings = [
            Pairing(numbers, numbers[0], values if graphical else None, None if graphical else values)
            for numbers, values in distinct(sides[0].found, gauge)
        ]
    if status == Status.OK and any(len(each.branches) > 1 for each in pairings):
        status = Status.LIMIT

    def row(each: Pairing, number: int, complaints: list[str]) -> Row:
        return Row(at, number, status, each.graphical, each.analytic, "", tuple(complaints), assembly=each.assembly)

    if not pairings:
        cause = next((side.reason for side in sides if side.reason), "there is no solution")
        return [Row(at, branch or 1, Status.UNREACHABLE, reason=NO_ASSEMBLY + cause)]
    if branch is None:
        return [row(each, each.branches[0], each.complaints) for each in pairings]
    chosen = next((each for each in pairings if branch in each.branches), None)
    if chosen is None and status == Status.LIMIT and branch == 2 and len(pairings) == 1:
        chosen = pairings[0]  # one touching point is where both branches are
    others = [f"on branch {p.branches[0]}, {c}" for p in pairings if p is not chosen for c in p.complaints]
    if chosen is None:
        reason = f"branch {branch} does not get here, though {len(pairings)} other(s) do"
        return [Row(at, branch, Status.UNREACHABLE, reason=reason, disagreements=tuple(others))]
    return [row(chosen, branch, chosen.complaints + others)]


def figure_complaints(graphical: Figures, analytic: Figures, gauge: Tolerance, slack: Mapping[str, float]) -> list[str]:
    """Where two summaries differ. `slack` holds the tolerances of figures that are located by search."""

    def agree(name: str, a: Any, b: Any) -> bool:
        if isinstance(a, list) and isinstance(b, list):
            return len(a) == len(b) and all(any(agree(name, x, y) for y in b) for x in a)
        if not (isinstance(a, float | tuple) and isinstance(b, float | tuple)):
            return bool(a == b)
        return abs(difference(a, b, gauge.units.get(name))) <= max(gauge.allowed(name, b), slack.get(name, 0))

    return [
        f"{name} is {shown(value)} graphically and {shown(analytic[name])} analytically"
        for name, value in graphical.items()
        if name in analytic and not agree(name, value, analytic[name])
    ]
