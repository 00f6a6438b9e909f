"""The ways in which each kind of pair can be built in space."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids import pieces
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pieces import Piece, Sizes, axes
from mechgeo.export.solids.space import COMPASS, across, angles, norm, segments, unit
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.moves import array, as_vector, moved, turned

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

BAR, KNUCKLE, HUB, BALL, NECK, WALL, STUD = 0.38, 0.5, 1.3, 0.72, 0.26, 0.34, 2.1
"""In widths: the radii of a bar and of its corner, a hub's length, the radii of a ball and of its neck, a socket's
wall, and the length of a ball's stud."""

WIDEST = 112.0
"""Degrees from the middle of a socket's mouth to its lip."""

HINGE_SHIFTS = (0, 2.5, -2.5, 5, -5, 9, -9)
"""In widths: a hinge can be anywhere along its axis."""


MOST_FITTINGS = 32
"""Of a pair, but for a hinge, whose shifted ones are the last resort."""

Onward = dict[str, list[Array]]


@dataclass
class PairHalf:
    """One link's share of a pair. Its bars meet at `anchor`."""

    anchor: Array
    pieces: list[Piece]
    cavities: list[Piece] = field(default_factory=list)
    axis: Array | None = None
    """A bar must leave about square to this."""
    open_end: Array | None = None
    """A direction along that axis in which a bar may leave all the same."""
    other_end: Array | None = None
    """A second anchor, for the frame to hold a guide at both ends."""


@dataclass
class Fitting:
    seats: dict[str, PairHalf]
    cost: float = 0.0
    """What speaks against it, collisions aside."""
    binds: bool = False
    """Whether it cannot follow the whole motion."""
    shifted: bool = False
    """Whether it is a hinge that is away from its joint's point. These come last."""


def fittings(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> list[Fitting]:
    """`onward` has, for each link, the points that its bars lead to from this pair."""
    found = FITTINGS[pair.kind](rig, pair, sizes, onward)
    best_first = sorted(found, key=lambda fitting: (fitting.binds, fitting.cost))
    return best_first if pair.kind == "R" else best_first[:MOST_FITTINGS]


def _hinges(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> Iterator[Fitting]:
    """A hinge that has to move along its axis has a long pin that reaches back to the joint's point, if it can."""
    orders = dict.fromkeys([pair.links, pair.links[::-1], (pair.links[0], *pair.links[:0:-1])])
    for links, sense, shift in product(orders, (1, -1), HINGE_SHIFTS):
        for reaching in (True, False) if shift else (True,):
            seats = _hubs(pair, sizes, links, pair.axis * sense, shift * sizes.width, reaching)
            yield Fitting(
                seats,
                0.2 * (links != pair.links) + abs(shift) + 15 * (not reaching),
                shifted=bool(shift),
            )


def _balls(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> Iterator[Fitting]:
    for link in pair.links:
        for stud in _studs(rig, pair, link, onward):
            yield _ball(rig, pair, sizes, link, stud, onward)


def _tubes(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> Iterator[Fitting]:
    for stud in _studs(rig, pair, pair.links[1], onward):
        for end in (0, 1):
            yield _tube(rig, pair, sizes, stud, end)


def _slotted_tubes(
    rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward
) -> Iterator[Fitting]:
    """The ball's stud is the pin, and the tube's slit is its slot."""
    for sense, end in product((1, -1), (0, 1)):
        yield _tube(rig, pair, sizes, sense * pair.second_axis, end)


def _round_bars(
    rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward
) -> Iterator[Fitting]:
    """Two round bars, each as long as the point of contact travels on it, and held at either end."""
    radius = (pair.dimension - sizes.fit) / 2
    if radius < sizes.fit:
        raise NothingToShow(
            f"the gap of the joint {pair.name!r} leaves its bars no thickness, so has no solid model"
        )
    contacts = rig.path(pair.name)
    choices = []
    for link, axis in zip(pair.links, (pair.axis, pair.second_axis), strict=True):
        origin = array(rig.state.joint_frame(link, pair.name).origin)
        slides = np.einsum(
            "ti,ti->t", contacts - moved(rig.moves[link], origin), turned(rig.moves[link], axis)
        )
        spare = pair.dimension + 2 * sizes.width
        ends = origin + np.outer([slides.min() - spare, slides.max() + spare], axis)
        bar = pieces.rod(ends[0], ends[1], radius).of(pair)
        choices.append(
            [
                PairHalf(end, [bar, pieces.ball(end, 1.1 * max(radius, KNUCKLE * sizes.width))])
                for end in ends
            ]
        )
    for halves in product(*choices):
        yield Fitting(dict(zip(pair.links, halves, strict=True)))


def _slots(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> Iterator[Fitting]:
    for sense in (1, -1):
        yield _slot(rig, pair, sizes, sense)


def _tables_either_way_up(
    rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward
) -> Iterator[Fitting]:
    for sense in (1, -1):
        yield from _tables(rig, pair, sizes, sense, onward)


def _hubs(
    pair: PlacedPair,
    sizes: Sizes,
    links: tuple[str, ...],
    axis: Array,
    shift: float,
    reaching: bool,
) -> dict[str, PairHalf]:
    """Hubs side by side, the first of which carries the pin."""
    length = HUB * sizes.width
    middle = abs(links.index(FRAME) - 1) if FRAME in links else (len(links) - 1) / 2
    centres = [(k - middle) * (length + sizes.gap) + shift for k in range(len(links))]

    def stretch(low: float, high: float, radius: float, mates: bool = False) -> Piece:
        return (
            pieces.rod(pair.at + low * axis, pair.at + high * axis, radius)
            .between(pair, low, high)
            .of(pair, mates)
        )

    # A bore in the frame is blind, so that its post can stand on the axis.
    start, end = (
        centres[0],
        centres[-1] + (0.2 * length if links[-1] == FRAME else length / 2 + sizes.gap),
    )
    if reaching:
        start, end = min(start, -length / 4), max(end, length / 4)
    bore = stretch(start - sizes.fit, end + sizes.fit, sizes.pin + sizes.fit)
    seats = {
        link: PairHalf(
            pair.at + z * axis, [stretch(z - length / 2, z + length / 2, sizes.boss)], [bore], axis
        )
        for link, z in zip(links, centres, strict=True)
    }
    first = seats[links[0]]
    first.pieces.append(stretch(start, end, sizes.pin, mates=True))
    first.cavities, first.open_end = [], -axis
    return seats


def _sleeves(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, onward: Onward) -> Iterator[Fitting]:
    """A rod as long as the travel, with a sleeve for each other link. A prismatic pair's is square."""
    width, side = sizes.width, across(pair.axis)
    half, square = 1.1 * width, pair.kind == "P"
    travel = max(
        float(np.ptp(rig.track(pair.at, link, pair.links[0]) @ pair.axis))
        for link in pair.links[1:]
    )
    # A sleeve can be anywhere along its axis, and a prismatic one beside it too, to make room for another pair.
    shifts = [
        np.zeros(3),
        *(
            pair.axis * k * far
            for k in (1, -1)
            for far in (3 * width, travel / 2 + 4 * width, travel + 4 * width)
        ),
    ]
    shifts += [
        k * 3.2 * width * each for k in (1, -1) for each in (side, np.cross(pair.axis, side))
    ] * square

    def stretch(centre: Array, low: float, high: float, radius: float) -> Piece:
        start, end = centre + low * pair.axis, centre + high * pair.axis
        return (
            pieces.beam(start, end, side, 2 * radius, 2 * radius)
            if square
            else pieces.rod(start, end, radius)
        )

    for guide, shift in product(pair.links[:2], shifts):
        centre, sliders = pair.at + shift, [link for link in pair.links if link != guide]
        slides = np.concatenate(
            [(rig.track(centre, link, guide) - centre) @ pair.axis for link in sliders]
        )
        low, high = slides.min() - half - 1.2 * width, slides.max() + half + 1.2 * width
        radius = (0.85 if square else 1.1) * BAR * width
        bore = stretch(centre, -half - 2 * width, half + 2 * width, radius + sizes.fit).of(pair)
        sleeve = stretch(centre, -half, half, (0.85 if square else 1) * sizes.boss).of(pair)
        for near, far in ((low, high), (high, low)):
            seats = {link: PairHalf(centre, [sleeve], [bore], pair.axis) for link in sliders}
            rod = stretch(centre, low, high, radius).of(pair, mates=True)
            seats[guide] = PairHalf(
                centre + near * pair.axis,
                [rod, pieces.ball(centre + near * pair.axis, 0.62 * width)],
            )
            if guide == FRAME:
                seats[guide].other_end = centre + far * pair.axis
                seats[guide].pieces.append(pieces.ball(centre + far * pair.axis, 0.62 * width))
            yield Fitting(seats, 1.0 * (guide != pair.links[0]) + 0.3 * norm(shift) / width)


def _studs(rig: MovingLinks, pair: PlacedPair, link: str, onward: Onward) -> list[Array]:
    """The directions in which a ball's stud could leave it: the natural ones first."""
    natural = [
        unit(point - pair.at) for point in onward[link] if norm(point - pair.at) > 1e-3 * rig.size
    ]
    natural += [
        k * other.axis
        for other in rig.pairs
        if link in other.links and other.kind != "S"
        for k in (1, -1)
    ]
    if pair.record.crossed:
        pin = pair.axis if link == pair.links[0] else pair.second_axis
        natural += [pin, -pin]
    return list({tuple(each.round(6) + 0.0): each for each in (*natural, *COMPASS)}.values())


def _stud(pair: PlacedPair, sizes: Sizes, direction: Array) -> PairHalf:
    foot = pair.at + direction * STUD * sizes.width
    neck = pieces.rod(pair.at, foot, NECK * sizes.width)
    head = pieces.ball(pair.at, BALL * sizes.width).of(pair, mates=True)
    return PairHalf(foot, [head, neck.of(pair), pieces.ball(foot, KNUCKLE * sizes.width)])


def _neck_angle(sizes: Sizes) -> float:
    return math.degrees(
        math.asin(min(1.0, (NECK * sizes.width + sizes.gap) / (BALL * sizes.width + sizes.fit)))
    )


def _middle_of(directions: Array) -> Array:
    """The direction from which the furthest of them is nearest."""
    trials = np.concatenate([unit(directions.mean(axis=0, keepdims=True)), COMPASS])
    return np.asarray(trials[(directions @ trials.T).min(axis=0).argmax()])


def _mouth_cost(opening: float) -> float:
    """A narrow mouth holds its ball best, and one of 90° or more does not hold it at all."""
    return max(0.0, opening - 60) / 30 + max(0.0, opening - 88) / 3


def _ball(
    rig: MovingLinks, pair: PlacedPair, sizes: Sizes, link: str, stud: Array, onward: Onward
) -> Fitting:
    """A ball on a stud, in a socket whose mouth lets the stud through. Further links' sockets go round the first."""
    seats, width = {link: _stud(pair, sizes, stud)}, sizes.width
    bars = [float(unit(point - pair.at) @ stud) for point in onward[link]]
    cost, inner = (
        min((min(1 - along, 0.3 + abs(along)) for along in bars), default=0.0),
        BALL * width + sizes.fit,
    )
    binds = False
    for other in (other for other in pair.links if other != link):
        headings, outer = rig.headings(stud, link, other), inner + WALL * width
        mouth = _middle_of(headings)
        opening = float(angles(headings, mouth).max()) + _neck_angle(sizes)
        cost, binds, opening = (
            cost + _mouth_cost(opening),
            binds or opening > WIDEST,
            min(opening, WIDEST),
        )
        hollow = [pieces.ball(pair.at, inner).of(pair)]
        _, spreads, normals = np.linalg.svd(headings, full_matrices=False)
        if pair.kind != "S" and len(spreads) == 3 and spreads[2] < 1e-5 * spreads[0] < spreads[1]:
            # The stud is the pin, and the mouth is its slot.
            mouth = across(normals[2], mouth)
            start, depth = pair.at + mouth * inner * math.cos(math.radians(opening)), 2 * outer
            slot = pieces.beam(
                start, start + mouth * depth, normals[2], 3 * outer, 2 * (NECK * width + sizes.fit)
            )
            shell, hollow = pieces.ball(pair.at, outer), [*hollow, slot]
        else:
            shell, cost = (
                _cup(pair.at, mouth, inner, outer, opening),
                cost + 20 * (pair.kind != "S"),
            )
        toward = unit(onward[other][0] - pair.at) if onward[other] else -mouth
        turn = math.radians(min(180.0, max(float(angles(toward, mouth)), opening + 38)))
        back = mouth * math.cos(turn) + across(mouth, toward) * math.sin(turn)
        foot = pair.at + back * (outer + 0.9 * width)
        shank = pieces.rod(pair.at + back * (inner + 0.1 * width), foot, BAR * width)
        seats[other] = PairHalf(
            foot, [shell.of(pair), shank.of(pair), pieces.ball(foot, KNUCKLE * width)], hollow
        )
        inner = outer + sizes.fit
    return Fitting(seats, cost, binds)


def _cup(centre: Array, mouth: Array, inner: float, outer: float, opening: float) -> Piece:
    """Its lip is flat, and leaves `opening` free both inside and outside."""
    height = min(radius * math.cos(math.radians(opening)) for radius in (inner, outer))
    angle = math.degrees(math.acos(height / outer))
    return Piece(
        lambda: kernel.parts.cup(axes(centre, mouth), outer, angle),
        np.array([[centre, centre]]),
        outer,
    )


def _tube(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, stud: Array, end: int) -> Fitting:
    """A ball in a tube that is straight or an arc, and is slit for the stud."""
    guide, link = pair.links
    track, headings = rig.track(pair.at, link, guide), rig.headings(stud, link, guide)
    inner, spare = BALL * sizes.width + sizes.fit, 1.5 * sizes.width
    outer, offsets = inner + 0.7 * WALL * sizes.width, track - pair.at
    farthest = offsets[np.linalg.norm(offsets, axis=1).argmax()]
    along = unit(farthest) if norm(farthest) > sizes.fit else pair.axis
    straight = np.abs(np.cross(offsets, along)).max() < sizes.fit / 10
    if straight:
        slides, normal, centre, angle = offsets @ along, across(along), pair.at, 0.0
        course = pair.at + np.outer([slides.min() - spare, slides.max() + spare], along)
        tangents = np.tile(along, (len(track), 1))
    else:
        centre, normal = _circle(pair, track, sizes)
        middle, radius = across(normal, track.mean(axis=0) - centre), norm(pair.at - centre)
        turns = np.arctan2((track - centre) @ np.cross(normal, middle), (track - centre) @ middle)
        first = turns.min() - spare / radius
        angle = min(355.0, math.degrees(np.ptp(turns) + 2 * spare / radius))
        start = centre + radius * (
            middle * math.cos(first) + np.cross(normal, middle) * math.sin(first)
        )
        course = pieces.arc_points(centre, start, normal, angle)
        tangents, along = (
            unit(np.cross(normal, track - centre)),
            unit(np.cross(normal, start - centre)),
        )
    # Seen along the tube, the stud keeps within a sector.
    seen = headings @ normal + 1j * np.einsum("ti,ti->t", headings, np.cross(tangents, normal))
    middles = np.exp(1j * np.radians(np.arange(0, 360, 5)))
    spreads = np.degrees(np.abs(np.angle(seen[:, None] / middles))).max(axis=0)
    mouth, leaning = middles[spreads.argmin()], float(np.abs(seen).min())
    opening = spreads.min() + _neck_angle(sizes)
    cost = _mouth_cost(opening) + 40 * max(0.0, 0.8 - leaning)

    def slit(tangent: Array) -> Array:
        return np.asarray(mouth.real * normal + mouth.imag * np.cross(tangent, normal))

    def make() -> Body:
        outline = kernel.parts.horseshoe(
            axes(course[0], along, slit(along)), inner, outer, min(opening, WIDEST)
        )
        if straight:
            return kernel.solids.extrude(outline, as_vector(course[1] - course[0]), solid=True)
        return kernel.parts.bent(outline, as_vector(centre), as_vector(normal), angle)

    tip = course[-end]
    outward = (along if straight else unit(np.cross(normal, tip - centre))) * (1 if end else -1)
    cap = pieces.rod(
        tip - outward * 0.2 * sizes.width, tip + outward * 0.9 * sizes.width, 1.08 * outer
    )
    tube = Piece(make, segments(course), outer + 0.004 * norm(tip - centre) * (not straight))
    seat = PairHalf(tip + outward * 0.35 * sizes.width, [tube.of(pair), cap.of(pair)])
    return Fitting({guide: seat, link: _stud(pair, sizes, stud)}, cost, binds=opening > WIDEST)


def _circle(pair: PlacedPair, track: Array, sizes: Sizes) -> tuple[Array, Array]:
    """The centre and the axis of the circle that a track lies on."""
    middle = track.mean(axis=0)
    basis = np.linalg.svd(track - middle, full_matrices=False)[2]
    flat = (track - middle) @ basis[:2].T
    centre = (
        middle
        + np.linalg.lstsq(np.insert(2 * flat, 2, 1, axis=1), (flat**2).sum(axis=1))[0][:2]
        @ basis[:2]
    )
    if np.ptp(np.linalg.norm(track - centre, axis=1)) + np.ptp(track @ basis[2]) > sizes.fit / 10:
        raise NothingToShow(
            f"the tube of the joint {pair.name!r} is neither straight nor an arc, so has no solid model"
        )
    return centre, basis[2]


def _slot(rig: MovingLinks, pair: PlacedPair, sizes: Sizes, sense: int) -> Fitting:
    guide, link = pair.links
    offsets, width = rig.track(pair.at, link, guide) - pair.at, sizes.width
    farthest = offsets[np.linalg.norm(offsets, axis=1).argmax()]
    along = unit(farthest) if norm(farthest) > sizes.fit else pair.axis
    up = sense * across(along, pair.second_axis)
    slides = offsets @ along
    start, end = pair.at + np.outer([slides.min() - 0.1 * width, slides.max() + 0.1 * width], along)
    foot, anchor = pair.at + up * (width + sizes.gap), start - along * 1.2 * sizes.boss
    rail = pieces.stadium(start - along * sizes.boss, end, up, sizes.boss, width).of(pair)
    slot = pieces.stadium(start, end, up, sizes.pin + sizes.fit, 4 * width).of(pair)
    pin = pieces.rod(pair.at - up * width / 2, foot, sizes.pin).of(pair, mates=True)
    hub = pieces.rod(foot - up * width / 2, foot + up * width / 2, sizes.boss).of(pair)
    return Fitting(
        {guide: PairHalf(anchor, [rail], [slot], up), link: PairHalf(foot, [pin, hub], [], up)}
    )


def _tables(
    rig: MovingLinks, pair: PlacedPair, sizes: Sizes, sense: int, onward: Onward
) -> Iterator[Fitting]:
    """A shoe or a ball that rests on a round table, which is held from below or by its rim."""
    guide, link = pair.links
    track, up, width = rig.track(pair.at, link, guide), pair.axis * sense, sizes.width
    middle = (track.min(axis=0) + track.max(axis=0)) / 2
    centre = middle - up * ((middle - pair.at) @ up + BALL * width + sizes.fit + width / 2)
    radius = float(np.linalg.norm(track - middle, axis=1).max()) + 1.6 * width
    table = pieces.disc(centre, up, radius, width).of(pair)
    if pair.kind == "planar":
        shoe = pieces.rod(pair.at - up * BALL * width, pair.at + up * BALL * width, 1.3 * width)
        rider, binds = PairHalf(pair.at + up * 0.2 * width, [shoe.of(pair)]), False
    else:
        normals = rig.headings(up, guide, link)
        stud = _middle_of(normals)
        rider, binds = _stud(pair, sizes, stud), bool(angles(normals, stud).max() > 90)
    rims = [across(up, point - centre) * radius for point in onward[guide]]
    for start, outward in [
        (centre, -up),
        *((centre + rim * (1 - width / radius), unit(rim)) for rim in rims),
    ]:
        foot = start + outward * 2 * width
        stem = [pieces.rod(start, foot, BAR * width).of(pair), pieces.ball(foot, KNUCKLE * width)]
        yield Fitting({guide: PairHalf(foot, [table, *stem]), link: rider}, binds=binds)


FITTINGS: dict[str, Callable[[MovingLinks, PlacedPair, Sizes, Onward], Iterator[Fitting]]] = {
    "R": _hinges,
    "P": _sleeves,
    "screw": _sleeves,
    "C": _sleeves,
    "universal": _balls,
    "pinned-ball": _balls,
    "pin-in-slot": _slots,
    "S": _balls,
    "planar": _tables_either_way_up,
    "pinned-ball-in-tube": _slotted_tubes,
    "ball-in-tube": _tubes,
    "point-on-plane": _tables_either_way_up,
    "crossed-bars": _round_bars,
}
"""For each kind of pair, the ways to build it."""
