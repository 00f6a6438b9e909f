"""A link as a connected graph of bars."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids.space import norm


@dataclass
class Skeleton:
    """Points that are within `near` of each other are one node."""

    near: float
    nodes: list[Array] = field(default_factory=list)
    bars: list[tuple[int, int]] = field(default_factory=list)

    def node(self, point: Array, apart_from: Sequence[int] = ()) -> int:
        for index, node in enumerate(self.nodes):
            if norm(node - point) <= self.near and index not in apart_from:
                return index
        self.nodes.append(point)
        return len(self.nodes) - 1

    def join(self, a: int, b: int) -> None:
        if a != b and (b, a) not in self.bars and (a, b) not in self.bars:
            self.bars.append((a, b))

    def draw(self, bars: Sequence[Array]) -> None:
        for start, end in bars:
            self.join(self.node(start), self.node(end))

    def neighbours(self, index: int) -> list[int]:
        return [a + b - index for a, b in self.bars if index in (a, b)]

    def merge(self, index: int, into: int) -> None:
        """Give a node's bars to another."""
        ends, self.bars = self.neighbours(index), [bar for bar in self.bars if index not in bar]
        for end in ends:
            self.join(into, end)

    def connect(self, wanted: Sequence[int]) -> None:
        """Add the shortest bars that make one body of these nodes and all the bars."""
        left = sorted({*wanted, *(end for bar in self.bars for end in bar)})
        reached = left[:1]
        while left := [index for index in left if index not in reached]:
            if not (
                grown := [
                    other for index in reached for other in self.neighbours(index) if other in left
                ]
            ):
                a, b = min(
                    product(reached, left),
                    key=lambda ends: norm(np.subtract(*(self.nodes[k] for k in ends))),
                )
                self.join(a, b)
            reached += grown
