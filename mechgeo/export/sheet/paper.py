"""A sheet being drawn. It knows where the ink is, so that it can find room for lettering."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from mechgeo.export.sheet.marks import (
    Box,
    Conic,
    Fill,
    Mark,
    Mask,
    Places,
    Polyline,
    Text,
    line,
    turn,
)
from mechgeo.export.sheet.pens import PENS, pen, width

CELL = 0.5

TAKEN = 1000.0
"""The clutter of a cell that holds lettering or a symbol."""

BEARINGS = (45, 135, 90, 315, 225, 0, 180, 270, 68, 112, 22, 158, 338, 202, 292, 248)


class Item(NamedTuple):
    """A mark on a layer. It lies in the pile at the height of the layer `level`, and `colour` overrides the pen's."""

    mark: Mark
    layer: str
    level: str
    colour: str | None


def extent(text: Text) -> Box:
    length = width(text.text, text.height)
    left = -length * {"left": 0.0, "centre": 0.5, "right": 1.0}[text.align]
    upright = Box(complex(left, -0.62 * text.height), complex(left + length, 0.56 * text.height))
    return Box.around(text.at + corner * turn(text.angle) for corner in upright.corners)


class Paper:
    def __init__(self, size: complex, scale: float, title: str) -> None:
        self.size, self.scale, self.title = size, scale, title
        self._items: list[Item] = []
        self._tints: list[tuple[str, Path]] = []
        self._ink = np.zeros((math.ceil(size.real / CELL) + 1, math.ceil(size.imag / CELL) + 1))

    @property
    def items(self) -> list[Item]:
        """Everything, from the bottom of the pile to the top."""
        heights = {layer: index for index, layer in enumerate(PENS)}
        return sorted(self._items, key=lambda item: heights.get(item.level, heights["loci"]))

    def add(self, layer: str, *marks: Mark, level: str = "", colour: str | None = None) -> None:
        for mark in marks:
            self._items.append(Item(mark, layer, level or layer, colour))
            if isinstance(mark, Polyline | Conic):
                self.occupy(mark.places(CELL), pen(layer).clutter)
            elif isinstance(mark, Text):
                self.reserve(extent(mark).grown(0.3))

    def _cells(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        columns, rows = self._ink.shape
        return np.clip(places.real // CELL, 0, columns - 1).astype(int), np.clip(
            places.imag // CELL, 0, rows - 1
        ).astype(int)

    def _block(self, box: Box) -> tuple[slice, slice]:
        (left, bottom), (right, top) = (
            (max(0, int(z.real / CELL)), max(0, int(z.imag / CELL))) for z in box
        )
        return slice(left, right + 1), slice(bottom, top + 1)

    def occupy(self, places: Places, clutter: float) -> None:
        cells = self._cells(places)
        self._ink[cells] = np.maximum(self._ink[cells], clutter)

    def reserve(self, box: Box, clutter: float = TAKEN) -> None:
        block = self._block(box)
        self._ink[block] = np.maximum(self._ink[block], clutter)

    def clutter_in(self, box: Box) -> float:
        return float(self._ink[self._block(box)].sum())

    def clutter_at(self, places: Places, most: float = TAKEN) -> float:
        return float(np.minimum(self._ink[self._cells(places)], most).sum())

    def crossings(self, places: Places) -> int:
        """How many of the places are on a bold line or on lettering."""
        return int((self._ink[self._cells(places)] >= pen("links").clutter).sum())

    def tint(self, layer: str, corners: list[complex]) -> None:
        """Fill a polygon, under all lines."""
        self.add(layer, Fill(corners), level="shading")
        self._tints.append((layer, Path([(corner.real, corner.imag) for corner in corners])))

    def tint_at(self, place: complex) -> str | None:
        return next(
            (
                layer
                for layer, patch in self._tints[::-1]
                if patch.contains_point((place.real, place.imag))
            ),
            None,
        )

    def blank(self, layer: str, corners: list[complex]) -> None:
        """Clear a patch of thin lines, but not of its tint."""
        self.add(layer, Mask(corners), level="plates")
        if tint := self.tint_at(sum(corners) / len(corners)):
            self.add(tint, Fill(corners), level="plates")

    def arrowhead(self, layer: str, tip: complex, heading: complex, length: float = 3.0) -> None:
        back = -heading / abs(heading) * length
        self.add(layer, Fill([tip, tip + back * (1 + 0.17j), tip + back * (1 - 0.17j)]))
        self.reserve(Box.around([tip, tip + back]).grown(0.5), 20)

    def label(
        self,
        layer: str,
        text: str,
        anchors: Sequence[complex],
        within: Box,
        *,
        height: float = 3.5,
        gaps: Iterable[float] = (1.8, 3, 4.5, 6.5, 9, 12, 16, 21, 27),
        leader: float = 5.0,
        tolerated: float = TAKEN,
        colour: str | None = None,
    ) -> bool:
        """Letter `text` in the clearest spot near one of the anchors, with a leader if further than `leader`.

        It is left out, and the answer is false, if every spot holds lettering or more clutter than `tolerated`.
        """
        half = extent(Text(text, 0j, height)).size / 2
        best: tuple[float, Box, complex, float] | None = None
        for gap in gaps:
            for anchor in anchors:
                for rank, degrees in enumerate(BEARINGS):
                    way = turn(degrees)
                    square = way / max(abs(way.real), abs(way.imag))
                    centre = (
                        anchor
                        + gap * way
                        + 0.9 * complex(square.real * half.real, square.imag * half.imag)
                    )
                    box = Box(centre - half, centre + half)
                    cost = 2.2 * gap + 0.1 * rank + 6 * (gap > leader)
                    if (best and cost >= best[0]) or not (
                        within.holds(box.low) and within.holds(box.high)
                    ):
                        continue
                    clutter = self.clutter_in(box.grown(0.2))
                    if clutter >= tolerated:
                        continue
                    if gap > leader:
                        crossed = line(anchor + 3.5 * way, anchor + (gap - 1) * way).places(CELL)
                        cost += 0.4 * self.clutter_at(crossed, 100)
                    if not best or cost + clutter < best[0]:
                        best = cost + clutter, box, anchor, gap
        if best is None:
            return False
        _, box, anchor, gap = best
        if gap > leader:
            near = box.grown(0.4)
            end = complex(
                np.clip(anchor.real, near.low.real, near.high.real),
                np.clip(anchor.imag, near.low.imag, near.high.imag),
            )
            self.add("labels", line(anchor, end), level="paths", colour=colour or pen(layer).colour)
        self.letter(layer, Text(text, box.centre + 0.03j * height, height), colour)
        return True

    def letter(self, layer: str, text: Text, colour: str | None = None) -> None:
        """Add text, and break the thin lines that would run through it."""
        box = extent(text).grown(0.2)
        if self.clutter_in(box):
            self.blank(layer, box.corners)
        self.add(layer, text, level="labels", colour=colour)
