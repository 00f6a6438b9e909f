"""The motion that an overconstrained linkage nearly has, if its dimensions are a little off.

Its loops close nowhere, or only here and there. But along a curve of positions they nearly close,
and that curve is followed here. A position is a row of the loops' coordinates and then the inputs.
The inputs are unknowns like the rest, so a dead point is no obstacle.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mechgeo.analytic.chain import NEWTON_STEP, RESIDUALS, LoopChain
from mechgeo.analytic.motion.branch import input_step
from mechgeo.analytic.motion.solving import Motion
from mechgeo.analytic.motion.starting import grid
from mechgeo.analytic.placing import LinkageAtInputs
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.tolerance import ROUNDING
from mechgeo.vectors import WORLD

EXACT = 8 * ROUNDING
"""A misfit, in sizes of the linkage and in radians, that is only the noise of arithmetic."""

NEAR = 0.05
"""The greatest misfit at which a linkage counts as nearly closed."""

OFF_START = 7.3
"""The search begins so many steps of each input from the start, where the loops close anyhow."""

PLACES = 12
"""At about how many inputs a nearly closed position is looked for."""

TRIES = 12
"""From how many coordinates Newton's method starts at each."""

SEARCH_STEPS = 30
"""How many steps it takes at most."""

MOST_CURVES = 6
"""How many curves are followed."""

STRIDE = 0.35
"""The distance from one position of a curve to the next, in radians and in sizes."""

STRIDES = 18
"""How many are taken each way."""

CORRECTIONS = 4
"""How many steps bring a position onto the curve."""

WELL_CONDITIONED = 0.4
"""A position is used if its least singular value is this part of the median of those."""

FEWEST_POSITIONS = 6
"""Fewer nearly closed positions are no motion."""

LEAST_SINGULAR_VALUE = 1e-9
"""Keeps a step finite at a singular position."""


@dataclass(frozen=True)
class LoopEquations:
    """A linkage's loop-closure equations, for many positions at once.

    Attributes:
        chain: Their recording.
        scales: For each input, the degrees or mm that are worth a radian.
        rank: That of their Jacobian, if the linkage moves.
    """

    chain: LoopChain
    scales: dict[str, float]
    rank: int

    @staticmethod
    def of(motion: Motion) -> "LoopEquations":
        linkage = motion.linkage
        scales = {name: RADIAN * input_step(linkage, name) for name in linkage.inputs}
        chain = motion.plan.loop_chain
        return LoopEquations(chain, scales, chain.rank)

    def residuals(self, numbers: Array, positions: Array) -> Array:
        """Return a row of residuals for each position."""
        return self._run((RESIDUALS,), numbers, positions).T

    def newton_step(self, numbers: Array, positions: Array) -> Array:
        """Return the correction of each position's coordinates, with its inputs held."""
        return np.nan_to_num(self._run((NEWTON_STEP,), numbers, positions).T)

    def decomposed(self, numbers: Array, positions: Array) -> tuple[Array, Array, Array]:
        """Return the singular value decomposition of the Jacobian at each position."""
        count = positions.shape[1]
        keys = tuple(("jacobian", k) for k in range(count))
        jacobians = self._run(keys, numbers, positions).reshape(count, -1, len(positions)).T.copy()
        jacobians[:, :, len(self.chain.unknowns) :] *= list(self.scales.values())
        left, values, right = np.linalg.svd(np.nan_to_num(jacobians))  # a law may have no value
        return left, values, right

    def nearest_closed(self, numbers: Array, positions: Array) -> Array:
        """Return the positions close by at which the misfit is least, but for a move along it."""
        rank = self.rank
        for _ in range(CORRECTIONS):
            left, values, right = self.decomposed(numbers, positions)
            parts = np.einsum("prk,pr->pk", left[:, :, :rank], self.residuals(numbers, positions))
            parts /= np.maximum(values[:, :rank], LEAST_SINGULAR_VALUE)
            step = np.einsum("pk,pkc->pc", parts, right[:, :rank])
            length = np.linalg.norm(step, axis=1, keepdims=True)
            positions = positions - step / np.maximum(length / STRIDE, 1.0)
        return positions

    def misfits(self, numbers: Array, positions: Array) -> Array:
        """Return how far the loops are from closing at each position."""
        return np.asarray(np.linalg.norm(self.residuals(numbers, positions), axis=1))

    def _run(self, keys: tuple[tuple[str, int], ...], numbers: Array, positions: Array) -> Array:
        coordinates, scaled = np.split(positions.T.copy(), [len(self.chain.unknowns)])
        inputs = {}
        for (name, scale), row in zip(self.scales.items(), scaled, strict=True):
            inputs[name] = row * scale
        rows = self.chain.run(keys, numbers, self.chain.variables(inputs, coordinates))
        return np.broadcast_to(rows, (len(rows), len(positions)))


def near_motions(motion: Motion, equations: LoopEquations) -> Iterator[Array]:
    """Yield the positions of each curve along which a linkage nearly closes, the start's first.

    There are none if it is seen to close exactly at inputs that have nothing special about them.
    """
    seeds = _seeds(motion, equations)
    for seed in seeds[:MOST_CURVES]:
        positions = _curve(equations, motion.numbers, seed)
        if len(positions) >= FEWEST_POSITIONS:
            yield positions


def _seeds(motion: Motion, equations: LoopEquations) -> list[Array]:
    """Return distinct positions that nearly close: by their inputs, then the best fit first."""
    positions = _trials(motion, equations)
    unknowns = len(equations.chain.unknowns)
    for _ in range(SEARCH_STEPS):
        step = equations.newton_step(motion.numbers, positions)
        largest = np.abs(step).max(axis=1, keepdims=True)
        positions[:, :unknowns] += step / np.maximum(largest, 1.0)
        misfits = equations.misfits(motion.numbers, positions)
        if (misfits <= EXACT).any():
            return []

    # A position beyond a dead point may be near to a short curve.
    positions = equations.nearest_closed(motion.numbers, np.nan_to_num(positions))
    seeds: list[Array] = []
    near = np.flatnonzero(equations.misfits(motion.numbers, positions) <= NEAR)
    for index in sorted(near, key=lambda index: (misfits[index] > NEAR, index)):
        on_circles = np.exp(1j * positions[index])  # whole turns make no difference
        if all(np.abs(on_circles - np.exp(1j * seed)).max() > STRIDE for seed in seeds):
            seeds.append(positions[index])
    return seeds


def _trials(motion: Motion, equations: LoopEquations) -> Array:
    """Return rough positions all over the inputs' ranges. The first is the pose that is drawn."""
    linkage = motion.linkage
    start = linkage.start.inputs if linkage.start else dict.fromkeys(linkage.inputs, 0.0)
    first_place = {}
    for number, (name, value) in enumerate(start.items(), 1):
        first_place[name] = value + OFF_START / number * input_step(linkage, name)
    places = grid(linkage, motion.plan, first_place, 1, PLACES).T[: 2 * PLACES]
    inputs = places.repeat(TRIES, axis=0) / list(equations.scales.values())

    shape = len(inputs), len(equations.chain.unknowns)
    coordinates = np.random.default_rng(0).uniform(-np.pi, np.pi, shape)
    drawn = dict.fromkeys(linkage.links, WORLD)
    coordinates[0] = equations.chain.coordinates(LinkageAtInputs.of(linkage, start), drawn)
    return np.hstack([coordinates, inputs])


def _curve(equations: LoopEquations, numbers: Array, seed: Array) -> Array:
    """Return well-conditioned positions that nearly close, each way from `seed` by each input."""
    unknowns = len(equations.chain.unknowns)
    ways = np.eye(len(seed))[unknowns:]
    if len(ways) > 1:
        ways = np.vstack([ways, np.random.default_rng(0).normal(size=ways.shape)])
    ways = np.vstack([ways, -ways])
    positions = np.tile(seed, (len(ways), 1))

    found, least_values = [], []
    for _ in range(STRIDES):
        _, values, right = equations.decomposed(numbers, positions)
        found += list(positions)
        least_values += list(values[:, equations.rank - 1])

        free = right[:, equations.rank :]
        ways = np.einsum("pkc,pkd,pd->pc", free, free, ways)
        ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), LEAST_SINGULAR_VALUE)
        positions = equations.nearest_closed(numbers, positions + STRIDE * ways)
        misfits = equations.misfits(numbers, positions)
        if not np.isfinite(misfits).all():
            break  # a law has no value further on
        if (misfits > NEAR).any():
            return np.empty((0, len(seed)))

    # Near a change point the misfit tells little, since a position there is hardly fixed.
    is_regular = np.array(least_values) >= WELL_CONDITIONED * np.median(least_values)
    return np.compress(is_regular, found, axis=0)
