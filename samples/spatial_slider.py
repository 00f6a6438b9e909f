"""A construction script of one's own.

Run it with `mechgeo run samples/spatial_slider.py -o out/`.
"""

from mechgeo import (
    ORIGIN,
    Angle,
    Coordinate,
    Drawing,
    Length,
    Solutions,
    Vector,
    construction,
    polar,
)
from mechgeo.analytic import cos, sin, sqrt


def formula(phi: float, crank: float, rod: float, height: float, tilt: float) -> Solutions:
    """Return the slider's two places by formula. They lie evenly about the foot of B on the guide.

    Where the rod is too short the root is NaN, which stands for no solution.
    """
    foot = crank * cos(phi) * cos(tilt) - height * sin(tilt)
    reach = sqrt(foot**2 + rod**2 - crank**2 - height**2)
    return [{"s": foot + reach}, {"s": foot - reach}]


@construction(analytic=formula, sweep="phi", outputs={"s": Coordinate}, extremes="s")
def spatial_slider(
    d: Drawing,
    phi: Angle = 0,
    crank: Length = 20,
    rod: Length = 70,
    height: Coordinate = 25,
    tilt: Angle = 15,
) -> Solutions:
    """Spatial slider-crank (RSSP), by a sphere and a line."""
    A = d.point(ORIGIN, "A")

    # The guide passes through G, and rises by `tilt` from X.
    G = Vector(0, 0, height)
    along = Vector(cos(tilt), 0, sin(tilt))

    with d.step("Turn the crank to find B"):
        B = d.point(polar(crank, phi), "B")
        d.link("crank", A, B)
        d.joint("A", "R", A, ["frame", "crank"])

    with d.step("C is where the guide passes through the sphere about B"):
        guide = d.xline(G, along, "guide")
        sphere = d.sphere(B, rod, "sphere")
        ends = d.intersect(guide, sphere)

    solutions = []
    for end in d.assemblies(reversed(ends)):
        C = d.point(end, "C")
        d.link("rod", B, C)
        d.joint("B", "S", B, ["crank", "rod"])
        d.joint("C", "S", C, ["rod", "slider"])
        d.joint("G", "P", C, ["frame", "slider"], along)
        solutions.append({"s": (C - G).dot(along)})
    return solutions
