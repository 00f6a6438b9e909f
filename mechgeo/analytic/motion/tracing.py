"""The branch of any linkage, traced once along its arc length. A position is then a Newton step off that curve."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.analytic.chain import LoopChain
from mechgeo.analytic.motion.branch import BranchPath, ChainVariables
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array, read_curve
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import Linkage
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, LIMIT_LENGTH

LONGEST, SHORTEST, LEAP = 0.2, 1e-6, 1e-4
"""Steps along the curve. They shrink toward a change point, which is crossed in one leap."""

BEND = 0.25
"""The relative change of the Jacobian that a step aims for. Another branch is about four such steps away."""

FAR = 1e4
"""A slide of this many sizes has gone to infinity."""

MOST_TURNS = 32
MOST_NODES = 200_000


def refine(chain: LoopChain, numbers: Array, inputs: ChainVariables, coordinates: Array) -> None:
    """Close the loops by Newton's method, in place. Each column takes the steps that it needs; NaN if it fails."""
    active: Any = slice(None)
    for _ in range(12):
        state = {name: column[active] for name, column in inputs.items()}
        step = chain.run(
            (("step", 0),),
            numbers,
            state | dict(zip(chain.unknowns, coordinates[:, active], strict=True)),
        )
        coordinates[:, active] += step
        sizes = np.abs(step).max(axis=0)
        active, sizes = np.arange(coordinates.shape[1])[active][sizes > 1e-8], sizes[sizes > 1e-8]
        if not sizes.size:
            return
    coordinates[:, active[sizes > LIMIT_LENGTH]] = np.nan


@dataclass(frozen=True)
class Node:
    """A point of the curve, the input being last, with the Jacobian there and its pseudo-inverse."""

    point: Array
    tangent: Array
    slopes: Array
    inverse: Array


class TracedPath(BranchPath):
    chain: LoopChain

    def __init__(
        self, linkage: Linkage, plan: SolutionPlan, numbers: Array, start: float, coordinates: Array
    ) -> None:
        super().__init__(linkage, plan, numbers, start)
        self.chain, self._scale = plan.loop_chain, self.step * RADIAN
        first = np.append(coordinates, start / self._scale)
        onward = np.eye(len(first))[-1]
        self._curves = {way: [self._node(first, way * onward)] for way in (1, -1)}
        self._tracers = {way: self._trace(way) for way in (1, -1)}
        if self.turn:
            self._look_for_period(self.turn)
        self.survey()

    def survey(self) -> None:
        for way in () if self.period else (1, -1):
            self._follow(way, self.extent)
        if self.high - self.low < LEAP * self._scale and any(
            group.redundant for group in self.plan.groups
        ):
            # Redundant constraints that hold at one position alone let it creep only by the slack of the tolerance.
            self.low = self.high = self.start
            self._curves = {way: curve[:1] for way, curve in self._curves.items()}
            self.changes = {}
        self._tabulate()
        if self.period:
            self.changes = {x: 0.0 for x in self.changes if x < self.start + self.period}
        self.crowds = list(self.changes)
        self.fit_bridges(self.plan.points)

    def _look_for_period(self, turn: float) -> None:
        keys = [each for each in self.plan.outputs.values() if each.is_position]
        angles = tuple(each for each in keys if each.kind == "angle")
        lengths = tuple(each for each in keys if each.kind != "angle")
        for turns in range(1, MOST_TURNS + 1):
            self.extent = (turns + 1) * turn
            if not self._follow(1, turns * turn + self.step):
                self.extent = MOST_TURNS * turn
                return
            self._tabulate()
            ends = self.within(self.start + np.array([0.0, turns * turn]))
            moved = (
                np.diff(ends.read(lengths)) / self.linkage.size,
                np.sin(np.diff(ends.read(angles)) / RADIAN / 2),
            )
            if np.abs(np.concatenate(moved)).max() <= 100 * LENGTH:
                self.period = turns * turn
                return
        self.turn = None

    def _follow(self, way: int, distance: float) -> bool:
        """Trace on until the input is this far from the start. False if the branch ends first."""
        curve = self._curves[way]
        while way * (curve[-1].point[-1] * self._scale - self.start) < distance:
            if (node := next(self._tracers[way], None)) is None:
                end = float(curve[-1].point[-1] * self._scale)
                self.low, self.high = (self.low, end) if way > 0 else (end, self.high)
                if self._slide(curve[-1]) > FAR and end not in self.escapes:
                    self.escapes.append(end)
                return False
            curve.append(node)
        return True

    def _tabulate(self) -> None:
        back, on = self._curves[-1][:0:-1], self._curves[1]
        on = on * 2 if len(back + on) == 1 else on
        self._nodes = np.array([node.point for node in back + on])
        self._tangents = np.array([-node.tangent for node in back] + [node.tangent for node in on])
        self._lengths = np.linalg.norm(np.diff(self._nodes, axis=0), axis=1)

    def samples(self) -> Array:
        (low, high), traced = self.window, self._nodes[:, -1] * self._scale
        return np.union1d(super().samples(), traced[(traced > low) & (traced < high)])

    def state(self, x: Array) -> ChainVariables:
        x = self.in_period(x)
        scaled, coordinates = x / self._scale, np.empty((len(self.chain.unknowns), len(x)))
        spans = np.searchsorted(self._nodes[1:-1, -1], scaled)
        read_curve(self._nodes, self._tangents, self._lengths, spans, scaled, coordinates)
        refine(self.chain, self.numbers, {self.name: x}, coordinates)
        return {self.name: x, **dict(zip(self.chain.unknowns, coordinates, strict=True))}

    def _variables(self, point: Array) -> ChainVariables:
        *coordinates, x = point.tolist()
        return {
            self.name: x * self._scale,
            **dict(zip(self.chain.unknowns, coordinates, strict=True)),
        }

    def _node(self, point: Array, heading: Array) -> Node:
        _, slopes = self.chain.linearised(self.numbers, self._variables(point))
        slopes[:, -1] *= self._scale
        left, strengths, right = np.linalg.svd(slopes)
        rank = min(self.chain.rank, int((strengths > 1e-13).sum()))
        tangent = right[rank:].T @ (right[rank:] @ heading)
        inverse = right[:rank].T / strengths[:rank] @ left[:, :rank].T
        return Node(point, tangent / (np.linalg.norm(tangent) or 1.0), slopes, inverse)

    def _advance(self, node: Node, length: float) -> Node | None:
        """Step along the tangent, and come back square to the curve."""
        point, before = node.point + length * node.tangent, length
        inverse = self._node(point, node.tangent).inverse
        noise = 1e-14 * max(1.0, np.abs(inverse).max()) * max(1.0, np.abs(point).max())
        for _ in range(20):
            gaps = self.chain.run((("gaps", 0),), self.numbers, self._variables(point))[:, 0]
            correction = inverse @ gaps
            point, size = point - correction, math.sqrt(correction @ correction)
            if size <= noise + 1e-12 * length:
                closed = np.abs(gaps).max() <= 10 * LENGTH * max(1.0, self._slide(node))
                return self._node(point, node.tangent) if closed else None
            if not size < before / 2:
                break
            before = size
        return None

    def _slide(self, node: Node) -> float:
        return float(np.abs(node.point[:-1][self.chain.sliding]).max(initial=0.0))

    def _bend(self, node: Node, ahead: Node) -> float:
        """The relative change of the Jacobian. Slides that have grown long are measured by their own length."""
        scales = np.append(np.where(self.chain.sliding, max(1.0, self._slide(node)), 1.0), 1.0)
        return float(
            np.linalg.norm(node.inverse @ (ahead.slopes - node.slopes) * scales / scales[:, None])
        )

    def _trace(self, way: int) -> Iterator[Node]:
        """The nodes from the start to the next dead point."""
        node, length = self._curves[way][0], LONGEST / 4
        travel = FAR if self.turn else math.inf
        for _ in range(MOST_NODES):
            leaping = length < SHORTEST
            stride = LEAP if leaping else length
            ahead = self._advance(node, stride)
            bend = self._bend(node, ahead) if ahead else math.inf
            if not leaping and bend > 2 * BEND:
                length /= 3
                continue
            if ahead is None:
                return
            if way * ahead.tangent[-1] <= 0:
                yield self._dead_point(node, ahead, stride)
                return
            if leaping:
                self.changes[
                    float((node.point + length / BEND * node.tangent)[-1] * self._scale)
                ] = 0.0
            yield (node := ahead)
            slide = self._slide(node)
            if slide > travel or (slide > FAR and abs(node.tangent[-1]) < 1 / FAR):
                return
            length = (
                LEAP / 4
                if leaping
                else min(stride * min(2.0, BEND / (bend or 1e-9)), LONGEST * max(1.0, slide))
            )
        raise InputError(
            f"{self.name} cannot be followed beyond {node.point[-1] * self._scale:.6g}: that is too far"
        )

    def _dead_point(self, node: Node, beyond: Node, stride: float) -> Node:
        def lean(length: float) -> float:
            return float((self._advance(node, length) or beyond).tangent[-1])

        if node.tangent[-1] * beyond.tangent[-1] >= 0:
            return node
        length = bracketed_root(
            lean, 0.0, float(node.tangent[-1]), stride, float(beyond.tangent[-1]), 1e-11
        )
        return self._advance(node, length) or node
