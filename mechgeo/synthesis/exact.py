"""Freudenstein's equation and Burmester's problem. Points are complex numbers, and angles degrees."""

from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from mechgeo.analytic.tape.kernels import Array

Points = NDArray[np.complex128]

CLOSES = 1e-8
"""How far a dyad's length may vary between the poses, as a share of it."""


def freudenstein(phi: Array, psi: Array) -> tuple[Array, Array, Array]:
    """The crank, the coupler and the rocker on a frame of one, for each row of pairs of angles from the frame.

    It is exact for three pairs, and least squares for more. A link that is negative points the other way, and
    there is NaN or infinity where no four-bar follows.
    """
    phi, psi = np.radians(phi), np.radians(psi)
    terms = np.stack((np.cos(psi), -np.cos(phi), np.ones_like(phi)), axis=-1)
    first, second, third = (np.linalg.pinv(terms) @ np.cos(phi - psi)[..., None])[..., 0].T
    with np.errstate(all="ignore"):
        crank, rocker = 1 / first, 1 / second
        return crank, np.sqrt(crank**2 + rocker**2 + 1 - 2 * crank * rocker * third), rocker


def burmester(
    origins: Points, angles: Array, random: np.random.Generator, count: int
) -> tuple[Points, Points]:
    """Dyads that guide a body through three, four or five poses: the fixed pivots, and the body's own pins.

    Five poses have four at most, and all are given. Four have a curve of pins, which is cut by `count` lines.
    With three any point of the body will do, and `count` are taken.
    """
    centre = origins.mean()
    size = np.abs(origins - centre).max()
    shifts, turns = (origins - centre) / size, np.exp(1j * np.radians(angles))
    spots = (random.normal(size=count) + 1j * random.normal(size=count)) * random.choice(
        [1.0, 3.0], count
    )
    if len(origins) == 3:
        a, b, c = shifts[:, None] + turns[:, None] * spots
        b, c = b - a, c - a
        with np.errstate(all="ignore"):
            pivots, pins = a + b * c * (b - c).conj() / (b.conj() * c - b * c.conj()), spots
    else:
        # |turn * pin + shift - pivot|² is the same in each pose. That is linear in w = conj(pivot) * pin, the pin,
        # the pivot, and one more constant.
        back = turns * shifts.conj()
        terms = [
            -turns.real,
            turns.imag,
            back.real,
            -back.imag,
            -shifts.real,
            -shifts.imag,
            np.ones(len(shifts)),
        ]
        rows = np.column_stack((*terms, np.abs(shifts) ** 2 / 2))
        normals = np.exp(2j * np.pi * random.random(count))
        lines = [
            [0, 0, n.real, n.imag, 0, 0, 0, -(n.conj() * spot).real]
            for n, spot in zip(normals, spots, strict=True)
        ]
        systems = [rows] if len(origins) == 5 else [np.vstack((rows, line)) for line in lines]
        pivots, pins = (
            np.array([dyad for each in systems for dyad in _dyads(each)], complex).reshape(-1, 2).T
        )
    with np.errstate(all="ignore"):
        lengths = np.abs(shifts[:, None] + turns[:, None] * pins - pivots)
        sound = (np.ptp(lengths, axis=0) < CLOSES * lengths[0]) & (lengths[0] < 1e5)
    return centre + size * pivots[sound], size * pins[sound]


def _dyads(rows: Array) -> list[tuple[complex, complex]]:
    """Five homogeneous equations leave a plane, in which w = conj(pivot) * pin is two conics. Their real crossings."""
    askew = np.linalg.qr(np.cos(np.arange(9.0) ** 2).reshape(3, 3))[
        0
    ]  # so that no crossing is in a special place
    plane = np.linalg.svd(rows)[2][5:].T @ askew
    w, pin, pivot, one = (
        plane[0] + 1j * plane[1],
        plane[2] + 1j * plane[3],
        plane[4] + 1j * plane[5],
        plane[7],
    )
    form = np.outer(w, one) - np.outer(pivot.conj(), pin)
    form = (form + form.T) / 2
    # At the point (s, t, 1) each conic is a quadratic in t, whose coefficients are polynomials in s.
    (a, b, c), (d, e, f) = (
        (
            polynomial.Polynomial(each)
            for each in ([m[1, 1]], [2 * m[1, 2], 2 * m[0, 1]], [m[2, 2], 2 * m[0, 2], m[0, 0]])
        )
        for m in (form.real, form.imag)
    )
    outer, inner = a * f - c * d, a * e - b * d
    found = []
    with np.errstate(all="ignore"):
        for root in map(complex, (outer**2 - inner * (b * f - c * e)).roots()):
            if abs(root.imag) <= 1e-7 * (1 + abs(root)):
                point = _crossing(
                    form, np.array([root.real, -outer(root.real) / inner(root.real), 1.0])
                )
                found.append((pivot @ point / (one @ point), pin @ point / (one @ point)))
    return found


def _crossing(form: Any, point: Array) -> Array:
    """Newton's method, for the digits that the quartic lost."""
    for _ in range(3):
        by_s, by_t, _ = 2 * form @ point
        gap = point @ form @ point
        point = (
            point
            - np.array([(gap.conj() * by_t).imag, (by_s.conj() * gap).imag, 0.0])
            / (by_s.conj() * by_t).imag
        )
    return point
