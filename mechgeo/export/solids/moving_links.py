"""A linkage over its whole motion, in the form in which its solids are designed.

Each link is described where it lies in one reference row of the result. A move is the 4×4 matrix
that takes it from there to another row.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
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
from mechgeo.linkage.local import idle_twists
from mechgeo.linkage.moves import array, best_moves, moved, turned
from mechgeo.linkage.pairs import KINDS, PairKind
from mechgeo.linkage.state import State
from mechgeo.linkage.structure import joints_in_order

SAME = 1e-6
"""Places within this fraction of the mechanism's size are the same, and so are directions."""

OPEN = 1e-3
"""A joint whose links part by more than this fraction of the size is not closed."""

SIZED_AT = (0.11, 0.29, 0.47, 0.68, 0.87)
"""The fractions of the motion at which the mechanism's size is taken."""

MOST_ROWS = 800
"""Of a motion with more rows than this, only some are used."""

RUNAWAY = 8
"""A slider can run off to infinity. If the mechanism grows to this many times its usual size, only
the part of the motion in which it is within twice that size is modelled."""

Moves = dict[str, Array]
"""For each link, a move to each of some rows."""


class NoLinks(NothingToShow):
    """The model has no links and joints to make solids of."""


@dataclass(frozen=True, eq=False)
class PlacedPair:
    """A joint, where it is in the reference row.

    Attributes:
        name: The joint's name.
        kind: The name of its kind of pair.
        links: Its links. The first is the guide if the pair slides, and otherwise the frame, if
            that is one of them.
        at: Its point.
        axis: The axis of the first link's joint frame.
        second_axis: That of the second link's.
        dimension: The one length that its kind takes, such as a screw's pitch.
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
        """What this kind of pair is."""
        return KINDS[self.kind]

    def shares_link_with(self, other: PlacedPair) -> bool:
        return not set(self.links).isdisjoint(other.links)


class MovingLinks:
    """The linkage of one row, over the motion of that row's branch.

    Attributes:
        row: The reference row.
        state: The poses of the links in that row.
        links: The names of the links, with the frame first.
        size: The size of the mechanism, in mm.
        pairs: The joints, where they are in the reference row.
    """

    def __init__(self, motion: DenseMotion, row: Row) -> None:
        self.motion = motion
        self.result = motion.result
        self.row = row
        self._states: dict[int, State] = {}
        self.state = self._state(row)
        self.linkage = self.state.linkage

        joints = joints_in_order(self.linkage)
        links = [FRAME]
        for joint in joints:
            links += joint.links
        links += self.linkage.links
        self.links = list(dict.fromkeys(links))
        self.size = self._size()
        self.pairs = self._pairs(joints)

    def _state(self, row: Row) -> State:
        """Return the poses of the links in a row. They are found only once."""
        if id(row) not in self._states:
            try:
                state = self.result.state_of(row)
            except InputError as error:
                raise NothingToShow(str(error)) from error
            if state is None:
                raise NoLinks(
                    f"{self.result.name} has no solid model: "
                    "that takes links and joints (d.link and d.joint)"
                )
            self._states[id(row)] = state
        return self._states[id(row)]

    def includes(self, row: Row) -> bool:
        """Return whether a row is a position of this mechanism: its dimensions and its branch."""
        for name, value in row.at.items():
            is_dimension = name not in self.result.inputs
            if is_dimension and value != self.row.at.get(name, value):
                return False
        return row.branch == self.row.branch and bool(row.values)

    @cached_property
    def _whole_runs(self) -> list[list[Row]]:
        """The unbroken stretches of the motion, with all of their rows."""
        if not self.result.inputs:
            return []
        rows = self.motion.dense.rows
        points = [values for values in self.motion.values.values() if values.ndim == 2]

        # NaN marks the rows that are left out.
        included = np.array([0.0 if self.includes(row) else np.nan for row in rows])
        if points and np.isfinite(included).any():
            extents = np.nan_to_num(np.ptp(points, axis=0))
            sizes = extents.max(axis=1) + included
            usual_size = np.nanmedian(sizes)
            if np.nanmax(sizes) > RUNAWAY * usual_size:
                included[sizes > 2 * usual_size] = np.nan

        columns = np.column_stack([included, *map(np.nan_to_num, points)])
        runs = []
        for branch in self.motion.branches:
            for indices in self.motion.stretches(columns, branch):
                runs.append([rows[index] for index in indices])
        return runs

    def _size(self) -> float:
        """Return the longest side of the box round the links, and round the joints as they move."""
        regular: list[Row] = []
        for run in self._whole_runs:
            regular += [row for row in run if row.status == Status.OK]
        rows = [self.row]
        if regular:
            rows += [regular[int(fraction * len(regular))] for fraction in SIZED_AT]

        points: list[Array] = []
        for row in rows:
            points += [array(self._state(row).point(name)) for name in self.linkage.joints]
        for link in self.links[1:]:
            for bar in self.bars(link):
                points.extend(bar)
            # A sliding joint's frame on a link may lie far outside the mechanism.
            for name in self.linkage.links[link].keys() - self.linkage.joints.keys():
                points.append(array(self.state.joint_frame(link, name).origin))
        return float(np.ptp(points, axis=0).max()) or self.linkage.size

    def _pairs(self, joints: list[Joint]) -> list[PlacedPair]:
        """Place the joints. Revolute joints that can share one pin are merged."""
        pairs: list[PlacedPair] = []
        for joint in joints:
            pair = self._placed(joint)
            same_pin = [other for other in pairs if self._share_a_pin(other, pair)]
            for other in same_pin:
                pairs.remove(other)
                links = dict.fromkeys(other.links + pair.links)
                frame_first = sorted(links, key=lambda link: link != FRAME)
                pair = replace(other, links=tuple(frame_first))
            pairs.append(pair)
        return pairs

    def _placed(self, joint: Joint) -> PlacedPair:
        first = self.state.joint_frame(joint.links[0], joint.name)
        second = self.state.joint_frame(joint.links[1], joint.name)
        return PlacedPair(
            name=joint.name,
            kind=joint.kind,
            links=joint.links,
            at=array(self.state.point(joint.name)),
            axis=array(first.z),
            second_axis=array(second.z),
            dimension=joint.dimension,
        )

    def _share_a_pin(self, a: PlacedPair, b: PlacedPair) -> bool:
        """Return whether two pairs are revolute, with one point, one axis and a common link."""
        both_revolute = a.kind == b.kind == "R"
        same_point = self._is_among(a.at, [b.at])
        same_axis = abs(float(a.axis @ b.axis)) > 1 - SAME
        return both_revolute and same_point and same_axis and a.shares_link_with(b)

    def _is_among(self, point: Array, others: Iterable[Array]) -> bool:
        return any(norm(point - other) <= SAME * self.size for other in others)

    def pairs_of(self, link: str) -> list[PlacedPair]:
        return [pair for pair in self.pairs if link in pair.links]

    def bars(self, link: str) -> list[Array]:
        """Return the segments of a link's outline, in the reference row."""
        pose = self.state.pose(link)
        bars = []
        for bar in outline.bars(self.linkage, link):
            ends = [array(pose.to_world(end)) for end in bar]
            bars.append(np.array(ends))
        return bars

    @cached_property
    def named_points(self) -> dict[str, tuple[str, Array]]:
        """Each named point on the solids: its link, and its place in the reference row."""
        on_solids = [pair.at for pair in self.pairs]
        for link in self.links:
            for bar in self.bars(link):
                on_solids.extend(bar)

        outputs = self.row.values
        names = [name for name in outputs if name in self.linkage.points]
        names += [name for name in self.linkage.points if name not in outputs]

        found: dict[str, tuple[str, Array]] = {}
        for name in names:
            link = self.linkage.points[name]
            at = array(self.state.point(name))
            joint = self.linkage.joints.get(name)
            if joint and not joint.record.follows_second:
                continue
            if joint and joint.record.centred:
                link = min(joint.links, key=self.links.index)
            taken = [other for _, other in found.values()]
            is_repeat = name not in outputs and self._is_among(at, taken)
            if self._is_among(at, on_solids) and not is_repeat:
                found[name] = link, at
        return found

    def poses(self, rows: Sequence[Row]) -> Moves:
        """Return each link's move to each of these rows."""
        numbers = np.array([self._state(row).numbers for row in (self.row, *rows)])

        # A state lists each link's origin and then its axes, which are the columns of its matrix.
        vectors = numbers.reshape(len(numbers), -1, 4, 3)
        columns = vectors[:, :, [1, 2, 3, 0]]
        matrices = np.tile(np.eye(4), (*columns.shape[:2], 1, 1))
        matrices[:, :, :3] = np.swapaxes(columns, 2, 3)
        from_reference = matrices[1:] @ np.linalg.inv(matrices[0])

        moves = {}
        for link in self.links:
            number = self.linkage.link_numbers[link]
            moves[link] = self._with_least_spin(link, from_reference[:, number])
        return moves

    def _with_least_spin(self, link: str, moves: Array) -> Array:
        """Make a link's idle spin the least, so that it is smooth. Solvers leave it arbitrary."""
        linkage = self.linkage
        if link == FRAME or linkage.space != Space.SPATIAL or linkage.outlines is not None:
            return moves

        twists = idle_twists(linkage, link)
        spins = [(spin, shift) for spin, shift in twists if spin.length > SAME]
        if len(spins) != 1:
            return moves

        spin, shift = spins[0]
        pose = self.state.pose(link)
        on_axis = spin.cross(shift) / spin.dot(spin)
        point = array(pose.to_world(on_axis))[None]
        axis = array(pose.direction_to_world(spin.unit()))
        return best_moves(point, moved(moves, point), axis[None], turned(moves, axis)[:, None])

    @cached_property
    def runs(self) -> list[list[Row]]:
        """The unbroken stretches of the motion, thinned to about `MOST_ROWS` rows in all."""
        if not self._whole_runs:
            return [[self.row]]
        count = sum(len(run) for run in self._whole_runs)
        stride = 1 + count // MOST_ROWS
        return [[*run[:-1:stride], run[-1]] for run in self._whole_runs]

    @cached_property
    def rows(self) -> list[Row]:
        """The positions that the solids are designed for: those of `runs`, then the reference."""
        rows = []
        for run in self.runs:
            rows += run
        return [*rows, self.row]

    @cached_property
    def moves(self) -> Moves:
        """Each link's move to each of `rows`."""
        moves = self.poses(self.rows)
        for pair in self.pairs:
            if pair.record.centred:
                self._require_closed(pair, moves)
        return moves

    def _require_closed(self, pair: PlacedPair, moves: Moves) -> None:
        """Refuse a joint whose links do not carry its point to the same places."""
        places = [moved(moves[link], pair.at) for link in pair.links]
        separations = np.ptp(places, axis=0).max(axis=1)
        if separations.max() > OPEN * self.size:
            where = place(self.rows[separations.argmax()].at)
            raise NothingToShow(
                f"rigid links do not close the joint {pair.name!r} of {self.result.name} at {where}"
            )

    @cached_property
    def unbroken(self) -> NDArray[np.bool_]:
        """For each of `rows`, whether the next one continues it."""
        continued = []
        for run in self.runs:
            continued += [index + 1 < len(run) for index in range(len(run))]
        return np.array([*continued, False])

    def relative(self, link: str, to: str) -> Array:
        """Return the moves of a link, as seen from another."""
        return np.asarray(np.linalg.inv(self.moves[to]) @ self.moves[link])

    def path(self, name: str) -> Array:
        """Return where a named point is in each of `rows`."""
        return np.array([array(self._state(row).point(name)) for row in self.rows])

    def track(self, point: Array, link: str, on: str) -> Array:
        """Return the path of a link's point, as seen from another link."""
        return moved(self.relative(link, on), point)

    def headings(self, direction: Array, link: str, on: str) -> Array:
        """Return a link's direction in each of `rows`, as seen from another link."""
        return turned(self.relative(link, on), direction)
