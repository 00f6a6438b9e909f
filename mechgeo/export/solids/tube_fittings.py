"""Fittings with a ball on a stud, which runs in a tube that is slit for the stud."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.scene import NothingToShow
from mechgeo.export.solids import pieces
from mechgeo.export.solids.ball_fittings import (
    BALL_RADIUS,
    SOCKET_WALL,
    WIDEST_OPENING,
    ball_on_stud,
    mouth_cost,
    neck_angle,
    stud_directions,
)
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BarEnds, Fitting, PairHalf
from mechgeo.export.solids.pieces import ARC_SAG, Piece, Sizes, axes
from mechgeo.export.solids.space import across, longest, norm, segments, travel_ends, unit
from mechgeo.linkage.moves import as_vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

# Lengths in bar widths.
TUBE_WALL = 0.7 * SOCKET_WALL
TUBE_OVERRUN = 1.5  # beyond each end of the ball's travel
CAP_OVERLAP = 0.2  # of the tube, by the cap that holds it
CAP_LENGTH = 0.9  # beyond the tube
CAP_ANCHOR = 0.35  # from the end of the tube to where bars join the cap

CAP_SCALE = 1.08
"""The radius of the cap, over that of the tube."""

LONGEST_ARC = 355.0
"""Degrees that a bent tube may span."""

SLIT_STEP = 5
"""Degrees between the directions that are tried for the slit."""

UPRIGHT_SINE = 0.8
"""A stud leans too far if the sine of its angle with the tube falls below this."""

LEANING_COST = 40
"""The cost of each unit by which that sine falls short."""


class _CentreLine(NamedTuple):
    """The centre line of a tube.

    Attributes:
        points: Points along it, from end to end.
        normal: A unit vector that is perpendicular to all of it.
        start_tangent: Its direction at the first point.
        end_tangent: Its direction at the last.
        tangents: Its direction at the ball, in each position.
        centre: The centre of its arc, or `None` if it is straight.
        angle: The degrees that the arc spans.
    """

    points: Array
    normal: Array
    start_tangent: Array
    end_tangent: Array
    tangents: Array
    centre: Array | None = None
    angle: float = 0.0


def balls_in_tubes(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield a ball with its stud in various directions, in a tube that is held by either end."""
    line = _centre_line(mechanism, pair, sizes)
    studs = stud_directions(mechanism, pair, pair.links[1], bar_ends)
    for stud, held_at_start in product(studs, (True, False)):
        yield _ball_in_tube(mechanism, pair, sizes, line, stud, held_at_start)


def pinned_balls_in_tubes(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> Iterator[Fitting]:
    """Yield balls whose stud is the pin, and tubes whose slit is its slot."""
    line = _centre_line(mechanism, pair, sizes)
    studs = (pair.second_axis, -pair.second_axis)
    for stud, held_at_start in product(studs, (True, False)):
        yield _ball_in_tube(mechanism, pair, sizes, line, stud, held_at_start)


def _centre_line(mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes) -> _CentreLine:
    """Return the line or the arc along which the ball runs, with some to spare at each end."""
    guide, link = pair.links
    track = mechanism.track(pair.at, link, guide)
    offsets = track - pair.at
    farthest = longest(offsets)
    along = unit(farthest) if norm(farthest) > sizes.fit else pair.axis
    deviation = np.abs(np.cross(offsets, along)).max()
    if deviation >= sizes.form_tolerance:
        return _arc(pair, track, sizes)

    overrun = TUBE_OVERRUN * sizes.width
    return _CentreLine(
        points=travel_ends(pair.at, along, offsets @ along, overrun),
        normal=across(along),
        start_tangent=along,
        end_tangent=along,
        tangents=np.tile(along, (len(track), 1)),
    )


def _arc(pair: PlacedPair, track: Array, sizes: Sizes) -> _CentreLine:
    centre, normal = _fitted_circle(pair, track, sizes)
    radius = norm(pair.at - centre)
    radials = track - centre

    # Angles are measured from the middle of the track, so that they do not wrap round.
    x = across(normal, track.mean(axis=0) - centre)
    y = np.cross(normal, x)
    turns = np.arctan2(radials @ y, radials @ x)
    overrun = TUBE_OVERRUN * sizes.width / radius
    first = turns.min() - overrun
    angle = min(LONGEST_ARC, math.degrees(np.ptp(turns) + 2 * overrun))

    start = centre + radius * (x * math.cos(first) + y * math.sin(first))
    points = pieces.arc_points(centre, start, normal, angle)
    return _CentreLine(
        points=points,
        normal=normal,
        start_tangent=unit(np.cross(normal, start - centre)),
        end_tangent=unit(np.cross(normal, points[-1] - centre)),
        tangents=unit(np.cross(normal, radials)),
        centre=centre,
        angle=angle,
    )


def _fitted_circle(pair: PlacedPair, track: Array, sizes: Sizes) -> tuple[Array, Array]:
    """Return the centre and the axis of the circle that a track lies on."""
    middle = track.mean(axis=0)
    _, _, principal_axes = np.linalg.svd(track - middle, full_matrices=False)
    plane = principal_axes[:2]
    normal = principal_axes[2]

    # A circle is 2ax + 2by + c = x² + y², which is linear in its centre (a, b).
    flat = (track - middle) @ plane.T
    coefficients = np.insert(2 * flat, 2, 1, axis=1)
    solution = np.linalg.lstsq(coefficients, (flat**2).sum(axis=1))[0]
    centre = middle + solution[:2] @ plane

    radii = np.linalg.norm(track - centre, axis=1)
    deviation = np.ptp(radii) + np.ptp(track @ normal)
    if deviation > sizes.form_tolerance:
        raise NothingToShow(
            f"the tube of the joint {pair.name!r} is neither straight nor an arc, "
            "so has no solid model"
        )
    return centre, normal


def _slit(line: _CentreLine, headings: Array) -> tuple[Array, float, float]:
    """Find the narrowest sector that the stud keeps within, as it is seen along the tube.

    Returns:
        The direction of the sector's middle at the start of the tube, half its angle in degrees,
        and the least sine of the angle between the stud and the tube.
    """
    # Directions in the tube's cross-section are complex numbers, with the normal as the real axis.
    sideways = np.cross(line.tangents, line.normal)
    in_section = headings @ line.normal + 1j * np.einsum("ti,ti->t", headings, sideways)
    trials = np.exp(1j * np.radians(np.arange(0, 360, SLIT_STEP)))
    from_trials = np.abs(np.angle(in_section[:, None] / trials))
    half_angles = np.degrees(from_trials).max(axis=0)

    best = trials[half_angles.argmin()]
    direction = best.real * line.normal + best.imag * np.cross(line.start_tangent, line.normal)
    return direction, half_angles.min(), float(np.abs(in_section).min())


def _ball_in_tube(
    mechanism: MovingLinks,
    pair: PlacedPair,
    sizes: Sizes,
    line: _CentreLine,
    stud: Array,
    held_at_start: bool,
) -> Fitting:
    """Return a ball on the pair's second link, in a tube on its first.

    Args:
        mechanism: The linkage and its motion.
        pair: The pair to build.
        sizes: The width of a bar, and the fit.
        line: The tube's centre line.
        stud: The direction in which the stud leaves the ball.
        held_at_start: Whether the cap that holds the tube is at the line's start, or at its end.
    """
    guide, link = pair.links
    width = sizes.width
    inner = BALL_RADIUS * width + sizes.fit
    outer = inner + TUBE_WALL * width

    slit, half_angle, least_sine = _slit(line, mechanism.headings(stud, link, guide))
    opening = half_angle + neck_angle(sizes)
    cost = mouth_cost(opening) + LEANING_COST * max(0.0, UPRIGHT_SINE - least_sine)

    def make() -> Body:
        start = axes(line.points[0], line.start_tangent, slit)
        section = kernel.parts.horseshoe(start, inner, outer, min(opening, WIDEST_OPENING))
        if line.centre is None:
            length = as_vector(line.points[1] - line.points[0])
            return kernel.solids.extrude(section, length, solid=True)
        centre = as_vector(line.centre)
        return kernel.parts.bent(section, centre, as_vector(line.normal), line.angle)

    if held_at_start:
        tip = line.points[0]
        outward = -line.start_tangent
    else:
        tip = line.points[-1]
        outward = line.end_tangent
    sag = 0.0 if line.centre is None else ARC_SAG * norm(tip - line.centre)
    tube = Piece(make, segments(line.points), outer + sag)
    cap = pieces.rod(
        start=tip - outward * CAP_OVERLAP * width,
        end=tip + outward * CAP_LENGTH * width,
        radius=CAP_SCALE * outer,
    )

    halves = {
        guide: PairHalf(tip + outward * CAP_ANCHOR * width, [tube.of(pair), cap.of(pair)]),
        link: ball_on_stud(pair, sizes, stud),
    }
    return Fitting(halves, cost, binds=opening > WIDEST_OPENING)
