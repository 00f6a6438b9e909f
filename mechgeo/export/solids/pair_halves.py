"""What a fitting is: one way to build a pair of a spatial mechanism, with a half for each link."""

from __future__ import annotations

from dataclasses import dataclass, field

from mechgeo.export.motion import Array
from mechgeo.export.solids.pieces import Piece

BAR_RADIUS = 0.38
"""The radius of a round bar, in bar widths."""

KNUCKLE_RADIUS = 0.5
"""The radius of the ball at a bar's corner, in bar widths."""

BarEnds = dict[str, list[Array]]
"""For each link, the points that its bars lead to from one pair."""


@dataclass
class PairHalf:
    """One link's share of a pair.

    Attributes:
        anchor: The point at which the link's bars join it.
        pieces: What it adds to the link.
        cavities: What it cuts from the link.
        axis: If given, a bar must leave roughly perpendicular to this.
        open_end: A direction along that axis in which a bar may leave all the same.
        other_end: A second anchor, for the frame to hold a guide at both ends.
    """

    anchor: Array
    pieces: list[Piece]
    cavities: list[Piece] = field(default_factory=list)
    axis: Array | None = None
    open_end: Array | None = None
    other_end: Array | None = None


@dataclass
class Fitting:
    """One way to build a pair.

    Attributes:
        halves: Each link's share, by the link's name.
        cost: How much it is to be avoided, collisions aside.
        binds: Whether it cannot follow the whole motion.
        shifted: Whether it is a hinge that is away from its joint's point. These come last.
    """

    halves: dict[str, PairHalf]
    cost: float = 0.0
    binds: bool = False
    shifted: bool = False
