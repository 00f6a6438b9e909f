"""A linkage over its whole motion, in the form in which its solids are designed.

Each link is described where it lies in one reference row, and a move takes it from there to another.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mechgeo.check.compare import place
from mechgeo.check.rows import Row, Status
from mechgeo.errors import InputError
from mechgeo.export.motion import Array, DenseMotion
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids.space import norm
from mechgeo.linkage import outline
from mechgeo.linkage.geometry import FRAME, Joint, Space
from mechgeo.linkage.local import idle_twists, turns_as
from mechgeo.linkage.moves import array, best_moves, moved, turned
from mechgeo.linkage.pairs import KINDS, PairKind
from mechgeo.linkage.state import State
from mechgeo.linkage.structure import joints_in_order

SAME = 1e-6
"""Places within this part of the mechanism's size are the same, and so are directions."""

OPEN = 1e-3
"""A joint whose links part by more than this part of the size is not closed."""

SIZED_AT = (0.11, 0.29, 0.47, 0.68, 0.87)
"""The fractions of the motion at which the mechanism's size is taken."""

MOST_ROWS = 800
"""Of a longer motion, only some rows are used."""

RUNAWAY = 8
"""A slide can run off to infinity. If the mechanism grows to this many times its usual size, only
the part of the motion in which it is within twice that size is modelled."""

Moves = dict[str, Array]
"""For each link, a move to each of some rows."""


class NoLinks(NothingToShow):
    """The model has no links and joints to make solids of."""


@dataclass(frozen=True, eq=False)
class PlacedPair:
    """A joint where it is in the reference row.

    If the pair slides, the guide is the first of its `links`. Otherwise the frame is. `axis` is that
    of the first link, and `second_axis` that of the second.
    """

    name: str
    kind: str
    links: tuple[str, ...]
    at: Array
    axis: Array
    second_axis: Array
    dimension: float = 0.0

    @property
    def record(self) -> PairKind:
        return KINDS[self.kind]


class MovingLinks:
    """The linkage of one row, over the motion of that row's branch."""

    def __init__(self, motion: DenseMotion, row: Row) -> None:
        self.motion = motion
        self.result = motion.result
        self.row = row
        self._states: dict[int, State] = {}
        self.state = self._state(row)
        self.linkage = self.state.linkage
        joints = joints_in_order(self.linkage)
        joined = [link for joint in joints for link in joint.links]
        self.links = list(dict.fromkeys([FRAME, *joined, *self.linkage.links]))
        self.size = self._size()
        self.pairs = self._pairs(joints)

    def _state(self, row: Row) -> State:
        if id(row) not in self._states:
            try:
                state = self.result.state_of(row)
            except InputError as error:
                raise NothingToShow(str(error)) from error
            if state is None:
                raise NoLinks(
                    f"{self.result.name} has no solid model: that takes links and joints (d.link and d.joint)"
                )
            self._states[id(row)] = state
        return self._states[id(row)]

    def holds(self, row: Row) -> bool:
        """Whether a row is a position of this mechanism, on this branch."""
        dimensions = (name for name in row.at if name not in self.result.inputs)
        same_size = all(row.at[name] == self.row.at.get(name, row.at[name]) for name in dimensions)
        return row.branch == self.row.branch and same_size and bool(row.values)

    @cached_property
    def _whole_runs(self) -> list[list[Row]]:
        if not self.result.inputs:
            return []
        rows = self.motion.dense.rows
        present = np.array([0.0 if self.holds(row) else np.nan for row in rows])
        points = [values for values in self.motion.values.values() if values.ndim == 2]
        if points and np.isfinite(present).any():
            reach = np.nan_to_num(np.ptp(points, axis=0)).max(axis=1) + present
            if np.nanmax(reach) > RUNAWAY * np.nanmedian(reach):
                present[reach > 2 * np.nanmedian(reach)] = np.nan
        track = np.column_stack([present, *map(np.nan_to_num, points)])
        runs = [
            run for series in self.motion.branches for run in self.motion.stretches(track, series)
        ]
        return [[rows[index] for index in run] for run in runs]

    def _size(self) -> float:
        """The longest side of the box round the links, and round the joints as they move."""
        regular = [row for run in self._whole_runs for row in run if row.status == Status.OK]
        rows = [self.row]
        if regular:
            rows += [regular[int(part * len(regular))] for part in SIZED_AT]
        spots = [
            array(self._state(row).point(name)) for row in rows for name in self.linkage.joints
        ]
        for link in self.links[1:]:
            spots += [end for bar in self.bars(link) for end in bar]
            spots += [
                array(self.state.joint_frame(link, name).origin)
                for name in self.linkage.links[link]
            ]
        return float(np.ptp(spots, axis=0).max()) or self.linkage.size

    def _pairs(self, joints: list[Joint]) -> list[PlacedPair]:
        """Pins that stand on one axis, and share a link, are one."""
        pairs: list[PlacedPair] = []
        for joint in joints:
            first, second = (self.state.joint_frame(link, joint.name) for link in joint.links[:2])
            at = array(self.state.point(joint.name))
            pair = PlacedPair(
                joint.name,
                joint.kind,
                joint.links,
                at,
                array(first.z),
                array(second.z),
                joint.dimension,
            )
            for other in [other for other in pairs if self._one_pin(other, pair)]:
                pairs.remove(other)
                links = sorted(
                    dict.fromkeys(other.links + pair.links), key=lambda link: link != FRAME
                )
                pair = replace(other, links=tuple(links))
            pairs.append(pair)
        return pairs

    def _one_pin(self, a: PlacedPair, b: PlacedPair) -> bool:
        same_axis = norm(a.at - b.at) <= SAME * self.size and abs(float(a.axis @ b.axis)) > 1 - SAME
        return a.kind == b.kind == "R" and same_axis and bool({*a.links} & {*b.links})

    def bars(self, link: str) -> list[Array]:
        """The segments of a link's outline, in the reference row."""
        pose = self.state.pose(link)
        return [
            np.array([array(pose.to_world(end)) for end in bar])
            for bar in outline.bars(self.linkage, link)
        ]

    @cached_property
    def named_points(self) -> dict[str, tuple[str, Array]]:
        """Each named point on the solids, with the link that carries it and its place in the reference row."""
        on_solids = [pair.at for pair in self.pairs]
        on_solids += [end for link in self.links for bar in self.bars(link) for end in bar]
        outputs = self.row.values

        def is_among(point: Array, others: list[Array]) -> bool:
            return any(norm(point - other) <= SAME * self.size for other in others)

        found: dict[str, tuple[str, Array]] = {}
        for name in dict.fromkeys(
            [*filter(self.linkage.points.__contains__, outputs), *self.linkage.points]
        ):
            link, at = self.linkage.points[name], array(self.state.point(name))
            joint = self.linkage.joints.get(name)
            if joint and not joint.record.follows_second:
                continue
            if joint and joint.record.centred:
                link = min(joint.links, key=self.links.index)
            repeats = name not in outputs and is_among(at, [other for _, other in found.values()])
            if is_among(at, on_solids) and not repeats:
                found[name] = link, at
        return found

    def poses(self, rows: Sequence[Row]) -> Moves:
        """Each link's move to each row."""
        numbers = np.array([self._state(row).numbers for row in (self.row, *rows)])
        # A state lists each link's origin and then its axes, which are the columns of its matrix.
        columns = numbers.reshape(len(numbers), -1, 4, 3)[:, :, [1, 2, 3, 0]]
        matrices = np.tile(np.eye(4), (*columns.shape[:2], 1, 1))
        matrices[:, :, :3] = np.swapaxes(columns, 2, 3)
        moves = matrices[1:] @ np.linalg.inv(matrices[0])
        return {
            link: self._least_spun(link, moves[:, self.linkage.link_numbers[link]])
            for link in self.links
        }

    def _least_spun(self, link: str, moves: Array) -> Array:
        """The solvers leave a link's idle spin arbitrary. Make it the least, so that it is smooth."""
        if (
            link == FRAME
            or self.linkage.space != Space.SPATIAL
            or self.linkage.outlines is not None
        ):
            return moves
        owner = turns_as(self.linkage, link)
        spins = [
            (spin, shift) for spin, shift in idle_twists(self.linkage, owner) if spin.length > SAME
        ]
        if len(spins) != 1:
            return moves
        ((spin, shift),) = spins
        pose = self.state.pose(owner)
        point = array(pose.to_world(spin.cross(shift) / spin.dot(spin)))[None]
        axis = array(pose.direction_to_world(spin.unit()))
        return best_moves(point, moved(moves, point), axis[None], turned(moves, axis)[:, None])

    @cached_property
    def runs(self) -> list[list[Row]]:
        """The unbroken stretches of the motion."""
        stride = 1 + sum(map(len, self._whole_runs)) // MOST_ROWS
        return [[*run[:-1:stride], run[-1]] for run in self._whole_runs] or [[self.row]]

    @cached_property
    def rows(self) -> list[Row]:
        """The positions that the solids are designed for: those of `runs`, then the reference."""
        return [*(row for run in self.runs for row in run), self.row]

    @cached_property
    def moves(self) -> Moves:
        """The moves to `rows`."""
        moves = self.poses(self.rows)
        for pair in self.pairs:
            if not pair.record.centred:
                continue
            slips = np.ptp([moved(moves[link], pair.at) for link in pair.links], axis=0).max(axis=1)
            if slips.max() > OPEN * self.size:
                where = place(self.rows[slips.argmax()].at)
                raise NothingToShow(
                    f"rigid links do not close the joint {pair.name!r} of {self.result.name} at {where}"
                )
        return moves

    @cached_property
    def unbroken(self) -> NDArray[np.bool_]:
        """For each of `rows`, whether the next one continues it."""
        continued = [index + 1 < len(run) for run in self.runs for index in range(len(run))]
        return np.array([*continued, False])

    def relative(self, link: str, to: str) -> Array:
        """The moves of a link, as seen from another."""
        return np.asarray(np.linalg.inv(self.moves[to]) @ self.moves[link])

    def path(self, name: str) -> Array:
        """Where a named point is in each of `rows`."""
        return np.array([array(self._state(row).point(name)) for row in self.rows])

    def track(self, point: Array, link: str, on: str) -> Array:
        """The path of a link's point over another link."""
        return moved(self.relative(link, on), point)

    def headings(self, direction: Array, link: str, on: str) -> Array:
        """The same for a direction."""
        return turned(self.relative(link, on), direction)
