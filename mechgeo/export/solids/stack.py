"""Cut a top view into plates, find which of them pass over which, and have them put in layers."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import combinations

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids.layers import BASE, LEFT_OUT, NOBODY, Flags, Puzzle, stacking
from mechgeo.export.solids.moving_links import PlacedPair
from mechgeo.export.solids.skeleton import Skeleton
from mechgeo.export.solids.space import distance, distances, norm
from mechgeo.export.solids.top_view import KEY, TopView
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import moved

SHOULDER, KNEE = 0.55, 0.56
"""In widths: the radii of a pin's shoulder and of a bar's corner."""

Outline = tuple[Array, Array]
"""Segments, and a radius about each."""

MOST_NODES = 8
"""A link with more corners than this stays in one piece."""


class Liberty(IntEnum):
    """How far a stack may depart from the plainest kind. Each includes those before it."""

    FLAT = 0
    """Each link is one plate, and the frame is a base."""
    ARMS = 1
    """The frame may hold a pair on an arm in any layer, from a pillar that stands clear of all that moves."""
    CRANKED = 2
    """The bars of a link may be in different layers, like the webs of a crankshaft."""
    REJOINED = 3
    """A link, the frame too, may join its pairs by other bars than those drawn."""


@dataclass(eq=False)
class Plate:
    """What of a link lies in one layer."""

    link: str
    skeleton: Skeleton
    pairs: list[PlacedPair] = field(default_factory=list)
    ends: frozenset[Hashable] = frozenset()
    """The nodes that it joins, if its link has other plates too."""
    extra: bool = False
    """Whether it is a bar that the link would not otherwise have."""

    @property
    def grounded(self) -> bool:
        """Whether it is part of the frame's base, or an arm from its pillar."""
        return self.link == FRAME and not self.extra


@dataclass(eq=False)
class Column:
    """What passes between layers: the pin or the key of a pair, or a post between plates of one link."""

    at: Array
    plates: list[Plate]
    pair: PlacedPair | None = None
    touched_by: list[Plate] = field(default_factory=list)
    """Other plates of its own links that lie over it."""


def _needs(plates: Sequence[Plate]) -> Iterator[list[Plate]]:
    """Sets of one link's plates, of each of which one must be kept for the link to hold together."""
    nodes = list(dict.fromkeys(end for plate in plates for end in sorted(plate.ends, key=str)))
    if len(plates) == 1 or len(nodes) > MOST_NODES:
        yield from ([plate] for plate in plates)
        return
    for count in range(1, len(nodes)):
        for side in map(frozenset, combinations(nodes[1:], count)):
            yield [plate for plate in plates if plate.ends & side and plate.ends - side]


class Stack:
    def __init__(self, view: TopView, liberty: Liberty, given: Mapping[str, int]) -> None:
        self.view, self.rig, self.sizes, self.liberty = view, view.rig, view.sizes, liberty
        self.columns: list[Column] = []
        plates = [plate for link in view.skeletons for plate in self._plates(link)]
        outlines = {plate: self._outline(plate) for plate in plates}
        self.pillar = self._pillar(outlines) if liberty else None
        for plate in self._frame_plates():
            plates.append(plate)
            if (
                plate.extra or self.pillar is not None
            ):  # or else it lies in the base, under all that moves
                outlines[plate] = self._outline(plate)
        self.columns += [
            Column(p.at, [plate for plate in plates if p in plate.pairs], p) for p in view.pairs
        ]
        self.layers: dict[Plate, int] = {}
        """Of each plate that is kept."""
        self.faults = view.faults()
        self._arrange(plates, outlines, given)

    def _arrange(
        self, plates: list[Plate], outlines: Mapping[Plate, Outline], given: Mapping[str, int]
    ) -> None:
        most, links = len(plates) + max(given.values(), default=0), self.rig.links

        def table(rows: Iterable[Sequence[Plate]]) -> Flags:
            return np.array([[plate in row for plate in plates] for row in rows])

        def span(plate: Plate) -> tuple[int, int]:
            if plate.grounded:
                return BASE, BASE if self.pillar is None else most
            return given.get(plate.link, 1), given.get(plate.link, most)

        needs = [
            need
            for link in links
            for need in _needs([plate for plate in plates if plate.link == link])
        ]
        needs += [
            [p for p in plates if p.link == pair.links[0] and pair in p.pairs]
            for pair in self.view.slots
        ]
        overlaps = [
            [*map(plates.index, two)]
            for two in combinations(outlines, 2)
            if self._overlap(*two, outlines)
        ]
        crossing = []
        for column in self.columns:
            over = [
                plate
                for plate, outline in outlines.items()
                if self._crosses(plate, outline, column)
            ]
            own = () if column.pair in self.view.slots else {plate.link for plate in column.plates}
            column.touched_by = [plate for plate in over if plate.link in own]
            crossing.append([plate for plate in over if plate.link not in own])
        lowest, highest = np.array([span(plate) for plate in plates]).T.copy()
        found = stacking(
            Puzzle(
                links=np.array([links.index(plate.link) for plate in plates]),
                lowest=lowest,
                highest=highest,
                extra=np.array([plate.extra for plate in plates]),
                needs=table(needs),
                overlaps=np.array(overlaps, dtype=np.int64).reshape(-1, 2),
                on_pin=table(column.plates for column in self.columns),
                over_pin=table(crossing),
                touching_pin=table(column.touched_by for column in self.columns),
                carriers=np.array(
                    [links.index(link) if (link := self.keyed(c)) else NOBODY for c in self.columns]
                ),
            )
        )
        self.layers = {
            plate: int(k) for plate, k in zip(plates, found.layers, strict=True) if k != LEFT_OUT
        }
        self.faults += [f"{plates[a].link} passes over {plates[b].link}" for a, b in found.clashing]
        for pin, plate in np.argwhere(found.struck):
            column = self.columns[pin]
            struck = f"the joint {column.pair.name}" if column.pair else column.plates[0].link
            self.faults.append(f"{plates[plate].link} passes over {struck}")

    def members(self, column: Column) -> list[tuple[int, str]]:
        """The layers on a column, from the lowest, each with its link."""
        return sorted(
            {(self.layers[plate], plate.link) for plate in column.plates if plate in self.layers}
        )

    def carrier(self, column: Column) -> str:
        """The link that carries a column: one that must, or else the frame, or else the lowest."""
        layers, links = zip(*self.members(column), strict=True)
        between = range(max(1, layers[0]), layers[-1] + 1)
        touching = {plate.link for plate in column.touched_by if self.layers.get(plate) in between}
        return self.keyed(column) or min(
            links, key=lambda k: (-links.count(k), k not in touching, k != FRAME)
        )

    def guides(self, link: str, pair: PlacedPair) -> bool:
        return pair in self.view.slots and pair.links[0] == link

    def keyed(self, column: Column) -> str | None:
        """The link that must carry a column: a slider, since a bore in it would cut away its key."""
        if column.pair in self.view.slots and column.pair:
            return column.pair.links[1]
        sliders = (
            pair.links[1]
            for pair in self.view.slots
            if norm(pair.at - column.at) < 2 * self.sizes.boss
        )
        return next(
            (link for link in sliders if any(plate.link == link for plate in column.plates)), None
        )

    def _plates(self, link: str) -> list[Plate]:
        whole, pairs = (
            self.view.skeletons[link],
            [pair for pair in self.view.pairs if link in pair.links],
        )
        slots, reach = self.view.slots_of(link), 1.01 * self.sizes.boss
        railed = [
            bar
            for bar in whole.bars
            if any(distance(whole.nodes[end], slots) < reach for end in bar)
        ]
        groups = [railed] * bool(len(slots)) + [[bar] for bar in whole.bars if bar not in railed]
        slider = any(pair.links[1] == link for pair in self.view.slots)
        if (
            self.liberty < Liberty.CRANKED
            or len(groups) < 2
            or len(whole.nodes) > MOST_NODES
            or slider
        ):
            return [Plate(link, whole, pairs)]
        seats = {pair: whole.node(pair.at) for pair in pairs if pair not in self.view.slots}

        def plate(bars: list[tuple[int, int]], extra: bool = False) -> Plate:
            ends = frozenset(end for bar in bars for end in bar)
            held = [
                pair for pair in pairs if (seats[pair] in ends if pair in seats else bars is railed)
            ]
            return Plate(link, replace(whole, bars=bars), held, ends, extra)

        plates = [plate(bars) for bars in groups]
        for a, b in (
            combinations(sorted({*seats.values()}), 2) if self.liberty == Liberty.REJOINED else ()
        ):
            way = self.view.ground.line(whole.nodes[a], whole.nodes[b])
            if b not in whole.neighbours(a) and (distances(way, slots) > reach).all():
                plates.append(plate([(a, b)], extra=True))
        for index, node in enumerate(whole.nodes):
            meeting = [each for each in plates if index in each.ends]
            if len(meeting) > 1 and index not in seats.values():
                self.columns.append(Column(node, meeting))
        return plates

    def _frame_plates(self) -> Iterator[Plate]:
        """One from each of the frame's pairs to the pillar or the base, and perhaps a web between each two."""
        pairs = [pair for pair in self.view.pairs if FRAME in pair.links]
        pillar = [] if self.pillar is None else [self.pillar]

        def seat(pair: PlacedPair, toward: list[Array]) -> Array:
            return (
                self.view.slot_end(self.view.slots[pair], toward)
                if self.guides(FRAME, pair)
                else pair.at
            )

        for index, pair in enumerate(pairs):
            yield Plate(
                FRAME,
                self.view.skeleton([seat(pair, pillar), *pillar]),
                [pair],
                frozenset((index, "base")),
            )
        if self.liberty == Liberty.REJOINED and len(pairs) < MOST_NODES:
            for (i, a), (j, b) in combinations(enumerate(pairs), 2):
                web = self.view.skeleton([seat(a, [b.at]), seat(b, [a.at])])
                yield Plate(FRAME, web, [a, b], frozenset((i, j)), extra=True)

    def _outline(self, plate: Plate) -> Outline:
        nodes, boss = plate.skeleton.nodes, self.sizes.boss
        lines = [self.view.ground.line(nodes[a], nodes[b]) for a, b in plate.skeleton.bars]
        found = [(segment, KNEE * self.sizes.width) for line in lines for segment in line]
        for pair in plate.pairs:
            if self.guides(plate.link, pair):
                found.append((self.view.slots[pair], boss + KNEE * self.sizes.width))
            else:
                found.append((np.array([pair.at, pair.at]), boss))
        return np.array([segment for segment, _ in found]).reshape(-1, 2, 3), np.array(
            [radius for _, radius in found]
        )

    def _paths(self, points: Array, link: str, on: str) -> Array:
        """The segments that points of a link trace on another: (positions, points, 2, 3)."""
        track = self.rig.track(points, link, on)
        after = np.where(self.rig.unbroken[:, None, None], np.roll(track, -1, axis=0), track)
        return np.stack([track, after], axis=2)

    def _strikes(self, paths: Array, radii: Array, outline: Outline) -> bool:
        gaps = distances(paths, outline[0]) - outline[1] - radii[:, None]
        return bool((gaps < self.sizes.fit + 0.1 * self.sizes.width).any())

    def _overlap(self, a: Plate, b: Plate, outlines: Mapping[Plate, Outline]) -> bool:
        if a.link == b.link or any(pair in b.pairs for pair in a.pairs):
            return a.link != b.link
        if self._strikes(
            self.rig.track(outlines[a][0], a.link, b.link), outlines[a][1], outlines[b]
        ):
            return True
        # Between positions, two bars can only come to cross by the end of one passing over the other.
        return any(
            self._strikes(
                self._paths(outlines[p][0].reshape(-1, 3), p.link, q.link),
                outlines[p][1].repeat(2),
                outlines[q],
            )
            for p, q in ((a, b), (b, a))
        )

    def _crosses(self, plate: Plate, outline: Outline, column: Column) -> bool:
        slides, width = column.pair in self.view.slots, self.sizes.width
        if plate in column.plates:
            return False
        path = self._paths(column.at[None], self.keyed(column) or column.plates[0].link, plate.link)
        return self._strikes(
            path,
            np.array([math.hypot(KEY * width, self.sizes.pin) if slides else KNEE * width]),
            outline,
        )

    def _pillar(self, outlines: Mapping[Plate, Outline]) -> Array | None:
        """Of the places over which nothing passes, the nearest to the frame's pairs."""
        swept = [self.view.slots_of(FRAME)]
        for plate, (bars, _) in outlines.items():
            swept += [
                moved(self.rig.moves[plate.link], bars),
                self._paths(bars.reshape(-1, 3), plate.link, FRAME),
            ]
        every, room = (
            np.concatenate([each.reshape(-1, 2, 3) for each in swept]),
            3.2 * self.sizes.boss,
        )
        places = self.view.ground.grid(every.reshape(-1, 3), 1.1 * room)
        for chunk in np.array_split(every, 1 + len(every) // 200):
            places = places[
                distances(np.stack([places, places], axis=1), chunk)[0].min(axis=1) > room
            ]
        seats = [pair.at for pair in self.view.pairs if FRAME in pair.links]
        return min(places, key=lambda at: sum(norm(at - seat) for seat in seats), default=None)
