"""Pair a mechanism's constructed assemblies with its computed ones, by their named points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mechgeo.check.compare import Tolerance, shown
from mechgeo.check.rows import Status, Values
from mechgeo.models.continuity import WEIGHTS, extrapolated
from mechgeo.models.sweep import Array
from mechgeo.tolerance import LIMIT_LENGTH


@dataclass
class Entry:
    """One assembly, as the sides have it. A side that did not run is `None`; one that lacks it is empty."""

    graphical: Values | None = None
    analytic: Values | None = None
    status: Status = Status.OK
    complaints: list[str] = field(default_factory=list)
    twins: list[Values] = field(default_factory=list)
    """All that the construction gives with these named points: a slotted lever may be turned end for end."""

    @property
    def values(self) -> Values:
        return self.analytic or self.graphical or {}


@dataclass(frozen=True)
class Matcher:
    points: Sequence[str]
    gauge: Tolerance

    def apart(self, first: Sequence[Values], second: Sequence[Values]) -> Array:
        """The distance between each of the first and each of the second, in sizes."""
        a, b = (np.array([[each[name] for name in self.points] for each in side]) for side in (first, second))
        distances = [np.abs(b - each).max(axis=(1, 2)) for each in a] if second else []
        return np.reshape(distances, (len(first), len(second))) / self.gauge.size

    def nearest(self, values: Values, entries: Sequence[Entry], within: float = LIMIT_LENGTH) -> Entry | None:
        distances = self.apart([values], [each.values for each in entries])[0]
        return entries[int(distances.argmin())] if entries and distances.min() <= within else None

    def _partners(self, first: Sequence[Values], second: Sequence[Values]) -> dict[int, int]:
        """For each of the first that has one, its own among the second; the nearest are paired first."""
        partner: dict[int, int] = {}
        taken: set[int] = set()
        for flat in np.argsort(self.apart(first, second), axis=None, kind="stable").tolist():
            i, j = divmod(flat, len(second))
            if i not in partner and j not in taken:
                partner[i] = j
                taken.add(j)
        return partner

    def pair(self, computed: list[Entry], drawn: list[Entry]) -> list[Entry]:
        """Give each computed assembly its constructed one."""
        partner = self._partners([each.values for each in computed], [each.values for each in drawn])
        counts = f"the construction gives {len(drawn)} assemblies and the analytic side {len(computed)}"
        for i, j in partner.items():
            computed[i].graphical, computed[i].twins = drawn[j].graphical, drawn[j].twins
            if drawn[j].status == Status.LIMIT:
                computed[i].status = Status.LIMIT
        # Where loci all but touch, one side may see two assemblies and the other one.
        merging = [computed[i] for i in partner if computed[i].status == Status.LIMIT]
        entries = []
        for i, entry in enumerate(computed):
            if i not in partner:
                if self.nearest(entry.values, merging):
                    continue
                entry.graphical, entry.complaints = ({}, [f"{counts}; only the latter has {self._brief(entry.values)}"])
            entries.append(entry)
        for j, entry in enumerate(drawn):
            if j not in partner.values() and not self.nearest(entry.values, merging):
                entry.analytic, entry.complaints = ({}, [f"{counts}; only the former has {self._brief(entry.values)}"])
                entries.append(entry)
        return entries

    def _brief(self, values: Values) -> str:
        return ", ".join(f"{name} = {shown(values[name])}" for name in self.points[-2:])

    def complaints(self, entry: Entry) -> list[str]:
        """Compare the sides, and of the construction's twins keep the one that the analytic side has."""
        if not (entry.graphical and entry.analytic):
            return entry.complaints
        entry.graphical = self._twin(entry, entry.analytic)
        gauge = self.gauge.loosened() if entry.status == Status.LIMIT else self.gauge
        return entry.complaints + gauge.complaints(entry.graphical, entry.analytic)

    def _twin(self, entry: Entry, like: Values) -> Values:
        if len(entry.twins) > 1:
            return min(entry.twins, key=lambda twin: self.gauge.worst(twin, like))
        return entry.graphical or {}

    def by_continuity(self, nearby: Callable[[int], list[Entry]]) -> list[Entry]:
        """The assemblies at a singular position, each side's from its own that are `nearby`, some steps away."""
        for way in (-1, 1):
            runs = [[each] for each in nearby(way)]
            for k in range(2, len(WEIGHTS) + 1) if runs else ():
                there = nearby(way * k)
                partner = self._partners([run[-1].values for run in runs], [each.values for each in there])
                runs = [[*run, there[partner[i]]] for i, run in enumerate(runs) if i in partner]
            if runs:
                return [self._continued(run) for run in runs]
        return []

    def _continued(self, run: list[Entry]) -> Entry:
        graphical = self._extrapolated([each.graphical for each in run])
        analytic = self._extrapolated([each.analytic for each in run])
        twins = [self._extrapolated([self._twin(each, twin) for each in run]) for twin in run[0].twins]
        complaints = [complaint for each in run for complaint in each.complaints][:1]
        return Entry(graphical, analytic, Status.SINGULAR, complaints, [twin for twin in twins if twin])

    def _extrapolated(self, near: list[Values | None]) -> Values | None:
        known = [each for each in near if each]
        if len(known) < len(near):
            return None if near[0] is None else {}
        return extrapolated(known, self.gauge.units)
