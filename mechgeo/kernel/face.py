"""One face of a surface or a solid."""

import math
from functools import cached_property

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.gp import gp_Ax3, gp_Cylinder, gp_Pln, gp_Pnt, gp_Pnt2d, gp_Sphere, gp_Vec
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_EDGE, TopAbs_OUT, TopAbs_REVERSED, TopAbs_VERTEX
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS

from mechgeo.kernel.edge import Edge, untrimmed
from mechgeo.kernel.occ import Native, ax2, parts, to_vector
from mechgeo.kernel.walls import Meridian, Wall, meridian_of, quadric_wall, surface_wall
from mechgeo.vectors import Frame, Vector


def box_of(shape: Native) -> tuple[Vector, Vector]:
    """The lowest and the highest corner of a box round a kernel shape."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box, False)
    return to_vector(box.CornerMin()), to_vector(box.CornerMax())


def ball_of(shape: Native) -> tuple[Vector, float]:
    """The centre and radius of a sphere round a kernel shape."""
    low, high = box_of(shape)
    return (low + high) / 2, (high - low).length / 2


class Face:
    """A kernel face. With a `plane` it is that whole plane, of which `topods` is only a patch."""

    plane: Frame | None = None
    endless = False

    def __init__(self, shape: Native, plane: Frame | None = None) -> None:
        self.topods, self.plane, self.endless = TopoDS.Face(shape), plane, plane is not None

    @cached_property
    def adaptor(self) -> Native:
        return BRepAdaptor_Surface(self.topods)

    @cached_property
    def wall(self) -> Wall:
        return (
            quadric_wall(gp_Pln(gp_Ax3(ax2(self.plane))))
            if self.plane
            else surface_wall(self.adaptor)
        )

    @cached_property
    def meridian(self) -> Meridian | None:
        return meridian_of(self.adaptor)

    @cached_property
    def ball(self) -> tuple[Vector, float]:
        return ball_of(self.topods)

    @cached_property
    def outward(self) -> int:
        """1 if the wall's gap grows on the outside of the face, else -1."""
        point, du, dv = gp_Pnt(), gp_Vec(), gp_Vec()
        self.adaptor.D1(*self._uv(0.4, 0.4), point, du, dv)
        natural = du.Crossed(dv).Dot(self.wall.gap(point)[1]) > 0
        return 1 if natural != (self.topods.Orientation() == TopAbs_REVERSED) else -1

    @cached_property
    def boundary(self) -> list[Edge]:
        """The edges at which the face ends: no seam, and no pole."""
        edges = [] if self.endless else map(TopoDS.Edge, parts(self.topods, TopAbs_EDGE))
        return [
            Edge.of(edge)
            for edge in edges
            if not BRep_Tool.Degenerated_s(edge) and not BRep_Tool.IsClosed_s(edge, self.topods)
        ]

    @cached_property
    def corners(self) -> list[Native]:
        vertices = [] if self.endless else parts(self.topods, TopAbs_VERTEX)
        return [BRep_Tool.Pnt_s(TopoDS.Vertex(vertex)) for vertex in vertices]

    @cached_property
    def poles(self) -> list[Native]:
        """The corners to which an edge has shrunk, such as a cone's apex."""
        edges = [] if self.endless else map(TopoDS.Edge, parts(self.topods, TopAbs_EDGE))
        return [
            BRep_Tool.Pnt_s(TopExp.FirstVertex_s(edge))
            for edge in edges
            if BRep_Tool.Degenerated_s(edge)
        ]

    def _uv(self, across: float, along: float) -> tuple[float, float]:
        surface = self.adaptor
        u, v = surface.FirstUParameter(), surface.FirstVParameter()
        return u + across * (surface.LastUParameter() - u), v + along * (
            surface.LastVParameter() - v
        )

    def probe(self, across: float, along: float) -> Native:
        """The surface's point at these fractions of the face's parameter ranges."""
        return self.adaptor.Value(*self._uv(across, along))

    def parameter_lines(self, count: int) -> list[Edge]:
        """A net of curves over the face's surface: `count` at constant U, and a quarter as many at constant V."""
        surface, (u0, v0), (u1, v1) = (
            BRep_Tool.Surface_s(self.topods),
            self._uv(0, 0),
            self._uv(1, 1),
        )
        along = [surface.UIso(u0 + (u1 - u0) * (index + 0.37) / count) for index in range(count)]
        across = [
            surface.VIso(v0 + (v1 - v0) * (index + 1.37) / (count + 1))
            for index in range(0, count, 4)
        ]
        return [Edge(untrimmed(line), v0, v1) for line in along] + [
            Edge(untrimmed(line), u0, u1) for line in across
        ]

    def contains(self, point: Native, tolerance: float) -> bool:
        """Whether a point of the wall lies within the boundary, or no further than `tolerance` from it."""
        if not self.boundary:
            return True
        feet = (edge.kernel_point(edge.nearest(point)) for edge in self.boundary)
        foot = min(feet, key=point.Distance)
        clearance = foot.Distance(point)
        if clearance <= tolerance:
            return True
        # The classifier counts all within the kernel's tolerance of an edge as on it: step clear of that.
        blur = 10 * BRep_Tool.MaxTolerance_s(self.topods, TopAbs_EDGE)
        if clearance < blur:
            point = foot.Translated(gp_Vec(foot, point) * (blur / clearance))
        uv = ShapeAnalysis_Surface(BRep_Tool.Surface_s(self.topods)).ValueOfUV(point, tolerance)
        if self.adaptor.Value(uv.X(), uv.Y()).Distance(point) > 0.5 * max(clearance, blur):
            return False  # the point is on the wall's continuation beyond the surface
        u, v, (u0, v0) = uv.X(), uv.Y(), self._uv(-1e-10, -1e-10)
        if self.adaptor.IsUPeriodic():
            u = u0 + (u - u0) % self.adaptor.UPeriod()
        if self.adaptor.IsVPeriodic():
            v = v0 + (v - v0) % self.adaptor.VPeriod()
        u1, v1 = self._uv(1 + 1e-10, 1 + 1e-10)
        if not (u0 <= u <= u1 and v0 <= v <= v1):
            return False
        return bool(
            BRepClass_FaceClassifier(self.topods, gp_Pnt2d(u, v), 1e-9).State() != TopAbs_OUT
        )

    def holds(self, point: Native, tolerance: float) -> bool:
        """Whether any point lies on the face."""
        return abs(self.wall.gap(point)[0]) <= tolerance and self.contains(point, tolerance)


class Tube(Face):
    """A cylinder's curved face alone, reaching `half` each way along Z. It is quick to make and to intersect."""

    def __init__(self, frame: Frame, radius: float, half: float) -> None:
        self.wall, self._frame, self._half = (
            quadric_wall(gp_Cylinder(gp_Ax3(ax2(frame)), radius)),
            frame,
            half,
        )
        self.ball, self.outward = (frame.origin, math.hypot(radius, half)), 1

    @cached_property
    def topods(self) -> Native:
        return BRepBuilderAPI_MakeFace(
            self.wall.quadric, 0.0, math.tau, -self._half, self._half
        ).Face()

    def contains(self, point: Native, tolerance: float) -> bool:
        return (
            abs((to_vector(point) - self._frame.origin).dot(self._frame.z))
            <= self._half + tolerance
        )


class Globe(Face):
    """A whole sphere's face alone."""

    def __init__(self, frame: Frame, radius: float) -> None:
        self.wall = quadric_wall(gp_Sphere(gp_Ax3(ax2(frame)), radius))
        self.ball, self.outward, self.boundary = (frame.origin, radius), 1, []

    @cached_property
    def topods(self) -> Native:
        return BRepBuilderAPI_MakeFace(self.wall.quadric).Face()
