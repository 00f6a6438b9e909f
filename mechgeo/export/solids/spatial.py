"""Design a spatial mechanism: choose its fittings, cranks and posts for the least overlap.

The choices are improved one at a time. Overlaps are measured over the whole motion, between hulls
that are made of capsules: line segments, each with a radius.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids.moving_links import MovingLinks
from mechgeo.export.solids.pair_halves import BAR_RADIUS
from mechgeo.export.solids.pieces import Blank, Piece, Sizes
from mechgeo.export.solids.space import distances, norm
from mechgeo.export.solids.spatial_links import Bar, Choice, LinkShapes
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import moved

POSITIONS = 90
"""Overlaps are looked for in this many positions of the motion."""

# Costs of a design.
OVERLAP_COST = 40.0  # of each width of overlap
LENGTH_COST = 0.1  # of each width of bar
BEND_COST = 0.7  # of a corner in a bar
BINDING_COST = 100.0  # of a fitting that binds
LEAST_GAIN = 1e-6  # a change must save more than this to be taken
LEAST_ROUND_GAIN = 1  # a round of changes must save more than this for another to follow

# Lengths in bar widths.
WANTED_GAP = 0.2  # hulls that are nearer than this count as overlapping
GRAZING = 0.4  # hulls are larger than their pieces, so this much overlap is seldom a collision
LENGTH_IN_HUB = 1.05  # of the end of a bar
FLOOR_DEPTH = 6  # during the search, posts go this far below the lowest node

FLAT_END_TRIM = 0.8
"""The fraction of its radius by which a capsule is shortened at each end, to suit a flat end."""

RESTARTS = 12
"""While links overlap, their options are drawn at random and improved, up to so many times."""

REDRAW_CHANCE = 0.6
"""The chance that each of those options is drawn anew."""

NO_PAIR = -1

OptionCounts = dict[Hashable, int]
"""The pairs, posts and bars that may be changed, each with the number of its options to try."""

LinkChoice = tuple[str, tuple[int, ...]]
"""A link, with the options that are taken for it."""


class Hull(NamedTuple):
    """A link as capsules, with the number of the pair that each is part of, or `NO_PAIR`."""

    spines: Array
    radii: Array
    pairs: Array


def _trimmed_spine(segment: Array, piece: Piece) -> Array:
    """Shorten the spine of a hub, since it has flat ends and a bar may pass close by them."""
    if len(piece.spine) > 1 or piece.mates:
        return segment
    start, end = segment
    length = norm(end - start) or 1
    trim = (end - start) * min(0.5, FLAT_END_TRIM * piece.radius / length)
    return np.array([start + trim, end - trim])


def _outside_hubs(start: Array, end: Array, hubs: list[Array], width: float) -> Array:
    """Return a bar without the stretch that is in a hub, where the bore keeps it off the pin."""
    length = norm(end - start) or 1
    trim = (end - start) * min(0.5, LENGTH_IN_HUB * width / length)
    if any(start is hub for hub in hubs):
        start = start + trim
    if any(end is hub for hub in hubs):
        end = end - trim
    return np.array([start, end])


class SpatialDesign:
    """The best shapes that can be found for the links of a spatial mechanism, at these sizes."""

    def __init__(self, mechanism: MovingLinks, sizes: Sizes) -> None:
        self.mechanism = mechanism
        self.sizes = sizes
        self.shapes = LinkShapes(mechanism, sizes)

        spread = np.linspace(0, len(mechanism.rows) - 1, POSITIONS)
        positions = np.unique(spread.round().astype(int))
        self._moves = {link: moves[positions] for link, moves in mechanism.moves.items()}
        self._floor = self._lowest_node() - FLOOR_DEPTH * sizes.width

        # Most trials change one link, so what is known of the others is kept.
        self._cost_and_hull = cache(self._find_cost_and_hull)
        self._overlap = cache(self._find_overlap)
        self.choice = self._choose()

    @property
    def faults(self) -> list[str]:
        """A description of each overlap that remains, and of each fitting that binds."""
        faults = [f"{a} gets in the way of {b}" for a, b in self._clashes(self.choice)]
        for pair in self.mechanism.pairs:
            if self.shapes.fitting(pair, self.choice).binds:
                faults.append(f"the joint {pair.name} turns too far for its socket")
        return faults

    def blanks(self) -> dict[str, Blank]:
        """Return the pieces and the cavities of each link."""
        return self.shapes.blanks(self.choice)

    def _lowest_node(self) -> float:
        """Return the least z that any node of a moving link reaches."""
        heights = []
        for link, skeleton in self.shapes.skeletons.items():
            if skeleton.nodes:
                places = moved(self._moves[link], np.array(skeleton.nodes))
                heights.append(float(places[..., 2].min()))
        return min(heights)

    def _choose(self) -> Choice:
        """Try straight bars first, then cranked ones, and only if need be, shifted hinges."""
        everything: OptionCounts = {}
        for options in self.shapes.options.values():
            everything.update(options)
        unshifted = dict(everything)
        for pair, fittings in self.shapes.fittings.items():
            unshifted[pair] = sum(not fitting.shifted for fitting in fittings)
        straight = {key: count for key, count in unshifted.items() if not isinstance(key, Bar)}

        choice = self._improved(dict.fromkeys(everything, 0), straight)
        choice = self._improved_with_restarts(choice, unshifted)
        if self._clashes(choice):
            choice = self._improved_with_restarts(choice, everything)
        return choice

    def _improved_with_restarts(self, choice: Choice, counts: OptionCounts) -> Choice:
        """Improve a choice, and try random options for two links that still overlap."""
        random = np.random.default_rng(0)
        best = self._improved(choice, counts)
        for _ in range(RESTARTS):
            clashes = self._clashes(best)
            if not clashes:
                break
            a, b = clashes[random.integers(len(clashes))]
            keys = [*self.shapes.options[a], *self.shapes.options[b]]
            their_counts = {key: counts[key] for key in keys}

            restart = dict(best)
            for key, count in their_counts.items():
                if random.random() < REDRAW_CHANCE:
                    restart[key] = int(random.integers(count))
            best = min(best, self._improved(restart, their_counts), key=self._cost)
        return self._improved(best, counts)

    def _improved(self, choice: Choice, counts: OptionCounts) -> Choice:
        """Change one option at a time, while that helps."""
        least = self._cost(choice)
        before = np.inf
        while least < before - LEAST_ROUND_GAIN:
            before = least
            for key, count in counts.items():
                for option in range(count):
                    trial = {**choice, key: option}
                    cost = self._cost(trial, to_beat=least)
                    if cost < least - LEAST_GAIN:
                        least = cost
                        choice = trial
        return choice

    def _cost(self, choice: Choice, to_beat: float = np.inf) -> float:
        """Return the cost of a choice. The sum is left unfinished once it reaches `to_beat`."""
        fitting_costs = []
        for pair in self.mechanism.pairs:
            fitting = self.shapes.fitting(pair, choice)
            fitting_costs.append(fitting.cost + BINDING_COST if fitting.binds else fitting.cost)
        cost = sum(fitting_costs)

        link_choices = self._link_choices(choice)
        for link_choice in link_choices:
            if cost >= to_beat:
                return cost
            bar_cost, _ = self._cost_and_hull(link_choice)
            cost += bar_cost
        for first, second in combinations(link_choices, 2):
            if cost >= to_beat:
                return cost
            cost += OVERLAP_COST * self._overlap(first, second)
        return cost

    def _link_choices(self, choice: Choice) -> list[LinkChoice]:
        """Divide a choice among the links."""
        link_choices = []
        for link, options in self.shapes.options.items():
            taken = tuple(choice[key] for key in options)
            link_choices.append((link, taken))
        return link_choices

    def _clashes(self, choice: Choice) -> list[tuple[str, str]]:
        """Return each two links that are likely to collide."""
        clashes = []
        for first, second in combinations(self._link_choices(choice), 2):
            if self._overlap(first, second) >= GRAZING:
                clashes.append((first[0], second[0]))
        return clashes

    def _find_cost_and_hull(self, link_choice: LinkChoice) -> tuple[float, Hull]:
        """Return the cost of a link's bars, and its hull."""
        link, taken = link_choice
        choice = dict(zip(self.shapes.options[link], taken, strict=True))
        width = self.sizes.width
        halves = self.shapes.halves(link, choice)
        if link == FRAME:
            routes = self.shapes.post_routes(choice, self._floor)
        else:
            routes = self.shapes.bar_routes(link, choice)

        spines = []
        radii = []
        pairs = []
        for half in halves:
            for piece in half.pieces:
                pair = self.mechanism.pairs.index(piece.pair) if piece.pair else NO_PAIR
                for segment in piece.spine:
                    spines.append(_trimmed_spine(segment, piece))
                    radii.append(piece.radius)
                    pairs.append(pair)

        hubs = [half.anchor for half in halves if half.axis is not None]
        lengths = []
        for route in routes:
            for start, end in pairwise(route):
                spines.append(_outside_hubs(start, end, hubs, width))
                radii.append(BAR_RADIUS * width)
                pairs.append(NO_PAIR)
                lengths.append(norm(end - start))

        bends = len(lengths) - len(routes)
        cost = LENGTH_COST * sum(lengths) / width + BEND_COST * bends
        hull = Hull(
            spines=np.array(spines).reshape(-1, 2, 3),
            radii=np.array(radii),
            pairs=np.array(pairs),
        )
        return cost, hull

    def _find_overlap(self, first: LinkChoice, second: LinkChoice) -> float:
        """Return how deep two links get into each other, in widths, summed over their capsules."""
        _, a = self._cost_and_hull(first)
        _, b = self._cost_and_hull(second)
        a_spines = moved(self._moves[first[0]], a.spines)
        b_spines = moved(self._moves[second[0]], b.spines)
        gaps = distances(a_spines, b_spines).min(axis=0) - a.radii[:, None] - b.radii

        # The pieces of one pair are made to fit each other.
        can_collide = (a.pairs[:, None] != b.pairs) | (b.pairs == NO_PAIR)
        overlaps = np.maximum(0, WANTED_GAP - gaps[can_collide] / self.sizes.width)
        return float(overlaps.sum())
