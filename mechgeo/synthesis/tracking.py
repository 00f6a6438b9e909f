"""Tracking control: the inputs that lead a point along a path, replayed through the construction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.errors import InputError, unknown
from mechgeo.export.outfile import replacing, write_columns
from mechgeo.limits import MAGNITUDE
from mechgeo.models.loading import Target, model_of
from mechgeo.models.model import Model, Options
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array, read_values
from mechgeo.quantities import DEGREES, MILLIMETRES, positive
from mechgeo.readers.tables import read_table
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tracking_search import Flags, Inverse, Way
from mechgeo.tolerance import LENGTH

ENDINGS = (".csv",)
FLAGS = ("off", "singular", "jump")

COARSEST = 1e-4
"""The most that a table's rounding excuses, as a share of the region that the point reaches."""

MOST_BRANCHES = 8
"""That are asked whether they reach what the one followed does not."""


@dataclass(repr=False)
class Tracking:
    """A row for each point of the path."""

    point: str
    t: Array
    inputs: dict[str, Array]
    """Continuous, and not wrapped to one turn."""
    rates: dict[str, Array]
    wanted: Array
    reached: Array
    """Where the construction puts the point at these inputs."""
    off: Flags
    """The points that cannot be reached. Their inputs give the nearest position."""
    singular: Flags
    jump: Flags
    """The points that the inputs get to only by leaving the path."""
    other_branch: int | None
    """One that does reach the points that are `off`."""
    result: Result
    """The run of these inputs through both sides."""
    sources: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Tracking of {self.point}: {len(self.t)} points, {self.off.sum()} out of reach>"

    @property
    def distance(self) -> Array:
        """From each point of the path to the constructed one."""
        return np.asarray(np.linalg.norm(self.reached - self.wanted, axis=1))

    @property
    def error(self) -> float | None:
        """The greatest distance, of the points that are within reach."""
        distances = self.distance[~self.off & np.isfinite(self.distance)]
        return float(distances.max()) if distances.size else None

    @property
    def status(self) -> list[str]:
        rows = zip(self.off, self.singular, self.jump, strict=True)
        return [
            " ".join(word for word, flag in zip(FLAGS, row, strict=True) if flag) or "ok"
            for row in rows
        ]

    def stretches(self, flags: Flags) -> list[tuple[float, float]]:
        """The first and last time of each run of flagged rows."""
        runs = (
            list(rows) for flagged, rows in groupby(range(len(flags)), flags.__getitem__) if flagged
        )
        return [(float(self.t[run[0]]), float(self.t[run[-1]])) for run in runs]

    def columns(self) -> dict[str, list[Any]]:
        units = self.result.units
        columns = {"t [s]": self.t}
        columns |= {f"{name} [{units[name]}]": values for name, values in self.inputs.items()}
        columns |= {
            f"{name}_velocity [{units[name]}/s]": values for name, values in self.rates.items()
        }
        columns |= {
            f"{self.point}.{axis} [mm]": values
            for axis, values in zip("xyz", self.reached.T, strict=True)
        }
        columns["distance [mm]"] = self.distance
        return {heading: values.tolist() for heading, values in columns.items()} | {
            "status": self.status
        }

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, as plain Python values."""
        rows = []
        for index, (status, distance) in enumerate(
            zip(self.status, self.distance.tolist(), strict=True)
        ):
            row = {
                "t": float(self.t[index]),
                "status": status,
                "at": {name: float(values[index]) for name, values in self.inputs.items()},
                "rates": {name: float(values[index]) for name, values in self.rates.items()},
                "wanted": self.wanted[index].tolist(),
            }
            if np.isfinite(distance):
                row |= {"reached": self.reached[index].tolist(), "distance": distance}
            rows.append(row)
        return {
            "format": 1,
            "name": self.result.name,
            "point": self.point,
            "agrees": self.result.agrees,
            "error": self.error,
            **{flag: self.stretches(getattr(self, flag)) for flag in FLAGS},
            "other_branch": self.other_branch,
            "rows": rows,
        }

    def export(self, *files: str | PathLike[str]) -> list[Path]:
        """Write the rows as CSV, and return the paths."""
        paths = output_paths(files, ENDINGS, self.sources)
        for path in paths:
            with replacing(path) as draft:
                write_columns(draft, self.columns())
        return paths


def track(
    target: Target,
    point: str,
    path: str | PathLike[str] | ArrayLike,
    values: Mapping[str, Any] | None = None,
    /,
    *,
    t: ArrayLike | None = None,
    branch: int | None = None,
    tolerance: float | None = None,
    progress: bool = False,
    **named: Any,
) -> Tracking:
    """Lead an output point along a path: rows of x, y and z, or a table file that may also have t.

    Values give dimensions. An input among them is the rough start that picks among several ways. A point
    further than `tolerance` from what can be reached is flagged; by default that follows from a file's digits.
    """
    model, given = model_of(target), {**(values or {}), **named}
    if not model.inputs:
        raise InputError(f"{model.name} has no input to drive")
    start = {name: _one(name, given.pop(name)) for name in model.inputs if name in given}
    route = _read(path, t)
    drives = _Drives.of(model, point, given, branch)
    inverse = drives.inverse()
    if inverse.size <= LENGTH * np.abs(inverse.region).max():
        raise InputError(f"no input moves {point}; choose a point that moves")
    if route.flat and np.abs(inverse.region[:, 2]).max() > LENGTH * inverse.size:
        raise InputError(
            f"{point} does not keep to the plane z = 0, so the path needs z as well as x and y"
        )
    if tolerance is None:
        allowed = min(route.rounding, COARSEST * inverse.size) + 10 * LENGTH * inverse.size
    else:
        allowed = positive("the tolerance", tolerance)
    way = _best_way(inverse.follow(route.points, allowed), inverse, drives, start, allowed)
    inputs, off = drives.inputs(way.inputs), way.distances > allowed
    result = model.run(
        {**given, **inputs}, branch=branch, paired=True, summary=False, progress=progress
    )
    return Tracking(
        point=point,
        t=route.times,
        inputs=inputs,
        rates={name: _rate(each, route.times) for name, each in inputs.items()},
        wanted=route.points,
        reached=result.graphical.get(point, np.full_like(route.points, np.nan)),
        off=off,
        singular=inverse.singular(way.inputs),
        jump=way.leaps,
        other_branch=_branch_reaching(route.points[off], drives, allowed) if off.any() else None,
        result=result,
        sources=(*route.sources, *model.sources),
    )


@dataclass(frozen=True)
class _Drives:
    """A model's inputs on one branch, each scaled to run from 0 to 1, and the point that they move."""

    model: Model
    point: str
    dimensions: Mapping[str, Any]
    branch: int | None
    low: Array
    span: Array
    cyclic: Flags

    @staticmethod
    def of(model: Model, point: str, dimensions: Mapping[str, Any], branch: int | None) -> _Drives:
        numbers, options = model.dimensions(dimensions), Options(branch=branch)
        units = [model.parameters[name].unit for name in model.inputs]
        cyclic = np.array([unit is not None and unit.symbol == DEGREES for unit in units])
        ranges = [
            np.array([0.0, 360.0]) if turns else model.default_positions(name, numbers, options)
            for name, turns in zip(model.inputs, cyclic, strict=True)
        ]
        low, span = np.array([(each.min(), np.ptp(each) or 1.0) for each in ranges]).T
        return _Drives(model, point, dimensions, branch, low, span, cyclic)

    def inputs(self, scaled: Array) -> dict[str, Array]:
        return dict(zip(self.model.inputs, (self.low + self.span * scaled).T, strict=True))

    def scaled(self, inputs: Sequence[float]) -> Array:
        return np.asarray((inputs - self.low) / self.span)

    def inverse(self) -> Inverse:
        return Inverse(self._place, self.cyclic)

    def _place(self, scaled: Array) -> Array:
        solution = self.model.solve(
            {**self.dimensions, **self.inputs(scaled)}, branch=self.branch, paired=True
        )
        if self.point in solution and solution[self.point].ndim == 2:
            return solution[self.point]
        # A script's outputs are known only once it has assembled.
        if points := [name for name in self.model.outputs if name in self.model.points]:
            if self.point not in points:
                raise unknown("point", self.point, points)
        elif solution:
            raise InputError(
                f"{self.model.name} has no point among its outputs, so there is none to lead"
            )
        return np.full((len(scaled), 3), np.nan)


def _best_way(
    ways: list[Way], inverse: Inverse, drives: _Drives, start: dict[str, float], allowed: float
) -> Way:
    """The one that begins nearest to `start`, and then the one with the fewest flaws."""
    model = drives.model
    home = drives.scaled(
        [start.get(name, model.parameters[name].default or 0.0) for name in model.inputs]
    )
    asked = np.array([name in start for name in model.inputs])

    def demerit(way: Way) -> tuple[float, ...]:
        away = np.abs(inverse.apart(way.inputs[0], home))
        flaws = (
            (way.distances > allowed).sum(),
            way.leaps.sum(),
            int(inverse.singular(way.inputs).any()),
        )
        return round(away[asked].sum(), 3), *flaws, away.sum()

    best = min(ways, key=demerit)
    whole_turns = home + inverse.apart(best.inputs[0], home) - best.inputs[0]
    return best._replace(inputs=best.inputs + whole_turns)


def _branch_reaching(missed: Array, drives: _Drives, allowed: float) -> int | None:
    """Another branch that reaches these points, as far as a few of them show."""
    sample = missed[np.unique(np.linspace(0, len(missed) - 1, 5).astype(int))]
    for branch in range(1, MOST_BRANCHES + 1):
        if branch == (drives.branch or 1):
            continue
        inverse = replace(drives, branch=branch).inverse()
        try:
            if all(inverse.nearest(point)[1] <= allowed for point in sample):
                return branch
        except InputError:  # there are no more branches
            break
    return None


def _rate(values: Array, times: Array) -> Array:
    if len(times) == 1:
        return np.zeros(1)
    return np.asarray(np.gradient(values, times, edge_order=2 if len(times) > 2 else 1))


def _one(name: str, given: Any) -> float:
    read = read_values(name, given)
    if not isinstance(read, np.ndarray) or len(read) != 1:
        raise InputError(f"give one number for {name}: where it should roughly start")
    return float(read[0])


class _Route(NamedTuple):
    points: Array
    times: Array
    flat: bool
    """Whether it was given without z."""
    rounding: float
    """How far the digits of a file may have moved a point."""
    sources: tuple[Path, ...]


def _read(path: Any, t: ArrayLike | None) -> _Route:
    rounding, sources = 0.0, tuple[Path, ...]()
    if isinstance(path, str | PathLike):
        names = {"t": "s", "time": "s", **dict.fromkeys("xyz", MILLIMETRES)}
        table = read_table(path, names, orders=[("x", "y", "z"), ("x", "y")])
        if "t" in table and "time" in table:
            raise InputError(f"{table.source}: t and time mean the same here; keep one")
        if t is None:
            t = next((table.numbers(name) for name in ("t", "time") if name in table), None)
        sources, path = (
            (Path(path),),
            np.column_stack([table.numbers(a) for a in ("xyz" if "z" in table else "xy")]),
        )
        rounding = max(
            float(np.median(each.steps))
            for each in table.columns
            if names[each.name] == MILLIMETRES
        )
    try:
        points = np.array(path, dtype=float)
        times = np.arange(len(points), dtype=float) if t is None else np.array(t, dtype=float)
    except (TypeError, ValueError):
        raise InputError("a path is rows of two or three numbers") from None
    if (
        points.ndim != 2
        or points.shape[1] not in (2, 3)
        or not points.size
        or not (np.abs(points) <= MAGNITUDE).all()
    ):
        raise InputError(f"a path is rows of two or three finite numbers, within ±{MAGNITUDE:g}")
    if times.shape != (len(points),) or not np.isfinite(times).all():
        raise InputError("t must have one finite number for each point")
    if (stalls := np.flatnonzero(np.diff(times) <= 0)).size:
        raise InputError(
            f"t must increase, but goes from {times[stalls[0]]:g} to {times[stalls[0] + 1]:g}"
        )
    flat = points.shape[1] == 2
    return _Route(np.pad(points, ((0, 0), (0, int(flat)))), times, flat, rounding, sources)
