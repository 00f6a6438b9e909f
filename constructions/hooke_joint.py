"""Hooke's joint, from Chitaishvili's thesis, section 2.4.

It is the spherical four-bar whose crank, coupler and rocker are right angles. `hooke_joint`
constructs a position and its velocity plan, and `position` finds the same by formula. The joint's
centre O is the origin. Lengths are in mm, and angles in degrees.
"""

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Curve,
    Drawing,
    InputError,
    Length,
    Ratio,
    Solutions,
    Undetermined,
    Vector,
    Y,
    Z,
    construction,
    polar,
)
from mechgeo.analytic import atan2, cos, sin, wrapped


def require_obtuse(alpha4: float) -> None:
    """Refuse an angle between the shafts at which the joint cannot turn."""
    if not 90 < alpha4 <= 180:
        raise InputError(
            f"alpha4 must be above 90 and at most 180, not {alpha4:g}: "
            "shafts that are in line have 180"
        )


def position(phi: float, alpha4: float, radius: float) -> Solutions:
    """Return both assemblies by formula. They have C at the two ends of one arm of the cross.

    With the shafts β out of line, the output turns by ψ, where tan ψ cos β = tan φ.
    """
    require_obtuse(alpha4)
    beta = 180 - alpha4
    psi = atan2(sin(phi), cos(phi) * cos(beta))
    ratio = cos(beta) / (1 - (sin(beta) * cos(phi)) ** 2)

    toward_B = Vector(cos(phi), sin(phi))
    toward_C = cos(psi) * Y - sin(psi) * Vector(cos(beta), 0, sin(beta))

    solutions = []
    for sign in (1, -1):
        solution = {
            "phi3": wrapped(sign * 90 - psi),
            "ratio": ratio,
            "lead": wrapped(psi - phi),
            "C": sign * radius * toward_C,
            "B": radius * toward_B,
        }
        solutions.append(solution)
    return solutions


def on_sphere(radius: float, colatitude: float, longitude: float = 0) -> Vector:
    """Return the point that is `colatitude` from Z, on the meridian at `longitude` from X."""
    height, from_axis, _ = polar(radius, colatitude)
    return polar(from_axis, longitude, height)


def cone_rim(d: Drawing, apex: Vector, name: str) -> Curve:
    """Revolve the chord of a right angle about the radius to `apex`, and return the cone's rim.

    The rim is a great circle.
    """
    end = on_sphere(apex.length, 90)
    with d.ucs(z=apex):
        chord = d.line(apex, end)
        cone = d.revolve(chord, Z, f"cone of {name}")
    return d.boundary(cone, f"rim of {name}")


def speed_ratio(B: Vector, C: Vector, D: Vector, radius: float) -> float:
    """Return the output's speed over the input's, from the velocity plan.

    C moves along the tangent of its circle about OD. Its velocity against B is square to BC, so its
    tip is also in the plane through the tip of B's that is square to BC.
    """
    velocity_B = Z.cross(B)  # at one radian a second
    tangent = C.cross(D).unit()

    plan = Drawing()
    line = plan.xline(ORIGIN, tangent)
    plane = plan.plane(velocity_B, C - B)
    (velocity_C,) = plan.intersect(line, plane)
    return velocity_C.dot(tangent) / radius


def output_lead(phi: float, phi3: float) -> float:
    """Return the angle by which the output shaft is ahead of the input, from −90 to 90."""
    # The output has turned from φ3 = 90, and φ3 counts the other way from φ.
    output_turn = 90 - phi3
    lead = output_turn - phi

    # Drop half turns: the other assembly has C at the opposite end of the same arm of the cross.
    return (lead + 90) % 180 - 90


@construction(
    analytic=position,
    sweep="phi",
    outputs={"phi3": Angle, "ratio": Ratio, "lead": Angle, "C": Coordinate, "B": Coordinate},
    extremes=("ratio", "lead"),
)
def hooke_joint(
    d: Drawing,
    phi: Angle = 0,
    alpha4: Angle = 165,
    radius: Length = 100,
) -> Solutions:
    """Hooke's joint, by two cones and a velocity plan.

    The shafts OA and OD meet at alpha4, and phi and phi3 count as in spherical-four-bar. ratio is
    the output shaft's speed over the input's, and lead is the angle by which the output is ahead.
    """
    require_obtuse(alpha4)
    O = d.point(ORIGIN, "O")
    A = d.point(radius * Z, "A")
    D = d.point(on_sphere(radius, alpha4), "D")

    with d.step("Turn the crank by φ about OA to find B"):
        B = d.point(on_sphere(radius, 90, phi), "B")
        centre = B.z * Z
        d.circle(centre, d.distance(B, centre), "crank circle")
        d.link("crank", A, B, about=O)
        d.joint("A", "R", A, ["frame", "crank"], A - O)

    with d.step(
        "Revolve the chords BC and DC about BO and DO: the rims of the two cones meet at C"
    ):
        rim_of_B = cone_rim(d, B, "B")
        rim_of_D = cone_rim(d, D, "D")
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
        ratio = speed_ratio(B, C, D, radius)
        lead = output_lead(phi, phi3)
        solutions.append({"phi3": phi3, "ratio": ratio, "lead": lead, "C": C, "B": B})
    return solutions
