"""What `info` says of a linkage's structure: its mobility, counted two ways, and its four-bars' Grashof types."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mechgeo.analytic.assemblies import SINGULAR, SolvedAssembly
from mechgeo.analytic.chain import LoopChain, dimensions, idle_axes
from mechgeo.analytic.placing import Setting
from mechgeo.linkage.counting import family_mobility
from mechgeo.linkage.geometry import FRAME, Linkage, Space
from mechgeo.linkage.pairs import PAIR_FREEDOMS
from mechgeo.linkage.structure import Group, Pair
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import square_to


def formula_mobility(linkage: Linkage) -> int:
    """By Chebyshev's formula in the plane and on the sphere, and by Somov and Malyshev's in space."""
    classes = [6 - PAIR_FREEDOMS[joint.kind] for joint in linkage.joints.values() for _ in joint.links[1:]]
    return family_mobility(len(linkage.links) - 1, classes, 0 if linkage.space == Space.SPATIAL else 3)


def rank_mobility(linkage: Linkage, assembly: SolvedAssembly) -> int:
    """The freedoms that the joints leave at this assembly, with every drive and gear released."""
    free = replace(linkage, drives={})
    pairs = tuple(Pair(j.name, j.kind, j.links[0], link) for j in linkage.joints.values() for link in j.links[1:])
    chain = LoopChain(
        free, [Group(tuple((link,) for link in linkage.links if link != FRAME), pairs, (), (), free.space)]
    )
    coordinates = chain.coordinates(Setting.of(free, {}), assembly.poses).tolist()
    _, slopes = chain.linearised(dimensions(free), dict(zip(chain.unknowns, coordinates, strict=True)))
    return len(coordinates) - int((np.linalg.svd(slopes, compute_uv=False) > SINGULAR / 10).sum())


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
        if group.space == Space.SPATIAL or len(group.links) != 2 or [pair.kind for pair in pairs] != ["R"] * 3:
            continue
        for first, middle, last in (pairs, pairs[::-1]):
            held = [link for link in linkage.joints[first.joint].links if link not in group.links and link != FRAME]
            pins = [(link, j) for link in held for j in linkage.joints.values() if {link, FRAME} <= set(j.links)]
            pins = [(link, joint) for link, joint in pins if joint.kind == "R" and joint.name != first.joint]
            if pins and FRAME in linkage.joints[last.joint].links and len(group.outer) == 2:
                ends = (next(link for link in group.links if link in (p.first, p.second)) for p in (first, last))
                joints = [pins[0][1].name, first.joint, middle.joint, last.joint]
                yield _grashof(linkage, [pins[0][0], *ends, FRAME], joints, group.space)
                break


def _grashof(linkage: Linkage, links: list[str], joints: list[str], space: Space) -> str:
    seats = [(linkage.links[link][joints[k]], linkage.links[link][joints[k - 3]]) for k, link in enumerate(links)]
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
