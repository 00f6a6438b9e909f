"""Newton's method on the loop-closure equations, and single steps along their curve of solutions.

That curve lies in the space of the unknowns and the input. Lengths along it are in radians and in
sizes of the linkage.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechgeo.analytic.chain import NEWTON_STEP, RESIDUALS, LoopChain
from mechgeo.analytic.motion.positions import ChainVariables
from mechgeo.analytic.parallel_bars import FIRST_SLIDE
from mechgeo.analytic.placing import CLOSED
from mechgeo.analytic.tape.kernels import Array
from mechgeo.linkage.geometry import Linkage
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LIMIT_LENGTH

CORNER_STEP = 1e-5
"""At a corner of a law the input steps on by this much, and the curve takes a new tangent."""

REGULAR = 1e-3
"""Where no singular value by the unknowns is less than this, only a corner shortens the steps."""

ESCAPING_CONTACT = 100
"""A contact that is this many sizes along nearly parallel bars is on its way to infinity."""

REFINING_STEPS = 12
"""The most steps that Newton's method takes at a position."""

CONVERGED_STEP = 1e-8
"""A step no greater than this is its last, since the next would be lost in rounding."""

CORRECTOR_STEPS = 20
"""The most corrections that bring a step along the tangent back to the curve."""

CORRECTOR_NOISE = 1e-14
"""The rounding in such a correction, for a point and an inverse Jacobian of size 1."""

CORRECTOR_TOLERANCE = 1e-12
"""The corrections end when they are within that noise plus this part of the step."""

RANK_TOLERANCE = 1e-13
"""A singular value of the Jacobian that is no more than this counts as zero."""

DEAD_POINT_TOLERANCE = 1e-11
"""How closely a dead point is located along the curve."""


def refine(chain: LoopChain, numbers: Array, inputs: ChainVariables, coordinates: Array) -> None:
    """Close the loops by Newton's method, in place.

    Args:
        chain: The loop-closure equations.
        numbers: The linkage's dimensions.
        inputs: For each input, its value at each position.
        coordinates: A row for each unknown, with a column for each position. Each column takes
            only the steps that it needs, and becomes NaN if it does not converge.
    """
    active: Any = slice(None)  # all the columns, with no copy
    for _ in range(REFINING_STEPS):
        active_inputs = {name: values[active] for name, values in inputs.items()}
        variables = chain.variables(active_inputs, coordinates[:, active])
        step = chain.run((NEWTON_STEP,), numbers, variables)
        coordinates[:, active] += step

        sizes = np.abs(step).max(axis=0)
        unconverged = sizes > CONVERGED_STEP
        active = np.arange(coordinates.shape[1])[active][unconverged]
        sizes = sizes[unconverged]
        if not sizes.size:
            return
    coordinates[:, active[sizes > LIMIT_LENGTH]] = np.nan


@dataclass(frozen=True)
class CurveNode:
    """A point of the traced curve.

    Attributes:
        point: The unknowns, and last the input, in radians of its fastest drive.
        tangent: The unit tangent, in the direction of tracing.
        jacobian: The derivatives of the residuals by the coordinates of the point.
        inverse: The pseudo-inverse of that.
    """

    point: Array
    tangent: Array
    jacobian: Array
    inverse: Array


@dataclass(frozen=True)
class LoopCurve:
    """The curve of a linkage's positions, and the steps along it.

    Attributes:
        linkage: The linkage.
        chain: Its loop-closure equations.
        numbers: Its dimensions.
        name: The name of its input.
        input_per_radian: The change in that which turns its fastest drive by a radian.
    """

    linkage: Linkage
    chain: LoopChain
    numbers: Array
    name: str
    input_per_radian: float

    def input_at(self, point: Array) -> float:
        """Return the input at a point of the curve, in its own unit."""
        return float(point[-1]) * self.input_per_radian

    def _variables(self, point: Array) -> ChainVariables:
        return self.chain.variables({self.name: self.input_at(point)}, point[:-1].tolist())

    def jacobian(self, point: Array) -> Array:
        """Return the derivatives of the residuals by the coordinates of a point."""
        _, jacobian = self.chain.linearised(self.numbers, self._variables(point))
        jacobian[:, -1] *= self.input_per_radian
        return jacobian

    def node(self, point: Array, heading: Array) -> CurveNode:
        """Return the node at a point, with the tangent that is nearest to a heading."""
        jacobian = self.jacobian(point)
        left, singular_values, right = np.linalg.svd(jacobian)
        rank = min(self.chain.rank, int((singular_values > RANK_TOLERANCE).sum()))

        null_space = right[rank:]
        tangent = null_space.T @ (null_space @ heading)
        tangent = tangent / (np.linalg.norm(tangent) or 1.0)
        inverse = right[:rank].T / singular_values[:rank] @ left[:, :rank].T
        return CurveNode(point, tangent, jacobian, inverse)

    def advance(self, node: CurveNode, length: float) -> CurveNode | None:
        """Step along the tangent, and go back to the curve at right angles to it.

        Returns:
            The new node, or `None` if the corrections do not converge or the loops stay open.
        """
        point = node.point + length * node.tangent
        if not self._is_defined(point):
            return None
        inverse = self.node(point, node.tangent).inverse
        inverse_size = max(1.0, np.abs(inverse).max())
        point_size = max(1.0, np.abs(point).max())
        noise = CORRECTOR_NOISE * inverse_size * point_size

        last_size = length
        for _ in range(CORRECTOR_STEPS):
            residuals = self.chain.run((RESIDUALS,), self.numbers, self._variables(point))[:, 0]
            correction = inverse @ residuals
            point = point - correction

            size = math.sqrt(correction @ correction)
            if size <= noise + CORRECTOR_TOLERANCE * length:
                allowed = CLOSED * max(1.0, self.longest_slide(node))
                if np.abs(residuals).max() <= allowed:
                    return self.node(point, node.tangent)
                return None
            if not size < last_size / 2:
                return None
            last_size = size
        return None

    def longest_slide(self, node: CurveNode) -> float:
        """Return the longest slide at a node, in sizes of the linkage."""
        slides = node.point[:-1][self.chain.sliding]
        return float(np.abs(slides).max(initial=0.0))

    def least_sine(self, node: CurveNode, ahead: CurveNode) -> float:
        """Return the least sine, at `ahead`, of the crossed bars that close up beyond `node`.

        It is negative if they pass through parallel between the two, and 1 if there are none. Bars
        whose contact is on its way to infinity are left out, since that ends the branch by itself.
        """
        if not self.chain.bar_starts.size:
            return 1.0

        before = self.chain.bar_sines(node.point)
        after = self.chain.bar_sines(ahead.point) * np.sign(before)
        slides = np.abs(node.point[self.chain.bar_starts + FIRST_SLIDE])
        closing = (after <= np.abs(before)) & (slides < ESCAPING_CONTACT)
        return float(after[closing].min(initial=1.0))

    def jacobian_change(self, node: CurveNode, ahead: CurveNode) -> float:
        """Return the relative change of the Jacobian from one node to the next.

        Slides that have grown long are measured by their own length.
        """
        slide_scale = max(1.0, self.longest_slide(node))
        scales = np.append(np.where(self.chain.sliding, slide_scale, 1.0), 1.0)
        change = node.inverse @ (ahead.jacobian - node.jacobian)
        return float(np.linalg.norm(change * scales / scales[:, None]))

    def past_corner(self, node: CurveNode, direction: int) -> CurveNode | None:
        """Return the node just beyond a corner of a law, if that is what has stopped the steps."""
        if not any(law.switches for law in self.linkage.laws):
            return None
        singular_values = np.linalg.svd(node.jacobian[:, :-1], compute_uv=False)
        if singular_values[: self.chain.rank].min(initial=1.0) < REGULAR:
            return None

        heading = direction * np.eye(len(node.point))[-1]
        point = node.point + CORNER_STEP * heading
        inputs = {self.name: np.array([self.input_at(point)])}
        refine(self.chain, self.numbers, inputs, point[:-1, None])
        return self.node(point, heading) if self._is_defined(point) else None

    def _is_defined(self, point: Array) -> bool:
        """Whether every law has a value and a slope at a point."""
        return not self.linkage.laws or bool(np.isfinite(self.jacobian(point)).all())

    def dead_point(self, node: CurveNode, beyond: CurveNode, stride: float) -> CurveNode:
        """Return the node at which the input turns back, between two that are a stride apart."""

        def input_rate(length: float) -> float:
            there = self.advance(node, length) or beyond
            return float(there.tangent[-1])

        rate_before = float(node.tangent[-1])
        rate_beyond = float(beyond.tangent[-1])
        if rate_before * rate_beyond >= 0:
            return node

        bracket = (0.0, rate_before, stride, rate_beyond)
        length = bracketed_root(input_rate, *bracket, DEAD_POINT_TOLERANCE)
        return self.advance(node, length) or node
