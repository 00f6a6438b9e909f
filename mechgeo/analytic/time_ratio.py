"""Every crank-rocker with a given angle θ between the coupler's extreme positions, in closed form."""

from collections.abc import Mapping

from numpy.polynomial import Polynomial

from mechgeo.analytic.trigonometry import acos, cos, sin, sqrt
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE

LINKS = ("l1", "l2", "l3", "l0")


def opposite(side: float, a: float, b: float) -> float:
    """A triangle's angle, by the cosine rule."""
    return acos((a**2 + b**2 - side**2) / (2 * a * b)) if a > 0 and b > 0 else float("nan")


def signed_theta(l1: float, l2: float, l3: float, l0: float) -> float:
    """∠CxAD − ∠C0AD; NaN unless l1 is a crank and l3 a rocker."""
    return opposite(l3, l2 - l1, l0) - opposite(l3, l2 + l1, l0)


def figures(l1: float, l2: float, l3: float, l0: float) -> dict[str, float]:
    """The transmission angle is furthest from 90 when the crank lies along the frame."""
    return {
        "theta": abs(signed_theta(l1, l2, l3, l0)),
        "mu_min": min(opposite(l0 - l1, l2, l3), 180 - opposite(l0 + l1, l2, l3)),
        "swing": opposite(l2 + l1, l3, l0) - opposite(l2 - l1, l3, l0),
    }


def crank_rockers(theta: float, given: Mapping[str, float]) -> list[dict[str, float]]:
    """The lengths and figures of each, in order of the length that is not `given`.

    Put C0 and Cx on two rays θ apart, and D at l3 from both. That D is at l0 from A is a polynomial in the
    lengths' squares: a quadratic in l0² or l3², and a cubic in l1² or l2². It has false roots too.
    """
    (unknown,), size = [name for name in LINKS if name not in given], max(given.values())
    a, b, c, f = (
        Polynomial([0, 1] if name == unknown else [(given[name] / size) ** 2]) for name in LINKS
    )
    half, s2, c2 = (f + a + b - c) / 2, sin(theta / 2) ** 2, cos(theta / 2) ** 2
    closure = (
        b * (half - a) ** 2 * s2 + a * (half - b) ** 2 * c2 - f * s2 * c2 * (b - a) ** 2
        if theta
        else half - b
    )
    lengths: list[float] = []
    for target in {theta, -theta}:
        first = len(lengths)
        for root in closure.roots().real.tolist():
            length = _polished(given, unknown, size * sqrt(root), target)
            if length > 1e-6 * size and all(
                abs(length - seen) > 100 * LENGTH * size for seen in lengths[first:]
            ):
                lengths.append(length)
    linkages = [{name: given.get(name, length) for name in LINKS} for length in sorted(lengths)]
    return [each | found for each in linkages if (found := figures(**each))["mu_min"] > LIMIT_ANGLE]


def _polished(given: Mapping[str, float], unknown: str, length: float, theta: float) -> float:
    """The length near a root at which the linkage's own θ is `theta`, or NaN. Close roots come out blurred."""

    def error(x: float) -> float:
        return signed_theta(**given, **{unknown: x}) - theta

    if not abs(error(length)) < 0.01:
        return float("nan")
    for _ in range(8):
        step = 10 * LENGTH * length
        slope = (error(length + step) - error(length - step)) / (2 * step)
        closer = length - error(length) / slope if slope else length
        length = closer if abs(error(closer)) < abs(error(length)) else length
    return length if abs(error(length)) < ANGLE / 10 else float("nan")
