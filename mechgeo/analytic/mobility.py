"""The structure of a linkage, as the `info` command reports it.

That is its mobility, counted in two ways, its redundant constraints, its idle freedoms, and the
Grashof type of each of its four-bars.
"""

import math
from collections.abc import Iterator

import numpy as np

from mechgeo.linkage.counting import family_mobility
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.groups import Group, Pair
from mechgeo.linkage.local import LEAST_MOTION, idle_motions, joints_around
from mechgeo.linkage.state import State
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import Vector, square_to

RANK_TOLERANCE = TOUCH**0.5 / 5
"""A singular value of the joints' loads below this counts as zero."""

COMMON_CONSTRAINTS = 3
"""How many of its six freedoms every link of a planar or spherical loop lacks."""

GRASHOF_TYPES = {0: "double rocker", 1: "crank-rocker", 2: "double crank"}
"""The type of a four-bar that meets Grashof's condition, by the number of its cranks."""


def formula_mobility(linkage: Linkage) -> int:
    """Return the mobility by counting links and pairs.

    That is Chebyshev's formula in the plane and on the sphere, and Somov and Malyshev's in space.
    """
    pair_kinds = []
    for joint in linkage.joints.values():
        for _ in joint.links[1:]:
            pair_kinds.append(joint.kind)
    moving_links = len(linkage.links) - 1
    family = 0 if linkage.space == Space.SPATIAL else COMMON_CONSTRAINTS
    return family_mobility(moving_links, pair_kinds, family)


def rank_mobility(state: State) -> int:
    """Return how many freedoms the joints leave in this state, with every drive and gear released.

    They are the links' motions on which no load of any joint does work.
    """
    linkage = state.linkage
    link_numbers = linkage.link_numbers
    unknowns = 6 * len(linkage.links)
    centre = next(iter(state.points.values()))

    rows = list(np.eye(6, unknowns, k=6 * link_numbers[FRAME]))  # these hold the frame still
    for name, joint in linkage.joints.items():
        first, *others = joint.links
        for other in others:
            loads = joint.loads(state.joint_frame(first, name), state.joint_frame(other, name))
            for force, moment in loads:
                # Moments are taken amid the linkage, and in sizes, so that all rows have one scale.
                central_moment = (moment - centre.cross(force)) / linkage.size
                wrench = np.array([*force, *central_moment])
                wrench = wrench / np.linalg.norm(wrench)

                row = np.zeros((len(linkage.links), 6))
                row[link_numbers[other]] = wrench
                row[link_numbers[first]] = -wrench
                rows.append(row.ravel())

    rank = np.linalg.matrix_rank(np.array(rows), tol=RANK_TOLERANCE)
    return unknowns - int(rank)


def redundant_constraints(linkage: Linkage, groups: list[Group]) -> Iterator[str]:
    """Yield a line for each group that has redundant constraints: how many, and why they hold."""
    for group in groups:
        count = group.redundant
        if group.space != linkage.space and not group.is_driver:
            loops = len(group.outer) + len(group.inner) - len(group.bodies)
            count += COMMON_CONSTRAINTS * loops
        if not count:
            continue

        if group.redundant:
            why = "they close only with special dimensions"
        else:
            why = f"their axes keep them {group.space}"
        yield f"{count} in {', '.join(group.links)}: {why}"


def idle_freedoms(linkage: Linkage) -> Iterator[str]:
    """Yield a line for each link that can move alone, and for links that can move as one."""
    by_links: dict[tuple[str, ...], list[Vector]] = {}
    for motion in idle_motions(linkage):
        spin, _ = next(iter(motion.values()))
        by_links.setdefault(tuple(motion), []).append(spin)

    for links, spins in by_links.items():
        joints = "–".join(joints_around(linkage, links))
        verb = "spin" if any(spin.length > LEAST_MOTION for spin in spins) else "slide"
        how = f"it can {verb} alone" if len(links) == 1 else f"they can {verb} together"
        yield f"{len(spins)} of {', '.join(links)}: {how} at {joints}"


def grashof_types(linkage: Linkage, groups: list[Group]) -> Iterator[str]:
    """Yield a line with the Grashof type of each planar or spherical four-bar.

    Such a four-bar is an RRR dyad, the frame, and a link that is pinned to the frame.
    """
    for group in groups:
        if not _is_revolute_dyad(group):
            continue

        middle = group.inner[0]
        for first, last in (group.outer, group.outer[::-1]):
            side_link = _side_link(linkage, group, first)
            if side_link is None or FRAME not in linkage.joints[last.joint].links:
                continue

            link, pivot = side_link
            links = [link, _own_link(group, first), _own_link(group, last), FRAME]
            joints = [pivot, first.joint, middle.joint, last.joint]
            sides = _side_lengths(linkage, links, joints, group.space)
            yield f"{'-'.join(joints)} is a {_grashof_type(links, sides)}"
            break


def _is_revolute_dyad(group: Group) -> bool:
    """Whether a group is two links with three revolute pairs, in a plane or on a sphere."""
    is_dyad = len(group.links) == 2 and len(group.outer) == 2 and len(group.inner) == 1
    all_revolute = all(pair.kind == "R" for pair in group.outer + group.inner)
    return is_dyad and all_revolute and group.space != Space.SPATIAL


def _own_link(group: Group, pair: Pair) -> str:
    """Return the link of an outer pair that belongs to the group."""
    return pair.first if pair.first in group.links else pair.second


def _side_link(linkage: Linkage, group: Group, pair: Pair) -> tuple[str, str] | None:
    """Return a link that carries a group's outer pair and is pinned to the frame, and that pin."""
    for link in linkage.joints[pair.joint].links:
        if link in group.links or link == FRAME:
            continue
        for joint in linkage.joints.values():
            joins_to_frame = link in joint.links and FRAME in joint.links
            if joins_to_frame and joint.kind == "R" and joint.name != pair.joint:
                return link, joint.name
    return None


def _side_lengths(
    linkage: Linkage, links: list[str], joints: list[str], space: Space
) -> list[float]:
    """Return the lengths of a four-bar's links: in mm, or on a sphere as arcs in radians.

    Each link runs from the joint of its own number to the next.
    """
    ends = []
    next_joints = joints[1:] + joints[:1]
    for link, start, end in zip(links, joints, next_joints, strict=True):
        ends.append((linkage.links[link][start], linkage.links[link][end]))
    if space == Space.PLANAR:
        return [square_to(b.origin - a.origin, a.z).length for a, b in ends]

    # An axis may be taken at either pole, which changes two arcs into their supplements. Take the
    # shortest arcs that can be had in that way.
    arcs = []
    for a, b in ends:
        sine = a.z.cross(b.z).length
        arcs.append(math.atan2(sine, a.z.dot(b.z)))
    sides = [min(arc, math.pi - arc) for arc in arcs]
    supplements = sum(arc > math.pi / 2 for arc in arcs)
    if supplements % 2:
        longest = max(sides)
        sides[sides.index(longest)] = math.pi - longest
    return sides


def _grashof_type(links: list[str], sides: list[float]) -> str:
    """Return the words for a four-bar's type.

    Its `links` and their `sides` are in the order: side link, coupler, side link, frame.
    """
    shortest, p, q, longest = sorted(sides)
    excess = (shortest + longest - p - q) / longest
    if excess > LENGTH:
        return "triple rocker (not Grashof): no link turns fully"

    is_shortest = [side - shortest <= LENGTH * longest for side in sides]
    frame_is_shortest = is_shortest[3]
    cranks = [links[k] for k in (0, 2) if is_shortest[k] or frame_is_shortest]

    kind = GRASHOF_TYPES[len(cranks)]
    if excess >= -LENGTH:
        kind += " with change points"
    coupler = links[1]
    turning = " and ".join(cranks) or coupler
    return f"{kind} (Grashof): {turning} can turn fully"
