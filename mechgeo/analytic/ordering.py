"""The order in which the analytic side lists assemblies, and so numbers the branches.

First comes one assembly for each set of named points, in the stated order of those points. It is
the one whose links are least turned from their own coordinates. The others follow.
"""

from collections.abc import Mapping, Sequence
from functools import cmp_to_key

from mechgeo.analytic.placing import Poses
from mechgeo.linkage.geometry import Linkage, Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.postures import SAME_DIRECTION, TurningDyad, set_directions, turning_dyads
from mechgeo.tolerance import LENGTH
from mechgeo.vectors import Vector

SAME_POINT = 100 * LENGTH
"""Coordinates within this part of the size do not decide the order of two assemblies."""

Points = Mapping[str, Vector]


def in_stated_order(assemblies: Sequence[Mapping[str, Vector]], size: float) -> list[int]:
    """The indices of assemblies, ordered by their points: the greater x first, then y, then z."""

    same = SAME_POINT * size

    def compare(i: int, j: int) -> int:
        for name, mine in assemblies[i].items():
            other = assemblies[j][name]
            for step in (other.x - mine.x, other.y - mine.y, other.z - mine.z):
                if abs(step) > same:
                    return 1 if step > 0 else -1
        return 0

    return sorted(range(len(assemblies)), key=cmp_to_key(compare))


def by_points(points: Sequence[Points], size: float) -> list[list[int]]:
    """Return the indices of assemblies in the stated order, in lists that have the same points."""
    sets: list[list[int]] = []
    for index in in_stated_order(points, size):
        if sets and _are_same(points[index], points[sets[-1][0]], size):
            sets[-1].append(index)
        else:
            sets.append([index])
    return sets


def _are_same(points: Points, others: Points, size: float) -> bool:
    return all((point - others[name]).length <= SAME_POINT * size for name, point in points.items())


def postures_in_order(
    linkage: Linkage, groups: Sequence[Group], sets: list[list[int]], poses: Sequence[Poses]
) -> list[list[int]]:
    """Return each set of assemblies with the same points in order, and without repeats.

    Args:
        linkage: The linkage.
        groups: Those of its groups that the poses place.
        sets: The indices of the assemblies, as `by_points` gives them.
        poses: The poses of each assembly.
    """
    if len(sets) == len(poses):
        return sets

    directions = [each for each in set_directions(linkage) if each.link in poses[0]]
    dyads = list(turning_dyads(groups))
    ranks = []
    for placed in poses:
        turned = [placed[link].direction_to_world(own) for link, own in directions]
        cosines = [now.dot(own) for now, (_, own) in zip(turned, directions, strict=True)]
        bends = [_bend(linkage, dyad, placed) for dyad in dyads]
        ranks.append([sum(cosines), *bends, *(number for each in turned for number in each)])

    def compare(first: int, second: int) -> int:
        for mine, theirs in zip(ranks[first], ranks[second], strict=True):
            if abs(mine - theirs) > SAME_DIRECTION:
                return -1 if mine > theirs else 1
        return 0

    ordered = []
    for indices in sets:
        kept: list[int] = []
        for index in sorted(indices, key=cmp_to_key(compare)):
            if not kept or compare(kept[-1], index):
                kept.append(index)
        ordered.append(kept)
    return ordered


def _bend(linkage: Linkage, dyad: TurningDyad, poses: Poses) -> float:
    """Return a number that is positive where a dyad's closed form takes the positive root."""
    pivot = poses[dyad.pivot.first].compose(linkage.links[dyad.pivot.first][dyad.pivot.joint])
    middle = poses[dyad.arm].compose(linkage.links[dyad.arm][dyad.middle.joint])
    far = poses[dyad.base].compose(linkage.links[dyad.base][dyad.far.joint])
    if dyad.space == Space.SPHERICAL:
        return pivot.z.dot(far.z.cross(middle.z))
    return middle.z.dot(pivot.origin - far.origin) / linkage.size
