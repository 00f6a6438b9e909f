"""The ways in which each kind of pair can be built in a spatial mechanism."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mechgeo.export.solids.axial_fittings import hinges, sleeves
from mechgeo.export.solids.ball_fittings import balls_in_sockets
from mechgeo.export.solids.contact_fittings import crossed_bars, pins_in_slots, tables
from mechgeo.export.solids.moving_links import MovingLinks, PlacedPair
from mechgeo.export.solids.pair_halves import BarEnds, Fitting
from mechgeo.export.solids.pieces import Sizes
from mechgeo.export.solids.tube_fittings import balls_in_tubes, pinned_balls_in_tubes

MOST_FITTINGS = 32
"""Only so many of a pair's are tried. A hinge keeps all: its shifted ones are the last resort."""

FITTINGS: dict[str, Callable[[MovingLinks, PlacedPair, Sizes, BarEnds], Iterator[Fitting]]] = {
    "R": hinges,
    "P": sleeves,
    "screw": sleeves,
    "C": sleeves,
    "universal": balls_in_sockets,
    "pinned-ball": balls_in_sockets,
    "pin-in-slot": pins_in_slots,
    "S": balls_in_sockets,
    "planar": tables,
    "pinned-ball-in-tube": pinned_balls_in_tubes,
    "ball-in-tube": balls_in_tubes,
    "point-on-plane": tables,
    "crossed-bars": crossed_bars,
}
"""For each kind of pair, a function that yields the ways to build it."""


def fittings(
    mechanism: MovingLinks, pair: PlacedPair, sizes: Sizes, bar_ends: BarEnds
) -> list[Fitting]:
    """Return the ways to build a pair, the best first.

    Args:
        mechanism: The linkage and its motion, which the fitting has to follow.
        pair: The pair to build.
        sizes: The width of a bar, and the fit.
        bar_ends: For each link, the points that its bars lead to from this pair.
    """
    candidates = FITTINGS[pair.kind](mechanism, pair, sizes, bar_ends)
    best_first = sorted(candidates, key=lambda fitting: (fitting.binds, fitting.cost))
    if pair.kind == "R":
        return best_first
    return best_first[:MOST_FITTINGS]
