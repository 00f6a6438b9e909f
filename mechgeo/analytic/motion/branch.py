"""A branch: all that the inputs reach from one assembly, and how positions on it are read."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.chain import POSES, Key, RecordedChain
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.errors import InputError
from mechgeo.linkage.geometry import FRAME, Linkage
from mechgeo.linkage.state import LinkRates, State
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

Mask = NDArray[np.bool_]
Inputs = Mapping[str, Array]
ChainVariables = dict[Any, Any]
"""The variables of a chain."""

NODES = np.array([-4.0, -3, -2, -1, 1, 2, 3, 4])
"""Where a bridge stands, in its own widths from the change point."""

EDGE = 1e-9
"""An input within this many steps of a dead point is at it."""

FURTHEST = 2_000_000
"""How many steps from its start an input that never repeats is followed."""


def input_step(linkage: Linkage, name: str) -> float:
    """The change in an input that turns its fastest drive by a degree, or slides it by as much of the size."""
    steps = []
    for drive in linkage.drives.values():
        if drive.input == name and drive.ratio:
            pitch = abs(linkage.joints[drive.joint].pitch) or math.inf
            steps.append(
                (1.0 if drive.motion == "turn" else min(linkage.size / RADIAN, pitch / 360))
                / abs(drive.ratio)
            )
    return min(steps)


def input_reach(linkage: Linkage, name: str) -> float:
    """A change in an input that takes its drives through any range that the links can bound."""
    travel, reaches = len(linkage.links) * linkage.size, []
    for drive in linkage.drives.values():
        if drive.input == name and drive.ratio:
            pitch = abs(linkage.joints[drive.joint].pitch)
            own = (
                travel if drive.motion == "slide" else 360 * max(travel / pitch if pitch else 0, 2)
            )
            reaches.append(own / abs(drive.ratio))
    return min(max(reaches), FURTHEST / 4 * input_step(linkage, name))


@dataclass
class Positions:
    """Some positions on a branch, from which any outputs can be read."""

    chain: RecordedChain
    numbers: Array
    state: ChainVariables
    count: int
    missing: Mask | None = None
    """Those that the branch does not reach."""
    at_dead_point: Mask | None = None
    """Those at a dead point, where nothing has a finite rate."""
    interpolations: list[tuple[NDArray[np.intp], Positions, Array]] = field(default_factory=list)
    """Near a change point the formulas are 0/0. There: which positions, their neighbours, and the weights of those."""

    def read(self, keys: tuple[Key, ...], speeds: Mapping[str, float] | None = None) -> Array:
        """The rows of each key in turn, with a column for each position. An input with no speed is still."""
        rates = {
            ("speed", name): float((speeds or {}).get(name, 0.0)) for name in self.chain.inputs
        }
        values = self.chain.run(keys, self.numbers, self.state | rates)
        if values.shape[1] != self.count:
            values = np.broadcast_to(values, (len(values), self.count))
            if self.missing is None and self.at_dead_point is None:
                return values
            values = values.copy()
        elif self.interpolations:
            self._bridge(values, keys, speeds)
        if self.missing is not None:
            values[:, self.missing] = np.nan
        if self.at_dead_point is not None and isinstance(keys[0], Output):
            values[np.outer([each.order > 0 for each in _rows(keys)], self.at_dead_point)] = np.nan
        return values

    def values(
        self, outputs: Mapping[str, Output], speeds: Mapping[str, float] | None = None
    ) -> list[dict[str, Any]]:
        """The outputs at each position, but for those that have no finite value there."""
        rows = []
        for column in self.read(tuple(outputs.values()), speeds).T.tolist():
            numbers = iter(column)
            values: dict[str, Any] = {}
            for name, output in outputs.items():
                if output.is_vector:
                    point = next(numbers), next(numbers), next(numbers)
                    if math.isfinite(sum(point)):
                        values[name] = point
                elif math.isfinite(number := next(numbers)):
                    values[name] = number
            rows.append(values)
        return rows

    def state_of(self, linkage: Linkage) -> State:
        """The poses at the first position."""
        return State(linkage, array("d", self.read((POSES,))[:, 0].tobytes()), {})

    def link_rates(self, speeds: Mapping[str, float]) -> list[dict[str, LinkRates]]:
        """How each moving link moves at each position. A dead point has no rates."""
        links = [link for link in self.chain.links if link != FRAME]
        keys: list[Output] = []
        for link in links:
            keys += [Output("anchor", link, order, is_vector=True) for order in (0, 1, 2)]
            keys += [Output("spin", link, order, is_vector=True) for order in (1, 2)]
        found = []
        for position in self.read(tuple(keys), speeds).T.reshape(self.count, len(links), -1, 3):
            rates = {}
            if np.isfinite(position).all():
                for link, vectors in zip(links, position.tolist(), strict=True):
                    rates[link] = LinkRates(*(Vector(*each) for each in vectors))
            found.append(rates)
        return found

    def _bridge(
        self, values: Array, keys: tuple[Key, ...], speeds: Mapping[str, float] | None
    ) -> None:
        kinds = np.array(
            ["" if each.order else each.kind for each in _rows(keys)] or [""] * len(values)
        )
        angles, kinked = kinds == "angle", kinds == "pressure"
        for indices, nodes, weights in self.interpolations:
            around = np.array(nodes.read(keys, speeds))
            around[angles] = np.unwrap(around[angles], period=360)
            found = around[:, :1] + ((around - around[:, :1])[:, :, None] * weights).sum(axis=1)
            found[angles] -= 360 * np.ceil((found[angles] - 180 - LENGTH) / 360)
            direct = values[:, indices]
            values[:, indices] = np.where(kinked[:, None] & np.isfinite(direct), direct, found)


def _rows(keys: tuple[Key, ...]) -> list[Output]:
    return [
        key for key in keys if isinstance(key, Output) for _ in range(3 if key.is_vector else 1)
    ]


def _weights(places: Array) -> Array:
    """Lagrange's weights of the nodes, a row for each."""
    others = np.array([np.delete(NODES, k) for k in range(len(NODES))])[:, :, None]
    return np.asarray(((places - others) / (NODES[:, None, None] - others)).prod(axis=1))


class Branch(ABC):
    """What is read at a position depends on that position alone, never on the others asked for."""

    chain: RecordedChain

    def __init__(self, linkage: Linkage, plan: SolutionPlan, numbers: Array) -> None:
        self.linkage, self.plan, self.numbers = linkage, plan, numbers

    @abstractmethod
    def at(self, inputs: Inputs) -> Positions:
        """`inputs` has an equally long column for each input."""


class BranchPath(Branch):
    """The branch of a single input.

    It runs from `low` to `high`, which are infinite where there is no dead point, or else repeats after `period`.
    `changes` gives the change points of one period, each with the half-width of the bridge over it.
    """

    def __init__(self, linkage: Linkage, plan: SolutionPlan, numbers: Array, start: float) -> None:
        super().__init__(linkage, plan, numbers)
        (self.name,) = linkage.inputs
        self.start, self.turn, self.step = (
            start,
            plan.turns[self.name],
            input_step(linkage, self.name),
        )
        self.extent = input_reach(linkage, self.name)
        """How far from the start an input that does not repeat has been followed."""
        self.low, self.high = -math.inf, math.inf
        self.period: float | None = None
        self.changes: dict[float, float] = {}
        self.escapes: list[float] = []
        """The ends at which a slide goes to infinity."""
        self.crowds: list[float] = []
        """Places where the motion is quick, and so is sampled more closely."""

    @abstractmethod
    def survey(self) -> None:
        """Find the ends, the period and the change points."""

    @abstractmethod
    def state(self, x: Array) -> ChainVariables:
        """The chain's variables, at inputs that the branch reaches."""

    @property
    def locked(self) -> bool:
        """Whether the start is all that there is of the branch."""
        return self.high - self.low <= 1e-5 * self.step

    @property
    def window(self) -> tuple[float, float]:
        """One period, or what is known of the range."""
        if self.period:
            return self.start, self.start + self.period
        low, high = (
            self.start + way * self.extent
            if math.isinf(end)
            else end - way * 1e-4 * self.step * (end in self.escapes)
            for end, way in ((self.low, -1), (self.high, 1))
        )
        return low, high

    def samples(self) -> Array:
        """Inputs over the window, a step apart, and ever closer toward the places where the motion is quick."""
        low, high = self.window
        first, last = (
            math.floor((low - self.start) / self.step) + 1,
            math.ceil((high - self.start) / self.step),
        )
        x = np.concatenate(([low], self.start + self.step * np.arange(first, last), [high]))
        spots = self.crowds if self.period else [*self.crowds, low, high]
        if not spots:
            return x
        near = np.add.outer(spots, self.step * np.outer([-1, 1], 0.6 ** np.arange(-3, 32))).ravel()
        near = self.in_period(near)
        return np.unique(np.concatenate((x, near[(near > low) & (near < high)])))

    def in_period(self, x: Array) -> Array:
        return x - self.period * np.floor((x - self.start) / self.period) if self.period else x

    def at(self, inputs: Inputs) -> Positions:
        x = inputs[self.name]
        if self.period:
            return self.within(x)
        self._cover(x)
        edge = EDGE * self.step
        if self.turn:
            turns = np.minimum(np.floor((self.high + edge - x) / self.turn), 0)
            x = x + self.turn * (turns + np.maximum(np.ceil((self.low - edge - x) / self.turn), 0))
        missing = (x < self.low - edge) | (x > self.high + edge)
        for end in self.escapes:
            missing |= np.abs(x - end) <= 1e-5 * self.step
        positions = self.within(np.where(missing, self.start, np.clip(x, self.low, self.high)))
        at_dead_point = ~missing & ((x <= self.low + edge) | (x >= self.high - edge))
        positions.missing, positions.at_dead_point = (
            each if each.any() else None for each in (missing, at_dead_point)
        )
        return positions

    def _cover(self, x: Array) -> None:
        while True:
            ends = ((self.low, self.start - x.min()), (self.high, x.max() - self.start))
            needed = max((far for end, far in ends if math.isinf(end)), default=0.0)
            if needed <= self.extent - self.step * 10:
                return
            if needed > FURTHEST * self.step:
                raise InputError(
                    f"{self.name} never repeats, and is followed up to {FURTHEST * self.step:.3g} from its start"
                )
            self.extent *= 2 ** math.ceil(math.log2(needed / self.extent + 1))
            self.survey()

    def within(self, x: Array) -> Positions:
        """The positions at inputs that the branch is known to reach."""
        positions = self._unbridged(x)
        for change, width in self.changes.items():
            apart = x - change
            if self.period:
                apart -= self.period * np.rint(apart / self.period)
            if (indices := np.flatnonzero(np.abs(apart) < width)).size:
                positions.interpolations.append(
                    (
                        indices,
                        self._unbridged(change + width * NODES),
                        _weights(apart[indices] / width),
                    )
                )
        return positions

    def _unbridged(self, x: Array) -> Positions:
        return Positions(self.chain, self.numbers, self.state(x), len(x))

    def fit_bridges(self, points: tuple[Output, ...]) -> None:
        """Make each bridge as wide as it can be while it still gives these points to rounding error."""
        spots = [*self.changes, self.low, self.high]
        spots += (
            [change + way * self.period for change in self.changes for way in (-1, 1)]
            if self.period
            else []
        )
        for change in self.changes:
            width = min(
                self.step / 2, *(abs(spot - change) / 8 for spot in spots if spot != change)
            )
            errors: dict[float, float] = {}
            while len(errors) < 8 and min(errors.values(), default=1.0) > LENGTH / 1000:
                values = self._unbridged(change + width * np.append(NODES, [-0.5, 0.5])).read(
                    points
                )
                error = np.abs(
                    values[:, :-2] @ _weights(np.array([-0.5, 0.5])) - values[:, -2:]
                ).max()
                errors[width] = float(np.nan_to_num(error / self.linkage.size, nan=1.0))
                width /= 3
            self.changes[change] = min(errors, key=errors.__getitem__)
