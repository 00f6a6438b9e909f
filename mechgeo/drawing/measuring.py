"""The drawing API: feet, perpendiculars and bisectors; distances and angles."""

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Point, Surface
from mechgeo.drawing.record import Record, Thing, expect
from mechgeo.errors import InputError
from mechgeo.quantities import DEGREES, MILLIMETRES, Measure
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Coordinates, Frame, square_to


class Measuring(Record):
    def project(
        self, point: Coordinates, onto: Curve | Surface | None = None, name: str = ""
    ) -> Point:
        """The nearest point of a shape, by default of the XY plane of the UCS. It is drawn if named."""
        shape = kernel.shape.Body.endless(self.frame) if onto is None else self._geometry(onto)
        foot = Point(self, kernel.measure.foot(self._world(point), shape))
        return self.point(foot, name) if name else foot

    def perpendicular(self, point: Coordinates, to: Curve | Surface, name: str = "") -> Curve:
        """The line from a point to its foot on a shape. A line counts as endless here.

        At a point of the shape itself it is the endless normal: for a curve, the one parallel to XY.
        """
        start, shape = self._world(point), self._geometry(to)
        if isinstance(to, Curve) and to.kind in ("line", "ray"):
            shape = kernel.curves.line(*self._axis(to))
        foot = kernel.measure.foot(start, shape)
        if (foot - start).length > kernel.shape.Tolerances.around(
            to.geometry.ball, (start, 0.0)
        ).on:
            return self._curve(kernel.curves.polyline([start, foot]), name)
        along = kernel.measure.direction_at(foot, to.geometry)
        normal = self.frame.z.cross(along) if isinstance(to, Curve) else along
        if normal.length <= LENGTH:
            raise InputError(
                f"{to} runs along Z here, so it has no one perpendicular; turn the UCS"
            )
        return self._curve(kernel.curves.line(foot, normal), name)

    def bisector(self, a: Coordinates, b: Coordinates, name: str = "") -> Curve:
        """The endless line, parallel to XY, that halves the line between two points at right angles."""
        start, end = self._world(a), self._world(b)
        if square_to(end - start, self.frame.z).length <= LENGTH * (end - start).length:
            raise InputError("a bisector needs two points that differ in X or Y")
        return self._curve(
            kernel.curves.line((start + end) / 2, self.frame.z.cross(end - start)), name
        )

    def bisector_plane(self, a: Coordinates, b: Coordinates, name: str = "") -> Surface:
        """The plane of all points that are as far from one point as from the other."""
        start, end = self._world(a), self._world(b)
        body = kernel.shape.Body.endless(Frame.on_axis((start + end) / 2, end - start))
        return self._surface(body, name, "plane", "planes")

    def angle_bisector(
        self, a: Coordinates, vertex: Coordinates, b: Coordinates, name: str = ""
    ) -> Curve:
        """The ray that halves the angle at `vertex`."""
        apex = self._world(vertex)
        first, second = ((self._world(point) - apex).unit() for point in (a, b))
        along = first + second if (first + second).length > LENGTH else self.frame.z.cross(first)
        return self._curve(kernel.curves.line(apex, along, 0.0), name, "ray")

    def distance(self, first: Thing, second: Thing) -> float:
        """The least distance between two points or shapes."""
        return Measure(
            kernel.measure.distance(self._geometry(first), self._geometry(second)), MILLIMETRES
        )

    def greatest_distance(self, curve: Curve, other: Thing) -> float:
        """How far a curve gets from a point or a shape."""
        wire = expect(curve, Curve, "a curve").geometry
        return Measure(kernel.measure.greatest_distance(wire, self._geometry(other)), MILLIMETRES)

    def angle(
        self,
        first: Curve | Coordinates,
        second: Curve | Coordinates,
        about: Curve | Coordinates | None = None,
    ) -> float:
        """The angle between two directions or lines, from 0 to 180.

        With `about` it is the signed turn from the first to the second, above -180 and up to 180.
        """
        axis = None if about is None else self._direction(about)
        return Measure(
            kernel.measure.angle(self._direction(first), self._direction(second), axis), DEGREES
        )
