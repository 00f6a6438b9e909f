"""One view of a drawing sheet while it is being drawn. It draws no line twice."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from mechgeo.export.sheet.contents import ViewContents
from mechgeo.export.sheet.marks import Box, Places, Stroke, coordinates
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.views import View

SAME_STROKE = 0.15
"""Strokes this close are one, in millimetres of paper."""

SMALLEST_STROKE = 0.05
"""A stroke that is smaller than this is a mere dot, in millimetres of paper."""


@dataclass(eq=False)
class Draft:
    """A view that is being drawn.

    Attributes:
        paper: The sheet that it is on.
        view: Its projection, and its place on the sheet.
        contents: What it shows.
        captions: The texts that are still to be lettered, each with the places it may stand near.
    """

    paper: Paper
    view: View
    contents: ViewContents
    captions: list[tuple[str, list[complex]]] = field(default_factory=list)
    _drawn: dict[str, list[tuple[Box, Places]]] = field(default_factory=lambda: defaultdict(list))

    @property
    def plan(self) -> PositionPlan:
        return self.contents.plan

    @cached_property
    def bounds(self) -> Box:
        """The box that the figure covers on the paper, without its lettering and dimensions."""
        return self.view.bounds_of(self.contents)

    def draw_once(
        self,
        layer: str,
        stroke: Stroke,
        unless_on: tuple[str, ...],
        colour: str | None = None,
    ) -> None:
        """Draw a stroke, unless it is a mere dot or is there already.

        Args:
            layer: The layer that it goes on.
            stroke: The line or curve.
            unless_on: It is left out if it lies all along earlier strokes on these layers.
            colour: Its colour, if not that of the layer's pen.
        """
        places = stroke.places(SAME_STROKE)
        box = Box.around(places)
        if abs(box.size) < SMALLEST_STROKE:
            return

        neighbourhood = box.grown(SAME_STROKE)
        earlier = []
        for name in unless_on:
            for other_box, other_places in self._drawn[name]:
                if neighbourhood.overlaps(other_box):
                    earlier.append(other_places)
        if earlier and _lies_along(places, np.concatenate(earlier)):
            return

        self._drawn[layer].append((box, places))
        self.paper.add(layer, stroke, colour=colour)


def _lies_along(places: Places, others: Places) -> bool:
    """Return whether each of the places is within `SAME_STROKE` of one of the others."""
    # The ends and the middle decide most cases, without the cost of a tree.
    for index in (0, len(places) // 2, -1):
        if np.abs(others - places[index]).min() >= SAME_STROKE:
            return False

    distances, _ = KDTree(coordinates(others)).query(coordinates(places))
    return bool(distances.max() < SAME_STROKE)
