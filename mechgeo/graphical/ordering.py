"""The order in which the construction lists assemblies, and so numbers the branches.

First comes one assembly for each set of named points, by the greater x, then y, then z. It is the
one whose links are least turned from their own coordinates. The others follow.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cmp_to_key

from mechgeo.graphical.assembly import SAME_POINTS, ConstructedAssembly
from mechgeo.graphical.rigid_group import Option, Poses
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.postures import SAME_DIRECTION, TurningDyad, set_directions, turning_dyads
from mechgeo.vectors import WORLD


def in_order(
    assemblies: list[ConstructedAssembly], groups: Sequence[Group]
) -> list[ConstructedAssembly]:
    """Return the assemblies of a linkage with these groups in order, and each just once."""
    leading, others = _leading_and_others(assemblies, groups)
    return leading + others


def _leading_and_others(
    assemblies: list[ConstructedAssembly], groups: Sequence[Group]
) -> tuple[list[ConstructedAssembly], list[ConstructedAssembly]]:
    """Return in order the first assembly of each set of points, and the rest."""

    def by_posture(one: ConstructedAssembly, other: ConstructedAssembly) -> int:
        for mine, theirs in zip(_posture(one, groups), _posture(other, groups), strict=True):
            if abs(mine - theirs) > SAME_DIRECTION:
                return -1 if mine > theirs else 1
        return 0

    def by_points_and_posture(one: ConstructedAssembly, other: ConstructedAssembly) -> int:
        return _by_points(one, other) or by_posture(one, other)

    leading: list[ConstructedAssembly] = []
    others: list[ConstructedAssembly] = []
    before = None
    for assembly in sorted(assemblies, key=cmp_to_key(by_points_and_posture)):
        if before is None or _by_points(before, assembly):
            leading.append(assembly)
        elif by_posture(before, assembly):
            others.append(assembly)
        before = assembly
    return leading, others


def most_like(linkage: Linkage, options: list[Option], like: Poses) -> Option:
    """Return the one of some ways to place the first links that is nearest to these poses."""
    model = ConstructedAssembly(linkage, like)
    unlike = [model.unlike(ConstructedAssembly(linkage, like | each.poses)) for each in options]
    return options[unlike.index(min(unlike))]


def nearest_to_start(
    linkage: Linkage, groups: Sequence[Group], options: list[Option]
) -> list[Option]:
    """Return some ways to place the first `groups`: one for each set of points, the nearest first.

    Those that are as near to the start's points stay in the order of the branches.
    """
    unplaced = dict.fromkeys(linkage.links, WORLD)  # the same in each, so they decide nothing
    by_assembly = {ConstructedAssembly(linkage, unplaced | each.poses): each for each in options}
    leading, _ = _leading_and_others(list(by_assembly), groups)
    rough = linkage.start.points if linkage.start else {}
    names = [name for name in rough if linkage.has_placed(name, options[0].poses)]

    def distance(assembly: ConstructedAssembly) -> int:
        offsets = [(assembly.points[name] - rough[name]).length for name in names]
        return round(math.hypot(*offsets) / (SAME_POINTS * linkage.size))

    return [by_assembly[assembly] for assembly in sorted(leading, key=distance)]


def _by_points(one: ConstructedAssembly, other: ConstructedAssembly) -> int:
    """Return -1 if `one` comes first by its points, 1 if `other` does, and 0 if they are level."""
    same = SAME_POINTS * one.linkage.size
    for name, point in one.points.items():
        for mine, theirs in zip(point, other.points[name], strict=True):
            if abs(mine - theirs) > same:
                return -1 if mine > theirs else 1
    return 0


def _posture(assembly: ConstructedAssembly, groups: Sequence[Group]) -> Iterator[float]:
    """Yield the numbers that order assemblies with the same points. The greater comes first."""
    # The chords through which the links' axes have swung from their own coordinates.
    own = [each.own for each in set_directions(assembly.linkage)]
    chords = [(now - drawn).length for now, drawn in zip(assembly.directions, own, strict=True)]
    yield -sum(chord**2 for chord in chords) / 2

    for dyad in turning_dyads(groups):
        yield _bend(assembly, dyad)
    for direction in assembly.directions:
        yield from direction


def _bend(assembly: ConstructedAssembly, dyad: TurningDyad) -> float:
    """Return how far a dyad's middle axis points back to its pivot, or on a sphere to the left."""
    pivot = assembly.joint_frame(dyad.pivot.first, dyad.pivot.joint)
    axis = assembly.joint_frame(dyad.arm, dyad.middle.joint).z
    far = assembly.joint_frame(dyad.base, dyad.far.joint)
    if dyad.space == Space.SPHERICAL:
        return axis.dot(pivot.z.cross(far.z))
    return axis.dot(pivot.origin - far.origin) / assembly.linkage.size
