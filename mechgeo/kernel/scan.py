"""Find where a curve's gap from a wall is zero, and whether it crosses or touches there."""

import math
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from OCP.ElCLib import ElCLib
from OCP.gp import gp_Cylinder, gp_Pln, gp_Vec
from OCP.IntAna import IntAna_IntConicQuad, IntAna_Quadric

from mechgeo.kernel.edge import Edge
from mechgeo.kernel.shape import Tolerances
from mechgeo.kernel.walls import Wall
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ROUNDING

DEPTH = 14
"""How often a step is halved in search of turns of the gap that its ends do not show."""


class Node(NamedTuple):
    t: float
    gap: float
    slope: float
    speed: float


class Root(NamedTuple):
    """`sense` is the sign of the gap's slope, and 0 where the curve only touches."""

    t: float
    sense: int


class Scan:
    """The gap from a wall, along a bounded edge. `detail` is the size of the wall's smallest bends."""

    def __init__(
        self, edge: Edge, wall: Wall, tolerances: Tolerances, detail: float = math.inf
    ) -> None:
        self.edge, self.wall, self.tolerances, self.detail = edge, wall, tolerances, detail
        self._width = ROUNDING * max(abs(edge.first), abs(edge.last)) / 8
        self._proposed = self._proposals()
        self.decisive = False
        """Whether the edge misses the wall, or crosses so steeply that no other wall could place its roots better."""
        self._plain = self._plain_crossings() if self._proposed else self._plain_miss()

    @cached_property
    def _grid(self) -> list[Node]:
        edge = self.edge
        # On a closed edge start off the seam, where symmetric constructions put their roots.
        shift = 0.0381966 * (edge.last - edge.first) if edge.closed else 0.0
        grid = [self.node(t + shift) for t in edge.parameters(edge.pieces)]
        if edge.closed:
            grid[-1] = grid[0]._replace(t=grid[-1].t)
        return grid

    def node(self, t: float) -> Node:
        point, velocity = self.edge.evaluate(t)
        gap, gradient = self.wall.gap(point)
        return Node(t, gap, gradient.Dot(velocity), velocity.Magnitude())

    def lies_on_wall(self, wholly: bool = False) -> bool:
        """Whether a stretch of the edge, or all of it, lies in the wall."""
        if self._plain is not None:
            return False
        on = self.tolerances.on
        steps = (
            abs(a.gap) <= on
            and abs(b.gap) <= on
            and abs(self.node(0.6 * a.t + 0.4 * b.t).gap) <= on
            for a, b in pairwise(self._grid)
        )
        return all(steps) if wholly else any(steps)

    def roots(self) -> list[Root]:
        if self._plain is not None:
            return self._plain
        start, stop = self._grid[0].t, self._grid[-1].t
        proposed = [
            start + (t - start) % math.tau if self.edge.kind == "circle" else t
            for t in self._proposed
        ]
        seeded = sorted([*self._grid, *(self.node(t) for t in proposed if start < t < stop)])
        nodes = [seeded[0]]
        for a, b in pairwise(seeded):
            nodes += self._monotonic(a, b, DEPTH)
        if self.edge.closed:
            nodes = self._from_clear_node(nodes)
        roots = self._walk(nodes)
        if not self.edge.closed:
            roots += self._ends(nodes, roots)
        return [Root(self._in_range(t), sense) for t, sense in roots]

    def _proposals(self) -> list[float]:
        """The roots that the kernel's exact intersector finds. It can lose or double those near a tangent."""
        edge, quadric = self.edge, self.wall.quadric
        if quadric is None or edge.kind not in ("line", "circle") or edge.carriers:
            return []
        conic = edge.curve.Lin() if edge.kind == "line" else edge.curve.Circ()
        if isinstance(quadric, gp_Pln):
            found = IntAna_IntConicQuad(conic, quadric, 1e-12, self.tolerances.touch)
        else:
            found = IntAna_IntConicQuad(conic, IntAna_Quadric(quadric))
        if not found.IsDone() or found.IsInQuadric() or found.IsParallel():
            return []
        return [found.ParamOnConic(index + 1) for index in range(found.NbPoints())]

    def _plain_crossings(self) -> list[Root] | None:
        """The proposed roots, if they are clear crossings and as many as there can be. Then no scan is needed."""
        edge, quadric = self.edge, self.wall.quadric
        most = 1 if edge.kind == "line" and isinstance(quadric, gp_Pln) else 2
        if len(self._proposed) == 2 and edge.kind == "circle" and isinstance(quadric, gp_Cylinder):
            most = 2 if edge.curve.Axis().IsParallel(quadric.Axis(), 1e-9) else 4
        if len(self._proposed) != most:
            return None
        roots, senses, steep = [], set(), True
        for proposal in self._proposed:
            t, gap, slope, speed = self.node(proposal)
            if abs(slope) < 1e-3 * speed or abs(gap) > self.tolerances.on:
                return None
            t -= gap / slope
            steep &= abs(slope) > 0.02 * speed
            senses.add(sense := 1 if slope > 0 else -1)
            if edge.closed:
                roots.append(Root(self._in_range(t), sense))
                continue
            if edge.kind == "circle":
                middle = (edge.first + edge.last) / 2
                t = middle + math.remainder(t - middle, math.tau)
            if min(abs(t - edge.first), abs(t - edge.last)) * abs(slope) <= 2 * self.tolerances.on:
                return None
            if edge.first < t < edge.last:
                roots.append(Root(t, sense))
        self.decisive = steep and len(senses) == most
        return roots if len(senses) == most else None

    def _plain_miss(self) -> list[Root] | None:
        """No roots, if the gap has just one least and one greatest value and both are clear of zero."""
        edge, quadric = self.edge, self.wall.quadric
        if quadric is None or edge.carriers or edge.kind not in ("line", "circle"):
            return None
        flat, target = isinstance(quadric, gp_Pln), quadric.Location()
        if edge.kind == "line":
            turns = [] if flat else [ElCLib.Parameter_s(edge.curve.Lin(), target)]
        elif isinstance(quadric, gp_Cylinder) and not edge.curve.Axis().IsParallel(
            quadric.Axis(), 1e-12
        ):
            turns = []
        else:
            if flat:
                target = edge.curve.Location().Translated(
                    gp_Vec(quadric.Axis().Direction()) * edge.ball[1]
                )
            turns = [t := ElCLib.Parameter_s(edge.curve.Circ(), target), t + math.pi]
        nodes = [self.node(t) for t in turns]
        side = 1 if len(nodes) < 2 or nodes[0].gap > 0 else -1  # a line cannot stay inside
        clear = (
            side * n.gap > 100 * self.tolerances.on and abs(n.slope) <= 1e-9 * n.speed
            for n in nodes
        )
        self.decisive = bool(nodes) and all(clear)
        return [] if self.decisive else None

    def _monotonic(self, a: Node, b: Node, depth: int) -> list[Node]:
        """Nodes after `a` up to `b`, between which the gap either keeps clear of zero or does not turn."""
        step = b.t - a.t
        length = step * max(a.speed, b.speed)
        # A distance changes no faster than the curve is travelled.
        if (
            a.gap * b.gap > 0 and abs(a.gap + b.gap) > 1.5 * length
        ) or length <= self.tolerances.on:
            return [b]
        if length > self.detail and depth:
            middle = self.node(a.t + step / 2)
        elif a.slope * b.slope < 0:
            t = bracketed_root(
                lambda t: self.node(t).slope, a.t, a.slope, b.t, b.slope, self._width
            )
            middle, depth = self.node(t)._replace(slope=0.0), depth + 1
        elif depth and not self._steady(a, b):
            middle = self.node(a.t + step / 2)
        else:
            return [b]
        return self._monotonic(a, middle, depth - 1) + self._monotonic(middle, b, depth - 1)

    def _steady(self, a: Node, b: Node) -> bool:
        """Whether the cubic through two nodes is clearly monotonic (after Fritsch and Carlson)."""
        rise, promised = b.gap - a.gap, (a.slope + b.slope) * (b.t - a.t)
        if abs(rise) + abs(promised) <= self.tolerances.touch:
            return True
        return rise != 0 and 1 < promised / rise < 2.6

    def _from_clear_node(self, nodes: list[Node]) -> list[Node]:
        """A closed edge's nodes, starting and ending where the gap is widest."""
        period = self.edge.last - self.edge.first
        start = max(range(len(nodes) - 1), key=lambda index: abs(nodes[index].gap))
        return nodes[start:] + [Node(t + period, *rest) for t, *rest in nodes[1 : start + 1]]

    def _walk(self, nodes: list[Node]) -> list[Root]:
        touch = self.tolerances.touch
        runs = [
            (sign, list(run))
            for sign, run in groupby(nodes, lambda node: (node.gap > touch) - (node.gap < -touch))
        ]
        roots = []
        for index, (sign, run) in enumerate(runs):
            before = runs[index - 1][0] if index else 0
            after = runs[index + 1][0] if index + 1 < len(runs) else 0
            if sign and before == -sign:
                roots.append(Root(self._crossing(runs[index - 1][1][-1], run[0]), sign))
            elif not sign and before * after < 0:
                roots.append(Root(self._polished(run), after))
            elif not sign:
                flattest = min(run, key=lambda node: abs(node.slope))
                roots.append(Root(flattest.t, 0) if before * after else self._end_root(flattest))
        return roots

    def _crossing(self, a: Node, b: Node) -> float:
        return bracketed_root(lambda t: self.node(t).gap, a.t, a.gap, b.t, b.gap, self._width)

    @staticmethod
    def _polished(run: list[Node]) -> float:
        best = min(run, key=lambda node: abs(node.gap))
        return best.t - best.gap / best.slope if abs(best.slope) > 1e-7 * best.speed else best.t

    @staticmethod
    def _end_root(node: Node) -> Root:
        return Root(
            node.t, 0 if abs(node.slope) <= 1e-6 * node.speed else 1 if node.slope > 0 else -1
        )

    def _ends(self, nodes: list[Node], roots: list[Root]) -> list[Root]:
        """The ends that stop just short of the wall."""
        return [
            self._end_root(end)
            for end, inner in ((nodes[0], nodes[1]), (nodes[-1], nodes[-2]))
            if abs(end.gap) <= self.tolerances.on
            and not any(abs(root.t - end.t) <= abs(inner.t - end.t) for root in roots)
        ]

    def _in_range(self, t: float) -> float:
        first, last = self.edge.first, self.edge.last
        if not self.edge.closed:
            return min(max(t, first), last)
        t = first + (t - first) % (last - first)
        return first if last - t <= 1e-11 * (last - first) else t
