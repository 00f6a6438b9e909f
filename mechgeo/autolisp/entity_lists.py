"""List an entity or a record as DXF group codes and their values, as `entget` does.

A flat entity gives its points in its object coordinate system. Data that mechgeo does not keep,
such as a polyline's widths, are listed with AutoCAD's defaults, so that a script finds every code.
"""

from __future__ import annotations

from typing import Any

from mechgeo import kernel
from mechgeo.autolisp import figures
from mechgeo.autolisp.codes import (
    CLOSED,
    ELEVATION,
    ENTITY_NAME,
    HANDLE,
    NORMAL,
    PROPERTIES,
    SPATIAL,
    SUBCLASS,
    TEXT_STYLE,
)
from mechgeo.autolisp.database import FLAGS, TYPE, DbObject, Properties
from mechgeo.autolisp.figures import Figure, object_axes
from mechgeo.autolisp.values import Items, prepend
from mechgeo.vectors import Vector, Z

Group = tuple[int, Any]
"""A group code and its value."""

SUBCLASSES = {
    "ARC": "Circle",
    "LWPOLYLINE": "Polyline",
    "3DSOLID": "ModelerGeometry",
    "REGION": "ModelerGeometry",
}
"""The first subclass of each type of entity, where that is not simply its name."""

# The bits of a spline's flags, besides CLOSED.
RATIONAL = 4
PLANAR = 8

SPATIAL_VERTEX = 32
"""The flag of a 3D polyline's vertex."""


def entity_list(item: DbObject) -> Items:
    """Return the AutoLISP list that `entget` gives, without any extended data."""
    return association_list(groups_of(item))


def association_list(groups: list[Group]) -> Items:
    """Return groups as an AutoLISP list, such as `((0 . "POINT") (10 1.0 2.0 0.0))`."""
    entries = []
    for code, value in groups:
        if isinstance(value, Vector):
            value = tuple(map(float, value))
        entries.append(prepend((code,), value))
    return tuple(entries)


def groups_of(item: DbObject) -> list[Group]:
    """Return the groups of an entity, a part of a polyline or a record, in AutoCAD's order."""
    if item.owner:
        properties = item.owner.properties
        kind, geometry = _polyline_part(item, item.owner)
    elif item.figure:
        properties = item.properties
        kind = item.figure.type
        geometry = [(SUBCLASS, _subclass(item.figure)), *_geometry(item.figure, properties)]
    else:
        first, *others = item.properties.items()  # a record's first property is its type
        return [(ENTITY_NAME, item), first, (HANDLE, item.handle), *others]

    header = [
        (ENTITY_NAME, item),
        (TYPE, kind),
        (HANDLE, item.handle),
        (SUBCLASS, "AcDbEntity"),
        (67, 0),  # not in paper space
        (410, "Model"),  # the layout
    ]
    common = [(code, properties[code]) for code in PROPERTIES if code in properties]
    return [*header, *common, *geometry]


def _polyline_part(part: DbObject, owner: DbObject) -> tuple[str, list[Group]]:
    """Return the type and the groups of an old-style polyline's vertex or end mark."""
    if part is owner.parts[-1]:
        return "SEQEND", [(-2, owner)]

    polyline = owner.figure
    index = part.number - owner.parts[0].number
    axes = object_axes(polyline.normal or Z)
    return "VERTEX", [
        (SUBCLASS, "AcDbVertex"),
        (10, axes.from_world(polyline.vertices[index])),
        (40, 0.0),  # the width at the start
        (41, 0.0),  # the width at the end
        (42, polyline.bulges[index]),
        (FLAGS, 0 if polyline.normal else SPATIAL_VERTEX),
    ]


def _subclass(figure: Figure) -> str:
    """Return AutoCAD's name for the class of an entity."""
    if isinstance(figure, figures.Polyline) and figure.type == "POLYLINE":
        return "AcDb2dPolyline" if figure.normal else "AcDb3dPolyline"
    return "AcDb" + SUBCLASSES.get(figure.type, figure.type.title())


def _geometry(figure: Figure, properties: Properties) -> list[Group]:
    """Return the groups that belong to an entity's own type."""
    match figure:
        case figures.PointFigure():
            return [(10, figure.at), (NORMAL, Z), (50, 0.0)]
        case figures.Line():
            return [(10, figure.start), (11, figure.end), (NORMAL, Z)]
        case figures.Xline():
            return [(10, figure.base), (11, figure.direction)]
        case figures.Circle():
            return _circle_or_arc(figure)
        case figures.Ellipse():
            return _ellipse(figure)
        case figures.TextFigure():
            return _text(figure, properties.get(TEXT_STYLE, "Standard"))
        case figures.Polyline() if figure.type == "LWPOLYLINE":
            return _light_polyline(figure)
        case figures.Polyline():
            return _heavy_polyline(figure)
        case figures.Spline():
            return _spline(figure)
    return [(70, 1)]  # a solid, a region or a surface lists only the version of its format


def _circle_or_arc(circle: figures.Circle) -> list[Group]:
    """Return a circle's centre and radius, and for an arc its two angles as well."""
    center = object_axes(circle.normal).from_world(circle.center)
    groups: list[Group] = [(10, center), (40, circle.radius), (NORMAL, circle.normal)]
    if isinstance(circle, figures.Arc):
        groups += [(SUBCLASS, "AcDbArc"), (50, circle.start), (51, circle.end)]
    return groups


def _ellipse(ellipse: figures.Ellipse) -> list[Group]:
    """Return an ellipse's groups. Unlike a circle's, its points are in world coordinates."""
    return [
        (10, ellipse.center),
        (11, ellipse.major),
        (NORMAL, ellipse.normal),
        (40, ellipse.ratio),
        (41, ellipse.start),
        (42, ellipse.end),
    ]


def _text(text: figures.TextFigure, style: str) -> list[Group]:
    """Return a text's groups. Only one that is justified has an alignment point."""
    at = object_axes(text.normal).from_world(text.at)
    horizontal, vertical = text.justified
    alignment_point = at if horizontal or vertical else Vector(0, 0)
    return [
        (10, at),
        (40, text.height),
        (1, text.string),
        (50, text.rotation),
        (TEXT_STYLE, style),
        (41, 1.0),  # the width factor
        (51, 0.0),  # the slant
        (71, 0),  # neither backward nor upside down
        (72, horizontal),
        (11, alignment_point),
        (NORMAL, text.normal),
        (73, vertical),
    ]


def _light_polyline(polyline: figures.Polyline) -> list[Group]:
    """Return an LWPOLYLINE's groups. Its vertices are 2D, and share one elevation."""
    normal = polyline.normal or Z
    axes = object_axes(normal)
    vertices = [axes.from_world(vertex) for vertex in polyline.vertices]

    groups: list[Group] = [
        (90, len(vertices)),
        (FLAGS, CLOSED if polyline.closed else 0),
        (43, 0.0),  # the constant width
        (ELEVATION, float(vertices[0].z)),
    ]
    for vertex, bulge in zip(vertices, polyline.bulges, strict=True):
        groups += [
            (10, (float(vertex.x), float(vertex.y))),
            (40, 0.0),  # the width at the start
            (41, 0.0),  # the width at the end
            (42, bulge),
            (91, 0),  # the vertex's identifier
        ]
    groups.append((NORMAL, normal))
    return groups


def _heavy_polyline(polyline: figures.Polyline) -> list[Group]:
    """Return an old-style polyline's own groups. Its vertices are listed as entities."""
    flags = CLOSED if polyline.closed else 0
    elevation = 0.0
    if polyline.normal:
        elevation = object_axes(polyline.normal).from_world(polyline.vertices[0]).z
    else:
        flags |= SPATIAL

    return [
        (66, 1),  # the vertices follow
        (10, Vector(0, 0, elevation)),
        (FLAGS, flags),
        (NORMAL, polyline.normal or Z),
    ]


def _spline(spline: figures.Spline) -> list[Group]:
    """Return a spline's degree, knots, control points with any weights, and fit points."""
    degree, poles, weights, knots = kernel.curves.nurbs(spline.wire.edges[0])
    is_rational = len(set(weights)) > 1

    flags = 0
    if spline.wire.closed:
        flags |= CLOSED
    if is_rational:
        flags |= RATIONAL
    if spline.wire.frame:
        flags |= PLANAR

    groups: list[Group] = [
        (FLAGS, flags),
        (71, degree),
        (72, len(knots)),
        (73, len(poles)),
        (74, len(spline.fit)),
    ]
    for knot in knots:
        groups.append((40, knot))
    for pole, weight in zip(poles, weights, strict=True):
        groups.append((10, pole))
        if is_rational:
            groups.append((41, weight))
    for point in spline.fit:
        groups.append((11, point))
    return groups
