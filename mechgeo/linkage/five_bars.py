"""Find the five-bars of a planar or spherical linkage."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group


class Leg(NamedTuple):
    """Half a five-bar: a crank from `pivot` to `pin`, and a coupler on to the middle joint."""

    pivot: str
    crank: str
    pin: str
    coupler: str


class FiveBar(NamedTuple):
    middle: str
    legs: tuple[Leg, Leg]


class Reach(NamedTuple):
    """The figures of a five-bar. Its distances are in mm, or on a sphere are arcs in degrees.

    Attributes:
        rings: For each crank, the least and the greatest distance of the middle joint from its
            pivot.
        area: The area in which the two rings overlap, in mm².
        span: The least and the greatest distance that the two couplers can span.
        span_needed: The least and the greatest distance between the crank pins.
        two_cranks: Whether both cranks turn fully in any relation.
    """

    rings: dict[str, list[float]]
    area: float
    span: list[float]
    span_needed: list[float]
    two_cranks: bool


def find_five_bars(linkage: Linkage, groups: Sequence[Group]) -> Iterator[FiveBar]:
    """Each dyad of pins between two cranks that are driven on the frame."""
    if linkage.space == Space.SPATIAL:
        return
    pivots = {
        drive.second: drive.joint
        for drive in linkage.drives.values()
        if drive.first == FRAME and drive.motion == "turn"
    }
    for group in groups:
        is_dyad = len(group.links) == 2 and len(group.inner) == 1
        if not is_dyad or any(pair.acts_as != "R" for pair in group.outer + group.inner):
            continue
        legs = [
            Leg(pivots[crank], crank, pair.joint, coupler)
            for pair in group.outer
            for crank, coupler in permutations(linkage.joints[pair.joint].links, 2)
            if crank in pivots and coupler in group.links and pair.joint != pivots[crank]
        ]
        if len(legs) == 2 and legs[0].crank != legs[1].crank:
            yield FiveBar(group.inner[0].joint, (legs[0], legs[1]))
