"""The revolute, ball in a tube, cylinder three-link of Chitaishvili's thesis, section 2.2.

`three_link_tube` constructs a position, and `position` finds the same one by formula. Lengths are
in mm, and angles in degrees.
"""

from math import degrees

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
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
from mechgeo.analytic import acos, atan2, cos, hypot, sin, tan
from mechgeo.tolerance import LENGTH


def require_tube(Psi: float, bend: float | None) -> None:
    """Refuse a tube that lies along the follower's axis, or is bent with no radius."""
    if not 0 < Psi < 180:
        raise InputError(
            f"Psi must be between 0 and 180, not {Psi:g}: the tube has to lead away from the axis"
        )
    if bend == 0:
        raise InputError(
            "bend is the radius of a curved tube and cannot be 0; leave it out for a straight tube"
        )


def tube_rises(r2: float, Psi: float, bend: float | None) -> list[float]:
    """Return by formula how far along Y the tube has risen, wherever it is r2 from that axis."""
    if bend is None:
        return [r2 / tan(Psi)]

    heading = acos(cos(Psi) + r2 / bend)  # the tube's angle to +Y there
    if not heading >= 0:  # NaN: the tube has curved back before
        raise Unreachable(
            f"the ball is {r2:.6g} from the follower's axis, further than the tube gets"
        )
    outward = bend * (sin(Psi) - sin(heading))
    returning = bend * (sin(Psi) + sin(heading))
    return [outward, returning]


def position(
    phi: float,
    r: float,
    h: float,
    h1: float,
    gamma: float,
    Psi: float,
    bend: float | None,
    xM: float,
    yM: float,
    zM: float,
) -> Solutions:
    """Return the assemblies by formula: one for a straight tube, and two for a curved one.

    r2, φ2 and S2 are the ball's cylindrical coordinates about Y, less the tube's own rise.
    """
    require_tube(Psi, bend)
    across = r * cos(phi)
    A = Vector(
        across * cos(gamma) - h1 * sin(gamma),
        across * sin(gamma) + h1 * cos(gamma),
        h + r * sin(phi),
    )

    r2 = hypot(A.x, A.z)
    phi2 = atan2(A.z, A.x)
    if r2 <= LENGTH * r:
        raise Undetermined("the ball is on the follower's axis")

    turned_M = Vector(
        xM * cos(phi2) - zM * sin(phi2),
        yM,
        xM * sin(phi2) + zM * cos(phi2),
    )
    solutions = []
    for rise in tube_rises(r2, Psi, bend):
        S2 = A.y - rise
        solutions.append({"phi2": phi2, "S2": S2, "r2": r2, "M": turned_M + S2 * Y, "A": A})
    return solutions


def draw_curved_tube(
    d: Drawing, O2: Vector, centre: Vector, Psi: float, bend: float, reach: float, returning: bool
) -> None:
    """Draw as much of a curved tube as the ball needs, in the XY plane of the UCS.

    Args:
        d: The drawing.
        O2: Where the tube leaves the follower's axis.
        centre: The centre of its arc.
        Psi: The angle to +Y at which it leaves.
        bend: Its radius, which is negative if it curves toward −Y.
        reach: The length of a straight tube that would always hold the ball.
        returning: Whether the ball is in the part that curves back toward the axis.
    """
    to_outermost = Psi if bend > 0 else Psi - 180
    if returning:
        turn = 2 * to_outermost
    else:
        turn = min(to_outermost, degrees(2 * reach / bend), key=abs)

    # Through its middle too, since the arc may be more than half a circle.
    start = d.angle(X, O2 - centre, about=Z)
    points = []
    for angle in (start, start + turn / 2, start + turn):
        points.append(centre + polar(abs(bend), angle))
    d.link("follower", *points, about=centre)


@construction(
    analytic=position,
    sweep="phi",
    outputs={"phi2": Angle, "S2": Coordinate, "r2": Length, "M": Coordinate, "A": Coordinate},
    extremes=("phi2", "S2", "r2"),
)
def three_link_tube(
    d: Drawing,
    phi: Angle = 0,
    r: Length = 40,
    h: Coordinate = 15,
    h1: Coordinate = 10,
    gamma: Angle = 40,
    Psi: Angle = 90,
    bend: Coordinate | None = None,
    xM: Coordinate = 50,
    yM: Coordinate = 20,
    zM: Coordinate = 10,
) -> Solutions:
    """Spatial three-link (revolute, ball in a tube, cylinder), with a straight or a curved tube.

    The ball A turns by phi, at r from a level axis at the height h and at gamma to Y, and h1 along
    it. The follower turns by phi2 (from X toward Z) and slides by S2 on Y. Its tube leaves that
    axis at Psi to +Y, and is straight, or curves toward +Y with the radius bend. M is at
    (xM, yM, zM) when phi2 and S2 are 0.
    """
    require_tube(Psi, bend)
    u = polar(1, 90 + gamma)  # along the driver's axis
    heading = polar(1, 90 - Psi)  # of the tube, where it leaves the follower's axis

    with (
        d.step("Turn the driver by φ to find the ball A"),
        d.ucs(h * Z + h1 * u, z=-u, x=polar(1, gamma)),
    ):
        d.circle(ORIGIN, r, "circle of A")
        O1 = d.point(ORIGIN, "O1")
        A = d.point(polar(r, phi), "A")
        d.link("driver", O1, A)
        d.joint("O1", "R", O1, ["frame", "driver"])

    with d.step("The perpendicular from A to the follower's axis gives r2 and φ2"):
        follower_axis = d.xline(ORIGIN, Y, "follower's axis")
        r2 = d.distance(A, follower_axis)
        if r2 <= LENGTH * r:
            raise Undetermined("the ball is on the follower's axis")
        perpendicular = d.perpendicular(A, follower_axis, "r2")
        phi2 = d.angle(X, -perpendicular.direction, about=-Y)

    with (
        d.step("Turn the tube by φ2: as it slides, A runs along a line parallel to Y"),
        d.ucs(turn=(-Y, phi2)),
    ):
        if bend is None:
            tube = d.ray(ORIGIN, heading, "tube at S2 = 0")
        else:
            tube = d.circle(bend * Z.cross(heading), abs(bend), "tube at S2 = 0")
        line_of_A = d.xline(A, Y, "line of A")

        # These are the ball's places in the tube. A curved one has the outward place first.
        meeting = d.intersect(tube, line_of_A)
        places = sorted(meeting, key=lambda place: place.y * (bend or 0))

    # A straight tube of this length holds the ball wherever it goes.
    reach = (abs(h) + abs(h1) + r) / heading.x

    solutions = []
    for number, place in enumerate(d.assemblies(places), 1):
        with (
            d.step("Slide the follower until its tube holds A, and carry M with it"),
            d.ucs(turn=(-Y, phi2)),
        ):
            slide = A - place
            O2 = d.point(slide, "O2")
            M = d.point(slide + Vector(xM, yM, zM), "M")

            if bend is None:
                tube_direction = heading
                d.link("follower", O2, O2 + reach * heading)
            else:
                centre = tube.center + O2
                tube_direction = Z.cross(A - centre)
                draw_curved_tube(d, O2, centre, Psi, bend, reach, returning=number == 2)

            d.link("follower", O2, M)
            d.joint("A", "ball-in-tube", A, ["driver", "follower"], tube_direction)
            d.joint("O2", "C", O2, ["frame", "follower"], Y)

        solutions.append({"phi2": phi2, "S2": O2.y, "r2": r2, "M": M, "A": A})
    return solutions
