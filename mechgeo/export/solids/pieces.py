"""The simple pieces that a part is made of: rods, balls, discs and bars.

A piece is only numbers until the kernel is asked for its solid, so many can be tried cheaply.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.solids.moving_links import PlacedPair
from mechgeo.export.solids.space import (
    CUBE_DIRECTIONS,
    across,
    angles,
    distance,
    norm,
    segments,
    unit,
)
from mechgeo.linkage.moves import as_vector
from mechgeo.vectors import Frame

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body

PIN_RADIUS = 0.34
"""In bar widths."""

BOSS_RADIUS = 0.78
"""In bar widths, before the fit is added."""

SIDE_GAP = 0.12
"""The least gap between links that lie side by side on a pin, in bar widths."""

ODD_DIRECTION = np.array([0.31, 0.52, 0.8])
"""A direction that no part of a mechanism is likely to have."""

ODD_ANGLE = 37
"""Degrees by which a rod's seam is turned. Booleans fail where a seam runs through a junction."""

DISC_CHORDS = 16
"""The number of chords in the spine of a disc."""

ARC_STEP = 10
"""The most degrees between the points that stand for an arc."""

ARC_SAG = 0.004
"""How far an arc can be from its chords of `ARC_STEP` degrees, as a fraction of its radius."""

RECTANGLE = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
"""The signs of a rectangle's corners, round to the first again."""


def _candidate_seams() -> Array:
    """Return half circles on the unit sphere, lying every way: (seams, points pole to pole, 3)."""
    latitudes = np.linspace(0, math.pi, 9)[:, None]
    seams = []
    for pole in unit(CUBE_DIRECTIONS + ODD_DIRECTION / 10):
        x = across(pole, ODD_DIRECTION)
        y = np.cross(pole, x)
        for longitude in np.radians(np.arange(0, 360, 30)):
            middle = x * math.cos(longitude) + y * math.sin(longitude)
            seams.append(pole * np.cos(latitudes) + middle * np.sin(latitudes))
    return np.array(seams)


SEAMS = _candidate_seams()


@dataclass(frozen=True)
class Sizes:
    """The sizes of a model, in mm.

    Attributes:
        width: The width of a bar, which the other sizes follow.
        fit: The radial gap between a pin and its bore.
    """

    width: float
    fit: float

    @property
    def pin(self) -> float:
        """The radius of a pin."""
        return PIN_RADIUS * self.width

    @property
    def boss(self) -> float:
        """The radius of the boss round a pin."""
        return BOSS_RADIUS * self.width + self.fit

    @property
    def gap(self) -> float:
        """The gap between links that lie side by side on a pin."""
        return max(SIDE_GAP * self.width, 2 * self.fit)

    @property
    def form_tolerance(self) -> float:
        """How far a path may deviate from the line or the circle that its guide follows."""
        return self.fit / 10


class FixedSpan(NamedTuple):
    """The range that a piece takes up of a coordinate that no motion changes.

    The coordinate is the height in a stack of layers, or the distance along a revolute pair's axis.
    """

    coordinate: object
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Piece:
    """A simple solid, with a hull that is quick to measure.

    Attributes:
        make: Asks the kernel for the solid.
        spine: Line segments. The solid lies within `radius` of them.
        radius: The radius of the hull, in mm.
        level: The range that it takes up of a coordinate that no motion changes, if there is one.
        pair: The pair that it is part of, if any.
        mates: Whether it is the pin or the ball, for which the pair's other links have a cavity
            that is larger by the fit.
        is_ball: Whether it is a whole sphere.
    """

    make: Callable[[], Body]
    spine: Array
    radius: float
    level: FixedSpan | None = None
    pair: PlacedPair | None = None
    mates: bool = False
    is_ball: bool = False

    def of(self, pair: PlacedPair, mates: bool = False) -> Piece:
        """Return a copy that is marked as part of a pair."""
        return replace(self, pair=pair, mates=mates)

    def between(self, coordinate: object, low: float, high: float) -> Piece:
        """Return a copy that is known to stay within this range of a coordinate."""
        return replace(self, level=FixedSpan(coordinate, low, high))


@dataclass
class Blank:
    """The design of a link's solid, which is the union of its pieces, less its cavities."""

    pieces: list[Piece] = field(default_factory=list)
    cavities: list[Piece] = field(default_factory=list)


def axes(origin: Array, z: Array, x: Array | None = None) -> Frame:
    """Return the frame with this origin and z axis, whose x axis is as near to `x` as can be."""
    x_axis = across(unit(z), x)
    return Frame.on_axis(as_vector(origin), as_vector(z), as_vector(x_axis))


def rod(start: Array, end: Array, radius: float) -> Piece:
    """Return a cylinder between two points."""

    def make() -> Body:
        frame = axes(start, end - start)
        frame = frame.turned(frame.z, ODD_ANGLE)
        return kernel.solids.cylinder(frame, radius, norm(end - start))

    return Piece(make, np.array([[start, end]]), radius)


def disc(centre: Array, up: Array, radius: float, thickness: float) -> Piece:
    """Return a flat cylinder, whose spine is a row of parallel chords."""
    x = across(up)
    y = np.cross(up, x)
    spacing = 2 * radius / DISC_CHORDS
    offsets = np.arange(-radius + spacing / 2, radius, spacing)
    half_lengths = np.sqrt(radius**2 - (np.abs(offsets) - spacing / 2) ** 2)
    middles = centre + np.outer(offsets, x)
    halves = np.outer(half_lengths, y)
    chords = np.stack([middles - halves, middles + halves], axis=1)

    to_face = up * thickness / 2
    solid = rod(centre - to_face, centre + to_face, radius)
    return replace(solid, spine=chords, radius=math.hypot(spacing, thickness) / 2)


def ball(centre: Array, radius: float) -> Piece:
    """Return a sphere."""

    def make() -> Body:
        return kernel.solids.sphere(axes(centre, ODD_DIRECTION), radius)

    return Piece(make, np.array([[centre, centre]]), radius, is_ball=True)


def solid_among(piece: Piece, others: Sequence[Piece]) -> Body:
    """Make a piece's solid. A ball is turned so that its seam avoids the rods that leave it.

    STEP has no edges at a sphere's poles. Where a hole crosses the seam between them, readers take
    the wrong side of the hole.
    """
    if not piece.is_ball:
        return piece.make()

    centre = piece.spine[0, 0]
    rod_directions = []
    for other in others:
        if distance(centre, other.spine) < piece.radius:
            for end in other.spine.reshape(-1, 3):
                if norm(end - centre) > piece.radius:
                    rod_directions.append(unit(end - centre))
    if not rod_directions:
        return piece.make()

    cosines = SEAMS @ np.transpose(rod_directions)
    seam = SEAMS[cosines.max(axis=(1, 2)).argmin()]
    pole = seam[0]
    on_equator = seam[len(seam) // 2]
    return kernel.solids.sphere(axes(centre, pole, on_equator), piece.radius)


def beam(start: Array, end: Array, up: Array, width: float, height: float) -> Piece:
    """Return a bar of rectangular section, whose height is along `up`."""

    def make() -> Body:
        frame = axes(start, up, end - start)
        corner = frame.origin - frame.y * (width / 2) - frame.z * (height / 2)
        sides = np.array([norm(end - start), width, height])
        return kernel.solids.box(frame.at(corner), as_vector(sides))

    return Piece(make, np.array([[start, end]]), math.hypot(width, height) / 2)


def stadium(start: Array, end: Array, up: Array, radius: float, height: float) -> Piece:
    """Return a flat bar with round ends, which are centred on `start` and `end`."""

    def make() -> Body:
        underside = axes(start - up * height / 2, up, end - start)
        return kernel.parts.stadium(underside, norm(end - start), radius, height)

    return Piece(make, np.array([[start, end]]), math.hypot(radius, height / 2))


def arc_points(centre: Array, start: Array, axis: Array, angle: float) -> Array:
    """Return points along the arc that goes `angle` degrees from `start` about an axis."""
    count = 2 + int(angle / ARC_STEP)
    turns = np.radians(np.linspace(0, angle, count))[:, None]
    radial = start - centre
    tangent = np.cross(axis, radial)
    return np.asarray(centre + radial * np.cos(turns) + tangent * np.sin(turns))


def curved_beam(centre: Array, start: Array, end: Array, width: float, height: float) -> Piece:
    """Return a bar along the arc of a great circle, whose height is along the radius."""
    outward = unit(start - centre)
    axis = unit(np.cross(start - centre, end - centre))
    angle = float(angles(outward, unit(end - centre)))

    def make() -> Body:
        corners = []
        for out, aside in RECTANGLE:
            diagonal = outward * height * out + axis * width * aside
            corners.append(as_vector(start + diagonal / 2))
        section = kernel.curves.polyline(corners)
        return kernel.parts.bent(section, as_vector(centre), as_vector(axis), angle)

    spine = segments(arc_points(centre, start, axis, angle))
    sag = ARC_SAG * norm(start - centre)
    return Piece(make, spine, math.hypot(width, height) / 2 + sag)
