"""The planar four-bars as a family to search: their bounds, and likely ones to start from.

Many four-bars are handled at once, as a `FourBar` of columns. `phi` then has a row of inputs for
each. Points are complex numbers, and angles are in degrees.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechgeo.analytic.tape.kernels import Array
from mechgeo.synthesis.curve import CandidateCurve, Family
from mechgeo.synthesis.four_bar import FRAME_LENGTH, FourBar, FourBarCurve, direction, unit_vector
from mechgeo.synthesis.request import Request

LONGEST = 10.0
"""The longest link that a search tries, as a multiple of the target's size."""

SHORTEST = 0.02
"""The shortest, likewise."""

LINK_RATIO = 8.0
"""A search makes a function generator's links up to so many times longer or shorter than AD."""

LARGE_ANGLE = 90.0
"""A change of an angle that counts as large."""

IS_ANGLE = np.array([name in ("tilt", "crank_offset", "output_offset") for name in FourBar._fields])
"""Which of the dimensions are angles."""

STARTS = 3
"""How many four-bars a directed search starts from."""

SHAPES_FOR_STARTS = 2000
"""How many random shapes are screened to find those."""

BATCH = 100
"""How many random candidates are chosen at a time."""

SHAPES_PER_CANDIDATE = 50
"""How many random shapes are screened for each of them."""

SCREENED_ROWS = 12
"""At how many rows of the target a shape is screened."""

LOG_LENGTHS = (-1.8, 1.2)
"""The range of the natural logarithm of a random link, on a frame of 1."""

TURN_FRACTIONS = (0.15, 1.6)
"""The range of the part of a turn that a guessed timing takes. More than 1 means a whole turn."""

LOCKING_ANGLE = 1
"""A shape with a smaller transmission angle is at a dead point, or does not close."""

GRAVE_FAULT = 10
"""Locking, or lying out of bounds, counts as so many broken constraints."""

REGULARISATION = 1e-9
"""Added to the diagonal of the normal equations, which a degenerate shape makes singular."""

LEAST_SCALE = 1e-100
"""Added to a fitted scale, so that no link has a length of zero."""

LEAST_CHORD = 1e-9
"""Added to each chord, as a fraction of the longest, so that a repeated point takes a step."""


class FourBars(Family):
    """The planar four-bars that a search may try for one request.

    Attributes:
        timing: The crank's angle at each row of the target, or `None` if that is free.
        points: The target's points. A function has none.
        angles: A function's values, or the angles of a motion's poses. A path has no use for them.
    """

    title = "planar four-bar"
    budget = 1.0
    default_transmission = 10.0

    def __init__(self, request: Request) -> None:
        self.request = request
        self.target = request.target
        self.constraints = request.constraints
        self.kind = self.target.kind
        self.timing = self.target.timing
        self.angles = self.target.goals[-1].values

        if self.kind == "function":
            length = FRAME_LENGTH
            self.low = _function_bound(FRAME_LENGTH / LINK_RATIO, -np.inf)
            self.high = _function_bound(FRAME_LENGTH * LINK_RATIO, np.inf)
        else:
            length = self.target.size
            self.points = self.target.goals[0].values @ np.array([1, 1j, 0])
            self.low, self.high = self._guidance_bounds()
        self.scale = np.where(IS_ANGLE, LARGE_ANGLE, 2 * length)

    def _guidance_bounds(self) -> tuple[Array, Array]:
        """Return the bounds for a path or a motion. An offset that has no effect is held at 0."""
        longest = max(self.constraints.size or 0.0, LONGEST * self.target.size)
        high = FourBar(
            crank=longest,
            coupler=longest,
            rocker=longest,
            frame=longest,
            ax=np.inf,
            ay=np.inf,
            tilt=np.inf,
            px=longest,
            py=longest,
            crank_offset=0.0 if self.timing is None else np.inf,
            output_offset=np.inf if self.kind == "motion" else 0.0,
        )
        low = -np.array(high)
        low[: len(high.links)] = SHORTEST * self.target.size
        return low, np.array(high)

    def distance(self, one: CandidateCurve, other: CandidateCurve) -> float:
        change = one.values - other.values
        change = np.where(IS_ANGLE, (change + 180) % 360 - 180, change)
        return float(np.abs(change / self.scale).max())

    def relative_size(self, curve: CandidateCurve) -> float:
        return float(self.relative_sizes(FourBar(*curve.values)))

    def is_textbook(self, curve: CandidateCurve) -> bool:
        return bool(self.are_textbook(FourBar(*curve.values)))

    def starts(self, random: np.random.Generator) -> Iterator[CandidateCurve]:
        yield from self._likeliest(random, SHAPES_FOR_STARTS, STARTS)

    def sample(self, random: np.random.Generator, count: int) -> Iterator[CandidateCurve]:
        shapes = BATCH * SHAPES_PER_CANDIDATE
        for done in range(0, count, BATCH):
            yield from self._likeliest(random, shapes, min(BATCH, count - done))

    # Figures of many four-bars at once.

    def relative_sizes(self, bars: FourBar) -> Any:
        """Return the longest length over the target's size, or for a function over the shortest."""
        longest = np.max(np.broadcast_arrays(*bars.lengths), axis=0)
        if self.kind == "function":
            return longest / np.min(np.broadcast_arrays(*bars.links), axis=0)
        return longest / self.target.size

    def are_textbook(self, bars: FourBar) -> Any:
        """Tell which are function generators whose angles are those of the links themselves."""
        no_offsets = (bars.crank_offset % 180 == 0) & (bars.output_offset % 180 == 0)
        return (self.kind == "function") & no_offsets

    def transmissions(self, bars: FourBar, phi: Array, whole_turn: Any) -> Any:
        """Return the smallest transmission angles: at `phi`, or over a turn where `whole_turn`."""
        cosines = unit_vector(phi + bars.crank_offset - bars.tilt).real
        at_inputs = bars.transmission(cosines).min(axis=1, keepdims=True)
        over_turn = np.minimum(bars.transmission(1.0), bars.transmission(-1.0))
        return np.where(whole_turn, over_turn, at_inputs)

    def violations(self, bars: FourBar, phi: Array) -> dict[str, Any]:
        """Tell which four-bars plainly break each constraint, by the name of the fault."""
        asked = self.constraints
        too_long = np.zeros((len(phi), 1), bool)
        if asked.size and self.kind != "function":
            too_long |= self.relative_sizes(bars) * self.target.size > asked.size
        transmissions = self.transmissions(bars, phi, whole_turn=asked.crank)
        return {
            "no crank": asked.crank & ~bars.turns_fully,
            "too small a transmission angle": transmissions < (asked.transmission or 0),
            "too long a link": too_long,
        }

    def candidates(
        self, bars: FourBar, sides: Array, phi: Array, chosen: Any
    ) -> list[CandidateCurve]:
        """Return the branches of the four-bars whose indices are `chosen`, if they can move."""
        values = bars.as_rows()
        middle = phi.shape[1] // 2
        curves = [
            FourBarCurve(self.request, values[k], sides[k, 0], phi[k, middle]) for k in chosen
        ]
        return [curve for curve in curves if curve.low < curve.high]

    # Starts for a search.

    def _likeliest(
        self, random: np.random.Generator, shapes: int, count: int
    ) -> list[CandidateCurve]:
        """Draw `shapes` random four-bars, and return the `count` that suit the target best.

        Only the proportions and the timing are drawn. The place, the size, the coupler point and
        the offsets of each then follow by linear algebra.
        """
        rows = self.target.spaced_rows(SCREENED_ROWS)
        bars = self._random_shapes(random, shapes)
        sides = random.choice([1.0, -1.0], (shapes, 1))
        phi = self._random_timings(random, shapes)[:, rows]
        phase = random.uniform(0, 360, (shapes, 1))
        B, C, D = bars.pins(sides, phi + phase)

        if self.kind == "function":
            bars = bars.scaled(FRAME_LENGTH)._replace(crank_offset=phase)
            bars, squares = self._with_mean_offset(bars, direction(C - D) - self.angles[rows])
        else:
            bars, squares = self._placed(bars, B, C, self.points[rows])
            if self.timing is None:
                phi = phi + phase + bars.tilt
            else:
                bars = bars._replace(crank_offset=phase + bars.tilt)
        if self.kind == "motion":
            offsets = self.angles[rows] - direction(C - B) - bars.tilt
            bars, angle_squares = self._with_mean_offset(bars, offsets)
            squares += angle_squares

        # The fewest faults come first, and of those the smallest errors.
        ranked = np.lexsort((squares.sum(axis=1), self._fault_scores(bars, phi)))
        return self.candidates(bars, sides, phi, ranked[:count])

    def _placed(self, bars: FourBar, B: Any, C: Any, points: Any) -> tuple[FourBar, Array]:
        """Move, turn and scale each shape, and choose its P, to pass nearest to the points.

        Returns:
            The four-bars, and the square of each one's scaled error at each point.
        """
        # P = A + scale * B + arm * (the unit vector along BC), in which all three are complex.
        terms = np.stack((np.ones_like(B), B, (C - B) / bars.coupler), axis=-1)
        adjoint = terms.conj().transpose(0, 2, 1)
        normal_matrix = adjoint @ terms + REGULARISATION * np.eye(3)
        solution = np.linalg.solve(normal_matrix, adjoint @ points[:, None])

        length_scale, _ = self.request.scales
        reached = (terms @ solution)[..., 0]
        squares = np.abs(reached - points) ** 2 / length_scale**2

        A, scale, arm = solution.transpose(1, 0, 2)
        tilt = direction(scale)
        P = arm * unit_vector(-tilt)
        bars = bars.scaled(np.abs(scale) + LEAST_SCALE)
        return bars._replace(ax=A.real, ay=A.imag, tilt=tilt, px=P.real, py=P.imag), squares

    def _with_mean_offset(self, bars: FourBar, offsets: Array) -> tuple[FourBar, Array]:
        """Give each four-bar the mean of the output offsets that the rows would need.

        Returns:
            The four-bars, and the square of each one's scaled error at each row.
        """
        _, angle_scale = self.request.scales
        vectors = unit_vector(offsets)
        mean = direction(vectors.sum(axis=1, keepdims=True))
        errors = direction(vectors * unit_vector(-mean))
        return bars._replace(output_offset=mean), (errors / angle_scale) ** 2

    def _fault_scores(self, bars: FourBar, phi: Array) -> Any:
        """Return a weighted count of each four-bar's faults."""
        with np.errstate(all="ignore"):
            broken = sum(self.violations(bars, phi).values())
            locks = self.transmissions(bars, phi, whole_turn=False) < LOCKING_ANGLE
        values = bars.as_rows()
        outside = ((values < self.low) | (values > self.high)).any(axis=1, keepdims=True)
        scores = broken + GRAVE_FAULT * locks + GRAVE_FAULT * outside
        return scores[:, 0]

    def _random_shapes(self, random: np.random.Generator, count: int) -> FourBar:
        """Draw four-bars on a frame of 1. Half are made to turn fully, or all if that is asked."""
        column = (count, 1)
        crank, coupler, rocker = np.exp(random.uniform(*LOG_LENGTHS, (3, count, 1)))

        # The crank turns fully if the coupler and the rocker can span every length of BD.
        shortest_diagonal = np.abs(1 - crank)
        longest_diagonal = 1 + crank
        difference = shortest_diagonal * random.uniform(-1, 1, column)
        total = longest_diagonal * np.exp(random.uniform(0, 1, column))

        chance = 1.0 if self.constraints.crank else 0.5
        turns_fully = random.random(column) < chance
        coupler = np.where(turns_fully, (total + difference) / 2, coupler)
        rocker = np.where(turns_fully, (total - difference) / 2, rocker)
        return FourBar(crank, coupler, rocker, np.ones(column))

    def _random_timings(self, random: np.random.Generator, count: int) -> Array:
        """Return `count` rows of inputs: the target's own, or if it has none, guesses.

        A guess has anything from even steps to steps as long as the chords between the points. It
        covers a whole turn or a part of one, in either direction.
        """
        if self.timing is not None:
            return np.tile(self.timing, (count, 1))

        column = (count, 1)
        chords = np.abs(np.roll(self.points, -1) - self.points)
        steps = (chords / chords.max() + LEAST_CHORD) ** random.random(column)
        fractions = (steps.cumsum(axis=1) - steps) / steps.sum(axis=1, keepdims=True)

        parts = random.uniform(*TURN_FRACTIONS, column)
        fractions = np.where(parts < 1, parts * fractions / fractions[:, -1:], fractions)
        directions = random.choice([1, -1], column)
        return np.asarray(360 * directions * fractions)


def _function_bound(length: float, offset: float) -> Array:
    """Return the lower or the upper bound of a function generator, whose frame is fixed."""
    bound = FourBar(length, length, length, FRAME_LENGTH, crank_offset=offset, output_offset=offset)
    return np.array(bound)
