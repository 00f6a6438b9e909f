"""Tracking control: find the inputs that lead a point along a path, and construct them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.errors import InputError, unknown
from mechgeo.export.outfile import replacing, write_columns
from mechgeo.models.loading import Target, model_of
from mechgeo.models.model import Model
from mechgeo.models.options import Options
from mechgeo.models.result import Result
from mechgeo.models.sweep import Array
from mechgeo.quantities import DEGREES, MILLIMETRES, positive
from mechgeo.readers.units import read_amount
from mechgeo.synthesis.files import output_paths
from mechgeo.synthesis.tracking_path import TimedPath, read_path
from mechgeo.synthesis.tracking_search import Flags, InverseKinematics, Trajectory
from mechgeo.tolerance import LENGTH

ENDINGS = (".csv",)
"""The endings of the files that a tracking can write."""

FLAGS = ("off", "singular", "jump")

MOST_ROUNDING = 1e-4
"""The most that a table's rounding excuses, as a fraction of the workspace's size."""

LEAST_TOLERANCE = 10 * LENGTH
"""The default tolerance for a path without rounding, as a fraction of the workspace's size."""

START_PLACES = 3
"""Trajectories start equally near to the wanted scaled inputs if so many decimals agree."""

MOST_BRANCHES = 8
"""So many branches are asked whether they reach the points that the followed one does not."""

MISSED_SAMPLES = 5
"""They are asked about so many of those points."""


@dataclass(repr=False)
class Tracking:
    """The inputs that `track` found. Each array has a row for each point of the path.

    Attributes:
        point: The name of the point that is led.
        t: The times, in seconds.
        inputs: The values of each input, in its own unit. An angle is continuous, and is not
            wrapped to one turn.
        rates: The velocity of each input, in that unit a second, from differences.
        wanted: The path's x, y and z, in mm.
        reached: Where the construction puts the point at these inputs, or NaN if it gives none.
        off: Whether a point is out of reach. Its inputs then give the nearest position.
        singular: Whether the position is singular, or one between it and its neighbour is.
        jump: Whether the inputs get to a point only by leaving the path.
        other_branch: A branch that does reach the points that are `off`, or `None`.
        result: The run of these inputs through both sides.
        sources: The files that were read, which `export` will not overwrite.
    """

    point: str
    t: Array
    inputs: dict[str, Array]
    rates: dict[str, Array]
    wanted: Array
    reached: Array
    off: Flags
    singular: Flags
    jump: Flags
    other_branch: int | None
    result: Result
    sources: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Tracking of {self.point}: {len(self.t)} points, {self.off.sum()} out of reach>"

    @property
    def distance(self) -> Array:
        """The distance from each point of the path to the constructed one, in mm."""
        return np.asarray(np.linalg.norm(self.reached - self.wanted, axis=1))

    @property
    def error(self) -> float | None:
        """The greatest distance in mm of the points within reach, or `None` if there are none."""
        distances = self.distance[~self.off & np.isfinite(self.distance)]
        return float(distances.max()) if distances.size else None

    @property
    def status(self) -> list[str]:
        """For each row "ok", or those of the words "off", "singular" and "jump" that apply."""
        statuses = []
        for row in range(len(self.t)):
            words = [flag for flag in FLAGS if getattr(self, flag)[row]]
            statuses.append(" ".join(words) or "ok")
        return statuses

    def stretches(self, flags: Flags) -> list[tuple[float, float]]:
        """Find when a flag is set.

        Args:
            flags: A truth value for each row, such as `off`, `singular` or `jump`.

        Returns:
            The first and the last time of each unbroken run of flagged rows, in seconds.
        """
        stretches = []
        for flagged, run in groupby(range(len(flags)), key=lambda row: flags[row]):
            if flagged:
                times = self.t[list(run)]
                stretches.append((float(times[0]), float(times[-1])))
        return stretches

    def columns(self) -> dict[str, list[Any]]:
        """Give the table that `export` writes.

        Returns:
            A list for each heading, such as "t [s]": the times, the inputs, their velocities, the
            constructed point, its distance from the path, and the status.
        """
        shown = self.result.shown
        unit, size = shown.in_place_of(MILLIMETRES)
        columns = {"t [s]": self.t.tolist()}
        for name, values in shown.values(self.inputs).items():
            columns[f"{name} [{shown.unit(name)}]"] = values.tolist()
        for name, values in shown.values(self.rates).items():
            columns[f"{name}_velocity [{shown.unit(name)}/s]"] = values.tolist()
        for axis, values in zip("xyz", self.reached.T, strict=True):
            columns[f"{self.point}.{axis} [{unit}]"] = (size * values).tolist()
        columns[f"distance [{unit}]"] = (size * self.distance).tolist()
        columns["status"] = self.status
        return columns

    def as_json(self) -> dict[str, Any]:
        """Give what `mechgeo track --json` prints.

        Returns:
            Plain Python values, with one of `rows` for each point, and each flag as `stretches`.
        """
        distances = self.distance.tolist()
        rows = []
        for index, status in enumerate(self.status):
            row = {
                "t": float(self.t[index]),
                "status": status,
                "at": {name: float(values[index]) for name, values in self.inputs.items()},
                "rates": {name: float(values[index]) for name, values in self.rates.items()},
                "wanted": self.wanted[index].tolist(),
            }
            if np.isfinite(distances[index]):
                row["reached"] = self.reached[index].tolist()
                row["distance"] = distances[index]
            rows.append(row)

        return {
            "format": 1,
            "name": self.result.name,
            "point": self.point,
            "agrees": self.result.agrees,
            "verdict": self.result.verdict.as_json(),
            "error": self.error,
            "off": self.stretches(self.off),
            "singular": self.stretches(self.singular),
            "jump": self.stretches(self.jump),
            "other_branch": self.other_branch,
            "rows": rows,
        }

    def export(self, *files: str | PathLike[str]) -> list[Path]:
        """Write the rows as CSV.

        Args:
            *files: File names that end in `.csv`.

        Returns:
            The paths that were written.

        Raises:
            InputError: If a file has another ending, cannot be written or is one of the `sources`.
        """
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
    tolerance: float | str | None = None,
    progress: bool = False,
    **named: Any,
) -> Tracking:
    """Find the inputs that lead a point of a mechanism along a path.

    The analytic side finds the inputs, and they are then run through both sides. Where several
    sets of inputs follow the path, the one with the fewest flagged rows is taken. A point that is
    out of reach is no error: it is flagged, and gets the nearest position.

    Args:
        target: A model, the name of a catalogue entry, or a file. It must have an analytic side.
        point: The name of the output point to lead.
        path: Rows of x, y and z in mm, or a table file with those columns and perhaps `t` or
            `time`. A point that keeps to the plane z = 0 needs no z. A table's numbers with no unit
            are in the units of the model's file.
        values: Dimensions in their own units, as for `Model.run`. By default they are the model's
            own. One number for an input asks for the solution that starts nearest to it.
        t: The time of each point in seconds, increasing. By default it is the file's, or else the
            points are one second apart.
        branch: The branch to follow, from 1. By default the first.
        tolerance: The distance beyond which a point is out of reach: a number of mm, or text such
            as "0.01in". By default it is a file's last digit, up to 0.01 % of the size of the
            region that the point reaches, plus 1e-8 of that size.
        progress: Whether to show a progress bar while the positions are constructed. By default
            there is none.
        **named: More `values`, as keywords.

    Returns:
        A `Tracking`, with the inputs, their rates and a status for each point of the path.

    Raises:
        InputError: If the path, the times or a value cannot be used, the model has no input or no
            analytic side, the branch never assembles, or the point is unknown or does not move.
    """
    model = model_of(target)
    given = {**(values or {}), **named}
    if not model.inputs:
        raise InputError(f"{model.name} has no input to drive")
    read = model.read_values(given, Options(branch=branch))
    start = {name: _start_value(name, read[name]) for name in model.inputs if name in given}
    given = {name: value for name, value in given.items() if name not in start}
    wanted = read_path(path, t, model.bare_units)

    drives = _Drives.of(model, point, given, branch)
    inverse = drives.inverse()
    _require_trackable(point, inverse, wanted)
    if tolerance is None:
        rounding = min(wanted.rounding, MOST_ROUNDING * inverse.size)
        allowed = rounding + LEAST_TOLERANCE * inverse.size
    else:
        what = "the tolerance"
        allowed = positive(what, read_amount(what, tolerance, MILLIMETRES, model.bare_units))

    trajectories = inverse.follow(wanted.points, allowed)
    trajectory = _best_trajectory(trajectories, inverse, drives, start, allowed)
    inputs = drives.inputs(trajectory.inputs)
    off = trajectory.distances > allowed
    result = model.run(given | inputs, branch=branch, paired=True, summary=False, progress=progress)

    return Tracking(
        point=point,
        t=wanted.times,
        inputs=inputs,
        rates={name: _rate(each, wanted.times) for name, each in inputs.items()},
        wanted=wanted.points,
        reached=result.graphical.get(point, np.full_like(wanted.points, np.nan)),
        off=off,
        singular=inverse.singular(trajectory.inputs),
        jump=trajectory.jumps,
        other_branch=_branch_reaching(wanted.points[off], drives, allowed) if off.any() else None,
        result=result,
        sources=(*wanted.sources, *model.sources),
    )


@dataclass(frozen=True)
class _Drives:
    """A model's inputs on one branch, each scaled to run from 0 to 1, and the point that they move.

    Attributes:
        low: The value of each input that is scaled to 0.
        span: The range of each.
        cyclic: Which are angles, and so repeat after their range.
    """

    model: Model
    point: str
    dimensions: Mapping[str, Any]
    branch: int | None
    low: Array
    span: Array
    cyclic: Flags

    @staticmethod
    def of(model: Model, point: str, dimensions: Mapping[str, Any], branch: int | None) -> _Drives:
        """Scale each angle to a turn, and each other input to the range of its usual positions."""
        numbers = model.dimensions(dimensions)
        low = []
        span = []
        cyclic = []
        for name in model.inputs:
            unit = model.parameters[name].unit
            is_angle = unit is not None and unit.symbol == DEGREES
            if is_angle:
                positions = np.array([0.0, 360.0])
            else:
                positions = model.default_positions(name, numbers, Options(branch=branch))
            low.append(positions.min())
            span.append(np.ptp(positions) or 1.0)
            cyclic.append(is_angle)
        return _Drives(
            model, point, dimensions, branch, np.array(low), np.array(span), np.array(cyclic)
        )

    def inputs(self, scaled: Array) -> dict[str, Array]:
        """Return the values of each input, from rows of scaled inputs."""
        return dict(zip(self.model.inputs, (self.low + self.span * scaled).T, strict=True))

    def scaled(self, inputs: Sequence[float]) -> Array:
        return np.asarray((inputs - self.low) / self.span)

    def inverse(self) -> InverseKinematics:
        return InverseKinematics(self._forward, self.cyclic)

    def _forward(self, scaled: Array) -> Array:
        """Return the point's place for each row of scaled inputs, or NaN where it has none."""
        model = self.model
        values = {**self.dimensions, **self.inputs(scaled)}
        solution = model.solve(values, branch=self.branch, paired=True)
        if self.point in solution and solution[self.point].ndim == 2:
            return solution[self.point]

        # A script's outputs are known only once it has assembled.
        points = [name for name in model.outputs if name in model.points]
        if points and self.point not in points:
            raise unknown("point", self.point, points)
        if solution and not points:
            raise InputError(
                f"{model.name} has no point among its outputs, so there is none to lead"
            )
        return np.full((len(scaled), 3), np.nan)


def _start_value(name: str, values: Any) -> float:
    """Return the value that was given for an input, which must be a single number."""
    if not isinstance(values, np.ndarray) or len(values) != 1:
        raise InputError(f"give one number for {name}: where it should roughly start")
    return float(values[0])


def _require_trackable(point: str, inverse: InverseKinematics, wanted: TimedPath) -> None:
    """Refuse a point that does not move, or that leaves the plane of a path without z."""
    magnitudes = np.abs(inverse.workspace)
    if inverse.size <= LENGTH * magnitudes.max():
        raise InputError(f"no input moves {point}; choose a point that moves")
    if wanted.flat and magnitudes[:, 2].max() > LENGTH * inverse.size:
        raise InputError(
            f"{point} does not keep to the plane z = 0, so the path needs z as well as x and y"
        )


def _best_trajectory(
    trajectories: list[Trajectory],
    inverse: InverseKinematics,
    drives: _Drives,
    start: dict[str, float],
    allowed: float,
) -> Trajectory:
    """Return the trajectory that begins nearest to `start`, and then that with the fewest flaws.

    A tie goes to the one that begins nearest to the inputs' defaults. Its angles are moved by
    whole turns to begin there too.
    """
    model = drives.model
    preferred = [start.get(name, model.parameters[name].default or 0.0) for name in model.inputs]
    home = drives.scaled(preferred)
    is_given = np.array([name in start for name in model.inputs])

    def rank(trajectory: Trajectory) -> tuple[float, ...]:
        from_home = np.abs(inverse.shortest_change(trajectory.inputs[0], home))
        from_start = round(from_home[is_given].sum(), START_PLACES)
        missed = (trajectory.distances > allowed).sum()
        is_singular = int(inverse.singular(trajectory.inputs).any())
        return from_start, missed, trajectory.jumps.sum(), is_singular, from_home.sum()

    best = min(trajectories, key=rank)
    first = best.inputs[0]
    whole_turns = home + inverse.shortest_change(first, home) - first
    return best._replace(inputs=best.inputs + whole_turns)


def _branch_reaching(missed: Array, drives: _Drives, allowed: float) -> int | None:
    """Return another branch that reaches the missed points, as far as a few of them show."""
    rows = np.unique(np.linspace(0, len(missed) - 1, MISSED_SAMPLES).astype(int))
    for branch in range(1, MOST_BRANCHES + 1):
        if branch == (drives.branch or 1):
            continue
        inverse = replace(drives, branch=branch).inverse()
        try:
            distances = (inverse.nearest(point)[1] for point in missed[rows])
            if all(distance <= allowed for distance in distances):
                return branch
        except InputError:  # there are no more branches
            break
    return None


def _rate(values: Array, times: Array) -> Array:
    """Differentiate by time, to the second order if there are points enough."""
    if len(times) == 1:
        return np.zeros(1)
    return np.asarray(np.gradient(values, times, edge_order=2 if len(times) > 2 else 1))
