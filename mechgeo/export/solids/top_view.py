"""A planar or spherical mechanism seen from above: its bars, pins and slots, before they have layers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids.ground import Ground, SphereGround
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pieces import Sizes
from mechgeo.export.solids.skeleton import Skeleton
from mechgeo.export.solids.space import across, distance, distances, norm, unit
from mechgeo.linkage.geometry import FRAME

KEY = 0.6
"""Half the length of a slider's key, in widths."""


class TopView:
    def __init__(self, rig: MovingLinks, ground: Ground, sizes: Sizes) -> None:
        self.rig, self.ground, self.sizes = rig, ground, sizes
        given = [each for pair in rig.pairs for each in self._seated(pair)]
        self.pairs = [pair for pair in given if pair.kind != "P"]
        self.slots = {pair: self._slot(pair) for pair in self.pairs if pair.kind != "R"}
        """The ends of the slot in the first link of each sliding pair."""
        for pair in sorted(
            (pair for pair in given if pair.kind == "P"), key=lambda pair: FRAME in pair.links
        ):
            best = min(self._guides(pair), key=self._awkwardness)
            self.pairs.append(best)
            self.slots[best] = self._slot(best)
        self.skeletons = {link: self._skeleton(link) for link in rig.links[1:]}

    def _seated(self, pair: PlacedPair) -> list[PlacedPair]:
        if (
            isinstance(self.ground, SphereGround)
            and norm(pair.at - self.ground.centre) < 1e-3 * self.ground.radius
        ):
            pair = replace(pair, at=self.ground.centre + pair.axis)
        pair = replace(pair, at=self.ground.onto(pair.at))
        return (
            [pair]
            if pair.kind == "R"
            else [replace(pair, links=(pair.links[0], each)) for each in pair.links[1:]]
        )

    def _slot(self, pair: PlacedPair) -> Array:
        track = self.rig.track(pair.at, pair.links[1], pair.links[0]) - pair.at
        farthest = track[np.linalg.norm(track, axis=1).argmax()]
        along = across(
            self.ground.up(pair.at), farthest if norm(farthest) > self.sizes.fit else pair.axis
        )
        slides = track @ along
        if np.abs(track - np.outer(slides, along)).max() > self.sizes.fit / 10:
            raise NothingToShow(
                f"the slot of the joint {pair.name!r} is curved; only a straight one can be modelled"
            )
        beyond = (0.1 + KEY * (pair.kind == "P")) * self.sizes.width
        return np.asarray(pair.at + np.outer([slides.min() - beyond, slides.max() + beyond], along))

    def _guides(self, pair: PlacedPair) -> Iterator[PlacedPair]:
        """A prismatic pair fixes only a direction: its key can be anywhere, and on either link."""
        side, step = np.cross(self.ground.up(pair.at), pair.axis), 2.4 * self.sizes.boss
        for links in (pair.links, pair.links[::-1])[: 1 if FRAME in pair.links else 2]:
            feet = [
                pair.at + pair.axis * ((pin - pair.at) @ pair.axis) for pin in self.pins(links[1])
            ]
            travel = float(np.ptp(self.rig.track(pair.at, links[1], links[0]) @ pair.axis))
            alongs = (0, step, -step, *(travel + step, -travel - step) * (FRAME in links))
            for at, along, aside in product(
                [*feet, pair.at], alongs, (0, step, -step, 2 * step, -2 * step)
            ):
                yield replace(pair, links=links, at=at + along * pair.axis + aside * side)

    def _awkwardness(self, pair: PlacedPair) -> tuple[int, float]:
        """How many pins and slots are in the way; then how much bar it takes, with a dislike of a busy slider."""
        (guide, slider), slot = pair.links, self._slot(pair)
        room = 1.9 * self.sizes.boss
        clashes = sum(distance(pin, slot) < room for pin in self.pins(guide))
        clashes += int((distances(slot, self.slots_of(guide)) < room).sum()) + (
            distance(pair.at, self.slots_of(slider)) < room
        )
        reach = min(
            [
                *(norm(pin - pair.at) for pin in self.pins(slider)),
                distance(pair.at, self.slots_of(slider)),
            ]
        )
        aside = min(
            (norm(np.cross(pin - pair.at, pair.axis)) for pin in self.pins(guide)), default=0.0
        )
        bars = (min(reach, self.rig.size) + aside / 2) / self.sizes.width
        busy = sum(slider in each.links for each in self.rig.pairs) + len(self._traced(slider))
        crossed = guide == FRAME and self._under_a_crank(slot)
        return clashes, round(bars + 5 * busy + 20 * crossed, 6)

    def _under_a_crank(self, slot: Array) -> bool:
        """Whether a bar that is pinned to the frame sweeps over a slot in it, and so would meet the key."""
        bars = [
            self.rig.track(np.array([[pair.at, pin]]), link, FRAME)
            for pair in self.pairs
            if pair.kind == "R" and FRAME in pair.links
            for link in pair.links[1:]
            for pin in self.pins(link)
        ]
        return any(distances(bar, slot).min() < self.sizes.boss for bar in bars)

    def faults(self) -> list[str]:
        """What no choice of layers can mend."""
        room = 2 * (self.sizes.pin + self.sizes.fit)
        return [
            f"the slot of the joint {pair.name} runs into another joint of {pair.links[0]}"
            for pair, slot in self.slots.items()
            if any(distance(pin, slot) < room for pin in self.pins(pair.links[0]))
        ]

    def pins(self, link: str) -> list[Array]:
        """Where a link has a pin, a bore or a key."""
        return [pair.at for pair in self.pairs if link in pair.links[pair in self.slots :]]

    def _traced(self, link: str) -> list[Array]:
        """The link's named points, but for those of the joints."""
        joints = {pair.name for pair in self.rig.pairs}
        points = self.rig.named_points.items()
        return [
            self.ground.onto(at)
            for name, (owner, at) in points
            if owner == link and name not in joints
        ]

    def slots_of(self, link: str) -> Array:
        return np.array(
            [ends for pair, ends in self.slots.items() if pair.links[0] == link]
        ).reshape(-1, 2, 3)

    def slot_end(self, slot: Array, near: Sequence[Array]) -> Array:
        """Where a bar can join a slot: just beyond the end that is nearer to some points."""
        ends = slot + np.outer([-1, 1], unit(slot[1] - slot[0])) * self.sizes.boss
        return np.asarray(
            min(ends, key=lambda end: min((norm(end - point) for point in near), default=0))
        )

    def _skeleton(self, link: str) -> Skeleton:
        pins, slots, boss = self.pins(link), self.slots_of(link), self.sizes.boss
        slides = any(link in pair.links for pair in self.slots)
        seats = [*pins, *(at for at in self._traced(link) if slides and distance(at, slots) > boss)]
        for slot in slots:
            ends = [self.slot_end(slot, [seat]) for seat in seats] or [self.slot_end(slot, [])]
            seats += ends
        drawn = self.rig.bars(link)
        if isinstance(
            self.ground, SphereGround
        ):  # a spoke from the centre is no part of a link's shell
            drawn = [
                bar
                for bar in drawn
                if min(map(norm, bar - self.ground.centre)) > 0.05 * self.ground.radius
            ]
        bars = [np.array([self.ground.onto(end) for end in bar]) for bar in drawn]
        if slides:
            # What is drawn along a guide stands for the slot, which would cut it through.
            bars = [
                bar
                for bar in bars
                if all(distance(end, np.array([[s, s] for s in seats])) < boss / 9 for end in bar)
            ]
            bars = [bar for bar in bars if not (distances(bar, slots) < 0.9 * boss).any()]
        return self.skeleton(seats, bars, slots)

    def skeleton(
        self,
        seats: Sequence[Array],
        bars: Sequence[Array] = (),
        slots: Sequence[Array] | Array = (),
    ) -> Skeleton:
        """These bars, and those that it takes to make one body of them, the seats and the slots."""
        skeleton = Skeleton(0.05 * self.sizes.width)
        nodes = [skeleton.node(seat) for seat in seats]
        skeleton.draw(bars)
        rails = [
            [k for k in set(nodes) if distance(skeleton.nodes[k], slot) < 1.01 * self.sizes.boss]
            for slot in slots
        ]
        through = [(rail[0], end) for rail in rails for end in rail[1:]]
        skeleton.bars += through
        skeleton.connect(nodes)
        skeleton.bars = [bar for bar in skeleton.bars if bar not in through]
        self._straighten(skeleton, nodes)
        return skeleton

    def _straighten(self, skeleton: Skeleton, seats: list[int]) -> None:
        """Make one bar of several that run straight on, and two of one that spans half a sphere."""
        longest = 1.997 * self.ground.radius if isinstance(self.ground, SphereGround) else math.inf
        for index, node in enumerate(skeleton.nodes):
            if index not in seats and len(others := skeleton.neighbours(index)) == 2:
                a, b = (skeleton.nodes[other] for other in others)
                headings = [across(self.ground.up(node), end - node) for end in (a, b)]
                if headings[0] @ headings[1] < -1 + 1e-9 and norm(a - b) < longest:
                    skeleton.bars = [bar for bar in skeleton.bars if index not in bar]
                    skeleton.join(*others)
        for first, last in list(skeleton.bars):
            if norm(skeleton.nodes[first] - skeleton.nodes[last]) > longest:
                way = self.ground.line(skeleton.nodes[first], skeleton.nodes[last])
                middle = skeleton.node(way[len(way) // 2, 0])
                skeleton.bars.remove((first, last))
                skeleton.bars += [(first, middle), (middle, last)]
