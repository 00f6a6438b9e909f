"""Find the dyads of a linkage that have a pressure angle."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mechgeo.linkage.groups import Group, Pair

TWO_FORCE_MEMBERS = {
    ("R", "R"),
    ("S", "S"),
    ("R", "P"),
    ("P", "R"),
    ("S", "C"),
    ("C", "S"),
    ("S", "planar"),
    ("planar", "S"),
}
"""The two pairs of a link that can pass on a force along one line only."""


class Transmission(NamedTuple):
    """A dyad in which a two-force member pushes an output link.

    Attributes:
        group: The dyad.
        pivot: The output link's outer pair, which is revolute or prismatic.
        middle: The pair between the two links, which gives the pressure angle its name.
        far: The outer pair of the link that pushes.
    """

    group: Group
    pivot: Pair
    middle: Pair
    far: Pair


def find_transmissions(groups: Sequence[Group]) -> Iterator[Transmission]:
    """Yield each dyad that has a pressure angle.

    The output link is the one that is joined to the link placed earlier, usually the frame.
    """
    group_number = {}
    for number, group in enumerate(groups, 1):
        for link in group.links:
            group_number[link] = number

    def when_placed(pair: Pair) -> int:
        return min(group_number.get(pair.first, 0), group_number.get(pair.second, 0))

    for group in groups:
        is_dyad = len(group.bodies) == 2 and len(group.outer) == 2 and len(group.inner) == 1
        if not is_dyad or group.redundant or group.welds:
            continue

        middle = group.inner[0]
        pivot, far = sorted(group.outer, key=when_placed)
        if pivot.kind in ("R", "P") and (middle.kind, far.kind) in TWO_FORCE_MEMBERS:
            yield Transmission(group, pivot, middle, far)
