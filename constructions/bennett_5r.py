"""The spatial 5R mechanism with two freedoms of Yarullin and Mingazov.

It is Bennett's loop ABCD with both of the links at A driven. `construct_loop` finds C where two
circles meet, and `rates_by_plans` reads the rates off the velocity and acceleration plans.
`position` finds the same by formula. Lengths are in mm, angles in degrees, and the speeds w1 of AB
and w2 of AD in degrees a second.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import degrees, radians
from typing import Annotated, NamedTuple

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Curve,
    Drawing,
    InputError,
    Length,
    Solutions,
    Unit,
    Unreachable,
    Vector,
    Y,
    Z,
    construction,
)
from mechgeo.analytic import asin, atan2, cos, hypot, sin, wrapped

TYPED = 1e-7
"""Dimensions that miss Bennett's condition by this fraction at most were rounded when typed."""

DEAD_POINT_SINE = 3e-3
"""Where the lines of a plan meet at a smaller sine, rounding decides the rates."""

PATH_STEPS = 90
"""Points of C's path for each turn of AB against AD, or for each turn of the faster of them."""

CLOSED_TURNS = 50
"""The most turns of the faster link in a path that is drawn closed."""

OPEN_TURNS = 5
"""The turns of the faster link that are drawn of any other path."""

SAME_RATIO = 1e-9
"""A ratio of the speeds that is this near to a simple fraction closes the path."""

OPENING_DECIMALS = 9
"""The decimals to which φ + λ is rounded along the path, so that equal shapes are recognised."""

OUTPUTS = {
    "gamma": Angle,
    "gamma_rate": Annotated[float, Unit("deg/s")],
    "C": Coordinate,
    "O": Coordinate,
    "B": Coordinate,
    "D": Coordinate,
    "C_speed": Annotated[float, Unit("mm/s")],
    "drum_speed": Annotated[float, Unit("mm/s")],
    "C_acceleration": Annotated[float, Unit("mm/s^2")],
    "drum_acceleration": Annotated[float, Unit("mm/s^2")],
    "drum_omega": Annotated[float, Unit("deg/s")],
    "drum_epsilon": Annotated[float, Unit("deg/s^2")],
}


class BennettLinks(NamedTuple):
    """AB and CD have the length `l1` and the twist `alpha1`; BC and AD have `l2` and `alpha2`."""

    l1: float
    l2: float
    alpha1: float
    alpha2: float


class LoopPosition(NamedTuple):
    """The centres and the axes of the joints, and the drawn circle of C about D's axis."""

    B: Vector
    C: Vector
    D: Vector
    axis_B: Vector
    axis_C: Vector
    axis_D: Vector
    circle_about_D: Curve


def bennett_length(l1: float, l2: float, alpha1: float, alpha2: float) -> float:
    """Return l2 without its rounding. With any other length the loop cannot move.

    Raises:
        InputError: If the dimensions are not those of a Bennett loop.
    """
    untwisted = min(abs(sin(alpha1)), abs(sin(alpha2))) < TYPED
    if untwisted or sin(alpha1) * sin(alpha2) < 0:
        raise InputError(
            "a Bennett loop needs twists of one hand, neither 0 nor 180, "
            f"not {alpha1:g} and {alpha2:g}"
        )

    exact = l1 * sin(alpha2) / sin(alpha1)
    if abs(l2 - exact) > TYPED * exact:
        remedy = f"l2={exact:.12g}"
        twist = asin(l2 * sin(alpha1) / l1)  # NaN if no twist would do
        if abs(twist) <= 90 and abs(l1 - l2) > TYPED * l1:
            if abs(wrapped(alpha2)) > 90:
                twist = wrapped(180 - twist)
            remedy += f", or alpha2={twist:.12g}"
        raise InputError(
            "Bennett's condition l1 / sin alpha1 = l2 / sin alpha2 is not met; "
            f"it would be with {remedy}"
        )

    if abs(sin((alpha2 - alpha1) / 2)) < TYPED:
        raise InputError(
            f"with equal twists the loop folds up and C stays at A; try alpha2={180 - alpha1:g}"
        )
    return exact


# The analytic side


def position(
    phi: float,
    lam: float,
    l1: float,
    l2: float,
    alpha1: float,
    alpha2: float,
    offset: float,
    speed: Mapping[str, float],
) -> Solutions:
    """Return the one assembly by formula, with its rates at steady speeds.

    With t = φ + λ, the law for γ is tan(γ/2) = (p/m) tan(t/2). Unlike the paper's form in whole
    angles, it holds for equal links too.
    """
    l2 = bennett_length(l1, l2, alpha1, alpha2)
    t = phi + lam
    p = sin((alpha2 + alpha1) / 2)
    m = sin((alpha2 - alpha1) / 2)
    gamma = wrapped(2 * atan2(p * sin(t / 2), m * cos(t / 2)))

    # Unit vectors: along AB, level and square to it, along B's axis, and square to both.
    along = Vector(-sin(phi), cos(phi))
    across = Vector(cos(phi), sin(phi))
    axis_B = sin(alpha1) * across + cos(alpha1) * Z
    sideways = cos(alpha1) * across - sin(alpha1) * Z

    along_BC = cos(gamma) * along + sin(gamma) * sideways
    C = l1 * along + l2 * along_BC
    axis_C = cos(alpha2) * axis_B + sin(alpha2) * along_BC.cross(axis_B)

    # The derivatives by time, in radians: of λ, of t, and the first and second of γ.
    lam_rate = radians(speed["lam"])
    t_rate = radians(speed["phi"] + speed["lam"])
    norm = (m * cos(t / 2)) ** 2 + (p * sin(t / 2)) ** 2
    rate = t_rate * p * m / norm
    rate2 = -(t_rate**2) * p * m * (p**2 - m**2) * sin(t) / (2 * norm**2)

    def speed_and_acceleration(distance: float) -> tuple[float, float]:
        """Return those of the point at a distance from D along DC.

        The angle at D is γ too. The axes here turn with AD.
        """
        s = distance * sin(gamma)
        c = distance * cos(gamma)
        place = Vector(s * cos(alpha2), l2 + c, -s * sin(alpha2))
        slope = Vector(c * cos(alpha2), -s, -c * sin(alpha2))  # its derivative by γ

        carried = lam_rate * place.cross(Z)
        velocity = carried + rate * slope
        relative = rate2 * slope - rate**2 * (place - (0, l2))
        acceleration = relative + lam_rate * (carried + 2 * rate * slope).cross(Z)
        return velocity.length, acceleration.length

    C_speed, C_acceleration = speed_and_acceleration(l1)
    drum_speed, drum_acceleration = speed_and_acceleration(l1 / 2)
    drum_omega = hypot(rate * sin(alpha2), rate * cos(alpha2) + lam_rate)
    drum_epsilon = hypot(rate2, lam_rate * rate * sin(alpha2))
    solution = {
        "gamma": gamma,
        "gamma_rate": degrees(rate),
        "C": C,
        "O": C + offset * axis_C,
        "B": l1 * along,
        "D": l2 * Vector(sin(lam), cos(lam)),
        "C_speed": C_speed,
        "C_acceleration": C_acceleration,
        "drum_speed": drum_speed,
        "drum_acceleration": drum_acceleration,
        "drum_omega": degrees(drum_omega),
        "drum_epsilon": degrees(drum_epsilon),
    }
    return [solution]


# The graphical side


def construct_loop(d: Drawing, links: BennettLinks, phi: float, lam: float) -> LoopPosition:
    """Construct C where its circle about B's axis meets its circle about D's axis."""
    l1, l2, alpha1, alpha2 = links

    with (
        d.step("Turn AB by φ, and twist B's axis about it by α1: C is on a circle about that axis"),
        d.ucs(turn=(Z, phi)),
        d.ucs(l1 * Y, turn=(Y, alpha1)) as frame_B,
    ):
        B = d.point(ORIGIN, "B")
        circle_about_B = d.circle(ORIGIN, l2, "circle about B")

    with (
        d.step(
            "Turn AD by λ the other way, and twist D's axis by α2: C is on a circle about that too"
        ),
        d.ucs(turn=(Z, -lam)),
        d.ucs(l2 * Y, turn=(Y, alpha2)) as frame_D,
    ):
        D = d.point(ORIGIN, "D")
        circle_about_D = d.circle(ORIGIN, l1, "circle about D")

    def axis_by_BC(C: Vector) -> Vector:
        return frame_B.turned(C - B, alpha2).z

    def misalignment(C: Vector) -> float:
        """Return the angle between the axes that BC and DC would each give to C."""
        axis_by_DC = frame_D.turned(C - D, alpha1).z
        return d.angle(axis_by_BC(C), axis_by_DC)

    meeting = d.intersect(circle_about_B, circle_about_D)
    if not meeting:
        raise Unreachable(d.why_missed())

    with d.step("C is where the two circles meet"):
        # With equal links they also meet at A, but there BC and DC give C two different axes.
        C = d.point(min(meeting, key=misalignment), "C")

    return LoopPosition(
        B=B.world,
        C=C.world,
        D=D.world,
        axis_B=frame_B.z,
        axis_C=axis_by_BC(C),
        axis_D=frame_D.z,
        circle_about_D=circle_about_D,
    )


def draw_path(
    d: Drawing, links: BennettLinks, phi: float, lam: float, w1: float, w2: float
) -> None:
    """Draw the path that C takes from this position at steady speeds, if it moves."""
    fastest = max(abs(w1), abs(w2))
    if not fastest:
        return

    # The path closes if the speeds are in a simple ratio.
    ratio = min(abs(w1), abs(w2)) / fastest
    simple = Fraction(ratio).limit_denominator(CLOSED_TURNS)
    closed = abs(simple - ratio) < SAME_RATIO
    turns = simple.denominator if closed else OPEN_TURNS
    steps = round(PATH_STEPS * turns * max(abs(w1 + w2) / fastest, 1))

    # The loop's shape depends on φ + λ alone, so each shape is constructed once and then turned.
    scratch = Drawing()
    C_by_opening = {}
    points = []
    for step in range(steps if closed else steps + 1):
        time = 360 * turns * step / steps / fastest
        opening = round(phi + lam + (w1 + w2) * time, OPENING_DECIMALS) % 360
        key = round(opening, OPENING_DECIMALS - 1)
        if key not in C_by_opening:
            loop = construct_loop(scratch, links, opening, 0)
            C_by_opening[key] = scratch.from_world(loop.C)
        C = scratch.rotate(C_by_opening[key], -lam - w2 * time)
        points.append(C.world)

    with d.layer("paths"):
        d.spline(points, "path of C", closed=closed)


def rates_by_plans(loop: LoopPosition, w1: float, w2: float) -> dict[str, float]:
    """Return the sizes of the velocities and accelerations; none where the circles all but touch.

    C is carried by AB while it turns about B's axis, and by AD while it turns about D's. In each
    plan that gives two lines for the tip of C's vector, and they meet.
    """
    B, C, D = loop.B, loop.C, loop.D
    omega_AB = radians(w1) * Z
    omega_AD = -radians(w2) * Z

    # C's velocities against AB and against AD, for a turn of one radian a second.
    tangent_B = loop.axis_B.cross(C - B)
    tangent_D = loop.axis_D.cross(C - D)
    normal = tangent_B.unit().cross(tangent_D.unit())
    if normal.length <= DEAD_POINT_SINE:
        return {}

    def tip(known_B: Vector, known_D: Vector) -> Vector:
        """Draw a plan from the known parts of C's vector, and return the whole vector.

        Rounding keeps two lines in space apart, so a plane through the second stands for it.
        """
        plan = Drawing()
        line = plan.xline(known_B, tangent_B)
        plane = plan.plane(known_D, tangent_D.cross(normal))
        (point,) = plan.intersect(line, plane)
        return point.world

    carried_B = omega_AB.cross(C)
    carried_D = omega_AD.cross(C)
    velocity = tip(carried_B, carried_D)

    known_B = known_acceleration(omega_AB, carried_B, velocity, C - B)
    known_D = known_acceleration(omega_AD, carried_D, velocity, C - D)
    acceleration = tip(known_B, known_D)

    # The drum is on CD, whose turning is that of AD and its own about D's axis.
    relative_omega = angular_rate(velocity - carried_D, tangent_D) * loop.axis_D
    relative_epsilon = angular_rate(acceleration - known_D, tangent_D) * loop.axis_D
    drum_omega = omega_AD + relative_omega
    drum_epsilon = relative_epsilon + omega_AD.cross(relative_omega)

    # Its centre is the middle of CD, in the plans as in the loop.
    velocity_D = omega_AD.cross(D)
    acceleration_D = omega_AD.cross(velocity_D)
    return {
        "gamma_rate": -degrees(angular_rate(velocity - carried_B, tangent_B)),
        "C_speed": velocity.length,
        "C_acceleration": acceleration.length,
        "drum_speed": (velocity + velocity_D).length / 2,
        "drum_acceleration": (acceleration + acceleration_D).length / 2,
        "drum_omega": degrees(drum_omega.length),
        "drum_epsilon": degrees(drum_epsilon.length),
    }


def known_acceleration(omega: Vector, carried: Vector, velocity: Vector, radius: Vector) -> Vector:
    """Return the sum of a point's carried, Coriolis and relative normal accelerations.

    Args:
        omega: The steady angular velocity of the link that carries it, in radians a second.
        carried: The velocity that this link alone gives it.
        velocity: Its whole velocity.
        radius: The way to it from the centre about which it turns on that link.
    """
    relative = velocity - carried
    carried_and_coriolis = omega.cross(carried + 2 * relative)
    toward_centre = -radius * (relative.dot(relative) / radius.dot(radius))
    return carried_and_coriolis + toward_centre


def angular_rate(side: Vector, tangent: Vector) -> float:
    """Return the rate of turning that a side of a plan shows, where `tangent` shows a rate of 1."""
    return side.dot(tangent) / tangent.dot(tangent)


@construction(analytic=position, sweep=("phi", "lam"), outputs=OUTPUTS)
def bennett_5r(
    d: Drawing,
    speed: Mapping[str, float],
    phi: Angle = 0,
    lam: Angle = 0,
    l1: Length = 100,
    l2: Length = 200,
    alpha1: Angle = 30,
    alpha2: Angle = 90,
    offset: Coordinate = 50,
) -> Solutions:
    """Bennett's loop with two inputs (5R), by two circles in space.

    AB turns by phi and AD by lam about Z, in opposite senses from +Y. AB and CD have the length l1
    and the twist alpha1; BC and AD have l2 and alpha2. gamma is the angle at B, and O is on C's
    axis at offset from C. The mixer's drum is on CD. Pictures show the surface that C stays on, and
    its path at the speeds given.
    """
    l2 = bennett_length(l1, l2, alpha1, alpha2)
    links = BennettLinks(l1, l2, alpha1, alpha2)

    A = d.point(ORIGIN, "A")
    loop = construct_loop(d, links, phi, lam)
    B, C, D = loop.B, loop.C, loop.D

    with d.step("Twist B's axis about BC by α2 to get C's axis, mark O on it, and join the loop"):
        O = d.point(C + offset * loop.axis_C, "O")
        d.link("AB", A, B)
        d.link("BC", B, C)
        d.link("CD", D, C, O)
        d.link("AD", A, D)
        d.joint("A", "R", A, ["frame", "AB"], Z)
        d.joint("F", "R", A, ["frame", "AD"], -Z)
        d.joint("B", "R", B, ["AB", "BC"], loop.axis_B)
        d.joint("C", "R", C, ["BC", "CD"], loop.axis_C)
        d.joint("D", "R", D, ["AD", "CD"], loop.axis_D)

    if d.shown:
        with d.step(
            "An illustration, from which no point is read: revolve the circle about D round Z. "
            "At any speeds, the path of C lies on this surface"
        ):
            d.revolve(loop.circle_about_D, Z, "surface of C", solid=False, keep=True)
            draw_path(d, links, phi, lam, speed["phi"], speed["lam"])

    gamma = d.angle(B - A, C - B, about=-loop.axis_B)
    rates = rates_by_plans(loop, speed["phi"], speed["lam"])
    return [{"gamma": gamma, "C": C, "O": O, "B": B, "D": D, **rates}]
