"""What two driven cranks add to the sheet of a planar or a spherical mechanism.

That is the gears between them, and the region that the middle joint of a five-bar can reach.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from mechgeo import kernel
from mechgeo.check.findings import FiveBarRegion
from mechgeo.drawing.entities import DrawnJoint
from mechgeo.export.sheet.plan import PositionPlan
from mechgeo.linkage.geometry import FRAME
from mechgeo.linkage.ground import MotionPlane
from mechgeo.vectors import ORIGIN, Frame, Vector, square_to

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

BESIDE_AN_IDLER = 0.7
"""The share of the distance between two pivots that their own gears take, if there is an idler."""

LEAST_RADIUS = 1e-6
"""A circle of a ring is a mere point if its radius is no more than this share of the outer one."""

GREATEST_ANGULAR_RADIUS = 180 - 1e-6
"""On a sphere, a circle with this radius in degrees has shrunk to the opposite pole."""


class Wheel(NamedTuple):
    """A gear.

    Attributes:
        circle: Its pitch circle.
        axle: For an idler, its joint with the frame, which the model does not have.
    """

    circle: Edge
    axle: DrawnJoint | None = None


class _Annulus(NamedTuple):
    """The ring between the least and the greatest distance of a joint from a crank's pivot."""

    centre: Vector
    inner: float
    outer: float


@dataclass(frozen=True)
class PlaneOrSphere:
    """The surface on which a mechanism moves. Distances on it are in mm, or on a sphere in degrees.

    Attributes:
        plane_normal: The normal of a plane. It is not used for a sphere.
        centre: The centre of a sphere, or `None` for a plane.
    """

    plane_normal: Vector
    centre: Vector | None

    def normal_at(self, point: Vector) -> Vector:
        """Return a vector that is normal to the surface at a point. It need not be a unit."""
        if self.centre is None:
            return self.plane_normal
        return point - self.centre

    def distance(self, a: Vector, b: Vector) -> float:
        """Return the distance between two points along the surface."""
        if self.centre is None:
            return (b - a).length
        u = a - self.centre
        v = b - self.centre
        return math.degrees(math.atan2(u.cross(v).length, u.dot(v)))

    def toward(self, a: Vector, b: Vector, distance: float) -> Vector:
        """Return the point at a distance from `a`, on the shortest way to `b`."""
        if self.centre is None:
            return a + (b - a).unit() * distance
        radial = a - self.centre
        tangent = square_to(b - a, radial.unit()).unit() * radial.length
        angle = math.radians(distance)
        return self.centre + radial * math.cos(angle) + tangent * math.sin(angle)

    def circle(self, about: Vector, radius: float) -> Edge:
        """Return the circle of the points that are at a distance from a point."""
        if self.centre is None:
            frame = Frame.on_axis(about, self.plane_normal)
            return kernel.curves.circle(frame, radius).edges[0]
        radial = about - self.centre
        angle = math.radians(radius)
        frame = Frame.on_axis(self.centre + radial * math.cos(angle), radial)
        return kernel.curves.circle(frame, radial.length * math.sin(angle)).edges[0]

    def driving_radius(self, sum_of_radii: float, ratio: float) -> float:
        """Return the pitch radius of a gear that turns another `ratio` times as fast."""
        if self.centre is None:
            return sum_of_radii * ratio / (1 + ratio)
        angle = math.radians(sum_of_radii)

        # The pitch cones of bevel gears have sines in the ratio of the gears.
        opposite = ratio * math.sin(angle)
        adjacent = 1 + ratio * math.cos(angle)
        return math.degrees(math.atan2(opposite, adjacent))


def _surface(plan: PositionPlan) -> PlaneOrSphere:
    """Return the plane or the sphere on which a planar or a spherical mechanism moves."""
    normal = plan.ground.normal if isinstance(plan.ground, MotionPlane) else ORIGIN
    return PlaneOrSphere(normal, plan.centre)


def _pivots(plan: PositionPlan) -> dict[str, Frame]:
    """Return the joint frame of each link that turns on the frame. A spatial mechanism has none."""
    state = plan.state
    if state is None or (not plan.is_flat and plan.centre is None):
        return {}

    pivots = {}
    for name, joint in state.linkage.joints.items():
        if joint.kind != "R" or FRAME not in joint.links:
            continue
        for link in joint.links:
            if link != FRAME:
                pivots[link] = state.joint_frame(FRAME, name)
    return pivots


def gears(plan: PositionPlan) -> list[Wheel]:
    """Return the gears between each geared crank and the crank that drives it."""
    if plan.state is None:
        return []
    pivots = _pivots(plan)
    cranks = {
        drive.name: drive
        for drive in plan.state.linkage.drives.values()
        if drive.first == FRAME and drive.second in pivots
    }

    wheels = []
    for drive in cranks.values():
        is_geared = drive.input != drive.name and drive.input in cranks
        if is_geared and drive.ratio:
            driver = pivots[cranks[drive.input].second]
            wheels += _gear_train(plan, driver, pivots[drive.second], drive.ratio)
    return wheels


def _gear_train(plan: PositionPlan, driver: Frame, driven: Frame, ratio: float) -> list[Wheel]:
    """Return two gears that mesh, or for cranks that turn the same way, two and an idler.

    Cranks on one axis get none.
    """
    surface = _surface(plan)
    a = driver.origin
    b = driven.origin
    off_axis = surface.normal_at(a).unit().cross(b - a)
    if plan.same(off_axis, ORIGIN):
        return []

    driver_sense = driver.z.dot(surface.normal_at(a))
    driven_sense = driven.z.dot(surface.normal_at(b))
    needs_idler = ratio * driver_sense * driven_sense > 0

    centre_distance = surface.distance(a, b)
    sum_of_radii = centre_distance * BESIDE_AN_IDLER if needs_idler else centre_distance
    driver_radius = surface.driving_radius(sum_of_radii, abs(ratio))
    wheels = [
        Wheel(surface.circle(a, driver_radius)),
        Wheel(surface.circle(b, sum_of_radii - driver_radius)),
    ]

    if needs_idler:
        idler_radius = (centre_distance - sum_of_radii) / 2
        centre = surface.toward(a, b, driver_radius + idler_radius)
        axle_frame = Frame.on_axis(centre, surface.normal_at(centre))
        axle = DrawnJoint("idler", "R", axle_frame, (FRAME, "idler"))
        wheels.append(Wheel(surface.circle(centre, idler_radius), axle))
    return wheels


def regions(plan: PositionPlan) -> list[tuple[str, Edge]]:
    """Return the arcs round what each five-bar's middle joint can reach, with the joint's name.

    The joint can reach the overlap of two rings, one about the pivot of each crank.
    """
    pivots = _pivots(plan)
    arcs = []
    for region in plan.result.findings(FiveBarRegion):
        rings = []
        for crank, (inner, outer) in region.reach.rings.items():
            if crank in pivots:
                rings.append(_Annulus(pivots[crank].origin, inner, outer))
        if len(rings) != 2:
            continue

        first, second = rings
        if not plan.same(first.centre, second.centre):
            joint = plan.bold.points[region.subject]
            border = _overlap(_surface(plan), first, second, joint)
            arcs += [(region.subject, arc) for arc in border]
    return arcs


def _overlap(
    surface: PlaneOrSphere,
    first: _Annulus,
    second: _Annulus,
    point: Vector,
) -> list[Edge]:
    """Return the arcs round what two rings share.

    If they share two parts, which are mirror images, only the one that holds `point` is taken.
    """
    arcs = _arcs_within(surface, first, second) + _arcs_within(surface, second, first)
    to_left = surface.normal_at(first.centre).cross(second.centre - first.centre)

    def is_on_left(place: Vector) -> bool:
        return to_left.dot(place - first.centre) > 0

    on_same_side = []
    for arc in arcs:
        sides = {is_on_left(arc.point(t)) for t in arc.parameters(12)}
        if len(sides) == 2:  # it crosses the line of the pivots, so there is only one part
            return arcs
        if is_on_left(point) in sides:
            on_same_side.append(arc)
    return on_same_side


def _arcs_within(surface: PlaneOrSphere, ring: _Annulus, other: _Annulus) -> list[Edge]:
    """Return the parts of one ring's two circles that are within another ring."""

    def is_within(point: Vector) -> bool:
        return other.inner <= surface.distance(other.centre, point) <= other.outer

    arcs = []
    for radius in (ring.inner, ring.outer):
        if radius <= LEAST_RADIUS * ring.outer:
            continue
        if surface.centre is not None and radius >= GREATEST_ANGULAR_RADIUS:
            continue
        pieces = kernel.hidden.stretches(surface.circle(ring.centre, radius), is_within, 180)
        arcs += [piece for piece, within in pieces if within]
    return arcs
