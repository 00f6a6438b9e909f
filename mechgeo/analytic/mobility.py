"""What `info` says of a linkage's structure: its mobility, counted two ways, and its four-bars' Grashof types."""

import math
from collections.abc import Iterator

import numpy as np

from mechgeo.analytic.chain import idle_axes
from mechgeo.linkage.counting import family_mobility
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.state import State
from mechgeo.linkage.structure import Group
from mechgeo.tolerance import LENGTH, TOUCH
from mechgeo.vectors import square_to

RANK_TOLERANCE = TOUCH**0.5 / 5
"""A singular value of the joints' loads below this counts as zero."""


def formula_mobility(linkage: Linkage) -> int:
    """By Chebyshev's formula in the plane and on the sphere, and by Somov and Malyshev's in space."""
    classes = [joint.kind for joint in linkage.joints.values() for _ in joint.links[1:]]
    return family_mobility(
        len(linkage.links) - 1, classes, 0 if linkage.space == Space.SPATIAL else 3
    )


def rank_mobility(state: State) -> int:
    """The freedoms that the joints leave at this position, with every drive and gear released.

    They are the links' motions on which no load of any joint does work.
    """
    linkage = state.linkage
    unknowns = 6 * len(linkage.links)
    centre = next(iter(state.points.values()))
    rows = list(np.eye(6, unknowns, k=6 * linkage.link_numbers[FRAME]))
    for name, joint in linkage.joints.items():
        first, *others = joint.links
        for other in others:
            frames = (state.joint_frame(link, name) for link in (first, other))
            for force, moment in joint.loads(*frames):
                # Moments are taken amid the linkage, and in sizes, so that all rows have one scale.
                work = np.array([*force, *(moment - centre.cross(force)) / linkage.size])
                row = np.zeros((len(linkage.links), 6))
                row[linkage.link_numbers[other]] = work / np.linalg.norm(work)
                row[linkage.link_numbers[first]] = -row[linkage.link_numbers[other]]
                rows.append(row.ravel())
    return unknowns - int(np.linalg.matrix_rank(np.array(rows), tol=RANK_TOLERANCE))


def redundant_constraints(linkage: Linkage, groups: list[Group]) -> Iterator[str]:
    for group in groups:
        flat = group.space != linkage.space and not group.is_driver
        loops = len(group.outer) + len(group.inner) - len(group.bodies)
        if count := group.redundant + 3 * loops * flat:
            why = (
                f"their axes keep them {group.space}"
                if flat and not group.redundant
                else "they close only with special dimensions"
            )
            yield f"{count} in {', '.join(group.links)}: {why}"


def idle_freedoms(linkage: Linkage) -> Iterator[str]:
    for link, axes in idle_axes(linkage).items():
        joints = "–".join(name for name in linkage.links[link] if name in linkage.joints)
        yield f"{len(axes)} of {link}: it can {'spin' if any(axes[0]) else 'slide'} alone at {joints}"


def grashof_types(linkage: Linkage, groups: list[Group]) -> Iterator[str]:
    """A line for each planar or spherical four-bar that a dyad makes with the frame and a link pinned to it."""
    for group in groups:
        pairs = (*group.outer[:1], *group.inner, *group.outer[1:])
        if (
            group.space == Space.SPATIAL
            or len(group.links) != 2
            or [pair.kind for pair in pairs] != ["R"] * 3
        ):
            continue
        for first, middle, last in (pairs, pairs[::-1]):
            held = [
                link
                for link in linkage.joints[first.joint].links
                if link not in group.links and link != FRAME
            ]
            pins = [
                (link, j)
                for link in held
                for j in linkage.joints.values()
                if {link, FRAME} <= set(j.links)
            ]
            pins = [
                (link, joint)
                for link, joint in pins
                if joint.kind == "R" and joint.name != first.joint
            ]
            if pins and FRAME in linkage.joints[last.joint].links and len(group.outer) == 2:
                ends = (
                    next(link for link in group.links if link in (p.first, p.second))
                    for p in (first, last)
                )
                joints = [pins[0][1].name, first.joint, middle.joint, last.joint]
                yield _grashof(linkage, [pins[0][0], *ends, FRAME], joints, group.space)
                break


def _grashof(linkage: Linkage, links: list[str], joints: list[str], space: Space) -> str:
    seats = [
        (linkage.links[link][joints[k]], linkage.links[link][joints[k - 3]])
        for k, link in enumerate(links)
    ]
    if space == Space.PLANAR:
        sides = [square_to(b.origin - a.origin, a.z).length for a, b in seats]
    else:
        # An axis may be taken at either pole, which changes two arcs into their supplements. Take the shortest.
        arcs = [math.atan2(a.z.cross(b.z).length, a.z.dot(b.z)) for a, b in seats]
        sides = [min(arc, math.pi - arc) for arc in arcs]
        if sum(arc > math.pi / 2 for arc in arcs) % 2:
            sides[sides.index(max(sides))] = math.pi - max(sides)
    shortest, p, q, longest = sorted(sides)
    excess = (shortest + longest - p - q) / longest
    least = [side - shortest <= LENGTH * longest for side in sides]
    cranks = [links[k] for k in (0, 2) if least[k] or least[3]]
    if excess > LENGTH:
        kind = "triple rocker (not Grashof): no link turns fully"
    else:
        kind = ("double rocker", "crank-rocker", "double crank")[len(cranks)]
        kind += (
            " with change points" * (excess >= -LENGTH)
            + f" (Grashof): {' and '.join(cranks) or links[1]} can turn fully"
        )
    return f"{'-'.join(joints)} is a {kind}"
