"""The drawing API: surfaces and solids."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Solid, Surface
from mechgeo.drawing.record import Axis, Record, expect
from mechgeo.errors import InputError
from mechgeo.quantities import finite, positive
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Coordinates, Frame, Vector, Z, vector

if TYPE_CHECKING:
    from mechgeo.kernel.booleans import Operation
    from mechgeo.kernel.shape import Body

B = TypeVar("B", bound=Surface)


class Solids(Record):
    """A round solid stands on the Z axis of the UCS, or on `axis`."""

    def cylinder(
        self,
        base: Coordinates,
        radius: float,
        height: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        sizes = positive("a radius", radius), positive("a height", height)
        return self._solid(
            kernel.solids.cylinder(self._placed(base, axis), *sizes), name, "cylinder"
        )

    def sphere(self, center: Coordinates, radius: float, name: str = "") -> Solid:
        body = kernel.solids.sphere(self._placed(center, None), positive("a radius", radius))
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
        top = positive("a radius", top_radius) if top_radius else 0.0
        sizes = positive("a radius", radius), positive("a height", height), top
        return self._solid(kernel.solids.cone(self._placed(base, axis), *sizes), name, "cone")

    def torus(
        self,
        center: Coordinates,
        radius: float,
        tube_radius: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        radii = positive("a radius", radius), positive("a radius", tube_radius)
        return self._solid(kernel.solids.torus(self._placed(center, axis), *radii), name, "torus")

    def paraboloid(
        self,
        vertex: Coordinates,
        radius: float,
        height: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Solid:
        """The paraboloid that has opened to `radius` at `height` above its vertex."""
        sizes = positive("a radius", radius), positive("a height", height)
        return self._solid(
            kernel.solids.paraboloid(self._placed(vertex, axis), *sizes), name, "paraboloid"
        )

    def box(self, corner: Coordinates, size: Coordinates, name: str = "") -> Solid:
        """The box that reaches `size` along X, Y and Z from its corner."""
        sides = Vector(*(positive("a box's side", side) for side in vector(size)))
        return self._solid(kernel.solids.box(self._placed(corner, None), sides), name, "box")

    def region(self, outline: Curve, name: str = "", *, keep: bool = False) -> Surface:
        """The flat face inside a closed curve, which is consumed unless `keep`."""
        body = kernel.solids.region(expect(outline, Curve, "a closed curve").geometry)
        outline.erased |= not keep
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
        """Sweep a curve or a region about an axis. The profile is consumed unless `keep`.

        An open curve gives a surface, and a closed one a solid. `solid=True` closes an open curve by dropping
        its ends to the axis; `solid=False` gives the surface alone.
        """
        turn = finite("an angle", angle)
        if turn == 0:
            raise InputError("a profile cannot be revolved by no angle")
        body = kernel.solids.revolve(_profile(profile).geometry, *self._axis(axis), turn, solid)
        return self._swept(body, profile, name, keep)

    def extrude(
        self,
        profile: Curve | Surface,
        by: float | Coordinates,
        name: str = "",
        *,
        solid: bool | None = None,
        keep: bool = False,
    ) -> Surface:
        """Sweep a curve or a region by a vector, or by a height along Z. Otherwise as `revolve`."""
        shift = self._direction(by if hasattr(by, "__iter__") else Z * finite("a height", by))
        positive("an extrusion's length", shift.length)
        return self._swept(
            kernel.solids.extrude(_profile(profile).geometry, shift, solid), profile, name, keep
        )

    def _swept(self, body: Body, profile: Curve | Surface, name: str, keep: bool) -> Surface:
        profile.erased |= not keep
        return self._solid(body, name) if body.solid else self._surface(body, name)

    def union(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """All that is in any of some solids, or regions. They are consumed unless `keep`."""
        return self._combine("union", first, others, name, keep)

    def subtract(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """The first solid without the others."""
        return self._combine("subtract", first, others, name, keep)

    def common(self, first: B, *others: B, name: str = "", keep: bool = False) -> B:
        """What is in all of the solids. If nothing is, the result is empty, and false in an `if`."""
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
        """The part of a solid on the same side of a plane as a point. With no plane, XY of the UCS cuts."""
        frame = self._plane(plane)
        centre, radius = expect(solid, Solid, "a solid").geometry.ball
        height, over = (frame.from_world(point).z for point in (self._world(side), centre))
        if abs(height) <= LENGTH * radius:
            raise InputError("the point that picks a side lies on the slicing plane")
        half = Frame.on_axis(centre - frame.z * over, frame.z * height, frame.x)
        corner = half.at(half.to_world(Vector(-2 * radius, -2 * radius)))
        block = kernel.solids.box(corner, Vector(4 * radius, 4 * radius, abs(over) + 2 * radius))
        return self._combine("common", solid, (Solid(self, block, "box", "", ""),), name, keep)

    def _combine(
        self, operation: Operation, first: B, others: tuple[B, ...], name: str, keep: bool
    ) -> B:
        body = expect(first, Surface, "a solid").geometry
        for other in others:
            body = kernel.booleans.boolean(
                operation, body, expect(other, Surface, "a solid").geometry
            )
        if not keep:
            self.erase(first, *others)
        kind = "solid" if isinstance(first, Solid) else "region"
        result = self._add(type(first), body, kind, name or first.name, first.layer)
        result.erased = not result
        return result


def _profile(profile: Curve | Surface) -> Curve | Surface:
    return (
        profile if isinstance(profile, Surface) else expect(profile, Curve, "a curve or a region")
    )
