"""The parts of a spatial mechanism: round bars between fittings, on posts that stand on a base.

Each pair has several fittings, each bar may be cranked and each post may stand aside. They are chosen one at a
time, for the least overlap in the whole motion.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.fittings import BAR, KNUCKLE, Fitting, PairHalf, fittings
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pieces import Blank, Piece, Sizes
from mechgeo.export.solids.skeleton import Skeleton
from mechgeo.export.solids.space import COMPASS, across, distances, norm, unit
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import moved

UP = np.array([0.0, 0.0, 1.0])
POSITIONS = 90
"""Of the motion, in which overlaps are looked for."""
OVERLAP, LENGTH, BEND, BINDING = 40.0, 0.1, 0.7, 100.0
"""The costs of a width of overlap, of a width of bar, of a corner in it, and of a fitting that binds."""

GRAZING = 0.4
"""Hulls are larger than their pieces, so this much overlap, in widths, is seldom a collision."""

MOST_CRANKED = 3
"""Of each link's bars."""
CRANKS = ((0.0, 0), *((far, turn) for far in (1.5, 3, 6) for turn in range(0, 360, 45)))
"""How far the middle of a bar can be set aside, in widths, and at what angle about it."""
SHAKES = 12
"""While links overlap, their choices are thrown at random and improved again, up to so many times."""


class Post(NamedTuple):
    """What holds one end of a pair's seat on the frame."""

    pair: PlacedPair
    end: int


class Bar(NamedTuple):
    link: str
    ends: tuple[int, int]


Choice = dict[Hashable, int]
"""The number of the option that is taken for each pair, post and bar."""


class Hull(NamedTuple):
    """A link as capsules, with the number of the pair that each is part of, or -1."""

    spines: Array
    radii: Array
    pairs: Array


def _core(segment: Array, piece: Piece) -> Array:
    """A hub has flat ends, and a bar may pass close by them."""
    if len(piece.spine) > 1 or piece.mates:
        return segment
    step = (segment[1] - segment[0]) * min(
        0.5, 0.8 * piece.radius / (norm(segment[1] - segment[0]) or 1)
    )
    return np.array([segment[0] + step, segment[1] - step])


def _exposed(start: Array, end: Array, hubs: list[Array], width: float) -> Array:
    """A bar without the stretch that is in a hub, where the bore keeps it off the pin."""
    step = (end - start) * min(0.5, 1.05 * width / (norm(end - start) or 1))
    inside = [any(each is hub for hub in hubs) for each in (start, end)]
    return np.array([start + step * inside[0], end - step * inside[1]])


class Layout:
    def __init__(self, rig: MovingLinks, sizes: Sizes) -> None:
        self.rig, self.sizes = rig, sizes
        self.skeletons, self.seated = dict[str, Skeleton](), dict[str, dict[int, PlacedPair]]()
        for link in rig.links[1:]:
            self._plan(link)
        self.fittings = {pair: fittings(rig, pair, sizes, self._onward(pair)) for pair in rig.pairs}
        chosen = np.unique(np.linspace(0, len(rig.rows) - 1, POSITIONS).round().astype(int))
        self._moves = {link: moves[chosen] for link, moves in rig.moves.items()}
        level = COMPASS[COMPASS[:, 2] == 0]
        self._asides = [
            np.zeros(3),
            *(
                far * each
                for far in (2.5 * sizes.width, 0.3 * rig.size, 0.6 * rig.size)
                for each in level
            ),
        ]
        nodes = (
            moved(self._moves[k], np.array(each.nodes))
            for k, each in self.skeletons.items()
            if each.nodes
        )
        self._floor = min(float(each[..., 2].min()) for each in nodes) - 6 * sizes.width
        self._options = {link: dict(self._link_options(link)) for link in rig.links}
        # Most trials change one link, so what is known of the others is kept.
        self._shape, self._depth = cache(self._link_shape), cache(self._links_depth)
        self.choice = self._choose()

    @property
    def faults(self) -> list[str]:
        found = [f"{a} gets in the way of {b}" for a, b in self._clashes(self.choice)]
        binding = (pair for pair in self.rig.pairs if self._fitting(pair, self.choice).binds)
        return found + [f"the joint {pair.name} turns too far for its socket" for pair in binding]

    def _plan(self, link: str) -> None:
        """A node for each of the link's pairs, and bars between them: those drawn, and what more it takes."""
        skeleton, seated = Skeleton(0.3 * self.sizes.width), dict[int, PlacedPair]()
        for pair in sorted(
            (p for p in self.rig.pairs if link in p.links), key=lambda p: self._guides(link, p)
        ):
            seated[skeleton.node(pair.at, apart_from=list(seated))] = pair
        skeleton.draw(self.rig.bars(link))
        traced = [at for owner, at in self.rig.named_points.values() if owner == link]
        for index, pair in seated.items():
            for other, node in enumerate(skeleton.nodes) if not pair.record.centred else ():
                named = any(norm(node - at) <= skeleton.near for at in traced)
                if other not in seated and self._stands_for(link, pair, node, named):
                    skeleton.merge(other, index)
        skeleton.connect(list(seated))
        self.skeletons[link], self.seated[link] = skeleton, seated

    def _stands_for(self, link: str, pair: PlacedPair, node: Array, named: bool) -> bool:
        """Whether a drawn corner only marks the guide of a sliding pair, which the fitting replaces."""
        near, offset = 2 * self.sizes.width, node - pair.at
        if not self._guides(link, pair):
            return False
        if pair.record.coaxial and not named:
            return norm(np.cross(offset, pair.axis)) < near
        if pair.record.first_alone.slides == "xy" and not named:
            return abs(float(offset @ pair.axis)) < near
        return bool(
            np.linalg.norm(self.rig.track(pair.at, pair.links[1], link) - node, axis=1).min() < near
        )

    @staticmethod
    def _guides(link: str, pair: PlacedPair) -> bool:
        return link == pair.links[0] and not pair.record.centred

    def _onward(self, pair: PlacedPair) -> dict[str, list[Array]]:
        found = {FRAME: [pair.at - self.rig.size * UP]}
        for link, skeleton in self.skeletons.items():
            nodes = [index for index, each in self.seated[link].items() if each is pair]
            found[link] = [
                skeleton.nodes[other] for index in nodes for other in skeleton.neighbours(index)
            ]
        return found

    def _link_options(self, link: str) -> Iterator[tuple[Hashable, int]]:
        """What a link's shape depends on, each with the number of its options."""
        for pair in (pair for pair in self.rig.pairs if link in pair.links):
            yield pair, len(self.fittings[pair])
            if link == FRAME:
                yield from (
                    (Post(pair, end), len(self._asides))
                    for end in range(1 + self._guides(FRAME, pair))
                )
        if skeleton := self.skeletons.get(link):
            bars = sorted(
                skeleton.bars,
                key=lambda bar: -norm(skeleton.nodes[bar[0]] - skeleton.nodes[bar[1]]),
            )
            yield from (
                (Bar(link, bar), len(CRANKS) if k < MOST_CRANKED else 1)
                for k, bar in enumerate(bars)
            )

    def _choose(self) -> Choice:
        """Bars are cranked only when the rest has been tried, and hinges are shifted only if that is not enough."""
        counts = {
            key: count for options in self._options.values() for key, count in options.items()
        }
        usual = counts | {
            pair: sum(not each.shifted for each in found) for pair, found in self.fittings.items()
        }
        straight = {key: count for key, count in usual.items() if not isinstance(key, Bar)}
        choice = self._shaken(self._improved(dict.fromkeys(counts, 0), straight), usual)
        return self._shaken(choice, counts) if self._clashes(choice) else choice

    def _shaken(self, choice: Choice, counts: dict[Hashable, int]) -> Choice:
        best, dice = self._improved(choice, counts), np.random.default_rng(0)
        for _ in range(SHAKES):
            if not (clashes := self._clashes(best)):
                break
            theirs = {
                key: counts[key]
                for link in clashes[dice.integers(len(clashes))]
                for key in self._options[link]
            }
            thrown = {
                key: int(dice.integers(count))
                for key, count in theirs.items()
                if dice.random() < 0.6
            }
            best = min(best, self._improved(best | thrown, theirs), key=self._cost)
        return self._improved(best, counts)

    def _improved(self, choice: Choice, counts: dict[Hashable, int]) -> Choice:
        """Change one thing at a time, while that helps."""
        least, before = self._cost(choice), np.inf
        while least < before - 1:
            before = least
            for key, option in (
                (key, option) for key, count in counts.items() for option in range(count)
            ):
                if (
                    cost := self._cost(trial := {**choice, key: option}, to_beat=least)
                ) < least - 1e-6:
                    least, choice = cost, trial
        return choice

    def _cost(self, choice: Choice, to_beat: float = np.inf) -> float:
        """It is left unfinished once it passes `to_beat`."""
        cost = sum(
            each.cost + BINDING * each.binds
            for each in (self._fitting(p, choice) for p in self.rig.pairs)
        )
        taken = self._taken(choice)
        for each in taken:
            cost += self._shape(*each)[0] if cost < to_beat else 0
        for a, b in combinations(taken, 2):
            cost += OVERLAP * self._depth(a, b) if cost < to_beat else 0
        return cost

    def _taken(self, choice: Choice) -> list[tuple[str, tuple[int, ...]]]:
        """Each link, with its share of a choice."""
        return [
            (link, tuple(choice[key] for key in options)) for link, options in self._options.items()
        ]

    def _clashes(self, choice: Choice) -> list[tuple[str, str]]:
        return [
            (a[0], b[0])
            for a, b in combinations(self._taken(choice), 2)
            if self._depth(a, b) >= GRAZING
        ]

    def _link_shape(self, link: str, options: tuple[int, ...]) -> tuple[float, Hull]:
        """The cost of a link's bars, and its hull."""
        choice, width = dict(zip(self._options[link], options, strict=True)), self.sizes.width
        seats, ways = self._seats(link, choice), self._wires(link, choice)
        capsules = [
            (
                _core(segment, piece),
                piece.radius,
                self.rig.pairs.index(piece.pair) if piece.pair else -1,
            )
            for seat in seats
            for piece in seat.pieces
            for segment in piece.spine
        ]
        hubs, legs = (
            [seat.anchor for seat in seats if seat.axis is not None],
            [e for w in ways for e in pairwise(w)],
        )
        capsules += [(_exposed(*ends, hubs, width), BAR * width, -1) for ends in legs]
        spines, radii, pairs = (np.array([capsule[k] for capsule in capsules]) for k in range(3))
        cost = LENGTH * sum(norm(b - a) for a, b in legs) / width + BEND * (len(legs) - len(ways))
        return cost, Hull(spines.reshape(-1, 2, 3), radii, pairs)

    def _links_depth(
        self, first: tuple[str, tuple[int, ...]], second: tuple[str, tuple[int, ...]]
    ) -> float:
        """How deep two links get into each other, in widths. The pieces of one pair are made to fit."""
        a, b = self._shape(*first)[1], self._shape(*second)[1]
        gaps = distances(
            moved(self._moves[first[0]], a.spines), moved(self._moves[second[0]], b.spines)
        ).min(axis=0)
        gaps = (gaps - a.radii[:, None] - b.radii)[(a.pairs[:, None] != b.pairs) | (b.pairs < 0)]
        return float(np.maximum(0, 0.2 - gaps / self.sizes.width).sum())

    def _fitting(self, pair: PlacedPair, choice: Choice) -> Fitting:
        return self.fittings[pair][choice[pair]]

    def _seats(self, link: str, choice: Choice) -> list[PairHalf]:
        return [
            self._fitting(pair, choice).seats[link] for pair in self.rig.pairs if link in pair.links
        ]

    def _leaving(self, seat: PairHalf | None, start: Array, toward: Array) -> list[Array]:
        """The start of a bar. From a hub it leaves square to the axis, if it would otherwise lean on the next hub."""
        heading = unit(toward - start)
        if seat is None or seat.axis is None or abs(heading @ seat.axis) < 0.3:
            return [start]
        if seat.open_end is not None and heading @ seat.open_end > 0:
            return [start]
        return [start, start + across(seat.axis, toward - start) * 1.9 * self.sizes.width]

    def _wires(self, link: str, choice: Choice) -> list[list[Array]]:
        """The corners of each bar."""
        if link == FRAME:
            return list(self._posts(choice, self._floor))
        skeleton, found = self.skeletons[link], []
        seats = {
            index: self._fitting(pair, choice).seats[link]
            for index, pair in self.seated[link].items()
        }
        for bar in skeleton.bars:
            start, end = (seats[k].anchor if k in seats else skeleton.nodes[k] for k in bar)
            middle = []
            far, turn = CRANKS[choice[Bar(link, bar)]]
            if far:
                along = unit(end - start + 1e-9 * self.sizes.width)
                side = across(
                    along,
                    next((s.axis for k in bar if (s := seats.get(k)) and s.axis is not None), None),
                )
                aside = side * np.cos(np.radians(turn)) + np.cross(along, side) * np.sin(
                    np.radians(turn)
                )
                middle = [
                    start + (end - start) * k + aside * far * self.sizes.width for k in (0.2, 0.8)
                ]
            first = self._leaving(seats.get(bar[0]), start, [*middle, end][0])
            last = self._leaving(seats.get(bar[1]), end, [start, *middle][-1])
            found.append([*first, *middle, *reversed(last)])
        return found

    def _posts(self, choice: Choice, floor: float) -> Iterator[list[Array]]:
        for pair in (pair for pair in self.rig.pairs if FRAME in pair.links):
            seat = self._fitting(pair, choice).seats[FRAME]
            for end, anchor in enumerate([seat.anchor, seat.other_end]):
                if anchor is not None:
                    knee = anchor + self._asides[option := choice.get(Post(pair, end), 0)]
                    yield [anchor, *[knee] * bool(option), np.array([knee[0], knee[1], floor])]

    def _bar(self, way: Sequence[Array], covered: list[Array]) -> Iterator[Piece]:
        """Rods with a knuckle at each corner that no piece has `covered`."""
        width, corners = self.sizes.width, [way[0]]
        for corner in way[1:]:
            if norm(corner - corners[-1]) > 0.1 * width:
                corners.append(corner)
        for start, end in pairwise(corners):
            yield pieces.rod(
                start, end, BAR * width * 0.97
            )  # thinner than a shank, which it may be in line with
        for corner in corners:
            if all(norm(corner - other) > 0.11 * width for other in covered):
                covered.append(corner)
                yield pieces.ball(corner, KNUCKLE * width)

    def blanks(self) -> dict[str, Blank]:
        blanks, width = {}, self.sizes.width
        for link in self.rig.links:
            seats = self._seats(link, self.choice)
            blanks[link] = Blank(
                [p for s in seats for p in s.pieces], [c for s in seats for c in s.cavities]
            )
            covered = [seat.anchor for seat in seats]
            for way in self._wires(link, self.choice) if link != FRAME else ():
                blanks[link].pieces += self._bar(way, covered)
        lows = [
            moved(self.rig.moves[k], p.spine)[..., 2].min() - p.radius
            for k in blanks
            for p in blanks[k].pieces
        ]
        if posts := list(self._posts(self.choice, float(min(lows)) - 1.2 * width)):
            feet = np.array([post[-1] for post in posts])
            for post in posts:
                blanks[FRAME].pieces += self._bar(post, [post[0], post[-1]])
            low, high = feet.min(axis=0) - 2 * width, feet.max(axis=0) + 2 * width
            ends = [np.array([x, (low[1] + high[1]) / 2, feet[0, 2]]) for x in (low[0], high[0])]
            blanks[FRAME].pieces.append(
                pieces.beam(ends[0], ends[1], UP, high[1] - low[1], 0.7 * width)
            )
        return blanks
