"""The spherical four-bar of Chitaishvili's thesis, section 2.4.

`spherical_four_bar` constructs a position, and `position` finds the same one by formula. `limits`
and `limits_by_formula` do likewise for the ends of the crank's range. The sphere's centre O is the
origin. Lengths are in mm, and angles in degrees.
"""

from typing import Any

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Curve,
    Drawing,
    InputError,
    Length,
    Solutions,
    Undetermined,
    Unreachable,
    Vector,
    X,
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import acos, atan2, cos, harmonic_roots, hypot, sin, wrapped
from mechgeo.tolerance import LENGTH


def require_arcs(*arcs: float) -> None:
    """Refuse central angles α1 to α4 that no links can have. Only the frame's may be 180."""
    for number, arc in enumerate(arcs, 1):
        straight_frame = number == 4 and arc == 180
        if not (0 < arc < 180 or straight_frame):
            raise InputError(
                f"alpha{number} is a central angle, so it must be between 0 and 180, not {arc:g}"
            )


def position(
    phi: float, alpha1: float, alpha2: float, alpha3: float, alpha4: float, radius: float
) -> Solutions:
    """Return both assemblies by formula.

    On a sphere of radius 1, the cosine rule for the arc BC is a cos φ3 + b sin φ3 = c.
    """
    require_arcs(alpha1, alpha2, alpha3, alpha4)
    B = Vector(sin(alpha1) * cos(phi), sin(alpha1) * sin(phi), cos(alpha1))
    D = Vector(sin(alpha4), 0, cos(alpha4))
    onward = Vector(cos(alpha4), 0, -sin(alpha4))  # the way in which the arc AD goes on at D

    versine = (B - D).dot(B - D) / 2  # 1 − cos BD, in a form that stays exact as B nears D
    a = B.dot(onward)
    b = B.y
    c = (cos(alpha2) - cos(alpha3) + cos(alpha3) * versine) / sin(alpha3)
    if hypot(a, b, c) <= LENGTH:
        raise Undetermined("B is on the rocker's axis")

    spread = float("nan")
    if a or b:
        spread = acos(c / hypot(a, b))
    if not spread >= 0:  # NaN: the equation has no root
        arc_BD = acos(B.dot(D))
        raise Unreachable(f"the coupler and the rocker cannot span the arc BD of {arc_BD:.6g}")

    solutions = []
    for sign in (-1, 1):
        phi3 = wrapped(atan2(b, a) + sign * spread)
        heading = cos(phi3) * onward + sin(phi3) * Y
        C = cos(alpha3) * D + sin(alpha3) * heading
        solutions.append({"phi3": phi3, "C": radius * C, "B": radius * B})
    return solutions


def on_sphere(radius: float, colatitude: float, longitude: float = 0) -> Vector:
    """Return the point that is `colatitude` from Z, on the meridian at `longitude` from X."""
    height, from_axis, _ = polar(radius, colatitude)
    return polar(from_axis, longitude, height)


def cone_rim(d: Drawing, apex: Vector, arc: float, name: str) -> Curve:
    """Revolve the chord of an arc about the radius to `apex`, and return the cone's base rim.

    The rim is the circle of all the sphere's points that are `arc` from the apex.
    """
    end = on_sphere(apex.length, arc)
    with d.ucs(z=apex):
        chord = d.line(apex, end)
        cone = d.revolve(chord, Z, f"cone of {name}")
    return d.boundary(cone, f"rim of {name}")


@construction(
    analytic=position,
    sweep="phi",
    outputs={"phi3": Angle, "C": Coordinate, "B": Coordinate},
    extremes="phi3",
)
def spherical_four_bar(
    d: Drawing,
    phi: Angle = 0,
    alpha1: Angle = 20,
    alpha2: Angle = 60,
    alpha3: Angle = 50,
    alpha4: Angle = 70,
    radius: Length = 100,
) -> Solutions:
    """Spherical four-bar, by the rims of two cones.

    The crank, coupler, rocker and frame subtend alpha1 to alpha4 at the origin. A is on Z, and D
    toward X from it. Seen from outside, phi turns anticlockwise from the arc AD, and phi3 from that
    arc's continuation.
    """
    require_arcs(alpha1, alpha2, alpha3, alpha4)
    O = d.point(ORIGIN, "O")
    A = d.point(radius * Z, "A")
    D = d.point(on_sphere(radius, alpha4), "D")

    with d.step("Turn the crank by φ about OA to find B"):
        B = d.point(on_sphere(radius, alpha1, phi), "B")
        centre = B.z * Z
        d.circle(centre, d.distance(B, centre), "crank circle")
        d.link("crank", A, B, about=O)
        d.joint("A", "R", A, ["frame", "crank"], A - O)

    with d.step(
        "Revolve the chords BC and DC about BO and DO: the rims of the two cones meet at C"
    ):
        rim_of_B = cone_rim(d, B, alpha2, "B")
        rim_of_D = cone_rim(d, D, alpha3, "D")
        meeting = d.intersect(rim_of_B, rim_of_D)
    if meeting.curve:
        raise Undetermined("the two cones have one rim")

    # Seen from outside, the first assembly has C on the left of the arc from B to D.
    left = B.cross(D)
    ends = sorted(meeting, key=lambda end: -end.dot(left))

    solutions = []
    for end in d.assemblies(ends):
        with d.step("Join B, C and D by arcs of great circles"):
            C = d.point(end, "C")
            d.link("coupler", B, C, about=O)
            d.link("rocker", D, C, about=O)
            d.joint("B", "R", B, ["crank", "coupler"], B - O)
            d.joint("C", "R", C, ["coupler", "rocker"], C - O)
            d.joint("D", "R", D, ["frame", "rocker"], D - O)

        phi3 = d.angle(Y.cross(D), C, about=D)
        solutions.append({"phi3": phi3, "C": C, "B": B})
    return solutions


def limits_by_formula(alpha1: float, alpha2: float, alpha3: float, alpha4: float) -> dict[str, Any]:
    """Return the crank angles at which the arc BD is the difference or the sum of α2 and α3."""
    if alpha4 >= 180:  # BD does not change
        return {"phi_limits": []}

    # By the cosine rule, cos BD = mean + amplitude cos φ.
    mean = cos(alpha1) * cos(alpha4)
    amplitude = sin(alpha1) * sin(alpha4)

    def where_BD_is(arc: float) -> list[float]:
        return harmonic_roots(lambda phi: mean + amplitude * cos(phi) - cos(arc), 1)

    return {"phi_limits": where_BD_is(alpha2 - alpha3) + where_BD_is(alpha2 + alpha3)}


@spherical_four_bar.summary(analytic=limits_by_formula)
def limits(
    d: Drawing, alpha1: float, alpha2: float, alpha3: float, alpha4: float, radius: float
) -> dict[str, Any]:
    """Construct the crank angles at which the two rims touch.

    B is then the difference or the sum of α2 and α3 from D, and so in a plane square to OD.
    """
    require_arcs(alpha1, alpha2, alpha3, alpha4)
    start = on_sphere(radius, alpha1)
    crank_circle = d.circle(start.z * Z, start.x)
    D = on_sphere(radius, alpha4)

    angles = []
    for arc in (alpha2 - alpha3, alpha2 + alpha3):
        plane = d.plane(on_sphere(radius, alpha4 + arc), D)
        for B in d.intersect(crank_circle, plane):
            angles.append(d.angle(X, B, about=Z))
    return {"phi_limits": angles}
