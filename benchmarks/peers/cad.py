"""Constructions written straight in cadquery and OCP, with no test for tangency or coincidence."""

import math
from collections.abc import Mapping
from typing import Any

import cadquery
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.BRepIntCurveSurface import BRepIntCurveSurface_Inter
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSphere
from OCP.Geom import Geom_Circle
from OCP.GeomAbs import GeomAbs_Circle
from OCP.GeomAdaptor import GeomAdaptor_Curve
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_VERTEX
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS

Point = tuple[float, float, float]
Sizes = Mapping[str, float]


def _crank_tip(phi: float, size: Sizes) -> Point:
    phi, alpha = math.radians(phi), math.radians(size["alpha"])
    level, height = size["AB"] * math.sin(phi), size["AB"] * math.cos(phi)
    return (
        size["xA"] + level * math.sin(alpha),
        size["yA"] - level * math.cos(alpha),
        size["zA"] + height,
    )


def rscr_in_cadquery(phi: float, size: Sizes) -> list[Point]:
    """Revolve the cylinder, section it, and cut the rocker's circle by the section."""
    B, r, reach = _crank_tip(phi, size), size["r"], size["xD"] + size["r"]
    profile = (
        cadquery.Workplane("XY", origin=B)
        .polyline([(0, 0), (0, r), (reach, r), (reach, 0)])
        .close()
    )
    cylinder = profile.revolve(360, (0, 0, 0), (1, 0, 0))
    plane = cadquery.Workplane("YZ", origin=(size["xD"], 0, 0))
    circle = cadquery.Edge.makeCircle(size["DC"], (size["xD"], 0, 0), (1, 0, 0))
    inside = circle.intersect(plane.add(cylinder).section().val())
    ends = [
        point.toTuple() for edge in inside.Edges() for point in (edge.startPoint(), edge.endPoint())
    ]
    return [
        end for end in ends if sum(math.dist(end, other) < 1e-6 for other in ends) == 1
    ]  # not the circle's seam


def _tube(phi: float, size: Sizes) -> Any:
    (x, y, z), r = _crank_tip(phi, size), size["r"]
    generator = BRepBuilderAPI_MakeEdge(
        gp_Pnt(x, y + r, z), gp_Pnt(x + size["xD"] + r, y + r, z)
    ).Edge()
    return BRepPrimAPI_MakeRevol(generator, gp_Ax1(gp_Pnt(x, y, z), gp_Dir(1, 0, 0))).Shape()


def _rocker(size: Sizes) -> Any:
    return Geom_Circle(gp_Ax2(gp_Pnt(size["xD"], 0, 0), gp_Dir(1, 0, 0)), size["DC"])


def rscr_by_sections(phi: float, size: Sizes) -> list[Point]:
    """Revolve the cylinder's face, section it, and section that with the rocker's circle."""
    outline = BRepAlgoAPI_Section(
        _tube(phi, size), gp_Pln(gp_Pnt(size["xD"], 0, 0), gp_Dir(1, 0, 0))
    ).Shape()
    return _common_points(outline, BRepBuilderAPI_MakeEdge(_rocker(size)).Edge())


def _common_points(first: Any, second: Any) -> list[Point]:
    """Section one B-rep shape with another, and return the vertices."""
    common = BRepAlgoAPI_Section(first, second).Shape()
    vertices, points = TopExp_Explorer(common, TopAbs_VERTEX), []
    while vertices.More():
        points.append(BRep_Tool.Pnt_s(TopoDS.Vertex(vertices.Current())).Coord())
        vertices.Next()
    return points


def _circle(centre: Point, axis: Point, radius: float) -> Any:
    circle = Geom_Circle(gp_Ax2(gp_Pnt(*centre), gp_Dir(*axis)), radius)
    return BRepBuilderAPI_MakeEdge(circle).Edge()


def four_bar_by_circles(phi: float, size: Sizes) -> list[Point]:
    """Make the circles about B and D as edges, and section one with the other."""
    phi = math.radians(phi)
    B = (size["AB"] * math.cos(phi), size["AB"] * math.sin(phi), 0.0)
    about_B = _circle(B, (0.0, 0.0, 1.0), size["BC"])
    about_D = _circle((size["AD"], 0.0, 0.0), (0.0, 0.0, 1.0), size["CD"])
    return _common_points(about_B, about_D)


def _rim(colatitude: float, longitude: float, arc: float, radius: float) -> Any:
    """Revolve the chord of an arc about the radius to its start, and return the cone's rim."""

    def on_sphere(colatitude: float) -> Any:
        down, around = math.radians(colatitude), math.radians(longitude)
        level = radius * math.sin(down)
        return gp_Pnt(level * math.cos(around), level * math.sin(around), radius * math.cos(down))

    apex = on_sphere(colatitude)
    chord = BRepBuilderAPI_MakeEdge(apex, on_sphere(colatitude + arc)).Edge()
    cone = BRepPrimAPI_MakeRevol(chord, gp_Ax1(apex, gp_Dir(gp_Vec(gp_Pnt(), apex)))).Shape()
    edges = TopExp_Explorer(cone, TopAbs_EDGE)
    while True:
        edge = TopoDS.Edge(edges.Current())
        is_apex = BRep_Tool.Degenerated_s(edge)
        if not is_apex and BRepAdaptor_Curve(edge).GetType() == GeomAbs_Circle:
            return edge
        edges.Next()


def spherical_by_cones(phi: float, size: Sizes) -> list[Point]:
    """Revolve the cones of B and D, and section one rim with the other."""
    of_B = _rim(size["AB"], phi, size["BC"], size["radius"])
    of_D = _rim(size["AD"], 0.0, size["CD"], size["radius"])
    return _common_points(of_B, of_D)


def rssr_by_sphere(phi: float, size: Sizes) -> list[Point]:
    """Make the solid sphere about B, and section it with the rocker's circle."""
    phi, alpha = math.radians(phi), math.radians(size["alpha"])
    B = gp_Pnt(0.0, -size["AB"] * math.sin(phi), size["AB"] * math.cos(phi))
    sphere = BRepPrimAPI_MakeSphere(B, size["BC"]).Solid()
    D = (size["xD"], size["yD"], size["zD"])
    return _common_points(sphere, _circle(D, (math.cos(alpha), math.sin(alpha), 0.0), size["CD"]))


def rscr_by_cylinder(phi: float, size: Sizes) -> list[Point]:
    """Revolve the cylinder's face, and section it with the rocker's circle."""
    return _common_points(_tube(phi, size), BRepBuilderAPI_MakeEdge(_rocker(size)).Edge())


def rscr_by_circle_and_face(phi: float, size: Sizes) -> list[Point]:
    """Revolve the cylinder's face, and intersect the rocker's circle with it."""
    meeting, points = BRepIntCurveSurface_Inter(), []
    meeting.Init(_tube(phi, size), GeomAdaptor_Curve(_rocker(size)), 1e-9)
    while meeting.More():
        points.append(meeting.Pnt().Coord())
        meeting.Next()
    return points
