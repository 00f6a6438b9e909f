"""Interference over the motion: the gaps between the links' solids, measured by the kernel.

Every piece of a link has a simple hull, which bounds its gaps from below. The kernel measures only those pairs of
pieces, at those positions, that the bounds leave in doubt.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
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
"""A least gap is located to within 2 % and this many widths. Solids that are a thousandth of this apart touch."""
COARSE = 24
"""The least gap is looked for at about this many positions, and then closed in on."""


@dataclass(frozen=True)
class Gap:
    """How near two links come."""

    links: tuple[str, str]
    joined: bool
    """Whether they share a joint. Then they are never further apart than its fit."""
    least: float
    """In millimetres. It is 0 if they collide."""
    at: dict[str, float]
    """The input at which the gap is least, or at which they first collide."""
    point: tuple[float, float, float]
    """Where that happens."""
    collisions: tuple[tuple[dict[str, float], dict[str, float]], ...]
    """The first and the last input of each stretch in which they collide."""


@dataclass(frozen=True)
class Clearance:
    """The gap between each two links of a solid model, the narrowest first."""

    name: str
    width: float
    fit: float
    layers: dict[str, int]
    positions: int
    gaps: tuple[Gap, ...]

    @property
    def collides(self) -> bool:
        return any(gap.collisions for gap in self.gaps)

    @property
    def least(self) -> float:
        return min(gap.least for gap in self.gaps)

    def as_json(self) -> dict[str, Any]:
        sizes = {
            "width": self.width,
            "fit": self.fit,
            "layers": self.layers,
            "positions": self.positions,
        }
        gaps = [dict(vars(gap)) for gap in self.gaps]
        return {
            "format": 1,
            "name": self.name,
            **sizes,
            "collides": self.collides,
            "least": self.least,
            "gaps": gaps,
        }


def clearance(model: SolidModel, runs: Sequence[Sequence[Row]]) -> Clearance:
    rows = [row for run in runs for row in run]
    starts = np.cumsum([len(run) for run in runs])
    poses, gauge = model.rig.poses(rows), _Gauge(model)
    gaps = []
    for a, b in combinations([link for link, blank in model.blanks.items() if blank.pieces], 2):
        found = gauge.measure(a, b, poses)
        struck = np.array(sorted(found.struck), dtype=np.int64)
        breaks = np.flatnonzero((np.diff(struck) > 1) | np.isin(struck[1:], starts)) + 1
        stretches = tuple(
            (rows[run[0]].at, rows[run[-1]].at) for run in np.split(struck, breaks) if len(run)
        )
        joined = any({a, b} <= {*pair.links} for pair in model.rig.pairs)
        x, y, z = found.point.tolist()
        gaps.append(Gap((a, b), joined, found.least, rows[found.index].at, (x, y, z), stretches))
    gaps.sort(key=lambda gap: round(gap.least / model.sizes.width, 5))
    return Clearance(
        model.rig.result.name,
        model.sizes.width,
        model.sizes.fit,
        model.layers,
        len(rows),
        tuple(gaps),
    )


class _Gauge:
    def __init__(self, model: SolidModel) -> None:
        self.model, self.solid = model, cache(self._solid)

    def _solid(self, link: str, piece: Piece) -> Body:
        blank = self.model.blanks[link]
        try:
            return self.model.machined(blank, [piece])
        except KernelError:  # a cavity may graze a piece where the rest of the link covers it
            return self.model.machined(blank, blank.pieces)

    def _floor(self, a: str, first: Piece, b: str, second: Piece) -> float:
        """What two pieces are apart in any position, by the way that they are made."""
        floor = -np.inf
        if first.level and second.level and first.level[0] == second.level[0]:
            floor = max(first.level[1] - second.level[2], second.level[1] - first.level[2])
        for piece, other, link in ((first, second, b), (second, first, a)):
            for cavity in self.model.blanks[link].cavities if piece.mates else ():
                # A guide rod runs on beyond its bore.
                if cavity.pair is piece.pair and (self.model.ground or _alongside(other, cavity)):
                    floor = max(floor, self.model.sizes.fit)
        return floor

    def _bounds(self, a: str, first: Piece, b: str, second: Piece, relative: Array) -> Array:
        apart = distances(first.spine, moved(relative, second.spine)).min(axis=(1, 2))
        beside = apart - first.radius - second.radius
        return np.asarray(np.maximum(beside, self._floor(a, first, b, second)))

    def measure(self, a: str, b: str, poses: Moves) -> _Search:
        relative = np.linalg.inv(poses[a]) @ poses[b]
        couples = list(product(self.model.blanks[a].pieces, self.model.blanks[b].pieces))
        bounds = np.array(
            [self._bounds(a, first, b, second, relative) for first, second in couples]
        )
        bench = self.model.bench
        # On the bench, a move is the same turn about the image of the origin.
        shift, on_bench = array(bench.take(ORIGIN)), relative.copy()
        on_bench[:, :3, 3] = bench.factor * relative[:, :3, 3] + shift - relative[:, :3, :3] @ shift

        def gap(couple: int, index: int) -> tuple[float, Array, Array]:
            first, second = couples[couple]
            fixed, moving = self.solid(a, first), self.solid(b, second)
            if not (fixed.faces and moving.faces):
                return np.inf, np.zeros(3), np.zeros(len(relative))
            apart, place = kernel.parts.gap(
                fixed, kernel.parts.placed(moving, as_frame(on_bench[index]))
            )
            spot = moved(poses[a][index], array(bench.give_back(place)))
            return apart / bench.factor, spot, _shifts(first, second, relative, index)

        return _Search(bounds, gap, RESOLUTION * self.model.sizes.width)


class _Search:
    """The least gap between two links, and every position at which they collide.

    `bounds` has a row for each couple of pieces and a column for each position. `gap` measures one entry, and also
    gives its place and how much less the gap can be at each other position.
    """

    def __init__(
        self,
        bounds: Array,
        gap: Callable[[int, int], tuple[float, Array, Array]],
        resolution: float,
    ) -> None:
        self.bounds, self.gap, self.resolution, self.touch = (
            bounds,
            gap,
            resolution,
            1e-3 * resolution,
        )
        self.least, self.index, self.point = np.inf, 0, np.zeros(3)
        self.struck: dict[int, Array] = {}
        every = np.arange(bounds.shape[1])
        stride = 1 + len(every) // COARSE
        self._settle(np.append(every[::stride], bounds.min(axis=0).argmin()))
        while stride > 1:
            stride = (stride + 1) // 2
            self._settle(np.clip([self.index - stride, self.index + stride], 0, len(every) - 1))
        self._settle(every, collisions_only=True)
        if self.struck:
            self.index = min(self.struck)
            self.point = self.struck[self.index]

    def _settle(self, positions: NDArray[np.int64], collisions_only: bool = False) -> None:
        while True:
            doubts = self.bounds[:, positions]
            couple, column = divmod(int(doubts.argmin()), len(positions))
            if doubts[couple, column] > max(
                0 if collisions_only else 0.98 * self.least - self.resolution, self.touch
            ):
                return
            index = int(positions[column])
            gap, point, shifts = self.gap(couple, index)
            self.bounds[couple] = np.maximum(self.bounds[couple], gap - shifts)
            self.bounds[couple, index] = np.inf
            if gap <= self.touch:
                gap = 0.0
                self.struck |= dict.fromkeys(
                    np.flatnonzero(shifts <= self.touch).tolist(), point
                ) | {index: point}
                self.bounds[:, list(self.struck)] = np.inf
            if gap < self.least - self.touch:
                self.least, self.index, self.point = gap, index, point


def _alongside(piece: Piece, cavity: Piece) -> bool:
    """Whether a piece keeps between the ends of a sliding pair's bore."""
    if cavity.pair is None or not cavity.pair.record.coaxial or cavity.pair.record.centred:
        return True
    along, ends = (each.spine.reshape(-1, 3) @ cavity.pair.axis for each in (piece, cavity))
    return bool(
        ends.min() <= along.min() - piece.radius and along.max() + piece.radius <= ends.max()
    )


def _shifts(first: Piece, second: Piece, relative: Array, index: int) -> Array:
    """The farthest that any point of one piece gets, against the other, from where it is at `index`."""
    found = []
    for piece, moves in (
        (second, relative),
        (first, np.asarray(np.linalg.inv(relative), dtype=float)),
    ):
        ends = moved(moves, piece.spine.reshape(-1, 3))
        turn = np.linalg.norm(moves[:, :3, :3] - moves[index, :3, :3], axis=(1, 2)) / 2**0.5
        found.append(np.linalg.norm(ends - ends[index], axis=2).max(axis=1) + turn * piece.radius)
    return np.asarray(np.minimum(*found))
