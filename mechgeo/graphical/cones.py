"""The spherical four-bar by two cones, about the centre O at the origin."""

from collections.abc import Iterator

from mechgeo.drawing import Drawing
from mechgeo.drawing.entities import Curve, Point
from mechgeo.errors import Undetermined
from mechgeo.vectors import ORIGIN, Vector, X, Y, Z, polar


def on_sphere(radius: float, colatitude: float, longitude: float = 0) -> Vector:
    """The point that is `colatitude` degrees from Z, toward the meridian at `longitude` from X."""
    height, spoke, _ = polar(radius, colatitude)
    return polar(spoke, longitude, height)


def rim(d: Drawing, apex: Point, arc: float, name: str) -> Curve:
    """Revolve the chord of an arc from `apex` about that point's radius, and give the cone's base rim."""
    radius = apex.length
    with d.ucs(z=apex):
        end = on_sphere(radius, arc)
        d.revolve(d.line(apex, end), Z, f"cone of {name}")
        return d.circle(end.z * Z, end.x, f"rim of {name}")


def four_bars(
    d: Drawing, phi: float, arcs: tuple[float, float, float, float], radius: float
) -> Iterator[tuple[Point, Point, Point, float]]:
    """B, C, D and the rocker's angle in each assembly. A is on Z, and D is toward X from it."""
    crank, coupler, rocker, frame = arcs
    O, A, D = d.point(ORIGIN, "O"), d.point(radius * Z, "A"), d.point(on_sphere(radius, frame), "D")
    with d.step("Turn the crank by φ about OA to find B"):
        B = d.point(on_sphere(radius, crank, phi), "B")
        d.circle(B.z * Z, d.distance(B, B.z * Z), "crank circle")
        d.link("crank", A, B, about=O)
        d.joint("A", "R", A, ["frame", "crank"], A - O)
    with d.step(
        "Revolve the chords BC and DC about BO and DO: the rims of the two cones meet at C"
    ):
        meeting = d.intersect(rim(d, B, coupler, "B"), rim(d, D, rocker, "D"))
    if meeting.curve:
        raise Undetermined("the two cones have one rim")
    for end in d.assemblies(sorted(meeting, key=lambda C: -C.dot(B.cross(D)))):
        with d.step("Join B, C and D by arcs of great circles"):
            C = d.point(end, "C")
            d.link("coupler", B, C, about=O)
            d.link("rocker", D, C, about=O)
            d.joint("B", "R", B, ["crank", "coupler"], B - O)
            d.joint("C", "R", C, ["coupler", "rocker"], C - O)
            d.joint("D", "R", D, ["frame", "rocker"], D - O)
        yield B, C, D, d.angle(Y.cross(D), C, about=D)


def limits(d: Drawing, arcs: tuple[float, float, float, float], radius: float) -> list[float]:
    """The crank angles at which the rims touch: B is then the sum or the difference of the two arcs from D."""
    crank, coupler, rocker, frame = arcs
    B, D = on_sphere(radius, crank), on_sphere(radius, frame)
    circle = d.circle(B.z * Z, B.x)
    planes = [
        d.plane(on_sphere(radius, frame + arc), D) for arc in (coupler - rocker, coupler + rocker)
    ]
    return [d.angle(X, B, about=Z) for plane in planes for B in d.intersect(circle, plane)]
