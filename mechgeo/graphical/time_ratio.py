"""Candidates for a crank-rocker with a given angle θ between the coupler's extreme positions.

A is the origin throughout. Each case gives the places of C0, Cx and D, whether or not they make a crank-rocker.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Point
from mechgeo.errors import Unreachable
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import ROUNDING
from mechgeo.vectors import ORIGIN, Vector, X, Z, polar

TRIALS = 32


class Candidate(NamedTuple):
    C0: Vector
    Cx: Vector
    D: Vector


def _extremes(d: Drawing, theta: float, l1: float, l2: float) -> tuple[Point, Point]:
    if l2 <= l1:
        raise Unreachable(f"the crank must be the shortest link, but l1 is {l1:g} and l2 is {l2:g}")
    with d.step("Draw two rays θ apart, and mark C0 at l2 + l1 and Cx at l2 − l1"):
        d.ray(ORIGIN, X, "ray of C0")
        d.ray(ORIGIN, polar(1, theta), "ray of Cx")
        return d.point((l2 + l1) * X), d.point(polar(l2 - l1, theta))


def without_frame(d: Drawing, theta: float, l1: float, l2: float, l3: float) -> list[Candidate]:
    C0, Cx = _extremes(d, theta, l1, l2)
    with d.step("D is the apex of an isosceles triangle on C0Cx with the sides l3"):
        apexes = d.intersect(
            d.circle(C0, l3, "circle about C0"), d.circle(Cx, l3, "circle about Cx")
        )
    if not apexes:
        raise Unreachable(
            f"C0 and Cx are {d.distance(C0, Cx):.6g} apart, too far for a rocker of {l3:g}"
        )
    return [Candidate(C0, Cx, D) for D in apexes]


def without_rocker(d: Drawing, theta: float, l1: float, l2: float, l0: float) -> list[Candidate]:
    C0, Cx = _extremes(d, theta, l1, l2)
    with d.step(
        "D is where the circle of radius l0 about A meets the perpendicular bisector of C0Cx"
    ):
        bisector = d.bisector(C0, Cx, "bisector of C0Cx")
        pivots = d.intersect(bisector, d.circle(ORIGIN, l0, "circle about A"))
    if not pivots:
        raise Unreachable(
            f"the bisector of C0Cx passes {d.distance(ORIGIN, bisector):.6g} from A, beyond l0"
        )
    return [Candidate(C0, Cx, D) for D in pivots]


def by_trial(
    d: Drawing, theta: float, l1: float | None, l2: float | None, l3: float, l0: float
) -> list[Candidate]:
    """With the crank or the coupler unknown, turn the rays until they are θ apart.

    A trial value of the unknown says where each ray cuts the rocker's circle. The trials run over all values
    for which both do, so no solution is missed.
    """
    with d.step(
        "Draw the rocker's circle about D, and turn the rays until they cut it at C0 and Cx, θ apart"
    ):
        D, circle = l0 * X, d.circle(l0 * X, l3, "rocker circle")
    far = d.greatest_distance(circle, ORIGIN)
    near = max(d.distance(ORIGIN, circle), 1e-6 * far)  # a circle through A gives Cx no ray there
    low, high = (near + l1, far - l1) if l1 else (0.0, min((l2 or 0) - near, far - (l2 or 0)))
    if high - low <= 1e-6 * far:
        raise Unreachable(
            f"with these lengths no {'coupler' if l1 else 'crank'} meets Grashof's condition"
        )

    def cuts(trial: float) -> tuple[Vector, Vector]:
        scratch, crank, coupler = Drawing(), l1 or trial, l2 or trial
        arcs = (scratch.arc(ORIGIN, reach, 0, 180) for reach in (coupler + crank, coupler - crank))
        C0, Cx = (scratch.intersect(arc, circle)[0].world for arc in arcs)
        return C0, Cx

    def spread(trial: float) -> float:
        return d.angle(*cuts(trial), about=Z)

    # The rays turn fastest at the ends of the range, so the trials crowd there.
    fractions = [
        min(max((1 - polar(1, 180 * k / TRIALS).x) / 2, 1e-8), 1 - 1e-9) for k in range(TRIALS + 1)
    ]
    trials = _with_turns(spread, [low + (high - low) * fraction for fraction in fractions])
    found = [
        bracketed_root(lambda x: spread(x) - aim, a, at_a - aim, b, at_b - aim, ROUNDING * far)  # noqa: B023
        for aim in {theta, -theta}
        for (a, at_a), (b, at_b) in pairwise(trials)
        if (at_a < aim) != (at_b < aim)
    ]
    if not found:
        angles = [angle for _, angle in trials]
        least = 0.0 if min(angles) < 0 < max(angles) else min(map(abs, angles))
        low_k, high_k = ((180 + angle) / (180 - angle) for angle in (least, max(map(abs, angles))))
        raise Unreachable(f"these lengths only give k between {low_k:.4g} and {high_k:.4g}")
    return [Candidate(*cuts(trial), D) for trial in found]


def _with_turns(f: Callable[[float], float], trials: list[float]) -> list[tuple[float, float]]:
    """Samples of `f`, with those at which it turns back: two solutions can lie between neighbouring trials."""
    samples = [(x, f(x)) for x in trials]
    for (a, at_a), (b, at_b), (c, at_c) in zip(samples[:], samples[1:], samples[2:], strict=False):
        if (at_b - at_a) * (at_c - at_b) < 0:
            sign = 1 if at_b > at_a else -1
            for _ in range(36):  # golden section
                x = b + 0.382 * (c - b if c - b > b - a else a - b)
                if sign * (at_x := f(x)) > sign * at_b:
                    a, b, c, at_b = (b if x > b else a), x, (c if x > b else b), at_x
                else:
                    a, c = (a, x) if x > b else (x, c)
            samples.append((b, at_b))
    return sorted(samples)


def least_transmission(l1: float, l2: float, l3: float, l0: float) -> float:
    """The smallest acute angle of coupler and rocker, which comes with the crank along the frame; 0 if it jams."""
    d, D, angles = Drawing(), l0 * X, []
    for B in (l1 * X, -l1 * X):
        meeting = d.intersect(d.circle(B, l2), d.circle(D, l3))
        angles.append(90 - abs(90 - d.angle(B - meeting[0], D - meeting[0])) if meeting else 0.0)
    return min(angles)
