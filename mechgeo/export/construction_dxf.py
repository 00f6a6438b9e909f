"""Write the construction as a 3D DXF file.

Lines, circles, arcs and ellipses are true entities in their planes. Bodies are shown by edges.
"""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ezdxf import zoom
from ezdxf.document import Drawing as Document
from ezdxf.layouts.layout import Modelspace
from ezdxf.math import OCS

from mechgeo import kernel
from mechgeo.drawing.entities import Text
from mechgeo.export import dxf
from mechgeo.export.scene import Scene, rgb
from mechgeo.vectors import Frame, Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge

LABEL_LAYER = "labels"

LABELS_IN_RADIUS = 30
"""The drawing's radius is this many times the height of a label."""

NEARLY_BLACK = 32
"""A colour with no channel above this stays DXF's colour 7, which shows on a dark screen too."""

ZOOM_FACTOR = 1.2
"""The first view is this much larger than the drawing."""


def write(scene: Scene, path: Path) -> None:
    """Write every drawn position into one model space."""
    document = dxf.new_document()
    space = document.modelspace()
    radius = max(position.drawing.extent[1] for position in scene.positions)
    written: set[Any] = set()

    def is_new(*key: Any) -> bool:
        """Note an entity. What positions share, such as the crank's circle, is written once."""
        if key in written:
            return False
        written.add(key)
        return True

    for position in scene.positions:
        for entity, shape in position.shapes:
            layer = _ensure_layer(document, entity.layer)
            if not isinstance(shape, Vector):
                for edge in shape.edges:
                    samples = [edge.point(t) for t in edge.parameters(3)]
                    if is_new(layer, edge.kind, *samples):
                        _add_edge(space, edge, layer)
            elif isinstance(entity, Text):
                if is_new(layer, shape, entity.name, entity.height):
                    _add_text(space, entity, layer)
            elif is_new(layer, shape, entity.name):
                space.add_point(tuple(shape), dxfattribs={"layer": layer})
                if entity.name:
                    _add_label(document, entity.name, shape, radius / LABELS_IN_RADIUS)

    zoom.extents(space, factor=ZOOM_FACTOR)
    dxf.save(document, path)


def _ensure_layer(document: Document, drawing_layer: str) -> str:
    """Return the DXF name of a drawing's layer, and add the layer if it is new."""
    name = dxf.layer_name(drawing_layer)
    if name not in document.layers:
        layer = document.layers.add(name)
        colour = rgb(drawing_layer)
        if max(colour) > NEARLY_BLACK:
            layer.rgb = colour
    return name


def _add_label(document: Document, name: str, point: Vector, height: float) -> None:
    if LABEL_LAYER not in document.layers:
        document.layers.add(LABEL_LAYER)
    attributes = {"layer": LABEL_LAYER, "insert": tuple(point)}
    document.modelspace().add_text(dxf.literal(name), height=height, dxfattribs=attributes)


def _add_text(space: Modelspace, text: Text, layer: str) -> None:
    normal = tuple(text.frame.z)
    plane = OCS(normal)
    attributes = {
        "layer": layer,
        "extrusion": normal,
        "insert": plane.from_wcs(tuple(text.geometry)),
    }
    space.add_text(
        dxf.literal(text.name),
        height=text.height,
        rotation=plane.from_wcs(tuple(text.frame.x)).angle_deg,
        dxfattribs=attributes,
    )


def _add_edge(space: Modelspace, edge: Edge, layer: str) -> None:
    """Add an edge as the entity of its own kind, or else as a spline."""
    frame = edge.frame if edge.kind in ("circle", "ellipse") else None
    if edge.kind == "line":
        start = edge.point(edge.first)
        end = edge.point(edge.last)
        space.add_line(tuple(start), tuple(end), {"layer": layer})
    elif edge.kind == "circle" and frame is not None:
        _add_circle_or_arc(space, edge, frame, layer)
    elif edge.kind == "ellipse" and frame is not None:
        _add_ellipse(space, edge, frame, layer)
    else:
        spline = kernel.curves.nurbs(edge)
        poles = [tuple(pole) for pole in spline.poles]
        space.add_rational_spline(
            poles, spline.weights, spline.degree, spline.knots, {"layer": layer}
        )


def _add_ellipse(space: Modelspace, edge: Edge, frame: Frame, layer: str) -> None:
    major = edge.point(0.0) - frame.origin
    minor = edge.point(math.pi / 2) - frame.origin
    space.add_ellipse(
        center=tuple(frame.origin),
        major_axis=tuple(major),
        ratio=min(minor.length / major.length, 1),
        start_param=0.0 if edge.closed else edge.first % math.tau,
        end_param=math.tau if edge.closed else edge.last % math.tau,
        dxfattribs={"layer": layer, "extrusion": tuple(frame.z)},
    )


def _add_circle_or_arc(space: Modelspace, edge: Edge, frame: Frame, layer: str) -> None:
    plane = OCS(tuple(frame.z))
    attributes = {"layer": layer, "extrusion": tuple(frame.z)}
    centre = plane.from_wcs(tuple(frame.origin))
    _, radius = edge.ball

    def angle_at(parameter: float) -> float:
        radial = edge.point(parameter) - frame.origin
        return float(plane.from_wcs(tuple(radial)).angle_deg % 360)

    if edge.closed:
        space.add_circle(centre, radius, attributes)
    else:
        start = angle_at(edge.first)
        end = angle_at(edge.last)
        space.add_arc(centre, radius, start, end, dxfattribs=attributes)
