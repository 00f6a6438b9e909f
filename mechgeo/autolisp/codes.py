"""Entities as lists of DXF group codes, and back."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from mechgeo import kernel
from mechgeo.autolisp import figures
from mechgeo.autolisp.database import LAYER, Item, Properties
from mechgeo.autolisp.figures import Figure, object_axes
from mechgeo.autolisp.values import (
    Items,
    LispError,
    Unsupported,
    brief,
    car,
    cdr,
    is_number,
    is_point,
    prepend,
)
from mechgeo.vectors import Vector, Z, vector

Pair = tuple[int, Any]

PROPERTIES = (8, 6, 62, 420, 370, 48, 60, 440, 39)
"""The codes that any entity may have. They are kept, and only the layer shows in what is exported."""

XDATA = -3
CLOSED, SPATIAL, MESHES = 1, 8, 16 | 64
SUBCLASSES = {
    "ARC": "Circle",
    "LWPOLYLINE": "Polyline",
    "3DSOLID": "ModelerGeometry",
    "REGION": "ModelerGeometry",
}


class Incomplete(Exception):
    """The codes do not define an entity, for which `entmake` gives nil."""


def entity_list(item: Item) -> Items:
    """As `entget` gives it."""
    return association_list(pairs(item))


def association_list(found: list[Pair]) -> Items:
    plain = ((code, tuple(map(float, v)) if isinstance(v, Vector) else v) for code, v in found)
    return tuple(prepend((code,), value) for code, value in plain)


def pairs(item: Item) -> list[Pair]:
    if not (item.figure or item.owner):
        return [
            (-1, item),
            (0, item.properties[0]),
            (5, item.handle),
            *list(item.properties.items())[1:],
        ]
    properties = (item.owner or item).properties
    kind, own = (
        _part(item, item.owner) if item.owner else (item.figure.type, list(_own(item.figure)))
    )
    if kind == "TEXT":
        own.insert(5, (7, properties.get(7, "Standard")))
    common = [(code, properties[code]) for code in PROPERTIES if code in properties]
    return [
        (-1, item),
        (0, kind),
        (5, item.handle),
        (100, "AcDbEntity"),
        (67, 0),
        (410, "Model"),
        *common,
        *own,
    ]


def _part(item: Item, owner: Item) -> tuple[str, list[Pair]]:
    line, index = owner.figure, item.number - owner.parts[0].number
    if item is owner.parts[-1]:
        return "SEQEND", [(-2, owner)]
    at = object_axes(line.normal or Z).from_world(line.vertices[index])
    widths = [(40, 0.0), (41, 0.0)]
    return "VERTEX", [
        (100, "AcDbVertex"),
        (10, at),
        *widths,
        (42, line.bulges[index]),
        (70, 0 if line.normal else 32),
    ]


def _own(figure: Figure) -> Iterator[Pair]:
    normal = getattr(figure, "normal", None) or Z
    local = object_axes(normal).from_world
    if figure.type == "POLYLINE":
        yield 100, "AcDb2dPolyline" if getattr(figure, "normal", None) else "AcDb3dPolyline"
    else:
        yield 100, "AcDb" + SUBCLASSES.get(figure.type, figure.type.title())
    match figure:
        case figures.Point(at):
            yield from ((10, at), (210, Z), (50, 0.0))
        case figures.Line(start, end):
            yield from ((10, start), (11, end), (210, Z))
        case figures.Xline(base, direction):
            yield from ((10, base), (11, direction))
        case figures.Circle(center, radius):
            yield from ((10, local(center)), (40, radius), (210, normal))
            if isinstance(figure, figures.Arc):
                yield from ((100, "AcDbArc"), (50, figure.start), (51, figure.end))
        case figures.Ellipse(center, major, ratio, _, start, end):
            yield from (
                (10, center),
                (11, major),
                (210, normal),
                (40, ratio),
                (41, start),
                (42, end),
            )
        case figures.Text(at, string, height, rotation, _, (across, up)):
            yield from (
                (10, local(at)),
                (40, height),
                (1, string),
                (50, rotation),
                (41, 1.0),
                (51, 0.0),
                (71, 0),
            )
            yield from (
                (72, across),
                (11, local(at) if across or up else Vector(0, 0)),
                (210, normal),
                (73, up),
            )
        case figures.Polyline(vertices, bulges, closed) if figure.type == "LWPOLYLINE":
            yield from (
                (90, len(vertices)),
                (70, int(closed)),
                (43, 0.0),
                (38, float(local(vertices[0]).z)),
            )
            for vertex, bulge in zip(vertices, bulges, strict=True):
                yield from (
                    (10, tuple(map(float, local(vertex)))[:2]),
                    (40, 0.0),
                    (41, 0.0),
                    (42, bulge),
                    (91, 0),
                )
            yield 210, normal
        case figures.Polyline(vertices, _, closed, flat):
            height = local(vertices[0]).z if flat else 0
            yield from (
                (66, 1),
                (10, Vector(0, 0, height)),
                (70, closed + SPATIAL * (not flat)),
                (210, normal),
            )
        case figures.Spline(wire, fit):
            degree, poles, weights, knots = kernel.curves.nurbs(wire.edges[0])
            rational = len(set(weights)) > 1
            yield 70, wire.closed + 4 * rational + 8 * bool(wire.frame)
            yield from ((71, degree), (72, len(knots)), (73, len(poles)), (74, len(fit)))
            yield from ((40, knot) for knot in knots)
            for pole, weight in zip(poles, weights, strict=True):
                yield from [(10, pole), (41, weight)][: 1 + rational]
            yield from ((11, point) for point in fit)
        case figures.Modelled():
            yield 70, 1


class Codes:
    """A script's entity list, with each value checked against its code."""

    def __init__(self, entries: Items) -> None:
        self.pairs = [(car(entry), _checked(entry)) for entry in entries if entry is not None]
        self._last = dict(self.pairs)

    def __getitem__(self, code: int) -> Any:
        if code not in self._last:
            raise Incomplete(f"group code {code} is missing")
        return self._last[code]

    def get(self, code: int, default: Any = None) -> Any:
        return self._last.get(code, default)

    def all(self, code: int) -> list[Any]:
        return [value for each, value in self.pairs if each == code]

    @property
    def type(self) -> str:
        return str(self[0]).upper()

    @property
    def normal(self) -> Vector:
        return self.get(210, Z).unit()  # type: ignore[no-any-return]

    def properties(self, current: Properties) -> Properties:
        if self.get(39):
            raise Unsupported("a thickness (group code 39) other than 0")
        given = {code: self[code] for code in (*PROPERTIES, 7, XDATA) if code in self._last}
        return by_layer_omitted({LAYER: "0", **current, **given})


def by_layer_omitted(properties: Properties) -> Properties:
    usual = {6: "BYLAYER", 62: "256", 370: "-1"}
    return {
        code: value for code, value in properties.items() if str(value).upper() != usual.get(code)
    }


def _checked(entry: Any) -> Any:
    code, value = car(entry), cdr(entry)
    if type(code) is int:
        if 10 <= code <= 18 or code == 210:
            if is_point(value):
                return vector(value)
        elif 38 <= code <= 59:
            if is_number(value) and math.isfinite(value):
                return float(value)
        elif 60 <= code <= 99:
            if is_number(value) and math.isfinite(value):
                return int(value)
        elif isinstance(value, str) or not 0 <= code <= 9:
            return value
    raise LispError(f"bad DXF group: {brief(entry)}")


def figure_of(codes: Codes) -> Figure:
    """The figure that an entity list defines. A POLYLINE needs its vertices too: see `heavy_polyline`."""
    normal = codes.normal
    world = object_axes(normal).to_world
    match codes.type:
        case "POINT":
            return figures.Point(codes[10])
        case "LINE":
            return figures.Line(codes[10], codes[11])
        case "XLINE" | "RAY":
            return (figures.Ray if codes.type == "RAY" else figures.Xline)(
                codes[10], codes[11].unit()
            )
        case "CIRCLE":
            return figures.Circle(world(codes[10]), codes[40], normal)
        case "ARC":
            return figures.Arc(
                world(codes[10]), codes[40], normal, codes[50] % math.tau, codes[51] % math.tau
            )
        case "ELLIPSE":
            return figures.Ellipse(
                codes[10], codes[11], codes[40], normal, codes.get(41, 0.0), codes.get(42, math.tau)
            )
        case "TEXT":
            justified = codes.get(72, 0), codes.get(73, 0)
            at = (
                codes.get(11, codes[10])
                if any(justified) and justified[0] not in (3, 5)
                else codes[10]
            )
            return figures.Text(
                world(at), codes[1], codes[40], codes.get(50, 0.0), normal, justified
            )
        case "LWPOLYLINE":
            vertices, bulges = list[Vector](), list[float]()
            for code, value in codes.pairs:
                if code == 10:
                    vertices.append(world(Vector(value.x, value.y, codes.get(38, 0.0))))
                    bulges.append(0.0)
                elif code == 42 and bulges:
                    bulges[-1] = value
            return _polyline(vertices, bulges, codes.get(70, 0), normal, False)
        case "SPLINE":
            return _spline(codes)
    raise Unsupported(f"making a {codes.type} from group codes")


def _polyline(
    vertices: list[Vector], bulges: list[float], flags: int, normal: Vector | None, heavy: bool
) -> Figure:
    if not vertices:
        raise Incomplete("it has no vertices")
    return figures.Polyline(tuple(vertices), tuple(bulges), bool(flags & CLOSED), normal, heavy)


def heavy_polyline(header: Codes, vertices: list[Codes]) -> Figure:
    flags, points = header.get(70, 0), [vertex[10] for vertex in vertices]
    if flags & MESHES:
        raise Unsupported("a polygon mesh")
    if flags & SPATIAL:
        return _polyline(points, [0.0] * len(points), flags, None, True)
    height, world = header.get(10, Z * 0).z, object_axes(header.normal).to_world
    points = [world(Vector(point.x, point.y, height)) for point in points]
    return _polyline(
        points, [vertex.get(42, 0.0) for vertex in vertices], flags, header.normal, True
    )


def _spline(codes: Codes) -> Figure:
    if fit := codes.all(11):
        tangents = (codes[12], codes[13]) if codes.get(12) and codes.get(13) else None
        return figures.Spline(
            kernel.curves.spline(fit, bool(codes.get(70, 0) & CLOSED), tangents), tuple(fit)
        )
    degree, poles, knots = codes[71], codes.all(10), codes.all(40)
    weights = codes.all(41) or [1.0] * len(poles)
    if not (
        0 < degree < len(poles) == len(weights) == len(knots) - degree - 1 and min(weights) > 0
    ):
        raise Incomplete(
            "the spline's degree, control points, weights and knots do not go together"
        )
    if knots != sorted(knots):
        raise Incomplete("the spline's knots are out of order")
    return figures.Spline(
        kernel.curves.from_nurbs(kernel.curves.Nurbs(degree, poles, weights, knots))
    )
