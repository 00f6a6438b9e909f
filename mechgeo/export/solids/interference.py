"""Interference over the motion: the gaps between the links' solids, measured by the kernel.

Every piece of a link has a simple hull, which bounds its gaps from below. The kernel measures only
those pairs of pieces, at those positions, that the bounds leave in doubt.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mechgeo import kernel
from mechgeo.check.rows import Row
from mechgeo.errors import KernelError
from mechgeo.export.motion import Array
from mechgeo.export.solids.model import SolidModel
from mechgeo.export.solids.moving_links import Moves
from mechgeo.export.solids.pieces import Piece
from mechgeo.export.solids.space import distances
from mechgeo.linkage.moves import array, as_frame, moved
from mechgeo.vectors import ORIGIN

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

RESOLUTION = 1e-3
"""A least gap is located to within 2 % and this many widths."""

WORTH_MEASURING = 0.98
"""A gap is measured only if it could be below this fraction of the least so far: hence the 2 %."""

TOUCHING = 1e-3
"""Solids that are this fraction of the resolution apart touch."""

COARSE_POSITIONS = 24
"""The least gap is looked for at about this many positions, and then located by bisection."""

SORTING_DECIMALS = 5
"""Gaps that agree to this many decimals of a width stay in the order of their links."""


@dataclass(frozen=True)
class Gap:
    """How near two links of a solid model come to each other. `Clearance.gaps` lists these.

    Attributes:
        links: The names of the two links.
        joined: Whether they share a joint. Then they are never further apart than its fit.
        least: The least gap in mm, to within 2 % and 1/1000 of the width. It is 0 if they collide.
        at: The inputs, by name, at which the gap is least, or at which they first collide.
        point: The x, y and z in mm at which that happens.
        collisions: The inputs at the start and at the end of each stretch in which they collide.
            It is empty if they never do.
    """

    links: tuple[str, str]
    joined: bool
    least: float
    at: dict[str, float]
    point: tuple[float, float, float]
    collisions: tuple[tuple[dict[str, float], dict[str, float]], ...]


@dataclass(frozen=True)
class Clearance:
    """The gaps between the links of a solid model, as `Result.clearance` returns them.

    Attributes:
        name: The name of the mechanism.
        width: The width of the model's bars, in mm.
        fit: The radial gap between a pin and its bore, in mm.
        layers: The lowest layer of each moving link, from 1. It is empty for a spatial mechanism.
        positions: The number of positions that were checked.
        gaps: A `Gap` for each two links, the narrowest first.
    """

    name: str
    width: float
    fit: float
    layers: dict[str, int]
    positions: int
    gaps: tuple[Gap, ...]

    @property
    def collides(self) -> bool:
        """Whether any two links touch or overlap in any position."""
        return any(gap.collisions for gap in self.gaps)

    @property
    def least(self) -> float:
        """The least gap between any two links, in mm. It is 0 if the model collides."""
        return min(gap.least for gap in self.gaps)

    def as_json(self) -> dict[str, Any]:
        """Give the clearance as plain data, which `json.dumps` can write.

        Returns:
            A dictionary of every attribute, with `collides`, `least` and the number of the
            `format`. Each gap is a dictionary of its own attributes.
        """
        return {
            "format": 1,
            "name": self.name,
            "width": self.width,
            "fit": self.fit,
            "layers": self.layers,
            "positions": self.positions,
            "collides": self.collides,
            "least": self.least,
            "gaps": [dict(vars(gap)) for gap in self.gaps],
        }


def clearance(model: SolidModel, runs: Sequence[Sequence[Row]]) -> Clearance:
    """Measure the gap between each two links, over some unbroken stretches of the motion."""
    mechanism = model.mechanism
    rows = list(chain.from_iterable(runs))
    run_starts = np.cumsum([len(run) for run in runs])
    poses = mechanism.poses(rows)
    meter = _GapMeter(model)
    links = [link for link, blank in model.blanks.items() if blank.pieces]

    gaps = []
    for a, b in combinations(links, 2):
        search = meter.measure(a, b, poses)
        stretches = _stretches(sorted(search.collisions), run_starts)
        x, y, z = search.point.tolist()
        gap = Gap(
            links=(a, b),
            joined=any(b in pair.links for pair in mechanism.pairs_of(a)),
            least=search.least,
            at=rows[search.position].at,
            point=(x, y, z),
            collisions=tuple((rows[first].at, rows[last].at) for first, last in stretches),
        )
        gaps.append(gap)
    gaps.sort(key=lambda gap: round(gap.least / model.sizes.width, SORTING_DECIMALS))

    return Clearance(
        name=mechanism.result.name,
        width=model.sizes.width,
        fit=model.sizes.fit,
        layers=model.layers,
        positions=len(rows),
        gaps=tuple(gaps),
    )


def _stretches(positions: list[int], run_starts: NDArray[np.int64]) -> list[tuple[int, int]]:
    """Return the first and the last of each group of consecutive positions within one run."""
    stretches: list[tuple[int, int]] = []
    for position in positions:
        first = position
        follows_on = stretches and stretches[-1][1] == position - 1
        if follows_on and position not in run_starts:
            first, _ = stretches.pop()
        stretches.append((first, position))
    return stretches


class _GapMeter:
    """Measures the gaps between the links of one model, and makes each piece's solid only once."""

    def __init__(self, model: SolidModel) -> None:
        self.model = model
        self.solid = cache(self._solid)

    def _solid(self, link: str, piece: Piece) -> Body:
        """Return one piece of a link, less the link's cavities."""
        blank = self.model.blanks[link]
        try:
            return self.model.machined(blank, [piece])
        except KernelError:  # a cavity may graze a piece where the rest of the link covers it
            return self.model.machined(blank, blank.pieces)

    def _designed_gap(self, a: str, first: Piece, b: str, second: Piece) -> float:
        """Return how far apart pieces of links a and b stay, by the way that they are made."""
        gap = -np.inf
        if first.level and second.level and first.level.coordinate == second.level.coordinate:
            gap = max(first.level.low - second.level.high, second.level.low - first.level.high)
        if self._fits_into(first, second, b) or self._fits_into(second, first, a):
            gap = max(gap, self.model.sizes.fit)
        return gap

    def _fits_into(self, piece: Piece, other: Piece, other_link: str) -> bool:
        """Return whether a piece is a pin or a ball, and a cavity keeps another piece off it."""
        if not piece.mates:
            return False
        for cavity in self.model.blanks[other_link].cavities:
            # In a spatial model, a guide rod runs on beyond its bore.
            if cavity.pair is piece.pair and (self.model.ground or _within_bore(other, cavity)):
                return True
        return False

    def _lower_bounds(self, a: str, first: Piece, b: str, second: Piece, relative: Array) -> Array:
        """Return the least that the gap between two pieces can be, in each position."""
        between_spines = distances(first.spine, moved(relative, second.spine)).min(axis=(1, 2))
        between_hulls = between_spines - first.radius - second.radius
        return np.asarray(np.maximum(between_hulls, self._designed_gap(a, first, b, second)))

    def _on_bench(self, moves: Array) -> Array:
        """Convert moves to working coordinates: each is the same turn about the moved origin."""
        working = self.model.working
        origin = array(working.to_working(ORIGIN))
        rotations = moves[:, :3, :3]
        translations = moves[:, :3, 3]
        converted = moves.copy()
        converted[:, :3, 3] = working.factor * translations + origin - rotations @ origin
        return converted

    def measure(self, a: str, b: str, poses: Moves) -> _GapSearch:
        """Find the least gap between two links, and where they collide."""
        blanks = self.model.blanks
        working = self.model.working
        relative = np.linalg.inv(poses[a]) @ poses[b]
        on_bench = self._on_bench(relative)
        couples = list(product(blanks[a].pieces, blanks[b].pieces))
        bounds = [self._lower_bounds(a, first, b, second, relative) for first, second in couples]

        def measure_couple(couple: int, position: int) -> tuple[float, Array, Array]:
            first, second = couples[couple]
            fixed = self.solid(a, first)
            moving = self.solid(b, second)
            if not (fixed.faces and moving.faces):
                return np.inf, np.zeros(3), np.zeros(len(relative))

            placed = kernel.parts.placed(moving, as_frame(on_bench[position]))
            gap, place = kernel.parts.gap(fixed, placed)
            point = moved(poses[a][position], array(working.to_world(place)))
            travels = _relative_travels(first, second, relative, position)
            return gap / working.factor, point, travels

        return _GapSearch(np.array(bounds), measure_couple, RESOLUTION * self.model.sizes.width)


class _GapSearch:
    """A search by branch and bound for the least gap between two links, and for every collision.

    Args:
        bounds: Lower bounds on the gap, with a row for each couple of pieces and a column for each
            position. The search raises them as it goes.
        measure: Measures one couple at one position. It returns the gap, its place, and how much
            less the gap can be at each other position.
        resolution: The length to which the least gap is located.

    Attributes:
        least: The least gap.
        position: The position that has it, or the first at which the links collide.
        point: The place of that gap or that collision.
        collisions: For each position at which the links collide, a point at which they do.
    """

    def __init__(
        self,
        bounds: Array,
        measure: Callable[[int, int], tuple[float, Array, Array]],
        resolution: float,
    ) -> None:
        self.bounds = bounds
        self.measure = measure
        self.resolution = resolution
        self.touching = TOUCHING * resolution
        self.least = np.inf
        self.position = 0
        self.point: Array = np.zeros(3)
        self.collisions: dict[int, Array] = {}
        self._search()

    def _search(self) -> None:
        positions = np.arange(self.bounds.shape[1])
        stride = 1 + len(positions) // COARSE_POSITIONS
        most_likely = self.bounds.min(axis=0).argmin()
        self._refine(np.append(positions[::stride], most_likely))

        while stride > 1:
            stride = (stride + 1) // 2
            either_side = [self.position - stride, self.position + stride]
            self._refine(np.clip(either_side, 0, len(positions) - 1))

        self._refine(positions, collisions_only=True)
        if self.collisions:
            self.position = min(self.collisions)
            self.point = self.collisions[self.position]

    def _refine(self, positions: NDArray[np.int64], collisions_only: bool = False) -> None:
        """Measure the couples at these positions, lowest bound first, until none can matter."""
        while True:
            threshold = self.touching
            if not collisions_only:
                threshold = max(WORTH_MEASURING * self.least - self.resolution, threshold)

            bounds = self.bounds[:, positions]
            couple, column = divmod(int(bounds.argmin()), len(positions))
            if bounds[couple, column] > threshold:
                return
            self._record(couple, int(positions[column]))

    def _record(self, couple: int, position: int) -> None:
        """Measure one couple at one position, and note all that follows from it."""
        gap, point, travels = self.measure(couple, position)
        self.bounds[couple] = np.maximum(self.bounds[couple], gap - travels)
        self.bounds[couple, position] = np.inf

        if gap <= self.touching:
            gap = 0.0
            unmoved = np.flatnonzero(travels <= self.touching).tolist()
            for each in [*unmoved, position]:
                self.collisions[each] = point
            self.bounds[:, list(self.collisions)] = np.inf

        if gap < self.least - self.touching:
            self.least = gap
            self.position = position
            self.point = point


def _within_bore(piece: Piece, cavity: Piece) -> bool:
    """Return whether a piece keeps between the ends of a cavity, if that is a sliding bore."""
    pair = cavity.pair
    if pair is None or not pair.record.coaxial or pair.record.centred:
        return True
    piece_ends = piece.spine.reshape(-1, 3) @ pair.axis
    bore_ends = cavity.spine.reshape(-1, 3) @ pair.axis
    low = piece_ends.min() - piece.radius
    high = piece_ends.max() + piece.radius
    return bool(bore_ends.min() <= low and high <= bore_ends.max())


def _relative_travels(first: Piece, second: Piece, relative: Array, position: int) -> Array:
    """Bound how far two pieces move against each other, from one position to each of the others."""
    inverse = np.asarray(np.linalg.inv(relative), dtype=float)
    of_second = _travels(second, relative, position)
    of_first = _travels(first, inverse, position)
    return np.asarray(np.minimum(of_second, of_first))


def _travels(piece: Piece, moves: Array, position: int) -> Array:
    """Bound how far any point of a piece gets, in each move, from where it is in one position."""
    ends = moved(moves, piece.spine.reshape(-1, 3))
    of_spine = np.linalg.norm(ends - ends[position], axis=2).max(axis=1)

    # This is the chord of the angle turned, at a radius of 1.
    rotations = moves[:, :3, :3]
    chords = np.linalg.norm(rotations - rotations[position], axis=(1, 2)) / 2**0.5
    return np.asarray(of_spine + chords * piece.radius)
