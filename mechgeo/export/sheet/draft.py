"""One view as it is being drawn."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from mechgeo.export.sheet.marks import Box, Places, Stroke
from mechgeo.export.sheet.paper import Paper
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.export.sheet.scenery import Scenery
from mechgeo.export.sheet.views import View

NEAR = 0.15
"""Strokes this close on the paper, in millimetres, are one."""


@dataclass(eq=False)
class Draft:
    paper: Paper
    view: View
    scenery: Scenery
    captions: list[tuple[str, list[complex]]] = field(default_factory=list)
    """What is still to be lettered, each near one of some places."""
    _inked: dict[str, list[tuple[Box, Places]]] = field(default_factory=lambda: defaultdict(list))

    @property
    def plan(self) -> PositionPlan:
        return self.scenery.plan

    @cached_property
    def bounds(self) -> Box:
        return self.view.covered(self.scenery)

    def once(
        self, layer: str, stroke: Stroke, under: tuple[str, ...], colour: str | None = None
    ) -> None:
        """Draw a stroke unless it is a mere dot, or lies all along others on the layers `under`."""
        places = stroke.places(NEAR)
        box = Box.around(places)
        reach = box.grown(NEAR)
        earlier = [
            each for name in under for other, each in self._inked[name] if reach.overlaps(other)
        ]
        if abs(box.size) < 0.05 or (earlier and _covered(places, np.concatenate(earlier))):
            return
        self._inked[layer].append((box, places))
        self.paper.add(layer, stroke, colour=colour)


def _covered(places: Places, ink: Places) -> bool:
    if any(np.abs(ink - end).min() >= NEAR for end in places[[0, len(places) // 2, -1]]):
        return False
    gaps, _ = KDTree(np.column_stack([ink.real, ink.imag])).query(
        np.column_stack([places.real, places.imag])
    )
    return bool(gaps.max() < NEAR)
