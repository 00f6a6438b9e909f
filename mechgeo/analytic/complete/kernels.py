"""The compiled loops: products of dual quaternions round closed loops, and the paths of their zeros."""

import math

import numpy as np
from numpy.typing import NDArray

from mechgeo.analytic.compiled import njit

Numbers = NDArray[np.complex128]
Indices = NDArray[np.int64]

PLANAR, SPHERICAL, SPATIAL = range(3)

PLANAR_UNITS = 0b01101001
"""A bit for each of 1, k, εi and εj."""

MOST_STEPS = 1500


@njit
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@njit
def _scaled(z: complex, by: float) -> complex:
    """Half the work of `z * by`, which makes `by` complex first."""
    return complex(z.real * by, z.imag * by)


@njit
def _multiply(w: Numbers, a: int, b: int, to: int, space: int) -> None:
    """Add the product of the rows a and b to another row."""
    if space == PLANAR:
        p, z, x, y = w[a, 0], w[a, 3], w[a, 5], w[a, 6]
        q, v, t, u = w[b, 0], w[b, 3], w[b, 5], w[b, 6]
        w[to, 0] += p * q - z * v
        w[to, 3] += p * v + z * q
        w[to, 5] += p * t - z * u + x * q + y * v
        w[to, 6] += p * u + z * t + y * q - x * v
        return
    for part in range(3 if space == SPATIAL else 1):
        i, j = 4 * (part & 1), 2 * (part & 2)
        p, x, y, z = w[a, i], w[a, i + 1], w[a, i + 2], w[a, i + 3]
        q, t, u, v = w[b, j], w[b, j + 1], w[b, j + 2], w[b, j + 3]
        w[to, i + j] += p * q - x * t - y * u - z * v
        w[to, i + j + 1] += p * t + x * q + y * v - z * u
        w[to, i + j + 2] += p * u - x * v + y * q + z * t
        w[to, i + j + 3] += p * v + x * u - y * t + z * q


@njit
def evaluate(
    basis: Numbers, rods: Numbers, factors: Indices, loops: Indices, parts: Indices, space: int,
    x: Numbers, s: float, columns: Indices, w: Numbers, out: Numbers,
) -> None:  # fmt: skip
    """Fill `out` with a row for each equation: its slopes, then its slope by s, its value and its loop's scale.

    `basis` and `rods` are polynomials in s. A factor is the range of its coordinates and a sign, which is
    negative for the conjugate. A loop is the range of its factors, and whether a rod closes it. `columns` gives
    each coordinate's column, or -1. `w` is scratch, with six rows for each factor and six more.
    """
    last, row = out.shape[1] - 3, 0
    for r in range(len(out)):
        for c in range(last + 3):
            out[r, c] = 0
    for loop in range(len(loops)):
        first, count = loops[loop, 0], loops[loop, 1] - loops[loop, 0]
        # Each factor has its value and rate, the product before it and its rate, and the product after it.
        end = 6 * count
        for r in range(end + 6):
            for c in range(8):
                w[r, c] = 0
        w[2, 0] = w[end - 2, 0] = 1
        for k in range(count):
            at = 6 * k
            for i in range(factors[first + k, 0], factors[first + k, 1]):
                for c in range(8):
                    if space == SPATIAL or (
                        c < 4 if space == SPHERICAL else (PLANAR_UNITS >> c) & 1
                    ):
                        weight = x[i] if c & 3 == 0 or factors[first + k, 2] > 0 else -x[i]
                        bend = _scaled(basis[2, i, c], s)
                        inner = basis[1, i, c] + bend
                        w[at, c] += weight * (basis[0, i, c] + _scaled(inner, s))
                        w[at + 1, c] += weight * (inner + bend)
            _multiply(w, at + 2, at, at + 8, space)
            _multiply(w, at + 3, at, at + 9, space)
            _multiply(w, at + 2, at + 1, at + 9, space)
        for k in range(count - 1, 0, -1):
            _multiply(w, 6 * k, 6 * k + 4, 6 * k - 2, space)
        whole, rod = end + 2, loops[loop, 2]
        real = mixed = dual = 0j
        for c in range(4):
            real += w[whole, c] * w[whole, c]
            mixed += w[whole, c] * w[whole, c + 4]
            dual += w[whole, c + 4] * w[whole, c + 4]
        norm = _square(real)
        if rod:  # the square of the translation, less that of the rod, times the square of the norm
            square = rods[0, loop] + s * rods[1, loop]
            for c in range(4):
                w[end + 5, c] = (8 * dual - 4 * square * real) * w[whole, c] - 8 * mixed * w[
                    whole, c + 4
                ]
                w[end + 5, c + 4] = 8 * (real * w[whole, c + 4] - mixed * w[whole, c])
            out[row, last] = -rods[1, loop] * real * real
            for c in range(8):
                out[row, last] += w[end + 5, c] * w[whole + 1, c]
            out[row, last + 1] = 4 * (dual * real - mixed * mixed) - square * real * real
            out[row, last + 2] = 2 * math.sqrt(abs(square.real)) * norm
        else:
            for c in range(len(parts)):
                out[row + c, last], out[row + c, last + 1] = (
                    w[whole + 1, parts[c]],
                    w[whole, parts[c]],
                )
                out[row + c, last + 2] = math.sqrt(math.sqrt(norm)) / 2
        for k in range(count):
            for i in range(factors[first + k, 0], factors[first + k, 1]):
                if columns[i] < 0:
                    continue
                for c in range(8):
                    value = basis[0, i, c] + _scaled(basis[1, i, c] + _scaled(basis[2, i, c], s), s)
                    w[end, c] = value if c & 3 == 0 or factors[first + k, 2] > 0 else -value
                    w[end + 1, c] = w[end + 4, c] = 0
                _multiply(w, 6 * k + 2, end, end + 1, space)
                _multiply(w, end + 1, 6 * k + 4, end + 4, space)
                for c in range(8 if rod else len(parts)):
                    if rod:
                        out[row, columns[i]] += w[end + 5, c] * w[end + 4, c]
                    else:
                        out[row + c, columns[i]] += w[end + 4, parts[c]]
        row += 1 if rod else len(parts)


@njit
def _solve(m: Numbers) -> None:
    """Gauss's elimination of a square system, for the two columns that follow it."""
    n = len(m)
    for k in range(n):
        best, most = k, -1.0
        for r in range(k, n):
            size = _square(m[r, k])
            if size > most:
                best, most = r, size
        pivot = m[best, k]
        over = pivot.conjugate() * (1 / most)
        for c in range(k, n + 2):
            held = m[best, c] * over
            m[best, c] = m[k, c]
            m[k, c] = held
        for r in range(k + 1, n):
            times = m[r, k]
            if times != 0:
                for c in range(k + 1, n + 2):
                    m[r, c] -= times * m[k, c]
    for k in range(n - 1, 0, -1):
        for r in range(k):
            m[r, n] -= m[r, k] * m[k, n]
            m[r, n + 1] -= m[r, k] * m[k, n + 1]


@njit
def track(
    basis: Numbers, rods: Numbers, factors: Indices, loops: Indices, parts: Indices, space: int,
    starts: Indices, care: float, path: Numbers, columns: Indices, w: Numbers, out: Numbers,
) -> float:  # fmt: skip
    """Follow the zero `path[0]` from s = 1 toward 0, and return where it stops: short of 0 at a singular end.

    The other five rows of `path` are scratch. `starts` bounds each block of homogeneous coordinates, whose
    greatest is held at 1. A cubic through the last two points predicts, and Newton's method corrects.
    """
    n, width = len(out), path.shape[1]
    s, h, before = 1.0, 0.0, 0.0
    x = path[4]
    for _ in range(MOST_STEPS):
        column = 0
        for block in range(len(starts) - 1):
            top, most = starts[block], 0.0
            for i in range(starts[block], starts[block + 1]):
                size = _square(path[0, i])
                if size > most:
                    top, most = i, size
            for r in range(0, 4, 2):
                lead, rate = path[r, top], path[r + 1, top]
                over = lead.conjugate() * (1 / (_square(lead) + 1e-300))
                for i in range(starts[block], starts[block + 1]):
                    path[r, i] *= over
                    path[r + 1, i] = (path[r + 1, i] - path[r, i] * rate) * over
            for i in range(starts[block], starts[block + 1]):
                columns[i] = -1 if i == top else column
                column += i != top
        h = s if h > 0.9 * s else h
        u = h / before if before else 0.0
        for i in range(width):
            rise = path[0, i] - path[2, i]
            new, old = -before * path[1, i], -before * path[3, i]
            x[i] = (
                path[0, i]
                - h * path[1, i]
                + u * u * (2 * new + old - 3 * rise + u * (new + old - 2 * rise))
            )
        first, error, ratio, good = 0.0, 0.0, 0.0, False
        for iteration in range(5):
            evaluate(basis, rods, factors, loops, parts, space, x, s - h, columns, w, out)
            _solve(out)
            earlier, error = error, 0.0
            for i in range(width):
                path[5, i] = 0
                if columns[i] >= 0:
                    step = out[columns[i], n + 1]
                    x[i] -= step
                    path[5, i] = -out[columns[i], n]
                    error += _square(step)
            error = math.sqrt(error)
            if iteration == 0:
                first = error
            elif iteration == 1 and error > 1e-10:
                ratio = error / earlier
            if error < 1e-10 or (iteration and h < s and error < 3e-2 * first):
                good = True
                break
            if not error < (5 * care * earlier if iteration else 3 * care):
                break
        if not good:
            h *= 0.5
            if h < 1e-9 * s or (s < 1e-5 and h < 1e-3 * s):
                break
            continue
        for i in range(width):
            path[2, i], path[3, i] = path[0, i], path[1, i]
            path[0, i], path[1, i] = x[i], path[5, i]
        s, before = s - h, h
        if s < 1e-14:
            break
        h = (
            h * min(2.0, math.sqrt(math.sqrt(0.5 * care / (max(first, ratio) + 1e-30))))
            if h
            else 0.02
        )
    return s
