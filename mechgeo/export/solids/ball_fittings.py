"""Fittings with a ball on a stud, which turns in a socket.

The socket's mouth is as wide as the stud's motion needs. Its opening is the angle in degrees, at
the ball's centre, from the middle of the mouth to its lip.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BAR_RADIUS, KNUCKLE_RADIUS, BarEnds, Fitting, PairHalf
from mechgeo.export.solids.pieces import Piece, Sizes, axes
from mechgeo.export.solids.space import CUBE_DIRECTIONS, across, angles, norm, unit

# Lengths in bar widths.
BALL_RADIUS = 0.72
NECK_RADIUS = 0.26
STUD_LENGTH = 2.1
SOCKET_WALL = 0.34
SHANK_LENGTH = 0.9  # of the rod that holds a socket, outside its wall
SHANK_SETBACK = 0.1  # from the inside of the wall to the start of that rod

# Angles in degrees.
WIDEST_OPENING = 112.0  # a socket that needs more binds
SNUG_OPENING = 60  # a mouth costs nothing up to this
RETAINING_OPENING = 88  # beyond this it hardly holds its ball
SHANK_FROM_LIP = 38  # the least angle between the lip and the shank

# Costs of a fitting.
PERPENDICULAR_STUD_COST = 0.3  # of a stud that is square to its link's bar, and not in line
NO_SLOT_COST = 20  # of a pinned ball that has a round mouth
LOOSE_DEGREES = 30  # each so many degrees beyond a snug opening cost 1
UNRETAINED_DEGREES = 3  # and each so many beyond a retaining one cost 1 more

NEGLIGIBLE_BAR = 1e-3
"""A bar that is shorter than this fraction of the mechanism's size has no direction."""

DIRECTION_DECIMALS = 6
"""Directions that agree to this many decimals are the same."""

FLATNESS = 1e-5
"""Directions lie in a plane if their least singular value is under this fraction of the first."""


def balls_in_sockets(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield a ball on each of the links in turn, with its stud in various directions."""
    for link in pair.links:
        for stud in stud_directions(mechanism, pair, link, bar_ends):
            yield _ball_in_sockets(mechanism, pair, sizes, link, stud, bar_ends)


def stud_directions(
    mechanism: MovingLinks, pair: PlacedPair, link: str, bar_ends: BarEnds
) -> list[Array]:
    """Return the directions in which a stud could leave a link's ball, the natural ones first."""
    directions = []
    for end in bar_ends[link]:
        if norm(end - pair.at) > NEGLIGIBLE_BAR * mechanism.size:
            directions.append(unit(end - pair.at))
    for other in mechanism.pairs_of(link):
        if other.kind != "S":
            directions += [other.axis, -other.axis]
    if pair.record.crossed:
        pin = pair.axis if link == pair.links[0] else pair.second_axis
        directions += [pin, -pin]
    directions.extend(CUBE_DIRECTIONS)

    distinct = {tuple(each.round(DIRECTION_DECIMALS)): each for each in directions}
    return list(distinct.values())


def ball_on_stud(pair: PlacedPair, sizes: Sizes, direction: Array) -> PairHalf:
    """Return a ball at the pair's point, on a stud that leaves it in this direction."""
    foot = pair.at + direction * STUD_LENGTH * sizes.width
    ball = pieces.ball(pair.at, BALL_RADIUS * sizes.width).of(pair, mates=True)
    neck = pieces.rod(pair.at, foot, NECK_RADIUS * sizes.width).of(pair)
    knuckle = pieces.ball(foot, KNUCKLE_RADIUS * sizes.width)
    return PairHalf(foot, [ball, neck, knuckle])


def neck_angle(sizes: Sizes) -> float:
    """Return the opening that a stud needs when it does not move."""
    neck = NECK_RADIUS * sizes.width + sizes.gap
    socket = BALL_RADIUS * sizes.width + sizes.fit
    return math.degrees(math.asin(min(1.0, neck / socket)))


def middle_direction(directions: Array) -> Array:
    """Return about the axis of the narrowest cone that holds some directions."""
    mean = unit(directions.mean(axis=0, keepdims=True))
    trials = np.concatenate([mean, CUBE_DIRECTIONS])
    least_cosines = (directions @ trials.T).min(axis=0)
    return np.asarray(trials[least_cosines.argmax()])


def mouth_cost(opening: float) -> float:
    """Return the cost of an opening. A narrow one holds its ball best, and 90° not at all."""
    loose = max(0.0, opening - SNUG_OPENING)
    unretained = max(0.0, opening - RETAINING_OPENING)
    return loose / LOOSE_DEGREES + unretained / UNRETAINED_DEGREES


def _stud_cost(pair: PlacedPair, stud: Array, bar_ends: list[Array]) -> float:
    """Return the cost of a stud's direction: best along a bar, and next best square to one."""
    costs = []
    for end in bar_ends:
        cosine = float(unit(end - pair.at) @ stud)
        costs += [1 - cosine, PERPENDICULAR_STUD_COST + abs(cosine)]
    return min(costs, default=0.0)


def _ball_in_sockets(
    mechanism: MovingLinks,
    pair: PlacedPair,
    sizes: Sizes,
    link: str,
    stud: Array,
    bar_ends: BarEnds,
) -> Fitting:
    """Return a ball on one link, and a socket on each other link, each round the one before.

    Args:
        mechanism: The linkage and its motion.
        pair: The pair to build.
        sizes: The width of a bar, and the fit.
        link: The link that has the ball.
        stud: The direction in which the stud leaves the ball.
        bar_ends: For each link, the points that its bars lead to from this pair.
    """
    fitting = Fitting({link: ball_on_stud(pair, sizes, stud)})
    fitting.cost = _stud_cost(pair, stud, bar_ends[link])
    inner = BALL_RADIUS * sizes.width + sizes.fit

    for other in pair.links:
        if other == link:
            continue
        outer = inner + SOCKET_WALL * sizes.width
        headings = mechanism.headings(stud, link, other)
        mouth = middle_direction(headings)
        opening = float(angles(headings, mouth).max()) + neck_angle(sizes)
        fitting.cost += mouth_cost(opening)
        if opening > WIDEST_OPENING:
            fitting.binds = True
            opening = WIDEST_OPENING

        cavities = [pieces.ball(pair.at, inner).of(pair)]
        slot_normal = None if pair.kind == "S" else _common_normal(headings)
        if slot_normal is None:
            shell = _cup(pair.at, mouth, inner, outer, opening)
            if pair.kind != "S":
                fitting.cost += NO_SLOT_COST
        else:  # the stud is the pin, and the mouth is its slot
            shell = pieces.ball(pair.at, outer)
            mouth = across(slot_normal, mouth)
            start = pair.at + mouth * inner * math.cos(math.radians(opening))
            end = start + mouth * (2 * outer)
            slot_width = 2 * (NECK_RADIUS * sizes.width + sizes.fit)
            cavities.append(pieces.beam(start, end, slot_normal, 3 * outer, slot_width))

        outward = _shank_direction(pair, mouth, opening, bar_ends[other])
        root = pair.at + outward * (inner + SHANK_SETBACK * sizes.width)
        foot = pair.at + outward * (outer + SHANK_LENGTH * sizes.width)
        shank = pieces.rod(root, foot, BAR_RADIUS * sizes.width)
        knuckle = pieces.ball(foot, KNUCKLE_RADIUS * sizes.width)
        fitting.halves[other] = PairHalf(foot, [shell.of(pair), shank.of(pair), knuckle], cavities)
        inner = outer + sizes.fit
    return fitting


def _common_normal(directions: Array) -> Array | None:
    """Return the normal of the plane that some directions lie in, if there is just one."""
    _, spreads, principal_axes = np.linalg.svd(directions, full_matrices=False)
    if len(spreads) == 3 and spreads[2] < FLATNESS * spreads[0] < spreads[1]:
        return np.asarray(principal_axes[2])
    return None


def _shank_direction(
    pair: PlacedPair, mouth: Array, opening: float, bar_ends: list[Array]
) -> Array:
    """Return the direction of a socket's shank: toward its link's bar, but clear of the mouth."""
    toward = unit(bar_ends[0] - pair.at) if bar_ends else -mouth
    from_mouth = max(float(angles(toward, mouth)), opening + SHANK_FROM_LIP)
    angle = math.radians(min(180.0, from_mouth))
    return mouth * math.cos(angle) + across(mouth, toward) * math.sin(angle)


def _cup(centre: Array, mouth: Array, inner: float, outer: float, opening: float) -> Piece:
    """Return a sphere with a flat lip, which leaves the opening free both inside and outside."""
    cosine = math.cos(math.radians(opening))
    lip_height = min(inner * cosine, outer * cosine)
    lip_angle = math.degrees(math.acos(lip_height / outer))
    return Piece(
        make=lambda: kernel.parts.cup(axes(centre, mouth), outer, lip_angle),
        spine=np.array([[centre, centre]]),
        radius=outer,
    )
