"""An arm, which is a body that one joint holds.

An arm gives the locus of one of its points. Once that point is found, it gives the body's pose.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from mechgeo import kernel
from mechgeo.graphical.loci import (
    CircleLocus,
    CylinderLocus,
    LineLocus,
    Locus,
    PlaneLocus,
    PointLocus,
    RimLocus,
    SphereLocus,
)
from mechgeo.graphical.pairs import BALLS
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector

SIZE_PER_RADIUS = 1000
"""A circle tells a turn well while the mechanism is less than this many times its radius."""


@dataclass
class Arm:
    """A body that one joint, the pivot, holds on a link that is already placed.

    Attributes:
        kind: The pivot's kind of pair.
        fixed: The pivot's joint frame on the placed link, in the world.
        own: The pivot's joint frame on this body, in the body's coordinates.
        point: The point whose locus is wanted, in the body's coordinates.
        link: The name of the link, for the steps.
        pivot: The name of the pivot.
        tip: The name of the point.
        size: The size of the mechanism, in mm.
        on_sphere: Whether the mechanism is spherical. A circle is then made as the rim of a cone.
        trial: Whether the position is a trial, for which a bare locus will do.
        radius: How far the point is from the axis or the centre that it turns about, in mm.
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
    trial: bool = False

    def __post_init__(self) -> None:
        local = self.own.from_world(self.point)
        self._local = local
        if self.kind in BALLS:
            self.radius = local.length
        else:
            self.radius = math.hypot(local.x, local.y)

        # `pose_at` finds where this frame of the body goes. On a ball it is aimed at the point.
        reference = self.own
        if self._swivels:
            reference = Frame.on_axis(self.own.origin, self.point - self.own.origin)
        self._from_reference = reference.inverse()

    @property
    def _swivels(self) -> bool:
        return self.kind in BALLS and not self.has_no_radius

    @property
    def has_no_radius(self) -> bool:
        """Whether the point is on what it turns about, and so says nothing of the turn."""
        return self.kind not in ("P", "planar") and self.radius <= LENGTH * self.size

    @property
    def is_well_conditioned(self) -> bool:
        """Whether the point's place gives the body's pose with good precision."""
        return self.kind == "P" or self.radius > self.size / SIZE_PER_RADIUS

    def locus(self) -> Locus:
        """Return all the places that the point can reach."""
        kind = self.kind
        fixed = self.fixed
        local = self._local

        if kind == "planar":
            return PlaneLocus(f"plane of {self.tip}", fixed.at(fixed.to_world(local)))
        if kind == "P" or (kind == "C" and self.has_no_radius):
            name = f"line of {self.tip} along {self.pivot}"
            return LineLocus(name, fixed.to_world(local), fixed.z)
        if self.radius <= LENGTH * self.size:
            return PointLocus(f"place of {self.tip} at {self.pivot}", fixed.to_world(local))

        about = f"of {self.tip} about {self.pivot}"
        if kind in BALLS:
            return SphereLocus(f"sphere {about}", fixed.origin, self.radius, self.trial)
        if kind == "C":
            half_length = self.radius
            return CylinderLocus(f"cylinder {about}", fixed, self.radius, half_length, self.trial)

        level = fixed.at(fixed.origin + fixed.z * local.z)
        if self.on_sphere:
            return RimLocus(f"rim {about}", level, self.radius, fixed.origin, self.trial)
        return CircleLocus(f"circle {about}", level, self.radius)

    def pose_at(self, target: Vector) -> Frame:
        """Return the pose that brings the point to a place on its locus.

        A spin that this leaves free is arbitrary.
        """
        fixed = self.fixed
        toward = target - fixed.origin

        # First turn the body, as far as the pivot lets it.
        reference = fixed
        if self.kind in ("R", "C"):
            reference = self._turned_toward(toward)
        elif self._swivels and toward.length:
            reference = Frame.on_axis(fixed.origin, toward)
        pose = reference.compose(self._from_reference)
        if self.kind == "R" or self.kind in BALLS:
            return pose

        # Then slide it: within the plane of a planar pair, or else along the axis.
        shift = target - pose.to_world(self.point)
        along_axis = fixed.z * shift.dot(fixed.z)
        if self.kind == "planar":
            return pose.at(pose.origin + (shift - along_axis))
        return pose.at(pose.origin + along_axis)

    def _turned_toward(self, toward: Vector) -> Frame:
        """Return the body's joint frame, once its point is turned this way from the pivot."""
        fixed = self.fixed
        x = toward.dot(fixed.x)
        y = toward.dot(fixed.y)
        reach = math.hypot(x, y)
        if min(self.radius, reach) <= LENGTH * self.size / 2:
            return fixed

        local = self._local
        scale = reach * self.radius
        cosine = (x * local.x + y * local.y) / scale
        sine = (y * local.x - x * local.y) / scale
        return fixed.spun(cosine, sine)

    def with_turn_set(self, own_axis: Vector, direction: Vector) -> Arm:
        """Return this arm on a cylindrical pair, turned to give one of its axes a direction.

        It then only slides. An axis that is parallel to the pair's tells nothing of the turn, and
        leaves the arm as it is.
        """
        own_sine = own_axis.cross(self.own.z).length
        fixed_sine = direction.cross(self.fixed.z).length
        if min(own_sine, fixed_sine) <= LENGTH:
            return self

        own = Frame.on_axis(self.own.origin, self.own.z, own_axis)
        fixed = Frame.on_axis(self.fixed.origin, self.fixed.z, direction)
        return replace(self, kind="P", own=own, fixed=fixed)

    def direction_to_world(self, direction: Vector) -> Vector:
        """Return in the world a direction of the body that its motion does not turn."""
        at_pivot = self.own.direction_from_world(direction)
        return self.fixed.direction_to_world(at_pivot)

    def spin_axis(self, target: Vector) -> Vector | None:
        """Return the direction about which the body can still spin with its point at `target`."""
        if self.kind == "planar" or self.has_no_radius:
            return self.fixed.z
        if self.kind in BALLS:
            return (target - self.fixed.origin).unit()
        return None

    def starred(self) -> Arm:
        """Return this arm with a star on its point's name, which sets it apart from the joint's."""
        return replace(self, tip=f"{self.tip}*")

    def step_text(self, locus: Locus) -> str:
        """Return the sentence that says why the point is on its locus."""
        link = self.link
        pivot = self.pivot
        tip = self.tip

        if isinstance(locus, RimLocus):
            return (
                f"Revolve the chord {pivot}{tip} of {link} about the axis of {pivot}: "
                f"{tip} is on the cone's rim"
            )
        if isinstance(locus, CircleLocus):
            return (
                f"As {link} turns about {pivot}, "
                f"{tip} runs on a circle of radius {locus.radius:.6g}"
            )
        if isinstance(locus, SphereLocus):
            return (
                f"As {link} swivels about {pivot}, "
                f"{tip} stays on a sphere of radius {locus.radius:.6g}"
            )
        if isinstance(locus, CylinderLocus):
            return (
                f"As {link} turns and slides at {pivot}, "
                f"{tip} stays on a cylinder of radius {locus.radius:.6g}"
            )
        if isinstance(locus, LineLocus):
            offset = kernel.measure.distance(self.fixed.origin, locus.shape)
            line = "the guide"
            if offset > LENGTH * self.size:
                line = f"a parallel to the guide, {offset:.6g} from it"
            return f"As {link} slides at {pivot}, {tip} runs along {line}"
        if isinstance(locus, PlaneLocus):
            return f"As {link} slides on the plane at {pivot}, {tip} stays in one plane"
        return f"However {link} turns about {pivot}, {tip} stays in one place"
