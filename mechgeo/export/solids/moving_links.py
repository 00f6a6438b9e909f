"""A mechanism as rigid links, read from its drawings: their bars, their pairs, and how they move.

Each link is described where it lies in one reference position, and a pose is its move from there.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from mechgeo.check.compare import place
from mechgeo.check.rows import Row, Status
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, DrawnJoint, Mark
from mechgeo.export.motion import Array, DenseMotion
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids.space import array, best_moves, distance, kept_directions, moved, norm, segments, turned

FRAME = "frame"
CENTRED = ("R", "S", "universal", "pinned-ball")
"""The pairs whose point is fixed on all their links."""
COAXIAL = ("P", "C", "screw")
"""The pairs that slide along an axis which is fixed on all their links."""

RIGID = 1e-6
"""A distance that changes by less than this fraction of the mechanism's size is constant."""
SAMPLES = (0.11, 0.29, 0.47, 0.68, 0.87)
"""The fractions of the motion that are constructed to tell what is rigid. They are uneven, to defeat symmetry."""
MOST_DRAWN = 90
RUNAWAY = 8
"""A slide can run off to infinity. If the mechanism grows to this many times its usual size, only the part of the
motion in which it is within twice that size is modelled."""

Features = dict[Hashable, Array]
"""Points (x, y, z, 1) and directions (x, y, z, 0), under keys that are the same in every position."""
Poses = dict[str, Array]


class NoLinks(NothingToShow):
    """The drawing has no links and pairs to make solids of."""


@dataclass(frozen=True, eq=False)
class PlacedPair:
    name: str
    kind: str
    links: tuple[str, ...]
    """If the pair slides, the guide is first. Otherwise the frame is."""
    at: Array
    axis: Array


def corners(curve: Curve) -> list[Array]:
    """An arc counts as four chords."""
    edges = curve.geometry.edges
    starts = [edge.point(t) for edge in edges for t in edge.parameters(1 if edge.kind == "line" else 4)[:-1]]
    return [array(point) for point in (*starts, edges[-1].point(edges[-1].last))]


def _curves(drawing: Drawing, link: str) -> list[list[Array]]:
    found = (each for each in drawing.entities if isinstance(each, Curve) and each.kind == "link")
    return [corners(curve) for curve in found if curve.name == link]


def _features(drawing: Drawing, link: str) -> Features:
    """What may be fixed on a link, with what certainly is first."""
    if pose := drawing.poses.get(link):
        return {k: array((*each, k == 0)) for k, each in enumerate((pose.origin, pose.x, pose.y))}
    joints = [joint for joint in drawing.joints if link in joint.links]
    points = {("centre", j.name): array(j.frame.origin) for j in joints if j.kind in CENTRED}
    axes = {("axis", j.name): array(j.frame.z) for j in joints if j.kind in ("R", *COAXIAL)}
    lines = [(j.name, array(j.frame.origin), array(j.frame.z)) for j in joints if j.kind in ("C", "screw")]
    for (_, start, along), (name, other, heading) in combinations(lines, 2):
        if norm(normal := np.cross(along, heading)) > 1e-3:
            points["foot", name] = start + along * (np.cross(other - start, heading) @ normal) / (normal @ normal)
    for point in list(points.values())[:1]:
        points |= {("drop", name): start + along * ((point - start) @ along) for name, start, along in lines}
    found: Features = {key: np.append(each, 0) for key, each in axes.items()}
    found |= {key: np.append(each, 1) for key, each in points.items()}
    curves = _curves(drawing, link)
    found |= {(n, k): np.append(each, 1) for n, curve in enumerate(curves) for k, each in enumerate(curve)}
    found |= {("at", j.name): array((*j.frame.origin, 1)) for j in joints}
    for n, curve in enumerate(curves):
        normal = np.cross(curve[1] - curve[0], curve[-1] - curve[0])
        if norm(normal) > 1e-3 * norm(curve[1] - curve[0]) ** 2:
            found["plane", n] = np.append(normal / norm(normal), 0)
    return found | {("heading", j.name): array((*j.frame.z, 0)) for j in joints if j.kind not in ("S", "R", *COAXIAL)}


def _fit(tracks: Array, hint: Array | None = None) -> Array:
    """The moves of features (positions, features, 4) from their first position, which is left out."""
    points, directions = (tracks[:, tracks[0, :, 3] == kind, :3] for kind in (1, 0))
    return best_moves(points[0], points[1:], directions[0], directions[1:], hint)


def _rank(features: Array, size: float) -> int:
    points, directions = (features[features[:, 3] == kind, :3] for kind in (1, 0))
    if not len(points):
        return -1
    return int(np.linalg.matrix_rank(np.concatenate([(points - points[0]) / size, directions]), tol=1e-4))


def _carried(moves: Array, tracks: Array, size: float) -> bool:
    """Whether features (positions, features, 4) go where the moves take them from their first position."""
    slips = np.abs(np.einsum("tij,nj->tni", moves, tracks[0]) - tracks).max(axis=(0, 2))
    return bool((slips <= RIGID * np.where(tracks[0, :, 3], size, 10)).all())


class MovingLinks:
    """The mechanism of one row, over the motion of that row's branch."""

    def __init__(self, motion: DenseMotion, row: Row) -> None:
        self.motion, self.result, self.row = motion, motion.result, row
        self._drawn: dict[str, Drawing] = {}
        self.drawing = self.draw(row)
        if not self.drawing.joints:
            raise NoLinks(f"{self.result.name} has no solid model: that takes links and joints (d.link and d.joint)")
        drawn = [each.name for each in self.drawing.entities if each.kind == "link"]
        self.links = list(dict.fromkeys([FRAME, *(link for j in self.drawing.joints for link in j.links), *drawn]))
        regular = [each for run in self._whole_runs for each in run if each.status == Status.OK]
        self._samples = [row, *(regular[int(part * len(regular))] for part in SAMPLES if regular)]
        self._drawings = [self.draw(each) for each in self._samples]
        spots = [array(joint.frame.origin) for each in self._drawings for joint in each.joints]
        spots += [corner for link in self.links for curve in _curves(self.drawing, link) for corner in curve]
        self.size = float(np.ptp(spots, axis=0).max()) or 2 * self.drawing.extent[1]
        self._keys = {link: self._rigid_keys(link) for link in self.links[1:]}
        self._sampled = self._drawn_poses(self._samples)
        self.pairs = self._pairs()

    def draw(self, row: Row) -> Drawing:
        if (key := repr(row.at)) not in self._drawn:
            self._drawn[key] = self.result.draw(row)
        return self._drawn[key]

    def holds(self, row: Row) -> bool:
        """Whether a row is a position of this mechanism, on this branch."""
        dimensions = (name for name in row.at if name not in self.result.inputs)
        same = row.branch == self.row.branch and all(row.at[n] == self.row.at.get(n, row.at[n]) for n in dimensions)
        return same and bool(row.values)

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
        return [[rows[k] for k in run] for each in self.motion.branches for run in self.motion.stretches(track, each)]

    def _tracks(self, link: str, drawings: Sequence[Drawing]) -> dict[Hashable, Array]:
        every = [_features(drawing, link) for drawing in drawings]
        return {key: np.array([each[key] for each in every]) for key in every[0] if all(key in each for each in every)}

    def _rigid_keys(self, link: str) -> list[Hashable]:
        """Enough features to place a link: each in turn is taken if it adds something, and keeps with those before."""
        tracks, keys, rank = self._tracks(link, self._drawings), list[Hashable](), -1
        for key in tracks:
            trial = np.stack([tracks[each] for each in (*keys, key)], axis=1)
            after = _rank(trial[0], self.size)
            if after < 0:
                dots = trial[:, :, :3] @ trial[:, -1, :3, None]
                keys += [key] * bool(np.ptp(dots, axis=0).max() <= 10 * RIGID)
            elif after > rank and rank < 2 and _carried(_fit(np.concatenate([trial[:1], trial])), trial, self.size):
                keys, rank = [*keys, key], after
        if rank < 0:
            raise NothingToShow(f"no point of the link {link!r} of {self.result.name} is drawn in every position")
        return keys

    def _drawn_poses(self, rows: Sequence[Row]) -> Poses:
        poses = {FRAME: np.tile(np.eye(4), (len(rows), 1, 1))}
        for link, keys in self._keys.items():
            tracks = self._tracks(link, [self.drawing, *map(self.draw, rows)])
            if not all(key in tracks for key in keys):
                raise NothingToShow(f"the link {link!r} of {self.result.name} is not drawn alike in every position")
            guides = (j.links for j in self.drawing.joints if j.kind == "P" and link in j.links)
            hint = next((poses[other] for links in guides for other in links if other in poses), None)
            poses[link] = _fit(np.stack([tracks[key] for key in keys], axis=1), hint)
        return poses

    def _fixed_on(self, link: str, places: Sequence[Array]) -> bool:
        """Whether a point, given in each sampled position, moves with a link."""
        return bool(np.abs(moved(self._sampled[link], places[0]) - places).max() <= 10 * RIGID * self.size)

    def _places(self, joint: DrawnJoint) -> list[Array]:
        twins = ([j for j in each.joints if (j.name, j.links) == (joint.name, joint.links)] for each in self._drawings)
        return [array((found or [joint])[0].frame.origin) for found in twins]

    def _pairs(self) -> list[PlacedPair]:
        pairs: list[PlacedPair] = []
        for joint in self.drawing.joints:
            places, links = self._places(joint), tuple(dict.fromkeys(joint.links))
            loose = [link for link in links if not self._fixed_on(link, places)]
            if joint.kind in CENTRED and loose:
                raise NothingToShow(
                    f"the link {loose[0]!r} of {self.result.name} is not rigid: its joint {joint.name!r} moves on it"
                )
            first = loose[0] if len(loose) == 1 else FRAME
            pair = PlacedPair(joint.name, joint.kind, links, places[0], array(joint.frame.z))
            for other in [other for other in pairs if self._one_pin(other, pair)]:
                pairs.remove(other)
                pair = replace(other, links=tuple(dict.fromkeys(other.links + pair.links)))
            if len(pair.links) > 1:
                pairs.append(replace(pair, links=tuple(sorted(pair.links, key=lambda link: link != first))))
        return pairs

    def _one_pin(self, a: PlacedPair, b: PlacedPair) -> bool:
        same_axis = norm(a.at - b.at) <= RIGID * self.size and abs(float(a.axis @ b.axis)) > 1 - RIGID
        return a.kind == b.kind == "R" and same_axis and bool({*a.links} & {*b.links})

    def bars(self, link: str) -> list[Array]:
        """The segments that are drawn for a link and do not stretch, but for those that stand for a tube or a slot."""
        riders = [
            pair.at for pair in self.pairs if pair.links[0] == link and pair.kind in ("ball-in-tube", "pin-in-slot")
        ]
        every, found = [_curves(drawing, link) for drawing in self._drawings], []
        for number, curve in enumerate(every[0]):
            if self.drawing.poses.get(link) is None and any(
                distance(at, segments(np.array(curve))) < 0.02 * self.size for at in riders
            ):
                continue
            twins = [each[number] if number < len(each) else curve for each in every]
            fixed = [
                all(k < len(twin) for twin in twins) and self._fixed_on(link, [twin[k] for twin in twins])
                for k in range(len(curve))
            ]
            found += [bar for bar, ends in zip(segments(np.array(curve)), pairwise(fixed), strict=True) if all(ends)]
        return found

    @cached_property
    def named_points(self) -> dict[str, tuple[str, Array]]:
        """Each named point that is fixed on a link, with that link and its place in the reference position."""
        every = [{m.name: array(m.geometry) for m in d.entities if isinstance(m, Mark)} for d in self._drawings]
        tracks = {joint.name: self._places(joint) for joint in self.drawing.joints}
        marks = {name: [each[name] for each in every] for name in every[0] if all(name in each for each in every)}
        outputs = {name: list(places) for name, places in self._outputs(self._samples).items()}
        seats = [pair.at for pair in self.pairs] + [
            end for link in self.links for bar in self.bars(link) for end in bar
        ]
        found: dict[str, tuple[str, Array]] = {}
        for name, places in (outputs | marks | {n: t for n, t in tracks.items() if n not in marks}).items():
            here = [norm(places[0] - at) <= RIGID * self.size for at in (*seats, *(at for _, at in found.values()))]
            owners = [link for link in self.links if self._fixed_on(link, places)]
            if name and owners and any(here[: len(seats)]) and (name in outputs or not any(here[len(seats) :])):
                found[name] = owners[0], places[0]
        return found

    def _outputs(self, rows: Sequence[Row]) -> dict[str, Array]:
        values = [row.values for row in rows]
        names = (name for name in values[0] if all(isinstance(each.get(name), tuple) for each in values))
        return {name: np.array([each[name] for each in values]) for name in names}

    @cached_property
    def _markers(self) -> dict[str, tuple[list[str], Array]] | None:
        """For each link, the outputs that it carries and the features that stay still, if they place every link.

        Then a pose needs no construction, which for a large group is slow.
        """
        outputs, found = self._outputs(self._samples), {}
        if len(self._samples) < len(SAMPLES):
            return None
        for link, keys in self._keys.items():
            moves = self._sampled[link]
            names = [name for name, places in outputs.items() if self._fixed_on(link, list(places))]
            still = [np.append(direction, 0) for direction in kept_directions(moves)]
            turns = (moves[:, :3, :3] - np.eye(3)).reshape(-1, 3)
            pivot = np.linalg.lstsq(turns, -moves[:, :3, 3].ravel(), rcond=1e-6)[0]
            if len(still) < 3 and self._fixed_on(link, [array(pivot)] * len(moves)):
                still.append(np.append(pivot, 1))
            features = np.array([*(np.append(outputs[name][0], 1) for name in names), *still]).reshape(-1, 4)
            own = _features(self.drawing, link)
            needed = min(2, _rank(np.array([own[key] for key in keys]), self.size))
            idle = all(pair.kind == "S" for pair in self.pairs if link in pair.links)
            if _rank(features, self.size) < (1 if idle else needed):
                return None
            found[link] = names, np.array(still).reshape(-1, 4)
        return found

    def poses(self, rows: Sequence[Row]) -> Poses:
        """Each link's move to each row."""
        outputs, markers = self._outputs([self.row, *rows]), self._markers
        if markers is None or any(name not in outputs for names, _ in markers.values() for name in names):
            return self._drawn_poses(rows)
        poses = {FRAME: np.tile(np.eye(4), (len(rows), 1, 1))}
        for link, (names, still) in markers.items():
            points = [np.insert(outputs[name], 3, 1, axis=1)[:, None] for name in names]
            poses[link] = _fit(np.concatenate([*points, np.tile(still, (len(rows) + 1, 1, 1))], axis=1))
        return poses

    @cached_property
    def runs(self) -> list[list[Row]]:
        """The unbroken stretches of the motion."""
        count = sum(map(len, self._whole_runs))
        stride = 1 + count // (MOST_DRAWN if self._markers is None else 800)
        runs = [[*run[:-1:stride], run[-1]] for run in self._whole_runs]
        return runs or [[self.row]]

    @cached_property
    def rows(self) -> list[Row]:
        """The positions that the solids are designed for: those of `runs`, then the reference."""
        return [*(row for run in self.runs for row in run), self.row]

    @cached_property
    def moves(self) -> Poses:
        """The poses in `rows`."""
        moves = self.poses(self.rows)
        for pair in (pair for pair in self.pairs if pair.kind in CENTRED):
            slips = np.ptp([moved(moves[link], pair.at) for link in pair.links], axis=0).max(axis=1)
            if slips.max() > 1000 * RIGID * self.size:
                where = place(self.rows[slips.argmax()].at)
                raise NothingToShow(
                    f"rigid links do not close the joint {pair.name!r} of {self.result.name} at {where}"
                )
        return moves

    @cached_property
    def unbroken(self) -> np.typing.NDArray[np.bool_]:
        """For each of `rows`, whether the next one continues it."""
        return np.array([*(k + 1 < len(run) for run in self.runs for k in range(len(run))), False])

    def relative(self, link: str, to: str) -> Array:
        """The moves of a link, as seen from another."""
        return np.asarray(np.linalg.inv(self.moves[to]) @ self.moves[link])

    def track(self, point: Array, link: str, on: str) -> Array:
        """The path of a link's point over another link."""
        return moved(self.relative(link, on), point)

    def headings(self, direction: Array, link: str, on: str) -> Array:
        return turned(self.relative(link, on), direction)
