"""Bennett's loop with both of the links at A driven: its position, its plans, and the paths of C."""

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

CLOSED_TURNS, OPEN_TURNS = 50, 5
"""Turns of the faster link: the most in a path that closes, and those drawn of any other."""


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
        step = d.step(
            "Turn AB by φ, and twist B's axis about it by α1: C is on a circle about that axis"
        )
        with step, d.ucs(turn=(Z, phi)), d.ucs(self.l1 * Y, turn=(Y, self.alpha1)) as at_B:
            B, about_B = d.point(ORIGIN, "B"), d.circle(ORIGIN, self.l2, "circle about B")
        step = d.step(
            "Turn AD by λ the other way, and twist D's axis by α2: C is on a circle about that too"
        )
        with step, d.ucs(turn=(Z, -lam)), d.ucs(self.l2 * Y, turn=(Y, self.alpha2)) as at_D:
            D, about_D = d.point(ORIGIN, "D"), d.circle(ORIGIN, self.l1, "circle about D")

        def axis_at(C: Point) -> Vector:
            return at_B.turned(C - B, self.alpha2).z

        def misfit(C: Point) -> float:
            return d.angle(axis_at(C), at_D.turned(C - D, self.alpha1).z)

        meeting = d.intersect(about_B, about_D)
        if not meeting:
            raise Unreachable(d.why_missed())
        with d.step("C is where the two circles meet"):
            # With equal links they also meet at A, but there BC and DC do not bring C's axis to one line.
            C = d.point(min(meeting, key=misfit), "C")
        return Pose(B, C, D, at_B.z, axis_at(C), at_D.z, about_D)

    def draw_path(self, d: Drawing, phi: float, lam: float, w1: float, w2: float) -> None:
        """Draw the path that C takes from this position at steady speeds, if it moves."""
        fastest = max(abs(w1), abs(w2))
        if not fastest:
            return
        ratio = min(abs(w1), abs(w2)) / fastest
        simple = Fraction(ratio).limit_denominator(CLOSED_TURNS)
        closed = abs(simple - ratio) < 1e-9
        turns = simple.denominator if closed else OPEN_TURNS
        count = round(PATH_STEPS * turns * max(abs(w1 + w2) / fastest, 1))
        scratch, shapes, points = Drawing(), dict[float, Point](), []
        for step in range(count + (not closed)):
            time = 360 * turns * step / count / fastest
            # The loop's shape depends on φ + λ alone, so each shape is constructed once and then turned.
            opening = round(phi + lam + (w1 + w2) * time, 9) % 360
            if (key := round(opening, 8)) not in shapes:
                shapes[key] = scratch.from_world(self.pose(scratch, opening, 0).C)
            points.append(scratch.rotate(shapes[key], -lam - w2 * time).world)
        with d.layer("paths"):
            d.spline(points, "path of C", closed=closed)


def rates(pose: Pose, w1: float, w2: float) -> dict[str, float]:
    """The sizes of the velocities and accelerations at steady speeds; none where the circles all but touch.

    C is carried by AB while it turns about B's axis, and by AD while it turns about D's. Each gives the plan a
    line, and the two lines meet. The drum's centre is the middle of CD, in the plans as in the loop.
    """
    B, C, D = pose.B.world, pose.C.world, pose.D.world
    spin_B, spin_D = radians(w1) * Z, -radians(w2) * Z
    along_B, along_D = pose.axis_B.cross(C - B), pose.axis_D.cross(C - D)
    normal = along_B.unit().cross(along_D.unit())
    if normal.length <= DEAD:
        return {}
    across_D = along_D.cross(normal)
    carried_B, carried_D = spin_B.cross(C), spin_D.cross(C)
    velocity = guided_tip(carried_B, along_B, across_D, carried_D)

    def known(spin: Vector, carried: Vector, centre: Vector) -> Vector:
        """The carried, Coriolis and relative normal accelerations."""
        return spin.cross(carried + 2 * (velocity - carried)) + toward_centre(
            velocity - carried, C - centre
        )

    def turning(tangential: Vector, along: Vector) -> float:
        return tangential.dot(along) / along.dot(along)

    known_D = known(spin_D, carried_D, D)
    acceleration = guided_tip(known(spin_B, carried_B, B), along_B, across_D, known_D)
    about_D = turning(velocity - carried_D, along_D) * pose.axis_D
    return {
        "gamma_rate": -degrees(turning(velocity - carried_B, along_B)),
        "C_speed": velocity.length,
        "C_acceleration": acceleration.length,
        "drum_speed": (velocity + spin_D.cross(D)).length / 2,
        "drum_acceleration": (acceleration + spin_D.cross(spin_D.cross(D))).length / 2,
        "drum_omega": degrees((spin_D + about_D).length),
        "drum_epsilon": degrees(
            (turning(acceleration - known_D, along_D) * pose.axis_D + spin_D.cross(about_D)).length
        ),
    }
