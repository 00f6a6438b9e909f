"""One face of a surface or a solid: its surface, its boundary, and which points lie on it."""

import math
from functools import cached_property

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepClass import BRepClass_FaceClassifier
from OCP.gp import gp_Cylinder, gp_Pln, gp_Pnt, gp_Pnt2d, gp_Sphere, gp_Vec
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_EDGE, TopAbs_OUT, TopAbs_REVERSED, TopAbs_VERTEX
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS

from mechgeo.kernel.edge import Edge, untrimmed
from mechgeo.kernel.occ import Native, ax3, native_edges, sub_shapes, to_vector
from mechgeo.kernel.signed_distance import SignedDistance, from_quadric
from mechgeo.kernel.surfaces import Meridian, from_surface, meridian_of
from mechgeo.vectors import Frame, Vector

OFF_CENTRE = 0.4
"""A fraction of a face's parameter ranges that is clear of its middle and of its edges."""

U_OFFSET = 0.37
"""Lines of constant U start this many spacings in, clear of seams and planes of symmetry."""

V_OFFSET = 1.37
"""The same for lines of constant V."""

U_LINES_PER_V_LINE = 4
"""How many more lines of constant U a face's net has than lines of constant V."""

EDGE_CLEARANCE = 10
"""A point is classified at least this many of the kernel's edge tolerances from an edge."""

RANGE_MARGIN = 1e-10
"""A face's parameter ranges are widened by this fraction at each end, for rounding."""

CLASSIFIER_TOLERANCE = 1e-9
"""The tolerance in U and V with which the kernel tells whether a point is within a face."""


def box_of(shape: Native) -> tuple[Vector, Vector]:
    """Return the lowest and the highest corner of a box round a kernel shape."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box, False)
    return to_vector(box.CornerMin()), to_vector(box.CornerMax())


def ball_of(shape: Native) -> tuple[Vector, float]:
    """Return the centre and radius of a sphere round a kernel shape."""
    low, high = box_of(shape)
    return (low + high) / 2, (high - low).length / 2


class Face:
    """A kernel face, or an endless plane.

    Attributes:
        topods: The `TopoDS_Face`. Of an endless plane it is only a patch.
        plane: For an endless plane, a frame whose XY plane it is.
        endless: Whether it has a `plane`.
    """

    plane: Frame | None = None
    endless = False

    def __init__(self, shape: Native, plane: Frame | None = None) -> None:
        self.topods = TopoDS.Face(shape)
        self.plane = plane
        self.endless = plane is not None

    @cached_property
    def adaptor(self) -> Native:
        """The kernel's access to the surface under the face."""
        return BRepAdaptor_Surface(self.topods)

    @cached_property
    def signed_distance(self) -> SignedDistance:
        """The signed distance from the surface under the face."""
        if self.plane:
            return from_quadric(gp_Pln(ax3(self.plane)))
        return from_surface(self.adaptor)

    @property
    def quadric(self) -> Native:
        """The kernel's plane, cylinder or sphere that the face lies on, or `None`."""
        return self.signed_distance.quadric

    @property
    def flat(self) -> bool:
        """Whether the face lies on a plane."""
        return isinstance(self.signed_distance.quadric, gp_Pln)

    @cached_property
    def meridian(self) -> Meridian | None:
        """The curve that sweeps the face about an axis, if it has one."""
        return meridian_of(self.adaptor)

    @cached_property
    def ball(self) -> tuple[Vector, float]:
        """The centre and radius of a sphere round the face."""
        return ball_of(self.topods)

    @cached_property
    def outward(self) -> int:
        """1 if the signed distance grows on the outside of the face, or else -1."""
        point = gp_Pnt()
        du, dv = gp_Vec(), gp_Vec()
        self.adaptor.D1(*self._uv(OFF_CENTRE, OFF_CENTRE), point, du, dv)
        grows_along_normal = du.Crossed(dv).Dot(self.gradient(point)) > 0
        is_reversed = self.topods.Orientation() == TopAbs_REVERSED
        return 1 if grows_along_normal != is_reversed else -1

    @cached_property
    def boundary(self) -> list[Edge]:
        """The edges at which the face ends, which leaves out its seams and poles."""
        if self.endless:
            return []
        boundary = []
        for edge in native_edges(self.topods):
            if not BRep_Tool.Degenerated_s(edge) and not BRep_Tool.IsClosed_s(edge, self.topods):
                boundary.append(Edge.of(edge))
        return boundary

    @cached_property
    def corners(self) -> list[Native]:
        """The face's vertices, as kernel points."""
        if self.endless:
            return []
        vertices = sub_shapes(self.topods, TopAbs_VERTEX)
        return [BRep_Tool.Pnt_s(TopoDS.Vertex(vertex)) for vertex in vertices]

    @cached_property
    def poles(self) -> list[Native]:
        """The corners to which an edge has shrunk, such as a cone's apex."""
        if self.endless:
            return []
        shrunk = filter(BRep_Tool.Degenerated_s, native_edges(self.topods))
        return [BRep_Tool.Pnt_s(TopExp.FirstVertex_s(edge)) for edge in shrunk]

    def deviation(self, point: Native) -> float:
        """Return how far a `gp_Pnt` is from the surface under the face, in mm."""
        return abs(self.signed_distance.at(point)[0])

    def gradient(self, point: Native) -> Native:
        """Return the unit `gp_Vec` along which the signed distance grows at a `gp_Pnt`."""
        return self.signed_distance.at(point)[1]

    def outward_normal(self, point: Native) -> Vector:
        """Return the unit normal, toward the outside, at a `gp_Pnt` of the face."""
        return to_vector(self.gradient(point)) * self.outward

    def point_at(self, u_fraction: float, v_fraction: float) -> Native:
        """Return the surface's `gp_Pnt` at these fractions of the face's parameter ranges."""
        return self.adaptor.Value(*self._uv(u_fraction, v_fraction))

    def parameter_lines(self, count: int) -> list[Edge]:
        """Return a net of curves over the surface: `count` at constant U, fewer at constant V."""
        surface = BRep_Tool.Surface_s(self.topods)
        u0, v0 = self._uv(0, 0)
        u1, v1 = self._uv(1, 1)

        lines = []
        for index in range(count):
            u = u0 + (u1 - u0) * (index + U_OFFSET) / count
            lines.append(Edge(untrimmed(surface.UIso(u)), v0, v1))
        for index in range(0, count, U_LINES_PER_V_LINE):
            v = v0 + (v1 - v0) * (index + V_OFFSET) / (count + 1)
            lines.append(Edge(untrimmed(surface.VIso(v)), u0, u1))
        return lines

    def holds(self, point: Native, tolerance: float) -> bool:
        """Return whether a `gp_Pnt` from anywhere in space lies on the face."""
        return self.deviation(point) <= tolerance and self.contains(point, tolerance)

    def contains(self, point: Native, tolerance: float) -> bool:
        """Return whether a `gp_Pnt` of the surface is inside the boundary, within `tolerance`."""
        if not self.boundary:
            return True
        if self._band:
            start, axis, length = self._band
            height = (to_vector(point) - start).dot(axis)
            return -tolerance <= height <= length + tolerance

        feet = [edge.nearest_point(point) for edge in self.boundary]
        foot = min(feet, key=point.Distance)
        clearance = foot.Distance(point)
        if clearance <= tolerance:
            return True

        # The classifier counts all within the kernel's tolerance of an edge as on it, so step
        # clear of that.
        least_clearance = EDGE_CLEARANCE * BRep_Tool.MaxTolerance_s(self.topods, TopAbs_EDGE)
        if clearance < least_clearance:
            point = foot.Translated(gp_Vec(foot, point) * (least_clearance / clearance))
            clearance = least_clearance

        surface = ShapeAnalysis_Surface(BRep_Tool.Surface_s(self.topods))
        uv = surface.ValueOfUV(point, tolerance)
        u, v = uv.X(), uv.Y()
        if self.adaptor.Value(u, v).Distance(point) > 0.5 * clearance:
            return False  # the signed distance runs on beyond the surface's end
        return self._contains_parameters(u, v)

    @cached_property
    def _band(self) -> tuple[Vector, Vector, float] | None:
        """For a cylinder between two whole circles: the start, direction and length of its axis."""
        if len(self.boundary) != 2 or not isinstance(self.quadric, gp_Cylinder):
            return None
        if not all(edge.kind == "circle" and edge.closed for edge in self.boundary):
            return None
        start, end = (edge.ball[0] for edge in self.boundary)
        axis = to_vector(self.quadric.Axis().Direction())
        length = (end - start).dot(axis)
        return start, axis * math.copysign(1, length), abs(length)

    def _contains_parameters(self, u: float, v: float) -> bool:
        """Return whether the surface's point at U and V is inside the boundary."""
        u0, v0 = self._uv(-RANGE_MARGIN, -RANGE_MARGIN)
        u1, v1 = self._uv(1 + RANGE_MARGIN, 1 + RANGE_MARGIN)
        if self.adaptor.IsUPeriodic():
            u = u0 + (u - u0) % self.adaptor.UPeriod()
        if self.adaptor.IsVPeriodic():
            v = v0 + (v - v0) % self.adaptor.VPeriod()
        if not (u0 <= u <= u1 and v0 <= v <= v1):
            return False

        classifier = BRepClass_FaceClassifier(self.topods, gp_Pnt2d(u, v), CLASSIFIER_TOLERANCE)
        return bool(classifier.State() != TopAbs_OUT)

    def _uv(self, u_fraction: float, v_fraction: float) -> tuple[float, float]:
        """Return the parameters at these fractions of the face's ranges."""
        surface = self.adaptor
        u0 = surface.FirstUParameter()
        v0 = surface.FirstVParameter()
        u = u0 + u_fraction * (surface.LastUParameter() - u0)
        v = v0 + v_fraction * (surface.LastVParameter() - v0)
        return u, v


class CylinderFace(Face):
    """A cylinder's curved face alone, which reaches `half` each way along the Z of `frame`.

    It is quick to make and to intersect, since the kernel's face is built only if it is needed.
    """

    def __init__(self, frame: Frame, radius: float, half: float) -> None:
        self.signed_distance = from_quadric(gp_Cylinder(ax3(frame), radius))
        self.ball = (frame.origin, math.hypot(radius, half))
        self.outward = 1
        self._frame = frame
        self._half = half

    @cached_property
    def topods(self) -> Native:
        return BRepBuilderAPI_MakeFace(self.quadric, 0.0, math.tau, -self._half, self._half).Face()

    def contains(self, point: Native, tolerance: float) -> bool:
        height = (to_vector(point) - self._frame.origin).dot(self._frame.z)
        return abs(height) <= self._half + tolerance


class SphereFace(Face):
    """A whole sphere's face alone. The kernel's face is built only if it is needed."""

    def __init__(self, frame: Frame, radius: float) -> None:
        self.signed_distance = from_quadric(gp_Sphere(ax3(frame), radius))
        self.ball = (frame.origin, radius)
        self.outward = 1
        self.boundary = []

    @cached_property
    def topods(self) -> Native:
        return BRepBuilderAPI_MakeFace(self.quadric).Face()
