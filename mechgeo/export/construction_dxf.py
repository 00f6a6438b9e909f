"""The construction as a 3D DXF: true lines, circles, arcs and ellipses in their planes; bodies by their edges."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ezdxf import zoom
from ezdxf.layouts.layout import Modelspace
from ezdxf.math import OCS

from mechgeo import kernel
from mechgeo.drawing.entities import Text
from mechgeo.export import dxf
from mechgeo.export.scene import Scene, rgb
from mechgeo.vectors import Vector

if TYPE_CHECKING:
    from mechgeo.kernel.edge import Edge


def write(scene: Scene, path: Path) -> None:
    document = dxf.new_document()
    space = document.modelspace()
    size = max(position.drawing.extent[1] for position in scene.positions)
    drawn: set[Any] = set()

    def is_new(*key: Any) -> bool:
        """What every position shares, such as the crank's circle, is written once."""
        known = len(drawn)
        drawn.add(key)
        return len(drawn) > known

    for position in scene.positions:
        for entity, shape in position.shapes:
            layer = dxf.layer_name(entity.layer)
            if layer not in document.layers:
                entry = document.layers.add(layer)
                if (
                    max(rgb(entity.layer)) > 32
                ):  # black stays colour 7, which shows on a dark screen too
                    entry.rgb = rgb(entity.layer)
            if not isinstance(shape, Vector):
                for edge in shape.edges:
                    if is_new(layer, edge.kind, *(edge.point(t) for t in edge.parameters(3))):
                        add_edge(space, edge, {"layer": layer})
            elif isinstance(entity, Text):
                if is_new(layer, shape, entity.name, entity.height):
                    add_text(space, entity, {"layer": layer})
            elif is_new(layer, shape, entity.name):
                space.add_point(tuple(shape), dxfattribs={"layer": layer})
                if entity.name:
                    if "labels" not in document.layers:
                        document.layers.add("labels")
                    attributes = {"layer": "labels", "insert": tuple(shape)}
                    space.add_text(
                        dxf.literal(entity.name), height=size / 30, dxfattribs=attributes
                    )
    zoom.extents(space, factor=1.2)
    dxf.save(document, path)


def add_text(space: Modelspace, text: Text, attributes: dict[str, Any]) -> None:
    ocs = OCS(tuple(text.frame.z))
    placed = {
        **attributes,
        "extrusion": tuple(text.frame.z),
        "insert": ocs.from_wcs(tuple(text.geometry)),
    }
    rotation = ocs.from_wcs(tuple(text.frame.x)).angle_deg
    space.add_text(dxf.literal(text.name), height=text.height, rotation=rotation, dxfattribs=placed)


def add_edge(space: Modelspace, edge: Edge, attributes: dict[str, Any]) -> None:
    frame = edge.frame if edge.kind in ("circle", "ellipse") else None
    if edge.kind == "line":
        space.add_line(tuple(edge.point(edge.first)), tuple(edge.point(edge.last)), attributes)
    elif frame is None:
        spline = kernel.curves.nurbs(edge)
        poles = [tuple(pole) for pole in spline.poles]
        space.add_rational_spline(poles, spline.weights, spline.degree, spline.knots, attributes)
    elif edge.kind == "ellipse":
        major, minor = (edge.point(t) - frame.origin for t in (0.0, math.pi / 2))
        start, end = (
            (0.0, math.tau) if edge.closed else (edge.first % math.tau, edge.last % math.tau)
        )
        tilted = {**attributes, "extrusion": tuple(frame.z)}
        space.add_ellipse(
            tuple(frame.origin),
            tuple(major),
            min(minor.length / major.length, 1),
            start,
            end,
            tilted,
        )
    else:
        ocs, tilted = OCS(tuple(frame.z)), {**attributes, "extrusion": tuple(frame.z)}
        centre, radius = ocs.from_wcs(tuple(frame.origin)), edge.ball[1]
        if edge.closed:
            space.add_circle(centre, radius, tilted)
        else:
            ends = (
                ocs.from_wcs(tuple(edge.point(t) - frame.origin)) for t in (edge.first, edge.last)
            )
            start, end = (each.angle_deg % 360 for each in ends)
            space.add_arc(centre, radius, start, end, dxfattribs=tilted)
