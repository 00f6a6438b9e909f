"""Two surfaces of revolution of one's own, cut by auxiliary planes.

Run it with `mechgeo run samples/two_surfaces.py --all-branches -o out/`. For other surfaces change
the two profiles, and either the formula or leave `analytic` out.
"""

from mechgeo import Coordinate, Drawing, Length, Solutions, Vector, X, Y, Z, construction
from mechgeo.analytic import sqrt

SWEPT = 0.99
"""The fraction of the torus's height that z sweeps. At the very top its two circles merge."""

DECIMALS = 6
"""Points whose distances from the origin agree to this many decimals are on one circle."""


def formula(z: float, ring: float, tube: float, waist: float, height: float, b: float) -> Solutions:
    """Return by formula the points in which the spindle's circle meets the torus's two.

    Where two circles do not meet the root is NaN, which stands for no solution.
    """
    spindle_radius = waist * sqrt(1 - (z / height) ** 2)
    bulge = sqrt(tube**2 - z**2)

    solutions = []
    for radius in (ring + bulge, ring - bulge):
        y = (radius**2 - spindle_radius**2 + b**2) / (2 * b)
        x = sqrt(radius**2 - y**2)
        solutions.append({"N": (x, y, z)})
        solutions.append({"N": (-x, y, z)})
    return solutions


def outer_first(N: Vector) -> tuple[float, float]:
    """Order the points as the formula does: the outer circle's first, and then the greater x."""
    return -round(N.length, DECIMALS), -N.x


@construction(
    analytic=formula,
    sweep={"z": lambda tube: (-SWEPT * tube, SWEPT * tube)},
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
    # The profiles lie in the world's YZ plane, so in this UCS the axes run along Y.
    with d.step("Revolve each profile about its own axis"), d.ucs(z=X, x=Y):
        circle = d.circle((ring, 0), tube)
        torus = d.revolve(circle, Y, "torus")

        centre = (b, 0)
        half_ellipse = d.ellipse(centre, waist, height, start=-90, end=90)
        spindle = d.revolve(half_ellipse, (centre, Y), "spindle", solid=True)

    if d.shown:
        with d.step("The whole curve is where the two skins meet"), d.layer("paths"):
            d.intersect(torus, spindle, "whole curve")

    solutions = []
    with d.step("Cut both with the plane at the height z: their circles meet at N"), d.ucs(z * Z):
        points = d.intersect(d.section(torus), d.section(spindle))
        for point in sorted(points, key=outer_first):
            solutions.append({"N": d.point(point, "N")})
    return solutions
