"""The simple pieces that a part is made of. Each is numbers until the kernel is asked for its solid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from mechgeo import kernel
from mechgeo.export.motion import Array
from mechgeo.export.solids.moving_links import PlacedPair
from mechgeo.export.solids.space import COMPASS, across, angles, distance, norm, segments, unit
from mechgeo.linkage.moves import as_vector
from mechgeo.vectors import Frame

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Body


ODD_DIRECTION = np.array([0.31, 0.52, 0.8])
"""One that no part of a mechanism is likely to have."""


def _seams() -> Array:
    """Half circles on the unit sphere, lying every way: (seams, points from pole to pole, 3)."""
    latitudes = np.linspace(0, math.pi, 9)[:, None]
    found = []
    for pole in unit(COMPASS + ODD_DIRECTION / 10):
        x = across(pole, ODD_DIRECTION)
        for longitude in np.radians(np.arange(0, 360, 30)):
            middle = x * math.cos(longitude) + np.cross(pole, x) * math.sin(longitude)
            found.append(pole * np.cos(latitudes) + middle * np.sin(latitudes))
    return np.array(found)


SEAMS = _seams()


@dataclass(frozen=True)
class Sizes:
    """The width of a bar, which the other sizes follow, and the gap between a pin and its bore."""

    width: float
    fit: float

    @property
    def pin(self) -> float:
        return 0.34 * self.width

    @property
    def boss(self) -> float:
        return 0.78 * self.width + self.fit

    @property
    def gap(self) -> float:
        """Between links that lie side by side on a pin."""
        return max(0.12 * self.width, 2 * self.fit)


@dataclass(frozen=True, eq=False)
class Piece:
    """A solid that lies within `radius` of the segments of its `spine`."""

    make: Callable[[], Body]
    spine: Array
    radius: float
    level: tuple[object, float, float] | None = None
    """A scale that no motion changes, such as the height in a stack, and the part of it that the piece takes up."""
    pair: PlacedPair | None = None
    """The pair that it is part of."""
    mates: bool = False
    """Whether it is the pin or the ball, for which the pair's other links have a cavity that is larger by the fit."""

    is_ball: bool = False

    def of(self, pair: PlacedPair, mates: bool = False) -> Piece:
        return replace(self, pair=pair, mates=mates)

    def between(self, scale: object, low: float, high: float) -> Piece:
        return replace(self, level=(scale, low, high))


@dataclass
class Blank:
    """A link's solid is the union of its pieces, less its cavities."""

    pieces: list[Piece] = field(default_factory=list)
    cavities: list[Piece] = field(default_factory=list)


def axes(origin: Array, z: Array, x: Array | None = None) -> Frame:
    return Frame.on_axis(as_vector(origin), as_vector(z), as_vector(across(unit(z), x)))


def rod(start: Array, end: Array, radius: float, seam: Array | None = None) -> Piece:
    def make() -> Body:
        # A seam that runs through a junction is where Booleans fail, so it is put at an odd angle.
        frame = axes(start, end - start, seam)
        return kernel.solids.cylinder(frame.turned(frame.z, 37), radius, norm(end - start))

    return Piece(make, np.array([[start, end]]), radius)


def disc(centre: Array, up: Array, radius: float, thickness: float) -> Piece:
    """A flat cylinder, whose spine is a row of chords."""
    x = across(up)
    y, strip = np.cross(up, x), 2 * radius / 16
    offsets = np.arange(-radius + strip / 2, radius, strip)
    reaches = np.sqrt(radius**2 - (np.abs(offsets) - strip / 2) ** 2)
    chords = np.stack(
        [centre + np.outer(offsets, x) + side * np.outer(reaches, y) for side in (-1, 1)], axis=1
    )
    solid = rod(centre - up * thickness / 2, centre + up * thickness / 2, radius)
    return replace(solid, spine=chords, radius=math.hypot(strip, thickness) / 2)


def ball(centre: Array, radius: float) -> Piece:
    def make() -> Body:
        return kernel.solids.sphere(axes(centre, ODD_DIRECTION), radius)

    return Piece(make, np.array([[centre, centre]]), radius, is_ball=True)


def solid_among(piece: Piece, others: Sequence[Piece]) -> Body:
    """A piece's solid. A ball is turned so that its seam keeps clear of the rods that leave it.

    STEP has no edges at a sphere's poles. Where a hole crosses the seam between them, readers take
    the wrong side of the hole.
    """
    if not piece.is_ball:
        return piece.make()
    centre = piece.spine[0, 0]
    rods = [
        unit(end - centre)
        for other in others
        if distance(centre, other.spine) < piece.radius
        for end in other.spine.reshape(-1, 3)
        if norm(end - centre) > piece.radius
    ]
    if not rods:
        return piece.make()
    nearness = (SEAMS @ np.transpose(rods)).max(axis=(1, 2))
    seam = SEAMS[nearness.argmin()]
    return kernel.solids.sphere(axes(centre, seam[0], seam[len(seam) // 2]), piece.radius)


def beam(start: Array, end: Array, up: Array, width: float, height: float) -> Piece:
    """A bar of rectangular section."""

    def make() -> Body:
        frame = axes(start, up, end - start)
        corner = frame.origin - frame.y * (width / 2) - frame.z * (height / 2)
        return kernel.solids.box(
            frame.at(corner), as_vector(np.array([norm(end - start), width, height]))
        )

    return Piece(make, np.array([[start, end]]), math.hypot(width, height) / 2)


def stadium(start: Array, end: Array, up: Array, radius: float, height: float) -> Piece:
    """A flat bar with round ends."""

    def make() -> Body:
        return kernel.parts.stadium(
            axes(start - up * height / 2, up, end - start), norm(end - start), radius, height
        )

    return Piece(make, np.array([[start, end]]), math.hypot(radius, height / 2))


def arc_points(centre: Array, start: Array, axis: Array, angle: float, step: float = 10) -> Array:
    """Points along the arc from `start` about an axis, no more than `step` degrees apart."""
    turns = np.radians(np.linspace(0, angle, 2 + int(angle / step)))[:, None]
    return np.asarray(
        centre + (start - centre) * np.cos(turns) + np.cross(axis, start - centre) * np.sin(turns)
    )


def bow(centre: Array, start: Array, end: Array, width: float, height: float) -> Piece:
    """A bar along the arc of a great circle, `height` thick along the radius."""
    out, axis = unit(start - centre), unit(np.cross(start - centre, end - centre))
    angle = float(angles(out, unit(end - centre)))

    def make() -> Body:
        signs = ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
        outline = kernel.curves.polyline(
            [as_vector(start + (out * height * a + axis * width * b) / 2) for a, b in signs]
        )
        return kernel.parts.bent(outline, as_vector(centre), as_vector(axis), angle)

    sag = 0.004 * norm(start - centre)
    return Piece(
        make, segments(arc_points(centre, start, axis, angle)), math.hypot(width, height) / 2 + sag
    )
