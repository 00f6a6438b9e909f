"""Fittings whose links slide in open contact: crossed bars, a pin in a slot, a shoe on a table."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids import pieces
from mechgeo.export.solids.ball_fittings import BALL_RADIUS, ball_on_stud, middle_direction
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BAR_RADIUS, KNUCKLE_RADIUS, BarEnds, Fitting, PairHalf
from mechgeo.export.solids.pieces import Sizes
from mechgeo.export.solids.space import across, angles, longest, norm, travel_ends, unit
from mechgeo.linkage.moves import array, moved, turned

# Lengths in bar widths.
BAR_OVERRUN = 2  # of a crossed bar, beyond the travel and the gap between the axes
SLOT_OVERRUN = 0.1  # beyond each end of the pin's travel
SLOT_CUTTER_HEIGHT = 4
TABLE_MARGIN = 1.6  # round the track
TABLE_STEM_LENGTH = 2
SHOE_RADIUS = 1.3
SHOE_ANCHOR = 0.2  # above the middle of the shoe

BAR_END_SCALE = 1.1
"""The radius of the ball that holds a crossed bar, over that of the bar or of a knuckle."""

RAIL_ANCHOR = 1.2
"""From the end of a slot to where bars join its rail, in radii of a boss."""


def crossed_bars(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield two round bars, each as long as the contact travels on it, and held at either end."""
    radius = (pair.dimension - sizes.fit) / 2
    if not pair.dimension:
        raise NothingToShow(
            f"the gap of the joint {pair.name!r} leaves its bars no thickness, "
            "so has no solid model"
        )
    if radius < sizes.fit:
        raise NothingToShow(
            f"a fit of {sizes.fit:g} mm leaves the bars of the joint {pair.name!r} no thickness in "
            f"their gap of {pair.dimension:g} mm; give a `fit` under {pair.dimension / 3:.3g}, "
            "or a smaller `width`, which the default fit follows"
        )
    end_radius = BAR_END_SCALE * max(radius, KNUCKLE_RADIUS * sizes.width)
    overrun = pair.dimension + BAR_OVERRUN * sizes.width
    contacts = mechanism.path(pair.name)

    choices = []
    for link, axis in zip(pair.links, (pair.axis, pair.second_axis), strict=True):
        moves = mechanism.moves[link]
        origin = array(mechanism.state.joint_frame(link, pair.name).origin)
        offsets = contacts - moved(moves, origin)
        slides = np.einsum("ti,ti->t", offsets, turned(moves, axis))
        ends = travel_ends(origin, axis, slides, overrun)
        bar = pieces.rod(ends[0], ends[1], radius).of(pair)
        choices.append([PairHalf(end, [bar, pieces.ball(end, end_radius)]) for end in ends])

    for halves in product(*choices):
        yield Fitting(dict(zip(pair.links, halves, strict=True)))


def pins_in_slots(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield a pin in a slotted rail, with the pin's hub on either side of the rail."""
    guide, link = pair.links
    width = sizes.width
    offsets = mechanism.track(pair.at, link, guide) - pair.at
    farthest = longest(offsets)
    along = unit(farthest) if norm(farthest) > sizes.fit else pair.axis
    start, end = travel_ends(pair.at, along, offsets @ along, SLOT_OVERRUN * width)
    anchor = start - along * RAIL_ANCHOR * sizes.boss

    for sense in (1, -1):
        up = sense * across(along, pair.second_axis)
        rail = pieces.stadium(start - along * sizes.boss, end, up, sizes.boss, width)
        slot = pieces.stadium(start, end, up, sizes.pin + sizes.fit, SLOT_CUTTER_HEIGHT * width)

        hub_centre = pair.at + up * (width + sizes.gap)
        to_face = up * width / 2
        pin = pieces.rod(pair.at - to_face, hub_centre, sizes.pin)
        hub = pieces.rod(hub_centre - to_face, hub_centre + to_face, sizes.boss)

        halves = {
            guide: PairHalf(anchor, [rail.of(pair)], [slot.of(pair)], up),
            link: PairHalf(hub_centre, [pin.of(pair, mates=True), hub.of(pair)], axis=up),
        }
        yield Fitting(halves)


def tables(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield a shoe or a ball that rests on a round table, either way up."""
    guide, link = pair.links
    for up in (pair.axis, -pair.axis):
        rider, binds = _rider(mechanism, pair, sizes, up)
        for table in _held_tables(mechanism, pair, sizes, up, bar_ends[guide]):
            yield Fitting({guide: table, link: rider}, binds=binds)


def _rider(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, up: Array
) -> tuple[PairHalf, bool]:
    """Return the shoe or the ball that rests on a table, and whether it binds."""
    width = sizes.width
    if pair.kind == "planar":
        to_face = up * BALL_RADIUS * width
        shoe = pieces.rod(pair.at - to_face, pair.at + to_face, SHOE_RADIUS * width)
        return PairHalf(pair.at + up * SHOE_ANCHOR * width, [shoe.of(pair)]), False

    guide, link = pair.links
    normals = mechanism.headings(up, guide, link)
    stud = middle_direction(normals)
    stud_meets_table = bool(angles(normals, stud).max() > 90)
    return ball_on_stud(pair, sizes, stud), stud_meets_table


def _held_tables(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, up: Array, bar_ends: list[Array]
) -> Iterator[PairHalf]:
    """Yield a table that is held from below, and then by its rim toward each of its link's bars."""
    guide, link = pair.links
    width = sizes.width
    track = mechanism.track(pair.at, link, guide)
    middle = (track.min(axis=0) + track.max(axis=0)) / 2
    depth = (middle - pair.at) @ up + BALL_RADIUS * width + sizes.fit + width / 2
    centre = middle - up * depth
    radius = float(np.linalg.norm(track - middle, axis=1).max()) + TABLE_MARGIN * width
    table = pieces.disc(centre, up, radius, width).of(pair)

    stems = [(centre, -up)]
    for end in bar_ends:
        to_rim = across(up, end - centre) * radius
        inside_rim = centre + to_rim * (1 - width / radius)
        stems.append((inside_rim, unit(to_rim)))

    for root, outward in stems:
        foot = root + outward * TABLE_STEM_LENGTH * width
        stem = pieces.rod(root, foot, BAR_RADIUS * width).of(pair)
        knuckle = pieces.ball(foot, KNUCKLE_RADIUS * width)
        yield PairHalf(foot, [table, stem, knuckle])
