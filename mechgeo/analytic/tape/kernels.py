"""The compiled loops: one replays a program, and one reads a traced curve."""

import math

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit

Array = NDArray[np.float64]

# The first ten are those of terms.py. They are spelt again since numba's cache watches this file alone.
ADD, SUBTRACT, MULTIPLY, NEGATE, INVERT, ROOT, SIGN, SINE, COSINE, ANGLE = range(10)
FILL, LOAD, STORE, MULTIPLY_ADD, MULTIPLY_SUBTRACT, SUBTRACT_PRODUCT = range(10, 16)

BLOCK = 256
"""Positions taken at once: enough to pay for reading an instruction, and few enough to stay in the cache."""


@njit
def _sine(degrees: float, quarters: float) -> float:
    """The sine of an angle plus some right angles. Unlike the library's, the compiler can vectorise it."""
    nearest = np.rint(degrees * (1 / 90))
    x = (degrees - 90 * nearest) * (math.pi / 180)
    s = x * x
    odd = 1 / 362880 - s * (1 / 39916800 - s * (1 / 6227020800 - s * (1 / 1307674368000)))
    odd = x - x * s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * odd)))
    even = 1 / 40320 - s * (
        1 / 3628800 - s * (1 / 479001600 - s * (1 / 87178291200 - s * (1 / 20922789888000)))
    )
    even = 1 - s * (1 / 2 - s * (1 / 24 - s * (1 / 720 - s * even)))
    quadrant = nearest + quarters - 4 * np.floor((nearest + quarters) * 0.25)
    value = even if abs(quadrant - 2) == 1 else odd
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
    """Run instructions (operation, result, three operands) on each column. The first `steady` need run only once."""
    total = out.shape[1]
    width = np.uint64(min(total, BLOCK))
    store = np.empty(registers * min(total, BLOCK) + 8)
    r = store[(64 - np.int64(store.ctypes.data) % 64) // 8 :]  # whole cache lines
    for start in range(0, total, BLOCK):
        first, count = np.uint64(start), np.uint64(min(total - start, BLOCK))
        for line in range(steady if start else 0, len(code)):
            operation, row = code[line, 0], code[line, 4]
            to, a, b, c = (
                code[line, 1] * width,
                code[line, 2] * width,
                code[line, 3] * width,
                row * width,
            )
            if operation == MULTIPLY:
                for j in range(count):
                    r[to + j] = r[a + j] * r[b + j]
            elif operation == MULTIPLY_ADD:
                for j in range(count):
                    r[to + j] = r[a + j] * r[b + j] + r[c + j]
            elif operation == MULTIPLY_SUBTRACT:
                for j in range(count):
                    r[to + j] = r[a + j] * r[b + j] - r[c + j]
            elif operation == SUBTRACT_PRODUCT:
                for j in range(count):
                    r[to + j] = r[c + j] - r[a + j] * r[b + j]
            elif operation == ADD:
                for j in range(count):
                    r[to + j] = r[a + j] + r[b + j]
            elif operation == SUBTRACT:
                for j in range(count):
                    r[to + j] = r[a + j] - r[b + j]
            elif operation == NEGATE:
                for j in range(count):
                    r[to + j] = -r[a + j]
            elif operation == INVERT:
                for j in range(count):
                    r[to + j] = 1 / r[a + j]
            elif operation == ROOT:
                for j in range(count):
                    value = r[a + j]
                    r[to + j] = math.sqrt(0.0 if (value < 0) & (value >= -r[b + j]) else value)
            elif operation == SIGN:
                for j in range(count):
                    r[to + j] = math.copysign(1.0, r[a + j])
            elif operation == ANGLE:
                for j in range(count):
                    value = math.atan2(r[a + j], r[b + j]) * (180 / math.pi)
                    r[to + j] = 180.0 if value <= -180 + 1e-12 else value
            elif operation == FILL:
                value = scalars[row]
                for j in range(count):
                    r[to + j] = value
            elif operation == LOAD:
                for j in range(count):
                    r[to + j] = columns[row, first + j]
            elif operation == STORE:
                for j in range(count):
                    out[row, first + j] = r[a + j] + 0.0  # no negative zero
            else:
                quarters = 1.0 if operation == COSINE else 0.0
                for j in range(count):
                    r[to + j] = _sine(r[a + j], quarters)


@njit
def read_curve(
    nodes: Array, tangents: Array, lengths: Array, spans: NDArray[np.int64], x: Array, out: Array
) -> None:
    """The points of a cubic Hermite curve whose last coordinates are `x`, each within its span between two nodes."""
    last = nodes.shape[1] - 1
    for j in range(len(x)):
        i = spans[j]
        rise, wanted = nodes[i + 1, last] - nodes[i, last], x[j] - nodes[i, last]
        a, b = tangents[i, last] * lengths[i], tangents[i + 1, last] * lengths[i]
        low, high, t = 0.0, 1.0, min(max(wanted / rise, 0.0), 1.0) if rise > 0 else 0.0
        for _ in range(60):
            miss = t * (a + t * (3 * rise - 2 * a - b + t * (a + b - 2 * rise))) - wanted
            if abs(miss) <= 1e-14 * rise:
                break
            low, high = (low, t) if miss > 0 else (t, high)
            t -= miss / (a + t * (6 * rise - 4 * a - 2 * b + 3 * t * (a + b - 2 * rise)))
            if not low < t < high:
                t = (low + high) / 2
        far, leaving, arriving = (
            t * t * (3 - 2 * t),
            t * (1 - t) * (1 - t) * lengths[i],
            t * t * (t - 1) * lengths[i],
        )
        for k in range(last):
            bend = leaving * tangents[i, k] + arriving * tangents[i + 1, k]
            out[k, j] = nodes[i, k] + far * (nodes[i + 1, k] - nodes[i, k]) + bend
