"""Read the DXF group codes that a script gives to `entmake` or `entmod`, and make their figure.

An entity list has one entry for each datum: an integer code that says what it is, and its value.
What a code means depends on the type of entity. Mostly 10 is the first point, 11 the second, 40
a radius or a height, 50 an angle and 70 some flags.
"""

from __future__ import annotations

import math
from typing import Any

from mechgeo import kernel
from mechgeo.autolisp import figures
from mechgeo.autolisp.database import COLOUR, FLAGS, LAYER, LINETYPE, TYPE, Properties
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
)
from mechgeo.vectors import Vector, Z, vector

# The group codes that mean the same for every type of entity.
EXTENDED_DATA = -3
ENTITY_NAME = -1
HANDLE = 5
TEXT_STYLE = 7
ELEVATION = 38
THICKNESS = 39
LINETYPE_SCALE = 48
INVISIBLE = 60
SUBCLASS = 100
NORMAL = 210
OWNER = 330
LINEWEIGHT = 370
TRUE_COLOUR = 420
TRANSPARENCY = 440

# A code's range gives the type of its value.
STRING_CODES = range(10)
POINT_CODES = range(10, 19)
REAL_CODES = range(38, 60)
INTEGER_CODES = range(60, 100)

PROPERTIES = (
    LAYER,
    LINETYPE,
    COLOUR,
    TRUE_COLOUR,
    LINEWEIGHT,
    LINETYPE_SCALE,
    INVISIBLE,
    TRANSPARENCY,
    THICKNESS,
)
"""The codes that any entity may have. All are kept, but only the layer shows in an export."""

BY_LAYER: Properties = {LINETYPE: "BYLAYER", COLOUR: 256, LINEWEIGHT: -1}
"""The values that mean that an entity takes a property from its layer."""

# The bits of a polyline's flags.
CLOSED = 1
SPATIAL = 8
MESHES = 16 | 64

BETWEEN_TWO_POINTS = (3, 5)
"""The horizontal justifications, Aligned and Fit, for which a text starts at its first point."""


class Incomplete(Exception):
    """The codes do not define an entity, for which `entmake` gives nil."""


class Codes:
    """A script's entity list, with each value checked against its code.

    Indexing by a code gives its last value, or raises `Incomplete`.

    Attributes:
        pairs: Each code and its value, in order. A point is a `Vector`.
    """

    def __init__(self, entries: Items) -> None:
        self.pairs = [(car(entry), _checked(entry)) for entry in entries if entry is not None]
        self._last = dict(self.pairs)

    def __getitem__(self, code: int) -> Any:
        if code not in self._last:
            raise Incomplete(f"group code {code} is missing")
        return self._last[code]

    def get(self, code: int, default: Any = None) -> Any:
        """Return the last value of a code, or `default` if it is not there."""
        return self._last.get(code, default)

    def all(self, code: int) -> list[Any]:
        """Return every value of a code, in order."""
        return [value for each, value in self.pairs if each == code]

    @property
    def type(self) -> str:
        """The type of entity, in capitals."""
        return str(self[TYPE]).upper()

    @property
    def normal(self) -> Vector:
        """The unit normal of the entity's plane, which by default is the world's Z."""
        normal: Vector = self.get(NORMAL, Z)
        return normal.unit()

    def properties(self, current: Properties) -> Properties:
        """Return the entity's properties: those in the list, and otherwise the `current` ones."""
        if self.get(THICKNESS):
            raise Unsupported("a thickness (group code 39) other than 0")

        properties = {LAYER: "0", **current}
        for code in (*PROPERTIES, TEXT_STYLE, EXTENDED_DATA):
            if code in self._last:
                properties[code] = self[code]
        return by_layer_omitted(properties)


def by_layer_omitted(properties: Properties) -> Properties:
    """Return some properties without those that are set to ByLayer, as AutoCAD lists them."""
    kept = {}
    for code, value in properties.items():
        is_by_layer = code in BY_LAYER and str(value).upper() == str(BY_LAYER[code])
        if not is_by_layer:
            kept[code] = value
    return kept


def _checked(entry: Any) -> Any:
    """Return the value of one entry as the type that its code needs, or raise a `LispError`."""
    code = car(entry)
    value = cdr(entry)
    if type(code) is int:
        if code in POINT_CODES or code == NORMAL:
            if is_point(value):
                return vector(value)
        elif code in REAL_CODES:
            if _is_finite_number(value):
                return float(value)
        elif code in INTEGER_CODES:
            if _is_finite_number(value):
                return int(value)
        elif isinstance(value, str) or code not in STRING_CODES:
            return value
    raise LispError(f"bad DXF group: {brief(entry)}")


def _is_finite_number(value: Any) -> bool:
    return is_number(value) and math.isfinite(value)


def figure_of(codes: Codes) -> Figure:
    """Return the figure that an entity list defines. For a POLYLINE, see `heavy_polyline`."""
    normal = codes.normal
    to_world = object_axes(normal).to_world
    match codes.type:
        case "POINT":
            return figures.PointFigure(at=codes[10])
        case "LINE":
            return figures.Line(start=codes[10], end=codes[11])
        case "XLINE":
            return figures.Xline(base=codes[10], direction=codes[11].unit())
        case "RAY":
            return figures.Ray(base=codes[10], direction=codes[11].unit())
        case "CIRCLE":
            return figures.Circle(center=to_world(codes[10]), radius=codes[40], normal=normal)
        case "ARC":
            return figures.Arc(
                center=to_world(codes[10]),
                radius=codes[40],
                normal=normal,
                start=codes[50] % math.tau,
                end=codes[51] % math.tau,
            )
        case "ELLIPSE":
            return figures.Ellipse(
                center=codes[10],
                major=codes[11],
                ratio=codes[40],
                normal=normal,
                start=codes.get(41, 0.0),
                end=codes.get(42, math.tau),
            )
        case "TEXT":
            return _text(codes, normal)
        case "LWPOLYLINE":
            return _light_polyline(codes, normal)
        case "SPLINE":
            return _spline(codes)
    raise Unsupported(f"making a {codes.type} from group codes")


def _text(codes: Codes, normal: Vector) -> Figure:
    """Return a text. One that is justified stands at its alignment point."""
    horizontal = codes.get(72, 0)
    vertical = codes.get(73, 0)
    at = codes[10]
    if (horizontal or vertical) and horizontal not in BETWEEN_TWO_POINTS:
        at = codes.get(11, at)

    return figures.TextFigure(
        at=object_axes(normal).to_world(at),
        string=codes[1],
        height=codes[40],
        rotation=codes.get(50, 0.0),
        normal=normal,
        justified=(horizontal, vertical),
    )


def _light_polyline(codes: Codes, normal: Vector) -> Figure:
    """Return an LWPOLYLINE. In its list each vertex (10) may be followed by its bulge (42)."""
    axes = object_axes(normal)
    elevation = codes.get(ELEVATION, 0.0)

    vertices = []
    bulges = []
    for code, value in codes.pairs:
        if code == 10:
            vertices.append(axes.to_world(Vector(value.x, value.y, elevation)))
            bulges.append(0.0)
        elif code == 42 and bulges:
            bulges[-1] = value
    return _polyline(vertices, bulges, codes.get(FLAGS, 0), normal, heavy=False)


def heavy_polyline(header: Codes, vertices: list[Codes]) -> Figure:
    """Return an old-style polyline, from the lists of its POLYLINE and of each VERTEX."""
    flags = header.get(FLAGS, 0)
    points = [vertex[10] for vertex in vertices]
    if flags & MESHES:
        raise Unsupported("a polygon mesh")
    if flags & SPATIAL:
        return _polyline(points, [0.0] * len(points), flags, normal=None, heavy=True)

    elevation = header.get(10, Z * 0).z
    axes = object_axes(header.normal)
    points = [axes.to_world(Vector(point.x, point.y, elevation)) for point in points]
    bulges = [vertex.get(42, 0.0) for vertex in vertices]
    return _polyline(points, bulges, flags, header.normal, heavy=True)


def _polyline(
    vertices: list[Vector], bulges: list[float], flags: int, normal: Vector | None, heavy: bool
) -> Figure:
    """Return a polyline, which is closed if its flags say so. It must have a vertex."""
    if not vertices:
        raise Incomplete("it has no vertices")
    closed = bool(flags & CLOSED)
    return figures.Polyline(tuple(vertices), tuple(bulges), closed, normal, heavy)


def _spline(codes: Codes) -> Figure:
    """Return a spline through its fit points, or if it has none by its control points."""
    fit_points = codes.all(11)
    if not fit_points:
        return _spline_by_control_points(codes)

    end_tangents = None
    if codes.get(12) and codes.get(13):
        end_tangents = (codes[12], codes[13])
    closed = bool(codes.get(FLAGS, 0) & CLOSED)
    wire = kernel.curves.spline(fit_points, closed, end_tangents)
    return figures.Spline(wire, tuple(fit_points))


def _spline_by_control_points(codes: Codes) -> Figure:
    """Return a NURBS curve. Its weights may be left out, and then all are 1."""
    degree = codes[71]
    poles = codes.all(10)
    knots = codes.all(40)
    count = len(poles)
    weights = codes.all(41) or [1.0] * count

    counts_agree = len(weights) == count and len(knots) == count + degree + 1
    if not (0 < degree < count and counts_agree and min(weights) > 0):
        raise Incomplete(
            "the spline's degree, control points, weights and knots do not go together"
        )
    if knots != sorted(knots):
        raise Incomplete("the spline's knots are out of order")

    nurbs = kernel.curves.Nurbs(degree, poles, weights, knots)
    return figures.Spline(kernel.curves.from_nurbs(nurbs))
