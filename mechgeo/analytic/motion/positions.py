"""Some positions on a branch, and how any output is read from them."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.chain import POSES, Key, RecordedChain
from mechgeo.analytic.motion.interpolation import (
    interpolate,
    interpolate_acute,
)
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.linkage.geometry import FRAME, Linkage
from mechgeo.linkage.speeds import Speeds
from mechgeo.linkage.state import LinkRates, State
from mechgeo.linkage.steadying import blended
from mechgeo.vectors import Vector

Mask = NDArray[np.bool_]

Inputs = Mapping[str, Array]
"""For each input, its value at each position."""

ChainVariables = dict[Any, Any]
"""The variables of a recorded chain, by name."""


def mask_if_any(mask: Mask) -> Mask | None:
    """Return the mask, or `None` if it is false everywhere."""
    return mask if mask.any() else None


@dataclass
class Positions:
    """Some positions on a branch, from which any outputs can be read.

    Attributes:
        chain: The recorded formulas.
        numbers: The linkage's dimensions.
        state: The chain's variables at the positions.
        count: How many positions there are.
        missing: Those that the branch does not reach, if there are any.
        at_dead_point: Those at a dead point, where nothing has a finite rate, if there are any.
        interpolations: For each change point that has positions close to it: their indices, the
            positions that they are interpolated from, and the weights of those.
    """

    chain: RecordedChain
    numbers: Array
    state: ChainVariables
    count: int
    missing: Mask | None = None
    at_dead_point: Mask | None = None
    interpolations: list[tuple[NDArray[np.intp], Positions, Array]] = field(default_factory=list)

    def read(self, keys: tuple[Key, ...], speeds: Mapping[str, float] | None = None) -> Array:
        """Return the rows of each key in turn, with a column for each position.

        `speeds` are in degrees or mm a second. An input that has none is still.
        """
        speeds = Speeds.of(speeds)
        variables = dict(self.state)
        for name in self.chain.inputs:
            variables["speed", name] = speeds.get(name, 0.0)
            if speeds.accelerations:
                variables["acceleration", name] = speeds.accelerations.get(name, 0.0)
        values = self.chain.run(keys, self.numbers, variables)

        if values.shape[1] != self.count:  # nothing varies, so one column serves for all
            values = np.broadcast_to(values, (len(values), self.count))
            if self.missing is None and self.at_dead_point is None:
                return values
            values = values.copy()
        elif self.interpolations:
            self._interpolate(values, keys, speeds)

        if self.missing is not None:
            values[:, self.missing] = np.nan
        if self.at_dead_point is not None and isinstance(keys[0], Output):
            is_rate = [output.order > 0 for output in _output_of_each_row(keys)]
            values[np.outer(is_rate, self.at_dead_point)] = np.nan
        return values

    def values(
        self, outputs: Mapping[str, Output], speeds: Mapping[str, float] | None = None
    ) -> list[dict[str, Any]]:
        """Return the outputs by name at each position, less any that are not finite there."""
        columns = self.read(tuple(outputs.values()), speeds).T.tolist()
        positions = []
        for column in columns:
            numbers = iter(column)
            values: dict[str, Any] = {}
            for name, output in outputs.items():
                if output.is_vector:
                    point = next(numbers), next(numbers), next(numbers)
                    if math.isfinite(sum(point)):
                        values[name] = point
                else:
                    number = next(numbers)
                    if math.isfinite(number):
                        values[name] = number
            positions.append(values)
        return positions

    def followed(self, linkage: Linkage) -> dict[str, Array]:
        """Return the value of each joint that a law follows, with the turns that it has made."""
        values = {}
        for value in linkage.followed:
            if value.name in self.chain.counts:
                values[value.name] = self.state[self.chain.counts[value.name]] * RADIAN
            else:
                (values[value.name],) = self.read((Output(value.kind, value.joint),))
        return values

    def state_of(self, linkage: Linkage) -> State:
        """Return the poses of the links at the first position."""
        for indices, nodes, weights in self.interpolations:
            if indices[0] == 0:
                at_nodes = nodes.read((POSES,)).T
                states = [State(linkage, array("d", each), {}) for each in at_nodes]
                return blended(states, weights[:, 0])
        numbers = self.read((POSES,))[:, 0]
        return State(linkage, array("d", numbers.tobytes()), {})

    def link_rates(self, speeds: Mapping[str, float]) -> list[dict[str, LinkRates]]:
        """Return the rates of each moving link at each position. A dead point has none."""
        links = [link for link in self.chain.links if link != FRAME]
        keys: list[Output] = []
        for link in links:
            keys += [Output("anchor", link, order, is_vector=True) for order in (0, 1, 2)]
            keys += [Output("spin", link, order, is_vector=True) for order in (1, 2)]
        rows = self.read(tuple(keys), speeds)

        found = []
        for position in rows.T.reshape(self.count, len(links), -1, 3):
            rates = {}
            if np.isfinite(position).all():
                for link, triples in zip(links, position.tolist(), strict=True):
                    vectors = [Vector(*triple) for triple in triples]
                    rates[link] = LinkRates(*vectors)
            found.append(rates)
        return found

    def _interpolate(self, values: Array, keys: tuple[Key, ...], speeds: Speeds) -> None:
        """Replace the columns that are close to a change point, in place."""
        angle_rows = []
        pressure_rows = []
        for row, output in enumerate(_output_of_each_row(keys)):
            if output.wraps:
                angle_rows.append(row)
            elif output.kind == "pressure" and not output.order:
                pressure_rows.append(row)

        for indices, nodes, weights in self.interpolations:
            if speeds.vary:
                columns = [
                    interpolate(nodes.read(keys, speeds.at(index)), weights, angle_rows)[:, number]
                    for number, index in enumerate(indices)
                ]
                interpolated = np.array(columns).T
            else:
                interpolated = interpolate(nodes.read(keys, speeds), weights, angle_rows)
            if pressure_rows:
                at_nodes = nodes.read(keys)
                for row in pressure_rows:
                    direct = values[row, indices]
                    interpolated[row] = interpolate_acute(at_nodes[row], weights, direct)
            values[:, indices] = interpolated


def _output_of_each_row(keys: tuple[Key, ...]) -> list[Output]:
    """Return the keys that are outputs, with a vector three times over."""
    outputs = []
    for key in keys:
        if isinstance(key, Output):
            outputs += [key, key, key] if key.is_vector else [key]
    return outputs
