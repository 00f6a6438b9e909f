"""The methods of a `Drawing` for projections, perpendiculars, bisectors, distances and angles."""

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Point, Surface
from mechgeo.drawing.record import Record, Thing, expect, expect_shape
from mechgeo.errors import InputError
from mechgeo.quantities import DEGREES, MILLIMETRES, Measure
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Coordinates, Frame, square_to


class Measuring(Record):
    """The part of a `Drawing` that projects, bisects and measures."""

    def project(
        self, point: Coordinates, onto: Curve | Surface | None = None, name: str = ""
    ) -> Point:
        """Find the point of a shape that is nearest to a given point (the NEA snap).

        Args:
            point: The given point, in mm.
            onto: A curve, a surface, or a solid's skin. By default the XY plane of the UCS.
            name: The new point's name. By default it has none.

        Returns:
            The nearest point. It is drawn only if it is named.

        Raises:
            InputError: If the shape is empty.
        """
        shape = kernel.shape.Body.endless(self.frame) if onto is None else self._geometry(onto)
        foot = Point(self, kernel.measure.foot(self._world(point), shape))
        if name:
            return self.point(foot, name)
        return foot

    def perpendicular(self, point: Coordinates, to: Curve | Surface, name: str = "") -> Curve:
        """Draw the perpendicular from a point to a shape (LINE, with the PER snap).

        Args:
            point: Where it starts, in mm.
            to: A curve, a surface, or a solid's skin. A line or a ray counts as endless here.
            name: Its name. By default it has none.

        Returns:
            The line from the point to the nearest point of the shape. If the point is on the shape
            it is the endless normal there: for a curve, the one parallel to XY.

        Raises:
            InputError: If `to` is no curve, surface or solid, or is empty; or the point is on a
                curve that runs along Z there.
        """
        start = self._world(point)
        shape = expect_shape(to).geometry
        if isinstance(to, Curve) and to.kind in ("line", "ray"):
            shape = kernel.curves.line(*self._axis(to))

        foot = kernel.measure.foot(start, shape)
        tolerances = kernel.shape.Tolerances.around(to.geometry.ball, (start, 0.0))
        if (foot - start).length > tolerances.on:
            return self._curve(kernel.curves.polyline([start, foot]), name)

        if isinstance(to, Curve):
            tangent = kernel.measure.direction_at(foot, to.geometry)
            normal = self.frame.z.cross(tangent)
        else:
            normal = kernel.measure.direction_at(foot, to.geometry)
        if normal.length <= LENGTH:
            raise InputError(
                f"{to} runs along Z here, so it has no one perpendicular; turn the UCS"
            )
        return self._curve(kernel.curves.line(foot, normal), name)

    def bisector(self, a: Coordinates, b: Coordinates, name: str = "") -> Curve:
        """Draw the perpendicular bisector of two points (XLINE, from their midpoint).

        Args:
            a: One point, in mm.
            b: The other, in mm.
            name: The bisector's name. By default it has none.

        Returns:
            The endless line, parallel to XY, that halves the line from `a` to `b` at right angles.

        Raises:
            InputError: If the points differ in neither X nor Y.
        """
        start = self._world(a)
        end = self._world(b)
        chord = end - start
        if square_to(chord, self.frame.z).length <= LENGTH * chord.length:
            raise InputError("a bisector needs two points that differ in X or Y")

        middle = (start + end) / 2
        return self._curve(kernel.curves.line(middle, self.frame.z.cross(chord)), name)

    def bisector_plane(self, a: Coordinates, b: Coordinates, name: str = "") -> Surface:
        """Draw the plane midway between two points (UCS ZAxis, from their midpoint).

        Args:
            a: One point, in mm.
            b: The other, in mm.
            name: The plane's name. By default it has none.

        Returns:
            The endless plane of all points that are as far from `a` as from `b`.

        Raises:
            InputError: If the two points are the same.
        """
        start = self._world(a)
        end = self._world(b)
        frame = Frame.on_axis((start + end) / 2, end - start)
        return self._surface(kernel.shape.Body.endless(frame), name, "plane", "planes")

    def angle_bisector(
        self, a: Coordinates, vertex: Coordinates, b: Coordinates, name: str = ""
    ) -> Curve:
        """Draw the ray that halves an angle (XLINE Bisect).

        Args:
            a: A point on one arm of the angle, in mm.
            vertex: The angle's vertex, in mm.
            b: A point on the other arm, in mm.
            name: The ray's name. By default it has none.

        Returns:
            The ray from the vertex. For a straight angle it is parallel to XY, a quarter turn
            anticlockwise from `a`.

        Raises:
            InputError: If `a` or `b` is at the vertex, or the angle is straight and along Z.
        """
        apex = self._world(vertex)
        first = (self._world(a) - apex).unit()
        second = (self._world(b) - apex).unit()
        along = first + second
        if along.length <= LENGTH:
            along = self.frame.z.cross(first)
        return self._curve(kernel.curves.line(apex, along, first=0.0), name, "ray")

    def distance(self, first: Thing, second: Thing) -> float:
        """Measure the least distance between two points or shapes.

        For two points this is DIST. AutoCAD has no such command for shapes.

        Args:
            first: A point in mm, a curve, a surface, or a solid, which counts as its skin.
            second: Another.

        Returns:
            The distance in mm, which is 0 if they meet.

        Raises:
            InputError: If a shape is empty.
        """
        distance = kernel.measure.distance(self._geometry(first), self._geometry(second))
        return Measure(distance, MILLIMETRES)

    def greatest_distance(self, curve: Curve, other: Thing) -> float:
        """Measure how far a curve gets from a point or a shape. AutoCAD has no such command.

        Args:
            curve: A curve that is not endless.
            other: A point in mm, a curve, a surface, or a solid, which counts as its skin.

        Returns:
            The distance in mm from `other` of the curve's farthest point.

        Raises:
            InputError: If `curve` is no curve or is endless, or either shape is empty.
        """
        wire = expect(curve, Curve, "a curve").geometry
        distance = kernel.measure.greatest_distance(wire, self._geometry(other))
        return Measure(distance, MILLIMETRES)

    def angle(
        self,
        first: Curve | Coordinates,
        second: Curve | Coordinates,
        about: Curve | Coordinates | None = None,
    ) -> float:
        """Measure the angle between two directions or lines (MEASUREGEOM Angle, or CAL's `ang`).

        Args:
            first: A direction, or a line.
            second: Another.
            about: A direction or a line, along which the angle is seen. By default there is none.

        Returns:
            The angle in degrees, from 0 to 180. With `about` it is the turn from the first to the
            second, anticlockwise as seen from the tip of `about`: above -180 and up to 180.

        Raises:
            InputError: If a direction has no length, a curve is not straight, or `first` or
                `second` lies along `about`.
        """
        axis = None if about is None else self._direction(about)
        angle = kernel.measure.angle(self._direction(first), self._direction(second), axis)
        return Measure(angle, DEGREES)
