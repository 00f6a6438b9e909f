"""Read the pressure angle of a dyad off the loci of its pin.

The output link carries the pin along a circle or a line. The link that pushes holds the pin to a
second locus, and can push only along the normal of that. The pressure angle lies between the
tangent of the first locus and the normal of the second.
"""

import math
from collections.abc import Sequence

from mechgeo import kernel
from mechgeo.graphical.assembly import ConstructedAssembly
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.transmissions import Transmission, find_transmissions
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import ORIGIN, Frame, Vector


def pressure_angles(assembly: ConstructedAssembly, groups: Sequence[Group]) -> dict[str, float]:
    """Return each pressure angle in degrees, by the name of its dyad's middle joint.

    One is left out where a locus has shrunk to a point, and so has no direction.
    """
    angles: dict[str, float] = {}
    for transmission in find_transmissions(groups):
        angle = _measured(assembly, transmission)
        if not math.isnan(angle):
            angles.setdefault(transmission.middle.joint, angle)
    return angles


def pressure_angle(assembly: ConstructedAssembly, groups: Sequence[Group], joint: str) -> float:
    """Return the pressure angle at one middle joint, in degrees, or NaN if it has none here."""
    for transmission in find_transmissions(groups):
        if transmission.middle.joint == joint:
            return _measured(assembly, transmission)
    return math.nan


def _measured(assembly: ConstructedAssembly, transmission: Transmission) -> float:
    """Return the pressure angle of one dyad, from 0 to 90 degrees, or NaN."""
    group, pivot, middle, far = transmission
    size = assembly.linkage.size
    (pusher,) = {far.first, far.second}.intersection(group.links)
    (output,) = {pivot.first, pivot.second}.intersection(group.links)

    # The pusher has a pin or a ball at one pair, and its other pair guides that.
    pinned, guiding = (middle, far) if middle.kind in ("R", "S") else (far, middle)
    pin = assembly.joint_frame(pusher, pinned.joint)
    guide = assembly.joint_frame(pusher, guiding.joint)
    base = assembly.joint_frame(output, pivot.joint)

    if group.space == Space.SPHERICAL:
        # A joint's point may be anywhere on its axis, so take all the axes through one sphere.
        pin = pin.at(pin.z * size)
        guide = guide.at(ORIGIN)
        base = base.at(ORIGIN)

    tangent = _tangent(pivot.kind, base, pin.origin, size)
    if tangent is None and guiding.kind == "P":
        # The guide takes the pin through the pivot. The angle is the same all along such a guide.
        tangent = _tangent(pivot.kind, base, pin.origin + guide.z * size, size)
    normal = _normal(guiding.kind, guide, pin, size)
    if tangent is None or normal is None:
        return math.nan

    angle = kernel.measure.angle(tangent, normal)
    return min(angle, 180 - angle)


def _tangent(kind: str, joint: Frame, point: Vector, size: float) -> Vector | None:
    """Return the tangent of the line or the circle on which a P or an R pair keeps a point."""
    if kind == "P":
        locus = kernel.curves.line(point, joint.z)
    else:
        level, radius = _about_axis(joint, point)
        if radius <= LENGTH * size:
            return None
        locus = kernel.curves.circle(level, radius)
    return kernel.measure.direction_at(point, locus)


def _normal(kind: str, joint: Frame, pin: Frame, size: float) -> Vector | None:
    """Return the normal of the curve or the surface on which a pair keeps a pin or a ball."""
    point = pin.origin
    if kind in ("R", "P"):
        # A curve's normal is taken in the plane or the sphere of the motion, square to the pin.
        tangent = _tangent(kind, joint, point, size)
        return None if tangent is None else tangent.cross(pin.z)

    if kind == "planar":
        return kernel.measure.direction_at(point, kernel.shape.Body.endless(joint.at(point)))

    if kind == "C":
        level, radius = _about_axis(joint, point)
    else:
        level, radius = joint, kernel.measure.distance(point, joint.origin)
    if radius <= LENGTH * size:
        return None

    if kind == "C":
        surface = kernel.solids.cylinder_surface(level, radius, radius)
    else:
        surface = kernel.solids.sphere_surface(level, radius)
    return kernel.measure.direction_at(point, surface)


def _about_axis(joint: Frame, point: Vector) -> tuple[Frame, float]:
    """Return a joint's frame, moved along its axis to be level with a point, and their distance."""
    centre = kernel.measure.foot(point, kernel.curves.line(joint.origin, joint.z))
    return joint.at(centre), (point - centre).length
