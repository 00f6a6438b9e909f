"""What tells two assemblies apart when their named points are the same.

A robot's wrist can be flipped, and a slotted lever turned end for end, with every point in place.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.local import LEAST_MOTION, idle_twists
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector, X, Y, Z

SAME_DIRECTION = 100 * LENGTH
"""Unit vectors that differ by no more than this do not tell two assemblies apart."""

KEPT_LINKAGES = 16
"""For how many linkages the directions are remembered."""


class LinkDirection(NamedTuple):
    """A unit vector that is fixed in a link, in the link's coordinates."""

    link: str
    own: Vector


class TurningDyad(NamedTuple):
    """A planar or spherical dyad, whose two assemblies bend opposite ways about a pivot.

    Attributes:
        space: Whether it is planar or spherical.
        pivot: The first of its outer pairs that is revolute.
        arm: The link that turns with that pivot and has the middle pair.
        middle: The pair between its two bodies, or the far pair if it has just one body.
        far: The other outer pair.
        base: The placed link that has the far pair.
    """

    space: Space
    pivot: Pair
    arm: str
    middle: Pair
    far: Pair
    base: str


@lru_cache(maxsize=KEPT_LINKAGES)
def set_directions(linkage: Linkage) -> tuple[LinkDirection, ...]:
    """The directions in the moving links that no idle spin moves.

    They are a link's own three axes, or only the axis of its idle spin if it has one.
    """
    directions = []
    for link in linkage.links:
        if link == FRAME:
            continue
        spins = _idle_spins(linkage, link)
        if not spins:
            directions += [LinkDirection(link, axis) for axis in (X, Y, Z)]
        elif _are_parallel(spins):
            directions.append(LinkDirection(link, spins[0]))
    return tuple(directions)


def _idle_spins(linkage: Linkage, link: str) -> list[Vector]:
    if linkage.space != Space.SPATIAL or link == FRAME:
        return []
    return [spin.unit() for spin, _ in idle_twists(linkage, link) if spin.length > LEAST_MOTION]


def _are_parallel(axes: list[Vector]) -> bool:
    return all(axis.cross(axes[0]).length <= LEAST_MOTION for axis in axes)


def turning_dyads(groups: Sequence[Group]) -> Iterator[TurningDyad]:
    """Yield each planar or spherical dyad that has a revolute outer pair, in the groups' order."""
    for group in groups:
        is_dyad = len(group.outer) == 2 and len(group.inner) == len(group.bodies) - 1 <= 1
        if not is_dyad or group.space == Space.SPATIAL:
            continue
        pivot, far = sorted(group.outer, key=lambda pair: pair.kind != "R")
        if pivot.kind != "R":
            continue

        middle = group.inner[0] if group.inner else far
        body = next(body for body in group.bodies if pivot.first in body or pivot.second in body)
        arm = middle.first if middle.first in body else middle.second
        base = far.second if far.first in group.links else far.first
        yield TurningDyad(group.space, pivot, arm, middle, far, base)
