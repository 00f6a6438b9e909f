"""A drawing sheet while it is being drawn: its marks, and a map of where the ink is.

The map is a grid of small cells. Each holds its "clutter": how much it would cost in legibility to
write over that cell. Labels and dimensions are put where the sum of the clutter is least.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from mechgeo.export.sheet.marks import (
    Box,
    Conic,
    Fill,
    Lettering,
    Mark,
    Mask,
    PaperPolyline,
    Places,
    line,
    unit_vector,
)
from mechgeo.export.sheet.pens import PENS, pen, text_width

CELL = 0.5
"""The side of a cell of the clutter map, in millimetres of paper."""

TAKEN = 1000.0
"""The clutter of a cell that holds lettering."""

ARROWHEAD_CLUTTER = 20

ARROWHEAD_TAPER = 0.17
"""Half the width of an arrowhead, as a fraction of its length."""

BELOW_MIDDLE = 0.62
"""How far lettering reaches below its middle, as a fraction of its height."""

ABOVE_MIDDLE = 0.56
"""How far lettering reaches above its middle, as a fraction of its height."""

LABEL_ANGLES = (45, 135, 90, 315, 225, 0, 180, 270, 68, 112, 22, 158, 338, 202, 292, 248)
"""The directions in which a label may stand from its point, in degrees. The best comes first."""

LABEL_GAPS = (1.8, 3, 4.5, 6.5, 9, 12, 16, 21, 27)
"""The usual distances at which a label may stand from its point, in millimetres of paper."""

# What a label's position costs, in the units of clutter.
COST_PER_MILLIMETRE = 2.2
COST_PER_LATER_ANGLE = 0.1
COST_OF_LEADER = 6
COST_PER_CLUTTER_CROSSED = 0.4
MOST_CLUTTER_CROSSED = 100  # in one cell


class PlacedMark(NamedTuple):
    """A mark on the sheet.

    Attributes:
        mark: What is drawn.
        layer: The layer that it is on.
        level: The layer whose place in the drawing order it takes.
        colour: Its colour, if that is not the colour of the layer's pen.
    """

    mark: Mark
    layer: str
    level: str
    colour: str | None


class _LabelPosition(NamedTuple):
    """A box for a label, which stands `gap` millimetres from its `anchor`."""

    box: Box
    anchor: complex
    gap: float


def extent(text: Lettering) -> Box:
    """Return the upright box that a line of text covers."""
    length = text_width(text.text, text.height)
    share_to_left = {"left": 0.0, "centre": 0.5, "right": 1.0}[text.align]
    left = -length * share_to_left
    low = complex(left, -BELOW_MIDDLE * text.height)
    high = complex(left + length, ABOVE_MIDDLE * text.height)

    rotation = unit_vector(text.angle)
    return Box.around(text.at + corner * rotation for corner in Box(low, high).corners)


class Paper:
    """A sheet that is being drawn.

    Args:
        size: Its width and height in millimetres, as a complex number.
        scale: Millimetres of paper for each millimetre of the model, in the main views.
        title: The title of the drawing.
    """

    def __init__(self, size: complex, scale: float, title: str) -> None:
        self.size = size
        self.scale = scale
        self.title = title
        self._marks: list[PlacedMark] = []
        self._tints: list[tuple[str, Path]] = []

        columns = math.ceil(size.real / CELL) + 1
        rows = math.ceil(size.imag / CELL) + 1
        self._clutter = np.zeros((columns, rows))

    @property
    def marks(self) -> list[PlacedMark]:
        """Every mark in drawing order, in which a later one covers an earlier one."""
        order = {layer: index for index, layer in enumerate(PENS)}
        return sorted(self._marks, key=lambda placed: order.get(placed.level, order["loci"]))

    def add(self, layer: str, *marks: Mark, level: str = "", colour: str | None = None) -> None:
        """Draw marks, and enter their lines and lettering in the clutter map.

        Args:
            layer: The layer that they go on.
            marks: The marks.
            level: The layer whose place in the drawing order they take, if not their own.
            colour: Their colour, if not that of the layer's pen.
        """
        for mark in marks:
            self._marks.append(PlacedMark(mark, layer, level or layer, colour))
            if isinstance(mark, PaperPolyline | Conic):
                self.occupy(mark.places(CELL), pen(layer).clutter)
            elif isinstance(mark, Lettering):
                self.reserve(extent(mark).grown(0.3))

    def _cells_at(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """Return the index of the cells at some places. One off the sheet gets the nearest cell."""
        column_count, row_count = self._clutter.shape
        columns = np.clip(places.real // CELL, 0, column_count - 1)
        rows = np.clip(places.imag // CELL, 0, row_count - 1)
        return columns.astype(int), rows.astype(int)

    def _cells_in(self, box: Box) -> tuple[slice, slice]:
        """Return the index of the cells that a box covers."""
        left = max(0, int(box.low.real / CELL))
        right = max(0, int(box.high.real / CELL))
        bottom = max(0, int(box.low.imag / CELL))
        top = max(0, int(box.high.imag / CELL))
        return slice(left, right + 1), slice(bottom, top + 1)

    def occupy(self, places: Places, clutter: float) -> None:
        """Raise the clutter at some places to at least `clutter`."""
        cells = self._cells_at(places)
        self._clutter[cells] = np.maximum(self._clutter[cells], clutter)

    def reserve(self, box: Box, clutter: float = TAKEN) -> None:
        """Raise the clutter all over a box to at least `clutter`."""
        cells = self._cells_in(box)
        self._clutter[cells] = np.maximum(self._clutter[cells], clutter)

    def clutter_in(self, box: Box) -> float:
        """Return the sum of the clutter in a box."""
        return float(self._clutter[self._cells_in(box)].sum())

    def clutter_at(self, places: Places, most: float = TAKEN) -> float:
        """Return the sum of the clutter at some places, counting at most `most` for each."""
        clutter = self._clutter[self._cells_at(places)]
        return float(np.minimum(clutter, most).sum())

    def crossings(self, places: Places) -> int:
        """Return how many of the places are on a bold line or on lettering."""
        clutter = self._clutter[self._cells_at(places)]
        return int((clutter >= pen("links").clutter).sum())

    def tint(self, layer: str, corners: list[complex]) -> None:
        """Fill a polygon with the colour of a layer, under all lines."""
        self.add(layer, Fill(corners), level="shading")
        outline = Path([(corner.real, corner.imag) for corner in corners])
        self._tints.append((layer, outline))

    def tint_at(self, place: complex) -> str | None:
        """Return the layer of the topmost tint at a place, if there is one."""
        for layer, outline in reversed(self._tints):
            if outline.contains_point((place.real, place.imag)):
                return layer
        return None

    def blank(self, layer: str, corners: list[complex]) -> None:
        """Clear a polygon of thin lines, but keep its tint."""
        self.add(layer, Mask(corners), level="plates")
        tint = self.tint_at(sum(corners) / len(corners))
        if tint:
            self.add(tint, Fill(corners), level="plates")

    def arrowhead(self, layer: str, tip: complex, heading: complex, length: float = 3.0) -> None:
        """Draw a filled arrowhead that points in the direction `heading`."""
        back = -heading / abs(heading) * length
        right = tip + back * complex(1, ARROWHEAD_TAPER)
        left = tip + back * complex(1, -ARROWHEAD_TAPER)
        self.add(layer, Fill([tip, right, left]))
        self.reserve(Box.around([tip, tip + back]).grown(0.5), ARROWHEAD_CLUTTER)

    def letter(self, layer: str, text: Lettering, colour: str | None = None) -> None:
        """Add text, and break the thin lines that would run through it."""
        box = extent(text).grown(0.2)
        if self.clutter_in(box):
            self.blank(layer, box.corners)
        self.add(layer, text, level="labels", colour=colour)

    def label(
        self,
        layer: str,
        text: str,
        anchors: Sequence[complex],
        within: Box,
        *,
        height: float = 3.5,
        gaps: Iterable[float] = LABEL_GAPS,
        leader: float = 5.0,
        tolerated: float = TAKEN,
        colour: str | None = None,
    ) -> None:
        """Write a label in the clearest spot near a point. It is left out if no spot will do.

        Args:
            layer: The layer that it goes on.
            text: What it says.
            anchors: The points that it may stand near.
            within: The box that it must stay in.
            height: Its height, in millimetres of paper.
            gaps: The distances from an anchor that are tried, in millimetres of paper.
            leader: A label that is further than this from its anchor gets a leader line.
            tolerated: A spot with this much clutter will not do. Nor will one with lettering.
            colour: Its colour, if not that of the layer's pen.
        """
        half_size = extent(Lettering(text, 0j, height)).size / 2
        best = self._clearest_position(half_size, anchors, within, gaps, leader, tolerated)
        if best is None:
            return

        if best.gap > leader:
            end = _nearest_in(best.box.grown(0.4), best.anchor)
            leader_colour = colour or pen(layer).colour
            self.add("labels", line(best.anchor, end), level="paths", colour=leader_colour)

        # The middle of the capitals is a little above the middle of the box.
        at = best.box.centre + 0.03j * height
        self.letter(layer, Lettering(text, at, height), colour)

    def _clearest_position(
        self,
        half_size: complex,
        anchors: Sequence[complex],
        within: Box,
        gaps: Iterable[float],
        leader: float,
        tolerated: float,
    ) -> _LabelPosition | None:
        """Return the position of least cost for a label. The arguments are those of `label`."""
        best = None
        least_cost = math.inf
        for gap, anchor, (rank, degrees) in product(gaps, anchors, enumerate(LABEL_ANGLES)):
            cost = COST_PER_MILLIMETRE * gap + COST_PER_LATER_ANGLE * rank
            if gap > leader:
                cost += COST_OF_LEADER
            if cost >= least_cost:
                continue

            direction = unit_vector(degrees)
            box = _box_beyond(anchor + gap * direction, direction, half_size)
            if not within.contains_all(box):
                continue
            clutter = self.clutter_in(box.grown(0.2))
            if clutter >= tolerated:
                continue

            if gap > leader:
                # The first 3.5 mm of the leader are within the symbol at the anchor.
                leader_line = line(anchor + 3.5 * direction, anchor + (gap - 1) * direction)
                crossed = self.clutter_at(leader_line.places(CELL), MOST_CLUTTER_CROSSED)
                cost += COST_PER_CLUTTER_CROSSED * crossed
            cost += clutter
            if cost < least_cost:
                least_cost = cost
                best = _LabelPosition(box, anchor, gap)
        return best


def _box_beyond(place: complex, direction: complex, half_size: complex) -> Box:
    """Return a box that lies in `direction` from a place, which is just inside its edge."""
    on_unit_square = direction / max(abs(direction.real), abs(direction.imag))
    to_edge = complex(on_unit_square.real * half_size.real, on_unit_square.imag * half_size.imag)
    centre = place + 0.9 * to_edge
    return Box(centre - half_size, centre + half_size)


def _nearest_in(box: Box, place: complex) -> complex:
    """Return the point of a box that is nearest to a place."""
    x = np.clip(place.real, box.low.real, box.high.real)
    y = np.clip(place.imag, box.low.imag, box.high.imag)
    return complex(x, y)
