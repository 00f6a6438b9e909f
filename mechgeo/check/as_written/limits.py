"""The `min` and `max` of a joint, and whether a row keeps to them."""

import math
from typing import NamedTuple

from mechgeo.check.as_written.drives import Followed, Frames, Leader, WrittenDrive
from mechgeo.check.as_written.inspection import Inspection


class WrittenLimits(NamedTuple):
    """The range of a joint's turn or slide, in degrees or mm, and what sets that `value`."""

    value: Followed
    low: float
    high: float
    leader: Leader

    def measure(self, row: Inspection, frames: Frames) -> None:
        """Measure the joint between its links."""
        measured = self.value.measured(frames)
        most = row.most_length
        if self.value.motion == "turn":
            most = row.most_angle
            source, factor = self.leader
            if self.high - self.low >= 360 and isinstance(source, WrittenDrive):
                measured = factor * float(source.value(row.inputs))  # only that shows whole turns
            else:
                measured = self.low - most + (measured - self.low + most) % 360
        if not math.isnan(measured) and not self.low - most <= measured <= self.high + most:
            sentence = f"{self.value.name} measures {measured:.12g}"
            row.note(self.value.joint.key, f"{sentence}, outside {self.low:g} to {self.high:g}")
