"""One row under inspection: its numbers, how closely they must fit the file, and what does not."""

import math
from typing import NamedTuple

from mechgeo import tolerance
from mechgeo.check.as_written.triples import Triad, Triple
from mechgeo.check.rows import Row, Status

ENDS = 2
"""A measurement has two ends, and each may be off by the tolerance."""

OPENING = 10
"""Both sides take a redundant joint as closed when it is open by so many tolerances."""


class Extent(NamedTuple):
    """The lengths of a mechanism that its tolerances follow, in mm.

    Attributes:
        size: The greatest distance between two points of one link.
        shortest: The least such size of a link, over which a direction may have been found.
        farthest: The greatest coordinate that the file gives.
        play: How far rounding can move the corner of a triangle that is nearly flat.
    """

    size: float
    shortest: float
    farthest: float
    play: float


class Inspection:
    """The measurements of one row. Each that does not fit the file adds to `mismatches`.

    Attributes:
        inputs: The values of the inputs.
        printed: The row's outputs.
        points: Those of them that have three coordinates.
        poses: The pose of each link. Empty if the row has no state.
        is_singular: Whether its values come from continuity.
        most_length: The mm by which a length may be off.
        most_angle: The degrees by which an angle may be off.
        mismatches: A sentence for each misfit so far.
    """

    def __init__(self, row: Row, extent: Extent) -> None:
        self.inputs = row.at
        self.printed = row.values
        self.points = {name: at for name, at in self.printed.items() if isinstance(at, tuple)}
        self.poses = _poses(row)
        self.is_singular = row.status == Status.SINGULAR
        self.mismatches: list[str] = []

        length, angle = OPENING * tolerance.LENGTH, OPENING * tolerance.ANGLE
        if row.status in (Status.LIMIT, Status.SINGULAR):
            length, angle = tolerance.LIMIT_LENGTH, tolerance.LIMIT_ANGLE
        origins = [math.hypot(*pose.origin) for pose in self.poses.values()]
        noise = tolerance.ROUNDING * (extent.farthest + max(origins, default=0.0)) + extent.play
        self.most_length = ENDS * (length * extent.size + noise)
        self.most_angle = ENDS * (angle + math.degrees(noise / extent.shortest))

    def length(self, key: str, what: str, measured: float, written: float = 0.0) -> None:
        """Compare a length with the file's. `key` is its place there. NaN fits nothing."""
        if not abs(measured - written) <= self.most_length:
            self._differs(key, what, f"{measured:.12g} mm", f"{written:.12g}")

    def angle(self, key: str, what: str, measured: float, written: float = 0.0) -> None:
        """Compare an angle with the file's, less whole turns."""
        if not self.same_angle(measured, written):
            nearest = written + _short_way(measured - written)
            self._differs(key, what, f"{nearest:.12g} degrees", f"{written:.12g}")

    def same_angle(self, one: float, other: float) -> bool:
        allowed = self.most_angle + tolerance.ROUNDING * abs(other)
        return abs(_short_way(one - other)) <= allowed

    def misplaced(self, key: str, what: str, measured: Triple, written: Triple) -> None:
        """Note that a point is not where the file puts it."""
        self._differs(key, what, f"{self._listed(measured)} mm", self._listed(written))

    def note(self, key: str, sentence: str) -> None:
        self.mismatches.append(f"{key}: {sentence}")

    def _differs(self, key: str, what: str, measured: str, written: str) -> None:
        self.note(key, f"{what} measures {measured}, where the file says {written}")

    def _listed(self, point: Triple) -> str:
        """The coordinates, with 0 for what is only rounding."""
        plain = [0.0 if abs(each) < self.most_length / 10 else each for each in point]
        return "[" + ", ".join(f"{each:.12g}" for each in plain) + "]"


def _short_way(degrees: float) -> float:
    return (degrees + 180) % 360 - 180


def _poses(row: Row) -> dict[str, Triad]:
    """The poses, from the bare numbers of the row's state."""
    if row.state is None:
        return {}
    numbers = tuple(row.state.numbers)
    triples = list(zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True))
    poses = map(Triad, triples[0::4], triples[1::4], triples[2::4], triples[3::4])
    return dict(zip(row.state.linkage.links, poses, strict=True))
