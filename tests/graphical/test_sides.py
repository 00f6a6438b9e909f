"""An assembly keeps its sides while it moves, until it merges with another."""

from itertools import permutations

import pytest

STEP = 5.0
"""Degrees. The assemblies of most mechanisms move much less in this than they are apart."""

FOUR_LINKS = [
    *permutations(("S", "universal", "R")),
    *permutations(("S", "C", "P")),
    ("S", "C", "R"),
    ("S", "S", "R"),
    ("S", "S", "P"),
    ("universal", "planar", "R"),
    ("C", "C", "C"),
]


def apart(first, second, links):
    """The greatest difference between two assemblies' poses, in radians and sizes."""
    differences = []
    for link in links:
        one, other = first.poses[link], second.poses[link]
        shift = (one.origin - other.origin).length / first.linkage.size
        differences += [shift, (one.x - other.x).length, (one.z - other.z).length]
    return max(differences)


def count_kept_sides(planted, links):
    """Turn the input once, and return how often an assembly was seen to keep its sides."""
    kept = 0
    before = []
    for step in range(round(360 / STEP)):
        found = planted.construction.assemblies({"phi": planted.inputs["phi"] + step * STEP})
        now = found.assemblies
        if len({tuple(round(x, 6) for x in each.points["C"]) for each in now}) == 2:
            assert len({assembly.sides for assembly in now}) == len(now)
        if len(now) == len(before) > 1:
            for assembly in now:
                nearest, rival, *_ = sorted(before, key=lambda each: apart(assembly, each, links))
                if apart(assembly, nearest, links) < apart(assembly, rival, links) / 10:
                    assert assembly.sides == nearest.sides
                    kept += any(assembly.sides)
        before = now
    return kept


@pytest.mark.parametrize("kinds", FOUR_LINKS, ids="-".join)
def test_spatial_dyads_spins_and_sliding_loops_keep_their_sides(plant, kinds):
    links = ["CD"] if kinds[:2] == ("S", "S") else ["BC", "CD"]  # BC spins idly between balls
    joints = dict(zip("BCD", kinds, strict=True))
    kept = [count_kept_sides(plant("AD AB BC CD", "spatial", joints), links) for _ in range(3)]
    assert sum(kept) > 20


@pytest.mark.parametrize("written", [None, "spatial"])
@pytest.mark.parametrize("space", ["planar", "spherical"])
def test_planar_and_spherical_dyads_keep_their_sides(plant, space, written):
    mechanisms = [plant("AD AB BC CD", space, written=written) for _ in range(3)]
    assert sum(count_kept_sides(each, ["BC", "CD"]) for each in mechanisms) > 20
