"""What the writers draw from: a result, its motion, and a few positions constructed again."""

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
"""Up to this many rows are all drawn."""

SAMPLED_POSITIONS = 12
"""Of more rows than that, so many evenly spread ones are drawn."""

COLOURS = {
    "links": "#111111",
    "points": "#111111",
    "loci": "#c0392b",
    "solids": "#4f81bd",
    "surfaces": "#4f81bd",
}
OTHER_COLOUR = "#7f7f7f"


class NothingToShow(InputError):
    """The result has nothing for this kind of file."""


def colour(layer: str) -> str:
    """Return the colour of a drawing's layer, as `#rrggbb`."""
    return COLOURS.get(layer, OTHER_COLOUR)


def rgb(layer: str) -> tuple[int, int, int]:
    """Return the red, green and blue of a drawing's layer, each from 0 to 255."""
    red, green, blue = bytes.fromhex(colour(layer)[1:])
    return red, green, blue


@dataclass
class DrawnPosition:
    """One row of a result, with its construction and a label such as "phi=30"."""

    row: Row
    label: str
    drawing: Drawing

    @cached_property
    def shapes(self) -> list[tuple[Entity[Any], Shape | Vector]]:
        """Each entity with its geometry, in which endless lines and planes are cut short."""
        return [(entity, self.drawing.bounded(entity)) for entity in self.drawing.entities]


@dataclass
class Scene:
    """A result, with the work that its files share.

    Attributes:
        result: The result to show.
        cache: What a writer keeps for its next file, such as a sheet or a solid model.
    """

    result: ResultData
    cache: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def motion(self) -> DenseMotion:
        """The motion between the result's rows."""
        return DenseMotion(self.result)

    @cached_property
    def positions(self) -> list[DrawnPosition]:
        """The positions to draw. It raises `NothingToShow` if all of them are empty."""
        rows = self.result.assembled
        if len(rows) > MOST_POSITIONS:
            spread = np.linspace(0, len(rows) - 1, SAMPLED_POSITIONS, endpoint=False)
            rows = [rows[index] for index in spread.round().astype(int)]
        branches = {row.branch for row in rows}

        positions = []
        for row in rows:
            values = dict(row.at)
            if len(branches) > 1:
                values["branch"] = row.branch
            label = place(values) or self.result.name
            positions.append(DrawnPosition(row, label, self.result.draw(row)))

        if not any(position.shapes for position in positions):
            raise NothingToShow(f"{self.result.name} has nothing to draw at these positions")
        return positions
