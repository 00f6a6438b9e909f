"""Make surfaces and solids."""

import math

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
from OCP.gp import gp_Ax3, gp_Pln, gp_Vec
from OCP.ShapeFix import ShapeFix_Face
from OCP.TopAbs import TopAbs_SOLID

from mechgeo.errors import InputError
from mechgeo.kernel import curves
from mechgeo.kernel.edge import Edge
from mechgeo.kernel.face import Globe, Tube
from mechgeo.kernel.intersect import intersect
from mechgeo.kernel.occ import Native, ax1, ax2, compound, guarded, parts, pnt, to_frame
from mechgeo.kernel.shape import Body, Shape, Sheet, Tolerances, Wire
from mechgeo.kernel.transform import KERNEL_TOLERANCE, Bench
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Frame, Vector, square_to

SHORT = 1000 * KERNEL_TOLERANCE
"""On the bench, a gap shorter than this is no side of a polygon."""


@guarded
def cylinder(frame: Frame, radius: float, height: float) -> Body:
    return Body(BRepPrimAPI_MakeCylinder(ax2(frame), radius, height).Solid())


@guarded
def sphere(frame: Frame, radius: float) -> Body:
    return Body(BRepPrimAPI_MakeSphere(ax2(frame), radius).Solid())


@guarded
def tube(frame: Frame, radius: float, half: float) -> Body:
    """A cylindrical surface that reaches `half` each way along Z."""
    return Sheet(Tube(frame, radius, half))


@guarded
def globe(frame: Frame, radius: float) -> Body:
    """A spherical surface."""
    return Sheet(Globe(frame, radius))


@guarded
def cone(frame: Frame, radius: float, height: float, top_radius: float) -> Body:
    if abs(radius - top_radius) <= LENGTH * radius:
        return cylinder(frame, radius, height)
    return Body(BRepPrimAPI_MakeCone(ax2(frame), radius, top_radius, height).Solid())


@guarded
def torus(frame: Frame, radius: float, tube_radius: float) -> Body:
    if tube_radius > radius:
        raise InputError(
            f"a torus of radius {radius:g} with a tube of {tube_radius:g} runs through itself; "
            "revolve a circle to get that surface"
        )
    return Body(BRepPrimAPI_MakeTorus(ax2(frame), radius, tube_radius).Solid())


@guarded
def box(frame: Frame, size: Vector) -> Body:
    return Body(BRepPrimAPI_MakeBox(ax2(frame), *size).Solid())


def paraboloid(frame: Frame, radius: float, height: float) -> Body:
    rim = frame.to_world(Vector(radius, 0.0, height))
    return revolve(
        curves.parabola(frame.origin, frame.z, rim, half=True), frame.origin, frame.z, solid=True
    )


@guarded
def region(outline: Wire) -> Body:
    """The flat face inside a closed curve. Loops within it are holes."""
    bench = Bench([outline.ball])
    return bench.give_back(Body(_face(bench.take(outline))))


def _wire(edges: list[Edge]) -> Native:
    if all(edge.kind == "line" and not edge.carriers and edge.ball[1] > SHORT for edge in edges):
        return _polygon(edges)
    maker = BRepBuilderAPI_MakeWire()
    for edge in edges:
        maker.Add(edge.topods)
    return maker.Wire()


def _polygon(lines: list[Edge]) -> Native:
    """The wire of some lines. The kernel builds it ten times as fast from their corners."""
    maker = BRepBuilderAPI_MakePolygon()
    for line in lines:
        maker.Add(pnt(line.ends[0]))
    if (lines[-1].ends[1] - lines[0].ends[0]).length <= SHORT:
        maker.Close()
    else:
        maker.Add(pnt(lines[-1].ends[1]))
    return maker.Wire()


def _face(outline: Wire) -> Native:
    loops = outline.chains
    if not loops or not (outline.closed or all(Wire(loop).closed for loop in loops)):
        raise InputError("the outline of a region or a solid must be closed")
    if outline.frame is None:
        raise InputError("the outline of a region or a solid must lie in one plane")
    maker = BRepBuilderAPI_MakeFace(gp_Pln(gp_Ax3(ax2(outline.frame))), _wire(loops[0]), True)
    for loop in loops[1:]:
        maker.Add(_wire(loop))
    face = maker.Face()
    if len(loops) > 1:
        mend = ShapeFix_Face(face)
        mend.FixOrientation()  # turns the holes
        face = mend.Face()
    if len(outline.edges) > 1 and not _convex(outline) and not BRepCheck_Analyzer(face).IsValid():
        raise InputError(
            "the outline of a region or a solid must not cross itself, and has one outer loop"
        )
    return face


def _convex(outline: Wire) -> bool:
    """Whether an outline is a plainly sound triangle or quadrilateral, which spares it the kernel's slow check."""
    if (
        outline.frame is None
        or len(outline.edges) > 4
        or any(edge.kind != "line" for edge in outline.edges)
    ):
        return False
    sides, normal = (
        [(edge.ends[1] - edge.ends[0]).unit() for edge in outline.edges],
        outline.frame.z,
    )
    turns = [sides[index - 1].cross(side).dot(normal) for index, side in enumerate(sides)]
    return min(turns) > 1e-6 or max(turns) < -1e-6


def _swept(profile: Shape, solid: bool) -> Native:
    if isinstance(profile, Body):
        if profile.solid or any(
            face.wall.quadric.__class__ is not gp_Pln for face in profile.faces
        ):
            raise InputError("only a curve or a flat region can be revolved or extruded")
        return profile.topods
    if solid:
        return _face(profile)
    if len(profile.edges) == 1:
        return profile.topods
    return compound([_wire(chain) for chain in profile.chains])


def _body(swept: Native) -> Body:
    solids = parts(swept, TopAbs_SOLID)
    return Body(solids[0] if len(solids) == 1 else swept)


def _plane_of(profile: Shape) -> Frame | None:
    return (
        profile.frame
        if isinstance(profile, Wire)
        else to_frame(profile.faces[0].adaptor.Plane().Position())
    )


def _require_bounded(profile: Shape) -> None:
    if not profile.bounded or not profile.edges:
        raise InputError("an endless or empty shape cannot be revolved or extruded")


@guarded
def extrude(profile: Shape, by: Vector, solid: bool | None = None) -> Body:
    """Sweep along a vector. Unless `solid` says otherwise, a closed flat curve gives a solid."""
    _require_bounded(profile)
    if solid is None:
        solid = isinstance(profile, Body) or (profile.closed and profile.frame is not None)
    bench = Bench([profile.ball, (profile.ball[0] + by, 0.0)])
    swept = _swept(bench.take(profile), solid)
    if solid and (plane := _plane_of(profile)) and abs(plane.z.dot(by.unit())) <= LENGTH:
        raise InputError("a region cannot be extruded along its own plane")
    return bench.give_back(_body(BRepPrimAPI_MakePrism(swept, gp_Vec(*by * bench.factor)).Shape()))


@guarded
def revolve(
    profile: Shape, origin: Vector, axis: Vector, angle: float = 360, solid: bool | None = None
) -> Body:
    """Sweep about an axis.

    Unless `solid` says otherwise, a closed curve in a plane with the axis gives a solid. With `solid`, an
    open curve is closed by dropping its ends to the axis.
    """
    _require_bounded(profile)
    axis = axis.unit() * math.copysign(1, angle)
    centre, radius = profile.ball
    origin = centre - square_to(centre - origin, axis)
    on = Tolerances.around(profile.ball, (origin, radius)).on
    spokes = [
        square_to(point - origin, axis)
        for e in profile.edges
        for point in (e.ends if e.kind == "line" else map(e.point, e.parameters(2 * e.pieces)))
    ]
    longest = max(spokes, key=lambda spoke: spoke.length)
    if longest.length <= on:
        raise InputError("a curve that lies on the axis cannot be revolved about it")
    meridian = Frame.on_axis(origin, axis, longest)
    in_meridian = all(abs(spoke.dot(meridian.y)) <= on for spoke in spokes)
    one_side = all(spoke.dot(meridian.x) >= -on for spoke in spokes)
    if solid is None:
        solid = isinstance(profile, Body) or (profile.closed and in_meridian and one_side)
    if solid and not (in_meridian and one_side):
        raise InputError(
            "to give a solid, a profile must lie in a plane with the axis, on one side of it"
        )
    if isinstance(profile, Wire):
        if solid and not profile.closed:
            profile = _closed_to_axis(profile, origin, axis, on)
            if abs((profile.edges[0].ends[1] - profile.edges[0].ends[0]).dot(axis)) > on:
                profile.frame = Frame(
                    origin, axis, meridian.x, meridian.y
                )  # it has a width, so this is its plane
        elif not one_side:
            profile = _split_at_axis(profile, curves.line(origin, axis))
    bench = Bench([(origin, longest.length + radius)])
    about = ax1(bench.take(origin), axis)
    swept = BRepPrimAPI_MakeRevol(
        _swept(bench.take(profile), solid), about, math.radians(min(abs(angle), 360))
    )
    return bench.give_back(_body(swept.Shape()))


def _closed_to_axis(profile: Wire, origin: Vector, axis: Vector, on: float) -> Wire:
    start, end = profile.edges[0].ends[0], profile.edges[-1].ends[1]
    corners = [end]
    for corner in (*(origin + axis * (point - origin).dot(axis) for point in (end, start)), start):
        if (corner - corners[-1]).length > on:
            corners.append(corner)
    return curves.joined([profile, curves.polyline(corners)])


def _split_at_axis(profile: Wire, axis: Wire) -> Wire:
    """The kernel cannot sweep an edge through the axis, but it can the parts on either side."""
    hits = intersect(profile, axis).hits
    edges = []
    for index, edge in enumerate(profile.edges):
        margin = LENGTH * (edge.last - edge.first)
        cuts = sorted(
            h.t for h in hits if h.edge == index and edge.first + margin < h.t < edge.last - margin
        )
        edges += [
            edge.between(a, b) for a, b in zip([edge.first, *cuts], [*cuts, edge.last], strict=True)
        ]
    return Wire(edges)
