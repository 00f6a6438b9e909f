"""The shapes that the links of a spatial mechanism can take.

A link is round bars between its halves of the pairs. The frame is posts that stand on a base.
Each pair has several fittings, each bar may be cranked and each post may stand aside. A choice
takes one option for each of these, and so fixes the shape of every link.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.fittings import fittings
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BAR_RADIUS, KNUCKLE_RADIUS, BarEnds, Fitting, PairHalf
from mechgeo.export.solids.pieces import Blank, Piece, Sizes
from mechgeo.export.solids.skeleton import Skeleton
from mechgeo.export.solids.space import CUBE_DIRECTIONS, across, norm, unit
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import moved

UP = np.array([0.0, 0.0, 1.0])

# Lengths in bar widths.
SAME_NODE = 0.3  # points this close are one node of a skeleton
ON_GUIDE = 2  # a drawn corner this near to a guide only marks it
STUB_LENGTH = 1.9  # of a bar's first leg, where it has to leave a hub square
SHORTEST_ROD = 0.1
SAME_KNUCKLE = 0.11  # corners this close share a knuckle
NUDGE = 1e-9  # it gives a direction to a bar of no length
POST_ASIDE = 2.5  # the least by which a post stands aside
BASE_DEPTH = 1.2  # of the base's middle, below all that moves
BASE_MARGIN = 2  # round the posts
BASE_THICKNESS = 0.7

FAR_ASIDES = (0.3, 0.6)
"""The fractions of the mechanism's size by which a post can also stand aside."""

ROD_SCALE = 0.97
"""A bar is made thinner than a shank by this factor, since the two may be in line."""

LEAVES_SQUARE = 0.3
"""A bar may go straight from a hub if the cosine of its angle with the axis is below this."""

MOST_CRANKED = 3
"""Only so many of a link's bars, the longest, can be cranked."""

CRANK_OFFSETS = (1.5, 3.0, 6.0)
"""How far the middle of a bar can be set aside, in bar widths."""

CRANK_ANGLES = range(0, 360, 45)
"""The degrees about the bar at which it can be set aside."""

CRANKS = ((0.0, 0), *product(CRANK_OFFSETS, CRANK_ANGLES))
"""The offset and the angle of each option for a bar. The first is straight."""

CRANK_CORNERS = (0.2, 0.8)
"""The fractions of a cranked bar's length between which it is set aside."""

Choice = dict[Hashable, int]
"""The number of the option that is taken for each pair, post and bar."""

Route = list[Array]
"""The corners of a bar or a post, from end to end."""


class Post(NamedTuple):
    """What holds one end of the frame's half of a pair."""

    pair: PlacedPair
    end: int


class Bar(NamedTuple):
    """A bar of a link, between two nodes of its skeleton."""

    link: str
    ends: tuple[int, int]


def _is_guide(link: str, pair: PlacedPair) -> bool:
    """Return whether a link is the one along which the point of a pair moves."""
    return link == pair.links[0] and not pair.record.centred


class LinkShapes:
    """The options for each link, and the shape that a choice among them gives.

    Attributes:
        skeletons: The centre lines of each moving link.
        pair_nodes: For each moving link, the pair at each node that has one.
        fittings: The ways to build each pair.
        options: For each link, what its shape depends on, each with the number of its options.
    """

    def __init__(self, mechanism: MovingLinks, sizes: Sizes) -> None:
        self.mechanism = mechanism
        self.sizes = sizes
        self.skeletons: dict[str, Skeleton] = {}
        self.pair_nodes: dict[str, dict[int, PlacedPair]] = {}
        for link in mechanism.links[1:]:
            self._add_skeleton(link)

        self.fittings = {
            pair: fittings(mechanism, pair, sizes, self._bar_ends(pair)) for pair in mechanism.pairs
        }
        self._post_offsets = self._offsets_for_posts()
        self.options = {link: self._link_options(link) for link in mechanism.links}

    def _add_skeleton(self, link: str) -> None:
        """Give a link a node for each pair, the bars that are drawn, and what more it takes."""
        skeleton = Skeleton(SAME_NODE * self.sizes.width)
        pair_nodes: dict[int, PlacedPair] = {}
        guides_last = sorted(self.mechanism.pairs_of(link), key=lambda pair: _is_guide(link, pair))
        for pair in guides_last:
            index = skeleton.node(pair.at, apart_from=list(pair_nodes))
            pair_nodes[index] = pair
        skeleton.add_bars(self.mechanism.bars(link))

        named_points = [at for owner, at in self.mechanism.named_points.values() if owner == link]
        for pair_index, pair in pair_nodes.items():
            if not _is_guide(link, pair):
                continue
            for index, node in enumerate(skeleton.nodes):
                is_named = any(norm(node - at) <= skeleton.near for at in named_points)
                if index not in pair_nodes and self._marks_guide(pair, node, is_named):
                    skeleton.merge(index, into=pair_index)

        skeleton.connect(list(pair_nodes))
        self.skeletons[link] = skeleton
        self.pair_nodes[link] = pair_nodes

    def _marks_guide(self, pair: PlacedPair, node: Array, is_named: bool) -> bool:
        """Return whether a drawn corner only marks a pair's guide, which the fitting replaces."""
        near = ON_GUIDE * self.sizes.width
        offset = node - pair.at
        if pair.record.coaxial and not is_named:
            return norm(np.cross(offset, pair.axis)) < near
        if pair.record.first_alone.slides == "xy" and not is_named:
            return abs(float(offset @ pair.axis)) < near
        track = self.mechanism.track(pair.at, pair.links[1], pair.links[0])
        return bool(np.linalg.norm(track - node, axis=1).min() < near)

    def _bar_ends(self, pair: PlacedPair) -> BarEnds:
        """Return the points that each link's bars lead to from a pair. The frame's lead down."""
        ends = {FRAME: [pair.at - self.mechanism.size * UP]}
        for link, skeleton in self.skeletons.items():
            ends[link] = []
            for index, pair_there in self.pair_nodes[link].items():
                if pair_there is pair:
                    ends[link] += [skeleton.nodes[other] for other in skeleton.neighbours(index)]
        return ends

    def _offsets_for_posts(self) -> list[Array]:
        """Return the level steps by which a post can stand aside. The first is none."""
        level_directions = CUBE_DIRECTIONS[CUBE_DIRECTIONS[:, 2] == 0]
        lengths = [POST_ASIDE * self.sizes.width]
        lengths += [fraction * self.mechanism.size for fraction in FAR_ASIDES]
        offsets: list[Array] = [np.zeros(3)]
        for length in lengths:
            offsets.extend(length * level_directions)
        return offsets

    def _link_options(self, link: str) -> dict[Hashable, int]:
        counts: dict[Hashable, int] = {}
        for pair in self.mechanism.pairs_of(link):
            counts[pair] = len(self.fittings[pair])
            if link == FRAME:
                counts[Post(pair, 0)] = len(self._post_offsets)
                if _is_guide(FRAME, pair):
                    counts[Post(pair, 1)] = len(self._post_offsets)

        if link != FRAME:
            skeleton = self.skeletons[link]
            longest_first = sorted(skeleton.bars, key=skeleton.length, reverse=True)
            for rank, bar in enumerate(longest_first):
                counts[Bar(link, bar)] = len(CRANKS) if rank < MOST_CRANKED else 1
        return counts

    def fitting(self, pair: PlacedPair, choice: Choice) -> Fitting:
        """Return the chosen fitting of a pair."""
        return self.fittings[pair][choice[pair]]

    def halves(self, link: str, choice: Choice) -> list[PairHalf]:
        """Return a link's half of each of its pairs."""
        return [self.fitting(pair, choice).halves[link] for pair in self.mechanism.pairs_of(link)]

    def bar_routes(self, link: str, choice: Choice) -> list[Route]:
        """Return the corners of each bar of a moving link."""
        skeleton = self.skeletons[link]
        halves = {
            index: self.fitting(pair, choice).halves[link]
            for index, pair in self.pair_nodes[link].items()
        }

        routes = []
        for a, b in skeleton.bars:
            first = halves.get(a)
            last = halves.get(b)
            start = first.anchor if first else skeleton.nodes[a]
            end = last.anchor if last else skeleton.nodes[b]
            hub_axes = [half.axis for half in (first, last) if half and half.axis is not None]
            middle = self._crank_corners(start, end, hub_axes, choice[Bar(link, (a, b))])

            corners = [start, *middle, end]
            first_stub = self._stub(first, start, toward=corners[1])
            last_stub = self._stub(last, end, toward=corners[-2])
            routes.append([start, *first_stub, *middle, *last_stub, end])
        return routes

    def _crank_corners(self, start: Array, end: Array, hub_axes: list[Array], option: int) -> Route:
        """Return the corners of a cranked bar. Its angle is measured from a hub's axis, if any."""
        offset, degrees = CRANKS[option]
        if not offset:
            return []
        along = unit(end - start + NUDGE * self.sizes.width)
        x = across(along, hub_axes[0] if hub_axes else None)
        y = np.cross(along, x)
        angle = np.radians(degrees)
        direction = x * np.cos(angle) + y * np.sin(angle)
        aside = direction * offset * self.sizes.width
        return [start + (end - start) * fraction + aside for fraction in CRANK_CORNERS]

    def _stub(self, half: PairHalf | None, start: Array, toward: Array) -> Route:
        """Return a corner that takes a bar square off its hub, if it would lean on the next hub."""
        if half is None or half.axis is None:
            return []
        heading = unit(toward - start)
        if abs(heading @ half.axis) < LEAVES_SQUARE:
            return []
        if half.open_end is not None and heading @ half.open_end > 0:
            return []
        return [start + across(half.axis, toward - start) * STUB_LENGTH * self.sizes.width]

    def post_routes(self, choice: Choice, floor: float) -> list[Route]:
        """Return the corners of each of the frame's posts, from its pair down to z = `floor`."""
        routes = []
        for pair in self.mechanism.pairs_of(FRAME):
            half = self.fitting(pair, choice).halves[FRAME]
            for end, anchor in enumerate([half.anchor, half.other_end]):
                if anchor is None:
                    continue
                option = choice.get(Post(pair, end), 0)
                knee = anchor + self._post_offsets[option]
                foot = np.array([knee[0], knee[1], floor])
                routes.append([anchor, knee, foot] if option else [anchor, foot])
        return routes

    def blanks(self, choice: Choice) -> dict[str, Blank]:
        """Return the pieces and the cavities of each link."""
        blanks = {link: self._blank(link, choice) for link in self.mechanism.links}

        lowest = np.inf
        for link, blank in blanks.items():
            for piece in blank.pieces:
                heights = moved(self.mechanism.moves[link], piece.spine)[..., 2]
                lowest = min(lowest, float(heights.min() - piece.radius))

        posts = self.post_routes(choice, floor=lowest - BASE_DEPTH * self.sizes.width)
        for post in posts:
            blanks[FRAME].pieces += self._rods(post, covered=[post[0], post[-1]])
        if posts:
            feet = np.array([post[-1] for post in posts])
            blanks[FRAME].pieces.append(self._base(feet))
        return blanks

    def _blank(self, link: str, choice: Choice) -> Blank:
        """Return a link's halves of its pairs, and for a moving link, its bars too."""
        blank = Blank()
        covered = []
        for half in self.halves(link, choice):
            blank.pieces += half.pieces
            blank.cavities += half.cavities
            covered.append(half.anchor)
        if link != FRAME:
            for route in self.bar_routes(link, choice):
                blank.pieces += self._rods(route, covered)
        return blank

    def _rods(self, route: Sequence[Array], covered: list[Array]) -> Iterator[Piece]:
        """Yield rods along a route, and a knuckle at each corner that is not yet `covered`.

        Those corners are added to `covered`.
        """
        width = self.sizes.width
        corners = [route[0]]
        for corner in route[1:]:
            if norm(corner - corners[-1]) > SHORTEST_ROD * width:
                corners.append(corner)

        for start, end in pairwise(corners):
            yield pieces.rod(start, end, BAR_RADIUS * width * ROD_SCALE)
        for corner in corners:
            if all(norm(corner - other) > SAME_KNUCKLE * width for other in covered):
                covered.append(corner)
                yield pieces.ball(corner, KNUCKLE_RADIUS * width)

    def _base(self, feet: Array) -> Piece:
        """Return the rectangular plate that the posts stand on."""
        width = self.sizes.width
        left, front, _ = feet.min(axis=0) - BASE_MARGIN * width
        right, back, _ = feet.max(axis=0) + BASE_MARGIN * width
        y = (front + back) / 2
        z = feet[0, 2]
        start = np.array([left, y, z])
        end = np.array([right, y, z])
        return pieces.beam(start, end, UP, back - front, BASE_THICKNESS * width)
