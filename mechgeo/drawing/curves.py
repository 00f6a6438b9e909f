"""The drawing API: curves and planes."""

from collections.abc import Iterable

from mechgeo import kernel
from mechgeo.drawing.entities import Curve, Surface
from mechgeo.drawing.record import Record, expect
from mechgeo.errors import InputError
from mechgeo.quantities import finite, positive
from mechgeo.vectors import ORIGIN, Coordinates, Frame


class Curves(Record):
    """Circles, arcs and ellipses lie parallel to the XY plane of the UCS, or square to `axis`."""

    def line(self, start: Coordinates, end: Coordinates, name: str = "") -> Curve:
        """The straight line between two points."""
        return self.polyline([start, end], name)

    def ray(self, start: Coordinates, direction: Coordinates, name: str = "") -> Curve:
        """The line from a point that is endless in one direction."""
        return self._curve(
            kernel.curves.line(self._world(start), self._direction(direction), 0.0), name, "ray"
        )

    def xline(self, through: Coordinates, direction: Coordinates, name: str = "") -> Curve:
        """The line that is endless in both directions."""
        return self._curve(
            kernel.curves.line(self._world(through), self._direction(direction)), name
        )

    def polyline(
        self, points: Iterable[Coordinates], name: str = "", *, closed: bool = False
    ) -> Curve:
        """Straight pieces through the points, in or out of a plane."""
        corners = [self._world(point) for point in points]
        return self._curve(
            kernel.curves.polyline(corners + corners[:1] if closed else corners), name
        )

    def circle(
        self, center: Coordinates, radius: float, name: str = "", *, axis: Coordinates | None = None
    ) -> Curve:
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
        """The arc that runs anticlockwise between two angles from X."""
        frame, angles = (
            self._placed(center, axis),
            (finite("an angle", start), finite("an angle", end)),
        )
        return self._curve(kernel.curves.circle(frame, positive("a radius", radius), *angles), name)

    def arc_through(
        self,
        start: Coordinates,
        middle: Coordinates,
        end: Coordinates,
        name: str = "",
        *,
        closed: bool = False,
    ) -> Curve:
        """The arc through three points, or with `closed` their whole circle."""
        wire = kernel.curves.arc_through(
            self._world(start), self._world(middle), self._world(end), closed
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
        """The ellipse with these half-axes. `start` and `end` are eccentric angles from X."""
        halves = positive("a half-axis", along_x), positive("a half-axis", along_y)
        angles = finite("an angle", start), finite("an angle", end)
        return self._curve(
            kernel.curves.ellipse(self._placed(center, None), *halves, *angles), name
        )

    def parabola(
        self,
        vertex: Coordinates,
        axis: Coordinates,
        through: Coordinates,
        name: str = "",
        *,
        half: bool = False,
    ) -> Curve:
        """The parabola that opens along `axis`, as far as `through` on both sides, or with `half` on one."""
        wire = kernel.curves.parabola(
            self._world(vertex), self._direction(axis), self._world(through), half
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
        """The smooth curve through the points, leaving and arriving along `tangents` if they are given."""
        ends = tangents and (self._direction(tangents[0]), self._direction(tangents[1]))
        return self._curve(
            kernel.curves.spline([self._world(point) for point in points], closed, ends), name
        )

    def join(self, curves: Iterable[Curve], name: str = "") -> Curve:
        """One curve in place of several, ordered and turned so that those that adjoin run on."""
        pieces = [expect(curve, Curve, "a curve") for curve in curves]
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
        """The endless plane at a point: square to `normal`, `through` two more points, or parallel to XY."""
        if through is None:
            frame = self._placed(origin, normal)
        elif normal is None:
            frame = Frame.through(self._world(origin), *map(self._world, through))
        else:
            raise InputError("give a plane either `normal` or `through`, not both")
        return self._surface(kernel.shape.Body.endless(frame), name, "plane", "planes")
