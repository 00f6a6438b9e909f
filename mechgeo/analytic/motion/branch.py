"""A branch, which is all that the inputs reach from one assembly.

An input's "step" is the change in it that moves its fastest drive by about a degree. Distances
along an input are measured in steps, so that they mean the same for a crank and for a slider.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from mechgeo.analytic.chain import RecordedChain
from mechgeo.analytic.motion.interpolation import (
    NODES,
    TEST_PLACES,
    interpolation_error,
    lagrange_weights,
)
from mechgeo.analytic.motion.positions import ChainVariables, Inputs, Positions, mask_if_any
from mechgeo.analytic.outputs import Output
from mechgeo.analytic.plan import SolutionPlan
from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.errors import InputError
from mechgeo.linkage.gearing import paces
from mechgeo.linkage.geometry import Linkage
from mechgeo.tolerance import TOUCH

AT_DEAD_POINT = 1e-9
"""An input within this many steps of a dead point is at it."""

AT_ESCAPE = 1e-5
"""An input within this many steps of where a slide goes to infinity is not reached."""

ESCAPE_MARGIN = 1e-4
"""Sampling stops this many steps short of such a place."""

LOCKED_RANGE = 1e-5
"""A branch that is no longer than this many steps is locked."""

FURTHEST = 2_000_000
"""How many steps from its start an input that never repeats is followed."""

EXTENT_MARGIN = 10
"""Such an input is followed at least this many steps beyond any value that is asked for."""

CLOSER_SAMPLES = np.outer([-1, 1], 0.6 ** np.arange(-3, 32))
"""Where further samples are taken, in steps from a place where the motion is quick."""

SINGULARITY_CLEARANCE = 8
"""The next change point or end must be this many widths from the middle of an interpolation."""

WIDTHS_TRIED = 8
"""How many widths are tried for an interpolation, each a third of the one before."""


def input_step(linkage: Linkage, name: str) -> float:
    """Return the change in an input that turns its fastest drive by a degree.

    For a slide, a degree is the length of that arc at a radius of the linkage's size, or the
    advance of its screw in a degree if that is less.
    """
    steps = []
    for drive, pace in paces(linkage, name):
        if drive.motion == "turn":
            drive_step = 1.0
        else:
            pitch = abs(linkage.joints[drive.joint].pitch) or math.inf
            drive_step = min(linkage.size / RADIAN, pitch / 360)
        steps.append(drive_step / pace)
    return min(steps)


def input_reach(linkage: Linkage, name: str) -> float:
    """Return a change in an input that takes its drives through any range that may be bounded."""
    furthest = {"angle": 0.0, "slide": 0.0}
    for limits in linkage.limits:
        finite = [abs(end) for end in (limits.low, limits.high) if math.isfinite(end)]
        furthest[limits.value.kind] = max(furthest[limits.value.kind], *finite)

    longest_slide = len(linkage.links) * linkage.size + 2 * furthest["slide"]
    reaches = []
    for drive, pace in paces(linkage, name):
        if drive.law:
            continue  # a law that hardly moves would have the input followed for ever
        if drive.motion == "slide":
            drive_reach = longest_slide
        else:
            pitch = abs(linkage.joints[drive.joint].pitch)
            screw_turns = longest_slide / pitch if pitch else 0
            drive_reach = 360 * max(screw_turns, 2) + 2 * furthest["angle"]
        reaches.append(drive_reach / pace)
    return min(max(reaches), FURTHEST / 4 * input_step(linkage, name))


class Asymptote(NamedTuple):
    """Some inputs on the way to where a slide is infinite, with its length at each, in sizes.

    The `weights` extrapolate any finite output from those inputs to that place.
    """

    inputs: Array
    weights: Array
    slides: Array

    @property
    def at(self) -> float:
        """The input there."""
        return float(self.inputs[-1] + (self.inputs - self.inputs[-1]) @ self.weights)


class Branch(ABC):
    """All the positions that the inputs reach from one assembly.

    What is read at a position depends on that position alone, never on the others asked for.
    """

    chain: RecordedChain

    def __init__(self, linkage: Linkage, plan: SolutionPlan, numbers: Array) -> None:
        self.linkage = linkage
        self.plan = plan
        self.numbers = numbers

    @abstractmethod
    def at(self, inputs: Inputs) -> Positions:
        """Return the positions at these inputs, whose arrays must be equally long."""


class BranchPath(Branch):
    """The branch of a linkage with a single input. All its numbers are in that input's unit.

    Attributes:
        name: The input's name.
        start: Its value at the assembly from which the branch starts.
        turn: The change in it after which its drives are as they were, if there is one.
        step: The change in it that `input_step` gives.
        extent: How far from the start it has been followed, if it does not repeat.
        low: Where the branch ends below the start. It is infinite if there is no end.
        high: The same above the start.
        period: The change in the input after which the motion repeats, if it does.
        change_points: Those of one period, each with the width of the interpolation there.
        infinite_ends: The ends that are no dead points, and are not reached: those at which a
            slide goes to infinity, or crossed bars become parallel.
        asymptotes: For such an end that falls short, the way on to where the slide is infinite.
        stops: For each end at which a joint meets a limit, which joint meets which.
        quick_places: Where the motion is quick, and so is sampled more closely.
    """

    def __init__(self, linkage: Linkage, plan: SolutionPlan, numbers: Array, start: float) -> None:
        super().__init__(linkage, plan, numbers)
        (self.name,) = linkage.inputs
        self.start = start
        self.turn = plan.turns[self.name]
        self.step = input_step(linkage, self.name)
        self.extent = input_reach(linkage, self.name)
        self.low = -math.inf
        self.high = math.inf
        self.period: float | None = None
        self.change_points: dict[float, float] = {}
        self.infinite_ends: list[float] = []
        self.asymptotes: dict[float, Asymptote] = {}
        self.stops: dict[float, str] = {}
        self.quick_places: list[float] = []

    @abstractmethod
    def survey(self) -> None:
        """Find the ends, the period and the change points, as far as `extent`."""

    @abstractmethod
    def state(self, x: Array) -> ChainVariables:
        """Return the chain's variables, at inputs that the branch reaches."""

    @property
    def locked(self) -> bool:
        """Whether the start is all that there is of the branch."""
        return self.high - self.low <= LOCKED_RANGE * self.step

    @property
    def window(self) -> tuple[float, float]:
        """The inputs at the ends of one period, or else of what is known of the branch."""
        if self.period:
            return self.start, self.start + self.period
        return self._window_end(self.low, -1), self._window_end(self.high, 1)

    def _window_end(self, end: float, direction: int) -> float:
        if math.isinf(end):
            return self.start + direction * self.extent
        if end in self.infinite_ends:
            return end - direction * ESCAPE_MARGIN * self.step
        return end

    def samples(self) -> Array:
        """Return inputs over the window: a step apart, and closer where the motion is quick."""
        low, high = self.window
        first = math.floor((low - self.start) / self.step) + 1
        after_last = math.ceil((high - self.start) / self.step)
        whole_steps = self.start + self.step * np.arange(first, after_last)
        regular = np.concatenate(([low], whole_steps, [high]))

        places = self.quick_places if self.period else [*self.quick_places, low, high]
        if not places:
            return regular

        closer = np.add.outer(places, self.step * CLOSER_SAMPLES).ravel()
        closer = self.in_period(closer)
        in_window = (closer > low) & (closer < high)
        return np.unique(np.concatenate((regular, closer[in_window])))

    def in_period(self, x: Array) -> Array:
        """Return the inputs, moved by whole periods into the one that begins at the start."""
        if not self.period:
            return x
        return x - self.period * np.floor((x - self.start) / self.period)

    def at(self, inputs: Inputs) -> Positions:
        x = inputs[self.name]
        if self.period:
            return self.within(x)

        self._extend_to(x)
        tolerance = AT_DEAD_POINT * self.step
        if self.turn:
            # An input beyond an end may give a position that is reached whole turns away.
            turns_down = np.minimum(np.floor((self.high + tolerance - x) / self.turn), 0)
            turns_up = np.maximum(np.ceil((self.low - tolerance - x) / self.turn), 0)
            x = x + self.turn * (turns_down + turns_up)

        missing = (x < self.low - tolerance) | (x > self.high + tolerance)
        for end in self.infinite_ends:
            missing |= np.abs(x - end) <= AT_ESCAPE * self.step
        at_end = (x <= self.low + tolerance) | (x >= self.high - tolerance)
        for stop in self.stops:
            at_end &= np.abs(x - stop) > 2 * tolerance

        reached = np.where(missing, self.start, np.clip(x, self.low, self.high))
        positions = self.within(reached)
        positions.missing = mask_if_any(missing)
        positions.at_dead_point = mask_if_any(at_end & ~missing)
        return positions

    def _extend_to(self, x: Array) -> None:
        """Survey further, until the branch is known at these inputs or is known to end first."""
        while True:
            distances = []
            if math.isinf(self.low):
                distances.append(self.start - x.min())
            if math.isinf(self.high):
                distances.append(x.max() - self.start)
            needed = max(distances, default=0.0)
            if needed <= self.extent - self.step * EXTENT_MARGIN:
                return

            furthest = FURTHEST * self.step
            if needed > furthest:
                raise InputError(
                    f"{self.name} never repeats, "
                    f"and is followed up to {furthest:.3g} from its start"
                )
            doublings = math.ceil(math.log2(needed / self.extent + 1))
            self.extent *= 2**doublings
            self.survey()

    def within(self, x: Array) -> Positions:
        """Return the positions at inputs that the branch is known to reach."""
        positions = self._direct(x)
        for change, width in self.change_points.items():
            offsets = x - change
            if self.period:
                offsets -= self.period * np.rint(offsets / self.period)

            close = np.flatnonzero(np.abs(offsets) < width)
            if close.size:
                nodes = self._direct(change + width * NODES)
                weights = lagrange_weights(offsets[close] / width)
                positions.interpolations.append((close, nodes, weights))
        return positions

    def _direct(self, x: Array) -> Positions:
        """Return positions that are read from the formulas, even next to a change point."""
        return Positions(self.chain, self.numbers, self.state(x), len(x))

    def choose_widths(self, points: tuple[Output, ...]) -> None:
        """Make each interpolation as wide as it can be while it gives these points to rounding."""
        singularities = [*self.change_points, self.low, self.high]
        if self.period:
            for change in self.change_points:
                singularities += [change - self.period, change + self.period]

        for change in self.change_points:
            clearance = min(abs(other - change) for other in singularities if other != change)
            widest = min(self.step / 2, clearance / SINGULARITY_CLEARANCE)
            self.change_points[change] = self._best_width(change, widest, points)

    def _best_width(self, change: float, width: float, points: tuple[Output, ...]) -> float:
        """Return the first width, from `width` down, that is exact enough, or else the best."""
        places = np.append(NODES, TEST_PLACES)
        errors: dict[float, float] = {}
        for _ in range(WIDTHS_TRIED):
            values = self._direct(change + width * places).read(points)
            error = interpolation_error(values) / self.linkage.size
            errors[width] = float(np.nan_to_num(error, nan=1.0))
            if errors[width] <= TOUCH:
                break
            width /= 3
        return min(errors, key=lambda tried: errors[tried])
