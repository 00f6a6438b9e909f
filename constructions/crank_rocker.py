"""Mustafayev's synthesis of a crank-rocker for a given time ratio."""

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
    Z,
    construction,
)
from mechgeo.analytic.time_ratio import LINKS, crank_rockers
from mechgeo.graphical import time_ratio
from mechgeo.tolerance import LIMIT_ANGLE


def problem(k: float, *lengths: float | None) -> tuple[float, dict[str, float]]:
    """θ and the three lengths that are given."""
    if k < 1:
        raise InputError(
            f"k is the slow stroke's time over the quick one's, so it is at least 1, not {k:g}"
        )
    given = {
        name: length for name, length in zip(LINKS, lengths, strict=True) if length is not None
    }
    if len(given) not in (0, 3):
        raise InputError(
            f"give three of l1, l2, l3 and l0, and the fourth is found; you gave {', '.join(given)}"
        )
    return 180 * (k - 1) / (k + 1), given or {"l1": 30.0, "l2": 100.0, "l3": 70.0}


def formula(
    k: float, l1: float | None, l2: float | None, l3: float | None, l0: float | None
) -> Solutions:
    if linkages := crank_rockers(*problem(k, l1, l2, l3, l0)):
        return linkages
    raise Unreachable(f"no crank-rocker with these three lengths has k = {k:g}")


def candidates(d: Drawing, theta: float, given: dict[str, float]) -> list[time_ratio.Candidate]:
    """The paper's three cases."""
    if "l0" not in given:
        return time_ratio.without_frame(d, theta, **given)
    if "l3" not in given:
        return time_ratio.without_rocker(d, theta, **given)
    return time_ratio.by_trial(d, theta, given.get("l1"), given.get("l2"), given["l3"], given["l0"])


@construction(
    analytic=formula,
    outputs={**dict.fromkeys(LINKS, Length), "theta": Angle, "mu_min": Angle, "swing": Angle},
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

    Give three of the crank l1, the coupler l2, the rocker l3 and the frame l0 (with none: 30, 100 and 70).
    theta is the angle at A between the rocker's extremes C0 and Cx, mu_min the smallest transmission angle,
    and swing the rocker's.
    """
    theta, given = problem(k, l1, l2, l3, l0)
    A, faults = d.point(ORIGIN, "A"), set()
    valid: dict[tuple[float, float, float, float], tuple[Vector, Vector, Vector, float]] = {}
    try:
        found = candidates(d, theta, given)
    except Unreachable as reason:
        raise Unreachable(f"no crank-rocker has k = {k:g}: {reason}") from None
    for C0, Cx, D in found:
        far, near = d.distance(A, C0), d.distance(A, Cx)
        sizes = (far - near) / 2, (far + near) / 2, d.distance(D, C0), d.distance(A, D)
        if D.cross(C0).dot(D.cross(Cx)) < 0:
            faults.add("C0 and Cx fall on opposite sides of AD")
        elif (
            sizes[0] < 1e-6 * max(sizes)
            or (mu_min := time_ratio.least_transmission(*sizes)) <= LIMIT_ANGLE
        ):
            faults.add("the links break Grashof's condition")
        elif theta or not valid:  # at k = 1 a second candidate is the first one's mirror image
            valid[sizes] = (C0, Cx, D, mu_min)
    if not valid:
        raise Unreachable(
            f"no crank-rocker has k = {k:g}: in every candidate {' or '.join(sorted(faults))}"
        )
    solutions = []
    for sizes in d.assemblies(sorted(valid, key=sum)):
        C0, Cx, D, mu_min = valid[sizes]
        with d.step(
            "Keep a Grashof linkage with C0 and Cx on one side of AD: l1 is half of AC0 − ACx"
        ):
            C0, Cx, D, B0 = (
                d.point(C0, "C0"),
                d.point(Cx, "Cx"),
                d.point(D, "D"),
                d.point(C0.unit() * sizes[0], "B0"),
            )
            d.circle(A, sizes[0], "crank circle")
            d.polyline([d.point(-Cx.unit() * sizes[0], "Bx"), Cx, D], "other extreme")
            for name, ends in {"crank": (A, B0), "coupler": (B0, C0), "rocker": (D, C0)}.items():
                d.link(name, *ends)
            d.joint("A", "R", A, ["frame", "crank"], Z)
            d.joint("B", "R", B0, ["crank", "coupler"], Z)
            d.joint("C", "R", C0, ["coupler", "rocker"], Z)
            d.joint("D", "R", D, ["frame", "rocker"], Z)
        angles = {"theta": d.angle(C0, Cx), "mu_min": mu_min, "swing": d.angle(C0 - D, Cx - D)}
        solutions.append(dict(zip(LINKS, sizes, strict=True)) | angles)
    return solutions
