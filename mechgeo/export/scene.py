"""What there is to draw of a result: a few of its positions, each constructed again."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mechgeo.check.compare import place
from mechgeo.check.result import ResultData
from mechgeo.check.rows import Row
from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Entity
from mechgeo.errors import InputError
from mechgeo.export.motion import DenseMotion
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.shape import Shape

MOST_POSITIONS = 36
"""Of more rows than this, twelve evenly spread ones are drawn."""

COLOURS = {
    "links": "#111111",
    "points": "#111111",
    "loci": "#c0392b",
    "solids": "#4f81bd",
    "surfaces": "#4f81bd",
}


class NothingToShow(InputError):
    """The result has nothing for this kind of file."""


def colour(layer: str) -> str:
    return COLOURS.get(layer, "#7f7f7f")


def rgb(layer: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour(layer)[1:])
    return red, green, blue


@dataclass
class DrawnPosition:
    row: Row
    label: str
    drawing: Drawing

    @cached_property
    def shapes(self) -> list[tuple[Entity[Any], Shape | Vector]]:
        """Each entity with its geometry, in which nothing is endless."""
        return [(entity, self.drawing.bounded(entity)) for entity in self.drawing.entities]


@dataclass
class Scene:
    result: ResultData
    made: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """What a writer keeps for its next file."""

    @cached_property
    def motion(self) -> DenseMotion:
        return DenseMotion(self.result)

    @cached_property
    def positions(self) -> list[DrawnPosition]:
        rows = self.result.assembled
        if len(rows) > MOST_POSITIONS:
            rows = [
                rows[index]
                for index in np.linspace(0, len(rows) - 1, 12, endpoint=False).round().astype(int)
            ]
        branches = len({row.branch for row in rows}) > 1
        labels = [place({**row.at, **({"branch": row.branch} if branches else {})}) for row in rows]
        positions = [
            DrawnPosition(row, label or self.result.name, self.result.draw(row))
            for row, label in zip(rows, labels, strict=True)
        ]
        if not any(position.shapes for position in positions):
            raise NothingToShow(f"{self.result.name} has nothing to draw at these positions")
        return positions
