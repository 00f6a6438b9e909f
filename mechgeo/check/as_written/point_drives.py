"""A drive that sets a distance or a coordinate, measured on the printed points alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mechgeo.check.as_written.drives import Frames, WrittenDrive
from mechgeo.check.as_written.inspection import Inspection
from mechgeo.check.as_written.triples import Triple


def names_points(table: Mapping[str, Any]) -> bool:
    """Whether a drive's table has points in place of a joint."""
    return "joint" not in table


@dataclass(frozen=True)
class WrittenPointDrive(WrittenDrive):
    """It has no links, and its `joint` is only a name.

    Attributes:
        table: What the file says of it.
        low: Its `min`, in mm.
        high: Its `max`.
    """

    table: Mapping[str, Any]
    low: float
    high: float

    def measured(self, points: Mapping[str, Triple]) -> float:
        """Its value when the points are here. It is zero if one is missing, as in a `[start]`."""
        if "between" in self.table:
            start, end = self.table["between"]
            return math.dist(points[start], points[end]) if {start, end} <= points.keys() else 0.0
        coordinate: str = self.table["coordinate"]
        place = points.get(coordinate[:-2], (0.0, 0.0, 0.0))
        return place["xyz".index(coordinate[-1])]

    def measure(self, row: Inspection, frames: Frames) -> None:
        key = f"drives.{self.name}"
        what = self.table.get("coordinate") or " to ".join(self.table["between"])
        measured = self.measured(row.points)
        row.length(key, what, measured, self._asked(row, frames, measured, measured))

        printed = row.printed.get(f"{self.name}_slide")
        if isinstance(printed, float) and not abs(printed - measured) <= row.most_length:
            row.note(key, f"{self.name}_slide is {printed:.12g}, but measures {measured:.12g} mm")
        if not self.low - row.most_length <= measured <= self.high + row.most_length:
            row.note(key, f"{what} measures {measured:.12g}, outside {self.low:g} to {self.high:g}")
