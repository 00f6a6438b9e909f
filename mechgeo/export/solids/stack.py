"""Design a planar or spherical mechanism as a stack of layers.

Its top view is cut into plates. This module finds which plates pass over each other and over the
pins during the motion, and has `layers.stacking` give each plate a layer.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids.layers import BASE, LEFT_OUT, NOBODY, Flags, LayerProblem, stacking
from mechgeo.export.solids.moving_links import PlacedPair
from mechgeo.export.solids.skeleton import Skeleton
from mechgeo.export.solids.space import distance, distances, norm
from mechgeo.export.solids.top_view import KEY_HALF_LENGTH, ON_RAIL, TopView
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import moved

# Lengths in bar widths.
CORNER_RADIUS = 0.56  # of the disc at a bar's corner
PASSING_MARGIN = 0.1  # the room, besides the fit, that things need to pass in one layer

PILLAR_ROOM = 3.2
"""No centre line passes nearer to the frame's pillar than this many radii of a boss."""

PILLAR_MARGIN = 1.1
"""The pillar is looked for up to this many times its room beyond all that moves."""

SEGMENTS_AT_ONCE = 200
"""Places for the pillar are tested against about this many segments at a time."""

MOST_NODES = 8
"""A link with more corners than this stays in one piece."""


class StackStyle(IntEnum):
    """How far a stack may depart from the plainest kind. Each includes those before it."""

    FLAT = 0
    """Each link is one plate, and the frame is a base."""
    ARMS = 1
    """The frame may hold a pair on an arm in any layer, from a pillar clear of all that moves."""
    CRANKED = 2
    """The bars of a link may be in different layers, like the webs of a crankshaft."""
    REJOINED = 3
    """A link, the frame too, may join its pairs by other bars than those drawn."""


class Footprint(NamedTuple):
    """The area that a plate covers: some segments, and a radius about each."""

    segments: Array
    radii: Array


@dataclass(eq=False)
class Plate:
    """The part of a link that lies in one layer.

    Attributes:
        link: The link's name.
        skeleton: The plate's bars.
        pairs: The pairs that are on it.
        ends: The nodes that it joins, if its link has other plates too.
        extra: Whether it is a bar that the link would not otherwise have.
    """

    link: str
    skeleton: Skeleton
    pairs: list[PlacedPair] = field(default_factory=list)
    ends: frozenset[Hashable] = frozenset()
    extra: bool = False

    @property
    def grounded(self) -> bool:
        """Whether it is part of the frame's base, or an arm from its pillar."""
        return self.link == FRAME and not self.extra


@dataclass(eq=False)
class StackPin:
    """What passes between layers: the pin or the key of a pair, or a post within one link.

    Attributes:
        at: Its place on the ground.
        plates: The plates that it joins.
        pair: Its pair, or `None` for a post.
        touched_by: Other plates of its own links that lie over it.
    """

    at: Array
    plates: list[Plate]
    pair: PlacedPair | None = None
    touched_by: list[Plate] = field(default_factory=list)


def _cut_sets(plates: Sequence[Plate]) -> list[list[Plate]]:
    """Return sets of one link's plates. The link holds together if it keeps one of each set."""
    ends: list[Hashable] = []
    for plate in plates:
        ends += sorted(plate.ends, key=str)
    nodes = list(dict.fromkeys(ends))
    if len(plates) == 1 or len(nodes) > MOST_NODES:
        return [[plate] for plate in plates]

    # However the nodes are divided in two, a plate must join the two sides.
    cut_sets = []
    for count in range(1, len(nodes)):
        for side in map(frozenset, combinations(nodes[1:], count)):
            cut_sets.append([plate for plate in plates if plate.ends & side and plate.ends - side])
    return cut_sets


class Stack:
    """The plates of a mechanism, each in its layer.

    Args:
        view: The mechanism seen from above.
        style: How far the stack may depart from the plainest kind.
        given_layers: The layers that the user has chosen for some links.

    Attributes:
        pins: All that passes between layers.
        pillar: Where the frame's pillar can stand, or `None` if it has none.
        layers: The layer of each plate that is kept.
        faults: A description of each collision that remains.
    """

    def __init__(self, view: TopView, style: StackStyle, given_layers: Mapping[str, int]) -> None:
        self.view = view
        self.mechanism = view.mechanism
        self.sizes = view.sizes
        self.style = style
        self.pins: list[StackPin] = []

        self._plates: list[Plate] = []
        for link in view.skeletons:
            self._plates += self._link_plates(link)
        self._footprints = {plate: self._footprint(plate) for plate in self._plates}

        self.pillar = None if style == StackStyle.FLAT else self._place_for_pillar()
        for plate in self._frame_plates():
            self._plates.append(plate)
            # Any other plate of the frame lies in the base, under all that moves.
            if plate.extra or self.pillar is not None:
                self._footprints[plate] = self._footprint(plate)

        for pair in view.pairs:
            joined = [plate for plate in self._plates if pair in plate.pairs]
            self.pins.append(StackPin(pair.at, joined, pair))

        self.layers: dict[Plate, int] = {}
        self.faults = view.faults()
        self._assign_layers(given_layers)

    def _assign_layers(self, given_layers: Mapping[str, int]) -> None:
        """Search for the layers, and note the faults that remain."""
        plates = self._plates
        found = stacking(self._layer_problem(given_layers))
        for plate, layer in zip(plates, found.layers, strict=True):
            if layer != LEFT_OUT:
                self.layers[plate] = int(layer)

        for a, b in found.clashing:
            self.faults.append(f"{plates[a].link} passes over {plates[b].link}")
        for pin_number, plate_number in np.argwhere(found.struck):
            pin = self.pins[pin_number]
            struck = f"the joint {pin.pair.name}" if pin.pair else pin.plates[0].link
            self.faults.append(f"{plates[plate_number].link} passes over {struck}")

    def _layer_problem(self, given_layers: Mapping[str, int]) -> LayerProblem:
        """State what the layers must satisfy, in arrays."""
        plates = self._plates
        links = self.mechanism.links
        overlaps = []
        for a, b in combinations(self._footprints, 2):
            if self._overlap(a, b):
                overlaps.append([plates.index(a), plates.index(b)])

        over_pin = []
        carriers = []
        for pin in self.pins:
            over = [plate for plate in self._footprints if self._passes_over(plate, pin)]
            own_links = set()
            if pin.pair not in self.view.slots:
                own_links = {plate.link for plate in pin.plates}
            pin.touched_by = [plate for plate in over if plate.link in own_links]
            over_pin.append([plate for plate in over if plate.link not in own_links])
            carrier = self._required_carrier(pin)
            carriers.append(links.index(carrier) if carrier else NOBODY)

        ranges = [self._layer_range(plate, given_layers) for plate in plates]
        return LayerProblem(
            links=np.array([links.index(plate.link) for plate in plates]),
            lowest=np.array([lowest for lowest, _ in ranges]),
            highest=np.array([highest for _, highest in ranges]),
            extra=np.array([plate.extra for plate in plates]),
            needs=self._flags(self._needs()),
            overlaps=np.array(overlaps, dtype=np.int64).reshape(-1, 2),
            on_pin=self._flags(pin.plates for pin in self.pins),
            over_pin=self._flags(over_pin),
            touching_pin=self._flags(pin.touched_by for pin in self.pins),
            carriers=np.array(carriers),
        )

    def _flags(self, groups: Iterable[Sequence[Plate]]) -> Flags:
        """Return a table of which plates are in each group."""
        rows = []
        for group in groups:
            rows.append([plate in group for plate in self._plates])
        return np.array(rows)

    def _layer_range(self, plate: Plate, given_layers: Mapping[str, int]) -> tuple[int, int]:
        """Return the lowest and the highest layer that a plate may have."""
        top = len(self._plates) + max(given_layers.values(), default=0)
        if plate.grounded:
            return BASE, BASE if self.pillar is None else top
        if plate.link in given_layers:
            return given_layers[plate.link], given_layers[plate.link]
        return 1, top

    def _needs(self) -> list[list[Plate]]:
        """Return sets of plates, of each of which one is kept: for links to be whole, and slots."""
        plates_of: dict[str, list[Plate]] = {link: [] for link in self.mechanism.links}
        for plate in self._plates:
            plates_of[plate.link].append(plate)

        needs = []
        for plates in plates_of.values():
            needs += _cut_sets(plates)
        for pair in self.view.slots:
            guide = pair.links[0]
            needs.append([plate for plate in plates_of[guide] if pair in plate.pairs])
        return needs

    def members(self, pin: StackPin) -> list[tuple[int, str]]:
        """Return the layers on a pin, from the lowest, each with its link."""
        kept = [plate for plate in pin.plates if plate in self.layers]
        return sorted({(self.layers[plate], plate.link) for plate in kept})

    def carrier(self, pin: StackPin) -> str:
        """Return the link that carries a pin: one that must, or else the frame, or the lowest."""
        required = self._required_carrier(pin)
        if required:
            return required

        layers, links = zip(*self.members(pin), strict=True)
        spanned = range(max(1, layers[0]), layers[-1] + 1)
        touching = {plate.link for plate in pin.touched_by if self.layers.get(plate) in spanned}

        def precedence(link: str) -> tuple[int, bool, bool]:
            return -links.count(link), link not in touching, link != FRAME

        return str(min(links, key=precedence))

    def _required_carrier(self, pin: StackPin) -> str | None:
        """Return the slider that must carry a pin, since a bore in it would cut away its key."""
        if pin.pair and pin.pair in self.view.slots:
            return pin.pair.links[1]
        links = {plate.link for plate in pin.plates}
        for pair in self.view.slots:
            slider = pair.links[1]
            if slider in links and norm(pair.at - pin.at) < 2 * self.sizes.boss:
                return slider
        return None

    def _link_plates(self, link: str) -> list[Plate]:
        """Cut a moving link into plates, as far as the style allows, and add posts between them."""
        whole = self.view.skeletons[link]
        pairs = self.view.pairs_of(link)
        slots = self.view.slots_of(link)
        reach = ON_RAIL * self.sizes.boss

        # The bars that end on a slot's rail stay together with it. Any other bar is a plate.
        on_rails = []
        for bar in whole.bars:
            if any(distance(whole.nodes[end], slots) < reach for end in bar):
                on_rails.append(bar)
        groups = [[bar] for bar in whole.bars if bar not in on_rails]
        if len(slots):
            groups.insert(0, on_rails)

        is_slider = any(pair.links[1] == link for pair in self.view.slots)
        is_divisible = len(groups) > 1 and len(whole.nodes) <= MOST_NODES and not is_slider
        if self.style < StackStyle.CRANKED or not is_divisible:
            return [Plate(link, whole, pairs)]

        pin_nodes = {pair: whole.node(pair.at) for pair in pairs if pair not in self.view.slots}

        def plate_of(bars: list[tuple[int, int]], extra: bool = False) -> Plate:
            ends = frozenset[Hashable]().union(*bars)
            held = []
            for pair in pairs:
                is_held = pin_nodes[pair] in ends if pair in pin_nodes else bars is on_rails
                if is_held:
                    held.append(pair)
            return Plate(link, replace(whole, bars=bars), held, ends, extra)

        plates = [plate_of(bars) for bars in groups]
        if self.style == StackStyle.REJOINED:
            for a, b in combinations(sorted(set(pin_nodes.values())), 2):
                line = self.view.ground.line(whole.nodes[a], whole.nodes[b])
                if b not in whole.neighbours(a) and (distances(line, slots) > reach).all():
                    plates.append(plate_of([(a, b)], extra=True))

        for index, node in enumerate(whole.nodes):
            meeting = [plate for plate in plates if index in plate.ends]
            if len(meeting) > 1 and index not in pin_nodes.values():
                self.pins.append(StackPin(node, meeting))
        return plates

    def _frame_plates(self) -> Iterator[Plate]:
        """Yield a plate from each frame pair to the pillar or the base, and perhaps webs too."""
        view = self.view
        pairs = view.pairs_of(FRAME)
        pillar = [] if self.pillar is None else [self.pillar]

        def anchor(pair: PlacedPair, toward: list[Array]) -> Array:
            if view.has_slot(FRAME, pair):
                return view.slot_end(view.slots[pair], toward)
            return pair.at

        for index, pair in enumerate(pairs):
            arm = view.skeleton([anchor(pair, pillar), *pillar])
            yield Plate(FRAME, arm, [pair], frozenset((index, "base")))

        if self.style == StackStyle.REJOINED and len(pairs) < MOST_NODES:
            for (i, a), (j, b) in combinations(enumerate(pairs), 2):
                web = view.skeleton([anchor(a, [b.at]), anchor(b, [a.at])])
                yield Plate(FRAME, web, [a, b], frozenset((i, j)), extra=True)

    def _footprint(self, plate: Plate) -> Footprint:
        nodes = plate.skeleton.nodes
        bar_radius = CORNER_RADIUS * self.sizes.width
        segments = []
        radii = []
        for a, b in plate.skeleton.bars:
            for segment in self.view.ground.line(nodes[a], nodes[b]):
                segments.append(segment)
                radii.append(bar_radius)

        for pair in plate.pairs:
            if self.view.has_slot(plate.link, pair):
                segments.append(self.view.slots[pair])
                radii.append(self.sizes.boss + bar_radius)
            else:
                segments.append(np.array([pair.at, pair.at]))
                radii.append(self.sizes.boss)
        return Footprint(np.array(segments).reshape(-1, 2, 3), np.array(radii))

    def _paths(self, points: Array, link: str, on: str) -> Array:
        """Return the segments that a link's points trace on another: (positions, points, 2, 3)."""
        track = self.mechanism.track(points, link, on)
        following = np.roll(track, -1, axis=0)
        ends = np.where(self.mechanism.unbroken[:, None, None], following, track)
        return np.stack([track, ends], axis=2)

    def _strikes(self, segments: Array, radii: Array, plate: Plate) -> bool:
        """Return whether moving segments, each with its radius, come too near to a plate."""
        footprint = self._footprints[plate]
        gaps = distances(segments, footprint.segments) - footprint.radii - radii[:, None]
        needed = self.sizes.fit + PASSING_MARGIN * self.sizes.width
        return bool((gaps < needed).any())

    def _overlap(self, a: Plate, b: Plate) -> bool:
        """Return whether two plates need different layers."""
        if a.link == b.link:
            return False
        if any(pair in b.pairs for pair in a.pairs):
            return True
        segments, radii = self._footprints[a]
        if self._strikes(self.mechanism.track(segments, a.link, b.link), radii, b):
            return True
        # Between positions, two bars can only come to cross by an end passing over the other bar.
        return self._ends_strike(a, b) or self._ends_strike(b, a)

    def _ends_strike(self, moving: Plate, fixed: Plate) -> bool:
        segments, radii = self._footprints[moving]
        paths = self._paths(segments.reshape(-1, 3), moving.link, fixed.link)
        return self._strikes(paths, radii.repeat(2), fixed)

    def _passes_over(self, plate: Plate, pin: StackPin) -> bool:
        """Return whether a plate that is not on a pin passes over it."""
        if plate in pin.plates:
            return False
        if pin.pair in self.view.slots:
            radius = math.hypot(KEY_HALF_LENGTH * self.sizes.width, self.sizes.pin)
        else:
            radius = CORNER_RADIUS * self.sizes.width
        link = self._required_carrier(pin) or pin.plates[0].link
        path = self._paths(pin.at[None], link, plate.link)
        return self._strikes(path, np.array([radius]), plate)

    def _place_for_pillar(self) -> Array | None:
        """Of the places over which nothing passes, return the nearest to the frame's pairs."""
        swept = [self.view.slots_of(FRAME)]
        for plate, footprint in self._footprints.items():
            swept.append(moved(self.mechanism.moves[plate.link], footprint.segments))
            swept.append(self._paths(footprint.segments.reshape(-1, 3), plate.link, FRAME))
        segments = np.concatenate([each.reshape(-1, 2, 3) for each in swept])

        room = PILLAR_ROOM * self.sizes.boss
        places = self.view.ground.grid(segments.reshape(-1, 3), PILLAR_MARGIN * room)
        for chunk in np.array_split(segments, 1 + len(segments) // SEGMENTS_AT_ONCE):
            as_segments = np.stack([places, places], axis=1)
            to_nearest = distances(as_segments, chunk)[0].min(axis=1)
            places = places[to_nearest > room]

        pairs = self.view.pairs_of(FRAME)

        def total_arm_length(place: Array) -> float:
            return sum(norm(place - pair.at) for pair in pairs)

        return min(places, key=total_arm_length, default=None)
