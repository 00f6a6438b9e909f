"""The methods of a `Drawing` that make surfaces and solids, and that combine them."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Solid, Surface, boundary_of
from mechgeo.drawing.record import Axis, Record, expect
from mechgeo.errors import InputError
from mechgeo.quantities import finite, positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Coordinates, Frame, Vector, Z, vector

if TYPE_CHECKING:
    from mechgeo.kernel.booleans import Operation
    from mechgeo.kernel.shape import Body, Shape

B = TypeVar("B", bound=Surface)


class Solids(Record):
    """The part of a `Drawing` that makes and combines surfaces and solids."""

    def cylinder(
        self,
        base: Coordinates,
        radius: float,
        height: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        """Draw a solid cylinder (CYLINDER).

        Args:
            base: The centre of its base, in mm.
            radius: Its radius, in mm.
            height: Its length along the axis, in mm.
            name: Its name. By default it has none.
            axis: The direction from its base to its top. By default the Z of the UCS.

        Returns:
            The cylinder.

        Raises:
            InputError: If the radius or the height is not positive, or the axis has no length.
        """
        radius = positive("a radius", radius)
        height = positive("a height", height)
        body = kernel.solids.cylinder(self._frame_at(base, axis), radius, height)
        return self._solid(body, name, "cylinder")

    def sphere(self, center: Coordinates, radius: float, name: str = "") -> Solid:
        """Draw a solid sphere (SPHERE).

        Args:
            center: Its centre, in mm.
            radius: Its radius, in mm.
            name: Its name. By default it has none.

        Returns:
            The sphere.

        Raises:
            InputError: If the radius is not positive.
        """
        body = kernel.solids.sphere(self._frame_at(center), positive("a radius", radius))
        return self._solid(body, name, "sphere")

    def cone(
        self,
        base: Coordinates,
        radius: float,
        height: float,
        name: str = "",
        *,
        top_radius: float = 0,
        axis: Coordinates | None = None,
    ) -> Solid:
        """Draw a solid cone, or a frustum of one (CONE).

        Args:
            base: The centre of its base, in mm.
            radius: The radius of its base, in mm.
            height: Its length along the axis, in mm.
            name: Its name. By default it has none.
            top_radius: The radius of its top, in mm. By default 0, which gives an apex.
            axis: The direction from its base to its top. By default the Z of the UCS.

        Returns:
            The cone.

        Raises:
            InputError: If the radius or the height is not positive, the top radius is negative, or
                the axis has no length.
        """
        top_radius = positive("a radius", top_radius) if top_radius else 0.0
        radius = positive("a radius", radius)
        height = positive("a height", height)
        body = kernel.solids.cone(self._frame_at(base, axis), radius, height, top_radius)
        return self._solid(body, name, "cone")

    def torus(
        self,
        center: Coordinates,
        radius: float,
        tube_radius: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        """Draw a solid torus (TORUS).

        Args:
            center: Its centre, in mm.
            radius: The distance from its centre to the middle of its tube, in mm.
            tube_radius: The radius of its tube, in mm.
            name: Its name. By default it has none.
            axis: The direction of its axis. By default the Z of the UCS.

        Returns:
            The torus.

        Raises:
            InputError: If a radius is not positive, `tube_radius` exceeds `radius`, or the axis has
                no length.
        """
        radius = positive("a radius", radius)
        tube_radius = positive("a radius", tube_radius)
        body = kernel.solids.torus(self._frame_at(center, axis), radius, tube_radius)
        return self._solid(body, name, "torus")

    def paraboloid(
        self,
        vertex: Coordinates,
        radius: float,
        height: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        """Draw a solid paraboloid (REVOLVE, of a parabola).

        Args:
            vertex: Its vertex, in mm.
            radius: The radius of its flat end, in mm.
            height: The distance from the vertex to that end, in mm.
            name: Its name. By default it has none.
            axis: The direction in which it opens. By default the Z of the UCS.

        Returns:
            The paraboloid.

        Raises:
            InputError: If the radius or the height is not positive, or the axis has no length.
        """
        radius = positive("a radius", radius)
        height = positive("a height", height)
        body = kernel.solids.paraboloid(self._frame_at(vertex, axis), radius, height)
        return self._solid(body, name, "paraboloid")

    def box(self, corner: Coordinates, size: Coordinates, name: str = "") -> Solid:
        """Draw a solid box, with its sides along the axes of the UCS (BOX).

        Args:
            corner: Its corner of least X, Y and Z, in mm.
            size: Its three lengths along X, Y and Z, in mm.
            name: Its name. By default it has none.

        Returns:
            The box.

        Raises:
            InputError: If one of the three lengths is not positive.
        """
        sides = [positive("a box's side", side) for side in vector(size)]
        body = kernel.solids.box(self._frame_at(corner), Vector(*sides))
        return self._solid(body, name, "box")

    def region(self, outline: Curve, name: str = "", *, keep: bool = False) -> Surface:
        """Make the flat face inside a closed curve (REGION).

        Args:
            outline: The curve, which is consumed. Further loops within it are holes.
            name: The region's name. By default it has none.
            keep: Whether the outline stays in the drawing too. False by default.

        Returns:
            The region.

        Raises:
            InputError: If the outline is not a closed curve in one plane, or crosses itself.
        """
        wire = expect(outline, Curve, "a closed curve").geometry
        body = kernel.solids.region(wire)
        if not keep:
            self.erase(outline)
        return self._surface(body, name, "region")

    def revolve(
        self,
        profile: Curve | Surface,
        axis: Axis = Z,
        name: str = "",
        *,
        angle: float = 360,
        solid: bool | None = None,
        keep: bool = False,
    ) -> Surface:
        """Sweep a curve or a region about an axis (REVOLVE).

        Args:
            profile: The curve or the flat region, which is consumed.
            axis: A line, a `(point, direction)`, or a direction through the origin of the UCS. By
                default the Z axis of the UCS.
            name: The result's name. By default it has none.
            angle: How far to sweep in degrees, anticlockwise as seen from the tip of the axis. By
                default 360.
            solid: True closes an open curve, by dropping its ends to the axis. False gives only the
                surface that the curve, or the region's boundary, sweeps. By default a region gives
                a solid, and so does a closed curve in a plane with the axis, on one side of it.
            keep: Whether the profile stays in the drawing too. False by default.

        Returns:
            A `Solid` or a `Surface`.

        Raises:
            InputError: If the angle is zero; the profile is endless, empty, on the axis, or no
                curve or flat region; or a solid's profile is not in a plane with the axis, on one
                side of it.
        """
        angle = finite("an angle", angle)
        if angle == 0:
            raise InputError("a profile cannot be revolved by no angle")
        shape = _profile(profile, solid)
        origin, direction = self._axis(axis)
        body = kernel.solids.revolve(shape, origin, direction, angle, solid)
        return self._add_swept(body, profile, name, keep)

    def extrude(
        self,
        profile: Curve | Surface,
        by: float | Coordinates,
        name: str = "",
        *,
        solid: bool | None = None,
        keep: bool = False,
    ) -> Surface:
        """Sweep a curve or a region along a straight line (EXTRUDE).

        Args:
            profile: The curve or the flat region, which is consumed.
            by: A vector, or a height along the Z of the UCS, in mm.
            name: The result's name. By default it has none.
            solid: True insists on a solid. False gives only the surface that the curve, or the
                region's boundary, sweeps. By default a region gives a solid, and so does a closed,
                flat curve.
            keep: Whether the profile stays in the drawing too. False by default.

        Returns:
            A `Solid` or a `Surface`.

        Raises:
            InputError: If `by` has no length; the profile is endless, empty, or no curve or flat
                region; or a solid's profile is open, not flat, or swept along its own plane.
        """
        if hasattr(by, "__iter__"):
            shift = self._direction(by)
        else:
            shift = self._direction(Z * finite("a height", by))
        positive("an extrusion's length", shift.length)
        body = kernel.solids.extrude(_profile(profile, solid), shift, solid)
        return self._add_swept(body, profile, name, keep)

    def union(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """Unite solids, or regions (UNION). They are consumed.

        Regions need not be in one plane. Those that are not stay separate faces of the result.

        Args:
            first: A solid or a region.
            *others: More of the same kind.
            name: The result's name. By default that of `first`.
            keep: Whether they all stay in the drawing too. False by default.

        Returns:
            All that is in any of them.

        Raises:
            InputError: If they are not all solids or all regions, or one is an endless plane.
            KernelError: If OpenCascade gives no valid result, as where they touch along a curve.
        """
        return self._combine("union", first, others, name, keep)

    def subtract(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """Cut solids out of a solid, or regions out of a region (SUBTRACT). All are consumed.

        Args:
            first: The solid or the region to cut from.
            *others: Those to cut out of it.
            name: The result's name. By default that of `first`.
            keep: Whether they all stay in the drawing too. False by default.

        Returns:
            What is left of `first`. If nothing is, it is empty, and false in an `if`.

        Raises:
            InputError: If they are not all solids or all regions, or one is an endless plane.
            KernelError: If OpenCascade gives no valid result, as where they touch along a curve.
        """
        return self._combine("subtract", first, others, name, keep)

    def common(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """Keep what solids, or regions, have in common (INTERSECT). They are consumed.

        Regions that are not in one plane have no area in common, so their result is empty.

        Args:
            first: A solid or a region.
            *others: More of the same kind.
            name: The result's name. By default that of `first`.
            keep: Whether they all stay in the drawing too. False by default.

        Returns:
            What is in all of them. If nothing is, it is empty, and false in an `if`.

        Raises:
            InputError: If they are not all solids or all regions, or one is an endless plane.
            KernelError: If OpenCascade gives no valid result, as where they touch along a curve.
        """
        return self._combine("common", first, others, name, keep)

    def slice(
        self,
        solid: Solid,
        plane: Surface | None,
        side: Coordinates,
        name: str = "",
        *,
        keep: bool = False,
    ) -> Solid:
        """Cut a solid with a plane, and keep one side (SLICE).

        Args:
            solid: The solid, which is consumed.
            plane: An endless plane, as made by `plane`, or `None` for the XY plane of the UCS.
            side: A point on the side to keep, in mm.
            name: The result's name. By default that of `solid`.
            keep: Whether the whole solid stays in the drawing too. False by default.

        Returns:
            The part on that side. If there is none, it is empty, and false in an `if`.

        Raises:
            InputError: If `solid` is no solid, `plane` is not an endless plane, or `side` is on it.
            KernelError: If OpenCascade gives no valid result.
        """
        frame = self._plane(plane)
        centre, radius = expect(solid, Solid, "a solid").geometry.ball
        side_height = frame.from_world(self._world(side)).z
        centre_height = frame.from_world(centre).z
        if abs(side_height) <= LENGTH * radius:
            raise InputError("the point that picks a side lies on the slicing plane")

        # A box that stands on the plane, and is larger than the solid, stands for the half-space.
        foot = centre - frame.z * centre_height
        base = Frame.on_axis(foot, frame.z * side_height, frame.x)
        corner = base.to_world(Vector(-2 * radius, -2 * radius))
        size = Vector(4 * radius, 4 * radius, abs(centre_height) + 2 * radius)
        half_space = Solid(self, kernel.solids.box(base.at(corner), size), "box", "", "")
        return self._combine("common", solid, (half_space,), name, keep)

    def _add_swept(self, body: Body, profile: Curve | Surface, name: str, keep: bool) -> Surface:
        """Add the solid or the surface that a profile swept, and erase that unless `keep`."""
        if not keep:
            self.erase(profile)
        if body.solid:
            return self._solid(body, name)
        return self._surface(body, name)

    def _combine(
        self, operation: Operation, first: B, others: tuple[B, ...], name: str, keep: bool
    ) -> B:
        """Apply a Boolean operation to `first` and each of the others in turn."""
        body = expect(first, Surface, "a solid").geometry
        for other in others:
            tool = expect(other, Surface, "a solid").geometry
            body = kernel.booleans.boolean(operation, body, tool)
        if not keep:
            self.erase(first, *others)

        kind = "solid" if isinstance(first, Solid) else "region"
        result = self._add(type(first), body, kind, name or first.name, first.layer)
        result.erased = not result
        return result


def _profile(profile: Curve | Surface, solid: bool | None) -> Shape:
    """Return the shape to sweep. For a region that is to give no solid, it is the boundary."""
    if not isinstance(profile, Surface):
        return expect(profile, Curve, "a curve or a region").geometry

    body = profile.geometry
    wants_surface = solid is not None and not solid
    if wants_surface and not body.solid and all(face.flat for face in body.faces):
        return boundary_of(body)
    return body
