"""The order in which the construction lists assemblies, and so numbers the branches.

First comes one assembly for each set of named points, by the greater x, then y, then z. It is the
one whose links are least turned from their own coordinates. The others follow.
"""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key

from mechgeo.graphical.assembly import SAME_POINTS, ConstructedAssembly
from mechgeo.linkage.geometry import Space
from mechgeo.linkage.groups import Group
from mechgeo.linkage.postures import SAME_DIRECTION, TurningDyad, set_directions, turning_dyads


def in_order(
    assemblies: list[ConstructedAssembly], groups: Sequence[Group]
) -> list[ConstructedAssembly]:
    """Return the assemblies of a linkage with these groups in order, and each just once."""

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
    return leading + others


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
