"""How well one branch meets a request, and the directed search that improves it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.synthesis.curve import Curve, Family, Member
from mechgeo.synthesis.matching import match_in_order
from mechgeo.synthesis.request import Request

SAMPLES = 120
NUDGE = 1e-7

MARGIN = 5e-4
"""How far inside a constraint the search aims, in radians or as a share, since a penalty leaves it a little short."""

LOST = 1e3
"""The residual where there is no position."""


@dataclass(frozen=True)
class Fit:
    """A branch at the inputs `x`. `misses` has a row for each, and `shortfalls` is zero where constraints hold."""

    curve: Member
    x: Array
    misses: Array
    shortfalls: Array

    def residuals(self, firmness: float, weights: Array | None = None) -> Array:
        """`weights` are those of the rows' squares, and add up to one."""
        roots = 1 / math.sqrt(len(self.x)) if weights is None else np.sqrt(weights)[:, None]
        return np.concatenate(((roots * self.misses).ravel(), firmness * self.shortfalls))

    def cost(self, firmness: float) -> float:
        return float(np.square(self.residuals(firmness)).sum())

    @cached_property
    def error(self) -> float:
        """The greatest miss, in the request's scales."""
        return float(np.linalg.norm(self.misses, axis=1).max())


def smallest_transmission(curve: Curve, request: Request, x: Array) -> float | None:
    """Over the whole turn if a crank is asked for, and otherwise over the inputs that the target takes."""
    if request.constraints.crank and curve.period:
        return curve.transmission(curve.low, curve.high)
    return curve.transmission(float(x.min()), float(x.max()))


class Fitter:
    def __init__(self, family: Family, request: Request, samples: int = SAMPLES) -> None:
        self.family, self.request, self.samples = family, request, samples
        self.timing = next(iter(request.target.inputs.values()), None)

    def fit(self, curve: Member) -> Fit:
        return self._at(
            curve, self._nearest(curve) if self.timing is None else curve.shifted(self.timing)
        )

    def _misses(self, readings: list[Array]) -> Array:
        misses = self.request.embedded(readings) - self.request.wanted
        return np.where(np.isfinite(misses), misses, LOST)

    def _at(self, curve: Member, wanted: Array) -> Fit:
        x, asked = curve.clipped(wanted), self.request.constraints
        span = curve.turn or curve.high - curve.low
        least = self.family.floor if asked.transmission is None else asked.transmission
        transmission = smallest_transmission(curve, self.request, x)
        shortfalls = [
            0.0 if self.timing is None else 2 * math.pi * float(np.abs(wanted - x).max()) / span,
            2 * math.pi * max(1 - (curve.high - curve.low) / span, 0.01)
            if asked.crank and not curve.period
            else 0.0,
            0.0 if transmission is None else (least - transmission) / RADIAN + MARGIN,
            curve.size / asked.size - 1 + MARGIN if asked.size else 0.0,
            0.0,
        ]
        if asked.time_ratio:
            (low, high), ratio = asked.time_ratio, curve.time_ratio()
            inset = min(2 * MARGIN, (high - low) / (high + low))
            under = 1 - (ratio or 0.0) / low + inset * (low > 1)
            shortfalls[-1] = max(under, (ratio or 0.0) / high - 1 + inset)
        return Fit(curve, x, self._misses(curve.read(x)), np.maximum(shortfalls, 0.0))

    def _nearest(self, curve: Member) -> Array:
        """The inputs, in order along the branch, at which it comes nearest to the target's rows."""
        grid = curve.samples(self.samples)
        line, segments = self.request.embedded(curve.read(grid)), len(grid) - 1
        places = match_in_order(
            np.where(np.isfinite(line), line, LOST), self.request.wanted, bool(curve.period)
        )
        x = (
            grid[0] + places * (grid[1] - grid[0])
            if curve.period
            else np.interp(places, np.arange(len(grid)), grid)
        )
        step, least, best = (grid[-1] - grid[0]) / segments, np.full(len(x), np.inf), x
        for _ in range(4):  # from the polyline onto the curve
            misses, tangents = self._tangents(curve, x)
            squares = np.square(misses).sum(axis=1)
            best, least = np.where(squares < least, x, best), np.minimum(squares, least)
            shift = (misses * tangents).sum(axis=1) / (np.square(tangents).sum(axis=1) + 1e-300)
            x = curve.clipped(
                (x + best) / 2 - (squares <= least) * np.minimum(np.maximum(shift, -step), step)
            )
        way = 1 if best[-1] >= best[0] else -1
        onward = np.maximum.accumulate(way * best)
        return np.asarray(way * np.minimum(onward, onward[0] + (curve.period or math.inf)))

    def _tangents(self, curve: Member, x: Array) -> tuple[Array, Array]:
        step = NUDGE * (curve.high - curve.low)
        both = self.request.embedded(curve.read(np.concatenate((x, x + step))))
        here, ahead = np.where(np.isfinite(both), both, LOST).reshape(2, len(x), -1)
        return here - self.request.wanted, (ahead - here) / step

    def _slopes(self, fit: Fit, values: Array, firmness: float, weights: Array | None) -> Array:
        """The residuals' derivatives as `values` takes the place of the dimensions, for one nudge."""
        misses, shortfalls = fit.misses, fit.shortfalls
        if shortfalls.any():
            if other := fit.curve.moved(values, fit.x):
                wanted = fit.x if self.timing is None else self.timing
                there = self._at(other, other.shifted(wanted))
                misses, shortfalls = there.misses, there.shortfalls
        elif readings := fit.curve.nudged(values, fit.x):
            misses = self._misses(readings)
        change = Fit(fit.curve, fit.x, misses - fit.misses, shortfalls - fit.shortfalls).residuals(
            firmness, weights
        )
        return np.where(np.abs(change) < 1.0, change / NUDGE, 0.0)  # a leap is no slope

    def _jacobian(self, fit: Fit, free: list[int], firmness: float, weights: Array | None) -> Array:
        nudges = NUDGE * np.diag(self.family.scale)[free]
        jacobian = np.column_stack(
            [self._slopes(fit, fit.curve.values + each, firmness, weights) for each in nudges]
        )
        if self.timing is None:
            # A free input takes up whatever moves its position along the curve (variable projection).
            misses, tangents = self._tangents(fit.curve, fit.x)
            tangents /= np.linalg.norm(tangents, axis=1, keepdims=True) + 1e-300
            held = (
                np.abs((misses * tangents).sum(axis=1))
                > 0.5 * np.linalg.norm(misses, axis=1) + 1e-4
            )
            tangents[held] = 0.0
            rows = jacobian[: misses.size].reshape(*misses.shape, -1)
            rows -= tangents[:, :, None] * np.einsum("ik,ikp->ip", tangents, rows)[:, None]
        return jacobian

    def polish(
        self, start: Fit, firmness: float, evaluations: int, weights: Array | None = None
    ) -> Fit:
        """Descend by least squares within the bounds. `firmness` weighs the shortfalls against the misses."""
        family = self.family
        free = np.flatnonzero(family.low < family.high).tolist()
        scale, origin = family.scale[free], start.curve.values
        bounds = (family.low - origin)[free] / scale, (family.high - origin)[free] / scale
        latest = best = start

        # The steps are counted from one, since the first trust region is as large as the first point.
        def residuals(steps: Array) -> Array:
            nonlocal latest
            values = origin.copy()
            values[free] += (steps - unit) * scale
            if not (curve := best.curve.moved(values, best.x)):
                return np.full(len(start.residuals(firmness)), LOST * firmness)
            latest = self.fit(curve)
            return latest.residuals(firmness, weights)

        def jacobian(_: Array) -> Array:
            nonlocal best
            best = latest  # it is asked for at each point that is accepted
            return self._jacobian(best, free, firmness, weights)

        unit = (0.2 if weights is None else 0.01) / math.sqrt(len(free))
        inside = np.clip(0.0, bounds[0] + 10 * NUDGE, bounds[1] - 10 * NUDGE)
        with np.errstate(all="ignore"):
            least_squares(
                residuals,
                inside + unit,
                jacobian,
                (bounds[0] + unit, bounds[1] + unit - 2 * NUDGE),
                ftol=1e-5,
                xtol=1e-12,
                gtol=1e-12,
                max_nfev=evaluations,
            )
        return best

    def levelled(self, start: Fit, firmness: float, rounds: int, evaluations: int) -> Fit:
        """Lower the greatest miss, by Lawson's method: each round gives more weight to the rows that miss most."""
        best = fit = start
        weights = np.ones(len(fit.x))
        for _ in range(rounds):
            weights *= np.linalg.norm(fit.misses, axis=1) / fit.error + 0.1
            fit = self.polish(fit, firmness, evaluations, weights / weights.sum())
            if fit.error < best.error and fit.shortfalls.max() <= max(
                start.shortfalls.max(), MARGIN / 2
            ):
                best = fit
        return best
