"""Two surfaces of revolution of one's own, cut by auxiliary planes.

Run it with `mechgeo run samples/two_surfaces.py --all-branches -o out/`. For other surfaces change the two
profiles, and either the formula or leave `analytic` out.
"""

from mechgeo import Coordinate, Drawing, Length, Solutions, Y, Z, construction
from mechgeo.analytic import sqrt


def formula(z: float, ring: float, tube: float, waist: float, height: float, b: float) -> Solutions:
    spindle, bulge = waist * sqrt(1 - (z / height) ** 2), sqrt(tube**2 - z**2)
    solutions = []
    for radius in (ring + bulge, ring - bulge):
        y = (radius**2 - spindle**2 + b**2) / (2 * b)
        solutions += [{"N": (sign * sqrt(radius**2 - y**2), y, z)} for sign in (1, -1)]
    return solutions


@construction(
    analytic=formula,
    sweep={"z": lambda tube: (-0.99 * tube, 0.99 * tube)},
    outputs={"N": Coordinate},
)
def two_surfaces(
    d: Drawing,
    z: Coordinate = 0,
    ring: Length = 40,
    tube: Length = 15,
    waist: Length = 24,
    height: Length = 45,
    b: Length = 42,
) -> Solutions:
    """Intersection of a torus and a spindle with parallel axes."""
    with d.ucs(z=Y.cross(Z), x=Y), d.step("Revolve each profile about its own axis"):
        torus = d.revolve(d.circle((ring, 0), tube), Y, "torus")
        spindle = d.revolve(
            d.ellipse((b, 0), waist, height, start=-90, end=90), ((b, 0), Y), "spindle", solid=True
        )
    if d.shown:
        with d.step("The whole curve is where the two skins meet"), d.layer("paths"):
            d.intersect(torus, spindle, "whole curve")
    with d.ucs(z * Z), d.step("Cut both with the plane at the height z: their circles meet at N"):
        points = d.intersect(d.section(torus), d.section(spindle))
        return [
            {"N": d.point(N, "N")}
            for N in sorted(points, key=lambda N: (-round(N.length, 6), -N.x))
        ]
