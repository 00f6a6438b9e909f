"""The methods of a `Drawing` that draw curves and planes."""

from collections.abc import Iterable

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Surface
from mechgeo.drawing.record import Record, expect, expect_several
from mechgeo.errors import InputError
from mechgeo.quantities import finite, positive
from mechgeo.vectors import ORIGIN, Coordinates, Frame


class Curves(Record):
    """The part of a `Drawing` that draws curves and planes."""

    def line(self, start: Coordinates, end: Coordinates, name: str = "") -> Curve:
        """Draw the straight line between two points (LINE).

        Args:
            start: Where it starts, in mm.
            end: Where it ends, in mm.
            name: Its name. By default it has none.

        Returns:
            The line.

        Raises:
            InputError: If the two points are the same.
        """
        return self.polyline([start, end], name)

    def ray(self, start: Coordinates, direction: Coordinates, name: str = "") -> Curve:
        """Draw a line that starts at a point and is endless in one direction (RAY).

        Args:
            start: Where it starts, in mm.
            direction: The way that it runs, of any length.
            name: Its name. By default it has none.

        Returns:
            The ray.

        Raises:
            InputError: If the direction has no length.
        """
        wire = kernel.curves.line(self._world(start), self._direction(direction), first=0.0)
        return self._curve(wire, name, "ray")

    def xline(self, through: Coordinates, direction: Coordinates, name: str = "") -> Curve:
        """Draw a line that is endless in both directions (XLINE).

        Args:
            through: A point on it, in mm.
            direction: The way that it runs, of any length.
            name: Its name. By default it has none.

        Returns:
            The line.

        Raises:
            InputError: If the direction has no length.
        """
        wire = kernel.curves.line(self._world(through), self._direction(direction))
        return self._curve(wire, name)

    def polyline(
        self, points: Iterable[Coordinates], name: str = "", *, closed: bool = False
    ) -> Curve:
        """Draw straight pieces through points, in or out of a plane (3DPOLY).

        Args:
            points: The corners in order, in mm. One that repeats the one before is passed over.
            name: Its name. By default it has none.
            closed: Whether a last piece returns to the first point. False by default.

        Returns:
            The pieces, as one curve.

        Raises:
            InputError: If there are not two different points.
        """
        corners = [self._world(point) for point in expect_several(points, "a list of points")]
        if closed:
            corners += corners[:1]
        return self._curve(kernel.curves.polyline(corners), name)

    def circle(
        self, center: Coordinates, radius: float, name: str = "", *, axis: Coordinates | None = None
    ) -> Curve:
        """Draw a circle (CIRCLE).

        Args:
            center: Its centre, in mm.
            radius: Its radius, in mm.
            name: Its name. By default it has none.
            axis: The direction square to its plane. By default the Z of the UCS.

        Returns:
            The circle. It runs anticlockwise, as seen from the tip of the axis.

        Raises:
            InputError: If the radius is not positive, or the axis has no length.
        """
        return self.arc(center, radius, 0, 360, name, axis=axis)

    def arc(
        self,
        center: Coordinates,
        radius: float,
        start: float,
        end: float,
        name: str = "",
        *,
        axis: Coordinates | None = None,
    ) -> Curve:
        """Draw the arc that runs anticlockwise between two angles (ARC Center).

        Args:
            center: Its centre, in mm.
            radius: Its radius, in mm.
            start: The angle from X at which it starts, in degrees.
            end: The angle from X at which it ends, in degrees. Equal angles give a whole circle.
            name: Its name. By default it has none.
            axis: The direction square to its plane. By default the Z of the UCS. If it is given,
                DXF's arbitrary axis rule chooses the X from which the angles count.

        Returns:
            The arc.

        Raises:
            InputError: If the radius is not positive, an angle is not finite, or the axis has no
                length.
        """
        frame = self._frame_at(center, axis)
        start = finite("an angle", start)
        end = finite("an angle", end)
        radius = positive("a radius", radius)
        return self._curve(kernel.curves.circle(frame, radius, start, end), name)

    def arc_through(
        self,
        start: Coordinates,
        middle: Coordinates,
        end: Coordinates,
        name: str = "",
        *,
        closed: bool = False,
    ) -> Curve:
        """Draw the arc through three points (ARC), or their whole circle (CIRCLE 3P).

        Args:
            start: Where it starts, in mm.
            middle: A point on its way, in mm.
            end: Where it ends, in mm.
            name: Its name. By default it has none.
            closed: Whether to draw the whole circle. False by default.

        Returns:
            The arc or the circle, in the plane of the points.

        Raises:
            InputError: If the points are in a line.
        """
        wire = kernel.curves.arc_through(
            self._world(start),
            self._world(middle),
            self._world(end),
            closed,
        )
        return self._curve(wire, name)

    def ellipse(
        self,
        center: Coordinates,
        along_x: float,
        along_y: float,
        name: str = "",
        *,
        start: float = 0,
        end: float = 360,
    ) -> Curve:
        """Draw an ellipse or an arc of one, parallel to the XY plane of the UCS (ELLIPSE).

        Args:
            center: Its centre, in mm.
            along_x: Its half-axis along X, in mm.
            along_y: Its half-axis along Y, in mm.
            name: Its name. By default it has none.
            start: The eccentric angle from X at which it starts, in degrees. By default 0.
            end: The eccentric angle from X at which it ends, in degrees. By default 360.

        Returns:
            The curve, which runs anticlockwise.

        Raises:
            InputError: If a half-axis is not positive, or an angle is not finite.
        """
        along_x = positive("a half-axis", along_x)
        along_y = positive("a half-axis", along_y)
        start = finite("an angle", start)
        end = finite("an angle", end)
        wire = kernel.curves.ellipse(self._frame_at(center), along_x, along_y, start, end)
        return self._curve(wire, name)

    def parabola(
        self,
        vertex: Coordinates,
        axis: Coordinates,
        through: Coordinates,
        name: str = "",
        *,
        half: bool = False,
    ) -> Curve:
        """Draw an exact parabola. AutoCAD has no such command.

        Args:
            vertex: Its vertex, in mm.
            axis: The direction in which it opens.
            through: The point at which it ends, in mm. It starts at this point's mirror image in
                the axis.
            name: Its name. By default it has none.
            half: Whether it starts at the vertex instead. False by default.

        Returns:
            The parabola.

        Raises:
            InputError: If the axis has no length, or `through` is on the axis or does not lie
                beyond the vertex.
        """
        wire = kernel.curves.parabola(
            self._world(vertex),
            self._direction(axis),
            self._world(through),
            half,
        )
        return self._curve(wire, name)

    def spline(
        self,
        points: Iterable[Coordinates],
        name: str = "",
        *,
        closed: bool = False,
        tangents: tuple[Coordinates, Coordinates] | None = None,
    ) -> Curve:
        """Draw a smooth curve through points (SPLINE).

        Args:
            points: The points in order, in mm.
            name: Its name. By default it has none.
            closed: Whether it runs smoothly back to the first point. False by default.
            tangents: The directions in which it leaves the first point and arrives at the last. By
                default they are free.

        Returns:
            The spline.

        Raises:
            InputError: If there are fewer than two points (three if closed), a point repeats the
                one before, or a tangent has no length.
        """
        world_tangents = None
        if tangents:
            world_tangents = (self._direction(tangents[0]), self._direction(tangents[1]))
        world_points = [self._world(point) for point in expect_several(points, "a list of points")]
        return self._curve(kernel.curves.spline(world_points, closed, world_tangents), name)

    def join(self, curves: Iterable[Curve], name: str = "") -> Curve:
        """Make one curve of several, which are consumed (JOIN).

        Args:
            curves: The curves, in any order and running either way. They need not all adjoin.
            name: The new curve's name. By default it has none.

        Returns:
            One curve, with its pieces ordered and reversed so that those that adjoin run on.

        Raises:
            InputError: If one of them is no curve or is endless, or there is nothing to join.
        """
        given = expect_several(curves, "a list of curves")
        pieces = [expect(curve, Curve, "a curve") for curve in given]
        wire = kernel.curves.joined([piece.geometry for piece in pieces])
        if not wire.edges or not wire.bounded:
            raise InputError("only curves with ends can be joined")
        self.erase(*pieces)
        return self._curve(wire.chained(), name)

    def plane(
        self,
        origin: Coordinates = ORIGIN,
        normal: Coordinates | None = None,
        name: str = "",
        *,
        through: tuple[Coordinates, Coordinates] | None = None,
    ) -> Surface:
        """Draw an endless plane, such as AutoCAD's SECTION, SLICE and MIRROR3D ask for.

        Args:
            origin: A point on it, in mm. By default the origin of the UCS.
            normal: The direction square to it. By default the Z of the UCS.
            name: Its name. By default it has none.
            through: In place of `normal`, two more points on it, in mm.

        Returns:
            The plane.

        Raises:
            InputError: If both `normal` and `through` are given, the normal has no length, or the
                three points are in a line.
        """
        if through is None:
            frame = self._frame_at(origin, normal)
        elif normal is None:
            frame = Frame.through(self._world(origin), *map(self._world, through))
        else:
            raise InputError("give a plane either `normal` or `through`, not both")
        return self._surface(kernel.shape.Body.endless(frame), name, "plane", "planes")
