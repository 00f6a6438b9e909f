"""A smooth curve through constructed points of a path, as a draughtsman fairs one.

It shows where the path runs between the points, and so at which inputs to construct more.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from mechgeo.errors import Unreachable
from mechgeo.linkage.aims import Range
from mechgeo.vectors import Vector

Array = NDArray[np.float64]

NODES = chebyshev.chebpts1(24)
"""Where the points of a piece are constructed, from -1 to 1. None is at its ends or its middle."""

LAST_TERMS = 4
"""So many of the highest terms of a piece's polynomial tell how far it may be from the path."""


class CurvePiece(NamedTuple):
    """A Chebyshev series between two values of the curve's parameter, with a row for each term."""

    first: float
    last: float
    terms: Array

    @property
    def error(self) -> float:
        """How far the piece may be from the path, in mm."""
        return float(np.linalg.norm(self.terms[-LAST_TERMS:], axis=1).sum())


class FairedCurve:
    """The path of a point over a range of the input, in pieces that are halved where it is quick.

    Toward a dead point a point moves as the root of the input. So the input goes as the squared
    sine of the curve's parameter, which runs from 0 to 90°, and in which the path is smooth.

    Args:
        point_at: Constructs the point at an input, if there is one.
        inputs: The range.
        tolerance: How near to the path the curve should be, in mm.
        most_points: No more points than this are constructed, even if it is not yet that near.

    Attributes:
        error: How far from the path the curve may be, in mm.

    Raises:
        Unreachable: If the point cannot be constructed over a part of the range.
    """

    def __init__(
        self,
        point_at: Callable[[float], Vector | None],
        inputs: Range,
        tolerance: float,
        most_points: int,
    ) -> None:
        self._point_at = point_at
        self._low, self._high = inputs

        pieces = [self._piece(0.0, math.pi / 2)]
        for _ in range((most_points // len(NODES) - 1) // 2):
            rough = [index for index, piece in enumerate(pieces) if piece.error > tolerance]
            if not rough:
                break
            # Weighing by length keeps one singular place from taking all the points.
            worst = max(rough, key=lambda index: _weight(pieces[index]))
            first, last, _ = pieces[worst]
            middle = (first + last) / 2
            pieces[worst : worst + 1] = self._piece(first, middle), self._piece(middle, last)

        self._pieces = pieces
        self.error = max(piece.error for piece in pieces)

    def _piece(self, first: float, last: float) -> CurvePiece:
        """Construct the points of a piece, and return the polynomial through them."""
        parameters = first + (last - first) * (NODES + 1) / 2
        inputs = self._low + (self._high - self._low) * np.sin(parameters) ** 2

        nodes = []
        points = []
        for node, value in zip(NODES, inputs.tolist(), strict=True):
            point = self._point_at(value)
            if point is not None:
                nodes.append(node)
                points.append(tuple(point))
        if len(points) < len(NODES) / 2:
            raise Unreachable(
                f"the path cannot be constructed from {inputs[0]:g} to {inputs[-1]:g}"
            )
        terms = chebyshev.chebfit(nodes, points, len(points) - 1)
        return CurvePiece(first, last, np.asarray(terms, float))

    def points(self, inputs: Array) -> Array:
        """Return a row for each input, with the curve's point there."""
        from_low = np.sqrt(np.maximum(inputs - self._low, 0))
        to_high = np.sqrt(np.maximum(self._high - inputs, 0))
        parameters = np.arctan2(from_low, to_high)

        points = np.empty((len(inputs), 3))
        for first, last, terms in self._pieces:
            within = (first <= parameters) & (parameters <= last)
            nodes = 2 * (parameters[within] - first) / (last - first) - 1
            points[within] = chebyshev.chebval(nodes, terms).T
        return points


def _weight(piece: CurvePiece) -> float:
    """Return how much a piece needs halving."""
    return math.sqrt(piece.error) * (piece.last - piece.first)
