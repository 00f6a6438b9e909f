"""Mustafayev's synthesis of a crank-rocker for a given time ratio.

The crank l1 turns about A, which is the origin, and the rocker l3 about D. The coupler is l2, and
the frame l0. At the rocker's extremes C0 and Cx the crank and the coupler are in line, so that
AC0 = l2 + l1 and ACx = l2 − l1. The time ratio k gives the angle θ between these two rays.

The paper has three cases: `without_frame`, `without_rocker` and `by_trial`. Each constructs
candidates, of which `crank_rocker` keeps the true crank-rockers. `formula` finds the same linkages
from the roots of a polynomial. Lengths are in mm, and angles in degrees.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from numpy.polynomial import Polynomial

from mechgeo import (
    ORIGIN,
    Angle,
    Drawing,
    InputError,
    Length,
    Ratio,
    Solutions,
    Unreachable,
    Vector,
    X,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import acos, cos, sin, sqrt
from mechgeo.tolerance import ANGLE, LENGTH, LIMIT_ANGLE, ROUNDING

LINKS = ("l1", "l2", "l3", "l0")

NEGLIGIBLE = 1e-6
"""A length below this fraction of the linkage's size counts as none."""

SAME_LENGTH = 100 * LENGTH
"""Two roots that differ by no more than this fraction of the size are one."""

FALSE_ROOT = 0.01
"""A root whose linkage misses θ by this many degrees is a false one."""

NEWTON_STEPS = 8
"""The steps of Newton's method by which a root is refined."""

DIFFERENCE_STEP = 10 * LENGTH
"""The step of the central difference in that method, as a fraction of the length."""

REFINED = ANGLE / 10
"""The degrees within which a refined root must give θ."""

TRIALS = 32
"""The steps by which the trials cover the range of the unknown length."""

FIRST_TRIAL = 1e-8
"""The least fraction of that range that is tried. At its very ends a ray has no direction."""

LAST_TRIAL = 1 - 1e-9
"""The greatest fraction of it."""

GOLDEN_SECTIONS = 36
"""The further trials that narrow in on a greatest or least angle between the rays."""


def problem(k: float, *lengths: float | None) -> tuple[float, dict[str, float]]:
    """Return θ, and the three lengths that are given, by name. `lengths` are those of `LINKS`."""
    if k < 1:
        raise InputError(
            f"k is the slow stroke's time over the quick one's, so it is at least 1, not {k:g}"
        )

    given = {}
    for name, length in zip(LINKS, lengths, strict=True):
        if length is not None:
            given[name] = length
    if not given:
        given = {"l1": 30.0, "l2": 100.0, "l3": 70.0}
    if len(given) != 3:
        raise InputError(
            f"give three of l1, l2, l3 and l0, and the fourth is found; you gave {', '.join(given)}"
        )

    theta = 180 * (k - 1) / (k + 1)
    return theta, given


# The analytic side


def angle_opposite(side: float, a: float, b: float) -> float:
    """Return the angle between a and b by the cosine rule, or NaN if there is no such triangle."""
    if a > 0 and b > 0:
        return acos((a**2 + b**2 - side**2) / (2 * a * b))
    return float("nan")


def signed_theta(l1: float, l2: float, l3: float, l0: float) -> float:
    """Return ∠CxAD − ∠C0AD. It is NaN unless l1 is a crank and l3 a rocker."""
    return angle_opposite(l3, l2 - l1, l0) - angle_opposite(l3, l2 + l1, l0)


def angles_by_formula(l1: float, l2: float, l3: float, l0: float) -> dict[str, float]:
    """Return θ, the least transmission angle and the rocker's swing."""
    # The transmission angle is furthest from 90 when the crank lies along the frame.
    folded = angle_opposite(l0 - l1, l2, l3)
    stretched = angle_opposite(l0 + l1, l2, l3)
    return {
        "theta": abs(signed_theta(l1, l2, l3, l0)),
        "mu_min": min(folded, 180 - stretched),
        "swing": angle_opposite(l2 + l1, l3, l0) - angle_opposite(l2 - l1, l3, l0),
    }


def closure_polynomial(theta: float, given: dict[str, float], size: float) -> Polynomial:
    """Return a polynomial whose roots include every solution, as (unknown length / size)².

    Put C0 and Cx on two rays θ apart, and D at l3 from both. That D is at l0 from A is a quadratic
    in l0² or l3², and a cubic in l1² or l2². It has false roots too.
    """
    squares = []
    for name in LINKS:
        if name in given:
            squares.append(Polynomial([(given[name] / size) ** 2]))
        else:
            squares.append(Polynomial([0, 1]))
    crank, coupler, rocker, frame = squares

    half = (frame + crank + coupler - rocker) / 2
    if not theta:
        return half - coupler
    sin2 = sin(theta / 2) ** 2
    cos2 = cos(theta / 2) ** 2
    return (
        coupler * (half - crank) ** 2 * sin2
        + crank * (half - coupler) ** 2 * cos2
        - frame * sin2 * cos2 * (coupler - crank) ** 2
    )


def refined(given: dict[str, float], unknown: str, length: float, theta: float) -> float:
    """Return the length near a root at which the linkage's own θ is `theta`, or else NaN.

    Roots that lie close together come out blurred, so Newton's method refines each.
    """

    def error(trial: float) -> float:
        return signed_theta(**given, **{unknown: trial}) - theta

    if not abs(error(length)) < FALSE_ROOT:
        return float("nan")

    for _ in range(NEWTON_STEPS):
        step = DIFFERENCE_STEP * length
        slope = (error(length + step) - error(length - step)) / (2 * step)
        if not slope:
            break
        closer = length - error(length) / slope
        if abs(error(closer)) < abs(error(length)):
            length = closer

    if abs(error(length)) < REFINED:
        return length
    return float("nan")


def formula(
    k: float, l1: float | None, l2: float | None, l3: float | None, l0: float | None
) -> Solutions:
    """Return every crank-rocker by formula, in order of the length that is not given."""
    theta, given = problem(k, l1, l2, l3, l0)
    (unknown,) = set(LINKS) - set(given)
    size = max(given.values())
    roots = closure_polynomial(theta, given, size).roots().real.tolist()

    lengths = []
    for target in {theta, -theta}:
        distinct: list[float] = []
        for root in roots:
            length = refined(given, unknown, size * sqrt(root), target)
            is_new = all(abs(length - seen) > SAME_LENGTH * size for seen in distinct)
            if length > NEGLIGIBLE * size and is_new:
                distinct.append(length)
        lengths += distinct

    solutions = []
    for length in sorted(lengths):
        linkage = {name: given.get(name, length) for name in LINKS}
        angles = angles_by_formula(**linkage)
        if angles["mu_min"] > LIMIT_ANGLE:
            solutions.append(linkage | angles)
    if not solutions:
        raise Unreachable(f"no crank-rocker with these three lengths has k = {k:g}")
    return solutions


# The graphical side


class Layout(NamedTuple):
    """A candidate: the places of C0, Cx and D, whether or not they make a crank-rocker."""

    C0: Vector
    Cx: Vector
    D: Vector


def mark_extremes(d: Drawing, theta: float, l1: float, l2: float) -> tuple[Vector, Vector]:
    """Construct C0 and Cx, where the crank and the coupler are both known."""
    if l2 <= l1:
        raise Unreachable(f"the crank must be the shortest link, but l1 is {l1:g} and l2 is {l2:g}")

    with d.step("Draw two rays θ apart, and mark C0 at l2 + l1 and Cx at l2 − l1"):
        d.ray(ORIGIN, X, "ray of C0")
        d.ray(ORIGIN, polar(1, theta), "ray of Cx")
        C0 = d.point((l2 + l1) * X)
        Cx = d.point(polar(l2 - l1, theta))
    return C0, Cx


def without_frame(d: Drawing, theta: float, l1: float, l2: float, l3: float) -> list[Layout]:
    """Construct the candidates of the first case, in which l0 is unknown."""
    C0, Cx = mark_extremes(d, theta, l1, l2)

    with d.step("D is the apex of an isosceles triangle on C0Cx with the sides l3"):
        about_C0 = d.circle(C0, l3, "circle about C0")
        about_Cx = d.circle(Cx, l3, "circle about Cx")
        apexes = d.intersect(about_C0, about_Cx)

    if not apexes:
        chord = d.distance(C0, Cx)
        raise Unreachable(f"C0 and Cx are {chord:.6g} apart, too far for a rocker of {l3:g}")
    return [Layout(C0, Cx, D) for D in apexes]


def without_rocker(d: Drawing, theta: float, l1: float, l2: float, l0: float) -> list[Layout]:
    """Construct the candidates of the second case, in which l3 is unknown."""
    C0, Cx = mark_extremes(d, theta, l1, l2)

    with d.step(
        "D is where the circle of radius l0 about A meets the perpendicular bisector of C0Cx"
    ):
        bisector = d.bisector(C0, Cx, "bisector of C0Cx")
        about_A = d.circle(ORIGIN, l0, "circle about A")
        pivots = d.intersect(bisector, about_A)

    if not pivots:
        distance = d.distance(ORIGIN, bisector)
        raise Unreachable(f"the bisector of C0Cx passes {distance:.6g} from A, beyond l0")
    return [Layout(C0, Cx, D) for D in pivots]


def by_trial(d: Drawing, theta: float, given: dict[str, float]) -> list[Layout]:
    """Construct the candidates of the third case, in which l1 or l2 is unknown.

    A trial value of the unknown says where each ray cuts the rocker's circle. The trials run over
    all values for which both do, so no solution is missed.
    """
    with d.step(
        "Draw the rocker's circle about D, and turn the rays until they cut it at C0 and Cx, "
        "θ apart"
    ):
        D = given["l0"] * X
        circle = d.circle(D, given["l3"], "rocker circle")

    # A circle through A gives Cx no ray there, so Cx is kept a little away from A.
    far = d.greatest_distance(circle, ORIGIN)
    near = max(d.distance(ORIGIN, circle), NEGLIGIBLE * far)
    if "l1" in given:
        sought = "coupler"
        low = near + given["l1"]
        high = far - given["l1"]
    else:
        sought = "crank"
        low = 0.0
        high = min(given["l2"] - near, far - given["l2"])
    if high - low <= NEGLIGIBLE * far:
        raise Unreachable(f"with these lengths no {sought} meets Grashof's condition")

    def layout(trial: float) -> Layout:
        crank = given.get("l1", trial)
        coupler = given.get("l2", trial)
        scratch = Drawing()
        outer_arc = scratch.arc(ORIGIN, coupler + crank, 0, 180)
        inner_arc = scratch.arc(ORIGIN, coupler - crank, 0, 180)
        C0 = scratch.intersect(outer_arc, circle)[0]
        Cx = scratch.intersect(inner_arc, circle)[0]
        return Layout(C0.world, Cx.world, D)

    def ray_angle(trial: float) -> float:
        C0, Cx, _ = layout(trial)
        return d.angle(C0, Cx, about=Z)

    angles = trial_angles(ray_angle, low, high)
    lengths = []
    for target in {theta, -theta}:
        lengths += narrow_in(ray_angle, angles, target, ROUNDING * far)
    if not lengths:
        least, greatest = time_ratio_range(list(angles.values()))
        raise Unreachable(f"these lengths only give k between {least:.4g} and {greatest:.4g}")
    return [layout(length) for length in lengths]


def trial_angles(
    ray_angle: Callable[[float], float], low: float, high: float
) -> dict[float, float]:
    """Return the measured angle between the rays for trial lengths from `low` to `high`.

    The lengths at which the angle turns back are among them, as two solutions could otherwise
    hide between neighbouring trials.
    """
    from scipy.optimize import golden  # slow to load, and the other cases do without it

    # The rays turn fastest at the ends of the range, so the trials crowd there.
    angles = {}
    for step in range(TRIALS + 1):
        fraction = (1 - cos(180 * step / TRIALS)) / 2
        fraction = min(max(fraction, FIRST_TRIAL), LAST_TRIAL)
        trial = low + (high - low) * fraction
        angles[trial] = ray_angle(trial)

    trials = list(angles)
    for before, trial, after in zip(trials, trials[1:], trials[2:], strict=False):
        rise = angles[trial] - angles[before]
        if rise * (angles[after] - angles[trial]) >= 0:
            continue
        turning_point = golden(
            lambda length, sign: sign * ray_angle(length),
            args=(-1 if rise > 0 else 1,),  # `golden` looks for a minimum
            brack=(before, trial, after),
            tol=ROUNDING,
            maxiter=GOLDEN_SECTIONS,
        )
        angles[float(turning_point)] = ray_angle(turning_point)
    return angles


def narrow_in(
    ray_angle: Callable[[float], float], angles: dict[float, float], target: float, width: float
) -> list[float]:
    """Return each length, to within `width`, at which the measured angle passes `target`."""
    from scipy.optimize import brentq

    def error(trial: float) -> float:
        return ray_angle(trial) - target

    lengths = []
    for low, high in pairwise(sorted(angles)):
        if (angles[low] < target) != (angles[high] < target):
            lengths.append(brentq(error, low, high, xtol=width))
    return lengths


def time_ratio_range(angles: list[float]) -> tuple[float, float]:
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


def candidates(d: Drawing, theta: float, given: dict[str, float]) -> list[Layout]:
    """Construct the candidates by whichever of the paper's three cases applies."""
    if "l0" not in given:
        return without_frame(d, theta, **given)
    if "l3" not in given:
        return without_rocker(d, theta, **given)
    return by_trial(d, theta, given)


def draw_linkage(d: Drawing, layout: Layout, l1: float) -> None:
    """Draw the links at the extreme C0, and an outline of them at Cx."""
    A = ORIGIN
    C0 = d.point(layout.C0, "C0")
    Cx = d.point(layout.Cx, "Cx")
    D = d.point(layout.D, "D")
    B0 = d.point(C0.unit() * l1, "B0")
    d.circle(A, l1, "crank circle")
    Bx = d.point(-Cx.unit() * l1, "Bx")
    d.polyline([Bx, Cx, D], "other extreme")

    d.link("crank", A, B0)
    d.link("coupler", B0, C0)
    d.link("rocker", D, C0)
    d.joint("A", "R", A, ["frame", "crank"], Z)
    d.joint("B", "R", B0, ["crank", "coupler"], Z)
    d.joint("C", "R", C0, ["coupler", "rocker"], Z)
    d.joint("D", "R", D, ["frame", "rocker"], Z)


@construction(
    analytic=formula,
    outputs={
        "l1": Length,
        "l2": Length,
        "l3": Length,
        "l0": Length,
        "theta": Angle,
        "mu_min": Angle,
        "swing": Angle,
    },
)
def crank_rocker(
    d: Drawing,
    k: Ratio = 1.25,
    l1: Length | None = None,
    l2: Length | None = None,
    l3: Length | None = None,
    l0: Length | None = None,
) -> Solutions:
    """Every crank-rocker with the time ratio k and three given lengths.

    Give three of the crank l1, the coupler l2, the rocker l3 and the frame l0 (with none: 30, 100
    and 70). theta is the angle at A between the rocker's extremes C0 and Cx, mu_min the smallest
    transmission angle, and swing the rocker's.
    """
    theta, given = problem(k, l1, l2, l3, l0)
    A = d.point(ORIGIN, "A")
    try:
        layouts = candidates(d, theta, given)
    except Unreachable as reason:
        raise Unreachable(f"no crank-rocker has k = {k:g}: {reason}") from None

    # Measure the links of each candidate, and keep those that make a crank-rocker.
    kept: dict[tuple[float, ...], tuple[Layout, float]] = {}
    faults = set()
    for layout in layouts:
        C0, Cx, D = layout
        if D.cross(C0).dot(D.cross(Cx)) < 0:
            faults.add("C0 and Cx fall on opposite sides of AD")
            continue

        far = d.distance(A, C0)
        near = d.distance(A, Cx)
        crank = (far - near) / 2
        measured = (crank, (far + near) / 2, d.distance(D, C0), d.distance(A, D))
        mu_min = 0.0
        if crank >= NEGLIGIBLE * max(measured):
            mu_min = least_transmission(*measured)

        if mu_min <= LIMIT_ANGLE:
            faults.add("the links break Grashof's condition")
        elif theta or not kept:  # at k = 1 a second candidate is the first one's mirror image
            kept[measured] = (layout, mu_min)

    if not kept:
        reasons = " or ".join(sorted(faults))
        raise Unreachable(f"no crank-rocker has k = {k:g}: in every candidate {reasons}")

    solutions = []
    for lengths in d.assemblies(sorted(kept, key=sum)):
        layout, mu_min = kept[lengths]
        solution = dict(zip(LINKS, lengths, strict=True))
        with d.step(
            "Keep a Grashof linkage with C0 and Cx on one side of AD: l1 is half of AC0 − ACx"
        ):
            draw_linkage(d, layout, solution["l1"])

        C0, Cx, D = layout
        solution["theta"] = d.angle(C0, Cx)
        solution["mu_min"] = mu_min
        solution["swing"] = d.angle(C0 - D, Cx - D)
        solutions.append(solution)
    return solutions
