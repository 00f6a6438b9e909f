"""Make surfaces and solids: primitives, flat regions, extrusions and revolutions."""

import math
from itertools import pairwise

from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Pln, gp_Vec
from OCP.ShapeFix import ShapeFix_Face
from OCP.TopAbs import TopAbs_SOLID

from mechgeo.errors import InputError
from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import CylinderFace, SphereFace
from mechgeo.kernel.intersect import intersect
from mechgeo.kernel.occ import Native, ax1, ax2, ax3, compound, guarded, pnt, sub_shapes, to_frame
from mechgeo.kernel.shape import Body, OneFaceBody, Shape, Tolerances, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, WorkingCoordinates
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector, square_to

SHORTEST_SIDE = 1000 * KERNEL_TOLERANCE
"""In working coordinates, a gap shorter than this is no side of a polygon."""

CORNER_SINE = 1e-6
"""A polygon clearly turns at a corner where the sine of the turn is greater than this."""


@guarded
def cylinder(frame: Frame, radius: float, height: float) -> Body:
    """Return the solid cylinder that stands on a frame's XY plane, about its Z."""
    return Body(BRepPrimAPI_MakeCylinder(ax2(frame), radius, height).Solid())


@guarded
def sphere(frame: Frame, radius: float) -> Body:
    """Return the solid sphere about a frame's origin, with its poles on Z."""
    return Body(BRepPrimAPI_MakeSphere(ax2(frame), radius).Solid())


@guarded
def cylinder_surface(frame: Frame, radius: float, half: float) -> Body:
    """Return the cylindrical surface that reaches `half` each way along a frame's Z."""
    return OneFaceBody(CylinderFace(frame, radius, half))


@guarded
def sphere_surface(frame: Frame, radius: float) -> Body:
    """Return the spherical surface about a frame's origin."""
    return OneFaceBody(SphereFace(frame, radius))


@guarded
def cone(frame: Frame, radius: float, height: float, top_radius: float) -> Body:
    """Return the solid cone or frustum that stands on a frame's XY plane, about its Z."""
    if abs(radius - top_radius) <= LENGTH * radius:
        return cylinder(frame, radius, height)
    return Body(BRepPrimAPI_MakeCone(ax2(frame), radius, top_radius, height).Solid())


@guarded
def torus(frame: Frame, radius: float, tube_radius: float) -> Body:
    """Return the solid torus about a frame's Z."""
    if tube_radius > radius:
        raise InputError(
            f"a torus of radius {radius:g} with a tube of {tube_radius:g} runs through itself; "
            "revolve a circle to get that surface"
        )
    return Body(BRepPrimAPI_MakeTorus(ax2(frame), radius, tube_radius).Solid())


@guarded
def box(frame: Frame, size: Vector) -> Body:
    """Return the solid box that reaches `size` along a frame's axes from its origin."""
    return Body(BRepPrimAPI_MakeBox(ax2(frame), *size).Solid())


def paraboloid(frame: Frame, radius: float, height: float) -> Body:
    """Return the solid paraboloid that opens from a frame's origin to `radius` at `height`."""
    rim = frame.to_world(Vector(radius, 0.0, height))
    meridian = curves.parabola(frame.origin, frame.z, rim, half=True)
    return revolve(meridian, frame.origin, frame.z, solid=True)


@guarded
def region(outline: Wire) -> Body:
    """Return the flat face inside a closed curve. Loops within it are holes."""
    working = WorkingCoordinates([outline.ball])
    face = _native_face(working.to_working(outline))
    return working.to_world(Body(face))


@guarded
def extrude(profile: Shape, by: Vector, solid: bool | None = None) -> Body:
    """Sweep a profile along a straight line.

    Args:
        profile: A bounded curve, or a flat region.
        by: The vector along which it is swept.
        solid: Whether a curve gives a solid. By default a closed, flat one does.

    Raises:
        InputError: If the profile cannot give such a body.
    """
    _require_bounded(profile)
    if solid is None:
        solid = isinstance(profile, Body) or (profile.closed and profile.frame is not None)

    centre, _ = profile.ball
    working = WorkingCoordinates([profile.ball, (centre + by, 0.0)])
    section = _native_profile(working.to_working(profile), solid)
    if solid:
        plane = _plane_of(profile)
        if plane and abs(plane.z.dot(by.unit())) <= LENGTH:
            raise InputError("a region cannot be extruded along its own plane")

    maker = BRepPrimAPI_MakePrism(section, gp_Vec(*(by * working.factor)))
    return working.to_world(_swept_body(maker.Shape()))


@guarded
def revolve(
    profile: Shape, origin: Vector, axis: Vector, angle: float = 360, solid: bool | None = None
) -> Body:
    """Sweep a profile about an axis.

    Args:
        profile: A bounded curve, or a flat region.
        origin: A point on the axis.
        axis: The axis's direction.
        angle: The degrees to sweep, anticlockwise. More than a whole turn counts as one.
        solid: Whether a curve gives a solid. If so, an open one is closed by dropping its ends to
            the axis. By default a closed curve in a half-plane from the axis gives one.

    Raises:
        InputError: If the profile cannot give such a body.
    """
    _require_bounded(profile)
    axis = axis.unit() * math.copysign(1, angle)
    centre, radius = profile.ball
    origin = centre - square_to(centre - origin, axis)  # the axis's point nearest to the profile
    on = Tolerances.around(profile.ball, (origin, radius)).on

    radials = [square_to(point - origin, axis) for point in _points_along(profile)]
    longest = max(radials, key=lambda radial: radial.length)
    if longest.length <= on:
        raise InputError("a curve that lies on the axis cannot be revolved about it")
    meridian = Frame.on_axis(origin, axis, longest)
    in_plane = all(abs(radial.dot(meridian.y)) <= on for radial in radials)
    on_one_side = all(radial.dot(meridian.x) >= -on for radial in radials)
    in_half_plane = in_plane and on_one_side

    if solid is None:
        solid = isinstance(profile, Body) or (profile.closed and in_half_plane)
    if solid and not in_half_plane:
        raise InputError(
            "to give a solid, a profile must lie in a plane with the axis, on one side of it"
        )

    if isinstance(profile, Wire):
        if solid and not profile.closed:
            profile = _closed_to_axis(profile, origin, axis, on)
            start, end = profile.edges[0].ends
            if abs((end - start).dot(axis)) > on:
                # It has a width, so its plane is known.
                profile.frame = Frame(origin, axis, meridian.x, meridian.y)
        elif not on_one_side:
            profile = _split_at_axis(profile, curves.line(origin, axis))

    working = WorkingCoordinates([(origin, longest.length + radius)])
    about = ax1(working.to_working(origin), axis)
    section = _native_profile(working.to_working(profile), solid)
    maker = BRepPrimAPI_MakeRevol(section, about, math.radians(min(abs(angle), 360)))
    return working.to_world(_swept_body(maker.Shape()))


def _require_bounded(profile: Shape) -> None:
    if not profile.bounded or not profile.edges:
        raise InputError("an endless or empty shape cannot be revolved or extruded")


def _plane_of(profile: Shape) -> Frame | None:
    if isinstance(profile, Wire):
        return profile.frame
    return to_frame(profile.faces[0].adaptor.Plane().Position())


def _points_along(profile: Shape) -> list[Vector]:
    """Return enough points of a profile's edges to tell how it lies to an axis."""
    points: list[Vector] = []
    for edge in profile.edges:
        if edge.kind == "line":
            points += edge.ends
        else:
            points += [edge.point(t) for t in edge.parameters(2 * edge.pieces)]
    return points


def _closed_to_axis(profile: Wire, origin: Vector, axis: Vector, on: float) -> Wire:
    """Close an open curve with lines from its end to the axis, along that, and out to its start."""
    start = profile.edges[0].ends[0]
    end = profile.edges[-1].ends[1]
    below_start = origin + axis * (start - origin).dot(axis)
    below_end = origin + axis * (end - origin).dot(axis)

    corners = [end]
    for corner in (below_end, below_start, start):
        if (corner - corners[-1]).length > on:
            corners.append(corner)
    return curves.joined([profile, curves.polyline(corners)])


def _split_at_axis(profile: Wire, axis: Wire) -> Wire:
    """Cut a curve's edges at the axis, since the kernel cannot sweep an edge through that."""
    hits = intersect(profile, axis).hits
    edges = []
    for index, edge in enumerate(profile.edges):
        margin = LENGTH * (edge.last - edge.first)
        cuts = sorted(hit.t for hit in hits if hit.edge == index)
        inner = [t for t in cuts if edge.first + margin < t < edge.last - margin]
        for first, last in pairwise([edge.first, *inner, edge.last]):
            edges.append(edge.between(first, last))
    return Wire(edges)


def _native_profile(profile: Shape, solid: bool) -> Native:
    """Return the kernel shape to sweep: a face for a solid, or else edges."""
    if isinstance(profile, Body):
        if profile.solid or not all(face.flat for face in profile.faces):
            raise InputError("only a curve or a flat region can be revolved or extruded")
        return profile.topods
    if solid:
        return _native_face(profile)
    if len(profile.edges) == 1:
        return profile.topods
    return compound([_native_wire(chain) for chain in profile.chains])


def _swept_body(swept: Native) -> Body:
    solids = sub_shapes(swept, TopAbs_SOLID)
    return Body(solids[0] if len(solids) == 1 else swept)


def _native_face(outline: Wire) -> Native:
    """Return the kernel face inside an outline, or say what is wrong with that."""
    loops = outline.chains
    if not loops or not (outline.closed or all(Wire(loop).closed for loop in loops)):
        raise InputError("the outline of a region or a solid must be closed")
    if outline.frame is None:
        raise InputError("the outline of a region or a solid must lie in one plane")

    maker = BRepBuilderAPI_MakeFace(gp_Pln(ax3(outline.frame)), _native_wire(loops[0]), True)
    for loop in loops[1:]:
        maker.Add(_native_wire(loop))
    face = maker.Face()
    if len(loops) > 1:
        fixer = ShapeFix_Face(face)
        fixer.FixOrientation()  # reverses the holes
        face = fixer.Face()

    # The kernel's check is slow, and the simplest outlines do not need it.
    is_simple = len(outline.edges) == 1 or _is_small_convex_polygon(outline.edges, outline.frame.z)
    if not is_simple and not BRepCheck_Analyzer(face).IsValid():
        raise InputError(
            "the outline of a region or a solid must not cross itself, and has one outer loop"
        )
    return face


def _is_small_convex_polygon(edges: list[Edge], normal: Vector) -> bool:
    """Return whether edges make a triangle or a quadrilateral that clearly turns one way."""
    if len(edges) > 4 or any(edge.kind != "line" for edge in edges):
        return False
    sides = [(edge.ends[1] - edge.ends[0]).unit() for edge in edges]
    turns = [sides[index - 1].cross(side).dot(normal) for index, side in enumerate(sides)]
    return min(turns) > CORNER_SINE or max(turns) < -CORNER_SINE


def _native_wire(edges: list[Edge]) -> Native:
    if all(map(_is_polygon_side, edges)):
        return _native_polygon(edges)
    maker = BRepBuilderAPI_MakeWire()
    for edge in edges:
        maker.Add(edge.topods)
    return maker.Wire()


def _is_polygon_side(edge: Edge) -> bool:
    return edge.kind == "line" and not edge.carriers and edge.ball[1] > SHORTEST_SIDE


def _native_polygon(lines: list[Edge]) -> Native:
    """Return the wire of some lines. The kernel builds it ten times as fast from their corners."""
    maker = BRepBuilderAPI_MakePolygon()
    for line in lines:
        maker.Add(pnt(line.ends[0]))

    start = lines[0].ends[0]
    end = lines[-1].ends[1]
    if (end - start).length <= SHORTEST_SIDE:
        maker.Close()
    else:
        maker.Add(pnt(end))
    return maker.Wire()
