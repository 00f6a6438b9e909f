"""Velocity and acceleration plans: a rate is read off where two loci of its vector's tip meet.

A plan has its own drawing, with its pole at the origin, so that it does not crowd the position
plan.

This module stays, with all its names and signatures, for scripts that users copied from release
0.1. The catalogue's scripts now draw their own plans.
"""

from mechgeo.drawing import Drawing
from mechgeo.vectors import ORIGIN, Vector

DEAD = 3e-3
"""Loci of a plan that meet at a smaller sine mark a dead point, where rounding sets the rates."""


def transmits(along: Vector, rod: Vector) -> bool:
    """Return whether a rod can push a point that is guided `along` a direction."""
    return abs(along.dot(rod)) > DEAD * along.length * rod.length


def guided_tip(known: Vector, along: Vector, rod: Vector, base: Vector = ORIGIN) -> Vector:
    """Return the velocity or the acceleration of a point that is guided, and held by a rod.

    The rod keeps its length, so the vector's tip lies in a plane that is square to the rod.

    Args:
        known: The part of the vector that is known.
        along: The direction of the guide, in which its other part lies.
        rod: The direction of the rod.
        base: A point of that plane: the vector of the rod's other end, with any normal
            acceleration. By default it is zero.
    """
    plan = Drawing()
    line = plan.xline(known, along)
    plane = plan.plane(base, rod)
    (tip,) = plan.intersect(line, plane)
    return tip.world


def toward_centre(velocity: Vector, radius: Vector) -> Vector:
    """Return the normal acceleration of the end of `radius`, which turns with this velocity."""
    return -radius * (velocity.dot(velocity) / radius.dot(radius))
