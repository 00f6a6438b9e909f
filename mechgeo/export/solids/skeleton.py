"""The centre lines of a link, as a connected graph of nodes and bars."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from mechgeo.export.motion import Array
from mechgeo.export.solids.space import norm


@dataclass
class Skeleton:
    """A graph of bars.

    Attributes:
        near: Points within this distance of each other are one node.
        nodes: The points at which bars end.
        bars: The indices of the two nodes of each bar.
    """

    near: float
    nodes: list[Array] = field(default_factory=list)
    bars: list[tuple[int, int]] = field(default_factory=list)

    def node(self, point: Array, apart_from: Sequence[int] = ()) -> int:
        """Return the index of the node at a point, and add one if there is none.

        The nodes in `apart_from` are never returned, however near they are.
        """
        for index, node in enumerate(self.nodes):
            if norm(node - point) <= self.near and index not in apart_from:
                return index
        self.nodes.append(point)
        return len(self.nodes) - 1

    def join(self, a: int, b: int) -> None:
        """Add a bar between two different nodes, unless there is one."""
        if a != b and (b, a) not in self.bars and (a, b) not in self.bars:
            self.bars.append((a, b))

    def add_bars(self, bars: Sequence[Array]) -> None:
        """Add bars that are given by their end points."""
        for start, end in bars:
            self.join(self.node(start), self.node(end))

    def remove_bars_at(self, index: int) -> None:
        self.bars = [bar for bar in self.bars if index not in bar]

    def length(self, bar: tuple[int, int]) -> float:
        """Return the distance between two nodes."""
        a, b = bar
        return norm(np.subtract(self.nodes[a], self.nodes[b]))

    def neighbours(self, index: int) -> list[int]:
        """Return the nodes that a bar joins to this one."""
        found = []
        for a, b in self.bars:
            if a == index:
                found.append(b)
            elif b == index:
                found.append(a)
        return found

    def merge(self, index: int, into: int) -> None:
        """Give a node's bars to another node."""
        ends = self.neighbours(index)
        self.remove_bars_at(index)
        for end in ends:
            self.join(into, end)

    def connect(self, wanted: Sequence[int]) -> None:
        """Add the shortest bars that make one body of these nodes and all the bars."""
        nodes = sorted(set(wanted).union(*self.bars))
        reached = nodes[:1]
        unreached = nodes[1:]
        while unreached:
            adjacent = []
            for index in reached:
                adjacent += [other for other in self.neighbours(index) if other in unreached]
            if not adjacent:
                shortest = min(product(reached, unreached), key=self.length)
                self.join(*shortest)
            reached += adjacent
            unreached = [index for index in unreached if index not in reached]
