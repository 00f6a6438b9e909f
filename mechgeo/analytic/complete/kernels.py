"""The compiled loops of homotopy continuation: `evaluate` the loop equations, and `track` a zero.

A dual quaternion is a row of eight complex numbers, for 1, i, j, k, ε, εi, εj and εk. The
dimensions depend on a parameter s, which goes from 1 to 0. A "rate" is a derivative by s.

The functions are in one file because numba's cache does not watch a callee in another. They share
these arguments, which describe the equations:

    basis: The dual quaternion that each coordinate multiplies, as a quadratic in s.
    rods: The square of each loop's rod, as a linear polynomial in s.
    factors: A row for each factor of each loop: its first coordinate, the one after its last, and
        a sign, which is negative for the conjugate.
    loops: A row for each loop: its first factor, the one after its last, and 1 if a rod closes it.
    parts: The units of which the product round a closed loop has none.
    space: `PLANAR`, `SPHERICAL` or `SPATIAL`.
    columns: The Jacobian's column for each coordinate, or -1 for one that is held.
    work: Working space: `ROWS_PER_FACTOR` rows for each factor of a loop, and as many more.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit

Numbers = NDArray[np.complex128]
Indices = NDArray[np.int64]

PLANAR = 0
SPHERICAL = 1
SPATIAL = 2

PLANAR_UNITS = 0b01101001
"""A bit for each of 1, k, εi and εj."""

# The rows of `work` for each factor.
VALUE = 0
VALUE_RATE = 1
BEFORE = 2  # the product of the factors before it
BEFORE_RATE = 3
AFTER = 4  # the product of the factors after it
ROWS_PER_FACTOR = 6

# The rows that follow those of the last factor. There, `BEFORE` is the product round the loop.
PARTIAL = 0  # the derivative of a factor by one coordinate
LEFT_PARTIAL = 1  # that, after the factors before it
LOOP_PARTIAL = 4  # the derivative of the whole product
ROD_GRADIENT = 5  # the derivatives of a rod's residual by the parts of the whole product

# The columns of an equation that follow its row of the Jacobian.
RESIDUAL_RATE = 0
RESIDUAL = 1
SCALE = 2  # dividing by this gives radians and sizes
EXTRA_COLUMNS = 3

# The rows of a path. Each point is followed by its rate.
POINT = 0
POINT_RATE = 1
PREVIOUS = 2
PREVIOUS_RATE = 3
TRIAL = 4
TRIAL_RATE = 5
PATH_ROWS = 6

MOST_STEPS = 1500
"""How many steps are tried along one path."""

FIRST_STEP = 0.02

LAST_STEP = 0.9
"""A step that would cover more than this part of the way to s = 0 goes all the way."""

END = 1e-14
"""A path has ended when s is less than this."""

SHORTEST_STEP = 1e-9
"""A path stops when its step is less than this part of s."""

NEAR_END = 1e-5
SHORTEST_STEP_NEAR_END = 1e-3
"""It stops sooner when s is less than `NEAR_END`, since it is then making for a singular end."""

CORRECTIONS = 5
"""The most steps of Newton's method after each prediction."""

CONVERGED = 1e-10
"""A correction that is less than this is the last."""

CONVERGED_ON_THE_WAY = 3e-2
"""Short of s = 0, so is one that is less than this part of the first."""

LARGEST_CORRECTION = 3
"""A step fails if its first correction is this many times the tolerance."""

SLOWEST_CONTRACTION = 5
"""It fails too if the ratio of a correction to the one before is this many times the tolerance."""

LEAST_ERROR = 1e-30
LEAST_SQUARE = 1e-300
"""These two keep divisors from being zero."""


@njit
def _abs_squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@njit
def _scaled(z: complex, by: float) -> complex:
    """Return `z * by` with half the work, since that would make `by` complex first."""
    return complex(z.real * by, z.imag * by)


@njit
def _add_product(work: Numbers, a: int, b: int, to: int, space: int) -> None:
    """Add the product of the dual quaternions in rows a and b to another row."""
    if space == PLANAR:
        aw, az, ax, ay = work[a, 0], work[a, 3], work[a, 5], work[a, 6]
        bw, bz, bx, by = work[b, 0], work[b, 3], work[b, 5], work[b, 6]
        work[to, 0] += aw * bw - az * bz
        work[to, 3] += aw * bz + az * bw
        work[to, 5] += aw * bx - az * by + ax * bw + ay * bz
        work[to, 6] += aw * by + az * bx + ay * bw - ax * bz
        return

    # Products of quaternions: real by real, and in space also dual by real and real by dual.
    for term in range(3 if space == SPATIAL else 1):
        i = 4 if term == 1 else 0
        j = 4 if term == 2 else 0
        aw, ax, ay, az = work[a, i], work[a, i + 1], work[a, i + 2], work[a, i + 3]
        bw, bx, by, bz = work[b, j], work[b, j + 1], work[b, j + 2], work[b, j + 3]
        k = i + j
        work[to, k] += aw * bw - ax * bx - ay * by - az * bz
        work[to, k + 1] += aw * bx + ax * bw + ay * bz - az * by
        work[to, k + 2] += aw * by - ax * bz + ay * bw + az * bx
        work[to, k + 3] += aw * bz + ax * by - ay * bx + az * bw


@njit
def _has_unit(space: int, unit: int) -> bool:
    """Whether the motions of a space can have this unit."""
    if space == SPATIAL:
        return True
    if space == SPHERICAL:
        return unit < 4
    return (PLANAR_UNITS >> unit) & 1 == 1


@njit
def _signed(value: complex, unit: int, sign: int) -> complex:
    """Return one part of a factor. Its conjugate negates all but the multiples of 1 and ε."""
    return value if unit & 3 == 0 or sign > 0 else -value


@njit
def _multiply_round_loop(
    basis: Numbers, factors: Indices, first: int, count: int, space: int,
    x: Numbers, s: float, work: Numbers,
) -> None:  # fmt: skip
    """Fill the rows of `work` for the `count` factors from number `first` on, at the point x."""
    end = ROWS_PER_FACTOR * count
    for row in range(end + ROWS_PER_FACTOR):
        for unit in range(8):
            work[row, unit] = 0
    work[BEFORE, 0] = 1
    work[end - ROWS_PER_FACTOR + AFTER, 0] = 1

    for k in range(count):
        own = ROWS_PER_FACTOR * k
        sign = factors[first + k, 2]
        for i in range(factors[first + k, 0], factors[first + k, 1]):
            for unit in range(8):
                if _has_unit(space, unit):
                    weight = _signed(x[i], unit, sign)
                    quadratic = _scaled(basis[2, i, unit], s)
                    inner = basis[1, i, unit] + quadratic
                    work[own + VALUE, unit] += weight * (basis[0, i, unit] + _scaled(inner, s))
                    work[own + VALUE_RATE, unit] += weight * (inner + quadratic)

        following = own + ROWS_PER_FACTOR
        _add_product(work, own + BEFORE, own + VALUE, following + BEFORE, space)
        _add_product(work, own + BEFORE_RATE, own + VALUE, following + BEFORE_RATE, space)
        _add_product(work, own + BEFORE, own + VALUE_RATE, following + BEFORE_RATE, space)

    for k in range(count - 1, 0, -1):
        own = ROWS_PER_FACTOR * k
        preceding = own - ROWS_PER_FACTOR
        _add_product(work, own + VALUE, own + AFTER, preceding + AFTER, space)


@njit
def _dot(work: Numbers, row: int, a: int, b: int) -> complex:
    """Return the dot product of the halves of a row that begin at a and b, each 0 or 4."""
    total = 0j
    for unit in range(4):
        total += work[row, a + unit] * work[row, b + unit]
    return total


@njit
def _rod_equation(
    square: complex, square_rate: complex, work: Numbers, end: int, out: Numbers, row: int
) -> None:
    """Fill the extra columns of a rod's equation, and the row `ROD_GRADIENT` of `work`.

    The residual is the square of the loop's translation, less the `square` of the rod, all times
    the square of the norm.
    """
    whole = end + BEFORE
    gradient = end + ROD_GRADIENT
    real = _dot(work, whole, 0, 0)
    mixed = _dot(work, whole, 0, 4)
    dual = _dot(work, whole, 4, 4)
    for unit in range(4):
        real_part = work[whole, unit]
        dual_part = work[whole, unit + 4]
        work[gradient, unit] = (8 * dual - 4 * square * real) * real_part - 8 * mixed * dual_part
        work[gradient, unit + 4] = 8 * (real * dual_part - mixed * real_part)

    rate = -square_rate * real * real
    for unit in range(8):
        rate += work[gradient, unit] * work[end + BEFORE_RATE, unit]

    width = out.shape[1] - EXTRA_COLUMNS
    out[row, width + RESIDUAL_RATE] = rate
    out[row, width + RESIDUAL] = 4 * (dual * real - mixed * mixed) - square * real * real
    out[row, width + SCALE] = 2 * math.sqrt(abs(square.real)) * _abs_squared(real)


@njit
def evaluate(
    basis: Numbers, rods: Numbers, factors: Indices, loops: Indices, parts: Indices, space: int,
    x: Numbers, s: float, columns: Indices, work: Numbers, out: Numbers,
) -> None:  # fmt: skip
    """Evaluate the loop equations at the point x.

    `out` receives a row for each equation: its row of the Jacobian, then the `EXTRA_COLUMNS`.
    """
    width = out.shape[1] - EXTRA_COLUMNS
    for row in range(len(out)):
        for column in range(width + EXTRA_COLUMNS):
            out[row, column] = 0

    row = 0
    for loop in range(len(loops)):
        first = loops[loop, 0]
        count = loops[loop, 1] - first
        has_rod = loops[loop, 2]
        end = ROWS_PER_FACTOR * count
        _multiply_round_loop(basis, factors, first, count, space, x, s, work)

        if has_rod:
            square = rods[0, loop] + s * rods[1, loop]
            _rod_equation(square, rods[1, loop], work, end, out, row)
        else:
            norm = _dot(work, end + BEFORE, 0, 0)
            scale = math.sqrt(math.sqrt(_abs_squared(norm))) / 2
            for part in range(len(parts)):
                out[row + part, width + RESIDUAL_RATE] = work[end + BEFORE_RATE, parts[part]]
                out[row + part, width + RESIDUAL] = work[end + BEFORE, parts[part]]
                out[row + part, width + SCALE] = scale

        # The Jacobian: a factor's derivative, between the products before and after it.
        partial = end + PARTIAL
        left_partial = end + LEFT_PARTIAL
        loop_partial = end + LOOP_PARTIAL
        for k in range(count):
            own = ROWS_PER_FACTOR * k
            sign = factors[first + k, 2]
            for i in range(factors[first + k, 0], factors[first + k, 1]):
                column = columns[i]
                if column < 0:
                    continue

                for unit in range(8):
                    inner = basis[1, i, unit] + _scaled(basis[2, i, unit], s)
                    work[partial, unit] = _signed(basis[0, i, unit] + _scaled(inner, s), unit, sign)
                    work[left_partial, unit] = 0
                    work[loop_partial, unit] = 0
                _add_product(work, own + BEFORE, partial, left_partial, space)
                _add_product(work, left_partial, own + AFTER, loop_partial, space)

                if has_rod:
                    gradient = end + ROD_GRADIENT
                    for unit in range(8):
                        out[row, column] += work[gradient, unit] * work[loop_partial, unit]
                else:
                    for part in range(len(parts)):
                        out[row + part, column] += work[loop_partial, parts[part]]

        row += 1 if has_rod else len(parts)


@njit
def _solve(matrix: Numbers) -> None:
    """Solve a square system for the two columns that follow it, in place, by Gauss's method."""
    size = len(matrix)
    for k in range(size):
        pivot_row = k
        greatest = -1.0
        for row in range(k, size):
            square = _abs_squared(matrix[row, k])
            if square > greatest:
                pivot_row = row
                greatest = square

        # Swap the pivot's row into place, and divide it by the pivot.
        reciprocal = matrix[pivot_row, k].conjugate() * (1 / greatest)
        for column in range(k, size + 2):
            divided = matrix[pivot_row, column] * reciprocal
            matrix[pivot_row, column] = matrix[k, column]
            matrix[k, column] = divided

        for row in range(k + 1, size):
            multiple = matrix[row, k]
            if multiple != 0:
                for column in range(k + 1, size + 2):
                    matrix[row, column] -= multiple * matrix[k, column]

    for k in range(size - 1, 0, -1):
        for row in range(k):
            matrix[row, size] -= matrix[row, k] * matrix[k, size]
            matrix[row, size + 1] -= matrix[row, k] * matrix[k, size + 1]


@njit
def _hold_greatest(path: Numbers, starts: Indices, columns: Indices) -> None:
    """Scale each block so that its greatest coordinate is 1, and give each other one a column."""
    column = 0
    for block in range(len(starts) - 1):
        first = starts[block]
        after = starts[block + 1]
        held = first
        greatest = 0.0
        for i in range(first, after):
            square = _abs_squared(path[POINT, i])
            if square > greatest:
                held = i
                greatest = square

        for row in (POINT, PREVIOUS):
            divisor = path[row, held]
            divisor_rate = path[row + 1, held]
            reciprocal = divisor.conjugate() * (1 / (_abs_squared(divisor) + LEAST_SQUARE))
            for i in range(first, after):
                path[row, i] *= reciprocal
                path[row + 1, i] = (path[row + 1, i] - path[row, i] * divisor_rate) * reciprocal

        for i in range(first, after):
            if i == held:
                columns[i] = -1
            else:
                columns[i] = column
                column += 1


@njit
def _predict(path: Numbers, step: float, previous_step: float) -> None:
    """Put the trial point a step further along the Hermite cubic through the last two points."""
    ratio = step / previous_step if previous_step else 0.0
    for i in range(path.shape[1]):
        rise = path[POINT, i] - path[PREVIOUS, i]
        slope = -previous_step * path[POINT_RATE, i]
        previous_slope = -previous_step * path[PREVIOUS_RATE, i]
        quadratic = 2 * slope + previous_slope - 3 * rise
        cubic = slope + previous_slope - 2 * rise
        along_tangent = path[POINT, i] - step * path[POINT_RATE, i]
        path[TRIAL, i] = along_tangent + ratio * ratio * (quadratic + ratio * cubic)


@njit
def _correct(path: Numbers, columns: Indices, solved: Numbers) -> float:
    """Take a step of Newton's method from the trial point, set its rate, and return the length."""
    size = len(solved)
    sum_of_squares = 0.0
    for i in range(path.shape[1]):
        path[TRIAL_RATE, i] = 0
        if columns[i] >= 0:
            correction = solved[columns[i], size + RESIDUAL]
            path[TRIAL, i] -= correction
            path[TRIAL_RATE, i] = -solved[columns[i], size + RESIDUAL_RATE]
            sum_of_squares += _abs_squared(correction)
    return math.sqrt(sum_of_squares)


@njit
def _accept(path: Numbers) -> None:
    """Make the trial point the path's last."""
    for i in range(path.shape[1]):
        path[PREVIOUS, i] = path[POINT, i]
        path[PREVIOUS_RATE, i] = path[POINT_RATE, i]
        path[POINT, i] = path[TRIAL, i]
        path[POINT_RATE, i] = path[TRIAL_RATE, i]


@njit
def track(
    basis: Numbers, rods: Numbers, factors: Indices, loops: Indices, parts: Indices, space: int,
    starts: Indices, tolerance: float, path: Numbers, columns: Indices, work: Numbers, out: Numbers,
) -> float:  # fmt: skip
    """Follow the zero `path[POINT]` from s = 1 toward 0, in place.

    A cubic predicts each step, and Newton's method corrects it. `starts` bounds each block of
    homogeneous coordinates. `tolerance` sets both the size of the first correction and the rate at
    which the corrections must contract. `columns`, `work` and `out` are working space.

    Returns:
        The s at which the path stops, which is short of 0 at a singular end.
    """
    s = 1.0
    step = 0.0  # a first step of no length finds the rate
    previous_step = 0.0
    trial = path[TRIAL]
    for _ in range(MOST_STEPS):
        _hold_greatest(path, starts, columns)
        if step > LAST_STEP * s:
            step = s
        _predict(path, step, previous_step)

        error = 0.0
        first_error = 0.0
        contraction = 0.0
        converged = False
        for iteration in range(CORRECTIONS):
            evaluate(basis, rods, factors, loops, parts, space, trial, s - step, columns, work, out)
            _solve(out)
            previous_error = error
            error = _correct(path, columns, out)

            if iteration == 0:
                first_error = error
                converged = error < CONVERGED
                allowed = LARGEST_CORRECTION * tolerance
            else:
                if iteration == 1 and error > CONVERGED:
                    contraction = error / previous_error
                close_enough = step < s and error < CONVERGED_ON_THE_WAY * first_error
                converged = error < CONVERGED or close_enough
                allowed = SLOWEST_CONTRACTION * tolerance * previous_error
            if converged or not error < allowed:
                break

        if not converged:
            step *= 0.5
            shortest = SHORTEST_STEP_NEAR_END if s < NEAR_END else SHORTEST_STEP
            if step < shortest * s:
                break
            continue

        _accept(path)
        s -= step
        previous_step = step
        if s < END:
            break

        if step:
            # The predictor's error goes as the fourth power of the step.
            room = 0.5 * tolerance / (max(first_error, contraction) + LEAST_ERROR)
            step *= min(2.0, math.sqrt(math.sqrt(room)))
        else:
            step = FIRST_STEP
    return s
