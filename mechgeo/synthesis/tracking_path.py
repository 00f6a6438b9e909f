"""Read the path that a point is to track, from a table file or from rows of numbers."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mechgeo.errors import InputError
from mechgeo.limits import MAGNITUDE
from mechgeo.models.sweep import Array
from mechgeo.quantities import MILLIMETRES
from mechgeo.readers.tables import read_table_in
from mechgeo.readers.units import Units

UNITS = {"t": "s", "time": "s", "x": MILLIMETRES, "y": MILLIMETRES, "z": MILLIMETRES}
"""The columns that a path's table may have."""


class TimedPath(NamedTuple):
    """The points of a path, each with its time.

    Attributes:
        points: Rows of x, y and z, in mm.
        times: The time of each, in seconds.
        flat: Whether it was given without z, which is then 0.
        rounding: How far the digits of a file may have moved a point, in mm.
        sources: The file that it was read from, if any.
    """

    points: Array
    times: Array
    flat: bool
    rounding: float = 0.0
    sources: tuple[Path, ...] = ()


def read_path(path: Any, t: ArrayLike | None, bare: Units) -> TimedPath:
    """Read and check these arguments of `track`. A table's numbers with no unit are in `bare`."""
    if not isinstance(path, str | PathLike):
        return _from_rows(path, t)

    table = read_table_in(bare, path, UNITS, orders=[("x", "y", "z"), ("x", "y")])
    if "t" in table and "time" in table:
        raise InputError(f"{table.source}: t and time mean the same here; keep one")
    for name in ("t", "time"):
        if t is None and name in table:
            t = table.numbers(name)

    axes = "xyz" if "z" in table else "xy"
    rows = np.column_stack([table.numbers(axis) for axis in axes])
    coordinates = [column for column in table.columns if UNITS[column.name] == MILLIMETRES]
    rounding = max(float(np.median(column.steps)) for column in coordinates)
    return _from_rows(rows, t)._replace(rounding=rounding, sources=(Path(path),))


def _from_rows(rows: Any, t: ArrayLike | None) -> TimedPath:
    """Check rows of coordinates, and their times. Without `t` they are one second apart."""
    try:
        points = np.array(rows, dtype=float)
        times = np.arange(len(points), dtype=float) if t is None else np.array(t, dtype=float)
    except (TypeError, ValueError):
        raise InputError("a path is rows of two or three numbers") from None

    has_rows = points.ndim == 2 and points.shape[1] in (2, 3) and points.size > 0
    if not has_rows or not (np.abs(points) <= MAGNITUDE).all():
        raise InputError(f"a path is rows of two or three finite numbers, within ±{MAGNITUDE:g}")
    if times.shape != (len(points),) or not np.isfinite(times).all():
        raise InputError("t must have one finite number for each point")
    not_rising = np.flatnonzero(np.diff(times) <= 0)
    if not_rising.size:
        row = not_rising[0]
        raise InputError(f"t must increase, but goes from {times[row]:g} to {times[row + 1]:g}")

    flat = points.shape[1] == 2
    if flat:
        points = np.column_stack((points, np.zeros(len(points))))
    return TimedPath(points, times, flat)
