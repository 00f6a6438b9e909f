"""The spatial RSCR four-link of Mustafayev, Rahimova and Yahyayeva.

`rscr` constructs a position, and `position` finds the same one by formula. `reach` and
`reach_by_formula` do likewise for the figures of the whole motion. Lengths are in mm, and angles
in degrees.
"""

from typing import Any

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    Length,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    X,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import acos, atan2, cos, harmonic_roots, hypot, sin, wrapped
from mechgeo.tolerance import LENGTH


def crank_tip(phi: float, AB: float, alpha: float, xA: float, yA: float, zA: float) -> Vector:
    """Return the point B by formula."""
    direction = Vector(sin(phi) * sin(alpha), -sin(phi) * cos(alpha), cos(phi))
    return Vector(xA, yA, zA) + AB * direction


def position(phi: float, r: float, DC: float, xD: float, **crank: float) -> Solutions:
    """Return both assemblies by formula.

    Seen along the rocker's axis, B, C and D make a triangle with the sides l, r and DC. Its angle
    at D is the `spread` by which ψ lies to either side of DB.
    """
    B = crank_tip(phi, **crank)
    l = hypot(B.y, B.z)
    if l + abs(DC - r) <= LENGTH * DC:
        raise Undetermined("B is on the rocker's axis and r equals DC")

    spread = float("nan")
    if l:
        spread = acos((DC**2 + l**2 - r**2) / (2 * DC * l))
    if not spread >= 0:  # NaN: there is no such triangle
        raise Unreachable(
            f"B is {l:.6g} from the rocker's axis, outside {abs(DC - r):g} to {DC + r:g}"
        )

    solutions = []
    for sign in (-1, 1):
        psi = wrapped(atan2(B.y, B.z) + sign * spread)
        y = DC * sin(psi)
        z = DC * cos(psi)
        solutions.append({"psi": psi, "C": (xD, y, z), "B": B, "K": (B.x, y, z)})
    return solutions


@construction(analytic=position, sweep="phi", outputs={"psi": Angle}, extremes="psi")
def rscr(
    d: Drawing,
    phi: Angle = 0,
    AB: Length = 30,
    r: Length = 45,
    DC: Length = 70,
    alpha: Angle = 30,
    xA: Coordinate = 0,
    yA: Coordinate = 40,
    zA: Coordinate = 50,
    xD: Coordinate = 100,
) -> Solutions:
    """Spatial RSCR four-link, by a cylinder, its section and a trimmed circle.

    The crank AB turns by phi about a level axis through A, at alpha to X. B is a ball joint. C is a
    cylindrical pair, parallel to X at r from B. The rocker DC turns by psi about X. Both angles
    count from +Z.
    """
    A = d.point((xA, yA, zA), "A")
    D = d.point((xD, 0, 0), "D")

    with d.step("Turn the crank by φ to find B"), d.ucs(A, z=polar(1, alpha)):
        d.circle(ORIGIN, AB, "crank circle")
        B = d.point(polar(AB, 90 + phi), "B")
        d.link("crank", A, B)
        d.joint("A", "R", A, ["frame", "crank"])

    with (
        d.step("C lies on the cylinder of radius r about the line through B parallel to X"),
        d.ucs(B),
    ):
        # In this UCS B is the origin. The cylinder reaches a little beyond both B and D.
        start = min(0, D.x) - r / 4
        stop = max(0, D.x) + r / 4
        generator = d.line((start, r), (stop, r))
        cylinder = d.revolve(generator, X, "cylinder", solid=True)

    with d.ucs(D, z=-X):
        with d.step("Section the cylinder with the rocker's plane"):
            section = d.section(cylinder, name="section")

        with d.step("Trim the rocker's circle by the section: the ends of the arc are C"):
            rocker_circle = d.circle(ORIGIN, DC, "rocker circle")
            arc = d.trim(rocker_circle, section, pick=B)

    solutions = []
    for end in d.assemblies([arc.end, arc.start]):
        with d.step("Carry C along X to K, level with B, and join A, B, K, C and D"):
            C = d.point(end, "C")
            axis_of_C = d.xline(C, X, "axis of C")
            K = d.project(B, axis_of_C, "K")
            if d.shown:
                d.link("coupler", B, K, C)
                d.link("rocker", D, C)
                d.joint("B", "S", B, ["crank", "coupler"])
                d.joint("C", "C", C, ["coupler", "rocker"], X)
                d.joint("D", "R", D, ["frame", "rocker"], -X)

        psi = d.angle(Z, C - D, about=-X)
        solutions.append({"psi": psi, "C": C, "B": B, "K": K})
    return solutions


def reach_by_formula(
    r: float, DC: float, AB: float, alpha: float, yA: float, zA: float
) -> dict[str, Any]:
    """Return the range of l, which is B's distance from the rocker's axis, and the limits of φ.

    l² is a sum of harmonics of φ up to the second. So the angles at which it is extreme, or has a
    given value, are the roots of such sums.
    """

    def l(phi: float) -> float:
        B = crank_tip(phi, AB, alpha, 0, yA, zA)
        return hypot(B.y, B.z)

    def slope(phi: float) -> float:
        """Return a multiple of the derivative of l² by φ."""
        B = crank_tip(phi, AB, alpha, 0, yA, zA)
        return B.y * cos(phi) * cos(alpha) + B.z * sin(phi)

    def where_l_is(radius: float) -> list[float]:
        if not radius:
            return []
        return harmonic_roots(lambda phi: l(phi) ** 2 - radius**2, 2)

    # The angle 0 stands in where l is constant, and so has no extreme.
    extremes = [0, *harmonic_roots(slope, 2)]
    distances = [l(phi) for phi in extremes]
    return {
        "l_min": min(distances),
        "l_max": max(distances),
        "phi_limits": where_l_is(abs(DC - r)) + where_l_is(DC + r),
    }


@rscr.summary(analytic=reach_by_formula)
def reach(
    d: Drawing, r: float, DC: float, AB: float, alpha: float, yA: float, zA: float
) -> dict[str, Any]:
    """Measure the range of B's distance from the rocker's axis, and construct the limits of φ.

    The loci of C touch when B is on a cylinder of radius |DC − r| or DC + r about that axis.
    """
    A = Vector(0, yA, zA)
    crank_axis = polar(1, alpha)
    rocker_axis = d.xline(ORIGIN, X)
    crank_circle = d.circle(A, AB, axis=crank_axis)

    limits = []
    for radius in (abs(DC - r), DC + r):
        if not radius:
            continue
        side = d.line((-2 * AB, radius), (2 * AB, radius))
        cylinder = d.revolve(side, X)
        for B in d.intersect(crank_circle, cylinder):
            limits.append(d.angle(Z, B - A, about=crank_axis))

    return {
        "l_min": d.distance(crank_circle, rocker_axis),
        "l_max": d.greatest_distance(crank_circle, rocker_axis),
        "phi_limits": limits,
    }
