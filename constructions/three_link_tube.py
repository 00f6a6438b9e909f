"""The revolute, ball in a tube, cylinder three-link of Chitaishvili's thesis, section 2.2."""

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
    if not 0 < Psi < 180:
        raise InputError(
            f"Psi must be between 0 and 180, not {Psi:g}: the tube has to lead away from the axis"
        )
    if bend == 0:
        raise InputError(
            "bend is the radius of a curved tube and cannot be 0; leave it out for a straight tube"
        )


def position(
    phi: float,
    r: float,
    h: float,
    h1: float,
    gamma: float,
    Psi: float,
    bend: float | None,
    **point: float,
) -> Solutions:
    """The ball's cylindrical coordinates about Y, less the tube's own rise at that radius."""
    require_tube(Psi, bend)
    across = r * cos(phi)
    A = Vector(
        across * cos(gamma) - h1 * sin(gamma),
        across * sin(gamma) + h1 * cos(gamma),
        h + r * sin(phi),
    )
    r2, phi2 = hypot(A.x, A.z), atan2(A.z, A.x)
    if r2 <= LENGTH * r:
        raise Undetermined("the ball is on the follower's axis")
    if bend is None:
        rises = [r2 / tan(Psi)]
    else:
        heading = acos(cos(Psi) + r2 / bend)
        if not heading >= 0:
            raise Unreachable(
                f"the ball is {r2:.6g} from the follower's axis, further than the tube gets"
            )
        rises = [bend * (sin(Psi) - sign * sin(heading)) for sign in (1, -1)]
    x, y, z = point["xM"], point["yM"], point["zM"]
    M = Vector(x * cos(phi2) - z * sin(phi2), y, x * sin(phi2) + z * cos(phi2))
    return [
        {"phi2": phi2, "S2": A.y - rise, "r2": r2, "M": M + (A.y - rise) * Y, "A": A}
        for rise in rises
    ]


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

    The ball A turns by phi, at r from a level axis at the height h and at gamma to Y, and h1 along it. The
    follower turns by phi2 (from X toward Z) and slides by S2 on Y. Its tube leaves that axis at Psi to +Y, and
    is straight, or curves toward +Y with the radius bend. M is at (xM, yM, zM) when phi2 and S2 are 0.
    """
    require_tube(Psi, bend)
    u, heading = polar(1, 90 + gamma), polar(1, 90 - Psi)
    with (
        d.ucs(h * Z + h1 * u, z=-u, x=polar(1, gamma)),
        d.step("Turn the driver by φ to find the ball A"),
    ):
        d.circle(ORIGIN, r, "circle of A")
        O1, A = d.point(ORIGIN, "O1"), d.point(polar(r, phi), "A")
        d.link("driver", O1, A)
        d.joint("O1", "R", O1, ["frame", "driver"])
    with d.step("The perpendicular from A to the follower's axis gives r2 and φ2"):
        axis = d.xline(ORIGIN, Y, "follower's axis")
        r2 = d.distance(A, axis)
        if r2 <= LENGTH * r:
            raise Undetermined("the ball is on the follower's axis")
        phi2 = d.angle(X, -d.perpendicular(A, axis, "r2").direction, about=-Y)
    with (
        d.ucs(turn=(-Y, phi2)),
        d.step("Turn the tube by φ2: as it slides, A runs along a line parallel to Y"),
    ):
        if bend is None:
            tube = d.ray(ORIGIN, heading, "tube at S2 = 0")
        else:
            tube = d.circle(bend * Z.cross(heading), abs(bend), "tube at S2 = 0")
        seats = sorted(
            d.intersect(tube, d.xline(A, Y, "line of A")), key=lambda seat: seat.y * (bend or 0)
        )
    solutions = []
    reach = (
        abs(h) + abs(h1) + r
    ) / heading.x  # a straight tube this long holds the ball wherever it goes
    for passes, seat in enumerate(d.assemblies(seats), 1):
        with (
            d.ucs(turn=(-Y, phi2)),
            d.step("Slide the follower until its tube holds A, and carry M with it"),
        ):
            O2, M = d.point(A - seat, "O2"), d.point(A - seat + (xM, yM, zM), "M")
            if bend is None:
                along = heading
                d.link("follower", O2, O2 + reach * heading)
            else:
                center, outermost = tube.center + O2, Psi if bend > 0 else Psi - 180
                turn = (
                    2 * outermost
                    if passes == 2
                    else min(outermost, degrees(2 * reach / bend), key=abs)
                )
                along, start = Z.cross(A - center), d.angle(X, O2 - center, about=Z)
                course = [center + polar(abs(bend), start + k * turn / 2) for k in range(3)]
                d.link("follower", *course, about=center)
            d.link("follower", O2, M)
            d.joint("A", "ball-in-tube", A, ["driver", "follower"], along)
            d.joint("O2", "C", O2, ["frame", "follower"], Y)
        solutions.append({"phi2": phi2, "S2": O2.y, "r2": r2, "M": M, "A": A})
    return solutions
