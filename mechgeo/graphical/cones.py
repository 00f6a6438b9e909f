"""The spherical four-bar by two cones, about the centre O at the origin.

This module stays, with all its names and signatures, for scripts that users copied from release
0.1. The catalogue's `spherical_four_bar.py` and `hooke_joint.py` now have these steps themselves.

Lengths are in mm, and angles in degrees.
"""

from collections.abc import Iterator

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, Point
from mechgeo.errors import Undetermined
from mechgeo.vectors import ORIGIN, Vector, X, Y, Z, polar


def on_sphere(radius: float, colatitude: float, longitude: float = 0) -> Vector:
    """Return the point that is `colatitude` from Z, on the meridian at `longitude` from X."""
    height, from_axis, _ = polar(radius, colatitude)
    return polar(from_axis, longitude, height)


def rim(d: Drawing, apex: Point, arc: float, name: str) -> Curve:
    """Revolve the chord of an arc about the radius to `apex`, and return the cone's base rim.

    `name` is that of the apex, after which the cone and the rim are called.
    """
    end = on_sphere(apex.length, arc)
    with d.ucs(z=apex):
        chord = d.line(apex, end)
        cone = d.revolve(chord, Z, f"cone of {name}")
        return d.boundary(cone, f"rim of {name}")


def four_bars(
    d: Drawing, phi: float, arcs: tuple[float, float, float, float], radius: float
) -> Iterator[tuple[Point, Point, Point, float]]:
    """Construct each assembly of the four-bar ABCD. A is on Z, and D is toward X from it.

    Args:
        d: The drawing.
        phi: The crank's angle.
        arcs: The central angles of the crank, the coupler, the rocker and the frame.
        radius: That of the sphere.

    Yields:
        B, C, D and the rocker's angle.

    Raises:
        Undetermined: If the two rims coincide.
    """
    crank, coupler, rocker, frame = arcs
    O = d.point(ORIGIN, "O")
    A = d.point(radius * Z, "A")
    D = d.point(on_sphere(radius, frame), "D")

    with d.step("Turn the crank by φ about OA to find B"):
        B = d.point(on_sphere(radius, crank, phi), "B")
        centre = B.z * Z
        d.circle(centre, d.distance(B, centre), "crank circle")
        d.link("crank", A, B, about=O)
        d.joint("A", "R", A, ["frame", "crank"], A - O)

    with d.step(
        "Revolve the chords BC and DC about BO and DO: the rims of the two cones meet at C"
    ):
        rim_of_B = rim(d, B, coupler, "B")
        rim_of_D = rim(d, D, rocker, "D")
        meeting = d.intersect(rim_of_B, rim_of_D)
    if meeting.curve:
        raise Undetermined("the two cones have one rim")

    # Seen from outside, the first assembly has C on the left of the arc from B to D.
    left = B.cross(D)
    ends = sorted(meeting, key=lambda end: -end.dot(left))

    for end in d.assemblies(ends):
        with d.step("Join B, C and D by arcs of great circles"):
            C = d.point(end, "C")
            d.link("coupler", B, C, about=O)
            d.link("rocker", D, C, about=O)
            d.joint("B", "R", B, ["crank", "coupler"], B - O)
            d.joint("C", "R", C, ["coupler", "rocker"], C - O)
            d.joint("D", "R", D, ["frame", "rocker"], D - O)
        yield B, C, D, d.angle(Y.cross(D), C, about=D)


def limits(d: Drawing, arcs: tuple[float, float, float, float], radius: float) -> list[float]:
    """Construct the crank angles at which the two rims touch.

    B is then the difference or the sum of the coupler and the rocker from D, and so in a plane
    square to OD. The arguments are those of `four_bars`.
    """
    crank, coupler, rocker, frame = arcs
    start = on_sphere(radius, crank)
    crank_circle = d.circle(start.z * Z, start.x)
    D = on_sphere(radius, frame)

    angles = []
    for arc in (coupler - rocker, coupler + rocker):
        plane = d.plane(on_sphere(radius, frame + arc), D)
        for B in d.intersect(crank_circle, plane):
            angles.append(d.angle(X, B, about=Z))
    return angles
