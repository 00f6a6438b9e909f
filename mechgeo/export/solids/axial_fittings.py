"""Fittings whose links share an axis: hinges for revolute pairs, and sleeves for sliding ones."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids import pieces
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BAR_RADIUS, BarEnds, Fitting, PairHalf
from mechgeo.export.solids.pieces import Piece, Sizes
from mechgeo.export.solids.space import across, norm
from mechgeo.linkage.geometry import FRAME

# Lengths in bar widths.
HUB_LENGTH = 1.3
HINGE_SHIFTS = (0, 2.5, -2.5, 5, -5, 9, -9)  # a hinge can be anywhere along its axis
SLEEVE_HALF_LENGTH = 1.1
ROD_OVERRUN = 1.2  # beyond the sleeve, at each end of its travel
BORE_OVERRUN = 2  # beyond each end of the sleeve
ROD_END_RADIUS = 0.62  # of the ball by which a rod is held
SHIFT_ALONG = 3  # the least by which a sleeve is moved along its axis
SHIFT_PAST_TRAVEL = 4  # it is also moved by this more than half its travel, or all of it
SHIFT_ASIDE = 3.2  # by which a prismatic pair is moved off its axis

BLIND_BORE_DEPTH = 0.2
"""How far a pin goes past the middle of the frame's hub, in lengths of a hub."""

ROUND_ROD_SCALE = 1.1
"""The radius of a guide rod, over that of a bar."""

SQUARE_SCALE = 0.85
"""Half the side of a square rod or sleeve, over the radius of a bar or a boss."""

# Costs of a fitting.
REORDERED_COST = 0.2  # of hubs that are not in the order of the pair's links
SHORT_PIN_COST = 15  # of a shifted hinge whose pin does not reach the joint's point
SWAPPED_GUIDE_COST = 1.0  # of a rod that is on the second link
SLEEVE_SHIFT_COST = 0.3  # of each width by which a sleeve is moved


def hinges(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield hinges with their hubs in various orders, and at various places along the axis.

    A hinge that is shifted has a long pin that reaches back to the joint's point, if it can.
    """
    first, *others = pair.links
    orders = dict.fromkeys([pair.links, pair.links[::-1], (first, *reversed(others))])
    for links, sense, shift in product(orders, (1, -1), HINGE_SHIFTS):
        axis = pair.axis * sense
        offset = shift * sizes.width
        cost: float = abs(shift)
        if links != pair.links:
            cost += REORDERED_COST

        halves = _hubs(pair, sizes, links, axis, offset, long_pin=True)
        yield Fitting(halves, cost, shifted=bool(shift))
        if shift:
            halves = _hubs(pair, sizes, links, axis, offset, long_pin=False)
            yield Fitting(halves, cost + SHORT_PIN_COST, shifted=True)


def _hubs(
    pair: PlacedPair,
    sizes: Sizes,
    links: tuple[str, ...],
    axis: Array,
    offset: float,
    long_pin: bool,
) -> dict[str, PairHalf]:
    """Return hubs side by side on one pin.

    Args:
        pair: The revolute pair.
        sizes: The width of a bar, and the fit.
        links: Its links, in the order of their hubs. The first carries the pin.
        axis: The direction in which the hubs follow each other.
        offset: How far they are shifted along it, in mm.
        long_pin: Whether the pin is made long enough to pass through the joint's point.
    """

    def cylinder(low: float, high: float, radius: float, mates: bool = False) -> Piece:
        rod = pieces.rod(pair.at + low * axis, pair.at + high * axis, radius)
        return rod.between(pair, low, high).of(pair, mates)

    # At the joint's point is the hub next to the frame's, or else the middle of the row.
    middle = (len(links) - 1) / 2
    if FRAME in links:
        middle = abs(links.index(FRAME) - 1)
    length = HUB_LENGTH * sizes.width
    pitch = length + sizes.gap
    centres = [(index - middle) * pitch + offset for index in range(len(links))]

    pin_start = centres[0]
    if links[-1] == FRAME:  # its bore is blind, so that its post can stand on the axis
        pin_end = centres[-1] + BLIND_BORE_DEPTH * length
    else:
        pin_end = centres[-1] + (length / 2 + sizes.gap)
    if long_pin:
        pin_start = min(pin_start, -length / 4)
        pin_end = max(pin_end, length / 4)
    pin = cylinder(pin_start, pin_end, sizes.pin, mates=True)
    bore = cylinder(pin_start - sizes.fit, pin_end + sizes.fit, sizes.pin + sizes.fit)

    halves = {}
    for link, centre in zip(links, centres, strict=True):
        anchor = pair.at + centre * axis
        hub = cylinder(centre - length / 2, centre + length / 2, sizes.boss)
        if link == links[0]:
            halves[link] = PairHalf(anchor, [hub, pin], axis=axis, open_end=-axis)
        else:
            halves[link] = PairHalf(anchor, [hub], [bore], axis)
    return halves


def sleeves(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield a rod as long as the travel, with a sleeve for each other link, in various places."""
    for guide, shift in product(pair.links[:2], _sleeve_shifts(mechanism, pair, sizes)):
        cost = SLEEVE_SHIFT_COST * norm(shift) / sizes.width
        if guide != pair.links[0]:
            cost += SWAPPED_GUIDE_COST
        for halves in _rod_and_sleeves(mechanism, pair, sizes, guide, pair.at + shift):
            yield Fitting(halves, cost)


def _sleeve_shifts(mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes) -> list[Array]:
    """Return the displacements that a sleeve can have, to make room for another pair.

    It can be anywhere along its axis, and that of a prismatic pair can be beside the axis too.
    """
    width = sizes.width
    guide, *sliders = pair.links
    tracks = [mechanism.track(pair.at, slider, guide) for slider in sliders]
    travel = max(float(np.ptp(track @ pair.axis)) for track in tracks)
    spare = SHIFT_PAST_TRAVEL * width

    shifts: list[Array] = [np.zeros(3)]
    for sense in (1, -1):
        for length in (SHIFT_ALONG * width, travel / 2 + spare, travel + spare):
            shifts.append(pair.axis * sense * length)

    if pair.kind == "P":
        side = across(pair.axis)
        for sense in (1, -1):
            for direction in (side, np.cross(pair.axis, side)):
                shifts.append(sense * SHIFT_ASIDE * width * direction)
    return shifts


def _rod_and_sleeves(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, guide: str, centre: Array
) -> Iterator[dict[str, PairHalf]]:
    """Yield sleeves at `centre`, on a rod that the guide holds by one end, and then by the other.

    They are square for a prismatic pair, and otherwise round.
    """
    width = sizes.width
    is_square = pair.kind == "P"
    side = across(pair.axis)

    def prism(low: float, high: float, radius: float) -> Piece:
        start = centre + low * pair.axis
        end = centre + high * pair.axis
        if is_square:
            return pieces.beam(start, end, side, 2 * radius, 2 * radius)
        return pieces.rod(start, end, radius)

    if is_square:
        rod_radius = SQUARE_SCALE * BAR_RADIUS * width
        sleeve_radius = SQUARE_SCALE * sizes.boss
    else:
        rod_radius = ROUND_ROD_SCALE * BAR_RADIUS * width
        sleeve_radius = sizes.boss
    half = SLEEVE_HALF_LENGTH * width
    half_bore = half + BORE_OVERRUN * width
    sleeve = prism(-half, half, sleeve_radius).of(pair)
    bore = prism(-half_bore, half_bore, rod_radius + sizes.fit).of(pair)

    sliders = [link for link in pair.links if link != guide]
    tracks = [mechanism.track(centre, slider, guide) for slider in sliders]
    slides = np.concatenate([(track - centre) @ pair.axis for track in tracks])
    low = slides.min() - half - ROD_OVERRUN * width
    high = slides.max() + half + ROD_OVERRUN * width
    rod = prism(low, high, rod_radius).of(pair, mates=True)

    for near, far in ((low, high), (high, low)):
        anchor = centre + near * pair.axis
        held = PairHalf(anchor, [rod, pieces.ball(anchor, ROD_END_RADIUS * width)])
        if guide == FRAME:
            other_end = centre + far * pair.axis
            held.other_end = other_end
            held.pieces.append(pieces.ball(other_end, ROD_END_RADIUS * width))
        halves = {slider: PairHalf(centre, [sleeve], [bore], pair.axis) for slider in sliders}
        halves[guide] = held
        yield halves
