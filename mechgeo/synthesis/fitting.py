"""Measure how well one branch meets a request, and improve its dimensions by least squares.

Errors are in the request's scales, in which the default tolerance is 1. Constraints enter as
penalties: `penalty` is the weight of their violations against the errors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from mechgeo.analytic.tape.kernels import Array
from mechgeo.analytic.tape.terms import RADIAN
from mechgeo.synthesis.curve import CandidateCurve, Family, MotionCurve
from mechgeo.synthesis.four_bar import TINY
from mechgeo.synthesis.matching import match_in_order
from mechgeo.synthesis.request import Request

SAMPLES = 120
"""The segments of the polyline that stands for a curve, when untimed rows are matched to it."""

PROJECTION_STEPS = 4
"""The Gauss–Newton steps that take a matched place from that polyline onto the curve."""

DIFFERENCE_STEP = 1e-7
"""The step of a finite difference, as a fraction of a dimension's scale or of an input's range."""

BOUND_INSET = 10 * DIFFERENCE_STEP
"""How far inside the bounds a descent starts."""

JUMP = 1.0
"""A residual that changes by so much in one such step has jumped, and has no derivative."""

MARGIN = 5e-4
"""How far inside a constraint the search aims, since a penalty leaves it a little short.

It is in radians for an angle, and otherwise a fraction.
"""

NO_POSITION = 1e3
"""The residual where the mechanism does not assemble."""

LEAST_MISSING_TURN = 0.01
"""An input that should be a crank, and is not, counts as lacking at least this part of a turn."""

# A row is held, by its neighbours or by an end of the curve, if its error along the curve exceeds
# this fraction of its whole error by more than the noise.
HELD_FRACTION = 0.5
HELD_NOISE = 1e-4

FIRST_RADIUS = 0.2
"""The first trust region of a descent, in the dimensions' scales."""

FIRST_RADIUS_REWEIGHTED = 0.01
"""The same for a descent with new weights, which starts close to its answer."""

COST_TOLERANCE = 1e-5
"""A descent stops when a step lowers the cost by less than this fraction."""

STEP_TOLERANCE = 1e-12
"""It also stops at a step, or a gradient, as small as this."""

LEAST_REWEIGHTING = 0.1
"""Added to the factor of each weight in Lawson's method, so that no row drops out."""


@dataclass(frozen=True)
class Fit:
    """A candidate, set against the target.

    Attributes:
        curve: The candidate.
        x: Its input at each row of the target.
        errors: Its scaled outputs less the wanted ones, with a row for each input.
        violations: How far it breaks each constraint, or zero. They are, in order: reaching the
            target's inputs, the crank, the transmission angle, the size and the time ratio.
    """

    curve: CandidateCurve
    x: Array
    errors: Array
    violations: Array

    def residuals(self, penalty: float, weights: Array | None = None) -> Array:
        """Return the weighted errors and violations, as one vector.

        `weights` are those of the rows' squared errors, and add up to 1. By default they are equal.
        """
        if weights is None:
            weighted = 1 / math.sqrt(len(self.x)) * self.errors
        else:
            weighted = np.sqrt(weights)[:, None] * self.errors
        return np.concatenate((weighted.ravel(), penalty * self.violations))

    def cost(self, penalty: float) -> float:
        """Return the sum of the squared residuals."""
        return float(np.square(self.residuals(penalty)).sum())

    @cached_property
    def error(self) -> float:
        """The greatest error of any row."""
        return float(np.linalg.norm(self.errors, axis=1).max())

    @property
    def passes_dead_point(self) -> bool:
        """Whether some of the target's inputs lie beyond the end of the branch."""
        return bool(self.violations[0] > 0)


def smallest_transmission(curve: MotionCurve, request: Request, x: Array) -> float | None:
    """Return the smallest transmission angle: over the turn if a crank is asked, else over `x`."""
    if request.constraints.crank and curve.period:
        return curve.transmission(curve.low, curve.high)
    return curve.transmission(float(x.min()), float(x.max()))


class Fitter:
    """Sets the candidates of a family against a request, and improves them.

    Args:
        family: The family.
        request: The request.
        samples: The segments of the polyline to which untimed rows are matched.
    """

    def __init__(self, family: Family, request: Request, samples: int = SAMPLES) -> None:
        self.family = family
        self.request = request
        self.samples = samples
        self.timing = request.target.timing

    def fit(self, curve: CandidateCurve) -> Fit:
        """Measure a candidate at the target's inputs, or if untimed where it comes nearest."""
        if self.timing is None:
            return self._fit_at(curve, self._nearest_inputs(curve))
        return self._fit_at(curve, curve.shifted(self.timing))

    def descend(
        self, start: Fit, penalty: float, evaluations: int, weights: Array | None = None
    ) -> Fit:
        """Improve a fit by least squares, within the family's bounds.

        Args:
            start: The fit to improve.
            penalty: The weight of the violations against the errors.
            evaluations: How many times at most the residuals are evaluated.
            weights: As for `Fit.residuals`.
        """
        family = self.family
        free = np.flatnonzero(family.low < family.high).tolist()
        scale = family.scale[free]
        origin = start.curve.values
        low = (family.low - origin)[free] / scale
        high = (family.high - origin)[free] / scale

        # The unknowns are the scaled changes of the free dimensions, plus `shift`. That is because
        # scipy makes its first trust region as large as the starting point.
        radius = FIRST_RADIUS if weights is None else FIRST_RADIUS_REWEIGHTED
        shift = radius / math.sqrt(len(free))
        latest = start
        best = start

        def residuals(unknowns: Array) -> Array:
            nonlocal latest
            values = origin.copy()
            values[free] += (unknowns - shift) * scale
            curve = best.curve.with_values(values, best.x)
            if not curve:
                return np.full(len(start.residuals(penalty)), NO_POSITION * penalty)
            latest = self.fit(curve)
            return latest.residuals(penalty, weights)

        def jacobian(_: Array) -> Array:
            nonlocal best
            best = latest  # scipy asks for the Jacobian at each point that it accepts
            return self._jacobian(best, free, penalty, weights)

        inside = np.clip(0.0, low + BOUND_INSET, high - BOUND_INSET)
        with np.errstate(all="ignore"):
            least_squares(
                residuals,
                inside + shift,
                jacobian,
                # The upper bound leaves room for a forward difference.
                bounds=(low + shift, high + shift - 2 * DIFFERENCE_STEP),
                ftol=COST_TOLERANCE,
                xtol=STEP_TOLERANCE,
                gtol=STEP_TOLERANCE,
                max_nfev=evaluations,
            )
        return best

    def minimax(self, start: Fit, penalty: float, rounds: int, evaluations: int) -> Fit:
        """Lower the greatest error by Lawson's method, without breaking a constraint further.

        Each of the `rounds` is a descent that gives more weight to the rows with larger errors.
        """
        allowed_violation = max(start.violations.max(), MARGIN / 2)
        weights = np.ones(len(start.x))
        best = start
        fit = start
        for _ in range(rounds):
            weights *= np.linalg.norm(fit.errors, axis=1) / fit.error + LEAST_REWEIGHTING
            fit = self.descend(fit, penalty, evaluations, weights / weights.sum())
            if fit.error < best.error and fit.violations.max() <= allowed_violation:
                best = fit
        return best

    # Errors and violations.

    def _fit_at(self, curve: CandidateCurve, wanted: Array) -> Fit:
        """Measure a candidate at the wanted inputs, or as near to them as its branch goes."""
        x = curve.clipped(wanted)
        violations = self._violations(curve, wanted, x)
        return Fit(curve, x, self._errors(curve.read(x)), violations)

    def _errors(self, readings: list[Array]) -> Array:
        return _finite(self.request.scaled(readings) - self.request.wanted)

    def _violations(self, curve: CandidateCurve, wanted: Array, x: Array) -> Array:
        """Return `Fit.violations`. Inputs count in radians of a turn, and ratios as fractions."""
        asked = self.request.constraints
        span = curve.turn or curve.high - curve.low

        out_of_range = 0.0
        if self.timing is not None:
            out_of_range = 2 * math.pi * float(np.abs(wanted - x).max()) / span

        no_crank = 0.0
        if asked.crank and not curve.period:
            missing = 1 - (curve.high - curve.low) / span
            no_crank = 2 * math.pi * max(missing, LEAST_MISSING_TURN)

        poor_transmission = 0.0
        transmission = smallest_transmission(curve, self.request, x)
        if transmission is not None:
            least = asked.transmission
            if least is None:
                least = self.family.default_transmission
            poor_transmission = (least - transmission) / RADIAN + MARGIN

        too_large = 0.0
        if asked.size:
            too_large = curve.size / asked.size - 1 + MARGIN

        wrong_ratio = 0.0
        if asked.time_ratio:
            wrong_ratio = _time_ratio_violation(curve.time_ratio() or 0.0, *asked.time_ratio)

        return np.maximum([out_of_range, no_crank, poor_transmission, too_large, wrong_ratio], 0.0)

    # Untimed rows.

    def _nearest_inputs(self, curve: CandidateCurve) -> Array:
        """Return the inputs, in order along the branch, at which it is nearest to the rows."""
        grid = curve.samples(self.samples)
        polyline = _finite(self.request.scaled(curve.read(grid)))
        places = match_in_order(polyline, self.request.wanted, bool(curve.period))
        if curve.period:
            x = grid[0] + places * (grid[1] - grid[0])
        else:
            x = np.interp(places, np.arange(len(grid)), grid)

        mean_step = (grid[-1] - grid[0]) / (len(grid) - 1)
        x = self._projected(curve, x, mean_step)

        # Restore the order, and keep within one period.
        direction = 1 if x[-1] >= x[0] else -1
        rising = np.maximum.accumulate(direction * x)
        last = rising[0] + (curve.period or math.inf)
        return np.asarray(direction * np.minimum(rising, last))

    def _projected(self, curve: CandidateCurve, x: Array, longest_step: float) -> Array:
        """Move each input to where the curve itself is nearest to its row."""
        best = x
        least = np.full(len(x), np.inf)
        for _ in range(PROJECTION_STEPS):
            errors, tangents = self._errors_and_tangents(curve, x)
            squares = np.square(errors).sum(axis=1)
            best = np.where(squares < least, x, best)
            least = np.minimum(squares, least)

            step = (errors * tangents).sum(axis=1) / (np.square(tangents).sum(axis=1) + TINY)
            step = np.minimum(np.maximum(step, -longest_step), longest_step)
            # An input that got worse takes no step, and goes half way back to its best.
            step = np.where(squares <= least, step, 0.0)
            x = curve.clipped((x + best) / 2 - step)
        return best

    def _errors_and_tangents(self, curve: CandidateCurve, x: Array) -> tuple[Array, Array]:
        """Return the error of each row, and its derivative by the input."""
        step = DIFFERENCE_STEP * (curve.high - curve.low)
        both = self.request.scaled(curve.read(np.concatenate((x, x + step))))
        here, ahead = _finite(both).reshape(2, len(x), -1)
        return here - self.request.wanted, (ahead - here) / step

    # Derivatives by the dimensions.

    def _jacobian(self, fit: Fit, free: list[int], penalty: float, weights: Array | None) -> Array:
        """Return the derivatives of the residuals by the free dimensions, each in its scale."""
        steps = DIFFERENCE_STEP * np.diag(self.family.scale)[free]
        columns = [self._derivative(fit, fit.curve.values + s, penalty, weights) for s in steps]
        jacobian = np.column_stack(columns)
        if self.timing is not None:
            return jacobian

        # Variable projection: a free input takes up whatever moves its point along the curve.
        errors, tangents = self._errors_and_tangents(fit.curve, fit.x)
        tangents /= np.linalg.norm(tangents, axis=1, keepdims=True) + TINY
        along_curve = np.abs((errors * tangents).sum(axis=1))
        held = along_curve > HELD_FRACTION * np.linalg.norm(errors, axis=1) + HELD_NOISE
        tangents[held] = 0.0

        by_row = jacobian[: errors.size].reshape(*errors.shape, -1)  # a view of the Jacobian
        tangential = np.einsum("ik,ikp->ip", tangents, by_row)
        by_row -= tangents[:, :, None] * tangential[:, None]
        return jacobian

    def _derivative(self, fit: Fit, values: Array, penalty: float, weights: Array | None) -> Array:
        """Return one column of the Jacobian, from `values` that are one difference step away."""
        errors = fit.errors
        violations = fit.violations
        if violations.any():
            other = fit.curve.with_values(values, fit.x)
            if other:
                wanted = fit.x if self.timing is None else self.timing
                perturbed = self._fit_at(other, other.shifted(wanted))
                errors = perturbed.errors
                violations = perturbed.violations
        elif readings := fit.curve.read_perturbed(values, fit.x):
            errors = self._errors(readings)

        difference = Fit(fit.curve, fit.x, errors - fit.errors, violations - fit.violations)
        change = difference.residuals(penalty, weights)
        return np.where(np.abs(change) < JUMP, change / DIFFERENCE_STEP, 0.0)


def _finite(values: Array) -> Array:
    """Return the values, with a large number in place of any that is missing."""
    return np.where(np.isfinite(values), values, NO_POSITION)


def _time_ratio_violation(ratio: float, low: float, high: float) -> float:
    """Return the fraction by which a time ratio is outside its range. It is negative inside."""
    inset = min(2 * MARGIN, (high - low) / (high + low))
    under = 1 - ratio / low
    if low > 1:  # no ratio is less than 1, so that end needs no margin
        under += inset
    over = ratio / high - 1 + inset
    return max(under, over)
