"""A body that hangs on one joint: the locus of one of its points, and its pose once that point is found."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mechgeo import kernel
from mechgeo.graphical.loci import Circle, Cylinder, Line, Locus, Plane, Rim, Sphere, Spot
from mechgeo.graphical.pairs import BALLS
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector


@dataclass
class Arm:
    """The body `link` hangs on the joint `pivot`, whose seat is `fixed` on the other link and `own` on this one.

    `point`, called `tip`, is in the body's coordinates. On a sphere its circle is the rim of a cone.
    """

    kind: str
    fixed: Frame
    own: Frame
    point: Vector
    link: str
    pivot: str
    tip: str
    size: float
    on_sphere: bool = False

    def __post_init__(self) -> None:
        self._local = local = self.own.from_world(self.point)
        self.radius = local.length if self.kind in BALLS else math.hypot(local.x, local.y)
        """How far the point is from what it turns about."""
        # `settled` finds where this frame of the body goes: on a ball, one aimed at the point, and else the seat.
        handle = (
            Frame.on_axis(self.own.origin, self.point - self.own.origin)
            if self._swivels
            else self.own
        )
        self._back = handle.inverse()

    @property
    def _swivels(self) -> bool:
        return self.kind in BALLS and not self.pointless

    @property
    def pointless(self) -> bool:
        """Whether the point is on what it turns about, and so says nothing of the turn."""
        return self.kind not in ("P", "planar") and self.radius <= LENGTH * self.size

    def locus(self) -> Locus:
        kind, fixed, local = self.kind, self.fixed, self._local
        about = f"of {self.tip} about {self.pivot}"
        if kind == "planar":
            return Plane(f"plane of {self.tip}", fixed.at(fixed.to_world(local)))
        if kind == "P" or (kind == "C" and self.pointless):
            return Line(f"line of {self.tip} along {self.pivot}", fixed.to_world(local), fixed.z)
        if (radius := self.radius) <= LENGTH * self.size:
            return Spot(f"place of {self.tip} at {self.pivot}", fixed.to_world(local))
        if kind in BALLS:
            return Sphere(f"sphere {about}", fixed, radius)
        if kind == "C":
            return Cylinder(f"cylinder {about}", fixed, radius, radius)
        level = fixed.at(fixed.origin + fixed.z * local.z)
        if self.on_sphere:
            return Rim(f"rim {about}", level, radius, fixed.origin)
        return Circle(f"circle {about}", level, radius)

    def settled(self, target: Vector) -> Frame:
        """The pose that brings the point to a place on its locus. A spin that this leaves free is arbitrary."""
        fixed, toward = self.fixed, target - self.fixed.origin
        if self.kind in BALLS:
            aimed = (
                Frame.on_axis(fixed.origin, toward) if self._swivels and toward.length else fixed
            )
            return aimed.compose(self._back)
        pose = (self._swung(toward) if self.kind in ("R", "C") else fixed).compose(self._back)
        if self.kind == "R":
            return pose
        shift = target - pose.to_world(self.point)
        along = fixed.z * shift.dot(fixed.z)
        return pose.at(pose.origin + (shift - along if self.kind == "planar" else along))

    def _swung(self, toward: Vector) -> Frame:
        """Where the own seat is, once the body has turned its point this way from the pivot."""
        fixed, local = self.fixed, self._local
        x, y = toward.dot(fixed.x), toward.dot(fixed.y)
        if min(self.radius, reach := math.hypot(x, y)) <= LENGTH * self.size / 2:
            return fixed
        scale = reach * self.radius
        return fixed.spun((x * local.x + y * local.y) / scale, (y * local.x - x * local.y) / scale)

    def turned(self, own_axis: Vector, direction: Vector) -> Arm:
        """An arm on a C pair, turned to give one of its axes a direction. It then only slides."""
        if min(own_axis.cross(self.own.z).length, direction.cross(self.fixed.z).length) <= LENGTH:
            return self
        own = Frame.on_axis(self.own.origin, self.own.z, own_axis)
        return replace(
            self, kind="P", own=own, fixed=Frame.on_axis(self.fixed.origin, self.fixed.z, direction)
        )

    def carry(self, direction: Vector) -> Vector:
        """In the world, a direction of the body that its motion does not turn."""
        return self.fixed.direction_to_world(self.own.direction_from_world(direction))

    def spin_axis(self, target: Vector) -> Vector | None:
        """The direction, through the point, about which the settled body can still turn."""
        if self.kind == "planar" or self.pointless:
            return self.fixed.z
        return (target - self.fixed.origin).unit() if self.kind in BALLS else None

    def sentence(self, locus: Locus) -> str:
        """Why the point is on its locus."""
        link, pivot, tip = self.link, self.pivot, self.tip
        if isinstance(locus, Rim):
            return f"Revolve the chord {pivot}{tip} of {link} about the axis of {pivot}: {tip} is on the cone's rim"
        if isinstance(locus, Circle):
            return f"As {link} turns about {pivot}, {tip} runs on a circle of radius {locus.radius:.6g}"
        if isinstance(locus, Sphere):
            return f"As {link} swivels about {pivot}, {tip} stays on a sphere of radius {locus.radius:.6g}"
        if isinstance(locus, Cylinder):
            return f"As {link} turns and slides at {pivot}, {tip} stays on a cylinder of radius {locus.radius:.6g}"
        if isinstance(locus, Line):
            offset = kernel.measure.distance(self.fixed.origin, locus.shape)
            where = (
                f"a parallel to the guide, {offset:.6g} from it"
                if offset > LENGTH * self.size
                else "the guide"
            )
            return f"As {link} slides at {pivot}, {tip} runs along {where}"
        if isinstance(locus, Plane):
            return f"As {link} slides on the plane at {pivot}, {tip} stays in one plane"
        return f"However {link} turns about {pivot}, {tip} stays in one place"
