"""Bennett's loop ABCD with both of the links at A driven: its position, its plans, and C's path.

This module stays, with all its names and signatures, for scripts that users copied from release
0.1. The catalogue's `bennett_5r.py` now has these steps itself.

AB turns by `phi` and AD by `lam` about Z, in opposite senses, at the steady speeds `w1` and `w2`.
Lengths are in mm, angles in degrees, and speeds in degrees a second.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import degrees, radians
from typing import NamedTuple

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, Point
from mechgeo.errors import Unreachable
from mechgeo.graphical.velocity_plan import DEAD, guided_tip, toward_centre
from mechgeo.vectors import ORIGIN, Vector, Y, Z

PATH_STEPS = 90
"""Points of a path for each turn of AB against AD, or for each turn of the faster of them."""

CLOSED_TURNS = 50
"""The most turns of the faster link in a path that is drawn closed."""

OPEN_TURNS = 5
"""The turns of the faster link that are drawn of any other path."""

SAME_RATIO = 1e-9
"""A ratio of the speeds that is this near to a simple fraction closes the path."""

OPENING_DECIMALS = 9
"""The decimals to which φ + λ is rounded along the path, so that equal shapes are recognised."""


class Pose(NamedTuple):
    """The joints' centres and axes. The circle is that of C about D's axis."""

    B: Point
    C: Point
    D: Point
    axis_B: Vector
    axis_C: Vector
    axis_D: Vector
    circle: Curve


@dataclass(frozen=True)
class Loop:
    """AB and CD have the length `l1` and the twist `alpha1`; BC and AD have `l2` and `alpha2`."""

    l1: float
    l2: float
    alpha1: float
    alpha2: float

    def pose(self, d: Drawing, phi: float, lam: float) -> Pose:
        """Construct C where its circle about B's axis meets its circle about D's axis.

        Raises:
            Unreachable: If the two circles do not meet.
        """
        with (
            d.step(
                "Turn AB by φ, and twist B's axis about it by α1: C is on a circle about that axis"
            ),
            d.ucs(turn=(Z, phi)),
            d.ucs(self.l1 * Y, turn=(Y, self.alpha1)) as frame_B,
        ):
            B = d.point(ORIGIN, "B")
            about_B = d.circle(ORIGIN, self.l2, "circle about B")

        with (
            d.step(
                "Turn AD by λ the other way, and twist D's axis by α2: "
                "C is on a circle about that too"
            ),
            d.ucs(turn=(Z, -lam)),
            d.ucs(self.l2 * Y, turn=(Y, self.alpha2)) as frame_D,
        ):
            D = d.point(ORIGIN, "D")
            about_D = d.circle(ORIGIN, self.l1, "circle about D")

        def axis_by_BC(C: Point) -> Vector:
            return frame_B.turned(C - B, self.alpha2).z

        def misalignment(C: Point) -> float:
            """Return the angle between the axes that BC and DC would each give to C."""
            axis_by_DC = frame_D.turned(C - D, self.alpha1).z
            return d.angle(axis_by_BC(C), axis_by_DC)

        meeting = d.intersect(about_B, about_D)
        if not meeting:
            raise Unreachable(d.why_missed())

        with d.step("C is where the two circles meet"):
            # With equal links they also meet at A, but there BC and DC give C two different axes.
            C = d.point(min(meeting, key=misalignment), "C")
        return Pose(B, C, D, frame_B.z, axis_by_BC(C), frame_D.z, about_D)

    def draw_path(self, d: Drawing, phi: float, lam: float, w1: float, w2: float) -> None:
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

        # The loop's shape depends on φ + λ alone, so each is constructed once and then turned.
        scratch = Drawing()
        C_by_opening = {}
        points = []
        for step in range(steps if closed else steps + 1):
            time = 360 * turns * step / steps / fastest
            opening = round(phi + lam + (w1 + w2) * time, OPENING_DECIMALS) % 360
            key = round(opening, OPENING_DECIMALS - 1)
            if key not in C_by_opening:
                pose = self.pose(scratch, opening, 0)
                C_by_opening[key] = scratch.from_world(pose.C)
            C = scratch.rotate(C_by_opening[key], -lam - w2 * time)
            points.append(C.world)

        with d.layer("paths"):
            d.spline(points, "path of C", closed=closed)


def rates(pose: Pose, w1: float, w2: float) -> dict[str, float]:
    """Return the sizes of the velocities and accelerations; none where the circles all but touch.

    C is carried by AB while it turns about B's axis, and by AD while it turns about D's. In each
    plan that gives two lines for the tip of C's vector, and they meet.
    """
    B = pose.B.world
    C = pose.C.world
    D = pose.D.world
    omega_AB = radians(w1) * Z
    omega_AD = -radians(w2) * Z

    # C's velocities against AB and against AD, for a turn of one radian a second.
    tangent_B = pose.axis_B.cross(C - B)
    tangent_D = pose.axis_D.cross(C - D)
    normal = tangent_B.unit().cross(tangent_D.unit())
    if normal.length <= DEAD:
        return {}
    across_D = tangent_D.cross(normal)

    carried_B = omega_AB.cross(C)
    carried_D = omega_AD.cross(C)
    velocity = guided_tip(carried_B, tangent_B, across_D, carried_D)

    known_B = _known_acceleration(omega_AB, carried_B, velocity, C - B)
    known_D = _known_acceleration(omega_AD, carried_D, velocity, C - D)
    acceleration = guided_tip(known_B, tangent_B, across_D, known_D)

    # The drum is on CD, whose turning is that of AD and its own about D's axis.
    relative_omega = _angular_rate(velocity - carried_D, tangent_D) * pose.axis_D
    relative_epsilon = _angular_rate(acceleration - known_D, tangent_D) * pose.axis_D
    drum_omega = omega_AD + relative_omega
    drum_epsilon = relative_epsilon + omega_AD.cross(relative_omega)

    # Its centre is the middle of CD, in the plans as in the loop.
    velocity_D = omega_AD.cross(D)
    acceleration_D = omega_AD.cross(velocity_D)
    return {
        "gamma_rate": -degrees(_angular_rate(velocity - carried_B, tangent_B)),
        "C_speed": velocity.length,
        "C_acceleration": acceleration.length,
        "drum_speed": (velocity + velocity_D).length / 2,
        "drum_acceleration": (acceleration + acceleration_D).length / 2,
        "drum_omega": degrees(drum_omega.length),
        "drum_epsilon": degrees(drum_epsilon.length),
    }


def _known_acceleration(omega: Vector, carried: Vector, velocity: Vector, radius: Vector) -> Vector:
    """Return the sum of a point's carried, Coriolis and relative normal accelerations.

    Args:
        omega: The steady angular velocity of the link that carries it, in radians a second.
        carried: The velocity that this link alone gives it.
        velocity: Its whole velocity.
        radius: The way to it from the centre about which it turns on that link.
    """
    relative = velocity - carried
    return omega.cross(carried + 2 * relative) + toward_centre(relative, radius)


def _angular_rate(side: Vector, tangent: Vector) -> float:
    """Return the rate of turning that a side of a plan shows, where `tangent` shows a rate of 1."""
    return side.dot(tangent) / tangent.dot(tangent)
