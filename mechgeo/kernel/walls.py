"""Signed distances from the kernel's surfaces.

A curve meets a surface where its signed distance from it, the gap, is zero. Unlike a list of points from
an intersector, the gap also shows whether the two cross, touch or coincide there.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Ax3, gp_Cylinder, gp_Pln, gp_Pnt, gp_Vec
from OCP.IntSurf import IntSurf_Quadric

from mechgeo.kernel.edge import Edge, untrimmed
from mechgeo.kernel.occ import Native, direction, pnt, to_vector
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector, square_to

Gap: TypeAlias = Callable[[Native], tuple[float, Native]]
"""From a point to its signed distance, and the unit direction in which that grows."""


class Wall(NamedTuple):
    """A surface without its boundary. `quadric` is the plane, cylinder or sphere that it is, if one."""

    gap: Gap
    quadric: Native = None


def quadric_wall(quadric: Native) -> Wall:
    measure = IntSurf_Quadric(quadric).ValAndGrad

    def gap(point: Native) -> tuple[float, Native]:
        gradient = gp_Vec()
        return measure(point, gradient)[0], gradient

    return Wall(gap, quadric)


def plane_wall(origin: Vector, normal: Vector) -> Wall:
    return quadric_wall(gp_Pln(pnt(origin), direction(normal)))


def fence(edge: Edge, normal: Vector) -> Wall:
    """The wall that stands on a flat edge, square to its plane."""
    if edge.kind == "line":
        return plane_wall(edge.ball[0], edge.tangent(0.0).cross(normal))
    if edge.kind == "circle":
        return quadric_wall(gp_Cylinder(gp_Ax3(edge.curve.Position()), edge.ball[1]))
    up = gp_Vec(*normal)

    def gap(point: Native) -> tuple[float, Native]:
        foot, velocity = edge.evaluate(edge.nearest(point))
        outward = _unit(velocity.Crossed(up))
        return gp_Vec(foot, point).Dot(outward), outward

    return Wall(gap)


def sleeve(edge: Edge) -> Wall:
    """The plain distance from an edge that lies in no plane. It has no sign, and so never crosses zero."""

    def gap(point: Native) -> tuple[float, Native]:
        away = gp_Vec(edge.kernel_point(edge.nearest(point)), point)
        return away.Magnitude(), _unit(away)

    return Wall(gap)


class Meridian(NamedTuple):
    """The curve that sweeps a surface about the Z axis of `frame`. It lies in the half-plane of +X."""

    edge: Edge
    frame: Frame


def meridian_of(adaptor: Native) -> Meridian | None:
    """The meridian of a cylinder, a cone, a torus, or a surface that was revolved from one."""
    kind, types = adaptor.GetType(), GeomAbs_SurfaceType
    axes = {
        types.GeomAbs_Cylinder: lambda: adaptor.Cylinder().Axis(),
        types.GeomAbs_Cone: lambda: adaptor.Cone().Axis(),
        types.GeomAbs_Torus: lambda: adaptor.Torus().Axis(),
        types.GeomAbs_SurfaceOfRevolution: adaptor.AxeOfRevolution,
    }
    if kind not in axes:
        return None
    curve = untrimmed(adaptor.Surface().Surface().UIso(0.0).Transformed(adaptor.Trsf()))
    edge, axis = Edge(curve, adaptor.FirstVParameter(), adaptor.LastVParameter()), axes[kind]()
    along = to_vector(axis.Direction())
    origin = edge.ball[0] - square_to(edge.ball[0] - to_vector(axis.Location()), along)
    points = edge.ends if edge.kind == "line" else map(edge.point, edge.parameters(6))
    spokes = [square_to(point - origin, along) for point in points]
    longest = max(spokes, key=lambda spoke: spoke.length)
    frame = Frame.on_axis(origin, along, longest)
    noise = TOUCH * longest.length + ROUNDING * origin.length
    flat = all(
        abs(spoke.dot(frame.y)) <= noise and spoke.dot(frame.x) >= -noise for spoke in spokes
    )
    return Meridian(edge, frame) if flat else None


def extrusion_of(adaptor: Native) -> tuple[Edge, Vector] | None:
    """The profile and the vector that sweep a surface, if it is an extrusion but no plane or cylinder."""
    if adaptor.GetType() != GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion:
        return None
    low, high = adaptor.FirstVParameter(), adaptor.LastVParameter()
    curve = untrimmed(adaptor.Surface().Surface().VIso(low).Transformed(adaptor.Trsf()))
    return Edge(curve, adaptor.FirstUParameter(), adaptor.LastUParameter()), to_vector(
        adaptor.Direction()
    ) * (high - low)


def surface_wall(adaptor: Native) -> Wall:
    """The wall of the surface under a face."""
    kind, types = adaptor.GetType(), GeomAbs_SurfaceType
    if kind == types.GeomAbs_Plane:
        return quadric_wall(adaptor.Plane())
    if kind == types.GeomAbs_Cylinder:
        return quadric_wall(adaptor.Cylinder())
    if kind == types.GeomAbs_Sphere:
        return quadric_wall(adaptor.Sphere())
    if extrusion := extrusion_of(adaptor):
        profile, by = extrusion
        if profile.frame and profile.frame.z.cross(by.unit()).length <= TOUCH:
            return fence(profile, profile.frame.z)
    meridian = meridian_of(adaptor)
    return _revolved_wall(meridian) if meridian else _freeform_wall(adaptor)


def _revolved_wall(meridian: Meridian) -> Wall:
    """Measure in the meridian plane, where a pole or an apex is an ordinary point."""
    origin, along, outward = meridian.frame.origin, meridian.frame.z, meridian.frame.x
    flat_gap = fence(meridian.edge, meridian.frame.y).gap

    def gap(point: Native) -> tuple[float, Native]:
        offset = to_vector(point) - origin
        height = offset.dot(along)
        spoke = offset - along * height
        radius = spoke.length
        distance, gradient = flat_gap(pnt(origin + along * height + outward * radius))
        slope = (
            to_vector(gradient) if gradient.Magnitude() > 0.5 else along
        )  # at the centre of a torus's tube
        radial = spoke / radius if radius else outward
        return distance, gp_Vec(*(along * slope.dot(along) + radial * slope.dot(outward)))

    return Wall(gap)


def _freeform_wall(adaptor: Native) -> Wall:
    """Measure along the normal at the foot of the point, found from the nearest node of a grid."""
    low = np.array([adaptor.FirstUParameter(), adaptor.FirstVParameter()])
    high = np.array([adaptor.LastUParameter(), adaptor.LastVParameter()])
    steps = (np.arange(48) + 0.5) / 48
    grid = low + (high - low) * np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    nodes = np.array([adaptor.Value(u, v).Coord() for u, v in grid.tolist()])
    stride = (high - low) / 24
    periodic = np.array([adaptor.IsUPeriodic(), adaptor.IsVPeriodic()])
    floor, ceiling = np.where(periodic, -np.inf, low), np.where(periodic, np.inf, high)

    def gap(point: Native) -> tuple[float, Native]:
        uv = grid[np.argmin(((nodes - point.Coord()) ** 2).sum(axis=1))]
        foot, du, dv, duu, dvv, duv = gp_Pnt(), gp_Vec(), gp_Vec(), gp_Vec(), gp_Vec(), gp_Vec()
        for _ in range(20):
            adaptor.D2(uv[0], uv[1], foot, du, dv, duu, dvv, duv)
            away = gp_Vec(foot, point)
            e, f, g = (
                du.Dot(du) - away.Dot(duu),
                du.Dot(dv) - away.Dot(duv),
                dv.Dot(dv) - away.Dot(dvv),
            )
            if e <= 0 or e * g <= f * f:  # beyond a centre of curvature Newton's step would climb
                e, f, g = du.Dot(du), du.Dot(dv), dv.Dot(dv)
            pull_u, pull_v = away.Dot(du), away.Dot(dv)
            step = np.array([g * pull_u - f * pull_v, e * pull_v - f * pull_u]) / (
                e * g - f * f or np.inf
            )
            moved = np.clip(uv + np.clip(step, -stride, stride), floor, ceiling)
            if (np.abs(moved - uv) <= 1e-10 * stride).all():
                break
            uv = moved
        normal = _unit(du.Crossed(dv))
        return away.Dot(normal), normal

    return Wall(gap)


def _unit(vector: Native) -> Native:
    length = vector.Magnitude()
    return vector.Divided(length) if length else vector
