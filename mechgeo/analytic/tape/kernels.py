"""Two compiled loops: one runs a recorded formula, and one interpolates along a traced curve."""

import math

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit

Array = NDArray[np.float64]

# The operations of `terms.py`. They are repeated, since numba's cache watches this file alone.
ADD = 0
SUBTRACT = 1
MULTIPLY = 2
NEGATE = 3
INVERT = 4
ROOT = 5
SIGN = 6
SINE = 7
COSINE = 8
ANGLE = 9
FLOOR = 10
EXPONENTIAL = 11
LOGARITHM = 12

# The operations that only a program has.
FILL = 13  # read a scalar
LOAD = 14  # read a varying variable
STORE = 15  # write a result
MULTIPLY_ADD = 16  # a b + c
MULTIPLY_SUBTRACT = 17  # a b - c
SUBTRACT_PRODUCT = 18  # c - a b

BLOCK = 256
"""Positions taken at once: enough to pay for reading an instruction, and few enough to cache."""

CACHE_LINE = 64
"""The bytes in a line of the processor's cache."""

FLOAT_BYTES = 8

HALF_TURN_TOLERANCE = 1e-12
"""An angle within so many degrees of -180 is given as 180."""

CURVE_ITERATIONS = 60
"""The most steps that are taken to find a curve's parameter."""

CURVE_TOLERANCE = 1e-14
"""How closely that parameter must give the wanted coordinate, as a part of the span's rise."""


@njit
def _sine(degrees: float, quarter_turns: float) -> float:
    """Return the sine of an angle plus some right angles.

    Unlike the library's sine, this can be vectorised by the compiler. It reduces the angle to
    within 45 degrees of zero, and sums the Taylor series there by Horner's rule.
    """
    right_angles = np.rint(degrees * (1 / 90))
    x = (degrees - 90 * right_angles) * (math.pi / 180)
    square = x * x

    sine = 1 / 6227020800 - square * (1 / 1307674368000)
    sine = 1 / 39916800 - square * sine
    sine = 1 / 362880 - square * sine
    sine = 1 / 5040 - square * sine
    sine = 1 / 120 - square * sine
    sine = 1 / 6 - square * sine
    sine = x - x * square * sine

    cosine = 1 / 87178291200 - square * (1 / 20922789888000)
    cosine = 1 / 479001600 - square * cosine
    cosine = 1 / 3628800 - square * cosine
    cosine = 1 / 40320 - square * cosine
    cosine = 1 / 720 - square * cosine
    cosine = 1 / 24 - square * cosine
    cosine = 1 / 2 - square * cosine
    cosine = 1 - square * cosine

    quarters = right_angles + quarter_turns
    quadrant = quarters - 4 * np.floor(quarters * 0.25)
    value = cosine if abs(quadrant - 2) == 1 else sine
    return float(-value if quadrant >= 2 else value)


@njit
def replay(
    code: NDArray[np.uint32],
    steady: int,
    registers: int,
    scalars: Array,
    columns: Array,
    out: Array,
) -> None:
    """Run a program at every position, a block of positions at a time.

    Args:
        code: A row for each instruction: the operation, the register for its result, and three
            operands. For `FILL`, `LOAD` and `STORE` the last is a row of the array concerned.
        steady: How many instructions at the start are the same for every block, and so run once.
        registers: How many registers the program uses. Each has a number for each position.
        scalars: The numbers that are the same at every position.
        columns: A row for each varying variable, with a column for each position.
        out: Receives a row for each result, with a column for each position.
    """
    total = out.shape[1]
    # Unsigned indices spare numba its test for a negative index, so that the loops vectorise.
    width = np.uint64(min(total, BLOCK))
    unaligned = np.empty(registers * min(total, BLOCK) + CACHE_LINE // FLOAT_BYTES)
    padding = CACHE_LINE - np.int64(unaligned.ctypes.data) % CACHE_LINE
    memory = unaligned[padding // FLOAT_BYTES :]

    for start in range(0, total, BLOCK):
        first = np.uint64(start)
        count = np.uint64(min(total - start, BLOCK))
        first_line = steady if start else 0
        for line in range(first_line, len(code)):
            operation = code[line, 0]
            row = code[line, 4]
            # Where the result and the three operands begin in memory.
            to = code[line, 1] * width
            a = code[line, 2] * width
            b = code[line, 3] * width
            c = row * width

            if operation == MULTIPLY:
                for j in range(count):
                    memory[to + j] = memory[a + j] * memory[b + j]
            elif operation == MULTIPLY_ADD:
                for j in range(count):
                    memory[to + j] = memory[a + j] * memory[b + j] + memory[c + j]
            elif operation == MULTIPLY_SUBTRACT:
                for j in range(count):
                    memory[to + j] = memory[a + j] * memory[b + j] - memory[c + j]
            elif operation == SUBTRACT_PRODUCT:
                for j in range(count):
                    memory[to + j] = memory[c + j] - memory[a + j] * memory[b + j]
            elif operation == ADD:
                for j in range(count):
                    memory[to + j] = memory[a + j] + memory[b + j]
            elif operation == SUBTRACT:
                for j in range(count):
                    memory[to + j] = memory[a + j] - memory[b + j]
            elif operation == NEGATE:
                for j in range(count):
                    memory[to + j] = -memory[a + j]
            elif operation == INVERT:
                for j in range(count):
                    memory[to + j] = 1 / memory[a + j]
            elif operation == ROOT:
                for j in range(count):
                    value = memory[a + j]
                    within_slack = (value < 0) & (value >= -memory[b + j])
                    memory[to + j] = math.sqrt(0.0 if within_slack else value)
            elif operation == SIGN:
                for j in range(count):
                    memory[to + j] = math.copysign(1.0, memory[a + j])
            elif operation == ANGLE:
                for j in range(count):
                    value = math.atan2(memory[a + j], memory[b + j]) * (180 / math.pi)
                    memory[to + j] = 180.0 if value <= -180 + HALF_TURN_TOLERANCE else value
            elif operation == FILL:
                value = scalars[row]
                for j in range(count):
                    memory[to + j] = value
            elif operation == LOAD:
                for j in range(count):
                    memory[to + j] = columns[row, first + j]
            elif operation == STORE:
                for j in range(count):
                    out[row, first + j] = memory[a + j] + 0.0  # no negative zero
            elif operation == FLOOR:
                for j in range(count):
                    memory[to + j] = np.floor(memory[a + j] / memory[b + j])
            elif operation == EXPONENTIAL:
                for j in range(count):
                    memory[to + j] = np.exp(memory[a + j])
            elif operation == LOGARITHM:
                for j in range(count):
                    memory[to + j] = np.log(memory[a + j])
            else:
                quarter_turns = 1.0 if operation == COSINE else 0.0
                for j in range(count):
                    memory[to + j] = _sine(memory[a + j], quarter_turns)


@njit
def _hermite_parameter(wanted: float, rise: float, start_slope: float, end_slope: float) -> float:
    """Return the t, from 0 to 1, at which a cubic that goes from 0 to `rise` has risen by `wanted`.

    This is Newton's method, with a bisection wherever that would leave the bracket.
    """
    quadratic = 3 * rise - 2 * start_slope - end_slope
    cubic = start_slope + end_slope - 2 * rise
    twice_quadratic = 6 * rise - 4 * start_slope - 2 * end_slope

    low = 0.0
    high = 1.0
    t = 0.0
    if rise > 0:
        t = min(max(wanted / rise, 0.0), 1.0)

    for _ in range(CURVE_ITERATIONS):
        error = t * (start_slope + t * (quadratic + t * cubic)) - wanted
        if abs(error) <= CURVE_TOLERANCE * rise:
            break
        if error > 0:
            high = t
        else:
            low = t
        t -= error / (start_slope + t * (twice_quadratic + 3 * t * cubic))
        if not low < t < high:
            t = (low + high) / 2
    return t


@njit
def read_curve(
    nodes: Array, tangents: Array, lengths: Array, spans: NDArray[np.int64], x: Array, out: Array
) -> None:
    """Find the points of a cubic Hermite curve whose last coordinates are `x`.

    Args:
        nodes: A row of coordinates for each node of the curve.
        tangents: The unit tangent at each node.
        lengths: The distance from each node to the next.
        spans: For each of `x`, the number of the node before it.
        x: The last coordinate of each point that is wanted.
        out: Receives the other coordinates, with a column for each point.
    """
    last = nodes.shape[1] - 1
    for j in range(len(x)):
        i = spans[j]
        length = lengths[i]
        wanted = x[j] - nodes[i, last]
        rise = nodes[i + 1, last] - nodes[i, last]
        start_slope = tangents[i, last] * length
        end_slope = tangents[i + 1, last] * length
        t = _hermite_parameter(wanted, rise, start_slope, end_slope)

        chord_weight = t * t * (3 - 2 * t)
        start_weight = t * (1 - t) * (1 - t) * length
        end_weight = t * t * (t - 1) * length
        for k in range(last):
            chord = nodes[i + 1, k] - nodes[i, k]
            bend = start_weight * tangents[i, k] + end_weight * tangents[i + 1, k]
            out[k, j] = nodes[i, k] + chord_weight * chord + bend
