"""The signed distance from a surface, and its closed forms for a plane, a cylinder and a sphere.

A curve meets a surface where its signed distance from it is zero. Unlike a list of points from an
intersector, the distance also shows whether the two cross, touch or coincide there.
"""

from collections.abc import Callable
from typing import NamedTuple

from OCP.gp import gp_Pln, gp_Vec
from OCP.IntSurf import IntSurf_Quadric

from mechgeo.kernel.occ import Native, direction, pnt
from mechgeo.vectors import Vector

LEAST_GRADIENT = 0.5
"""A gradient has length 1, or 0 where it is not defined. This length tells the two apart."""


class SignedDistance(NamedTuple):
    """The signed distance from a surface, which is taken without its boundary.

    Attributes:
        at: Takes a `gp_Pnt`. Gives the distance in mm, and its gradient: the unit `gp_Vec` along
            which the distance grows.
        quadric: The kernel's plane, cylinder or sphere, if the surface is one of those.
    """

    at: Callable[[Native], tuple[float, Native]]
    quadric: Native = None


def from_quadric(quadric: Native) -> SignedDistance:
    """Return the signed distance from a `gp_Pln`, a `gp_Cylinder` or a `gp_Sphere`."""
    value_and_gradient = IntSurf_Quadric(quadric).ValAndGrad

    def at(point: Native) -> tuple[float, Native]:
        gradient = gp_Vec()
        return value_and_gradient(point, gradient)[0], gradient

    return SignedDistance(at, quadric)


def from_plane(origin: Vector, normal: Vector) -> SignedDistance:
    """Return the signed distance from a plane, which grows along its normal."""
    return from_quadric(gp_Pln(pnt(origin), direction(normal)))
