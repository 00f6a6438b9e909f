"""A planar or spherical mechanism seen from above: bars, pins and slots, as yet without layers.

A sliding pair is a slot in its first link, the guide. In the slot runs a pin of the second link,
the slider, or for a prismatic pair a rectangular key.
"""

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
from mechgeo.export.solids.space import (
    across,
    distance,
    distances,
    longest,
    norm,
    travel_ends,
    unit,
)
from mechgeo.linkage.geometry import FRAME

# Lengths in bar widths.
KEY_HALF_LENGTH = 0.6
SLOT_OVERRUN = 0.1  # at each end, beyond the travel
SAME_NODE = 0.05  # points this close are one node of a skeleton

# Lengths in radii of a boss.
KEY_STEP = 2.4  # between the places that are tried for a key
SLOT_CLEARANCE = 1.9  # a pin or another slot that is nearer to a slot is in its way
ON_RAIL = 1.01  # a node this near to a slot is on the rail round it
CUT_BY_SLOT = 0.9  # a bar that is nearer to a slot is cut by it

# Lengths in radii of the sphere.
AT_CENTRE = 1e-3  # a joint this near to the centre is placed by its axis
SPOKE_END = 0.05  # a bar that ends this near to the centre is a spoke
LONGEST_CHORD = 1.997  # a bar that spans more has no definite great circle

# Costs of a place for a key, in widths of bar.
BUSY_SLIDER_COST = 5  # of each joint and each traced point of the slider
UNDER_CRANK_COST = 20  # of a slot in the frame that a crank sweeps over

COST_DECIMALS = 6
"""Costs are rounded, so that rounding noise does not choose between equal ones."""

STRAIGHT_COSINE = -1 + 1e-9
"""Two bars run straight on if the cosine of the angle between them is below this."""


class TopView:
    """The mechanism projected onto its plane or sphere.

    Attributes:
        pairs: The pairs, on the ground. Each sliding pair has just two links.
        slots: For each sliding pair, the two ends of its slot.
        skeletons: The bars of each moving link.
    """

    def __init__(self, mechanism: MovingLinks, ground: Ground, sizes: Sizes) -> None:
        self.mechanism = mechanism
        self.ground = ground
        self.sizes = sizes

        projected = []
        for pair in mechanism.pairs:
            projected += self._projected(pair)
        self.pairs = [pair for pair in projected if pair.kind != "P"]
        self.slots = {pair: self._slot(pair) for pair in self.pairs if pair.kind != "R"}

        # Prismatic pairs can be moved out of the way, so they come last, and the frame's after all.
        prismatic = [pair for pair in projected if pair.kind == "P"]
        for pair in sorted(prismatic, key=lambda pair: FRAME in pair.links):
            best = min(self._key_placements(pair), key=self._placement_cost)
            self.pairs.append(best)
            self.slots[best] = self._slot(best)

        self.skeletons = {link: self._link_skeleton(link) for link in mechanism.links[1:]}

    def _projected(self, pair: PlacedPair) -> list[PlacedPair]:
        """Put a pair on the ground. A sliding pair becomes one pair for each of its sliders."""
        ground = self.ground
        at = pair.at
        if isinstance(ground, SphereGround):
            from_centre = norm(at - ground.centre)
            if from_centre < AT_CENTRE * ground.radius:
                at = ground.centre + pair.axis
        pair = replace(pair, at=ground.onto(at))

        if pair.kind == "R":
            return [pair]
        guide, *sliders = pair.links
        return [replace(pair, links=(guide, slider)) for slider in sliders]

    def _slot(self, pair: PlacedPair) -> Array:
        """Return the ends of a slot that is long enough for the whole motion."""
        guide, slider = pair.links
        offsets = self.mechanism.track(pair.at, slider, guide) - pair.at
        direction = longest(offsets)
        if norm(direction) <= self.sizes.fit:
            direction = pair.axis
        along = across(self.ground.up(pair.at), direction)

        slides = offsets @ along
        deviation = np.abs(offsets - np.outer(slides, along)).max()
        if deviation > self.sizes.form_tolerance:
            raise NothingToShow(
                f"the slot of the joint {pair.name!r} is curved; "
                "only a straight one can be modelled"
            )

        overrun = SLOT_OVERRUN
        if pair.kind == "P":
            overrun += KEY_HALF_LENGTH
        return travel_ends(pair.at, along, slides, overrun * self.sizes.width)

    def _key_placements(self, pair: PlacedPair) -> Iterator[PlacedPair]:
        """Yield a prismatic pair with its key in various places.

        The pair fixes only a direction, so its key can be anywhere, and on either moving link.
        """
        side = np.cross(self.ground.up(pair.at), pair.axis)
        step = KEY_STEP * self.sizes.boss
        shifts_aside = (0, step, -step, 2 * step, -2 * step)
        orders = [pair.links]
        if FRAME not in pair.links:
            orders.append(pair.links[::-1])

        for links in orders:
            guide, slider = links
            starts = []
            for pin in self.pins(slider):
                starts.append(pair.at + pair.axis * ((pin - pair.at) @ pair.axis))
            starts.append(pair.at)

            shifts_along = [0, step, -step]
            if FRAME in links:
                track = self.mechanism.track(pair.at, slider, guide)
                travel = float(np.ptp(track @ pair.axis))
                shifts_along += [travel + step, -travel - step]

            for start, along, aside in product(starts, shifts_along, shifts_aside):
                yield replace(pair, links=links, at=start + along * pair.axis + aside * side)

    def _placement_cost(self, pair: PlacedPair) -> tuple[int, float]:
        """Return how many pins and slots are in a prismatic pair's way, and then its other cost."""
        guide, slider = pair.links
        slot = self._slot(pair)
        room = SLOT_CLEARANCE * self.sizes.boss
        to_slider_slots = distance(pair.at, self.slots_of(slider))

        clashes = sum(distance(pin, slot) < room for pin in self.pins(guide))
        clashes += int((distances(slot, self.slots_of(guide)) < room).sum())
        if to_slider_slots < room:
            clashes += 1

        # The bar that it takes to join the key to the slider, and the slot to the guide.
        to_slider_pins = [norm(pin - pair.at) for pin in self.pins(slider)]
        key_bar = min(*to_slider_pins, to_slider_slots, self.mechanism.size)
        to_guide_pins = [norm(np.cross(pin - pair.at, pair.axis)) for pin in self.pins(guide)]
        slot_bar = min(to_guide_pins, default=0.0)
        cost = (key_bar + slot_bar / 2) / self.sizes.width

        features = len(self.mechanism.pairs_of(slider)) + len(self._traced_points(slider))
        cost += BUSY_SLIDER_COST * features
        if guide == FRAME and self._under_a_crank(slot):
            cost += UNDER_CRANK_COST
        return clashes, round(cost, COST_DECIMALS)

    def _under_a_crank(self, slot: Array) -> bool:
        """Return whether a bar that is pinned to the frame sweeps a slot, and so meets its key."""
        pivots = [pair for pair in self.pairs_of(FRAME) if pair.kind == "R"]
        for pivot in pivots:
            for link in pivot.links[1:]:
                for pin in self.pins(link):
                    swept = self.mechanism.track(np.array([[pivot.at, pin]]), link, FRAME)
                    if distances(swept, slot).min() < self.sizes.boss:
                        return True
        return False

    def faults(self) -> list[str]:
        """Describe the collisions that no choice of layers can mend."""
        room = 2 * (self.sizes.pin + self.sizes.fit)
        faults = []
        for pair, slot in self.slots.items():
            guide = pair.links[0]
            if any(distance(pin, slot) < room for pin in self.pins(guide)):
                faults.append(
                    f"the slot of the joint {pair.name} runs into another joint of {guide}"
                )
        return faults

    def pairs_of(self, link: str) -> list[PlacedPair]:
        return [pair for pair in self.pairs if link in pair.links]

    def has_slot(self, link: str, pair: PlacedPair) -> bool:
        """Return whether a link is the guide of a sliding pair."""
        return pair in self.slots and pair.links[0] == link

    def pins(self, link: str) -> list[Array]:
        """Return the points at which a link has a pin, a bore or a key."""
        return [pair.at for pair in self.pairs_of(link) if not self.has_slot(link, pair)]

    def _traced_points(self, link: str) -> list[Array]:
        """Return a link's named points, but for those of the joints."""
        joints = {pair.name for pair in self.mechanism.pairs}
        points = []
        for name, (owner, at) in self.mechanism.named_points.items():
            if owner == link and name not in joints:
                points.append(self.ground.onto(at))
        return points

    def slots_of(self, link: str) -> Array:
        """Return the slots in a link, as segments."""
        slots = [ends for pair, ends in self.slots.items() if pair.links[0] == link]
        return np.array(slots).reshape(-1, 2, 3)

    def slot_end(self, slot: Array, near: Sequence[Array]) -> Array:
        """Return where a bar can join a slot: just beyond the end that is nearer to some points."""

        def to_nearest(end: Array) -> float:
            return min((norm(end - point) for point in near), default=0)

        start, end = slot
        beyond = unit(end - start) * self.sizes.boss
        return np.asarray(min(start - beyond, end + beyond, key=to_nearest))

    def _link_skeleton(self, link: str) -> Skeleton:
        """Return the bars that join a link's pins, slots and traced points."""
        anchors = self.pins(link)
        bars = self._drawn_bars(link)
        if not any(link in pair.links for pair in self.slots):
            return self.skeleton(anchors, bars)

        slots = self.slots_of(link)
        boss = self.sizes.boss
        anchors += [at for at in self._traced_points(link) if distance(at, slots) > boss]
        for slot in slots:
            if anchors:
                anchors += [self.slot_end(slot, [anchor]) for anchor in anchors]
            else:
                anchors.append(self.slot_end(slot, []))

        # What is drawn along a guide stands for the slot, which would cut it through.
        as_segments = np.array([[anchor, anchor] for anchor in anchors])
        at_anchor = boss / 9
        kept = []
        for bar in bars:
            joins_anchors = all(distance(end, as_segments) < at_anchor for end in bar)
            is_cut = (distances(bar, slots) < CUT_BY_SLOT * boss).any()
            if joins_anchors and not is_cut:
                kept.append(bar)
        return self.skeleton(anchors, kept, slots)

    def _drawn_bars(self, link: str) -> list[Array]:
        """Return a link's outline on the ground, without any spokes from a sphere's centre."""
        ground = self.ground
        bars = []
        for bar in self.mechanism.bars(link):
            if isinstance(ground, SphereGround):
                from_centre = min(norm(end - ground.centre) for end in bar)
                if from_centre <= SPOKE_END * ground.radius:
                    continue
            bars.append(np.array([ground.onto(end) for end in bar]))
        return bars

    def skeleton(
        self,
        anchors: Sequence[Array],
        bars: Sequence[Array] = (),
        slots: Sequence[Array] | Array = (),
    ) -> Skeleton:
        """Return these bars, and those that make one body of them, the anchors and the slots."""
        skeleton = Skeleton(SAME_NODE * self.sizes.width)
        nodes = [skeleton.node(anchor) for anchor in anchors]
        skeleton.add_bars(bars)

        # The rail round a slot joins the nodes on it, so it counts as bars while the rest is found.
        reach = ON_RAIL * self.sizes.boss
        rails = []
        for slot in slots:
            on_rail = [node for node in set(nodes) if distance(skeleton.nodes[node], slot) < reach]
            rails += [(on_rail[0], node) for node in on_rail[1:]]
        skeleton.bars += rails
        skeleton.connect(nodes)
        skeleton.bars = [bar for bar in skeleton.bars if bar not in rails]

        self._merge_straight_bars(skeleton, nodes)
        self._split_long_bars(skeleton)
        return skeleton

    @property
    def _longest_bar(self) -> float:
        """The greatest distance between the ends of a bar."""
        if isinstance(self.ground, SphereGround):
            return LONGEST_CHORD * self.ground.radius
        return math.inf

    def _merge_straight_bars(self, skeleton: Skeleton, anchors: list[int]) -> None:
        """Make one bar of several that run straight on, unless they meet at an anchor."""
        for index, node in enumerate(skeleton.nodes):
            neighbours = skeleton.neighbours(index)
            if index in anchors or len(neighbours) != 2:
                continue
            a, b = neighbours
            up = self.ground.up(node)
            to_a = across(up, skeleton.nodes[a] - node)
            to_b = across(up, skeleton.nodes[b] - node)
            if to_a @ to_b < STRAIGHT_COSINE and skeleton.length((a, b)) < self._longest_bar:
                skeleton.remove_bars_at(index)
                skeleton.join(a, b)

    def _split_long_bars(self, skeleton: Skeleton) -> None:
        """Make two bars of one that spans half a sphere."""
        for bar in list(skeleton.bars):
            if skeleton.length(bar) > self._longest_bar:
                first, last = bar
                chords = self.ground.line(skeleton.nodes[first], skeleton.nodes[last])
                middle = skeleton.node(chords[len(chords) // 2, 0])
                skeleton.bars.remove(bar)
                skeleton.bars += [(first, middle), (middle, last)]
