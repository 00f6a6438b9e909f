"""The area that two rings have in common, in a plane or on a sphere, by a Boolean operation."""

import math
from collections.abc import Iterable, Iterator

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.gp import gp_Pln, gp_Sphere
from OCP.TopoDS import TopoDS

from mechgeo.errors import KernelError
from mechgeo.kernel import booleans, curves, mass, measure, solids
from mechgeo.kernel.occ import Native, ax3, guarded
from mechgeo.kernel.shape import Body
from mechgeo.kernel.transform import KERNEL_TOLERANCE
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import WORLD, Frame, Vector, X, Y, Z

Radii = tuple[float, float]
"""The inner and the outer radius of a ring. On a sphere they are arcs, in degrees."""

ATTEMPTS = ((4096, 33), (2048, 148), (8192, 251), (1024, 77), (256, 305))
"""Rims that nearly touch can defeat the kernel, so it is tried in several ways. Each gives the
radius to which the rings are scaled, and the degrees from the line of centres to their seams."""

AGREEMENT = 2 * LENGTH
"""Two attempts agree if their areas differ by this part of the radius squared, or less."""

POLE_TILTS = range(7, 180, 13)
"""The degrees from the first zone's axis at which the poles of a whole sphere are tried."""

LEAST_WIDTH = 2 * KERNEL_TOLERANCE
"""In working coordinates, a hole or a ring that is narrower than this cannot be made."""


@guarded
def common_area_in_plane(first: Radii, second: Radii, apart: float) -> float:
    """Return the area in mm² that two flat rings share, whose centres are `apart` mm."""
    outermost = max(first[1], second[1])

    def areas() -> Iterator[float]:
        for radius, seam in ATTEMPTS:
            scale = radius / outermost
            frame = WORLD.turned(Z, seam)
            other = frame.at(X * apart * scale).turned(Z, seam)
            faces = _annulus(frame, first, scale), _annulus(other, second, scale)
            yield _common_area(*faces) / radius**2

    return _confirmed(areas()) * outermost**2


@guarded
def common_area_on_sphere(first: Radii, second: Radii, apart: float) -> float:
    """Return the area that two zones of the unit sphere share, whose poles are `apart` degrees."""
    if any(math.radians(outer - inner) <= LENGTH for inner, outer in (first, second)):
        return 0.0
    other = WORLD.turned(Y, apart)
    zones = [(WORLD, first), (other, second)]

    def areas() -> Iterator[float]:
        for attempt, (radius, seam) in enumerate(ATTEMPTS):
            if attempt == 1:
                # A zone about the sphere's own poles gives two more digits. But that fails where
                # the other rim runs through a pole, so it is tried only once.
                zone = _zone(WORLD.turned(Z, seam), first, radius)
                yield _common_area(zone, _slab(other, second, radius)) / radius**2

            sphere = solids.sphere_surface(_clear_of_rims(zones, seam), radius)
            slabs = [_slab(frame, arcs, radius) for frame, arcs in zones]
            yield _common_area(sphere.topods, *slabs) / radius**2

    return _confirmed(areas())


def _confirmed(areas: Iterable[float]) -> float:
    """Return the first area that agrees with an earlier one, as the kernel can be wrong."""
    earlier: list[float] = []
    for area in areas:
        if any(abs(area - other) <= AGREEMENT for other in earlier):
            return area
        earlier.append(area)
    raise KernelError("OpenCascade gave no reliable overlap of two rings; their rims nearly touch")


def _common_area(face: Native, *tools: Native) -> float:
    """Return the area of the part of a face that is in every tool, or NaN if the kernel fails."""
    for tool in tools:
        common = booleans.run(BRepAlgoAPI_Common(), face, tool)
        if not common.IsDone():
            return math.nan
        face = common.Shape()
        if not Body(face).faces:
            return 0.0
    return mass.area(Body(face))


def _clear_of_rims(zones: list[tuple[Frame, Radii]], seam: float) -> Frame:
    """Return axes for a sphere whose poles are well away from the rims of some zones."""

    def clearance(sphere: Frame) -> float:
        gaps = []
        for frame, arcs in zones:
            to_north = measure.angle(frame.z, sphere.z)
            gaps += [abs(arc - to_pole) for arc in arcs for to_pole in (to_north, 180 - to_north)]
        return min(gaps)

    tilted = [WORLD.turned(Y, tilt).turned(Z, seam) for tilt in POLE_TILTS]
    best = max(tilted, key=clearance)
    return best.turned(best.z, seam)


def _annulus(frame: Frame, radii: Radii, scale: float) -> Native:
    """Return the flat face between two circles about a frame's origin."""

    def rim(radius: float) -> Native:
        return BRepBuilderAPI_MakeWire(curves.circle(frame, radius * scale).topods).Wire()

    inner, outer = radii
    maker = BRepBuilderAPI_MakeFace(gp_Pln(ax3(frame)), rim(outer), True)
    if inner * scale > LEAST_WIDTH:
        maker.Add(TopoDS.Wire(rim(inner).Reversed()))
    return maker.Face()


def _zone(frame: Frame, arcs: Radii, radius: float) -> Native:
    """Return the face of a sphere that lies between two arcs from its pole on a frame's Z."""
    north, south = (math.radians(90 - arc) for arc in arcs)
    sphere = gp_Sphere(ax3(frame), radius)
    return BRepBuilderAPI_MakeFace(sphere, 0.0, math.tau, south, north).Face()


def _slab(frame: Frame, arcs: Radii, radius: float) -> Native:
    """Return a box that holds the same zone, and no more of the sphere."""
    clear = 2 * radius
    top, bottom = (radius * math.cos(math.radians(arc)) for arc in arcs)
    # Where the zone covers a pole, the box must not just touch the sphere there.
    if radius - top <= LEAST_WIDTH:
        top = clear
    if radius + bottom <= LEAST_WIDTH:
        bottom = -clear

    corner = frame.at(frame.to_world(Vector(-clear, -clear, bottom)))
    return solids.box(corner, Vector(2 * clear, 2 * clear, top - bottom)).topods
