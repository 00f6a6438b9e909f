"""Candidates for a crank-rocker with a given angle θ between the coupler's extreme positions.

This module stays, with all its names and signatures, for scripts that users copied from release
0.1. The catalogue's `crank_rocker.py` now has these steps itself.

The crank `l1` turns about A, which is the origin, and the rocker `l3` about D. The coupler is `l2`,
and the frame `l0`. C0 and Cx are the rocker's extremes. Lengths are in mm, and `theta` in degrees.
Each of the three cases raises `Unreachable`, with the reason, if it has no candidate.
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
"""The steps by which the trials cover the range of the unknown length."""

FIRST_TRIAL = 1e-8
"""The least fraction of that range that is tried. At its very ends a ray has no direction."""

LAST_TRIAL = 1 - 1e-9
"""The greatest fraction of it."""

NEGLIGIBLE = 1e-6
"""A length below this fraction of the linkage's size counts as none."""

GOLDEN_SECTIONS = 36
"""The further trials that narrow in on a greatest or least angle between the rays."""

GOLDEN_SHARE = 0.382
"""How far into the longer part of its bracket each of those is made."""

TrialAngle = tuple[float, float]
"""A trial length, and the signed angle between the rays that it gives."""


class Candidate(NamedTuple):
    """The places of C0, Cx and D, whether or not they make a crank-rocker."""

    C0: Vector
    Cx: Vector
    D: Vector


def _extremes(d: Drawing, theta: float, l1: float, l2: float) -> tuple[Point, Point]:
    """Construct C0 and Cx, where the crank and the coupler are both known."""
    if l2 <= l1:
        raise Unreachable(f"the crank must be the shortest link, but l1 is {l1:g} and l2 is {l2:g}")

    with d.step("Draw two rays θ apart, and mark C0 at l2 + l1 and Cx at l2 − l1"):
        d.ray(ORIGIN, X, "ray of C0")
        d.ray(ORIGIN, polar(1, theta), "ray of Cx")
        C0 = d.point((l2 + l1) * X)
        Cx = d.point(polar(l2 - l1, theta))
    return C0, Cx


def without_frame(d: Drawing, theta: float, l1: float, l2: float, l3: float) -> list[Candidate]:
    """Construct the candidates where the frame is unknown."""
    C0, Cx = _extremes(d, theta, l1, l2)

    with d.step("D is the apex of an isosceles triangle on C0Cx with the sides l3"):
        about_C0 = d.circle(C0, l3, "circle about C0")
        about_Cx = d.circle(Cx, l3, "circle about Cx")
        apexes = d.intersect(about_C0, about_Cx)

    if not apexes:
        chord = d.distance(C0, Cx)
        raise Unreachable(f"C0 and Cx are {chord:.6g} apart, too far for a rocker of {l3:g}")
    return [Candidate(C0, Cx, D) for D in apexes]


def without_rocker(d: Drawing, theta: float, l1: float, l2: float, l0: float) -> list[Candidate]:
    """Construct the candidates where the rocker is unknown."""
    C0, Cx = _extremes(d, theta, l1, l2)

    with d.step(
        "D is where the circle of radius l0 about A meets the perpendicular bisector of C0Cx"
    ):
        bisector = d.bisector(C0, Cx, "bisector of C0Cx")
        about_A = d.circle(ORIGIN, l0, "circle about A")
        pivots = d.intersect(bisector, about_A)

    if not pivots:
        distance = d.distance(ORIGIN, bisector)
        raise Unreachable(f"the bisector of C0Cx passes {distance:.6g} from A, beyond l0")
    return [Candidate(C0, Cx, D) for D in pivots]


def by_trial(
    d: Drawing, theta: float, l1: float | None, l2: float | None, l3: float, l0: float
) -> list[Candidate]:
    """Construct the candidates where the crank or the coupler is unknown, and given as None.

    A trial value of the unknown says where each ray cuts the rocker's circle. The trials run over
    all values for which both do, so no solution is missed.
    """
    with d.step(
        "Draw the rocker's circle about D, and turn the rays until they cut it at C0 and Cx, "
        "θ apart"
    ):
        D = l0 * X
        circle = d.circle(D, l3, "rocker circle")

    # A circle through A gives Cx no ray there, so Cx is kept a little away from A.
    far = d.greatest_distance(circle, ORIGIN)
    near = max(d.distance(ORIGIN, circle), NEGLIGIBLE * far)
    if l1:
        sought = "coupler"
        low = near + l1
        high = far - l1
    else:
        sought = "crank"
        known = l2 or 0
        low = 0.0
        high = min(known - near, far - known)
    if high - low <= NEGLIGIBLE * far:
        raise Unreachable(f"with these lengths no {sought} meets Grashof's condition")

    def candidate(trial: float) -> Candidate:
        crank = l1 or trial
        coupler = l2 or trial
        scratch = Drawing()
        outer_arc = scratch.arc(ORIGIN, coupler + crank, 0, 180)
        inner_arc = scratch.arc(ORIGIN, coupler - crank, 0, 180)
        C0 = scratch.intersect(outer_arc, circle)[0]
        Cx = scratch.intersect(inner_arc, circle)[0]
        return Candidate(C0.world, Cx.world, D)

    def ray_angle(trial: float) -> float:
        C0, Cx, _ = candidate(trial)
        return d.angle(C0, Cx, about=Z)

    trials = _trials(ray_angle, low, high)
    lengths = []
    for target in {theta, -theta}:
        lengths += _narrow_in(ray_angle, trials, target, ROUNDING * far)
    if not lengths:
        least, greatest = _time_ratio_range([angle for _, angle in trials])
        raise Unreachable(f"these lengths only give k between {least:.4g} and {greatest:.4g}")
    return [candidate(length) for length in lengths]


def _trials(ray_angle: Callable[[float], float], low: float, high: float) -> list[TrialAngle]:
    """Return trials in order from `low` to `high`.

    The lengths at which the angle turns back are among them, as two solutions could otherwise hide
    between neighbouring trials.
    """
    # The rays turn fastest at the ends of the range, so the trials crowd there.
    trials = []
    for step in range(TRIALS + 1):
        fraction = (1 - polar(1, 180 * step / TRIALS).x) / 2
        fraction = min(max(fraction, FIRST_TRIAL), LAST_TRIAL)
        length = low + (high - low) * fraction
        trials.append((length, ray_angle(length)))

    turning_points = []
    for before, trial, after in zip(trials, trials[1:], trials[2:], strict=False):
        rise = trial[1] - before[1]
        if rise * (after[1] - trial[1]) < 0:
            sign = 1 if rise > 0 else -1
            turning_points.append(_golden_section(ray_angle, before[0], trial, after[0], sign))
    return sorted(trials + turning_points)


def _golden_section(
    ray_angle: Callable[[float], float], low: float, start: TrialAngle, high: float, sign: int
) -> TrialAngle:
    """Return the trial between `low` and `high` at which `sign` times the angle is greatest."""
    best, best_angle = start
    for _ in range(GOLDEN_SECTIONS):
        further_end = high if high - best > best - low else low
        length = best + GOLDEN_SHARE * (further_end - best)
        angle = ray_angle(length)

        if sign * angle > sign * best_angle:
            if length > best:
                low = best
            else:
                high = best
            best = length
            best_angle = angle
        elif length > best:
            high = length
        else:
            low = length
    return best, best_angle


def _narrow_in(
    ray_angle: Callable[[float], float], trials: list[TrialAngle], target: float, width: float
) -> list[float]:
    """Return each length, to within `width`, at which the measured angle passes `target`."""

    def error(length: float) -> float:
        return ray_angle(length) - target

    lengths = []
    for (low, at_low), (high, at_high) in pairwise(trials):
        if (at_low < target) != (at_high < target):
            root = bracketed_root(error, low, at_low - target, high, at_high - target, width)
            lengths.append(root)
    return lengths


def _time_ratio_range(angles: list[float]) -> tuple[float, float]:
    """Return the least and the greatest k, where the signed θ runs through these angles."""
    sizes = [abs(angle) for angle in angles]
    greatest = max(sizes)
    least = min(sizes)
    if min(angles) < 0 < max(angles):
        least = 0.0
    return (180 + least) / (180 - least), (180 + greatest) / (180 - greatest)


def least_transmission(l1: float, l2: float, l3: float, l0: float) -> float:
    """Construct the smallest acute angle of coupler and rocker. It is 0 if the linkage jams.

    It comes when the crank lies along the frame.
    """
    d = Drawing()
    D = l0 * X
    angles = []
    for B in (l1 * X, -l1 * X):
        meeting = d.intersect(d.circle(B, l2), d.circle(D, l3))
        if not meeting:
            return 0.0
        C = meeting[0]
        angle = d.angle(B - C, D - C)
        angles.append(90 - abs(90 - angle))
    return min(angles)
