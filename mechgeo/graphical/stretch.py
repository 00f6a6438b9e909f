"""Find the inputs between which a constructed point is meant to follow a line or a circle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from mechgeo.graphical.faired_curve import Array, FairedCurve
from mechgeo.linkage.aims import Aim, Range
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LOCATED, TOUCH
from mechgeo.vectors import Vector

POINTS_PER_TURN = 400
"""A curve is faired through at most this many points for each 360 steps of the input."""

MOST_TURNS = 8
"""A longer range gets no more points than one of this many turns."""

BOX_INTERVALS = 3600
"""The range is cut into this many parts, to see where the point is in a box."""

BOX_TOLERANCE = 1e-7
"""The curve that shows this is faired to this part of the mechanism's size."""

CROSSING_TOLERANCE = LOCATED / 1e5
"""To how many steps the input is located at which the point leaves the box."""

SHORT_OF_ESCAPE = 1e-4
"""A path is measured up to this many steps from an end that it does not reach."""


@dataclass(frozen=True)
class PointPath:
    """A point on the branch of a mechanism with one input. Inputs are in that input's unit.

    Attributes:
        point_at: Constructs the point at an input. Gives `None` if it cannot.
        low: Where the branch ends below the start. It is infinite if there is no end.
        high: The same above the start.
        start: The input at which the branch starts.
        period: The change in the input after which the motion repeats, if it does.
        turn: The change in it after which its drives are as they were, if there is one.
        step: The change in it that moves its fastest drive by about a degree.
        size: The mechanism's size, in mm.
        extent: How far from the start the branch is taken, if it neither ends nor repeats.
        escapes: The ends that are not reached, as where a slide goes to infinity.
        end_error: How far `low` and `high` may be from the true ends.
    """

    point_at: Callable[[float], Vector | None]
    low: float
    high: float
    start: float
    period: float | None
    turn: float | None
    step: float
    size: float
    extent: float
    escapes: tuple[float, ...] = ()
    end_error: float = LOCATED

    def constructed(self, value: float) -> Vector | None:
        """Construct the point at an input, which may be whole periods from the start."""
        if self.period:
            value = self.start + (value - self.start) % self.period
        return self.point_at(value)

    def turned_toward(self, wanted: Range) -> "PointPath":
        """Return a path with two ends, moved by whole turns to lie nearest to a range."""
        between_middles = (sum(wanted) - self.low - self.high) / 2
        if not self.turn or not math.isfinite(between_middles):
            return self
        shift = self.turn * round(between_middles / self.turn)

        def point_at(value: float) -> Vector | None:
            return self.point_at(value - shift)

        return replace(self, point_at=point_at, low=self.low + shift, high=self.high + shift)

    def faired(self, inputs: Range, tolerance: float) -> FairedCurve:
        """Return the path over a range, to within a part of the size if its points allow."""
        turns = (inputs[1] - inputs[0]) / (360 * self.step)
        most_points = round(POINTS_PER_TURN * (1 + min(turns, MOST_TURNS)))
        return FairedCurve(self.constructed, inputs, tolerance * self.size, most_points)


def find_stretch(path: PointPath, aim: Aim) -> Range | None:
    """Return the inputs to measure between, or `None` if the branch never gets there.

    Of several passes through the aim's box, it is the one nearest to the start.
    """
    inputs = _covered(path, aim.inputs)
    if inputs is None or not aim.box:
        return inputs

    passes = _BoxPasses(path, aim, inputs).ranges()
    if not passes:
        return None
    gaps = [_gap_to_start(path, each) for each in passes]
    nearest = min(gaps) + LOCATED * path.step
    return next(each for each, gap in zip(passes, gaps, strict=True) if gap <= nearest)


def _covered(path: PointPath, wanted: Range | None) -> Range | None:
    """Return what the branch covers of a range, up to one period. With no range, all it covers."""
    if path.period:
        first, last = wanted or (path.start, math.inf)
        return first, min(last, first + path.period)
    if wanted:
        first = max(wanted[0], path.low)
        last = min(wanted[1], path.high)
        return (first, last) if first < last else None

    ends = []
    for end, way in ((path.low, -1), (path.high, 1)):
        if math.isinf(end):
            end = path.start + way * path.extent
        elif end in path.escapes:
            end -= way * SHORT_OF_ESCAPE * path.step
        ends.append(end)
    return ends[0], ends[1]


def _gap_to_start(path: PointPath, inputs: Range) -> float:
    """Return how far the start is from a range, the shorter way round. Inside, it is negative."""
    half_width = (inputs[1] - inputs[0]) / 2
    offset = inputs[0] + half_width - path.start
    if repeat := path.period or path.turn:
        offset = math.remainder(offset, repeat)
    return abs(offset) - half_width


class _BoxPasses:
    """The passes of a point through an aim's box, over a range of the input.

    A faired curve shows roughly where they are. Their ends are then found by constructing.
    """

    def __init__(self, path: PointPath, aim: Aim, inputs: Range) -> None:
        self._path = path
        self._box = aim.box
        self._inputs: list[float] = np.linspace(*inputs, BOX_INTERVALS + 1).tolist()
        self._curve = path.faired(inputs, BOX_TOLERANCE)
        self._depths = self._depths_of(self._curve.points(np.array(self._inputs)))
        self._constructed: set[int] = set()

    def ranges(self) -> list[Range]:
        """Return the inputs at the ends of each pass."""
        self._construct_at_walls()
        inputs = self._inputs
        is_inside = (self._depths >= 0).tolist()

        passes = []
        for inside, run in groupby(range(len(inputs)), is_inside.__getitem__):
            if inside:
                indices = list(run)
                first, last = indices[0], indices[-1]
                passes.append((self._end(first, first - 1), self._end(last, last + 1)))

        period = self._path.period
        is_closed = period and inputs[-1] >= inputs[0] + period
        if period and is_closed and len(passes) > 1 and is_inside[0] and is_inside[-1]:
            # The last pass runs on into the first.
            passes[0] = (passes.pop()[0] - period, passes[0][1])
        return passes

    def _depths_of(self, points: Array) -> Array:
        """Return how far each point is inside the box. One that runs along a wall is inside."""
        lows, highs = np.transpose(list(self._box.values()))
        coordinates = points[:, list(self._box)]
        to_walls = np.hstack((coordinates - lows, highs - coordinates))
        return np.asarray(to_walls.min(axis=1) + TOUCH * self._path.size)

    def _depth_at(self, value: float) -> float:
        """Return how far the constructed point is inside the box, or else the curve's point."""
        point = self._path.constructed(value)
        points = self._curve.points(np.array([value])) if point is None else np.array([[*point]])
        return float(self._depths_of(points)[0])

    def _construct_at_walls(self) -> None:
        """Construct the points on both sides of each crossing of a wall, until none moves."""
        while len(self._constructed) < POINTS_PER_TURN:
            before = np.flatnonzero(np.diff(self._depths >= 0))
            wanted = {*before.tolist(), *(before + 1).tolist()} - self._constructed
            if not wanted:
                return
            for index in wanted:
                self._depths[index] = self._depth_at(self._inputs[index])
            self._constructed |= wanted

    def _end(self, inside: int, outside: int) -> float:
        """Return the input at which a pass ends, between those with these indices."""
        inputs = self._inputs
        if outside in (-1, len(inputs)):
            return inputs[inside]
        ends = inputs[inside], self._depths[inside], inputs[outside], self._depths[outside]
        return float(bracketed_root(self._depth_at, *ends, CROSSING_TOLERANCE * self._path.step))
