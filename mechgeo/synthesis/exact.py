"""The two exact methods of planar synthesis: Freudenstein's equation and Burmester's problem.

Points are complex numbers, and angles are in degrees.
"""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from mechgeo.analytic.tape.kernels import Array

Points = NDArray[np.complex128]

DYAD_TOLERANCE = 1e-8
"""How far a dyad's length may vary between the poses, as a fraction of that length."""

LONGEST_DYAD = 1e5
"""A longer dyad is discarded. The unit is the greatest distance of a pose from their centre."""

REAL_ROOT = 1e-7
"""A root counts as real if its imaginary part is within this fraction of one plus its size."""

PIN_SPREADS = (1.0, 3.0)
"""The standard deviations of random pins about the body's origin, in the same unit as a dyad."""

NEWTON_STEPS = 3


def freudenstein(phi: Array, psi: Array) -> tuple[Array, Array, Array]:
    """Solve Freudenstein's equation for many function generators at once.

    The solution is exact for three pairs of angles, and by least squares for more.

    Args:
        phi: The crank's angles from the frame, with a row for each four-bar.
        psi: The rocker's angles, likewise.

    Returns:
        The lengths of the cranks, the couplers and the rockers, on a frame of length 1. A link of
        negative length points the other way. There is NaN or infinity where no four-bar follows.
    """
    phi = np.radians(phi)
    psi = np.radians(psi)
    terms = np.stack((np.cos(psi), -np.cos(phi), np.ones_like(phi)), axis=-1)
    right_side = np.cos(phi - psi)[..., None]
    k1, k2, k3 = (np.linalg.pinv(terms) @ right_side)[..., 0].T

    with np.errstate(all="ignore"):
        crank = 1 / k1
        rocker = 1 / k2
        coupler = np.sqrt(crank**2 + rocker**2 + 1 - 2 * crank * rocker * k3)
    return crank, coupler, rocker


def burmester(
    origins: Points, angles: Array, random: np.random.Generator, count: int
) -> tuple[Points, Points]:
    """Find dyads that guide a body through three, four or five poses.

    Five poses have four dyads at most, and all are returned. With four poses the pins lie on a
    curve, which is cut by `count` random lines. With three any point of the body is a pin, and
    `count` random ones are taken.

    Args:
        origins: The body's origin in each pose.
        angles: The body's angle in each pose.
        random: The source of the random pins and lines.
        count: How many of those are drawn.

    Returns:
        The fixed pivots, and the moving pins in the body's own coordinates.
    """
    centre = origins.mean()
    size = np.abs(origins - centre).max()
    shifts = (origins - centre) / size
    rotations = np.exp(1j * np.radians(angles))
    body_points = random.normal(size=count) + 1j * random.normal(size=count)
    body_points = body_points * random.choice(PIN_SPREADS, count)

    if len(origins) == 3:
        pins = body_points
        pivots = _circumcentres(*(shifts[:, None] + rotations[:, None] * pins))
    else:
        equations = _dyad_equations(shifts, rotations)
        normals = np.exp(2j * np.pi * random.random(count))
        if len(origins) == 5:
            dyads = _dyads(equations)
        else:
            dyads = []
            for normal, point in zip(normals, body_points, strict=True):
                dyads += _dyads(np.vstack((equations, _pin_on_line(normal, point))))
        pivots, pins = np.array(dyads, complex).reshape(-1, 2).T

    with np.errstate(all="ignore"):
        lengths = np.abs(shifts[:, None] + rotations[:, None] * pins - pivots)
        is_rigid = np.ptp(lengths, axis=0) < DYAD_TOLERANCE * lengths[0]
        valid = is_rigid & (lengths[0] < LONGEST_DYAD)
    return centre + size * pivots[valid], size * pins[valid]


def _circumcentres(a: Points, b: Points, c: Points) -> Points:
    """Return the centres of the circles through three points each."""
    b = b - a
    c = c - a
    with np.errstate(all="ignore"):
        return a + b * c * (b - c).conj() / (b.conj() * c - b * c.conj())


def _dyad_equations(shifts: Points, rotations: Points) -> Array:
    """Return the homogeneous linear equations of a dyad, with a row for each pose.

    They say that |rotation * pin + shift - pivot|² is the same in each pose. The eight unknowns are
    the real and imaginary parts of w = conj(pivot) * pin, of the pin and of the pivot, then a
    constant that holds the dyad's length, and the homogeneous 1.
    """
    product = rotations * shifts.conj()
    columns = (
        -rotations.real,
        rotations.imag,
        product.real,
        -product.imag,
        -shifts.real,
        -shifts.imag,
        np.ones(len(shifts)),
        np.abs(shifts) ** 2 / 2,
    )
    return np.column_stack(columns)


def _pin_on_line(normal: Any, point: Any) -> list[float]:
    """Return the further equation that puts the pin on a line through `point`."""
    offset = (normal.conj() * point).real
    return [0, 0, normal.real, normal.imag, 0, 0, 0, -offset]


def _dyads(equations: Array) -> list[tuple[complex, complex]]:
    """Return the pivot and the pin of each real dyad that satisfies five equations.

    The equations leave a projective plane. In it, the real and imaginary parts of
    w = conj(pivot) * pin are two conics, and the dyads are their real intersections.
    """
    # An arbitrary rotation keeps the intersections out of special positions.
    arbitrary = np.cos(np.arange(9.0) ** 2).reshape(3, 3)
    rotation = np.linalg.qr(arbitrary)[0]
    null_space = np.linalg.svd(equations)[2][5:]
    plane = null_space.T @ rotation

    w = plane[0] + 1j * plane[1]
    pin = plane[2] + 1j * plane[3]
    pivot = plane[4] + 1j * plane[5]
    one = plane[7]
    conics = np.outer(w, one) - np.outer(pivot.conj(), pin)
    conics = (conics + conics.T) / 2

    dyads = []
    with np.errstate(all="ignore"):
        for point in _intersections(conics):
            weight = one @ point
            dyads.append((pivot @ point / weight, pin @ point / weight))
    return dyads


def _intersections(conics: Any) -> list[Array]:
    """Return the real points (s, t, 1) on two conics: the two parts of a complex matrix."""
    a, b, c = _quadratic_in_t(conics.real)
    d, e, f = _quadratic_in_t(conics.imag)

    # Eliminating t² leaves slope * t + constant = 0. Eliminating t too leaves a quartic in s.
    constant = a * f - c * d
    slope = a * e - b * d
    quartic = constant**2 - slope * (b * f - c * e)

    points = []
    for root in map(complex, quartic.roots()):
        if abs(root.imag) <= REAL_ROOT * (1 + abs(root)):
            s = root.real
            t = -constant(s) / slope(s)
            points.append(_refined(conics, np.array([s, t, 1.0])))
    return points


def _quadratic_in_t(conic: Array) -> tuple[Polynomial, Polynomial, Polynomial]:
    """Return a conic's coefficients of t², t and 1 at the point (s, t, 1), as polynomials in s."""
    return (
        Polynomial([conic[1, 1]]),
        Polynomial([2 * conic[1, 2], 2 * conic[0, 1]]),
        Polynomial([conic[2, 2], 2 * conic[0, 2], conic[0, 0]]),
    )


def _refined(conics: Any, point: Array) -> Array:
    """Refine an intersection by Newton's method, to regain the digits that the quartic lost."""
    for _ in range(NEWTON_STEPS):
        by_s, by_t, _ = 2 * conics @ point
        residual = point @ conics @ point
        # Cramer's rule, with the two real equations as one complex one.
        determinant = (by_s.conj() * by_t).imag
        numerators = [(residual.conj() * by_t).imag, (by_s.conj() * residual).imag, 0.0]
        point = point - np.array(numerators) / determinant
    return point
