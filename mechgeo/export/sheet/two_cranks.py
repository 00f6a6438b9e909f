"""What two driven cranks add to a planar or spherical plan: their gears, and the region of the joint between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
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
"""The share of the distance between two pivots that their own wheels take."""


class Wheel(NamedTuple):
    """A gear's pitch circle, and for an idler its pair with the frame, which the model lacks."""

    circle: Edge
    axle: DrawnJoint | None = None


@dataclass(frozen=True)
class Ground:
    """The plane square to `axis`, or the sphere about `centre`, on which distances are degrees."""

    axis: Vector
    centre: Vector | None

    def up(self, at: Vector) -> Vector:
        return self.axis if self.centre is None else at - self.centre

    def distance(self, a: Vector, b: Vector) -> float:
        if self.centre is None:
            return (b - a).length
        u, v = a - self.centre, b - self.centre
        return math.degrees(math.atan2(u.cross(v).length, u.dot(v)))

    def across(self, a: Vector, b: Vector) -> Vector:
        """A direction that is square to the way from `a` to `b`, all along it."""
        return self.up(a).cross(b - a)

    def toward(self, a: Vector, b: Vector, distance: float) -> Vector:
        if self.centre is None:
            return a + (b - a).unit() * distance
        u, angle = a - self.centre, math.radians(distance)
        return (
            self.centre
            + u * math.cos(angle)
            + square_to(b - a, u.unit()).unit() * u.length * math.sin(angle)
        )

    def circle(self, about: Vector, radius: float) -> Edge:
        if self.centre is None:
            return kernel.curves.circle(Frame.on_axis(about, self.axis), radius).edges[0]
        u, angle = about - self.centre, math.radians(radius)
        frame = Frame.on_axis(self.centre + u * math.cos(angle), u)
        return kernel.curves.circle(frame, u.length * math.sin(angle)).edges[0]

    def first_wheel(self, apart: float, ratio: float) -> float:
        """The pitch radius of a wheel that turns another `ratio` times as fast, when both radii make `apart`."""
        if self.centre is None:
            return apart * ratio / (1 + ratio)
        angle = math.radians(apart)
        return math.degrees(math.atan2(ratio * math.sin(angle), 1 + ratio * math.cos(angle)))


def _ground(plan: PositionPlan) -> tuple[Ground, dict[str, Frame]]:
    """The ground, and by the name of each link that turns on it, its pivot. In space there are none."""
    state, ground = plan.state, plan.ground
    if state is None or (plan.normal is None and plan.centre is None):
        return Ground(ORIGIN, None), {}
    pivots = {
        link: state.joint_frame(FRAME, name)
        for name, joint in state.linkage.joints.items()
        if joint.kind == "R" and FRAME in joint.links
        for link in joint.links
        if link != FRAME
    }
    return Ground(ground.normal if isinstance(ground, MotionPlane) else ORIGIN, plan.centre), pivots


def gears(plan: PositionPlan) -> Iterator[Wheel]:
    """The wheels of geared cranks: two that mesh, or for cranks that turn alike, two and an idler."""
    ground, pivots = _ground(plan)
    every = plan.state.linkage.drives.values() if plan.state else ()
    drives = {d.name: d for d in every if d.first == FRAME and d.second in pivots}
    for drive in (
        d for d in drives.values() if d.input != d.name and d.input in drives and d.ratio
    ):
        leader, follower = pivots[drives[drive.input].second], pivots[drive.second]
        a, b = leader.origin, follower.origin
        if plan.same(ground.up(a).unit().cross(b - a), ORIGIN):
            continue  # on one axis
        apart = ground.distance(a, b)
        alike = drive.ratio * leader.z.dot(ground.up(a)) * follower.z.dot(ground.up(b)) > 0
        taken = apart * (BESIDE_AN_IDLER if alike else 1.0)
        first, idler = ground.first_wheel(taken, abs(drive.ratio)), (apart - taken) / 2
        yield from (Wheel(ground.circle(a, first)), Wheel(ground.circle(b, taken - first)))
        if alike:
            at = ground.toward(a, b, first + idler)
            axle = DrawnJoint("idler", "R", Frame.on_axis(at, ground.up(at)), ("frame", "idler"))
            yield Wheel(ground.circle(at, idler), axle)


def regions(plan: PositionPlan) -> Iterator[tuple[str, Edge]]:
    """The border of what each five-bar's middle joint can reach: where the two rings of the summary overlap."""
    ground, pivots = _ground(plan)
    for region in plan.result.findings(FiveBarRegion):
        rings = [
            (pivots[crank].origin, radii)
            for crank, radii in region.rings.items()
            if crank in pivots
        ]
        if len(rings) == 2 and not plan.same(rings[0][0], rings[1][0]):
            for edge in _overlap(ground, rings, plan.bold.points[region.subject]):
                yield region.subject, edge


def _overlap(ground: Ground, rings: list[tuple[Vector, list[float]]], point: Vector) -> list[Edge]:
    """The arcs round what two rings share. If that is two parts, mirror images, only the one that holds `point`."""

    def within(centre: Vector, radii: list[float], circle: Edge) -> Iterator[Edge]:
        pieces = kernel.hidden.stretches(
            circle, lambda p: radii[0] <= ground.distance(centre, p) <= radii[1], 180
        )
        return (piece for piece, inside in pieces if inside)

    arcs: list[Edge] = []
    for (centre, radii), other in (rings, rings[::-1]):
        for radius in radii:
            if radius > 1e-6 * radii[1] and (ground.centre is None or radius < 180 - 1e-6):
                arcs += within(*other, ground.circle(centre, radius))
    (a, _), (b, _) = rings
    across = ground.across(a, b)
    sides = [{across.dot(arc.point(t) - a) > 0 for t in arc.parameters(12)} for arc in arcs]
    if any(len(each) == 2 for each in sides):
        return arcs
    return [
        arc for arc, each in zip(arcs, sides, strict=True) if (across.dot(point - a) > 0) in each
    ]
