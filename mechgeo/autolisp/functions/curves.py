"""The `vlax-curve-` functions, which take an entity name and need no COM. Their points are in the world."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mechgeo import kernel
from mechgeo.autolisp.database import Item
from mechgeo.autolisp.figures import Polyline, enclosed_area
from mechgeo.autolisp.library import function
from mechgeo.autolisp.values import LispError, Unsupported
from mechgeo.drawing.entities import Curve
from mechgeo.roots import bracketed_root
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge


def _length(edge: Edge, t: float) -> float:
    return (
        kernel.measure.length(kernel.shape.Wire([edge.between(edge.first, t)]))
        if t > edge.first
        else 0.0
    )


class _Path:
    """A curve by AutoCAD's parameter: the kernel's own, or for a polyline the number of the vertex."""

    def __init__(self, item: Item) -> None:
        if (
            item.deleted
            or not isinstance(item.entity, Curve)
            or not item.entity
            or not item.entity.geometry.bounded
        ):
            raise LispError(f"bad argument value: AcDbCurve {item}")
        self.wire = item.figure.geometry
        self.spans: list[tuple[float, float, Edge]] = [
            (edge.first, edge.last, edge) for edge in self.wire.edges
        ]
        if isinstance(item.figure, Polyline):
            numbers = [
                index
                for index, (piece, _) in enumerate(item.figure.segments)
                if piece.geometry.edges
            ]
            self.spans = [
                (float(n), n + 1.0, edge) for n, edge in zip(numbers, self.wire.edges, strict=True)
            ]
        self.start, self.end = self.spans[0][0], self.spans[-1][1]

    def _at(self, parameter: float, read: Callable[[int, Edge, float], Any]) -> Any:
        slack = TOUCH * (self.end - self.start)
        if not self.start - slack <= parameter <= self.end + slack:
            return None
        index = next(
            (i for i, span in enumerate(self.spans) if parameter < span[1]), len(self.spans) - 1
        )
        low, high, edge = self.spans[index]
        return read(
            index,
            edge,
            edge.first + max(parameter - low, 0) / (high - low) * (edge.last - edge.first),
        )

    def _parameter(self, index: int, t: float) -> float:
        low, high, edge = self.spans[index]
        return low + (t - edge.first) / (edge.last - edge.first) * (high - low)

    def point(self, parameter: float | None) -> Any:
        return None if parameter is None else self._at(parameter, lambda _, edge, t: edge.point(t))

    def distance(self, parameter: float | None) -> Any:
        def run(index: int, edge: Edge, t: float) -> float:
            return sum(_length(each, each.last) for each in self.wire.edges[:index]) + _length(
                edge, t
            )

        return None if parameter is None else self._at(parameter, run)

    def derivative(self, parameter: float) -> Any:
        def velocity(index: int, edge: Edge, t: float) -> Vector:
            low, high, _ = self.spans[index]
            return Vector(*edge.evaluate(t)[1].Coord()) * ((edge.last - edge.first) / (high - low))

        return self._at(parameter, velocity)

    def at_distance(self, distance: float) -> float | None:
        for index, edge in enumerate(self.wire.edges):
            whole = _length(edge, edge.last)
            if -LENGTH * whole <= distance <= whole * (1 + LENGTH):
                t = edge.first + min(max(distance / whole, 0), 1) * (edge.last - edge.first)
                if edge.kind not in ("line", "circle") and 0 < distance < whole:
                    t = self._reach(edge, distance, whole)
                return self._parameter(index, t)
            distance -= whole
        return None

    @staticmethod
    def _reach(edge: Edge, distance: float, whole: float) -> float:
        ends = edge.first, -distance, edge.last, whole - distance
        return bracketed_root(
            lambda t: _length(edge, t) - distance, *ends, TOUCH * (edge.last - edge.first)
        )

    def at_point(self, point: Vector) -> float | None:
        for index, edge in enumerate(self.wire.edges):
            t = edge.nearest(kernel.occ.pnt(point))
            if (edge.point(t) - point).length <= 1e3 * LENGTH * self.wire.ball[1]:
                return self._parameter(index, t)
        return None


def _define(name: str, read: Callable[..., Any], argument: str = "") -> None:
    def plain(item: Item) -> Any:
        return read(_Path(item))

    def of_number(item: Item, number: float) -> Any:
        return read(_Path(item), number) if math.isfinite(number) else None

    def of_point(item: Item, point: Vector, extend: Any = None) -> Any:
        if extend is not None:
            raise Unsupported(f"vlax-curve-{name} on the extended curve")
        return read(_Path(item), point)

    bodies: dict[str, Callable[..., Any]] = {"": plain, "number": of_number, "point": of_point}
    function(f"vlax-curve-{name}")(bodies[argument])


_define("getStartParam", lambda path: path.start)
_define("getEndParam", lambda path: path.end)
_define("getStartPoint", lambda path: path.point(path.start))
_define("getEndPoint", lambda path: path.point(path.end))
_define("isClosed", lambda path: path.wire.closed)
_define("getArea", lambda path: enclosed_area(path.wire))
_define("getPointAtParam", _Path.point, "number")
_define("getDistAtParam", _Path.distance, "number")
_define("getFirstDeriv", _Path.derivative, "number")
_define("getParamAtDist", _Path.at_distance, "number")
_define("getPointAtDist", lambda path, distance: path.point(path.at_distance(distance)), "number")
_define("getParamAtPoint", _Path.at_point, "point")
_define("getDistAtPoint", lambda path, point: path.distance(path.at_point(point)), "point")
_define("getClosestPointTo", lambda path, point: kernel.measure.foot(point, path.wire), "point")
