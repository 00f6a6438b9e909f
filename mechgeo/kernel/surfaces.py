"""How a surface is swept, and the signed distance from any surface or from one through an edge."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Ax3, gp_Cylinder, gp_Pnt, gp_Vec

from mechgeo.kernel.edge import Edge, untrimmed
from mechgeo.kernel.occ import Native, pnt, to_vector
from mechgeo.kernel.signed_distance import LEAST_GRADIENT, SignedDistance, from_plane, from_quadric
from mechgeo.tolerance import ROUNDING, TOUCH
from mechgeo.vectors import Frame, Vector, square_to

MERIDIAN_STEPS = 6
"""A curved meridian is tested for flatness at the ends of this many steps."""

GRID_SIZE = 48
"""A free-form surface is sampled at this many values of each parameter."""

STEPS_ACROSS = 24
"""Newton's method needs at least this many steps to cross a free-form surface."""

NEWTON_ITERATIONS = 20
"""The most steps that Newton's method takes toward the nearest point of a surface."""

CONVERGED = 1e-10
"""It stops at a step that is this fraction of the longest one allowed."""


class Meridian(NamedTuple):
    """The curve that sweeps a surface about the Z axis of `frame`.

    It lies in the frame's XZ plane, on the side of +X.
    """

    edge: Edge
    frame: Frame


class Extrusion(NamedTuple):
    """The curve that sweeps a surface, and the vector by which it does."""

    profile: Edge
    by: Vector


def meridian_of(adaptor: Native) -> Meridian | None:
    """Return the meridian of a cylinder, a cone, a torus or a surface of revolution.

    Any other surface has none, nor has one whose profile is not in a half-plane from its axis.
    """
    axis = _axis_of_revolution(adaptor)
    if axis is None:
        return None
    profile = adaptor.Surface().Surface().UIso(0.0)
    curve = untrimmed(profile.Transformed(adaptor.Trsf()))
    edge = Edge(curve, adaptor.FirstVParameter(), adaptor.LastVParameter())

    along = to_vector(axis.Direction())
    centre, _ = edge.ball
    origin = centre - square_to(centre - to_vector(axis.Location()), along)
    points: Iterable[Vector]
    if edge.kind == "line":
        points = edge.ends
    else:
        points = map(edge.point, edge.parameters(MERIDIAN_STEPS))
    radials = [square_to(point - origin, along) for point in points]
    longest = max(radials, key=lambda radial: radial.length)
    frame = Frame.on_axis(origin, along, longest)

    noise = TOUCH * longest.length + ROUNDING * origin.length
    for radial in radials:
        in_half_plane = abs(radial.dot(frame.y)) <= noise and radial.dot(frame.x) >= -noise
        if not in_half_plane:
            return None
    return Meridian(edge, frame)


def _axis_of_revolution(adaptor: Native) -> Native | None:
    """Return the `gp_Ax1` about which a surface is swept, if it has just one."""
    kind = adaptor.GetType()
    if kind == GeomAbs_SurfaceType.GeomAbs_Cylinder:
        return adaptor.Cylinder().Axis()
    if kind == GeomAbs_SurfaceType.GeomAbs_Cone:
        return adaptor.Cone().Axis()
    if kind == GeomAbs_SurfaceType.GeomAbs_Torus:
        return adaptor.Torus().Axis()
    if kind == GeomAbs_SurfaceType.GeomAbs_SurfaceOfRevolution:
        return adaptor.AxeOfRevolution()
    return None


def extrusion_of(adaptor: Native) -> Extrusion | None:
    """Return what sweeps a surface, if it is an extrusion but no plane or cylinder."""
    if adaptor.GetType() != GeomAbs_SurfaceType.GeomAbs_SurfaceOfExtrusion:
        return None
    low = adaptor.FirstVParameter()
    high = adaptor.LastVParameter()
    base = adaptor.Surface().Surface().VIso(low)
    curve = untrimmed(base.Transformed(adaptor.Trsf()))
    profile = Edge(curve, adaptor.FirstUParameter(), adaptor.LastUParameter())
    return Extrusion(profile, to_vector(adaptor.Direction()) * (high - low))


def from_surface(adaptor: Native) -> SignedDistance:
    """Return the signed distance from the surface under a face."""
    kind = adaptor.GetType()
    if kind == GeomAbs_SurfaceType.GeomAbs_Plane:
        return from_quadric(adaptor.Plane())
    if kind == GeomAbs_SurfaceType.GeomAbs_Cylinder:
        return from_quadric(adaptor.Cylinder())
    if kind == GeomAbs_SurfaceType.GeomAbs_Sphere:
        return from_quadric(adaptor.Sphere())

    if extrusion := extrusion_of(adaptor):
        plane = extrusion.profile.frame
        if plane and plane.z.cross(extrusion.by.unit()).length <= TOUCH:
            return from_extruded_edge(extrusion.profile, plane.z)
    if meridian := meridian_of(adaptor):
        return _from_revolved(meridian)
    return _from_freeform(adaptor)


def from_extruded_edge(edge: Edge, normal: Vector) -> SignedDistance:
    """Return the signed distance from the surface that a flat edge sweeps along its normal."""
    if edge.kind == "line":
        return from_plane(edge.ball[0], edge.tangent(0.0).cross(normal))
    if edge.kind == "circle":
        return from_quadric(gp_Cylinder(gp_Ax3(edge.curve.Position()), edge.ball[1]))
    up = gp_Vec(*normal)

    def at(point: Native) -> tuple[float, Native]:
        foot, velocity = edge.evaluate(edge.nearest(point))
        outward = _unit(velocity.Crossed(up))
        return gp_Vec(foot, point).Dot(outward), outward

    return SignedDistance(at)


def from_space_curve(edge: Edge) -> SignedDistance:
    """Return the plain distance from an edge that lies in no plane. It never crosses zero."""

    def at(point: Native) -> tuple[float, Native]:
        away = gp_Vec(edge.nearest_point(point), point)
        return away.Magnitude(), _unit(away)

    return SignedDistance(at)


def _from_revolved(meridian: Meridian) -> SignedDistance:
    """Measure in the meridian's plane, where a pole or an apex is an ordinary point."""
    origin = meridian.frame.origin
    along = meridian.frame.z
    outward = meridian.frame.x
    distance_in_plane = from_extruded_edge(meridian.edge, meridian.frame.y).at

    def at(point: Native) -> tuple[float, Native]:
        offset = to_vector(point) - origin
        height = offset.dot(along)
        radial = offset - along * height
        radius = radial.length

        turned_into_plane = origin + along * height + outward * radius
        distance, gradient = distance_in_plane(pnt(turned_into_plane))
        if gradient.Magnitude() > LEAST_GRADIENT:
            normal = to_vector(gradient)
        else:
            normal = along  # at the centre of a torus's tube any direction will do

        away_from_axis = radial / radius if radius else outward
        turned_back = along * normal.dot(along) + away_from_axis * normal.dot(outward)
        return distance, gp_Vec(*turned_back)

    return SignedDistance(at)


def _from_freeform(adaptor: Native) -> SignedDistance:
    """Measure along the normal at the nearest point, found by Newton's method from a grid."""
    low = np.array([adaptor.FirstUParameter(), adaptor.FirstVParameter()])
    high = np.array([adaptor.LastUParameter(), adaptor.LastVParameter()])
    steps = (np.arange(GRID_SIZE) + 0.5) / GRID_SIZE
    fractions = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    grid = low + (high - low) * fractions
    grid_points = np.array([adaptor.Value(u, v).Coord() for u, v in grid.tolist()])

    longest_step = (high - low) / STEPS_ACROSS
    periodic = np.array([adaptor.IsUPeriodic(), adaptor.IsVPeriodic()])
    floor = np.where(periodic, -np.inf, low)
    ceiling = np.where(periodic, np.inf, high)

    def at(point: Native) -> tuple[float, Native]:
        squared_distances = ((grid_points - point.Coord()) ** 2).sum(axis=1)
        uv = grid[np.argmin(squared_distances)]

        foot = gp_Pnt()
        du, dv = gp_Vec(), gp_Vec()
        duu, dvv, duv = gp_Vec(), gp_Vec(), gp_Vec()
        for _ in range(NEWTON_ITERATIONS):
            adaptor.D2(uv[0], uv[1], foot, du, dv, duu, dvv, duv)
            away = gp_Vec(foot, point)
            step = _newton_step(away, du, dv, duu, dvv, duv)
            step = np.clip(step, -longest_step, longest_step)
            moved = np.clip(uv + step, floor, ceiling)
            if (np.abs(moved - uv) <= CONVERGED * longest_step).all():
                break
            uv = moved

        normal = _unit(du.Crossed(dv))
        return away.Dot(normal), normal

    return SignedDistance(at)


def _newton_step(
    away: Native, du: Native, dv: Native, duu: Native, dvv: Native, duv: Native
) -> NDArray[np.float64]:
    """Return the step in U and V toward the nearest point, from a surface's derivatives.

    `away` runs from the surface's present point to the point whose distance is wanted.
    """
    # The Hessian of half the squared distance is [[e, f], [f, g]].
    e = du.Dot(du) - away.Dot(duu)
    f = du.Dot(dv) - away.Dot(duv)
    g = dv.Dot(dv) - away.Dot(dvv)
    if e <= 0 or e * g <= f * f:
        # Beyond a centre of curvature Newton's step would climb, so leave the curvature out.
        e = du.Dot(du)
        f = du.Dot(dv)
        g = dv.Dot(dv)

    along_u = away.Dot(du)
    along_v = away.Dot(dv)
    determinant = e * g - f * f
    if determinant == 0:
        determinant = np.inf  # so that no step is taken
    step_u = (g * along_u - f * along_v) / determinant
    step_v = (e * along_v - f * along_u) / determinant
    return np.array([step_u, step_v])


def _unit(vector: Native) -> Native:
    """Return a kernel vector at length 1, or as it is if it has no length."""
    length = vector.Magnitude()
    return vector.Divided(length) if length else vector
